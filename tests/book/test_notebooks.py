"""The chapters as files: what they store, and that nbval guards it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from survlib.exercises import catalogue

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "chapters").glob("*.ipynb"))
CHAPTERS = [path for path in NOTEBOOKS if re.match(r"(\d\d|[a-z])-", path.name)]
MODEL = ROOT / "chapters" / "06-kaplan-meier-nelson-aalen.ipynb"


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_outputs_are_stored_tidily_and_none_is_exempt(path):
    assert f"chapters/{path.stem}\n" in (ROOT / "_toc.yml").read_text()
    assert not re.search("nbval|image/png|widget-view", path.read_text("utf-8"), re.I)
    cells = code_cells(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.get("name") != "stderr"
        assert "<Figure size" not in str(output), "show figures with sl.show"


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_shows_its_whole_bank_in_order(path):
    source = "\n".join(cell.source for cell in code_cells(path))
    bank = [item.id for item in catalogue().values() if item.chapter == path.stem]
    assert re.findall(r'sl\.exercise\("(.+?)"\)', source) == bank
    assert len(bank) >= 8
    assert "sl.explore(" in source


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_suits_a_projector(path):
    cells = nbformat.read(path, 4).cells
    assert "Run All Cells" in cells[1].source and cells[1].metadata.tags == ["remove-cell"]
    folded = [cell for cell in cells if "hide-input" in cell.metadata.get("tags", [])]
    assert folded and all(cell.metadata.jupyter.source_hidden for cell in folded)
    if (ROOT / "labs" / path.name).exists():
        assert f"(../labs/{path.name})" in path.read_text("utf-8")


def test_nbval_fails_on_an_altered_number(tmp_path):
    notebook = nbformat.read(MODEL, 4)
    last = next(i for i, cell in enumerate(notebook.cells) if "18,445" in str(cell.get("outputs")))
    del notebook.cells[last + 1 :]

    def run():
        nbformat.write(notebook, tmp_path / "chapter.ipynb")
        command = [sys.executable, "-m", "pytest", "--nbval", "chapter.ipynb"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert run().returncode == 0
    output = notebook.cells[last].outputs[0]
    output.text = output.text.replace("18,445", "18,446")
    assert "1 failed" in run().stdout


def test_a_failed_build_shows_the_cell_at_fault(tmp_path):
    (tmp_path / "chapters").mkdir()
    for name in ("_config.yml", "chapters/references.bib"):
        shutil.copy(ROOT / name, tmp_path / name)
    pages = [f"page{i}" for i in range(6)]  # enough for Sphinx to read them side by side
    for page in pages:
        (tmp_path / f"{page}.md").write_text("# A page\n")
    notebook = nbformat.read(MODEL, 4)
    notebook.cells[1:] = [nbformat.v4.new_code_cell("misspelt")]
    nbformat.write(notebook, tmp_path / "broken.ipynb")
    files = "".join(f"  - file: {page}\n" for page in pages)
    (tmp_path / "_toc.yml").write_text(f"format: jb-book\nroot: broken\nchapters:\n{files}")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0
    last_words = done.stderr.rpartition("The book was not built.")[2]
    assert "broken.ipynb, this cell failed:\n\n    misspelt\n" in last_words
    assert "name 'misspelt' is not defined" in last_words and "Traceback" not in last_words


def test_refreshing_a_fresh_chapter_changes_nothing(tmp_path):
    copy = shutil.copy(MODEL, tmp_path)
    subprocess.run([sys.executable, ROOT / "tools" / "refresh.py", copy], check=True)
    assert Path(copy).read_bytes() == MODEL.read_bytes()


def test_the_example_in_the_readme_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    exec(code, {})
    assert capsys.readouterr().out.startswith("310")
