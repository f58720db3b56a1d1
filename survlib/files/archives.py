"""Unpack a compressed file, within the limit that holds for workbooks too."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from survlib.core.errors import DataError
from survlib.files import progress, sources, workbooks

_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def _only_member(file: Path) -> Any:
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MAC)", name)]
        if len(names) != 1:
            raise DataError(
                f"{file.name} is a zip archive of {len(names)} files: {names[:20]}. Unpack it, and "
                "read the one that you want."
            )
        return archive.open(names[0])


@contextmanager
def unpacked(path: sources.FilePath) -> Iterator[Path]:
    """Give the file itself, or a temporary copy of the one file that is compressed in it."""
    file = sources.checked_path(path)
    start = sources.beginning(file)
    opener = next((way for mark, way in _OPENERS.items() if re.match(mark, start)), None)
    if start.startswith(b"PK\x03\x04") and not workbooks.is_workbook(file):
        opener = _only_member
    if opener is None:
        yield file
        return
    progress.step("unpacking")
    with tempfile.TemporaryDirectory() as folder:
        try:
            with opener(file) as packed:
                name = Path(packed.name).name if opener is _only_member else file.stem
                copy = Path(folder, re.sub(r'[<>:"\\|?*]', "_", name))
                with copy.open("wb") as stream:
                    while block := packed.read(1 << 20):
                        workbooks.refuse_unpacking(file, stream.tell() + len(block))
                        stream.write(block)
        except _DAMAGE as error:
            raise DataError(
                f"{file.name} could not be unpacked ({error}). Fetch it again, or unpack it first."
            ) from error
        yield copy
