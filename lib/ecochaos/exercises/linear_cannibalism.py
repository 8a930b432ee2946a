"""Lesson 03: the linear model of cannibalism, after Abernethy and McCartney's equations (4)-(10) and (22)."""

import math

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import Condition, Exercise, Fact, Formula, Function, Inputs, Lesson, Mistake, cases, edited

r, c, p, i, x0, R, R_plus, R_minus = sp.symbols("r c p i x0 R R_plus R_minus")

RATES = {"r": (0.5, 4.0), "c": (0.2, 4.0), "p": (0.05, 0.5)}
FOUNDERS = {"x0": (1.0, 100.0)}
GENERATIONS = {"i": range(9)}
TRACE, DET = (1 - p) * r, c * p * r


def _roots(trace: sp.Expr, det: sp.Expr) -> list[sp.Expr]:
    return [(trace + sign * sp.sqrt(trace**2 - 4 * det)) / 2 for sign in (1, -1)]


ROOTS = dict(zip(["R_plus", "R_minus"], _roots(TRACE, DET), strict=True))
TIPPING_POINT = 1 / (1 - p * (1 + c))


def _census(x: float, y: float, r: float, c: float, p: float, steps: int) -> np.ndarray:
    rows = [(x, y)]
    for _ in range(steps):
        x, y = (1 - p) * r * x - c * y, p * r * x
        rows.append((x, y))
    return np.array(rows)


def _census_in_array_like_start(x0: float, y0: float, r: float, c: float, p: float, steps: int) -> np.ndarray:
    rows = np.array([(x0, y0)] * (steps + 1))
    for step in range(steps):
        rows[step + 1] = _census(rows[step, 0], rows[step, 1], r, c, p, 1)[1]
    return rows


def _census_cases(rng: np.random.Generator) -> list[Inputs]:
    founders = {"x0": (10, 100), "y0": (1, 5)}
    growing = cases(3, **founders, r=(1.5, 3), c=(0.1, 0.5), p=(0.05, 0.2), steps=range(4, 9))
    crashing = cases(2, **founders, r=(1, 2), c=(3, 5), p=(0.3, 0.5), steps=range(6, 10))
    whole_numbers = {"x0": 100, "y0": 0, "r": 2, "c": 1, "p": 0.125, "steps": 5}
    return [*growing(rng), *crashing(rng), whole_numbers]


def _turn(r: float, c: float, p: float) -> float:
    return math.acos((1 - p) * r / (2 * math.sqrt(c * p * r)))


def _crash_step(r: float, c: float, p: float) -> int:
    return math.floor(math.pi / _turn(r, c, p))


def _crash_cases(rng: np.random.Generator) -> list[Inputs]:
    """Aim for the middle of each whole number of steps, so that rounding cannot move the answer.

    The last takes three dozen generations, and falls below one animal long before it turns negative.
    """
    found: list[Inputs] = []
    rates = [*cases(6, r=(1.0, 3.0), p=(0.1, 0.3))(rng), *cases(1, r=(1.7, 1.8), p=(0.1, 0.2))(rng)]
    for step, at in zip((4, 2, 7, 3, 12, 25, 36), rates, strict=True):
        turn = math.pi / (step + rng.integers(3) + rng.uniform(0.3, 0.7))
        appetite = at["r"] * (1 - at["p"]) ** 2 / (4 * at["p"] * math.cos(turn) ** 2)
        found.append({"r": at["r"], "c": float(f"{appetite:.6g}"), "p": at["p"]})
    return found


census = Exercise(
    "census",
    Function(_census, _census_cases, labels=("x", "y"), rows="step", tolerance=1e-7, forbidden=[ec.orbit]),
    mistakes=[
        Mistake(
            "new-x",
            edited(_census, {"x, y = ": "x = ", ", p * r * x": "\ny = p * r * x"}),
            "Your cannibals are born to the new x, but their parents are the old one. "
            "Work out both new values before you overwrite either.",
        ),
        Mistake(
            "no-start",
            lambda *arguments: _census(*arguments)[1:],
            "Your rows begin at generation 1. The first row should be the start, (x0, y0).",
        ),
        Mistake(
            "one-short",
            lambda *arguments: _census(*arguments)[:-1],
            "You stop one generation early. With the start, `steps` steps make steps + 1 rows.",
        ),
        Mistake(
            "all-ordinary",
            edited(_census, {"(1 - p) * r": "r"}),
            "You count every birth as an ordinary animal, and then count some again as cannibals.",
        ),
        Mistake(
            "clipped",
            edited(_census, {"rows.append": "x = max(x, 0)\nrows.append"}),
            "You stop x at 0. That is good biology, but this model has no such rule: let x go negative.",
        ),
        Mistake(
            "whole-numbers",
            _census_in_array_like_start,
            "Your counts lose their fractions when the start is a whole number. An array made from integers "
            "holds only integers, so make yours with np.zeros, or with dtype=float.",
        ),
    ],
    facts=[
        Fact("The first row should be the start.", lambda rows, at: (rows()[0], [at.x0, at.y0])),
        Fact(
            "Each generation's cannibals should be the share p of the births one generation before.",
            lambda rows, at: (rows()[1:, 1], at.p * at.r * rows()[:-1, 0]),
        ),
    ],
    hints=[
        "Begin a list with the pair (x0, y0), and append one pair for each step.",
        "Python works out the whole right-hand side of `x, y = ..., ...` before it changes either name.",
    ],
    praise="Notice that each y depends only on the x of one generation before.",
)

step_matrix = Exercise(
    "step_matrix",
    Formula(sp.Matrix([[(1 - p) * r, -c], [p * r, 0]]), RATES),
    mistakes=[
        Mistake(
            "transposed",
            [[(1 - p) * r, p * r], [-c, 0]],
            "Rows and columns are swapped. A row is one equation, and a column is one variable.",
        ),
        Mistake(
            "helpful-cannibals",
            [[(1 - p) * r, c], [p * r, 0]],
            "In your matrix the cannibals add to the ordinary population. Look at the signs in the first row.",
        ),
        Mistake(
            "immortal-cannibals",
            [[(1 - p) * r, -c], [p * r, 1]],
            "Your cannibals live on into the next generation. Does y appear in its own equation?",
        ),
        Mistake(
            "swapped-second-row",
            [[(1 - p) * r, -c], [0, p * r]],
            "In your matrix the cannibals breed. The first column multiplies x, and the second multiplies y.",
        ),
    ],
    hints=[
        "Write each equation as (something) * x + (something) * y. A variable that is absent has the coefficient 0.",
        "The first equation's two coefficients make the first row: sp.Matrix([[.., ..], [.., ..]]).",
    ],
    praise="Each column says what one animal of that kind contributes to the next generation.",
)

roots = Exercise(
    "roots",
    Formula(_roots(TRACE, DET), RATES, unordered=True),
    mistakes=[
        Mistake(
            "sign-of-losses",
            _roots(TRACE, -DET),
            "Your roots are real however hungry the cannibals are. Check the sign of the constant term in your "
            "characteristic equation, once everything is on one side. Then check the sign under the square root.",
        ),
        Mistake(
            "negated",
            _roots(-TRACE, DET),
            "Both roots have the wrong sign: with c = 0 one should be the ordinary animals' own growth factor.",
        ),
        Mistake(
            "not-halved",
            [2 * root for root in _roots(TRACE, DET)],
            "Both are twice too large. Is the division by 2 there?",
        ),
        Mistake(
            "no-mutation-loss",
            _roots(r, DET),
            "With c = 0 your larger root is r, yet even harmless cannibals take a share of the births.",
        ),
        Mistake(
            "no-delay",
            [0, (1 - p) * r - c * p * r],
            "One of your roots is 0, so your equation ties only two generations together. y[i+1] comes from x[i], "
            "not from x[i+1].",
        ),
        Mistake(
            "double-equals",
            [],
            "Your list of roots is empty. Did you write the equation with == ? Use sp.Eq.",
        ),
        Mistake(
            "lost-bracket",
            [root + (1 - p) * r / 2 for root in _roots(TRACE, DET)],
            "Only your square root is divided by 2. Put brackets round the whole top of the fraction.",
        ),
        Mistake(
            "zero-kept",
            [0, *_roots(TRACE, DET)],
            "Two of those are right. Leave out 0, which only says that an empty habitat stays empty.",
        ),
    ],
    facts=[
        Fact(
            "The two roots should add up to the sum of the projection matrix's diagonal entries.",
            lambda roots, at: (roots().sum(), (1 - at.p) * at.r),
        ),
        Fact(
            "The product of the two roots should be the projection matrix's determinant.",
            lambda roots, at: (roots().prod(), at.c * at.p * at.r),
        ),
    ],
    hints=[
        "The second equation says what y is in terms of the x before it. Use that to replace y in the first.",
        "You now have x[i+2] in terms of x[i+1] and x[i]. Put x[i] = R**i, and divide by R**i.",
        "That leaves the characteristic equation. sp.solve(quadratic, R) returns the list that you need.",
    ],
    praise="Their sum is the sum of the matrix's diagonal entries, and their product is its determinant.",
)

oscillates = Exercise(
    "oscillates",
    Condition(r * (1 - p) ** 2 < 4 * c * p, RATES, on_boundary=True),
    mistakes=[
        Mistake(
            "reversed",
            r * (1 - p) ** 2 > 4 * c * p,
            "That is the condition for real roots. Which sign under a square root gives complex ones?",
        ),
        Mistake(
            "lost-four",
            r * (1 - p) ** 2 < c * p,
            "The form is right, but your cannibals have to be four times too hungry. Check the discriminant.",
        ),
        Mistake(
            "lost-square",
            r * (1 - p) < 4 * c * p,
            "Your condition has one factor (1 - p) too few. Did you square the whole coefficient of R?",
        ),
    ],
    hints=[
        "A quadratic has complex roots when its discriminant is negative.",
        "The discriminant is what stands under the square root in your roots. Write `that expression < 0`.",
    ],
    praise="More births keep the roots real. More appetite or more mutation makes the population oscillate.",
)

eigenvector = Exercise(
    "eigenvector",
    Formula([R_plus, p * r], RATES, derived=ROOTS, any_scale=True),
    mistakes=[
        Mistake(
            "upside-down",
            [p * r, R_plus],
            "The ratio of your entries is upside down. Do the ordinary animals come first? If they do, put your vector "
            "back into one row of A v = R_plus v.",
        ),
        Mistake("other-root", [R_minus, p * r], "That eigenvector belongs to R_minus, the other root."),
        Mistake(
            "opposite-signs",
            [R_plus, -p * r],
            "One entry has the wrong sign: in a growing population, both kinds of animal are present.",
        ),
        Mistake(
            "left-eigenvector",
            [R_plus, -c],
            "That is an eigenvector of the transposed matrix. Multiply with the vector on the right: A v = R v.",
        ),
    ],
    facts=[
        Fact(
            "One step of the model should multiply an eigenvector's second entry by R_plus.",
            lambda v, at: (at.p * at.r * v()[0], at.R_plus * v()[1]),
        )
    ],
    hints=[
        "Write out the two rows of A v = R_plus v, with v = (x, y). Either row is enough.",
        "The second row is the shorter one. Choose any non-zero x, and it tells you y.",
    ],
    praise="Its two entries are the proportions that a growing population settles into.",
)

SOLVES_THE_MODEL = [
    Fact("At i = 0 the formula should give x0.", lambda x, at: (x(i=0), at.x0)),
    Fact(
        "At i = 1 the formula should give one step of the model from (x0, 0).",
        lambda x, at: (x(i=1), (1 - at.p) * at.r * at.x0),
    ),
    Fact(
        "The formula's value at i + 2 should follow from the two before it, by the model's equations.",
        lambda x, at: (x(i=at.i + 2), (1 - at.p) * at.r * x(i=at.i + 1) - at.c * at.p * at.r * x()),
    ),
]

solution = Exercise(
    "solution",
    Formula(
        x0 * (R_plus ** (i + 1) - R_minus ** (i + 1)) / (R_plus - R_minus),
        RATES | FOUNDERS | GENERATIONS,
        derived=ROOTS,
    ),
    mistakes=[
        Mistake(
            "one-behind",
            x0 * (R_plus**i - R_minus**i) / (R_plus - R_minus),
            "Your formula runs one generation late: it gives 0 at i = 0, and reaches x0 only at i = 1.",
        ),
        Mistake(
            "equal-shares",
            x0 * (R_plus**i + R_minus**i) / 2,
            "You gave the two modes equal shares. That fits x at i = 0, but not y = 0 as well.",
        ),
        Mistake(
            "one-mode",
            x0 * R_plus**i,
            "That is the dominant mode alone, but a start with no cannibals does not lie along its eigenvector.",
        ),
        Mistake(
            "negated",
            x0 * (R_plus ** (i + 1) - R_minus ** (i + 1)) / (R_minus - R_plus),
            "At i = 0 your formula gives -x0. Check the order of a subtraction.",
        ),
        Mistake(
            "all-ordinary",
            x0 * ((r - R_minus) * R_plus**i + (R_plus - r) * R_minus**i) / (R_plus - R_minus),
            "Your generation 1 is r*x0. None of it is eaten, but some of those births are cannibals.",
        ),
        Mistake(
            "lost-bracket",
            x0 * (R_plus**i - R_minus**i + 2) / (R_plus - R_minus),
            "Python reads R**i+1 as (R**i) + 1. Put brackets round the whole of each power.",
        ),
    ],
    facts=SOLVES_THE_MODEL,
    hints=[
        "There are two unknown amounts, and the start gives two equations: one for x and one for y.",
        "Or use x alone. You know x[0], and with no cannibals to begin with, x[1] = (1 - p)*r*x0.",
        "Solve alpha + beta = x[0] and alpha*R_plus + beta*R_minus = x[1]. It helps that (1 - p)*r is the roots' sum.",
    ],
    praise="It holds for complex roots too, because the imaginary parts cancel.",
)

repeated_solution = Exercise(
    "repeated_solution",
    Formula(
        x0 * (1 + i) * R**i,
        {"r": RATES["r"], "p": RATES["p"]} | FOUNDERS | GENERATIONS,
        derived={"c": r * (1 - p) ** 2 / (4 * p), "R": (1 - p) * r / 2},
    ),
    mistakes=[
        Mistake(
            "one-mode",
            x0 * R**i,
            "That has beta = 0. It fits generation 0, but gives only half of generation 1.",
        ),
        Mistake("no-constant", x0 * i * R**i, "That has alpha = 0, so it starts from no animals at all."),
        Mistake(
            "one-behind",
            x0 * i * R ** (i - 1),
            "Your formula runs one generation late: it gives 0 at i = 0, and reaches x0 only at i = 1.",
        ),
        Mistake(
            "lost-factor",
            x0 * (1 + (2 * R - 1) * i) * R**i,
            "When you matched generation 1 you left out its factor R: x[1] is (alpha + beta)*R.",
        ),
        Mistake(
            "lost-bracket",
            x0 + x0 * i * R**i,
            "Your alpha and beta are right, but R**i must multiply both terms. Check your brackets.",
        ),
    ],
    facts=SOLVES_THE_MODEL,
    hints=[
        "Generation 0 gives alpha at once. For beta you need generation 1, in which nobody has been eaten.",
        "x[1] = (1 - p)*r*x0, and (1 - p)*r is the sum of the roots, which are now both R.",
    ],
    praise="It is also the limit of the general solution as one root approaches the other.",
)

crash_step = Exercise(
    "crash_step",
    Function(_crash_step, _crash_cases),
    mistakes=[
        Mistake(
            "one-late",
            lambda r, c, p: _crash_step(r, c, p) + 1,
            "You are always one generation late. Do you count the start as generation 0? If you use the formula, check "
            "your rounding, and that the sine holds i + 1, not i.",
        ),
        Mistake(
            "one-early",
            lambda r, c, p: _crash_step(r, c, p) - 1,
            "That is the last generation with x still positive. We want the first one after it.",
        ),
        Mistake(
            "not-whole",
            lambda r, c, p: math.pi / _turn(r, c, p) - 1,
            "That is where the smooth curve crosses zero. Generations are whole numbers: which is the first beyond it?",
        ),
        Mistake(
            "not-rounded",
            lambda r, c, p: math.pi / _turn(r, c, p),
            "That is the number of steps in half a turn, which is seldom whole. Which whole i first makes x negative?",
        ),
    ],
    hints=[
        "Only the sine can change sign. At what angle does a sine first turn negative?",
        "np.angle gives the angle of a complex number, and np.roots([1, b, c]) solves a quadratic.",
        "Find the smallest whole i with (i + 1)*theta > pi. Or run the model from (100, 0), counting, until x < 0.",
    ],
    praise="Any other number of founders gives the same generation, because x0 only multiplies the whole orbit.",
)

GENTLE = {"c": (0.1, 2.5), "p": (0.01, 0.15)}  # p (1 + 2c) < 1 throughout

tipping_point = Exercise(
    "tipping_point",
    Formula(TIPPING_POINT, GENTLE),
    mistakes=[
        Mistake(
            "reciprocal",
            1 / TIPPING_POINT,
            "Your value falls as c grows, but hungrier cannibals should need more births. "
            "Did you solve for r, or for 1/r?",
        ),
        Mistake(
            "sign-of-losses",
            1 / (1 - p + c * p),
            "In your formula, hungrier cannibals make survival easier. Check the sign of the term with c.",
        ),
        Mistake(
            "harmless-cannibals",
            1 / (1 - p),
            "That makes up for the births lost to mutation, but not for the animals that are eaten.",
        ),
        Mistake("negated", -TIPPING_POINT, "Your birth rate is negative. Check the signs when you isolate r."),
    ],
    facts=[
        Fact("A birth rate cannot be negative.", lambda r, at: r() >= 0),
        Fact(
            "With that birth rate, R = 1 should solve the characteristic equation, so its terms should add up to 0.",
            lambda r, at: (1 - (1 - at.p) * r() + at.c * at.p * r(), 0),
        ),
    ],
    hints=[
        "There is no need for square roots. Put R = 1 in the characteristic equation itself.",
        "The result is linear in r. Collect the two terms that hold it, and divide.",
    ],
    praise="You can check one case by eye: with no mutation, the persistence threshold is Malthus's r = 1.",
)

final_size = Exercise(
    "final_size",
    Formula(x0 / (1 - c * p * r), GENTLE | FOUNDERS, derived={"r": TIPPING_POINT}),
    mistakes=[
        Mistake(
            "unchanged",
            x0,
            "Steady in the end does not mean unchanged. The first generation meets no cannibals, and gains by it.",
        ),
        Mistake(
            "sign-of-root",
            x0 / (1 + c * p * r),
            "Your population ends below its start, but its early gain should leave it above. Check the sign of the "
            "other root, and the sign in front of it in your denominator.",
        ),
        Mistake("per-founder", 1 / (1 - c * p * r), "That is the final size for each founder. There are x0 of them."),
        Mistake("negated", x0 / (c * p * r - 1), "Your population is negative. Check the order of a subtraction."),
        Mistake(
            "other-root",
            c * p * r,
            "That is the other root. Now put both roots into the formula for x[i], and let i grow.",
        ),
        Mistake(
            "lost-r",
            x0 / (1 - c * p),
            "Your denominator has c*p where the other root belongs. The roots multiply to the whole constant term. Did "
            "you lose a factor, or put r = 1 in place of R = 1?",
        ),
        Mistake(
            "lost-bracket",
            x0 - c * p * r,
            "Python divides before it subtracts, so put brackets round the whole denominator.",
        ),
    ],
    facts=[
        Fact("A population cannot be negative.", lambda size, at: size() >= 0),
        Fact("With no appetite, c = 0, the population should stay at x0.", lambda size, at: (size(c=0.0), at.x0)),
    ],
    hints=[
        "The product of the roots is the characteristic equation's constant term. One root is 1: what is the other?",
        "That other root is between 0 and 1, so its powers tend to 0. Keep only the mode of R_plus = 1.",
    ],
    praise="The population keeps for ever what it gained from starting without cannibals.",
)

lesson = Lesson(
    "03-linear-cannibalism",
    census,
    step_matrix,
    roots,
    eigenvector,
    oscillates,
    tipping_point,
    solution,
    repeated_solution,
    crash_step,
    final_size,
)
