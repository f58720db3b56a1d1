from pathlib import Path

import numpy as np
import pytest

import survlib as sl
from survlib.teaching import progress
from survlib.teaching.practice import draw_mock, draw_paper
from survlib.teaching.questions import MINUTES

EXPORTED = Path(__file__).parents[1] / "book" / "progress-version-1.json"


@pytest.fixture(autouse=True)
def forget():
    progress.recent.clear()


def test_a_paper_takes_the_chapters_in_turn():
    paper = draw_paper(sl.practice([6, 7, 10]).offered, 6, np.random.default_rng(0))
    assert sorted(item.chapter[:2] for item in paper) == ["06", "06", "07", "07", "10", "10"]


@pytest.mark.parametrize(("minutes", "long"), [(20, 0), (30, 1), (60, 2), (120, 4)])
def test_a_mock_paper_fills_its_time(minutes, long):
    paper = draw_mock(sl.practice().offered, minutes, np.random.default_rng(0))
    assert [item.level for item in paper].count("long") == long
    assert minutes - 3 < sum(MINUTES[item.level] for item in paper) <= minutes


def test_a_notebook_paper_starts_from_exported_misses_and_is_marked_at_the_end():
    _, controls, paper, mark, score = sl.practice([6], size=2, progress=EXPORTED).widget().children
    controls.children[1].click()
    (_, first, praise), (_, second, advice) = (card.children[:3] for card in paper.children)
    assert {q.variant.question[:5] for q in (first, second)} == {"Eight", "Five "}
    first.fields[0].value = first.variant.parts[0].key
    assert praise.value == ""
    mark.click()
    assert "1 out of 2" in score.value
    assert "06-kaplan-meier-nelson-aalen.ipynb#" in advice.value
    assert "href" not in praise.value
    assert sorted(map(progress.urgency, ["km-by-hand", "ks-distance"])) == [0, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[", "not a progress"),
        ("[]", "not a progress"),
        ('{"format": "survlib-progress", "version": 2}', "newer"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "p.json").write_text(text)
    with pytest.raises(sl.DataError, match=message):
        sl.practice(progress=tmp_path / "p.json")
