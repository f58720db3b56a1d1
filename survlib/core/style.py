"""The one plot style. Matplotlib is imported only when something is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from survlib.core.errors import DataError

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.lines import Line2D

# Okabe and Ito's palette, which readers with the common forms of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")

_STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 3.6),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.7,
    "xtick.color": "#444444",
    "ytick.color": "#444444",
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "image.cmap": "viridis",
}


def use_style() -> None:
    """Give later figures and tables the book's look. Colours are then ``"C0"`` to ``"C6"``."""
    import matplotlib.pyplot as plt
    from cycler import cycler

    plt.rcParams.update(_STYLE)
    plt.rcParams["axes.prop_cycle"] = cycler(color=COLOURS)
    pd.set_option("display.precision", 4)
    pd.set_option("display.width", 100)
    pd.set_option("display.max_columns", 20)
    np.set_printoptions(precision=4, suppress=True)


def axes(ax: Axes | None) -> Axes:
    """Return ``ax``, or new axes in the book's style."""
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes

    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise DataError(
            f"ax must be one set of Matplotlib axes, not {type(ax).__name__}. Of several from "
            "plt.subplots, pass one, such as axes[0]; give other arguments by name."
        )
    with plt.rc_context(_STYLE):
        new = plt.subplots()[1]
    new.set_prop_cycle(color=list(COLOURS))
    return new


def plain(label: object) -> str:
    """Return a label from the user's data with its dollar signs safe from Matplotlib's maths."""
    return str(label).replace("$", r"\$")


def name_line(ax: Axes, line: Line2D, label: object) -> None:
    """Put a line in the legend, if it has a label."""
    if label is not None:
        line.set_label(plain(label))
        ax.legend()


def survival_axes(ax: Axes | None) -> Axes:
    """Return axes made ready for a survival curve, keeping any label on the time axis."""
    ax = axes(ax)
    ax.set(ylim=(0, 1.03), xlabel=ax.get_xlabel() or "Time", ylabel="Probability of surviving")
    return ax
