"""A reader's record in the notebooks, kept in the same file that the book's pages export.

The format is described in docs/progress.md, and ``static/progress.js`` is its counterpart.
"""

import json
import math
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from survlib.core.errors import DataError, warn
from survlib.teaching.book import book_in_use
from survlib.teaching.medium import marking, medium

VERSION = 1
FILE = "survival-models-progress.json"
VARIABLE = "SURVLIB_PROGRESS"
_OUTCOMES = ("solved", "missed")
Progress: TypeAlias = dict[str, dict[str, float]]
"""For each id, when it was last "solved" and last "missed", in milliseconds since 1970."""

recent: Progress = {}
"""All that this kernel knows: what it has seen answered, and what it has read."""
_notices: list[str] = []
_told: set[Path] = set()


def location() -> Path | None:
    """Return the file of saved progress; None in a build, in marking, or if it is turned off."""
    chosen = os.environ.get(VARIABLE, "")
    if chosen == "off" or medium() != "notebook" or marking():
        return None
    if chosen:
        return Path(chosen).expanduser().absolute()
    # The chapters and the labs run in folders of their own, under the one with the contents.
    here = Path.cwd()
    return next((f for f in (here, *here.parents) if (f / "_toc.yml").is_file()), here) / FILE


def current() -> Progress:
    """Return the reader's record, with whatever other kernels have saved."""
    if (path := location()) is not None:
        with suppress(OSError, DataError):  # saving is what reports these
            load(path, recent)
    return recent


def record(id: str, outcome: str) -> None:
    """Note that an exercise or task has just been "solved" or "missed", and save that."""
    times = current().setdefault(id, {})
    times[outcome] = max([round(time.time() * 1000), *(t + 1 for t in times.values())])
    _save()


def is_solved(id: str) -> bool:
    """Say whether an exercise or task has ever been right, as far as this kernel has read."""
    return bool(recent.get(id, {}).get("solved"))


def urgency(id: str) -> int:
    """Return 0 if the last attempt was a miss, 1 if there was none, and 2 if it was right."""
    solved, missed = (recent.get(id, {}).get(outcome, 0) for outcome in _OUTCOMES)
    return 0 if missed > solved else 2 if solved else 1


def take_notice() -> str:
    """Return what the reader must be told about saving, if anything. Each notice is given once."""
    return _notices.pop() if _notices else ""


def merge(path: str | os.PathLike[str]) -> None:
    """Add an exported file to the reader's record, and save that."""
    if _read(path).get("edition", "") != book_in_use().id:
        warn(f"{path} comes from another edition of the book. Its records have been added.")
    load(path, recent)
    _save()


def load(path: str | os.PathLike[str], into: Progress) -> None:
    """Merge an exported file into a record, keeping the later of any two times."""
    _add(_read(path)["exercises"], into)


def _add(records: Progress, into: Progress) -> None:
    for id, times in records.items():
        known = into.setdefault(id, {})
        for outcome in times.keys() & _OUTCOMES:
            known[outcome] = max(times[outcome], known.get(outcome, 0))


def _read(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return all that a file holds, if it is sound and of this version."""
    try:
        data: dict[str, Any] = json.loads(Path(path).read_bytes())
        ours = data["format"] == "survlib-progress"
        newer = ours and data["version"] > VERSION
        if not newer and not (ours and all(map(_are_times, data["exercises"].values()))):
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        mend = "Export one from the practice page."
        raise DataError(f"{path} is not a progress file. {mend}") from None
    if newer:
        mend = "Update survlib to read it."
        raise DataError(f"{path} comes from a newer edition of the book. {mend}")
    return data


def _are_times(times: dict[str, Any]) -> bool:
    return all(math.isfinite(times[o]) and times[o] >= 0 for o in times.keys() & _OUTCOMES)


def _save() -> None:
    path = location()
    if path is None:
        return
    try:
        _write(path)
    except (OSError, DataError) as error:
        if path not in _told:
            _told.add(path)
            why = (
                f"{path} is damaged or comes from a newer edition, so it is left untouched. Rename "
                "it to start a new one."
                if isinstance(error, DataError)
                else f"{path} cannot be written. Copy the book to a folder of your own."
            )
            _notices.append(f"Your progress will last only until this kernel stops. {why}")


def _write(path: Path) -> None:
    """Add this kernel's record to the file's. The lock keeps two kernels from doing so at once."""
    from filelock import FileLock

    path = path.resolve()
    with FileLock(path.with_name(f".{path.name}.lock"), timeout=10):
        empty = {"format": "survlib-progress", "version": VERSION, "exercises": {}}
        empty |= {"edition": book_in_use().id} if book_in_use().id else {}
        data: dict[str, Any] = _read(path) if path.exists() else empty
        _add(recent, data["exercises"])
        # A kernel that is killed while writing must not leave half a file.
        draft = path.with_name(f".{path.name}.draft")
        draft.write_text(json.dumps(data, indent=1), encoding="utf-8")
        draft.replace(path)
