"""A long question on premiums and policy values."""

from __future__ import annotations

from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, require
from survlib.exercises.ch18_premiums_and_policy_values import bank
from survlib.exercises.common import (
    POSITIVE,
    TABLES,
    draw,
    draw_rate,
    standard_row,
)


@bank.exercise(
    "premium-a-block-of-policies",
    "Ten years on",
    section="where-a-year-s-profit-comes-from",
    level="long",
)
def _block(rng: Generator) -> Variant:
    age, amount, initial, share = (
        draw(rng, 55, 68),
        10_000 * draw(rng, 5, 15),
        100 * draw(rng, 4, 9),
        draw_rate(rng, 3, 6),
    )
    issue, tenth, before = standard_row(age), standard_row(age + 10), standard_row(age + 9)
    premium = (amount * issue.A + initial) / ((1 - share) * issue.annuity)
    value = amount * tenth.A - (1 - share) * premium * tenth.annuity
    size = 100 * draw(rng, 8, 20)
    expected = size * before.q
    deaths = round(expected * rng.uniform(0.5, 1.6))
    require(abs(deaths - expected) > 1.5)
    profit = (expected - deaths) * (amount - value)
    outcome = (
        "fewer deaths than expected, which gives a profit"
        if profit > 0
        else "more deaths than expected, which gives a loss"
    )
    return Variant(
        f"An office sells whole life insurance of £{amount:,}, paid at the end of the year of "
        f"death, to lives aged {age}. Level premiums are paid yearly in advance for life. "
        f"Expenses are £{initial} at issue, and {share:.0%} of every premium. At the start of the "
        f"tenth year {size:,} policies are in force, and {deaths} of the lives die in that year. "
        f"Use the Standard Ultimate life table at 5%, from the {TABLES}.",
        [
            Number(
                "The gross premium by the equivalence principle, in pounds",
                premium,
                0,
                {"That is the net premium.": amount * issue.A / issue.annuity},
                POSITIVE,
                marks=3,
            ),
            Number(
                "The gross premium policy value at the end of the tenth year, in pounds",
                value,
                0,
                {
                    "Only the premium less its expenses is available.": value
                    - share * premium * tenth.annuity
                },
                tolerance=amount / 2000,
                marks=3,
                follows=lambda a: amount * tenth.A - (1 - share) * a * tenth.annuity,
            ),
            Number(
                "The deaths expected in the tenth year",
                expected,
                2,
                {f"The tenth year starts at age {age + 9}.": size * tenth.q},
                POSITIVE,
            ),
            Number(
                "That year's mortality profit in pounds, negative for a loss",
                profit,
                0,
                {
                    "The policy value is already held, so only the rest is at risk.": (
                        expected - deaths
                    )
                    * amount
                },
                tolerance=amount / 100 + abs(profit) / 1000,
                marks=2,
                follows=lambda b, c: (c - deaths) * (amount - b),
            ),
            Written(
                "Why must the office hold a policy value at all? Explain the sign of (d), and say "
                "what it would be for a block of annuities with the same deaths.",
                f"Level premiums exceed the cost of cover in the early years and fall short "
                f"later, so the excess must be kept. Each death costs the benefit less the value "
                f"held, and there were {outcome}. For annuities a death releases the value and "
                f"costs nothing, so the sign would be reversed.",
                [
                    "Premiums are level while the cost of cover rises.",
                    f"The sum at risk is positive, and there were {outcome}.",
                    "For annuities the sum at risk is negative, so the sign reverses.",
                ],
            ),
        ],
        [
            "Write one equation: the value of the premiums equals that of the benefit and the "
            "expenses.",
            "A policy value looks forward only, so the expense at issue is no longer in it.",
            "Each death costs the benefit less the policy value at the year's end.",
        ],
        [
            rf"**(a)** Equivalence gives ${1 - share:.2f}\,P\,\ddot a_{{{age}}} = "
            rf"{amount}\,A_{{{age}}} + {initial}$. With $\ddot a = {issue.annuity:.4f}$ and $A = "
            rf"{issue.A:.5f}$, $P$ is £{premium:,.2f}.",
            rf"**(b)** At age {age + 10}, future outgo less future income is ${amount} \times "
            rf"{tenth.A:.5f} - {1 - share:.2f} \times {premium:.2f} \times {tenth.annuity:.4f}$, "
            rf"or £{value:,.0f}.",
            rf"**(c), (d)** We expect ${size} \times q_{{{age + 9}}} = {size} \times "
            rf"{before.q:.6f} = {expected:.3f}$ deaths. Each has £{amount - value:,.0f} at risk, "
            rf"so the profit is $({expected:.3f} - {deaths}) \times {amount - value:.0f}$, "
            rf"or ${profit:.0f}$ pounds from the unrounded figures.",
        ],
    )
