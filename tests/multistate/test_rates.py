import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl


def histories(*rows):
    return pd.DataFrame(rows, columns=["id", "entry", "exit", "from_state", "to_state"])


SMALL = histories(
    (2, 1, 6, "H", "D"),
    (1, 2, 5, "S", "D"),
    (1, 0, 2, "H", "S"),
    (3, 0, 4, "H", None),
    (4, 1, 3, "S", None),
)


def test_the_employment_example():
    losses = [(i, 0, 4, "work", "idle") for i in range(100)]
    returns = [(i, 4, 14, "idle", "work") for i in range(50)]
    table = sl.fit_markov(histories(*losses, *returns)).table(0.99, "normal")
    assert table[["estimate", "lower", "upper"]].to_numpy() == approx(
        np.array([[0.25, 0.185604, 0.314396], [0.1, 0.063572, 0.136428]]), abs=5e-7
    )


def test_rates_likelihood_and_tests_by_hand():
    fit = sl.fit_markov(SMALL)
    assert fit.params.to_dict() == approx({"H → S": 1 / 11, "H → D": 1 / 11, "S → D": 1 / 5})
    assert fit.loglik == approx(-np.log(11 * 11 * 5) - 3)
    assert fit.table().loc["S → D", ["lower", "upper"]].tolist() == approx(
        [0.0253178 / 5, 5.571643 / 5]
    )
    null = {"S → D": 0.6}
    assert fit.wald_test(null).statistic == approx(4)
    assert fit.score_test(null).statistic == approx(4 / 3)
    assert fit.likelihood_ratio_test(null).statistic == approx(2 * (2 - np.log(3)))


def test_a_move_on_a_break_belongs_to_the_band_that_ends_there():
    fit = sl.fit_markov(SMALL, breaks=[0, 4, 50])
    assert fit.table().loc[["H → D, to 4", "H → D, over 4"], "exposure"].tolist() == [9, 2]
    assert fit.model.generator(4.5).loc["H", "D"] == 0.5
    assert sl.fit_markov(SMALL, breaks=[2]).params["H → S, to 2"] == approx(1 / 5)
    assert np.isnan(fit.std_errors["H → D, to 4"])


def test_shared_rates_pool_their_exposure():
    assert (
        sl.fit_markov(SMALL, shared={"death": [("H", "D"), ("S", "D")]}).params["death"] == 2 / 16
    )
    fit = sl.fit_markov(SMALL, shared={"death": {("H", "D"): 1, ("S", "D"): 3}})
    assert fit.params["death"] == approx(2 / 26)
    assert fit.loglik == approx(np.log(1 / 11 * 2 / 26 * 6 / 26) - 3)


def test_intervals_cover_the_true_rates():
    model = sl.MarkovModel({("H", "S"): 0.3, ("S", "H"): 0.8, ("S", "D"): 0.2})
    lives = model.simulate(30_000, "H", term=5, rng=2)
    tables = pd.concat(sl.fit_markov(rows).table(0.9) for _, rows in lives.groupby(lives.id // 150))
    truth = tables.index.map({"H → S": 0.3, "S → H": 0.8, "S → D": 0.2})
    assert ((tables.lower < truth) & (truth < tables.upper)).mean() == approx(0.91, abs=0.035)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(1, 0, 3, "H", "S"), (1, 2, 5, "S", "D")], "begins before.*row 1"),
        ([(1, 0, 3, "H", "S"), (1, 3, 5, "H", "D")], "not where.*row 1"),
        ([(1, 0, 3, "H", "H")], "same as from_state"),
        ([(1, 3, 3, "H", "S"), (2, 0, 5, "H", None)], "A move has no time at risk.*row 0"),
        ([(1, 60, 5, "H", "S")], "exit is before entry"),
        ([(1, 0, np.nan, "H", "S")], "exit is missing in row 0"),
        ([(1, 0, 1, None, "S")], "from_state is missing"),
    ],
)
def test_impossible_histories_are_refused(rows, message):
    with pytest.raises(sl.DataError, match=message):
        sl.fit_markov(histories(*rows))


def test_fits_that_cannot_be_made_say_why():
    with pytest.raises(sl.DataError, match="no to_state"):
        sl.fit_markov(SMALL.drop(columns="to_state"))
    with pytest.raises(sl.FitError, match="no events"):
        sl.fit_markov(histories((1, 0, 3, "H", None)))
    with pytest.raises(sl.FitError, match="S → D, over 5.5"):
        sl.fit_markov(SMALL, breaks=[5.5])


def stays_of(*rows):
    return pd.DataFrame(rows, columns=["id", "entry", "exit", "from_state", "to_state"])


def test_whole_number_states_keep_their_names_beside_a_censoring():
    stays = stays_of((1, 0, 2, 0, 2), (2, 0, 3, 0, None))
    assert sl.fit_markov(stays).params.to_dict() == {"0 → 2": 0.2}


def test_tied_rows_list_the_states_in_one_order():
    stays = stays_of((1, 0, 2, "w", "d"), (2, 0, 2, "i", "x"), (3, 0, 2, "w", "i"))
    assert sl.aalen_johansen(stays).table().equals(sl.aalen_johansen(stays[::-1]).table())


def test_categorical_states_keep_their_order():
    kind = pd.CategoricalDtype(["well", "unused", "ill", "dead"])
    stays = stays_of((1, 0, 1, "ill", "dead"), (2, 0, 3, "well", "ill"))
    found = sl.aalen_johansen(stays.astype({"from_state": kind, "to_state": kind}))
    assert list(found.probabilities(1).items()) == [("well", 0.5), ("ill", 0), ("dead", 0.5)]


@pytest.mark.parametrize("word", ["", " ", "Censored"])
def test_a_censoring_written_as_text_is_not_a_state(word):
    with pytest.raises(sl.DataError, match=r"row 1.*Leave to_state missing"):
        sl.fit_markov(stays_of((1, 0, 2, "w", "d"), (2, 0, 3, "w", word)))


def test_rounding_noise_does_not_reorder_a_life():
    noisy = 0.1 + 0.2
    stays = stays_of((1, 0, 0.3, "w", "i"), (1, noisy, noisy, "i", None), (1, 0.3, 1, "i", "d"))
    assert sl.fit_markov(stays).params["i → d"] == approx(1 / 0.7)


def test_an_empty_risk_set_is_reported_from_a_named_state():
    stays = stays_of((1, 0, 1, "w", "d"), (2, 2, 3, "w", "d"), (3, 2, 4, "w", None))
    with pytest.warns(sl.DataWarning, match="start="):
        sl.aalen_johansen(stays, state="w")


@pytest.mark.parametrize("moves", [3, [["w", "d"]]])
def test_shared_moves_must_be_pairs(moves):
    with pytest.raises(sl.DataError, match="pairs"):
        sl.fit_markov(stays_of((1, 0, 1, "w", "d")), shared={"death": moves})
