"""The equations of a steady state as NumPy functions. They take many states at once, one in each row."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations

import numpy as np
import sympy as sp
from scipy.sparse import csr_array
from sympy.printing.numpy import NumPyPrinter

from ecochaos.dynamics.formulas import derivative


class _Printer(NumPyPrinter):
    """Writes each variable as a row of `_state`, and each number in full. Substituting for them is far slower."""

    def __init__(self, symbols: list[sp.Symbol]) -> None:
        super().__init__({"fully_qualified_modules": False, "order": "none"})
        self.rows = {symbol: f"_state[{i}]" for i, symbol in enumerate(symbols)}

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.rows.get(symbol, symbol.name)

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    _print_Dummy = _print_Symbol


def vectorised(exprs: Iterable[sp.Expr], symbols: list[sp.Symbol]) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function that gives a column for each expression, with NaN where it is undefined."""
    system = [expr.xreplace({sp.zoo: sp.nan}) for expr in exprs]
    shared = partial(sp.cse, order="none")
    function = sp.lambdify(sp.Symbol("_state"), system, "numpy", _Printer(symbols), cse=shared, docstring_limit=0)

    def evaluate(x: np.ndarray) -> np.ndarray:
        values = np.zeros((len(system), *x.shape[-2::-1]))  # transposed, so that each column is contiguous
        with np.errstate(all="ignore"):
            for i, column in enumerate(function(x.T.copy())):
                values[i] = column
        return values.T

    return evaluate


class Residual:
    """n expressions that vanish at a steady state. The first n `symbols` are the variables; one more may follow.

    Where a variable is a factor of its own equation, `per_capita` is true, and `terms` are those of the other factor.
    `equation` tells whose each term is. `piece` changes wherever a kink or a jump is crossed.
    """

    def __init__(self, system: sp.Tuple, symbols: list[sp.Symbol]) -> None:
        self.n = len(system)
        self.piece = vectorised(_piece_labels(system), symbols)
        self.may_be_flat = np.array([f == 0 or bool(_piece_labels(f)) for f in system])

        quotients = [quotient(f, x) for f, x in zip(system, symbols, strict=False)]
        self.per_capita = np.array([q is not None for q in quotients])
        rows = [_terms(f if q is None else q) for f, q in zip(system, quotients, strict=True)]
        terms = [term for row in rows for term in row]
        self.terms = vectorised(terms, symbols)
        self.equation = np.repeat(np.arange(self.n), list(map(len, rows)))
        self._totals = _summation(self.equation, self.n)

        # Most terms hold few of the variables, so only the derivatives that are not zero are kept.
        pairs = [(i, j) for i, term in enumerate(terms) for j, s in enumerate(symbols) if term.has(s)]
        self._gradients = vectorised((derivative(terms[i], symbols[j]) for i, j in pairs), symbols)
        self._term, column = np.array(pairs, int).reshape(-1, 2).T
        self._entries = _summation(self.equation[self._term] * len(symbols) + column, self.n * len(symbols))

    def values(self, x: np.ndarray) -> np.ndarray:
        """Return the whole equations."""
        with np.errstate(all="ignore"):
            return np.where(self.per_capita, x[..., : self.n], 1) * self.total(self.terms(x))

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """Return the derivatives of the whole equations, with a column for each symbol."""
        factors, (i,) = np.where(self.per_capita, x[..., : self.n], 1)[..., None], np.nonzero(self.per_capita)
        with np.errstate(all="ignore"):  # the product rule
            jacobian = np.where(factors == 0, 0, factors * self.slopes(x))
            jacobian[..., i, i] += self.total(self.terms(x))[..., i]
        return jacobian

    def slopes(self, x: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """Return the derivatives of each equation's total, or with `weights` those of a weighted sum of its terms."""
        gradients = self._gradients(x) if weights is None else self._gradients(x) * weights[..., self._term]
        return (self._entries @ gradients.T).T.reshape(*x.shape[:-1], self.n, x.shape[-1])

    def total(self, by_term: np.ndarray) -> np.ndarray:
        """Add up the terms of each equation."""
        return (self._totals @ by_term.T).T

    def is_root(self, x: np.ndarray) -> np.ndarray:
        """Tell at which states every equation vanishes to within its rounding error."""
        state = x[:, : self.n]
        terms, scale = self.terms(x), np.where(state == 0, 1, np.abs(state))
        size, slopes = self.total(np.abs(terms)), np.abs(self.slopes(x)[..., : self.n])
        steep = slopes
        for side in (1 - 1e-12, 1 + 1e-12) if self.may_be_flat.any() else ():  # a cliff beside a kink excuses nothing
            steep = np.fmin(
                steep, 1e6 * (np.abs(self.slopes(side * x)[..., : self.n]) + size[..., None] / scale[:, None])
            )
        noise = size + np.nan_to_num(steep * np.abs(state[:, None]), posinf=0).sum(axis=2)
        small = np.abs(self.total(terms)) <= 4e-15 * noise

        # Far out, exp(-x) and 1 - tanh(x) round to zero without being zero. They are flat there, and nearby.
        nearby = x.copy()
        nearby[:, : self.n] += 0.01 * scale
        steepest = np.maximum(slopes, np.abs(self.slopes(nearby)[..., : self.n]))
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


def _summation(groups: np.ndarray, size: int) -> csr_array:
    """Return the matrix that adds up the entries of a vector by their groups."""
    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(size, len(groups)))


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
