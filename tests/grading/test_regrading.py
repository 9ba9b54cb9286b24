"""Grading again: only what changed, and nothing lost."""

import json
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest
from nbgrader.api import Gradebook

from autograder.course import Course
from autograder.grading.running import workers
from autograder.grading.running.job import GradingSetting, Job, grade_job
from autograder.grading.running.result import Result
from autograder.sandbox.confine import NO_FILE_RULES
from tests.courses import (
    FULL,
    NAME,
    QUESTION,
    TESTS,
    WITHOUT_FORWARD,
    WRONG_FORWARD,
    as_bytes,
    cell_of,
    cli,
    code_cell,
    edit_source,
    exercise_rows,
    feedback,
    hand_in,
    new_course,
    rows,
    snapshot,
    solved,
)


def mark(course, student, score, comment=None, key=QUESTION):
    """What the formgrader does."""
    with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
        grade = book.find_grade(key, NAME, NAME, student)
        grade.manual_score, grade.needs_manual_grade = score, False
        book.find_comment(key, NAME, NAME, student).manual_comment = comment
        book.db.commit()


def grade(course, *args):
    return cli("grade", course, NAME, *args, "--jobs", 1)


def test_resubmissions_replace_scores_and_keep_marks(tmp_path):
    course, first = new_course(tmp_path), solved(forward=WRONG_FORWARD)
    download = hand_in(tmp_path / "in", {"a.ipynb": first, "b.ipynb": solved(), "c.ipynb": solved()})
    assert "Graded 3; 0 unchanged" in grade(course, download)
    assert "not marked yet" in cli("export", course, NAME, "--to", "csv")
    for student in "ab":
        mark(course, student, 2.5, "Say <b>why</b>.")
    assert "Graded 0; 3 unchanged" in grade(course, download)
    assert float(rows(course)["a"]["score"]) == WITHOUT_FORWARD + 2.5

    hand_in(download, {"a.ipynb": solved(), "b.ipynb": solved(**{QUESTION: "Another answer."}), "c.ipynb": b"{"})
    assert "Graded 3" in grade(course, download)
    table = rows(course)
    assert (float(table["a"]["score"]), table["a"]["status"]) == (FULL + 2.5, "ok")
    assert "Say &lt;b&gt;why&lt;/b&gt;." in feedback(course, "a")
    assert (float(table["b"]["score"]), table["b"]["status"]) == (FULL + 2.5, "review")
    assert (table["c"]["score"], table["c"]["status"]) == ("", "review")
    assert as_bytes(first) in snapshot(course / "replaced").values()

    # The instructor looks at b's mark again, and mends c's file in the course.
    mark(course, "b", 1)
    hand_in(course / "submitted", {f"c/{NAME}/{NAME}.ipynb": solved()})
    assert "Graded 1; 2 unchanged" in grade(course, download)
    assert [row["status"] for row in rows(course).values()] == ["ok"] * 3


@pytest.mark.slow
def test_corrections_reach_every_submission(tmp_path):
    course = new_course(tmp_path)
    own = solved(forward=WRONG_FORWARD)
    own["cells"].append(code_cell("def double(x, times=2):\n    return times * np.asarray(x)"))
    hand_in(course / "submitted", {f"a/{NAME}/{NAME}.ipynb": solved(), f"b/{NAME}/renamed.ipynb": own})
    before = snapshot(course / "submitted")
    grade(course)
    mark(course, "a", 2)

    def correct(notebook):
        cell_of(notebook, "forward-test")["metadata"]["nbgrader"]["points"] = 10
        test = code_cell("assert np.allclose(double([1, 2], times=3), [3, 6])\nnp.float64(1.5)")
        flags = {"grade": True, "grade_id": "double-test", "locked": True, "solution": False, "schema_version": 3}
        notebook["cells"].append({**test, "id": "new", "metadata": {"nbgrader": {**flags, "points": 2}}})
        notebook["cells"].remove(cell_of(notebook, "perplexity-test"))

    edit_source(course, correct)
    assert "Marked for review (2)" in cli("export", course, NAME)
    said, others = grade(course), WITHOUT_FORWARD - TESTS["perplexity"]
    assert "Graded 2" in said and f"changed: b: {WITHOUT_FORWARD:g} -> {others + 1.5:g}" in said
    assert float(rows(course)["a"]["score"]) == others + 10 + 2
    assert float(rows(course)["b"]["auto_score"]) == others + 1.5

    declarations = course / "exercises" / NAME / "forward.py"
    with declarations.open("a", encoding="utf-8") as file:
        file.write('\nobject.__setattr__(FORWARD, "reference", lambda s, t, e, o: np.zeros((len(o), len(s))))\n')
    assert "Graded 2" in grade(course)
    assert exercise_rows(course)["b", "forward"]["score"] == "10"
    assert snapshot(course / "submitted") == before
    cli("release", course, NAME)

    edit_source(course, lambda notebook: notebook["cells"].remove(cell_of(notebook, QUESTION)))
    assert "has manual marks" in cli("grade", course, NAME, fails=True)


@pytest.mark.parametrize(
    ("source", "message"), [("assert (", "syntax error"), ('workbook.grade("froward")', "No exercise 'froward'")]
)
def test_a_broken_test_stops_grading_before_it_starts(tmp_path, source, message):
    course = new_course(tmp_path)
    edit_source(course, lambda notebook: cell_of(notebook, "forward-test").update(source=source))
    assert message in cli("grade", course, NAME, hand_in(tmp_path / "in", {"a.ipynb": solved()}), fails=True)


@pytest.mark.slow
def test_grading_goes_on_after_a_kill(tmp_path):
    course, count = new_course(tmp_path), 16
    download = hand_in(tmp_path / "in", {f"s{number:02}.ipynb": solved() for number in range(count)})
    with subprocess.Popen(
        [sys.executable, "-m", "autograder", "grade", course, NAME, download, "--jobs", "1"]
    ) as grader:
        while len(list(course.glob("autograded/*"))) < 3:
            assert grader.poll() is None
            time.sleep(0.01)
        psutil.Process(grader.pid).suspend()
        assert "Another hmm-workbook command" in cli("export", course, NAME, fails=True)
        family = psutil.Process(grader.pid).children(recursive=True)
        grader.kill()
    _, left = psutil.wait_procs(family, timeout=30)
    assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []
    done = sum(bool(json.loads(path.read_text())["graded"]) for path in course.glob("records/*/*.json"))
    assert 2 <= done < count
    assert f"Graded {count - done}; {done} unchanged" in grade(course, download)
    assert [float(row["auto_score"]) for row in rows(course).values()] == [FULL] * count


def test_a_job_that_kills_its_worker_costs_nobody_else(tmp_path):
    class Fatal:
        def __reduce__(self):
            return exec, ("import os; os._exit(1)",)

    setting = GradingSetting.of(Course.create(tmp_path / "course").assignment(NAME))
    jobs = [Job("a", {}, [], "No notebook."), Job("fatal", {"n": Fatal()}, ["n"]), Job("b", {}, [], "No notebook.")]
    reasons = {
        job.student: Result.of(graded).review[0] for job, graded in workers.grade_locally(setting, iter(jobs), 1)
    }
    assert reasons == {
        "a": "No notebook.",
        "b": "No notebook.",
        "fatal": f"{workers.GRADER_FAILED}: its process died twice.",
    }


def test_missing_protections_are_named_once(tmp_path, monkeypatch):
    def grade_without_protections(setting, jobs, cores):
        for job in jobs:
            graded = grade_job(setting, job)
            replace(Result.of(graded), lacking=[NO_FILE_RULES]).store(graded)
            yield job, graded

    monkeypatch.setattr(workers, "grade_locally", grade_without_protections)
    download = hand_in(tmp_path / "in", {"a.ipynb": solved(), "b.ipynb": solved()})
    assert grade(new_course(tmp_path), download).count(NO_FILE_RULES) == 1
