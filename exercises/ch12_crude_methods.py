"""Exercises on crude rates."""

from __future__ import annotations

from math import ceil, exp, log, sqrt

import numpy as np
import scipy
from numpy.random import Generator

from survlib.exercises import Bank, Number, Variant, Written, frac, listed, require, table
from survlib.experience import actuarial_rate, binomial_rate, interval_mle, poisson_rate

from .common import (
    POSITIVE,
    PROBABILITY,
    TABLES,
    draw,
    draw_rate,
    plural,
    reason,
    summed,
    which,
)

bank = Bank("12-crude-methods")


@bank.exercise(
    "crude-binomial", "A closed group", number=1, section="the-binomial-model", level="warm-up"
)
def _binomial(rng: Generator) -> Variant:
    n = 20 * int(rng.integers(15, 45))
    d = int(rng.binomial(n, 0.15))
    rate = binomial_rate(d, n, method="normal")
    q, error = rate.estimate, rate.std_error
    return Variant(
        f"A scheme follows {n} pensioners from their 88th birthday to their 89th, and {d} of them "
        "die. Nobody leaves for any other reason. Use 1.96 for a 95% interval.",
        [
            Number("The estimate of $q_{88}$", q, 4, between=PROBABILITY),
            Number(
                "Its standard error",
                error,
                4,
                {"That is the Poisson formula, which omits the factor $1 - q$.": sqrt(d) / n},
                follows=lambda a: np.sqrt(a * (1 - a) / n),
            ),
            Number(
                "The upper limit of the normal 95% interval",
                q + 1.96 * error,
                3,
                between=PROBABILITY,
                follows=lambda a, b: a + 1.96 * b,
            ),
        ],
        [
            "The number of deaths is binomial.",
            r"With $n$ lives, the share $\hat q$ who die has variance $q(1 - q)/n$.",
        ],
        [
            "The deaths among $n$ lives are binomial, so the share who die estimates $q$, with "
            "variance $q(1 - q)/n$. "
            rf"$\hat q = {d}/{n} = {q:.4f}$, with standard error "
            rf"$$\sqrt{{{q:.4f} \times {1 - q:.4f}/{n}}} = {error:.4f}.$$",
            rf"The upper limit is ${q:.4f} + 1.96 \times {error:.4f} = {q + 1.96 * error:.3f}$."
            " The data would be surprising if the true rate were above that.",
        ],
    )


@bank.exercise(
    "crude-poisson", "Heads or years?", number=2, section="the-poisson-model", level="warm-up"
)
def _poisson(rng: Generator) -> Variant:
    years, d = int(rng.integers(400, 800)), int(rng.integers(30, 70))
    people = years + int(rng.integers(200, 400))
    rate = poisson_rate(d, years, level=0.99, method="normal")
    mu, error = rate.estimate, rate.std_error
    return Variant(
        f"An insurer observed {people:,} people for part or all of the year of age from 80 to 81. "
        f"Together they lived {years} years under observation, and {d} died. Assume a constant "
        "force, and use 2.576 for a 99% interval.",
        [
            Number(
                "The estimate of the force",
                mu,
                4,
                {"Divide by the years lived, not by the number of people.": d / people},
            ),
            Number(
                "The lower limit of its normal 99% interval",
                mu - 2.576 * error,
                3,
                {"That is the 95% limit.": mu - 1.96 * error},
                follows=lambda a: a * (1 - 2.576 / sqrt(d)),
            ),
            Number(
                "The estimate of $q_{80}$",
                1 - exp(-mu),
                4,
                {"That is the force, which is a little larger than $q$.": mu},
                between=PROBABILITY,
                follows=lambda a: 1 - np.exp(-a),
            ),
        ],
        [
            "A force is a rate per year lived. Which of the figures measures that?",
            r"With $d$ deaths in $E^c$ years, the standard error is $\sqrt d/E^c$.",
            r"A constant force $\mu$ gives $q = 1 - e^{-\mu}$.",
        ],
        [
            "The force is estimated by deaths over years lived: "
            rf"$\hat\mu = {d}/{years} = {mu:.4f}$. The number of people is not needed.",
            "The deaths are Poisson, so their variance is estimated by their number. "
            rf"The standard error is $\sqrt{{{d}}}/{years} = {error:.5f}$, and 2.576 of these "
            f"below the estimate is {mu - 2.576 * error:.3f}.",
            rf"Under a constant force, $\hat q = 1 - e^{{-\hat\mu}} = 1 - \exp(-{mu:.5f}) = "
            rf"{1 - exp(-mu):.4f}$, a little below the force.",
        ],
    )


@bank.exercise("crude-exact-limits", "A few deaths", number=3, section="three-intervals")
def _exact(rng: Generator) -> Variant:
    d, years = int(rng.integers(3, 9)), 10 * int(rng.integers(25, 70))
    df = [2 * d - 2, 2 * d, 2 * d + 2]
    low, high = (scipy.special.chdtri(df, tail).round(3) for tail in (0.975, 0.025))
    scale, margin = 1000 / (2 * years), 1960 * sqrt(d) / years
    lower, upper, normal = low[1] * scale, high[2] * scale, "That is the normal limit."
    points = table({"df": df, "2.5%": low, "97.5%": high}, "d", ".3f", ".3f", across=False)
    return Variant(
        f"There are {d} deaths in {years} years of exposure. Find the exact 95% interval for the "
        f"force, in deaths per 1,000 years, from these points of chi-squared. {points}",
        [
            Number("The lower limit", lower, 2, {normal: 1000 * d / years - margin}),
            Number(
                "The upper limit",
                upper,
                2,
                {
                    normal: 1000 * d / years + margin,
                    "The upper limit has $2d + 2$ degrees of freedom.": high[1] * scale,
                },
            ),
        ],
        [
            "So few deaths need the Poisson distribution itself, whose tails the chi-squared "
            "table gives.",
            "With $d$ deaths, use $2d$ degrees of freedom for the lower limit, and $2d + 2$ for "
            "the upper.",
            "Divide each point by twice the exposure.",
        ],
        [
            "With $d$ deaths, the exact limits for the Poisson mean are half of chi-squared "
            "points on $2d$ and $2d + 2$ degrees of freedom. "
            f"Take the 2.5% point on {2 * d} degrees of freedom, and the 97.5% point on "
            f"{2 * d + 2}. Divide each by {2 * years}, which is twice the exposure.",
            rf"The lower limit is $1000 \times {low[1]:.3f}/{2 * years} = {lower:.2f}$.",
            rf"The upper is $1000 \times {high[2]:.3f}/{2 * years} = {upper:.2f}$.",
            f"The estimate is {1000 * d / years:.2f}, so the interval reaches much further above "
            "it than below.",
        ],
    )


@bank.exercise("crude-no-deaths", "Nobody died", number=4, section="three-intervals")
def _no_deaths(rng: Generator) -> Variant:
    n = int(rng.integers(15, 60))
    upper = binomial_rate(0, n, level=0.9).upper
    ask = which(
        rng,
        (
            "The normal interval is the single point 0. Do the data show that $q$ is 0?",
            "No",
            r"The normal interval uses the estimated variance $\hat q(1 - \hat q)/n$, which is 0 "
            r"though the true variance is not.",
        ),
        (
            "Does the binomial model fail when nobody dies?",
            "No",
            "No deaths is one of the binomial model's outcomes. Only the normal approximation "
            "fails.",
        ),
        (
            f"Are the data consistent with $q = {upper / 2:.3f}$?",
            "Yes",
            f"At $q = {upper / 2:.3f}$, no deaths has probability "
            f"{(1 - round(upper / 2, 3)) ** n:.2f}, which is no surprise.",
        ),
        (
            "Would twice as many patients, with no deaths, roughly halve the limit in (a)?",
            "Yes",
            "The limit is close to $3/n$ for $n$ patients, so twice as many would about halve it.",
        ),
    )
    return Variant(
        f"None of {n} patients dies in the year after a new operation.",
        [
            Number(
                "The largest $q$ at which that outcome has a probability of at least 5%",
                upper,
                4,
                {
                    "That is the rule of three, which is only an approximation.": 3 / n,
                    "That is for a probability of 2.5%.": binomial_rate(0, n).upper,
                },
                between=PROBABILITY,
                precise=True,
            ),
            ask,
        ],
        [
            "The larger $q$ is, the less likely it is that all survive.",
            f"All {n} survive with probability $(1 - q)^{{{n}}}$.",
        ],
        [
            f"All {n} survive with probability $(1 - q)^{{{n}}}$, which falls as $q$ rises. "
            rf"Solve $(1 - q)^{{{n}}} = 0.05$ to get $q = 1 - 0.05^{{1/{n}}} = {upper:.4f}$.",
            f"So a rate as high as {upper:.1%} cannot be ruled out. {reason(ask)}",
        ],
    )


@bank.exercise("crude-sidak", "Every age at once", number=5, section="many-ages-at-once")
def _sidak(rng: Generator) -> Variant:
    m, level = int(rng.integers(6, 31)), int(rng.choice([90, 95]))
    each, alpha = (level / 100) ** (1 / m), 1 - level / 100
    miss = 1 - (level / 100) ** m
    return Variant(
        f"A report gives independent {level}% intervals for the rates at {m} ages.",
        [
            Number(
                "The probability that at least one misses its true rate",
                miss,
                3,
                {"That is the probability that none misses.": 1 - miss},
                between=PROBABILITY,
            ),
            Number(
                f"The level, as a percentage, that each needs if all are to hold with probability "
                f"exactly {level}%",
                100 * each,
                3,
                {"That is Bonferroni's rule, which is a little cautious.": 100 * (1 - alpha / m)},
                between=(0, 100),
                percent=True,
                precise=True,
            ),
        ],
        [
            "Start with the chance that every interval holds.",
            "Independent events all happen with the product of their probabilities.",
        ],
        [
            f"All hold with probability ${level / 100}^{{{m}}} = {1 - miss:.3f}$, so at least one "
            f"misses with probability {miss:.3f}.",
            f"If each has level $c$, all hold with probability $c^{{{m}}}$. Setting that to "
            f"{level / 100} gives $c = {level / 100}^{{1/{m}}} = {each:.5f}$, or "
            f"{100 * each:.3f}%.",
            "So one miss among many ages is no surprise, and a band that is to hold at all of "
            "them must be much wider.",
        ],
    )


@bank.exercise("crude-lives-needed", "Planning a study", number=6, section="how-many-lives")
def _lives_needed(rng: Generator) -> Variant:
    q, share = int(rng.integers(2, 16)) / 100, int(rng.choice([5, 10, 20]))
    margin = q * share / 100
    n = 1.96**2 * q * (1 - q) / margin**2
    require(abs(n - round(n)) > 1e-6)
    return Variant(
        f"You expect $q$ to be about {q}, and want the normal 95% interval to reach no more than "
        f"{share}% of that value on either side. Use 1.96.",
        [
            Number(
                "The smallest number of lives that will do",
                ceil(n),
                0,
                {
                    f"The margin is {share}% of $q$, not {share / 100}.": ceil(n * q**2),
                    "That leaves out the factor $1 - q$.": ceil(n / (1 - q)),
                    "Round up: with that many, the margin is just too wide.": ceil(n) - 1,
                },
                tolerance=0,
                precise=True,
            )
        ],
        [
            "How far does the interval reach on each side, for $n$ lives?",
            f"The margin is {margin:.4f}.",
            r"Set $1.96\sqrt{q(1 - q)/n}$ equal to it.",
        ],
        [
            rf"The interval reaches $1.96\sqrt{{q(1 - q)/n}}$ on each side, and that may be at "
            rf"most {share}% of {q}, or {margin:.4f}. Solving for the number of lives, "
            rf"$$n = \frac{{1.96^2 \times {q} \times {1 - q:.2f}}}{{{margin:.4f}^2}} = {n:.2f},$$ "
            f"which we round up. Such a study expects about {n * q:.0f} deaths."
        ],
    )


@bank.exercise("crude-one-window", "One window", number=7, section="parts-of-a-year")
def _one_window(rng: Generator) -> Variant:
    first, length = int(rng.integers(1, 7)), int(rng.choice([3, 4, 6]))
    n, d = 10 * int(rng.integers(15, 30)), int(rng.integers(15, 30))
    require(2 * first + length != 12)
    a, b, h = first / 12, (first + length) / 12, length / 12
    uniform, balducci, constant = (
        interval_mle([a, a], [b, b], [1, 0], weights=[d, n - d], fractional=name).estimate
        for name in ("uniform", "balducci", "constant")
    )
    scaled = {"That only scales the proportion up to a year.": d / n / h}
    start, width, rest = (frac(k, 12) for k in (first, length, 12 - first - length))
    common = rf"{n} \times {width} + {d} \times "
    return Variant(
        f"A study takes in {n} people at age 95 years and {plural(first, 'month')}. "
        f"After {length} months, {d} of them have died. Find the maximum likelihood estimate of "
        "$q_{95}$ under each assumption.",
        [
            Number("Uniform deaths", uniform, 4, scaled | {"That is Balducci's.": balducci}),
            Number("Balducci's assumption", balducci, 4, scaled | {"That is uniform.": uniform}),
            Number("A constant force", constant, 4, scaled),
        ],
        [
            f"The chance of dying in the window is estimated by {d}/{n}.",
            "Set each assumption's formula for that chance equal to it, and solve for $q$.",
        ],
        [
            f"The likelihood is binomial, so it is greatest when the chance of dying in the "
            f"window is ${d}/{n}$. For a window from $a$ to $b$ in the year of age, that chance "
            f"is $(b - a)q/(1 - aq)$ under uniform deaths, $(b - a)q/(1 - (1 - b)q)$ under "
            f"Balducci's assumption and $1 - (1 - q)^{{b - a}}$ under a constant force. Solve "
            f"each for $q$.",
            f"Here $a = {start}$, $b - a = {width}$ and $1 - b = {rest}$.",
            f"Uniform: $${frac(d, common + start)} = {uniform:.4f}.$$",
            f"Balducci: $${frac(d, common + rest)} = {balducci:.4f}.$$",
            rf"Constant force: $$1 - ({n - d}/{n})^{{{12 // length}}} = {constant:.4f}.$$",
            "The answers differ because each assumption fills in the unseen months differently.",
        ],
    )


@bank.exercise("crude-two-exposures", "Two exposures", number=8, section="the-actuarial-estimate")
def _exposures(rng: Generator) -> Variant:
    entry = rng.choice([0, 0, 1, 2, 3, 4], 6)
    died = rng.permutation([True, True, False, False, False, False])
    leave = np.where(died, rng.integers(5, 12, 6), rng.choice([7, 9, 10, 12, 12], 6))
    rate = actuarial_rate(entry / 12, leave / 12, died)
    months, extra = leave - entry, 12 - leave[died]
    rows = {"Life": range(1, 7), "Entry": entry, "Exit": leave}
    lives = table({**rows, "Died": ["Yes" if x else "No" for x in died]}, across=False)
    return Variant(
        f"Six lives are observed at age 85. Times are in months after the 85th birthday. {lives}",
        [
            Number("The central exposure, in years", rate.central, 3),
            Number(
                "The exact initial exposure, in years",
                rate.initial,
                3,
                {
                    "That adds half a year for each death. Use their actual times.": rate.central
                    + 1,
                    "Only those who die are counted to the year's end.": np.sum(12 - entry) / 12,
                },
                follows=lambda a: a + extra.sum() / 12,
            ),
            Number(
                "The actuarial estimate of $q_{85}$",
                rate.estimate,
                3,
                {"That is the crude force, from the central exposure.": 2 / rate.central},
                follows=lambda b: 2 / b,
            ),
        ],
        [
            "Central exposure is the time for which the lives were watched alive.",
            "Add up exit less entry.",
            "Then add the time from each death to the 86th birthday.",
        ],
        [
            "Central exposure adds exit less entry. "
            f"The months lived are {listed(months, '', ' + ')} = {months.sum()}, or "
            f"{rate.central:.3f} years.",
            f"Initial exposure carries each death on to the 86th birthday. That adds $12 - "
            f"{leave[died][0]} = {extra[0]}$ and $12 - {leave[died][1]} = {extra[1]}$, which "
            f"makes {months.sum() + extra.sum()} months, or {rate.initial:.3f} years.",
            rf"The actuarial estimate is deaths over initial exposure, $\hat q = "
            rf"2/{rate.initial:.3f} = {rate.estimate:.3f}$.",
        ],
    )


@bank.exercise(
    "crude-above-one", "More than certain", number=9, section="an-estimate-above-1", level="exam"
)
def _above_one(rng: Generator) -> Variant:
    weeks, n = int(rng.integers(4, 9)), int(rng.integers(5, 10))
    times = np.sort(rng.choice(np.arange(1, weeks), 2, replace=False))
    lived = (n - 2) * weeks + int(times.sum())
    exact, half = 104 / (n * weeks), 2 / (lived / 52 + 1)
    a = 1 - weeks / 52
    q = interval_mle([a, a], [1, 1], [1, 0], weights=[2, n - 2]).estimate
    require(min(exact, half) > 1.02)
    return Variant(
        f"A hospice admits {n} patients, each {weeks} weeks before their 80th birthday. Two die, "
        f"after {plural(times[0], 'week')} and {times[1]} weeks, and the rest reach 80. Take a "
        f"year to be 52 "
        "weeks, and estimate $q_{79}$.",
        [
            Number(
                "The actuarial estimate, with exact initial exposure",
                exact,
                3,
                {"That is the crude force, from the central exposure.": 104 / lived},
            ),
            Number("The estimate with half a year added for each death", half, 3),
            Number(
                "The maximum likelihood estimate under uniform deaths", q, 3, between=PROBABILITY
            ),
        ],
        [
            "Every patient has the same initial exposure, dead or alive.",
            "Under uniform deaths, a life that enters a fraction $a$ into the year dies in it "
            "with probability $(1 - a)q/(1 - aq)$. Set that equal to the share who died.",
        ],
        [
            rf"The actuarial estimate is deaths over initial exposure, which runs to the birthday "
            rf"for every patient. It is ${n} \times {weeks}/52 = {n * weeks / 52:.4f}$ years, and "
            rf"$2/{n * weeks / 52:.4f} = {exact:.3f}$.",
            rf"The central exposure is ${n - 2} \times {weeks} + {times[0]} + {times[1]} = "
            rf"{lived}$ weeks. Half a year for each death adds 1 year, and $2/({lived}/52 + 1) = "
            rf"{half:.3f}$.",
            f"Under uniform deaths, a patient who enters a fraction $a$ into the year dies with "
            f"probability $(1 - a)q/(1 - aq)$, and the best fit makes that $2/{n}$. "
            f"With $a = {52 - weeks}/52$, the likelihood is greatest at "
            rf"$$q = \frac{{2}}{{{n}(1 - a) + 2a}} = {q:.3f}.$$ Only this one is a probability, "
            f"and even it infers a whole year from the last {weeks} weeks.",
        ],
    )


def _two_groups(rng: Generator, fractional: str) -> tuple[str, list[int], float, float]:
    """Draw a group seen for the whole year and one seen for its second half, and fit them."""
    n1, n2 = (10 * rng.integers(4, 12, 2)).tolist()
    d1, d2 = int(rng.binomial(n1, 0.35)), int(rng.binomial(n2, 0.2))
    require(d1 > 1 and d2 > 1)
    counts = [d1, n1 - d1, d2, n2 - d2]
    fit = interval_mle(
        [0, 0, 0.5, 0.5], [1] * 4, [1, 0, 1, 0], weights=counts, fractional=fractional
    )
    story = (
        f"Of {n1} people observed from age 98, {d1} die before 99. Of another {n2} observed from "
        f"age 98½, {d2} die before 99. The dates of death are not known."
    )
    return story, counts, fit.estimate, fit.std_error


@bank.exercise(
    "crude-uniform-mle", "Late entrants", number=10, section="parts-of-a-year", level="exam"
)
def _uniform(rng: Generator) -> Variant:
    story, (d1, s1, d2, s2), q, error = _two_groups(rng, "uniform")
    n1, n2, d, s = d1 + s1, d2 + s2, d1 + d2, s1 + s2
    return Variant(
        f"{story} Assume that deaths are uniform over the year of age.",
        [
            Number(
                "The maximum likelihood estimate of $q_{98}$",
                q,
                4,
                {
                    "That gives the late entrants a whole year.": d / (n1 + n2),
                    "That is the actuarial estimate, not the maximum.": d / (n1 + n2 / 2),
                },
                between=PROBABILITY,
                tolerance=5e-4,
            ),
            Number(
                "Its standard error, from the observed information",
                error,
                4,
                follows=lambda a: (d / a**2 + s / (1 - a) ** 2 - n2 / (2 - a) ** 2) ** -0.5,
            ),
        ],
        [
            "Write each group's chances of dying and of surviving in terms of $q = q_{98}$.",
            "A late entrant dies with probability $q/(2 - q)$.",
            "Setting the derivative of the log-likelihood to zero gives a quadratic.",
        ],
        [
            f"In all, ${d1} + {d2} = {d}$ die and ${s1} + {s2} = {s}$ survive. "
            "A late entrant dies with probability $q/(2 - q)$, and survives with probability "
            "$2(1 - q)/(2 - q)$. So the likelihood is proportional to "
            f"$$q^{{{d}}}(1 - q)^{{{s}}}(2 - q)^{{-{n2}}}.$$",
            f"The score is zero when $${frac(d, 'q')} - {frac(s, '1 - q')} + {frac(n2, '2 - q')} "
            f"= 0,$$ or ${n1}q^2 - {d + 2 * n1 + n2}q + {2 * d} = 0$. The quadratic comes from "
            f"multiplying by $q(1 - q)(2 - q)$, and its root below 1 is {q:.4f}.",
            f"The information is $${frac(d, 'q^2')} + {frac(s, '(1 - q)^2')} - "
            f"{frac(n2, '(2 - q)^2')},$$ which is {error**-2:.1f}. One over its square root is "
            f"{error:.4f}.",
        ],
    )


@bank.exercise(
    "crude-constant-mle", "Half-years", number=11, section="parts-of-a-year", level="exam"
)
def _constant(rng: Generator) -> Variant:
    story, (d1, s1, d2, s2), q, _ = _two_groups(rng, "constant")
    halves, u = 2 * s1 + s2, sqrt(1 - q)
    return Variant(
        f"{story} Assume a constant force, and let $u$ be the chance of surviving half a year.",
        [
            Number("The maximum likelihood estimate of $u$", u, 4, between=PROBABILITY),
            Number(
                "The estimate of the force, per year",
                -log(1 - q),
                3,
                {"That is per half-year.": -log(u), "That is $q$, not the force.": q},
                follows=lambda a: -2 * np.log(a),
            ),
        ],
        [
            "Count in half-years: the first group must survive two of them, and the second one.",
            "The first group survives with probability $u^2$, and the second with probability $u$.",
            "Multiply the score by $u(1 - u^2)$ to get a quadratic.",
        ],
        [
            rf"In the first group, {s1} survive, each with probability $u^2$, and {d1} die. In "
            rf"the second, {s2} survive, each with probability $u$, and {d2} die. The power of "
            rf"$u$ is $2 \times {s1} + {s2} = {halves}$, so the likelihood is $$u^{{{halves}}}(1 "
            rf"- u^2)^{{{d1}}}(1 - u)^{{{d2}}}.$$",
            f"Its score is zero when $${frac(halves, 'u')} = {frac(f'{2 * d1}u', '1 - u^2')} + "
            f"{frac(d2, '1 - u')},$$ or ${halves + 2 * d1 + d2}u^2 + {d2}u - {halves} = 0$. That "
            f"comes from multiplying by $u(1 - u^2)$, and its positive root is {u:.4f}.",
            rf"Since $u = e^{{-\mu/2}}$, the force is $-2\log u = {-log(1 - q):.3f}$.",
        ],
    )


@bank.exercise(
    "crude-nursing-home",
    "One year of age in a nursing home",
    number=12,
    section="the-actuarial-estimate",
    level="long",
)
def _nursing_home(rng: Generator) -> Variant:
    whole, late, joined, left, went = (
        draw(rng, 14, 24),
        draw(rng, 4, 8),
        draw(rng, 3, 6),
        draw(rng, 2, 4),
        draw(rng, 7, 9),
    )
    deaths = np.sort(rng.choice(np.arange(1, 12), 4, replace=False))
    last = draw(rng, joined + 1, 11)
    months = [
        12 * (whole - 4 - left),
        deaths.sum(),
        left * went,
        (late - 1) * (12 - joined),
        last - joined,
    ]
    central, extra = sum(months) / 12, (48 - deaths.sum() + 12 - last) / 12
    q, initial = 1 - np.exp(-5 / central), central + extra
    return Variant(
        f"A nursing home studies mortality at age 90. It had {whole} residents in view on their "
        f"90th birthdays. Four of them died, {listed(deaths)} months later, and {left} moved away "
        f"after {went} months. Another {late} arrived {joined} months after their 90th birthdays, "
        f"and one of these died at 90 years and {last} months. Everyone else reached 91 in the "
        f"home.",
        [
            Number(
                "The central exposure, in years",
                central,
                2,
                {"That is in months.": 12 * central, "That runs the deaths on to age 91.": initial},
                POSITIVE,
                marks=3,
            ),
            Number(
                "The estimate of $q_{90}$ from a constant force",
                q,
                3,
                {"That is the force.": 5 / central},
                PROBABILITY,
                marks=2,
                follows=lambda a: 1 - np.exp(-5 / a),
            ),
            Number(
                "The exact initial exposure, in years",
                initial,
                2,
                {"Use the exact times of death, and not half a year for each.": central + 2.5},
                POSITIVE,
                marks=2,
                follows=lambda a: a + extra,
            ),
            Number(
                "The actuarial estimate of $q_{90}$",
                5 / initial,
                3,
                between=PROBABILITY,
                follows=lambda c: 5 / c,
            ),
            Written(
                "What does the actuarial estimate assume about the force within the year? Give "
                "two reasons for preferring the estimate in (b).",
                "It rests on Balducci's assumption, under which the force falls through the year; "
                "at 90 it rises. The estimate in (b) is the maximum likelihood estimate from the "
                "exact times, always lies between 0 and 1, and extends to several causes of exit. "
                "With five deaths, though, sampling error dwarfs the difference.",
                [
                    "Balducci's assumption, which makes the force fall with age.",
                    "One of: it is the maximum likelihood estimate; it cannot exceed 1; it "
                    "extends to several states.",
                    "A second of those reasons.",
                ],
            ),
        ],
        [
            "Sort the residents into groups that were in view for the same months.",
            "Central exposure stops at death. Initial exposure carries each death on to age 91.",
        ],
        [
            "**(a)** Add up the months in view."
            + table(
                {
                    "Residents": [
                        f"{whole - 4 - left} there all year",
                        "4 who died",
                        f"{left} who moved",
                        f"{late - 1} who arrived and lived",
                        "1 who arrived and died",
                    ],
                    "Months": months,
                },
                "",
                "d",
                across=False,
            )
            + f"The total is {sum(months)} months, or {central:.3f} years.",
            rf"**(b)** The force is $5/{central:.3f} = {5 / central:.4f}$, so $\hat q = 1 - "
            rf"e^{{-{5 / central:.4f}}} = {q:.3f}$.",
            rf"**(c), (d)** The five deaths fell short of 91 by "
            rf"${summed([*(12 - deaths), 12 - last])} = {12 * extra:.0f}$ months. Adding those "
            rf"gives {initial:.3f} years, and $\hat q = 5/{initial:.3f} = {5 / initial:.3f}$.",
        ],
    )


@bank.exercise(
    "crude-new-product",
    "Is the pricing rate safe?",
    number=13,
    section="how-precise-is-a-crude-rate",
    level="long",
)
def _new_product(rng: Generator) -> Variant:
    years, deaths, priced = 50 * draw(rng, 16, 40), draw(rng, 5, 13), draw_rate(rng, 11, 19, 1000)
    mu = deaths / years
    normal, point = (
        mu + 1.96 * np.sqrt(deaths) / years,
        round(float(scipy.special.chdtri(2 * deaths + 2, 0.025)), 2),
    )
    exact = point / (2 * years)
    require(abs(exact / priced - 1) > 0.05 and mu < priced)
    needed = (1.96 / 0.2) ** 2 / mu
    verdict = (
        f"The priced force is {'above' if priced > exact else 'below'} the exact upper limit, so "
        f"the data {'show' if priced > exact else 'do not show'} that it is too high."
    )
    return Variant(
        f"A new product was priced with a force of mortality of {priced} at age 65. Its "
        f"policyholders have now lived {years:,} years at that age, and {deaths} have died. The "
        f"sales director wants to cut the premium. You will need the {TABLES}.",
        [
            Written(
                "State the Poisson model for these deaths, and one way in which it can only be "
                "approximate.",
                rf"The deaths are Poisson with mean ${years}\mu$, if the lives are independent "
                rf"and share one constant force. It cannot be exact: the exposure depends on the "
                rf"deaths, and the model allows more deaths than there are lives.",
                [
                    "Poisson with mean force times central exposure, for independent and alike "
                    "lives.",
                    "The exposure is random, or the number of deaths has an upper bound.",
                ],
            ),
            Number("The estimated force, per 1,000", 1000 * mu, 2, between=POSITIVE),
            Number(
                "Its upper 95% limit by the normal approximation, per 1,000",
                1000 * normal,
                2,
                between=POSITIVE,
                marks=2,
                follows=lambda b: b * (1 + 1.96 / np.sqrt(deaths)),
            ),
            Number(
                "The upper limit of the exact 95% interval, per 1,000",
                1000 * exact,
                2,
                {
                    "The upper limit takes $2d + 2$ degrees of freedom.": 500
                    * scipy.special.chdtri(2 * deaths, 0.025)
                    / years
                },
                POSITIVE,
                marks=3,
            ),
            Number(
                "If the estimate is right, the years of exposure at which the normal limits would "
                "be 20% either side of it",
                needed,
                0,
                {"That is the number of deaths needed.": needed * mu},
                POSITIVE,
                marks=2,
                follows=lambda b: 1000 * (1.96 / 0.2) ** 2 / b,
            ),
            Written(
                "Advise the director, saying which limit you rely on.",
                f"With so few deaths the normal limit is too low, so use the exact one. {verdict} "
                f"In any case the lives of a new product have just been underwritten, and their "
                f"mortality will rise as selection wears off.",
                [
                    "Uses the exact limit, because the deaths are few.",
                    verdict,
                    "Recent selection makes early experience light.",
                ],
            ),
        ],
        [
            "All the uncertainty is in the count of deaths.",
            r"The exact upper limit for twice the expected deaths is a point of chi-squared, on "
            r"$2d + 2$ degrees of freedom.",
            r"The relative standard error is $1/\sqrt d$.",
        ],
        [
            rf"**(b), (c)** $\hat\mu = {deaths}/{years} = {mu:.6f}$, with standard error "
            rf"$\sqrt{{{deaths}}}/{years} = {deaths**0.5 / years:.6f}$. Adding 1.96 of those "
            rf"gives {1000 * normal:.2f} per 1,000.",
            rf"**(d)** Chi-squared on {2 * deaths + 2} degrees of freedom exceeds {point} with "
            rf"probability 2.5%. The limit is ${point}/(2 \times {years})$, or {1000 * exact:.2f} "
            rf"per 1,000.",
            rf"**(e)** We need $1.96/\sqrt d = 0.2$, so $d = 96.04$. That takes $96.04/{mu:.6f} = "
            rf"{needed:.0f}$ years.",
        ],
    )
