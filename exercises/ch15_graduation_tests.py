"""Exercises on the tests of a graduation."""

from __future__ import annotations

from collections.abc import Callable
from math import comb, sqrt
from typing import Any

import numpy as np
import scipy
from numpy.random import Generator

from survlib.core.checks import Floats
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
from survlib.experience import GraduationTests, graduation_tests

from .common import (
    POSITIVE,
    PROBABILITY,
    TABLES,
    decided,
    decision,
    reason,
    summed,
    which,
)

bank = Bank("15-graduation-tests")
_FAIL, _PASS = "The rates fail this test.", "The rates pass this test."


def _tested(z: Floats, fitted: int = 0, correlation: str = "separate") -> GraduationTests:
    """Run the tests on given deviations: 100 deaths expected have a standard deviation of 10."""
    ones = np.ones(z.size)
    return graduation_tests(100 + 10 * z, 100 * ones, ones, fitted=fitted, correlation=correlation)


def _deviations(rng: Generator, size: int, likeness: float = 0, decimals: int = 2) -> Floats:
    """Draw deviations whose neighbours have a given correlation, none of them on a cut."""
    z = rng.normal(size=size)
    for i in range(1, size):
        z[i] = likeness * z[i - 1] + sqrt(1 - likeness**2) * z[i]
    z = z.round(decimals)
    require(np.all(z != z.round()) and np.abs(z).max() < 3)
    return z


def _written(z: Floats, spec: str = ".2f") -> str:
    return listed(z, spec).replace("-", "−")


def _signs(z: Floats) -> str:
    return " ".join("+" if value > 0 else "−" for value in z)


def _point(df: float) -> float:
    return round(float(scipy.special.chdtri(df, 0.05)), 2)


def _decision(fails: bool, because: str, follows: Callable[..., Any]) -> Choice:
    options = {_FAIL: because, _PASS: because}
    return Choice(
        "The verdict at the 5% level",
        _FAIL if fails else _PASS,
        options,
        ordered=True,
        follows=follows,
    )


def _looked_up(count: Any, entry: Callable[[int], float], counts: range) -> Any:
    """In a part's ``follows``, stand for the entry that goes with the reader's own count."""
    found = entry(counts[0])
    for n in counts[1:]:
        found = above(count, n - 0.5, entry(n), found)
    return found


def _against(value: float, limit: float) -> str:
    shown = f"{value:.{2 if limit > 3 else 3}f}"  # chi-squared is asked for to two decimals
    return f"{shown} is {'above' if value > limit else 'below'} {limit:g}.".replace("-", "−")


@bank.exercise("gradtest-z", "One deviation", number=1, section="deviations", level="warm-up")
def _one_z(rng: Generator) -> Variant:
    lives, q = 50 * int(rng.integers(6, 20)), int(rng.integers(120, 260)) / 1000
    deaths, expected = int(rng.binomial(lives, q)), lives * q
    gap, variance = deaths - expected, expected * (1 - q)
    require(abs(gap) > 6)
    z = gap / sqrt(variance)
    return Variant(
        f"Of {lives} people who reach age 90, {deaths} die within a year. The graduated "
        f"probability of dying is {q:.3f}.",
        [
            Number("The expected number of deaths", expected, 2),
            Number(
                "The standardised deviation",
                z,
                2,
                {
                    "That uses the Poisson variance. These deaths are binomial.": (
                        gap / sqrt(expected)
                    ),
                    "Divide by the standard deviation, not the variance.": gap / variance,
                    "The deviation is actual less expected.": -z,
                },
                follows=lambda a: (deaths - a) / np.sqrt(a * (1 - q)),
            ),
        ],
        [
            "A fixed number of lives gives a binomial count.",
            "With $n$ lives and probability $q$, its mean is $nq$ and its variance is $nq(1 - q)$.",
        ],
        [
            "The deaths are binomial, with mean $nq$ and variance $nq(1 - q)$. "
            rf"We expect ${lives} \times {q:.3f} = {expected:.2f}$ deaths, with variance "
            rf"${expected:.2f} \times {1 - q:.3f} = {variance:.3f}$.",
            rf"So $z = ({deaths} - {expected:.2f})/\sqrt{{{variance:.3f}}} = {z:z.2f}$."
            f" The deaths are that many standard deviations from the graduation, which is "
            f"{'unusual' if abs(z) > 1.96 else 'nothing unusual'} for one age.",
        ],
    )


@bank.exercise(
    "gradtest-chi-square",
    "Degrees of freedom",
    number=2,
    section="the-chi-squared-test",
    level="warm-up",
)
def _chi_square(rng: Generator) -> Variant:
    z, k = (1.2 * _deviations(rng, 8)).round(1) + 0.0, int(rng.integers(2, 4))
    test, limit = _tested(z, k)["chi_square"], _point(8 - k)
    require(abs(test.statistic - limit) > 0.1)
    points = table({"Degrees of freedom": range(4, 9), "Upper 5% point": map(_point, range(4, 9))})
    return Variant(
        f"A formula with {k} parameters is fitted to the deaths in eight age groups. The "
        f"standardised deviations are {_written(z, '.1f')}. Here are some points of the "
        f"chi-squared distribution. {points}",
        [
            Number("The chi-squared statistic", test.statistic, 2),
            Number(
                "Its degrees of freedom",
                test.df,
                0,
                {
                    "That would suit a standard table. Each fitted parameter costs one.": 8,
                    "No extra one is lost: the total of deaths was not fixed in advance.": 7 - k,
                },
                tolerance=0,
            ),
            _decision(
                test.statistic > limit,
                _against(test.statistic, limit),
                lambda a, b: above(a, _looked_up(b, _point, range(4, 9)), _FAIL, _PASS),
            ),
        ],
        ["Square the deviations and add.", "Take the number of parameters from that of groups."],
        [
            rf"The statistic is $\sum z^2 = {listed(z**2, '.2f', ' + ')} = {test.statistic:.2f}$.",
            "Each fitted parameter costs a degree of freedom. "
            f"There are $8 - {k} = {8 - k}$ degrees of freedom, and "
            + _against(test.statistic, limit),
            f"So deviations of this size are "
            f"{'unlikely' if test.statistic > limit else 'quite likely'} if the formula is right.",
        ],
    )


@bank.exercise(
    "gradtest-cells", "Do they look normal?", number=3, section="the-standardised-deviations-test"
)
def _cells(rng: Generator) -> Variant:
    m, spread = 10 * int(rng.integers(4, 7)), rng.choice([1, 1.6])
    found = np.bincount(np.searchsorted([-1, 0, 1], rng.normal(0, spread, m)), minlength=4)
    require(found.all())
    expected = m * np.array([0.16, 0.34, 0.34, 0.16])
    terms = (found - expected) ** 2 / expected
    total = float(terms.sum())
    require(total > 0.5 and abs(total - 7.81) > 0.1)
    cells = ["Below −1", "−1 to 0", "0 to 1", "Above 1"]
    return Variant(
        f"The standardised deviations at {m} ages fall as follows. "
        f"{table({'Range': cells, 'Number': found})} Take $P(Z > 1) = 0.16$ for a standard normal "
        "$Z$. The upper 5% points of chi-squared on 2, 3 and 4 degrees of freedom are 5.99, 7.81 "
        "and 9.49.",
        [
            Number(
                "Pearson's statistic for these four cells",
                total,
                2,
                {
                    "Divide by the expected numbers, not the observed.": (
                        np.sum((found - expected) ** 2 / found)
                    ),
                    "The four cells are not equally likely.": np.sum((found - m / 4) ** 2) * 4 / m,
                },
            ),
            _decision(
                total > 7.81,
                "There are 3 degrees of freedom, and " + _against(total, 7.81),
                lambda a: above(a, 7.81, _FAIL, _PASS),
            ),
        ],
        [
            f"How many of {m} standard normal values would you expect in each range?",
            "Each inner cell has probability 0.34.",
            "The four counts have a fixed total.",
        ],
        [
            f"If the graduation is right, the deviations are standard normal, and the cells have "
            f"probabilities 0.16, 0.34, 0.34 and 0.16. Multiplying by {m} gives expected numbers "
            f"of {listed(expected, '.1f')}.",
            f"Adding (observed − expected)²/expected gives {listed(terms, '.3f', ' + ')} = "
            f"{total:.2f}, to be set against 7.81, the point for $4 - 1 = 3$ degrees of freedom.",
            f"It is {'above' if total > 7.81 else 'below'} that point, so the deviations "
            f"{'do not look' if total > 7.81 else 'pass as'} standard normal.",
        ],
    )


@bank.exercise("gradtest-signs", "Mostly one way", number=4, section="the-signs-test")
def _sign_test(rng: Generator) -> Variant:
    m, few = int(rng.integers(10, 16)), int(rng.integers(1, 4))
    positive = int(rng.choice([few, m - few]))
    p = _tested(np.where(np.arange(m) < positive, 1.0, -1.0))["signs"].pvalue
    ways = [comb(m, j) for j in range(few + 1)]
    return Variant(
        f"A scheme's deaths are above those expected on a standard table at {positive} of {m} "
        "ages, and below at the rest.",
        [
            Number(
                "The exact two-sided p-value of the signs test",
                p,
                4,
                {
                    "That is one tail. The table could have erred either way.": p / 2,
                    "Include the outcomes more extreme than the one seen.": 2 * ways[-1] / 2**m,
                },
                between=PROBABILITY,
            ),
            _decision(p < 0.05, _against(p, 0.05), lambda a: above(a, 0.05, _PASS, _FAIL)),
        ],
        [
            "If the table is right, each age is as likely to be above it as below.",
            f"The number of positive signs is binomial, with {m} trials and probability 1/2.",
            f"Find the chance of {few} or fewer, and double it.",
        ],
        [
            f"If the table is right, the signs are like {m} tosses of a fair coin, with "
            f"$2^{{{m}}}$ equally likely results. The test doubles the chance of so few of one "
            f"sign. "
            f"The rarer sign has a count of {few}. Adding binomial coefficients from "
            f"0 to {few}, $$p = 2 \\times {frac(listed(ways, '', ' + '), 2**m)} = {p:.4f}.$$",
            f"That is {'below' if p < 0.05 else 'above'} 0.05, so the imbalance is "
            f"{'' if p < 0.05 else 'not '}enough to show that the table's level is wrong.",
        ],
    )


@bank.exercise(
    "gradtest-cumulative", "The total", number=5, section="the-cumulative-deviations-test"
)
def _cumulative(rng: Generator) -> Variant:
    force = (rng.uniform(0.011, 0.016) * 1.6 ** np.arange(4)).round(3)
    years = 100 * rng.integers(10, 30, 4)
    expected = years * force
    deaths = rng.poisson(expected * rng.choice([0.88, 1.12]))
    test = graduation_tests(deaths, years, force)["cumulative_deviations"]
    total, gap = test.statistic, deaths.sum() - expected.sum()
    require(abs(abs(total) - 1.96) > 0.03)
    bands = ["65–69", "70–74", "75–79", "80–84"]
    rows = table(
        {"Ages": bands, "Years of exposure": years, "Deaths": deaths, "Standard force": force},
        "",
        ",",
        "d",
        ".3f",
    )
    refit = (
        "The fund now multiplies the standard by the constant that maximises the Poisson "
        "likelihood."
    )
    ask = which(
        rng,
        (
            f"{refit} Is it worth repeating this test on the new rates?",
            "No",
            "The best multiplier is total actual over total expected deaths. It forces the "
            "statistic to 0, whatever the data.",
        ),
        (
            f"{refit} Is it worth running a chi-squared test on the new rates?",
            "Yes",
            "The multiplier makes the totals agree, but single ages can still be far out, and "
            "chi-squared would show that.",
        ),
        (
            "Could a standard with quite the wrong slope pass this test?",
            "Yes",
            "Too many deaths at some ages can cancel too few at others, so a total cannot show a "
            "wrong slope.",
        ),
        (
            "Would a pass show that the standard is right in each band of age?",
            "No",
            "The test sees only the total, in which errors in different bands can cancel.",
        ),
    )
    return Variant(
        f"An annuity fund compares its deaths with a standard table. {rows}"
        "The two-sided 5% point of the normal distribution is 1.96.",
        [
            Number(
                "The cumulative deviations statistic",
                total,
                2,
                {
                    "The variance is the expected number of deaths, not the actual.": (
                        gap / sqrt(deaths.sum())
                    ),
                    "Add the variances, not the standard deviations.": gap
                    / np.sqrt(expected).sum(),
                    "The deviation is actual less expected.": -total,
                },
            ),
            _decision(
                abs(total) > 1.96,
                "Ignoring its sign, " + _against(abs(total), 1.96),
                lambda a: above(abs(a), 1.96, _FAIL, _PASS),
            ),
            ask,
        ],
        ["Total the actual and the expected deaths.", "A Poisson variance equals its mean."],
        [
            f"Exposure times force gives expected deaths of ${listed(expected, '.1f', ' + ')} = "
            f"{expected.sum():.1f}$, against ${listed(deaths, '', ' + ')} = {deaths.sum()}$ "
            f"actual.",
            rf"The total is Poisson, so divide actual less expected by the root of the expected: "
            rf"${gap:.1f}/\sqrt{{{expected.sum():.1f}}} = {total:.2f}$. That is "
            rf"{'outside' if abs(total) > 1.96 else 'inside'} $\pm 1.96$, so the standard's level "
            rf"is {'' if abs(total) > 1.96 else 'not '}rejected.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "gradtest-sign-changes", "Counting changes", number=6, section="the-sign-changes-test"
)
def _changes(rng: Generator) -> Variant:
    z = _deviations(rng, int(rng.integers(11, 15)), 0.6)
    test, pairs = _tested(z)["sign_changes"], z.size - 1
    c = int(test.statistic)
    require(2 <= c <= 4)
    ways = listed([comb(pairs, j) for j in range(c + 1)], "", " + ")
    return Variant(
        f"In order of age, the signs of {z.size} deviations are {_signs(z)}.",
        [
            Number(
                "The number of sign changes", c, 0, {"That counts the runs.": c + 1}, tolerance=0
            ),
            Number(
                "The exact probability of so few changes, or fewer",
                test.pvalue,
                3,
                {
                    f"There are only {pairs} neighbouring pairs.": scipy.special.bdtr(
                        c, z.size, 0.5
                    ),
                    "Only too few changes count against the rates: use one tail.": 2 * test.pvalue,
                },
                between=PROBABILITY,
                follows=lambda a: _looked_up(
                    a, lambda n: scipy.special.bdtr(n, pairs, 0.5), range(pairs + 1)
                ),
            ),
        ],
        [
            "Go along the signs, and mark each place where a sign differs from the one before.",
            "Each neighbouring pair differs with probability 1/2, independently of the others.",
        ],
        [
            f"The sign changes in {c} of the {pairs} neighbouring pairs."
            rf" If the graduation is right, each pair differs with probability 1/2, so the number "
            rf"of changes $C$ is binomial. Add the coefficients $\binom{{{pairs}}}{{j}}$ for $j$ "
            rf"from 0 to {c}, and divide by $2^{{{pairs}}}$:",
            rf"$$P(C \le {c}) = {frac(ways, 2**pairs)} = {test.pvalue:.3f}.$$",
            f"That is {'below' if test.pvalue < 0.05 else 'above'} 0.05, so the runs of one sign "
            f"are {'' if test.pvalue < 0.05 else 'not '}too long to put down to chance.",
        ],
    )


def _grouping_working(z: Floats) -> str:
    test, n1 = _tested(z)["grouping_of_signs"], int(np.sum(z > 0))
    g, n2 = int(test.statistic), z.size - n1
    terms = [rf"{comb(n1 - 1, t - 1)} \times {comb(n2 + 1, t)}" for t in range(1, g + 1)]
    return (
        f"There are $n_1 = {n1}$ positive and $n_2 = {n2}$ negative signs, and $G = {g}$. Adding "
        r"$\binom{n_1 - 1}{t - 1}\binom{n_2 + 1}{t}$ over $t \le G$, and dividing by "
        rf"$\binom{{{z.size}}}{{{n1}}}$, gives "
        rf"$$P(G \le {g}) = {frac(' + '.join(terms), comb(z.size, n1))} = {test.pvalue:.3f}.$$"
    )


@bank.exercise(
    "gradtest-grouping", "Groups of signs", number=7, section="the-grouping-of-signs-test"
)
def _grouping(rng: Generator) -> Variant:
    z = _deviations(rng, int(rng.integers(13, 17)), 0.6)
    test, n1 = _tested(z)["grouping_of_signs"], int(np.sum(z > 0))
    g, p = int(test.statistic), test.pvalue
    require(2 <= g <= 3 and 5 <= n1 <= z.size - 5 and abs(p - 0.05) > 0.002)
    exactly = comb(n1 - 1, g - 1) * comb(z.size - n1 + 1, g) / comb(z.size, n1)
    return Variant(
        f"A graduation leaves deviations with the signs {_signs(z)}, youngest age first.",
        [
            Number("The number of groups of positive signs", g, 0, tolerance=0),
            Number(
                "The exact p-value of the grouping of signs test",
                p,
                3,
                {"That is the chance of exactly so many groups. Add the chance of fewer.": exactly},
                between=PROBABILITY,
                follows=lambda a: _looked_up(
                    a,
                    lambda t: (
                        sum(comb(n1 - 1, j - 1) * comb(z.size - n1 + 1, j) for j in range(1, t + 1))
                        / comb(z.size, n1)
                    ),
                    range(1, n1 + 1),
                ),
            ),
            _decision(p < 0.05, _against(p, 0.05), lambda b: above(b, 0.05, _PASS, _FAIL)),
        ],
        [
            "Count the positive signs $n_1$, the negative signs $n_2$, and the positive runs.",
            r"Of the $\binom{n_1 + n_2}{n_1}$ orders, $\binom{n_1 - 1}{t - 1}\binom{n_2 + 1}{t}$ "
            "have $t$ positive groups.",
        ],
        [
            "If the graduation is right, every order of these signs is equally likely. A small "
            "number $G$ of positive groups means that like signs cluster.",
            _grouping_working(z),
            f"That is {'below' if p < 0.05 else 'above'} 0.05, so the clustering is "
            f"{'' if p < 0.05 else 'not '}enough to show that the curve has the wrong shape.",
        ],
    )


@bank.exercise(
    "gradtest-serial", "Like neighbours", number=8, section="the-serial-correlation-test"
)
def _serial(rng: Generator) -> Variant:
    z = _deviations(rng, 8, 0.8, decimals=1)
    require(round(10 * z.sum()) % 8 == 0)
    mean = round(float(z.mean()), 1) + 0.0
    test, centred = _tested(z, correlation="common")["serial_correlation"], (z - mean).round(1) + 0
    r, products, squares = (
        test.details["correlation"],
        centred[:-1] @ centred[1:],
        centred @ centred,
    )
    require(r > 0.2 and abs(test.statistic - 1.645) > 0.03)
    return Variant(
        f"The standardised deviations at eight successive ages are {_written(z, '.1f')}. Use the "
        "form of the serial correlation with one common mean, in which the sum of products is "
        "divided by 7 and the sum of squares by 8. The upper 5% normal point is 1.645.",
        [
            Number(
                "The correlation at lag 1",
                r,
                3,
                {"Divide the products by 7 and the squares by 8 first.": products / squares},
            ),
            Number("The test statistic", test.statistic, 2, follows=lambda a: a * sqrt(8)),
            _decision(
                test.statistic > 1.645,
                _against(test.statistic, 1.645),
                lambda b: above(b, 1.645, _FAIL, _PASS),
            ),
        ],
        [
            "Subtract the mean from every deviation.",
            r"Multiply each result by the next. With a correlation of $r'$ at $n$ ages, the "
            r"statistic is $r'\sqrt n$.",
        ],
        [
            f"The mean is ${mean:.1f}$. Subtracting it leaves {_written(centred, '.1f')}.",
            rf"The products of neighbours are "
            rf"{_written((centred[:-1] * centred[1:]).round(2) + 0.0)}, which add to "
            rf"{products:.2f}. The eight squares add to {squares:.2f}. So $$r' = "
            rf"\frac{{{products:.2f}/7}}{{{squares:.2f}/8}} = {r:.3f}.$$",
            rf"The statistic is $r'\sqrt8 = {test.statistic:.2f}$. It is "
            rf"{'above' if test.statistic > 1.645 else 'below'} 1.645, so neighbours are "
            rf"{'' if test.statistic > 1.645 else 'not '}significantly alike. With only eight "
            rf"ages the normal approximation is rough.",
        ],
    )


@bank.exercise("gradtest-pooling", "The oldest ages", number=9, section="thin-ages", level="exam")
def _pooling(rng: Generator) -> Variant:
    expected = (rng.uniform(17, 24) * 0.6 ** np.arange(7)).round(1)
    deaths = rng.poisson(expected)
    require(expected[2] >= 5 > expected[3] and expected[3:5].sum() > 5 > expected[4:].sum() + 0.05)
    pooled, apart = (graduation_tests(deaths, expected, np.ones(7), pool=n) for n in (5, 0))
    groups, total = pooled.deviations(), pooled["chi_square"].statistic
    rows = {"Age": range(96, 103), "Actual": deaths, "Expected": expected}
    return Variant(
        "These are the deaths at the oldest ages of a scheme, and those expected on a standard "
        f"table under the Poisson model. {table(rows, 'd', 'd', '.1f')} Pool as few of the oldest "
        "ages as will make every group expect at least 5 deaths.",
        [
            Number(
                "The chi-squared statistic",
                total,
                2,
                {"That treats the thin ages separately.": apart["chi_square"].statistic},
            ),
            Number(
                "Its degrees of freedom",
                len(groups),
                0,
                {
                    "Count groups, not ages.": 7,
                    "Nothing was fitted, so none is lost.": len(groups) - 1,
                },
                tolerance=0,
            ),
        ],
        [
            "Which age first expects fewer than 5?",
            "Add deaths, and only then standardise.",
        ],
        [
            f"Age 99 expects fewer than 5, and ages 100 to 102 only {expected[4:].sum():.1f} "
            f"together. So pool 99 to 102, with {deaths[3:].sum()} deaths against "
            f"{expected[3:].sum():.1f}.",
            f"Each group adds (actual − expected)²/expected. For ages 96, 97 and 98 and the pool, "
            f"that is ${listed(groups.z**2, '.3f', ' + ')} = {total:.2f}$. Nothing was fitted, so "
            f"there are 4 degrees of freedom.",
            f"The 5% point is 9.49, so the standard is {'' if total > 9.49 else 'not '}rejected.",
        ],
    )


@bank.exercise(
    "gradtest-exact-pattern",
    "An exact outcome",
    number=10,
    section="the-grouping-of-signs-test",
    level="exam",
)
def _pattern(rng: Generator) -> Variant:
    n1, n2, g = int(rng.integers(5, 9)), int(rng.integers(5, 9)), int(rng.integers(2, 4))
    m, plus, minus = n1 + n2, comb(n1 - 1, g - 1), comb(n2 - 1, g)
    p = plus * minus / 2**m
    ask = which(
        rng,
        (
            "Suppose that we observe just that. Is this probability a p-value?",
            "No",
            "A p-value includes every outcome at least as extreme. With many ages, even the most "
            "typical exact outcome is improbable.",
        ),
        (
            "Suppose that we observe just that. Would a probability below 0.05 count against the "
            "graduation?",
            "No",
            "With many ages, even the most typical exact outcome is improbable. A test needs the "
            "chance of one at least as extreme.",
        ),
        (
            f"Is the probability of {g} or fewer positive groups, given the numbers of each sign, "
            f"a p-value?",
            "Yes",
            "The chance of so few groups or fewer is a p-value, because it includes every outcome "
            "at least as extreme. The chance of one exact outcome is not.",
        ),
    )
    return Variant(
        f"The signs at {m} ages are independent, and each is positive with probability 1/2. "
        f"Consider the outcome that there are exactly {n1} positive signs, {2 * g} sign changes "
        f"and {g} positive groups.",
        [
            Number(
                "The probability of this outcome",
                p,
                4,
                {"That leaves the number of changes free.": plus * comb(n2 + 1, g) / 2**m},
                between=PROBABILITY,
            ),
            ask,
        ],
        [
            f"{2 * g} changes make {2 * g + 1} runs. How many of them are negative?",
            r"There are $\binom{n - 1}{t - 1}$ ways to cut $n$ like signs into $t$ runs.",
        ],
        [
            f"Of the {2 * g + 1} alternating runs, {g} are positive and {g + 1} negative, so the "
            "sequence begins and ends with a minus.",
            "To cut $n$ like signs into $t$ runs, choose $t - 1$ of the $n - 1$ gaps. "
            rf"The positive signs can be cut up in $\binom{{{n1 - 1}}}{{{g - 1}}} = {plus}$ ways "
            rf"and the negative in $\binom{{{n2 - 1}}}{{{g}}} = {minus}$. Every sequence is "
            f"equally likely, so the probability is ${plus} \\times {minus}/2^{{{m}}} = {p:.4f}$.",
            f"{reason(ask)}",
        ],
    )


@bank.exercise(
    "gradtest-verdict",
    "A verdict",
    number=11,
    section="which-test-catches-which-fault",
    level="exam",
)
def _verdict(rng: Generator) -> Variant:
    faults = {
        "The deviations are too large, but show no pattern.": (1.9, 0.0, 0.0),
        "The shape is wrong, though the deviations are not too large overall.": (0.4, 1.6, 0.0),
        "The rates are too low at nearly every age.": (0.5, 0.0, 0.8),
        "These three tests find no fault.": (1.0, 0.0, 0.0),
    }
    fault = int(rng.integers(4))
    noise, tilt, shift = list(faults.values())[fault]
    z = (noise * _deviations(rng, 10) + tilt * np.linspace(-1, 1, 10) + shift).round(1)
    require(np.all(z != 0) and 0 < np.sum(z > 0) < 10)
    tests = _tested(z, 2)
    chi, grouping, signs = (tests[name] for name in ("chi_square", "grouping_of_signs", "signs"))
    failed = [test.pvalue < 0.05 for test in (chi, grouping, signs)]
    require(failed == [fault == i for i in range(3)] and abs(chi.statistic - 15.51) > 0.1)
    reasons = [
        f"The {name} test {'fails' if fails else 'passes'}."
        for name, fails in zip(("chi-squared", "grouping of signs", "signs"), failed)
    ]
    reasons.append("One of the tests fails." if any(failed) else "All three pass.")
    positive = int(signs.statistic)
    ways = listed([comb(10, j) for j in range(min(positive, 10 - positive) + 1)], "", " + ")
    large, shape, level, sound = faults
    return Variant(
        "A formula with two parameters is fitted to ten age groups. The standardised deviations, "
        f"youngest first, are {_written(z, '.1f')}. The upper 5% points of chi-squared on 8, 9 and "
        "10 degrees of freedom are 15.51, 16.92 and 18.31.",
        [
            Number("The chi-squared statistic", chi.statistic, 2),
            Number("The two-sided p-value of the signs test", signs.pvalue, 3, between=PROBABILITY),
            Number(
                "The p-value of the grouping of signs test", grouping.pvalue, 3, between=PROBABILITY
            ),
            Choice(
                "Your conclusion at the 5% level",
                list(faults)[fault],
                dict(zip(faults, reasons)),
                follows=lambda a, b, c: above(
                    a, 15.51, large, above(c, 0.05, above(b, 0.05, sound, level), shape)
                ),
            ),
        ],
        [
            "The three tests look at size, at balance and at order.",
            "For size, add the squares. For balance, count the positive signs. For order, count "
            "the groups of positive signs.",
        ],
        [
            f"The squares add to {chi.statistic:.2f}, on $10 - 2 = 8$ degrees of freedom, and "
            + _against(chi.statistic, 15.51),
            f"Positive signs number {positive}. Doubling the smaller tail, "
            rf"$$p = \min\left(1,\ 2 \times {frac(ways, 1024)}\right) = {signs.pvalue:.3f}.$$",
            _grouping_working(z),
            f"{' '.join(reasons[:3])} {list(faults)[fault]}",
        ],
    )


@bank.exercise(
    "gradtest-old-table",
    "Is the old table still good?",
    number=12,
    section="tests-of-bias",
    level="long",
)
def _old_table(rng: Generator) -> Variant:
    ages, years = np.arange(70, 78), 100 * rng.integers(15, 30, 8)
    force = np.round(0.02 * 1.11 ** np.arange(8), 3)
    expected = years * force
    deaths = np.round(expected + np.sqrt(expected) * rng.normal(-0.9, 0.8, 8)).astype(int)
    z = (deaths - expected) / np.sqrt(expected)
    above_zero, chi = int(np.sum(z > 0)), np.sum(z**2)
    require(above_zero <= 2 and np.abs(z).min() > 0.05)
    total = (deaths.sum() - expected.sum()) / np.sqrt(expected.sum())
    require(total < -2.1)
    signs = 2 * sum(comb(8, k) for k in range(above_zero + 1)) / 256
    verdict = decided(chi, 15.51, "the table")
    found = (
        "Here the deviations are large enough for it to reject, but it does not say which way "
        "the table is wrong."
        if chi > 15.51
        else "That is why it passed the table here."
    )
    return Variant(
        f"An office values its annuities with a table that was made ten years ago, from other "
        f"data. Here is its latest experience. You will need the {TABLES}."
        + table(
            {"Age": ages, "Central exposure": years, "Deaths": deaths, "Table's force": force},
            "d",
            ",",
            "d",
            ".3f",
            across=False,
        ),
        [
            Number(
                "The chi-squared statistic",
                chi,
                1,
                {
                    "Divide by the expected deaths, and not by the actual.": np.sum(
                        (deaths - expected) ** 2 / deaths
                    )
                },
                POSITIVE,
                marks=3,
            ),
            Number(
                "Its degrees of freedom",
                8,
                0,
                {"Nothing was fitted to these deaths.": 7},
                POSITIVE,
                tolerance=0,
            ),
            decision("Does that test reject the table at 5%?", chi, 15.51, lambda a: a),
            Number(
                "The exact two-sided p-value of the signs test",
                signs,
                3,
                {"That is one tail.": signs / 2},
                PROBABILITY,
                marks=2,
            ),
            Number(
                "The cumulative deviations statistic, for actual less expected deaths",
                total,
                2,
                {
                    "Divide by the square root of the expected total.": total
                    / np.sqrt(expected.sum())
                },
                marks=2,
            ),
            Written(
                "What is wrong with the table? Why can chi-squared miss a fault of this kind? "
                "What does the fault mean for the office?",
                f"Its rates are too high: deaths are {deaths.sum() / expected.sum():.0%} of those "
                f"expected, and the cumulative deviations test rejects it. Chi-squared squares "
                f"the deviations, so it cannot see that many small ones lie on the same side. "
                f"{found} "
                f"Annuitants are living longer than the table says, so the reserves are too small.",
                [
                    "The table is too heavy, as the cumulative deviations test shows.",
                    "Squaring loses the signs, so a small steady bias may pass.",
                    "The annuities are undervalued.",
                ],
            ),
        ],
        [
            "Start with a column of expected deaths, and one of standardised deviations.",
            "If the table is right, the number of positive deviations is binomial, with chance "
            "one half.",
        ],
        [
            r"The expected deaths are exposure times force, and $z = (d - e)/\sqrt e$."
            + table(
                {"Age": ages, "$d$": deaths, "$e$": expected, "$z$": z},
                "d",
                "d",
                ".1f",
                ".3f",
                across=False,
            ),
            rf"**(a) to (c)** $\sum z^2 = {chi:.2f}$. The table was not fitted to these data, so "
            rf"there are 8 degrees of freedom. {verdict}",
            rf"**(d)** The number of positive deviations is {above_zero}. The chance of so few is "
            rf"$({summed(comb(8, k) for k in range(above_zero + 1))})/2^8$, and doubling gives "
            rf"{signs:.3f}.",
            rf"**(e)** In all, $({deaths.sum()} - "
            rf"{expected.sum():.1f})/\sqrt{{{expected.sum():.1f}}} = {total:.2f}$, which is "
            rf"beyond $-1.96$.",
        ],
    )


@bank.exercise(
    "gradtest-too-smooth",
    "A graduation under review",
    number=13,
    section="tests-of-shape",
    level="long",
)
def _review(rng: Generator) -> Variant:
    z = np.round(
        rng.uniform(0.7, 1.6) * np.cos(np.linspace(0, 2 * np.pi, 12)) + rng.normal(0, 0.6, 12), 1
    )
    require(np.all(z != 0) and abs(z.sum()) < 1.5)
    plus, groups = int(np.sum(z > 0)), int(np.sum(np.diff(np.append(0, z > 0)) == 1))
    require(groups <= 3 and plus != groups and z[0] > 0 and z[-1] > 0)
    orders = [comb(plus - 1, g - 1) * comb(13 - plus, g) for g in range(1, 7)]
    ways = orders[:groups]
    chance, chi = sum(ways) / comb(12, plus), np.sum(z**2)
    r = round(float(np.corrcoef(z[:-1], z[1:])[0, 1]), 2)
    require(r * np.sqrt(11) > 1.75)
    verdict = decided(chi, 18.31, "the graduation")
    size = "rejects it" if chi > 18.31 else "finds nothing wrong"
    return Variant(
        f"Gompertz's law was fitted to the deaths in twelve age groups. These are the "
        f"standardised deviations, actual less expected, from youngest to oldest: "
        f"{listed(z, '.1f').replace('-', '−')}. Over the eleven pairs of neighbours, the ordinary "
        f"correlation is {r}. You will need the {TABLES}.",
        [
            Number("The chi-squared statistic", chi, 2, between=POSITIVE),
            Number(
                "Its 5% point",
                18.31,
                2,
                {"Two parameters were fitted.": 21.03, "Gompertz's law has two parameters.": 19.68},
                POSITIVE,
            ),
            Choice(
                "Does that test reject the graduation?",
                "Yes" if chi > 18.31 else "No",
                dict.fromkeys(["Yes", "No"], verdict),
                ordered=True,
                follows=lambda a, b: above(a, b, "Yes", "No"),
            ),
            Number(
                "The number of groups of positive deviations",
                groups,
                0,
                {"That counts the positive deviations themselves.": plus},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The exact probability of so few groups or fewer, given the numbers of each sign",
                chance,
                3,
                {"Add the chances of fewer groups too.": ways[-1] / comb(12, plus)},
                PROBABILITY,
                marks=3,
                follows=lambda d: (
                    sum(above(d, fewer, n, 0) for fewer, n in enumerate(orders)) / comb(12, plus)
                ),
            ),
            Number(
                "The serial correlation statistic, to be compared with the normal table",
                r * np.sqrt(11),
                2,
                {
                    "That multiplier goes with the form that has one common mean. For the "
                    "ordinary correlation, count the pairs.": r * np.sqrt(12)
                },
            ),
            Written(
                "Give your verdict on the three tests, describe the fault, and propose a remedy. "
                "Why would a cumulative deviations test over all the ages be useless here?",
                f"Chi-squared {size}, but takes no account of order. The grouping test is not "
                f"significant, since {chance:.3f} is above 0.05, but it sees only twelve signs "
                "and has little power. The serial correlation uses the sizes as well as the "
                "order. It is beyond the one-sided 5% point of 1.645, so neighbours "
                "are too alike: the graduation is too smooth. Deaths exceed it at both ends and "
                "fall short in the middle, so the log force curves upwards. Makeham's constant or "
                "a quadratic term would allow that. Fitting has already forced the total "
                "deviation to about 0.",
                [
                    f"Rejects it for its shape, on the serial correlation. Chi-squared {size}, "
                    "and the weaker grouping test is not significant.",
                    "The rates are too low at both ends, and too high between.",
                    "Adds a parameter, such as Makeham's constant.",
                    "The fit makes the total deviation about 0.",
                ],
            ),
        ],
        [
            "Write the deviations as a row of plus and minus signs.",
            r"With $n_1$ positive and $n_2$ negative signs, $\binom{n_1 - 1}{g - 1}\binom{n_2 + "
            r"1}{g}$ of the orders have $g$ positive groups.",
        ],
        [
            f"**(a) to (c)** The squares add to {chi:.2f}. Twelve groups less two parameters "
            f"leave 10 degrees of freedom. {verdict}",
            rf"**(d), (e)** The signs are {' '.join('+' if x > 0 else '−' for x in z)}: {plus} "
            rf"positive, in {groups} groups. Of the $\binom{{12}}{{{plus}}} = {comb(12, plus)}$ "
            rf"equally likely orders, $\binom{{{plus - 1}}}{{g - 1}}\binom{{{13 - plus}}}{{g}}$ "
            rf"have $g$ groups. Up to $g = {groups}$ these are ${summed(ways)}$, so the "
            rf"probability is {chance:.3f}. That is not significant at 5%.",
            rf"**(f)** There are 11 pairs, so the statistic is ${r}\sqrt{{11}} = "
            rf"{r * np.sqrt(11):.2f}$. Only large values count against a graduation.",
        ],
    )
