"""Lab 19: how much more pension should a blood test earn?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.experience import exposure, graduate_law, poisson_rate
from survlib.files import example_file
from survlib.labs import Lab
from survlib.lifetimes import Gompertz, SurvivalModel
from survlib.valuation import annuity

from .common import own_rows

_DEAD, _ALIVE = ["Dead", "died", "DECEASED"], ["Alive", "alive", "Discharged"]


def _raw(rng: Generator | None) -> pd.DataFrame:
    rows = pd.read_csv(example_file("clinic_extract.txt"))
    return pd.concat([own_rows(rows[:-1], rng), rows[-1:]], ignore_index=True)


lab = Lab("19-a-mortality-investigation", _raw)


def _years(length: Any, unit: Any) -> Any:
    return length / np.where(unit == "months", 12, 365.25)


def _women(raw: pd.DataFrame, spellings: tuple[str, ...] = ("F", "f", "female")) -> pd.DataFrame:
    rows = raw[raw.sex.isin(spellings) & (raw.age != 999)]
    entry = rows.age + 0.5
    exit = entry + _years(rows.length, rows.unit)
    return rows.assign(entry=entry, exit=exit, died=rows.status.isin(_DEAD))


def _counts(women: pd.DataFrame) -> tuple[float, ...]:
    return len(women), women.died.sum(), (women.exit - women.entry).sum()


def _graduation(women: pd.DataFrame) -> Any:
    table = exposure("entry", "exit", "died", data=women).loc[55:94]
    return graduate_law(Gompertz, table.index, table.deaths, table.central)


def _standard(raw: pd.DataFrame) -> Any:
    return _graduation(_women(raw).query("band < 10"))


def _multiple(raw: pd.DataFrame, wait: float = 0, skip: float | None = None) -> tuple[float, ...]:
    """Keep those who outlast ``wait``, and start their exposure ``skip`` years late."""
    high = _women(raw).query("band == 10")
    high = high[high.exit > high.entry + wait]
    entry = high.entry + (wait if skip is None else skip)
    expected = _standard(raw).model.integrated_hazard(entry, high.exit - entry).sum()
    found = poisson_rate(high.died.sum(), expected)
    return found.estimate, found.lower, found.upper


def _exit_as_term(raw: pd.DataFrame) -> tuple[float, ...]:
    high = _women(raw).query("band == 10")
    expected = _standard(raw).model.integrated_hazard(high.entry, high.exit).sum()
    found = poisson_rate(high.died.sum(), expected)
    return found.estimate, found.lower, found.upper


def _crude_multiple(raw: pd.DataFrame) -> tuple[float, ...]:
    _, deaths, years = _counts(_women(raw).query("band == 10"))
    _, other_deaths, other_years = _counts(_women(raw).query("band < 10"))
    found = poisson_rate(deaths, years * other_deaths / other_years)
    return found.estimate, found.lower, found.upper


def _income(model: SurvivalModel) -> float:
    return float(100_000 / annuity(model, 70, 0.03).mean)


def _incomes(raw: pd.DataFrame, multiples: tuple[float, ...]) -> list[float]:
    return [_income(_standard(raw).model.scaled(k)) for k in multiples]


lab.function(
    "study-status",
    "Who died?",
    right=lambda status: status.isin(_DEAD),
    draw=lambda rng, size: (pd.Series(rng.choice(_DEAD + _ALIVE, size)),),
    awkward=[(pd.Series(["Dead", "Discharged"]),), (pd.Series(["died", "DECEASED", "alive"]),)],
    mistakes={
        "A discharged patient left alive, and is censored.": (
            lambda status: status.str.lower() != "alive"
        ),
        "A death is spelt in three ways. Look at `raw.status.value_counts()`.": (
            lambda status: status.str.lower() == "dead"
        ),
        "That marks the survivors.": lambda status: status.isin(_ALIVE),
    },
    hints=[
        "List the words that mean a death, from the counts above.",
        '`status.isin(["Dead", ...])` is `True` where the word is one of those listed.',
    ],
)

lab.function(
    "study-units",
    "One unit of time",
    right=_years,
    draw=lambda rng, size: (rng.integers(1, 900, size), rng.choice(["days", "months"], size)),
    awkward=[([1461, 18], ["days", "months"])],
    mistakes={
        "Some rows are in months, and are divided by 12.": lambda length, unit: length / 365.25,
        "Take a year as 365.25 days.": (
            lambda length, unit: length / np.where(unit == "months", 12, 365)
        ),
        "The two divisors are the wrong way round.": (
            lambda length, unit: length / np.where(unit == "days", 12, 365.25)
        ),
        "`if` asks one question, but `unit` holds a word for every row. You need something "
        "that chooses row by row, as in Lab 3.": (
            lambda length, unit: length / 12 if unit == "months" else length / 365.25
        ),
    },
    hints=[
        "Each row needs one of two divisors.",
        '`np.where(unit == "months", a, b)` takes `a` where the mask is true, and `b` elsewhere.',
    ],
)

lab.value(
    "study-clean",
    "Clean the file",
    right=lambda raw: _counts(_women(raw)),
    mistakes={
        "Women are recorded in three ways. Look at `raw.sex.value_counts()`.": (
            lambda raw: _counts(_women(raw, ("F",)))
        ),
        "Some of those women have an impossible age. Look at `raw.age.max()`.": (
            lambda raw: _counts(_women(raw.replace({"age": {999: 70}})))
        ),
        "Some women are missing: to Python, a small letter is not its capital. Look at "
        "`raw.sex.value_counts()`.": (lambda raw: _counts(_women(raw, ("F", "female")))),
        "Some women are missing: not every row gives the sex as one letter.": (
            lambda raw: _counts(_women(raw, ("F", "f")))
        ),
    },
    hints=[
        "Look at the last row, at the spellings of `sex`, and at the largest ages.",
        "Keep the rows where `sex` is one of the three words for a woman and `age` is not 999.",
        "Add a column with `women = women.assign(entry=women.age + 0.5)`.",
    ],
    tolerance=1e-4,
)

lab.value(
    "study-standard",
    "Graduate the standard lives",
    right=lambda raw: (
        _standard(raw).model.hazard(80),
        _standard(raw).tests(pool=5).table().pvalue.iloc[0],
    ),
    mistakes={
        "That includes band 10. The standard lives are those in the other bands.": (
            lambda raw: (
                (g := _graduation(_women(raw))).model.hazard(80),
                g.tests(pool=5).table().pvalue.iloc[0],
            )
        ),
    },
    hints=[
        "There are three steps: choose the rows, count the exposure by age, and fit.",
        '`sl.exposure("entry", "exit", "died", data=rows).loc[55:94]` has `deaths` and `central`.',
        "Give `sl.graduate_law` the law, that table's `.index`, and those two columns.",
    ],
    tolerance=2e-3,
)

lab.value(
    "study-multiple",
    "The extra mortality",
    right=_multiple,
    mistakes={
        "That compares crude rates, but band 10 is much older. Use the expected deaths.": (
            _crude_multiple
        ),
        "That expects far too many deaths. The second argument of `integrated_hazard` is a "
        "length of time, and not an age.": (_exit_as_term),
    },
    hints=[
        "A woman's expected deaths are the standard force, integrated over her time at risk.",
        "Sum `law.integrated_hazard(high.entry, high.exit - high.entry)`.",
        "`sl.poisson_rate(actual, expected)` has the ratio as `.estimate`, `.lower` and `.upper`.",
    ],
)

lab.value(
    "study-lasting",
    "Does it last?",
    right=lambda raw: _multiple(raw, 2),
    mistakes={
        "The survivors' first two years are still counted. Add 2 to each age at entry.": (
            lambda raw: _multiple(raw, 2, skip=0)
        ),
    },
    hints=[
        "Drop the deaths of the first two years, and all the exposure of those years too.",
        "Keep the rows with `exit > entry + 2`, and integrate from `entry + 2`.",
    ],
)

lab.value(
    "study-price",
    "Price it",
    right=lambda raw: _incomes(raw, (1, _multiple(raw)[0], _multiple(raw, 2)[1])),
    mistakes={
        "The last should use the lower limit, and not the estimate.": (
            lambda raw: _incomes(raw, (1, _multiple(raw)[0], _multiple(raw, 2)[0]))
        ),
        "Those are the values of £1 a year. Divide the price by each.": (
            lambda raw: 1e5 / np.array(_incomes(raw, (1, _multiple(raw)[0], _multiple(raw, 2)[1])))
        ),
    },
    hints=[
        "The income is the price, divided by the value of £1 a year.",
        "For a multiple `k`, that value is `sl.annuity(law.scaled(k), 70, 0.03).mean`.",
    ],
)
