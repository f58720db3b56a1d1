import numpy as np
import pytest
from pytest import approx

import survlib as sl


def test_actuarial_estimate_and_its_error_by_hand():
    result = sl.actuarial_survival([0, 1, 3], [9, 14], [20, 2], lives=100)
    assert result.survival([0, 1, 2, 3, 4]) == approx([1, 0.9, 0.81, 0.72, np.nan], nan_ok=True)
    assert result.table().std_error[1] == approx(0.72 * np.sqrt(9 / (90 * 81) + 14 / (70 * 56)))


def test_actuarial_estimate_after_everyone_has_left():
    assert sl.actuarial_survival([0, 1, 2], [4, 0], [0, 0], lives=4).survival(9) == 0
    assert np.isnan(sl.actuarial_survival([0, 1, 2], [1, 0], [3, 0], lives=4).survival(2))
    with pytest.raises(sl.DataError, match="More lives have left than began in row 1"):
        sl.actuarial_survival([0, 1, 2], [3, 3], [0, 0], lives=4)


def test_turnbull_on_four_lives_whose_likelihood_is_p_squared_times_one_minus_p():
    result = sl.turnbull([0, 0, 0, 2], [1, 1, 3, 4])
    assert result.survival([0, 1, 2, 3, 9]) == approx([1, 1 / 3, 1 / 3, 0, 0])
    assert result.loglik == approx(np.log(4 / 27))


def test_turnbull_is_kaplan_meier_for_exact_and_right_censored_times():
    lung = sl.dataset("lung")
    result = sl.turnbull(lung.days, np.where(lung.died, lung.days, np.inf))
    t = np.arange(1100)
    assert result.survival(t) == approx(
        sl.kaplan_meier(lung.days, lung.died).survival(t), nan_ok=True
    )


@pytest.mark.parametrize("seed", range(30))
def test_no_point_could_raise_turnbulls_likelihood(seed):
    # The likelihood is concave, so this condition on its slope proves a global maximum.
    rng = np.random.default_rng(seed)
    size = [1, 5, 40, 1500][seed % 4]
    left = rng.uniform(0, 10, size).round(seed % 3)
    right = left + rng.choice([0, 1, 2.5, 4, np.inf], size)
    table = sl.turnbull(left, right).table()

    def holds(t):
        t, low, high = np.round(t, 8), left.round(8)[:, None], right.round(8)[:, None]
        return ((low < t) | (low == high)) & (low <= t) & (t <= high)

    chance = holds(np.minimum(table.right.to_numpy(), 99)) @ table.probability.to_numpy()
    assert (holds(np.arange(0, 15, 0.005)).T @ (1 / chance)).max() == approx(size, rel=1e-6)


def test_turnbull_refuses_a_reversed_interval():
    with pytest.raises(sl.DataError, match="right is before left in row 1"):
        sl.turnbull([0, 5], [1, 4])
