import cmath

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import ecochaos as ec
import obvious
from ecochaos import models
from ecochaos.models import cannibal, independent_predator, logistic, pure_predator

r, c, p, x, z = sp.symbols("r c p x z")


def includes(points, wanted):
    return any(all(sp.simplify(a - b) == 0 for a, b in zip(point, wanted, strict=True)) for point in points)


def test_symbolic_fixed_points_and_multipliers():
    assert includes(ec.fixed_points(logistic), [1 - 1 / r])
    assert ec.multipliers(logistic, 1 - 1 / r) == [2 - r]
    assert ec.fixed_points(models.ricker) == [(0,), (1,)]
    assert includes(ec.fixed_points(pure_predator, p=0), (1 / r, (r - 2) / (r + c)))
    assert sp.simplify(sp.prod(ec.multipliers(cannibal, (0, 0))) - c * p * r) == 0


@pytest.mark.parametrize("name", list(obvious.MODELS))
def test_symbolic_and_numerical_fixed_points_agree_and_are_fixed(name):
    model = getattr(models, name)
    values = {n: {"p": 0.1, "c": 0.3, "b": 0.3, "beta": 0.3}.get(n, 2.6) for n in model.parameters}
    numerical = np.array(ec.fixed_points(model, **values), float)
    for point in numerical:
        assert ec.orbit(model.with_floor(None), start=point, steps=1, **values).states[1] == pytest.approx(point)
    if name == "independent_cannibal":  # its interior points solve a quartic
        with pytest.raises(ValueError, match="Give its parameters values"):
            ec.fixed_points(model)
        return
    at = {sp.Symbol(n): sp.Float(value, 30) for n, value in values.items()}
    symbolic = np.array([[complex(sp.S(v).xreplace(at)) for v in point] for point in ec.fixed_points(model)])
    real = symbolic[np.abs(symbolic.imag).max(axis=1) < 1e-9].real
    assert np.unique(real.round(8), axis=0) == pytest.approx(np.unique(numerical.round(8), axis=0))


def test_decimal_parameters_with_long_surds():
    points = np.array(ec.fixed_points(pure_predator, r=3.1, c=1, p=0.001), float)
    for point in points:
        assert ec.orbit(pure_predator.with_floor(None), r=3.1, c=1, p=0.001, start=point).states[1] == pytest.approx(
            point
        )
    assert len(points) == 3


def test_results_are_in_the_callers_symbols():
    rate = sp.Symbol("r", positive=True)
    assert sp.simplify(logistic.jacobian_at(1 - 1 / rate)[0] - (2 - rate)) == 0


def test_a_positive_symbol_does_not_hide_the_empty_state():
    n = sp.Symbol("n", positive=True)
    assert ec.fixed_points(ec.Map({n: 2 * n * (1 - n)})) == [(0,), (sp.Rational(1, 2),)]


def test_a_point_where_the_map_is_undefined_is_not_fixed():
    assert (0, 0) not in ec.fixed_points(models.herbivore)
    assert (0, 0) not in ec.fixed_points(models.herbivore, alpha=2, beta=1, p=1)


def test_roots_with_no_formula_are_found():
    points = ec.fixed_points(ec.Map({"x": "y", "y": "x**5 - 2*x + 1"}))
    real = np.sort([root.real for root in np.roots([1, 0, 0, 0, -3, 1]) if not root.imag])
    assert np.array(points, float)[:, 0] == pytest.approx(real)


def test_lines_of_fixed_points_and_kinks():
    assert ec.fixed_points(ec.Map({"x": "a*x", "z": "z - b*x"})) == [(0, z)]
    assert ec.fixed_points(ec.Map({"x": "1 - 2*abs(x)"})) == [(-1,), (sp.Rational(1, 3),)]
    with pytest.raises(ValueError, match="no formula"):
        ec.fixed_points(ec.Map({"x": "a*cos(x)"}))
    assert ec.fixed_points(ec.Map({"x": "cos(x)"})) == [(pytest.approx(brentq(lambda x: np.cos(x) - x, 0, 1)),)]


def test_model_one_leaves_the_circle_at_a_sixth_of_a_turn():
    found = ec.multipliers(pure_predator, (1 / r, (r - 2) / (r + c)), r=3, c=1, p=0)
    assert sorted(cmath.phase(complex(value)) for value in found) == pytest.approx([-np.pi / 3, np.pi / 3])


def test_multipliers_refuse_a_point_that_moves():
    with pytest.raises(ValueError, match="not a fixed point"):
        ec.multipliers(logistic, 0.3, r=2)


@pytest.mark.parametrize("n", [2, 3])
def test_jury_agrees_with_the_eigenvalues(n):
    for matrix in np.random.default_rng(0).uniform(-1.3, 1.3, (200, n, n)):
        assert bool(ec.jury_conditions(matrix).stable) == (np.abs(np.linalg.eigvals(matrix)).max() < 1)
    with pytest.raises(ValueError, match="2 x 2"):
        ec.jury_conditions(np.eye(4))


def test_the_jury_quantities_of_three_species_in_terms_of_the_multipliers():
    u, v, w = sp.symbols("u v w")
    jury = ec.jury_conditions(sp.diag(u, v, w))
    wanted = [(1 - u) * (1 - v) * (1 - w), (1 + u) * (1 + v) * (1 + w), (1 - u * v) * (1 - u * w) * (1 - v * w)]
    assert [sp.expand(got - product) for got, product in zip(jury, wanted, strict=False)] == [0, 0, 0]
    assert [bool(q > 0) for q in ec.jury_conditions(np.diag([2, 3, 0.4]))] == [True, True, True, False]


@pytest.mark.parametrize(
    ("quantity", "appetite", "rate"),
    [("flip", 0.05, 3.056696984), ("flip", 0.15, 3.200741588), ("neimark_sacker", 0.65, 3.493007421)],
)
def test_model_threes_bifurcation_curves(quantity, appetite, rate):
    s = sp.sqrt(4 * r**2 - 4 * (1 + c) * r + c**2 + 10 * c + 1)
    point = ((s - c - 1) / (2 * r), (2 * r + c - 1 - s) / (2 * c))
    jury = ec.jury_conditions(independent_predator.jacobian_at(point, p=0, c=appetite))
    assert brentq(sp.lambdify(r, getattr(jury, quantity)), rate - 0.05, rate + 0.05) == pytest.approx(rate, abs=1e-8)
