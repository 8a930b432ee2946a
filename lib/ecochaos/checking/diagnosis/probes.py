"""Tries a wrong answer, and the reference, at further inputs."""

import inspect
import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ecochaos.checking.diagnosis.clock import Clock
from ecochaos.checking.diagnosis.isolation import Copier
from ecochaos.checking.facts import Fact, mismatch
from ecochaos.checking.formulas import Formula
from ecochaos.checking.functions import Function
from ecochaos.checking.kinds import Inputs, Trial, show
from ecochaos.checking.values import number

_LONGEST_CALL = 150


class Case(NamedTuple):
    at: Inputs
    got: np.ndarray
    wanted: np.ndarray


def cases(trial: Trial) -> list[Case]:
    return list(map(Case, trial.inputs, trial.got, trial.wanted))


def failures(trial: Trial) -> list[Case]:
    """Return the cases in which the answer is wrong, the smallest first."""
    wrong = [case for case in cases(trial) if trial.kind.difference(case.got, case.wanted)]
    return sorted(wrong, key=lambda case: (len(call("", None, case.at)) > _LONGEST_CALL, _size(case.at)))


def spread(among: Sequence[Case]) -> list[Case]:
    """Return the smallest of some failures, the largest, and one between. The small ones alone are often special."""
    return [among[at] for at in sorted({0, len(among) // 2, len(among) - 1})] if among else []


def _size(at: Inputs) -> int:
    return sum(abs(value) if _is_count(value) else np.size(value) for value in at.values())


def _is_count(value: Any) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def value(trial: Trial, at: Inputs) -> np.ndarray:
    """Return the answer's value. A function is never called itself, but only a private copy of it."""
    if isinstance(trial.kind, Function):
        return trial.kind.observe(Copier().copy(trial.answer), [at])[0]
    return trial.kind.observe_learner(trial.answer, [at])[0]


def reference(trial: Trial, at: Inputs) -> np.ndarray:
    return trial.kind.observe(trial.kind.reference, [at])[0]


def probe(trial: Trial, at: Inputs, clock: Clock) -> Case | None:
    """Return both values at new inputs, unless either fails there, or the reference is not finite."""
    case = clock.attempt(lambda: Case(at, value(trial, at), reference(trial, at)), clock.left / 2)
    return case if case and case.wanted.dtype.kind == "c" and np.isfinite(case.wanted).all() else None


def smallest(trial: Trial, clock: Clock) -> Case:
    """Return a failing case that is as easy to work by hand as we can make it."""
    kind, case = trial.kind, failures(trial)[0]
    fault = kind.difference(case.got, case.wanted)

    def still_fails(at: Inputs) -> Case | None:
        found = probe(trial, at, clock)
        again = found and kind.difference(found.got, found.wanted)
        is_alike = found and np.isfinite(found.got).all() == np.isfinite(case.got).all()
        return found if again and fault and again.diagnosis == fault.diagnosis and is_alike else None

    if isinstance(kind, Formula):
        for digits in (1, 2, 3):
            at = {name: float(f"{v:.{digits}g}") if isinstance(v, float) else v for name, v in case.at.items()}
            if kind.allows(at) and (found := still_fails(at)) and np.abs(found.wanted).max(initial=0) < 1e9:
                return found
    elif isinstance(kind, Function) and kind.is_exact and case.got.dtype.kind == "c":
        for name in filter(lambda name: _is_count(case.at[name]), list(case.at)):
            shorter = (still_fails({**case.at, name: count}) for count in (1, 2, 3) if count < case.at[name])
            case = next((found for found in shorter if found and _is_fair(trial, found)), case)
    return case


def _is_fair(trial: Trial, case: Case) -> bool:
    """Whole-number results can land on a tie, which the task's own cases keep clear of."""
    return not is_discrete(case.wanted) or not is_discrete(trial.wanted[0])


def is_discrete(values: np.ndarray) -> bool:
    """Words and whole numbers can agree by chance, as other numbers cannot."""
    return values.dtype.kind != "c" or bool(np.all(np.isnan(values) | (values == values.round())))


def quicker(trial: Trial, case: Case, clock: Clock) -> Case:
    """Return a failing case with shorter runs, for a search to try its many candidates on."""
    for name, old in case.at.items():
        if (_is_count(old) and old > 40) or (name == "time" and isinstance(old, int | float)):
            found = probe(trial, {**case.at, name: old // 20 if _is_count(old) and old > 40 else old / 10}, clock)
            if found and trial.kind.is_far(found.got, found.wanted):
                case = found
    return case


def broken_facts(trial: Trial, facts: Sequence[Fact], first: Case, clock: Clock) -> Iterator[tuple[str, str]]:
    """Yield each claim that the reference bears out and the answer does not, with the evidence."""
    known = {id(case.at): case for case in (first, *failures(trial)[:3])}.values()

    def evidence(fact: Fact, case: Case) -> str:
        whole, changes = trial.kind.complete(case.at), []

        def evaluate(side: Callable[[Trial, Inputs], np.ndarray], known: np.ndarray, at: Inputs) -> np.ndarray:
            changes.append({name: new for name, new in at.items() if new is not whole.get(name)})
            return side(trial, at) if changes[-1] else known.reshape(case.wanted.shape)

        mine = fact.outcome(partial(evaluate, value, case.got), whole)
        at = {**case.at, **(changes[0] if len(set(map(repr, changes))) == 1 else {})}
        if (found := mismatch(mine, trial.kind)) is None:
            return ""
        if mismatch(ours := fact.outcome(partial(evaluate, reference, case.wanted), whole), trial.kind) is not None:
            return ""
        outcome = "fails this"
        if found:  # if both numbers come from the answer, the second is no value to aim for
            is_aim = np.shape(mine[1]) == np.shape(ours[1]) and mismatch((mine[1], ours[1]), trial.kind) is None
            words = "leads to {} in place of {}" if is_aim else "leads to {} on one side and {} on the other"
            outcome = words.format(*map(number, found))
        return f"With {show(at)}, yours {outcome}." if at else f"Yours {outcome}."

    for fact, case in itertools.product(facts, known):
        if words := clock.attempt(partial(evidence, fact, case)):
            yield fact.claim, words


def call(name: str, function: Any, at: Inputs) -> str:
    """Write a call so that it can be pasted, with the learner's own names for the arguments."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[: len(at)]
    except (TypeError, ValueError):
        parameters = []
    is_named = len(parameters) == len(at) and all(p.kind == p.POSITIONAL_OR_KEYWORD for p in parameters)
    keywords = [f"{parameter.name}=" for parameter in parameters] if is_named else [""] * len(at)
    return f"{name}({', '.join(key + _literal(value) for key, value in zip(keywords, at.values(), strict=True))})"


def pasteable(name: str, function: Any, at: Inputs) -> str:
    text = call(name, function, at)
    return text if len(text) <= _LONGEST_CALL else f"{name}(*lesson.failing_input)"


def _literal(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size < 50:
        return f"np.array({_literal(value.tolist())})"
    if isinstance(value, list | tuple) and 1 < len(value) < 50:
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_literal, value)))
    if isinstance(value, np.generic):
        return _literal(value.item())
    if isinstance(value, int | float | str):
        return f"np.{value}" if isinstance(value, float) and str(value) in ("nan", "inf") else repr(value)
    return "?" * _LONGEST_CALL  # it has no short form
