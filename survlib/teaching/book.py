"""The book's own files, wherever survlib is installed: read them, or copy them out."""

from __future__ import annotations

import json
import shutil
from pathlib import Path

from survlib.core.errors import DataError

_PATTERNS = ("_config.yml", "_toc.yml", "index.md", "LICENSE", "data/README.md", "chapters/*")


def _book_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    # A wheel carries the book inside the package; a checkout has it one level up.
    return package / "book" if (package / "book").is_dir() else package.parent


def chapter_text(notebook: Path) -> str:
    """Return all the Markdown of a chapter."""
    cells = json.loads(notebook.read_bytes())["cells"]
    return "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")


def title_of(text: str) -> str:
    """Return the heading with which a chapter's Markdown opens."""
    return text.partition("\n")[0].lstrip("# ")


def chapter_title(chapter: str) -> str:
    """Return the title of one of the book's chapters, with its number."""
    return title_of(chapter_text(_book_folder() / "chapters" / f"{chapter}.ipynb"))


def copy_book(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy each file that ``folder`` lacks. Return those written, and those kept that differ.

    A file that already exists is never touched, so a reader's edits are safe.
    """
    source, written, kept = _book_folder(), [], []
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Name a folder.")
    for original in sorted(path for pattern in _PATTERNS for path in source.glob(pattern)):
        if not original.is_file() or original.name.startswith(".") or original.suffix == ".toml":
            continue
        target = folder / original.relative_to(source)
        if not target.exists() and not target.is_symlink():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(original, target)
            written.append(target)
        elif not target.is_file() or target.read_bytes() != original.read_bytes():
            kept.append(target)
    return written, kept
