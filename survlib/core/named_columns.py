"""``data=`` and ``missing=``: find columns by name, and leave out incomplete rows on request."""

from __future__ import annotations

import difflib
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError, warn
from survlib.core.results import Result, left_out

_Function = TypeVar("_Function", bound=Callable[..., Any])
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


def named_columns(function: _Function) -> _Function:
    """Act on the arguments ``data`` and ``missing`` of a function for individual lives.

    The function itself then gets plain columns, with a row for each life that is kept.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def with_columns(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        data = _table(given.get("data"))
        drop = (
            checks.option(given.get("missing", "refuse"), "missing", ("refuse", "drop")) == "drop"
        )
        names = [n for n in (*_COLUMNS, *_LABELS, "covariates") if given.get(n) is not None]
        columns = {name: _look_up(name, given[name], data) for name in names}
        dropped = 0
        if drop:
            # In a study with an end, a missing exit only means that the life is still there.
            columns, dropped = _complete_rows(columns, "" if given.get("end") is None else "exit")
        for name in columns.keys() & {"group", "strata", "cluster"}:
            columns[name] = combined(name, columns[name])
        try:
            result = function(**(given | columns))
        except DataError as error:
            if drop or not str(error).endswith(checks.FILL_OR_DROP):
                raise
            mend = 'Fill in those rows, or pass missing="drop" to leave them out.'
            mend = _MEANT_BY_A_GAP.get(str(error).split()[0], mend)
            raise DataError(str(error).replace(checks.FILL_OR_DROP, mend)) from None
        _warn_of_fractions(columns.get("weights"), given, "robust" in signature.parameters)
        if isinstance(result, Result):
            object.__setattr__(result, "dropped", dropped)
        elif dropped:  # a plain table has no heading in which to say so
            warn(f"{left_out(dropped)}.")
        return result

    return cast(_Function, with_columns)


def _table(data: object) -> pd.DataFrame | None:
    if data is None or isinstance(data, pd.DataFrame):
        return data
    raise DataError(f"data must be a DataFrame, not {type(data).__name__}. Use pd.DataFrame(...).")


def _column(argument: str, name: str, data: pd.DataFrame) -> pd.Series:
    if name not in data.columns:
        known = [str(column) for column in data.columns]
        near = difflib.get_close_matches(name, known, 1)
        mend = f"Did you mean {near[0]!r}?" if near else f"Its columns include {known[:12]}."
        raise DataError(f"{argument} names {name!r}, which is not a column of data. {mend}")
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
            used = [_column(argument, name, data) for name in _variables(value, data)]
            return Formula(value, pd.concat(used, axis=1))
        return _column(argument, value, data)
    if argument in _COLUMNS or not isinstance(value, list | tuple) or not value:
        return value
    if data is not None and all(isinstance(item, str) for item in value):
        # A list as long as the table may be one label for each row.
        if len(value) != len(data) or set(value) <= set(data.columns):
            return pd.concat([_column(argument, name, data) for name in value], axis=1)
    elif argument in _LABELS and all(isinstance(item, pd.Series | np.ndarray) for item in value):
        checks.aligned(**{f"{argument}[{i}]": item for i, item in enumerate(value)})
        index = next((item.index for item in value if isinstance(item, pd.Series)), None)
        if all(item.ndim == 1 for item in value):
            return pd.concat([pd.Series(item, index) for item in value], axis=1)
    return value


def _variables(text: str, data: pd.DataFrame) -> list[str]:
    """Return the names of the columns that a formula uses."""
    import formulaic

    if "~" in text.strip().lstrip("~"):
        raise DataError("Give only what follows ~ as the formula: time and event come before it.")
    for word in ("strata", "cluster"):
        if f"{word}(" in text:
            raise DataError(f"Take {word}(...) out of the formula, and pass {word}= instead.")
    try:
        names = [str(name) for name in formulaic.Formula(text).required_variables]
    except (formulaic.errors.FormulaicError, SyntaxError) as error:
        why = str(error).splitlines()[0]
        raise DataError(
            f"covariates is neither a column of data nor a formula, such as 'age + sex'. {why}"
        ) from None
    # formulaic does not report what is inside a call that learns from data, such as center(age).
    bare = re.findall(r"(?<![\w.])[^\W\d]\w*(?![\w(=.])", re.sub(r"([`'\"]).*?\1", "", text))
    names += [name for name in bare if name in data.columns]
    if not names:
        raise DataError("The formula names no covariate. Give one such as 'age + sex'.")
    # In np.log(age) the name np is not a column, but in a.b the whole may be.
    roots = {name if name in data.columns else name.partition(".")[0] for name in names}
    return sorted(roots - {"np"})


def _complete_rows(columns: dict[str, Any], optional: str) -> tuple[dict[str, Any], int]:
    """Leave out each row with a gap in any column but the ``optional`` one; say how many."""
    tables = {name: _as_table(name, value) for name, value in columns.items()}
    indexed = {name: table for name, table in tables.items() if _has_index(columns[name])}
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


def _has_index(value: object) -> bool:
    return isinstance(value, pd.Series | pd.DataFrame | Formula)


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


def _warn_of_fractions(weights: Any, given: Mapping[str, Any], can_be_robust: bool) -> None:
    if weights is None or given.get("robust") or given.get("cluster") is not None:
        return
    if (np.asarray(weights, dtype=float) % 1).any():
        where = "" if can_be_robust else " to kaplan_meier or cox"
        warn(
            "The weights are not all whole numbers, but the standard errors and tests take them "
            f"for counts of lives. If they are sampling weights, pass robust=True{where}."
        )
