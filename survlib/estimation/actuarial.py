"""The actuarial estimate of a survival function, for exits known only by interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Values, of_time
from survlib.core.errors import DataError
from survlib.core.results import Result, counted
from survlib.lifetimes.rows import unbroken


@checks.labels_rows
def actuarial_survival(
    breaks: ArrayLike, deaths: ArrayLike, censored: ArrayLike, *, lives: float
) -> ActuarialSurvival:
    r"""Estimate survival from the numbers who died and were censored in each interval.

    A life censored in an interval counts as exposed for half of it, so with :math:`n_k` lives
    entering the interval, :math:`\hat q_k = d_k / (n_k - c_k / 2)`.

    Parameters
    ----------
    breaks
        The ends of the intervals, increasing; one more than there are intervals.
    deaths, censored
        The counts in each interval.
    lives
        The number under observation at the first break.

    Examples
    --------
    >>> round(actuarial_survival([0, 1, 2], [9, 7], [20, 2], lives=100).survival(2), 4)
    0.81
    """
    checks.aligned(deaths=deaths, censored=censored)
    ends = checks.rising(breaks, "breaks")
    died, left = unbroken(deaths, "deaths", low=0), unbroken(censored, "censored", low=0)
    if ends.size != died.size + 1:
        raise DataError(f"breaks needs {died.size + 1} values, one more than deaths has.")
    total = checks.number(lives, "lives", low=0, strict=True)
    remaining = total - np.cumsum(died + left)
    mend = "lives is the number present at the first break."
    checks.refuse(remaining < -1e-12 * total, "More lives have left than began", mend)
    return ActuarialSurvival(ends, np.maximum(remaining, 0) + died + left, died, left)


@dataclass(frozen=True, eq=False, repr=False)
class ActuarialSurvival(Result):
    """A survival curve from grouped data, as returned by `actuarial_survival`."""

    _breaks: Floats
    _entering: Floats
    _deaths: Floats
    _censored: Floats

    def table(self) -> pd.DataFrame:
        """Return a row for each interval, with survival to its end and Greenwood's error."""
        exposed = self._entering - self._censored / 2
        with np.errstate(invalid="ignore", divide="ignore"):
            q = self._deaths / exposed
            survival = np.where(np.cumsum(q == 1) > 0, 0, np.cumprod(1 - q))
            error = survival * np.sqrt(np.cumsum(q / (exposed - self._deaths)))
        counts = {"entering": self._entering, "deaths": self._deaths, "censored": self._censored}
        counts = {name: counted(values) for name, values in counts.items()}
        estimates = {"exposed": exposed, "q": q, "survival": survival, "std_error": error}
        ends = {"start": self._breaks[:-1], "end": self._breaks[1:]}
        return pd.DataFrame(ends | counts | estimates)

    @of_time
    def survival(self, t: ArrayLike) -> Values:
        """Estimate P(T > t), along straight lines between the breaks and NaN beyond them."""
        values = np.r_[1, self.table().survival]
        after = 0 if values[-1] == 0 else np.nan
        return checks.shaped(np.interp(checks.points(t, "t"), self._breaks, values, right=after))

    def _heading(self) -> str:
        return f"Actuarial estimate: {self._entering[0]:,.10g} lives"

    def plot(self, ax: style.Axes | None = None, *, label: str | None = None) -> style.Axes:
        """Draw the estimate at each break, joined by straight lines."""
        ax = style.survival_axes(ax)
        (line,) = ax.plot(self._breaks, self.survival(self._breaks), "o-")
        style.name_line(ax, line, label)
        return ax
