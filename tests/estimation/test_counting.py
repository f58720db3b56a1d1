import numpy as np
import pytest
from pytest import approx
from scipy import stats

import survlib as sl

SQUARE = sl.Weibull(2, 1)  # force 2t, cumulative force t²


def test_a_small_path_by_hand():
    path = sl.counting_process(SQUARE, [2, 4, 3, 7], [1, 0, 1, 0], entry=[0, 1, 2, 6])
    assert path.at_risk([0, 1, 2, 2.5, 5, 7, 8]).tolist() == [0, 1, 2, 2, 0, 1, 0]
    assert path.intensity([2.5, 5]) == approx([10, 0])
    assert path.compensator([0.5, 2.5, 5, np.inf]) == approx([0.25, 4 + 5.25 + 2.25, 24, 37])
    assert path.martingale(2) == approx(1 - 7)
    assert path.event_times.tolist() == [2, 3]


def test_a_table_is_asked_only_about_the_ages_observed():
    table = sl.LifeTable.from_rates([60, 61], [0.1, 0.2])
    path = sl.counting_process(table, [62, 61.5], [0, 1], entry=[60, 61])
    assert path.compensator([0, 99]) == approx([0, 0.4])


@pytest.fixture(scope="module")
def paths():
    rng = np.random.default_rng(5)
    censoring = sl.Weibull(2, 1)
    return [
        sl.simulate_counting_process(SQUARE, 20, censoring=censoring, rng=rng) for _ in range(2000)
    ]


def test_the_martingale_has_mean_zero_the_stated_variance_and_uncorrelated_steps(paths):
    t = np.array([0.5, 1])
    m = np.array([path.martingale(t) for path in paths])
    expected = 20 * (1 - np.exp(-2 * t**2)) / 2  # half of all exits are deaths
    assert m.mean(axis=0) == approx([0, 0], abs=0.2)
    assert m.var(axis=0) == approx(expected, rel=0.1)
    assert np.mean([path.compensator(t) for path in paths], axis=0) == approx(expected, rel=0.02)
    assert np.corrcoef(m[:, 0], m[:, 1] - m[:, 0])[0, 1] == approx(0, abs=0.07)


def test_nelson_aalen_is_unbiased_with_the_stated_variance(paths):
    steps = [1 / path.at_risk(path.event_times[path.event_times <= 0.6]) for path in paths]
    estimates = [step.sum() for step in steps]
    assert np.mean(estimates) == approx(0.36, abs=0.011)
    assert np.var(estimates) == approx(np.mean([step @ step for step in steps]), rel=0.1)


def test_a_large_groups_martingale_is_normal():
    rng = np.random.default_rng(1)
    groups = [sl.simulate_counting_process(SQUARE, 400, term=1, rng=rng) for _ in range(400)]
    z = [path.martingale(1) / np.sqrt(path.compensator(1)) for path in groups]
    assert stats.kstest(z, "norm").pvalue > 0.01


def test_poisson_counts_and_discounted_claims():
    rng = np.random.default_rng(2)
    years = [sl.poisson_process(SQUARE, 3, rng=rng) for _ in range(2000)]
    counts = [path.count(2) for path in years]
    assert (np.mean(counts), np.var(counts)) == approx((4, 4), rel=0.08)
    values = [np.exp(-0.5 * path.event_times).sum() for path in years]
    mean, variance = (2 * (1 - np.exp(-3 * a) * (1 + 3 * a)) / a**2 for a in (0.5, 1))
    assert (np.mean(values), np.var(values)) == approx((mean, variance), rel=0.08)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: sl.counting_process(0.1, [1]), "survival model"),
        (lambda: sl.counting_process(SQUARE, [1, 2], [1, 2]), "event == 2"),
        (lambda: sl.poisson_process(1e9, 1e9), "expected count"),
        (
            lambda: sl.simulate_counting_process(sl.PiecewiseConstant([1], [0.01, 0]), 50, rng=0),
            "finite term",
        ),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(sl.DataError, match=message):
        ask()


def test_a_term_inside_an_open_table_can_be_simulated():
    table = sl.LifeTable.from_q([0, 1], [0.1, 0.2])
    path = sl.simulate_counting_process(table, 20_000, term=2, rng=1)
    assert path.count(2) / 20_000 == approx(0.28, abs=0.01)
