"""Lyapunov spectra of flows."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ecochaos.dynamics import kernels
from ecochaos.dynamics.exponents import BATCHES, Spectrum, standard_error, starting_frame
from ecochaos.dynamics.flows.integrator import Integrator
from ecochaos.dynamics.flows.regimes import classify
from ecochaos.dynamics.flows.solution import Accuracy, Solution, duration
from ecochaos.dynamics.kernels.constants import LOG, LOST, TRENDING
from ecochaos.dynamics.progress import Progress
from ecochaos.dynamics.regimes import Outcome
from ecochaos.dynamics.systems import Flow, Point


def lyapunov(
    model: Flow,
    /,
    *,
    time: float | None = None,
    transient: float | None = None,
    start: Point | None = None,
    tolerance: float = 1e-9,
    progress: bool = True,
    **parameters: Any,
) -> Spectrum:
    """Return every Lyapunov exponent of a flow's orbit. See `ecochaos.lyapunov`."""
    accuracy = Accuracy.read(model, tolerance, parameters)
    values, time = model._values(parameters), duration("time", time)
    transient = time / 10 if transient is None else duration("transient", transient, may_be_zero=True)
    state, marks = model._starting_state(start), np.linspace(0, time, 10 * BATCHES + 1)
    kernel = kernels.load_flow(model, integrator=True)
    solution = Solution(model, kernel, state, list(values.values()), accuracy, transient + time)
    with Progress(transient + time, " time", progress) as bar:
        states, growth, _ = measure(solution, transient, marks, len(state), bar.update, end_time=True)
    if solution.outcome:
        return Spectrum._ended(model, values, solution.outcome, solution.t)

    history = growth.cumsum(axis=0) / marks[1:, None]
    exponents = history[-1].copy()
    error = standard_error(growth.reshape(BATCHES, -1, len(state)).mean(axis=1) / marks[1])
    regime, period, recurs = classify(solution, states, exponents[0] * time, error[0] * time)
    settled = np.all(error <= min(0.01, 2 / time**0.5) * np.maximum(1, np.abs(exponents)))
    outcome = Outcome.CONVERGED if settled and recurs else Outcome.UNCONVERGED
    return Spectrum(model, values, exponents, error, history, marks[1:], outcome, regime, period, None)


def measure(
    solution: Solution,
    transient: float,
    marks: np.ndarray,
    columns: int,
    report: Callable[[float], object],
    end_time: bool = False,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Follow an orbit through a transient and then some `marks` of time, with one tangent or a whole frame of them.

    Return the solver's state at each mark; the logarithm of each tangent's stretching from one mark to the next, with
    the greatest first; and the kernel's integrals. They mean nothing if the solution has an outcome.
    """
    size, kernel, quarter = solution.size, solution.kernel, len(marks) // 4
    collapsed = solution.k[kernel.COLLAPSED :][:columns]
    Integrator(solution, report, end_time).advance([0.9 * transient], peaks=False)
    # A species that swings through many powers of ten needs its tangent in logarithms too. But for one that is on its
    # way out, or up, that would hide the very rate at which it goes; then the count is taken again.
    t, y, k, warm_up = solution.t, solution.y[:size].copy(), solution.k.copy(), 0.1 * transient
    while True:
        mode, times = solution.mode.copy(), t + warm_up + marks
        frame = _frame(tuple((mode != LOST).tolist()), columns)
        solution.t, solution.y = t, np.concatenate([y, frame, np.zeros(columns + kernel.INTEGRALS)])
        solution.k[:], collapsed[:] = k, 0
        solution.horizon = solution.k[kernel.HORIZON] = float(times[-1])
        if solution.is_sliding:
            kernel.flatten_frame(t, solution.y, *solution.problem)
        integrator = Integrator(solution, report, end_time)
        first = integrator.advance(times[:1], peaks=False)
        solution.forget_turns()
        collapsed *= solution.is_sliding
        rows = np.concatenate([first, integrator.advance(times[1:])])
        if solution.outcome:
            return rows, rows, rows
        early, late = rows[:quarter, :size], rows[-quarter:, :size]
        gap = np.maximum(early.min(axis=0) - late.max(axis=0), late.min(axis=0) - early.max(axis=0))
        trending = (solution.mode == LOG) & (gap > 1e-3)
        for i in np.flatnonzero(trending):  # marks that fall in step with a cycle show a trend that its turns deny
            before = np.append(early[:, i], solution.turning_points(i, times[0], times[quarter - 1])[1])
            after = np.append(late[:, i], solution.turning_points(i, times[-quarter], times[-1])[1])
            trending[i] = max(before.min() - after.max(), after.min() - before.max()) > 1e-3
        if (solution.mode != mode).any():  # a species was lost, so count again from here
            t, y, k = solution.t, solution.y[:size].copy(), solution.k.copy()
        elif not trending.any():
            break
        solution.mode[trending] = TRENDING
        report(-marks[-1] - warm_up)

    growth, integrals = rows[1:, size + len(frame) :][:, :columns], rows[1:, size + len(frame) + columns :]
    gone = mode == LOST if columns == size else (mode == LOST).all()
    growth[:, gone | (collapsed > 0)] = -math.inf
    return rows[:, :size], growth[:, np.argsort(-growth.sum(axis=0), kind="stable")], integrals.sum(axis=0)


@cache
def _frame(present: tuple[bool, ...], columns: int) -> np.ndarray:
    """Return the tangents to start with, row by row. A lost species has a column to itself, if there is room."""
    frame, kept = np.eye(len(present)), np.flatnonzero(present)
    if len(kept):
        frame[np.ix_(kept, kept)] = starting_frame(len(kept))
    return frame.ravel() if columns == len(present) else frame[:, np.argmax(present)]
