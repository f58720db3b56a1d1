"""The checks that every public function runs on its input, once, at the door."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import partial, wraps
from numbers import Real
from typing import Any, Protocol, TypeAlias, TypeVar, cast, overload

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray

from survlib.core.errors import ROWS_SHOWN, DataError, short

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = "int | np.random.Generator | None"
# A float for a scalar argument, otherwise an array of the argument's shape.
Values: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

NUMBER = Real | Decimal
"""The types of number. Databases hand over Decimal, which Python does not count as real."""
TIE_TOLERANCE = 1e-10
MAX_LABELS = 200
FILL_OR_DROP = "Fill in or drop those rows first."
_MAX_NUMBERS = 100_000_000
_LARGEST = float(np.finfo(float).max)
_NO_UNIT = "Convert it to numbers in the unit that you want, such as (end - start).dt.days."


def refuse(
    bad: ArrayLike,
    problem: str,
    mend: str,
    values: ArrayLike | None = None,
    *,
    source: object = None,
    **facts: Any,
) -> None:
    """Raise a `DataError` that names the first rows where ``bad`` holds, if there are any.

    ``source`` is the column as the user gave it, whose index labels the rows. Any other ``facts``
    become attributes of the error.
    """
    rows = np.flatnonzero(np.asarray(bad))
    if rows.size:
        found = [] if values is None else np.asarray(values).ravel()[rows[:ROWS_SHOWN]].tolist()
        error = DataError(problem, mend, rows=rows, among=np.size(bad), values=found, **facts)
        raise error.labelled(index_of(source, values))


def index_of(*columns: object) -> pd.Index | None:
    """Return the index of the first of some columns that has one."""
    return next((c.index for c in columns if isinstance(c, pd.Series | pd.DataFrame)), None)


def labels_rows(function: Function) -> Function:
    """Make a function's refusals give the labels of the rows, if it was given pandas columns.

    A check that names its ``argument`` is of that one alone, and has any labels already.
    """

    @wraps(function)
    def with_labels(*args: Any, **kwargs: Any) -> Any:
        try:
            return function(*args, **kwargs)
        except DataError as error:
            index = None if error.argument else index_of(*args, *kwargs.values())
            raise error.labelled(index).with_traceback(error.__traceback__) from None

    return cast(Function, with_labels)


def refuse_missing(bad: ArrayLike, name: str, source: object, mend: str = FILL_OR_DROP) -> None:
    """Refuse the rows of a column in which there is no value."""
    refuse(bad, f"{name} is missing", mend, source=source, argument=name, missing=True)


def affordable(count: float, what: str, mend: str) -> None:
    """Refuse, before any work is done, a request that needs ``count`` numbers in memory at once."""
    if count > _MAX_NUMBERS:
        raise DataError(f"{what} would need {count:,.0f} numbers in memory at once. {mend}")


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
        raise DataError(f"{name} must be a list, array or Series, not {short(values)}.")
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
        refuse_missing(pd.isna(array), name, values)
    return array


def _floats(values: Any, name: str) -> Floats:
    array = np.asarray(_array(values, name))
    if array.dtype.kind in "mM":
        raise DataError(f"{name} holds dates or durations.", _NO_UNIT, name)
    if array.dtype.kind not in "biuf":
        items = np.asarray(values, dtype=object)
        other = [not (is_number(item) or isinstance(item, np.bool_)) for item in items.ravel()]
        mend = "Convert it, for example by pd.to_numeric."
        refuse(other, f"{name} is not a number", mend, items, source=values, argument=name)
    return _as_written(array) if array.dtype in (np.float16, np.float32) else array.astype(float)


def is_number(value: object) -> bool:
    """Say whether a value is a number. NumPy counts a duration as one, but it has a unit."""
    return isinstance(value, NUMBER) and not isinstance(value, np.timedelta64)


def _as_written(narrow: NDArray[Any]) -> Floats:
    """Widen single precision to the short decimals it stands for: 0.1, and not 0.10000000149."""
    wide, figures = narrow.astype(float), np.finfo(narrow.dtype).precision
    with np.errstate(all="ignore"):
        for digits in (figures + 1, figures):
            unit = 10 ** np.maximum(digits - np.ceil(np.log10(np.abs(wide))), 0)
            decimal = np.round(wide * unit) / unit
            wide = np.where(decimal.astype(narrow.dtype) == narrow, decimal, wide)
    return wide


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
    check = partial(refuse, values=array, source=values, argument=name)
    if not infinite:
        check(np.isinf(array), f"{name} is infinite", "Give a finite number.")
    check(array < low, f"{name} is below {low:g}", "Correct or drop those rows.")
    check(array > high, f"{name} is above {high:g}", "Correct or drop those rows.")
    return array


def rising(values: ArrayLike, name: str) -> Floats:
    """Return a column of ages or times, each above the one before."""
    array = column(values, name, low=0)
    mend = "Sort the rows, and give each value once."
    falls = np.r_[False, np.diff(array) <= 0]
    refuse(falls, f"{name} does not increase", mend, array, source=values, argument=name)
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
    example = short((dead or found)[-1]) if dead or not isinstance(found[-1], str) else "..."
    raise DataError(
        f"{name} must be 0/1 or False/True, but holds {', '.join(map(short, found[:6]))}"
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
    refuse_missing(codes < 0, name, values)
    return codes.astype(np.intp, copy=False), levels.tolist()


def is_label(value: object) -> bool:
    """Say whether a value can name a group, cause or state: one value, which is not missing."""
    return isinstance(value, Hashable) and pd.isna(value) is False


def place(value: object, name: str, known: Sequence[Any]) -> int:
    """Return the position of a label among those ``known``."""
    if not is_label(value) or value not in known:
        shown = f"{list(known[:10])}{' and others' * (len(known) > 10)}"
        raise DataError(f"{name} must be one of {shown}, not {short(value)}.")
    return known.index(value)


def flag(value: object, name: str, mend: str = "") -> bool:
    """Return True or False. Nothing else passes for either, since "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise DataError(f"{name} must be True or False, not {short(value)}. {mend}".strip())
    return bool(value)


def number(
    value: object, name: str, *, low: float = -np.inf, high: float = np.inf, strict: bool = False
) -> float:
    """Return one finite number between ``low`` and ``high``, which ``strict`` excludes."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.timedelta64 | timedelta):
        raise DataError(f"{name} is a duration.", _NO_UNIT, name)
    if isinstance(value, bool) or not isinstance(value, NUMBER) or not np.isfinite(float(value)):
        raise DataError(f"{name} must be one finite number, not {short(value)}.", argument=name)
    x = float(_as_written(np.asarray(value)) if isinstance(value, np.float32) else value)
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
    check = partial(refuse, source=values, argument=name)
    check(np.isnan(array), f"{name} is missing", "Ask at numbers only.")
    mend = f"It must lie between {low:g} and {high:g}."
    check((array < low) | (array > high), f"{name} is out of range", mend, array)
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


class OfTime(Protocol):
    """A method of one argument, ``t``."""

    @overload
    def __call__(self, t: float) -> float: ...
    @overload
    def __call__(self, t: ArrayLike) -> Floats: ...


def of_time(method: Callable[[Any, ArrayLike], Any]) -> OfTime:
    """Tell a type checker that a method gives a float for one time, and an array for many."""
    return cast(OfTime, method)


@dataclass(frozen=True, eq=False)
class CheckedLives:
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

    @property
    def at_risk_after(self) -> Floats:
        """Each entry, or -inf for a life that is at risk at time 0 itself.

        An entry at 0 is the same as none, which matters only if there is a death at 0.
        """
        if self.entry is None:
            return np.full(self.time.size, -np.inf)
        if not (self.event & (self.time == 0)).any():
            return self.entry
        return np.where(self.entry == 0, -np.inf, self.entry)

    def subset(self, rows: Flags | Ints) -> CheckedLives:
        """Return some of the lives, keeping the whole sample's rule for ties."""
        entry = None if self.entry is None else self.entry[rows]
        return CheckedLives(
            self.time[rows], self.event[rows], entry, self.weights[rows], self.tolerance
        )


Lives = CheckedLives  # the name under which it was released


def lives(
    time: ArrayLike,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    *,
    names: tuple[str, str] = ("time", "A death"),
    at_outset: bool = True,
) -> CheckedLives:
    """Check the columns that describe individual lives. Every row is kept, in its place.

    ``names`` are what the caller's users know the exit time and the event as. ``at_outset`` allows
    a life that enters at 0 to die at 0.
    """
    name, death = names
    aligned(**{name: time}, event=event, entry=entry, weights=weights)
    exits = column(time, name)
    check = partial(refuse, source=time)
    meaning = f"{name} is the time or age at exit, on the same scale as entry, not a length of stay"
    check(exits < 0, f"{name} is negative", f"{meaning}; it starts from 0.", exits)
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
        check(stay < -tolerance, f"{name} is before entry", mend, exits)
        mend = "A life is at risk only after entry: make the entry earlier, or drop the row."
        instant = died & (stay <= tolerance) & ((exits > 0) | (not at_outset))
        check(instant, f"{death} has no time at risk ({name} = entry)", mend)
    return CheckedLives(exits, died, entries, copies, tolerance)
