"""Plots of results. Each draws on the axes that it is given, or on a new figure, and returns them.

The widgets of each lesson are in `ecochaos.views.lessons`.
"""

from typing import TYPE_CHECKING

from ecochaos.dynamics.sweeps import Atlas
from ecochaos.views.atlases import atlas, bifurcation
from ecochaos.views.orbits import attractor, cobweb, convergence, time_series
from ecochaos.views.portraits import phase_portrait
from ecochaos.views.steady import branches
from ecochaos.views.style import use_style

if TYPE_CHECKING:
    from ipywidgets import Widget

__all__ = [
    "atlas",
    "atlas_explorer",
    "attractor",
    "bifurcation",
    "branches",
    "cobweb",
    "convergence",
    "phase_portrait",
    "time_series",
    "use_style",
]


def atlas_explorer(result: Atlas, *, show: str = "regime") -> "Widget":
    """Return a widget for a sweep over two arrays: click a point to see its orbit, and drag a box to recompute it."""
    from ecochaos.views.explorer import AtlasExplorer  # the widget libraries are slow to import

    return AtlasExplorer(result, show)
