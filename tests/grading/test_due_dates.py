"""nbgrader's due dates, extensions and late plug-in, beside our own late policy."""

import shutil
import sqlite3
import time
from datetime import datetime, timedelta

import pytest
from nbgrader import api

from autograder.course.folder import Course
from autograder.grading.marks import gradebook
from autograder.grading.marks.records import Record, graded_notebook
from tests.courses import FULL, NAME, QUESTION, cli, feedback, hand_in, new_course, rows, solved
from tests.nbgrader_command import nbgrader

pytestmark = pytest.mark.xdist_group("due dates")
DUE, MAXIMUM = datetime(2026, 3, 1, 12), 40
TIMES = {"early": DUE - timedelta(minutes=1), "late": DUE + timedelta(hours=30)}
ZERO = "c.LateSubmissionPlugin.penalty_method = 'zero'\n"
AN_HOUR_A_POINT = """from nbgrader.plugins import BasePlugin
class Hourly(BasePlugin):
    def late_submission_penalty(self, student_id, score, total_seconds_late):
        return total_seconds_late / 3600
"""


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    """Far from UTC, in which nbgrader keeps its times."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "XXX-9")
        getattr(time, "tzset", lambda: None)()
        course = new_course(tmp_path_factory.mktemp("due"))
        for who, when in TIMES.items():
            files = {f"{NAME}.ipynb": solved(), "timestamp.txt": f"{when}.000000 UTC".encode()}
            hand_in(course / "submitted" / who / NAME, files)
        cli("grade", course, NAME, "--jobs", 1)
        with book_of(course) as book:
            book.update_or_create_assignment(NAME, duedate=DUE)
        yield course
    getattr(time, "tzset", lambda: None)()


@pytest.fixture
def course(graded, tmp_path):
    return shutil.copytree(graded, tmp_path / "course")


def book_of(course):
    return api.Gradebook(Course(course).db_url, gradebook.COURSE_ID)


def configure(course, line):
    with open(course / "nbgrader_config.py", "a") as config:
        config.write(line)


def scores(course, *options):
    """Early's and late's, which nbgrader's own export must agree with."""
    cli("grade", course, NAME, *options)
    ours = [float(row["score"]) for row in rows(course).values()]
    with book_of(course) as book:
        submissions = [book.find_submission(NAME, who) for who in TIMES]
        assert [one.score - one.late_submission_penalty for one in submissions] == ours
    return ours


def test_a_due_date_alone_is_noted_and_costs_nothing(course):
    assert scores(course) == [FULL, FULL]
    assert [row["notes"][-12:] for row in rows(course).values()] == ["", "2 days late."]


def test_the_plug_in_is_applied_once_and_follows_later_marks_and_its_own_removal(course):
    configure(course, ZERO)
    assert scores(course) == scores(course) == [FULL, 0]
    assert "late plug-in takes" in rows(course)["late"]["notes"] and "late plug-in takes" in feedback(course, "late")
    with book_of(course) as book:
        book.find_grade(QUESTION, NAME, NAME, "late").manual_score = 2
        book.db.commit()
    assert scores(course) == [FULL, 0]
    configure(course, ZERO.replace("zero", "none"))
    assert scores(course) == [FULL, FULL + 2]


def test_our_penalty_uses_the_gradebooks_dates_and_replaces_the_plug_in(course):
    configure(course, ZERO)
    assert scores(course) == [FULL, 0]
    assert scores(course, "--late-penalty", 10) == [FULL, FULL - 0.2 * MAXIMUM]
    with book_of(course) as book:
        book.grant_extension(NAME, "late", hours=7)
    assert scores(course) == [FULL, FULL - 0.1 * MAXIMUM]


def test_a_plug_in_of_the_instructors_own_honours_either_kind_of_extension(course, tmp_path):
    (course / "sample_late_rule.py").write_text(AN_HOUR_A_POINT)
    configure(course, "c.AssignLatePenalties.plugin_class = 'sample_late_rule.Hourly'\n")
    assert scores(course) == [FULL, FULL - 30]
    with book_of(course) as book:
        book.grant_extension(NAME, "late", hours=27)
    assert scores(course) == [FULL, FULL - 3]
    for ours, lost in {"1": 6, "waive": 0}.items():
        (tmp_path / "extensions.csv").write_text(f"student,extension\nlate,{ours}\n")
        assert scores(course, "--extensions", tmp_path / "extensions.csv") == [FULL, FULL - lost]


@pytest.mark.parametrize("line", ["c.AssignLatePenalties.plugin_class = 'absent.Rule'\n", "this is no Python\n"])
def test_a_plug_in_that_cannot_be_used_sends_the_late_to_review(course, line):
    configure(course, line)
    assert scores(course) == [FULL, FULL]
    assert [row["status"] for row in rows(course).values()] == ["ok", "review"]


@pytest.mark.slow
def test_a_penalty_from_nbgrader_autograde_is_kept_once_until_an_extension_ends_it(course):
    nbgrader(course, "autograde", NAME, "--force", "--student=late", "--LateSubmissionPlugin.penalty_method=zero")
    assert scores(course) == scores(course) == [FULL, 0]
    with book_of(course) as book:
        book.grant_extension(NAME, "late", days=2)
    assert scores(course) == [FULL, FULL]


def test_no_mark_can_be_saved_between_gradings_reading_and_writing(course, monkeypatch):
    folder, refused = Course(course), []

    def mark():
        with sqlite3.connect(course / "gradebook.db", timeout=0) as other:
            other.execute("update grade set manual_score = 1, needs_manual_grade = 0")

    def auto_score(cell):
        with pytest.raises(sqlite3.OperationalError, match="locked"):  # with its usual timeout, a marker waits
            mark()
        refused.append(cell)
        return 0.0

    monkeypatch.setattr(gradebook, "auto_score", auto_score)
    notebook = graded_notebook(folder, NAME, "early")
    with gradebook.Gradebook.open(folder, NAME) as book:
        book.marks()
        mark()
        book.save(Record.load(folder, NAME, "early"), notebook, notebook, None)
        assert refused and {one.manual for one in book.marks()["early"].values()} == {1}
