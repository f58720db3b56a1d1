"""A lab goes through nbgrader itself, by the commands that chapters/teaching.md gives."""

import re
import shlex
import subprocess
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from survlib.labs import notebooks

LAB = "06-kaplan-meier-nelson-aalen"
GUIDE = (Path(__file__).parents[2] / "chapters" / "teaching.md").read_text("utf-8")


@pytest.mark.slow
def test_a_class_is_marked_on_its_own_data(tmp_path):
    course = tmp_path / "my-course"

    def run(start, folder=course, code=0):
        command = re.search(rf"^{start}.*", GUIDE, re.M)[0]
        done = subprocess.run(shlex.split(command), cwd=folder, capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        return done.stderr

    run("survlib course", tmp_path)
    run("nbgrader generate_assignment")
    handed_out = course / "release" / "lab06" / f"{LAB}.ipynb"
    assert "SOLUTION" not in handed_out.read_text("utf-8")
    assert "NotImplementedError" not in handed_out.read_text("utf-8")

    model = [
        notebooks.answered(c) for c in notebooks.source(LAB)["cells"] if notebooks.has_solution(c)
    ]
    slip = model[3].replace("np.sqrt", "")
    # These are right for the book's data, and so are not for this student's.
    copied = "five, lower, upper = 0.7435, 0.7273, 0.7590"
    for student, answers in {
        "full": model,
        "part": [*model[:3], slip, copied],
        "blank": [],
        "ab123": model[:1],
    }.items():
        notebook = nbformat.read(handed_out, 4)
        blanks = [c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("solution")]
        for cell, answer in zip(blanks, answers):
            cell.source = answer
        for cell in notebook.cells:
            cell.source = cell.source.replace("seed = 'your id'", "seed = 0")
        if student == "ab123":
            notebook.cells.append(nbformat.from_dict(blanks[0] | {"id": "duplicated"}))
        (course / "submitted" / student / "lab06").mkdir(parents=True)
        nbformat.write(notebook, course / "submitted" / student / "lab06" / handed_out.name)

    stopped = run("nbgrader autograde", code=1)
    assert "ab123" in re.findall("Sanitizing.*", stopped)[-1] and "old version" in stopped
    assert "cannot be converted" not in run("nbgrader autograde lab06 --")
    spoilt = course / "submitted" / "ab123" / "lab06" / handed_out.name
    notebook.cells.pop()
    nbformat.write(notebook, spoilt)
    run("nbgrader autograde")
    run("nbgrader export")
    marks = pd.read_csv(course / "grades.csv", index_col="student_id")
    assert marks.score.to_dict() == {"ab123": 1, "blank": 0, "full": 7, "part": 3}
    assert set(marks.max_score) == {9}  # the written conclusion is marked by the lecturer
    marked = nbformat.read(course / "autograded" / "part" / "lab06" / handed_out.name, 4)
    assert "The sum is σ²" in str(marked)
