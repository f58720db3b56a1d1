"""Lab 18: is a year's mortality profit a reason to cut premiums?"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import LifeTable
from survlib.valuation import Policy, annuity, insurance, policy_value_recursion

from .common import draw_q, own_rows, table_of

_INTEREST = 0.04


def _policies(rng: Generator | None) -> pd.DataFrame:
    men = dataset("flchain").query("sex == 'male' and age < 70 and days > 0")
    amount = np.random.default_rng(18).choice([20, 50, 100, 250], len(men), p=[0.4, 0.3, 0.2, 0.1])
    columns = {"age": men.age, "amount": 1000 * amount, "years": men.days / 365.25}
    return own_rows(pd.DataFrame(columns | {"died": men.died == 1}), rng)


lab = Lab("18-premiums-and-policy-values", _policies)


@cache
def _table() -> LifeTable:
    rows = dataset("united_states_mortality").query("sex == 'male' and year == 1995")
    return LifeTable.from_rates(rows.age, rows.force)


@cache
def _policy(age: int) -> Policy:
    return Policy(insurance(_table(), age, _INTEREST, term=10))


def _values(q: Any, i: float, premium: float, benefit: float = 1) -> Any:
    table = policy_value_recursion(q, i, premium=premium, death_benefit=benefit)
    return np.append(table.start, 0)


def _fifth_year(policies: pd.DataFrame, held: float = 1) -> tuple[Any, ...]:
    """Return the amounts at risk, the chances of a claim and the claims, of those in force."""
    rows = policies[policies.years > 4]
    value = rows.age.map({age: _policy(age).value(5) for age in set(rows.age)})
    return rows.amount * (1 - held * value), _table().q(rows.age + 4), rows.died & (rows.years <= 5)


def _profit(at_risk: Any, q: Any, died: Any) -> tuple[float, float]:
    return float(at_risk @ (q - died)), float(np.sqrt(at_risk**2 @ (q * (1 - q))))


def _claims(policies: pd.DataFrame, term: float = 10) -> tuple[float, float]:
    expected = _table().integrated_hazard(policies.age, policies.years.clip(upper=term))
    return (policies.died & (policies.years <= term)).sum(), expected.sum()


lab.function(
    "reserve-premium",
    "The net premium",
    right=lambda q, i: Policy(insurance(table_of(q), 0, i, term=len(q))).net_premium,
    draw=draw_q,
    awkward=[([0.1, 0.5], 0.25)],
    mistakes={
        "That is the single premium. Divide it by the annuity-due.": (
            lambda q, i: insurance(table_of(q), 0, i, term=len(q)).mean
        ),
        "Premiums are paid in advance: the first is at time 0.": (
            lambda q, i: (
                insurance(table_of(q), 0, i, term=len(q)).mean
                / annuity(table_of(q), 0, i, term=len(q), due=False).mean
            )
        ),
        "The benefit is paid at the end of the year, so discount it for one year more.": (
            lambda q, i: (1 + i) * Policy(insurance(table_of(q), 0, i, term=len(q))).net_premium
        ),
    },
    hints=[
        "The premiums and the benefit must have the same expected present value.",
        "Find the chance of being alive at each `k` in `np.arange(len(q))`. Both sums need it.",
    ],
)

lab.function(
    "reserve-recursion",
    "Policy values, by recursion",
    right=_values,
    draw=lambda rng, size: (*draw_q(rng, size), int(rng.integers(1, 20)) / 100),
    awkward=[([0.1, 0.5], 0.25, 0.2)],
    mistakes={
        "Those are in reverse order. Time 0 comes first.": lambda *given: _values(*given)[::-1],
        "Include the value at the end of the term, which is 0.": lambda *given: _values(*given)[
            :-1
        ],
        "The premium is paid at the start of the year. Take it off after discounting.": (
            lambda q, i, premium: _values(q, i, premium / (1 + i))
        ),
        "The premiums still to come reduce the value. Subtract `premium` in each year.": (
            lambda q, i, premium: _values(q, i, 0)
        ),
    },
    hints=[
        "You know the value at the end. Rearrange the recursion to give the one before it.",
        "Start from `V = np.zeros(len(q) + 1)`, and loop over `reversed(range(len(q)))`.",
    ],
)

lab.function(
    "reserve-profit",
    "Mortality profit",
    right=_profit,
    draw=lambda rng, size: (
        10 * rng.integers(1, 30, size),
        draw_q(rng, size)[0].mean() + rng.integers(0, 9, size) / 100,
        rng.random(size) < 0.3,
    ),
    awkward=[([100, 30], [0.1, 0.2], [False, True])],
    mistakes={
        "A profit is the expected strain less the actual, in that order.": (
            lambda *given: (-_profit(*given)[0], _profit(*given)[1])
        ),
        "The second is the variance. Take its square root.": (
            lambda *given: (_profit(*given)[0], _profit(*given)[1] ** 2)
        ),
        "A claim of `a` with chance `q` has variance `a**2 * q * (1 - q)`: square the amount.": (
            lambda a, q, died: (_profit(a, q, died)[0], np.sqrt(a @ (q * (1 - q))))
        ),
        "Add the variances, and take one square root at the end.": (
            lambda a, q, died: (_profit(a, q, died)[0], a @ np.sqrt(q * (1 - q)))
        ),
    },
    hints=[
        "Each policy costs its amount at risk if the life dies, and otherwise nothing.",
        "The expected strain is `np.sum(at_risk * q)`, and the actual is `np.sum(at_risk[died])`.",
    ],
)

lab.value(
    "reserve-one-policy",
    "One policy",
    right=lambda policies: (1e5 * _policy(60).net_premium, 1e5 * _policy(60).value(5)),
    mistakes={
        "Those are for a benefit of 1. Give `amount=100_000`.": (
            lambda policies: (_policy(60).net_premium, _policy(60).value(5))
        ),
    },
    hints=[
        "Make the benefit first, and then wrap it in `sl.Policy`.",
        "The benefit is `sl.insurance(table, 60, 0.04, term=10, amount=100_000)`.",
    ],
)

lab.value(
    "reserve-fifth-year",
    "The fifth year's profit",
    right=lambda policies: _profit(*_fifth_year(policies)),
    mistakes={
        "That takes q at the age of issue. In the fifth year a life is four years "
        "older.": lambda p: _profit((x := _fifth_year(p))[0], _table().q(p.age[p.years > 4]), x[2]),
        "The policy value is already held, so only the rest of the amount is at risk.": (
            lambda policies: _profit(*_fifth_year(policies, held=0))
        ),
        "In the fifth year a life is aged `age + 4`.": (
            lambda p: _profit((x := _fifth_year(p))[0], _table().q(p.age[p.years > 4] + 5), x[2])
        ),
        "That counts later deaths too. Keep those with `years <= 5`.": (
            lambda p: _profit((x := _fifth_year(p))[0], x[1], p.died[p.years > 4])
        ),
    },
    hints=[
        "Your function needs three columns, each with an entry for every row of `in_force`.",
        "The amount at risk is `in_force.amount * (1 - value)`, and the age is `in_force.age + 4`.",
    ],
)

lab.value(
    "reserve-ten-years",
    "All ten years",
    right=_claims,
    mistakes={
        "A man is at risk only while he is watched, which may be less than ten years.": lambda p: (
            _claims(p)[0],
            _table().integrated_hazard(p.age, 10).sum(),
        ),
        "The cover ends after ten years. Leave out the time and the deaths beyond that.": (
            lambda policies: _claims(policies, np.inf)
        ),
        "The actual deaths must stop at ten years too.": (
            lambda policies: (policies.died.sum(), _claims(policies)[1])
        ),
    },
    hints=[
        "Each life is at risk for `np.minimum(policies.years, 10)` years.",
        "Sum `table.integrated_hazard(policies.age, ...)` over those times.",
    ],
)
