"""`survlib copy`, `course` and `sheet` never leave half a file, or replace the user's work."""

import subprocess
import sys
from pathlib import Path

import pytest

import survlib as sl
from survlib.__main__ import main

ROOT = Path(__file__).parents[2]
LAB = "06-kaplan-meier-nelson-aalen.ipynb"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_copy_keeps_a_student_s_work(tmp_path, capsys):
    main(["copy", str(tmp_path)])
    edited, lost = tmp_path / "chapters" / LAB, tmp_path / "_toc.yml"
    edited.write_text("my notes")
    lost.unlink()
    for _ in range(2):
        main(["copy", str(tmp_path), "--seed", "ab1"])
        assert edited.read_text() == "my notes"
        assert f"Kept your {edited}" in capsys.readouterr().out
    assert lost.read_bytes() == (ROOT / "_toc.yml").read_bytes()
    assert "seed = 'ab1'" in (tmp_path / "labs" / LAB).read_text("utf-8")
    assert list(tmp_path.rglob("*.py")) == []


def test_a_copy_with_no_record_is_all_the_student_s(tmp_path):
    main(["copy", str(tmp_path)])
    (tmp_path / ".survlib-copy.json").unlink()
    before = (tmp_path / "labs" / LAB).read_bytes()
    main(["copy", str(tmp_path), "--seed", "ab1"])
    assert (tmp_path / "labs" / LAB).read_bytes() == before


@pytest.mark.parametrize(
    ("first", "second"), [([], ["--author"]), (["--author"], []), (["--author"], ["--author"])]
)
def test_one_kind_of_copy_never_goes_over_another(tmp_path, first, second):
    main(["copy", str(tmp_path), *first])
    before = contents(tmp_path)
    with pytest.raises(SystemExit):
        main(["copy", str(tmp_path), *second])
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of a file")
@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [["copy", "."], ["copy", "mine", "--author"], ["course", "."], ["sheet", "6", "--seed", "2"]],
    ids=" ".join,
)
def test_a_full_disk_changes_nothing(tmp_path, command):
    main(["sheet", "6", "-o", str(tmp_path)])
    before = contents(tmp_path)
    # The sheet fits, and its key does not.
    size = len(before[Path("sheet.html")]) + 9000 if command[0] == "sheet" else 15_000
    code = (
        "import resource, sys; from survlib.__main__ import main; "
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); main(sys.argv[1:])"
    )
    done = subprocess.run([sys.executable, "-c", code, *command], cwd=tmp_path, capture_output=True)
    assert b"no file was changed" in done.stderr
    assert contents(tmp_path) == before


def test_each_lab_of_a_course_has_its_own_rule_for_data(tmp_path, monkeypatch):
    def is_marked_on(lab, given, seed):
        expected = repr(sl.labs.lab_of(lab).data(seed))
        folder = tmp_path / "autograded" / "ab123" / f"lab0{lab}"
        folder.mkdir(parents=True, exist_ok=True)
        for name in folder.iterdir():
            name.unlink()
        for path in (tmp_path / "source" / folder.name).iterdir():  # as nbgrader does
            (folder / path.name).write_bytes(path.read_bytes())
        monkeypatch.chdir(folder)
        return repr(sl.lab_data(lab, given)) == expected

    monkeypatch.setattr(sl.labs, "_seeds", {})
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    main(["course", str(tmp_path), "6"])
    main(["course", str(tmp_path), "7", "--own-data"])
    assert is_marked_on(6, 0, 0) and is_marked_on(7, 0, "ab123")
    assert is_marked_on(7, "AB123", "AB123") and is_marked_on(7, "cd456", "ab123")
    main(["course", str(tmp_path), "7"])
    assert is_marked_on(7, 0, "ab123")
    (tmp_path / "source/lab07/own-data.txt").unlink()
    main(["course", str(tmp_path), "7"])
    assert is_marked_on(7, 0, 0)


def test_a_student_who_leaves_the_placeholder_is_told(monkeypatch):
    monkeypatch.setattr(sl.labs, "_seeds", {})
    with pytest.warns(sl.DataWarning, match="Put your student id"):
        sl.lab_data(6, "your id")


def test_a_copy_keeps_its_seed_and_leaves_a_course_beside_it_alone(tmp_path):
    main(["course", str(tmp_path), "6", "--own-data"])
    course = contents(tmp_path)
    main(["copy", str(tmp_path), "--seed", "ab1"])
    main(["copy", str(tmp_path)])
    assert course.items() <= contents(tmp_path).items()
    assert "seed = 'ab1'" in (tmp_path / "labs" / LAB).read_text("utf-8")


def test_a_course_whose_own_files_would_mark_otherwise_is_not_changed(tmp_path, capsys):
    course = tmp_path / "course"
    main(["copy", str(tmp_path / "edition"), "--author"])
    main(["course", str(course), "6"])
    (course / ".survlib-course.json").unlink()
    (course / "nbgrader_config.py").write_text("c = get_config()")
    before = contents(course)
    for option, reply in [
        ("--own-data", "seed = 'your id'"),
        (f"--from={tmp_path}/edition", "another book"),
    ]:
        with pytest.raises(SystemExit):
            main(["course", str(course), "6", option])
        assert reply in capsys.readouterr().err and contents(course) == before
    main(["course", str(course), "7"])
    assert (course / "source" / "lab07").is_dir()
