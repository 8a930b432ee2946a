"""Lesson 00: a pond whose fish multiply by r and then lose a fixed harvest h."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
    Condition,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Property,
    Wrong,
    cases,
    edited,
    plots,
)

x, r, h = sp.symbols("x r h")

RATES = {"r": (1.1, 3.0), "h": (5.0, 60.0)}
STOCKS = {"x": (1.0, 150.0)}
SHRINKS, SURVIVES = r * x - h < x, r * x - h > 0


def _count_cases(rng: np.random.Generator) -> list[Inputs]:
    fractional = [rng.uniform(20, 200, length).round(1) for length in (4, 7, 2)]
    return [{"counts": counts} for counts in (*fractional, rng.integers(20, 200, 5))]


def _orbit(x0: float, r: float, h: float, steps: int) -> np.ndarray:
    counts = [x0]
    for _ in range(steps):
        counts.append(r * counts[-1] - h)
    return np.array(counts)


def _orbit_in_array_like_start(x0: float, r: float, h: float, steps: int) -> np.ndarray:
    counts = np.full(steps + 1, x0)
    for step in range(steps):
        counts[step + 1] = r * counts[step] - h
    return counts


def _orbit_cases(rng: np.random.Generator) -> list[Inputs]:
    growing = cases(3, x0=(80, 150), r=(1.5, 2), h=(5, 30), steps=range(3, 8))
    emptying = cases(2, x0=(20, 50), r=(1.1, 1.4), h=(30, 60), steps=range(5, 9))
    return [*growing(rng), *emptying(rng), {"x0": 81, "r": 1.5, "h": 30, "steps": 4}]


PLOTTED = np.column_stack([np.arange(9), _orbit(100, 1.2, 25, 8)])
LEEWAY = (0.01, 0.5)  # counts may be rounded to whole fish


def _misses(points: np.ndarray) -> np.ndarray:
    """Say, for each generation, whether its point is out of place."""
    return np.asarray(~(np.abs(points[points[:, 0].argsort()] - PLOTTED) <= LEEWAY).all(axis=1))


def _shows(answer: Any, *, first: int = 0, sideways: bool = False) -> bool:
    """Say whether the orbit is drawn, with its start at generation `first`."""
    drawn = [points for ax in plots.read_axes(answer) for points in plots.series(ax) if points.shape == PLOTTED.shape]
    return any(not _misses((points[:, ::-1] if sideways else points) - (first, 0)).any() for points in drawn)


def _test_plot(answer: Any) -> None:
    axes = plots.read_axes(answer)
    drawn = [points for ax in axes for points in plots.series(ax)]
    if not drawn:
        raise Wrong("Nothing is drawn on your axes.")
    candidates = [points for points in drawn if len(points) == len(PLOTTED)]
    if not candidates:
        most = max(map(len, drawn))
        raise Wrong(f"Generations 0 to 8 make 9 points, but the longest series in your plot has {most}.", "point-count")
    misses = min(map(_misses, candidates), key=np.count_nonzero)
    if misses.any():
        place = f"Your points first leave this pond's orbit at generation {misses.argmax()}."
        raise Wrong(f"{place} Check the rule, the start, r, h and what each axis shows against the task.")
    labels = [plots.labels(ax) for ax in axes if _shows(ax)]
    if not any(map(all, labels)):
        raise Wrong("The points are right. Now label both axes.")
    if not any("generation" in across and "fish" in up for across, up in labels):
        advice = 'Now put "generation" in the horizontal label, and "fish" in the vertical.'
        raise Wrong(f"The points are right. {advice}", "label-words")


harvest_first = Exercise(
    "harvest_first",
    Function(lambda x, r, h: r * (x - h), cases(6, x=(70, 200), **RATES)),
    mistakes=[
        Mistake(
            "netted-last",
            lambda x, r, h: r * x - h,
            "That is our own pond, where all the fish breed before any are caught. Next door, which fish get to breed?",
        ),
        Mistake("stocked", lambda x, r, h: r * (x + h), "Your neighbour is putting fish into the pond. Check a sign."),
        Mistake("no-breeding", lambda x, r, h: x - h, "That is what the net leaves. Those fish have still to breed."),
        Mistake(
            "lost-bracket",
            lambda x, r, h: x - h * r,
            "Only the catch is multiplied by r. Python multiplies before it subtracts, so you need brackets.",
        ),
        Mistake(
            "rounded-down",
            lambda x, r, h: int(r * (x - h)),
            "Your rule is right, but you round its result down. This model keeps fractions of a fish.",
        ),
    ],
    facts=[
        Fact("With h changed to 0, the fish should simply multiply by r.", lambda after, at: (after(h=0), at.r * at.x)),
        Fact(
            "With h changed to x, the net takes every fish, so the next generation should be 0.",
            lambda after, at: (after(h=at.x), 0),
        ),
    ],
    hints=[
        "Take the two events in order. How many fish are left once the net has been through?",
        "Multiply what is left by r. You will need brackets, and a line that begins with `return`.",
    ],
    praise="The order of events matters: a fish that is caught early takes its unborn young with it.",
)

growth_factors = Exercise(
    "growth_factors",
    Function(lambda counts: counts[1:] / counts[:-1], _count_cases),
    mistakes=[
        Mistake(
            "upside-down",
            lambda counts: counts[:-1] / counts[1:],
            "Your factors are below 1 when the population grows. Which count belongs on top?",
        ),
        Mistake("differences", np.diff, "Those are the numbers of fish gained. A factor comes from dividing."),
        Mistake(
            "from-the-start",
            lambda counts: counts[1:] / counts[0],
            "You compare every count with the very first. Compare each with the one just before it.",
        ),
        Mistake(
            "share-gained",
            lambda counts: np.diff(counts) / counts[:-1],
            "That is the gain as a share of the population. A population that stays the same has a factor of 1, not 0.",
        ),
        Mistake(
            "early-return",
            lambda counts: counts[1] / counts[0],
            "That is only the first ratio. If you have a loop, is `return` inside it? Line it up with the `for`.",
        ),
        Mistake(
            "wrapped-round",
            lambda counts: counts / np.roll(counts, 1),
            "Your first ratio divides the first count by the last, because position -1 is the end. Begin at position "
            "1.",
        ),
    ],
    facts=[
        Fact(
            "Each count times its factor should give the next count.",
            lambda factors, at: (at.counts[:-1] * factors(), at.counts[1:]),
        ),
    ],
    hints=[
        "Dividing one array by another of the same length divides them entry by entry.",
        "You need two slices: one with every count but the first, and one with every count but the last.",
    ],
    praise="With no harvest, every one of these factors would be r. The net pulls them below it.",
)

harvest_orbit = Exercise(
    "harvest_orbit",
    Function(_orbit, _orbit_cases, rows="generation", tolerance=1e-7, forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "no-start",
            lambda *arguments: _orbit(*arguments)[1:],
            "Your orbit begins at generation 1. Its first entry should be the start, x0.",
        ),
        Mistake(
            "one-short",
            lambda *arguments: _orbit(*arguments)[:-1],
            "You stop one generation early. With the start, `steps` steps make steps + 1 counts.",
        ),
        Mistake(
            "stuck",
            edited(_orbit, {"counts[-1]": "x0"}),
            "Every step of yours begins again from x0. Each should begin from the latest count.",
        ),
        Mistake(
            "netted-first",
            edited(_orbit, {"r * counts[-1] - h": "r * (counts[-1] - h)"}),
            "That is the neighbour's pond. In ours the fish breed first, and the net comes afterwards.",
        ),
        Mistake(
            "clipped",
            edited(_orbit, {"r * counts[-1] - h": "max(r * counts[-1] - h, 0)"}),
            "You stop the count at 0. That is good biology, but this model has no such rule: let it go negative.",
        ),
        Mistake(
            "early-return",
            lambda *arguments: _orbit(*arguments)[:2],
            "Your orbit ends after one step. Is `return` inside the loop? Line it up with the `for`.",
        ),
        Mistake(
            "whole-numbers",
            _orbit_in_array_like_start,
            "Your counts lose their fractions when the start is a whole number. Are they in an array made from "
            "integers? That holds only integers, so make yours with np.zeros, or with dtype=float.",
        ),
        Mistake(
            "last-only",
            lambda x0, r, h, steps: _orbit(x0, r, h, steps)[-1],
            "That is the last count, and it is right. Collect every count in a list as you go, and return the list.",
        ),
    ],
    facts=[
        Fact("The first count should be the start.", lambda counts, at: (counts()[0], at.x0)),
        Fact(
            "Each count should follow from the one before it, by our pond's map.",
            lambda counts, at: (counts()[1:], at.r * counts()[:-1] - at.h),
        ),
    ],
    hints=[
        "Begin with the list [x0], and add one count to it on each pass through `for _ in range(steps):`.",
        "If your list is called counts, the latest is counts[-1], and counts.append(...) adds the next.",
        "Put `return` after the loop, lined up with the `for`. Inside the loop, it would end the very first pass.",
    ],
    praise="With another rule inside it, that same loop will run any map in this course.",
)

decline_plot = Exercise(
    "decline_plot",
    Property(_test_plot),
    mistakes=[
        Mistake(
            "empty",
            lambda answer: not any(map(plots.series, plots.read_axes(answer))),
            "Nothing is drawn on the axes that you stored. Store the ones that you drew on: plt.subplots() makes "
            "new ones, and so does plt.gca() after plt.show().",
        ),
        Mistake(
            "sideways",
            partial(_shows, sideways=True),
            "Your plot lies on its side. ax.plot takes the horizontal values first, and the vertical ones second.",
        ),
        Mistake(
            "counted-from-one",
            partial(_shows, first=1),
            "Your counts are right, but each is drawn one generation late. The start is generation 0.",
        ),
        Mistake(
            "unlabelled",
            lambda answer: any(_shows(ax) and not all(plots.labels(ax)) for ax in plots.read_axes(answer)),
            "The points are right, but an axis has no label, so a reader could not tell what they are.",
        ),
    ],
    hints=[
        "Get the counts from ec.orbit, as we did for `census`, with this pond's numbers. Then plot them as above.",
        "Generations 0 to 8 are 8 steps, but 9 points. So you need steps=8, and np.arange(9).",
    ],
    praise="See how the fall steepens: fewer parents have fewer young, but the net takes as many as ever.",
)

steady_stock = Exercise(
    "steady_stock",
    Formula(h / (r - 1), RATES),
    mistakes=[
        Mistake(
            "double-equals", [], "Your list of solutions is empty. Did you write the equation with == ? Use sp.Eq."
        ),
        Mistake(
            "negated",
            h / (1 - r),
            "For r above 1 your stock is negative. Check the sign of the harvest, and the signs when you collect the "
            "terms in x.",
        ),
        Mistake(
            "emptied",
            h / r,
            "From that stock the next generation is 0. You want the next generation to equal this one.",
        ),
        Mistake(
            "netted-first",
            r * h / (r - 1),
            "That is the neighbour's fixed point. In our pond the fish breed first, and the net comes afterwards.",
        ),
        Mistake(
            "lost-bracket",
            h / r - 1,
            "Python divides before it subtracts, so put brackets round the whole denominator.",
        ),
    ],
    facts=[
        Fact(
            "One step of the map should leave a fixed point as it was.",
            lambda stock, at: (at.r * stock() - at.h, stock()),
        ),
    ],
    hints=[
        "Write the next generation in terms of x, and ask for it to equal x.",
        "sp.solve(sp.Eq(left, right), x) returns a list of solutions, and [0] takes the first.",
    ],
    praise="Try it on the widget's numbers. Notice how large a stock a slow breeder needs, with r close to 1.",
)

harvest_effect = Exercise(
    "harvest_effect",
    Formula(-(1 + r + r**2), RATES | STOCKS),
    mistakes=[
        Mistake(
            "wrong-variable", r**3, "That is the effect of one more fish at the start. Differentiate in h, not in x."
        ),
        Mistake(
            "two-generations", -(1 + r), "That is the effect on generation 2. Have you applied the rule three times?"
        ),
        Mistake(
            "four-generations",
            -(1 + r + r**2 + r**3),
            "That is the effect on generation 4. The rule itself is already generation 1.",
        ),
        Mistake("negated", 1 + r + r**2, "Your derivative is positive, but a larger harvest should leave fewer fish."),
        Mistake(
            "not-differentiated",
            r**3 * x - h * (1 + r + r**2),
            "That is generation 3 itself. Now ask how it changes with h.",
        ),
    ],
    facts=[
        Fact(
            "A larger harvest leaves fewer fish, so the derivative should lie below 0.", lambda effect, at: effect() < 0
        ),
        Fact(
            "At r = 1 the fish only replace themselves, so each of the three harvests should add -1 to the derivative.",
            lambda effect, at: (effect(r=1), -3),
        ),
    ],
    hints=[
        "Give the rule a name, such as `first`. Then first.subs(x, first) is generation 2.",
        "Substitute once more for generation 3, and hand the result to sp.diff, along with h.",
    ],
    praise="Catch one more fish each time, and the pond loses more than three: it loses their descendants too.",
)

dwindles = Exercise(
    "dwindles",
    Condition(SHRINKS & SURVIVES, RATES | STOCKS, on_boundary=True),
    mistakes=[
        Mistake("may-be-empty", SHRINKS, "That says that the stock falls, but lets it fall below zero."),
        Mistake("may-grow", SURVIVES, "That says that some fish are left, but it holds in a growing pond too."),
        Mistake("reversed", ~SHRINKS, "That describes a growing pond. Which generation should be the smaller?"),
        Mistake(
            "either",
            SHRINKS | SURVIVES,
            "Your condition holds for every pond. Did you join its parts with |, which means 'or'? Both must be true "
            "at once, and & means 'and'.",
        ),
    ],
    hints=[
        "There are two comparisons: the next generation against this one, and the next generation against 0.",
        "Put each in its own brackets, with & between them. Python's `and` and `a < b < c` fail on symbols.",
    ],
    praise="A condition marks out a region. Later lessons use conditions to say where a population survives.",
)

lesson = Lesson(
    "00-getting-started",
    harvest_first,
    harvest_orbit,
    decline_plot,
    steady_stock,
    dwindles,
    growth_factors,
    harvest_effect,
)
