"""Long questions on Cox's model."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, frac, require, table
from survlib.exercises.ch09_cox import bank
from survlib.exercises.common import (
    POSITIVE,
    PROBABILITY,
    TABLES,
    decided,
    decision,
    draw,
    draw_rate,
    summed,
)


@bank.exercise("cox-lapse-report", "A report on lapses", section="interactions", level="long")
def _lapses(rng: Generator) -> Variant:
    online, older, both, error = (
        draw_rate(rng, 30, 70),
        -draw_rate(rng, 15, 35, 1000),
        -draw_rate(rng, 15, 28),
        draw_rate(rng, 9, 15),
    )
    monthly, age, kept = draw_rate(rng, 20, 50), draw(rng, 25, 33), draw_rate(rng, 70, 85)
    index = online + monthly + both + older * (age - 40)
    other = monthly + older * 10
    ratio, fall = np.exp(index - other), round((both / error) ** 2 / 2, 1)
    verdict = decided(2 * fall, 3.841, "the model without the interaction")
    rows = {
        "Covariate": [
            "Age at issue, less 40",
            "Bought online",
            "Pays monthly",
            "Online and monthly",
        ],
        "Coefficient": [older, online, monthly, both],
    }
    return Variant(
        "An insurer fits Cox's model to the time until a policy lapses. Policies are bought "
        "online or through a broker, and paid for monthly or yearly. The last three covariates "
        "are 1 for yes and 0 for no."
        + table(rows, "", ".3f", across=False)
        + f"Ann bought online at {age}, and pays monthly. Ben bought through a broker at 50, and "
        f"pays monthly. Of customers like Ben, {kept:.0%} keep their policies for three years.",
        [
            Written(
                "Write down the model, and say whose force of lapse is the baseline.",
                r"The force at duration $t$ is $\mu_t(0)\exp(\beta_1 z_1 + \beta_2 z_2 + \beta_3 "
                r"z_3 + \beta_4 z_2 z_3)$, with the covariates in the order of the table. The "
                r"baseline is that of someone who bought through a broker at 40, and pays yearly.",
                [
                    "A baseline force, times the exponential of the linear predictor.",
                    "The baseline: aged 40 at issue, through a broker, paying yearly.",
                ],
            ),
            Number(
                "Ann's force of lapse, as a multiple of Ben's",
                ratio,
                3,
                {
                    "Ann is both online and monthly, so the last coefficient applies too.": ratio
                    / np.exp(both),
                    "That compares her with the baseline.": np.exp(index),
                },
                POSITIVE,
                marks=3,
            ),
            Number(
                "The probability that Ann keeps her policy for three years",
                kept**ratio,
                3,
                {
                    "The ratio multiplies the force, and not the chance of lapsing.": 1
                    - ratio * (1 - kept)
                },
                PROBABILITY,
                marks=2,
                follows=lambda b: kept**b,
            ),
            Number(
                f"Without the last covariate, the greatest log partial likelihood is lower by "
                f"{fall}. The likelihood-ratio statistic",
                2 * fall,
                1,
                {"Double the fall in the log-likelihood.": fall},
                POSITIVE,
            ),
            decision(
                f"Is that covariate needed, at the 5% level? Use the {TABLES}.",
                2 * fall,
                3.841,
                lambda d: d,
            ),
            Written(
                "Online customers are known to lapse heavily in their first year, and like anyone "
                "else after that. Why is this a problem, and what would you do? Would making them "
                "all pay yearly reduce lapses?",
                "Their hazard ratio falls after a year, but the model assumes one ratio at all "
                "durations. We could stratify by channel, or let its coefficient change after a "
                "year. As for paying yearly, the fit only compares those who chose each way to "
                "pay. They may differ in other ways, such as income, so a change of rule need not "
                "change their lapses.",
                [
                    "The ratio changes with time, against the model's assumption.",
                    "Stratify, or use a covariate that depends on time.",
                    "Not necessarily: the association need not be causal.",
                ],
            ),
        ],
        [
            "Write down the four covariates of Ann, and those of Ben.",
            "The baseline cancels from a ratio of forces. Survival is raised to the power of that "
            "ratio.",
        ],
        [
            rf"**(b)** Ann's linear predictor is ${older:.3f} \times ({age - 40}) + "
            rf"{summed([online, monthly, both])} = {index:.3f}$. Ben's is ${older:.3f} \times 10 "
            rf"+ {monthly} = {other:.3f}$. The ratio is $e^{{{index - other:.3f}}} = {ratio:.3f}$.",
            rf"**(c)** Her integrated force is {ratio:.3f} times his, so her chance is "
            rf"${kept}^{{{ratio:.3f}}} = {kept**ratio:.3f}$.",
            rf"**(d), (e)** The statistic is $2 \times {fall} = {2 * fall:.1f}$, on one degree of "
            rf"freedom. {verdict}",
        ],
    )


@bank.exercise(
    "cox-three-relapses",
    "A partial likelihood from a story",
    section="finding-the-maximum",
    level="long",
)
def _relapses(rng: Generator) -> Variant:
    patch, plain, lost = draw(rng, 6, 12), draw(rng, 4, 8), draw(rng, 1, 3)
    weeks = np.cumsum(rng.integers(2, 5, 3))
    n1, n0 = (
        np.array([patch, patch - lost, patch - lost - 1]),
        np.array([plain, plain - 1, plain - 1]),
    )
    share = n1 / (n1 + n0)
    score, information = 1 - share.sum(), np.sum(share * (1 - share))
    step = score / information
    require(-1.9 < step < -0.3)
    risk = np.exp(step)
    baseline = np.sum(1 / (n0 + risk * n1))
    factors = [frac(top, rf"{x} + {y}e^\beta") for top, x, y in zip(["1", r"e^\beta", "1"], n0, n1)]
    product = r" \times ".join(factors)
    return Variant(
        f"Of {patch + plain} people who stop smoking, {patch} wear a patch ($z = 1$) and {plain} "
        f"do not ($z = 0$). One without a patch starts again in week {weeks[0]}. In week "
        f"{weeks[0] + 1} the study loses touch with {lost} of those with patches. One with a "
        f"patch starts again in week {weeks[1]}, and one without in week {weeks[2]}. Nobody else "
        f"does. The force of relapse is $\\mu_t(0)\\,e^{{\\beta z}}$.",
        [
            Written(
                "Write down the partial likelihood.",
                f"It is ${product}$. Each factor is the chance that the relapse was "
                f"that person's, given that one of those at risk relapsed.",
                [
                    r"Three factors, with numerators 1, $e^\beta$ and 1.",
                    "Denominators that sum the risks of those still in view.",
                ],
            ),
            Number(
                r"The score at $\beta = 0$",
                score,
                3,
                {
                    "Those who were lost leave the risk set.": 1
                    - share[0]
                    - np.sum((n1 + lost)[1:] / (n1 + lost + n0)[1:])
                },
                marks=2,
            ),
            Number(r"The information at $\beta = 0$", information, 3, between=POSITIVE, marks=2),
            Number(
                r"The estimate of $\beta$ after one Newton-Raphson step from 0",
                step,
                2,
                {"The step is the score over the information.": 1 / step},
                follows=lambda b, c: b / c,
            ),
            Number(
                f"With that estimate, Breslow's estimate of the chance that someone with no patch "
                f"lasts beyond week {weeks[2]}",
                np.exp(-baseline),
                3,
                {"That is the cumulative force.": baseline},
                PROBABILITY,
                tolerance=0.002,
                marks=2,
                follows=lambda d: np.exp(
                    -sum(1 / (int(x) + int(y) * np.exp(d)) for x, y in zip(n0, n1))
                ),
            ),
            Written(
                "Do the patches work? Would your estimate of $\\beta$ change if the last relapse "
                "had come ten weeks later?",
                f"The hazard ratio is about {risk:.2f}, which suggests that they help, but the "
                f"score statistic is only {score**2 / information:.2f} against 3.84. Three "
                f"relapses are too few to tell. The later date would change nothing, since only "
                f"the order of the exits enters the partial likelihood.",
                [
                    "The estimate favours patches, but is not significant.",
                    "No, provided that the same people were still at risk: only the order matters.",
                ],
            ),
        ],
        [
            "For each relapse, count those at risk with a patch and without.",
            r"At $\beta = 0$ the mean of $z$ in a risk set is the share $p$ with a patch, and its "
            r"variance is $p(1 - p)$.",
        ],
        [
            "**(b), (c)** These are the three risk sets, and the share $p$ of each with a patch."
            + table({"Week": weeks, "With": n1, "Without": n0, "$p$": share}, "d", "d", "d", ".4f")
            + rf"One of the three who relapsed had a patch, so $U = 1 - \sum p = {score:.4f}$. "
            rf"The information is $I = \sum p(1 - p) = {information:.4f}$.",
            rf"**(d)** The step is $U/I = {step:.3f}$, so $e^\beta = {risk:.4f}$.",
            rf"**(e)** Each relapse adds one over the total risk: $\hat\Lambda_0 = "
            rf"{' + '.join(frac(1, f'{x:.3f}') for x in n0 + risk * n1)} = {baseline:.4f}$. The "
            rf"chance is $e^{{-{baseline:.4f}}} = {np.exp(-baseline):.3f}$.",
        ],
    )
