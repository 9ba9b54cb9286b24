"""A course that version 1.1.0 made, graded and marked opens and regrades with the same scores and marks."""

import os
import re
import shutil
from pathlib import Path

import pytest

from tests.compatibility.releases import ROOT, SECOND, hidden_cases, marks, python, scores, unpack
from tests.courses import NAME, cli, feedback, rows, snapshot

CHAPTERS = """01-markov-models 02-likelihood 03-decoding 04-state-estimation 05-supervised 06-tagging 07-em
    08-arc-emission 09-em-in-practice 10-continuous 11-tracking 12-discriminative"""
EVERY = bool(os.environ.get("EVERY_CHAPTER"))
GRADED = CHAPTERS.split() if EVERY else [NAME, "03-decoding", "11-tracking"]
MISTAKEN = "6" if EVERY else "3"  # notebooks a chapter, each wrong in nearly every exercise

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("second release")]


@pytest.fixture(scope="module")
def old_code(tmp_path_factory):
    return unpack(SECOND, tmp_path_factory.mktemp("code"))


@pytest.fixture(scope="module")
def made(old_code, tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    python(old_code, "-c", Path(__file__).with_name("make_second_course.txt").read_text(), folder, MISTAKEN, *GRADED)
    return folder


@pytest.fixture
def course(made, tmp_path):
    return shutil.copytree(made / "course", tmp_path / "course")


def test_its_hidden_cases_are_the_same(old_code, course):
    before = hidden_cases(old_code, course, CHAPTERS.split())
    assert len(before) > 100 and hidden_cases(ROOT, course, CHAPTERS.split()) == before


@pytest.mark.parametrize("name", [name for name in GRADED if name != NAME])
def test_right_and_wrong_answers_regrade_with_the_same_scores(course, name):
    before = scores(course, name)
    assert 0 < float(before["mistaken0"][0]) < float(before["right"][0])
    assert "0 unchanged" in cli("grade", course, name, "--force", "--jobs", 1)
    assert scores(course, name) == before


def test_marks_rubric_items_groups_penalties_and_the_instructors_files_stay(made, course):
    def state():
        files = [snapshot(course / folder) for folder in ("source", "exercises", "submitted", "release")]
        return scores(course), marks(course), {who: row["status"] for who, row in rows(course).items()}, files

    before = state()
    totals, statuses = before[0], before[2]
    assert totals["partner"] == totals["right"] and statuses["absent"] == "missing"
    assert float(totals["late"][2]) < float(totals["late"][0]) < float(totals["extended"][2])
    (item,) = re.findall(r"(?s)What counted.*?</table>", feedback(course, "late"))
    for command in (["export"], ["grade", made / "downloads" / NAME, "--force"]):
        cli(command[0], course, NAME, *command[1:])
        assert state() == before
        assert "A sample comment." in feedback(course, "late") and item in feedback(course, "late")
