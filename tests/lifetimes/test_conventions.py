"""A parameter given in another convention is warned of, but an estimate never is."""

import numpy as np
import pytest

import survlib as sl


@pytest.mark.parametrize(
    ("law", "advice"),
    [
        (lambda: sl.Gompertz(5e-5, 0.095), r"exp\(0.095\) = 1.09966"),
        (lambda: sl.Makeham(1e-3, 5e-5, 0.095), r"exp\(0.095\) = 1.09966"),
        (lambda: sl.Thatcher(1e-3, 5e-5, 1.1), r"log\(c\) = 0.0953102"),
    ],
)
def test_the_other_convention_is_named(law, advice):
    with pytest.warns(sl.DataWarning, match=advice):
        law()


def test_a_force_that_truly_falls_is_left_alone():
    assert sl.Gompertz(5e-5, 0.99).hazard(1) == pytest.approx(4.95e-5)
    fit = sl.graduate_law(sl.Gompertz, [0, 1, 2], [1000, 100, 10], [1e6] * 3)
    assert fit.model.c == pytest.approx(0.1)
    time = np.r_[0.1, 0.2, 0.3, 0.9, np.full(200, 5)]
    assert sl.fit_law(sl.Gompertz, time, time < 5).model.c < 0.5
