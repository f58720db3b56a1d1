"""The pinned versions fit our own ranges, and install on the oldest Python that we claim."""

import platform
import runpy
import tomllib
from importlib.metadata import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

import survlib

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OLDEST = PROJECT["requires-python"].removeprefix(">=")
LINES = (ROOT / "requirements.txt").read_text().splitlines()
PINS = [Requirement(line.partition("  #")[0]) for line in LINES if line[:1].isalnum()]


def test_every_pin_installs_on_the_oldest_python():
    too_new = {}
    for pin in (pin for pin in PINS if pin.marker is None or pin.marker.evaluate()):
        installed = metadata(pin.name)
        assert installed["Version"] in pin.specifier, f"Install {pin}, so that it can be checked."
        if OLDEST not in SpecifierSet(installed.get("Requires-Python", "")):
            too_new[str(pin)] = installed["Requires-Python"]
    assert too_new == {}


@pytest.mark.parametrize("group", ["dependencies", *PROJECT["optional-dependencies"]])
def test_every_dependency_is_pinned_inside_its_range(group):
    pinned = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in PINS}
    for wanted in map(Requirement, {**PROJECT, **PROJECT["optional-dependencies"]}[group]):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_the_version_has_risen_since_the_first_releases():
    assert (
        Version(metadata("survlib")["Version"]) == Version(survlib.__version__) > Version("0.1.0")
    )


def test_an_old_python_is_named_before_anything_is_installed(monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(platform, "python_version_tuple", lambda: ("3", "10", "4"))
    with pytest.raises(SystemExit, match=f"needs Python {OLDEST} or later"):
        runpy.run_path("setup.py")


def test_the_readme_and_the_workflow_name_the_oldest_python():
    assert f"Python {OLDEST} or later" in (ROOT / "README.md").read_text("utf-8")
    assert f'python-version: "{OLDEST}"' in (ROOT / ".github/workflows/book.yml").read_text()
