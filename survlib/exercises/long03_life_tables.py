"""A long question on life tables."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, listed, table
from survlib.exercises.ch03_life_tables import bank
from survlib.exercises.common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
    summed,
)


@bank.exercise(
    "table-select-annuitants",
    "Newly accepted lives",
    section="select-and-ultimate-tables",
    level="long",
)
def _select(rng: Generator) -> Variant:
    age, lives = draw(rng, 80, 85), 100 * draw(rng, 4, 9)
    q = np.round(draw_rate(rng, 60, 90, 1000) * 1.11 ** np.arange(3), 3)
    first, second, later = (
        draw_rate(rng, 4, 6, 10),
        draw_rate(rng, 7, 8, 10),
        draw_rate(rng, 55, 75, 10),
    )
    select = 1 - q * [first, second, 1]
    alive = np.cumprod(select)
    three, e = alive[2], alive.sum() + alive[2] * later
    spread = np.sqrt(lives * three * (1 - three))
    return Variant(
        f"An office's ultimate rates are below, and its curtate expectation $e_{{{age + 3}}}$ is "
        f"{later}. In the year after a life is accepted, $q$ is {first:.0%} of the ultimate rate "
        f"for that age. In the next year it is {second:.0%}, and after that selection has worn "
        f"off. The office accepts {lives} lives aged {age}."
        + table({"Age": age + np.arange(3), "$q_x$": q}, "d", ".3f"),
        [
            Number(
                f"${{}}_3p_{{[{age}]}}$",
                three,
                4,
                {
                    "Those are the ultimate rates throughout.": float(np.prod(1 - q)),
                    "The select period is two years, so the third rate is ultimate.": alive[1]
                    * (1 - second * q[2]),
                },
                PROBABILITY,
                marks=2,
            ),
            Number(
                f"$l_{{[{age}]}}$, if $l_{{{age + 3}}} = 10{{,}}000$",
                1e4 / three,
                0,
                {"Work backwards: there must be more lives at the younger age.": 1e4 * three},
                POSITIVE,
                follows=lambda a: 1e4 / a,
            ),
            Number(
                f"The curtate expectation $e_{{[{age}]}}$",
                e,
                2,
                {
                    "Only the survivors of the three years go on to the later ones.": alive.sum()
                    + later
                },
                POSITIVE,
                marks=3,
                follows=lambda a: alive[0] + alive[1] + a * (1 + later),
            ),
            Number(
                "The standard deviation of the number who survive three years",
                spread,
                2,
                {"That is the variance.": spread**2},
                POSITIVE,
                follows=lambda a: np.sqrt(lives * a * (1 - a)),
            ),
            Number(
                "The number of survivors that will be exceeded with probability 5%, by the normal "
                "approximation, with no continuity correction",
                lives * three + 1.645 * spread,
                1,
                {"Only one tail matters, so use 1.645.": lives * three + 1.96 * spread},
                POSITIVE,
                marks=2,
                follows=lambda a, d: lives * a + 1.645 * d,
            ),
            Written(
                "Why are the rates lower just after acceptance, and why does that wear off? Why "
                "might (e) be exceeded more often than 5% of the time?",
                "Those who were ill at the start were refused, or did not apply. As time passes "
                "some of the rest fall ill, until the group is like any other of its age. The "
                "limit allows only for independent luck: if the table itself is too heavy, every "
                "life is affected together.",
                [
                    "The ill were kept out at the start.",
                    "New illness builds up in the years after.",
                    "The table may be wrong, or the lives may not be independent.",
                ],
            ),
        ],
        [
            "Write down the three rates that one of these lives meets in turn.",
            r"A curtate expectation is $\sum_{k \ge 1} {}_kp$. Split the sum after three terms.",
        ],
        [
            rf"**(a)** The three rates are ${first} \times {q[0]:.3f}$, ${second} \times "
            rf"{q[1]:.3f}$ and {q[2]:.3f}. The chances of surviving each year are "
            rf"{listed(select, '.4f')}, and their running products are {listed(alive, '.4f')}.",
            rf"**(b)** The select lives must thin to 10,000, so there are $10{{,}}000/{three:.4f} "
            rf"= {1e4 / three:.0f}$.",
            rf"**(c)** The first three birthdays contribute ${summed(alive, '.4f')} = "
            rf"{alive.sum():.4f}$. Those who reach {age + 3} expect {later} more, which adds "
            rf"${three:.4f} \times {later} = {three * later:.4f}$. The total is {e:.2f}.",
            rf"**(d), (e)** The survivors are binomial, with mean ${lives} \times {three:.4f} = "
            rf"{lives * three:.1f}$ and standard deviation $\sqrt{{{lives} \times {three:.4f} "
            rf"\times {1 - three:.4f}}} = {spread:.2f}$. The upper 5% point is 1.645 of those "
            rf"above the mean, at {lives * three + 1.645 * spread:.1f}.",
        ],
    )
