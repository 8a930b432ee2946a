"""Lesson 18: harvesting, the Allee effect, and the spruce budworm of Ludwig, Jones and Holling."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from ecochaos.checking import (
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
    Wrong,
    cases,
    edited,
)
from ecochaos.checking.drawings import all_strokes, read_axes

a, A, H, H1, H2, K, mu, r, s, tau1, tau2, x = sp.symbols("a A H H1 H2 K mu r s tau1 tau2 x")

STOCK = {"r": (0.4, 1.8), "K": (600.0, 1500.0)}
ROOT = sp.sqrt(1 - 4 * H / (r * K))
REFUGE, THRESHOLD, OUTBREAK = np.sort(np.roots([1, -14, 1 + 14 / 0.42, -14]).real)
FOLD_Q, FOLD_R = 2 * x**3 / (x**2 - 1), 2 * x**3 / (1 + x**2) ** 2


def _budworm_curve() -> np.ndarray:
    """Return the positive equilibria for q = 10, as rows of (r, x)."""
    x = np.linspace(0.2, 8.5, 500)
    return np.column_stack([x / (1 + x**2) / (1 - x / 10), x])


def _passes_through(points: Any, density: float) -> bool:
    """Does a line cross this density where the budworm's curve does?"""
    across, up = np.asarray(points, float).T
    rates, densities = _budworm_curve().T
    at = np.flatnonzero((up[:-1] < density) != (up[1:] < density))
    crossings = across[at] + (across[at + 1] - across[at]) * (density - up[at]) / (up[at + 1] - up[at])
    return bool((abs(crossings - np.interp(density, densities, rates)) < 0.01).any())


# Densities in the middle of each branch, and near each turn.
_BRANCHES = [("middle", x, False) for x in (3.0, 1.3, 4.4)]
_BRANCHES += [("lower", 0.6, True), ("upper", 7.0, True), ("lower", 1.0, True), ("upper", 5.2, True)]


class _BudwormDiagram(Plot):
    """A plot whose branches are lines, which show their stability by their style."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        super().mark(answer, mistakes, rng)
        lines = [line for ax in read_axes(answer) for line in ax.lines if line.get_linestyle() != "None"]
        drawn = all_strokes(answer)
        for name, density, is_stable in _BRANCHES:
            if {stroke.has_line for stroke in drawn if _passes_through(stroke.points, density)} == {False}:
                raise Wrong(
                    f"Your curve is right, but its {name} branch is drawn as dots. "
                    "Draw stable branches as solid lines, and unstable ones as dashed lines.",
                    "wrong-stability",
                )
            are_solid = {line.get_linestyle() == "-" for line in lines if _passes_through(line.get_xydata(), density)}
            if are_solid and is_stable not in are_solid:
                raise Wrong(
                    f"Your curve is right, but at x = {density:g} its {name} branch is drawn as "
                    f"{'unstable' if is_stable else 'stable'}. "
                    "Do orbits approach it, or leave it? Draw stable branches solid, and unstable ones dashed.",
                    "wrong-stability",
                )


def _valleys(_: float, state: np.ndarray, m: float) -> np.ndarray:
    return state * (state - 1) * (1 - state / 4) + m * (state[::-1] - state)


@cache
def _smallest_release(m: float, y0: float) -> float:
    fails, succeeds = 0.0, 4.0
    while succeeds - fails > 1e-4:
        middle = (fails + succeeds) / 2
        if solve_ivp(_valleys, (0, 40), [middle, y0], "LSODA", args=(m,), rtol=1e-8, atol=1e-10).y[0, -1] > 1:
            succeeds = middle
        else:
            fails = middle
    return (fails + succeeds) / 2


def _release_cases(rng: np.random.Generator) -> list[Inputs]:
    return [*cases(1, m=(0.5, 0.7), y0=(0.15, 0.45))(rng), *cases(1, m=(1.2, 2.0), y0=0.0)(rng)]


best_effort = Exercise(
    "best_effort",
    Formula([r / 2, r * K / 4], STOCK, labels=("effort", "yield")),
    mistakes=[
        Mistake("swapped", [r * K / 4, r / 2], "The effort comes first, and the yield second."),
        Mistake(
            "stock-for-yield",
            [r / 2, K / 2],
            "Your effort is right, but your second entry is the stock that stays in the sea. What is caught in a year?",
        ),
        Mistake(
            "unfished-stock",
            [r / 2, r * K / 2],
            "Your effort is right, but your yield is that effort times K. Is the fished stock still as large as K?",
        ),
        Mistake("no-fish-left", [r, 0], "That effort is the bifurcation, where no fish are left. A smaller one pays."),
    ],
    facts=[
        Fact(
            "The yield should be your effort times the equilibrium stock under that effort.",
            lambda best, at: (best()[1], best()[0] * at.K * (1 - best()[0] / at.r)),
        ),
    ],
    hints=[
        "Multiply the positive equilibrium by E. The result is the yield, as a function of E.",
        "Its graph is a parabola. Set its derivative with respect to E to zero, and put that E back into the yield.",
    ],
    praise="That effort holds the stock at half of its carrying capacity, where it grows fastest.",
)

quota_stock = Exercise(
    "quota_stock",
    Formula([K * (1 + ROOT) / 2, -r * ROOT], STOCK | {"H": (10.0, 55.0)}, labels=("x", "mu")),
    mistakes=[
        Mistake(
            "unstable-root",
            [K * (1 - ROOT) / 2, r * ROOT],
            "That is an equilibrium with its eigenvalue, but the eigenvalue is positive. Which sign means stable?",
        ),
        Mistake(
            "lower-root",
            [K * (1 - ROOT) / 2, -r * ROOT],
            "Your eigenvalue is right, but it belongs to the other equilibrium. What is the sign of f' at yours?",
        ),
        Mistake(
            "positive-eigenvalue",
            [K * (1 + ROOT) / 2, r * ROOT],
            "Your equilibrium is right, but your eigenvalue is positive. Check the signs when you put it into f'.",
        ),
        Mistake(
            "quota-in-slope",
            [K * (1 + ROOT) / 2, -r * ROOT - H],
            "Your equilibrium is right, but your eigenvalue is too low by H. What is the derivative of a constant?",
        ),
    ],
    facts=[
        Fact(
            "At an equilibrium the stock's growth should equal the quota.",
            lambda found, at: (at.r * found()[0] * (1 - found()[0] / at.K), at.H),
        ),
        Fact(
            "The eigenvalue should be the slope of the right-hand side at your equilibrium.",
            lambda found, at: (found()[1], at.r * (1 - 2 * found()[0] / at.K)),
        ),
    ],
    hints=[
        "Set the right-hand side to zero. That is a quadratic equation in x, which sp.solve can solve too.",
        "Differentiate the right-hand side with respect to x, and then put in each root. Keep the root at which the "
        "result is negative.",
    ],
    praise="Watch the square root as H rises. When it reaches zero, so does the eigenvalue, and the two roots meet.",
)

allee_fold = Exercise(
    "allee_fold",
    Formula(
        [a * (K - A) ** 2 / (4 * A * K), (A + K) / 2],
        {"a": (0.1, 0.8), "A": (50.0, 300.0), "K": (600.0, 1500.0)},
        labels=("effort", "herd"),
    ),
    mistakes=[
        Mistake(
            "swapped",
            [(A + K) / 2, a * (K - A) ** 2 / (4 * A * K)],
            "The effort comes first, and the size of the herd second.",
        ),
        Mistake(
            "catch-for-effort",
            [a * (K - A) ** 2 * (A + K) / (8 * A * K), (A + K) / 2],
            "Your herd is right, but your first entry is the catch E*x. The effort is a per capita rate.",
        ),
        Mistake(
            "logistic-half",
            [a * (K / (2 * A) - 1) / 2, K / 2],
            "Your herd is K/2, as for a logistic stock. Here E is zero at A and at K, so where is it largest?",
        ),
        Mistake(
            "empty-valley",
            [-a, 0],
            "That solves f = 0 and f' = 0, but with no animals and a negative effort. Look for a positive herd.",
        ),
    ],
    facts=[
        Fact(
            "At an equilibrium the effort should equal the herd's per capita growth rate without hunting.",
            lambda fold, at: (fold()[0], at.a * (fold()[1] / at.A - 1) * (1 - fold()[1] / at.K)),
        ),
        Fact("The herd should lie between A and K.", lambda fold, at: at.A < fold()[1].real < at.K),
    ],
    hints=[
        "Subtract E*x from the right-hand side, set the result to zero, and divide by x.",
        "Now E is a quadratic in x. The bifurcation diagram turns back where this quadratic is largest.",
        "The top of a parabola is halfway between its zeros. Put that x into your formula for E.",
    ],
    praise="Just before it collapses, the herd is still above half of its carrying capacity, and looks healthy.",
)

spray_share = Exercise(
    "spray_share",
    Numbers(1 - THRESHOLD / OUTBREAK, tolerance=0.001),
    mistakes=[
        Mistake("survivors", THRESHOLD / OUTBREAK, "That is the share that may survive. What share must be killed?"),
        Mistake(
            "down-to-refuge",
            1 - REFUGE / OUTBREAK,
            "That takes the budworms all the way to the refuge. Less will do: where does the refuge's basin begin?",
        ),
        Mistake(
            "from-capacity",
            1 - THRESHOLD / 14,
            "That share would be right if the budworms started at q. The birds keep the outbreak below q.",
        ),
        Mistake(
            "density-killed",
            OUTBREAK - THRESHOLD,
            "That is the density that must be killed. What share of the outbreak is it?",
        ),
        Mistake(
            "first-forest",
            1 - 2 / (4 + 11**0.5),
            "That is the share for r = 0.5 and q = 10. This forest has other parameters.",
        ),
    ],
    hints=[
        "Find this forest's equilibria with ec.equilibria, and sketch its phase line.",
        "The survivors must lie in the basin of the refuge. Which equilibrium is the boundary of that basin?",
        "Killing a share s of a density x leaves (1 - s)*x. Set that equal to the boundary, and solve for s.",
    ],
    praise="Kill a few more, and the birds do the rest. Kill a few less, and the whole outbreak returns.",
)

budworm_diagram = Exercise(
    "budworm_diagram",
    _BudwormDiagram([Curve("the curve of equilibria", _budworm_curve)]),
    mistakes=[
        Mistake(
            "total-loss",
            [Curve("the curve", edited(_budworm_curve, {"x / (1 + x**2)": "x**2 / (1 + x**2)"}))],
            "Your r is x times too large. Did you divide both the growth and the loss to birds by x?",
        ),
        Mistake(
            "multiplied",
            [Curve("the curve", edited(_budworm_curve, {"/ (1 - x / 10)": "* (1 - x / 10)"}))],
            "Your r is multiplied by 1 - x/q, and should be divided by it. Are brackets missing from a denominator?",
        ),
    ],
    hints=[
        "Divide both sides of r*(1 - x/q) = x/(1 + x**2) by the bracket on the left.",
        "For each branch, make an array of x with np.linspace, compute r from it, and call ax.plot(r, x, style).",
        'The styles are "k-" and "k--". In the widget, which of the three crossings did the orbits move away from?',
    ],
    praise="Each turn of the S is a saddle-node bifurcation, and the dashed branch separates the two basins.",
)

forecast_quota = Exercise(
    "forecast_quota",
    Formula(
        (H2 * tau2**2 - H1 * tau1**2) / (tau2**2 - tau1**2),
        {"H1": (50.0, 120.0), "H2": (140.0, 190.0), "tau1": (1.2, 2.5), "tau2": (3.0, 9.0)},
    ),
    mistakes=[
        Mistake(
            "not-squared",
            (H2 * tau2 - H1 * tau1) / (tau2 - tau1),
            "That is where 1/tau would reach zero along a straight line. It is 1/tau**2 that is linear in H.",
        ),
        Mistake(
            "times-exchanged",
            (H1 * tau2**2 - H2 * tau1**2) / (tau2**2 - tau1**2),
            "Your tipping point is below both quotas. Are the return times exchanged, or did you use tau for 1/tau?",
        ),
    ],
    facts=[
        Fact("The tipping point should lie above both quotas.", lambda quota, at: quota() > at.H2),
        Fact(
            "The product tau**2*(Hc - H) should be the same for both measurements.",
            lambda quota, at: (at.tau1**2 * (quota() - at.H1), at.tau2**2 * (quota() - at.H2)),
        ),
    ],
    hints=[
        "Write the equation once for each measurement. The two unknowns are c and Hc.",
        "Divide one equation by the other, so that c cancels. What is left is linear in Hc.",
    ],
    praise="For a logistic stock this is exact, since its hump is a parabola. Otherwise it holds near the fold.",
)

stock_variance = Exercise(
    "stock_variance",
    Formula(s**2 / (1 - sp.exp(2 * mu)), {"mu": (-1.2, -0.05), "s": (1.5, 6.0)}),
    mistakes=[
        Mistake(
            "factor-not-squared",
            s**2 / (1 - sp.exp(mu)),
            "Your variance shrinks by exp(mu) in a year. That is the perturbation's factor: what is the variance's?",
        ),
        Mistake(
            "standard-deviation",
            s / sp.sqrt(1 - sp.exp(2 * mu)),
            "That is the standard deviation. The variance is its square.",
        ),
        Mistake(
            "shock-not-squared",
            s / (1 - sp.exp(2 * mu)),
            "Your variance is proportional to s. A shock has the standard deviation s, so what is its variance?",
        ),
    ],
    facts=[
        Fact("The variance should be larger than that of one shock.", lambda variance, at: variance() > at.s**2),
        Fact(
            "Doubling the shocks should multiply the variance by 4.",
            lambda variance, at: (variance(s=2 * at.s), 4 * variance()),
        ),
    ],
    hints=[
        "Call the variance V, and take the variance of both sides of the equation for the perturbation.",
        "The left side gives V. The right side gives a multiple of V, plus the variance of one shock. Solve for V.",
    ],
    praise="It grows without limit as mu tends to 0, until the fluctuations are too large for linearisation.",
)

budworm_folds = Exercise(
    "budworm_folds",
    Formula([FOLD_Q, FOLD_R], {"x": (1.1, 8.0)}, labels=("q", "r")),
    mistakes=[
        Mistake("swapped", [FOLD_R, FOLD_Q], "Give q first, and r second."),
        Mistake(
            "negative-capacity",
            [-FOLD_Q, FOLD_R],
            "Your r is right, but your q is negative for x > 1. The slope of the line is -r/q, with a minus sign.",
        ),
        Mistake(
            "slope-reversed",
            [2 * x / (1 - x**2), 2 * x / (1 + x**2) ** 2],
            "Your line meets the curve at x, but with the opposite slope. Check the signs in the equation of slopes.",
        ),
    ],
    facts=[
        Fact(
            "The line and the curve should have the same height at x.",
            lambda fold, at: (fold()[1] * (1 - at.x / fold()[0]), at.x / (1 + at.x**2)),
        ),
        Fact(
            "The line and the curve should have the same slope at x.",
            lambda fold, at: (-fold()[1] / fold()[0], (1 - at.x**2) / (1 + at.x**2) ** 2),
        ),
    ],
    hints=[
        "Work out the derivative, by the quotient rule or with sp.diff. That gives r/q in terms of x.",
        "Put that r/q into the first equation, which then gives r. Finally, q is r divided by r/q.",
    ],
    praise="As x tends to 1, q grows without limit and r tends to 1/2. So below r = 1/2 there is always a refuge.",
)

budworm_cusp = Exercise(
    "budworm_cusp",
    Numbers([27**0.5, 27**0.5 / 8], tolerance=1e-4, labels=("q", "r")),
    mistakes=[
        Mistake("swapped", [27**0.5 / 8, 27**0.5], "Give q first, and r second."),
        Mistake(
            "one-left-out",
            [27**0.5, 27**0.5 / 9],
            "Your q is right, but your q/r is 9. The coefficient of x is 1 + q/r: did you leave out the 1?",
        ),
        Mistake(
            "density-for-capacity",
            [3**0.5, 27**0.5 / 8],
            "Your r is right, but your first entry is c, the density at the cusp. Which q goes with it?",
        ),
    ],
    hints=[
        "(x - c)**3 is x**3 - 3*c*x**2 + 3*c**2*x - c**3. Comparing coefficients gives three equations.",
        "Two of them give q in terms of c, so together they fix c. The third then gives r.",
    ],
    praise="With a smaller q than this, no value of r gives bistability.",
)

smallest_release = Exercise(
    "smallest_release",
    Function(_smallest_release, _release_cases, tolerance=0.0012),
    mistakes=[
        Mistake(
            "straight-boundary",
            lambda m, y0: 2 - y0,
            "Your starts lie on the line x + y = 2. The separatrix touches that line, but it is curved.",
        ),
        Mistake(
            "upper-end",
            lambda m, y0: 4.0,
            "Your result is always 4, as if every start failed. Check your test of success, and which end it moves.",
        ),
        Mistake(
            "lower-end",
            lambda m, y0: 0.0,
            "Your result is always 0, as if every start succeeded. Check your test, and which end it moves. A dying "
            "herd may be tiny without being exactly 0.",
        ),
        Mistake(
            "both-valleys",
            lambda m, y0: 1.0,
            "Your result is always 1, the threshold of a single valley. Does your orbit use both m and y0, and do you "
            "judge its fate by where it ends?",
        ),
    ],
    hints=[
        "Keep two values of x0: one that fails, at first 0, and one that succeeds, at first 4.",
        'Run ec.orbit from the value halfway between them. Its last ["x"] is close to 0 or to 4, so compare it with 1.',
        "Replace the value that has the same fate, and repeat while the two differ by more than 0.001.",
    ],
    praise="Twelve orbits gave three decimal places. A grid would need thousands along this one line.",
)

lesson = Lesson(
    "18-tipping-points",
    best_effort,
    quota_stock,
    allee_fold,
    spray_share,
    budworm_diagram,
    forecast_quota,
    stock_variance,
    budworm_folds,
    budworm_cusp,
    smallest_release,
)
