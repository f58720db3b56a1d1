"""``data=`` and ``missing=``: find columns by name, and leave out incomplete rows on request."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, cast

import numpy as np
import pandas as pd

from survlib.core import checks, spellings
from survlib.core.errors import DataError, warn
from survlib.core.results import Result, left_out

_LABELS = ("group", "strata", "by", "cluster")
"""The arguments that may be several columns, whose combinations are then the labels."""
_COLUMNS: tuple[str, ...] = ("time", "event", "cause", "entry", "exit", "birth", "left", "right")
_COLUMNS += ("weights", "amounts")
_MEANT_BY_A_GAP = {
    "right": "For a life that was censored, right is inf: use .fillna(np.inf).",
    "left": "For a death before the first visit, left is 0: use .fillna(0).",
    "cause": "If such a life was censored, give it the label for a censoring, by .fillna(...).",
    "exit": "If such a life was still there at the end of the study, fill in that end.",
}
"""Columns in which a gap usually has a meaning, so that dropping those rows would bias the rest."""


@dataclass(frozen=True, eq=False)
class Formula:
    """A formula for the covariates, with the columns that it names."""

    text: str
    columns: pd.DataFrame


INDEXED = pd.Series | pd.DataFrame | Formula


def named_columns(function: checks.Function) -> checks.Function:
    """Act on the arguments ``data`` and ``missing`` of a function for individual lives.

    The function itself then gets plain columns, with a row for each life that is kept.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def with_columns(*args: Any, **kwargs: Any) -> Any:
        given = _arguments(function.__name__, signature, args, kwargs)
        data = given.get("data")
        if not isinstance(data, pd.DataFrame | None):
            kind = type(data).__name__
            raise DataError(f"data must be a DataFrame, not {kind}. Use pd.DataFrame(...).")
        missing = checks.option(given.get("missing", "refuse"), "missing", ("refuse", "drop"))
        drop = missing == "drop"
        names = [n for n in (*_COLUMNS, *_LABELS, "covariates") if given.get(n) is not None]
        columns = {name: _look_up(name, given[name], data) for name in names}
        exits, dropped = columns.get("time", columns.get("left")), 0
        if drop:
            # In a study with an end, a missing exit only means that the life is still there.
            columns, dropped = _complete_rows(columns, "" if given.get("end") is None else "exit")
        for name in columns.keys() & {"group", "strata", "cluster"}:
            columns[name] = combined(name, columns[name])
        titles = tuple(_names_in(given.get("strata"), data))
        if titles and isinstance(columns["strata"], pd.Series):
            columns["strata"] = columns["strata"].rename(titles)  # for Cox.predict to find
        try:
            result = function(**(given | columns))
        except DataError as error:
            raise _explained(error, columns, drop).with_traceback(error.__traceback__) from None
        if "entry" in signature.parameters and "entry" not in given:
            _warn_of_unused_entry(exits, data)
        _warn_of_fractions(columns.get("weights"), given, "robust" in signature.parameters)
        if isinstance(result, Result):
            object.__setattr__(result, "dropped", dropped)
        elif dropped:  # a plain table has no heading in which to say so
            warn(f"{left_out(dropped)}.")
        return result

    return cast(checks.Function, with_columns)


def _arguments(
    title: str, signature: inspect.Signature, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> dict[str, Any]:
    """Name the arguments of a call. If it is written as for another package, give our spelling."""
    if any(
        isinstance(x, str) and x.lstrip().startswith("Surv(") for x in (*args, *kwargs.values())
    ):
        raise DataError(spellings.SURV)
    known = signature.parameters
    for word in [word for word in kwargs if word not in known]:
        own = spellings.ours(word, spellings.ARGUMENTS, known) or spellings.nearest(word, known)
        remedy = f"Write {own}= instead." if own else f"It takes {', '.join(known)}."
        raise TypeError(f"{title} has no argument called {word}. {remedy}")
    try:
        return signature.bind(*args, **kwargs).arguments
    except TypeError as error:
        first = ", ".join(name for name, p in known.items() if p.kind is not p.KEYWORD_ONLY)
        raise TypeError(f"{title}: {error}. Write sl.{title}({first}, data=...).") from None


def _explained(error: DataError, columns: Mapping[str, Any], drop: bool) -> DataError:
    """Add what only this door knows: the labels of the rows, and that they can be left out."""
    if error.missing and not drop:
        remedy = 'Fill in those rows, or pass missing="drop" to leave them out.'
        error = replace(error, remedy=_MEANT_BY_A_GAP.get(error.argument or "", remedy))
    if error.argument is None or error.argument in columns:
        return error.labelled(checks.index_of(*columns.values()))
    return error


def _column(argument: str, name: str, data: pd.DataFrame) -> pd.Series:
    if name not in data.columns:
        known = [str(column) for column in data.columns]
        near = spellings.nearest(name, known)
        mend = f"Did you mean {near!r}?" if near else f"Its columns include {known[:12]}."
        raise DataError(
            f"{argument} names {name!r}, which is not a column of data.", mend, argument
        )
    if isinstance(data[name], pd.DataFrame):
        raise DataError(f"data has several columns called {name!r}. Rename or drop all but one.")
    return data[name]


def _look_up(argument: str, value: Any, data: pd.DataFrame | None) -> Any:
    """Return the column, columns or formula that an argument names, or else the argument."""
    if isinstance(value, str):
        if data is None:
            kind = "DataFrame or Series" if argument == "covariates" else "list, array or Series"
            raise DataError(
                f"{argument} must be a {kind}, not {value[:40]!r}. To give a column by its name, "
                "pass the DataFrame as data=."
            )
        if argument == "covariates" and value not in data.columns:
            return _formula(value, data.rename(columns=str))
        return _column(argument, value, data)
    if argument in _COLUMNS or not isinstance(value, list | tuple) or not value:
        return value
    if data is not None and (names := _names_in(value, data)):
        return pd.concat([_column(argument, name, data) for name in names], axis=1)
    if argument in _LABELS and all(isinstance(item, pd.Series | np.ndarray) for item in value):
        checks.aligned(**{f"{argument}[{i}]": item for i, item in enumerate(value)})
        index = next((item.index for item in value if isinstance(item, pd.Series)), None)
        if all(item.ndim == 1 for item in value):
            return pd.concat([pd.Series(item, index) for item in value], axis=1)
    return value


def _names_in(value: Any, data: pd.DataFrame | None) -> list[str]:
    """Return the names of columns that an argument gives, or none if it holds values."""
    if isinstance(value, str):
        return [value]
    if data is None or not isinstance(value, list | tuple):
        return []
    # A list as long as the table may be one label for each row.
    is_text = all(isinstance(item, str) for item in value)
    return list(value) if is_text and (len(value) != len(data) or {*value} <= {*data}) else []


def _formula(text: str, data: pd.DataFrame) -> Formula:
    from survlib.core.formula_text import backtick_advice, read_terms  # formulaic is slow to load

    advice = backtick_advice(text, list(data))
    try:
        used = [_column("covariates", name, data) for name in read_terms(text, list(data)).names]
    except DataError as error:
        raise replace(error, remedy=advice or error.remedy) from None
    if advice:
        warn(f"The formula is worked out from the columns {[c.name for c in used]}. {advice}")
    return Formula(text, pd.concat(used, axis=1))


def _complete_rows(columns: dict[str, Any], optional: str) -> tuple[dict[str, Any], int]:
    """Leave out each row with a gap in any column but the ``optional`` one; say how many."""
    tables = {name: _as_table(name, value) for name, value in columns.items()}
    indexed = {name: tables[name] for name in columns if isinstance(columns[name], INDEXED)}
    checks.aligned(**indexed)
    checks.aligned(**{name: np.empty(len(table)) for name, table in tables.items()})
    needed = {name: pd.DataFrame(table) for name, table in tables.items() if name != optional}
    complete = np.all([table.notna().all(axis=1) for table in needed.values()], axis=0)
    if not complete.any():
        raise DataError("Every row has a missing value. Check for a column that is wholly empty.")
    for name in needed.keys() & _MEANT_BY_A_GAP:
        if gaps := tables[name].isna().to_numpy().sum():
            warn(f"{name} is missing in {gaps:,} of the rows left out. {_MEANT_BY_A_GAP[name]}")
    # The rows keep their labels, so that any later message can point to them.
    index = next((table.index for table in indexed.values()), pd.RangeIndex(complete.size))
    kept = {name: table.set_axis(index)[complete].infer_objects() for name, table in tables.items()}
    if isinstance(formula := columns.get("covariates"), Formula):
        kept["covariates"] = Formula(formula.text, kept["covariates"])
    return kept, int(np.sum(~complete))


def _as_table(name: str, value: Any) -> pd.Series | pd.DataFrame:
    if isinstance(value, Formula):
        return value.columns
    if isinstance(value, pd.Series | pd.DataFrame):
        return value
    if name == "covariates" and isinstance(value, Mapping):
        checks.aligned(**{str(key): column for key, column in value.items()})
        return pd.DataFrame(dict(value))
    checks.aligned(**{name: value})
    if np.ndim(value) == 2 and name == "covariates":
        table = pd.DataFrame(value)
        return table.add_prefix("x") if table.shape[1] > 1 else table.set_axis(["x"], axis=1)
    if np.ndim(value) != 1:
        raise DataError(f"{name} must be one column, but has shape {np.shape(value)}. Select one.")
    return pd.Series(value)


def combined(name: str, value: Any) -> Any:
    """Turn several columns of labels into one, whose labels are tuples."""
    if not isinstance(value, pd.DataFrame) or value.empty:
        return value
    if value.shape[1] == 1:
        return value.iloc[:, 0]
    codes, levels = zip(*(checks.labels(column, name) for _, column in value.items()))
    seen, places = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    labels = [tuple(own[code] for own, code in zip(levels, row)) for row in seen]
    title = " and ".join(map(str, value.columns))
    categories = pd.Index(labels, tupleize_cols=False)
    return pd.Series(pd.Categorical.from_codes(places.ravel(), categories), value.index, name=title)


def _warn_of_unused_entry(time: Any, data: pd.DataFrame | None) -> None:
    """Warn if rows that begin after time 0, as those of `split_lives` do, were taken from 0."""
    notes = getattr(time, "attrs", {})
    name, is_late = notes.get("entry", "entry"), False
    # A difference, such as time - entry, has no name. Rows that end by the first cut begin at 0.
    if data is None and "first_cut" in notes and time.name is not None:
        is_late = time.max() != notes["first_cut"]
    if data is not None and name in data:
        entry, exits = (pd.to_numeric(np.ravel(x), "coerce") for x in (data[name], time))
        is_late = entry.size == exits.size and (entry > 0).any() and not (entry > exits).any()
    if is_late:
        warn(
            f"These rows have times of entry in the column {name!r}, but each was taken to be at "
            "risk from time 0. Pass that column as entry=, or pass entry=None if you mean this."
        )


def _warn_of_fractions(weights: Any, given: Mapping[str, Any], can_be_robust: bool) -> None:
    if weights is None or given.get("robust") or given.get("cluster") is not None:
        return
    if (np.asarray(weights, dtype=float) % 1).any():
        where = "" if can_be_robust else " to kaplan_meier or cox"
        warn(
            "The weights are not all whole numbers, but the standard errors and tests take them "
            f"for counts of lives. If they are sampling weights, pass robust=True{where}."
        )
