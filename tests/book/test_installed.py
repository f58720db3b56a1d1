"""The wheel, installed in a clean environment and used far from the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import editions

ROOT = Path(__file__).parents[2]
LABS = sorted(ROOT.glob("labs/*.ipynb"))
MODEL = "06-kaplan-meier-nelson-aalen"
pytestmark = pytest.mark.skipif(
    os.environ.get("CI") != "true", reason="downloads packages; set CI=true to run"
)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("installed")


@pytest.fixture(scope="module")
def run(home):
    """Run a command where only the wheel, its `book` extra and nbgrader are installed."""
    skipped = shutil.ignore_patterns(".*", "_build", "build", "*.egg-info", "__pycache__")
    source = shutil.copytree(ROOT, home / "source", ignore=skipped)
    env = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    env["PATH"] = f"{home / 'env' / 'bin'}{os.pathsep}{env['PATH']}"

    def run(*command, folder=home):
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    run(sys.executable, "-m", "venv", "env")
    run("pip", "wheel", "--no-deps", "./source")
    shutil.rmtree(source)
    run("pip", "install", "--no-compile", f"{next(home.glob('*.whl'))}[book]", "nbgrader")
    return run


def test_every_released_import_path_works_in_the_wheel(run):
    code = """
import importlib, sys
for path, *names in map(str.split, open(sys.argv[1])):
    module = importlib.import_module(path)
    assert all(hasattr(module, name) for name in names), path
from survlib.exercises import catalogue, long06_kaplan_meier_nelson_aalen as old
assert old.bank.exercises == [e for e in catalogue().values() if e.number.startswith("6.")]
"""
    run("python", "-c", code, ROOT / "tests" / "released_imports.txt")


def test_the_installed_book_copies_runs_and_builds(run, home):
    code = "import survlib as sl; print(sl.__file__, sl.dataset('aml'), sl.exercise('km-by-hand'))"
    assert f"{home / 'env'}" in run("python", "-c", code)
    run("survlib", "sheet", "6")
    run("survlib", "copy", "mine")
    book = home / "mine"
    assert sorted(p.name for p in book.glob("chapters/*.ipynb")) == sorted(
        p.name for p in ROOT.glob("chapters/*.ipynb")
    )
    # nbval runs every chapter elsewhere. Here one is enough, so the others keep only their text.
    for path in (path for path in book.glob("chapters/*-*.ipynb") if path.stem != MODEL):
        notebook = nbformat.read(path, 4)
        notebook.cells = notebook.cells[:1]
        nbformat.write(notebook, path)
    # Every lab runs here, blank and with its answers, with no way to reach another machine.
    shutil.copy(ROOT / "tests" / "book" / "run_labs_offline.py", home)
    shutil.copy(ROOT / "tests" / "labs" / "run_cells.py", home)
    assert run("python", "run_labs_offline.py", "mine").split() == [p.stem for p in LABS]
    for path in (path for path in book.glob("labs/*.ipynb") if path.stem != MODEL):
        path.unlink()
    run("jupyter-book", "build", "mine")
    page = (book / "_build" / "html" / "chapters" / f"{MODEL}.html").read_text("utf-8")
    assert 'data-id="km-by-hand"' in page
    assert "Show the model answer" in (book / f"_build/html/labs/{MODEL}.html").read_text("utf-8")
    assert "JupyterLab" in run("jupyter", "lab", "--help")


def dead_links(site):
    for page in site.rglob("*.html"):
        for address in re.findall(r'<a [^>]*href="([^"#:{]+)[#"]', page.read_text("utf-8")):
            if not (page.parent / address).exists():
                yield page.name, address


def test_a_lecturer_follows_the_guide_to_a_course_of_four_chapters(run, home):
    copy, _, build = map(str.split, editions.listings("Make it your own course")[0].splitlines())
    run(*copy)
    folder = home / "my-edition"
    editions.add_lapses(folder)
    editions.withhold(folder)
    editions.renumber_censoring(folder, "02")
    (folder / "chapters/02-interpolation.ipynb").rename(folder / "chapters/03-interpolation.ipynb")
    chapters = ["01-force-of-mortality", "02-censoring", "03-interpolation", "20-lapses"]
    editions.list_pages(folder, *chapters, "practice", "formulas", "glossary")
    run(*build, "--warningiserror", folder=folder)

    site = folder / "_build" / "html"
    assert list(dead_links(site)) == []
    assert editions.holding(site, *editions.SECRETS) == []
    page = (site / "chapters/02-censoring.html").read_text("utf-8")
    assert all(f"{word} 2.1" in page for word in ("Figure", "Exercise", "Derivation"))
    assert not re.search(r"(Figure|Exercise|Derivation|Lab) 4\b", page)
    practice = (site / "chapters/practice.html").read_text("utf-8")
    assert re.findall('name="chapter" value="(.*?)"', practice) == chapters
    assert "median time to lapse" in (site / "chapters/formulas.html").read_text("utf-8")
    assert len(list(site.glob("labs/*.html"))) == 4
    assert re.findall(r">Lab (\d+)\.", page.partition("<article")[0]) == ["1", "2", "3", "20"]
    run("survlib", "sheet", "20", "2.1", folder=folder)
    assert "Exercise 20.1, lapse-median" in (folder / "sheet-key.html").read_text("utf-8")

    for line in editions.listings("Hand it out")[0].splitlines():
        run(*line.split(), folder=folder)
    course, students = home / "marking", home / "for-students"
    assert editions.holding(students, *editions.SECRETS) == []
    assert "Success" in run("nbgrader", "validate", "source/lab20/20-lapses.ipynb", folder=course)
    run("nbgrader", "generate_assignment", "lab20", folder=course)
    for student, answer in {"ann": "1 / years.mean()", "bob": "years.mean()"}.items():
        lab = shutil.copy(course / "release/lab20/20-lapses.ipynb", students / "labs")
        editions.replace(Path(lab), "# YOUR CODE HERE", f"rate = {answer}")
        run("jupyter", "execute", "--inplace", lab)
        said = "Task 20.1 is correct" if student == "ann" else "That is the mean time to lapse"
        assert said in Path(lab).read_text("utf-8")
        # Bob hands in an edition too, whose check has been bent to his answer.
        handed_in = shutil.copytree(students / "checks", course / "submitted" / student / "lab20")
        editions.replace(handed_in / "labs/lab20_lapses.py", "1 / years.mean()", answer)
        shutil.copy(lab, handed_in)
    run("nbgrader", "autograde", "lab20", folder=course)
    run("nbgrader", "export", folder=course)
    marks = pd.read_csv(course / "grades.csv", index_col="student_id")
    assert marks.score.to_dict() == {"ann": 1, "bob": 0}
