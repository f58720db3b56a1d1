"""Read a table of data from a file as people save it."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from survlib.core.checks import Flags
from survlib.core.errors import DataError
from survlib.files import spellings
from survlib.files.columns import Column, Conventions, converted, find, find_all, refuse_rows
from survlib.files.layout import read_cells
from survlib.files.sources import FilePath

_YES, _NO = {1.0, "true", "yes", "y"}, {0.0, "false", "no", "n"}
_SYNONYMS: list[set[float | str]] = [{1.0, "true"}, {0.0, "false"}]
_LAYOUT_OPTIONS = ("sheet", "table", "header", "delimiter", "encoding")
_SPELLING_OPTIONS = ("decimal", "day_first", "latest_year")


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    table: int | None = None,
    header: int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    latest_year: int | None = None,
    text: Collection[str] = (),
) -> pd.DataFrame:
    """Read a CSV, TSV or space-separated file, or an xlsx workbook.

    The encoding, the delimiter, the header row and the spelling of numbers and dates are worked
    out from the file. Where it could mean two things, a `DataError` names the argument that
    settles it. A bad cell is reported with its column and its row, counted as a spreadsheet does.

    Column names are trimmed and put in lower case, except in a table where case tells symbols
    apart, as with ``lx`` and ``Lx``. Blank rows, titles and footnotes are left out; the result's
    ``attrs["notes"]`` keeps their text, and a `DataWarning` names any that could have been data.
    An age such as ``110+`` becomes 110. Any other column with plus signs stays as text, for
    `read_lifetimes`, and so do codes with leading zeros. ``2.5%`` becomes 0.025.

    ``docs/files.md`` lists what is recognised, and the limits on a file's size.

    Parameters
    ----------
    path
        The file.
    sheet
        The name of a workbook's sheet, if more than one holds a table.
    table
        Which of several tables, stacked one above another, to take, counting from 1.
    header
        The row that holds the column names, counting from 1.
    delimiter
        The character between cells; ``" "`` stands for any run of spaces.
    encoding
        Needed only if it is not UTF-8, UTF-16 or Windows-1252.
    decimal
        ``"."`` or ``","``, to settle a number such as 1,250.
    day_first
        True or False, to settle a date such as 03/04/2020.
    latest_year
        The last year that a two-digit year could mean.
    text
        The names of columns to keep as text.
    """
    conventions = Conventions(decimal, day_first, latest_year)
    cells = read_cells(
        path, sheet=sheet, table=table, header=header, delimiter=delimiter, encoding=encoding
    )
    return converted(cells, conventions, text=text)[0].reset_index(drop=True)


def cells_and_conventions(
    path: FilePath, options: dict[str, Any], **more: Any
) -> tuple[pd.DataFrame, Conventions]:
    """Apply those options of `read_table` that the other readers pass on."""
    known = (*_LAYOUT_OPTIONS, *_SPELLING_OPTIONS)
    if unknown := [name for name in options if name not in known]:
        raise DataError(f"There is no option {unknown[0]}= here. Choose from {', '.join(known)}.")
    conventions = Conventions(*map(options.get, _SPELLING_OPTIONS))
    layout: dict[str, Any] = {name: options.get(name) for name in _LAYOUT_OPTIONS}
    return read_cells(path, **layout, **more), conventions


def _code(cell: object) -> float | str:
    """Return a status in a form that ignores case, spaces and the spelling of a number."""
    text = unicodedata.normalize("NFKC", str(spellings.cleaned(cell))).lower().rstrip(".,;!")
    found = spellings.any_number(text)
    return text if found is None else found


def _deaths(status: Column, died: object) -> Flags:
    codes, found = list(map(_code, status.cells)), list(dict.fromkeys(map(str, status.cells)))[:8]
    if status.missing.any():
        status.refuse(status.missing, "does not say how the life left")
    if died is None:
        # Under a heading such as "censored", a 1 may well mean a survivor.
        if not set(codes) <= _YES | _NO or re.search("cens|alive|surviv|withdr", status.name):
            raise DataError(
                f"Column {status.name!r} holds {found}. Pass died= the value, or list of values, "
                f"that marks a death."
            )
        return np.isin(status.codes, [i for i, code in enumerate(codes) if code in _YES])
    wanted = set(map(_code, died if isinstance(died, list | tuple | set) else [died]))
    for synonyms in _SYNONYMS:
        if wanted & synonyms:
            wanted.update(synonyms)
    if not wanted & set(codes):
        raise DataError(f"No row has died={died!r}. Column {status.name!r} holds {found}.")
    near = np.array([code not in wanted and _resembles(code, wanted) for code in codes])
    if near.any():
        mend = "Mend it in the file, or add it to died=[...]."
        status.refuse(near, f"may be a misspelling of {died!r}", mend)
    return np.isin(status.codes, [i for i, code in enumerate(codes) if code in wanted])


def _resembles(code: float | str, wanted: set[float | str]) -> bool:
    """Say whether a status looks like a slip for a wanted one: "daed" for "dead", or "l" for 1."""
    if not isinstance(code, str):
        return False
    if _code(code.translate(str.maketrans("lio", "110", "?*"))) in wanted:
        return True
    words = [word for word in wanted if isinstance(word, str)]
    is_longer = any(word in code for word in words)  # as "not dead" is
    return not is_longer and bool(difflib.get_close_matches(code, words, cutoff=0.75))


def _events(
    cells: pd.DataFrame, columns: dict[str, Column], names: dict[str, str], died: object
) -> Flags:
    """Say who died, from the column of statuses or else from the plus signs."""
    exits = columns[names["time"]]
    censored: Flags = exits.plus[exits.codes]
    if "event" in names:
        deaths = _deaths(columns[names["event"]], died)
        problem = f"is marked as censored, though {names['event']!r} says that it died"
        refuse_rows(cells[exits.name], deaths & censored, problem)
        return deaths
    if not censored.any() and len(columns) > 1:
        raise DataError(
            "No time is marked with +. Pass event= the column that says who died, one of "
            f"{list(columns)}."
        )
    return ~censored


def read_lifetimes(
    path: FilePath,
    *,
    time: str,
    event: str | None = None,
    died: object = None,
    entry: str | None = None,
    text: Collection[str] = (),
    **options: Any,
) -> pd.DataFrame:
    """Read one row for each life, ready for `kaplan_meier` and the other estimators.

    The named columns become a numeric ``time``, a boolean ``event`` and a numeric ``entry``. The
    others are read as by `read_table`. For a file of dates, use that and `exposure_from_dates`.

    Parameters
    ----------
    path
        The file.
    time, entry
        The names of the columns of exit and entry times, in any case.
    event
        The name of the column that says how each life left. Leave it out if the file marks a
        censoring by a plus sign, as in ``13+``.
    died
        The value, or list of values, that marks a death; every other value is a censoring. It is
        not needed for 1 and 0, true and false, or yes and no.
    text, **options
        As for `read_table`.
    """
    cells, conventions = cells_and_conventions(path, options)
    given = {"time": time, "event": event, "entry": entry}
    names = {
        role: find(name, cells.columns, role) for role, name in given.items() if name is not None
    }
    if names.get("event") == names["time"]:
        del names["event"]
    clocks = [names[role] for role in ("time", "entry") if role in names]
    text = find_all(text, cells.columns, "text") + ([names["event"]] if "event" in names else [])
    table, columns = converted(cells, conventions, text=text, numeric=clocks)
    for name in clocks:
        is_time = table[name].between(0, np.inf, "left")
        refuse_rows(cells[name], ~is_time, "is not a time from 0 upwards")
    if "entry" in names:
        problem = "is before its entry (give the time of exit, not the length of stay)"
        refuse_rows(cells[names["time"]], table[names["time"]] < table[names["entry"]], problem)
    deaths = _events(cells, columns, names, died)
    lives = pd.DataFrame(
        {role: table[names[role]].astype(float) for role in ("entry", "time") if role in names}
    )
    others = table.drop(columns=list(names.values()))
    others = others.rename(columns={name: f"{name} (file)" for name in (*lives, "event")})
    result = pd.concat([lives.assign(event=deaths), others], axis=1).reset_index(drop=True)
    result.attrs = table.attrs
    return result


def starting_ages(cells: pd.Series) -> pd.Series:
    """Reduce age groups, such as 1-4 and "85 and over", to the ages at which they start."""

    def start(cell: object) -> object:
        group = spellings.age_group(spellings.cleaned(cell))
        return group[0] if group else cell

    return cells.map(start)


def read_hmd(path: FilePath) -> pd.DataFrame:
    """Read a file of the Human Mortality Database: deaths, exposures, rates or life tables.

    The columns are ``year``, ``age`` and then ``female``, ``male`` and ``total``, or ``mx``,
    ``qx``, ``lx``, ``Lx`` and so on. Each age is the start of its group, so ``110+`` is 110. A
    period such as ``1950-1954`` stays as text, and a dot is a missing value.
    """
    cells, conventions = cells_and_conventions(path, {})
    if not {"year", "age"} <= set(cells.columns):
        raise DataError(
            f"An HMD file has the columns Year and Age, but this has {list(cells.columns)}. Try "
            f"read_table."
        )
    cells["age"] = starting_ages(cells["age"])
    # 1959- and 1959+ are the year before and after a change of territory.
    whole_years = cells["year"].astype(str).str.fullmatch(r"\s*\d+\s*").all()
    table, _ = converted(cells, conventions, text=() if whole_years else ["year"], numeric=["age"])
    return table.reset_index(drop=True)
