"""Read a table of data from a file as people save it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd

from survlib.core.errors import DataError
from survlib.files import doubts, lives, progress
from survlib.files.ages import starting_ages as starting_ages
from survlib.files.bad_rows import BadRows
from survlib.files.columns import find, find_all
from survlib.files.conversion import Conventions, converted
from survlib.files.layout import Source, read_cells
from survlib.files.sources import FilePath

_LAYOUT_OPTIONS = ("sheet", "table", "header", "names", "delimiter", "encoding")
_SPELLING_OPTIONS = ("decimal", "day_first", "latest_year")


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    table: int | None = None,
    header: int | None = None,
    names: Sequence[str] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    latest_year: int | None = None,
    text: Collection[str] = (),
    missing: str = "refuse",
) -> pd.DataFrame:
    """Read delimited text, a workbook, or a Stata or SAS file, compressed or not.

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
    names
        The column names, for a file that has none. With ``header``, they replace that row.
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
    missing
        ``"drop"`` leaves out the rows that cannot be read, and the result lists them as it prints.
    """
    options: dict[str, Any] = {"sheet": sheet, "table": table, "header": header, "names": names}
    options |= {"delimiter": delimiter, "encoding": encoding}
    options |= {"decimal": decimal, "day_first": day_first, "latest_year": latest_year}
    with reading(missing) as bad_rows:
        cells, conventions = cells_and_conventions(path, options, bad_rows, as_text=_lowered(text))
        kept = find_all(text, cells.columns, "text")
        found = bad_rows.past(lambda rows: converted(rows, conventions, text=kept)[0], cells)
        doubts.doubt_totals(found)
        return lives.with_account(found, cells.attrs["notes"], bad_rows.account)


@contextmanager
def reading(missing: str) -> Iterator[BadRows]:
    """Do what every reader does: show progress, keep a record of bad rows, and mind the memory."""
    try:
        with progress.shown():
            yield BadRows(missing)
    except MemoryError:
        raise DataError(
            "The file is too big for the memory at hand. Reading takes about five times its "
            "unpacked size. Split it, or read fewer columns with pandas and pass the DataFrame."
        ) from None


def _lowered(text: object) -> list[str]:
    listed = text if isinstance(text, Iterable) and not isinstance(text, str) else [text]
    return [" ".join(str(name).lower().split()).removesuffix(" (1)") for name in listed]


def cells_and_conventions(
    path: Source, options: dict[str, Any], bad_rows: BadRows | None = None, **more: Any
) -> tuple[pd.DataFrame, Conventions]:
    """Apply those options of `read_table` that the other readers pass on."""
    known = (*_LAYOUT_OPTIONS, *_SPELLING_OPTIONS)
    if unknown := [name for name in options if name not in known]:
        raise DataError(f"There is no option {unknown[0]}= here. Choose from {', '.join(known)}.")
    spelling: dict[str, Any] = {name: options.get(name) for name in _SPELLING_OPTIONS}
    conventions = Conventions(**spelling, bad_rows=bad_rows or BadRows())
    more |= {name: options.get(name) for name in (*_LAYOUT_OPTIONS, "decimal")}
    return read_cells(path, bad_rows=bad_rows, **more), conventions


def read_lifetimes(
    path: Source,
    *,
    time: str,
    event: str | None = None,
    died: object = None,
    censored: object = None,
    entry: str | None = None,
    missing: str = "refuse",
    text: Collection[str] = (),
    **options: Any,
) -> pd.DataFrame:
    """Read one row for each life, ready for `kaplan_meier` and the other estimators.

    The named columns become a numeric ``time``, a boolean ``event`` and a numeric ``entry``. The
    others are read as by `read_table`, but stay as text where it would refuse them. For a file of
    dates, use that and `exposure_from_dates`.

    The result prints with an account of what was read, which is also in ``attrs["reading"]``.

    Parameters
    ----------
    path
        The file, or a DataFrame.
    time, entry
        The names of the columns of exit and entry times, in any case.
    event
        The name of the column that says how each life left. Leave it out if the file marks a
        censoring by a plus sign, as in ``13+``.
    died
        The value, or list of values, that marks a death. It is not needed for 1 and 0, true and
        false, or yes and no, under a name such as ``died``, ``event`` or ``status``.
    censored
        The value, or list of values, that marks a censoring. By default that is every other
        value, with a warning if there are several.
    missing
        ``"drop"`` leaves out the rows with no readable time, entry or status, and lists them.
    text, **options
        As for `read_table`.

    Examples
    --------
    >>> trial = pd.DataFrame({"Days": [30, 45, None], "CNSR": [0, 1, 0]})
    >>> read_lifetimes(trial, time="days", event="cnsr", died=0, missing="drop")
    Read 2 lives from a DataFrame: 1 died and 1 censored; 1 incomplete row was left out
    time is 'days'; event is 'cnsr', with 0 as a death and 1 as censored
    Left out row 2: the cell in 'days' is a missing value
       time  event
    0  30.0   True
    1  45.0  False
    """
    roles = {"time": time, "event": event, "entry": entry}
    with reading(missing) as bad_rows:
        cells, conventions = cells_and_conventions(path, options, bad_rows, as_text=_lowered(text))
        names = {r: find(name, cells.columns, r) for r, name in roles.items() if name is not None}
        kept = find_all(text, cells.columns, "text")
        return lives.from_cells(cells, conventions, names, died, censored, kept)


def read_hmd(path: FilePath, *, missing: str = "refuse") -> pd.DataFrame:
    """Read a file of the Human Mortality Database: deaths, exposures, rates or life tables.

    The columns are ``year``, ``age`` and then ``female``, ``male`` and ``total``, or ``mx``,
    ``qx``, ``lx``, ``Lx`` and so on. Each age is the start of its group, so ``110+`` is 110. A
    period such as ``1950-1954`` stays as text, which `lee_carter` understands. A dot is a missing
    value, and ``missing`` is as for `read_table`.
    """
    with reading(missing) as bad_rows:
        cells, conventions = cells_and_conventions(path, {}, bad_rows, as_text=["year"])
        if not {"year", "age"} <= set(cells.columns):
            found = f"this has {list(cells.columns)}"
            raise DataError(
                f"An HMD file has the columns Year and Age, but {found}. Try read_table."
            )
        cells["age"] = starting_ages(cells["age"])
        # 1959- and 1959+ are the year before and after a change of territory.
        whole_years = cells["year"].astype(str).str.fullmatch(r"\s*\d+\s*").all()
        text = () if whole_years else ["year"]
        read = partial(converted, conventions=conventions, text=text, numeric=["age"])
        table, _ = bad_rows.past(read, cells)
        return lives.with_account(table, cells.attrs["notes"], bad_rows.account)
