import numpy as np
import pandas as pd
import pytest

import survlib as sl
from survlib.core import checks


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": []}, "time is empty"),
        ({"time": 3}, "time must be a list"),
        ({"time": [[1, 2], [3, 4]]}, "one column"),
        ({"time": [[1, 2], [3]]}, "different lengths"),
        ({"time": [1, np.nan, 0]}, "time is missing in row 1"),
        ({"time": [1, None]}, "time is missing in row 1"),
        ({"time": pd.Series([1, None], dtype="Int64")}, "time is missing in row 1"),
        ({"time": np.ma.array([1, 2], mask=[0, 1])}, "time is missing in row 1"),
        ({"time": [1, np.inf]}, "time is infinite in row 1"),
        ({"time": [1, "13+"]}, r"not a number in row 1 \('13\+'\)"),
        ({"time": pd.to_datetime(["2020-01-01"])}, "dates"),
        ({"time": [1, -2]}, "negative in row 1.*not a length"),
        ({"time": [5], "entry": [60]}, "before entry in row 0.*entry \\+ length"),
        ({"time": [3, 5], "event": [1, 0], "entry": [3, 0]}, "no time at risk.*row 0"),
        ({"time": [1, 2, 3], "event": [1, 2, 2]}, "holds 1, 2.*event == 2"),
        ({"time": [1, 2], "event": ["dead", "alive"]}, "event == 'dead'"),
        ({"time": [1, 2], "event": [1, np.nan]}, "event is missing in row 1"),
        ({"time": [1, 2], "event": [1]}, "time has 2, event has 1"),
        ({"time": [1, 2], "weights": [1, -1]}, "weights is below 0 in row 1"),
        ({"time": [1, 2], "weights": [0, 0]}, "all 0"),
        ({"time": pd.Series([1, 2]), "event": pd.Series([1, 0], [1, 0])}, "different indexes"),
    ],
)
@pytest.mark.parametrize("estimator", [sl.kaplan_meier, sl.nelson_aalen])
def test_bad_lives_are_refused_with_the_place_and_the_mend(estimator, arguments, message):
    with pytest.raises(sl.DataError, match=message):
        estimator(**arguments)


def test_only_the_first_offending_rows_are_named():
    with pytest.raises(ValueError, match=r"rows 0 \(-1\), 1 \(-1\), 2 \(-1\) and 997 more"):
        checks.lives([-1] * 1000)


def test_nullable_columns_are_read_by_position():
    index = [7, 3]
    lives = checks.lives(
        pd.Series([1, 2], index, "Int64"), pd.Series([True, False], index, "boolean")
    )
    assert lives.time.tolist() == [1, 2]
    assert lives.event.tolist() == [True, False]


def test_labels_keep_the_order_of_a_categorical():
    codes, levels = checks.labels(pd.Categorical(["b", "a"], categories=["z", "b", "a"]), "group")
    assert (codes.tolist(), levels) == ([0, 1], ["b", "a"])


@pytest.mark.parametrize("level", [95, 0, 1, "0.95", None, np.nan])
def test_a_level_must_be_a_proportion(level):
    with pytest.raises(sl.DataError, match="such as 0.95"):
        checks.normal_point(level)


@pytest.mark.parametrize(
    "use",
    [
        lambda x: sl.logrank([1, 2, 3, 4], None, x),
        lambda x: sl.cumulative_incidence([1, 2, 3, 4], x, censored=None),
        sl.fit_chain,
    ],
)
def test_a_nan_in_a_list_of_words_is_missing(use):
    with pytest.raises(sl.DataError, match="missing in row 1"):
        use(["a", np.nan, "b", "a"])
