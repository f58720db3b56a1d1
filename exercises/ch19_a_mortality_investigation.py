"""Exercises on the judgements in a mortality investigation."""

from __future__ import annotations

from math import sqrt

import numpy as np
import scipy
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, Written, above, listed, require, table

from .common import (
    POSITIVE,
    draw,
    draw_rate,
    plural,
    reason,
    which,
)

bank = Bank("19-a-mortality-investigation")


@bank.exercise(
    "study-ambiguous-dates",
    "Which is the month?",
    number=1,
    section="read-the-file",
    level="warm-up",
)
def _ambiguous_dates(rng: Generator) -> Variant:
    day, month, year = (
        int(rng.integers(5, 13)),
        int(rng.integers(1, 4)),
        int(rng.integers(2011, 2020)),
    )
    late = int(rng.integers(13, 29))
    ask = which(
        rng,
        (
            "Suppose that no row had a number above 12 in either place. What should you do?",
            "Ask whoever made the file",
            "With no number above 12, nothing in the dates can settle the order, and only the "
            "file's maker knows.",
        ),
        (
            f"Suppose that the other row had been 06/{late}/{year}, and that many more were like "
            f"it. What should you do?",
            "Read the month first",
            f"A second number of {late} could only be a day, so in that file the month would come "
            f"first.",
        ),
        (
            f"Suppose that the column held both {late}/06/{year} and 06/{late}/{year}. What "
            f"should you do?",
            "Ask whoever made the file",
            "A column with both orders in it has been damaged, and no one rule can read it.",
        ),
        wrong={
            "Use the order that gives the better fit": "A fit to wrong dates can look just as good."
        },
    )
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
            ask,
        ],
        [
            "Which of the two numbers in a date is the month? Look at the other row.",
            f"There is no month {late}.",
        ],
        [
            f"There is no month {late}, so the other row shows that the day comes first. The life "
            f"left on day {day} of month {month}, after {plural(month - 1, 'complete month')}.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "study-repeated-deaths", "Loaded twice", number=2, section="clean-it", level="warm-up"
)
def _repeated_deaths(rng: Generator) -> Variant:
    deaths, years, repeats = (
        int(rng.integers(300, 500)),
        int(rng.integers(90, 140)) * 100,
        int(rng.integers(25, 60)),
    )
    extra = repeats * int(rng.integers(3, 6))
    answer = (deaths - repeats) / (years - extra)
    ask = which(
        rng,
        (
            "Who would have lost from annuities priced on the uncorrected file?",
            "The insurer",
            "The copies overstate mortality, so the insurer would have promised too much income.",
        ),
        (
            "Who would have lost from life insurance priced on the uncorrected file?",
            "The customers",
            "The copies overstate mortality, so the customers would have paid too much for their "
            "cover.",
        ),
        wrong={
            "Neither, as the errors cancel": "The deaths rise by a far larger share than the "
            "exposure."
        },
    )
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
            ask,
        ],
        [
            "A death rate is deaths over exposure. Which of the two do the copies affect?",
            "Take the copies out of both the top and the bottom.",
        ],
        [
            f"The copies add to both the deaths and the exposure, so take them from both: "
            f"$({deaths} - {repeats})/({years} - {extra}) = {answer:.5f}$, against "
            f"{deaths / years:.5f} before.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise("study-missing-birthdays", "Records with no birthday", number=3, section="clean-it")
def _missing_birthdays(rng: Generator) -> Variant:
    lives, deaths = int(rng.integers(80, 120)) * 100, int(rng.integers(70, 110)) * 10
    faulty = int(rng.integers(10, 20)) * 10
    related = rng.random() < 0.5
    dead = faulty - draw(rng, 5, 19) if related else round(faulty * deaths / lives)
    answer = 100 * dead / deaths
    recover, drop = (
        "Do not go on until the dates are recovered",
        "Drop them, and report that you have",
    )
    why = (
        "The fault is plainly related to death, so dropping the records would bias every rate "
        "downwards."
        if related
        else "The fault seems unrelated to death, so dropping so few records costs little and "
        "should not bias the rates."
    )
    return Variant(
        f"A file has {lives:,} records, with {deaths} deaths. The date of birth is missing in "
        f"{faulty} records, of which {dead} are deaths. A colleague proposes to drop those "
        f"records.",
        [
            Number(
                "The percentage of the deaths that would be lost",
                answer,
                1,
                {"That is the percentage of the records.": 100 * faulty / lives}
                if related
                else {
                    "That is the share of the faulty records that are deaths.": 100 * dead / faulty
                },
                between=(0, 100),
                percent=True,
            ),
            Choice(
                "Recovering the dates would take months. What is the best course?",
                recover if related else drop,
                {
                    recover: why,
                    drop: why,
                    "Give them the average date of birth": "That would pile these lives up at a "
                    "few middling ages.",
                },
                follows=lambda a: above(a, 200 * faulty / lives, recover, drop),
            ),
        ],
        [
            "Dropping records does little harm if they are like the rest. Are they?",
            "Compare the share of deaths in the faulty records with the share in the rest.",
        ],
        [
            f"The faulty records are ${faulty}/{lives}$, or {faulty / lives:.1%}, of the file. "
            f"They hold ${dead}/{deaths}$, or {answer:.1f}%, of the deaths.",
            f"{why}",
        ],
    )


@bank.exercise(
    "study-waiting-period", "Leaving out the first year", number=4, section="choose-the-lives"
)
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
        [
            "Which of the two rows describes the people who will buy?",
            "Count time as exposure only when a death in it would have been counted.",
        ],
        [
            f"No customer will be in the first year after diagnosis, so leave out both its deaths "
            f"and its exposure. The rate is deaths over years in the second row: "
            f"${deaths[1]}/{years[1]} = {answer:.4f}$.",
            f"Pooling the rows would give {deaths.sum() / years.sum():.4f}, which overstates the "
            f"customers' mortality and so underprices the annuity.",
        ],
    )


@bank.exercise(
    "study-which-standard", "An old standard", number=5, section="actual-against-expected"
)
def _which_standard(rng: Generator) -> Variant:
    expected, fall, years = (
        int(rng.integers(40, 70)) * 10,
        int(rng.integers(15, 26)) / 1000,
        int(rng.integers(10, 21)),
    )

    current = expected * (1 - fall) ** years
    deaths = int(current * rng.choice([0.82, 1, 1.25]) * rng.uniform(0.96, 1.04))
    z, margin = (deaths - current) / sqrt(current), 1.96 / sqrt(current)
    require(abs(abs(z) - 1.96) > 0.5 and abs(z) > 0.1)
    heavier, alike, lighter = (
        "The members' mortality is heavier",
        "No difference is shown",
        "The members' mortality is lighter",
    )
    verdict = heavier if z > 1.96 else lighter if z < -1.96 else alike
    why = f"Against current rates, the deaths are {abs(z):.1f} standard errors from those expected."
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
                tolerance=0.002,
            ),
            Choice(
                "How does the members' mortality compare with the nation's in their own time, at "
                "the 5% level?",
                verdict,
                dict.fromkeys([heavier, alike, lighter], why),
                ordered=True,
                follows=lambda a: above(
                    a, 1 + margin, heavier, above(a, 1 - margin, alike, lighter)
                ),
            ),
        ],
        [
            "Bring the expected deaths up to date first.",
            "A Poisson count has a standard error of the square root of its mean.",
        ],
        [
            "The old table expects too many deaths for today, so bring it up to date first. "
            rf"Current rates expect ${expected} \times {1 - fall:g}^{{{years}}} = {current:.1f}$ "
            rf"deaths, so the ratio is {deaths / current:.3f}.",
            rf"Actual less expected is $({deaths} - {current:.1f})/\sqrt{{{current:.1f}}} = "
            rf"{z:.1f}$ standard errors, which is {'outside' if abs(z) > 1.96 else 'inside'} $\pm "
            rf"1.96$. {verdict}.",
        ],
    )


@bank.exercise(
    "study-choose-graduation", "Three graduations", number=6, section="graduate-and-test"
)
def _choose_graduation(rng: Generator) -> Variant:
    best = draw(rng, 0, 2)
    # Each step to a richer curve gains much only if the truth needs it.
    first = draw(rng, 90, 140) if best > 0 else draw(rng, 1, 7)
    second = draw(rng, 110, 150) if best > 1 else draw(rng, 15, 40)
    loglik = (np.array([-first, 0, second]) - draw(rng, 1150, 1300)) / 10
    sizes = np.array([1, 2, 8])
    aic = 2 * sizes - 2 * loglik
    # The statistic rises by twice the log-likelihood that is given up.
    p = scipy.special.chdtrc(30 - sizes, draw(rng, 19, 24) + 2 * (loglik[2] - loglik)).round(3)
    require(p[best] > 0.1 and (p[:best] < 0.04).all())
    names = ["The multiple", "Gompertz", "The spline"]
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
            Choice(
                "Which would you use?",
                names[best],
                {
                    name: f"Its AIC is {score:.1f}, and it "
                    f"{'passes' if chance > 0.05 else 'fails'} the chi-squared test."
                    for name, score, chance in zip(names, aic, p)
                },
                ordered=True,
            ),
        ],
        [
            "A richer curve always fits more closely. Is the gain worth its parameters?",
            "AIC is twice the number of parameters, less twice the log-likelihood.",
        ],
        [
            f"AIC is twice the parameters less twice the log-likelihood, which gives "
            f"{listed(aic, '.1f')}. The difference asked for is ${aic[2]:.1f} - {aic[1]:.1f} = "
            f"{aic[2] - aic[1]:.1f}$.",
            f"Take the simplest curve that the data do not reject, unless a richer one is clearly "
            f"better. {names[best]} is the simplest with a p-value above 0.05, and it also has "
            f"the lowest AIC.",
        ],
    )


@bank.exercise("study-extension", "Beyond the data", number=7, section="make-the-table")
def _extension(rng: Generator) -> Variant:
    multiple, own, national = (
        int(rng.integers(13, 19)) / 10,
        int(rng.integers(106, 109)) / 100,
        int(rng.integers(111, 114)) / 100,
    )
    years = np.log(multiple) / np.log(national / own)
    require(4 < years < 16)
    ask = which(
        rng,
        (
            "What should the table do after that age?",
            "Follow the national rates",
            "Past that age the formula makes the sick safer than the nation, on no evidence. Its "
            "tests saw only the ages with data.",
        ),
        (
            "What should the table do in the few years before 85?",
            "Follow the formula",
            "Up to 85 there are data, and they show the group's excess. Only past the crossing "
            "does the formula make the sick safer than the nation.",
        ),
        wrong={
            "End, since few live so long": "That would drop their payments, and underprice an "
            "annuity."
        },
    )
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
                tolerance=0.2,
            ),
            ask,
        ],
        [
            "The ratio of the two forces shrinks by a fixed factor each year.",
            "Set that ratio to 1 after $t$ years, and take logarithms.",
        ],
        [
            rf"The ratio of the forces starts at {multiple}, and is multiplied by "
            rf"${own}/{national}$ each year. It reaches 1 after $t = \log "
            rf"{multiple}/\log({national}/{own}) = {years:.2f}$ years, at age {85 + years:.1f}.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise("study-income", "A better rate", number=8, section="price-it")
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
        [
            "The same premium buys more of something that is cheaper.",
            "The income is the premium divided by the value of 1 a year.",
        ],
        [
            f"An income is the premium divided by the value of 1 a year. So the ratio of the "
            f"incomes is ${ordinary}/{sick} = {ordinary / sick:.4f}$, a rise of {answer:.1f}%.",
            "That ratio is far below the ratio of the forces. Mortality rises so fast with age "
            "that the "
            "illness takes only a few years off his life.",
        ],
    )


@bank.exercise(
    "study-more-data", "Is more data worth buying?", number=9, section="how-wrong-could-it-be"
)
def _more_data(rng: Generator) -> Variant:
    sampling, future, factor = (
        int(rng.integers(9, 16)) * 10,
        int(rng.integers(28, 45)) * 10,
        int(rng.choice([4, 9])),
    )
    now, then = sqrt(sampling**2 + future**2), sqrt(sampling**2 / factor + future**2)
    ask = which(
        rng,
        (
            "Which would shrink the part that comes from future improvements, per policy?",
            "Neither",
            "All the lives share the same future, so neither past data nor pooling removes that "
            "risk.",
        ),
        (
            "Which would shrink the part that comes from sampling, per policy?",
            "A larger study",
            "Every policy is priced on the same estimate, so its error is not pooled away. Only "
            "more data reduce it.",
        ),
        (
            "Which would shrink the luck of the customers' own dates of death, per policy?",
            "Selling more policies",
            "The customers' own luck is independent from life to life, so pooling reduces it. A "
            "study does not.",
        ),
    )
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
                follows=lambda a: np.sqrt(a**2 - sampling**2 * (1 - 1 / factor)),
            ),
            ask,
        ],
        [
            "Which of the two errors would a larger study change?",
            "Independent errors add in their squares.",
        ],
        [
            "Independent errors add in their squares. "
            rf"Now it is $\sqrt{{{sampling}^2 + {future}^2}} = {now:.0f}$.",
            rf"The larger study divides only the sampling variance by {factor}, which gives "
            rf"$\sqrt{{{sampling}^2/{factor} + {future}^2}} = {then:.0f}$. That is a small gain, "
            rf"because the future dominates.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "study-who-buys",
    "Who accepts the offer?",
    number=10,
    section="what-the-study-cannot-tell-us",
)
def _who_buys(rng: Generator) -> Variant:
    mild, severe = int(rng.integers(120, 135)) / 10, int(rng.integers(80, 100)) / 10
    share = int(rng.integers(14, 19)) * 5
    price, cost = (mild + severe) / 2, (share * mild + (100 - share) * severe) / 100
    answer = 100 * (cost / price - 1)
    ask = which(
        rng,
        (
            "Which would remove the cause of the loss?",
            "Pricing the two forms separately",
            "Any single price is a better bargain for mild cases. With a price for each form, "
            "neither gains by choosing to buy.",
        ),
        (
            "Which would cover these buyers' cost, but drive away still more of the severe cases?",
            "Raising the one price",
            "A higher single price is a still worse bargain for severe cases, so the mix and the "
            "cost can worsen again.",
        ),
        (
            "Which would leave both the price and the mix of buyers much as they are?",
            "Graduating the register more closely",
            "The table is already right for the register. The loss arises because the buyers "
            "differ from it.",
        ),
    )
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
                tolerance=0.15,
            ),
            ask,
        ],
        [
            "Are the buyers a fair sample of the register?",
            "Average the values twice: over the register, and over the buyers.",
        ],
        [
            f"The price of a unit of income is the register's average, $({mild} + {severe})/2 = "
            f"{price:g}$. Its cost is the buyers' average, ${share / 100}({mild}) + "
            f"{(100 - share) / 100}({severe}) = {cost:.3f}$.",
            f"The loss is $({cost:.3f} - {price:g})/{price:g}$, or {answer:.1f}% of the premiums.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "study-review-a-report",
    "Review a colleague's report",
    number=11,
    section="how-wrong-could-it-be",
    level="long",
)
def _report(rng: Generator) -> Variant:
    deaths, repeated, early = 10 * draw(rng, 42, 60), draw(rng, 20, 40), draw(rng, 90, 120)
    expected, first, force = 10 * draw(rng, 22, 28), draw(rng, 28, 40), draw_rate(rng, 4, 6)
    kept, usual = deaths - repeated - early, expected - first
    ratio = kept / usual
    low = ratio * (1 - 1.96 / np.sqrt(kept))
    require(low > 1.1)
    income, careless = 1e5 * (0.03 + low * force), 1e5 * (0.03 + deaths / expected * force)
    return Variant(
        f"A colleague proposes larger annuities for people who have had a stroke. In a hospital's "
        f"file he finds {deaths} deaths, where the standard table expects {expected}. You "
        f"discover that {repeated} of the deaths were entered a second time, on rows with no "
        f"exposure. Of the true deaths, {early} came within a year of the stroke, when the table "
        f"expects {first}. The office will sell only to those who have survived that year.",
        [
            Number(
                "His ratio of actual to expected deaths", deaths / expected, 3, between=POSITIVE
            ),
            Number(
                "The ratio that is relevant to the office",
                ratio,
                3,
                {
                    "The first year's expected deaths must go too.": kept / expected,
                    "Take out the repeated deaths too.": (kept + repeated) / usual,
                },
                POSITIVE,
                marks=3,
            ),
            Number(
                "Its lower 95% limit, by the normal approximation",
                low,
                3,
                between=POSITIVE,
                marks=2,
                follows=lambda b: b * (1 - 1.96 / np.sqrt(kept)),
            ),
            Number(
                f"For a rough price, take a constant standard force of {force} and a force of "
                f"interest of 0.03. The yearly income, paid continuously, that £100,000 buys if "
                f"the force is multiplied by (c)",
                income,
                0,
                {"Interest is not multiplied.": 1e5 * low * (0.03 + force)},
                POSITIVE,
                marks=2,
                follows=lambda c: 1e5 * (0.03 + c * force),
            ),
            Written(
                "Why is the lower limit the cautious one here? Give two doubts that the interval "
                "does not measure.",
                f"Lower mortality means that the annuity is paid for longer, so it gives the "
                f"smaller income: £{income:,.0f}, where his ratio would give £{careless:,.0f}. "
                f"The interval covers only sampling error. Those who choose to buy will be the "
                f"healthier survivors, the excess may fade with time since the stroke, and "
                f"treatment is improving.",
                [
                    "For an annuity, the office loses if mortality is lighter than assumed.",
                    "Buyers select themselves, and are healthier than the hospital's patients.",
                    "The ratio may fall with duration or age, or over calendar time.",
                ],
            ),
        ],
        [
            "For each correction, ask whether it changes the deaths, the expected deaths or both.",
            r"With constant forces, a continuous annuity of 1 is worth $1/(\mu + \delta)$.",
        ],
        [
            rf"**(a), (b)** He has ${deaths}/{expected} = {deaths / expected:.3f}$. The repeats "
            rf"come off the deaths alone, and the first year off both sides: $({deaths} - "
            rf"{repeated} - {early})/({expected} - {first}) = {kept}/{usual} = {ratio:.4f}$.",
            rf"**(c)** The count is Poisson, so the standard error is $\sqrt{{{kept}}}/{usual} = "
            rf"{kept**0.5 / usual:.4f}$. Taking off 1.96 of those leaves {low:.4f}.",
            rf"**(d)** The force is ${low:.4f} \times {force} = {low * force:.5f}$. An income of "
            rf"1 costs $1/({low * force:.5f} + 0.03)$, so the price buys £{income:,.0f} a year.",
        ],
    )
