"""Lab 9 with weighted averages, and a beginner's mistakes."""

import numpy as np
import pandas as pd

import survlib as sl

TERMS = "grade + size_mm + log(nodes + 1) + age + hormone"
PATIENTS = pd.DataFrame(
    {"hormone": [0, 1], "age": 60, "nodes": 3, "size_mm": "20-50", "grade": 3},
    index=["Untreated", "Treated"],
)


def log_partial(beta, time, died, z):
    total = 0
    for t, own in zip(time[died], z[died]):
        total += np.log(np.exp(beta * own) / sum(np.exp(beta * z[time >= t])))
    return total


def score_and_information(beta, time, died, z):
    score = information = 0
    for t, own in zip(time[died], z[died]):
        risk = z[time >= t]
        mean = np.average(risk, weights=np.exp(beta * risk))
        score += own - mean
        information += np.average(risk**2, weights=np.exp(beta * risk)) - mean**2
    return score, information


def estimate(time, died, z):
    beta = 0
    for _ in range(8):
        score, information = score_and_information(beta, time, died, z)
        beta += score / information
    return beta, information**-0.5


def fit(women, terms):
    return sl.cox("years", "died", terms, data=women)


def ratio(women, terms):
    row = fit(women, terms).table().loc["hormone"]
    return row["hazard_ratio"], np.exp(row["lower"]), np.exp(row["upper"])


def one_step(time, died, z):
    score, information = score_and_information(0, time, died, z)
    return score / information, information**-0.5


def no_logarithm(beta, time, died, z):
    risk = np.exp(beta * z)
    return sum(np.exp(beta * own) / np.sum(risk[time >= t]) for t, own in zip(time[died], z[died]))


def plain_variance(beta, time, died, z):
    score = information = 0
    for t, own in zip(time[died], z[died]):
        here = z[time >= t]
        score += own - np.average(here, weights=np.exp(beta * here))
        information += np.var(here)
    return score, information


def limits_as_printed(women, terms):
    row = fit(women, terms).table().loc["hormone"]
    return row.hazard_ratio, row.lower, row.upper


RIGHT = {
    "cox-partial-likelihood": log_partial,
    "cox-score-information": score_and_information,
    "cox-newton": estimate,
    "cox-crude": lambda women: ratio(women, "hormone"),
    "cox-who-was-treated": lambda women: women.pivot_table(["age", "nodes"], "hormone"),
    "cox-adjusted": lambda women: ratio(women, TERMS),
    "cox-two-patients": lambda women: fit(women, TERMS).predict(PATIENTS).survival(5),
}
WRONG = [
    ("cox-newton", one_step, "only the first step"),
    (
        "cox-adjusted",
        lambda women: ratio(women, "hormone + age + nodes + size_mm + grade"),
        "log(nodes + 1)",
    ),
    (
        "cox-two-patients",
        lambda women: fit(women, "hormone").predict(PATIENTS).survival(5),
        "from the adjusted fit",
    ),
    ("cox-partial-likelihood", no_logarithm, "adds up the factors"),
    ("cox-score-information", plain_variance, "same weights as the mean"),
    ("cox-crude", lambda women: limits_as_printed(women, "hormone"), "to them too"),
    ("cox-adjusted", lambda women: limits_as_printed(women, TERMS), "to them too"),
]
