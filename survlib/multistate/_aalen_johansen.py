"""The Aalen-Johansen estimate of the probability of being in each state."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats
from survlib.core.errors import DataError, warn
from survlib.core.results import Result
from survlib.estimation.risk_sets import risk_sets
from survlib.estimation.step_curves import look_up
from survlib.multistate.histories import checked_histories

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class AalenJohansen(Result):
    """State probabilities through time, as returned by `aalen_johansen`."""

    _states: list[Any]
    _times: Floats
    """The start, each time of a move, and the last time observed."""
    _probabilities: Floats
    _variances: Floats
    _absorbed: bool
    _tolerance: float

    def _read(self, t: ArrayLike, values: Floats) -> pd.Series | pd.DataFrame:
        at, states = checks.points(t, "t"), pd.Index(self._states, name="state")
        after = values[-1] if self._absorbed else np.full(len(states), np.nan)
        columns = [
            look_up(at.ravel(), self._times, v, v[0], a, self._tolerance)
            for v, a in zip(values.T, after.tolist())
        ]
        table = pd.DataFrame(np.column_stack(columns), pd.Index(at.ravel(), name="time"), states)
        return table if at.ndim else table.iloc[0]

    def probabilities(self, t: ArrayLike) -> pd.Series | pd.DataFrame:
        """Estimate the probability of each state at ``t``: a Series, or a row for each time.

        After the last observed time it is NaN, unless every life has been absorbed.
        """
        return self._read(t, self._probabilities)

    def std_errors(self, t: ArrayLike) -> pd.Series | pd.DataFrame:
        """Return the standard errors of `probabilities`, by Greenwood's method.

        They assume the Markov property. R's ``survfit`` uses a jackknife that does not, so the
        two agree exactly only for competing risks without delayed entry.
        """
        return self._read(t, np.sqrt(np.maximum(self._variances, 0)))

    def table(self) -> pd.DataFrame:
        """Return the probability of each state at the start and after each move."""
        return self.probabilities(self._times)

    def _heading(self) -> str:
        return f"Aalen-Johansen estimate, from time {self._times[0]:g}"

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draw the probabilities as stacked bands, or with a ``label`` as lines among others."""
        ax, names = style.axes(ax), [style.plain(state) for state in self._states]
        if label is None:
            ax.stackplot(self._times, self._probabilities.T, labels=names, step="post", alpha=0.75)
        else:
            for name, p in zip(names, self._probabilities.T):
                ax.step(self._times, p, where="post", label=f"{style.plain(label)}: {name}")
        ax.set(xlabel=ax.get_xlabel() or "Time", ylabel="Probability", ylim=(0, 1))
        ax.legend(frameon=True)
        return ax


def aalen_johansen(
    histories: pd.DataFrame, *, start: float | None = None, state: Hashable = None
) -> AalenJohansen:
    r"""Estimate the probability of being in each state, with no formula for the rates.

    At each time of a move, :math:`\hat P_j` holds the shares of those at risk in each state
    who go to each other or stay. The probabilities are :math:`\hat p_0 \prod_{t_j \le t} \hat P_j`.

    Parameters
    ----------
    histories
        As for `fit_markov`.
    start
        The time from which to follow the lives; by default, the first entry.
    state
        The state occupied at ``start``. By default, as in R, the starting shares
        :math:`\hat p_0` are those of the lives at risk for the first move after ``start``.

    Examples
    --------
    >>> stays = pd.DataFrame({"id": [1, 2], "entry": 0, "exit": [3, 5], "from_state": "a"})
    >>> aalen_johansen(stays.assign(to_state=["b", None])).probabilities(4).to_dict()
    {'a': 0.5, 'b': 0.5}
    """
    data = checked_histories(histories)
    sets, size, slack = risk_sets(data.stays), len(data.states), data.stays.tolerance
    begin = sets.times[0] if start is None else checks.number(start, "start", low=0)
    later, moved = sets.times > begin + slack, data.stays.event
    at_risk = sets.by(data.origin, size).at_risk(np.ones(moved.size)).T
    if not at_risk[later].any():
        raise DataError(f"No life is at risk after {begin:g}. Choose an earlier start.")
    steps, which = np.unique(sets.last[moved], return_inverse=True)
    what = f"{size} states at {steps.size:,} times"
    checks.affordable(steps.size * size**2, what, "Merge some states, or round the times.")
    moves = np.zeros((steps.size, size, size))
    np.add.at(moves, (which, data.origin[moved], data.destination[moved]), 1)
    steps, moves = steps[later[steps]], moves[later[steps]]

    if state is None:
        present = at_risk[steps[0]] if steps.size else at_risk[later & at_risk.any(axis=1)][0]
    else:
        present = np.eye(size)[checks.place(state, "state", data.states)]
    p = present / present.sum()
    covariance = (np.diag(p) - np.outer(p, p)) / present.sum()
    path = [(p, np.diag(covariance))]
    for counts, n in zip(moves, np.maximum(at_risk[steps], 1)):
        step = (counts + np.diag(n - counts.sum(axis=1))) / n[:, None]
        share = p**2 / n  # each state's lives make one multinomial draw
        covariance = step.T @ (covariance - np.diag(share)) @ step + np.diag(share @ step)
        p = p @ step
        path.append((p, np.diag(covariance)))
    probabilities, variances = map(np.array, zip(*path, path[-1]))

    living = at_risk.any(axis=0)
    gone = probabilities[1:-1][:, living].sum(axis=1) == 0
    # Lives in states that cannot have been reached from a given ``state`` do not count.
    reached = probabilities.any(axis=0) | (state is None)
    if gone.any() and at_risk[steps[gone.argmax()] + 1 :, reached].any():
        warn(
            f"Every life at risk has been absorbed by {sets.times[steps[gone.argmax()]]:.12g}, and "
            "more enter later. Pass start= that time or later to use them."
        )
    times = np.r_[begin, sets.times[steps], sets.times[-1]]
    keep = np.r_[True, np.diff(times) > 0]
    return AalenJohansen(
        data.states, times[keep], probabilities[keep], variances[keep], bool(gone.any()), slack
    )
