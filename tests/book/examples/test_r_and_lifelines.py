"""The page "If you know R or lifelines": its own lines are run, and compared with theirs."""

import re
import runpy
from pathlib import Path

import pytest
from pytest import approx

from survlib.teaching.chapter_files import is_numbered

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "reference" / "r_and_lifelines.py"))
SECTIONS, listings = SCRIPT["sections"](), SCRIPT["listings"]
ANALYSES = list(SECTIONS)[1:]  # the first section loads the data
# The page explains why lifelines uses another method for these.
OTHER_METHOD = ("Prediction from a Cox model", "Testing proportional hazards")


@pytest.fixture(scope="module")
def stored(reference):
    return reference("r_and_lifelines")


@pytest.fixture(scope="module")
def ours():
    return SCRIPT["run_python"](listings("survlib"))


@pytest.mark.parametrize("package", ["R", "lifelines"])
def test_the_stored_numbers_came_from_the_lines_on_the_page(stored, package):
    assert listings(package) == stored[package]["code"], "Run tests/reference/r_and_lifelines.py"


def test_there_are_twelve_analyses_and_no_listing_goes_unrun():
    assert len(ANALYSES) == 12
    for text in SECTIONS.values():
        assert re.findall(r"^```\w+\n(.*)", text, re.M) == ["# survlib", "# R", "# lifelines"]


@pytest.mark.parametrize("title", ANALYSES)
def test_ours_agrees_with_theirs(ours, stored, title):
    assert ours[title] == approx(stored["R"]["numbers"][title], rel=1e-6)
    agrees = ours[title] == approx(stored["lifelines"]["numbers"][title], rel=2e-4)
    assert agrees == (title not in OTHER_METHOD)


@pytest.mark.parametrize("title", ANALYSES)
def test_the_table_shows_what_each_package_gives(ours, stored, title):
    _, _, *rows = re.findall(r"^\|.*?\|(.*)\|$", SECTIONS[title].replace("−", "-"), re.M)
    found = [ours[title], *(stored[package]["numbers"][title] for package in ("R", "lifelines"))]
    for row, numbers in zip(rows, zip(*found, strict=True), strict=True):
        decimals = len(row.split("|")[0].strip().partition(".")[2])
        assert row.replace("|", " ").split() == [f"{x:.{decimals}f}" for x in numbers]


def test_the_page_is_not_taken_for_an_appendix():
    assert not is_numbered(SCRIPT["PAGE"].stem)
    assert is_numbered("a-toolkit")
