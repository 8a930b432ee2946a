"""The rules that classify the long-run behaviour of a flow's orbit, given the solver's state at evenly spaced times."""

import numpy as np

from ecochaos.dynamics.flows.solution import Solution
from ecochaos.dynamics.kernels.constants import LOG, PLAIN, TRACE, TRENDING
from ecochaos.dynamics.regimes import Regime


def classify(solution: Solution, states: np.ndarray, stretch: float, error: float) -> tuple[Regime, float, bool]:
    """Return the regime, the period, and whether the orbit has shown enough of itself for them to be trusted.

    `stretch` is the logarithm of the greatest total stretching, and `error` is its error.
    """
    clear = max(2 * error, 3.0)
    if stretch < -clear and not solution.model._is_forced:
        return Regime.FIXED, 0, True
    times, heights = max((solution.extrema(i, 1) for i in range(solution.size)), key=lambda peaks: len(peaks[0]))
    if period := _period(solution, times, heights):
        return Regime.PERIODIC, period, True
    if abs(stretch) > clear and _is_at_rest(solution, states, times):
        return Regime.FIXED, 0, True
    if stretch < -clear:
        return Regime.PERIODIC, 0, False
    if stretch > clear:
        first, last = np.abs(solution.decode(states[[0, -1]])).max(axis=1)
        with np.errstate(all="ignore"):
            if np.log(last / first) > 0.9 * stretch:
                return Regime.DIVERGED, 0, True

    # Orbits also part as they pass a saddle, or linger ever longer at those of a heteroclinic cycle. Chaos recurs.
    laps = np.diff(max((solution.extrema(i, -1)[0] for i in range(solution.size)), key=len))
    slowing = len(laps) > 1 and (np.diff(laps) > 0).all() and laps[-1] > 1.2 * laps[0]
    if stretch > clear and len(laps) > 2 and not slowing:
        return Regime.CHAOTIC, 0, True
    return Regime.MARGINAL, 0, not (slowing or stretch > clear)


def survivors(solution: Solution, states: np.ndarray) -> np.ndarray:
    """Return which species are present in the last quarter of the time or due back, and not steadily dwindling."""
    faintest, first, last, quarter = _faintest(solution), solution.watched_from, solution.t, len(states) // 4
    alive = np.abs(solution.decode(states[-quarter:])).max(axis=0) >= faintest
    for i, mode in enumerate(solution.mode.tolist()):
        turned, heights = solution.turning_points(i, first, last)
        trending = mode == TRENDING or (mode == LOG and _is_sinking(heights))
        if mode == PLAIN and states[-1, i] > 0:
            trending = bool(0 < states[-quarter:, i].max() < states[:quarter, i].min() and (heights > 0).all())
        if trending or (mode in (PLAIN, LOG) and not alive[i]):  # an outbreak may fall between the samples
            times, values = np.append(np.linspace(first, last, len(states)), turned), np.append(states[:, i], heights)
            seen = np.sort(times[np.abs(values) >= faintest[i] if mode == PLAIN else values >= np.log(faintest[i])])
            longest_absence = np.diff(seen).max(initial=0)
            alive[i] = len(seen) > 0 and last - seen[-1] <= max((last - first) / 4, 1.01 * longest_absence)
            if alive[i] and trending:
                quarters = np.ceil(4 * (times - first) / (last - first) - 1e-9)
                tops = np.array([values[quarters == number].max() for number in (2, 3, 4)])
                earlier, later = -np.diff(np.log(tops.clip(1e-300)) if mode == PLAIN else tops)
                # If its rate of decline shrinks faster than it does itself, it is levelling off above zero.
                alive[i] = not later > max(0.05, earlier * max(0.6, 0.99 * np.exp(-abs(earlier + later) / 2)))
    return alive


def _is_sinking(turns: np.ndarray) -> bool:
    """Among a variable's turning values, is each peak lower than the last, and are the troughs deepening too?"""
    if len(turns) < 8:
        return False
    peaks, half = turns[int(turns[1] > turns[0]) :: 2], len(turns) // 2
    return bool((peaks[1:] < peaks[:-1]).all() and turns[half:].min() < turns[:half].min())


def _faintest(solution: Solution) -> np.ndarray:
    """Return the least population that can be told from none. For a plain variable, the solver's noise sets it."""
    slack = np.array(solution.slack)
    return np.where(slack == 1, TRACE, np.maximum(TRACE, 300 * solution.tolerance * slack))


def _is_at_rest(solution: Solution, states: np.ndarray, peak_times: np.ndarray) -> bool:
    """Has the state stood still for the last quarter of the time, but for species that are dying out?"""
    late = states[-(len(states) // 4) :]
    noise = 300 * solution.tolerance * (solution.slack + np.abs(late[-1]))
    still = (np.ptp(late, axis=0) <= noise) | ((solution.mode == TRENDING) & (np.diff(late, axis=0) < 0).all(axis=0))
    return bool(still.all() and not (peak_times > (solution.t * 3 + solution.watched_from) / 4).any())


def _period(solution: Solution, times: np.ndarray, heights: np.ndarray) -> float:
    """Return the time after which the last of some peaks repeat, in height and spacing, or 0."""
    if not (longest := min(len(times) // 3, 256)):
        return 0
    allowed = 1e4 * solution.tolerance * np.abs(heights)
    lags = np.arange(1, longest + 1)
    for lag in lags[np.abs(heights[-1] - heights[-1 - lags]) <= allowed[-1 - lags]].tolist():
        last = slice(-max(3 * lag, min(len(times) // 2, 20)), None)
        laps = times[last][lag:] - times[last][:-lag]
        repeats = (np.abs(heights[last][lag:] - heights[last][:-lag]) <= allowed[last][:-lag]).all()
        if repeats and np.ptp(laps) < 1e-3 * laps[-1] and solution.t - times[-1] < 1.01 * laps[-1]:
            return float(laps[-1])
    return 0
