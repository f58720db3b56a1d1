"""What a lab says back to the student: a verdict, a hint or a model answer."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from survlib.teaching.consoles import Printable
from survlib.teaching.markup import to_inline_html
from survlib.teaching.mathml import typeset


@dataclass(frozen=True)
class Code:
    """Text to be shown exactly as it is, such as the student's own result."""

    text: str


@dataclass(frozen=True, repr=False)
class Check(Printable):
    """The verdict on a task, as returned by `check`."""

    _id: str
    _name: str
    correct: bool
    """Whether the answer is right."""
    tried: bool
    """False while the answer is still the lab's blank."""
    _faults: Sequence[str | Code]

    def __bool__(self) -> bool:
        return self.correct

    @property
    def _heading(self) -> str:
        if not self.tried:
            return f"○ {self._name} has not been tried."
        return (
            f"✓ {self._name} is correct." if self.correct else f"✗ {self._name} is not right yet."
        )

    @property
    def _blocks(self) -> list[str | Code]:
        if self.correct:
            return []
        return [*self._faults, f'For a hint, run `sl.hint("{self._id}")`.']

    def __repr__(self) -> str:
        lines = [
            textwrap.indent(b.text, "    ") if isinstance(b, Code) else b for b in self._blocks
        ]
        return "\n".join([self._heading, *lines])

    def _repr_html_(self) -> str:
        colour = "#009E73" if self.correct else "#D55E00" if self.tried else "#888888"
        body = "".join(
            f'<pre style="margin: 0.3em 1.5em; overflow-x: auto">{escape(block.text)}</pre>'
            if isinstance(block, Code)
            else f"<div>{typeset(to_inline_html(block))}</div>"
            for block in self._blocks
        )
        return (
            f'<div class="lab-check tex2jax_ignore mathjax_ignore" role="status" '
            f'style="border-left: 4px solid {colour}; padding: 0.2em 0.7em; line-height: 1.5">'
            f"<b>{self._heading}</b>{body}</div>"
        )


class Marked(Check):
    """A verdict for nbgrader, which would try to read a cell's result as a number of marks."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": repr(self), "text/html": self._repr_html_()}, raw=True)


@dataclass(frozen=True, repr=False)
class Note(Printable):
    """Some of the book's own Markdown; it appears when it ends a cell."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text
