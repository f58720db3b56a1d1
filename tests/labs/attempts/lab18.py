"""Lab 18 with plain loops, and a beginner's mistakes."""

import numpy as np

import survlib as sl

NATION = sl.dataset("united_states_mortality").query("sex == 'male' and year == 1995")
TABLE = sl.LifeTable.from_rates(NATION.age, NATION.force)


def net_premium(q, i):
    alive, claims, premiums = 1, 0, 0
    for k, chance in enumerate(q):
        premiums += alive / (1 + i) ** k
        claims += alive * chance / (1 + i) ** (k + 1)
        alive *= 1 - chance
    return claims / premiums


def policy_values(q, i, premium):
    values = [0]
    for chance in reversed(q):
        values.insert(0, (chance + (1 - chance) * values[0]) / (1 + i) - premium)
    return values


def profit(at_risk, q, died):
    return sum(at_risk * (q - died)), sum(at_risk**2 * q * (1 - q)) ** 0.5


def chance(age):
    return 1 - np.exp(-TABLE.integrated_hazard(age, 1))


def per_unit(age):
    q = [chance(age + k) for k in range(10)]
    return net_premium(q, 0.04), policy_values(q, 0.04, net_premium(q, 0.04))[5]


def fifth_year(policies, end=5):
    men = policies[policies.years > 4]
    value = men.age.map({age: per_unit(age)[1] for age in set(men.age)})
    return profit(men.amount * (1 - value), chance(men.age + 4), men.died & (men.years <= end))


def ten_years(policies, term=10):
    expected = TABLE.integrated_hazard(policies.age, policies.years.clip(upper=term)).sum()
    return len(policies[policies.died & (policies.years <= term)]), expected


def age_at_issue(policies):
    men = policies[policies.years > 4]
    value = men.age.map({age: per_unit(age)[1] for age in set(men.age)})
    return profit(men.amount * (1 - value), TABLE.q(men.age), men.died & (men.years <= 5))


def all_watched_ten_years(policies):
    actual = np.sum(policies.died & (policies.years <= 10))
    return actual, np.sum(TABLE.integrated_hazard(policies.age, 10))


RIGHT = {
    "reserve-premium": net_premium,
    "reserve-recursion": policy_values,
    "reserve-profit": profit,
    "reserve-one-policy": lambda policies: tuple(100_000 * x for x in per_unit(60)),
    "reserve-fifth-year": fifth_year,
    "reserve-ten-years": ten_years,
}
WRONG = [
    ("reserve-premium", lambda q, i: net_premium(q, i) * (1 + i), "one year more"),
    (
        "reserve-recursion",
        lambda q, i, premium: policy_values(q, i, premium)[:-1],
        "end of the term",
    ),
    (
        "reserve-profit",
        lambda at_risk, q, died: (sum(at_risk * (q - died)), sum(at_risk * q * (1 - q)) ** 0.5),
        "square the amount",
    ),
    ("reserve-fifth-year", lambda policies: fifth_year(policies, end=100), "later deaths too"),
    ("reserve-ten-years", lambda policies: ten_years(policies, 100), "ends after ten years"),
    ("reserve-fifth-year", age_at_issue, "at the age of issue"),
    ("reserve-ten-years", all_watched_ten_years, "only while he is watched"),
]
