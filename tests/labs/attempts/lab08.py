"""Lab 8 with plain loops, and a beginner's mistakes."""

import math

import numpy as np

import survlib as sl

LAWS = [sl.Exponential, sl.Weibull, sl.LogNormal]


def constant_force(time, failed):
    return sum(failed) / sum(time), math.sqrt(sum(failed)) / sum(time)


def log_likelihood(shape, scale, time, failed):
    total = 0
    for t, broke in zip(time, failed):
        total -= (t / scale) ** shape
        if broke:
            total += math.log(shape) - shape * math.log(scale) + (shape - 1) * math.log(t)
    return total


def best_scale(shape, time, failed):
    return math.exp(math.log(sum(t**shape for t in time) / sum(failed)) / shape)


def profile(fans):
    shapes = np.arange(50, 201) / 100
    columns = fans.time, fans.failed
    heights = [log_likelihood(a, best_scale(a, *columns), *columns) for a in shapes]
    return shapes[np.argmax(heights)], max(heights)


def position_for_shape(fans):
    shape, height = profile(fans)
    return round(100 * shape) - 50, height


def fit(law, fans):
    return sl.fit_law(law, fans.time, fans.failed)


def wear_out(fans):
    weibull = fit(sl.Weibull, fans)
    limits = weibull.table().loc["shape"]
    return limits["lower"], limits["upper"], sl.compare(fit(sl.Exponential, fans), weibull).pvalue


def failing(fans, t):
    return [1 - fit(law, fans).model.survival(t) for law in LAWS]


def every_force_counted(shape, scale, time, failed):
    return np.sum(np.log(shape / scale * (time / scale) ** (shape - 1)) - (time / scale) ** shape)


def wrong_row(fans):
    weibull = fit(sl.Weibull, fans)
    row = weibull.table().loc["scale"]
    return row.lower, row.upper, sl.compare(fit(sl.Exponential, fans), weibull).pvalue


RIGHT = {
    "laws-constant-force": constant_force,
    "laws-weibull-likelihood": log_likelihood,
    "laws-best-scale": best_scale,
    "laws-profile": profile,
    "laws-wear-out": wear_out,
    "laws-warranty": lambda fans: (failing(fans, 8), failing(fans, 80)),
}
WRONG = [
    (
        "laws-constant-force",
        lambda time, failed: (sum(failed) / sum(time), sum(failed) / sum(time) ** 2),
        "That is the variance",
    ),
    ("laws-weibull-likelihood", every_force_counted, "Only a failure"),
    (
        "laws-best-scale",
        lambda shape, time, failed: (sum(time**shape) / sum(failed)) ** 1 / shape,
        "brackets round the power",
    ),
    ("laws-profile", position_for_shape, "gives a position"),
    (
        "laws-warranty",
        lambda fans: (failing(fans, 8000), failing(fans, 80000)),
        "thousands of hours",
    ),
    ("laws-wear-out", wrong_row, "are for the scale"),
]
