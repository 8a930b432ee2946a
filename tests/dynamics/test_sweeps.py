import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ecochaos as ec
import obvious
from ecochaos import Regime, models
from ecochaos.dynamics.sweeps import schedule
from ecochaos.models import cannibal, henon, herbivore, independent_predator, logistic

FULL = {"transient": 10**5, "steps": 10**6}
BOXES = {
    "r c p": {"r": (0.8, 4.2), "c": (0, 3), "p": (0, 0.12)},
    "alpha beta p": {"alpha": (0.5, 4.2), "beta": (0, 2.5), "p": (-1, 1)},
    "a b": {"a": (0, 1.5), "b": (-0.3, 0.35)},
    "r": {"r": (0.8, 4.05)},
}


def cells(atlas):
    for index in np.ndindex(atlas.regime.shape):
        yield (
            index,
            atlas.parameters | {name: axis[i] for (name, axis), i in zip(atlas.axes.items(), index, strict=True)},
        )


def disagreements(name, atlas, tolerance):
    """List the cells in which the sweep differs from the slow and obvious loop."""
    found = []
    for at, values in cells(atlas):
        regime, exponent, period, *alive, _ = obvious.classify(
            name, atlas.model.start, atlas.transient, atlas.steps, **values
        )
        superstable = exponent < -30 and atlas.exponent[at] == -math.inf  # the loop is left with a rounding error
        # A marginal cell has a period once its total stretching is below -30. The loop looks for one from -20.
        is_unsettled = regime == Regime.MARGINAL and atlas.exponent[at] * atlas.steps >= -30
        if not (
            (atlas.regime[at], atlas.period[at]) == (regime, 0 if is_unsettled else period)
            and atlas.alive[at].tolist() == alive[: atlas.alive.shape[-1]]
            and (superstable or np.isclose(atlas.exponent[at], exponent, rtol=0, atol=tolerance, equal_nan=True))
        ):
            found.append((values, (regime, period, exponent), (atlas.regime[at], atlas.period[at], atlas.exponent[at])))
    return found


def assert_identical(a, b):
    for field in a._plan.layout():
        np.testing.assert_array_equal(getattr(a, field), getattr(b, field), field)


@pytest.mark.parametrize("name", list(obvious.MODELS))
def test_thousands_of_seeded_cells_agree_with_the_obvious_loop(name):
    rng, box = np.random.default_rng(2), BOXES[obvious.MODELS[name][1]]
    lengths = {1: [2000], 2: [50, 40], 3: [50, 14, 3]}[len(box)]
    axes = {n: rng.uniform(*span, length) for (n, span), length in zip(box.items(), lengths, strict=True)}
    atlas = ec.sweep(getattr(models, name), **axes, transient=3000, steps=10_000)
    assert len(np.unique(atlas.regime)) >= 3
    if "ricker" in name:
        # Two exponentials that differ in the last bit give different chaotic orbits, so these agree only as samples
        # do, and a chaotic transient may end at another time.
        assert len(disagreements(name, atlas, tolerance=0.03)) <= 4
    else:
        # The two begin with different tangent vectors, which around a spiral changes the total stretching a little.
        assert disagreements(name, atlas, tolerance=1e-3) == []


def test_slow_convergence_is_not_cut_short():
    """Around the collapse boundary and the Neimark-Sacker curve, orbits take up to a million steps to settle."""
    offsets = np.outer([-1, 1], np.geomspace(1e-6, 1e-2, 12)).ravel()
    for name, values, edge in [
        ("cannibal", {"c": 1, "p": 0.1}, 1.25),
        ("logistic", {}, 3),
        ("independent_predator", {"c": 0.65, "p": 0.001}, 3.4937),
    ]:
        atlas = ec.sweep(getattr(models, name), r=edge + offsets, **values, **FULL)
        assert Regime.MARGINAL in atlas.regime and Regime.FIXED in atlas.regime
        assert disagreements(name, atlas, tolerance=1e-5) == []


def test_chaotic_transients_end_when_they_really_do():
    dying = ec.sweep(logistic, r=4 + np.geomspace(1e-12, 1e-7, 100), transient=1000, steps=10**5)
    assert 20 < np.sum(dying.regime == Regime.EXTINCT) < 80
    assert disagreements("logistic", dying, tolerance=1e-9) == []

    # Inside narrow windows an orbit wanders for thousands of counted steps, and then locks on to a cycle.
    starts = np.random.default_rng(0).uniform(0, 1, 300)
    atlas = ec.sweep(logistic, r=3.9993972, start=starts, transient=0, steps=30_000)
    slow = [obvious.classify("logistic", [x], 0, 30_000, r=3.9993972) for x in starts]
    assert atlas.exponent == pytest.approx([cell[1] for cell in slow], abs=1e-9)
    assert np.ptp(atlas.exponent) > 0.3


@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (cannibal, {"c": np.linspace(0, 1, 6), "r": np.linspace(0.9, 3.4, 40), "p": 0.1}),
        # Not round numbers, at which a tangent is all but cancelled and the little that is left depends on rounding.
        (models.ricker_herbivore, {"alpha": np.linspace(0.03, 4.01, 33), "beta": np.linspace(0.02, 2, 6), "p": 1}),
    ],
)
@pytest.mark.parametrize(("transient", "steps"), [(0, 1), (0, 300), (2500, 7001)])
def test_a_cell_equals_the_single_call(model, grid, transient, steps):
    atlas = ec.sweep(model, **grid, transient=transient, steps=steps, second=True, mean="x^2")
    for at, values in cells(atlas):
        single = ec.lyapunov(model, **values, transient=transient, steps=steps)
        assert (atlas.regime[at], atlas.period[at]) == (single.regime, single.period)
        if single.regime > Regime.DIVERGED:
            # A herd that grows very slowly carries its food through a doubling unawares, and the tangent then turns
            # when its own rounding errors have grown enough.
            drifts = values.get("alpha", 1) < 0.2 and not transient
            assert atlas.exponent[at] == pytest.approx(single.exponents[0], abs=1e-6 if drifts else 1e-9)
            assert atlas.second[at] == pytest.approx(single.exponents[1], abs=1e-6)
            x = ec.orbit(model, **values, transient=transient, steps=steps)["x"]
            assert atlas.mean[at] == pytest.approx(np.mean(x[1:] ** 2))
        else:
            assert np.isnan([atlas.exponent[at], atlas.second[at], atlas.mean[at]]).all()


def test_the_lanes_differentiate_every_function_as_sympy_does():
    x = "Mod(x + a*sin(2*pi*y) + abs(y - 0.5)/3 + Max(x, y, 0.4)**2 + sqrt(1 + x), 1)"
    model = ec.Map({"x": x, "y": "(y + x/(2 + y) + 2**-y + log(2 + x)**1.5 if x < 0.7 else -y + 3*x) % 1"}, (0.2, 0.3))
    atlas = ec.sweep(model, a=[0.3, 0.9], transient=10, steps=3000, second=True)
    for at, values in cells(atlas):
        single = ec.lyapunov(model, **values, transient=10, steps=3000)
        assert [atlas.exponent[at], atlas.second[at]] == pytest.approx(single.exponents, abs=1e-10)
    assert Regime.CHAOTIC in atlas.regime


def test_cells_with_powers_follow_the_single_calls_orbit():
    """Some neighbours need the C library: for a species at 0 under a fractional power, or for a large exponent."""
    equations = {"x": "r*x/(1 + x + y**1.5)^b", "y": "y*(1.5 + cos(x))/(1 + log(1 + y))"}
    model, options = ec.Map(equations, floor=0), {"transient": 100, "steps": 2000}
    atlas = ec.sweep(model, r=[0.5, 3, 95], b=[1, 7.5, 20], start=(0.1, [0, 0.01]), keep=1, second=True, **options)
    for at, values in cells(atlas):
        values["start"] = values.pop("x", 0.1), values.pop("y")
        single = ec.lyapunov(model, **values, **options)
        assert (atlas.regime[at], atlas.period[at]) == (single.regime, single.period)
        assert [atlas.exponent[at], atlas.second[at]] == pytest.approx(single.exponents, abs=1e-9, nan_ok=True)
        assert atlas.states[at].tolist() == ec.orbit(model, **values, transient=2101, steps=0).states.tolist()
    assert Regime.CHAOTIC in atlas.regime


def test_a_brief_visit_to_the_floor_or_beyond_all_bounds_is_not_missed():
    """At one step in the middle of a block, x takes the value `visit`, and then it returns to where it was."""
    model = ec.Map({"x": "visit if n > 99.5 and n < 100.5 else 1", "n": "n + 1"}, (1, 1), floor=1e-6, essential="x")
    visits = {-1: Regime.EXTINCT, 0: Regime.EXTINCT, 9.9e-7: Regime.EXTINCT, 1.1e100: Regime.DIVERGED}
    visits |= dict.fromkeys([1e-6, 1, 1e80, 9e99], Regime.MARGINAL)
    for visit, regime in visits.items():
        assert ec.sweep(model, visit=[1, visit], transient=0, steps=300).regime.tolist() == [Regime.MARGINAL, regime]
    assert ec.sweep(model, visit=1, start=([0, 1], 1), steps=300).regime.tolist() == [Regime.EXTINCT, Regime.MARGINAL]


def test_a_cell_does_not_depend_on_threads_tiles_or_neighbours(monkeypatch):
    c, r = np.linspace(0, 2, 23), np.linspace(3, 4.1, 41)
    options = {"p": 0.001, "steps": 40_000, "second": True, "mean": "y/(x + y)", "rotation": True, "keep": 3}
    whole = ec.sweep(independent_predator, c=c, r=r, threads=1, **options)
    assert_identical(whole, ec.sweep(independent_predator, c=c, r=r, threads=3, **options))
    monkeypatch.setattr(schedule, "_TILE_CELLS", 50)
    assert_identical(whole, ec.sweep(independent_predator, c=c, r=r, threads=2, **options))
    turned = ec.sweep(independent_predator, r=r[::-1], c=c[3:4], **options)
    np.testing.assert_array_equal(turned.exponent[::-1, 0], whole.exponent[3])


def test_two_threads_may_sweep_at_once():
    def run(b):
        return ec.sweep(henon, a=np.linspace(1, 1.4, 200), b=b)

    with ThreadPoolExecutor(2) as pool:
        for b, atlas in zip((0.2, 0.3), pool.map(run, (0.2, 0.3)), strict=True):
            assert_identical(atlas, run(b))


@pytest.mark.parametrize(("p", "appetites"), [(0.1, [0.5, 1, 2, 2.5, 2.8]), (0.001, [0, 1, 3, 5])])
def test_the_living_regions_lower_edge_is_the_collapse_boundary(p, appetites):
    r = np.arange(900, 1800) / 1000
    atlas = ec.sweep(cannibal, c=appetites, r=r, p=p, **FULL)
    lowest = r[np.argmax(atlas.regime != Regime.EXTINCT, axis=1)]
    gap = lowest - 1 / (1 - p * (1 + np.array(appetites)))
    assert np.all((gap > -2e-5) & (gap <= 1e-3))  # within 2e-5 below it, dying takes more than these steps


def test_the_edge_leaves_the_formula_where_the_start_is_eaten():
    r = np.arange(900, 5000) / 1000
    living = ec.sweep(cannibal, c=[2.85, 2.9], r=r, p=0.1, **FULL).regime != Regime.EXTINCT
    assert r[living[0].argmax()] == 1.703 and not living[1].any()


def test_mean_cannibal_fractions():
    atlas = ec.sweep(cannibal, r=[2.9, 2.95, 3.02, 3.12], c=0.6, p=0.001, mean="y/(x+y)", **FULL)
    assert atlas.mean == pytest.approx([0.3209, 0.3169, 0.2986, 0.249], abs=1e-3)


def test_one_bad_cell_spoils_no_other():
    model = ec.Map({"x": "x/k + 1"}, start=1)
    atlas = ec.bifurcation(model, k=[-2, 0, 4], keep=2)
    assert atlas.regime.tolist() == [Regime.FIXED, Regime.DIVERGED, Regime.FIXED]
    assert atlas.exponent == pytest.approx([math.log(1 / 2), math.nan, math.log(1 / 4)], nan_ok=True)
    assert atlas.states[:, -1, 0] == pytest.approx([2 / 3, math.nan, 4 / 3], nan_ok=True)


def test_axes_come_in_the_order_given_and_starts_may_be_swept():
    atlas = ec.sweep(herbivore, beta=[0.1, 0.2], start=([0.1, 0.5, 1], 1), alpha=[0.5, 2, 3.2, 5], p=0)
    assert list(atlas.axes) == ["beta", "x", "alpha"] and atlas.alive.shape == (2, 3, 4, 2)
    assert atlas.alive[0, :, 1].tolist() == [[True, True], [True, True], [False, True]]
    assert atlas.period[0, 0].tolist()[:3] == [1, 1, 2]
    assert ec.sweep(logistic, r=4, start=[0.3, 0.5]).regime.tolist() == [Regime.CHAOTIC, Regime.EXTINCT]
    assert "starting x: 3 values" in repr(atlas)


def test_a_bifurcation_diagram_holds_the_two_cycle():
    r = np.linspace(3.05, 3.4, 8)
    cycle = (r + 1 + np.outer([-1, 1], np.sqrt((r + 1) * (r - 3)))) / (2 * r)
    assert np.sort(ec.bifurcation(logistic, r=r, keep=2).states[..., 0]) == pytest.approx(cycle.T)


def test_rotation_numbers():
    turn = ec.Map({"x": "5 + cos(t)*(x - 5) - sin(t)*y", "y": "sin(t)*(x - 5) + cos(t)*y"}, start=(6, 0))
    shares = np.array([0.01, 0.2137, 0.499, 0.618, 0.93])
    assert ec.sweep(turn, t=2 * np.pi * shares, rotation=True).rotation == pytest.approx(shares, abs=2e-5)

    atlas = ec.sweep(cannibal, r=[2, 3.05, 3.1], c=0.2, p=0.1, rotation=True)
    states = ec.orbit(cannibal, r=3.05, c=0.2, p=0.1, transient=10**4, steps=10**5).states
    angles = np.angle((states - states.mean(axis=0)) @ [1, 1j])
    expected = [math.nan, np.mean(np.diff(angles) % (2 * np.pi)) / (2 * np.pi), 1 / 7]
    assert atlas.rotation == pytest.approx(expected, abs=2e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"r": np.ones((2, 2))}, "no need for meshgrid"),
        ({"r": []}, "not empty"),
        ({"r": [1, math.nan]}, "entry 1 is not"),
        ({"r": ["a"]}, "real number"),
        ({"r": [1j]}, "real number"),
        ({"R": [1]}, "Did you mean 'r'"),
        ({"r": [1], "mean": "y"}, "mean mentions y"),
        ({"r": [1], "second": True}, "no second exponent"),
        ({"r": [1], "threads": 0}, "threads must be"),
        ({"r": [1], "start": [0.1, -1]}, "cannot be negative"),
        ({"r": [1], "client": "localhost"}, "dask.distributed.Client"),
    ],
)
def test_a_bad_request_is_explained(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ec.sweep(logistic, **arguments)


def test_a_grid_too_large_for_memory_is_refused_with_its_size():
    axis = np.linspace(0, 1, 10**6)
    with pytest.raises(MemoryError, match="1,000,000 x 1,000,000 = 1,000,000,000,000 cells needs 24,000.0 GB"):
        ec.sweep(cannibal, r=axis, c=axis, p=0.1)


def test_a_field_that_was_not_asked_for_says_how_to_ask():
    with pytest.raises(AttributeError, match="second=True"):
        _ = ec.sweep(henon, a=1.4, b=0.3).second
