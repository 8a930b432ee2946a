"""What lesson 09 says about model 3, against closed forms, published values and plain loops."""

import numpy as np
import pytest

import ecochaos as ec
from ecochaos.models import independent_predator


def sweep(**arguments):
    return ec.sweep(independent_predator, progress=False, **arguments)


def prey(r, steps):
    return ec.orbit(independent_predator, r=r, c=0.65, p=0.001, transient=10_000, steps=steps, progress=False)["x"][1:]


def test_a_newborn_curve_turns_by_the_angle_of_its_multipliers():
    r, c = 3.493007421, 0.65
    x = (np.sqrt(4 * r**2 - 4 * (1 + c) * r + c**2 + 10 * c + 1) - c - 1) / (2 * r)
    y = (r * (1 - x) - 1) / c
    trace = 2 - r * x - r / 2 * (1 + x) * y
    measured = sweep(r=[r + 0.001], c=c, p=0, start=(0.1, 0.1), rotation=True).rotation
    assert measured == pytest.approx(np.arccos(trace / 2) / (2 * np.pi), abs=1e-4)


def test_the_widest_steps_are_the_simplest_fractions():
    stairs = sweep(c=np.linspace(0.49, 0.85, 361), r=3.72, p=0.001, rotation=True)
    values, counts = np.unique(stairs.rotation[stairs.period > 0].round(9), return_counts=True)
    assert values[np.argsort(-counts)[:3]] == pytest.approx([3 / 7, 4 / 9, 7 / 16])
    assert stairs.period[[40, 250]].tolist() == [9, 7]  # c = 0.53 and 0.74


def test_the_published_line_has_a_curve_a_doubled_tongue_and_no_hyperchaos():
    line = sweep(r=[3.6, 3.77, 3.79], c=0.65, p=0.001, second=True)
    assert line.period.tolist() == [0, 7, 14] and abs(line.exponent[0]) < 1e-3
    assert sweep(r=np.linspace(3.4, 3.945, 200), c=0.65, p=0.001, second=True).second.max() < 0


@pytest.mark.parametrize(
    "point", [{"c": 0.082, "r": 3.846, "p": 0.001}, {"c": 0, "r": 3.9, "p": 0, "start": (0.1, 0.1)}]
)
def test_both_exponents_are_positive(point):
    assert ec.lyapunov(independent_predator, **point).exponents.min() > 0.05


def test_crashes_begin_where_the_paper_says_and_are_as_rare():
    assert prey(3.932, 10**6).min() > 0.17 and prey(3.9325, 10**6).min() < 0.05
    assert np.mean(prey(3.94, 2 * 10**6) < 0.1) == pytest.approx(0.0025, rel=0.15)


def test_a_century_of_records_and_its_exponent_give_no_warning():
    centuries = prey(3.935, 2 * 10**6).reshape(-1, 100)
    assert np.mean(centuries.min(axis=1) >= 0.1) == pytest.approx(0.965, abs=0.01)
    assert sweep(r=[3.93, 3.935], c=0.65, p=0.001, steps=10**6).exponent == pytest.approx([0.231, 0.237], abs=0.002)


def test_the_first_step_is_fatal_below_the_line():
    assert sweep(c=15, r=[15 / 9 - 0.01, 15 / 9 + 0.01], p=0, start=(0.1, 0.1)).alive[:, 0].tolist() == [False, True]


def test_the_roof_and_the_bite_are_decided_in_three_steps_and_by_the_start():
    grid = {"c": np.linspace(0, 5.5, 80), "r": np.linspace(3.5, 5, 80)}
    c, r = np.meshgrid(*grid.values(), indexing="ij")
    x = y = 0.1
    for _ in range(3):
        x, y = r * x * (1 - x) - c * x * y, r / 2 * (1 + x) * y * (1 - y)

    def alive(p, y0):
        return sweep(**grid, p=p, start=(0.1, y0), transient=3000, steps=1000).alive

    assert np.array_equal(alive(0, 0.1)[c > 2.5, 0], x[c > 2.5] > 0)
    bite = y > 1
    assert np.mean(x[bite] < 0) > 0.95
    lost = [np.mean(~alive(p, y0)[bite].any(axis=-1)) for p, y0 in [(0, 0.1), (0.001, 0.1), (0, 0.01), (0.001, 0)]]
    assert lost == pytest.approx([1, 1, 0, 0], abs=0.04)


def test_the_steps_of_the_staircase_are_where_the_text_says():
    c = np.array([0.51, 0.555, 0.565, 0.705, 0.715, 0.77, 0.78, 0.85])
    x, y, rows = 0.1, 0, []
    for _ in range(12_000):
        young = 3.72 * x * (1 - x)
        x, y = 0.999 * young - c * x * y, 0.001 * young + 1.86 * (1 + x) * y * (1 - y)
        rows.append(x + 1j * y)
    z = np.array(rows[2000:]) - np.mean(rows[2000:], axis=0)
    rotation = np.mean(np.angle(z[1:] / z[:-1]) / (2 * np.pi) % 1, axis=0)
    assert np.flatnonzero(abs(rotation - 4 / 9) < 5e-5).tolist() == [0, 1]
    assert np.flatnonzero(abs(rotation - 3 / 7) < 5e-5).tolist() == [4, 5]
    assert rotation[-1] == pytest.approx(0.424, abs=5e-4)


@pytest.mark.parametrize(("c", "r", "turns", "period"), [(0.54, 3.705, 4, 9), (0.72, 3.75, 3, 7), (0.85, 3.815, 5, 12)])
def test_the_labelled_tongues(c, r, turns, period):
    cell = sweep(c=[c], r=r, p=0.001, rotation=True)
    assert cell.period == period and cell.rotation == pytest.approx(turns / period)


def test_the_three_reserves_are_points_of_the_model():
    for c, r, exponents in [(0.9, 3.72, (0, -0.51)), (0.74, 3.72, (-0.1, -0.54)), (0.082, 3.846, (0.15, 0.1))]:
        assert ec.lyapunov(independent_predator, c=c, r=r, p=0.001).exponents == pytest.approx(exponents, abs=0.006)


def test_hyperchaos_ends_near_an_appetite_of_0_28():
    second = sweep(c=[0.27, 0.3, 0.35], r=np.linspace(3.85, 4, 151), p=0.001, steps=20_000, second=True).second
    assert (second > 0.005).any(axis=1).tolist() == [True, False, False]
