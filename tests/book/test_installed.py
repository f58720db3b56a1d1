"""The wheel, installed in a clean environment and used far from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from survlib.__main__ import main

ROOT = Path(__file__).parents[2]
LABS = sorted(ROOT.glob("labs/*.ipynb"))
MODEL = "06-kaplan-meier-nelson-aalen"


def test_copy_never_overwrites(tmp_path, capsys):
    main(["copy", str(tmp_path)])
    edited, lost = tmp_path / "chapters" / f"{MODEL}.ipynb", tmp_path / "_toc.yml"
    edited.write_text("my notes")
    lost.unlink()
    main(["copy", str(tmp_path)])
    assert edited.read_text() == "my notes"
    assert lost.read_bytes() == (ROOT / "_toc.yml").read_bytes()
    assert f"Kept your {edited}" in capsys.readouterr().out


@pytest.mark.skipif(os.environ.get("CI") != "true", reason="downloads packages; set CI=true to run")
def test_the_installed_book_copies_runs_and_builds(tmp_path):
    skipped = shutil.ignore_patterns(".*", "_build", "build", "*.egg-info", "__pycache__")
    source, programs = (
        shutil.copytree(ROOT, tmp_path / "source", ignore=skipped),
        tmp_path / "env" / "bin",
    )
    env = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    env["PATH"] = f"{programs}{os.pathsep}{env['PATH']}"

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    run(sys.executable, "-m", "venv", "env")
    run("pip", "wheel", "--no-deps", "./source")
    shutil.rmtree(source)
    run("pip", "install", "--no-compile", f"{next(tmp_path.glob('*.whl'))}[book]")
    code = "import survlib as sl; print(sl.__file__, sl.dataset('aml'), sl.exercise('km-by-hand'))"
    assert f"{tmp_path / 'env'}" in run("python", "-c", code)
    run("survlib", "sheet", "6")
    run("survlib", "copy", "mine")
    book = tmp_path / "mine"
    assert sorted(p.name for p in book.glob("chapters/*.ipynb")) == sorted(
        p.name for p in ROOT.glob("chapters/*.ipynb")
    )
    # nbval runs every chapter elsewhere. Here one is enough, so the others keep only their text.
    for path in (path for path in book.glob("chapters/*-*.ipynb") if path.stem != MODEL):
        notebook = nbformat.read(path, 4)
        notebook.cells = notebook.cells[:1]
        nbformat.write(notebook, path)
    # Every lab runs here, blank and with its answers, with no way to reach another machine.
    shutil.copy(ROOT / "tests" / "book" / "run_labs_offline.py", tmp_path)
    shutil.copy(ROOT / "tests" / "labs" / "run_cells.py", tmp_path)
    assert run("python", "run_labs_offline.py", "mine").split() == [p.stem for p in LABS]
    for path in (path for path in book.glob("labs/*.ipynb") if path.stem != MODEL):
        path.unlink()
    run("jupyter-book", "build", "mine")
    page = (book / "_build" / "html" / "chapters" / f"{MODEL}.html").read_text("utf-8")
    assert 'data-id="km-by-hand"' in page
    assert "Show the model answer" in (book / f"_build/html/labs/{MODEL}.html").read_text("utf-8")
    assert "JupyterLab" in run("jupyter", "lab", "--help")
