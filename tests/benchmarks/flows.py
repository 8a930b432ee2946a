"""Gilpin's model against SciPy, on one core each: python tests/benchmarks/flows.py [NAME ...]"""

import numba
import numpy as np
from scipy.integrate import solve_ivp
from timing import run, timed

import ecochaos as ec
from ecochaos.dynamics.exponents import starting_frame
from ecochaos.models import gilpin

START, TOLERANCE = np.log([100.0] * 3), 1e-9


def rates(t, u, k):
    x, y, z = np.exp(u[:3])
    return [1 - 0.001 * (x + k * y) - 0.01 * z, 1 - 0.0015 * k * x - 0.001 * (y + z), 0.005 * x + 0.0005 * y - 1]


def peak(t, u, k):
    return rates(t, u, k)[0]


peak.direction = -1
_compiled_rates = numba.njit(rates)


def scipys_peaks(k, method="DOP853", tolerance=TOLERANCE, field=rates):
    found = solve_ivp(field, (0, 5000), START, method, args=[k], events=peak, rtol=tolerance, atol=tolerance)
    return np.exp(found.y_events[0].reshape(-1, 3)[found.t_events[0] > 2500, 0])


def diagram():
    """SciPy does every tenth of the 200 values, and its time is multiplied by ten."""
    values, options = np.linspace(0.95, 1.008, 200), {"transient": 2500, "time": 2500, "progress": False}
    ec.bifurcation(gilpin, k=values[:1], **options)
    fast, found = timed(lambda: ec.bifurcation(gilpin, k=values, threads=1, **options), 3)
    exact = {k: scipys_peaks(k, tolerance=1e-13)[-1] for k in values[:130:40]}  # before chaos, where errors do not grow

    def error(peaks):
        return max(
            abs(peaks[10 * i][np.isfinite(peaks[10 * i])][-1] / exact[values[10 * i]] - 1) for i in (0, 4, 8, 12)
        )

    yield f"Gilpin's diagram: {fast:.2f} s, with peaks right to {error(found.peaks('x1')):.0e}"
    for method in ("DOP853", "LSODA"):
        slow, peaks = timed(lambda method=method: {i: scipys_peaks(values[i], method) for i in range(0, 200, 10)})
        yield f"  solve_ivp, {method}: {10 * slow:.0f} s, {10 * slow / fast:.0f}x, right to {error(peaks):.0e}"
    compiled = numba.njit(lambda t, u, k: np.array(_compiled_rates(t, u, k)))
    slow, _ = timed(lambda: [scipys_peaks(k, field=compiled) for k in values[::20]], 2)
    yield f"  solve_ivp, DOP853 with a compiled right-hand side: {20 * slow:.0f} s, {20 * slow / fast:.0f}x"


def spectrum():
    """The usual method: tangent vectors integrated beside the state, and a QR factorisation every 5 units of time."""
    effects = -np.array([[0.001, 0.001, 0.01], [0.0015, 0.001, 0.001], [-0.005, -0.0005, 0]])

    def with_tangents(t, u):
        return np.concatenate([rates(t, u, 1), (effects * np.exp(u[:3]) @ u[3:].reshape(3, 3)).ravel()])

    def usual():
        state, frame, logs = START, np.eye(3), []
        for _ in range(4400):
            end = solve_ivp(with_tangents, (0, 5), [*state, *frame.flat], "DOP853", rtol=TOLERANCE, atol=TOLERANCE).y[
                :, -1
            ]
            state, (frame, triangle) = end[:3], np.linalg.qr(end[3:].reshape(3, 3))
            logs.append(np.log(np.abs(triangle.diagonal())) / 5)
        return np.mean(logs[400:], axis=0)

    ec.lyapunov(gilpin, k=1, time=1)
    fast, found = timed(lambda: ec.lyapunov(gilpin, k=1, transient=2000, time=20_000, progress=False), 3)
    slow, exponents = timed(usual)
    yield f"Gilpin's spectrum over 20,000 units: {slow:.1f} s against {fast:.3f} s, {slow / fast:.0f}x"
    yield f"  {exponents.round(4)} against {found.exponents.round(4)}"


def scipys_cell(k, start, time, tolerance):
    """One tangent beside the state, kept at unit length. Return the largest exponent and the last state."""
    effects = -np.array([[0.001, 0.001 * k, 0.01], [0.0015 * k, 0.001, 0.001], [-0.005, -0.0005, 0]])
    births = np.array([1, 1, -1])

    def alone(t, u):
        return births + effects @ np.exp(u)

    def with_tangent(t, u):
        x, tangent = np.exp(u[:3]), u[3:6]
        image = effects @ (x * tangent)
        stretch = tangent @ image / (tangent @ tangent)
        return np.concatenate([births + effects @ x, image - stretch * tangent, [stretch]])

    def solve(field, span, state):
        return solve_ivp(field, (0, span), state, "DOP853", rtol=tolerance, atol=tolerance).y[:, -1]

    state = solve(alone, 0.9 * time, np.log([start, 100, 100]))
    state = solve(with_tangent, 0.1 * time, [*state, *starting_frame(3)[:, 0], 0])
    state = solve(with_tangent, time, [*state[:6], 0])
    return state[6] / time, np.exp(state[:3])


def atlas():
    """A grid of k and the first prey's start, below the onset of chaos. SciPy does 8 of its 400 cells."""
    values, starts = np.linspace(0.93, 0.985, 20), np.linspace(50, 500, 20)
    sample = [(i, 19 - i) for i in (0, 3, 5, 8, 11, 14, 16, 19)]
    ec.sweep(gilpin, k=1, time=1, progress=False)
    for time in (2500, 250):
        options = {"start": (starts, 100, 100), "time": time, "threads": 1, "progress": False}
        fast, found = timed(lambda options=options: ec.sweep(gilpin, k=values, **options), 3)
        slow, theirs = timed(lambda time=time: [scipys_cell(values[i], starts[j], time, TOLERANCE) for i, j in sample])
        exact = [scipys_cell(values[i], starts[j], time, 1e-13) for i, j in sample]
        slow *= found.exponent.size / len(sample)
        yield f"Gilpin's atlas, time {time} + {time}: {slow:.0f} s against {fast:.2f} s, {slow / fast:.0f}x"
        ours = [(found.exponent[cell], found.final[cell]) for cell in sample]
        for name, cells in (("ec.sweep", ours), ("solve_ivp", theirs)):
            errors = [(abs(a - b), np.abs(x / y - 1).max()) for (a, x), (b, y) in zip(cells, exact, strict=True)]
            yield "  {}: exponents right to {:.0e}, final states to {:.0e}".format(name, *np.max(errors, axis=0))


if __name__ == "__main__":
    run([diagram, spectrum, atlas])
