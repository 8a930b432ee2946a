"""The loops of a sweep. course/performance.md explains the method.

`advance_lanes` takes many cells in lockstep through a block of steps at a time. A cell whose block looks doubtful
repeats it with `checked_steps`, which is slow. A cell whose state repeats exactly is finished by `advance_cycles`.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ecochaos.dynamics.kernels.arithmetic import from_bits, to_bits
    from ecochaos.dynamics.kernels.constants import ESCAPE, LANES, RUNNING
    from ecochaos.dynamics.kernels.generated import (
        ANCHOR,
        CYCLE,
        ESSENTIAL,
        FATE,
        HAS_INTERIOR,
        LENGTHS,
        LOGS,
        MOVING,
        RISK,
        SIZE,
        STARTS,
        SUMS,
        carry_tangents,
        entry,
        interior_states,
        interior_tangents,
        parameters_of,
        prepare,
        state_of,
        step,
        step_states,
        step_tangents,
    )
    from ecochaos.dynamics.kernels.stepping import advance

BLOCK = 256


def rescale(values: np.ndarray, start: int, length: int, stride: int) -> float:
    """Divide some values by a power of 2 near their size, which loses nothing, and return that power."""
    size = 0.0
    for i in range(length):
        size += abs(values[start + i * stride])
    if size == 0:
        return -math.inf
    exponent = min(to_bits(size) >> 52 & 2047, 2045)
    for i in range(length):
        values[start + i * stride] *= from_bits((2046 - exponent) << 52)
    return exponent - 1023.0


def checked_steps(row: np.ndarray, steps: int) -> None:
    """Advance one cell, checking its fate and rescaling its tangents at every step."""
    x, k = state_of(row), parameters_of(row)
    for _ in range(steps):
        new, fate = advance(x, k)
        if fate != RUNNING:
            row[FATE] = fate
            return
        carry_tangents(row, x, k, new)
        x = new
        for t in range(len(STARTS)):
            power = rescale(row, STARTS[t], LENGTHS[t], 1)
            row[LOGS + t] += power
            if power == -math.inf:  # squashed to nothing; a new one is needed if this is only the warm-up
                for i in range(LENGTHS[t]):
                    row[STARTS[t] + i] = 1 / (i + 1.7)
    for i in range(SIZE):
        row[i] = x[i]


def copy(source: np.ndarray, start: int, stride: int, target: np.ndarray, at: int, spacing: int) -> None:
    for column in range(MOVING):
        target[at + column * spacing] = source[start + column * stride]


@entry("void(f8[:, ::1], i8[::1], i8, b1, f8[::1], f8[::1])")
def advance_lanes(
    table: np.ndarray, cells: np.ndarray, steps: int, states_only: bool, lanes: np.ndarray, saved: np.ndarray
) -> None:
    """Advance the rows `cells` of `table`, and set CYCLE to 1 in each that comes back to its anchor."""
    for batch in range((len(cells) + LANES - 1) // LANES):
        first = batch * LANES
        count = min(LANES, len(cells) - first)
        for lane in range(LANES):  # spare lanes shadow the last cell
            copy(table[cells[first + min(lane, count - 1)]], 0, 1, lanes, lane, LANES)
        prepare(lanes, LANES, 1)

        interior = HAS_INTERIOR
        for done in range((steps + BLOCK - 1) // BLOCK):
            block = min(BLOCK, steps - done * BLOCK)
            for i in range(MOVING * LANES):
                saved[i] = lanes[i]
            if interior:  # try the shorter steps, until they fail once
                interior = (
                    interior_states(lanes, count, block) if states_only else interior_tangents(lanes, count, block)
                )
            if not interior:
                for i in range(MOVING * LANES):
                    lanes[i] = saved[i]
                for lane in range(LANES):
                    lanes[RISK * LANES + lane] = 0.0
                if states_only:
                    step_states(lanes, count, block)
                else:
                    step_tangents(lanes, count, block)

            for lane in range(count):
                row = table[cells[first + lane]]
                if row[FATE] != RUNNING:
                    continue
                safe = interior or lanes[RISK * LANES + lane] < ESCAPE
                safe &= ESSENTIAL < 0 or saved[ESSENTIAL * LANES + lane] != 0
                for t in range(0 if states_only else len(STARTS)):
                    power = rescale(lanes, STARTS[t] * LANES + lane, LENGTHS[t], LANES)
                    log = (LOGS + t) * LANES + lane
                    safe &= abs(power) < 900 or (power == -math.inf and lanes[log] == -math.inf)
                    lanes[log] += power
                if not safe:
                    copy(saved, lane, LANES, row, 0, 1)
                    checked_steps(row, block)
                    copy(row, 0, 1, lanes, lane, LANES)
                returned = row[CYCLE] == 0
                for i in range(SIZE):
                    returned &= lanes[i * LANES + lane] == row[ANCHOR + i]
                if returned:
                    row[CYCLE] = 1

        for lane in range(count):
            copy(lanes, lane, LANES, table[cells[first + lane]], 0, 1)


@entry("void(f8[:, ::1], i8[::1], i8)")
def measure_cycles(table: np.ndarray, cells: np.ndarray, longest: int) -> None:
    """Set CYCLE to the number of steps after which each state repeats bit for bit, or to -1 if that is too many."""
    for place in range(len(cells)):
        cell = cells[place]
        x, k = state_of(table[cell]), parameters_of(table[cell])
        ahead, table[cell, CYCLE] = x, -1
        for lag in range(longest):
            ahead = step(ahead, k)
            same = True
            for i in range(SIZE):
                same &= ahead[i] == x[i]
            if same:
                table[cell, CYCLE] = lag + 1
                break


def multiply(matrix: np.ndarray, n: int, values: np.ndarray, start: int, columns: int, work: np.ndarray) -> float:
    """Multiply some columns of length `n` by a matrix that is stored by columns, and rescale them."""
    for j in range(columns):
        for i in range(n):
            work[j * n + i] = 0.0
            for m in range(n):
                work[j * n + i] += matrix[m * n + i] * values[start + j * n + m]
    for i in range(n * columns):
        values[start + i] = work[i]
    return rescale(values, start, n * columns, 1)


@entry("void(f8[:, ::1], i8[::1], i8, b1, f8[::1], f8[::1], f8[::1])")
def advance_cycles(
    table: np.ndarray,
    cells: np.ndarray,
    steps: int,
    states_only: bool,
    probe: np.ndarray,
    matrix: np.ndarray,
    work: np.ndarray,
) -> None:
    """Advance cells that are on an exact cycle, by raising one lap's Jacobian to a power. Nothing is approximated."""
    for place in range(len(cells)):
        row = table[cells[place]]
        cycle = int(row[CYCLE])
        laps = 0 if states_only else steps // cycle
        for t in range(len(STARTS) if laps else 0):
            n, power = LENGTHS[t], -math.inf
            for j in range(n):  # the lap's matrix, a column at a time, each with its own power of 2
                copy(row, 0, 1, probe, 0, 1)
                for i in range(SUMS, MOVING):
                    probe[i] = 0.0
                for i in range(n):
                    probe[STARTS[t] + i] = 1.0 if i == j else 0.0
                checked_steps(probe, cycle)
                for i in range(n):
                    matrix[j * n + i] = probe[STARTS[t] + i]
                work[j] = probe[LOGS + t]
                power = power if power > work[j] else work[j]
            for i in range(n * n):
                matrix[i] *= 0.0 if power == -math.inf else 2.0 ** (work[i // n] - power)
            left = laps
            while left:
                if left & 1:
                    row[LOGS + t] += power + multiply(matrix, n, row, STARTS[t], 1, work)
                power = 2 * power + multiply(matrix, n, matrix, 0, n, work)
                left >>= 1
        for i in range(SUMS, LOGS if laps else 0):
            row[i] += laps * probe[i]
        checked_steps(row, steps % cycle)
