"""The practice page and its links in a learner's copy, and not in homework."""

import json

import pytest

from autograder.course.assignment import Assignment, built_in_names
from autograder.course.student_version import student_notebook
from autograder.distribution.practice import write_practice
from autograder.exercises import ByHand
from tests.courses import NAME, cli, hand_in, rows, snapshot


@pytest.fixture(autouse=True)
def little_practice(monkeypatch):
    monkeypatch.setattr("autograder.quiz.practice.PROBLEMS", 1)


@pytest.mark.slow
def test_each_exercise_on_paper_has_a_link_that_no_grader_takes_for_an_answer(tmp_path, course):
    cli("study", folder := tmp_path / "study", "--no-open")
    page = (folder / "practice.html").read_text(encoding="utf-8")
    for name in built_in_names():
        assignment = Assignment.built_in(name)
        on_paper = [exercise for exercise in assignment.chapter.exercises if isinstance(exercise.result, ByHand)]
        assert (folder / name / f"{name}.ipynb").read_text("utf-8").count(f"practice.html#{name})") == len(on_paper)
        assert f'"chapter":"{name}"' in page and "practice.html" not in json.dumps(student_notebook(assignment))
    cli("grade", course, NAME, hand_in(tmp_path / "in", {"a.ipynb": (folder / NAME / f"{NAME}.ipynb").read_bytes()}))
    graded = (course / "autograded" / "a" / NAME / f"{NAME}.ipynb").read_text(encoding="utf-8")
    assert "a" in rows(course) and "Practise with" not in graded


def test_an_old_page_is_replaced_and_a_learners_own_is_not(tmp_path):
    page = tmp_path / "practice.html"
    page.write_text("mine")
    write_practice(tmp_path)
    assert page.read_text() == "mine"
    page.write_text("<!-- hmm-workbook 0 -->\n")
    write_practice(tmp_path)
    assert "The Viterbi algorithm" in page.read_text(encoding="utf-8")
    assert b"<!-- hmm-workbook 0 -->\n" in snapshot(tmp_path / "replaced").values()
