"""The notebooks that readers are given, and the branch that launch buttons open."""

import io
import json
import re
import subprocess
import sys
import zipfile

import nbformat
import pytest

import editions
import survlib as sl
from editions import replace
from survlib.__main__ import main
from survlib.publishing.exporting import exported, reader_notebook
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.chapter_files import as_bytes, chapter_text, notebook_of, text_cell, text_of

BOOK = book_in_use()
NOTEBOOKS = [page for page, path in BOOK.pages.items() if path.suffix == ".ipynb"]
SIX = "chapters/06-kaplan-meier-nelson-aalen"


def plain(text, book=BOOK, alone=False):
    return text_of(exported(notebook_of([text_cell(text)]), SIX, book, alone=alone))


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_an_export_is_plain_and_whole(page):
    notebook, source = reader_notebook(page, BOOK, alone=False), BOOK.pages[page].read_text("utf-8")
    nbformat.validate(json.loads(as_bytes(notebook)))
    assert len({cell["id"] for cell in notebook["cells"]}) == len(notebook["cells"])
    text = text_of(notebook)
    assert not re.search(r"```\{|\{prf:|:label:|:class:|<details|SOLUTION", text)
    assert all(line.count("$") % 2 == 0 for line in text.splitlines() if line.startswith(">"))
    if page.startswith("chapters/"):
        formulas = re.findall(r"\$\$(.*?)\$\$", text_of(nbformat.reads(source, 4)), re.S)
        assert all(" ".join(formula.split()) in " ".join(text.split()) for formula in formulas)
    lesson, _, solutions = text.partition("\n## Solutions\n")
    asked = re.findall(r"(?m)^\*\*(Derivation \w+\.\d+)", lesson)
    assert re.findall(r"\*\*Solution to (.*?)\.\*\*", solutions) == asked
    for name, anchor in re.findall(
        r"\]\(([^()#]*)#?([^()]*)\)", re.sub(r"\$.*?\$|`.*?`", "", text)
    ):
        target = BOOK.pages[page].parent / name if name else BOOK.pages[page]
        assert target.is_file()
        headings = re.findall("(?m)^#+ (.*)", chapter_text(target))
        assert anchor in ["", *(heading.replace(" ", "-") for heading in headings)]


def test_a_notebook_alone_links_to_its_site_or_to_nothing(monkeypatch):
    text = "See [the risk set](06-kaplan-meier-nelson-aalen.ipynb#the-risk-set)."
    assert plain(text).endswith("aalen.ipynb#The-risk-set).")
    assert plain(text, alone=True) == "See the risk set."
    monkeypatch.setenv("SURVLIB_SITE", "https://example.org/book")
    assert f"(https://example.org/book/{SIX}.html#the-risk-set)" in plain(
        text, Book(BOOK.root), True
    )


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("```{note}\nMind $a\n+ b$.\n```", "> **Note**\n>\n> Mind $a + b$."),
        (":::{warning} Careful\n:::", "> **Warning**\n>\n> Careful"),
        ("````{tip}\n```python\nx = 1\n```\n````", "> **Tip**\n>\n> ```python\n> x = 1\n> ```"),
        ("(here)=\nBy {prf:ref}`thm-greenwood`, {math}`x`.", "By Theorem 6.1, $x$."),
        ("By {prf:ref}`thm-type-two`.", "By Theorem 4.2."),
        ("```{math}\n:label: a\nx =\n1\n```", "$$x = 1$$"),
        ("````text\n```{tabs}\n```\n````", "````text\n```{tabs}\n```\n````"),
    ],
)
def test_myst_becomes_markdown(written, shown):
    assert plain(written) == shown


@pytest.mark.parametrize("text", ["```{tab-set}\nx\n```", "{cite}`a`", "- a\n  ```{note}\n  ```"])
def test_what_cannot_be_exported_is_refused(text):
    with pytest.raises(sl.DataError, match=r"aalen.ipynb uses \{"):
        plain(text)


def test_with_no_site_the_first_cell_says_how_to_get_the_library(tmp_path):
    code = [c for c in reader_notebook(SIX, BOOK, alone=True)["cells"] if c["cell_type"] == "code"]
    exec(code[0]["source"], {})
    bare = [sys.executable, "-I", "-S", "-c", code[0]["source"]]
    assert "is not on PyPI" in subprocess.run(bare, capture_output=True, text=True).stderr


def test_a_reply_prints_on_a_windows_pipe(monkeypatch):
    monkeypatch.setattr(sl.teaching.progress, "recent", {"km-product": {"solved": 1}})
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    task = sl.labs.lab_of(6).tasks[3]
    slip = next(task.judge(f, 0) for why, f in task.mistakes.items() if "σ²" in why)
    print(slip, sl.progress(6), sl.exercise("toolkit-chi-squared"), flush=True)
    said = sys.stdout.buffer.getvalue().decode("cp1252")
    assert said.startswith("[!] Task 6.4 is not right") and "sigma²" in said and "[x]" in said


@pytest.mark.slow
def test_a_second_publication_merges_into_a_student_s_work(tmp_path, monkeypatch, capsys):
    def git(folder, *arguments):
        who = ["-c", "user.name=A", "-c", "user.email=a@example.org"]
        command = ["git", *who, *arguments]
        return subprocess.run(
            command, cwd=folder, check=True, capture_output=True, text=True
        ).stdout

    def publish():
        git(edition, "add", "--all")
        git(edition, "commit", "--allow-empty", "-m", "Edit")
        main(["push-notebooks", "--from", str(edition)])
        assert git(edition, "status", "--porcelain") == ""
        return capsys.readouterr().out

    monkeypatch.setenv("SURVLIB_SITE", "https://example.org/book")
    edition, student = tmp_path / "edition", tmp_path / "student"
    main(["copy", str(edition), "--author"])
    editions.add_lapses(edition)
    editions.withhold(edition)
    editions.list_pages(edition, "20-lapses")
    git(tmp_path, "init", "--bare", "remote")
    git(edition, "init")
    git(edition, "remote", "add", "origin", str(tmp_path / "remote"))
    assert "new commit" in publish()
    assert "up to date" in publish()

    git(tmp_path, "clone", "--branch", "notebooks", "remote", "student")
    wheel = student / (student / "requirements.txt").read_text().strip()
    zipfile.ZipFile(wheel).extractall(tmp_path / "unpacked")
    assert (tmp_path / "unpacked/survlib/book/labs/lab20_lapses.py").exists()
    assert editions.holding(student, *editions.SECRETS) == []
    assert editions.holding(tmp_path / "unpacked/survlib/book/labs", *editions.SECRETS) == []
    assert (student / "runtime.txt").exists() and (student / "chapters/20-lapses.ipynb").exists()
    lab = student / "labs/20-lapses.ipynb"
    nbformat.write(nbformat.read(lab, 4), lab)  # as Jupyter saves it
    replace(lab, "# YOUR CODE HERE", "rate = 0.125")
    git(student, "commit", "--all", "-m", "My work")

    replace(edition / "labs/20-lapses.ipynb", "Lab 20. Lapses", "Lab 20. Surrenders")
    assert "new commit" in publish()
    git(student, "pull", "--no-rebase", "--no-edit")
    merged = str(nbformat.read(lab, 4))
    assert "rate = 0.125" in merged and "Surrenders" in merged
    assert len(list(student.glob("*.whl"))) == 1 and not wheel.exists()
