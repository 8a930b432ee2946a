"""Explains a wrong answer that no listed mistake does. The verdict is settled before this begins, and never changes."""

import contextlib
import gc
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ecochaos.checking.conditions import Survey
from ecochaos.checking.diagnosis import clues, experiments, probes
from ecochaos.checking.diagnosis.clock import Clock
from ecochaos.checking.diagnosis.clues import Clue, Part
from ecochaos.checking.diagnosis.isolation import Copier, sealed
from ecochaos.checking.diagnosis.judges import ConditionJudge, ValueJudge
from ecochaos.checking.diagnosis.probes import Case
from ecochaos.checking.diagnosis.repairs import repair
from ecochaos.checking.facts import Fact
from ecochaos.checking.formulas import Formula
from ecochaos.checking.functions import Function
from ecochaos.checking.kinds import Kind, Trial
from ecochaos.checking.verdicts import Wrong

SECONDS = 1.6  # so that, with a last candidate that overruns and the garbage to collect, it is done within 2
_LONGEST = 400
_FAINT = {"special-case", "inaccurate"}  # clues that say less than a broken fact does
_TELLING = {"off-by-one", "constant-gap", "constant-ratio", "exchanged"}
_OPEN = {"wrong-value", "wrong-shape", "crash", "too-slow", "loose-tolerance", "too-lax", "too-strict"}


def diagnose(
    fault: Wrong, name: str, facts: Sequence[Fact], others: Mapping[str, Kind], namespace: Mapping[str, Any]
) -> None:
    """Add to a fault what can be found out about it."""
    if fault.trial is None or not (fault.diagnosis in _OPEN or _is_symptom(fault.trial)):
        return
    clock = Clock(SECONDS)
    # Whatever an odd answer provokes in here, the learner still gets the plain message.
    with contextlib.suppress(Exception), sealed(), _uninterrupted():
        if isinstance(survey := fault.trial, Survey):
            if found := repair(name, namespace, None, ConditionJudge(survey), clock):
                _tell(fault, "slip", found, [fault.evidence])
        elif fault.diagnosis not in _OPEN:
            _place_symptom(fault, name, namespace, clock)
        elif fault.trial.got:
            _explain_values(fault, name, facts, others, namespace, clock)
        elif fault.at is not None:
            _explain_crash(fault, name, namespace, clock)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """One collection of garbage can take longer than a candidate is given."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _explain_values(
    fault: Wrong,
    name: str,
    facts: Sequence[Fact],
    others: Mapping[str, Kind],
    namespace: Mapping[str, Any],
    clock: Clock,
) -> None:
    trial: Trial = fault.trial
    kind, case = trial.kind, probes.smallest(trial, clock.share(0.1))
    fault.at, difference = case.at, kind.difference(case.got, case.wanted)
    assert difference is not None
    if isinstance(kind, Function):
        example = f"The result of `{probes.pasteable(name, trial.answer, case.at)}` {difference}."
    else:
        example = kind.explain(trial.answer, case.at, difference)

    plain = next(itertools.chain(clues.layout(trial), experiments.neighbour(trial, others, clock.share(0.1))), None)
    if plain:
        return _tell(fault, "clue", plain, [example])
    claim, evidence = next(probes.broken_facts(trial, facts, case, clock.share(0.25)), ("", ""))
    clue = next(_clues(trial, case, clock.share(0.4)), None)
    found = None
    if _can_be_repaired(trial, clue):
        formula = clock.attempt(lambda: kind.entries(trial.answer).tolist()) if isinstance(kind, Formula) else None
        judge = ValueJudge(trial, probes.quicker(trial, case, clock.share(0.15)))
        is_explained = claim or (clue and clue.name in _TELLING)  # better than a term that only SymPy wrote
        found = repair(name, namespace, None if kind.is_indirect or is_explained else formula, judge, clock)

    if found:
        ignored = [clue.sentence] if clue and clue.name == "ignored-input" else []
        broken = [f"{claim} {evidence}"] if claim and not isinstance(kind, Function) else []
        _tell(fault, "slip", found, [*broken, *ignored, example])
    elif fault.diagnosis == "loose-tolerance":
        return None
    elif clue and clue.name == "rate":  # by the end, the example is off in every variable
        _tell(fault, "clue", clue, [])
    elif clue and not (claim and clue.name in _FAINT):
        _tell(fault, "clue", clue, [f"{claim} {evidence}" if claim else example, example])
    elif claim:
        more = clue.sentence if clue and clue.name == "inaccurate" else clues.whereabouts(trial)
        _tell(fault, "clue", Clue("fact", claim), [f"{evidence} {more}", evidence])
    elif where := clues.whereabouts(trial):
        _tell(fault, "clue", Clue("part", where), [example])
    else:
        fault.args = (example,)


def _clues(trial: Trial, case: Case, clock: Clock) -> Iterator[Clue]:
    """Yield what can be seen in the values, the most telling first."""
    if not clues.is_comparable(trial):
        yield from experiments.unread(trial)
        yield from clues.symptom(trial, case)
        return
    whole, part = Part(trial, whole=True), Part(trial, whole=False)
    yield from clues.conversion(trial, whole)
    yield from clues.conversion(trial, part)
    yield from clues.unfinished(trial, case)
    yield from experiments.unread(trial)
    yield from experiments.short_run(trial, clock.share(0.5))
    yield from experiments.exchange(trial, clock.share(0.3))
    yield from experiments.dependence(trial, part, clock.share(0.5))
    yield from clues.symptom(trial, case)
    yield from experiments.fraction(trial, clock.share(0.3))
    yield from experiments.special_case(trial, part, clock)
    yield from clues.inaccuracy(trial)


def _can_be_repaired(trial: Trial, clue: Clue | None) -> bool:
    """Among thousands of edits, some would bring a near miss, or one rough number, within the tolerance by luck."""
    if clue and clue.name in ("rounded", "inaccurate"):
        return False
    if not trial.inputs[0] and trial.wanted[0].size == 1 and not trial.kind.is_exact:
        return False
    return any(trial.kind.is_far(case.got, case.wanted) for case in probes.cases(trial))


def _is_symptom(trial: Trial | Survey) -> bool:
    """Many slips make a function return the same for every input, or nan. A listed message can only guess which."""
    return isinstance(trial, Trial) and isinstance(trial.kind, Function) and clues.is_constant(trial)


def _place_symptom(fault: Wrong, name: str, namespace: Mapping[str, Any], clock: Clock) -> None:
    trial: Trial = fault.trial
    judge = ValueJudge(trial, probes.quicker(trial, probes.failures(trial)[0], clock.share(0.15)))
    if found := repair(name, namespace, None, judge, clock):
        message = f"{fault} One small change would mend yours, at {found.place}."
        fault.args = (message,) if len(message) < _LONGEST else fault.args


def _explain_crash(fault: Wrong, name: str, namespace: Mapping[str, Any], clock: Clock) -> None:
    trial: Trial = fault.trial
    at = fault.at or {}

    def as_plain_python() -> str:
        try:
            trial.kind.observe(Copier().copy(trial.answer), [at])
        except Wrong as plain:
            return str(plain)
        return f"{fault} As plain Python it runs, so look for something that numba does not support."

    if str(fault).startswith("numba"):  # Python's own report of the same fault is far clearer
        fault.args = (clock.attempt(as_plain_python, 0.5) or str(fault),)
    if (wanted := clock.attempt(lambda: probes.reference(trial, at))) is None:
        return
    judge = ValueJudge(trial, Case(at, np.empty(0), wanted), is_endless=fault.diagnosis == "too-slow")
    if found := repair(name, namespace, None, judge, clock):
        _tell(fault, "slip", found, [str(fault), fault.evidence])


def _tell(fault: Wrong, family: str, clue: Clue, evidence: Sequence[str]) -> None:
    """Word the message, with the first piece of evidence that there is room for."""
    fitting = next((text for text in evidence if len(clue.sentence) + len(text) < _LONGEST), "")
    parts = [fitting, clue.sentence] if fault.diagnosis in ("crash", "too-slow") else [clue.sentence, fitting]
    fault.args, fault.finding = (" ".join(parts).strip(),), clue.sentence
    if fault.diagnosis not in ("crash", "too-slow", "wrong-shape"):
        fault.diagnosis = f"{family}:{clue.name}"
