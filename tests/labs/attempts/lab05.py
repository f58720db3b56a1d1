import numpy as np


def changes(time, event, mu, a, b):
    actual = len([x for x, case in zip(time, event) if case and a < x <= b])
    return actual, mu * sum(min(x, b) - a for x in time if x > a)


def z(*given):
    actual, expected = changes(*given)
    return actual / expected**0.5 - expected**0.5


def values(patients):
    t = np.arange(0, 40, 1 / 48) + 1 / 96
    intensity = 0.01 * (patients.years.to_numpy() > t[:, None]).sum(axis=1)
    mean, variance = (np.sum(np.exp(-k * t) * intensity) / 48 for k in (0.04, 0.08))
    return np.exp(-0.04 * patients.query("progressed").years).sum(), mean, variance**0.5


def old_divisor(patients):
    claims = np.sum(np.exp(-0.04 * patients.years[patients.progressed]))
    premiums = np.sum(0.01 * (1 - np.exp(-0.04 * patients.years)) / 0.04)
    return claims, premiums, np.sqrt(np.sum(0.01 * (1 - np.exp(-0.08 * patients.years)) / 0.04))


RIGHT = {
    "process-count": lambda time, event, t: changes(time, event, 1, 0, t)[0],
    "process-compensator": lambda time, mu, t: sum(mu * min(x, t) for x in time),
    "process-z": z,
    "process-late": lambda p: changes(p.years, p.progressed, 0.01, 15, np.inf),
    "process-periods": lambda p: [
        z(p.years, p.progressed, 0.01, a, b) for a, b in zip([0, 5, 10, 15], [5, 10, 15, 40])
    ],
    "process-discounted": values,
}
WRONG = [
    ("process-compensator", lambda time, mu, t: mu * t * len(time), "after leaving"),
    ("process-z", lambda time, event, mu, a, b: z(time, event, mu, 0, b), "from time 0"),
    ("process-discounted", old_divisor, "in the exponent only"),
]
