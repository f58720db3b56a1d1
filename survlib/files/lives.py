"""Turn a table of cells into lives: a time for each, and whether it ended in death."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from html import escape

import numpy as np
import pandas as pd

from survlib.core.checks import Flags
from survlib.core.errors import DataError, warn
from survlib.core.results import left_out
from survlib.files import doubts, spellings
from survlib.files.bad_rows import are_few
from survlib.files.columns import Column, offered, refuse_rows
from survlib.files.conversion import Conventions, converted

Code = float | str

_YES, _NO = {1.0, "true", "yes", "y"}, {0.0, "false", "no", "n"}
_SYNONYMS: list[set[Code]] = [{1.0, "true"}, {0.0, "false"}]
# Every word of a name must be known: "event free" and "vital status" may have 1 for a survivor.
_DEATH = "event|died|dead|death|deceased|dth|fail(ed|ure)?|status|delta|observed|fustat|d|e"
_NEUTRAL = "is|has|os|overall|indicator|ind|flag|occurred"
_MEANS_DEATH = re.compile(rf"(({_NEUTRAL}) ?)*({_DEATH})( ?({_DEATH}|{_NEUTRAL}))*")
_MEANS_SURVIVAL = re.compile("cens|cnsr|alive|surviv|withdr")
_MAX_LISTED = 12


class Accounted(pd.DataFrame):  # type: ignore[misc]
    """A DataFrame that prints under an account of its reading. Those made from it are plain."""

    def __repr__(self) -> str:
        return f"{self.attrs.get('reading', '')}\n{super().__repr__()}"

    def _repr_html_(self) -> str | None:
        account = escape(self.attrs.get("reading", "")).replace("\n", "<br>")
        table = super()._repr_html_()
        return table and f'<p class="tex2jax_ignore mathjax_ignore">{account}</p>{table}'


Lives = Accounted  # the name that saved pickles use


def with_account(table: pd.DataFrame, notes: dict[int, str], lines: list[str]) -> pd.DataFrame:
    """Return a table with its rows counted from 0, which prints under any lines of account."""
    table = table.reset_index(drop=True)
    table = Accounted(table) if lines else table
    table.attrs = {"notes": notes} | ({"reading": "\n".join(lines)} if lines else {})
    return table


def _code(cell: object) -> Code:
    """Return a status in a form that ignores case, spaces and the spelling of a number."""
    text = unicodedata.normalize("NFKC", str(spellings.cleaned(cell))).lower().rstrip(".,;!")
    found = spellings.any_number(text)
    return text if found is None else found


def _codes(given: object) -> set[Code]:
    is_list = pd.api.types.is_list_like(given)
    codes = set(map(_code, given if is_list else [given]))  # type: ignore[call-overload]
    return codes.union(*(synonyms for synonyms in _SYNONYMS if codes & synonyms))


def _listed(status: Column, chosen: Collection[bool]) -> str:
    """Write the chosen values as they would be typed, each meaning once."""
    cells = {_code(cell): cell for cell, is_in in zip(status.cells, chosen) if is_in}
    shown = [f"{c:.15g}" if isinstance(c, float) else repr(str(cells[c])) for c in cells]
    return ", ".join(shown[:_MAX_LISTED] + ["..."] * (len(shown) > _MAX_LISTED)) or "nothing"


def _resembles(code: Code, wanted: set[Code]) -> bool:
    """Say whether a status looks like a slip for a wanted one: "daed" for "dead", or "l" for 1."""
    if not isinstance(code, str):
        return False
    if _code(code.translate(str.maketrans("lio", "110", "?*"))) in wanted:
        return True
    words = [word for word in wanted if isinstance(word, str)]
    is_longer = any(word in code for word in words)  # as "not dead" is
    return not is_longer and bool(difflib.get_close_matches(code, words, cutoff=0.75))


def _deaths_unasked(status: Column, codes: list[Code], holds: str) -> Flags:
    """Take 1, true and yes for deaths, in silence only if the column's name means that."""
    if not set(codes) <= _YES | _NO or _MEANS_SURVIVAL.search(status.name.lower()):
        raise DataError(f"{holds} Pass died= the value, or list of values, that marks a death.")
    dead = np.array([code in _YES for code in codes])
    name = " ".join(re.findall(r"[^\W_]+", re.sub(r" \(\d+\)$", "", status.name.lower())))
    if not _MEANS_DEATH.fullmatch(name):
        warn(
            f"{holds} Its name does not say which is a death, and {_listed(status, dead)} was "
            "taken for one. Pass died= the value that marks a death."
        )
    return dead


def _deaths(status: Column, died: object, censored: object) -> Flags:
    """Say whether each distinct status is a death."""
    codes = list(map(_code, status.cells))
    holds = f"Column {status.name!r} holds [{_listed(status, ~status.missing)}]."
    if died is None and censored is None:
        return _deaths_unasked(status, codes, holds)
    named = {"died": died, "censored": censored}
    wanted = {name: _codes(given) for name, given in named.items() if given is not None}
    marks = {name: np.array([code in wanted[name] for code in codes]) for name in wanted}
    first = next(iter(wanted))
    if not marks[first].any():
        raise DataError(f"No row has {first}={named[first]!r}. {holds}")
    if len(marks) == 2:
        if (unclear := marks["died"] == marks["censored"]).any():
            status.refuse(unclear, "must be in one of died= and censored=", "Put it in just one.")
        return marks["died"]
    second, others = "censored" if first == "died" else "died", ~marks[first]
    settle = f"pass {second}=[{_listed(status, others)}]"
    near = others & [_resembles(code, wanted[first]) for code in codes]
    if near.any():
        mend = f"Mend it in the file, or add it to {first}=[...]. If it is right, {settle}."
        status.refuse(near, f"may be a misspelling of {named[first]!r}", mend, droppable=False)
    if len({code for code, is_other in zip(codes, others) if is_other}) > 1:
        warn(
            f"In column {status.name!r}, all of {_listed(status, others)} were taken as {second}. "
            f"Add any that are not to {first}=[...]. If all are, {settle}."
        )
    return marks[first] if first == "died" else others


def _warn_of_a_lost_outcome(statuses: pd.Series, complete: Flags) -> None:
    """Warn if one outcome is left where there were more, as when only deaths have a time."""
    kept, lost = Column(statuses[complete]), Column(statuses[~complete])
    remaining = set(map(_code, kept.cells))
    gone = ~lost.missing & [_code(cell) not in remaining for cell in lost.cells]
    if len(remaining) == 1 and gone.any():
        warn(
            f"Every row with {_listed(lost, gone)} in column {kept.name!r} was left out, which "
            "biases any estimate. If their times are in another column, combine the two in pandas "
            "and pass the DataFrame."
        )


def _events(
    cells: pd.DataFrame, exits: Column, event: str | None, died: object, censored: object
) -> tuple[Flags, str]:
    """Say who died, from the column of statuses or else from the plus signs, and how we know."""
    has_plus = exits.rows_with_plus()
    if event is None:
        if not has_plus.any() and cells.shape[1] > 1:
            others = offered([name for name in cells if name != exits.name])
            raise DataError(
                f"No time is marked with +. Pass event= the column that says who died, one of "
                f"{others}."
            )
        return ~has_plus, "a time with + is censored"
    status = Column(cells[event])
    status.refuse_formulas()
    dead = _deaths(status, died, censored)
    problem = f"is marked as censored, though {event!r} says that it died"
    clash = dead[status.codes] & has_plus
    refuse_rows(cells[exits.name], clash, problem, droppable=are_few(clash))
    meaning = f"{_listed(status, dead)} as a death and {_listed(status, ~dead)} as censored"
    return dead[status.codes], f"event is {event!r}, with {meaning}"


def from_cells(
    cells: pd.DataFrame,
    conventions: Conventions,
    names: dict[str, str],
    died: object,
    censored: object,
    text: Collection[str],
) -> pd.DataFrame:
    """Return the lives. ``names`` gives the column for each of time, event and entry."""
    if names.get("event") == names["time"]:
        del names["event"]
    event, time = names.get("event"), names["time"]
    clocks = {role: names[role] for role in ("entry", "time") if role in names}
    numeric = list(clocks.values())
    spare = [name for name in cells if name not in names.values()]

    def read(kept: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Column], Flags, str]:
        for name in names.values():
            gaps = Column(kept[name]).rows_missing()
            refuse_rows(kept[name], gaps, "is a missing value", "Fill it in.")
        used = kept[[name for name in kept if name != event or name in numeric]]
        table, columns = converted(used, conventions, text=text, numeric=numeric, spare=spare)
        for name in numeric:
            is_time = table[name].between(0, np.inf, "left")
            refuse_rows(kept[name], ~is_time, "is not a time from 0 upwards")
        if "entry" in names:
            early = table[time] < table[names["entry"]]
            problem = "is before its entry (give the time of exit, not the length of stay)"
            refuse_rows(kept[time], early, problem, droppable=are_few(early))
        doubts.doubt_totals(table)
        if event and len(kept) < len(cells):
            _warn_of_a_lost_outcome(cells[event], cells.index.isin(kept.index))
        return table, columns, *_events(kept, columns[time], event, died, censored)

    bad_rows = conventions.bad_rows
    table, columns, deaths, meaning = bad_rows.past(read, cells)
    lives = pd.DataFrame({role: table[name].astype(float) for role, name in clocks.items()})
    others = table[spare].rename(columns={name: f"{name} (file)" for name in (*lives, "event")})
    counts = f"{deaths.sum():,} died and {(~deaths).sum():,} censored"
    omitted = left_out(len(bad_rows.labels)) if bad_rows.labels else "none left out"
    account = [
        f"Read {len(table):,} {'life' if len(table) == 1 else 'lives'} from "
        f"{cells.attrs['source']}: {counts}; {omitted}",
        "; ".join([*(f"{role} is {name!r}" for role, name in clocks.items()), meaning]),
        *bad_rows.account,
    ]
    if notes := cells.attrs["notes"]:
        account.append(f"Rows of titles and notes, kept in attrs['notes']: {len(notes):,}")
    if unread := [name for name in spare if columns[name].failed]:
        account.append(f"Left as text, for a reason that read_table gives: {unread}")
    return with_account(pd.concat([lives.assign(event=deaths), others], axis=1), notes, account)
