"""Calendar dates: reading them without guessing, and turning them into exact ages."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survlib.core import checks
from survlib.core.checks import Flags, Floats, Values
from survlib.core.errors import DataError
from survlib.lifetimes.model import OLDEST

Days: TypeAlias = NDArray[np.datetime64]

DAY = np.timedelta64(1, "D")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?")
_MEND = (
    "Give datetimes, date objects or text such as '2020-04-03'. Numbers, and text such as "
    "03/04/2020, can mean more than one day: read the file with sl.read_table, or state the "
    "order, as in pd.to_datetime(column, format='%d/%m/%Y')."
)


def _day(value: object) -> np.datetime64 | None:
    """Read one date. Blank text is a missing date, and anything doubtful is None."""
    if isinstance(value, str):
        text = value.strip()
        if not text:
            return np.datetime64("NaT", "D")
        with suppress(ValueError):
            value = datetime.datetime.fromisoformat(text) if _ISO.fullmatch(text) else None
    if isinstance(value, datetime.datetime):
        value = value.date()
    if isinstance(value, datetime.date):
        return np.datetime64(value, "D")
    if isinstance(value, np.datetime64) and not _is_longer_than_a_day(value.dtype):
        day: np.datetime64 = value.astype("datetime64[D]")
        return day
    return None


def _is_longer_than_a_day(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "M" and np.datetime_data(dtype)[0] in ("Y", "M", "W")


def date_column(values: Any, name: str, *, missing: bool = False) -> Days:
    """Return a column of dates as whole days, each by its own clock if it has a time zone."""
    if np.ndim(values) != 1:
        raise DataError(f"{name} must be one column, but has shape {np.shape(values)}. Select one.")
    if isinstance(values, np.ndarray) and _is_longer_than_a_day(values.dtype):
        values = list(values)
    # Left to itself, pandas would turn a month into its first day.
    column = pd.Series(values, dtype=object if isinstance(values, list | tuple) else None)
    if column.empty:
        raise DataError(f"{name} is empty. Check the filter that produced it.")
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_localize(None)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        days: Days = column.to_numpy().astype("datetime64[D]")
    else:
        # A large file repeats its dates, so each is read once. A missing one has the code -1.
        codes, distinct = pd.factorize(column)
        if any(getattr(x, "tzinfo", None) or isinstance(x, np.datetime64) for x in distinct):
            # These can be equal and yet differ in their day, as one instant does in two zones.
            codes, distinct = np.where(codes < 0, -1, np.cumsum(codes >= 0) - 1), column[codes >= 0]
        read = [*map(_day, distinct.tolist()), np.datetime64("NaT", "D")]
        unread = np.array([day is None for day in read])[codes]
        checks.refuse(unread, f"{name} is not a date", _MEND, column if unread.any() else None)
        days = np.array(read, dtype="datetime64[D]")[codes]
    if not missing:
        checks.refuse_missing(np.isnat(days), name, values)
    return days


def one_date(value: object, name: str) -> np.datetime64:
    """Return a single date."""
    day = None if value is pd.NaT else _day(value)
    if day is None or np.isnat(day):
        raise DataError(f"{name} must be one date, such as '2020-04-03', not {value!r}.")
    return day


def anniversaries(day: Any) -> Callable[[Any], Days]:
    """Return the function that gives the same day of the year, any number of years on."""
    month = day.astype("datetime64[M]")
    into_month = day - month
    # 28 days after 1 February is 29 February in a leap year, and 1 March in any other.
    return lambda years: (month + 12 * years).astype("datetime64[D]") + into_month


def years_between(birth: Any, day: Any) -> Floats:
    """Return the birthdays passed, plus the share gone of the days from the last to the next."""
    birthday = anniversaries(birth)
    nearest = np.rint((day - birth) / DAY / 365.2425).astype(np.int64)
    near = birthday(nearest)
    is_to_come = day < near
    other = birthday(np.where(is_to_come, nearest - 1, nearest + 1))
    last = np.minimum(near, other)
    return np.asarray(nearest - is_to_come + (day - last) / np.abs(other - near))


def calendar_time(day: Any) -> Floats:
    """Return dates as years with a fraction: 1 January 2020 is 2020.0."""
    return 1970 + years_between(np.datetime64("1970-01-01"), day)


def dated_lives(
    birth: Any, entry: Any, exit: Any, event: Any, start: object, end: object
) -> tuple[Days, Days, Days, Flags, Flags]:
    """Check dated lives, and cut them to the study.

    Return each birth, first day exposed, first day not exposed, whether that is a death in the
    study, and whether the life adds anything to the study.
    """
    checks.aligned(birth=birth, entry=entry, exit=exit, event=event)
    born, first = date_column(birth, "birth"), date_column(entry, "entry")
    last, died = date_column(exit, "exit", missing=True), checks.indicator(event, "event")
    mend = "Correct or drop those rows. The order is birth, entry, exit."
    checks.refuse(first < born, "entry is before birth", mend)
    checks.refuse(last < first, "exit is before entry", mend)
    in_force = np.isnat(last)
    checks.refuse(in_force & died, "A death has no exit date", "Give the date of death as exit.")
    if end is None:
        mend = "A missing exit means still in force: give the last day of the study as end."
        checks.refuse(in_force, "exit is missing", mend)
    else:
        after = one_date(end, "end") + DAY
        died, last = died & (last < after), np.fmin(last, after)
    if start is not None:
        opening = one_date(start, "start")
        if end is not None and opening >= after:
            raise DataError(f"start ({opening}) is after end ({after - DAY}). Swap them.")
        died, first = died & (last >= opening), np.maximum(first, opening)
    inside = died | (first < last)
    mend = "Look for a stand-in date such as 9999-12-31; if it means still in force, give end."
    too_old = inside & ((last - born) / DAY > 365.25 * OLDEST)
    checks.refuse(too_old, f"The age at exit is above {OLDEST}", mend)
    return born, first, last, died, inside


def exact_age(birth: Any, date: Any) -> Values:
    """Return the exact age in years at the start of a day.

    It is the age last birthday, plus the days since that birthday divided by the 365 or 366 from
    it to the next. So it is a whole number on every birthday, which days / 365.25 is not. A
    29 February birthday falls on 1 March in common years.

    Parameters
    ----------
    birth, date
        One date or a column of them: datetimes, date objects or ISO text.

    Examples
    --------
    >>> exact_age("1960-02-29", ["2020-02-29", "2020-08-30", "2021-03-01"]).tolist()
    [60.0, 60.5, 61.0]
    """
    given = {"birth": birth, "date": date}
    columns = {name: x for name, x in given.items() if pd.api.types.is_list_like(x)}
    checks.aligned(**columns)
    born, day = ((date_column if k in columns else one_date)(x, k) for k, x in given.items())
    checks.refuse(np.less(day, born), "date is before birth", "Give the date of birth first.")
    return checks.shaped(years_between(born, day))
