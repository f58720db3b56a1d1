"""Run notebooks and store their printed results, without images, widget state or timings.

Usage: python tools/refresh.py [NOTEBOOK ...]      (by default, every chapter and lab)
"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from survlib.teaching import progress
from survlib.teaching.chapter_files import KERNEL

ROOT = Path(__file__).resolve().parents[1]
KEPT = ("text/plain", "text/html", "text/markdown")


def tidy(notebook: Any) -> None:
    """Strip everything that differs from one run or machine to the next."""
    notebook.metadata = nbformat.from_dict(KERNEL)
    for cell in notebook.cells:
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type == "code" and cell.source.startswith("sl.exercise("):
            tags.add("remove-input")
        cell.metadata = nbformat.from_dict({"tags": sorted(tags)} if tags else {})
        if tags & {"hide-input", "remove-input"}:  # JupyterLab then folds what the page does
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data = {kind: output.data[kind] for kind in KEPT if kind in output.data}
                output.metadata = {}


def refresh(path: Path) -> None:
    """Run one notebook in its own folder and write it back."""
    notebook = nbformat.read(path, as_version=4)
    where = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, kernel_name="python3", resources=where, coalesce_streams=True
    ).execute()
    tidy(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    os.environ[progress.VARIABLE] = "off"
    every = sorted([*ROOT.glob("chapters/*.ipynb"), *ROOT.glob("labs/*.ipynb")])
    for notebook_path in [Path(name) for name in sys.argv[1:]] or every:
        print(f"Running {notebook_path.name}", flush=True)
        refresh(notebook_path)
