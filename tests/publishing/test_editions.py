"""A lecturer's edition, as the commands see it. tests/book builds its site."""

import json
import os
import subprocess
import sys

import nbformat
import numpy as np
import pytest

import editions
import survlib as sl
from editions import holding, list_pages, replace
from survlib.__main__ import main
from survlib.exercises import Bank, Exercise
from survlib.exercises.gathering import exercises_of
from survlib.labs import notebooks
from survlib.labs.gathering import labs_of
from survlib.publishing.back_matter import formula_sheet
from survlib.publishing.editions import files_behind
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.references import fitted_text, glossary

LAB, BANK, MODULE = "labs/20-lapses.ipynb", "exercises/ch20_lapses.py", "labs/lab20_lapses.py"


@pytest.fixture
def edition(tmp_path):
    """Chapter 6, then Chapter 4 as Chapter 7, and the guide's own."""
    folder = tmp_path / "edition"
    main(["copy", str(folder), "--author"])
    for module in [*folder.glob("exercises/ch*.py"), *folder.glob("labs/lab*.py")]:
        if not any(number in module.name for number in ("01", "04", "06")):
            module.unlink()  # only to save time
    editions.add_lapses(folder)
    editions.renumber_censoring(folder, "07")
    list_pages(folder, "06-kaplan-meier-nelson-aalen", "07-censoring", "20-lapses", "glossary")
    return folder


def python(code, folder, **variables):
    command = [sys.executable, "-c", f"import sys, survlib as sl; {code}"]
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().strip()


def test_exercises_and_labs_follow_the_contents(edition):
    book = Book(edition)
    numbers = {id: item.number for id, item in exercises_of(book).items()}
    assert list(dict.fromkeys(number.split(".")[0] for number in numbers.values())) == [
        "6",
        "7",
        "20",
    ]
    assert (numbers["censoring-name-it"], numbers["lapse-median"]) == ("7.1", "20.1")
    assert list(book.labs) == ["06-kaplan-meier-nelson-aalen", "07-censoring", "20-lapses"]
    lab = labs_of(book)["07-censoring"]
    assert [task.number for task in lab.tasks] == [f"7.{i}" for i in range(1, 7)]
    assert repr(lab.data("ab1")) == repr(sl.labs.lab_of(4).data("ab1"))
    text = json.dumps(notebooks.student_version("7", book=book))
    assert all(x in text for x in ("# Lab 7.", "**Task 7.6.**", "lab_data(7, ", "[Chapter 7]"))
    assert "Task 4." not in text
    sheet = formula_sheet("", book)
    assert sheet.index("## 6. Kaplan") < sheet.index("## 7. Censoring") < sheet.index("## 20. Lap")
    terms = glossary((edition / "chapters/glossary.md").read_text("utf-8"), book)
    assert "\nWoolhouse" not in terms
    assert "\nGreenwood" in terms and "\nForce of mortality" in terms


def test_a_lab_follows_its_chapter_s_number_and_outlives_it_only_if_named(edition):
    (edition / "labs/07-censoring.ipynb").rename(edition / "labs/04-censoring.ipynb")
    with (edition / "_toc.yml").open("a") as contents:
        contents.write("  - file: labs/01-force-of-mortality\n")
    book = Book(edition)
    assert [book.number(name) for name in book.labs] == ["6", "7", "20", "1"]


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("[Chapter 4](04-censoring.ipynb#x)", "[Chapter 7](07-censoring.ipynb#x)"),
        (
            "[4, Bias](04-censoring.ipynb) in Chapter 4",
            "[7, Bias](07-censoring.ipynb) in Chapter 7",
        ),
        ("[Lab 4](../labs/04-censoring.ipynb)", "[Lab 7](../labs/07-censoring.ipynb)"),
        ("[Chapter 7](07-comparing-groups.ipynb)", "Chapter 7 of the full book"),
        ("the [tables](tables.ipynb#x)", "the tables"),
        ("[lapses](20-lapses.ipynb)", "[lapses](20-lapses.md)"),
        ("[a slip](09-cocks.ipynb)", "[a slip](09-cocks.ipynb)"),
        ("[R](https://example.org/a.md), Chapter 4", "[R](https://example.org/a.md), Chapter 4"),
    ],
)
def test_links_follow_the_contents(edition, written, shown):
    assert fitted_text(written, "chapters/glossary", Book(edition)) == shown


def test_a_chapter_s_own_numbers_change_but_not_another_book_s(edition):
    written = "# 4. X\n\nDerivations 4.1 and 4.4, Exercise 4.2 of Dickson, 4.3 years, Theorem 4.1"
    shown = "# 7. X\n\nDerivations 7.1 and 7.4, Exercise 4.2 of Dickson, 4.3 years, Theorem 4.1"
    assert fitted_text(written, "chapters/07-censoring", Book(edition)) == shown


def test_an_exercise_with_no_number_follows_those_that_have_one():
    bank = Bank("09-cox")
    for id, number in [("a", 1), ("new", None), ("b", 2), ("c", 5)]:
        bank.exercise(id, id, number=number)(lambda rng: None)
    assert {e.id: e.number for e in bank.exercises} == {
        "a": "9.1",
        "b": "9.2",
        "c": "9.5",
        "new": "9.6",
    }


def test_an_exercise_from_a_notebook_can_be_practised():
    own = Exercise("mine", "Mine", sl.exercises.catalogue()["km-by-hand"].recipe)
    assert "Your own exercises" in sl.practice([own, 7]).html()


def test_an_edited_lab_reaches_the_students(edition, tmp_path):
    path = edition / "labs/06-kaplan-meier-nelson-aalen.ipynb"
    lab = nbformat.read(path, 4)
    lab.cells = [c for c in lab.cells if "well" not in c.source or "lab_data" in c.source]
    lab.cells[0].source += " Bring a pen."
    nbformat.write(lab, path)
    main(["copy", str(tmp_path / "class"), "--from", str(edition)])
    assert "Bring a pen." in (tmp_path / "class/labs" / path.name).read_text("utf-8")
    assert len(labs_of(Book(tmp_path / "class"))[path.stem].tasks) == 6


@pytest.mark.parametrize(
    "marker", ["### BEGIN SOLUTION ", "###BEGIN  SOLUTION", "# begin solution"]
)
def test_a_loosely_typed_marker_still_hides_its_answer(edition, marker):
    replace(edition / LAB, "### BEGIN SOLUTION", marker)
    assert "years.sum" not in json.dumps(notebooks.student_version("20", book=Book(edition)))


MARKERS = (
    '"### BEGIN SOLUTION\\n",\n    "rate = len(years) / years.sum()\\n",\n    "### END SOLUTION"'
)


@pytest.mark.parametrize(
    ("name", "old", "new", "advice"),
    [
        (LAB, "### END SOLUTION", "", "do not pair up"),
        (LAB, "### BEGIN SOLUTION", "### END SOLUTION", "do not pair up"),
        (LAB, "### BEGIN SOLUTION", "### BEGIN SOLUTON", "on a line of its own"),
        (LAB, "### BEGIN SOLUTION", "x = 1  ### BEGIN SOLUTION", "on a line of its own"),
        (LAB, "Estimate the rate.", "=== BEGIN MARK SCHEME ===", "on a line of its own"),
        (LAB, MARKERS, '"rate = len(years) / years.sum()"', "after one with the answer"),
        (LAB, "lapse-rate", "lapse-rat", "Did you mean 'lapse-rate'"),
        (LAB, "{", "", "cannot be read"),
        (BANK, "lapse-median", "km-by-hand", "another id"),
        (BANK, 'Bank("20-lapses")', 'Bank("20-lapse")', "no such chapter"),
        (BANK, "import math", "import maths", "line 1: ModuleNotFoundError"),
        (BANK, "def median(rng):", "def median(rng)", "line 9: SyntaxError"),
        (BANK, 'section="a-constant-rate"', 'level="hard"', "warm-up"),
        ("exercises/ch04_censoring.py", "number=2,", "number=1,", "another number"),
        (MODULE, "lapse-rate", "km-product", "defined twice"),
        (
            "chapters/20-lapses.md",
            "import survlib as sl",
            "### BEGIN SOLUTION",
            "not one of the labs",
        ),
        ("chapters/20-lapses.md", "lapse-median", "lapse-mean", "Did you mean"),
        ("_toc.yml", "07-censoring", "04-censoring", "no such file"),
        ("edition.toml", "withhold = []", "withold = [20]", "no setting 'withold'"),
        ("edition.toml", "withhold = []", "withhold = [20]", "not the name of a lab"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_nothing_is_handed_out(
    edition, tmp_path, capsys, name, old, new, advice
):
    replace(edition / name, old, new)
    for command in ("copy", "course"):
        with pytest.raises(SystemExit):
            main([command, str(tmp_path / "out"), "--from", str(edition)])
        said = capsys.readouterr().err
        assert str(edition / name) in said and advice in said
        assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("twin", ["labs/20-lapses.py", "labs/20-lapses.md", "data/lab.html"])
def test_a_copy_of_a_lab_in_another_format_is_not_handed_out(edition, tmp_path, capsys, twin):
    (edition / twin).write_text(editions.CONCLUSION)
    with pytest.raises(SystemExit):
        main(["copy", str(tmp_path / "out"), "--from", str(edition)])
    assert f"{edition / twin} holds answers" in capsys.readouterr().err


def test_a_sheet_s_key_is_not_handed_out(edition, tmp_path, capsys):
    main(["sheet", "20", "--from", str(edition), "-o", str(edition / "chapters")])
    with pytest.raises(SystemExit):
        main(["copy", str(tmp_path / "out"), "--from", str(edition)])
    assert "sheet-key.html holds answers" in capsys.readouterr().err


def test_a_lab_stays_withheld_when_it_is_renumbered(edition, tmp_path, capsys):
    editions.withhold(edition)
    for name in (LAB, "chapters/20-lapses.md"):
        (edition / name).rename(edition / name.replace("20", "08"))
    replace(edition / "_toc.yml", "20-lapses", "08-lapses")
    replace(edition / "chapters/08-lapses.md", 'sl.exercise("lapse-median")', "")
    main(["copy", str(tmp_path / "class"), "--from", str(edition)])
    assert holding(tmp_path / "class", *editions.SECRETS) == []
    said = capsys.readouterr().out
    assert "Lab 8 (08-lapses) are withheld" in said and "Exercise 8.1 is not in its chapter" in said
    assert not list(tmp_path.glob("class/checks/*/*01_force*"))


def test_a_function_with_no_docstring_has_a_blank_that_runs(edition):
    body = "\n    ".join(
        ["def f(rate, t):", "### BEGIN SOLUTION", "return np.exp(-rate * t)", "### END SOLUTION"]
    )
    lab = nbformat.read(edition / LAB, 4)
    lab.cells += map(nbformat.v4.new_code_cell, [body, "sl.check('lapse-survival', f)"])
    nbformat.write(lab, edition / LAB)
    with (edition / MODULE).open("a") as module:
        module.write(editions.listings("A lab of your own")[-1])
    book, names = Book(edition), {"np": np}
    task = labs_of(book)["20-lapses"].tasks[1]
    exec(notebooks.student_version("20", book=book)["cells"][-2]["source"], names)
    assert not task.judge(names["f"], 0).tried
    answer = notebooks.model_answers("20", book)["lapse-survival"]
    assert "..." not in answer
    exec(answer.strip("`").removeprefix("python"), names)
    assert task.judge(names["f"], 0).correct


def test_a_lab_finds_its_file_from_any_folder(edition):
    (edition / "data/lapses.txt").write_text("2 6")
    replace(
        edition / MODULE, "    return (rng", '    return np.loadtxt("../data/lapses.txt")\n    (rng'
    )
    assert labs_of(Book(edition))["20-lapses"].tasks[0].judge(0.25, 0).correct


def test_all_that_an_edition_uses_travels_with_it(edition, tmp_path):
    editions.withhold(edition)
    (edition / "figures").mkdir()
    for name in ("figures/a.png", "figures/unused.png", "logo.png"):
        (edition / name).write_bytes(b"picture")
    replace(edition / "_config.yml", "title:", "logo: logo.png\ntitle:")
    replace(edition / "chapters/20-lapses.md", "## Summary", "![A](../figures/a.png)\n## Summary")
    (edition / "index.md").write_text("# Mine\nSee {prf:ref}`thm-greenwood`.")
    main(["copy", str(tmp_path / "class"), "--from", str(edition)])
    assert {path.name for path in tmp_path.glob("class/**/*.png")} == {"a.png", "logo.png"}
    assert "See Theorem 6.1." in (tmp_path / "class/index.md").read_text()
    assert "Woolhouse" not in (tmp_path / "class/chapters/glossary.md").read_text("utf-8")
    main(["copy", str(tmp_path / "next-year"), "--author", "--from", str(edition)])
    assert Book(tmp_path / "next-year").withheld == {"20-lapses"}


def test_a_recipe_that_fails_is_named(edition, tmp_path, capsys):
    replace(edition / BANK, "/ rate\n", "/ rat\n")
    with pytest.raises(SystemExit):
        main(["sheet", "20", "--from", str(edition), "-o", str(tmp_path)])
    assert f"{edition / BANK}, line 11: NameError" in capsys.readouterr().err


def test_a_student_s_copy_finds_its_edition_and_later_gets_the_answers(edition, tmp_path):
    copy, command = tmp_path / "class", ["copy", str(tmp_path / "class"), "--from", str(edition)]
    editions.withhold(edition)
    main(command)
    assert holding(copy, *editions.SECRETS) == []
    assert not [*copy.glob("labs/*.py"), *copy.glob("exercises")]
    code = "print(sl.check('lapse-rate', 1 / sl.lab_data(20).mean()).correct)"
    code += "; print(sl.model_answer('lapse-rate'))"
    said = python(code, copy / "labs", SURVLIB_PROGRESS="")
    assert said.startswith("True\nYour lecturer is keeping")
    saved = json.loads((copy / "survival-models-progress.json").read_text())
    assert (saved["edition"], saved["version"]) == (Book(edition).id, 1)

    replace(copy / LAB, "# YOUR CODE HERE", "rate = 0.1")
    replace(edition / "edition.toml", 'withhold = ["20-lapses"]', "withhold = []")
    (edition / BANK).rename(edition / "exercises/lapses.py")
    main(command)
    assert "rate = 0.1" in (copy / LAB).read_text()
    assert "years.sum()" in python(f"sl.exercise('lapse-median'); {code}", copy / "labs")


def test_an_edition_runs_only_when_asked_and_never_marks_unless_it_is_named(edition):
    (edition / "exercises/noisy.py").write_text("print('ran')")
    count = "print('imported'); print('lapse-median' in sl.exercises.catalogue())"
    assert python(count, edition / "labs").split() == ["imported", "ran", "True"]
    assert python(count, edition / "labs", NBGRADER_EXECUTION="autograde").endswith("\nFalse")
    named = {"NBGRADER_EXECUTION": "autograde", "SURVLIB_BOOK": str(edition)}
    assert python(count, edition.parent, **named).endswith("True")


def test_a_chapter_depends_on_every_module_that_could_change_its_keys(edition):
    def behind(text=""):
        return {path.name for path in files_behind(Book(edition), "chapters/20-lapses", text)}

    assert {"ch20_lapses.py", "common.py", "lung.csv"} <= behind()
    assert "ch04_censoring.py" not in behind()
    assert "ch04_censoring.py" in behind('sl.exercise("censoring-name-it")')
    replace(edition / BANK, "import math", "import math\nfrom . import ch04_censoring")
    assert "ch04_censoring.py" in behind()


def test_the_stock_book_keeps_its_keys_and_each_edition_has_its_own(edition, tmp_path):
    main(["copy", str(tmp_path / "other" / "edition"), "--author"])
    ids = {book_in_use().id, Book(edition).id, Book(tmp_path / "other" / "edition").id}
    assert len(ids) == 3 and book_in_use().id == ""
