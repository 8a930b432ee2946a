"""Lesson 07: three models of mutation and predation, after sections 1-3.3 of Abernethy and McCartney (2016)."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import fsolve

import ecochaos as ec
from ecochaos.checking import Exercise, Fact, Formula, Function, Inputs, Lesson, Mistake, Plot, Points, cases, edited
from ecochaos.models import competing_predator, independent_predator, pure_predator

x, y, r, c, p, a, b, tau = sp.symbols("x y r c p a b tau")

RATES = {"r": (2.1, 4.0), "c": (0.2, 4.0)}
MUTATION = {"p": (0.01, 0.3)}
FLOOR = 1e-6
RARE = 0.001  # the paper's mutation rate

ROOM = 1 - x - y
PREY = (1 - p) * r * x * ROOM - c * x * y
MUTANTS = p * r * x * ROOM
OWN_YOUNG = 2 * r / 3 * (1 + x) * y * ROOM
LONE = 1 - 3 / (2 * r)


def _step(x: float, y: float, r: float, c: float, p: float) -> tuple[float, float]:
    """Return model 3's next state, before the floor."""
    births = r * x * (1 - x)
    return (1 - p) * births - c * x * y, p * births + r / 2 * (1 + x) * y * (1 - y)


def _floored(values: Sequence[float]) -> list[float]:
    return [value if value >= FLOOR else 0 for value in values]


def _own_niche(x: float, y: float, r: float, c: float, p: float) -> list[float]:
    return _floored(_step(x, y, r, c, p))


def _from_the_new_x(x: float, y: float, r: float, c: float, p: float) -> list[float]:
    x = _own_niche(x, y, r, c, p)[0]
    return [x, _own_niche(x, y, r, c, p)[1]]


def _with_x_overwritten(x: float, y: float, r: float, c: float, p: float) -> list[float]:
    x = _step(x, y, r, c, p)[0]
    return _floored([x, _step(x, y, r, c, p)[1]])


def _with_one_floor(*arguments: float) -> list[float]:
    new_x, new_y = _step(*arguments)
    return [0, new_y] if new_x < FLOOR else _floored([new_x, new_y])


def _niche_cases(rng: np.random.Generator) -> list[Inputs]:
    rates = {"r": (2, 4), "c": (0.2, 1), "p": (0.01, 0.2)}
    groups = [
        cases(3, x=(0.1, 0.5), y=(0.1, 0.4), **rates),
        cases(1, x=(0.6, 0.9), y=(0.6, 0.9), r=(2, 3), c=(4, 6), p=(0.01, 0.2)),  # more are eaten than were born
        cases(1, x=(0.2, 0.5), y=(1.2, 1.4), **rates),  # the predators overflow their niche
        cases(1, x=(1e-7, 2e-7), y=(0.1, 0.4), **rates),  # positive, but under the floor
        cases(1, x=(2e-5, 5e-5), y=0, r=(2, 4), c=(0.2, 1), p=RARE),  # and the same for the first mutants
        cases(1, x=(5e-4, 6e-4), y=0, r=(2.2, 3), c=(0.2, 1), p=RARE),  # mutants just over the floor
        cases(1, x=(0.6, 0.9), y=(1.2, 1.4), r=(2, 3), c=(4, 6), p=(0.01, 0.2)),  # both are lost in the same step
    ]
    return [at for group in groups for at in group(rng)]


def _pair(trace: sp.Expr, det: sp.Expr) -> list[sp.Expr]:
    return [(trace + sign * sp.sqrt(trace**2 - 4 * det)) / 2 for sign in (1, -1)]


def _returns(model: ec.Map, r: float, c: float) -> Sequence[int]:
    """Return every number of steps, up to 50, after which the orbit is back where the transient left it."""
    states = ec.orbit(model, r=r, c=c, p=RARE, transient=5000, steps=50, progress=False).states
    return [k for k in range(1, 51) if np.abs(states[k] - states[0]).max() < 1e-6]


def _cycle_length(model: ec.Map, r: float, c: float) -> int:
    return min(_returns(model, r, c), default=0)


def _cycle_cases(rng: np.random.Generator) -> list[Inputs]:
    """Stay well inside each regime, where a cycle has long since closed. The last two try the threshold of 1e-6."""
    groups = [
        cases(1, model=pure_predator, r=(2.3, 2.9), c=(0.5, 3)),
        cases(2, model=pure_predator, r=(3.12, 3.3), c=(0.5, 3)),
        cases(1, model=pure_predator, r=[3.65, 3.7, 3.75], c=[0.5, 1.0, 2.0]),  # chaos, with no window near
        cases(1, model=competing_predator, r=(3.6, 3.8), c=(0.35, 0.45)),
        cases(1, model=competing_predator, r=(3.79, 3.81), c=(0.27, 0.29)),
        cases(1, model=independent_predator, r=(6.3, 6.6), c=(0.5, 3)),  # x stays at 0 while y goes round a 2-cycle
        cases(1, model=independent_predator, r=3.73, c=0.58),  # the longest cycle that the task allows
        cases(1, model=independent_predator, r=3.74, c=0.658),  # and one of 51 steps, which is too long
        cases(1, model=pure_predator, r=2.9945, c=1.0),  # a dying spiral, whose steps are down to 3e-7
        cases(1, model=pure_predator, r=2.996, c=1.0),  # and one whose steps are still 7e-6
    ]
    return [at for group in groups for at in group(rng)]


@cache
def _flip_equations() -> Callable[..., list[float]]:
    """Return what vanishes at a fixed point of model 2 with a multiplier of -1, in terms of (x, y, c) and r."""
    step = sp.Matrix([PREY, MUTANTS + OWN_YOUNG]).subs(p, RARE)
    flip = (step.jacobian([x, y]) + sp.eye(2)).det(method="berkowitz")
    equations: Callable[..., list[float]] = sp.lambdify([(x, y, c), r], [step[0] - x, step[1] - y, flip])
    return equations


def _calming_appetite(r: float) -> float:
    return float(fsolve(_flip_equations(), (0.2, 0.45, 0.5), args=(r,))[2])


def _calming_cases(rng: np.random.Generator) -> list[Inputs]:
    """In the middle span the edge is a little above 0.5, so a search in steps of 0.05 overshoots it."""
    return [at for span in [(3.4, 3.5), (3.6, 3.63), (3.8, 3.9)] for at in cases(1, r=span)(rng)]


def _comes_to_rest(r: float, c: float) -> bool:
    return _cycle_length(competing_predator, r, float(np.clip(c, 0, 1))) == 1


def _prey_against_appetite(statistic: Callable[[np.ndarray], float]) -> np.ndarray:
    rows = []
    for appetite in np.linspace(0, 1, 21):
        run = ec.orbit(competing_predator, r=3.9, c=appetite, p=RARE, transient=5000, steps=10_000, progress=False)
        rows.append((appetite, statistic(run["x"])))
    return np.array(rows)


def _coexistence_jacobian(at: Any) -> np.ndarray:
    """Return model 1's Jacobian at p = 0, at the fixed point with both species."""
    r, c = at.r, at.c
    x, y = 1 / r, (r - 2) / (r + c)
    return np.array([[r * (1 - 2 * x - y) - c * y, -(r + c) * x], [r * y, r * x]])


# At the chaotic appetites, the lowest of 10,000 densities varies from orbit to orbit by up to 0.005. At c = 0.1 it
# depends on a rare excursion and varies by 0.035, so one of the 21 points may miss.
LOWEST = Points("the lowest prey density", partial(_prey_against_appetite, np.min), tolerance=0.04, share=0.95)
MEAN = Points("the mean prey density", partial(_prey_against_appetite, np.mean), tolerance=0.02, share=0.95)

maynard_smith_point = Exercise(
    "maynard_smith_point",
    Formula([b / a, (a - 1) ** 2 / (a * c)], {"a": (1.2, 3.0), "b": (0.5, 4.0), "c": (0.2, 4.0)}, labels=("x", "y")),
    mistakes=[
        Mistake("swapped", [(a - 1) ** 2 / (a * c), b / a], "The entries are swapped. The prey come first."),
        Mistake("prey-alone", [b, 0], "That is a fixed point, but it has no predators in it."),
        Mistake(
            "growth-zero",
            [b / a, (a - (a - 1) / a) / c],
            "Your x is right, but your y makes the prey's growth factor 0. At a fixed point of a map it is 1.",
        ),
        Mistake(
            "no-crowding",
            [b / a, (a - 1) / c],
            "Your x is right, but your y leaves out the prey's density dependence, the term with x**2.",
        ),
    ],
    facts=[
        Fact(
            "At the fixed point, the predators' per capita growth factor should be 1.",
            lambda point, at: (at.a * point()[0] / at.b, 1),
        ),
        Fact(
            "At the fixed point, the prey's per capita growth factor should be 1.",
            lambda point, at: (at.a - (at.a - 1) * point()[0] / at.b - at.c * point()[1], 1),
        ),
    ],
    hints=[
        "Begin with the predators. Their per capita growth factor is a*x/b, which holds no y.",
        "The prey's growth factor is a - (a - 1)*x/b - c*y. Set it to 1, put in your x, and solve for y.",
    ],
    praise="The predators' equation sets the density of the prey. Try a = 1.8 and b = c = 1 against the figure.",
)

prey_figure = Exercise(
    "prey_figure",
    Plot([LOWEST, MEAN]),
    mistakes=[
        Mistake(
            "with-transient",
            [Points("the lowest density", partial(edited(_prey_against_appetite, {"5000": "0"}), np.min))],
            "Your lowest densities come from the first swings, before the predators are common. Discard the transient.",
        ),
        Mistake(
            "no-mutation",
            [Points("the mean density", partial(edited(_prey_against_appetite, RARE=0), np.mean), tolerance=0.02)],
            "The appetite changes nothing in your figure. Does each orbit get its own c? And is p = 0.001? With p = 0 "
            "no predator is ever born.",
        ),
        Mistake(
            "highest",
            [Points("the highest density", partial(_prey_against_appetite, np.max), tolerance=0.04, share=0.9)],
            "You draw the highest prey density. We want the lowest and the mean.",
        ),
    ],
    hints=[
        "Start with two empty lists. Loop over the appetites, and append `prey.min()` to one and `prey.mean()` to the "
        "other.",
        "Afterwards make `fig, ax = plt.subplots()`, and call `ax.plot(appetites, your_list, 'o-')` for each list.",
    ],
    praise="The two curves meet where the swings stop: at a fixed point, the lowest density is also the mean.",
)

euler_modulus = Exercise(
    "euler_modulus",
    Formula(sp.sqrt(1 + a * tau**2), {"a": (0.2, 3.0), "tau": (0.05, 0.5)}),
    mistakes=[
        Mistake("squared", 1 + a * tau**2, "That is the determinant, which is the square of the modulus."),
        Mistake(
            "sign",
            sp.sqrt(1 - a * tau**2),
            "The sign under your square root is wrong. Check the signs of the off-diagonal entries, and of their "
            "product in the determinant. If you used the multipliers, did you square the i as well?",
        ),
        Mistake(
            "imaginary-part",
            tau * sp.sqrt(a),
            "That is only the imaginary part. Did you differentiate the x and the y that stand alone in the map?",
        ),
    ],
    facts=[
        Fact(
            "With tau changed to 0 the map changes nothing, so the modulus should be 1.",
            lambda modulus, at: (modulus(tau=0), 1),
        ),
        Fact(
            "The square of a complex pair's modulus should equal the determinant of the Jacobian.",
            lambda modulus, at: np.isclose(modulus() ** 2, 1 + at.a * at.tau**2),
        ),
    ],
    hints=[
        "Differentiate each right-hand side with respect to x and to y. Then put x = y = 1.",
        "The product of a complex pair is the square of its modulus. It is also the determinant of the Jacobian.",
    ],
    praise="It exceeds 1 for every step, however short. Without density dependence, the swings of this map only grow.",
)

shared_habitat = Exercise(
    "shared_habitat",
    Formula(
        [PREY, MUTANTS + OWN_YOUNG],
        {"x": (0.05, 0.45), "y": (0.05, 0.45)} | RATES | MUTATION,
        labels=("x", "y"),
    ),
    mistakes=[
        Mistake(
            "no-mutants",
            [PREY, OWN_YOUNG],
            "Your prey lose their mutant young, but those never join the predators. With y = 0, how would y begin?",
        ),
        Mistake(
            "per-head",
            [PREY, MUTANTS + OWN_YOUNG / y],
            "Your second equation adds the young of a single predator. How many predators are breeding?",
        ),
        Mistake(
            "own-room",
            [PREY, MUTANTS + OWN_YOUNG / ROOM * (1 - y)],
            "Your predators are crowded only by one another, but in this model the prey take up their room too.",
        ),
        Mistake(
            "no-bonus",
            [PREY, MUTANTS + OWN_YOUNG / (1 + x)],
            "Your predators gain nothing from their prey. One factor of their numerical response is missing.",
        ),
        Mistake(
            "helpful-predators",
            [PREY + 2 * c * x * y, MUTANTS + OWN_YOUNG],
            "Your prey gain by being eaten. Check the sign of the term with c.",
        ),
    ],
    facts=[
        Fact(
            "The next x should equal that of model 1.",
            lambda pair, at: np.isclose(pair()[0], float(PREY.subs(vars(at)))),
        ),
        Fact(
            "With y changed to 0, the next y should be the mutants alone: the share p of the prey's births.",
            lambda pair, at: (pair(y=0)[1], at.p * at.r * at.x * (1 - at.x)),
        ),
        Fact(
            "With x changed to 0, the predators should follow a logistic map with two thirds of the birth rate r.",
            lambda pair, at: (pair(x=0)[1], 2 * at.r / 3 * at.y * (1 - at.y)),
        ),
    ],
    hints=[
        "Only F_2 differs from model 1. Write it down first, as a product of three factors.",
        "F_2 is the birth rate, times the share of the habitat that is free, times the bonus. Then multiply it by y.",
    ],
    praise="Put x = 0, and the predators are left with a logistic map of their own.",
)

own_niche = Exercise(
    "own_niche",
    Function(_own_niche, _niche_cases, labels=("x", "y"), tolerance=1e-12, forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "shared-habitat",
            edited(_own_niche, _step=edited(_step, {"(1 - x)": "(1 - x - y)", "(1 - y)": "(1 - x - y)"})),
            "Your two species still compete for room. In model 3 each is crowded only by its own kind.",
        ),
        Mistake(
            "new-x",
            _from_the_new_x,
            "Your new y is worked out from the new x. Find both new values before you overwrite either.",
        ),
        Mistake(
            "no-floor",
            _step,
            "The equations are right, but your populations can go negative. Apply the floor to each new value.",
        ),
        Mistake(
            "floor-at-zero",
            edited(_own_niche, _floored=edited(_floored, FLOOR=0)),
            "You catch negative numbers, but let a population below 1e-6 live on. Is your floor at 0, or too low?",
        ),
        Mistake(
            "raised-to-floor",
            lambda *arguments: np.maximum(_step(*arguments), FLOOR),
            "You lift a tiny population up to the floor, so nothing can ever die out. Below the floor it is lost.",
        ),
        Mistake(
            "floor-too-high",
            edited(_own_niche, _floored=edited(_floored, FLOOR=10e-6)),
            "You delete a population that is just above the floor. Is your floor too high? A millionth is typed 1e-6, "
            "not 10e-6.",
        ),
        Mistake(
            "overwritten-x",
            _with_x_overwritten,
            "You overwrite x before the equation for y has used it. Give the two new values names of their own.",
        ),
        Mistake(
            "one-floor",
            _with_one_floor,
            "When the prey are lost, you skip the predators' floor. Both can go in one step. Have you an `elif`, or "
            "an early `return`, where two `if`s are needed?",
        ),
    ],
    facts=[
        Fact(
            "After the floor, each value should either equal 0 or reach 1e-6.",
            lambda pair, at: (pair() == 0) | (pair() >= FLOOR),
        ),
        Fact(
            "With y changed to 0, the prey's logistic births should be shared out as 1 - p and p, and then floored.",
            lambda pair, at: (pair(y=0), _floored([share * at.r * at.x * (1 - at.x) for share in (1 - at.p, at.p)])),
        ),
        Fact(
            "With x changed to 0, the predators should follow a logistic map with the birth rate r/2, and then the "
            "floor.",
            lambda pair, at: (pair(x=0)[1], _floored([at.r / 2 * at.y * (1 - at.y)])),
        ),
    ],
    hints=[
        "Work out the prey's births once. They appear in both equations, shared out as 1 - p and p.",
        "The free room is 1 - x for the prey and 1 - y for the predators.",
        "`value if value >= 1e-6 else 0` applies the floor. Use it on both new values, last of all.",
    ],
    praise="Notice that a floor need not be final for y: while the prey live, mutation can start it again.",
)

predator_scale = Exercise(
    "predator_scale",
    Formula(1 + c / r, RATES),
    mistakes=[
        Mistake("reciprocal", r / (r + c), "That is y divided by v. We want the factor that turns y into v."),
        Mistake("not-divided", r + c, "The bracket is multiplied by r, so whatever you move into it is divided by r."),
        Mistake("no-crowding", c / r, "That covers the prey that are eaten, but predators also take up room."),
        Mistake("sign", 1 - c / r, "Eating and crowding both harm the prey, so their effects should add."),
    ],
    facts=[
        Fact(
            "From x = y = 0.1, the equation in v = k*y should give the same next x as the equation in y.",
            lambda k, at: (at.r * 0.1 * (1 - 0.1 - k() * 0.1), at.r * 0.1 * (1 - 0.1 - 0.1) - at.c * 0.1 * 0.1),
        ),
    ],
    hints=[
        "Multiply out the prey's equation at p = 0, and collect the two terms that hold x*y.",
        "Together those two terms must equal -r*x*v, which is -r*x*k*y.",
    ],
    praise="So one hungry predator harms the prey as much as k predators that only take up room.",
)

coexistence = Exercise(
    "coexistence",
    Formula([1 / r, (r - 2) / (r + c)], RATES, labels=("x", "y")),
    mistakes=[
        Mistake("swapped", [(r - 2) / (r + c), 1 / r], "The entries are swapped. The prey come first."),
        Mistake("prey-alone", [1 - 1 / r, 0], "That is a fixed point, but it has no predators in it."),
        Mistake(
            "cannibal-model",
            [1 / r, (r - 2) / (r * (1 + c))],
            "Your x is right, but your y belongs to the cannibal model, whose losses are c*y. What are the prey's "
            "losses here? If you worked with v, check the factor that turns it back into y.",
        ),
        Mistake(
            "still-scaled",
            [1 / r, 1 - 2 / r],
            "Your second entry ignores the appetite. Is it still v, the rescaled number of predators?",
        ),
        Mistake(
            "no-crowding",
            [1 / r, (r - 2) / c],
            "Your predators eat the prey but take up none of their room. In model 1 they do both.",
        ),
    ],
    facts=[
        Fact(
            "At the fixed point, the predators' per capita growth factor should be 1.",
            lambda point, at: (at.r * point()[0], 1),
        ),
        Fact(
            "At the fixed point, the prey's per capita growth factor should be 1.",
            lambda point, at: (at.r * (1 - point().sum()) - at.c * point()[1], 1),
        ),
    ],
    hints=[
        "Divide the prey's equation by x and the predators' by y. Set both per capita growth factors to 1.",
        "The predators' equation then has no y left in it, and gives x. Put that into the prey's equation.",
    ],
    praise="The predators' equation sets the number of prey, and a greater appetite only makes the predators fewer.",
)

pure_multipliers = Exercise(
    "pure_multipliers",
    Formula(_pair(sp.S.One, r - 2), RATES, unordered=True),
    mistakes=[
        Mistake(
            "prey-alone",
            [2 - r, r - 1],
            "Those belong to the fixed point with no predators. Use the one at which both species live.",
        ),
        Mistake(
            "diagonal",
            [0, 1],
            "Those are the Jacobian's diagonal entries, which are its eigenvalues only when it is triangular.",
        ),
        Mistake(
            "sign-of-determinant",
            _pair(sp.S.One, 2 - r),
            "Your multipliers are real for every r above 2. Check the sign of the determinant, and the sign in front "
            "of it under the square root.",
        ),
        Mistake(
            "negated",
            _pair(-sp.S.One, r - 2),
            "Both have the wrong sign. The characteristic equation is R**2 - trace*R + determinant = 0.",
        ),
    ],
    facts=[
        Fact(
            "The pair should add up to the trace of the Jacobian at the coexistence fixed point.",
            lambda pair, at: np.isclose(pair().sum(), np.trace(_coexistence_jacobian(at))),
        ),
        Fact(
            "The pair's product should equal the determinant of the Jacobian at the coexistence fixed point.",
            lambda pair, at: np.isclose(pair().prod(), np.linalg.det(_coexistence_jacobian(at))),
        ),
    ],
    hints=[
        "Differentiate first, and put in the fixed point afterwards. `sp.Matrix([f, g]).jacobian([x, y])` will help.",
        "Use `.subs({x: ..., y: ...})`, then simplify the trace and the determinant. Neither holds c.",
        "Solve R**2 - trace*R + determinant = 0, or use the matrix's `.eigenvals()`.",
    ],
    praise="Now put r = 3 into them. Is either one equal to -1?",
)

cycle_length = Exercise(
    "cycle_length",
    Function(_cycle_length, _cycle_cases, forbidden=[ec.lyapunov, ec.sweep, ec.bifurcation]),
    mistakes=[
        Mistake(
            "no-transient",
            edited(_cycle_length, _returns=edited(_returns, {"transient=5000": "transient=0"})),
            "You always return 0. Are you comparing with the start, before the orbit has had time to settle? Or does"
            " your loop begin at 0 further steps, where every state matches itself?",
        ),
        Mistake(
            "one-short",
            lambda model, r, c: max(_cycle_length(model, r, c) - 1, 0),
            "Your cycles are all one step short. A fixed point comes back after 1 step, not after 0.",
        ),
        Mistake(
            "last-return",
            lambda model, r, c: max(_returns(model, r, c), default=0),
            "A cycle also comes back after two laps, or three. You report its last return, and we want the first.",
        ),
        Mistake(
            "always-one",
            lambda model, r, c: 1,
            "You call everything a fixed point. Are you comparing a state with itself?",
        ),
        Mistake(
            "prey-only",
            edited(_cycle_length, _returns=edited(_returns, {".states": ".states[:, 0]"})),
            "You stop as soon as x is back. If the prey have died out, x stands still while y may cycle, so both "
            "must be back at the same step.",
        ),
        Mistake(
            "no-mutation",
            edited(_cycle_length, _returns=edited(_returns, RARE=0)),
            "Those are the cycles of the prey alone. Is p = 0.001? With p = 0 no predator is ever born.",
        ),
        Mistake(
            "gives-up",
            lambda model, r, c: int(_cycle_length(model, r, c) == 1),
            "You find fixed points, but no longer cycle. Is `return 0` inside your loop? It belongs after all 50 "
            "tries.",
        ),
    ],
    facts=[
        Fact(
            "A number of steps other than 0 should bring both x and y back to within 1e-6 of the noted state.",
            lambda period, at: period() in (0, *_returns(at.model, at.r, at.c)),
        ),
    ],
    hints=[
        "`ec.orbit(model, r=r, c=c, p=0.001, transient=5000, steps=50).states` has 51 rows. Row 0 is the one to match.",
        "Loop over k from 1 to 50, and return k as soon as `np.abs(states[k] - states[0]).max()` is small enough.",
    ],
    praise="Now ask it about `pure_predator` with c = 1, at r = 2.9 and at r = 3.1. Compare with the diagram.",
)

lone_predator = Exercise(
    "lone_predator",
    Formula([LONE, 1 - 2 / r], {"r": RATES["r"]}, labels=("model 2", "model 3")),
    mistakes=[
        Mistake("swapped", [1 - 2 / r, LONE], "The entries are swapped. Model 2 comes first."),
        Mistake(
            "prey-rate",
            [1 - 1 / r, 1 - 1 / r],
            "That is where the prey would settle alone. The predators have lower birth rates.",
        ),
        Mistake(
            "inverted-fraction",
            [1 - 2 / (3 * r), 1 - 1 / (2 * r)],
            "Your predators outnumber lone prey, though they breed more slowly. Check how you divided by a fraction.",
        ),
        Mistake("empty-room", [3 / (2 * r), 2 / r], "Those are the shares of the habitat that stay empty."),
    ],
    facts=[
        Fact(
            "With no prey, one step of model 2 should leave its y* as it was.",
            lambda y, at: (2 * at.r / 3 * y()[0] * (1 - y()[0]), y()[0]),
        ),
        Fact(
            "With no prey, one step of model 3 should leave its y* as it was.",
            lambda y, at: (at.r / 2 * y()[1] * (1 - y()[1]), y()[1]),
        ),
        Fact("Each fixed point should lie above 0.", lambda y, at: y() > 0),
    ],
    hints=[
        "With x = 0 there are no mutants and no bonus. What is left is a logistic map, with which birth rate?",
        "A logistic map with the birth rate b has its positive fixed point where b*(1 - y) = 1.",
    ],
    praise="Neither depends on p or c: with no prey there is nobody to mutate, and nobody to eat.",
)

invasion_factor = Exercise(
    "invasion_factor",
    Formula((1 - p) * r * (1 - LONE) - c * LONE, RATES | MUTATION),
    mistakes=[
        Mistake(
            "no-crowding",
            (1 - p) * r - c * LONE,
            "Your newcomers breed as if the habitat were empty, but the predators fill much of it.",
        ),
        Mistake("not-eaten", 3 * (1 - p) / 2, "Rare prey are eaten too. Divide c*x*y by x: does it vanish with x?"),
        Mistake(
            "no-mutation-loss",
            r * (1 - LONE) - c * LONE,
            "That is right at p = 0. In general, some of the newcomers' young are not prey.",
        ),
        Mistake(
            "other-multiplier",
            2 - 2 * r / 3,
            "That multiplier belongs to a change in the predators' own number. We want the one for the prey.",
        ),
    ],
    facts=[
        Fact(
            "At r = 1.5 the predators only just fail to live alone, so rare prey should multiply as in an empty "
            "habitat.",
            lambda factor, at: (factor(r=1.5), (1 - at.p) * 1.5),
        ),
        Fact(
            "Each extra unit of appetite should lower the factor by the density of the resident predators.",
            lambda factor, at: np.isclose(factor() - factor(c=at.c + 1), float(LONE.subs(r, at.r))),
        ),
    ],
    hints=[
        "Every term of the prey's equation holds x. Divide by x, and only then put x = 0.",
        "Replace y with the fixed point of model 2's predators alone, which solves (2*r/3)*(1 - y) = 1.",
    ],
    praise="With no appetite and little mutation it is above 1: on room alone, the faster breeder wins.",
)

exclusion_boundary = Exercise(
    "exclusion_boundary",
    Formula(3 * c / (2 * c - 1), {"c": (0.7, 6.0)}),
    mistakes=[
        Mistake(
            "factor-zero",
            3 * c / (2 * c - 3),
            "There the newcomers leave no young at all. They fail sooner: which growth factor means no change?",
        ),
        Mistake(
            "factor-minus-one",
            3 * c / (2 * c - 5),
            "There the multiplier is -1. Rare prey pass from growth to decline at another value.",
        ),
        Mistake("reciprocal", (2 * c - 1) / (3 * c), "Your curve rises with c, but the atlas's falls. Is that 1/r?"),
        Mistake("negated", 3 * c / (1 - 2 * c), "Your birth rate is negative. Check the signs when you isolate r."),
    ],
    facts=[
        Fact(
            "At that birth rate, with p = 0, the invasion growth factor of the prey should be 1.",
            lambda rate, at: (3 / 2 - at.c * (1 - 3 / (2 * rate())), 1),
        ),
    ],
    hints=[
        "On the boundary, a few prey exactly replace themselves. What is their growth factor then?",
        "Set the invasion growth factor to 1, with p = 0. Multiply through by r, and collect the terms that hold r.",
    ],
    praise="It tends to infinity as c falls to 1/2. Predators with a smaller appetite never exclude their prey.",
)

calming_appetite = Exercise(
    "calming_appetite",
    # The task's 0.02, and a little for slow settling: ec.sweep finds the edge up to 0.0026 above the exact one.
    Function(_calming_appetite, _calming_cases, tolerance=0.023),
    mistakes=[
        Mistake(
            "upper-end",
            lambda r: r / (2 * r - 3),
            "That is where coexistence ends, because the prey are lost. We want the appetite at which the swings stop.",
        ),
        Mistake(
            "first-value",
            lambda r: 0,
            "Your result is always 0, or nearly. Is that the first appetite that you try? Check that your test tells "
            "a fixed point from a cycle.",
        ),
    ],
    facts=[
        Fact("The appetite should lie between 0 and 1.", lambda appetite, at: 0 <= appetite() <= 1),
        Fact(
            "The result should lie so near the edge that an appetite 0.03 above it gives a fixed point.",
            lambda appetite, at: _comes_to_rest(at.r, appetite() + 0.03),
        ),
        Fact(
            "The result should lie so near the edge that an appetite 0.03 below it still gives swings.",
            lambda appetite, at: not _comes_to_rest(at.r, appetite() - 0.03),
        ),
    ],
    hints=[
        "Try appetites from 0 to 1 in steps of 0.005, and keep the first that gives a fixed point.",
        "`ec.sweep(competing_predator, r=r, c=appetites, p=0.001)` tries them all. Look at its `regime` or `period`.",
        "`appetites[result.regime == ec.Regime.FIXED]` lists those that give a fixed point.",
    ],
    praise="Faster breeders need more hunting to stabilise them, but can bear less. The range narrows from both sides.",
)

lesson = Lesson(
    "07-mutant-predators",
    maynard_smith_point,
    shared_habitat,
    lone_predator,
    invasion_factor,
    exclusion_boundary,
    prey_figure,
    calming_appetite,
    predator_scale,
    coexistence,
    pure_multipliers,
    cycle_length,
    own_niche,
    euler_modulus,
)
