"""What a sweep is asked to do."""

import math
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecochaos.dynamics.arguments import check_names, count, number, require_memory
from ecochaos.dynamics.flows.solution import Accuracy, duration
from ecochaos.dynamics.formulas import Formula
from ecochaos.dynamics.systems import Flow, Map, System, require_map

Fields = dict[str, np.ndarray]  # a sweep's results by name, each with one row a cell
Layout = dict[str, tuple[type, tuple[int, ...]]]
PENDING = -1  # the regime of a cell that has not been computed yet


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a sweep. A variable's name stands for its starting value."""

    model: System
    axes: dict[str, np.ndarray]
    fixed: dict[str, float]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    def options(self) -> dict[str, Any]:
        """Return what else the result depends on, by the names that `read` takes."""
        return {name: value for name, value in vars(self).items() if name not in ("model", "axes", "fixed")}

    def layout(self) -> Layout:
        """Return the type of each field, and the shape of one cell's entry in it."""
        fields: Layout = {
            "exponent": (np.float64, ()),
            "regime": (np.int8, ()),
            "period": (np.int32, ()),
            "alive": (np.bool_, (len(self.model.variables),)),
        }
        return fields | {name: (np.float64, ()) for name in ("second", "mean", "rotation") if vars(self).get(name)}

    def require_room(self) -> None:
        """Refuse a grid whose results, with an index of the cells still to do, would not fit in memory."""
        each = 9 + sum(np.dtype(kind).itemsize * math.prod(shape) for kind, shape in self.layout().values())
        grid = " x ".join(f"{length:,}" for length in self.shape or (1,))
        advice = "Use fewer values, or sweep it in parts."
        require_memory(f"A grid of {grid} = {self.cells:,} cells", each * self.cells, advice)

    def blank(self, cells: int) -> Fields:
        """Return the fields of that many cells, none of them computed."""
        fields: Fields = {
            name: np.full((cells, *shape), np.nan if kind is np.float64 else 0, kind)
            for name, (kind, shape) in self.layout().items()
        }
        fields["regime"][:] = PENDING
        return fields

    def rows(self, cells: np.ndarray) -> np.ndarray:
        """Return the start and the parameters of some cells, which are numbered in NumPy's order."""
        index = np.unravel_index(cells, self.shape) if self.axes else ()
        values = self.fixed | {name: axis[at] for (name, axis), at in zip(self.axes.items(), index, strict=True)}
        names = self.model.variables + self.model.parameters
        return np.column_stack([np.broadcast_to(values[name], len(cells)) for name in names])


@dataclass(frozen=True, eq=False)
class Plan(Grid):
    """Everything that the sweep of a map depends on."""

    model: Map
    steps: int
    transient: int
    second: bool
    mean: str | None
    rotation: bool
    keep: int

    @classmethod
    def read(
        cls,
        model: Map,
        arguments: Mapping[str, Any],
        steps: int,
        transient: int,
        second: bool = False,
        mean: Any = None,
        rotation: bool = False,
        keep: int = 0,
    ) -> "Plan":
        """Check a caller's arguments: the parameters, and perhaps `start`."""
        require_map(model)
        axes, fixed = read_grid(model, arguments)
        if second and len(model.variables) < 2:
            raise ValueError("A map of one variable has no second exponent.")
        if rotation and len(model.variables) < 2:
            advice = "For a circle map, ask for the mean of its step, as in mean='W - K*sin(2*pi*x)/(2*pi)'."
            raise ValueError(f"A rotation number needs a map of at least two variables. {advice}")
        counts = count("steps", steps, 1), count("transient", transient)
        return cls(model, axes, fixed, *counts, bool(second), _mean(model, mean), bool(rotation), count("keep", keep))

    def layout(self) -> Layout:
        return super().layout() | (
            {"states": (np.float64, (self.keep, len(self.model.variables)))} if self.keep else {}
        )


@dataclass(frozen=True, eq=False)
class FlowPlan(Grid):
    """Everything that the sweep of a flow depends on."""

    model: Flow
    time: float
    transient: float
    second: bool
    mean: str | None
    tolerance: float
    max_step: float | None

    @classmethod
    def read(
        cls,
        model: Flow,
        arguments: Mapping[str, Any],
        time: float | None = None,
        transient: float | None = None,
        second: bool = False,
        mean: Any = None,
        tolerance: float = 1e-9,
        max_step: float | None = None,
    ) -> "FlowPlan":
        """Check a caller's arguments: the parameters, and perhaps `start` and `max_step`."""
        arguments = {"max_step": max_step, **arguments} if max_step else dict(arguments)
        tolerance, longest = Accuracy.read(model, tolerance, arguments)
        axes, fixed = read_grid(model, arguments)
        if second and len(model.variables) < 2:
            raise ValueError("A flow of one variable has no second exponent.")
        time = duration("time", time)
        transient = time if transient is None else duration("transient", transient, may_be_zero=True)
        max_step = longest if longest < math.inf else None
        return cls(model, axes, fixed, time, transient, bool(second), _mean(model, mean), tolerance, max_step)

    def layout(self) -> Layout:
        final = np.float64, (len(self.model.variables),)
        return super().layout() | {"period": (np.float64, ()), "final": final, "stalled": (np.bool_, ())}


def _mean(model: System, mean: Any) -> str | None:
    if mean is None:
        return None
    given, formula = model.parameters + model.variables, Formula.checked(mean)
    if unknown := formula.names - set(given) - model._time:
        raise ValueError(f"mean mentions {', '.join(sorted(unknown))}, but the model has only {', '.join(given)}.")
    return formula.text


def read_grid(model: System, arguments: Mapping[str, Any]) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """Check the parameters and perhaps `start`, and return the arrays among them and the single numbers."""
    check_names(arguments.keys() - {"start"}, model.parameters, required=model.parameters)
    given: dict[str, Any] = {}
    for name, value in {**arguments, "start": arguments.get("start")}.items():
        given |= _starts(model, value) if name == "start" else {name: value}
    axes = {name: _axis(name, value) for name, value in given.items() if _is_array(value)}
    fixed = {name: number(name, value) for name, value in given.items() if name not in axes}
    model._starting_state([np.min((axes | fixed)[name]) for name in model.variables])
    return axes, fixed


def _is_array(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str)


def _starts(model: System, start: Any) -> dict[str, Any]:
    if start is None:
        start = model._starting_state(None)
    elif len(model.variables) == 1 and _is_array(start) and isinstance(start, Sized) and len(start) > 1:
        start = (start,)
    return dict(zip(model.variables, model._ordered("start", start), strict=True))


def _axis(name: str, values: Any) -> np.ndarray:
    if isinstance(values, Sized):
        require_memory(f"An axis of {len(values):,} values of {name}", 8 * len(values), "Use fewer.")
    try:
        if np.iscomplexobj(values):
            raise TypeError
        axis = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number, or a list or array of them.") from None
    if axis.ndim != 1 or not axis.size:
        advice = " The sweep makes the grid itself, so there is no need for meshgrid." * (axis.ndim > 1)
        raise ValueError(f"{name} must be one-dimensional and not empty, but its shape is {axis.shape}.{advice}")
    if not np.isfinite(axis).all():
        raise ValueError(f"{name} must be finite, but entry {np.argmin(np.isfinite(axis))} is not.")
    return axis
