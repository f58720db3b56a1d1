"""Exercises on Cox regression."""

from __future__ import annotations

from math import exp, log, sqrt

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
    TABLES,
    decided,
    decision,
    draw,
    draw_rate,
    plural,
    reason,
    summed,
    which,
)

bank = Bank("09-cox")


def _groups(rng: Generator, size: int) -> tuple[list[tuple[int, bool, int]], str]:
    """Draw (time, died, z) for lives with distinct times, and write them out by group."""
    times = np.sort(rng.choice(np.arange(2, 30), size, replace=False)).tolist()
    z = rng.permutation(np.arange(size) % 2).tolist()
    lives = list(zip(times, (rng.random(size) < 0.55).tolist(), z))
    lines = [
        f"- $z = {group}$: " + listed(f"{t}{'+' * (not d)}" for t, d, own in lives if own == group)
        for group in (0, 1)
    ]
    return lives, "\n\n" + "\n".join(lines) + "\n\n"


def _at_risk(lives: list[tuple[int, bool, int]], t: int) -> tuple[int, int]:
    present = [z for time, _, z in lives if time >= t]
    return len(present) - sum(present), sum(present)


@bank.exercise(
    "cox-hazard-ratio", "Comparing two lives", number=1, section="the-model", level="warm-up"
)
def _hazard_ratio(rng: Generator) -> Variant:
    age, smoker = int(rng.integers(6, 11)) / 100, int(rng.integers(40, 90)) / 100
    young = int(rng.integers(40, 60))
    gap = int(rng.integers(3, 13))
    predictor = smoker - age * gap
    require(abs(predictor) > 0.05)
    return Variant(
        f"A Cox model for time since a policy was bought has coefficients {age:.2f} for each year "
        f"of age at purchase and {smoker:.2f} for being a smoker. Ann bought at {young} and "
        f"smokes. Beth bought at {young + gap} and does not.",
        [
            Number(
                "Ann's force of mortality divided by Beth's, at the same duration",
                exp(predictor),
                3,
                {
                    "That is Beth's force divided by Ann's.": exp(-predictor),
                    "That is the logarithm of the ratio.": predictor,
                    "That allows for smoking, but not for the difference in age.": exp(smoker),
                    "Ann is the younger, so age lowers her risk.": exp(smoker + age * gap),
                },
            )
        ],
        ["The baseline cancels.", "Multiply each coefficient by Ann's covariate less Beth's."],
        [
            rf"The force is a baseline times $e^{{\beta \cdot z}}$, and the baseline cancels from "
            rf"a ratio. Ann smokes, and is {gap} years younger. "
            rf"The log ratio is ${smoker:.2f} - {age:.2f} \times {gap} = {predictor:.2f}$.",
            rf"The ratio is $e^{{{predictor:.2f}}} = {exp(predictor):.3f}$, at every duration."
            f" So her smoking {'outweighs' if predictor > 0 else 'is outweighed by'} her youth.",
        ],
    )


@bank.exercise(
    "cox-survival-power", "From force to survival", number=2, section="the-model", level="warm-up"
)
def _survival_power(rng: Generator) -> Variant:
    base, beta = int(rng.integers(55, 86)) / 100, int(rng.integers(30, 95)) / 100
    ratio = exp(beta)
    return Variant(
        f"Under proportional hazards, a patient with $z = 0$ survives five years with probability "
        f"{base:.2f}. The coefficient of $z$ is {beta:.2f}.",
        [
            Number(
                "The probability that a patient with $z = 1$ survives five years",
                base**ratio,
                3,
                {
                    "The ratio multiplies the force, not the probability of dying.": (
                        1 - ratio * (1 - base)
                    ),
                    r"The power is $e^\beta$, not $\beta$.": base**beta,
                    "The ratio is a power of the survival probability, not a divisor.": base
                    / ratio,
                },
            )
        ],
        [
            "The model multiplies forces, not probabilities.",
            r"If survival is $S$, the cumulative force is $-\log S$.",
            r"Multiply it by $e^\beta$, where $\beta$ is the coefficient, and turn it back into a "
            r"probability.",
        ],
        [
            rf"The hazard ratio is $e^{{{beta:.2f}}} = {ratio:.4f}$. Multiplying the cumulative "
            rf"force $\Lambda$ by it "
            rf"raises $S = e^{{-\Lambda}}$ to that power: ${base:.2f}^{{{ratio:.4f}}} = "
            rf"{base**ratio:.3f}$."
            f" The chance of dying rises from {1 - base:.0%} to {1 - base**ratio:.0%}, by a "
            f"smaller "
            "factor than the hazard ratio."
        ],
    )


@bank.exercise(
    "cox-one-factor", "One factor", number=3, section="the-partial-likelihood", level="warm-up"
)
def _one_factor(rng: Generator) -> Variant:
    lives, written = _groups(rng, 10)
    t, died, z = lives[int(rng.integers(3, 7))]
    zeros, ones = _at_risk(lives, t)
    require(died and zeros and ones)
    ratio = int(rng.integers(3, 8)) / 2
    own, total = ratio**z, zeros + ones * ratio
    return Variant(
        f"Ten lives leave a study in these months, where + marks a censoring. {written}"
        rf"Suppose that $e^\beta = {ratio:g}$.",
        [
            Number(
                f"The factor that the death in month {t} contributes to the partial likelihood",
                own / total,
                3,
                {
                    "The life that dies belongs to the risk set too.": own / (total - own),
                    "Lives that have already left are not at risk.": own / (5 + 5 * ratio),
                    "That is the chance that the death is in this group, not this very life.": (
                        own * (ones if z else zeros) / total
                    ),
                },
                PROBABILITY,
            )
        ],
        [
            f"Count the lives in each group with a time of {t} or more.",
            rf"Give each a weight $e^{{\beta z}}$, which is 1 or {ratio:g}.",
        ],
        [
            rf"The factor is the chance that this life was the one to die, given one death then. "
            rf"It is the life's weight $e^{{\beta z}}$ over the total weight at risk. Those at "
            rf"risk have times of {listed(x for x, _, g in lives if x >= t and not g)} with $z = "
            rf"0$, and {listed(x for x, _, g in lives if x >= t and g)} with $z = 1$.",
            f"In month {t} the risk set has {zeros} with $z = 0$ and {ones} with $z = 1$. The "
            f"life that dies has $z = {z}$, so the factor is "
            rf"$$\frac{{{own:g}}}{{{zeros} + {ones} \times {ratio:g}}} = {own / total:.3f}.$$",
        ],
    )


@bank.exercise(
    "cox-ratio-interval", "An interval for a hazard ratio", number=4, section="three-tests"
)
def _ratio_interval(rng: Generator) -> Variant:
    beta, error = int(rng.integers(15, 60)) / 1000, int(rng.integers(6, 14)) / 1000
    step = int(rng.choice([10, 15, 20]))
    ratio, margin = exp(step * beta), 1.96 * step * error
    return Variant(
        f"In a Cox model the coefficient of blood pressure is {beta:.3f} per mmHg, with standard "
        f"error {error:.3f}. Compare two lives that differ only by {step} mmHg. Use 1.96 for a "
        "95% interval.",
        [
            Number(
                "The hazard ratio, higher pressure to lower",
                ratio,
                3,
                {
                    "That is the ratio for 1 mmHg.": exp(beta),
                    "Ratios compound: raise the ratio to a power.": 1 + step * (exp(beta) - 1),
                },
                POSITIVE,
            ),
            Number(
                "Its upper 95% limit",
                ratio * exp(margin),
                3,
                {
                    f"The standard error is multiplied by {step} too.": ratio * exp(1.96 * error),
                    "Add the margin before taking the exponential.": ratio + margin,
                },
                POSITIVE,
                follows=lambda a: a * exp(margin),
            ),
        ],
        [
            "The interval is symmetric for the logarithm of the ratio, not for the ratio.",
            rf"If the coefficient is $\beta$, build the interval for ${step}\beta$ first.",
            "Then take exponentials of its ends.",
        ],
        [
            rf"The log ratio is {step} times the coefficient $\beta$, and its standard error is "
            rf"multiplied by {step} too. "
            rf"The estimate of ${step}\beta$ is {step * beta:.3f}, with standard error "
            f"{step * error:.3f}. So the ratio is $e^{{{step * beta:.3f}}} = {ratio:.3f}$.",
            rf"The margin is $1.96 \times {step * error:.3f} = {margin:.4f}$, so the limits are "
            rf"$\exp({step * beta:.3f} \pm {margin:.4f})$, or {ratio / exp(margin):.3f} and "
            rf"{ratio * exp(margin):.3f}. The interval "
            rf"{'excludes' if step * beta > margin else 'includes'} 1, so the effect is "
            rf"{'' if step * beta > margin else 'not '}significant at 5%.",
        ],
    )


@bank.exercise("cox-score-test", "A score test by hand", number=5, section="three-tests")
def _score_test(rng: Generator) -> Variant:
    lives, written = _groups(rng, 8)
    deaths = [(t, z, *_at_risk(lives, t)) for t, died, z in lives if died]
    require(len(deaths) == 4 and all(zeros and ones for *_, zeros, ones in deaths))
    times, z, zeros, ones = np.array(deaths).T
    share = ones / (zeros + ones)
    score, information = float(np.sum(z - share)), float(share @ (1 - share))
    require(abs(score) > 0.3)
    rows = {"Month": times, "$z$ of the death": z, "At risk": zeros + ones, "With $z = 1$": ones}
    return Variant(
        f"Eight lives leave a study in these months, where + marks a censoring. {written}"
        r"The force of mortality is $\mu_t(0) e^{\beta z}$.",
        [
            Number("The score $U(0)$", score, 3, {"The score is observed less expected.": -score}),
            Number(
                r"The chi-squared statistic of the score test of $\beta = 0$",
                score**2 / information,
                2,
                {
                    r"Each variance is $\bar z(1 - \bar z)$, not $\bar z$.": score**2 / share.sum(),
                    "That is the square root of the statistic.": abs(score) / sqrt(information),
                },
                POSITIVE,
                follows=lambda a: a**2 / information,
            ),
        ],
        [
            r"At each death, compare the $z$ of the life that dies with the average $\bar z$ of "
            r"those at risk.",
            r"At $\beta = 0$, $\bar z$ is the share of the risk set that has $z = 1$.",
            r"Over the deaths, add $z - \bar z$ for the score $U$, and $\bar z(1 - \bar z)$ for "
            r"the information $I$.",
        ],
        [
            r"At $\beta = 0$ all lives weigh the same, so the mean $\bar z$ of a risk set is its "
            r"share with $z = 1$. "
            "The four deaths give these risk sets. "
            + table(rows | {r"$\bar z$": share}, *"dddd", ".4f"),
            rf"The score is $U(0) = \sum (z - \bar z) = {z.sum()} - {share.sum():.4f} = "
            rf"{score:.4f}$. The information is $I(0) = \sum \bar z(1 - \bar z) = "
            rf"{listed(share * (1 - share), '.4f', ' + ')} = {information:.4f}$.",
            rf"The statistic is $U^2/I = {score**2 / information:.2f}$. It is "
            rf"{'above' if score**2 / information > 3.84 else 'below'} 3.84, so $\beta = 0$ is "
            rf"{'' if score**2 / information > 3.84 else 'not '}rejected at 5%.",
        ],
    )


@bank.exercise("cox-tied-deaths", "Two deaths at once", number=6, section="tied-deaths")
def _tied_deaths(rng: Generator) -> Variant:
    ones, zeros, r = (int(x) for x in rng.integers(2, [5, 6, 5]))
    total = ones * r + zeros
    second = total - (r + 1) / 2
    high, mixed, low = ones * (ones - 1) // 2, ones * zeros, zeros * (zeros - 1) // 2
    pairs = high * r**2 + mixed * r + low
    breslow, efron = r / total**2, r / (total * second)
    return Variant(
        f"A risk set holds {ones} smokers and {zeros} non-smokers. One smoker and one non-smoker "
        rf"die on the same day. Take the hazard ratio for smoking to be $e^\beta = {r}$, and find "
        "that day's factor in the partial likelihood by each rule.",
        [
            Number(
                "Breslow's rule",
                breslow,
                4,
                {"Each of the two deaths brings a denominator.": r / total},
                PROBABILITY,
            ),
            Number(
                "Efron's rule",
                efron,
                4,
                {
                    "That is Breslow's: the second denominator should be smaller.": breslow,
                    "Remove half of the two deaths' total risk, not all of it.": (
                        r / (total * (total - r - 1))
                    ),
                },
                PROBABILITY,
            ),
            Number(
                "The exact rule, which compares all pairs that might have died",
                r / pairs,
                4,
                {"Count each pair once, not once in each order.": r / pairs / 2},
                PROBABILITY,
            ),
        ],
        [
            f"Give each smoker a risk of {r} and each non-smoker 1. The rules differ only in "
            f"their denominators.",
            f"The numerator is ${r} \\times 1$ each time.",
            "For the exact rule, count pairs of two smokers, of one of each, and of neither.",
        ],
        [
            rf"The two who die have risks of {r} and 1, whose product is the numerator. All the "
            rf"risks total ${ones} \times {r} + {zeros} = {total}$. Breslow uses that total for "
            rf"both deaths: ${r}/{total}^2 = {breslow:.4f}$.",
            f"Efron removes half of ${r} + 1$ from the second denominator: "
            rf"${r}/({total} \times {second:g}) = {efron:.4f}$.",
            f"The risk set holds {plural(high, 'pair')} of smokers, {mixed} "
            f"mixed pairs and {plural(low, 'pair')} of non-smokers. "
            rf"The products of risks over all pairs add to ${high} \times {r**2} + {mixed} \times "
            f"{r} + {low} = {pairs}$, so the exact factor is ${r}/{pairs} = {r / pairs:.4f}$. It "
            "is about twice Efron's because it ignores order; a constant does not move the peak.",
        ],
    )


@bank.exercise(
    "cox-baseline", "The baseline", number=7, section="the-baseline-and-predicted-curves"
)
def _baseline(rng: Generator) -> Variant:
    lives, written = _groups(rng, 10)
    t, r = int(rng.integers(10, 20)), int(rng.integers(15, 31)) / 10
    sets = [_at_risk(lives, time) for time, died, _ in lives if died and time <= t]
    require(len(sets) == 3 and t < lives[-1][0])
    totals = [zeros + ones * r for zeros, ones in sets]
    base = sum(1 / total for total in totals)
    rows = {
        "Month": [x for x, died, _ in lives if died and x <= t],
        "At risk, $z = 0$": [n for n, _ in sets],
        "At risk, $z = 1$": [n for _, n in sets],
        "Total risk": totals,
    }
    terms = " + ".join(frac(1, f"{x:g}") for x in totals)
    return Variant(
        f"Ten lives leave a study in these months, where + marks a censoring. {written}"
        rf"Take the hazard ratio to be $e^\beta = {r:g}$.",
        [
            Number(
                f"Breslow's estimate of the baseline cumulative force at month {t}",
                base,
                3,
                {
                    "That is Nelson-Aalen, which gives every life a weight of 1.": sum(
                        1 / sum(counts) for counts in sets
                    ),
                    "That is the cumulative force for $z = 1$; the baseline has $z = 0$.": r * base,
                },
                POSITIVE,
            ),
            Number(
                f"The probability that a life with $z = 1$ survives beyond month {t}",
                exp(-r * base),
                3,
                {"That is for a life with $z = 0$.": exp(-base)},
                PROBABILITY,
                follows=lambda a: np.exp(-r * a),
            ),
        ],
        [
            "This is Nelson-Aalen, except that each life at risk counts by its relative risk.",
            f"At each death up to month {t}, total the risks: 1 for $z = 0$, {r:g} for $z = 1$.",
            "Add the reciprocals of those totals.",
        ],
        [
            rf"Each death adds one over the total risk, in which a life with $z = 0$ counts as 1 "
            rf"and a life with $z = 1$ as {r:g}. {table(rows, *'dddg')} So $$\hat\Lambda_0({t}) = "
            rf"{terms} = {base:.4f}.$$",
            r"The cumulative force of any life is the baseline times its $e^{\beta z}$. "
            rf"For $z = 1$, survival is $\exp(-{r:g} \times {base:.4f}) = {exp(-r * base):.3f}$.",
        ],
    )


@bank.exercise("cox-interaction", "Is the interaction needed?", number=8, section="interactions")
def _interaction(rng: Generator) -> Variant:
    small, gain = -int(rng.integers(4000, 9000)) / 10, int(rng.integers(8, 55)) / 10
    drug, extra = -int(rng.integers(30, 70)) / 100, int(rng.integers(10, 45)) / 100
    require(abs(2 * gain - 5.99) > 0.2)
    keep, drop = "The interaction is significant", "The interaction is not significant"
    why = f"The interaction adds two coefficients, so {2 * gain:.1f} is compared with 5.99."
    return Variant(
        "A trial compares a drug with a placebo in patients at stage I, II or III of a disease. "
        f"A Cox model with treatment and stage has log partial likelihood ${small:.1f}$. Adding "
        f"their interaction raises it to ${small + gain:.1f}$. In that larger model, with placebo "
        f"and stage I as references, the drug has coefficient ${drug:.2f}$ and the product of drug "
        f"and stage III has ${extra:.2f}$. The 95% points of chi-squared on 1, 2 and 3 degrees of "
        "freedom are 3.84, 5.99 and 7.81.",
        [
            Number(
                "The likelihood-ratio statistic for the interaction",
                2 * gain,
                1,
                {"The statistic is twice the gain.": gain},
                POSITIVE,
            ),
            Choice(
                "At the 5% level",
                keep if 2 * gain > 5.99 else drop,
                {keep: why, drop: why},
                ordered=True,
                follows=lambda a: above(a, 5.99, keep, drop),
            ),
            Number(
                "The larger model's hazard ratio, drug to placebo, at stage III",
                exp(drug + extra),
                3,
                {
                    "That is the ratio at stage I.": exp(drug),
                    "That is the ratio at stage III divided by the ratio at stage I.": exp(extra),
                },
                POSITIVE,
            ),
        ],
        [
            "Three stages need two indicators, and each is multiplied by the treatment.",
            "At stage III, taking the drug switches on two covariates.",
        ],
        [
            f"The statistic is twice the gain in log partial likelihood, $2({small + gain:.1f} + "
            f"{-small:.1f}) = {2 * gain:.1f}$. {why} {keep if 2 * gain > 5.99 else drop}.",
            "The coefficient of stage III itself is the same on both treatments, and cancels. "
            rf"The ratio is $\exp({drug:.2f} + {extra:.2f}) = {exp(drug + extra):.3f}$."
            f" It is above the ratio of {exp(drug):.3f} at stage I, so the drug seems to do less "
            f"at stage III.",
        ],
    )


@bank.exercise("cox-residuals", "Two residuals", number=9, section="checking-the-model")
def _residuals(rng: Generator) -> Variant:
    z = np.sort(rng.choice(np.arange(7), 4, replace=False))
    beta, base = int(rng.integers(15, 41)) / 100, int(rng.integers(20, 70)) / 100
    own, risks = int(rng.choice(z[1:])), np.exp(beta * z)
    mean, expected = float(risks @ z / risks.sum()), base * exp(beta * own)
    require(min(abs(own - mean), abs(1 - expected)) > 0.05)
    return Variant(
        rf"A Cox model has one covariate, with $\hat\beta = {beta:.2f}$. Late in the study four "
        f"lives are at risk, with $z$ = {listed(z)}. The one with $z = {own}$, observed since "
        f"time 0, dies. Including this death, the baseline cumulative force is {base:.2f}.",
        [
            Number(
                "That life's Schoenfeld residual",
                own - mean,
                3,
                {r"Weight the mean by $e^{\hat\beta z}$.": own - float(z.mean())},
                tolerance=0.003,
            ),
            Number(
                "Its martingale residual",
                1 - expected,
                3,
                {
                    "Multiply the baseline by this life's relative risk.": 1 - base,
                    "The residual is deaths less expected deaths.": expected - 1,
                },
            ),
        ],
        [
            "The first compares the covariate with its risk-weighted mean.",
            "The second compares one death with the life's own cumulative force.",
        ],
        [
            rf"The Schoenfeld residual is the life's $z$ less the mean $\bar z$ of those at risk, "
            rf"weighted by their risks $e^{{\hat\beta z}}$. The risks are {listed(risks, '.4f')}, "
            rf"with total {risks.sum():.4f}. Multiplying each by its $z$ and adding gives "
            rf"{risks @ z:.4f}. So $\bar z = {mean:.4f}$, and the residual is ${own} - {mean:.4f} "
            rf"= {own - mean:.3f}$.",
            rf"The martingale residual is the one death less the life's own cumulative force: $1 "
            rf"- {base:.2f} \times {exp(beta * own):.4f} = {1 - expected:.3f}$. Its sign says "
            rf"that the life died {'sooner' if expected < 1 else 'later'} than the model expects.",
        ],
    )


@bank.exercise(
    "cox-solve-by-hand",
    "Solving for the estimate",
    number=10,
    section="the-partial-likelihood",
    level="exam",
)
def _solve_by_hand(rng: Generator) -> Variant:
    a, b = (int(x) for x in rng.integers([5, 12], [12, 30]))
    gone_new, gone_old = int(rng.integers(2, 4)), int(rng.integers(2, 7))
    c, d = a - 1 - gone_new, b - gone_old
    require(c > 0)
    r = sqrt(b * d / (a * c))
    p = a * r / (a * r + b)
    information = 2 * p * (1 - p)
    new, old, left, kept = a, b, c, d
    return Variant(
        f"A test starts with {a} valves of a new design ($z = 1$) and {b} of the old ($z = 0$). A "
        f"new valve fails on day 20. On day 30, {gone_new} new and {gone_old} old valves are "
        "removed in working order. An old valve fails on day 45, and the test ends on day 50 with "
        "no more failures. Fit a Cox model.",
        [
            Number(
                r"The estimate $\hat\beta$",
                log(r),
                3,
                {
                    r"That is $e^{\hat\beta}$.": r,
                    "The valves removed on day 30 are not at risk on day 45.": (
                        log(b * b / (a * (a - 1))) / 2
                    ),
                    "The valve that failed on day 20 is not at risk on day 45.": (
                        log(b * d / (a * (c + 1))) / 2
                    ),
                },
            ),
            Number(
                "Its standard error",
                information**-0.5,
                3,
                {"That is the variance.": 1 / information, "That is the information.": information},
                POSITIVE,
                follows=lambda a: (
                    (
                        new * old * np.exp(a) / (new * np.exp(a) + old) ** 2
                        + left * kept * np.exp(a) / (left * np.exp(a) + kept) ** 2
                    )
                    ** -0.5
                ),
            ),
        ],
        [
            "How many valves of each design are at risk at each of the two failures?",
            r"Write the two factors in terms of $r = e^\beta$.",
            "Setting the score to zero gives an equation for $r^2$.",
        ],
        [
            f"On day 20 all {a} new and {b} old valves are at risk. By day 45 there are ${a} - 1 "
            f"- {gone_new} = {c}$ new and ${b} - {gone_old} = {d}$ old. Each failure gives its "
            f"own risk over the total. "
            rf"With $r = e^\beta$, $$L = {frac('r', f'{a}r + {b}')} \cdot "
            f"{frac(1, f'{c}r + {d}')}.$$",
            f"The score is $$U = 1 - {frac(f'{a}r', f'{a}r + {b}')} - "
            f"{frac(f'{c}r', f'{c}r + {d}')},$$ which is zero when ${a * c}r^2 = {b * d}$. So "
            rf"$r = {r:.4f}$ and $\hat\beta = {log(r):.3f}$.",
            rf"The two fractions are then {p:.4f} and {1 - p:.4f}. Each is the weighted mean "
            rf"$\bar z$ of its risk set, and adds $\bar z(1 - \bar z)$ "
            f"to the information, which is {information:.4f}. The standard error is its inverse "
            f"square root, {information**-0.5:.3f}. Two failures settle very little.",
        ],
    )


@bank.exercise(
    "cox-changing-covariate",
    "A covariate that changes",
    number=11,
    section="covariates-that-change",
)
def _changing_covariate(rng: Generator) -> Variant:
    exits = np.sort(rng.choice(np.arange(10, 90), 7, replace=False))
    operated = np.where(rng.random(7) < 0.65, rng.integers(2, exits), 999)
    t, r = int(exits[2]), int(rng.integers(3, 8)) / 10
    now, ever = int(np.sum(operated[2:] < t)), int(np.sum(operated[2:] < 999))
    require(t not in operated and 0 < now < ever < 5)
    own = r if operated[2] < t else 1
    total = now * r + 5 - now
    rows = {
        "Patient": list("ABCDEFG"),
        "Operation": [str(day) if day < 999 else "none" for day in operated],
        "Death": exits.tolist(),
    }
    ask = which(
        rng,
        (
            "If $z$ were instead 1 from day 0 for everyone who ever had the operation, how would "
            "the operation tend to look?",
            "More helpful than it is",
            "That moves death-free waiting time into the group with the operation, which lowers "
            "its apparent force and raises the other group's.",
        ),
        (
            "If those who had the operation were instead entered only on its day, and their time "
            "on the list thrown away, how would the operation tend to look?",
            "More helpful than it is",
            "The waiting group would lose death-free time at risk but keep all its deaths, so "
            "waiting would look too dangerous.",
        ),
        (
            "If surgeons operated only when a patient was about to die, how would the operation "
            "tend to look in this model?",
            "More harmful than it is",
            "The operation would mark the patients whose force was already high, and be blamed "
            "for their deaths.",
        ),
        wrong={
            "About right, in a large enough study": "This is a bias, and more patients do not "
            "reduce it."
        },
    )
    done = " and ".join(name for name, day in zip("CDEFG", operated[2:]) if day < t)
    return Variant(
        "Seven patients join a waiting list on day 0. These are the days of their operations and "
        f"deaths. {table(rows, across=False)} In a Cox model, $z_t$ is 1 once the operation has "
        rf"happened and 0 before. Take $e^\beta = {r}$.",
        [
            Number(
                "The factor for the death of patient C",
                own / total,
                3,
                {
                    f"A patient still waiting on day {t} has $z = 0$, whatever comes later.": (
                        own / (ever * r + 5 - ever)
                    )
                },
                PROBABILITY,
            ),
            ask,
        ],
        [f"Who is alive just before day {t}?", "Which of them have had the operation by then?"],
        [
            rf"The factor is the risk of the one who dies over the total risk, with each $z$ as "
            rf"it stands on day {t}. Patients C to G are at risk, and of these only {done} had "
            rf"the operation before then. The risks total ${now} \times {r} + {5 - now} = "
            rf"{total:g}$.",
            f"Patient C's own risk is {own}, so the factor is ${own}/{total:g} = "
            f"{own / total:.3f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "cox-lapse-report", "A report on lapses", number=12, section="interactions", level="long"
)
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
    number=13,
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
