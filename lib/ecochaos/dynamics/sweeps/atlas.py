"""The result of a sweep."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ecochaos.dynamics.orbits import describe
from ecochaos.dynamics.regimes import Regime
from ecochaos.dynamics.sweeps import storage
from ecochaos.dynamics.sweeps.plan import PENDING, Fields, FlowPlan, Plan
from ecochaos.dynamics.systems import Flow, Map


class Atlas:
    """What `sweep` and `bifurcation` return. Each array has an axis for each entry of `axes`."""

    model: Map | Flow
    axes: dict[str, np.ndarray]
    """The values that were swept. A variable's name stands for its starting value."""
    parameters: dict[str, Any]
    """The parameters that were held fixed."""
    steps: int
    """Only for a map."""
    time: float
    """Only for a flow."""
    transient: float

    exponent: np.ndarray
    """The largest Lyapunov exponent; NaN where the orbit went extinct or diverged."""
    regime: np.ndarray
    """Values of `Regime`."""
    period: np.ndarray
    """In steps or in time; 0 where there is none."""
    alive: np.ndarray
    """Which species survive, along a last axis."""

    # Only for a flow:
    final: np.ndarray
    """The last state, along a last axis. 0 if extinct, and NaN if diverged."""
    stalled: np.ndarray
    """Where the solver could not follow the orbit. Such a cell counts as diverged."""

    # Only on request:
    second: np.ndarray
    """The second Lyapunov exponent."""
    mean: np.ndarray
    """The expression's mean over the counted steps or time."""
    rotation: np.ndarray
    """Anticlockwise turns per step of the first two variables about their mean, from 0 to 1; NaN at a fixed point."""
    states: np.ndarray
    """The states that follow the counted steps, along two last axes: the step and the variable."""

    def __init__(self, plan: Plan | FlowPlan, fields: Fields) -> None:
        self._plan = plan
        self.model, self.axes, self.transient = plan.model, plan.axes, plan.transient
        vars(self).update({"time": plan.time} if isinstance(plan, FlowPlan) else {"steps": plan.steps})
        self.parameters = {name: plan.fixed[name] for name in plan.model.parameters if name in plan.fixed}
        vars(self).update({name: field.reshape(plan.shape + field.shape[1:]) for name, field in fields.items()})

    def __getattr__(self, name: str) -> Any:
        options = {"second": "second=True", "mean": "mean='...'", "rotation": "rotation=True", "states": "keep=200"}
        if "time" in vars(self):
            del options["rotation"], options["states"]
        advice = f" Ask for it, as in sweep(..., {options[name]})." if name in options else ""
        raise AttributeError(f"This atlas has no {name!r}.{advice}")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the atlas to a file, such as "atlas.npz". It may replace an earlier atlas, but no other file."""
        path = Path(path).expanduser()
        if path.exists() and path.stat().st_size:
            try:
                storage.read_header(path)
            except ValueError as error:
                raise FileExistsError(f"{error} It was left as it is; choose another name.") from None
        layout = self._plan.layout().items()
        storage.write(path, self._plan, {name: getattr(self, name).reshape(-1, *shape) for name, (_, shape) in layout})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Atlas":
        """Read an atlas that `save`, or a finished sweep's `checkpoint`, wrote."""
        plan, fields = storage.read(Path(path).expanduser())
        if pending := np.count_nonzero(fields["regime"] == PENDING):
            raise ValueError(
                f"{path} is unfinished: {pending:,} of its {plan.cells:,} cells are still to do. "
                "To finish it, run the same sweep again with this file as its checkpoint."
            )
        return cls(plan, fields)

    def __repr__(self) -> str:
        is_flow = isinstance(self.model, Flow)
        span = f"time {self.transient:,g} + {self.time:,g}" if is_flow else f"{self.transient:,} + {self.steps:,} steps"
        lines = [f"Atlas of {describe(self.model, self.parameters)} ({span})"]
        for name, axis in self.axes.items():
            label = f"starting {name}" if name in self.model.variables else name
            lines.append(f"  {label}: {len(axis):,} values from {axis[0]:.6g} to {axis[-1]:.6g}")
        shares = np.bincount(self.regime.ravel(), minlength=len(Regime)) / self.regime.size
        lines.append(
            "  " + ", ".join(f"{100 * shares[kind]:.3g}% {kind.name.lower()}" for kind in Regime if shares[kind])
        )
        return "\n".join(lines)
