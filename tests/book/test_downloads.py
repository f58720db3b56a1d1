"""What a page hands over, on paper and on a projector, and that no script of it goes stale."""

import functools
import http.server
import json
import re
import threading
import zlib
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from survlib.exercises import catalogue
from survlib.publishing import theme
from survlib.teaching.book import book_in_use

SIX = "06-kaplan-meier-nelson-aalen"
CHAPTER, LAB = f"chapters/{SIX}.html", f"labs/{SIX}.html"


def downloaded(page, link):
    with page.expect_download() as download:
        link.dispatch_event("click")
    return download.value.suggested_filename, download.value.path().read_text("utf-8")


@pytest.mark.parametrize("is_served", [False, True])
def test_a_lab_downloads_blank_by_both_controls(chromium, site, is_served):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}" if is_served else site.as_uri()
        with chromium.new_page() as page:
            page.goto(f"{root}/{LAB}")
            for control in [".lab-download a", ".btn-download-source-button"] * 2:
                name, text = downloaded(page, page.locator(control).first)
                assert name == f"{SIX}.ipynb" and json.loads(text)["cells"]
                assert "YOUR CODE HERE" in text and "np.sum(time >= t)" not in text
        server.shutdown()


@pytest.mark.parametrize(
    ("name", "words"),
    [("formulas", "Its variance (Greenwood)"), ("glossary", "**Wald"), ("data-sets", "rotterdam")],
)
def test_a_gathered_page_downloads_whole(visit, name, words):
    page = visit(f"chapters/{name}.html")
    assert words in downloaded(page, page.locator(".btn-download-source-button"))[1]


def test_no_page_offers_a_stub_or_a_dead_button(site):
    for page in book_in_use().pages:
        html = (site / f"{page}.html").read_text("utf-8")
        assert "launch-buttons" not in html and "executablebooks/jupyter-book" not in html
        for name in re.findall(r'href="[./]*(_sources/[^"]*)"', html):
            text = (site / name).read_text("utf-8")
            assert "```{" not in text or page == "chapters/teaching"  # which shows some MyST
    assert (site / ".nojekyll").exists() and not (site / "library").exists()


@pytest.mark.parametrize("chapter", book_in_use().chapters)
def test_a_notebook_numbers_its_theorems_as_the_site_does(site, chapter):
    on_site = re.findall(
        r'caption-number">((?!Figure)\w+ \w+\.\d+)',
        (site / f"chapters/{chapter}.html").read_text("utf-8"),
    )
    text = (site / f"_sources/chapters/{chapter}.ipynb").read_text("utf-8")
    assert re.findall(r'"> \*\*((?:Theorem|Definition) \w+\.\d+)', text) == on_site


def test_a_printed_lab_is_a_handout(visit):
    page = visit(LAB)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.evaluate("document.querySelectorAll('details').forEach(box => box.open = true)")
    text = page.locator("article.bd-article").inner_text()
    assert "Task 6.7" in text and "YOUR CODE HERE" in text
    assert not re.search(r"Hints|model answer|0\.882|np\.sum", text)


def test_every_script_is_asked_for_by_its_contents(site):
    for page in (site / CHAPTER, site / "search.html", site / "source/core/checks.html"):
        found = re.findall(r'<(?:script|link)[^>]*="([^"?]+\.(?:js|css))([^"]*)"', page.read_text())
        assert len(found) >= 4
        for name, query in found:
            assert query == f"?v={zlib.crc32((page.parent / name).read_bytes()):x}"
    assert re.search(rf'"bank": "{SIX}\.js\?v=\w+"', (site / "_static/bundle.js").read_text())


def test_a_patch_that_misses_stops_the_build(tmp_path):
    (tmp_path / "_static/scripts").mkdir(parents=True)
    (tmp_path / "_static/scripts/pydata-sphinx-theme.js").write_text("another version")
    app = SimpleNamespace(outdir=tmp_path, builder=SimpleNamespace(format="html"))
    with pytest.raises(SystemExit, match="sphinx-book-theme>="):
        theme._put_off_measuring(app, None)


def projected(visit, anchor):
    page = visit(f"{CHAPTER}#{anchor}/full", width=1920)
    page.set_viewport_size({"width": 1920, "height": 1080})
    dialog = page.get_by_role("dialog")
    assert dialog.evaluate("x => parseFloat(getComputedStyle(x.querySelector('p')).fontSize)") > 30
    return page, dialog


@pytest.mark.parametrize("anchor", ["figure-2", "explorer-1"])
def test_a_picture_fills_a_projector_with_all_that_goes_with_it(visit, anchor):
    _, dialog = projected(visit, anchor)
    assert dialog.get_by_role("img").bounding_box()["width"] > 1200
    for element in dialog.locator("img, input, p").all():
        expect(element).to_be_in_viewport(ratio=1)


def test_a_projected_explorer_and_exercise_work_and_keep_their_state(visit):
    page, dialog = projected(visit, "explorer-1")
    dialog.get_by_role("slider").press("ArrowRight")
    expect(dialog).to_contain_text("multiply by 5/6")
    page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
    expect(page.locator(".explorer").first).to_be_in_viewport()
    expect(page.locator(".explorer").first).to_contain_text("multiply by 5/6")

    box = page.locator("#exercise-km-by-hand")
    key = catalogue()["km-by-hand"].variant(0).parts[0].key
    box.get_by_role("textbox").fill(key)
    box.get_by_role("button", name="Enlarge").click()
    expect(page).to_have_url(re.compile("#exercise-km-by-hand/full$"))
    dialog.get_by_role("button", name="Check").click()
    expect(dialog.get_by_role("status")).to_contain_text("Correct")
    dialog.get_by_role("button", name="Close").click()
    expect(dialog).to_have_count(0)
    expect(box.get_by_role("textbox")).to_have_value(key)
