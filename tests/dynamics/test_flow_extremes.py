"""Flows with deep troughs, steep pulses and poles, and starts on a knife's edge."""

import math

import numpy as np
import pytest

import ecochaos as ec
from ecochaos import Outcome, Regime
from ecochaos.dynamics.flows.solvers import METHODS

PULSED = ec.Flow({"N": "-m*N + (s if t > T and Mod(t, P) < w else 0)"}, start=0, floor=0)
SEASONAL = ec.Flow({"N": "N*(a*sin(2*pi*t) - d)", "other": "1 - other"}, start=(1, 1), floor=0)
ALLEE = ec.Flow({"x": "r*x*(x/A - 1)*(1 - x/K)"}, floor=0)


def test_a_species_that_peaks_between_the_samples_is_alive():
    assert ec.sweep(PULSED, m=[40, 60, 100, 200], s=10, T=50, P=1, w=0.1, time=100).alive.all()
    assert ec.sweep(PULSED, m=60, s=[0, 10], T=50, P=35, w=0.1, time=103).alive[:, 0].tolist() == [False, True]
    # log N is a*(1 - cos(2*pi*t))/(2*pi) - d*t, and every sample falls in a trough.
    atlas = ec.sweep(SEASONAL, a=200, d=[0, 0.1, 1], start=(1e-25, 1), time=40)
    assert atlas.alive[:, 0].tolist() == [True, False, False]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("s", [1e9, 1e15])
def test_a_steep_pulse_late_in_time_is_no_blow_up(method, s):
    run = ec.orbit(PULSED, m=1, s=s, T=5000, P=1000, w=1e-6, time=5003, method=method)
    assert run.states[-1] == pytest.approx(s * 1e-6 * math.exp(-3), rel=1e-5)
    assert (np.diff(run.times) > 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_pole_in_time_or_in_state_is_still_a_blow_up(method):
    model = ec.Flow({"x": "a*tan(t) + b*exp(b*x)"}, start=0)
    for a, b, end in [(1, 0, math.pi / 2), (0, 1, 1)]:
        run = ec.orbit(model, a=a, b=b, time=2, method=method, tolerance=1e-5)
        assert run.outcome == Outcome.DIVERGED and run.ended_at == pytest.approx(end, rel=1e-3)


def test_a_rise_too_steep_for_the_clock_is_refused():
    with pytest.raises(ArithmeticError, match="stalled at time 5000"):
        ec.orbit(ec.Flow({"x": "1e9*(1 + tanh((t - 5000)/1e-9))"}, start=0), time=5001)


def test_a_start_at_an_unstable_equilibrium_stays_there():
    values = {"r": 1, "A": 20, "K": 100, "time": 50}
    atlas = ec.sweep(ALLEE, start=[19.999, 20, 20.001], **values)
    assert atlas.final[:, 0] == pytest.approx([0, 20, 100]) and atlas.alive[:, 0].tolist() == [False, True, True]
    assert atlas.regime[1] == Regime.FIXED and atlas.exponent[1] == pytest.approx(0.8)
    for threshold in (0.1, 3, 20, 49):
        assert (ec.orbit(ALLEE, start=threshold, **values | {"A": threshold, "time": 500}).states == threshold).all()
