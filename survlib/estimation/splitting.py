"""Cut each life into rows, so that a covariate or its effect can change with time."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.errors import DataError


def split_lives(
    time: str,
    event: str,
    at: ArrayLike | str,
    *,
    data: pd.DataFrame,
    entry: str | None = None,
    censored: Hashable = 0,
) -> pd.DataFrame:
    """Cut each life into rows ``(entry, time]``, of which all but the last end in a censoring.

    The other columns are repeated. The new column ``period`` counts the cuts that come at or before
    a row's entry. A life that leaves exactly at a cut stays in the period before it. The rows are
    numbered afresh, so an index other than 0, 1, 2 and so on becomes a column, as it would by
    ``reset_index``. Give the estimators these rows with ``entry=``.

    Parameters
    ----------
    time, event, entry
        The names of columns of ``data``. Without ``entry``, a column of that name is added, in
        which each life starts from 0.
    at
        The times at which to cut every life. Or the name of a column with one time for each life,
        such as that of an operation, which is missing for a life that has none.
    censored
        What ``event`` holds for a censoring.

    Examples
    --------
    >>> lives = pd.DataFrame({"days": [50, 120], "died": [1, 1]})
    >>> split_lives("days", "died", [100], data=lives)
        days  died  entry  period
    0   50.0     1    0.0       0
    1  100.0     0    0.0       0
    2  120.0     1  100.0       1
    """
    if not isinstance(data, pd.DataFrame) or not data.columns.is_unique:
        raise DataError("data must be a DataFrame, with a different name for each column.")
    named = {"time": time, "event": event} | ({} if entry is None else {"entry": entry})
    for argument, name in (named | ({"at": at} if isinstance(at, str) else {})).items():
        checks.place(name, argument, list(data.columns))
    for name in ["period"] if entry is not None else ["period", "entry"]:
        if name in data.columns:
            mend = 'Rename it, or pass entry="entry".' if name == "entry" else "Rename it first."
            raise DataError(f"data already has a column called {name!r}. {mend}")
    _, kinds = checks.labels(data[event], event)
    if not checks.is_label(censored) or censored not in [*kinds, *([0] if kinds == [1] else [])]:
        raise DataError(f"censored must be the value that marks a censoring among {kinds[:6]}.")
    if censored == 0 and any(isinstance(kind, str) for kind in kinds):
        raise DataError(f"{event} holds both words and numbers. Use one kind of label.")
    lives = checks.lives(
        data[time], data[event] != censored, None if entry is None else data[entry]
    )
    starts = np.zeros(len(data)) if lives.entry is None else lives.entry

    # Each life has a row of cuts, with an endless period on either side.
    if isinstance(at, str):
        cuts = checks.column(data[at].fillna(np.inf), at, low=0, infinite=True)[:, None]
    else:
        cuts = checks.rising(np.ravel(at) if np.isscalar(at) else at, "at")[None, :]
    checks.affordable(len(data) * cuts.shape[1], "Every life at every cut", "Use fewer cuts.")
    edges = np.pad(cuts, [(0, 0), (1, 1)], constant_values=(-np.inf, np.inf))
    edges = np.broadcast_to(edges, (len(data), edges.shape[1]))
    first = np.sum(cuts <= starts[:, None] + lives.tolerance, axis=1)
    last = np.maximum(np.sum(cuts < lives.time[:, None] - lives.tolerance, axis=1), first)

    periods = np.arange(cuts.shape[1] + 1)
    life, period = np.nonzero((first[:, None] <= periods) & (periods <= last[:, None]))
    is_last = period == last[life]
    rows = data.iloc[life].reset_index(drop=True)
    rows[time] = np.where(is_last, lives.time[life], edges[life, period + 1])
    is_flag = pd.api.types.is_bool_dtype(rows[event])
    rows[event] = rows[event].where(is_last, bool(censored) if is_flag else censored)
    rows[entry or "entry"] = np.where(period == first[life], starts[life], edges[life, period])
    rows["period"] = period
    if any(data.index.names) or not data.index.equals(pd.RangeIndex(len(data))):
        labels = data[[]].iloc[life].reset_index()
        rows = rows.join(labels.drop(columns=rows.columns, errors="ignore"))
    entries = rows[entry or "entry"]
    if entries.any():  # so that an estimator can tell if they are left out
        rows.attrs |= {"entry": entries.name, "first_cut": float(entries[entries > 0].min())}
    return rows
