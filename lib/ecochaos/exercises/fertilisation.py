"""Lesson 11: a herbivore that manures its food, after equations (8)-(14), (24)-(28) and (32) of McAllister et al."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
    Cloud,
    Condition,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Numbers,
    Plot,
    Points,
    Property,
    Wrong,
    cases,
    edited,
    read_numbers,
)
from ecochaos.checking.plots import read_axes
from ecochaos.models import herbivore, ricker_herbivore

alpha, beta, p, z, x0, K, Z_max, delta, q = sp.symbols("alpha beta p z x0 K Z_max delta q")

FLOOR = 1e-6
LIVING = (ec.Regime.FIXED, ec.Regime.PERIODIC, ec.Regime.MARGINAL, ec.Regime.CHAOTIC)


def _graze(x: float, z: float, alpha: float, beta: float, p: float) -> tuple[float, float]:
    if z == 0:
        return 0, 0
    herd = alpha * x * (1 - x / z)
    food = (2 + p * x) * z * (1 - z / 2) - beta * x
    if food < FLOOR:
        return 0, 0
    return (herd if herd >= FLOOR else 0), food


def _graze_cases(rng: np.random.Generator) -> list[Inputs]:
    gentle = {"alpha": (1.5, 3.5), "beta": (0.05, 0.3), "p": (-0.5, 1)}
    ordinary = cases(4, x=(0.1, 0.5), z=(0.7, 1.2), **gentle)
    crowded = cases(1, x=(0.8, 0.9), z=(0.6, 0.7), **gentle)
    famine = cases(1, x=(0.4, 0.5), z=(0.8, 1), **gentle | {"beta": (4, 5)})
    rare = cases(1, x=(1e-6, 1.5e-6), z=(0.7, 1), **gentle | {"alpha": (0.2, 0.5)})
    scarce = cases(1, x=(2e-6, 5e-6), z=(0.7, 1), **gentle)
    barren = cases(1, x=0.0, z=0.0, **gentle)
    stranded = cases(1, x=(0.1, 0.5), z=0.0, **gentle)
    ungrazed = cases(1, x=0.0, z=(0.3, 0.8), **gentle)
    both_lost = cases(1, x=(0.8, 0.9), z=(0.6, 0.7), **gentle | {"beta": (4, 5)})
    last_blade = cases(1, x=(1e-8, 2e-8), z=(2e-7, 4e-7), **gentle)  # positive, but under the floor
    few_blades = cases(1, x=(1e-8, 2e-8), z=(1e-6, 3e-6), **gentle)
    kinds = ordinary, crowded, famine, rare, scarce, barren, stranded, ungrazed, both_lost, last_blade, few_blades
    return [at for kind in kinds for at in kind(rng)]


def _food_balance(share: sp.Expr) -> sp.Expr:
    """Return the food's fixed-point equation, divided by z, for a herd of `share` times z."""
    return (2 + p * share * z) * (1 - z / 2) - beta * share - 1


FOOD_BALANCE = _food_balance(share=1 - 1 / alpha)


# With p = 0 the Jacobian at coexistence is [[2 - alpha, (alpha - 1)**2/alpha], [-beta, 2*GRAZED]], and z* = 1 - GRAZED.
GRAZED = beta * (alpha - 1) / alpha
NO_FOLD, NO_FLIP, NO_SPIRAL = GRAZED < 1, 3 - alpha + GRAZED * (5 - alpha) > 0, GRAZED * (3 - alpha) < 1


def _random_atlas(
    rng: np.random.Generator, shape: tuple[int, int], regimes: tuple[ec.Regime, ...] = LIVING
) -> tuple[np.ndarray, np.ndarray]:
    """Return the `regime` and `alive` of a made-up atlas, with barren cells, ungrazed ones and each of `regimes`."""
    kinds = [(ec.Regime.EXTINCT, 0, 0), (ec.Regime.FIXED, 0, 1), *((regime, 1, 1) for regime in regimes)]
    counts = 1 + rng.multinomial(np.prod(shape) - len(kinds), rng.dirichlet(np.full(len(kinds), 3)))
    cells = rng.permutation(np.repeat(kinds, counts, axis=0)).reshape(*shape, 3)
    return cells[..., 0], cells[..., 1:].astype(bool)


def _regime_shares(regime: np.ndarray, alive: np.ndarray) -> np.ndarray:
    coexisting = alive.all(axis=-1)
    counts = np.array([np.sum(regime[coexisting] == kind) for kind in LIVING])
    return np.asarray(100 * counts / coexisting.sum())


_shares_of_the_whole_grid = edited(_regime_shares, {"coexisting.sum()": "regime.size"})
_shares_with_empty_meadows = edited(_regime_shares, {"alive.all": "alive.any"})


def _share_cases(rng: np.random.Generator) -> list[Inputs]:
    atlases = [_random_atlas(rng, (5, 6)), _random_atlas(rng, (12, 12)), _random_atlas(rng, (9, 7), LIVING[:3])]
    atlases += [_random_atlas(rng, (6, 8), LIVING[1::2])]  # a missing regime need not be the last
    return [{"regime": regime, "alive": alive} for regime, alive in atlases]


def _area_change(before: np.ndarray, after: np.ndarray) -> float:
    old, new = (alive.all(axis=-1).sum() for alive in (before, after))
    return float(100 * (new - old) / old)


def _area_cases(rng: np.random.Generator) -> list[Inputs]:
    found: list[Inputs] = []
    for shape, sign in [((5, 6), 1), ((12, 12), -1), ((9, 7), 1), ((20, 15), -1)]:
        before = after = _random_atlas(rng, shape)[1]
        while sign * _area_change(before, after) <= 0:
            before, after = (_random_atlas(rng, shape)[1] for _ in range(2))
        found.append({"before": before, "after": after})
    return found


@cache
def _herd_lasts(births: float, appetite: float) -> tuple[bool, ...]:
    """Say whether the herd lasts with p = 0 and with p = 1."""
    runs = (ec.orbit(herbivore, alpha=births, beta=appetite, p=dung, steps=20_000, progress=False) for dung in (0, 1))
    return tuple(bool(run["x"][-1] > 0) for run in runs)


def _fates(answer: Any) -> tuple[bool, ...]:
    return _herd_lasts(*read_numbers(answer, (2,)))


def _backfires(answer: Any) -> None:
    for name, value in zip(("alpha", "beta"), read_numbers(answer, (2,)), strict=True):
        if not 0 < value <= 5:
            raise Wrong(f"Your {name} is {value:.7g}, but it should be above 0 and at most 5.", "out-of-range")
    plain, manured = ("lasts" if lasts else "dies out" for lasts in _fates(answer))
    if (plain, manured) != ("lasts", "dies out"):
        raise Wrong(f"Your herd {plain} with p = 0 and {manured} with p = 1, but it should last only with p = 0.")


@cache
def _enriched(transient: int = 1000) -> np.ndarray:
    """Return rows of (p, x, z): 200 generations for each of 201 values of p, with alpha = 3.3 and beta = 0.1."""
    dung = np.linspace(-1, 1, 201)
    x, z = np.full(201, 0.1), np.ones(201)
    generations = []
    for _ in range(transient + 200):
        generations.append(np.column_stack([dung, x, z]))
        x, z = 3.3 * x * (1 - x / z), (2 + dung * x) * z * (1 - z / 2) - 0.1 * x
    return np.vstack(generations[transient:])


def _herd_between(low: float, high: float) -> np.ndarray:
    rows = _enriched()
    return rows[(low <= rows[:, 0]) & (rows[:, 0] <= high), :2]


@cache
def _atlases(model: ec.Map = ricker_herbivore) -> list[ec.Atlas]:
    births, appetites = np.linspace(0.05, 5, 100), np.linspace(0, 1.2, 61)
    return [
        ec.sweep(model, alpha=births, beta=appetites, p=dung, transient=10_000, steps=10_000, progress=False)
        for dung in (-1, 0, 1)
    ]


def _table(model: ec.Map = ricker_herbivore) -> np.ndarray:
    return np.array([_regime_shares(atlas.regime, atlas.alive) for atlas in _atlases(model)])


@cache
def _ricker_attractor(alpha: float, steps: int) -> np.ndarray:
    """Return the states of model (32) after a transient, with beta = 0.7 and p = 1."""
    states = [(0.1, 1.0)]
    for _ in range(10_000 + steps):
        x, z = states[-1]
        states.append((x * math.exp(alpha * (1 - x / z)), (2 + x) * z * (1 - z / 2) - 0.7 * x))
    return np.array(states[-steps:])


def _ricker_window() -> np.ndarray:
    states = _ricker_attractor(3.9, 200_000)
    return states[(states[:, 0] >= 0.5) & (states[:, 0] <= 1)]


def _logistic_attractor(alpha: float, steps: int) -> np.ndarray:
    return ec.orbit(herbivore, alpha=alpha, beta=0.7, p=1, transient=10_000, steps=steps, progress=False).states


def _frames_the_window(panel: Any) -> bool:
    (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
    return bool(0.4 <= left <= 0.55 and 0.95 <= right <= 1.1 and 0.6 <= bottom <= 0.76 and top >= 0.85)


def _frames_the_whole(panel: Any) -> bool:
    """Say whether a panel's limits take in the attractor. They may trim its thin tips."""
    low, high = np.sort([panel.get_xlim(), panel.get_ylim()]).T
    states = _ricker_attractor(3.9, 200_000)
    return bool(((low <= states) & (states <= high)).all(axis=1).mean() > 0.8)


class _Magnified(Plot):
    """A plot with a panel for the whole, and one for little more than x = 0.5 to 1 and z = 0.74 to 0.87."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        super().mark(answer, mistakes, rng)
        panels = [panel for ax in read_axes(answer)[0].figure.axes for panel in (ax, *ax.child_axes)]
        if not any(_frames_the_window(panel) for panel in panels if panel.has_data()):
            advice = "Set the limits of the second panel with ax.set(xlim=..., ylim=...)."
            raise Wrong(f"Your attractor is right, but no panel magnifies the window. {advice}", "not-magnified")
        if not any(_frames_the_whole(panel) for panel in panels if panel.has_data()):
            advice = "Did you set the window's limits on both panels, or do they share an axis?"
            raise Wrong(f"Your window is right, but every panel cuts off part of the attractor. {advice}", "cropped")


def _ricker_flip_quantity(alpha: float, beta: float) -> float:
    """Return 1 + T + D at the coexistence fixed point of model (32), with p = 0."""
    jacobian = np.array([[1 - alpha, alpha], [-beta, 2 * beta]])
    return float(1 + np.trace(jacobian) + np.linalg.det(jacobian))


X1, Z1 = alpha * x0 * (1 - x0), 1 + p * x0 / 2 - beta * x0

rescaling = Exercise(
    "rescaling",
    Formula(
        [K * Z_max, delta * K, q * K * Z_max],
        {"K": (0.5, 5.0), "Z_max": (2.0, 20.0), "delta": (0.1, 2.0), "q": (0.1, 2.0)},
        labels=("u", "beta", "p"),
    ),
    mistakes=[
        Mistake(
            "food-not-divided",
            [K * Z_max, delta * K * Z_max, q * K * Z_max],
            "Your beta is still measured in the old units of food. The left side is Z_max times the next z: "
            "divide every term by Z_max.",
        ),
        Mistake(
            "dung-divided",
            [K * Z_max, delta * K, q * K],
            "Your p lacks a factor Z_max. Did you divide the dung term by it twice? The Z outside its bracket has "
            "already used up that division.",
        ),
        Mistake(
            "dung-not-scaled",
            [K * Z_max, delta * K, q],
            "q is the effect of one animal, but p is the effect of one unit of x. How many animals is that?",
        ),
        Mistake(
            "unit-inverted",
            [1 / (K * Z_max), delta * K, q * K * Z_max],
            "Your u is upside down. It is defined by X = u*x, so it is a number of animals.",
        ),
        Mistake(
            "food-unit-forgotten",
            [K, delta * K / Z_max, q * K],
            "With your u, the herd's bracket is not yet 1 - x/z. Put Z = Z_max*z into it as well as X = u*x.",
        ),
    ],
    facts=[
        Fact(
            "Putting X = u*x and Z = Z_max*z should turn the herd's bracket into 1 - x/z.",
            lambda new, at: np.isclose(new()[0], at.K * at.Z_max),
        ),
        Fact(
            "After the substitution, the meals in the food's equation should come to beta*x.",
            lambda new, at: np.isclose(at.delta * new()[0] / at.Z_max, new()[1]),
        ),
        Fact(
            "After the substitution, the dung term q*X should come to p*x.",
            lambda new, at: np.isclose(at.q * new()[0], new()[2]),
        ),
    ],
    hints=[
        "Substitute X = u*x and Z = Z_max*z on both sides. The herd's bracket must become 1 - x/z, which fixes u.",
        "Divide the food's equation by Z_max. Then read off what multiplies x inside the bracket, and at the end.",
    ],
    praise="Five parameters have become three, so islands of any size share one atlas.",
)

graze = Exercise(
    "graze",
    Function(_graze, _graze_cases, labels=("x", "z"), forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "new-x",
            edited(_graze, {"p * x": "p * herd", "beta * x": "beta * herd"}),
            "Your food is grazed and manured by the new herd. Both new values come from the old x and z.",
        ),
        Mistake(
            "no-floor",
            edited(_graze, FLOOR=-np.inf),
            "Your equations are right, but a species can go negative. Apply the rules to the new values, and type "
            "the floor as 1e-6, since ^ is not a power.",
        ),
        Mistake(
            "floor-at-zero",
            edited(_graze, FLOOR=0),
            "You remove negative values, but keep tiny positive ones. The floor is at 1e-6.",
        ),
        Mistake(
            "herd-outlives-food",
            edited(_graze, {"if food < FLOOR:": "if food < FLOOR <= herd:\n    return herd, 0\nif food < FLOOR:"}),
            "When the food is lost, your herd lives on for a step. It should end at once.",
        ),
        Mistake(
            "food-dies-with-herd",
            edited(_graze, {"food < FLOOR": "food < FLOOR or herd < FLOOR"}),
            "When your herd is lost, the food goes too. Grass can live without animals.",
        ),
        Mistake(
            "floor-too-high",
            edited(_graze, FLOOR=10 * FLOOR),
            "You delete a population that is just above the floor. Is your floor too high? A millionth is typed 1e-6, "
            "not 10e-6.",
        ),
        Mistake(
            "one-floor",
            edited(_graze, {"food < FLOOR": "food < FLOOR and herd >= FLOOR"}),
            "When the herd is lost, you skip the food's floor. Both can go in one step, so test the food whatever "
            "the herd does.",
        ),
    ],
    facts=[
        Fact(
            "Each new value should come out as 0, or else as at least 1e-6.",
            lambda step, at: (step() == 0) | (step() >= FLOOR),
        ),
        Fact("With no food, z = 0, both new values should be 0.", lambda step, at: (step(z=0.0), 0)),
        Fact(
            "An ungrazed meadow, x = 0 and z = 1, should stay as it is.", lambda step, at: (step(x=0.0, z=1.0), [0, 1])
        ),
    ],
    hints=[
        "Deal with z == 0 before you divide by it. Then work out both new values, and only then look at the floor.",
        "Test the new z first, because that can end both species. If it passes, test the new x.",
    ],
    praise="There are two ways to lose a herd: it outnumbers its food, or it eats the last of it.",
)

food_balance = Exercise(
    "food_balance",
    Formula(FOOD_BALANCE, {"alpha": (1.2, 4.0), "beta": (0.1, 2.0), "p": (-1.0, 1.0)}, equation_in="z"),
    mistakes=[
        Mistake(
            "undivided",
            z * FOOD_BALANCE,
            "That is a cubic, with the false root z = 0. Divide by z, which is not zero here.",
        ),
        Mistake(
            "next-food-zero",
            FOOD_BALANCE + 1,
            "Your equation says that the next z is 0, but at a fixed point it equals z itself. What is left of that "
            "z once you have divided by z?",
        ),
        Mistake(
            "full-capacity",
            _food_balance(share=sp.S.One),
            "You put x = z, but a logistic herd that is as large as its food leaves no young. Where has alpha gone?",
        ),
        Mistake(
            "empty-share",
            _food_balance(share=1 / alpha),
            "You used x = z/alpha. That is the room which stays empty, not the part that the herd fills.",
        ),
        Mistake(
            "meals-not-divided",
            FOOD_BALANCE + beta * (1 - 1 / alpha) * (1 - z),
            "You divided the food's growth by z, but not the meals. They hold a factor z too, once x is eliminated.",
        ),
        Mistake(
            "herd-without-food",
            (2 + p * (1 - 1 / alpha)) * (1 - z / 2) - beta * (1 - 1 / alpha) - 1,
            "Your dung term has lost its z. The herd's equation gives x/z, so x itself is a multiple of z.",
        ),
    ],
    hints=[
        "Set the next x equal to x, and divide by x. That gives x as a multiple of z.",
        "Put that multiple of z for both x's in the food's equation, set it equal to z, and divide by z.",
    ],
    praise="Only the dung makes it a quadratic: with p = 0 it is linear, and there is a single root.",
)

steady_herd = Exercise(
    "steady_herd",
    Condition(NO_FOLD & NO_FLIP & NO_SPIRAL, {"alpha": (1.001, 5.0), "beta": (0.0, 5.0)}),
    mistakes=[
        Mistake(
            "no-fold",
            NO_FLIP & NO_SPIRAL,
            "Your region includes herds so greedy that the food at the fixed point is negative. "
            "One Jury condition is missing: 1 - T + D > 0.",
        ),
        Mistake(
            "no-flip",
            NO_FOLD & NO_SPIRAL,
            "With beta near 0 this is the logistic map, yet your herd never alternates. Is 1 + T + D > 0 there?",
        ),
        Mistake(
            "no-neimark-sacker",
            NO_FOLD & NO_FLIP,
            "You have ruled out real multipliers beyond 1 and -1, but not a complex pair outside the unit circle.",
        ),
        Mistake(
            "food-held-still",
            alpha < 3,
            "That is the logistic map on a food that never changes. Here the food responds, so use the whole Jacobian.",
        ),
        Mistake(
            "exists-only",
            NO_FOLD,
            "That says when both species are positive at the fixed point. It may exist and yet be unstable.",
        ),
        Mistake(
            "diagonal-only",
            (alpha < 3) & (2 * GRAZED < 1),
            "That is the condition for the two diagonal entries alone. With both species present, J is not triangular. "
            "Did you lose an off-diagonal entry, or take the diagonal entries for the multipliers?",
        ),
    ],
    hints=[
        "Find the fixed point with p = 0, evaluate the Jacobian there, and apply the Jury conditions.",
        "The first row of the Jacobian depends only on the ratio x/z, which the herd's equation gives you.",
        "With s = x/z at the fixed point, the first row is alpha*(1 - 2*s) and alpha*s**2. Find the second row, and "
        "let SymPy work out the matrix's .trace() and .det().",
    ],
    praise="Each of the three Jury conditions supplies a piece of the boundary, so none can be left out.",
)

regime_shares = Exercise(
    "regime_shares",
    Function(_regime_shares, _share_cases, labels=("fixed", "periodic", "marginal", "chaotic"), tolerance=0.006),
    mistakes=[
        Mistake(
            "whole-grid",
            _shares_of_the_whole_grid,
            "Those are shares of the whole grid. Shares of the coexisting cells add up to 100.",
        ),
        Mistake(
            "food-counts",
            _shares_with_empty_meadows,
            "You count cells in which only the food survives. Coexistence needs both species.",
        ),
        Mistake(
            "food-in-fixed",
            edited(_regime_shares, {"regime[coexisting]": "regime[alive.any(axis=-1)]"}),
            "Your shares add up to more than 100. An ungrazed meadow is FIXED too, and must be left out of that count.",
        ),
        Mistake(
            "fractions",
            lambda regime, alive: _regime_shares(regime, alive) / 100,
            "Those are fractions of 1. The table is in per cent.",
        ),
    ],
    facts=[
        Fact("The four percentages should add up to 100.", lambda shares, at: (shares().sum(), 100)),
    ],
    hints=[
        "alive.all(axis=-1) is True in the cells where both species survive.",
        "Indexing regime with that mask keeps just those cells. The mean of a comparison is the share that is True.",
    ],
    praise="A percentage means nothing until you know what it is a percentage of.",
)

area_change = Exercise(
    "area_change",
    Function(_area_change, _area_cases, tolerance=0.051),
    mistakes=[
        Mistake(
            "wrong-base",
            edited(_area_change, {"/ old": "/ new"}),
            "You measure the change against the new area. It should be a share of the area that you began with.",
        ),
        Mistake(
            "whole-grid",
            edited(_area_change, {"/ old": "/ before[..., 0].size"}),
            "You measure the change against the whole grid, which depends on the ranges that we chose to sweep.",
        ),
        Mistake(
            "food-counts",
            edited(_area_change, {"alive.all": "alive.any"}),
            "Your areas include cells in which only the food survives.",
        ),
        Mistake(
            "ratio",
            lambda before, after: 100 + _area_change(before, after),
            "That is the new area as a percentage of the old. An unchanged area should give 0.",
        ),
        Mistake(
            "fraction",
            lambda before, after: _area_change(before, after) / 100,
            "That is a fraction of the old area. Give it in per cent.",
        ),
        Mistake(
            "species-counted",
            lambda before, after: 100 * (after.sum() / before.sum() - 1),
            "You count every living species in every cell. Count a cell once, and only if both are alive.",
        ),
    ],
    facts=[
        Fact("Comparing `before` with itself should give 0.", lambda change, at: (change(after=at.before), 0)),
        Fact(
            "The result should have a plus sign if the coexisting cells increase, and a minus sign if they decrease.",
            lambda change, at: change() * _area_change(at.before, at.after) > 0,
        ),
    ],
    hints=[
        "All cells are the same size, so an area is a count of the cells in which both species are alive.",
        "Summing an array of True and False counts the Trues. Compare the difference with the first count.",
    ],
    praise="Such changes multiply rather than add: losing a quarter takes a gain of a third to undo.",
)

backfire = Exercise(
    "backfire",
    Property(_backfires),
    mistakes=[
        Mistake(
            "swapped",
            lambda answer: _fates(read_numbers(answer, (2,))[::-1]) == (True, False),
            "That pair does not backfire, but it would in the other order. Did you give alpha first, and then beta?",
        ),
        Mistake(
            "rescued",
            lambda answer: _fates(answer) == (False, True),
            "There the dung saves a herd that would have died. We want the opposite.",
        ),
        Mistake(
            "lasts-either-way",
            lambda answer: _fates(answer) == (True, True),
            "That herd lasts with the dung as well as without it.",
        ),
        Mistake(
            "dies-either-way",
            lambda answer: _fates(answer) == (False, False),
            "That herd dies even with p = 0, so the dung is not to blame.",
        ),
    ],
    hints=[
        "Compare the second and third atlases. The region grows along most of its edge, but does it grow everywhere?",
        "Look at the bottom right corner of the region of coexistence: try herds that breed fast and eat little.",
    ],
    praise="A larger region need not contain the smaller one: what helps most herds can ruin some.",
)

lasting_start = Exercise(
    "lasting_start",
    Condition(
        (x0 < 1) & (X1 < Z1),
        {"x0": (0.01, 1.5), "alpha": (0.1, 5.0), "beta": (0.0, 5.0), "p": (-1.0, 1.0)},
        on_boundary=True,
    ),
    mistakes=[
        Mistake("founders-only", x0 < 1, "The founders have young, but do those young have any of their own?"),
        Mistake(
            "one-step",
            (x0 < 1) & (Z1 > 0),
            "That keeps both species through one step. For x[2] to be positive, some food is not enough: how much?",
        ),
        Mistake(
            "old-food",
            (x0 < 1) & (X1 < 1),
            "You compare the young with the food that their parents found. It has been grazed and manured since.",
        ),
        Mistake(
            "negative-young",
            X1 < Z1,
            "A negative x[1] passes your test, since it is smaller than the food. Rule that out as well.",
        ),
        Mistake(
            "dung-not-halved",
            (x0 < 1) & (Z1 + p * x0 / 2 > X1),
            "Your dung counts double. In z[1], the crowding factor 1 - z/2 multiplies the whole of 2 + p*x.",
        ),
        Mistake(
            "negative-food",
            (x0 < 1) & ((X1 < Z1) | (Z1 < 0)),
            "A negative z[1] passes your test, since it makes the herd's bracket positive. Rule that out as well.",
        ),
        Mistake(
            "last-only",
            X1 * (1 - X1 / Z1) > 0,
            "You test only x[2], which can be positive after a negative x[1] or z[1]. Join all three conditions with"
            " &.",
        ),
    ],
    hints=[
        "Write x[1] and z[1] as formulas, by putting z = 1 in the model.",
        "A positive herd has a positive successor only if its bracket 1 - x/z is positive. Use that twice.",
    ],
    praise="Every further generation adds another inequality, and so can add another arc to the edge of the atlas.",
)

ricker_flip = Exercise(
    "ricker_flip",
    Formula((2 + 4 * beta) / (1 + beta), {"beta": (0.02, 0.5)}),
    mistakes=[
        Mistake(
            "food-held-still",
            sp.Integer(2),
            "That is Ricker's map on a food that never changes. Keep both off-diagonal entries of the Jacobian.",
        ),
        Mistake(
            "sign-in-determinant",
            (2 + 4 * beta) / (1 + 3 * beta),
            "That is what you get if the product of the off-diagonal entries has the wrong sign. More food helps the "
            "herd, and more herd harms the food. And does your determinant subtract that product?",
        ),
        Mistake(
            "product-rule",
            (1 + 2 * beta) / (1 + beta),
            "With beta = 0 you should get Ricker's own first doubling. Did you use the product rule on x*exp(...)?",
        ),
        Mistake(
            "neimark-sacker",
            2 - 1 / beta,
            "That is where the determinant is 1. A period doubling needs a multiplier of -1.",
        ),
    ],
    facts=[
        Fact(
            "With beta = 0 the food never changes, so the flip should come where it does in Ricker's own map.",
            lambda flip, at: (flip(beta=0.0), 2),
        ),
        Fact(
            "At a flip, the Jacobian at the fixed point should give 1 + T + D = 0.",
            lambda flip, at: (_ricker_flip_quantity(flip().real, at.beta), 0),
        ),
    ],
    hints=[
        "At a fixed point with x > 0 the exponential equals 1. That ties x to z; the food's equation does the rest.",
        "Evaluate the Jacobian there, and solve 1 + trace + determinant = 0 for alpha.",
    ],
    praise="It rises with beta: a hungrier herd stays steady up to a higher birth rate.",
)

enrichment_diagram = Exercise(
    "enrichment_diagram",
    # In two parts, or the many dots of the chaotic band would outweigh a missing branch.
    Plot(
        [
            Cloud("the diagram's branches (p below 0.6)", partial(_herd_between, -1, 0.6)),
            Cloud("the diagram's right end (p above 0.6)", partial(_herd_between, 0.6, 1), tolerance=0.04),
        ],
        fewest=201,
    ),
    mistakes=[
        Mistake(
            "food-drawn",
            [Cloud("the food", lambda: _enriched()[:, [0, 2]])],
            "Your plot shows the food z. Plot the herd x.",
        ),
        Mistake(
            "transient-kept",
            [Cloud("the first generations", lambda: _enriched(transient=0)[:, :2])],
            "Your diagram includes the first generations, which hide the attractor. Leave out the transient.",
        ),
    ],
    hints=[
        "Make the axes once. Then loop over np.linspace(-1, 1, 201), and draw one column of dots for each p.",
        'ec.orbit takes transient= as well as steps=, and ["x"] picks the herd out of its result.',
    ],
    praise="The richest meadow holds both the largest herd and the smallest.",
)

ricker_table = Exercise(
    "ricker_table",
    # Rounding to one decimal costs 0.05, and each borderline cell that another machine classes otherwise up to 0.09.
    Numbers(_table, labels=("fixed", "periodic", "marginal", "chaotic"), tolerance=0.25),
    mistakes=[
        Mistake(
            "whole-grid",
            edited(_table, _regime_shares=_shares_of_the_whole_grid),
            "Those are shares of the whole grid. Shares of the coexisting cells add up to 100 in each row.",
        ),
        Mistake(
            "food-counts",
            edited(_table, _regime_shares=_shares_with_empty_meadows),
            "You count cells in which only the food survives. Coexistence needs both species.",
        ),
        Mistake("fractions", lambda: _table() / 100, "Those are fractions of 1. The table is in per cent."),
        Mistake("logistic-herd", partial(_table, herbivore), "That is the logistic herd. Sweep ricker_herbivore."),
    ],
    facts=[
        Fact("Each row should add up to 100.", lambda table, at: (table().sum(axis=1), 100)),
    ],
    hints=[
        "Loop over the three values of p. In ec.sweep, **table_grid passes both arrays of the grid by name.",
        "For each atlas, keep the regimes of the cells where both species are alive, and find the share of each kind.",
    ],
    praise="Compare it with the paper's table, one column at a time: which trends are the same?",
)

ricker_doublings = Exercise(
    "ricker_doublings",
    # Where the cycles of periods 2 and 4 have a multiplier of -1.
    Numbers([2.680375, 2.803575], tolerance=0.01, labels=("the second doubling", "the third doubling")),
    mistakes=[
        Mistake("one-early", [2.182, 2.680], "Those are the first two doublings, which begin the periods 2 and 4."),
        Mistake("one-late", [2.803, 2.830], "Those doublings begin the periods 8 and 16. Go back by one."),
        Mistake(
            "food-held-still",
            [2.526, 2.656],
            "Those belong to Ricker's map on a food that never changes. Use both equations, with beta = 0.1.",
        ),
        Mistake("logistic-herd", [3.562, 3.654], "Those belong to the logistic herd. Sweep ricker_herbivore."),
    ],
    facts=[
        Fact(
            "The list should put the smaller alpha first, since period 4 comes before period 8.",
            lambda births, at: births()[0] < births()[1],
        ),
    ],
    hints=[
        "Read a rough range from the diagram. Sweep alpha across it in steps of about 0.001.",
        "A comparison such as result.period == 4 is a mask. Use it on your array of alpha, and take the minimum.",
    ],
    praise="The gap between doublings has shrunk about fourfold, which is already near Feigenbaum's constant, 4.669.",
)

ricker_cycle = Exercise(
    "ricker_cycle",
    Plot([Points("the cycle of period 8", partial(_ricker_attractor, 2.95, 8))], alone=True),
    mistakes=[
        Mistake(
            "period-four",
            [Points("the cycle of period 4", partial(_ricker_attractor, 2.9, 4))],
            "Your cycle has only four points. Its period has to double once more.",
        ),
        *(
            Mistake(
                name,
                [Points("a shorter cycle", partial(_ricker_attractor, births, period))],
                f"That is alpha = {births}, whose cycle has period {period}. Try the other values of alpha.",
            )
            for name, births, period in [("first-alpha", 2.75, 2), ("second-alpha", 2.8, 2), ("third-alpha", 2.85, 4)]
        ),
        Mistake(
            "logistic-herd",
            [Points("the logistic cycle", partial(_logistic_attractor, 3.75, 8))],
            "That is the cycle of the logistic herd. Use ricker_herbivore, and one of the task's values of alpha.",
        ),
    ],
    hints=[
        "The result of ec.lyapunov has a period, and so has a sweep. Try each of the eight values of alpha.",
        "Follow the orbit with a transient of 10,000 steps, and plot its states as dots in the plane.",
    ],
    praise="The points lie in four close pairs, because the cycle has just doubled from period 4.",
)

ricker_attractor = Exercise(
    "ricker_attractor",
    _Magnified(
        [
            Cloud("the whole attractor", partial(_ricker_attractor, 3.9, 200_000)),
            Cloud("the attractor inside the window", _ricker_window),
        ]
    ),
    mistakes=[
        Mistake(
            "logistic-herd",
            [Cloud("the logistic attractor", partial(_logistic_attractor, 3.9, 20_000))],
            "That is the attractor of the logistic herd. Use ricker_herbivore.",
        ),
        Mistake(
            "window-only",
            [Cloud("the attractor inside the window", _ricker_window)],
            "The window is right. Draw the whole attractor too, in another panel of the same figure.",
        ),
    ],
    hints=[
        "One orbit serves both panels. plt.subplots(1, 2) returns the figure and a pair of axes.",
        "Draw the same dots in both panels, and then set xlim and ylim in the second.",
    ],
    praise="Each strand splits into thinner strands, so this attractor is a fractal too.",
)

lesson = Lesson(
    "11-fertilisation",
    rescaling,
    food_balance,
    steady_herd,
    enrichment_diagram,
    backfire,
    graze,
    lasting_start,
    regime_shares,
    area_change,
    ricker_flip,
    ricker_table,
    ricker_doublings,
    ricker_cycle,
    ricker_attractor,
)
