"""Check a table of histories: a row for each stay that a life makes in a state."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.checks import Ints, Lives
from survlib.core.errors import DataError

COLUMNS = ("id", "entry", "exit", "from_state", "to_state")


@dataclass(frozen=True, eq=False)
class Histories:
    """Checked stays. ``origin`` and ``destination`` are places in ``states``; -1 is a censoring."""

    stays: Lives
    origin: Ints
    destination: Ints
    states: list[Any]

    @property
    def moves(self) -> list[tuple[int, int]]:
        """Each kind of move that was seen, in order."""
        seen = np.column_stack([self.origin, self.destination])[self.stays.event]
        return [(i, j) for i, j in np.unique(seen, axis=0).tolist()]


def checked_histories(histories: pd.DataFrame) -> Histories:
    """Refuse histories in which a life is in two places at once, or moves without a record."""
    missing = [name for name in COLUMNS if name not in getattr(histories, "columns", ())]
    if missing:
        raise DataError(
            f"histories must be a DataFrame with a row for each stay, and the columns "
            f"{', '.join(COLUMNS)}. It has no {', '.join(missing)}."
        )
    who, _ = checks.labels(histories["id"], "id")
    checks.labels(histories["from_state"], "from_state")
    moved = histories["to_state"].notna().to_numpy()
    stays = checks.lives(histories["exit"], moved, histories["entry"], names=("exit", "A move"))
    assert stays.entry is not None
    # States are listed in the order in which lives reach them, so row order does not matter.
    by_time = np.lexsort((stays.time, stays.entry))
    both = pd.concat([histories[name].astype(object).iloc[by_time] for name in COLUMNS[3:]])
    codes, states = pd.factorize(both)
    origin, destination = codes.reshape(2, -1)[:, np.argsort(by_time)]
    mend = "Leave to_state missing for a censored stay."
    checks.refuse(origin == destination, "to_state is the same as from_state", mend)

    order = by_time[np.argsort(who[by_time], kind="stable")]
    earlier, later = order[:-1], order[1:]
    same, gap = who[earlier] == who[later], stays.entry[later] - stays.time[earlier]
    reached = np.where(moved, destination, origin)[earlier]
    overlaps, jumps = np.zeros((2, who.size), bool)
    overlaps[later] = same & (gap < -stays.tolerance)
    jumps[later] = same & (gap <= stays.tolerance) & (origin[later] != reached)
    checks.refuse(
        overlaps, "A stay begins before the same life's last one ends", "Check its id and entry."
    )
    checks.refuse(
        jumps,
        "from_state is not where the same life's last stay ended",
        "Correct one of the two rows.",
    )
    return Histories(stays, origin, destination, states.tolist())
