"""A flow's solution in progress, in the solvers' coordinates."""

import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ecochaos.dynamics.arguments import number
from ecochaos.dynamics.kernels.constants import ABSENT, CORNERED, ESCAPE, LOG, LOST, PLAIN, RAREST, SWITCHED, TRACE
from ecochaos.dynamics.regimes import Outcome
from ecochaos.dynamics.systems import Flow


class Stalled(ArithmeticError):
    """The solver cannot follow the orbit to its end."""


class Accuracy(NamedTuple):
    """The relative tolerance of each step, and the longest step allowed."""

    tolerance: float
    max_step: float

    @classmethod
    def read(cls, model: Flow, tolerance: Any, arguments: dict[str, Any]) -> "Accuracy":
        """Check a call's options. `max_step` is taken out of its `arguments`, unless it is a parameter of the model."""
        if not 1e-13 <= number("tolerance", tolerance) <= 1e-3:
            raise ValueError(f"tolerance must lie between 1e-13 and 1e-3, not {tolerance}.")
        longest = None if "max_step" in model.parameters else arguments.pop("max_step", None)
        is_free = longest is None or (isinstance(longest, float) and longest == math.inf)
        return cls(float(tolerance), math.inf if is_free else duration("max_step", longest))


class Solution:
    """The time `t`, the solver's values `y`, and what has happened so far on the way to the time `horizon`."""

    def __init__(
        self,
        model: Flow,
        kernel: ModuleType,
        start: Sequence[float],
        parameters: Sequence[float],
        accuracy: Accuracy,
        horizon: float,
    ) -> None:
        self.model, self.kernel, self.size, self.horizon = model, kernel, len(start), horizon
        self.tolerance, self.max_step = accuracy
        if self.max_step * 1e10 < horizon:
            raise ValueError(f"max_step={self.max_step:g} would need over 1e+10 steps to reach time {horizon:g}.")
        absent = ABSENT if model.floor is None else LOST
        pairs = list(zip(start, kernel.PER_CAPITA, strict=True))
        self.mode = np.array([absent if factor and not x else PLAIN for x, factor in pairs], np.int64)
        self.k = np.zeros(kernel.LENGTH)  # kernels/switches.py gives the layout
        for side in (0, kernel.FAR, kernel.SPARE):
            self.k[side : side + len(parameters)] = parameters
        self.k[kernel.SLIDING], self.k[kernel.NEXT_TIME], self.k[kernel.HORIZON] = -1, math.inf, horizon
        self.problem = self.k, self.mode, np.empty(2 * self.size**2)
        self.t, self.y = 0.0, np.array([*start] + [0.0] * kernel.INTEGRALS, float)
        if kernel.SWITCHES:
            kernel.choose_branches(self.t, self.y, self.k, self.mode)
        if model._is_forced or self.rate(self.t, self.y)[: self.size].any():  # exp(log(x)) would miss an equilibrium
            for i, (x, factor) in enumerate(pairs):
                if factor and x > 0:
                    self.mode[i], self.y[i] = LOG, math.log(x)
        # A plain variable is held to a relative error down to a thousandth of its start, or of 1 if that is less.
        self.slack = [1 if factor and x > 0 else 1e-3 * min(abs(x) or 1, 1) for x, factor in pairs]
        self.outcome: Outcome | None = None
        self.lost: dict[str, float] = {}
        self._choose_branches()
        self.forget_turns()

    def decode(self, y: np.ndarray) -> np.ndarray:
        """Return the populations that some rows of values stand for."""
        y = y[..., : self.size]
        with np.errstate(over="ignore"):
            x = np.where(self.mode >= LOG, np.exp(y), np.where(self.mode == PLAIN, y, 0))
        return x if self.model.floor is None else np.maximum(x, 0)

    def rate(self, t: float, y: np.ndarray) -> np.ndarray:
        """Return the right-hand side."""
        out = np.empty(len(y))
        self.kernel.field(t, np.ascontiguousarray(y), *self.problem, out)
        return out

    def jacobian(self, t: float, y: np.ndarray) -> np.ndarray:
        """Return the exact Jacobian of `rate`, for a solution with no frame."""
        out, mode = np.empty(self.size**2), np.where(self.mode == ABSENT, LOST, self.mode)
        self.kernel.linearise(t, np.ascontiguousarray(y), self.k, mode, out)
        return out.reshape(self.size, self.size)

    def limits(self) -> np.ndarray:
        """Return four rows: each value's floor, its ceiling, the level of extinction, and its absolute tolerance."""
        limits, floor = np.full((4, len(self.y)), self.tolerance), self.model.floor
        for i, mode in enumerate(self.mode.tolist()):
            if mode >= LOG:
                levels = math.log(floor) if floor else -math.inf, math.log(ESCAPE), math.log(TRACE)
            else:
                awaited = mode == PLAIN and self.kernel.IMMIGRATES[i]
                levels = -ESCAPE if floor is None else floor, ESCAPE, -math.inf if awaited else TRACE
            limits[:, i] = *levels, self.tolerance * self.slack[i]
        return limits

    def absolute_errors(self, usual: np.ndarray, rate: np.ndarray) -> np.ndarray:
        """Return the `usual` absolute tolerances, with those of rare compartments cut in proportion."""
        sizes = np.maximum(np.abs(self.y[: self.size]), 1e-7 * self.horizon * rate)  # an inflow may have just begun
        rarity = (np.reshape(self.kernel.SIPHONS, (self.size, -1)) * sizes).max(axis=1)
        strict = np.where(rarity > 0, 1e-3 * self.tolerance * np.maximum(rarity, RAREST), np.inf)
        return np.append(np.minimum(usual[: self.size], strict), usual[self.size :])

    def lose(self, species: int) -> None:
        """Remove a species for good."""
        self.lost[self.model.variables[species]] = self.t
        self.mode[species], self.y[species] = LOST, 0
        self._choose_branches()

    @property
    def is_sliding(self) -> bool:
        return bool(self.k[self.kernel.SLIDING] >= 0)

    def switch(self) -> float:
        """Make any switches that are due, and return the time of the next one that is known in advance."""
        if self.kernel.SWITCHES:
            before = np.sign(self.rate(self.t, self.y)[: self.size])
            if self.kernel.cross(self.t, self.y, *self.problem):
                self.check_switch()
                turned = (before != 0) & (before != np.sign(self.rate(self.t, self.y)[: self.size]))
                self.add_turns(np.reshape([(self.t, i, before[i], self.y[i]) for i in np.flatnonzero(turned)], (-1, 4)))
        return float(self.k[self.kernel.NEXT_TIME])

    def check_switch(self) -> None:
        """Raise `Stalled` if the last switch left the orbit where it cannot be followed."""
        if (verdict := self.k[self.kernel.VERDICT]) != SWITCHED:
            cause = "slides along two switches at once" if verdict == CORNERED else "switches ever faster"
            raise Stalled(
                f"The solver stalled at time {self.t:.6g}: the orbit {cause}, which it cannot follow. "
                "Try a steep but smooth function, such as tanh, in place of a jump."
            )

    def _choose_branches(self) -> None:
        if self.kernel.SWITCHES:
            self.kernel.choose_branches(self.t, self.y, self.k, self.mode)
            self.kernel.cross(self.t, self.y, *self.problem)

    def forget_turns(self) -> None:
        """Begin to collect turning points afresh, in rows of time, variable, +1 or -1, and value."""
        self._turns, self._logged, self.watched_from = [self._here()], self.mode >= LOG, self.t

    def add_turns(self, turns: np.ndarray) -> None:
        self._turns.append(turns)

    def extrema(self, species: int, sign: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the times and values of a variable's peaks, or with sign -1 its troughs, that stand out from noise."""
        from scipy.signal import find_peaks  # slow to import

        turns = np.concatenate([*self._turns, self._here()])
        times, _, kinds, values = turns[turns[:, 1] == species].T
        if len(times) < 3:
            return times[:0], values[:0]
        if self._logged[species] and self.mode[species] == LOST:
            values[-1] = math.log(self.model.floor or 1e-300)
        noise = 300 * self.tolerance * (self.slack[species] + np.abs(values))
        found = find_peaks(sign * values, prominence=noise)[0]
        found = found[kinds[found] == sign]
        return times[found], np.exp(values[found]) if self._logged[species] else values[found]

    def turning_points(self, species: Any, first: float, last: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the times of a variable's turning points between two times, and the solver's values there."""
        times, variables, kinds, values = np.concatenate(self._turns).T
        wanted = (variables == species) & (kinds != 0) & (first <= times) & (times <= last)
        return times[wanted], values[wanted]

    def _here(self) -> np.ndarray:
        return np.array([(self.t, i, 0, self.y[i]) for i in range(self.size)])


def duration(name: str, value: Any, may_be_zero: bool = False) -> float:
    """Return `value` as a length of time."""
    if value is None:
        raise TypeError("A flow counts time, not steps. Say how long to follow it, as in time=100.")
    if (result := number(name, value)) < 0 or not (result or may_be_zero):
        raise ValueError(f"{name} must be {'0 or more' if may_be_zero else 'positive'}, not {value!r}.")
    return result
