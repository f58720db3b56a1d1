"""Long questions on exposed to risk."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, listed, table
from survlib.exercises.ch13_exposed_to_risk import bank
from survlib.exercises.common import (
    POSITIVE,
    decided,
    decision,
    draw,
    draw_rate,
)


@bank.exercise(
    "exposure-two-offices", "Two offices merge", section="matching-the-deaths", level="long"
)
def _offices(rng: Generator) -> Variant:
    x = draw(rng, 60, 70)
    north, south = 20 * rng.integers(90, 130, (2, 3)), 20 * rng.integers(40, 70, (2, 3))
    deaths = draw(rng, 45, 70), draw(rng, 20, 38)
    weights = np.array([0.5, 1, 0.5])
    nearest = north.mean(axis=0)
    first, second, wrong = nearest @ weights, south[1] @ weights, north[1] @ weights
    mu = sum(deaths) / (first + second)
    counts = {
        "1 January": ["2021", "2022", "2023"],
        f"North, {x - 1} last": north[0],
        f"North, {x} last": north[1],
        f"South, {x - 1} nearest": south[0],
        f"South, {x} nearest": south[1],
    }
    return Variant(
        f"Two offices pool their experience of 2021 and 2022. Both record deaths by age nearest "
        f"birthday: at age {x}, North had {deaths[0]} and South {deaths[1]}. North counts its "
        f"policyholders by age last birthday, and South by age nearest."
        + table(counts, "", *[","] * 4),
        [
            Written(
                "State the principle of correspondence. Which office's figures break it, and "
                "should you adjust its deaths or its census?",
                "A life belongs in the exposure at an age exactly when its death at that moment "
                "would be counted at that age. North's counts must be converted to age nearest "
                "birthday. The deaths are left alone, since they are few and carry most of the "
                "information.",
                ["States the principle.", "North's census is adjusted to match its deaths."],
            ),
            Number(
                f"South's central exposure at {x} nearest birthday",
                second,
                0,
                {"The first and last censuses get half weight.": south[1].sum()},
                POSITIVE,
                marks=2,
            ),
            Number(
                f"North's central exposure at {x} nearest birthday",
                first,
                0,
                {"That is by age last birthday.": wrong},
                POSITIVE,
                marks=3,
            ),
            Number(
                "The pooled force of mortality, per 1,000",
                1000 * mu,
                2,
                {
                    "Pool the deaths and the exposure, and not the two rates.": 500
                    * (deaths[0] / first + deaths[1] / second)
                },
                POSITIVE,
                follows=lambda b, c: 1000 * sum(deaths) / (b + c),
            ),
            Number(
                "The exact age to which that force applies",
                x,
                1,
                {
                    "That is the middle of the year for age last birthday.": x + 0.5,
                    "That is where the year of age begins, to which $q$ would apply.": x - 0.5,
                },
            ),
            Written(
                "State two assumptions behind (c). Give one reason why pooling may be unwise.",
                "The number in force is taken to change linearly between censuses, and birthdays "
                "to be spread evenly over the year. The offices may insure different kinds of "
                "people, and then the pooled rate is right for neither.",
                [
                    "The count is linear between censuses.",
                    "Birthdays are uniform over the calendar year.",
                    "The two groups may not be homogeneous.",
                ],
            ),
        ],
        [
            f"Between which exact ages is a life aged {x} nearest birthday?",
            "Convert each of North's censuses first, and then apply the trapezium rule to each "
            "year.",
        ],
        [
            rf"**(b)** South's counts already match its deaths. The trapezium rule gives "
            rf"$\tfrac12 \times {south[1, 0]} + {south[1, 1]} + \tfrac12 \times {south[1, 2]} = "
            rf"{second:.0f}$ years.",
            f"**(c)** Age {x} nearest runs from {x - 1}½ to {x}½, so it holds half of those aged "
            f"{x - 1} last birthday and half of those aged {x}. The three averages are "
            f"{listed(nearest, '.0f')}, and the same rule gives {first:.0f} years.",
            rf"**(d), (e)** The force is ${sum(deaths)}/{first + second:.0f}$, or {1000 * mu:.2f} "
            rf"per 1,000. It applies at the middle of that year of age, which is exact age {x}.",
        ],
    )


_MONTHS = "January February March April May June July August September October November December"


def _date(month: int) -> str:
    """Write the first day of a month, counted from January 2022."""
    return f"1 {_MONTHS.split()[month % 12][:3]} {2022 + month // 12}"


@bank.exercise(
    "exposure-five-members", "Five members of a scheme", section="from-dates", level="long"
)
def _members(rng: Generator) -> Variant:
    seventy = np.array(
        [draw(rng, -9, -3), draw(rng, 1, 6), draw(rng, 2, 5), draw(rng, 15, 20), draw(rng, -4, 3)]
    )
    joined = np.array([-60, -36, seventy[2] + draw(rng, 2, 5), -24, -48]) - rng.integers(
        0, 9, 5
    ) * [1, 1, 0, 1, 1]
    left = np.array(
        [
            seventy[0] + 12 + draw(rng, 2, 6),
            seventy[1] + draw(rng, 4, 10),
            99,
            99,
            seventy[4] + draw(rng, 6, 10),
        ]
    )
    fates = [
        f"died {_date(left[0])}",
        f"died {_date(left[1])}",
        "still a member",
        "still a member",
        f"left {_date(left[4])}",
    ]
    start, end = (
        np.maximum(np.maximum(seventy, joined), 0),
        np.minimum(np.minimum(seventy + 12, left), 24),
    )
    months, scale = end - start, draw(rng, 20, 60)
    years, standard = months.sum() / 12, draw_rate(rng, 15, 25, 1000)
    actual = round(scale * 10 * years * standard * rng.uniform(1.1, 1.7))
    expected = 10 * scale * years * standard
    z = (actual - expected) / np.sqrt(expected)
    verdict = decided(z, 1.96, "the standard table")
    rows = {
        "Member": list("ABCDE"),
        "Born": [_date(m - 840) for m in seventy],
        "Joined": list(map(_date, joined)),
        "Then": fates,
    }
    return Variant(
        "A pension scheme studies mortality at age 70 last birthday, from 1 January 2022 to the "
        "end of 2023. Here are five of its records. Work in whole months."
        + table(rows, across=False),
        [
            Number(
                "A's exposure at that age, in months",
                months[0],
                0,
                {"The study had not begun on A's 70th birthday.": 12},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The central exposure of all five, in months",
                months.sum(),
                0,
                between=POSITIVE,
                tolerance=0,
                marks=3,
                follows=lambda a: a + months[1:].sum(),
            ),
            Number(
                "The number of deaths that correspond to it",
                1,
                0,
                {"One of them died aged 71.": 2},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                f"The whole scheme has {10 * scale} times the exposure of these five, and "
                f"{actual} deaths at that age. The deaths expected at a standard force of "
                f"{standard}",
                expected,
                1,
                {"Turn the months into years.": 12 * expected},
                POSITIVE,
                follows=lambda b: 10 * scale * b / 12 * standard,
            ),
            Number(
                "Actual less expected deaths, in standard deviations under the standard table",
                z,
                2,
                marks=2,
                tolerance=0.02,
                follows=lambda d: (actual - d) / np.sqrt(d),
            ),
            decision(
                "Does a two-sided test at 5% reject the standard table?", z, 1.96, lambda e: e
            ),
            Written(
                "Deaths reach the scheme's records up to three months late, and the file was "
                "drawn on 1 January 2024. Some members draw two pensions, and have a record for "
                "each. What does each fault do?",
                "The last months have their exposure but not all their deaths, so the rate is too "
                "low; the study should end earlier. Duplicates add to both deaths and exposure, "
                "so they leave the rate about right, but they increase its variance, and the test "
                "then rejects too readily.",
                [
                    "Late reports bias the rate downwards.",
                    "Duplicates raise the variance more than they move the estimate.",
                ],
            ),
        ],
        [
            "For each member, write down the 70th and 71st birthdays.",
            "Exposure starts at the latest of three dates, and ends at the earliest of three.",
        ],
        [
            "**(a), (b)** A member is exposed from the latest of the 70th birthday, joining and "
            "the study's start. That ends at the earliest of the 71st birthday, leaving and the "
            "study's end."
            + table(
                {
                    "Member": list("ABCDE"),
                    "From": list(map(_date, start)),
                    "To": list(map(_date, end)),
                    "Months": months,
                },
                "",
                "",
                "",
                "d",
                across=False,
            )
            + f"The total is {months.sum()} months.",
            "**(c)** B died aged 70, while exposed. A had already turned 71.",
            rf"**(d) to (f)** The scheme has ${10 * scale} \times {months.sum()}/12 = "
            rf"{10 * scale * years:.1f}$ years, and so expects {expected:.2f} deaths. That is "
            rf"also their variance, so $z = ({actual} - {expected:.2f})/\sqrt{{{expected:.2f}}} = "
            rf"{z:.2f}$. {verdict}",
        ],
    )
