"""Read a page of the book, be it a notebook or Markdown: its cells, text, title and number."""

import json
import re
from pathlib import Path
from typing import Any

from survlib.core.errors import DataError

Cell = dict[str, Any]
Notebook = dict[str, Any]

KERNEL = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
_NUMBERED = re.compile(r"(\d+[a-z]?|[a-z])-(.+)")
FENCE = re.compile(
    r"^(?P<fence>`{3,}|:{3,}(?=\{))(?:\{(?P<name>[\w:-]+)\})? *(?P<title>[^`\n]*)\n"
    r"(?P<options>---\n(?s:.*?)\n---\n|(?::[\w-]+:.*\n)*)(?P<body>(?s:.*?))^(?P=fence)[ \t]*$",
    re.M,
)
"""A listing, or a MyST directive with its name."""


def book_folder() -> Path:
    """Return the folder of the installed book."""
    package = Path(__file__).resolve().parents[1]
    # A wheel carries the book inside the package; a checkout has it one level up.
    return package / "book" if (package / "book").is_dir() else package.parent


def is_numbered(name: str) -> bool:
    """Say whether a file's name starts as a chapter's or a lab's does, with a number or letter."""
    return _NUMBERED.fullmatch(name) is not None


def chapter_number(name: str) -> str:
    """Return "6" for ``06-kaplan-meier-nelson-aalen``, and "A" for ``a-toolkit``."""
    return name.partition("-")[0].lstrip("0").upper() or name[:1]


def topic_of(name: str) -> str:
    """Return the part of a name that lasts when it is renumbered: "cox" for ``09-cox``."""
    return name.partition("-")[2] if is_numbered(name) else name


def slug(heading: str) -> str:
    """Return the anchor by which MyST knows a heading."""
    return re.sub(r"[^\w-]", "", heading.strip().lower().replace(" ", "-"))


def text_cell(text: str, **metadata: Any) -> Cell:
    """Return a Markdown cell."""
    return {"cell_type": "markdown", "metadata": metadata, "source": text}


def code_cell(code: str, **metadata: Any) -> Cell:
    """Return a code cell that has not been run."""
    unrun: Cell = {"cell_type": "code", "execution_count": None, "outputs": []}
    return unrun | {"metadata": metadata, "source": code}


def notebook_of(cells: list[Cell]) -> Notebook:
    """Return a notebook of these cells, giving an id to each that has none."""
    named = [{"id": f"cell-{i}"} | cell for i, cell in enumerate(cells)]
    return {"cells": named, "metadata": KERNEL, "nbformat": 4, "nbformat_minor": 5}


def options_of(block: re.Match[str]) -> dict[str, Any]:
    """Return the options of a directive that `FENCE` has matched."""
    import yaml

    return yaml.safe_load(re.sub("(?m)^(:|---$)", "", block["options"])) or {}


def markdown_cells(text: str) -> list[Cell]:
    """Split MyST Markdown into cells, at its ``{code-cell}`` blocks."""
    text = re.sub(r"(?s)\A---\n.*?\n---\n", "", text)
    text = re.sub(r"(?m)^\+\+\+.*$", "", text)
    cells, end = [], 0
    for block in (block for block in FENCE.finditer(text) if block["name"] == "code-cell"):
        cells.append(text_cell(text[end : block.start()].strip()))
        cells.append(code_cell(block["body"].strip(), **options_of(block)))
        end = block.end()
    return [cell for cell in [*cells, text_cell(text[end:].strip())] if cell["source"]]


def read_page(path: Path) -> Notebook:
    """Return a page as a notebook, with each cell's text joined."""
    try:
        text = path.read_text("utf-8-sig")
        if path.suffix != ".ipynb":
            return notebook_of(markdown_cells(text))
        notebook: Notebook = json.loads(text)
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"]).replace("\r\n", "\n")
    except (ValueError, KeyError, TypeError) as error:
        raise DataError(f"{path} cannot be read ({error}). Save it again, in UTF-8.") from None
    return notebook


def as_bytes(notebook: Notebook) -> bytes:
    """Return the contents of a notebook's file, a line to a line as Jupyter writes it."""
    cells = [cell | {"source": cell["source"].splitlines(True)} for cell in notebook["cells"]]
    text = json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False, sort_keys=True)
    return f"{text}\n".encode()


def text_of(notebook: Notebook) -> str:
    """Return all the Markdown of a notebook."""
    return "\n\n".join(c["source"] for c in notebook["cells"] if c["cell_type"] == "markdown")


def chapter_text(notebook: Path) -> str:
    """Return all the Markdown of a chapter's file."""
    return text_of(read_page(notebook))


def title_of(text: str) -> str:
    """Return the first heading in a chapter's Markdown."""
    heading = re.search("^# +(.*)", text, re.M)
    return heading[1].strip() if heading else ""
