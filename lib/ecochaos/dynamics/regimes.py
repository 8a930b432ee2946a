"""What became of an orbit, and the rule that classifies its long-run behaviour."""

from enum import IntEnum, StrEnum
from types import ModuleType

import numpy as np


class Outcome(StrEnum):
    """How a calculation ended. An orbit that lasts has `SURVIVED`; its exponents are `CONVERGED` or `UNCONVERGED`."""

    SURVIVED = "survived"
    EXTINCT = "extinct"
    DIVERGED = "diverged"
    CONVERGED = "converged"
    UNCONVERGED = "unconverged"


class Regime(IntEnum):
    """Long-run behaviour. `MARGINAL` is an exponent too close to 0 to call: quasi-periodicity, or a bifurcation."""

    EXTINCT = 0
    DIVERGED = 1
    FIXED = 2
    PERIODIC = 3
    MARGINAL = 4
    CHAOTIC = 5


def classify(
    kernel: ModuleType, rows: np.ndarray, before: np.ndarray, exponent: np.ndarray, steps: int, cycle: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the regime, the period and the survivors of orbits that have lasted, one for each of `rows`.

    `before` holds their states when counting began, and `cycle` a number of steps after which each is known to repeat,
    or 0. The threshold 1/sqrt(steps) is the one that Abernethy and McCartney take from Sprott.
    """
    threshold = steps**-0.5
    side = (exponent > threshold).astype(np.int64) - (exponent < -threshold)
    period, alive = np.zeros(len(rows), np.int64), np.zeros(before.shape, np.bool_)
    kernel.survey(rows, side, cycle, period, alive)

    # Nearby orbits also part when the state itself grows exponentially, but that is no chaos.
    with np.errstate(all="ignore"):
        growth = np.log(np.abs(rows[:, : before.shape[1]]).max(axis=1) / np.abs(before).max(axis=1))
        escaping = np.isnan(exponent) | ((side > 0) & np.isfinite(growth) & (growth > 0.9 * exponent * steps))
    regime = np.select(
        [escaping, period == 1, (period > 1) | (side < 0), side > 0],
        [Regime.DIVERGED, Regime.FIXED, Regime.PERIODIC, Regime.CHAOTIC],
        Regime.MARGINAL,
    )
    period[escaping], alive[escaping] = 0, False
    return regime, period, alive


def stable_period(kernel: ModuleType, row: np.ndarray) -> int:
    """Return the period of one orbit that is known to be stable, or 0 if it has not closed."""
    period = np.zeros(1, np.int64)
    kernel.survey(row[None], period - 1, period.copy(), period, np.zeros((1, kernel.SIZE), np.bool_))
    return int(period[0])
