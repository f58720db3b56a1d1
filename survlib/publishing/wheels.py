"""Make a wheel of the installed library with one book inside it. It needs no source or network."""

import base64
import hashlib
import io
import re
import zipfile
from collections.abc import Mapping
from importlib import metadata, resources
from pathlib import Path

import survlib
from survlib.publishing.writing import checksum

_WHEEL = b"Wheel-Version: 1.0\nGenerator: survlib\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_COMMAND = b"[console_scripts]\nsurvlib = survlib.__main__:main\n"


def _library() -> dict[str, bytes]:
    package = Path(survlib.__file__).parent
    files = {}
    for prefix, folder in (("", package), ("data/", Path(str(resources.files("survlib.data"))))):
        for path in sorted(folder.rglob("*")):
            name = prefix + path.relative_to(folder).as_posix()
            if path.is_file() and not re.search(r"^book/|__pycache__|(^|/)\.", name):
                files[f"survlib/{name}"] = path.read_bytes()
    return files


def _recorded(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f'"{name}",sha256={digest},{len(content)}\n'


def wheel_of(book_files: Mapping[str, bytes]) -> tuple[str, bytes]:
    """Return the wheel's name and contents. Its version ends in a checksum of all that it holds."""
    files = _library() | {f"survlib/book/{name}": x for name, x in book_files.items()}
    listing = "".join(_recorded(*file) for file in files.items())
    version = f"{survlib.__version__}+g{checksum(listing.encode())[:8]}"
    known = metadata.metadata("survlib")
    lines = ["Metadata-Version: 2.1", "Name: survlib", f"Version: {version}"]
    for key in ("Summary", "Requires-Python", "Provides-Extra", "Requires-Dist"):
        lines += [f"{key}: {value}" for value in known.get_all(key, [])]
    info = f"survlib-{version}.dist-info"
    files[f"{info}/METADATA"] = "\n".join([*lines, ""]).encode()
    files |= {f"{info}/WHEEL": _WHEEL, f"{info}/entry_points.txt": _COMMAND}
    record = "".join(_recorded(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in [*files.items(), (f"{info}/RECORD", record.encode())]:
            entry = zipfile.ZipInfo(
                name
            )  # with no date, so that the same files give the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"survlib-{version}-py3-none-any.whl", buffer.getvalue()
