"""Lesson 08: the stability of Abernethy and McCartney's model 3 at p = 0, after their sections 4.2-4.4."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq, fsolve
from scipy.spatial import KDTree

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
    Numbers,
    Plot,
    Property,
    Wrong,
    cases,
    edited,
    read_numbers,
)
from ecochaos.checking.drawings import all_strokes

r, c, x, y, T, D, alpha, m, a = sp.symbols("r c x y T D alpha m a")

COEXISTING = {"r": (1.6, 5.0), "c": (0.05, 5.0)}  # both species are present throughout
G = 4 * r**2 - 4 * (1 + c) * r + c**2 + 10 * c + 1
JACOBIAN = sp.Matrix([r * x * (1 - x) - c * x * y, r / 2 * (1 + x) * y * (1 - y)]).jacobian([x, y])
PER_CAPITA_JACOBIAN = sp.Matrix([r * (1 - x) - c * y, r / 2 * (1 + x) * (1 - y)]).jacobian([x, y])
PREY_INVASION = r - c * (1 - 2 / r)  # the multiplier of a few prey among settled predators
PRINTED_RULE = ((c < 3) & (r < 6)) | ((c > 3) & (r * (c - 2) < 2 * c))


def _with_predators(prey: sp.Expr) -> list[sp.Expr]:
    return [prey, (r * (1 - prey) - 1) / c]


X_STAR, Y_STAR = _with_predators((sp.sqrt(G) - c - 1) / (2 * r))
PRINTED_X = (sp.sqrt(G) - c + 1) / (2 * r)


def _jury(trace: Any, det: Any) -> list[Any]:
    return [1 - trace + det, 1 + trace + det, 1 - det]


def _trace_and_det(r: float, c: float) -> tuple[float, float]:
    """Return them at the coexistence point."""
    x = (np.sqrt(4 * r**2 - 4 * (1 + c) * r + c**2 + 10 * c + 1) - c - 1) / (2 * r)
    y = (r * (1 - x) - 1) / c
    prey, predators = 1 - r * x, 1 - r / 2 * (1 + x) * y
    return prey + predators, prey * predators + c * x * r / 2 * y * (1 - y)


def _least_quantity(r: float, c: float) -> float:
    """Return the smallest Jury quantity, which is positive just when the coexistence point is stable."""
    return min(_jury(*_trace_and_det(r, c)))


def _stability_limit(c: float) -> float:
    return brentq(lambda r: _least_quantity(r, c), 2.5, 5)


def _limit_of_real_parts(c: float) -> float:
    def margin(r: float) -> float:
        trace, det = _trace_and_det(r, c)
        return 1 - np.abs(np.roots([1, -trace, det]).real).max()

    return brentq(margin, 2.5, 5) if margin(5) < 0 else 5


def _limit_cases(rng: np.random.Generator) -> list[Inputs]:
    """Keep clear of c = 0.189, where the flip curve doubles back and stability is lost, regained and lost again."""
    spans = [(0.4, 1.0), (0.02, 0.08), (0.09, 0.16), (0.22, 0.4), (1.0, 3.0)]
    return [at for span in spans for at in cases(1, c=span)(rng)]


def _meeting_point() -> np.ndarray:
    return fsolve(lambda at: _jury(*_trace_and_det(at[1], at[0]))[1:], (0.2, 3.3))


def _path(appetite: float) -> list[tuple[float, float]]:
    return [_trace_and_det(births, appetite) for births in np.linspace(2, 4.2, 200)]


def _verdicts(appetite: float, births: float) -> tuple[bool, bool]:
    """Say whether the predators alone are stable by the printed rule, and whether they really are."""
    at = {c: appetite, r: births}
    return bool(PRINTED_RULE.subs(at)), bool(abs(PREY_INVASION.subs(at)) < 1)


def _in_range(pairs: np.ndarray) -> bool:
    return all(appetite > 0 and 2 < births < 6 for appetite, births in pairs)


def _refutes(pairs: np.ndarray) -> bool:
    return _in_range(pairs) and [_verdicts(*pair) for pair in pairs] == [(True, False), (False, True)]


def _test_counterexamples(answer: Any) -> None:
    pairs = read_numbers(answer, (2, 2))
    if not _refutes(pairs) and (_refutes(pairs[::-1]) or _refutes(pairs[:, ::-1])):
        raise Wrong("Your numbers are in the wrong order.")  # the known mistakes say how
    for place, (appetite, births), wanted in zip(("first", "second"), pairs, (False, True), strict=True):
        where = f"At your {place} pair, c={appetite:g} and r={births:g},"
        if not _in_range(np.array([(appetite, births)])):
            raise Wrong(f"{where} the task's limits are not met. Keep c > 0 and 2 < r < 6.", "out-of-range")
        if abs(abs(PREY_INVASION.subs({c: appetite, r: births})) - 1) < 1e-9:
            raise Wrong(f"{where} a multiplier is on the unit circle, which settles nothing. Move a little.", "on-edge")
        printed, real = _verdicts(appetite, births)
        state = "stable" if real else "unstable"
        if printed == real:
            raise Wrong(f"{where} the point is {state}, and the printed rule agrees.", "rule-agrees")
        if real != wanted:
            raise Wrong(
                f"{where} the rule does fail, but the other way round: the point is really {state}.", "other-way-round"
            )


class _WithoutRoots(Condition):
    """A condition that may hold no square root."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        parts = answer if isinstance(answer, list | tuple | set) else [answer]
        powers = [power for part in parts if isinstance(part, sp.Basic) for power in part.atoms(sp.Pow)]
        if any(not (power.exp % 1).is_zero for power in powers):
            raise Wrong("Your condition holds a square root, and the task asks for one without.", "shortcut")
        super().mark(answer, mistakes, rng)


class _TrianglePlot(Plot):
    """A plot whose paths also have the 50 birth rates for which the task asks."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        super().mark(answer, mistakes, rng)
        drawn = all_strokes(answer)
        points = np.unique(np.vstack([stroke.points for stroke in drawn]), axis=0)
        for appetite in (0.05, 2):
            path = KDTree([_trace_and_det(births, appetite) for births in np.linspace(1.6, 5, 2000)])
            distances, _ = path.query(points[np.isfinite(points).all(axis=1)])
            if (distances < 0.05).sum() < 50:
                raise Wrong(f"Your path for c = {appetite} has fewer than 50 values of r. Use more.", "too-coarse")


def _growth_factors(x: Any, y: Any, at: Any) -> tuple[Any, Any]:
    """Return the factors by which one generation multiplies the prey and the predators."""
    return at.r * (1 - x) - at.c * y, at.r / 2 * (1 + x) * (1 - y)


def _change(points: np.ndarray, at: Any) -> np.ndarray:
    """Return what one generation adds to each row (x, y)."""
    return points * np.column_stack(_growth_factors(points[:, 0], points[:, 1], at)) - points


def _prey_bound(appetite: float, alpha: float) -> float:
    """Return r (r - 1) - c (r - 2), which is 0 where x* is, at the birth rate that makes x_1 = 0."""
    births = appetite * alpha / (1 - alpha)
    return births * (births - 1) - appetite * (births - 2)


stability_triangle = Exercise(
    "stability_triangle",
    _WithoutRoots((1 - T + D > 0) & (1 + T + D > 0) & (D < 1), {"T": (-3.5, 3.5), "D": (-2.0, 3.0)}, on_boundary=True),
    mistakes=[
        Mistake(
            "ends-only",
            (1 - T + D > 0) & (1 + T + D > 0),
            "You test both ends, but a large complex pair passes those tests, and so do the roots 2 and 3. "
            "What does their product tell you?",
        ),
        Mistake(
            "no-minus-one",
            (1 - T + D > 0) & (D < 1),
            "Your region lets a multiplier slip out through -1. The interval has two ends.",
        ),
        Mistake(
            "no-plus-one",
            (1 + T + D > 0) & (D < 1),
            "Your region lets a multiplier slip out through +1. The interval has two ends.",
        ),
        Mistake(
            "rectangle",
            (abs(T) < 2) & (abs(D) < 1),
            "Those bounds are necessary, but not enough: the roots 1.5 and 0.1 meet them. Look at the sign of F.",
        ),
        Mistake(
            "flow-rule",
            (T < 0) & (D > 0),
            "That is the rule for differential equations, which need negative real parts. A map needs moduli below 1.",
        ),
        Mistake(
            "minus-one-squared",
            (1 - T + D > 0) & (T + D > 1) & (D < 1),
            "Check the first term of F(-1). Python reads -1**2 as -(1**2), so the square of -1 needs brackets.",
        ),
    ],
    hints=[
        "The parabola opens upwards, so it is negative between two real roots and positive everywhere else.",
        "Put R = 1 and R = -1 into F for two inequalities. The third limits the product of the roots, which is D.",
    ],
    praise="There is no square root in it, and no need to know whether the multipliers are real.",
)

harvest_fold = Exercise(
    "harvest_fold",
    Formula((r - 1) ** 2 / (4 * r), {"r": (1.1, 3.0)}),
    mistakes=[
        Mistake(
            "zero-not-fixed",
            r / 4,
            "That harvest takes all the young of the best year. At a fixed point the right-hand side equals x, not 0.",
        ),
        Mistake("density", (r - 1) / (2 * r), "That is the density at which the roots meet. We want the harvest."),
        Mistake(
            "leading-coefficient",
            (r - 1) ** 2 / 4,
            "That is r times too large: at r = 2 it should give 1/8. Does your discriminant hold the coefficient of "
            "x**2?",
        ),
    ],
    facts=[
        Fact("At r = 2 the harvest should be the 1/8 of the worked example.", lambda h, at: (h(r=2), 1 / 8)),
        Fact(
            "With that harvest, the quadratic for the fixed points should have the discriminant 0.",
            lambda h, at: ((at.r - 1) ** 2 - 4 * at.r * h(), 0),
        ),
    ],
    hints=[
        "Put x for both densities in the map, and move every term to one side.",
        "The roots of A*x**2 + B*x + C meet when the discriminant B**2 - 4*A*C is zero. Solve that for h.",
    ],
    praise="Fisheries call this the maximum sustainable yield. To take exactly that much is to stand at the fold.",
)

EDGES = [
    Curve("the edge on which F(1) = 0", [(0, -1), (2, 1)]),
    Curve("the edge on which F(-1) = 0", [(0, -1), (-2, 1)]),
    Curve("the top edge of the triangle", [(-2, 1), (2, 1)]),
]

triangle_figure = Exercise(
    "triangle_figure",
    _TrianglePlot([*EDGES, *(Curve(f"the path for c = {value}", partial(_path, value)) for value in (0.05, 2))]),
    mistakes=[
        Mistake(
            "upside-down",
            [Curve("a triangle", [(-2, -1), (0, 1), (2, -1), (-2, -1)])],
            "Your triangle is upside down. Its flat edge is at the top, where the determinant is 1.",
        ),
        Mistake(
            "against-r",
            [Curve("the determinant", lambda: np.column_stack([np.linspace(2, 4.2, 200), np.array(_path(2))[:, 1]]))],
            "You plot against r. A path has T across and D upwards, and r appears on neither axis.",
        ),
    ],
    hints=[
        "Two edges meet at each corner. To close the triangle, list its three corners and then the first again.",
        "With `births = np.linspace(2, 4.2, 100)`, use `T, D = trace_and_det(births, 0.05)` and `ax.plot(T, D)`.",
    ],
    praise="Both paths begin inside, at their right-hand ends. One leaves through a side, and one through the top.",
)

boundary_points = Exercise(
    "boundary_points",
    Formula([[0, 0], [1 - 1 / r, 0], [0, 1 - 2 / r]], {"r": (2.1, 5.0), "c": (0.1, 5.0)}, unordered=True),
    mistakes=[
        Mistake(
            "no-empty-world",
            [[1 - 1 / r, 0], [0, 1 - 2 / r]],
            "Both are right, but one is missing. Dividing by a population throws away the case in which it is zero.",
        ),
        Mistake(
            "equal-births",
            [[0, 0], [1 - 1 / r, 0], [0, 1 - 1 / r]],
            "Your lone predators do as well as lone prey, but their birth rate is not the same.",
        ),
        Mistake(
            "swapped",
            [[0, 0], [0, 1 - 1 / r], [1 - 2 / r, 0]],
            "The species have changed places. Each pair is (x, y), with the prey first.",
        ),
        Mistake(
            "doubled-births",
            [[0, 0], [1 - 1 / r, 0], [0, 1 - 1 / (2 * r)]],
            "Your lone predators outnumber lone prey, though they breed more slowly. What is the reciprocal of r/2?",
        ),
    ],
    facts=[
        Fact(
            "At each of the points, one generation should change the prey by 0.",
            lambda points, at: (_change(points(), at)[:, 0], 0),
        ),
        Fact(
            "At each of the points, one generation should change the predators by 0.",
            lambda points, at: (_change(points(), at)[:, 1], 0),
        ),
        Fact(
            "Each point should have at least one species absent.", lambda points, at: abs(points()).min(axis=1) < 1e-9
        ),
    ],
    hints=[
        "Put y = 0, and the second equation holds whatever x is. What does the first say? Then try x = 0.",
        "Each species alone obeys u = k*u*(1 - u), with its own birth rate k. That has two solutions.",
    ],
    praise="The appetite appears in none of them: it takes both species to make a meal.",
)

prey_alone_stable = Exercise(
    "prey_alone_stable",
    Condition(2 * r < 3, {"r": (1.0, 5.0)}),
    mistakes=[
        Mistake(
            "no-invaders",
            r < 3,
            "That is just when the prey recover from a change in their own numbers. It must also keep out a few "
            "predators. If you have a condition for that, check it, since it excludes nothing more.",
        ),
        Mistake(
            "unfed-invaders",
            r < 2,
            "Your region is r < 2, which is too wide. Check the predators' multiplier: it needs this model's growth "
            "factor, with the prey at their own density. Then test both moduli.",
        ),
        Mistake("reversed", 2 * r > 3, "That is when the point is unstable. Both moduli should be below 1."),
    ],
    hints=[
        "Put the point into the Jacobian. One entry off the diagonal vanishes, so the multipliers are on the diagonal.",
        "Each diagonal entry must lie between -1 and 1. Which of the two is the first to leave as r rises from 1?",
    ],
    praise="So predators can invade at birth rates too low for them to live alone.",
)

predators_alone_stable = Exercise(
    "predators_alone_stable",
    Condition((abs(PREY_INVASION) < 1) & (r < 6), {"r": (2.0, 8.0), "c": (0.1, 25.0)}, on_boundary=True),
    mistakes=[
        Mistake(
            "one-sided",
            (PREY_INVASION < 1) & (r < 6),
            "You keep the prey's multiplier below +1, but a large appetite takes it below -1. Test its modulus.",
        ),
        Mistake(
            "no-crowding",
            abs(PREY_INVASION) < 1,
            "That keeps the prey out, but there are two multipliers. Can the predators overshoot by themselves?",
        ),
        Mistake(
            "below-one",
            PREY_INVASION < 1,
            "You only ask that the multipliers be below 1. Either of them can also leave the circle through -1.",
        ),
        Mistake(
            "no-invaders",
            r < 6,
            "That is just when the predators hold steady by themselves. It must also keep out a few prey.",
        ),
        Mistake(
            "as-printed",
            PRINTED_RULE,
            "That is the paper's rule, which does not follow from its multipliers. Trust your own working.",
        ),
        Mistake(
            "equal-births",
            (abs(r - c * (1 - 1 / r)) < 1) & (r < 6),
            "Your prey meet as many predators as a birth rate of r would keep. Lone predators breed at only r/2.",
        ),
    ],
    hints=[
        "The Jacobian is triangular again. This time one of its diagonal entries holds c as well as r.",
        "There is no need to solve for c. Write (sp.Abs(first) < 1) & (sp.Abs(second) < 1) with the two entries.",
    ],
    praise="That is the verdict of the equations, without the floor. Where the prey's multiplier is below -1, the "
    "floor reverses it.",
)

counterexamples = Exercise(
    "counterexamples",
    Property(_test_counterexamples),
    mistakes=[
        Mistake(
            "pairs-swapped",
            lambda answer: _refutes(read_numbers(answer, (2, 2))[::-1]),
            "Both pairs refute the rule, but in the wrong order. The one that is really unstable comes first.",
        ),
        Mistake(
            "r-first",
            lambda answer: _refutes(read_numbers(answer, (2, 2))[:, ::-1]),
            "These would do if each pair were turned round. Give the appetite first: (c, r).",
        ),
    ],
    hints=[
        "Think of the animals. Could predators with almost no appetite keep the prey out?",
        "For the second pair, try several r, each with the c that makes the prey's multiplier 0. Ask the rule.",
    ],
    praise="Asking what a formula means for the animals is often the quickest test of it.",
)

coexistence_point = Exercise(
    "coexistence_point",
    Formula([X_STAR, Y_STAR], COEXISTING, derived={"g": G}, labels=("x", "y")),
    mistakes=[
        Mistake(
            "as-printed",
            [PRINTED_X, Y_STAR],
            "Your y is right, but your x has the paper's misprinted sign. Test both in the prey's equation.",
        ),
        Mistake(
            "built-on-misprint",
            _with_predators(PRINTED_X),
            "Your x has the same wrong sign as the paper's misprint. Check the signs in your quadratic for x.",
        ),
        Mistake(
            "other-root",
            _with_predators((-sp.sqrt(G) - c - 1) / (2 * r)),
            "That does solve the equations, but with a negative number of prey. Take the other root.",
        ),
        Mistake("swapped", [Y_STAR, X_STAR], "The entries are swapped. The prey come first."),
        Mistake(
            "misprint-in-second",
            [PRINTED_X, 1 - 2 / (r * (1 + PRINTED_X))],
            "Your x has the paper's misprinted sign. Your pair obeys only the predators' equation.",
        ),
    ],
    facts=[
        Fact(
            "At the point, the prey's growth factor r*(1 - x) - c*y should be 1.",
            lambda point, at: (_growth_factors(point()[0], point()[1], at)[0], 1),
        ),
        Fact(
            "At the point, the predators' growth factor r/2*(1 + x)*(1 - y) should be 1.",
            lambda point, at: (_growth_factors(point()[0], point()[1], at)[1], 1),
        ),
        Fact("Both densities should be positive.", lambda point, at: point() > 0),
    ],
    hints=[
        "The first equation gives y in terms of x. Put that into the second, and you have a quadratic in x.",
        "sp.solve([first, second], [x, y]) returns two pairs. Try r = 3 and c = 1 in each, to see which has x > 0.",
    ],
    praise="At c = 0 your x is that of the prey alone, as it must be.",
)

jury_quantities = Exercise(
    "jury_quantities",
    Formula(
        _jury(JACOBIAN.trace(), JACOBIAN.det()),
        COEXISTING,
        derived={"g": G, "x": X_STAR, "y": Y_STAR},
        labels=("F(1)", "F(-1)", "the third"),
    ),
    mistakes=[
        Mistake(
            "ends-swapped",
            _jury(-JACOBIAN.trace(), JACOBIAN.det()),
            "Your first two have changed places. F(1) comes first, and the trace enters F with a minus sign.",
        ),
        Mistake(
            "third-negated",
            [*_jury(JACOBIAN.trace(), JACOBIAN.det())[:2], JACOBIAN.det() - 1],
            "The third has the wrong sign. Like the others, it should be positive when the point is stable.",
        ),
        Mistake(
            "determinant-added",
            _jury(JACOBIAN.trace(), JACOBIAN.per()),
            "Check the sign of the off-diagonal product in your determinant. One of its factors is itself negative.",
        ),
        Mistake(
            "diagonal-only",
            _jury(JACOBIAN.trace(), JACOBIAN[0, 0] * JACOBIAN[1, 1]),
            "Your determinant is the product of the diagonal entries alone. With both species present, J is not "
            "triangular. Did you lose an off-diagonal entry, or take the diagonal entries for the multipliers?",
        ),
        Mistake(
            "balance-equations",
            _jury(PER_CAPITA_JACOBIAN.trace(), PER_CAPITA_JACOBIAN.det()),
            "You differentiated the per capita growth factors, which have been divided by x and y. Use the map itself.",
        ),
    ],
    facts=[
        Fact("Whatever T and D are, F(1) + F(-1) + 2*(1 - D) should be 4.", lambda jury, at: (jury() @ [1, 1, 2], 4)),
        Fact(
            "Half of F(-1) - F(1) should be the trace of the map's Jacobian.",
            lambda jury, at: (jury() @ [-0.5, 0.5, 0], _trace_and_det(at.r, at.c)[0]),
        ),
    ],
    hints=[
        "Put the two right-hand sides in an sp.Matrix. Its method .jacobian([x, y]) gives J.",
        "J.trace() and J.det() are the multipliers' sum and product. Build F from them, and put R = 1 and -1.",
    ],
    praise="The same three lines will test a fixed point of any map of two variables.",
)

stability_limit = Exercise(
    "stability_limit",
    Function(_stability_limit, _limit_cases, tolerance=1e-4),
    mistakes=[
        Mistake(
            "determinant-only",
            edited(_stability_limit, {"_least_quantity(r, c)": "1 - _trace_and_det(r, c)[1]"}),
            "You always find where the determinant is 1. For a small appetite, another condition fails before that.",
        ),
        Mistake(
            "real-parts",
            _limit_of_real_parts,
            "You test the real parts of the multipliers. A complex pair leaves the circle when its modulus reaches 1.",
        ),
        Mistake(
            "one-halving",
            lambda c: 3.75,
            "You always return the first midpoint. Is your `return` inside the loop, so that it halves only once?",
        ),
        Mistake(
            "wrong-half",
            lambda c: 5 if _stability_limit(c) < 3.75 else 2.5,
            "Your result is always an end of the range. Does your search keep the wrong half? If the middle is "
            "stable, look above it.",
        ),
    ],
    facts=[
        Fact("The limit should lie between 2.5 and 5.", lambda limit, at: 2.5 < limit() < 5),
        Fact(
            "The smallest Jury quantity should be positive at 0.0001 below the limit, and negative at 0.0001 above it.",
            lambda limit, at: _least_quantity(limit() - 1.01e-4, at.c) > 0 > _least_quantity(limit() + 1.01e-4, at.c),
        ),
    ],
    hints=[
        "Inside your function, write a function of r that finds the trace, the determinant and the three quantities.",
        "The smallest of the three is positive exactly when the point is stable. Bisect on that, or give it to brentq.",
        "If brentq finds no change of sign, print all three quantities at both ends. Check the order (r, c).",
    ],
    praise="You have found where the census will stop settling, without running a single generation.",
)

meeting_point = Exercise(
    "meeting_point",
    Numbers(_meeting_point, tolerance=1e-5, labels=("c", "r")),
    mistakes=[
        Mistake("r-first", lambda: _meeting_point()[::-1], "The two numbers are swapped. Give the appetite first."),
        Mistake(
            "trace-and-determinant",
            (-2, 1),
            "That is the corner of the triangle, as (T, D). Which c and r take the coexistence point there?",
        ),
        Mistake(
            "populations",
            lambda: [value.subs(zip((c, r), _meeting_point(), strict=True)) for value in (X_STAR, Y_STAR)],
            "Those are the populations at the meeting point. We want the parameters, c and r.",
        ),
    ],
    facts=[
        Fact(
            "At the meeting point, F(-1) = 1 + T + D should be 0.",
            lambda point, at: (_jury(*_trace_and_det(*point()[::-1]))[1], 0),
        ),
        Fact(
            "At the meeting point, the determinant should be 1.",
            lambda point, at: (_trace_and_det(*point()[::-1])[1], 1),
        ),
    ],
    hints=[
        "Two Jury quantities are zero there. That makes two equations in the two unknowns c and r.",
        "Write a function that takes [c, r], calls `trace_and_det(r, c)`, and returns both. Give it to `fsolve`.",
    ],
    praise="Both multipliers are -1 there: the complex pair has closed up, on the unit circle itself.",
)

PREY_POSITIVE = r * (r - 1) > c * (r - 2)

prey_below_one = Exercise(
    "prey_below_one",
    _WithoutRoots(r * (1 + c) > c, {"r": (0.02, 2.0), "c": (0.05, 6.0)}, on_boundary=True),
    mistakes=[
        Mistake(
            "reversed",
            r * (1 + c) < c,
            "Your inequality is reversed. Did you divide by a negative number, and not turn it round?",
        ),
        Mistake(
            "no-cross-term",
            r * (1 + c) > 2 * c,
            "Your bound on r is twice too large. The square of 2*r + (c + 1) has three terms: is the middle one there?",
        ),
        Mistake("prey-positive", PREY_POSITIVE, "That is the condition for x* > 0. We want the one for x* < 1."),
    ],
    hints=[
        "Multiply x* < 1 by 2*r, and add c + 1 to both sides. Both sides are then positive.",
        "Expand the square as 4*r**2 + 4*r*(c + 1) + (c + 1)**2. The terms in r**2 and c**2 cancel against g.",
    ],
    praise="The bound is below 1 for every appetite, so it holds whenever the prey could live alone.",
)

interior_exists = Exercise(
    "interior_exists",
    _WithoutRoots((2 * r > 3) & PREY_POSITIVE, {"r": (0.05, 5.0), "c": (0.05, 20.0)}, on_boundary=True),
    mistakes=[
        Mistake(
            "one-side",
            (r > 2) & PREY_POSITIVE,
            "You leave out every r below 2, but both species can be present there. Did you divide by r - 2, which is "
            "negative there? Or did you take r > 2 as the bound for y* > 0?",
        ),
        Mistake("predators-only", 2 * r > 3, "That keeps y* positive. A large appetite can still make x* negative."),
        Mistake(
            "prey-only",
            (r * (1 + c) > c) & PREY_POSITIVE,
            "That keeps x* between 0 and 1. At low birth rates y* is negative. Is your bound for y* > 0 missing, or "
            "too weak?",
        ),
    ],
    hints=[
        "y* > 0 means sqrt(g) < 2*r + c - 1. After you square it, every term that is left has the factor c.",
        "Join that bound to the one for x* > 0, in its form without a fraction. Is the bound for x* < 1 still needed?",
    ],
    praise="Each edge of this region is a transcritical bifurcation, at which one species begins to invade the other.",
)

largest_appetite = Exercise(
    "largest_appetite",
    Formula((1 - alpha) * (2 - 3 * alpha) / (alpha * (1 - 2 * alpha)), {"alpha": (0.02, 0.25)}),
    mistakes=[
        Mistake("birth-rate", (2 - 3 * alpha) / (1 - 2 * alpha), "That is the birth rate at the tip. Now find its c."),
        Mistake("at-r-2", 2 * (1 - alpha) / alpha, "That is where the line crosses r = 2. It meets the curve higher."),
        Mistake(
            "no-crowding",
            (2 - alpha) / (alpha * (1 - alpha)),
            "Your first step leaves out the prey's density dependence, the factor 1 - alpha.",
        ),
    ],
    facts=[
        Fact("At alpha = 0.1 the formula should give the 19.125 of the text.", lambda c, at: (c(alpha=0.1), 19.125)),
        Fact(
            "At that appetite, and the birth rate that makes x_1 = 0, r*(r - 1) - c*(r - 2) should be 0.",
            lambda c, at: (_prey_bound(c(), at.alpha), 0),
        ),
    ],
    hints=[
        "x_1 = r*alpha*(1 - alpha) - c*alpha**2. So the line is c = k*r, for some k that depends on alpha.",
        "Repeat the calculation in the text with k in place of 9. Solve for r, and multiply by k.",
    ],
    praise="It grows without limit as the start shrinks. So 19.125 describes one way of stocking the habitat.",
)

normal_form = Exercise(
    "normal_form",
    Formula([sp.sqrt((m - 1) / a), 3 - 2 * m], {"m": (1.01, 1.4), "a": (0.2, 4.0)}, labels=("s*", "the multiplier")),
    mistakes=[
        Mistake("squared", [(m - 1) / a, 3 - 2 * m], "Your first entry is the square of the size."),
        Mistake(
            "growth-factor",
            [sp.sqrt((m - 1) / a), 1],
            "The growth factor is 1 at any fixed point. The multiplier is the derivative of the whole right-hand side.",
        ),
        Mistake(
            "at-the-centre",
            [sp.sqrt((m - 1) / a), m],
            "Your multiplier is m, which is its value at s = 0. Did you differentiate the whole right-hand side, and "
            "then put in your s*?",
        ),
    ],
    facts=[
        Fact("The size s* should be positive.", lambda pair, at: pair()[0] > 0),
        Fact("At s*, the growth factor m - a*s**2 should be 1.", lambda pair, at: (at.m - at.a * pair()[0] ** 2, 1)),
        Fact("At the bifurcation itself, m = 1, the multiplier should be 1.", lambda pair, at: (pair(m=1)[1], 1)),
    ],
    hints=[
        "At a fixed point with s > 0, the bracket equals 1.",
        "Differentiate m*s - a*s**3 with respect to s. Then replace a*s**2 by its value at the fixed point.",
    ],
    praise="For m a little above 1 the multiplier is a little below 1, so the curve attracts the orbits near it.",
)

lesson = Lesson(
    "08-jury-conditions",
    stability_triangle,
    harvest_fold,
    boundary_points,
    prey_alone_stable,
    jury_quantities,
    triangle_figure,
    predators_alone_stable,
    counterexamples,
    coexistence_point,
    stability_limit,
    meeting_point,
    prey_below_one,
    interior_exists,
    largest_appetite,
    normal_form,
)
