"""Draw a model's states and moves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from survlib.core import style
from survlib.core.checks import Flags, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BEND = 0.18


def _layout(moves: Flags) -> Floats:
    """Put the absorbing states in a row at the foot, with the others above them."""
    n, absorbing = len(moves), ~moves.any(axis=1)
    living = np.flatnonzero(~absorbing)
    if n == 2:
        rows = [np.arange(2)]
    elif living.size > 3 or not absorbing.any():
        angles = np.pi / 2 + 2 * np.pi * np.arange(n) / n
        return np.column_stack([-np.cos(angles), np.sin(angles)])
    else:
        rows = [living[:1], living[1:]] if living.size == 3 else [living]
        rows.append(np.flatnonzero(absorbing))
    places = np.zeros((n, 2))
    for depth, row in enumerate(rows):
        places[row, 0], places[row, 1] = np.arange(row.size) - (row.size - 1) / 2, -depth
    return places


def draw(
    ax: Axes | None,
    states: Sequence[object],
    moves: Flags,
    labels: Mapping[tuple[int, int], str],
    places: Floats | None,
) -> Axes:
    """Draw a box for each state, grey if it is absorbing, and an arrow for each move."""
    ax = style.axes(ax)
    places = _layout(moves) if places is None else places
    boxes = []
    for state, (x, y), leaves in zip(states, places, map(any, moves)):
        fill, edge = ("#E3F1FA", style.COLOURS[0]) if leaves else ("#EEEEEE", style.COLOURS[6])
        box = {"boxstyle": "round,pad=0.45", "fc": fill, "ec": edge}
        boxes.append(ax.text(x, y, style.plain(state), ha="center", va="center", bbox=box))
    for i, j in np.argwhere(moves).tolist():
        arrow = {
            "arrowstyle": "-|>",
            "color": style.COLOURS[6],
            "connectionstyle": f"arc3,rad={_BEND * moves[j, i]}",
            "patchA": boxes[i].get_bbox_patch(),
            "patchB": boxes[j].get_bbox_patch(),
        }
        ax.annotate("", tuple(places[j]), tuple(places[i]), arrowprops=arrow).set_in_layout(False)
        if (i, j) in labels:
            along = places[j] - places[i]
            # A bent arrow bulges to the right of its direction of travel.
            side = np.array([along[1], -along[0]]) / (np.hypot(*along) or 1) * 20 * moves[j, i]
            middle, white = (places[i] + places[j]) / 2, {"fc": "white", "ec": "none", "pad": 1.5}
            ax.annotate(
                labels[i, j], tuple(middle), tuple(side), textcoords="offset points",
                ha="center", va="center", bbox=white,
            )  # fmt: skip
    low, high = places.min(axis=0), places.max(axis=0)
    margin = 0.3 * np.maximum(high - low, 1)
    ax.set_xlim(low[0] - margin[0], high[0] + margin[0])
    ax.set_ylim(low[1] - margin[1], high[1] + margin[1])
    ax.set_axis_off()
    return ax
