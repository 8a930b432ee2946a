"""The branches of steady states along a parameter. Lines and shapes carry the meaning, and colour only repeats it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ecochaos.dynamics.orbits import assignments
from ecochaos.dynamics.steady.branches import Branches
from ecochaos.views.style import BLUE, GREY, INK, RED, axes_or_new, legend_beside, math

# The gaps are painted, or two dashed branches in the same place would look like a solid one.
_LINES: dict[bool | None, dict[str, Any]] = {
    True: {"label": "stable", "color": BLUE, "lw": 2.2, "zorder": 2.2},
    False: {"label": "unstable", "color": RED, "lw": 1.4, "ls": "--", "gapcolor": "white"},
    None: {"label": "undecided", "color": GREY, "lw": 1.8, "ls": ":", "gapcolor": "white"},
}
_MARKERS = {
    "fold": "o",
    "transcritical": "s",
    "pitchfork": "^",
    "Hopf": "D",
    "flip": "v",
    "Neimark-Sacker": "D",
    "border collision": "X",
    "degenerate": "P",
}


def branches(result: Branches, ax: Axes | None = None, *, variable: str | None = None) -> Axes:
    """Plot one variable, by default the first, along the branches: solid where stable, and dashed where unstable."""
    if not isinstance(result, Branches):
        raise TypeError(f"This plot takes the result of ecochaos.branches(...), not a {type(result).__name__}.")
    names = result.model.variables
    name = names[0] if variable is None else str(variable)
    if name not in names:
        raise ValueError(f"variable must be one of {', '.join(names)}, not {variable!r}.")
    ax, column = axes_or_new(ax, (7, 3.8)), names.index(name)
    for stable, look in _LINES.items():
        for curve in result.curves:
            if curve.stable is stable:
                ax.plot(curve.values, curve.states[:, column], **look)
    for kind, marker in _MARKERS.items():
        if points := [(found.value, found.state[column]) for found in result.bifurcations if found.kind == kind]:
            ax.plot(*np.transpose(points), marker, ms=7, mfc="white", mec=INK, mew=1.3, zorder=3, label=kind)
    ax.set(xlim=result.span, xlabel=math(result.parameter), ylabel=f"steady {math(name)}")
    ax.set_title(assignments(result.parameters), wrap=True)
    if result.curves:
        _leave_out_asymptotes(ax, result, column)
        legend_beside(ax)
    return ax


def _leave_out_asymptotes(ax: Axes, result: Branches, column: int) -> None:
    """Limit the height to what the branches reach over most of the range, if one runs off to infinity."""
    grid = np.linspace(*result.span, 200)
    heights = np.concatenate(
        [c.states[1:, column].repeat(np.abs(np.diff(grid.searchsorted(c.values)))) for c in result.curves]
    )
    if not len(heights):
        return
    usual = [*np.quantile(heights, [0.04, 0.96]), *(found.state[column] for found in result.bifurcations)]
    reach = np.ptp(usual)
    if 0 < 10 * reach < ax.dataLim.height:
        low = ax.dataLim.y0 if ax.dataLim.y0 > min(usual) - reach else min(usual)
        high = ax.dataLim.y1 if ax.dataLim.y1 < max(usual) + reach else max(usual)
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
