"""Lesson 06: the parameter atlas, after Abernethy and McCartney's Figs 1 and 2 and equations (21) and (24)-(26)."""

import copy
import math
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numba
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
from ecochaos.checking.compiled import (
    NOT_COMPILED,
    OUT_OF_BOUNDS,
    PLAIN_HELPER,
    RECOMPILED,
    Compiled,
    Interpreter,
    verdict,
)
from ecochaos.models import cannibal

r, c, n, s, tau, M, T = sp.symbols("r c n s tau M T")

SWEEPS: list[Callable[..., Any]] = [ec.sweep, ec.bifurcation]


def _classify(exponent: float, spread: float, steps: int) -> str:
    margin = steps**-0.5
    if math.isnan(exponent):
        return "extinct"
    if exponent > margin:
        return "chaotic"
    if abs(exponent) <= margin:
        return "marginal"
    return "fixed" if spread < 1e-6 else "periodic"


def _classify_cases(rng: np.random.Generator) -> list[Inputs]:
    """Try exponents just inside and just outside each end of the margin, with spreads on both sides of 1e-6."""
    found: list[Inputs] = []
    for steps in (100 * int(rng.integers(1, 9)), 10**4, 10**6, 10**8):
        for margins in (3, 1.2, 0.8, 1e-5, -0.8, -1.2, -3):
            for spread in (0.4, 2e-6, 5e-7, 0.0) if margins < 0 else (0.4, 0.0):
                exponent, spread = (
                    float(f"{value * rng.uniform(0.9, 1.1):.3g}") for value in (margins / steps**0.5, spread)
                )
                found.append({"exponent": exponent, "spread": spread, "steps": steps})
    # A fresh NaN, as a calculation would make, so that `is math.nan` does not find it.
    return [*found, {"exponent": float("nan"), "spread": float("nan"), "steps": 1000}]


def _measure(c: float, r: float, p: float, transient: int, steps: int) -> tuple[float, float]:
    """Return the exponent and the spread, as the notebook's `measure` does."""
    x, y, dx, dy, total = 0.1, 0.0, 0.6, 0.8, 0.0
    low, high = math.inf, -math.inf
    for i in range(transient + steps):
        births, d_births = r * x * (1 - x - y), r * ((1 - 2 * x - y) * dx - x * dy)
        dx, dy = (1 - p) * d_births - c * dy, p * d_births + r * (y * dx + x * dy)
        x, y = (1 - p) * births - c * y, p * births + r * x * y
        if x < 1e-12:
            return math.nan, math.nan
        stretch = math.hypot(dx, dy)
        dx, dy = dx / stretch, dy / stretch
        if i >= transient:
            total, low, high = total + math.log(stretch), min(low, x), max(high, x)
    return total / steps, high - low


def _table(c_values: Any, r_values: Any, p: float, transient: int, steps: int) -> np.ndarray:
    return np.array([[_measure(c, r, p, transient, steps)[0] for r in r_values.tolist()] for c in c_values.tolist()])


def _axis(rng: np.random.Generator, low: float, high: float, count: int) -> np.ndarray:
    """Return values that are not evenly spaced, so that their ends alone do not give them."""
    return (np.linspace(low, high, count) + rng.uniform(0, 0.02, count)).round(3)


def _table_cases(rng: np.random.Generator) -> list[Inputs]:
    """Chaotic cells get only runs that are too short for a rounding error to grow. The first two are not square."""
    return [
        {"c_values": _axis(rng, *cs), "r_values": _axis(rng, *rs), "p": p, "transient": transient, "steps": steps}
        for cs, rs, p, transient, steps in [
            ((0.1, 0.3, 2), (2.2, 3.2, 3), 0.1, int(rng.integers(3, 8)), int(rng.integers(15, 25))),
            ((0.0, 1.5, 4), (1.5, 4.5, 3), 0.001, int(rng.integers(3, 8)), int(rng.integers(15, 25))),
            ((0.5, 4.5, 5), (0.4, 2.4, 5), 0.05, int(rng.integers(200, 300)), int(rng.integers(400, 500))),
        ]
    ]


WHOLE_PAIR = Mistake(
    "whole-pair",
    edited(_table, {"steps)[0]": "steps)"}),
    "You put more than one number into a cell of the table. Are you storing the whole pair that `measure` returns? "
    "Keep only the exponent, its entry [0].",
)


class _Table(Function):
    """A table of exponents. A preallocated one has no room for a pair, so that mistake shows as an error."""

    def observe_learner(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        try:
            return super().observe_learner(answer, inputs)
        except Wrong as fault:
            from_numpy, from_numba = "setting an array element with a sequence", r"setitem\(.*\(float64 x 2\)\)"
            if fault.diagnosis == "crash" and re.search(f"{from_numpy}|{from_numba}", str(fault.__context__)):
                raise verdict(WHOLE_PAIR) from None
            raise


TABLE = _Table(_table, _table_cases, tolerance=1e-6, forbidden=[*SWEEPS, ec.lyapunov])
DEAD_AND_STEADY = {"c_values": np.array([0.2]), "r_values": np.array([0.5, 1.8]), "transient": 300}
TABLE_FACTS = [
    Fact(
        "With c = 0.2 and a transient of 300, r = 0.5 should give NaN, and r = 1.8 a fixed point's negative exponent.",
        lambda table, at: np.isnan((row := table(**DEAD_AND_STEADY))[0]) and row[1] < 0,
    ),
    Fact(
        "The entry [1, 0] should be the exponent that `measure` gives for c_values[1] and r_values[0].",
        lambda table, at: np.isclose(
            table()[1, 0],
            _measure(at.c_values[1], at.r_values[0], at.p, at.transient, at.steps)[0],
            atol=1e-5,
            equal_nan=True,
        ),
    ),
]
TRANSPOSED = Mistake(
    "transposed",
    lambda *at: _table(*at).T,
    "Your table has a row for each r. It should have a row for each c, and a column for each r.",
)
SWAPPED_PARAMETERS = Mistake(
    "swapped-parameters",
    edited(_table, {"_measure(c, r,": "_measure(r, c,"}),
    "Each appetite is being used as a birth rate. Look at the order of the arguments of `measure`.",
)

# These show in how an answer is built, and not in what it returns, so they have no answer to compare with.
NOT_PARALLEL = Mistake(
    "not-parallel",
    None,
    "Your results are right and compiled, but one thread does all the work. The sweep needs both "
    "@numba.njit(parallel=True) and a loop over numba.prange. That loop must have no `break` or `return` of its own.",
)
DEPENDENT_CELLS = Mistake(
    "dependent-cells",
    None,
    "Your table changes when the cells are taken in another order, so one cell passes something on to the next. "
    "Each cell needs its own x, y and total, set afresh inside the loops.",
)
SHARED_ARRAY = Mistake(
    "shared-array",
    None,
    "Two turns of your prange loop write to the same entry of an array, which is a race condition. Keep each cell's "
    "working in its own variables, and write only to that cell's entry of the table.",
)
PARALLEL_TIME = Mistake(
    "parallel-generations",
    None,
    "Your prange loop runs over the generations, but each generation needs the one before it. Use range there, and "
    "prange for the loop over the cells.",
)


class _Backwards:
    """Stands in for `prange`. It takes the turns of the outermost loop in reverse, and watches what they write."""

    def __init__(self, generations: Collection[int]) -> None:
        self._generations, self._is_running = generations, False

    def __call__(self, *limits: int) -> Iterable[int]:
        turns, caller = range(*limits), sys._getframe(1)
        if self._is_running:  # numba runs an inner prange in order
            return turns
        if len(turns) in self._generations:
            raise verdict(PARALLEL_TIME)
        arrays = [value for value in caller.f_locals.values() if isinstance(value, np.ndarray)]
        return self._watch(turns, [] if "get_thread_id" in caller.f_code.co_names else arrays)

    def _watch(self, turns: range, arrays: Sequence[np.ndarray]) -> Iterator[int]:
        def contents() -> np.ndarray:
            return np.frombuffer(b"".join(array.tobytes() for array in arrays), np.uint8)

        self._is_running, writers = True, np.zeros(len(contents()), int)
        for turn in reversed(turns):
            before = contents()
            yield turn
            writers += contents() != before
        self._is_running = False
        if (writers > 1).any():
            raise verdict(SHARED_ARRAY)


class _Parallel(Compiled):
    """A compiled sweep that shares its cells out with `prange`. The verdict does not depend on the number of cores."""

    def rehearse(self, answer: Any, interpreter: Interpreter, inputs: Sequence[Inputs]) -> None:
        """Look for races in Python, since compiled code shows them only now and then."""
        super().rehearse(answer, interpreter, inputs)
        at = inputs[0]
        backwards = _Backwards({at["transient"], at["steps"], at["transient"] + at["steps"]})
        try:
            first, second = (
                np.array(runner.copy(answer)(*copy.deepcopy(list(at.values()))), float)
                for runner in (interpreter, Interpreter(backwards))
            )
        except Wrong:
            raise
        except Exception:
            return
        if self.function.difference(first.astype(complex), second.astype(complex)):
            raise verdict(DEPENDENT_CELLS)

    def examine(self, compiled: Sequence[Any]) -> None:
        if not any(map(_has_parallel_prange, compiled)):
            raise verdict(NOT_PARALLEL)


def _has_parallel_prange(function: Any) -> bool:
    """Ask numba which loops it made parallel. It also does that to array operations, which do not count."""
    if not function.targetoptions.get("parallel") or not function.signatures:
        return False
    signature = function.signatures[0]
    if function.overloads[signature].metadata is None:  # it was loaded from numba's cache, which keeps no report
        function = numba.jit([signature], **function.targetoptions)(function.py_func)
    report = function.overloads[signature].metadata.get("parfor_diagnostics")
    return any(loop.patterns[0][:2] == ("prange", "user") for loop in getattr(report, "initial_parfors", ()))


def _shares(c: float, r: float, p: float, steps: int) -> np.ndarray:
    """Return the cannibals' share in generations 1 to `steps`, or NaNs if the species dies."""
    x, y, shares = 0.1, 0.0, []
    for _ in range(steps):
        births = r * x * (1 - x - y)
        x, y = (1 - p) * births - c * y, p * births + r * x * y
        if x < 1e-12:
            return np.full(steps, np.nan)
        shares.append(y / (x + y))
    return np.array(shares)


def _fractions(c_values: Any, r_values: Any, p: float, transient: int, steps: int) -> np.ndarray:
    rows = [[_shares(c, r, p, transient + steps) for r in r_values.tolist()] for c in c_values.tolist()]
    return np.array(rows)[:, :, transient:].mean(axis=2)


_mean_odds = edited(_fractions, _shares=edited(_shares, {"y / (x + y)": "y / x"}))


def _fractions_of_totals(*arguments: Any) -> np.ndarray:
    totals = (edited(_fractions, _shares=edited(_shares, {"y / (x + y)": part})) for part in ("y", "x + y"))
    cannibals, everyone = (total(*arguments) for total in totals)
    return np.asarray(cannibals / everyone)


def _fractions_carried_on(c_values: Any, r_values: Any, p: float, transient: int, steps: int) -> np.ndarray:
    table = np.zeros((len(c_values), len(r_values)))
    for j, c in enumerate(c_values.tolist()):
        x, y = 0.1, 0.0
        for k, r in enumerate(r_values.tolist()):
            for i in range(transient + steps):
                births = r * x * (1 - x - y)
                x, y = (1 - p) * births - c * y, p * births + r * x * y
                if x < 1e-12:
                    table[j, k] = np.nan
                    break
                if i >= transient:
                    table[j, k] += y / (x + y)
    return table / steps


def _fractions_cases(rng: np.random.Generator) -> list[Inputs]:
    """No cell is chaotic or nearly extinct. Later grids have both kinds of death, a slow invasion, and wide swings.

    One counts only a few generations at a fixed point, where one term too many or too few shows. In the last, the
    cannibals invade during the counted generations, so the start and the length of the transient show. Its first
    column dwindles to well below 1e-6, but stays above 1e-12.
    """
    grids: list[Inputs] = [
        {
            "c_values": _axis(rng, *cs),
            "r_values": _axis(rng, *rs),
            "p": p,
            "transient": int(rng.integers(300, 400)),
            "steps": int(rng.integers(1500, 2000)),
        }
        for cs, rs, p in [
            ((0.2, 0.8, 3), (1.7, 2.3, 2), 0.1),
            ((0.3, 0.6, 2), (0.6, 4.2, 3), 0.01),
            ((0.1, 0.3, 2), (2.08, 2.4, 2), 1e-6),
            ((0.4, 0.58, 2), (2.85, 2.87, 2), 0.001),
        ]
    ]
    unsettled = {
        "c_values": _axis(rng, 0.1, 0.3, 2),
        "r_values": np.append(0.97, _axis(rng, 2.1, 2.18, 2)),
        "p": 1e-6,
        "transient": int(rng.integers(10, 20)),
        "steps": int(rng.integers(500, 550)),
    }
    return [*grids, {**grids[0], "steps": 9}, unsettled]


def _slices(fractions: Callable[..., np.ndarray]) -> list[Curve]:
    def curve(r: float) -> np.ndarray:
        appetites = np.linspace(0, 2, 41)
        return np.column_stack([appetites, fractions(appetites, np.array([r]), 0.001, 300, 300)[:, 0]])

    return [Curve(f"the cannibal fraction at r = {r}", partial(curve, r), tolerance=0.015) for r in (2.1, 2.3)]


def _chaotic_share(c_values: Any, r_values: Any, p: float, transient: int, steps: int) -> float:
    atlas = ec.sweep(cannibal, c=c_values, r=r_values, p=p, transient=transient, steps=steps, progress=False)
    chaotic, living = atlas.regime == ec.Regime.CHAOTIC, atlas.regime != ec.Regime.EXTINCT
    return float(chaotic.sum() / living.sum())


def _share_cases(rng: np.random.Generator) -> list[Inputs]:
    """Avoid grids with a chaotic transient that ends on a cycle, where the regime and the exponent would disagree."""
    found: list[Inputs] = []
    while len(found) < 3:
        c, r, p = _axis(rng, 0.01, 0.4, 15), _axis(rng, 2.9, 3.7, 20), (0.001, 0.1, 0.01)[len(found)]
        transient, steps = int(rng.integers(200, 400)), int(rng.integers(1000, 3000))
        atlas = ec.sweep(cannibal, c=c, r=r, p=p, transient=transient, steps=steps, progress=False)
        if np.array_equal(atlas.regime == ec.Regime.CHAOTIC, atlas.exponent > steps**-0.5):
            found.append({"c_values": c, "r_values": r, "p": p, "transient": transient, "steps": steps})
    return found


def _long_run(answer: Any) -> ec.Spectrum:
    appetite, births = read_numbers(answer, (2,))
    if not (0 <= appetite <= 5 and 0 <= births <= 5):
        raise Wrong("That point is off the atlas: c and r should both be between 0 and 5.", "out-of-range")
    return ec.lyapunov(cannibal, c=appetite, r=births, p=0.001, transient=10**5, steps=10**6, progress=False)


def _has_period_eleven(answer: Any) -> None:
    run = _long_run(answer)
    if run.period != 11:
        found = f"has period {run.period}" if run.period else f"is {run.regime.name.lower()}"
        found = "has not closed" if run.regime == ec.Regime.PERIODIC and not run.period else found
        advice = "Are those the very c and r that you found, each from its own axis and with all its digits?"
        raise Wrong(f"At that point the orbit {found}. {advice}")


def _fraction(c: float, r: float, p: float, transient: int, steps: int) -> float:
    run = ec.orbit(cannibal, c=c, r=r, p=p, transient=transient, steps=steps, progress=False)
    x, y = run.states[1:].T
    return float(np.mean(y / (x + y)))


def _fraction_from_new_x(c: float, r: float, p: float, transient: int, steps: int) -> float:
    x, y, total = 0.1, 0.0, 0.0
    for i in range(transient + steps):
        x = (1 - p) * r * x * (1 - x - y) - c * y
        y = p * r * x * (1 - x - y) + r * x * y
        total += y / (x + y) if i >= transient else 0
    return total / steps


def _fraction_cases(rng: np.random.Generator) -> list[Inputs]:
    """None is chaotic. Wide swings tell the two kinds of mean apart, and a slow invasion exposes the transient."""
    counts = {"transient": range(400, 500), "steps": range(2000, 3000)}
    swinging = cases(2, c=(0.4, 0.6), r=(2.85, 2.89), p=0.001, **counts)
    slow = cases(1, c=(0.1, 0.3), r=(2.08, 2.12), p=1e-6, **counts)
    steady = cases(2, c=(0.2, 1.0), r=(1.5, 2.3), p=(0.05, 0.1), **counts)
    few = cases(1, c=(0.2, 0.8), r=(1.7, 2.2), p=0.1, transient=400, steps=9)  # where a miscount shows
    # The cannibals invade during the counted generations, so the start and both counts show.
    unsettled = cases(1, c=(0.1, 0.3), r=(2.1, 2.2), p=1e-6, transient=range(10, 20), steps=range(500, 550))
    return [*swinging(rng), *slow(rng), *steady(rng), *few(rng), *unsettled(rng)]


def _change_in_x(fraction: float, r: float, c: float) -> float:
    """Step from the state that has this cannibal fraction, and at which the cannibals hold steady."""
    x = 1 / r
    y = x * fraction / (1 - fraction)
    return r * x * (1 - x - y) - c * y - x


classify = Exercise(
    "classify",
    Function(_classify, _classify_cases),
    mistakes=[
        Mistake(
            "missed-nan",
            edited(_classify, {"extinct": "marginal"}),
            "You call a dead population marginal. Do you test for NaN first, with math.isnan? NaN is not equal to "
            "anything, not even to itself, so `==` cannot find it.",
        ),
        Mistake(
            "no-margin",
            edited(_classify, {"steps**-0.5": "0"}),
            "You go by the sign of the exponent alone. An estimate that is closer to 0 than its error has no sign "
            "that we can trust.",
        ),
        Mistake(
            "fixed-margin",
            edited(_classify, {"steps**-0.5": "1e-3"}),
            "Your margin is always 0.001. That suits the paper's million steps, but yours should depend on `steps`.",
        ),
        Mistake(
            "no-root",
            edited(_classify, {"steps**-0.5": "1 / steps"}),
            "Your margin is too narrow. It should be the whole of 1/sqrt(steps) on each side of 0. Note that Python "
            "reads steps**-1/2 as (steps**-1)/2.",
        ),
        Mistake(
            "spread-first",
            lambda exponent, spread, steps: "fixed" if spread < 1e-6 else _classify(exponent, spread, steps),
            "You call every motionless orbit fixed, even one at a bifurcation. Ask the exponent before the spread.",
        ),
        Mistake(
            "nan-falls-through",
            edited(_classify, {"math.isnan(exponent)": "exponent == math.nan"}),
            "You call a dead population periodic. Do you test for NaN, with math.isnan? NaN is not equal to "
            "anything, not even to itself, so `==` cannot find it.",
        ),
        Mistake(
            "any-positive",
            edited(_classify, {"exponent > margin": "exponent > 0"}),
            "You call every positive exponent chaotic. The margin lies on both sides of 0.",
        ),
        Mistake(
            "signed",
            edited(_classify, {"abs(exponent)": "exponent"}),
            "You call every negative exponent marginal, however far below 0 it is. Compare its size with the margin.",
        ),
        Mistake(
            "never-fixed",
            edited(_classify, {"1e-6": "0"}),
            "You call every fixed point periodic. Check your test of the spread: a millionth is typed 1e-6, and ^ is"
            " not a power.",
        ),
        Mistake(
            "ten-millionths",
            edited(_classify, {"1e-6": "10e-6"}),
            "You call an orbit fixed when its spread is above a millionth. Did you type 10e-6 for 1e-6?",
        ),
    ],
    hints=[
        "Go down the table, with one `if` and one `return` for each row.",
        "Begin with `if math.isnan(exponent)`. Then work out the margin once, and compare the exponent with it and "
        "with its negative.",
    ],
    praise='Notice that "marginal" describes our knowledge, not the animals: a longer run may change the verdict.',
)

python_sweep = Exercise(
    "python_sweep",
    TABLE,
    mistakes=[
        TRANSPOSED,
        SWAPPED_PARAMETERS,
        Mistake(
            "swapped-counts",
            edited(_table, {"transient, steps)[0]": "steps, transient)[0]"}),
            "You throw away `steps` steps and count `transient`. Look at the order of the arguments of `measure`.",
        ),
        Mistake(
            "shared-row",
            lambda c_values, *rest: [_table(c_values, *rest)[-1]] * len(c_values),
            "Every row is a copy of the last. Do they all share one list, as `[row] * n` makes them? Or does every "
            "row use the last c?",
        ),
        Mistake(
            "first-row",
            lambda *at: _table(*at)[:1],
            "That is only the first row. Is your `return` inside the outer loop? Unindent it, so that it comes after"
            " both.",
        ),
        WHOLE_PAIR,
    ],
    facts=TABLE_FACTS,
    hints=[
        "Use one loop inside another: the outer over c_values, the inner over r_values.",
        "Preallocate the table, and loop with `for j in range(len(c_values))`, so that you have an index for it.",
        "`measure` returns a pair. The entry at [j, k] is the first of the two.",
    ],
    praise="No cell needs the result of any other, so the cells could be computed in any order.",
)

fraction_sweep = Exercise(
    "fraction_sweep",
    _Parallel(
        Function(_fractions, _fractions_cases, tolerance=5e-4, forbidden=[*SWEEPS, ec.orbit]),
        short=(np.array([0.2, 0.5]), np.array([1.8, 2.2]), 0.1, 10, 10),
        long=(np.array([0.2, 0.5]), np.array([1.8, 2.2]), 0.1, 500, 500),
    ),
    mistakes=[
        NOT_COMPILED,
        NOT_PARALLEL,
        PLAIN_HELPER,
        OUT_OF_BOUNDS,
        RECOMPILED,
        DEPENDENT_CELLS,
        SHARED_ARRAY,
        PARALLEL_TIME,
        Mistake("transposed", lambda *at: _fractions(*at).T, TRANSPOSED.message),
        Mistake(
            "kept-transient",
            lambda cs, rs, p, transient, steps: _fractions(cs, rs, p, 0, transient + steps),
            "Your mean includes the first generations, when the cannibals had hardly arrived. Leave out the transient.",
        ),
        Mistake(
            "wrong-divisor",
            lambda cs, rs, p, transient, steps: _fractions(cs, rs, p, transient, steps) * steps / (transient + steps),
            "You leave the transient out of the sum, but still count it when you divide.",
        ),
        Mistake(
            "ratio-of-means",
            _fractions_of_totals,
            "You add up the animals first and divide afterwards. Find the share in each generation, and average that.",
        ),
        Mistake(
            "carried-start",
            _fractions_carried_on,
            "Only the first cell of each row starts from (0.1, 0). The others carry on from where their neighbour "
            "ended. Do you set x and y inside both loops?",
        ),
        Mistake("odds", _mean_odds, "You average y/x. The cannibals' share of all the animals is y / (x + y)."),
        Mistake(
            "zero-for-extinct",
            lambda *at: np.nan_to_num(_fractions(*at)),
            "Your extinct cells hold 0, which would mean a living species with no cannibals. Give them np.nan.",
        ),
    ],
    facts=[
        Fact(
            "Each cell should hold a share between 0 and 1, or else NaN.",
            lambda table, at: ~(abs(table() - 0.5) > 0.501),
        ),
        Fact(
            "With c = 0.2 and a transient of 300, r = 0.5 should give NaN, and r = 1.8 a share between 0 and 1.",
            lambda table, at: np.isnan((row := table(**DEAD_AND_STEADY))[0]) and 0 < row[1] < 1,
        ),
        Fact(
            "With p = 0 no cannibal is ever born, so every living cell should hold 0.",
            lambda table, at: (np.nan_to_num(table(p=0.0)), 0),
        ),
    ],
    hints=[
        "First write a compiled function for one cell. It sets x, y and a total, loops over the generations, and "
        "returns total / steps. It returns np.nan as soon as x < 1e-12.",
        "In that loop, move x and y first. Then test x, and add y / (x + y) to the total if i >= transient.",
        "Give fraction_sweep the decorator @numba.njit(parallel=True). Loop with j in numba.prange(len(c_values)), "
        "and inside that with k in range(len(r_values)). Store the result for one cell in table[j, k].",
    ],
    praise="It is compiled and parallel, and no cell depends on another. Keep your times for the written answer.",
)

fraction_plot = Exercise(
    "fraction_plot",
    Plot(_slices(_fractions), fewest=30),
    mistakes=[
        Mistake(
            "ordinary-share",
            _slices(lambda *at: 1 - _fractions(*at)),
            "That is the ordinary animals' share. The cannibals are y.",
        ),
        Mistake(
            "odds",
            _slices(_mean_odds),
            "That is y/x, the number of cannibals for each ordinary animal. We want their share of all the animals.",
        ),
        Mistake(
            "density",
            _slices(edited(_fractions, _shares=edited(_shares, {"y / (x + y)": "y"}))),
            "That is y, the cannibals' share of the habitat. We want their share of the animals.",
        ),
        Mistake(
            "common-mutants",
            _slices(lambda cs, rs, p, *counts: _fractions(cs, rs, 0.1, *counts)),
            "Those are the curves for p = 0.1. The task has p = 0.001.",
        ),
    ],
    hints=[
        "Make an array of appetites with np.linspace. For each birth rate, call ec.sweep with that array as c, and "
        "with one number as r.",
        'Pass mean="y / (x + y)" to ec.sweep. Then plot the appetites against the result\'s .mean.',
    ],
    praise="Each curve is one horizontal line through an atlas of the cannibal fraction.",
)

numba_sweep = Exercise(
    "numba_sweep",
    Compiled(
        TABLE,
        short=(np.linspace(0.1, 1, 2), np.linspace(1.5, 2, 2), 0.1, 3, 3),
        long=(np.linspace(0.1, 1, 20), np.linspace(1.5, 2, 20), 0.1, 3, 3),
    ),
    mistakes=[NOT_COMPILED, PLAIN_HELPER, OUT_OF_BOUNDS, RECOMPILED, TRANSPOSED, SWAPPED_PARAMETERS, WHOLE_PAIR],
    facts=TABLE_FACTS,
    hints=[
        "Two functions need compiling: the one that measures a cell, and the one that loops over the cells.",
        "Make the table with np.empty((len(c_values), len(r_values))), and fill it in two `for` loops.",
        "Put @numba.njit on the line above `def numba_sweep`, and inside it call what numba.njit(measure) returned.",
    ],
    praise="Its cells are independent, so you could also share them among threads with prange.",
)

finest_margin = Exercise(
    "finest_margin",
    Formula(
        1 / sp.sqrt(T / (s * n**2 * tau) - M),
        {"n": (500.0, 1000.0), "s": (0.1, 0.5), "tau": (5e-9, 2e-8), "M": (1e4, 5e4), "T": (1000.0, 4000.0)},
    ),
    mistakes=[
        Mistake(
            "one-row",
            1 / sp.sqrt(T / (s * n * tau) - M),
            "You have paid for only one row of the grid. How many cells are there?",
        ),
        Mistake(
            "free-transient", sp.sqrt(s * n**2 * tau / T), "The transient is thrown away, but it still takes time."
        ),
        Mistake(
            "paid-for-the-dead",
            1 / sp.sqrt(T / (n**2 * tau) - M),
            "You pay for every cell, but those that die cost next to nothing.",
        ),
        Mistake(
            "steps-only",
            T / (s * n**2 * tau) - M,
            "That is the number of steps that you can afford to count. What margin does it buy?",
        ),
        Mistake(
            "no-root",
            1 / (T / (s * n**2 * tau) - M),
            "Your margin shrinks in proportion to the counted steps. An error shrinks more slowly than that.",
        ),
    ],
    facts=[
        Fact("A margin should be positive.", lambda margin, at: margin() > 0),
        Fact(
            "A sweep with the 1/margin**2 counted steps that your margin needs should take exactly T seconds.",
            lambda margin, at: (at.s * at.n**2 * (at.M + margin() ** -2) * at.tau, at.T),
        ),
    ],
    hints=[
        "First write the time that a sweep with N counted steps takes: cells, times steps for each, times tau.",
        "Set that time equal to T and solve for N. The margin is 1/sqrt(N).",
    ],
    praise="Once the transient is paid for, one more decimal place costs as much as a grid ten times finer each way.",
)

chaotic_share = Exercise(
    "chaotic_share",
    Function(_chaotic_share, _share_cases),
    mistakes=[
        Mistake(
            "all-cells",
            edited(_chaotic_share, {"living.sum()": "living.size"}),
            "That is the share of all the cells, with the extinct ones included. Do you divide by the size of the "
            "grid? Or is your test for a living cell true everywhere?",
        ),
        Mistake(
            "any-positive",
            edited(_chaotic_share, {"atlas.regime == ec.Regime.CHAOTIC": "atlas.exponent > 0"}),
            "You count every positive exponent as chaos, but many marginal cells land just above 0 by chance.",
        ),
        Mistake("per-cent", lambda *at: 100 * _chaotic_share(*at), "That is a percentage. Return a share of 1."),
        Mistake(
            "default-counts",
            edited(_chaotic_share, {"transient=transient, steps=steps, ": ""}),
            "Your sweep runs for the library's default numbers of steps. Pass `transient` and `steps` on to it.",
        ),
        Mistake(
            "none-chaotic",
            lambda *at: 0,
            "Your share is 0, though there is chaos. Do you compare the table with words, in place of values such as "
            "ec.Regime.CHAOTIC? Or do you round, or divide with //?",
        ),
    ],
    facts=[
        Fact("A share should lie between 0 and 1.", lambda share, at: 0 <= share() <= 1),
        Fact(
            "Adding r = 0.5 to the grid adds only extinct cells, so it should not change the share.",
            lambda share, at: (share(r_values=np.append(at.r_values, 0.5)), share()),
        ),
        Fact(
            "A grid with only r = 1.5 and r = 2 has no chaos, so its share should be 0.",
            lambda share, at: (share(r_values=np.array([1.5, 2.0])), 0),
        ),
    ],
    hints=[
        "Comparing an array with one value gives an array of True and False, and its .sum() counts the True.",
        "Count the cells whose regime is ec.Regime.CHAOTIC, and then those whose regime is not ec.Regime.EXTINCT.",
    ],
    praise="Try it on the whole atlas, and see how little of the living world is chaotic.",
)

eleven_cycle = Exercise(
    "eleven_cycle",
    Property(_has_period_eleven),
    mistakes=[
        Mistake(
            "swapped",
            lambda answer: _long_run(read_numbers(answer, (2,))[::-1]).period == 11,
            "You have found one, but written it backwards. The appetite c comes first.",
        ),
        Mistake(
            "doubled",
            lambda answer: _long_run(answer).period in (22, 44, 88),
            "The period there is 22, 44 or 88. If it came from 11 by period doubling, a slightly lower r may undo "
            "that. If not, try another band.",
        ),
        Mistake(
            "never-repeats",
            lambda answer: _long_run(answer).regime == ec.Regime.MARGINAL,
            "That point is marginal, not periodic. Look inside a periodic band, away from its edges.",
        ),
    ],
    hints=[
        "The explorer prints the period of each point that you click. Try several bands, and look for a trend.",
        "Or let NumPy look: np.argwhere(detail.period == 11) lists the rows and columns of such cells.",
        'Row j and column k of the atlas stand for detail.axes["c"][j] and detail.axes["r"][k].',
    ],
    praise="Nothing in the equations mentions 11, and the neighbouring bands have other periods.",
)

cannibal_fraction = Exercise(
    "cannibal_fraction",
    Function(_fraction, _fraction_cases, tolerance=5e-4, forbidden=SWEEPS),
    mistakes=[
        Mistake(
            "ratio-of-means",
            edited(_fraction, {"np.mean(y / (x + y))": "y.sum() / (x + y).sum()"}),
            "You add up the animals first and divide afterwards, which gives crowded generations more weight. "
            "The definition of f gives every generation the same.",
        ),
        Mistake(
            "odds",
            edited(_fraction, {"y / (x + y)": "y / x"}),
            "That is the number of cannibals for each ordinary animal. We want their share of all the animals.",
        ),
        Mistake(
            "kept-transient",
            lambda c, r, p, transient, steps: _fraction(c, r, p, 0, transient + steps),
            "Your mean includes the first generations, when the cannibals had hardly arrived. Leave out the transient.",
        ),
        Mistake(
            "wrong-divisor",
            edited(_fraction, {"np.mean(y / (x + y))": "np.sum(y / (x + y)) / (transient + steps)"}),
            "You leave the transient out of the sum, but still count it when you divide.",
        ),
        Mistake(
            "ordinary-share",
            lambda *at: 1 - _fraction(*at),
            "That is the ordinary animals' share. The cannibals are y.",
        ),
        Mistake(
            "new-x",
            _fraction_from_new_x,
            "Your new y is worked out from the new x. Find both new values before you overwrite either.",
        ),
    ],
    facts=[
        Fact("A share should lie between 0 and 1.", lambda fraction, at: 0 <= fraction() <= 1),
        Fact(
            "With p = 0 no cannibal is ever born, so the fraction should be 0.",
            lambda fraction, at: (fraction(p=0.0), 0),
        ),
    ],
    hints=[
        'ec.orbit(cannibal, ..., transient=..., steps=...) gives a result whose ["x"] and ["y"] are arrays.',
        "Divide the arrays first, which gives one ratio for each generation. Take the mean last.",
    ],
    praise="Unlike the orbit itself, such a mean is reproducible even in chaos, given enough steps.",
)

steady_fraction = Exercise(
    "steady_fraction",
    Formula((r - 2) / (r - 1 + c), {"r": (2.05, 2.5), "c": (0.1, 4.0)}),
    mistakes=[
        Mistake(
            "density",
            (r - 2) / (r * (1 + c)),
            "That is y* itself, the cannibals' share of the habitat. We want their share of the animals.",
        ),
        Mistake(
            "odds",
            (r - 2) / (1 + c),
            "That is the number of cannibals for each ordinary animal. Divide by all the animals instead.",
        ),
        Mistake(
            "ordinary-share",
            (1 + c) / (r - 1 + c),
            "Your fraction rises with the appetite, but the atlas shows it falling. Whose share is this?",
        ),
        Mistake(
            "no-crowding",
            (r - 2) / (r - 2 + c),
            "With c = 0 your population is all cannibals. They take up room too: did you keep the y in 1 - x - y?",
        ),
    ],
    facts=[
        Fact("A share should lie between 0 and 1.", lambda fraction, at: 0 <= fraction() <= 1),
        Fact(
            "At the state that has your fraction, and at which y holds steady, one step should change x by 0.",
            lambda fraction, at: (_change_in_x(fraction(), at.r, at.c), 0),
        ),
    ],
    hints=[
        "Begin with the equation for y. Since y* is not 0, you may divide by it, which gives x*.",
        "Put that x* into the equation for x. What is left is linear in y*.",
    ],
    praise="It rises with r and falls with c, so the most successful cannibal is the one that eats least.",
)

invasion_factors = Exercise(
    "invasion_factors",
    Formula([r - sp.S.Half, r - 1, r * c], {"r": (1.1, 2.9), "c": (0.1, 4.0)}, labels=("(24)", "(25)", "(26)")),
    mistakes=[
        Mistake(
            "empty-habitat",
            [r / 2, 0, r * c],
            "Your cannibals arrive in an empty habitat, with x = 0. The ordinary animals are there before them.",
        ),
        Mistake(
            "wrong-resident",
            [(r + 1) / 2, 1, r * c],
            "Those are the factors at x = 1/r, which is the share of the habitat that stays empty. Solve x = r*x*(1 "
            "- x) again.",
        ),
        Mistake(
            "growth-rates",
            [r - sp.Rational(3, 2), r - 2, r * c - 1],
            "Those are per capita changes, which are 0 for a steady population. A growth factor is then 1.",
        ),
        Mistake(
            "lost-half", [2 * r - 1, r - 1, r * c], "Two are right, but in (24) each cannibal's births are halved."
        ),
    ],
    facts=[
        Fact(
            "The cannibals' equations in (24) and (25) have no c, so c = 0 should give the same two factors.",
            lambda factors, at: (factors(c=0)[:2], factors()[:2]),
        ),
        Fact(
            "In (26), cannibals with c = 0 have no young, so their factor should then be 0.",
            lambda factors, at: (factors(c=0)[2], 0),
        ),
        Fact(
            "At r = 1 the ordinary animals' fixed point is 0, so the factor for (25) should then be 0.",
            lambda factors, at: (factors(r=1)[1], 0),
        ),
    ],
    hints=[
        "With p = 0 and y = 0, all three models are the logistic map. Where is its non-zero fixed point?",
        "Divide each formula for the next y by y. Then let y tend to 0, and put x at that fixed point.",
    ],
    praise="Set each equal to 1, and look for that line or curve in the atlases below.",
)

lesson = Lesson(
    "06-parameter-atlas",
    classify,
    python_sweep,
    fraction_sweep,
    chaotic_share,
    eleven_cycle,
    fraction_plot,
    numba_sweep,
    finest_margin,
    cannibal_fraction,
    steady_fraction,
    invasion_factors,
)
