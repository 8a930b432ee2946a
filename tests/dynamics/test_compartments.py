"""An outbreak that grows from a vanishingly rare class, in which no variable is a factor of its own rate."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.stats import gamma

import ecochaos as ec
from ecochaos.dynamics.kernels.compartments import siphons

SEIR = ec.Flow(
    {
        "S": "0.02 - b*(1 + a*cos(2*pi*t))*S*I - 0.02*S",
        "E": "b*(1 + a*cos(2*pi*t))*S*I - 35.86*E",
        "I": "35.84*E - 100.02*I + imported",
    },
    start=(0.06, 0.001, 0.001),
)


def in_logarithms(time, a, b, start):
    """SciPy's solution for S, log E and log I, with the peaks of I as events."""

    def rates(t, y):
        force = b * (1 + a * np.cos(2 * np.pi * t)) * y[0]
        exposed, infectious = force * np.exp(y[2] - y[1]) - 35.86, 35.84 * np.exp(y[1] - y[2]) - 100.02
        return 0.02 - force * np.exp(y[2]) - 0.02 * y[0], exposed, infectious

    def peak(t, y):
        return rates(t, y)[2]

    peak.direction = -1
    first = [start[0], *np.log(start[1:])]
    return solve_ivp(rates, (0, time), first, "LSODA", rtol=1e-12, atol=1e-13, events=peak)


@pytest.mark.parametrize("floor", [None, 0])
def test_the_next_epidemic_comes_on_time_after_a_deep_trough(floor):
    model, start, given = SEIR.with_floor(floor), (0.999, 1e-4, 1e-3), {"a": 0, "b": 600, "imported": 0}
    exact = in_logarithms(35, 0, 600, start)
    assert exact.y[2].min() < np.log(1e-45) and len(exact.t_events[0]) >= 3
    peaks = ec.orbit(model, **given, start=start, time=35).peaks("I")
    assert peaks.times == pytest.approx(exact.t_events[0], abs=1e-5)
    (final,) = ec.sweep(model, **given | {"b": [600]}, start=start, time=35, transient=0).final
    assert final == pytest.approx([exact.y[0, -1], *np.exp(exact.y[1:, -1])], rel=1e-4, abs=0)


def test_a_cycle_with_deep_troughs_is_not_called_chaotic():
    """Strong forcing gives a stable cycle of 24 years, on which I falls below 1e-20."""
    given = {"a": 0.7, "b": 1800, "imported": 0, "time": 960, "transient": 240}
    logged = ec.Flow(
        {
            "S": "0.02 - 1800*(1 + 0.7*cos(2*pi*t))*S*exp(v) - 0.02*S",
            "u": "1800*(1 + 0.7*cos(2*pi*t))*S*exp(v - u) - 35.86",
            "v": "35.84*exp(u - v) - 100.02",
        },
        start=(0.06, np.log(0.001), np.log(0.001)),
    )
    wanted = ec.lyapunov(logged, time=960, transient=240).exponents
    assert wanted[0] < 0
    assert ec.lyapunov(SEIR, **given).exponents == pytest.approx(wanted, abs=2e-3)


@pytest.mark.parametrize("efficacy", [0.9, 1])
def test_a_virus_rebounds_when_the_therapy_stops(efficacy):
    infection = "2.4e-8*(1 - e*(100 < t < 300))*V*T"
    rates = {"T": f"1e4 - 0.01*T - {infection}", "I": f"{infection} - I", "V": "3000*I - 23*V"}

    def plain(_, y, share):
        new = 2.4e-8 * share * y[2] * y[0]
        return 1e4 - 0.01 * y[0] - new, new - y[1], 3000 * y[1] - 23 * y[2]

    state = start = (1e6, 1, 1)
    for length, share in (100, 1), (200, 1 - efficacy), (150, 1):
        state = solve_ivp(plain, (0, length), state, "DOP853", args=(share,), rtol=1e-11, atol=1e-300).y[:, -1]
    run = ec.orbit(ec.Flow(rates, start, floor=0), e=efficacy, time=450)
    assert run.states[-1] == pytest.approx(state, rel=1e-4) and run["V"].min() < 1e-40


@pytest.mark.parametrize("start", [0, 1])
def test_a_chain_of_empty_or_nearly_empty_classes_fills_after_a_switch(start):
    chain = ec.Flow({"x0": "(t > 200) - x0"} | {f"x{i}": f"x{i - 1} - x{i}" for i in range(1, 10)}, [start] * 10)
    assert ec.orbit(chain, time=208).states[-1] == pytest.approx(gamma.cdf(8, range(1, 11)), abs=1e-7)


@pytest.mark.parametrize("rare", [0, 1e-90])
def test_an_infection_that_is_seeded_later_also_comes_back_on_time(rare):
    rates = {"S": "0.02 - 600*S*I - 0.02*S", "E": "600*S*I - 35.86*E", "I": "35.84*E - 100.02*I + (0.1 < t < 0.11)"}
    model = ec.Flow(rates, start=(1, rare, rare), floor=0)
    exact = in_logarithms(30, 0, 600, ec.orbit(model, time=0.12).states[-1])
    assert exact.y[2].min() < np.log(1e-45)
    assert ec.orbit(model, time=30.12).peaks("I").times[-1] == pytest.approx(exact.t_events[0][-1] + 0.12, abs=1e-4)
    (final,) = ec.sweep(model, start=([1], rare, rare), time=30.12, transient=0).final
    assert final[2] == pytest.approx(np.exp(exact.y[2, -1]), rel=1e-3, abs=0)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-9])
def test_the_frame_of_a_stiff_flow_stays_sound(tolerance):
    """The Jacobian is constant and triangular, so the exponents are on its diagonal."""
    stiff = ec.Flow({"x": "1 - x/100", "y": "5000*x - 6000*y", "z": "y - z"}, start=(1, 1, 1))
    assert ec.lyapunov(stiff, time=2000, tolerance=tolerance).exponents == pytest.approx([-0.01, -1, -6000], rel=2e-2)


@pytest.mark.parametrize("onset", ["Max(t - 200, 0)", "(1 + tanh(50*(t - 200)))/2", "Max(sin(t/20), 0)^2"])
@pytest.mark.parametrize("inflow", ["{}", "{}*y"])
def test_an_inflow_that_rises_from_nothing_does_not_stall_the_solver(onset, inflow):
    rates = {"x": f"{inflow.format(onset)} - x", "y": "x - y/2"}
    plain = sp.lambdify([sp.Symbol("t"), sp.symbols("x y")], list(ec.Flow(rates).equations.values()), "math")
    exact = solve_ivp(plain, (0, 208), [1, 1], "DOP853", rtol=1e-11, atol=1e-13, max_step=0.04)
    model = ec.Flow(rates, start=(1, 1))
    assert ec.orbit(model, time=208).states[-1] == pytest.approx(exact.y[:, -1], rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({"S": "w*R - b*S*I", "E": "b*S*I - E", "I": "E - I", "R": "I - w*R"}, ["EIRS", "EI", "EI", ""]),
        ({"S": "m - b*S*I/(S + E + I) - m*S", "E": "b*S*I/(S + E + I) - E", "I": "E - I + m"}, ["S", "EI", "EI"]),
        ({"H": "a*V*(1 - H) - H", "V": "s*(H - V)", "C": "H - C"}, ["HV", "HV", ""]),
        ({"x": "1 - exp(-y) - x", "y": "x - y"}, ["", ""]),
        ({"x": "y*(1 - exp(-y)) - x", "y": "x - y"}, ["", ""]),
        ({"x": "y + exp(-t) - x", "y": "x - y"}, ["", ""]),
        ({"x": "x*(1 - x) - h", "y": "y*(1 - y)", "z": "sin(z) - 2*z"}, ["", "", ""]),
    ],
)
def test_only_classes_that_become_rare_together_and_keep_their_digits_are_grouped(rates, expected):
    groups = siphons(list(ec.Flow(rates).equations.values()), list(map(sp.Symbol, rates)))
    assert ["".join(sorted(list(rates)[i] for i in group)) for group in groups] == expected


def test_compartments_that_dwindle_steadily_are_not_alive():
    """Malaria persists in Ross's model if m*0.15**2/(0.01*0.1) is above 1, that is if m is above 0.044."""
    ross = ec.Flow({"x": "m*0.15*y*(1 - x) - 0.01*x", "y": "0.15*x*(1 - y) - 0.1*y"})
    atlas = ec.sweep(ross, m=[0.01, 0.03, 0.06, 0.2], start=([0.001, 0.9], 0), time=1000)
    assert (atlas.alive == np.reshape([False, False, True, True], (4, 1, 1))).all()


def test_a_drug_that_falls_through_the_floor_is_not_lost_in_silence():
    treated = ec.Flow({"B": "B*(1 - B/1e9) - 3*C/(1 + C)*B", "C": "20*(t % 8 < 0.5) - 0.3*C"}, (1e6, 0), floor=1)
    with pytest.warns(UserWarning, match="C fell through the floor"):
        ec.orbit(treated, time=24)
