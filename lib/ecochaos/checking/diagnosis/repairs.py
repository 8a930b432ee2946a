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
from ecochaos.checking.verdicts import Wrong, brief

Edits = Callable[[Source], Iterator[Edit]]
# The likeliest slips, and those with the fewest candidates, come first.
_LIKELY: list[Edits] = [
    coding.ranges,
    arithmetic.signs,
    arithmetic.brackets,
    coding.calls,
    coding.extra_lines,
    partial(arithmetic.names, alike=True),
    coding.lines,
    coding.indices,
    arithmetic.removals,
    arithmetic.operators,
    arithmetic.numbers,
]
# These are so many that one may pass by luck, unless it has to hit several exact values.
_SPECULATIVE: list[Edits] = [
    partial(arithmetic.names, alike=False),
    arithmetic.constants,
    coding.functions,
    arithmetic.factors,
]
_OF_SHAPE: list[Edits] = [coding.indices, coding.ranges, coding.calls, coding.lines]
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
        self.edits = [*_OF_SHAPE, *_LIKELY] if trial.got and case.got.size != case.wanted.size else [*_LIKELY]
        if not trial.got or 2 * len(failures(trial)) > len(trial.inputs):
            self.edits += [*_SPECULATIVE, arithmetic.long_shots]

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
        names = kind.part_names(wanted[0])
        return f"your answer for {names[np.argmax(right > self._before)]}" if inputs[0] and trial.got else ""


class ConditionJudge:
    def __init__(self, survey: Survey) -> None:
        self._survey, self.edits = survey, [*_LIKELY, *_SPECULATIVE]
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
        source, seen, partly = Source(self._lines.text, self._lines.symbols), {self._lines.text}, None
        for edits in self._judge.edits:
            for edit in source.with_repeats(edits(source)):
                if clock.left <= 0:
                    return partly
                if (text := edit.apply(source.text)) in seen:
                    continue
                seen.add(text)
                if clock.attempt(partial(self._screen, text), self._patience) and (
                    mended := self._confirm(text, clock)
                ):
                    if mended == _WHOLE:
                        return self._describe(source, edit, mended)
                    if partly is None:  # go on for a while, in case one edit mends it all
                        partly, clock = self._describe(source, edit, mended), clock.share(0.3)
        return partly

    def _screen(self, text: str) -> bool:
        return self._judge.screen(self._lines.run(text, self._judge.point if self.is_quick else None), self.is_quick)

    def _confirm(self, text: str, clock: Clock) -> str | None:
        return clock.attempt(lambda: self._judge.confirm(self._lines.run(text)))

    def _describe(self, source: Source, edit: Edit, mended: str) -> Clue:
        term, place = brief(source[edit.focus].partition("\n")[0], 70), ""
        around = [source[node] for node in source.ancestors(edit.focus) if isinstance(node, ast.expr | ast.stmt)]
        fitting = [text for text in around if len(text) <= 80 and "\n" not in text]
        if not self._lines.is_typed:
            fitting = [text for text in fitting if not text.startswith(f"{self._lines.name} =")]
        if fitting and (len(term) < 6 or source.text.count(term) > 1):
            place = f", within `{fitting[-1]}`"
        opening = "" if self._lines.is_typed else "Look at your formula as SymPy prints it. "
        change = "The same small change, wherever that occurs," if edit.is_repeated else "One small change there"
        sentence = f"{opening}{SLIPS[edit.slip].format(f'`{term}`')}{place}. {change} would make {mended} right."
        if self._judge.point:  # in algebra, a change in one place can happen to make up for a slip in another
            sentence += " If that part is as you meant it, the slip is elsewhere in your working."
        return Clue(edit.slip, sentence)
