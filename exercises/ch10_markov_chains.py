"""Exercises on Markov models."""

from __future__ import annotations

from math import exp, log, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, Written, above, frac, require, table

from .common import (
    POSITIVE,
    PROBABILITY,
    decided,
    decision,
    draw,
    draw_rate,
    reason,
    which,
)

bank = Bank("10-markov-chains")


def _sickness(rng: Generator) -> tuple[float, float, float, float, str]:
    """Draw the rates of sickness, recovery and death when healthy and sick, and describe them."""
    sigma, rho, mu, nu = (
        draw_rate(rng, 5, 25),
        draw_rate(rng, 4, 15, 10),
        draw_rate(rng, 1, 4),
        draw_rate(rng, 8, 30),
    )
    text = (
        f"Healthy lives fall sick at a rate of {sigma} a year and die at a rate of {mu}. Sick "
        f"lives recover at a rate of {rho} and die at a rate of {nu}."
    )
    return sigma, rho, mu, nu, text


@bank.exercise(
    "markov-holding", "A spell of sickness", number=1, section="one-jump-at-a-time", level="warm-up"
)
def _holding(rng: Generator) -> Variant:
    _, rho, _, nu, text = _sickness(rng)
    out = rho + nu
    return Variant(
        text,
        [
            Number(
                "The mean length of a spell of sickness, in years",
                1 / out,
                3,
                {
                    "A spell can end in death as well as in recovery.": 1 / rho,
                    "That is the rate of leaving. The mean is its reciprocal.": out,
                },
                between=POSITIVE,
            ),
            Number(
                "The probability that a spell ends in recovery",
                rho / out,
                3,
                {
                    "That is the chance of recovering within a year if nobody could die.": 1
                    - exp(-rho)
                },
                between=PROBABILITY,
                follows=lambda a: rho * a,
            ),
        ],
        [
            "Add the rates of all the ways out of the sick state.",
            "Each way out wins in proportion to its rate.",
        ],
        [
            "A spell ends at the first of two competing jumps, recovery or death. "
            f"The total rate out is ${rho} + {nu} = {out:g}$, so a spell is exponential with mean "
            f"$1/{out:g} = {1 / out:.3f}$ years.",
            f"It ends in recovery with probability ${rho}/{out:g} = {rho / out:.3f}$, however long "
            f"it lasts.",
        ],
    )


@bank.exercise(
    "markov-two-steps",
    "Two years from one",
    number=2,
    section="rates-and-probabilities",
    level="warm-up",
)
def _two_steps(rng: Generator) -> Variant:
    hs, hd, sh, sd = (
        draw_rate(rng, 5, 15),
        draw_rate(rng, 1, 4),
        draw_rate(rng, 30, 55),
        draw_rate(rng, 10, 25),
    )
    hh, ss = 1 - hs - hd, 1 - sh - sd
    answer = hh * hs + hs * ss
    rows = {
        "From": ["Healthy", "Sick"],
        "To healthy": [hh, sh],
        "To sick": [hs, ss],
        "To dead": [hd, sd],
    }
    return Variant(
        "A Markov model has these one-year transition probabilities, the same at every age."
        + table(rows, "", ".2f", ".2f", ".2f", across=False),
        [
            Number(
                "The probability that a healthy life is sick two years from now",
                answer,
                4,
                {
                    "The life could also be sick after one year and again after two.": hh * hs,
                    "The life could also be healthy after one year and sick after two.": hs * ss,
                    "Square the matrix, not its entries.": hs**2,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Split on the state after one year.",
            "Multiply along each route from healthy to sick, and add the routes.",
        ],
        [
            "After one year the life must be healthy or sick, since the dead do not return. By the "
            f"Chapman-Kolmogorov equations, $${hh:.2f}({hs:.2f}) + {hs:.2f}({ss:.2f}) = "
            f"{answer:.4f}.$$"
            " The first term is for falling sick in the second year, and the other for being sick "
            "at the end of both."
        ],
    )


@bank.exercise(
    "markov-stay-or-be",
    "In work, or never out of it",
    number=3,
    section="staying-in-a-state-and-being-in-it",
)
def _stay_or_be(rng: Generator) -> Variant:
    sigma, rho, t = draw_rate(rng, 8, 25), draw_rate(rng, 4, 12, 10), int(rng.integers(2, 4))
    a = sigma + rho
    stay, be = exp(-sigma * t), (rho + sigma * exp(-a * t)) / a
    return Variant(
        f"People in work lose their jobs at a rate of {sigma} a year, and people out of work find "
        f"jobs at a rate of {rho}. Ignore death. Ada is in work now.",
        [
            Number(
                f"The probability that she is in work throughout the next {t} years",
                stay,
                3,
                {
                    "That allows her to lose a job and find another.": be,
                    "Only the rate *out* of work matters here.": exp(-a * t),
                },
                between=PROBABILITY,
            ),
            Number(
                f"The probability that she is in work {t} years from now",
                be,
                3,
                {
                    "She may also have lost her job and found another.": stay,
                    "That is the long-run limit, which has not yet been reached.": rho / a,
                },
                between=PROBABILITY,
            ),
            Number(
                "The long-run share of her time that she spends in work",
                rho / a,
                3,
                {"That is the share out of work.": sigma / a},
                between=PROBABILITY,
            ),
        ],
        [
            "To stay, she must avoid the one exit for the whole period.",
            rf"If $p(t)$ is the chance of being in work, $p' = -{sigma}p + {rho}(1 - p)$.",
        ],
        [
            "To stay, she must avoid the one way out of work. "
            rf"She stays throughout with probability $\exp(-{sigma} \times {t}) = {stay:.3f}$.",
            f"Let $p(t)$ be the chance that she is in work at time $t$. It loses ${sigma}p$ a "
            f"year, and gains ${rho}(1 - p)$. "
            f"The forward equation is $p' = {rho} - {a:g}p$, with $p(0) = 1$. Its solution is "
            rf"$$p(t) = {frac(rho, f'{a:g}')} + {frac(sigma, f'{a:g}')}\,e^{{-{a:g}t}},$$ so "
            rf"$p({t}) = {be:.3f}$."
            " That exceeds (a), because it includes losing a job and finding another.",
            f"The second term dies away, leaving {rho / a:.3f} in the long run.",
        ],
    )


@bank.exercise(
    "markov-disability", "Permanent disability", number=4, section="permanent-disability"
)
def _disability(rng: Generator) -> Variant:
    sigma, mu, nu, t = (
        draw_rate(rng, 2, 6),
        draw_rate(rng, 1, 3),
        draw_rate(rng, 12, 25),
        int(rng.integers(5, 16)),
    )
    out = sigma + mu
    answer = sigma * (exp(-out * t) - exp(-nu * t)) / (nu - out)
    mean = 1 / out + sigma / out / nu
    return Variant(
        f"Healthy lives become disabled at a rate of {sigma} a year and die at a rate of {mu}. "
        f"Disabled lives never recover, and die at a rate of {nu}.",
        [
            Number(
                f"The probability that a healthy life is alive and disabled after {t} years",
                answer,
                4,
                {
                    "That is the chance of becoming disabled. Some of those lives then die.": sigma
                    / out
                    * (1 - exp(-out * t)),
                    "A healthy life must also escape death until it is disabled.": sigma
                    * (exp(-sigma * t) - exp(-nu * t))
                    / (nu - sigma),
                },
                between=PROBABILITY,
            ),
            Number(
                "The expected future lifetime of a healthy life, in years",
                mean,
                2,
                {
                    "Not every life becomes disabled.": 1 / out + 1 / nu,
                    "That is only the time spent healthy.": 1 / out,
                },
                between=POSITIVE,
            ),
        ],
        [
            "Draw the three states. Is there more than one route to being disabled?",
            f"Stay healthy until $s$, jump, then stay disabled until {t}. Integrate over $s$.",
            "Add the mean time healthy to the mean time disabled, weighted by the chance of "
            "disability.",
        ],
        [
            f"The life must stay healthy until some time $s$, against a total rate out of "
            f"${sigma} + {mu} = {out:g}$, then jump, and then survive the rest of the term. "
            rf"Integrating over the time of disablement, $$\int_0^{{{t}}} "
            rf"e^{{-{out:g}s}}\,({sigma})\,"
            rf"e^{{-{nu}({t} - s)}}\,ds$$ equals $${frac(sigma, f'{nu - out:g}')}"
            rf"\left(e^{{-{out * t:g}}} - e^{{-{nu * t:g}}}\right) = {answer:.4f}.$$",
            rf"The life is healthy for $1/{out:g} = {1 / out:.3f}$ years on average. With "
            rf"probability ${sigma}/{out:g} = {sigma / out:.4f}$ it then has $1/{nu} = "
            rf"{1 / nu:.3f}$ more years on average. The total is ${1 / out:.3f} + "
            rf"{sigma / out:.4f} \times {1 / nu:.3f} = {mean:.2f}$ years.",
        ],
    )


@bank.exercise(
    "markov-euler", "Two steps of Euler's method", number=5, section="rates-that-change-with-age"
)
def _euler(rng: Generator) -> Variant:
    sigma, rho, mu, nu = (
        draw_rate(rng, 10, 20),
        draw_rate(rng, 4, 9, 10),
        draw_rate(rng, 2, 4),
        draw_rate(rng, 10, 20),
    )
    later = round(sigma + draw_rate(rng, 2, 4), 2)
    healthy, sick = 1 - (sigma + mu) / 2, sigma / 2
    answer = sick + (healthy * later - sick * (rho + nu)) / 2
    return Variant(
        f"The rate of falling sick is {sigma} a year at age 70 and {later} at age 70.5. At both "
        f"ages the sick recover at a rate of {rho}, the healthy die at a rate of {mu} and the sick "
        f"die at a rate of {nu}. Use Euler's method on the forward equations, with steps of half a "
        "year and the rates at the start of each step.",
        [
            Number(
                "The probability that a life healthy at 70 is sick at 71",
                answer,
                4,
                {
                    "That leaves out the flow from the sick state in the second step.": sick
                    + healthy * later / 2,
                    "The second step uses the rates at age 70.5.": sick
                    + (healthy * sigma - sick * (rho + nu)) / 2,
                    "In the second step, only those still healthy can fall sick.": sick
                    + (later - sick * (rho + nu)) / 2,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Track the probabilities of being healthy and sick, starting from 1 and 0.",
            "In each step, add half of the flow in less the flow out.",
        ],
        [
            "Euler's method moves each probability by the step times its flow in less its flow "
            "out. At 70 the life is healthy for certain. "
            f"At 70.5, the life is healthy with probability $1 - 0.5({sigma} + {mu}) = "
            f"{healthy:g}$ and sick with probability $0.5({sigma}) = {sick:g}$.",
            f"The flow into sickness is then ${healthy:g}({later}) = {healthy * later:.5f}$, and "
            f"the flow out is ${sick:g}({rho} + {nu}) = {sick * (rho + nu):.5f}$.",
            f"So at 71 it is sick with probability ${sick:g} + 0.5({healthy * later:.5f} - "
            f"{sick * (rho + nu):.5f}) = {answer:.4f}$. Shorter steps would come closer to the "
            f"exact value.",
        ],
    )


@bank.exercise("markov-couple", "A couple", number=6, section="how-long-and-where-to")
def _couple(rng: Generator) -> Variant:
    a, b, factor = draw_rate(rng, 3, 5), draw_rate(rng, 6, 9), draw_rate(rng, 12, 18, 10)
    first = 1 / (a + b)
    after = first * (b / a + a / b)
    return Variant(
        f"While both are alive, Ann dies at a rate of {a} a year and Ben at a rate of {b}. After "
        f"either has died, the survivor's rate is {factor} times what it was. They never die at "
        f"the same moment.",
        [
            Number(
                "The expected years until the first death",
                first,
                2,
                {"Add the rates, not the means.": 1 / a + 1 / b},
                between=POSITIVE,
            ),
            Number(
                "The expected years until both are dead",
                first + after / factor,
                2,
                {
                    "That treats the two lives as independent.": first + after,
                    "When Ben dies first, it is Ann's rate that applies afterwards.": first
                    + 2 * first / factor,
                },
                between=POSITIVE,
                follows=lambda a: a + after / factor,
            ),
        ],
        [
            "Draw the four states, and split on who dies first.",
            "Add the mean time to the first death and the mean time for which one of them is left "
            "alone.",
        ],
        [
            f"The first death comes at rate ${a} + {b} = {a + b:g}$, and so after $1/{a + b:g} = "
            f"{first:.4f}$ years on average.",
            rf"It is Ben's with probability ${b}/{a + b:g} = {b * first:.4f}$, and Ann's rate is "
            rf"then ${factor} \times {a} = {a * factor:g}$. Otherwise Ben is left, with rate "
            rf"${factor} \times {b} = {b * factor:g}$. So the survivor expects "
            rf"${b * first:.4f}/{a * factor:g} + {a * first:.4f}/{b * factor:g} = "
            rf"{after / factor:.4f}$ more years, which makes {first + after / factor:.2f} in all.",
            f"Independent lives would give {first + after:.2f}. The difference is the cost of "
            f"bereavement.",
        ],
    )


@bank.exercise(
    "markov-rate-interval", "Estimating a rate", number=7, section="estimating-the-rates"
)
def _rate_interval(rng: Generator) -> Variant:
    working, idle = int(rng.integers(60, 120)) * 10, int(rng.integers(10, 20)) * 10
    lost, found = int(rng.integers(80, 150)), int(rng.integers(60, 110))
    rate, error = found / idle, sqrt(found) / idle
    return Variant(
        f"A panel spent {working} years in work and {idle} years out of work in all. There were "
        f"{lost} job losses, and {found} returns to work. The rates are constant.",
        [
            Number(
                "The estimated rate of returning to work, per year",
                rate,
                3,
                {
                    "Only time spent out of work is exposed to a return.": found / (working + idle),
                    "That is the rate of losing a job.": lost / working,
                },
                between=POSITIVE,
            ),
            Number(
                "The upper limit of its 99% normal interval, using $z = 2.576$",
                rate + 2.576 * error,
                3,
                {
                    "That is the 95% limit.": rate + 1.96 * error,
                    "That uses the variance of a proportion. A rate's variance is $N/W^2$.": rate
                    + 2.576 * sqrt(abs(rate * (1 - rate)) / idle),
                },
                between=POSITIVE,
                follows=lambda a: a * (1 + 2.576 / sqrt(found)),
            ),
        ],
        [
            "Divide the moves by the time spent in the state that they leave.",
            r"With $N$ moves in $W$ years, the standard error is $\sqrt N / W$.",
        ],
        [
            f"A rate is estimated by the $N$ moves over the $W$ years spent in the state that "
            f"they leave. Only those out of work can return to it, so the estimate is "
            f"${found}/{idle} = {rate:.4f}$.",
            rf"Its standard error is $\sqrt N/W = \sqrt{{{found}}}/{idle} = {error:.5f}$, and "
            rf"adding 2.576 of "
            rf"these "
            f"gives {rate + 2.576 * error:.3f}. The other transition plays no part, because the "
            f"likelihood factorises.",
        ],
    )


@bank.exercise("markov-birth-death", "A colony", number=8, section="shared-rates")
def _birth_death(rng: Generator) -> Variant:
    smallest = int(rng.integers(2, 6))
    sizes = np.arange(smallest, smallest + 3)
    days = rng.integers(4, 20, 3)
    ups = rng.integers(2, 7, 2)
    # A path that starts and ends at the smallest size crosses each gap equally often both ways.
    births, deaths = [*ups, 0], [0, *ups]
    lived, total = int(sizes @ days), int(ups.sum())
    return Variant(
        r"Each cell in a colony divides at rate $\lambda$ and dies at rate $\mu$. The record of "
        r"one "
        "colony is summarised by its size."
        + table({"Size": sizes, "Days at that size": days, "Divisions": births, "Deaths": deaths}),
        [
            Number(
                r"The maximum likelihood estimate of $\mu$, per day",
                total / lived,
                4,
                {
                    "A day at size $k$ is $k$ days of exposure.": total / days.sum(),
                    "The days at the smallest size were exposed too, though no cell died.": total
                    / (lived - sizes[0] * days[0]),
                },
                between=POSITIVE,
            )
        ],
        [
            "The rate is per cell. How much time did all the cells together spend at risk?",
            r"At size $k$ the colony loses a cell at rate $k\mu$.",
        ],
        [
            rf"At size $k$ the colony loses a cell at rate $k\mu$, and there were ${ups[0]} + "
            rf"{ups[1]} = {total}$ deaths. "
            rf"The part of the likelihood that involves $\mu$ is $\mu^{{{total}}} e^{{-\mu W}}$, "
            rf"where "
            f"$$W = {' + '.join(f'{k}({d})' for k, d in zip(sizes, days))} = {lived}$$ counts "
            f"cell-days.",
            rf"So $\hat\mu = {total}/{lived} = {total / lived:.4f}$."
            " As always, it is the deaths over the time at risk.",
        ],
    )


@bank.exercise(
    "markov-occupation",
    "Years of sick pay",
    number=9,
    section="how-long-and-where-to",
    level="exam",
)
def _occupation(rng: Generator) -> Variant:
    sigma, rho, mu, nu, text = _sickness(rng)
    det = (sigma + mu) * (rho + nu) - sigma * rho
    healthy, sick = (rho + nu) / det, sigma / det
    return Variant(
        f"{text} A life is healthy now.",
        [
            Number(
                "The expected total number of years that it will spend sick",
                sick,
                3,
                {
                    "That counts only the first spell.": sigma / (sigma + mu) / (rho + nu),
                    "That is the figure for a life that starts sick.": (sigma + mu) / det,
                },
                between=POSITIVE,
                tolerance=max(0.001, sick / 250),
            ),
            Number(
                "Its expected future lifetime, in years",
                healthy + sick,
                2,
                {"That is only the time spent healthy.": healthy},
                between=POSITIVE,
                follows=lambda a: healthy + a,
                tolerance=(healthy + sick) / 250,
            ),
            Number(
                "The probability that it is sick when it dies",
                sick * nu,
                3,
                {
                    "That is the chance of ever falling sick.": sigma / (sigma + mu),
                    "Weigh each death rate by the time spent exposed to it.": nu / (mu + nu),
                },
                between=PROBABILITY,
                follows=lambda a: a * nu,
                tolerance=0.003,
            ),
        ],
        [
            "A life may fall sick many times, so the first spell is not enough.",
            "Write down the generator on the two living states, change its sign and invert it.",
            "The chance of dying from a state is the expected time there multiplied by its death "
            "rate.",
        ],
        [
            rf"The expected years in each state are the entries of the inverse of $-Q_*$, where "
            rf"$Q_*$ is the generator on the living states. Its diagonal holds each state's total "
            rf"rate out. In the order healthy, sick, $$-Q_* = \begin{{pmatrix}} {sigma + mu:g} & "
            rf"-{sigma} \\ -{rho} & {rho + nu:g} \end{{pmatrix}},$$ with determinant "
            rf"${sigma + mu:g} \times {rho + nu:g} - {sigma} \times {rho} = {det:g}$.",
            f"The first row of its inverse gives ${rho + nu:g}/{det:g} = {healthy:.4f}$ years "
            f"healthy and ${sigma}/{det:g} = {sick:.4f}$ years sick, or {healthy + sick:.2f} in "
            f"all.",
            "The chance of dying from a state is the time spent there times its death rate. "
            rf"It dies sick with probability ${sick:.4f} \times {nu} = {sick * nu:.3f}$. As a "
            rf"check, it dies healthy with probability ${healthy:.4f} \times {mu} = "
            rf"{healthy * mu:.3f}$.",
        ],
    )


@bank.exercise(
    "markov-cycle",
    "A machine and its replacements",
    number=10,
    section="the-long-run",
    level="exam",
)
def _cycle(rng: Generator) -> Variant:
    wear, sudden, fail, renew = (
        draw_rate(rng, 2, 6, 10),
        draw_rate(rng, 1, 2, 10),
        draw_rate(rng, 5, 15, 10),
        int(rng.integers(2, 6)),
    )
    sound, worn, broken = 1 / (wear + sudden), wear / (wear + sudden) / fail, 1 / renew
    cycle = sound + worn + broken
    return Variant(
        f"A sound machine becomes worn at a rate of {wear} a year, and breaks down at a rate of "
        f"{sudden}. A worn one breaks down at a rate of {fail}. A broken one is made sound at a "
        f"rate of {renew}.",
        [
            Number(
                "The expected years until a worn machine is next sound",
                1 / fail + broken,
                3,
                {"It must wait for two jumps in turn, so add the means.": 1 / (fail + renew)},
                between=POSITIVE,
            ),
            Number(
                "The long-run share of the time for which the machine is broken",
                broken / cycle,
                3,
                {
                    "Some cycles skip the worn state.": broken / (sound + 1 / fail + broken),
                    "That is the share of the jumps, not of the time.": 1
                    / (2 + wear / (wear + sudden)),
                },
                between=PROBABILITY,
                follows=lambda a: broken / (sound + wear * sound * (a - broken) + broken),
            ),
        ],
        [
            "Follow the machine through one cycle, from sound to sound.",
            "Find the mean time in each state in a cycle. Not every cycle visits the worn state.",
        ],
        [
            f"A worn machine must break and then be mended: $1/{fail} + 1/{renew} = "
            f"{1 / fail + broken:.3f}$ years.",
            f"A sound machine leaves at rate ${wear} + {sudden} = {wear + sudden:g}$, and becomes "
            f"worn in a share ${wear}/{wear + sudden:g}$ of cycles. "
            f"In one cycle it is sound for $1/{wear + sudden:g} = {sound:.4f}$ years on average, "
            f"worn for $({wear}/{wear + sudden:g})/{fail} = {worn:.4f}$ and broken for "
            f"{broken:.4f}.",
            f"The cycles repeat, so the long-run shares are proportional to these means, which "
            f"add to {cycle:.4f}. The machine is broken for ${broken:.4f}/{cycle:.4f} = "
            f"{broken / cycle:.3f}$ of the time.",
        ],
    )


@bank.exercise(
    "markov-test-shared", "One death rate or two?", number=11, section="shared-rates", level="exam"
)
def _test_shared(rng: Generator) -> Variant:
    w1, w2 = int(rng.integers(20, 40)) * 100, int(rng.integers(6, 14)) * 100
    n1, n2 = int(rng.integers(25, 50)), int(rng.integers(14, 30))
    require(n2 / w2 > 1.25 * n1 / w1)
    shared = (n1 + n2) / (w1 + w2)
    e1, e2 = shared * w1, shared * w2
    statistic = 2 * (n1 * log(n1 / e1) + n2 * log(n2 / e2))
    require(abs(statistic - 3.84) > 0.3)
    differ, unclear = "The death rates differ", "One shared rate is adequate"
    why = f"The statistic is {'above' if statistic > 3.84 else 'below'} 3.84."
    return Variant(
        f"Among men aged 60 to 64 there were {n1} deaths in {w1} years lived married, and {n2} "
        f"deaths in "
        rf"{w2} years lived unmarried. The 95% point of $\chi^2_1$ is 3.84.",
        [
            Number(
                "The estimate of a death rate shared by both states",
                shared,
                4,
                {
                    "Pool the deaths and the years; do not average the rates.": (n1 / w1 + n2 / w2)
                    / 2
                },
                between=POSITIVE,
            ),
            Number(
                "The likelihood-ratio statistic for that restriction",
                statistic,
                2,
                {"Double the difference of the log-likelihoods.": statistic / 2},
                between=POSITIVE,
                follows=lambda a: 2 * (n1 * np.log(n1 / (a * w1)) + n2 * np.log(n2 / (a * w2))),
                tolerance=0.1,
            ),
            Choice(
                "What do you conclude at the 5% level?",
                differ if statistic > 3.84 else unclear,
                {
                    differ: why,
                    unclear: why,
                    "Marrying lowers a man's mortality": "Healthier men may be likelier to marry.",
                },
                ordered=True,
                follows=lambda b: above(b, 3.84, differ, unclear),
            ),
        ],
        [
            "Fit the model twice, with two rates and with one, and compare the log-likelihoods.",
            r"A rate $\mu$ with $N$ deaths in $W$ years contributes $N \log\mu - \mu W$ to the "
            r"log-likelihood.",
            r"The terms $\mu W$ add up to the total deaths in both fits, so they cancel.",
        ],
        [
            f"Pooling the deaths and the years gives ${n1 + n2}/{w1 + w2} = {shared:.6f}$. "
            f"Multiplied by {w1} and {w2} years, that rate expects {e1:.3f} and {e2:.3f} deaths.",
            r"Twice the gain in log-likelihood from separate rates is $2\sum N\log(N/E)$, for $N$ "
            r"actual and $E$ expected deaths. "
            rf"The statistic is $$2\left({n1}\log{frac(n1, f'{e1:.3f}')} + "
            rf"{n2}\log{frac(n2, f'{e2:.3f}')}\right) = {statistic:.2f}.$$",
            f"One parameter was given up, so there is one degree of freedom. {why}"
            f" {differ if statistic > 3.84 else unclear}.",
        ],
    )


@bank.exercise(
    "markov-which-clock", "Which clock?", number=12, section="rates-that-depend-on-duration"
)
def _which_clock(rng: Generator) -> Variant:
    slope, onset, span = draw_rate(rng, 2, 6), int(rng.integers(2, 7)), int(rng.integers(2, 5))
    markov, reset = exp(-slope * ((onset + span) ** 2 - onset**2) / 2), exp(-slope * span**2 / 2)
    ask = which(
        rng,
        (
            "With the states healthy, ill and dead, which model is Markov?",
            "M only",
            "Time and state fix M's rates. S also needs the date of onset, which makes it "
            "semi-Markov.",
        ),
        (
            "In which model can two patients who are both ill at time $t$ have different death "
            "rates?",
            "S only",
            "Under S the rate depends on how long each has been ill, so S is only semi-Markov. "
            "Under M, time and state fix it.",
        ),
        (
            "In which model is the length of the illness exponential?",
            "Neither",
            "That needs a constant rate. The rate rises in both, though M is still Markov.",
        ),
        (
            "In which model does an ill patient's death rate rise as the illness goes on?",
            "Both",
            "Both clocks run on during the illness. They differ only in where they start.",
        ),
    )
    return Variant(
        f"A patient fell ill {onset} years after joining a study, and cannot recover. In model M, "
        f"ill patients die at rate ${slope}t$, where $t$ is the years since joining. In model S "
        f"they die at rate ${slope}u$, where $u$ is the years since falling ill.",
        [
            Number(
                f"Under M, the probability of surviving the first {span} years of illness",
                markov,
                3,
                {"That restarts the clock, as model S does.": reset},
                between=PROBABILITY,
            ),
            Number(
                "The same probability under S",
                reset,
                3,
                {"That is model M. Under S the clock starts from 0 at the illness.": markov},
                between=PROBABILITY,
            ),
            ask,
        ],
        [
            "What does each model's clock read when the illness starts?",
            "Integrate the rate over the right stretch of the right clock.",
        ],
        [
            f"Survival is the exponential of minus the integrated rate, which is the rise in "
            f"${slope / 2:g}t^2$ over the illness. "
            rf"Under M, $$\exp\left(-\int_{{{onset}}}^{{{onset + span}}} {slope}t\,dt\right) = "
            rf"{markov:.3f}.$$",
            rf"Under S the clock runs from 0 to {span}, which gives $\exp(-{slope / 2:g} \times "
            rf"{span}^2) = {reset:.3f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "markov-sick-pay-scheme",
    "A sick-pay scheme",
    number=13,
    section="estimating-the-rates",
    level="long",
)
def _sick_pay(rng: Generator) -> Variant:
    well, sick = 100 * draw(rng, 18, 30), 10 * draw(rng, 6, 12)
    falls, still_sick = draw(rng, 150, 220), draw(rng, 5, 15)
    died_well, died_sick = draw(rng, 6, 12), draw(rng, 3, 6)
    recoveries = falls - died_sick - still_sick
    sigma, leaving, usual = falls / well, (recoveries + died_sick) / sick, draw_rate(rng, 6, 9)
    z = (sigma - usual) / (np.sqrt(falls) / well)
    verdict = decided(z, 1.96, f"the rate {usual}")
    return Variant(
        f"Over some years, the staff of a firm spent {well:,} years healthy and {sick} years "
        f"sick. There were {falls} new sicknesses and {recoveries} recoveries. Also, {died_well} "
        f"died while healthy and {died_sick} while sick. Model this by the states healthy, sick "
        f"and dead, with constant rates: $\\sigma$ of falling sick, $\\rho$ of recovery, and "
        f"$\\mu$ and $\\nu$ of dying when healthy and when sick.",
        [
            Written(
                r"Write down the likelihood, and derive the estimate of $\sigma$.",
                rf"It is proportional to $e^{{-{well}(\sigma + \mu)}}\,e^{{-{sick}(\rho + "
                rf"\nu)}}\,\sigma^{{{falls}}} \rho^{{{recoveries}}} "
                rf"\mu^{{{died_well}}}\nu^{{{died_sick}}}$. The derivative of its logarithm by "
                rf"$\sigma$ is ${falls}/\sigma - {well}$, which is 0 at ${falls}/{well}$.",
                [
                    "An exponential for the time in each state, and a power of each rate for its "
                    "moves.",
                    "Differentiates the logarithm, to get moves over time healthy.",
                ],
            ),
            Number(
                r"The estimate of $\sigma$",
                sigma,
                4,
                {"Only the healthy are at risk of falling sick.": falls / (well + sick)},
                POSITIVE,
            ),
            Number(
                f"The industry's rate is {usual}. The estimate less that rate, in estimated "
                f"standard errors of the estimate",
                z,
                2,
                marks=2,
                tolerance=0.02,
                follows=lambda b: (b - usual) / (b / np.sqrt(falls)),
            ),
            decision(
                "Does the firm differ from the industry, in a two-sided test at 5%?",
                z,
                1.96,
                lambda c: c,
            ),
            Number(
                "The expected length of one sickness, in weeks, at 52 to the year",
                52 / leaving,
                1,
                {"A sickness also ends on death.": 52 * sick / recoveries},
                POSITIVE,
                marks=2,
            ),
            Number(
                "The probability that a sickness lasts beyond 26 weeks",
                np.exp(-leaving / 2),
                3,
                between=PROBABILITY,
                follows=lambda e: np.exp(-26 / e),
            ),
            Written(
                "In fact most sicknesses end within a month, and a few last for years. Which "
                "assumption does this contradict, and how could you mend the model while keeping "
                "it Markov?",
                "The chance of recovery depends on how long a person has been sick, so the stay "
                "is not exponential and the present state is not enough. Split the sick state "
                "into short-term and long-term sickness, each with its own rates.",
                [
                    "The Markov property: recovery depends on the duration of sickness.",
                    "Split the state.",
                ],
            ),
        ],
        [
            "Draw the three states, and write on each arrow the number of moves along it.",
            r"A rate is moves over time in the state that they leave. With $N$ moves, its "
            r"standard error is the rate over $\sqrt N$.",
            "A stay is exponential, with the total of the rates out.",
        ],
        [
            rf"**(b) to (d)** $\hat\sigma = {falls}/{well} = {sigma:.5f}$, with standard error "
            rf"$\sqrt{{{falls}}}/{well} = {falls**0.5 / well:.5f}$. So $z = ({sigma:.5f} - "
            rf"{usual})/{falls**0.5 / well:.5f} = {z:z.2f}$. {verdict}",
            rf"**(e)** A sickness ends at the rate $\hat\rho + \hat\nu = ({recoveries} + "
            rf"{died_sick})/{sick} = {leaving:.4f}$ a year. Its mean length is $52/{leaving:.4f} "
            rf"= {52 / leaving:.1f}$ weeks.",
            rf"**(f)** The chance of staying for half a year is $e^{{-{leaving:.4f}/2}} = "
            rf"{np.exp(-leaving / 2):.3f}$.",
        ],
    )


@bank.exercise(
    "markov-long-term-care",
    "The cost of care",
    number=14,
    section="permanent-disability",
    level="long",
)
def _care(rng: Generator) -> Variant:
    sigma, mu, nu, years, fee = (
        draw_rate(rng, 4, 8),
        draw_rate(rng, 3, 6),
        draw_rate(rng, 25, 40),
        draw(rng, 4, 8),
        1000 * draw(rng, 30, 50),
    )
    out = round(sigma + mu, 2)
    home = np.exp(-out * years)
    care = sigma / (nu - out) * (home - np.exp(-nu * years))
    ever = sigma / out
    return Variant(
        f"A woman of 80 lives at home. She moves into care at the rate {sigma} a year, and dies "
        f"at home at the rate {mu}. Once in care she never returns, and dies at the rate {nu}. "
        f"Care costs £{fee:,} a year. Write $p_H(t)$ and $p_C(t)$ for her chances of being at "
        f"home and in care after $t$ years.",
        [
            Written(
                "By considering a short time $h$, derive the forward equation for $p_C$.",
                rf"To be in care at $t + h$ she was either there at $t$ and survived, or at home "
                rf"and moved. By the Markov property, $p_C(t + h) = p_C(t)(1 - {nu}h) + "
                rf"p_H(t)\,{sigma}h + o(h)$. Subtract $p_C(t)$, divide by $h$ and let it shrink: "
                rf"$p_C' = {sigma}\,p_H - {nu}\,p_C$.",
                [
                    "Conditions on the state at $t$, using the Markov property.",
                    "Uses rate times $h$ for a move, with an error $o(h)$.",
                    rf"Takes the limit, to get $p_C' = {sigma}\,p_H - {nu}\,p_C$.",
                ],
            ),
            Number(
                f"$p_H({years})$",
                home,
                3,
                {"She also leaves home by dying.": np.exp(-sigma * years)},
                PROBABILITY,
            ),
            Number(
                f"$p_C({years})$",
                care,
                3,
                {
                    "That is the chance of having moved. Some of those have since died.": ever
                    * (1 - home)
                },
                PROBABILITY,
                marks=3,
                follows=lambda b: sigma / (nu - out) * (b - np.exp(-nu * years)),
            ),
            Number("The probability that she ever needs care", ever, 3, between=PROBABILITY),
            Number(
                "The expected cost of her care in pounds, with no interest",
                fee * ever / nu,
                0,
                {"That is the cost if she does move.": fee / nu},
                POSITIVE,
                marks=2,
                follows=lambda d: fee * d / nu,
            ),
            Written(
                "A new drug halves the rate of dying at home, and changes nothing else. What does "
                "it do to (e), and why? Name one weakness of the model.",
                f"It raises the cost, since more women live long enough to need care: the chance "
                f"becomes {sigma / (sigma + mu / 2):.2f}. The model's rates do not rise with age, "
                f"and mortality in care is in truth highest just after arrival.",
                [
                    "The cost rises, because death and care compete.",
                    "The rates should depend on age, or on the time spent in care.",
                ],
            ),
        ],
        [
            "Draw the three states. Which arrows lead into care, and which out of it?",
            f"For (c), multiply the equation by $e^{{{nu}t}}$ and integrate; or integrate over "
            f"the time at which she moves.",
        ],
        [
            rf"**(b)** She leaves home at the total rate {out}, and cannot return. So "
            rf"$p_H({years}) = e^{{-{out} \times {years}}} = {home:.4f}$.",
            rf"**(c)** She stays at home until $s$, moves, and survives in care: $$p_C(t) = "
            rf"\int_0^t e^{{-{out}s}}\,{sigma}\,e^{{-{nu}(t - s)}}\,ds = "
            rf"{frac(sigma, f'{nu - out:.2f}')}\left(e^{{-{out}t}} - e^{{-{nu}t}}\right).$$ At "
            rf"{years} years the bracket is ${home:.4f} - {np.exp(-nu * years):.4f}$, which gives "
            rf"{care:.3f}.",
            rf"**(d), (e)** Her first move is into care with probability ${sigma}/{out} = "
            rf"{ever:.4f}$. She then stays for $1/{nu}$ years on average, so the cost is ${fee} "
            rf"\times {ever:.4f}/{nu}$, or £{fee * ever / nu:,.0f}.",
        ],
    )
