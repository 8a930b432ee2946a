"""A lesson's exercises, as its notebook sees them: `lesson.check(name)`, `lesson.hint(name)` and the rest."""

import difflib
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ecochaos.checking import card, cells, solutions
from ecochaos.checking.advice import advice_on
from ecochaos.checking.behaviour import summarise
from ecochaos.checking.diagnosis import diagnose
from ecochaos.checking.facts import Fact
from ecochaos.checking.guards import quiet
from ecochaos.checking.kinds import Kind
from ecochaos.checking.verdicts import CheckFailed, Mistake, Wrong, not_attempted

_SWITCHED_OFF = solutions.Page("Your instructor has switched off the solutions for this lesson. The hints still work.")


@dataclass(frozen=True)
class Exercise:
    """One checked exercise. Its permanent `name` is also that of the variable or function which holds the answer."""

    name: str
    kind: Kind
    _: KW_ONLY
    hints: Sequence[str]
    """Two or three, of rising strength."""
    mistakes: Sequence[Mistake] = ()
    facts: Sequence[Fact] = ()
    """What a learner could check for themselves. The first that a wrong answer breaks is pointed out."""
    praise: str = ""
    """A sentence to follow "Correct.", which gives the learner something more to notice."""
    solution: str = ""
    """A worked solution in Markdown, for an exercise that has no master to take one from."""


class Lesson:
    """The exercises of one notebook."""

    _variable = "lesson"  # what the notebook calls it

    def __init__(self, name: str, *exercises: Exercise) -> None:
        self.name = name
        self.exercises = {exercise.name: exercise for exercise in exercises}
        self._hints_given: Counter[str] = Counter()
        self._shows_solutions = True
        self._passed: set[str] = set()
        self.failing_input: tuple[Any, ...] = ()
        """The arguments with which a function last failed, for when they are too long to paste."""
        cells.watch(self.exercises)
        card.quieten_stubs()

    def add(self, *exercises: Exercise) -> None:
        """Add an instructor's own exercises, or replace those of the same names."""
        self.exercises |= {exercise.name: exercise for exercise in exercises}
        cells.watch(self.exercises)

    def check(self, name: str, *, seed: int = 0) -> None:
        """Check the caller's variable called `name`: show the verdict, and raise `CheckFailed` if it is wrong.

        Another `seed` tries the answer on other inputs, as the hidden tests do.
        """
        exercise, namespace = self._find(name), sys._getframe(1).f_globals
        try:
            with quiet():
                self._mark(exercise, namespace, seed)
        except Wrong as fault:
            raise self._fail(exercise, fault, namespace.get(name)) from None
        self._passed.add(name)
        if seed == 0 and card.shell():
            card.show_success(namespace[name], exercise.praise, self._progress(name))
        elif seed == 0:
            print(f"Correct. {exercise.praise}".strip())

    def hint(self, name: str) -> None:
        """Print the hints so far for an exercise, and one more."""
        hints = self._find(name).hints
        self._hints_given[name] += 1
        for number, hint in enumerate(hints[: self._hints_given[name]], 1):
            print(f"Hint {number} of {len(hints)}: {hint}")
        if self._hints_given[name] < len(hints):
            print("Run this again for a stronger hint.")
        elif self._shows_solutions:
            print(f'That was the last hint. If you are still stuck, run {self._variable}.solution("{name}").')

    def solution(self, name: str) -> object:
        """Show an exercise's worked solution, once its hints have been seen."""
        left = len(self._find(name).hints) - self._hints_given[name]
        if not self._shows_solutions:
            return _SWITCHED_OFF
        if left > 0:
            return solutions.Page(f'Try the hints first: `lesson.hint("{name}")` has {left} more for you.')
        if own := self.exercises[name].solution:
            return solutions.Page(own)
        return solutions.worked_solution(self.name, name)

    def model_answer(self, question: int | str) -> object:
        """Show your saved answer to a written question, given by its number, above the model answer and its rubric."""
        return solutions.model_answer(self.name, question) if self._shows_solutions else _SWITCHED_OFF

    def hide_solutions(self) -> None:
        """Switch off `solution` and `model_answer`. It guards against temptation, and keeps no secret."""
        self._shows_solutions = False

    def __repr__(self) -> str:
        return f"Lesson {self.name}, with the exercises {', '.join(self.exercises)}"

    def _mark(self, exercise: Exercise, namespace: Mapping[str, Any], seed: int) -> None:
        name = exercise.name
        if name not in namespace:
            raise self._missing(name, namespace)
        if namespace[name] is Ellipsis or namespace[name] is NotImplemented:
            raise not_attempted()
        if namespace[name] is None:
            raise Wrong(f"`{name}` is None. Did it come from `print`, or a function with no `return`?", "no-return")
        try:
            exercise.kind.mark(namespace[name], exercise.mistakes, np.random.default_rng(seed))
        except Wrong as fault:
            others = {other.name: other.kind for other in self.exercises.values() if other is not exercise}
            diagnose(fault, name, exercise.facts, others, namespace)
            raise

    def _fail(self, exercise: Exercise, fault: Wrong, answer: Any) -> CheckFailed:
        """Show the verdict where that is possible, and return the error that marks it."""
        self._passed.discard(exercise.name)
        self.failing_input = tuple((fault.at or {}).values())
        opening = "Not attempted yet:" if fault.diagnosis == "not-attempted" else "Not yet."
        failure = CheckFailed(f"{opening} {fault}", fault.diagnosis)
        with quiet():
            failure._for_marking = {"finding": fault.finding, "behaviour": summarise(fault.trial)}
        if card.shell():
            solution = card.worked(exercise.solution, solutions.solution_code(self.name, exercise.name))
            solution = solution if self._shows_solutions else ""
            card.show_failure(exercise.name, answer, fault, exercise.hints, solution, self._progress(exercise.name))
        return failure

    def _progress(self, name: str) -> card.Progress:
        """Count the exercises in the same part of the lesson as this one."""
        is_core = dict.fromkeys(self.exercises, True) | solutions.parts(self.name)
        part = {other for other in self.exercises if is_core[other] == is_core[name]}
        what = "" if len(part) == len(self.exercises) else "core " if is_core[name] else "further "
        return card.Progress(len(part & self._passed), len(part), f"{what}exercises")

    def _find(self, name: str) -> Exercise:
        if not isinstance(name, str) or name not in self.exercises:
            raise ValueError(f"Give an exercise's name, in quotes. This lesson has {', '.join(self.exercises)}.")
        return self.exercises[name]

    def _missing(self, name: str, namespace: Mapping[str, Any]) -> Wrong:
        others = {other.lower(): other for other in namespace if other not in self.exercises}
        last_error = getattr(sys, "last_value", None)  # Jupyter leaves here the error of the last cell that had one
        if isinstance(last_error, NotImplementedError | CheckFailed):
            last_error = None
        if close := difflib.get_close_matches(name.lower(), others, n=1, cutoff=0.88):
            stop = f"Did its cell stop with that {type(last_error).__name__}? If not, is" if last_error else "Is"
            return Wrong(f"There is no `{name}`, but there is `{others[close[0]]}`. {stop} it misspelt?", "misnamed")
        if last_error is None:
            advice = f"replace the `raise` line with your answer, stored as `{name}`, and run that cell."
            return Wrong(advice, "not-attempted")
        cause = f"If its cell stopped with that {type(last_error).__name__}, mend that first, and run the cell again."
        return Wrong(f"Nothing is called `{name}` yet. {cause}{advice_on(last_error)}", "crash")
