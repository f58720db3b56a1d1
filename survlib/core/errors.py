"""The errors and the warning that survlib raises."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

ROWS_SHOWN = 3


@dataclass(eq=False, repr=False)
class DataError(ValueError):
    """The input cannot be used. The message is made from these attributes."""

    problem: str = ""
    """What is wrong."""
    remedy: str = ""
    """What to do about it, if ``problem`` does not say."""
    argument: str | None = None
    """The argument or column at fault, if a check of that one alone found the fault."""
    rows: Any = ()
    """The positions of all the rows at fault, counted from 0."""
    among: int = 0
    """How many rows were checked."""
    values: Sequence[Any] = ()
    """What the first few of those rows hold."""
    labels: Sequence[Any] = ()
    """The index labels of the first few, if they came from pandas."""
    missing: bool = False
    """Whether the fault is a missing value."""

    def __post_init__(self) -> None:
        self.args = (f"{self.problem}{self._where()} {self.remedy}".rstrip(),)

    def _where(self) -> str:
        if not len(self.rows):
            return ""
        first, plural = [int(row) for row in self.rows[:ROWS_SHOWN]], "s" * (len(self.rows) > 1)
        shown = [f"{row} ({short(value)})" for row, value in zip(first, self.values)]
        where = f"row{plural} {', '.join(shown or map(str, first))}"
        if len(self.rows) > ROWS_SHOWN:
            where += f" and {len(self.rows) - ROWS_SHOWN:,} more"
        if self.labels and list(map(short, self.labels)) != list(map(short, first)):
            where += f" (index label{plural} {', '.join(map(short, self.labels))})"
        return f" in {where}, counting from 0."

    def labelled(self, index: Any) -> DataError:
        """Return this error with the labels of its rows, if ``index`` has one for every row."""
        if index is None or self.labels or len(index) != self.among:
            return self
        return replace(self, labels=list(index[self.rows[:ROWS_SHOWN]]))


class FitError(RuntimeError):
    """The data are valid, but the fit has no finite answer. The message names the cause."""

    def __init__(self, *args: object, parameters: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self.parameters = tuple(parameters)
        """The names of the parameters that have no estimate, where these are known."""


class DataWarning(UserWarning):
    """The result follows from the data, but is unlikely to mean what you want it to."""


def short(value: object) -> str:
    """Write a value briefly, for a message."""
    if isinstance(value, np.number | np.str_) and not isinstance(value, np.timedelta64):
        value = value.item()
    return f"{value:.10g}" if isinstance(value, float) else repr(value)[:40]


def warn(message: str) -> None:
    """Give a `DataWarning` that points at the user's own line, however deep the call has gone."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("survlib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)
