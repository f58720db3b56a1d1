import dataclasses
import subprocess
import sys

import numpy as np
import pytest

import survlib as sl


def test_a_result_cannot_be_changed_even_through_its_input():
    time = np.array([1.0, 2.0])
    curve = sl.kaplan_meier(time)
    time[0] = 1.9
    table = curve.table()
    table.iloc[0, 3] = 9
    assert curve.survival(1) == 0.5
    with pytest.raises(dataclasses.FrozenInstanceError):
        curve.median = 3


def test_text_is_escaped_in_a_notebook():
    html = sl.HypothesisTest("<b>x</b>", 1.0, 1, 0.3)._repr_html_()
    assert "&lt;b&gt;x" in html


def test_a_long_table_prints_its_two_ends():
    lines = repr(sl.kaplan_meier(np.arange(1, 5001))).splitlines()
    assert len(lines) < 20
    assert lines[4].split()[:2] == ["1", "5,000"]
    assert lines[-1].split()[:2] == ["5000", "1"]


@pytest.mark.parametrize(
    ("radix", "deaths"), [(100_000, ["812.5", "24.8"]), (1, ["0.008125", "0.000248"])]
)
def test_a_life_tables_columns_keep_their_points_in_line(radix, deaths):
    table = sl.LifeTable.from_q([0, 1], [0.008125, 0.00025], radix=radix)
    rows = [line.split() for line in repr(table).splitlines()[4:6]]
    assert [row[1] for row in rows] == ["0.008125", "0.000250"]
    assert [row[3] for row in rows] == deaths


def test_importing_loads_no_drawing_library():
    code = "import sys, survlib; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
