"""The seven tests of whether a set of rates adheres to the deaths observed."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Flags, Floats, Ints
from survlib.core.errors import DataError
from survlib.experience.age_definitions import standard_rates
from survlib.experience.counts import counts, standardised, usual_step
from survlib.experience.graduation_test_results import SIZE, THIN, GraduationTest, GraduationTests
from survlib.lifetimes import SurvivalModel


def graduation_tests(
    deaths: ArrayLike,
    exposure: ArrayLike,
    rates: ArrayLike | SurvivalModel,
    *,
    fitted: float = 0,
    family: str = "poisson",
    ages: ArrayLike | None = None,
    age: str | None = None,
    pool: float = 0,
    cuts: ArrayLike = (-1, 0, 1),
    between: tuple[float, float] | None = None,
    lag: int = 1,
    correlation: str = "separate",
    cumulative: str = "deaths",
) -> GraduationTests:
    r"""Test graduated or standard rates against the deaths observed.

    The tests use :math:`z_x = (d_x - e_x)/\sqrt{v_x}`, where :math:`e_x` is exposure times
    rate and :math:`v_x` is the variance of the deaths. With :math:`m` ages, the statistics are:

    - ``"chi_square"``: :math:`\sum z_x^2`, on :math:`m` less ``fitted`` degrees of freedom.
    - ``"standardised_deviations"``: Pearson's statistic for the numbers of :math:`z_x` between
      the ``cuts``. A value on a cut goes below it.
    - ``"signs"``: the number of positive :math:`z_x`; exact and two-sided.
    - ``"sign_changes"``: the number of changes of sign; exact, and too few fails.
    - ``"cumulative_deviations"``: :math:`\sum (d_x - e_x) / \sqrt{\sum v_x}`; two-sided.
    - ``"grouping_of_signs"``: the number of runs of positive signs; exact, and too few fails.
    - ``"serial_correlation"``: :math:`r \sqrt{m - \text{lag}}`; too large fails.

    Only the chi-squared test allows for fitting. An age with no exposure is not counted, and a
    deviation of exactly 0 has no sign. Where so few deaths are expected that the deviations
    lean negative even at the true rates, a small p-value is not called a failure: pool first.

    Parameters
    ----------
    deaths, exposure, rates
        A row for each age, in order of age unless ``ages`` is given. ``rates`` may instead be a
        standard table or law, which is then read at ``ages``.
    fitted
        The number of parameters estimated from these deaths: 0 for a standard table.
    family
        ``"poisson"`` for forces on central exposure; ``"binomial"`` for probabilities on
        initial exposure.
    ages
        The age of each row. Without it the rows are numbered from 0.
    age
        The definition of age, as for `graduate_polynomial`, at which to read a table or law.
    pool
        Join neighbouring ages, from the youngest up, until each group expects this many deaths.
    cuts
        The boundaries of the cells in the standardised deviations test.
    between
        The first and last age of the cumulative deviations test; by default, all.
    lag
        The distance in rows between the pairs in the serial correlation test.
    correlation
        ``"separate"`` is the ordinary correlation of the pairs. ``"common"`` uses the mean and
        variance of all the :math:`z_x` and multiplies by :math:`\sqrt m`, as examination tables
        do; its :math:`r` is :math:`m/(m - \text{lag})` times that of R's ``acf``.
    cumulative
        ``"deaths"`` adds up actual less expected deaths. ``"z"`` uses :math:`\sum z_x/\sqrt m`
        over the same ages, unpooled, which gives each age an equal say.

    Examples
    --------
    >>> tests = graduation_tests([12, 6, 20], [900, 900, 1600], [0.01, 0.01, 0.01])
    >>> round(tests["chi_square"].statistic, 6), tests["chi_square"].verdict
    (3.0, 'passes')
    """
    if isinstance(rates, SurvivalModel):
        if ages is None:
            raise DataError("To test a table or law, give the age of each row as ages.")
        data = counts(ages, deaths, exposure, family, age=age)
        if usual_step(data.ages) >= 2:
            raise DataError("The ages seem to head groups. Give rates as a column, one to a group.")
        given = standard_rates(rates, data.ages, data.binomial)
    else:
        checks.aligned(ages=ages, deaths=deaths, exposure=exposure, rates=rates)
        data = counts(ages, deaths, exposure, family, age="last" if age is None else age)
        given = checks.column(rates, "rates", low=0)
    mend = "A rate must be above 0, and a probability below 1; do not give rates per thousand."
    impossible = (data.exposure > 0) & (data.spread(given) <= 0)
    checks.refuse(impossible, "rates leaves the deaths no variance", mend, given, source=rates)
    used = checks.number(fitted, "fitted", low=0)
    limits = checks.column(cuts, "cuts", low=-6, high=6)
    checks.refuse(np.diff(limits, prepend=-7) < 1e-6, "cuts does not increase", "Sort it.", limits)
    common = checks.option(correlation, "correlation", ("separate", "common")) == "common"
    add_z = checks.option(cumulative, "cumulative", ("deaths", "z")) == "z"

    rows = np.argsort(data.ages)
    rows = rows[data.exposure[rows] > 0]
    data, given = data.subset(rows), given[rows]

    # The mean and variance of the deaths at each age: Eμ and Eμ, or Eq and Eq(1 - q).
    expected = data.exposure * given
    variance = data.exposure * data.spread(given)

    # The cumulative test takes its range of ages before any are pooled.
    chosen = _within(between, data.labels)
    fitted_here = used > 0 and bool(chosen.all())
    total = _cumulative((data.deaths - expected)[chosen], variance[chosen], fitted_here, add_z)

    # z = (actual - expected) / √variance, for each age or pooled group of ages.
    starts = _pooled(expected, checks.number(pool, "pool", low=0))
    actual = np.add.reduceat(data.deaths, starts)
    expected = np.add.reduceat(expected, starts)
    variance = np.add.reduceat(variance, starts)
    z = standardised(actual - expected, variance)
    if z.size <= used + 1e-9:
        raise DataError(
            f"fitted is {used:g}, which leaves no degrees of freedom in {z.size} ages or groups "
            "with exposure. Fit fewer parameters, or pool less."
        )
    signs = np.sign(z[z != 0])
    tests = {
        "chi_square": _chi_square(z, z.size - used),
        "standardised_deviations": _standardised_deviations(z, limits),
        "signs": _signs(signs),
        "sign_changes": _sign_changes(signs),
        "cumulative_deviations": total,
        "grouping_of_signs": _grouping(signs),
        "serial_correlation": _serial(z, checks.whole(lag, "lag", low=1), common),
    }
    if _lean_negative(expected):
        for name in ("standardised_deviations", "signs", "sign_changes", "grouping_of_signs"):
            if tests[name].pvalue < SIZE:
                verdict = f"says little: too few deaths without pool={THIN}"
                tests[name] = replace(tests[name], verdict=verdict)
    label = "row" if ages is None else "age"
    return GraduationTests(tests, data.labels[starts], label, actual, expected, z)


def _lean_negative(expected: Floats) -> bool:
    """Say whether thin ages move the mean count of positive signs by half a standard deviation."""
    thin = expected[expected < THIN]
    positive = scipy.special.pdtrc(np.floor(thin), thin)  # the chance of more deaths than expected
    return bool(np.sum(0.5 - positive) > np.sqrt(expected.size) / 4)


def _chi_square(z: Floats, df: float) -> GraduationTest:
    """Σz² is chi-squared, on the number of ages less the number of parameters."""
    total = float(np.sum(z**2))
    upper = scipy.special.chdtrc(df, total)
    lower = float(scipy.special.chdtr(df, total))
    passed = "passes, but suspiciously close" if lower < SIZE / 2 else "passes"
    fault = "deviations too large"
    return _test("Chi-squared", total, upper, fault, df=df, otherwise=passed, lower_tail=lower)


def _standardised_deviations(z: Floats, cuts: Floats) -> GraduationTest:
    """Pearson's Σ(found - expected)²/expected compares the z with a standard normal sample."""
    found = np.bincount(np.searchsorted(cuts, z), minlength=cuts.size + 1)
    chances = np.diff(scipy.special.ndtr(cuts), prepend=0, append=1)
    expected = z.size * chances
    total = np.sum((found - expected) ** 2 / expected)
    return _test(
        "Standardised deviations",
        total,
        scipy.special.chdtrc(cuts.size, total),
        "not standard normal",
        df=cuts.size,
        counts=tuple(found.tolist()),
        expected=tuple(expected.tolist()),
    )


def _signs(signs: Floats) -> GraduationTest:
    """The number of positive signs among m is binomial(m, 1/2). Either extreme fails."""
    m = signs.size
    positive = int(np.sum(signs > 0))
    negative = m - positive
    p = min(1, 2 * scipy.special.bdtr(min(positive, negative), m, 0.5)) if m else np.nan
    fault = "rates too low" if positive > negative else "rates too high"
    return _test("Signs", positive, p, fault, positive=positive, negative=negative)


def _sign_changes(signs: Floats) -> GraduationTest:
    """The number of changes of sign is binomial(m - 1, 1/2). Too few fails."""
    pairs = max(signs.size - 1, 0)
    changes = int(np.sum(signs[1:] != signs[:-1]))
    p = scipy.special.bdtr(changes, pairs, 0.5) if pairs else np.nan
    return _test("Sign changes", changes, p, "too few changes", pairs=pairs)


def _cumulative(
    deviations: Floats, variance: Floats, fitted_here: bool, add_z: bool
) -> GraduationTest:
    """Σ(actual - expected) / √Σvariance is standard normal, as is Σz / √m. Either extreme fails."""
    overall = float(standardised(deviations.sum(), variance.sum()))
    sum_of_z = float(standardised(deviations, variance).sum())
    total = sum_of_z / deviations.size**0.5 if add_z else overall
    passed = "passes"
    if fitted_here:
        passed = "says little: fitted to these ages" if total else "says nothing: forced to 0"
    return _test(
        "Cumulative deviations",
        total,
        2 * scipy.special.ndtr(-abs(total)),
        "rates too low" if total > 0 else "rates too high",
        otherwise=passed,
        deviation=float(deviations.sum()) if overall else 0.0,
        variance=float(variance.sum()),
        sum_of_z=sum_of_z,
    )


def _grouping(signs: Floats) -> GraduationTest:
    """With n1 positive and n2 negative signs, the positive groups are hypergeometric."""
    m = signs.size
    n1 = int(np.sum(signs > 0))
    n2 = m - n1
    groups = sum(1 for sign, _ in groupby(signs) if sign > 0)
    name, fault = "Grouping of signs", "too few groups"
    if n1 == 0 or n2 == 0:
        passed = "says nothing: no two signs differ"
        return _test(name, groups, 1, fault, otherwise=passed, mean=float(groups), variance=0.0)
    # P(G = g) = C(n1 - 1, g - 1) C(n2 + 1, g) / C(m, n1), added up to the number seen.
    p = scipy.stats.hypergeom.cdf(groups, m, n2 + 1, n1)
    mean = n1 * (n2 + 1) / m
    variance = n1 * (n1 - 1) * n2 * (n2 + 1) / (m**2 * (m - 1))
    return _test(name, groups, p, fault, mean=mean, variance=variance)


def _serial(z: Floats, lag: int, common: bool) -> GraduationTest:
    """The correlation r of z with its neighbour, times √(m - lag) or √m, is standard normal."""
    early, late = z[:-lag], z[lag:]
    if early.size > 2 and common and z.std() > 1e-9:
        r = np.mean((early - z.mean()) * (late - z.mean())) / z.var()
    elif early.size > 2 and min(early.std(), late.std()) > 1e-9:
        r = np.corrcoef(early, late)[0, 1]
    else:
        r = np.nan
    statistic = r * np.sqrt(z.size if common else early.size)
    p = scipy.special.ndtr(-statistic)
    return _test("Serial correlation", statistic, p, "neighbours alike", correlation=float(r))


def _test(
    name: str,
    statistic: float,
    pvalue: float,
    fault: str,
    *,
    df: float = np.nan,
    otherwise: str = "passes",
    **details: Any,
) -> GraduationTest:
    verdict = f"fails: {fault}" if pvalue < SIZE else otherwise
    if np.isnan(pvalue):
        verdict = "says nothing: too few distinct deviations"
    return GraduationTest(name, float(statistic), df, float(pvalue), verdict, details)


def _within(between: tuple[float, float] | None, ages: Floats) -> Flags:
    """Return which ages the cumulative deviations test covers."""
    if between is None:
        return np.ones(ages.size, bool)
    ends = checks.column(between, "between", infinite=True)
    chosen = (ends[0] <= ages) & (ages <= ends[-1])
    if ends.size != 2 or not chosen.any():
        raise DataError(
            "between must be a first and a last age that enclose some of the ages, "
            f"which run from {ages[0]:g} to {ages[-1]:g}."
        )
    return np.asarray(chosen)


def _pooled(expected: Floats, least: float) -> Ints:
    """Return the first row of each group; rows left over at the end join the last group."""
    starts, total = [0], 0.0
    for row, value in enumerate(expected):
        total += value
        if total >= least * (1 - 1e-12):
            starts.append(row + 1)
            total = 0.0
    return np.array(starts[:-1] or [0])
