"""Flows that switch. References are closed forms, and SciPy run by hand from one switch to the next."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erf

import ecochaos as ec
from ecochaos import Outcome, Regime

# Parameters choose among the terms of a few models, since each model takes seconds to compile.
SEASONS = ec.Flow(
    {
        "N": "N*(1 - N/K) - (h*N if Mod(t, 1) > opens else 0) - w*N*Heaviside(sin(2*pi*t) - level)"
        " - p*N*exp(-((t - 50)/width)^2) - q*N*Max(0, 1 - abs(t - 50)/width) - v*N*exp(1e4*(cos(t) - 1))"
    },
    start=1,
    floor=0,
)
CALM = {"K": 1, "h": 0, "opens": 0.9, "w": 0, "level": 0, "p": 0, "q": 0, "v": 0, "width": 1}
THRESHOLD = ec.Flow({"x": "x*(1 - x/6) - x*y/(1 + x)", "y": "y*(x/(1 + x) - .5 - (E if y > T else 0))"}, start=(1, 1))
RELAY = ec.Flow({"x": "a*y - b*sign(x) + f*sin(t)", "y": "-c*sign(x) - d*y - e*sign(y)"}, start=(1, 0))
OFF = dict.fromkeys("abcdef", 0)


def both(model, time, **values):
    """Return the last state by SciPy's solver and by the compiled one."""
    name = model.parameters[0]
    diagram = ec.bifurcation(model, time=time, transient=0, **values | {name: [values[name]]})
    return np.array([ec.orbit(model, time=time, **values).states[-1], diagram.final[0]])


@pytest.mark.parametrize(("floor", "start", "when"), [(None, 0, 50), (0, 0, 500), (None, 0, 1e7)])
def test_immigration_that_begins_late(floor, start, when):
    model = ec.Flow({"N": "N*(1 - N/1000) + (100 if t > when else 0)"}, start=start, floor=floor)
    run = ec.orbit(model, when=when, time=when + 50)
    assert not run["N"][run.times <= when].any()
    assert run.states[-1] == pytest.approx([500 + math.sqrt(350_000)])


@pytest.mark.parametrize(("h", "opens"), [(5, 0.9), (5e5, 1 - 1e-6)])
def test_a_harvest_season_however_short(h, opens):
    # 1/N obeys a linear equation, so the year's map is linear too.
    grow, fall = math.exp(-opens), math.exp((h - 1) * (1 - opens))
    low = (1 - grow * fall) / ((1 - grow) * fall + (fall - 1) / (h - 1))
    values = CALM | {"h": h, "opens": opens}
    assert both(SEASONS, 45, **values) == pytest.approx(low, rel=1e-6)
    spectrum = ec.lyapunov(SEASONS, time=100, transient=60, **values)
    assert spectrum.exponents == pytest.approx([-0.5], abs=1e-6) and spectrum.period == pytest.approx(1)
    run = ec.orbit(SEASONS, time=2, transient=45.5, samples=5, **values)
    assert run.troughs("N").values == pytest.approx([low, low], rel=1e-6)
    assert run.peaks("N").times == pytest.approx([45 + opens, 46 + opens], abs=1e-9)


def test_a_chained_comparison_and_a_branch_with_no_value_beyond_its_switch():
    model = ec.Flow({"x": "sqrt(t - a) if a < t < a + 1e-2 else 0"}, start=0)
    assert ec.orbit(model, a=70, time=100).states[-1] == pytest.approx([2 / 3 * 1e-3], rel=1e-6)


def test_a_ramp_that_levels_off_is_no_switch():
    run = ec.orbit(ec.Flow({"x": "exp(t - 50)/(1 + exp(t - 50)) + t^8/(1 + t^8)"}, start=0), time=300)
    assert run.states[-1] == pytest.approx([550 - math.pi / 8 / math.sin(math.pi / 8)]) and len(run.times) < 2000


def test_too_great_a_harvest_ends_the_population():
    assert ec.orbit(SEASONS, time=200, **CALM | {"h": 12}).outcome == Outcome.EXTINCT


@pytest.mark.parametrize(
    ("values", "loss"),
    [
        ({"w": 1}, 30),
        ({"w": 100, "level": 0.999999}, 6000 * math.acos(0.999999) / math.pi),
        ({"p": 2, "width": 0.5}, math.sqrt(math.pi)),
        ({"p": 1e4, "width": 1e-4}, math.sqrt(math.pi)),
        ({"q": 1e3, "width": 1e-3}, 1),
        ({"v": 10}, 95 * math.sqrt(2 * math.pi / 1e4) * (1 + 1 / 8e4)),
    ],
)
def test_square_waves_and_pulses_take_their_whole_toll(values, loss):
    assert np.log(both(SEASONS, 60, **CALM | {"K": 1e300} | values)) == pytest.approx(60 - loss, abs=1e-5)


def test_a_pulse_is_seen_from_an_equilibrium():
    def rate(t, n):
        return n * (1 - n) - 2 * n * math.exp(-(((t - 50) / 0.5) ** 2))

    slow = solve_ivp(rate, (45, 53), [1], max_step=0.05, rtol=1e-11, atol=1e-13).y[0, -1]
    assert both(SEASONS, 53, **CALM | {"p": 2, "width": 0.5}) == pytest.approx(slow, rel=1e-7)


def test_max_step_finds_a_pulse_in_the_state_and_yields_to_a_parameter():
    model = ec.Flow({"clock": "1", "x": "exp(-((clock - 50)/w)^2)"}, start=(0, 0))
    assert both(model, 100, w=0.1, max_step=0.1)[:, 1] == pytest.approx(0.1 * math.sqrt(math.pi) * erf(500))
    named = ec.Flow({"clock": "1", "x": "max_step"}, start=(0, 0))
    assert ec.orbit(named, max_step=-3, time=2).states[-1] == pytest.approx([2, -6])


def by_hand(start, time, e, threshold):
    """Follow THRESHOLD with one call of SciPy for each stretch above, below or along the threshold."""

    def rates(t, u, side):
        x, y = u
        return [x * (1 - x / 6) - x * y / (1 + x), 0 if side == 0 else y * (x / (1 + x) - 0.5 - e * (side > 0))]

    def event(t, u, side):
        gain = u[0] / (1 + u[0]) - 0.5
        return side * (u[1] - threshold) if side else gain * (e - gain)

    event.terminal, event.direction = True, -1
    t, state, side = 0, start, np.sign(start[1] - threshold)
    while t < time:
        found = solve_ivp(
            rates, (t, time), state, "DOP853", args=[side], events=event, rtol=1e-12, atol=1e-14, max_step=0.2
        )
        t, state = found.t[-1], found.y[:, -1]
        gain = state[0] / (1 + state[0]) - 0.5
        side = np.sign(gain - e / 2) if side == 0 or not 0 < gain < e else 0
    return state


@pytest.mark.parametrize(("e", "threshold"), [(0.1, 1.5), (0.2, 2), (0.3, 1.2)])
def test_a_threshold_is_crossed_or_slid_along(e, threshold):
    expected = by_hand([1, 1], 100, e, threshold)
    assert both(THRESHOLD, 100, E=e, T=threshold) == pytest.approx(np.array([expected] * 2), rel=1e-5)


@pytest.mark.parametrize("method", ["BDF", "Radau", "DOP853", "RK45"])
def test_every_method_slides(method):
    run = ec.orbit(THRESHOLD, E=0.2, T=2, time=40, method=method, tolerance=1e-8)
    assert run.states[-1] == pytest.approx(by_hand([1, 1], 40, 0.2, 2), rel=1e-4)


def test_the_tangent_jumps_at_a_threshold():
    found = ec.lyapunov(THRESHOLD, E=0.1, T=1.5, time=50_000, transient=500)
    point, shifts = by_hand([1, 1], 200, 0.1, 1.5), 1e-5 * np.eye(2)
    monodromy = [
        (by_hand(point + d, found.period, 0.1, 1.5) - by_hand(point - d, found.period, 0.1, 1.5)) / 2e-5 for d in shifts
    ]
    floquet = np.sort(np.log(np.abs(np.linalg.eigvals(monodromy))))[::-1] / found.period
    assert found.exponents == pytest.approx(floquet, abs=2e-4) and abs(found.exponents[0]) < 1e-4
    sliding = ec.lyapunov(THRESHOLD, E=0.2, T=2, time=50_000)
    assert sliding.exponents == pytest.approx([0, -math.inf], abs=2e-4) and sliding.regime == Regime.PERIODIC


def test_an_equilibrium_on_the_threshold():
    x = (5 + math.sqrt(25 + 24 * (1 - 1.2))) / 2  # where (1 - x/6)(1 + x) = T
    found = ec.lyapunov(THRESHOLD, E=0.4, T=1.2, time=100, transient=200)
    assert found.exponents == pytest.approx([x * (1.2 / (1 + x) ** 2 - 1 / 6), -math.inf])
    atlas = ec.sweep(THRESHOLD, E=[0.4], T=1.2, time=200)
    assert atlas.exponent == pytest.approx(found.exponents[:1]) and atlas.final[0] == pytest.approx([x, 1.2])
    assert found.regime == atlas.regime[0] == Regime.FIXED


def test_the_exponent_of_a_slide_round_a_circle():
    """The radius is driven to 1 from either side, and the angle then obeys a' = w - sin(a)."""
    push, turn = "sign(1 - x^2 - y^2)", "(w - y)"
    model = ec.Flow({"x": f"x*{push} - y*{turn} + y/2*(1 - x^2 - y^2)", "y": f"y*{push} + x*{turn}"})
    for start in [(0.1, 0.2), (2, 3)]:
        found = ec.lyapunov(model, w=0.6, time=50, transient=50, start=start)
        assert found.exponents == pytest.approx([-0.8, -math.inf], abs=1e-6)
    found = ec.lyapunov(model, w=1.25, time=5000, start=(2, 3))
    assert found.period == pytest.approx(2 * math.pi / 0.75) and abs(found.exponents[0]) < 1e-3


def test_a_relay_sticks_until_the_force_overcomes_it():
    assert both(RELAY, 100, **OFF | {"b": 1}) == pytest.approx(0, abs=1e-9)
    for force in (2, 1.0001):
        freed = math.asin(1 / force)
        peak = 2 * force * math.cos(freed) - (math.pi - 2 * freed)
        values = OFF | {"b": 1, "f": force, "start": (0, 0)}
        assert both(RELAY, math.pi - freed, **values)[:, 0] == pytest.approx(peak, rel=1e-5)
    assert ec.orbit(RELAY, time=20 * math.pi, **values).peaks("x").values == pytest.approx([peak] * 10, rel=1e-4)


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"a": 1, "c": 1, "d": 1}, "ever faster"), ({"a": 1, "c": 2, "e": 1}, "ever faster|two switches")],
)
def test_endless_switching_is_refused_and_spoils_no_neighbour(values, cause):
    with pytest.raises(ArithmeticError, match=cause):
        ec.orbit(RELAY, time=1000, tolerance=1e-8, **OFF | values)
    values = OFF | values | {"a": [1, 0], "time": 1000}
    with pytest.warns(RuntimeWarning, match=f"a=1.*({cause})"):
        assert ec.bifurcation(RELAY, **values).outcome.tolist() == ["diverged", "survived"]
    with pytest.warns(RuntimeWarning, match="1 of these orbits stalled"):
        assert ec.sweep(RELAY, **values).stalled.tolist() == [True, False]


def test_sliding_along_two_switches_is_refused():
    with pytest.raises(ArithmeticError, match="time 2: the orbit slides along two switches"):
        ec.orbit(RELAY, time=5, start=(1, 2), **OFF | {"b": 1, "e": 1})
