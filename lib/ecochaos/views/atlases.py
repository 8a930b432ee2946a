"""Pictures of a sweep."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, TwoSlopeNorm
from matplotlib.patches import Patch

from ecochaos.dynamics.flows.diagrams import Diagram
from ecochaos.dynamics.orbits import assignments
from ecochaos.dynamics.regimes import Regime
from ecochaos.dynamics.sweeps import Atlas
from ecochaos.dynamics.systems import Flow
from ecochaos.views.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, YELLOW, axes_or_new, math, subplots

# They differ in lightness as well as in hue, so that an atlas survives printing in grey.
REGIMES = {
    Regime.EXTINCT: ("extinct", "white"),
    Regime.DIVERGED: ("diverged", PURPLE),
    Regime.FIXED: ("fixed point", "#BFE0F5"),
    Regime.PERIODIC: ("periodic", BLUE),
    Regime.MARGINAL: ("marginal", ORANGE),
    Regime.CHAOTIC: ("chaotic", INK),
}
_QUANTITIES = {
    "exponent": "largest exponent",
    "second": "second exponent",
    "mean": "mean",
    "rotation": "rotation number",
}
_CLASSES = ("regime", "survivors", "period")
_PERIODS = (REGIMES[Regime.FIXED][1], BLUE, ORANGE, GREEN, RED, PURPLE, YELLOW, SKY)


def atlas(result: Atlas, ax: Axes | None = None, *, show: str = "regime") -> Axes:
    """Plot a sweep over one or two arrays, the first of them across the page.

    `show` is "regime", "survivors", "period" or "exponent"; or "second", "mean" or "rotation" if the sweep has it.
    For a flow it may also be a variable's name, for its final value.
    """
    require_axes(result, 1, 2)
    labels = dict(_QUANTITIES)
    if is_flow := isinstance(result.model, Flow):
        labels = {name: f"final {math(name)}" for name in result.model.variables} | labels | {"period": "period"}
    if show not in (choices := dict.fromkeys([*_CLASSES, *labels])):
        raise ValueError(f"show must be one of {', '.join(choices)}, not {show!r}.")
    values: np.ndarray | None = None
    if is_flow and show == "period":
        values = np.where(result.period > 0, result.period, np.nan)
    elif show in _QUANTITIES:
        values = getattr(result, show)
    elif show not in _CLASSES:
        values = result.final[..., result.model.variables.index(show)]
    names = list(result.axes)
    ax = axes_or_new(ax, (6.4, 4.6) if len(names) == 2 else None)
    if values is None:
        codes, key = _classes(result, show)
        _paint(ax, result, codes, cmap=ListedColormap([colour for _, colour in key]), vmin=-0.5, vmax=len(key) - 0.5)
        patches = [Patch(label=key[code][0], facecolor=key[code][1], edgecolor=GREY) for code in np.unique(codes)]
        ax.legend(handles=patches, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, handlelength=1.2)
    else:
        label = f"mean of {result._plan.mean}" if show == "mean" else labels[show]
        if len(names) == 1:
            _curve(ax, result.axes[names[0]], values, label, is_exponent=show in ("exponent", "second"))
        else:
            _shade(ax, result, values, label, is_exponent=show in ("exponent", "second"))
    ax.set(xlabel=axis_label(result, names[0]), title=assignments(result.parameters))
    if len(names) == 2:
        ax.set_ylabel(axis_label(result, names[1]))
    return ax


def bifurcation(result: Atlas | Diagram, axes: Any = None, *, variable: str | None = None) -> Any:
    """Plot the long-run values of a variable, by default the first.

    A map's stand above its exponent, on a pair of axes. A flow's peaks and equilibria take a single `Axes`.
    """
    if not isinstance(result, Diagram):
        require_axes(result, 1)
        if isinstance(result.model, Flow):
            raise TypeError("A flow's sweep keeps no peaks. Draw it with views.atlas, or use ecochaos.bifurcation.")
    variable = variable or result.model.variables[0]
    if variable not in result.model.variables:
        raise ValueError(f"variable must be one of {', '.join(result.model.variables)}, not {variable!r}.")
    if isinstance(result, Diagram):
        return _peaks(result, axes_or_new(axes, (7.5, 4)), variable)
    states = result.states
    if axes is None:
        axes = subplots(2, sharex=True, figsize=(7.5, 5.4), height_ratios=(2.3, 1))
    top, bottom = axes
    ((name, values),) = result.axes.items()
    heights = states[..., result.model.variables.index(variable)]
    size = float(np.clip(250 / len(values), 0.45, 3))
    top.plot(np.repeat(values, heights.shape[1]), heights.ravel(), "o", ms=size, mew=0, color=INK, rasterized=True)
    top.set(ylabel=math(variable), title=assignments(result.parameters))
    top.margins(x=0.01)
    _curve(bottom, values, result.exponent, "exponent", is_exponent=True)
    if hasattr(result, "second"):
        bottom.lines[0].set_label(r"$\lambda_1$")
        bottom.plot(values, result.second, color=ORANGE, lw=0.8, label=r"$\lambda_2$")
        _frame_exponents(bottom, np.append(result.exponent, result.second))
        bottom.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.2)
    bottom.set_xlabel(axis_label(result, name))
    return top, bottom


def _peaks(result: Diagram, ax: Axes, variable: str) -> Axes:
    ((name, values),) = result.axes.items()
    heights, size = result.peaks(variable), float(np.clip(450 / len(values), 0.7, 3))
    ax.plot(np.repeat(values, heights.shape[1]), heights.ravel(), "o", ms=size, mew=0, color=INK, rasterized=True)
    if (still := np.isnan(heights[:, 0]) & np.isfinite(result.final[:, 0])).any():
        ends = result.final[still, result.model.variables.index(variable)]
        ax.plot(values[still], ends, "s", ms=max(size, 2), mew=0, color=ORANGE, label="no peaks: the last value")
        ax.legend()
    ax.set(xlabel=axis_label(result, name), ylabel=f"peaks of {math(variable)}", title=assignments(result.parameters))
    ax.margins(x=0.01)
    return ax


def require_axes(result: Atlas, *allowed: int) -> None:
    """Refuse anything but an atlas with one of these numbers of axes."""
    if not isinstance(result, Atlas):
        raise TypeError(f"This plot takes the result of ecochaos.sweep or bifurcation, not a {type(result).__name__}.")
    if len(result.axes) not in allowed:
        wanted = " or ".join(map(str, allowed))
        raise ValueError(f"This plot needs a sweep over {wanted} arrays, but this one has {len(result.axes)}.")


def axis_label(result: Atlas | Diagram, name: str) -> str:
    """Name one of an atlas's axes."""
    return f"starting {math(name)}" if name in result.model.variables else math(name)


def _classes(result: Atlas, show: str) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """Return a code for each cell, and each code's name and colour."""
    key, lasted = list(REGIMES.values()), result.regime > Regime.DIVERGED
    if show == "regime":
        if result.model.floor is None:
            return result.regime, key
        codes, survivors = _survivors(result, ("#B8B8B8", "#F7F0A8", "#A8DFC4", GREEN))
        partial = (result.regime == Regime.FIXED) & ~result.alive.all(axis=-1)
        extra = [(f"fixed, {label}", colour) for label, colour in survivors]
        return np.where(partial, len(key) + codes, result.regime), key + extra
    if show == "survivors":
        codes, extra = _survivors(result, (GREY, GREEN, ORANGE, BLUE, RED, YELLOW, SKY, INK))
    else:
        periods, counts = np.unique(result.period[result.period > 0], return_counts=True)
        commonest = np.sort(periods[np.argsort(-counts, kind="stable")[: len(_PERIODS)]])
        colours = _PERIODS if 1 in commonest else _PERIODS[1:] + _PERIODS[:1]
        extra = [(f"period {period}", colour) for period, colour in zip(commonest, colours, strict=False)]
        extra += [("other periods", INK), ("no period", "#C4C4C4")]
        other = len(commonest) + (result.period == 0)
        codes = np.where(np.isin(result.period, commonest), np.searchsorted(commonest, result.period), other)
    return np.where(lasted, 2 + codes, result.regime), key[:2] + extra


def _survivors(result: Atlas, colours: Sequence[str]) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """Return a code for each cell's set of survivors, and each code's name and colour."""
    species = result.model.variables
    sets, codes = np.unique(result.alive @ 2 ** np.arange(len(species)), return_inverse=True)
    key = []
    for bits in sets:
        names = [math(name) for i, name in enumerate(species) if bits >> i & 1]
        label = " and ".join(names) + " only" * (len(names) < len(species)) if names else "none"
        key.append((label, colours[bits % len(colours)]))
    return codes.reshape(result.regime.shape), key


def _paint(ax: Axes, result: Atlas, values: np.ndarray, **colours: Any) -> Any:
    """Fill a cell around each point of the grid."""
    axes = [*result.axes.values(), np.zeros(1)][:2]
    orders = [np.argsort(axis, kind="stable") for axis in axes]
    values = values.reshape(len(axes[0]), -1)[np.ix_(*orders)].T
    across, up = (_edges(axis[order]) for axis, order in zip(axes, orders, strict=True))
    if len(result.axes) == 1:
        ax.set_yticks([])
    ax.spines[:].set_visible(True)
    if all(np.allclose(np.diff(edges), edges[1] - edges[0], atol=0) for edges in (across, up)):  # an image is faster
        extent = (across[0], across[-1], up[0], up[-1])
        return ax.imshow(values, origin="lower", extent=extent, aspect="auto", interpolation="nearest", **colours)
    return ax.pcolormesh(across, up, values, rasterized=True, **colours)


def _edges(centres: np.ndarray) -> np.ndarray:
    if centres[0] == centres[-1]:
        return centres[0] + np.linspace(-0.5, 0.5, len(centres) + 1)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _shade(ax: Axes, result: Atlas, values: np.ndarray, label: str, is_exponent: bool) -> None:
    if is_exponent:
        low, high = _exponent_range(values)
        # Grey at zero, so that marginal cells stand out from the white of extinct ones.
        scale = mpl.colors.LinearSegmentedColormap.from_list("exponent", ["#08306B", SKY, "#DDDDDD", ORANGE, "#7F2704"])
        image = _paint(ax, result, np.clip(values, low, high), cmap=scale, norm=TwoSlopeNorm(0, low, high))
    else:
        image = _paint(ax, result, values, cmap="viridis")
    bar = ax.figure.colorbar(image, ax=ax, label=label, extend="min" if is_exponent else "neither")
    if is_exponent:
        ticks = mpl.ticker.MaxNLocator(3)
        bar.set_ticks([t for t in {*ticks.tick_values(low, 0), *ticks.tick_values(0, high)} if low <= t <= high])


def _curve(ax: Axes, axis: np.ndarray, values: np.ndarray, label: str, is_exponent: bool) -> None:
    order = np.argsort(axis)
    if is_exponent:  # a superstable point is drawn as a spike that leaves the picture
        ax.plot(axis[order], np.maximum(values, 100 * _exponent_range(values)[0])[order], color=BLUE, lw=0.8)
        ax.axhline(0, color=GREY, lw=0.8)
        _frame_exponents(ax, values)
    else:
        ax.plot(axis[order], values[order], ".", ms=3, color=BLUE)
    ax.set_ylabel(label)
    ax.margins(x=0.01)


def _frame_exponents(ax: Axes, values: np.ndarray) -> None:
    low, high = _exponent_range(values)
    ax.set_ylim(low - 0.15 * (high - low), high + 0.08 * (high - low))


def _exponent_range(values: np.ndarray) -> tuple[float, float]:
    """Return limits on either side of 0 that ignore the few cells near superstability."""
    finite = np.append(values[np.isfinite(values)], 0)
    low = max(np.quantile(finite, 0.02, method="lower"), min(-1.5, 3 * np.median(finite)))
    return min(float(low), -0.01), max(float(finite.max()), 0.01)
