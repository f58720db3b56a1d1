"""The widgets and the exported notebooks, in JupyterLab and Notebook 7, with a real kernel."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from survlib.exercises import catalogue
from survlib.labs import notebooks
from survlib.publishing.exporting import reader_notebook
from survlib.teaching.book import book_in_use

MODEL = Path(__file__).parents[2] / "chapters" / "06-kaplan-meier-nelson-aalen.ipynb"
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
RUN_ALL = "jupyterapp.commands.execute('notebook:run-all-cells')"


def finish(page, command):
    """Wait for a command, and fail if the kernel never answers. evaluate would wait for ever."""
    late = "new Promise((_, fail) => setTimeout(fail, 120_000, Error('The kernel is silent')))"
    page.evaluate(f"Promise.race([{command}, {late}])")


@contextmanager
def running(notebook, chromium, tmp_path, program="lab/tree", myst=True):
    """Open a notebook in a Jupyter server of its own, and run it."""
    settings = tmp_path / "JUPYTER_CONFIG_DIR" / "labconfig" / "page_config.json"
    settings.parent.mkdir(parents=True)
    off = {} if myst else {"jupyterlab-myst": True}
    settings.write_text(json.dumps({"disabledExtensions": off, "exposeAppInBrowser": "true"}))
    nbformat.write(notebook, tmp_path / "lesson.ipynb")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--JupyterNotebookApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    env = os.environ | {name: str(tmp_path / name) for name in folders}
    env.pop("SURVLIB_PROGRESS", None)  # so that progress is saved beside the notebook
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env)
    try:
        deadline = time.monotonic() + 120
        while not (found := [p for p in tmp_path.glob("*/jpserver-*.json") if p.stat().st_size]):
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        address = json.loads(found[0].read_text())
        with chromium.new_page(viewport={"width": 1200, "height": 3000}) as page:
            page.set_default_timeout(120_000)
            page.goto(f"{address['url']}{program}/lesson.ipynb?token={address['token']}")
            page.wait_for_function(IDLE)
            finish(page, RUN_ALL)
            yield page
    finally:
        server.terminate()
        server.wait()


@pytest.fixture
def lab(chromium, tmp_path):
    """A page showing the model chapter's explorer and one of its exercises, already run."""
    notebook = nbformat.read(MODEL, 4)
    wanted = (
        "import survlib",
        "died = np.array",
        "curve = sl.",
        "sl.explore(",
        '"km-by-hand"',
        "thm-greenwood",
    )
    notebook.cells = [cell for cell in notebook.cells if any(w in cell.source for w in wanted)]
    with running(notebook, chromium, tmp_path) as page:
        page.locator(".exercise").wait_for()
        yield page


def test_a_task_stays_solved_after_a_restart(chromium, tmp_path):
    notebook = nbformat.from_dict(notebooks.student_version(MODEL.stem))
    notebook.cells = [*notebook.cells[:8], notebook.cells[-1]]
    with running(notebook, chromium, tmp_path) as page:
        outputs, cells = page.locator(".jp-OutputArea"), page.locator(".jp-CodeCell .cm-content")
        expect(outputs.last).to_contain_text("solved 0 of")
        expect(outputs.nth(-2)).to_contain_text("has not been tried")
        for sign, reply in [(">", "compare with >="), (">=", "is correct")]:
            cells.nth(-3).fill(f"def at_risk(time, t): return sum(x {sign} t for x in time)")
            finish(page, RUN_ALL)
            expect(outputs.nth(-2)).to_contain_text(reply)
        page.screenshot(path=tmp_path / "task.png")

        finish(page, "jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        page.wait_for_function(IDLE)
        cells.last.fill("import survlib as sl; print('at_risk' in dir(), sl.progress(6))")
        cells.last.press("Control+Enter")
        expect(outputs.last).to_contain_text("False You have solved 1 of")


def test_a_slip_is_followed_through(chromium, tmp_path, slipped):
    notebook = nbformat.read(MODEL, 4)
    notebook.cells = [nbformat.v4.new_code_cell("import survlib as sl; sl.exercise('km-clinic')")]
    typed, marks = slipped
    with running(notebook, chromium, tmp_path) as page:
        box = page.locator(".exercise")
        for i, text in enumerate(typed):
            box.get_by_role("textbox").nth(i).fill(text)
        box.get_by_role("button", name="Check").press("Enter")
        expect(box.get_by_role("status")).to_contain_text(
            "(f) This follows from your answer to (d) and (e)"
        )
        expect(box).to_contain_text(f"You scored {marks} out of")
        box.get_by_role("button", name="Mark it yourself").first.press("Enter")
        box.get_by_role("checkbox").first.press("Space")
        expect(box).to_contain_text("of which you gave yourself 1")
        expect(box.locator("img")).to_have_count(0)
        page.screenshot(path=tmp_path / "long.png")


def test_a_student_uses_the_widgets(lab, tmp_path):
    first, second = catalogue()["km-by-hand"].variants(2)
    box = lab.locator(".exercise")

    def answer(text, reply):
        box.get_by_role("textbox").fill(text)
        box.get_by_role("textbox").press("Enter")
        expect(box.get_by_role("status")).to_contain_text(reply)

    answer("0.001", "Not yet")
    message, value = next(iter(first.parts[0].mistakes.items()))
    answer(f"{value:.3f}", message)
    answer(first.parts[0].key, "Correct")
    box.get_by_role("button", name="Hint").click()
    expect(box).to_contain_text(first.hints[0])
    box.get_by_role("button", name="Show solution").click()
    expect(box.locator("math").last).to_be_visible()
    lab.screenshot(path=tmp_path / "lab.png")
    box.get_by_role("button", name="New numbers").click()
    expect(box).to_contain_text(second.question)
    box.get_by_role("textbox").fill(second.parts[0].key)
    box.get_by_role("button", name="Check").click()
    expect(box.get_by_role("status")).to_contain_text("Correct")

    explorer = lab.locator(".explorer")
    before = explorer.locator("img").get_attribute("src")
    explorer.get_by_role("slider").press("ArrowRight")
    expect(explorer).to_contain_text("multiply by 5/6 to get 0.5714")
    expect(explorer.locator("img")).not_to_have_attribute("src", before)
    expect(lab.locator(".jp-MarkdownCell .katex").first).to_be_visible()


@pytest.mark.parametrize(
    ("program", "myst"), [("notebooks", False), ("lab/tree", False), ("lab/tree", True)]
)
def test_an_exported_chapter_reads_well_and_marks(chromium, tmp_path, program, myst):
    notebook = nbformat.from_dict(
        reader_notebook(f"chapters/{MODEL.stem}", book_in_use(), alone=False)
    )
    wanted = ("find_spec", "import survlib", '"km-by-hand"', '"greenwood-interval"', "> **")
    wanted += ("Derivation 6.4", "## Solutions", "## About")
    notebook.cells = [cell for cell in notebook.cells if any(x in cell.source for x in wanted)]
    with running(notebook, chromium, tmp_path, program, myst) as page:
        page.set_viewport_size({"width": 1200, "height": 8000})  # only what is in view is drawn
        expect(page.locator(".exercise math").first).to_be_visible()
        definition = page.locator("blockquote", has_text="Definition 6.1 (Kaplan-Meier estimator)")
        expect(definition.locator(".katex" if myst else "mjx-container")).to_be_visible()
        # What a screen reader is told of a formula does not count as being on show.
        unseen = ".katex-mathml, mjx-assistive-mml { display: none !important }"
        page.add_style_tag(content=unseen)
        text = page.locator(".jp-Notebook")
        expect(text).to_contain_text("Derivation 6.4", use_inner_text=True)
        raw = re.compile(r"\$|\\[a-z(]|```|:label:|\{prf|Solution to Derivation")
        expect(text).not_to_contain_text(raw, use_inner_text=True)
        expect(page.locator("mjx-merror, .katex-error, merror")).to_have_count(0)

        box = page.locator(".exercise").first
        box.get_by_role("textbox").fill(catalogue()["km-by-hand"].variant(0).parts[0].key)
        box.get_by_role("button", name="Check").click()
        expect(box.get_by_role("status")).to_contain_text("Correct")
        page.get_by_role("button", name=re.compile("cells? hidden")).click()
        expect(text).to_contain_text("Solution to Derivation 6.4", use_inner_text=True)
