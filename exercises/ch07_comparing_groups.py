"""Exercises on comparing groups."""

from __future__ import annotations

from math import ceil, exp, log, sqrt

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import logrank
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
    exit_times,
)

bank = Bank("07-comparing-groups")


def _small_trial(rng: Generator) -> tuple[pd.DataFrame, str]:
    """Draw two groups of five with four deaths in all; return the working and the data."""
    time = np.sort(rng.choice(np.arange(2, 30), 10, replace=False))
    died, in_a = rng.permutation(10) < 4, rng.permutation(10) < 5
    require(not died[-3:].any())
    rows = logrank(time, died, np.where(in_a, "A", "B")).terms()
    require((rows.variance > 0).all() and 0 < rows.deaths.sum() < 4)
    a, b = (exit_times(time[g], died[g]) for g in (in_a, ~in_a))
    return (
        rows,
        f"Patients leave a trial in these weeks, where + marks a censoring.\n\n- Group A: {a}\n- "
        f"Group B: {b}",
    )


def _working(rows: pd.DataFrame) -> str:
    columns = {
        "Week": rows.index,
        "At risk": rows.all_at_risk,
        "At risk in A": rows.at_risk,
        "Deaths in A": rows.deaths,
        "Expected": rows.expected,
        "Variance": rows.variance,
    }
    return table(columns, "g", "d", "d", "d", ".4f", ".4f")


def _verdict(statistic: float) -> str:
    if statistic > 3.84:
        return "That is above 3.84, so at the 5% level the treated group's mortality is lighter."
    return "That is below 3.84, so at the 5% level the shortfall of deaths could be chance."


def _at_five_per_cent(statistic: float, point: float) -> Choice:
    require(abs(statistic - point) > 0.2)
    differ, unclear = "Mortality differs", "The data do not show a difference"
    why = f"The statistic is {'above' if statistic > point else 'below'} {point}."
    return Choice(
        "What do you conclude at the 5% level?",
        differ if statistic > point else unclear,
        {
            differ: why,
            unclear: why,
            "Mortality is the "
            "same": "A test can fail to find a difference, but cannot show that there is none.",
        },
        ordered=True,
        follows=lambda a: above(a, point, differ, unclear),
    )


@bank.exercise(
    "logrank-one-time", "One death time", number=1, section="one-death-time", level="warm-up"
)
def _one_time(rng: Generator) -> Variant:
    a, b, d = int(rng.integers(6, 15)), int(rng.integers(8, 20)), int(rng.integers(2, 6))
    n = a + b
    binomial = d * a * b / n**2
    variance = binomial * (n - d) / (n - 1)
    in_b = b / n
    return Variant(
        f"Just before day 30, {a} patients are at risk in group A and {b} in group B. That day {d} "
        f"of them die. Suppose that the groups have the same mortality.",
        [
            Number(
                "The expected number of those deaths in group A",
                d * a / n,
                3,
                {"The groups are not the same size.": d / 2, "That is for group B.": d * b / n},
                between=(0, d),
            ),
            Number(
                "The variance of that number",
                variance,
                3,
                {"That is binomial. The deaths are drawn without replacement.": binomial},
                between=POSITIVE,
                follows=lambda a: a * in_b * (n - d) / (n - 1),
            ),
        ],
        [
            f"The {d} who die are a random selection from the {n}.",
            "With $d$ deaths among $n$, the variance is the binomial one multiplied by $(n - "
            "d)/(n - 1)$.",
        ],
        [
            "If the groups are alike, the $d$ who die are drawn at random from the $n$ at risk. "
            rf"Group A holds ${a}/{n}$ of those at risk, so it expects ${d} \times {a}/{n} = "
            rf"{d * a / n:.3f}$ deaths.",
            "With a share $p$ in A, the variance is $dp(1 - p)(n - d)/(n - 1)$. The last factor "
            "is there because nobody can be drawn twice. "
            rf"The hypergeometric variance is $${d} \times {frac(a, n)} \times {frac(b, n)} \times "
            rf"{frac(n - d, n - 1)} = {variance:.3f}.$$",
        ],
    )


@bank.exercise(
    "logrank-from-totals", "From the totals", number=2, section="the-log-rank-test", level="warm-up"
)
def _from_totals(rng: Generator) -> Variant:
    o1, o2 = int(rng.integers(18, 30)), int(rng.integers(28, 42))
    e1 = round((o1 + o2) * rng.uniform(0.46, 0.58), 1)
    require(e1 > o1 + 2)
    e2 = round(o1 + o2 - e1, 1)
    v = round(0.9 * e1 * e2 / (o1 + o2), 1)
    statistic = (o1 - e1) ** 2 / v
    return Variant(
        f"In a log-rank test the treated group had {o1} deaths against {e1} expected, and the "
        f"controls had {o2} against {e2}. "
        rf"The variance of observed less expected is {v}. The 95% point of $\chi^2_1$ is 3.84.",
        [
            Number(
                "The log-rank chi-squared statistic",
                statistic,
                2,
                {
                    "That is the size of $Z$. Square it.": sqrt(statistic),
                    r"That is $\sum (O - E)^2/E$, a conservative shortcut. Use the variance.": (
                        o1 - e1
                    )
                    ** 2
                    * (1 / e1 + 1 / e2),
                    "The second group's deviation is the first's with its sign changed. Count it "
                    "once.": 2 * statistic,
                },
                between=POSITIVE,
            ),
            _at_five_per_cent(statistic, 3.84),
        ],
        [
            "Only one group's observed less expected is needed.",
            "Square that difference, and divide by its variance.",
        ],
        [
            f"The two groups' deviations are equal and opposite, so one is enough. With observed "
            f"deaths $O$, expected deaths $E$ and variance $V$, the statistic is $(O - E)^2/V = "
            f"({o1} - {e1})^2/{v} = {statistic:.2f}$.",
            f"{_verdict(statistic)}",
        ],
    )


@bank.exercise(
    "logrank-by-hand", "The log-rank test by hand", number=3, section="the-log-rank-test"
)
def _by_hand(rng: Generator) -> Variant:
    rows, data = _small_trial(rng)
    observed, expected, variance = rows.deaths.sum(), rows.expected.sum(), rows.variance.sum()
    z = (observed - expected) / sqrt(variance)
    require(abs(z) > 0.1)
    return Variant(
        data,
        [
            Number(
                "The deaths expected in group A, if the groups are alike",
                expected,
                3,
                {"The groups start equal, but their risk sets do not stay so.": 2},
                between=(0, 4),
            ),
            Number(
                "The log-rank statistic $Z$ for group A, with its sign",
                z,
                2,
                {
                    "That is for group B: take observed less expected in A.": -z,
                    "Divide by the square root of the variance.": (observed - expected) / variance,
                },
                follows=lambda a: (observed - a) / sqrt(variance),
            ),
        ],
        [
            "Make a column for each death time, with the numbers at risk in A and in all.",
            "With one death and a share $p$ in A, the mean is $p$ and the variance is $p(1 - p)$.",
        ],
        [
            "At each death, those who leave then or later are at risk. If a share $p$ of them are "
            "in A, then A expects $p$ of the death, with variance $p(1 - p)$. "
            f"Work at each of the four death times. {_working(rows)}",
            f"The totals are $O = {observed}$, $E = {expected:.4f}$ and $V = {variance:.4f}$, so "
            rf"$Z = (O - E)/\sqrt V = {z:z.2f}$.",
            f"Group A had {'more' if z > 0 else 'fewer'} deaths than expected. As $|Z|$ is "
            f"{'above' if abs(z) > 1.96 else 'below'} 1.96, the difference is "
            f"{'' if abs(z) > 1.96 else 'not '}significant at 5%, though four deaths make the "
            f"test rough.",
        ],
    )


@bank.exercise("logrank-gehan", "Gehan's weights", number=4, section="weighting-the-death-times")
def _gehan(rng: Generator) -> Variant:
    rows, data = _small_trial(rng)
    n, gaps = rows.all_at_risk, rows.deaths - rows.expected
    terms, variances = n * rows.deaths - rows.at_risk, rows.at_risk * (n - rows.at_risk)
    z = terms.sum() / sqrt(variances.sum())
    require(terms.sum() != 0)
    return Variant(
        data,
        [
            Number(
                "Gehan's statistic $Z$ for group A, with its sign",
                z,
                2,
                {
                    "That is the unweighted log-rank statistic.": gaps.sum()
                    / sqrt(rows.variance.sum()),
                    "The weights are squared in the variance.": terms.sum()
                    / sqrt(n @ rows.variance),
                    "That is for group B.": -z,
                },
            )
        ],
        [
            "Start with the table for the ordinary log-rank test.",
            "Weight each death time by the total number at risk.",
            "With weights $w_j$, multiply each observed less expected by $w_j$, and each variance "
            "by $w_j^2$.",
        ],
        [
            r"Gehan's statistic is $Z = \sum n_j(d_{1j} - e_j)/\sqrt{\sum n_j^2 v_j}$, where "
            r"$n_j$ are at risk and A has $d_{1j}$ deaths. A's share of those at risk is $e_j$, "
            r"and $v_j = e_j(1 - e_j)$. "
            f"The unweighted working is this. {_working(rows)}",
            f"Multiplying each deviation by the number at risk gives ${listed(terms)}$, which add "
            f"up to ${terms.sum()}$.",
            f"Multiplying each variance by the square of that number gives "
            f"${listed(variances)}$, so "
            rf"$Z = {terms.sum()}/\sqrt{{{variances.sum()}}} = {z:z.2f}$.",
            f"With the early deaths counting most, group A fares {'worse' if z > 0 else 'better'} "
            f"than B. The difference is {'' if abs(z) > 1.96 else 'not '}significant at 5%.",
        ],
    )


@bank.exercise("logrank-late-entry", "Comparing late entrants", number=5, section="delayed-entry")
def _late_entry(rng: Generator) -> Variant:
    entry = rng.integers(60, 68, 8)
    leave, age = entry + rng.integers(3, 11, 8), int(rng.integers(64, 68))
    male = np.arange(8) < 4
    at_risk = (entry < age) & (age <= leave)
    require((leave == age).sum() == 1 and at_risk[male].any() and at_risk[~male].any())
    men, total = int(at_risk[male].sum()), int(at_risk.sum())
    rows = {"Sex": np.where(male, "M", "F").tolist(), "Enters": entry, "Leaves": leave}
    stays = [
        listed((f"{a}–{b}" for a, b in zip(entry[at_risk & g], leave[at_risk & g])))
        for g in (male, ~male)
    ]
    return Variant(
        f"Eight pensioners are observed between these exact ages, each at risk only after entry. "
        f"The one who leaves at {age} dies then." + table(rows),
        [
            Number(
                f"The number of male deaths that a log-rank test expects at age {age}",
                men / total,
                3,
                {
                    f"Those who enter at {age} or later are not at risk yet.": (leave >= age)[
                        male
                    ].sum()
                    / (leave >= age).sum()
                },
                between=PROBABILITY,
            )
        ],
        [
            "If the sexes have the same mortality, the death is equally likely to be that of "
            "anyone at risk.",
            f"Who has entered before {age}, and not left before it?",
        ],
        [
            f"A life is at risk at {age} if it entered before {age} and leaves at {age} or later. "
            f"Among the men that means {stays[0]}, and among the women {stays[1]}.",
            f"The men are {men} of the {total} at risk. If sex makes no difference, they expect "
            f"that share of the one death: ${men}/{total} = {men / total:.3f}$.",
        ],
    )


@bank.exercise("logrank-choose-weights", "Which weights?", number=6, section="power")
def _choose_weights(rng: Generator) -> Variant:
    options = ["Log-rank", "Fleming-Harrington (1, 0)", "Fleming-Harrington (0, 1)"]
    stories = [
        "to cut the force of mortality by a quarter at all times",
        "to cut mortality sharply at first, with an effect that fades to nothing",
        "to do nothing at first, with an effect that builds up as time passes",
    ]
    reasons = [
        "Equal weights suit a constant ratio of forces.",
        "The weight $S$ suits an early difference.",
        "The weight $1 - S$ suits a late difference.",
    ]
    k, before = int(rng.integers(3)), int(rng.integers(55, 90)) / 100
    n, d = int(rng.integers(20, 41)), int(rng.integers(1, 4))
    return Variant(
        f"A treatment is expected {stories[k]}. At one death time in its trial, {d} of the {n} at "
        f"risk will die, and the pooled Kaplan-Meier estimate just beforehand will be {before}.",
        [
            Choice(
                "Which test, chosen in advance, should have most power?",
                options[k],
                dict(zip(options, reasons)),
                ordered=True,
            ),
            Number(
                "The Fleming-Harrington (0, 1) weight at that time",
                1 - before,
                3,
                {
                    "A weight uses the estimate just *before* the deaths.": 1
                    - before * (1 - d / n),
                    "That is the (1, 0) weight.": before,
                },
                between=PROBABILITY,
            ),
        ],
        [
            "When is the gap between the two groups expected to be widest?",
            "The best weights follow the logarithm of the ratio of the two forces.",
            "With $S$ the pooled survival estimate, the $(p, q)$ weight is $S^p (1 - S)^q$.",
        ],
        [
            f"Put the weight where the difference is expected. {reasons[k]}",
            "The $(p, q)$ weight is $S^p(1 - S)^q$. "
            f"The (0, 1) weight is $1 - {before} = {1 - before:.2f}$. It uses the estimate from "
            f"before that time's deaths.",
        ],
    )


@bank.exercise(
    "logrank-hazard-ratio",
    "How large a difference?",
    number=7,
    section="how-large-is-the-difference",
)
def _hazard_ratio(rng: Generator) -> Variant:
    observed, v = int(rng.integers(35, 60)), int(rng.integers(200, 300)) / 10
    expected = round(observed + rng.uniform(5, 13), 1)
    beta = (observed - expected) / v
    upper = exp(beta + 1.96 / sqrt(v))
    return Variant(
        f"The treated arm of a trial had {observed} deaths against {expected} expected, and the "
        f"log-rank variance was {v}. Assume a constant ratio of forces, and use the one-step "
        f"estimate of its logarithm.",
        [
            Number(
                "The estimated ratio of the treated force to the control force",
                exp(beta),
                3,
                {
                    "That compares the arm with both arms pooled, not with the controls.": observed
                    / expected,
                    "That is its logarithm.": beta,
                },
                between=POSITIVE,
            ),
            Number(
                "Its upper 95% confidence limit, using $z = 1.96$",
                upper,
                3,
                {
                    "Build the interval for the logarithm, then exponentiate.": exp(beta)
                    + 1.96 / sqrt(v)
                },
                between=POSITIVE,
                follows=lambda a: a * exp(1.96 / sqrt(v)),
            ),
        ],
        [
            "Work with the logarithm of the ratio, and exponentiate last.",
            r"With observed deaths $O$, expected deaths $E$ and variance $V$, the logarithm is "
            r"estimated by $(O - E)/V$, with standard error $1/\sqrt V$.",
        ],
        [
            r"The one-step estimate is $(O - E)/V$, with standard error $1/\sqrt V$. "
            f"The logarithm is $({observed} - {expected})/{v} = {beta:.4f}$, so the ratio is "
            f"{exp(beta):.3f}.",
            rf"The upper limit is $\exp({beta:.4f} + 1.96/\sqrt{{{v}}}) = {upper:.3f}$.",
            f"Treatment seems to cut the force by {1 - exp(beta):.0%}. The limit is "
            f"{'below' if upper < 1 else 'above'} 1, so the benefit is "
            f"{'' if upper < 1 else 'not '}significant at 5%.",
        ],
    )


@bank.exercise(
    "logrank-three-groups", "Three doses", number=8, section="several-groups", level="exam"
)
def _three_groups(rng: Generator) -> Variant:
    v, cov = int(rng.integers(8, 14)), int(rng.integers(4, 7))
    u1, u3 = int(rng.integers(2, 9)), -int(rng.integers(2, 9))
    require(u1 + u3 != 0 and v > cov + 2)
    statistic = (v * u1**2 + 2 * cov * u1 * u3 + v * u3**2) / (v**2 - cov**2)
    trend = (u3 - u1) ** 2 / (2 * v + 2 * cov)
    return Variant(
        f"A trial has a low, a middle and a high dose. Observed less expected deaths are ${u1}$ at "
        f"the low dose and ${u3}$ at the high dose. Each of these has variance {v}, and their "
        f"covariance is $-{cov}$.",
        [
            Number(
                "The log-rank statistic for any difference among the three",
                statistic,
                2,
                {
                    "The two deviations are correlated. Invert the whole covariance matrix.": (
                        u1**2 + u3**2
                    )
                    / v
                },
                between=POSITIVE,
            ),
            Number(
                "Its degrees of freedom",
                2,
                0,
                {"The three deviations add up to zero, which costs one.": 3},
                tolerance=0,
            ),
            Number(
                "The chi-squared statistic for a trend, with the doses valued at $-1, 0, 1$",
                trend,
                2,
                {"The variance of a difference includes the covariance.": (u3 - u1) ** 2 / (2 * v)},
                between=POSITIVE,
            ),
        ],
        [
            "Any two of the three groups carry all the information.",
            r"Call the deviations at the low and high doses $U_1$ and $U_3$. The first statistic "
            r"is $U^\top V^{-1} U$, with $V$ their covariance matrix. The trend statistic is the "
            r"square of $U_3 - U_1$ over its variance.",
        ],
        [
            f"The three deviations add to zero, so two are enough: $U = ({u1}, {u3})$, with "
            rf"covariance matrix $V$. Its inverse is $${frac(1, v**2 - cov**2)}\begin{{pmatrix}} "
            rf"{v} & {cov} \\ {cov} & {v} \end{{pmatrix}}.$$ "
            f"Multiplying out gives ${v}({u1})^2 + 2({cov})({u1})({u3}) + {v}({u3})^2$ over "
            f"{v**2 - cov**2}, "
            rf"so $U^\top V^{{-1}} U = {v * u1**2 + 2 * cov * u1 * u3 + v * u3**2}/{v**2 - cov**2} "
            rf"= {statistic:.2f}$, on 2 degrees of freedom.",
            f"The values pick out $U_3 - U_1 = {u3 - u1}$, which has variance ${v} + {v} + "
            f"2({cov}) = {2 * v + 2 * cov}$. So the trend statistic is "
            f"${(u3 - u1) ** 2}/{2 * v + 2 * cov} = {trend:.2f}$, on 1 degree of freedom.",
            f"The 5% points are 5.99 and 3.84. So the general statistic is "
            f"{'' if statistic > 5.99 else 'not '}significant, and the fall of mortality with the "
            f"dose is {'' if trend > 3.84 else 'not '}significant.",
        ],
    )


@bank.exercise("logrank-strata", "Three hospitals", number=9, section="strata")
def _strata(rng: Generator) -> Variant:
    observed = rng.integers(10, 25, 3)
    expected, v = np.round(observed + rng.uniform(0.5, 6, 3), 1), np.round(rng.uniform(5, 11, 3), 1)
    gap = observed - expected
    statistic = gap.sum() ** 2 / v.sum()
    rows = {"Hospital": [1, 2, 3], "Observed": observed, "Expected": expected, "Variance": v}
    return Variant(
        r"A log-rank test in each of three hospitals gives these figures for the treated group. "
        r"The 95% point of $\chi^2_1$ is 3.84." + table(rows, "d", "d", ".1f", ".1f"),
        [
            Number(
                "The stratified log-rank chi-squared statistic",
                statistic,
                2,
                {
                    "Add the deviations and the variances first, and square afterwards.": np.sum(
                        gap**2 / v
                    )
                },
                between=POSITIVE,
            ),
            _at_five_per_cent(statistic, 3.84),
        ],
        [
            "Patients are compared only within their own hospital, but the evidence is pooled.",
            "Add observed less expected over the hospitals, and add the variances.",
        ],
        [
            f"Observed less expected deaths add up to ${listed(gap, '.1f', ' ')} = "
            f"{gap.sum():.1f}$, and the variances to ${listed(v, '.1f', ' + ')} = {v.sum():.1f}$.",
            rf"The statistic is $(\sum (O - E))^2/\sum V = ({gap.sum():.1f})^2/{v.sum():.1f} = "
            rf"{statistic:.2f}$, on one degree of freedom. Keeping the signs lets three weak "
            rf"results in one direction support each other.",
            f"{_verdict(statistic)}",
        ],
    )


@bank.exercise(
    "logrank-trial-size", "Planning a trial", number=10, section="how-many-deaths-are-needed"
)
def _trial_size(rng: Generator) -> Variant:
    ratio, dying = int(rng.integers(12, 17)) * 0.05, int(rng.integers(4, 13)) * 0.05
    power, z = [(80, 0.842), (90, 1.282)][rng.integers(2)]
    exact = 4 * (1.96 + z) ** 2 / log(ratio) ** 2
    deaths = ceil(exact)
    patients = ceil(deaths / dying - 1e-9)
    require(0.1 < exact % 1 < 0.9)
    return Variant(
        f"A trial with two equal arms is to have {power}% power to detect a ratio of forces of "
        f"{ratio:.2f}, in a two-sided log-rank test at 5%. "
        f"The normal points are 1.96 and {z}. Overall, {dying:.0%} of its patients should die "
        f"while it runs.",
        [
            Number(
                "The deaths needed, rounded up",
                deaths,
                0,
                {
                    "Each death adds about $1/4$ to the variance, so multiply by 4.": ceil(
                        exact / 4
                    ),
                    "That gives only 50% power.": ceil(4 * 1.96**2 / log(ratio) ** 2),
                },
                between=POSITIVE,
                tolerance=0,
                precise=True,
            ),
            Number(
                "The fewest patients in all, odd or even, expected to give that many deaths",
                patients,
                0,
                {
                    "Divide by the share who die, not the share who survive.": ceil(
                        deaths / (1 - dying)
                    )
                },
                between=POSITIVE,
                # A formula cannot round up, but only that whole number is within this margin.
                tolerance=0.4999,
                follows=lambda a: above(abs(a - deaths), 0.5, a / dying + 0.499, patients),
                precise=True,
            ),
        ],
        [
            "Power comes from deaths, not from patients. Find the deaths first.",
            r"With $D$ deaths and a ratio of forces $r$, the statistic $Z$ has mean about "
            r"$\frac12 \sqrt D \log r$ and variance 1.",
        ],
        [
            rf"With $D$ deaths and ratio $r$, the statistic has mean about $\frac12 \sqrt D \log "
            rf"r$ and variance 1. To pass 1.96 with probability {power}%, its mean must lie {z} "
            rf"beyond that. So $D \ge 4(1.96 + {z})^2/(\log {ratio:.2f})^2 = {exact:.2f}$, or "
            rf"{deaths} deaths.",
            f"Only {dying:.0%} of the patients die, and ${deaths}/{dying:.2f} = "
            f"{deaths / dying:.1f}$, so the trial needs {patients:,}.",
        ],
    )


@bank.exercise(
    "logrank-two-dressings", "Two dressings", number=11, section="the-log-rank-test", level="long"
)
def _dressings(rng: Generator) -> Variant:
    size, days = draw(rng, 10, 14), np.cumsum(rng.integers(2, 6, 3))
    new, old, lost = rng.integers(1, 5, 3), rng.integers(1, 3, 3) - [0, 1, 0], draw(rng, 2, 3)
    n1 = size - np.append(0, np.cumsum(new)[:2])
    n = n1 + size - np.append(0, np.cumsum(old)[:2]) - [0, lost, lost]
    d = new + old
    require(n1[-1] > new[-1] and (n - n1)[-1] > old[-1] and old[1] > 0)
    e, v = d * n1 / n, d * n1 / n * (1 - n1 / n) * (n - d) / (n - 1)
    observed, expected, variance = int(new.sum()), e.sum(), v.sum()
    z = (observed - expected) / np.sqrt(variance)
    require(z > 0.5)
    verdict = decided(z, 1.96, "the hypothesis that the dressings are alike")
    strength = (
        "The difference is significant at 5% by the normal approximation, which is rough in so "
        "small a trial."
        if z > 1.96
        else "The difference is not significant at 5%, so it may be due to chance."
    )
    return Variant(
        f"Patients with burns are given a new dressing or the old one at random, {size} to each. "
        f"With the new one, {new[0]} had healed on day {days[0]}, {new[1]} more on day {days[1]} "
        f"and {new[2]} on day {days[2]}. With the old one the numbers on those days were "
        f"{old[0]}, {old[1]} and {old[2]}. On day {days[0] + 1}, {lost} patients with the old "
        f"dressing were moved to a specialist unit, and left the trial. The rest were unhealed "
        f"when it ended.",
        [
            Number(
                f"The number at risk on day {days[2]}, in both groups together",
                n[2],
                0,
                {"Those who were moved are no longer at risk.": n[2] + lost},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The healings expected with the new dressing, if the two are alike",
                expected,
                2,
                {
                    "Share each day's healings by the numbers still at risk, and not "
                    "equally.": d.sum() / 2
                },
                POSITIVE,
                marks=3,
                follows=lambda a: e[:2].sum() + d[2] * n1[2] / a,
            ),
            Number(
                "The variance of observed less expected, allowing for ties",
                variance,
                2,
                {
                    "With ties, each term has the factor $(n - d)/(n - 1)$.": np.sum(
                        e * (1 - n1 / n)
                    )
                },
                POSITIVE,
                marks=3,
                follows=lambda a: (
                    v[:2].sum() + d[2] * n1[2] / a * (1 - n1[2] / a) * (a - d[2]) / (a - 1)
                ),
            ),
            Number(
                "The log-rank statistic $Z$ for the new dressing",
                z,
                2,
                {"Divide by the square root of the variance.": z / np.sqrt(variance)},
                follows=lambda b, c: (observed - b) / np.sqrt(c),
            ),
            decision(
                "By the normal approximation, does a two-sided test at 5% find a difference?",
                z,
                1.96,
                lambda d: d,
            ),
            Written(
                "Which dressing do the data favour, and how firmly? How might the patients who "
                "were moved affect the comparison?",
                "The event here is healing, so the data favour the new dressing, which has more "
                f"healings than expected. {strength} "
                "Those who were moved probably had the worst burns. "
                "Censoring them makes the old dressing look better than it is, so the true "
                "difference may be larger.",
                [
                    "The new one: it has more healings than expected.",
                    "The censoring is likely to be informative.",
                    "Losing the worst cases flatters the old dressing.",
                    strength,
                ],
            ),
        ],
        [
            "Make a table with a row for each day on which anyone healed.",
            "On each day, the new group expects the same share of the healings as it has of the "
            "lives at risk.",
        ],
        [
            r"**(a) to (c)** With $p = n_1/n$, each day adds $e = dp$ and $v = dp(1 - p)(n - "
            r"d)/(n - 1)$."
            + table(
                {
                    "Day": days,
                    "At risk, new $n_1$": n1,
                    "At risk, all $n$": n,
                    "Healed, all $d$": d,
                    "$e$": e,
                    "$v$": v,
                },
                "d",
                "d",
                "d",
                "d",
                ".3f",
                ".3f",
            )
            + f"The totals are $E = {expected:.3f}$ and $V = {variance:.3f}$.",
            rf"**(d), (e)** The new group had {observed} healings, so $Z = ({observed} - "
            rf"{expected:.3f})/\sqrt{{{variance:.3f}}} = {z:.2f}$. {verdict}",
        ],
    )
