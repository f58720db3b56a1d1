"""Exercises on the Kaplan-Meier and Nelson-Aalen estimators."""

from __future__ import annotations

from math import ceil, exp, log, prod, sqrt

import numpy as np
import scipy
from numpy.random import Generator

from survlib.estimation import actuarial_survival, kaplan_meier, nelson_aalen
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

from .common import POSITIVE, PROBABILITY, draw, exact_check, exit_times, reason, which

bank = Bank("06-kaplan-meier-nelson-aalen")

Counts = list[tuple[int, int, int]]
"""Each death time, with its number at risk and its deaths."""


def _trial(rng: Generator, size: int) -> tuple[list[int], list[bool], str]:
    """Draw ordered exit times and events, and write them with + for a censoring."""
    drawn = sorted(zip(rng.integers(2, 25, size).tolist(), (rng.random(size) < 0.35).tolist()))
    time, died = [t for t, _ in drawn], [not censored for _, censored in drawn]
    return time, died, exit_times(time, died)


def _counts(
    time: list[int], died: list[bool], upto: float, entry: list[int] | None = None
) -> Counts:
    rows = nelson_aalen(time, died, entry=entry).table().loc[:upto]
    return [(int(r.Index), int(r.at_risk), int(r.deaths)) for r in rows.itertuples() if r.deaths]


def _tabled(counts: Counts, unit: str) -> str:
    return table(dict(zip([unit, "At risk $n_j$", "Deaths $d_j$"], zip(*counts))))


def _product(counts: Counts) -> float:
    return prod(1 - d / n for _, n, d in counts)


def _factors(counts: Counts) -> str:
    return r" \times ".join(frac(n - d, n) for _, n, d in counts)


def _terms(counts: Counts) -> str:
    return " + ".join(frac(d, n) for _, n, d in counts)


def _study(rng: Generator) -> Counts:
    """Draw the counts at three death times of a study with some dozens of lives."""
    counts, at_risk = [], int(rng.integers(24, 50))
    for time in np.cumsum(rng.integers(1, 5, 3)).tolist():
        deaths = int(rng.integers(2, 6))
        counts.append((time, at_risk, deaths))
        at_risk -= deaths + int(rng.integers(1, 4))
    return counts


@bank.exercise("km-risk-set", "Who is at risk?", number=1, section="the-risk-set", level="warm-up")
def _risk_set(rng: Generator) -> Variant:
    time, died, written = _trial(rng, 10)
    tied = [t for t, d in zip(time, died) if d and (t, False) in zip(time, died)]
    require(tied and time[0] < tied[0] < time[-1])
    t = tied[0]
    later, leaving = sum(x > t for x in time), time.count(t)
    deaths = sum(d for x, d in zip(time, died) if x == t)
    return Variant(
        f"Ten patients leave a study in weeks {written}, where + marks a censoring.",
        [
            Number(
                f"How many are at risk for the death{'s' * (deaths > 1)} in week {t}?",
                later + leaving,
                0,
                {
                    f"That is the number left after week {t}. Those who leave then count.": later,
                    "A patient censored at a death time is still at risk for that death.": (
                        later + deaths
                    ),
                    "Patients censored in earlier weeks are no longer at risk.": (
                        10 - sum(d for x, d in zip(time, died) if x < t)
                    ),
                },
                between=(0, 10),
                tolerance=0,
            )
        ],
        [
            "At a tie, deaths come first.",
            f"Count the times that are {t} or more, with + or without.",
        ],
        [
            f"A patient is at risk in week {t} if they leave in that week or later.",
            f"Those patients' times are "
            f"{exit_times(time[-later - leaving :], died[-later - leaving :])}. That is {leaving} "
            f"in week {t} and {later} later, which makes {later + leaving}. A censoring in week "
            f"{t} is taken to follow the deaths.",
        ],
    )


@bank.exercise(
    "km-by-hand",
    "Kaplan-Meier by hand",
    number=2,
    section="the-kaplan-meier-estimator",
    level="warm-up",
)
def _by_hand(rng: Generator) -> Variant:
    time, died, written = _trial(rng, 8)
    t = int(rng.integers(10, 18))
    require(time[0] < t < time[-1])
    counts = _counts(time, died, t)
    require(2 <= len(counts) <= 3 and t not in time)
    deaths = [x for x, d in zip(time, died) if d]
    answer = kaplan_meier(time, died).survival(t)
    return Variant(
        f"Eight patients leave a trial in weeks {written}, where + marks a censoring and the "
        "rest are deaths.",
        [
            Number(
                f"The Kaplan-Meier estimate of the probability of surviving {t} weeks",
                answer,
                3,
                {
                    "That keeps the censored patients at risk after they have left.": (
                        1 - sum(x <= t for x in deaths) / 8
                    ),
                    "That counts every censoring as a death.": sum(x > t for x in time) / 8,
                    "That is the Nelson-Aalen estimate of survival, not the product.": (
                        nelson_aalen(time, died).survival(t)
                    ),
                    "That is the probability of dying by then.": 1 - answer,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Who is still under observation just before each death?",
            f"For each death time up to week {t}, count those still under observation.",
            "Multiply one factor $1 - d_j/n_j$ for each of those times, where $d_j$ die out of "
            "$n_j$ at risk.",
        ],
        [
            r"The estimate multiplies the chances of getting through each death time, $\hat S(t) "
            r"= \prod (1 - d_j/n_j)$, where $n_j$ counts those who leave at that time or later. "
            f"The death times up to week {t} are these. {_tabled(counts, 'Week')}",
            "Censorings add no factor; they only shrink the later risk sets. So "
            rf"$$\hat S({t}) = {_factors(counts)} = {answer:.3f}.$$",
            f"We estimate that {answer:.0%} of such patients survive {t} weeks.",
        ],
    )


@bank.exercise(
    "nelson-aalen-by-hand", "Nelson-Aalen by hand", number=3, section="the-nelson-aalen-estimator"
)
def _nelson_aalen(rng: Generator) -> Variant:
    time, died, written = _trial(rng, 12)
    t = int(rng.integers(10, 18))
    require(time[0] < t < time[-1])
    counts = _counts(time, died, t)
    require(3 <= len(counts) <= 4 and any(d > 1 for _, _, d in counts))
    total, product = nelson_aalen(time, died).cumulative_hazard(t), _product(counts)
    return Variant(
        f"Twelve pumps are watched from new. They leave the study after {written} months, where + "
        "marks a pump removed in working order and the rest are failures.",
        [
            Number(
                rf"The Nelson-Aalen estimate $\hat\Lambda({t})$",
                total,
                3,
                {
                    "That is minus the logarithm of the Kaplan-Meier estimate.": -log(product),
                    "That divides by all 12 pumps each time, not by those still at risk.": (
                        sum(d for _, _, d in counts) / 12
                    ),
                    "Tied failures all count: each term is $d_j/n_j$.": (
                        sum(1 / n for _, n, _ in counts)
                    ),
                },
                between=POSITIVE,
            ),
            Number(
                f"The estimate that it gives of the probability of lasting beyond {t} months",
                exp(-total),
                3,
                {
                    "That is the Kaplan-Meier estimate.": product,
                    r"$1 - \Lambda$ is close to $S$ only while $\Lambda$ is small.": 1 - total,
                },
                between=PROBABILITY,
                follows=lambda a: np.exp(-a),
            ),
        ],
        [
            "At each failure time, what share of the pumps still watched fail?",
            f"Add those shares up to and including month {t}.",
            r"Survival and cumulative force are linked by $S = e^{-\Lambda}$.",
        ],
        [
            r"The estimate adds the share who fail at each failure time, $\hat\Lambda = \sum "
            r"d_j/n_j$, where $n_j$ counts the pumps that leave then or later. "
            f"Counting a failure as a death, the risk sets are these. {_tabled(counts, 'Month')}",
            rf"$$\hat\Lambda({t}) = {_terms(counts)} = {total:.4f}.$$",
            r"Survival is $e^{-\Lambda}$. "
            rf"Then $\exp(-{total:.4f}) = {exp(-total):.3f}$, a little above the Kaplan-Meier "
            f"value of {product:.3f}, as it must be.",
        ],
    )


@bank.exercise("ks-distance", "The largest gap", number=4, section="complete-data")
def _ks_distance(rng: Generator) -> Variant:
    x = np.sort(rng.choice(np.arange(2, 50), 5, replace=False)) / 5
    model, after = x / 10, np.arange(1, 6) / 5
    before = after - 0.2
    above, below = float(np.max(after - model)), float(np.max(model - before))
    distance = max(above, below)
    return Variant(
        f"Five batteries fail after {listed(x, '.1f')} years. Their maker says that lifetimes are "
        "uniform between 0 and 10 years.",
        [
            Number(
                "The Kolmogorov-Smirnov distance between the data and that claim",
                distance,
                3,
                {
                    "That looks only just after each jump. Look just before it too.": (
                        np.max(np.abs(after - model))
                    )
                },
                between=PROBABILITY,
            )
        ],
        [
            "Sketch the share that have failed, $F_n$, as a staircase, and draw the maker's claim "
            "over it.",
            "The claimed distribution function is $F(t) = t/10$.",
            "The largest gap is at a jump of $F_n$: compare $F$ with both its foot and its top.",
        ],
        [
            "The claim is $F(t) = t/10$, and the share that have failed, $F_n$, rises by $1/5$ at "
            "each failure. The gap is largest at a jump. "
            "Compare $F$ with $F_n$ on both sides of each jump."
            + table(
                {"Failure": x, "$F_n$ before": before, "$F$": model, "$F_n$ after": after},
                *[".1f", ".1f", ".2f", ".1f"],
            ),
            f"$F_n$ is at most {above:.2f} above $F$, and at most {below:.2f} below it. The "
            f"distance is the larger, {distance:.2f}."
            " At worst, the claim misstates the share that have failed by that much.",
        ],
    )


@bank.exercise("ks-sample-size", "How many lifetimes?", number=5, section="complete-data")
def _ks_sample_size(rng: Generator) -> Variant:
    level, point, z = [(90, 1.224, 1.645), (95, 1.358, 1.96), (99, 1.628, 2.576)][rng.integers(3)]
    gap = int(rng.integers(3, 17)) * 0.005
    exact = (point / gap) ** 2
    require(0.05 < exact % 1 < 0.95)
    return Variant(
        f"You want to be {level}% sure that an empirical distribution function lies within "
        f"{gap:.3f} of the true one at every time. For large $n$, the {level}% point of "
        rf"$\sqrt n\,D_n$ is {point}.",
        [
            Number(
                "The smallest number of complete lifetimes that will do",
                ceil(exact),
                0,
                {
                    "Square it: the distance shrinks with the square root of $n$.": ceil(
                        point / gap
                    ),
                    "That is enough for one chosen time, not for all times at once.": (
                        ceil((z / 2 / gap) ** 2)
                    ),
                    "Round up: with that many, the bound is just missed.": ceil(exact) - 1,
                },
                between=(1, np.inf),
                tolerance=0,
                precise=True,
            )
        ],
        [
            "$D_n$ is the largest error at any time. How does it shrink as the number $n$ of "
            "lifetimes grows?",
            rf"With that probability, $D_n \le {point}/\sqrt n$.",
        ],
        [
            rf"With probability {level}%, the largest error is at most ${point}/\sqrt n$. For "
            rf"that to be at most {gap:.3f}, we need $n \ge ({point}/{gap:.3f})^2 = {exact:.2f}$.",
            f"Rounding up gives {ceil(exact):,}. Halving the distance would take four times as "
            f"many lifetimes.",
        ],
    )


@bank.exercise(
    "greenwood-interval", "Greenwood's formula", number=6, section="how-precise-is-the-estimate"
)
def _greenwood(rng: Generator) -> Variant:
    counts = _study(rng)
    t, s = counts[-1][0], _product(counts)
    total = sum(d / (n * (n - d)) for _, n, d in counts)
    error, power = s * sqrt(total), exp(1.96 * sqrt(total) / -log(s))
    terms = " + ".join(frac(d, rf"{n} \times {n - d}") for _, n, d in counts)
    return Variant(
        f"These are the first three death times in a study. {_tabled(counts, 'Month')}",
        [
            Number(
                rf"Greenwood's standard error of $\hat S({t})$",
                error,
                4,
                {
                    "That is the variance. Take its square root.": error**2,
                    rf"That is the standard error of $\log \hat S$. Multiply by $\hat S({t})$.": (
                        sqrt(total)
                    ),
                    "Greenwood's terms have $n_j(n_j - d_j)$ underneath, not $n_j^2$.": (
                        s * sqrt(sum(d / n**2 for _, n, d in counts))
                    ),
                },
                between=PROBABILITY,
            ),
            Number(
                "The lower 95% confidence limit on the log-log scale, using $z = 1.96$",
                s**power,
                3,
                {
                    "That is the plain interval's lower limit.": s - 1.96 * error,
                    "That is the upper limit: a larger power makes $S$ smaller.": s ** (1 / power),
                },
                between=PROBABILITY,
                follows=lambda a: s ** np.exp(1.96 * a / s / -log(s)),
            ),
        ],
        [
            "Start with the Kaplan-Meier estimate. Greenwood's formula gives the variance of its "
            "logarithm.",
            r"Find $\hat S$, and $\hat\sigma^2 = \sum d_j / (n_j(n_j - d_j))$.",
            r"The limits are $\hat S^{\,\theta}$ and $\hat S^{\,1/\theta}$, where "
            r"$\theta = \exp(1.96\,\hat\sigma / |\log \hat S|)$.",
        ],
        [
            rf"The estimate is $\hat S({t}) = {_factors(counts)} = {s:.5f}$.",
            r"The variance of $\log\hat S$ is $\hat\sigma^2 = \sum d_j/(n_j(n_j - d_j))$, and the "
            r"standard error of $\hat S$ is $\hat S\hat\sigma$. "
            rf"Greenwood's sum is $$\hat\sigma^2 = {terms} = {total:.6f},$$ so the standard error "
            rf"is ${s:.5f} \times {sqrt(total):.5f} = {error:.4f}$.",
            r"The log-log limits are $\hat S^{\,\theta}$ and $\hat S^{\,1/\theta}$, with $\theta "
            r"= \exp(1.96\,\hat\sigma/|\log\hat S|)$. "
            rf"Next, $\theta = \exp(1.96 \times {sqrt(total):.5f} / {-log(s):.5f}) = {power:.4f}$. "
            rf"The lower limit is ${s:.5f}^{{{power:.4f}}} = {s**power:.3f}$."
            " Unlike a plain limit, it cannot leave the range from 0 to 1.",
        ],
    )


@bank.exercise(
    "km-median-and-mean", "Median and restricted mean", number=7, section="summarising-a-curve"
)
def _median_and_mean(rng: Generator) -> Variant:
    times = np.cumsum(rng.integers(2, 7, 4))
    values = np.round(np.cumprod(rng.uniform(0.6, 0.9, 4)), 2)
    require(values[0] > 0.5 > values[-1] and 0.5 not in values)
    end = int(times[-1] + rng.integers(2, 6))
    k = int(np.argmax(values <= 0.5))
    widths, heights = np.diff(np.r_[0, times, end]), np.r_[1, values]
    area = float(widths @ heights)
    strips = " + ".join(f"{w}({h:g})" for w, h in zip(widths, heights))
    return Variant(
        "A Kaplan-Meier curve starts at 1 and steps down to the values below. The last patient is "
        f"censored at month {end}." + table({"Month": times, r"$\hat S$": values}, "d", ".2f"),
        [
            Number(
                "The estimated median, in months",
                times[k],
                0,
                {"The curve is still above one half there.": times[k - 1]},
                between=(0, end),
                tolerance=0,
            ),
            Number(
                f"The mean restricted to {end} months",
                area,
                2,
                {
                    "That leaves out the first strip, where the curve is 1.": area - times[0],
                    f"That stops at the last death. Carry on to month {end}.": (
                        area - widths[-1] * heights[-1]
                    ),
                    "Each height holds from its own time until the next, not before it.": (
                        widths @ np.r_[values, values[-1]]
                    ),
                },
                between=(0, end),
            ),
        ],
        [
            "The median is the first time at which the curve is at or below one half.",
            "The restricted mean is the area under the steps, which is a sum of rectangles.",
        ],
        [
            "The median is the first time at which the curve is at or below one half. "
            f"The curve falls from {values[k - 1]:.2f} to {values[k]:.2f} at month {times[k]}, so "
            "that is the median.",
            f"The restricted mean is the area under the curve, the average time lived in the "
            f"first {end} months. "
            f"Multiply each width by its height: $${strips} = {area:.2f}.$$",
            "The unrestricted mean cannot be estimated, because the curve never reaches 0.",
        ],
    )


@bank.exercise("actuarial-survival", "Counts by year", number=8, section="the-actuarial-estimator")
def _actuarial(rng: Generator) -> Variant:
    lives = int(rng.integers(15, 30)) * 10
    deaths, left = rng.integers(10, 26, 3), rng.integers(6, 16, 3) * 2
    require(lives > (deaths + left).sum() + 20)
    rows = actuarial_survival([0, 1, 2, 3], deaths, left, lives=lives).table()
    entering, answer = rows.entering.to_numpy(), rows.survival.iloc[-1]
    factors = "".join(
        rf"\left(1 - {frac(d, f'{e:g}')}\right)" for d, e in zip(deaths, rows.exposed)
    )
    return Variant(
        f"An insurer follows {lives} new annuitants. It knows only the year in which each died or "
        "was lost from view." + table({"Year": [1, 2, 3], "Died": deaths, "Lost": left}),
        [
            Number(
                "The actuarial estimate of the probability of surviving three years",
                answer,
                4,
                {
                    "That keeps the lost lives at risk for their whole last year.": (
                        np.prod(1 - deaths / entering)
                    ),
                    "That removes the lost lives at the start of their last year.": (
                        np.prod(1 - deaths / (entering - left))
                    ),
                },
                between=PROBABILITY,
            )
        ],
        [
            "Find the number entering each year by taking off the deaths and the losses.",
            "Count each lost life as half a life in the year in which it is lost.",
        ],
        [
            "A lost life is watched for half of its last year on average, so each year's chance "
            "of dying is $d/(n - w/2)$, with $n$ entering, $d$ dying and $w$ lost. The next year "
            "starts with $n - d - w$. "
            "Take half of each year's losses from the number entering it."
            + table(
                {"Year": [1, 2, 3], "Entering": entering, "Exposed": rows.exposed}, "d", "g", "g"
            ),
            "Multiply the three chances of surviving. "
            f"The estimate is $${factors} = {answer:.4f}.$$"
            f" So about {answer:.0%} of new annuitants live three years.",
        ],
    )


@bank.exercise("turnbull-step", "Sharing out the deaths", number=9, section="turnbull-s-estimator")
def _turnbull(rng: Generator) -> Variant:
    early, late, beyond, vague = (int(n) for n in rng.integers(3, 16, 4))
    n = early + late + beyond + vague
    step = (early + vague / 2) / n
    limit = (early + late + vague) / n * early / (early + late)
    return Variant(
        f"Of {n} seals, {early} failed in $(0, 1]$, {late} failed in $(1, 2]$ and {beyond} were "
        f"sound at time 2. The other {vague} missed the first inspection and had failed by the "
        "second, so they lie in $(0, 2]$. Turnbull's iteration starts with probability $1/3$ on "
        r"each of $(0, 1]$, $(1, 2]$ and $(2, \infty)$.",
        [
            Number(
                "The probability on $(0, 1]$ after one step",
                step,
                3,
                {
                    "The uncertain seals are shared between two intervals, not three.": (
                        (early + vague / 3) / n
                    ),
                    "That gives $(0, 1]$ no share of the uncertain seals.": early / n,
                },
                between=PROBABILITY,
            ),
            Number(
                "The value to which that probability converges",
                limit,
                3,
                {
                    "That drops the uncertain seals, which are known to have failed.": early
                    / (n - vague)
                },
                between=PROBABILITY,
            ),
        ],
        [
            "Share each uncertain seal among its possible intervals, in proportion to their "
            "current probabilities.",
            "In the limit, the seals that were inspected twice decide the proportions.",
        ],
        [
            "A step shares each uncertain seal among its possible intervals in proportion to "
            "their current probabilities, and then counts. "
            "The first two intervals start equal, so each takes half of the uncertain seals: "
            f"$({early} + {vague}/2)/{n} = {step:.3f}$.",
            "Write $p_1$ and $p_2$ for the probabilities on the first two intervals. "
            f"After any step, $p_1 + p_2 = {n - beyond}/{n}$. If $r = p_1/(p_1 + p_2)$ is left "
            f"unchanged by a step, then ${n - beyond}r = {early} + {vague}r$, so "
            f"$r = {early}/{early + late}$.",
            rf"So $p_1 \to {frac(n - beyond, n)} \times {frac(early, early + late)} "
            f"= {limit:.3f}$."
            " In the end the uncertain seals are split as the precisely seen failures are.",
        ],
    )


@bank.exercise(
    "km-delayed-entry", "Late arrivals", number=10, section="delayed-entry", level="exam"
)
def _delayed_entry(rng: Generator) -> Variant:
    entry = [70, 70, 70, *np.sort(rng.integers(71, 78, 5)).tolist()]
    time = [age + int(rng.integers(2, 10)) for age in entry]
    died = (rng.random(8) < 0.6).tolist()
    # One of the first three stays beyond 78, so the risk set cannot empty while others arrive.
    require(max(time[:3]) > 78)
    counts = _counts(time, died, 78, entry)
    require(2 <= len(counts) <= 3)
    answer = _product(counts)
    too_soon = [(t, n + entry.count(t), d) for t, n, d in counts]
    exits = [f"{t}{'+' * (not d)}" for t, d in zip(time, died)]
    ask = which(
        rng,
        (
            "In general, what does counting everyone as at risk from 70 do to such an estimate?",
            "It raises it",
            "The deaths stay the same while the risk sets grow, so each factor moves towards 1.",
        ),
        (
            "In general, what does leaving out the censored residents altogether do to such an "
            "estimate?",
            "It lowers it",
            "The deaths stay the same while the risk sets shrink, so each factor moves away from "
            "1.",
        ),
        wrong={
            "It changes only its standard error": "The risk sets change, and so do the factors."
        },
    )
    present = "; ".join(
        f"at {t}, residents {listed(i + 1 for i in range(8) if entry[i] < t <= time[i])}"
        for t, _, _ in counts
    )
    return Variant(
        "Eight people join a retirement home and later die or, where marked +, are censored. All "
        "ages are exact, and a resident is at risk only after the age of joining."
        + table({"Resident": range(1, 9), "Joins": entry, "Leaves": exits}),
        [
            Number(
                "The Kaplan-Meier estimate of the chance that a life aged 70 survives beyond 78",
                answer,
                3,
                {
                    "That counts residents as at risk before they had joined.": (
                        kaplan_meier(time, died).survival(78)
                    ),
                    "Someone who joins at the very age of a death is not at risk for it.": (
                        _product(too_soon)
                    ),
                },
                between=PROBABILITY,
            ),
            ask,
        ],
        [
            "List the ages at death up to and including 78.",
            "At each, count those who joined strictly earlier and leave at that age or later.",
        ],
        [
            rf"A resident is at risk at age $t$ if $\text{{joins}} < t \le \text{{leaves}}$. "
            rf"Those at risk are: {present}. {_tabled(counts, 'Age')}",
            rf"The estimate is $\prod (1 - d_j/n_j) = {_factors(counts)} = {answer:.3f}$.",
            "Counting everyone from 70 would add lives who had to survive in order to be seen at "
            f"all. It would raise the estimate to {kaplan_meier(time, died).survival(78):.3f}.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "km-read-backwards",
    "From the curve to the data",
    number=11,
    section="the-kaplan-meier-estimator",
    level="exam",
)
def _backwards(rng: Generator) -> Variant:
    n = int(rng.integers(14, 25))
    gaps = rng.integers(1, 5, 2).tolist()
    sizes = [n, n - 1 - gaps[0], n - 2 - sum(gaps)]
    values = np.round(np.cumprod([1 - 1 / size for size in sizes]), 4)
    days = np.cumsum(rng.integers(3, 15, 3))
    ratios = values[1:] / values[:-1]
    return Variant(
        f"A report on {n} patients, all followed from day 0, prints the first three steps of their "
        "Kaplan-Meier curve. Each step is a single death, and no censoring falls on the day of a "
        "death." + table({"Day": days, r"$\hat S$": values}, "d", ".4f"),
        [
            Number(
                f"How many were at risk on day {days[2]}?",
                sizes[2],
                0,
                {
                    "That would be right only if nobody had been censored.": n - 2,
                    "That is the number left just after the death.": sizes[2] - 1,
                },
                between=(1, n),
                tolerance=0,
                precise=True,
            ),
            Number(
                f"How many were censored between days {days[1]} and {days[2]}?",
                gaps[1],
                0,
                {f"One of those who left died, on day {days[1]}.": gaps[1] + 1},
                between=(0, n),
                tolerance=0,
                follows=lambda a: sizes[1] - 1 - a,
            ),
        ],
        [
            "Divide each value by the one before it.",
            "For a single death among $n_j$ at risk, that ratio is $1 - 1/n_j$.",
        ],
        [
            "A single death among $n_j$ at risk multiplies the curve by $1 - 1/n_j$, so each step "
            "reveals its risk set. "
            f"On day {days[1]} the curve is multiplied by ${values[1]:.4f}/{values[0]:.4f} = "
            f"{ratios[0]:.4f}$. Setting this to $1 - 1/n_2$ gives $n_2 = {sizes[1]}$.",
            f"On day {days[2]} the ratio is ${values[2]:.4f}/{values[1]:.4f} = {ratios[1]:.4f}$, "
            f"so $n_3 = 1/(1 - {ratios[1]:.4f})$, which is {sizes[2]} to the nearest whole number.",
            f"Of the {sizes[1]} at risk on day {days[1]}, one died and {sizes[2]} were still there "
            f"on day {days[2]}. That leaves {gaps[1]} censored.",
        ],
    )


@bank.exercise(
    "nelson-aalen-interval",
    "Testing a claim",
    number=12,
    section="how-precise-is-the-estimate",
    level="exam",
)
def _nelson_aalen_interval(rng: Generator) -> Variant:
    counts = _study(rng)
    t, total = counts[-1][0], sum(d / n for _, n, d in counts)
    variance = sum(d / n**2 for _, n, d in counts)
    binomial = sum(d * (n - d) / n**3 for _, n, d in counts)
    factor = exp(1.96 * sqrt(variance) / total)
    lower, upper = exp(-total * factor), exp(-total / factor)
    claim = int(rng.integers(70, 96)) / 100
    require(abs(claim - upper) > 0.01 and claim > exp(-total))
    rejected, possible = "The data contradict it", "The data are consistent with it"
    position = f"{claim} is {'above' if claim > upper else 'inside'} the interval for survival."
    return Variant(
        f"A hospital claims that {claim:.0%} of its patients survive beyond month {t}. These are "
        f"all the deaths up to then in a sample. {_tabled(counts, 'Month')}",
        [
            Number(
                rf"The standard error of $\hat\Lambda({t})$, from the variance $\sum d_j/n_j^2$",
                sqrt(variance),
                4,
                {
                    "That is the variance. Take its square root.": variance,
                    r"That uses the other variance, $\sum d_j(n_j - d_j)/n_j^3$.": sqrt(binomial),
                },
                between=POSITIVE,
            ),
            Number(
                rf"The upper limit for $S({t})$ from a 95% interval that is symmetric in "
                r"$\log\Lambda$, using $z = 1.96$",
                upper,
                3,
                {
                    r"That is the lower limit: a large $\Lambda$ means a small $S$.": lower,
                    r"That interval is symmetric in $\Lambda$, not in its logarithm.": (
                        exp(1.96 * sqrt(variance) - total)
                    ),
                },
                between=PROBABILITY,
                follows=lambda a: np.exp(-total / np.exp(1.96 * a / total)),
            ),
            Choice(
                "What does that interval say about the claim, at the 5% level?",
                rejected if claim > upper else possible,
                {
                    rejected: position,
                    possible: position,
                    "The data prove it": "An interval holds many values and proves none.",
                },
                ordered=True,
                follows=lambda b: above(claim, b, rejected, possible),
            ),
        ],
        [
            r"Work with the cumulative force $\Lambda$ throughout, and turn to survival last.",
            r"The standard error of $\log\hat\Lambda$ is that of $\hat\Lambda$ divided by "
            r"$\hat\Lambda$.",
            r"Find the limits for $\Lambda$, then apply $e^{-\Lambda}$, which swaps them.",
        ],
        [
            "Nelson-Aalen adds the share who die at each time: "
            rf"$\hat\Lambda({t}) = {_terms(counts)} = {total:.5f}$.",
            f"Its variance is ${' + '.join(frac(d, f'{n}^2') for _, n, d in counts)} = "
            f"{variance:.6f}$, and its standard error is {sqrt(variance):.5f}.",
            r"The logarithm of $\hat\Lambda$ has a standard error of that divided by "
            r"$\hat\Lambda$. "
            rf"Divide and multiply by $\exp(1.96 \times {sqrt(variance):.5f}/{total:.5f}) = "
            rf"{factor:.4f}$ to get limits of {total / factor:.4f} and {total * factor:.4f}.",
            rf"Applying $e^{{-\Lambda}}$ swaps them, and gives limits for survival of {lower:.3f} "
            rf"and {upper:.3f}. The claimed {position} {rejected if claim > upper else possible}.",
        ],
    )


@bank.exercise("km-reading-the-tail", "A flat tail", number=13, section="where-the-curve-misleads")
def _tail(rng: Generator) -> Variant:
    height, left = int(rng.integers(22, 45)) / 100, int(rng.integers(3, 6))
    flat, end = int(rng.integers(3, 6)), int(rng.integers(8, 12))
    ask = which(
        rng,
        (
            "Does the flat stretch show a cure?",
            "No",
            f"With only {left} patients, a stretch with no death can easily happen by chance, even "
            "if nobody is cured.",
        ),
        (
            "Greenwood's standard error does not grow along the flat stretch. Is the curve as "
            "well supported at its end as at its start?",
            "No",
            "Greenwood's sum changes only at deaths, so it cannot show that the lives are running "
            "out.",
        ),
        (
            "Could the true curve fall a long way during the flat stretch?",
            "Yes",
            f"Even if a third of such patients died in those years, all {left} would survive them "
            f"with probability $(2/3)^{left} = {(2 / 3) ** left:.2f}$.",
        ),
        (
            "Would the flat stretch be better evidence of a cure if 60 patients had been followed "
            "through it?",
            "Yes",
            "What matters is the time at risk that passed with no death, and that would be far "
            "larger.",
        ),
    )
    return Variant(
        f"The Kaplan-Meier curve of a trial of 200 patients is flat at {height:.2f} from year "
        f"{flat} to year {end}. Only {left} patients were followed beyond year {flat}. All were "
        f"later censored. A press release says that {height:.0%} of patients are cured.",
        [
            Number(
                f"Where the curve would stand had one died while all {left} were at risk",
                height * (1 - 1 / left),
                3,
                {"A step is set by the number at risk, not by the original 200.": height - 1 / 200},
                between=PROBABILITY,
            ),
            ask,
        ],
        [
            "How many lives hold the flat stretch up?",
            "A death among $n$ at risk multiplies the curve by $1 - 1/n$.",
        ],
        [
            "A death among $n$ at risk multiplies the curve by $1 - 1/n$. "
            rf"One death would give ${height:.2f} \times {frac(left - 1, left)} = "
            f"{height * (1 - 1 / left):.4g}$.",
            f"So the plateau rests on the fate of {left} people. It may be real, but these data "
            "cannot tell it from continued mortality."
            f" {reason(ask)}",
        ],
    )


@bank.exercise(
    "km-clinic", "A surgeon's claim", number=14, section="how-precise-is-the-estimate", level="long"
)
def _clinic(rng: Generator) -> Variant:
    size, tied, claim = draw(rng, 12, 18), draw(rng, 2, 3), 5 * draw(rng, 14, 19)
    first, moved, second, third, ill = draw(rng, 1, 2), draw(rng, 3, 4), 5, draw(rng, 7, 8), 9
    time = [first, moved, *[second] * (tied + 1), third, ill, *[12] * (size - tied - 5)]
    relapsed = [1, 0, *[1] * tied, 0, 1, 0, *[0] * (size - tied - 5)]
    curve = kaplan_meier(time, relapsed)
    n, d = [size, size - 2, size - 3 - tied], [1, tied, 1]
    half, s, error = curve.survival(6), curve.survival(10), curve.std_error(10)
    total, upper = (error / s) ** 2, s + 1.96 * error
    require(upper < 0.99 and abs(upper - claim / 100) > 0.01 and claim / 100 > s)
    terms = " + ".join(frac(y, rf"{x} \times {x - y}") for x, y in zip(n, d))
    verdict = (
        f"The claimed {claim}% is above the upper limit, so the data reject it at about the 5% "
        "level."
        if claim / 100 > upper
        else f"The claimed {claim}% is inside the confidence interval, so this method does not "
        "reject it."
    )
    # Censoring can only hide relapses, so this bounds the exact tail from above.
    tail = scipy.special.bdtrc(sum(d) - 1, size, 1 - claim / 100)
    exact = (
        f"Here it misleads. If the claim were true, the binomial chance of {sum(d)} or more "
        f"relapses among {size} patients would be only {tail:.4f}. That is below 0.025, so an "
        "exact test rejects the claim even if none of those who were lost relapsed. "
        if claim / 100 < upper and tail < 0.025
        else ""
    )
    return Variant(
        f"A clinic follows {size} patients for a year after an operation. One relapses in month "
        f"{first}, {'two' if tied == 2 else 'three'} in month {second} and one in month {third}. "
        f"One emigrates in month "
        f"{moved}. One is last seen, well, in month {second}. One stops attending in month {ill}, "
        "saying that she feels too ill to travel. The rest are well at the end of the year.",
        [
            Written(
                "Describe the censoring, and say with a reason whose is likely to be informative.",
                "All of it is right censoring. That at the year's end is type I, since its time "
                "was fixed in advance, and the three losses are random censoring. The woman who "
                "felt too ill to travel is likelier to relapse than those who stayed.",
                [
                    "Right censoring: type I at the end, and random for the three who were lost.",
                    "The woman who felt ill, because her leaving tells us about her risk.",
                ],
            ),
            Number(
                f"How many are at risk for the relapse in month {third}?",
                n[2],
                0,
                {"Those who were lost are no longer at risk.": size - 1 - tied},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The Kaplan-Meier estimate of the chance of no relapse in 6 months",
                half,
                3,
                {
                    f"The patient last seen in month {second} is at risk for that month's "
                    f"relapses.": (1 - 1 / size) * (1 - tied / (size - 3)),
                    "The emigrant leaves the risk set.": 1 - (1 + tied) / size,
                },
                PROBABILITY,
                marks=2,
            ),
            Number(
                "The same for 10 months",
                s,
                3,
                between=PROBABILITY,
                follows=lambda b, c: c * (1 - 1 / b),
            ),
            Number(
                "Greenwood's standard error of the estimate for 10 months",
                error,
                3,
                {"That is the variance.": error**2, "Multiply that by the estimate.": total**0.5},
                PROBABILITY,
                marks=2,
                follows=lambda b, d: (
                    d * np.sqrt(total - 1 / (n[2] * (n[2] - 1)) + 1 / (b * (b - 1)))
                ),
            ),
            Number(
                "The upper limit of the plain 95% interval for 10 months",
                upper,
                3,
                {"That is the lower limit.": s - 1.96 * error},
                POSITIVE,
                follows=lambda d, e: d + 1.96 * e,
            ),
            Written(
                f"The surgeon claims that {claim}% of such patients go ten months without "
                f"relapse. Comment.",
                f"{verdict} The interval is wide, because there are few patients, and its normal "
                f"approximation is rough. {exact}If the woman who felt ill has relapsed, our "
                "estimate is too high, which counts against the claim.",
                [
                    f"Compares the claim with the interval. {verdict}",
                    "So small a sample gives a wide and approximate interval.",
                    "The informative censoring makes the estimate too high.",
                ],
            ),
        ],
        [
            "Put every exit in order of time, and mark which are relapses.",
            "Make a table with a row for each time of relapse, the number at risk and the "
            "relapses.",
            f"In month {second} the relapses come before the loss, so {n[1]} are at risk for them.",
        ],
        [
            "**(b)** Each patient is at risk until they relapse or are lost, and at a tie the "
            f"relapses come first. By month {second} one has relapsed and one has emigrated. Then "
            f"{tied} relapse and one more is lost."
            + table({"Month": [first, second, third], "At risk $n_j$": n, "Relapses $d_j$": d}),
            r"**(c), (d)** The estimate multiplies the chances of getting through each of those "
            r"months, $\hat S(t) = \prod (1 - d_j/n_j)$. So "
            rf"$\hat S(6) = {frac(size - 1, size)} \times {frac(n[1] - tied, n[1])} = "
            rf"{half:.4f}$, and "
            rf"$\hat S(10) = {half:.4f} \times {frac(n[2] - 1, n[2])} = {s:.4f}$. The loss in "
            rf"month {ill} adds no factor.",
            r"**(e)** Greenwood's sum is $$\sum \frac{d_j}{n_j(n_j - d_j)} = "
            rf"{terms} = {total:.5f},$$ "
            rf"and the standard error is ${s:.4f}\sqrt{{{total:.5f}}} = {error:.4f}$.",
            rf"**(f)** The limits are ${s:.4f} \pm 1.96 \times {error:.4f}$, or "
            rf"{s - 1.96 * error:.3f} and {upper:.3f}. {verdict}",
        ],
    )


@bank.exercise(
    "nelson-aalen-pensioners",
    "A small pension scheme",
    number=15,
    section="delayed-entry",
    level="long",
)
def _pensioners(rng: Generator) -> Variant:
    size, joiners, leavers = draw(rng, 24, 40), draw(rng, 6, 12), draw(rng, 2, 5)
    d = [draw(rng, 1, 2), draw(rng, 2, 3), draw(rng, 2, 4)]
    n = [size, size - d[0] + joiners, size - d[0] + joiners - d[1] - leavers]
    time = np.repeat([81.5, 83, 83.5, 84.25, 85], [d[0], d[1], leavers, d[2], n[2] - d[2]])
    entry = np.repeat([80, 82], [size, joiners])
    fit = nelson_aalen(time, np.isin(time, [81.5, 83, 84.25]), entry=entry)
    total, error, force = fit.cumulative_hazard(85), fit.std_error(85), draw(rng, 4, 9) / 100
    z = (total - 5 * force) / error
    require(abs(abs(z) - 1.96) > 0.1)
    rejected, years = abs(z) > 1.96, np.sum(time - entry)
    verdict = (
        f"By the normal approximation the force of {force} is {'' if rejected else 'not '}"
        f"rejected at the 5% level, since $|z|$ is {'above' if rejected else 'below'} 1.96."
    )
    return Variant(
        f"A scheme follows {size} pensioners from their 80th birthdays. It takes over {joiners} "
        f"more "
        "from another scheme, on their 82nd birthdays. Of all these, "
        f"{d[0]} died at exact age 81½, {d[1]} at 83 and {d[2]} at 84¼. At 83½, {leavers} were "
        "bought out by an insurer, and nothing more is known of them. The rest reached 85.",
        [
            Written(
                f"Explain why the {joiners} who were taken over may be used, but only from age 82.",
                "They are left truncated. Had one of them died before 82 we should never have "
                "heard of that life, so counting their earlier years would add survivors but no "
                "deaths. From 82 they are at risk like the rest, if their mortality is the same.",
                [
                    "Left truncation: a death before 82 could not have been seen.",
                    "From 82 they count, on the assumption that they have the same force of "
                    "mortality.",
                ],
            ),
            Number(
                "The number at risk at age 84¼",
                n[2],
                0,
                {"Those bought out are no longer at risk.": n[2] + leavers},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The Nelson-Aalen estimate of the integrated force from 80 to 85",
                total,
                4,
                {
                    "Those taken over were not at risk at 81½.": total
                    - d[0] / size
                    + d[0] / (size + joiners)
                },
                POSITIVE,
                marks=2,
                follows=lambda b: d[0] / n[0] + d[1] / n[1] + d[2] / b,
            ),
            Number(
                "The estimate that it gives of ${}_5q_{80}$",
                1 - np.exp(-total),
                3,
                {"That is the chance of surviving.": np.exp(-total)},
                PROBABILITY,
                follows=lambda c: 1 - np.exp(-c),
            ),
            Number(
                r"The standard error of (c), from the variance $\sum d_j/n_j^2$",
                error,
                4,
                {"That is the variance.": error**2},
                POSITIVE,
                marks=2,
                follows=lambda b: np.sqrt(d[0] / n[0] ** 2 + d[1] / n[1] ** 2 + d[2] / b**2),
            ),
            Number(
                f"The scheme assumes a force of {force} at all these ages. By how many of those "
                f"standard errors does (c) exceed what that implies? Give a negative number if it "
                f"falls short",
                z,
                2,
                {"The force acts for five years.": (total - force) / error},
                marks=2,
                follows=lambda c, e: (c - 5 * force) / e,
            ),
            Written(
                "State your conclusion, and say how far you trust the test. The insurer chose "
                "whom to buy out, after seeing their medical records. How might that affect the "
                "estimate?",
                f"{verdict} With only {sum(d)} deaths that approximation is rough, so compare "
                f"them with those that the force expects in the {years:g} years at risk. "
                f"{exact_check(sum(d), force * years, rejected)} "
                "An insurer that must pay the pensions will prefer the ill. Those left "
                "are then healthier than the whole group, so the estimate after 83½ is too low.",
                [
                    f"{verdict} With so few deaths that is rough, and an exact test is safer.",
                    "The censoring is informative. If the ill were taken, the force is "
                    "underestimated.",
                ],
            ),
        ],
        [
            "Work along the ages from 80, adding those who join and removing those who leave.",
            r"Nelson-Aalen adds $d_j/n_j$ at each age of death. A constant force $\mu$ integrates "
            r"to $5\mu$.",
        ],
        [
            f"**(b)** At 81½ only the first {size} are in view. By 83, {d[0]} "
            f"{'has' if d[0] == 1 else 'have'} died and {joiners} have joined. By 84¼ a further "
            f"{d[1]} have died and {leavers} gone."
            + table({"Age": ["81½", "83", "84¼"], "At risk $n_j$": n, "Deaths $d_j$": d}),
            rf"**(c), (d)** Add the share who die at each age: $\hat\Lambda = "
            rf"{' + '.join(map(frac, d, n))} = {total:.4f}$. "
            rf"Survival is $e^{{-\Lambda}}$, so ${{}}_5q_{{80}} = 1 - e^{{-{total:.4f}}} = "
            rf"{1 - np.exp(-total):.3f}$.",
            f"**(e)** The variance is ${' + '.join(frac(y, f'{x}^2') for x, y in zip(n, d))} = "
            f"{error**2:.6f}$, whose square root is {error:.4f}.",
            rf"**(f)** The assumed force gives $\Lambda = 5 \times {force} = {5 * force:.2f}$, so "
            rf"$z = ({total:.4f} - {5 * force:.2f})/{error:.4f} = {z:z.2f}$. {verdict}",
        ],
    )
