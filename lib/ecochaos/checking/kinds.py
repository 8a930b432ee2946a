"""What every kind of exercise shares, and the two kinds whose answer is a plain value."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ecochaos.checking.guards import time_limit
from ecochaos.checking.naming import orders
from ecochaos.checking.values import Comparison, read_values
from ecochaos.checking.verdicts import Mistake, Wrong, brief

Inputs = Mapping[str, Any]


class Kind(ABC):
    """A way of marking."""

    @abstractmethod
    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        """Raise `Wrong` unless the answer is right."""


@dataclass(frozen=True)
class Compared(Comparison, Kind):
    """Marks by behaviour. The answer, the reference and each known mistake are observed at the same random inputs."""

    reference: Any

    def inputs(self, rng: np.random.Generator) -> Sequence[Inputs]:
        """Return the inputs to try."""
        return [{}]

    @abstractmethod
    def observe(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        """Return the answer's value at each input, or raise `Wrong` if it has none."""

    def observe_learner(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        """Observe an answer that is not one of our own."""
        return self.observe(answer, inputs)

    def complete(self, at: Inputs) -> Inputs:
        """Return some inputs with any values that follow from them."""
        return at

    def explain(self, answer: Any, at: Inputs, fault: Wrong) -> str:
        """Word a difference that is no known mistake."""
        return f"With {show(at)}, your answer {fault}." if at else f"Your answer {fault}."

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        inputs = self.inputs(rng)
        try:
            with time_limit():
                answer = self._in_order(answer, inputs[0])
                got = self.observe_learner(answer, inputs)
        except Wrong as crash:
            crash.trial = Trial(self, answer, inputs, [])
            raise
        trial = Trial(self, answer, inputs, got)
        for at, fault in zip(inputs, map(self.difference, got, trial.wanted), strict=True):
            if fault is not None:
                for mistake in mistakes:
                    if self._makes(mistake, got, inputs):
                        raise Wrong(mistake.message, mistake.name, trial=trial)
                raise Wrong(self.explain(answer, at, fault), fault.diagnosis, trial=trial, at=at)

    def _in_order(self, answer: Any, at: Inputs) -> Any:
        """Read a dictionary with the learner's own names in the way that suits it best."""
        if not (readings := orders(answer, self.labels)) or self.unordered:
            return answer
        (wanted,) = self.observe(self.reference, [at])
        return max(readings, key=lambda order: self.agreement(self.observe_learner(order, [at])[0], wanted).sum())

    def _makes(self, mistake: Mistake, got: Sequence[np.ndarray], inputs: Sequence[Inputs]) -> bool:
        try:  # one input at a time, since the first nearly always rules the mistake out
            pairs = zip(got, inputs, strict=True)
            return all(self.difference(value, self.observe(mistake.answer, [at])[0]) is None for value, at in pairs)
        except Wrong:
            return False


@dataclass
class Trial:
    """What a failed check saw. `got` is empty if the answer did not give a value at every input."""

    kind: Compared
    answer: Any
    inputs: Sequence[Inputs]
    got: Sequence[np.ndarray]

    @cached_property
    def wanted(self) -> Sequence[np.ndarray]:
        return self.kind.observe(self.kind.reference, self.inputs)


@dataclass(frozen=True)
class Numbers(Compared):
    """A number, a word, or a list or table of them. A reference that takes work can be a function of no arguments."""

    def observe(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        return [read_values(answer() if callable(answer) else answer, self.labels)]

    def observe_learner(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        return [read_values(answer, self.labels)]


@dataclass(frozen=True)
class Property(Kind):
    """An open task. `test(answer)` raises `Wrong` unless the answer has the property that was asked for.

    The `answer` of each known mistake is a function that says whether a failed answer makes that mistake.
    """

    test: Callable[[Any], None]

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        try:
            with time_limit():
                self.test(answer)
        except Wrong as fault:
            if fault.diagnosis == "wrong-value":
                for mistake in mistakes:
                    if mistake.answer(answer):
                        raise Wrong(mistake.message, mistake.name) from None
            raise


def draw(ranges: Inputs, rng: np.random.Generator) -> dict[str, Any]:
    """Draw a value for each name: from a `(low, high)` tuple, or from a `range` or list. Anything else is kept."""

    def one(spread: Any) -> Any:
        if isinstance(spread, tuple):
            return float(rng.uniform(*spread))
        return spread[rng.integers(len(spread))] if isinstance(spread, range | list) else spread

    return {name: one(spread) for name, spread in ranges.items()}


def show(inputs: Inputs, digits: int = 6) -> str:
    """Write inputs as `r=3.2, c=0.5`."""

    def one(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.{digits}g}"
        if isinstance(value, np.ndarray):
            return brief(np.array2string(value, precision=4, threshold=8, edgeitems=2, separator=", "), 70)
        return brief(getattr(value, "__name__", None) or getattr(value, "name", None) or value, 70)

    return ", ".join(f"{name}={one(value)}" for name, value in inputs.items())
