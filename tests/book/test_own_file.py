"""Chapter 19's functions, as a reader copies them, on a policy file that is not the book's."""

import ast
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import survlib as sl

CHAPTER = Path(__file__).parents[2] / "chapters" / "19-a-mortality-investigation.ipynb"
COLUMNS = {"id": "policy", "sex": "gender", "birth": "dob", "entry": "issued", "exit": "ceased"}
COLUMNS |= {"status": "code"}


@pytest.fixture(scope="module")
def chapter():
    """The chapter's functions, without any of its variables."""
    cells = [c.source for c in nbformat.read(CHAPTER, 4).cells if c.cell_type == "code"]
    wanted = {"standardise", "clean", "tabulate", "income", "bootstrap", "investigate"}
    wanted |= {"regraduated"}
    body = [
        node for node in ast.parse("\n".join(cells)).body if getattr(node, "name", "") in wanted
    ]
    names = {"np": np, "pd": pd, "sl": sl, "display": print}
    exec(compile(ast.Module(body, []), str(CHAPTER), "exec"), names)
    return names


@pytest.fixture(scope="module")
def policies(tmp_path_factory):
    """A file in which most lives are in force, with its deaths and years after the first year."""
    rng, size, end = np.random.default_rng(19), 4000, np.datetime64("2010-01-01")
    issued = end - rng.integers(1, 3650, size)
    born = issued - rng.integers(55 * 365, 75 * 365, size)
    death, lapse = (issued + rng.exponential(365 / r, size).astype(int) for r in (0.03, 0.05))
    left = np.minimum(death, lapse)
    table = pd.DataFrame(
        {
            "Policy": range(size),
            "Gender": "Male",
            "DOB": born,
            "Issued": issued,
            "Ceased": np.where(left < end, left, np.datetime64("NaT")),
            "Code": np.select([left >= end, left == death], [None, 1], 2),
        }
    )
    path = tmp_path_factory.mktemp("own") / "policies.csv"
    table.to_csv(path, index=False, date_format="%d/%m/%Y")
    days = (np.minimum(left, end) - issued).astype(int)
    deaths = np.sum((left == death) & (left < end) & (days > 365))
    return path, deaths, np.maximum(days - 365.25, 0).sum() / 365.25


def test_lives_in_force_are_kept(chapter, policies):
    path, deaths, years = policies
    kept, _ = chapter["clean"](chapter["standardise"](sl.read_table(path), COLUMNS, dead=1))
    found = sl.actual_expected(
        chapter["tabulate"](kept, "2000-01-01", "2009-12-31").query("duration >= 1"),
        sl.Exponential(1),
    )
    assert found.table().actual[0] == pytest.approx(deaths, abs=1)
    assert found.table().expected[0] == pytest.approx(years, rel=1e-3)


@pytest.mark.slow
def test_the_template_prices_a_known_force(chapter, policies, capsys):
    path, deaths, years = policies
    study = {"start": "2000-01-01", "end": "2009-12-31", "wait": 1, "ages": range(50, 90)}
    chapter["investigate"](path, COLUMNS, 1, "male", **study, age=65, interest=0.03)
    line = next(x for x in capsys.readouterr().out.splitlines() if "Income" in x).replace(",", "")
    low, high = map(float, line.partition("(")[2].rstrip(")").split(" to "))
    assert int(line.split()[0]) == pytest.approx(deaths, abs=1)
    force = deaths / years + np.log(1.03)  # of death and interest, until the table closes at 120
    assert low < 1e5 * force / -np.expm1(-55.5 * force) < high


def test_years_before_the_start_are_not_exposed(chapter):
    life = {"birth": ["1950-01-01"], "entry": "2006-01-01", "exit": None, "died": False}
    cells = chapter["tabulate"](pd.DataFrame(life), "2019-01-01", "2024-12-31", "next")
    assert cells.central.groupby("age").sum().to_dict() == dict.fromkeys(range(70, 76), 1)


def test_headings_may_be_in_capitals_and_a_wrong_one_is_named(chapter, policies):
    raw = sl.read_table(policies[0])
    assert chapter["standardise"](raw, COLUMNS | {"birth": "DOB"}, 1).birth.equals(raw.dob)
    with pytest.raises(ValueError, match="'born'.*The file has.*'dob'"):
        chapter["standardise"](raw, COLUMNS | {"birth": "Born"}, 1)


@pytest.mark.parametrize(("definition", "middle"), [("last", 0.5), ("nearest", 0), ("next", -0.5)])
def test_the_definition_of_age_is_carried_through(chapter, definition, middle):
    ages = pd.Index(range(50, 90), name="age")
    cells = pd.DataFrame({"deaths": 1e6 * 4e-5 * 1.1 ** (ages + middle), "central": 1e6}, ages)
    cells.attrs["age"] = definition
    t = np.arange(55 * 12) / 12
    alive = np.exp(-4e-5 * 1.1**65 * (1.1**t - 1) / np.log(1.1))
    income = pytest.approx(1e5 / (alive @ 1.03**-t / 12), rel=2e-3)  # half a year is worth 2%
    fit = sl.graduate_law(sl.Gompertz, ages, cells.deaths, cells.central, age=definition)
    assert chapter["bootstrap"](fit, cells.central, rounds=5).mean() == income
    assert chapter["income"](chapter["regraduated"](cells)) == income


@pytest.mark.slow
def test_the_template_accounts_for_its_deaths_and_returns_its_work(chapter, policies, capsys):
    raw = pd.read_csv(policies[0])
    died = pd.to_datetime(raw.Ceased[raw.Code == 1], dayfirst=True)
    study = {"start": "2005-01-01", "end": "2009-12-31", "wait": 0, "ages": range(50, 90)}
    cells, fit = chapter["investigate"](
        policies[0], COLUMNS, 1, "M", **study, age=65, interest=0.03, definition="nearest"
    )
    shown, inside = " ".join(capsys.readouterr().out.split()), (died >= "2005").sum()
    assert f"of this sex {died.size} and between the dates {inside} " in shown
    assert cells.deaths.sum() == inside
    assert cells.attrs["age"] == fit.age_definition == "nearest"
