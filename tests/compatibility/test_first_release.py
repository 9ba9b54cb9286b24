"""A course that the first release made, graded and marked opens and regrades with the same scores and marks."""

import os
import shutil
from datetime import datetime
from pathlib import Path

import pytest
from nbgrader.api import Gradebook

from autograder.course.folder import Course
from tests.compatibility.releases import FIRST, ROOT, hidden_cases, marks, python, scores, unpack
from tests.courses import NAME, cli, feedback, rows, snapshot

CHAPTERS = (
    "01-markov-models 02-likelihood 03-decoding 04-state-estimation 05-supervised 06-tagging 07-em 08-arc-emission"
)
GRADED = CHAPTERS.split() if os.environ.get("EVERY_CHAPTER") else [NAME, "03-decoding", "05-supervised"]
HERE = Path(__file__).parent

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("first release")]


@pytest.fixture(scope="module")
def old_code(tmp_path_factory):
    return unpack(FIRST, tmp_path_factory.mktemp("code"))


@pytest.fixture(scope="module")
def made(old_code, tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    python(old_code, "-c", (HERE / "make_course.txt").read_text(), folder, *GRADED)
    return folder


@pytest.fixture
def course(made, tmp_path):
    return shutil.copytree(made / "course", tmp_path / "course")


def test_its_hidden_cases_are_the_same(old_code, course):
    before = hidden_cases(old_code, course, CHAPTERS.split())
    assert len(before) > 40 and hidden_cases(ROOT, course, CHAPTERS.split()) == before


@pytest.mark.parametrize("name", GRADED)
def test_a_chapter_regrades_with_the_same_scores(course, name):
    before = scores(course, name)
    assert 0 < float(before["mistaken"][0]) < float(before["right"][0])
    assert "0 unchanged" in cli("grade", course, name, "--force", "--jobs", 1)
    assert scores(course, name) == before


def test_marks_penalties_and_the_instructors_files_stay(made, course):
    def state():
        files = [snapshot(course / folder) for folder in ("source", "exercises", "submitted", "release")]
        return scores(course), marks(course), {who: row["status"] for who, row in rows(course).items()}, files

    before = state()
    assert before[1][0]["mistaken", "forward-test"] == (3, None) and before[2]["absent"] == "missing"
    assert "costs 20%" in rows(course)["late"]["notes"]
    for command in (["export"], ["grade", made / "downloads" / NAME], ["grade", "--force"]):
        cli(command[0], course, NAME, *command[1:])
        assert state() == before
        assert "A sample comment." in feedback(course, "right")


def test_its_own_configuration_honours_a_due_date_and_the_late_plug_in(course):
    name, late = "03-decoding", course / "submitted" / "right" / "03-decoding" / "timestamp.txt"
    late.write_text("2026-03-02 00:00:00.000000 UTC")
    with Gradebook(Course(course).db_url, "hmm-workbook") as book:
        book.update_or_create_assignment(name, duedate=datetime(2026, 3, 1))
    full = rows(course, name)["right"]["score"]
    cli("grade", course, name, "--jobs", 1)
    assert rows(course, name)["right"]["score"] == full and "1 day late" in rows(course, name)["right"]["notes"]
    with open(course / "nbgrader_config.py", "a") as config:
        config.write("c.LateSubmissionPlugin.penalty_method = 'zero'\n")
    cli("export", course, name)
    assert rows(course, name)["right"]["score"] == "0"
