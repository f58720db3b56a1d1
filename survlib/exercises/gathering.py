"""Gather a book's exercises from its modules, numbered as its chapters now are."""

from collections.abc import Mapping
from functools import cache

from survlib.core.errors import DataError
from survlib.teaching.book import Book
from survlib.teaching.questions import Bank, Exercise, file_of, in_order


@cache
def exercises_of(book: Book) -> Mapping[str, Exercise]:
    """Return every exercise by its id, in the order of the book."""
    entries: dict[str, list[tuple[int | None, Exercise]]] = {name: [] for name in book.chapters}
    for bank in book.defined("exercises", Bank):
        if chapter := book.chapter_named(bank.chapter):
            entries[chapter] += bank.entries
    by_id: dict[str, Exercise] = {}
    by_number: dict[str, Exercise] = {}
    for item in (item for chapter in entries for item in in_order(chapter, entries[chapter])):
        for kind, seen, key in (("id", by_id, item.id), ("number", by_number, item.number)):
            if (first := seen.setdefault(key, item)) is not item:
                files = " and ".join(dict.fromkeys(str(file_of(x)) for x in (first, item)))
                raise DataError(
                    f"{files}: {first.title!r} and {item.title!r} both have the {kind} {key!r}. "
                    f"Give the newer one another {kind}."
                )
    return by_id
