"""Exercises on projecting mortality."""

from __future__ import annotations

from math import exp, log, sqrt

import numpy as np
from numpy.random import Generator

from survlib.exercises import Bank, Choice, Number, Variant, Written, listed, require, table

from .common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
)

bank = Bank("16-mortality-projection")

_MODEL = r"$\log m_{x,t} = a_x + b_x k_t$"


def _age_terms(rng: Generator) -> tuple[int, float, float]:
    """Draw an age, with a plausible a and b."""
    x = int(rng.integers(60, 86))
    return x, round(0.095 * x - 10.1 + rng.uniform(-0.1, 0.1), 2), int(rng.integers(15, 35)) / 1000


@bank.exercise(
    "projection-improvement-rate",
    "A steady fall",
    number=1,
    section="reduction-factors",
    level="warm-up",
)
def _steady(rng: Generator) -> Variant:
    old, new = int(rng.integers(300, 400)) / 1e4, int(rng.integers(170, 240)) / 1e4
    gap, ahead = int(rng.choice([15, 20, 25])), int(rng.choice([8, 10, 12]))
    factor = (new / old) ** (1 / gap)
    return Variant(
        f"The death rate at one age was {old:.4f} in {2020 - gap} and {new:.4f} in 2020. Suppose "
        "that it falls by the same percentage every year.",
        [
            Number(
                "The yearly rate of improvement, as a percentage",
                100 * (1 - factor),
                2,
                {"The falls compound: take a root, not a share.": 100 * (1 - new / old) / gap},
                percent=True,
            ),
            Number(
                f"The projected rate in {2020 + ahead}",
                new * factor**ahead,
                4,
                {"That falls by a fixed amount each year.": new - ahead * (old - new) / gap},
                follows=lambda a: new * (1 - a / 100) ** ahead,
            ),
        ],
        [
            "Each year multiplies the rate by the same factor.",
            f"If the improvement is $r$, the ratio of the two rates is $(1 - r)^{{{gap}}}$.",
        ],
        [
            f"A yearly improvement of $r$ multiplies the rate by $(1 - r)^{{{gap}}}$ in {gap} "
            f"years. So $1 - r = ({new:.4f}/{old:.4f})^{{1/{gap}}} = {factor:.5f}$, and $r$ is "
            f"{100 * (1 - factor):.2f}%.",
            rf"After {ahead} more years the rate is ${new:.4f} \times {factor:.5f}^{{{ahead}}} = "
            f"{new * factor**ahead:.4f}$.",
        ],
    )


@bank.exercise(
    "projection-floor", "A reduction factor with a floor", number=2, section="reduction-factors"
)
def _floor(rng: Generator) -> Variant:
    alpha, f = int(rng.integers(4, 11)) / 20, int(rng.choice([30, 35, 40, 45, 55, 60])) / 100
    t, base = int(rng.choice([10, 15, 25, 30, 35])), int(rng.integers(12, 40)) / 1000
    left = (1 - f) ** (t / 20)
    factor = alpha + (1 - alpha) * left
    return Variant(
        f"The death rate at one age is now {base}. It is expected to fall geometrically towards "
        f"{alpha:.0%} of that level, with {f:.0%} of the whole fall coming in the first 20 years.",
        [
            Number(
                f"The reduction factor after {t} years",
                factor,
                3,
                {
                    "That lets the rate fall towards zero.": left,
                    f"After 20 years the share of the fall still to come is {1 - f:.2f}.": (
                        alpha + (1 - alpha) * f ** (t / 20)
                    ),
                },
                between=PROBABILITY,
            ),
            Number("The projected rate then", base * factor, 5, follows=lambda a: base * a),
        ],
        [
            "Split the rate into a part that stays and a part that decays.",
            f"What share of the decaying part is left after 20 years? Raise it to the power "
            f"${t}/20$.",
        ],
        [
            "The reduction factor $R$ is the future rate as a share of today's. "
            f"A share {alpha} stays. The rest is multiplied by {1 - f:.2f} every 20 years, so "
            rf"$$R = {alpha} + {1 - alpha:.2f} \times {1 - f:.2f}^{{{t}/20}} = {factor:.4f}.$$",
            rf"The projected rate is ${base} \times {factor:.4f} = {base * factor:.5f}$. However "
            rf"long we wait, it stays above {base * alpha:.5f}.",
        ],
    )


@bank.exercise(
    "lee-carter-rate",
    "Reading the model",
    number=3,
    section="the-lee-carter-model",
    level="warm-up",
)
def _rate(rng: Generator) -> Variant:
    (x, a, b), k, fall = _age_terms(rng), -int(rng.integers(5, 16)), int(rng.integers(6, 15))
    m, saved = exp(a + b * k), 100 * (1 - exp(-b * fall))
    return Variant(
        f"In the model {_MODEL}, age {x} has $a_x = {a}$ and $b_x = {b}$. This year $k_t = {k}$.",
        [
            Number("This year's death rate", m, 5, {"That is the rate when $k_t = 0$.": exp(a)}),
            Number(
                f"The percentage by which it falls if $k_t$ falls by {fall}",
                saved,
                1,
                {"That is the fall in its logarithm.": 100 * b * fall},
                percent=True,
            ),
        ],
        [
            "The model gives the logarithm of the rate.",
            "A change in $k_t$ multiplies the rate by the exponential of $b_x$ times that change.",
        ],
        [
            rf"Undo the logarithm: $m = \exp(a_x + b_x k_t) = \exp({a} - {b} \times {-k}) = "
            rf"{m:.5f}$.",
            f"A fall of {fall} in $k_t$ takes {fall} times $b_x$ off the logarithm, whatever its "
            f"level. "
            rf"The rate is multiplied by $\exp(-{b} \times {fall}) = {1 - saved / 100:.3f}$, a "
            f"fall of {saved:.1f}%.",
        ],
    )


@bank.exercise(
    "lee-carter-constraints", "The same fit twice", number=4, section="the-lee-carter-model"
)
def _constraints(rng: Generator) -> Variant:
    a, b = int(rng.integers(-48, -38)) / 10, rng.integers([7, 4, 1], [12, 7, 4]) / 10
    k = np.array([0, *-np.cumsum(rng.integers(1, 5, 2))]) / 10
    total, mean = float(b.sum()), float(k.mean())
    new_k, new_a = total * (k[2] - mean), a + b[0] * mean
    first = b[0]
    return Variant(
        f"A program fits {_MODEL} to three ages and three years. It reports $b = ({listed(b)})$, "
        f"$k = ({listed(k)})$, and $a = {a}$ at the first age. Rewrite the fit so that $b$ sums "
        "to 1 and $k$ to 0, with the same rates.",
        [
            Number("The new $b$ at the first age", b[0] / total, 3),
            Number(
                "The new $k$ in the last year",
                new_k,
                3,
                {"Having divided $b$ by its sum, multiply $k$ by that sum.": k[2] - mean},
                follows=lambda a: first / a * (k[2] - mean),
            ),
            Number(
                "The new $a$ at the first age",
                new_a,
                3,
                {"Moving the origin of $k$ changes $a$.": a},
            ),
        ],
        [
            "The rates do not change if $b$ is divided by a number and $k$ multiplied by it, or "
            "if $k$ is shifted and $a$ makes up for it.",
            r"With $\bar k$ the mean of the $k$, write $a + bk = (a + b\bar k) + b(k - \bar k)$, "
            r"then rescale the last product.",
        ],
        [
            rf"With $B$ the sum of the $b$ and $\bar k$ the mean of the $k$, $a + bk = (a + b\bar "
            rf"k) + (b/B) \times B(k - \bar k)$. The three new terms meet the constraints. Here "
            rf"$B = {listed(b, '', ' + ')} = {total:.1f}$ and $\bar k = {k.sum():.1f}/3 = "
            rf"{mean:.4f}$.",
            rf"So $b$ becomes ${b[0]}/{total:.1f} = {b[0] / total:.3f}$, $k$ becomes "
            rf"${total:.1f} \times ({k[2]} + {-mean:.4f}) = {new_k:.3f}$, and $a$ becomes "
            rf"${a} - {b[0]} \times {-mean:.4f} = {new_a:.3f}$.",
        ],
    )


@bank.exercise("lee-carter-by-hand", "A fit by hand", number=5, section="by-singular-values")
def _by_hand(rng: Generator) -> Variant:
    a = rng.integers([-46, -36, -26], [-40, -30, -20]) / 10
    b = np.array([[5, 3, 2], [6, 3, 1], [5, 4, 1], [7, 2, 1]][rng.integers(4)]) / 10
    first, last = rng.choice(np.arange(3, 9), 2, replace=False) / 10
    k = np.array([first, last - first, -last])
    logs = a[:, None] + np.outer(b, k)
    rows = {f"Age {x}": row for x, row in zip((60, 70, 80), logs)}
    top = logs[0, 2]
    others = k[2] * (1 - b[0])
    return Variant(
        f"These log death rates follow {_MODEL} exactly, with $b$ summing to 1 and $k$ to 0."
        + table({"Year": [2000, 2010, 2020], **rows}, "d", ".2f", ".2f", ".2f"),
        [
            Number("$a_{60}$", a[0], 2),
            Number(
                "$k_{2020}$",
                k[2],
                2,
                {"Add over the ages; do not average.": k[2] / 3},
                follows=lambda a: top - a + others,
            ),
            Number("$b_{60}$", b[0], 2, follows=lambda a, b: (top - a) / b),
        ],
        [
            "Average the model over the years. What is left?",
            "Subtract each row's mean, and add up a column.",
        ],
        [
            f"Since $k$ sums to 0, $a$ is the mean of each row: ${listed(a, '.2f')}$.",
            f"Taking these from the last column leaves ${listed(b * k[2], '.2f')}$, the values of "
            f"$b_x k_{{2020}}$. Since $b$ sums to 1, their total is $k_{{2020}} = {k[2]:.2f}$.",
            f"Then $b_{{60}} = {b[0] * -k[2]:.2f}/{-k[2]:.2f} = {b[0]:.2f}$, which is age 60's "
            f"share of that total. The largest $b$ marks the age that improves fastest.",
        ],
    )


@bank.exercise(
    "lee-carter-poisson-level", "One Poisson equation", number=6, section="by-poisson-likelihood"
)
def _level(rng: Generator) -> Variant:
    b, k = int(rng.integers(3, 7)) / 100, int(rng.integers(5, 10)) * np.array([1, 0, -1])
    years = 100 * rng.integers([4, 9, 15], [8, 14, 25])
    weights = years * np.exp(b * k)
    deaths = rng.poisson(0.012 * weights)
    require(deaths.all())
    level = log(deaths.sum() / weights.sum())
    return Variant(
        f"Deaths at one age are Poisson, with {_MODEL} and $b_x = {b}$."
        + table({"$k_t$": k, "Central exposure": years, "Deaths": deaths}, "d", ",", "d"),
        [
            Number(
                "The maximum likelihood estimate of $a_x$, given $b_x$ and the $k_t$",
                level,
                3,
                {
                    "That is the least-squares estimate.": np.log(deaths / years).mean(),
                    "That ignores the trend.": log(deaths.sum() / years.sum()),
                },
            )
        ],
        [
            "Write each year's expected deaths, with $a_x$ left unknown.",
            "At the maximum, the expected deaths at this age add up to the actual deaths.",
        ],
        [
            rf"The likelihood is greatest when expected and actual deaths agree in total. With "
            rf"exposures $E^c$, the expected deaths are $e^{{a_x}} \sum E^c e^{{b_x k_t}}$. The "
            rf"sum is ${years[0]}e^{{{b * k[0]:.2f}}} + {years[1]} + "
            rf"{years[2]}e^{{{b * k[2]:.2f}}} = {weights.sum():.1f}$.",
            rf"There were {deaths.sum()} deaths, so $\hat a_x = \log({deaths.sum()}/"
            f"{weights.sum():.1f}) = {level:.3f}$."
            f" So the death rate at $k_t = 0$ is {exp(level):.4f}.",
        ],
    )


@bank.exercise(
    "lee-carter-drift", "Drift and volatility", number=7, section="a-random-walk-with-drift"
)
def _drift(rng: Generator) -> Variant:
    steps = rng.integers(-18, 6, 5) / 10
    k, h = np.cumsum([int(rng.integers(-60, -20)) / 10, *steps]), int(rng.integers(6, 16))
    drift, sigma = float(steps.mean()), float(steps.std(ddof=1))
    require(drift < -0.3 and k.max() < -0.5)
    return Variant(
        "Model these six values of a mortality index as a random walk with drift."
        + table({"Year": range(2015, 2021), "$k_t$": k}, "d", ".1f"),
        [
            Number("The drift", drift, 2, {"Six values make five steps.": drift * 5 / 6}),
            Number(
                "The volatility, from the unbiased estimate of the variance",
                sigma,
                3,
                {
                    "Divide by one less than the number of steps.": steps.std(),
                    "That is the variance.": sigma**2,
                },
                follows=lambda a: np.sqrt(sigma**2 + 1.25 * (a - drift) ** 2),
            ),
            Number(
                f"The forecast of $k_{{{2020 + h}}}$",
                k[-1] + h * drift,
                2,
                follows=lambda a: k[-1] + h * a,
            ),
        ],
        [
            "Take differences, and treat them as an independent sample.",
            "The drift is their mean, and the volatility their standard deviation. Forecast from "
            "the last value.",
        ],
        [
            "A random walk's steps are independent, with the drift as their mean and the "
            "volatility as their standard deviation. "
            f"The steps are ${listed(steps, '.1f')}$, with mean ${drift:.2f}$.",
            f"Their squared deviations from it are {listed((steps - drift) ** 2, '.4f')}, which "
            f"add to {4 * sigma**2:.3f}. Dividing by $5 - 1$ and taking the root gives "
            f"{sigma:.3f}.",
            "Start from the last value, and add one drift for each year. "
            rf"The forecast is ${k[-1]:.1f} - {h} \times {-drift:.2f} = {k[-1] + h * drift:.2f}$.",
        ],
    )


@bank.exercise("projection-residuals", "Reading the residuals", number=8, section="cohort-effects")
def _residuals(rng: Generator) -> Variant:
    x, year, gap = int(rng.integers(52, 66)), int(rng.integers(1980, 1995)), int(rng.integers(5, 9))
    kinds = {
        "An effect of year of birth": "Year less age is the same in all three cells.",
        "An event in one year that struck only some ages": "All three cells are in one year.",
        "A change over time at one age that the index does not share": (
            "All three cells are at one age."
        ),
    }
    kind = int(rng.integers(3))
    cells = [(x + gap * i * (kind != 2), year + gap * i * (kind != 1)) for i in range(3)]
    expected = int(rng.integers(16, 26)) ** 2
    actual = expected + int(rng.integers(70, 110))
    z, right = (actual - expected) / sqrt(expected), list(kinds)[kind]
    return Variant(
        "A Lee-Carter fit leaves a streak of positive deviations, which runs through "
        f"{listed(f'age {a} in {t}' for a, t in cells[:2])} and age {cells[2][0]} in "
        f"{cells[2][1]}. The last of these cells has {actual} deaths, against {expected} expected.",
        [
            Number("The standardised deviation in that cell", z, 2),
            Choice("What does the streak suggest?", right, dict.fromkeys(kinds, kinds[right])),
        ],
        [
            "Mark the three cells on a Lexis diagram.",
            "Which stays the same along the streak: age, year, or year less age?",
        ],
        [
            rf"Deaths are Poisson, so divide actual less expected by the root of the expected: $z "
            rf"= ({actual} - {expected})/\sqrt{{{expected}}} = {z:.2f}$. That is far too large "
            rf"for chance.",
            f"{kinds[right]} The streak is {('diagonal', 'vertical', 'horizontal')[kind]}."
            f" It suggests {right.lower()}.",
        ],
    )


@bank.exercise(
    "projection-k2004", "Two Finnish generations", number=9, section="an-insurer-s-formula"
)
def _finnish(rng: Generator) -> Variant:
    x, born = int(rng.integers(60, 81)), int(rng.integers(1940, 1966))
    years = (born, born + 20)
    flat = [7.44e-6 * (2070 - y) for y in years]
    power = [0.05438 * (1716 - y) + 0.000533 * (y - 1719) * x for y in years]
    early, late = (a + exp(c) for a, c in zip(flat, power))
    improvement = 100 * (1 - (late / early) ** (1 / 20))
    return Variant(
        "Up to age 81, the k2004 force of mortality for a man born in year $y$ is $A + e^C$, with"
        "\n\n$$A = 0.00000744\\,(2070 - y),$$\n\n"
        r"$$\begin{aligned} C = {} & 0.05438\,(1716 - y) \\ "
        r"& + 0.000533\,(y - 1719)\,x. \end{aligned}$$"
        f"\n\nCompare men born in {born} and in {born + 20}, at age {x}.",
        [
            Number(f"The force for the man born in {born}", early, 5, precise=True),
            Number(
                "The yearly improvement between the two, as a percentage",
                improvement,
                2,
                {"The falls compound: take a root, not a share.": 5 * (1 - late / early)},
                percent=True,
                follows=lambda a: 100 * (1 - (late / a) ** (1 / 20)),
                precise=True,
            ),
        ],
        [
            f"Put each year of birth into the formulas, with $x = {x}$.",
            "The two men reach the same age 20 years apart, so the ratio of their forces is 20 "
            "years of compound improvement.",
        ],
        [
            rf"Put $x = {x}$ and each year of birth into the formulas. The first gives $A = "
            rf"0.00000744 \times {2070 - born}$ and $C = -0.05438 \times {born - 1716} + 0.000533 "
            rf"\times {born - 1719} \times {x}$.",
            *(
                f"For {y}, $A = {a:.6f}$ and $C = {c:.5f}$, so the force is {a + exp(c):.6f}."
                for y, a, c in zip(years, flat, power)
            ),
            "The two men reach that age 20 years apart, and the falls compound. "
            f"The improvement is $1 - ({late:.6f}/{early:.6f})^{{1/20}}$, or {improvement:.2f}%.",
        ],
    )


@bank.exercise(
    "lee-carter-limits", "Limits for a future rate", number=10, section="fan-charts", level="exam"
)
def _limits(rng: Generator) -> Variant:
    (x, a, b), k = _age_terms(rng), -int(rng.integers(8, 15))
    n, h = int(rng.choice([25, 30, 40])), int(rng.choice([15, 20, 35]))
    drift, sigma = -int(rng.integers(4, 9)) / 10, int(rng.integers(8, 15)) / 10
    centre, error, known = k + h * drift, sigma * sqrt(h + h**2 / n), sigma * sqrt(h)
    median, upper = (exp(a + b * (centre + z * error)) for z in (0, 1.96))
    slope = b
    return Variant(
        f"The model {_MODEL} is fitted to the years {2020 - n} to 2020 inclusive. The index ends "
        f"at ${k}$, and its {n} steps have mean ${drift}$ and standard deviation {sigma}. At age "
        f"{x}, $a_x = {a}$ and $b_x = {b}$. Forecast by a random walk with normal steps, allowing "
        "for error in the drift but in no other parameter. Use $z = 1.96$.",
        [
            Number(
                f"The standard error of the forecast of $k_{{{2020 + h}}}$",
                error,
                2,
                {
                    "That treats the drift as known.": known,
                    "Add variances, not standard deviations.": known + sigma * h / sqrt(n),
                },
            ),
            Number(f"The median forecast of the death rate at {x} in {2020 + h}", median, 4),
            Number(
                "The upper end of its 95% interval",
                upper,
                4,
                follows=lambda a, b: b * np.exp(1.96 * slope * a),
            ),
        ],
        [
            "The forecast can be wrong in two ways: future shocks, and a wrong drift.",
            r"Over $h$ years, shocks with standard deviation $\sigma$ add a variance of "
            r"$h\sigma^2$. A drift from $n$ steps has variance $\sigma^2/n$, and is used $h$ "
            r"times.",
            "Find the limit for $k$, and put it into the model.",
        ],
        [
            rf"Over $h = {h}$ years the shocks add a variance of $h\sigma^2$, and the error in a "
            rf"drift from $n = {n}$ steps adds $h^2\sigma^2/n$. "
            rf"The standard error is ${sigma}\sqrt{{{h} + {h}^2/{n}}} = {error:.3f}$.",
            rf"The index is forecast at ${k} - {h} \times {-drift} = {centre:.1f}$, so the median "
            rf"rate is $\exp({a} - {b} \times {-centre:.1f}) = {median:.5f}$.",
            rf"The upper limit is larger by the factor $\exp(1.96 \times {b} \times {error:.3f}) "
            f"= {upper / median:.4f}$, which gives {upper:.4f}.",
        ],
    )


@bank.exercise(
    "projection-cohort-survival",
    "Along the diagonal",
    number=11,
    section="cohort-against-period",
    level="exam",
)
def _diagonal(rng: Generator) -> Variant:
    x, percent = int(rng.integers(86, 93)), int(rng.integers(2, 5))
    base = (10 * x - 740 + np.cumsum(rng.integers(12, 25, 3))) / 1000
    wait, factor = int(rng.integers(4, 11)), 1 - percent / 100
    rates = base * factor ** (wait + np.arange(3))
    alive = np.exp(-rates.cumsum())
    period = np.exp(-(base * factor**wait).cumsum())
    column = f"That uses the rates of {2020 + wait} throughout. She meets each age a year later."
    return Variant(
        f"These forces applied in 2020, and each falls by {percent}% a year. The force is constant "
        "within each year of age and calendar year."
        + table({"Age": range(x, x + 3), "Force": base}, "d", ".3f")
        + f"A woman is exactly {x} on 1 January {2020 + wait}.",
        [
            Number(
                "The probability that she survives three years",
                alive[2],
                4,
                {column: period[2], "That allows for no improvement.": exp(-base.sum())},
                between=PROBABILITY,
            ),
            Number(
                "The expected number of payments, if she is paid at the end of each of those "
                "years while alive",
                alive.sum(),
                3,
                {column: period.sum()},
                between=(0, 3),
                follows=lambda a: alive[:2].sum() + a,
            ),
        ],
        [
            f"In which year is she {x + 1}? How many years of improvement has that rate had?",
            "Her chance of surviving is the exponential of minus the sum of the forces that she "
            "meets.",
        ],
        [
            f"She meets the three ages after {wait}, {wait + 1} and {wait + 2} years of "
            f"improvement. Multiplying by those powers of {factor:.2f} gives the forces "
            f"{listed(rates, '.5f')}.",
            f"Their running totals are {listed(rates.cumsum(), '.5f')}. The exponentials of minus "
            f"these are her chances of surviving one, two and three years: {listed(alive, '.4f')}.",
            f"Each payment is made with one of those chances, so we expect their sum, "
            f"{alive.sum():.3f}. The rates of {2020 + wait} alone would give only "
            f"{period.sum():.3f}.",
        ],
    )


@bank.exercise(
    "projection-trustees",
    "A forecast for the trustees",
    number=12,
    section="a-random-walk-with-drift",
    level="long",
)
def _trustees(rng: Generator) -> Variant:
    first, last, sigma, h = (
        draw_rate(rng, 120, 180, 10),
        -draw_rate(rng, 140, 220, 10),
        draw_rate(rng, 10, 20, 10),
        5 * draw(rng, 2, 4),
    )
    a, b = (
        -np.array([draw_rate(rng, 215, 225), draw_rate(rng, 203, 212)]),
        np.array([draw_rate(rng, 20, 24, 1000), draw_rate(rng, 16, 19, 1000)]),
    )
    slope, next_slope = b
    drift = (last - first) / 30
    k, error = last + h * drift, sigma * np.sqrt(h + h**2 / 30)
    rate, following = np.exp(a[0] + b[0] * k), np.exp(a[1] + b[1] * (k + drift))
    low = rate * np.exp(-1.96 * b[0] * error)
    return Variant(
        f"A Lee-Carter model is fitted to the years 1990 to 2020. Its index falls from {first} in "
        f"the first year to −{-last} in the last, and its yearly steps have a standard deviation "
        f"of {sigma}. The index is to be forecast as a random walk with drift."
        + table({"Age": [85, 86], "$a_x$": a, "$b_x$": b}, "d", ".2f", ".3f"),
        [
            Written(
                "Write down the model, and say what $b_x$ measures. Why does it need constraints?",
                r"The model is $\log m_{x,t} = a_x + b_x k_t$, where $b_x$ says how strongly age "
                r"$x$ responds to the common index. Rescaling $k$ against $b$, or shifting it "
                r"against $a$, leaves every rate the same, so we fix $\sum b_x = 1$ and $\sum k_t "
                r"= 0$.",
                [
                    "The formula, with $b_x$ as each age's response to the index.",
                    "Without constraints, different parameters give the same rates.",
                ],
            ),
            Number(
                f"The forecast of the index for {2020 + h}",
                k,
                2,
                {"There are 30 steps between 31 years.": last + h * (last - first) / 31},
                marks=2,
            ),
            Number(
                f"The forecast force at 85 in {2020 + h}",
                rate,
                4,
                between=POSITIVE,
                follows=lambda b: np.exp(a[0] + slope * b),
            ),
            Number(
                "The standard error of (b), allowing for the error in the drift",
                error,
                2,
                {"That leaves out the error in the drift.": sigma * np.sqrt(h)},
                POSITIVE,
                marks=2,
            ),
            Number(
                "The lower 95% limit for (c)",
                low,
                4,
                between=POSITIVE,
                follows=lambda c, d: c * np.exp(-1.96 * slope * d),
            ),
            Number(
                f"On the central forecast, the chance that a member who is 85 on 1 January "
                f"{2020 + h} lives two more years",
                np.exp(-rate - following),
                4,
                {"The second year is lived at age 86.": np.exp(-2 * rate)},
                PROBABILITY,
                marks=2,
                follows=lambda b, c: np.exp(-c - np.exp(a[1] + next_slope * (b + drift))),
            ),
            Written(
                "The trustees take (e) as the worst case for their pensions. Give two reasons why "
                "it may not be.",
                "The limits suppose that the model is right, with one drift for ever and fixed "
                "$b_x$; past trends have changed, and improvement has moved to older ages. They "
                "also leave out the error in $a$ and $b$, cohort effects, and any difference "
                "between the members and the population.",
                [
                    "The drift, or the pattern by age, may change.",
                    "Another omission: error in $a$ and $b$, cohort effects, or the scheme's own "
                    "mortality.",
                ],
            ),
        ],
        [
            "The drift depends only on the two ends of the index, and the number of steps between "
            "them.",
            "A forecast misses through the future steps, and through the drift, whose error is "
            "repeated every year.",
        ],
        [
            rf"**(b), (c)** The drift is $({last} - {first})/30 = {drift:.4f}$, so $\hat k = "
            rf"{last} - {h} \times {-drift:.4f} = {k:.3f}$. The force is $\exp({a[0]:.2f} - "
            rf"{b[0]:.3f} \times {-k:.3f}) = {rate:.5f}$.",
            rf"**(d), (e)** The {h} future steps have variance ${h}\sigma^2$, and the drift adds "
            rf"${h}^2\sigma^2/30$. So the error is ${sigma}\sqrt{{{h + h**2 / 30:.3f}}} = "
            rf"{error:.3f}$. The limit is ${rate:.5f}\exp(-1.96 \times {b[0]:.3f} \times "
            rf"{error:.3f}) = {low:.4f}$.",
            rf"**(f)** A year later the member is 86 and the index is ${k + drift:.3f}$, so the "
            rf"force is {following:.5f}. Survival is $\exp(-{rate:.5f} - {following:.5f}) = "
            rf"{np.exp(-rate - following):.4f}$.",
        ],
    )
