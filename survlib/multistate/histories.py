"""Check a table of histories: a row for each stay that a life makes in a state."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.checks import CheckedLives, Ints
from survlib.core.errors import DataError
from survlib.estimation.risk_sets import risk_sets

COLUMNS = ("id", "entry", "exit", "from_state", "to_state")


@dataclass(frozen=True, eq=False)
class Histories:
    """Checked stays. ``origin`` and ``destination`` are places in ``states``; -1 is a censoring."""

    stays: CheckedLives
    origin: Ints
    destination: Ints
    states: list[Any]

    @property
    def moves(self) -> list[tuple[int, int]]:
        """Each kind of move that was seen, in order."""
        seen = np.column_stack([self.origin, self.destination])[self.stays.event]
        return [(i, j) for i, j in np.unique(seen, axis=0).tolist()]


def _states(histories: pd.DataFrame, when: Ints) -> tuple[Ints, Ints, list[Any]]:
    """Code the states, in a Categorical's own order or else as lives first reach them."""
    ends = [histories[name] for name in COLUMNS[3:]]
    codes, found = pd.factorize(pd.concat([end.astype(object) for end in ends]))
    # A censoring's NaN turns a column of whole numbers into floats.
    names = [int(s) if isinstance(s, float) and s.is_integer() else s for s in found.tolist()]
    # The extra last place is for the code -1.
    first = np.full(len(names) + 1, np.inf)
    np.minimum.at(first, codes, np.r_[when, when + when.max() + 1])
    declared = [
        list(end.cat.categories) for end in ends if isinstance(end.dtype, pd.CategoricalDtype)
    ]
    given = next((levels for levels in declared if set(names) <= set(levels)), None)
    order = sorted(
        range(len(names)),
        key=lambda k: (given.index(names[k]) if given else first[k], str(names[k])),
    )
    origin, destination = np.append(np.argsort(order), -1)[codes].reshape(2, -1)
    return origin, destination, [names[k] for k in order]


def checked_histories(histories: pd.DataFrame) -> Histories:
    """Refuse histories in which a life is in two places at once, or moves without a record."""
    missing = [name for name in COLUMNS if name not in getattr(histories, "columns", ())]
    if missing:
        raise DataError(
            f"histories must be a DataFrame with a row for each stay, and the columns "
            f"{', '.join(COLUMNS)}. It has no {', '.join(missing)}."
        )
    who, _ = checks.labels(histories["id"], "id")
    checks.labels(histories["from_state"], "from_state", few=True)
    moved = histories["to_state"].notna().to_numpy()
    if moved.any():
        checks.labels(histories["to_state"][moved], "to_state", few=True)
    stays = checks.lives(
        histories["exit"], moved, histories["entry"], names=("exit", "A move"), at_outset=False
    )
    refuse = partial(checks.refuse, source=histories)
    sets = risk_sets(stays)
    assert stays.entry is not None
    assert sets.first is not None
    when = sets.first * sets.times.size + sets.last  # by entry and then exit, with ties kept
    origin, destination, states = _states(histories, when)
    mend = "Leave to_state missing for a censored stay."
    unreal = [k for k, s in enumerate(states) if str(s).strip().lower() in ("", "censored")]
    refuse(np.isin(destination, unreal), "to_state is blank or 'censored'", mend)
    refuse(
        origin == destination,
        "to_state is the same as from_state",
        "This estimator needs the exact time of every move. If lives were seen only at visits, "
        "it does not apply: for evenly spaced visits, give each life's states to fit_chain. Only "
        "if they were watched throughout, leave to_state missing for a stay with no move.",
    )

    order = np.lexsort((when, who))
    earlier, later = order[:-1], order[1:]
    same, gap = who[earlier] == who[later], stays.entry[later] - stays.time[earlier]
    reached = np.where(moved, destination, origin)[earlier]
    overlaps, jumps = np.zeros((2, who.size), bool)
    overlaps[later] = same & (gap < -stays.tolerance)
    jumps[later] = same & (gap <= stays.tolerance) & (origin[later] != reached)
    refuse(
        overlaps, "A stay begins before the same life's last one ends", "Check its id and entry."
    )
    refuse(
        jumps,
        "from_state is not where the same life's last stay ended",
        "Correct one of the two rows.",
    )
    return Histories(stays, origin, destination, states)
