"""Tells when an orbit has come to rest only because a float has finitely many digits."""

import warnings
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp

from ecochaos.dynamics import kernels
from ecochaos.dynamics.progress import pieces
from ecochaos.dynamics.systems import Map

_LONGEST_FALL = 1100  # doubling empties any float of its binary digits within this many steps
_SENSITIVE = 1e12
NOTE = (
    "This is binary rounding, not the model: the orbit ran out of digits and landed exactly on an unstable point. "
    "If a slope is 2 or 4, try 1.9999 or 3.9999; otherwise try another start."
)


def rounding_note(model: Map, first: np.ndarray, end: np.ndarray, steps: int, died: bool) -> str:
    """Warn, and return the warning, if rounding took the row `first` to a fixed point, `end`.

    A true landing on a repeller is an accident, and it is rounding's if the last digits of an earlier state decide it.
    """
    kernel, size = kernels.load(model, "orbits"), len(model.variables)
    row = np.concatenate([end, first[size:]])
    kernel.iterate(row, 1, np.empty((0, size)))
    if (died and end.any()) or not np.array_equal(row[:size], end):
        return ""
    evaluate = _evaluator(model)
    with np.errstate(all="ignore"):
        slopes = evaluate(*row)[1:]
        if not np.isfinite(slopes).all() or np.abs(np.linalg.eigvals(slopes)).max() <= 1:
            return ""

        row, path = first.copy(), np.empty((min(steps, _LONGEST_FALL), size))
        for piece in pieces(steps - len(path) if died else 0):
            kernel.iterate(row, piece, path[:0])
        taken, _ = kernel.iterate(row, len(path), path)
        sensitivity = np.eye(size)
        for state in path[:taken][(path[:taken] != end).any(axis=1)][::-1] if np.array_equal(row[:size], end) else ():
            image, *rows = evaluate(*state, *first[size:])
            if model.floor is not None and any(value < model.floor and value != 0 for value in image):
                break
            sensitivity = sensitivity @ np.array(rows)
            if not 0 < (gain := np.abs(sensitivity).max()) < np.inf:
                break
            if gain > _SENSITIVE:
                warnings.warn(NOTE, RuntimeWarning, stacklevel=4)
                return NOTE
    return ""


@lru_cache(maxsize=64)
def _evaluator(model: Map) -> Callable[..., np.ndarray]:
    """Return a function of the state and the parameters that gives the next state, unfloored, above the Jacobian."""
    symbols = list(map(sp.Symbol, model.variables + model.parameters))
    entries = [*(formula.expr for formula in model._formulas), *model._jacobian]
    function, size = sp.lambdify(symbols, entries, "numpy", dummify=True), len(model.variables)
    return lambda *row: np.real(np.array(function(*row), complex)).reshape(size + 1, size)
