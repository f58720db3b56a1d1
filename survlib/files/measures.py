"""Say what a life table's columns hold, from their names, and check that their values fit."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from survlib.core.errors import DataError, warn
from survlib.files.bad_rows import are_few
from survlib.files.columns import find, offered, refuse_rows
from survlib.files.conversion import Conventions, converted

KINDS = {"q": "probabilities", "l": "survivors", "m": "central rates"}
ASK_KIND = (
    'Say what the values are: kind="q" (probabilities), "l" (survivors) or "m" (central rates).'
)
_ASK_COUNTS = "For counts, name the two columns as deaths= and exposure=."
_X = r" ?[_(\[]?x[)\]]?"
_SYMBOLS = {
    "q": rf"[n\d]?q({_X})?|probability of (death|dying)|death probability",
    "l": rf"l({_X})?|survivors|lives",
    "m": rf"[n\d]?m({_X})?|central (death )?rate",
    "d": rf"[n\d]?d({_X})?",
    "L": rf"[n\d]l{_X}|L({_X})?",
    "T": rf"[tT]({_X})?",
    "e": rf"[eė][o°0]?({_X})?|life expectancy|expectation of life",
}
_POWER = r"1(?:00|0{0,2}[, .]?000)"
_SCALE = re.compile(
    rf"^({_POWER}) ?[*×]? ?(?=n?[qm])"
    rf"|[ ,_]*[(\[]?(?:in )?(%|per ?cent|‰|per (?:mille|thousand)|(?:per|\bx|[×*])[ _]?{_POWER})"
    r"(?: [a-z]+)?[)\]]?$"
)
_AMOUNT = re.compile(r"\b(\d{1,3}) ?(%|‰|per ?cent)")  # as in "qx with 25% margin"
_IN_YEARS = re.compile(r"[ ,_]*([(\[]|\bin |, )(in )?y(ea)?rs[)\]]?$")
_COPY = re.compile(r"( \(\d\d?\))?$")
_CENTRAL_TITLE = re.compile(r"death rates \((period|cohort)|central (death|mortality) rates", re.I)
_IMPOSSIBLE_RATE = 20


class Measure(NamedTuple):
    """The column to build from, or those of deaths and exposure, and what the values are."""

    names: list[str]
    kind: str


def stated_scale(name: str) -> int:
    """Return 100 for "qx (%)", 1000 for "1000qx" or "rate per 1,000", and otherwise 1."""
    found = _SCALE.search(_AMOUNT.sub("", _COPY.sub("", name)))
    if not found:
        return 1
    words = found[1] or found[2]
    return int(re.sub(r"\D", "", words) or (100 if re.search("%|cent", words) else 1000))


def symbol(name: str) -> str | None:
    """Return the life table's column that a name stands for, if any."""
    bare = _SCALE.sub("", _IN_YEARS.sub("", _COPY.sub("", name)))
    return next((s for s, pattern in _SYMBOLS.items() if re.fullmatch(pattern, bare)), None)


def heading(cells: pd.DataFrame, name: str) -> str:
    """Return a column's name as the file writes it, capitals and all."""
    return str(cells.attrs["headings"][cells.attrs["names"][name]])


def shown_name(cells: pd.DataFrame, name: str) -> str:
    """Return a column's full name, with the file's capitals, since M is not m."""
    full, written = str(cells.attrs["names"][name]), heading(cells, name)
    return written if written.lower() == full else full


def kind_from_title(cells: pd.DataFrame) -> str | None:
    """Return "m" if a title says that the table holds central rates."""
    return "m" if _CENTRAL_TITLE.search(" ".join(cells.attrs["notes"].values())) else None


def choose(
    cells: pd.DataFrame, names: list[str], named: Mapping[str, str | None], kind: str | None
) -> Measure:
    """Take what was ``named``, else q if there is such a column, else l, else m, else counts."""
    if named["deaths"]:
        counts = [find(named[role], names, role) for role in ("deaths", "exposure")]
        if counts[0] == counts[1]:
            raise DataError("deaths= and exposure= must name different columns.")
        return Measure(counts, "m")
    if (column := named["column"]) is not None:
        names = [find(column, names, "column")]
    # In a table of experience, "lives" are those exposed to risk.
    known = [name for name in names if name != "lives" or "deaths" not in names]
    ranks = {letter: rank for rank, letter in enumerate([*_SYMBOLS, None])}
    known.sort(key=lambda name: (stated_scale(name) > 1, name[:1].isdigit(), ranks[symbol(name)]))
    for name in known:
        if (letter := symbol(name)) in KINDS and kind in (None, letter):
            if column is None and f"{name} (2)" in names:
                raise DataError(
                    f"More than one column is called {name!r}. Pass column= one of "
                    f"{offered([other for other in names if _COPY.sub('', other) == name])}."
                )
            return Measure([name], str(letter))
    if {"deaths", "exposure"} <= set(names) and kind in (None, "m"):
        return Measure(["deaths", "exposure"], "m")
    names = [name for name in names if name == cells.attrs["chosen"].get("sex")] or names
    if len(names) == 1 and (kind := kind or kind_from_title(cells)):
        return Measure(names, kind)
    if len(names) == 1:
        raise DataError(f"The name of column {names[0]!r} does not say what it holds. {ASK_KIND}")
    raise DataError(
        f"No column is called qx, lx or mx. Pass column= one of {offered(names)}. {ASK_KIND} "
        f"{_ASK_COUNTS}"
    )


def scale(cells: pd.DataFrame, name: str, per: float | None) -> float:
    """Return the number that a column of rates is out of: ``per``, or what its name says."""
    stated = stated_scale(name)
    if per is not None or stated == 1:
        return per or 1
    if any(str(cell).strip().endswith("%") for cell in cells[name]):
        return 1  # such cells are divided as they are read
    stored = [cell for cell in cells[name] if not isinstance(cell, str)]
    if stated == 100 and "from_1904" in cells.attrs and stored and max(stored) <= 1:
        warn(
            f"Column {name!r} was not divided by 100, since a spreadsheet stores 1.9% as 0.019. "
            "Pass per=1 if that is right, and per=100 if not."
        )
        return 1
    return stated


def refuse_misfits(cells: pd.DataFrame, values: pd.DataFrame, kind: str) -> None:
    """Refuse values that cannot be of this kind. Blank cells are passed over."""

    def refuse(bad: pd.Series, problem: str, mend: str = "Mend it in the file.") -> None:
        refuse_rows(cells[bad.name].loc[bad.index], bad, problem, mend, droppable=are_few(bad))

    for name in values:
        column = values[name].dropna()
        refuse(~column.between(0, np.inf, "left"), "is not a number from 0 upwards")
        scales = {"per cent": 100, "per thousand": 1000, "per 100,000": 100_000}
        fitting = [f"per={n} if they are {s}" for s, n in scales.items() if column.max() <= n]
        mend = f"For rates, pass {', or '.join(fitting)}. " * bool(fitting) + _ASK_COUNTS
        if kind == "l":
            rises, problem = column.diff() > 0, "is more than the survivors at the age before"
            refuse_rows(cells[name].loc[column.index], rises, problem, droppable=False)
        elif kind == "q":
            refuse(column > 1, "is not a probability", mend)
        elif kind == "m":
            refuse(column > _IMPOSSIBLE_RATE, "is too high for a central rate", mend)


def companions(
    cells: pd.DataFrame, conventions: Conventions, measure: Measure, per: float | None
) -> dict[str, pd.Series]:
    """Return the other columns of the same table that are numbers, by their symbols."""
    own = measure.names[0]
    names = [n for n in cells if symbol(n) and n not in (*measure.names, "lives")]
    names = [name for name in names if len(name) > 1 or len(own) == 1]  # one letter says little
    names = [name for name in names if _COPY.findall(name) == _COPY.findall(own)]
    # Beside lower-case symbols, Dx and Mx are commutation columns.
    if not heading(cells, own)[:1].isupper():
        names = [name for name in names if not re.match("[DM](?![a-z]{2})", heading(cells, name))]
    if not names:
        return {}
    table = converted(cells[[own, *names]], conventions, spare=[own, *names])[0]
    found: dict[str, pd.Series] = {}
    is_scaled = (per or stated_scale(own)) != 1 and measure.kind != "l"
    for name in [name for name in names if table[name].dtype.kind in "if"]:
        is_big_l = heading(cells, name).startswith("L") and not _has_radix(table[name])
        letter = "L" if symbol(name) == "l" and is_big_l else str(symbol(name))
        if letter in "qm" and is_scaled and stated_scale(name) == 1:
            continue  # it may be out of the same number, or it may not
        found.setdefault(letter, table[name] / (scale(cells, name, None) if letter in "qm" else 1))
    found.pop(measure.kind, None)
    return found


def _has_radix(values: pd.Series) -> bool:
    return bool(re.fullmatch(r"10*\.0", str(float(values.max()))))


def question_name(
    cells: pd.DataFrame, values: pd.Series, kind: str, others: Mapping[str, pd.Series]
) -> None:
    """Doubt a kind that was taken from a name which has another usual meaning."""
    written = heading(cells, str(values.name))
    if written == "M":
        warn(f"Column 'M' was taken for central rates, but it may mean men. {ASK_KIND}")
    if kind != "l" or _has_radix(values):
        return
    confirm = 'If it does hold survivors, pass kind="l".'
    if "T" in others and len(values) > 1:
        falls = -np.diff(others["T"].loc[values.index])
        if np.allclose(falls, values.iloc[:-1], rtol=0, atol=min(1.5, values.max() / 10_000)):
            raise DataError(
                f"Column {written!r} adds up to {others['T'].name!r}, so it holds the years lived, "
                f"L, and not the survivors, l. A table needs q, l or m. {confirm}"
            )
    if re.fullmatch(f"L({_X})?", written) and "d" not in others:
        warn(f"Column {written!r} was read as survivors, but L often means years lived. {confirm}")
