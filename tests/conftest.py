import json
import os
import shutil
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest
from playwright.sync_api import expect, sync_playwright

matplotlib.use("Agg")
expect.set_options(
    timeout=60_000
)  # only a failure waits this long, so a slow machine can have room


def pytest_itemcollected(item):
    if {"chromium", "firefox"} & set(getattr(item, "fixturenames", ())):
        item.add_marker("slow")


@pytest.fixture(scope="session")
def reference():
    """Load the values that the R script of the same name in tests/reference stored."""
    folder = Path(__file__).parent / "reference"
    return lambda name: json.loads((folder / f"{name}.json").read_text())


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def chromium():
    """A headless Chromium that can reach nothing but this machine."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        path = path or playwright.chromium.executable_path
        if not Path(path).exists():
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up("No Chromium: run `playwright install chromium`, or set CHROMIUM to its path.")
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[offline])
