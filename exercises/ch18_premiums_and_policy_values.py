"""Exercises on premiums, policy values and Thiele's equations."""

from __future__ import annotations

from functools import cache
from math import exp, floor, log, sqrt

from numpy.random import Generator

from survlib.exercises import Bank, Number, Variant, Written, frac, require, table
from survlib.valuation import Policy, annuity, insurance, policy_value_recursion

from .common import (
    POSITIVE,
    STANDARD_LAW,
    TABLES,
    draw,
    draw_rate,
    reason,
    standard_row,
    which,
)

bank = Bank("18-premiums-and-policy-values")

_YEARLY = "Premiums are paid yearly in advance, and claims at the end of the year of death."


def _contract(rng: Generator) -> tuple[int, float, int]:
    """Draw an age, a rate of interest and a sum insured."""
    return int(rng.integers(40, 61)), int(rng.integers(3, 7)) / 100, 5000 * int(rng.integers(4, 13))


def _annuity(age: int, i: float, term: int | None = None) -> float:
    return round(float(annuity(STANDARD_LAW, age, i, term=term).mean), 4)


@cache
def _moments(age: int, i: float) -> tuple[float, float, str]:
    """Return the mean and standard deviation of an insurance, and the text that gives them."""
    cover = insurance(STANDARD_LAW, age, i)
    A, second = round(cover.mean, 5), round(cover.second_moment, 5)
    text = (
        rf"At {i:.0%} interest, $A_{{{age}}} = {A:.5f}$ and ${{}}^2\!A_{{{age}}} = {second:.5f}$."
    )
    return A, sqrt(second - A**2), text


def _tex(amount: float, decimals: int = 0) -> str:
    """Write money inside a formula, where a bare comma would add a space."""
    return f"{amount:,.{decimals}f}".replace(",", "{,}")


@bank.exercise(
    "premium-net", "A net premium", number=1, section="the-equivalence-principle", level="warm-up"
)
def _net(rng: Generator) -> Variant:
    (x, i, S), n = _contract(rng), int(rng.choice([10, 15, 20]))
    a, short, d = _annuity(x, i), _annuity(x, i, n), i / (1 + i)
    cost = S * (1 - d * a)
    ratio = a / short
    return Variant(
        f"A life aged {x} buys a whole life insurance of {S:,}. {_YEARLY} At {i:.0%} interest, "
        rf"$\ddot a_{{{x}}} = {a:.4f}$ and $\ddot a_{{{x}:\overline{{{n}}}|}} = {short:.4f}$.",
        [
            Number(
                "The net premium if it is paid for life",
                cost / a,
                1,
                {
                    "That is the single premium. Spread it over the annuity.": cost,
                    r"The insurance is $1 - d\,\ddot a$, with $d$ and not $i$.": S * (1 / a - i),
                },
                tolerance=S / 2000 / a,
            ),
            Number(
                f"The net premium if it is paid for at most {n} years",
                cost / short,
                1,
                {
                    "That prices an endowment. The cover is still for life.": S * (1 / short - d),
                    "Later premiums are discounted, and may never be paid.": cost / n,
                },
                follows=lambda a: a * ratio,
                tolerance=S / 2000 / short,
            ),
        ],
        [
            "The premiums must have the same EPV as the benefit.",
            r"Find the insurance from $A_x = 1 - d\,\ddot a_x$, where $d = i/(1 + i)$.",
            "The benefit is the same in both parts.",
        ],
        [
            rf"The net premium makes premiums and benefit equal in EPV: $P\ddot a = SA$. With $d "
            rf"= {i}/{1 + i:.2f} = {d:.7f}$, $A_{{{x}}} = 1 - d \times {a:.4f} = {cost / S:.6f}$. "
            rf"So the benefit of {S:,} is worth {cost:,.2f}.",
            f"Divide by {a:.4f} for premiums for life, which gives {cost / a:,.1f}, or by "
            f"{short:.4f} for the limited term, which gives {cost / short:,.1f}."
            " Fewer premiums must each be larger, since they buy the same cover.",
        ],
    )


@bank.exercise(
    "policy-value-net", "What must be in hand?", number=2, section="policy-values", level="warm-up"
)
def _net_value(rng: Generator) -> Variant:
    (x, i, S), t = _contract(rng), int(rng.integers(5, 15))
    a, later, d = _annuity(x, i, 20), _annuity(x + t, i, 20 - t), i / (1 + i)
    P, value = S * (1 / a - d), S * (1 - later / a)
    return Variant(
        f"A life aged {x} buys a 20-year endowment insurance of {S:,}. {_YEARLY} At {i:.0%} "
        rf"interest, $\ddot a_{{{x}:\overline{{20}}|}} = {a:.4f}$ and "
        rf"$\ddot a_{{{x + t}:\overline{{{20 - t}}}|}} = {later:.4f}$.",
        [
            Number(
                f"The net premium policy value at time {t}",
                value,
                0,
                {
                    "Subtract the value of the future premiums.": S * (1 - d * later),
                    f"The premium due at time {t} is still to come.": value + P,
                    "That only adds up the premiums paid.": t * P,
                },
                tolerance=S / 1000,
            )
        ],
        [
            "Take future benefits less future premiums.",
            r"For an endowment insurance too, $A = 1 - d\,\ddot a$, where $d = i/(1 + i)$.",
        ],
        [
            rf"The policy value is future benefits less future premiums. Here $S = {_tex(S)}$ and "
            rf"$d = {i}/{1 + i:.2f} = {d:.6f}$, and an endowment insurance is worth $S(1 - "
            rf"d\,\ddot a)$. "
            rf"The premium is $S(1/{a:.4f} - d) = {_tex(P, 2)}$. At time {t} the benefit is worth "
            f"$S(1 - {later:.4f}d) = {_tex(S * (1 - d * later), 2)}$, and the premiums "
            f"{P * later:,.2f}. The policy value is the difference.",
            f"More quickly, it is ${_tex(S)}(1 - {later:.4f}/{a:.4f}) = {_tex(value)}$."
            " That is what the insurer must hold for each policy still in force.",
        ],
    )


@bank.exercise(
    "premium-loss-spread", "The risk in one policy", number=3, section="the-spread-of-the-loss"
)
def _loss_spread(rng: Generator) -> Variant:
    x, i, _ = _contract(rng)
    (A, sd, given), d, S = _moments(x, i), i / (1 + i), 10_000
    P = 5 * round(S * d * A / (1 - A) * rng.uniform(1.1, 1.4) / 5)
    t = log(1 + S * d / P) / log(1 + i)
    require(0.1 < t % 1 < 0.9)
    return Variant(
        f"A life aged {x} pays {P} a year for a whole life insurance of {S:,}. {_YEARLY} There are "
        f"no expenses. {given}",
        [
            Number(
                "The standard deviation of the loss at issue",
                (S + P / d) * sd,
                0,
                {
                    "That is for the benefit alone. The premiums are uncertain too.": S * sd,
                    "Benefit and premiums are not independent.": sqrt(S**2 + (P / d) ** 2) * sd,
                },
                tolerance=(S + P / d) * max(2e-4, 5e-4 * (sd**2 + A**2) / sd),
            ),
            Number(
                "The least number of whole years that the life must survive to give a profit",
                floor(t),
                0,
                {"That is $K + 1$, the time of the claim.": floor(t) + 1},
                tolerance=0,
            ),
        ],
        [
            "Both the claim and the premiums depend on one random number, the whole years lived, "
            "$K$.",
            "With sum $S$, premium $P$, $v = 1/(1 + i)$ and $d = 1 - v$, the loss is $L_0 = (S + "
            "P/d)v^{K+1} - P/d$.",
            "Solve $L_0 < 0$ for $K + 1$.",
        ],
        [
            rf"If the life lives $K$ whole years, the loss is $Sv^{{K+1}} - P(1 - v^{{K+1}})/d = "
            rf"(S + P/d)v^{{K+1}} - P/d$. With $d = {i}/{1 + i:.2f} = {d:.6f}$, $P/d = "
            rf"{_tex(P / d, 2)}$. The standard deviation of $v^{{K+1}}$ is $\sqrt{{{{}}^2\!A - "
            rf"A^2}} = {sd:.6f}$, and multiplying by {S + P / d:,.2f} gives "
            rf"{(S + P / d) * sd:,.0f}.",
            f"The loss is negative if ${1 + i:.2f}^{{K+1}} > 1 + Sd/P = {1 + S * d / P:.4f}$, or "
            f"$K + 1 > {t:.2f}$. So $K$ must be at least {floor(t)}.",
        ],
    )


@bank.exercise(
    "premium-gross", "Adding the expenses", number=4, section="expenses-and-the-gross-premium"
)
def _gross(rng: Generator) -> Variant:
    x, i, S = _contract(rng)
    first, later = 50 * int(rng.integers(3, 9)), 5 * int(rng.integers(4, 10))
    f, r = int(rng.integers(3, 8)) / 10, int(rng.integers(3, 7)) / 100
    a, A = _annuity(x, i), round(insurance(STANDARD_LAW, x, i).mean, 5)
    outgo, kept = S * A + first + later * (a - 1), a - f - r * (a - 1)
    return Variant(
        f"A life aged {x} buys a whole life insurance of {S:,}. {_YEARLY} Expenses are {first} "
        f"plus {f:.0%} of the premium at issue, then {later} plus {r:.0%} of the premium at the "
        "start of each later year. "
        rf"You are given $A_{{{x}}} = {A:.5f}$ and $\ddot a_{{{x}}} = {a:.4f}$.",
        [
            Number(
                "The gross premium",
                outgo / kept,
                1,
                {
                    "That is the net premium.": S * A / a,
                    "Renewal expenses start in the second year.": (outgo + later) / (kept - r),
                    "That leaves out the shares of the premium.": outgo / a,
                },
                tolerance=outgo / kept / 500,
            )
        ],
        [
            "The premiums must pay for the benefit and for every expense.",
            r"Payments in the later years have the annuity $\ddot a_x - 1$.",
            "Call the gross premium $G$, and collect the terms that contain it.",
        ],
        [
            rf"The gross premium $G$ makes income and outgo equal in EPV. Payments after the "
            rf"first year have the annuity $\ddot a - 1 = {a - 1:.4f}$. "
            rf"The benefit and the fixed expenses are worth ${_tex(S * A, 2)} + {first} + {later} "
            rf"\times {a - 1:.4f} = {_tex(outgo, 2)}$.",
            rf"After the percentage expenses, a premium of 1 a year is worth ${1 - f:.1f} + "
            rf"{1 - r:.2f} \times "
            f"{a - 1:.4f} = {kept:.4f}$.",
            f"So $G = {_tex(outgo, 2)}/{kept:.4f} = {_tex(outgo / kept, 1)}$."
            f" The net premium is {S * A / a:,.1f}, and the rest pays the expenses.",
        ],
    )


@bank.exercise("policy-value-recursion", "Two steps back", number=5, section="the-recursion")
def _recursion(rng: Generator) -> Variant:
    i, S = int(rng.integers(3, 7)) / 100, 1000 * int(rng.integers(10, 21))
    q = [int(rng.integers(20, 30)) / 1000, int(rng.integers(31, 40)) / 1000]
    P, e = 10 * int(rng.integers(35, 50)), 5 * int(rng.integers(3, 8))
    M = 1000 * int(rng.integers(4, 8))

    def values(expense: float = e, maturity: float = M) -> list[float]:
        years = policy_value_recursion(
            q, i, premium=P, death_benefit=S, expenses=expense, maturity=maturity
        )
        return list(years.start)

    V8, V9 = values()
    return Variant(
        f"A ten-year policy pays {S:,} at the end of the year of death, or {M:,} on survival to "
        f"the end. At the start of each year the premium is {P} and expenses are {e}. Interest is "
        f"{i:.0%}, and the death rates in years 9 and 10 are {q[0]:.3f} and {q[1]:.3f}.",
        [
            Number(
                f"The policy value at time {t}",
                value,
                1,
                {
                    "That leaves out the expenses.": values(expense=0)[t - 8],
                    "That is just after the premium and expenses, not before.": value + P - e,
                    "The value at time 10 is the maturity benefit.": values(maturity=0)[t - 8],
                },
                follows=None if t == 9 else lambda a: (q[0] * S + (1 - q[0]) * a) / (1 + i) - P + e,
            )
            for t, value in [(9, V9), (8, V8)]
        ],
        ["Start from the value just before maturity.", "Year 10 runs from time 9 to time 10."],
        [
            rf"The value at the start of a year, with the premium less expenses and a year's "
            rf"interest, must pay for the deaths and for the survivors' next value: $({{}}_tV + P "
            rf"- e)(1 + i) = qS + (1 - q)\,{{}}_{{t+1}}V$. At time 10 the value is the {M:,} due "
            rf"on survival, and $P - e = {P} - {e} = {P - e}$.",
            rf"The end of year 10 needs ${q[1]:.3f} \times {_tex(S)} + {1 - q[1]:.3f} \times "
            f"{_tex(M)} = {_tex((V9 + P - e) * (1 + i), 2)}$. Divide by {1 + i:.2f}, and subtract "
            f"the {P - e} left of the premium, to get {V9:,.2f}.",
            rf"The end of year 9 needs ${q[0]:.3f} \times {_tex(S)} + {1 - q[0]:.3f} \times "
            f"{_tex(V9, 2)} = {_tex((V8 + P - e) * (1 + i), 2)}$. The same steps give {V8:,.2f}.",
        ],
    )


@bank.exercise(
    "policy-value-backwards", "Sharing out the fund", number=6, section="looking-backwards"
)
def _backwards(rng: Generator) -> Variant:
    i, S = int(rng.integers(3, 7)) / 100, 1000 * int(rng.integers(5, 13))
    x = int(rng.integers(70, 79))
    q0, q1 = (round(STANDARD_LAW.q(age), 3) for age in (x, x + 1))
    P = round(Policy(insurance(STANDARD_LAW, x, i, amount=S)).net_premium)
    one = (P * (1 + i) - q0 * S) / (1 - q0)
    fund = (one + P) * (1 + i) - q1 * S
    ask = which(
        rng,
        *(
            (
                f"The insurer now expects {change} in future. Keeping the same premium, the "
                f"prospective value at time 2 is",
                answer,
                why,
            )
            for change, answer, why in [
                (
                    "lower interest",
                    "above that in (a)",
                    "Lower interest raises the value of the claim by more than that of the "
                    "premiums, which come before it. The fund in (a) is then too small.",
                ),
                (
                    "higher interest",
                    "below that in (a)",
                    "Higher interest cuts the value of the claim by more than that of the "
                    "premiums, which come before it. The fund in (a) is then more than enough.",
                ),
                (
                    "heavier mortality",
                    "above that in (a)",
                    "Heavier mortality brings the claim sooner and fewer premiums. The fund in "
                    "(a) is then too small.",
                ),
                (
                    "lighter mortality",
                    "below that in (a)",
                    "Lighter mortality puts off the claim and brings more premiums. The fund in "
                    "(a) is then more than enough.",
                ),
            ]
        ),
        wrong={"equal to that in (a)": "That needs one basis for premium, past and future."},
    )
    return Variant(
        f"A whole life insurance of {S:,} on a life aged {x} has a net premium of {P} at {i:.0%} "
        f"interest. {_YEARLY} The first two death rates are {q0:.3f} and {q1:.3f}.",
        [
            Number(
                "The net premium policy value at time 2",
                fund / (1 - q1),
                1,
                {
                    "Share the fund among the survivors only.": fund,
                    "The fund has also paid claims.": P * (1 + i) * (2 + i),
                },
                tolerance=0.5,
            ),
            ask,
        ],
        [
            "The value at issue is 0. Run the recursion forwards.",
            "Each year, add the premium and interest, pay the expected claims, and share the rest "
            "among the survivors.",
        ],
        [
            rf"The value at issue is 0, and each year ${{}}_{{t+1}}V = (({{}}_tV + P)(1 + i) - "
            rf"qS)/(1 - q)$. The expected claims $qS$ are ${q0:.3f} \times {_tex(S)} = "
            rf"{q0 * S:.0f}$ and ${q1:.3f} \times {_tex(S)} = {q1 * S:.0f}$.",
            rf"After one year each survivor has $({P} \times {1 + i:.2f} - {q0 * S:.0f})/"
            f"{1 - q0:.3f} = {one:.2f}$.",
            rf"After two, $(({one:.2f} + {P}) \times {1 + i:.2f} - {q1 * S:.0f})/{1 - q1:.3f} = "
            f"{fund / (1 - q1):.1f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "policy-mortality-profit",
    "A year's deaths",
    number=7,
    section="where-a-year-s-profit-comes-from",
)
def _mortality_profit(rng: Generator) -> Variant:
    n, q = 500 * int(rng.integers(2, 9)), int(rng.integers(6, 16)) / 1000
    S, deaths = 10_000 * int(rng.integers(2, 7)), round(n * q) + int(rng.choice([-4, -3, 3, 4]))
    end = 100 * int(rng.integers(S // 400, S // 170))
    start, gap = end - 100 * int(rng.integers(8, 20)), n * q - deaths
    ask = which(
        rng,
        (
            "For pensions in payment, more deaths than expected would bring",
            "a profit",
            "A pensioner's death pays nothing and releases the policy value. The sum at risk is "
            "negative, so extra deaths are a profit.",
        ),
        (
            "For pensions in payment, fewer deaths than expected would bring",
            "a loss",
            "A pensioner's death pays nothing and releases the policy value. With fewer deaths, "
            "less is released than was planned.",
        ),
        (
            "For term insurances, more deaths than expected would bring",
            "a loss",
            "A term insurance has a small policy value, so nearly the whole of each extra claim "
            "is a loss.",
        ),
        (
            "For policies that pay just their policy value on death, more deaths than expected "
            "would bring",
            "neither",
            "If a death pays just the policy value, the sum at risk is 0, and the number of "
            "deaths does not matter.",
        ),
    )
    return Variant(
        f"At the start of a year, {n:,} lives each hold an endowment insurance of {S:,}, with "
        f"claims paid at the end of the year. The policy value is {start:,} at the start and "
        f"{end:,} at the end. The basis has a death rate of {q:.3f}, and {deaths} lives die.",
        [
            Number(
                "The profit from mortality, negative for a loss",
                gap * (S - end),
                0,
                {
                    "A death also releases its policy value.": gap * S,
                    "Use the policy value at the end of the year.": gap * (S - start),
                    "On an insurance, fewer deaths than expected are a profit.": -gap * (S - end),
                },
            ),
            ask,
        ],
        [
            "A death costs the claim, but the insurer no longer needs that policy's value.",
            "Find the sum at risk, and the number of deaths expected.",
        ],
        [
            rf"A death costs the sum insured less the value that a survivor would have needed at "
            rf"the year's end. This sum at risk is ${_tex(S)} - {_tex(end)} = {_tex(S - end)}$. "
            rf"The basis expects ${n} \times {q:.3f} = {n * q:g}$ deaths.",
            "Each death fewer than expected saves one sum at risk. "
            rf"The profit is $({n * q:g} - {deaths}) \times {_tex(S - end)} = "
            f"{_tex(gap * (S - end))}$."
            f" So {'fewer' if gap > 0 else 'more'} deaths than expected have brought a "
            f"{'profit' if gap > 0 else 'loss'}.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise("thiele-euler-step", "One step of Thiele", number=8, section="thiele-s-equation")
def _euler_step(rng: Generator) -> Variant:
    delta, mu = int(rng.integers(3, 7)) / 100, int(rng.integers(8, 25)) / 1000
    V, P = 500 * int(rng.integers(30, 70)), 100 * int(rng.integers(15, 30))
    slope = delta * V + P - mu * (100_000 - V)
    return Variant(
        f"A policy pays 100,000 at the moment of death, for a continuous premium of {P:,} a year. "
        f"At time 12 its value is {V:,}, the force of mortality is {mu:.3f} and the force of "
        f"interest is {delta}. There are no expenses.",
        [
            Number(
                "The yearly rate at which the policy value is growing at time 12",
                slope,
                1,
                {
                    "Mortality costs the sum at risk, not the sum insured.": slope - mu * V,
                    "The fund earns interest too.": slope - delta * V,
                },
                tolerance=1,
            ),
            Number(
                "The policy value at time 11.75, by one Euler step from time 12",
                V - slope / 4,
                0,
                {"That steps forwards.": V + slope / 4, "The step is a quarter year.": V - slope},
                follows=lambda a: V - a / 4,
            ),
        ],
        [
            "Think of the policy value as a fund. What flows in, and what flows out?",
            "Add interest and premium, and take off the cost of the sum at risk.",
        ],
        [
            rf"For value $V$, premium $P$ and sum insured $S$, Thiele's equation is $dV/dt = "
            rf"\delta V + P - \mu(S - V)$. Interest brings ${delta} "
            rf"\times {_tex(V)} = {_tex(delta * V, 1)}$ a year, and premiums {P:,}. The sum at "
            rf"risk costs ${mu:.3f} \times {_tex(100_000 - V)} = {_tex(mu * (100_000 - V), 1)}$. "
            rf"The net rate is {slope:,.1f}.",
            f"A quarter of a year earlier the value was about ${_tex(V)} - {_tex(slope, 1)}/4 = "
            f"{_tex(V - slope / 4)}$.",
        ],
    )


@bank.exercise(
    "premium-percentile",
    "A safe portfolio",
    number=9,
    section="the-portfolio-percentile-premium",
    level="exam",
)
def _percentile(rng: Generator) -> Variant:
    # Keeping the net premium's variance is a mistake that shows in about one contract in 100.
    # That is too rare to leave to `require`, which gives up after 500 draws.
    while True:
        (x, i, S), n = _contract(rng), int(rng.choice([100, 200, 400, 500]))
        (A, sd, given), d = _moments(x, i), i / (1 + i)
        margin, net = 1.645 * sd / sqrt(n), S * d * A / (1 - A)
        answer = S * d * (A + margin) / (1 - A - margin)
        fixed_variance = net + (S + net / d) * margin * d / (1 - A)
        tolerance = answer / 500
        if abs(answer - fixed_variance) > 2 * tolerance:
            break
    return Variant(
        f"An insurer sells whole life insurances of {S:,} to {n} independent lives aged {x}. "
        f"{_YEARLY} There are no expenses. {given} The normal distribution has 95% of its "
        "probability below 1.645.",
        [
            Number(
                "The premium for a 95% chance of a total profit, by the normal approximation",
                answer,
                1,
                {
                    "That is the net premium, which gives an even chance.": net,
                    "The variance of the loss changes with the premium too.": fixed_variance,
                    r"The standard deviation of the total grows like $\sqrt N$, not $N$.": (
                        S * d * (A + 1.645 * sd) / (1 - A - 1.645 * sd)
                    ),
                },
                tolerance=tolerance,
            )
        ],
        [
            "The total loss is nearly normal. Its mean must lie 1.645 standard deviations below 0.",
            "With sum $S$, premium $P$ and $d = i/(1 + i)$, write the mean and the standard "
            "deviation of one loss in terms of $S + P/d$.",
            r"For $N$ policies, set that mean plus $1.645/\sqrt N$ of those standard deviations "
            r"to 0.",
        ],
        [
            rf"With sum $S$ and premium $P$, a policy loses $(S + P/d)Z - P/d$, where $Z$ is the "
            rf"present value of an insurance of 1. The standard deviation of $Z$ is "
            rf"$\sqrt{{{{}}^2\!A - "
            rf"A^2}} = {sd:.6f}$. "
            f"One loss has mean ${A:.5f}(S + P/d) - P/d$, and standard deviation "
            f"${sd:.6f}(S + P/d)$.",
            rf"The average of {n} losses has that standard deviation over $\sqrt{{{n}}}$, and its "
            rf"95th percentile must be 0. "
            rf"So we need $(S + P/d)A^* = P/d$, where $A^* = {A:.5f} + 1.645 \times {sd:.6f}/"
            rf"\sqrt{{{n}}} = {A + margin:.6f}$.",
            f"With $d = {d:.7f}$, $P = SdA^*/(1 - A^*) = {_tex(answer, 1)}$. The net premium is "
            f"{net:,.1f}."
            " The difference is the price of safety, and it shrinks as the portfolio grows.",
        ],
    )


@bank.exercise(
    "thiele-two-states",
    "Healthy and disabled",
    number=10,
    section="disability-income",
    level="exam",
)
def _two_states(rng: Generator) -> Variant:
    m01, m10 = int(rng.integers(10, 30)) / 1000, int(rng.integers(10, 30)) / 100
    m02, m12 = int(rng.integers(5, 12)) / 1000, int(rng.integers(20, 50)) / 1000
    V0, V1 = 100 * int(rng.integers(8, 25)), 1000 * int(rng.integers(35, 55))
    P, B = 50 * int(rng.integers(16, 28)), 1000 * int(rng.integers(12, 19))
    S = 10_000 * int(rng.integers(1, 4))
    well = 0.04 * V0 + P - m01 * (V1 - V0) - m02 * (S - V0)
    ill = 0.04 * V1 - B - m10 * (V0 - V1) - m12 * (S - V1)
    rates = {
        "Move": [
            "Healthy to disabled",
            "Disabled to healthy",
            "Healthy to dead",
            "Disabled to dead",
        ],
        "Rate": [m01, m10, m02, m12],
    }
    return Variant(
        f"A policy takes {P:,} a year while the life is healthy and pays {B:,} a year while it is "
        f"disabled, both continuously. It pays {S:,} on death from either state. At time 8 the "
        f"policy value is {V0:,} if healthy and {V1:,} if disabled. The force of interest is 0.04, "
        f"and the yearly rates are then as follows. {table(rates, '', '.3f', across=False)}",
        [
            Number(
                "The derivative of the healthy policy value at time 8",
                well,
                1,
                {
                    "Disablement also releases the healthy value.": well - m01 * V0,
                    "Disablement has no lump sum, but it does need a larger reserve.": (
                        well + m01 * (V1 - V0)
                    ),
                    "That leaves out the death benefit.": well + m02 * S,
                },
                tolerance=1,
            ),
            Number(
                "The derivative of the disabled policy value at time 8",
                ill,
                1,
                {
                    "No premium is paid while disabled.": ill + P,
                    "Recovery releases reserve, so its sum at risk is negative.": (
                        ill + 2 * m10 * (V0 - V1)
                    ),
                    "That leaves out the death benefit.": ill + m12 * S,
                },
                tolerance=10,
            ),
        ],
        [
            "Treat each state's policy value as a fund. It earns interest, takes or pays the "
            "regular cash, and pays for the moves out.",
            "Each move's sum at risk is its lump sum, plus the new value, less the old one.",
        ],
        [
            "In each state, Thiele's equation says that the value grows by interest, plus "
            "premium, less income, less each move's rate times its sum at risk. A sum at risk is "
            "the lump sum, plus the new value, less the old one.",
            rf"From healthy, the sums at risk are ${_tex(V1)} - {_tex(V0)} = {_tex(V1 - V0)}$ for "
            rf"disablement and ${_tex(S)} - {_tex(V0)} = {_tex(S - V0)}$ for death. Interest is "
            rf"$0.04 \times {_tex(V0)} = {0.04 * V0:.0f}$. So the derivative is ${0.04 * V0:.0f} "
            rf"+ {_tex(P)} - {m01:.3f}({_tex(V1 - V0)}) - {m02:.3f}({_tex(S - V0)}) = "
            rf"{_tex(well, 1)}$.",
            rf"From disabled, they are ${_tex(V0)} - {_tex(V1)} = {_tex(V0 - V1)}$ for recovery "
            rf"and ${_tex(S)} - {_tex(V1)} = {_tex(S - V1)}$ for death. Both are negative, so "
            rf"both moves release money. Interest is $0.04 \times {_tex(V1)} = "
            rf"{_tex(0.04 * V1)}$, and the derivative is ${_tex(0.04 * V1)} - {_tex(B)} + "
            rf"{m10:.3f}({_tex(V1 - V0)}) + {m12:.3f}({_tex(V1 - S)}) = {_tex(ill, 1)}$.",
        ],
    )


@bank.exercise(
    "premium-disability", "Pricing an income", number=11, section="disability-income", level="exam"
)
def _disability(rng: Generator) -> Variant:
    onset, mu = int(rng.integers(10, 31)) / 1000, int(rng.integers(5, 16)) / 1000
    n, B = int(rng.choice([10, 15, 20])), 1000 * int(rng.integers(5, 13))
    slow, fast = 0.04 + mu, 0.04 + mu + onset
    alive, well = ((1 - exp(-force * n)) / force for force in (slow, fast))
    return Variant(
        f"Healthy lives become disabled at a constant rate of {onset:.3f} a year, and never "
        f"recover. The force of mortality is {mu:.3f} in both states, and the force of interest is "
        f"0.04. A policy with a term of {n} years pays {B:,} a year while the life is disabled, "
        "for a level premium paid while it is healthy. Both are continuous.",
        [
            Number(
                "The yearly net premium for a healthy life",
                B * (alive - well) / well,
                0,
                {
                    "Premiums stop on disablement, as well as on death.": B * (1 - well / alive),
                    "That is for whole life cover. The income stops with the term.": (
                        B * onset / slow
                    ),
                },
                tolerance=B / 700,
            ),
            Number(
                "The policy value for a disabled life with five years of the term left",
                B * (1 - exp(-5 * slow)) / slow,
                0,
                {
                    "The disabled life may die.": B * (1 - exp(-0.2)) / 0.04,
                    "Death is the only way out of this state.": B * (1 - exp(-5 * fast)) / fast,
                },
            ),
        ],
        [
            "The premiums paid while healthy must have the same EPV as the income paid while "
            "disabled.",
            "An annuity while disabled is an annuity while alive, less one while healthy.",
            "With a total force $c$, interest included, an $n$-year annuity is $(1 - e^{-cn})/c$.",
        ],
        [
            r"With a total force $c$, interest included, an $n$-year annuity is $(1 - e^{-cn})/c$.",
            f"While alive, the total force is $0.04 + {mu:.3f} = {slow:.3f}$ and the annuity is "
            f"{alive:.5f}. While healthy, disablement ends it too, so the force is ${slow:.3f} + "
            f"{onset:.3f} = {fast:.3f}$ and the annuity is {well:.5f}.",
            "The annuity while disabled is the difference, so the premium is "
            rf"$${_tex(B)} \times {frac(f'{alive - well:.5f}', f'{well:.5f}')} = "
            f"{_tex(B * (alive - well) / well)}.$$",
            f"A disabled life pays nothing more, so its value is ${_tex(B)}(1 - "
            f"e^{{-{5 * slow:.3f}}})/{slow:.3f} = {_tex(B * (1 - exp(-5 * slow)) / slow)}$.",
        ],
    )


@bank.exercise(
    "premium-a-block-of-policies",
    "Ten years on",
    number=12,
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
