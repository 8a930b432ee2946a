"""Branches and their bifurcations, against closed forms and against SciPy used plainly."""

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve

import ecochaos as ec
from ecochaos import models


def flow(rate):
    return ec.Flow({"x": rate})


def test_the_budworms_folds_and_its_hysteresis():
    result = ec.branches(flow("r*x*(1 - x/K) - x^2/(1 + x^2)"), r=(0, 1), K=10)
    low, high = (brentq(lambda x: 2 * x**3 / (x**2 - 1) - 10, *ends) for ends in [(1.01, 1.7), (1.8, 9)])
    assert [found.kind for found in result.bifurcations] == ["fold", "fold"]
    for found, x in zip(result.bifurcations, (high, low), strict=True):
        assert (found.value, *found.state) == pytest.approx((2 * x**3 / (1 + x**2) ** 2, x), rel=1e-10)
    assert len(result.curves) == 4 and "fold at r = 0.559525" in repr(result)
    for r, states, stable in result.curves:
        x = states[:, 0]
        assert r * x * (1 - x / 10) == pytest.approx(x**2 / (1 + x**2), abs=1e-10)
        assert stable == (0 < np.median(x) < low or np.median(x) > high)


@pytest.mark.parametrize(
    ("model", "values", "wanted"),
    [
        (
            models.rosenzweig_macarthur,
            {"K": (0.1, 4), "r": 1, "alpha": 1, "h": 1, "eta": 1, "m": 1 / 3},
            [("transcritical", 0.5), ("Hopf", 2)],
        ),
        (
            models.lorenz,
            {"r": (0, 30), "s": 10, "b": 8 / 3},
            [("pitchfork", 1), ("Hopf", 470 / 19), ("Hopf", 470 / 19)],
        ),
        (models.logistic, {"r": np.linspace(0, 4, 9)}, [("transcritical", 1), ("flip", 3)]),
        (models.henon, {"a": (-0.5, 1.4), "b": 0.3}, [("fold", -0.49 / 4), ("flip", 3 * 0.49 / 4)]),
        (ec.Map({"x": "r*x*(1 - y)", "y": "x"}), {"r": (0.5, 3)}, [("transcritical", 1), ("Neimark-Sacker", 2)]),
        (ec.Map({"x": "r*x^2*exp(-x)"}), {"r": (1, 20)}, [("fold", np.e), ("flip", np.e**3 / 3)]),
        (flow("r*x + x^3 - x^5"), {"r": (-1, 1)}, [("fold", -0.25), ("fold", -0.25), ("pitchfork", 0)]),
        (flow("(x - r^2)*(r - 1 - (x - r^2)^2)"), {"r": (0, 2)}, [("pitchfork", 1)]),
        (flow("1 - x^2 - r^2"), {"r": (-2, 2)}, [("fold", -1), ("fold", 1)]),
        (flow("x*(1e-6 - (r - 0.5)^2 - x)"), {"r": (0, 1)}, [("transcritical", 0.499), ("transcritical", 0.501)]),
        (flow("x*(1 - x/1e9) - h"), {"h": (0, 1e9)}, [("fold", 2.5e8)]),
        (flow("x*(1 - x/K)*(1000*x - 1)"), {"K": (1e-6, 1e9)}, [("transcritical", 1e-3)]),
        (flow("r - 1 - abs(x)"), {"r": (0, 2)}, [("border collision", 1)]),
        (ec.Map({"x": "r*y", "y": "(x + 2*y)/3"}), {"r": (0, 2)}, [("degenerate", 1)]),
        (ec.Map({"p": "p*(1 + s)/(1 + s*p)"}), {"s": (-1e-6, 1e-6)}, [("degenerate", 0), ("degenerate", 0)]),
        (
            ec.Map({"J": "f*A*exp(-A/1e13)", "A": "0.4*J + 0.5*A"}, floor=0),
            {"f": (0, 200)},
            [("transcritical", 1.25), ("flip", 3.75), ("Neimark-Sacker", 1.25 * np.e**3)],
        ),
        (ec.Flow({"x": "r*x + y", "y": "x"}), {"r": (-1, 1)}, []),  # a saddle whose trace passes zero is no Hopf
    ],
)
def test_bifurcations_are_named_and_located(model, values, wanted):
    found = ec.branches(model, **values).bifurcations
    assert [point.kind for point in found] == [kind for kind, _ in wanted]
    assert [point.value for point in found] == pytest.approx([value for _, value in wanted], rel=1e-7, abs=1e-10)


def test_the_flour_beetles_flip_and_flip_back():
    def step(state, death):
        L, P, A = state
        return np.array(
            [6.598 * A * np.exp(-0.01209 * L - 0.01155 * A), 0.7945 * L, P * np.exp(-0.0047 * A) + (1 - death) * A]
        )

    def flip(death):
        point = fsolve(lambda state: step(state, death) - state, [78, 62, 110], xtol=1e-12)
        return np.linalg.det(np.eye(3) + [step(point + 1e-20j * e, death).imag * 1e20 for e in np.eye(3)])

    lpa = ec.Map({"L": "6.598*A*exp(-0.01209*L - 0.01155*A)", "P": "0.7945*L", "A": "P*exp(-0.0047*A) + (1 - mu)*A"})
    result = ec.branches(lpa, mu=(0, 1))
    wanted = [("flip", pytest.approx(brentq(flip, *ends), rel=1e-9)) for ends in [(0.2, 0.3), (0.3, 0.5)]]
    assert [found[:2] for found in result.bifurcations] == wanted
    living = sorted((curve.values.min(), curve.stable) for curve in result.curves if curve.states.any())
    assert [stable for _, stable in living] == [True, False, True]


def test_mutation_overcomes_selection_that_is_as_weak():
    recessive = ec.Map({"q": "(q*(1 - s*q) + u*(1 - q))/(1 - s*q^2)"})
    result = ec.branches(recessive, s=(1e-9, 1), u=1e-8, region=(0, 5))
    ((kind, value, state),) = result.bifurcations
    assert kind == "transcritical" and (value / 1e-8, *state) == pytest.approx((1, 1))
    assert "0 <= q <= 5" in str(result)


def test_centres_are_undecided():
    result = ec.branches(models.lotka_volterra, c=(0.5, 2), a=1, b=1, k=1)
    assert [curve.stable for curve in result.curves] == [False, None] and not result.bifurcations


def test_a_floor_keeps_to_populations_unless_a_region_says_otherwise():
    def lowest(**region):
        return min(curve.states.min() for curve in ec.branches(models.logistic, r=(0.5, 2), **region).curves)

    assert lowest() == 0 and lowest(region=(-5, 5)) == pytest.approx(-1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.branches(models.logistic, r=2), "exactly one parameter a range"),
        (lambda: ec.branches(models.henon, a=(0, 1), b=(0, 1)), "exactly one parameter a range"),
        (lambda: ec.branches(models.henon, a=(0, 1)), "Missing a value for 'b'"),
        (lambda: ec.branches(models.logistic, r=(1, 1)), "two different ends"),
        (lambda: ec.branches(models.logistic, r=(1, np.inf)), "finite"),
        (lambda: ec.branches(models.logistic, q=(1, 2)), "Unknown parameter"),
        (lambda: ec.branches("logistic", r=(1, 2)), "must be a Map or a Flow"),
        (lambda: ec.branches(flow("sin(t) - r*x"), r=(1, 2)), "changes with the time"),
        (lambda: ec.branches(ec.Flow({"S": "-b*S*I", "I": "b*S*I - I"}), b=(1, 2)), "not isolated"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize(
    ("model", "span", "ends"),
    [
        (ec.Flow({"x": "a/(1 + y^2) - x", "y": "a/(1 + x^2) - y"}, floor=0), (0, 10), [(0, 2)] + 3 * [(2, 10)]),
        (flow("x*(1 - x^2 - a^2)"), (-2, 2), [(-2, -1)] + 3 * [(-1, 1)] + [(1, 2)]),
        (flow("1 - x^2 - a^2"), (-2, 2), 2 * [(-1, 1)]),
    ],
)
def test_curves_run_from_one_bifurcation_to_the_next(model, span, ends):
    curves = ec.branches(model, a=span).curves
    assert sorted(tuple(sorted(curve.values[[0, -1]].round(4))) for curve in curves) == ends


@pytest.mark.parametrize("rate", ["x^(2/3) - b*x", "x^2*(b - x)"])
def test_a_branch_that_cannot_be_followed_is_named(rate):
    with pytest.warns(UserWarning, match=r"through \(0\) at b = .* is left out"):
        assert not ec.branches(flow(rate), b=(0.5, 1)).complete


@pytest.mark.parametrize("u", [1e-2, 1e-4, 1e-6])
def test_a_branch_that_runs_off_to_infinity_has_no_bifurcations_out_there(u):
    strains = {"S": "0.02 - 500*S*I - b*S*J - 0.02*S", "I": "500*S*I - 50*I - u*I", "J": "b*S*J - 50*J + u*I"}
    (found,) = ec.branches(ec.Flow(strains), u=u, b=(100, 800)).bifurcations
    assert (found.kind, found.value) == ("transcritical", pytest.approx(500 * 50 / (50 + u), rel=1e-9))


@pytest.mark.parametrize("span", [(0, 0.2), (0.001, 0.2), (0, 0.1), (0.02, 1)])
def test_the_symmetry_of_two_patches_breaks_at_a_pitchfork_whatever_the_range(span):
    patch = "0.1*{0}*({0}/300 - 1)*(1 - {0}/1000) + D*({1} - {0})".format
    found = ec.branches(ec.Flow({"x": patch("x", "y"), "y": patch("y", "x")}, floor=0), D=span).bifurcations[-1]
    assert (found.kind, found.value) == ("pitchfork", pytest.approx(0.1 * (1 - 300 / 1000) / 2))


def test_goodwins_oscillator_down_to_no_decay_at_all():
    """At the Hopf point the loop's gain, 10*P**10/(1 + P**10), is 8. So P**10 = 4, and b**3 = 1/(5*P)."""
    goodwin = ec.Flow({"M": "1/(1 + P^10) - b*M", "E": "M - b*E", "P": "E - b*P"})
    (found,) = ec.branches(goodwin, b=(0, 1)).bifurcations
    assert (found.kind, found.value) == ("Hopf", pytest.approx((5 * 4**0.1) ** (-1 / 3)))
