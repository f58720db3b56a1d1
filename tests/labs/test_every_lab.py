"""What must hold of every lab and every task.

A file in attempts/ holds answers to one lab that are written otherwise than the book's. ``RIGHT``
maps each task's id to one. ``WRONG`` lists mistakes: an id, an answer and part of the reply. For a
task that wants a number or table, the answer is a function of the lab's data.
"""

import json
import re
import runpy
from dataclasses import replace
from pathlib import Path

import nbformat
import pytest

import survlib as sl
from survlib.labs import all_labs, notebooks
from survlib.labs.tasks import FunctionTask
from survlib.labs.trials import argument_names

HERE = Path(__file__).parent
pytestmark = pytest.mark.slow
LABS = all_labs()
TASKS = {task.id: (lab, task) for lab in LABS.values() for task in lab.tasks}
each_lab = pytest.mark.parametrize("chapter", LABS)
run = runpy.run_path(str(HERE / "run_cells.py"))["run"]


def verdict(id, answer, seed=0):
    lab, task = TASKS[id]
    return task.judge(answer if isinstance(task, FunctionTask) else answer(lab.data(seed)), seed)


@pytest.fixture(autouse=True)
def unchanged_settings(monkeypatch):
    monkeypatch.setattr(sl, "use_style", lambda: None)
    monkeypatch.setattr(sl.labs, "_seeds", {})


def test_ids_are_unique_among_tasks_and_exercises():
    assert len(TASKS) == sum(len(lab.tasks) for lab in LABS.values())
    assert TASKS.keys() & sl.exercises.catalogue().keys() == set()


@each_lab
@pytest.mark.parametrize("seed", [0, 41, "ab123"])
def test_the_model_answers_pass_on_anyones_data(chapter, seed):
    verdicts = run(notebooks.with_seed(notebooks.source(chapter), seed))
    assert list(verdicts) == [task.id for task in LABS[chapter].tasks]
    assert [said for said in verdicts.values() if not said.correct] == []


@each_lab
def test_the_blank_lab_runs_and_gives_nothing_away(chapter):
    blank = notebooks.student_version(chapter)
    nbformat.validate(nbformat.from_dict(blank))
    assert "SOLUTION" not in json.dumps(blank)
    assert not any(cell.get("outputs") for cell in blank["cells"])
    verdicts = run(blank).values()
    assert len(verdicts) >= 5
    assert all("has not been tried" in repr(said) and not said.correct for said in verdicts)


@each_lab
def test_a_seed_gives_data_of_ones_own(chapter):
    lab = LABS[chapter]
    assert repr(lab.data(41)) == repr(lab.data(" 41"))
    # Some answer that is right for the book's data is wrong for a student's.
    values = [task for task in lab.tasks if not isinstance(task, FunctionTask)]
    assert not all(task.judge(task.right(lab.data(0)), 41).correct for task in values)


@each_lab
def test_the_source_is_whole(chapter):
    cells, tasks = notebooks.source(chapter)["cells"], LABS[chapter].tasks
    text = "\n".join(cell["source"] for cell in cells)
    assert re.findall(r"\*\*Task (\S+?)\.\*\*", text) == [task.number for task in tasks]
    assert text.count("\nseed = 0") == 1
    assert not re.search("✗ Task|stderr", json.dumps(cells, ensure_ascii=False))
    assert all(len(task.hints) >= 2 and task.mistakes for task in tasks)
    answers = notebooks.model_answers(chapter)
    assert {task.id for task in tasks} <= answers.keys()
    # Each decimal that the conclusion quotes is one that the lab prints, or that it was given.
    conclusion = answers[f"lab{chapter.partition('-')[0]}-conclusion"]
    rest = json.dumps([c for c in cells if notebooks.answered(c) != conclusion])
    assert [x for x in re.findall(r"\d[\d,]*\.\d+", conclusion) if x not in rest] == []


@each_lab
def test_a_reply_names_the_arguments_as_the_lab_does(chapter):
    answers = notebooks.model_answers(chapter)
    for task in (task for task in LABS[chapter].tasks if isinstance(task, FunctionTask)):
        declared = re.search(r"def \w+\((.*?)\):", answers[task.id])[1]
        assert ", ".join(argument_names(task.right)) == declared


@pytest.mark.parametrize("id", TASKS)
def test_each_known_mistake_is_refused_and_named(id):
    lab, task = TASKS[id]
    if isinstance(task, FunctionTask):  # the awkward cases alone must do it, with no help from luck
        task = replace(task, draw=lambda rng, size, case=task.awkward[0]: case)
    for message, mistake in task.mistakes.items():
        said = task.judge(mistake if isinstance(task, FunctionTask) else mistake(lab.data(0)), 0)
        assert not said.correct and message in repr(said), f"{message}\n{said}"


@pytest.mark.parametrize("id", [id for id in TASKS if isinstance(TASKS[id][1], FunctionTask)])
def test_a_table_of_remembered_answers_fails(id):
    right, seen = TASKS[id][1].right, {}

    def learning(*arguments):
        return seen.setdefault(repr(arguments), right(*arguments))

    assert verdict(id, learning).correct
    assert not verdict(id, lambda *arguments: seen.get(repr(arguments), 0)).correct


@each_lab
def test_answers_written_otherwise(chapter):
    attempts = runpy.run_path(str(HERE / "attempts" / f"lab{chapter.partition('-')[0]}.py"))
    assert list(attempts["RIGHT"]) == [task.id for task in LABS[chapter].tasks]
    for id, answer in attempts["RIGHT"].items():
        for seed in (0,) if isinstance(TASKS[id][1], FunctionTask) else (0, 41):
            assert (said := verdict(id, answer, seed)).correct, said
    assert attempts["WRONG"]
    for id, answer, reply in attempts["WRONG"]:
        said = verdict(id, answer)
        assert not said.correct and reply in repr(said), said
