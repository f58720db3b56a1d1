"""Read a life table from a plain table, or from a statistical office's file."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.files import soa, sources, spellings
from survlib.files.columns import AGE_NAMES, Column, converted, find
from survlib.files.tables import cells_and_conventions, starting_ages
from survlib.lifetimes import LifeTable, SelectTable

MAX_AGES = 100_000
_SEXES = {"male": "m|males?|men", "female": "f|females?|women"}
_KINDS = {
    "q": r"n?q|n?q ?[_(\[]?x[)\]]?|probability of (death|dying)|death probability",
    "l": r"l|l ?[_(\[]?x[)\]]?|survivors|lives",
    "m": r"n?m|n?m ?[_(\[]?x[)\]]?|central (death )?rate",
}


def _sex(word: object) -> str:
    text = str(spellings.cleaned(word)).lower()
    return next((sex for sex, pattern in _SEXES.items() if re.fullmatch(pattern, text)), text)


def _split(name: str) -> tuple[str | None, str]:
    """Return the sex that a column's name mentions, and the rest of the name."""
    found = re.search(r"(?<![a-z])((?:fe)?males?|(?:wo)?men)(?![a-z])", name.lower())
    rest = name.rpartition(": ")[2]
    if not found:
        return None, rest
    return _sex(found[1]), re.sub(rf"(?i)\(?{found[1]}\)?", "", rest).strip(" _,-:")


def _pick(choices: Collection[str], given: object, argument: str) -> str:
    if given is None and len(choices) == 1:
        return next(iter(choices))
    if given not in choices:
        problem = "holds several tables" if given is None else f"has no {argument} {given!r}"
        raise DataError(f"The file {problem}. Pass {argument}= one of: {', '.join(choices)}.")
    return str(given)


def _one_table(cells: pd.DataFrame, year: object, sex: str | None) -> pd.DataFrame:
    """Keep the rows and columns of one year and one sex."""
    wanted = {
        "year": None if year is None else str(year),
        "sex": None if sex is None else _sex(sex),
    }
    for argument, pattern in (("year", "years?|period"), ("sex", "sex|gender")):
        for name in [name for name in cells if re.fullmatch(pattern, name)][:1]:
            labels = cells[name].map(_sex)
            cells = cells[labels == _pick(list(labels.unique()), wanted.pop(argument), argument)]
    parts = {name: _split(name) for name in cells}
    if sexes := list(dict.fromkeys(found for found, _ in parts.values() if found)):
        chosen = _pick(sexes, wanted.pop("sex", None), "sex")
        names = {
            name: rest or name for name, (found, rest) in parts.items() if found in (None, chosen)
        }
        cells = cells[list(names)].rename(columns=names)
    titles = " ".join(cells.attrs["notes"].values()).lower()
    for argument, value in wanted.items():
        if value is not None and not re.search(rf"\b{re.escape(value)}s?\b", titles):
            raise DataError(
                f"Nothing in the file says that its {argument} is {value!r}. Leave out {argument}=."
            )
    return cells


def _measure(names: list[str], column: str | None, kind: str | None) -> tuple[list[str], str]:
    """Return the columns to build from, and what they hold."""
    if column is not None:
        names = [find(column, names, "column")]
    for letter, pattern in _KINDS.items():
        found = [name for name in names if re.fullmatch(pattern, name) and kind in (None, letter)]
        if found and not (letter == "l" and found == ["lives"] and "deaths" in names):
            return [find(found[0], names, "column")], letter
    if column is not None and kind is not None:
        return names, kind
    if {"deaths", "exposure"} <= set(names) and kind in (None, "m"):
        return ["deaths", "exposure"], "m"
    raise DataError(
        f"No column is called qx, lx or mx. Pass column= one of {names}, and say what it holds: "
        'kind="q" (probabilities), "l" (survivors) or "m" (central rates).'
    )


def read_life_table(
    path: sources.FilePath,
    *,
    year: int | str | None = None,
    sex: str | None = None,
    table: int | None = None,
    age: str | None = None,
    column: str | None = None,
    kind: str | None = None,
    fractional: str | None = None,
    tail: str | None = None,
    **options: Any,
) -> LifeTable | SelectTable:
    """Read a life table, or a select table with its ultimate.

    It reads a plain table by age, the files of the UK Office for National Statistics, the US
    Social Security Administration and the Human Mortality Database, and the Society of Actuaries'
    CSV and XML. It builds from q if there is such a column, else from l, else from m, else from
    ``deaths`` and central ``exposure``. Where a file holds several tables, the error lists them.

    A table may have 100,000 ages, and an XML file 50 MB. XML entities are refused.

    Parameters
    ----------
    path
        The file.
    year, sex
        Which table to take. A workbook's sheet may be named by ``year`` or by ``sheet``.
    table
        Which table of a Society of Actuaries' file to take, counting from 1.
    age, column
        The names of the columns of ages and of values, if they are not the usual ones.
    kind
        What the values are: ``"q"``, ``"l"`` or ``"m"``.
    fractional, tail
        As for `LifeTable`. With ``tail="constant"``, a last age whose q is 1 is taken as an open
        group and given its m, if the file has one.
    **options
        As for `read_table`.
    """
    file = sources.checked_path(path)
    shape: dict[str, Any] = {"tail": tail} | (
        {} if fractional is None else {"fractional": fractional}
    )
    if kind is not None:
        checks.option(kind, "kind", _KINDS)
    if sources.is_workbook(file):
        if (
            year is not None
            and options.get("sheet") is None
            and str(year) in sources.sheet_grids(file)
        ):
            options["sheet"], year = str(year), None
    elif (found := soa.contents(file, options.get("encoding"))) is not None:
        if any(value is not None for value in (year, sex, age, column, kind)):
            raise DataError(
                "A Society of Actuaries' file takes only table=, fractional= and tail=."
            )
        return soa.life_table(found, table, shape)
    if table is not None:
        raise DataError("table= is for the Society of Actuaries' files. Use sheet=, year= or sex=.")

    def age_columns(names: Collection[str]) -> list[str]:
        return [name for name in names if AGE_NAMES.fullmatch(_split(name)[1])]

    cells, conventions = cells_and_conventions(
        file,
        options,
        wanted=lambda layout: (
            len(layout.valued) > 1 and age_columns([layout.names.get(i, "") for i in layout.valued])
        ),
    )
    cells = _one_table(cells, year, sex)
    if len(cells) > MAX_AGES:
        raise DataError(f"The table has {len(cells):,} ages, past the limit of {MAX_AGES:,}.")
    age = find(age or [*age_columns(cells.columns), "age"][0], cells.columns, "age")
    names, kind = _measure([name for name in cells if name != age], column, kind)
    rates = [
        name
        for name in cells
        if re.fullmatch(_KINDS["m"], name) and kind == "q" and tail == "constant"
    ][:1]
    cells = cells[[age, *names, *rates]].assign(**{age: starting_ages(cells[age])})
    # Tables side by side need not end at the same age, nor need a column have a last value.
    blank = cells[names].map(lambda cell: spellings.is_missing(spellings.cleaned(cell))).all(axis=1)
    cells = cells[~blank[::-1].cummin()[::-1]] if not blank.all() else cells
    values, _ = converted(cells, conventions, numeric=list(cells))
    values = values.sort_values(age, kind="stable")

    def refuse(bad: pd.Series, name: str, problem: str) -> None:
        if bad.any():
            Column(cells.loc[bad.index[bad], name]).refuse(np.ones(bad.sum(), bool), problem)

    for name in (age, *names):
        refuse(~(values[name] >= 0), name, "is not a number from 0 upwards")
    refuse(values[age].duplicated(), age, "repeats an age, as if there were several tables")
    ages, first = values[age], values[names[0]]
    # In a table of single years, a longer step is a lost row and not an abridged interval.
    steps = ages.diff().shift(-1)
    if kind != "l" and (steps == 1).sum() > (steps > 1).sum():
        refuse(steps > 1, age, "is followed by a gap in the ages")
    if kind == "l":
        refuse(first.diff() > 0, names[0], "is more than the survivors at the age before")
        return LifeTable.from_l(ages, first, **shape)
    if kind == "m":
        refuse(
            values[names[-1]].eq(0) & (len(names) == 2), names[-1], "leaves that age with no rate"
        )
        return LifeTable.from_rates(
            ages, first / values[names[1]] if len(names) == 2 else first, **shape
        )
    refuse(first > 1, names[0], "is not a probability (divide rates per thousand by 1,000)")
    result = LifeTable.from_q(ages, first, **shape)
    if rates and first.iloc[-1] == 1:
        forces = np.append(result._intervals.rates[:-1], values[rates[0]].iloc[-1])
        return LifeTable._build(
            np.append(result.ages, np.inf), forces, result.radix, result.fractional, tail
        )
    return result
