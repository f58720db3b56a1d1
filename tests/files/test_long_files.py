"""The short cut for a long text gives what the careful way gives, and a slow read says so."""

import time
import warnings

import pandas as pd
import pytest

import survlib as sl
from survlib.files import bulk, progress, sources

ODD_CELLS = [
    "",
    "NA",
    " 5 ",
    "007",
    "1.250",
    '"1,250"',
    "1.5",
    "1e3",
    "inf",
    "Infinity",
    "x",
    "5+",
    "True",
    "9007199254740993",
    "2020-02-30",
    "\u00a0a",
    '"a\nb"',
    "5%",
    "2020-1-5",
    "2020-01-05 10:00",
    "9999-12-31",
    "0000-01-01",
    "20200105",
    "2020-01",
    "2020",
    "NaT",
    "today",
]
ODD_ROWS = [
    "",
    "id,time,2020,sex,day",
    "# a note",
    "Total,5",
    "1,2,3,a,2020-01-01,6",
    "7",
    ",,,,",
    '1,2,3,"a',
]


def lines():
    rows = [
        [f"{i}", f"{i / 8}", f"{i % 7}", "ab"[i % 2], f"2020-01-{i % 28 + 1:02}"]
        for i in range(400)
    ]
    return [["id", "time", "2020", "sex", "day"], *rows]


def outcome(path, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            table = sl.read_table(path, **options)
        except sl.DataError as error:
            return pd.DataFrame(), str(error)
    return table, (table.attrs, [str(warning.message) for warning in caught])


@pytest.fixture
def compare(saved, monkeypatch):
    """Read a text in both ways, and return the number of rows that the short cut split slowly."""

    def both_ways(text, /, **options):
        path = saved(text)
        careful = outcome(path, options)
        split, text_grid = [], sources.text_grid
        monkeypatch.setattr(bulk, "MIN_CHARACTERS", 0)
        monkeypatch.setattr(
            sources,
            "text_grid",
            lambda text, mark: split.append(text.count("\n")) or text_grid(text, mark),
        )
        quick = outcome(path, options)
        pd.testing.assert_frame_equal(quick[0], careful[0], check_exact=True)
        assert quick[1] == careful[1]
        return max(split)

    return both_ways


def written(rows):
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("title", "marks", "options"),
    [
        ("", ",.", {}),
        ("Members\n\n", ";,", {}),
        ("", "\t.", {"text": ["ID"]}),
        ("", "|,", {"decimal": ","}),
    ],
)
def test_a_clean_file_takes_the_short_cut(compare, title, marks, options):
    assert compare(title + written(lines()).translate(str.maketrans(",.", marks)), **options) < 400


@pytest.mark.parametrize("column", [0, 1, 3, 4])
@pytest.mark.parametrize("cell", ODD_CELLS)
def test_an_odd_cell_in_the_middle(compare, cell, column):
    rows = lines()
    rows[340][column] = cell
    compare(written(rows))


@pytest.mark.parametrize("place", [340, 401])
@pytest.mark.parametrize("row", ODD_ROWS)
def test_an_odd_row(compare, row, place):
    rows = lines()
    rows.insert(place, [row])
    compare(written(rows))


def test_a_parsed_column_still_settles_another(compare, saved):
    text = "a;b\n" + "0,5;1.250\n" * 400
    assert compare(text) < 400
    assert sl.read_table(saved(text)).b[0] == 1250


def test_progress_is_shown_only_on_a_slow_read(saved, monkeypatch, capsys):
    path = saved("a,b\n1,2")
    monkeypatch.setattr(progress, "PATIENCE", 60)
    sl.read_table(path)
    assert capsys.readouterr().err == ""

    def slowly(stream, **options):
        table = read_csv(stream, **options)
        time.sleep(0.5)
        return table

    read_csv = pd.read_csv
    monkeypatch.setattr(pd, "read_csv", slowly)
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(progress, "INTERVAL", 0.01)
    sl.read_table(path)
    shown = capsys.readouterr()
    assert "splitting rows, 100%" in shown.err and shown.err.endswith(" \r") and not shown.out
