"""Looks for one small edit that makes a wrong answer right, and points to its place."""

import ast
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Protocol

import numpy as np

from ecochaos.checking.conditions import Survey
from ecochaos.checking.diagnosis import arithmetic, coding, program
from ecochaos.checking.diagnosis.clock import Clock
from ecochaos.checking.diagnosis.clues import Clue
from ecochaos.checking.diagnosis.edits import SLIPS, Edit, Source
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
    arithmetic.brackets,
    coding.calls,
    partial(arithmetic.names, alike=True),
    coding.lines,
    coding.indices,
    arithmetic.removals,
    arithmetic.comparisons,
    arithmetic.operators,
    arithmetic.numbers,
]
_SPECULATIVE: list[Edits] = [
    partial(arithmetic.names, alike=False),
    arithmetic.factors,
    arithmetic.constants,
    coding.functions,
]
_OF_SHAPE: list[Edits] = [coding.extra_lines, coding.indices, coding.ranges, coding.calls, coding.lines]
# An answer that is right in some ordinary cases has no slip in its arithmetic, whatever edit happens to pass.
_OF_CONTROL: list[Edits] = [coding.ranges, coding.extra_lines, coding.lines, coding.indices, coding.calls]
_SURE_OF_A_PART = {"sign", "bracket"}  # other edits too often mend one entry, and miss what the entries share
_CONFUSABLE = {"factor", "missing-term"}  # if both would do, we cannot say which it is
_WHOLE = "your answer"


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
        self.edits = [arithmetic.comparisons, *_LIKELY, *_SPECULATIVE]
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
            return _WHOLE
        first = np.argmin(self._before)  # a later part may be wrong only because it was worked out from this one
        return (
            f"your answer for {kind.part_names(wanted[0])[first]}" if right[first] and inputs[0] and trial.got else ""
        )


class ConditionJudge:
    def __init__(self, survey: Survey) -> None:
        # A right inequality can often be spared, so a speculative edit could turn it into the one that is missing.
        self._survey, self.edits = survey, [arithmetic.clauses, *_LIKELY]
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
        return _WHOLE * np.array_equal(self._survey.kind.holds(candidate, self._survey.points), self._survey.wanted)


def repair(name: str, namespace: Mapping[str, Any], formula: Any, judge: Judge, clock: Clock) -> Clue | None:
    """Search the learner's own lines, and then the formula that came of them, if there is one."""
    found = None
    for lines in program.typed(name, namespace, judge.point or ()):
        if search := _Search.of(lines, judge, clock):
            is_last = formula is None or search.is_quick
            found = search.run(clock if is_last else clock.share(0.7))
            break
    if found is None and formula is not None:
        printed = clock.attempt(lambda: program.printed(name, formula, judge.point or ()))
        if printed and (search := _Search.of(printed, judge, clock)):
            found = search.run(clock)
    return found


class _Search:
    def __init__(self, lines: program.Program, judge: Judge, is_quick: bool, seconds: float) -> None:
        self._lines, self._judge, self.is_quick = lines, judge, is_quick
        self._patience = 0.01 + 3 * seconds  # for one candidate, which may well never end

    @classmethod
    def of(cls, lines: program.Program, judge: Judge, clock: Clock) -> "_Search | None":
        """Begin a search, if these lines do give the answer that was marked."""

        def is_original(point: Mapping[str, Any] | None) -> bool:
            return judge.is_original(lines.run(lines.text, point), point is not None)

        for point in [judge.point, None] if judge.point else [None]:
            began, is_quick = time.perf_counter(), point is not None
            if clock.attempt(partial(is_original, point), clock.left / 2):
                return cls(lines, judge, is_quick, time.perf_counter() - began)
        return None

    def run(self, clock: Clock) -> Clue | None:
        source, seen = Source(self._lines.text, self._lines.symbols), {self._lines.text}
        found: dict[str, list[Edit]] = {}

        def attempt(edit: Edit) -> bool:
            if (text := edit.apply(source.text)) in seen:
                return False
            seen.add(text)
            mended = self._confirm(text, clock) if clock.attempt(partial(self._screen, text), self._patience) else ""
            if is_kept := mended == _WHOLE or bool(mended and self._judge.point and edit.slip in _SURE_OF_A_PART):
                found.setdefault(mended, []).append(edit)
            return is_kept

        is_guess, may_guess = False, arithmetic.factors in self._judge.edits
        candidates = ((edits, edit) for edits in self._judge.edits for edit in source.with_repeats(edits(source)))
        for edits, edit in candidates:
            if clock.left <= 0 or (found and edits in _SPECULATIVE and not is_guess and not self._judge.point):
                break
            is_first = not found
            if attempt(edit) and is_first:
                if edit.slip == "factor" and (names := edit.names_changed(source.text)) and may_guess:
                    # A factor too many in one place often does what a lost divisor does in another.
                    for rival in arithmetic.factors(source, names):
                        if rival.slip == "factor" and clock.left > 0:
                            attempt(rival)
                # Go on for a while. One edit may mend it all, or an edit elsewhere may do as well.
                clock, is_guess = clock.share(0.5), edits in _SPECULATIVE
        mended = _WHOLE if _WHOLE in found else next(iter(found), "")
        return self._describe(source, found[mended], mended) if found else None

    def _screen(self, text: str) -> bool:
        return self._judge.screen(self._lines.run(text, self._judge.point if self.is_quick else None), self.is_quick)

    def _confirm(self, text: str, clock: Clock) -> str:
        return clock.attempt(lambda: self._judge.confirm(self._lines.run(text))) or ""

    def _describe(self, source: Source, edits: list[Edit], mended: str) -> Clue:
        # Of the edits that mend one part, a wide one may well spoil what is right in the others.
        first, *rivals = edits if mended == _WHOLE else [min(edits, key=lambda edit: len(source[edit.focus]))]
        around = source.parent[first.focus] if isinstance(first.focus, ast.Name | ast.Constant) else first.focus
        apart = [rival for rival in rivals if not source.overlap(around, rival.focus)]
        slip, term = first.slip, source.quote(first.focus, self._lines.is_typed)
        if {slip, *(rival.slip for rival in rivals if rival not in apart)} >= _CONFUSABLE and slip in _CONFUSABLE:
            slip = "term"
        if not self._lines.is_typed:
            return _of_printed(slip, term, mended)
        if apart:
            other = SLIPS[apart[0].slip].format(source.quote(apart[0].focus, True))
            opening = "A small change in either of two places would make your answer right."
            return Clue(slip, f"{opening} {SLIPS[slip].format(term)}. Or {other[0].lower()}{other[1:]}.")
        change = "The same small change, wherever that occurs," if first.is_repeated else "One small change there"
        sentence = f"{SLIPS[slip].format(term)}. {change} would make {mended} right."
        if mended != _WHOLE:
            sentence += " Other parts are wrong too."
        else:  # a change in one place can happen to make up for a slip in another
            sentence += " If that part is as you meant it, the slip is elsewhere in your working."
        return Clue(slip, sentence)


def _of_printed(slip: str, term: str, mended: str) -> Clue:
    """The learner did not type these words, so the edit shows where the result is off, and not what the slip was."""
    slip, change = ("sign", "one change of sign") if slip == "sign" else ("term", "one small change")
    sentence = f"As SymPy prints it, {mended} is {change} away from a right one, in {term}."
    return Clue(slip, f"{sentence} Trace that part back through your working.")
