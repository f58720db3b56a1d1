"""Turn a MyST page into plain Jupyter Markdown, for every notebook that a reader is given."""

import base64
import mimetypes
import posixpath
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

from survlib.core.errors import DataError
from survlib.labs import notebooks
from survlib.teaching.book import Book
from survlib.teaching.chapter_files import (
    FENCE,
    KERNEL,
    Cell,
    Notebook,
    chapter_text,
    code_cell,
    options_of,
    slug,
    text_cell,
)
from survlib.teaching.references import LINK, fitted_page, fitted_text, linked_page

LIBRARY = "library/requirements.txt"
"""The file on a site that names its present wheel, whose own name changes with each edition."""
_NOTES = "admonition attention caution danger error hint important note seealso tip warning"
_CODE_OR_FORMULA = re.compile(r"(?<![`}])(`+)[^`].*?\1|\$\$.*?\$\$|\$[^$]+\$", re.S)
_ROLE = re.compile(r"(?<![`\w\\])\{([a-z][\w:-]*)\}`([^`]+)`")
_PICTURE = re.compile(r"(?<=!)(\[[^\]]*\])\(([^():\s]+)\)")
_ABOUT = """\
## About this notebook

It comes from the book *Survival Models*, whose text is under the licence CC BY 4.0 and whose code
is under the MIT licence."""
_SETUP = """\
# This cell gets survlib, the book's library, if it is not installed.
import importlib.util

if importlib.util.find_spec("survlib") is None:
"""
_FROM_SITE = "    %pip install --quiet --requirement {}\n    importlib.invalidate_caches()"
_FROM_FOLDER = """\
    raise ModuleNotFoundError(
        "This notebook needs survlib, which comes with the book and is not on PyPI. Get "
        "the book's folder or its .whl file, run %pip install FOLDER_OR_FILE in a new "
        "cell, and then run this cell again."
    )"""


@cache
def _theorems(book: Book, page: str) -> list[tuple[str, str]]:
    """Return each theorem's label and its name on the site, such as "Definition 6.2"."""
    counts: Counter[str] = Counter()
    name = page.removeprefix("chapters/")
    prefix, found = f"{book.number(name)}." if name in book.chapters else "", []
    for block in FENCE.finditer(chapter_text(book.pages[page])):
        if (kind := block["name"] or "").startswith("prf:"):
            options, title = options_of(block), kind.removeprefix("prf:").capitalize()
            if kind != "prf:proof" and "nonumber" not in options:
                counts[kind] += 1
                title += f" {prefix}{counts[kind]}"
            found.append((options.get("label", ""), title))
    return found


def _quoted(title: str, body: str) -> str:
    # Jupyter takes out a formula before it reads the Markdown, so it would keep a ">" inside one.
    body = _CODE_OR_FORMULA.sub(lambda x: x[0] if x[1] else x[0].replace("\n", " "), body)
    return "\n".join(f"> {line}".rstrip() for line in f"**{title}**\n\n{body}".strip().split("\n"))


@dataclass
class _Exporter:
    """One page's export. ``alone`` is true unless it will lie among the rest of the book."""

    book: Book
    page: str
    alone: bool
    solutions: list[str] = field(default_factory=list)
    question: str = ""
    theorems: int = 0

    def refuse(self, name: str) -> DataError:
        return DataError(
            f"{self.book.pages[self.page]} uses {{{name}}}, which Jupyter could not show to a "
            "student. Use plain Markdown, a {prf:...} theorem, an admonition or a figure."
        )

    def plain(self, text: str) -> str:
        """Return some MyST as the Markdown that any notebook program reads."""
        pieces, end = [], 0
        for block in FENCE.finditer(text):
            pieces += [self.prose(text[end : block.start()]), self.directive(block)]
            end = block.end()
        return "".join([*pieces, self.prose(text[end:])]).strip()

    def prose(self, text: str) -> str:
        self.question = ["", *re.findall(r"(?m)^\*\*(\w+ \w+\.\d+)", text)][-1] or self.question
        if nested := re.search(r"(?m)^[ >]*(?:```+|:::+)\{(.*?)\}", text):
            raise self.refuse(nested[1])
        text = re.sub(r"(?m)^\([\w-]+\)=$|^%.*$|(?<=\$\$) *\([\w:-]+\)$", "", text)
        text = LINK.sub(self.link, _PICTURE.sub(self.picture, _ROLE.sub(self.role, text)))
        return re.sub(r"(?<=\]\()#[\w-]+(?=\))", lambda x: self.anchor(self.page, x[0]), text)

    def directive(self, block: re.Match[str]) -> str:
        name, title, body = block["name"], block["title"].strip(), block["body"].strip()
        if name is None:
            return block[0]
        if name in ("code", "code-block"):
            return f"```{title}\n{body}\n```"
        if name == "math":
            return f"$${' '.join(body.split())}$$"
        if name in ("figure", "image"):
            return self.plain(f"![{options_of(block).get('alt', '')}]({title})\n\n{body}")
        if name == "include":
            path = self.book.pages[self.page].parent / title
            return self.plain(fitted_text(path.read_text("utf-8"), self.page, self.book))
        if name == "glossary":
            return self.plain(re.sub(r"(?m)^(\w.*)\n", r"**\1.**\n", body).replace("\n  ", " "))
        if name.startswith("prf:"):
            named = _theorems(self.book, self.page)[self.theorems : self.theorems + 1]
            self.theorems += 1
            heading = named[0][1] if named else name.removeprefix("prf:").capitalize()
            return _quoted(f"{heading} ({title})" if title else heading, self.plain(body))
        if name not in _NOTES.split():
            raise self.refuse(name)
        if name != "admonition":
            title, body = name.capitalize(), f"{title}\n{body}"
        if re.match("Solution|Answer", title):
            label = self.question or f"Question {len(self.solutions) + 1}"
            self.solutions.append(f"**{title} to {label}.**\n\n{self.plain(body)}")
            return "*The solution is at the end of this notebook.*"
        return _quoted(title, self.plain(body))

    def role(self, role: re.Match[str]) -> str:
        if role[1] == "math":
            return f"${role[2]}$"
        if worded := re.fullmatch(r"(.+?) *<.+>", role[2]):
            return worded[1]
        if role[1] == "prf:ref":
            for page in (self.page, *self.book.pages):
                if title := dict(_theorems(self.book, page)).get(role[2]):
                    return title
        if role[1] != "term":
            raise self.refuse(role[1])
        return role[2]

    def picture(self, picture: re.Match[str]) -> str:
        path = self.book.pages[self.page].parent / picture[2]
        if not self.alone or not path.is_file():
            return picture[0]
        content = base64.b64encode(path.read_bytes()).decode()
        return f"{picture[1]}(data:{mimetypes.guess_type(path)[0]};base64,{content})"

    def anchor(self, page: str, anchor: str) -> str:
        """Return an anchor as Jupyter spells it, which is by the heading's own words."""
        headings = re.findall("(?m)^#+ (.*)", chapter_text(self.book.pages[page]))
        spelt = {f"#{slug(x)}": re.sub(r"[()]", "", f"#{x}").replace(" ", "-") for x in headings}
        return spelt.get(anchor, anchor)

    def link(self, link: re.Match[str]) -> str:
        page, anchor = linked_page(link, self.page), link["anchor"] or ""
        if page not in self.book.pages or (self.alone and not self.book.site):
            return link["text"]
        if self.alone:
            return f"[{link['text']}]({self.book.site}{page}.html{anchor})"
        name = posixpath.relpath(
            exported_name(page, self.book), posixpath.dirname(self.page) or "."
        )
        return f"[{link['text']}]({name}{anchor and self.anchor(page, anchor)})"


def exported_name(page: str, book: Book) -> str:
    """Return a page's file as a reader gets it: a chapter is a notebook, however it was written."""
    return page + (".ipynb" if book.is_chapter(page) else book.pages[page].suffix)


def theorems_named(text: str, page: str, book: Book) -> str:
    """Spell out each reference to a theorem, since an exported chapter has no labels."""
    exporter = _Exporter(book, page, alone=False)
    return _ROLE.sub(lambda role: exporter.role(role) if role[1] == "prf:ref" else role[0], text)


def plain_markdown(text: str, page: str, book: Book) -> str:
    """Return a page that is not a notebook as Markdown that can be read alone."""
    return _Exporter(book, page, alone=True).plain(fitted_text(text, page, book)) + "\n"


def _named(cell: Cell, id: str) -> Cell:
    """Give a cell an id that lasts, so that Git can merge a new export into a student's work."""
    return cell | {"id": id, "metadata": cell["metadata"] | {"id": id}}


def exported(notebook: Notebook, page: str, book: Book, *, alone: bool) -> Notebook:
    """Return a notebook with no MyST and no outputs, that can get the library for itself."""
    exporter, cells = _Exporter(book, page, alone), []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cells.append(cell | {"outputs": [], "execution_count": None})
        else:
            cells.append(cell | {"source": exporter.plain(cell["source"])})
    install = _FROM_SITE.format(book.site + LIBRARY) if book.site else _FROM_FOLDER
    first = next((i for i, cell in enumerate(cells) if cell["cell_type"] == "code"), len(cells))
    setup = code_cell(_SETUP + install, tags=["remove-cell"], jupyter={"source_hidden": True})
    cells.insert(first, _named(setup, "survlib-setup"))
    metadata: Notebook = KERNEL | {"survlib": {"exported": True}}
    if exporter.solutions:
        heading = text_cell("## Solutions", **{"jp-MarkdownHeadingCollapsed": True})
        cells.append(_named(heading, "solutions"))
        cells += [_named(text_cell(x), f"solution-{i}") for i, x in enumerate(exporter.solutions)]
        # Run All ends on the last cell, and would unfold the heading above it.
        cells.append(_named(text_cell(_ABOUT, tags=["remove-cell"]), "about"))
        metadata |= {"colab": {"collapsed_sections": ["solutions"]}}
    numbered = [{"id": f"cell-{i}"} | cell for i, cell in enumerate(cells)]
    return {"cells": numbered, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}


def reader_notebook(page: str, book: Book, *, alone: bool, seed: int | str = 0) -> Notebook:
    """Return a chapter, or a lab with its blanks, as a reader gets it."""
    if book.is_lab(page):
        notebook = notebooks.student_version(page, seed, book)
    else:
        notebook = fitted_page(page, book)
    if notebook["metadata"].get("survlib"):  # it is in a student's copy already
        return notebook
    return exported(notebook, page, book, alone=alone)
