"""The Lexis diagram: lives as lines in the plane of calendar time and age."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from survlib.core import style
from survlib.core.errors import DataError
from survlib.experience.dates import calendar_time, dated_lives, years_between

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def lexis_diagram(
    birth: Any,
    entry: Any,
    exit: Any,
    event: ArrayLike,
    *,
    start: object = None,
    end: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each life as a line of age against calendar time, and return the axes.

    A line ends in a dot for a death, and otherwise in a ring. The arguments are those of
    `exposure_from_dates`, and only the part of a life inside the study is drawn.

    Examples
    --------
    >>> lexis_diagram(["1960-07-01"], ["2019-12-31"], ["2022-09-12"], [True]).get_ylabel()
    'Age (years)'
    """
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    *columns, inside = dated_lives(birth, entry, exit, event, start, end)
    if not inside.any():
        raise DataError("No life is in view between start and end. Check those dates.")
    born, first, last, died = (x[inside] for x in columns)
    x0, x1 = calendar_time(first), calendar_time(last)
    y0, y1 = years_between(born, first), years_between(born, last)
    ax, size = style.axes(ax), 1.0 if born.size <= 50 else 0.5
    lines = list(zip(zip(x0, y0), zip(x1, y1)))
    ax.add_collection(LineCollection(lines, colors="C0", linewidths=1.5 * size))
    alive = died == 0
    ax.plot(x1[alive], y1[alive], "o", color="C0", mfc="white", ms=5 * size, label="Alive")
    ax.plot(x1[~alive], y1[~alive], "o", color="C1", ms=6 * size, label="Died")
    ax.set(xlabel="Calendar time", ylabel="Age (years)", aspect="equal")
    ax.set(xlim=(x0.min() // 1, x1.max() // 1 + 1), ylim=(y0.min() // 1, y1.max() // 1 + 1))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(useOffset=False)
    return ax
