"""Lesson 14: Gilpin's two prey and their predator, after Cellier's section 10.4 and homework H10.8."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import brentq
from scipy.signal import find_peaks

import ecochaos as ec
from ecochaos.checking import (
    Cloud,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Numbers,
    Plot,
    Wrong,
    cases,
    edited,
)
from ecochaos.checking.drawings import all_strokes

k = sp.Symbol("k")

COMPETITION = {"k": (0.8, 1.05)}
FOUNDERS = (100.0, 100.0, 100.0)
PREY, PREDATOR = 0, 2  # the positions of x1 and x3 in a state
PEAKS, TROUGHS = 0, 1  # the events of a run
GROWTH = np.array([1.0, 1.0, -1.0])
X1, X2, X3 = (top / (101 - 25 * k) for top in (11000 - 2000 * k, 92000 - 30000 * k, 3000 * k**2 - 11500 * k + 9000))


def _interactions(k: float) -> np.ndarray:
    return np.array([[-0.001, -0.001 * k, -0.01], [-0.0015 * k, -0.001, -0.001], [0.005, 0.0005, 0]])


def _equilibrium(k: float) -> np.ndarray:
    return np.linalg.solve(_interactions(k), -GROWTH)


def _spiral_rate(k: float) -> float:
    """Return the real part of the complex pair of eigenvalues at the coexistence equilibrium."""
    eigenvalues = np.linalg.eigvals(np.diag(_equilibrium(k)) @ _interactions(k))
    return float(eigenvalues[eigenvalues.imag.argmax()].real)


def _hopf_point() -> float:
    return float(brentq(_spiral_rate, 0.8, 1))


def _bracket_vanishes(species: int) -> Fact:
    return Fact(
        f"At the equilibrium, the bracket in the equation of x{species + 1} should be 0.",
        lambda x, at: (GROWTH[species] + _interactions(at.k)[species] @ x(), 0),
    )


def _log_field(t: float, y: Any, k: float) -> np.ndarray:
    return np.asarray(GROWTH + _interactions(k) @ np.exp(y))


def _field_cases(rng: np.random.Generator) -> list[Inputs]:
    return [{"t": 0.0, "y": rng.uniform(2, 6.5, 3).round(2), **at} for at in cases(4, k=(0.9, 1.1))(rng)]


@cache
def _late_peaks() -> list[np.ndarray]:
    """Return the heights of each species' peaks, on a long chaotic run at k = 1."""
    b, times = _interactions(1), np.append(0, np.arange(1000, 21_000, 0.1))
    logs = odeint(lambda y, _: GROWTH + b @ np.exp(y), np.log(FOUNDERS), times, mxstep=10**6)[1:]
    return [np.exp(series[find_peaks(series)[0]]) for series in logs.T]


def _peak_pairs(species: int, lag: int, share: float = 0.6) -> list[Cloud]:
    """Pair each peak with a later one. A fair run of 10,000 can stay near a cycle, and miss a third of the curve."""

    def pairs() -> np.ndarray:
        heights = _late_peaks()[species]
        return np.column_stack([heights[: len(heights) - lag], heights[lag:]])

    return [Cloud("the predator's return map", pairs, tolerance=0.08, share=share)]


def _top_of_hump() -> np.ndarray:
    """Return the flat top of the return map. Every fair run visits it, and its height shows the value of k."""
    heights = _late_peaks()[PREDATOR]
    pairs = np.column_stack([heights[:-1], heights[1:]])
    return pairs[(pairs[:, 0] > 110) & (pairs[:, 0] < 210)]


ANOTHER_K = (
    "The top of your hump is missing, or at the wrong height. Use the whole of the run in the cell, which has k = 1."
)


class _ReturnMap(Plot):
    """A plot whose hump has the height that it has at k = 1.

    Which dots a chaotic run visits is chance, but the curve that they lie on is not. Its top moves by about 3 when k
    changes by 0.001, which is finer than a `Cloud` of so few dots can tell.
    """

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        try:
            super().mark(answer, mistakes, rng)
        except Wrong as fault:
            if fault.diagnosis == "unlabelled":
                self._check_height(answer)
            raise
        self._check_height(answer)

    def _check_height(self, answer: Any) -> None:
        across, up = np.vstack([stroke.points for stroke in all_strokes(answer) if stroke.has_dots]).T
        top = _top_of_hump()
        curve = np.polynomial.Polynomial.fit(top[:, 0], top[:, 1], 4)
        is_inside = (top[:, 0].min() <= across) & (across <= top[:, 0].max())
        if not np.any(is_inside & (np.abs(up - curve(across)) < 1.2)):
            raise Wrong(ANOTHER_K, "another-k")
        if len(across) < 105:  # the cell's run has about 140 peaks
            message = f"You have only {len(across)} dots. Each peak but the last should be paired with the next."
            raise Wrong(message, "incomplete")


@cache
def _run(k: float, start: tuple[float, ...], time: float, species: int) -> Any:
    """Solve in logarithms, with the peaks and the troughs of one species as the two events."""
    b = _interactions(k)

    def slope(t: float, y: np.ndarray) -> float:
        return float(GROWTH[species] + b[species] @ np.exp(y))

    events: list[Any] = [partial(slope), partial(slope)]
    events[PEAKS].direction, events[TROUGHS].direction = -1, 1
    options = {"method": "DOP853", "rtol": 1e-9, "atol": 1e-9}
    return solve_ivp(lambda _, y: GROWTH + b @ np.exp(y), (0, time), np.log(start), events=events, **options)


def _predator_peaks(k: float, start: Sequence[float], time: float) -> np.ndarray:
    run = _run(k, tuple(start), time, PREDATOR)
    times, logs = run.t_events[PEAKS], run.y_events[PEAKS].reshape(-1, 3)
    return np.column_stack([times, np.exp(logs[:, PREDATOR])])


_predator_troughs = edited(_predator_peaks, PEAKS=TROUGHS)


def _peaks_and_troughs(k: float, start: Sequence[float], time: float) -> np.ndarray:
    rows = np.vstack([_predator_peaks(k, start, time), _predator_troughs(k, start, time)])
    return rows[rows[:, 0].argsort()]


def _peak_cases(rng: np.random.Generator) -> list[Inputs]:
    """Stop midway between two turning points, so that no solver can disagree about their number.

    The predator begins by falling in one case, and by rising in the other.
    """
    found: list[Inputs] = []
    for prey, at in zip((80, 240), cases(2, k=(0.94, 0.97))(rng), strict=True):
        start = tuple(float(x) for x in rng.integers((prey, 80, 40), (prey + 40, 120, 60)))
        turns = np.sort(np.concatenate(_run(at["k"], start, 180, PREDATOR).t_events))
        found.append({**at, "start": start, "time": round(turns[-2:].mean())})
    return found


def _stepped_map(ks: Sequence[float], dwell: float) -> np.ndarray:
    state, heights = FOUNDERS, []
    for k in ks:
        run = _run(k, state, dwell, PREDATOR)
        peaks = np.exp(run.y_events[PEAKS].reshape(-1, 3)[:, PREDATOR])
        heights.append(peaks[-1])
        state = tuple(np.exp(run.y[:, -1]))
    return np.array(heights)


def _observed_order(coarse: float, medium: float, fine: float) -> float:
    return math.log2((coarse - medium) / (medium - fine))


def _stepped_cases(rng: np.random.Generator) -> list[Inputs]:
    """Keep the changes of k clear of the peaks, and end with a fall in k, after which the peaks shrink."""
    while True:
        first, dwell = int(rng.integers(955, 965)), int(rng.integers(100, 130))
        ks, start, clear = [(first + step) / 1000 for step in (0, 8, -25)], FOUNDERS, True
        for value in ks:
            run = _run(value, start, dwell, PREDATOR)
            start, times = tuple(np.exp(run.y[:, -1])), run.t_events[PEAKS]
            clear = clear and times[0] > 1 and times[-1] < dwell - 1
        if clear:
            return [{"ks": ks, "dwell": dwell}]


def _order_cases(rng: np.random.Generator) -> list[Inputs]:
    found: list[Inputs] = []
    for sign in (1, -1, -1, 1):
        truth, error, order = rng.uniform(50, 500), sign * rng.uniform(5, 20), rng.uniform(0.8, 4.2)
        found.append({name: truth + error / 2 ** (order * i) for i, name in enumerate(["coarse", "medium", "fine"])})
    return found


invasion_rates = Exercise(
    "invasion_rates",
    Formula([1 - k, -sp.Rational(1, 2)], COMPETITION, labels=("x1", "x3")),
    mistakes=[
        Mistake("empty-meadow", [1, -1], "Those are the rates in an empty meadow, but x2 is already there."),
        Mistake("swapped", [-0.5, 1 - k], "The two rates are swapped. The prey comes first, and then the predator."),
        Mistake("unit-capacity", [1 - k / 1000, -0.9995], "You put x2 = 1. At what x2 does its own bracket vanish?"),
        Mistake(
            "wrong-resident",
            [1 - 1.5 * k, 4],
            "That is what you get with x1 as the resident. It is x2 that lives there, so use the coefficients of x2.",
        ),
        Mistake(
            "totals",
            [0, 0],
            "Both your rates are 0. Are they total rates, which vanish with the species? We want per capita rates.",
        ),
    ],
    facts=[
        Fact(
            "With k = 0 the prey do not compete, so x1 should invade as fast as in an empty meadow.",
            lambda rates, at: (rates(k=0.0)[0], 1),
        ),
        Fact(
            "The predator finds some food in x2, so its rate should exceed the -1 of an empty meadow.",
            lambda rates, at: rates()[1] > -1,
        ),
        Fact(
            "The predator's bracket holds no k, so its rate should be the same with k = 0.",
            lambda rates, at: (rates(k=0.0)[1], rates()[1]),
        ),
    ],
    hints=[
        "First find x2: with x1 = x3 = 0, its own bracket must vanish.",
        "Put that x2, with x1 = x3 = 0, into the first and third brackets.",
    ],
    praise="The predator cannot live on x2 alone, and above k = 1 a few x1 cannot invade either.",
)

coexistence = Exercise(
    "coexistence",
    Formula([X1, X2, X3], COMPETITION, labels=("x1", "x2", "x3")),
    mistakes=[
        Mistake(
            "negated", [-X1, -X2, -X3], "Every sign is reversed. A constant changes sign as it crosses the = sign."
        ),
        Mistake("no-k", [x.subs(k, 1) for x in (X1, X2, X3)], "That holds at k = 1 only. Keep k as a symbol."),
        Mistake("boundary", [0, 1000, 0], "That is an equilibrium, but two species are missing from it."),
    ],
    facts=[_bracket_vanishes(species) for species in range(3)],
    hints=[
        "No population is zero, so all three brackets must be. Those equations are linear.",
        "sp.solve([first, second, third], [x1, x2, x3]) solves them together.",
    ],
    praise="At k = 1 it has over a hundred of the second prey for each predator.",
)

hopf_point = Exercise(
    "hopf_point",
    Numbers(_hopf_point, tolerance=1e-5),
    mistakes=[
        Mistake(
            "predator-vanishes",
            (23 - math.sqrt(97)) / 12,
            "There the constant term vanishes, and a real eigenvalue passes through 0. We want an imaginary pair.",
        ),
        Mistake(
            "invasion",
            1,
            "That is the end of the range, and no Hopf bifurcation. If you searched, does your function change sign in "
            "the range? It needs the equilibrium with all three species present, worked out afresh for each k.",
        ),
    ],
    facts=[
        Fact("The value should lie between 0.8 and 1.", lambda k, at: 0.8 < k().real < 1),
        Fact(
            "At a Hopf bifurcation, the real part of the complex pair of eigenvalues should be 0.",
            lambda k, at: (_spiral_rate(k().real), 0),
        ),
    ],
    hints=[
        "Which Routh-Hurwitz condition fails at a Hopf bifurcation? Write it as a quantity that passes through 0.",
        "Put the four lines that found the coefficients inside a function of k, and return a1*a2 - a3.",
        "brentq(function, 0.8, 1) finds where it changes sign.",
    ],
    praise="There omega is about 0.22, so the first small cycles take about 29 units of time.",
)

log_field = Exercise(
    "log_field",
    Function(_log_field, _field_cases, labels=("dy1/dt", "dy2/dt", "dy3/dt")),
    mistakes=[
        Mistake(
            "not-per-head",
            lambda t, y, k: np.exp(y) * _log_field(t, y, k),
            "Those are the rates of the populations. The chain rule divides each by its population.",
        ),
        Mistake(
            "no-exponential",
            lambda t, y, k: GROWTH + _interactions(k) @ y,
            "You use the logarithms as if they were populations. Turn them back first.",
        ),
        Mistake("no-k", lambda t, y, k: _log_field(t, y, 1), "Your rates ignore k. It belongs in two of the terms."),
    ],
    facts=[
        Fact(
            "In an almost empty meadow, with every y at -50, the three rates should be 1, 1 and -1.",
            lambda rates, at: (rates(y=np.full(3, -50.0)), GROWTH),
        ),
        Fact(
            "At the logarithms of the coexistence equilibrium for k = 0.9, every rate should be 0.",
            lambda rates, at: (rates(y=np.log(_equilibrium(0.9)), k=0.9), 0),
        ),
    ],
    hints=[
        "The rate of change of ln x is dx/dt divided by x.",
        "Begin with x1, x2, x3 = np.exp(y), and return a list of three rates.",
    ],
    praise="Whatever error a solver makes in y, the population exp(y) stays positive.",
)

_RETURN_CURVE = _peak_pairs(species=PREDATOR, lag=1, share=0.5)

return_map = Exercise(
    "return_map",
    _ReturnMap([*_RETURN_CURVE, Cloud("the top of the return map", _top_of_hump, tolerance=0.2, share=0.45)]),
    mistakes=[
        Mistake(
            "same-peak",
            _peak_pairs(species=PREDATOR, lag=0),
            "Your dots lie along the diagonal. Do you plot each peak against itself, or use all the samples in place "
            "of the peaks? The second list should be the peaks, shifted by one place.",
        ),
        Mistake(
            "prey",
            _peak_pairs(species=PREY, lag=1),
            "Your dots lie near the return map of x1. Did you take its peaks? We want those of the predator, x3.",
        ),
        Mistake(
            "two-ahead",
            _peak_pairs(species=PREDATOR, lag=2),
            "Your dots lie near the curve that pairs each peak with the one after next. Is the second list shifted by "
            "exactly one place, with the earlier peak across and the later one up?",
        ),
        Mistake("another-k", _RETURN_CURVE, ANOTHER_K),
    ],
    hints=[
        'The heights are run.peaks("x3").values. You need two lists of equal length, one shifted by one place.',
        "The last peak has no next one, and the first follows no other. Compare heights[:-1] with heights[1:].",
    ],
    praise="It has one large hump, like the logistic map. That is why this flow reaches chaos by period doubling.",
)

predator_peaks = Exercise(
    "predator_peaks",
    Function(
        _predator_peaks,
        _peak_cases,
        labels=("the time", "the height"),
        tolerance=0.01,
        forbidden=[ec.orbit, ec.bifurcation],
    ),
    mistakes=[
        Mistake(
            "troughs",
            _predator_troughs,
            "Those are the troughs. At a peak, does the growth rate cross zero upwards or downwards?",
        ),
        Mistake("both", _peaks_and_troughs, "You have the troughs as well as the peaks. Give your event a direction."),
        Mistake(
            "logarithms",
            edited(_predator_peaks, {"np.exp(logs[:, PREDATOR])": "logs[:, PREDATOR]"}),
            "The times are right, but your heights are still logarithms.",
        ),
        Mistake(
            "loose",
            edited(_predator_peaks, _run=edited(_run, {", **options": ""})),
            "Those are the values that SciPy's default tolerances give, and they are too loose. Set rtol and atol.",
        ),
    ],
    facts=[
        Fact(
            "The column with index 0 should hold times that rise, between 0 and `time`.",
            lambda rows, at: np.diff(np.r_[0, rows()[..., 0], at.time]) >= 0,
        ),
        Fact(
            "The column with index 1 should hold populations, which are positive.", lambda rows, at: rows()[..., 1] > 0
        ),
    ],
    hints=[
        "The predator peaks when its per capita rate passes from positive to negative. That rate is your event.",
        "Start from np.log(start). The times are in run.t_events[0], and the states in the rows of run.y_events[0].",
        "np.column_stack([times, heights]) makes the table. Remember to undo the logarithm.",
    ],
    praise="The solver finds each peak between its own steps, so a sharp spike is measured as well as a gentle hill.",
)

stepped_map = Exercise(
    "stepped_map",
    Function(_stepped_map, _stepped_cases, tolerance=0.05),
    mistakes=[
        Mistake(
            "fresh",
            edited(_stepped_map, {"_run(k, state,": "_run(k, FOUNDERS,"}),
            "Those are the heights that a fresh start at each k gives. Does each stretch begin from the last state of "
            "the one before it?",
        ),
        Mistake(
            "stuck",
            lambda ks, dwell: _stepped_map([ks[0]] * len(ks), dwell),
            "Your run carries on, but k never moves from its first value.",
        ),
        Mistake("prey", edited(_stepped_map, PREDATOR=PREY), "Those are the peaks of x1. We want the predator, x3."),
        Mistake(
            "highest",
            edited(_stepped_map, {"peaks[-1]": "peaks.max()"}),
            "Each of your heights is the highest of its stretch. We want the last, which has had longer to settle.",
        ),
    ],
    facts=[
        Fact("The result should hold populations, which are positive.", lambda heights, at: heights() > 0),
        Fact(
            "A later k cannot change an earlier peak, so the height at index 0 should be the one for ks[:1] alone.",
            lambda heights, at: (heights()[0], heights(ks=at.ks[:1])),
        ),
    ],
    hints=[
        "Set the state once, before the loop over ks, and replace it at the end of each stretch.",
        'With run = ec.orbit(gilpin, k=k, start=state, time=dwell), look at run.peaks("x3").values and run.states.',
    ],
    praise="A small step in k leaves the orbit close to its new attractor, so there is little transient to wait for.",
)

exponent_sum = Exercise(
    "exponent_sum",
    Formula(-(X1 + X2) / 1000, COMPETITION, derived={"m1": X1, "m2": X2, "m3": X3}),
    mistakes=[
        Mistake(
            "negated", (X1 + X2) / 1000, "Your volumes grow, but density dependence shrinks them. Check the signs."
        ),
        Mistake("one-prey", -X1 / 1000, "You have the first diagonal entry. The second prey limits itself too."),
        Mistake(
            "crowded-predator",
            -(X1 + X2 + X3) / 1000,
            "You gave the predator a diagonal entry. Does x3 appear in its own bracket?",
        ),
    ],
    facts=[
        Fact(
            "Density dependence shrinks volumes, so the average trace should come out negative.",
            lambda trace, at: trace() < 0,
        ),
    ],
    hints=[
        "You need only the diagonal: the derivative of each rate dy_i/dt with respect to its own y_i.",
        "The derivative of exp(y_i) is x_i. Add the three entries, and replace each population by its average.",
    ],
    praise="So we know the sum exactly, for an orbit that nobody can predict.",
)

observed_order = Exercise(
    "observed_order",
    Function(_observed_order, _order_cases),
    mistakes=[
        Mistake("ratio", lambda a, b, c: (a - b) / (b - c), "That is the factor by which the error falls, 2**p."),
        Mistake(
            "natural-log",
            lambda a, b, c: math.log((a - b) / (b - c)),
            "Your order is too small by the factor ln 2. The step is halved: which base of logarithms is that?",
        ),
        Mistake(
            "upside-down",
            lambda a, b, c: math.log2((b - c) / (a - b)),
            "Your order has the wrong sign. Is your ratio upside down?",
        ),
        Mistake(
            "fine-as-truth",
            lambda a, b, c: math.log2((a - c) / (b - c)),
            "You treat the finest result as exact, but it has an error too. Subtract neighbouring results.",
        ),
    ],
    facts=[
        Fact(
            "The results 16, 4 and 1 approach 0 with an error that falls fourfold, so their order should be 2.",
            lambda order, at: (order(coarse=16.0, medium=4.0, fine=1.0), 2),
        ),
        Fact(
            "Adding 100 to all three results changes only the true value, so it should leave the order as it was.",
            lambda order, at: (order(coarse=at.coarse + 100, medium=at.medium + 100, fine=at.fine + 100), order()),
        ),
    ],
    hints=[
        "Write out the three results, with h, h/2 and h/4. Subtracting one from the next removes the true value.",
        "Dividing one difference by the other removes C and h, and leaves a power of 2.",
    ],
    praise="It needs no exact solution, so you can use it on any model.",
)

lesson = Lesson(
    "14-gilpin-chaos",
    invasion_rates,
    coexistence,
    hopf_point,
    log_field,
    return_map,
    predator_peaks,
    stepped_map,
    exponent_sum,
    observed_order,
)
