"""Time each chapter's opening in Chromium, at normal speed and with the processor slowed.

Usage: python benchmarks/loading.py [--runs N] [--only 06 10] FOLDER [OTHER_FOLDER ...]

Each folder holds a built book, such as _build/html. Several are measured side by side.
"""

from __future__ import annotations

import argparse
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

SLOWDOWNS = (1, 4)
LINE = "ready {:5.2f} s, complete {:5.2f} s, freeze {:.2f} s"
# A page is ready when it has loaded, and been drawn with its formulas and fonts. It is complete
# when the data of its exercises and explorers have come too.
WATCH = """
window.freezes = [0];
new PerformanceObserver((tasks) => freezes.push(...tasks.getEntries().map((task) => task.duration)))
    .observe({ type: "longtask" });
window.readyAt = new Promise((done) => addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    requestAnimationFrame(() => setTimeout(() => done(performance.now())));
}));
window.completeAt = readyAt.then(() => window.survlib?.loaded).then(() => performance.now());
"""


def opening(browser: Browser, path: Path, slowdown: int) -> list[float]:
    """Return the seconds until a page is ready and complete, and those of its longest freeze."""
    with browser.new_context(viewport={"width": 1200, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(WATCH)
        context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        page.goto(path.resolve().as_uri(), timeout=300_000)
        times = page.evaluate("Promise.all([readyAt, completeAt])")
        page.evaluate("window.survlib?.laidOut")  # work that was put off may freeze the page too
        page.wait_for_timeout(300)
        return [time / 1000 for time in (*times, page.evaluate("Math.max(...freezes)"))]


def report(sites: Sequence[Path], runs: int = 3, only: Sequence[str] = ("",)) -> None:
    """Print the best of some runs, for each chapter that all the books have, and their medians."""
    first_book: dict[int, list[list[float]]] = {}
    names = sorted(path.name for path in sites[0].glob("chapters/[0-9ab]*-*.html"))
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        for name in (name for name in names if name.startswith(tuple(only))):
            number = name.partition("-")[0].upper()
            pages = [site / "chapters" / name for site in sites]
            for slowdown in SLOWDOWNS if all(page.exists() for page in pages) else ():
                rounds = [[opening(browser, page, slowdown) for page in pages] for _ in range(runs)]
                best = [list(map(min, zip(*times))) for times in zip(*rounds)]
                first_book.setdefault(slowdown, []).append(best[0])
                said = [LINE.format(*times) for times in best]
                print(f"Chapter {number} at 1/{slowdown} speed:", " | ".join(said), flush=True)
    print(f"\n| Processor speed | Ready | Complete | Freeze |\n|{' --- |' * 4}")
    for slowdown, chapters in first_book.items():
        medians = " | ".join(f"{median(times):.2f}" for times in zip(*chapters))
        print(f"| {1 / slowdown:.0%} | {medians} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time the opening of each chapter.")
    parser.add_argument("sites", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", nargs="+", default=[""], help="the chapters, such as 06")
    report(**vars(parser.parse_args()))
