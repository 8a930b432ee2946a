"""The equations of a steady state as NumPy functions. They take many states at once, one in each row."""

from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np
import sympy as sp

from ecochaos.dynamics.formulas import derivative


def vectorised(exprs: Iterable[sp.Expr], symbols: list[sp.Symbol]) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function that gives a column for each expression, with NaN where it is undefined."""
    system = sp.Tuple(*exprs)
    system = system.xreplace({f: sp.Float(f, 20) for f in system.atoms(sp.Float)})  # or only 15 digits are printed
    nonzero = {i: expr.xreplace({sp.zoo: sp.nan}) for i, expr in enumerate(system) if expr != 0}
    function = sp.lambdify(symbols, list(nonzero.values()), "numpy", dummify=True, docstring_limit=0)

    def evaluate(x: np.ndarray) -> np.ndarray:
        values = np.zeros((*x.shape[:-1], len(system)))
        with np.errstate(all="ignore"):
            for i, column in zip(nonzero, function(*(x[..., j] for j in range(len(symbols)))), strict=True):
                values[..., i] = column
        return values

    return evaluate


class Residual:
    """n expressions that vanish at a steady state. The first n `symbols` are the variables; one more may follow.

    Where a variable is a factor of its own equation, `per_capita` is true, and `terms` are those of the other factor.
    `piece` changes wherever a kink or a jump is crossed.
    """

    def __init__(self, system: sp.Tuple, symbols: list[sp.Symbol]) -> None:
        self.n = len(system)
        self.values = vectorised(system, symbols)
        self._slopes = vectorised(_derivatives(system, symbols), symbols)
        self.piece = vectorised(_piece_labels(system), symbols)
        self.may_be_flat = np.array([f == 0 or bool(_piece_labels(f)) for f in system])

        quotients = [quotient(f, x) for f, x in zip(system, symbols, strict=False)]
        self.per_capita = np.array([q is not None for q in quotients])
        reduced = [f if q is None else q for f, q in zip(system, quotients, strict=True)]
        self._reduced = vectorised([*reduced, *_derivatives(reduced, symbols)], symbols)
        rows = [_terms(f) for f in reduced]
        terms = [term for row in rows for term in row]
        self._first_terms = np.cumsum([0, *map(len, rows[:-1])])
        self.terms = vectorised(terms, symbols)
        self._gradients = vectorised(_derivatives(terms, symbols[: self.n]), symbols)

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """Return the derivatives of the whole equations, with a column for each symbol."""
        return self._slopes(x).reshape(*x.shape[:-1], self.n, x.shape[-1])

    def reduced(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the equations at one point, per capita where they can be, and their derivatives."""
        values = self._reduced(point)
        return values[: self.n], values[self.n :].reshape(self.n, -1)

    def gradients(self, x: np.ndarray) -> np.ndarray:
        """Return the derivatives of each term, with a column for each variable."""
        values = self._gradients(x)
        return values.reshape(len(x), values.shape[1] // self.n, self.n)

    def total(self, by_term: np.ndarray) -> np.ndarray:
        """Add up the terms of each equation."""
        return np.add.reduceat(by_term, self._first_terms, axis=1)

    def is_root(self, x: np.ndarray) -> np.ndarray:
        """Tell at which states every equation vanishes to within its rounding error."""
        state = x[:, : self.n]
        terms, scale = self.terms(x), np.where(state == 0, 1, np.abs(state))
        size, slopes = self.total(np.abs(terms)), np.abs(self.total(self.gradients(x)))
        noise = size + np.nan_to_num(slopes * np.abs(state[:, None]), posinf=0).sum(axis=2)
        small = np.abs(self.total(terms)) <= 4e-15 * noise

        # Far out, exp(-x) and 1 - tanh(x) round to zero without being zero. They are flat there, and nearby.
        nearby = x.copy()
        nearby[:, : self.n] += 0.01 * scale
        steepest = np.maximum(slopes, np.abs(self.total(self.gradients(nearby))))
        flat = ((steepest * scale[:, None]).sum(axis=2) <= 1e-11 * size + 1e-290) & ~self.may_be_flat
        return (np.isfinite(size) & ((small & ~flat) | (self.per_capita & (state == 0)))).all(axis=1)


def quotient(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Return expr/x if x is plainly a factor of it."""
    base, exponent = expr.as_base_exp()
    if base == x and exponent.is_number and exponent >= 1:
        return x ** (exponent - 1)
    parts = [quotient(part, x) for part in expr.args] if expr.is_Add or expr.is_Mul else []
    if expr.is_Add:
        return None if any(part is None for part in parts) else sp.Add(*parts)
    others = (sp.Mul(*expr.args[:i], part, *expr.args[i + 1 :]) for i, part in enumerate(parts) if part is not None)
    return next(others, None)


def _derivatives(exprs: Iterable[sp.Expr], symbols: list[sp.Symbol]) -> list[sp.Expr]:
    return [derivative(expr, s) if expr.has(s) else sp.S.Zero for expr in exprs for s in symbols]


def _terms(expr: sp.Expr) -> list[sp.Expr]:
    """Split an expression into gains and losses, opening any bracket that is the only one in its product."""
    if expr.is_Add:
        return [term for part in expr.args for term in _terms(part)]
    brackets = [factor for factor in sp.Mul.make_args(expr) if factor.is_Add]
    if len(brackets) != 1:
        return [expr]
    outside = sp.Mul(*(factor for factor in expr.args if not factor.is_Add))
    return [outside * term for term in _terms(brackets[0])]


def _piece_labels(expr: sp.Basic) -> list[sp.Expr]:
    gaps = [test.lhs - test.rhs for test in expr.atoms(sp.Rel)]
    gaps += [part.args[0] for part in expr.atoms(sp.Abs, sp.sign, sp.Heaviside)]
    gaps += [a - b for part in expr.atoms(sp.Max, sp.Min) for a, b in combinations(part.args, 2)]
    wraps = [sp.floor(part.args[0] / part.args[1]) for part in expr.atoms(sp.Mod)]
    return [*(sp.sign(gap, evaluate=False) for gap in gaps), *wraps, *expr.atoms(sp.floor)]
