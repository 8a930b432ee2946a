"""Figures, marked by what they show. It does not matter which calls drew it, or what else is drawn."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import KDTree

from ecochaos.checking.drawings import Stroke, all_strokes, is_labelled, labels, read_axes, series, strokes
from ecochaos.checking.guards import time_limit
from ecochaos.checking.kinds import Kind
from ecochaos.checking.verdicts import Mistake, Wrong

__all__ = ["Cloud", "Curve", "Plot", "Points", "labels", "read_axes", "series"]

_MOST_SAMPLES = 200_000


@dataclass(frozen=True, eq=False)
class Trace:
    """Something that a figure has to show. Messages call it by its `name`."""

    name: str
    points: Any
    """Rows of (horizontal, vertical), or a function of no arguments that computes them."""
    _: KW_ONLY
    tolerance: float = 0.01
    """The distance that counts as a hit, as a share of the trace's own width and height."""
    share: float = 1.0
    """How much of the trace has to be hit, and how much of what hits it has to lie on the figure's traces."""
    is_joined: ClassVar[bool] = False

    @cached_property
    def rows(self) -> np.ndarray:
        return np.array(self.points() if callable(self.points) else self.points, float).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Curve(Trace):
    """A continuous line, at any resolution. A row of NaN makes a break in it."""

    _: KW_ONLY
    share: float = 0.97
    is_joined: ClassVar[bool] = True


@dataclass(frozen=True, eq=False)
class Points(Trace):
    """Separate points, such as a short orbit. Every one has to be there, joined to the next or not."""

    _: KW_ONLY
    tolerance: float = 0.005


@dataclass(frozen=True, eq=False)
class Cloud(Trace):
    """A chaotic set of dots, of which any fair sample will do. Give no more detail than the task's sample can show."""

    _: KW_ONLY
    tolerance: float = 0.02
    share: float = 0.95


@dataclass(frozen=True)
class Plot(Kind):
    """A figure with labelled axes. The `answer` of a known mistake is the list of traces that it would show."""

    traces: Sequence[Trace]
    _: KW_ONLY
    log: str = ""
    """The axes that have to be logarithmic: "x", "y" or "xy". Logarithms drawn on a plain axis pass too."""
    fewest: int = 0
    """How many different horizontal values the task asks for."""
    alone: bool = False
    """The task is to pick out these dots, so the stored axes may not show other sets of dots beside them."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        drawn = all_strokes(answer)
        if not drawn:
            advice = "Store the ones that you drew on: each plt.subplots() makes new, empty axes."
            raise Wrong(f"Nothing is drawn on the axes that you stored. {advice}", "blank-plot")
        wanted = _Frame(self.traces, self.log)
        with time_limit():
            found = [wanted.find(trace, self._on_our_scale(drawn)) for trace in self.traces]
        for trace, match in zip(self.traces, found, strict=True):
            if match.covered < trace.share:
                raise self._diagnose(trace, match, drawn, mistakes)
        if self.alone:
            dots = [s for ax in read_axes(answer) for s in strokes(ax) if s.has_dots and len(s.points) > 1]
            for stroke in self._on_our_scale(dots):
                if not any(wanted.find(trace, [stroke]).covered for trace in self.traces):
                    raise Wrong(f"Your plot has {self.traces[0].name}, but among other dots. Draw it by itself.")
        across = np.unique(np.concatenate([stroke.points[:, 0] for stroke in drawn]))
        span = np.concatenate([_finite(trace.rows)[:, 0] for trace in self.traces])
        if (count := np.sum(np.abs(across - np.ptp(span) / 2 - span.min()) < 0.501 * np.ptp(span))) < self.fewest:
            message = f"Your plot has {count} horizontal values in the task's range, and needs at least {self.fewest}."
            raise Wrong(message, "too-coarse")
        if not all(any(map(is_labelled, match.panels)) for match in found):
            raise Wrong("Your plot is right, but label both its axes: ax.set(xlabel=..., ylabel=...).", "unlabelled")

    def _on_our_scale(self, drawn: list[Stroke]) -> list[Stroke]:
        """Take logarithms where an axis is logarithmic. Where it is not, the learner may have taken them already."""
        for column, axis in enumerate("xy"):
            if axis in self.log:
                as_logs = [s.changed(column, np.log) for s in drawn if not s.is_linear(axis)]
                bases = (np.positive, lambda values: values * np.log(10))
                drawn = as_logs + [s.changed(column, base) for s in drawn if s.is_linear(axis) for base in bases]
        return drawn

    def _diagnose(self, trace: Trace, match: "_Match", drawn: list[Stroke], mistakes: Sequence[Mistake]) -> Wrong:
        scaled = self._on_our_scale(drawn)
        if self.log and _Frame(self.traces, "").shows(drawn):
            calls = " and ".join(f'ax.set_{axis}scale("log")' for axis in self.log)
            return Wrong(f"Your values are right, but the task asks for a logarithmic scale: {calls}.", "linear-axis")
        for mistake in mistakes:
            if _Frame(mistake.answer, self.log).shows(scaled):
                return Wrong(mistake.message, mistake.name)
        if _Frame(self.traces, "").shows([stroke.transposed() for stroke in drawn]):
            return Wrong("Your plot lies on its side. Give the horizontal values first, then the vertical.", "sideways")
        if isinstance(trace, Cloud) and _Frame(self.traces, self.log).shows(
            [replace(s, has_dots=True) for s in scaled]
        ):
            return Wrong(
                'Your values are right, but the lines that join them hide the shape. Draw dots, with ".".', "joined"
            )
        if match.is_coarse:
            return Wrong(f"Your points lie on {trace.name}, but are too far apart to show it. Use more.", "too-coarse")
        if match.is_buried:
            advice = "Is something else drawn along with it? Are your values exact, and is the range right?"
            return Wrong(f"Your plot passes along {trace.name}, but it also strays from it. {advice}")
        if match.covered > 0.2 and match.gap is not None:
            place = f"Near {match.gap[0]:.3g} on the horizontal axis you have other values, or none."
            return Wrong(f"Your plot matches only part of {trace.name}. {place}", "incomplete")
        frame = _Frame(self.traces, self.log)
        others = [other for other in self.traces if other is not trace]
        spare = (s for s in drawn if not any(frame.find(t, self._on_our_scale([s])).covered > 0.5 for t in others))
        advice = _nearest_miss(trace, spare) or "Is it drawn? If so, check its formula, its values and its range."
        return Wrong(f"Nothing in your plot matches {trace.name}. {advice}")


def _nearest_miss(trace: Trace, drawn: Iterable[Stroke]) -> str:
    """Say where the likeliest attempt at the graph of a function is furthest out."""
    across, up = _finite(trace.rows).T
    if isinstance(trace, Cloud) or len(across) < 3 or not (np.diff(across) > 0).all():
        return ""
    misses, span = [], f"from about {across[0]:.3g} to {across[-1]:.3g} on the horizontal axis"
    advice = f"Check its formula and its values, and that it runs {span}."
    for stroke in drawn:
        if np.isnan(stroke.points[:, 1]).mean() > 0.5:
            advice = "Most values of something that you drew are nan, so it does not show. Check its parameters."
        points = _finite(stroke.points)
        inside = points[(across[0] <= points[:, 0]) & (points[:, 0] <= across[-1])]
        is_graph = (np.diff(points[:, 0]) >= 0).all() or (np.diff(points[:, 0]) <= 0).all()  # and not an orbit
        if is_graph and len(inside) > 4 and np.ptp(inside[:, 0]) > 0.5 * np.ptp(across):
            gaps = inside[:, 1] - np.interp(inside[:, 0], across, up)
            misses.append((np.median(np.abs(gaps)), *inside[np.abs(gaps).argmax()], gaps[np.abs(gaps).argmax()]))
    if not misses:
        return advice
    _, x, y, gap = min(misses)
    way = "high" if gap > 0 else "low"
    return f"The nearest that you drew is too {way} at {x:.3g}, where it has {y:.3g}. Check how you compute it."


@dataclass
class _Match:
    covered: float
    panels: list[Axes]
    gap: np.ndarray | None
    is_buried: bool
    is_coarse: bool
    """Some line has its corners on the trace, but cuts across between them."""


class _Frame:
    """Some traces, on the scale on which distances are measured."""

    def __init__(self, traces: Sequence[Trace], log: str) -> None:
        is_log = np.array([axis in log for axis in "xy"])
        with np.errstate(all="ignore"):
            self._rows = {trace: np.where(is_log, np.log(trace.rows), trace.rows) for trace in traces}
        everything = _finite(np.vstack(list(self._rows.values())))
        sizes = np.ptp(everything, axis=0), np.abs(everything).max(axis=0)
        self._size = np.where(sizes[0] > 1e-9 * sizes[1], sizes[0], np.where(sizes[1] > 0, sizes[1], 1))
        self._unscale: Callable[[np.ndarray], np.ndarray] = lambda row: np.where(is_log, np.exp(row * is_log), row)

    def shows(self, drawn: list[Stroke]) -> bool:
        return all(self.find(trace, drawn).covered >= trace.share for trace in self._rows)

    def find(self, trace: Trace, drawn: list[Stroke]) -> _Match:
        """Say how much of a trace is covered by those strokes that, within its bounds, keep to the traces."""
        own = np.ptp(_finite(self._rows[trace]), axis=0)
        unit = trace.tolerance * np.where(own > 0.02 * self._size, own, self._size)  # one hit's distance
        rows = _finite(self._rows[trace]) / unit
        box = rows.min(axis=0) - 1, rows.max(axis=0) + 1
        target = _within(self._rows[trace] / unit, box, trace.is_joined)
        kin = (other for other in self._rows if other.is_joined == trace.is_joined)
        allowed = KDTree(np.vstack([_within(self._rows[other] / unit, box, other.is_joined) for other in kin]))

        clean, mixed, panels, is_coarse = [], [], [], False
        for stroke, is_joined in _readings(trace, drawn):
            if len(points := _within(stroke.points / unit, box, is_joined)):
                if _hits(allowed, points).mean() >= trace.share:
                    clean.append(points)
                    panels.append(stroke.ax)
                else:
                    mixed.append(points)
                    corners = _within(stroke.points / unit, box, is_joined=False)
                    is_in_turn = len(points) < 1.5 * len(target)  # and not a zigzag between far places
                    if is_joined and is_in_turn and len(corners) >= 5 and _hits(KDTree(target), corners).all():
                        is_coarse = True
        hit = _hits(KDTree(np.vstack([np.empty((0, 2)), *clean])), target)
        is_whole = hit.mean() >= trace.share
        is_buried = not is_whole and any(_hits(KDTree(points), target).mean() >= trace.share for points in mixed)
        gap = None if hit.all() else self._unscale(target[~hit][np.count_nonzero(~hit) // 2] * unit)
        return _Match(float(hit.mean()), panels, gap, is_buried, is_coarse)


def _readings(trace: Trace, drawn: list[Stroke]) -> list[tuple[Stroke, bool]]:
    """Return the strokes that could stand for a trace, and whether the points of each are to be joined."""
    if trace.is_joined:  # a close row of dots will do for a line
        joined = [(stroke, True) for stroke in drawn if stroke.has_line or len(stroke.points) >= 15]
        return joined + [(stroke, False) for stroke in drawn if not stroke.has_line]
    return [
        (stroke, False) for stroke in drawn if stroke.has_dots or (len(trace.rows) > 2 and isinstance(trace, Points))
    ]


def _finite(points: np.ndarray) -> np.ndarray:
    return points[np.isfinite(points).all(axis=1)]


def _hits(tree: KDTree, points: np.ndarray) -> np.ndarray:
    return np.isfinite(tree.query(points, distance_upper_bound=1)[0])


def _within(points: np.ndarray, box: tuple[np.ndarray, np.ndarray], is_joined: bool) -> np.ndarray:
    """Return the distinct points inside a box. Joined ones are first filled in, closer together than one unit."""
    if is_joined and len(points) > 1:
        ends = _finite(np.hstack([points[:-1], points[1:]]))
        start, step = ends[:, :2], ends[:, 2:] - ends[:, :2]
        with np.errstate(all="ignore"):  # clip each segment to the box, since it may be vastly longer
            crossings = np.sort([(edge - start) / np.where(step == 0, 1e-300, step) for edge in box], axis=0)
        first, last = crossings[0].max(axis=1).clip(0, 1), crossings[1].min(axis=1).clip(0, 1)
        length = (last - first).clip(0) * np.hypot(*step.T)
        counts = np.ceil(length / max(0.25, length.sum() / _MOST_SAMPLES)).astype(int)
        segment = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts)) / counts[segment]
        fractions = first[segment] + along * (last - first)[segment]
        points = np.vstack([start[segment] + fractions[:, None] * step[segment], points])
    points = points[((points >= box[0]) & (points <= box[1])).all(axis=1)]
    cells = np.round((points - box[0]) * 4)  # so that a place counts once, however often an orbit returns to it
    return points[np.sort(np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1])]
