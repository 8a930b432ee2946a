"""Lesson 13: predators that turn cannibal when prey is scarce, after Vachtsevanos and Meletlidou."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import sympy as sp
from scipy.integrate import odeint
from scipy.special import lambertw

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
    Plot,
    cases,
    edited,
)

a, b, c, d, e, f, g, beta, x_star, E_star = sp.symbols("a b c d e f g beta x_star E_star")
x, y, E = sp.symbols("x y E")

Pair = tuple[float, float]

RANGES = {"a": (1, 4), "b": (1, 4), "c": (0.5, 3), "d": (1, 4), "e": (0.2, 1), "f": (1, 4), "g": (0.05, 0.5)}
SET_A = (1, 1, 1, 3, 0.5, 3, 0.05)
SET_D = (20, 15, 15, 25, 1, 10, 0.02)


PREY_LEVEL = c / d + sp.LambertW(e * beta / d * sp.exp(f - beta * c / d)) / beta
RISK = e * sp.exp(f - g * x / y)
SLOPE = {"beta": g * b / a}
EQUILIBRIUM = SLOPE | {"y_star": a / b, "x_star": PREY_LEVEL, "E_star": d * x_star - c}


def _rates(x: float, y: float, a: float, b: float, c: float, d: float, e: float, f: float, g: float) -> Pair:
    return x * (a - b * y), y * (-c + d * x - e * math.exp(f - g * x / y))


def _rates_with(predators: sp.Expr) -> Callable[..., Pair]:
    """Return the model with another formula for the predators' rate."""
    formulas = (x * (a - b * y), predators)
    return lambda *values: sp.lambdify((x, y, a, b, c, d, e, f, g), formulas, "math")(*values)


def _spectrum(a: float, b: float, c: float, d: float, e: float, f: float, g: float) -> np.ndarray:
    slope = g * b / a
    prey = c / d + lambertw(e * slope / d * math.exp(f - slope * c / d)).real / slope
    eaten = d * prey - c
    return np.roots([1, slope * prey * eaten, prey * (a * d + b * g * eaten)])


def _spectrum_cases(rng: np.random.Generator) -> list[Inputs]:
    foci = cases(3, **RANGES | {"f": (0.5, 1.5), "g": (0.05, 0.1)})
    nodes = cases(3, **RANGES | {"f": (6, 8)})
    return [*foci(rng), *nodes(rng)]


def _euler_steps(eigenvalues: np.ndarray) -> np.ndarray:
    return -2 * eigenvalues.real / np.abs(eigenvalues) ** 2


def _euler_limit(eigenvalues: np.ndarray) -> float:
    return float(_euler_steps(eigenvalues).min())


def _euler_cases(rng: np.random.Generator) -> list[Inputs]:
    node = -np.array([rng.uniform(1, 9), rng.uniform(50, 500)]).round(1)
    focus = (-rng.uniform(0.3, 2) + np.array([1j, -1j]) * rng.uniform(3, 9)).round(2)
    slow = (-rng.uniform(0.3, 0.5) + np.array([-1j, 1j]) * rng.uniform(0.1, 0.25)).round(2)  # its limit is above 1
    return [{"eigenvalues": pair} for pair in (node, focus, 3 * node[::-1], slow)]


def _census_cases(rng: np.random.Generator) -> list[Inputs]:
    return [at for years in ([2, 3], [4, 5], [6, 7]) for at in cases(1, epsilon=(0.2, 0.6), years=years)(rng)]


def _solve(field: Callable[..., Sequence[float]], start: Sequence[float], times: Sequence[float]) -> np.ndarray:
    return np.asarray(odeint(field, start, times, rtol=1e-10, atol=1e-13, mxstep=50_000))


@cache
def _stiff_state(x0: float, y0: float, time: float) -> np.ndarray:
    return _solve(lambda state, _: _rates(state[0], state[1], *SET_D), (x0, y0), (0, time))[-1]


@cache
def _yearly_census(epsilon: float, years: int) -> np.ndarray:
    a, b, c, d, e, f, g = SET_A

    def field(state: np.ndarray, t: float) -> Pair:
        season = epsilon * math.sin(2 * math.pi * t)
        return _rates(state[0], state[1], a, b, c, d, e, f + season, g)

    return _solve(field, (3, 1), range(years + 1))


def _portrait_orbit() -> np.ndarray:
    return _solve(lambda state, _: _rates(state[0], state[1], *SET_A), (2, 2), list(np.linspace(0, 10, 2000)))


PREY = np.linspace(1, 3.5, 300)
FEEDING_SURPLUS = 3 * PREY - 1  # d x - c in set A


def _predators_nullcline(predators: np.ndarray) -> Curve:
    return Curve("the predators' nullcline", np.column_stack([PREY, predators]))


cannibal_portrait = Exercise(
    "cannibal_portrait",
    Plot(
        [
            _predators_nullcline(0.05 * PREY / (3 - np.log(FEEDING_SURPLUS / 0.5))),
            Curve("the prey's nullcline", [(1, 1), (3.5, 1)]),
            Curve("the orbit from (2, 2)", _portrait_orbit, tolerance=0.02),
        ]
    ),
    mistakes=[
        Mistake(
            "no-intensity",
            [_predators_nullcline(0.05 * PREY / (3 - np.log(FEEDING_SURPLUS)))],
            "Your predators' nullcline has lost the parameter e. Divide by it before you take the logarithm.",
        ),
        Mistake(
            "negated",
            [_predators_nullcline(0.05 * PREY / (np.log(FEEDING_SURPLUS / 0.5) - 3))],
            "Your predators' nullcline lies at negative y. Check the sign when you move g*x/y across.",
        ),
        Mistake(
            "upside-down",
            [_predators_nullcline((3 - np.log(FEEDING_SURPLUS / 0.5)) / (0.05 * PREY))],
            "Your curve is 1/y, and not y. In the exponent, y is in the denominator.",
        ),
    ],
    hints=[
        "The logarithm gives log((d*x - c)/e) = f - g*x/y. Get g*x/y alone on one side, and then solve for y.",
        "With x = np.linspace(1, 3.5, 200), your formula gives an array of y. ax.axhline draws the other nullcline.",
        'The orbit is ec.orbit(scarcity_cannibal, **sets["A"], start=(2, 2), time=10, samples=1000).',
    ],
    praise="Cannibalism has bent the predators' nullcline: more predators now need more prey to hold steady.",
)

prey_level = Exercise(
    "prey_level",
    Formula(PREY_LEVEL, RANGES, derived=SLOPE),
    mistakes=[
        Mistake(
            "exchanged", PREY_LEVEL.subs(beta, g * a / b), "You have a and b exchanged. At equilibrium, what is g*x/y?"
        ),
        Mistake(
            "no-shift",
            PREY_LEVEL - c / d,
            "With e = 0 your prey vanish, but they should be at Lotka and Volterra's level. Did you undo your shift?",
        ),
        Mistake(
            "not-rescaled",
            c / d + beta * (PREY_LEVEL - c / d),
            "Your x - c/d is beta times too large. W gives you u, which is a multiple of x - c/d: did you divide "
            "that multiple out?",
        ),
        Mistake(
            "sign-of-shift",
            c / d + sp.LambertW(e * beta / d * sp.exp(f + beta * c / d)) / beta,
            "Check the sign of the term with c inside the exponential.",
        ),
        Mistake(
            "power",
            c / d + sp.LambertW(e * beta / d * e ** (f - beta * c / d)) / beta,
            "You raise the parameter e to a power. It is only a factor: the exponential is sp.exp.",
        ),
    ],
    facts=[
        Fact(
            "At equilibrium the predators' surplus, d*x - c, should equal their risk E of being eaten.",
            lambda x, at: (at.d * x() - at.c, at.e * np.exp(at.f - at.beta * x())),
        ),
    ],
    hints=[
        "Aim for u*exp(u) = something that holds no x. Try u = beta*(x - c/d).",
        "Then d*x - c is d*u/beta, and beta*x is u + beta*c/d. Move exp(-u) to the other side.",
        "u is sp.LambertW of the right-hand side. Finish by turning u back into x.",
    ],
    praise="W is positive here, so cannibals always leave more prey alive than Lotka and Volterra's predators do.",
)

PREY_ROW, FEEDING, CROWDING = [0, -b * x_star], a * d / b + g * E_star, beta * x_star * E_star

jacobian = Exercise(
    "jacobian",
    Formula([PREY_ROW, [FEEDING, -CROWDING]], RANGES, derived=EQUILIBRIUM),
    mistakes=[
        Mistake(
            "constant-risk",
            [PREY_ROW, [a * d / b, 0]],
            "You have treated E as a constant. It changes with both x and y, so it needs the chain rule.",
        ),
        Mistake(
            "sign-of-crowding",
            [PREY_ROW, [FEEDING, CROWDING]],
            "In your matrix extra predators help one another. Count the minus signs in the derivative of E by y.",
        ),
        Mistake(
            "transposed",
            [[0, FEEDING], [-b * x_star, -CROWDING]],
            "Rows and columns are swapped. A row is one equation, and a column is one variable.",
        ),
        Mistake(
            "brackets-only",
            [[0, -b], [FEEDING * b / a, -CROWDING * b / a]],
            "You have differentiated the brackets alone. Each is multiplied by its population.",
        ),
        Mistake(
            "sign-of-feeding",
            [PREY_ROW, [a * d / b - g * E_star, -CROWDING]],
            "More prey should mean less cannibalism. Count the minus signs in the derivative of -E by x.",
        ),
    ],
    facts=[
        Fact(
            "With e = 0 there is no cannibalism, and both diagonal entries should be 0, as in Lotka and Volterra's "
            "matrix.",
            lambda matrix, at: (np.diag(matrix(e=0.0)), 0),
        ),
        Fact(
            "More predators lower both rates, so the matrix should have negative entries in the column for y.",
            lambda matrix, at: matrix()[:, 1] < 0,
        ),
        Fact(
            "More prey help the predators, so the matrix should have a positive entry at index [1, 0].",
            lambda matrix, at: matrix()[1, 0] > 0,
        ),
    ],
    hints=[
        "Use the product rule on population * bracket. At the equilibrium both brackets are zero.",
        "The derivative of E by anything is E times the derivative of its exponent, f - g*x/y.",
    ],
    praise="Put E_star = 0, and Lotka and Volterra's matrix comes back, with nothing on its diagonal.",
)

RESTORING = b * x_star * FEEDING

hurwitz = Exercise(
    "hurwitz",
    Formula([CROWDING, RESTORING], RANGES, derived=EQUILIBRIUM, labels=("a1", "a2")),
    mistakes=[
        Mistake(
            "trace",
            [-CROWDING, RESTORING],
            "Your a1 is the sum of the roots. Multiply out (mu - root1)*(mu - root2).",
        ),
        Mistake(
            "sign-of-determinant",
            [CROWDING, -RESTORING],
            "Your a2 has the wrong sign. Check the sign of each off-diagonal entry, and that your determinant "
            "subtracts their product.",
        ),
        Mistake("swapped", [RESTORING, CROWDING], "The order is reversed: a1 multiplies mu, and a2 stands alone."),
        Mistake(
            "lost-term",
            [CROWDING, a * d * x_star],
            "Your a2 has lost a term. More prey help the predators twice: as food, and by calming the cannibals.",
        ),
    ],
    facts=[
        Fact(
            "With e = 0 the equilibrium is Lotka and Volterra's centre, so a1 should be 0.",
            lambda terms, at: (terms(e=0.0)[0], 0),
        ),
        Fact(
            "With e = 0, a2 should be the determinant of Lotka and Volterra's matrix.",
            lambda terms, at: (terms(e=0.0)[1], at.a * at.c),
        ),
        Fact(
            "The list should hold minus the trace and then the determinant, and so have two positive entries here.",
            lambda terms, at: terms() > 0,
        ),
    ],
    hints=[
        "Expand det(mu*I - J), and collect the powers of mu.",
        "For any 2 x 2 matrix the result is mu**2 - trace*mu + determinant.",
    ],
    praise="ec.routh_hurwitz(matrix) finds such quantities for any number of species.",
)

stiff_state = Exercise(
    "stiff_state",
    Integrated(
        _stiff_state,
        cases(3, x0=(1, 20), y0=(0.5, 2), time=(0.04, 0.08)),
        relative=1e-5,
        tolerance=0,
        labels=("x", "y"),
        forbidden=[ec.orbit],
    ),
    mistakes=[
        Mistake(
            "still-at-start",
            lambda x0, y0, time: (x0, y0),
            "That is the start. Do you return the first column of result.y in place of the last? Each row is a "
            "variable, and each column is a time.",
        ),
        Mistake(
            "already-settled",
            lambda x0, y0, time: _stiff_state(100.0, 1.0, 2.0),
            "That is the equilibrium. The orbit has not reached it by the time that we ask for.",
        ),
        Mistake(
            "euler",
            edited(_stiff_state, _rates=edited(_rates, {"e * math.exp": "math.e * math.exp"})),
            "In set D the factor in front of the exponential is 1, but you have used Euler's number.",
        ),
    ],
    facts=[
        Fact("The result should keep both populations positive.", lambda state, at: state() > 0),
        Fact(
            "The result should have fewer prey than x0*exp(a*time), which they would reach with no predators.",
            lambda state, at: state()[0] < at.x0 * math.exp(SET_D[0] * at.time),
        ),
    ],
    hints=[
        "derivatives returns a list of both rates. solve_ivp wants that function, then (0, time), then the start.",
        'Pass method="LSODA", rtol=1e-9 and atol=1e-12. The last column of result.y is the final state.',
    ],
    praise="An implicit solver can take long steps once the fast mode has died away.",
)

rates = Exercise(
    "rates",
    Function(_rates, cases(5, x=(0.5, 6), y=(0.5, 3), **RANGES), labels=("dx/dt", "dy/dt")),
    mistakes=[
        Mistake(
            "euler",
            _rates_with(y * (-c + d * x - math.e * sp.exp(f - g * x / y))),
            "The e in front of the exponential is a parameter, but you have used Euler's number for it.",
        ),
        Mistake(
            "upside-down",
            _rates_with(y * (-c + d * x - e * sp.exp(f - g * y / x))),
            "Your predators eat one another more as food becomes plentiful. Which ratio is the prey per predator?",
        ),
        Mistake(
            "not-per-head",
            _rates_with(y * (-c + d * x) - RISK),
            "E is a per capita rate, a risk that each predator runs. You subtract it once for the whole population.",
        ),
        Mistake(
            "misprint",
            _rates_with(y * (-c + d * c - RISK)),
            "You have the slides' misprint, d*c. A predator's births should depend on its prey.",
        ),
        Mistake(
            "no-intensity",
            _rates_with(y * (-c + d * x - RISK / e)),
            "Your E does not depend on the parameter e, which multiplies the exponential.",
        ),
        Mistake(
            "power",
            _rates_with(y * (-c + d * x - e ** (f - g * x / y))),
            "You raise the parameter e to a power. It is only a factor: the exponential is np.exp.",
        ),
    ],
    facts=[
        Fact("On the prey's nullcline, y = a/b, dx/dt should be 0.", lambda rates, at: (rates(y=at.a / at.b)[0], 0)),
        Fact(
            "With e = 0, dy/dt should be that of Lotka and Volterra's predators.",
            lambda rates, at: (rates(e=0.0)[1], at.y * (at.d * at.x - at.c)),
        ),
        Fact(
            "With g = 0 the prey do not affect the risk, so E should take y*e*exp(f) from dy/dt.",
            lambda rates, at: (rates(e=0.0)[1] - rates(g=0.0)[1], at.y * at.e * math.exp(at.f)),
        ),
    ],
    hints=["Work out E on a line of its own, with np.exp.", "Each rate is a population times a bracket. Return both."],
    praise="Double both populations and E does not change: only the prey per predator counts.",
)

spectrum = Exercise(
    "spectrum",
    Function(_spectrum, _spectrum_cases, unordered=True, relative=1e-4),
    mistakes=[
        Mistake(
            "real-parts",
            lambda *parameters: _spectrum(*parameters).real,
            "You have dropped the imaginary parts, which tell a focus from a node.",
        ),
        Mistake(
            "real-root",
            lambda *parameters: np.where(_spectrum(*parameters).imag, np.nan, _spectrum(*parameters)),
            "At a focus you get NaN. Did you give np.sqrt a negative real number? Try np.roots or np.emath.sqrt.",
        ),
        Mistake(
            "negated",
            lambda *parameters: -_spectrum(*parameters),
            "Your real parts have the wrong sign. Check the sign of the Jacobian's trace, and of the middle "
            "coefficient if you use the characteristic equation.",
        ),
        Mistake(
            "exchanged",
            edited(_spectrum, {"g * b / a": "g * a / b"}),
            "That is right only when a = b. Look at which of them is on top in beta.",
        ),
    ],
    facts=[
        Fact(
            "The equilibrium is stable, so the result should have two negative real parts.",
            lambda pair, at: pair().real < 0,
        ),
        Fact(
            "With e = 0, the product of the eigenvalues should be the determinant of Lotka and Volterra's matrix.",
            lambda pair, at: (pair(e=0.0).prod(), at.a * at.c),
        ),
    ],
    hints=[
        "Find x_star, then E_star, then the matrix or its polynomial. lambertw returns a complex number: take .real.",
        "np.linalg.eigvals takes a matrix, and np.roots([1, a1, a2]) takes a polynomial.",
    ],
    praise="Now you can check somebody else's table.",
)

divergence = Exercise(
    "divergence",
    Formula(-g * RISK / y**2, RANGES | {"x": (0.5, 6), "y": (0.5, 3)}, derived={"E": RISK}),
    mistakes=[
        Mistake(
            "constant-risk", 0, "That is the divergence without cannibalism. E depends on y, so it has a derivative."
        ),
        Mistake("negated", g * RISK / y**2, "Count the minus signs: one before E, one before g, and one from 1/y."),
        Mistake(
            "lost-weight",
            -g * x * RISK / y**2,
            "Your result is x times too large. Does your weight divide the predators' rate by x as well as by y?",
        ),
        Mistake(
            "unweighted",
            a - b * y - c + d * x - RISK - g * x * RISK / y,
            "That is the divergence of the flow itself, whose sign varies. Divide both rates by x*y first.",
        ),
    ],
    facts=[
        Fact(
            "With e = 0 the model is Lotka and Volterra's, whose weighted divergence should be 0.",
            lambda divergence, at: (divergence(e=0.0), 0),
        ),
        Fact(
            "With g = 0 the risk is a constant, like the death rate, so the weighted divergence should be 0.",
            lambda divergence, at: (divergence(g=0.0), 0),
        ),
    ],
    hints=[
        "Divide each rate by x*y. The first result has no x in it, so its derivative by x is 0.",
        "In the second result only E depends on y. Its derivative is E times the derivative of f - g*x/y by y.",
    ],
    praise="It has one sign wherever both species are present, so there is no closed orbit.",
)

euler_limit = Exercise(
    "euler_limit",
    Function(_euler_limit, _euler_cases, relative=1e-4),
    mistakes=[
        Mistake(
            "real-only",
            lambda eigenvalues: 2 / np.abs(eigenvalues).max(),
            "That holds for real eigenvalues. For complex ones, the modulus of 1 + mu*dt has two parts.",
        ),
        Mistake(
            "no-rotation",
            lambda eigenvalues: 2 / np.abs(eigenvalues.real).max(),
            "You use the real parts alone. The imaginary part adds to the modulus of 1 + mu*dt too.",
        ),
        Mistake(
            "most-lenient",
            lambda eigenvalues: _euler_steps(eigenvalues).max(),
            "That step suits one mode, but the other would grow. Both have to shrink.",
        ),
        Mistake(
            "half",
            lambda eigenvalues: _euler_limit(eigenvalues) / 2,
            "That is half the limit. Did you lose the 2 when you expanded a square? Or did you keep 1 + mu*dt "
            "positive? A perturbation still shrinks if each step multiplies it by -0.9.",
        ),
        Mistake(
            "complex-square",
            lambda eigenvalues: (-2 * eigenvalues.real / eigenvalues**2).min(),
            "Your step is complex. The squared modulus of mu is abs(mu)**2, which is not mu**2.",
        ),
    ],
    facts=[
        Fact("The step should come out real and positive.", lambda step, at: np.isreal(step()) and step() > 0),
        Fact(
            "At the limiting step, the larger of the two moduli of 1 + mu*dt should be 1.",
            lambda step, at: (np.abs(1 + step() * at.eigenvalues).max(), 1),
        ),
    ],
    hints=[
        "The squared modulus of 1 + mu*dt is (1 + sigma*dt)**2 + (omega*dt)**2.",
        "Set that equal to 1, and divide by dt. Each eigenvalue gives a limit, and the step must respect both.",
    ],
    praise="At a node it is the fast mode that sets the step, long after that mode has died away.",
)

self_sufficient = Exercise(
    "self_sufficient",
    Condition(c + e * sp.exp(f) < 0, {"c": (-15.0, 10.0), "e": (0.2, 1.0), "f": (0.5, 3.0)}, on_boundary=True),
    mistakes=[
        Mistake("no-cannibals", c < 0, "That would do for peaceful predators. With no prey, what becomes of E?"),
        Mistake("reversed", c + e * sp.exp(f) > 0, "That is the condition for the predators to die out."),
        Mistake("lost-f", c + e < 0, "With x = 0 the exponent does not vanish altogether. Part of it remains."),
        Mistake("sign-of-c", c > e * sp.exp(f), "In your condition a high death rate helps. The bracket holds -c."),
        Mistake("sign-of-risk", c < e * sp.exp(f), "In your condition cannibalism helps. The bracket holds -E."),
    ],
    hints=["Put x = 0 in the predators' bracket, and in E too.", "The predators grow when that bracket is positive."],
    praise="At that same threshold your formula for the prey's level reaches zero.",
)

yearly_census = Exercise(
    "yearly_census",
    Integrated(
        _yearly_census,
        _census_cases,
        relative=1e-5,  # at the task's rtol and atol, the least accurate of SciPy's methods is off by 4e-7
        tolerance=0,
        labels=("x", "y"),
        rows="year",
        rough=0.25,
    ),
    mistakes=[
        Mistake(
            "long-year",
            edited(_yearly_census, {"2 * math.pi * t": "t"}),
            "Your seasons take about 6.28 years to come round. They should take one.",
        ),
        Mistake(
            "cosine",
            edited(_yearly_census, {"math.sin": "math.cos"}),
            "Your seasons run a quarter of a year early. Have you a cosine in place of the sine?",
        ),
        Mistake(
            "no-start",
            lambda epsilon, years: _yearly_census(epsilon, years)[1:],
            "Your rows begin at year 1. The first row should be the start.",
        ),
        Mistake(
            "one-short",
            lambda epsilon, years: _yearly_census(epsilon, years)[:-1],
            "You stop one year early. With the start there are years + 1 rows.",
        ),
    ],
    facts=[
        Fact("The row with index 0 should be the start.", lambda rows, at: (rows()[0], [3, 1])),
        Fact("The census should keep both populations positive.", lambda rows, at: rows() > 0),
    ],
    hints=[
        "derivatives receives the time t. Use it there to add the seasonal term to f.",
        "t_eval=np.arange(years + 1) asks for whole years. Transpose result.y to get a row for each.",
    ],
    praise="You have turned a flow into a map, from one year's census to the next.",
)

lesson = Lesson(
    "13-scarcity-cannibalism",
    cannibal_portrait,
    prey_level,
    jacobian,
    hurwitz,
    stiff_state,
    rates,
    spectrum,
    divergence,
    euler_limit,
    self_sufficient,
    yearly_census,
)
