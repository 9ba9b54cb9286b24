"""Downloads given in any order leave the latest work, under one id."""

import json
import zipfile
from itertools import permutations

import pytest

from autograder.course.folder import Course
from autograder.grading.marks.records import Record, record_path, recorded_students
from autograder.grading.receiving.intake import take_in
from autograder.lms import Student, read_submissions
from autograder.lms.systems.blackboard import is_bare_receipt
from tests.lms.downloads import ASSIGNMENT

MOODLE = "Ána Sample_7_assignsubmission_file/hw.ipynb"


class Inbox:
    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.course = Course(folder)

    def give(self, name, text, day=None, others=()):
        path = self.course.root / "download.zip"
        with zipfile.ZipFile(path, "w") as archive:
            for member in (name, *others):
                archive.writestr(
                    zipfile.ZipInfo(member, (2026, 3, day, 0, 0, 0) if day else (1980, 1, 1, 0, 0, 0)), text
                )
        return take_in(self.course, ASSIGNMENT, {}, read_submissions(path, ASSIGNMENT))

    @property
    def records(self):
        return [Record.load(self.course, ASSIGNMENT, key) for key in sorted(recorded_students(self.course, ASSIGNMENT))]

    def stored(self, pattern="*.ipynb"):
        return sorted(path.read_text() for path in (self.course.root / "submitted").rglob(pattern))


@pytest.fixture
def inbox(tmp_path):
    return Inbox(tmp_path)


@pytest.mark.parametrize(
    ("name", "is_dated"),
    [
        ("sampleana_101_900{}_hw.ipynb", False),
        ("HW_ana_attempt_2026-03-0{}-12-00-00_hw.ipynb", False),
        ("101-77 - Ána Sample - Mar {}, 2026 905 AM/hw.ipynb", False),
        (MOODLE, True),
        ("ana.ipynb", True),
    ],
)
def test_the_latest_stays_in_any_order(tmp_path, name, is_dated):
    for number, days in enumerate(permutations((1, 2, 3))):
        inbox = Inbox(tmp_path / str(number))
        warned = [bool(inbox.give(name.format(day), f"day {day}", is_dated and day)) for day in (*days, *days)]
        assert inbox.stored() == ["day 3"]
        assert warned[3:] == [day != 3 for day in days]


def test_without_any_times(inbox):
    for text in ("one", "two", "three"):
        assert inbox.give(MOODLE, text) == []
    assert "replaced before" in inbox.give(MOODLE, "one")[0]
    assert (inbox.stored(), inbox.stored("*.kept"), inbox.records[0].review) == (["three"], ["one", "two"], [])
    assert "no notebook" in inbox.give(MOODLE.replace("ipynb", "pdf"), "%PDF")[0]
    assert inbox.stored() == ["three"] and inbox.records[0].review


@pytest.mark.parametrize(
    ("first", "second", "texts", "students"),
    [
        ("sampleana_101_9001_hw.ipynb", "marriedana_101_9002_hw.ipynb", "ab", 1),
        ("anon_aB3x9_9001_hw.ipynb", "sampleana_101_9001_hw.ipynb", "aa", 1),
        ("sampleana_101_9001_hw.ipynb", "sampleana_102_9002_hw.ipynb", "aa", 2),
        (MOODLE, MOODLE.replace("Sample", "Married"), "ab", 1),
        (MOODLE, MOODLE.replace("Ána Sample", "Bo Other"), "aa", 1),
        (MOODLE.replace("Ána Sample", "Participant"), MOODLE, "ab", 1),
        (MOODLE, MOODLE.replace("Ána Sample", "Team Red"), "ab", 2),
    ],
)
def test_a_student_keeps_their_id_and_a_stranger_does_not_get_it(inbox, first, second, texts, students):
    inbox.give(first, texts[0])
    [before] = inbox.records
    inbox.give(second, texts[1])
    assert len(inbox.records) == students and before.student.id in [record.student.id for record in inbox.records]
    assert second.startswith(tuple(record.student.name for record in inbox.records))
    assert any(record.review for record in inbox.records) == ("Team" in second)


def test_a_record_of_format_1_gains_its_attachment_id(inbox):
    inbox.give("sampleana_101_9001_hw.ipynb", "work")
    path = record_path(inbox.course, ASSIGNMENT, "sampleana_101")
    old = dict(list(json.loads(path.read_text()).items())[:10]) | {"format": 1}
    del old["student"]["other_names"]
    path.write_text(json.dumps(old))
    assert (list(old)[-1], inbox.records[0].label) == ("graded", "")
    inbox.give("sampleana_101_9001_hw.ipynb", "work")
    assert inbox.records[0].label == "sampleana_101_9001" and not (inbox.course.root / "replaced").exists()


def test_files_stay_beside_their_notebook(inbox):
    inbox.give(f"ana/hw/{ASSIGNMENT}.ipynb", "x", others=["ana/hw/mine.py", "ana/hw/timestamp.txt", "ana/photo.png"])
    folder = inbox.course.submitted_folder(ASSIGNMENT, "ana")
    assert {path.name for path in folder.iterdir()} == {f"{ASSIGNMENT}.ipynb", "mine.py", "photo.png", "also-submitted"}


def test_blackboards_receipt_is_the_students_only_if_they_wrote_in_it():
    receipt = (
        b"Name: A (a)\r\n\r\nSubmission Field:\r\nThere is no student submission text data.\r\n\r\nComments:\r\n%b\r\n"
    )
    assert is_bare_receipt("receipt.txt", receipt % b"There are no student comments for this assignment.")
    assert not is_bare_receipt("receipt.txt", receipt % b"My answer is on paper.")


def test_a_canvas_group_whose_number_was_taken_for_a_user_keeps_its_id(inbox):
    earlier = Record(Student("group_1", "group", "canvas", "1"), received="as 9101_hw.ipynb", sequence=101)
    earlier.save(inbox.course, ASSIGNMENT)
    inbox.course.submitted_folder(ASSIGNMENT, "group_1").mkdir(parents=True)
    for _ in range(2):
        assert not inbox.give("group_1_101_9101_hw.ipynb", "work")
        [record] = inbox.records
        assert record.student == Student("group_1", "group_1", "canvas", "101")
        assert (record.review, record.asides, inbox.stored()) == ([], [], ["work"])
