"""A reader's record in a notebook, and the progress files that the book's pages export.

The format is described in docs/progress.md, and ``static/progress.js`` is its counterpart.
"""

from __future__ import annotations

import json
import os
import time
from pathlib import Path
from typing import TypeAlias

from survlib.core.errors import DataError

VERSION = 1
Progress: TypeAlias = dict[str, dict[str, float]]
"""For each exercise id, when it was last "solved" and last "missed", in milliseconds since 1970."""

recent: Progress = {}
"""What has been answered or loaded since this kernel started."""


def record(id: str, outcome: str) -> None:
    """Note that an exercise has just been "solved" or "missed"."""
    times = recent.setdefault(id, {})
    times[outcome] = max([time.time() * 1000, *(t + 1 for t in times.values())])


def urgency(id: str) -> int:
    """Return 0 if the last attempt was a miss, 1 if there was none, and 2 if it was right."""
    solved, missed = (recent.get(id, {}).get(outcome, 0) for outcome in ("solved", "missed"))
    return 0 if missed > solved else 2 if solved else 1


def load(path: str | os.PathLike[str], into: Progress) -> None:
    """Merge an exported file into a record, keeping the later of any two times."""
    try:
        data = json.loads(Path(path).read_bytes())
        if data["format"] != "survlib-progress":
            raise ValueError
        newer = data["version"] > VERSION
        found = {
            id: {
                outcome: float(times[outcome])
                for outcome in ("solved", "missed")
                if outcome in times
            }
            for id, times in ({} if newer else data["exercises"]).items()
        }
    except (ValueError, KeyError, TypeError, AttributeError):
        raise DataError(
            f"{path} is not a progress file. Export one from the practice page."
        ) from None
    if newer:
        raise DataError(
            f"{path} comes from a newer edition of the book. Update survlib to read it."
        )
    for id, times in found.items():
        known = into.setdefault(id, {})
        known.update({outcome: max(t, known.get(outcome, 0)) for outcome, t in times.items()})
