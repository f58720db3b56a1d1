"""Exercises on Markov chains in discrete time."""

from __future__ import annotations

from math import gcd

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, Written, above, listed, require, table
from survlib.multistate import DiscreteChain

from .common import POSITIVE, PROBABILITY, decided, decision, draw, draw_rate

bank = Bank("b-discrete-chains")


@bank.exercise("chain-path", "One path", number=1, section="the-markov-property", level="warm-up")
def _path(rng: Generator) -> Variant:
    miss, again = draw_rate(rng, 5, 20), draw_rate(rng, 30, 60)
    answer = (1 - miss) * miss * again * (1 - again)
    return Variant(
        f"A tenant who paid last month misses this month's rent with probability {miss}. One who "
        f"missed it misses again with probability {again}. Earlier months do not matter. She paid "
        f"in January.",
        [
            Number(
                "The probability that she pays in February and May, and misses March and April",
                answer,
                4,
                {"April follows a missed month, and so does May.": (1 - miss) ** 2 * miss**2},
                PROBABILITY,
            )
        ],
        [
            "Write out the five months, and look at each change from one to the next.",
            "Each step's probability depends on the month just before it.",
        ],
        [
            "By the Markov property, a path's probability is the product of its steps. These are "
            "paid to paid, paid to missed, missed to missed, and missed to paid.",
            rf"The product is ${1 - miss:.2f} \times {miss} \times {again} \times {1 - again:.2f} "
            rf"= {answer:.4f}$. Any one path is unlikely, because there are so many.",
        ],
    )


@bank.exercise(
    "chain-three-steps", "Three months on", number=2, section="many-steps", level="warm-up"
)
def _three_steps(rng: Generator) -> Variant:
    lose, find = draw_rate(rng, 4, 15), draw_rate(rng, 20, 45)
    one, two, three = (
        DiscreteChain([[1 - lose, lose], [find, 1 - find]]).probabilities(n).iloc[0, 1]
        for n in (1, 2, 3)
    )
    return Variant(
        f"Each month a worker loses her job with probability {lose}. If she is out of work, she "
        f"finds one with probability {find}. She is in work now.",
        [
            Number(
                "The probability that she is out of work after two months",
                two,
                4,
                {"She may also lose the job at once, and stay out.": (1 - lose) * lose},
                PROBABILITY,
            ),
            Number(
                "The same after three months",
                three,
                4,
                {"That is the chance of having lost the job at some time.": 1 - (1 - lose) ** 3},
                PROBABILITY,
                follows=lambda a: a * (1 - find) + (1 - a) * lose,
            ),
        ],
        [
            "Carry the distribution forward a month at a time.",
            "To be out of work next month, she is either out and stays out, or in work and loses "
            "it.",
        ],
        [
            rf"Let $u_n$ be the chance of being out of work after $n$ months. Summing over the "
            rf"state a month before, $u_{{n+1}} = {1 - find:.2f}\,u_n + {lose}\,(1 - u_n)$.",
            f"From $u_0 = 0$ this gives {one:.2f}, then {two:.4f}, then {three:.4f}. The rises "
            f"shrink as she nears the long-run share, {lose / (lose + find):.3f}.",
        ],
    )


@bank.exercise("chain-split", "How many states?", number=3, section="splitting-a-state")
def _split(rng: Generator) -> Variant:
    levels, wait = draw(rng, 3, 6), draw(rng, 2, 4)
    answer = (levels - 1) * wait + 1
    return Variant(
        f"A scheme has {levels} levels of discount. A driver goes up one level after {wait} "
        f"claim-free years in a row at the present level, unless already at the top. Any claim "
        f"sends her to the bottom, to start counting again. Claims are independent from year to "
        f"year, with a fixed probability.",
        [
            Number(
                "The fewest states that make this a Markov chain, with one level to each state",
                answer,
                0,
                {
                    "The level alone does not say when she will next go up.": levels,
                    "Nothing needs to be counted at the top.": levels * wait,
                },
                POSITIVE,
                tolerance=0,
            )
        ],
        [
            "What must you know about a driver, besides her level, to forecast next year's?",
            "At which levels does that extra fact make a difference?",
        ],
        [
            f"Below the top, the next move depends on the claim-free years so far at that level, "
            f"which run from 0 to {wait - 1}. So each of those {levels - 1} levels splits into "
            f"{wait} states.",
            rf"At the top she stays until she claims, whatever her past, so one state will do. "
            rf"That makes ${levels - 1} \times {wait} + 1 = {answer}$.",
        ],
    )


@bank.exercise("chain-stationary", "Back to the bottom", number=4, section="the-long-run")
def _stationary(rng: Generator) -> Variant:
    c, full = draw_rate(rng, 8, 30), 50 * draw(rng, 8, 16)
    middle, top = c * (1 - c), (1 - c) ** 2
    mean = full * (c + 0.75 * middle + 0.5 * top)
    ratio = (1 - c) / c
    return Variant(
        f"A premium of £{full} has discounts of 0%, 25% and 50%. A claim-free year moves a driver "
        f"up one level, or keeps her at the top. A year with a claim, which has probability {c}, "
        f"sends her to 0% from any level.",
        [
            Number(
                "The long-run share of drivers at 50%",
                top,
                4,
                {
                    "That is for a claim that costs only one level.": ratio**2
                    / (1 + ratio + ratio**2)
                },
                PROBABILITY,
            ),
            Number(
                "The long-run mean premium, in pounds",
                mean,
                1,
                between=POSITIVE,
                follows=lambda a: full * (c + 0.75 * (1 - c - a) + 0.5 * a),
            ),
        ],
        [
            "Write down the matrix. What is special about its first column?",
            r"Solve $\pi P = \pi$ one column at a time, using $\sum \pi_i = 1$.",
        ],
        [
            rf"Everyone goes to 0% with probability {c}, so $\pi_0 = {c}$. The only way to 25% is "
            rf"a clean year from 0%, so $\pi_{{25}} = {1 - c:.2f} \times {c} = {middle:.4f}$. The "
            rf"rest, {top:.4f}, are at 50%: they are those whose last two years were clean.",
            rf"The mean premium is ${full}\,({c} + 0.75 \times {middle:.4f} + 0.5 \times "
            rf"{top:.4f})$, or £{mean:.1f}.",
        ],
    )


@bank.exercise("chain-period", "Does it settle?", number=5, section="the-long-run")
def _period(rng: Generator) -> Variant:
    short, long, p = draw(rng, 2, 4), draw(rng, 5, 9), draw_rate(rng, 2, 8, 10)
    period = gcd(short, long)
    why = f"The chain is irreducible, and its period is {period}."
    return Variant(
        f"Each morning a lorry is either at its depot or on a known day of a trip. From the depot "
        f"it starts a short trip with probability {p}, and otherwise a long one. It is next at "
        f"the depot {short} mornings later after a short trip, and {long} after a long one.",
        [
            Number("The period of the chain", period, 0, between=POSITIVE, tolerance=0),
            Choice(
                "Does the probability that it is at the depot on morning $n$ tend to a limit?",
                "Yes" if period == 1 else "No",
                {"Yes": why, "No": why},
                ordered=True,
                follows=lambda a: above(a, 1, "No", "Yes"),
            ),
        ],
        [
            "List the numbers of days after which it can be back at the depot.",
            "The period is the greatest number that divides all of them.",
        ],
        [
            f"Every return time is a sum of {short}s and {long}s. Their greatest common divisor, "
            f"the period, is {period}.",
            "Every state leads to every other, through the depot. "
            + (
                "So the chain is irreducible and aperiodic, and the probability tends to its "
                "stationary value."
                if period == 1
                else f"But the lorry can be there only on multiples of {period} days, so the "
                f"probability keeps dropping to 0."
            ),
        ],
    )


@bank.exercise(
    "chain-hitting", "Time to qualify", number=6, section="how-long-to-the-top", level="exam"
)
def _hitting(rng: Generator) -> Variant:
    first, second, back = (
        draw_rate(rng, 5, 8, 10),
        draw_rate(rng, 3, 6, 10),
        draw_rate(rng, 1, 3, 10),
    )
    matrix = [[1 - first, first, 0], [back, 1 - second - back, second], [0.0, 0.0, 1.0]]
    start, later, _ = DiscreteChain(matrix).hitting_times(2)
    return Variant(
        f"A trainee takes one test a month. She passes the first with probability {first}, and "
        f"otherwise takes it again. At the second she qualifies with probability {second}, is "
        f"sent back to the first with probability {back}, and otherwise takes the second again.",
        [
            Number(
                "The mean number of tests still to take, for someone about to take the second",
                later,
                2,
                {"She may be sent back to the first.": 1 / second},
                POSITIVE,
            ),
            Number(
                "The same for a new trainee",
                start,
                2,
                between=POSITIVE,
                follows=lambda a: a + 1 / first,
            ),
        ],
        [
            "Give a name to the mean from each of the two states.",
            "Condition on the next test: each mean is 1, plus the average of the means after it.",
        ],
        [
            rf"Conditioning on the first step, $m_1 = 1 + {1 - first:.1f}\,m_1 + {first}\,m_2$ "
            rf"and $m_2 = 1 + {back}\,m_1 + {1 - second - back:.1f}\,m_2$.",
            rf"The first gives $m_1 = m_2 + {1 / first:.4f}$. Putting that in the second, "
            rf"${second}\,m_2 = 1 + {back} \times {1 / first:.4f}$. So $m_2 = {later:.2f}$ and "
            rf"$m_1 = {start:.2f}$ tests, where someone who never failed would take two.",
        ],
    )


@bank.exercise("chain-estimate", "Count the steps", number=7, section="estimating-a-chain")
def _estimate(rng: Generator) -> Variant:
    path = "".join(rng.choice(["W", "D"], 15))
    visits, stays = path[:-1].count("W"), sum(path[i : i + 2] == "WW" for i in range(14))
    require(path[-1] == "W" and 2 <= stays <= visits - 2)
    p = stays / visits
    error = np.sqrt(p * (1 - p) / visits)
    return Variant(
        f"Fifteen successive days were wet or dry, in this order: {listed(path, separator=' ')}.",
        [
            Number(
                "The estimated probability that a wet day is followed by a wet day",
                p,
                3,
                {
                    "The last day has no successor, so it does not count.": stays / (visits + 1),
                    "Divide by the steps from a wet day, and not by all the steps.": stays / 14,
                },
                PROBABILITY,
            ),
            Number(
                "Its standard error",
                error,
                3,
                between=POSITIVE,
                follows=lambda a: np.sqrt(a * (1 - a) / visits),
            ),
        ],
        [
            "There are fourteen steps. Look only at those that start on a wet day.",
            "Each of those is a trial, as in a binomial sample.",
        ],
        [
            rf"Of the first fourteen days {visits} are wet, and {stays} of those are followed by "
            rf"a wet day. So $\hat p = n_{{WW}}/n_W = {stays}/{visits} = {p:.3f}$.",
            rf"The standard error is $\sqrt{{{p:.3f} \times {1 - p:.3f}/{visits}}} = "
            rf"{error:.3f}$. A fortnight tells us very little.",
        ],
    )


@bank.exercise(
    "chain-test",
    "Does last year matter?",
    number=8,
    section="testing-the-markov-property",
    level="exam",
)
def _test(rng: Generator) -> Variant:
    totals = 10 * rng.integers(8, 20, 2)
    down = rng.binomial(totals, [rng.uniform(0.15, 0.35), 0.15])
    seen = np.array([down, totals - down]).T
    expected = np.outer(totals, seen.sum(axis=0)) / totals.sum()
    statistic = np.sum((seen - expected) ** 2 / expected)
    require(statistic > 0.5)
    verdict = decided(statistic, 3.841, "the Markov property")
    return Variant(
        "These bonds were all rated B last year. They are classified by their rating in the year "
        "before, and by what has happened to them since."
        + table(
            {"Year before": ["A", "B"], "Fell": down, "Did not fall": totals - down},
            "",
            "d",
            "d",
            across=False,
        ),
        [
            Number(
                "Under the Markov property, the expected falls among those that had been A",
                expected[0, 0],
                2,
                between=POSITIVE,
            ),
            Number(
                "The chi-squared statistic, with no continuity correction",
                statistic,
                2,
                {
                    "Add the terms of all four cells.": np.sum(
                        (seen - expected)[:, 0] ** 2 / expected[:, 0]
                    )
                },
                POSITIVE,
                tolerance=0.02,
                follows=lambda a: (
                    (down[0] - a) ** 2
                    * (
                        1 / a
                        + 1 / (down.sum() - a)
                        + 1 / (totals[0] - a)
                        + 1 / (totals[1] - down.sum() + a)
                    )
                ),
            ),
            decision(
                "The 5% point is 3.841. Is the Markov property rejected?",
                statistic,
                3.841,
                lambda b: b,
            ),
        ],
        [
            "If only the present rating matters, what share of each row should fall?",
            "Find all four expected numbers. Each differs from its count by the same amount.",
        ],
        [
            rf"Under the Markov property both rows share one chance of falling, estimated by "
            rf"${down.sum()}/{totals.sum()}$. Applied to {totals[0]} and {totals[1]} bonds, it "
            rf"gives expected falls of {listed(expected[:, 0], '.2f', ' and ')}, and leaves "
            rf"{listed(expected[:, 1], '.2f', ' and ')}.",
            f"Each count is {abs(down[0] - expected[0, 0]):.3f} from its expectation. Squaring "
            f"that, dividing by each expectation and adding gives {statistic:.2f}, on one degree "
            f"of freedom. {verdict}",
        ],
    )


@bank.exercise(
    "chain-forgiving-scheme",
    "A scheme that forgives once",
    number=9,
    section="splitting-a-state",
    level="long",
)
def _forgiving(rng: Generator) -> Variant:
    mean, full, discount = draw_rate(rng, 20, 45), 50 * draw(rng, 10, 18), draw_rate(rng, 3, 5, 10)
    c = 1 - np.exp(-mean)
    p = 1 - c
    third, bottom = c**3 + p * c**2, c**2
    premium = full * (1 - discount * (1 - bottom))
    return Variant(
        f"A driver pays £{full} a year, or has a discount of {discount:.0%}. One claim-free year "
        f"earns the discount. She then keeps it until she has claims in two successive years. Her "
        f"number of claims in a year is Poisson with mean {mean}, independently from year to "
        f"year. She starts with no discount.",
        [
            Written(
                "Explain why the two levels are not a Markov chain, and give states that are.",
                "A driver with the discount can lose it next year only if she claimed last year, "
                "which the level does not show. Use three states: no discount; discount after a "
                "clean year; and discount after a year with a claim. A clean year leads from any "
                "state to the second. A claim leads from the second to the third, and from the "
                "others to the first.",
                [
                    "The next level depends on last year's claims as well as the present level.",
                    "Splits the discount by whether the last year had a claim.",
                    "Gives the moves between the three states.",
                ],
            ),
            Number(
                "The probability of at least one claim in a year",
                c,
                4,
                {"That is the chance of exactly one.": mean * p},
                PROBABILITY,
            ),
            Number(
                "The probability that she has no discount after three years",
                third,
                4,
                {"She may also earn it, and then claim twice.": c**3},
                PROBABILITY,
                marks=2,
                follows=lambda b: b**2,
            ),
            Number(
                "The long-run mean premium, in pounds",
                premium,
                1,
                between=POSITIVE,
                marks=2,
                follows=lambda b: full * (1 - discount * (1 - b**2)),
            ),
            Number(
                "The mean number of years from first earning the discount until losing it",
                (1 + c) / c**2,
                1,
                {"That treats separate pairs of years as independent trials.": 2 / c**2},
                POSITIVE,
                marks=3,
                follows=lambda b: (1 + b) / b**2,
            ),
            Written(
                "Why does this chain have a long run that does not depend on the start? Why might "
                "real drivers claim less often in one of its states?",
                "It is finite and irreducible, and it is aperiodic because it can stay in a "
                "state. A driver who claimed last year will lose the discount by claiming again, "
                "so she will pay small losses herself.",
                [
                    "It is irreducible and aperiodic, with finitely many states.",
                    "A claim costs more just after another, so small ones go unreported.",
                ],
            ),
        ],
        [
            "Draw a state for each thing that you would need to know about her, with its two "
            "arrows out.",
            "For the long run, ask which last two years put her in each state.",
            "For (e), condition on the first step from each of the two states with a discount.",
        ],
        [
            rf"**(b)** It is $c = 1 - e^{{-{mean}}} = {c:.4f}$.",
            rf"**(c)** Either she claims in all three years, or she earns the discount in the "
            rf"first and then claims twice: $c^3 + (1 - c)\,c^2 = c^2 = {third:.4f}$.",
            rf"**(d)** After any two years, she has no discount exactly when both had claims. So "
            rf"the long-run share is $c^2$ too, and the mean premium is ${full}\,(1 - {discount} "
            rf"\times {1 - bottom:.4f})$, or £{premium:.1f}.",
            rf"**(e)** Let $m$ be the mean after a clean year, and $w$ after a claim. Then $m = 1 "
            rf"+ (1 - c)\,m + c\,w$ and $w = 1 + (1 - c)\,m$. Substituting gives $c^2 m = 1 + c$, "
            rf"so $m = {(1 + c) / c**2:.1f}$ years.",
        ],
    )
