"""Read a select table that has a column for each duration, and one for the ultimate rates."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survlib.core.errors import DataError
from survlib.files import measures
from survlib.files.ages import by_age
from survlib.files.building import continued
from survlib.files.columns import offered, refuse_rows
from survlib.files.conversion import Conventions
from survlib.lifetimes import LifeTable, SelectTable

ROWS = {"attained": "attained age", "selection": "age at selection"}
AT_SELECTION = re.compile(
    r"(issue|entry|select(ion)?) age.*|age at (issue|entry|selection).*|\[x\]"
)
_SELECT = re.compile(r"([ql])\[x(?:-(\d+))?\](?:\+(\d+))?")
_ULTIMATE = re.compile(r"([ql])\(?x(?:\+(\d+))?\)?")
_DURATION = re.compile(r"(?:dur(?:ation)?s?\.?)?(\d\d?)(?:\.0+)?")
_LATER = re.compile(r"(?:dur(?:ation)?s?\.?)?\d\d?(?:\+|(?:and|or)(?:over|more))|ult(?:imate)?\.?")


@dataclass(frozen=True)
class _Place:
    """What a name says: its duration (None if ultimate), years past the row's age, and q or l."""

    duration: int | None
    ahead: int | None = None
    kind: str | None = None


def _place(name: str) -> _Place | None:
    text = re.sub(r"[ _{}]", "", name.replace("−", "-").replace("–", "-"))
    if found := _SELECT.fullmatch(text):
        duration = int(found[3] or 0)
        return _Place(duration, duration - int(found[2] or 0), found[1])
    if found := _ULTIMATE.fullmatch(text):
        return _Place(None, int(found[2] or 0), found[1])
    if found := _DURATION.fullmatch(text):
        return _Place(int(found[1]))
    return _Place(None) if _LATER.fullmatch(text) else None


def places(names: Collection[str], kind: str | None, rows: str | None) -> dict[str, _Place]:
    """Return the columns of a select table, by duration and then ultimate; or none at all."""
    found = {name: place for name in names if (place := _place(name))}
    for letter in [kind] if kind else ["q", "l"]:
        own = {name: place for name, place in found.items() if place.kind in (letter, None)}
        select = [name for name in own if own[name].duration is not None]
        select.sort(key=lambda name: own[name].duration or 0)
        ultimate = [name for name in own if own[name].duration is None]
        durations = [own[name].duration or 0 for name in select]
        if letter == "m" or not select or (len(select) < 2 and not ultimate):
            continue
        is_unknown = any(name.startswith(f"{letter}[") for name in set(names) - set(found))
        follow_on = durations[0] <= 1 and (np.diff(durations) == 1).all()
        if len(ultimate) == 1 and follow_on and not is_unknown:
            return {name: own[name] for name in (*select, *ultimate)}
        if rows and follow_on and len(select) == len(names):
            return {name: own[name] for name in select}  # the last duration goes on for life
        if follow_on or not all(name.isdigit() for name in select):
            raise DataError(
                "A select table needs a column for each duration, and one of ultimate rates. Name "
                'that "ultimate", or if all are durations, pass rows="attained" or "selection". '
                f"To read a single column, pass column= one of {offered(names)}."
            )
    return {}


def _direction(age: str, found: dict[str, _Place], values: pd.DataFrame, rows: str | None) -> str:
    """Say whether a row holds one attained age, or follows the lives selected at one age."""
    if all(place.ahead is not None for place in found.values()):
        select = [place for place in found.values() if place.duration] or found.values()
        return "selection" if any(place.ahead for place in select) else "attained"
    if rows is not None:
        return rows
    if AT_SELECTION.fullmatch(age):
        return "selection"
    # By attained age, each duration starts or ends a year after the one before.
    spans = [np.flatnonzero(values[name].notna()) for name in list(found)[:-1]]
    ends = np.array([span[[0, -1]] for span in spans])
    if "attained" in age or (len(ends) > 1 and (np.diff(ends, axis=0) == 1).all(axis=0).any()):
        return "attained"
    raise DataError(
        'This is a select table. Pass rows="attained" if each row holds the rates at one attained '
        'age, as AM92 is printed, or rows="selection" if it follows lives selected at one age.'
    )


def select_table(
    cells: pd.DataFrame,
    conventions: Conventions,
    age: str,
    found: dict[str, _Place],
    given: dict[str, Any],
    shape: dict[str, Any],
) -> tuple[SelectTable, list[str], int]:
    """Return the table, a line that says how its columns were used, and the number of rows."""
    kind = given["kind"] or next((p.kind for p in found.values() if p.kind), "q")
    ages, values = by_age(cells, conventions, age, list(found))
    ages.refuse_steps(ages.steps != 1)
    for name in found:
        filled = values[name].notna()
        inside = (filled.cummax() & filled[::-1].cummax()[::-1]) | (not filled.any())
        refuse_rows(cells[name].loc[values.index], inside & ~filled, "is a missing value")
    values = values / (given["per"] or 1)
    measures.refuse_misfits(cells, values, kind)
    direction = _direction(age, found, values, given["rows"])
    at_selection = {}
    for duration, (name, place) in enumerate(found.items()):
        ahead = duration * (direction == "selection") if place.ahead is None else place.ahead
        at_selection[name] = values[name].set_axis(ages.starts + ahead - duration).dropna()
    *select, last = at_selection.values()
    lives = pd.DataFrame(at_selection).sort_index()
    if kind == "l":
        lives = lives[lives[last.name].notna()]
        lives.loc[lives.isna().any(axis=1), list(found)[:-1]] = np.nan
        table = SelectTable.from_l(lives, **shape)
        object.__setattr__(table, "ultimate", continued(table.ultimate))
    else:
        ultimate = LifeTable.from_q(last.index + len(select), last.to_numpy(), **shape)
        table = SelectTable(lives.loc[select[0].index].iloc[:, :-1], continued(ultimate))
    used = f"select {kind} is {list(found)[:-1]}; ultimate {kind} is {last.name!r}"
    return table, [f"{used}; each row was read as one {ROWS[direction]}"], len(cells)
