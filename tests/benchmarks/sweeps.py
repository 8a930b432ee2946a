"""Sweeps against the papers' own method, at their step counts: python tests/benchmarks/sweeps.py [NAME ...]

The name `ratios` runs only the table of ratios to a plain loop, which takes about three minutes.
"""

import math
import os
import sys
import tempfile
from functools import partial

import numba
import numpy as np
from timing import run, timed, watched

import ecochaos as ec
from ecochaos import models

TRANSIENT, STEPS = 10**5, 10**6


@numba.njit(inline="always")
def cannibal(x, y, c, r, p):
    w = 1 - x - y
    slopes = (1 - p) * r * (w - x), -(1 - p) * r * x - c, p * r * (w - x) + r * y, (1 - p) * r * x
    return (1 - p) * r * x * (1 - x - y) - c * y, p * r * x * (1 - x - y) + r * x * y, slopes


@numba.njit(inline="always")
def independent_predator(x, y, c, r, p):
    births, top = r * x * (1 - x), r * (1 - 2 * x)
    slopes = (1 - p) * top - c * y, -c * x, p * top + r / 2 * y * (1 - y), r / 2 * (1 + x) * (1 - 2 * y)
    return (1 - p) * births - c * x * y, p * births + r / 2 * (1 + x) * y * (1 - y), slopes


@numba.njit(inline="always")
def ricker_herbivore(x, z, alpha, beta, p):
    ratio = x / z
    gain = math.exp(alpha * (1 - ratio))
    slopes = gain * (1 - alpha * ratio), gain * alpha * ratio**2, p * z * (1 - z / 2) - beta, (2 + p * x) * (1 - z)
    return x * gain, (2 + p * x) * z * (1 - z / 2) - beta * x, slopes


@numba.njit(inline="always")
def hassell(x, r):
    survival = 1 / (1 + x) ** 7.5
    return r * x * survival, r * survival * (1 - 7.5 * x / (1 + x))


@numba.njit(inline="always")
def sine(x, r):
    return r * math.sin(math.pi * x), r * math.pi * math.cos(math.pi * x)


def one_species(step):
    """The mean logarithm of the slope, from x = 0.1, on all cores."""

    @numba.njit(parallel=True, error_model="numpy")
    def line(rates):
        exponents = np.empty(len(rates))
        for k in numba.prange(len(rates)):
            x, total = 0.1, 0.0
            for i in range(TRANSIENT + STEPS):
                x, slope = step(x, rates[k])
                if i >= TRANSIENT:
                    total += math.log(abs(slope))
            exponents[k] = total / STEPS
        return exponents

    return line


def papers_method(step, model):
    """Abernethy and McCartney's recursion (19)-(20) for the tangent's slope, on all cores, stopping at extinction."""
    (x0, y0), floor, needs_y = model.start, model.floor, model is models.ricker_herbivore

    @numba.njit(error_model="numpy")
    def cell(first, second, p):
        x, y, slope, total = x0, y0, 0.5, 0.0
        for i in range(TRANSIENT + STEPS):
            x, y, (a, b, c, d) = step(x, y, first, second, p)
            if x < floor:
                x = a = b = 0.0
            if y < floor:
                y = c = d = 0.0
            if (x < 1e-12 and y < 1e-12) or (needs_y and y == 0):
                return np.nan
            if i >= TRANSIENT:
                u, v = a + b * slope, c + d * slope
                total += math.log((u * u + v * v) / (1 + slope * slope))
                slope = v / u if u else 1e100
        return total / (2 * STEPS)

    @numba.njit(parallel=True)
    def grid(firsts, seconds, p, order):
        exponents = np.empty(len(order))
        for k in numba.prange(len(order)):  # in a shuffled order, so that every core has an equal share of the work
            exponents[order[k]] = cell(firsts[order[k] // len(seconds)], seconds[order[k] % len(seconds)], p)
        return exponents.reshape(len(firsts), -1)

    return lambda a, b, p: grid(a, b, p, np.random.default_rng(0).permutation(len(a) * len(b)))


def compare(title, plain, model, **values):
    """Time a quarter of the plain loop and then two whole sweeps, by turns, so that busy moments fall on both."""
    axis, *rest = values.values()
    plain(axis[:1], *rest)
    ec.sweep(model, **values, steps=1, transient=0, progress=False)
    slow, fast, parts = np.empty((2, 4)), [], [None] * 4
    for lap, quarter in np.ndindex(slow.shape):
        slow[lap, quarter], parts[quarter] = timed(partial(plain, axis[quarter::4].copy(), *rest))
        for _ in range(2):
            seconds, atlas = timed(partial(ec.sweep, model, **values, transient=TRANSIENT, steps=STEPS, progress=False))
            fast.append(seconds)
    theirs, ours = np.concatenate(parts), np.concatenate([atlas.exponent[quarter::4] for quarter in range(4)])
    same = np.mean(((theirs > 1e-3) == (ours > 1e-3)) & (np.isnan(theirs) == np.isnan(ours)))
    best, typical = (slow.min(axis=0).sum(), min(fast)), (slow.sum(axis=1).mean(), np.median(fast))
    times = (f"{a:.1f} s against {b:.3f} s, {a / b:.1f}x" for a, b in (best, typical))
    cells = f"{' x '.join(map(str, theirs.shape))} cells, {np.mean(theirs > 1e-3):.0%} chaotic"
    return "{}, {}: at best {}; median {}; {:.2%} classed alike".format(title, cells, *times, same)


def two_species(title, step, size, p, **spans):
    model, axes = getattr(models, step.__name__), {name: np.linspace(*span, size) for name, span in spans.items()}
    return compare(title, papers_method(step, model), model, **axes, p=p)


def ratios():
    for equation, step, floor, span in [
        ("r*x/(1+x)^7.5", hassell, 0, (132, 136)),
        ("r*sin(pi*x)", sine, None, (0.99, 0.999)),
    ]:
        model = ec.Map({"x": equation}, start=0.1, floor=floor)
        yield compare(f"{equation}, chaotic window", one_species(step), model, r=np.linspace(*span, 256))
    window = {"alpha": (2.99, 3.01), "beta": (0.09, 0.11)}
    yield two_species("ricker_herbivore, chaotic window", ricker_herbivore, 24, 0.0, **window)
    yield two_species("cannibal, chaotic window", cannibal, 32, 0.1, c=(0.195, 0.205), r=(3.29, 3.31))
    yield two_species("cannibal, Fig. 1a", cannibal, 120, 0.001, c=(0, 5), r=(0, 5))


def other_models():
    window = {"c": (0.64, 0.66), "r": (3.92, 3.94)}
    yield two_species("independent_predator, chaotic window", independent_predator, 32, 0.001, **window)
    yield two_species("independent_predator, whole plane", independent_predator, 60, 0.001, c=(0, 5), r=(0, 5))
    yield two_species("ricker_herbivore, whole plane", ricker_herbivore, 60, 0.0, alpha=(0, 5), beta=(0, 5))


def pynamicalsys():
    """One core each. It is no dependency: `pip install pynamicalsys` first."""
    try:
        from pynamicalsys import DiscreteDynamicalSystem
    except ImportError:
        yield "pynamicalsys is not installed, so it was left out"
        return

    @numba.njit
    def mapping(u, k):
        x, y, _ = cannibal(u[0], u[1], k[0], k[1], k[2])
        return np.array([x, y])

    @numba.njit
    def jacobian(u, k, *_):
        a, b, c, d = cannibal(u[0], u[1], k[0], k[1], k[2])[2]
        return np.array([[a, b], [c, d]])

    system = DiscreteDynamicalSystem(mapping=mapping, jacobian=jacobian, system_dimension=2, number_of_parameters=3)
    c, r = np.linspace(0.195, 0.205, 32), np.linspace(3.29, 3.31, 32)

    def theirs(i, total=TRANSIENT + STEPS, transient=TRANSIENT):
        return system.lyapunov([0.1, 0], total, parameters=[c[i], r[i], 0.1], transient_time=transient, num_exponents=1)

    theirs(0, 100, 10)
    slow, exponents = timed(lambda: np.ravel([theirs(i) for i in range(0, 32, 2)]))
    options = {"p": 0.1, "transient": TRANSIENT, "steps": STEPS, "threads": 1, "progress": False}
    fast, atlas = timed(lambda: ec.sweep(models.cannibal, c=c, r=r, **options), 3)
    slow, fast, gap = slow / 16, fast / 1024, np.nanmax(np.abs(exponents - atlas.exponent.diagonal()[::2]))
    yield f"pynamicalsys, a cell: {slow:.3f} s against {fast:.5f} s, {slow / fast:.0f}x; exponents within {gap:.1g}"


def full_size():
    for size in (250, 500, 1000):
        program = f"""
import time, numpy as np, ecochaos as ec
from ecochaos.models import cannibal
axis = np.linspace(0, 5, {size})
ec.sweep(cannibal, c=1, r=2, p=0.1)
began = time.perf_counter()
ec.sweep(cannibal, c=axis, r=axis, p=0.001, transient={TRANSIENT}, steps={STEPS}, progress=False)
print(time.perf_counter() - began)"""
        _, memory, text = watched([sys.executable, "-c", program])
        each = 1e6 * float(text) / size**2
        yield f"Fig. 1a, {size} x {size}: {float(text):.1f} s, {each:.1f} microseconds a cell, {memory:.0f} MB at most"


def first_sweep():
    """Processor time, from an empty cache. It includes the modules of SciPy that the sweep has to import."""
    program = """
import sys, time, numba, numpy as np, ecochaos as ec
numba.njit(lambda: 0)()  # numba puts off half of its imports until now
began = time.process_time()
model = getattr(ec, sys.argv[1])({"x": sys.argv[2], "y": sys.argv[3]}, start=(0.1, 0.1), floor=0)
cells, length = (20, {"transient": 1000, "steps": 10_000}) if sys.argv[1] == "Map" else (4, {"time": 100})
ec.sweep(model, r=np.linspace(1, 3, cells), c=np.linspace(0, 3, cells), **length, progress=False)
print(time.process_time() - began)"""
    prey = "r*x*(1 - x/6) - x*y/(1 + x)"
    for title, *model in [
        ("a polynomial map", "Map", "r*x*(1 - x) - c*x*y", "c*x*y + x/100"),
        ("a map with an exponential", "Map", "x*exp(r*(1 - x) - c*y/(1 + x))", "c*x*y/(1 + x)"),
        ("a map with a power, a logarithm and a sine", "Map", "r*x/(1 + x + y)^7.5", "c*log(1 + x)*(2 + sin(y))"),
        ("a smooth flow", "Flow", prey, "y*(x/(1 + x) - 0.5 - c/10)"),
        ("a flow with a season", "Flow", prey, "y*(x/(1 + x) - 0.5 - (c/10 if Mod(t, 1) > 0.9 else 0))"),
        ("a flow with a threshold", "Flow", prey, "y*(x/(1 + x) - 0.5 - (c/10 if y > 1.5 else 0))"),
    ]:
        with tempfile.TemporaryDirectory() as cache:
            command, environment = [sys.executable, "-c", program, *model], os.environ | {"ECOCHAOS_CACHE": cache}
            first, later = (float(watched(command, env=environment)[2]) for _ in range(2))
        yield f"First sweep of {title}: {first:.1f} s, and {later:.2f} s in a later process"


if __name__ == "__main__":
    run([ratios, other_models, pynamicalsys, full_size, first_sweep])
