"""Exact exposed to risk: deaths and years lived at each age, from individual records."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from survlib.core import checks
from survlib.core.blocks import ROWS, blocks
from survlib.core.checks import Flags, Floats, Ints
from survlib.core.errors import DataError, warn
from survlib.core.named_columns import named_columns
from survlib.experience.age_definitions import AGE_SHIFTS
from survlib.experience.dates import Days, anniversaries, date_column, dated_lives, years_between
from survlib.lifetimes.model import OLDEST

_MAX_CELLS = 20_000_000
_MANY_DEATHS = 15
"""Where so many are expected, fewer than one study in a million sees none."""


def _groups(by: Any, size: int, taken: list[str]) -> tuple[Ints, pd.DataFrame]:
    """Number the groups in order. Return each life's number, and a row of labels for each."""
    group = np.zeros(size, np.intp)
    if by is None:
        return group, pd.DataFrame(index=[0])
    name = getattr(by, "name", None)
    columns = list(by.items()) if isinstance(by, pd.DataFrame) else [(name or "group", by)]
    names = [name for name, _ in columns]
    if len({*names, *taken}) < len(names) + len(taken):
        raise DataError(f"The names in by, {names}, repeat or clash with {taken}. Rename them.")
    found = pd.DataFrame(index=[0])
    for name, values in columns:
        codes, levels = checks.labels(values, "by" if len(names) == 1 else f"by[{name!r}]")
        group, pairs = pd.factorize(group * len(levels) + codes, sort=True)
        found = found.iloc[pairs // len(levels)].reset_index(drop=True)
        found[name] = pd.Index(levels, tupleize_cols=False)[pairs % len(levels)]
    return group, found


def _shares(
    entry: Floats, exit: Floats, died: Flags, amount: Floats | None, offset: Ints, cells: int
) -> list[Floats | Ints]:
    """Return some totals for each cell, which is an age plus its group's ``offset``.

    They are the deaths; the time from those deaths to the next birthday; the lives whose whole
    years begin less those whose whole years end; and the parts of a year lived. With amounts, the
    claims follow, and then the last two totals weighted by the amount and by its square.
    """
    # An age within rounding error of a birthday is that birthday.
    slack = checks.TIE_TOLERANCE * float(exit.mean())
    first = (entry + slack).astype(np.intp)
    last = np.maximum((exit + slack).astype(np.intp), first)
    crosses = last > first
    head, tail = np.minimum(exit, first + 1) - entry, exit - last
    head *= head > slack
    tail *= tail > slack
    first += offset
    last += offset
    dead = np.flatnonzero(died)
    totals = [np.bincount(last[dead], None, cells), np.bincount(last[dead], 1 - tail[dead], cells)]
    second, tail = first + crosses, np.where(crosses, tail, 0)

    def lived(weight: Floats | None) -> list[Floats | Ints]:
        heads, tails = (head, tail) if weight is None else (head * weight, tail * weight)
        return [
            np.bincount(second, weight, cells) - np.bincount(last, weight, cells),
            np.bincount(first, heads, cells) + np.bincount(last, tails, cells),
        ]

    if amount is None:
        return [*totals, *lived(None)]
    claims = np.bincount(last[dead], amount[dead], cells)
    return [*totals, *lived(None), claims, *lived(amount), *lived(amount**2)]


def _tally(
    entry: Floats, exit: Floats, died: Flags, group: Ints, amount: Floats | None = None
) -> pd.DataFrame:
    """Add up each life's first and last parts of a year, and the whole years in between."""
    groups, width = int(group.max(initial=0)) + 1, int(exit.max(initial=0)) + 3
    cells = groups * width
    if cells > _MAX_CELLS:
        raise DataError(
            f"The table would span {width - 2:,} ages in {groups:,} group{'s' * (groups > 1)}. "
            "Give ages in years, and fewer groups in by."
        )
    totals = np.zeros((4 if amount is None else 9, cells))
    for rows in blocks(exit.size, max(ROWS, cells)):
        sums = None if amount is None else amount[rows]
        totals += _shares(entry[rows], exit[rows], died[rows], sums, group[rows] * width, cells)
    deaths, after_death, opened, parts, *by_amounts = totals
    # Whole years begin after the first age and stop at the last, so a running sum counts them.
    whole = np.cumsum(opened)
    central = whole + parts
    columns = {"deaths": deaths.astype(int), "central": central, "initial": central + after_death}
    if by_amounts:
        columns["death_amounts"] = by_amounts[0]
        for name, row in (("central_amounts", 1), ("central_squares", 3)):
            # A running sum of amounts leaves rounding error, which must not pass for exposure.
            running = by_amounts[row].reshape(groups, width).cumsum(axis=1).ravel()
            columns[name] = np.where(whole > 0, running.clip(min=0), 0) + by_amounts[row + 1]
    used = np.flatnonzero(columns["initial"])
    kept = {name: values[used] for name, values in columns.items()}
    return pd.DataFrame({"group": used // width, "age": used % width, **kept})


def _indexed(cells: pd.DataFrame, labels: pd.DataFrame, keys: list[str], age: str) -> pd.DataFrame:
    cells = cells.sort_values(["group", *keys])
    levels = [labels[name].iloc[cells.group] for name in labels] + [cells[key] for key in keys]
    index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else pd.Index(levels[0])
    totals = cells.drop(columns=["group", "duration", "year", "age"], errors="ignore")
    totals.attrs["age"] = age  # which pandas passes on to its rows and columns
    return totals.set_axis(index)


def _band_starts(duration: ArrayLike | None) -> list[int]:
    """Check the breaks in duration, and return the year at which each band starts."""
    if duration is None:
        return [0]
    breaks = checks.column(duration, "duration", low=0, high=OLDEST)
    mend = "Give the breaks in whole years since entry, in order and once each, such as [1, 2, 5]."
    checks.refuse(breaks % 1 != 0, "duration is not a whole number", mend, breaks)
    checks.refuse(np.diff(breaks, prepend=-1) <= 0, "duration does not increase", mend, breaks)
    return sorted({0, *map(int, breaks)})


def _spells(
    born: Days, entered: Days, first: Days, last: Days, starts: list[int]
) -> list[NDArray[Any]]:
    """Cut the days from ``first`` to ``last`` into a spell in each band of duration.

    Return each spell's life and band, its opening and closing days, the exact ages on those days,
    and whether it is that life's last. An anniversary of entry belongs to the band that it opens.
    """
    which, entries = pd.factorize(entered)  # many lives share a date
    opens, age, spells = first.copy(), years_between(born, first), []
    for band, end in enumerate([*starts[1:], OLDEST + 1]):
        anniversary = anniversaries(entries)(end)[which]
        life = np.flatnonzero((opens < anniversary) & (opens <= last))
        closes = np.minimum(last, anniversary)[life]
        older = years_between(born[life], closes)
        is_last = closes < anniversary[life]
        spells.append(
            [life, np.full(life.size, band), opens[life], closes, age[life], older, is_last]
        )
        opens[life], age[life] = anniversary[life], older
    return [np.concatenate(column) for column in zip(*spells)]


def _warn_if_deaths_begin_late(born: Days, first: Days, last: Days, died: Flags) -> None:
    """Warn if the study opens with years that have no deaths, but should have had many."""
    if not died.any():
        return
    opening, first_death = first.min(), last[died].min()
    if first_death - opening <= np.timedelta64(366, "D"):  # some files date deaths only by year
        return
    entry, group = years_between(born, first), np.zeros(born.size, np.intp)
    whole, early = (
        _tally(entry, years_between(born, until), died, group).set_index("age")
        for until in (last, np.clip(first_death, first, last))
    )
    # We compare age by age, since a young cohort may well go for years without a death.
    expected = (early.central * whole.deaths / whole.central).sum()
    if expected > _MANY_DEATHS:
        warn(
            f"The exposure begins on {opening}, but nobody dies until {first_death}, though the "
            f"study's own rates imply about {expected:,.0f} deaths by then. If the file leaves out "
            "lives that had already gone, the rates will be too low. Give as start the first day "
            "from which every death is recorded."
        )


@named_columns
def exposure(
    entry: ArrayLike,
    exit: ArrayLike,
    event: ArrayLike,
    *,
    age: str = "last",
    by: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> pd.DataFrame:
    r"""Tabulate deaths and exposed to risk by age, from exact ages at entry and exit.

    Age x is :math:`[x, x + 1)`. A life seen from age a to age b adds
    :math:`\max(0, \min(b, x + 1) - \max(a, x))` to the central exposure at x. The initial
    exposure also runs on from each death to the end of its year of age.

    A death at exactly x counts at age x; R's ``pyears`` puts it at x - 1. A death at the moment
    of entry is counted, with no central exposure.

    Parameters
    ----------
    entry, exit
        Exact ages in years.
    event
        1 or True if the exit was a death.
    age
        The definition of age for the table, as in `exposure_from_dates`.
    by
        A column of labels, or a DataFrame of several, to tabulate separately.
    data, missing
        As for `kaplan_meier`. A warning says how many rows were left out.

    Returns
    -------
    pandas.DataFrame
        ``deaths``, ``central`` and ``initial``, indexed by any groups and then ``age``. Only
        ages with exposure or a death have a row. Tables of separate lives add up:
        ``first.add(second, fill_value=0)``.

    Examples
    --------
    >>> exposure([60.5, 61.0], [62.25, 61.5], [1, 0])
         deaths  central  initial
    age
    60        0     0.50      0.5
    61        0     1.50      1.5
    62        1     0.25      1.0
    """
    shift = AGE_SHIFTS[checks.option(age, "age", AGE_SHIFTS)]
    checks.aligned(entry=entry, exit=exit, event=event, by=by)
    first, last = checks.column(entry, "entry", low=0), checks.column(exit, "exit", low=0)
    mend = "exit is the age at exit, not a length of stay. If you have lengths, add entry."
    checks.refuse(last < first * (1 - checks.TIE_TOLERANCE), "exit is before entry", mend, last)
    group, labels = _groups(by, first.size, ["age"])
    cells = _tally(first + shift, last + shift, checks.indicator(event, "event"), group)
    return _indexed(cells, labels, ["age"], age)


@named_columns
def exposure_from_dates(
    birth: Any,
    entry: Any,
    exit: Any,
    event: ArrayLike,
    *,
    start: object = None,
    end: object = None,
    age: str = "last",
    by: ArrayLike | None = None,
    calendar_year: bool = False,
    duration: ArrayLike | None = None,
    amounts: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> pd.DataFrame:
    """Tabulate deaths and exposed to risk by age, from dates of birth, entry and exit.

    Everything happens at the start of its day. So the day of entry is exposed and the day of
    exit is not; a death on a birthday counts at the new age; and a death on the day of entry
    counts, with no central exposure. Ages are those of `exact_age`: a day is 1/365 or 1/366 of
    its year of age, where R's ``pyears`` takes every year as 365.25 days.

    Parameters
    ----------
    birth, entry, exit
        Datetime columns, date objects or ISO text such as ``"2020-04-03"``. Times of day are
        ignored. A missing exit means still in force, and needs ``end``.
    event
        1 or True if the exit was a death.
    start, end
        The first and last days of the study. Time and deaths outside them are not counted.
        Without ``start``, each life is exposed from its entry. A warning says if the study opens
        with over a year in which nobody dies, though many should.
    age
        Age ``"last"``, ``"nearest"`` or ``"next"`` birthday. Age nearest goes up exactly halfway
        from one birthday to the next. Deaths over central exposure at x then estimate the force
        at x + 1/2, x and x - 1/2 respectively.
    by
        A column of labels, or a DataFrame of several, to tabulate separately.
    calendar_year
        Split by calendar year too.
    duration
        Split by time since ``entry`` too, at these whole numbers of years: ``[1, 2, 5]`` gives
        bands labelled 0, 1, 2 and 5, of which the last has no end. A band opens on an anniversary
        of entry, even if the entry was before ``start``.
    amounts
        Each life's sum assured or pension, for a study by amounts in `actual_expected`.
    data, missing
        As for `kaplan_meier`. A warning says how many rows were left out.

    Returns
    -------
    pandas.DataFrame
        As from `exposure`, indexed by any groups, then ``duration`` and ``year`` if asked for,
        then ``age``. A death's initial exposure runs on to its next change of age, even beyond
        ``end``, and is all put in the year and band of death. ``amounts`` adds ``death_amounts``,
        the total for those who died, and the central exposure weighted by the amounts and by
        their squares: ``central_amounts`` and ``central_squares``. The table remembers its
        definition of age, as ``.attrs["age"]``, and any bands, as ``.attrs["duration"]``.

    Examples
    --------
    >>> exposure_from_dates(["1960-07-01"], ["2019-12-31"], ["2020-09-12"], [True])
         deaths  central  initial
    age
    59        0      0.5      0.5
    60        1      0.2      1.0
    """
    shift = AGE_SHIFTS[checks.option(age, "age", AGE_SHIFTS)]
    checks.aligned(birth=birth, entry=entry, exit=exit, event=event, by=by, amounts=amounts)
    entered = date_column(entry, "entry")
    born, first, last, died, inside = dated_lives(birth, entered, exit, event, start, end)
    sums = None if amounts is None else checks.column(amounts, "amounts", low=0)
    starts = _band_starts(duration)
    wanted = {"duration": duration is not None, "year": checks.flag(calendar_year, "calendar_year")}
    keys = [*filter(wanted.get, wanted), "age"]
    group, labels = _groups(by, inside.size, keys)

    born, entered, first, last = born[inside], entered[inside], first[inside], last[inside]
    _warn_if_deaths_begin_late(born, first, last, died[inside])

    # From here on a row is one life's spell in one band, and each band is a group of its own.
    life, band, first, last, low, high, is_last = _spells(born, entered, first, last, starts)
    low, high = low + shift, high + shift
    died, group = died[inside][life] & is_last, group[inside][life] * len(starts) + band
    sums = None if sums is None else sums[inside][life]

    if calendar_year and inside.any():
        # The age on 1 January depends only on the date of birth, which many lives share.
        which, birthdays = pd.factorize(born)
        opens, closes = (day.astype("datetime64[Y]").astype(np.int16) for day in (first, last))
        years = []
        for year in range(opens.min(), closes.max() + 1):
            rows = np.flatnonzero((opens <= year) & (year <= closes))
            new_years = np.array([[year], [year + 1]], "datetime64[Y]").astype("datetime64[D]")
            new_ages = years_between(birthdays, new_years) + shift
            floor, ceiling = new_ages.take(which[life[rows]], axis=1)
            ages = np.maximum(low[rows], floor), np.minimum(high[rows], ceiling)
            dies = died[rows] & (closes[rows] == year)
            cells = _tally(*ages, dies, group[rows], None if sums is None else sums[rows])
            years.append(cells.assign(year=1970 + year))
        cells = pd.concat(years)
    else:
        cells = _tally(low, high, died, group, sums).assign(year=0)
    group, band = np.divmod(cells.group.to_numpy(), len(starts))
    table = _indexed(cells.assign(group=group, duration=np.take(starts, band)), labels, keys, age)
    if duration is not None:
        table.attrs["duration"] = starts
    return table
