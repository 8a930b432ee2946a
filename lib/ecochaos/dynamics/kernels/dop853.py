"""Dormand and Prince's eighth-order method, for the long runs in which SciPy's Python loop is too slow.

It stops short of any step in which an orbit might end or lose a species, for SciPy to take.
"""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ecochaos.dynamics.kernels.arithmetic import Max, Min, sign
    from ecochaos.dynamics.kernels.constants import DOUBTFUL, DYING, ESCAPING, PAUSED, RAREST, REFUSED, STILL, SWITCHED
    from ecochaos.dynamics.kernels.crossings import cross
    from ecochaos.dynamics.kernels.fields import field
    from ecochaos.dynamics.kernels.frames import orthonormalise
    from ecochaos.dynamics.kernels.generated import (
        HAS_COMPARTMENTS,
        HAS_FLOOR,
        HAS_SURFACES,
        INTEGRALS,
        SIPHONS,
        SIZE,
        SWITCHES,
        entry,
    )
    from ecochaos.dynamics.kernels.locating import (
        FIFTH,
        LAST,
        NEXT,
        NEXT_RATE,
        THIRD,
        TRIAL,
        Problem,
        attempt,
        locate_peak,
        locate_switch,
    )
    from ecochaos.dynamics.kernels.switches import NEXT_TIME, VERDICT

LOW, HIGH, FAINT, SLACK = range(4)  # rows of `limits`


def step_error(
    y: np.ndarray, h: float, tableau: np.ndarray, stages: np.ndarray, slack: np.ndarray, tolerance: float
) -> float:
    """Return the last attempt's error, as a multiple of what is allowed."""
    fifth = third = 0.0
    for i in range(len(y)):
        a = b = 0.0
        for j in range(LAST + 1):
            a += tableau[FIFTH, j] * stages[j, i]
            b += tableau[THIRD, j] * stages[j, i]
        rarity = 0.0
        for j in range(SIZE if HAS_COMPARTMENTS and i < SIZE else 0):
            rarity = Max(rarity, Max(abs(y[j]), abs(stages[TRIAL, j])) if SIPHONS[i * SIZE + j] else 0.0)
        allowed = Min(slack[i], 1e-3 * tolerance * Max(rarity, RAREST)) if rarity else slack[i]
        allowed += tolerance * Max(abs(y[i]), abs(stages[TRIAL, i]))
        fifth += (a / allowed) ** 2
        third += (b / allowed) ** 2
    return h * fifth / ((fifth + 0.01 * third) * len(y) + 1e-300) ** 0.5


def record(y: np.ndarray, row: np.ndarray, width: int) -> None:
    """Copy `y` to `row`, and begin its sums, which follow the first `width` values, again from 0."""
    for i in range(len(y)):
        row[i] = y[i]
        if i >= width:
            y[i] = 0.0


@entry("UniTuple(i8, 4)(f8[::1], f8[::1], f8[::1], i8, UniTuple(f8[:, ::1], 5), Tuple((f8[::1], i8[::1], f8[::1])))")
def integrate(
    control: np.ndarray, y: np.ndarray, times: np.ndarray, most: int, tables: tuple[np.ndarray, ...], problem: Problem
) -> tuple[int, int, int, int]:
    """Move `y` through some `times`. Return why it stopped, and how many steps, turns and times it got through.

    `control` holds the time and the step size, which are kept up to date, then the tolerance, the longest step, and
    whether to refine peaks. Each row of `rows` gets `y` at one of the times, with its sums since the time
    before. Each row of `turns` gets a time, a variable, 1 for a peak or -1 for a trough, and the value.
    """
    tableau, stages, limits, turns, rows = tables
    (k, mode, work), tolerance = problem, control[2]
    found = done = steps = 0
    width = orthonormalise(y, k, work)  # undo the solver's drift
    field(control[0], y, k, mode, work, stages[0])
    while True:
        t = control[0]
        while done < len(times) and t >= times[done]:
            orthonormalise(y, k, work)
            record(y, rows[done], width)
            done += 1
        if done == len(times) or steps == most or found + 2 * SIZE > len(turns):
            return PAUSED, steps, found, done
        until, steps = times[done], steps + 1
        if SWITCHES:
            if cross(t, y, k, mode, work):
                if k[VERDICT] != SWITCHED:
                    return REFUSED, steps, found, done
                for i in range(SIZE):
                    stages[NEXT_RATE, i] = stages[0, i]
                field(t, y, k, mode, work, stages[0])
                for i in range(SIZE):  # a rate that jumps may turn its variable
                    if stages[NEXT_RATE, i] != 0 and sign(stages[NEXT_RATE, i]) != sign(stages[0, i]):
                        turns[found, 0], turns[found, 1], turns[found, 3] = t, i, y[i]
                        turns[found, 2] = sign(stages[NEXT_RATE, i])
                        found += 1
            until = Min(until, k[NEXT_TIME])
        if not control[1] > 1e-12 * t + 1e-200:
            return DOUBTFUL, steps, found, done
        control[1] = Min(control[1], control[3])
        h = Min(control[1], until - t)
        attempt(t, y, h, problem, tableau, stages)
        error = step_error(y, h, tableau, stages, limits[SLACK], tolerance)
        factor = Min(0.9 * error**-0.125, 10.0) if error < 1e5 else 0.2
        if h == control[1] or not error < 1:
            control[1] = h * factor
        if not error < 1:
            continue
        if HAS_SURFACES:
            whole, h = h, locate_switch(t, y, h, problem, tableau, stages)
            if h < whole:
                control[1] = Min(control[1], whole)

        dying = HAS_FLOOR
        for i in range(SIZE):
            value, rate = stages[TRIAL, i], stages[LAST, i]
            dying &= value < limits[FAINT, i] and rate <= 0
            dip = Min(value, y[i]) + h * stages[0, i] if stages[0, i] < 0 < rate else limits[HIGH, i]  # at the worst
            if not value < limits[HIGH, i]:
                return ESCAPING, steps, found, done
            if (value < limits[LOW, i] and rate < -STILL) or dip < limits[LOW, i]:
                return DOUBTFUL, steps, found, done
        if dying:
            return DYING, steps, found, done

        for i in range(len(y)):
            stages[NEXT, i], stages[NEXT_RATE, i] = stages[TRIAL, i], stages[LAST, i]
        for i in range(SIZE):
            before, after = stages[0, i], stages[NEXT_RATE, i]
            if before != 0 and sign(before) != sign(after):
                turns[found, 0], turns[found, 1], turns[found, 3] = t + h, i, stages[NEXT, i]
                turns[found, 2] = 1.0 if before > 0 else -1.0
                noise = 10 * (limits[SLACK, i] + tolerance * abs(y[i]))
                if control[4] != 0 and h * (before - after) > noise:
                    turns[found, 0] = t + locate_peak(t, y[: SIZE + INTEGRALS], h, i, problem, tableau, stages)
                    turns[found, 3] = stages[TRIAL, i]
                found += 1
        for i in range(len(y)):
            y[i], stages[0, i] = stages[NEXT, i], stages[NEXT_RATE, i]
        control[0] = until if h == until - t else t + h
