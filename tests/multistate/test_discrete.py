import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl

TWO = sl.DiscreteChain([[0.9, 0.1], [0.3, 0.7]], ["a", "b"])


def test_two_states_by_formula():
    assert TWO.probabilities(5).loc["a", "b"] == approx(0.25 * (1 - 0.6**5))
    assert TWO.stationary().tolist() == approx([0.75, 0.25])
    assert TWO.hitting_times("b").tolist() == approx([10, 0])


def test_gamblers_ruin():
    chain = sl.DiscreteChain([[1, 0, 0, 0], [0.5, 0, 0.5, 0], [0, 0.5, 0, 0.5], [0, 0, 0, 1]])
    assert chain.absorption_probabilities()[3].tolist() == approx([0, 1 / 3, 2 / 3, 1])
    assert chain.hitting_times([0, 3]).tolist() == approx([0, 2, 2, 0])


def test_a_dataframe_is_read_by_its_labels():
    matrix = pd.DataFrame({"b": [0.1, 0.7], "a": [0.9, 0.3]}, index=["a", "b"])
    assert sl.DiscreteChain(matrix).table().loc["a", "b"] == 0.1


def test_estimates_count_no_step_from_one_path_to_the_next():
    fit = sl.fit_chain(list("aaba"), list("bbbb"))
    assert fit.counts.to_numpy().tolist() == [[1, 1], [1, 3]]
    assert fit.std_errors.loc["b", "a"] == approx(np.sqrt(3 / 64))


def test_each_error_comes_from_the_steps_out_of_its_own_row():
    fit = sl.fit_chain(list("aaaab"), list("ab"), list("bba"))  # 5 steps from a, and 2 from b
    assert fit.std_errors.to_numpy() == approx(np.sqrt([[0.24 / 5] * 2, [0.25 / 2] * 2]))


@pytest.mark.parametrize("kind", [list, pd.Series, pd.Categorical])
@pytest.mark.parametrize(("a", "b", "gap"), [("a", "b", None), ("a", "b", np.nan), (1, 2, np.nan)])
def test_no_step_is_counted_across_a_gap(kind, a, b, gap):
    path = kind([a, a, gap, b, b, a, gap])
    with pytest.raises(sl.DataError, match='invent a step. Pass missing="drop"'):
        sl.fit_chain(path)
    fit = sl.fit_chain(path, missing="drop")
    assert fit.counts.loc[[a, b], [a, b]].to_numpy().tolist() == [[1, 0], [1, 1]]
    assert fit.dropped == 2


@pytest.mark.parametrize(
    "matrix",
    [
        TWO.table(),
        TWO.table()[["b", "a"]],
        TWO.table().reset_index(drop=True),
        TWO.table().set_axis(range(2), axis=1),
    ],
)
def test_a_matrixs_own_labels_in_another_order_reorder_it(matrix):
    chain = sl.DiscreteChain(matrix, ["b", "a"])
    assert chain.states == ["b", "a"]
    assert chain.table().to_numpy().tolist() == [[0.7, 0.3], [0.1, 0.9]]


def test_a_label_that_moves_to_another_state_is_pointed_out():
    with pytest.warns(sl.DataWarning, match="'b' now means another state"):
        assert sl.DiscreteChain(TWO.table(), ["b", "c"]).table().loc["b", "c"] == 0.1


def test_the_limit_with_two_absorbing_states():
    chain = sl.DiscreteChain([[1, 0, 0], [0.1, 0.6, 0.3], [0, 0, 1]])
    with pytest.raises(sl.DataError, match=r"probabilities\(float\('inf'\)\)"):
        chain.stationary()
    assert chain.probabilities(float("inf")).loc[1].tolist() == approx([0.25, 0, 0.75])
    assert TWO.probabilities(np.inf).to_numpy() == approx(np.array([[0.75, 0.25]] * 2))


@pytest.mark.parametrize("period", [2, 3, 4])
def test_a_periodic_chain_has_no_limit(period):
    chain = sl.DiscreteChain(np.roll(np.eye(period), 1, axis=1))
    with pytest.raises(sl.DataError, match="periodic.*use stationary"):
        chain.probabilities(np.inf)
    assert chain.stationary().tolist() == approx([1 / period] * period)


def test_a_long_path_gives_back_its_chain():
    fit = sl.fit_chain(TWO.simulate(20_000, "a", rng=1))
    assert fit.table().to_numpy() == approx(TWO.table().to_numpy(), abs=0.015)


def test_refusals():
    with pytest.raises(sl.DataError, match="does not add up to 1 in row 1"):
        sl.DiscreteChain([[1, 0], [0.5, 0.4]])
    with pytest.raises(sl.FitError, match="No step starts from 'b'"):
        sl.fit_chain(list("aab"))


def test_columns_are_matched_by_label_when_the_states_are_renamed():
    matrix = pd.DataFrame([[0.1, 0.9], [0.4, 0.6]], ["a", "b"], ["b", "a"])
    assert sl.DiscreteChain(matrix, ["A", "B"]).table().loc["A"].tolist() == [0.9, 0.1]


def test_very_many_steps_reach_the_stationary_distribution():
    chain = sl.DiscreteChain([[0.3333333333, 0.6666666666], [0.5, 0.5]])
    assert chain.probabilities(10**12).loc[0].tolist() == approx([3 / 7, 4 / 7])


def test_a_categorical_path_keeps_its_order():
    assert sl.fit_chain(pd.Categorical(list("lhmlmh"), list("lmh"))).model.states == list("lmh")
