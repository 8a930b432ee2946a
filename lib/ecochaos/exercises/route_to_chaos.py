"""Lesson 02: the logistic map, after Cellier's section 10.4 and H10.7, and Abernethy and McCartney's (14)-(15)."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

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

r, i, theta, lam, error, limit = sp.symbols("r i theta lam error limit")

CYCLING = {"r": (3.05, 4.0)}
SPREAD = sp.sqrt((r - 3) * (r + 1))
TWO_CYCLE = [(r + 1 + SPREAD) / (2 * r), (r + 1 - SPREAD) / (2 * r)]

# The rates of the Ricker diagram. Its few thin branches are marked apart from its chaos, which has far more dots.
DIAGRAM_RATES = np.linspace(1.5, 3.5, 201)
PERIODIC_RATES, CHAOTIC_RATES = DIAGRAM_RATES[:119], DIAGRAM_RATES[119:]
LOW_RATES = DIAGRAM_RATES[:100]  # periods 1 and 2, which are enough to recognise a mistake

# A period, roughly where it is superstable, and a distance within which no other rate brings 1/2 back to itself.
# The distance from 1/2 rises with r at some of them, and falls at the others.
SUPERSTABLE = [
    (2, 3.236068, 0.2),
    (4, 3.498562, 0.05),
    (3, 3.831874, 0.05),
    (5, 3.905706, 0.02),
    (8, 3.554641, 0.02),
    (6, 3.627558, 0.02),
    (32, 3.569244, 0.001),
]


def _orbit(r: float, x: float, steps: int) -> list[float]:
    values = [x]
    for _ in range(steps):
        x = r * x * (1 - x)
        values.append(x)
    return values


def _ricker(x: np.ndarray, r: np.ndarray) -> np.ndarray:
    return x * np.exp(r * (1 - x))


def _diagram(
    rule: Callable[[np.ndarray, np.ndarray], np.ndarray], rates: np.ndarray, transient: int = 500, keep: int = 100
) -> np.ndarray:
    """Return the dots of a bifurcation diagram, as rows of (r, x), with every orbit starting from 0.5."""
    x, dots = np.full_like(rates, 0.5), []
    for step in range(transient + keep):
        if step >= transient:
            dots.append(np.column_stack([rates, x]))
        x = rule(x, rates)
    return np.vstack(dots)


class _FullDiagram(Plot):
    """A diagram with as many rates, and as many dots at a rate, as the task asks for. One fewer is forgiven."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        super().mark(answer, mistakes, rng)
        across, up = np.vstack([stroke.points for stroke in all_strokes(answer) if stroke.has_dots]).T
        rates, dots = np.unique(across[(across > 1.499) & (across < 3.501)].round(9), return_counts=True)
        if len(rates) < 200:
            raise Wrong(f"Your diagram has {len(rates)} values of r, but the task asks for 201.", "too-coarse")
        if dots.max() < 99:
            raise Wrong(f"You draw at most {dots.max()} values for each r, but the task asks for 100.", "too-coarse")
        # Orbits settle most slowly at the first doubling, so that is where a short transient shows.
        distances = np.abs(up[np.isclose(across, 2) & (np.abs(up - 1) < 0.2)] - 1)
        allowed = np.abs(_diagram(_ricker, np.array([2.0]), transient=300)[:, 1] - 1)
        if len(distances) and np.median(distances) > np.median(allowed):
            message = "At r = 2 your dots are further from the fixed point than 500 steps would leave them."
            raise Wrong(f"{message} How long is your transient?", "short-transient")


def _long_run(rates: Sequence[float], x0: float, transient: int, keep: int) -> np.ndarray:
    rows = []
    for rate in rates:
        values = _orbit(rate, x0, transient + keep)
        rows.append(values[transient:-1])
    return np.array(rows)


def _long_run_cases(rng: np.random.Generator) -> list[Inputs]:
    """Follow chaotic orbits only briefly, and long ones only where they settle, so that rounding cannot matter."""
    brief = cases(3, x0=(0.1, 0.45), transient=range(3, 8), keep=range(5, 8))(rng)
    found = [{"rates": np.sort(rng.uniform(2.9, 3.95, 3)).round(3), **at} for at in brief]
    settling = np.array([rng.uniform(2.5, 2.9), rng.uniform(3.1, 3.4)]).round(3)
    at_once = {"rates": found[0]["rates"][::-1].copy(), "x0": 0.7, "transient": 0, "keep": 4}
    return [*found, {"rates": settling, "x0": 0.3, "transient": 1000, "keep": 50}, at_once]


def _miss(period: int, r: float) -> float:
    return _orbit(r, 0.5, period)[-1] - 0.5


def _superstable_rate(period: int, low: float, high: float) -> float:
    rising = _miss(period, low) < 0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if (_miss(period, middle) < 0) == rising else (low, middle)
    return (low + high) / 2


def _brackets(rng: np.random.Generator) -> list[Inputs]:
    """Put each root well off the middle of its bracket."""
    found: list[Inputs] = []
    for period, rate, reach in SUPERSTABLE:
        below, above = reach * rng.permutation([rng.uniform(0.2, 0.4), rng.uniform(0.6, 1)])
        found.append({"period": period, "low": round(float(rate - below), 5), "high": round(float(rate + above), 5)})
    return found


def _cascade_end(rates: Sequence[float]) -> tuple[float, float]:
    earlier_gap, last_gap = np.diff(rates[-3:])
    delta = earlier_gap / last_gap
    return delta, rates[-1] + last_gap / (delta - 1)


def _cascades(rng: np.random.Generator) -> list[Inputs]:
    """Invent cascades with other ratios than Feigenbaum's, so that quoting his constant does not pass."""
    gaps = [rng.uniform(1, 2) / np.cumprod(rng.uniform(2, 6, length)) for length in (4, 3, 5, 6)]
    return [{"rates": (rng.uniform(1, 3) + np.cumsum(steps)).round(6)} for steps in gaps]


def _exponent(r: float, x0: float, transient: int, steps: int) -> float:
    x = np.array(_orbit(r, x0, transient + steps)[transient:-1])
    slopes = r * (1 - 2 * x)
    return float(np.log(np.abs(slopes)).mean())


def _exponent_cases(rng: np.random.Generator) -> list[Inputs]:
    """Short chaotic orbits and long settled ones, all clear of the top of the hump, where the logarithm is touchy."""

    def clear(draw: Callable[[np.random.Generator], Sequence[Inputs]]) -> Inputs:
        while True:
            (at,) = draw(rng)
            if all(abs(x - 0.5) > 0.01 for x in _orbit(at["r"], at["x0"], at["transient"] + at["steps"])):
                return at

    chaotic = cases(1, r=(3.7, 3.99), x0=(0.05, 0.45), transient=range(2, 6), steps=range(6, 12))
    fixed = cases(1, r=(2.4, 2.9), x0=(0.05, 0.45), transient=0, steps=5000)
    cycling = cases(1, r=(3.3, 3.4), x0=(0.05, 0.45), transient=1000, steps=2001)
    return [clear(draw) for draw in (chaotic, chaotic, chaotic, fixed, cycling)]


two_cycle = Exercise(
    "two_cycle",
    Formula(TWO_CYCLE, CYCLING, unordered=True),
    mistakes=[
        Mistake(
            "fixed-points",
            [0, 1 - 1 / r],
            "Those two return after two steps only because they never move. You want the other two solutions.",
        ),
        Mistake(
            "all-four",
            [0, 1 - 1 / r, *TWO_CYCLE],
            "Those are all four solutions, but two of them are fixed points. Keep only the pair that swap places.",
        ),
        Mistake(
            "not-halved",
            [2 * value for value in TWO_CYCLE],
            "Both values are twice too large. Is the division by 2 there, in the quadratic formula?",
        ),
        Mistake(
            "negated",
            [-value for value in TWO_CYCLE],
            "Both values have the wrong sign. Check the sign of your quadratic's middle term, and the minus sign at "
            "the start of the quadratic formula.",
        ),
        Mistake(
            "lost-bracket",
            [r**2 * value for value in TWO_CYCLE],
            "Both values are r**2 times too large. Does your denominator hold the coefficient of x**2? And is it in "
            "brackets? Python reads a/2*r as (a/2)*r.",
        ),
    ],
    facts=[
        Fact(
            "One step of the map should turn each value into the other.",
            lambda pair, at: (at.r * pair() * (1 - pair()), pair()[::-1]),
        ),
        Fact(
            "A 2-cycle should have two different values, both between 0 and 1.",
            lambda pair, at: 0 < min(pair()) < max(pair()) < 1,
        ),
    ],
    hints=[
        "Write f = r*x*(1 - x). You need the roots of f(f(x)) - x that are not also roots of f(x) - x.",
        "sp.cancel((f.subs(x, f) - x) / (f - x)) divides out both fixed points. Solve what is left.",
    ],
    praise="Look under the square root: the pair becomes real exactly when the fixed point loses its stability.",
)

cycle_multiplier = Exercise(
    "cycle_multiplier",
    Formula(4 + 2 * r - r**2, CYCLING),
    mistakes=[
        Mistake(
            "wrong-product",
            4 - 2 * r - r**2,
            "You would get that from ab = 1/r**2. But 1/r**2 is (1 - a)*(1 - b), so work out ab from that and the sum. "
            "If your ab is right, check the signs as you expand.",
        ),
        Mistake(
            "fixed-point-twice",
            (2 - r) ** 2,
            "That is the multiplier of two steps at the fixed point. The cycle visits two other points.",
        ),
        Mistake(
            "slopes-added",
            -2,
            "Your multiplier is -2 for every r. Did you add the two slopes? A perturbation is multiplied by each in "
            "turn.",
        ),
        Mistake(
            "lost-r",
            (4 + 2 * r - r**2) / r**2,
            "At r = 3 your multiplier is 1/9, but the newborn cycle's should be 1. Each slope has a factor r.",
        ),
        Mistake(
            "negated",
            r**2 - 2 * r - 4,
            "The sign is wrong. At r = 3 both points sit on the fixed point, and two slopes of -1 multiply to +1.",
        ),
    ],
    facts=[
        Fact(
            "At r = 3 both points sit on the fixed point, whose slope is -1, so the multiplier should be 1.",
            lambda R, at: (R(r=3), 1),
        ),
        Fact(
            "The multiplier should equal the product of the map's slopes at the two points of the cycle.",
            lambda R, at: np.isclose(R(), math.prod(at.r * (1 - 2 * float(x.subs(r, at.r))) for x in TWO_CYCLE)),
        ),
    ],
    hints=[
        "Each slope is r*(1 - 2*x). Multiply the slope at a by the slope at b, and expand.",
        "The product holds a and b only as a + b and a*b. The two facts above the task give you both of those.",
    ],
    praise="It is 1 when the cycle is born, and falls from there as r grows.",
)

second_doubling = Exercise(
    "second_doubling",
    Numbers(1 + math.sqrt(6), tolerance=1e-9, relative=0),
    mistakes=[
        Mistake("birth", 3, "That is where the 2-cycle is born, with a multiplier of +1. It is lost at the other end."),
        Mistake(
            "superstable",
            1 + math.sqrt(5),
            "There the multiplier is 0, and the cycle is at its most stable. How far can a multiplier fall? If you "
            "did solve for the end of its range, check the constant term of your quadratic.",
        ),
        Mistake("negative-root", 1 - math.sqrt(6), "That root is a negative birth rate. Take the other one."),
        Mistake(
            "both-roots",
            [1 - math.sqrt(6), 1 + math.sqrt(6)],
            "Those are both roots of the right equation. Store only the one that can be a birth rate.",
        ),
    ],
    facts=[
        Fact(
            "The birth rate should lie above 3, where the 2-cycle is born, and below 4.",
            lambda rate, at: 3 < rate() < 4,
        ),
        Fact(
            "Where the 2-cycle loses its stability, its multiplier should have a modulus of 1.",
            lambda rate, at: (abs(4 + 2 * rate() - rate() ** 2), 1),
        ),
    ],
    hints=[
        "A cycle is stable while its multiplier is between -1 and 1. It was born at one end of that range.",
        "Set the multiplier equal to -1, and solve for r. sp.solve returns a list, from which you must choose.",
        "Or work numerically. With g for f(f(x)), try sp.nsolve([g - x, sp.diff(g, x) + 1], [x, r], [0.8, 3.4]).",
    ],
    praise="The next doubling needs a polynomial of degree 12, so this is a good place to hand over to the computer.",
)

bifurcation_plot = Exercise(
    "bifurcation_plot",
    _FullDiagram(
        [
            Cloud("the fixed points and cycles up to r = 2.68", partial(_diagram, _ricker, PERIODIC_RATES)),
            Cloud("the bands beyond r = 2.68", partial(_diagram, _ricker, CHAOTIC_RATES)),
        ]
    ),
    mistakes=[
        Mistake(
            "no-transient",
            [Cloud("the orbits from their start", partial(_diagram, _ricker, LOW_RATES, transient=0), share=0.8)],
            "Your dots include the transient, which blurs the branches. Take 500 steps before you record any.",
        ),
        Mistake(
            "one-value",
            [Cloud("one dot for each rate", partial(_diagram, _ricker, PERIODIC_RATES, transient=501, keep=1))],
            "You have only one value for each r, so your branch never forks. Keep stepping the map while you "
            "collect the 100 values, and draw them all.",
        ),
        Mistake(
            "never-stepped",
            [Cloud("the end of the transient", partial(_diagram, _ricker, PERIODIC_RATES, keep=1))],
            "For each r you draw only one value, so your branch never forks. Does the loop that collects the 100 "
            "values also step the map, and do you draw them all?",
        ),
        Mistake(
            "lost-bracket",
            [Cloud("another map", partial(_diagram, lambda x, r: x * np.exp(r - x), LOW_RATES))],
            "Your fixed point rises with r, but the Ricker map's stays at 1. In the exponent, r multiplies the "
            "whole of (1 - x).",
        ),
    ],
    hints=[
        "Make the axes once, before any loop. Then write an outer loop over r, which begins by setting x to 0.5.",
        "Inside it, write two loops, one after the other. The first only steps the map. The second steps it and "
        "appends x to a new list.",
        "A step is x = x * np.exp(r * (1 - x)). Call ax.plot once for each r, after both inner loops.",
    ],
    praise="The formula is different, but the route is the same: a cascade of doublings, then bands and windows.",
)

long_run = Exercise(
    "long_run",
    Function(_long_run, _long_run_cases, tolerance=1e-7, forbidden=[ec.orbit, ec.bifurcation, ec.sweep]),
    mistakes=[
        Mistake(
            "no-transient",
            lambda rates, x0, transient, keep: _long_run(rates, x0, 0, keep),
            "Your rows begin with the start. Do you take `transient` steps first, and then record from the x that they "
            "reach?",
        ),
        Mistake(
            "one-late",
            lambda rates, x0, transient, keep: _long_run(rates, x0, transient + 1, keep),
            "Your rows begin one generation late. Is the transient one step too long, or do you step before you "
            "record x?",
        ),
        Mistake(
            "one-extra",
            lambda rates, x0, transient, keep: _long_run(rates, x0, transient, keep + 1),
            "Each row has one value too many. `keep` counts values, not steps.",
        ),
        Mistake(
            "carried-over",
            edited(_long_run, {"rows.append": "x0 = values[-1]\nrows.append"}),
            "Your first row is right, but each later one begins where the last ended. Cellier's program does that "
            "too; here, go back to x0 for every rate.",
        ),
        Mistake(
            "early-return",
            lambda rates, x0, transient, keep: _long_run(rates[:1], x0, transient, keep),
            "You have the row for the first rate only. Is `return` inside the loop? Line it up with the `for`.",
        ),
        Mistake(
            "one-long-row",
            lambda *at: _long_run(*at).ravel(),
            "The values are right, but all in one list. Start a new list for each rate, and append it to the table.",
        ),
    ],
    facts=[
        Fact(
            "Along a row, each value should follow from the one before it, by the map at that row's rate.",
            lambda rows, at: (rows()[:, 1:], at.rates[:, None] * rows()[:, :-1] * (1 - rows()[:, :-1])),
        ),
        Fact(
            "With transient changed to 0, every row should begin with x0.",
            lambda rows, at: (rows(transient=0)[:, 0], at.x0),
        ),
    ],
    hints=[
        "For each rate, set x to x0. Then write two loops: one that only steps, and one that records and steps.",
        "Or step all the rates at once, with x as an array. Then np.transpose gives you a row for each rate.",
    ],
    praise="Now you can draw the diagram for any rates, and with any length of transient.",
)

superstable_rate = Exercise(
    "superstable_rate",
    Function(_superstable_rate, _brackets, tolerance=1e-9, relative=0),
    mistakes=[
        Mistake(
            "assumes-rising",
            edited(_superstable_rate, {"_miss(period, low) < 0": "True"}),
            "Your bisection works only when g rises with r, and for some periods it falls. "
            "Compare the sign in the middle with the sign at one end.",
        ),
        Mistake(
            "assumes-falling",
            edited(_superstable_rate, {"_miss(period, low) < 0": "False"}),
            "Your bisection works only when g falls as r grows, and for some periods it rises. "
            "Compare the sign in the middle with the sign at one end.",
        ),
        Mistake(
            "residual",
            lambda period, low, high: 0,
            "You always return 0. Is that the value of g at the root? Return the r at which g is 0.",
        ),
    ],
    facts=[
        Fact("The rate should lie between low and high.", lambda rate, at: at.low <= rate() <= at.high),
        Fact(
            "At that rate, `period` steps of the map should bring 0.5 back to 0.5.",
            lambda rate, at: (_orbit(rate(), 0.5, at.period)[-1], 0.5),
        ),
    ],
    hints=[
        "Inside your function, define g(r): start at 0.5, take `period` steps, and subtract 0.5.",
        "If brentq asks for different signs, your g is wrong. Does it subtract 0.5, and return only after its loop?",
        "After the inner function, and lined up with its `def`, write `return brentq(g, low, high)`.",
    ],
    praise="Nothing had to settle: each trial costs just one trip round the cycle.",
)

cascade_end = Exercise(
    "cascade_end",
    Function(_cascade_end, _cascades, labels=("the ratio", "the limit")),
    mistakes=[
        Mistake(
            "upside-down",
            edited(_cascade_end, {"return delta": "return 1 / delta"}),
            "Your limit is right, but the ratio is upside down. Divide the earlier gap by the later one.",
        ),
        Mistake(
            "first-three",
            lambda rates: _cascade_end(rates[:3]),
            "You used the first three rates. The last three are nearer to the limit, and so tell you more about it.",
        ),
        Mistake(
            "one-more-gap",
            edited(_cascade_end, {"(delta - 1)": "delta"}),
            "The ratio is right, but you added only the next gap. Infinitely many more follow it.",
        ),
        Mistake(
            "gap-counted-twice",
            edited(_cascade_end, {"(delta - 1)": "(1 - 1 / delta)"}),
            "The ratio is right, but your limit is too large by the last known gap, which the last rate already "
            "includes. Does your series begin with that gap? Or do you use the earlier gap in place of the last?",
        ),
        Mistake(
            "lost-bracket",
            edited(_cascade_end, {"(delta - 1)": "delta - 1"}),
            "The ratio is right. Python divides before it subtracts, so bracket the whole denominator of your sum.",
        ),
    ],
    facts=[
        Fact(
            "The ratio times the last gap should give the gap before it.",
            lambda pair, at: (pair()[0] * (at.rates[-1] - at.rates[-2]), at.rates[-2] - at.rates[-3]),
        ),
        Fact("The limit should lie beyond the last rate.", lambda pair, at: pair()[1] > at.rates[-1]),
        Fact(
            "Adding the next rate that your ratio predicts should leave the limit as it was.",
            lambda pair, at: (
                pair(rates=np.append(at.rates, at.rates[-1] + (at.rates[-1] - at.rates[-2]) / pair()[0]))[1],
                pair()[1],
            ),
        ),
    ],
    hints=[
        "If the last known gap is g, the ones to come are g/delta, g/delta**2, and so on.",
        "A geometric series with first term a and ratio q adds up to a/(1 - q). Add that to the last rate.",
    ],
    praise="Infinitely many doublings fit into a finite stretch of birth rates.",
)

lyapunov_exponent = Exercise(
    "lyapunov_exponent",
    Function(_exponent, _exponent_cases, tolerance=1e-6, forbidden=[ec.lyapunov, ec.bifurcation, ec.sweep]),
    mistakes=[
        Mistake(
            "no-transient",
            lambda r, x0, transient, steps: _exponent(r, x0, 0, steps),
            "Your average begins at the start. Do you take `transient` steps first, and then count from the x that "
            "they reach?",
        ),
        Mistake(
            "one-late",
            lambda r, x0, transient, steps: _exponent(r, x0, transient + 1, steps),
            "Your slopes are all taken one generation late. Is the transient one step too long, or do you step before "
            "you take the slope? A perturbation is multiplied by the slope at the point that it leaves.",
        ),
        Mistake(
            "log-of-mean",
            edited(_exponent, {"np.log(np.abs(slopes)).mean()": "np.log(np.abs(slopes).mean())"}),
            "You took the logarithm of the mean slope. Slopes multiply, so it is their logarithms that we average.",
        ),
        Mistake(
            "total",
            edited(_exponent, {".mean()": ".sum()"}),
            "That is the total over the whole run. The exponent is a rate for each step.",
        ),
        Mistake(
            "base-ten", edited(_exponent, {"np.log": "np.log10"}), "Your logarithm is to base 10. Use the natural one."
        ),
        Mistake(
            "no-abs",
            edited(_exponent, {"np.abs(slopes)": "slopes"}),
            "Your result is nan. Do you take the logarithm of a negative slope? Only its size matters, so take abs "
            "first.",
        ),
        Mistake(
            "wrong-count",
            lambda r, x0, transient, steps: _exponent(r, x0, transient, steps) * steps / (transient + steps),
            "Your total is right, but you divide it by all the steps taken. Divide by the number that you counted.",
        ),
        Mistake(
            "stuck",
            lambda r, x0, transient, steps: _exponent(r, x0, transient, 1),
            "Your result is the logarithm of the first slope alone. Does the counting loop move x on, and does "
            "`return` come after it?",
        ),
        Mistake(
            "early-return",
            lambda r, x0, transient, steps: _exponent(r, x0, transient, 1) / steps,
            "Your total holds only the first slope. Is `return` inside the loop? Line it up with the `for`.",
        ),
    ],
    facts=[
        Fact(
            "With x0 changed to 0 the orbit stays at 0, where the slope is r, so the exponent should be ln r.",
            lambda exponent, at: (exponent(x0=0.0), math.log(at.r)),
        ),
        Fact(
            "With transient changed to 0 and steps to 1, the result should be ln|f'(x0)|.",
            lambda exponent, at: (exponent(transient=0, steps=1), math.log(abs(at.r * (1 - 2 * at.x0)))),
        ),
    ],
    hints=[
        "The slope at x is r*(1 - 2*x). It is often negative, so take abs before np.log.",
        "After the transient, add the logarithm to a running total and then step. A product of slopes would overflow.",
    ],
    praise="One orbit was enough: the slopes tell you what all its close neighbours do.",
)

forecast_horizon = Exercise(
    "forecast_horizon",
    Formula(sp.log(limit / error) / lam, {"lam": (0.1, 0.7), "error": (1e-6, 1e-3), "limit": (0.02, 0.3)}),
    mistakes=[
        Mistake(
            "upside-down",
            sp.log(error / limit) / lam,
            "Your horizon is negative. Which is the larger, the first error or the limit?",
        ),
        Mistake(
            "times-lambda",
            sp.log(limit / error) * lam,
            "In your formula, stronger chaos lets you see further ahead. Check how you isolated i.",
        ),
        Mistake(
            "exponent-as-factor",
            sp.log(limit / error) / sp.log(lam),
            "You treat lam as the growth factor of the error, but it is already that factor's logarithm.",
        ),
        Mistake(
            "no-logarithm",
            limit / error / lam,
            "In your formula the error grows in proportion to time. It grows exponentially.",
        ),
        Mistake(
            "lost-bracket",
            sp.log(limit) - sp.log(error) / lam,
            "Only one of your logarithms is divided by lam. Put brackets round their difference.",
        ),
    ],
    facts=[
        Fact(
            "After that many generations, the error should have grown to `limit`.",
            lambda time, at: (at.error * np.exp(at.lam * time()), at.limit),
        ),
    ],
    hints=["After i generations the error is error*exp(lam*i).", "Set that equal to limit, and take logarithms."],
    praise="Each tenfold gain in accuracy buys only the same few extra generations.",
)

exact_orbit = Exercise(
    "exact_orbit",
    Formula(sp.sin(2**i * theta) ** 2, {"theta": (0.05, 1.5), "i": range(6)}),
    mistakes=[
        Mistake("one-step", sp.sin(2 * theta) ** 2, "That is generation 1. What happens to the angle after i steps?"),
        Mistake(
            "twice-i",
            sp.sin(2 * i * theta) ** 2,
            "Your angle is 2*i times theta, so it grows by the same amount in every step. Apply your one-step rule "
            "three times, and look again. Or did you type * for a power?",
        ),
        Mistake(
            "not-squared",
            sp.sin(2**i * theta),
            "The angle is right, but your population can be negative. Compare your formula at i = 0 with the start.",
        ),
        Mistake(
            "one-ahead",
            sp.sin(2 ** (i + 1) * theta) ** 2,
            "Your formula runs one generation early: at i = 0 it should give the start.",
        ),
    ],
    facts=[
        Fact(
            "At i = 0 the formula should give the start, sin(theta)**2.",
            lambda x, at: (x(i=0), math.sin(at.theta) ** 2),
        ),
        Fact(
            "The formula's value at i + 1 should follow from its value at i, by the map.",
            lambda x, at: (x(i=at.i + 1), 4 * x() * (1 - x())),
        ),
    ],
    hints=[
        "If x is the square of a sine, then 1 - x is the square of a cosine.",
        "4*x*(1 - x) is then the square of 2*sin(theta)*cos(theta). Which identity is that?",
    ],
    praise="Follow a small error in theta through your formula, and you will see why the exponent is exactly ln 2.",
)

lesson = Lesson(
    "02-route-to-chaos",
    two_cycle,
    cycle_multiplier,
    second_doubling,
    bifurcation_plot,
    lyapunov_exponent,
    forecast_horizon,
    long_run,
    superstable_rate,
    cascade_end,
    exact_orbit,
)
