"""Steady states against closed forms, and against SciPy used plainly."""

import pickle
import subprocess
import sys
import time
from itertools import product

import numpy as np
import pytest
import sympy as sp
from IPython.lib.pretty import pretty
from scipy.optimize import brentq
from scipy.special import lambertw

import ecochaos as ec
from ecochaos import models
from ecochaos.dynamics.steady import states
from ecochaos.dynamics.steady.worker import call_within

a, b, r, K, y = sp.symbols("a b r K y")
ALLEE = ec.Map({"x": "r*x^2*exp(-x)"})
LPA = ec.Map({"L": "b*A*exp(-el*L - ea*A)", "P": "(1 - ml)*L", "A": "P*exp(-pa*A) + (1 - ma)*A"})


def steady(model, /, **values):
    return (ec.fixed_points if isinstance(model, ec.Map) else ec.equilibria)(model, **values)


def column(points):
    return np.array(points, float).ravel()


@pytest.fixture
def no_algebra(monkeypatch):
    def give_up(*_):
        raise TimeoutError

    monkeypatch.setattr(states, "call_within", give_up)


def test_both_branches_of_lamberts_function():
    points = ec.fixed_points(ALLEE, r=5)
    assert column(points) == pytest.approx([0, -lambertw(-0.2).real, -lambertw(-0.2, -1).real], rel=1e-14)
    assert points.stable == [True, False, True] and points.complete
    assert [(point[0].subs(r, 5),) for point in ec.fixed_points(ALLEE)] == points
    assert ec.fixed_points(ALLEE, r=2) == [(0,)]


@pytest.mark.parametrize(
    "equations",
    [
        {"x": "Min(r*x, K)"},
        {"x": "r*Min(x, 1 - x)"},
        {"x": "r*x if x < 1/2 else K*(1 - x)"},
        {"x": "1 - r*abs(x) + y", "y": "K*x"},
    ],
)
def test_the_conditions_of_a_piecewise_map_pick_out_its_fixed_points(equations, request):
    model = ec.Map(equations)
    formulas = ec.fixed_points(model)
    assert formulas.complete and "needs" in repr(formulas)
    request.getfixturevalue("no_algebra")
    for at in ({r: 0.45, K: 0.3}, {r: 1.7, K: 0.3}, {r: 1.7, K: 2.5}):
        pairs = zip(formulas, formulas.conditions, strict=True)
        real = sorted([float(v.subs(at)) for v in point] for point, test in pairs if test.subs(at))
        found = ec.fixed_points(model, **{name: at[sp.Symbol(name)] for name in model.parameters})
        assert column(found) == pytest.approx(column(real))


def test_a_formula_is_complete_or_says_that_it_may_not_be():
    hill = ec.Flow({"x": "a - b*x + x^8/(1 + x^8)"})
    with pytest.raises(ValueError, match="Give its parameters values"):
        ec.equilibria(hill)
    roots = np.roots([-0.6, 1.1, 0, 0, 0, 0, 0, 0, -0.6, 0.1])
    assert column(ec.equilibria(hill, a=0.1, b=0.6)) == pytest.approx(np.sort(roots[roots.imag == 0].real))
    with pytest.warns(UserWarning, match="may be other"):
        assert not ec.equilibria(ec.Flow({"x": "sin(a*x)"})).complete
    assert ec.fixed_points(ec.Map({"x": "r*x/(1 + a*x)^b"})) == [(0,), ((r ** (1 / b) - 1) / a,)]
    (test,) = ec.equilibria(ec.Flow({"x": "sqrt(x) + 1 - a"})).conditions
    assert test.subs(a, 3) and not test.subs(a, -3)


def test_hassell_and_the_circle_map():
    hassell = ec.fixed_points(ec.Map({"N": "lam*N/(1 + a*N)^b"}), lam=75, a=0.01, b=3.4)
    assert column(hassell) == pytest.approx([0, 100 * (75 ** (1 / 3.4) - 1)], rel=1e-14)
    circle = ec.fixed_points(ec.Map({"x": "Mod(x + w - K/(2*pi)*sin(2*pi*x), 1)"}), w=0.1, K=0.9)
    angle = np.arcsin(0.2 * np.pi / 0.9) / (2 * np.pi)
    assert column(circle) == pytest.approx([angle, 0.5 - angle], rel=1e-13) and circle.stable == [True, False]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_flour_beetles_in_any_unit(unit):
    def larvae(adults):
        return 0.007629 * adults * np.exp(0.0047 * adults) / 0.7945

    adults = brentq(lambda A: 6.598 * A * np.exp(-0.01209 * larvae(A) - 0.01155 * A) - larvae(A), 1, 1000)
    rates = {"el": 0.01209 / unit, "ea": 0.01155 / unit, "pa": 0.0047 / unit}
    points = ec.fixed_points(LPA, b=6.598, ml=0.2055, ma=0.007629, **rates)
    assert points[0] == (0, 0, 0) and points.stable == [False, True]
    assert column(points[1]) / unit == pytest.approx([larvae(adults), 0.7945 * larvae(adults), adults], rel=1e-12)
    assert not points.complete and points.region["A"] == (-1e12, 1e12) and "-1e+12 <= A <= 1e+12" in pretty(points)
    assert "-1e+12 <= A <= 1e+12" in str(points)


def community(n, rate):
    """Return the equations of n competitors, and the matrix of their effects on each other."""
    matrix = (np.random.default_rng(0).uniform(0.1, 0.6, (n, n)) + np.eye(n)).round(4)
    crowding = (" + ".join(f"{effect}*x{j}" for j, effect in enumerate(row)) for row in matrix)
    return {f"x{i}": rate.format(x=f"x{i}", crowding=f"({total})") for i, total in enumerate(crowding)}, matrix


def every_subcommunity(matrix, level=1):
    states = np.zeros((2 ** len(matrix), len(matrix)))
    for row, present in zip(states, map(list, product([False, True], repeat=len(matrix))), strict=True):
        row[present] = np.linalg.solve(matrix[present][:, present], np.full(sum(present), level))
    return np.array(sorted(states.tolist()))


@pytest.mark.parametrize("n", [5, 10])
def test_the_search_finds_every_boundary_state_of_competitors(no_algebra, n):
    rates, matrix = community(n, "{x}*(1 - {crowding})")
    assert column(ec.equilibria(ec.Flow(rates))) == pytest.approx(every_subcommunity(matrix).ravel(), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("kind", "n", "rate", "level"),
    [
        (ec.Flow, 10, "{x}*(1 - {crowding})", 1),
        (ec.Map, 6, "3*{x}*exp(-{crowding})", np.log(3)),
        (ec.Map, 6, "3*{x}/(1 + {crowding})", 2),
        (ec.Map, 6, "3*{x}/(1 + {crowding})^1.5", 3 ** (2 / 3) - 1),
    ],
)
def test_linear_cases_give_every_state_of_a_community(kind, n, rate, level):
    equations, matrix = community(n, rate)
    points, wanted = steady(kind(equations)), every_subcommunity(matrix, level)
    assert points.complete and column(points) == pytest.approx(wanted.ravel(), rel=1e-11, abs=0)
    if kind is ec.Flow:
        jacobians = (np.diag(1 - matrix @ x) - x[:, None] * matrix for x in wanted)
        assert points.stable == [np.linalg.eigvals(jacobian).real.max() < 0 for jacobian in jacobians]


def test_linear_cases_that_meet_a_pole_or_each_other():
    assert ec.fixed_points(ec.Map({"x": "x*(1 + y)/(2 - y)", "y": "y*(3 - y)"})) == [(0, 0)]
    line = ec.fixed_points(ec.Map({"x": "2.0*x*exp(-x - y)", "y": "4.0*y*exp(-2*x - 2*y)"}))
    assert len(line) == 2 and line[1][1] == y and float(line[1][0] + y) == pytest.approx(np.log(2))
    touching = ec.fixed_points(ec.Map({"x": "2.0*x*exp(-x - y)", "y": "4.0*y*exp(-2*x - y)"}))
    assert column(touching) == pytest.approx([0, 0, 0, np.log(4), np.log(2), 0], abs=0)


def test_too_many_species_are_said_to_be_and_a_region_keeps_to_coexistence():
    rates, matrix = community(13, "{x}*(1 - 5*{x} - {crowding})")
    with pytest.warns(UserWarning, match="every species is present"):
        assert not ec.equilibria(ec.Flow(rates)).complete
    together = ec.equilibria(ec.Flow(rates), region=(1e-9, 1e9))
    assert column(together) == pytest.approx(np.linalg.solve(matrix + 5 * np.eye(13), np.ones(13)))
    assert "1e-09 <= every variable <= 1e+09" in str(together)


def test_a_ring_of_twenty_repressors_has_two_stable_patterns(no_algebra):
    points = ec.equilibria(ec.Flow({f"x{i}": f"10/(1 + x{(i - 1) % 20}^2) - x{i}" for i in range(20)}))
    low, high = 5 - np.sqrt(24), 5 + np.sqrt(24)
    assert column(points) == pytest.approx([low, high] * 10 + [2] * 20 + [high, low] * 10)
    assert points.stable == [True, False, True]


@pytest.mark.parametrize("unit", [1e-15, 1.2345678, 6e23])
def test_a_fitted_hill_function_in_any_unit(no_algebra, unit):
    n, switch = 2.345678912, ec.Flow({"x": "b*x^n/(K^n + x^n) - x"})
    wanted = [0, *(brentq(lambda x: 3 * x**n / (1 + x**n) - x, *ends) for ends in [(0.1, 1), (1, 3)])]
    assert column(ec.equilibria(switch, b=3 * unit, K=unit, n=n)) / unit == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("model", "wanted", "kinds"),
    [
        (ec.Flow({"x": "(x - 1e-6)*(x - 1)*(x - 1e9)"}), [1e-6, 1, 1e9], ["unstable", "stable", "unstable"]),
        (ec.Flow({"x": "exp(x - 2) - x + 1"}), [2], ["non-hyperbolic"]),
        (ec.Flow({"x": "x - tanh(x)"}), [0], ["non-hyperbolic"]),
        (ec.Flow({"x": "exp(-x) - 2*exp(-2*x)"}), [np.log(2)], ["unstable"]),
        (ec.Flow({"x": "1 - tanh(x)"}), [], []),
        (ec.Flow({"x": "x*log(3/x)"}), [3], ["stable"]),
        (ec.Flow({"x": "Min(1 - x, 3 - 3*x)"}), [1], ["stable"]),
        (ec.Flow({"x": "abs(x - 1)"}), [1], ["unstable"]),
        (ec.Map({"x": "floor(x/2) + 1"}), [1, 2], ["stable", "on a jump"]),
    ],
)
def test_the_search_on_scales_double_roots_false_zeros_and_kinks(no_algebra, model, wanted, kinds):
    points = steady(model)
    assert column(points) == pytest.approx(wanted, rel=1e-7, abs=0) and points.kinds == kinds


def test_rounding_does_not_split_or_lose_a_double_root():
    assert column(ec.equilibria(ec.Flow({"x": "r*x*(1 - x/K) - h"}), r=0.1, K=30, h=0.75)).tolist() == [15]
    assert column(ec.fixed_points(ec.Map({"x": "1.01*x - 0.01*x^2 - 0.0025"}))).tolist() == [0.5]


def test_decimal_coefficients_lose_no_state():
    assert len(ec.equilibria(models.gilpin, k=2.6)) == 7  # one for each set of species, but the predator alone


def test_a_curve_of_steady_states_is_not_passed_off_as_a_few():
    assert (2 - y, y) in ec.fixed_points(ec.Map({"x": "x*exp(2 - x - y)", "y": "y*exp(2 - x - y)"}))
    with pytest.warns(UserWarning, match="not all isolated"):
        points = ec.equilibria(ec.Flow({"x": "y + tanh(y) - x - tanh(2*x)", "y": "0.5*(x + tanh(2*x) - y - tanh(y))"}))
    p, q = np.array(points, float).T
    assert len(p) and p + np.tanh(2 * p) == pytest.approx(q + np.tanh(q))


def test_kinds():
    rivals = ec.equilibria(ec.Flow({"x": "x*(3 - x - 2*y)", "y": "y*(2 - x - y)"}))
    assert rivals.kinds == ["unstable node", "stable node", "saddle", "stable node"]
    for capacity, kind, stable in (1.9, "stable focus", True), (2, "linear centre", None), (3, "unstable focus", False):
        points = ec.equilibria(models.rosenzweig_macarthur, K=capacity, r=1, alpha=1, h=1, eta=1, m=1 / 3)
        assert (points.kinds[1], points.stable[1]) == (kind, stable)


def test_regions():
    pendulum = ec.Flow({"x": "y", "y": "-sin(x) - 0.5*y"})
    endless = ec.equilibria(pendulum)
    assert column(endless)[::2] == pytest.approx(np.pi * np.arange(-3, 4)) and endless.region["x"] == (-10, 10)
    assert column(ec.equilibria(pendulum, region={"x": (100, 104)})) == pytest.approx([32 * np.pi, 0, 33 * np.pi, 0])
    assert ec.fixed_points(models.logistic, r=sp.Rational(1, 2), region=(0, 1)) == [(0,)]
    assert ec.fixed_points(ec.Map({"x": "region*x*(1 - x)"}), region=2) == [(0,), (sp.S.Half,)]
    for region in (1, 0), {"z": (0, 1)}, 3, "all", (0, 1, 2), (0, np.nan):
        with pytest.raises(ValueError, match="region must be"):
            ec.equilibria(pendulum, region=region)
    with pytest.raises(TypeError, match="none for r"):
        ec.fixed_points(models.logistic, region=(0, 1))


def test_the_result_is_still_a_list_of_exact_tuples():
    points = ec.fixed_points(ec.Map({"x": "x^2 - 1"}))
    plain = [(sp.S.Half - sp.sqrt(5) / 2,), (sp.S.Half + sp.sqrt(5) / 2,)]
    assert points == plain and str(points) == pretty(points) == str(plain)
    assert pickle.loads(pickle.dumps(points)).stable == [False, False]


def test_algebra_that_never_ends_is_stopped_and_the_next_call_works():
    with pytest.raises(TimeoutError):
        call_within(0.2, sp.factorint, (2**521 - 1) * (2**607 - 1))
    with pytest.raises(ZeroDivisionError):
        call_within(5, divmod, 1, 0)
    assert ec.fixed_points(models.ricker) == [(0,), (1,)]


def test_an_interrupt_leaves_no_answer_behind_for_the_next_call(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("threading.Thread.join", interrupt)
        call_within(5, time.sleep, 1)
    assert call_within(5, abs, -3) == 3


def test_a_call_imports_no_part_of_sympy_that_an_interrupt_could_break():
    script = """
import sys, ecochaos as ec
before = set(sys.modules)
ec.fixed_points(ec.Map({"x": "Min(r*x, K)"}))
ec.fixed_points(ec.Map({"x": "Min(2.5*x, 2)*cos(x)"}))
ec.multipliers(ec.Map({"x": "r*x*(1 - x)"}), "1 - 1/r")
print([name for name in set(sys.modules) - before if name.startswith("sympy")])
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "[]"


def test_a_point_on_a_line_of_states_is_not_listed_again():
    epidemic = ec.Flow({"S": "-b*S*I", "I": "b*S*I - g*I"})
    assert ec.equilibria(epidemic, b=2, g=1) == ec.equilibria(epidemic) == [(sp.Symbol("S"), 0)]
    assert ec.equilibria(ec.Flow({"x": "x*(1 - x - y)", "y": "y*(1 - x - y)"})) == [(0, 0), (1 - y, y)]
    assert (3,) in ec.equilibria(ec.Flow({"x": "Max(0, x - 1)*(3 - x)"}))  # the line ends at 1


@pytest.mark.parametrize("refuge", [10, 3.7])
def test_a_cliff_beside_a_kink_is_no_fixed_point(refuge):
    exposed = f"Max(H - {refuge}, 0)"
    model = ec.Map({"H": f"2*(Min(H, {refuge}) + {exposed}*exp(-0.068*P))", "P": f"{exposed}*(1 - exp(-0.068*P))"})
    points = np.array(ec.fixed_points(model), float)
    hosts, wasps = points.T
    found = np.maximum(hosts - refuge, 0) * (1 - np.exp(-0.068 * wasps))
    assert len(points) == 2 and points == pytest.approx(np.column_stack([2 * (hosts - found), found]))
