"""Fit a build to its edition: its pages, its links, and what must be built again."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx_external_toc.api import Document, FileItem

import survlib
from survlib.core.errors import DataError
from survlib.exercises.gathering import exercises_of
from survlib.publishing.mistakes import check_book, reminders
from survlib.teaching.book import VARIABLE, Book, book_in_use
from survlib.teaching.chapter_files import as_bytes
from survlib.teaching.questions import file_of
from survlib.teaching.references import fitted_page, fitted_text

_FOR_A_STUDENT = (
    "This is a student's copy, so the site shows the book's own labs, and not your work in them. "
    "To publish labs of your own, start from `survlib copy FOLDER --author`."
)
_DERIVED = ("_sources", "_downloads", "_images", "_static/banks", "_static/data")


@contextmanager
def stopping_plainly() -> Iterator[None]:
    """End the build with an author's mistake as its last words, in place of a traceback."""
    try:
        yield
    except DataError as error:
        raise SystemExit(f"\nThe book was not built. {error}") from None


def _open_book(app: Sphinx, config: Config) -> None:
    os.environ[VARIABLE] = str(app.srcdir)  # the kernels that run the chapters inherit this
    book_in_use.cache_clear()
    with stopping_plainly():
        book = book_in_use()
        withheld = check_book(book)
    labs = [
        path for path in book.root.glob("labs/*.ipynb") if f"labs/{path.stem}" not in book.pages
    ]
    config.exclude_patterns = [*config.exclude_patterns, *(f"labs/{path.name}" for path in labs)]
    modules = [path.name for path in _own_files(book)]
    # Any page may link to any other, so a change in this has Sphinx read them all again.
    config.survlib_shape = json.dumps(
        [book.id, book.site, list(book.pages), sorted(withheld), modules]
    )


def _clear_old_pages(app: Sphinx) -> None:
    """Sphinx never deletes, so a dropped page or a withheld answer would stay on the site."""
    site, record = Path(app.outdir), Path(app.doctreedir, f"shape-{app.builder.name}.json")
    if app.builder.format == "html" and not (
        record.exists() and record.read_text("utf-8") == app.config.survlib_shape
    ):
        for page in site.rglob("*.html"):
            page.unlink()
        for folder in _DERIVED:
            shutil.rmtree(site / folder, ignore_errors=True)
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(app.config.survlib_shape, "utf-8")


def _own_files(book: Book) -> list[Path]:
    """Return the modules of the questions and the labs, and any data that are kept with them."""
    folders = ("exercises/", "labs/", "data/")
    return [path for name, path in book.other_files.items() if name.startswith(folders)]


@cache
def _library_files() -> list[Path]:
    root = Path(survlib.__file__).parent
    # A wheel carries the data inside the package; a checkout has it one level up.
    data = root / "data" if (root / "data").is_dir() else root.parent / "data"
    code = [path for path in root.rglob("*.py") if root / "book" not in path.parents]
    return [*code, *data.glob("*.csv"), *data.glob("*.txt")]


def files_behind(book: Book, page: str, text: str = "") -> list[Path]:
    """Return the code and the data on which a page's outputs may depend.

    A chapter can do without the module of another's exercises, unless something refers to it.
    """
    own = _own_files(book)
    if book.is_chapter(page):
        exercises = exercises_of(book).values()
        used = {file_of(e) for e in exercises if page == f"chapters/{e.chapter}" or e.id in text}
        others = book.unmentioned(set(map(file_of, exercises)) - used)
        own = [
            p for p in own if p not in others and (p.parent.name != "labs" or "lab_data" in text)
        ]
    return [*_library_files(), *own]


def _fit_source(app: Sphinx, docname: str, source: list[str]) -> None:
    book = book_in_use()
    if docname in book.pages and book.pages[docname].suffix == ".ipynb":
        source[0] = as_bytes(fitted_page(docname, book)).decode()
    else:
        source[0] = fitted_text(source[0], docname, book)
    for path in files_behind(book, docname, source[0]):
        app.env.note_dependency(str(path))


def _order_labs(app: Sphinx, config: Config) -> None:
    """List the labs in the order of their chapters, where a pattern would go by their names."""
    site_map, book = config.external_site_map, book_in_use()
    pages = [f"labs/{name}" for name in book.labs if f"labs/{name}" not in site_map]
    pages += [x for x in book.pages if x.startswith("labs/") and x not in [*site_map, *pages]]
    for tree in [tree for page in site_map.values() for tree in page.subtrees]:
        if "labs/*" in tree.items:
            place = tree.items.index("labs/*")
            tree.items[place : place + 1] = map(FileItem, pages)
            site_map.update({page: Document(page) for page in pages})


def _guard_answers(app: Sphinx, env: BuildEnvironment) -> None:
    """Stop if a page has taken in a withheld lab's own file, as a download or a listing."""
    book = book_in_use()
    for page, paths in env.dependencies.items():
        used = {os.path.normpath(book.root / path) for path in paths}
        for name in book.withheld:
            if str(book.labs[name]) in used and page != f"labs/{name}":
                with stopping_plainly():
                    raise DataError(
                        f"{env.doc2path(page)} would publish {book.labs[name]}, answers and all. "
                        "Link to the lab in the usual way: its page offers it with blanks."
                    )


def _remind(app: Sphinx, error: Exception | None) -> None:
    book = book_in_use()
    said = reminders(book) if book.source == book.root else [_FOR_A_STUDENT] * bool(book.labs)
    for line in said if error is None else ():
        logging.getLogger(__name__).info(line, color="yellow")


def register(app: Sphinx) -> None:
    """Add these steps to a build."""
    app.add_config_value("survlib_shape", "", "env")
    app.connect("config-inited", _open_book, priority=800)
    app.connect("config-inited", _order_labs, priority=950)
    app.connect("builder-inited", _clear_old_pages, priority=50)
    app.connect("source-read", _fit_source, priority=50)
    app.connect("env-updated", _guard_answers)
    app.connect("build-finished", _remind, priority=999)
