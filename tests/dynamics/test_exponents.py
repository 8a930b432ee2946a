"""Reference values come from closed forms, from Sprott's tables, and from a separate scalar loop in C."""

import math

import mpmath
import numpy as np
import pytest

import ecochaos as ec
from ecochaos import Outcome, Regime, models
from ecochaos.dynamics.exponents import starting_frame
from ecochaos.models import cannibal, henon, independent_predator, linear_cannibal, logistic

FULL = {"transient": 10**5, "steps": 10**6}
F, P, M, C = Regime.FIXED, Regime.PERIODIC, Regime.MARGINAL, Regime.CHAOTIC
scaled = ec.Map({"x": "a*x"}, start=1)


@pytest.mark.parametrize(
    ("name", "values", "exponents", "regime", "period"),
    [
        ("cannibal", {"p": 0.1, "c": 1, "r": 2}, [-0.202866, -0.202866], F, 1),
        ("cannibal", {"p": 0.1, "c": 0.2, "r": 3.05}, [0, -0.44794], M, 0),
        ("cannibal", {"p": 0.1, "c": 0.2, "r": 3.1}, [-0.148510, -0.540563], P, 7),
        ("cannibal", {"p": 0.1, "c": 0.2, "r": 3.3}, [0.1270, -0.2373], C, 0),
        ("cannibal", {"p": 0.001, "c": 0.6, "r": 2.9}, [0, -0.30041], M, 0),
        ("cannibal", {"p": 0.001, "c": 0.6, "r": 2.95}, [-0.03853, -0.03853], P, 8),
        ("cannibal", {"p": 0.001, "c": 0.6, "r": 3.02}, [-0.10016, -0.22271], P, 9),
        ("cannibal", {"p": 0.001, "c": 0.6, "r": 3.12}, [0.1015, -0.0839], C, 0),
        ("pure_predator", {"p": 0.001, "c": 1, "r": 3.1}, [], P, 6),
        ("pure_predator", {"p": 0.001, "c": 1, "r": 3.3}, [], P, 6),
        ("pure_predator", {"p": 0.001, "c": 1, "r": 3.5}, [], P, 7),
        ("pure_predator", {"p": 0.001, "c": 1, "r": 3.7}, [0.184], C, 0),
        ("competing_predator", {"p": 0.001, "c": 0.64, "r": 4}, [], F, 1),
        ("independent_predator", {"p": 0.001, "c": 0.65, "r": 3.3}, [-0.188974], F, 1),
        *[("independent_predator", {"p": 0.001, "c": 0.65, "r": r}, [0], M, 0) for r in (3.5, 3.6, 3.7)],
        ("independent_predator", {"p": 0.001, "c": 0.65, "r": 3.77}, [], P, 7),
        ("independent_predator", {"p": 0.001, "c": 0.65, "r": 3.79}, [], P, 14),
        ("independent_predator", {"p": 0.001, "c": 0.65, "r": 3.93}, [0.231, -0.285], C, 0),
        ("independent_predator", {"p": 0.001, "c": 0.65, "r": 3.94}, [0.247, -0.241], C, 0),
        ("independent_predator", {"p": 0.001, "c": 0.082, "r": 3.846}, [0.1533, 0.1030], C, 0),
        ("herbivore", {"p": 1, "beta": 0.7, "alpha": 3.75}, [-0.39198, -1.20508], P, 8),
        ("herbivore", {"p": 1, "beta": 0.7, "alpha": 3.9}, [0.3569, -1.8083], C, 0),
        ("ricker_herbivore", {"p": 0, "beta": 0.1, "alpha": 1.5}, [], F, 1),
        ("ricker_herbivore", {"p": 0, "beta": 0.1, "alpha": 2.6}, [], P, 2),
        ("ricker_herbivore", {"p": 0, "beta": 0.1, "alpha": 3}, [0.344], C, 0),
        ("logistic", {"r": 3.2}, [math.log(abs(4 + 2 * 3.2 - 3.2**2)) / 2], P, 2),
        ("logistic", {"r": 3.56}, [], P, 8),
        ("logistic", {"r": 4}, [math.log(2)], C, 0),
        ("ricker", {"r": 1.5}, [math.log(0.5)], F, 1),
    ],
)
def test_known_exponents_and_attractors(name, values, exponents, regime, period):
    result = ec.lyapunov(getattr(models, name), **values, **FULL)
    assert result.exponents[: len(exponents)] == pytest.approx(exponents, abs=2e-3 if regime == C else 2e-5)
    assert (result.regime, result.period, result.outcome) == (regime, period, Outcome.CONVERGED)


def test_known_states():
    def end(model, **values):
        return ec.orbit(model, transient=10**5, steps=0, **values).states[0]

    assert end(cannibal, p=0.1, c=1, r=2) == pytest.approx([0.234889, 0.062272], abs=1e-6)
    assert end(models.competing_predator, p=0.001, c=0.64, r=4) == pytest.approx([0.105127, 0.555633], abs=1e-6)
    assert end(models.ricker_herbivore, p=0, beta=0.1, alpha=1.5) == pytest.approx([0.9, 0.9])
    x = ec.orbit(independent_predator, p=0.001, c=0.65, r=3.94, **FULL)["x"]
    assert np.mean(x < 0.1) == pytest.approx(0.0025, abs=3e-4)


def test_henons_spectrum():
    result = ec.lyapunov(henon, a=1.4, b=0.3, transient=1000, steps=10**6)
    assert result.exponents == pytest.approx([0.41922, -1.62319], abs=1e-3)
    assert result.exponents.sum() == pytest.approx(math.log(0.3), abs=1e-9)
    assert "0.41" in repr(result) and "chaotic" in repr(result)


def test_the_error_is_the_scatter_among_independent_runs():
    runs = [ec.lyapunov(henon, a=1.4, b=0.3, start=(k / 500, 0), steps=20_000) for k in range(100)]
    scatter = np.std([run.exponents[0] for run in runs])
    assert np.mean([run.error[0] for run in runs]) == pytest.approx(scatter, rel=0.25)


def test_the_history_is_what_a_shorter_run_would_give():
    result = ec.lyapunov(henon, a=1.4, b=0.3, steps=5000)
    assert result.history_steps[-1] == 5000 and np.array_equal(result.history[-1], result.exponents)
    shorter = ec.lyapunov(henon, a=1.4, b=0.3, steps=result.history_steps[-40])
    assert result.history[-40] == pytest.approx(shorter.exponents)


def test_escaped_extinct_and_unconverged_are_three_outcomes():
    escaped, extinct = ec.lyapunov(henon, a=3, b=0.3), ec.lyapunov(logistic, r=0.5)
    unconverged = ec.lyapunov(henon, a=1.4, b=0.3, steps=50)
    assert [r.outcome for r in (escaped, extinct, unconverged)] == ["diverged", "extinct", "unconverged"]
    assert np.isnan(escaped.exponents).all() and np.isnan(extinct.exponents).all()
    assert np.isfinite(unconverged.exponents).all() and "unconverged" in repr(unconverged)


@pytest.mark.parametrize(("r", "period"), [(2, 1), (1 + math.sqrt(5), 2)])
def test_a_superstable_orbit_has_exponent_minus_infinity(r, period):
    result = ec.lyapunov(logistic, r=r)
    assert (result.exponents[0], result.period, result.outcome) == (-math.inf, period, Outcome.CONVERGED)


def test_passing_the_critical_point_in_the_transient_does_not_count():
    assert ec.lyapunov(logistic, r=3.9, start=0.5, transient=10).exponents[0] == pytest.approx(0.496, abs=0.01)


def test_ten_steps_are_enough_for_a_linear_map():
    assert ec.lyapunov(scaled, a=1.01, transient=0, steps=10).exponents[0] == pytest.approx(math.log(1.01), rel=1e-12)


@pytest.mark.parametrize(("a", "start"), [(1e250, 0), (1e-250, 1), (0.5, 1)])
def test_tangent_vectors_never_overflow_or_underflow(a, start):
    assert ec.lyapunov(scaled, a=a, start=start).exponents[0] == pytest.approx(math.log(a))
    assert ec.sweep(scaled, a=a, start=start).exponent == pytest.approx(math.log(a))


def test_neither_plain_growth_nor_sitting_on_a_repeller_is_called_chaos():
    assert ec.lyapunov(linear_cannibal, r=1.4, c=1, p=0.1, transient=0, steps=500).regime == Regime.DIVERGED
    assert ec.lyapunov(logistic, r=4, start=0.25).regime == Regime.FIXED


def test_a_lone_species_rebounds_from_below_the_trace():
    run = ec.orbit(models.logistic, r=4, start=0.5 + 1e-7, steps=100)
    assert 0 < run["x"][2] < 1e-12 and run.outcome == ec.Outcome.SURVIVED
    assert ec.orbit(models.logistic, r=0.5, steps=100).outcome == ec.Outcome.EXTINCT


def test_a_lone_survivor_has_its_own_exponent():
    result = ec.lyapunov(independent_predator, r=3.5, c=9, p=0.001)
    assert result.exponents == pytest.approx([math.log(2 - 3.5 / 2), -math.inf])
    assert ec.lyapunov(cannibal, r=2.5, c=1, p=0).exponents == pytest.approx([math.log(0.5), -math.inf])


def test_the_whole_spectrum_in_three_dimensions():
    model = ec.Map({"x": "0.1*x + y", "y": "-0.9*y + z", "z": "0.5*z"}, start=(1, 1, 1))
    assert ec.lyapunov(model, steps=100).exponents == pytest.approx(np.log([0.9, 0.5, 0.1]))
    atlas = ec.sweep(model, steps=100, second=True)
    assert [atlas.exponent, atlas.second] == pytest.approx(np.log([0.9, 0.5]))


def test_a_direction_that_one_step_all_but_flattens_keeps_its_exponent():
    """Flour beetles, whose adults at times eat all but 1e-20 of the pupae. The reference is QR in 120 digits."""
    model = ec.Map(
        {"L": "10.67*A*exp(-0.01647*L - 0.01313*A)", "P": "0.8045*L", "A": "P*exp(-c*A) + 0.04*A"}, start=(250, 5, 100)
    )
    for c in (0.35, 1):
        result = ec.lyapunov(model, c=c, transient=0, steps=300)
        with mpmath.workdps(120):
            frame, total = mpmath.matrix(starting_frame(3).tolist()), np.zeros(3)
            for larvae, pupae, adults in ec.orbit(model, c=c, steps=299).states.tolist():
                eggs, spared = 10.67 * mpmath.exp(-0.01647 * larvae - 0.01313 * adults), mpmath.exp(-c * adults)
                births = [-0.01647 * adults * eggs, 0, eggs * (1 - 0.01313 * adults)]
                slopes = mpmath.matrix([births, [0.8045, 0, 0], [0, spared, 0.04 - c * pupae * spared]])
                frame, r = mpmath.qr(slopes * frame)
                total += [float(mpmath.log(abs(r[i, i]))) for i in range(3)]
        assert result.exponents == pytest.approx(total / 300, abs=1e-6)
    larvae, _, adults = ec.orbit(model, c=0.35, transient=10_000, steps=99_999).states.T
    log_det = np.log(10.67 * 0.8045 * abs(1 - 0.01313 * adults)) - 0.01647 * larvae - (0.01313 + 0.35) * adults
    assert ec.lyapunov(model, c=0.35).exponents.sum() == pytest.approx(log_det.mean(), abs=1e-6)


def test_two_weak_directions_are_kept_and_a_flat_one_is_still_minus_infinity():
    model = ec.Map({"w": "w/2 + a*x", "x": "b*y", "y": "c*z", "z": "d*x + f*w"}, start=(1, 1, 1, 1))
    result = ec.lyapunov(model, a=1, b=1e-30, c=0.5, d=1e-20, f=0, steps=3000)
    assert result.exponents == pytest.approx([math.log(0.5), *[math.log(0.5e-50) / 3] * 3])
    assert ec.lyapunov(model, a=0.5, b=0.3, c=0.7, d=0.2, f=0.2).exponents[3] == -math.inf


tent = ec.Map({"x": "Min(s*x, s*(1 - x))"}, start=0.1)
centred_tent = ec.Map({"x": "1 - s*abs(x)"}, start=0.1)


@pytest.mark.parametrize("function", [ec.orbit, ec.lyapunov])
@pytest.mark.parametrize("model", [tent, tent.with_floor(0), centred_tent], ids=["tent", "floored", "centred"])
def test_an_orbit_that_runs_out_of_binary_digits_says_so(function, model):
    with pytest.warns(RuntimeWarning, match="binary rounding"):
        assert "binary rounding" in repr(function(model, s=2, steps=100))


@pytest.mark.filterwarnings("error")
def test_a_true_ending_is_not_put_down_to_rounding():
    assert repr(ec.orbit(tent, s=2, start=0.375)).endswith("went extinct at step 4.")
    assert all(ec.orbit(logistic, r=4 + k * 1e-9, steps=10**6).ended_at for k in range(1, 20))
    assert ec.lyapunov(tent, s=1.9999).exponents[0] == pytest.approx(math.log(1.9999))


@pytest.mark.parametrize(("model", "slope", "kink"), [(centred_tent, 2, 0), (tent, 1.7, 0.5)])
def test_the_tent_map_from_its_kink(model, slope, kink):
    arguments = {"s": slope, "start": kink, "transient": 0, "steps": 1000}
    assert ec.lyapunov(model, **arguments).exponents[0] == pytest.approx(math.log(slope))
    assert ec.sweep(model, **arguments).exponent == pytest.approx(math.log(slope))


@pytest.mark.parametrize(
    ("r", "period", "multiplier", "words"),
    [
        (2.998, 1, 2 - 2.998, "settled on a fixed point"),
        (3.001, 2, 4 + 2 * 3.001 - 3.001**2, "settled on period 2"),
        (3.449, 2, 4 + 2 * 3.449 - 3.449**2, "settled on period 2"),
    ],
)
def test_a_weak_attractor_is_marginal_but_has_its_period(r, period, multiplier, words):
    result = ec.lyapunov(logistic, r=r)
    assert result.exponents[0] == pytest.approx(math.log(abs(multiplier)) / period)
    assert (result.regime, result.period) == (M, period) and words in repr(result)


def test_neither_a_slow_approach_nor_a_torus_is_given_a_period():
    assert {ec.lyapunov(logistic, r=r).period for r in (2.9999, 2.99999, 3)} == {0}
    for r in np.linspace(3.03, 3.06, 40):
        result = ec.lyapunov(cannibal, r=r, c=0.2, p=0.1, steps=1000, transient=10**5)
        if result.period:
            assert ec.lyapunov(cannibal, r=r, c=0.2, p=0.1, steps=10**6).exponents[0] < -1e-4
