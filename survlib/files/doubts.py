"""Doubt a reading whose numbers are not those of a human population, or of single lives."""

import numpy as np
import pandas as pd

from survlib.core.errors import warn
from survlib.lifetimes.life_tables import LifeTable, intervals_of

# Bounds on the force of mortality, by age. They leave room for a war or an epidemic on one side,
# and for lives newly selected for insurance on the other.
_HIGHEST = {0: 1.2, 1: 0.5, 5: 0.15, 45: 0.15, 60: 0.5, 80: 1, 100: 5}
_LOWEST = {0: 1e-4, 1: 1e-5, 40: 3e-5, 60: 3e-4, 80: 3e-3, 100: 0.03}
_TOO_HIGH = "The rates may be per cent (pass per=100) or per thousand (pass per=1000)"
_TOO_LOW = "The rates may have been divided wrongly, or be those of a single cause"


def doubted(fact: str, cause: str) -> None:
    """Warn of something in a life table that is hard to believe."""
    warn(f"No human population has {fact}. {cause}. If the file's values are right, pass per=1.")


def doubt_mortality(table: LifeTable) -> None:
    """Warn of a force too high at any age or too low at most, or of lives that last too long."""
    ages, forces = table.ages, intervals_of(table).rates
    is_rate = (forces > 0) & np.isfinite(forces)  # any table may end with a q of 1
    high = is_rate & (forces > np.interp(ages, [*_HIGHEST], [*_HIGHEST.values()], right=np.inf))
    low = is_rate & (forces < np.exp(np.interp(ages, [*_LOWEST], np.log([*_LOWEST.values()]))))
    q = -np.expm1(-forces)
    if high.any():
        doubted(f"a one-year q of {q[high][0]:.3g} at age {ages[high][0]:g}", _TOO_HIGH)
    elif 2 * low.sum() > is_rate.sum():
        doubted(f"a one-year q of {q[low][0]:.3g} at age {ages[low][0]:g}", _TOO_LOW)
    elif np.isinf(table.known_until):
        years = table.table()["e"].to_numpy()
        if (long := years > np.maximum(110 - ages, 15)).any():
            fact = f"an expectation of life of {years[long][0]:.0f} years at age {ages[long][0]:g}"
            doubted(fact, "The rates may be too low, or the last may have been continued for ever")


def doubt_totals(table: pd.DataFrame) -> None:
    """Warn if the first or last row is the sum of three or more others, in half its numbers."""
    columns = [column for _, column in table.items() if column.dtype.kind in "iuf"]
    for place in (0, -1):
        ends = [column.iloc[[place]].fillna(0).item() for column in columns]
        given = [(x, end) for x, end in zip(columns, ends) if 0 < end < np.inf]
        sums = [x for x, end in given if abs(x.sum() / end - 2) < 0.001]
        if 2 * len(sums) >= len(given) and any((x > 0).sum() > 3 for x in sums):
            warn(
                f"Row {table.index[place]} is the sum of the other rows, and was read as data. If "
                'it is a total, delete it, or make it the last row and label it "Total".'
            )
