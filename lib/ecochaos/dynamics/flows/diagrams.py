"""Bifurcation diagrams of flows: the long-run peaks at each value of one parameter."""

import threading
import warnings
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecochaos.dynamics import kernels
from ecochaos.dynamics.arguments import cores, count, require_memory
from ecochaos.dynamics.flows.integrator import Integrator
from ecochaos.dynamics.flows.solution import Accuracy, Solution, Stalled, duration
from ecochaos.dynamics.orbits import column, describe
from ecochaos.dynamics.progress import Progress
from ecochaos.dynamics.regimes import Outcome
from ecochaos.dynamics.sweeps.plan import read_grid
from ecochaos.dynamics.systems import Flow


@dataclass(frozen=True, repr=False, eq=False)
class Diagram:
    """What `bifurcation` returns for a flow. Each array has a row for each of the values in `axes`."""

    model: Flow
    axes: dict[str, np.ndarray]
    parameters: dict[str, float]
    time: float
    transient: float
    outcome: np.ndarray
    """The `Outcome` of each orbit, as text. One on which the solver stalled counts as diverged, with a warning."""
    final: np.ndarray
    """The last state, which is the equilibrium where there are no peaks. 0 if extinct, and NaN if diverged."""
    _peaks: np.ndarray

    def peaks(self, variable: str) -> np.ndarray:
        """Return the heights of a variable's last peaks, in order. Rows with fewer than `keep` end in NaN."""
        return self._peaks[:, column(self.model, variable)]

    def __repr__(self) -> str:
        ((name, axis),) = self.axes.items()
        fates = ", ".join(f"{n} {kind}" for kind, n in zip(*np.unique(self.outcome, return_counts=True), strict=True))
        heading = f"Peaks of {describe(self.model, self.parameters)} (time {self.transient:,g} + {self.time:,g})"
        return f"{heading}\n  {name}: {len(axis):,} values from {axis[0]:.6g} to {axis[-1]:.6g}\n  {fates}"


def bifurcation(
    model: Flow,
    /,
    *,
    time: float | None = None,
    transient: float | None = None,
    keep: int = 200,
    tolerance: float = 1e-9,
    threads: int | None = None,
    progress: bool = True,
    **arguments: Any,
) -> Diagram:
    """Find a flow's peaks along one array. See `ecochaos.bifurcation`."""
    accuracy = Accuracy.read(model, tolerance, arguments)
    axes, fixed = read_grid(model, arguments)
    if len(axes) != 1:
        raise ValueError(f"A bifurcation diagram needs exactly one array of values, but this call has {len(axes)}.")
    ((swept, axis),) = axes.items()
    time, keep, size = duration("time", time), count("keep", keep, 1), len(model.variables)
    first = time if transient is None else duration("transient", transient, may_be_zero=True)
    require_memory(f"Keeping {keep:,} peaks of {len(axis):,} orbits", 8 * keep * len(axis) * size, "Keep fewer.")
    peaks, final = np.full((len(axis), size, keep), np.nan), np.full((len(axis), size), np.nan)
    outcome, reached, stop = np.full(len(axis), "diverged"), np.zeros(len(axis)), threading.Event()

    stalls: dict[int, str] = {}
    kernel = kernels.load_flow(model, integrator=True)  # in this thread, where the stop button can reach the compiler

    def cell(i: int) -> None:
        def report(gained: float) -> None:
            reached[i] += gained / (first + time)
            if stop.is_set():
                raise CancelledError

        values = fixed | {swept: float(axis[i])}
        start, parameters = ([values[name] for name in names] for names in (model.variables, model.parameters))
        solution = Solution(model, kernel, start, parameters, accuracy, first + time)
        integrator = Integrator(solution, report)
        try:
            for until in (first, first + time):
                solution.forget_turns()
                integrator.advance([until], peaks=until > first)
        except Stalled as error:
            solution.outcome, stalls[i] = Outcome.DIVERGED, str(error)
        outcome[i], reached[i] = solution.outcome or Outcome.SURVIVED, 1
        if solution.outcome == Outcome.EXTINCT:
            final[i] = 0
        elif solution.outcome is None:
            final[i] = solution.decode(solution.y)
            for species in range(size):
                heights = solution.extrema(species, 1)[1][-keep:]
                peaks[i, species, : len(heights)] = heights

    pool = ThreadPoolExecutor(cores(threads), thread_name_prefix="ecochaos")
    try:
        with Progress(len(axis), "orbit", progress) as bar:
            for future in [pool.submit(cell, i) for i in range(len(axis))]:
                while wait([future], timeout=0.1).not_done:
                    bar.update(reached.sum() - bar.done)
                future.result()
                bar.update(reached.sum() - bar.done)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    if stalls:
        where = f"{len(stalls)} of these orbits stalled, and count as diverged. At {swept}={axis[min(stalls)]:g}"
        warnings.warn(f"{where}: {stalls[min(stalls)]}", RuntimeWarning, stacklevel=3)
    parameters = {name: fixed[name] for name in model.parameters if name in fixed}
    return Diagram(model, axes, parameters, time, first, outcome, final, peaks)
