"""Compare an answer with the right one, in whatever form it comes, and write either down."""

import inspect
import textwrap
from collections.abc import Mapping, ValuesView
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

_ROWS = 12
_ZERO = 1e-11
"""An error this small is rounding, even where the answer is 0."""


def is_blank(answer: object) -> bool:
    """Say whether an answer, or any of several, is still the ``...`` that the lab put there."""
    if isinstance(answer, tuple | list):
        return any(part is ... for part in answer)
    return answer is ...


def difference(found: Any, expected: Any, tolerance: float) -> str | None:
    """Return None if the two agree. Otherwise say where they part, or "" for single values.

    ``expected`` is a number, word, column, DataFrame, or a tuple of those. Whole numbers must be
    met exactly, and others within the relative ``tolerance``.
    """
    if found is None and expected is not None:
        return "That is `None`, which is what `print` and a function with no `return` give back."
    if isinstance(expected, tuple):
        return _of_several(found, expected, tolerance)
    if isinstance(expected, pd.DataFrame):
        return _of_tables(found, expected, tolerance)
    if isinstance(found, Mapping):
        found = pd.Series(dict(found))
    if isinstance(found, pd.DataFrame) and isinstance(expected, pd.Series):
        found = found.squeeze(axis=1)
    found = _in_order(found, expected)
    try:
        ours = np.asarray(expected)
        theirs = np.asarray(list(found) if isinstance(found, ValuesView) else found)
    except ValueError:
        return "Its entries are not all of one length."
    if theirs.size == 0 < ours.size:
        return "That is empty. If you picked rows with a mask, it matched none: check the spelling."
    if theirs.squeeze().shape != ours.squeeze().shape:
        return f"That is {_described(theirs)}, and it should be {_described(ours)}."
    try:
        wrong = ~_agree(theirs.reshape(ours.shape), ours, tolerance)
    except (TypeError, ValueError):
        return f"That is a `{type(found).__name__}`, and it should be {_described(ours)}."
    if not wrong.any():
        return None
    if ours.ndim == 0:
        return ""
    first = np.argwhere(wrong)[0]
    if isinstance(expected, pd.Series):
        return f"The first entry that is wrong is the one for {expected.index[first[0]]}."
    place = f"in row {first[0]}, column {first[1]}" if ours.ndim == 2 else f"number {first[0]}"
    return f"The first entry that is wrong is {place}, counting from 0."


def _agree(theirs: Any, ours: Any, tolerance: float) -> Any:
    if ours.dtype.kind in "biuf":
        if theirs.dtype.kind in "US" or not all(map(_is_numeric, theirs.flat)):
            raise TypeError
        allowed = tolerance if ours.dtype.kind == "f" else 1e-12
        return np.isclose(theirs.astype(float), ours, rtol=allowed, atol=_ZERO, equal_nan=True)
    if ours.dtype.kind == "M":
        return np.asarray(theirs.astype(ours.dtype) == ours) | (pd.isna(theirs) & pd.isna(ours))
    words = [[str(x).strip().lower() for x in array.flat] for array in (theirs, ours)]
    return np.reshape([a == b for a, b in zip(*words)], ours.shape)


def _is_numeric(value: object) -> bool:
    return isinstance(value, Number | np.bool_)


def _in_order(found: Any, expected: Any) -> Any:
    """Put labelled rows in the order of the expected ones, if they have the same labels."""
    if not all(isinstance(x, pd.Series | pd.DataFrame) for x in (found, expected)):
        return found
    # Row numbers are not labels: sorting a table leaves them behind.
    numbered = isinstance(expected.index, pd.RangeIndex) and expected.index.name is None
    if not numbered and found.index.is_unique and set(found.index) == set(expected.index):
        return found.loc[expected.index]
    return found


def _of_several(found: Any, expected: tuple[Any, ...], tolerance: float) -> str | None:
    if isinstance(found, pd.DataFrame) and found.shape[1] == len(expected):
        found = [column for _, column in found.items()]
    if isinstance(found, Mapping):
        found = list(found.values())
    listed = isinstance(found, tuple | list | pd.Series) or np.ndim(found) > 0
    if not listed or isinstance(found, pd.DataFrame) or len(found) != len(expected):
        return f"There should be {len(expected)} results, separated by commas."
    for i, (theirs, ours) in enumerate(zip(found, expected), 1):
        if (where := difference(theirs, ours, tolerance)) is not None:
            return f"Result {i} of the {len(expected)} is wrong. {where}".strip()
    return None


def _of_tables(found: Any, expected: pd.DataFrame, tolerance: float) -> str | None:
    names = list(expected.columns)
    try:
        table = pd.DataFrame(found)
    except (TypeError, ValueError):
        return f"That should be a table, with the columns {names}."
    if isinstance(table.columns, pd.RangeIndex) and table.shape[1] == len(names):
        table = table.set_axis(names, axis=1)
    if expected.index.name is not None and expected.index.name in table.columns:
        table = table.set_index(expected.index.name)
    table = _in_order(table, expected)
    for name in names:
        if name not in table.columns and name not in table.index.names:
            return f"The table needs a column called `{name}`."
        column = table[name] if name in table.columns else table.index.get_level_values(name)
        if (where := difference(column.to_numpy(), expected[name], tolerance)) is not None:
            return f"Look at the column `{name}`. {where}"
    return None


def _described(array: Any) -> str:
    noun = "number" if array.dtype.kind in "iuf" else "value"
    shape = array.squeeze().shape
    return f"{' by '.join(f'{n:,}' for n in shape)} {noun}s" if shape else f"one {noun}"


def likely_slip(found: Any, expected: Any) -> str:
    """Name a slip that might be made in any task, if one explains the answer."""
    try:
        ours = np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return ""
    if np.asarray(expected).dtype.kind != "f":
        return ""
    slips = [
        (100 * ours, 1e-3, "Give a proportion, and not a percentage."),
        (-ours, 1e-3, "The size is right, but the sign is not."),
        (1 - ours, 1e-3, "That is one minus the right answer."),
        (ours, 1e-2, "It is close. Round nothing, and check the limits and options in the task."),
    ]
    return next((why for x, near, why in slips if difference(found, x, near) is None), "")


def shown(value: Any) -> str:
    """Write a value briefly, as a student would type it."""
    if isinstance(value, tuple):
        parts = [shown(part) for part in value]
        return "\n".join(parts) if sum(map(len, parts)) > 60 else ", ".join(parts)
    if isinstance(value, pd.DataFrame):
        return str(value.to_string(max_rows=_ROWS, max_cols=_ROWS))
    if isinstance(value, pd.Series) and not isinstance(value.index, pd.RangeIndex):
        return str(value.to_string(max_rows=_ROWS))
    if isinstance(value, list | pd.Series | pd.Index) or getattr(value, "ndim", 0) > 0:
        items = [shown(item) for item in list(value)[: 4 * _ROWS]]
        text = f"[{', '.join(items)}{', ...' if len(value) > len(items) else ''}]"
        return textwrap.fill(text, 80, subsequent_indent=" ")
    if isinstance(value, np.datetime64):
        return str(value).removesuffix("T00:00:00")
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float):
        return f"{value + 0.0:.7g}"
    if inspect.isfunction(value):  # an input, such as a force of mortality, described by its doc
        return inspect.getdoc(value) or value.__name__
    return repr(value)[:600]
