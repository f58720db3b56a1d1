"""Write files so that none is ever left half written, and no work of the user's is replaced."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from survlib.core.errors import DataError

RECORD = ".survlib-written.json"
"""The checksum of each file as it was written, by which an untouched one is known later."""


def checksum(content: bytes) -> str:
    """Return a checksum that survives Git's changes to the ends of lines."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Write drafts of all the files before putting any in place, so that a full disk harms none."""
    drafts = {path: path.with_name(f".{path.name}.draft") for path in files}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(files[path])
            except OSError as error:
                why = f"{path} could not be written ({error.strerror})"
                raise DataError(
                    f"{why}, so no file was changed. Mend that and try again."
                ) from None
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in filter(Path.exists, drafts.values()):
            draft.unlink()


def _recorded(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):  # then every file counts as the user's
        return {}


def update_folder(
    folder: Path, files: Mapping[str, bytes], tidy: Sequence[str] = ()
) -> tuple[list[Path], list[Path]]:
    """Write each file that is missing, or that is still just as an earlier run left it.

    Such files are removed if they are no longer wanted and their names start as one of ``tidy``.
    Return the files written, and the user's files that were kept in place of ours.
    """
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Name a folder.")
    record, new, kept = _recorded(folder), {}, []

    def found(name: str) -> str:
        path = folder / name
        return checksum(path.read_bytes()) if path.is_file() and not path.is_symlink() else "other"

    for name, content in files.items():
        path, wanted = folder / name, checksum(content)
        if not path.exists() and not path.is_symlink():
            new[path] = content
        elif found(name) != wanted:
            if found(name) != record.get(name):
                kept.append(path)
                continue
            new[path] = content
        record[name] = wanted
    unwanted = [name for name in record if name not in files and name.startswith(tuple(tidy))]
    stale = [name for name in unwanted if record.pop(name) == found(name) and ".." not in name]
    write_whole(new | {folder / RECORD: json.dumps(record, indent=0, sort_keys=True).encode()})
    for name in stale:
        (folder / name).unlink()
    return list(new), kept
