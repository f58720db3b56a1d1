"""Exercises on the probability and statistics that the chapters use."""

from __future__ import annotations

from math import ceil, comb, exp, log, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Number, Variant, Written, frac, listed, require, table

from .common import (
    POSITIVE,
    PROBABILITY,
    TABLES,
    decided,
    decision,
    draw,
    draw_rate,
    reason,
    which,
)

bank = Bank("a-toolkit")


@bank.exercise(
    "toolkit-memoryless",
    "A used lamp",
    number=1,
    section="exponential-gamma-and-poisson",
    level="warm-up",
)
def _memoryless(rng: Generator) -> Variant:
    mean, used, more = int(rng.integers(6, 15)), int(rng.integers(2, 9)), int(rng.integers(3, 10))
    return Variant(
        f"A lamp's lifetime is exponential with mean {mean} months. It has already lasted {used}.",
        [
            Number(
                f"The probability that it lasts {more} more",
                exp(-more / mean),
                3,
                {
                    "That is the chance for a new lamp of lasting the whole time.": exp(
                        -(used + more) / mean
                    )
                },
                between=PROBABILITY,
            ),
            Number(
                "Its expected total lifetime, in months",
                mean + used,
                1,
                {"That is what it has left. Add the time already lived.": mean},
                between=POSITIVE,
            ),
        ],
        [
            "Does the time already used change what is to come?",
            "An exponential lifetime with mean $m$ lasts a further $t$ with probability "
            "$e^{-t/m}$, whatever its age.",
        ],
        [
            f"An exponential lifetime has no memory, so the remaining life is still exponential "
            f"with mean {mean}. It exceeds {more} months with probability $e^{{-{more}/{mean}}} = "
            f"{exp(-more / mean):.3f}$.",
            f"The expected total is the time used plus that mean: ${used} + {mean} = "
            f"{used + mean}$ months.",
        ],
    )


@bank.exercise(
    "toolkit-third-claim",
    "Waiting for the third claim",
    number=2,
    section="exponential-gamma-and-poisson",
    level="warm-up",
)
def _third_claim(rng: Generator) -> Variant:
    rate, t = int(rng.integers(4, 16)) / 10, int(rng.integers(2, 5))
    m = rate * t
    answer = exp(-m) * (1 + m + m**2 / 2)
    return Variant(
        f"Claims arrive as a Poisson process at {rate} a week.",
        [
            Number(
                f"The probability that the third claim comes after more than {t} weeks",
                answer,
                3,
                {
                    "With three claims by then, the third has already come.": answer
                    + exp(-m) * m**3 / 6,
                    "There could also be no claim, or one.": exp(-m) * m**2 / 2,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Turn the question about a time into one about a count.",
            f"How many claims can there have been by week {t}, if the third is still to come?",
        ],
        [
            f"The third claim is late exactly when there are at most two in {t} weeks. That count "
            f"is Poisson with mean $m = {rate} \\times {t} = {m:g}$.",
            "A count of $k$ has probability $e^{-m}m^k/k!$, and we add those for 0, 1 and 2. "
            f"So the probability is $e^{{-{m:g}}}(1 + {m:g} + {m:g}^2/2) = {answer:.3f}$.",
        ],
    )


@bank.exercise("toolkit-pooling", "How large a pool?", number=3, section="large-samples")
def _pooling(rng: Generator) -> Variant:
    q, within = int(rng.integers(1, 9)) / 100, int(rng.choice([5, 10, 15, 20])) / 100
    exact = (1.96 / within) ** 2 * (1 - q) / q
    require(0.05 < exact % 1 < 0.95)
    return Variant(
        f"Each life in a pool dies within the year with probability {q}, independently. Use the "
        f"normal approximation, with $z = 1.96$ and no continuity correction.",
        [
            Number(
                f"The fewest lives for which the deaths are within {within:.0%} of their expected "
                f"number with probability 0.95",
                ceil(exact),
                0,
                {
                    "That treats the count as Poisson. Keep the factor $1 - q$.": ceil(
                        exact / (1 - q)
                    ),
                    "The margin is a share of the expected deaths, not of the lives.": ceil(
                        exact * q**2
                    ),
                },
                between=POSITIVE,
                tolerance=0,
                precise=True,
            )
        ],
        [
            "The margin allowed must be at least 1.96 standard deviations of the number of deaths.",
            "Among $n$ lives with probability $q$, the deaths have mean $nq$ and variance $nq(1 - "
            "q)$.",
        ],
        [
            "Among $n$ lives the deaths have mean $nq$ and variance $nq(1 - q)$. "
            rf"We need $1.96\sqrt{{nq(1 - q)}} \le {within}\,nq$.",
            rf"So $n \ge (1.96/{within})^2 \times {1 - q:g}/{q} = {exact:.2f}$. Rounding up gives "
            rf"{ceil(exact):,} lives.",
        ],
    )


@bank.exercise(
    "toolkit-chi-squared", "A mean lifetime, exactly", number=4, section="normal-and-chi-squared"
)
def _chi_squared(rng: Generator) -> Variant:
    n, low, high = [(4, 2.180, 17.535), (5, 3.247, 20.483), (6, 4.404, 23.337)][rng.integers(3)]
    lives = np.sort(rng.integers(2, 40, n))
    total = int(lives.sum())
    return Variant(
        rf"Exponential lifetimes of {listed(lives)} days are observed. The 2.5% and 97.5% points "
        rf"of $\chi^2_{{{2 * n}}}$ are {low:.3f} and {high:.3f}.",
        [
            Number(
                "The upper limit of an exact 95% interval for the mean lifetime, in days",
                2 * total / low,
                1,
                {
                    "That is the lower limit.": 2 * total / high,
                    "It is *twice* the rate times the total that is chi-squared.": total / low,
                    "That is the normal approximation.": total / n * (1 + 1.96 / sqrt(n)),
                },
                between=POSITIVE,
            )
        ],
        [
            "Find an interval for the rate first. The mean is its reciprocal.",
            r"If $W$ is the total of $n$ lifetimes with rate $\mu$, then $2\mu W$ is "
            r"$\chi^2_{2n}$.",
        ],
        [
            r"If $W$ is the total of $n$ lifetimes with rate $\mu$, then $2\mu W$ is "
            r"$\chi^2_{2n}$. "
            rf"Here $W = {listed(lives, '', ' + ')} = {total}$, so with confidence 95%, "
            rf"${low:.3f} < {2 * total}\mu < "
            rf"{high:.3f}$.",
            rf"The mean $1/\mu$ therefore lies between ${2 * total}/{high:.3f} = "
            rf"{2 * total / high:.1f}$ and ${2 * total}/{low:.3f} = {2 * total / low:.1f}$ days. "
            rf"So few lifetimes say little about it.",
        ],
    )


@bank.exercise(
    "toolkit-cramer-rao", "The best possible", number=5, section="unbiasedness-and-information"
)
def _cramer_rao(rng: Generator) -> Variant:
    n, rate = int(rng.integers(5, 16)), int(rng.integers(2, 10)) / 2
    return Variant(
        rf"You will see {n} independent exponential lifetimes, whose true rate is $\mu = "
        rf"{rate:g}$. The unbiased estimator $(n - 1)/\sum T_i$ has variance $\mu^2/(n - 2)$.",
        [
            Number(
                r"The Cramér-Rao bound for unbiased estimators of $\mu$",
                rate**2 / n,
                3,
                {
                    "That is the information. The bound is its reciprocal.": n / rate**2,
                    "That is for one observation.": rate**2,
                },
                between=POSITIVE,
            ),
            Number(
                "The efficiency of that estimator: the bound divided by its variance",
                (n - 2) / n,
                3,
                {"No unbiased estimator beats the bound.": n / (n - 2)},
                between=PROBABILITY,
                follows=lambda a: a * (n - 2) / rate**2,
            ),
        ],
        [
            "The bound is one over the information in the whole sample.",
            r"One lifetime has log-likelihood $\log\mu - \mu T$. Differentiate twice.",
        ],
        [
            rf"One lifetime has log-likelihood $\log\mu - \mu T$, with second derivative "
            rf"$-1/\mu^2$. So $n$ lifetimes carry information $n/\mu^2$, and the bound is its "
            rf"reciprocal, ${rate:g}^2/{n} = {rate**2 / n:.3f}$.",
            rf"The efficiency is $(\mu^2/n)/(\mu^2/(n - 2)) = {n - 2}/{n} = {(n - 2) / n:.3f}$. "
            rf"It tends to 1 in larger samples.",
        ],
    )


@bank.exercise(
    "toolkit-geometric-mle", "Years until a lapse", number=6, section="maximum-likelihood"
)
def _geometric(rng: Generator) -> Variant:
    years = np.sort(rng.integers(1, 10, 6))
    total = int(years.sum())
    q = 6 / total
    require(q < 0.5)
    error = q * sqrt((1 - q) / 6)
    return Variant(
        f"A policy lapses in each year with probability $q$, so it lapses in year $k$ with "
        f"probability $(1 - q)^{{k-1}} q$. Six independent policies lapsed in years "
        f"{listed(years)}.",
        [
            Number(
                "The maximum likelihood estimate of $q$",
                q,
                3,
                {"The year of the lapse is at risk too.": 6 / (total - 6)},
                between=PROBABILITY,
            ),
            Number(
                "Its standard error, from the observed information",
                error,
                3,
                {
                    "There are more trials than policies: one for each year at risk.": sqrt(
                        q * (1 - q) / 6
                    )
                },
                between=PROBABILITY,
                follows=lambda a: (6 / a**2 + (total - 6) / (1 - a) ** 2) ** -0.5,
            ),
        ],
        [
            "Multiply the six probabilities and take logarithms.",
            "Set the first derivative to zero. Minus the second derivative is the information.",
        ],
        [
            f"The policies were at risk for ${listed(years, '', ' + ')} = {total}$ years, of "
            f"which 6 ended in a lapse and {total - 6} did not. "
            rf"The log-likelihood is $6\log q + {total - 6}\log(1 - q)$, which peaks at $6/{total} "
            rf"= {q:.4f}$.",
            rf"The information there is $6/q^2 + {total - 6}/(1 - q)^2 = {error**-2:.2f}$, and the "
            rf"standard error is the reciprocal of its square root, {error:.3f}.",
        ],
    )


@bank.exercise(
    "toolkit-delta-method", "From a force to a probability", number=7, section="the-delta-method"
)
def _delta(rng: Generator) -> Variant:
    force, error, t = (
        int(rng.integers(4, 13)) / 100,
        int(rng.integers(5, 16)) / 1000,
        int(rng.choice([5, 8, 10, 15])),
    )
    p = exp(-force * t)
    return Variant(
        f"A constant force is estimated as {force}, with standard error {error}.",
        [
            Number(
                f"The delta-method standard error of the estimated probability of surviving {t} "
                f"years",
                t * p * error,
                4,
                {
                    "That is the standard error of its logarithm.": t * error,
                    f"The chain rule brings down a factor of {t}.": p * error,
                },
                between=PROBABILITY,
            )
        ],
        [
            "A small error in the force is multiplied by the slope of the function that turns it "
            "into a probability.",
            rf"Differentiate $g(\mu) = e^{{-{t}\mu}}$.",
        ],
        [
            rf"The delta method multiplies a standard error by the size of the slope. Survival is "
            rf"$g(\mu) = e^{{-{t}\mu}}$, which is {p:.4f} at the estimate. "
            rf"The slope is $-{t}e^{{-{force * t:g}}} = {-t * p:.4f}$. Multiplying its size by "
            rf"{error} gives {t * p * error:.4f}."
        ],
    )


@bank.exercise(
    "toolkit-hypergeometric", "An audit", number=8, section="sampling-without-replacement"
)
def _hypergeometric(rng: Generator) -> Variant:
    n, bad, drawn = int(rng.integers(12, 25)), int(rng.integers(3, 7)), int(rng.integers(4, 7))
    p, none = bad / n, comb(n - bad, drawn) / comb(n, drawn)
    variance = drawn * p * (1 - p) * (n - drawn) / (n - 1)
    return Variant(
        f"Of {n} claim files, {bad} hold an error. An auditor picks {drawn} different files at "
        f"random.",
        [
            Number(
                "The probability that she finds no error",
                none,
                3,
                {"That puts each file back before the next is drawn.": (1 - p) ** drawn},
                between=PROBABILITY,
            ),
            Number(
                "The variance of the number of faulty files that she picks",
                variance,
                3,
                {"That is the binomial variance.": drawn * p * (1 - p)},
                between=POSITIVE,
            ),
        ],
        [
            "Count the selections that use only sound files.",
            "The variance is the binomial one, reduced because no file can be picked twice.",
        ],
        [
            rf"All selections are equally likely, and {n - bad} files are sound. So the "
            rf"probability is $\binom{{{n - bad}}}{{{drawn}}} / \binom{{{n}}}{{{drawn}}} = "
            rf"{comb(n - bad, drawn)}/{comb(n, drawn)} = {none:.3f}$.",
            "In $k$ draws from $n$, with a share $p$ faulty, the binomial variance $kp(1 - p)$ is "
            "multiplied by $(n - k)/(n - 1)$, since no file can be picked twice. "
            rf"The variance is $${drawn} \times {frac(bad, n)} \times {frac(n - bad, n)} \times "
            rf"{frac(n - drawn, n - 1)} = {variance:.3f}.$$",
        ],
    )


@bank.exercise("toolkit-bridge", "The error curve", number=9, section="the-empirical-distribution")
def _bridge(rng: Generator) -> Variant:
    n, gap = int(rng.integers(5, 16)) * 10, int(rng.integers(10, 16)) / 100
    s, t = int(rng.integers(1, 5)) / 10, int(rng.integers(6, 10)) / 10
    tail = 2 * exp(-2 * n * gap**2)
    require(0.005 < tail < 0.3)
    return Variant(
        f"An empirical distribution function is built from {n} independent values that are uniform "
        f"on $(0, 1)$.",
        [
            Number(
                rf"The covariance of $\sqrt n\,F_n({s})$ and $\sqrt n\,F_n({t})$",
                s * (1 - t),
                3,
                {
                    "That is for Brownian motion, which is not tied down at 1.": s,
                    "That is the variance of the first.": s * (1 - s),
                },
                between=PROBABILITY,
            ),
            Number(
                f"The probability that its largest error exceeds {gap}, from the first term of "
                f"Kolmogorov's series",
                tail,
                3,
                {"That counts errors in one direction only.": tail / 2},
                between=PROBABILITY,
            ),
        ],
        [
            "$F_n(t)$ is an average of indicators, one for each value, of being below $t$.",
            r"For $s \le t$ the covariance is $s(1 - t)$.",
            r"The bridge strays beyond $\pm x$ with probability about $2e^{-2x^2}$. Put $x = "
            r"\sqrt n$ times the error.",
        ],
        [
            r"A value below $s$ is also below any later $t$, so the two indicators have "
            r"covariance $s - st = s(1 - t)$. The factors $\sqrt n$ undo the averaging. "
            f"The covariance is ${s}(1 - {t}) = {s * (1 - t):.2f}$.",
            r"The first term of Kolmogorov's series is $2e^{-2x^2}$, where $x$ is $\sqrt n$ times "
            r"the error. "
            rf"The probability is about $2\exp(-2 \times {n} \times {gap}^2) = {tail:.3f}$.",
        ],
    )


@bank.exercise(
    "toolkit-likelihood-ratio",
    "Three tests of one rate",
    number=10,
    section="likelihood-ratio-tests",
)
def _three_tests(rng: Generator) -> Variant:
    expected = int(rng.integers(8, 21))
    deaths = expected + int(rng.integers(4, 13))
    ratio = 2 * (deaths * log(deaths / expected) - deaths + expected)
    wald, score = (deaths - expected) ** 2 / deaths, (deaths - expected) ** 2 / expected
    ask = which(
        rng,
        (
            "Which of the two statistics would change if the logarithm of the mean were the "
            "parameter?",
            "Wald's only",
            "Wald's statistic measures a distance along the parameter's axis. The likelihood "
            "ratio compares heights, which relabelling does not alter.",
        ),
        (
            "Which of the two statistics is exactly chi-squared?",
            "Neither",
            "Both statistics are chi-squared only in the limit of large counts.",
        ),
        (
            "Which of the two statistics is compared with chi-squared on one degree of freedom?",
            "Both",
            "Both statistics test one restriction, and agree in large samples.",
        ),
        (
            "Which of the two statistics needs the height of the likelihood at the tested mean?",
            "The likelihood ratio only",
            "Wald's statistic uses only the estimate and its standard error, while the likelihood "
            "ratio compares two heights.",
        ),
    )
    return Variant(
        f"A Poisson count is {deaths}. Test whether its mean is {expected}, and compare the "
        "likelihood-ratio statistic with Wald's.",
        [
            Number(
                "The likelihood-ratio statistic",
                ratio,
                2,
                {
                    "That is Wald's statistic.": wald,
                    "That is the score statistic.": score,
                    "Double the difference of the log-likelihoods.": ratio / 2,
                },
                between=POSITIVE,
                tolerance=0.03,
            ),
            ask,
        ],
        [
            "Compare the likelihood at the tested mean with the greatest that it can be.",
            r"For a count $d$ with mean $m$, the log-likelihood is $d\log m - m$, which is "
            r"largest at $m = d$.",
        ],
        [
            rf"For a count $d$ with mean $m$, the log-likelihood is $d\log m - m$, which is "
            rf"largest at $m = d$. We double its fall from there to $m = {expected}$. "
            rf"The statistic is $$2\left({deaths}\log{frac(deaths, expected)} - {deaths} + "
            rf"{expected}\right) = {ratio:.2f}.$$",
            rf"That is {'above' if ratio > 3.84 else 'below'} 3.84, the 5% point of $\chi^2_1$, "
            rf"so a mean of {expected} is {'' if ratio > 3.84 else 'not '}rejected. Wald's "
            rf"statistic is ${deaths - expected}^2/{deaths} = {wald:.2f}$, and the score "
            rf"statistic is ${deaths - expected}^2/{expected} = {score:.2f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "toolkit-chain",
    "A no-claims discount",
    number=11,
    section="markov-chains-in-discrete-time",
    level="exam",
)
def _chain(rng: Generator) -> Variant:
    stay, gain, lose, keep = (
        int(rng.integers(a, b)) for a, b in [(20, 50), (90, 160), (30, 70), (250, 400)]
    )
    a, b = gain / (stay + gain), lose / (lose + keep)
    two = (1 - a) * a + a * (1 - b)
    require(abs(two - a / (a + b)) > 0.005)  # or the long-run share would pass for part (a)
    rows = {
        "From": ["Full price", "Discount"],
        "To full price": [stay, lose],
        "To discount": [gain, keep],
    }
    return Variant(
        "Motorists move once a year between full price and a discount, as a Markov chain. These "
        "moves were counted." + table(rows, across=False),
        [
            Number(
                "The estimated probability that a motorist on full price has the discount two "
                "years later",
                two,
                3,
                {"That is for one year.": a, "The discount can be lost again.": 1 - (1 - a) ** 2},
                between=PROBABILITY,
            ),
            Number(
                "The estimated long-run share with the discount",
                a / (a + b),
                3,
                {
                    "That is the share in the sample, which has not settled.": (lose + keep)
                    / (stay + gain + lose + keep)
                },
                between=PROBABILITY,
            ),
        ],
        [
            "Divide each count by its row's total.",
            "In the long run, as many gain the discount as lose it.",
        ],
        [
            "Each probability is estimated by a count over its row's total. "
            f"The discount is gained with probability ${gain}/{stay + gain} = {a:.4f}$ and lost "
            f"with probability ${lose}/{lose + keep} = {b:.4f}$.",
            f"The motorist either gains it in the second year, or gains it in the first and keeps "
            f"it: ${1 - a:.4f}({a:.4f}) + {a:.4f}({1 - b:.4f}) = {two:.3f}$.",
            r"In the long run a share $\pi$ has the discount, and as many gain it as lose it. "
            rf"Balancing the flows, ${a:.4f}(1 - \pi) = {b:.4f}\pi$, so $\pi = {a / (a + b):.3f}$.",
        ],
    )


@bank.exercise(
    "toolkit-renewals",
    "How long do customers stay?",
    number=12,
    section="the-delta-method",
    level="long",
)
def _renewals(rng: Generator) -> Variant:
    left, stayed, usual = draw(rng, 40, 80), 10 * draw(rng, 18, 32), draw_rate(rng, 12, 18)
    n = left + stayed
    p = left / n
    error = np.sqrt(p * (1 - p) / n)
    statistic = 2 * (left * np.log(p / usual) + stayed * np.log((1 - p) / (1 - usual)))
    require(statistic > 0.5)
    verdict = decided(statistic, 3.841, f"the value {usual}")
    return Variant(
        f"At the end of each year a customer leaves with probability $p$, whatever has gone "
        f"before. An insurer follows {left} customers until all have left. Between them they "
        f"renewed {stayed} times.",
        [
            Written(
                "Derive the maximum likelihood estimate of $p$.",
                rf"A customer who renews $k$ times contributes $(1 - p)^k p$. So $\ell = "
                rf"{left}\log p + {stayed}\log(1 - p)$, and ${left}/p = {stayed}/(1 - p)$ at "
                rf"$\hat p = {left}/{n}$. The second derivative is negative, so this is the "
                rf"maximum.",
                [
                    "The log-likelihood, from the geometric distribution.",
                    "Sets its derivative to 0, and solves.",
                ],
            ),
            Number(
                "The estimate",
                p,
                4,
                {"The year of leaving is a trial too.": left / stayed},
                PROBABILITY,
            ),
            Number(
                "Its standard error, from the observed information",
                error,
                4,
                {"That is the variance.": error**2},
                POSITIVE,
                marks=2,
                follows=lambda b: (left / b**2 + stayed / (1 - b) ** 2) ** -0.5,
            ),
            Number(
                "The standard error of $1/\\hat p$, the mean years as a customer, by the delta "
                "method",
                error / p**2,
                3,
                {"The derivative of $1/p$ is $-1/p^2$.": error / p},
                POSITIVE,
                tolerance=0.003,
                marks=2,
                follows=lambda b, c: c / b**2,
            ),
            Number(
                f"The likelihood-ratio statistic for $p = {usual}$",
                statistic,
                2,
                {"Double the difference in log-likelihood.": statistic / 2},
                POSITIVE,
                tolerance=0.25,
                marks=2,
                follows=lambda b: (
                    2 * (left * np.log(b / usual) + stayed * np.log((1 - b) / (1 - usual)))
                ),
            ),
            decision(
                f"Is that value rejected at 5%? Use the {TABLES}.", statistic, 3.841, lambda e: e
            ),
            Written(
                "Suppose that some customers are much more loyal than others. What would you see "
                "in the share who leave in each successive year?",
                "It would fall. The restless leave first, so those who remain are more and more "
                "the loyal ones, though no individual has changed.",
                ["The share falls with time, because the least loyal go first."],
            ),
        ],
        [
            "Each renewal and each departure is one trial.",
            r"The variance is about $-1/\ell''(\hat p)$. The delta method multiplies a standard "
            r"error by the size of a derivative.",
        ],
        [
            rf"**(b), (c)** $\hat p = {left}/{n} = {p:.5f}$. The information is ${left}/\hat p^2 "
            rf"+ {stayed}/(1 - \hat p)^2 = {error**-2:.1f}$, and one over its square root is "
            rf"{error:.5f}.",
            rf"**(d)** The derivative of $1/p$ has size $1/p^2$, so the error is "
            rf"${error:.5f}/{p:.5f}^2 = {error / p**2:.3f}$ years.",
            rf"**(e), (f)** Twice the rise in $\ell$ is "
            rf"$2\left({left}\log{frac(f'{p:.5f}', usual)} + "
            rf"{stayed}\log{frac(f'{1 - p:.5f}', f'{1 - usual:.2f}')}\right) = {statistic:.2f}$. "
            rf"{verdict}",
        ],
    )
