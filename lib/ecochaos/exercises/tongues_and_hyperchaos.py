"""Lesson 09: locking, hyperchaos and collapse in model 3, after Abernethy and McCartney (2016), 3.4 and 4.1."""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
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
from ecochaos.models import independent_predator

r, c, T, x0, y0 = sp.symbols("r c T x0 y0")

RARE = 0.001  # the paper's mutation rate
SQUARE = np.array([[6.0, 3.0], [4.0, 3.0], [4.0, 1.0], [6.0, 1.0]])  # the lesson's four points, anticlockwise


def _states(steps: int, transient: int = 10_000, p: float = RARE, **others: Any) -> np.ndarray:
    return ec.orbit(independent_predator, steps=steps, transient=transient, p=p, progress=False, **others).states


def _rotation(states: np.ndarray) -> float:
    centre = states.mean(axis=0)
    x, y = (states - centre).T
    turns = np.diff(np.arctan2(y, x)) / (2 * np.pi)
    return float(np.mean(turns % 1))


def _rotation_cases(rng: np.random.Generator) -> list[Inputs]:
    """Return orbits of model 3, and uneven steps round an ellipse, of which some take more than half a turn."""
    orbits = [_states(**at) for at in cases(3, c=(0.6, 1.0), r=(3.65, 3.72), steps=range(2500, 3500))(rng)]
    for hop in (rng.uniform(0.1, 0.3), rng.uniform(0.65, 0.85)):
        phase = 2 * np.pi * hop * np.arange(rng.integers(3500, 5000))
        angle = phase + 0.2 * np.sin(phase)
        orbits.append(np.column_stack([0.6 + 0.3 * np.cos(angle), 0.2 + 0.1 * np.sin(angle + 0.5)]))
    return [{"states": states} for states in orbits]


@cache
def _staircase() -> np.ndarray:
    appetites = np.linspace(0.51, 0.85, 700)
    result = ec.sweep(
        independent_predator, c=appetites, r=3.72, p=RARE, transient=5000, steps=20_000, rotation=True, progress=False
    )
    return np.column_stack([appetites, result.rotation])


def _simplest(low: float, high: float) -> tuple[int, int]:
    q = next(q for q in itertools.count(1) if math.floor(low * q) + 1 < high * q)
    return math.floor(low * q) + 1, q


def _simplest_with_ends(low: float, high: float) -> tuple[int, int]:
    q = next(q for q in itertools.count(1) if math.ceil(low * q) <= high * q)
    return math.ceil(low * q), q


def _middle(low: float, high: float) -> tuple[int, int]:
    return Fraction((low + high) / 2).limit_denominator(1000).as_integer_ratio()


def _interval_cases(rng: np.random.Generator) -> list[Inputs]:
    """No simple fraction lies on an end, except in the last two cases, whose ends a float holds exactly."""
    starts = rng.uniform(0.05, 0.85, 6)
    widths = (0.1, 0.03, 0.01, 0.01, 0.003, 0.001)
    found: list[Inputs] = [
        {"low": round(round(low, 5) + 3e-7, 7), "high": round(round(low + width, 5) + 7e-7, 7)}
        for low, width in zip(starts.tolist(), widths, strict=True)
    ]
    wide = [{"low": round(float(rng.uniform(0.05, 0.15)), 3), "high": high} for high in (0.41, 0.93)]
    beside_a_half = {"low": 0.5000003, "high": 0.5016}  # where q runs into the hundreds
    return [*found, *wide, beside_a_half, {"low": 0.375, "high": 0.5}, {"low": 0.75, "high": 0.875}]


def _point(answer: Any) -> dict[str, float]:
    appetite, births = read_numbers(answer, (2,))
    if not (0 <= appetite <= 10 and 0 <= births <= 10):
        raise Wrong("Both c and r should lie between 0 and 10.", "out-of-range")
    return {"c": float(appetite), "r": float(births)}


def _swapped(answer: Any) -> bool:
    first, second = read_numbers(answer, (2,))
    return bool(3 < first < 4.2 and 0 <= second < 2)


def _cycle(answer: Any) -> tuple[int, int]:
    """Return the turns and the steps of the cycle at a point, or zeros if there is none of up to 200 steps."""
    try:
        states = _states(200, transient=200_000, **_point(answer))
    except Wrong:
        return 0, 0
    period = next((k for k in range(1, 201) if np.abs(states[k] - states[0]).max() < 1e-6), 0)
    return (round(period * _rotation(states[: period + 1])) if period > 1 else 0), period


def _in_the_tongue(answer: Any) -> None:
    point = _point(answer)
    turns, period = _cycle(answer)
    if (turns, period) == (8, 19):
        return
    if period == 1:
        raise Wrong("There the orbit reaches a fixed point, or dies out. Look among the tongues of the atlas above.")
    found = f"has period {period}" if period else "settles into no short cycle"
    rotation = _rotation(_states(3000, c=point["c"], r=point["r"]))
    is_near = abs(rotation - 8 / 19) < 1e-3
    advice = "Sweep c more finely, or raise r to widen the tongue." if is_near else "Which way should c move?"
    message = f"There the orbit {found}. Its rotation number is {rotation:.4f}, and 8/19 is 0.4211. {advice}"
    may_be_known_mistake = period in (19, 38) or _swapped(answer)
    raise Wrong(message, "wrong-value" if may_be_known_mistake else "outside-tongue")


def _own_exponents(states: np.ndarray, r: float) -> np.ndarray:
    x, y = states.T
    slopes = np.array([r * (1 - 2 * x), r / 2 * (1 + x) * (1 - 2 * y)])
    return np.asarray(np.log(np.abs(slopes)).mean(axis=1))


def _harmless_cases(rng: np.random.Generator) -> list[Inputs]:
    """The orbits differ in length. In the last, leaving out the first rows as a transient changes the result."""
    found: list[Inputs] = []
    while len(found) < 4:
        (at,) = cases(1, r=(3.6, 3.98), steps=range(7000, 12_000))(rng)
        states = _states(p=0, c=0, start=(0.1, 0.1), **at)
        change = _own_exponents(states[1000:], at["r"]) - _own_exponents(states, at["r"])
        if len(found) < 3 or np.abs(change).max() > 3e-3:
            found.append({"states": states, "r": at["r"]})
    return found


def _exponents(answer: Any, steps: int = 10**5) -> np.ndarray:
    try:
        point: dict[str, Any] = _point(answer)
    except Wrong:
        return np.full(2, np.nan)
    return ec.lyapunov(independent_predator, p=RARE, steps=steps, progress=False, **point).exponents


def _is_hyperchaotic(answer: Any) -> None:
    if _point(answer)["c"] < 0.22 - 1e-9:
        advice = "Look further to the right, where hyperchaos is fainter."
        raise Wrong(f"Your appetite is below 0.22. {advice}", "small-appetite")
    # The library's usual run may fall short by its error, 1/sqrt(steps) or 0.003, so a longer one gets that allowance.
    second = _exponents(answer)[1]
    if second > 0.02 or _exponents(answer, 10**6)[1] > 0.02 - 0.003:
        return
    found = f"the second exponent is {second:.4f}" if np.isfinite(second) else "a species dies out"
    raise Wrong(f"There {found}. Both exponents should be above 0.02.", "weak" if second > 0 else "wrong-value")


def _has_lean_generation(c: float, r: float) -> bool:
    return bool(_states(200_000, c=c, r=r)[:, 0].min() < 0.1)


@cache
def _jump_point(c: float) -> float:
    return next(float(r) for r in np.linspace(3.925, 3.94, 76) if _has_lean_generation(c, r))


def _jump_cases(rng: np.random.Generator) -> list[Inputs]:
    return [at for span in [(0.6, 0.612), (0.63, 0.645), (0.68, 0.7)] for at in cases(1, c=span)(rng)]


def _generation(steps: int) -> list[sp.Expr]:
    """Iterate model 3 at p = 0, from the paper's start."""
    x = y = sp.Rational(1, 10)
    for _ in range(steps):
        x, y = r * x * (1 - x) - c * x * y, r / 2 * (1 + x) * y * (1 - y)
    return [x, y]


birth_rotation = Exercise(
    "birth_rotation",
    Formula(sp.acos(T / 2) / (2 * sp.pi), {"T": (-1.95, 1.95)}),
    mistakes=[
        Mistake("radians", sp.acos(T / 2), "That is the angle in radians. What share of a whole turn is it?"),
        Mistake("half-turns", sp.acos(T / 2) / sp.pi, "That counts half turns. How many radians make a whole one?"),
        Mistake(
            "not-halved",
            sp.acos(T) / (2 * sp.pi),
            "The trace is the sum of both multipliers, and each of them brings its own cosine.",
        ),
        Mistake(
            "wrong-quadrant",
            sp.atan(sp.sqrt(4 - T**2) / T) / (2 * sp.pi),
            "An inverse tangent loses half a turn when the trace is negative. Use the cosine, or `sp.atan2`.",
        ),
        Mistake(
            "times-pi",
            sp.acos(T / 2) / 2 * sp.pi,
            "That is pi**2 times too large. Did you type / 2 * pi? To divide by both, put them in brackets.",
        ),
    ],
    facts=[
        Fact(
            "With theta between 0 and pi, the rotation number should lie between 0 and 1/2.",
            lambda rho, at: 0 <= rho() <= 0.5,
        ),
        Fact(
            "The two multipliers that turn by that share of a whole turn should add up to T.",
            lambda rho, at: (2 * np.cos(2 * np.pi * rho()), at.T),
        ),
    ],
    hints=[
        "The trace is the sum of the multipliers. Add them, using Euler's formula.",
        "The sines cancel. Solve for theta with `sp.acos`, and remember that a whole turn is 2*sp.pi.",
    ],
    praise="Model 3's trace is not far above -2 there, so each generation makes nearly half a turn.",
)

rotation_number = Exercise(
    "rotation_number",
    Function(_rotation, _rotation_cases, tolerance=1e-3, forbidden=[ec.sweep]),
    mistakes=[
        Mistake(
            "about-origin",
            edited(_rotation, {"states - centre": "states"}),
            "You measure angles from (0, 0), which is outside the curve. Subtract the centre first.",
        ),
        Mistake(
            "not-wrapped",
            edited(_rotation, {"turns % 1": "turns"}),
            "Your result is always 0, or nearly. Do your changes of angle cancel? The angle drops by 2 pi once a turn, "
            "and that must not count as going backwards. Or is your `return` inside a loop?",
        ),
        Mistake(
            "shorter-way",
            edited(_rotation, {"turns % 1": "(turns + 0.5) % 1 - 0.5"}),
            "You go the shorter way round, as `np.unwrap` does. Count each change anticlockwise, however large it is.",
        ),
        Mistake(
            "radians",
            lambda states: 2 * np.pi * _rotation(states),
            "That is the mean angle in radians. We want it as a share of a whole turn.",
        ),
        Mistake(
            "clockwise",
            lambda states: 1 - _rotation(states),
            "Your result is 1 minus the rotation number, as if you counted clockwise. Check the order of your "
            "subtraction, and that `np.arctan2` is given y first.",
        ),
        Mistake(
            "one-mean",
            edited(_rotation, {"axis=0": ""}),
            "Your centre averages x and y together, and can miss the curve. Give `mean` the argument `axis=0`.",
        ),
        Mistake(
            "times-pi",
            lambda states: np.pi**2 * _rotation(states),
            "That is pi**2 times too large. Did you type / 2 * pi? To divide by both, put them in brackets.",
        ),
    ],
    facts=[
        Fact(
            "For an orbit that keeps going anticlockwise round the lesson's four corners, the result should be 1/4.",
            lambda rho, at: (rho(states=np.tile(SQUARE, (750, 1))), 0.25),
        ),
        Fact(
            "For an orbit that keeps going clockwise round the lesson's four corners, the result should be 3/4.",
            lambda rho, at: (rho(states=np.tile(SQUARE[::-1], (750, 1))), 0.75),
        ),
    ],
    hints=[
        "Subtract `states.mean(axis=0)`. Then `np.arctan2(y, x)` gives the angle of every state at once.",
        "`np.diff` gives the changes, but some come out negative. In Python, `angle % (2*np.pi)` never is.",
    ],
    praise="Any centre inside the curve would do: over a long orbit, only the number of whole turns matters.",
)

staircase_figure = Exercise(
    "staircase_figure",
    Plot([Curve("the rotation number", _staircase)], fewest=500),
    mistakes=[
        Mistake(
            "radians",
            [Curve("the angle", lambda: _staircase() * (1, 2 * np.pi))],
            "You plot the mean angle in radians. The rotation number is a share of a whole turn.",
        ),
        Mistake(
            "clockwise",
            [Curve("the clockwise turn", lambda: _staircase() * (1, -1) + (0, 1))],
            "Your values are 1 minus the rotation number. Count each change of angle anticlockwise.",
        ),
    ],
    hints=[
        "Make `appetites = np.linspace(0.51, 0.85, 1000)`, and give it to the sweep as `c=appetites`.",
        "Keep the sweep as `result`. Then draw `ax.plot(appetites, result.rotation, '.')`, and label the axes.",
    ],
    praise="Look at the flat steps. On each of them, a change of appetite does not change the rhythm at all.",
)

simplest_fraction = Exercise(
    "simplest_fraction",
    Function(_simplest, _interval_cases, labels=("m", "q")),
    mistakes=[
        Mistake(
            "upside-down",
            lambda low, high: _simplest(low, high)[::-1],
            "The pair is upside down. The number of turns comes first, and the period second.",
        ),
        Mistake(
            "as-decimal",
            lambda low, high: Fraction(*_simplest(low, high)),
            "That is the right fraction, as one number. Return its numerator and denominator as a pair.",
        ),
        Mistake(
            "nearest-to-middle",
            _middle,
            "That fraction is close to the middle of the interval. We want the smallest q, wherever in it that falls.",
        ),
        Mistake(
            "ends-allowed",
            _simplest_with_ends,
            "You let m/q equal an end of the interval. It must lie strictly between them.",
        ),
    ],
    facts=[
        Fact("Both m and q should be whole numbers.", lambda pair, at: np.isclose(pair(), pair().round(), rtol=1e-7)),
        Fact(
            "The fraction m/q should lie strictly between low and high.",
            lambda pair, at: at.low < pair()[0] / pair()[1] < at.high,
        ),
        Fact(
            "Between 0.3 and 0.4 the simplest fraction is 1/3, so there q should be 3.",
            lambda pair, at: (pair(low=0.3, high=0.4)[1], 3),
        ),
    ],
    hints=[
        "Try q = 1, 2, 3, ... in turn, and stop at the first that works.",
        "For each q, try every m from 0 to q, and test `low < m/q < high`.",
    ],
    praise="Now try the gap between your two widest steps. Does it find the widest step between them?",
)

tongue_point = Exercise(
    "tongue_point",
    Property(_in_the_tongue),
    mistakes=[
        Mistake("swapped", _swapped, "The pair seems to be (r, c). Put the appetite first."),
        Mistake(
            "other-nineteen",
            lambda answer: _cycle(answer)[1] == 19,
            "That cycle has 19 steps, but it makes another number of turns. Several tongues share each period.",
        ),
        Mistake(
            "doubled",
            lambda answer: _cycle(answer) == (16, 38),
            "The rotation number is right, but here the cycle has doubled. Move down the tongue, towards its tip.",
        ),
    ],
    hints=[
        "Rotation numbers are in order along the curve. Between which two of the wide tongues does 8/19 fall?",
        "Sweep c finely between those two. Near r = 3.79 they are wide, and chaos has not yet taken over.",
        "With `rotation=True`, keep the cells where `result.period == 19` and `result.rotation` is close to 8/19.",
    ],
    praise="Between any two tongues there is another, so you could go on like this for ever.",
)

own_exponents = Exercise(
    "own_exponents",
    Function(
        _own_exponents,
        _harmless_cases,
        labels=("the prey", "the predators"),
        tolerance=2e-3,
        forbidden=[ec.lyapunov, ec.sweep],
    ),
    mistakes=[
        Mistake(
            "swapped",
            lambda states, r: _own_exponents(states, r)[::-1],
            "The two are swapped. The prey's exponent comes first.",
        ),
        Mistake(
            "no-bonus",
            edited(_own_exponents, {" * (1 + x)": ""}),
            "Your predators' slope ignores the prey. The factor 1 + x stays when you differentiate with respect to y.",
        ),
        Mistake(
            "per-head",
            edited(_own_exponents, {"2 * x": "x", "2 * y": "y"}),
            "Both your exponents are almost 0. Do you average the per capita growth factor, in place of the "
            "derivative? Or does your loop add up only one row, through an early `return` or = for +=?",
        ),
        Mistake(
            "log-of-mean",
            edited(_own_exponents, {"np.log(np.abs(slopes)).mean(axis=1)": "np.log(np.abs(slopes).mean(axis=1))"}),
            "You take the logarithm of the mean stretch. Stretches multiply, so take the mean of their logarithms.",
        ),
        Mistake(
            "not-halved",
            edited(_own_exponents, {"r / 2": "r"}),
            "Your predators' exponent is too large by log 2. Does their slope hold r, in place of r/2?",
        ),
        Mistake(
            "base-two",
            lambda states, r: _own_exponents(states, r) / np.log(2),
            "Those are logarithms to base 2. The natural logarithm is `np.log`.",
        ),
        Mistake(
            "no-size",
            lambda states, r: [np.nan, np.nan],
            "Both your exponents are NaN. Do you take the absolute value of each slope? A negative number has no "
            "logarithm.",
        ),
    ],
    facts=[
        Fact(
            "If every row is (0, 0), where the multipliers are r and r/2, the exponents should be their logarithms.",
            lambda exponents, at: (exponents(states=0 * at.states), np.log([at.r, at.r / 2])),
        ),
        Fact(
            "If every row is (1, 0), both slopes have the size r, so both exponents should be ln r.",
            lambda exponents, at: (exponents(states=0 * at.states + (1, 0)), np.log(at.r)),
        ),
    ],
    hints=[
        "Differentiate the next x with respect to x, and the next y with respect to y.",
        "`x, y = states.T` gives two arrays. For each entry, take `np.mean(np.log(np.abs(entry)))`.",
    ],
    praise="The first is just the logistic map's exponent. The second is new, and at r = 3.9 it is positive too.",
)

hyperchaos_point = Exercise(
    "hyperchaos_point",
    Property(_is_hyperchaotic),
    mistakes=[
        Mistake("swapped", _swapped, "The pair seems to be (r, c). Put the appetite first."),
        Mistake(
            "plain-chaos",
            lambda answer: _exponents(answer)[0] > 0.02 and _exponents(answer)[1] < 0,
            "That is ordinary chaos: one exponent is positive, and the other negative. Search on the second one.",
        ),
        Mistake(
            "prey-lost",
            lambda answer: np.isneginf(_exponents(answer)[1]),
            "There the prey die out, and the predators live alone. Try a lower birth rate or a smaller appetite.",
        ),
    ],
    hints=[
        "Sweep a small box at the right-hand edge of the hyperchaotic region, with `second=True`.",
        "`np.argwhere(result.second > 0.03)` lists the cells that pass with room to spare. Each row indexes c, then r.",
    ],
    praise="With a little more appetite the second exponent is negative, and only ordinary chaos is left.",
)

jump_point = Exercise(
    "jump_point",
    Function(_jump_point, _jump_cases, tolerance=1e-3 + 2e-4),  # the task's, and one step of our own search
    mistakes=[
        Mistake(
            "first-value",
            lambda c: 3.925,
            "You always return the bottom of the range, or nearly. Is your test for a lean generation true at every "
            "r? It would be if you counted the transient, or if p were 0, so that no predators ever appeared.",
        ),
        Mistake(
            "last-value",
            lambda c: 3.94,
            "You always return the top of the range. Does your loop stop at the first r that has a lean generation? "
            "And can your test for one ever be true?",
        ),
    ],
    facts=[
        Fact("The result should lie between 3.925 and 3.94.", lambda jump, at: 3.925 <= round(jump(), 9) <= 3.94),
        Fact(
            "At a birth rate 0.0015 below the result, the orbit should have no lean generation.",
            lambda jump, at: not _has_lean_generation(at.c, jump() - 0.0015),
        ),
    ],
    hints=[
        "Loop over `np.arange(3.925, 3.94, 0.0002)`, and return as soon as one orbit has a lean generation.",
        "`ec.orbit(..., transient=10_000, steps=200_000)['x'].min()` is the leanest generation of a long record.",
    ],
    praise="Hungrier predators move the crisis to a slightly higher birth rate.",
)

first_step_boundary = Exercise(
    "first_step_boundary",
    Formula(c * y0 / (1 - x0), {"c": (1.0, 20.0), "x0": (0.05, 0.8), "y0": (0.05, 0.8)}),
    mistakes=[
        Mistake(
            "equal-start",
            c * x0 / (1 - x0),
            "That is right when the two species start equal. In general, whose number sets how many are eaten?",
        ),
        Mistake("swapped-start", c * x0 / (1 - y0), "The two starting values have changed places."),
        Mistake("no-crowding", c * y0, "Your prey breed as if their habitat were empty. They crowd one another."),
        Mistake(
            "steady-prey",
            (1 + c * y0) / (1 - x0),
            "There the prey just replace themselves. We want the birth rate at which none at all are left.",
        ),
    ],
    facts=[
        Fact(
            "At that birth rate, the first step should give x_1 = 0.",
            lambda r, at: (r() * at.x0 * (1 - at.x0) - at.c * at.x0 * at.y0, 0),
        ),
        Fact(
            "From the paper's start, (0.1, 0.1), the birth rate should be c/9.",
            lambda r, at: (r(x0=0.1, y0=0.1), at.c / 9),
        ),
    ],
    hints=[
        "Write x_1 in terms of the start, and take out the factor x0.",
        "Set the other factor equal to zero, and solve for r.",
    ],
    praise="With no predators at the start the line lies along r = 0, so atlases that start from (0.1, 0) lack it.",
)

third_generation = Exercise(
    "third_generation",
    Formula(_generation(3), {"c": (0.2, 6.0), "r": (2.5, 5.0)}, labels=("x", "y"), tolerance=1e-6),
    mistakes=[
        Mistake("one-short", _generation(2), "That is generation 2. The start is generation 0, so take three steps."),
        Mistake("one-over", _generation(4), "That is generation 4. The start is generation 0, so take three steps."),
        Mistake(
            "new-x",
            edited(_generation, {"x, y = ": "x = ", ", r / 2": "\ny = r / 2"})(3),
            "Your predators feed on the new x. Work out both new values before you overwrite either.",
        ),
        Mistake(
            "no-predators",
            edited(_generation, {"x = y = ": "y, x = 0, "})(3),
            "You start with no predators. Here both species start at 0.1.",
        ),
    ],
    facts=[
        Fact(
            "On edge A, where c = 9*r, the prey are gone after one step, so x_3 should be 0 there.",
            lambda state, at: (state(c=9 * at.r)[0], 0),
        ),
        Fact(
            "With c = 0 and r = 2, three steps of the logistic map should give x_3.",
            lambda state, at: (state(c=0, r=2)[0], 0.41611392),
        ),
    ],
    hints=[
        "A loop works on SymPy expressions just as it does on numbers. There is no need to expand anything.",
        "Start with `x = y = sp.Rational(1, 10)`, and repeat `x, y = ..., ...` three times.",
    ],
    praise="Two edges of an atlas that took millions of steps to draw were settled in the first three.",
)

lesson = Lesson(
    "09-tongues-and-hyperchaos",
    birth_rotation,
    rotation_number,
    staircase_figure,
    simplest_fraction,
    own_exponents,
    tongue_point,
    hyperchaos_point,
    jump_point,
    first_step_boundary,
    third_generation,
)
