"""Lesson 17: phase lines, competition, Holling's responses, and Rosenzweig and MacArthur's model."""

import itertools
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
    Condition,
    Curve,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Integrated,
    Lesson,
    Mistake,
    Numbers,
    Plot,
    cases,
    edited,
)

c, d, k, x_star = sp.symbols("c d k x_star")


def _rival_orbit(start: tuple[float, float], r1: float, r2: float, a12: float, a21: float) -> np.ndarray:
    from scipy.integrate import odeint  # slow to import

    def rates(state: np.ndarray, _: float) -> tuple[float, float]:
        N1, N2 = state
        return r1 * N1 * (1 - (N1 + a12 * N2) / 120), r2 * N2 * (1 - (N2 + a21 * N1) / 90)

    return np.asarray(odeint(rates, start, np.linspace(0, 30, 600)))


def _rival_orbits(r1: float = 0.8, r2: float = 0.5, a12: float = 1.6, a21: float = 1.25) -> list[Curve]:
    return [
        Curve(f"the orbit from {start}", partial(_rival_orbit, start, r1, r2, a12, a21), tolerance=0.025)
        for start in [(10, 45), (20, 20)]
    ]


def _rival_nullclines(first: tuple[float, float], second: tuple[float, float]) -> list[Curve]:
    """Return two straight lines, each given by where it meets the horizontal axis and the vertical axis."""
    return [
        Curve(f"the nullcline of species {species}", [(0, up), (across, 0)])
        for species, (across, up) in enumerate([first, second], 1)
    ]


def _outcome(K1: float, K2: float, a12: float, a21: float) -> str:
    first_invades, second_invades = a12 * K2 < K1, a21 * K1 < K2
    if first_invades:
        return "coexistence" if second_invades else "first"
    return "second" if second_invades else "bistability"


def _competitors(rng: np.random.Generator) -> list[Inputs]:
    """Draw every outcome, with either species the more numerous, and either one near the edge of invading."""
    near, far = [(0.9, 0.97), (1.03, 1.1)], [(0.42, 0.5), (2.0, 2.4)]
    harms = [*itertools.product(near, far), *itertools.product(far, near)]
    found: list[Inputs] = []
    for (to_first, to_second), power in itertools.product(harms, (1, -1)):
        K2 = int(rng.integers(60, 200))
        K1 = round(K2 * rng.uniform(1.6, 1.9) ** power)
        a12, a21 = rng.uniform(*to_first) * K1 / K2, rng.uniform(*to_second) * K2 / K1
        found.append({"K1": K1, "K2": K2, "a12": round(a12, 3), "a21": round(a21, 3)})
    return found


def _eaten(constants: np.ndarray, prey: float) -> float:
    alpha, h = constants
    return float(np.real(alpha * prey / (1 + alpha * h * prey)))


def _slope_at_crossing(death_rate: float, at: Any) -> float:
    prey = death_rate / (at.c - death_rate)
    return float(1 - (1 + 2 * prey) / at.k)


def _ivlev_nullclines(prey: float, has_factor: bool = True) -> list[Curve]:
    """Return the prey's nullcline for each carrying capacity, and a vertical line that just joins the two."""

    def height(x: Any, k: float) -> Any:
        return (x if has_factor else 1) * (1 - x / k) / (1 - np.exp(-x))

    ranges = {k: np.linspace(0.1, k, 400) for k in (3, 6)}
    return [
        *(Curve(f"the prey's nullcline for k = {k}", np.column_stack([x, height(x, k)])) for k, x in ranges.items()),
        Curve("the predators' nullcline", [(prey, height(prey, k)) for k in ranges], tolerance=0.005),
    ]


def _pond(k: float, c: float, d: float, since: float = 100) -> np.ndarray:
    """Return the prey and the predators, a row for each, from the time `since` to 150."""
    from scipy.integrate import odeint

    def rates(state: np.ndarray, _: float) -> tuple[float, float]:
        x, y = state
        return x * (1 - x / k) - x * y / (1 + x), y * (c * x / (1 + x) - d)

    times = np.linspace(0, 150, 6001)
    return np.asarray(odeint(rates, (2, 1), times, rtol=1e-9, atol=1e-11)[times >= since].T)


def _prey_range(k: float, c: float, d: float) -> tuple[float, float]:
    prey = _pond(k, c, d)[0]
    return prey.min(), prey.max()


def _ponds(rng: np.random.Generator) -> list[Inputs]:
    settling = cases(1, k=(1.6, 1.9), c=(2.1, 2.3), d=(0.85, 0.95))
    cycling = cases(2, k=(4, 5), c=(1.5, 1.7), d=(0.7, 0.8))
    slow = {"k": 3.0, "c": 0.2, "d": 0.1}  # at the Hopf bifurcation, where the start is long remembered
    return [*settling(rng), *cycling(rng), slow]


def _partner_nullclines(a: float, b: float, saturation: float = 1) -> list[Curve]:
    other = np.linspace(0, 5, 300)
    benefit = other / (1 + saturation * other)
    return [
        Curve("the nullcline of u", np.column_stack([1 + a * benefit, other])),
        Curve("the nullcline of v", np.column_stack([other, 1 + b * benefit])),
    ]


line_limits = Exercise(
    "line_limits",
    Numbers([2, 2, 5, 9, 9], tolerance=1e-3),
    mistakes=[
        Mistake(
            "nearest",
            [0, 5, 5, 5, 9],
            "Each of your limits is the equilibrium nearest to the start. Does the sign of the rate lead that way?",
        ),
        Mistake(
            "reversed",
            [0, 5, 5, 5, np.inf],
            "Your populations all move against the sign of the rate. Did you read the first bracket, 2 - N, as N - 2?",
        ),
        *(
            Mistake(
                f"leaves-{way}wards",
                [2, 2, end, 9, 9],
                f"Four are right, but your third population moves {way}. What is its rate of change at the start?",
            )
            for way, end in [("down", 2), ("up", 9)]
        ),
    ],
    hints=[
        "The rate is zero at four values of N. Mark them on a line.",
        "Try one value in each interval, and count the negative factors. Move right where the rate is positive.",
    ],
    praise="You needed only signs. An equilibrium is stable where the rate changes from positive to negative.",
)

rival_portrait = Exercise(
    "rival_portrait",
    Plot([*_rival_nullclines((120, 75), (72, 90)), *_rival_orbits()]),
    mistakes=[
        Mistake(
            "swapped-coefficients",
            _rival_nullclines((120, 96), (56.25, 90)),
            "Your lines are those with a12 and a21 exchanged. In the bracket of species 1, a12 multiplies N2.",
        ),
        Mistake(
            "multiplied",
            _rival_nullclines((120, 192), (112.5, 90)),
            "Each of your lines has one end at K times a coefficient. Put N1 = 0 in N1 + a12*N2 = K1, and solve again.",
        ),
        Mistake(
            "swapped-growth",
            [*_rival_nullclines((120, 75), (72, 90)), *_rival_orbits(r1=0.5, r2=0.8)],
            "The nullclines are right, but your orbits are those with r1 and r2 exchanged. Check the order in args.",
        ),
        Mistake(
            "equal-growth",
            [*_rival_nullclines((120, 75), (72, 90)), *_rival_orbits(r1=1, r2=1)],
            "The nullclines are right, but your orbits are those of equal growth rates. Did you change r1 and r2?",
        ),
    ],
    hints=[
        "The lines are N1 + a12*N2 = K1 and N2 + a21*N1 = K2. In each, put N2 = 0 and then N1 = 0.",
        "ax.plot([p, 0], [0, q]) draws the line from (p, 0) to (0, q).",
        "For each start, call solve_ivp as in the example, with the new values in args. Plot run.y[0], run.y[1].",
    ],
    praise="These lines cross the other way round, so in both wedges the orbits move away from the crossing.",
)

competition_outcome = Exercise(
    "competition_outcome",
    Function(_outcome, _competitors),
    mistakes=[
        Mistake(
            "no-capacities",
            lambda K1, K2, a12, a21: _outcome(1, 1, a12, a21),
            "Your outcomes are those of equal carrying capacities. A resident's harm also depends on its number.",
        ),
        Mistake(
            "swapped-capacities",
            lambda K1, K2, a12, a21: _outcome(K2, K1, a12, a21),
            "Your outcomes are those with K1 and K2 exchanged. An invader meets the resident's carrying capacity.",
        ),
        Mistake(
            "swapped-coefficients",
            lambda K1, K2, a12, a21: _outcome(K1, K2, a21, a12),
            "Your outcomes are those with a12 and a21 exchanged. The harm to species 1 is a12.",
        ),
        Mistake(
            "wrong-winner",
            edited(_outcome, {'else "first"': 'else "second"', 'return "second"': 'return "first"'}),
            "Where one species always wins, you name the other. The winner is the one that can invade.",
        ),
        Mistake(
            "swapped-crossings",
            edited(
                _outcome, {'return "coexistence"': 'return "bistability"', 'else "bistability"': 'else "coexistence"'}
            ),
            "You have exchanged coexistence and bistability. Can a species be lost if it grows whenever it is rare?",
        ),
    ],
    hints=[
        "Exchange 1 and 2 in the invasion rate of species 2, to get that of species 1.",
        "The growth rates are positive, so only the signs of the two brackets matter.",
        "Store two truth values, one for each invasion. Then use `if` to go through the four panels of the figure.",
    ],
    praise="The growth rates play no part. To coexist, each species must limit itself more than it limits its rival.",
)

feeding_constants = Exercise(
    "feeding_constants",
    Numbers([0.4, 0.05], labels=("alpha", "h"), relative=1e-3),
    mistakes=[
        Mistake("swapped", [0.05, 0.4], "The two numbers are right, but the attack rate should come first."),
        Mistake("reciprocal", [2.5, 0.05], "Your h is right, but your first number is 1/alpha."),
        Mistake("ceiling", [0.4, 20], "Your alpha is right, but your second number is the ceiling 1/h."),
        Mistake(
            "limits",
            [0.2, 1 / 16],
            "Yours are F/N at N = 50, and 1/F at N = 200. But this predator both searches and handles at each N.",
        ),
    ],
    facts=[
        Fact("At N = 50 your constants should give F = 10.", lambda pair, at: (_eaten(pair(), 50), 10)),
        Fact("At N = 200 your constants should give F = 16.", lambda pair, at: (_eaten(pair(), 200), 16)),
    ],
    hints=[
        "Turn the formula upside down: 1/F = 1/(alpha*N) + h.",
        "Write that equation for each observation. Subtract one from the other, and h drops out.",
    ],
    praise="The time for each meal, 1/F, is the time to find a victim plus the time to handle it.",
)

hopf_death_rate = Exercise(
    "hopf_death_rate",
    Formula(c * (k - 1) / (k + 1), {"c": (0.5, 3.0), "k": (1.5, 8.0)}),
    mistakes=[
        Mistake(
            "the-top", (k - 1) / 2, "That is the x at the top of the hump. Which d puts the predators' nullcline there?"
        ),
        Mistake(
            "extinction",
            c * k / (k + 1),
            "That d puts the crossing at x = k, where the predators die out. You need it at the top of the hump.",
        ),
        Mistake(
            "half-capacity",
            c * k / (k + 2),
            "That d puts the crossing at x = k/2. Is that the top of G? The zeros of G are -1 and k.",
        ),
        Mistake(
            "type-one",
            c * (k - 1) / 2,
            "That is c times the x at the top of the hump. Have you left out the denominator of F?",
        ),
    ],
    facts=[
        Fact("The death rate should lie between 0 and c.", lambda rate, at: 0 < rate().real < at.c),
        Fact(
            "With that death rate, the slope of G at the crossing should be 0.",
            lambda rate, at: (_slope_at_crossing(rate().real, at), 0),
        ),
    ],
    hints=[
        "The trace is zero when the nullclines cross at the top of the hump. Solve G'(x) = 0 for x.",
        "On the predators' nullcline, d = c*x/(1 + x). Put in your x.",
    ],
    praise="With c = 2 and k = 3 it gives d = 1, as in the worked example.",
)

ivlev_nullclines = Exercise(
    "ivlev_nullclines",
    Plot(_ivlev_nullclines(-np.log(0.3))),
    mistakes=[
        Mistake(
            "line-at-ratio",
            _ivlev_nullclines(0.7),
            "The curves are right, but your vertical line is at d/c. That is the value of F there. Solve for x.",
        ),
        Mistake(
            "wrong-logarithm",
            _ivlev_nullclines(-np.log(0.7)),
            "The curves are right, but at your vertical line it is exp(-x) that equals d/c, and not 1 - exp(-x).",
        ),
        Mistake(
            "type-two-line",
            _ivlev_nullclines(7 / 3),
            "The curves are right, but your vertical line belongs to F = x/(1 + x). Use Ivlev's F there too.",
        ),
        Mistake(
            "lost-factor",
            _ivlev_nullclines(1, has_factor=False)[:2],
            "Your curves are the right ones divided by x. Did you cancel an x? Ivlev's F has no such factor.",
        ),
    ],
    hints=[
        "Set dx/dt = 0, and divide by F(x) to get y. For the vertical line, solve c*F(x) = d for x.",
        "For each k, make x = np.linspace(0.1, k, 100), and plot your y against it.",
    ],
    praise="At the crossing the curve slopes down for k = 3, which is stable, and up for k = 6, which is unstable.",
)

onset_period = Exercise(
    "onset_period",
    Formula(2 * sp.pi * sp.sqrt((c + d) / (d * (c - d))), {"c": (1.6, 3.0), "d": (0.3, 1.4)}),
    mistakes=[
        Mistake("frequency", sp.sqrt(d * (c - d) / (c + d)), "That is omega. The period is 2*pi divided by it."),
        Mistake("no-root", 2 * sp.pi * (c + d) / (d * (c - d)), "That is 2*pi/D. But omega is the square root of D."),
        Mistake(
            "no-self-limitation",
            2 * sp.pi * sp.sqrt(c / (d * (c - d))),
            "That is the value for y* = 1 + x*. Has the factor 1 - x*/k been lost from G?",
        ),
        Mistake(
            "example-capacity",
            2 * sp.pi / sp.sqrt(d * (3 * c - 4 * d) / (3 * c)),
            "That is the value for k = 3, which is at the Hopf bifurcation only for the example's c and d.",
        ),
    ],
    facts=[
        Fact(
            "With c = 2 and d = 1 it should give the worked example's period.",
            lambda period, at: (period(c=2.0, d=1.0), 2 * np.pi * np.sqrt(3)),
        )
    ],
    hints=[
        "Solve c*F(x) = d for x*. Then find the k that puts the top of the hump at x*.",
        "With that k, find y* = G(x*). Since c*F(x*) = d, the determinant is d*y*/(1 + x*)**2.",
    ],
    praise="The cycle is slow when the predators live long, and also when their births can barely exceed their deaths.",
)

prey_range = Exercise(
    "prey_range",
    Integrated(_prey_range, _ponds, labels=("lowest", "highest"), relative=0.01, rough=0.05, forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "with-transient",
            edited(_prey_range, {"_pond(k, c, d)": "_pond(k, c, d, since=0)"}),
            "Your extremes include the transient from (2, 1). Does your orbit begin at time 0, and do you keep only "
            "the times from 100 to 150?",
        ),
        Mistake(
            "second-half",
            edited(_prey_range, {"_pond(k, c, d)": "_pond(k, c, d, since=75)"}),
            "Your extremes are those of a window that opens before the time 100. Did you keep half of the run?",
        ),
        Mistake(
            "swapped",
            lambda k, c, d: _prey_range(k, c, d)[::-1],
            "The numbers are right, but the lowest should come first.",
        ),
        Mistake(
            "predators",
            edited(_prey_range, {"[0]": "[1]"}),
            "That is the range of the predators. The prey are in the first row of the solver's result.",
        ),
    ],
    facts=[
        Fact(
            "Both numbers should be positive, and after the transient the prey should stay below k.",
            lambda pair, at: (pair().real > 0) & (pair().real < at.k),
        )
    ],
    hints=[
        "Solve from 0 to 150, but pass t_eval=np.linspace(100, 150, 1000), so that only the late times are reported.",
        "The prey are the row .y[0] of the result. An array has the methods .min() and .max().",
    ],
    praise="When the two numbers agree, the orbit has settled at the equilibrium.",
)

trapping_total = Exercise(
    "trapping_total",
    Formula(k * (1 + d) ** 2 / (4 * d), {"k": (1.5, 8.0), "d": (0.2, 0.9)}),
    mistakes=[
        Mistake("the-peak", k * (1 + d) ** 2 / 4, "That is the greatest value of Q. When is d*S larger than it?"),
        Mistake(
            "logistic-alone",
            k / (4 * d),
            "That is the level for Q = x*(1 - x/k). Does replacing y add another term in x?",
        ),
        Mistake(
            "sign",
            k * (1 - d) ** 2 / (4 * d),
            "That is the level for a Q with the term -d*x. Multiply out -d*(S - x) again.",
        ),
        Mistake(
            "place-of-peak",
            k * (1 + d) / (2 * d),
            "That is the x at which Q is greatest, divided by d. You need the value of Q there.",
        ),
    ],
    facts=[
        Fact("The level cannot be below k, because the prey alone grow to k.", lambda total, at: total().real >= at.k)
    ],
    hints=[
        "The last term becomes -d*(S - x). So Q(x) = x*(1 - x/k) + d*x.",
        "Solve Q'(x) = 0, and put that x into Q. The total falls whenever d*S exceeds the result.",
    ],
    praise="So no orbit escapes to infinity, however rich the pond is.",
)

type_three_stable = Exercise(
    "type_three_stable",
    Condition(
        k * (x_star**2 - 1) < 2 * x_star**3,
        {"x_star": (0.1, 5.0), "k": (0.5, 14.0)},
        where=lambda x_star, k: x_star < k,
    ),
    mistakes=[
        Mistake(
            "reversed",
            k * (x_star**2 - 1) > 2 * x_star**3,
            "There the prey's nullcline slopes up, so the trace is positive.",
        ),
        Mistake(
            "divided",
            (x_star > 1) & (k * (x_star**2 - 1) < 2 * x_star**3),
            "Yours is right for x_star > 1, but false for every smaller x_star. Did you divide by x_star**2 - 1?",
        ),
        Mistake("type-two", k < 1 + 2 * x_star, "That is the condition for type II. Differentiate the new G."),
    ],
    hints=[
        "Multiply out G, to get four terms. One of them is a constant.",
        "The equilibrium is stable when G'(x_star) < 0. You may store that inequality without rearranging it.",
    ],
    praise="The slope of one curve has again done the work of the whole Jacobian.",
)

partner_nullclines = Exercise(
    "partner_nullclines",
    Plot(_partner_nullclines(3, 2)),
    mistakes=[
        Mistake(
            "swapped",
            _partner_nullclines(2, 3),
            "Your curves are those with a and b exchanged, or with v horizontal. The help that u receives is a.",
        ),
        Mistake(
            "straight",
            _partner_nullclines(3, 2, saturation=0),
            "Those straight lines belong to the first model. Here each benefit has a denominator.",
        ),
        Mistake(
            "both-upright",
            [Curve("a curve", _partner_nullclines(3, 2)[0].rows[:, ::-1]), _partner_nullclines(3, 2)[1]],
            "The nullcline of v is right, but that of u lies on its side. It gives u from v, and u is horizontal.",
        ),
    ],
    hints=[
        "Set each bracket to zero. The first gives u as a function of v, and the second gives v as a function of u.",
        "For the first, make an array of v and compute u from it. ax.plot still takes u first, and then v.",
    ],
    praise="Every region leads to the one crossing. A benefit that levels off keeps both partners bounded.",
)

lesson = Lesson(
    "17-phase-plane",
    line_limits,
    rival_portrait,
    competition_outcome,
    feeding_constants,
    hopf_death_rate,
    onset_period,
    prey_range,
    trapping_total,
    ivlev_nullclines,
    type_three_stable,
    partner_nullclines,
)
