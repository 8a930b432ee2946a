"""Reference values come from closed forms, from the literature, and from SciPy on equations that are typed out here."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import lambertw

import ecochaos as ec
from ecochaos import Outcome, Regime, models
from ecochaos.dynamics.flows.tableau import TABLEAU
from ecochaos.models import gilpin, grouping, lotka_volterra, scarcity_cannibal, seasonal_cannibal, snails

SETS = {
    "A": ([1, 1, 1, 3, 1 / 2, 3, 1 / 20], 3.18771385153, [-0.682421123653 + 3.23454559589j]),
    "B": ([6, 3, 7, 5, 1 / 3, 5, 1 / 10], 8.02425070154, [-6.64433104237 + 16.6226459553j]),
    "C": ([2, 3, 4, 5, 1 / 2, 7, 1 / 20], 21.9461156651, [-3.32457859730, -170.703583997]),
    "D": ([20, 15, 15, 25, 1, 10, 1 / 50], 128.604116679, [-30.5676931022, -6142.62844065]),
}
SNAILS = {"b": 0.02, "c1": 1e-3, "c2": 0.9, "c3": 1e-4, "c4": 1.1, "c5": 1e-5}


def scarcity(name):
    return dict(zip("abcdefg", SETS[name][0], strict=True))


@pytest.mark.parametrize("name", SETS)
def test_the_four_scarcity_sets(name):
    values, (_, x, rates) = scarcity(name), SETS[name]
    point = x, values["a"] / values["b"]
    assert [np.array(p, float) for p in ec.equilibria(scarcity_cannibal, **values)] == [pytest.approx(point)]
    found = sorted(map(complex, ec.eigenvalues(scarcity_cannibal, point, **values)), key=lambda v: -v.imag)
    assert found[: len(rates)] == pytest.approx(rates)
    assert ec.routh_hurwitz(scarcity_cannibal.jacobian_at(point, **values)).stable
    assert ec.orbit(scarcity_cannibal, time=40, **values).states[-1] == pytest.approx(point, rel=1e-7)
    spectrum = ec.lyapunov(scarcity_cannibal, transient=40, time=2000, **values)
    assert spectrum.regime == Regime.FIXED
    assert spectrum.exponents == pytest.approx(np.real((rates * 2)[:2]), abs=2e-3)


def test_the_symbolic_equilibrium_is_lamberts():
    a, b, c, d, e, f, g = SETS["B"][0]
    beta = g * b / a
    x = c / d + lambertw(e * beta / d * math.exp(f - beta * c / d)).real / beta
    (point,) = ec.equilibria(scarcity_cannibal)
    assert [float(v.subs(scarcity("B"))) for v in point] == pytest.approx([x, a / b])


@pytest.mark.parametrize("method", ["LSODA", "BDF", "Radau", "DOP853", "RK45"])
def test_every_method_solves_a_stiff_set_and_sees_a_blow_up(method):
    run = ec.orbit(scarcity_cannibal, time=8, method=method, tolerance=1e-7, **scarcity("C"))
    assert run.states[-1] == pytest.approx([SETS["C"][1], 2 / 3], rel=1e-5)
    run = ec.orbit(grouping, a=1, b=1, time=5, method=method, tolerance=1e-7)
    assert run.outcome == Outcome.DIVERGED and run.ended_at == pytest.approx(math.log(2), abs=1e-5)


def test_a_very_stiff_flow_is_handed_to_a_stiff_solver():
    model = ec.Flow({"x": "k*(y - x)", "y": "sin(t) - y"}, start=(1, 1))
    assert ec.lyapunov(model, k=1e7, time=50).exponents == pytest.approx([-1, -1e7], rel=1e-6)
    peaks = ec.bifurcation(model, k=[1e7], time=20).peaks("x")
    assert peaks[0, :3] == pytest.approx([0.5**0.5] * 3)


def test_gilpins_states_and_its_lows():
    run = ec.orbit(gilpin, k=1, time=100, samples=3)
    expected = [[100] * 3, [256.3196687, 651.9095522, 1.954894668], [55.67624464, 918.6949492, 3.775798570e-5]]
    assert run.times.tolist() == [0, 50, 100] and run.states == pytest.approx(np.array(expected), rel=1e-6)
    run = ec.orbit(gilpin, k=1, time=3000, tolerance=1e-6)
    assert 0 < run["x3"].min() < 1e-13 and run.outcome == Outcome.SURVIVED


@pytest.mark.parametrize(
    ("k", "period", "laps", "heights"),
    [
        (0.95, 51.29409, 1, [421.689]),
        (0.98, 79.09620, 1, [644.655]),
        (0.99, 171.79083, 2, [34.105, 516.844, 799.767]),
        (0.995, 243.06278, 3, [59.963, 280.096, 540.331, 883.674]),
        (1.0089, 404.92609, 4, [340.843, 347.452, 988.640, 989.398]),
    ],
)
def test_gilpins_periods_by_both_solvers(k, period, laps, heights):
    run = ec.orbit(gilpin, k=k, transient=14_000 if k > 0.99 else 4000, time=900, tolerance=1e-9)
    times = run.peaks("x3").times
    assert times[-1] - times[-1 - laps] == pytest.approx(period, abs=2e-3)
    compiled = ec.bifurcation(gilpin, k=[k], time=20_000, keep=len(heights)).peaks("x1")[0]
    for found in (run.peaks("x1").values[-len(heights) :], compiled):
        assert np.sort(found) == pytest.approx(heights, abs=5e-3)
    spectrum = ec.lyapunov(gilpin, k=k, transient=20_000, time=5000)
    assert spectrum.regime == Regime.PERIODIC and spectrum.period == pytest.approx(period, abs=1e-4)


def test_gilpins_hopf_point_and_first_doubling():
    k = sp.Symbol("k")
    (inside,) = [point for point in ec.equilibria(gilpin) if 0 not in point]
    quantity = sp.lambdify(k, ec.routh_hurwitz(gilpin.jacobian_at(inside))[1])
    assert brentq(quantity, 0.9, 0.95, xtol=1e-14) == pytest.approx(0.924434386387, abs=1e-10)
    assert complex(ec.eigenvalues(gilpin, inside, k=0.924434386387)[0]).imag ** 2 == pytest.approx(0.219006443964**2)

    # Past a doubling, the square of the gap between the two peaks grows in proportion to the distance from it.
    values = np.linspace(0.98556, 0.98564, 4)
    peaks = ec.bifurcation(gilpin, k=values, transient=4e5, time=400, keep=2).peaks("x3")
    assert np.polyfit(np.ptp(peaks, axis=1) ** 2, values, 2)[-1] == pytest.approx(0.985536727, abs=1e-7)


def test_the_compiled_integrator_agrees_with_scipy_on_its_own():
    def lorenz(t, u, r):
        return [10 * (u[1] - u[0]), u[0] * (r - u[2]) - u[1], u[0] * u[1] - 8 / 3 * u[2]]

    def top(t, u, r):
        return lorenz(t, u, r)[2]

    top.direction = -1
    diagram = ec.bifurcation(models.lorenz, r=[15, 28, 160], s=10, b=8 / 3, transient=0, time=6, tolerance=1e-12)
    for r, peaks, final in zip(diagram.axes["r"], diagram.peaks("z"), diagram.final, strict=True):
        slow = solve_ivp(lorenz, (0, 6), [1, 1, 1], "DOP853", args=[r], events=top, rtol=1e-13, atol=1e-13)
        assert peaks[np.isfinite(peaks)] == pytest.approx(slow.y_events[0][:, 2], rel=1e-7)
        assert final == pytest.approx(slow.y[:, -1], rel=1e-6)


def test_published_spectra():
    lorenz = ec.lyapunov(models.lorenz, s=10, r=28, b=8 / 3, transient=100, time=10**4)
    assert lorenz.exponents == pytest.approx([0.9056, 0, -14.5723], abs=0.01)
    assert (lorenz.regime, lorenz.outcome) == (Regime.CHAOTIC, Outcome.CONVERGED)
    # One run of this length scatters by 0.0001 for Gilpin's model, and by less for Vano's.
    found = ec.lyapunov(gilpin, k=1, time=10**6)
    assert found.exponents == pytest.approx([0.00662, 0, -0.94083], abs=3e-4) and found.regime == Regime.CHAOTIC
    assert found.exponents.sum() == pytest.approx(-0.001 * (2250 + 15500) / 19, abs=5e-5)
    assert ec.lyapunov(models.vano, time=10**6).exponents == pytest.approx([0.0203, 0, -0.2748, -1.0289], abs=3e-4)


def test_a_species_on_its_way_out_or_up_has_its_true_rate():
    assert ec.lyapunov(gilpin, k=1.02, transient=3000, time=4000).exponents == pytest.approx(
        [-0.02, -0.5, -1], abs=1e-3
    )
    growth = ec.lyapunov(ec.Flow({"x": "x/100"}, start=1), time=10)
    assert growth.exponents == pytest.approx([0.01])
    assert ec.lyapunov(ec.Flow({"x": "x"}, start=1), time=100).regime == Regime.DIVERGED
    lone = ec.lyapunov(snails, time=100, start=(0, 100), transient=50, **SNAILS)
    assert lone.exponents == pytest.approx([-1.1, -math.inf])


@pytest.mark.parametrize(("epsilon", "period"), [(0.2, 1), (0.5, 2), (1, 4), (2, 3), (1.25, 0)])
def test_the_seasonal_variant(epsilon, period):
    found = ec.lyapunov(
        seasonal_cannibal, epsilon=epsilon, time=500 if period else 10**4, transient=500, **scarcity("A")
    )
    assert found.period == pytest.approx(period, abs=1e-5)
    assert found.exponents[0] < 0 if period else found.exponents[0] == pytest.approx(0.217, abs=0.01)


def test_lotka_volterra_keeps_its_period_and_its_first_integral():
    run = ec.orbit(lotka_volterra, a=1, b=1, c=1, k=1, start=(5, 1), time=50)
    assert np.diff(run.peaks("N").times) == pytest.approx(8.965860493)
    assert np.ptp(run.states.sum(axis=1) - np.log(run.states).sum(axis=1)) < 1e-6


def test_snails():
    run = ec.orbit(snails, time=30, **SNAILS)
    assert run.states[-1] == pytest.approx([614.456351, 48407.17462])
    assert np.array(run.troughs("ps"))[:, 0] == pytest.approx([6.0417, 0.124258], rel=1e-5)
    assert np.array(run.peaks("ps"))[:, 0] == pytest.approx([15.896, 898.540], abs=1e-3)

    strict = snails.with_floor(1)
    run = ec.orbit(strict, time=30, **SNAILS)
    assert run.lost == {"ps": pytest.approx(2.590, abs=1e-3)} and run.states[-1] == pytest.approx([0, 110_000])
    assert "losing ps" in repr(run) and run.states.min() == 0
    final = ec.bifurcation(strict, start=(10, [1298, 1299]), time=60, **SNAILS).final
    assert final == pytest.approx(np.array([[0, 110_000], [13_000 / 21, 1_010_000 / 21]]))
    assert ec.lyapunov(strict, time=50, transient=0, **SNAILS).exponents[1] == -math.inf


def test_the_lake():
    run = ec.orbit(models.cedar_bog_lake, time=2, samples=3)
    assert run.states[-1] == pytest.approx([16.92444983, 0.4378358602, 0.5676730666, 120.2910921, 54.41204910])
    assert run.states.sum(axis=1) == pytest.approx(0.8331 + 95.9 * run.times)


def test_the_paradox_of_enrichment():
    values = {"r": 1, "alpha": 1, "h": 1, "eta": 1, "m": sp.Rational(1, 3)}
    (inside,) = [point for point in ec.equilibria(models.rosenzweig_macarthur, K=2, **values) if 0 not in point]
    assert ec.routh_hurwitz(models.rosenzweig_macarthur.jacobian_at(inside, K=2, **values)) == (0, sp.Rational(1, 6))
    diagram = ec.bifurcation(models.rosenzweig_macarthur, K=[1.5, 2.5], time=1000, **values)
    assert np.isnan(diagram.peaks("x")[0]).all() and diagram.final[0, 0] == pytest.approx(0.5)
    assert diagram.peaks("x")[1, 0] > 1


def test_routh_hurwitz_agrees_with_the_eigenvalues():
    rng, verdicts = np.random.default_rng(0), []
    for size in [1, 2, 3, 4, 5] * 12:
        matrix = rng.normal(size=(size, size)) - np.eye(size)
        verdicts.append(bool(ec.routh_hurwitz(matrix).stable))
        assert verdicts[-1] == (np.linalg.eigvals(matrix).real.max() < 0)
    assert 10 < sum(verdicts) < 50


def test_blow_up_and_extinction_are_outcomes_and_spoil_no_neighbour():
    ones = dict.fromkeys("abcd", 1)
    run = ec.orbit(grouping, a=1, b=1, time=1, samples=11)
    assert run["x"][:7] == pytest.approx(1 / (1 - np.exp(run.times[:7]) / 2)) and np.isnan(run["x"][7:]).all()
    assert "diverged at time 0.693147" in repr(run)
    assert ec.lyapunov(grouping, a=1, b=1, time=5).ended_at == pytest.approx(math.log(2))
    assert ec.orbit(ec.Flow({"x": "-1 - x**2"}, start=0), time=2).ended_at == pytest.approx(math.pi / 2)
    assert ec.orbit(models.competition, time=500, **ones).outcome == Outcome.DIVERGED
    diagram = ec.bifurcation(models.cooperation, start=([0.5, 1, 2], 1), time=50, **ones)
    assert diagram.outcome.tolist() == ["extinct", "survived", "diverged"]
    assert ec.bifurcation(ec.Flow({"x": "1/k - x"}, 1), k=[0, 2], time=50).final[:, 0] == pytest.approx(
        [math.nan, 0.5], nan_ok=True
    )


@pytest.mark.parametrize("rate", ["-1", "-x/x**2*x", "-2*sqrt(x)", "x*(1 - 1/x) - x"])
def test_a_population_that_reaches_zero_in_a_finite_time_stays_there(rate):
    run = ec.orbit(ec.Flow({"x": rate}, start=1, floor=0), time=3)
    assert run.outcome == Outcome.EXTINCT and run.ended_at == pytest.approx(1, abs=1e-4)
    assert run.states.min() == run.states[-1, 0] == 0 and run.times[-1] == 3


def test_a_heteroclinic_cycle_is_not_chaos():
    """May and Leonard's three competitors take turns, and each turn lasts longer than the one before."""
    rates = {x: f"{x}*(1 - {x} - a*{y} - b*{z})" for x, y, z in ("xyz", "yzx", "zxy")}
    model = ec.Flow(rates, start=(0.3, 0.2, 0.1))
    for a, b, time in [(0.8, 1.3, 5000), (0.8, 1.3, 500), (0.8, 1.3, 10**5), (0.8, 1.21, 20_000), (0.5, 2, 3000)]:
        found = ec.lyapunov(model, a=a, b=b, time=time)
        assert (found.regime, found.outcome) == (Regime.MARGINAL, Outcome.UNCONVERGED)
    assert ec.lyapunov(model, a=0.8, b=1.1, time=5000).regime == Regime.FIXED


def test_the_tableau_has_order_eight():
    stages, weights, times = TABLEAU[:13], TABLEAU[12], TABLEAU[13]
    assert stages.sum(axis=1) == pytest.approx(times, abs=1e-13)
    for order in range(1, 9):
        assert weights @ times ** (order - 1) == pytest.approx(1 / order, abs=1e-13)
        tall_tree = weights @ np.linalg.matrix_power(stages, order - 1).sum(axis=1)
        assert tall_tree == pytest.approx(1 / math.factorial(order), abs=1e-13)
    for estimate, order in ((TABLEAU[14], 5), (TABLEAU[15], 3)):
        assert [estimate @ times**power for power in range(order)] == pytest.approx([0] * order, abs=1e-13)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.orbit(gilpin, k=1), "counts time"),
        (lambda: ec.orbit(gilpin, k=1, steps=10), "a flow counts time="),
        (lambda: ec.orbit(models.logistic, r=1, time=10), "map counts steps="),
        (lambda: ec.orbit(gilpin, K=1, time=1), "Did you mean 'k'"),
        (lambda: ec.orbit(gilpin, k=1, time=-1), "time must be positive"),
        (lambda: ec.orbit(gilpin, k=1, time=1, method="Euler"), "one of LSODA"),
        (lambda: ec.orbit(gilpin, k=1, time=1, tolerance=0), "tolerance must lie"),
        (lambda: ec.orbit(gilpin, k=1, time=1, start=(1, 1, -1)), "cannot be negative"),
        (lambda: ec.bifurcation(gilpin, k=1, time=1), "exactly one array"),
        (lambda: ec.sweep(gilpin, k=[1]), "counts time"),
        (lambda: ec.sweep(gilpin, k=[1], time=1, steps=5), "a flow counts time="),
        (lambda: ec.sweep(gilpin, k=[1], time=1, keep=5), "use ecochaos.bifurcation"),
        (lambda: ec.sweep(gilpin, k=[1], time=1, mean="z"), "mean mentions z"),
        (lambda: ec.sweep(models.logistic, r=[1], time=1), "map counts steps="),
        (lambda: ec.orbit(gilpin, k=1, time=1, max_step=0), "max_step must be positive"),
        (lambda: ec.lyapunov(gilpin, k=1, time=1, max_step=1e-20), "would need over"),
        (lambda: ec.fixed_points(gilpin), "use ecochaos.equilibria"),
        (lambda: ec.equilibria(models.logistic), "use ecochaos.fixed_points"),
        (lambda: ec.equilibria(seasonal_cannibal), "changes with the time"),
        (lambda: ec.eigenvalues(gilpin, (100, 100, 100), k=1), "not an equilibrium"),
        (lambda: ec.Flow({"t": "1"}), "t is the time"),
    ],
)
def test_a_bad_call_is_explained(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
