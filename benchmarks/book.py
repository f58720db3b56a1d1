"""Time a cold build, a rebuild, the opening of each chapter and each explorer; weigh the pages.

Usage: python benchmarks/book.py
"""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import loading
import nbformat
from nbclient import NotebookClient

from survlib.publishing.copying import start_edition
from survlib.teaching.book import book_in_use

REDRAW = """
from statistics import median
from time import perf_counter
control, seconds = explorer.widget().children[1], []
for step in range(5):
    began = perf_counter()
    control.index = (control.index + 1) % len(control.options)
    seconds.append(perf_counter() - began)
print(median(seconds))
"""


def build_seconds(book: Path) -> float:
    """Build the book in a folder, and return how long it took."""
    start, program = time.perf_counter(), Path(sys.executable).with_name("jupyter-book")
    subprocess.run([program, "build", "-q", "-W", book], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def page_megabytes(page: Path) -> float:
    """Weigh a page with its figures and data, but not the scripts and styles that pages share."""
    files = set(re.findall(r'="([./]*(?:_images|_static/data)/[^"?]+)', page.read_text("utf-8")))
    return sum(path.stat().st_size for path in [page, *(page.parent / i for i in files)]) / 1e6


def redraw_seconds(path: Path) -> float:
    """Run a chapter up to its explorer, and time a move of the first control."""
    notebook = nbformat.read(path, 4)
    last = next(i for i, cell in enumerate(notebook.cells) if "sl.explore(" in cell.source)
    cell = notebook.cells[last]
    cell.source = cell.source.replace("sl.explore(", "explorer = sl.explore(")
    notebook.cells[last + 1 :] = [nbformat.v4.new_code_cell(REDRAW)]
    NotebookClient(notebook).execute()
    return float(notebook.cells[-1].outputs[0].text)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start_edition(folder, book_in_use())
        print(f"Cold build: {build_seconds(folder):.0f} s", flush=True)
        edited = next(folder.glob("chapters/06-*.ipynb"))
        edited.write_text(edited.read_text("utf-8").replace("Eleven", "11", 1), "utf-8")
        print(f"Rebuild after editing chapter 6: {build_seconds(folder):.0f} s", flush=True)
        size, heaviest = max(
            (page_megabytes(p), p.name) for p in folder.glob("_build/html/**/*.html")
        )
        print(f"Heaviest page: {size:.2f} MB, {heaviest}", flush=True)
        loading.report([folder / "_build" / "html"])
        redraws = {
            path.stem: redraw_seconds(path) for path in sorted(folder.glob("chapters/*-*.ipynb"))
        }
        print("Explorer redraws:", ", ".join(f"{k[:2]} {s:.2f} s" for k, s in redraws.items()))
