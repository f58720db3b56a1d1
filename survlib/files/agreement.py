"""Check a life table against the columns of its file that it was not built from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from survlib.core.checks import Flags, Floats
from survlib.lifetimes import LifeTable
from survlib.lifetimes.life_tables import intervals_of

_LEEWAY = 0.02
"""The share of q by which published columns may differ, beyond what rounding explains."""


def _unit(values: Floats) -> float:
    """Return the power of ten to which a column seems to have been rounded."""
    finite = values[np.isfinite(values)]
    largest = 3 if finite.size >= 10 else 0  # a few round numbers need not have been rounded
    units = (10.0**power for power in range(largest, -9, -1))
    return next((u for u in units if np.allclose(finite, (finite / u).round() * u, 1e-12, 0)), 0.0)


def _limits_of_q(table: LifeTable, own: Floats, kind: str) -> tuple[Floats, Floats, Floats]:
    """Return each row's width, and the least and greatest q that its own value allows."""
    intervals = intervals_of(table)
    rows = min(own.size - (kind == "l"), intervals.rates.size)
    width, q = np.full((2, own.size), np.nan)
    width[:rows] = intervals.widths[:rows]
    q[:rows] = -np.expm1(-intervals.totals[:rows])
    q[q == 1] = np.nan  # the last row, which has its own treatment
    # Going from m to q needs an assumption, which can matter by up to q²/2.
    roundings = {"q": _unit(own) / 2, "l": _unit(own) / own, "m": _unit(own) * width + q**2 / 2}
    slack = roundings[kind] + _LEEWAY * q
    return width, np.maximum(q - slack, 0), np.minimum(q + slack, 1)


def departures(table: LifeTable, ages: Floats, others: Mapping[str, Floats]) -> dict[str, str]:
    """Show where the table's own e or m, which rest on an assumption, are not the file's."""
    own = table.table().reindex(ages)
    own["m"] = (own["d"] / own["L"]).where(own["q"] < 1)
    found = {}
    for letter in [letter for letter in "me" if letter in others]:
        ours, theirs = own[letter].to_numpy(), others[letter]
        slack = _unit(theirs) + 2.5 * _LEEWAY * theirs
        is_curtate = letter == "e" and not (np.abs(ours - 0.5 - theirs) > slack).any()
        if (far := np.abs(ours - theirs) > slack).any() and not is_curtate:
            i = np.nanargmax(np.abs(ours - theirs) * far)
            found[letter] = (
                f"{letter} at {ages[i]:g} is {ours[i]:.3g}, for the file's {theirs[i]:g}"
            )
    return found


def disagreements(
    table: LifeTable, own: pd.Series, kind: str, others: Mapping[str, pd.Series]
) -> dict[str, Flags]:
    """Mark, for each column that can be checked, the rows outside the limits that q sets.

    The limits hold wherever in an interval the deaths fall: the years lived in n years lie between
    n times the survivors at its end, and n times those at its start.
    """
    column = {letter: values.loc[own.index].to_numpy(float) for letter, values in others.items()}
    column[kind] = own.to_numpy(float)
    with np.errstate(all="ignore"):
        n, low, high = _limits_of_q(table, column[kind], kind)
        limits = {"q": (low, high), "m": (low / n, high / (n * (1 - high)))}
        if "l" in column:
            fewest, most = column["l"] - _unit(column["l"]), column["l"] + _unit(column["l"])
            limits["d"] = fewest * low, most * high
            limits["L"] = n * fewest * (1 - high), n * most
            limits["l"] = np.roll(fewest * (1 - high), 1), np.roll(most * (1 - low), 1)
            limits["l"][0][0] = limits["l"][1][0] = np.nan
        if "e" in column:
            later = np.append(column["e"][1:], np.nan)
            limits["e"] = (1 - high) * (n + later), n + (1 - low) * later
            if np.isinf(n[-1]):  # a curtate expectation is about half a year less
                open_e = 1 / intervals_of(table).rates[-1]
                limits["e"][0][-1], limits["e"][1][-1] = 0.95 * open_e - 0.5, 1.05 * open_e
        return {
            letter: (column[letter] < least - _unit(column[letter]))
            | (column[letter] > greatest + _unit(column[letter]))
            for letter, (least, greatest) in limits.items()
            if letter in others and np.isfinite(least + column[letter]).any()
        }
