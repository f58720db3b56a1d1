import re
from pathlib import Path

import pytest

import survlib as sl

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize("name", sorted(path.stem for path in DATA.glob("*.csv")))
def test_every_column_is_documented(name):
    entry = re.search(
        rf"### `{name}`\n(.*?)(\n#|\Z)", (DATA / "README.md").read_text("utf-8"), re.S
    )
    assert [column for column in sl.dataset(name) if f"`{column}`" not in entry[1]] == []


def test_totals_agree_with_the_sources():
    assert sl.dataset("tyrannosaurs").deaths.sum() == 103
    assert sl.dataset("channing").groupby("sex").died.sum().to_dict() == {"female": 130, "male": 46}
    assert sl.dataset("denmark_diabetes").exit_date.dt.year.max() == 2009


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(sl.DataError, match="'aml'"):
        sl.dataset("../aml")
