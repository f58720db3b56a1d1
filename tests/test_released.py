"""What a release has offered must stay. Run this file to add what is new to released.txt."""

import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import survlib as sl

ROOT = Path(__file__).parents[1]
RECORD = ROOT / "tests" / "released.txt"
IMPORTS = ROOT / "tests" / "released_imports.txt"


def signature(function):
    """List the argument names; those that can be given by position carry their place."""
    return [
        f"{i}:{p.name}" if p.kind is p.POSITIONAL_OR_KEYWORD else p.name
        for i, p in enumerate(inspect.signature(function).parameters.values())
        if not p.name.startswith("_")
    ]


def offered():
    found = {"exercises": list(sl.exercises.catalogue())}
    found["tasks"] = [task.id for lab in sl.labs.all_labs().values() for task in lab.tasks]
    found["labs"] = list(sl.labs.all_labs())
    found["pages"] = [p.stem for p in ROOT.glob("chapters/*") if p.suffix in (".md", ".ipynb")]
    found |= {f"data/{path.stem}": list(sl.dataset(path.stem)) for path in ROOT.glob("data/*.csv")}
    for module in (sl, sl.exercises):
        for name in module.__all__:
            item, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(item):
                found[full] = signature(item)
            elif inspect.isclass(item) and not issubclass(item, Exception):
                members = {*dir(item), *getattr(item, "__dataclass_fields__", ())}
                found[full] = [member for member in members if not member.startswith("_")]
                for member in found[full]:
                    if inspect.isroutine(method := getattr(item, member, None)) and callable(
                        method
                    ):
                        found[f"{full}.{member}"] = signature(method)
    return {name: set(items) for name, items in found.items()}


def recorded():
    return {name: set(items) for name, *items in map(str.split, RECORD.read_text().splitlines())}


def test_nothing_released_has_gone():
    now, before = offered(), recorded()
    assert len(before) > 100
    assert sorted(before.keys() - now.keys()) == []
    assert {name: items - now[name] for name, items in before.items() if items - now[name]} == {}


@pytest.mark.parametrize("line", IMPORTS.read_text().splitlines(), ids=lambda x: x.split()[0])
def test_a_released_import_path_still_works(line):
    path, *names = line.split()
    module = importlib.import_module(path)
    assert [name for name in names if not hasattr(module, name)] == []


def test_an_old_path_gives_the_same_objects_however_it_is_reached():
    script = """
import sys
import survlib as sl
assert sl.estimation.product_limit.kaplan_meier is sl.kaplan_meier
from survlib.exercises.long09_cox import bank
from survlib.labs.lab09_cox import lab
assert bank.exercises[0] == sl.exercises.catalogue()[bank.exercises[0].id]
assert lab.tasks == sl.labs.lab_of(9).tasks
from survlib.experience.adherence import *
assert graduation_tests is sl.graduation_tests
from survlib.teaching.markup import *
assert frac is sl.exercises.frac and mathjax_folder
assert "sphinx" not in sys.modules
assert not hasattr(sl.estimation, "absent") and not hasattr(sl.estimation.steps, "absent")
from survlib.teaching import extension
from survlib.publishing.extension import setup
assert extension.setup is setup
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


if __name__ == "__main__":
    everything = recorded()
    for key, names in offered().items():
        everything[key] = everything.get(key, set()) | names
    RECORD.write_text(
        "".join(f"{' '.join([k, *sorted(v)])}\n" for k, v in sorted(everything.items()))
    )
