"""Exercises on exposed to risk."""

from __future__ import annotations

from math import exp, sqrt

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
    decided,
    decision,
    draw,
    draw_rate,
    exact_check,
    plural,
    reason,
    which,
)

bank = Bank("13-exposed-to-risk")

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def _date(month: int) -> str:
    """Write the first day of a month, which is counted from January of the year 0."""
    return f"1 {_MONTHS[month % 12]} {month // 12}"


def _overlap(*spans: tuple[float, float]) -> float:
    return max(0, min(end for _, end in spans) - max(start for start, _ in spans))


def _censuses(rng: Generator, x: int) -> tuple[list[list[int]], str]:
    """Draw counts at ages x - 1, x and x + 1 on three successive New Year's Days."""
    level = int(rng.integers(300, 600))
    counts = (10 * (level - 45 * np.arange(3)[:, None] + rng.integers(-20, 21, (3, 3)))).tolist()
    rows = {f"Age {x + i - 1}": row for i, row in enumerate(counts)}
    return counts, table({"1 January": ["2021", "2022", "2023"], **rows}, "", ",", ",", ",")


def _trapezium(counts: list[int]) -> float:
    return sum(counts) - (counts[0] + counts[-1]) / 2


def _trapezium_written(counts: list[int]) -> str:
    return " + ".join([frac(counts[0], 2), *map(str, counts[1:-1]), frac(counts[-1], 2)])


@bank.exercise("exposure-one-life", "One life", number=1, section="exact-exposure", level="warm-up")
def _one_life(rng: Generator) -> Variant:
    x, a, b = int(rng.integers(50, 85)), int(rng.integers(2, 11)), int(rng.integers(2, 11))

    def months(label: str, answer: int, mistakes: dict[str, float]) -> Number:
        return Number(f"{label}, in months", answer, 0, mistakes, (0, 12), tolerance=0)

    return Variant(
        f"A woman comes under observation aged {x} years and {a} months, and dies aged {x + 2} "
        f"years and {b} months. Ages are counted last birthday.",
        [
            months(
                f"Her central exposure at age {x}",
                12 - a,
                {"That is the part of the year before she was observed.": a},
            ),
            months(
                f"Her central exposure at age {x + 2}", b, {"Central exposure stops at death.": 12}
            ),
            months(
                f"Her initial exposure at age {x + 2}",
                12,
                {"That is central exposure. Initial exposure runs on after a death.": b},
            ),
        ],
        [
            "Draw her life on a line, and mark the birthdays.",
            "Central exposure stops at death. Initial exposure runs on to the next birthday.",
        ],
        [
            "Central exposure is the time observed alive at each age. "
            f"She is aged {x} from entry to her next birthday, {12 - a} months later. She then "
            f"lives a whole year at {x + 1}, and {b} months at {x + 2}.",
            f"Initial exposure adds the {12 - b} months from her death to the end of that year of "
            "age, which makes 12.",
        ],
    )


@bank.exercise(
    "exposure-age-labels", "Four ages", number=2, section="definitions-of-age", level="warm-up"
)
def _labels(rng: Generator) -> Variant:
    death = 12 * 2022 + int(rng.integers(0, 12))
    last, extra = int(rng.integers(55, 90)), int(rng.choice([1, 2, 3, 4, 5, 7, 8, 9, 10, 11]))
    birth = death - 12 * last - extra
    nearest, by_year = last + (extra > 6), 2022 - birth // 12
    ages = {
        "last birthday": last,
        "nearest birthday": nearest,
        "next birthday": last + 1,
        "on the birthday in the calendar year of death": by_year,
    }
    follows = {"nearest birthday": lambda a: a + (extra > 6), "next birthday": lambda a: a + 1}
    return Variant(
        f"A man born on {_date(birth)} dies on {_date(death)}. At what age is his death counted?",
        [
            Number(f"By age {name}", age, 0, tolerance=0, follows=follows.get(name))
            for name, age in ages.items()
        ],
        [
            "Find his exact age in years and months.",
            "Three of the labels come from that age. The fourth needs only the two calendar years.",
        ],
        [
            f"His last birthday was on {_date(birth + 12 * last)}. "
            f"He is {last} years and {plural(extra, 'month')} old: {last} last birthday "
            f"and {last + 1} next. He is {'more' if extra > 6 else 'less'} than halfway between "
            f"them, so he is {nearest} nearest birthday.",
            f"The last definition needs only the years: $2022 - {birth // 12} = {by_year}$."
            " So one death can be counted at different ages, and the exposure must use the same "
            "definition.",
        ],
    )


@bank.exercise("exposure-from-records", "From records to a rate", number=3, section="from-dates")
def _records(rng: Generator) -> Variant:
    x, study = int(rng.integers(60, 90)), (12 * 2021, 12 * 2023)
    turns = (study[0] + rng.integers(-9, 21, 4)).tolist()
    entries = [turn + int(rng.integers(-14, 6)) for turn in turns]
    exits = [turn + int(rng.integers(6, 20)) for turn in turns]
    died = rng.permutation([True, True, False, False]).tolist()
    seen, aged = list(zip(entries, exits)), [(turn, turn + 12) for turn in turns]
    each = [_overlap(a, b, study) for a, b in zip(seen, aged)]
    counted = [d and t < b + 12 and study[0] < t < study[1] for d, t, b in zip(died, exits, turns)]
    require(min(each) > 0 and sum(counted) == 1)
    require(all(t not in (*study, b + 12) for t, b in zip(exits, turns)))
    total, lives = sum(each), list("ABCD")
    starts = [max(entry, turn, study[0]) for entry, turn in zip(entries, turns)]
    records = {
        "Life": lives,
        "Born": [_date(turn - 12 * x) for turn in turns],
        "Entered": [*map(_date, entries)],
        "Left": [*map(_date, exits)],
        "By": ["death" if d else "lapse" for d in died],
    }
    working = {
        "Life": lives,
        "From": [*map(_date, starts)],
        "To": [_date(int(start + months)) for start, months in zip(starts, each)],
        "Months": each,
    }
    other = next(i for i in range(4) if died[i] and not counted[i])
    why = "after the study" if exits[other] > study[1] else f"at age {x + 1}"
    return Variant(
        "A study covers the calendar years 2021 and 2022. Treat all months as equally long. "
        + table(records, across=False),
        [
            Number(
                f"The central exposure at age {x} last birthday, in months",
                total,
                0,
                {"That includes time outside the study.": sum(map(_overlap, seen, aged))},
                tolerance=0,
            ),
            Number(
                "The crude force of mortality at that age, per year",
                12 / total,
                3,
                {
                    f"Only one death is both inside the study and at age {x}.": 24 / total,
                    "That is per month.": 1 / total,
                },
                follows=lambda a: 12 / a,
            ),
        ],
        [
            f"A month counts only if a death in it would be counted at age {x}. When does each "
            f"life turn {x}?",
            f"Start each life at the latest of entry, reaching {x} and the opening of the study.",
            f"Stop at the earliest of exit, reaching {x + 1} and the close. Which deaths count?",
        ],
        [
            f"Each life counts while it is in view, aged {x} and inside the study. "
            f"{table(working, across=False)} The total is {total} months.",
            "The force is deaths over years of exposure. "
            f"The death of {lives[counted.index(True)]} counts, but {lives[other]} dies {why}. "
            f"The rate is $1/({total}/12) = {12 / total:.3f}$.",
        ],
    )


@bank.exercise("exposure-lexis-cell", "A line through a square", number=4, section="lexis-diagrams")
def _lexis(rng: Generator) -> Variant:
    x, year = int(rng.integers(55, 85)), int(rng.integers(2010, 2023))
    birthday, death = (rng.integers(1, 10, 2) / 10).tolist()
    require(death < birthday)
    return Variant(
        f"Times are in years, so that {year}.0 is the start of {year}. A life is born at "
        f"{year - x + birthday:.1f}, and observed until it dies at {year + 1 + death:.1f}. Draw "
        "it on a Lexis diagram, and find the years that it contributes to each square.",
        [
            Number(
                f"Age {x} last birthday, in {year}",
                1 - birthday,
                2,
                {f"That part of {year} is spent at age {x - 1}.": birthday},
            ),
            Number(
                f"Age {x} last birthday, in {year + 1}",
                death,
                2,
                {"The line ends at death, before it reaches the top of the square.": birthday},
            ),
        ],
        [
            "A life is a diagonal line, and each square is one year of age in one calendar year.",
            f"When does the line cross the level of age {x}? When would it cross {x + 1}?",
        ],
        [
            f"The life reaches {x} at ${year - x + birthday:.1f} + {x} = {year + birthday:.1f}$. "
            f"It enters the first square from below, and leaves by the right side when the year "
            f"ends, {1 - birthday:.1f} years later.",
            f"It would reach {x + 1} at {year + 1 + birthday:.1f}, but dies first, after "
            f"{death:.1f} years in the second square. The death belongs to that square.",
        ],
    )


@bank.exercise(
    "exposure-correspondence",
    "A waiting period",
    number=5,
    section="the-principle-of-correspondence",
)
def _waiting(rng: Generator) -> Variant:
    total, early = 1000 * int(rng.integers(20, 40)), 500 * int(rng.integers(6, 16))
    claims = int(rng.integers(150, 300))
    answer = 1000 * claims / (total - early)
    ask = which(
        rng,
        (
            "Suppose that the claims were divided by all the years in force. How would that come "
            "out, as an estimate of the rate in (a)?",
            "Too low",
            "First years add exposure but can add no claim, so including them lowers the rate, "
            "however large the portfolio.",
        ),
        (
            "Suppose that the first-year deaths were traced and added to the claims, with the "
            "exposure as in (a). How would the rate come out?",
            "Too high",
            "Deaths from first years would be counted without the exposure that produced them, "
            "which raises the rate.",
        ),
        (
            "Suppose that the first-year deaths were traced and added to the claims, and divided "
            "by all the years in force. How would that come out, as an estimate of the rate for "
            "all policy years together?",
            "Unbiased",
            "If first years gave both their deaths and their exposure, the two would correspond "
            "again.",
        ),
    )
    return Variant(
        "A funeral plan pays nothing on death in a policy's first year, and records such a death "
        f"as a lapse. Its policies were in force for {total:,} years in all, of which {early:,} "
        f"were in first policy years. It paid {claims} death claims.",
        [
            Number(
                "The crude death rate that these data support, per 1,000 years",
                answer,
                2,
                {"That includes years in which no death could be counted.": 1000 * claims / total},
            ),
            ask,
        ],
        [
            "If a life died six months into its policy, would it be among the deaths?",
            "Keep only the years in which a death would have been counted.",
        ],
        [
            "A death in the first year would not be counted, so first years must be left out of "
            f"the exposure. That leaves ${total} - {early} = {total - early}$ years.",
            rf"The rate is $1000 \times {claims}/{total - early} = {answer:.2f}$. It describes "
            "the second and later policy years only.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "census-trapezium",
    "Four censuses",
    number=6,
    section="the-census-approximation",
    level="warm-up",
)
def _four_censuses(rng: Generator) -> Variant:
    x, deaths = int(rng.integers(60, 72)), int(rng.integers(50, 110))
    counts = (10 * (150 + np.cumsum(rng.integers(-8, 30, 4)))).tolist()
    central = _trapezium(counts)
    return Variant(
        f"A scheme counted its pensioners aged {x} last birthday."
        + table({"1 January": range(2020, 2024), "Count": counts}, "d", ",")
        + f"From 2020 to 2022 inclusive, {deaths} pensioners died aged {x} last birthday.",
        [
            Number(
                "The central exposure, in years",
                central,
                0,
                {
                    "Four censuses enclose three years: halve the first and last.": sum(counts),
                    "That takes each year's opening count for the whole year.": sum(counts[:3]),
                },
            ),
            Number(
                "The crude force of mortality",
                deaths / central,
                5,
                between=PROBABILITY,
                follows=lambda a: deaths / a,
            ),
        ],
        [
            "Exposure is the area under the graph of the count against time.",
            "Each year contributes the average of its opening and closing counts.",
        ],
        [
            "Each year's exposure is about the average of its opening and closing counts, so the "
            "two end counts get half weight. "
            f"By the trapezium rule, $$E^c = {_trapezium_written(counts)} = {central:.0f}.$$",
            "Divide the deaths by the exposure. "
            f"The rate is ${deaths}/{central:.0f} = {deaths / central:.5f}$, and it estimates the "
            f"force at age {x + 0.5}.",
        ],
    )


@bank.exercise(
    "census-uneven-dates",
    "Censuses on the wrong dates",
    number=7,
    section="the-census-approximation",
)
def _uneven(rng: Generator) -> Variant:
    before, middle = int(rng.choice([3, 6])), int(rng.choice([3, 4, 8, 9]))
    first, step = 100 * int(rng.integers(20, 50)), 10 * int(rng.integers(2, 8))
    opening, second = first + before * step, first + (before + middle) * step
    third = second - 10 * int(rng.integers(10, 60))
    answer = (middle * (opening + second) + (12 - middle) * (second + third)) / 24
    dates = [_date(12 * 2022 + month) for month in (-before, middle, 12)]
    return Variant(
        "An insurer has three counts of its policyholders at one age."
        + table({"Date": dates, "Count": [first, second, third]}, "", ",")
        + "Take the count to be linear between them, and all months to be equally long.",
        [
            Number("The estimated count on 1 January 2022", opening, 0),
            Number(
                "The central exposure in the calendar year 2022, in years",
                answer,
                0,
                {
                    "That ignores the bend at the middle census.": (opening + third) / 2,
                    "The two parts of the year differ in length.": (
                        (opening + 2 * second + third) / 4
                    ),
                },
                follows=lambda a: (middle * (a + second) + (12 - middle) * (second + third)) / 24,
            ),
        ],
        [
            "Sketch the count against time. The exposure is the area under it during 2022.",
            "Interpolate between the first two counts.",
            "Split 2022 at the middle census, and weight each trapezium by its width.",
        ],
        [
            rf"The count rises by ${second} - {first} = {second - first}$ in {before + middle} "
            rf"months, or {step} a month. So on 1 January it is ${first} + {before} \times {step} "
            rf"= {opening}$.",
            f"The exposure is the area of two trapezia. The first {middle} months average "
            f"$({opening} + {second})/2 = {(opening + second) / 2:.0f}$ lives, and the other "
            f"{12 - middle} average $({second} + {third})/2 = {(second + third) / 2:.0f}$. "
            f"Weighting these by {middle}/12 and {12 - middle}/12 gives {answer:,.1f} years.",
        ],
    )


@bank.exercise(
    "exposure-actual-expected", "Against a standard", number=8, section="actual-against-expected"
)
def _actual_expected(rng: Generator) -> Variant:
    years = (100 * rng.integers([30, 15, 4], [60, 30, 10])).tolist()
    rates = (rng.integers([8, 25, 70], [14, 36, 99]) / 1000).tolist()
    each = np.multiply(years, rates)
    deaths = rng.poisson(each * rng.choice([0.8, 0.95, 1.05, 1.25])).tolist()
    actual, expected = sum(deaths), float(each.sum())
    z = (actual - expected) / sqrt(expected)
    require(abs(abs(z) - 1.96) > 0.2 and abs(z) > 0.2)
    rows = {"Ages": ["60–69", "70–79", "80–89"], "Central exposure": years, "Deaths": deaths}
    why = f"Compare $|z| = {abs(z):.2f}$ with 1.96."
    return Variant(
        "A pension scheme compares its experience with a standard table."
        + table({**rows, "Standard force": rates}, "", ",", "d", ".3f"),
        [
            Number(
                "The ratio of actual to expected deaths",
                actual / expected,
                3,
                {
                    "Divide the totals; do not average the three ratios.": np.mean(deaths / each),
                    "That is expected over actual.": expected / actual,
                },
            ),
            Number(
                "The statistic $z$: actual less expected deaths, divided by the standard "
                "deviation that the deaths would have if the standard table were right",
                z,
                2,
                follows=lambda a: (actual - actual / a) / np.sqrt(actual / a),
            ),
            Choice(
                "Does a two-sided test at 5% show that the level differs from the standard?",
                "Yes" if abs(z) > 1.96 else "No",
                {"Yes": why, "No": why},
                ordered=True,
                follows=lambda b: above(abs(b), 1.96, "Yes", "No"),
            ),
        ],
        [
            "Expected deaths are exposure times force, added over the ages.",
            "If the standard holds, total deaths are Poisson: their variance is their mean.",
        ],
        [
            f"Expected deaths are exposure times the standard force: "
            f"${listed(each, '.1f', ' + ')} = {expected:.1f}$. The actual deaths are "
            f"${listed(deaths, '', ' + ')} = {actual}$, so the ratio is {actual / expected:.3f}.",
            "If the standard holds, the total is Poisson, and its variance is its mean. "
            rf"Then $z = ({actual} - {expected:.1f})/\sqrt{{{expected:.1f}}} = {z:.2f}$, which is "
            rf"{'outside' if abs(z) > 1.96 else 'inside'} $\pm 1.96$."
            f" So the level {'differs' if abs(z) > 1.96 else 'is not shown to differ'} from the "
            f"standard.",
        ],
    )


@bank.exercise(
    "census-age-nearest",
    "Two definitions of age",
    number=9,
    section="matching-the-deaths",
    level="exam",
)
def _nearest(rng: Generator) -> Variant:
    x, deaths = int(rng.integers(68, 78)), int(rng.integers(150, 300))
    counts, shown = _censuses(rng, x)
    census = str(rng.choice(["last", "next"]))
    low = 0 if census == "last" else 1
    areas = [_trapezium(row) for row in counts]
    central = (areas[low] + areas[low + 1]) / 2
    return Variant(
        f"An office counts its annuitants by age {census} birthday. {shown} In 2021 and 2022 "
        f"together, {deaths} died aged {x} nearest birthday. Birthdays are spread evenly over "
        "the year.",
        [
            Number(
                "The central exposure that corresponds to those deaths, in years",
                central,
                1,
                {
                    f"That is the exposure at {x} {census} birthday.": areas[1],
                    "That averages the wrong two ages. Write down the exact ages in each row.": (
                        (areas[1 - low] + areas[2 - low]) / 2
                    ),
                },
            ),
            Number(
                "The crude force of mortality",
                deaths / central,
                5,
                between=PROBABILITY,
                follows=lambda a: deaths / a,
            ),
            Number(
                "The exact age at which it estimates the force",
                x,
                1,
                {
                    "That would be right for deaths by age last birthday.": x + 0.5,
                    "That is where the rate interval starts.": x - 0.5,
                },
            ),
        ],
        [
            "The exposure must use the same definition of age as the deaths.",
            f"The deaths are between exact ages {x - 0.5} and {x + 0.5}. Which rows overlap that?",
            "Take half of each of those rows, and apply the trapezium rule.",
        ],
        [
            f"Lives between {x - 0.5} and {x + 0.5} are the older half of those aged "
            f"{x - 1 + low} {census} birthday, and the younger half of those aged {x + low}.",
            f"The trapezium rule gives ${_trapezium_written(counts[low])} = {areas[low]:.0f}$ for "
            f"age {x - 1 + low}, and ${_trapezium_written(counts[low + 1])} = "
            f"{areas[low + 1]:.0f}$ for age {x + low}. Their average is {central:.1f}.",
            f"The rate is ${deaths}/{central:.1f} = {deaths / central:.5f}$. It belongs to the "
            f"middle of the rate interval, age {x}.",
        ],
    )


@bank.exercise(
    "census-calendar-year",
    "Only the years are known",
    number=10,
    section="matching-the-deaths",
    level="exam",
)
def _calendar(rng: Generator) -> Variant:
    x, deaths = int(rng.integers(78, 86)), int(rng.integers(450, 800))
    (young, own, old), shown = _censuses(rng, x)
    central = (young[0] + own[1] + young[1] + own[2]) / 2
    q = 1 - exp(-deaths / central)
    return Variant(
        f"A town is counted by age last birthday. {shown} In 2021 and 2022 together there were "
        f"{deaths} deaths for which the year of death less the year of birth was {x}. Birthdays "
        "are spread evenly over the year.",
        [
            Number(
                "The central exposure that corresponds to those deaths, in years",
                central,
                0,
                {
                    "That follows an age, but these deaths follow a cohort.": _trapezium(own),
                    f"Those lives are already {x} on 1 January, so they turn {x + 1} that year.": (
                        (own[0] + old[1] + own[1] + old[2]) / 2
                    ),
                },
            ),
            Number(
                "The estimate of $q$ for this rate interval, under a constant force",
                q,
                4,
                {"That is the force. Convert it to a probability.": deaths / central},
                between=PROBABILITY,
                follows=lambda a: 1 - np.exp(-deaths / a),
            ),
            Number(
                "The exact age to which that $q$ applies",
                x - 0.5,
                1,
                {"That is the age for the force; $q$ belongs to the start of the interval.": x},
            ),
        ],
        [
            f"How old, last birthday, is a life on 1 January of the year in which it turns {x}?",
            "For each year, average one count with the count diagonally below it.",
        ],
        [
            f"These deaths are of lives who turn {x} in the year of death, so the exposure must "
            f"follow those lives. "
            f"A life that turns {x} in a year opens it aged {x - 1} last birthday, and closes it "
            f"aged {x}. So the exposure is $${frac(f'{young[0]} + {own[1]}', 2)} + "
            f"{frac(f'{young[1]} + {own[2]}', 2)} = {central:.0f}.$$",
            f"The force is ${deaths}/{central:.0f} = {deaths / central:.5f}$, and "
            rf"$\hat q = 1 - e^{{-{deaths / central:.5f}}} = {q:.4f}$.",
            f"On 1 January the lives are between {x - 1} and {x}, and {x - 0.5} on average. That "
            f"is the age for $q$; the force belongs to age {x}.",
        ],
    )


@bank.exercise(
    "exposure-policy-year", "Policy years", number=11, section="rate-intervals", level="exam"
)
def _policy_year(rng: Generator) -> Variant:
    x, months = int(rng.integers(45, 70)), int(rng.integers(1, 4))
    definition = str(rng.choice(["last", "next"]))
    lowest = x - (definition == "next")
    start = lowest + 1 - months / 12
    return Variant(
        f"An insurer labels each life by its age {definition} birthday when the policy began, "
        "plus the number of complete years since. It divides the deaths with the label "
        f"{x} by the corresponding central exposure. At what exact age does this estimate the "
        "force of mortality?",
        [
            Number(
                "If birthdays are spread evenly over the policy year",
                lowest + 1,
                2,
                {"That is the average age at the start of the rate interval.": lowest + 0.5},
            ),
            Number(
                f"If every policy is bought {plural(months, 'month')} before a birthday",
                start + 0.5,
                2,
                {"That is the age at the start of the rate interval.": start},
            ),
        ],
        [
            "The label changes on policy anniversaries. How old are the lives then?",
            "The force belongs to the middle of the rate interval.",
        ],
        [
            "The label changes on policy anniversaries, so the rate interval is a policy year, "
            "and the force belongs to its middle. "
            f"A life takes the label {x} on the anniversary at which it is {x} {definition} "
            f"birthday, so its exact age is then between {lowest} and {lowest + 1}.",
            f"With an even spread the average is {lowest + 0.5}, and half a year later it is "
            f"{lowest + 1}.",
            f"Otherwise every life starts the interval aged ${lowest + 1} - {months}/12 = "
            f"{start:.2f}$, and the middle is {start + 0.5:.2f}.",
        ],
    )


@bank.exercise(
    "exposure-two-offices",
    "Two offices merge",
    number=12,
    section="matching-the-deaths",
    level="long",
)
def _offices(rng: Generator) -> Variant:
    x = draw(rng, 60, 70)
    north, south = 20 * rng.integers(90, 130, (2, 3)), 20 * rng.integers(40, 70, (2, 3))
    deaths = draw(rng, 45, 70), draw(rng, 20, 38)
    weights = np.array([0.5, 1, 0.5])
    nearest = north.mean(axis=0)
    first, second, wrong = nearest @ weights, south[1] @ weights, north[1] @ weights
    mu = sum(deaths) / (first + second)
    counts = {
        "1 January": ["2021", "2022", "2023"],
        f"North, {x - 1} last": north[0],
        f"North, {x} last": north[1],
        f"South, {x - 1} nearest": south[0],
        f"South, {x} nearest": south[1],
    }
    return Variant(
        f"Two offices pool their experience of 2021 and 2022. Both record deaths by age nearest "
        f"birthday: at age {x}, North had {deaths[0]} and South {deaths[1]}. North counts its "
        f"policyholders by age last birthday, and South by age nearest."
        + table(counts, "", *[","] * 4),
        [
            Written(
                "State the principle of correspondence. Which office's figures break it, and "
                "should you adjust its deaths or its census?",
                "A life belongs in the exposure at an age exactly when its death at that moment "
                "would be counted at that age. North's counts must be converted to age nearest "
                "birthday. The deaths are left alone, since they are few and carry most of the "
                "information.",
                ["States the principle.", "North's census is adjusted to match its deaths."],
            ),
            Number(
                f"South's central exposure at {x} nearest birthday",
                second,
                0,
                {"The first and last censuses get half weight.": south[1].sum()},
                POSITIVE,
                marks=2,
            ),
            Number(
                f"North's central exposure at {x} nearest birthday",
                first,
                0,
                {"That is by age last birthday.": wrong},
                POSITIVE,
                marks=3,
            ),
            Number(
                "The pooled force of mortality, per 1,000",
                1000 * mu,
                2,
                {
                    "Pool the deaths and the exposure, and not the two rates.": 500
                    * (deaths[0] / first + deaths[1] / second)
                },
                POSITIVE,
                follows=lambda b, c: 1000 * sum(deaths) / (b + c),
            ),
            Number(
                "The exact age to which that force applies",
                x,
                1,
                {
                    "That is the middle of the year for age last birthday.": x + 0.5,
                    "That is where the year of age begins, to which $q$ would apply.": x - 0.5,
                },
            ),
            Written(
                "State two assumptions behind (c). Give one reason why pooling may be unwise.",
                "The number in force is taken to change linearly between censuses, and birthdays "
                "to be spread evenly over the year. The offices may insure different kinds of "
                "people, and then the pooled rate is right for neither.",
                [
                    "The count is linear between censuses.",
                    "Birthdays are uniform over the calendar year.",
                    "The two groups may not be homogeneous.",
                ],
            ),
        ],
        [
            f"Between which exact ages is a life aged {x} nearest birthday?",
            "Convert each of North's censuses first, and then apply the trapezium rule to each "
            "year.",
        ],
        [
            rf"**(b)** South's counts already match its deaths. The trapezium rule gives "
            rf"$\tfrac12 \times {south[1, 0]} + {south[1, 1]} + \tfrac12 \times {south[1, 2]} = "
            rf"{second:.0f}$ years.",
            f"**(c)** Age {x} nearest runs from {x - 1}½ to {x}½, so it holds half of those aged "
            f"{x - 1} last birthday and half of those aged {x}. The three averages are "
            f"{listed(nearest, '.0f')}, and the same rule gives {first:.0f} years.",
            rf"**(d), (e)** The force is ${sum(deaths)}/{first + second:.0f}$, or {1000 * mu:.2f} "
            rf"per 1,000. It applies at the middle of that year of age, which is exact age {x}.",
        ],
    )


def _study_date(month: int) -> str:
    """Write the first day of a month, counted from January 2022."""
    return _date(12 * 2022 + month)


@bank.exercise(
    "exposure-five-members",
    "Five members of a scheme",
    number=13,
    section="from-dates",
    level="long",
)
def _members(rng: Generator) -> Variant:
    seventy = np.array(
        [draw(rng, -9, -3), draw(rng, 1, 6), draw(rng, 2, 5), draw(rng, 15, 20), draw(rng, -4, 3)]
    )
    joined = np.array([-60, -36, seventy[2] + draw(rng, 2, 5), -24, -48]) - rng.integers(
        0, 9, 5
    ) * [1, 1, 0, 1, 1]
    left = np.array(
        [
            seventy[0] + 12 + draw(rng, 2, 6),
            seventy[1] + draw(rng, 4, 10),
            99,
            99,
            seventy[4] + draw(rng, 6, 10),
        ]
    )
    fates = [
        f"died {_study_date(left[0])}",
        f"died {_study_date(left[1])}",
        "still a member",
        "still a member",
        f"left {_study_date(left[4])}",
    ]
    start, end = (
        np.maximum(np.maximum(seventy, joined), 0),
        np.minimum(np.minimum(seventy + 12, left), 24),
    )
    months, scale = end - start, draw(rng, 20, 60)
    years, standard = months.sum() / 12, draw_rate(rng, 15, 25, 1000)
    actual = round(scale * 10 * years * standard * rng.uniform(1.1, 1.7))
    expected = 10 * scale * years * standard
    z = (actual - expected) / np.sqrt(expected)
    verdict = decided(z, 1.96, "the standard table")
    died_in, born_in = 2022 + left[:2] // 12, 1952 + seventy[:2] // 12
    labels = list(died_in - born_in)
    rows = {
        "Member": list("ABCDE"),
        "Born": [_study_date(m - 840) for m in seventy],
        "Joined": list(map(_study_date, joined)),
        "Then": fates,
    }
    return Variant(
        "A pension scheme studies mortality at age 70 last birthday, from 1 January 2022 to the "
        "end of 2023. Here are five of its records. Work in whole months."
        + table(rows, across=False),
        [
            Number(
                "A's exposure at that age, in months",
                months[0],
                0,
                {"The study had not begun on A's 70th birthday.": 12},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The central exposure of all five, in months",
                months.sum(),
                0,
                between=POSITIVE,
                tolerance=0,
                marks=3,
                follows=lambda a: a + months[1:].sum(),
            ),
            Number(
                "The number of deaths that correspond to it",
                1,
                0,
                {"One of them died aged 71.": 2},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                f"The whole scheme has {10 * scale} times the exposure of these five, and "
                f"{actual} deaths at that age. The deaths expected at a standard force of "
                f"{standard}",
                expected,
                1,
                {"Turn the months into years.": 12 * expected},
                POSITIVE,
                follows=lambda b: 10 * scale * b / 12 * standard,
            ),
            Number(
                "Actual less expected deaths, in standard deviations under the standard table",
                z,
                2,
                marks=2,
                tolerance=0.02,
                follows=lambda d: (actual - d) / np.sqrt(d),
            ),
            decision(
                "By the normal approximation, does a two-sided test at 5% reject the standard "
                "table?",
                z,
                1.96,
                lambda e: e,
            ),
            Written(
                "Deaths reach the scheme's records up to three months late, and the file was "
                "drawn on 1 January 2024. Some members draw two pensions, and have a record for "
                "each. What does each fault do?",
                "The last months have their exposure but not all their deaths, so the rate is too "
                "low; the study should end earlier. Duplicates add to both deaths and exposure, "
                "so they leave the rate about right, but they increase its variance, and the test "
                "then rejects too readily.",
                [
                    "Late reports bias the rate downwards.",
                    "Duplicates raise the variance more than they move the estimate.",
                ],
            ),
            Number(
                "Suppose that age were instead the calendar year less the year of birth. How many "
                "deaths among the five would then be counted at age 71?",
                labels.count(71),
                0,
                between=POSITIVE,
                tolerance=0,
            ),
        ],
        [
            "For each member, write down the 70th and 71st birthdays.",
            "Exposure starts at the latest of three dates, and ends at the earliest of three.",
        ],
        [
            "**(a), (b)** A member is exposed from the latest of the 70th birthday, joining and "
            "the study's start. That ends at the earliest of the 71st birthday, leaving and the "
            "study's end."
            + table(
                {
                    "Member": list("ABCDE"),
                    "From": list(map(_study_date, start)),
                    "To": list(map(_study_date, end)),
                    "Months": months,
                },
                "",
                "",
                "",
                "d",
                across=False,
            )
            + f"The total is {months.sum()} months.",
            "**(c)** B died aged 70, while exposed. A had already turned 71.",
            rf"**(d) to (f)** The scheme has ${10 * scale} \times {months.sum()}/12 = "
            rf"{10 * scale * years:.1f}$ years, and so expects {expected:.2f} deaths. That is "
            rf"also their variance, so $z = ({actual} - {expected:.2f})/\sqrt{{{expected:.2f}}} = "
            rf"{z:.2f}$. {verdict} That rests on the normal approximation. "
            f"{exact_check(actual, expected, abs(z) > 1.96)}",
            f"**(h)** Only the years matter. A died at age ${died_in[0]} - {born_in[0]} = "
            f"{labels[0]}$ by this rule, and B at ${died_in[1]} - {born_in[1]} = {labels[1]}$. So "
            f"the number at 71 is {labels.count(71)}.",
        ],
    )


@bank.exercise(
    "exposure-duration-amounts",
    "By duration and by amounts",
    number=14,
    section="by-amounts",
    level="exam",
)
def _duration_amounts(rng: Generator) -> Variant:
    opens, closes = 12 * 2022, 12 * 2024
    before, after = draw(rng, 2, 10), draw(rng, 2, 10)
    issued = [opens - before, opens + after, opens - draw(rng, 14, 22)]
    lives = [100 * draw(rng, 20, 40), 100 * draw(rng, 8, 16), 10 * draw(rng, 10, 30)]
    amounts = [1, draw(rng, 2, 4), 5 * draw(rng, 4, 8)]
    force = draw_rate(rng, 6, 12, 1000)
    # Duration 1 runs from the first anniversary to the second.
    months = [_overlap((opens, closes), (day + 12, day + 24)) for day in issued]
    years = np.multiply(lives, months) / 12
    each = force * years
    deaths = rng.poisson(each * [1, 1, 2])
    claims = int(np.dot(deaths, amounts))
    expected, variance = (float(np.dot(each, np.power(amounts, k))) for k in (1, 2))
    z = (claims - expected) / sqrt(variance)
    require(deaths[2] > 0 and abs(z) > 0.3)
    rows = {
        "Issued": [_date(day) for day in issued],
        "Lives": lives,
        "Sum assured": amounts,
        "Deaths at duration 1": deaths.tolist(),
    }
    return Variant(
        f"An insurer studies three blocks of policies from {_date(opens)} to 31 Dec 2023. Each "
        "life has one policy, and sums assured are in units of £10,000. Duration is the number of "
        f"whole years since issue. At duration 1 the standard force is {force} for all these "
        "lives. Take the number of lives in each block as constant, and each month as 1/12 of a "
        "year." + table(rows, "", ",", "d", "d"),
        [
            Number(
                "The central exposure at duration 1, in years",
                years.sum(),
                0,
                {
                    "Only the part of each block's second year that lies inside the study "
                    "counts.": sum(lives)
                },
                between=POSITIVE,
            ),
            Number(
                "Actual over expected at duration 1, by lives",
                deaths.sum() / each.sum(),
                3,
                follows=lambda a: deaths.sum() / (force * a),
                between=POSITIVE,
            ),
            Number(
                "Actual over expected at duration 1, by amounts",
                claims / expected,
                3,
                {"Weight the exposure by the sums assured too.": claims / each.sum()},
                between=POSITIVE,
            ),
            Number(
                "The statistic $z$: actual less expected claims, divided by the standard deviation "
                "that the claims would have if the standard were right",
                z,
                2,
                {
                    "The claims are not a Poisson count. Their variance has the squares of the "
                    "sums assured.": (claims - expected) / sqrt(expected)
                },
            ),
            decision(
                "At the 5% level, do the claims differ from the standard?", z, 1.96, lambda d: d
            ),
        ],
        [
            "Duration 1 runs from a policy's first anniversary to its second. How many of those "
            "months are inside the study?",
            r"With $e$ deaths expected in a block whose sum assured is $S$, its claims have mean "
            r"$Se$ and variance $S^2 e$.",
        ],
        [
            "Duration 1 is the twelve months from the first anniversary, which for the three "
            f"blocks falls on {listed(_date(day + 12) for day in issued)}. Of those months, the "
            f"study has {listed(months, 'g')}. Multiplying by the lives and dividing "
            f"by 12, the exposure is ${listed(years, '.1f', ' + ')} = {years.sum():.1f}$ years.",
            f"At a force of {force}, the expected deaths $e$ are ${listed(each, '.3f', ' + ')} = "
            f"{each.sum():.3f}$. There were {deaths.sum()}, so the ratio by lives is "
            f"{deaths.sum() / each.sum():.3f}.",
            f"Weighted by the sums assured, the claims are ${listed(deaths * amounts, 'd', ' + ')} "
            rf"= {claims}$ and $E = \sum Se = {listed(each * amounts, '.2f', ' + ')} = "
            f"{expected:.2f}$. The ratio by amounts is {claims / expected:.3f}.",
            rf"The variance is $\sum S^2 e = {listed(each * np.square(amounts), '.1f', ' + ')} = "
            rf"{variance:.1f}$, so $z = ({claims} - {expected:.2f})/\sqrt{{{variance:.1f}}} = "
            f"{z:.2f}$. {decided(z, 1.96, 'the standard')} The few large policies supply "
            f"{each[2] * amounts[2] ** 2 / variance:.0%} of the variance, so the claims are skewed "
            "and the normal test is only rough.",
        ],
    )
