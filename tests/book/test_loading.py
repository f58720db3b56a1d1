"""What a page loads before it is drawn, and how it behaves until the rest has come."""

import pytest
from playwright.sync_api import expect

from survlib.exercises import catalogue
from survlib.publishing import bundles

CHAPTER = "chapters/06-kaplan-meier-nelson-aalen.html"
DATA = "**/_static/data/**"

# Of the selectors that the bundle lacks: how many there are, and those that match something.
LOST = """([whole, bundled]) => {
    const within = (holder) => [...(holder.cssRules ?? [])]
        .flatMap((rule) => rule.selectorText ?? within(rule));
    const selectors = (text) => {
        const sheet = new CSSStyleSheet();
        sheet.replaceSync(text);
        return new Set(within(sheet));
    };
    const lost = [...selectors(whole).difference(selectors(bundled))];
    const atRest = (selector) => selector.replace(
        /::[\\w-]+|:(before|after|hover|active|focus[\\w-]*)/g, ":not(#_)");
    return [lost.length, lost.filter((selector) => document.querySelector(atRest(selector)))];
}"""


@pytest.fixture
def waiting(chromium, site):
    """The chapter, and the requests for its data, which are held until a test answers them."""
    with chromium.new_context() as context:
        page, held = context.new_page(), []
        page.route(DATA, lambda route: held.append(route))
        with page.expect_request(DATA):
            page.goto(f"{site.as_uri()}/{CHAPTER}")
        yield page, held


def answer(page):
    box = page.locator('.exercise[data-id="km-by-hand"]')
    box.get_by_label("Kaplan-Meier estimate").fill(
        catalogue()["km-by-hand"].variant(0).parts[0].key
    )
    box.get_by_role("button", name="Check").click()
    return box.get_by_role("status")


def test_an_answer_given_before_the_data_come_is_marked_when_they_do(waiting):
    page, held = waiting
    status = answer(page)
    expect(status).to_be_empty()
    (request,) = held
    request.continue_()
    expect(status).to_contain_text("Correct")


def test_data_that_fail_to_come_are_asked_for_again(waiting):
    page, held = waiting
    status = answer(page)
    held[0].abort()
    expect(status).to_contain_text("could not be loaded")
    page.unroute(DATA)
    expect(answer(page)).to_contain_text("Correct")


def test_a_slider_moved_before_the_data_come_takes_effect(waiting):
    page, held = waiting
    page.get_by_role("slider", name="Week").press("ArrowRight")
    held[0].continue_()
    expect(page.locator(".explorer")).to_contain_text("multiply by 5/6 to get 0.5714")


def test_a_chapter_waits_for_few_files(visit):
    page = visit(CHAPTER, java_script_enabled=False)
    assert page.locator("link[rel=stylesheet]").count() == 1
    assert page.locator("script[src]").count() <= 3
    assert page.locator('script[type="application/json"]').count() == 0


def test_the_menu_of_downloads_opens(visit):
    page = visit(CHAPTER)
    page.get_by_role("button", name="Download this page").dispatch_event("click")
    expect(page.locator(".dropdown-download-buttons .dropdown-menu.show")).to_be_visible()


@pytest.mark.parametrize(
    "name", [CHAPTER, "index.html", "chapters/practice.html", "search.html?q=Greenwood"]
)
def test_no_style_that_a_page_uses_is_left_out_of_the_bundle(name, visit, site):
    page, static = visit(name), site / "_static"
    if name.startswith("search"):
        expect(page.locator("#search-results")).to_contain_text("Search finished")
    page.locator(".search-button-field:visible").first.hover()
    expect(page.locator(".tooltip")).to_be_visible()
    whole = "".join(bundles._texts(static, bundles._THEME_STYLES))
    count, used = page.evaluate(LOST, [whole, (static / "bundle.css").read_text("utf-8")])
    assert count > 1000
    assert used == []
