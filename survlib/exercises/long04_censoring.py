"""Long questions on censoring and truncation."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, listed, require, table
from survlib.exercises.ch04_censoring import bank
from survlib.exercises.common import (
    POSITIVE,
    PROBABILITY,
    draw,
    summed,
)


@bank.exercise(
    "censoring-warranty", "A fleet of boilers", section="deaths-over-time-at-risk", level="long"
)
def _boilers(rng: Generator) -> Variant:
    size, sold, when, end = draw(rng, 20, 36), draw(rng, 3, 6), draw(rng, 8, 14), 24
    failures = np.sort(rng.choice(np.arange(2, 23), draw(rng, 6, 9), replace=False))
    d, claim = failures.size, draw(rng, 8, 16)
    rest = size - d - sold
    years = (failures.sum() + sold * when + rest * end) / 12
    mu = d / years
    low = mu - 1.96 * mu / np.sqrt(d)
    require(abs(low * claim - 1) > 0.06 and mu > 1 / claim)
    place = (
        "below the interval, so it is" if 1 / claim < low else "inside the interval, so it is not"
    )
    verdict = f"The claim means a force of {1 / claim:.4f}, which is {place} rejected."
    return Variant(
        f"A landlord installs {size} boilers on one day, and reviews them two years later. Some "
        f"have broken down, after {listed(failures)} months. After {when} months, {sold} flats "
        f"were sold with their boilers working, and he has heard no more of them. The others "
        f"still work. Suppose that the force of breakdown $\\mu$ is constant.",
        [
            Written(
                "Write down the likelihood, and say what each kind of boiler contributes.",
                r"A breakdown at $t$ contributes the density $\mu e^{-\mu t}$. A boiler that was "
                r"sold or still works is right censored, and contributes only $e^{-\mu t}$. The "
                r"product is $\mu^d e^{-\mu v}$, for $d$ breakdowns in a total time $v$.",
                [
                    "The density for a breakdown, and the survival function for a censored boiler.",
                    r"The product $\mu^d e^{-\mu v}$, with $v$ the time at risk of all the "
                    r"boilers.",
                ],
            ),
            Number(
                "The total time at risk, in years",
                years,
                2,
                {
                    "That is in months.": 12 * years,
                    "The boilers that were sold were at risk until then.": years - sold * when / 12,
                },
                POSITIVE,
                marks=2,
            ),
            Number(
                r"The maximum likelihood estimate of $\mu$, per year",
                mu,
                4,
                between=POSITIVE,
                follows=lambda b: d / b,
            ),
            Number(
                "Its lower 95% limit, by the normal approximation",
                low,
                4,
                {"That is the upper limit.": 2 * mu - low},
                marks=2,
                tolerance=3e-4,
                follows=lambda c: c * (1 - 1.96 / np.sqrt(d)),
            ),
            Number(
                "The estimated probability that a boiler breaks down within five years",
                1 - np.exp(-5 * mu),
                3,
                {"That is the chance of lasting.": np.exp(-5 * mu)},
                PROBABILITY,
                follows=lambda c: 1 - np.exp(-5 * c),
            ),
            Written(
                f"The maker claims a mean life of {claim} years. The landlord replies that his "
                f"failed after {failures.mean():.0f} months on average. Comment on both, and on "
                f"(e).",
                f"{verdict} The landlord's average leaves out every boiler that has not yet "
                f"failed, so it could never exceed two years; our estimate of the mean is "
                f"{1 / mu:.1f} years. But that, like (e), carries a constant force far beyond the "
                f"two years seen, and boilers wear out.",
                [
                    verdict,
                    "The average of the failures alone is biased downwards.",
                    "Anything beyond two years rests on the constant force, which the data cannot "
                    "check.",
                ],
            ),
        ],
        [
            "Sort the boilers into three kinds, by how their observation ended.",
            "Every boiler adds time at risk, but only some add an event.",
            r"With $d$ events, the standard error of $\hat\mu$ is $\hat\mu/\sqrt d$.",
        ],
        [
            rf"**(b)** The {d} that failed ran for {failures.sum()} months, the {sold} sold for "
            rf"${sold} \times {when}$, and the other {rest} for ${rest} \times 24$. That is "
            rf"{12 * years:.0f} months, or {years:.2f} years.",
            rf"**(c)** The log-likelihood $d \log\mu - \mu v$ has derivative $d/\mu - v$, which "
            rf"is 0 at $\hat\mu = {d}/{years:.2f} = {mu:.4f}$.",
            rf"**(d)** The information is $d/\mu^2$, so the standard error is "
            rf"${mu:.4f}/\sqrt{{{d}}} = {mu / d**0.5:.4f}$. The limits are 1.96 of those either "
            rf"side: {low:.4f} and {2 * mu - low:.4f}.",
            rf"**(e)** It is $1 - e^{{-5 \times {mu:.4f}}} = {1 - np.exp(-5 * mu):.3f}$.",
        ],
    )


@bank.exercise(
    "censoring-claims-in-payment", "Claims already in payment", section="truncation", level="long"
)
def _in_payment(rng: Generator) -> Variant:
    entry = np.array([draw(rng, 5, 14), draw(rng, 15, 30), draw(rng, 3, 9), 0, 0, 0])
    starts = np.array([0, 0, 0, draw(rng, 1, 3), draw(rng, 4, 6), draw(rng, 7, 9)])
    stops = np.array(
        [draw(rng, 2, 9), 12, draw(rng, 3, 11), draw(rng, 5, 10), draw(rng, 8, 11), 12]
    )
    fates = ["recovered", "still sick", "recovered", "recovered", "died", "still sick"]
    v, weekly = int((stops - starts).sum()), 100 * draw(rng, 8, 20)
    mu, naive = 3 / v, 3 / (v + entry.sum())
    rows = {"Claim": list("ABCDEF"), "Began": starts - entry, "Last seen": stops, "Then": fates}
    return Variant(
        "An insurer studies recovery from sickness during one year, from time 0 to time 12 in "
        "months. Its file holds only claims that were in payment at some time in that year. A "
        "negative time is before the year began. Take the force of recovery as constant."
        + table(rows, "", "d", "d", across=False),
        [
            Written(
                "As data on the length of a sickness until recovery, which claims are truncated "
                "and which censored? Name the kind in each case.",
                "A, B and C are left truncated: they are in the file only because they lasted "
                "until time 0. B and F are right censored by the end of the study, and E by death.",
                ["A, B and C are left truncated.", "B, E and F are right censored."],
            ),
            Number(
                "The total time at risk in the study, in months",
                v,
                0,
                {
                    "A recovery before time 0 could not have been in the file, so that time does "
                    "not count.": v + entry.sum()
                },
                POSITIVE,
                tolerance=0,
                marks=2,
            ),
            Number(
                "The estimated force of recovery, per month",
                mu,
                4,
                {"The death is not a recovery.": 4 / v},
                POSITIVE,
                follows=lambda b: 3 / b,
            ),
            Number(
                "The estimate of a clerk who counts every claim as at risk from when it began",
                naive,
                4,
                between=POSITIVE,
                follows=lambda b: 3 / (b + entry.sum()),
            ),
            Number(
                f"A claim pays £{weekly:,} a month, continuously. Using (c), and ignoring deaths "
                f"and interest, the expected cost of a new claim's first 24 months, in pounds",
                weekly * (1 - np.exp(-24 * mu)) / mu,
                0,
                {"That has no limit of 24 months.": weekly / mu},
                POSITIVE,
                marks=3,
                follows=lambda c: weekly * (1 - np.exp(-24 * c)) / c,
            ),
            Written(
                "Explain the direction of the clerk's error. Is it safe to treat the death as an "
                "ordinary censoring?",
                "The clerk adds months in which no recovery could have been recorded, so his rate "
                "is too low and his claims too long. Treating the death as a censoring does give "
                "the force of recovery among the living. But those who die are the most ill, so "
                "it does not tell us how fast they would have recovered.",
                [
                    "He adds exposure with no chance of an event, so his estimate is too low.",
                    "The dying are unlike the rest: the rate describes only those still alive and "
                    "claiming.",
                ],
            ),
        ],
        [
            "Draw each claim as a line, and shade the year of the study.",
            "A month counts only if a recovery in it would have appeared in the file.",
            "The expected time sick within 24 months is the area under the survival curve up to "
            "24.",
        ],
        [
            f"**(b)** Each claim is at risk from the later of its beginning and time 0, until it "
            f"was last seen: ${summed(stops - starts)} = {v}$ months.",
            rf"**(c), (d)** There are 3 recoveries, so $\hat\mu = 3/{v} = {mu:.4f}$. The clerk "
            rf"adds the ${summed(entry[:3])} = {entry.sum()}$ earlier months, and gets "
            rf"$3/{v + entry.sum()} = {naive:.4f}$.",
            rf"**(e)** The expected months of payment are $\int_0^{{24}} e^{{-\mu t}}\,dt = (1 - "
            rf"e^{{-{24 * mu:.4f}}})/{mu:.5f} = {(1 - np.exp(-24 * mu)) / mu:.3f}$. At "
            rf"£{weekly:,} each, the cost is £{weekly * (1 - np.exp(-24 * mu)) / mu:,.0f}.",
        ],
    )
