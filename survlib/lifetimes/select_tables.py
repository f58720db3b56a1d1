"""Select tables, in which mortality depends on the time since selection as well as on age."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError
from survlib.core.results import Result
from survlib.lifetimes.life_tables import LifeTable, from_forces, intervals_of
from survlib.lifetimes.rows import unbroken


def _by_age(table: object, name: str) -> tuple[Floats, list[Any]]:
    """Return a table's ages at selection in order, and the row for each."""
    if isinstance(table, pd.DataFrame):
        has_durations = table.columns.dtype.kind in "iu"
        frame = table.sort_index(axis=1) if has_durations else table
        keys, rows = list(frame.index), list(frame.to_numpy())
    elif isinstance(table, Mapping | pd.Series):
        keys, rows = list(table.keys()), [row for _, row in table.items()]
    else:
        raise DataError(f"{name} must be a DataFrame or dictionary, by age at selection.")
    ages = checks.column(keys, f"The age in {name}", low=0)
    checks.refuse(pd.Index(ages).duplicated(), f"{name} repeats an age", "Keep one.", ages)
    return np.sort(ages), [rows[i] for i in np.argsort(ages)]


def _row(values: ArrayLike, age: float) -> Floats:
    """Check one age's select rates, leaving off any blanks at the end."""
    cells = np.atleast_1d(np.asarray(values, dtype=object))
    blank = np.logical_and.accumulate(pd.isna(cells.ravel())[::-1]).sum()
    return unbroken(cells[: len(cells) - blank], f"select_q at age {age:g}", low=0, high=1)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class SelectTable(Result):
    r"""Rates for the first years after selection, and an ultimate table for the rest of life.

    Parameters
    ----------
    select_q
        A DataFrame indexed by the age at selection :math:`x`, whose columns in order are
        :math:`q_{[x]}, q_{[x]+1}, \dots`; or a dictionary from each age to such a row. Each row
        follows one life, so a table laid out by *attained* age must be rearranged first. A row
        that ends in blanks joins the ultimate table early. Columns labelled by whole numbers are
        taken in the order of those numbers.
    ultimate
        The `LifeTable` after the select period. Its ``fractional`` applies throughout.

    Examples
    --------
    >>> ultimate = LifeTable.from_q([60, 61, 62], [0.1, 0.2, 0.3])
    >>> table = SelectTable({60: [0.05], 61: [0.1]}, ultimate)
    >>> round(table.select(60).p(60, 2), 6)
    0.76
    """

    _rows: dict[float, Floats]
    ultimate: LifeTable
    """The table that a life follows once selection has worn off."""

    def __init__(
        self, select_q: pd.DataFrame | Mapping[float, ArrayLike], ultimate: LifeTable
    ) -> None:
        if not isinstance(ultimate, LifeTable):
            raise DataError("ultimate must be a LifeTable. For a law, use LifeTable.from_model.")
        ages, values = _by_age(select_q, "select_q")
        rows = {age: _row(row, age) for age, row in zip(ages.tolist(), values)}
        for age, q in rows.items():
            if age + q.size < ultimate.first_age:
                raise DataError(
                    f"A life selected at {age:g} needs the ultimate table from {age + q.size:g}, "
                    f"but it starts at {ultimate.first_age:g}. Index select_q by age at selection."
                )
        object.__setattr__(self, "_rows", rows)
        object.__setattr__(self, "ultimate", ultimate)

    @classmethod
    def from_l(
        cls,
        l: pd.DataFrame | Mapping[float, ArrayLike],  # noqa: E741
        *,
        fractional: str = "uniform",
        tail: str | None = None,
    ) -> SelectTable:
        r"""Build a select table from its columns of survivors, as they are printed.

        ``l`` has a row for each age at selection :math:`x`. With a select period of 2 years its
        columns are :math:`l_{[x]}, l_{[x]+1}, l_{x+2}`: the last is the ultimate table. A row that
        is blank but for that column only extends the ultimate table. ``fractional`` and ``tail``
        are as for a `LifeTable`.

        >>> table = SelectTable.from_l({60: [980, 950, 900], 61: [890, 860, 800]})
        >>> round(table.select(60).q(61, 2), 6)  # 1 - 800 / 950
        0.157895
        """
        ages, rows = _by_age(l, "l")
        cells = [np.atleast_1d(np.asarray(row, dtype=object)) for row in rows]
        period = cells[0].size - 1
        if period < 1 or any(row.shape != (period + 1,) for row in cells):
            raise DataError("Each row of l must have the select columns and then the ultimate one.")
        last = unbroken([row[-1] for row in cells], "The last column of l", low=0)
        mend = "It must be the ultimate l: leave out any column of ages."
        checks.refuse(np.diff(last, prepend=last[0]) > 0, "The last column of l rises", mend, last)
        ultimate = LifeTable.from_l(ages + period, last, fractional=fractional, tail=tail)
        select_q = {}
        for age, row in zip(ages.tolist(), cells):
            if pd.isna(row[:-1]).all():
                continue
            alive = unbroken(row, f"l at age {age:g}", low=0)
            if (np.diff(alive) > 0).any() or not alive[:-1].all():
                raise DataError(
                    f"l at age {age:g} rises, or is 0, within the select period. Each row must "
                    "follow the lives selected at one age: leave out any column of ages."
                )
            select_q[age] = -np.diff(alive) / alive[:-1]
        return cls(select_q, ultimate)

    @property
    def period(self) -> int:
        """The length of the select period, in years."""
        return max(q.size for q in self._rows.values())

    def select(self, age: float) -> LifeTable:
        """Return the table of a life selected at ``age``. Ask it about attained ages.

        As in printed tables, its radix is chosen so that its l joins that of the ultimate table.
        """
        age = checks.number(age, "age")
        ultimate = self.ultimate
        if age not in self._rows:
            raise DataError(
                f"There are no select rates for age {age:g}. Choose an age at selection in the "
                f"table, from {min(self._rows):g} to {max(self._rows):g}, or use .ultimate."
            )
        q = self._rows[age]
        join = age + q.size
        edges = age + np.arange(q.size + 1)
        with np.errstate(divide="ignore"):
            forces = -np.log1p(-q)
        radix = ultimate.radix
        if join < ultimate.limiting_age and join <= ultimate.known_until and q.max() < 1:
            radix = ultimate.l(join) / np.prod(1 - q) or radix

        intervals = intervals_of(ultimate)
        later = intervals.edges[1:] > join
        if not later.any():
            return from_forces(edges, forces, radix, ultimate.fractional, ultimate.tail)
        ends = intervals.edges[1:][later]
        after = intervals.rates[later]
        if np.isfinite(ends[0]):  # the join may fall inside an abridged interval
            after[0] = ultimate.integrated_hazard(join, ends[0] - join) / (ends[0] - join)
        edges = np.append(edges, ends)
        table = from_forces(edges, np.append(forces, after), radix, ultimate.fractional, None)
        return replace(table, tail=ultimate.tail)

    def scaled(self, k: float) -> SelectTable:
        """Return the table of a rated life, in which each year's p is raised to the power ``k``.

        At whole ages it agrees with ``select(age).scaled(k)``. Between them it keeps this table's
        ``fractional`` assumption.
        """
        k = checks.number(k, "k", low=0, strict=True)
        old, intervals = self.ultimate, intervals_of(self.ultimate)
        ultimate = from_forces(
            intervals.edges, k * intervals.rates, old.radix, old.fractional, None
        )
        with np.errstate(divide="ignore"):
            rows = {age: -np.expm1(k * np.log1p(-q)) for age, q in self._rows.items()}
        return SelectTable(rows, replace(ultimate, tail=old.tail))

    def table(self) -> pd.DataFrame:
        """Return the select rates, by age at selection and whole years since."""
        rows = pd.DataFrame(map(pd.Series, self._rows.values()), list(self._rows))
        if all(age.is_integer() for age in self._rows):
            rows.index = rows.index.astype(int)
        return rows.rename_axis(index="age", columns="duration")

    def _heading(self) -> str:
        return f"Select table: q by age at selection, for a {self.period}-year select period"
