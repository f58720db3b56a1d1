"""Exercises on censoring and truncation."""

from __future__ import annotations

from math import log, sqrt

import numpy as np
import scipy
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, Written, frac, listed, require, table

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    exact_check,
    exit_times,
    reason,
    summed,
    which,
)

bank = Bank("04-censoring")


_KINDS = {
    "Right censoring": "we know of the case, and only that its time exceeds some value",
    "Left censoring": "we know of the case, and only that its time is below some value",
    "Interval censoring": "we know of the case, and that its time lies between two positive values",
    "Left truncation": "cases whose time is too short never reach the data",
    "Right truncation": "cases whose time is too long never reach the data",
}
_STORIES = [
    ("time to a first claim", "A policy is cancelled after {n} years with no claim.", 0),
    ("life of a pump", "A pump is still running when its test ends after {n} months.", 0),
    ("age at learning to swim", "A child first interviewed at {n} can already swim.", 1),
    ("time until rust appears", "At its first check, after {n} years, a pipe has rusted.", 1),
    ("age at a first cavity", "A child has none at {n}, and has one at a visit a year later.", 2),
    ("length of an illness", "An insurer hears only of illnesses that outlast {n} weeks.", 3),
    ("life of a firm", "A register lists firms only once they have traded for {n} years.", 3),
    ("delay in reporting", "Of accidents {n} months ago, we know only those reported so far.", 4),
]


@bank.exercise(
    "censoring-name-it", "Name the gap", number=1, section="ways-of-not-knowing", level="warm-up"
)
def _name_it(rng: Generator) -> Variant:
    subject, story, kind = _STORIES[rng.integers(len(_STORIES))]
    answer = list(_KINDS)[kind]
    options = {name: f"Under {name.lower()}, {meaning}." for name, meaning in _KINDS.items()}
    return Variant(
        f"We are studying the {subject}. {story.format(n=rng.integers(4, 10))}",
        [Choice("What is this an example of?", answer, options, ordered=True)],
        [
            "Is this a vague record of a case that we know about, or are whole cases missing?",
            "Left means that short times are affected, and right means long ones.",
        ],
        [
            "Censoring leaves a vague record of a case, and truncation leaves no record at all. "
            f"Here {_KINDS[answer]}. That is {answer.lower()}."
        ],
    )


@bank.exercise(
    "censoring-constant-force",
    "Deaths over time at risk",
    number=2,
    section="deaths-over-time-at-risk",
    level="warm-up",
)
def _constant_force(rng: Generator) -> Variant:
    time, died = np.sort(rng.integers(2, 30, 7)), rng.random(7) < 0.55
    deaths, exposure = int(died.sum()), int(time.sum())
    require(3 <= deaths <= 5)
    written = exit_times(time, died)
    return Variant(
        f"Seven batteries leave a test after {written} months, where + marks one that was still "
        "working. The force of failure is constant.",
        [
            Number(
                "The maximum likelihood estimate of the mean life, in months",
                exposure / deaths,
                2,
                {
                    "That treats the working batteries as failures.": exposure / 7,
                    "That throws away the working batteries' months.": float(time[died].mean()),
                    "That is the force; the mean is its reciprocal.": deaths / exposure,
                },
                POSITIVE,
            )
        ],
        ["Every battery adds to the time at risk.", "The mean life is one over the force."],
        [
            f"A constant force is estimated by failures over time at risk. Every battery adds its "
            f"months, failed or not: ${listed(time, '', ' + ')} = {exposure}$. "
            f"There are {deaths} failures in {exposure} months at risk, so the estimated force is "
            f"${deaths}/{exposure}$ and the mean is ${exposure}/{deaths} = "
            f"{exposure / deaths:.2f}$.",
            f"That is above the plain average of {exposure / 7:.2f} months, because the working "
            f"batteries had life left in them.",
        ],
    )


@bank.exercise("censoring-contributions", "Three contributions", number=3, section="truncation")
def _contributions(rng: Generator) -> Variant:
    a, b, c = (rng.integers([80, 58, 25], [92, 74, 46]) / 100).tolist()
    return Variant(
        "A model gives these probabilities of surviving from birth. "
        + table({"Age": [60, 70, 80], "$S$": [a, b, c]}, "d", ".2f")
        + "Find each life's factor in the likelihood.",
        [
            Number(
                "Followed from birth, and known only to have died by 70",
                1 - b,
                3,
                {"That is for a life known to be alive at 70.": b},
                PROBABILITY,
            ),
            Number(
                "Joined the study at 60, and was alive when it ended at 80",
                c / a,
                3,
                {"Condition on having reached 60.": c},
                PROBABILITY,
            ),
            Number(
                "Joined at 60, and died at some time between 70 and 80",
                (b - c) / a,
                3,
                {
                    "Condition on having reached 60.": b - c,
                    "Condition on the age at entry, not on reaching 70.": (b - c) / b,
                },
                PROBABILITY,
            ),
        ],
        ["Censoring decides the numerator.", "Truncation decides the denominator."],
        [
            "Each factor is the probability of what was seen, divided by the probability of "
            "surviving to entry.",
            f"The first is left-censored, and was seen from birth: $1 - S(70) = 1 - {b:.2f} = "
            f"{1 - b:.3f}$.",
            f"The second is right-censored and left-truncated: $S(80)/S(60) = {c:.2f}/{a:.2f} = "
            f"{c / a:.3f}$.",
            f"The third is interval-censored and left-truncated: $(S(70) - S(80))/S(60) = "
            f"({b:.2f} - {c:.2f})/{a:.2f} = {(b - c) / a:.3f}$.",
        ],
    )


@bank.exercise("censoring-entry-and-exit", "Entry and exit ages", number=4, section="truncation")
def _entry_and_exit(rng: Generator) -> Variant:
    entry, died = rng.integers(850, 890, 6) / 10, rng.random(6) < 0.55
    leave = entry + rng.integers(8, 45, 6) / 10
    deaths, exposure = int(died.sum()), float(np.sum(leave - entry))
    require(2 <= deaths <= 4)
    force = deaths / exposure
    rows = {"Entry age": entry, "Exit age": leave, "Died": ["yes" if d else "no" for d in died]}
    return Variant(
        f"Six annuitants were observed as follows. {table(rows, '.1f', '.1f')} Take the force of "
        "mortality to be constant from age 85.",
        [
            Number(
                "Its maximum likelihood estimate, per year",
                force,
                3,
                {
                    "Time at risk starts at entry, not at 85.": deaths / float(np.sum(leave - 85)),
                    "Only deaths count in the numerator.": 6 / exposure,
                },
                POSITIVE,
            ),
            Number(
                "The standard error of that estimate",
                force / sqrt(deaths),
                3,
                {"Precision depends on the deaths, not on the lives.": force / sqrt(6)},
                POSITIVE,
                follows=lambda a: a / sqrt(deaths),
            ),
        ],
        [
            "For how long could each life's death have been seen?",
            "Add up exit age less entry age.",
            r"The estimate $\hat\mu$ is the $d$ deaths over that total, and its standard error is "
            r"$\hat\mu/\sqrt d$.",
        ],
        [
            "A life is at risk from entry to exit. "
            f"The times at risk are {listed(leave - entry, '.1f')}, which total {exposure:.1f}.",
            rf"The force is deaths over time at risk, $\hat\mu = {deaths}/{exposure:.1f} = "
            rf"{force:.4f}$. Its standard error is $\hat\mu/\sqrt d = {force:.4f}/\sqrt{deaths} = "
            rf"{force / sqrt(deaths):.3f}$, which is large because there are only $d = {deaths}$ "
            rf"deaths.",
        ],
    )


@bank.exercise(
    "censoring-one-inspection", "One inspection", number=5, section="left-and-interval-censoring"
)
def _one_inspection(rng: Generator) -> Variant:
    n, years = 10 * int(rng.integers(5, 16)), int(rng.integers(2, 6))
    failed = int(rng.integers(n * 4 // 10, n * 8 // 10))
    force = -log(1 - failed / n) / years
    return Variant(
        f"A landlord fits {n} smoke alarms and inspects them once, {years} years later. By then "
        f"{failed} have failed, at unknown times. The force of failure is constant.",
        [
            Number(
                "Its maximum likelihood estimate, per year",
                force,
                3,
                {
                    "That has every failure happen on the day of inspection.": failed / n / years,
                    "Putting the failures at the midpoint is only an approximation.": (
                        failed / (n - failed / 2) / years
                    ),
                },
                POSITIVE,
            )
        ],
        [
            "Each alarm is either left-censored or right-censored.",
            rf"With force $\mu$, an alarm is still working with probability $p = "
            rf"e^{{-{years}\mu}}$. Estimate $p$ first.",
        ],
        [
            f"We know only that {failed} alarms failed before the inspection and {n - failed} did "
            f"not. "
            rf"With $p = e^{{-{years}\mu}}$, the likelihood is $(1 - p)^{{{failed}}} "
            f"p^{{{n - failed}}}$, which peaks at $p = {n - failed}/{n}$.",
            rf"So $\hat\mu = -\log({n - failed}/{n})/{years} = {force:.3f}$."
            " That is the force that reproduces the share found working.",
        ],
    )


@bank.exercise(
    "censoring-two-mistakes", "Two mistakes", number=6, section="what-the-short-cuts-cost"
)
def _two_mistakes(rng: Generator) -> Variant:
    mean, stay = (int(x) for x in rng.integers([6, 8], [20, 40]))
    total = 1 / mean + 1 / stay
    ask = which(
        rng,
        (
            "How does the mean of the observed deaths alone compare with (b)?",
            "It is the same",
            "With constant forces, the time of exit is independent of its cause.",
        ),
        (
            "How does the mean of the observed deaths alone compare with the true mean lifetime?",
            "It is smaller",
            "Long lives are the likeliest to be cut off by withdrawal, so the deaths that we see "
            "are early ones.",
        ),
        (
            "How does the total time at risk, divided by the deaths, compare with (b)?",
            "It is larger",
            f"Total time over deaths divides by fewer than all the exits, and recovers the true "
            f"mean of {mean}.",
        ),
    )

    return Variant(
        f"Lifetimes are exponential with mean {mean} years. Independently, lives withdraw after "
        f"an exponential time with mean {stay} years. A very large group is followed until all "
        "have died or withdrawn.",
        [
            Number(
                "The proportion censored",
                1 / stay / total,
                3,
                {"That is the proportion seen to die.": 1 / mean / total},
                PROBABILITY,
            ),
            Number(
                "The mean of all the exit times, in years",
                1 / total,
                2,
                {"That is the true mean lifetime; exits come sooner.": mean},
                POSITIVE,
                follows=lambda a: a * stay,
            ),
            ask,
        ],
        [
            "The two forces add.",
            "Each cause takes a share of the exits in proportion to its force.",
        ],
        [
            f"Each force is one over its mean, and the force of exit is their sum, $1/{mean} + "
            f"1/{stay} = {total:.5f}$. The proportion censored is withdrawal's share, "
            f"${1 / stay:.5f}/{total:.5f} = {1 / stay / total:.3f}$. The mean exit time is "
            f"$1/{total:.5f} = {1 / total:.2f}$ years.",
            r"A death is seen at $t$ with density $\mu e^{-(\mu + \lambda)t}$, where $\mu$ and "
            r"$\lambda$ are the two forces. That is proportional to the density of all exits, so "
            f"the observed deaths alone also average {1 / total:.2f} years, short of the true "
            f"mean of {mean}.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "censoring-test-length", "How long will it take?", number=7, section="an-exact-interval"
)
def _test_length(rng: Generator) -> Variant:
    n, r, mean = int(rng.integers(6, 13)), int(rng.integers(3, 5)), 100 * int(rng.integers(4, 13))
    running = range(n, n - r, -1)
    length, first = mean * sum(1 / k for k in running), 10 * int(rng.integers(5, 30))
    return Variant(
        f"Lamps have independent exponential lives with mean {mean:,} hours.",
        [
            Number(
                f"The expected length, in hours, of a test of {n} lamps that stops at failure "
                f"number {r}",
                length,
                1,
                {"Failures slow down as fewer lamps remain.": mean * r / n},
                POSITIVE,
            ),
            Number(
                f"In another test, of two lamps, the first fails at {first} hours. The expected "
                "time from the start to the other's failure",
                first + mean,
                0,
                {
                    f"That is the further wait; add the {first} hours already run.": mean,
                    "That was the expectation before the first failure was seen.": 1.5 * mean,
                },
                POSITIVE,
            ),
        ],
        [
            "Split the test into the waits between one failure and the next.",
            f"While $k$ lamps are lit, the wait for the next failure has mean ${mean}/k$.",
            "An exponential lamp that is still lit is as good as new.",
        ],
        [
            f"While $k$ lamps are lit their forces add, so the next failure takes ${mean}/k$ "
            f"hours on average. Here $k$ runs from {n} down to {n - r + 1}. "
            rf"Add the waits: $${mean}\left({' + '.join(frac(1, k) for k in running)}\right) = "
            f"{length:.1f}.$$",
            f"The surviving lamp has no memory, so it lasts a further {mean:,} hours on average, "
            f"which makes {first + mean:,}.",
        ],
    )


@bank.exercise(
    "censoring-bounds", "Assuming nothing", number=8, section="when-censoring-is-informative"
)
def _bounds(rng: Generator) -> Variant:
    n, lost, deaths = 200, int(rng.integers(25, 60)), int(rng.integers(20, 60))
    alive = n - lost - deaths
    outlook = (
        "How is an estimate of survival that assumes independent censoring likely to come out?"
    )
    ask = which(
        rng,
        (
            f"Most of the lost patients had moved to a hospice. {outlook}",
            "Too high",
            "Independent censoring treats the leavers as like those who stayed. They were sicker, "
            "so it overstates survival.",
        ),
        (
            f"Most of the lost patients felt too well to bother attending. {outlook}",
            "Too low",
            "Independent censoring treats the leavers as like those who stayed. They were "
            "healthier, so it understates survival.",
        ),
        (
            f"The lost patients were dropped by lottery, to save money. {outlook}",
            "About right",
            "A lottery says nothing about health, so the leavers are like those who stayed.",
        ),
    )
    return Variant(
        f"A clinic follows {n} patients for a year. It sees {deaths} die and loses touch with "
        f"{lost}; the rest are alive at the end.",
        [
            Number(
                f"The lowest possible proportion of the {n} alive at one year",
                alive / n,
                3,
                {"That leaves out the lost patients.": alive / (n - lost)},
                PROBABILITY,
            ),
            Number(
                "The highest possible proportion",
                1 - deaths / n,
                3,
                {"That leaves out the lost patients.": alive / (n - lost)},
                PROBABILITY,
                follows=lambda a: a + lost / n,
            ),
            ask,
        ],
        [
            "Whose fate is known, and whose is not?",
            "Suppose that all the lost patients died, and then that none did.",
        ],
        [
            f"We know that ${n} - {deaths} - {lost} = {alive}$ are alive. If all the lost have "
            f"died, the proportion is ${alive}/{n} = {alive / n:.3f}$. If none has, it is "
            f"${alive + lost}/{n} = {1 - deaths / n:.3f}$. The data alone cannot narrow that.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "censoring-type-two", "An exact interval", number=9, section="an-exact-interval", level="exam"
)
def _type_two(rng: Generator) -> Variant:
    n, r = int(rng.integers(10, 21)), int(rng.integers(4, 7))
    times = np.sort(rng.choice(np.arange(5, 90), r, replace=False))
    exposure = int(times.sum() + (n - r) * times[-1])
    df = [r, 2 * r, 2 * n]
    low, high = (scipy.special.chdtri(df, tail).round(3) for tail in (0.975, 0.025))
    points = table({"Degrees of freedom": df, "2.5%": low, "97.5%": high}, "d", ".3f", ".3f")
    return Variant(
        f"A test of {n} relays with exponential lives stops at failure number {r}. The failures "
        f"come on days {listed(times)}. Here are some points of chi-squared "
        f"distributions. {points}",
        [
            Number(
                "The maximum likelihood estimate of the mean life, in days",
                exposure / r,
                1,
                {"The relays still working were at risk until the test stopped.": times.mean()},
                POSITIVE,
            ),
            Number(
                "The lower limit of the exact 95% interval for the mean life",
                2 * exposure / high[1],
                1,
                {
                    "That is the upper limit.": 2 * exposure / low[1],
                    "Use twice the number of failures as the degrees of freedom.": (
                        2 * exposure / high[0]
                    ),
                    "The degrees of freedom come from the failures, not from all the relays.": (
                        2 * exposure / high[2]
                    ),
                },
                POSITIVE,
                follows=lambda a: 2 * r * a / high[1],
            ),
        ],
        [
            f"{n - r} relays are censored on day {times[-1]}.",
            rf"With force $\mu$ and $v$ days at risk in all, $2\mu v$ is chi-squared on {2 * r} "
            rf"degrees of freedom.",
        ],
        [
            f"The failed relays ran for ${listed(times, '', ' + ')} = {times.sum()}$ days, and "
            f"the other {n - r} until day {times[-1]}. "
            rf"The time at risk is $v = {times.sum()} + {n - r} \times {times[-1]} = {exposure}$, "
            f"so the mean is estimated as $v/{r} = {exposure / r:.1f}$.",
            rf"If the force is $\mu$, then $2\mu v$ is chi-squared on twice the number of "
            rf"failures, {2 * r} degrees of freedom. "
            rf"With probability 0.95, ${low[1]:.3f} < 2\mu v < {high[1]:.3f}$. So $1/\mu$ lies "
            f"between $2v/{high[1]:.3f} = {2 * exposure / high[1]:.1f}$ and "
            f"$2v/{low[1]:.3f} = {2 * exposure / low[1]:.1f}$."
            " So few failures leave the mean very uncertain.",
        ],
    )


@bank.exercise(
    "censoring-excess-and-limit",
    "An excess and a limit",
    number=10,
    section="truncation",
    level="exam",
)
def _excess_and_limit(rng: Generator) -> Variant:
    excess, limit, capped = (int(x) for x in rng.integers([2, 40, 1], [6, 61, 4]))
    losses = np.sort(rng.choice(np.arange(excess + 1, 35), 4, replace=False))
    seen = np.r_[losses, [limit] * capped]
    logs = np.log((10 + seen) / (10 + excess))
    total = float(logs.sum())
    return Variant(
        r"Losses, in thousands, have survival function $S(x) = (1 + x/10)^{-\alpha}$. An insurer "
        f"never hears of a loss below {excess}, and records a loss above {limit} only as being "
        f"above {limit}. Its file has losses of {listed(losses)}, and {capped} more "
        f"above {limit}. These are whole losses, with nothing deducted.",
        [
            Number(
                r"The maximum likelihood estimate of $\alpha$",
                4 / total,
                3,
                {
                    f"Divide each factor by $S({excess})$.": 4 / np.log(1 + seen / 10).sum(),
                    f"A loss above {limit} gives a survival factor, not a density.": seen.size
                    / total,
                    f"The losses above {limit} must not be dropped.": 4 / logs[:4].sum(),
                },
                POSITIVE,
            )
        ],
        [
            f"Treat the size of a loss as a lifetime, with entry at {excess} and censoring at "
            f"{limit}.",
            r"The force is $\alpha/(10 + x)$.",
        ],
        [
            f"The excess truncates on the left, and the limit censors on the right. So each "
            f"record contributes survival from {excess} to its size $x$, with $x = {limit}$ if it "
            f"is censored, and the four exact losses also contribute the force. "
            rf"The force $\alpha/(10 + x)$ integrates from {excess} to $x$ to give "
            rf"$\alpha \log((10 + x)/{10 + excess})$. The logarithms for the {seen.size} records "
            f"are {listed(logs, '.4f')}, with total {total:.4f}.",
            rf"Apart from a constant, $\ell = 4\log\alpha - {total:.4f}\,\alpha$. So "
            rf"$\hat\alpha = 4/{total:.4f} = {4 / total:.3f}$.",
        ],
    )


@bank.exercise(
    "censoring-late-reports", "Late reports", number=11, section="right-truncation", level="exam"
)
def _late_reports(rng: Generator) -> Variant:
    window = np.sort(rng.integers(6, 21, 5))
    delay = rng.integers(1, window)
    total = float(np.log(window / delay).sum())
    rows = {"Months since the accident": window, "Delay in months": delay}
    return Variant(
        "The delay in reporting an accident has distribution function $F(t) = (t/24)^k$, for up "
        "to 24 months. An insurer knows only of those reported so far, which are "
        f"these. {table(rows)}",
        [
            Number(
                "The maximum likelihood estimate of $k$",
                5 / total,
                3,
                {"That ignores the accidents not yet reported.": 5 / np.log(24 / delay).sum()},
                POSITIVE,
            )
        ],
        [
            "An accident $w$ months ago is in the file only if its delay is at most $w$.",
            "For a delay $t$ with density $f$, the factor is $f(t)/F(w)$, and the 24 cancels.",
        ],
        [
            "Each delay $t$ is right-truncated at the time $w$ since its accident, and contributes "
            "$f(t)/F(w) = k t^{k-1}/w^k$.",
            rf"Apart from a constant, $\ell = 5\log k - k\sum\log(w/t)$, whose slope is zero at "
            rf"$k = 5/\sum\log(w/t)$. The sum is ${listed(np.log(window / delay), '.4f', ' + ')} "
            rf"= {total:.4f}$, so $\hat k = {5 / total:.3f}$.",
            f"Ignoring the truncation would give {5 / np.log(24 / delay).sum():.3f}, and make the "
            f"delays look shorter than they are.",
        ],
    )


@bank.exercise(
    "censoring-warranty",
    "A fleet of boilers",
    number=12,
    section="deaths-over-time-at-risk",
    level="long",
)
def _boilers(rng: Generator) -> Variant:
    size, sold, when, end = draw(rng, 20, 36), draw(rng, 3, 6), draw(rng, 8, 14), 24
    failures = np.sort(rng.choice(np.arange(2, 23), draw(rng, 6, 9), replace=False))
    d, claim = failures.size, draw(rng, 8, 16)
    rest = size - d - sold
    years = (failures.sum() + sold * when + rest * end) / 12
    mu = d / years
    low = mu - 1.96 * mu / np.sqrt(d)
    require(abs(low * claim - 1) > 0.06 and mu > 1 / claim)
    rejected = 1 / claim < low
    verdict = (
        f"The claim means a force of {1 / claim:.4f}, which is "
        f"{'below' if rejected else 'inside'} the confidence interval, so the normal "
        f"approximation {'rejects' if rejected else 'does not reject'} it."
    )
    return Variant(
        f"A landlord installs {size} boilers on one day, and reviews them two years later. Some "
        f"have broken down, after {listed(failures)} months. After {when} months, {sold} flats "
        f"were sold with their boilers working, and he has heard no more of them. The others "
        f"still work. Suppose that the force of breakdown $\\mu$ is constant.",
        [
            Written(
                "Write down the likelihood, and say what each kind of boiler contributes.",
                r"A breakdown at $t$ contributes the density $\mu e^{-\mu t}$. A boiler that was "
                r"sold or still works is right censored, and contributes only $e^{-\mu t}$. The "
                r"product is $\mu^d e^{-\mu v}$, for $d$ breakdowns in a total time $v$.",
                [
                    "The density for a breakdown, and the survival function for a censored boiler.",
                    r"The product $\mu^d e^{-\mu v}$, with $v$ the time at risk of all the "
                    r"boilers.",
                ],
            ),
            Number(
                "The total time at risk, in years",
                years,
                2,
                {
                    "That is in months.": 12 * years,
                    "The boilers that were sold were at risk until then.": years - sold * when / 12,
                },
                POSITIVE,
                marks=2,
            ),
            Number(
                r"The maximum likelihood estimate of $\mu$, per year",
                mu,
                4,
                between=POSITIVE,
                follows=lambda b: d / b,
            ),
            Number(
                "Its lower 95% limit, by the normal approximation",
                low,
                4,
                {"That is the upper limit.": 2 * mu - low},
                marks=2,
                tolerance=3e-4,
                follows=lambda c: c * (1 - 1.96 / np.sqrt(d)),
            ),
            Number(
                "The estimated probability that a boiler breaks down within five years",
                1 - np.exp(-5 * mu),
                3,
                {"That is the chance of lasting.": np.exp(-5 * mu)},
                PROBABILITY,
                follows=lambda c: 1 - np.exp(-5 * c),
            ),
            Written(
                f"The maker claims a mean life of {claim} years. The landlord replies that his "
                f"failed after {failures.mean():.0f} months on average. Comment on both, and on "
                f"(e). How far would you trust the limit in (d)?",
                f"{verdict} With only {d} breakdowns that approximation is rough, so compare "
                f"them with the {years:.2f}/{claim} that the claim expects. "
                f"{exact_check(d, years / claim, rejected)} "
                f"The landlord's average leaves out every boiler that has not yet "
                f"failed, so it could never exceed two years; our estimate of the mean is "
                f"{1 / mu:.1f} years. But that, like (e), carries a constant force far beyond the "
                f"two years seen, and boilers wear out.",
                [
                    f"Tests the claim, either by the exact test or as follows. {verdict}",
                    "The average of the failures alone is biased downwards.",
                    "Anything beyond two years rests on the constant force, which the data cannot "
                    "check.",
                    "With so few breakdowns the normal limit is rough, and an exact test is safer.",
                ],
            ),
        ],
        [
            "Sort the boilers into three kinds, by how their observation ended.",
            "Every boiler adds time at risk, but only some add an event.",
            r"With $d$ events, the standard error of $\hat\mu$ is $\hat\mu/\sqrt d$.",
        ],
        [
            rf"**(b)** The {d} that failed ran for {failures.sum()} months, the {sold} sold for "
            rf"${sold} \times {when}$, and the other {rest} for ${rest} \times 24$. That is "
            rf"{12 * years:.0f} months, or {years:.2f} years.",
            rf"**(c)** The log-likelihood $d \log\mu - \mu v$ has derivative $d/\mu - v$, which "
            rf"is 0 at $\hat\mu = {d}/{years:.2f} = {mu:.4f}$.",
            rf"**(d)** The information is $d/\mu^2$, so the standard error is "
            rf"${mu:.4f}/\sqrt{{{d}}} = {mu / d**0.5:.4f}$. The limits are 1.96 of those either "
            rf"side: {low:.4f} and {2 * mu - low:.4f}.",
            rf"**(e)** It is $1 - e^{{-5 \times {mu:.4f}}} = {1 - np.exp(-5 * mu):.3f}$.",
        ],
    )


@bank.exercise(
    "censoring-claims-in-payment",
    "Claims already in payment",
    number=13,
    section="truncation",
    level="long",
)
def _in_payment(rng: Generator) -> Variant:
    entry = np.array([draw(rng, 5, 14), draw(rng, 15, 30), draw(rng, 3, 9), 0, 0, 0])
    starts = np.array([0, 0, 0, draw(rng, 1, 3), draw(rng, 4, 6), draw(rng, 7, 9)])
    stops = np.array(
        [draw(rng, 2, 9), 12, draw(rng, 3, 11), draw(rng, 5, 10), draw(rng, 8, 11), 12]
    )
    fates = ["recovered", "still sick", "recovered", "recovered", "died", "still sick"]
    v, weekly = int((stops - starts).sum()), 100 * draw(rng, 8, 20)
    mu, naive = 3 / v, 3 / (v + entry.sum())
    rows = {"Claim": list("ABCDEF"), "Began": starts - entry, "Last seen": stops, "Then": fates}
    return Variant(
        "An insurer studies recovery from sickness during one year, from time 0 to time 12 in "
        "months. Its file holds only claims that were in payment at some time in that year. A "
        "negative time is before the year began. Take the force of recovery as constant."
        + table(rows, "", "d", "d", across=False),
        [
            Written(
                "As data on the length of a sickness until recovery, which claims are truncated "
                "and which censored? Name the kind in each case.",
                "A, B and C are left truncated: they are in the file only because they lasted "
                "until time 0. B and F are right censored by the end of the study, and E by death.",
                ["A, B and C are left truncated.", "B, E and F are right censored."],
            ),
            Number(
                "The total time at risk in the study, in months",
                v,
                0,
                {
                    "A recovery before time 0 could not have been in the file, so that time does "
                    "not count.": v + entry.sum()
                },
                POSITIVE,
                tolerance=0,
                marks=2,
            ),
            Number(
                "The estimated force of recovery, per month",
                mu,
                4,
                {"The death is not a recovery.": 4 / v},
                POSITIVE,
                follows=lambda b: 3 / b,
            ),
            Number(
                "The estimate of a clerk who counts every claim as at risk from when it began",
                naive,
                4,
                between=POSITIVE,
                follows=lambda b: 3 / (b + entry.sum()),
            ),
            Number(
                f"A claim pays £{weekly:,} a month, continuously. Using (c), and ignoring deaths "
                f"and interest, the expected cost of a new claim's first 24 months, in pounds",
                weekly * (1 - np.exp(-24 * mu)) / mu,
                0,
                {"That has no limit of 24 months.": weekly / mu},
                POSITIVE,
                marks=3,
                follows=lambda c: weekly * (1 - np.exp(-24 * c)) / c,
            ),
            Written(
                "Explain the direction of the clerk's error. Is it safe to treat the death as an "
                "ordinary censoring?",
                "The clerk adds months in which no recovery could have been recorded, so his rate "
                "is too low and his claims too long. Treating the death as a censoring does give "
                "the force of recovery among the living. But those who die are the most ill, so "
                "it does not tell us how fast they would have recovered.",
                [
                    "He adds exposure with no chance of an event, so his estimate is too low.",
                    "The dying are unlike the rest: the rate describes only those still alive and "
                    "claiming.",
                ],
            ),
        ],
        [
            "Draw each claim as a line, and shade the year of the study.",
            "A month counts only if a recovery in it would have appeared in the file.",
            "The expected time sick within 24 months is the area under the survival curve up to "
            "24.",
        ],
        [
            f"**(b)** Each claim is at risk from the later of its beginning and time 0, until it "
            f"was last seen: ${summed(stops - starts)} = {v}$ months.",
            rf"**(c), (d)** There are 3 recoveries, so $\hat\mu = 3/{v} = {mu:.4f}$. The clerk "
            rf"adds the ${summed(entry[:3])} = {entry.sum()}$ earlier months, and gets "
            rf"$3/{v + entry.sum()} = {naive:.4f}$.",
            rf"**(e)** The expected months of payment are $\int_0^{{24}} e^{{-\mu t}}\,dt = (1 - "
            rf"e^{{-{24 * mu:.4f}}})/{mu:.5f} = {(1 - np.exp(-24 * mu)) / mu:.3f}$. At "
            rf"£{weekly:,} each, the cost is £{weekly * (1 - np.exp(-24 * mu)) / mu:,.0f}.",
        ],
    )
