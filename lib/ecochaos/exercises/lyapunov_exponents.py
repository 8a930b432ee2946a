"""Lesson 05: Lyapunov exponents in the plane, after Abernethy and McCartney's equations (16)-(20) and Figures 3-5."""

import itertools
import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Plot,
    Points,
    Property,
    Wrong,
    cases,
    edited,
    read_numbers,
)
from ecochaos.checking.compiled import NOT_COMPILED, PLAIN_HELPER, RECOMPILED, Compiled
from ecochaos.models import cannibal

d0, D, lam, Fx, Fy, Gx, Gy, Y = sp.symbols("d0 D lam Fx Fy Gx Gy Y")

START = (0.1, 0.0)
TANGENT = dict.fromkeys(["Fx", "Fy", "Gx", "Gy", "Y"], (-2.0, 2.0))
LIVELY = {"r": (3.0, 3.3), "c": (0.1, 0.18), "p": (0.05, 0.1)}  # no orbit that we start here meets the floor
STRANGE = ({"r": 3.3, "c": 0.2, "p": 0.1}, {"r": 3.12, "c": 0.6, "p": 0.001}, {"r": 3.28, "c": 0.2, "p": 0.1})


def _states(x: float, y: float, r: float, c: float, p: float, steps: int) -> np.ndarray:
    rows = [(x, y)]
    for _ in range(steps):
        births = r * x * (1 - x - y)
        x, y = (1 - p) * births - c * y, p * births + r * x * y
        rows.append((x, y))
    return np.array(rows)


def _jacobians(states: np.ndarray, r: float, c: float, p: float) -> np.ndarray:
    x, y = states.T
    rows = [
        [(1 - p) * r * (1 - 2 * x - y), -(1 - p) * r * x - c],
        [p * r * (1 - 2 * x - y) + r * y, (1 - p) * r * x],
    ]
    return np.moveaxis(np.array(rows), -1, 0)


def _separation(r: float, c: float, p: float, gap: float, steps: int) -> np.ndarray:
    dx, dy = (_states(0.1 + gap, 0, r, c, p, steps) - _states(0.1, 0, r, c, p, steps)).T
    return np.hypot(dx, dy)


separation = Exercise(
    "separation",
    Function(
        _separation,
        cases(5, **LIVELY, gap=[1e-6, 1e-5, 1e-4, 1e-3], steps=range(8, 21)),
        rows="step",
        tolerance=1e-13,
        relative=1e-5,
    ),
    mistakes=[
        Mistake(
            "x-only",
            edited(_separation, {"np.hypot(dx, dy)": "abs(dx)"}),
            "You compare only the ordinary animals. The two orbits soon differ in their cannibals as well.",
        ),
        Mistake("squared", lambda *at: _separation(*at) ** 2, "Those are the squares of the distances."),
        Mistake(
            "added",
            edited(_separation, {"np.hypot(dx, dy)": "abs(dx) + abs(dy)"}),
            "You add the gap in x to the gap in y. We want the straight line between the two points.",
        ),
        Mistake(
            "no-start",
            lambda *at: _separation(*at)[1:],
            "Your distances begin at generation 1. The first should be the one between the two starts.",
        ),
        Mistake(
            "two-columns",
            edited(_separation, {"np.hypot(dx, dy)": "np.abs([dx, dy]).T"}),
            "Each of your rows holds the gap in x and the gap in y. Combine them into one distance, by Pythagoras.",
        ),
    ],
    facts=[
        Fact("The distance at index 0 should be the gap between the starts.", lambda d, at: (d()[0], at.gap)),
        Fact("A distance cannot be negative.", lambda d, at: d() >= 0),
        Fact(
            "With a gap of 0 the two orbits are the same, so every distance should be 0.", lambda d, at: (d(gap=0.0), 0)
        ),
    ],
    hints=[
        "Make two orbits that differ only in `start=`. The `.states` of each has one row for each generation.",
        "Subtract one table from the other, and use Pythagoras on each row. np.hypot takes two whole columns.",
    ],
    praise="A real forecaster has only one of these orbits, and never knows which.",
)


def _separations(separation: Callable[..., np.ndarray]) -> list[Points]:
    """Return the three lines of the figure. In 100 generations rounding cannot grow enough to move them."""
    return [
        Points(f"the separation at r = {r}", list(enumerate(separation(r, 0.2, 0.1, 1e-6, 100))), tolerance=0.008)
        for r in (3.05, 3.1, 3.3)
    ]


separation_plot = Exercise(
    "separation_plot",
    Plot(_separations(_separation), log="y"),
    mistakes=[
        Mistake(
            "x-only",
            _separations(edited(_separation, {"np.hypot(dx, dy)": "abs(dx)"})),
            "You plot the difference in x alone. The two orbits differ in y as well, so use Pythagoras on both.",
        ),
        Mistake(
            "squared",
            _separations(lambda *at: _separation(*at) ** 2),
            "Those are the squares of the distances. Take the square root.",
        ),
        Mistake(
            "ten-millionths",
            _separations(lambda r, c, p, gap, steps: _separation(r, c, p, 10 * gap, steps)),
            "Your separations are ten times too large. Did you type 10e-6 for the gap? A millionth is 1e-6.",
        ),
    ],
    hints=[
        "Make the axes once, and then loop over the three birth rates. For each, call ec.orbit twice, with "
        "start=(0.1, 0) and with start=(0.1 + 1e-6, 0).",
        'If the orbits are called first and second, the distances are np.hypot(first["x"] - second["x"], '
        'first["y"] - second["y"]). Draw them with ax.semilogy.',
    ],
    praise="On this axis a straight trend is an exponential one. Compare the slopes of your three trends.",
)

forecast_horizon = Exercise(
    "forecast_horizon",
    Formula(sp.log(D / d0) / lam, {"d0": (1e-6, 1e-3), "D": (0.01, 0.3), "lam": (0.05, 0.7)}),
    mistakes=[
        Mistake(
            "upside-down",
            sp.log(d0 / D) / lam,
            "Your horizon is negative, although the error starts below its limit. Which way up is the ratio?",
        ),
        Mistake(
            "times-exponent",
            sp.log(D / d0) * lam,
            "In your formula, errors that grow faster give a longer forecast. Should they?",
        ),
        Mistake("no-logarithm", D / d0 / lam, "That would suit an error that grew steadily. This one is exponential."),
        Mistake(
            "base-ten",
            sp.log(D / d0, 10) / lam,
            "The growth is a power of e, so a logarithm to base 10 does not undo it.",
        ),
        Mistake(
            "lost-bracket",
            sp.log(D / d0 / lam),
            "You divide by lam inside the logarithm. Close its bracket first.",
        ),
    ],
    facts=[
        Fact(
            "After that many generations, the separation d0*exp(lam*i) should equal D.",
            lambda horizon, at: (at.d0 * np.exp(at.lam * horizon()), at.D),
        ),
    ],
    hints=[
        "Set the error in generation i equal to D, and solve for i.",
        "Get the exponential alone on one side, and take logarithms. sp.log is the natural logarithm.",
    ],
    praise="A census ten times as accurate does not multiply the horizon. It only adds a fixed number of generations.",
)

next_slope = Exercise(
    "next_slope",
    Formula((Gx + Gy * Y) / (Fx + Fy * Y), TANGENT),
    mistakes=[
        Mistake(
            "upside-down",
            (Fx + Fy * Y) / (Gx + Gy * Y),
            "That is upside down. A slope is the y component divided by the x component.",
        ),
        Mistake(
            "transposed",
            (Fy + Gy * Y) / (Fx + Gx * Y),
            "You have used the columns of J as its rows. The new x component comes from the derivatives of F alone.",
        ),
        Mistake(
            "rise-only",
            Gx + Gy * Y,
            "That is the new y component. It would be the slope if the x component were still 1, but that changes too.",
        ),
        Mistake(
            "swapped-arrow",
            (Gx * Y + Gy) / (Fx * Y + Fy),
            "You have mapped the tangent vector (Y, 1), whose slope is 1/Y. The x component comes first.",
        ),
        Mistake(
            "lost-bracket",
            Gx + Gy * Y / Fx + Fy * Y,
            "Python divides before it adds. Put brackets round the whole top, and round the whole bottom.",
        ),
    ],
    facts=[
        Fact(
            "When J is the identity matrix, the slope should stay Y.",
            lambda slope, at: (slope(Fx=1, Fy=0, Gx=0, Gy=1), at.Y),
        ),
        Fact(
            "When J doubles the x component and leaves the y component alone, the slope should halve.",
            lambda slope, at: (slope(Fx=2, Fy=0, Gx=0, Gy=1), at.Y / 2),
        ),
        Fact(
            "When J turns every vector through a right angle, the new slope should be -1/Y.",
            lambda slope, at: (slope(Fx=0, Fy=-1, Gx=1, Gy=0), -1 / at.Y),
        ),
    ],
    hints=[
        "Multiply the matrix J by the column (1, Y). The result is the new vector.",
        "The slope of any tangent vector is its second entry divided by its first.",
    ],
    praise="It fails for a vertical tangent vector, which is why the library keeps both components.",
)

NEW_SQUARE = (Fx + Fy * Y) ** 2 + (Gx + Gy * Y) ** 2

local_exponent = Exercise(
    "local_exponent",
    Formula(sp.log(NEW_SQUARE / (1 + Y**2)) / 2, TANGENT),
    mistakes=[
        Mistake(
            "squared-lengths",
            sp.log(NEW_SQUARE / (1 + Y**2)),
            "That is twice too large. Are you comparing the lengths, or their squares?",
        ),
        Mistake(
            "unit-arrow",
            sp.log(NEW_SQUARE) / 2,
            "That is the logarithm of the new length alone. Did you divide by the old length? The vector (1, Y) does "
            "not have length 1.",
        ),
        Mistake(
            "no-logarithm",
            sp.sqrt(NEW_SQUARE / (1 + Y**2)),
            "That is the stretching factor itself. An exponent is 0, not 1, when the length stays the same.",
        ),
        Mistake(
            "run-only",
            sp.log(abs(Fx + Fy * Y)),
            "That measures the growth of the x component alone. The length depends on both components.",
        ),
        Mistake(
            "old-length-squared",
            sp.log(sp.sqrt(NEW_SQUARE) / (1 + Y**2)),
            "You divide the new length by the square of the old one. Is a square root missing, or do you divide twice?",
        ),
        Mistake(
            "lost-bracket",
            sp.log(NEW_SQUARE) / 2 / sp.sqrt(1 + Y**2),
            "You take the logarithm before you divide. Both lengths belong inside its brackets.",
        ),
    ],
    facts=[
        Fact(
            "When J is the identity matrix no length changes, so the local exponent should be 0.",
            lambda exponent, at: (exponent(Fx=1, Fy=0, Gx=0, Gy=1), 0),
        ),
        Fact(
            "When J doubles every vector, the local exponent should be ln 2.",
            lambda exponent, at: (exponent(Fx=2, Fy=0, Gx=0, Gy=2), math.log(2)),
        ),
        Fact(
            "When J only turns every vector, as with Fx = Gy = 0.6 and Gx = -Fy = 0.8, the local exponent should be 0.",
            lambda exponent, at: (exponent(Fx=0.6, Fy=-0.8, Gx=0.8, Gy=0.6), 0),
        ),
    ],
    hints=[
        "The old vector is (1, Y), and the new one is J times that. Find the length of each by Pythagoras.",
        "Divide the new length by the old, and take sp.log. Check that the identity matrix gives 0 for every Y.",
    ],
    praise="With Y = 0 and Gx = 0 it is the logarithm of |Fx|, as for the maps of one variable in lesson 02.",
)


def _largest_exponent(x0: float, y0: float, r: float, c: float, p: float, transient: int, steps: int) -> float:
    states = _states(x0, y0, r, c, p, transient + steps)
    vx, vy, total = 1.0, 0.0, 0.0
    for i, ((fx, fy), (gx, gy)) in enumerate(_jacobians(states[:-1], r, c, p).tolist()):
        vx, vy = fx * vx + fy * vy, gx * vx + gy * vy
        length = math.hypot(vx, vy)
        if i >= transient:
            total += math.log(length)
        vx, vy = vx / length, vy / length
    return total / steps


# Both exercises on the exponent meet these mistakes.
_doubled = edited(_largest_exponent, {"math.log(length)": "math.log(length**2)"})
_late_jacobian = edited(_largest_exponent, {"states[:-1]": "states[1:]"})
_transient_counted = edited(_largest_exponent, {"i >= transient": "True"})
_wrong_divisor = edited(_largest_exponent, {"total / steps": "total / (transient + steps)"})
_one_step_late = edited(_largest_exponent, {"i >= transient": "i > transient"})
_new_x = edited(
    _largest_exponent,
    _states=edited(_states, {"x, y = ": "x = ", ", p * births": "\ny = p * r * x * (1 - x - y)"}),
)


def _averages_its_halves(exponent: Callable[..., float], at: Any) -> tuple[float, float]:
    return exponent(transient=0, steps=10), (exponent(transient=0, steps=5) + exponent(transient=5, steps=5)) / 2


def _first_local_exponent(x0: float, y0: float, at: Any) -> float:
    return _largest_exponent(x0, y0, at.r, at.c, at.p, 0, 1)


FIRST_STEP = "With no transient and one step, the result should be the local exponent of (1, 0) at the start."
TWO_HALVES = Fact(
    "The result for 10 steps with no transient should be the mean of those for 5 steps, after transients of 0 and 5.",
    _averages_its_halves,
)


def _exponent_cases(rng: np.random.Generator) -> list[Inputs]:
    """Keep runs that may be chaotic short. The long one is periodic, and a vector that is never rescaled underflows."""
    start = {"x0": (0.15, 0.3), "y0": (0.05, 0.2)}
    short = cases(4, **start, **LIVELY, transient=range(3, 12), steps=range(10, 26))
    at_once = cases(1, **start, **LIVELY, transient=0, steps=range(5, 12))
    spiral = cases(1, **start, r=(1.9, 2.1), c=(0.5, 0.7), p=0.1, transient=100, steps=500)
    long = cases(1, **start, r=3.1, c=0.2, p=0.1, transient=500, steps=6000)
    return [*short(rng), *at_once(rng), *spiral(rng), *long(rng)]


largest_exponent = Exercise(
    "largest_exponent",
    Function(_largest_exponent, _exponent_cases, tolerance=1e-4, forbidden=[ec.lyapunov, ec.sweep]),
    mistakes=[
        Mistake(
            "doubled",
            _doubled,
            "Your exponent is exactly twice too large. Are you comparing lengths, or their squares?",
        ),
        Mistake(
            "never-turned",
            edited(_largest_exponent, {"vx / length, vy / length": "1.0, 0.0"}),
            "Your tangent vector is horizontal at every step. Each step must pass its new direction to the next.",
        ),
        Mistake(
            "late-jacobian",
            _late_jacobian,
            "Your Jacobians are those of the points where the steps end. Do you move the point first, or does your "
            "orbit lack its start? A step's stretching belongs to the point that it leaves.",
        ),
        Mistake(
            "fresh-arrow",
            edited(
                _largest_exponent,
                {"vx / length, vy / length": "(vx / length, vy / length) if i >= transient else (1, 0)"},
            ),
            "Your tangent vector is still horizontal when counting begins. Carry it through the transient too, so "
            "that it has time to line up.",
        ),
        Mistake(
            "transient-counted",
            _transient_counted,
            "Your total includes the stretching during the transient. Those steps turn the vector, but do not count.",
        ),
        Mistake(
            "wrong-divisor",
            _wrong_divisor,
            "You leave the transient out of the total, but still count it when you divide.",
        ),
        Mistake(
            "one-step-late",
            _one_step_late,
            "You begin counting one step late. If the steps are numbered from 0, step number `transient` counts.",
        ),
        Mistake(
            "new-x",
            _new_x,
            "Your result is that of an orbit whose new y comes from the new x. Move both populations at once.",
        ),
    ],
    facts=[
        Fact(
            FIRST_STEP, lambda exponent, at: (exponent(transient=0, steps=1), _first_local_exponent(at.x0, at.y0, at))
        ),
        TWO_HALVES,
    ],
    hints=[
        "Write one loop of transient + steps turns. It carries the point, the slope (or the vector), and a total.",
        "In each turn: find the four derivatives at the present point; find the stretching and the new direction; add "
        "the logarithm to the total if the transient is over; and only then move the point.",
        "Without slopes: start from u, v = 1, 0. Replace (u, v) by J times (u, v), and find its length. The logarithm "
        "of that is the local exponent. Divide u and v by the length before the next turn.",
    ],
    praise="Try several starts at r = 3.3, c = 0.2 and p = 0.1. Long runs give nearly the same exponent from each.",
)


def _exponent(r: float, c: float, p: float, transient: int, steps: int) -> float:
    return _largest_exponent(*START, r, c, p, transient, steps)


def _compiled_cases(rng: np.random.Generator) -> list[Inputs]:
    """Runs that may be chaotic are short. The last is periodic, and no length in it comes near to underflow."""
    short = cases(3, **LIVELY, transient=range(3, 12), steps=range(10, 26))
    at_once = cases(1, **LIVELY, transient=0, steps=range(5, 12))
    settled = cases(1, r=3.1, c=0.2, p=0.1, transient=range(200, 300), steps=range(800, 1200))
    return [*short(rng), *at_once(rng), *settled(rng)]


compiled_exponent = Exercise(
    "compiled_exponent",
    Compiled(
        Function(_exponent, _compiled_cases, tolerance=1e-4, forbidden=[ec.lyapunov, ec.sweep, ec.bifurcation]),
        short=(3.1, 0.2, 0.1, 10, 10),
        long=(3.1, 0.2, 0.1, 500, 1000),
    ),
    mistakes=[
        NOT_COMPILED,
        PLAIN_HELPER,
        RECOMPILED,
        Mistake(
            "late-jacobian",
            partial(_late_jacobian, *START),
            "Your Jacobians are those of the points where the steps end. Do you move the point first, or find J from "
            "the new x and y? Each step uses the Jacobian at the point that it leaves.",
        ),
        Mistake(
            "overwritten-vector",
            partial(
                edited(_largest_exponent, {"vx, vy = fx * vx + fy * vy, ": "vx = fx * vx + fy * vy\nvy = "}), *START
            ),
            "You work out the second component of the tangent vector from the new first component. Find both new "
            "components before you overwrite either.",
        ),
        Mistake(
            "new-x",
            partial(_new_x, *START),
            "You work out the new y from the new x. Find both new values before you overwrite either.",
        ),
        Mistake(
            "never-rescaled",
            partial(edited(_largest_exponent, {"vx, vy = vx / length, vy / length": ""}), *START),
            "Your tangent vector is never rescaled, so its length holds the stretching of all the earlier steps too. "
            "Divide both components by the length in every step.",
        ),
        Mistake(
            "transient-counted",
            partial(_transient_counted, *START),
            "Your total includes the steps of the transient. Add a local exponent only once the transient is over.",
        ),
        Mistake(
            "wrong-divisor",
            partial(_wrong_divisor, *START),
            "You leave the transient out of the total, but still count it when you divide.",
        ),
        Mistake(
            "one-step-late",
            partial(_one_step_late, *START),
            "You begin counting one step late. If the steps are numbered from 0, step number `transient` counts.",
        ),
        Mistake(
            "doubled",
            partial(_doubled, *START),
            "Your exponent is twice too large. Do you take the logarithm of the length, or of its square?",
        ),
    ],
    facts=[
        Fact(FIRST_STEP, lambda exponent, at: (exponent(transient=0, steps=1), _first_local_exponent(*START, at))),
        TWO_HALVES,
    ],
    hints=[
        "Write one loop of transient + steps turns. It carries five numbers: x, y, vx, vy and a total.",
        "The new tangent vector is vx, vy = Fx * vx + Fy * vy, Gx * vx + Gy * vy, on one line. Its length is "
        "np.hypot(vx, vy).",
        "Add np.log(length) to the total if i >= transient. Divide vx and vy by the length, and move x and y last. "
        "After the loop, return total / steps.",
    ],
    praise="Try r = 3.3 with ten million steps, and see how many digits stay the same.",
)


def _determinants(jacobians: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.det(jacobians))


def _area_rate(jacobians: np.ndarray) -> float:
    return float(np.log(_determinants(jacobians)).mean())


def _area_cases(rng: np.random.Generator) -> list[Inputs]:
    """Take stretches of real orbits. On the last, a product of all the determinants underflows."""
    found: list[Inputs] = []
    runs = [*((at, int(rng.integers(150, 300))) for at in STRANGE), ({"r": 3.1, "c": 0.2, "p": 0.1}, 2000)]
    for at, steps in runs:
        x0 = rng.uniform(0.1, 0.2)
        jacobians = _jacobians(_states(x0, 0, at["r"], at["c"], at["p"], 100 + steps)[100:-1], **at)
        largest = _largest_exponent(x0, 0, at["r"], at["c"], at["p"], 100, steps)
        found.append({"jacobians": jacobians, "largest": round(largest, 4)})
    return found


second_exponent = Exercise(
    "second_exponent",
    Function(
        lambda jacobians, largest: _area_rate(jacobians) - largest,
        _area_cases,
        tolerance=1e-6,
    ),
    mistakes=[
        Mistake(
            "whole-area",
            lambda jacobians, largest: _area_rate(jacobians),
            "That is the rate at which areas grow. The ellipse's length accounts for part of it; we want its width.",
        ),
        Mistake(
            "added",
            lambda jacobians, largest: _area_rate(jacobians) + largest,
            "The largest exponent has the wrong sign in your result. For a given area, a longer ellipse is thinner.",
        ),
        Mistake(
            "logarithm-last",
            lambda jacobians, largest: math.log(_determinants(jacobians).mean()) - largest,
            "You average the factors and then take a logarithm. Factors multiply, so it is their logarithms that add.",
        ),
        Mistake(
            "signed-area",
            lambda jacobians, largest: math.nan,
            "Your result is NaN. Do you take the logarithm of a negative number? A determinant is negative where the "
            "map turns a patch over, but an area never is.",
        ),
        Mistake(
            "not-averaged",
            lambda jacobians, largest: _area_rate(jacobians) * len(jacobians) - largest,
            "You use the area's growth over the whole run, but an exponent is a rate for each generation.",
        ),
        Mistake(
            "underflow",
            lambda jacobians, largest: np.log(_determinants(jacobians).prod()) / len(jacobians) - largest,
            "That is right for short runs, but a product of thousands of small determinants is rounded to 0. "
            "Take the logarithms first.",
        ),
        Mistake(
            "no-logarithm",
            lambda jacobians, largest: _determinants(jacobians).mean() / largest,
            "A determinant is a factor, but an exponent is the logarithm of one. Take logarithms, so that dividing "
            "by the length becomes a subtraction.",
        ),
    ],
    facts=[
        Fact(
            "If every Jacobian is [[2, 0], [0, 0.25]] and the largest exponent is ln 2, the second should be ln 0.25.",
            lambda second, at: (
                second(jacobians=np.array([np.diag([2, 0.25])] * 10), largest=math.log(2)),
                math.log(0.25),
            ),
        ),
        Fact(
            "An area has no sign, so if every Jacobian is [[2, 0], [0, -0.25]] and the largest exponent is ln 2, the "
            "second should be ln 0.25.",
            lambda second, at: (
                second(jacobians=np.array([np.diag([2, -0.25])] * 10), largest=math.log(2)),
                math.log(0.25),
            ),
        ),
    ],
    hints=[
        "Write the area after N steps in two ways: from the two exponents, and from the N determinants.",
        "Take logarithms of both, and divide by N. np.linalg.det takes the whole array and returns N determinants.",
    ],
    praise="In three dimensions, volumes give the last exponent from the other two in the same way.",
)


def _estimates(x0s: np.ndarray, r: float, c: float, p: float, steps: int) -> np.ndarray:
    runs = (ec.lyapunov(cannibal, r=r, c=c, p=p, start=(x0, 0), steps=steps, progress=False) for x0 in x0s)
    return np.array([run.exponents for run in runs])


def _scatter_cases(rng: np.random.Generator) -> list[Inputs]:
    """Give so many starts that the two definitions of a standard deviation agree within the tolerance.

    That would also hide a lost start, so the first case begins and ends with the starts that stray furthest.
    """
    found: list[dict[str, Any]] = [
        {"x0s": rng.uniform(0.1, 0.2, 60).round(6), **at, "steps": int(steps * rng.integers(2, 6))}
        for at, steps in zip(STRANGE, (100, 200, 1000), strict=True)
    ]
    estimates = _estimates(**found[0])[:, 0]
    found[0]["x0s"] = found[0]["x0s"][np.roll(np.abs(estimates - estimates.mean()).argsort(), 1)]
    return [*found]


estimate_scatter = Exercise(
    "estimate_scatter",
    Function(lambda *at: _estimates(*at)[:, 0].std(ddof=1), _scatter_cases, relative=0.02),
    mistakes=[
        Mistake(
            "variance",
            lambda *at: _estimates(*at)[:, 0].var(ddof=1),
            "That is the variance, which is not in the same units as the exponent.",
        ),
        Mistake(
            "error-of-mean",
            lambda x0s, *at: _estimates(x0s, *at)[:, 0].std(ddof=1) / math.sqrt(len(x0s)),
            "That is the error of the mean of all the runs. We want to know how far one run strays.",
        ),
        Mistake(
            "both-exponents",
            lambda *at: _estimates(*at).std(ddof=1),
            "You have pooled both exponents, and so measured the distance between them. Keep only the largest.",
        ),
        Mistake(
            "one-start",
            lambda *at: 0,
            "Your scatter is 0, as it would be for one run, or for copies of it. Does each run have its own "
            "`start=`, and does `return` come after the loop?",
        ),
    ],
    facts=[
        Fact("A standard deviation cannot be negative.", lambda scatter, at: scatter() >= 0),
        Fact(
            "If all the starts are the same, the scatter should be 0.",
            lambda scatter, at: (scatter(x0s=np.full(3, 0.1)), 0),
        ),
    ],
    hints=[
        "Collect one number for each x0, in a list. np.std then gives the standard deviation.",
        "One run is ec.lyapunov(cannibal, r=r, c=c, p=p, start=(x0, 0), steps=steps), and its "
        "`.exponents` come largest first.",
    ],
    praise="These runs share one attractor and one true exponent, so all of that scatter is error.",
)


def _flat_stretches(rs: np.ndarray, exponents: np.ndarray, bound: float, shortest: int) -> np.ndarray:
    flat = np.abs(exponents) < bound
    runs = [list(run) for is_flat, run in itertools.groupby(range(len(rs)), lambda k: flat[k]) if is_flat]
    return np.array([(rs[run[0]], rs[run[-1]]) for run in runs if len(run) >= shortest])


def _rates_within(stretches: np.ndarray, rs: np.ndarray) -> np.ndarray:
    """Return a row for each stretch, which is true at the birth rates that it covers."""
    first, last = stretches.reshape(-1, 2).T
    return (first[:, None] - 1e-9 <= rs) & (rs <= last[:, None] + 1e-9)


def _line_cases(rng: np.random.Generator) -> list[Inputs]:
    """Invent lines with stretches at the ends, one that is just long enough, one just too short, and a touch.

    Short lines follow, with values on the bound, NaN between flat values, uneven birth rates, and nothing to find.
    """
    found: list[Inputs] = []
    for ending in ("flat", "extinct", "flat", "chaotic"):
        bound, shortest = float(rng.choice([0.001, 0.003, 0.01])), int(rng.integers(3, 7))
        sizes = {"flat": (-0.8 * bound, 0.8 * bound), "stable": (-0.2, -1.5 * bound), "chaotic": (1.5 * bound, 0.1)}
        pieces = [("flat", shortest + 3)]
        for length in rng.permutation([1, shortest - 1, shortest, shortest + 5]):
            pieces += [("stable", int(rng.integers(1, 6))), ("flat", length)]
        pieces += [("chaotic", 4), (ending, shortest + 2)]
        exponents = np.concatenate(
            [rng.uniform(*sizes[kind], count) if kind in sizes else np.full(count, np.nan) for kind, count in pieces]
        )
        rs = (rng.uniform(2.8, 3) + 0.002 * np.arange(len(exponents))).round(3)
        found.append({"rs": rs, "exponents": exponents.round(5), "bound": bound, "shortest": shortest})
    short_lines = [
        ([1, 2, 3, 4, 5, 6, 7], [0.25, 0, 0.1, -0.25, 0, -0.1, 0], 2),
        ([1, 2, 3, 4, 5, 6, 7, 8], [np.nan, 0, 0.1, np.nan, -0.1, 0, 0.5, 0], 2),
        ([1, 1.1, 1.2, 2, 3, 3.01, 3.02, 4], [0, -0.5, 0.1, 0, -0.1, 0.5, 0, 0.1], 2),
        ([1, 2, 3, 4, 5, 6], [0, 0.5, 0.1, -0.5, -0.1, 0], 1),
        ([1, 2, 3], [0.1, 0, -0.1], 3),
        ([1, 2, 3], [-0.5, 0.5, np.nan], 2),
    ]
    return found + [
        {"rs": np.array(rates, float), "exponents": np.array(values), "bound": 0.25, "shortest": fewest}
        for rates, values, fewest in short_lines
    ]


flat_stretches = Exercise(
    "flat_stretches",
    Function(_flat_stretches, _line_cases, labels=("the first r", "the last r")),
    mistakes=[
        Mistake(
            "signed",
            edited(_flat_stretches, {"np.abs(exponents)": "exponents"}),
            "You count stable cycles as flat. An exponent far below zero is no nearer to it than one far above.",
        ),
        Mistake(
            "touches-kept",
            edited(_flat_stretches, {" if len(run) >= shortest": ""}),
            "You report every visit to zero, even a single touch. Use `shortest` to leave out the brief ones.",
        ),
        Mistake(
            "one-too-long",
            edited(_flat_stretches, {">= shortest": "> shortest"}),
            "You drop a stretch of exactly `shortest` values. Do you test with > in place of >=, or count only one of "
            "its two ends?",
        ),
        Mistake(
            "last-lost",
            edited(_flat_stretches, {">= shortest": ">= shortest and run[-1] < len(rs) - 1"}),
            "You miss a stretch that runs to the end of the array, where no later value comes to close it.",
        ),
        Mistake(
            "extinct-is-flat",
            edited(_flat_stretches, {"np.abs(exponents) < bound": "~(np.abs(exponents) >= bound)"}),
            "You count extinct populations as flat. Do you turn NaN into 0, or ask whether a value is outside the "
            "bound? Every <, > or == with NaN is False, so ask whether it is inside.",
        ),
        Mistake(
            "extinct-skipped",
            lambda rs, values, *at: _flat_stretches(rs[~np.isnan(values)], values[~np.isnan(values)], *at),
            "Your stretches run on across a NaN. Do you skip those values, or remove them first? NaN is not flat, so "
            "it ends a run.",
        ),
        Mistake(
            "one-beyond",
            edited(_flat_stretches, {"rs[run[-1]]": "rs[min(run[-1] + 1, len(rs) - 1)]"}),
            "Your stretches end at the value that breaks them. Give the last r that is still flat.",
        ),
        Mistake(
            "positions",
            lambda rs, *at: _flat_stretches(np.arange(len(rs)), *at),
            "Those are the right positions in the array. Return the birth rates that `rs` holds there.",
        ),
    ],
    facts=[
        Fact(
            "Both ends of each stretch should be birth rates from `rs`.",
            lambda stretches, at: np.isclose(stretches().reshape(-1, 1), at.rs).any(axis=1),
        ),
        Fact(
            "Every exponent within a stretch should be flat.",
            lambda stretches, at: abs(at.exponents[_rates_within(stretches(), at.rs).any(axis=0)]) < at.bound,
        ),
        Fact(
            "Each stretch should hold at least `shortest` values.",
            lambda stretches, at: _rates_within(stretches(), at.rs).sum(axis=1) >= at.shortest,
        ),
    ],
    hints=[
        "Walk along the two arrays together, keeping a list of the r values in the present run of flat exponents.",
        "When a value is not flat, record the run if it is long enough, and empty the list either way. Do the same "
        "once more after the loop.",
    ],
    praise="On the bifurcation diagram above, try flat_stretches(line.axes['r'], line.exponent, 0.003, 20).",
)


def _point(answer: Any) -> tuple[float, float, float]:
    if isinstance(answer, Mapping) and set(map(str, answer)) == {"r", "c", "p"}:
        named = {str(name): value for name, value in answer.items()}
        answer = [named[name] for name in "rcp"]
    r, c, p = read_numbers(answer, (3,), ("r", "c", "p")).tolist()
    return r, c, p


@lru_cache(maxsize=32)
def _long_run(r: float, c: float, p: float) -> ec.Spectrum:
    return ec.lyapunov(cannibal, r=r, c=c, p=p, transient=10**5, steps=10**6, progress=False)


def _objection(answer: Any) -> str:
    """Name what keeps a point from being new chaos, or return "" if nothing does."""
    r, c, p = _point(answer)
    if not (0 < r <= 5 and 0.05 <= c <= 5 and 0.001 <= p < 1):
        return "out-of-range"
    if min(abs(c - 0.2), abs(c - 0.6)) < 0.1 - 1e-9:
        return "already-seen"
    run = _long_run(r, c, p)
    if run.ended_at is not None:
        return "extinct" if run.ended_at <= 500 else "late-extinction"
    if run.exponents[0] > 0.02:
        return ""
    return {ec.Regime.CHAOTIC: "weak", ec.Regime.MARGINAL: "marginal"}.get(run.regime, "stable")


def _is_new_chaos(answer: Any) -> None:
    match _objection(answer):
        case "":
            return
        case "out-of-range":
            r, c, p = _point(answer)
            raise Wrong(
                f"Your point reads as r={r:g}, c={c:g}, p={p:g}. Give (r, c, p) in that order, with r above 0 and up "
                "to 5, c from 0.05 to 5, and p from 0.001 to below 1.",
                "out-of-range",
            )
        case "weak":
            exponent = _long_run(*_point(answer)).exponents[0]
            raise Wrong(f"That is chaos, but its exponent is only {exponent:.4f}. Look for more than 0.02.", "weak")
        case _:  # each of the other objections is a known mistake, with its own message
            raise Wrong("That is not a new chaotic point.")


def _fails_as(objection: str) -> Callable[[Any], bool]:
    return lambda answer: _objection(answer) == objection


new_chaos = Exercise(
    "new_chaos",
    Property(_is_new_chaos),
    mistakes=[
        Mistake(
            "already-seen",
            _fails_as("already-seen"),
            "We have already explored that appetite. Choose a c at least 0.1 away from both 0.2 and 0.6.",
        ),
        Mistake(
            "extinct",
            _fails_as("extinct"),
            "That population soon dies out, so it has no attractor to measure. Check the order, (r, c, p). "
            "In a search, such a point has the exponent NaN, which np.argmax takes for the largest.",
        ),
        Mistake(
            "late-extinction",
            _fails_as("late-extinction"),
            "That population lasts for hundreds of generations or more, but then dies out. A short run cannot tell "
            "such a transient from an attractor.",
        ),
        Mistake(
            "marginal",
            _fails_as("marginal"),
            "Its exponent cannot be told from zero. An orbit may never repeat, and still not be chaotic.",
        ),
        Mistake(
            "stable",
            _fails_as("stable"),
            "That population settles on a fixed point or a cycle. Even a chaotic range of r has such windows in it.",
        ),
    ],
    hints=[
        "Fix c and p, and draw a bifurcation diagram over a wide range of r, such as 2.5 to 4. Then narrow the range.",
        "At c = 0.6 the strongest chaos came just before extinction. Gentle appetites leave more room for it.",
        "If your diagram is called `mine`, then mine.axes['r'][mine.exponent > 0.05] lists candidates. Take one from "
        "the middle of a group, and confirm it with ec.lyapunov.",
    ],
    praise="Now zoom in on your attractor, and look for its layers.",
)

lesson = Lesson(
    "05-lyapunov-exponents",
    separation_plot,
    local_exponent,
    compiled_exponent,
    second_exponent,
    separation,
    forecast_horizon,
    next_slope,
    largest_exponent,
    estimate_scatter,
    flat_stretches,
    new_chaos,
)
