"""Give each page its download and its launch buttons, and the site a wheel of its own edition."""

import json
import os
import shutil
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config

from survlib.core.errors import DataError
from survlib.publishing.back_matter import derived
from survlib.publishing.branch import BRANCH
from survlib.publishing.copying import edition_wheel
from survlib.publishing.editions import stopping_plainly
from survlib.publishing.exporting import LIBRARY, exported_name, plain_markdown, reader_notebook
from survlib.publishing.writing import write_whole
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.chapter_files import as_bytes

REPOSITORY, HUB = "SURVLIB_REPOSITORY", "SURVLIB_HUB"


@cache
def _downloads(book: Book) -> dict[str, tuple[str, bytes]]:
    """Return the name and contents of each page's download, if one can hold what the page shows."""
    found = {}
    for page, path in book.pages.items():
        name = exported_name(page, book)
        try:
            if name.endswith(".ipynb"):
                found[page] = name, as_bytes(reader_notebook(page, book, alone=True))
            elif name.endswith(".md"):
                text = derived(page, path.read_text("utf-8-sig"), book)
                found[page] = name, plain_markdown(text, page, book).encode()
        except DataError:  # only the build can fill in a page such as the reference
            if name.endswith(".ipynb") and book.source == book.root:
                raise
    return found


def _set_addresses(app: Sphinx, config: Config) -> None:
    """Offer launch buttons only if there is a branch for them to open and a wheel to install."""
    book, options = book_in_use(), config.html_theme_options
    with stopping_plainly():
        _downloads(book)
    repository = os.environ.get(REPOSITORY) or book.setting("repository", "url")
    buttons = {
        "notebook_interface": "jupyterlab",
        "binderhub_url": book.setting("launch_buttons", "binderhub_url") or "https://mybinder.org",
        "colab_url": "https://colab.research.google.com" * ("//github.com/" in repository),
        "jupyterhub_url": os.environ.get(HUB) or book.setting("launch_buttons", "jupyterhub_url"),
    }
    options["launch_buttons"] = buttons if repository and book.site else {}
    if options["launch_buttons"]:
        options.update(repository_url=repository, repository_branch=BRANCH, path_to_docs="")
    config.html_baseurl = book.site


def _fit_buttons(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    name, _ = _downloads(book_in_use()).get(page, ("", b""))
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            *_, source, pdf = group["buttons"]
            source.update(url=context["pathto"](f"_sources/{name}", True), text=Path(name).suffix)
            source["tooltip"] = "Download this page as a file"
            group["buttons"] = [source, pdf] if name else [pdf]
        elif group.get("label") == "launch-buttons":
            for button in group["buttons"]:
                button["url"] = button["url"].replace(f"{page}.md", name)


def _write(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    book, site, files = book_in_use(), Path(app.outdir), {}
    for name, content in _downloads(book).values():
        files[f"_sources/{name}"] = content
        # A page opened from disk can neither save a neighbouring file nor read it, but can run it.
        files[f"_sources/{name}.js"] = (
            f"survlib.save({json.dumps([name, content.decode()])})".encode()
        )
    files[".nojekyll"] = b""  # or GitHub would drop every folder that starts with an underscore
    shutil.rmtree((site / LIBRARY).parent, ignore_errors=True)
    if book.site:
        name, wheel = edition_wheel(book)
        name = LIBRARY.replace("requirements.txt", name)
        files |= {name: wheel, LIBRARY: f"{book.site}{quote(name)}\n".encode()}
    write_whole({site / name: content for name, content in files.items()})


def register(app: Sphinx) -> None:
    """Add the downloads to a build."""
    app.connect("config-inited", _set_addresses, priority=810)
    # Sphinx's own copy of a lab would hold its answers.
    app.connect("builder-inited", lambda app: setattr(app.builder, "copysource", False))
    app.connect("html-page-context", _fit_buttons, priority=600)
    app.connect("build-finished", _write)
