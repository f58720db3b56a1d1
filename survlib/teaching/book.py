"""A book in a folder: which pages, labs and modules it has, and which book is in use.

docs/editions.md gives the rules. The installed book is found in the same way as any other.
"""

import importlib
import os
import re
import sys
import tomllib
import traceback
import zlib
from collections.abc import Iterator
from contextlib import chdir
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from survlib.core.errors import DataError
from survlib.teaching.chapter_files import (
    book_folder,
    chapter_number,
    chapter_text,
    is_numbered,
    title_of,
    topic_of,
)
from survlib.teaching.medium import marking

VARIABLE, SITE = "SURVLIB_BOOK", "SURVLIB_SITE"
EDITION, CHECKS = "edition.toml", "checks"
_SUFFIXES = (".rst", ".md", ".ipynb")  # of two files with one name, the later is the page
_STRAY = re.compile(r"(^|/)(\.|__pycache__|ruff\.toml)|~$|\.bak$|progress\.json$")
_PICTURE = re.compile(rb"(?<![\w./-])[\w./-]{1,200}\.(?:png|jpe?g|svg|gif|ico|webp|bib)\b")
_Kind = TypeVar("_Kind")


class Book:
    """The stock book, a lecturer's edition, or a student's copy of either."""

    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = Path(root).expanduser().resolve()
        if not (self.root / "_toc.yml").is_file():
            raise DataError(
                f"{self.root} is not a book, since it has no _toc.yml. Name a folder that "
                "`survlib copy` made."
            )
        # The source holds the modules, and the labs with their answers. A student's copy does not.
        if (self.root / CHECKS / EDITION).is_file():
            self.source = self.root / CHECKS
        elif (self.root / EDITION).is_file() or (self.root / "exercises/__init__.py").is_file():
            self.source = self.root
        else:
            self.source = book_folder()

    @cached_property
    def _settings(self) -> dict[str, Any]:
        path = self.source / EDITION
        if not path.is_file():
            return {}
        try:
            settings = tomllib.loads(path.read_text("utf-8-sig"))
        except ValueError as error:
            raise DataError(f"{path} cannot be read: {error}. Put words in quotes.") from None
        # A misspelt `withhold` would otherwise publish the answers.
        if unknown := settings.keys() - {"id", "withhold"}:
            raise DataError(f"{path} has no setting {min(unknown)!r}. It takes id and withhold.")
        if not re.fullmatch(r"[\w.-]+", str(settings.get("id", "")), re.ASCII):
            raise DataError(f'{path} needs an id of letters and digits, as in id = "stats-301".')
        return settings

    @property
    def id(self) -> str:
        """The name under which readers' progress is kept: "" for the stock book."""
        return str(self._settings.get("id", ""))

    @property
    def whereabouts(self) -> str:
        """A sentence for a reader who asks for something that this book lacks."""
        if self.source == book_folder():
            return "If it is from your course's edition, keep the notebook in your copy of that."
        again = " After a change to its modules or its _toc.yml, restart the kernel."
        return f"The book in use is {self.source}." + again * ("ipykernel" in sys.modules)

    @cached_property
    def withheld(self) -> set[str]:
        """The labs whose model answers are kept from the students."""
        given, found = self._settings.get("withhold", []), set()
        for name in given if isinstance(given, list) else [given]:
            # A number is refused, since after renumbering it would give the answers away.
            page = self.page_named(f"labs/{str(name).removesuffix('.ipynb')}")
            if page is None:
                raise DataError(
                    f"{self.source / EDITION} withholds {name!r}, which is not the name of a lab. "
                    f"Choose from {list(self.labs)}."
                )
            found.add(page.removeprefix("labs/"))
        return found

    def _yaml(self, name: str) -> Any:
        import yaml

        try:
            return yaml.safe_load((self.root / name).read_bytes()) or {}
        except (OSError, yaml.YAMLError) as error:
            raise DataError(f"{self.root / name} cannot be read: {error}") from None

    def setting(self, section: str, key: str) -> str:
        """Return a setting in _config.yml, or "" if it is not given there."""
        return str((self._yaml("_config.yml").get(section) or {}).get(key) or "")

    @cached_property
    def site(self) -> str:
        """The address at which the book is published, ending in "/"; or "" if it has none."""
        address = os.environ.get(SITE) or self.setting("html", "baseurl")
        return address and address.rstrip("/") + "/"

    @cached_property
    def _contents(self) -> list[tuple[str, str]]:
        """Each "file" and "glob" of _toc.yml, in order."""

        def entries(node: Any) -> Iterator[tuple[str, str]]:
            if isinstance(node, dict):
                yield from ((k, str(node[k])) for k in ("root", "file", "glob") if k in node)
                node = list(node.values())
            for child in node if isinstance(node, list) else ():
                yield from entries(child)

        return list(entries(self._yaml("_toc.yml")))

    def _files(self, pattern: str) -> dict[str, Path]:
        paths = [path for suffix in _SUFFIXES for path in self.root.glob(pattern + suffix)]
        paths.sort(key=lambda path: path.with_suffix(""))
        shown = [path for path in paths if not path.name.startswith(".")]
        return {path.relative_to(self.root).with_suffix("").as_posix(): path for path in shown}

    @cached_property
    def _listed(self) -> dict[str, Path]:
        """The pages that _toc.yml names, outright or by a pattern."""
        found: dict[str, Path] = {}
        for kind, name in self._contents:
            files = self._files(re.sub(r"\.(ipynb|md|rst)$", "", name))
            if kind != "glob" and len(files) != 1:
                raise DataError(
                    f"{self.root / '_toc.yml'} lists {name}, but there is no such file. Give the "
                    "file's present name there, or delete the line."
                )
            found |= files
        return found

    @cached_property
    def chapters(self) -> dict[str, Path]:
        """The file of each numbered chapter and lettered appendix, by name, in the book's order."""
        listed = [path for path in self._listed.values() if path.parent == self.root / "chapters"]
        return {path.stem: path for path in listed if is_numbered(path.stem)}

    @cached_property
    def pages(self) -> dict[str, Path]:
        """The file of each page. A lab goes when its chapter does, unless it is listed by name."""
        named = {name.removesuffix(".ipynb") for _, name in self._contents}
        return {
            page: path
            for page, path in self._listed.items()
            if page in named or not (page.startswith("labs/") and self.drops(path.stem))
        }

    @cached_property
    def labs(self) -> dict[str, Path]:
        """The file of each lab with its answers, by name, in the order of their chapters."""
        paths = [self.source / f"{page}.ipynb" for page in self.pages if page.startswith("labs/")]
        places = {name: place for place, name in enumerate(self.chapters)}
        paths.sort(key=lambda path: places.get(self.chapter_named(path.stem) or "", len(places)))
        return {path.stem: path for path in paths if path.is_file()}

    @cached_property
    def other_files(self) -> dict[str, Path]:
        """All that goes with the pages: settings, pictures, data and modules."""
        folders = ["chapters", "labs", "exercises", "images", "_static"]
        if not (self.source / "data/__init__.py").exists():  # that one is the library's
            folders.append("data")
        paths = [path for folder in folders for path in self.source.glob(f"{folder}/**/*")]
        paths = [path for path in paths if path.suffix not in _SUFFIXES]
        paths += [self.source / name for name in ("LICENSE", "data/README.md", EDITION)]
        for file in [self.root / "_config.yml", *self.pages.values()]:  # a picture kept elsewhere
            mentions = _PICTURE.findall(file.read_bytes())
            found = [(file.parent / name.decode()).resolve() for name in mentions]
            paths += [path for path in found if self.source in path.parents]
        named = {path.relative_to(self.source).as_posix(): path for path in sorted(paths)}
        named |= {name: self.root / name for name in ("_config.yml", "_toc.yml")}
        return {k: path for k, path in named.items() if path.is_file() and not _STRAY.search(k)}

    def is_chapter(self, page: str) -> bool:
        """Say whether a page, such as ``chapters/09-cox``, is one of the chapters."""
        return page in (f"chapters/{name}" for name in self.chapters)

    def is_lab(self, page: str) -> bool:
        """Say whether a page is one of the labs."""
        return page in (f"labs/{name}" for name in self.labs)

    def chapter_named(self, name: str) -> str | None:
        """Return the present name of a chapter that may since have been renumbered."""
        page = _renamed(f"chapters/{name}", [f"chapters/{known}" for known in self.chapters])
        return page and page.removeprefix("chapters/")

    def page_named(self, page: str) -> str | None:
        """Return the present name of any page, such as ``labs/09-cox``; None if it is left out."""
        return _renamed(page, list(self.pages))

    def lab_named(self, given: object) -> str:
        """Return the name of a lab, given that or its number."""
        text = str(given).strip().removesuffix(".ipynb").removeprefix("labs/")
        number = "" if "-" in text else chapter_number(text)
        for name in sorted(self.labs, key=lambda name: name != text):
            if topic_of(name) == topic_of(text) or self.number(name) == number:
                return name
        numbers = ", ".join(map(self.number, self.labs)) or "none"
        raise DataError(
            f"There is no lab {given!r}. Give the number of its chapter; this book has {numbers}. "
            + self.whereabouts
        )

    @cached_property
    def _all_topics(self) -> set[str]:
        paths = [path for root in (self.root, book_folder()) for path in root.glob("chapters/*")]
        return {topic_of(path.stem) for path in paths if is_numbered(path.stem)}

    def drops(self, name: str) -> bool:
        """Say whether this is the name of a chapter that exists, but is left out of the book."""
        return topic_of(name) in self._all_topics and self.chapter_named(name) is None

    def number(self, name: str) -> str:
        """Return the number of a chapter or a lab. A lab takes its chapter's, if it has one."""
        return chapter_number(self.chapter_named(name) or name)

    def title(self, chapter: str) -> str:
        """Return a chapter's title, with the number of its file."""
        title = title_of(chapter_text(self.chapters[chapter])) or topic_of(chapter)
        return f"{chapter_number(chapter)}. " + re.sub(r"^(\d+[A-Z]?|[A-Z])\. ", "", title)

    def unmentioned(self, modules: set[Path]) -> set[Path]:
        """Return those of some modules that none could import, since none has their names."""
        code = [path for path in self.other_files.values() if path.suffix == ".py"]
        text = "".join(path.read_text("utf-8") for path in code)
        return {path for path in modules if path.stem not in text}

    def defined(self, folder: str, kind: type[_Kind]) -> dict[_Kind, Path]:
        """Run the modules of ``exercises`` or ``labs``, and find each Bank or Lab and its file."""
        suffix = "" if self.source == book_folder() else f"_{zlib.crc32(bytes(self.source)):x}"
        # Each book is a package of its own, within which the modules import each other.
        package = ModuleType(f"survlib.book{suffix}")
        package.__path__ = [str(self.source)]
        sys.modules.setdefault(package.__name__, package)
        found: dict[_Kind, Path] = {}
        for path in sorted(self.source.glob(f"{folder}/[!._]*.py")):
            try:
                with chdir(path.parent):  # so that it finds its data from anywhere
                    module = importlib.import_module(f"{package.__name__}.{folder}.{path.stem}")
            except Exception as error:
                raise DataError(f"{fault_in(path, error)} Mend that line.") from error
            for item in vars(module).values():
                if isinstance(item, kind):
                    found.setdefault(item, path)
        return found


def _renamed(page: str, pages: list[str]) -> str | None:
    """Return the page that has this name, or else the only one that has it but for its number."""
    folder, _, name = page.rpartition("/")
    beside = [other for other in pages if other.rpartition("/")[0] == folder]
    alike = [other for other in beside if topic_of(other.rpartition("/")[2]) == topic_of(name)]
    return page if page in pages else alike[0] if len(alike) == 1 else None


def fault_in(path: Path, error: Exception) -> str:
    """Describe an error by the last line that was running in a file, or in one beside it."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno) for frame in frames]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    own = [f"{file}, line {line}" for file, line in places if Path(file).parent == path.parent]
    said = error.msg if isinstance(error, SyntaxError) else str(error).rstrip(".")
    return f"{own[-1] if own else path}: {type(error).__name__}: {said}."


@cache
def book_in_use() -> Book:
    """Return the book named by SURVLIB_BOOK, else an edition here or just above, else ours."""
    if named := os.environ.get(VARIABLE):
        return Book(named)
    # Marking runs among a student's files, from which no checks may come.
    nearby = [] if marking() == "autograde" else [Path.cwd(), Path.cwd().parent]
    editions = [folder for folder in nearby if (folder / EDITION).is_file()]
    return Book(Book(editions[0]).source if editions else book_folder())


def chapter_title(chapter: str) -> str:
    """Return the title of a chapter of the book in use, with its number."""
    book = book_in_use()
    name = book.chapter_named(chapter)
    return book.title(name) if name else "Your own exercises"
