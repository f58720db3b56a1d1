"""Exercises on competing risks and multiple decrements."""

from __future__ import annotations

from math import exp, log

import numpy as np
from numpy.random import Generator

from survlib.estimation import kaplan_meier
from survlib.exercises import Bank, Number, Variant, Written, frac, listed, table
from survlib.multistate import cumulative_incidence

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
    reason,
    which,
)

bank = Bank("11-competing-risks")


def _exits(rng: Generator) -> tuple[list[int], list[str], str]:
    """Draw eight exits, with a competing death and a censoring before the last relapse."""
    time = np.sort(rng.choice(np.arange(1, 25), 8, replace=False)).tolist()
    cause = [
        *rng.permutation(list("RDC")).tolist(),
        str(rng.choice(list("DC"))),
        "R",
        "C",
        str(rng.choice(list("RD"))),
        "C",
    ]
    text = "Eight patients leave by relapse (R), by death without relapse (D) or by censoring (C)."
    return time, cause, text + table({"Month": time, "Exit": cause}, across=False)


@bank.exercise(
    "competing-constant-forces",
    "Two constant forces",
    number=1,
    section="a-force-for-each-cause",
    level="warm-up",
)
def _constant_forces(rng: Generator) -> Variant:
    death, lapse, t = draw_rate(rng, 2, 6), draw_rate(rng, 8, 20), int(rng.integers(4, 11))
    total = death + lapse
    answer = death / total * (1 - exp(-total * t))
    return Variant(
        f"Policies end by death at a rate of {death} a year, and by lapse at a rate of {lapse}.",
        [
            Number(
                f"The probability that a policy ends by death within {t} years",
                answer,
                3,
                {
                    "That ignores the lapses, which take policies out of death's way.": 1
                    - exp(-death * t),
                    "That is the chance of ending by either cause.": 1 - exp(-total * t),
                },
                between=PROBABILITY,
            ),
            Number(
                "The probability that it ever ends by death",
                death / total,
                3,
                {"That is the ratio of deaths to lapses.": death / lapse},
                between=PROBABILITY,
                follows=lambda a: a / (1 - exp(-total * t)),
            ),
        ],
        [
            "A policy that has lapsed can no longer end by death.",
            "Find the chance of any exit, then death's share of the exits.",
        ],
        [
            f"The total force is ${death} + {lapse}$, or {total:g}, so a policy ends within {t} "
            f"years with probability $1 "
            f"- e^{{-{total * t:g}}} = {1 - exp(-total * t):.4f}$.",
            f"At every time, a share ${death}/{total:g} = {death / total:.4f}$ of the exits are "
            f"deaths. The product is {answer:.3f}, and it rises to that share in the end.",
        ],
    )


@bank.exercise(
    "decrement-read-table",
    "Reading a service table",
    number=2,
    section="multiple-decrement-tables",
    level="warm-up",
)
def _read_table(rng: Generator) -> Variant:
    deaths, retire = np.sort(rng.integers(80, 140, 3)), np.sort(rng.integers(40, 160, 3)) * 10
    lives = 10_000 - np.r_[0, np.cumsum(deaths + retire)[:-1]]
    answer = retire[1:].sum() / lives[1]
    return Variant(
        "This is part of a pension scheme's table of members in service."
        + table(
            {"Age": [61, 62, 63], "In service": lives, "Deaths": deaths, "Retirements": retire},
            across=False,
        ),
        [
            Number(
                "The probability that a member aged 62 retires before 64",
                answer,
                4,
                {
                    "Divide by those in service at 62, not at 61.": retire[1:].sum() / 10_000,
                    "The rate at 63 applies only to those who reach 63.": np.sum(
                        retire[1:] / lives[1:]
                    ),
                },
                between=PROBABILITY,
            )
        ],
        [
            "Which row gives the group that the member belongs to now?",
            "Count the retirements at ages 62 and 63.",
        ],
        [
            f"The table follows one group, so a probability is a count of exits over the number "
            f"in service at the start. To retire before 64 is to retire aged 62 or 63, which "
            f"gives $({retire[1]} + {retire[2]})/{lives[1]} = {answer:.4f}$. The deaths are "
            f"already allowed for."
        ],
    )


@bank.exercise(
    "decrement-to-independent",
    "If one cause were removed",
    number=3,
    section="from-dependent-to-independent",
)
def _to_independent(rng: Generator) -> Variant:
    first, second = int(rng.integers(10, 25)) * 10, int(rng.integers(6, 16)) * 10
    total, share = (first + second) / 1000, second / (first + second)
    answer = 1 - (1 - total) ** share
    return Variant(
        f"Of 1,000 lives aged 90, heart disease kills {first} within a year and other causes kill "
        f"{second}. The forces are constant over the year. Heart disease is then cured, and the "
        f"other force is unchanged.",
        [
            Number(
                "The new probability of dying within the year",
                answer,
                4,
                {
                    "Some who are saved from heart disease now die of something else.": second
                    / 1000,
                    "Those who are saved face the other causes only for the rest of the "
                    "year.": second / (1000 - first),
                },
                between=PROBABILITY,
            )
        ],
        [
            "The other causes have a fixed share of the total force.",
            "Taking a share of a force raises the survival probability to that power.",
        ],
        [
            "Constant forces are in the same proportion as the deaths that they cause. "
            f"The other causes make up ${second}/{first + second} = {share:.5f}$ of the force.",
            f"Survival was $1 - {first + second}/1000 = {1 - total:g}$. Keeping a share of the "
            f"force raises it to that power, so the new probability of dying is $1 - "
            f"{1 - total:g}^{{{share:.5f}}} = {answer:.4f}$.",
            f"That exceeds {second / 1000:g}, because some who are saved from heart disease die "
            f"of something else.",
        ],
    )


@bank.exercise(
    "decrement-to-dependent",
    "Combining two tables",
    number=4,
    section="from-independent-to-dependent",
)
def _to_dependent(rng: Generator) -> Variant:
    death, lapse = draw_rate(rng, 8, 20), draw_rate(rng, 25, 50)
    uniform, total = death * (1 - lapse / 2), 1 - (1 - death) * (1 - lapse)
    share = log(1 - death) / log(1 - total)
    return Variant(
        f"At one age the independent rate of death is {death}, and that of withdrawal is {lapse}. "
        f"Find the dependent rate of death.",
        [
            Number(
                "If each cause would be uniform over the year when acting alone",
                uniform,
                4,
                {
                    "That has every withdrawal at the start of the year.": death * (1 - lapse),
                    "That is the independent rate.": death,
                },
                between=PROBABILITY,
            ),
            Number(
                "If both forces are constant",
                share * total,
                4,
                {
                    "Share the exits by the forces, not by the independent rates.": total
                    * death
                    / (death + lapse)
                },
                between=PROBABILITY,
            ),
        ],
        [
            "On average, half of the year's withdrawals have happened when a death is due.",
            r"An independent rate $q'$ comes from a constant force of $-\log(1 - q')$.",
        ],
        [
            "Write $q'_d$ and $q'_w$ for the independent rates of death and withdrawal. "
            f"Under the first assumption, half of the withdrawals come before a death on average. "
            f"So the rate is $q'_d(1 - q'_w/2) = {death}(1 - {lapse}/2) = {uniform:.4f}$.",
            r"A constant force is $-\log(1 - q')$, and each cause takes exits in proportion to "
            r"its force. "
            f"Under the second the forces are {-log(1 - death):.5f} and {-log(1 - lapse):.5f}, so "
            f"death takes {share:.5f} of the total rate $1 - ({1 - death:g})({1 - lapse:g}) = "
            f"{total:.4f}$, which is {share * total:.4f}.",
            f"Both are below {death}, since some withdraw before they would have died.",
        ],
    )


@bank.exercise("competing-from-exposure", "A workforce", number=5, section="estimating-the-forces")
def _from_exposure(rng: Generator) -> Variant:
    years, quits, fired = (
        int(rng.integers(60, 100)) * 10,
        int(rng.integers(90, 160)),
        int(rng.integers(25, 60)),
    )
    deaths = int(rng.integers(2, 7))
    exits = quits + fired + deaths
    answer = fired / exits * (1 - exp(-exits / years))
    return Variant(
        f"A firm's staff worked {years} years in all at age 45. In those years, {quits} "
        f"resigned, {fired} were dismissed and {deaths} died. The forces are constant over the "
        "year.",
        [
            Number(
                "The estimated force of dismissal",
                fired / years,
                4,
                {"That is the share of the exits.": fired / exits},
                between=POSITIVE,
            ),
            Number(
                "The probability that an employee aged exactly 45 is dismissed before 46",
                answer,
                4,
                {
                    "That is the independent rate. Some resign or die first.": 1
                    - exp(-fired / years),
                    "That is the force.": fired / years,
                },
                between=PROBABILITY,
                follows=lambda a: (
                    a / (a + (quits + deaths) / years) * (1 - np.exp(-a - (quits + deaths) / years))
                ),
            ),
        ],
        [
            "Every cause has the same time at risk.",
            "Find the chance of leaving for any reason, and then dismissal's share of it.",
        ],
        [
            f"Each force is its own exits over the same time at risk, and there were ${quits} + "
            f"{fired} + {deaths} = {exits}$ exits in all. "
            f"The force is ${fired}/{years} = {fired / years:.4f}$, and the total force is "
            f"${exits}/{years} = {exits / years:.5f}$.",
            "Multiply dismissal's share of the exits by the chance of any exit. "
            rf"The dependent rate is $${frac(fired, exits)}\left(1 - "
            rf"e^{{-{exits / years:.5f}}}\right) = {answer:.4f}.$$"
            " It is below the force, because staff who leave can no longer be dismissed.",
        ],
    )


@bank.exercise(
    "competing-incidence-by-hand", "Incidence by hand", number=6, section="cumulative-incidence"
)
def _by_hand(rng: Generator) -> Variant:
    time, cause, text = _exits(rng)
    result, t = cumulative_incidence(time, cause, censored="C"), time[5]
    relapses = [i for i in range(6) if cause[i] == "R"]
    before = [result.overall.survival(time[i] - 0.5) for i in relapses]
    answer, naive = (
        result.probability(t, "R"),
        1 - kaplan_meier(time, [c == "R" for c in cause]).survival(t),
    )
    after = sum(result.overall.survival(time[i]) / (8 - i) for i in relapses)
    terms = " + ".join(rf"{s:.4f} \times {frac(1, 8 - i)}" for s, i in zip(before, relapses))
    factors = [
        r" \times ".join(frac(7 - j, 8 - j) for j in range(i) if cause[j] != "C") or "1"
        for i in relapses
    ]
    return Variant(
        text,
        [
            Number(
                f"The estimated cumulative incidence of relapse at month {t}",
                answer,
                3,
                {
                    "That is one minus Kaplan-Meier, which treats the deaths as censorings.": naive,
                    "That ignores the censoring.": 2 / 8,
                    "Use survival just *before* each relapse.": after,
                },
                between=PROBABILITY,
            )
        ],
        [
            "To relapse in a given month, a patient must first be alive and free of relapse.",
            "First find the Kaplan-Meier estimate of being free of both relapse and death.",
            "At each relapse, add that estimate just beforehand, divided by the number at risk.",
        ],
        [
            r"Each relapse adds $\hat S/n$, where $n$ are at risk and $\hat S$ is the chance of "
            r"being free of both events just before it. "
            f"The relapses are in months {listed((time[i] for i in relapses), '', ' and ')}, with "
            f"{listed((8 - i for i in relapses), '', ' and ')} at risk.",
            rf"Kaplan-Meier, with both R and D as events, gives $\hat S$ as ${factors[0]}$ before "
            rf"the first and ${factors[1]}$ before the second.",
            f"The incidence is ${terms} = {answer:.3f}$. Censoring the deaths would have given "
            f"{naive:.3f}."
            " That is too high, as it lets the dead go on to relapse.",
        ],
    )


@bank.exercise(
    "competing-specific-hazard", "One cause's force", number=7, section="estimating-the-forces"
)
def _specific_hazard(rng: Generator) -> Variant:
    time, cause, text = _exits(rng)
    sizes = [8 - i for i in range(8) if cause[i] == "R"]
    answer = sum(1 / n for n in sizes)
    ask = which(
        rng,
        (
            "Which of these does (a) estimate, with no assumption about how the causes are "
            "related?",
            "The integrated rate of relapse among those alive and free of it",
            "It estimates the integral of the cause-specific force, which needs no assumption "
            "about how the causes are related.",
        ),
        (
            "Which of these does (a) estimate only if removing death would leave the force of "
            "relapse unchanged?",
            "The integrated rate of relapse if nobody could die",
            "The data show the force only while death is acting. To carry it to a world without "
            "death is an assumption.",
        ),
        (
            "Which of these needs an estimate of the force of death as well?",
            "The probability of relapse by then",
            "A patient must be alive to relapse, so the probability of relapse depends on both "
            "forces.",
        ),
    )
    return Variant(
        text,
        [
            Number(
                f"The Nelson-Aalen estimate for relapse at month {time[-1]}",
                answer,
                3,
                {
                    "That counts the deaths as well.": sum(
                        1 / (8 - i) for i in range(8) if cause[i] != "C"
                    )
                },
                between=POSITIVE,
            ),
            ask,
        ],
        [
            "Any other exit just shrinks the risk set.",
            "At each relapse, add one over the number at risk.",
        ],
        [
            f"For one cause's force, every other exit counts as a censoring. The relapses are in "
            f"months {listed(time[8 - n] for n in sizes)}, when the numbers at risk are "
            f"{listed(sizes)}. "
            f"Only relapses add a term: ${' + '.join(frac(1, n) for n in sizes)} = {answer:.3f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "competing-aalen-johansen",
    "One step of Aalen-Johansen",
    number=8,
    section="more-than-one-move",
)
def _aalen_johansen(rng: Generator) -> Variant:
    well, ill = draw_rate(rng, 50, 70), draw_rate(rng, 10, 20)
    n0, n1 = int(rng.integers(15, 30)), int(rng.integers(6, 12))
    fall, die0, die1 = (int(n) for n in rng.integers(1, 4, 3))
    answer = ill * (1 - die1 / n1) + well * fall / n0
    return Variant(
        f"Just before month 12, the estimated probabilities of being well and ill are {well} and "
        f"{ill}. There are {n0} well patients at risk, and {n1} ill. "
        f"At month 12, illness strikes {fall} of the well, and death takes another {die0} of the "
        f"well and {die1} of the ill. Nobody recovers.",
        [
            Number(
                "The estimated probability of being ill just after month 12",
                answer,
                4,
                {
                    "Some of the ill die.": ill + well * fall / n0,
                    "Those who have just fallen ill were not at risk of that month's deaths among "
                    "the ill.": (ill + well * fall / n0) * (1 - die1 / n1),
                    "Multiply each share by the probability of the state that it leaves.": ill
                    + fall / n0
                    - die1 / n1,
                },
                between=PROBABILITY,
            )
        ],
        [
            "Who is ill just after month 12? Some were ill already, and some were well.",
            "Each state passes on its probability in the proportions in which its lives move.",
        ],
        [
            f"Each state passes on its probability in the proportions in which its lives move. Of "
            f"the {n1} ill, {n1 - die1} stay so. "
            f"The ill keep a share ${n1 - die1}/{n1}$ of their {ill}, and gain a share "
            f"${fall}/{n0}$ of the {well} who are well.",
            f"That makes ${ill * (1 - die1 / n1):.5f} + {well * fall / n0:.5f} = {answer:.4f}$."
            " The deaths among the well do not enter it.",
        ],
    )


@bank.exercise(
    "decrement-timing",
    "Lapses on a fixed date",
    number=9,
    section="from-independent-to-dependent",
    level="exam",
)
def _timing(rng: Generator) -> Variant:
    death, lapse, month = (
        draw_rate(rng, 6, 18),
        draw_rate(rng, 15, 40),
        int(rng.choice([3, 4, 8, 9])),
    )
    s = month / 12
    lapses, deaths = (1 - s * death) * lapse, death * (s + (1 - s) * (1 - lapse))
    return Variant(
        f"Acting alone, death would take {death} of a group of policies, uniformly over the year. "
        f"Lapses happen only at the end of month {month}, when {lapse:.0%} of the policies then in "
        f"force lapse.",
        [
            Number(
                "The dependent rate of lapse",
                lapses,
                4,
                {
                    "Some policyholders have died by then.": lapse,
                    "The lapses are not at mid-year.": (1 - death / 2) * lapse,
                },
                between=PROBABILITY,
            ),
            Number(
                "The dependent rate of death",
                deaths,
                4,
                {
                    "That spreads the lapses over the year.": death * (1 - lapse / 2),
                    "Deaths before the lapse date are not reduced.": death * (1 - lapse),
                },
                between=PROBABILITY,
                follows=lambda a: 1 - (1 - death) * (1 - lapse) - a,
            ),
        ],
        [
            "Follow the group up to the lapse date, through it, and on to the end of the year.",
            "Only those who are alive on the lapse date can lapse, and only those who stay can "
            "die after it.",
        ],
        [
            f"A share ${month}/12 \\times {death} = {s * death:.5f}$ dies before the lapse date, "
            f"so the lapses are ${lapse}(1 - {s * death:.5f}) = {lapses:.4f}$.",
            rf"Acting alone, death would take the remaining {(1 - s) * death:.5f} after that "
            rf"date, but only {1 - lapse:.0%} stay. So the deaths are ${s * death:.5f} + "
            rf"{1 - lapse:g} \times {(1 - s) * death:.5f} = {deaths:.4f}$.",
            f"As a check, the two add up to $1 - ({1 - death:g})({1 - lapse:g}) = "
            f"{lapses + deaths:.4f}$.",
        ],
    )


@bank.exercise(
    "competing-side-effect",
    "Does the drug cause cancer?",
    number=10,
    section="where-the-method-misleads",
)
def _side_effect(rng: Generator) -> Variant:
    cancer, heart = draw_rate(rng, 2, 4), int(rng.integers(3, 7)) * 0.02
    before, after = cancer / (cancer + heart), cancer / (cancer + heart / 2)
    ask = which(
        rng,
        (
            "What should a trial compare, to see whether the drug itself promotes cancer?",
            "The cause-specific forces of cancer death",
            "The forces of cancer death are equal here, which clears the drug. The incidences "
            "differ only because other deaths are fewer.",
        ),
        (
            "What should a health service compare, to plan how many cancer deaths it must care "
            "for?",
            "The cumulative incidences of cancer death",
            "The incidence counts the deaths that will happen, and there will be more of them "
            "though the force is unchanged.",
        ),
        (
            "What should a patient compare, to see whether the drug lengthens life?",
            "The total forces of mortality",
            "Length of life depends on the total force, which the drug lowers, whatever the cause "
            "of death turns out to be.",
        ),
    )
    return Variant(
        f"A group dies of cancer at a constant rate of {cancer} a year, and of heart disease at "
        f"{heart:g}. A drug halves the second rate and leaves the first alone. There are no other "
        f"causes.",
        [
            Number(
                "The share who will die of cancer without the drug",
                before,
                3,
                {"Divide by the total force.": cancer / heart},
                between=PROBABILITY,
            ),
            Number(
                "The share who will die of cancer with it",
                after,
                3,
                {"The force of cancer is unchanged, but it acts for longer.": before},
                between=PROBABILITY,
                follows=lambda a: 2 * a / (1 + a),
            ),
            ask,
        ],
        [
            "Everybody dies of one cause or the other.",
            "With constant forces, each cause takes its share of the total.",
        ],
        [
            f"With constant forces, each cause takes its share of the total force. The drug cuts "
            f"the total from ${cancer} + {heart:g}$ to ${cancer} + {heart / 2:g}$. "
            f"The share rises from ${cancer}/{cancer + heart:g} = {before:.3f}$ to "
            f"${cancer}/{cancer + heart / 2:g} = {after:.3f}$.",
            f"More die of cancer only because they live longer. {reason(ask)}",
        ],
    )


@bank.exercise(
    "competing-changing-forces",
    "Forces that change",
    number=11,
    section="a-study-of-cohabitation",
    level="exam",
)
def _changing_forces(rng: Generator) -> Variant:
    early, late, part, t = (
        draw_rate(rng, 25, 40),
        draw_rate(rng, 6, 12),
        draw_rate(rng, 8, 15),
        int(rng.integers(2, 5)),
    )
    stay = exp(-(early + part) * t)
    first, second = part / (early + part), part / (late + part)
    answer = first * (1 - stay) + stay * second
    return Variant(
        f"Cohabiting couples separate at a rate of {part} a year. They marry at a rate of {early} "
        f"for the first {t} years, and {late} after that. Nothing else ends a cohabitation.",
        [
            Number(
                "The probability that a cohabitation ends in separation",
                answer,
                3,
                {
                    "Only those still cohabiting reach the second period.": first * (1 - stay)
                    + second,
                    "The balance of the forces changes later.": first,
                },
                between=PROBABILITY,
            )
        ],
        [
            f"Split on whether the couple are still cohabiting after {t} years.",
            "Within each period the forces are constant, so separation takes a fixed share of the "
            "exits.",
        ],
        [
            f"At first the total force is ${early} + {part} = {early + part:g}$. "
            f"After {t} years they are still cohabiting with probability "
            f"$e^{{-{(early + part) * t:g}}} = {stay:.4f}$.",
            f"Separation takes its share of the force: ${part}/{early + part:g} = {first:.4f}$ of "
            f"the exits before then, and ${part}/{late + part:g} = {second:.4f}$ of those after.",
            "Weight each share by the chance of ending in that period. "
            f"In all, ${first:.4f}({1 - stay:.4f}) + {second:.4f}({stay:.4f}) = {answer:.3f}$.",
        ],
    )


@bank.exercise(
    "risks-trainees",
    "Keeping the trainees",
    number=12,
    section="from-dependent-to-independent",
    level="long",
)
def _trainees(rng: Generator) -> Variant:
    size, quit, failed = 100 * draw(rng, 4, 8), draw(rng, 80, 130), draw(rng, 40, 70)
    cut, second = draw(rng, 4, 6) / 10, (draw_rate(rng, 8, 15), draw_rate(rng, 4, 9))
    total = -np.log(1 - (quit + failed) / size)
    leave, fail = total * quit / (quit + failed), total * failed / (quit + failed)
    new = (1 - cut) * leave + fail
    dismissed = size * fail / new * (1 - np.exp(-new))
    qualify = size * np.exp(-new) * (1 - second[0]) * (1 - second[1])
    return Variant(
        f"A firm takes on {size} trainees. In their first year {quit} resign and {failed} are "
        f"dismissed. It plans a bonus that will cut the first year's force of resignation by "
        f"{cut:.0%}, and leave that of dismissal unchanged. In the second year the independent "
        f"rates are {second[0]} for resignation and {second[1]} for dismissal. Each force is "
        f"constant within a year.",
        [
            Number(
                "The first year's force of resignation, before the bonus",
                leave,
                4,
                {
                    "That is the probability.": quit / size,
                    "That treats the dismissed as at risk all year.": -np.log(1 - quit / size),
                },
                POSITIVE,
                marks=2,
            ),
            Number(
                "The first year's force of dismissal",
                fail,
                4,
                between=POSITIVE,
                follows=lambda a: a * failed / quit,
            ),
            Number(
                "The independent rate of dismissal in the first year",
                1 - np.exp(-fail),
                4,
                {"That is the dependent rate.": failed / size},
                PROBABILITY,
                follows=lambda b: 1 - np.exp(-b),
            ),
            Number(
                f"With the bonus, the expected first-year dismissals among {size} trainees",
                dismissed,
                1,
                {
                    "Some still resign, so the independent rate does not apply.": size
                    * (1 - np.exp(-fail))
                },
                POSITIVE,
                marks=3,
                follows=lambda a, b: (
                    size * b / ((1 - cut) * a + b) * (1 - np.exp(-(1 - cut) * a - b))
                ),
            ),
            Number(
                "With the bonus, the number expected to complete both years",
                qualify,
                1,
                between=POSITIVE,
                marks=2,
                follows=lambda a, b: (
                    size * np.exp(-(1 - cut) * a - b) * (1 - second[0]) * (1 - second[1])
                ),
            ),
            Written(
                "A manager sees (d), and says that the bonus will make trainees work less well. "
                "Reply. Is it likely that the force of dismissal really would stay the same?",
                "Dismissals rise only because more trainees stay to be at risk; the force is the "
                "same by assumption. That assumption is doubtful. If those who resign are the "
                "ones who expect to fail, keeping them will raise the force too, and these data "
                "cannot show whether they are.",
                [
                    "More are exposed, so more are dismissed at the same force.",
                    "The causes may be dependent, which the data cannot test.",
                ],
            ),
        ],
        [
            "Probabilities change when another cause changes. Forces need not, so go through them.",
            "Find the total force from the share who stay, and split it in proportion to the two "
            "counts.",
        ],
        [
            rf"**(a), (b)** The share who stay is ${size - quit - failed}/{size} = e^{{-\mu}}$, "
            rf"so the total force is {total:.4f}. Constant forces share it as they share the "
            rf"exits, {quit} to {failed}: that gives {leave:.4f} and {fail:.4f}.",
            rf"**(c)** Acting alone, dismissal would take $1 - e^{{-{fail:.4f}}} = "
            rf"{1 - np.exp(-fail):.4f}$.",
            rf"**(d)** The new total force is ${1 - cut:.1f} \times {leave:.4f} + {fail:.4f} = "
            rf"{new:.4f}$. So ${size}(1 - e^{{-{new:.4f}}}) = {size * (1 - np.exp(-new)):.2f}$ "
            rf"leave, and the share ${fail:.4f}/{new:.4f}$ of them, or {dismissed:.1f}, are "
            rf"dismissed.",
            rf"**(e)** The {size * np.exp(-new):.2f} who remain must escape both causes: "
            rf"${size * np.exp(-new):.2f} \times {1 - second[0]:.2f} \times {1 - second[1]:.2f} = "
            rf"{qualify:.1f}$.",
        ],
    )
