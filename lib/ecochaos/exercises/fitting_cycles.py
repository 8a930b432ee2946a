"""Lesson 15: fitting Lotka-Volterra cycles to a census, after Cellier's sections 10.1 and 10.2."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import OptimizeResult

from ecochaos.census import hare_and_lynx, simulated_census
from ecochaos.checking import (
    Curve,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Integrated,
    Lesson,
    Mistake,
    Plot,
    Points,
    Property,
    Wrong,
    cases,
    edited,
    read_numbers,
)
from ecochaos.views.lessons.fitting_cycles import lotka_volterra

a, b, c, k, u, v, h, r, K = sp.symbols("a b c k u v h r K")

RATES = {"a": (0.5, 3.0), "b": (0.2, 2.0), "c": (0.5, 3.0), "k": (0.1, 0.9)}
Forecaster = Callable[[np.ndarray, np.ndarray], Callable[[np.ndarray], np.ndarray]]


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _log_misfit(counts: np.ndarray, predicted: np.ndarray) -> float:
    return _rms(np.log(counts / predicted))


def _best_scale(counts: np.ndarray, shape: np.ndarray) -> float:
    return float(np.exp(np.mean(np.log(counts / shape))))


def _pairs(second: str, rng: np.random.Generator) -> list[Inputs]:
    """In the last two, the second array lies well above the counts, and then well below them."""
    return [
        {name: rng.lognormal(2 + gap * (name == second), 1.2, size).round(2) + 0.1 for name in ("counts", second)}
        for size, gap in ((3, 0), (4, 0), (9, 3), (20, -2))
    ]


def _field(_: float, state: np.ndarray, a: float, c: float) -> tuple[float, float]:
    return c * (1 - np.exp(state[1])), a * (np.exp(state[0]) - 1)


def _orbit(times: np.ndarray, a: float, c: float, u0: float, v0: float) -> np.ndarray:
    return np.asarray(odeint(_field, (u0, v0), times, (a, c), tfirst=True, rtol=1e-9, atol=1e-9, mxstep=2000)).T


def _prey_curve(times: np.ndarray, a: float, c: float, u0: float, v0: float) -> np.ndarray:
    return np.asarray(_orbit(times, a, c, u0, v0)[0])


def _loose_curve(times: np.ndarray, a: float, c: float, u0: float, v0: float) -> np.ndarray:
    return np.asarray(solve_ivp(_field, (0, times[-1]), (u0, v0), t_eval=times, args=(a, c)).y[0])


def _curve_cases(rng: np.random.Generator) -> list[Inputs]:
    drawn = cases(3, a=(1.4, 2), c=(0.6, 1.1), u0=(-3, -1.5), v0=(0.3, 1))(rng)
    calendars = np.arange(5.0), np.array([0, 1, 2, 5, 6, 9.5, 12]), np.arange(19.0)
    return [{"times": times, **at} for times, at in zip(calendars, drawn, strict=True)]


def _best_period(years: np.ndarray, counts: np.ndarray, periods: np.ndarray) -> float:
    logs = np.log(counts)
    errors = []
    for period in periods:
        angle = 2 * np.pi * years / period
        columns = np.column_stack([np.ones(len(years)), np.sin(angle), np.cos(angle)])
        wave = columns @ np.linalg.lstsq(columns, logs)[0]
        errors.append(_rms(logs - wave))
    return float(periods[np.argmin(errors)])


def _period_cases(rng: np.random.Generator) -> list[Inputs]:
    """Each census has a gap. The first four have a freak count, which rules any fit made without logarithms.

    Then the best period is the last on offer, and the first. The final census covers little more than a cycle, so its
    mean is not the wave's constant. Every list of periods has an 8, for the sake of a fact.
    """
    found: list[Inputs] = []
    for period in rng.uniform([5.5, 7, 9, 11], [7, 9, 11, 12]):
        years = np.delete(np.arange(34), np.arange(3) + rng.integers(8, 20))
        logs = 6 + 2 * np.cos(2 * np.pi * years / period + rng.uniform(-0.7, 0.7)) + rng.normal(0, 0.3, len(years))
        logs[rng.integers(len(years))] = 11
        found.append({"years": years, "counts": np.exp(logs).round(1), "periods": np.arange(50, 131) / 10})
    for span, period, periods in [
        (30, 10.4, np.arange(5.0, 11.0)),
        (30, 6.25, np.array([6.25, 8, 11, 15])),
        (19, rng.uniform(14, 16), np.arange(50, 201) / 10),
    ]:
        years = np.delete(np.arange(1, span + 1), [7, 8])
        logs = 6 + 2 * np.cos(2 * np.pi * years / period) + rng.normal(0, 0.1, len(years))
        found.append({"years": years, "counts": np.exp(logs).round(1), "periods": periods})
    return found


GROWTH = 1.7
GOOD_ENOUGH = 0.5  # the deepest valley has 0.459


def _hand_misfit(a: float, u0: float, v0: float, scale: float) -> float:
    """Return the RMS error over years 1 to 18, or infinity if no census could show such a cycle."""
    if not (0 < a < 100 and scale > 0 and -100 < min(u0, v0) <= max(u0, v0) < 6):
        return math.inf
    misfit = _rms(np.log(simulated_census().counts[1:19] / scale) - _orbit(np.arange(18), a, GROWTH, u0, v0)[0])
    return misfit if math.isfinite(misfit) else math.inf


def _four(answer: Any) -> list[float]:
    return list(map(float, read_numbers(answer, (4,), order=("a", "u0", "v0", "scale"))))


def _test_hand_fit(answer: Any) -> None:
    a, u0, v0, scale = _four(answer)
    if min(a, scale) <= 0:
        raise Wrong(
            f"You have a = {a:.4g} and scale = {scale:.4g}, but both must be positive. The order is a, u0, v0, scale.",
            "not-positive",
        )
    misfit = _hand_misfit(a, u0, v0, scale)
    if misfit == math.inf:
        raise Wrong(
            f"With a = {a:.4g}, u0 = {u0:.4g} and v0 = {v0:.4g}, the model is too extreme to follow the census. "
            "The order is a, u0, v0, scale, and both starts are logarithms."
        )
    if misfit > GOOD_ENOUGH:
        causes = "Check the residuals, any bounds (a start's logarithm may be negative), and then the first guess."
        raise Wrong(f"Your RMS error is {misfit:.4f}, above {GOOD_ENOUGH}. Plot your curve over the counts. {causes}")


def _fits_after(change: Callable[..., tuple[float, ...]]) -> Callable[[Any], bool]:
    return lambda answer: _hand_misfit(*change(*_four(answer))) <= GOOD_ENOUGH


def _trend(years: np.ndarray, counts: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    line = np.polyfit(years, np.log(counts), 1)
    return lambda when: np.exp(np.polyval(line, when))


def _level(years: np.ndarray, counts: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    return lambda when: np.full(np.shape(when), np.median(counts))


def _forecast_misfit(years: np.ndarray, counts: np.ndarray, cut: int, fitter: Forecaster) -> float:
    past = years < cut
    future = ~past
    model = fitter(years[past], counts[past])
    return _log_misfit(counts[future], model(years[future]))


def _forecast_cases(rng: np.random.Generator) -> list[Inputs]:
    years = np.delete(np.arange(1, 21), 3)
    return [
        {"years": years, "counts": rng.lognormal(3, 1, 19).round(1) + 1, "cut": int(rng.integers(8, 15)), "fitter": fit}
        for fit in (_trend, _level, _trend)
    ]


JOINT_GOAL = 0.23  # the global minimum is 0.219, and the other minima that we have found are above 0.6
JOINT_UNKNOWNS = ("a", "b", "c", "k", "N0", "P0")
JOINT_LIMITS = (20, 5, 20, 50, 1000, 1000)
HOWARD = (0.84, 0.028, 0.55, 0.026 / 0.028, 30.0, 4.0)
PELTS = np.array(hare_and_lynx()[1:])


def _six(answer: Any) -> np.ndarray:
    if isinstance(answer, OptimizeResult):
        raise Wrong("That is the whole result of the search. Store only its best unknowns, result.x.", "wrong-shape")
    return read_numbers(answer, (6,), order=JOINT_UNKNOWNS)


def _predicted_pelts(unknowns: np.ndarray) -> np.ndarray:
    """Return both species in each year, or NaN if these numbers are far outside any range that could fit."""
    if not ((unknowns > 0) & (unknowns < JOINT_LIMITS)).all():
        return np.full(PELTS.shape, np.nan)
    return lotka_volterra(np.arange(21), *unknowns)


def _joint_error(unknowns: np.ndarray) -> float:
    return _rms(np.log(PELTS / _predicted_pelts(unknowns)))


def _test_joint_fit(answer: Any) -> None:
    unknowns = _six(answer)
    for name, value, limit in zip(JOINT_UNKNOWNS, unknowns, JOINT_LIMITS, strict=True):
        if value <= 0:
            raise Wrong(
                f"Your {name} is {value:.4g}, but all six must be positive. "
                "Set bounds, or if you fitted logarithms, undo them.",
                "not-positive",
            )
        if value >= limit:
            raise Wrong(
                f"Your {name} is {value:.4g}, far too large for these pelts. The order is a, b, c, k, N0, P0.",
                "out-of-range",
            )
    error = _joint_error(unknowns)
    if not math.isfinite(error):
        raise Wrong("With those numbers a species vanishes or explodes, so the RMS error is not finite.")
    if error > JOINT_GOAL:
        hares, lynx = map(_log_misfit, PELTS, _predicted_pelts(unknowns))
        raise Wrong(
            f"Your RMS error is {error:.4f}, above {JOINT_GOAL}: it is {hares:.2f} for the hares and {lynx:.2f} for "
            "the lynx. Plot your orbit over the counts. A fit needs the residuals of both species, hares first, "
            "t = 0 in 1900, and a start near the guess in the text."
        )


def _fits_plain_differences(answer: Any) -> bool:
    return _rms(PELTS - _predicted_pelts(_six(answer))) < 3.8  # the least is 3.76 thousand pelts


def _keeps_the_first_counts(answer: Any) -> bool:
    return bool(np.allclose(_six(answer)[4:], PELTS[:, 0])) and _joint_error(_six(answer)) < 0.35


def _gives_k_times_b(answer: Any) -> bool:
    a, b, c, product, N0, P0 = _six(answer)
    return bool(b > 0) and _joint_error(np.array([a, b, c, product / b, N0, P0])) <= JOINT_GOAL


def _loop(a: float, b: float, c: float, k: float, N0: float, P0: float, samples: int = 800) -> np.ndarray:
    return lotka_volterra(np.linspace(0, 20, samples), a, b, c, k, N0, P0).T


log_misfit = Exercise(
    "log_misfit",
    Function(_log_misfit, partial(_pairs, "predicted")),
    mistakes=[
        Mistake("no-logs", lambda y, p: _rms(y - p), "That measures differences in animals. Take logarithms first."),
        Mistake("no-root", lambda y, p: _rms(np.log(y / p)) ** 2, "That is the mean square. One step remains."),
        Mistake("base-ten", lambda y, p: _rms(np.log10(y / p)), "Those logarithms are to base 10. Use natural ones."),
        Mistake(
            "spread",
            lambda y, p: np.std(np.log(y / p)),
            "A standard deviation subtracts the mean residual, so it forgives a model that is always too high.",
        ),
        Mistake(
            "summed",
            lambda y, p: np.linalg.norm(np.log(y / p)),
            "Your error grows with the length of the census. Did you add the squares, where you should average them?",
        ),
    ],
    facts=[
        Fact(
            "Predictions that equal the counts should have an RMS error of 0.",
            lambda error, at: (error(predicted=at.counts), 0),
        ),
        Fact(
            "Predictions that are all e times the counts should have an RMS error of 1.",
            lambda error, at: (error(predicted=np.e * at.counts), 1),
        ),
    ],
    hints=["np.log(counts / predicted) gives every residual at once.", "Square them, take the mean, then the root."],
    praise="Twice too many and half too few now count as the same error.",
)

best_scale = Exercise(
    "best_scale",
    Function(_best_scale, partial(_pairs, "shape"), relative=1e-4),
    mistakes=[
        Mistake("still-a-log", lambda y, s: np.log(y / s).mean(), "That is the logarithm of the scale. Undo it."),
        Mistake(
            "mean-ratio",
            lambda y, s: np.mean(y / s),
            "You averaged the ratios themselves, so one large ratio decides. What is averaged in the RMS error?",
        ),
        Mistake(
            "upside-down",
            lambda y, s: np.exp(np.log(s / y).mean()),
            "Your scale shrinks when the counts grow. It should multiply the shape, not the counts.",
        ),
        Mistake(
            "no-logs",
            lambda y, s: y @ s / (s @ s),
            "That minimises the squared differences in moths. Our residuals are measured in logarithms.",
        ),
    ],
    facts=[
        Fact(
            "If every count is made 3 times its shape, the best scale should be 3.",
            lambda scale, at: (scale(counts=3 * at.shape), 3),
        ),
        Fact(
            "The best scale should give a smaller RMS error than a scale 1% above or below it.",
            lambda scale, at: (
                np.argmin([_log_misfit(at.counts, s * at.shape) for s in scale() * np.array([0.99, 1, 1.01])]) == 1
            ),
        ),
    ],
    hints=[
        "Write L for ln(scale). Each residual is ln(count / shape) - L.",
        "Differentiate the sum of the squared residuals with respect to L, and set the result to zero.",
    ],
    praise="It is a geometric mean, and it leaves the search one unknown fewer.",
)

scaled_rates = Exercise(
    "scaled_rates",
    Formula(
        [c * (1 - sp.exp(v)), a * (sp.exp(u) - 1)], RATES | {"u": (-2.0, 2.0), "v": (-2.0, 2.0)}, labels=("du", "dv")
    ),
    mistakes=[
        Mistake(
            "not-scaled",
            [c - b * sp.exp(v), k * b * sp.exp(u) - a],
            "Those are the rates of ln N and ln P with N = exp(u) and P = exp(v). Include the equilibrium values.",
        ),
        Mistake(
            "not-per-head",
            [c * sp.exp(u) * (1 - sp.exp(v)), a * sp.exp(v) * (sp.exp(u) - 1)],
            "Those are the rates of N/N* and P/P*. The rate of a logarithm is a per capita rate.",
        ),
        Mistake(
            "backwards",
            [c * (sp.exp(v) - 1), a * (1 - sp.exp(u))],
            "Your prey increase when predators are plentiful. Check both signs.",
        ),
        Mistake(
            "rates-swapped",
            [a * (1 - sp.exp(v)), c * (sp.exp(u) - 1)],
            "Two letters have changed places. With no predators, how fast should the prey grow?",
        ),
    ],
    facts=[
        Fact("At the equilibrium, u = v = 0, both rates should be 0.", lambda rates, at: (rates(u=0.0, v=0.0), 0)),
        Fact(
            "With almost no predators, when v is very negative, du/dt should be the prey's own growth rate.",
            lambda rates, at: (rates(v=-40.0)[0], at.c),
        ),
        Fact(
            "With almost no prey, when u is very negative, dv/dt should be minus the predators' death rate.",
            lambda rates, at: (rates(u=-40.0)[1], -at.a),
        ),
    ],
    hints=[
        "du/dt is (dN/dt)/N, and dv/dt is (dP/dt)/P. So divide each equation by its own population.",
        "du/dt = c - b*P. Replace P by (c/b)*exp(v), and simplify. Then treat dv/dt in the same way.",
    ],
    praise="Both b and k have gone. They set only the sizes of the populations, and not the shape of the cycle.",
)

prey_curve = Exercise(
    "prey_curve",
    Integrated(_prey_curve, _curve_cases, tolerance=1e-3, relative=0, rough=0.5),
    mistakes=[
        Mistake("predator", lambda *given: _orbit(*given)[1], "That is v, the predator's curve. We want the prey's."),
        Mistake("not-a-log", lambda *given: np.exp(_orbit(*given)[0]), "That is N/N*. Return its logarithm, u."),
        Mistake(
            "rates-swapped",
            lambda times, a, c, u0, v0: _orbit(times, c, a, u0, v0)[0],
            "You have a and c the wrong way round. The predators die at the rate a, and the prey breed at the rate c.",
        ),
        Mistake(
            "default-tolerances",
            _loose_curve,
            "That is the curve from solve_ivp's default tolerances, which let the cycle drift. Tighten rtol and atol.",
        ),
    ],
    facts=[
        Fact("The curve should begin at u0.", lambda u, at: (u()[0], at.u0)),
        Fact(
            "A curve that starts at the equilibrium, u0 = v0 = 0, should stay at 0.",
            lambda u, at: (u(u0=0.0, v0=0.0), 0),
        ),
    ],
    hints=[
        "Write a function of (t, state) that returns the two rates, and hand it to solve_ivp.",
        "Pass t_eval=times, to get the solution at the right moments. Its row .y[0] is the first variable.",
    ],
    praise="In logarithms, even the deepest trough cannot slip below zero moths.",
)

best_period = Exercise(
    "best_period",
    Function(_best_period, _period_cases),
    mistakes=[
        Mistake(
            "raw-counts",
            edited(_best_period, {"np.log(counts)": "counts"}),
            "You fitted the counts themselves, so one huge count decides. Fit their logarithms.",
        ),
        Mistake(
            "no-constant",
            edited(_best_period, {"np.ones(len(years)), ": ""}),
            "Your wave swings about zero, but the logarithms do not. Give it a constant term.",
        ),
        Mistake(
            "sine-only",
            edited(_best_period, {", np.cos(angle)": ""}),
            "A sine alone must cross its mean in year 0. Add a cosine, so that the wave can slide.",
        ),
        Mistake(
            "no-gaps",
            lambda years, counts, periods: _best_period(np.arange(len(years)), counts, periods),
            "Some years are missing. Use the years that you are given, not the positions in the list.",
        ),
        Mistake(
            "first-period",
            lambda years, counts, periods: periods[0],
            "You always return the first period. Is your return inside the loop? Or is your error the same, or NaN, "
            "for every period?",
        ),
        Mistake(
            "index",
            edited(_best_period, {"periods[np.argmin(errors)]": "np.argmin(errors)"}),
            "That is the position of the best period in the list. Return the period itself.",
        ),
    ],
    facts=[
        Fact("The result should be one of the given periods.", lambda best, at: np.isclose(at.periods, best()).any()),
        Fact(
            "If the logarithms of the counts are made a perfect wave of period 8, the result should be 8.",
            lambda best, at: (best(counts=np.exp(5 + np.cos(2 * np.pi * at.years / 8 + 1))), 8),
        ),
    ],
    hints=[
        "For each period, build a matrix with a row for each year and three columns: ones, cosines and sines.",
        "np.linalg.lstsq(matrix, logs)[0] gives the best three coefficients, and matrix @ those gives the wave.",
        "Keep each period's sum of squared residuals. np.argmin tells you where the smallest is.",
    ],
    praise="You have built a periodogram, and one that does not mind missing years.",
)

hand_fit = Exercise(
    "hand_fit",
    Property(_test_hand_fit),
    mistakes=[
        Mistake(
            "log-scale",
            _fits_after(lambda a, u0, v0, scale: (a, u0, v0, np.exp(min(scale, 50)))),
            "The fit is good, but your last number is the logarithm of the scale. Give the scale itself.",
        ),
        Mistake(
            "starts-swapped",
            _fits_after(lambda a, u0, v0, scale: (a, v0, u0, scale)),
            "The fit is good, but your two starts have changed places. The moth's comes first.",
        ),
        Mistake(
            "starts-not-logs",
            _fits_after(lambda a, u0, v0, scale: (a, *np.log(np.maximum([u0, v0], 1e-300)), scale)),
            "The fit is good, but your starts are N/N* and P/P*. Give their logarithms.",
        ),
    ],
    hints=[
        "Write residuals(p), which unpacks p and returns ln(count) - ln(scale) - u for each year. Count time from 0.",
        "Year 1 is near a trough, where du/dt = 0. That suggests v0. The mean count suggests the scale, and so u0.",
        "Call least_squares(residuals, guess) with guesses of 1, 2, 3 and 4 for a. Keep the result of lowest .cost.",
    ],
    praise="You have fitted a differential equation to a census, with one of its two species unseen.",
)

forecast_misfit = Exercise(
    "forecast_misfit",
    Function(_forecast_misfit, _forecast_cases),
    mistakes=[
        Mistake(
            "peeked",
            edited(_forecast_misfit, {"years[past], counts[past]": "years, counts"}),
            "Your model was fitted to every year, so it has seen the counts that it is meant to forecast.",
        ),
        Mistake(
            "marked-on-past",
            edited(_forecast_misfit, {"~past": "past"}),
            "You measured the error on the years that were fitted. Measure it on the others.",
        ),
        Mistake(
            "marked-on-all",
            edited(_forecast_misfit, {"counts[future], model(years[future])": "counts, model(years)"}),
            "Your error includes the years that were fitted. Use only the later years.",
        ),
        Mistake(
            "cut-in-past",
            edited(_forecast_misfit, {"years < cut": "years <= cut"}),
            "The year `cut` itself belongs to the forecast, not to the fit.",
        ),
        Mistake(
            "cut-left-out",
            edited(_forecast_misfit, {"~past": "years > cut"}),
            "The year `cut` is in neither your fit nor your forecast. It belongs to the forecast.",
        ),
        Mistake(
            "cut-as-index",
            edited(_forecast_misfit, {"years < cut": "np.arange(len(years)) < cut"}),
            "Your fit runs past the year `cut`. Did you use it as a position in the list? Some years are missing.",
        ),
    ],
    facts=[
        Fact(
            "If every count is made 5, the forecast is perfect, so the error should be 0.",
            lambda error, at: (error(counts=np.full(len(at.years), 5.0)), 0),
        ),
        Fact(
            "If the counts are made 1 before the year `cut`, and e from then on, the error should be 1.",
            lambda error, at: (error(counts=np.where(at.years < at.cut, 1, np.e)), 1),
        ),
    ],
    hints=[
        "past = years < cut is an array of True and False. years[past] picks those years, and years[~past] the rest.",
        "model = fitter(...) is itself a function. Call it with the later years, and take the RMS error.",
    ],
    praise="A model gains nothing in this test by following the errors of the years that it has seen.",
)

joint_fit = Exercise(
    "joint_fit",
    Property(_test_joint_fit),
    mistakes=[
        Mistake(
            "plain-differences",
            _fits_plain_differences,
            "You minimised the differences in pelts, so the peaks decided the fit. Use ln(count / prediction).",
        ),
        Mistake(
            "fixed-start",
            _keeps_the_first_counts,
            "Your N0 and P0 are still the counts of 1900. Did you hold them fixed, or store the guess in place of the "
            "result? Those counts have errors too, so let the search change them.",
        ),
        Mistake(
            "product-for-k",
            _gives_k_times_b,
            "The fit is good, but your fourth number is the product k*b. Give k itself.",
        ),
    ],
    hints=[
        "Write residuals(unknowns). Its first line can be N, P = lotka_volterra(years - 1900, *unknowns).",
        "The hares' residuals are np.log(hares / N). Join them to those of the lynx with np.concatenate.",
        "Call least_squares(residuals, guess, bounds=(0, np.inf)), and store the .x of its result.",
    ],
    praise="Six numbers now describe 42 real counts, with a typical error of about 25%.",
)

PELT_POINTS = Points("the 21 pairs of counts", PELTS.T)

pelt_portrait = Exercise(
    "pelt_portrait",
    Plot([PELT_POINTS, Curve("Howard's orbit", partial(_loop, *HOWARD), tolerance=0.015)]),
    mistakes=[
        Mistake(
            "yearly-corners",
            [PELT_POINTS, Curve("a polygon", partial(_loop, *HOWARD, samples=21))],
            "Your orbit has corners, because it joins one point a year. Solve at a few hundred times from 0 to 20.",
        ),
        Mistake(
            "rates-swapped",
            [PELT_POINTS, Curve("another orbit", partial(_loop, 0.55, 0.028, 0.84, *HOWARD[3:]))],
            "Your a and c have changed places. The lynx die at the rate a, and the hares grow at the rate c.",
        ),
        Mistake(
            "product-for-k",
            [PELT_POINTS, Curve("another orbit", partial(_loop, *HOWARD[:3], 0.026, *HOWARD[4:]))],
            "You used 0.026 for k, but that number is the product k*b. Divide it by b.",
        ),
        Mistake(
            "against-time",
            [Points("the hares", np.column_stack(hare_and_lynx()[:2]))],
            "That is a plot against time. In the phase plane, the hares go across and the lynx go up.",
        ),
    ],
    hints=[
        'ax.plot(hares, lynx, "o") draws the counts. The years do not appear on either axis.',
        "N, P = lotka_volterra(np.linspace(0, 20, 400), a, b, c, k, 30, 4) gives the orbit. Plot P against N.",
    ],
    praise="The model repeats one loop exactly, but the counts take a different path in each decade.",
)

sprayed_means = Exercise(
    "sprayed_means",
    Formula(
        [c / b, a / (k * b), K * (1 - h / r)],
        RATES | {"h": (0.05, 0.4), "r": (1.0, 2.0), "K": (50.0, 200.0)},
        labels=("the predator", "the prey", "the delayed model"),
    ),
    mistakes=[
        Mistake(
            "other-species",
            [(a + h) / (k * b), (c - h) / b, K * (1 - h / r)],
            "Your first two are the means of the other species. Which equation has the moth inside its bracket?",
        ),
        Mistake(
            "all-sprayed",
            [(c - h) / b, (a + h) / (k * b), K * (1 - h / r)],
            "Your first two are the means when the spray kills the other species. This spray kills only moths.",
        ),
        Mistake(
            "roles-swapped",
            [a / (k * b), c / b, K * (1 - h / r)],
            "The first two have changed places. The moth as predator, P, comes first.",
        ),
        Mistake(
            "inside-bracket",
            [c / b, a / (k * b), K * (1 - h)],
            "Your third mean does not depend on r. Did you put h inside the bracket, or forget to divide it by r?",
        ),
    ],
    facts=[
        Fact(
            "With the moth as predator, its mean should give the unsprayed prey a per capita growth rate of 0.",
            lambda means, at: (at.c - at.b * means()[0], 0),
        ),
        Fact(
            "With the moth as prey, its mean should give the unsprayed predators a per capita growth rate of 0.",
            lambda means, at: (at.k * at.b * means()[1] - at.a, 0),
        ),
        Fact(
            "In the delayed model, the mean should make the yearly change of ln N equal to 0.",
            lambda means, at: (at.r * (1 - means()[2] / at.K) - at.h, 0),
        ),
    ],
    hints=[
        "Write the rate of each logarithm, with -h added for the moth, and set its long-run mean to zero.",
        "Each rate is linear in a population, so its mean contains only the mean of that population.",
        "In Lotka and Volterra's model, the mean of one species comes from the equation of the other.",
    ],
    praise="One experiment can separate models that forty years of counting could not.",
)

lesson = Lesson(
    "15-fitting-cycles",
    log_misfit,
    scaled_rates,
    forecast_misfit,
    joint_fit,
    pelt_portrait,
    best_scale,
    best_period,
    prey_curve,
    hand_fit,
    sprayed_means,
)
