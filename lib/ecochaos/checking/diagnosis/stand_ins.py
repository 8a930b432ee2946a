"""Quick stand-ins for SymPy, with which to screen edits. Whatever passes is confirmed with SymPy itself."""

import functools
import operator
import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

_NUMERIC: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("exp", "sin", "cos", "tan", "pi", "floor")},
    **dict.fromkeys(["S", "Integer", "Float", "simplify", "factor", "expand", "cancel", "together"], lambda v: v),
    **{"sqrt": np.emath.sqrt, "asin": np.emath.arcsin, "acos": np.emath.arccos, "atan": np.arctan, "atan2": np.arctan2},
    **dict.fromkeys(["log", "ln"], lambda value, base=np.e: np.emath.log(value) / np.log(base)),
    **{"Abs": abs, "E": np.e, "I": 1j, "Matrix": np.array, "Rational": lambda top, bottom=1: top / bottom},
    "And": lambda *parts: functools.reduce(operator.and_, parts),
    "Or": lambda *parts: functools.reduce(operator.or_, parts),
}
_BY_IDENTITY = {id(getattr(sp, name)): stand_in for name, stand_in in _NUMERIC.items()}


def as_numbers(value: Any, point: Mapping[str, Any]) -> Any:
    """Return the stand-in for a symbol, for SymPy, or for one of its elementary functions."""

    def symbols(names: str, **_: Any) -> Any:
        values = [point.get(name, np.nan) for name in re.findall(r"[^\s,]+", names)]
        return values if len(values) > 1 else values[0]

    if value is sp:
        return SimpleNamespace(**_NUMERIC, symbols=symbols, Symbol=symbols)
    if isinstance(value, sp.Symbol):
        return point.get(value.name, np.nan)
    return symbols if value is sp.symbols or value is sp.Symbol else _BY_IDENTITY.get(id(value), value)


def _solve(*given: Any, **options: Any) -> Any:
    """Solve one linear or quadratic equation without checking or tidying the roots, which is most of SymPy's work."""
    match given:
        case [sp.Expr() | sp.Equality() as equation, sp.Symbol() as unknown] if set(options) <= {"dict"}:
            top = (equation.lhs - equation.rhs if isinstance(equation, sp.Equality) else equation).as_numer_denom()[0]
            slope = top.diff(unknown)
            bend = slope.diff(unknown)
            if slope != 0 and not bend.has(unknown):
                c, b = (part.xreplace({unknown: sp.S.Zero}) for part in (top, slope))
                roots = [(sign * sp.sqrt(b**2 - 2 * bend * c) - b) / bend for sign in (-1, 1)] if bend else [-c / b]
                return [{unknown: root} for root in roots] if options.get("dict") else roots
    raise NotImplementedError  # if the learner's own equation is like this, SymPy does the screening too


_UNTIDY = {"solve": _solve, **dict.fromkeys(["simplify", "factor", "cancel", "trigsimp"], sp.sympify)}
_UNTIDY_SYMPY = SimpleNamespace(**vars(sp) | _UNTIDY)
_UNTIDY_BY_IDENTITY = {id(sp): _UNTIDY_SYMPY} | {id(getattr(sp, name)): quick for name, quick in _UNTIDY.items()}


def untidy(value: Any) -> Any:
    """Return the stand-in for SymPy, or for one of its slow routines, that still works in symbols."""
    return _UNTIDY_BY_IDENTITY.get(id(value), value)
