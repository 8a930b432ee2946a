"""Orbits of flows, by SciPy's solvers."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ecochaos.dynamics import kernels
from ecochaos.dynamics.arguments import count, require_memory
from ecochaos.dynamics.flows import solvers
from ecochaos.dynamics.flows.solution import Accuracy, Solution, duration
from ecochaos.dynamics.orbits import Orbit, column
from ecochaos.dynamics.progress import Progress
from ecochaos.dynamics.regimes import Outcome
from ecochaos.dynamics.systems import Flow, Point


class Extrema(NamedTuple):
    """When a variable turned, and its value there."""

    times: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Orbit):
    """The `Orbit` of a flow. Row i of `states` is at `times[i]`."""

    _times: np.ndarray
    _solution: Solution

    @property
    def times(self) -> np.ndarray:
        """The time of each row, counting the transient."""
        return self._times

    @property
    def lost(self) -> dict[str, float]:
        """The time at which each species that fell through the floor did so."""
        return self._solution.lost

    def peaks(self, variable: str) -> Extrema:
        """Return a variable's local maxima. They are found as events, so they do not depend on the samples."""
        return Extrema(*self._solution.extrema(column(self.model, variable), 1))

    def troughs(self, variable: str) -> Extrema:
        """Return a variable's local minima."""
        return Extrema(*self._solution.extrema(column(self.model, variable), -1))

    def _span(self) -> str:
        losses = "".join(f", losing {name} at {time:.6g}" for name, time in self.lost.items())
        return f"until time {self.times[-1]:.6g}{losses}"


def orbit(
    model: Flow,
    /,
    *,
    time: float | None = None,
    transient: float = 0,
    start: Point | None = None,
    samples: int | None = None,
    method: str = "LSODA",
    tolerance: float = 1e-10,
    progress: bool = True,
    **parameters: Any,
) -> Trajectory:
    """Follow a flow. See `ecochaos.orbit`."""
    accuracy = Accuracy.read(model, tolerance, parameters)
    values, first = model._values(parameters), duration("transient", transient, may_be_zero=True)
    last = first + duration("time", time)
    if method not in solvers.METHODS:
        raise ValueError(f"method must be one of {', '.join(solvers.METHODS)}, not {method!r}.")
    wanted = np.empty(0)
    if samples is not None:
        samples = count("samples", samples, 2)
        require_memory(f"An orbit of {samples:,} samples", 32 * samples * len(model.variables), "Ask for fewer.")
        wanted = np.linspace(first, last, samples)
    state = model._starting_state(start)
    solution = Solution(model, kernels.load_flow(model), state, list(values.values()), accuracy, last)

    with solvers.ONE_AT_A_TIME, Progress(last, " time", progress) as bar:
        for _ in solvers.steps(solution, first, method):
            bar.update(solution.t - bar.done)
        solution.forget_turns()
        times, done = [first], int(solution.outcome is None)
        rows = [solution.decode(solution.y) if first else np.array(state)][:done]
        for within in solvers.steps(solution, last, method):
            bar.update(solution.t - bar.done)
            if samples is None:
                times.append(solution.t)
                rows.append(solution.decode(solution.y))
            elif done < samples and wanted[done] <= solution.t:
                due = wanted[done : np.searchsorted(wanted, solution.t, side="right")]
                rows.extend(solution.decode(within()(due).T))
                done += len(due)

    for name in solution.lost if model.floor else ():
        if solution.kernel.IMMIGRATES[column(model, name)]:
            advice = "Its later inflows are ignored. If it is a drug or an immigrant, use floor=0."
            warnings.warn(f"{name} fell through the floor, and is lost for good. {advice}", stacklevel=3)
    if solution.outcome and len(rows) == len(times) and times[-1] < last:
        times.append(last)
    clock = np.array(times) if samples is None else wanted
    states = np.full((len(clock), solution.size), 0.0 if solution.outcome == Outcome.EXTINCT else np.nan)
    states[: len(rows)] = np.reshape(rows, (-1, solution.size))
    ended_at = solution.t if solution.outcome else None
    return Trajectory(model, values, first, states, solution.outcome or Outcome.SURVIVED, ended_at, clock, solution)
