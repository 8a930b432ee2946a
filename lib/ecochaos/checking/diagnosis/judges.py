"""For each kind of answer: which edits are worth trying, and whether one has mended it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Protocol

import numpy as np
import sympy as sp

from ecochaos.checking.conditions import Survey
from ecochaos.checking.diagnosis import arithmetic, bracketing, coding
from ecochaos.checking.diagnosis.edits import Edit, Source
from ecochaos.checking.diagnosis.probes import Case, failures, is_discrete
from ecochaos.checking.formulas import Formula
from ecochaos.checking.kinds import Inputs, Trial
from ecochaos.checking.values import read_values
from ecochaos.checking.verdicts import Wrong

Edits = Callable[[Source], Iterator[Edit]]
# The likeliest slips, and those with the fewest candidates, come first.
_LIKELY: list[Edits] = [
    coding.ranges,
    coding.extra_lines,  # before any edit that would only happen to switch a line off
    arithmetic.signs,
    bracketing.brackets,
    coding.calls,
    partial(arithmetic.names, alike=True),
    coding.lines,
    coding.indices,
    arithmetic.removals,
    arithmetic.comparisons,
    arithmetic.operators,
    arithmetic.numbers,
]
SPECULATIVE: list[Edits] = [
    partial(arithmetic.names, alike=False),
    arithmetic.factors,
    arithmetic.constants,
    coding.functions,
    coding.columns,
]
_OF_SHAPE: list[Edits] = [coding.extra_lines, coding.indices, coding.ranges, coding.calls, coding.lines]
# An answer that is right in some ordinary cases has no slip in its arithmetic, whatever edit happens to pass.
_OF_CONTROL: list[Edits] = [coding.ranges, coding.extra_lines, coding.lines, coding.indices, coding.calls]
WHOLE = "your answer"


class Judge(Protocol):
    """Says how good a candidate is. `screen` has to be quick, and `confirm` sure."""

    point: Mapping[str, Any] | None
    """The values of the symbols at which to screen, if the answer is written in symbols."""

    edits: list[Edits]
    """What is worth trying, in order."""

    def is_original(self, candidate: Any, at_point: bool) -> bool: ...

    def screen(self, candidate: Any, at_point: bool) -> bool: ...

    def confirm(self, candidate: Any) -> str:
        """Name what is now right: the whole, a part, or nothing."""


class ValueJudge:
    """For formulas, numbers and functions. `case` is one in which the answer fails, with `got` empty if it crashed."""

    def __init__(self, trial: Trial, case: Case, is_endless: bool = False) -> None:
        self._trial, self._case, self._is_endless, kind = trial, case, is_endless, trial.kind
        self.point = kind.complete(case.at) if isinstance(kind, Formula) else None
        self._before = kind.agreement(case.got, case.wanted)
        self.edits = [arithmetic.comparisons, *_LIKELY, *SPECULATIVE]
        if any(isinstance(given, np.ndarray) and given.size > 300 for given in case.at.values()):
            self.edits.remove(coding.columns)  # a long column makes a vast table, and NumPy cannot be cut short
        if trial.got and case.got.size != case.wanted.size:
            self.edits = [*_OF_SHAPE, *self.edits]
        elif trial.got and len(failures(trial)) <= 0.6 * len(trial.inputs):
            self.edits = [arithmetic.comparisons, *_OF_CONTROL, arithmetic.numbers]

    def _value(self, candidate: Any, at: Inputs, at_point: bool = False) -> np.ndarray:
        kind = self._trial.kind
        if at_point:
            return read_values(candidate, kind.labels)
        return kind.observe(candidate, [at])[0]

    def is_original(self, candidate: Any, at_point: bool) -> bool:
        if self._is_endless:
            return callable(candidate)
        try:
            got = self._value(candidate, self._case.at, at_point)
        except Wrong:
            return not self._trial.got and not at_point
        return not self._trial.got or self._trial.kind.difference(got, self._case.got) is None

    def screen(self, candidate: Any, at_point: bool) -> bool:
        after = self._trial.kind.agreement(self._value(candidate, self._case.at, at_point), self._case.wanted)
        return bool((after > self._before).any() and (after >= self._before).all())

    def confirm(self, candidate: Any) -> str:
        trial, kind = self._trial, self._trial.kind
        inputs, wanted = list(trial.inputs), list(trial.wanted)
        if all(map(is_discrete, wanted)) and inputs[0]:
            inputs += [at for seed in (1, 2) for at in kind.inputs(np.random.default_rng(seed))]
            wanted += kind.observe(kind.reference, inputs[len(wanted) :])
        right = np.ones(len(self._before), bool)
        for at, value in zip(inputs, wanted, strict=True):
            right &= kind.agreement(self._value(candidate, at), value)
            if not (right > self._before).any():
                return ""
        if right.all():
            return WHOLE
        first = np.argmin(self._before)  # a later part may be wrong only because it was worked out from this one
        return (
            f"your answer for {kind.part_names(wanted[0])[first]}" if right[first] and inputs[0] and trial.got else ""
        )


class ConditionJudge:
    def __init__(self, survey: Survey) -> None:
        self._survey, self.edits = survey, [arithmetic.clauses, *_LIKELY]
        # Among several, a right inequality can often be spared, and a guess could turn it into one that is missing.
        if isinstance(survey.condition, sp.Rel):
            self.edits += SPECULATIVE
        self._chosen = np.concatenate([np.flatnonzero(survey.holds != survey.wanted)[:100], np.arange(200)])
        self.point: Mapping[str, Any] | None = dict(zip(survey.kind.ranges, survey.points[self._chosen].T, strict=True))

    def _truth(self, candidate: Any, at_point: bool) -> np.ndarray:
        if at_point:
            rows = np.atleast_2d(candidate)
            return np.asarray(rows.all(axis=0)) if rows.dtype == bool else np.empty(0)
        return self._survey.kind.holds(candidate, self._survey.points[self._chosen])

    def is_original(self, candidate: Any, at_point: bool) -> bool:
        return np.array_equal(self._truth(candidate, at_point), self._survey.holds[self._chosen])

    def screen(self, candidate: Any, at_point: bool) -> bool:
        return np.array_equal(self._truth(candidate, at_point), self._survey.wanted[self._chosen])

    def confirm(self, candidate: Any) -> str:
        return WHOLE * np.array_equal(self._survey.kind.holds(candidate, self._survey.points), self._survey.wanted)
