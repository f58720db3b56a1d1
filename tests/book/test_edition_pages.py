"""Small books built from changed sources: a reworded question, two editions, a second build."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import editions
from editions import holding, list_pages, replace
from survlib.__main__ import main

PAPER = (Path(__file__).parent / "paper-version-1.json").read_text()
SIX, PRACTICE = "06-kaplan-meier-nelson-aalen", "chapters/practice.html"


def build(folder):
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "-W", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stderr


def small_edition(folder):
    """Chapter 6 with only its headings, and the guide's chapter and lab."""
    main(["copy", str(folder), "--author"])
    editions.add_lapses(folder)
    text = (folder / f"chapters/{SIX}.ipynb").read_text("utf-8")
    lines = [x for c in json.loads(text)["cells"] if "outputs" not in c for x in c["source"]]
    (folder / f"chapters/{SIX}.md").write_text("\n".join(x for x in lines if x[0] == "#"), "utf-8")
    for name in (f"chapters/{SIX}.ipynb", f"labs/{SIX}.ipynb"):
        (folder / name).unlink()
    (folder / "index.md").write_text("# A course\n")
    list_pages(folder, SIX, "20-lapses", "practice")
    return folder


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = small_edition(tmp_path_factory.mktemp("edition"))
    assert (done := build(folder))[0] == 0, done[1]
    return folder


def typed(page):
    fields = page.locator(".practice-paper :is(input, textarea)")
    return fields.evaluate_all("all => all.map(f => /^text/.test(f.type) ? f.value : f.checked)")


def test_a_released_paper_opens_whole_after_its_questions_are_reworded(visit, tmp_path):
    page = visit(PRACTICE)
    page.evaluate("paper => localStorage['survlib-paper'] = paper", PAPER)
    page.reload()
    clinic = page.locator('[data-question="km-clinic"] .exercise-question')
    question, answers = clinic.inner_text(), json.loads(PAPER)["answers"]
    assert typed(page) == answers

    folder = small_edition(tmp_path)
    (folder / "edition.toml").unlink()  # so that it is a later release of the stock book
    shutil.copy(Path(__file__).parents[2] / "exercises/released.txt", folder / "exercises")
    bank = folder / f"exercises/ch{SIX.replace('-', '_')}.py"
    replace(bank, "A clinic follows", "A hospital follows")
    replace(bank, '"The woman who felt ill, because', '"One more point.", "The woman, because')
    assert build(folder)[0] == 0
    page.goto((folder / "_build/html" / PRACTICE).as_uri())
    answers.insert(answers.index("answer 9"), False)
    for _ in range(2):
        expect(clinic).to_have_text(question.replace("clinic", "hospital"))
        assert typed(page) == answers
        page.locator(".practice-paper").get_by_role("textbox").first.fill(answers[0])  # saves it
        page.reload()


def test_two_editions_in_one_browser_keep_their_own_progress_and_papers(visit, site, edition):
    stock = visit(PRACTICE)
    stock.evaluate("paper => localStorage['survlib-paper'] = paper", PAPER)
    stock.evaluate("survlib.progress.record('km-by-hand', 'solved')")
    own = stock.context.new_page()
    own.goto((edition / "_build/html" / PRACTICE).as_uri())
    expect(own.locator(".practice-total")).to_contain_text("solved 0 of the")
    expect(own.locator('[name="chapter"]')).to_have_count(2)
    own.get_by_role("checkbox", name="Kaplan-Meier").uncheck()
    own.get_by_role("button", name="Draw a paper").click()
    own.locator('[data-question="lapse-median"]').get_by_role("textbox").fill("5.5")
    own.evaluate("survlib.progress.record('lapse-median', 'solved')")

    exported = own.evaluate("survlib.progress.export()")
    assert list(json.loads(exported)["exercises"]) == ["lapse-median"]
    stock.once("dialog", lambda dialog: dialog.dismiss())
    assert stock.evaluate("x => survlib.progress.import(x)", exported) == "Nothing was changed."
    own.evaluate("survlib.progress.reset()")
    stock.reload()
    expect(stock.locator(".practice-total")).to_contain_text("solved 1 of the")
    expect(stock.locator("[data-question]")).to_have_count(8)
    own.evaluate("survlib.progress.record('km-clinic', 'solved')")
    stock.evaluate("survlib.progress.reset()")
    own.reload()
    expect(own.locator(".practice-total")).to_contain_text("solved 1 of the")
    expect(own.locator("[data-question]").get_by_role("textbox")).to_have_value("5.5")


def test_a_second_build_leaves_no_stale_key_or_withheld_answer(edition):
    site, bank = edition / "_build/html", edition / "exercises/ch20_lapses.py"
    assert "20-lapses.html" in holding(site, *editions.SECRETS)
    replace(bank, "Policies lapse at", "Policies end at")
    assert build(edition)[0] == 0
    assert holding(site, "Policies lapse at") == []
    assert len(holding(site, "Policies end at")) >= 3  # the page, its data and the practice page's

    editions.withhold(edition)
    assert build(edition)[0] == 0
    assert holding(site, *editions.SECRETS) == []
    assert "Task 20.1" in (site / "labs/20-lapses.html").read_text("utf-8")

    (edition / "index.md").write_text("# A course\n\n{download}`The lab <labs/20-lapses.ipynb>`")
    assert "answers and all" in build(edition)[1].splitlines()[-1]
    assert holding(site, *editions.SECRETS) == []

    replace(bank, "/ rate\n", "/ (rate - rate)\n")
    code, said = build(edition)
    assert code != 0 and "Traceback" not in said
    assert f"{os.path.realpath(bank)}, line 11: ZeroDivisionError" in said.splitlines()[-1]
