"""Moves a solution on with SciPy's solvers, a step at a time, watching for turning points, switches and its end."""

import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ecochaos.dynamics.flows.solution import Solution, Stalled
from ecochaos.dynamics.flows.stepper import Between, Stepper
from ecochaos.dynamics.kernels.constants import STILL
from ecochaos.dynamics.regimes import Outcome

METHODS = {"LSODA": True, "BDF": True, "Radau": True, "DOP853": False, "RK45": False}  # does it use a Jacobian?
ONE_AT_A_TIME = threading.RLock()  # LSODA keeps its state in global variables, in SciPy before 1.17
_CHECK_EVERY, _HOPELESS = 20_000, 1e10  # steps


def steps(solution: Solution, until: float, method: str = "LSODA") -> Iterator[Callable[[], Between]]:
    """Take steps until the time or the orbit is up. After each, yield a way to get the values within that step."""
    taken, checked_at = 0, solution.t
    while solution.t < until and solution.outcome is None:
        for within in _smooth_steps(solution, min(until, solution.switch()), method):
            yield within
            if (taken := taken + 1) % _CHECK_EVERY == 0:
                refuse_to_crawl(solution.t, (solution.t - checked_at) / _CHECK_EVERY, until)
                checked_at = solution.t


def _smooth_steps(solution: Solution, until: float, method: str) -> Iterator[Callable[[], Between]]:
    """Take steps with one solver, which serves until a switch, the loss of a species or a change of scale."""

    def standing_still() -> Between:
        return lambda times: np.multiply.outer(solution.y, np.ones_like(times))

    if until - solution.t < 4e-15 * until:  # too short for a solver
        solution.t = until
        yield standing_still
        return
    size, limits = solution.size, solution.limits()
    (low, high, faint), rate = limits[:3, :size], solution.rate(solution.t, solution.y)[:size]
    if not np.isfinite(rate).all():
        solution.outcome = Outcome.DIVERGED
        return
    errors = solution.absolute_errors(limits[3], rate)
    solver = Stepper(solution, until, method, errors, METHODS[method] and len(solution.y) == size)
    while solver.t < until:
        began, before = solution.t, rate
        if not solver.step():
            solution.outcome = Outcome.DIVERGED
            return
        t, y = float(solver.t), solver.y.copy()
        crossed = _first_crossing(solution, solver, before) if solution.kernel.HAS_SURFACES else None
        if crossed is not None:
            t, y = crossed
        rate = solution.rate(t, y)[:size]
        falling = (y[:size] < low) & (rate < -STILL)
        if (y[:size] >= high).any() or np.isnan(rate).any() or (solution.model.floor is None and falling.any()):
            solution.outcome = Outcome.DIVERGED
            return
        solution.t, solution.y = t, y
        for i in np.flatnonzero((before < 0) & (rate > 0)) if solution.model.floor else ():
            bottom = _turn(solution, solver.dense_output(), began, i)  # it may dip under the floor within a step
            if solver.dense_output()(bottom)[i] < low[i]:
                falling[i], solution.t = True, bottom
        if falling.any():
            between = solver.dense_output()
            solution.t, species = _first_loss(between, low, np.flatnonzero(falling), began, solution.t)
            solution.y = between(solution.t)
            rate = solution.rate(solution.t, solution.y)[:size]
        if (turned := (before != 0) & (np.sign(before) != np.sign(rate))).any():
            _add_turns(solution, solver.dense_output(), began, np.sign(before) * turned)
        if solution.model.floor is not None and (solution.y[:size] < faint).all() and (rate <= 0).all():
            solution.outcome = Outcome.EXTINCT
        yield solver.dense_output
        if falling.any():
            solution.lose(species)
            is_empty = (solution.decode(solution.y) == 0).all() and (solution.limits()[2, :size] > -np.inf).all()
            if is_empty and not solution.rate(solution.t, solution.y)[:size].any():
                solution.outcome = Outcome.EXTINCT
            yield standing_still
        if falling.any() or solution.outcome or crossed is not None:
            return
        scale = solution.absolute_errors(limits[3], rate) / errors if solution.kernel.HAS_COMPARTMENTS else 1
        if np.abs(np.log10(scale)).max() > 3:
            return


def refuse_to_crawl(time: float, step_size: float, until: float) -> None:
    """Raise `Stalled` if steps of this size will never arrive."""
    if step_size * _HOPELESS < until - time:
        raise Stalled(
            f"The solver stalled at time {time:.6g}: it would need over {_HOPELESS:g} more steps. "
            "Is the flow too stiff or too fast for this method?"
        )


def _first_crossing(solution: Solution, solver: Stepper, rate: np.ndarray) -> tuple[float, np.ndarray] | None:
    """Return the time and the values just beyond the first surface that the solver's last step crossed, if any."""
    kernel, early, late = solution.kernel, solution.t, float(solver.t)
    count, h = 2 * kernel.SWITCHES, late - early

    def margins(t: float, y: np.ndarray, rate: np.ndarray | None = None) -> np.ndarray:
        y, out = np.ascontiguousarray(y), np.empty(2 * count)
        kernel.margin_slopes(t, y, solution.rate(t, y) if rate is None else rate, h, *solution.problem, out)
        return out

    def is_beyond(t: float, y: np.ndarray) -> bool:
        return bool(kernel.least_margin(t, np.ascontiguousarray(y), solution.k, solution.mode) < 0)

    first, last = margins(early, solution.y, rate), margins(late, solver.y)
    beyond = solver.y.copy() if (last[:count] < 0).any() else None
    dipping = np.flatnonzero((first[count:] < 0) & (last[count:] > 0))  # it may cross and return within the step
    if beyond is None and not len(dipping):
        return None
    between = solver.dense_output()
    for j in dipping:
        lowest = _root(lambda t, j=j: margins(t, between(t))[count + j], early, late)  # type: ignore[misc]
        if lowest > early and is_beyond(lowest, between(lowest)):
            late, beyond = lowest, between(lowest)
    if beyond is None:
        return None
    while late - early > 1e-13 * h and early < (middle := (early + late) / 2) < late:
        if is_beyond(middle, y := between(middle)):
            late, beyond = middle, y
        else:
            early = middle
    return late, np.ascontiguousarray(beyond)


def _root(function: Callable[[float], float], began: float, ended: float) -> float:
    from scipy.optimize import brentq

    first, last = function(began), function(ended)
    if not np.sign(first) * np.sign(last) < 0:
        return began if abs(first) <= abs(last) else ended
    return float(brentq(function, began, ended, xtol=1e-9 * (ended - began), disp=False))


def _first_loss(
    between: Between, low: np.ndarray, falling: np.ndarray, began: float, ended: float
) -> tuple[float, int]:
    def crossing(i: int) -> float:
        return began if between(began)[i] <= low[i] else _root(lambda t: between(t)[i] - low[i], began, ended)

    return min((crossing(i), int(i)) for i in falling)


def _turn(solution: Solution, between: Between, began: float, variable: Any) -> float:
    return _root(lambda t: solution.rate(t, between(t))[variable], began, solution.t)


def _add_turns(solution: Solution, between: Between, began: float, kinds: np.ndarray) -> None:
    times = {i: _turn(solution, between, began, i) for i in np.flatnonzero(kinds)}
    solution.add_turns(np.array([(time, i, kinds[i], between(time)[i]) for i, time in times.items()]))
