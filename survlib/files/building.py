"""Build a life table from one column of a file, with the widths and the end that the file shows."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from survlib.core.checks import Floats
from survlib.core.errors import DataError, warn
from survlib.files import doubts, measures
from survlib.files.ages import Ages, by_age
from survlib.files.agreement import departures, disagreements
from survlib.files.columns import Column, refuse_rows
from survlib.files.conversion import Conventions
from survlib.lifetimes import LifeTable
from survlib.lifetimes.fractional import ASSUMPTIONS
from survlib.lifetimes.life_tables import from_forces, intervals_of

Years = float | None
Others = Mapping[str, pd.Series]
"""A table's other columns, by their symbols."""


def _without_empty_end(cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Leave out the last ages if they have no values. Sexes side by side need not end together."""
    empty = np.all([Column(cells[name]).rows_missing() for name in names], axis=0)
    ending = np.logical_and.accumulate(empty[::-1])[::-1] & ~empty.all()
    has_sex = cells.attrs["names"][names[0]] != names[0] or names[0] in ("male", "female")
    if ending.any() and not has_sex:
        fact = f"Column {names[0]!r} has no values from row {cells.index[ending][0]} on"
        warn(f'{fact}, so the table ends before it. Pass missing="drop" if that is right.')
    return cells[~ending]


def _rates(
    cells: pd.DataFrame, values: pd.DataFrame, kind: str, per: float | None
) -> tuple[pd.Series, str]:
    """Return the column of q, l or m, having checked it, and say where it came from."""
    names = [repr(measures.shown_name(cells, name)) for name in values]
    for name in values:
        refuse_rows(cells[name].loc[values.index], values[name].isna(), "is a missing value")
    if per not in (None, 1) and (kind == "l" or len(names) == 2):
        raise DataError("per= is for a column of rates. Leave it out.")
    if len(names) == 2:
        measures.refuse_misfits(cells, values, "counts")
        deaths, exposure = values.iloc[:, 0], values.iloc[:, 1]
        typed = cells[exposure.name].loc[values.index]
        refuse_rows(typed, exposure == 0, "leaves that age with no rate")
        if deaths.sum() > exposure.sum():
            warn(f"There are more deaths in {names[0]} than years in {names[1]}. Are they swapped?")
        rates = (deaths / exposure).rename(deaths.name)
        return rates, f"m is {names[0]} ({deaths.sum():,.10g} deaths) divided by {names[1]}"
    scale = 1 if kind == "l" else measures.scale(cells, values.columns[0], per)
    measures.refuse_misfits(cells, values / scale, kind)
    own = values.iloc[:, 0] / scale
    if kind == "q" and per is None and scale > 1 and values.iloc[-1, 0] == 1:
        doubts.doubted(f"a last q of 1 in {scale:,g}", f"The name {names[0]} was taken for a unit")
    return own, f"{kind} is {names[0]}" + (f" divided by {scale:,g}" if scale != 1 else "")


def _width(ages: Ages, own: pd.Series, kind: str, others: Others, given: Years) -> Years:
    """Return the years that a rate is said to cover, and warn if nothing says."""
    step = float(ages.steps.max(initial=0))
    if given is not None:
        if kind == "l" or ages.are_groups:
            raise DataError("width= is for rates at single ages. Leave it out.")
        is_yearly = given == 1 and (ages.starts % 1 == 0).all()
        if not is_yearly and step and not np.isclose(given, step):
            raise DataError(f"The ages are {step:g} apart, so pass width={step:g} or width=1.")
        return given
    if kind != "q" or step <= 1 or ages.are_groups:
        return None
    is_abridged = ages.steps[0] == 1  # as 0, 1, 5, 10 are
    if re.match("1q", str(own.name)):
        return 1
    if not (is_abridged or re.match(r"[n\d]q", str(own.name)) or {"l", "m"} & set(others)):
        warn(
            f"The ages are {step:g} apart, and each q was taken to cover the years up to the next. "
            f"Pass width={step:g} if that is right, or width=1 if these are one-year rates."
        )
    return None


def _every_year(starts: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Fill in the ages between: geometrically, or in a straight line next to a rate of 0."""
    every = np.arange(starts[0], starts[-1] + 1)
    with np.errstate(all="ignore"):
        filled = np.exp(np.interp(every, starts, np.log(rates)))
    filled = np.where(filled > 0, filled, np.interp(every, starts, rates))
    filled[np.searchsorted(every, starts)] = rates
    return every, filled


def _closed(
    starts: Floats, values: Floats, kind: str, last_width: float, shape: dict[str, Any]
) -> LifeTable:
    """Build the table. Its last row is ``last_width`` wide, unless that is NaN."""
    if kind == "l":
        return LifeTable.from_l(starts, values, **shape)
    build = LifeTable.from_q if kind == "q" else LifeTable.from_rates
    table = build(starts, values, **shape)
    edges, forces = intervals_of(table).edges, intervals_of(table).rates
    rows = starts.size
    if np.isnan(last_width) or forces.size < rows or np.isinf(edges[rows]):
        return table
    total = values[-1] * (1 if kind == "q" else last_width)
    last = build([0], [total], fractional=table.fractional)
    forces = np.append(forces[: rows - 1], intervals_of(last).rates / last_width)
    edges = np.append(starts, starts[-1] + last_width)
    return from_forces(edges, forces, table.radix, table.fractional, table.tail)


def _open_force(own: pd.Series, kind: str, others: Others) -> tuple[float, str] | None:
    """Return the force in an open last group, from m, e, L or T, and the column that gave it."""
    columns = {**others, kind: own}
    last = {letter: float(column.loc[own.index[-1]]) for letter, column in columns.items()}
    ratios = {"m": (last.get("m"), 1), "e": (1, last.get("e"))}
    ratios |= {letter: (last.get("l"), last.get(letter)) for letter in "LT"}
    for letter, (deaths, years) in ratios.items():
        if deaths and years and 0 < deaths / years < np.inf:
            return deaths / years, str(columns[letter].name)
    return None


def continued(table: LifeTable) -> LifeTable:
    """Under tail="constant", take a last q of 1 for an open group, with the force before it."""
    edges, forces = intervals_of(table).edges, intervals_of(table).rates
    if table.tail != "constant" or np.isfinite(forces[-1]) or not forces[-2:-1].any():
        return table
    return from_forces(edges[:-1], forces[:-1], table.radix, table.fractional, "constant")


def _ended(
    table: LifeTable, ages: Ages, own: pd.Series, kind: str, others: Others
) -> tuple[LifeTable, str]:
    """Leave the last age open if its label or its values show that it is, and say what was done."""
    intervals, start = intervals_of(table), ages.starts[-1]
    before = int(np.searchsorted(intervals.edges, start))
    said = f"The last age, {start:g},"
    force, source = _open_force(own, kind, others) or (np.nan, "")
    if not force > 0 and (opened := continued(table)) is not table:
        return opened, f"Age {opened.ages[-1]:g} is an open group, and the force before it goes on"
    if start >= table.limiting_age:
        return table, f"Nobody is left at {table.limiting_age:g}, so the table ends there"
    all_die = kind == "q" and own.iloc[-1] == 1
    outlives = all_die and 1 / force > (intervals.widths[-1] + 1) / 2
    # An abridged table ends in an open group, unless a label or a rate shows that it does not.
    is_abridged = intervals.widths[-1] > 1 and np.isnan([ages.spans[-1], force]).all()
    is_asked = table.tail == "constant" and (all_die or kind == "m") and force > 0
    is_open = ages.is_open or outlives or is_asked or (all_die and is_abridged and start < 100)
    if not is_open or table.tail == "close":
        end = "ends the table" if kind == "l" else f"runs to {intervals.edges[before + 1]:g}"
        return table, f"{said} {end}"
    has_own_q = kind == "q" and 0 < own.iloc[-1] < 1
    if has_own_q and not force > 0:
        force, source = intervals.rates[before], str(own.name)
        if table.tail is None:
            warn(
                f"{said} is an open group, but its q is below 1, so that rate was continued for "
                'ever. Pass tail="constant" if that is right, or tail="close".'
            )
    if not force > 0:
        done = f"the table stops at {table.known_until:g}"
        done = "the force before it goes on" if table.tail else done
        done = f"everyone in it dies by {table.limiting_age:g}" if all_die else done
        account = f"{said} is an open group with no m, e or L to give its rate, so {done}"
        if all_die or table.tail is None:
            warn(f'{account}. Add one of those columns, or pass tail="close" to have it closed.')
        return table, account
    # A year with a rate of its own keeps it, and its assumption. The constant force follows.
    has_own_m = kind == "m" and table.fractional != "constant"
    is_kept = source == own.name if has_own_q and ages.are_groups else has_own_q or has_own_m
    kept = before + 1 if is_kept and np.isfinite(intervals.widths[before]) else before
    edges = np.append(intervals.edges[: kept + 1], np.inf)
    forces = np.append(intervals.rates[:kept], force)
    opened = from_forces(edges, forces, table.radix, table.fractional, "constant")
    return opened, f"{said} is an open group, with its force from {source!r}"


def _compared(table: LifeTable, ages: Ages, own: pd.Series, kind: str, others: Others) -> str:
    """Warn of the columns that disagree with the table, and say which were compared."""
    found = disagreements(table, own, kind, others)
    fitting = {n: others[n].loc[own.index].to_numpy(float) for n in found if not found[n].any()}
    apart = departures(table, ages.starts, fitting)
    verdicts = {
        "agrees": [repr(others[letter].name) for letter in fitting if letter not in apart],
        "disagrees": [repr(others[letter].name) for letter in found if letter not in fitting],
    }
    if verdicts["disagrees"]:
        bad = np.any(list(found.values()), axis=0)
        is_spaced = kind == "q" and not ages.are_groups and bool((ages.steps > 1).any())
        warn(
            f"The table was built from {own.name!r}, which disagrees with "
            f"{' and '.join(verdicts['disagrees'])} by more than rounding at {bad.sum()} of its "
            f"ages, first at {ages.starts[bad][0]:g} (row {own.index[bad][0]}). Check the file, or "
            f"choose another column with column=.{' For one-year rates, pass width=1.' * is_spaced}"
        )
    said = [f"; it {verb} with {', '.join(names)}" for verb, names in verdicts.items() if names]
    why = f"because it uses only {kind}, with {ASSUMPTIONS[table.fractional]} in each interval"
    return "".join(said) + (f"\nIts {' and its '.join(apart.values())}, {why}" if apart else "")


def life_table(
    cells: pd.DataFrame,
    conventions: Conventions,
    age: str,
    measure: measures.Measure,
    given: dict[str, Any],
    shape: dict[str, Any],
) -> tuple[LifeTable, list[str], int]:
    """Return the table, the lines that say how it was made, and the number of rows used."""
    kind = measure.kind
    if not conventions.bad_rows.drop:
        cells = _without_empty_end(cells, measure.names)
    ages, values = by_age(cells, conventions, age, measure.names)
    own, used = _rates(cells, values, kind, given["per"])
    others = measures.companions(cells, conventions, measure, given["per"])
    if given["kind"] is None:
        measures.question_name(cells, own, kind, others)
    if kind != "l" and given["width"] is None and not ages.are_groups:
        is_long = ages.steps > ages.steps.min(initial=1)
        ages.refuse_steps(is_long & conventions.bad_rows.lie_between(own.index))
    width = _width(ages, own, kind, others, given["width"])
    starts, rates = ages.starts, own.to_numpy()
    is_sampled = width == 1 and (ages.steps > 1).any()
    if is_sampled:
        starts, rates = _every_year(starts, rates)
        used += ", for one year, and interpolated at the ages between"
    elif kind != "l":
        ages.refuse_gaps()
    table = _closed(starts, rates, kind, ages.widths[-1] if width is None else width, shape)
    table, ending = _ended(table, ages, own, kind, others)
    if not is_sampled:
        used += _compared(table, ages, own, kind, others)
    return table, [used, ending], len(cells)
