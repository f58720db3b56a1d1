import math

import numpy as np

import survlib as sl


def force(denmark, sex):
    rows = denmark[denmark.sex == sex]
    return [rows[rows.age == x].deaths.sum() / rows[rows.age == x].exposure.sum() for x in AGES]


def expectations(denmark, sex, added=0):
    table = sl.LifeTable.from_rates(AGES, force(denmark, sex), tail="constant")
    return np.array([table.expectation(x + added) for x in (55, 65, 75, 85)])


def three_added_outside(denmark):
    female, male = (sl.PiecewiseConstant(AGES, force(denmark, sex)) for sex in ("female", "male"))
    return [female.expectation(x) + 3 - male.expectation(x) for x in [55, 65, 75, 85]]


def sex_misspelt(denmark):
    totals = denmark[denmark.sex == "men"].groupby("age")[["deaths", "exposure"]].sum()
    return totals.deaths / totals.exposure


AGES = range(50, 99)
RIGHT = {
    "force-gompertz": lambda B, c, ages: [B * math.pow(c, x) for x in ages],
    "force-survive": lambda ages, mu, x, t: math.exp(-sum(mu[x - ages[0] :][:t])),
    "force-birthdays": lambda mu: sum(math.exp(-sum(mu[: k + 1])) for k in range(len(mu))),
    "force-men": lambda denmark: force(denmark, "male"),
    "force-expectations": lambda denmark: expectations(denmark, "male"),
    "force-older-woman": lambda d: expectations(d, "female", 3) - expectations(d, "male"),
}
WRONG = [
    ("force-gompertz", lambda B, c, ages: B * (c ^ ages), "a power is `**`"),
    ("force-birthdays", lambda mu: sum(math.exp(-m) for m in mu), "np.cumsum"),
    ("force-men", lambda denmark: force(denmark, "female"), "force for women"),
    ("force-men", sex_misspelt, "it matched none"),
    (
        "force-expectations",
        lambda d: [round(e, 2) for e in expectations(d, "male")],
        "Those are rounded",
    ),
    ("force-older-woman", three_added_outside, "her age that goes up"),
]
