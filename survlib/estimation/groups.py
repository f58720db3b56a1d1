"""``by=``: the same estimate for each of several groups."""

from __future__ import annotations

import inspect
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from itertools import cycle
from typing import TYPE_CHECKING, Any, ClassVar, TypedDict, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.errors import DataError, warn
from survlib.core.named_columns import combined
from survlib.core.results import Result

if TYPE_CHECKING:
    from survlib.estimation.step_curves import ExitCounts

_Curve = TypeVar("_Curve", bound="Groupable", covariant=True)
_COLUMNS = ("time", "event", "cause", "entry", "weights", "cluster")


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Result, Mapping[Any, _Curve]):
    """A curve for each group, as returned with ``by=``. Index it by label, like a dictionary."""

    _curves: dict[Any, _Curve]
    _by: str

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __getitem__(self, label: Any) -> _Curve:
        if label not in self._curves:
            raise KeyError(f"The groups are {list(self._curves)[:10]}, and {label!r} is not one.")
        return self._curves[label]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    def table(self) -> pd.DataFrame:
        """Return each group's counts and median, which is ``inf`` if it is not reached."""
        labels = pd.Index(list(self), name=self._by, tupleize_cols=False)
        return pd.DataFrame([curve._summary() for curve in self.values()], labels)

    @property
    def median(self) -> pd.Series:
        """Each group's median time of exit, which is ``inf`` if it is not reached."""
        return self.table()["median"]

    def _heading(self) -> str:
        return f"{next(iter(self.values()))._title}, by {self._by}"

    def plot(
        self,
        ax: style.Axes | None = None,
        *,
        label: str | None = None,
        interval: bool = False,
        marks: bool = True,
        at_risk: ArrayLike | bool = True,
    ) -> style.Axes:
        """Draw every group's curve, with the numbers at risk underneath.

        ``at_risk`` lists the times for those numbers, or is False for none. ``interval`` adds 95%
        pointwise intervals, ``marks`` shows the censorings on a survival curve or cumulative
        force, and ``label`` goes before the name of each group.
        """
        fresh, ax = ax is None, style.axes(ax)
        rows: list[tuple[ExitCounts, str, str | None]] = []
        for (group, curve), dashes in zip(self.items(), cycle(["-", "--", "-.", ":"])):
            name = ", ".join(map(str, group)) if isinstance(group, tuple) else str(group)
            name = name if label is None else f"{label}: {name}"
            rows.append((curve._counts, curve._draw_among(ax, name, interval, marks, dashes), name))
        ax.legend()
        write_at_risk(ax, at_risk, rows)
        if fresh and at_risk is not False:  # make room for the rows
            figure: Any = ax.figure
            figure.set_figheight(figure.get_figheight() + 0.375 * len(rows))
        return ax


def write_at_risk(
    ax: style.Axes, at_risk: ArrayLike | bool | None, rows: list[tuple[ExitCounts, str, str | None]]
) -> None:
    """Write each curve's numbers at risk, in its colour and under its label.

    ``at_risk`` lists the times, or is True for the ticks of the axis, or False or None for none.
    """
    if at_risk is None or at_risk is False:
        return
    first, last = min(c.origin for c, *_ in rows), max(c.times[-1] for c, *_ in rows)
    ticks = [t for t in ax.get_xticks() if first <= t <= last]
    times = checks.column(ticks or [first] if at_risk is True else at_risk, "at_risk")
    for counts, color, label in rows:
        counts.write_at_risk(ax, times, color, label)


class Groupable(Result):
    """What `Groups` asks of each of its curves."""

    _title: ClassVar[str]
    _counts: ExitCounts

    @abstractmethod
    def _summary(self) -> dict[Any, Any]:
        """Return this curve's row of the table."""

    @abstractmethod
    def _draw_among(
        self, ax: style.Axes, name: str, interval: bool, marks: bool, dashes: str
    ) -> str:
        """Draw this curve beside others, and return its colour."""


class Options(TypedDict, total=False):
    """For a type checker, the keywords that every estimator with ``by`` takes."""

    entry: ArrayLike | None
    weights: ArrayLike | None
    start: float | None
    data: pd.DataFrame | None
    missing: str


class RobustOptions(Options, total=False):
    """Those, and the keywords for robust errors."""

    robust: bool
    cluster: ArrayLike | None


def by_groups(function: checks.Function) -> checks.Function:
    """Act on an estimator's argument ``by``: call it on the rows of each group in turn."""
    signature = inspect.signature(function)

    @wraps(function)
    def for_each_group(*args: Any, by: Any = None, **kwargs: Any) -> Any:
        if by is None:
            return function(*args, **kwargs)
        given = signature.bind(*args, **kwargs).arguments
        columns = {name: given[name] for name in _COLUMNS if given.get(name) is not None}
        by = combined("by", by)
        checks.aligned(**columns, by=by)
        codes, labels = checks.labels(by, "by", few=True)
        with warnings.catch_warnings():  # so that a bad row is reported by its place in the whole
            warnings.simplefilter("ignore")
            function(**given)
        columns = {name: pd.Series(column) for name, column in columns.items()}
        if "cause" in columns:  # every group gets every cause, even one that it never sees
            columns["cause"] = columns["cause"].astype("category")
        curves = {}
        for code, label in enumerate(labels):
            own = {name: column[np.asarray(codes == code)] for name, column in columns.items()}
            curves[label] = _of_group(label, function, given | own)
        return Groups(curves, str(getattr(by, "name", None) or "group"))

    return cast(checks.Function, for_each_group)


def _of_group(label: object, function: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    """Call the estimator, adding the group's name to any error or warning."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            curve = function(**arguments)
    except DataError as error:
        raise replace(error, problem=f"In the group {label!r}: {error.problem}") from None
    for warning in caught:
        warn(f"In the group {label!r}: {warning.message}")
    return curve
