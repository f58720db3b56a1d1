"""Keep one year and one sex, from a file of several life tables.

The columns that remain lose the word for their sex. ``attrs["names"]`` gives the names that they
had, and ``attrs["chosen"]`` the year and the sex.
"""

import re
from collections import Counter
from collections.abc import Collection

import pandas as pd

from survlib.core.errors import DataError, warn
from survlib.files import spellings
from survlib.files.ages import SEVERAL_TABLES
from survlib.files.columns import refuse_rows

_SEXES = {"male": "m|males?|men", "female": "f|females?|w|women", "total": "total|both( sexes)?"}
_SEX_WORDS = "(?:fe)?males?|(?:wo)?men"
_IN_TITLES = {"year": r"(?:1[789]|20)\d\d(?:-\d{4})?", "sex": _SEX_WORDS}
_COLUMNS = {"year": "years?|period", "sex": "sex|gender"}
_LABELS = {
    "year": r"\d+([-–/ to]+\d+)?[-+*p]?",
    "sex": r"(fe)?male|[tbup]|total|both.*|all.*|persons|unisex|combined",
}


def _label(cell: object) -> str:
    text = str(spellings.cleaned(cell)).lower().removesuffix(".0")
    return next((sex for sex, pattern in _SEXES.items() if re.fullmatch(pattern, text)), text)


def split(name: str, words: str = _SEX_WORDS) -> tuple[str | None, str]:
    """Return the sex that a column's name mentions, and the rest of the name."""
    word = re.compile(rf"\(?(?<![a-z])({words})(?![a-z])\)?", re.I)
    found, rest = word.search(name), name.rpartition(": ")[2]
    if not found:
        return None, rest
    return _label(found[1]), re.sub("[ _]+ ", " ", word.sub("", rest)).strip(" _,-:.")


def _parts(names: Collection[str]) -> dict[str, tuple[str | None, str]]:
    """Split each name. A letter or "total" is a sex only beside a like column for another sex."""
    parts = {name: split(name) for name in names}
    letters = {name: split(name, "[mfw]") for name in names if not parts[name][0]}
    for name, (sex, rest) in letters.items():
        if sex and {("male", rest), ("female", rest)} <= set(letters.values()):
            parts[name] = sex, rest
    sexed = {rest for sex, rest in parts.values() if sex}
    totals = {name: split(name, "total|both(?: sexes)?") for name in names if not parts[name][0]}
    return parts | {name: part for name, part in totals.items() if part[0] and part[1] in sexed}


def _pick(choices: Collection[str], given: object, argument: str, more: str = "") -> str:
    if given is None and len(choices) == 1:
        return next(iter(choices))
    if given not in choices:
        problem = "holds several tables" if given is None else f"has no {argument} {given!r}"
        raise DataError(f"The file {problem}. Pass {argument}= one of: {', '.join(choices)}.{more}")
    return str(given)


def _labels(cells: pd.Series, argument: str) -> pd.Series:
    """Return each row's year or sex. A row with a bad label would be lost, so it is refused."""
    labels = cells.map({cell: _label(cell) for cell in cells.unique()})
    given = labels[labels != ""]
    if labels.iloc[0] != "" and given.is_unique:  # a label typed once
        labels = labels.where(labels != "").ffill()
    known = labels.str.fullmatch(_LABELS[argument])
    bad = ~known if known.mean() > 0.5 else labels.map(spellings.is_missing)
    refuse_rows(cells, bad & (labels.nunique() > 1), f"is not a {argument}")
    return labels


def _columns_of_one_sex(
    names: Collection[str], sex: str | None, named: str | None, ask_kind: str
) -> tuple[str | None, dict[str, str]]:
    """Return the sex, if columns have one, and the old name for each new name."""
    parts = _parts(names)
    sexes = list(dict.fromkeys(found for found, _ in parts.values() if found))
    by_name = {name.lower(): found for name, (found, _) in parts.items()}
    own = by_name.get(str(named).lower())
    if not sexes or (str(named).lower() in by_name and not (sex or own)):
        return None, {name: name for name in names}
    is_bare = all(not rest for found, rest in parts.values() if found)
    chosen = _pick(sexes, own if own == "total" else sex or own, "sex", ask_kind * is_bare)
    kept = [name for name in names if parts[name][0] in (None, chosen)]
    short = {name: parts[name][1] or parts[name][0] or name for name in kept}
    # A sex's own column takes the place of a shared one of the same name.
    sexed = {short[name] for name in kept if parts[name][0]}
    kept = [name for name in kept if parts[name][0] or short[name] not in sexed]
    counts = Counter(short[name] for name in kept)
    return chosen, {short[name] if counts[short[name]] == 1 else name: name for name in kept}


def _is_in_title(argument: str, value: str, titles: str) -> bool:
    """Say whether the titles name this year or sex, and no other."""
    own = re.compile(rf"\b({_SEXES.get(value, re.escape(value))})\b(?<!\b[mfw])")
    if not own.search(titles):
        raise DataError(
            f"No column is called {argument!r}, and no title says that the {argument} is "
            f"{value!r}. Leave out {argument}=. {SEVERAL_TABLES}"
        )
    if rival := re.search(rf"\b({_IN_TITLES[argument]})\b", own.sub("", titles)):
        warn(
            f"Nothing in the file confirms that the {argument} is {value!r}, as its titles also "
            f"name {rival[0]!r}. Leave out {argument}=, and choose with column= instead."
        )
    return not rival


def one_table(
    cells: pd.DataFrame, year: object, sex: str | None, named: str | None, ask_kind: str
) -> pd.DataFrame:
    """Keep one year and one sex. A column that is ``named`` in full may say which sex."""
    given = {"year": year, "sex": sex}
    wanted = {argument: _label(value) for argument, value in given.items() if value is not None}
    chosen = {}
    for argument, pattern in _COLUMNS.items():
        if columns := [name for name in cells if re.fullmatch(pattern, name)]:
            holding = [name for name in columns[1:] if (cells[name] == wanted.get(argument)).any()]
            labels = _labels(cells[[*holding, *columns][0]], argument)
            chosen[argument] = _pick(list(labels.unique()), wanted.pop(argument, None), argument)
            cells = cells[labels == chosen[argument]]
    found, names = _columns_of_one_sex(cells.columns, wanted.get("sex"), named, ask_kind)
    if found:
        chosen["sex"] = found
        wanted.pop("sex", None)
    titles = " ".join(cells.attrs["notes"].values()).lower()
    wanted = {name: value for name, value in wanted.items() if _is_in_title(name, value, titles)}
    cells = cells[list(names.values())].set_axis(list(names), axis=1)
    cells.attrs |= {"names": names, "chosen": chosen | wanted}
    return cells


def renamed(cells: pd.DataFrame, name: str | None) -> str | None:
    """Return what a column is now called, if the user gave the name that it had."""
    now = {old.lower(): new for new, old in cells.attrs["names"].items() if old != new}
    return now.get(str(name).lower(), name)
