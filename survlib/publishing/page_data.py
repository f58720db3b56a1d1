"""Move the data of a page's exercises and explorers, most of its weight, to a file of their own.

``static/later.js`` loads the file as soon as the page is drawn.
"""

import itertools
import zlib
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from survlib.teaching.mathml import DATA

FOLDER = "_static/data"


def _move(app: Sphinx, name: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    items = DATA.findall(context["body"]) if doctree is not None else []
    if not items:
        return
    # It is a script and not JSON, because a page opened from disk may load only scripts.
    script = f"survlib.pageData = [{','.join(items)}];".encode()
    folder = Path(app.outdir, FOLDER, name)
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    # Named by its content, so that a cached page is never marked by another edition's key.
    path = folder / f"{zlib.crc32(script):08x}.js"
    path.write_bytes(script)
    address, places = context["pathto"](f"{FOLDER}/{name}/{path.name}", True), itertools.count()
    context["body"] = DATA.sub(
        lambda _: f'<script data-later="{address}" data-place="{next(places)}"></script>',
        context["body"],
    )


def register(app: Sphinx) -> None:
    """Add the move to a build. It comes after the formulas are typeset."""
    app.connect("html-page-context", _move, priority=600)
