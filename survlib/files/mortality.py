"""Read a life table from a plain table, or from a statistical office's file."""

from collections.abc import Collection
from contextlib import ExitStack
from functools import partial
from itertools import pairwise
from typing import Any

import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.files import archives, building, choices, doubts, measures, select_columns, soa
from survlib.files.columns import AGE_NAMES, find
from survlib.files.conversion import Conventions
from survlib.files.headers import Layout
from survlib.files.layout import Source
from survlib.files.tables import cells_and_conventions, reading
from survlib.files.workbooks import is_workbook, sheet_heads
from survlib.lifetimes import LifeTable, SelectTable

MAX_AGES = 100_000


def _age_columns(names: Collection[str]) -> list[str]:
    rests = {name: choices.split(name)[1] for name in names}
    usual = [name for name in names if AGE_NAMES.fullmatch(rests[name])]
    return usual or [name for name in names if select_columns.AT_SELECTION.fullmatch(rests[name])]


def _is_by_age(layout: Layout) -> bool:
    names = [layout.names.get(i, "") for i in layout.valued]
    return len(names) > 1 and bool(_age_columns(names))


def _age_beside(column: str, names: list[str]) -> str:
    """Return the ages for a column. Of tables side by side, each starts with its own."""
    ages = _age_columns(names)
    starts = [b for a, b in pairwise(["", *names]) if b in ages and a not in ages]
    return [*ages[:1], *(age for age in starts if names.index(age) < names.index(column))][-1]


def _from_cells(
    cells: pd.DataFrame, conventions: Conventions, given: dict[str, Any], shape: dict[str, Any]
) -> tuple[LifeTable | SelectTable, list[str]]:
    """Choose one table's rows and columns, build from them, and say what was done."""
    attrs, rows = cells.attrs | {"typed": False}, len(cells)
    cells = cells.astype(object).where(cells.notna(), "")
    cells.attrs = attrs
    ask_kind = "" if given["kind"] or measures.kind_from_title(cells) else f" {measures.ASK_KIND}"
    past = conventions.bad_rows.past
    which = given["year"], given["sex"], given["column"] or given["deaths"], ask_kind
    cells = past(lambda cells: choices.one_table(cells, *which), cells)
    if len(cells) > MAX_AGES:
        raise DataError(f"The table has {len(cells):,} ages, past the limit of {MAX_AGES:,}.")
    named = {a: choices.renamed(cells, given[a]) for a in ("age", "column", "deaths", "exposure")}
    usual = [] if named["age"] else _age_columns(cells.columns)
    age = usual[0] if usual else find(named["age"] or "age", cells.columns, "age")
    chosen = cells.attrs["chosen"]
    labelling = ["sex", "gender", *["year", "years", "period"] * ("year" in chosen)]
    names = [name for name in cells if name not in (age, *labelling)]
    if not names:
        raise DataError(f"There is no column of values beside the ages in {age!r}.")
    build: Any
    is_single = named["column"] or named["deaths"]
    if found := {} if is_single else select_columns.places(names, given["kind"], given["rows"]):
        first, build = next(iter(found)), partial(select_columns.select_table, found=found)
    elif given["rows"] is not None:
        raise DataError("rows= is for a select table, with a column for each duration.")
    else:
        measure = measures.choose(cells, names, named, given["kind"])
        first, build = measure.names[0], partial(building.life_table, measure=measure)
    age = _age_beside(first, list(cells)) if usual else age
    build = partial(build, conventions=conventions, age=age, given=given, shape=shape)
    table, account, count = past(build, cells)
    labels = [f"{what} {label}" for what, label in chosen.items()]
    ages = "1 age" if count == 1 else f"{count:,} ages"
    read = ", ".join([f"Read {ages} from {attrs['source']}", *labels])
    omitted = {"other rows": rows - count, "titles and notes": len(attrs["notes"])}
    if counts_left := [f"{what}: {n:,}" for what, n in omitted.items() if n]:
        read += f" (left out {'; '.join(counts_left)})"
    return table, [read, f"age is {age!r}; {account[0]}", *account[1:]]


def _check(given: dict[str, Any]) -> None:
    for name, options in {"kind": measures.KINDS, "rows": select_columns.ROWS}.items():
        if given[name] is not None:
            checks.option(given[name], name, options)
    for name in ("per", "width"):
        if given[name] is not None:
            checks.number(given[name], name, low=0, strict=True)
    if (given["deaths"] is None) != (given["exposure"] is None):
        raise DataError("Give both deaths= and exposure=, or neither.")
    if given["deaths"] is not None and (given["column"] or given["kind"] not in (None, "m")):
        raise DataError("deaths= and exposure= give central rates. Leave out column= and kind=.")


def read_life_table(
    path: Source,
    *,
    year: int | str | None = None,
    sex: str | None = None,
    table: int | None = None,
    age: str | None = None,
    column: str | None = None,
    kind: str | None = None,
    per: float | None = None,
    width: float | None = None,
    deaths: str | None = None,
    exposure: str | None = None,
    rows: str | None = None,
    fractional: str | None = None,
    tail: str | None = None,
    missing: str = "refuse",
    **options: Any,
) -> LifeTable | SelectTable:
    """Read a life table, or a select table with its ultimate.

    It reads a plain table by age, the files of the UK Office for National Statistics, the US
    Social Security Administration and the Human Mortality Database, and the Society of Actuaries'
    CSV and XML. It builds from q if there is such a column, else from l, else from m, else from
    ``deaths`` and central ``exposure``. Where a file holds several tables, the error lists them.

    Any other columns of q, l, d, m, L and e are checked against the result, with a `DataWarning`
    if they disagree, or if no human population has such a table. An open last group, such as 85+,
    gets the constant force m, 1/e or l/L that the file gives it. The table prints with an account
    of what was read, which is also its ``reading``.

    ``docs/files.md`` lists what is recognised, and the limits. XML entities are refused.

    Parameters
    ----------
    path
        The file, or a DataFrame.
    year, sex
        Which table to take. A workbook's sheet may be named by ``year`` or by ``sheet``.
    table
        Which table of a Society of Actuaries' file, or of several stacked one above another, to
        take, counting from 1.
    age, column
        The names of the columns of ages and of values, if they are not the usual ones.
    kind
        What the values are: ``"q"``, ``"l"`` or ``"m"``.
    per
        What the rates are out of, such as 100 or 1000, if their column's name does not say.
        Any value, even 1, also vouches for a table that would be doubted.
    width
        The years that each rate covers, where the ages are further apart than 1. With 1, the
        rates at the ages between are interpolated geometrically.
    deaths, exposure
        The names of the columns of deaths and of central exposure, to build from their ratio.
    rows
        For a select table with a column for each duration: ``"attained"`` if a row holds one
        attained age, or ``"selection"`` if it follows the lives selected at one age.
    fractional, tail
        As for `LifeTable`. With ``tail="constant"``, a last age whose q is 1 is taken as an open
        group: if the file gives it no force, the one before it goes on. With ``tail="close"``,
        even an open group is closed.
    missing, **options
        As for `read_table`, except ``text``. Ages may be left out at either end of the table.

    Examples
    --------
    >>> published = pd.DataFrame({"Age": ["80-84", "85+"], "qx (%)": [29, 100], "ex": [9.1, 6.8]})
    >>> table = read_life_table(published)
    >>> print(table.reading)
    Read 2 ages from a DataFrame
    age is 'age'; q is 'qx (%)' divided by 100; it agrees with 'ex'
    The last age, 85, is an open group, with its force from 'ex'
    >>> round(table.expectation(85), 6)
    6.8
    """
    given: dict[str, Any] = {"year": year, "sex": sex, "age": age, "column": column, "kind": kind}
    given |= {"per": per, "width": width, "deaths": deaths, "exposure": exposure, "rows": rows}
    _check(given)
    shape = {"tail": tail} | ({} if fractional is None else {"fractional": fractional})
    with reading(missing) as bad_rows, ExitStack() as stack:
        found = None
        if not isinstance(path, pd.DataFrame):
            path = stack.enter_context(archives.unpacked(path))
            sheet = None if options.get("sheet") is None else str(options["sheet"])
            heads = sheet_heads(path, soa.HEAD, sheet) if is_workbook(path) else {}
            found = soa.contents(path, heads, options)
            if not found and year is not None and sheet is None and str(year) in heads:
                options["sheet"], given["year"] = str(year), None
        if not found:
            options["table"] = table
            cells, conventions = cells_and_conventions(path, options, bad_rows, wanted=_is_by_age)
            result, account = _from_cells(cells, conventions, given, shape)
        elif any(value is not None for name, value in given.items() if name != "per"):
            takes = "table=, per=, fractional=, tail= and missing="
            raise DataError(f"A Society of Actuaries' file takes only {takes}.")
        else:
            result = soa.life_table(found, table, shape, per or 1, bad_rows)
            account = [f"Read from {path.name}: {soa.account(found, table, per or 1)}"]
    if per is None:
        doubts.doubt_mortality(result.ultimate if isinstance(result, SelectTable) else result)
    object.__setattr__(result, "reading", "\n".join([*account, *bad_rows.account]))
    return result
