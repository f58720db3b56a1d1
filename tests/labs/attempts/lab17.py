"""Lab 17 by backward recursion, and a beginner's mistakes."""

import numpy as np


def annuity_due(q, i):
    value = 0
    for chance in reversed(q):
        value = 1 + (1 - chance) * value / (1 + i)
    return value


def insurance(q, i):
    value = 0
    for chance in reversed(q):
        value = (chance + (1 - chance) * value) / (1 + i)
    return value


def annuity_spread(q, i):
    alive, paid, square = 1, 0, 0
    for k, chance in enumerate(q):
        paid += (1 + i) ** -k
        square += alive * chance * paid**2
        alive *= 1 - chance
    return max(square - annuity_due(q, i) ** 2, 0) ** 0.5


def both(function, rates):
    return function(list(rates.men), 0.03), function(list(rates.women), 0.03)


def income(rates):
    return 200_000 / sum(both(annuity_due, rates))


def wrong_mix(rates):
    (man, woman), (his, hers) = both(annuity_due, rates), both(annuity_spread, rates)
    loss = income(rates) * (200 * man + 800 * woman) - 1000 * 100_000
    return loss, income(rates) * (200 * his**2 + 800 * hers**2) ** 0.5


def spreads_added(rates):
    his, hers = both(annuity_spread, rates)
    return wrong_mix(rates)[0], income(rates) * (200 * his + 800 * hers)


def interest_doubled(q, i):
    return (insurance(q, 2 * i) - insurance(q, i) ** 2) ** 0.5 * (1 + i) / i


def survival_unshifted(q, i):
    return np.sum(np.cumprod(1 - q) / (1 + i) ** np.arange(len(q)))


RIGHT = {
    "value-annuity": annuity_due,
    "value-insurance": insurance,
    "value-spread": annuity_spread,
    "value-two-sexes": lambda rates: both(annuity_due, rates),
    "value-one-price": income,
    "value-wrong-mix": wrong_mix,
}
WRONG = [
    (
        "value-insurance",
        lambda q, i: sum(q[k] / (1 + i) ** (k + 1) for k in range(len(q))),
        "must first reach it",
    ),
    ("value-spread", interest_doubled, "Squaring v"),
    (
        "value-one-price",
        lambda rates: np.mean([100_000 / a for a in both(annuity_due, rates)]),
        "averages the two incomes",
    ),
    ("value-wrong-mix", spreads_added, "Variances add"),
    ("value-annuity", survival_unshifted, "that the first is made"),
    (
        "value-two-sexes",
        lambda rates: [annuity_due(list(q), 3) for q in (rates.men, rates.women)],
        "300% interest",
    ),
]
