"""Draw estimates with their confidence intervals, against ages, years or other labels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from survlib.core import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def whole_ticks(ax: Axes, values: Any) -> None:
    """Keep the ticks on whole numbers if the values are whole, since there is no year 2020.5."""
    from matplotlib.ticker import MaxNLocator

    locator = ax.xaxis.get_major_locator()
    if isinstance(locator, MaxNLocator) and not np.any(np.asarray(values) % 1):
        locator.set_params(integer=True, min_n_ticks=1)


def plot_intervals(
    ax: Axes | None,
    table: pd.DataFrame,
    column: str,
    quantity: str,
    label: str | None,
    bands: dict[int, str] | None = None,
) -> Axes:
    """Draw a ``column``, with bars from ``lower`` to ``upper``, against the table's index.

    Of several labels, the last that is a number goes on the axis, and the rest name the lines.
    ``bands`` has a name for each value of the label ``duration``.
    """
    ax, levels = style.axes(ax), table[[]].reset_index(allow_duplicates=True)
    numeric = [i for i, dtype in enumerate(levels.dtypes) if dtype.kind in "iuf"]
    across = numeric[-1] if numeric else levels.shape[1] - 1
    at = levels.iloc[:, across]
    if not numeric:
        in_order = at.sort_values() if at.dtype == "category" else at
        ax.xaxis.update_units([style.plain(name) for name in in_order])
        at = pd.Series(ax.xaxis.convert_units([style.plain(name) for name in at]))
        ax.update_datalim([(at.min() - 0.5, 0), (at.max() + 0.5, 0)], updatey=False)
    if bands and at.name != "duration":
        levels["duration"] = pd.Categorical(levels["duration"]).rename_categories(bands)
    others = [level for i, (_, level) in enumerate(levels.items()) if i != across]
    lines = list(at.groupby(others, observed=True)) if others else [((), at)]
    gap = min(np.diff(np.unique(at)), default=1)
    for i, (group, x) in enumerate(lines):
        x = x.sort_values()
        rows = table.iloc[x.index]
        x = x + 0.3 * gap * (i - (len(lines) - 1) / 2) / len(lines)  # so that no bar hides another
        look = "os^Dv"[i % 5] + ("-" if others and numeric else "")
        (dots,) = ax.plot(x.to_numpy(), rows[column].to_numpy(), look, ms=3.5, lw=1.2)
        ax.vlines(x, rows.lower, rows.upper, color=dots.get_color(), lw=1.2)
        words = [str(word) for word in (label, *group) if word is not None]
        style.name_line(ax, dots, ", ".join(words) or None)
    if others:  # beside the axes, as Matplotlib does not keep a legend clear of the bars
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    whole_ticks(ax, at)
    if bands and at.name == "duration":
        ax.set_xticks(at.unique(), [bands.get(start, start) for start in at.unique()])
    ax.set(xlabel=style.plain(table.index.names[across] or "row").capitalize(), ylabel=quantity)
    return ax
