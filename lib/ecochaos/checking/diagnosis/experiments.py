"""Clues that come from trying a wrong answer at new inputs, or against other answers."""

import dis
import itertools
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ecochaos.checking.diagnosis.clock import Clock
from ecochaos.checking.diagnosis.clues import Clue, Part, listed
from ecochaos.checking.diagnosis.probes import Case, cases, failures, is_discrete, probe, spread, value
from ecochaos.checking.formulas import Formula
from ecochaos.checking.functions import Function
from ecochaos.checking.kinds import Compared, Inputs, Kind, Trial


def neighbour(trial: Trial, others: Mapping[str, Kind], clock: Clock) -> Iterator[Clue]:
    """The right answer to another exercise of the lesson."""

    def matches(other: Compared) -> bool:
        theirs = (trial.kind.observe(other.reference, [case.at])[0] for case in cases(trial))
        return all(trial.kind.difference(got, value) is None for got, value in zip(trial.got, theirs, strict=True))

    for name, other in others.items():
        is_alike = isinstance(other, type(trial.kind)) and trial.inputs[0] and not is_discrete(trial.got[0])
        if is_alike and isinstance(other, Compared) and clock.attempt(partial(matches, other), clock.left / 2):
            yield Clue("neighbour", f"That would be right for `{name}`. See how this task differs from that one.")


def unread(trial: Trial) -> Iterator[Clue]:
    """An argument that the reference reads, and the answer never does. It needs no call, so it suits slow answers."""
    names = list(trial.inputs[0])
    mine, ours = (_read_arguments(function, len(names)) for function in (trial.answer, trial.kind.reference))
    if isinstance(trial.kind, Function) and (ignored := [names[at] for at in sorted(ours - mine)]):
        yield Clue("ignored-input", f"Your function never uses its argument {listed(ignored, 'or')}.")


def _read_arguments(function: Any, count: int) -> set[int]:
    """Return the positions of the arguments that a function may read."""
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    if code is None or code.co_argcount < count or "locals" in code.co_names:
        return set(range(count))
    loads = [step.argval for step in dis.get_instructions(code) if "LOAD_FAST" in step.opname]
    read = {name for names in loads for name in (names if isinstance(names, tuple) else [names])}
    return {at for at, name in enumerate(code.co_varnames[:count]) if name in read or name in code.co_cellvars}


def dependence(trial: Trial, part: Part, clock: Clock) -> Iterator[Clue]:
    """Change one input at a time, and see what moves."""
    bases = spread([c for c in failures(trial) if not part.is_right(c) and np.isfinite(part.of(c.got)).all()])
    if not bases or all(map(is_discrete, trial.wanted)) or (trial.kind.is_free_form and not trial.kind.unordered):
        return
    if len(failures(trial)) <= 0.6 * len(trial.inputs):  # what moves in a special case says little of the rule
        return
    if max(trial.kind.tolerance, trial.kind.relative) > 1e-3:  # a rough result may move in steps
        return
    moved: dict[str, set[str]] = {"got": set(), "wanted": set(), "ratio": set(), "gap": set()}
    tried = []
    for name in trial.inputs[0]:
        if _changed(trial, bases[0].at, name) is bases[0].at and len({repr(at[name]) for at in trial.inputs}) > 1:
            continue  # it varies, and we cannot tell with what effect
        found = [(base, probe(trial, _changed(trial, base.at, name), clock)) for base in bases]
        pairs = [(old, new) for old, new in found if new and new.got.size == old.got.size == new.wanted.size]
        tried += [name] * (len(pairs) == len(bases))
        for pair in pairs:
            got, wanted = np.array([[part.of(case.got), part.of(case.wanted)] for case in pair]).swapaxes(0, 1)
            for what, values in {"got": got, "wanted": wanted, "ratio": got / wanted, "gap": got - wanted}.items():
                if not np.allclose(values[0], values[1], rtol=1e-9, atol=1e-13):
                    moved[what].add(name)
    is_direct = not getattr(trial.kind, "derived", None)  # or a right answer may hold an input only through another
    ignored = [name for name in tried if name in moved["wanted"] - moved["got"]]
    if isinstance(trial.kind, Function):
        ignored = [name for name in ignored if _is_ignored(trial, part, bases[0], name, clock)]
    if is_direct and ignored:
        yield Clue("ignored-input", f"{part.subject} does not change with {listed(ignored, 'or')}, but it should.")
    if not trial.kind.is_exact or trial.kind.unordered:
        return
    needless = [name for name in tried if name in moved["got"] - moved["wanted"]]
    if needless and isinstance(trial.kind, Formula):  # a right function may need an argument that seldom shows
        yield Clue("needless-input", f"{part.subject} changes with {listed(needless, 'and')}, but it should not.")
    if len(tried) == len(trial.inputs[0]):
        for what, words in sorted([("ratio", "a factor"), ("gap", "an amount")], key=lambda pair: len(moved[pair[0]])):
            if 0 < len(moved[what]) < min(4, len(moved["wanted"])):
                only = listed([name for name in tried if name in moved[what]], "and")
                yield Clue(f"partial-{what}", f"{part.subject} is off by {words} that depends only on {only}.")


def _is_ignored(trial: Trial, part: Part, base: Case, name: str, clock: Clock) -> bool:
    """Do the other cases' values of an argument leave the answer as it is, and matter enough to explain its error?"""
    others = (probe(trial, {**base.at, name: at[name]}, clock) for at in trial.inputs[:6])
    found = [case for case in others if case and case.got.size == case.wanted.size == base.got.size]
    moves = [np.abs(part.of(case.wanted) - part.of(base.wanted)).max() for case in found]
    is_still = all(np.array_equal(part.of(case.got), part.of(base.got)) for case in found)
    return is_still and max(moves, default=0) >= 0.5 * np.abs(part.of(base.got) - part.of(base.wanted)).max()


def _changed(trial: Trial, at: Inputs, name: str) -> Inputs:
    old = at[name]
    if isinstance(old, int | np.integer):
        return {**at, name: next((other[name] for other in trial.inputs if other[name] != old), old + 1)}
    is_fractional = isinstance(old, float | np.ndarray) and np.asarray(old).dtype.kind == "f"
    return {**at, name: old * 0.97} if is_fractional else at


def exchange(trial: Trial, clock: Clock) -> Iterator[Clue]:
    """Two inputs have changed places."""
    wrong = failures(trial)

    def is_right(case: Case, first: str, second: str) -> bool:
        at = {**case.at, first: case.at[second], second: case.at[first]}
        return trial.kind.difference(value(trial, at), case.wanted) is None

    names = [name for name, given in trial.inputs[0].items() if isinstance(given, float)]
    for pair in itertools.combinations(names if wrong[1:] and not is_discrete(wrong[0].wanted) else (), 2):
        if all(clock.attempt(partial(is_right, case, *pair)) for case in spread(wrong)):
            yield Clue("exchanged", f"Your answer has the roles of {pair[0]} and {pair[1]} mixed up.")


def short_run(trial: Trial, clock: Clock) -> Iterator[Clue]:
    """Over a long time one wrong equation spoils every variable. Over a very short time it spoils only its own."""
    at, names = failures(trial)[0].at, trial.kind.part_names(trial.wanted[0])
    if "time" not in at or len(names) != trial.wanted[0].size or not trial.kind.labels:
        return
    early, later = (probe(trial, {**at, "time": at["time"] * share}, clock) for share in (1e-6, 2e-6))
    if early and later and trial.kind.difference(early.got, early.wanted) is None:
        agree = np.isclose((later.got - early.got).ravel(), (later.wanted - early.wanted).ravel(), rtol=0.01, atol=0)
        if not agree.any():
            causes = "Check what the rates have in common, and the time whose state you return."
            yield Clue("rate", f"Even over a very short time, every variable changes by the wrong amount. {causes}")
        elif wrong := [name for name, is_right in zip(names, agree, strict=True) if not is_right]:
            yield Clue("rate", f"From the very start, the rate of change of {listed(wrong, 'and')} is wrong.")
        else:
            causes = "Check the small terms, that every term uses the present state, and the solver's rtol and atol."
            yield Clue("drift", f"Your solution sets off within 1% of the right rates, and drifts later. {causes}")


def special_case(trial: Trial, part: Part, clock: Clock) -> Iterator[Clue]:
    """It is right when an input is 0 or 1, or when two are equal."""
    bases = spread([case for case in failures(trial) if not part.is_right(case)])
    names = [name for name, given in trial.inputs[0].items() if isinstance(given, float)]
    if len(bases) < 2 or trial.kind.is_indirect or all(map(is_discrete, trial.wanted)):
        return
    settings: list[tuple[str, Any]] = []
    for special, name in itertools.product((0.0, 1.0), names):  # far from the usual values, agreement means little
        low, high = min(at[name] for at in trial.inputs), max(at[name] for at in trial.inputs)
        settings += [(name, special)] * (low - 0.7 * high <= special <= 1.4 * high)
    for name, special in (*settings, *itertools.combinations(names, 2)):
        values = []
        for base in bases:
            case = probe(trial, {**base.at, name: base.at.get(special, special)}, clock)
            if not case or not part.is_right(case):
                break
            values.append(np.abs(part.of(case.wanted)).sum())
        slack = trial.kind.tolerance + trial.kind.relative * max(values, default=0)
        if len(values) == len(bases) and np.ptp(values) > 100 * slack:
            shown = special if isinstance(special, str) else f"{special:g}"
            advice = "So the slip is in something that has no effect in that case."
            yield Clue("special-case", f"{part.subject} is right when {name} = {shown}, but not in general. {advice}")


def fraction(trial: Trial, clock: Clock) -> Iterator[Clue]:
    """The top or the bottom of a fraction is right."""
    kind = trial.kind

    def right_half() -> str:
        assert isinstance(kind, Formula)
        sides = [sp.fraction(sp.together(kind.entries(f).item())) for f in (trial.answer, kind.reference)]
        for half, mine, ours in zip(("bottom", "top"), *sides, strict=True):
            ratios = np.ravel(kind.observe(mine / ours, trial.inputs[:4]))
            if ours.is_Add and np.allclose(ratios, ratios[0]) and all(side[1].free_symbols for side in sides):
                return half
        return ""

    if isinstance(kind, Formula) and not kind.is_free_form and (half := clock.attempt(right_half)):
        yield Clue("fraction", f"Written as one fraction, your answer has its fault in the {half}.")
