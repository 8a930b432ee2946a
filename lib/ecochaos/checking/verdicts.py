"""The ways in which an answer fails."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Mistake:
    """A wrong answer that we expect, written in the same form as the reference, and what to tell someone who makes it.

    The name is permanent, so that mistakes can be counted across a class.
    """

    name: str
    answer: Any
    message: str


class Wrong(Exception):
    """Raised with the sentence that tells the learner what is wrong."""

    def __init__(
        self, message: str, diagnosis: str = "wrong-value", *, trial: Any = None, at: Any = None, evidence: str = ""
    ) -> None:
        super().__init__(message)
        self.diagnosis = diagnosis
        self.trial, self.at = trial, at
        """What the check saw, for the diagnosis to work on, and the inputs at which the answer failed."""
        self.evidence, self.finding = evidence, ""
        """The part of the message that quotes the inputs, and what the diagnosis found, which quotes none."""


class CheckFailed(AssertionError):
    """What a failed check raises. `diagnosis` is a known mistake's name, or one of the general causes."""

    def __init__(self, message: str, diagnosis: str = "wrong-value") -> None:
        super().__init__(message)
        self.diagnosis = diagnosis
        self._for_marking: dict[str, Any] = {}

    def _render_traceback_(self) -> list[str]:
        """Have Jupyter show the message alone."""
        return [str(self)]


def is_general(diagnosis: str) -> bool:
    """Is it one that the checker words by itself, quoting the inputs, and not a listed mistake's?"""
    causes = ("wrong-value", "wrong-shape", "wrong-type", "no-return", "crash", "too-lax", "too-strict")
    return diagnosis in causes or diagnosis.startswith(("slip:", "clue:"))


def not_attempted() -> Wrong:
    """Return the verdict on an answer cell that is as it was handed out."""
    return Wrong("replace the `raise` line with your answer, and run that cell.", "not-attempted")


def brief(thing: object, limit: int = 160) -> str:
    """Return the start of something's text, on one line."""
    text = " ".join(str(thing).split())
    return text if len(text) <= limit else text[: limit - 3] + "..."
