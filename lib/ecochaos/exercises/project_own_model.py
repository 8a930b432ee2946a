"""The project on a model of one's own: a stated Ricker and Holling map, and then properties of the learner's map."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos import models
from ecochaos.checking import Exercise, Fact, Formula, Lesson, Mistake, Property, Wrong, read_numbers

x, y, r, b, c, h, p, x_star = sp.symbols("x y r b c h p x_star")

RATES = {"r": (0.5, 3.0), "b": (0.8, 1.2), "c": (2.5, 5.0), "h": (0.1, 0.35)}  # c (b - h) > 1 throughout
BIRTHS, INTAKE = x * sp.exp(r * (1 - x)), c * x / (1 + c * h * x)
START, FLOOR = (0.5, 0.1), 1e-6
# The names for a multiplier of +1, for one of -1, and for a complex pair.
KINDS = (("fold", "saddle-node", "transcritical", "pitchfork"), ("flip", "period-doubling"), ("neimark-sacker",))
RICKER_HOLLING = [(1 - p) * BIRTHS - INTAKE * y, p * BIRTHS + b * INTAKE * y]


def _require_map(answer: Any) -> ec.Map:
    if not isinstance(answer, ec.Map):
        raise Wrong(f"Your model should be an ec.Map, but its type is {type(answer).__name__}.", "wrong-type")
    return answer


class _StatedMap(Formula):
    """A map in x and y with the stated start and floor, compared by its equations."""

    def entries(self, answer: Any) -> np.ndarray:
        return super().entries(list(answer.equations.values()) if isinstance(answer, ec.Map) else answer)

    def observe_learner(self, answer: Any, inputs: Sequence[Mapping[str, Any]]) -> Sequence[np.ndarray]:
        model = _require_map(answer)
        if model.variables != ("x", "y"):
            raise Wrong("Your map should have the variables x and y, in that order.", "wrong-symbols")
        if model.start != START or model.floor != FLOOR:
            raise Wrong(f"Give your map start={START} and floor={FLOOR:g}.", "wrong-arguments")
        return self.observe(model, inputs)


# The rules of design. Each function says whether a map breaks one.


def _symbols(model: ec.Map) -> list[sp.Symbol]:
    return sp.symbols([*model.variables, *model.parameters])


@lru_cache(maxsize=64)
def _step(model: ec.Map) -> Callable[..., Any]:
    """Return the map as a function of its variables and then its parameters, which needs no compiling."""
    plain = [e.xreplace({s: sp.Symbol(s.name) for s in e.free_symbols}) for e in model.equations.values()]
    return sp.lambdify(_symbols(model), plain, ["scipy", "numpy"], dummify=True)


def _is_one_sided(model: ec.Map) -> bool:
    return bool(model.jacobian[0, 1] == 0 or model.jacobian[1, 0] == 0)


def _is_linear(model: ec.Map) -> bool:
    return not set(map(str, model.jacobian.free_symbols)) & set(model.variables)


def _breeds_from_nothing(model: ec.Map) -> bool:
    """Look just beside the origin, where a ratio such as x/y still has a value.

    A small power of x vanishes slowly, so what counts is whether the next generation keeps shrinking with this one.
    """
    trials = np.random.default_rng(0).uniform(0.2, 0.9, (5, len(model.parameters)))
    for values in trials:
        near, nearer = (np.array(_step(model)(*np.array([size, 2 * size, *values]))) for size in (1e-20, 1e-60))
        if ((nearer > 1e-12) & (nearer >= 0.9 * near)).any():
            return True
    return False


@cache
def _course_maps() -> list[ec.Map]:
    known = [getattr(models, name) for name in models.__all__]
    stated = [ec.Map(dict(zip("xy", (e.subs(p, share) for e in RICKER_HOLLING), strict=True))) for share in (p, 0)]
    return [model for model in known if isinstance(model, ec.Map) and len(model.variables) == 2] + stated


def _is_borrowed(model: ec.Map) -> bool:
    """Is it one of the course's maps, however its species and parameters are named and its terms arranged?"""
    size = len(model.parameters)
    state, values = np.array([0.2371, 0.4139]), np.random.default_rng(0).uniform(0.2, 0.9, size)
    own = np.array(_step(model)(*state, *values))
    return any(
        np.allclose(_step(other)(*state[::order], *shuffled)[::order], own, rtol=1e-11, atol=0)
        for other in _course_maps()
        if len(other.parameters) == size
        for order in (1, -1)
        for shuffled in itertools.permutations(values)
    )


RULES = [
    Mistake(
        "not-two-species",
        lambda model: len(model.variables) != 2,
        "Your model needs exactly two species, so that the Jury conditions apply.",
    ),
    Mistake(
        "parameter-count",
        lambda model: not 2 <= len(model.parameters) <= 6,
        "Your model needs two to six parameters. Look at its .parameters: a misspelt name counts as a new one.",
    ),
    Mistake(
        "no-start-or-floor",
        lambda model: model.floor is None or model.start is None,
        "Give your model a start and a floor. Without a floor, a population could go negative and come back.",
    ),
    Mistake(
        "one-sided", _is_one_sided, "One of your species takes no notice of the other. Each must affect the other."
    ),
    Mistake("linear", _is_linear, "Your model is linear, so nothing limits its growth. Add density dependence."),
    Mistake(
        "from-nothing",
        _breeds_from_nothing,
        "In your model an empty habitat fills with animals. Which term is left when both species vanish?",
    ),
    Mistake(
        "borrowed", _is_borrowed, "That is one of the course's own models. Change an assumption about the animals."
    ),
]


def _check_design(answer: Any) -> None:
    model = _require_map(answer)
    for rule in RULES:
        if rule.answer(model):
            raise Wrong(rule.message, rule.name)


def _fail(mistake: Mistake, detail: str) -> Wrong:
    return Wrong(f"{mistake.message} {detail}", mistake.name)


def _named(name: str, message: str) -> Mistake:
    """Return a mistake that its test raises by name, and that therefore needs no recogniser."""
    return Mistake(name, lambda _: False, message)


ABSENT = _named("absent-species", "Both species must be present at your point, above the floor and above 1e-6.")
MOVES = _named("not-fixed", "One step moves your point by more than a millionth of its size. Solve for it again.")
UNCOUPLED = _named("switched-off", "At these values one species has no effect on the other. Keep them interacting.")
INSIDE = _named("still-stable", "Your point is fixed, but both multipliers are more than 0.001 inside the unit circle.")
OUTSIDE = _named(
    "already-unstable", "Your point is fixed, but a multiplier is more than 0.001 outside the unit circle."
)
MISNAMED = _named(
    "other-bifurcation",
    "You are on the boundary, but the bifurcation is of another kind. Where is the largest multiplier?",
)


def _check_edge(answer: Any) -> None:
    if not isinstance(answer, tuple | list) or len(answer) != 4:
        raise Wrong("Your answer should have four parts: (model, parameters, point, kind).", "wrong-shape")
    model, given, point, kind = answer
    _check_design(model)
    if not isinstance(given, Mapping) or set(map(str, given)) != set(model.parameters):
        raise Wrong(f"The parameters should be a dictionary of {', '.join(model.parameters)}.", "wrong-symbols")
    kind = "-".join(str(kind).lower().replace("_", " ").replace("\N{EN DASH}", " ").split())
    named = [kind in names for names in KINDS]
    if not any(named):
        raise Wrong(
            'The kind should be "flip", "Neimark-Sacker", "fold", "transcritical" or "pitchfork".', "wrong-type"
        )
    values = read_numbers(given, (len(model.parameters),), model.parameters)
    state = read_numbers(point, (2,), model.variables)
    if state.min() <= max(model.floor, 1e-6):
        raise _fail(ABSENT, f"Your {model.variables[state.argmin()]} is {state.min():.3g}.")
    for name, before, after in zip(model.variables, state, _step(model)(*state, *values), strict=True):
        if not np.isclose(after, before, rtol=1e-6, atol=0):
            raise _fail(MOVES, f"Your {name} goes from {before:.8g} to {after:.8g}.")
    jacobian = model.jacobian_at(state, **dict(zip(model.parameters, values, strict=True)))
    if not all(entry.is_real for entry in jacobian):
        raise Wrong("Your model has no finite Jacobian at this point, so it has no multipliers there.", "no-jacobian")
    numbers = np.array(jacobian, float)
    if abs(numbers[0, 1] * numbers[1, 0]) < 1e-12:
        raise _fail(UNCOUPLED, f"The off-diagonal entries are {numbers[0, 1]:.3g} and {numbers[1, 0]:.3g}.")
    multipliers = np.linalg.eigvals(numbers)
    if abs(excess := np.abs(multipliers).max() - 1) > 1e-3:
        raise _fail(OUTSIDE if excess > 0 else INSIDE, f"The largest modulus is {1 + excess:.5f}.")
    gaps = np.abs(multipliers - 1).min(), np.abs(multipliers + 1).min(), abs(multipliers.prod() - 1)
    if gaps[named.index(True)] > min(gaps) + 1e-3:  # where two edges meet, either name is right
        raise Wrong(MISNAMED.message, MISNAMED.name)


NOT_A_PLANE = _named("not-a-plane", "Sweep exactly two parameters, and hold the others and the start fixed.")
COARSE = _named("too-coarse", "Your atlas needs at least 50 different values along each axis.")
HASTY = _named(
    "too-short", "Your orbits are shorter than the task asks. Use a transient and steps of at least 10,000 each."
)
NO_CALM = _named("no-calm", "Under 2% of your cells have both species at a fixed point. Move the window, or the start.")
NO_UNREST = _named(
    "no-unrest", "Under 2% of your cells have both species alive and changing. Look beyond your boundary."
)


def _check_atlas(answer: Any) -> None:
    if not isinstance(answer, ec.Atlas):
        raise Wrong(f"Store the result of ec.sweep. Your answer's type is {type(answer).__name__}.", "wrong-type")
    _check_design(answer.model)
    if len(answer.axes) != 2 or not set(answer.axes) <= set(answer.model.parameters):
        raise _fail(NOT_A_PLANE, f"You swept {', '.join(answer.axes) or 'nothing'}.")
    for name, values in answer.axes.items():
        if (count := len(np.unique(values))) < 50:
            raise _fail(COARSE, f"It has {count} for {name}.")
    if min(answer.steps, answer.transient) < 10_000:
        raise _fail(HASTY, f"You have transient={answer.transient} and steps={answer.steps}.")
    together = answer.alive.all(axis=-1)
    for mistake, cells in [(NO_CALM, answer.regime == ec.Regime.FIXED), (NO_UNREST, answer.regime > ec.Regime.FIXED)]:
        if np.mean(together & cells) < 0.02:
            raise _fail(mistake, f"You have {np.sum(together & cells)} such cells out of {cells.size}.")


ricker_holling = Exercise(
    "ricker_holling",
    _StatedMap(RICKER_HOLLING, RATES | {"p": (0.01, 0.2), "x": (0.1, 1.5), "y": (0.1, 1.0)}, labels=("x", "y")),
    mistakes=[
        Mistake(
            "counted-twice",
            [BIRTHS - INTAKE * y, RICKER_HOLLING[1]],
            "Your mutants are counted among the ordinary young as well.",
        ),
        Mistake(
            "no-conversion",
            [equation.subs(b, 1) for equation in RICKER_HOLLING],
            "Each victim makes one new predator in your map. Where is b?",
        ),
        Mistake(
            "handling",
            [equation.subs(h, h / c) for equation in RICKER_HOLLING],
            "Your functional response levels off at c/h, where it should level off at 1/h. Check its denominator.",
        ),
    ],
    facts=[
        Fact(
            "With no prey, x = 0, both species should be 0 in the next generation.", lambda step, at: (step(x=0.0), 0)
        ),
        Fact(
            "With no predators, y = 0, the two species of the next generation should add up to the births G.",
            lambda step, at: (step(y=0.0).sum(), at.x * np.exp(at.r * (1 - at.x))),
        ),
        Fact(
            "With no mutation, p = 0, the new predators should be b times the prey that are eaten.",
            lambda step, at: (step(p=0.0)[1], at.b * (step(p=0.0, y=0.0)[0] - step(p=0.0)[0])),
        ),
    ],
    hints=[
        "Write G and F out in full inside each equation. Any other name would be taken for a parameter.",
        'The form is ec.Map({"x": "...", "y": "..."}, start=..., floor=...). The exponential is exp(...).',
    ],
    praise="Display it in a cell of its own, and proofread it as mathematics. Do the same with every model you write.",
)

PREY = 1 / (c * (b - h))
GROWTH = sp.exp(r * (1 - PREY))


def _change(point: np.ndarray, at: Any) -> np.ndarray:
    """Return how far one step of the stated map, without mutation, moves a point."""
    values = {x: point[0], y: point[1], r: at.r, b: at.b, c: at.c, h: at.h, p: 0}
    return np.asarray(np.array([complex(equation.subs(values)) for equation in RICKER_HOLLING]) - point)


coexistence = Exercise(
    "coexistence",
    Formula([PREY, b * PREY * (GROWTH - 1)], RATES, labels=("x", "y")),
    mistakes=[
        Mistake("prey-alone", [1, 0], "That fixed point has no predators. Divide their equation by y."),
        Mistake(
            "no-replacement",
            [PREY, b * PREY * GROWTH],
            "Your predators eat every birth. At a fixed point, enough must be left to replace the parents.",
        ),
        Mistake(
            "no-conversion",
            [PREY, PREY * (GROWTH - 1)],
            "Your y is the number of victims. How many predators does it take to eat those?",
        ),
    ],
    facts=[
        Fact(
            "At a fixed point, one step should change the predators by 0.",
            lambda point, at: (_change(point(), at)[1], 0),
        ),
        Fact("At a fixed point, one step should change the prey by 0.", lambda point, at: (_change(point(), at)[0], 0)),
        Fact("The point should have a positive number of each species.", lambda point, at: point() > 0),
    ],
    hints=[
        "Divide the predators' equation by y. What remains fixes F, and so x.",
        "Put that value of F into the prey's equation, which is linear in y.",
    ],
    praise="The predators are positive only when the prey's level is below 1. That is their invasion threshold.",
)

DET, PRESSURE = GROWTH * (1 - r * PREY), (GROWTH - 1) * (b - h) / b


def _jury(trace: sp.Expr, det: sp.Expr) -> list[sp.Expr]:
    return [1 - trace + det, 1 + trace + det, 1 - det]


jury = Exercise(
    "jury",
    Formula(_jury(1 + DET - PRESSURE, DET), RATES, derived={"x_star": PREY}, labels=("fold", "flip", "Neimark-Sacker")),
    mistakes=[
        Mistake(
            "swapped",
            _jury(PRESSURE - 1 - DET, DET),
            "Your first two quantities have changed places. Is the order wrong, or the sign of the trace?",
        ),
        Mistake(
            "constant-risk",
            _jury(2 + DET - GROWTH, DET),
            "Your trace lacks the effect of handling time. Did you take the slope of F to be F/x, as for type I? "
            "Its denominator depends on x too.",
        ),
        Mistake(
            "sign-of-determinant",
            _jury(1 + DET - PRESSURE, DET - 2 * PRESSURE),
            "In your determinant, the product of the off-diagonal entries has the wrong sign. "
            "Check the sign of each entry, and that you subtract their product.",
        ),
    ],
    facts=[
        Fact(
            "Whatever T and D are, the first two quantities and twice the third should add up to 4.",
            lambda jury, at: (jury() @ [1, 1, 2], 4),
        ),
        Fact(
            "If c is lowered until c*(b - h) = 1, where the predators can just invade, the first quantity should be 0.",
            lambda jury, at: (jury(c=1 / (at.b - at.h))[0], 0),
        ),
    ],
    hints=[
        "Differentiate first, and put the fixed point in afterwards. A Map's jacobian_at does both.",
        "By hand, b*F = 1 makes the Jacobian's second column very simple, and two terms of the determinant cancel.",
        "ec.jury_conditions(jacobian) returns the three in the right order. They need not be simplified.",
    ],
    praise="The determinant depends on b, c and h only through the prey's level.",
)

own_model = Exercise(
    "own_model",
    Property(_check_design),
    mistakes=RULES,
    hints=[
        "Begin from a model that you know, and change one assumption. Say the change in words first.",
        "Put the year's events in order. A survival share such as exp(-risk) is never negative.",
    ],
    praise="It keeps the rules. Whether it tells your story is for your written answer to show.",
)

own_edge = Exercise(
    "own_edge",
    Property(_check_edge),
    mistakes=[ABSENT, MOVES, UNCOUPLED, INSIDE, OUTSIDE, MISNAMED],
    hints=[
        "A bifurcation diagram shows roughly where the fixed point gives way, and what follows it.",
        "Solve three equations together: two for the fixed point, and one Jury quantity set to 0. The unknowns are the "
        "two populations and one parameter. sp.nsolve needs a first guess, which your diagram supplies.",
        "Or work backwards. Choose the point, and solve for the parameters: they often enter more simply.",
    ],
    praise="Run an orbit just either side of it, and see whether the change is gentle or sudden.",
)

own_atlas = Exercise(
    "own_atlas",
    Property(_check_atlas),
    mistakes=[NOT_A_PLANE, COARSE, HASTY, NO_CALM, NO_UNREST],
    hints=[
        "Centre the window on the bifurcation that you found, and explore with a 30 by 30 grid first.",
        "If nearly everything dies, start nearer the fixed point. Draw with show='survivors' to see who is lost.",
    ],
    praise="Now find out which of its borders your algebra explains.",
)

lesson = Lesson("project-own-model", ricker_holling, coexistence, jury, own_model, own_edge, own_atlas)
