"""Exercises on survival functions, the force of mortality and its laws."""

from __future__ import annotations

from math import exp, log

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Number, Variant, Written, frac, listed, require, table
from survlib.lifetimes import (
    DeMoivre,
    Exponential,
    Gompertz,
    LifeTable,
    Makeham,
    Weibull,
    joint_life,
    last_survivor,
)

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
    reason,
    which,
)

bank = Bank("01-force-of-mortality")


@bank.exercise(
    "force-constant",
    "A part that does not age",
    number=1,
    section="a-constant-force",
    level="warm-up",
)
def _constant(rng: Generator) -> Variant:
    force = int(rng.integers(4, 16)) / 100
    age, t = int(rng.integers(2, 6)), int(rng.integers(3, 7))
    law = Exponential(force)
    q = law.q(age, t)
    return Variant(
        f"A sensor has a constant force of failure of {force} a year. It is still working after "
        f"{age} years.",
        [
            Number(
                f"The probability that it fails in the next {t} years",
                q,
                3,
                {
                    "That is the probability that it survives.": 1 - q,
                    "Force times time is close to the probability only when it is small.": force
                    * t,
                    "That is the chance, when new, of failing in those years. We know that it "
                    "has lasted so far.": law.q(0, t, age),
                },
                between=PROBABILITY,
            ),
            Number(
                "Its expected age at failure, in years",
                age + 1 / force,
                1,
                {"That is its expected future lifetime. Add the years already lived.": 1 / force},
            ),
        ],
        [
            "With a constant force, a used sensor is as good as a new one.",
            r"A constant force $\mu$ gives survival $e^{-\mu t}$ for $t$ years, and a mean future "
            r"lifetime of $1/\mu$.",
        ],
        [
            rf"A constant force $\mu$ has no memory, so the {age} years already run do not "
            rf"matter: ${{}}_tq = 1 - e^{{-\mu t}} = 1 - \exp(-{force} \times {t}) = {q:.3f}$.",
            rf"Its future lifetime has mean $1/\mu = 1/{force} = {1 / force:.1f}$ years, as a new "
            rf"sensor's has. So its expected age at failure is ${age} + {1 / force:.1f} = "
            rf"{age + 1 / force:.1f}$.",
        ],
    )


@bank.exercise(
    "force-multiplication-rule",
    "Piecing years together",
    number=2,
    section="the-future-lifetime",
    level="warm-up",
)
def _multiplication(rng: Generator) -> Variant:
    x = int(rng.integers(72, 84))
    first = int(rng.integers(955, 975)) / 1000
    later, last = int(rng.integers(840, 870)) / 1000, int(rng.integers(52, 66)) / 1000
    four = first * later
    three = four / (1 - last)
    return Variant(
        f"You are given $p_{{{x}}} = {first}$, ${{}}_3p_{{{x + 1}}} = {later}$ and "
        f"$q_{{{x + 3}}} = {last}$.",
        [
            Number(
                f"${{}}_3p_{{{x}}}$",
                three,
                4,
                {
                    "That is survival for four years.": four,
                    "To take the fourth year off, divide by its $p$.": four * (1 - last),
                },
                between=PROBABILITY,
                tolerance=2e-4,
            ),
            Number(
                rf"${{}}_{{1\mid 2}}q_{{{x}}}$",
                first - three,
                4,
                {
                    "That leaves out the chance of surviving the first year.": 1 - three / first,
                    "That includes deaths in the first year.": 1 - three,
                },
                between=PROBABILITY,
                follows=lambda a: first - a,
                tolerance=2e-4,
            ),
        ],
        [
            f"Write survival from {x} to {x + 4} as a product in two ways.",
            "A deferred probability is a difference of two survival probabilities.",
        ],
        [
            r"Survival over adjoining periods multiplies: ${}_{s+t}p_x = {}_sp_x\,{}_tp_{x+s}$. "
            rf"Survival from {x} to {x + 4} has probability ${first} \times {later} = {four:.6f}$.",
            f"The same four years are also three years and then one, with $p_{{{x + 3}}} = 1 - "
            f"{last} = {1 - last:.3f}$. So ${{}}_3p_{{{x}}} = {four:.6f}/{1 - last:.3f} = "
            f"{three:.4f}$.",
            f"To die between {x + 1} and {x + 3} is to reach the first age but not the second: "
            f"$p_{{{x}}} - {{}}_3p_{{{x}}} = {first} - {three:.4f} = {first - three:.4f}$.",
        ],
    )


@bank.exercise(
    "force-infant-rate",
    "A probability and a rate",
    number=3,
    section="where-the-force-misleads",
    level="warm-up",
)
def _infants(rng: Generator) -> Variant:
    deaths, early = int(rng.integers(130, 220)), int(rng.integers(85, 115))
    mean, start = -log(1 - deaths / 1000), -12 * log(1 - early / 1000)
    ask = which(
        rng,
        (
            "The second figure is above 1. Does that show an error in the records?",
            "No",
            "A probability cannot exceed 1, but a force is a rate, and can take any value from "
            "0 upwards.",
        ),
        (
            "If the force in (b) lasted a year, would any babies survive it?",
            "Yes",
            f"Survival is the exponential of minus the integrated force, so a share "
            f"{exp(-start):.2f} would survive.",
        ),
        (
            "Is the average force over the other eleven months below that in (a)?",
            "Yes",
            "The year's average includes the first month, which is far above it, so the rest must "
            "be below it.",
        ),
        (
            "Is the force in (b) the probability of dying in some period?",
            "No",
            "It is a rate per year. A probability could not be above 1.",
        ),
    )
    return Variant(
        f"In an invented Victorian town, {deaths} of every 1,000 babies die in their first year, "
        f"and {early} of those die in their first month (a twelfth of a year).",
        [
            Number(
                "The average force over the first year, per year",
                mean,
                3,
                {"That is the probability $q_0$, not the force.": deaths / 1000},
            ),
            Number(
                "The average force over the first month, per year",
                start,
                3,
                {
                    "That is per month. Convert it to a rate per year.": start / 12,
                    "That is 12 times the probability. Take the logarithm first.": 0.012 * early,
                },
            ),
            ask,
        ],
        [
            "Start from the share who survive each period.",
            r"If a share $p$ survives a period, the force integrates to $-\log p$ over it. Divide "
            r"by the period's length.",
        ],
        [
            rf"If a share $p$ survives $t$ years, the average force is $-\log(p)/t$. Here "
            rf"{1000 - deaths} of 1,000 survive the year, and {1000 - early} the first month. "
            rf"Over the year, $-\log({1 - deaths / 1000:.3f}) = {mean:.3f}$.",
            rf"Over the month, $-\log({1 - early / 1000:.3f}) \div \frac1{{12}} = {start:.3f}$. A "
            "yearly figure hides how much of the danger comes at the very start.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "force-from-survival", "From survival to the force", number=4, section="the-expectation-of-life"
)
def _from_survival(rng: Generator) -> Variant:
    omega, x = 5 * int(rng.integers(20, 25)), 5 * int(rng.integers(8, 15))
    a = float(rng.choice([0.25, 0.4, 0.5, 1.5]))
    left, alive = omega - x, (1 - x / omega) ** a
    p = (1 - 10 / left) ** a
    return Variant(
        f"A lifetime has $S(x) = (1 - x/{omega})^{{{a}}}$ for ages up to {omega}.",
        [
            Number(
                rf"$\mu_{{{x}}}$",
                a / left,
                4,
                {"That is the density. Divide it by the survival function.": a / left * alive},
            ),
            Number(
                f"${{}}_{{10}}p_{{{x}}}$",
                p,
                3,
                {f"That is survival from birth. Divide by $S({x})$.": p * alive},
                between=PROBABILITY,
            ),
            Number(
                rf"$\mathring e_{{{x}}}$",
                left / (a + 1),
                2,
                {
                    f"Divide the area by $S({x})$, since the life has reached that age.": (
                        alive * left / (a + 1)
                    ),
                    "Half the remaining span is right only for De Moivre's law.": left / 2,
                },
            ),
        ],
        [
            "All three follow from $S$: one from its slope, one from a ratio and one from an area.",
            r"Differentiate $-\log S(x)$.",
            rf"Simplify $S({x} + t)/S({x})$ before integrating it.",
        ],
        [
            r"The force is the slope of $-\log S(x)$. "
            rf"Since $-\log S(x) = -{a}\log(1 - x/{omega})$, the force is ${a}/({omega} - x)$, "
            f"which is {a / left:.4f} at {x}.",
            f"Survival from {x} is ${{}}_tp_{{{x}}} = S({x} + t)/S({x}) = (1 - "
            f"t/{left})^{{{a}}}$, where ${left} = {omega} - {x}$ is the span that is left. At $t "
            f"= 10$ it is {p:.3f}.",
            rf"The expectation of life is the area under that curve: $\int_0^{{{left}}} (1 - "
            rf"t/{left})^{{{a}}}\,dt = {left}/({a} + 1) = {left / (a + 1):.2f}$ years.",
        ],
    )


@bank.exercise(
    "force-power-tail", "A force that falls", number=5, section="the-expectation-of-life"
)
def _power_tail(rng: Generator) -> Variant:
    a, x = int(rng.choice([15, 18, 25, 30, 35])) / 10, int(rng.integers(3, 13))
    return Variant(
        "Every firm in a trade lasts its first year. After that the chance of lasting beyond age "
        f"$x$ is $x^{{-{a:g}}}$. One firm is now {x} years old.",
        [
            Number(
                "Its force of failure now, per year",
                a / x,
                3,
                {"That is the density at that age, not the force.": a * x ** (-a - 1)},
            ),
            Number(
                "Its expected future lifetime, in years",
                x / (a - 1),
                2,
                {
                    "One over the force is the mean only if the force stays constant.": x / a,
                    "That is its expected age at failure.": x + x / (a - 1),
                },
            ),
        ],
        [
            "The chance of lasting beyond $x$ is the survival function $S(x)$. How fast does it "
            "fall, in proportion to its size?",
            r"Use $\mu_x = -\frac{d}{dx}\log S(x)$.",
            f"Integrate $S(y)/S({x})$ from {x} upwards.",
        ],
        [
            r"The force is the slope of $-\log S(x)$. "
            rf"Here $-\log S(x) = {a:g}\log x$, so the force is ${a:g}/{x} = {a / x:.3f}$.",
            f"The expectation is the area under the chance of lasting from {x} to age $y$: "
            rf"$$\int_{{{x}}}^\infty (y/{x})^{{-{a:g}}}\,dy = {frac(x, f'{a - 1:g}')} = "
            f"{x / (a - 1):.2f}.$$ The older the firm, the longer it can expect to last.",
        ],
    )


@bank.exercise("force-curtate-moments", "Whole years", number=6, section="the-expectation-of-life")
def _curtate(rng: Generator) -> Variant:
    q = [*(np.sort(rng.choice(np.arange(2, 15), 3, replace=False)) / 20).tolist(), 1.0]
    hens = LifeTable.from_q(range(5, 9), q)
    p, mean = hens.p(5, [1, 2, 3]), hens.expectation(5, curtate=True)
    variance = hens.variance(5, curtate=True)
    given = table({"Age $x$": range(5, 9), "$q_x$": q}, "d", "g")
    return Variant(
        f"Old hens die with these probabilities. {given} A hen has just turned 5.",
        [
            Number(
                "The curtate expectation $e_5$",
                mean,
                3,
                {
                    "The sum starts at $k = 1$, not 0.": mean + 1,
                    "That estimates the complete expectation.": mean + 0.5,
                    "Multiply the one-year probabilities together before adding.": 4 - sum(q),
                },
            ),
            Number(
                "The variance of $K_5$",
                variance,
                3,
                {"That is the mean square. Subtract the square of the mean.": variance + mean**2},
                between=POSITIVE,
                follows=lambda a: variance + mean**2 - a**2,
                tolerance=0.003,
            ),
        ],
        [
            "Find the chances of surviving 1, 2 and 3 years.",
            "Their sum is the mean of $K_5$, the number of whole years lived. With weights 1, 3 "
            "and 5 they give its mean square.",
        ],
        [
            rf"Each birthday reached adds 1 to $K_5$, so $e_5 = \sum_{{k \ge 1}} {{}}_kp_5$. The "
            rf"chances of surviving each year are {listed(1 - np.array(q[:3]), 'g')}, and their "
            rf"running products add to $e_5 = {listed(p, '.6g', ' + ')} = {mean:.6g}$.",
            f"The $k$th birthday adds $2k - 1$ to the square, so $E K_5^2 = {p[0]:.6g} + "
            f"3({p[1]:.6g}) + 5({p[2]:.6g}) = {p @ [1, 3, 5]:.6g}$. The variance is that less "
            f"${mean:.6g}^2$, or {variance:.3f}.",
        ],
    )


@bank.exercise(
    "force-gompertz-two-ages", "Gompertz from two ages", number=7, section="gompertz-and-makeham"
)
def _gompertz(rng: Generator) -> Variant:
    low, high = int(rng.integers(30, 60)) / 10_000, int(rng.integers(26, 45)) / 1000
    c = (high / low) ** (1 / 20)
    p = Gompertz(low / c**50, c).p(50, 20)
    return Variant(
        rf"Mortality follows Gompertz's law, with $\mu_{{50}} = {low}$ and $\mu_{{70}} = {high}$.",
        [
            Number("The years that the force takes to double", log(2) / log(c), 2, tolerance=0.05),
            Number(
                "The probability that a life aged 50 reaches 70",
                p,
                3,
                {
                    "That holds the force at its value at 50.": exp(-20 * low),
                    "That makes the force rise in a straight line.": exp(-10 * (low + high)),
                    "That uses the force at 60 throughout.": exp(-20 * low * c**10),
                },
                between=PROBABILITY,
                follows=lambda a: np.exp(-(high - low) * a / log(2)),
                tolerance=0.0025,
            ),
        ],
        [
            r"Under $\mu_x = Bc^x$, by what factor does the force grow in 20 years?",
            r"The integral of $Bc^s$ is the rise in the force, divided by $\log c$.",
        ],
        [
            r"Under $\mu_x = Bc^x$ the ratio of the two forces is $c^{20}$. "
            rf"$\log c = \log({high}/{low})/20 = {log(c):.6f}$, so the force doubles in "
            rf"$\log 2/\log c = {log(2) / log(c):.2f}$ years.",
            rf"The force integrates to $(\mu_{{70}} - \mu_{{50}})/\log c = ({high} - "
            rf"{low})/{log(c):.6f} = {(high - low) / log(c):.5f}$. So ${{}}_{{20}}p_{{50}} = "
            rf"e^{{-{(high - low) / log(c):.5f}}} = {p:.3f}$.",
        ],
    )


@bank.exercise("force-weibull-shape", "Wearing out", number=8, section="weibull-and-other-shapes")
def _weibull(rng: Generator) -> Variant:
    s2, s4 = int(rng.integers(88, 97)) / 100, int(rng.integers(50, 75)) / 100
    shape = log(log(s4) / log(s2)) / log(2)
    law = Weibull(shape, 2 / (-log(s2)) ** (1 / shape))
    return Variant(
        f"The life of a bearing follows Weibull's law. A share {s2} last two years, and {s4} "
        "last four.",
        [
            Number(
                "The shape $k$",
                shape,
                2,
                {"That is $2^k$. Take its logarithm to base 2.": 2**shape},
            ),
            Number(
                "The probability that a four-year-old bearing lasts one more year",
                law.p(4),
                3,
                {
                    "That is the chance that a new bearing lasts five years.": law.survival(5),
                    "That holds the force at its value at age 4.": exp(-law.hazard(4)),
                },
                between=PROBABILITY,
                follows=lambda a: np.exp(log(s4) * (1.25**a - 1)),
                tolerance=0.002,
            ),
        ],
        [
            "Turn each share into a cumulative force, and compare the two.",
            r"The cumulative force $-\log S(x)$ is proportional to $x^k$.",
        ],
        [
            rf"The cumulative force $\Lambda(x) = -\log S(x)$ is proportional to $x^k$, so "
            rf"doubling the age multiplies it by $2^k$. Take minus the logarithms of {s2} and "
            rf"{s4}. "
            rf"$\Lambda(2) = {-log(s2):.5f}$ and $\Lambda(4) = {-log(s4):.5f}$. Their ratio is "
            f"$2^k = {2**shape:.4f}$, so $k = {shape:.4f}$. A shape above 1 means that the "
            f"bearings wear out.",
            rf"Then $\Lambda(5) = \Lambda(4) \times 1.25^k = {-log(s4) * 1.25**shape:.5f}$, and "
            rf"$p_4 = \exp(\Lambda(4) - \Lambda(5)) = {law.p(4):.3f}$.",
        ],
    )


@bank.exercise("force-change-of-units", "From years to months", number=9, section="units-of-time")
def _units(rng: Generator) -> Variant:
    slope, months = int(rng.integers(3, 10)) / 10, int(rng.choice([9, 15, 18, 21, 27, 30]))
    years = months / 12
    force, p = slope * years, exp(-slope * years**2 / 2)
    return Variant(
        f"At age $t$ years, a battery's force of failure is ${slope}t$ a year. Its maker works in "
        f"months, and offers a guarantee for {months} of them.",
        [
            Number(
                f"The force per month, at age {months} months",
                force / 12,
                4,
                {
                    "That is still per year.": force,
                    "A month holds less risk than a year: divide by 12.": force * 12,
                },
            ),
            Number(
                f"The probability that a new battery lasts {months} months",
                p,
                3,
                {"That applies the final force from the start. Integrate it.": p**2},
                between=PROBABILITY,
            ),
        ],
        [
            "A rate depends on the unit of time, but a probability does not.",
            "Convert the age to years, and then convert the rate to months.",
            "Survival is the exponential of minus the force integrated from age 0.",
        ],
        [
            f"At {months} months, $t = {years}$. The force is {force:.4g} a year, or "
            f"{force / 12:.4f} a month. At $s$ months it is ${slope}s/144$ a month.",
            rf"The force ${slope}t$ integrates to ${slope} \times {years}^2/2$ in years, or "
            rf"${slope} \times {months}^2/288$ in months. Both are {-log(p):.4f}, so survival is "
            rf"$e^{{-{-log(p):.4f}}} = {p:.3f}$ in either unit.",
        ],
    )


@bank.exercise(
    "force-first-failure", "Which fails first?", number=10, section="the-first-of-several-deaths"
)
def _first_failure(rng: Generator) -> Variant:
    a, b, c = rng.choice([2, 4, 5, 8, 10, 20], 3, replace=False).tolist()
    total = 1 / a + 1 / b + 1 / c
    pump = 1 / a
    return Variant(
        "A boiler stops when its pump, fan or valve fails. They have independent exponential "
        f"lifetimes, with means of {a}, {b} and {c} years respectively.",
        [
            Number(
                "The mean time until the boiler stops, in years",
                1 / total,
                2,
                {
                    "Any part may fail first, so it is less than the smallest mean.": min(a, b, c),
                    "That is the boiler's force. The mean is its reciprocal.": total,
                },
            ),
            Number(
                "The probability that the pump is the cause",
                1 / a / total,
                3,
                {"The shares follow the forces, not the means.": a / (a + b + c)},
                between=PROBABILITY,
                follows=lambda a: a * pump,
            ),
        ],
        [
            "The boiler runs only while all three parts do.",
            "Turn each mean into a force. Forces add.",
        ],
        [
            "An exponential lifetime has a force of one over its mean, and independent forces add. "
            f"The total force is $1/{a} + 1/{b} + 1/{c} = {total:.4g}$. It is constant, so the "
            f"mean is its reciprocal, {1 / total:.2f}.",
            f"Whenever the stop comes, the pump's share of the force is ${1 / a:g}/{total:.4g} = "
            f"{1 / a / total:.3f}$."
            " The shorter a part's mean life, the likelier it is to be the cause.",
        ],
    )


@bank.exercise(
    "force-mixed-portfolio", "Who is left?", number=11, section="mixed-populations", level="exam"
)
def _mixture(rng: Generator) -> Variant:
    share, t = int(rng.integers(4, 10)) * 5, int(rng.integers(8, 21))
    high, low = int(rng.integers(12, 19)) / 100, int(rng.integers(3, 6)) / 100
    w = share / 100
    ill, well = w * exp(-high * t), (1 - w) * exp(-low * t)
    now = ill / (ill + well)
    force, mean = now * high + (1 - now) * low, now / high + (1 - now) / low
    return Variant(
        f"Of a group of new annuitants, {share}% are in poor health, with a constant force of "
        f"{high}. The rest have a constant force of {low}. Nobody changes group. After {t} years, "
        "one survivor is picked at random.",
        [
            Number(
                "That survivor's force of mortality, health being unknown",
                force,
                4,
                {"That uses the original shares.": w * high + (1 - w) * low},
            ),
            Number(
                "That survivor's complete expectation of life",
                mean,
                1,
                {
                    "The mixed force is not constant, so its reciprocal is not the mean.": 1
                    / force,
                    "That is the expectation at the start.": w / high + (1 - w) / low,
                },
                follows=lambda a: 1 / low + (a - low) / (high - low) * (1 / high - 1 / low),
            ),
        ],
        [
            "First find the share of the survivors who are in poor health.",
            "Within each group the lifetime is memoryless. Average over the groups.",
        ],
        [
            rf"The frail die sooner, so the mix changes. Of the original lives, ${w} \exp(-{high} "
            rf"\times {t}) = {ill:.5f}$ survive in poor health and ${1 - w:g} \exp(-{low} \times "
            rf"{t}) = {well:.5f}$ in good health. The first are ${ill:.5f}/{ill + well:.5f} = "
            rf"{now:.5f}$ of the survivors.",
            "Average over the two groups in those shares. "
            rf"The force is ${now:.5f} \times {high} + {1 - now:.5f} \times {low} = {force:.4f}$.",
            "Within a group the expectation is one over its force. "
            f"The expectation is ${now:.5f}/{high} + {1 - now:.5f}/{low} = {mean:.1f}$ years.",
            f"Nobody's own force has changed, yet the group's has fallen from "
            f"{w * high + (1 - w) * low:.4f}.",
        ],
    )


@bank.exercise("force-rated-life", "A rated life", number=12, section="rated-lives", level="exam")
def _rated(rng: Generator) -> Variant:
    x, c = 5 * int(rng.integers(10, 14)), int(rng.integers(108, 112)) / 100
    times, extra = float(rng.choice([1.5, 2, 2.5])), int(rng.integers(2, 9)) / 1000
    standard = Makeham(0.0005, 0.00004, c)
    rated = Makeham(times * 0.0005 + extra, times * 0.00004, c)
    p5, p15 = standard.p(x, [5, 15])
    r5, r15 = p5**times * exp(-5 * extra), p15**times * exp(-15 * extra)
    return Variant(
        rf"Standard lives have $\mu_x = 0.0005 + 0.00004 \times {c}^x$. An underwriter gives an "
        f"applicant aged {x} a force of {times:g} times the standard one, plus {extra}, for life.",
        [
            Number(
                "The probability that a standard life of that age survives 15 years",
                p15,
                4,
                {"That leaves out Makeham's constant.": p15 * exp(0.0075)},
                between=PROBABILITY,
                tolerance=6e-4,
            ),
            Number(
                f"The probability that the applicant dies between ages {x + 5} and {x + 15}",
                rated.q(x, 10, deferred=5),
                4,
                {
                    f"That assumes that the applicant reaches {x + 5}.": rated.q(x + 5, 10),
                    "That leaves out the added constant.": p5**times - p15**times,
                    "Multiplying the force does not multiply the probability.": times * (p5 - p15),
                },
                between=PROBABILITY,
                follows=lambda a: r5 - a**times * exp(-15 * extra),
                tolerance=8e-4,
            ),
        ],
        [
            "Work with integrated forces, and turn them into probabilities last.",
            r"For $\mu_x = A + Bc^x$, the force integrated over $t$ years is $At + Bc^x(c^t - "
            r"1)/\log c$.",
            "Multiplying a force by $k$ raises $p$ to the power $k$. Adding $a$ multiplies it by "
            "$e^{-at}$.",
        ],
        [
            r"A force $A + Bc^x$ integrates over $t$ years to $At + Bc^x(c^t - 1)/\log c$, and "
            r"survival is the exponential of minus that. "
            rf"With $Bc^x/\log c = {0.00004 * c**x / log(c):.6f}$, the standard force adds up to "
            f"{-log(p5):.6f} over 5 years and {-log(p15):.6f} over 15. So standard survival for 15 "
            f"years is {p15:.4f}.",
            f"For the applicant, multiply each by {times:g} and add ${extra}t$, to get "
            f"{-log(r5):.6f} and {-log(r15):.6f}.",
            f"The applicant must reach {x + 5} but not {x + 15}: $e^{{-{-log(r5):.6f}}} - "
            f"e^{{-{-log(r15):.6f}}} = {r5:.5f} - {r15:.5f} = {r5 - r15:.4f}$.",
        ],
    )


@bank.exercise(
    "force-two-lives",
    "The first death and the second",
    number=13,
    section="the-first-of-several-deaths",
    level="exam",
)
def _two_lives(rng: Generator) -> Variant:
    x, y, t = int(rng.integers(50, 66)), int(rng.integers(68, 81)), int(rng.integers(5, 16))
    a, b, law = 100 - x, 100 - y, DeMoivre(100)
    first, second = joint_life(law, x, law, y), last_survivor(law, x, law, y)
    older = (a - t) / (a + b - 2 * t)
    return Variant(
        f"Two independent lives, aged {x} and {y}, follow De Moivre's law with limiting age 100.",
        [
            Number(
                f"Given that the first death comes exactly {t} years from now, the probability "
                "that it is the older life's",
                older,
                3,
                {
                    "That is the younger life's share.": 1 - older,
                    "Use the forces at the time of the death, not today's.": a / (a + b),
                },
                between=PROBABILITY,
            ),
            Number(
                "The expected time to the first death, in years",
                first.expectation(),
                2,
                {"That is the older life's own expectation; the other may die first.": b / 2},
            ),
            Number(
                f"The force of the second death at time {t}",
                second.hazard(t),
                4,
                {
                    "That is the force of the first death.": first.hazard(t),
                    "That is the density. Divide by the survival function.": second.density(t),
                },
            ),
        ],
        [
            f"The future lifetimes are uniform, up to {a} and {b} years.",
            "For the first death multiply survival functions; for the second, multiply "
            "distribution functions.",
        ],
        [
            f"Each life's force is one over the years left to age 100, so at time {t} the forces "
            f"are $1/{a - t}$ and $1/{b - t}$. A death then is the older life's with that life's "
            f"share of their sum, ${a - t}/({a - t} + {b - t}) = {older:.3f}$.",
            "The expected time is the area under the chance that both are alive. "
            f"Both are alive at time $t$ with probability $(1 - t/{a})(1 - t/{b})$. Its integral "
            rf"up to {b} is $${frac(b, 2)} - \frac{{{b}^2}}{{6 \times {a}}} = "
            f"{b / 2 - b * b / (6 * a):.2f}.$$",
            "A force is a density divided by survival. "
            f"Up to time {b}, both are dead with probability $t^2/{a * b}$. The density is "
            f"$2t/{a * b}$, so the force is $2t/({a * b} - t^2)$, or "
            f"{2 * t / (a * b - t * t):.4f} at time {t}.",
        ],
    )


@bank.exercise(
    "force-two-stages",
    "After a transplant",
    number=14,
    section="the-expectation-of-life",
    level="long",
)
def _two_stages(rng: Generator) -> Variant:
    early, late, years, lives = (
        draw_rate(rng, 15, 35),
        draw_rate(rng, 4, 9),
        draw(rng, 2, 3),
        100 * draw(rng, 3, 9),
    )
    through = np.exp(-early * years)
    require(through > 0.52)
    ten = through * np.exp(-late * (10 - years))
    mean, median = (1 - through) / early + through / late, years + np.log(2 * through) / late
    return Variant(
        f"After a transplant, a patient's force of mortality is {early} a year for the first "
        f"{years} years, and {late} a year from then on. A hospital plans for {lives} such "
        f"patients.",
        [
            Number(
                f"The probability of surviving the first {years} years",
                through,
                3,
                {
                    "The force is not a yearly probability. Use the exponential.": (1 - early)
                    ** years
                },
                PROBABILITY,
            ),
            Number(
                f"The expected number of deaths between {years} and 10 years after transplant",
                lives * (through - ten),
                1,
                {f"They must first survive {years} years.": lives * (1 - ten / through)},
                POSITIVE,
                marks=2,
                follows=lambda a: lives * a * (1 - np.exp(-late * (10 - years))),
            ),
            Number(
                "The complete expectation of life at transplant",
                mean,
                2,
                {
                    "Some die before the first stage ends, so it does not count in full.": years
                    + through / late
                },
                POSITIVE,
                marks=3,
                follows=lambda a: (1 - a) / early + a / late,
            ),
            Number(
                "The median lifetime from transplant",
                median,
                2,
                {"That uses the later force from the start.": np.log(2) / late},
                POSITIVE,
                marks=2,
                follows=lambda a: years + np.log(2 * a) / late,
            ),
            Written(
                f"A patient who has survived {years} years is told that she can now expect to "
                f"live longer than she could on the day of the operation. Is that right? Give one "
                f"way in which the model is unrealistic.",
                f"It is right: her expectation is now 1/{late} = {1 / late:.1f} years, against "
                f"{mean:.1f}. She has passed the dangerous stage, and the average no longer "
                f"includes those who died in it. But the model has no ageing, since its force "
                f"never rises again, so it overstates very long lives.",
                [
                    f"Yes: the expectation is now {1 / late:.1f} years.",
                    "The reason: she has survived a stage in which the force was higher than it "
                    "will be.",
                    "The force should rise with age in the end, or should not drop all at once.",
                ],
            ),
        ],
        [
            "Sketch the survival function. It is one exponential curve, and then another.",
            "The expectation is the area under that sketch. Find each stage's area separately.",
        ],
        [
            rf"**(a)** Survival is $\exp(-\int \mu)$, so ${{}}_{years}p = e^{{-{early} \times "
            rf"{years}}} = {through:.4f}$.",
            rf"**(b)** A patient must reach {years} years and then die within {10 - years} more. "
            rf"That has probability ${through:.4f}\,(1 - e^{{-{late} \times {10 - years}}}) = "
            rf"{through - ten:.4f}$. Times {lives}, it is {lives * (through - ten):.1f} deaths.",
            rf"**(c)** The area under $e^{{-{early}t}}$ up to {years} is $(1 - "
            rf"{through:.4f})/{early} = {(1 - through) / early:.3f}$. Each survivor then expects "
            rf"$1/{late}$ years, which adds ${through:.4f}/{late} = {through / late:.3f}$. The "
            rf"total is {mean:.2f} years.",
            rf"**(d)** More than half survive the first stage, so the median $m$ is in the "
            rf"second. Solving ${through:.4f}\,e^{{-{late}(m - {years})}} = 0.5$ gives $m = "
            rf"{years} + \log({2 * through:.4f})/{late} = {median:.2f}$. It is well below the "
            rf"mean, which a few long lives pull up.",
        ],
    )


@bank.exercise(
    "force-smokers", "Smokers in a portfolio", number=15, section="mixed-populations", level="long"
)
def _smokers(rng: Generator) -> Variant:
    at_60, at_80, multiple, share = (
        draw_rate(rng, 50, 80, 10_000),
        draw_rate(rng, 40, 60, 1000),
        draw_rate(rng, 18, 25, 10),
        draw_rate(rng, 2, 4, 10),
    )
    growth = np.log(at_80 / at_60) / 20
    total = (at_80 - at_60) / growth
    p = np.exp(-total)
    left = share * p**multiple / (share * p**multiple + (1 - share) * p)
    force = at_80 * (1 + left * (multiple - 1))
    start = at_60 * (1 + share * (multiple - 1))
    return Variant(
        f"The mortality of non-smokers follows Gompertz's law, with $\\mu_{{60}} = {at_60}$ and "
        f"$\\mu_{{80}} = {at_80}$. Smokers have {multiple} times that force at every age. Of an "
        f"office's policyholders aged 60, {share:.0%} smoke, and nobody starts or stops.",
        [
            Number(
                r"The value of $\log c$",
                growth,
                4,
                {"That is $c$ itself.": np.exp(growth)},
                POSITIVE,
            ),
            Number(
                "The probability that a non-smoker of 60 reaches 80",
                p,
                3,
                {
                    "The force rises exponentially, so its mean is not the mean of its two "
                    "ends.": np.exp(-10 * (at_60 + at_80))
                },
                PROBABILITY,
                marks=2,
                follows=lambda a: np.exp(-(at_80 - at_60) / a),
            ),
            Number(
                "The same probability for a smoker",
                p**multiple,
                3,
                {
                    "It is the force that is multiplied, and not the chance of dying.": 1
                    - multiple * (1 - p)
                },
                PROBABILITY,
                follows=lambda b: b**multiple,
            ),
            Number(
                "The share of smokers among those who reach 80",
                left,
                3,
                {"Divide by the share of all the policyholders who survive.": share * p**multiple},
                PROBABILITY,
                marks=2,
                follows=lambda b, c: share * c / (share * c + (1 - share) * b),
            ),
            Number(
                "The force of mortality of the whole group at 80",
                force,
                4,
                {"Weight by the shares at 80, and not by those at 60.": start * at_80 / at_60},
                POSITIVE,
                marks=2,
                follows=lambda d: at_80 * (1 + d * (multiple - 1)),
            ),
            Written(
                "The office does not record who smokes. What will it get wrong if it reads the "
                "rise of the group's force as the rate at which a person ages? What may happen if "
                "it charges everyone one premium for life cover?",
                f"Each person's force rises {at_80 / at_60:.1f} times from 60 to 80, but the "
                f"group's only {force / start:.1f} times, because the smokers die out. So the "
                f"office will understate ageing. One premium is cheap for smokers and dear for "
                f"the rest, so it will attract more smokers than it priced for.",
                [
                    "The group's force rises more slowly than any member's.",
                    "The cause is heterogeneity: the frail die first.",
                    "Adverse selection: the share of smokers among buyers will rise.",
                ],
            ),
        ],
        [
            r"Under Gompertz's law, what is $\mu_{80}/\mu_{60}$?",
            r"The integral of $Bc^x$ between two ages is the rise in the force, divided by $\log "
            r"c$.",
            "For (d), follow 1,000 policyholders from age 60.",
        ],
        [
            rf"**(a)** Since $\mu_x = Bc^x$, the ratio of the two forces is $c^{{20}}$. So $\log "
            rf"c = \log({at_80}/{at_60})/20 = {growth:.5f}$.",
            rf"**(b), (c)** The integrated force is $({at_80} - {at_60})/{growth:.5f} = "
            rf"{total:.4f}$, so ${{}}_{{20}}p_{{60}} = e^{{-{total:.4f}}} = {p:.4f}$. Multiplying "
            rf"the force raises this to a power: ${p:.4f}^{{{multiple}}} = {p**multiple:.4f}$.",
            rf"**(d)** Of 1,000 lives, ${1000 * share:.0f} \times {p**multiple:.4f} = "
            rf"{1000 * share * p**multiple:.1f}$ smokers and ${1000 * (1 - share):.0f} \times "
            rf"{p:.4f} = {1000 * (1 - share) * p:.1f}$ others reach 80. The smokers' share is "
            rf"{left:.4f}.",
            rf"**(e)** A group's force is the average over those still alive: "
            rf"${at_80}\,({1 - left:.4f} + {multiple} \times {left:.4f}) = {force:.4f}$.",
        ],
    )
