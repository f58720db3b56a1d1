"""The shape of the package."""

import ast
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PARTS = ["core", "lifetimes", "estimation", "multistate", "experience", "valuation"]
MAY_IMPORT = {name: set(PARTS[: i + 1]) for i, name in enumerate(PARTS)} | {
    "files": {"core", "lifetimes", "files"},
    "teaching": {"core", "teaching"},
    "exercises": {*PARTS, "teaching", "exercises"},
}
# Only Sphinx loads these two, which must see the whole library to document it.
BUILD_ONLY = {"extension.py", "back_matter.py"}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom | ast.Import):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for parts in (f"{prefix}{alias.name}.".split(".") for alias in node.names):
                if parts[0] == "survlib":
                    yield parts[1]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    for path in (ROOT / "survlib" / package).glob("*.py"):
        assert path.name in BUILD_ONLY or set(imported_packages(path)) <= MAY_IMPORT[package], path


def test_every_package_is_ordered_and_shipped():
    found = {path.parent.name for path in ROOT.glob("survlib/*/__init__.py")}
    shipped = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert found == set(MAY_IMPORT)
    assert {f"survlib.{name}" for name in found} <= set(shipped)
