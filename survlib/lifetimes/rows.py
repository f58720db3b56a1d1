"""Checks on columns with a row for each age or year, from which no row can be dropped."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError, warn


def unbroken(values: ArrayLike, name: str, *, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Return a column whose rows follow on, so that a bad one must be mended where it stands."""
    checks.aligned(**{name: values})
    mend = "Fill them in, for example by .interpolate(). Leaving a row out would change the others."
    check = partial(checks.refuse, source=values, argument=name)
    check(pd.isna(np.asarray(values, dtype=object)), f"{name} is missing", mend, values)
    column = checks.column(values, name)
    check(column < low, f"{name} is below {low:g}", "Correct those rows.", column)
    mend = "Correct those rows; if the column is per 1,000, divide it by 1,000."
    check(column > high, f"{name} is above {high:g}", mend, column)
    return column


def refuse_gaps(starts: Floats, name: str) -> None:
    """Refuse single ages with some left out, and warn of what may be a gap in other tables.

    Each row runs to the next age, so a gap would spread one year's deaths over several.
    """
    widths = np.diff(starts).round(9)
    if widths.size < 3:
        return
    usual = float(np.median(widths))
    is_usual = widths == usual
    wide = (widths > usual) & (widths % usual == 0)
    # An abridged table widens with age. A gap is followed by the usual step again, or by nothing.
    resumes = np.flatnonzero(wide[: np.flatnonzero(is_usual).max(initial=0)])
    ends_wide = wide[-1] and is_usual[:-1].all() and widths.size > 6
    if not resumes.size and not ends_wide:
        return
    row = resumes[0] if resumes.size else widths.size - 1
    message = (
        f"ages jumps from {starts[row]:g} to {starts[row + 1]:g} among steps of {usual:g}, so one "
        f"{name} would cover that whole gap. Put back the missing ages and fill in their {name}, "
        "for example by .reindex(every_age).interpolate(). If the row does cover them all, give "
        "the survivors to LifeTable.from_l."
    )
    if resumes.size and usual == 1:
        raise DataError(message)
    warn(message)
