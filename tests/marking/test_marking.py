"""Marking as the page does it, checked through nbgrader's own reader of the gradebook."""

import contextlib
import json
import random
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from nbgrader import api

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.manual_marks import Markbook
from autograder.grading.marks.records import Record
from autograder.grading.reports.publish import publish
from autograder.lms.records import ListedStudent
from autograder.marking.changes import REVIEW
from autograder.marking.dispatch import MarkingDesk
from autograder.marking.ordering import similar_together
from tests.courses import FULL, cell_of, cli, edit_source, feedback, rows
from tests.marking.classes import FIRST, NAME, SECOND, Marker, store_graded

ANSWERS = {
    "ann": {FIRST: "Twins say this.", SECOND: "Runs."},
    "bob": {FIRST: "Twins  say\nthis. "},
    "cyd": {FIRST: "A lone answer, <script>alert(1)</script>.", SECOND: "Order."},
    "dee": {},
}
DOUBT = "The file cyd_hw.ipynb may be the wrong one."


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    course = Course.create(tmp_path_factory.mktemp("graded") / "course")
    for other in set(course.assignment_names()) - {NAME}:
        shutil.rmtree(course.source_notebook(other).parent)
    store_graded(course, ANSWERS, {"cyd": DOUBT})
    return course


@pytest.fixture
def course(graded, tmp_path):
    return Course(shutil.copytree(graded.root, tmp_path / "course"))


@pytest.fixture
def marker(course):
    return Marker(MarkingDesk(course, NAME))


def scores(course, question=FIRST):
    with api.Gradebook(course.db_url, "hmm-workbook") as book:
        return [book.find_grade(question, NAME, NAME, student).manual_score for student in ANSWERS]


def in_formgrader(course, student, score):
    with api.Gradebook(course.db_url, "hmm-workbook") as book:
        grade = book.find_grade(FIRST, NAME, NAME, student)
        grade.manual_score, grade.needs_manual_grade = score, False
        book.db.commit()


def test_identical_answers_are_marked_once_and_the_students_see_what_they_earned(course, marker):
    assert marker.view["tabs"][0] == {"key": FIRST, "done": 1, "total": 3}  # the blank one has its 0
    marker.find("Twins").tick(1, 3)
    assert marker.comment("See $N^2$.")["tabs"][0]["done"] == 2
    assert scores(course) == [2, 2, None, None]
    with api.Gradebook(course.db_url, "hmm-workbook") as book:
        assert book.find_comment(FIRST, NAME, NAME, "bob").comment == "See $N^2$."
        assert not book.find_submission(NAME, "bob").needs_manual_grade
    assert marker.find("lone").view["question"]["comments"] == ["See $N^2$."]
    publish(course, NAME)
    first, second, third = (item["text"] for item in marker.view["question"]["rubric"])
    page = feedback(course.root, "bob")
    assert first in page and third in page and second not in page and "<msup>" in page
    assert float(rows(course.root)["bob"]["score"]) == FULL + 2


def test_names_and_markup_do_not_reach_the_page(marker):
    views = [marker.find("lone").view, marker.send(question=REVIEW, move="open")]
    assert "cyd" not in json.dumps(views).lower() and "<script" not in json.dumps(views)
    assert views[1]["review"]["reasons"][0]["text"] == "The file …_hw.ipynb may be the wrong one."
    assert marker.send(names=True)["review"]["students"][0]["name"] == "Cyd"


def test_changing_an_item_marks_again_all_who_have_it_but_keeps_the_formgraders_mark(course, marker):
    marker.find("Twins").tick(1, 2)
    marker.find("lone").tick(1)
    marker.enter("1,25")
    in_formgrader(course, "bob", 2.75)
    marker.edit_rubric(("1", "0.5", "A"), ("2", "1", "B"), ("3", "1", "C"), ("", "0.5", "D"))
    assert scores(course) == [1.5, 2.75, 0.75, None]
    assert "1 with 2.75" in marker.find("Twins").view["answer"]["notes"][0]
    marker.edit_rubric(("2", "1", "B"))
    assert scores(course) == [1, 2.75, 0.25, None]
    marker.do("undo"), marker.do("undo")
    assert scores(course) == [2, 2.75, 1.25, None]


@pytest.mark.parametrize("text", ["3.5", "-1", "nan", "two"])
def test_a_mark_out_of_range_is_refused(course, marker, text):
    assert "from 0 to 3" in marker.enter(text)["message"]
    assert scores(course) == [None] * 4


def test_undo_retraces_any_run_of_changes_after_a_restart(course, marker):
    def state():
        with Markbook.open(course, NAME) as book:
            return book.rows(), book.rubric(marker.desk.room.piles.questions[FIRST])

    draw, states = random.Random(0), []
    changes = [
        lambda: marker.tick(*draw.sample("123", draw.randrange(4))),
        lambda: marker.enter(draw.choice(["", "0", "1.5", "3"])),
        lambda: marker.comment(str(draw.random())),
        lambda: marker.edit_rubric(*[(key, str(draw.random()), key) for key in draw.sample("123", 2)]),
    ]
    for _ in range(30):
        before = state()
        marker.find(draw.choice(["Twins", "lone", "No answer"]))
        assert not draw.choice(changes)()["refused"]
        states += [before] * (state() != before)
    marker = Marker(MarkingDesk(course, NAME))
    for before in reversed(states):
        assert marker.do("undo")["message"] == "Undone."
        assert state() == before
    assert "nothing to undo" in marker.do("undo")["message"]


def test_two_markers_get_different_answers_and_cannot_overwrite_each_other(course, marker):
    other = Marker(marker.desk, "two")
    assert other.view["place"] != marker.view["place"]
    marker.find("lone"), other.find("lone")
    marker.tick(1), marker.comment("Mine.")
    assert other.comment("No, mine.")["refused"] and other.view["answer"]["comment"] == "Mine."
    marker.tick(1, 2)
    assert other.tick(3)["refused"] and scores(course)[2] == 2
    assert not other.tick(1, 2, 3)["refused"]
    assert "left as it is" in marker.do("undo")["message"] and scores(course)[2] == 3


def test_of_simultaneous_changes_from_separate_servers_exactly_one_is_saved(course):
    markers = [Marker(MarkingDesk(course, NAME), str(n)).find("lone") for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        views = list(pool.map(lambda marker: marker.enter(marker.name), markers))
    assert [float(n) for n, view in enumerate(views) if not view["refused"]] == [scores(course)[2]]


def test_a_resubmission_keeps_the_mark_and_asks_for_a_look(course, marker):
    marker.find("lone").tick(1, 2)
    store_graded(course, {"cyd": {FIRST: "Rewritten."}})
    assert "replaced" in marker.tick(1, 2, 3)["message"] and scores(course)[2] == 2
    marker.send(refresh=True)
    answer = marker.find("Rewritten").view["answer"]
    assert "lone" in answer["earlier_html"] and answer["can_keep"] and marker.view["tabs"][-1]["total"] == 1
    marker.do("keep", seen=answer["seen"])
    assert marker.send(refresh=True)["tabs"][-1]["total"] == 0 and scores(course)[2] == 2


def test_a_submission_that_waits_for_grade_takes_no_mark(course, marker):
    marker.find("lone")
    replace(Record.load(course, NAME, "cyd"), received="new", stored="").save(course, NAME)
    assert marker.tick(1)["refused"] and scores(course)[2] is None
    review = marker.send(question=REVIEW, move="open", refresh=True)["review"]
    assert "Only grading" in marker.do("settle", seen=review["seen"])["message"]


def test_a_late_twin_is_unmarked_until_it_is_given_the_same(course, marker):
    marker.find("Twins").tick(2)
    store_graded(course, {"dee": ANSWERS["ann"]})
    assert marker.send(refresh=True)["tabs"][0] == {"key": FIRST, "done": 0, "total": 2}
    marker.do("keep", seen=marker.view["answer"]["seen"])
    assert scores(course) == [1, 1, None, 1]


def test_a_row_for_review_is_settled_until_the_next_submission(course, marker):
    review = marker.send(question=REVIEW, move="open")["review"]
    assert "wrong one" in review["reasons"][0]["text"] and "settle" in review["reasons"][0]["need_html"]
    review = marker.do("enter", seen=review["seen"], question="forward-test", text="1")["review"]
    assert marker.do("settle", seen=review["seen"])["tabs"][-1]["total"] == 0
    assert marker.do("undo")["tabs"][-1]["total"] == 1
    marker.do("settle", seen=marker.view["review"]["seen"])
    publish(course, NAME)
    assert rows(course.root)["cyd"]["status"] == "repaired" and scores(course, "forward-test")[2] == 1
    store_graded(course, {"cyd": {FIRST: "Again."}}, {"cyd": DOUBT})
    assert marker.send(refresh=True)["tabs"][-1]["total"] == 1


def test_a_new_edition_of_the_rubric_is_followed_only_until_marking_begins(course, marker):
    def reword(text):
        source = f"<!-- BEGIN SOLUTION -->\nSo.\n\n{text}\n<!-- END SOLUTION -->"
        edit_source(course.root, lambda notebook: cell_of(notebook, FIRST).update(source=source))
        return marker.send(refresh=True)["question"]

    assert reword("")["rubric"] == []
    marker.find("Twins").enter("2.5")
    assert len(reword("Rubric: 2 points: this. 1 point: that.")["rubric"]) == 2
    marker.find("lone").tick(1)
    question = reword("Rubric: 3 points: everything.")
    assert len(question["rubric"]) == 2 and "Everything" in question["notes"][0]
    assert scores(course) == [2.5, 2.5, 2, None]


def test_a_kill_in_the_middle_of_a_change_leaves_the_marks_before_it(course, marker):
    marker.find("Twins").tick(1)
    program = f"""
import os, pathlib
from autograder.grading.marks.manual_marks import Course, HandMark, Markbook
with Markbook.open(Course(pathlib.Path({str(course.root)!r})), {NAME!r}, write=True) as book:
    for row in book.rows({FIRST!r}):
        book.set_mark(row, HandMark(3.0))
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 9
    assert scores(course) == [1, 1, None, None]
    assert Marker(MarkingDesk(course, NAME)).find("Twins").view["answer"]["items"] == ["1"]


def test_looking_changes_nothing_and_a_newer_format_is_refused(course):
    before = (course.root / "gradebook.db").read_bytes()
    marker = Marker(MarkingDesk(course, NAME)).find("lone")
    assert (course.root / "gradebook.db").read_bytes() == before
    marker.tick(1)
    with contextlib.closing(sqlite3.connect(course.root / "gradebook.db")) as db, db:
        db.execute("UPDATE hmm_marking SET format = 2")
    with pytest.raises(WorkbookError, match="newer"):
        MarkingDesk(course, NAME)


def test_mark_says_what_is_missing(course):
    assert "no assignment" in cli("mark", course.root, "nonesuch", fails=True)
    (course.root / "gradebook.db").unlink()
    assert "Run `hmm-workbook grade` first" in cli("mark", course.root, NAME, fails=True)


def test_similar_answers_come_together():
    texts = ["the sum diverges", "runs of one symbol", "", "so the sum diverges", "long runs of one symbol"]
    order = similar_together(texts, "runs")
    assert sorted(order) == list(range(5)) and set(order[:2]) == {1, 4} and abs(order.index(0) - order.index(3)) == 1


def test_a_groups_uploads_are_marked_once_and_are_no_sign_of_copying(course):
    text = "We wrote this together, " + " ".join(f"word{number}" for number in range(40))
    store_graded(course, {"ann": {FIRST: text}, "bob": {FIRST: text}})
    marker = Marker(MarkingDesk(course, NAME)).find("together")
    assert (marker.view["answer"]["count"], len(marker.view["answer"]["signs"])) == (2, 1)
    ClassRules(groups=[ListedStudent(who, who.title(), group="Red") for who in ("ann", "bob")]).save(course, NAME)
    answer = marker.send(refresh=True)["answer"]
    assert (answer["count"], answer["signs"]) == (1, [])
    marker.tick(1, 2)
    publish(course, NAME)
    assert [float(rows(course.root)[who]["score"]) for who in ("ann", "bob")] == [FULL + 2] * 2
