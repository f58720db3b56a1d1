"""The checks that every public function runs on its input, once, at the door."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray

from survlib.core.errors import DataError

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = "int | np.random.Generator | None"
# A float for a scalar argument, otherwise an array of the argument's shape.
Values: TypeAlias = Any

NUMBER = Real | Decimal
"""The types of number. Databases hand over Decimal, which Python does not count as real."""
TIE_TOLERANCE = 1e-10
MAX_LABELS = 200
FILL_OR_DROP = "Fill in or drop those rows first."
_MAX_NUMBERS = 100_000_000
_LARGEST = float(np.finfo(float).max)
_SHOWN = 3


def refuse(bad: ArrayLike, problem: str, mend: str, values: ArrayLike | None = None) -> None:
    """Raise a `DataError` that names the first rows where ``bad`` holds, if there are any."""
    rows = np.flatnonzero(np.asarray(bad))
    if not rows.size:
        return
    shown = [str(row) for row in rows[:_SHOWN]]
    if values is not None:
        found = np.asarray(values).ravel()[rows[:_SHOWN]].tolist()
        shown = [f"{row} ({_short(value)})" for row, value in zip(shown, found)]
    more = f" and {rows.size - _SHOWN:,} more" if rows.size > _SHOWN else ""
    where = f"row{'s' * (rows.size > 1)} {', '.join(shown)}{more}"
    index = _users_index(problem.split()[0], np.size(bad))
    if index is not None and list(index[rows[:_SHOWN]]) != rows[:_SHOWN].tolist():
        found = ", ".join(map(_short, index[rows[:_SHOWN]]))
        where += f" (index label{'s' if rows.size > 1 else ''} {found})"
    raise DataError(f"{problem} in {where}, counting from 0. {mend}")


def _users_index(subject: str, length: int) -> pd.Index | None:
    """Return the index of the user's rows, from the arguments of the survlib calls under way.

    Looking it up only on an error spares every check from carrying an index along.
    """
    calls, frame = [], inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("survlib."):
        names, _, _, values = inspect.getargvalues(frame)
        calls.append({key: values.get(key) for key in names})
        frame = frame.f_back
    for arguments in reversed(calls):
        for value in [arguments[subject]] if subject in arguments else arguments.values():
            if isinstance(value, pd.Series | pd.DataFrame) and len(value) == length:
                return value.index
        if subject in arguments:
            break
    return None


def affordable(count: float, what: str, mend: str) -> None:
    """Refuse, before any work is done, a request that needs ``count`` numbers in memory at once."""
    if count > _MAX_NUMBERS:
        raise DataError(f"{what} would need {count:,.0f} numbers in memory at once. {mend}")


def _short(value: object) -> str:
    value = value.item() if isinstance(value, np.number | np.str_) else value
    return f"{value:.10g}" if isinstance(value, float) else repr(value)[:40]


def aligned(**columns: Any) -> None:
    """Refuse columns of different lengths, and Series whose indexes disagree. Skips None."""
    given = {name: values for name, values in columns.items() if values is not None}
    lengths = {name: len(_array(values, name, column=True)) for name, values in given.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise DataError(f"The columns differ in length: {found}. Give one value per row in each.")
    indexed = [(k, v.index) for k, v in given.items() if isinstance(v, pd.Series | pd.DataFrame)]
    for name, index in indexed[1:]:
        if not index.equals(indexed[0][1]):
            raise DataError(
                f"{indexed[0][0]} and {name} have different indexes, so their rows may not be the "
                "same lives. Take both from one DataFrame, or pass .to_numpy() to pair by position."
            )


def _array(values: Any, name: str, *, column: bool = False) -> Any:
    if isinstance(values, pd.DataFrame):
        return values
    if isinstance(values, range):
        affordable(len(values), name, "Give a shorter range.")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise DataError(f"{name} has rows of different lengths. Give one value per row.") from None
    if column and array.ndim == 0:
        raise DataError(f"{name} must be a list, array or Series, not {_short(values)}.")
    return array


def size(values: Any, name: str) -> int:
    """Return how many values there are, in any shape."""
    return int(_array(values, name).size)


def _flat(values: Any, name: str) -> NDArray[Any]:
    array = np.asarray(_array(values, name, column=True))
    if array.ndim != 1:
        raise DataError(f"{name} must be one column, but has shape {array.shape}. Select one.")
    if not array.size:
        raise DataError(f"{name} is empty. Check the filter that produced it.")
    if array.dtype.kind not in "biu":
        refuse(pd.isna(array), f"{name} is missing", FILL_OR_DROP)
    return array


def _floats(values: Any, name: str) -> Floats:
    array = np.asarray(_array(values, name))
    if array.dtype.kind in "mM":
        raise DataError(
            f"{name} holds dates or durations. Convert it to numbers in the unit that you want, "
            "such as (end - start).dt.days."
        )
    if array.dtype.kind not in "biuf":
        items = np.asarray(values, dtype=object)
        other = [not isinstance(item, NUMBER | np.bool_) for item in items.ravel()]
        refuse(other, f"{name} is not a number", "Convert it, for example by pd.to_numeric.", items)
    return array.astype(float)


def column(
    values: ArrayLike,
    name: str,
    *,
    low: float = -np.inf,
    high: float = np.inf,
    infinite: bool = False,
) -> Floats:
    """Return a copy of one non-empty column as floats, all present and in ``[low, high]``."""
    _flat(values, name)
    array = _floats(values, name)
    if max(low, -_LARGEST) <= array.min() and array.max() <= min(high, _LARGEST):
        return array  # sound, without the cost of marking every row
    if not infinite:
        refuse(np.isinf(array), f"{name} is infinite", "Give a finite number.", array)
    refuse(array < low, f"{name} is below {low:g}", "Correct or drop those rows.", array)
    refuse(array > high, f"{name} is above {high:g}", "Correct or drop those rows.", array)
    return array


def rising(values: ArrayLike, name: str) -> Floats:
    """Return a column of ages or times, each above the one before."""
    array = column(values, name, low=0)
    mend = "Sort the rows, and give each value once."
    refuse(np.r_[False, np.diff(array) <= 0], f"{name} does not increase", mend, array)
    return array


def indicator(values: ArrayLike, name: str) -> Flags:
    """Return a column of 0/1 or booleans as booleans. Other codes are never guessed at."""
    array = _flat(values, name)
    if array.dtype.kind == "b":
        return array.copy()
    if array.dtype.kind in "iufO" and ((ones := array == 1) | (array == 0)).all():
        return np.asarray(ones, dtype=bool)
    found = sorted(pd.unique(array).tolist(), key=str)
    words = ("dead", "died", "death", "deceased", "d", "yes", "event")
    dead = [v for v in found if str(v).lower() in words]
    # Of codes the highest is usually the death, but words in no known sense give no clue.
    example = _short((dead or found)[-1]) if dead or not isinstance(found[-1], str) else "..."
    raise DataError(
        f"{name} must be 0/1 or False/True, but holds {', '.join(map(_short, found[:6]))}"
        f"{', ...' if len(found) > 6 else ''}. Say which value marks the event with a comparison, "
        f"such as {name} == {example}."
    )


def labels(values: ArrayLike, name: str, *, few: bool = False) -> tuple[Ints, list[Any]]:
    """Return a column of labels as codes and levels: sorted, or in a Categorical's own order.

    If there must be ``few``, a column of measurements given by mistake is refused.
    """
    _flat(values, name)
    try:
        codes, levels = pd.factorize(pd.Series(values), sort=True)
    except TypeError:
        raise DataError(f"{name} must hold one word or number in each row. Convert it.") from None
    if few and levels.size > MAX_LABELS:
        raise DataError(
            f"{name} has {levels.size:,} different labels, and the limit is {MAX_LABELS}. Check "
            "that it is the right column, or merge some of them."
        )
    # numpy reads a NaN in a list of words as the word "nan", so _flat cannot see it.
    refuse(codes < 0, f"{name} is missing", FILL_OR_DROP)
    return codes.astype(np.intp, copy=False), levels.tolist()


def is_label(value: object) -> bool:
    """Say whether a value can name a group, cause or state: one value, which is not missing."""
    return isinstance(value, Hashable) and pd.isna(value) is False


def place(value: object, name: str, known: Sequence[Any]) -> int:
    """Return the position of a label among those ``known``."""
    if not is_label(value) or value not in known:
        shown = f"{list(known[:10])}{' and others' * (len(known) > 10)}"
        raise DataError(f"{name} must be one of {shown}, not {_short(value)}.")
    return known.index(value)


def flag(value: object, name: str, mend: str = "") -> bool:
    """Return True or False. Nothing else passes for either, since "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise DataError(f"{name} must be True or False, not {_short(value)}. {mend}".strip())
    return bool(value)


def number(
    value: object, name: str, *, low: float = -np.inf, high: float = np.inf, strict: bool = False
) -> float:
    """Return one finite number between ``low`` and ``high``, which ``strict`` excludes."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, NUMBER) or not np.isfinite(float(value)):
        raise DataError(f"{name} must be one finite number, not {_short(value)}.")
    x = float(value)
    if not (low < x < high if strict else low <= x <= high):
        words = ("above", "below") if strict else ("at least", "at most")
        limits = [f"{word} {end:g}" for word, end in zip(words, (low, high)) if np.isfinite(end)]
        raise DataError(f"{name} must be {' and '.join(limits)}, not {x:g}.")
    return x


def limit(value: object, name: str) -> float:
    """Return one number above 0, or infinity for no limit."""
    endless = isinstance(value, float) and value == np.inf
    return np.inf if endless else number(value, name, low=0, strict=True)


def whole(value: object, name: str, *, low: float = 0, high: float = np.inf) -> int:
    """Return one whole number between ``low`` and ``high``."""
    x = number(value, name, low=low, high=high)
    if x != int(x):
        raise DataError(f"{name} must be a whole number, not {x:g}.")
    return int(x)


def option(value: object, name: str, allowed: Collection[str]) -> str:
    """Return ``value`` if it is one of the ``allowed`` words."""
    if not isinstance(value, str) or value not in allowed:
        raise DataError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
    return value


def confidence(level: float) -> float:
    """Return a confidence level, which is a proportion such as 0.95."""
    return number(level, "level (a proportion, such as 0.95)", low=0, high=1, strict=True)


def normal_point(level: float) -> float:
    """Return the z of a two-sided normal interval: 1.96 for a level of 0.95."""
    return float(-scipy.special.ndtri((1 - confidence(level)) / 2))


def generator(rng: Seed) -> np.random.Generator:
    """Return the random generator for a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DataError(f"rng must be a whole number from 0 or a Generator, not {rng!r}.") from None


def points(values: ArrayLike, name: str, *, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Return the times, ages or probabilities at which to evaluate, in their own shape."""
    array = _floats(values, name)
    refuse(np.isnan(array), f"{name} is missing", "Ask at numbers only.")
    mend = f"It must lie between {low:g} and {high:g}."
    refuse((array < low) | (array > high), f"{name} is out of range", mend, array)
    return array


def broadcast(**arrays: Floats) -> list[Floats]:
    """Give ages and times one shape."""
    found = ", ".join(f"{name} has {array.shape}" for name, array in arrays.items())
    try:
        count = np.broadcast(*arrays.values()).size
    except ValueError:
        raise DataError(f"The shapes differ: {found}. Give one value, or one per age.") from None
    affordable(count, f"Every combination ({found})", "Give flat columns, or ask in parts.")
    return list(np.broadcast_arrays(*arrays.values()))


def shaped(values: ArrayLike) -> Values:
    """Return a plain float for a single value, and otherwise an array."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


@dataclass(frozen=True, eq=False)
class Lives:
    """Checked lives, each at risk on ``(entry, time]``, or on ``[0, time]`` with no entry."""

    time: Floats
    event: Flags
    entry: Floats | None
    weights: Floats
    tolerance: float
    """Times no further apart than this are tied."""

    @property
    def unit(self) -> str:
        """What the rows are called. With entry times, one life may have several."""
        return "lives" if self.entry is None else "rows"

    def subset(self, rows: Flags | Ints) -> Lives:
        """Return some of the lives, keeping the whole sample's rule for ties."""
        entry = None if self.entry is None else self.entry[rows]
        return Lives(self.time[rows], self.event[rows], entry, self.weights[rows], self.tolerance)


def lives(
    time: ArrayLike,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    *,
    names: tuple[str, str] = ("time", "A death"),
) -> Lives:
    """Check the columns that describe individual lives. Every row is kept, in its place.

    ``names`` are what the caller's users know the exit time and the event as.
    """
    name, death = names
    aligned(**{name: time}, event=event, entry=entry, weights=weights)
    exits = column(time, name)
    meaning = f"{name} is the time or age at exit, on the same scale as entry, not a length of stay"
    refuse(exits < 0, f"{name} is negative", f"{meaning}; it starts from 0.", exits)
    died = np.ones(exits.size, bool) if event is None else indicator(event, "event")
    copies = np.ones(exits.size) if weights is None else column(weights, "weights", low=0)
    if weights is not None and not copies.any():
        raise DataError("weights are all 0, which leaves no lives. Give frequencies.")
    tolerance = TIE_TOLERANCE * float(
        np.average(exits, weights=None if weights is None else copies)
    )
    entries = None if entry is None else column(entry, "entry", low=0)
    if entries is not None:
        stay = exits - entries
        mend = f"{meaning}. If you have lengths, pass entry + length."
        refuse(stay < -tolerance, f"{name} is before entry", mend, exits)
        mend = "A life is at risk only after entry: make the entry earlier, or drop the row."
        refuse(died & (stay <= tolerance), f"{death} has no time at risk ({name} = entry)", mend)
    return Lives(exits, died, entries, copies, tolerance)
