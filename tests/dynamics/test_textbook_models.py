"""Textbook models, typed as a lecturer would type them. Each expected value is derived beside its test."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import lambertw

import ecochaos as ec


def assert_states(found, expected):
    """Check a whole list of steady states, given as {state: whether it is stable}."""

    def in_order(pairs):
        rounded = [(np.array(state, float).reshape(-1), stable) for state, stable in pairs]
        return zip(*sorted(rounded, key=lambda pair: pair[0].round(6).tolist()), strict=True)

    (states, stable), (wanted, verdicts) = in_order(zip(found, found.stable, strict=True)), in_order(expected.items())
    assert np.array(states) == approx(np.array(wanted), rel=1e-8, abs=1e-10)
    assert stable == verdicts


def bifurcations(model, **arguments):
    return sorted((point.kind, point.value) for point in ec.branches(model, **arguments).bifurcations)


# Maps


def test_beverton_holt_is_linear_in_one_over_n():
    run = ec.orbit(ec.Map({"N": "R*N/(1 + (R - 1)*N/K)"}), R=1.5, K=200, start=10, steps=30)
    assert 1 / run["N"] == approx(1 / 200 + (1 / 10 - 1 / 200) / 1.5**run.times)


def test_ricker_has_the_multiplier_one_minus_r():
    model = ec.Map({"N": "N*exp(r*(1 - N/K))"})
    assert bifurcations(model, r=(0.5, 3), K=100) == [("flip", approx(2))]


def test_hassell():
    """(1 + aN)^b = λ, where the multiplier is 1 - b(1 - λ^(-1/b))."""
    model = ec.Map({"N": "λ*N/(1 + a*N)^b"})
    for b in (1.7, 3.4):
        found = ec.fixed_points(model, λ=75, a=0.01, b=b, region=(0, 1e4))
        assert_states(found, {0: False, 100 * (75 ** (1 / b) - 1): b * (1 - 75 ** (-1 / b)) < 2})


def test_maynard_smith_and_slatkin():
    """The multiplier is 1 - b(1 - 1/R)."""
    model = ec.Map({"N": "R*N/(1 + N^b)"}, floor=0)
    assert bifurcations(model, R=(1.2, 5), b=4) == [("flip", approx(2))]


def test_ricker_with_an_allee_effect():
    """x exp(-x) = 1/r has a root on each branch of Lambert's W, with the multiplier 2 - x."""
    low, high = (-lambertw(-1 / 5, branch).real for branch in (0, -1))
    assert_states(ec.fixed_points(ec.Map({"x": "r*x²*exp(-x)"}), r=5), {0: True, low: False, high: True})


def test_the_delayed_logistic_map():
    """At 1 - 1/r the trace is 1 and the determinant is r - 1."""
    model = ec.Map({"x": "r*x*(1 - y)", "y": "x"})
    assert bifurcations(model, r=(0.5, 2.3)) == [("Neimark-Sacker", approx(2)), ("transcritical", approx(1))]


def test_nicholson_and_bailey():
    model = ec.Map({"H": "R*H*exp(-a*P)", "P": "c*H*(1 - exp(-a*P))"})
    parasitoids = math.log(2) / 0.05
    assert_states(ec.fixed_points(model, R=2, a=0.05, c=1), {(0, 0): False, (2 * parasitoids, parasitoids): False})


@pytest.mark.parametrize("k", [0.5, 2.5])
def test_clumped_attacks_stabilise_a_parasitoid_if_k_is_below_one(k):
    """The determinant is Rk(1 - R^(-1/k))/(R - 1), which is 1 at k = 1."""
    model = ec.Map({"H": "R*H*(1 + a*P/k)^-k", "P": "H*(1 - (1 + a*P/k)^-k)"})
    parasitoids = k * (2 ** (1 / k) - 1) / 0.05
    found = ec.fixed_points(model, R=2, a=0.05, k=k, region=(0, 1000))
    assert_states(found, {(0, 0): False, (2 * parasitoids, parasitoids): k < 1})


def test_a_leslie_matrix_grows_at_the_root_of_the_euler_lotka_equation():
    """λ³ = 4·0.5 λ + 3·0.5·0.25 has the roots 3/2 and (-3 ± √5)/4."""
    model = ec.Map({"n0": "4*n1 + 3*n2", "n1": "0.5*n0", "n2": "0.25*n1"}, start=(10, 0, 0))
    result = ec.lyapunov(model, transient=200, steps=200)
    assert np.exp(result.exponents) == approx([1.5, (3 + 5**0.5) / 4, (3 - 5**0.5) / 4])
    assert result.regime == ec.Regime.DIVERGED


def test_heterozygote_advantage_keeps_both_alleles():
    model = ec.Map({"p": "(p^2*(1 - s) + p*(1 - p))/(1 - s*p^2 - t*(1 - p)^2)"})
    assert_states(ec.fixed_points(model, s=0.1, t=0.3), {0: False, 0.3 / (0.1 + 0.3): True, 1: False})


def test_the_skew_tent_map_has_the_entropy_of_a_biased_coin():
    result = ec.lyapunov(ec.Map({"x": "x/p if 0 <= x < p else (1 - x)/(1 - p)"}), p=0.3, start=0.123, steps=10**6)
    assert result.exponents[0] == approx(-0.3 * math.log(0.3) - 0.7 * math.log(0.7), abs=2e-3)


def test_arnolds_cat_stretches_by_the_square_of_the_golden_ratio():
    result = ec.lyapunov(ec.Map({"x": "(2*x + y) % 1", "y": "(x + y) % 1"}, start=(0.1, 0.37)))
    assert result.exponents == approx(np.array([2, -2]) * math.log((1 + 5**0.5) / 2))


def test_lozi_has_a_saddle_on_each_side_of_its_kink():
    found = ec.fixed_points(ec.Map({"x": "1 - a*abs(x) + y", "y": "b*x"}), a=1.7, b=0.5)
    assert_states(found, {(x, x / 2): False for x in (1 / (0.5 + 1.7), 1 / (0.5 - 1.7))})


# Flows


def test_gompertz_is_linear_in_the_logarithm():
    run = ec.orbit(ec.Flow({"N": "r*N*ln(K/N)"}), r=0.4, K=500, start=2, time=20, samples=21)
    assert run["N"] == approx(500 * (2 / 500) ** np.exp(-0.4 * run.times), rel=1e-7)


def test_a_constant_harvest_has_a_fold_at_the_maximum_sustainable_yield():
    model = ec.Flow({"N": "r*N*(1 - N/K) - H"})
    assert bifurcations(model, H=(1, 300), r=0.8, K=1000) == [("fold", approx(0.8 * 1000 / 4))]


def test_the_spruce_budworm_has_two_folds():
    """They lie on the curve r = 2x³/(1 + x²)², K = 2x³/(x² - 1)."""
    model = ec.Flow({"x": "r·x·(1 − x/K) − x²/(1 + x²)"}, floor=0)
    rates = sorted(2 * x**3 / (1 + x * x) ** 2 for x in np.roots([2, -10, 0, 10]) if x > 1)
    assert bifurcations(model, r=(0.1, 1), K=10) == [("fold", approx(r)) for r in rates]


def test_levins_metapopulation():
    assert_states(ec.equilibria(ec.Flow({"p": "c*p*(1 - p) - e*p"}), c=0.5, e=0.2), {0: False, 1 - 0.2 / 0.5: True})


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.75), (2, 1.5)])
def test_competitors_coexist_only_if_each_limits_itself_more(a, b):
    model = ec.Flow({"N1": "N1*(1 - N1 - α*N2)", "N2": "ρ*N2*(1 - N2 - β*N1)"})
    both = (1 - a) / (1 - a * b), (1 - b) / (1 - a * b)
    assert_states(ec.equilibria(model, α=a, β=b, ρ=0.7), {(0, 0): False, (1, 0): b > 1, (0, 1): a > 1, both: a < 1})


def test_the_paradox_of_enrichment():
    """The predators hold the prey at 2/3, and the hump of the prey's nullcline is at (K - 1)/2."""
    model = ec.Flow({"N": "N*(1 - N/K) - N*P/(1 + N)", "P": "e*N*P/(1 + N) - m*P"}, floor=0)
    assert bifurcations(model, K=(0.3, 4), e=0.5, m=0.2) == [("Hopf", approx(7 / 3)), ("transcritical", approx(2 / 3))]


def test_monods_chemostat():
    model = ec.Flow({"S": "D*(S0 - S) - µ*S/(Ks + S)*X/Y", "X": "(µ*S/(Ks + S) - D)*X"})
    left = 2 * 0.25 / (1 - 0.25)
    found = ec.equilibria(model, D=0.25, S0=10, µ=1, Ks=2, Y=0.5)
    assert_states(found, {(10, 0): False, (left, 0.5 * (10 - left)): True})


def test_the_final_size_of_an_sir_epidemic():
    """ln S + R0 R/N is constant, and the epidemic peaks at S = N/R0."""
    model = ec.Flow({"S": "-beta*S*I/N", "I": "beta*S*I/N - gamma*I", "R": "gamma*I"}, start=(999, 1, 0))
    run = ec.orbit(model, beta=0.5, gamma=0.2, N=1000, time=400)
    assert run["S"][-1] == approx(brentq(lambda s: math.log(s / 999) + 2.5 * (1 - s / 1000), 1, 400))
    assert run.peaks("I").values == approx([1000 - 400 + 400 * math.log(400 / 999)])


def test_an_endemic_seir_disease():
    model = ec.Flow({"S": "mu - beta*S*I - mu*S", "E": "beta*S*I - (sigma + mu)*E", "I": "sigma*E - (gamma + mu)*I"})
    mu, beta, sigma, gamma = 0.02, 1000, 45.6, 73
    r0 = beta * sigma / ((sigma + mu) * (gamma + mu))
    infected = mu * (r0 - 1) / beta
    found = ec.equilibria(model, mu=mu, beta=beta, sigma=sigma, gamma=gamma)
    assert_states(found, {(1, 0, 0): False, (1 / r0, (gamma + mu) * infected / sigma, infected): True})


def test_the_brusselator():
    """At (a, b/a) the trace is b - 1 - a²."""
    model = ec.Flow({"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"})
    assert bifurcations(model, b=(1, 6), a=1.5) == [("Hopf", approx(1 + 1.5**2))]


def test_lorenz():
    model = ec.Flow({"x": "σ*(y - x)", "y": "x*(ρ - z) - y", "z": "x*y - β*z"})
    hopf = ("Hopf", approx(10 * (10 + 8 / 3 + 3) / (10 - 8 / 3 - 1)))
    assert bifurcations(model, ρ=(0.5, 30), σ=10, β=8 / 3) == [hopf, hopf, ("pitchfork", approx(1))]


# Flows that switch


@pytest.mark.parametrize("h", [5, 9])
def test_a_harvest_season(h):
    """u = 1/N obeys u' = 1 - gu, with g = 1 in the closed season and 1 - h in the open one."""
    model = ec.Flow({"N": "N*(1 - N) - h*N*(0.9 < t % 1 < 1)"}, start=1)
    u = 1.0
    for growth, length in [(1, 0.9), (1 - h, 0.1)] * 40:
        u = 1 / growth + (u - 1 / growth) * math.exp(-growth * length)
    assert ec.orbit(model, h=h, time=40)["N"][-1] == approx(1 / u, rel=1e-6)


def test_a_drug_infusion():
    model = ec.Flow({"C": "(D if 100 <= t < 100.5 else 0) - k*C"}, start=0)
    expected = 8 / 0.1 * (1 - math.exp(-0.1 * 0.5)) * math.exp(-0.1 * 19.5)
    assert ec.orbit(model, D=8, k=0.1, time=120)["C"][-1] == approx(expected, rel=1e-6)


def test_a_harvest_above_a_threshold():
    """Logistic growth reaches 1/4 at t = ln 3, and goes on at the rate 1 - E towards 1 - E."""
    model = ec.Flow({"N": "N*(1 - N) - (E*N if N > T else 0)"}, start=0.1)
    expected = 0.6 / (1 + (0.6 / 0.25 - 1) * math.exp(-0.6 * (4 - math.log(3))))
    assert ec.orbit(model, E=0.4, T=0.25, time=4)["N"][-1] == approx(expected, rel=1e-6)
