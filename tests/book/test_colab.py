"""A published site, and a notebook from it among the packages that Colab provides."""

import functools
import http.server
import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path
from urllib.request import urlopen

import nbformat
import pytest
from nbclient import NotebookClient

import editions
from survlib.__main__ import main

SIX = "06-kaplan-meier-nelson-aalen"
COLAB = """
ipywidgets==7.7.1 widgetsnbextension==3.6.10 ipykernel==6.17.1 ipython==7.34.0 traitlets==5.7.1
jupyter_client==7.4.9 notebook==6.5.7 numpy==2.1.3 pandas==2.2.3 scipy==1.16.3 matplotlib==3.10.0
pillow==11.3.0 filelock==4.2.4 formulaic==1.2.2 markdown-it-py==4.2.0 mdit-py-plugins==0.6.1
pyyaml==6.0.3 defusedxml==0.7.1 setuptools
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The address of an edition that was built as its workflow builds it."""
    folder = tmp_path_factory.mktemp("published")
    main(["copy", str(folder), "--author"])
    editions.add_lapses(folder)
    editions.withhold(folder)
    editions.list_pages(folder, SIX, "20-lapses")
    handler = functools.partial(
        http.server.SimpleHTTPRequestHandler, directory=folder / "_build" / "html"
    )
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        addresses = {
            "SURVLIB_SITE": f"http://127.0.0.1:{server.server_port}",
            "SURVLIB_REPOSITORY": "https://github.com/owner/course",
            "SURVLIB_HUB": "https://hub.example.org",
        }
        workflow = (folder / ".github/workflows/publish.yml").read_text()
        assert all(f"{name}: " in workflow for name in addresses)
        command = [Path(sys.executable).with_name("jupyter-book"), "build", "-W", folder]
        subprocess.run(command, env=os.environ | addresses, check=True)
        yield addresses["SURVLIB_SITE"]
        server.shutdown()


@pytest.mark.parametrize("page", [f"chapters/{SIX}", "chapters/20-lapses", "labs/20-lapses"])
def test_the_launch_buttons_open_the_branch_of_notebooks(site, page):
    html = urlopen(f"{site}/{page}.html").read().decode()
    assert sorted(re.findall(r'href="([^"]*owner[^"]*)"', html.replace("&amp;", "&"))) == [
        f"https://colab.research.google.com/github/owner/course/blob/notebooks/{page}.ipynb",
        "https://hub.example.org/hub/user-redirect/git-pull?repo=https%3A//github.com/owner/course"
        f"&urlpath=lab/tree/course/{page}.ipynb&branch=notebooks",
        f"https://mybinder.org/v2/gh/owner/course/notebooks?urlpath=lab/tree/{page}.ipynb",
    ]


@pytest.mark.skipif(os.environ.get("CI") != "true", reason="downloads packages; set CI=true to run")
def test_a_notebook_alone_installs_its_edition_and_runs(site, tmp_path, monkeypatch):
    python = tmp_path / "env" / "bin" / "python"

    def pip(*arguments):
        return subprocess.check_output([python, "-m", "pip", *arguments], text=True).splitlines()

    def run(page, old="", new=""):
        text = urlopen(f"{site}/_sources/{page}.ipynb").read().decode()
        notebook, where = nbformat.reads(text.replace(old, new), 4), {"path": str(tmp_path)}
        NotebookClient(notebook, kernel_name="colab", resources={"metadata": where}).execute()
        return notebook

    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    pip("install", "--quiet", "--no-compile", *COLAB.split())
    before = set(pip("freeze"))
    (tmp_path / "kernels" / "colab").mkdir(parents=True)
    kernel = {"argv": [str(python), "-m", "ipykernel", "-f", "{connection_file}"]}
    (tmp_path / "kernels/colab/kernel.json").write_text(json.dumps(kernel | {"display_name": "c"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.delenv("PYTHONPATH", raising=False)

    chapter = run(f"chapters/{SIX}")
    assert before < set(pip("freeze"))
    assert json.dumps(chapter.cells).count("application/vnd.jupyter.widget-view+json") >= 16
    (state,) = chapter.metadata.widgets.values()
    shown = "".join(str(model["state"].get("value")) for model in state["state"].values())
    assert "<math" in shown and "\\(" not in shown
    assert "Task 6.7 has not been tried" in str(run(f"labs/{SIX}"))
    lab = run("labs/20-lapses", "# YOUR CODE HERE", "rate = 1 / years.mean()")
    assert "Task 20.1 is correct" in str(lab)
