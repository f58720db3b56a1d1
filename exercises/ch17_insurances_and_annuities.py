"""Exercises on the present values of insurances and annuities."""

from __future__ import annotations

from math import ceil, exp, log, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Number, Variant, Written, frac, listed, require, table
from survlib.lifetimes import LifeTable
from survlib.valuation import Interest, annuity, insurance, pure_endowment

from .common import (
    POSITIVE,
    PROBABILITY,
    STANDARD_LAW,
    TABLES,
    draw,
    draw_rate,
    reason,
    standard_row,
    which,
)

bank = Bank("17-insurances-and-annuities")


def _interest(rng: Generator) -> float:
    return draw_rate(rng, 3, 7)


def _three_years(rng: Generator) -> tuple[int, list[float], LifeTable, str]:
    """Draw an age and three rising rates, and give them as a life table and as text."""
    x = int(rng.integers(75, 90))
    q = (np.cumsum([rng.integers(4, 10), *rng.integers(1, 4, 2)]) / 100).tolist()
    ages = [x, x + 1, x + 2]
    return x, q, LifeTable.from_q(ages, q), table({"Age $x$": ages, "$q_x$": q}, "d", ".2f")


def _products(*columns: list[str]) -> str:
    """Write a sum of products with a line for each, so that it fits a phone."""
    lines = r" \\ {}+{} & ".join(r" \times ".join(row) for row in zip(*columns))
    return rf"\begin{{aligned}} & {lines} \end{{aligned}}"


@bank.exercise(
    "pv-interest-rates", "One rate, three ways", number=1, section="interest", level="warm-up"
)
def _interest_rates(rng: Generator) -> Variant:
    nominal, m = int(rng.integers(8, 25)) / 200, int(rng.choice([2, 4, 12]))
    rate = Interest.from_nominal(nominal, m)
    return Variant(
        f"A fund earns a nominal {nominal:.1%} a year, added {m} times a year. Give each "
        "equivalent rate as a decimal.",
        [
            Number(
                "The effective annual rate $i$",
                rate.i,
                5,
                {
                    "That is the nominal rate. Interest added early earns interest too.": nominal,
                    "That compounds continuously.": exp(nominal) - 1,
                },
                precise=True,
            ),
            Number(
                "The rate of discount $d$",
                rate.d,
                5,
                {"Use the effective rate in $d = i/(1 + i)$.": nominal / (1 + nominal)},
                follows=lambda a: a / (1 + a),
            ),
            Number(
                r"The force of interest $\delta$",
                rate.delta,
                5,
                {r"Use the effective rate in $\delta = \log(1 + i)$.": log(1 + nominal)},
                follows=lambda a: np.log(1 + a),
            ),
        ],
        [
            "What does 1 grow to in a year? That is $1 + i$.",
            rf"Each period multiplies the fund by $1 + {nominal}/{m}$. Then $d = 1 - 1/(1 + i)$ "
            rf"and $\delta = \log(1 + i)$.",
        ],
        [
            f"In a year, 1 grows to $(1 + {nominal}/{m})^{{{m}}} = {1 + rate.i:.6f}$."
            f" That is $1 + i$, so $i = {rate.i:.5f}$.",
            rf"So $d = 1 - 1/{1 + rate.i:.6f} = {rate.d:.5f}$, and $\delta = \log "
            f"{1 + rate.i:.6f} = {rate.delta:.5f}$."
            " All three describe the same growth, with interest paid at the end of the year, at "
            "its start, or continuously.",
        ],
    )


@bank.exercise(
    "pv-term-by-hand", "Three years of cover", number=2, section="insurances", level="warm-up"
)
def _term_by_hand(rng: Generator) -> Variant:
    (x, q, life, shown), i = _three_years(rng), _interest(rng)
    p = [f"{1 - rate:.2f}" for rate in q]
    term, pure = insurance(life, x, i, term=3).mean, pure_endowment(life, x, i, 3).mean
    dies, discounts = life.q(x, 1, [0, 1, 2]), (1 + i) ** -np.arange(1.0, 4)
    working = _products([f"{w:.6f}" for w in discounts], [f"{chance:.6f}" for chance in dies])
    return Variant(
        f"A life aged {x} has this mortality, and interest is {i:.0%}. {shown} Death benefits are "
        "paid at the end of the year of death.",
        [
            Number(
                "The EPV of a three-year term insurance of 1",
                term,
                4,
                {
                    "To die in a later year, the life must first survive to it.": float(
                        discounts @ q
                    ),
                    "That pays at the start of the year of death.": term * (1 + i),
                },
                between=PROBABILITY,
            ),
            Number(
                "The EPV of a three-year endowment insurance of 1",
                term + pure,
                4,
                {
                    "That is the pure endowment alone. Add the death benefit.": pure,
                    "Only survivors are paid at maturity.": term + discounts[2],
                },
                between=PROBABILITY,
                follows=lambda a: a + pure,
            ),
        ],
        [
            "List the ways in which the policy can pay, with the time and the probability of each.",
            r"Death in year $k + 1$ has probability ${}_kp_x\,q_{x+k}$, and is paid at $k + 1$.",
            r"The endowment insurance adds $v^3\,{}_3p_x$, where $v = 1/(1 + i)$.",
        ],
        [
            rf"To die in a year, the life must reach it. So the chances for years 1, 2 and 3 are "
            rf"{q[0]:.2f}, ${p[0]} \times {q[1]:.2f}$ and ${p[0]} \times {p[1]} \times "
            rf"{q[2]:.2f}$. It survives all three with probability ${p[0]} \times {p[1]} \times "
            rf"{p[2]} = {life.p(x, 3):.6f}$.",
            f"An EPV adds each payment's discount factor, here a power of $1/{1 + i:.2f}$, times "
            "its probability. The term insurance is",
            f"$${working}$$",
            f"which is {term:.5f}.",
            rf"The pure endowment is ${discounts[2]:.6f} \times {life.p(x, 3):.6f} = {pure:.5f}$, "
            f"and the two add up to {term + pure:.4f}.",
        ],
    )


@bank.exercise(
    "pv-annuity-by-hand", "A short annuity", number=3, section="annuities", level="warm-up"
)
def _annuity_by_hand(rng: Generator) -> Variant:
    (x, _, life, shown), i = _three_years(rng), _interest(rng)
    due, late = (annuity(life, x, i, term=3, due=flag).mean for flag in (True, False))
    E = [pure_endowment(life, x, i, n).mean for n in (1, 2, 3)]
    return Variant(
        f"A life aged {x} is paid 1 a year while alive, with at most three payments. Interest is "
        f"{i:.0%}. {shown}",
        [
            Number(
                "The EPV if payments are in advance",
                due,
                3,
                {
                    "In advance, the first payment is made now, for certain.": late,
                    "That has four payments. The last is at time 2.": 1 + late,
                    "That ignores mortality.": Interest(i).annuity_certain(3),
                },
            ),
            Number(
                "The EPV if they are in arrears",
                late,
                3,
                {
                    "There is also a payment at time 3.": due - 1,
                    "Each payment needs another year of survival as well.": due / (1 + i),
                },
                follows=lambda a: a - 1 + E[2],
            ),
        ],
        [
            "When is each payment made, and what is the chance that the life is there to receive "
            "it?",
            "A payment at time $k$ is worth ${}_kp_x/(1 + i)^k$.",
            "The times are 0, 1, 2 or 1, 2, 3.",
        ],
        [
            f"A payment at time $k$ is worth ${{}}_kp_x/(1 + i)^k$. Running products of $1 - q$ "
            f"give the chances of surviving 1, 2 and 3 years as "
            f"{listed(life.p(x, [1, 2, 3]), '.5f')}. Divided by those powers of {1 + i:.2f}, they "
            f"are {listed(E, '.5f')}.",
            f"In advance, the payments are at times 0, 1 and 2: $1 + "
            f"{listed(E[:2], '.5f', ' + ')} = {due:.3f}$.",
            f"In arrears, each comes a year later, and so is worth less: "
            f"${listed(E, '.5f', ' + ')} = {late:.3f}$.",
        ],
    )


@bank.exercise(
    "pv-from-whole-life",
    "From whole life values",
    number=4,
    section="term-endowment-and-deferred-benefits",
)
def _from_whole_life(rng: Generator) -> Variant:
    x, n, i = int(rng.integers(45, 66)), int(rng.choice([10, 15, 20])), _interest(rng)
    now, later = (round(insurance(STANDARD_LAW, age, i).mean, 5) for age in (x, x + n))
    p, d = round(STANDARD_LAW.p(x, n), 5), i / (1 + i)
    E = p / (1 + i) ** n
    term = now - E * later
    return Variant(
        f"At {i:.0%} interest, $A_{{{x}}} = {now:.5f}$ and $A_{{{x + n}}} = {later:.5f}$. Also "
        f"${{}}_{{{n}}}p_{{{x}}} = {p:.5f}$.",
        [
            Number(
                rf"The term insurance $A^1_{{{x}:\overline{{{n}}}|}}$",
                term,
                4,
                {
                    "The later value must be discounted for interest too.": now - p * later,
                    "The later value must be discounted for survival too.": now - E / p * later,
                    "That is the deferred insurance.": E * later,
                },
                between=PROBABILITY,
                tolerance=2e-4,
            ),
            Number(
                rf"The temporary annuity $\ddot a_{{{x}:\overline{{{n}}}|}}$",
                (1 - term - E) / d,
                2,
                {
                    "The identity needs the endowment insurance, not the term.": (1 - term) / d,
                    "For an annuity-due, divide by $d$, not $i$.": (1 - term - E) / i,
                },
                follows=lambda a: (1 - a - E) / d,
            ),
        ],
        [
            "Whole life cover is cover for the term, plus cover that starts when the term ends.",
            "Start with the pure endowment, ${}_nE_x = {}_np_x/(1 + i)^n$.",
            r"With $d = i/(1 + i)$, the endowment insurance is $A_{x:\overline{n}|} = 1 - "
            r"d\,\ddot a_{x:\overline{n}|}$.",
        ],
        [
            f"The pure endowment is ${p:.5f}/{1 + i:.2f}^{{{n}}} = {E:.5f}$.",
            r"Take the deferred cover from the whole life cover: $A_x - {}_nE_x\,A_{x+n}$. "
            rf"The term insurance is ${now:.5f} - {E:.5f} \times {later:.5f} = {term:.5f}$.",
            rf"Adding the pure endowment gives the endowment insurance, {term + E:.5f}, which "
            rf"equals $1 - d\,\ddot a$. With $d = {i}/{1 + i:.2f} = {d:.6f}$, the annuity is $(1 "
            rf"- {term + E:.5f})/d = {(1 - term - E) / d:.2f}$.",
        ],
    )


@bank.exercise(
    "pv-standard-deviations", "Two spreads", number=5, section="the-spread-of-a-present-value"
)
def _standard_deviations(rng: Generator) -> Variant:
    x, i = int(rng.integers(50, 76)), _interest(rng)
    cover, d = insurance(STANDARD_LAW, x, i), i / (1 + i)
    A, second = round(cover.mean, 5), round(cover.second_moment, 5)
    sd = sqrt(second - A**2)
    slack = max(2e-4, 5e-4 * second / sd)  # the variance is a small difference of two moments
    return Variant(
        rf"At {i:.0%} interest, $A_{{{x}}} = {A:.5f}$ and ${{}}^2\!A_{{{x}}} = {second:.5f}$. Find "
        "the standard deviation of each present value.",
        [
            Number(
                "A whole life insurance of 1,000",
                1000 * sd,
                1,
                {
                    "Subtract the square of the mean first.": 1000 * sqrt(second),
                    "The variance is multiplied by the *square* of the sum.": sqrt(1000) * sd,
                },
                tolerance=1000 * slack,
            ),
            Number(
                "A whole life annuity-due of 100 a year",
                100 * sd / d,
                1,
                {
                    "For an annuity-due, divide by $d$, not $i$.": 100 * sd / i,
                    "That is the mean.": 100 * (1 - A) / d,
                },
                follows=lambda a: a / (10 * d),
                tolerance=100 * slack / d,
            ),
        ],
        [
            "The second figure is the mean square of $Z$, the present value of an insurance of 1.",
            r"$\operatorname{Var} Z = {}^2\!A_x - A_x^2$.",
            "The annuity of 1 is $(1 - Z)/d$, where $d = i/(1 + i)$.",
        ],
        [
            rf"The present value $Z$ of an insurance of 1 has variance ${{}}^2\!A - A^2 = "
            rf"{second:.5f} - {A:.5f}^2 = {sd**2:.7f}$, and so standard deviation {sd:.6f}. For a "
            rf"sum of 1,000 that is {1000 * sd:.1f}.",
            rf"An annuity-due of 1 is worth $(1 - Z)/d$, with $d = {i}/{1 + i:.2f} = {d:.6f}$. So "
            rf"for 100 a year the standard deviation is $100 \times {sd:.6f}/d = "
            rf"{100 * sd / d:.1f}$. Both spreads come from the one uncertain date of death.",
        ],
    )


@bank.exercise(
    "pv-select-recursion", "Back through the select period", number=6, section="recursions"
)
def _select_recursion(rng: Generator) -> Variant:
    x, i = int(rng.integers(70, 82)), _interest(rng)
    q0, q1 = (round(share * STANDARD_LAW.q(x + k), 4) for k, share in enumerate([0.6, 0.8]))
    later, v = round(annuity(STANDARD_LAW, x + 2, i).mean, 4), 1 / (1 + i)
    middle = 1 + v * (1 - q1) * later
    first = 1 + v * (1 - q0) * middle
    return Variant(
        f"A table has a two-year select period, with $q_{{[{x}]}} = {q0:.4f}$ and "
        rf"$q_{{[{x}]+1}} = {q1:.4f}$. At {i:.0%} interest, $\ddot a_{{{x + 2}}} = {later:.4f}$.",
        [
            Number(
                rf"$\ddot a_{{[{x}]}}$",
                first,
                3,
                {
                    "That is one year after selection. Go back once more.": middle,
                    "Add the payments in the two select years.": v**2 * (1 - q0) * (1 - q1) * later,
                },
            ),
            Number(
                f"$A_{{[{x}]}}$",
                1 - i * v * first,
                4,
                {"The identity has $d$, not $i$.": 1 - i * first},
                between=PROBABILITY,
                follows=lambda a: 1 - i * v * a,
                tolerance=8e-4,
            ),
        ],
        [
            "An annuity-due is one payment now, and then next year's annuity if the life survives.",
            r"Use $\ddot a_x = 1 + p_x\,\ddot a_{x+1}/(1 + i)$ twice, starting from the older age.",
        ],
        [
            r"Step back a year at a time, by $\ddot a_x = 1 + p_x\,\ddot a_{x+1}/(1 + i)$ with $p "
            r"= 1 - q$. "
            f"After two years the life is ultimate. One year after selection the annuity is "
            rf"$1 + {1 - q1:.4f} \times {later:.4f}/{1 + i:.2f} = {middle:.4f}$.",
            rf"At selection, $1 + {1 - q0:.4f} \times {middle:.4f}/{1 + i:.2f} = {first:.4f}$.",
            rf"With $d = {i}/{1 + i:.2f} = {i * v:.6f}$, the insurance is $1 - d\,\ddot a = 1 - "
            rf"{i * v:.6f} \times {first:.4f} = {1 - i * v * first:.4f}$.",
        ],
    )


@bank.exercise(
    "pv-constant-force", "Is the mean enough?", number=7, section="monthly-and-continuous-payments"
)
def _constant_force(rng: Generator) -> Variant:
    mu, delta = int(rng.integers(2, 9)) / 100, _interest(rng)
    mean, t = 1 / (mu + delta), log((mu + delta) / mu) / delta
    return Variant(
        f"The force of mortality is {mu} at all ages, and the force of interest is {delta}. A life "
        "annuity is paid continuously at 1 a year.",
        [
            Number(
                "Its EPV",
                mean,
                3,
                {
                    "That is an annuity-certain for the expectation of life.": (
                        (1 - exp(-delta / mu)) / delta
                    ),
                    "That is the insurance.": mu * mean,
                },
            ),
            Number(
                "The probability that a fund equal to the EPV runs out before the life dies",
                exp(-mu * t),
                3,
                {
                    "That is the probability that the fund is enough.": 1 - exp(-mu * t),
                    "The fund earns interest, so it lasts longer than that.": exp(-mu * mean),
                },
                between=PROBABILITY,
                follows=lambda a: (1 - delta * a) ** (mu / delta),
            ),
        ],
        [
            "A payment at time $t$ is discounted for interest, and is made only if the life "
            "survives.",
            r"With force of mortality $\mu$ and force of interest $\delta$, integrate $e^{-\delta "
            r"t}\,e^{-\mu t}$.",
            r"Find the time $t$ at which $(1 - e^{-\delta t})/\delta$ reaches the EPV.",
        ],
        [
            rf"Discount and survival multiply, so $\bar a_x = \int_0^\infty e^{{-\delta "
            rf"t}}e^{{-\mu t}}\,dt = 1/({mu} + {delta}) = {mean:.4f}$.",
            r"Payments up to time $t$ are worth $(1 - e^{-\delta t})/\delta$. "
            rf"The fund is spent when $e^{{-\delta t}} = 1 - \delta\,\bar a_x = {mu * mean:.5f}$, "
            f"at $t = {t:.3f}$.",
            rf"The life outlasts it with probability $\exp(-{mu} \times {t:.3f}) = "
            f"{exp(-mu * t):.3f}$."
            " A fund equal to the mean is far from safe for a single life.",
        ],
    )


@bank.exercise(
    "pv-paid-at-death", "Paid at once", number=8, section="from-a-yearly-table-insurances"
)
def _paid_at_death(rng: Generator) -> Variant:
    x, n, i = int(rng.integers(55, 71)), int(rng.choice([15, 20])), _interest(rng)
    whole = round(insurance(STANDARD_LAW, x, i, term=n, endowment=True).mean, 5)
    E, factor = round(pure_endowment(STANDARD_LAW, x, i, n).mean, 5), i / log(1 + i)
    answer = factor * (whole - E) + E
    return Variant(
        rf"At {i:.0%} interest, $A_{{{x}:\overline{{{n}}}|}} = {whole:.5f}$ and "
        f"${{}}_{{{n}}}E_{{{x}}} = {E:.5f}$. Deaths are uniform within each year of age.",
        [
            Number(
                "The EPV of the endowment insurance if the death benefit is paid immediately",
                answer,
                4,
                {
                    "The maturity is paid no sooner. Adjust only the death part.": factor * whole,
                    "That is the death benefit alone.": answer - E,
                    "Earlier payment is worth more, not less.": (whole - E) / factor + E,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Split it into a term insurance and a pure endowment.",
            r"Only the death benefit is paid sooner. Under uniform deaths that multiplies it by "
            r"$i/\delta$, where $\delta = \log(1 + i)$.",
        ],
        [
            rf"Only the death benefit is paid sooner. It is worth ${whole:.5f} - {E:.5f} = "
            rf"{whole - E:.5f}$ if paid at the year's end. Under uniform deaths, paying it at "
            rf"once multiplies that by $i/\delta = {i}/\log {1 + i:.2f} = {factor:.6f}$, about "
            rf"half a year's interest.",
            rf"So the EPV is ${factor:.6f} \times {whole - E:.5f} + {E:.5f} = {answer:.4f}$.",
        ],
    )


@bank.exercise(
    "pv-two-lives", "A pension for two", number=9, section="joint-life-and-last-survivor"
)
def _two_lives(rng: Generator) -> Variant:
    x, gap, share = (
        int(rng.integers(62, 72)),
        int(rng.integers(2, 7)),
        int(rng.choice([40, 60, 75])),
    )
    k, y, s = np.arange(70), x - gap, share / 100
    px, py = STANDARD_LAW.p(x, k), STANDARD_LAW.p(y, k)
    ax, ay, axy = (round(float(1.05**-k @ p), 3) for p in (px, py, px * py))
    answer = ax + s * (ay - axy)
    same = "though each life alone has the mortality assumed."
    ask = which(
        rng,
        (
            f"In fact couples tend to die close together, {same} The true EPV is",
            "lower",
            "Deaths close together raise the joint life annuity. It is subtracted, so the total "
            "falls.",
        ),
        (
            f"Suppose that one partner's long life tended to go with the other's short one, "
            f"{same} The true EPV would be",
            "higher",
            "Deaths far apart lower the joint life annuity. It is subtracted, so the total rises.",
        ),
        (
            f"In fact couples tend to die close together, {same} The true EPV of the member's own "
            f"pension is",
            "the same",
            "The member's own pension depends on one life only, so dependence cannot change it.",
        ),
    )
    return Variant(
        f"A pension of 1 a year is paid in advance to a member aged {x}. After the member's death, "
        f"{share}% of it continues for the life of a partner now aged {y}. For independent lives, "
        rf"$\ddot a_{{{x}}} = {ax:.3f}$, $\ddot a_{{{y}}} = {ay:.3f}$ and "
        rf"$\ddot a_{{{x}:{y}}} = {axy:.3f}$.",
        [
            Number(
                "The EPV of all the payments",
                answer,
                3,
                {
                    "That pays the partner while the member is alive too.": ax + s * ay,
                    "That continues the whole pension.": ax + ay - axy,
                    "That also cuts the pension if the partner dies first.": (
                        axy + s * (ax + ay - 2 * axy)
                    ),
                },
            ),
            ask,
        ],
        [
            "Value the member's pension and the partner's separately.",
            "The partner is paid when alive, except while both are alive.",
        ],
        [
            rf"The partner is paid when alive, except while both are alive. For 1 a year that is "
            rf"worth $\ddot a_{{{y}}} - \ddot a_{{{x}:{y}}} = {ay:.3f} - {axy:.3f} = "
            rf"{ay - axy:.3f}$.",
            f"The member has the whole pension for life, and the partner {share}% of it. "
            rf"The total is ${ax:.3f} + {s} \times {ay - axy:.3f} = {answer:.3f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "pv-monthly-temporary",
    "Monthly, for a term",
    number=10,
    section="from-a-yearly-table-annuities",
    level="exam",
)
def _monthly_temporary(rng: Generator) -> Variant:
    x, n, i = int(rng.integers(55, 71)), int(rng.choice([10, 15, 20])), _interest(rng)
    now, later = (round(annuity(STANDARD_LAW, age, i).mean, 4) for age in (x, x + n))
    mu0, mu1 = (round(STANDARD_LAW.hazard(age), 4) for age in (x, x + n))
    E, delta = round(pure_endowment(STANDARD_LAW, x, i, n).mean, 5), log(1 + i)
    alpha, beta = (round(factor, 5) for factor in Interest(i).uniform_factors(12))
    yearly, third = now - E * later, 143 / 1728 * (delta + mu0 - E * (delta + mu1))
    uniform, two = alpha * yearly - beta * (1 - E), yearly - 11 / 24 * (1 - E)
    return Variant(
        f"A life aged {x} is paid 1 a year, monthly in advance, for at most {n} years. At {i:.0%} "
        rf"interest, ${{}}_{{{n}}}E_{{{x}}} = {E:.5f}$, $\alpha(12) = {alpha:.5f}$ and "
        rf"$\beta(12) = {beta:.5f}$. "
        + table(
            {"Age $x$": [x, x + n], r"$\ddot a_x$": [now, later], r"$\mu_x$": [mu0, mu1]},
            *["d", ".4f", ".4f"],
        ),
        [
            Number(
                "The EPV under uniform deaths",
                uniform,
                4,
                {
                    r"For a term, $\beta$ is multiplied by $1 - {}_nE_x$.": alpha * yearly - beta,
                    "That is Woolhouse's value, which is very close.": two - third,
                },
                precise=True,
            ),
            Number(
                "The EPV by Woolhouse's formula with three terms",
                two - third,
                4,
                {
                    "That has only two terms.": two,
                    "That is the value under uniform deaths, which is very close.": uniform,
                    "Adjust the annuity at the end of the term as well.": (
                        yearly - 11 / 24 - 143 / 1728 * (delta + mu0)
                    ),
                },
                precise=True,
            ),
        ],
        [
            "A temporary annuity is a whole life annuity, less the part that starts when the term "
            "ends.",
            r"Write it as $\ddot a^{(12)}_x - {}_nE_x\,\ddot a^{(12)}_{x+n}$.",
            f"For $m = 12$, Woolhouse's coefficients are ${frac(11, 24)}$ and ${frac(143, 1728)}$.",
        ],
        [
            rf"Write $\ddot a$ for the yearly temporary annuity and $E$ for ${{}}_nE_x$, so that "
            rf"$\ddot a = \ddot a_x - E\,\ddot a_{{x+n}}$ and $1 - E = {1 - E:.5f}$. "
            rf"The yearly temporary annuity is ${now:.4f} - {E:.5f} \times {later:.4f} = "
            f"{yearly:.5f}$.",
            rf"Uniform deaths gives $\alpha\,\ddot a - \beta(1 - E)$, which is ${alpha:.5f} "
            rf"\times {yearly:.5f} - {beta:.5f} \times {1 - E:.5f} = {uniform:.4f}$.",
            rf"Woolhouse's first two terms are $\ddot a - \frac{{m - 1}}{{2m}}(1 - E)$. With $m = "
            rf"12$ they give ${yearly:.5f} - \frac{{11}}{{24}} \times {1 - E:.5f} = {two:.5f}$.",
            rf"The third is $\frac{{m^2 - 1}}{{12m^2}}(\delta + \mu_x - E(\delta + "
            rf"\mu_{{x+n}}))$. Here $\delta = \log {1 + i:.2f} = {delta:.5f}$, and adding the two "
            rf"forces in the table gives {delta + mu0:.5f} and {delta + mu1:.5f}. So it is "
            rf"$\frac{{143}}{{1728}}({delta + mu0:.5f} - {E:.5f} \times {delta + mu1:.5f}) = "
            rf"{third:.5f}$, and subtracting it leaves {two - third:.4f}.",
            f"The methods differ by only {abs(uniform - two + third):.4f}. Both are below the "
            f"yearly annuity, because monthly payments come later and stop sooner after a death.",
        ],
    )


@bank.exercise(
    "pv-rising-cover", "Cover that rises", number=11, section="varying-benefits", level="exam"
)
def _rising_cover(rng: Generator) -> Variant:
    (x, _, life, shown), i = _three_years(rng), _interest(rng)
    sums = 10 * (int(rng.integers(2, 8)) + int(rng.integers(1, 4)) * np.arange(3))
    cover, dies = insurance(life, x, i, amount=sums), life.q(x, 1, [0, 1, 2])
    z = sums / (1 + i) ** np.arange(1, 4)
    return Variant(
        f"A three-year term insurance on a life aged {x} pays {sums[0]}, {sums[1]} or {sums[2]} at "
        f"the end of the year of death, for a death in year 1, 2 or 3. Interest is {i:.0%}."
        + shown,
        [
            Number(
                "The EPV",
                cover.mean,
                2,
                {"That pays at the start of the year of death.": cover.mean * (1 + i)},
            ),
            Number(
                "The standard deviation of the present value",
                cover.std_dev,
                2,
                {
                    "Subtract the square of the mean first.": sqrt(cover.second_moment),
                    "The three years exclude each other, so their variances do not add.": sqrt(
                        z**2 @ (dies * (1 - dies))
                    ),
                },
                follows=lambda a: np.sqrt(cover.second_moment - a**2),
            ),
        ],
        ["List the four possible present values, with their probabilities.", "One of them is 0."],
        [
            f"Death in year $k$ gives that year's sum divided by ${1 + i:.2f}^k$. Its probability "
            f"is that of surviving the earlier years, times that year's $q$. "
            "A survivor is paid nothing. The other outcomes are these. "
            + table({"Year": [1, 2, 3], "Value": z, "Probability": dies}, "d", ".4f", ".6f"),
            f"Weighting the values by their probabilities gives the mean, "
            f"${listed(z * dies, '.4f', ' + ')} = {cover.mean:.4f}$. Weighting their squares "
            f"gives ${listed(z**2 * dies, '.3f', ' + ')} = {cover.second_moment:.3f}$.",
            rf"The standard deviation is $\sqrt{{{cover.second_moment:.3f} - {cover.mean:.4f}^2}} "
            f"= {cover.std_dev:.2f}$."
            " It is large beside the mean, because most policies pay nothing.",
        ],
    )


@bank.exercise(
    "pv-tail-probability",
    "From money to time",
    number=12,
    section="the-spread-of-a-present-value",
    level="exam",
)
def _tail_probability(rng: Generator) -> Variant:
    x, wait, i = int(rng.integers(40, 61)), int(rng.integers(3, 9)), _interest(rng)
    fund, left = 100 * int(rng.integers(2, 6)), 100 - x
    t = log(1000 / fund) / log(1 + i)
    last = ceil(t) - 1
    require(wait + 2 < last < left - 2 and 0.1 < t % 1 < 0.9)
    return Variant(
        f"The future lifetime of a life aged {x} is uniform between 0 and {left} years. An "
        f"insurance pays 1,000 at the end of the year of death, but nothing for a death in the "
        f"first {wait} years. Interest is {i:.0%}.",
        [
            Number(
                f"The probability that its present value exceeds {fund}",
                (last - wait) / left,
                4,
                {
                    "A death in the deferred period has a present value of 0.": last / left,
                    "That pays at the moment of death.": (t - wait) / left,
                    f"A payment at time {last + 1} is worth less than {fund}.": (
                        (last + 1 - wait) / left
                    ),
                    "That is the probability that it does not.": 1 - (last - wait) / left,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Sketch the present value against the time of death.",
            f"Find the last whole time at which a payment of 1,000 is worth more than {fund}.",
            "The present value is small for late deaths, and also for the earliest.",
        ],
        [
            rf"A payment at time $t$ is worth more than {fund} if $t < \log(1000/{fund})/\log "
            f"{1 + i:.2f} = {t:.2f}$. Payments fall at whole times, so the last is at {last}.",
            f"A death in the first {wait} years pays nothing. "
            f"Death must therefore come between times {wait} and {last}, which has probability "
            f"${last - wait}/{left} = {(last - wait) / left:.4f}$.",
        ],
    )


@bank.exercise(
    "pv-deferred-pension",
    "A pension with a death benefit",
    number=13,
    section="from-a-yearly-table-annuities",
    level="long",
)
def _pension(rng: Generator) -> Variant:
    age, wait, pension, lump = (
        draw(rng, 45, 58),
        10,
        1000 * draw(rng, 8, 20),
        10_000 * draw(rng, 5, 12),
    )
    now, then = standard_row(age), standard_row(age + wait)
    term = now.A - now.E10 * then.A
    monthly = then.annuity - 11 / 24
    income = pension * now.E10 * monthly
    spread = pension * np.sqrt(then.A2 - then.A**2) * 21
    return Variant(
        f"A woman of {age} buys a contract with one payment. If she dies within {wait} years it "
        f"pays £{lump:,} at the end of the year of death. Otherwise it pays £{pension:,} a year "
        f"for life from age {age + wait}, monthly in advance. Use the Standard Ultimate life "
        f"table at 5%, from the {TABLES}.",
        [
            Number(
                "The expected present value of the death benefit, in pounds",
                lump * term,
                0,
                {"That is cover for life.": lump * now.A},
                POSITIVE,
                tolerance=lump / 5000,
                marks=2,
            ),
            Number(
                f"$\\ddot a^{{(12)}}_{{{age + wait}}}$, by Woolhouse's formula with two terms",
                monthly,
                3,
                {"Monthly payments come later on average, so subtract.": then.annuity + 11 / 24},
                POSITIVE,
            ),
            Number(
                "The expected present value of the whole contract, in pounds",
                lump * term + income,
                0,
                {
                    "The pension needs her to survive the wait: discount by the pure "
                    "endowment.": lump * term + pension * monthly / 1.05**wait
                },
                POSITIVE,
                marks=2,
                follows=lambda a, b: a + pension * now.E10 * b,
            ),
            Number(
                f"Suppose that she reaches {age + wait}, and takes the pension yearly in advance "
                f"instead. The standard deviation of its present value then, in pounds",
                spread,
                0,
                {"Divide by $d$, and not by $i$.": spread / 1.05},
                POSITIVE,
                tolerance=spread / 300,
                marks=3,
            ),
            Written(
                "Are the present values of the death benefit and the pension independent? What "
                "happens to the value of each, and of the whole contract, if mortality turns out "
                "lighter than the table? Does selling many contracts remove that risk?",
                "They are not: exactly one of them is paid, so their covariance is negative. "
                "Lighter mortality makes the death benefit cheaper and the pension dearer. The "
                "pension is much the larger, so the whole contract is dearer. Selling more "
                "averages out individual luck, but a wrong table affects every contract alike.",
                [
                    "No: only one is paid, so they are negatively correlated.",
                    "The death benefit loses value and the pension gains more, so the whole is "
                    "dearer.",
                    "No: that risk is common to all the contracts.",
                ],
            ),
        ],
        [
            "Value the two benefits separately. Each uses the table at two ages, joined by a pure "
            "endowment.",
            "Term cover is cover for life, less cover that starts in ten years.",
            "An annuity-due is worth $(1 - Z)/d$, where $Z$ is the present value of an insurance.",
        ],
        [
            rf"**(a)** Cover for ten years is $A_{{{age}}} - "
            rf"{{}}_{{10}}E_{{{age}}}\,A_{{{age + wait}}} = {now.A:.5f} - {now.E10:.5f} \times "
            rf"{then.A:.5f} = {term:.5f}$. Times the benefit, it is £{lump * term:,.0f}.",
            rf"**(b), (c)** $\ddot a^{{(12)}} \approx {then.annuity:.4f} - 11/24 = "
            rf"{monthly:.4f}$. The pension is worth ${pension} \times {now.E10:.5f} \times "
            rf"{monthly:.4f}$, or £{income:,.0f}, and the contract £{lump * term + income:,.0f}.",
            rf"**(d)** The variance of $Z$ is ${{}}^2\!A - A^2 = {then.A2:.5f} - {then.A:.5f}^2 = "
            rf"{then.A2 - then.A**2:.5f}$. With $d = 0.05/1.05$, the standard deviation is "
            rf"${pension}\sqrt{{{then.A2 - then.A**2:.5f}}}/d$, or £{spread:,.0f}.",
        ],
    )
