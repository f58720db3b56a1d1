"""Copy a book for a student or for a new author, or its labs to an nbgrader course."""

import json
import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from survlib.core.errors import DataError
from survlib.labs import OWN_DATA, OWN_DATA_FILE, YOUR_ID, Lab, notebooks
from survlib.publishing.exporting import exported, exported_name, reader_notebook, theorems_named
from survlib.publishing.mistakes import check_book
from survlib.publishing.wheels import wheel_of
from survlib.publishing.writing import Folder, write_whole
from survlib.teaching.book import CHECKS, EDITION, VARIABLE, Book, book_in_use
from survlib.teaching.chapter_files import as_bytes, book_folder
from survlib.teaching.questions import Bank
from survlib.teaching.references import fitted_text, glossary

Files = dict[str, bytes]
_SEED, _CONFIG = ".survlib-seed", "nbgrader_config.py"
_WORKFLOW = Path(__file__).parent / "templates" / "publish.yml"
_EDITION = """\
# Readers' progress is saved under this id, so do not change it once they have begun.
id = "{}"

# The labs whose model answers are kept off the site and out of students' copies, by the
# names of their files, as in ["09-cox"].
withhold = {}
"""
_COURSE_SETTINGS = f"""\
import os

c = get_config()
c.CourseDirectory.course_id = "survival-models"
# nbgrader's own blank raises an error, which would stop a student's Run All.
c.ClearSolutions.code_stub = dict(python="{notebooks.BLANKS["code"]}")
c.ClearSolutions.text_stub = "{notebooks.BLANKS["markdown"]}"
c.ExecutePreprocessor.timeout = 120

# The folder of the edition whose checks do the marking, or "" for the installed book.
book = os.environ["{VARIABLE}"] = {{}}
if book and not os.path.isdir(book):
    raise SystemExit(book + " is missing. Give your edition's folder in nbgrader_config.py.")
"""
_OWN_DATA = b"You are marked on the data of your student id. Put it in the line that sets `seed`.\n"


def _unused_modules(book: Book) -> set[Path]:
    """Return the modules that only dropped chapters and labs need."""
    banks, labs = book.defined("exercises", Bank), book.defined("labs", Lab)
    used = {path for bank, path in banks.items() if book.chapter_named(bank.chapter)}
    used |= {path for lab, path in labs.items() if book.page_named(f"labs/{lab.chapter}")}
    return book.unmentioned({*banks.values(), *labs.values()} - used)


def source_files(book: Book, withheld: Iterable[str] = ()) -> Files:
    """Return the whole source of a book, less the answers to the labs ``withheld``."""
    paths = book.other_files | {page + path.suffix: path for page, path in book.pages.items()}
    paths |= {f"labs/{name}.ipynb": path for name, path in book.labs.items()}
    unused = _unused_modules(book)
    files = {name: path.read_bytes() for name, path in paths.items() if path not in unused}
    for name in withheld:
        emptied = notebooks.without_answers(notebooks.source(name, book), markers=True)
        files[f"labs/{name}.ipynb"] = as_bytes(emptied)
    return files


def _linked_to_notebooks(text: str, page: str, book: Book) -> bytes:
    """Return a page of MyST for a student's copy, in which every chapter is a notebook."""
    text = glossary(text, book) if page == "chapters/glossary" else text
    text = theorems_named(fitted_text(text, page, book), page, book)
    for name in book.chapters:
        text = re.sub(rf"(?<={re.escape(name)})\.md(?=[)#])", ".ipynb", text)
    return text.encode()


def edition_wheel(book: Book) -> tuple[str, bytes]:
    """Return the name and contents of a wheel that installs this book, and knows its address."""
    import yaml

    source = Book(book.source)
    files = source_files(source, check_book(source))
    settings = yaml.safe_load(files["_config.yml"])
    settings["html"] = (settings.get("html") or {}) | {"baseurl": book.site}
    return wheel_of(files | {"_config.yml": yaml.safe_dump(settings).encode()})


def student_files(book: Book, seed: int | str = 0, *, alone: bool = False) -> Files:
    """Return a student's copy: its labs are blank, and an edition's checks are kept apart."""
    withheld = check_book(book)
    is_installed = book.source == book_folder()
    files = {
        name: path.read_bytes()
        for name, path in book.other_files.items()
        if not re.fullmatch(r"exercises/.*|labs/.*\.py" + f"|{EDITION}" * is_installed, name)
    }
    for page, path in book.pages.items():
        if exported_name(page, book).endswith(".ipynb"):
            files[f"{page}.ipynb"] = as_bytes(reader_notebook(page, book, alone=alone, seed=seed))
        else:
            files[page + path.suffix] = _linked_to_notebooks(
                path.read_text("utf-8-sig"), page, book
            )
    if not is_installed:
        files |= {f"{CHECKS}/{name}": x for name, x in source_files(book, withheld).items()}
    return files


def copy_book(
    folder: Path, seed: int | str | None = None, book: Book | None = None
) -> tuple[list[Path], list[Path]]:
    """Make a student's copy, or bring one up to date. Return the files written, and those kept.

    The labs are the student's versions, on the data of ``seed``: by default, the copy's last.
    """
    book = book or book_in_use()
    if (folder / "_toc.yml").is_file():
        there = Book(folder)
        if there.source == there.root:
            raise DataError(f"{folder} holds a book's own source. Name another folder.")
        if there.id != book.id:
            held = f"the edition {there.id!r}" if there.id else "the stock book"
            raise DataError(f"{folder} holds a copy of {held}. Name another folder.")
    if seed is None:
        seed = json.loads((folder / _SEED).read_bytes()) if (folder / _SEED).is_file() else 0
    files = student_files(book, seed) | ({_SEED: json.dumps(seed).encode()} if seed else {})
    return Folder(folder, "copy").update(files, tidy=[""])


def start_edition(folder: Path, book: Book) -> list[Path]:
    """Copy the whole source to a folder, as a new edition. Return the files written."""
    if (folder / EDITION).exists():
        raise DataError(f"{folder} is already an edition, and is unchanged. Name a new folder.")
    name = re.sub(r"[^a-z0-9]+", "-", folder.resolve().name.lower()).strip("-")
    files = source_files(book)
    files.pop(EDITION, None)
    files.pop("exercises/released.txt", None)  # a new edition has no saved papers
    files.setdefault(".gitignore", b"_build/\n__pycache__/\n.ipynb_checkpoints/\n*progress.json*\n")
    # The library is not on PyPI, so the edition carries it for whoever must build the site.
    name_of_wheel, wheel = wheel_of(source_files(Book(book_folder())))
    files |= {name_of_wheel: wheel, "requirements.txt": f"./{name_of_wheel}[book]\n".encode()}
    files[".github/workflows/publish.yml"] = _WORKFLOW.read_bytes()
    # It comes last, so that a copy that was cut short can be run again.
    id = f"{name or 'edition'}-{secrets.token_hex(3)}"
    files[EDITION] = _EDITION.format(id, json.dumps(sorted(book.withheld))).encode()
    wanted = {folder / name: content for name, content in files.items()}
    if (folder / ".gitignore").exists():
        del wanted[folder / ".gitignore"]
    for path, content in wanted.items():
        if path.exists() and (not path.is_file() or path.read_bytes() != content):
            raise DataError(f"An edition would replace your {path}. Name a new folder.")
    write_whole(wanted)
    return list(wanted)


def make_course(
    folder: Path, chapters: Iterable[str], *, own_data: bool = False, book: Book | None = None
) -> tuple[list[Path], list[Path]]:
    """Write nbgrader's settings, and each chapter's lab as the source of an assignment."""
    book = book or book_in_use()
    check_book(book)
    course = Folder(folder, "course")
    pinned = "" if book.source == book_folder() else str(book.source)
    settings = (folder / _CONFIG).read_text("utf-8") if course.is_users(_CONFIG) else ""
    if (
        settings
        and (pinned or VARIABLE in settings)
        and repr(pinned) not in settings.replace('""', "''")
    ):
        raise DataError(
            f"{folder / _CONFIG} would mark with another book's checks. Use a new folder, or have "
            f'it set os.environ["{VARIABLE}"] = {pinned!r}.'
        )
    files, assignments = {_CONFIG: _COURSE_SETTINGS.format(repr(pinned)).encode()}, []
    for name in [book.lab_named(given) for given in chapters] or book.labs:
        place = f"source/{notebooks.assignment_name(name, book)}/"
        # Students may have been told to use their ids, so a later run leaves that rule in force.
        is_own = own_data or OWN_DATA in settings or (folder / place / OWN_DATA_FILE).exists()
        lab = notebooks.with_seed(notebooks.source(name, book), YOUR_ID if is_own else 0)
        file = f"{place}{name}.ipynb"
        if is_own and course.is_users(file) and YOUR_ID not in (folder / file).read_text("utf-8"):
            raise DataError(
                f"Your {folder / file} does not ask for the student's id. Give it the line "
                f"seed = {YOUR_ID!r}, or delete it, and run this again."
            )
        files[file] = as_bytes(exported(lab, f"labs/{name}", book, alone=True))
        if is_own:
            files[place + OWN_DATA_FILE] = _OWN_DATA
        assignments.append(place)
    return course.update(files, tidy=assignments)
