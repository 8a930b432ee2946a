"""Lesson 10: a herbivore and its food, after equations (3)-(7) and (29) of McAllister and co-authors."""

import math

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
    Plot,
    Points,
    cases,
    edited,
)

alpha, beta, gamma, i, x0, z0 = sp.symbols("alpha beta gamma i x0 z0")

RATES = {"alpha": (0.3, 2.5), "beta": (0.2, 3.0)}
REGROWTH = {"gamma": (0.3, 2.5)}
START = {"x0": (1.0, 20.0), "z0": (20.0, 100.0)}
GENERATIONS = {"i": range(9)}


def _food_left(x: float, z: float, alpha: float, beta: float, steps: int) -> float:
    for _ in range(steps):
        x, z = alpha * x, z - beta * x
    return z


def _pile_cases(rng: np.random.Generator) -> list[Inputs]:
    herd = {"x0": (5, 20), "z0": (100, 200)}
    dwindling = cases(3, **herd, alpha=(0.4, 0.9), beta=(0.2, 0.9), steps=range(3, 9))
    starving = cases(2, **herd, alpha=(1.4, 1.8), beta=(1.5, 3), steps=range(8, 12))
    steady = cases(1, x0=range(5, 20), z0=range(300, 400), alpha=1, beta=2, steps=range(3, 8))
    unfed = cases(1, **herd, alpha=(0.4, 0.9), beta=(0.2, 0.9), steps=0)
    return [*dwindling(rng), *starving(rng), *steady(rng), *unfed(rng)]


def _meals(count: sp.Expr) -> sp.Expr:
    """Return what one founder and its descendants eat in `count` generations."""
    return beta * (1 - alpha**count) / (1 - alpha)


def _turning_time(z0: float, alpha: float, gamma: float) -> float:
    """Return the time, seldom whole, at which a herbivore just replaces itself."""
    return math.log(alpha * z0) / -math.log(gamma)


def _peak_step(z0: float, alpha: float, gamma: float) -> int:
    return math.ceil(_turning_time(z0, alpha, gamma))


def _peak_cases(rng: np.random.Generator) -> list[Inputs]:
    """Keep the turn away from whole numbers, where two generations tie, and put it on both sides of the halves.

    The earliest and the latest peak that the task allows, 1 and 29, are always among them.
    """
    found: list[Inputs] = []
    steps = [*(np.array([4, 2, 7, 12, 20]) + rng.integers(3, size=5)), 0, 28]
    for k, (step, at) in enumerate(zip(steps, cases(7, z0=(20, 200))(rng), strict=True)):
        turn = step + (0.3, 0.7)[k % 2] + rng.uniform(-0.1, 0.1)
        births = float(f"{rng.uniform(1.5, 3) / at['z0']:.4g}")
        found.append({**at, "alpha": births, "gamma": float(f"{(births * at['z0']) ** (-1 / turn):.5g}")})
    return found


def _grazing_orbit() -> np.ndarray:
    """Return generations 0 to 40 of model (29), with alpha = 0.01, beta = 1 and gamma = 1.1."""
    states = [(10.2, 100.0)]
    for _ in range(40):
        x, z = states[-1]
        states.append((0.01 * z * x, 1.1 * z - x))
    return np.array(states)


food_left = Exercise(
    "food_left",
    Function(_food_left, _pile_cases, tolerance=1e-7, forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "young-eat",
            edited(_food_left, {"beta * x": "beta * (alpha * x)"}),
            "Your founders never eat: your meals begin with generation 1. Each meal is taken by x before it breeds.",
        ),
        Mistake(
            "one-short",
            edited(_food_left, {"range(steps)": "range(steps - 1)"}),
            "You subtract one meal too few. After one step, the founders have already eaten.",
        ),
        Mistake(
            "one-over",
            edited(_food_left, {"range(steps)": "range(steps + 1)"}),
            "You subtract one meal too many. With steps = 0, the pile should be untouched.",
        ),
        Mistake(
            "clipped",
            lambda *arguments: max(_food_left(*arguments), 0),
            "You stop the pile at 0. A real one would stop there, but this model lets it go negative.",
        ),
    ],
    facts=[
        Fact("With steps = 0 the result should be z0.", lambda z, at: (z(steps=0), at.z0)),
        Fact(
            "With steps = 1 the result should be the pile less the founders' meal.",
            lambda z, at: (z(steps=1), at.z0 - at.beta * at.x0),
        ),
        Fact(
            "The second step should take alpha times as much from the pile as the first.",
            lambda z, at: (z(steps=1) - z(steps=2), at.alpha * (at.z0 - z(steps=1))),
        ),
    ],
    hints=[
        "Keep two numbers, x and z, and update them `steps` times. Only the last z is returned.",
        "Inside the loop, `x, z = ..., ...` works out both right-hand sides before it changes either name.",
    ],
    praise="Notice that you never needed z to work out x: this herd cannot tell when its food has gone.",
)

pile_power = Exercise(
    "pile_power",
    Formula(sp.Matrix([[alpha**i, 0], [-_meals(i), 1]]), RATES | GENERATIONS),
    mistakes=[
        Mistake(
            "entry-by-entry",
            [[alpha**i, 0], [(-beta) ** i, 1]],
            "You raised each entry to the power i. That works for a diagonal matrix, but this one is not diagonal.",
        ),
        Mistake(
            "one-term-over",
            [[alpha**i, 0], [-_meals(i + 1), 1]],
            "Your geometric series has one term too many. With i = 0 you should get the identity matrix.",
        ),
        Mistake(
            "equal-meals",
            [[alpha**i, 0], [-i * beta, 1]],
            "In your matrix every generation eats the same amount, although the herd is changing in size.",
        ),
        Mistake(
            "growing-pile",
            [[alpha**i, 0], [_meals(i), 1]],
            "Your herbivores add to the pile. Put i = 1, and compare the signs with those of A.",
        ),
        Mistake(
            "transposed",
            [[alpha**i, -_meals(i)], [0, 1]],
            "Rows and columns are swapped: in your matrix it is the food that changes the herd.",
        ),
    ],
    facts=[
        Fact(
            "At i = 0 the formula should give the identity matrix, entry by entry.",
            lambda power, at: (power(i=0), np.eye(2)),
        ),
        Fact(
            "Each entry of the formula at i + 1 should be that of A times the formula at i.",
            lambda power, at: (power(i=at.i + 1), np.array([[at.alpha, 0], [-at.beta, 1]]) @ power()),
        ),
    ],
    hints=[
        "Three of the four entries follow a pattern that you can read off. The fourth gains one term at each step.",
        "Take out the factor -beta from that entry. What remains is a geometric series: how many terms has it?",
        "The n terms 1 + q + ... + q**(n - 1) add up to (1 - q**n)/(1 - q).",
    ],
    praise="Each column is an orbit: the first of one founder with no pile, the second of a pile with no herd.",
)

leftover = Exercise(
    "leftover",
    Formula(z0 - beta * x0 / (1 - alpha), RATES | {"alpha": (0.1, 0.9)} | START),
    mistakes=[
        Mistake("eaten", beta * x0 / (1 - alpha), "That is the food that gets eaten. How much does it leave?"),
        Mistake(
            "growing-pile",
            z0 + beta * x0 / (1 - alpha),
            "Your pile ends larger than it began. Do you subtract the meals? And with alpha below 1, what is the sign "
            "of your denominator?",
        ),
        Mistake(
            "founders-fast",
            z0 - alpha * beta * x0 / (1 - alpha),
            "You have left out the founders' own meal. Even with alpha = 0, something is eaten.",
        ),
        Mistake("one-meal", z0 - beta * x0, "That feeds the founders, but none of their descendants."),
    ],
    facts=[
        Fact("With no herd, x0 = 0, the whole pile should be left.", lambda left, at: (left(x0=0.0), at.z0)),
        Fact(
            "Taking generation 1 as the start should give the same limit, since the orbit is the same.",
            lambda left, at: (left(x0=at.alpha * at.x0, z0=at.z0 - at.beta * at.x0), left()),
        ),
    ],
    hints=[
        "Generation k eats beta times its own size. Add that up over every k from 0 on.",
        "For 0 < q < 1, the powers of q tend to 0, and 1 + q + q**2 + ... is 1/(1 - q).",
    ],
    praise="If it is negative, then even a dying herd has eaten the whole pile before it goes.",
)

regrown_food = Exercise(
    "regrown_food",
    Formula(
        gamma**i * z0 - beta * x0 * (gamma**i - alpha**i) / (gamma - alpha), RATES | REGROWTH | START | GENERATIONS
    ),
    mistakes=[
        Mistake(
            "no-lost-growth",
            gamma**i * z0 - x0 * _meals(i),
            "You subtract the meals themselves, but not the growth that the eaten food would have made since.",
        ),
        Mistake(
            "growing-pile",
            gamma**i * z0 + beta * x0 * (gamma**i - alpha**i) / (gamma - alpha),
            "Your herbivores add to the food. Put i = 1, and check the sign of the meal and the order of each "
            "subtraction.",
        ),
        Mistake(
            "start-not-fitted",
            gamma**i * z0 + beta * x0 * alpha**i / (gamma - alpha),
            "Your formula obeys the rule, but is not z0 at i = 0. The amount of the gamma mode is not simply z0.",
        ),
        Mistake(
            "eaten-first",
            gamma**i * z0 - gamma * beta * x0 * (gamma**i - alpha**i) / (gamma - alpha),
            "In your formula the herd eats before the food grows. In the model, a meal is taken after the growth.",
        ),
    ],
    facts=[
        Fact("At i = 0 the formula should give z0.", lambda z, at: (z(i=0), at.z0)),
        Fact(
            "The formula's value at i + 1 should follow from its value at i, by the food's equation.",
            lambda z, at: (z(i=at.i + 1), at.gamma * z() - at.beta * at.x0 * at.alpha**at.i),
        ),
    ],
    hints=[
        "Two unknown amounts need two equations. Write down z[0] and z[1], straight from the model.",
        "Solve a + b = z[0] and a*gamma + b*alpha = z[1], by hand or with sp.solve.",
    ],
    praise="Put gamma = 1, and the haystack comes back.",
)

origin_stable = Exercise(
    "origin_stable",
    Condition(
        (alpha < 1) & (gamma < 1), {"alpha": (0.05, 2.5), "beta": (0.1, 5.0), "gamma": (0.05, 2.5)}, on_boundary=True
    ),
    mistakes=[
        Mistake(
            "determinant-only",
            alpha * gamma < 1,
            "That tests only the determinant. A product can be small while one of its factors is large.",
        ),
        Mistake(
            "either",
            (alpha < 1) | (gamma < 1),
            "You ask for only one of the two modes to die away. The other could still carry the orbit away.",
        ),
        Mistake("herd-only", alpha < 1, "That deals with the herd. What does a little food do when nothing eats it?"),
        Mistake(
            "fold-only",
            (1 - alpha) * (1 - gamma) > 0,
            "That is the Jury condition 1 - T + D > 0 alone. It also holds when both modes grow.",
        ),
    ],
    hints=[
        "A linear map's Jacobian is its own matrix. Write that down: it is triangular.",
        "The multipliers are the diagonal entries of that matrix. Each must lie inside the unit circle.",
    ],
    praise="Appetite plays no part: because the food never acts on the herd, beta cannot move a multiplier.",
)

largest_herd = Exercise(
    "largest_herd",
    Formula(
        (gamma - alpha) * z0 / beta,
        RATES | REGROWTH | {"z0": START["z0"]},
        where=lambda alpha, gamma, **_: gamma > alpha + 0.05,
    ),
    mistakes=[
        Mistake(
            "steady-herd",
            (gamma - 1) * z0 / beta,
            "That herd eats exactly the first new growth. But the herd changes too, and the food must keep up.",
        ),
        Mistake("one-meal", gamma * z0 / beta, "That herd gets one full meal, and leaves nothing for its young."),
        Mistake(
            "negated",
            (alpha - gamma) * z0 / beta,
            "Your herd is negative when the food outgrows it. Check the order of a subtraction.",
        ),
        Mistake(
            "upside-down",
            beta * z0 / (gamma - alpha),
            "In your formula, hungrier animals can be kept in greater numbers. Is a fraction upside down?",
        ),
    ],
    facts=[
        Fact("The herd should come out positive whenever gamma > alpha.", lambda herd, at: herd() > 0),
        Fact(
            "The herd should leave some food after its first meal.",
            lambda herd, at: at.gamma * at.z0 > at.beta * herd(),
        ),
        Fact("Doubling z0 should double the herd.", lambda herd, at: (herd(z0=2 * at.z0), 2 * herd())),
    ],
    hints=[
        "The mode of the dominant eigenvalue decides the long run. What sign must its amount have?",
        "For the largest herd that mode is absent, so the food grows as the herd does: z[1] = alpha*z[0].",
    ],
    praise="That start lies on the eigenvector of alpha. With one animal more, the food runs out in the end.",
)

balance_point = Exercise(
    "balance_point",
    Formula([(gamma - 1) / (alpha * beta), 1 / alpha], RATES | {"gamma": (1.1, 3.0)}, labels=("x", "z")),
    mistakes=[
        Mistake(
            "swapped", [1 / alpha, (gamma - 1) / (alpha * beta)], "The herbivores come first, and the food second."
        ),
        Mistake(
            "all-eaten",
            [gamma / (alpha * beta), 1 / alpha],
            "Your herd eats all the food, not just its growth. At a fixed point the next z equals z, not 0.",
        ),
        Mistake(
            "negated",
            [(1 - gamma) / (alpha * beta), 1 / alpha],
            "Your herd is negative when the food grows. Check the signs when you isolate x.",
        ),
        Mistake("origin", [0, 0], "That is a fixed point, but nothing lives there. Find the other."),
        Mistake(
            "times-beta",
            [(gamma - 1) / alpha * beta, 1 / alpha],
            "Your herd is larger when each animal eats more. To divide by a product, put it in brackets.",
        ),
    ],
    facts=[
        Fact(
            "One step of the herd's equation from a fixed point should give the same x again.",
            lambda point, at: (at.alpha * point()[1] * point()[0], point()[0]),
        ),
        Fact(
            "One step of the food's equation from a fixed point should give the same z again.",
            lambda point, at: (at.gamma * point()[1] - at.beta * point()[0], point()[1]),
        ),
    ],
    hints=[
        "Set each next value equal to the present one. Since x is not 0, you may divide the first equation by it.",
        "The herbivores' equation then fixes z, and the food's equation fixes x.",
    ],
    praise="Faster-growing grass gives no more grass at the fixed point, only more animals.",
)

grazing_orbit = Exercise(
    "grazing_orbit",
    Plot([Points("the orbit", _grazing_orbit), Points("the fixed point", [(10, 100)])]),
    mistakes=[
        Mistake(
            "against-time",
            [Points("the herd", lambda: list(enumerate(_grazing_orbit()[:, 0])))],
            "That is the herd against the generation. In the plane, each generation is one point (x, z).",
        ),
        Mistake(
            "young-eat",
            [Points("the orbit", edited(_grazing_orbit, {"1.1 * z - x": "1.1 * z - 0.01 * z * x"}))],
            "Your food is grazed by the new herd. Work out both new values from the old x and z.",
        ),
        Mistake(
            "no-fixed-point",
            [Points("the orbit", _grazing_orbit)],
            "Your orbit is right, but no point is marked at (10, 100). A single point needs a marker, and its "
            "horizontal value comes first.",
        ),
        Mistake(
            "one-short",
            [Points("the orbit", lambda: _grazing_orbit()[:-1])],
            "Your orbit stops at generation 39. Generations 0 to 40 are 41 points: the start and 40 steps.",
        ),
    ],
    hints=[
        "Build model (29) with ec.Map, as the haystack was built, and follow it with ec.orbit for 40 steps.",
        'If the orbit is called run, then run["x"] holds the horizontal values, and run["z"] the vertical ones.',
        "Call ax.plot twice: once for the orbit, and once, with a marker, for the fixed point.",
    ],
    praise="The orbit spirals outwards: each correction overshoots, and the perturbation grows.",
)

balance_jury = Exercise(
    "balance_jury",
    Formula(
        [gamma - 1, 3 * gamma + 1, 2 - 2 * gamma],
        RATES | {"gamma": (1.1, 3.0)},
        labels=("fold", "flip", "neimark_sacker"),
    ),
    mistakes=[
        Mistake(
            "at-the-origin",
            [1 - gamma, 1 + gamma, 1],
            "Those belong to the origin. Put the other fixed point into the Jacobian.",
        ),
        Mistake(
            "sign-in-determinant",
            [1 - gamma, 3 + gamma, 0],
            "Your determinant is 1 whatever gamma is. In a*d - b*c, one of b and c is itself negative.",
        ),
        Mistake(
            "no-feedback",
            [0, 2 + 2 * gamma, 1 - gamma],
            "Those are the quantities of a triangular Jacobian. Each next value now depends on both x and z: has an "
            "off-diagonal entry been lost, from the matrix or from its determinant?",
        ),
        Mistake(
            "fold-and-flip",
            [3 * gamma + 1, gamma - 1, 2 - 2 * gamma],
            "Your first two quantities are in each other's places. Check their order, and the sign of your trace: "
            "the first is the one in which the trace is subtracted.",
        ),
    ],
    facts=[
        Fact(
            "Whatever T and D are, the first two quantities and twice the third should add up to 4.",
            lambda jury, at: (jury() @ [1, 1, 2], 4),
        ),
    ],
    hints=[
        "Differentiate both right-hand sides with respect to x and to z. Only then put in the fixed point.",
        "Build the model with ec.Map. Then ec.fixed_points(model) lists the points, model.jacobian_at(point) gives "
        "the matrix, and ec.jury_conditions does the rest.",
    ],
    praise="Neither alpha nor beta is left: they only set the units in which food and animals are counted.",
)

unchecked_herd = Exercise(
    "unchecked_herd",
    Formula(
        x0 * (alpha * z0) ** i * gamma ** (i * (i - 1) / 2),
        {"alpha": (0.5, 2.0), "gamma": (0.7, 1.5), "x0": START["x0"], "z0": (1.0, 3.0)} | GENERATIONS,
    ),
    mistakes=[
        Mistake(
            "new-food",
            x0 * (alpha * z0) ** i * gamma ** (i * (i + 1) / 2),
            "Your exponent of gamma is 1 at i = 1, but generation 1 depends on z0 alone. Does your herd breed on the "
            "next generation's food, or does your sum of exponents run one term too far?",
        ),
        Mistake(
            "constant-food", x0 * (alpha * z0) ** i, "That is the herd on a food that never changes. Where is gamma?"
        ),
        Mistake(
            "last-factor",
            x0 * (alpha * z0) ** i * gamma ** (i * (i - 1)),
            "Your exponent of gamma is twice too large. Is a division by 2 missing, or did you use the last "
            "generation's growth factor for all i steps?",
        ),
        Mistake(
            "food-once",
            x0 * alpha**i * z0 * gamma ** (i * (i - 1) / 2),
            "The starting food appears only once in your formula, but it is part of every generation's factor.",
        ),
        Mistake(
            "final-food",
            x0 * (alpha * z0 * gamma**i) ** i,
            "Your exponent of gamma is i*i, as if every generation bred on the food of generation i. Each one breeds "
            "on the food of its own time.",
        ),
        Mistake(
            "bare-exponent",
            x0 * (alpha * z0 * gamma) ** i * (i - 1) / 2,
            "Only the first i is in gamma's exponent, because ** acts before * and /. Put the whole exponent in "
            "brackets.",
        ),
    ],
    facts=[
        Fact("At i = 0 the formula should give x0.", lambda x, at: (x(i=0), at.x0)),
        Fact(
            "The formula's value at i + 1 should be its value at i, times alpha, times the food of generation i.",
            lambda x, at: (x(i=at.i + 1), at.alpha * at.z0 * at.gamma**at.i * x()),
        ),
    ],
    hints=[
        "Solve for the food first: with beta = 0 its growth is Malthusian. Then write out x[1], x[2] and x[3].",
        "x[i] is x0 times a product of i factors, for k = 0 to i - 1. Collect the powers of gamma by adding exponents.",
        "The whole numbers from 1 to n add up to n*(n + 1)/2. What is n here?",
    ],
    praise="With the square of i in an exponent, it ends by rising or falling faster than any geometric sequence.",
)

peak_step = Exercise(
    "peak_step",
    Function(_peak_step, _peak_cases),
    mistakes=[
        Mistake(
            "one-early",
            lambda *at: _peak_step(*at) - 1,
            "That is the last generation which more than replaces itself. So the one after it is larger still.",
        ),
        Mistake(
            "one-late",
            lambda *at: _peak_step(*at) + 1,
            "By then the herd has begun to fall. The start is generation 0, and each herd breeds on its own z.",
        ),
        Mistake(
            "not-whole",
            _turning_time,
            "That is when the growth factor passes through 1, which is between generations. Which whole one is next?",
        ),
        Mistake(
            "nearest",
            lambda *at: round(_turning_time(*at)),
            "You round to the nearest generation, but the herd grows whenever its factor is above 1, however slightly.",
        ),
    ],
    facts=[
        Fact("The result should count whole generations.", lambda step, at: np.isclose(step(), np.round(step()))),
        Fact(
            "The largest generation should have a smaller one after it.",
            lambda step, at: at.alpha * at.z0 * at.gamma ** step() < 1,
        ),
        Fact(
            "The largest generation should have a smaller one before it.",
            lambda step, at: at.alpha * at.z0 * at.gamma ** (step() - 1) > 1,
        ),
    ],
    hints=[
        "You do not need the herd's size. Ask only whether each generation is larger than the one before.",
        "The herd is multiplied by alpha*z[i]. Follow the food, and count the steps until that factor is below 1.",
    ],
    praise="The herd is at its largest just when the food has become too scarce to maintain it.",
)

lesson = Lesson(
    "10-grazing",
    food_left,
    leftover,
    balance_point,
    grazing_orbit,
    balance_jury,
    pile_power,
    regrown_food,
    origin_stable,
    largest_herd,
    unchecked_herd,
    peak_step,
)
