"""The short cuts taken on long columns, each against the plain way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import survlib as sl
from survlib.core.blocks import ROWS
from survlib.estimation.risk_sets import distinct

RNG = np.random.default_rng(1)
SIZE = 3 * ROWS + 5
DAYS = RNG.integers(0, 500, SIZE) * 2.0
COLUMNS = {
    "untied": RNG.exponential(size=SIZE),
    "both signs": np.r_[RNG.normal(size=SIZE), 0.0, -0.0],
    "apart only in the last bits": 1 + RNG.permutation(SIZE) * np.finfo(float).eps,
    "whole days": DAYS,
    "whole days, but for one that a sample would miss": np.r_[DAYS[0], 0.5, DAYS],
    "whole numbers below 0": DAYS - 7,
    "whole numbers too large to count up to": DAYS * 1e15,
    "tied fractions": DAYS / 7,
    "one value": np.array([0.0]),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_distinct_agrees_with_numpy(name):
    expected = np.unique(COLUMNS[name], return_inverse=True)
    for found, plain in zip(distinct(COLUMNS[name], 0), expected, strict=True):
        assert_array_equal(found, plain)


def test_whole_numbers_within_the_tolerance_are_tied():
    times, places = distinct(np.array([0.0, 1, 3, 3, 1]), 1)
    assert (times.tolist(), places.tolist()) == ([0, 3], [0, 0, 1, 1, 0])


# Copied this often, in order, some blocks hold no death and some no late entry.
ENTRY, EXIT = np.array([0, 0, 0, 1.5, 0, 2.25]), np.array([3, 7.5, 1.25, 4, 5.5, 6.75])
DIED, X = np.array([0, 0, 1, 1, 1, 1]), np.array([0, 1, 0, 1, 1, 0.0])
COPIES = ROWS // 2 + np.arange(6)


@pytest.mark.parametrize("law", [sl.Weibull, sl.LogNormal, sl.Gompertz, sl.DeMoivre])
def test_a_law_fitted_in_blocks_is_the_weighted_fit(law):
    time, died, entry = (np.repeat(column, COPIES) for column in (EXIT, DIED, ENTRY))
    found = sl.fit_law(law, time, died, entry=entry)
    weighted = sl.fit_law(law, EXIT, DIED, entry=ENTRY, weights=COPIES)
    assert_allclose(found.table(), weighted.table(), rtol=1e-7)
    assert_allclose(found.loglik, weighted.loglik, rtol=1e-10)


def test_a_regression_fitted_in_blocks_is_the_weighted_fit():
    time, died, entry, x = (np.repeat(column, COPIES) for column in (EXIT, DIED, ENTRY, X))
    found = sl.aft(sl.Weibull, time, died, x, entry=entry)
    weighted = sl.aft(sl.Weibull, EXIT, DIED, X, entry=ENTRY, weights=COPIES)
    assert_allclose(found.params, weighted.params, rtol=1e-7)
    assert_allclose(found.covariance, weighted.covariance, rtol=1e-6)


def test_exposure_in_blocks_is_the_sum_of_overlaps():
    found = sl.exposure(*(np.repeat(column, COPIES) for column in (ENTRY, EXIT, DIED)))
    age = np.arange(8)[:, None]
    central = (np.clip(EXIT, age, age + 1) - np.clip(ENTRY, age, age + 1)) @ COPIES
    dying = (np.floor(EXIT) == age) * DIED * COPIES
    assert_allclose(found.central, central)
    assert_array_equal(found.deaths, dying.sum(axis=1))
    assert_allclose(found.initial, central + dying @ (1 - EXIT % 1))
