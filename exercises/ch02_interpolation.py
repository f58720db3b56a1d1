"""Exercises on uniform deaths, a constant force and Balducci's assumption."""

from __future__ import annotations

from math import exp, log, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, Written, above, frac, require, table
from survlib.lifetimes import Gompertz, LifeTable

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
)

bank = Bank("02-interpolation")

NAMES = {
    "uniform": "uniform deaths",
    "constant": "a constant force",
    "balducci": "Balducci's assumption",
}


def _tables(x: int, *q: float) -> dict[str, LifeTable]:
    return {name: LifeTable.from_q(range(x, x + len(q)), q, fractional=name) for name in NAMES}


def _under(
    name: str,
    label: str,
    values: dict[str, float],
    decimals: int,
    slips: dict[str, float] | None = None,
    tolerance: float | None = None,
) -> Number:
    """Ask for the value under one assumption, and recognise the values under the others."""
    others = {f"That is the value under {NAMES[k]}.": v for k, v in values.items() if k != name}
    return Number(
        f"{label} under {NAMES[name]}",
        values[name],
        decimals,
        others | (slips or {}),
        tolerance=tolerance,
    )


def _survivors(rng: Generator) -> tuple[int, list[int], str]:
    """Draw four rows of a table at high ages."""
    x, alive = int(rng.integers(92, 98)), [100 * int(rng.integers(50, 100))]
    for q in rng.uniform(0.18, 0.23) * 1.1 ** np.arange(3):
        alive.append(round(alive[-1] * (1 - q)))
    return x, alive, table({"Age $x$": range(x, x + 4), "$l_x$": alive}, "d", ",")


@bank.exercise(
    "fractional-first-months",
    "The first months",
    number=1,
    section="the-three-compared",
    level="warm-up",
)
def _first_months(rng: Generator) -> Variant:
    x, q = int(rng.integers(94, 101)), int(rng.integers(22, 40)) / 100
    months = int(rng.choice([3, 6, 9]))
    t, p = months / 12, round(1 - q, 2)
    found = {name: year.q(x, t) for name, year in _tables(x, q).items()}
    return Variant(
        f"A table has $q_{{{x}}} = {q}$. Find the chance that a life aged exactly {x} dies within "
        f"{months} months.",
        [_under(name, "The probability", found, 4) for name in NAMES],
        [
            "What fraction of the year is that? Each assumption spreads the year's deaths over it "
            "differently.",
            "With $p = 1 - q$, survival for a fraction $t$ of the year is $1 - tq$ (uniform), "
            "$p^t$ (constant force) or $p/(p + tq)$ (Balducci).",
        ],
        [
            rf"The period is $t = {t}$ of the year, and $p = 1 - q = {p}$. Uniform deaths gives "
            rf"$tq = {t} \times {q} = {t * q:.4f}$.",
            f"A constant force gives $1 - p^t = 1 - {p}^{{{t}}} = {1 - p**t:.4f}$.",
            rf"Balducci gives $1 - p/(p + tq) = 1 - {p}/({p} + {t * q:g})$, or "
            rf"{1 - p / (p + t * q):.4f}, the "
            "largest of the three, as it always is at the start of the year.",
        ],
    )


@bank.exercise(
    "fractional-mid-year",
    "Starting in mid-year",
    number=2,
    section="balducci-s-assumption",
    level="warm-up",
)
def _mid_year(rng: Generator) -> Variant:
    q, s, t = (int(rng.integers(*ends)) / 10 for ends in ((3, 7), (4, 7), (2, 4)))
    found = {name: year.q(3 + s, t) for name, year in _tables(3, q).items()}
    slip = {"The plain $tq$ needs a denominator, since neither end is a birthday.": t * q}
    return Variant(
        f"A delivery van aged exactly 3 is written off within a year with probability {q}. Another "
        f"is aged {3 + s:g}. Find the chance that it is written off in the next {t} years.",
        [_under(name, "The probability", found, 4, slip) for name in ("uniform", "balducci")],
        [
            "Mark the period on the year of age. How much of the year lies before it, and how "
            "much after?",
            "For a period of length $t$ in a year with rate $q$, each answer is $tq$ divided by "
            "something.",
            "One denominator uses the time before the period, and the other the time after it.",
        ],
        [
            f"The period starts {s} of the way through the year, and leaves {1 - s - t:.1f} over."
            " Call the start $s$ and the length $t$. Uniform deaths gives $tq/(1 - sq)$, and "
            "Balducci $tq/(1 - (1 - s - t)q)$.",
            rf"Uniform deaths: $$\frac{{{t} \times {q}}}{{1 - {s} \times {q}}} = "
            f"{t * q / (1 - s * q):.4f}.$$",
            rf"Balducci: $$\frac{{{t} \times {q}}}{{1 - {1 - s - t:.1f} \times {q}}} = "
            f"{t * q / (1 - (1 - s - t) * q):.4f}.$$",
            "Both exceed $tq$. The force rises through the year under uniform deaths, and falls "
            "under Balducci's assumption.",
        ],
    )


@bank.exercise(
    "fractional-which-rule",
    "Which rule was used?",
    number=3,
    section="the-three-compared",
    level="warm-up",
)
def _which_rule(rng: Generator) -> Variant:
    start, end = 50 * int(rng.integers(16, 25)), 50 * int(rng.integers(6, 12))
    means = {
        "uniform": ("arithmetic", (start + end) / 2),
        "constant": ("geometric", sqrt(start * end)),
        "balducci": ("harmonic", 2 / (1 / start + 1 / end)),
    }
    used = str(rng.choice(list(NAMES)))
    reasons = {
        NAMES[name].capitalize(): f"This rule takes the {kind} mean, which is {mean:.1f}."
        for name, (kind, mean) in means.items()
    }
    return Variant(
        f"A spreadsheet holds $l_{{104}} = {start}$ and $l_{{105}} = {end}$. It reports "
        f"$l_{{104.5}} = {means[used][1]:.1f}$.",
        [Choice("Which assumption does it use?", NAMES[used].capitalize(), reasons, ordered=True)],
        [
            "Each assumption draws a straight line through some function of $l$.",
            r"Is the middle value halfway between the others in $l$, in $\log l$ or in $1/l$?",
        ],
        [
            rf"At mid-year, uniform deaths takes the arithmetic mean, $({start} + {end})/2 = "
            rf"{means['uniform'][1]:.1f}$. A constant force takes the geometric mean, "
            rf"$\sqrt{{{start} \times {end}}} = {means['constant'][1]:.1f}$. Balducci takes the "
            rf"harmonic mean, $2/(1/{start} + 1/{end}) = {means['balducci'][1]:.1f}$.",
            f"The {means[used][0]} mean matches, so the spreadsheet assumes {NAMES[used]}.",
        ],
    )


@bank.exercise(
    "fractional-birthday-jump", "The force on a birthday", number=4, section="uniform-deaths"
)
def _jump(rng: Generator) -> Variant:
    x, q = int(rng.integers(96, 101)), int(rng.integers(26, 36)) / 100
    later = round(q + int(rng.integers(2, 5)) / 100, 2)
    before = q / (1 - q)
    return Variant(
        f"A table has $q_{{{x}}} = {q}$ and $q_{{{x + 1}}} = {later}$. Assume uniform deaths in "
        "each year of age.",
        [
            Number(
                f"The force just before age {x + 1}",
                before,
                3,
                {
                    "That is the force at the start of the year.": q,
                    "That is the average force over the year.": -log(1 - q),
                },
            ),
            Number(
                f"The force just after age {x + 1}",
                later,
                3,
                {"That is the average force over the new year.": -log(1 - later)},
            ),
            Number(
                f"The value of $q_{{{x + 1}}}$ that would remove the jump",
                before,
                3,
                {"Equal values of $q$ still leave a jump, as the force rises each year.": q},
                follows=lambda a: a,
            ),
        ],
        [
            "Deaths come at a steady pace through each year, but fewer and fewer lives are left "
            "to supply them.",
            r"A fraction $s$ into the year, $\mu_{x+s} = q_x/(1 - s q_x)$. Put $s = 1$ in one "
            r"year, and $s = 0$ in the next.",
        ],
        [
            r"Under uniform deaths, $\mu_{x+s} = q_x/(1 - s q_x)$. "
            f"The old year ends with a force of ${q}/{1 - q:.2f} = {before:.3f}$. The new one "
            f"starts at its own $q$, which is {later}.",
            "So the force drops on the birthday, although mortality is rising. It would be "
            f"continuous if $q_{{{x + 1}}}$ were {before:.3f}, which would give both years "
            "the same number of deaths, as in De Moivre's law.",
        ],
    )


@bank.exercise(
    "fractional-across-birthdays", "Across two birthdays", number=5, section="across-birthdays"
)
def _across(rng: Generator) -> Variant:
    x, alive, given = _survivors(rng)
    s, u = (int(k) / 10 for k in rng.choice([2, 3, 4, 6, 7, 8], 2, replace=False))
    start, end = x + s, x + 2 + u
    tables = {name: LifeTable.from_l(range(x, x + 4), alive, fractional=name) for name in NAMES}
    found = {name: one.p(start, end - start) for name, one in tables.items()}
    (a, b), (c, d) = (tables[name].l([start, end]) for name in ("uniform", "constant"))
    return Variant(
        f"Use this table to find the chance that a life aged {start:g} reaches {end:g}. {given}",
        [
            _under(name, "The probability", found, 4, tolerance=3e-4)
            for name in ("uniform", "constant")
        ],
        [
            "Any survival probability is a ratio of two values of $l$.",
            f"Interpolate $l$ at {start:g} and at {end:g}, and divide.",
            r"Uniform deaths makes $l$ a straight line within each year. A constant force does "
            r"that for $\log l$.",
        ],
        [
            rf"The probability is $l_{{{end:g}}}/l_{{{start:g}}}$. Uniform deaths takes a "
            rf"weighted average of the birthdays on either side: $l_{{{start:g}}} = {1 - s:.1f} "
            rf"\times {alive[0]} + {s} \times {alive[1]} = {a:.1f}$ and $l_{{{end:g}}} = "
            rf"{1 - u:.1f} \times {alive[2]} + {u} \times {alive[3]} = {b:.1f}$. The ratio is "
            rf"{b / a:.4f}.",
            rf"A constant force uses the same weights as powers: $l_{{{start:g}}} = "
            rf"{alive[0]}^{{{1 - s:.1f}}} \times {alive[1]}^{{{s}}} = {c:.2f}$ and $l_{{{end:g}}} "
            rf"= {alive[2]}^{{{1 - u:.1f}}} \times {alive[3]}^{{{u}}} = {d:.2f}$. The ratio is "
            rf"{d / c:.4f}.",
        ],
    )


@bank.exercise(
    "fractional-median", "The median between birthdays", number=6, section="a-constant-force"
)
def _median(rng: Generator) -> Variant:
    x, alive, given = _survivors(rng)
    half = alive[0] / 2
    require(alive[3] < half < alive[2])
    tables = {name: LifeTable.from_l(range(x, x + 4), alive, fractional=name) for name in NAMES}
    found = {name: one.quantile(0.5) - x for name, one in tables.items()}
    line = frac(f"{alive[2]} - {half:g}", f"{alive[2]} - {alive[3]}")
    curve = frac(rf"\log({alive[2]}/{half:g})", rf"\log({alive[2]}/{alive[3]})")
    return Variant(
        f"Use this table to find the median future lifetime, in years, of a life aged {x}. {given}",
        [_under(name, "The median", found, 3) for name in ("uniform", "constant")],
        [
            f"In which year does $l$ pass {half:g}?",
            r"Within that year, solve a linear equation in $l$ or in $\log l$.",
        ],
        [
            f"The median is the time at which $l$ has fallen to half of {alive[0]}, or {half:g}. "
            f"That is between ages {x + 2} and {x + 3}.",
            f"Under uniform deaths $l$ falls in a straight line, so take the share of that year's "
            f"fall that is needed: $$2 + {line} = {found['uniform']:.3f}.$$",
            rf"Under a constant force do the same with $\log l$: $$2 + {curve} = "
            rf"{found['constant']:.3f}.$$ It is sooner, because a constant force puts more of the "
            rf"deaths early in the year.",
        ],
    )


@bank.exercise("fractional-time-lived", "Time lived in two years", number=7, section="time-lived")
def _time_lived(rng: Generator) -> Variant:
    q1, q2 = int(rng.integers(4, 9)) / 20, int(rng.integers(9, 15)) / 20
    found = {name: one.expectation(4, 2) for name, one in _tables(4, q1, q2).items()}
    p1, m1, m2 = round(1 - q1, 2), -log(1 - q1), -log(1 - q2)
    slip = {"That counts only whole years.": p1 * (2 - q2)}
    return Variant(
        f"For a species of songbird, $q_4 = {q1}$ and $q_5 = {q2}$. Find the expected time that a "
        "bird aged exactly 4 lives in the next two years.",
        [_under(name, "The years lived", found, 3, slip) for name in ("uniform", "constant")],
        [
            "Integrate the survival probability over one year at a time.",
            "Weight the second year by the chance of reaching it.",
        ],
        [
            f"The time lived is that in the first year, plus $p_4 = {p1}$ times that of a bird "
            f"that starts the second.",
            "Under uniform deaths, a bird that starts a year lives $1 - q/2$ of it on average. The "
            rf"total is ${1 - q1 / 2:g} + {p1} \times {1 - q2 / 2:g} = {found['uniform']:.3f}$.",
            rf"Under a constant force it lives $q/\mu$, where $\mu = -\log(1 - q)$. The forces "
            rf"are {m1:.5f} and {m2:.5f}, so "
            rf"the total is ${q1 / m1:.5f} + {p1} \times {q2 / m2:.5f} = {found['constant']:.3f}$."
            " That is less, because the deaths come earlier in each year.",
        ],
    )


@bank.exercise(
    "fractional-work-backwards",
    "From part of a year to the whole",
    number=8,
    section="the-three-compared",
    level="exam",
)
def _backwards(rng: Generator) -> Variant:
    r, s = int(rng.integers(60, 120)) / 1000, float(rng.choice([0.1, 0.2, 0.5, 0.6]))
    t, after = 0.25, round(0.75 - s, 2)
    found = {
        "uniform": r / (t + s * r),
        "constant": 1 - (1 - r) ** 4,
        "balducci": r / (t + after * r),
    }
    slip = {"That scales the probability up in proportion to the time.": 4 * r}
    return Variant(
        f"A study of lives aged {98 + s:g} finds that a share {r} die in the next quarter of a "
        "year. Find the probability of dying between exact ages 98 and 99 that this implies.",
        [_under(name, "$q_{98}$", found, 4, slip) for name in NAMES],
        [
            "The study saw one quarter of the year. Where in the year does it start, and how much "
            "is left after it?",
            f"For a period of length $t$ that starts $s$ into the year, uniform deaths gives "
            f"$tq/(1 - sq)$. Set each assumption's formula equal to {r}, and solve for $q$.",
        ],
        [
            f"Write the chance of dying in the quarter, which starts {s} into the year, in terms "
            f"of the year's $q$, and solve.",
            f"Uniform deaths: $0.25q/(1 - {s}q) = {r}$, so "
            rf"$q = {r}/(0.25 + {s} \times {r})$, or {found['uniform']:.4f}.",
            f"Constant force: all four quarters have survival $1 - {r}$, so $q = 1 - "
            f"{1 - r:.3f}^4 = {found['constant']:.4f}$.",
            rf"Balducci: the quarter leaves {after} of the year over, so $0.25q/(1 - {after}q) = "
            rf"{r}$ and $q = {r}/(0.25 + {after} \times {r}) = {found['balducci']:.4f}$.",
        ],
    )


@bank.exercise(
    "fractional-warranty-price",
    "Pricing a warranty",
    number=9,
    section="when-the-choice-moves-a-price",
    level="exam",
)
def _warranty(rng: Generator) -> Variant:
    q1, q2 = int(rng.integers(4, 8)) / 20, int(rng.integers(9, 14)) / 20
    pays, months = 500 * int(rng.integers(4, 11)), int(rng.choice([3, 9]))
    t = months / 12
    tables = _tables(2, q1, q2)
    found = {name: pays * one.q(2.5, t, deferred=0.5) for name, one in tables.items()}
    (a, b), (c, d) = ((tables[k].p(2.5, 0.5), tables[k].q(3, t)) for k in ("uniform", "balducci"))
    return Variant(
        f"A drone has $q_2 = {q1}$ and $q_3 = {q2}$. Its maker's guarantee ends at age 3. When it "
        f"is aged 2.5, its owner buys a warranty that pays £{pays:,} if it fails in the {months} "
        "months after the guarantee ends. Ignore interest.",
        [
            _under(
                name,
                "The expected payment, in pounds,",
                found,
                0,
                {"The drone may fail before age 3.": pays * tables[name].q(3, t)},
            )
            for name in ("uniform", "balducci")
        ],
        [
            "The expected payment is the sum times the chance of a claim. What must happen for a "
            "claim?",
            "It must survive the second half of one year, and fail in the first part of the next.",
        ],
        [
            rf"The expected payment is ${pays} \times {{}}_{{0.5}}p_{{2.5}} \times {{}}_tq_3$, "
            rf"with $t = {t}$. Uniform deaths makes the two factors $(1 - q_2)/(1 - q_2/2)$ and "
            rf"$tq_3$. Balducci makes them $1 - q_2/2$ and $tq_3/(1 - (1 - t)q_3)$.",
            f"Under uniform deaths it reaches 3 with probability ${1 - q1:.2f}/{1 - q1 / 2:g} = "
            rf"{a:.5f}$, and then fails with probability ${t} \times {q2} = {b:.5f}$. The expected "
            f"payment is £{pays * a * b:,.0f}.",
            rf"Under Balducci the two probabilities are $1 - 0.5 \times {q1} = {c:.5f}$ and "
            f"${t * q2:g}/{1 - (1 - t) * q2:g} = {d:.5f}$, giving £{pays * c * d:,.0f}.",
            "Balducci makes both factors larger, so here the differences do not cancel.",
        ],
    )


@bank.exercise(
    "fractional-against-a-law",
    "Against the truth",
    number=10,
    section="how-large-is-the-error",
    level="exam",
)
def _against_a_law(rng: Generator) -> Variant:
    force, c = int(rng.integers(2, 40)) / 100, int(rng.integers(109, 114)) / 100
    law = Gompertz(force, c)
    q, true = law.q(0), law.q(0, 0.5)
    guesses = {name: one.q(0, 0.5) for name, one in _tables(0, q).items()}
    errors = {name: 100 * (guess / true - 1) for name, guess in guesses.items()}
    best, runner_up = sorted(NAMES, key=lambda name: abs(errors[name]))[:2]
    require(abs(errors[runner_up]) - abs(errors[best]) > 0.4 and abs(errors["uniform"]) > 0.3)
    year, half = (force * (c**t - 1) / log(c) for t in (1, 0.5))
    uniform, constant, balducci = (name.capitalize() for name in NAMES.values())
    low, high = ((guesses["constant"] + guesses[name]) / 2 for name in ("uniform", "balducci"))
    return Variant(
        rf"The true force through a year of age is $\mu_{{x+s}} = {force} \times {c}^s$. A table "
        "records only the exact value of $q_x$.",
        [
            Number(
                "The true value of ${}_{0.5}q_x$",
                true,
                5,
                {"That holds the force at its starting value.": 1 - exp(-force / 2)},
                between=PROBABILITY,
                precise=True,
            ),
            Number(
                "The value that uniform deaths gives",
                q / 2,
                5,
                {"That is half the integrated force, not half of $q_x$.": year / 2},
                between=PROBABILITY,
                precise=True,
            ),
            Choice(
                "Which assumption comes closest to the true value?",
                NAMES[best].capitalize(),
                {NAMES[k].capitalize(): f"It gives {v:.5f}." for k, v in guesses.items()},
                ordered=True,
                follows=lambda a: above(a, high, balducci, above(a, low, constant, uniform)),
            ),
        ],
        [
            "Find the true probabilities for half a year and a whole year. The assumptions know "
            "only the second.",
            rf"The force integrated up to $t$ is ${force}({c}^t - 1)/\log {c}$.",
        ],
        [
            rf"The force integrated up to $t$ is ${force}({c}^t - 1)/\log {c}$, and the chance of "
            rf"dying is 1 less the exponential of minus that. "
            f"The force integrates to {half:.6f} over half the year and {year:.6f} over all of it. "
            f"So the true probability is {true:.5f}, and $q_x = {q:.6f}$.",
            "From that $q$, the three assumptions give $q/2$, $1 - (1 - q)^{1/2}$ and $q/(2 - q)$. "
            + table(
                {
                    "Assumption": ["Uniform", "Constant", "Balducci"],
                    "Probability": guesses.values(),
                    "Error (%)": errors.values(),
                },
                "",
                ".5f",
                ".2f",
                across=False,
            ),
            f"So the closest is {NAMES[best]}.",
        ],
    )


@bank.exercise(
    "fractional-care-home",
    "A place for eighteen months",
    number=11,
    section="across-birthdays",
    level="long",
)
def _care_home(rng: Generator) -> Variant:
    age, first, months = draw(rng, 91, 96), draw_rate(rng, 20, 28), 3 * draw(rng, 1, 2)
    second, s, fee = round(first + draw_rate(rng, 2, 4), 2), months / 12, 1000 * draw(rng, 20, 40)
    end = s + 0.5
    to_birthday = (1 - first) / (1 - s * first)
    uniform, constant = (
        to_birthday * (1 - end * second),
        (1 - first) ** (1 - s) * (1 - second) ** end,
    )
    return Variant(
        f"A man enters a care home {months} months after turning {age}. His family pays in "
        f"advance for eighteen months, and can insure a refund of £{fee:,} if he dies in that "
        f"time. The table gives $q_{{{age}}} = {first}$ and $q_{{{age + 1}}} = {second}$. Ignore "
        f"interest.",
        [
            Number(
                "The probability that he reaches his next birthday, under uniform deaths",
                to_birthday,
                3,
                {
                    "That is Balducci's value. Divide by the chance of reaching his age at "
                    "entry.": 1 - (1 - s) * first
                },
                PROBABILITY,
                marks=2,
            ),
            Number(
                "The probability that he survives the eighteen months, under uniform deaths",
                uniform,
                3,
                between=PROBABILITY,
                marks=2,
                follows=lambda a: a * (1 - end * second),
            ),
            Number(
                "The same probability, with a constant force in each year of age",
                constant,
                3,
                {"The two years of age have different forces.": (1 - first) ** 1.5},
                PROBABILITY,
                marks=2,
            ),
            Number(
                "The expected cost of the refund in pounds, under uniform deaths",
                fee * (1 - uniform),
                0,
                {"The refund is paid if he dies.": fee * uniform},
                POSITIVE,
                tolerance=fee / 2000,
                follows=lambda b: fee * (1 - b),
            ),
            Number(
                f"Under uniform deaths, the force just before age {age + 1} less the force just "
                f"after",
                first / (1 - first) - second,
                3,
                {
                    "Each force is $q/(1 - sq)$, where $s$ is the part of its year that has "
                    "gone.": first - second
                },
                marks=2,
            ),
            Written(
                "Which feature of each assumption is unrealistic here? Does the choice between "
                "them matter much for the price?",
                f"Under uniform deaths the force rises too fast within the year, and then drops "
                f"on the birthday. A constant force ignores the rise within the year, and jumps "
                f"up instead. The two prices differ by only "
                f"£{fee * abs(uniform - constant):,.0f}, which is small beside the doubt about "
                f"whether the table suits a man who needs care.",
                [
                    "Uniform deaths make the force fall on the birthday.",
                    "A constant force has no ageing within the year.",
                    "The prices are close, and the choice of table matters more.",
                ],
            ),
        ],
        [
            "Draw a line with his two birthdays, and mark the start and end of the cover.",
            f"Split the eighteen months at age {age + 1}, and multiply the two chances of "
            f"survival.",
        ],
        [
            rf"**(a)** Under uniform deaths $l$ is linear. Taking $l_{{{age}}} = 1$, it is $1 - "
            rf"{s} \times {first} = {1 - s * first:.4f}$ at entry and {1 - first:.2f} at the "
            rf"birthday. The ratio is {to_birthday:.4f}.",
            rf"**(b)** The cover runs for {months + 6} months of the next year of age, which he "
            rf"survives with probability $1 - {end:g} \times {second} = {1 - end * second:.4f}$. "
            rf"The product is {uniform:.4f}.",
            rf"**(c)** With a constant force, a part $t$ of a year is survived with probability "
            rf"$p^t$. So the answer is ${1 - first:.2f}^{{{1 - s}}} \times "
            rf"{1 - second:.2f}^{{{end:g}}} = {constant:.4f}$.",
            rf"**(d)** The cost is ${fee} \times (1 - {uniform:.4f})$, or "
            rf"£{fee * (1 - uniform):,.0f}.",
            rf"**(e)** The force is $q/(1 - sq)$. That is ${first}/{1 - first:.2f} = "
            rf"{first / (1 - first):.4f}$ at the end of the first year, and {second} at the start "
            rf"of the second: a drop of {first / (1 - first) - second:.3f}.",
        ],
    )


@bank.exercise(
    "fractional-infants",
    "The first year of life",
    number=12,
    section="where-interpolation-misleads",
    level="long",
)
def _infants(rng: Generator) -> Variant:
    births, deaths, months = 1000 * draw(rng, 2, 4), 10 * draw(rng, 30, 48), draw(rng, 2, 4)
    q, t = deaths / births, months / 12
    uniform, constant, balducci = (
        births * t * q,
        births * (1 - (1 - q) ** t),
        births * t * q / (1 - q + t * q),
    )
    seen = round(deaths * rng.uniform(0.5, 0.65))
    force = -np.log(1 - seen / births) / t
    later = -np.log((births - deaths) / (births - seen)) / (1 - t)
    return Variant(
        f"A parish register of the eighteenth century records {births:,} births, and {deaths} "
        f"deaths before the first birthday. A historian wants the number who died in the first "
        f"{months} months. She makes three estimates, and then finds burial dates which show that "
        f"it was {seen}.",
        [
            Number("Her estimate under uniform deaths", uniform, 1, between=POSITIVE),
            Number(
                "Her estimate under a constant force",
                constant,
                1,
                {"That is the number who survive.": births - constant},
                POSITIVE,
                tolerance=0.4,
                marks=2,
            ),
            Number(
                "Her estimate under Balducci's assumption",
                balducci,
                1,
                between=POSITIVE,
                tolerance=0.4,
                marks=2,
            ),
            Number(
                f"From the burial dates, the yearly force in the first {months} months, taken as "
                f"constant over them",
                force,
                3,
                {
                    "That is the force for the whole stretch. Divide by its length in years.": force
                    * t
                },
                POSITIVE,
                marks=2,
            ),
            Number(
                "The constant yearly force in the rest of the year that then gives the right total",
                later,
                3,
                between=POSITIVE,
                marks=2,
                follows=lambda d: (-np.log(1 - q) - t * d) / (1 - t),
            ),
            Written(
                "Explain the order of her three estimates, and why all fail. What should a life "
                "table do at age 0?",
                f"Uniform deaths make the force rise through the year, and Balducci's makes it "
                f"fall, so it puts the most deaths early. But it falls only by the factor "
                f"{1 - q:.2f}, while the data show an early force {force / later:.1f} times the "
                f"later one. The first year should be split into weeks and months.",
                [
                    "The three forces rise, stay level and fall, so early deaths increase in that "
                    "order.",
                    "The true force falls far faster than any of them allows.",
                    "Use shorter intervals in the first year.",
                ],
            ),
        ],
        [
            "Start from $q_0$, and from the fraction of a year that is wanted.",
            "The three assumptions make $l$, $\\log l$ and $1/l$ linear in turn.",
            "For (e), the integrated forces of the two stretches must add up to that of the year.",
        ],
        [
            rf"Here $q = {deaths}/{births} = {q:.5f}$, $p = {1 - q:.5f}$ and $t = {months}/12$.",
            rf"**(a) to (c)** Multiply the {births:,} births by ${{}}_tq_0$. That is $tq = "
            rf"{uniform / births:.5f}$ under uniform deaths, $1 - p^t = {constant / births:.5f}$ "
            rf"under a constant force, and $tq/(p + tq) = {balducci / births:.5f}$ under "
            rf"Balducci's. They give {uniform:.1f}, {constant:.1f} and {balducci:.1f} deaths, all "
            rf"far below {seen}.",
            rf"**(d)** Survival to {months} months is $1 - {seen}/{births} = "
            rf"{1 - seen / births:.5f} = e^{{-\mu t}}$, so $\mu t = {force * t:.5f}$ and $\mu = "
            rf"{force:.3f}$.",
            rf"**(e)** The year's integrated force is $-\log p = {-np.log(1 - q):.5f}$. That "
            rf"leaves {later * (1 - t):.5f} for the other {12 - months} months, or {later:.3f} a "
            rf"year.",
        ],
    )
