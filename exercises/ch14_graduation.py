"""Exercises on graduation."""

from __future__ import annotations

from math import exp, log, sqrt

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
from survlib.experience import graduate_law, graduate_standard
from survlib.lifetimes import Gompertz, Thatcher

from .common import (
    POSITIVE,
    PROBABILITY,
    TABLES,
    decided,
    decision,
    draw,
    draw_rate,
    plural,
    reason,
    summed,
    which,
)

bank = Bank("14-graduation")


@bank.exercise(
    "graduation-logit", "From logit to deaths", number=1, section="polynomials", level="warm-up"
)
def _logit(rng: Generator) -> Variant:
    a, b = int(rng.integers(98, 108)) / 10, int(rng.integers(92, 102)) / 1000
    age, lives = int(rng.integers(78, 92)), 100 * int(rng.integers(5, 20))
    logit = b * age - a
    q = 1 / (1 + exp(-logit))
    return Variant(
        rf"A graduation has $\operatorname{{logit}} q_x = -{a} + {b}x$. The initial exposure "
        f"at age {age} is {lives:,}.",
        [
            Number(
                f"The graduated $q_{{{age}}}$",
                q,
                4,
                {"That is the odds, $q/(1 - q)$.": exp(logit), "That is $1 - q$.": 1 - q},
                between=PROBABILITY,
            ),
            Number("The expected deaths at that age", lives * q, 1, follows=lambda a: lives * a),
        ],
        [
            f"The formula gives the logarithm of the odds of dying. Find it at age {age}, and "
            f"undo it.",
            r"If the logit is $\eta$, then $q = 1/(1 + e^{-\eta})$.",
        ],
        [
            rf"The logit is $\eta = \log(q/(1 - q)) = -{a} + {b} \times {age} = {logit:.3f}$. So "
            rf"$q = 1/(1 + e^{{-\eta}}) = 1/(1 + e^{{{-logit:.3f}}}) = {q:.5f}$.",
            rf"Expected deaths are initial exposure times $q$: ${lives} \times {q:.5f} = "
            rf"{lives * q:.1f}$.",
        ],
    )


@bank.exercise(
    "graduation-differences", "Third differences", number=2, section="smoothness", level="warm-up"
)
def _differences(rng: Generator) -> Variant:
    rates = np.round(rng.uniform(900, 1600) * 1.1 ** np.arange(5)).astype(int)
    wrong = int(rng.integers(1, 4))
    rates[wrong] += int(rng.choice([-1, 1]) * rng.integers(30, 60))
    effects = {"Age 61": "3 and −1", "Age 62": "−3 and 3", "Age 63": "1 and −3"}
    first, second, third = (np.diff(rates, k) for k in (1, 2, 3))
    rows = table({"Age": range(60, 65), "Rate": rates})
    return Variant(
        f"One of these graduated rates, per 100,000, was copied wrongly. {rows}",
        [
            Number(
                "The third difference that starts at age 60",
                third[0],
                0,
                {
                    "That is the second difference.": second[0],
                    "Take later less earlier.": -third[0],
                },
                tolerance=0,
            ),
            Number("The third difference that starts at age 61", third[1], 0, tolerance=0),
            Choice(
                "Which rate is wrong?",
                f"Age {60 + wrong}",
                {age: f"An error there enters them {by} times." for age, by in effects.items()},
                ordered=True,
                follows=lambda a, b: above(
                    abs(a), 2 * abs(b), "Age 61", above(abs(b), 2 * abs(a), "Age 63", "Age 62")
                ),
            ),
        ],
        ["Take differences three times.", "The weights on four successive rates are −1, 3, −3, 1."],
        [
            "A difference is each value less the one before it. "
            f"The first differences are ${listed(first, '', '$, $')}$. The second are "
            f"${listed(second, '', '$, $')}$, and the third are ${third[0]}$ and ${third[1]}$.",
            "A third difference weights four successive rates by −1, 3, −3 and 1, so an error "
            "shows up in those multiples. "
            "Smooth rates would have tiny third differences. These are roughly "
            f"{effects[f'Age {60 + wrong}']} times one number, which points to age {60 + wrong}.",
        ],
    )


@bank.exercise("graduation-choice", "One more parameter?", number=3, section="polynomials")
def _choice(rng: Generator) -> Variant:
    falls = np.array(
        [rng.uniform(8, 40), rng.choice([0.3, 2.3, 6]) + rng.uniform(0, 1.2), rng.uniform(0.1, 1.5)]
    )
    deviance = (rng.uniform(35, 48) + np.r_[np.cumsum(falls[::-1])[::-1], 0]).round(1)
    scores, gain = deviance + 2 * np.arange(2, 6), deviance[1] - deviance[2]
    best = int(np.argmin(scores))
    require(np.diff(np.sort(scores))[0] > 0.05)
    options = {f"Degree {k + 1}": f"It scores {score:.1f}." for k, score in enumerate(scores)}
    verdicts = ["It is significant.", "It is not significant."]
    because = f"The deviance falls by {gain:.1f}, against a 5% point of 3.84."
    rival = min([0, 2, 3], key=scores.__getitem__)
    return Variant(
        "Polynomials are fitted to the log force at 45 ages. "
        f"{table({'Degree': range(1, 5), 'Deviance': deviance}, 'd', '.1f')} The upper 5% point "
        "of chi-squared on one degree of freedom is 3.84.",
        [
            Number(
                "The deviance plus twice the number of parameters, for the quadratic",
                scores[1],
                1,
                {"A quadratic has three parameters.": scores[1] - 2},
            ),
            Choice(
                "Which degree does AIC choose?",
                list(options)[best],
                options,
                ordered=True,
                follows=lambda a: above(a, scores[rival], f"Degree {rival + 1}", "Degree 2"),
            ),
            Choice(
                "Test the cubic term, added to the quadratic, at the 5% level.",
                verdicts[int(gain < 3.84)],
                dict.fromkeys(verdicts, because),
                ordered=True,
            ),
        ],
        [
            "Each extra term lowers the deviance. Is the fall worth a parameter?",
            "A polynomial of degree $k$ has $k + 1$ parameters.",
            "For the test, compare the fall in deviance from degree 2 to degree 3 with 3.84.",
        ],
        [
            f"AIC is the deviance plus twice the number of parameters, and degree $k$ has $k + 1$ "
            f"of them. Adding 4, 6, 8 and 10 gives {listed(scores, '.1f')}. Degree {best + 1} is "
            f"least.",
            f"The cubic term lowers the deviance by ${deviance[1]:.1f} - {deviance[2]:.1f} = "
            f"{gain:.1f}$, against a 5% point of 3.84. {verdicts[int(gain < 3.84)]} AIC asks only "
            f"for a fall of 2, so the two rules can disagree.",
        ],
    )


@bank.exercise("graduation-half-year", "The half-year", number=4, section="laws-of-mortality")
def _half_year(rng: Generator) -> Variant:
    young, years = int(rng.choice([55, 60, 65])), 1000 * rng.integers(3, 9, 2)
    ages = np.array([young, young + 20])
    deaths = rng.poisson(years * 4e-5 * 1.1**ages)
    fit, crude = graduate_law(Gompertz, ages, deaths, years, width=1), deaths / years
    c, force = fit.params["c"], 1000 * fit.predict(young + 9.5)
    rows = table(
        {"Age last birthday": ages, "Deaths": deaths, "Central exposure": years}, "", ",", ","
    )
    return Variant(
        rf"Fit Gompertz's law $\mu_x = Bc^x$ to these two ages, by the Poisson model. {rows}",
        [
            Number("The estimate of $c$", c, 4, {"That is its logarithm.": log(c)}),
            Number(
                f"The force at exact age {young + 10}, per 1,000",
                force,
                2,
                {"A crude rate at age $x$ estimates the force at $x + 1/2$.": force * sqrt(c)},
                follows=lambda a: 1000 * crude[0] * a**9.5,
                tolerance=force / 200,
            ),
        ],
        [
            "With two parameters and two ages, the curve passes through both crude rates.",
            f"The first crude rate belongs at age {young}.5.",
        ],
        [
            f"Two parameters can fit two ages exactly. The crude rates are "
            f"${deaths[0]}/{years[0]} = {crude[0]:.6f}$ and ${deaths[1]}/{years[1]} = "
            f"{crude[1]:.6f}$. They are 20 years apart, so their ratio, "
            f"{crude[1] / crude[0]:.4f}, is $c^{{20}}$, and $c = {c:.5f}$.",
            "A crude rate by age last birthday estimates the force half a year later. "
            f"Age {young + 10} is 9.5 years after {young}.5, so the force there is "
            rf"${1000 * crude[0]:.3f} \times c^{{9.5}} = {force:.2f}$ per 1,000.",
        ],
    )


@bank.exercise(
    "graduation-makeham", "Three points for Makeham", number=5, section="makeham-s-straight-line"
)
def _makeham(rng: Generator) -> Variant:
    ageing = rng.uniform(1, 2) * rng.uniform(1.09, 1.11) ** np.array([0, 15, 30])
    mu = (rng.uniform(0.4, 1.2) + ageing).round(2)
    low, high = np.diff(mu)
    ratio = high / low
    c, constant = ratio ** (1 / 15), mu[0] - low / (ratio - 1)
    return Variant(
        f"The forces of mortality at exact ages 40, 55 and 70 are {listed(mu, '.2f')} per 1,000. "
        r"Find starting values for a fit of $\mu_x = A + Bc^x$, by passing it through all three.",
        [
            Number(
                "$c$",
                c,
                4,
                {
                    "That is $c^{15}$.": ratio,
                    "That ignores $A$. Take differences first.": (mu[2] / mu[0]) ** (1 / 30),
                },
            ),
            Number("$A$, per 1,000", constant, 2, follows=lambda a: mu[0] - low / (a**15 - 1)),
        ],
        ["Differences remove $A$.", "The first difference is $Bc^{40}(c^{15} - 1)$."],
        [
            "Taking differences removes $A$: they are $Bc^{40}(c^{15} - 1)$ and $Bc^{55}(c^{15} - "
            "1)$. "
            f"The differences are {low:.2f} and {high:.2f}. Their ratio is $c^{{15}} = "
            f"{ratio:.4f}$, so $c = {c:.4f}$.",
            f"Then $Bc^{{40}} = {low:.2f}/{ratio - 1:.4f} = {mu[0] - constant:.3f}$, and $A$ is "
            f"what is left of {mu[0]:.2f}, namely {constant:.2f}."
            " That is the part of the force that does not depend on age.",
        ],
    )


@bank.exercise(
    "graduation-thatcher", "A force that levels off", number=6, section="laws-of-mortality"
)
def _thatcher(rng: Generator) -> Variant:
    alpha, beta = int(rng.integers(4, 10)) / 10_000, int(rng.integers(20, 40)) / 1e6
    gamma, age = int(rng.integers(100, 106)) / 1000, int(rng.integers(98, 108))
    law, v = Thatcher(alpha, beta, gamma), 1 + beta * np.exp(gamma * np.array([age, age + 1]))
    mu, q = law.hazard(age), law.q(age)
    return Variant(
        rf"Thatcher's law is $\mu_x = \alpha + \beta e^{{\gamma x}}/(1 + \beta e^{{\gamma x}})$. "
        rf"A graduation gives $\alpha = {alpha:.4f}$, $\beta = {beta:.6f}$ and $\gamma = {gamma}$.",
        [
            Number(
                f"The force at exact age {age}",
                mu,
                3,
                {"That is Makeham's force, with no denominator.": alpha + v[0] - 1},
                tolerance=0.002,
            ),
            Number(
                f"$q_{{{age}}}$",
                q,
                3,
                {"That holds the force at its value on the birthday.": 1 - exp(-mu)},
                between=PROBABILITY,
                precise=True,
            ),
        ],
        [
            "The force changes over the year, so $q$ needs its integral.",
            r"With $v(x) = 1 + \beta e^{\gamma x}$, the force is $\alpha + v'(x)/(\gamma v(x))$.",
        ],
        [
            rf"Let $v(x) = 1 + \beta e^{{\gamma x}}$, which is {v[0]:.5f} at {age} and {v[1]:.5f} "
            f"at {age + 1}. The force is ${alpha:.4f} + {v[0] - 1:.5f}/{v[0]:.5f} = {mu:.3f}$.",
            rf"Its integral over the year is $$\alpha + \frac1\gamma \log"
            f"{frac(f'{v[1]:.5f}', f'{v[0]:.5f}')} = {-log(1 - q):.4f},$$ "
            f"so $q = 1 - e^{{{log(1 - q):.4f}}} = {q:.3f}$.",
            f"Without its denominator the force would be {alpha + v[0] - 1:.3f}. The denominator "
            f"is what makes it level off.",
        ],
    )


@bank.exercise(
    "graduation-log-bias", "The cost of a logarithm", number=7, section="why-not-least-squares"
)
def _log_bias(rng: Generator) -> Variant:
    mean, gap = int(rng.integers(6, 16)), int(rng.integers(3, 6))
    middle = sqrt(mean**2 - gap**2)
    return Variant(
        f"Two ages each have 1,000 years of exposure, with {plural(mean - gap, 'death')} at one "
        f"and {mean + gap} at the other. Fit one constant force to both, and give it per 1,000.",
        [
            Number("By maximum likelihood", mean, 2),
            Number("By ordinary least squares on the logarithms of the crude rates", middle, 2),
            Number(
                "By least squares on the crude rates, with weights of exposure over crude rate",
                middle**2 / mean,
                2,
                {"That weights by exposure alone.": mean},
                tolerance=0.02,
            ),
        ],
        [
            "Find the two crude rates per 1,000. Each method takes some average of them.",
            "Each least-squares fit is a mean: one of logarithms, and one with weights.",
        ],
        [
            f"The crude rates are {mean - gap} and {mean + gap} per 1,000. Likelihood gives total "
            f"deaths over total exposure, ${2 * mean}/2000$, or {mean} per 1,000.",
            rf"The mean of the logarithms gives $\sqrt{{{mean - gap} \times {mean + gap}}} = "
            f"{middle:.2f}$, the geometric mean.",
            f"The weights are proportional to 1/{mean - gap} and 1/{mean + gap}, which gives "
            f"$2/(1/{mean - gap} + 1/{mean + gap}) = {middle**2 / mean:.2f}$, the harmonic mean.",
            "Both shortcuts predict fewer deaths than occurred.",
        ],
    )


@bank.exercise(
    "graduation-ratio", "A share of the standard", number=8, section="reference-to-a-standard-table"
)
def _ratio(rng: Generator) -> Variant:
    standard = (rng.uniform(0.009, 0.013) * 2.6 ** np.arange(3)).round(3)
    years = 100 * np.sort(rng.integers(8, 50, 3))[::-1]
    expected = years * standard
    deaths = rng.poisson(expected * rng.uniform(0.6, 0.8))
    fit = graduate_standard(standard, [60, 70, 80], deaths, years)
    b, error, total = fit.params["b"], fit.std_errors["b"], deaths.sum()
    shift = log(b) / log(1.1)
    require(shift < -1)
    rows = table(
        {"Age": [60, 70, 80], "Exposure": years, "Deaths": deaths, "Standard force": standard},
        "",
        ",",
        "",
        ".3f",
    )
    return Variant(
        "A scheme's force of mortality is taken to be $b$ times a standard. Its deaths and "
        f"central exposure are as follows. {rows}",
        [
            Number(
                "The maximum likelihood estimate of $b$",
                b,
                3,
                {
                    "That averages the three ratios. Divide the totals.": float(
                        np.mean(deaths / expected)
                    )
                },
            ),
            Number("Its standard error", error, 3, follows=lambda a: a / sqrt(total)),
            Number(
                "If the standard follows Gompertz's law with $c = 1.1$, how many years younger "
                "than their age are the members, in effect?",
                -shift,
                1,
                follows=lambda a: -np.log(a) / log(1.1),
            ),
        ],
        [
            "How many deaths would the standard expect from this exposure?",
            "The likelihood is greatest when $b$ times those expected deaths equals the actual "
            "deaths.",
            "Under Gompertz's law a shift of $h$ years multiplies the force by $c^h$.",
        ],
        [
            "The likelihood is greatest when fitted and actual deaths agree in total, so $b$ is "
            "actual over expected. Multiply each exposure by its standard force. "
            f"The standard expects {listed(expected, '.1f', ' + ')} = {expected.sum():.1f} deaths, "
            f"and there were {total}. So $b = {total}/{expected.sum():.1f} = {b:.4f}$.",
            rf"The total is Poisson, so the standard error is $\sqrt{{{total}}}/"
            f"{expected.sum():.1f} = {error:.3f}$.",
            "Under Gompertz's law, a shift of $h$ years multiplies the force by $c^h$. "
            rf"Solving $1.1^h = b$ gives $h = \log b/\log 1.1 = {shift:.1f}$. A negative shift "
            "makes the members younger.",
        ],
    )


@bank.exercise(
    "graduation-weighted-line", "A weighted line", number=9, section="a-small-example", level="exam"
)
def _weighted(rng: Generator) -> Variant:
    standard = np.array([10, 20, 40]) + 10 * int(rng.integers(0, 3))
    weights = rng.integers(1, 6, 3)
    years = 100 * weights * standard
    crude = np.round(standard * rng.uniform(1.1, 1.4) + rng.normal(3, 3, 3)).astype(int)
    b, a = np.polyfit(standard, crude, 1, w=np.sqrt(weights))
    x, y = (np.average(values, weights=weights) for values in (standard, crude))
    sxy, sxx = weights @ ((standard - x) * (crude - y)), weights @ (standard - x) ** 2
    require(abs(a) > 0.2)
    rows = table({"Standard": standard, "Crude": crude, "Exposure": years}, "", "", ",")
    products = listed((weights * (standard - x) * (crude - y)).round(2) + 0.0, ".2f")
    squares = listed(weights * (standard - x) ** 2, ".2f")
    return Variant(
        f"Here are standard and crude forces per 1,000 at three ages. {rows} Fit "
        r"$a + b\mu^s$ by least squares, with weights of exposure divided by the standard force.",
        [
            Number(
                "$b$",
                b,
                3,
                {
                    "That is the unweighted slope.": np.polyfit(standard, crude, 1)[0],
                    "That weights by exposure alone.": np.polyfit(standard, crude, 1, w=years**0.5)[
                        0
                    ],
                },
            ),
            Number("$a$, per 1,000", a, 2, follows=lambda a: y - x * a, tolerance=0.04),
        ],
        ["Only the ratios of the weights matter.", "The line passes through the weighted means."],
        [
            rf"Exposure over standard force gives weights $w$ in the ratio "
            rf"{listed(weights, '', ' : ')}. The line passes through the weighted means, $\bar x "
            rf"= {weights @ standard}/{weights.sum()} = {x:.4f}$ for the standard and $\bar y = "
            rf"{weights @ crude}/{weights.sum()} = {y:.4f}$ for the crude rates.",
            rf"The terms $w(x - \bar x)(y - \bar y)$ are $({products})$, with sum {sxy:.2f}. The "
            rf"terms $w(x - \bar x)^2$ are $({squares})$, with sum {sxx:.2f}. The slope is the "
            rf"ratio of those sums, $b = {b:.4f}$.",
            rf"Then $a = {y:.4f} - {x:.4f}\,b = {a:.2f}$.",
        ],
    )


@bank.exercise("graduation-knots", "Counting parameters", number=10, section="splines")
def _knots(rng: Generator) -> Variant:
    k, first, last = (
        int(rng.integers(2, 8)),
        int(rng.choice([20, 30, 40])),
        int(rng.integers(85, 100)),
    )
    n = last - first + 1
    return Variant(
        f"The log force at every age from {first} to {last} is graduated by a natural cubic "
        f"spline. It has a knot at each end, and {k} more in between, all fixed beforehand.",
        [
            Number(
                "The number of free parameters",
                k + 2,
                0,
                {
                    "A natural spline also has no curvature at either end.": k + 4,
                    "That counts the coefficients before the pieces are joined.": 4 * (k + 1),
                },
                tolerance=0,
            ),
            Number(
                "The degrees of freedom of the chi-squared test",
                n - k - 2,
                0,
                tolerance=0,
                follows=lambda a: n - a,
            ),
        ],
        [
            "Count the coefficients of all the pieces, and take off one for each condition.",
            "Each cubic has four coefficients.",
            "Height, slope and curvature agree at each join.",
        ],
        [
            f"Each piece has four coefficients. Height, slope and curvature agree at each of the "
            f"{k} joins, and there is no curvature at either end. "
            f"The {k + 1} cubics have {4 * (k + 1)} coefficients. The joins impose {3 * k} "
            f"conditions and the ends 2, which leaves {k + 2}: one for each knot.",
            f"There are ${last} - {first} + 1 = {n}$ ages, and each parameter costs a degree of "
            f"freedom, which leaves ${n} - {k + 2} = {n - k - 2}$.",
        ],
    )


@bank.exercise(
    "graduation-whittaker",
    "Whittaker by hand",
    number=11,
    section="whittaker-henderson",
    level="exam",
)
def _whittaker(rng: Generator) -> Variant:
    w, weight = rng.choice([10, 20, 25, 40, 50], 3), int(rng.choice([5, 10, 20, 30]))
    y = (
        rng.uniform(-5, -4) + np.array([0, 0.1 + rng.choice([-1, 1]) * rng.uniform(0.2, 0.4), 0.2])
    ).round(2)
    c = np.array([1, -2, 1])
    smooth = np.linalg.solve(np.diag(w) + weight * np.outer(c, c), w * y)
    spread, bend = np.sum(c**2 / w), c @ smooth
    return Variant(
        "Three successive ages have these crude log forces and weights. "
        f"{table({'$y$': y, '$w$': w}, '.2f')} Find the $\\eta_i$ that minimise "
        rf"$$\sum w_i (y_i - \eta_i)^2 + {weight}\,\delta^2,$$ where "
        r"$\delta = \eta_1 - 2\eta_2 + \eta_3$ is their second difference.",
        [
            Number(
                r"$\delta$",
                bend,
                3,
                {"That is the crude second difference.": c @ y},
                tolerance=0.004,
            ),
            Number(r"$\eta_2$", smooth[1], 3, follows=lambda a: y[1] + 2 * weight * a / w[1]),
        ],
        [
            r"At the minimum, the slope in each $\eta_i$ is zero.",
            r"Differentiate by each $\eta_i$, and express it through $y_i$ and $\delta$.",
            r"Put those three expressions into the definition of $\delta$.",
        ],
        [
            rf"With $c = (1, -2, 1)$, the derivatives vanish when $\eta_i = y_i - {weight}\,"
            r"\delta c_i/w_i$.",
            f"The crude second difference is ${y[0]:.2f} + 2({-y[1]:.2f}) - {-y[2]:.2f} = "
            f"{c @ y:.2f}$. "
            rf"Taking second differences, $\delta = {c @ y:.2f} - {weight}\,\delta S$, where "
            rf"$S = 1/{w[0]} + 4/{w[1]} + 1/{w[2]} = {spread:.3f}$. So $\delta = {bend:.4f}$.",
            rf"Then $\eta_2 = {y[1]:.2f} + {2 * weight}\,\delta/{w[1]} = {smooth[1]:.3f}$."
            f" The penalty has straightened the curve, leaving {bend / (c @ y):.0%} of the crude "
            f"bend.",
        ],
    )


@bank.exercise(
    "graduation-small-scheme",
    "A table for a small scheme",
    number=12,
    section="reference-to-a-standard-table",
    level="long",
)
def _small_scheme(rng: Generator) -> Variant:
    ages, years = np.arange(70, 95, 5), 100 * np.sort(rng.integers(4, 20, 5))[::-1]
    standard = np.round(draw_rate(rng, 16, 22, 1000) * 1.7 ** np.arange(5), 3)
    usual = years * standard
    deaths = rng.poisson(
        usual * rng.uniform(0.7, 0.9) * np.linspace(1 - (tilt := rng.uniform(0, 0.3)), 1 + tilt, 5)
    )
    b = deaths.sum() / usual.sum()
    terms = (deaths - b * usual) ** 2 / (b * usual)
    verdict = decided(terms.sum(), 9.488, "the graduation")
    squares = np.sum(deaths**2 / usual)
    return Variant(
        "A pension scheme graduates its mortality as a multiple $b$ of a standard table's force "
        "$\\mu^s$. The deaths are Poisson."
        + table(
            {"Age": ages, "Central exposure": years, "Deaths": deaths, r"$\mu^s$": standard},
            "d",
            ",",
            "d",
            ".3f",
        ),
        [
            Written(
                "Give two reasons for graduating at all, and one for using a standard table here.",
                "True rates are believed to change smoothly, so neighbouring ages can reduce each "
                "other's sampling error. Premiums from rough rates would also jump about from age "
                "to age. The scheme is small, and a standard table lends it a sound shape for one "
                "parameter.",
                [
                    "Neighbouring ages share information, which reduces error.",
                    "Prices and reserves should move smoothly with age.",
                    "The data are too few to fix a shape of their own.",
                ],
            ),
            Number(
                "The maximum likelihood estimate of $b$",
                b,
                3,
                {
                    "That averages the five ratios. Divide total deaths by total expected "
                    "deaths.": float(np.mean(deaths / usual))
                },
                POSITIVE,
                marks=2,
            ),
            Number(
                "The graduated probability of dying within the year of age 90, taking the force "
                "as constant",
                1 - np.exp(-b * standard[-1]),
                3,
                {"That is the force.": b * standard[-1]},
                PROBABILITY,
                follows=lambda b: 1 - np.exp(-b * standard[-1]),
            ),
            Number(
                "The chi-squared statistic of the graduation",
                terms.sum(),
                1,
                {"That tests the standard table itself.": np.sum((deaths - usual) ** 2 / usual)},
                POSITIVE,
                marks=3,
                follows=lambda b: squares / b - 2 * deaths.sum() + b * usual.sum(),
            ),
            decision(
                f"Does it reject the graduation at 5%? Use the {TABLES}.",
                terms.sum(),
                9.488,
                lambda d: d,
            ),
            Written(
                "Need the graduated rates be tested for smoothness? If the deviations ran from "
                "negative at 70 to positive at 90, what would you try next?",
                r"They need not: a multiple of a smooth table is smooth. That pattern would mean "
                r"that the scheme's mortality rises faster than the standard's, so try a second "
                r"parameter, as in $a + b\mu^s$, or another standard.",
                [
                    "No: they inherit the standard's smoothness.",
                    "Add a parameter that changes the slope, or change the standard.",
                ],
            ),
        ],
        [
            "Start with the deaths that the standard table expects at each age.",
            r"Maximising $\sum (d \log b - bE\mu^s)$ makes the graduated deaths add up to the "
            r"actual ones.",
            "One parameter has been fitted. How many degrees of freedom are left?",
        ],
        [
            rf"**(b)** The score is $\sum d/b - \sum E\mu^s$, so $\hat b = "
            rf"{deaths.sum()}/{usual.sum():.1f} = {b:.4f}$."
            + table(
                {
                    "Age": ages,
                    r"$E\mu^s$": usual,
                    r"Graduated, $\hat bE\mu^s$": b * usual,
                    "Deaths": deaths,
                    "$z^2$": terms,
                },
                "d",
                ".1f",
                ".2f",
                "d",
                ".2f",
            ),
            rf"**(c)** The force at 90 is ${b:.4f} \times {standard[-1]:.3f} = "
            rf"{b * standard[-1]:.4f}$, and $q = 1 - e^{{-\mu}} = "
            rf"{1 - np.exp(-b * standard[-1]):.3f}$.",
            f"**(d), (e)** Each $z^2$ is the squared gap between actual and graduated deaths, "
            f"over the graduated. They add to {terms.sum():.2f}, on $5 - 1 = 4$ degrees of "
            f"freedom. {verdict}",
        ],
    )


@bank.exercise(
    "graduation-choose-a-formula",
    "Choosing a formula",
    number=13,
    section="choosing-a-graduation",
    level="long",
)
def _formula(rng: Generator) -> Variant:
    level, slope, bend = (
        -draw_rate(rng, 380, 420),
        draw_rate(rng, 95, 115, 1000),
        -draw_rate(rng, 6, 12, 10_000),
    )
    quadratic, fall, last = (
        draw_rate(rng, 330, 420, 10),
        draw_rate(rng, 15, 120, 10),
        draw_rate(rng, 2, 15, 10),
    )
    years, deaths = 100 * draw(rng, 8, 15), draw(rng, 80, 130)
    eta = level + 15 * slope + 225 * bend
    expected = years * np.exp(eta)
    z = (deaths - expected) / np.sqrt(expected)
    require(abs(z) < 2.5)
    verdict = decided(fall, 3.841, "the line in favour of the quadratic")
    far, peak = np.exp(1600 * bend), 70 - slope / (2 * bend)
    return Variant(
        "An office fits polynomials in $t = x - 70$ to the log force at the 40 ages $x$ from 50 "
        "to 89, by Poisson likelihood."
        + table(
            {
                "Formula": ["Line", "Quadratic", "Cubic"],
                "Deviance": [quadratic + fall, quadratic, quadratic - last],
            },
            "",
            ".1f",
        )
        + f"The quadratic is ${level} + {slope}t - {-bend:.4f}t^2$. At age 85 there were {deaths} "
        f"deaths in {years:,} years.",
        [
            Number(
                "The statistic for testing the line against the quadratic",
                fall,
                1,
                {"A deviance is already twice a log-likelihood.": 2 * fall},
                POSITIVE,
            ),
            decision(
                f"Is the quadratic term needed, at 5%? Use the {TABLES}.", fall, 3.841, lambda a: a
            ),
            Number(
                "The deviance plus twice the number of parameters, for the cubic",
                quadratic - last + 8,
                1,
                {"A cubic has four parameters.": quadratic - last + 6},
                POSITIVE,
            ),
            Number(
                "The deaths that the quadratic expects at 85",
                expected,
                1,
                {
                    "The formula is in $t = x - 70$, and has a squared term.": years
                    * np.exp(level + 15 * slope)
                },
                POSITIVE,
                marks=2,
            ),
            Number(
                "The standardised deviation at 85",
                z,
                2,
                marks=1,
                tolerance=0.02,
                follows=lambda d: (deaths - d) / np.sqrt(d),
            ),
            Number(
                "At age 110, the quadratic's force as a share of what it would be without its "
                "last term",
                far,
                3,
                {"That is the change in the log force.": 1600 * bend},
                POSITIVE,
                marks=2,
            ),
            Written(
                "Why not simply choose the formula with the least deviance? The table is for "
                "annuities, and must run to age 120. What would you do above 89?",
                f"Every extra parameter lowers the deviance, even if it fits only noise: here the "
                f"cubic gains {last}, less than the 2 that AIC charges. A polynomial should not "
                f"be carried beyond its data. This one's force would peak at {peak:.0f}, and "
                f"rates that are too low make annuities too dear. Blend into a standard table or "
                f"a law instead.",
                [
                    "More parameters always fit better, at the cost of following noise.",
                    "The polynomial is unreliable outside the ages fitted.",
                    "Join it to a standard table, or to a law, at the oldest ages.",
                ],
            ),
        ],
        [
            "The fall in deviance between nested formulas is a likelihood-ratio statistic.",
            "Find $t$, then the log force, then the force. Poisson deaths have a variance equal "
            "to their mean.",
        ],
        [
            f"**(a), (b)** The deviance falls by ${quadratic + fall:.1f} - {quadratic} = {fall}$ "
            f"for one more parameter. {verdict}",
            rf"**(c)** The cubic has four coefficients: ${quadratic - last:.1f} + 2 \times 4 = "
            rf"{quadratic - last + 8:.1f}$. The quadratic's {quadratic + 6:.1f} is lower.",
            rf"**(d), (e)** At $t = 15$ the log force is "
            rf"${summed([level, 15 * slope, 225 * bend], '.4f')} = {eta:.4f}$. So we expect "
            rf"${years}\,e^{{{eta:.4f}}} = {expected:.2f}$ deaths, and $z = ({deaths} - "
            rf"{expected:.2f})/\sqrt{{{expected:.2f}}} = {z:z.2f}$.",
            rf"**(f)** At $t = 40$ the last term is ${1600 * bend:.2f}$, which multiplies the "
            rf"force by $e^{{{1600 * bend:.2f}}} = {far:.3f}$.",
        ],
    )


@bank.exercise("graduation-age-definition", "Whose age?", number=14, section="definitions-of-age")
def _age_definition(rng: Generator) -> Variant:
    definition, shift = [("nearest", 0.5), ("next", 1.0)][draw(rng, 0, 1)]
    level, slope = draw_rate(rng, -1060, -980), draw_rate(rng, 90, 105, 1000)
    age = 5 * draw(rng, 13, 16)

    def force(exact_age: float, shift: float) -> float:
        """Per 1,000. The row labelled x gives the force at x + 1/2 - shift."""
        return 1000 * exp(level + slope * (exact_age - 0.5 + shift))

    mu, middle = force(age, shift), force(age + 0.5, shift)
    q, mistaken = (1000 * (1 - exp(-force(age + 0.5, s) / 1000)) for s in (shift, 0))
    short = 100 * (1 - exp(-slope * shift))
    label = age - 0.5 + shift
    place = "x" if definition == "nearest" else "x - 1/2"
    effect = which(
        rng,
        (
            "What does his mistake do to his chi-squared statistic?",
            "Nothing",
            "His curve passes through the same points, so his deviations are the same, and no "
            "test of the graduation can reveal the mistake.",
        ),
        (
            "What does his mistake do to his premium for a term insurance?",
            "It lowers it",
            "He expects too few claims.",
        ),
        (
            "What does his mistake do to his price for a life annuity?",
            "It raises it",
            "He expects the annuitants to live too long.",
        ),
    )
    return Variant(
        f"An office tabulates deaths and central exposure by age **{definition}** birthday, $x$. "
        f"A Poisson graduation of the crude rates gives the row labelled $x$ the rate "
        rf"$\exp({level} + {slope}x)$.",
        [
            Number(
                f"The force of mortality at exact age {age}, per 1,000",
                mu,
                2,
                {"That takes $x$ as age last birthday.": force(age, 0)},
                between=POSITIVE,
            ),
            Number(
                f"$q_{{{age}}}$ per 1,000, taking the force through that year of age as constant "
                "at its middle value",
                q,
                2,
                {
                    "That takes $x$ as age last birthday.": mistaken,
                    "That is the force. Turn it into a probability.": middle,
                },
                follows=lambda a: 1000 * (1 - np.exp(-a * exp(slope / 2) / 1000)),
                between=POSITIVE,
            ),
            Number(
                "A colleague takes $x$ as age last birthday. By what percentage of the right "
                "force is each of his forces too low?",
                short,
                1,
                between=POSITIVE,
            ),
            effect,
        ],
        [
            "At what exact age does the year labelled $x$ start? Its rate is the force half a "
            "year later.",
            f"The row labelled $x$ gives the force at exact age ${place}$.",
        ],
        [
            f"The year labelled $x$ starts at exact age $x - {shift:g}$, so its rate is the force "
            f"at ${place}$. For exact age {age} we need $x = {label:g}$, and "
            rf"$1000\exp({level} + {slope} \times {label:g}) = {mu:.2f}$.",
            f"The middle of the year of age is {age}.5, for which $x = {label + 0.5:g}$ and the "
            f"force is {middle:.3f} per 1,000. Then $q = 1 - e^{{-{middle / 1000:.6f}}}$, which is "
            f"{q:.2f} per 1,000.",
            f"The colleague attaches every rate to an age that is too high by {shift:g}. That "
            rf"multiplies the force at each age by $\exp(-{slope} \times {shift:g}) = "
            f"{exp(-slope * shift):.4f}$, so it is {short:.1f}% too low.",
            reason(effect),
        ],
    )
