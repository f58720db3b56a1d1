"""Print the built book to one PDF, with the solutions at the back.

Usage: python tools/make_pdf.py      (after `make book`; writes _build/survival-models.pdf)

It prints the web pages through Chromium, so the notebooks need not run again.
"""

from __future__ import annotations

import io
import json
import os
import shutil
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import yaml
from playwright.sync_api import Page, sync_playwright
from pypdf import PdfWriter

HERE = Path(__file__).resolve().parent
SITE = HERE.parent / "_build" / "html"
OUTPUT = HERE.parent / "_build" / "survival-models.pdf"
ON_SCREEN_ONLY = ("chapters/practice", "chapters/reference")
TEXT_WIDTH = 642  # 170 mm, in CSS pixels


def page_names(entries: list[dict[str, Any]]) -> Iterator[str]:
    """Yield the pages that some entries of the table of contents name, with those below them."""
    for entry in entries:
        if "glob" in entry:
            found = sorted(HERE.parent.glob(f"{entry['glob']}.ipynb"))
            yield from (path.relative_to(HERE.parent).with_suffix("").as_posix() for path in found)
        else:
            yield entry["file"]
            yield from page_names(entry.get("sections", []))


def open_page(page: Page, name: str) -> None:
    """Load a built page, with the print styles on."""
    page.goto((SITE / f"{name}.html").as_uri())
    page.evaluate("survlib.loaded")  # the solutions are among the data that come last
    page.add_style_tag(path=HERE / "print.css")
    page.add_script_tag(path=HERE / "print.js")


def add_pages(page: Page, book: PdfWriter, title: str, *, numbered: bool = True) -> int:
    """Print what the browser shows onto the end of the book, and return its first page's index."""
    clipped = page.evaluate("fitToPage()")
    if clipped:
        raise SystemExit(f"In {title!r}, these are too wide to print legibly: {clipped}")
    first = len(book.pages)
    if numbered:
        heading = json.dumps(title, ensure_ascii=False)
        margins = f"@top-right {{ content: {heading} }} @bottom-center {{ content: counter(page) }}"
        page.add_style_tag(content=f"@page {{ {margins} }}")
        # Chromium always counts from 1, so pad with blank pages and leave them unprinted.
        padding = '<div style="height: 1px; break-after: page"></div>' * first
        page.evaluate("html => document.body.insertAdjacentHTML('afterbegin', html)", padding)
    pdf = page.pdf(page_ranges=f"{first + 1}-", prefer_css_page_size=True, print_background=True)
    book.append(io.BytesIO(pdf), import_outline=False)
    return first


def print_book(page: Page) -> PdfWriter:
    """Print the chapters, then their solutions, and put the contents in front."""
    body, lines, marks, solutions = PdfWriter(), [], [], {}

    def add(title: str) -> None:
        first = add_pages(page, body, title)
        lines.append(f'<p class="entry"><span>{escape(title)}</span><span>{first + 1}</span></p>')
        marks.append((title, first))
        print(f"{first + 1:4} {title}", flush=True)

    for part in yaml.safe_load((HERE.parent / "_toc.yml").read_text("utf-8"))["parts"]:
        lines.append(f"<h3>{escape(part['caption'])}</h3>")
        for name in page_names(part["chapters"]):
            if not name.startswith(ON_SCREEN_ONLY):
                open_page(page, name)
                title, worked = page.evaluate("prepareChapter()")
                solutions[title] = worked
                add(title)
    lines.append("<h3>Solutions</h3>")
    for title, worked in solutions.items():
        if worked:
            open_page(page, "chapters/bibliography")  # any page from which the figures' paths hold
            page.evaluate(
                "html => showOnly(html)", f"<h1>Solutions to {escape(title)}</h1>{worked}"
            )
            add(f"Solutions to {title}")

    book = PdfWriter()
    open_page(page, "index")
    page.evaluate("contents => prepareFront(contents)", "".join(lines))
    add_pages(page, book, "Contents", numbered=False)
    front = len(book.pages)
    for sheet in body.pages:
        book.add_page(sheet)
    for title, first in marks:
        book.add_outline_item(title=title, page_number=front + first)
    book.set_page_label(0, front - 1, style="/r")  # type: ignore[arg-type]
    book.set_page_label(front, len(book.pages) - 1, style="/D")  # type: ignore[arg-type]
    book.add_metadata({"/Title": "Survival Models"})
    return book


if __name__ == "__main__":
    with sync_playwright() as playwright:
        path = (
            os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
        )
        browser = playwright.chromium.launch(executable_path=path)
        window = browser.new_page(
            viewport={"width": TEXT_WIDTH, "height": 900}, color_scheme="light", offline=True
        )
        window.emulate_media(media="print")
        print_book(window).write(OUTPUT)
    print(f"Wrote {OUTPUT}")
