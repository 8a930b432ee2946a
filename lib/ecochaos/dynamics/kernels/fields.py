"""A flow's right-hand side and Jacobian, in the coordinates that the solvers use.

`y` begins with the state, each variable in its own `mode`. For a Lyapunov spectrum it goes on with an orthonormal
frame, row by row, and the logarithm of each column's stretching; the frame is square, or a single column. Any INTEGRALS
come last. `work` is scratch space for two square matrices.
"""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ecochaos.dynamics.kernels.arithmetic import add
    from ecochaos.dynamics.kernels.constants import LOG, LOST, PLAIN, STILL
    from ecochaos.dynamics.kernels.frames import turn_by_columns
    from ecochaos.dynamics.kernels.generated import (
        HAS_COMPARTMENTS,
        HAS_FLOOR,
        HAS_SURFACES,
        INTEGRALS,
        PER_CAPITA,
        SIZE,
        State,
        entry,
        normal,
        normal_rate,
        populations,
        rate_slopes,
    )
    from ecochaos.dynamics.kernels.switches import (
        FAR,
        NEAR,
        SLIDING,
        VELOCITY,
        direction,
        jump,
        rates_on,
        speeds,
        unit,
        velocity,
    )


def add_jacobian(
    t: float, x: "State", k: np.ndarray, side: int, mode: np.ndarray, weight: float, matrix: np.ndarray
) -> None:
    rate, slopes = rates_on(side, x, k, t), rate_slopes(x, k[side:], t)
    for i in range(SIZE):
        for j in range(SIZE):
            slope = slopes[i * SIZE + j] * (x[j] if mode[j] == LOG else 1.0)
            is_product = PER_CAPITA[i] and mode[i] != LOG
            slope *= x[i] if is_product else 1.0
            if slope != slope:  # 0 times infinity, beside an absent species
                slope = 0.0
            slope += rate[i] if is_product and i == j else 0.0
            matrix[i * SIZE + j] += 0.0 if mode[i] == LOST or mode[j] == LOST else weight * slope


def sliding_jacobian(t: float, x: "State", k: np.ndarray, mode: np.ndarray, matrix: np.ndarray) -> None:
    """Differentiate Filippov's field: the two sides' Jacobians mixed, and a term for the change in the mixture."""
    switch, near, far = int(k[SLIDING]), rates_on(NEAR, x, k, t), rates_on(FAR, x, k, t)
    a, b = speeds(switch, t, x, k, mode)
    share, v = a / (a - b) if a != b else 0.0, k[VELOCITY:]
    for side in range(2):
        add_jacobian(t, x, k, side * FAR, mode, share if side else 1 - share, matrix)
    for i in range(SIZE):
        v[i] = velocity(i, near[i] + share * (far[i] - near[i]), x, mode)
    n, turning = normal(switch, x, k, t), normal_rate(switch, x, v, k, t)
    for j in range(SIZE if a != b else 0):
        total = turning[j] * unit(j, x, mode) + (n[j] * v[j] if mode[j] == LOG else 0.0)
        for i in range(SIZE):
            total += n[i] * unit(i, x, mode) * matrix[i * SIZE + j]
        for i in range(SIZE):
            matrix[i * SIZE + j] += jump(i, far[i] - near[i], x, mode) * total / (direction(switch, k) * (a - b))


def damp_normal(t: float, x: "State", k: np.ndarray, mode: np.ndarray, matrix: np.ndarray) -> None:
    """Make a tangent's rounding error off a sliding surface shrink faster than any tangent along it can."""
    n, size, length = normal(int(k[SLIDING]), x, k, t), 0.0, 1e-300
    for i in range(SIZE):
        length += (n[i] * unit(i, x, mode)) ** 2
        for j in range(SIZE):
            size += matrix[i * SIZE + j] ** 2
    for i in range(SIZE):
        for j in range(SIZE):
            matrix[i * SIZE + j] -= 2.5 * size**0.5 * n[i] * unit(i, x, mode) * n[j] * unit(j, x, mode) / length


def jacobian(t: float, x: "State", k: np.ndarray, mode: np.ndarray, matrix: np.ndarray) -> None:
    """Fill `matrix`, row by row, with the Jacobian that carries a tangent."""
    for i in range(SIZE * SIZE):
        matrix[i] = 0.0
    if HAS_SURFACES and k[SLIDING] >= 0:
        sliding_jacobian(t, x, k, mode, matrix)
    else:
        add_jacobian(t, x, k, NEAR, mode, 1.0, matrix)


@entry("void(f8, f8[::1], f8[::1], i8[::1], f8[::1])")
def linearise(t: float, y: np.ndarray, k: np.ndarray, mode: np.ndarray, matrix: np.ndarray) -> None:
    jacobian(t, populations(y, mode), k, mode, matrix)


@entry("void(f8, f8[::1], f8[::1], i8[::1], f8[::1], f8[::1])")
def field(t: float, y: np.ndarray, k: np.ndarray, mode: np.ndarray, work: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` with the rate of change of `y`."""
    x = populations(y, mode)
    rate = rates_on(NEAR, x, k, t)
    for i in range(len(rate)):
        out[i] = rate[i]
    if HAS_SURFACES and k[SLIDING] >= 0:  # Filippov's field: the mixture of the two sides that runs along the surface
        far, (a, b) = rates_on(FAR, x, k, t), speeds(int(k[SLIDING]), t, x, k, mode)
        for i in range(len(rate) if a != b else 0):
            out[i] = add(a * far[i], -b * rate[i]) / (a - b) if far[i] != rate[i] else rate[i]
    for i in range(SIZE):
        if mode[i] < LOG:
            out[i] = 0.0 if mode[i] != PLAIN else out[i] * (x[i] if PER_CAPITA[i] else 1.0)
            if HAS_FLOOR and y[i] <= 0 and abs(out[i]) < STILL:
                out[i] = 0.0
    if INTEGRALS:
        value = out[SIZE]
        out[len(y) - 2], out[len(y) - 1] = (value, 0.0) if abs(value) < np.inf else (0.0, 1.0)
    if len(y) == SIZE + INTEGRALS:
        return

    jacobian(t, x, k, mode, work)
    if HAS_SURFACES and k[SLIDING] >= 0:
        damp_normal(t, x, k, mode, work)
    if len(y) == 2 * SIZE + 1 + INTEGRALS:  # one column, which turns as a tangent would but keeps its length
        stretch = length = 0.0
        for i in range(SIZE):
            total = 0.0
            for m in range(SIZE):
                total += work[i * SIZE + m] * y[SIZE + m]
            out[SIZE + i] = total
            stretch += total * y[SIZE + i]
            length += y[SIZE + i] * y[SIZE + i]
        out[2 * SIZE] = stretch = stretch / length
        for i in range(SIZE):
            out[SIZE + i] -= stretch * y[SIZE + i]
        return

    # The QR factorisation in continuous time. With B = Q'JQ, the columns stretch at the rates on B's diagonal, and the
    # frame turns by the skew matrix that has B's lower triangle. Nothing grows, so nothing overflows.
    image = SIZE * SIZE
    for i in range(SIZE):
        for j in range(SIZE):
            total = 0.0
            for m in range(SIZE):
                total += work[i * SIZE + m] * y[SIZE + m * SIZE + j]
            work[image + i * SIZE + j], out[SIZE + i * SIZE + j] = total, 0.0
    if HAS_COMPARTMENTS:
        turn_by_columns(y[SIZE:], work[image:], work, out[SIZE:])
        return
    for i in range(SIZE):
        for j in range(i + 1):
            total = 0.0
            for m in range(SIZE):
                total += y[SIZE + m * SIZE + i] * work[image + m * SIZE + j]
            if i == j:
                out[SIZE + image + i] = total
            else:
                for m in range(SIZE):
                    out[SIZE + m * SIZE + j] += y[SIZE + m * SIZE + i] * total
                    out[SIZE + m * SIZE + i] -= y[SIZE + m * SIZE + j] * total
