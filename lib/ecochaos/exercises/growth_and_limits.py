"""Lesson 01: one species, after Cellier's section 10.1 and H10.6, and McAllister and co-authors' exercises 1 and 4."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ecochaos import views
from ecochaos.checking import (
    Condition,
    Curve,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Plot,
    Property,
    Wrong,
    cases,
    edited,
    plots,
)
from ecochaos.checking.drawings import all_strokes

b, d, h, i, k, m, r, s, P_max, Z0, Z_max = sp.symbols("b d h i k m r s P_max Z0 Z_max")

Rule = Callable[[np.ndarray], np.ndarray]
PLOTTED_RATE, PLOTTED_REACH = 2.5, 1.5


def _corners(r: float, x0: float, steps: int) -> np.ndarray:
    x, corners = x0, [(x0, x0)]
    for _ in range(steps):
        new = r * x * (1 - x)
        corners += [(x, new), (new, new)]
        x = new
    return np.array(corners)


GRID = np.linspace(0, 1, 200)
COBWEB_RATE = 2.8
COBWEB = _corners(COBWEB_RATE, 0.1, 8)


class _WholeCobweb(Plot):
    """A cobweb with its eighth generation, which is too small a share of the path for `Plot` to miss it."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        super().mark(answer, mistakes, rng)
        last_move = COBWEB[-2:].mean(axis=0)
        if not any(_passes_through(stroke.points, last_move) for stroke in all_strokes(answer)):
            stops_early = next(mistake for mistake in mistakes if mistake.name == "stops-early")
            raise Wrong(stops_early.message, stops_early.name)


def _passes_through(line: np.ndarray, point: np.ndarray) -> bool:
    starts, moves = line[:-1], np.diff(line, axis=0)
    along = ((point - starts) * moves).sum(axis=1) / np.maximum((moves**2).sum(axis=1), 1e-30)
    nearest = starts + along.clip(0, 1)[:, None] * moves
    return bool((np.linalg.norm(nearest - point, axis=1) < 0.006).any())


def _logistic(x: np.ndarray) -> np.ndarray:
    return PLOTTED_RATE * x * (1 - x)


def _ricker(x: np.ndarray) -> np.ndarray:
    return x * np.exp(PLOTTED_RATE * (1 - x))


def _series(answer: Any) -> list[np.ndarray]:
    """Return the horizontal and the vertical values of each line or scatter that could be a curve."""
    return [points.T for ax in plots.read_axes(answer) for points in plots.series(ax) if len(points) > 2]


def _follows(series: np.ndarray, curve: Rule) -> np.ndarray:
    """Say, for each point, whether it lies on `curve`."""
    return np.asarray(np.isclose(series[1], curve(series[0]), atol=0.01))


def _graphs(answer: Any, curve: Rule) -> list[np.ndarray]:
    """Return the horizontal positions of each line or scatter that follows `curve`."""
    return [series[0] for series in _series(answer) if _follows(series, curve).all()]


def _departure(answer: Any, curve: Rule) -> str:
    """Say where the nearest of the curves that are neither map's graph leaves this one."""
    strays = [series for series in _series(answer) if not any(_follows(series, f).all() for f in (_logistic, _ricker))]
    if not strays:
        return "Have you drawn it, on the axes that you stored?"
    nearest = max(strays, key=lambda series: _follows(series, curve).mean())
    across, up = nearest[:, _follows(nearest, curve).argmin()]
    return f"The nearest passes through ({across:.3g}, {up:.3g}), which is off that graph."


def _test_humps(answer: Any) -> None:
    for name, curve in [("the logistic map", _logistic), ("the Ricker map", _ricker)]:
        graphs = _graphs(answer, curve)
        if not graphs:
            fault = f"None of your curves is the graph of {name} at r = 2.5, with x across and the next x up."
            raise Wrong(f"{fault} {_departure(answer, curve)}")
        whole = [x for x in graphs if x.min() <= 0.1 and x.max() >= PLOTTED_REACH - 0.1]
        if not whole:
            widest = max(graphs, key=np.ptp)
            reach = f"from x = {widest.min():.3g} to {widest.max():.3g}"
            raise Wrong(f"Your graph of {name} runs {reach}, but it should run from 0 to 1.5.", "incomplete")
        count = max(len(np.unique(x[(x > -1e-9) & (x < PLOTTED_REACH + 1e-9)])) for x in whole)
        if count < 20:
            raise Wrong(f"Your graph of {name} needs 20 points from x = 0 to 1.5, but has {count}.", "too-coarse")
    if not all(map(any, zip(*map(plots.labels, plots.read_axes(answer)), strict=True))):
        raise Wrong("Both curves are right. Now label both axes, so that a reader knows what they show.", "unlabelled")


def _draws(curve: Rule) -> Callable[[Any], bool]:
    """Recognise a plot that holds this wrong curve, over a stretch long enough to tell it from a right one."""
    return lambda answer: any(x.max() > 1.1 for x in _graphs(answer, curve))


def _is_summit(height: float, rule: Rule) -> bool:
    """Say whether this is the height of a map's hump, as a fine grid finds it."""
    return bool(np.isclose(height, rule(np.linspace(0, 4, 4001)).max(), rtol=1e-4))


def _is_slope(slope: float, rule: Callable[[float], float], x: float) -> bool:
    """Say whether one step of a map multiplies a small perturbation of x by this slope."""
    return bool(np.isclose(slope, (rule(x + 1e-6) - rule(x - 1e-6)) / 2e-6, atol=1e-6))


def _rescaled_step(P: float, r: float, K: float) -> float:
    return r * P * (1 - P / K)


def _squarings(x0: float, gap: float) -> float:
    """Return the i, seldom whole, at which the distance from 1/2 equals `gap`."""
    return math.log2(math.log(2 * gap) / math.log(abs(1 - 2 * x0)))


def _settling_time(x0: float, gap: float) -> int:
    return math.ceil(_squarings(x0, gap))


def _settling_in_floats(x: float, gap: float) -> int | None:
    """Return what a plain loop finds, or None if rounding holds it for ever one float short of 1/2."""
    for step in range(100):
        if abs(x - 0.5) < gap:
            return step
        x = 2 * x * (1 - x)
    return None


def _settling_cases(rng: np.random.Generator) -> list[Inputs]:
    """Keep each case clear of a whole number of steps, and let a plain loop end, so that it can be recognised."""
    low, tiny, high = (0.05, 0.4), (0.001, 0.02), (0.6, 0.97)
    plans = [
        (low, -4, -2),
        (tiny, -0.7, -0.45),
        (tiny, -0.7, -0.45),
        (high, -9, -4),
        (low, -90, -60),
        ((0.93, 0.97), -200, -150),
        ((0.25, 0.35), -0.85, -0.8),
        ((0.3, 0.4), -2.2, -1.2),
        ((0.6, 0.7), -3.5, -2),
    ]
    found: list[Inputs] = []
    while len(found) < len(plans):
        starts, least, most = plans[len(found)]
        x0, gap = float(f"{rng.uniform(*starts):.3g}"), float(f"{10 ** rng.uniform(least, most):.2g}")
        latest = 0.85 if found else 0.45  # in the first case, rounding to the nearest generation falls short
        if 0.15 < _squarings(x0, gap) % 1 < latest and _settling_in_floats(x0, gap) is not None:
            found.append({"x0": x0, "gap": gap})
    return found


doubling_time = Exercise(
    "doubling_time",
    Formula(sp.log(2) / sp.log(1 + b - d), {"b": (1.05, 3.0), "d": (0.1, 1.0)}),
    mistakes=[
        Mistake(
            "continuous",
            sp.log(2) / (b - d),
            "That is the doubling time when births and deaths go on all the time. Ours come once in each step.",
        ),
        Mistake(
            "no-parents",
            sp.log(2) / sp.log(b - d),
            "Your growth factor counts the births and the deaths, but not the animals that were there already.",
        ),
        Mistake(
            "upside-down",
            sp.log(1 + b - d) / sp.log(2),
            "In your formula, more births make doubling take longer. Is a fraction upside down?",
        ),
        Mistake(
            "simple-interest",
            1 / (b - d),
            "That is the doubling time if every step adds the same number of animals. But the newcomers breed as well.",
        ),
    ],
    facts=[
        Fact(
            "In that many steps, the population should be multiplied by 2.",
            lambda time, at: ((1 + at.b - at.d) ** time(), 2),
        ),
    ],
    hints=[
        "The start cancels, so you need the i at which r**i equals 2.",
        "Take the logarithm of both sides, and then write r in terms of b and d.",
    ],
    praise="The start has dropped out: a million animals double just as quickly as ten.",
)

hunted_equilibrium = Exercise(
    "hunted_equilibrium",
    Formula(P_max * (1 - m / k), {"k": (1.0, 2.0), "m": (0.1, 0.9), "P_max": (50.0, 2000.0)}),
    mistakes=[
        Mistake("empty-island", 0, "That equilibrium is unstable. Since m < k, a small population still grows."),
        Mistake(
            "both-equilibria",
            [0, P_max * (1 - m / k)],
            "Those are both equilibria. Store only the one towards which the arrowheads of the phase line point.",
        ),
        Mistake("not-hunted", P_max, "At P_max the births only replace the natural deaths, and hunting adds more."),
        Mistake("negated", P_max * (1 + m / k), "In your formula, hunting raises the population. Check a sign."),
        Mistake(
            "fastest-growth",
            P_max * (1 - m / k) / 2,
            "That is the top of the arch, where the population grows fastest. At an equilibrium dP/dt itself is 0.",
        ),
    ],
    facts=[
        Fact(
            "At an equilibrium, dP/dt should be 0.", lambda P, at: (at.k * P() * (1 - P() / at.P_max) - at.m * P(), 0)
        ),
        Fact(
            "With m changed to 0 nobody hunts, so the population should settle at P_max.",
            lambda P, at: (P(m=0), at.P_max),
        ),
    ],
    hints=[
        "Set dP/dt equal to 0. Both terms have a factor P, so take it outside a bracket.",
        "One equilibrium is P = 0, and the other makes the bracket 0. Is dP/dt positive or negative between them?",
    ],
    praise="As m rises to k, this equilibrium slides down to 0, and the hunters lose their prey.",
)

rescaling = Exercise(
    "rescaling",
    Formula(
        [1 + h * k, P_max * (1 + h * k) / (h * k)],
        {"h": (0.1, 2.0), "k": (0.2, 1.5), "P_max": (50.0, 2000.0)},
        labels=("r", "K"),
    ),
    mistakes=[
        Mistake(
            "same-ceiling",
            [1 + h * k, P_max],
            "Your r is right, but K is not P_max. At P_max the population holds steady, whereas at K it vanishes.",
        ),
        Mistake(
            "no-parents",
            [h * k, P_max],
            "You matched only the change in P. The right-hand side also holds the P that was there already.",
        ),
        Mistake(
            "lost-r",
            [1 + h * k, P_max / (h * k)],
            "Your r is right. When you match the terms in P**2, remember that r multiplies the whole bracket.",
        ),
        Mistake("swapped", [P_max * (1 + h * k) / (h * k), 1 + h * k], "The entries are swapped: r comes first."),
        Mistake(
            "lost-bracket",
            [1 + h * k, P_max * (1 + h * k) / h * k],
            "Your r is right. Python reads a/h*k as (a/h)*k, so put brackets round the whole denominator of K.",
        ),
    ],
    facts=[
        Fact(
            "One step of the map with your r and K should leave a population of P_max as it was.",
            lambda pair, at: (_rescaled_step(at.P_max, *pair()), at.P_max),
        ),
        Fact(
            "From P = 1, the map with your r and K should give the same next population as the map with h, k and "
            "P_max.",
            lambda pair, at: (_rescaled_step(1, *pair()), 1 + at.h * at.k * (1 - 1 / at.P_max)),
        ),
    ],
    hints=[
        "Multiply out both right-hand sides. Each is (something)*P - (something)*P**2.",
        "The terms in P give r at once. The terms in P**2 give r/K, and so K.",
    ],
    praise="A slow breeder with long steps and a fast breeder with short ones obey the very same map.",
)

cobweb_corners = Exercise(
    "cobweb_corners",
    Function(
        _corners,
        cases(5, r=(0.6, 3.9), x0=(0.05, 0.95), steps=range(3, 9)),
        labels=("across", "up"),
        rows="corner",
        tolerance=1e-7,
        forbidden=[views.cobweb],
    ),
    mistakes=[
        Mistake(
            "across-first",
            lambda *arguments: _corners(*arguments)[:, ::-1],
            "Your path is the mirror image of a cobweb. Is each pair in the order (across, up)? And do you go "
            "vertically to the graph first, and only then across?",
        ),
        Mistake(
            "no-diagonal",
            edited(_corners, {", (new, new)": ""}),
            "You have the corners on the graph, but the path must return to the diagonal after each of them.",
        ),
        Mistake(
            "from-the-axis",
            edited(_corners, {"(x0, x0)": "(x0, 0)"}),
            "Many books start a cobweb on the horizontal axis, as you do. Ours starts on the diagonal.",
        ),
        Mistake(
            "no-start",
            lambda *arguments: _corners(*arguments)[1:],
            "Your path begins on the graph. Its first row should be the start, on the diagonal.",
        ),
        Mistake(
            "stuck",
            edited(_corners, {"x = new": "x = x0"}),
            "Every step of yours begins again from x0. At the end of each, replace the old x by the new one.",
        ),
        Mistake(
            "early-return",
            lambda r, x0, steps: _corners(r, x0, 1),
            "Your path ends after one step. Is `return` inside the loop? Line it up with the `for`.",
        ),
    ],
    facts=[
        Fact("Corner 0 should be (x0, x0).", lambda corners, at: (corners()[0], at.x0)),
        Fact(
            "Corners 1, 3, 5, ... should have the height of the map's graph.",
            lambda corners, at: (corners()[1::2, 1], at.r * corners()[1::2, 0] * (1 - corners()[1::2, 0])),
        ),
        Fact(
            "Corners 0, 2, 4, ... should have the height of the diagonal.",
            lambda corners, at: (corners()[::2, 1], corners()[::2, 0]),
        ),
    ],
    hints=[
        "A vertical move keeps the first coordinate, and a horizontal move keeps the second.",
        "In each step, work out the new x but keep the old one. Append two pairs, and only then replace the old x.",
    ],
    praise="Every second corner lies on the diagonal, and those corners are the orbit itself.",
)

GRAPH_AND_DIAGONAL = [
    Curve("the graph of the map", np.column_stack([GRID, COBWEB_RATE * GRID * (1 - GRID)])),
    Curve("the diagonal", [(0, 0), (0.7, 0.7)]),  # ax.axline ends at the height of the graph
]

cobweb_plot = Exercise(
    "cobweb_plot",
    _WholeCobweb([*GRAPH_AND_DIAGONAL, Curve("the cobweb's path", COBWEB)]),
    mistakes=[
        Mistake(
            "across-first",
            [Curve("the mirrored path", COBWEB[:, ::-1])],
            "Your path is the mirror image of a cobweb. Go vertically to the graph first, and only then across. "
            "ax.plot takes a list of horizontal values and a list of vertical values, not two points.",
        ),
        Mistake(
            "no-diagonal",
            [Curve("the corners on the graph, joined", COBWEB[1::2])],
            "You join the points on the graph directly. After each of them, go horizontally to the diagonal.",
        ),
        Mistake(
            "lost-bracket",
            [Curve("a straight graph", np.column_stack([GRID, COBWEB_RATE * GRID - GRID]))],
            "Your graph is a straight line, but it should be an arch. Put brackets round 1 - x.",
        ),
        Mistake(
            "stops-early",
            [*GRAPH_AND_DIAGONAL, Curve("the first generation of the path", COBWEB[:3])],
            "Your path begins well, but it stops or goes wrong before generation 8. Each generation starts on the "
            "diagonal, at the new x, and has two moves.",
        ),
    ],
    hints=[
        "Draw the graph and the diagonal first, from an array such as np.linspace(0, 1, 200). Only the path needs "
        "a loop.",
        "In each pass of the loop, work out the new x but keep the old one. Draw two lines, and then replace the "
        "old x by the new.",
        "The vertical move goes from (x, x) to (x, new), so it is ax.plot([x, x], [x, new]). The horizontal move "
        "goes on from there to (new, new).",
    ],
    praise="The path climbs a staircase while the graph is rising, and turns into a spiral where the graph falls.",
)

logistic_balance = Exercise(
    "logistic_balance",
    Formula([1 - 1 / r, 2 - r], {"r": (1.1, 4.0)}, labels=("the fixed point", "the multiplier")),
    mistakes=[
        Mistake("empty-habitat", [0, r], "That is the empty island again. There is another fixed point, above 0."),
        Mistake(
            "slope-at-zero",
            [1 - 1 / r, r],
            "The fixed point is right, but your multiplier is the slope at x = 0. Differentiate the whole map, and "
            "then put in your fixed point.",
        ),
        Mistake(
            "slope-of-change",
            [1 - 1 / r, 1 - r],
            "The fixed point is right, but your multiplier is too small by 1. Did you differentiate the change f(x) - "
            "x in place of f, or lose a term of the product rule?",
        ),
        Mistake(
            "root-of-f",
            [1, -r],
            "At your point f(x) = 0, so the population vanishes. A fixed point has f(x) = x.",
        ),
        Mistake("swapped", [2 - r, 1 - 1 / r], "The entries are swapped: the fixed point comes first."),
        Mistake(
            "lost-bracket",
            [r - 1 / r, 2 - r],
            "The multiplier is right. Python divides before it subtracts, so bracket the top of your fixed point.",
        ),
    ],
    facts=[
        Fact(
            "One step of the map should leave a fixed point as it was.",
            lambda pair, at: (at.r * pair()[0] * (1 - pair()[0]), pair()[0]),
        ),
        Fact(
            "The multiplier should equal the slope of the map at your fixed point.",
            lambda pair, at: _is_slope(pair()[1], lambda x: at.r * x * (1 - x), pair()[0]),
        ),
    ],
    hints=[
        "Write f(x) = x. Since this fixed point is not 0, you may divide both sides by x.",
        "For the multiplier, differentiate first and substitute afterwards: sp.diff(f, x).subs(x, ...).",
    ],
    praise="This fixed point times K is the carrying capacity P_max, whatever the length of the step.",
)

ricker_multiplier = Exercise(
    "ricker_multiplier",
    Formula(1 - r, {"r": (0.2, 4.0)}),
    mistakes=[
        Mistake("slope-at-zero", sp.exp(r), "That is the multiplier of the fixed point 0. Take the slope at x = 1."),
        Mistake(
            "no-product-rule",
            -r,
            "Your multiplier is too small by 1. Did you lose a term of the product rule, or differentiate the change "
            "f(x) - x in place of f?",
        ),
        Mistake("lost-sign", 1 + r, "Check a sign. The exponent r*(1 - x) falls as x rises."),
        Mistake(
            "always-zero",
            0,
            "Your multiplier is 0 for every r. Did you put in x = 1 before you differentiated, or lose the factor r "
            "that the chain rule brings down? In the exponent, r multiplies the whole of (1 - x).",
        ),
    ],
    facts=[
        Fact("At r = 0 the map changes nothing, so the multiplier should be 1.", lambda R, at: (R(r=0), 1)),
        Fact(
            "The multiplier should match what one step does to a small perturbation, say from x = 1 to 1.000001.",
            lambda R, at: _is_slope(R(), lambda x: x * np.exp(at.r * (1 - x)), 1),
        ),
    ],
    hints=[
        "The multiplier is the slope of x*exp(r*(1 - x)) at x = 1. On paper, use the product rule.",
        "With SymPy, write the map with sp.exp. Differentiate it with sp.diff, and only then use .subs(x, 1).",
    ],
    praise="As in the logistic map, faster breeding makes the multiplier negative, and then takes it below -1.",
)

hump_plot = Exercise(
    "hump_plot",
    Property(_test_humps),
    mistakes=[
        Mistake(
            "clipped",
            _draws(lambda x: np.maximum(_logistic(x), 0)),
            "Your logistic curve stops at 0, as the library's model does. Plot the bare formula, to see what it hides.",
        ),
        Mistake(
            "lost-bracket",
            _draws(lambda x: x * np.exp(PLOTTED_RATE - x)),
            "In Ricker's exponent, r multiplies the whole of (1 - x). Check your brackets.",
        ),
        Mistake(
            "young-per-adult",
            _draws(lambda x: np.exp(PLOTTED_RATE * (1 - x))),
            "Your Ricker curve shows the young of one adult, so it has no hump. How many adults are there?",
        ),
    ],
    hints=[
        "No loop over generations is needed. np.linspace(0, 1.5, 200) makes an array of values of x.",
        "Apply each formula to that whole array, with np.exp for the exponential, and call ax.plot once for each.",
    ],
    praise="Both have one hump, so both overcompensate: a large generation leaves fewer young than a medium one.",
)

largest_generation = Exercise(
    "largest_generation",
    Formula([r / 4, sp.exp(r - 1) / r], {"r": (0.3, 4.0)}, labels=("the logistic map", "the Ricker map")),
    mistakes=[
        Mistake(
            "where-not-what",
            [sp.Rational(1, 2), 1 / r],
            "Those are the sizes of the parent generation at the top of each hump. How many young do they leave?",
        ),
        Mistake(
            "same-summit",
            [r / 4, sp.exp(r / 2) / 2],
            "The first is right, but Ricker's hump is not symmetric: its top is not at the same x as the parabola's.",
        ),
        Mistake(
            "young-per-adult",
            [r / 4, sp.exp(r - 1)],
            "The first is right. The second is the number of young for each adult at the top, not for all of them.",
        ),
        Mistake("swapped", [sp.exp(r - 1) / r, r / 4], "The entries are swapped: the logistic map comes first."),
    ],
    facts=[
        Fact(
            "The logistic map's entry should match the greatest height of its graph.",
            lambda pair, at: _is_summit(pair()[0], lambda x: at.r * x * (1 - x)),
        ),
        Fact(
            "The Ricker map's entry should match the greatest height of its graph.",
            lambda pair, at: _is_summit(pair()[1], lambda x: x * np.exp(at.r * (1 - x))),
        ),
    ],
    hints=[
        "At the top of a hump the slope is 0. Solve f'(x) = 0, and then put that x into f.",
        "The Ricker map needs the product rule. The exponential is never 0, so you may divide by it.",
    ],
    praise="Now ask what each map does with a generation of that size. You will need that below.",
)

fishery_settles = Exercise(
    "fishery_settles",
    Condition(
        (r + sp.log(s) > 0) & (r + sp.log(s) < 2), {"r": (0.01, 6.0), "s": (0.01, 1.0)}, on_boundary=r + sp.log(s) > 0
    ),
    mistakes=[
        Mistake(
            "no-lower-bound",
            r + sp.log(s) < 2,
            "That rules out growing swings, but lets us fish so hard that the fixed point is no longer above 0.",
        ),
        Mistake(
            "no-upper-bound",
            r + sp.log(s) > 0,
            "That makes the fixed point positive. But its multiplier must also stay above -1.",
        ),
        Mistake(
            "unfished",
            r < 2,
            "That is the condition with no fishing. Fishing moves the fixed point, and so changes the slope there.",
        ),
        Mistake(
            "sign-of-logarithm",
            r - sp.log(s) < 2,
            "Check the sign of your logarithm. Since s is below 1, log(s) is negative, and fishing lowers the stock.",
        ),
        Mistake(
            "no-overshoot",
            (r + sp.log(s) > 0) & (r + sp.log(s) < 1),
            "Your upper bound stops where the true multiplier is 0. Did you allow only positive multipliers, or lose a "
            "term of the product rule? A stock that overshoots by less each time settles too.",
        ),
        Mistake(
            "old-fixed-point",
            s * abs(1 - r) < 1,
            "Your condition is about the slope at x = 1, which is no longer a fixed point once fishing begins. Find "
            "the new one.",
        ),
        Mistake(
            "unfished-slope",
            (r + sp.log(s) > 0) & (r < 2),
            "You have the condition for a positive fixed point, but the multiplier of the unfished stock. Find the "
            "slope at the new fixed point.",
        ),
    ],
    hints=[
        "Divide f(x) = x by x, and take logarithms to find the fixed point.",
        "At the fixed point s*exp(r*(1 - x)) equals 1, which makes f'(x) very short.",
        "The multiplier is 1 - r*x at the fixed point. Ask for it to be above -1 and below 1.",
    ],
    praise="So moderate fishing can stabilise a stock that would swing if it were left alone.",
)

food_solution = Exercise(
    "food_solution",
    Formula(
        Z_max * (1 - (1 - Z0 / Z_max) ** 2**i),
        {"Z0": (1.0, 60.0), "Z_max": (40.0, 200.0), "i": range(5)},
    ),
    mistakes=[
        Mistake(
            "wrong-unit",
            Z_max / 2 * (1 - (1 - 2 * Z0 / Z_max) ** 2**i),
            "Your food settles at half of Z_max. With x = Z/Z_max the bracket is not (1 - x): try another rescaling.",
        ),
        Mistake(
            "still-a-density",
            (1 - (1 - Z0 / Z_max) ** 2**i) / 2,
            "That is x, the rescaled food. Change it back into Z.",
        ),
        Mistake(
            "start-not-rescaled",
            Z_max * (1 - (1 - 2 * Z0) ** 2**i),
            "You put Z0 in place of x0. The start has to be rescaled like every other value.",
        ),
        Mistake(
            "twice-i",
            Z_max * (1 - (1 - Z0 / Z_max) ** (2 * i)),
            "Your power is 2*i, and it should be 2**i. Note that (u**2)**i is the same as u**(2*i).",
        ),
        Mistake(
            "lost-bracket",
            Z_max * (1 - (1 - Z0 * Z_max) ** 2**i),
            "You multiply Z0 by Z_max. Python reads a/2*b as (a/2)*b, so bracket the whole denominator.",
        ),
    ],
    facts=[
        Fact("At i = 0 the formula should give Z0.", lambda Z, at: (Z(i=0), at.Z0)),
        Fact(
            "The formula's value at i + 1 should follow from its value at i, by the food's map.",
            lambda Z, at: (Z(i=at.i + 1), 2 * Z() * (1 - Z() / (2 * at.Z_max))),
        ),
    ],
    hints=[
        "Compare the food's rule with r*P*(1 - P/K). What are r and K here?",
        "With x = Z/K, work out x0 from Z0, put it in the formula for x[i], and multiply the result by K.",
    ],
    praise="The share of Z_max that is still missing is squared in every generation.",
)

settling_time = Exercise(
    "settling_time",
    Function(_settling_time, _settling_cases),
    mistakes=[
        Mistake(
            "rounded-away",
            _settling_in_floats,
            "You are right for wide gaps. But floats near 1/2 are about 1e-16 apart, so your x lands on 1/2 too soon. "
            "Work with the distance itself, and never subtract it from 1/2.",
        ),
        Mistake(
            "one-early",
            lambda x0, gap: _settling_time(x0, gap) - 1,
            "You are always one generation early. We want the first generation inside the gap, and not the last one "
            "outside it.",
        ),
        Mistake(
            "one-late",
            lambda x0, gap: _settling_time(x0, gap) + 1,
            "You are always one generation late. Do you count the start as generation 0? If you use a formula, do you "
            "round up and then add 1 as well?",
        ),
        Mistake("not-whole", _squarings, "Generations are whole numbers. Which is the first beyond your value?"),
        Mistake(
            "lost-half",
            lambda x0, gap: _settling_time(x0, gap / 2),
            "Your results are those for a gap half as wide. Is your distance from 1/2 twice too large? Look at the "
            "factor in front of the closed form.",
        ),
        Mistake(
            "signed-distance",
            lambda x0, gap: _settling_time(x0, gap) if x0 < 0.5 else 0,
            "You are right for starts below 1/2, but above it you return 0. Is your distance negative there? Take its "
            "size, with abs.",
        ),
        Mistake(
            "log-of-negative",
            lambda x0, gap: _settling_time(x0, gap) if x0 < 0.5 else math.nan,
            "You are right for starts below 1/2, but above it you return nan. Do you take the logarithm of a negative "
            "number? Use abs.",
        ),
    ],
    facts=[
        Fact(
            "For a gap as wide as this, the result should match what you find by running the map and counting.",
            lambda time, at: at.gap < 1e-12 or time() == _settling_in_floats(at.x0, at.gap),
        ),
        Fact(
            "A start of 1 - x0 is as far from 1/2 as x0, and has the same next generation, so it should take as long.",
            lambda time, at: (time(x0=1 - at.x0), time()),
        ),
    ],
    hints=[
        "Subtract the closed form from 1/2 on paper. What is left is the distance, with no subtraction from 1/2 in it.",
        "Try i = 0, 1, 2, ... until that distance is below gap. Or take logarithms twice; starts above 1/2 need abs.",
    ],
    praise="Each generation doubles the number of correct digits, just as a step of Newton's method does.",
)

lesson = Lesson(
    "01-growth-and-limits",
    doubling_time,
    hunted_equilibrium,
    rescaling,
    cobweb_plot,
    logistic_balance,
    ricker_multiplier,
    cobweb_corners,
    hump_plot,
    largest_generation,
    fishery_settles,
    food_solution,
    settling_time,
)
