"""Number a chapter's sections, and link them to their exercises and to the glossary."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from survlib.exercises import Exercise, catalogue
from survlib.publishing.back_matter import is_chapter
from survlib.teaching.chapter_files import chapter_number

_GLOSSARY = "chapters/glossary"
# These words have everyday meanings too, so a link could mislead.
_AMBIGUOUS = ("Baseline", "Basis", "Generator", "Information", "Intensity")
_NAMED = re.compile(r"([A-Z]\w+-[A-Z]\w+) |([A-Z]\w+)['’]s (?:law|formula|estimator|assumption)")
_UNLINKED = (
    nodes.reference,
    nodes.strong,
    nodes.literal,
    nodes.math,
    nodes.Admonition,
    nodes.table,
    nodes.figure,
)


def _number_entries(entries: Any, above: tuple[Any, ...], numbers: dict[str, Any]) -> None:
    items = [item for item in entries if isinstance(item, nodes.list_item)]
    for i, item in enumerate(items, 1):
        link = item[0][0]
        link["secnumber"] = numbers[link["anchorname"]] = (*above, i)
        for below in item[1:]:
            _number_entries(below, (*above, i), numbers)


def _number_sections(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Number sections 6.1, 6.1.1, ... as Sphinx would, which leaves their anchors alone."""
    for docname in filter(is_chapter, env.tocs):
        numbers = env.toc_secnumbers[docname] = {}
        for entries in env.tocs[docname][0][1:]:
            _number_entries(entries, (chapter_number(Path(docname).name),), numbers)
    return []


def _exercise_links(exercises: list[Exercise]) -> Any:
    line = nodes.paragraph(classes=["to-exercises"])
    line += nodes.inline(text="Exercise " if len(exercises) == 1 else "Exercises ")
    for item in exercises:
        text = f"{item.number}\N{NO-BREAK SPACE}{item.title}"
        line += [nodes.reference("", text, refid=f"exercise-{item.id}"), nodes.Text(" · ")]
    line.pop()
    return line


def _link_exercises(section: Any, exercises: list[Exercise], inherited: set[str]) -> None:
    """End a section with its exercises. Those of a divided section follow its last part."""
    anchors = {*section["ids"], *inherited}
    parts = [child for child in section.children if isinstance(child, nodes.section)]
    for part in parts:
        _link_exercises(part, exercises, anchors if part is parts[-1] else set())
    if not parts and (own := [item for item in exercises if item.section in anchors]):
        section += _exercise_links(own)


@dataclass(frozen=True)
class _Term:
    name: str
    anchor: str
    meaning: str
    taught_in: tuple[str, ...]

    @property
    def pattern(self) -> str:
        """Match the term or its plural, or the name alone in one such as Gompertz's law."""
        forms = [f"[{self.name[0]}{self.name[0].lower()}]{re.escape(self.name[1:])}s?"]
        if named := _NAMED.match(self.name):
            forms.append(named[1] or f"{named[2]}(?:'s)?")
        if self.name == "Censoring":
            forms.append("[Cc]ensored")
        return rf"(?<![\w-])(?:{'|'.join(forms)})(?![\w-])".replace("'", "['’]")


def _read_terms(app: Sphinx, env: Any) -> list[str]:
    """Read the glossary. If it has changed, have the chapters written again, but not run."""
    is_built = _GLOSSARY in env.found_docs
    text = Path(env.doc2path(_GLOSSARY)).read_text("utf-8") if is_built else ""
    terms, targets = [], env.domaindata["std"]["objects"]
    for name, entry in re.findall(r"^(\w.*)\n((?:  .*\n)+)", text, re.M):
        sentence = " ".join(entry.split()).partition(". ")[0]
        homes = tuple(re.findall(r"\(([\w-]+)\.ipynb", entry))
        target = targets.get(("term", name)) or targets.get(("term", name.replace("'", "’")))
        if target and name not in _AMBIGUOUS:
            terms.append(_Term(name, target[1], "" if "$" in sentence else f"{sentence}.", homes))
    terms.sort(key=lambda term: -len(term.name))  # "partial likelihood" before "likelihood"
    before, env.survlib_terms = getattr(env, "survlib_terms", None), terms
    return [] if terms == before else sorted(filter(is_chapter, env.found_docs))


def _is_prose(text: Any) -> bool:
    """Say whether some text is in a paragraph that is on show, and could take a link."""
    holders = [text.parent]
    while holders[-1].parent is not None:
        holders.append(holders[-1].parent)
    is_apart = any(isinstance(x, _UNLINKED) or "cell" in x["classes"] for x in holders)
    return not is_apart and any(isinstance(x, nodes.paragraph) for x in holders)


def _link_terms(doctree: Any, chapter: str, terms: list[_Term], glossary: str) -> None:
    """Link the first use of each term that another chapter teaches."""
    if not terms:
        return
    pattern = re.compile("|".join(f"({term.pattern})" for term in terms))
    done = {term for term in terms if chapter in term.taught_in}
    for text in list(filter(_is_prose, doctree.findall(nodes.Text))):
        pieces, end = [], 0
        for found in pattern.finditer(text):
            term = terms[(found.lastindex or 0) - 1]
            if term not in done:
                done.add(term)
                address = f"{glossary}#{term.anchor}"
                link = nodes.reference("", found[0], refuri=address, internal=True)
                link["classes"].append("to-glossary")
                link["reftitle"] = term.meaning or "In the glossary"
                pieces += [nodes.Text(text[end : found.start()]), link]
                end = found.end()
        if pieces:
            place = next(i for i, child in enumerate(text.parent.children) if child is text)
            text.parent[place : place + 1] = [*pieces, nodes.Text(text[end:])]


def _add_links(app: Any, doctree: Any, docname: str) -> None:
    if app.builder.format == "html" and is_chapter(docname):
        glossary = app.builder.get_relative_uri(docname, _GLOSSARY)
        _link_terms(doctree, Path(docname).name, app.env.survlib_terms, glossary)
        shown = "".join(raw.astext() for raw in doctree.findall(nodes.raw))
        ids = set(re.findall(r'id="exercise-([^"]+)"', shown))
        exercises = [item for item in catalogue().values() if item.id in ids]
        for section in (child for child in doctree.children if isinstance(child, nodes.section)):
            _link_exercises(section, exercises, set())


def register(app: Sphinx) -> None:
    """Add the numbers and the links to a build."""
    app.connect("config-inited", lambda _, config: setattr(config, "html_secnumber_suffix", " "))
    app.connect("env-get-updated", _number_sections, priority=900)
    app.connect("env-get-updated", _read_terms)
    app.connect("doctree-resolved", _add_links)
