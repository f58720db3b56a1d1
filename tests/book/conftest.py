import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def site():
    """The folder of the built book."""
    folder = Path(os.environ.get("BOOK_HTML", Path(__file__).parents[2] / "_build" / "html"))
    if not (folder / "index.html").exists():
        pytest.fail("Build the book first, with `make book`.")
    return folder.resolve()


@pytest.fixture
def visit(chromium, site):
    """Open pages from disk with no network. A script error or a failed request fails the test."""
    faults, contexts = [], []

    def open_page(name, width=1200, script="", **options):
        contexts.append(
            chromium.new_context(viewport={"width": width, "height": 900}, offline=True, **options)
        )
        contexts[-1].add_init_script(script)
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on(
            "request",
            lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url),
        )
        page.goto(f"{site.as_uri()}/{name}")
        if options.get("java_script_enabled", True):
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
