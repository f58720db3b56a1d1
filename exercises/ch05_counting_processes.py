"""Exercises on counting processes."""

from __future__ import annotations

from math import exp, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import (
    Bank,
    Choice,
    Number,
    Variant,
    Written,
    above,
    frac,
    listed,
    require,
    table,
)

from .common import (
    POSITIVE,
    PROBABILITY,
    decided,
    decision,
    draw,
    draw_rate,
    exact_check,
    exit_times,
    plural,
    reason,
    which,
)

bank = Bank("05-counting-processes")


def _lives(rng: Generator, size: int) -> tuple[list[int], list[bool], str]:
    """Draw distinct exit times with some deaths and some censorings, and describe them."""
    time = np.sort(rng.choice(np.arange(1, 13), size, replace=False)).tolist()
    died = (rng.random(size) < 0.6).tolist()
    require(2 <= sum(died) < size)
    written = exit_times(time, died)
    return (
        time,
        died,
        f"{size} lives are watched from time 0. They leave after {written} years, where + marks a "
        f"censoring.",
    )


@bank.exercise(
    "counting-read-a-path", "Reading a path", number=1, section="counting-deaths", level="warm-up"
)
def _read_a_path(rng: Generator) -> Variant:
    time, died, text = _lives(rng, 7)
    k = int(rng.integers(2, 6))
    require(died[k] and 1 <= sum(died[:k]) < k)
    t, count = time[k], sum(died[: k + 1])
    return Variant(
        text,
        [
            Number(
                f"The count $N_{{{t}}}$",
                count,
                0,
                {
                    f"The death at {t} has been counted by time {t}.": count - 1,
                    "Censorings are not counted.": k + 1,
                },
                between=(0, 7),
                tolerance=0,
            ),
            Number(
                f"The number at risk $Y_{{{t}}}$",
                7 - k,
                0,
                {f"The life that dies at {t} is at risk at {t}.": 6 - k},
                between=(0, 7),
                tolerance=0,
            ),
        ],
        [
            "One number counts deaths so far, and the other counts lives still watched.",
            "$N_t$ describes the position just after $t$, and $Y_t$ the position just before it.",
        ],
        [
            f"$N_t$ counts the deaths up to and including $t$. Those are at times "
            f"{listed(x for x, d in zip(time, died) if d and x <= t)}, so $N_{{{t}}} = {count}$.",
            f"$Y_t$ counts the lives watched just before $t$. They are those that leave at "
            f"{listed(time[k:])}, so $Y_{{{t}}} = {7 - k}$. The life that dies at {t} is in both "
            f"counts.",
        ],
    )


@bank.exercise(
    "counting-compensator",
    "Count and compensator",
    number=2,
    section="the-compensator",
    level="warm-up",
)
def _compensator(rng: Generator) -> Variant:
    time, died, text = _lives(rng, 5)
    t, force = int(rng.integers(6, 10)), int(rng.integers(4, 16)) / 100
    require(time[1] < t < time[-1])
    stays, count = [min(x, t) for x in time], sum(d for x, d in zip(time, died) if x <= t)
    a = force * sum(stays)
    return Variant(
        f"{text} The force of mortality is {force} a year.",
        [
            Number(
                f"The compensator $A_{{{t}}}$",
                a,
                2,
                {
                    "A life adds nothing after it has left.": force * 5 * t,
                    f"Count only the time lived up to {t}.": force * sum(time),
                },
                between=POSITIVE,
            ),
            Number(
                f"The martingale $M_{{{t}}}$",
                count - a,
                2,
                {"Take the count less the compensator.": a - count},
                follows=lambda a: count - a,
            ),
        ],
        [
            f"How long has each life been at risk by time {t}?",
            "With a constant force, the compensator is the force times the total time at risk so "
            "far.",
            "The martingale is the deaths so far, less the compensator.",
        ],
        [
            rf"The compensator is $A_t = \int_0^t Y_s\,\mu\,ds$, the force times the time at "
            rf"risk. Stopping each life at {t} gives ${listed(stays, '', ' + ')} = {sum(stays)}$ "
            rf"years, so $A_{{{t}}} = {force} \times {sum(stays)} = {a:.2f}$.",
            f"By then we have seen {plural(count, 'death')}, so $M_{{{t}}} = N_{{{t}}} - "
            f"A_{{{t}}} = {count} - {a:.2f} = {count - a:.2f}$. That is the excess of the deaths "
            f"over what the time at risk would lead us to expect.",
        ],
    )


@bank.exercise(
    "counting-late-entry", "Expected deaths by age", number=3, section="a-group-of-lives"
)
def _late_entry(rng: Generator) -> Variant:
    entry = np.sort(rng.integers(80, 86, 3))
    leave, k = entry + rng.integers(2, 7, 3), int(rng.integers(4, 10)) / 1000
    start, end = entry - 70, leave - 70
    each = k * (end**2 - start**2) / 2
    return Variant(
        f"The force of mortality at age $x$ is ${k}(x - 70)$. Three lives are observed between "
        f"these exact ages; the first dies and the others are censored."
        + table({"Life": [1, 2, 3], "Enters": entry, "Leaves": leave}),
        [
            Number(
                "The compensator, once all three have left",
                each.sum(),
                4,
                {
                    "Each life is at risk only from its own entry.": np.sum(k * end**2 / 2),
                    "The force rises during each stay. Integrate it.": np.sum(
                        k * start * (end - start)
                    ),
                    "Add the integrated forces, not the probabilities of dying.": np.sum(
                        1 - np.exp(-each)
                    ),
                },
                between=POSITIVE,
            )
        ],
        [
            "The compensator adds up the force that each life has lived through.",
            rf"The force integrates to $\Lambda(x) = {k / 2:g}(x - 70)^2$.",
            r"Each life adds $\Lambda$ at exit less $\Lambda$ at entry, however it left.",
        ],
        [
            f"Each life adds the force integrated over its stay, which is the rise in "
            f"${k / 2:g}(x - 70)^2$. The three add ${k / 2:g}({end[0]}^2 - {start[0]}^2) = "
            f"{each[0]:.4f}$, ${k / 2:g}({end[1]}^2 - {start[1]}^2) = {each[1]:.4f}$ and "
            f"${k / 2:g}({end[2]}^2 - {start[2]}^2) = {each[2]:.4f}$.",
            f"The compensator is their sum, {each.sum():.4f}. It is the number of deaths to "
            f"expect from that time at risk, and how a life left plays no part.",
        ],
    )


@bank.exercise(
    "counting-variance", "Two variances", number=4, section="how-far-the-martingale-strays"
)
def _variance(rng: Generator) -> Variant:
    n, force, t = (
        int(rng.integers(5, 21)) * 10,
        int(rng.integers(5, 16)) / 100,
        int(rng.integers(4, 11)),
    )
    q = 1 - exp(-force * t)
    return Variant(
        f"{n} independent lives have a constant force of mortality of {force} a year, and none is "
        f"censored.",
        [
            Number(
                f"The variance of the count $N_{{{t}}}$",
                n * q * (1 - q),
                2,
                {"That is its mean. The count is binomial, not Poisson.": n * q},
                between=POSITIVE,
            ),
            Number(
                f"The variance of the martingale $M_{{{t}}}$",
                n * q,
                2,
                {
                    "That is the variance of the count. The compensator is random too.": n
                    * q
                    * (1 - q),
                    "That keeps every life at risk throughout.": n * force * t,
                },
                between=POSITIVE,
            ),
        ],
        [
            "What is the distribution of the number of deaths among independent lives?",
            f"Each life dies within {t} years with probability $1 - e^{{-{force * t:g}}}$.",
            "The martingale's variance is the mean of the compensator, which is also the mean of "
            "the count.",
        ],
        [
            rf"Each life dies with probability $q = 1 - \exp(-{force} \times {t}) = {q:.5f}$. The "
            rf"count is binomial, with mean $nq = {n} \times {q:.5f} = {n * q:.2f}$ and variance "
            rf"$nq(1 - q) = {n * q * (1 - q):.2f}$.",
            r"In general $\operatorname{Var} M_t = E A_t = E N_t$. "
            "The martingale's variance equals that mean. It exceeds the count's variance because "
            "extra deaths also shorten the time at risk, pushing $N$ up and $A$ down together.",
        ],
    )


@bank.exercise("counting-predictable", "Known in time?", number=5, section="weighted-counts")
def _predictable(rng: Generator) -> Variant:
    n, force = int(rng.integers(20, 60)), int(rng.integers(2, 9)) / 100
    benefit, t = int(rng.integers(2, 9)) * 100, int(rng.integers(2, 6))
    mean = benefit * n * (1 - exp(-force * t))
    rule = (
        "Could you still find the expected total by replacing $dN$ with $dA$, leaving the benefit "
        "as it is?"
    )
    known, unknown = (
        "is known in time, so it is predictable.",
        "is not known until after the death, so it is not predictable.",
    )
    ask = which(
        rng,
        *(
            (
                f"Suppose that the benefit depended on {what}. {rule}",
                answer,
                f"{what.capitalize()} {why}",
            )
            for what, answer, why in [
                ("the number alive just before the death", "Yes", known),
                ("the wait since the previous death", "Yes", known),
                ("the wait until the next death", "No", unknown),
                ("the number of deaths in the whole term", "No", unknown),
            ]
        ),
    )
    return Variant(
        f"A club has {n} members, each with a force of mortality of {force} a year. For the next "
        f"{t} years it pays £{benefit} on each death. Nobody joins or resigns, and there is no "
        f"interest.",
        [
            Number(
                "The expected total paid, in pounds",
                mean,
                0,
                {"The number at risk falls as members die.": benefit * n * force * t},
                between=POSITIVE,
                tolerance=benefit * n * 1e-4 + 1,
            ),
            ask,
        ],
        [
            "The total is the benefit times the number of deaths. How many deaths do you expect?",
            "The rule for weighted counts asks whether the weight is known an instant before the "
            "jump.",
        ],
        [
            r"With benefit $b$, force $\mu$ and $Y_s$ lives at risk, replacing $dN$ with $dA$ "
            r"gives a mean of $\int b\,E(Y_s)\,\mu\,ds$. "
            rf"The expected number at risk is ${n}e^{{-{force}s}}$, so the mean is ${benefit} "
            rf"\times {n}(1 - e^{{-{force * t:g}}}) = {mean:.0f}$.",
            "The rule for weighted counts needs a weight that is settled just before each moment."
            f" {reason(ask)}",
        ],
    )


@bank.exercise(
    "counting-poisson", "Claims in a busy season", number=6, section="the-poisson-process"
)
def _poisson(rng: Generator) -> Variant:
    a, b, seen = int(rng.integers(1, 4)), int(rng.integers(1, 5)) * 2, int(rng.integers(2, 9))
    later = a / 2 + b * 3 / 8
    return Variant(
        f"Claims arrive as a Poisson process with rate ${a} + {b}t$ a year at time $t$, for $0 "
        f"\\le t \\le 1$. There were {seen} in the first half of the year.",
        [
            Number(
                "The probability of no claim in the second half",
                exp(-later),
                4,
                {
                    "The rate is higher in the second half than in the first.": exp(-a / 2 - b / 8),
                    "That is for the whole year.": exp(-a - b / 2),
                },
                between=PROBABILITY,
            ),
            Number(
                "The expected total for the year, given the first half",
                seen + later,
                2,
                {"The claims already seen are not made up for later.": a + b / 2},
                between=POSITIVE,
                follows=lambda a: seen - np.log(a),
            ),
        ],
        ["Integrate the rate from 0.5 to 1.", "Counts in separate periods are independent."],
        [
            "The count in a period is Poisson, and its mean is the integral of the rate. "
            f"The second half has mean ${a}(0.5) + {b}(1 - 0.25)/2 = {later:g}$, so no claim has "
            f"probability $e^{{-{later:g}}} = {exp(-later):.4f}$.",
            f"The first half tells us nothing about the second, so the expected total is ${seen} "
            f"+ {later:g} = {seen + later:g}$.",
        ],
    )


@bank.exercise("counting-spare-part", "A pump and its spare", number=7, section="the-compensator")
def _spare_part(rng: Generator) -> Variant:
    first, slope = int(rng.integers(2, 7)) / 10, int(rng.integers(1, 6)) / 10
    fails, lasts = int(rng.integers(2, 6)), int(rng.integers(2, 5))
    t = fails + lasts + int(rng.integers(1, 4))
    answer = first * fails + slope * lasts**2 / 2
    return Variant(
        f"A pump fails at a constant rate of {first} a year. Its only spare then starts, and fails "
        f"at rate ${slope}u$ when it has been running for $u$ years. "
        f"$N$ counts failures. In one plant they came at times {fails} and {fails + lasts}.",
        [
            Number(
                f"The compensator $A_{{{t}}}$",
                answer,
                2,
                {
                    "The spare's clock starts when it does.": first * fails
                    + slope * ((fails + lasts) ** 2 - fails**2) / 2,
                    "After the second failure nothing is at risk.": first * fails
                    + slope * (t - fails) ** 2 / 2,
                },
                between=POSITIVE,
            )
        ],
        [
            "The compensator is the area under the rate of failure of whichever pump is running.",
            "Write down the intensity before, between and after the two failures.",
        ],
        [
            f"The intensity is {first} until time {fails}, then ${slope}(s - {fails})$ until time "
            f"{fails + lasts}, and then 0.",
            rf"The compensator is its integral, a rectangle and then a triangle: $A_{{{t}}} = "
            rf"{first} \times {fails} + {slope} \times {lasts}^2/2 = {answer:.2f}$. It stops "
            rf"growing once no pump is left to fail.",
        ],
    )


@bank.exercise("counting-discounted", "Discounted claims", number=8, section="discounted-claims")
def _discounted(rng: Generator) -> Variant:
    rate, size = int(rng.integers(4, 16)), int(rng.integers(2, 9))
    delta, t = int(rng.integers(3, 9)) / 100, int(rng.integers(5, 16))
    one, two = (1 - exp(-delta * t)) / delta, (1 - exp(-2 * delta * t)) / (2 * delta)
    sd = size * sqrt(rate * two)
    return Variant(
        f"Claims of {size} thousand pounds each arrive as a Poisson process at {rate} a year, for "
        f"{t} years. A payment at time $s$ is discounted by $e^{{-{delta}s}}$.",
        [
            Number(
                "The expected present value, in thousands",
                size * rate * one,
                1,
                {
                    "That is undiscounted.": size * rate * t,
                    "That discounts every claim from the end.": size * rate * t * exp(-delta * t),
                },
                between=POSITIVE,
            ),
            Number(
                "Its standard deviation, in thousands",
                sd,
                1,
                {
                    "Square the discount factor as well as the claim.": size * sqrt(rate * one),
                    "That is the variance.": sd**2,
                },
                between=POSITIVE,
            ),
        ],
        [
            "The present value is a weighted count: each claim adds its own discounted size.",
            rf"The weight is $G_s = {size}e^{{-{delta}s}}$.",
            rf"With $dA = {rate}\,ds$, the mean is $\int G\,dA$ and the variance is $\int "
            rf"G^2\,dA$.",
        ],
        [
            rf"A claim at time $s$ adds $G_s = {size}e^{{-{delta}s}}$, and the compensator grows "
            rf"by $dA = {rate}\,ds$. The total has mean $\int_0^{{{t}}} G\,dA$ and variance "
            rf"$\int_0^{{{t}}} G^2\,dA$. Squaring $G$ doubles the rate of discount.",
            rf"The mean is $${rate} \times {size} \times "
            rf"{frac(f'1 - e^{{-{delta * t:g}}}', delta)} = {size * rate * one:.1f}.$$",
            rf"The variance is $${rate} \times {size}^2 \times "
            rf"{frac(f'1 - e^{{-{2 * delta * t:g}}}', f'{2 * delta:g}')} = {sd**2:.1f},$$ whose "
            rf"square root is {sd:.1f}.",
        ],
    )


@bank.exercise(
    "counting-actual-expected", "Actual against expected", number=9, section="testing-a-table"
)
def _actual_expected(rng: Generator) -> Variant:
    years, force = rng.integers([20, 12, 4], [40, 25, 10]) * 50, np.array([0.012, 0.035, 0.1])
    expected = float(years @ force)
    deaths = int(expected * rng.uniform(0.68, 0.95))
    z = (deaths - expected) / sqrt(expected)
    require(abs(z + 1.96) > 0.1)
    lighter, unclear = "The scheme's mortality is lighter", "The table cannot be rejected"
    why = f"The statistic lies {'outside' if z < -1.96 else 'inside'} $\\pm 1.96$."
    rows = {"Ages": ["60–69", "70–79", "80–89"], "Years at risk": years, "Force": force}
    heavier = "The scheme's mortality is heavier"
    return Variant(
        f"A pension scheme had {deaths} deaths. Its time at risk, and the force in a standard "
        f"table, were as follows." + table(rows),
        [
            Number(
                "The statistic $M/\\sqrt A$, with its sign",
                z,
                2,
                {
                    "Under the table, the variance is estimated by the expected deaths.": (
                        deaths - expected
                    )
                    / sqrt(deaths),
                    "Take actual less expected.": -z,
                },
            ),
            Choice(
                "What do you conclude from a two-sided test at 5%?",
                lighter if z < -1.96 else unclear,
                {
                    lighter: why,
                    heavier: why,
                    unclear: why,
                    "The table is right at every age": "A total can hide errors that cancel.",
                },
                ordered=True,
                follows=lambda a: above(-a, 1.96, lighter, above(a, 1.96, heavier, unclear)),
            ),
        ],
        [
            "How many deaths would the table lead you to expect?",
            "Multiply each time at risk by its force, and add.",
            "That total is the compensator $A$, and $M$ is the deaths less $A$.",
        ],
        [
            f"The compensator $A$ is the deaths that the table expects, years times force: "
            f"${listed(years * force, 'g', ' + ')} = {expected:g}$. If the table is right, $M = N "
            f"- A$ has mean 0 and a variance estimated by $A$.",
            rf"So the statistic is $({deaths} - {expected:g})/\sqrt{{{expected:g}}} = {z:z.2f}$. "
            rf"{why}"
            f" {lighter if z < -1.96 else unclear}.",
        ],
    )


@bank.exercise(
    "counting-weighted-variance",
    "The estimator's own variance",
    number=10,
    section="estimating-the-force",
    level="exam",
)
def _weighted_variance(rng: Generator) -> Variant:
    time, died, text = _lives(rng, 5)
    require(not died[-1])
    force = int(rng.integers(5, 16)) / 100
    sizes, gaps = np.arange(5, 0, -1), np.diff([0, *time])
    predictable, observed = force * np.sum(gaps / sizes), np.sum(np.array(died) / sizes**2)
    return Variant(
        rf"{text} The true force is {force} a year. Consider $\int_0^{{{time[-1]}}} dM_s/Y_s$.",
        [
            Number(
                r"Its predictable variation, $\int dA_s/Y_s^2$",
                predictable,
                3,
                {"$dA_s$ itself holds a factor $Y_s$.": force * np.sum(gaps / sizes**2)},
                between=POSITIVE,
            ),
            Number(
                r"Its observed variation, $\int dN_s/Y_s^2$",
                observed,
                3,
                {
                    "That is the estimate itself. Square the weights.": np.sum(
                        np.array(died) / sizes
                    )
                },
                between=POSITIVE,
            ),
        ],
        [
            "Sketch $Y$, the number at risk, as a staircase.",
            r"$dA_s/Y_s^2 = \mu\,ds/Y_s$, and $Y$ is constant between exits.",
            "An integral against $dN$ is a sum over the deaths.",
        ],
        [
            r"Since $dA_s = Y_s\,\mu\,ds$, the first integral is that of $\mu/Y_s$. "
            "Divide each gap between exits by its number at risk: "
            rf"$${force}\left({' + '.join(map(frac, gaps, sizes))}\right) = {predictable:.3f}.$$",
            f"The second adds $1/Y^2$ at each death, with $Y$ the number at risk just before it: "
            f"${' + '.join(frac(1, f'{y}^2') for y in sizes[died])} = "
            f"{observed:.3f}$.",
            "Both have the same mean, the variance of the integral. Only the second can be found "
            "without knowing the force.",
        ],
    )


@bank.exercise(
    "counting-growing-fleet",
    "Claims on a growing fleet",
    number=11,
    section="weighted-counts",
    level="long",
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
            decision(
                "By the normal approximation, does a two-sided test at 5% reject the assumed "
                "rates?",
                z,
                1.96,
                lambda c: c,
            ),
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
            rf"{total:.3f})/\sqrt{{{total:.3f}}} = {z:.2f}$. {verdict} That rests on the normal "
            f"approximation. {exact_check(claims, total, abs(z) > 1.96)}",
            rf"**(e)** With a cost $G$ for each claim, the variance is $\int G^2\,dA = "
            rf"{cost}^2\,(4 \times {expected[0]:.3f} + {expected[1:].sum():.3f})$. Its square "
            rf"root is £{spread:,.0f}.",
        ],
    )
