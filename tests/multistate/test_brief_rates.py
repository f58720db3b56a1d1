"""No method that integrates or simulates may step over a rate that holds for one year of age."""

import numpy as np
import pytest
from pytest import approx

import survlib as sl

every_start = pytest.mark.parametrize("start", [47, 58.37, 64])


def spike(start):
    return lambda x: np.where((x >= start) & (x < start + 1), 0.5, 0)


@every_start
def test_a_markov_model_sees_it(start):
    model = sl.MarkovModel({("working", "retired"): spike(start), ("working", "dead"): 0.01})
    right = np.exp(-0.01 * (start - 40)) * 0.5 / 0.51 * -np.expm1(-0.51)
    retired = "working", "retired"
    assert model.probabilities(30, 40).loc[retired] == approx(right, 1e-7)
    assert model.absorption_probabilities(40).loc[retired] == approx(right, 1e-7)
    assert model.stay("working", 30, 40) == approx(np.exp(-0.8))
    assert sl.thiele(model, 40, 0, 30, lump_sums={retired: 1}).value(0, "working") == approx(right)
    lives = model.simulate(2000, "working", age=40, term=30, rng=1)
    assert (lives.to_state == "retired").mean() == approx(right, abs=0.035)


@every_start
def test_a_single_lifetime_sees_it(start):
    model, dies = sl.from_hazard(spike(start)), -np.expm1(-0.5)
    assert model.q([0, 40, 40.3, start + 0.5], [140, 30, np.inf, 9]) == approx(
        [dies, dies, dies, -np.expm1(-0.25)]
    )
    assert model.expectation(40, 60) == approx(start - 40 + 2 * dies + (99 - start) * (1 - dies))
    assert model.quantile(0.2) == approx(start - 2 * np.log(0.8))
    assert sl.insurance(model, 40, 0, term=60).mean == approx(dies)
    assert sl.joint_life(model, 40, model.shifted(3), 20).p(0, 70) == approx(np.exp(-1))
    events = sl.poisson_process(model.scaled(400), 100, rng=1)
    assert events.count(start) == 0
    assert events.count(start + 1) == approx(200, abs=45)
