"""Definitions of age: which exact ages a label stands for, and a standard's rate over them."""

import numpy as np

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError
from survlib.lifetimes import SurvivalModel

AGE_SHIFTS = {"last": 0.0, "nearest": 0.5, "next": 1.0}
"""Under each definition, a life's age is the whole part of its exact age plus this."""


def remembered(*tables: object) -> str | None:
    """Return the definition of age that some tables or columns remember, if they do."""
    found = [getattr(table, "attrs", {}).get("age") for table in tables]
    return next((age for age in reversed(AGE_SHIFTS) if age in found), None)


def standard_rates(standard: SurvivalModel, starts: Floats, binomial: bool = False) -> Floats:
    """Return q, or else the force in the middle, for the years of age with these exact starts."""
    middles = np.where(starts == -0.5, 0.25, starts + 0.5)  # age 0 nearest starts at birth
    first, last = standard.first_age, min(standard.known_until, standard.limiting_age)
    if (outside := np.flatnonzero((middles <= first) | (middles >= last))).size:
        start, middle = starts[outside[0]], middles[outside[0]]
        if middle <= first:
            mend = f'cells.query("age > {first:g}"), or use a table that starts younger'
        else:
            mend = f'cells.query("age < {last:g}"), or use a longer table'
            mend += ' or one with tail="constant"' if last == standard.known_until else ""
        raise DataError(
            f"standard covers exact ages {first:g} to {last:g}, but the year of age around "
            f"{middle:g} runs from {max(start, 0):g} to {start + 1:g}. Keep to the ages that it "
            f"covers, as with {mend}."
        )
    starts = np.maximum(starts, first)
    if binomial:
        return np.asarray(standard.q(starts))
    forces = np.array(standard.hazard(middles))
    # A table's force jumps at each birthday, so there we take its mean over the year.
    jumps = np.isin(middles, standard.knots)
    forces[jumps] = standard.integrated_hazard(starts[jumps])
    checks.refuse(np.isinf(forces), "standard has an infinite force", "Drop those ages.", middles)
    return forces
