"""The ``survlib`` command."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from survlib import DataError, __version__
from survlib.exercises import chosen
from survlib.labs import OWN_DATA_FILE
from survlib.labs.notebooks import assignment_name
from survlib.publishing.branch import BRANCH, push_notebooks
from survlib.publishing.copying import copy_book, make_course, start_edition
from survlib.publishing.mistakes import reminders
from survlib.publishing.sheets import write_sheets
from survlib.teaching.book import Book, book_in_use


def _report(folder: Path, written: list[Path], kept: list[Path]) -> None:
    print(f"Wrote {len(written)} file{'s' * (len(written) != 1)} in {folder}.")
    for path in kept[:10]:
        print(f"Kept your {path}. Rename it and run this again to get the book's.")
    if kept[10:]:
        print(f"Kept {len(kept) - 10} more that differ. To get them all afresh, name a new folder.")


def _book(arguments: argparse.Namespace) -> Book:
    return Book(Book(arguments.edition).source) if arguments.edition else book_in_use()


def _seed(text: str) -> int | str:
    return int(text) if re.fullmatch("0|[1-9][0-9]*", text) else text


def _copy(arguments: argparse.Namespace) -> None:
    folder, book = arguments.folder, _book(arguments)
    if arguments.author:
        _report(folder, start_edition(folder, book), [])
        print("That is your edition. Its chapters/teaching.md says how to make it your own.")
    else:
        _report(folder, *copy_book(folder, arguments.seed, book))
        for line in reminders(book):
            print(line)
    print("In that folder, run `jupyter lab` to work, or `jupyter-book build .` to make the site.")


def _course(arguments: argparse.Namespace) -> None:
    folder, book = arguments.folder, _book(arguments)
    _report(folder, *make_course(folder, arguments.labs, own_data=arguments.own_data, book=book))
    names = [book.lab_named(given) for given in arguments.labs] or book.labs
    print(f"They will be marked by the checks in {book.source}. In {folder}, run:")
    for lab in (assignment_name(name, book) for name in names):
        marker = Path("source", lab, OWN_DATA_FILE)
        own = f"  # on each student's own data, unless you delete {marker}"
        print(f"  nbgrader generate_assignment {lab}" + own * (folder / marker).exists())


def _sheet(arguments: argparse.Namespace) -> None:
    names = ("seed", "versions", "count", "title", "replace")
    options = {name: getattr(arguments, name) for name in names}
    exercises = chosen(arguments.items, _book(arguments))
    for path in write_sheets(exercises, arguments.output, **options):
        print(f"Wrote {path}")


def _push(arguments: argparse.Namespace) -> None:
    is_new = push_notebooks(_book(arguments), arguments.remote)
    print(f"The branch {BRANCH} {'has a new commit' if is_new else 'was already up to date'}.")


def main(argv: Sequence[str] | None = None) -> None:
    """Run the command line."""
    parser = argparse.ArgumentParser(prog="survlib", description="Tools for Survival Models.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="command")

    copy = commands.add_parser("copy", help="write out the book, keeping any work of yours")
    copy.add_argument("folder", type=Path)
    whose = copy.add_mutually_exclusive_group()
    whose.add_argument(
        "--author", action="store_true", help="copy the whole source, as an edition of your own"
    )
    whose.add_argument(
        "--seed", type=_seed, help="a number or word that gives the labs their own data"
    )
    copy.set_defaults(run=_copy)

    course = commands.add_parser("course", help="set up labs to be marked by nbgrader")
    course.add_argument("folder", type=Path)
    course.add_argument("labs", nargs="*", help="the numbers of their chapters (default: all)")
    course.add_argument(
        "--own-data", action="store_true", help="mark each student on the data of their own id"
    )
    course.set_defaults(run=_course)

    sheet = commands.add_parser("sheet", help="write a printable problem sheet and its key")
    sheet.add_argument(
        "items",
        nargs="+",
        help="chapters (6, or 06-kaplan-meier-nelson-aalen) or exercises (6.2, or km-by-hand)",
    )
    sheet.add_argument("--seed", type=int, default=0, help="the same seed gives the same sheet")
    sheet.add_argument(
        "--versions", type=int, default=1, help="how many students get their own numbers"
    )
    sheet.add_argument("--count", type=int, help="set only this many of the exercises, at random")
    sheet.add_argument("--title", default="Problem sheet")
    sheet.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("sheet.html"),
        help="the sheet's file; the key goes beside it (default: sheet.html and sheet-key.html)",
    )
    sheet.add_argument("--replace", action="store_true", help="replace even an edited sheet")
    sheet.set_defaults(run=_sheet)

    push = commands.add_parser("push-notebooks", help="update the branch that launch buttons open")
    push.add_argument("remote", nargs="?", default="origin", help="Git's name for the repository")
    push.set_defaults(run=_push)

    for command in (copy, course, sheet, push):
        command.add_argument(
            "--from",
            dest="edition",
            type=Path,
            help="the folder of an edition (default: the one you are in, or the installed book)",
        )

    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except (DataError, OSError) as error:
        parser.exit(1, f"survlib: {error}\n")


if __name__ == "__main__":
    main()
