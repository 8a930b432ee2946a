"""Patterns in the values of a wrong answer. Each is claimed only if it holds in every case that was tried."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ecochaos.checking.diagnosis.probes import Case, cases, failures, is_discrete
from ecochaos.checking.formulas import Formula
from ecochaos.checking.functions import Function
from ecochaos.checking.kinds import Trial


class Clue(NamedTuple):
    name: str
    sentence: str
    place: str = ""
    """The learner's own words at which a repair was made."""


# What turns the answer into the right one, and what that says about it.
_CONVERSIONS: list[tuple[str, Callable[[np.ndarray], Any], str]] = [
    ("sign", np.negative, "has the right size, but the wrong sign"),
    ("reciprocal", np.reciprocal, "is upside down: it is 1 divided by what is asked for"),
    ("complement", lambda got: 1 - got, "is what is left of 1 when the right value is taken away"),
    ("squared", np.sqrt, "is the square of what is asked for"),
    ("root", np.square, "is the square root of what is asked for"),
    ("logarithm", np.exp, "is the logarithm of what is asked for"),
    ("exponential", np.log, "is the exponential of what is asked for"),
    ("per-cent", lambda got: got / 100, "is 100 times too large. Is it a percentage, where a share is wanted?"),
    ("per-cent", lambda got: got * 100, "is 100 times too small. Is it a share, where a percentage is wanted?"),
    ("degrees", lambda got: got * math.pi / 180, "is too large by the factor that turns radians into degrees"),
    ("base", lambda got: got * math.log(10), "is off by the factor between log10 and the natural logarithm"),
    ("base", lambda got: got * math.log(2), "is off by the factor between log2 and the natural logarithm"),
    ("off-by-one", lambda got: got - 1, "is too large by exactly 1"),
    ("off-by-one", lambda got: got + 1, "is too small by exactly 1"),
]
# What turns the right table into the answer, or the answer into the right table.
Rearrangement = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
_LAYOUTS: list[tuple[str, Rearrangement, str]] = [
    ("transposed", lambda got, right: (got.T, right), "Your values are right, but rows and columns are swapped."),
    ("order", lambda got, right: (got[::-1], right), "Your values are right, but they come in the opposite order."),
    ("ends", lambda got, right: (got, right[1:]), "Your values are right, but the first {row} is missing."),
    ("ends", lambda got, right: (got, right[:-1]), "Your values are right, but they stop one {row} early."),
    ("ends", lambda got, right: (got[1:], right), "You have one {row} too many at the start. The rest is right."),
    ("ends", lambda got, right: (got[:-1], right), "You have one {row} too many at the end. The rest is right."),
    ("shifted", lambda got, right: (got[:-1], right[1:]), "Each of your values comes one {row} too early."),
    ("shifted", lambda got, right: (got[1:], right[:-1]), "Each of your values comes one {row} too late."),
    ("ends", lambda got, right: (got, right[-1]), "You give only the last {row}, where every one is wanted."),
    ("ends", lambda got, right: (got[-1], right), "Only the last {row} of what you give is wanted."),
]


def layout(trial: Trial) -> Iterator[Clue]:
    """The right values, in the wrong places."""
    kind = trial.kind

    def always(rearrange: Rearrangement, among: Sequence[Case]) -> bool:
        try:
            pairs = [rearrange(case.got, case.wanted) for case in among]
        except IndexError:
            return False
        is_telling = len({complex(v) if v.dtype.kind == "c" else v for pair in pairs for v in np.ravel(pair[1])}) > 1
        return is_telling and all(kind.difference(*map(np.asarray, pair)) is None for pair in pairs)

    if kind.is_free_form:
        return
    row = kind.rows or ("row" if max(side[0].squeeze().ndim for side in (trial.got, trial.wanted)) > 1 else "entry")
    for name, rearrange, sentence in _LAYOUTS:
        if (name != "shifted" or max(map(np.size, trial.wanted)) > 3) and always(rearrange, cases(trial)):
            yield Clue(name, sentence.format(row=row))
    width = (trial.wanted[0].squeeze().shape or (0,))[-1]
    for order in itertools.permutations(range(width if width <= 4 else 0)):
        if order and always(partial(_reordered, order), failures(trial)):
            what = "columns" if trial.wanted[0].squeeze().ndim > 1 else "values"
            yield Clue(
                "order", f"Where you fail, you have the right {what}, but not in the order that the task asks for."
            )


def _reordered(order: tuple[int, ...], got: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return got.squeeze()[..., order], right


class Part:
    """The whole of an answer, or the first of its entries or columns that is wrong."""

    def __init__(self, trial: Trial, whole: bool) -> None:
        self._kind = trial.kind
        # An empty table has no columns, and so one verdict for them all.
        right = np.all(np.broadcast_arrays(*map(trial.kind.agreement, trial.got, trial.wanted)), axis=0)
        self._count, self._index = len(right), None if whole or len(right) == 1 else int(np.argmin(right))
        names = trial.kind.part_names(max(trial.wanted, key=np.size))
        self.subject = "Your answer" if self._index is None else f"Your answer for {names[self._index]}"
        self.right = [name for name, is_right in zip(names, right, strict=True) if is_right]
        self.wrong = [name for name, is_right in zip(names, right, strict=True) if not is_right]
        if self._index is not None and len(self.wrong) > 1:  # they may well share one cause
            self.subject += f", the first of {len(self.wrong)} wrong parts,"

    def of(self, values: np.ndarray) -> np.ndarray:
        return values.ravel() if self._index is None else values.reshape(-1, self._count)[:, self._index]

    def is_right(self, case: Case) -> bool:
        agreement = self._kind.agreement(case.got, case.wanted)
        return bool(agreement.all() if self._index is None else agreement[self._index])


def is_comparable(trial: Trial) -> bool:
    """Is there a number of the learner's for each number of ours?"""
    pairs = [(case.got.squeeze(), case.wanted.squeeze()) for case in cases(trial)]
    return all(got.shape == wanted.shape and got.dtype.kind == wanted.dtype.kind == "c" for got, wanted in pairs)


def conversion(trial: Trial, part: Part) -> Iterator[Clue]:
    """A simple function of the right values."""
    kind = trial.kind
    got, wanted = (np.concatenate(list(map(part.of, side))) for side in (trial.got, trial.wanted))
    is_known = np.isfinite(wanted) | np.isfinite(got)
    got, wanted = got[is_known], wanted[is_known]
    if kind.is_free_form or not wanted.size:
        return
    is_varied = len(np.unique(wanted.round(9))) > 2
    for decimals in range(7) if len(np.unique(got)) > 2 or not trial.inputs[0] else ():
        if np.allclose(got, wanted.round(decimals), rtol=1e-12, atol=0) and got.any():
            yield Clue("rounded", f"{part.subject} has too few digits. Is it rounded, or found by too coarse a search?")
    if is_varied and is_discrete(got) and not is_discrete(wanted) and len(np.unique(got)) > 3:
        yield Clue("rounded", f"{part.subject} has lost its fractions. Is it rounded, or kept in an array of ints?")
    if not kind.is_far(got, wanted):
        return
    for name, undo, words in _CONVERSIONS if is_varied or not is_discrete(wanted) else ():
        if kind.close(undo(got), wanted).all():
            yield Clue(name, f"{part.subject} {words}" + "." * words[-1].isalnum())
    if is_varied and kind.close(got, np.abs(wanted)).all():
        yield Clue("sign", f"{part.subject} has the right size, but it has lost its sign.")
    if is_varied and kind.close(got, wanted.real).all():
        yield Clue("real-part", f"{part.subject} has lost its imaginary part.")
    if is_varied and np.isfinite(got).all() and got.any():
        yield from _proportion(trial, part, got, wanted, is_known)


def _proportion(trial: Trial, part: Part, got: np.ndarray, wanted: np.ndarray, kept: np.ndarray) -> Iterator[Clue]:
    """A constant ratio or gap, or a ratio that is a power of one input."""

    def explains(undone: np.ndarray) -> bool:
        is_most = np.abs(undone - wanted).max() < 0.02 * np.abs(got - wanted).max()
        return bool(is_most and trial.kind.close(undone, wanted).all())

    ratio = (got / wanted)[np.abs(wanted).argmax()]
    if explains(got / ratio):
        way = "of the wrong sign, and off" if ratio.real < 0 else "too large" if abs(ratio) > 1 else "too small"
        yield Clue("constant-ratio", f"{part.subject} is {way} by the same factor in every case. A constant is off.")
    if explains(got - (got - wanted).mean()):
        yield Clue("constant-gap", f"{part.subject} is off by the same amount in every case. A constant is off.")
    counts = [len(part.of(values)) for values in trial.wanted]
    for name, example in trial.inputs[0].items():
        if isinstance(example, int | float | np.ndarray):
            sizes = np.repeat([len(at[name]) if np.ndim(at[name]) else at[name] for at in trial.inputs], counts)[kept]
            if any(explains(got * (sizes + 0j) ** power) for power in (1, -1, 0.5, -0.5, 2, -2)):
                what = f"the length of {name}" if np.ndim(example) else name
                yield Clue("partial-ratio", f"{part.subject} is off by a factor that depends only on {what}.")


def unfinished(trial: Trial, first: Case) -> Iterator[Clue]:
    """A loop that does not do its work."""
    if not isinstance(trial.kind, Function):
        return
    tables = [case for case in cases(trial) if case.got.ndim and case.wanted.ndim and len(case.got) > 1]
    is_still = all((case.got == case.got[0]).all() and np.any(case.got) for case in tables)
    if is_still and any((case.wanted != case.wanted[0]).any() for case in tables):
        cause = "Does the loop update what it stores, and store a new object each time?"
        yield Clue("same-rows", f"Every {'row' if tables[0].got.ndim > 1 else 'entry'} of yours is the same. {cause}")
    if is_comparable(trial) and first.got.size > 2 and not is_discrete(first.wanted) and first.got.any():
        pairs = [(case.got.ravel(), case.wanted.ravel()) for case in failures(trial)]
        if not any(got[~trial.kind.close(got, wanted)].any() for got, wanted in pairs):
            yield Clue("unfilled", "The entries that are wrong are all still 0. Does your loop reach every one?")


def is_constant(trial: Trial) -> bool:
    """Does the answer always give the same, nan included, although the reference does not?"""
    is_fixed = [len({values.tobytes() for values in side}) == 1 for side in (trial.got, trial.wanted)]
    return len(trial.got) > 2 and is_fixed == [True, False]


def symptom(trial: Trial, first: Case) -> Iterator[Clue]:
    """What is odd about the values, whatever the right ones are."""
    if trial.kind.is_indirect:
        return
    if is_constant(trial) and (first.got.dtype.kind != "c" or np.isfinite(first.got).all()):
        yield Clue("constant", "Your answer is the same in every case that was tried, though it should vary.")
    if not is_comparable(trial):
        return
    got, wanted = first.got.ravel(), first.wanted.ravel()
    if np.isfinite(wanted).all() and not np.isfinite(got).all():
        causes = "Look for a division by 0, an overflow, or a bad log or root."
        if not all(np.isfinite(values).all() for values in trial.wanted):
            causes = "The task does ask for that in other cases. How do you tell those from this one?"
        yield Clue("not-finite", f"Your answer has nan or inf where an ordinary number belongs. {causes}")
    elif np.isnan(wanted[~trial.kind.close(got, wanted)]).all() and np.isnan(wanted).any():
        yield Clue("special-case", "Your answer has a number where the task asks for nan.")
    elif np.abs(got.imag).max() > 1e-9 >= np.abs(wanted.imag).max():
        yield Clue("complex", "Your answer can be complex, where it should be real. Check inside each root or log.")


def inaccuracy(trial: Trial) -> Iterator[Clue]:
    """Said only of a computed number, since a formula that is nearly right is not nearly the right formula."""
    is_numerical = not isinstance(trial.kind, Formula) and not (trial.kind.is_exact and trial.inputs[0])
    pairs = [(case.got.ravel(), case.wanted.ravel()) for case in cases(trial)]
    if is_numerical and all(np.allclose(got, wanted, rtol=3e-3, atol=0) for got, wanted in pairs):
        causes = "A rough method can do that, and so can a small slip."
        yield Clue("inaccurate", f"Your answer is off by under 0.3%, but by more than the task allows. {causes}")


def whereabouts(trial: Trial) -> str:
    """Say which parts, or which cases, are right."""
    part, total, wrong = Part(trial, whole=False), len(trial.inputs), len(failures(trial))
    if part.right and len(part.wrong) <= 3:
        return f"In every case tried, your values are right except for {listed(part.wrong, 'and')}."
    if isinstance(trial.kind, Function) and 2 * wrong < total:
        return f"Your function is right in {total - wrong} of {total} cases. What is special about this one?"
    return ""


def listed(names: Sequence[str], last: str) -> str:
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
