"""Exercises on fitting laws of mortality, with and without covariates."""

from __future__ import annotations

from math import exp, inf, log, sqrt

import numpy as np
from numpy.random import Generator

from survlib.estimation import fit_law_interval
from survlib.exercises import Bank, Choice, Number, Variant, Written, above, listed, require, table
from survlib.lifetimes import Weibull

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    exit_times,
    summed,
)

bank = Bank("08-parametric-models")


@bank.exercise(
    "parametric-aic", "Choosing by AIC", number=1, section="comparing-laws", level="warm-up"
)
def _aic(rng: Generator) -> Variant:
    sizes = {"Exponential": 1, "Gompertz": 2, "Makeham": 3}
    start = -int(rng.integers(2000, 6000)) / 10
    logliks = dict(zip(sizes, start + np.r_[0, np.cumsum(rng.integers(1, [40, 18]))] / 10))
    aic = {name: 2 * sizes[name] - 2 * value for name, value in logliks.items()}
    require(np.diff(sorted(aic.values())).min() > 0.3)
    best = min(aic, key=aic.__getitem__)
    simpler = min(["Exponential", "Gompertz"], key=aic.__getitem__)
    sums = listed(f"${2 * sizes[k]} + {-2 * v:.1f} = {aic[k]:.1f}$" for k, v in logliks.items())
    return Variant(
        "Three laws are fitted to the same lives. "
        + table({"Law": list(sizes), "Log-likelihood": logliks.values()}, "", ".1f", across=False),
        [
            Number(
                "The AIC of Makeham's law",
                aic["Makeham"],
                1,
                {
                    "Add 2 for each of its three parameters.": aic["Makeham"] - 6,
                    "Makeham's law has three parameters.": aic["Makeham"] - 2,
                },
            ),
            Choice(
                "Which law does AIC prefer?",
                best,
                {name: f"Its AIC is {value:.1f}; the lowest wins." for name, value in aic.items()},
                ordered=True,
                follows=lambda a: above(a, aic[simpler], simpler, "Makeham"),
            ),
        ],
        [
            "A law with more parameters always fits at least as well, so AIC charges for each.",
            r"AIC is $2p - 2\ell$, where $p$ counts the parameters and $\ell$ is the "
            r"log-likelihood.",
        ],
        [
            rf"AIC is $2p - 2\ell$, with $p$ parameters and log-likelihood $\ell$. The three laws "
            rf"have 1, 2 and 3 parameters, and score {sums}.",
            f"The lowest wins: {best}. An extra parameter pays its way only if it raises the "
            f"log-likelihood by more than 1.",
        ],
    )


@bank.exercise(
    "parametric-straight-line",
    "Reading a line",
    number=2,
    section="straight-line-plots",
    level="warm-up",
)
def _straight_line(rng: Generator) -> Variant:
    early, late = int(rng.integers(2, 6)), int(rng.integers(8, 16))
    high, low = (rng.integers([80, 15], [96, 50]) / 100).tolist()
    y = [log(-log(s)) for s in (high, low)]
    shape = (y[1] - y[0]) / log(late / early)
    scale = late * exp(-y[1] / shape)
    return Variant(
        r"A plot of $\log(-\log \hat S)$ against $\log t$ is straight. It passes through the "
        rf"points for $\hat S({early}) = {high:.2f}$ and $\hat S({late}) = {low:.2f}$.",
        [
            Number(
                "The shape of the Weibull law that it suggests",
                shape,
                2,
                {r"The horizontal axis is $\log t$, not $t$.": (y[1] - y[0]) / (late - early)},
                POSITIVE,
            ),
            Number(
                "Its scale",
                scale,
                1,
                {"That is the median.": scale * log(2) ** (1 / shape)},
                POSITIVE,
                follows=lambda a: late * np.exp(-y[1] / a),
            ),
        ],
        [
            "Work out the coordinates of the two points on the plot.",
            r"For shape $k$ and scale $\lambda$, the line is $k(\log t - \log \lambda)$.",
            "The scale is the time at which it crosses 0.",
        ],
        [
            r"Weibull's law has $S = \exp(-(t/\lambda)^k)$, so $\log(-\log S) = k(\log t - "
            r"\log\lambda)$. "
            f"The heights are ${y[0]:.4f}$ and ${y[1]:.4f}$. The slope is their difference over "
            rf"$\log({late}/{early})$, so $k = {shape:.4f}$.",
            rf"Then $\log\lambda = \log {late} - ({y[1]:.4f})/k$, which gives $\lambda = "
            rf"{scale:.1f}$. The shape is {'above' if shape > 1 else 'below'} 1, so the force "
            rf"{'rises' if shape > 1 else 'falls'} with age.",
        ],
    )


@bank.exercise("parametric-known-shape", "A known shape", number=3, section="fitting-a-law")
def _known_shape(rng: Generator) -> Variant:
    entry = rng.integers(0, 4, 5)
    leave, died = entry + rng.integers(1, 7, 5), rng.random(5) < 0.6
    deaths, total = int(died.sum()), int(np.sum(leave**2 - entry**2))
    require(2 <= deaths <= 4)
    rows = {"Age at entry": entry, "Age at exit": leave, "Failed": np.where(died, "yes", "no")}
    return Variant(
        r"Machines have survival function $S(t) = \exp(-(t/\lambda)^2)$, with $t$ in years. Five "
        f"are observed. {table(rows, across=False)}",
        [
            Number(
                r"The maximum likelihood estimate of $\lambda$",
                sqrt(total / deaths),
                2,
                {
                    "That ignores the ages at entry.": sqrt(np.sum(leave**2) / deaths),
                    "Subtract the squares; do not square the differences.": sqrt(
                        np.sum((leave - entry) ** 2) / deaths
                    ),
                    "Divide by the failures, not by all five machines.": sqrt(total / 5),
                },
                POSITIVE,
            )
        ],
        [
            "Each machine is at risk only between entry and exit. How much force does it live "
            "through?",
            r"On the clock $t^2$ the force is a constant, $1/\lambda^2$.",
            "Find deaths over time at risk on that clock.",
        ],
        [
            rf"Between entry at $e$ and exit at $x$, the force integrates to $(x^2 - "
            rf"e^2)/\lambda^2$. Here $\sum (x^2 - e^2) = {listed(leave**2 - entry**2, '', ' + ')} "
            rf"= {total}$. Each of the {deaths} failures also contributes its force, "
            rf"$2x/\lambda^2$. So, apart from a constant, $\ell = -{2 * deaths}\log\lambda - "
            rf"{total}/\lambda^2$.",
            rf"Its slope is zero at $\lambda^2 = {total}/{deaths}$, so "
            rf"$\hat\lambda = {sqrt(total / deaths):.2f}$."
            " That is the age, in years, by which 63% of new machines fail.",
        ],
    )


@bank.exercise(
    "parametric-one-step", "One step of each", number=4, section="climbing-the-likelihood"
)
def _one_step(rng: Generator) -> Variant:
    time, died = np.sort(rng.integers(1, 10, 5)), rng.random(5) < 0.6
    d, v, mu = int(died.sum()), int(time.sum()), int(rng.integers(6, 16)) / 100
    require(2 <= d <= 4 and 0.5 < mu * v / d < 0.85)
    scores = died / mu - time
    score, squares = float(scores.sum()), float(scores @ scores)
    newton, bhhh, em = mu + score * mu**2 / d, mu + score / squares, 5 / (v + (5 - d) / mu)
    peak = {"That is the peak itself; take just one step.": d / v}
    written = exit_times(time, died)
    return Variant(
        f"Five lives leave at times {written}, where + marks a censoring. The force is a constant "
        rf"$\mu$. Starting from $\mu = {mu:.2f}$, and working with $\mu$ itself, find the next "
        "value by each method.",
        [
            Number("Newton-Raphson", newton, 4, peak | {"Add the step.": 2 * mu - newton}),
            Number("BHHH", bhhh, 4, {"Square each score, and then add.": mu + 1 / score}),
            Number("EM", em, 4, {"The completed data have five deaths.": em * d / 5}),
        ],
        [
            "Newton-Raphson and BHHH both add the score divided by a measure of information. EM "
            "fills in the censored lifetimes.",
            r"A life that leaves at $x$ has score $1/\mu - x$ if it died, and $-x$ if not. With "
            r"$d$ deaths the information is $d/\mu^2$. BHHH uses the sum of the squared scores "
            r"instead.",
            r"For EM, each censored life is expected to live a further $1/\mu$.",
        ],
        [
            rf"A life that leaves at $x$ has score $1/\mu - x$ if it died, and $-x$ if not. The "
            f"five scores are ${listed(scores, '.3f', '$, $')}$. "
            f"They add to $U = {score:.3f}$, and "
            rf"their squares to {squares:.2f}. The information is $d/\mu^2 = {d}/{mu:.2f}^2 = "
            rf"{d / mu**2:.2f}$.",
            f"Newton-Raphson gives ${mu:.2f} + U/{d / mu**2:.2f} = {newton:.4f}$, and BHHH gives "
            f"${mu:.2f} + U/{squares:.2f} = {bhhh:.4f}$.",
            rf"The times add to {v}, and each censored life expects a further $1/\mu$. "
            f"EM completes the total lifetime to ${v} + {5 - d}/{mu:.2f} = {5 / em:.3f}$, and "
            f"divides 5 by it to get {em:.4f}. The peak is at ${d}/{v} = {d / v:.4f}$.",
        ],
    )


@bank.exercise(
    "parametric-study-size", "Planning a study", number=5, section="information-lost-to-censoring"
)
def _study_size(rng: Generator) -> Variant:
    mu, years = int(rng.integers(4, 13)) / 100, int(rng.integers(3, 9))
    percent = int(rng.choice([5, 10]))
    share, deaths = 1 - exp(-mu * years), (100 // percent) ** 2
    return Variant(
        f"A constant force is thought to be about {mu:.2f} a year. Each life in a study will be "
        f"followed for {years} years, or until death if sooner.",
        [
            Number(
                "The share of the information in complete lifetimes that the study will keep",
                share,
                3,
                {"That is the share lost.": 1 - share},
                PROBABILITY,
            ),
            Number(
                f"The lives needed for a standard error of {percent}% of the force",
                deaths / share,
                0,
                {"That is the number of deaths needed.": deaths},
                POSITIVE,
                tolerance=1,
                follows=lambda a: deaths / a,
            ),
        ],
        [
            "Information comes from deaths. What share of the lives will be seen to die?",
            r"With $d$ deaths, the standard error is $1/\sqrt d$ of the force.",
        ],
        [
            r"The information about a constant force $\mu$ is the expected number of deaths over "
            r"$\mu^2$. "
            rf"The share kept is the chance of seeing the death, $1 - e^{{-{mu * years:.2f}}} = "
            f"{share:.5f}$.",
            rf"With $d$ deaths the standard error is $1/\sqrt d$ of the force, so we need $d = "
            rf"1/{percent / 100}^2 = {deaths}$. That takes ${deaths}/{share:.5f} = "
            rf"{deaths / share:.1f}$ lives, or about {deaths / share:,.0f}.",
        ],
    )


@bank.exercise(
    "parametric-time-ratio",
    "Two readings of one fit",
    number=6,
    section="accelerated-life-as-a-regression",
)
def _time_ratio(rng: Generator) -> Variant:
    a, b, sigma = (rng.integers([150, 20, 40], [300, 60, 80]) / 100).tolist()
    median = exp(a + b) * log(2) ** sigma
    return Variant(
        rf"A Weibull accelerated life model is fitted as $\log T = {a:.2f} + {b:.2f}z + "
        rf"{sigma:.2f}W$, with $T$ in months and $P(W > w) = \exp(-e^w)$. Treated patients have "
        "$z = 1$, and the others $z = 0$.",
        [
            Number(
                "The median lifetime of a treated patient, in months",
                median,
                1,
                {
                    "That is the scale. The median of $W$ is not 0.": exp(a + b),
                    "That is for an untreated patient.": median / exp(b),
                },
                POSITIVE,
            ),
            Number(
                "The hazard ratio, treated to untreated",
                exp(-b / sigma),
                3,
                {
                    "That is the ratio of lifetimes.": exp(b),
                    r"That would be right only if $\sigma$ were 1.": exp(-b),
                    "A longer life means a lower force.": exp(b / sigma),
                },
                POSITIVE,
            ),
        ],
        [
            "The median of $T$ comes from putting the median of $W$ into the model.",
            r"The median of $W$ is $\log\log 2$.",
            rf"The model is Weibull. Its shape is one over the coefficient of $W$, which is "
            rf"$\sigma = {sigma:.2f}$.",
        ],
        [
            rf"Solving $\exp(-e^w) = 1/2$ puts the median of $W$ at $\log\log 2$. With $z = 1$, "
            rf"the median of $T$ is $e^{{{a:.2f} + {b:.2f}}} (\log 2)^{{{sigma:.2f}}} = "
            rf"{median:.1f}$ months.",
            rf"Write $\sigma = {sigma:.2f}$. "
            rf"The cumulative force is $(t e^{{-{a:.2f} - {b:.2f}z}})^{{1/\sigma}}$, so treatment "
            f"multiplies it by $e^{{-{b:.2f}/{sigma:.2f}}} = {exp(-b / sigma):.3f}$."
            f" So the same fit says that treatment stretches life by a factor of {exp(b):.2f}, "
            f"and that it cuts the force by {1 - exp(-b / sigma):.0%}.",
        ],
    )


@bank.exercise(
    "parametric-known-standard", "Against a standard", number=7, section="a-known-standard"
)
def _known_standard(rng: Generator) -> Variant:
    deaths, expected = int(rng.integers(25, 70)), int(rng.integers(150, 300)) / 10
    ratio, q = deaths / expected, int(rng.integers(12, 30)) / 100
    require(ratio > 1.3)
    upper = ratio * exp(1.96 / sqrt(deaths))
    return Variant(
        "A group's force of mortality is a constant multiple of a standard table's. The group "
        f"has {deaths} deaths, and the standard force integrated over all its time at risk is "
        f"{expected:.1f}.",
        [
            Number(
                "The upper 95% limit for the multiple, using 1.96 on the log scale",
                upper,
                3,
                {
                    "That is the estimate itself.": ratio,
                    "That is the limit on the plain scale.": ratio * (1 + 1.96 / sqrt(deaths)),
                },
                POSITIVE,
            ),
            Number(
                f"The group's estimated $q_x$ at an age where the standard has $q_x = {q:.2f}$",
                1 - (1 - q) ** ratio,
                3,
                {"The multiple applies to the force, not to $q_x$.": ratio * q},
                PROBABILITY,
                follows=lambda a: 1 - (1 - q) ** (a / exp(1.96 / sqrt(deaths))),
            ),
        ],
        [
            "The integrated standard force is the number of deaths that the standard expects.",
            "The estimate is actual over expected. With $d$ deaths, its logarithm has variance "
            "$1/d$.",
            "Multiplying a force raises $p_x$ to a power.",
        ],
        [
            r"The estimate is actual over expected deaths, and with $d$ deaths its logarithm has "
            r"standard error $1/\sqrt d$. "
            f"The multiple is ${deaths}/{expected:.1f} = {ratio:.4f}$, with upper limit "
            rf"${ratio:.4f} \exp(1.96/\sqrt{{{deaths}}}) = {upper:.3f}$.",
            "Multiplying a force raises the chance of survival to that power. "
            f"Then $q_x = 1 - {1 - q:.2f}^{{{ratio:.4f}}} = {1 - (1 - q) ** ratio:.3f}$."
            " That is less than the multiple times $q_x$, since a life can die only once.",
        ],
    )


@bank.exercise(
    "parametric-three-tests", "Three tests by hand", number=8, section="three-tests", level="exam"
)
def _three_tests(rng: Generator) -> Variant:
    d, v, mu = (
        int(rng.integers(14, 40)),
        50 * int(rng.integers(8, 20)),
        int(rng.integers(2, 5)) / 100,
    )
    expected = mu * v
    require(1.3 < d / expected < 2)
    gap = log(d / expected)
    wald, score, ratio = d * gap**2, (d - expected) ** 2 / expected, 2 * (d * gap - d + expected)
    verdict = [
        "none of them rejects",
        "only one of them rejects",
        "two of them reject",
        "all three reject",
    ][sum(x > 3.84 for x in (wald, score, ratio))]
    return Variant(
        rf"There are {d} deaths in {v} years at risk, under a constant force $\mu$. Test "
        rf"$\mu = {mu:.2f}$, taking $\theta = \log\mu$ as the parameter. Give each chi-squared "
        "statistic.",
        [
            Number(
                "Wald",
                wald,
                2,
                {
                    r"That is Wald's statistic for $\mu$, not for $\log\mu$.": score * expected / d,
                    "Wald's test uses the information at the estimate.": expected * gap**2,
                },
                POSITIVE,
                tolerance=0.02,
            ),
            Number(
                "Score",
                score,
                2,
                {"The score test uses the information at the null.": score * expected / d},
                POSITIVE,
            ),
            Number(
                "Likelihood ratio",
                ratio,
                2,
                {"Double the drop.": ratio / 2},
                POSITIVE,
                tolerance=0.03,
            ),
        ],
        [
            r"Write the log-likelihood in terms of $\theta$, and find its slope and its curvature.",
            rf"The log-likelihood is ${d}\theta - {v}e^\theta$.",
            rf"So the score is $U = {d} - {v}e^\theta$, and the information is $I = {v}e^\theta$.",
        ],
        [
            rf"The log-likelihood is $\ell = {d}\theta - {v}e^\theta$, with score $U = {d} - "
            rf"{v}e^\theta$ and information $I = {v}e^\theta$. "
            rf"The null expects ${mu:.2f} \times {v} = {expected:g}$ deaths, and "
            rf"$\hat\theta - \theta_0 = \log({d}/{expected:g}) = {gap:.4f}$. The information is "
            f"{d} at the estimate and {expected:g} at the null.",
            rf"Wald's test measures the distance from the estimate: $I(\hat\theta)(\hat\theta - "
            rf"\theta_0)^2 = {d} \times {gap:.4f}^2 = {wald:.2f}$.",
            f"The score test measures the slope at the null: $U^2/I = ({d} - "
            f"{expected:g})^2/{expected:g} = {score:.2f}$.",
            rf"The likelihood ratio measures the drop in height: $2(\ell(\hat\theta) - "
            rf"\ell(\theta_0)) = 2({d} \times {gap:.4f} - {d - expected:g}) = {ratio:.2f}$.",
            f"Against the 5% point of 3.84, {verdict} the force of {mu:.2f}.",
        ],
    )


@bank.exercise("parametric-goodness", "Does it fit?", number=9, section="goodness-of-fit")
def _goodness(rng: Generator) -> Variant:
    shape, scale = int(rng.integers(15, 26)) / 10, int(rng.integers(9, 13))
    edges = np.array([0, 4, 8, 12, 16, inf])
    # A Weibull law is distorted at random, so that both verdicts arise.
    chances = -np.diff(np.exp(-((edges / scale) ** shape))) * rng.uniform(0.6, 1.4, 5)
    observed = rng.multinomial(200, chances / chances.sum())
    fitted = fit_law_interval(Weibull, edges[:-1], edges[1:], weights=observed).model
    expected = (-200 * np.diff(fitted.survival(edges))).round(1)
    require(expected.min() >= 5 and observed.min() > 0)
    terms = (observed - expected) ** 2 / expected
    statistic = float(terms.sum())
    require(abs(statistic - 5.99) > 0.3)
    rows = {"Years": ["0–4", "4–8", "8–12", "12–16", "16+"], "Observed": observed}
    verdicts = {"Reject the law": statistic > 5.99, "Do not reject it": statistic < 5.99}
    why = f"There are 2 degrees of freedom, so {statistic:.2f} is compared with 5.99."
    return Variant(
        "The lifetimes of 200 bearings are counted in five groups. The expected numbers "
        "come from a Weibull law whose two parameters were both estimated from these counts. "
        + table(rows | {"Expected": expected}, "", "d", ".1f", across=False)
        + "The 95% points of chi-squared on 2, 3 and 4 degrees of freedom are 5.99, 7.81 and 9.49.",
        [
            Number(
                "Pearson's statistic",
                statistic,
                2,
                {"Divide by the expected numbers.": float(terms @ (expected / observed))},
                POSITIVE,
            ),
            Number(
                "Its degrees of freedom",
                2,
                0,
                {"Each fitted parameter costs one.": 4, "The fixed total costs one too.": 3},
                tolerance=0,
            ),
            Choice(
                "At the 5% level",
                max(verdicts, key=verdicts.__getitem__),
                dict.fromkeys(verdicts, why),
                ordered=True,
                follows=lambda a, b: above(
                    a, above(b, 3.5, 9.49, above(b, 2.5, 7.81, 5.99)), *verdicts
                ),
            ),
        ],
        [
            "Compare each observed count $O$ with its expected count $E$.",
            "Add $(O - E)^2/E$ over the groups.",
            "Count the constraints on the expected numbers.",
        ],
        [
            f"Pearson's statistic adds $(O - E)^2/E$ over the groups, starting with "
            f"$({observed[0]} - {expected[0]:.1f})^2/{expected[0]:.1f}$. That gives "
            f"${listed(terms, '.3f', ' + ')} = {statistic:.2f}$.",
            f"Five groups lose one for the total and two for the parameters. {why} The law is "
            f"{'' if statistic > 5.99 else 'not '}rejected.",
        ],
    )


@bank.exercise(
    "parametric-gompertz-error",
    "The error of a fitted force",
    number=10,
    section="gompertz-and-makeham-on-real-ages",
    level="exam",
)
def _gompertz_error(rng: Generator) -> Variant:
    a, b = -int(rng.integers(1020, 1120)) / 100, int(rng.integers(92, 105)) / 1000
    var_b, centre = int(rng.integers(2, 7)), int(rng.integers(74, 83))
    var_a = round(centre**2 * var_b * 1e-5 + int(rng.integers(2, 6)) / 1000, 4)
    cov, age = -centre * var_b * 1e-5, int(rng.choice([60, 65, 90, 95]))
    apart = var_a + age**2 * var_b * 1e-5
    error = sqrt(apart + 2 * age * cov)
    log_force = a + b * age
    upper = exp(log_force + 1.96 * error)
    return Variant(
        rf"Gompertz's law is fitted as $\log\mu_x = a + bx$, with $\hat a = {a:.2f}$ and "
        rf"$\hat b = {b:.3f}$. Their variances are {var_a:.4f} and {var_b * 1e-5:.5f}, and their "
        f"covariance is ${cov:.5f}$.",
        [
            Number(
                rf"The standard error of $\log\hat\mu_{{{age}}}$",
                error,
                3,
                {
                    "That leaves out the covariance.": sqrt(apart),
                    "The covariance counts twice.": sqrt(apart + age * cov),
                },
                POSITIVE,
                precise=True,
            ),
            Number(
                rf"The upper 95% limit for $\mu_{{{age}}}$, using 1.96 on the log scale",
                upper,
                4,
                {"That is the estimate itself.": exp(a + b * age)},
                POSITIVE,
                follows=lambda a: np.exp(log_force + 1.96 * a),
            ),
            Number("The age at which the log force is best estimated", centre, 0, {}, POSITIVE),
        ],
        [
            "The two estimates are correlated, so their errors partly cancel.",
            r"Expand the variance of $\hat a + \hat b x$.",
            "That variance is a quadratic in $x$. Find its minimum.",
        ],
        [
            r"In general, $\operatorname{Var}(\hat a + \hat b x) = \operatorname{Var}\hat a + "
            r"2x\operatorname{Cov}(\hat a, \hat b) + x^2\operatorname{Var}\hat b$. "
            rf"The variance at age $x$ is ${var_a:.4f} - {-2 * cov:.5f}x + {var_b * 1e-5:.5f}x^2$. "
            f"At {age} it is {error**2:.5f}, whose square root is {error:.4f}.",
            rf"The fitted log force is ${a:.2f} + {b:.3f} \times {age} = {log_force:.3f}$. "
            rf"The limit is $\exp({a + b * age:.3f} + 1.96 \times {error:.4f}) = {upper:.4f}$.",
            f"The quadratic is least at $x = {-cov:.5f}/{var_b * 1e-5:.5f} = {centre}$, which is "
            "the mean age at death in the data.",
        ],
    )


@bank.exercise(
    "parametric-bearings", "Do bearings wear out?", number=11, section="three-tests", level="long"
)
def _bearings(rng: Generator) -> Variant:
    size, end = draw(rng, 10, 16), 5
    failures = np.sort(rng.choice(np.arange(12, 50), 5, replace=False)) / 10
    rest = size - 5
    v1, v2, logs = (
        failures.sum() + rest * end,
        np.sum(failures**2) + rest * end**2,
        np.log(failures).sum(),
    )
    flat, k = 5 * np.log(5 / v1) - 5, 5 / v2
    rising = 5 * np.log(2 * k) + logs - 5
    require(abs(rising - flat) > 0.2)
    better = "the rising force" if rising > flat else "the constant force"
    return Variant(
        f"An engineer runs {size} bearings for {end} years. Five fail, after "
        f"{listed(failures, '.1f')} years. She considers two models for the force of failure: a "
        f"constant $\\lambda$, and the rising force $2kt$.",
        [
            Number(
                r"The maximum likelihood estimate of $\lambda$",
                5 / v1,
                4,
                {"The bearings that did not fail were at risk too.": 5 / failures.sum()},
                POSITIVE,
            ),
            Written(
                "Derive the log-likelihood of $k$, and its maximum.",
                r"The integrated force is $kt^2$. Each bearing contributes $-kt_i^2$, and each "
                r"failure also $\log(2kt_i)$. So $\ell = 5\log(2k) + \sum_{\text{failed}} \log "
                r"t_i - k\sum_{\text{all}} t_i^2$. Setting $5/k - \sum t_i^2 = 0$ gives $\hat k = "
                r"5/\sum t_i^2$, and $\ell'' = -5/k^2$ is negative.",
                [
                    "The log force for the failures, less the integrated force $kt^2$ for all.",
                    r"Differentiates to get $\hat k = 5/\sum t_i^2$.",
                ],
            ),
            Number(
                "The value of $\\hat k$",
                k,
                5,
                {"The sum of squares includes the survivors.": 5 / np.sum(failures**2)},
                POSITIVE,
                marks=2,
            ),
            Number(
                "The greatest log-likelihood under the rising force, less that under the constant "
                "force",
                rising - flat,
                2,
                marks=3,
                follows=lambda a, c: 5 * np.log(2 * c) + logs - 5 * np.log(a),
            ),
            Number(
                "Under the rising force, the probability that a bearing lasts ten years",
                np.exp(-100 * k),
                3,
                {"That is under the constant force.": np.exp(-50 / v1)},
                PROBABILITY,
                follows=lambda c: np.exp(-100 * c),
            ),
            Written(
                "Which model do the data prefer? Can twice (d) be referred to the chi-squared "
                "table? How far would you trust (e)?",
                f"Each has one parameter, so the likelihood, like AIC, prefers {better}. There is "
                f"no chi-squared test, because neither model is a special case of the other. The "
                f"constant force gives {np.exp(-50 / v1):.2f} for ten years, and five failures "
                f"cannot settle which curve to carry so far beyond the data.",
                [
                    f"They prefer {better}.",
                    "No: the models are not nested.",
                    "(e) is an extrapolation, and depends heavily on the model.",
                ],
            ),
        ],
        [
            "Each bearing adds minus its integrated force to the log-likelihood. A failure adds "
            "its log force too.",
            "At either maximum, the integrated forces add up to the number of failures.",
        ],
        [
            rf"**(a)** The time at risk is ${failures.sum():.1f} + {rest} \times {end} = "
            rf"{v1:.1f}$ years, so $\hat\lambda = 5/{v1:.1f} = {5 / v1:.5f}$.",
            rf"**(c)** $\sum t_i^2 = {summed(failures**2, '.2f')} + {rest} \times 25 = {v2:.2f}$, "
            rf"so $\hat k = 5/{v2:.2f} = {k:.5f}$.",
            rf"**(d)** At the maximum each integrated force totals 5. The constant force gives "
            rf"$5\log\hat\lambda - 5 = {flat:.3f}$. The logs of the failure times add to "
            rf"{logs:.3f}, so the rising force gives $5\log(2\hat k) + {logs:.3f} - 5 = "
            rf"{rising:.3f}$. The difference is {rising - flat:.2f}.",
            rf"**(e)** $S(10) = e^{{-100\hat k}} = {np.exp(-100 * k):.3f}$.",
        ],
    )
