"""One of SciPy's solvers, which tells a blow-up from steps that are merely too short for the clock to count."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ecochaos.dynamics.flows.solution import Solution, Stalled

Between = Callable[[Any], np.ndarray]


class Stepper:
    """Steps from a solution's present values towards the time `until`. Its last step ended at `t`, with values `y`.

    Where the solver fails, a new one counts time from that moment, and so can take far shorter steps.
    """

    def __init__(self, solution: Solution, until: float, method: str, atol: np.ndarray, has_jacobian: bool) -> None:
        self._solution, self._until, self._method, self._has_jacobian = solution, until, method, has_jacobian
        self._options: dict[str, Any] = {"rtol": solution.tolerance, "atol": atol, "max_step": solution.max_step}
        self.t, self.y = solution.t, solution.y.copy()
        self._idle = 0  # steps that have not moved the time
        self._start(0.0)

    def step(self) -> bool:
        """Take a step. Return False if the orbit blows up or has no value, and raise `Stalled` if it is only stuck."""
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            if self._origin and self._is_at_pole():
                return False
            if self._advance():
                return True
            if self._is_at_pole() or np.isnan(self._solver.y).any():
                return False
            if self._origin and self._has_surged():
                return False
            self._start(self.t)
            if self._advance():
                return True
            if self._has_surged():
                return False
        raise self._stalled()

    def dense_output(self) -> Between:
        """Return a way to get the values within the last step."""
        between, origin = self._solver.dense_output(), self._origin
        return (lambda t: between(np.clip(t - origin, between.t_min, between.t_max))) if origin else between

    def _start(self, origin: float) -> None:
        import scipy.integrate  # slow to import

        def shifted(function: Callable[[float, np.ndarray], np.ndarray]) -> Callable[[float, np.ndarray], np.ndarray]:
            return (lambda t, y: function(origin + t, y)) if origin else function

        options = self._options | ({"jac": shifted(self._solution.jacobian)} if self._has_jacobian else {})
        method, rate = getattr(scipy.integrate, self._method), shifted(self._solution.rate)
        self._origin, self._origin_speed = origin, self._speed(self.t, self.y)
        with np.errstate(all="ignore"):
            self._solver = method(rate, self.t - origin, self.y.copy(), self._until - origin, **options)

    def _advance(self) -> bool:
        """Step until the clock moves, and say whether it did."""
        solver = self._solver
        for _ in range(1000):
            try:
                solver.step()
            except (ValueError, np.linalg.LinAlgError):  # an implicit solver has met infinity
                return False
            if solver.status == "failed" or np.isnan(solver.y).any():
                return False
            t = min(self._origin + float(solver.t), math.nextafter(self._until, 0))
            if solver.status == "finished" or t > self.t:
                self.t, self.y = self._until if solver.status == "finished" else t, solver.y
                return True
            self._idle += 1
            if self._origin and self._idle > 5000:
                raise self._stalled()
            # LSODA also takes steps too short to move its own time where a rate is merely steep, and then recovers.
            size = max(np.abs(solver.y[: self._solution.size]).max(), 1)
            if solver.t == solver.t_old and not 1e-12 * solver.t * self._speed(t, solver.y) < size:
                return False
        return False

    def _stalled(self) -> Stalled:
        return Stalled(
            f"The solver stalled at time {self.t:.6g}: its steps are too short to move the time. "
            "Is the flow too stiff or too fast for this method?"
        )

    def _speed(self, t: float, y: np.ndarray) -> float:
        return float(np.abs(self._solution.rate(t, y)[: self._solution.size]).max())

    def _has_surged(self) -> bool:
        """Has the solver left the rates far above those that it began with, or with no value?"""
        return not self._speed(self.t, self._solver.y) <= 10 * self._origin_speed

    def _is_at_pole(self) -> bool:
        """Do the rates, as functions of the time alone, have a pole here or cease to have a value?"""
        before, now, after = (self._speed(self.t * (1 + shift), self.y) for shift in (-1e-11, 0, 1e-11))
        return not math.isfinite(after) or now > 2 * max(before, after)
