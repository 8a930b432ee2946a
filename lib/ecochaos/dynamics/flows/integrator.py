"""Moves a solution on with the compiled integrator, and hands it to SciPy where it is stiff or may be ending."""

from collections.abc import Callable

import numpy as np

from ecochaos.dynamics.flows import solvers
from ecochaos.dynamics.flows.solution import Solution
from ecochaos.dynamics.flows.tableau import TABLEAU
from ecochaos.dynamics.kernels.constants import DYING, ESCAPING, PAUSED, REFUSED
from ecochaos.dynamics.regimes import Outcome

_PIECE = 2**14  # compiled steps between two looks at the stop button
_STINT = 500  # SciPy's steps between two looks at whether it is still the quicker
_DEARER = 15  # about how many compiled steps cost as much as one of SciPy's


class Integrator:
    """Chooses between the two solvers by their step sizes and never by the clock, so that results are reproducible.

    It calls `report` with the time gained by each short piece of work. Unless it is to find the `end_time` of an orbit
    that dies out or escapes, it leaves that orbit at the step before.
    """

    def __init__(self, solution: Solution, report: Callable[[float], object], end_time: bool = False) -> None:
        self.solution, self._report, self._end_time = solution, report, end_time
        self._step_size, self._turns = 1e-6 * solution.horizon, np.empty((max(1024, 4 * solution.size), 4))
        self._began, self._taken, self._next_trial = solution.t, 0, _PIECE
        self._pace_to_beat: float | None = None  # set while SciPy has the solution

    def advance(self, times: np.ndarray | list[float], peaks: bool = True) -> np.ndarray:
        """Go through some times, unless the orbit ends. Return its values at each, with the sums since the last.

        It is quicker if no `peaks` are wanted.
        """
        self._peaks = peaks
        solution, times = self.solution, np.asarray(times, float)
        rows, done = np.empty((len(times), len(solution.y))), 0
        while done < len(times) and solution.outcome is None:
            began = solution.t
            if self._pace_to_beat is None:
                done += self._run_kernel(times[done:], rows[done:], _PIECE)
            else:
                self._run_scipy(float(times[done]), self._pace_to_beat)
                done += self._run_kernel(times[done:], rows[done:], 0)
            self._report(solution.t - began)
        return rows

    def _run_kernel(self, times: np.ndarray, rows: np.ndarray, most: int) -> int:
        solution = self.solution
        control = np.array([solution.t, self._step_size, solution.tolerance, solution.max_step, self._peaks])
        tables = TABLEAU, np.empty((16, len(solution.y))), solution.limits(), self._turns, rows
        why, taken, found, done = solution.kernel.integrate(control, solution.y, times, most, tables, solution.problem)
        solution.t, self._step_size = control[:2].tolist()
        solution.add_turns(self._turns[:found].copy())
        self._taken += taken
        if why == REFUSED:
            solution.check_switch()
        elif why in (DYING, ESCAPING) and not self._end_time:
            solution.outcome = Outcome.EXTINCT if why == DYING else Outcome.DIVERGED
        elif why != PAUSED:
            self._pace_to_beat, self._step_size = np.inf, 1e-6 * solution.horizon
        elif self._taken >= self._next_trial:
            pace = (solution.t - self._began) / self._taken
            if solution.horizon - solution.t > 10 * _PIECE * pace:  # there is far to go, so let a stiff solver try
                self._pace_to_beat = _DEARER * pace
            if self._next_trial > 4 * _PIECE:  # the stiff solver has had its chances
                solvers.refuse_to_crawl(solution.t, pace, solution.horizon)
            self._began, self._taken, self._next_trial = solution.t, 0, 2 * self._next_trial
        return int(done)

    def _run_scipy(self, until: float, pace_to_beat: float) -> None:
        solution = self.solution
        began, lost, taken = solution.t, len(solution.lost), 0
        with solvers.ONE_AT_A_TIME:
            for _ in solvers.steps(solution, until):
                if (taken := taken + 1) == _STINT or len(solution.lost) > lost:
                    break
        if (taken == _STINT and solution.t - began < pace_to_beat * taken) or pace_to_beat == np.inf:
            self._pace_to_beat, self._began, self._taken = None, solution.t, 0
