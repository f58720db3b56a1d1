"""Exercises on building and reading life tables."""

from __future__ import annotations

from itertools import pairwise
from math import exp, prod, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Number, Variant, Written, frac, listed, table
from survlib.lifetimes import LifeTable, SelectTable

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
    reason,
    summed,
    which,
)

bank = Bank("03-life-tables")


def _falling(rng: Generator, start: int, q: float, rows: int) -> list[int]:
    """Draw a column of survivors whose q starts near the one given, and rises."""
    alive = [start]
    for rate in q * rng.uniform(0.9, 1.1) * 1.1 ** np.arange(rows - 1):
        alive.append(round(alive[-1] * (1 - rate)))
    return alive


def _select(rng: Generator) -> tuple[int, SelectTable, str]:
    """Draw three rows of a table with a two-year select period."""
    x = int(rng.integers(72, 79))
    level = rng.uniform(0.024, 0.036) * 1.12 ** np.arange(5)
    first, second, later = (
        (0.5 * level[:3]).round(3),
        (0.75 * level[1:4]).round(3),
        level[2:].round(3),
    )
    ages = range(x, x + 3)
    rows = {age: [a, b] for age, a, b in zip(ages, first, second)}
    columns = {"$x$": ages, "$q_{[x]}$": first, "$q_{[x]+1}$": second, "$q_{x+2}$": later}
    shown = table(columns, "d", ".3f", ".3f", ".3f", across=False)
    return x, SelectTable(rows, LifeTable.from_q(range(x + 2, x + 5), later)), shown


@bank.exercise(
    "life-table-reading", "Reading a table", number=1, section="the-columns", level="warm-up"
)
def _reading(rng: Generator) -> Variant:
    x, alive = int(rng.integers(78, 85)), _falling(rng, int(rng.integers(4000, 6000)), 0.08, 5)
    _, a, b, c, d = alive
    given = table({"Age $x$": range(x, x + 5), "$l_x$": alive}, "d", ",")
    return Variant(
        f"Here is part of a life table. {given} A woman is aged exactly {x + 1}.",
        [
            Number(
                f"The probability that she reaches {x + 4}",
                d / a,
                4,
                {f"Divide by the number alive at her own age, {x + 1}.": d / alive[0]},
                between=PROBABILITY,
            ),
            Number(
                f"The probability that she dies aged {x + 3} last birthday",
                (c - d) / a,
                4,
                {
                    f"That is $q_{{{x + 3}}}$, which assumes that she gets there.": 1 - d / c,
                    f"Those deaths are at age {x + 2} last birthday.": (b - c) / a,
                },
                between=PROBABILITY,
            ),
        ],
        [
            "Think of $l_x$ as a head count. Which row is she one of?",
            f"Both answers are shares of the {a:,} who are alive at her age.",
        ],
        [
            f"Survival is a ratio of survivors, ${{}}_tp_x = l_{{x+t}}/l_x$. Of the {a:,} alive "
            f"at her age, {d:,} reach {x + 4}, and ${d}/{a} = {d / a:.4f}$.",
            f"To die aged {x + 3} last birthday is to die between exact ages {x + 3} and {x + 4}. "
            f"There are ${c} - {d} = {c - d}$ such deaths, and ${c - d}/{a} = {(c - d) / a:.4f}$.",
        ],
    )


@bank.exercise(
    "life-table-columns", "Filling in the columns", number=2, section="the-columns", level="warm-up"
)
def _columns(rng: Generator) -> Variant:
    q = [int(rng.integers(*ends)) / 10 for ends in ((4, 8), (1, 4), (4, 9))] + [1.0]
    fish = LifeTable.from_q(range(4), q, radix=1000)
    rows = fish.table()
    alive, lived, e = rows["l"][1], rows["L"][1], rows["e"][1]
    working = {"Age": range(4), "$l_x$": rows["l"], "$d_x$": rows["d"], "$L_x$": rows["L"]}
    return Variant(
        f"A species of fish has $q_0, \\dots, q_3$ equal to {listed(q, 'g')}. Use a radix "
        f"of 1,000, "
        "and assume uniform deaths.",
        [
            Number(
                "$L_1$",
                lived,
                1,
                {"That is $l_1$. Those who die live only half of the year.": alive},
            ),
            Number(
                r"$\mathring e_1$",
                e,
                3,
                {
                    "That is the curtate expectation.": e - 0.5,
                    "Divide $T_1$ by $l_1$, not by the radix.": e * alive / 1000,
                },
                follows=lambda a: (a + rows["T"][2]) / alive,
            ),
        ],
        ["Work down the $l$ column first.", "Add $L$ from age 1 onwards, and share it out."],
        [
            "Starting from 1,000, the deaths are $d_x = l_x q_x$ and the survivors $l_{x+1} = l_x "
            "- d_x$. Those who die live half of the year on average. "
            f"Each $L_x$ is $l_x - d_x/2$. {table(working, 'd', 'g', 'g', 'g', across=False)}",
            rf"The years lived from age 1 are $T_1 = {listed(rows['L'].iloc[1:], 'g', ' + ')} = "
            rf"{rows['T'][1]:g}$. Shared among the {alive:g} fish that reach 1, they give "
            rf"$\mathring e_1 = T_1/l_1 = {e:.3f}$ years each.",
        ],
    )


@bank.exercise("life-table-two-estimates", "Lives or years?", number=3, section="counting-years")
def _two_estimates(rng: Generator) -> Variant:
    n, months = int(rng.integers(10, 17)), np.sort(rng.choice(np.arange(1, 12), 4, replace=False))
    exposure = n - 4 + int(months.sum()) / 12
    m = 4 / exposure
    return Variant(
        f"{n} people are watched from their 99th birthday to their 100th. Four die, after "
        f"{listed(months)} months. Nobody else leaves.",
        [
            Number("The discrete estimate of $q_{99}$", 4 / n, 4, between=PROBABILITY),
            Number(
                "The continuous estimate of $q_{99}$, assuming a constant force",
                1 - exp(-m),
                4,
                {
                    "That is the central rate. Convert it to a probability.": m,
                    "Those who die are exposed only until their deaths.": 1 - exp(-4 / n),
                    "Those who die were exposed for part of the year too.": 1 - exp(-4 / (n - 4)),
                },
                between=PROBABILITY,
            ),
        ],
        [
            "One estimate divides by lives, and the other by years lived.",
            "Deaths over years lived is a rate $m$. Under a constant force, $q = 1 - e^{-m}$.",
        ],
        [
            f"The discrete estimate is deaths over lives, $4/{n} = {4 / n:.4f}$.",
            f"The continuous one starts from deaths over years lived. The survivors live {n - 4} "
            f"years and the others ${listed(months, '', ' + ')} = {months.sum()}$ months, which "
            f"makes {exposure:.4f} years. So $m = 4/{exposure:.4f} = {m:.5f}$, and $q = 1 - "
            f"e^{{-m}} = {1 - exp(-m):.4f}$.",
            "Only the second estimate uses the times of the deaths.",
        ],
    )


@bank.exercise("life-table-open-age", "An open last age", number=4, section="the-last-age")
def _open_age(rng: Generator) -> Variant:
    exposure = [int(rng.integers(50, 70)) * 10, int(rng.integers(80, 110)) * 10]
    deaths = [
        round(exposure[0] * rng.uniform(0.3, 0.36)),
        round(exposure[1] * rng.uniform(0.45, 0.55)),
    ]
    m, last = deaths[0] / exposure[0], deaths[1] / exposure[1]
    p, e = exp(-m), LifeTable.from_rates([99, 100], [m, last], tail="constant").expectation(99)
    given = table({"Age": ["99", "100 and over"], "Deaths": deaths, "Years lived": exposure})
    return Variant(
        f"A region's records end like this. {given} Assume a constant force within each group.",
        [
            Number(
                r"$\mathring e_{100}$",
                1 / last,
                3,
                {"Those lives may go on for more than one year.": (1 - exp(-last)) / last},
            ),
            Number(
                r"$\mathring e_{99}$",
                e,
                3,
                {
                    "Not everyone reaches 100.": (1 - p) / m + 1 / last,
                    "Those who die at 99 live part of that year too.": p * (1 + 1 / last),
                },
                follows=lambda a: (1 - p) / m + p * a,
            ),
        ],
        [
            "A constant force that lasts for ever gives an exponential lifetime.",
            "Take $l_{99} = 1$. In each group, the years lived are the deaths divided by the rate.",
        ],
        [
            f"Each force is deaths over years lived: ${deaths[0]}/{exposure[0]} = {m:.5f}$ and "
            f"${deaths[1]}/{exposure[1]} = {last:.5f}$. From 100 the lifetime is exponential, "
            f"with mean ${exposure[1]}/{deaths[1]} = {1 / last:.3f}$.",
            "In each group, the years lived are the deaths divided by the rate. "
            f"With $l_{{99}} = 1$, we have $l_{{100}} = e^{{-{m:.5f}}} = {p:.5f}$. The years lived "
            f"are ${1 - p:.5f}/{m:.5f}$ at 99, and ${p:.5f}/{last:.5f}$ afterwards. They add to "
            f"{e:.3f}.",
        ],
    )


@bank.exercise("life-table-abridged", "Unequal intervals", number=5, section="abridged-tables")
def _abridged(rng: Generator) -> Variant:
    ages = [0, 1, 5, 15]
    alive = [1000, *(int(rng.integers(low, low + 40)) for low in (820, 730, 680))]
    later = int(rng.integers(420, 480)) / 10
    means = [(a + b) / 2 for a, b in pairwise(alive)]
    early = LifeTable.from_l(ages, alive).expectation(0, 15)
    rest, deaths = alive[3] * later / 1000, alive[1] - alive[2]
    return Variant(
        f"An abridged table begins like this. {table({'Age $x$': ages, '$l_x$': alive})} It also "
        rf"gives $\mathring e_{{15}} = {later}$. Assume uniform deaths within each interval.",
        [
            Number(
                "The central death rate per year between ages 1 and 5",
                deaths / (4 * means[1]),
                4,
                {
                    "That is the probability of dying in the interval.": deaths / alive[1],
                    "The interval is four years long.": deaths / means[1],
                    "Divide by the years lived, which allow for the deaths.": deaths / alive[1] / 4,
                },
            ),
            Number(
                r"$\mathring e_0$",
                early + rest,
                2,
                {
                    "Only those who reach 15 get the later years.": early + later,
                    "Multiply each mean number alive by its interval's width.": (
                        sum(means) / 1000 + rest
                    ),
                },
            ),
        ],
        [
            "Both parts need the years lived in each interval.",
            r"Years lived are width times mean number alive. Those lived after 15 are "
            r"$l_{15}\,\mathring e_{15}$.",
        ],
        [
            "Under uniform deaths, the mean number alive in an interval is the average of its two "
            "ends. "
            f"The mean numbers alive are {listed(means, 'g')}. With widths of 1, 4 and 10, "
            f"the years lived are {listed(np.multiply(means, [1, 4, 10]), 'g')}.",
            f"The central rate is deaths over years lived: $({alive[1]} - "
            f"{alive[2]})/{4 * means[1]:g} = {deaths / (4 * means[1]):.4f}$.",
            rf"After 15, the years lived are $T_{{15}} = {alive[3]} \times {later} = "
            rf"{1000 * rest:.1f}$. Shared among the 1,000 born, all the years give $\mathring e_0 "
            rf"= ({1000 * early:g} + {1000 * rest:.1f})/1000 = {early + rest:.2f}$.",
        ],
    )


@bank.exercise(
    "life-table-period-or-cohort", "Along or across?", number=6, section="period-and-cohort"
)
def _period_or_cohort(rng: Generator) -> Variant:
    start = np.array([rng.integers(40, 55), rng.integers(30, 40), rng.integers(55, 70)])
    q = (start - np.arange(3)[:, None] * rng.integers(4, 9, 3)) / 100
    period, cohort = np.cumprod(1 - q[0]), np.cumprod(1 - np.diag(q))
    columns = {"Calendar year": [1, 2, 3]}
    columns |= {f"$q_{age}$": q[:, age].tolist() for age in range(3)}
    ask = which(
        rng,
        (
            "Which should guide the lifetime food budget for those born in year 1?",
            "The cohort figure",
            "These animals will meet the later, lower rates, so the period figure would leave "
            "their budget short.",
        ),
        (
            "Which should be used to compare this zoo's care in year 1 with another's?",
            "The period figure",
            "Only the period figure is made from year 1's rates alone, so it measures the care in "
            "that year.",
        ),
        wrong={
            "Either, as they differ only by chance": "When rates keep falling, the cohort figure "
            "is always the higher."
        },
    )
    return Variant(
        "A zoo's shrews are all born on 1 January, and none lives to be four. Better care is "
        f"lowering their mortality. {table(columns, 'd', '.2f', '.2f', '.2f', across=False)}",
        [
            Number(
                "The curtate expectation at birth on the period table for year 1",
                period.sum(),
                3,
                {"That follows the cohort through the years.": cohort.sum()},
            ),
            Number(
                "The curtate expectation at birth of those born in year 1",
                cohort.sum(),
                3,
                {
                    "That keeps year 1's rates for ever.": period.sum(),
                    "They grow a year older each year: go diagonally.": (
                        np.cumprod(1 - q[:, 0]).sum()
                    ),
                },
            ),
            ask,
        ],
        [
            "A period table uses one calendar year's rates. A cohort table follows the same "
            "animals.",
            "A shrew born in year 1 is aged 1 in year 2, and aged 2 in year 3.",
        ],
        [
            "A curtate expectation adds the chances of reaching each birthday, which are running "
            "products of $1 - q$. "
            f"Year 1's row gives chances of {listed(period, '.4f')} of reaching ages 1, 2 and 3. "
            f"They add to {period.sum():.3f}.",
            f"The cohort meets the diagonal, {listed(np.diag(q), '.2f')}. Its chances are "
            f"{listed(cohort, '.4f')}, which add to {cohort.sum():.3f}.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "life-table-infant-deaths",
    "Infant deaths from two expectations",
    number=7,
    section="what-life-expectancy-does-not-mean",
)
def _infant_deaths(rng: Generator) -> Variant:
    e0 = int(rng.integers(380, 460)) / 10
    e1 = round(e0 + int(rng.integers(40, 90)) / 10, 1)
    q = 1 - e0 / (1 + e1)
    halved = (1 - q / 2) * (1 + e1)
    return Variant(
        f"A historian reports curtate expectations of {e0} years at birth and {e1} at age 1.",
        [
            Number(
                "The probability $q_0$",
                q,
                4,
                {"A survivor has lived the first year as well: use $1 + e_1$.": 1 - e0 / e1},
                between=PROBABILITY,
                tolerance=2e-4,
            ),
            Number(
                "The curtate expectation at birth if $q_0$ were halved, and nothing else changed",
                halved,
                2,
                {"That removes infant deaths altogether.": 1 + e1},
                follows=lambda a: (1 - a / 2) * (1 + e1),
            ),
        ],
        [
            "A baby who survives the first year has lived one whole year, and then has the "
            "outlook of a one-year-old.",
            "Use $e_0 = p_0(1 + e_1)$ twice.",
        ],
        [
            "Only those who survive the first year score anything, and they score $1 + e_1$ on "
            "average. So $e_0 = p_0(1 + e_1)$. "
            f"$p_0 = {e0}/{1 + e1:.1f} = {1 - q:.5f}$, so $q_0 = {q:.4f}$.",
            rf"Halving it leaves $e_1$ alone, so $e_0$ becomes ${1 - q / 2:.5f} \times "
            f"{1 + e1:.1f} = {halved:.2f}$."
            f" That is a gain of {halved - e0:.2f} years, though no adult lives any longer.",
        ],
    )


@bank.exercise(
    "life-table-select-path",
    "A path through a select table",
    number=8,
    section="select-and-ultimate-tables",
)
def _select_path(rng: Generator) -> Variant:
    x, insured, shown = _select(rng)
    life = insured.select(x)
    q = life.q([x + 1, x + 2, x + 3])
    return Variant(
        f"This table has a two-year select period. {shown} A man now aged {x + 1} was selected a "
        "year ago.",
        [
            Number(
                f"The probability that he reaches {x + 4}",
                life.p(x + 1, 3),
                4,
                {
                    f"That treats him as newly selected at {x + 1}.": (
                        insured.select(x + 1).p(x + 1, 3)
                    ),
                    "That includes the year that he has already survived.": life.p(x, 4),
                },
                between=PROBABILITY,
            )
        ],
        [
            "His rate depends on the time since selection as well as on his age.",
            f"His row is that of his age at selection, {x}. Go along it, and then down.",
        ],
        [
            "He has one select year left, and is ultimate after that. "
            f"He needs $q_{{[{x}]+1}}$, $q_{{{x + 2}}}$ and $q_{{{x + 3}}}$. The last two are "
            f"in the rows for {x} and {x + 1}, since that column is for age $x + 2$.",
            "He must survive all three years, each with probability $1 - q$. "
            "The product is $" + listed(1 - q, ".3f", r" \times ") + f"$, or {prod(1 - q):.4f}.",
        ],
    )


@bank.exercise(
    "life-table-select-survivors",
    "Select survivors",
    number=9,
    section="select-and-ultimate-tables",
    level="exam",
)
def _select_survivors(rng: Generator) -> Variant:
    x, insured, shown = _select(rng)
    radix, life, ultimate = 1000 * int(rng.integers(6, 10)), insured.select(x + 1), insured.ultimate
    q0, q1, q2 = life.q([x + 1, x + 2, x + 3])
    joins = radix * ultimate.p(x + 2)
    start = joins / life.p(x + 1, 2)
    half, deferred = (1 - q0) / (1 - q0 / 2), life.q(x + 1.5, 1.25, deferred=0.5)
    return Variant(
        f"This table has a two-year select period. {shown} Its ultimate survivors start from "
        f"$l_{{{x + 2}}} = {radix}$. Assume uniform deaths within each year of age.",
        [
            Number(
                f"$l_{{[{x + 1}]}}$",
                start,
                1,
                {
                    f"This life joins the ultimate table at {x + 3}.": radix / life.p(x + 1, 2),
                    "Going backwards, divide by each $p$.": joins * life.p(x + 1, 2),
                },
            ),
            Number(
                f"The probability that a life selected at {x + 1}, and now aged {x + 1.5}, dies "
                f"between ages {x + 2} and {x + 3.25}",
                deferred,
                5,
                {
                    f"That assumes survival to {x + 2}.": life.q(x + 2, 1.25),
                    "That is the probability as seen at selection.": life.q(x + 1, 1.25, 1),
                },
                between=PROBABILITY,
            ),
        ],
        [
            f"Go forwards to $l_{{{x + 3}}}$, and then backwards along the row for {x + 1}.",
            "For the second part, interpolate that life's survivors at both ends.",
        ],
        [
            rf"Select survivors are set so that they run into the ultimate column when the select "
            rf"period ends, here at {x + 3}: $l_{{[{x + 1}]}}\,p_{{[{x + 1}]}}\,p_{{[{x + 1}]+1}} "
            rf"= l_{{{x + 3}}}$. Each $p$ is 1 less the $q$ in the table. "
            rf"$l_{{{x + 3}}} = {radix} \times {ultimate.p(x + 2):.3f} = {joins:.1f}$. Dividing by "
            f"{1 - q1:.3f} and then by {1 - q0:.3f} gives {start:.1f}.",
            "Under uniform deaths, the second half of a year is survived with probability $(1 - "
            "q)/(1 - q/2)$, and the first quarter ends in death with probability $q/4$. "
            f"The life reaches {x + 2} with probability ${1 - q0:.3f}/{1 - q0 / 2:.4f}$, or "
            f"{half:.6f}. It then dies within 1.25 years with probability "
            rf"${q1:.3f} + {1 - q1:.3f} \times {frac(f'{q2:.3f}', 4)}$, or "
            f"{q1 + (1 - q1) * q2 / 4:.6f}.",
            rf"It must do both, so the answer is ${half:.6f} \times {q1 + (1 - q1) * q2 / 4:.6f} "
            rf"= {deferred:.5f}$.",
        ],
    )


@bank.exercise(
    "life-table-fund-for-survivors",
    "Enough for the survivors",
    number=10,
    section="the-survivors-of-a-group",
    level="exam",
)
def _fund(rng: Generator) -> Variant:
    young, old = 100 * int(rng.integers(8, 20)), 100 * int(rng.integers(4, 10))
    alive = [9000, 10 * int(rng.integers(760, 820)), 10 * int(rng.integers(480, 560))]
    p1, p2 = alive[1] / alive[0], alive[2] / alive[1]
    m1, m2 = young * p1, old * p2
    v1, v2 = m1 * (1 - p1), m2 * (1 - p2)
    mean, sd = m1 + m2, sqrt(v1 + v2)
    ask = which(
        rng,
        (
            "With four times as many members of each age, what happens to the margin above the "
            "mean, per member?",
            "It halves",
            "Four times the members give four times the variance, and so twice the margin. Per "
            "member, that is half as much.",
        ),
        (
            "With four times as many members of each age, what happens to the total margin above "
            "the mean?",
            "It doubles",
            "Four times the members give four times the variance, and so twice the standard "
            "deviation and twice the margin.",
        ),
        (
            "With four times as many members of each age, what happens to the expected bonuses "
            "per member?",
            "It stays the same",
            "The mean grows in proportion to the members. Only the margin above it is thinned by "
            "pooling.",
        ),
    )
    return Variant(
        f"A society has {young:,} members aged 60 and {old} aged 70, whose lives are independent. "
        "It will pay a bonus to each who is alive in ten years. "
        f"{table({'Age $x$': [60, 70, 80], '$l_x$': alive}, 'd', ',')} "
        "The 95% point of the standard normal distribution is 1.645.",
        [
            Number(
                "The standard deviation of the number of bonuses",
                sd,
                2,
                {
                    "Add the variances, not the standard deviations.": sqrt(v1) + sqrt(v2),
                    "That is the variance.": v1 + v2,
                    "That gives everyone the average probability.": (
                        sqrt(mean * (1 - mean / (young + old)))
                    ),
                },
            ),
            Number(
                "The 95th percentile of that number, by the normal approximation with no "
                "continuity correction",
                mean + 1.645 * sd,
                1,
                {"Here it is many survivors that cost money.": mean - 1.645 * sd},
                follows=lambda a: mean + 1.645 * a,
            ),
            ask,
        ],
        [
            "Each member either earns a bonus or does not. What distribution does that give for "
            "each age?",
            "The survivors of each age are binomial. Add the means, and add the variances.",
        ],
        [
            f"Of $n$ lives with survival probability $p$, the survivors have mean $np$ and "
            f"variance $np(1 - p)$. Here $p$ is ${alive[1]}/9000 = {p1:.6f}$ at 60 and "
            f"${alive[2]}/{alive[1]} = {p2:.6f}$ at 70. The means are {m1:.2f} and {m2:.2f}, and "
            f"the variances {v1:.2f} and {v2:.2f}.",
            rf"The groups are independent, so the total has mean {mean:.2f} and standard "
            rf"deviation $\sqrt{{{v1:.2f} + {v2:.2f}}} = {sd:.2f}$. A fund for ${mean:.2f} + "
            rf"1.645 \times {sd:.2f} = {mean + 1.645 * sd:.1f}$ bonuses is enough 19 times in 20.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "table-select-annuitants",
    "Newly accepted lives",
    number=11,
    section="select-and-ultimate-tables",
    level="long",
)
def _select_annuitants(rng: Generator) -> Variant:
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
