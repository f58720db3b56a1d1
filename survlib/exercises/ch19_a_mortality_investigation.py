"""Exercises on the judgements in a mortality investigation."""

from __future__ import annotations

from math import sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, listed, require, table
from survlib.exercises.common import POSITIVE

bank = Bank("19-a-mortality-investigation")


def _judgement(question: str, right: tuple[str, str], *wrong: tuple[str, str]) -> Choice:
    return Choice(question, right[0], dict([right, *wrong]))


@bank.exercise(
    "study-ambiguous-dates", "Which is the month?", section="read-the-file", level="warm-up"
)
def _ambiguous_dates(rng: Generator) -> Variant:
    day, month, year = (
        int(rng.integers(5, 13)),
        int(rng.integers(1, 4)),
        int(rng.integers(2011, 2020)),
    )
    late = int(rng.integers(13, 29))
    return Variant(
        f"A life entered a study on 01/01/{year} and left on {day:02}/{month:02}/{year}. Another "
        f"row of the same column holds {late}/06/{year}.",
        [
            Number(
                "The complete months for which the first life was exposed",
                month - 1,
                0,
                {"That reads the month first.": day - 1},
                between=(0, 11),
                tolerance=0,
            ),
            _judgement(
                "Suppose that no row had a number above 12 in either place. What should you do?",
                ("Ask whoever made the file", "Nothing in the dates can settle it."),
                (
                    "Use your own country's order",
                    "The file may come from another country's software.",
                ),
                (
                    "Use the order that gives the better fit",
                    "A fit to wrong dates can look just as good.",
                ),
            ),
        ],
        [f"There is no month {late}."],
        [
            f"The other row shows that the day comes first. So the life left in month {month}, "
            f"after {month - 1} complete months."
        ],
    )


@bank.exercise("study-repeated-deaths", "Loaded twice", section="clean-it", level="warm-up")
def _repeated_deaths(rng: Generator) -> Variant:
    deaths, years, repeats = (
        int(rng.integers(300, 500)),
        int(rng.integers(90, 140)) * 100,
        int(rng.integers(25, 60)),
    )
    extra = repeats * int(rng.integers(3, 6))
    answer = (deaths - repeats) / (years - extra)
    return Variant(
        f"A file gives {deaths} deaths in {years:,} years of exposure. You find that {repeats} of "
        f"the death records are second copies, and that these copies hold {extra} of the years.",
        [
            Number(
                "The corrected death rate",
                answer,
                5,
                {
                    "Remove the copies' exposure too.": (deaths - repeats) / years,
                    "That is the uncorrected rate.": deaths / years,
                },
                between=POSITIVE,
            ),
            _judgement(
                "Who would have lost from annuities priced on the uncorrected file?",
                ("The insurer", "It would expect early deaths, and promise too large an income."),
                ("The annuitants", "They would have had more than a fair income."),
                (
                    "Neither, as the errors cancel",
                    "The deaths rise by a far larger share than the exposure.",
                ),
            ),
        ],
        ["Take the copies out of both the top and the bottom."],
        [
            f"The rate is ${deaths - repeats}/{years - extra} = {answer:.5f}$, against "
            f"{deaths / years:.5f} before.",
            "The copies overstate mortality, so the insurer would have promised too much income.",
        ],
    )


@bank.exercise("study-missing-birthdays", "Records with no birthday", section="clean-it")
def _missing_birthdays(rng: Generator) -> Variant:
    lives, deaths = int(rng.integers(80, 120)) * 100, int(rng.integers(70, 110)) * 10
    faulty = int(rng.integers(10, 20)) * 10
    dead = faulty - int(rng.integers(5, 20))
    answer = 100 * dead / deaths
    return Variant(
        f"A file has {lives:,} records, with {deaths} deaths. The date of birth is missing in "
        f"{faulty} records, of which {dead} are deaths. A colleague proposes to drop those "
        f"records.",
        [
            Number(
                "The percentage of the deaths that would be lost",
                answer,
                1,
                {"That is the percentage of the records.": 100 * faulty / lives},
                between=(0, 100),
                percent=True,
            ),
            _judgement(
                "What is the best course?",
                (
                    "Find out why they are missing, and recover them",
                    "Dates that vanish on death would bias every rate downwards.",
                ),
                (
                    "Drop them, since they are so few",
                    "They are few among the records, but not among the deaths.",
                ),
                (
                    "Give them the average date of birth",
                    "That would pile the deaths up at a few middling ages.",
                ),
            ),
        ],
        ["Compare the share of deaths in the faulty records with the share in the rest."],
        [
            f"They are {faulty / lives:.1%} of the records, but hold ${dead}/{deaths}$ or "
            f"{answer:.1f}% of the deaths. The fault is plainly related to the outcome."
        ],
    )


@bank.exercise("study-waiting-period", "Leaving out the first year", section="choose-the-lives")
def _waiting_period(rng: Generator) -> Variant:
    years = rng.integers([30, 90], [45, 130]) * 100
    deaths = np.round(years * rng.uniform([0.06, 0.035], [0.08, 0.045])).astype(int)
    answer = deaths[1] / years[1]
    return Variant(
        "An annuity will be sold only to people diagnosed more than a year ago. A register gives "
        "these figures for one band of age."
        + table(
            {"Since diagnosis": ["First year", "Later"], "Deaths": deaths, "Years": years},
            across=False,
        ),
        [
            Number(
                "The death rate to use",
                answer,
                4,
                {
                    "That includes a year that no customer will be in.": deaths.sum() / years.sum(),
                    "If the first year's deaths are left out, its exposure must be too.": deaths[1]
                    / years.sum(),
                },
                between=POSITIVE,
            )
        ],
        ["Count time as exposure only when a death in it would have been counted."],
        [f"Only the second row describes the customers: ${deaths[1]}/{years[1]} = {answer:.4f}$."],
    )


@bank.exercise("study-which-standard", "An old standard", section="actual-against-expected")
def _which_standard(rng: Generator) -> Variant:
    expected, fall, years = (
        int(rng.integers(40, 70)) * 10,
        int(rng.integers(15, 26)) / 1000,
        int(rng.integers(10, 21)),
    )
    deaths = int(expected * rng.uniform(0.95, 1.03))
    current = expected * (1 - fall) ** years
    return Variant(
        f"A scheme had {deaths} deaths, where a national table from {years} years earlier expects "
        f"{expected}. Since then, national mortality has fallen by {fall:.1%} a year, compound, at "
        f"all ages.",
        [
            Number(
                "Actual over expected deaths, against current national mortality",
                deaths / current,
                3,
                {
                    "That is against the old table.": deaths / expected,
                    "The fall is compound.": deaths / expected / (1 - fall * years),
                },
                between=POSITIVE,
            ),
            _judgement(
                "Are the members like the nation of their own time?",
                ("No, their mortality is heavier", "The excess is several standard errors."),
                (
                    "Yes, since the old table fits",
                    "The nation has improved since that table was made.",
                ),
                (
                    "No, their mortality is lighter",
                    "They have more deaths than current rates would give.",
                ),
            ),
        ],
        ["Bring the expected deaths up to date first."],
        [
            rf"Current rates expect ${expected} \times {1 - fall:g}^{{{years}}} = {current:.1f}$ "
            rf"deaths, so the ratio is {deaths / current:.3f}.",
            f"The excess is {(deaths - current) / sqrt(current):.1f} standard errors.",
        ],
    )


@bank.exercise(
    "study-choose-graduation", "Three graduations", section="graduate-and-test", level="exam"
)
def _choose_graduation(rng: Generator) -> Variant:
    loglik = -int(rng.integers(1150, 1300)) / 10 + np.array(
        [-int(rng.integers(90, 140)) / 10, 0, int(rng.integers(15, 40)) / 10]
    )
    sizes = np.array([1, 2, 8])
    aic = 2 * sizes - 2 * loglik
    p = [0.001, int(rng.integers(15, 50)) / 100, int(rng.integers(50, 80)) / 100]
    rows = {
        "Graduation": ["Multiple", "Gompertz", "Spline"],
        "Parameters": sizes,
        "Log-likelihood": loglik,
        "Chi-squared p": p,
    }
    return Variant(
        "Three graduations of one experience give these results. All pass the tests of signs and "
        "of shape." + table(rows, "", "d", ".1f", ".3f", across=False),
        [
            Number(
                "The spline's AIC less that of Gompertz",
                aic[2] - aic[1],
                1,
                {
                    "AIC charges 2 for each parameter.": 2 * (loglik[1] - loglik[2]),
                    "AIC doubles the log-likelihood as well.": 12 + loglik[1] - loglik[2],
                },
            ),
            _judgement(
                "Which would you use?",
                ("Gompertz", "It passes, and has the lowest AIC."),
                (
                    "The spline",
                    "A larger p-value is no prize. Its six extra parameters buy very little.",
                ),
                ("The multiple", "It is the simplest, but it does not fit."),
            ),
        ],
        ["AIC is twice the number of parameters, less twice the log-likelihood."],
        [
            f"The AICs are {listed(aic, '.1f')}. Take the simplest curve that the data do not "
            f"reject, unless a richer one is clearly better."
        ],
    )


@bank.exercise("study-extension", "Beyond the data", section="make-the-table", level="exam")
def _extension(rng: Generator) -> Variant:
    multiple, own, national = (
        int(rng.integers(13, 19)) / 10,
        int(rng.integers(106, 109)) / 100,
        int(rng.integers(111, 114)) / 100,
    )
    years = np.log(multiple) / np.log(national / own)
    require(4 < years < 16)
    return Variant(
        f"At exact age 85, where your data end, a sick group's force is {multiple} times the "
        f"national one. Your formula multiplies it by {own} for each further year of age, while "
        f"the national force is multiplied by {national}.",
        [
            Number(
                "The age at which the two forces cross",
                85 + years,
                1,
                {"That is the number of years after 85.": years},
                between=(85, 120),
            ),
            _judgement(
                "What should the table do after that age?",
                (
                    "Follow the national rates",
                    "Nothing suggests that the disease protects the very old.",
                ),
                (
                    "Follow the formula, since it passed its tests",
                    "The tests saw only the ages with data.",
                ),
                (
                    "End, since few live so long",
                    "That would drop their payments, and underprice an annuity.",
                ),
            ),
        ],
        ["The ratio of the two forces shrinks by a fixed factor each year."],
        [
            rf"Solve ${multiple}\,({own}/{national})^t = 1$ to get $t = {years:.2f}$ years "
            "after 85.",
            "Past that age the formula makes the sick safer than the nation, on no evidence.",
        ],
    )


@bank.exercise("study-income", "A better rate", section="price-it")
def _income(rng: Generator) -> Variant:
    ordinary = int(rng.integers(125, 145)) / 10
    sick, multiple = (
        round(ordinary - int(rng.integers(17, 28)) / 10, 1),
        int(rng.integers(15, 19)) / 10,
    )
    answer = 100 * (ordinary / sick - 1)
    return Variant(
        f"An income of 1 a year for life is worth {ordinary} for an ordinary man of 65. It is "
        f"worth {sick} for a man with an illness that multiplies mortality by about {multiple}.",
        [
            Number(
                "The percentage by which the sick man's income should be larger, for the same "
                "premium",
                answer,
                1,
                {
                    "That is how much cheaper his annuity is. Income is the reciprocal.": 100
                    * (1 - sick / ordinary),
                    "Income does not rise in proportion to mortality.": 100 * (multiple - 1),
                },
                between=POSITIVE,
                percent=True,
            )
        ],
        ["The income is the premium divided by the value of 1 a year."],
        [
            f"The ratio of the incomes is ${ordinary}/{sick} = {ordinary / sick:.4f}$.",
            "It is far below the ratio of the forces. Mortality rises so fast with age that the "
            "illness takes only a few years off his life.",
        ],
    )


@bank.exercise(
    "study-more-data", "Is more data worth buying?", section="how-wrong-could-it-be", level="exam"
)
def _more_data(rng: Generator) -> Variant:
    sampling, future, factor = (
        int(rng.integers(9, 16)) * 10,
        int(rng.integers(28, 45)) * 10,
        int(rng.choice([4, 9])),
    )
    now, then = sqrt(sampling**2 + future**2), sqrt(sampling**2 / factor + future**2)
    return Variant(
        f"A break-even income has a standard error of £{sampling} from sampling, and an "
        f"independent one of £{future} from future improvements in mortality. You could buy a "
        f"study {factor} times as large, covering the same years, to replace yours.",
        [
            Number(
                "The combined standard error now, in pounds",
                now,
                0,
                {"Add the variances, not the standard errors.": sampling + future},
                between=POSITIVE,
            ),
            Number(
                "The combined standard error with the larger study",
                then,
                0,
                {"Only the sampling part shrinks.": now / sqrt(factor)},
                between=POSITIVE,
            ),
            _judgement(
                "What would shrink the part that comes from future improvements, per policy?",
                (
                    "Neither a larger study of those years nor more policies",
                    "All the lives share the same future.",
                ),
                (
                    "Selling many more policies",
                    "Pooling removes only the risks that are independent between lives.",
                ),
                (
                    "More rounds of the bootstrap",
                    "They measure sampling error more exactly, and nothing else.",
                ),
            ),
        ],
        ["Independent errors add in their squares."],
        [
            rf"Now it is $\sqrt{{{sampling}^2 + {future}^2}} = {now:.0f}$.",
            rf"The larger study divides the first variance by {factor}, so the combined standard "
            f"error becomes {then:.0f}. That is a small gain.",
        ],
    )


@bank.exercise(
    "study-who-buys",
    "Who accepts the offer?",
    section="what-the-study-cannot-tell-us",
    level="exam",
)
def _who_buys(rng: Generator) -> Variant:
    mild, severe = int(rng.integers(120, 135)) / 10, int(rng.integers(80, 100)) / 10
    share = int(rng.integers(14, 19)) * 5
    price, cost = (mild + severe) / 2, (share * mild + (100 - share) * severe) / 100
    answer = 100 * (cost / price - 1)
    return Variant(
        f"Half of the patients in a register have a mild form of a disease, and half a severe "
        f"form. An income of 1 a year is worth {mild} and {severe} for them. An insurer charges "
        f"everyone the register's average value, and {share}% of the income that it sells goes to "
        f"mild cases.",
        [
            Number(
                "Its expected loss, as a percentage of the premiums",
                answer,
                1,
                {"Divide by the premium, not by the cost.": 100 * (1 - price / cost)},
                between=POSITIVE,
                percent=True,
            ),
            _judgement(
                "What would address the cause?",
                (
                    "Ask about severity, and price the two forms separately",
                    "Then neither group gains by choosing to buy.",
                ),
                (
                    "Graduate the register's rates more closely",
                    "The table is right for the register. The buyers differ from it.",
                ),
                (
                    "Raise the one price to the average cost of these buyers",
                    "That drives away more severe cases, and the cost rises again.",
                ),
            ),
        ],
        ["Average the values twice: over the register, and over the buyers."],
        [
            f"It charges {price:g} for each unit of income, and expects to pay "
            f"${share / 100}({mild}) + {(100 - share) / 100}({severe}) = {cost:.3f}$.",
            f"The loss is {answer:.1f}% of the premiums.",
            "Any single price is a better bargain for mild cases, so each form needs its own.",
        ],
    )
