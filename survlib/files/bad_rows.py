"""The one way past rows that cannot be read: refuse them, or on request leave them out."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError

_Read = TypeVar("_Read")
_MAX_LISTED = 20


class RowError(DataError):
    """Some rows cannot be read, though the rest can. ``reason`` says what is wrong with them."""

    def __init__(self, message: str, labels: Collection[Any] = (), reason: str = "") -> None:
        super().__init__(message)
        self.labels, self.reason = list(labels), reason


class BadRows:
    """The user's choice for rows that cannot be read, and the record of those left out."""

    def __init__(self, missing: str = "refuse") -> None:
        self.drop = checks.option(missing, "missing", ("refuse", "drop")) == "drop"
        self.labels: list[Any] = []
        self.account: list[str] = []
        self._every_row: Any = None

    def leave_out(self, error: RowError) -> None:
        """Record the rows at fault, or else refuse them with the offer to leave them out."""
        if not self.drop:
            offer = f'{error} Or pass missing="drop" to leave out such rows.'
            raise RowError(offer, error.labels, error.reason) from None
        self.labels += error.labels
        listed, more = error.labels[:_MAX_LISTED], len(error.labels) - _MAX_LISTED
        rows = ", ".join(map(str, listed)) + (f" and {more:,} more" if more > 0 else "")
        self.account.append(f"Left out {'rows' if listed[1:] else 'row'} {rows}: {error.reason}")

    def past(self, read: Callable[[pd.DataFrame], _Read], cells: pd.DataFrame) -> _Read:
        """Return what ``read`` makes of the cells, once the rows that it refuses have gone."""
        self._every_row = cells.index if self._every_row is None else self._every_row
        while True:
            try:
                return read(cells)
            except RowError as error:
                if len(error.labels) == len(cells):
                    raise  # the fault is not in particular rows
                self.leave_out(error)
                cells = cells.drop(error.labels)

    def lie_between(self, rows: pd.Index) -> checks.Flags:
        """Say whether anything was left out between each of these rows and the next."""
        so_far = pd.Series(self._every_row.isin(self.labels), self._every_row).cumsum()
        return np.asarray(np.diff(so_far.loc[rows]) != 0)


def are_few(bad: checks.Flags | pd.Series) -> bool:
    """Say whether impossible values are slips. Many of them show a misunderstood column."""
    return bool(bad.sum() <= max(1, len(bad) / 20))
