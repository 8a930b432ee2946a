"""The project on chaotic domains, after Cellier's P10.1 and R10.2."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import newton

from ecochaos.checking import Exercise, Fact, Function, Inputs, Integrated, Lesson, Mistake, Numbers, cases, edited

GROWTH = np.array([1.0, 1.0, -1.0])
VANO_RATES = np.array([1, 0.72, 1.53, 1.27])
VANO_MATRIX = np.array([[1, 1.09, 1.52, 0], [0, 1, 0.44, 1.36], [2.33, 0, 1, 0.47], [1.21, 0.51, 0.35, 1]])


def _interactions(k: float) -> np.ndarray:
    return np.array([[-0.001, -0.001 * k, -0.01], [-0.0015 * k, -0.001, -0.001], [0.005, 0.0005, 0]])


def _carry(a: np.ndarray, b: np.ndarray, y: Any, time: float) -> tuple[np.ndarray, np.ndarray]:
    """Follow y' = a + b exp(y), and return the last state with its derivative by the first."""
    n = len(a)

    def field(u: np.ndarray, _: float) -> np.ndarray:
        x, tangents = np.exp(u[:n]), u[n:].reshape(n, n)
        jacobian = b * x
        return np.append(a + b @ x, jacobian @ tangents)

    end = odeint(field, np.append(y, np.eye(n)), [0, time], rtol=1e-11, atol=1e-11, mxstep=10**6)[-1]
    return end[:n], end[n:].reshape(n, n)


def _close(y: np.ndarray, period: float, k: float) -> tuple[np.ndarray, float, float]:
    """Refine a guess at a cycle by Newton's method. Return a point on it, its period and its leading multiplier."""
    b = _interactions(k)
    for _ in range(20):
        end, matrix = _carry(GROWTH, b, y, period)
        x = np.exp(y)
        system = np.block([[matrix - np.eye(3), (GROWTH + b @ np.exp(end))[:, None]], [b[2] * x, 0]])
        step = np.linalg.solve(system, -np.append(end - y, GROWTH[2] + b[2] @ x))
        y, period = y + step[:3], period + step[3]
        if np.abs(step).max() < 1e-7:
            return y, period, np.trace(matrix) - 1  # the third multiplier is below 1e-15
    raise RuntimeError(f"No cycle closed at k = {k}.")


def _guess(k: float, laps: int) -> tuple[np.ndarray, float]:
    """Return the state at a late predator trough, where the flow is slow, and the time of the laps that led to it."""
    b, times = _interactions(k), np.linspace(0, 600 + 400 * laps, 3001 + 2000 * laps)
    y = odeint(lambda y, _: GROWTH + b @ np.exp(y), np.log([176, 237, 200]), times)
    troughs = 1 + np.flatnonzero(np.diff(np.sign(np.diff(y[:, 2]))) > 0)
    return y[troughs[-1]], times[troughs[-1]] - times[troughs[-1 - laps]]


@cache
def _cycle(k: float) -> tuple[np.ndarray, float, float]:
    """Follow the one-peak cycle up from where it is stable, in steps of at most 0.002."""
    below = (np.ceil(k * 500 - 1e-6) - 1) / 500
    return _close(*(_guess(k, 1) if k <= 0.984 else _cycle(below)[:2]), k)


@cache
def _crossing(k: float, laps: int) -> float:
    """Return where a cycle's multiplier reaches -1, from a nearby k at which the cycle is stable."""
    y, period = _guess(k, laps)

    def excess(k: float) -> float:
        nonlocal y, period
        y, period, multiplier = _close(y, period, k)
        return multiplier + 1

    return float(newton(excess, k, x1=k + 1e-5, tol=1e-8))


def _sensitivity(k: float, y0: np.ndarray, time: float) -> np.ndarray:
    return _carry(GROWTH, _interactions(k), y0, time)[1]


def _velocity(k: float, y0: np.ndarray, time: float) -> np.ndarray:
    b = _interactions(k)
    return np.asarray(GROWTH + b @ np.exp(_carry(GROWTH, b, y0, time)[0]))


def _sensitivity_cases(rng: np.random.Generator) -> list[Inputs]:
    drawn = cases(3, k=(0.95, 1.0), time=range(5, 15))(rng)
    return [{"k": at["k"], "y0": rng.uniform((4, 5, 2), (5, 6.5, 4)).round(2), "time": at["time"]} for at in drawn]


def _multipliers(k: float, sensitivity: object) -> np.ndarray:
    return np.array([1, _cycle(k)[2], 0])


def _stable_cases(rng: np.random.Generator) -> list[Inputs]:
    """Try a cycle with a positive multiplier, and one with a negative."""

    ranges = [(9500, 9620), (9730, 9780)]
    return [{"k": int(rng.integers(low, high)) / 10_000, "sensitivity": _sensitivity} for low, high in ranges]


def _floquet_cases(rng: np.random.Generator) -> list[Inputs]:
    """Try one stable cycle, and one near the range's end, which no simulation would even come close to."""
    return [{"k": int(rng.integers(low, high)) / 10_000} for low, high in [(9500, 9650), (9890, 9901)]]


def _doublings() -> list[float]:
    return [_crossing(k, laps) for k, laps in [(0.985, 1), (0.9905, 2), (0.9917, 4)]]


def _onset(ks: Sequence[float]) -> float:
    gap_before, last_gap = np.diff(ks)[-2:]
    ratio = gap_before / last_gap
    return float(ks[-1] + last_gap / (ratio - 1))


def _cascades(rng: np.random.Generator) -> list[Inputs]:
    gaps = (0.05 / rng.uniform(3, 6, count).cumprod() for count in (3, 4, 5))
    return [{"ks": (0.9 + gap.cumsum()).round(9).tolist()} for gap in gaps]


def _top_exponent(r: np.ndarray, a: np.ndarray, start: np.ndarray, time: float) -> float:
    first_tangent = np.ones(len(r)) / math.sqrt(len(r))
    _, matrix = _carry(r, -r[:, None] * a, np.log(start), time)
    return math.log(np.linalg.norm(matrix @ first_tangent)) / time


def _exponent_of_populations(r: np.ndarray, a: np.ndarray, start: np.ndarray, time: float) -> float:
    end, matrix = _carry(r, -r[:, None] * a, np.log(start), time)
    tangent = np.exp(end) * (matrix @ (1 / start)) / math.sqrt(len(r))
    return math.log(np.linalg.norm(tangent)) / time


def _communities(rng: np.random.Generator) -> list[Inputs]:
    others = [(rng.uniform(0.5, 1.5, n), np.where(np.eye(n), 1, rng.uniform(0, 1.5, (n, n)))) for n in (3, 6)]
    return [
        {"r": r.round(2), "A": a.round(2), "start": rng.uniform(0.1, 0.4, len(r)).round(2), "time": time}
        for (r, a), time in zip([(VANO_RATES, VANO_MATRIX), *others], (40, 10, 15), strict=True)
    ]


def _wilson(hits: int, trials: int) -> np.ndarray:
    z = 1.96
    half = z * math.sqrt(hits * (trials - hits) / trials + z**2 / 4)
    return (hits + z**2 / 2 + np.array([-half, half])) / (trials + z**2)


def _deviations(p: float, hits: int, trials: int) -> tuple[float, float]:
    """Return the two sides of Wilson's inequality."""
    return abs(hits / trials - p), 1.96 * math.sqrt(abs(p * (1 - p)) / trials)


def _surveys(rng: np.random.Generator) -> list[Inputs]:
    return [*cases(3, hits=range(1, 40), trials=range(50, 400))(rng), *cases(1, hits=0, trials=range(50, 400))(rng)]


_carry_scaling_rows = edited(_carry, {"b * x": "b * x[:, None]"})

sensitivity = Exercise(
    "sensitivity",
    Integrated(_sensitivity, _sensitivity_cases, tolerance=1e-5, relative=0),
    mistakes=[
        Mistake(
            "frozen",
            edited(_sensitivity, _carry=edited(_carry, {"b * x": "b * np.exp(y)"})),
            "Your Jacobian stays as it was at the start. It must move with the orbit.",
        ),
        Mistake(
            "rows",
            edited(_sensitivity, _carry=_carry_scaling_rows),
            "You scale the rows of B by the populations. Which population does d/dy_j bring down?",
        ),
        Mistake(
            "order",
            edited(_sensitivity, _carry=edited(_carry, {"jacobian @ tangents": "tangents @ jacobian"})),
            "Your matrix solves dM/dt = M J. J should act from the left on each tangent vector in M.",
        ),
        Mistake(
            "transposed",
            lambda k, y0, time: _sensitivity(k, y0, time).T,
            "Rows and columns are swapped. Column j should hold the effects of perturbing species j.",
        ),
    ],
    facts=[
        Fact(
            "If the time is made almost 0, M should be the identity matrix.",
            lambda matrix, at: (matrix(time=1e-6), np.eye(3)),
        ),
        Fact(
            "The orbit's own velocity is a tangent vector, so M should turn the starting velocity into the final one.",
            lambda matrix, at: (matrix() @ _velocity(at.k, at.y0, 0), _velocity(at.k, at.y0, at.time)),
        ),
    ],
    hints=[
        "Integrate 12 numbers: the three logarithms, then the nine entries of M, which starts as the identity.",
        "J[i, j] is B[i, j]*exp(y[j]). Use reshape(3, 3) and ravel() to unpack and pack M.",
    ],
    praise="Its determinant is tiny, because this flow shrinks volumes so fast.",
)

cycle_multipliers = Exercise(
    "cycle_multipliers",
    Function(_multipliers, _stable_cases, tolerance=1e-3, unordered=True),
    mistakes=[
        Mistake(
            "modulus",
            lambda k, sensitivity: np.abs(_multipliers(k, sensitivity)),
            "You have dropped a multiplier's sign. Return the eigenvalues themselves.",
        ),
        Mistake(
            "two-laps",
            lambda k, sensitivity: _multipliers(k, sensitivity) ** 2,
            "Those are the squares of the multipliers. Did you go round twice? One lap runs from a peak to the next.",
        ),
    ],
    facts=[
        Fact(
            "If the lap closes, one multiplier should be 1.",
            lambda found, at: (min(found(), key=lambda multiplier: abs(multiplier - 1)), 1),
        ),
        Fact(
            "This cycle is stable, so its result should have no modulus above 1.",
            lambda found, at: abs(found()) <= 1.001,
        ),
    ],
    hints=[
        "You need a point on the cycle and the period. The period is the time from one predator peak to the next.",
        "The function sensitivity wants logarithms, so give it np.log of a late state, and the period as its time.",
        "Return np.linalg.eigvals of that matrix. If none of them is close to 1, your lap does not close.",
    ],
    praise="One of them is 1, which checks both your period and your matrix.",
)

floquet = Exercise(
    "floquet",
    Function(lambda k: _cycle(k)[1:], _floquet_cases, labels=("period", "multiplier"), tolerance=1e-3),
    mistakes=[
        Mistake(
            "modulus",
            lambda k: np.abs(_cycle(k)[1:]),
            "You have dropped the multiplier's sign. A doubling needs -1, and +1 will not do.",
        ),
        Mistake(
            "largest",
            lambda k: (_cycle(k)[1], max(1, _cycle(k)[2], key=abs)),
            "You take the largest eigenvalue. On a stable cycle that is the 1 which belongs to the orbit's direction.",
        ),
        Mistake(
            "smallest",
            lambda k: (_cycle(k)[1], min(0, _cycle(k)[2])),
            "Where R is positive, you pick the eigenvalue that is almost 0. What do all three add up to?",
        ),
        Mistake("swapped", lambda k: _cycle(k)[:0:-1], "Return the period first, and then the multiplier."),
    ],
    facts=[
        Fact("The result should begin with the period, which is longer than 50.", lambda found, at: found()[0] > 50),
        Fact(
            "The multiplier should lie between -1 and 1 before the doubling near k = 0.9855, and below -1 after it.",
            lambda found, at: abs(found()[1]) < 1 if at.k < 0.9855 else found()[1] < -1,
        ),
    ],
    hints=[
        "For a first guess, simulate at a k where the cycle is stable, and take the last two predator troughs. "
        "Above 0.98, raise k by about 0.002 at a time, and use each cycle as the guess for the next.",
        "Newton's matrix is 4 by 4. Its top rows are M - I beside the final rates; its last is B[2]*exp(y), then 0.",
        "For speed, odeint(f, start, [0, time], tfirst=True, mxstep=10**6) takes rtol and atol too. Keep its last row.",
    ],
    praise="You can now follow a cycle that no simulation would ever settle on.",
)

doublings = Exercise(
    "doublings",
    Numbers(_doublings, tolerance=1e-7, relative=0, labels=("k1", "k2", "k3")),
    mistakes=[
        Mistake(
            "rounded",
            lambda: np.round(_doublings(), 4),
            "These are right to four decimals only. The task asks for seven, so keep every digit of your roots.",
        ),
        Mistake("reversed", lambda: _doublings()[::-1], "Put them in rising order, with the first doubling first."),
    ],
    facts=[
        Fact(
            "The list should rise, with a second gap that is smaller than the first.",
            lambda ks, at: 0 < np.diff(ks())[1] < np.diff(ks())[0],
        ),
        Fact(
            "The list should begin near 0.9855, where the bifurcation diagram first splits.",
            lambda ks, at: abs(ks()[0] - 0.9855) < 2e-4,
        ),
    ],
    hints=[
        "The cycle with two peaks closes after two laps, and the next after four. Only the first guess changes.",
        "Those cycles are stable at k = 0.9905 and 0.9917. Start there, and take small steps in k.",
        "scipy.optimize.newton(f, k, x1=k + 1e-5) is the secant method. Let f remember the last cycle that it found.",
    ],
    praise="A simulation is slowest to settle at exactly these points, and your method does not mind.",
)

onset = Exercise(
    "onset",
    Function(_onset, _cascades, tolerance=1e-9, relative=0),
    mistakes=[
        Mistake(
            "one-more",
            edited(_onset, {"(ratio - 1)": "ratio"}),
            "That is only the next doubling. Add all the gaps that remain.",
        ),
        Mistake("first-three", lambda ks: _onset(ks[:3]), "You use the first three values. The last three are better."),
        Mistake(
            "feigenbaum",
            lambda ks: ks[-1] + (ks[-1] - ks[-2]) / 3.669,
            "You use Feigenbaum's ratio, which only late gaps reach. Measure the ratio from the last two gaps.",
        ),
        Mistake(
            "counted-twice",
            lambda ks: _onset(ks) + ks[-1] - ks[-2],
            "Your series begins with the last known gap, which the last value already includes.",
        ),
    ],
    facts=[
        Fact("The limit should lie beyond the last doubling.", lambda limit, at: limit() > at.ks[-1]),
        Fact(
            "If the list is replaced by 0.5, 0.75 and 0.875, whose gaps halve, the limit should be 1.",
            lambda limit, at: (limit(ks=[0.5, 0.75, 0.875]), 1),
        ),
    ],
    hints=[
        "Call the last gap g, and let d be the gap before it divided by g. What are the next two gaps?",
        "Sum the geometric series g/d + g/d**2 + ..., and add it to the last value.",
    ],
    praise="This is Aitken's extrapolation, and it works for any sequence that closes in geometrically.",
)

top_exponent = Exercise(
    "top_exponent",
    Function(_top_exponent, _communities, tolerance=1e-4),
    mistakes=[
        Mistake(
            "total",
            lambda r, a, start, time: time * _top_exponent(r, a, start, time),
            "That is the logarithm of the whole stretching. An exponent is a rate per unit of time.",
        ),
        Mistake(
            "not-unit",
            edited(_top_exponent, {" / math.sqrt(len(r))": ""}),
            "Your result is too large by ln(sqrt(n))/time. Does your first tangent vector have length 1?",
        ),
        Mistake(
            "plain",
            _exponent_of_populations,
            "Your tangent vector perturbs the populations. Here it should perturb their logarithms.",
        ),
        Mistake(
            "rows",
            edited(_top_exponent, _carry=_carry_scaling_rows),
            "You scale the rows of A by the populations. Which population does d/dy_j bring down?",
        ),
        Mistake(
            "transposed",
            lambda r, a, start, time: _top_exponent(r, a.T, start, time),
            "Your matrix is transposed. A[i, j] is the harm that species j does to species i.",
        ),
    ],
    facts=[
        Fact(
            "If A is made the identity, and every r and start 1, each species is logistic and at equilibrium, "
            "so the exponent should be -1.",
            lambda exponent, at: (
                exponent(r=np.ones(len(at.r)), A=np.eye(len(at.r)), start=np.ones(len(at.r)), time=2),
                -1,
            ),
        ),
    ],
    hints=[
        "This is like Gilpin's model, with B[i, j] = -r[i]*A[i, j], and one tangent vector in place of a matrix.",
        "Integrate 2n numbers. With x = exp(y), the tangent vector's rate is -r*(A @ (x*v)).",
    ],
    praise="Over so short a time it still depends on the start. Your survey will need far longer runs.",
)

share_interval = Exercise(
    "share_interval",
    Function(_wilson, _surveys, labels=("the lower end", "the upper end"), tolerance=1e-4),
    mistakes=[
        Mistake(
            "observed-spread",
            lambda hits, n: (hits + np.array([-1.96, 1.96]) * math.sqrt(hits * (1 - hits / n))) / n,
            "You put the observed share under the root, so no hits would mean no doubt. The unknown p belongs there.",
        ),
        Mistake(
            "one-error", edited(_wilson, {"1.96": "1"}), "That reaches one standard error each way. Where is the 1.96?"
        ),
        Mistake("reversed", lambda hits, n: _wilson(hits, n)[::-1], "Both ends are right. Put the smaller one first."),
        Mistake("per-cent", lambda hits, n: 100 * _wilson(hits, n), "Give shares between 0 and 1, not percentages."),
    ],
    facts=[
        Fact(
            "The interval should contain the observed share, with its smaller end first.",
            lambda ends, at: ends()[0] - 1e-4 <= at.hits / at.trials <= ends()[1],
        ),
        Fact(
            "The upper end's distance from the observed share should equal the right side of the inequality.",
            lambda ends, at: _deviations(ends()[1], at.hits, at.trials),
        ),
        Fact(
            "The lower end's distance from the observed share should equal the right side of the inequality.",
            lambda ends, at: _deviations(ends()[0], at.hits, at.trials) if at.hits else (abs(ends()[0]), 0),
        ),
    ],
    hints=[
        "At each end the inequality is an equality. Square both sides.",
        "Collect the powers of p. The two ends are the roots of that quadratic.",
    ],
    praise="With no hits at all, the upper end is still about 4 divided by the number of trials.",
)

lesson = Lesson(
    "project-chaotic-domains", sensitivity, cycle_multipliers, top_exponent, share_interval, floquet, doublings, onset
)
