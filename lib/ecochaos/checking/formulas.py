"""Formulas, compared by their values at random points. Unlike `simplify`, that sees through any rearrangement."""

import dataclasses
import functools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from ecochaos.checking.kinds import Compared, Inputs, draw, show
from ecochaos.checking.values import unpack
from ecochaos.checking.verdicts import Wrong, brief
from ecochaos.dynamics import formulas

_POINTS = 16
_DIGITS = 40  # so that no right answer loses its accuracy by cancellation
ANY_VALUES = (0.137, 2.9, 41.3)  # what is tried for a symbol of the learner's own, to see whether it matters
_Point = tuple[tuple[sp.Symbol, sp.Expr], ...]


class _Strangers(Wrong):
    def __init__(self, message: str, names: Sequence[str]) -> None:
        super().__init__(message, "wrong-symbols")
        self.names = names


@dataclass(frozen=True)
class Formula(Compared):
    """A SymPy expression, or a list or matrix of them. Symbols are matched by name, whatever their assumptions."""

    ranges: Inputs
    """For each symbol, a `(low, high)` tuple, or a `range` for a whole number."""
    derived: Mapping[str, sp.Expr] = field(default_factory=dict, kw_only=True)
    """Further symbols that an answer may use, whose values follow from the others'."""
    where: Callable[..., bool] | None = field(default=None, kw_only=True)
    """Keeps only the points at which it is true. It is called with every symbol of `ranges` as a keyword."""
    equation_in: str = field(default="", kw_only=True)
    """Makes it an equation in this unknown: an `Eq`, or an expression that vanishes, times any non-zero factor."""

    def inputs(self, rng: np.random.Generator) -> Sequence[Inputs]:
        return sample(self.ranges, self.where, _POINTS, rng)

    def observe(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        entries = self.entries(answer)
        results = []
        for at in inputs:
            point = {sp.Symbol(n): sp.Float(v, _DIGITS) if isinstance(v, float) else sp.S(v) for n, v in at.items()}
            for name, expr in self.derived.items():
                point[sp.Symbol(name)] = _derived(sp.S(expr), tuple(point.items()))
            pairs = tuple(point.items())
            results.append(np.array([_value(e, pairs) for e in entries.flat], complex).reshape(entries.shape))
        return results

    def observe_learner(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        try:
            return self.observe(answer, inputs)
        except _Strangers as fault:  # they do no harm if they cancel, or only set a scale that is free
            settings = ({name: value + at for at, name in enumerate(fault.names)} for value in ANY_VALUES)
            rules = (dataclasses.replace(self, derived={**values, **self.derived}) for values in settings)
            first, *others = (rule.observe_learner(answer, inputs) for rule in rules)
            if any(any(map(self.difference, other, first)) for other in others) or not np.isfinite(first).all():
                raise
            return first

    @property
    def is_equation(self) -> bool:
        return bool(self.equation_in)

    def allows(self, at: Inputs) -> bool:
        """Is this a point that could have been drawn?"""
        spans = {name: span for name, span in self.ranges.items() if isinstance(span, tuple)}
        return all(low < at[name] < high for name, (low, high) in spans.items()) and (
            not self.where or self.where(**at)
        )

    def part_names(self, wanted: np.ndarray) -> list[str]:
        if len(labelled := super().part_names(wanted)) == wanted.size or self.is_free_form:
            return labelled
        return [f"index {index[0] if len(index) == 1 else list(index)}" for index in np.ndindex(wanted.squeeze().shape)]

    def complete(self, at: Inputs) -> Inputs:
        derived = self.observe([sp.Symbol(name) for name in self.derived], [at])[0] if not self.is_indirect else ()
        return {**at, **{name: np.real_if_close(value)[()] for name, value in zip(self.derived, derived, strict=False)}}

    def difference(self, got: np.ndarray, wanted: np.ndarray) -> Wrong | None:
        rule = dataclasses.replace(self, any_scale=True) if self.equation_in else self
        return Compared.difference(rule, got, wanted)

    def explain(self, answer: Any, at: Inputs, fault: Wrong) -> str:
        return f"With {show(at)}, your answer {fault}." if fault.diagnosis == "wrong-value" else f"Your answer {fault}."

    def entries(self, answer: Any) -> np.ndarray:
        """Return an answer as an array of expressions."""
        names = [*self.ranges, *self.derived, *filter(None, [self.equation_in])]
        entries = unpack(answer, names, self.labels)
        expressions = [self._expression(entry, names) for entry in entries.flat]
        if self.equation_in:
            if len(expressions) != 1:
                raise Wrong(f"Your answer should be one equation in {self.equation_in}.", "wrong-shape")
            trials = (sp.Float(value, _DIGITS) for value in (0.3137, -0.7211, 1.1743, 1.9319, -1.4467, 2.7709))
            return np.array([expressions[0].xreplace({sp.Symbol(self.equation_in): t}) for t in trials], object)
        return np.array(expressions, object).reshape(entries.shape)

    def _expression(self, entry: Any, names: Sequence[str]) -> sp.Expr:
        if isinstance(entry, str):
            try:
                entry = formulas.Formula(entry).expr
            except ValueError as error:
                raise Wrong(brief(error), "wrong-type") from None
        if isinstance(entry, sp.Equality):
            if not self.equation_in:
                raise Wrong("Your answer is an equation. Store just the formula that is asked for.", "wrong-type")
            entry = entry.lhs - entry.rhs
        if isinstance(entry, sp.Rel):
            raise Wrong(
                "Your answer has an inequality where a formula is wanted. Leave out the comparison.", "wrong-type"
            )
        if isinstance(entry, int | float | complex | Fraction | np.number) and not isinstance(entry, bool):
            entry = sp.sympify(entry)
        if not isinstance(entry, sp.Expr):
            what = "a Python function" if callable(entry) else brief(repr(entry), 60)
            what += ", which is what == gives; an equation is written sp.Eq(left, right)" * isinstance(entry, bool)
            raise Wrong(f"Your answer should be a SymPy formula in {', '.join(names)}, not {what}.", "wrong-type")
        expr = _worked_out(entry)
        strangers = [symbol for symbol in expr.free_symbols if symbol.name not in names]
        if self.equation_in and len(strangers) == 1 and not expr.has(sp.Symbol(self.equation_in)):
            expr = expr.xreplace({strangers[0]: sp.Symbol(self.equation_in)})  # such as charpoly's lambda
        refuse_strangers(expr, names)
        return expr


def sample(ranges: Inputs, where: Callable[..., bool] | None, count: int, rng: np.random.Generator) -> list[Inputs]:
    """Draw `count` points at which `where` holds."""
    points: list[Inputs] = []
    tried = 0
    while missing := count - len(points):
        if tried >= 1000 * count:
            raise RuntimeError(f"This exercise's `where` hardly ever holds within its ranges, {ranges}.")
        points += [point for point in _draw_many(ranges, missing, rng) if where is None or where(**point)]
        tried += missing
    return points


def _draw_many(ranges: Inputs, count: int, rng: np.random.Generator) -> list[Inputs]:
    """Return just what `count` calls of `draw` would, but at one stroke if every range is an interval."""
    if not ranges or not all(isinstance(spread, tuple) for spread in ranges.values()):
        return [draw(ranges, rng) for _ in range(count)]
    lows, highs = np.array(list(ranges.values()), float).T
    return [dict(zip(ranges, row, strict=True)) for row in rng.uniform(lows, highs, (count, len(ranges))).tolist()]


def by_name(expr: sp.Basic) -> sp.Basic:
    """Replace every symbol with the plain one of the same name."""
    return expr.xreplace({symbol: sp.Symbol(_name(symbol)) for symbol in expr.free_symbols})


def refuse_strangers(expr: sp.Basic, names: Collection[str]) -> None:
    """Fail an answer that is written in other symbols than the task's."""
    if strangers := sorted({_name(symbol) for symbol in expr.free_symbols} - set(names)):
        message = f"Your answer contains {', '.join(strangers)}, but it should be written in {', '.join(names)} alone."
        is_constant = any(re.fullmatch(r"C\d", name) for name in strangers)
        advice = " Use the starting value to find the constant of integration." * is_constant
        raise _Strangers(message + advice, strangers)


def unused(names: Collection[str]) -> str:
    """Point out symbols that an answer lacks. One that was given a number in some cell is the usual cause."""
    listing = " or ".join(sorted(names))
    return f" It does not depend on {listing}: is a term missing, or has a symbol become a number?" if names else ""


def _name(symbol: sp.Basic) -> str:
    return symbol.name if type(symbol) is sp.Symbol else str(symbol)  # SymPy's printer is slow


# Every attempt at an exercise is tried at the same points, and so are its reference and its known mistakes.
@functools.lru_cache(maxsize=4096)
def _worked_out(expr: sp.Expr) -> sp.Expr:
    return by_name(expr.doit())


@functools.lru_cache(maxsize=4096)
def _derived(expr: sp.Expr, point: _Point) -> sp.Expr:
    return by_name(expr).xreplace(dict(point)).evalf(_DIGITS)


@functools.lru_cache(maxsize=16384)
def _value(expr: sp.Expr, point: _Point) -> complex:
    try:
        return complex(expr.xreplace(dict(point)).doit().evalf(_DIGITS))
    except (TypeError, ValueError, ArithmeticError):
        return complex(np.nan)
