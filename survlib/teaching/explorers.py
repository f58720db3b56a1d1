"""A figure with controls: redrawn live in a notebook, and drawn beforehand for the page."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from html import escape
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from survlib.core.errors import DataError
from survlib.teaching.figures import SCREEN_DPI, data_uri, figure_directive, rendered
from survlib.teaching.markup import json_script, to_html
from survlib.teaching.medium import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_FRAMES = 400
MAX_VALUES = 10_000


@dataclass(frozen=True, init=False)
class Control:
    """One control of an explorer: a slider over numbers, or a menu of anything else.

    Parameters
    ----------
    values
        The values on offer, in order.
    label
        The text beside the control; by default, the name of its argument.
    start
        The value shown first; by default, the first.
    """

    values: tuple[Any, ...]
    label: str
    position: int

    def __init__(self, values: Iterable[Any], label: str = "", start: Any = None) -> None:
        if isinstance(values, str) or not isinstance(values, Sized):
            raise DataError(f"A control needs a list or range of values, not {values!r}.")
        if not 0 < len(values) <= MAX_VALUES:
            raise DataError(f"A control needs 1 to {MAX_VALUES:,} values, not {len(values):,}.")
        listed = tuple(v.item() if isinstance(v, np.generic) else v for v in values)
        shown = [_shown(value) for value in listed]
        if start is not None and _shown(start) not in shown:
            raise DataError(f"start must be one of the control's values, not {start!r}.")
        object.__setattr__(self, "values", listed)
        object.__setattr__(self, "label", label)
        object.__setattr__(self, "position", 0 if start is None else shown.index(_shown(start)))

    @property
    def _is_slider(self) -> bool:
        return all(map(_is_number, self.values))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _shown(value: Any) -> str:
    return f"{round(value, 12) + 0:,.10g}" if _is_number(value) else str(value)


@dataclass(frozen=True, repr=False)
class Explorer(View):
    """What `explore` returns; it appears when it ends a cell."""

    draw: Callable[..., object]
    controls: Mapping[str, Control]

    @property
    def _description(self) -> str:
        return " ".join(
            (inspect.getdoc(self.draw) or "A figure that follows its controls.").split()
        )

    @property
    def _start(self) -> list[int]:
        return [control.position for control in self.controls.values()]

    def _frame(self, positions: Sequence[int]) -> tuple[Figure, str]:
        """Draw at one setting; return the figure, and the sentence that ``draw`` gave if any."""
        import matplotlib.pyplot as plt

        values = {name: c.values[i] for (name, c), i in zip(self.controls.items(), positions)}
        before = set(plt.get_fignums())
        try:
            said = self.draw(**values)
            drawn = said if isinstance(said, plt.Figure) else None  # type: ignore[attr-defined]
            new = [plt.figure(n) for n in plt.get_fignums() if n not in before]
        finally:
            for n in set(plt.get_fignums()) - before:
                plt.close(n)
        if drawn is None and not new:
            raise DataError("draw must make a figure with pyplot, and leave it unshown.")
        return drawn or new[-1], said if isinstance(said, str) else ""

    def _setting(self, positions: Sequence[int]) -> str:
        pairs = zip(self.controls.values(), positions)
        return "; ".join(f"{control.label}: {_shown(control.values[i])}" for control, i in pairs)

    def widget(self) -> Any:
        import ipywidgets as widgets

        from survlib.teaching.widget_text import shown, style_widget, text_widget

        inputs = [
            (widgets.SelectionSlider if control._is_slider else widgets.Dropdown)(
                options=[(_shown(value), i) for i, value in enumerate(control.values)],
                value=control.position,
                description=control.label,
                style={"description_width": "initial"},
                layout={"width": "36em", "max_width": "95%"},
            )
            for control in self.controls.values()
        ]
        for field in inputs:
            field.continuous_update = False
        # An Image, unlike an Output widget, leaks nothing into the cell's stored outputs.
        image, readout = widgets.Image(format="png"), text_widget()

        def redraw(_: object = None) -> None:
            figure, said = self._frame([field.value for field in inputs])
            image.layout.width = f"{figure.get_figwidth() * SCREEN_DPI:.0f}px"
            image.value, readout.value = rendered(figure, 1.5 * SCREEN_DPI), shown(to_html(said))

        for field in inputs:
            field.observe(redraw, "value")
        redraw()
        rows = [text_widget(to_html(self._description)), *inputs, image, readout, style_widget()]
        return widgets.VBox(rows).add_class("explorer")

    def _field(self, control: Control) -> str:
        shown = [escape(_shown(value)) for value in control.values]
        if control._is_slider:
            field = (
                f'<input type="range" min="0" max="{len(shown) - 1}" value="{control.position}" '
                f'disabled><span class="explorer-value" aria-hidden="true">'
                f"{shown[control.position]}</span>"
            )
        else:
            options = "".join(
                f'<option value="{i}"{" selected" * (i == control.position)}>{text}</option>'
                for i, text in enumerate(shown)
            )
            field = f"<select disabled>{options}</select>"
        return f"<label><span>{escape(control.label)}</span>{field}</label>"

    def html(self) -> str:
        sizes = [len(control.values) for control in self.controls.values()]
        if math.prod(sizes) > MAX_FRAMES:
            raise DataError(
                f"These controls have {math.prod(sizes):,} settings, and a page holds at most "
                f"{MAX_FRAMES} frames. Offer fewer values."
            )
        frames = []
        for positions in itertools.product(*map(range, sizes)):
            figure, said = self._frame(positions)
            width = round(figure.get_figwidth() * SCREEN_DPI)
            image = rendered(figure, 1.5 * SCREEN_DPI, format="webp", colours=64)
            alt = f"The figure for {self._setting(positions)}"
            frames.append({"src": data_uri(image, "webp"), "alt": alt, "said": to_html(said)})
        first = frames[int(np.ravel_multi_index(self._start, sizes))]
        values = [[_shown(v) for v in control.values] for control in self.controls.values()]
        fields = "".join(map(self._field, self.controls.values()))
        return (
            '<div class="explorer" role="group" aria-label="Explorer">'
            '<p class="explorer-title">Explore</p>'
            f"{to_html(self._description)}"
            f'<div class="explorer-controls">{fields}</div>'
            f'<img src="{first["src"]}" alt="{escape(first["alt"])}" width="{width}">'
            f'<div class="explorer-readout" aria-live="polite">{first["said"]}</div>'
            f"{json_script({'values': values, 'frames': frames})}</div>"
        )

    def printed(self) -> str:
        figure, said = self._frame(self._start)
        caption = f"{self._description} Shown for {self._setting(self._start)}. {said}"
        return figure_directive(figure, caption, self._description)

    def __repr__(self) -> str:
        return f"Explorer: {self._description}"


def explore(draw: Callable[..., object], /, **controls: Control | Iterable[Any]) -> Explorer:
    """Show a figure with sliders or menus. End a cell with this call.

    Parameters
    ----------
    draw
        A function that takes one value from each control and draws one figure with pyplot,
        without showing it. Its docstring is the explorer's description. If it returns a string,
        that Markdown appears under the figure.
    **controls
        For each argument of ``draw``, a `Control` or just a list or range of its values. The
        built book draws every combination beforehand, and refuses more than 400.

    Examples
    --------
    >>> def draw(rate):
    ...     "Survival under a constant force."
    ...     plt.plot(ages, np.exp(-rate * ages))
    >>> explore(draw, rate=Control([0.01, 0.02, 0.05], "Force of mortality", start=0.02))
    Explorer: Survival under a constant force.
    """
    if not callable(draw) or not controls:
        raise DataError("explore needs a function and a control, as in explore(draw, x=[1, 2]).")
    named = {}
    for name, given in controls.items():
        control = given if isinstance(given, Control) else Control(given)
        label = control.label or name.replace("_", " ").capitalize()
        named[name] = Control(control.values, label, control.values[control.position])
    return Explorer(draw, named)
