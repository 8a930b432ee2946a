"""Inequalities, compared by the regions in which they hold."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ecochaos.checking.formulas import ANY_VALUES, by_name, refuse_strangers, sample, unused
from ecochaos.checking.guards import time_limit
from ecochaos.checking.kinds import Inputs, Kind, show
from ecochaos.checking.verdicts import Mistake, Wrong, brief

_POINTS, _CROSSINGS = 3000, 300
_MARGIN = 1e-5  # how near the boundary we look, as a share of the distance between two points
_UNDECIDED = 0.5  # a comparison with a complex number; as a truth value, it makes `and` a minimum and `or` a maximum
_IDLE = " If you have an inequality for what is missing, check it, since it rules out nothing more."
_HOLDS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


class Survey(NamedTuple):
    """What a failed check saw."""

    kind: "Condition"
    condition: Boolean
    points: np.ndarray
    holds: np.ndarray
    wanted: np.ndarray


@dataclass(frozen=True)
class Condition(Kind):
    """An inequality, several joined by `&` and `|`, or a list of some that must all hold.

    It is tried at random points, and just either side of the reference's boundary.
    """

    reference: Any
    ranges: Mapping[str, tuple[float, float]]
    where: Callable[..., bool] | None = field(default=None, kw_only=True)
    on_boundary: Any = field(default=False, kw_only=True)
    """Where the task decides between `<` and `<=`: True for the whole boundary, or one inequality for its part."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        reference = self._read(self.reference)
        scattered, edge = self._points(reference, rng)
        points = np.vstack([scattered, *(side[self._allowed(side)] for side in (edge[0], edge[2]))])
        wanted = self.holds(reference, points)
        with time_limit():
            condition = self._read(answer, points)
            truth = self._truth(condition, points)
            survey = Survey(self, condition, points, truth == 1, wanted)
            if np.array_equal(survey.holds, wanted):
                return self._mark_boundary(condition, reference, edge[:, self._allowed(edge[1])])
        for mistake in mistakes:
            if np.array_equal(survey.holds, self.holds(mistake.answer, points)):
                raise Wrong(mistake.message + _IDLE * self._has_idle_part(survey, mistake), mistake.name)
        raise self._explain(survey, truth, reference)

    def holds(self, answer: Any, points: np.ndarray) -> np.ndarray:
        return np.asarray(self._truth(self._read(answer), points) == 1)

    def _has_idle_part(self, survey: Survey, mistake: Mistake) -> bool:
        """A faulty inequality that always holds gives the same region as one that is missing."""
        mine, listed, right = (
            len(self._read(condition).atoms(sp.Rel)) for condition in (survey.condition, mistake.answer, self.reference)
        )
        is_too_lax = not (survey.wanted & ~survey.holds).any()
        return is_too_lax and listed < min(mine, right)

    def _mark_boundary(self, condition: Boolean, reference: Boolean, edge: np.ndarray) -> None:
        if self.on_boundary is False:
            return
        if self.on_boundary is not True:
            edge = edge[:, self.holds(self.on_boundary, edge[0]) != self.holds(self.on_boundary, edge[2])]
        got, wanted = self._truth(condition, edge), self._truth(reference, edge)
        wrong = np.flatnonzero((got != wanted) & (got != _UNDECIDED))
        if len(wrong) > 2:  # at one or two, some other inequality of the answer's may cross the boundary by chance
            parts = sorted(condition.atoms(sp.Rel), key=str)
            part = next((part for part in parts if np.ptp(self._truth(part, edge[::2, wrong[0]]))), condition)
            fault = "holds there, but it should not" if got[wrong[0]] else "fails there, but it should hold"
            raise Wrong(
                f"Your region is right, apart from its edge. What happens when the two sides of `{brief(part, 90)}` "
                f"are exactly equal? Your condition {fault}.",
                "boundary",
            )

    def _explain(self, survey: Survey, truth: np.ndarray, reference: Boolean) -> Wrong:
        condition, wrong = survey.condition, survey.holds != survey.wanted
        finding, diagnosis = (
            unused(set(map(str, reference.free_symbols - condition.free_symbols))).strip(),
            "wrong-value",
        )
        parts = condition.args if isinstance(condition, sp.And) else ()
        culprits = [part for part in parts if (survey.wanted & ~self.holds(part, survey.points)).any()]
        if not (wrong & survey.wanted).any():
            finding, diagnosis = (
                f"Your condition lets in too much: an inequality is missing, or too weak. {finding}",
                "too-lax",
            )
        elif culprits:
            wrong &= survey.wanted & ~self.holds(culprits[0], survey.points)
            finding, diagnosis = (
                f"Your inequality `{brief(culprits[0], 90)}` shuts out cases that belong.",
                "too-strict",
            )
        elif not (wrong & survey.holds).any():
            finding, diagnosis = (
                f"Your condition asks too much: it shuts out cases that belong. {finding}",
                "too-strict",
            )
        elif not finding:
            finding = "Its boundary is in the wrong place: it lets in some cases, and shuts out others, wrongly."
        index = int(np.argmax(wrong))
        fault = {
            0: "is false, but it should be true",
            1: "is true, but it should be false",
            _UNDECIDED: "compares a complex or undefined number, but it should be true",
        }[truth[index]]
        evidence = f"With {show(self._shortest(survey, index), 12)}, your condition {fault}."
        order = (evidence, finding) if diagnosis == "wrong-value" else (finding.strip(), evidence)
        return Wrong(" ".join(order), diagnosis, trial=survey, evidence=evidence)

    def _shortest(self, survey: Survey, index: int) -> Inputs:
        """Round a failing point as far as it still fails in the same way, clear of either boundary."""
        for digits in range(1, 12):
            point = np.array([float(f"{value:.{digits}g}") for value in survey.points[index]])
            near = point * (1 + 1e-11 * np.vstack([np.eye(len(point)), -np.eye(len(point))]))
            is_inside = all(low < v < high for v, (low, high) in zip(point, self.ranges.values(), strict=True))
            pairs = (survey.condition, survey.holds[index]), (self.reference, survey.wanted[index])
            if is_inside and self._allowed(near).all() and all((self.holds(c, near) == was).all() for c, was in pairs):
                break
        return self._named(point)

    def _read(self, answer: Any, points: np.ndarray | None = None) -> Boolean:
        """Given points, symbols other than the task's are let pass if they make no difference at any of them."""
        if isinstance(answer, sp.Set) and not answer.is_FiniteSet:
            # A solved inequality. Its unknown is the one symbol that its ends do not mention.
            unknowns = set(self.ranges) - set(map(str, answer.free_symbols))
            if len(unknowns) == 1:
                answer = answer.as_relational(sp.Symbol(unknowns.pop()))
        if isinstance(answer, list | tuple | set | sp.Tuple | sp.FiniteSet) and len(answer):
            return sp.And(*(self._read(part, points) for part in answer))
        if isinstance(answer, bool | np.bool_):
            answer = sp.true if answer else sp.false
        if not isinstance(answer, Boolean) or isinstance(answer, sp.Expr):
            what = "a Python function" if callable(answer) else brief(repr(answer), 60)
            raise Wrong(
                f"Your answer should be a SymPy inequality in {', '.join(self.ranges)}, not {what}. "
                "Join several with & or |, each in its own brackets.",
                "wrong-type",
            )
        condition = by_name(answer)
        strangers = sorted((s for s in condition.free_symbols if s.name not in self.ranges), key=str)
        if strangers and points is not None:
            forms = [condition.xreplace({s: sp.Float(v + at) for at, s in enumerate(strangers)}) for v in ANY_VALUES]
            if not np.ptp([self._truth(form, points) for form in forms], axis=0).any() and forms[0].free_symbols:
                return forms[0]
        refuse_strangers(condition, list(self.ranges))
        return condition

    def _points(self, reference: Boolean, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return random points, and three sets at the boundary: just inside it, on it, and just outside it."""
        points = np.array([list(point.values()) for point in sample(self.ranges, self.where, _POINTS, rng)])
        holds = self._truth(reference, points) == 1
        if holds.all() or not holds.any():
            raise RuntimeError(f"This exercise's condition has no boundary within its ranges, {self.ranges}.")
        inside, outside = rng.choice(points[holds], _CROSSINGS), rng.choice(points[~holds], _CROSSINGS)
        margin = _MARGIN * (outside - inside)
        for _ in range(30):
            middle = (inside + outside) / 2
            holds = (self._truth(reference, middle) == 1)[:, None]
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
        return points, np.array([inside - margin, inside, outside + margin])

    def _allowed(self, points: np.ndarray) -> np.ndarray:
        return np.array([not self.where or self.where(**self._named(point)) for point in points], bool)

    def _named(self, point: np.ndarray) -> Inputs:
        return dict(zip(self.ranges, map(float, point), strict=True))

    def _truth(self, condition: Boolean, points: np.ndarray) -> np.ndarray:
        """Return 1, 0 or `_UNDECIDED` at each point, or on the boundary if given `_points`' three sets."""
        if isinstance(condition, sp.And | sp.Or):
            join = np.min if isinstance(condition, sp.And) else np.max
            return join([self._truth(part, points) for part in condition.args], axis=0)
        if isinstance(condition, sp.Not):
            return 1 - self._truth(condition.args[0], points)
        if condition in (sp.true, sp.false):
            return np.full(points.shape[-2], float(bool(condition)))
        if not isinstance(condition, sp.Rel):
            return self._truth(condition.to_nnf(simplify=False), points)
        if condition.lhs.is_infinite or condition.rhs.is_infinite:  # as in the (r < oo) that `solve` adds
            return self._truth(condition.func(*(s if s.is_infinite else 0 for s in condition.args)), points)
        gap = _gap(condition, tuple(self.ranges))
        values = gap(*np.moveaxis(points, -1, 0).astype(complex)) * np.ones(points.shape[:-1], complex)
        if points.ndim == 3:
            values = _on_boundary(*values)
        return np.where(np.abs(values.imag) < 1e-9, _HOLDS[condition.rel_op](values.real, 0), _UNDECIDED)


@functools.lru_cache(maxsize=64)
def _gap(inequality: sp.Rel, names: tuple[str, ...]) -> Any:
    return sp.lambdify(sp.symbols(names), (inequality.lhs - inequality.rhs).doit(), "numpy")


def _on_boundary(inside: np.ndarray, middle: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """Return the gap between an inequality's two sides on the boundary, where rounding would hide an exact zero.

    It is zero if it changes sign there, unless it does so through infinity, where it has no value.
    """
    crosses = np.abs(np.sign(inside.real) - np.sign(outside.real)) > 0
    is_pole = np.abs(middle) > 2 * np.maximum(np.abs(inside), np.abs(outside))
    return np.where(crosses, np.where(is_pole, 1j, 0), middle)
