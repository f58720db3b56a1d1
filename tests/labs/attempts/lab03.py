import math

import numpy as np


def survivors(m):
    return [100_000 * math.exp(-sum(m[:x])) for x in range(len(m))]


def lived(m):
    years = [n * (1 - math.exp(-rate)) / rate for n, rate in zip(survivors(m), m)]
    return [*years[:-1], survivors(m)[-1] / m[-1]]


def expectation(m, x=0):
    rate, *later = list(m)[x:]
    p = math.exp(-rate)
    return (1 - p) / rate + p * expectation(later) if later else 1 / rate


def rises(rates, bands):
    m, found = rates.then.to_numpy(copy=True), []
    for band in bands:
        before = expectation(m)
        m[band] = rates.now.to_numpy()[band]
        found.append(expectation(m) - before)
    return found


def stops_short(rates):
    mixes = [np.where(rates.age < x, rates.now, rates.then) for x in [0, 1, 64, 100]]
    return np.diff([expectation(m) for m in mixes])


BANDS = [slice(1), slice(1, 65), slice(65, None)]
RIGHT = {
    "table-survivors": survivors,
    "table-years-lived": lived,
    "table-expectation": expectation,
    "table-gains": lambda r: [expectation(r.now, x) - expectation(r.then, x) for x in (0, 65)],
    "table-young-first": lambda rates: rises(rates, BANDS),
    "table-old-first": lambda rates: rises(rates, BANDS[::-1]),
}
WRONG = [
    ("table-survivors", lambda m: 100_000 * np.cumprod(np.exp(-m)), "starts at age 1"),
    ("table-young-first", lambda rates: np.cumsum(rises(rates, BANDS)), "running totals"),
    ("table-young-first", stops_short, "Age 64 has slipped"),
]
