"""A long question on counting processes."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, table
from survlib.exercises.ch05_counting_processes import bank
from survlib.exercises.common import (
    POSITIVE,
    decided,
    decision,
    draw,
    draw_rate,
)


@bank.exercise(
    "counting-growing-fleet", "Claims on a growing fleet", section="weighted-counts", level="long"
)
def _fleet(rng: Generator) -> Variant:
    vans, added, gone, rate = (
        10 * draw(rng, 8, 15),
        10 * draw(rng, 3, 8),
        10 * draw(rng, 2, 5),
        draw_rate(rng, 10, 20),
    )
    at_risk = np.array([vans, vans + added, vans + added - gone])
    expected = rate * at_risk * [0.25, 0.5, 0.25] * [2, 1, 1]
    total = expected.sum()
    claims, cost = round(total * rng.uniform(1.05, 1.8)), 500 * draw(rng, 2, 6)
    z = (claims - total) / np.sqrt(total)
    verdict = decided(z, 1.96, "the assumed rates")
    spread = cost * np.sqrt(expected @ [4, 1, 1])
    return Variant(
        f"A firm insures {vans} vans on 1 January. It adds {added} on 1 April, and sells {gone} "
        f"on 1 October. The insurer assumes that each van claims at the rate {rate} a year, but "
        f"at twice that rate from January to March. A van stays on the road after a claim. The "
        f"year brings {claims} claims. Take each quarter as a quarter of a year.",
        [
            Number(
                "The intensity of the fleet's claims in June, per year",
                rate * at_risk[1],
                1,
                between=POSITIVE,
            ),
            Number(
                "The compensator at the end of the year",
                total,
                2,
                {"The rate is doubled in the first quarter.": total - expected[0] / 2},
                POSITIVE,
                marks=3,
                follows=lambda a: expected[0] + a / 2 + expected[2],
            ),
            Number(
                "The martingale at the end of the year, in standard deviations",
                z,
                2,
                {"The compensator is the variance. Divide by its square root.": z / np.sqrt(total)},
                marks=2,
                follows=lambda b: (claims - b) / np.sqrt(b),
            ),
            decision("Does a two-sided test at 5% reject the assumed rates?", z, 1.96, lambda c: c),
            Number(
                f"A claim costs £{cost:,}, or twice that in the first quarter. The standard "
                f"deviation of the year's cost on the assumed rates, in pounds",
                spread,
                0,
                {
                    "The variance weights each claim by the square of its cost.": cost
                    * np.sqrt(expected @ [2, 1, 1])
                },
                POSITIVE,
                marks=2,
                follows=lambda b: cost * np.sqrt(b + 3 * expected[0]),
            ),
            Written(
                "The firm chose how many vans to sell after seeing its claims up to September. "
                "Does that spoil the test? Would it matter if one icy morning had caused six "
                "claims?",
                "It does not: the number at risk need only be known just before each moment, so "
                "the count less its compensator is still a martingale. The icy morning does "
                "matter. The variance equals the compensator only if claims come one at a time, "
                "so clusters make the test reject too often.",
                [
                    "No: the number at risk is predictable, which is all that is needed.",
                    "Claims that come together raise the variance, so the test would be too ready "
                    "to reject.",
                ],
            ),
        ],
        [
            "Split the year wherever the number of vans or the rate changes.",
            "The compensator is the area under the intensity, which is vans times rate.",
        ],
        [
            "**(a), (b)** The intensity is the number at risk times the rate, and the compensator "
            "adds intensity times time."
            + table(
                {
                    "Months": ["Jan to Mar", "Apr to Sep", "Oct to Dec"],
                    "Vans": at_risk,
                    "Intensity": rate * at_risk * [2, 1, 1],
                    "Years": [0.25, 0.5, 0.25],
                    "Expected": expected,
                },
                "",
                "d",
                ".1f",
                "g",
                ".3f",
            )
            + f"The total is {total:.3f}.",
            rf"**(c), (d)** $M = N - A$ has mean 0 and variance $E\,A$, so $z = ({claims} - "
            rf"{total:.3f})/\sqrt{{{total:.3f}}} = {z:.2f}$. {verdict}",
            rf"**(e)** With a cost $G$ for each claim, the variance is $\int G^2\,dA = "
            rf"{cost}^2\,(4 \times {expected[0]:.3f} + {expected[1:].sum():.3f})$. Its square "
            rf"root is £{spread:,.0f}.",
        ],
    )
