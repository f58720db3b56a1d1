"""Make a page's links and numbers true of an edition that drops or renumbers chapters."""

import posixpath
import re

from survlib.teaching.book import Book
from survlib.teaching.chapter_files import (
    Cell,
    Notebook,
    book_folder,
    chapter_number,
    chapter_text,
    is_numbered,
    read_page,
    slug,
    text_of,
)

LINK = re.compile(
    r"\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?P<path>[^()\s#:]+)\.(?:ipynb|md)(?P<anchor>#[^()\s]*)?\)"
)
_NUMBER = r"\b(?:\d+[A-Z]?|[A-Z])\b"
_ITEM = rf"{_NUMBER}(?:\.\d+)?"
# "Exercise 3.2 of Dickson" is another book's.
_MENTION = re.compile(
    rf"\b(?:Chapter|Lab|Task|Exercise|Derivation)"
    rf"(?: (?>{_ITEM})|s {_ITEM}(?:(?:,| and| to| or) {_ITEM})*)(?! of [A-Z])"
)
_LABEL = re.compile(rf"^(?:# (?:Lab )?|\*\*(?:Task|Derivation) )({_NUMBER})(?=\.)", re.M)
_LAB_CALL = re.compile(r"""(?<=\bsl\.)(lab_data|progress)\((\d+|["']\w{1,3}["'])(?=[,)])""")


def linked_page(link: re.Match[str], page: str) -> str:
    """Return the name of the page to which a link on ``page`` points."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link["path"])).lstrip("/")


def _number_of(page: str, book: Book) -> str | None:
    folder, name = posixpath.split(page)
    return book.number(name) if folder in ("chapters", "labs") and is_numbered(name) else None


def _changes(text: str, page: str, book: Book) -> dict[str, str]:
    """Return what each number that a page was written with has become, as its links tell us."""
    meant: dict[str, set[str | None]] = {}
    for link in LINK.finditer(text):
        if _number_of(target := linked_page(link, page), book):
            old = chapter_number(posixpath.basename(target))
            meant.setdefault(old, set()).add(_number_of(target, book))
    changes = {old: new.pop() or old for old, new in meant.items() if len(new) == 1}
    if own := _number_of(page, book):
        changes |= dict.fromkeys([own, *_LABEL.findall(text)], own)
    return changes


def _renumbered(text: str, changes: dict[str, str]) -> str:
    def changed(mention: re.Match[str]) -> str:
        return re.sub(rf"(?<!\.){_NUMBER}", lambda n: changes.get(n[0], n[0]), mention[0])

    return re.sub(rf"{_MENTION.pattern}|^# {_NUMBER}(?=\.)", changed, text, flags=re.M)


def _was_dropped(page: str, book: Book) -> bool:
    """Tell a page that is left out from a mistyped link, of which the build should still warn."""
    folders = (book.root, book_folder())
    return any((f / f"{page}{s}").is_file() for f in folders for s in (".ipynb", ".md"))


def _relinked(link: re.Match[str], page: str, book: Book) -> str:
    written, text = linked_page(link, page), link["text"]
    target, old = book.page_named(written), chapter_number(posixpath.basename(written))
    if target is None:
        if not _was_dropped(written, book) and not book.drops(posixpath.basename(written)):
            return link[0]
        return _MENTION.sub(r"\g<0> of the full book", text, count=1)
    if new := _number_of(target, book):
        text = _renumbered(text, {old: new})
        text = re.sub(rf"^{old}(?=,|$)|(?<![\w.]){old}(?=\.\d)", new, text)
    folder = posixpath.dirname(link["path"])
    return f"[{text}]({posixpath.join(folder, book.pages[target].name)}{link['anchor'] or ''})"


def fitted_text(text: str, page: str, book: Book, changes: dict[str, str] | None = None) -> str:
    """Return Markdown whose links and numbers are the book's. A link to nowhere becomes text."""
    changes = _changes(text, page, book) if changes is None else changes
    # Jupyter spells an anchor with the heading's capitals.
    text = re.sub(r"(\]\([^()\s:#]*#)([A-Z][^()\s]*)(?=\))", lambda x: x[1] + slug(x[2]), text)
    pieces, end = [], 0
    for link in LINK.finditer(text):
        pieces += [_renumbered(text[end : link.start()], changes), _relinked(link, page, book)]
        end = link.end()
    return "".join([*pieces, _renumbered(text[end:], changes)])


def fitted(notebook: Notebook, page: str, book: Book) -> Notebook:
    """Return a notebook with its text fitted to the book, and a lab with its own number's data."""
    changes = _changes(text_of(notebook), page, book)

    def call(found: re.Match[str]) -> str:
        new = changes.get(old := found[2].strip("\"'").upper(), old)
        return found[0] if new == old else f"{found[1]}({new if new.isdigit() else repr(new)}"

    def fit(cell: Cell) -> str:
        if cell["cell_type"] == "markdown":
            return fitted_text(cell["source"], page, book, changes)
        return _LAB_CALL.sub(call, cell["source"])

    return notebook | {"cells": [cell | {"source": fit(cell)} for cell in notebook["cells"]]}


def fitted_page(page: str, book: Book) -> Notebook:
    """Read one of a book's pages, fitted to it."""
    return fitted(read_page(book.pages[page]), page, book)


def glossary(text: str, book: Book) -> str:
    """Leave out each term that only a dropped chapter teaches, unless another chapter uses it."""
    used = " ".join(map(chapter_text, book.chapters.values())).casefold()

    def kept(entry: re.Match[str]) -> str:
        homes = [linked_page(link, "chapters/glossary") for link in LINK.finditer(entry[2])]
        is_needed = not homes or any(map(book.page_named, homes)) or entry[1].casefold() in used
        return entry[0] if is_needed else ""

    return re.sub(r"^(\w.*)\n((?:  .*\n)+)\n?", kept, text, flags=re.M)
