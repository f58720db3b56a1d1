"""The parts of the book that Sphinx derives from the rest: reference, formula sheet and index."""

import importlib
import inspect
import pkgutil
import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import survlib
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.chapter_files import is_numbered, text_of
from survlib.teaching.references import fitted_page, glossary

_EPONYM = re.compile(r"([A-Z][\w-]+)['’]s? ")
_NOT_INDEXED = re.compile(r"Summary|Exercises|Derivations?|In the source|Further|Where the|Answer")


def is_chapter(docname: str) -> bool:
    """Say whether a page is a numbered chapter or a lettered appendix."""
    folder, _, name = docname.rpartition("/")
    return folder == "chapters" and is_numbered(name)


class Reference(SphinxDirective):
    """Document the public names of one of survlib's packages, from their docstrings."""

    required_arguments = 1

    def run(self) -> list[Any]:
        package = importlib.import_module(f"survlib.{self.arguments[0]}")
        lines = []
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
            home = "survlib" if name in survlib.__all__ else package.__name__
            kind = "class" if isinstance(getattr(package, name), type) else "function"
            lines.append(f".. auto{kind}:: {home}.{name}\n")
        return self.parse_text_to_nodes("```{eval-rst}\n" + "\n".join(lines) + "```")


class Names(SphinxDirective):
    """List the entries on one of the reference's pages."""

    required_arguments = 1

    def run(self) -> list[Any]:
        return [nodes.container(names_on=f"chapters/{self.arguments[0]}", classes=["names"])]


def _summary(name: str) -> list[Any]:
    """Return the opening paragraph of a docstring, with its code and formulas."""
    opening = (inspect.getdoc(pkgutil.resolve_name(name)) or "").partition("\n\n")[0]
    parts = []
    for text, role, quoted in re.findall(r"(.*?)(?:(:\w+:)?`+(.+?)`+|$)", f" {opening}", re.S):
        kind = nodes.math if role == ":math:" else nodes.literal
        parts += [nodes.Text(text), kind(text=quoted)] if quoted else [nodes.Text(text)]
    return parts


def _list_names(app: Sphinx, doctree: Any, docname: str) -> None:
    """Fill each list. It holds every entry's anchor too, which reading.js follows to its page."""
    entries = app.env.domaindata["py"]["objects"]
    for box in [box for box in doctree.findall(nodes.container) if "names_on" in box]:
        page = app.builder.get_relative_uri(docname, box["names_on"])
        here = [
            name for name, x in entries.items() if x.docname == box["names_on"] and not x.aliased
        ]
        for name in (name for name in here if name.rpartition(".")[0] not in here):
            code = nodes.literal(text=name.rpartition(".")[2])
            link = nodes.reference("", "", code, internal=True, refuri=f"{page}#{name}")
            anchors = [member for member in here if f"{member}.".startswith(f"{name}.")]
            box += nodes.paragraph("", "", link, *_summary(name), ids=anchors)


def formula_sheet(opening: str, book: Book) -> str:
    """Return the formula sheet: its opening words, and then every chapter's Summary section."""
    sheet = [opening]
    for name, path in book.chapters.items():
        text, title = text_of(fitted_page(f"chapters/{name}", book)), book.title(name)
        if summary := re.search(r"^## Summary *\n(.*?)(?=^## |\Z)", text, re.M | re.S):
            sheet.append(f"\n## {title}\n{summary[1]}\nSee [{title}]({path.name}).\n")
    return "".join(sheet)


_DERIVED = {"chapters/formulas": formula_sheet, "chapters/glossary": glossary}


def derived(page: str, text: str, book: Book) -> str:
    """Return a page's Markdown, with whatever it takes from the chapters."""
    return _DERIVED[page](text, book) if page in _DERIVED else text


def _gather(app: Sphinx, docname: str, source: list[str]) -> None:
    source[0] = derived(docname, source[0], book_in_use())
    for path in book_in_use().chapters.values() if docname in _DERIVED else ():
        app.env.note_dependency(str(path))


def _terms(section: Any) -> list[str]:
    """Return a section's bold terms, its theorems, and its heading if that has a name in it."""
    own = [child for child in section.children if not isinstance(child, nodes.section)]
    found = [bold.astext() for child in own for bold in child.findall(nodes.strong)]
    found += [
        child[0].astext().strip(" ()") for child in own if "proof" in child.get("classes", ())
    ]
    found += [section[0].astext()] if _EPONYM.match(section[0].astext()) else []
    # A sentence is a run-in heading or a theorem's moral, not a term.
    terms = [term for term in found if re.fullmatch(r"(?!.* is )[^\W\d][^\\.:;?]*\w", term)]
    return list(dict.fromkeys(re.sub(r"^(the|an?) ", "", term, flags=re.I) for term in terms))


def _index_terms(app: Sphinx, doctree: Any) -> None:
    """Put a chapter's terms in the index and the search, and keep methods out of the index."""
    entries = app.env.domaindata["index"]["entries"].setdefault(app.env.docname, [])
    entries[:] = [e for e in entries if not e[1].endswith(("method)", "property)", "attribute)"))]
    for section in list(doctree.findall(nodes.section)) if is_chapter(app.env.docname) else ():
        if not _NOT_INDEXED.match(section[0].astext()):
            anchor, terms = section["ids"][0], _terms(section)
            entries += [("single", term, anchor, "", None) for term in terms]
            # Search reads only index nodes, and matches a term only if most of it is typed.
            terms += [name[1] for term in terms if (name := _EPONYM.match(term))]
            searched = [("single", term, anchor, "main", None) for term in terms]
            section.append(addnodes.index(entries=searched))


def register(app: Sphinx) -> None:
    """Add these parts to a build."""
    app.add_directive("survlib-reference", Reference)
    app.add_directive("survlib-names", Names)
    app.connect("doctree-resolved", _list_names)
    app.connect("source-read", _gather, priority=40)
    app.connect("doctree-read", _index_terms, priority=100)
