"""Make the edition that chapters/teaching.md describes, from the guide's own listings."""

import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

GUIDE = (Path(__file__).parents[1] / "chapters" / "teaching.md").read_text("utf-8")
CONCLUSION = "### BEGIN SOLUTION\nAbout one in eight lapses each year.\n### END SOLUTION"
SECRETS = ("len(years) / years.sum()", "one in eight")


def listings(heading):
    section = re.search(rf"^###? {heading}\n(.*?)(?=^### (?!BEGIN|END)|\Z)", GUIDE, re.M | re.S)[1]
    return [code for _, code in re.findall(r"^(`{3,})\w+\n(.*?)\n\1$", section, re.M | re.S)]


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def list_pages(folder, *names, labs=True):
    lines = "".join(f"  - file: chapters/{name}\n" for name in names)
    lines += "  - file: chapters/labs\n    sections:\n      - glob: labs/*\n" * labs
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: index\nchapters:\n{lines}")


def add_lapses(folder):
    """Add the guide's chapter, exercise and lab."""
    *cells, module, _ = listings("A lab of your own")
    (folder / "chapters/20-lapses.md").write_text(listings("Add a chapter")[0] + "\n")
    (folder / "exercises/ch20_lapses.py").write_text(listings("An exercise of your own")[0] + "\n")
    (folder / "labs/lab20_lapses.py").write_text(module + "\n")
    data, answer, check = map(new_code_cell, cells)
    texts = ["# Lab 20. Lapses", "**Task 20.1.** Estimate the rate.", CONCLUSION]
    title, task, conclusion = map(new_markdown_cell, texts)
    lab = new_notebook(cells=[title, data, task, answer, check, conclusion])
    nbformat.write(lab, folder / "labs/20-lapses.ipynb")


def withhold(folder):
    replace(folder / "edition.toml", "withhold = []", listings("Keep the answers back")[0])


def renumber_censoring(folder, number):
    for part in ("chapters", "labs"):
        (folder / part / "04-censoring.ipynb").rename(folder / part / f"{number}-censoring.ipynb")


def holding(folder, *texts):
    """Name the files in a folder that hold any of these texts."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    return [path.name for path in files if any(x.encode() in path.read_bytes() for x in texts)]
