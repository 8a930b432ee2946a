"""Turns a flow's tangent frame, keeps it orthonormal, and carries it across a switching surface."""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ecochaos.dynamics.kernels.generated import INTEGRALS, SIZE, State, normal
    from ecochaos.dynamics.kernels.switches import COLLAPSED, VELOCITY, jump, unit
    from ecochaos.dynamics.kernels.translate import rare

FLAT = 1e-11  # a unit column that a switch leaves shorter than this has been squashed to nothing


def orthonormalise(y: np.ndarray, k: np.ndarray, spare: np.ndarray) -> int:
    """Apply Gram and Schmidt's process to any frame in `y`, and count the stretching. Return where the frame ends.

    A column that has collapsed is marked so, and replaced by the vector `spare`.
    """
    columns = (len(y) - SIZE - INTEGRALS) // (SIZE + 1)
    frame, end = y[SIZE:], SIZE + SIZE * columns
    for j in range(columns):
        for _ in range(2):
            for earlier in range(j):
                overlap = 0.0
                for i in range(SIZE):
                    overlap += frame[i * columns + j] * frame[i * columns + earlier]
                for i in range(SIZE):
                    frame[i * columns + j] -= overlap * frame[i * columns + earlier]
            square = 0.0
            for i in range(SIZE):
                square += frame[i * columns + j] * frame[i * columns + j]
            if square > FLAT * FLAT:
                break
            k[COLLAPSED + j] = 1.0
            for i in range(SIZE):
                frame[i * columns + j] = spare[i]
        y[end + j] += 0.5 * math.log(square)
        for i in range(SIZE):
            frame[i * columns + j] /= math.sqrt(square)
    return end


def subtract_product(image: np.ndarray, frame: np.ndarray, b: np.ndarray, out: np.ndarray) -> float:
    """Fill `out` with the matrix `image - frame @ b`, and return the sum of its entries' sizes."""
    size = 0.0
    for i in range(SIZE):
        for j in range(SIZE):
            total = image[i * SIZE + j]
            for m in range(SIZE):
                total -= frame[i * SIZE + m] * b[m * SIZE + j]
            out[i * SIZE + j] = total
            size += abs(total)
    return size


def turn_by_columns(frame: np.ndarray, image: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` with the rates at which a frame Q turns and stretches, given its `image` JQ.

    A rare compartment's share of a tangent is tiny, and yet sets the time of the next outbreak. Turning by a skew
    matrix would round it away. This is the same motion written as JQ - QU, with U upper triangular, so that a column
    depends only on those before it. It is stable only if QB = JQ exactly, so B = Q'JQ is refined for the frame's drift.
    """
    whole = 0.0
    for i in range(SIZE * SIZE):
        b[i], out[i], whole = 0.0, image[i], whole + abs(image[i])
    for _ in range(30):
        for i in range(SIZE):
            for j in range(SIZE):
                for m in range(SIZE):
                    b[i * SIZE + j] += frame[m * SIZE + i] * out[m * SIZE + j]
        if not subtract_product(image, frame, b, out) > 2e-15 * whole:
            break
    for j in range(SIZE):  # from B to U
        out[SIZE * SIZE + j] = b[j * SIZE + j]
        for i in range(j):
            b[i * SIZE + j], b[j * SIZE + i] = b[i * SIZE + j] + b[j * SIZE + i], 0.0
    subtract_product(image, frame, b, out)


@rare
def saltate(
    switch: int, speed: float, t: float, x: "State", y: np.ndarray, k: np.ndarray, mode: np.ndarray, work: np.ndarray
) -> None:
    """Multiply the frame by the saltation matrix, I + (jump in the rates)(normal)'/(speed through the surface).

    The jump is at VELOCITY in `k`. With a `speed` of 0 the orbit is to slide, and the matrix is the projection onto the
    surface along the jump.
    """
    columns = (len(y) - SIZE - INTEGRALS) // (SIZE + 1)
    n = normal(switch, x, k, t)
    frame, length, closing = y[SIZE:], 0.0, 0.0
    for i in range(SIZE):
        work[i] = n[i] * unit(i, x, mode)
        length = max(length, abs(work[i]))
        closing -= work[i] * jump(i, k[VELOCITY + i], x, mode)
    speed = speed if speed else closing
    if not (length > 0 and abs(speed) > 0):
        return
    for j in range(columns):
        for _ in range(2):
            lead = square = 0.0
            for i in range(SIZE):
                lead += work[i] * frame[i * columns + j] / speed
            for i in range(SIZE):
                frame[i * columns + j] += lead * jump(i, k[VELOCITY + i], x, mode)
                square += frame[i * columns + j] * frame[i * columns + j]
            if columns > 1 or square > FLAT * FLAT:
                break
            for i in range(SIZE):  # a lone column stands for the direction that lasts best, so try another
                frame[i] = math.sqrt((i + 1.0) / SIZE) if unit(i, x, mode) else 0.0
        if columns == 1 and square <= FLAT * FLAT:
            for i in range(SIZE):
                frame[i] = 0.0
    for i in range(SIZE):
        work[i] /= length
    orthonormalise(y, k, work)
