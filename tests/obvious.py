"""The papers' models and their classification, written the slow and obvious way, with nothing from ecochaos.

Derivatives are taken by a complex step, so they owe nothing to SymPy either.
"""

import math

import numba
import numpy as np

EXTINCT, DIVERGED, FIXED, PERIODIC, MARGINAL, CHAOTIC = range(6)
NO_FLOOR = -math.inf

# name: its floor, and the names of the parameters a, b and p of `equations`
MODELS = {
    "cannibal": (0.0, "r c p"),
    "independent_cannibal": (0.0, "r c p"),
    "mass_action_cannibal": (0.0, "r c p"),
    "converting_cannibal": (0.0, "r c p"),
    "pure_predator": (1e-6, "r c p"),
    "competing_predator": (1e-6, "r c p"),
    "independent_predator": (1e-6, "r c p"),
    "herbivore": (1e-6, "alpha beta p"),
    "ricker_herbivore": (1e-6, "alpha beta p"),
    "linear_cannibal": (NO_FLOOR, "r c p"),
    "henon": (NO_FLOOR, "a b"),
    "logistic": (0.0, "r"),
    "ricker": (0.0, "r"),
}


@numba.njit(error_model="numpy")
def equations(model, x, y, r, c, p):
    w = 1 - x - y
    if model == 0:
        return (1 - p) * r * x * w - c * y, p * r * x * w + r * x * y
    if model == 1:
        return (1 - p) * r * x * (1 - x) - c * y, p * r * x * (1 - x) + r / 2 * (1 + x) * y * (1 - y)
    if model in (2, 4):
        return (1 - p) * r * x * w - c * x * y, p * r * x * w + r * x * y
    if model == 3:
        return (1 - p) * r * x * w - c * x * y, p * r * x * w + r * c * y
    if model == 5:
        return (1 - p) * r * x * w - c * x * y, p * r * x * w + 2 * r / 3 * (1 + x) * y * w
    if model == 6:
        return (1 - p) * r * x * (1 - x) - c * x * y, p * r * x * (1 - x) + r / 2 * (1 + x) * y * (1 - y)
    if model == 7:
        return r * x * (1 - x / y), (2 + p * x) * y * (1 - y / 2) - c * x
    if model == 8:
        return x * np.exp(r * (1 - x / y)), (2 + p * x) * y * (1 - y / 2) - c * x
    if model == 9:
        return (1 - p) * r * x - c * y, p * r * x
    if model == 10:
        return 1 - r * (x * x) + c * y, x
    if model == 11:
        return r * x * (1 - x), 0 * y
    return x * np.exp(r * (1 - x)), 0 * y


@numba.njit(error_model="numpy")
def follow(model, floor, x, y, r, c, p, transient, steps):
    """Return the regime, the largest exponent, the period, who is alive, and the mean of x."""
    u, v, total, sum_x = 0.6, -0.8, 0.0, 0.0
    if model >= 11:
        u, v = 1.0, 0.0
    size_before = 0.0
    tail = np.zeros((min(steps, 3000), 2))
    for i in range(transient + steps):
        if i == transient:
            size_before = max(abs(x), abs(y))
        fx, fy = equations(model, complex(x, 1e-100 * u), complex(y, 1e-100 * v), r, c, p)
        u, v = 1e100 * fx.imag, 1e100 * fy.imag
        x, y = equations(model, x, y, r, c, p)
        if x <= floor:
            x = u = 0.0
        if y <= floor:
            y = v = 0.0
        rebounds = model >= 11 and equations(model, x, y, r, c, p)[0] > x
        if (floor >= 0 and x < 1e-12 and y < 1e-12 and not rebounds) or (model in (7, 8) and y == 0):
            return EXTINCT, np.nan, 0, False, False, np.nan
        if not (abs(x) < 1e100 and abs(y) < 1e100):
            return DIVERGED, np.nan, 0, False, False, np.nan
        length = math.hypot(u, v)
        u, v = (u / length, v / length) if length else (0.6, -0.8)
        if i >= transient:
            total += math.log(length)
            sum_x += x
        if i >= transient + steps - len(tail):
            tail[i - (transient + steps - len(tail))] = x, y

    exponent, period = total / steps, 0
    regime = CHAOTIC if exponent > steps**-0.5 else MARGINAL
    if regime == CHAOTIC and math.log(max(abs(x), abs(y)) / size_before) > 0.9 * total:  # plain exponential growth
        return DIVERGED, np.nan, 0, False, False, np.nan
    if exponent < -(steps**-0.5) or total < -20:
        for lag in range(1, len(tail) // 2):
            if np.abs(tail[lag:] - tail[:-lag]).max() < 1e-6:
                period = lag
                break
    if exponent < -(steps**-0.5):
        regime = FIXED if period == 1 else PERIODIC
    return (
        regime,
        exponent,
        period,
        np.abs(tail[-64:, 0]).max() >= 1e-12,
        np.abs(tail[-64:, 1]).max() >= 1e-12,
        sum_x / steps,
    )


def classify(name, start, transient, steps, **parameters):
    floor, names = MODELS[name]
    values = ([float(parameters[n]) for n in names.split()] + [0.0, 0.0])[:3]
    x, y = (*map(float, start), 0.0)[:2]
    return follow(list(MODELS).index(name), floor, x, y, *values, transient, steps)
