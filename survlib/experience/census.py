"""The census approximation: central exposure from head counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.experience.age_definitions import AGE_SHIFTS
from survlib.experience.dates import calendar_time, one_date
from survlib.experience.surfaces import require_yearly, surface


def _moment(value: object, name: str) -> float:
    if isinstance(value, checks.NUMBER):
        return checks.number(value, name)
    return float(calendar_time(one_date(value, f"{name}, if it is not a number of years,")))


def census_exposure(
    counts: pd.DataFrame,
    *,
    census_age: str = "last",
    death_age: str | None = None,
    between: Sequence[Any] | None = None,
) -> pd.Series:
    r"""Approximate the central exposure at each age from counts of the lives on census dates.

    The count :math:`P_x(t)` is taken to be linear between censuses, so that each gap adds
    :math:`\frac12 (t_{k+1} - t_k) (P_x(t_k) + P_x(t_{k+1}))`.

    Parameters
    ----------
    counts
        A row for each age, and a column for each census, headed by its time in years (2020.5)
        or its date. A date means the start of that day.
    census_age
        Whether the counts are by age ``"last"``, ``"nearest"`` or ``"next"`` birthday.
    death_age
        How the deaths are classified, if differently: one of the same three, or ``"calendar"``
        for year of death less year of birth. The counts are converted to match, taking half of
        each of two ages where necessary.
    between
        The two times or dates at which the study opens and closes, if not the first and last
        censuses. It must lie within them. For ``"calendar"`` both must be 1 January.

    Returns
    -------
    pandas.Series
        Years of exposure, by the age of the deaths. An age that would need a count from outside
        the table has no row. The Series remembers its definition of age; ``"calendar"`` counts
        as ``"nearest"``, whose rates are for the same exact ages.

    Examples
    --------
    >>> counts = pd.DataFrame({2020: [100, 80], 2021: [120, 90]}, index=[60, 61])
    >>> census_exposure(counts).to_dict()
    {60: 110.0, 61: 85.0}
    >>> census_exposure(counts, death_age="nearest").to_dict()
    {61: 97.5}
    """
    shift = AGE_SHIFTS[checks.option(census_age, "census_age", AGE_SHIFTS)]
    wanted = census_age if death_age is None else death_age
    checks.option(wanted, "death_age", [*AGE_SHIFTS, "calendar"])
    if isinstance(counts, pd.DataFrame) and counts.columns.nlevels == 1:
        counts = counts.set_axis([_moment(t, "Each heading of counts") for t in counts], axis=1)
    counts = surface(counts, "counts")
    require_yearly(counts.index, "The ages of counts")
    times = counts.columns.to_numpy(float)
    if times.size < 2:
        raise DataError("counts needs two censuses or more, a column for each.")
    if between is not None and np.shape(np.asarray(between, object)) != (2,):
        raise DataError(f"between must be two times, such as (2020, 2023), not {between!r}.")
    start, end = times[[0, -1]] if between is None else (_moment(t, "between") for t in between)
    if not times[0] <= start < end <= times[-1]:
        raise DataError(
            f"between must run forwards, within the censuses ({times[0]:g} to {times[-1]:g}). "
            "To go beyond them, add a column with your own estimate of the counts."
        )
    line = scipy.interpolate.make_interp_spline(times, counts.to_numpy(), k=1, axis=1)

    def lives(at: Any, definition: str) -> pd.DataFrame:
        """Return the counts at some times, under another definition of age."""
        known, move = pd.DataFrame(line(at), counts.index), AGE_SHIFTS[definition] - shift
        below, above = (known.set_axis(known.index + int(f(move))) for f in (np.floor, np.ceil))
        return (below + above) / 2

    if wanted == "calendar":
        if start % 1 or end % 1:
            raise DataError("death_age='calendar' needs whole calendar years. Give between.")
        # Those who reach x in a year open it aged x next birthday, and close it aged x last.
        years = np.arange(start, end)
        areas = (lives(years, "next") + lives(years + 1, "last")) / 2
    else:
        at = np.unique(np.clip(times, start, end))
        areas = (lives(at[:-1], wanted) + lives(at[1:], wanted)) / 2 * np.diff(at)
    central = areas.dropna().sum(axis=1).loc[0:]
    if central.empty:
        raise DataError("counts has too few ages to convert to death_age. Add their neighbours.")
    central.attrs["age"] = "nearest" if wanted == "calendar" else wanted
    return central.rename("central")
