"""Maps and flows: a model's equations, its start and its floor."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import sympy as sp

from ecochaos.dynamics.arguments import RESERVED, check_names, check_notation, number
from ecochaos.dynamics.formulas import Formula, derivative
from ecochaos.dynamics.syntax import check_name, plain

Point = float | Sequence[Any] | Mapping[Any, Any] | np.ndarray


class System:
    """What a `Map` and a `Flow` share."""

    _time: frozenset[str] = frozenset()
    _left_side = "{}'"

    def __init__(
        self,
        equations: Mapping[Any, Any],
        start: Point | None = None,
        *,
        floor: float | None = None,
        name: str = "",
    ) -> None:
        if not isinstance(equations, Mapping) or not equations:
            raise TypeError("Give the equations as a dictionary, such as {'x': 'r*x*(1 - x)'}.")
        self.name = name
        self._variables = tuple(map(plain, equations))
        self._formulas = tuple(map(Formula.checked, equations.values()))
        names = set().union(*(f.names for f in self._formulas)) - set(self._variables)
        self._parameters, self._is_forced = tuple(sorted(names - self._time)), bool(names & self._time)
        if len(set(self._variables)) < len(self._variables):
            raise ValueError(f"Each variable needs one equation, but the variables are {', '.join(self._variables)}.")
        check_notation(self._variables, self._parameters, self._formulas)
        for label in self._variables + self._parameters:
            check_name(label)
            if label in self._time:
                raise ValueError(f"In a flow, {label} is the time. Please give this variable another name.")
            if label in RESERVED:
                raise ValueError(f"{label!r} is the name of an option of ecochaos's functions. Please rename it.")

        # Results are written in the caller's own symbols, whatever their assumptions, so that `subs` works on them.
        self._symbols = {name: sp.Symbol(name) for name in self._variables + self._parameters}
        self._symbols |= _symbols_in([*equations, *equations.values()])

        self._floor = None if floor is None else number("floor", floor)
        if self._floor is not None and self._floor < 0:
            raise ValueError(f"floor cannot be negative, but it is {floor}. Leave it out to allow negative values.")
        self._start: tuple[float, ...] | None = None
        if start is not None:
            self._start = self._starting_state(start)

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables' names, in the order of every state."""
        return self._variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """The parameters' names, in alphabetical order."""
        return self._parameters

    @property
    def start(self) -> tuple[float, ...] | None:
        """The state that an orbit starts from unless the call gives another."""
        return self._start

    @property
    def floor(self) -> float | None:
        """The level below which a species is set to 0, if there is one."""
        return self._floor

    @property
    def equations(self) -> dict[str, sp.Expr]:
        """Each variable's next value or rate of change, in SymPy. The floor is no part of them."""
        return {name: self._own(f.expr) for name, f in zip(self._variables, self._formulas, strict=True)}

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The exact Jacobian: a row for each equation, and a column for each variable."""
        return self._own(self._jacobian)

    def jacobian_at(self, point: Point, /, **parameters: Any) -> sp.ImmutableMatrix:
        """Return the Jacobian at a point, which may be symbolic. Parameters that are left out stay symbols."""
        return self._substitute(self.jacobian, point, parameters)

    def with_floor(self, floor: float | None) -> Self:
        """Return the same model with another floor, or with none."""
        definition = self._definition() | {"floor": floor}
        if floor is None:
            definition.pop("essential", None)
        return type(self)(**definition)

    @cached_property
    def _jacobian(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix([[derivative(f.expr, sp.Symbol(v)) for v in self._variables] for f in self._formulas])

    def _own(self, expr: sp.Basic) -> sp.Basic:
        return expr.xreplace({s: self._symbols[s.name] for s in expr.free_symbols if str(s) in self._symbols})

    def _substitute(self, expr: sp.Basic, point: Point | None, parameters: Mapping[str, Any]) -> sp.Basic:
        check_names(parameters, self._parameters)
        given = {} if point is None else dict(zip(self._variables, self._ordered("The point", point), strict=True))
        # By name. The caller's symbols may have other assumptions than the model's, and the result is in the caller's.
        symbols = self._symbols | _symbols_in([*given.values(), *parameters.values()])
        for values in (given, parameters):
            known = {name: _symbolic(name, value) for name, value in values.items()}
            expr = expr.xreplace({s: known[plain(s)] for s in expr.free_symbols if plain(s) in known})
        return expr.xreplace({s: symbols.get(plain(s), s) for s in expr.free_symbols})

    def _definition(self) -> dict[str, Any]:
        """Return the arguments that rebuild this model, as plain data."""
        equations = {name: f.text for name, f in zip(self._variables, self._formulas, strict=True)}
        return {"equations": equations, "start": self._start, "floor": self._floor, "name": self.name}

    def _ordered(self, what: str, point: Any) -> list[Any]:
        """Return one value for each variable, from a sequence, a dictionary or a lone number."""
        if isinstance(point, Mapping):
            named = {plain(name): value for name, value in point.items()}
            values = [named[name] for name in self._variables] if set(named) == set(self._variables) else []
        else:
            is_several = isinstance(point, sp.MatrixBase) or (np.iterable(point) and not isinstance(point, str))
            values = list(point) if is_several else [point]
        if len(values) != len(self._variables):
            raise ValueError(f"{what} needs one value for each of {', '.join(self._variables)}, but it is {point!r}.")
        return values

    def _starting_state(self, start: Point | None) -> tuple[float, ...]:
        if start is None:
            if self._start is None:
                raise TypeError(f"This model has no start of its own. Pass start=({', '.join(self._variables)}).")
            return self._start
        state = tuple(number("Each value in start", value) for value in self._ordered("start", start))
        if self._floor is not None and min(state) < 0:
            raise ValueError(f"A population cannot be negative, but start is {state}.")
        return state

    def _values(self, parameters: Mapping[str, Any]) -> dict[str, float]:
        check_names(parameters, self._parameters, required=self._parameters)
        return {name: number(name, parameters[name]) for name in self._parameters}

    def __repr__(self) -> str:
        definition = self._definition()
        equations = definition.pop("equations")
        options = "".join(f", {key}={value!r}" for key, value in definition.items() if value not in (None, ""))
        return f"{type(self).__name__}({equations!r}{options})"

    def _repr_latex_(self) -> str:
        sides = ((self._left_side.format(sp.latex(sp.Symbol(v))), e) for v, e in self.equations.items())
        rows = (f"{left} &= {sp.latex(right, order='rev-lex')}" for left, right in sides)
        return r"$\displaystyle \begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"


class Map(System):
    """A discrete-time model, written once as equations.

    >>> henon = Map({"x": "1 - a*x**2 + b*y", "y": "x"}, start=(0, 0.9))

    `equations` gives each variable's next value, as a string or in SymPy. Every other name is a parameter.

    A `floor` makes it a population model: after each step a species below the floor is set to 0, and the orbit is
    extinct once every species is below 1e-12 (or, in a map of one species, below that and not growing). Losing the
    `essential` species, a food for instance, ends them all.
    """

    def __init__(
        self,
        equations: Mapping[Any, Any],
        start: Point | None = None,
        *,
        floor: float | None = None,
        essential: str | None = None,
        name: str = "",
    ) -> None:
        super().__init__(equations, start, floor=floor, name=name)
        self._essential = None if essential is None else plain(essential)
        if essential is not None and (floor is None or self._essential not in self._variables):
            raise ValueError(f"essential must be one of {', '.join(self._variables)}, and it needs a floor.")

    def _definition(self) -> dict[str, Any]:
        return super()._definition() | {"essential": self._essential}


class Flow(System):
    """A continuous-time model, written once as equations.

    >>> lorenz = Flow({"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - b*z"}, start=(1, 1, 1))

    `equations` gives each variable's rate of change. `t` is the time, and every other name is a parameter. A positive
    variable that is a factor of its own rate is followed by its logarithm, so it stays positive and keeps its digits.

    A `floor` makes it a population model: a species that falls through the floor is lost for good, and the orbit is
    extinct once every species is below 1e-12 and none is growing.
    """

    _time = frozenset("t")
    _left_side = r"\frac{{d{}}}{{dt}}"


def require_map(model: object, for_flows: str = "") -> None:
    """Refuse anything but a `Map` as the first argument of a function."""
    if isinstance(model, Flow):
        raise TypeError(f"This function is for maps. For a flow, use ecochaos.{for_flows}.")
    if not isinstance(model, Map):
        raise TypeError(f"The first argument must be a Map or a Flow, such as ecochaos.models.logistic, not {model!r}.")


def require_flow(model: object, for_maps: str) -> None:
    """Refuse anything but a `Flow`."""
    if not isinstance(model, Flow):
        require_map(model)
        raise TypeError(f"This function is for flows. For a map, use ecochaos.{for_maps}.")


def _symbols_in(values: Sequence[Any]) -> dict[str, sp.Symbol]:
    return {plain(symbol): symbol for value in values if isinstance(value, sp.Basic) for symbol in value.free_symbols}


def _symbolic(name: str, value: Any) -> sp.Expr:
    if isinstance(value, str):
        return Formula.checked(value).expr
    return value if isinstance(value, sp.Expr) else sp.sympify(value if isinstance(value, int) else number(name, value))
