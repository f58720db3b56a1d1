"""Every built page, in Chromium with no network."""

import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

from survlib.exercises import catalogue
from survlib.labs import all_labs, notebooks
from survlib.teaching.exercise_page import variant_data
from survlib.teaching.mathml import typeset

TOC = (Path(__file__).parents[2] / "_toc.yml").read_text()
PAGES = ["index", "genindex", "search", *re.findall(r"file: (\S+)", TOC)]
PAGES += ["source/estimation/_kaplan_meier", *(f"labs/{name}" for name in all_labs())]
CHAPTER = "chapters/06-kaplan-meier-nelson-aalen.html"
UNRENDERED = """root => {
    const copy = root.cloneNode(true);
    const errors = [...copy.querySelectorAll('merror')];
    const untouched = copy.querySelectorAll('.math:not(:has(math))');
    const found = [...errors, ...untouched].map(e => e.closest('.math').textContent);
    copy.querySelectorAll('math, pre, code, script, style, noscript')
        .forEach(e => e.remove());
    return found.concat(copy.textContent.match(/.{0,30}(\\$|\\\\[a-z(\\[]).{0,30}/g) || []);
}"""

# Formulas and tables that are cut off, and either cannot be scrolled or do not show it.
CUT_OFF = """() => [...document.querySelectorAll('article :is(.math, .scroll)')]
    .filter(box => box.scrollWidth > box.clientWidth + 2)
    .map(box => [box, getComputedStyle(box)])
    .filter(([, style]) => style.overflowX !== 'visible')
    .filter(([, style]) => style.overflowX === 'hidden' || style.maskImage === 'none')
    .map(([box]) => box.textContent)"""

FADED_THOUGH_SHORT = """() => [...document.querySelectorAll('span.math.more-right')]
    .filter(box => box.clientWidth < 200).map(box => box.textContent)"""


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text("utf-8")))


def is_broken(link):
    url = urlsplit(link)
    path = Path(url2pathname(url.path))
    if url.scheme != "file":
        return False
    return not path.exists() or (url.fragment and unquote(url.fragment) not in anchors(path))


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole_at_phone_width(name, visit):
    page = visit(f"{name}.html", width=390)
    assert page.locator("main").evaluate(UNRENDERED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate("[...document.images].filter(i => !i.alt || !i.naturalWidth).length") == 0
    assert list(filter(is_broken, page.evaluate("[...document.links].map(a => a.href)"))) == []


@pytest.mark.parametrize("chapter", sorted({item.chapter for item in catalogue().values()}))
def test_exercises_mark_and_typeset_on_the_page(chapter, visit, site):
    page = visit(f"chapters/{chapter}.html", width=390)
    texts = []
    for item in (item for item in catalogue().values() if item.chapter == chapter):
        assert item.section in anchors(site / "chapters" / f"{chapter}.html"), item.id
        variant, box = item.variant(0), page.locator(f'.exercise[data-id="{item.id}"]')
        typed = [p.key[1] if hasattr(p, "options") else p.key for p in variant.parts]
        marks = box.evaluate(
            """(form, typed) => {
                typed.forEach((text, i) => form.elements[`part-${i}`].value = text);
                form.requestSubmit();
                form.querySelector('[data-action=solution]').click();
                return [...form.querySelectorAll('[role=status] p')].map(p => p.className);
            }""",
            typed,
        )
        assert marks == ["self" if hasattr(p, "points") else "right" for p in variant.parts], (
            item.id
        )
        data = variant_data(variant)
        texts += data["hints"] + [
            rule[2]["html"] for p in data["parts"] for rule in p.get("rules", [])
        ]
        texts += [said["html"] for p in data["parts"] for said in p.get("options", {}).values()]
    expect(page.locator(".exercise .math:not(:has(math))")).to_have_count(0, timeout=60_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate(FADED_THOUGH_SHORT) == []
    page.locator("article").evaluate(
        "(article, html) => article.insertAdjacentHTML('beforeend', html)",
        typeset("<br>".join(texts)),
    )
    assert page.locator("article").evaluate(UNRENDERED) == []


def test_a_reader_works_through_an_exercise(visit):
    first, second = catalogue()["km-by-hand"].variants(2)
    box = visit(CHAPTER).locator('.exercise[data-id="km-by-hand"]')
    field, status = box.get_by_label("Kaplan-Meier estimate"), box.get_by_role("status")

    def answer(text, reply):
        field.fill(text)
        field.press("Enter")
        expect(status).to_contain_text(reply)

    answer("0.001", "Not yet")
    message, value = next(iter(first.parts[0].mistakes.items()))
    answer(f"{value:.3f}", message)
    answer("<img src=x>", "does not read as a number")
    expect(box.locator("img")).to_have_count(0)
    answer(first.parts[0].key.replace(".", ","), "Correct")

    for count in (1, 2):
        box.get_by_role("button", name="Hint").click()
        expect(box.locator(".exercise-hints p")).to_have_count(count)
    box.get_by_role("button", name="Show solution").click()
    expect(box.locator(".exercise-solution math").last).to_be_visible()

    box.get_by_role("button", name="New numbers").click()
    expect(box).to_contain_text(second.question)
    expect(box.locator(".exercise-solution")).to_be_hidden()
    expect(status).to_be_empty()
    field.fill(second.parts[0].key)
    box.get_by_role("button", name="Check").click()
    expect(status).to_contain_text("Correct")


def test_a_wide_table_fades_on_the_side_where_there_is_more(visit):
    box = visit(CHAPTER, width=320).locator(".text_html.more-right").first.element_handle()
    box.evaluate("box => box.scrollTo({left: 9999, behavior: 'instant'})")
    box.wait_for_selector("xpath=self::*[contains(@class, 'more-left')]")
    assert "more-right" not in box.get_attribute("class")


def test_no_full_stop_is_parted_from_its_formula(visit):
    gaps = visit(CHAPTER, width=390).evaluate(
        """() => [...document.querySelectorAll('article p span.math')].flatMap(formula => {
            const after = formula.nextSibling, range = document.createRange();
            if (!/^[.,]/.test(after?.data ?? '') || !formula.checkVisibility()) return [];
            range.setStart(after, 0);
            range.setEnd(after, 1);
            return range.getBoundingClientRect().left - formula.getBoundingClientRect().right;
        })"""
    )
    assert len(gaps) > 20
    assert max(map(abs, gaps)) < 2


def test_a_slider_changes_the_figure(visit):
    explorer = visit(CHAPTER).locator(".explorer")
    before = explorer.locator("img").get_attribute("src")
    explorer.get_by_role("slider", name="Week").press("ArrowRight")
    expect(explorer).to_contain_text("multiply by 5/6 to get 0.5714")
    assert explorer.locator("img").get_attribute("src") != before


def test_an_exercise_can_be_read_with_scripts_off(visit):
    variant = catalogue()["km-by-hand"].variant(0)
    box = visit(CHAPTER, java_script_enabled=False).locator('.exercise[data-id="km-by-hand"]')
    assert variant.question in box.inner_text()
    box.locator("summary").last.click()
    assert f"Answer: {variant.parts[0].key}" in box.inner_text()


def test_there_is_one_search_box(visit):
    assert visit("index.html").locator(".search-button-field:visible").count() == 1


@pytest.mark.parametrize(
    ("word", "section"),
    [
        ("Greenwood", "06-kaplan-meier-nelson-aalen.html#standard-errors"),
        ("Balducci", "02-interpolation.html#balducci-s-assumption"),
    ],
)
def test_search_finds_the_section(word, section, visit):
    results = visit(f"search.html?q={word}").locator("#search-results")
    expect(results).to_contain_text("Search finished")
    assert any(
        section in link
        for link in results.get_by_role("link").evaluate_all("all => all.map(a => a.href)")[:3]
    )


def code_in(notebook):
    """The code of a notebook, without the cell that a download has for getting the library."""
    cells = [cell for cell in notebook["cells"] if cell["id"] != "survlib-setup"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def test_each_chapters_download_has_the_code_that_nbval_runs(site):
    for path in (Path(__file__).parents[2] / "chapters").glob("*.ipynb"):
        link = f"../_sources/chapters/{path.name}"
        assert f'href="{link}"' in (site / "chapters" / f"{path.stem}.html").read_text("utf-8")
        download, source = (json.loads(x.read_bytes()) for x in (site / "chapters" / link, path))
        assert code_in(download) == code_in(source)


def test_a_labs_page_folds_its_answers_and_offers_the_blanks(visit, site):
    name = Path(CHAPTER).stem
    page = visit(f"labs/{name}.html")
    answer = page.get_by_text("return np.sum(time >= t)")
    expect(answer).to_be_hidden()
    page.get_by_text("Show the model answer").first.click()
    expect(answer).to_be_visible()
    link = page.get_by_role("link", name="Download this lab").get_attribute("href")
    download = json.loads((site / "labs" / link).read_bytes())
    assert code_in(download) == code_in(notebooks.student_version(name))
