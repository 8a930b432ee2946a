"""Lesson 04: the collapse boundary, after Abernethy and McCartney's equations (13) and (23) and exercises 5 and 6."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from scipy import optimize

import ecochaos as ec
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
    read_numbers,
)
from ecochaos.checking.compiled import NOT_COMPILED, OUT_OF_BOUNDS, PLAIN_HELPER, RECOMPILED, Compiled
from ecochaos.checking.drawings import all_strokes
from ecochaos.models import cannibal

x, y, r, c, p, epsilon = sp.symbols("x y r c p epsilon")

RATES = {"r": (0.5, 4.0), "c": (0.2, 4.0), "p": (0.05, 0.5)}
GENTLE = {"c": (0.1, 2.5), "p": (0.01, 0.15)}  # p (1 + 2c) < 1 throughout
BOUNDARY = 1 / (1 - p * (1 + c))
BOOM_MUTATION = 0.15  # not 0.1, at which the lesson shows a fatal boom


def _totals(x: Any, y: Any, r: Any, c: Any, p: Any) -> tuple[Any, Any]:
    """Apply rules 1-4, to numbers, arrays or symbols."""
    births = r * x * (1 - x - y)
    new_x = (1 - p) * births - c * y
    new_y = p * births + r * x * y
    return new_x, new_y


def _next_generation(x: float, y: float, r: float, c: float, p: float) -> tuple[float, float]:
    new_x, new_y = _totals(x, y, r, c, p)
    return max(new_x, 0), max(new_y, 0)


def _misread(changes: dict[str, str]) -> Any:
    """Return `_next_generation` with a change to rules 1-4."""
    return edited(_next_generation, _totals=edited(_totals, changes))


_floor_on_x_alone = edited(_next_generation, {"max(new_y, 0)": "new_y"})
_floor_on_y_alone = edited(_next_generation, {"max(new_x, 0)": "new_x"})
_from_new_x = _misread({"r * x * y": "r * max(new_x, 0) * y"})


def _generation_cases(rng: np.random.Generator) -> list[Inputs]:
    ordinary = cases(4, x=(0.2, 0.5), y=(0.02, 0.1), r=(1.5, 3.5), c=(0.2, 0.9), p=(0.05, 0.3))
    eaten_out = cases(2, x=(0.02, 0.08), y=(0.2, 0.4), r=(1.2, 2.0), c=(1.5, 3.0), p=(0.05, 0.3))
    overfull = cases(1, x=(1.15, 1.3), y=(0.005, 0.02), r=(4.5, 5.0), c=(0.2, 0.9), p=(0.2, 0.3))
    return [*ordinary(rng), *eaten_out(rng), *overfull(rng), {"x": 0.1, "y": 0, "r": 2, "c": 1, "p": 0.125}]


JACOBIAN = sp.Matrix(_totals(x, y, r, c, p)).jacobian([x, y])


def _measured_slopes(at: Any) -> np.ndarray:
    """Return the Jacobian as small changes in x and in y measure it."""
    nudges = 1e-6 * np.eye(2)
    above, below = (np.array(_totals(at.x + dx, at.y + dy, at.r, at.c, at.p)) for dx, dy in (nudges, -nudges))
    return np.asarray((above - below) / 2e-6)


def _largest_multiplier(matrix: np.ndarray) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def _origin_multiplier(r: float, c: float, p: float) -> float:
    return _largest_multiplier(np.array([[(1 - p) * r, -c], [p * r, 0]]))


def _matrix_cases(rng: np.random.Generator) -> list[Inputs]:
    """Build matrices from their eigenvalues: complex pairs, and real pairs with the larger of either sign.

    The larger diagonal entry changes sides, and with it the order in which `eigvals` lists a real pair.
    """
    found: list[Inputs] = []
    kinds = ("positive", "complex", "negative", "complex", "negative", "positive")
    for kind, side in zip(kinds, (1, 1, 1, -1, -1, -1), strict=True):
        size, share, turn = rng.uniform(0.6, 1.5), rng.uniform(0.2, 0.7), rng.uniform(0.5, 2.6)
        trace, det = {
            "positive": (size * (1 + share), size**2 * share),
            "negative": (size * (share - 1), -(size**2) * share),
            "complex": (2 * size * np.cos(turn), size**2),
        }[kind]
        first, corner = trace / 2 + side * rng.uniform(0.1, 0.9), rng.uniform(-1.5, -0.5)
        rows = [[first, corner], [(first * (trace - first) - det) / corner, trace - first]]
        found.append({"J": np.round(rows, 3)})
    return found


def _orbit(x0: float, y0: float, r: float, c: float, p: float, steps: int) -> np.ndarray:
    states = [(x0, y0)]
    for _ in range(steps):
        x, y = states[-1]
        states.append(_next_generation(x, y, r, c, p))
    return np.array(states)


def _beside_one_step(states: np.ndarray, at: Any, column: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a column from row 1 on, and what the rules make of the row before each."""
    return states[1:, column], np.maximum(_totals(states[:-1, 0], states[:-1, 1], at.r, at.c, at.p)[column], 0)


def _orbit_cases(rng: np.random.Generator) -> list[Inputs]:
    """Short runs, a long one that settles, runs in which each kind meets the floor, and one that would bounce back."""
    start = {"x0": (0.1, 0.3), "y0": (0.01, 0.05)}
    short = cases(2, **start, r=(2.6, 3.0), c=(0.1, 0.2), p=(0.05, 0.1), steps=range(8, 20))
    eaten_out = cases(1, x0=(0.02, 0.08), y0=(0.2, 0.3), r=(1.2, 2.0), c=(1.5, 2.0), p=(0.05, 0.2), steps=3)
    settled = cases(1, **start, r=(1.8, 2.1), c=(0.5, 1.0), p=(0.05, 0.1), steps=range(300, 500))
    overfull = cases(1, x0=(1.15, 1.3), y0=(0.005, 0.02), r=(2.0, 3.0), c=(0.2, 0.9), p=(0.2, 0.3), steps=3)
    bouncing = cases(1, x0=(0.01, 0.02), y0=0.0, r=(1.2, 1.4), c=(4.0, 5.0), p=(0.3, 0.4), steps=12)
    return [*short(rng), *eaten_out(rng), *settled(rng), *overfull(rng), *bouncing(rng)]


def _last_generation(birth_rates: np.ndarray) -> np.ndarray:
    state = np.outer((0.1, 0), np.ones(len(birth_rates)))
    for _ in range(2000):
        state = np.maximum(_totals(state[0], state[1], birth_rates, 1, 0.1), 0)
    return state


def _long_run(shown: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> list[Curve]:
    """Return the curve of some quantity in generation 2,000 against the birth rate."""

    def points() -> np.ndarray:
        birth_rates = np.linspace(1, 2.3, 261)
        return np.column_stack([birth_rates, shown(*_last_generation(birth_rates))])

    return [Curve("the long-run value of x", points, tolerance=0.007, share=1)]


class _LastValues(Plot):
    """The mean of each orbit draws nearly the same curve, so the learner's own points are recomputed."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        super().mark(answer, mistakes, rng)
        points = np.vstack([stroke.points for stroke in all_strokes(answer)])
        rates, values = points[(points[:, 0] >= 1) & (points[:, 0] <= 2.3)].T
        exact = _last_generation(rates)[0]
        hits = np.any([np.abs(values - exact.round(decimals)) < 1e-5 for decimals in (3, 4, 12)], axis=0)
        if len(np.unique(rates[hits])) < 0.9 * self.fewest:
            message = "Your curve looks right, but many of its values are not those of generation 2,000."
            raise Wrong(f"{message} Do you plot the last x of each orbit, or a mean or an earlier one?", "not-the-last")


def _survives(r: float, c: float, p: float, steps: int) -> bool:
    last = ec.orbit(cannibal, r=r, c=c, p=p, transient=steps, steps=0, progress=False).states[-1]
    return bool(last.max() >= 1e-12)


@cache
def _measured_boundary(c: float, p: float, steps: int, low: float, high: float) -> float:
    while high - low > 1e-7:
        middle = (low + high) / 2
        if _survives(middle, c, p, steps):
            high = middle
        else:
            low = middle
    return (low + high) / 2


def _bisection_cases(rng: np.random.Generator) -> list[Inputs]:
    """The runs are short enough to miss the formula by far, and long enough for one step to hardly move the edge.

    The edge lies in the lower half of some brackets and the upper half of others. One is set by a crash. The last
    lies above r = 2, where the fading cannibals outnumber the ordinary animals.
    """
    rates = {"c": (0.3, 1.5), "p": (0.05, 0.12), "steps": range(3000, 6001, 100)}
    return [
        *cases(2, **rates, low=1.0, high=2.0)(rng),
        *cases(1, **rates, low=0.2, high=1.6)(rng),
        *cases(1, c=(2.835, 2.848), p=0.1, steps=3000, low=1.5, high=1.74)(rng),
        *cases(1, c=(0.1, 0.15), p=(0.51, 0.53), steps=5000, low=2.0, high=2.7)(rng),
    ]


def _lives(r: float, c: float, founders: float) -> bool:
    run = ec.orbit(cannibal, r=r, c=c, p=BOOM_MUTATION, start=(founders, 0), transient=100_000, steps=0, progress=False)
    return run.ended_at is None


WRONG_FATES = {
    "stable-origin": "There the origin is not unstable, so even a small population cannot grow. Look above the dashed "
    "line.",
    "large-start-lives": "There the start (0.1, 0) survives. Look outside the region that is shaded for it.",
    "both-die": "There both starts die. Look for a point that becomes shaded when the founders become fewer.",
}


def _fates(r: float, c: float) -> str:
    """Say what becomes of the starts (0.1, 0) and (0.01, 0)."""
    if r * (1 - BOOM_MUTATION * (1 + c)) <= 1 and c * BOOM_MUTATION * r <= 1:
        return "stable-origin"
    if _lives(r, c, 0.1):
        return "large-start-lives"
    return "right" if _lives(r, c, 0.01) else "both-die"


def _test_fatal_boom(answer: Any) -> None:
    r, c = read_numbers(answer, (2,), ("r", "c"))
    if not (0 <= r <= 5 and 0 <= c <= 5):
        raise Wrong(f"Both r and c should lie between 0 and 5, but you have r = {r:g} and c = {c:g}.", "out-of-range")
    if (fates := _fates(r, c)) != "right":
        if _fates(c, r) == "right":  # which can as well be chance, so the fault of the pair as given comes first
            raise Wrong(f"{WRONG_FATES[fates]} Or have you put c first? The other order would work.", "swapped")
        raise Wrong("The origin should be unstable, the start (0.1, 0) should die, and (0.01, 0) should live.")


def _has_fates(fates: str, answer: Any) -> bool:
    return _fates(*read_numbers(answer, (2,), ("r", "c"))) == fates


next_generation = Exercise(
    "next_generation",
    Function(_next_generation, _generation_cases, labels=("x", "y"), forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "negative",
            _totals,
            "Your births and deaths are right, but you can return a negative population. Rule 5 needs "
            "max(value, 0), which np.max(value, 0) does not do.",
        ),
        Mistake(
            "negative-cannibals",
            _floor_on_x_alone,
            "Rule 5 misses your cannibals. In an overfull habitat both totals can be negative at once, so test each.",
        ),
        Mistake(
            "no-shared-habitat",
            _misread({"1 - x - y": "1 - x"}),
            "Your cannibals take up no room. Both kinds of animal crowd the same habitat.",
        ),
        Mistake(
            "victims-by-chance",
            _misread({"c * y": "c * y * x"}),
            "Your cannibals eat less when victims are scarce. Ours take their c victims each, whatever x is.",
        ),
        Mistake(
            "new-x",
            _from_new_x,
            "Your cannibals breed on the new x, but they lived beside the old one. "
            "Work out both new values before you overwrite either.",
        ),
        Mistake(
            "overwritten-x",
            _misread({"new_y = ": "x = max(new_x, 0)\nbirths = r * x * (1 - x - y)\nnew_y = "}),
            "You overwrite x, and then work out y from it. Both new values come from the old generation.",
        ),
        Mistake(
            "clipped-room",
            _misread({"r * x * (1 - x - y)": "max(r * x * (1 - x - y), 0)"}),
            "You stop the free share, or the births, at 0. Let them go negative: rule 5 acts only on the two totals.",
        ),
        Mistake(
            "new-x-unclipped",
            _misread({"r * x * y": "r * new_x * y"}),
            "You change x before rule 4 has used it. Give the new value another name until both are worked out.",
        ),
        Mistake(
            "one-cannibal",
            _misread({"r * x * y": "r * x"}),
            "In rule 4, r*x is the number of young for each cannibal. How many cannibals are there?",
        ),
    ],
    facts=[
        Fact("By rule 5, each population should stay at or above 0.", lambda pair, at: pair() >= 0),
        Fact(
            "With y changed to 0 nobody is eaten, so the next x and y should add up to the logistic map's next value.",
            lambda pair, at: (pair(y=0).sum(), max(at.r * at.x * (1 - at.x), 0)),
        ),
        Fact(
            "With y changed to 0, the next y should be the share p of the whole next generation.",
            lambda pair, at: (pair(y=0)[1], at.p * pair(y=0).sum()),
        ),
        Fact(
            "With x changed to 0 nobody has any young, so both populations should become 0.",
            lambda pair, at: (pair(x=0), 0),
        ),
    ],
    hints=[
        "First work out all the young of ordinary parents: the number of parents, times the young of each.",
        "Share those young between the two kinds. Then take the victims from x, and add the cannibals' young to y.",
        "max(value, 0) turns a negative value into 0, and leaves any other alone. Use it last, on both totals.",
    ],
    praise="Once x is 0, the cannibals have no young: they outlast their victims by one generation at most.",
)

cannibal_jacobian = Exercise(
    "cannibal_jacobian",
    Formula(JACOBIAN, {"x": (0.05, 0.6), "y": (0.05, 0.3)} | RATES),
    mistakes=[
        Mistake(
            "transposed",
            JACOBIAN.T,
            "Rows and columns are swapped. A row is one equation, and a column is one variable.",
        ),
        Mistake(
            "product-rule",
            JACOBIAN + sp.Matrix([[(1 - p) * r * x, 0], [p * r * x, 0]]),
            "Both derivatives by x are too large. Did you treat the free share of the habitat as a constant, or lose "
            "the 2 from the derivative of x**2?",
        ),
        Mistake(
            "no-crowding-by-y",
            JACOBIAN + sp.Matrix([[0, (1 - p) * r * x], [0, p * r * x]]),
            "Both derivatives by y leave out the room that cannibals take up. The free share of the habitat holds a y "
            "too.",
        ),
        Mistake(
            "barren-cannibals",
            JACOBIAN - sp.Matrix([[0, 0], [r * y, r * x]]),
            "Your second row leaves out the young that are born to cannibals.",
        ),
        Mistake(
            "at-the-origin",
            JACOBIAN.subs({x: 0, y: 0}),
            "That is the Jacobian at one point only, the origin. Keep x and y as symbols.",
        ),
    ],
    facts=[
        Fact(
            "Row 0 should match what small changes in x and in y do to the next x.",
            lambda J, at: np.isclose(J()[0], _measured_slopes(at)[0], atol=1e-6),
        ),
        Fact(
            "Row 1 should match what small changes in x and in y do to the next y.",
            lambda J, at: np.isclose(J()[1], _measured_slopes(at)[1], atol=1e-6),
        ),
    ],
    hints=[
        "The first row holds the two derivatives of the next x: first by x, with y held fixed, and then by y.",
        "Write the two right-hand sides as SymPy formulas F and G. Then sp.diff(F, x) is the top left entry.",
    ],
    praise="Unlike the matrix of lesson 03 it changes from place to place, so each fixed point has its own.",
)

largest_multiplier = Exercise(
    "largest_multiplier",
    Function(_largest_multiplier, _matrix_cases),
    mistakes=[
        Mistake(
            "real-parts",
            lambda matrix: np.linalg.eigvals(matrix).real.max(),
            "You take the largest real part. A mode also grows if its multiplier is large and negative, or complex.",
        ),
        Mistake(
            "size-of-real-parts",
            lambda matrix: np.abs(np.linalg.eigvals(matrix).real).max(),
            "That is right for real multipliers, but the modulus of a complex one includes its imaginary part.",
        ),
        Mistake(
            "size-taken-last",
            lambda matrix: abs(np.linalg.eigvals(matrix).max()),
            "That is the modulus of the multiplier that lies furthest to the right, so of 0.5 and -2 it would choose "
            "0.5. Do you take the modulus of both multipliers before you choose between them?",
        ),
        Mistake(
            "determinant",
            lambda matrix: abs(np.linalg.det(matrix)),
            "That is the modulus of the multipliers' product. It can be below 1 while one of them is well above.",
        ),
        Mistake(
            "real-square-root",
            lambda matrix: np.nan if np.iscomplexobj(np.linalg.eigvals(matrix)) else _largest_multiplier(matrix),
            "That is right for real multipliers, but gives NaN for a complex pair. np.sqrt of a negative number is "
            "NaN unless you first make the number complex.",
        ),
    ],
    facts=[
        Fact(
            "The multipliers' product is det J, so the larger modulus should reach the square root of |det J|.",
            lambda modulus, at: modulus() >= np.sqrt(abs(np.linalg.det(at.J))) * (1 - 1e-6),
        ),
        Fact(
            "Multiplying J by -2 does the same to both multipliers, so it should double the result.",
            lambda modulus, at: (modulus(J=-2 * at.J), 2 * modulus()),
        ),
    ],
    hints=[
        "np.linalg.eigvals(J) returns both multipliers, as complex numbers if need be.",
        "np.abs gives the modulus of a negative or a complex number, and it works on a whole array.",
    ],
    praise="Below 1 the fixed point is stable, and above 1 it is unstable.",
)

origin_stable = Exercise(
    "origin_stable",
    Condition(sp.And(r * (1 - p * (1 + c)) < 1, c * p * r < 1), {"r": (0.1, 5.0), "c": (0.0, 6.0), "p": (0.0, 0.9)}),
    mistakes=[
        Mistake(
            "real-roots-only",
            r * (1 - p * (1 + c)) < 1,
            "That is one of the two conditions. It also holds when both multipliers are outside the unit circle.",
        ),
        Mistake(
            "determinant-only",
            c * p * r < 1,
            "That is one of the two conditions. A product below 1 still allows one real multiplier above 1.",
        ),
        Mistake(
            "divided-by-negative",
            sp.And(r < BOUNDARY, c * p * r < 1),
            "Your condition fails when p and c are large. Did you divide an inequality by something that is negative "
            "there? Leave it undivided.",
        ),
        Mistake(
            "either",
            sp.Or(r * (1 - p * (1 + c)) < 1, c * p * r < 1),
            "You have both inequalities, but you accept either one. The origin needs them together.",
        ),
        Mistake(
            "one-between-roots",
            sp.And(r * (1 - p * (1 + c)) > 1, c * p * r < 1),
            "One inequality is reversed. Sketch the parabola with both roots below 1. What is its sign at 1?",
        ),
    ],
    hints=[
        "For a complex pair, the determinant is the square of the modulus. What does stability demand of it?",
        "For real roots, q(1) = (1 - R_plus)*(1 - R_minus). Its sign says whether they are on the same side of 1.",
        "If they are on the same side, their product says which. So write one inequality for q(1), and one for D.",
    ],
    praise="One edge is where a real multiplier passes 1, and the other is where a complex pair crosses the circle.",
)

compiled_orbit = Exercise(
    "compiled_orbit",
    Compiled(
        Function(_orbit, _orbit_cases, labels=("x", "y"), rows="generation", forbidden=[ec.orbit]),
        short=(0.1, 0.01, 2.0, 1.0, 0.1, 10),
        long=(0.1, 0.01, 2.0, 1.0, 0.1, 2000),
    ),
    mistakes=[
        NOT_COMPILED,
        PLAIN_HELPER,
        OUT_OF_BOUNDS,
        RECOMPILED,
        Mistake(
            "no-floor",
            edited(_orbit, _next_generation=_totals),
            "Your populations can become negative. Apply rule 5 to both of them in every generation.",
        ),
        Mistake(
            "floor-not-carried",
            lambda *arguments: np.maximum(edited(_orbit, _next_generation=_totals)(*arguments), 0),
            "You store 0 in place of a negative population, but go on from the negative value. Rule 5 changes the "
            "state itself.",
        ),
        Mistake(
            "negative-ordinary",
            edited(_orbit, _next_generation=_floor_on_y_alone),
            "Your x goes negative when the cannibals want more victims than there are. Apply rule 5 to x as well as y.",
        ),
        Mistake(
            "negative-cannibals",
            edited(_orbit, _next_generation=_floor_on_x_alone),
            "Your y goes negative when the habitat is overfull. Apply rule 5 to y as well as x.",
        ),
        Mistake(
            "new-x",
            edited(_orbit, _next_generation=_from_new_x),
            "You work out the new y from the new x. Find both new values before you overwrite either.",
        ),
        Mistake(
            "start-not-stored",
            lambda *at: np.vstack([(0, 0), _orbit(*at)[1:]]),
            "Row 0 of your array still holds zeros. Store the start there before the loop begins.",
        ),
        Mistake(
            "one-row-short",
            lambda *at: _orbit(*at)[:-1],
            "Your orbit stops one generation early. The start and `steps` more generations need steps + 1 rows.",
        ),
        Mistake(
            "last-row-empty",
            lambda *at: np.vstack([_orbit(*at)[:-1], (0, 0)]),
            "The last row of your array is never filled. The loop must make `steps` new generations.",
        ),
    ],
    facts=[
        Fact("Row 0 should be the start.", lambda states, at: (states()[0], [at.x0, at.y0])),
        Fact(
            "Each x should follow from the row before it, by rules 1-5.",
            lambda states, at: _beside_one_step(states(), at, 0),
        ),
        Fact(
            "Each y should follow from the row before it, by rules 1-5.",
            lambda states, at: _beside_one_step(states(), at, 1),
        ),
    ],
    hints=[
        "Follow logistic_orbit. Make the array with np.zeros((steps + 1, 2)), and store x0 and y0 in row 0.",
        "Keep the present populations in x and y. In each turn of the loop, apply rules 1-5, and then store the new "
        "values in states[i + 1, 0] and states[i + 1, 1].",
        "Add @numba.njit once the results are right. To time it, call it once, and then use "
        "timeit.timeit(lambda: compiled_orbit(...), number=1). Do the same with compiled_orbit.py_func.",
    ],
    praise="Its loop runs as machine code. Keep your two times for the written answer.",
)

long_run_plot = Exercise(
    "long_run_plot",
    _LastValues(_long_run(lambda x, y: x), fewest=100),
    mistakes=[
        Mistake("cannibals", _long_run(lambda x, y: y), "Your plot shows y, the cannibals. Plot x, which is column 0."),
        Mistake("total", _long_run(np.add), "That is x + y, the whole population. Plot the ordinary animals alone."),
        Mistake(
            "first-generation",
            [Curve("the start", [(1, 0.1), (2.3, 0.1)])],
            "That is the start of each orbit. The last generation is at the position -1.",
        ),
    ],
    hints=[
        "Make the birth rates with np.linspace. Loop over them, and append the last x of each orbit to a list.",
        'The last x is ec.orbit(cannibal, r=birth_rate, c=1, p=0.1, steps=2000)["x"][-1]. After the loop, plot the '
        "list against the birth rates.",
    ],
    praise="The corner of your curve is the collapse boundary.",
)

collapse_line = Exercise(
    "collapse_line",
    Formula(BOUNDARY, GENTLE),
    mistakes=[
        Mistake(
            "reciprocal",
            1 / BOUNDARY,
            "Your birth rate is below 1, too few even with no cannibals. Did you solve for r, or for 1/r?",
        ),
        Mistake(
            "other-edge",
            1 / (c * p),
            "That is the edge at which a complex pair leaves the unit circle. Moderate cannibals meet the other first.",
        ),
        Mistake(
            "roots-collide",
            4 * c * p / (1 - p) ** 2,
            "That is where the multipliers turn from complex to real, which need not be on the unit circle.",
        ),
        Mistake(
            "harmless-cannibals",
            1 / (1 - p),
            "That is the boundary for c = 0. Did you leave out the determinant, or take the top left entry of J for a "
            "multiplier?",
        ),
    ],
    facts=[
        Fact(
            "At that birth rate the origin has the multiplier 1, so q(1) should be 0.",
            lambda rate, at: (1 - (1 - at.p) * rate() + at.c * at.p * rate(), 0),
        ),
    ],
    hints=[
        "On this edge, R = 1 is a root of the origin's characteristic equation.",
        "q(1) = 1 - trace + determinant is linear in r. Set it to 0.",
    ],
    praise="It is the persistence threshold of lesson 03: a very rare population feels no density dependence.",
)

measure_boundary = Exercise(
    "measure_boundary",
    Function(
        _measured_boundary,
        _bisection_cases,
        tolerance=1e-5,  # the width of the last bracket, which holds the edge
        relative=0,
        forbidden=[optimize.bisect, optimize.brentq, optimize.brenth, optimize.ridder, optimize.toms748],
    ),
    mistakes=[
        Mistake(
            "formula",
            lambda c, p, steps, low, high: 1 / (1 - p * (1 + c)),
            "That is what the algebra predicts. Run the model for `steps` generations, and report what it does.",
        ),
        Mistake(
            "wrong-half",
            edited(_measured_boundary, {"if _survives": "if not _survives"}),
            "You keep the wrong half each time. Is your test of life the right way round? And if the middle lives, is "
            "the edge above it or below it?",
        ),
        Mistake(
            "always-alive",
            lambda c, p, steps, low, high: low,
            "You always end at `low`. Does every trial count as alive? Try your test of life by itself, at r = 0.9.",
        ),
        Mistake(
            "always-dead",
            lambda c, p, steps, low, high: high,
            "You always end at `high`. Does every trial count as dead? Try your test of life by itself, at r = 2.",
        ),
        Mistake(
            "early-extinction",
            edited(_measured_boundary, _survives=edited(_survives, {"1e-12": "1e-6"})),
            "You give a population up for dead at 1e-6. It counts as alive all the way down to 1e-12.",
        ),
        Mistake(
            "ordinary-only",
            edited(_measured_boundary, _survives=edited(_survives, {"last.max()": "last[0]"})),
            "Your edge is too high where the cannibals outnumber the ordinary animals. Do you test x alone? A "
            "population lives if x or y is at least 1e-12.",
        ),
        Mistake(
            "early-extinction-of-x",
            edited(_measured_boundary, _survives=edited(_survives, {"last.max() >= 1e-12": "last[0] >= 1e-6"})),
            "Your edge is where x ends at 1e-6. A population counts as alive for as long as x or y is at least 1e-12.",
        ),
        Mistake(
            "early-return",
            edited(_measured_boundary, {"while": "if"}),
            "You halve the bracket only once. Is `return` inside the loop? Line it up with the `while` or `for`.",
        ),
    ],
    facts=[
        Fact("The result should lie between low and high.", lambda edge, at: at.low <= edge() <= at.high),
        Fact(
            "The result should lie so near the edge that a birth rate 2e-5 above it lives.",
            lambda edge, at: _survives(np.clip(edge() + 2e-5, at.low, at.high), at.c, at.p, at.steps),
        ),
        Fact(
            "The result should lie so near the edge that a birth rate 2e-5 below it dies.",
            lambda edge, at: not _survives(np.clip(edge() - 2e-5, at.low, at.high), at.c, at.p, at.steps),
        ),
    ],
    hints=[
        "Keep this true throughout: the population dies at `low`, and lives at `high`.",
        "Loop while high - low > 1e-5. Run the model at the middle, and move one of the two ends there.",
        "ec.orbit(cannibal, r=middle, c=c, p=p, steps=steps).ended_at is None if the middle lives: a new high.",
    ],
    praise="Every trial halves the bracket, so ten more trials would make it about a thousand times narrower.",
)

fading_rate = Exercise(
    "fading_rate",
    Formula((1 - p * (1 + c)) ** 2 / (1 - p * (1 + 2 * c)), GENTLE, derived={"r": BOUNDARY}),
    mistakes=[
        Mistake(
            "negated",
            -1 / (r * (1 - c * p * r)),
            "Your k has the wrong sign, so fewer births would mean faster growth. Did a sign change when you isolated "
            "dR/dr? Or did you add a minus sign that is already in 1 - k*s?",
        ),
        Mistake(
            "reciprocal",
            r * (1 - c * p * r),
            "That is dr/dR. We want the change in the multiplier for each unit of change in the birth rate.",
        ),
        Mistake(
            "fixed-determinant",
            (1 - p) / (1 - c * p * r),
            "One term is missing from the top of your fraction. Did you differentiate the determinant? It holds an r, "
            "as the trace does.",
        ),
        Mistake(
            "not-divided",
            1 / r,
            "That is how fast q(1) falls as r rises. To find how far the root moves, you need the parabola's slope "
            "too. Did you differentiate every R, as a function of r?",
        ),
        Mistake(
            "smaller-root",
            1 - p - 1 / (r * (1 - c * p * r)),
            "That is the slope of the smaller root. The larger has the plus sign, and sp.solve may list it second.",
        ),
    ],
    facts=[
        Fact("With p changed to 0 the multiplier is r itself, so k should be 1.", lambda k, at: (k(p=1e-12), 1)),
        Fact(
            "Just past the boundary, k should match the rise in the origin's larger multiplier, divided by the rise "
            "in r.",
            lambda k, at: np.isclose(k(), (_origin_multiplier(at.r + 1e-8, at.c, at.p) - 1) / 1e-8, rtol=1e-4),
        ),
    ],
    hints=[
        "Differentiate the whole characteristic equation with respect to r, remembering that R depends on r.",
        "Collect the terms with dR/dr, and solve for it. Only then put R = 1.",
    ],
    praise="With no mutation it is 1, as it must be: the multiplier is then r itself.",
)

fatal_boom = Exercise(
    "fatal_boom",
    Property(_test_fatal_boom),
    mistakes=[Mistake(fates, partial(_has_fates, fates), message) for fates, message in WRONG_FATES.items()],
    hints=[
        "In the widget, set p = 0.15 and move the founders from 0.1 to 0.01. Which part of the picture changes?",
        "Put the marker in the new part, well above the dashed line. Then move the founders back, to make sure.",
    ],
    praise="The same animals in the same habitat have two possible fates, and the smaller colony gets the better one.",
)

false_refuge = Exercise(
    "false_refuge",
    Formula(
        [epsilon / (p * r), 1 / (1 - p)],
        RATES | {"epsilon": (1e-3, 1e-2)},
        labels=("the level of x", "the birth rate"),
    ),
    mistakes=[
        Mistake(
            "swapped",
            [1 / (1 - p), epsilon / (p * r)],
            "Both are right, but in the other order. The level of x comes first.",
        ),
        Mistake(
            "floor-itself",
            [epsilon, 1 / (1 - p)],
            "The birth rate is right. But it is the cannibal young, not their parents, that must be under the floor.",
        ),
        Mistake(
            "no-mutation-loss",
            [epsilon / (p * r), 1],
            "The level is right. But mutants are still born before they are deleted, and those births are lost to x.",
        ),
        Mistake(
            "victims-still-eaten",
            [epsilon / (p * r), BOUNDARY],
            "The level is right, but that birth rate is the true boundary. Inside the refuge, is anybody eaten?",
        ),
        Mistake(
            "lost-bracket",
            [epsilon / p * r, 1 / (1 - p)],
            "The birth rate is right. Python reads a/p*r as (a/p)*r, so bracket the whole denominator of the level.",
        ),
    ],
    facts=[
        Fact(
            "At your level of x, the newborn cannibals should number exactly epsilon.",
            lambda pair, at: (at.p * at.r * pair()[0], at.epsilon),
        ),
        Fact(
            "At your birth rate, a rare x with no cannibals should have a growth factor of 1.",
            lambda pair, at: ((1 - at.p) * pair()[1], 1),
        ),
    ],
    hints=[
        "With y = 0 and no crowding, write down the next x and the next y. Each is a multiple of x.",
        "The level is where the next y equals epsilon. The birth rate is where the next x equals x.",
    ],
    praise="Only one of the two holds epsilon. Keep that in mind for the question below.",
)

lesson = Lesson(
    "04-collapse-boundary",
    next_generation,
    cannibal_jacobian,
    largest_multiplier,
    origin_stable,
    compiled_orbit,
    long_run_plot,
    fatal_boom,
    collapse_line,
    measure_boundary,
    fading_rate,
    false_refuge,
)
