"""Finding one's way: numbers, links, the code switch, tables, figures and the reference."""

import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from survlib.exercises import catalogue

CHAPTER = "chapters/06-kaplan-meier-nelson-aalen.html"
CHAPTERS = sorted({item.chapter for item in catalogue().values()})
RELEASED = Path(__file__).with_name("released_anchors.txt").read_text().splitlines()


def article(site, chapter):
    return BeautifulSoup((site / f"chapters/{chapter}.html").read_bytes(), "html.parser").article


def test_every_released_anchor_is_still_there(site):
    for page, *anchors in map(str.split, RELEASED):
        now = set(re.findall(r'\bid="([^"]+)"', (site / page).read_text("utf-8")))
        assert set(anchors) - now == set(), page


def test_sections_are_numbered_in_the_text_and_the_contents(visit):
    page = visit(CHAPTER)
    expect(page.locator("#complete-data > h2")).to_contain_text("6.1 Complete data")
    expect(page.locator("#standard-errors > h3")).to_contain_text("6.5.1 Standard errors")
    expect(page.locator('.page-toc [href="#the-risk-set"]')).to_have_text("6.2 The risk set")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_section_ends_with_its_exercises_and_a_term_is_linked_once(chapter, site):
    text = article(site, chapter)
    for item in (item for item in catalogue().values() if item.chapter == chapter):
        section = text.find(id=item.section)
        section = section if section.name == "section" else section.parent
        assert section.find_all("p")[-1].find(href=f"#exercise-{item.id}"), item.id
    terms = [link["href"] for link in text.select("a.to-glossary")]
    assert len(terms) == len(set(terms))


def test_a_borrowed_term_leads_to_its_entry_and_a_chapters_own_does_not(visit):
    page = visit("chapters/07-comparing-groups.html")
    expect(page.locator("a.to-glossary", has_text=re.compile("log-rank", re.I))).to_have_count(0)
    page.locator("a.to-glossary", has_text="Kaplan-Meier").click()
    expect(page.locator("dt:target")).to_contain_text("Kaplan-Meier estimator")


def test_printed_sentences_wrap_on_a_phone_and_columns_do_not(visit):
    outputs = visit("chapters/15-graduation-tests.html", width=320).locator(".stream pre")
    sentences = outputs.filter(has_text=re.compile(".{45}"), has_not_text=re.compile("  "))
    assert set(sentences.evaluate_all("all => all.map(x => x.scrollWidth - x.clientWidth)")) == {0}
    expect(outputs.filter(has_text=re.compile("  ")).first).to_have_css("white-space", "pre")


def test_one_switch_hides_all_code_and_is_remembered(visit, site):
    page = visit(CHAPTER, width=390)
    code, shown = (
        page.locator(":is(.cell_input, details.hide, .highlight-python pre):visible"),
        page.locator(".cell_output:visible"),
    )
    outputs = shown.count()
    assert code.count() > 10
    page.get_by_role("switch", name="Code").press("Space")
    expect(code).to_have_count(0)
    expect(shown).to_have_count(outputs)
    page.goto(f"{site.as_uri()}/chapters/09-cox.html")
    expect(page.get_by_role("switch", name="Code")).not_to_be_checked()
    expect(code).to_have_count(0)
    page.get_by_role("switch", name="Code").click()
    expect(code.first).to_be_visible()


def test_no_table_shows_a_programs_key(site):
    for path in site.glob("chapters/*-*.html"):
        keys = re.findall(
            r"<th>(pvalue|chi_square|std_error|hazard_ratio)</th>", path.read_text("utf-8")
        )
        assert keys == [], path.name


@pytest.mark.parametrize("holder", ["figure", ".explorer"])
def test_a_figure_can_be_enlarged_on_a_phone(holder, visit):
    page = visit(CHAPTER, width=390)
    button = page.locator(holder).first.get_by_role("button", name="Enlarge")
    small = page.locator(f"{holder} img").first
    alt, width = small.get_attribute("alt"), small.bounding_box()["width"]
    button.click()
    large = page.get_by_role("dialog", name=f"Enlarged {holder.strip('.')}").get_by_role("img")
    assert large.get_attribute("alt") == alt
    assert large.bounding_box()["width"] > 2 * width
    page.get_by_role("button", name="Close").click()
    expect(large).to_have_count(0)
    expect(button).to_be_focused()


@pytest.mark.parametrize("name", ["survlib.kaplan_meier", "survlib.LifeTable.table"])
def test_an_old_link_into_the_reference_reaches_its_entry(name, visit, site):
    page = visit("index.html")
    page.goto(f"{site.as_uri()}/chapters/reference.html#{name}", wait_until="commit")
    expect(page.locator("dt:target")).to_have_id(name)


def test_formulas_show_with_scripts_off(visit):
    page = visit(CHAPTER, java_script_enabled=False)
    fraction = page.locator("section > .equation mfrac").first
    top, bottom = (part.bounding_box() for part in fraction.locator("> *").all())
    assert top["y"] + top["height"] < bottom["y"]
    assert "\\(" not in page.locator("article").inner_text()


def test_a_chapter_loads_little_script(site):
    page = site / CHAPTER
    scripts = re.findall(r'<script[^>]* src="([^"?]+)', page.read_text("utf-8"))
    assert 0 < sum((page.parent / name).stat().st_size for name in scripts) < 400_000
