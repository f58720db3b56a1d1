"""Which of the three media the kernel is drawing for, and the display hook that follows it."""

import os
from abc import ABC, abstractmethod
from typing import Any

from survlib.core import checks
from survlib.teaching.consoles import Printable

VARIABLE = "SURVLIB_MEDIUM"


def medium() -> str:
    """Return ``"notebook"``, or the ``"page"`` or ``"print"`` that the book's build has set."""
    value = os.environ.get(VARIABLE, "notebook")
    return checks.option(value, VARIABLE, ("notebook", "page", "print"))


def marking() -> str:
    """Return ``"autograde"`` or ``"validate"`` while nbgrader is running a notebook, or else ""."""
    return os.environ.get("NBGRADER_EXECUTION", "")


class View(Printable, ABC):
    """Something that a cell ends with, shown in the form that suits the medium."""

    @abstractmethod
    def widget(self) -> Any:
        """Return live ipywidgets, for a running notebook."""

    @abstractmethod
    def html(self) -> str:
        """Return the markup that the book's script brings to life."""

    @abstractmethod
    def printed(self) -> str:
        """Return still MyST Markdown, for print."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if medium() == "page":
            return {"text/html": self.html()}
        if medium() == "print":
            return {"text/markdown": self.printed()}
        # ipywidgets 7 has no method that gives this.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget().model_id}
        # The plain text is what a stored notebook shows, and what nbval compares.
        return {"application/vnd.jupyter.widget-view+json": view, "text/plain": repr(self)}
