"""Write files so that none is ever left half written, and no work of the user's is replaced."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from survlib.core.errors import DataError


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


class Folder:
    """A folder that a command writes, with the checksum of each file as that command left it."""

    def __init__(self, path: Path, command: str) -> None:
        if path.exists() and not path.is_dir():
            raise DataError(f"{path} is a file. Name a folder.")
        self.path, self._record = path, path / f".survlib-{command}.json"
        try:
            self._written = dict(json.loads(self._record.read_bytes()))
        except (OSError, ValueError, TypeError):  # then every file counts as the user's
            self._written = {}

    def _found(self, name: str) -> str | None:
        path = self.path / name
        if path.is_symlink() or path.is_dir():
            return "not a file"
        return checksum(path.read_bytes()) if path.exists() else None

    def is_users(self, name: str) -> bool:
        """Say whether there is a file of this name that is not just as the command left it."""
        return self._found(name) not in (None, self._written.get(name))

    def update(
        self, files: Mapping[str, bytes], tidy: Sequence[str] = ()
    ) -> tuple[list[Path], list[Path]]:
        """Write files, except over the user's. Return those written, and the user's that were kept.

        Untouched files that are no longer wanted go, if their names start as one of ``tidy`` does.
        """
        wanted = {name: checksum(content) for name, content in files.items()}
        changed = [name for name in files if self._found(name) != wanted[name]]
        kept = list(filter(self.is_users, changed))
        new = {self.path / name: files[name] for name in changed if name not in kept}
        unwanted = [name for name in self._written.keys() - files if name.startswith(tuple(tidy))]
        stale = [name for name in unwanted if not self.is_users(name) and ".." not in name]
        record = {k: v for k, v in self._written.items() if k not in unwanted}
        record |= {name: wanted[name] for name in files if name not in kept}
        write_whole(new | {self._record: json.dumps(record, indent=0, sort_keys=True).encode()})
        for name in stale:
            (self.path / name).unlink(missing_ok=True)
        return list(new), [self.path / name for name in kept]
