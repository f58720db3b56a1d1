"""The base of every result: a heading and a table that print as text and in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from survlib.core import spellings
from survlib.core.checks import Floats
from survlib.core.labels import relabelled

_MAX_ROWS = 30


def figure(value: float, large: float = 1000) -> str:
    """Write a number with four decimals, one from ``large`` up, or four figures if extreme."""
    if np.isnan(value):
        return "–"
    if value != 0 and not 0.01 <= abs(value) < 1e12:
        return f"{value:.4g}"
    return f"{value:,.1f}" if abs(value) >= large else f"{value + 0.0:.4f}"


def counted(values: Any) -> Any:
    """Return counts as integers for a table, unless weights have made them fractional."""
    is_whole = ((values == np.round(values)) & (np.abs(values) < 2**53)).all()
    return values.astype(np.int64) if is_whole else values


def left_out(count: int) -> str:
    """Say how many incomplete rows were dropped."""
    return f"{count:,} incomplete {'row was' if count == 1 else 'rows were'} left out"


def _written(values: pd.Series, decimals: Mapping[str, int]) -> pd.Series:
    if values.dtype.kind != "f":
        return values.map("{:,}".format) if values.dtype.kind == "i" else values
    finite = values[np.isfinite(values)]
    is_whole = (finite == finite.round()).all() and (finite.abs() < 1e12).all()
    places = 0 if is_whole else decimals.get(str(values.name))
    if places is not None:
        return values.map(lambda v: "–" if np.isnan(v) else f"{v + 0.0:,.{places}f}")
    # 958.8 sits better than 958.8142 under 1,210.2.
    large = 100 if (finite.abs() >= 1000).any() or (finite.abs() >= 100).all() else 1000
    return values.map(lambda v: figure(v, large))


def _readable(table: pd.DataFrame, decimals: Mapping[str, int]) -> pd.DataFrame:
    if len(table) > _MAX_ROWS:  # only the two ends are shown, so only they need writing
        table = table.iloc[np.r_[: _MAX_ROWS // 2 + 1, -_MAX_ROWS // 2 : 0]]
    written = table.apply(_written, decimals=decimals) if len(table) else table
    if written.index.dtype.kind == "f":
        written = written.rename(index=lambda v: f"{v:.8g}")
    return written.rename(columns=lambda name: str(name).replace("_", " "))


class Result(ABC):
    """What a survlib function returns. It never changes, and prints as a heading and a table."""

    dropped = 0
    """The number of incomplete rows that were left out, at your request."""
    reading = ""
    """For a table from `read_life_table`, an account of what was read and how."""

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """Return the result as a DataFrame, at full precision."""

    @abstractmethod
    def _heading(self) -> str:
        """Return the lines printed above the table; the first is its title."""

    def _decimals(self) -> Mapping[str, int]:
        """Return the decimals for any columns that should keep to one number of them."""
        return {}

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            if own := spellings.ours(name, spellings.ATTRIBUTES, dir(self)):
                raise AttributeError(f"{type(self).__name__} has no .{name}. Write .{own} instead.")
            return object.__getattribute__(self, name)

    def _shown(self) -> pd.DataFrame:
        """Return as much of the table as is worth printing."""
        return self.table()

    def _layout(self) -> tuple[pd.DataFrame, dict[str, Any]]:
        table = self._shown()
        numbered = isinstance(table.index, pd.RangeIndex) and table.index.name is None
        rows = 12 if len(table) > _MAX_ROWS else None
        return _readable(table, self._decimals()), {"index": not numbered, "max_rows": rows}

    def _full_heading(self) -> str:
        dropped = left_out(self.dropped) if self.dropped else ""
        return "\n".join(filter(None, [self._heading(), dropped, self.reading]))

    def __repr__(self) -> str:
        table, options = self._layout()
        return self._full_heading() + ("\n" + table.to_string(**options) if len(table) else "")

    def _repr_html_(self) -> str:
        table, options = self._layout()
        title, *notes = escape(self._full_heading()).split("\n")
        heading = "<br>".join([f"<strong>{title}</strong>", *notes])
        for column in {"statistic", "df"} & set(table.columns):  # 9 signs, not 9.0000
            table[column] = table[column].astype(str).str.removesuffix(".0000")
        body = relabelled(table.to_html(border=0, **options)) if len(table) else ""
        return f'<div class="result tex2jax_ignore mathjax_ignore"><p>{heading}</p>{body}</div>'


@dataclass(frozen=True, eq=False, repr=False)
class HypothesisTest(Result):
    """The outcome of a test."""

    name: str
    """The test, and what it tests."""
    statistic: float
    """The test statistic."""
    df: float
    """Its degrees of freedom; NaN for a test that has none."""
    pvalue: float
    """The chance, if the null hypothesis holds, of a statistic at least this extreme."""

    def table(self) -> pd.DataFrame:
        """Return one row: ``statistic``, ``df`` and ``pvalue``."""
        return pd.DataFrame([{"statistic": self.statistic, "df": self.df, "pvalue": self.pvalue}])

    def _heading(self) -> str:
        return self.name


def poisson_limits(count: Floats, level: float) -> tuple[Floats, Floats]:
    """Return Garwood's exact confidence limits for the mean of a Poisson count."""
    tail = (1 - level) / 2
    lower = np.where(count > 0, scipy.special.gammaincinv(count, tail), 0)
    return lower, scipy.special.gammainccinv(count + 1, tail)


def chi_square_test(name: str, statistic: float, df: float) -> HypothesisTest:
    """Refer a statistic to the upper tail of the chi-squared distribution."""
    statistic = max(float(statistic), 0.0)
    return HypothesisTest(name, statistic, df, float(scipy.special.chdtrc(df, statistic)))
