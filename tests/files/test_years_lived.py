"""The years lived in a group of ages are checked against the width of that group."""

import pandas as pd
import pytest

import survlib as sl


def abridged(years_lived):
    """With uniform deaths, L is five times the mean of l: 4,750 and 4,050, then 2,700 and 900."""
    columns = {"qx": [0.1, 0.2, 0.5, 1], "lx": [1000, 900, 720, 360], "Lx": years_lived}
    return pd.DataFrame({"age": ["60-64", "65-69", "70-74", "75-79"], **columns})


def test_five_years_lived_agree():
    assert "agrees with 'Lx'" in sl.read_life_table(abridged([4750, 4050, 2700, 900])).reading


@pytest.mark.parametrize("wrong", [810, 3000, 4700])
def test_years_lived_that_do_not_fit_five_years_are_pointed_out(wrong):
    with pytest.warns(sl.DataWarning, match="disagrees with 'Lx'.*first at 65"):
        sl.read_life_table(abridged([4750, wrong, 2700, 900]))
