"""The look of every figure: Okabe and Ito's colours, which readers with any common colour blindness can tell apart."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import sympy as sp
from cycler import cycler
from matplotlib.axes import Axes

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
INK, GREY, PALE = "#222222", "#888888", "#E8E8E8"
CYCLE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK)

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=CYCLE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.figsize": (6.4, 3.6),
    "image.cmap": "viridis",
    "legend.frameon": False,
    "lines.markersize": 4,
}


def use_style() -> None:
    """Give all later matplotlib figures the course's colours and proportions."""
    mpl.rcParams.update(STYLE)


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure."""
    if ax is None:
        return subplots(figsize=size)
    return ax


def subplots(rows: int = 1, **options: Any) -> Any:
    """Return the axes of a new pyplot figure in the course's style."""
    import matplotlib.pyplot as plt  # only now, because it chooses a backend

    with styled():
        return plt.subplots(rows, **options)[1]


def styled() -> AbstractContextManager[None]:
    """Apply the course's style for a while."""
    # A notebook's backend turns on interactive mode when it first loads. Loaded inside the context, that would be
    # undone on leaving, and no later figure would be shown.
    import matplotlib.pyplot as plt

    plt.draw_if_interactive()
    return mpl.rc_context(STYLE)


def math(name: str) -> str:
    """Typeset the name of a variable or a parameter."""
    return f"${sp.latex(sp.Symbol(name))}$"


def legend_beside(ax: Axes) -> None:
    """Put a legend to the right of the axes, with each label once."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    ax.legend(entries.values(), entries, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=2.4)
