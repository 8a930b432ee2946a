"""Reads what a learner has drawn."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection
from matplotlib.container import BarContainer
from matplotlib.path import Path
from matplotlib.quiver import Quiver

from ecochaos.checking.verdicts import Wrong


def read_axes(answer: Any) -> list[Axes]:
    """Return the axes behind a figure, or behind whatever a plotting call returned, or raise `Wrong`."""
    if axes := _axes(answer):
        return axes
    raise Wrong("Your answer is not a plot. Store the `ax` that you drew on.", "wrong-type")


def _axes(answer: Any) -> list[Axes]:
    if isinstance(answer, Axes):
        return [answer]
    if isinstance(answer, Artist):
        # A figure's `axes` is a list, and an axis label knows only its figure.
        return _axes(answer.axes or getattr(answer.figure, "axes", None))
    if isinstance(answer, np.ndarray):
        return _axes(answer.tolist())
    return [ax for part in answer for ax in _axes(part)] if isinstance(answer, list | tuple) else []


def series(ax: Axes) -> list[np.ndarray]:
    """Return the points of each line, scatter and bar chart. Points that were drawn one at a time count as one."""
    drawn: list[Any] = [line.get_xydata() for line in ax.lines]
    drawn += [dots.get_offsets() for dots in ax.collections if isinstance(dots, PathCollection)]
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            drawn.append([(bar.get_center()[0], bar.get_height()) for bar in bars])
    lone = [points[0] for points in drawn if len(points) == 1]
    return [np.asarray(points, float) for points in (*drawn, lone) if len(points)]


def labels(ax: Axes) -> tuple[str, str]:
    """Return the horizontal and the vertical label, in lower case."""
    across, up = ax.get_xlabel() or ax.figure.get_supxlabel(), ax.get_ylabel() or ax.figure.get_supylabel()
    return across.strip().lower(), up.strip().lower()


def all_strokes(answer: Any) -> list["Stroke"]:
    """Return what is drawn on the stored axes, and on the other panels of their figures."""
    panels = dict.fromkeys(panel for ax in read_axes(answer) for panel in (ax, *ax.figure.axes))
    return [stroke for ax in panels for stroke in strokes(ax)]


def is_labelled(ax: Axes) -> bool:
    """Has each axis a label, of its own or on a panel in the same column or row?"""
    here, panels = ax.get_position(original=True), ax.figure.axes
    column = [other for other in panels if other.get_position(original=True).overlaps(here.expanded(0.5, 100))]
    row = [other for other in panels if other.get_position(original=True).overlaps(here.expanded(100, 0.5))]
    return any(labels(other)[0] for other in (ax, *column)) and any(labels(other)[1] for other in (ax, *row))


@dataclass(frozen=True)
class Stroke:
    """A line or a set of dots, in the units of the data. A row of NaN is a break."""

    ax: Axes
    points: np.ndarray
    has_line: bool
    has_dots: bool

    def is_linear(self, axis: str) -> bool:
        return (self.ax.get_xscale() if axis == "x" else self.ax.get_yscale()) == "linear"

    def transposed(self) -> "Stroke":
        return replace(self, points=self.points[:, ::-1])

    def changed(self, column: int, function: Callable[[np.ndarray], np.ndarray]) -> "Stroke":
        points = self.points.copy()
        points[:, column] = function(points[:, column])
        return replace(self, points=points)


def strokes(ax: Axes) -> list[Stroke]:
    """Return every line, set of dots, contour, outline and bar chart on some axes."""
    ax.get_xlim(), ax.get_ylim()  # settles the limits, between which axhline and its kin are drawn
    found = []

    def add(points: Any, transform: Any, has_line: bool, has_dots: bool) -> None:
        rows: np.ndarray = np.ma.filled(np.ma.asarray(points, float), np.nan).reshape(-1, 2)
        if len(rows):
            rows = rows if transform is ax.transData else (transform - ax.transData).transform(rows)
            found.append(Stroke(ax, rows, has_line, has_dots))

    for line in ax.lines:
        has_dots = str(line.get_marker()).strip().lower() not in ("", "none")
        add(line.get_xydata(), line.get_transform(), line.get_linestyle() != "None", has_dots)
        if line.get_drawstyle() != "default":
            add(line.get_path().vertices, line.get_transform(), True, False)
    for group in ax.collections:
        if isinstance(group, PathCollection):
            add(group.get_offsets(), group.get_offset_transform(), False, True)
        elif not isinstance(group, Quiver):
            for outline in _outlines(group):
                add(outline, group.get_transform(), True, False)
    bars = [bars for bars in ax.containers if isinstance(bars, BarContainer)]
    for chart in bars:
        add([(bar.get_center()[0], bar.get_height()) for bar in chart], ax.transData, False, True)
    for patch in set(ax.patches) - {bar for chart in bars for bar in chart}:
        if hasattr(patch, "get_xy") or hasattr(patch, "get_radius"):  # polygons and circles, but not arrows
            add(_unbroken(patch.get_path()), patch.get_transform(), True, False)
    # Dots that were drawn a few at a time are judged together, or the wrong ones would go unnoticed.
    if len(dots := [stroke for stroke in found if not stroke.has_line]) > 20:
        pooled = Stroke(ax, np.vstack([stroke.points for stroke in dots]), False, True)
        found = [pooled, *(stroke for stroke in found if stroke.has_line or len(stroke.points) > 2000)]
    return found


def _outlines(group: Collection) -> list[np.ndarray]:
    outlines = [_unbroken(path) for path in group.get_paths() if len(path)]
    if len(outlines) <= 20:
        return outlines
    return [np.vstack([part for outline in outlines for part in (outline, [[np.nan, np.nan]])])]


def _unbroken(path: Path) -> np.ndarray:
    """Return a path's vertices, with NaN wherever the pen is lifted."""
    points = np.array(path.vertices, float)
    if path.codes is None:
        return points
    starts = np.flatnonzero(path.codes == Path.MOVETO)
    for end in np.flatnonzero(path.codes == Path.CLOSEPOLY):
        points[end] = points[starts[starts <= end][-1]]
    return np.insert(points, starts[1:], np.nan, axis=0)
