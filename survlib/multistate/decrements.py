"""Multiple-decrement tables, with their dependent and independent rates."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError
from survlib.core.results import Result
from survlib.lifetimes.rows import unbroken

ASSUMPTIONS = ("constant", "uniform")


def _rates(table: pd.DataFrame, name: str, high: float) -> Floats:
    if not isinstance(table, pd.DataFrame) or table.empty or not table.columns.is_unique:
        raise DataError(
            f"{name} must be a DataFrame with a row for each age and a column for each cause."
        )
    if any(str(cause).lower() == "age" for cause in table):
        raise DataError(f"Every column of {name} is a cause. Move the ages out by set_index.")
    ages = checks.column(table.index, f"The index of {name}", low=0)
    checks.refuse(
        np.diff(ages, prepend=ages[0] - 1) != 1,
        "The ages do not rise by 1",
        "Index the rows by age.",
        ages,
    )
    return np.column_stack([unbroken(table[c], f"{name}[{c!r}]", low=0, high=high) for c in table])


def _shares(parts: Floats) -> Floats:
    total = parts.sum(axis=1, keepdims=True)
    return np.asarray(parts / np.where(total > 0, total, 1), dtype=float)


def _unopposed(independent: Floats) -> Floats:
    """Average over the year the chance of escaping the other causes, if each acts uniformly."""
    causes = independent.shape[1]
    nodes, weights = np.polynomial.legendre.leggauss(causes)  # exact for this polynomial
    alive = 1 - independent[:, :, None] * (nodes + 1) / 2
    return np.asarray((alive.prod(axis=1, keepdims=True) / alive) @ weights / 2, dtype=float)


@dataclass(frozen=True, eq=False, repr=False)
class DecrementTable(Result):
    r"""A life table with several ways of leaving.

    A *dependent* rate is the chance of leaving by one cause within the year, while all act. An
    *independent* rate is the chance if that cause's force acted alone. Each method of building
    a table takes a DataFrame with a row for each age and a column for each cause.

    Passing from one kind of rate to the other needs an ``assumption``. With ``"constant"`` the
    forces keep their ratios through the year, as they also do if exits are uniform in the
    multiple-decrement table. With ``"uniform"`` each cause would be uniform if it acted alone.

    Examples
    --------
    >>> alone = pd.DataFrame({"death": [0.1], "lapse": [0.2]}, index=[60])
    >>> DecrementTable.from_independent(alone, assumption="uniform").dependent.round(4)
         death  lapse
    age
    60    0.09   0.19
    """

    _ages: pd.Index
    _causes: list[Any]
    _dependent: Floats
    _independent: Floats
    assumption: str
    """How the causes act within each year."""

    @classmethod
    def _build(
        cls, like: pd.DataFrame, dependent: Floats, independent: Floats, assumption: str
    ) -> DecrementTable:
        return cls(like.index.rename("age"), list(like.columns), dependent, independent, assumption)

    @classmethod
    def from_forces(cls, forces: pd.DataFrame) -> DecrementTable:
        """Build the table from each cause's force, taken as constant within each year."""
        mu = _rates(forces, "forces", np.inf)
        leaving = -np.expm1(-mu.sum(axis=1, keepdims=True))
        return cls._build(forces, _shares(mu) * leaving, -np.expm1(-mu), "constant")

    @classmethod
    @checks.labels_rows
    def from_independent(cls, q: pd.DataFrame, *, assumption: str = "constant") -> DecrementTable:
        """Build the table from each cause's rate when acting alone."""
        alone = _rates(q, "q", 1)
        if checks.option(assumption, "assumption", ASSUMPTIONS) == "uniform":
            return cls._build(q, alone * _unopposed(alone), alone, assumption)
        mend = 'Pass assumption="uniform".'
        checks.refuse((alone == 1).any(axis=1), "A rate of 1 has no finite force", mend)
        return cls.from_forces(pd.DataFrame(-np.log1p(-alone), q.index, q.columns))

    @classmethod
    @checks.labels_rows
    def from_dependent(cls, q: pd.DataFrame, *, assumption: str = "constant") -> DecrementTable:
        """Build the table from the rates seen when all the causes act together."""
        together = _rates(q, "q", 1)
        total = together.sum(axis=1, keepdims=True)
        mend = "Use from_independent for rates that act alone."
        checks.refuse(total > 1 + 1e-12, "The rates add up to more than 1", mend, total)
        if checks.option(assumption, "assumption", ASSUMPTIONS) == "constant":
            with np.errstate(divide="ignore", invalid="ignore"):
                alone = np.where(
                    together > 0, -np.expm1(_shares(together) * np.log1p(-total.clip(max=1))), 0
                )
            return cls._build(q, together, alone, assumption)
        alone = together
        for _ in range(100_000):  # this rises steadily to the answer
            alone, last = np.minimum(together / _unopposed(alone), 1), alone
            if np.allclose(alone, last, rtol=1e-14, atol=0):
                return cls._build(q, together, alone, assumption)
        raise DataError(
            'Rates that add up to 1 leave the answer unsettled. Use assumption="constant".'
        )

    @property
    def dependent(self) -> pd.DataFrame:
        """The chance of leaving by each cause within each year, while all act."""
        return pd.DataFrame(self._dependent, self._ages, self._causes, copy=True)

    @property
    def independent(self) -> pd.DataFrame:
        """The chance of leaving by each cause within each year, if its force acted alone."""
        return pd.DataFrame(self._independent, self._ages, self._causes, copy=True)

    def _place(self, cause: Hashable) -> int:
        return checks.place(cause, "cause", self._causes)

    def without(self, cause: Hashable) -> DecrementTable:
        """Return the table with one cause removed and the other forces unchanged."""
        rest = self.independent.drop(columns=[self._causes[self._place(cause)]])
        if rest.empty:
            raise DataError(f"{cause!r} is the only cause, so removing it leaves no table.")
        if self.assumption == "uniform":
            return self.from_independent(rest, assumption="uniform")
        # The other forces keep their ratios, even in a year that nobody survives.
        alone, others = rest.to_numpy(), np.delete(self._dependent, self._place(cause), axis=1)
        with np.errstate(divide="ignore"):
            leaving = -np.expm1(np.log1p(-alone).sum(axis=1, keepdims=True))
        return self._build(rest, _shares(others) * leaving, alone, "constant")

    def _staying(self, rows: slice) -> Floats:
        return np.cumprod(np.append(1, np.maximum(1 - self._dependent[rows].sum(axis=1), 0)))

    def probability(self, cause: Hashable, age: float, term: int = 1) -> float:
        """Return the chance that a life aged ``age`` leaves by ``cause`` within ``term`` years."""
        since = checks.number(age, "age") - self._ages[0]
        first = checks.whole(since, "age less the first age", high=len(self._ages) - 1)
        years = checks.whole(term, "term, to stay in the table,", high=len(self._ages) - first)
        rows = slice(first, first + years)
        return float(self._staying(rows)[:-1] @ self._dependent[rows, self._place(cause)])

    def table(self, radix: float = 100_000) -> pd.DataFrame:
        """Return the ``lives`` starting each age, and the number leaving by each cause."""
        lives = checks.number(radix, "radix", low=0, strict=True) * self._staying(slice(None))[:-1]
        table = self.dependent.mul(lives, axis=0)
        table.insert(0, "lives", lives, allow_duplicates=True)
        return table

    def _heading(self) -> str:
        return f"Multiple-decrement table with {len(self._causes)} causes"
