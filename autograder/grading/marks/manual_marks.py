"""Marks given by hand. They are nbgrader's own rows; what it has no place for is in tables beside them in gradebook.db,
so that a mark and its rubric items are saved in one transaction. Plain SQL keeps a keystroke to a few milliseconds."""

import contextlib
import json
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import astuple, dataclass
from typing import Any

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.grading.marks.rubrics import Question, Rubric, RubricItem

FORMAT = 1
_LOCK_SECONDS = 20  # to wait for another writer
_TABLES = {
    "hmm_marking": "format INTEGER",
    "hmm_rubric": "assignment, question, items, source, PRIMARY KEY (assignment, question)",
    "hmm_mark": "grade PRIMARY KEY, score, items, adjustment, answer",
    "hmm_settled": "assignment, student, submission, reason",
    "hmm_history": "id INTEGER PRIMARY KEY, assignment, marker, step",
}
_ROW = """
    submission.student_id, notebook.id, cell.name, grade.id, comment.id, grade.auto_score, grade.extra_credit,
    comment.manual_comment, grade.manual_score, grade.needs_manual_grade,
    ours.score, ours.items, ours.adjustment, ours.answer
"""
_GRADES = """
    FROM assignment
    JOIN notebook source ON source.assignment_id = assignment.id
    JOIN base_cell cell ON cell.notebook_id = source.id
    JOIN grade ON grade.cell_id = cell.id
    JOIN submitted_notebook notebook ON notebook.id = grade.notebook_id
    JOIN submitted_assignment submission ON submission.id = notebook.assignment_id
        AND submission.assignment_id = assignment.id
"""
_COMMENTS = """
    LEFT JOIN base_cell box ON box.notebook_id = cell.notebook_id AND box.name = cell.name
        AND box.type IN ('SolutionCell', 'TaskCell')
    LEFT JOIN comment ON comment.cell_id = box.id AND comment.notebook_id = notebook.id
"""
_OURS = "LEFT JOIN hmm_mark ours ON ours.grade = grade.id"
_OF_QUESTION = "WHERE assignment.name = ? AND cell.name = ?"


@dataclass(frozen=True)
class HandMark:
    score: float | None = None
    items: tuple[str, ...] | None = None  # None for a bare number, such as the formgrader gives
    adjustment: float = 0.0
    outdated: bool = False  # the submission was graded again since, with another answer or automatic score
    answer: str = ""  # the text that was marked


@dataclass(frozen=True)
class Row:
    """One graded cell of one student."""

    student: str
    submission: str  # nbgrader's random id, which stands for the student where names are hidden
    question: str
    grade_id: str
    comment_id: str | None
    auto: float | None
    extra_credit: float
    comment: str
    mark: HandMark

    @property
    def score(self) -> float | None:
        return self.auto if self.mark.score is None else self.mark.score

    @property
    def done(self) -> bool:
        return self.score is not None and not self.mark.outdated


class Markbook:
    """One assignment's part of the gradebook, for the length of one transaction."""

    def __init__(self, db: sqlite3.Connection, name: str) -> None:
        self._db, self._name = db, name

    @classmethod
    @contextlib.contextmanager
    def open(cls, course: Course, name: str, write: bool = False) -> Iterator["Markbook"]:
        """A writer excludes all others from its first read on, and saves everything or nothing."""
        path = course.root / "gradebook.db"
        if not path.is_file():
            raise nothing_graded(name)
        with contextlib.closing(sqlite3.connect(path, timeout=_LOCK_SECONDS, isolation_level=None)) as db:
            try:
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                _prepare(db, write)
                yield cls(db, name)
                db.execute("COMMIT")
            except sqlite3.DatabaseError as error:
                advice = "Check that the disk has room and that no other program holds the file, and try again."
                raise WorkbookError(f"{path} could not be used ({error}). {advice}") from error

    def students(self) -> set[str]:
        query = "SELECT student_id FROM submitted_assignment JOIN assignment ON assignment.id = assignment_id"
        return {student for (student,) in self._db.execute(f"{query} WHERE name = ?", (self._name,))}

    def rows(
        self, question: str | None = None, students: Collection[str] | None = None, by_hand: bool = False
    ) -> list[Row]:
        """All rows, or those of one question, of some students, or with a manual mark."""
        query, values = f"SELECT {_ROW} {_GRADES} {_COMMENTS} {_OURS} WHERE assignment.name = ?", [self._name]
        query += " AND grade.manual_score IS NOT NULL" * by_hand
        if question is not None:
            query, values = f"{query} AND cell.name = ?", [*values, question]
        if students is not None:
            query += " AND submission.student_id IN (SELECT value FROM json_each(?))"
            values.append(json.dumps(list(students)))
        return sorted(map(_row, self._db.execute(query, values)), key=lambda row: row.submission)

    def progress(self, question: str) -> tuple[set[str], set[str], set[str]]:
        """All students, those who still need a mark, and those who left it blank. Whole rows would take too long."""
        to_do = "CASE WHEN manual_score IS NULL THEN auto_score IS NULL ELSE needs_manual_grade END"
        query = f"SELECT submission.student_id, {to_do}, auto_score = 0 {_GRADES} {_OF_QUESTION}"
        found = self._db.execute(query, (self._name, question)).fetchall()
        return {row[0] for row in found}, {row[0] for row in found if row[1]}, {row[0] for row in found if row[2]}

    def times_given(self, question: str) -> Counter[str]:
        """How many students have each rubric item."""
        query = f"SELECT ours.items, count(*) {_GRADES} {_OURS} {_OF_QUESTION} AND ours.score = manual_score GROUP BY 1"
        given = Counter[str]()
        for items, count in self._db.execute(query, (self._name, question)):
            given.update(dict.fromkeys(json.loads(items) or (), count))
        return given

    def comments(self, question: str) -> list[str]:
        """The distinct ones, the most used first."""
        query = f"SELECT manual_comment {_GRADES} {_COMMENTS} {_OF_QUESTION} AND manual_comment != ''"
        return [
            text for (text,) in self._db.execute(f"{query} GROUP BY 1 ORDER BY count(*) DESC", (self._name, question))
        ]

    def set_mark(self, row: Row, mark: HandMark) -> None:
        needs_a_look = row.auto is None if mark.score is None else mark.outdated
        update = "UPDATE grade SET manual_score = ?, needs_manual_grade = ? WHERE id = ?"
        self._db.execute(update, (mark.score, needs_a_look, row.grade_id))
        ours = (row.grade_id, mark.score, json.dumps(mark.items), mark.adjustment, mark.answer)
        self._db.execute("REPLACE INTO hmm_mark VALUES (?, ?, ?, ?, ?)", ours)

    def set_comment(self, row: Row, text: str) -> None:
        self._db.execute("UPDATE comment SET manual_comment = ? WHERE id = ?", (text or None, row.comment_id))

    def stored_rubric(self, question: str) -> tuple[Rubric, Rubric] | None:
        """The rubric that marks were given by, and the source notebook's at that time."""
        query = "SELECT items, source FROM hmm_rubric WHERE assignment = ? AND question = ?"
        found = self._db.execute(query, (self._name, question)).fetchone()
        return found and (rubric_from(json.loads(found[0])), rubric_from(json.loads(found[1])))

    def rubric(self, question: Question) -> Rubric:
        """The source notebook's, until it has been edited or marked by: then a new edition must not move marks."""
        items, source = self.stored_rubric(question.key) or (question.rubric, question.rubric)
        unused = items == source != question.rubric and not self.times_given(question.key)
        return question.rubric if unused else items

    def set_rubric(self, question: str, rubric: Rubric, source: Rubric) -> None:
        texts = (json.dumps(list(map(astuple, items))) for items in (rubric, source))
        self._db.execute("REPLACE INTO hmm_rubric VALUES (?, ?, ?, ?)", (self._name, question, *texts))

    def settled(self) -> set[tuple[str, str, str]]:
        """The reasons for review that a marker has accepted, as (student, digest of the submission, reason)."""
        query = "SELECT student, submission, reason FROM hmm_settled WHERE assignment = ?"
        return set(self._db.execute(query, (self._name,)))

    def set_settled(self, student: str, submission: str, reason: str, settled: bool) -> None:
        insert = "INSERT INTO hmm_settled VALUES (?, ?, ?, ?)"
        delete = "DELETE FROM hmm_settled WHERE (assignment, student, submission, reason) = (?, ?, ?, ?)"
        self._db.execute(insert if settled else delete, (self._name, student, submission, reason))

    def remember(self, marker: str, step: dict[str, Any]) -> None:
        self._db.execute("INSERT INTO hmm_history VALUES (NULL, ?, ?, ?)", (self._name, marker, json.dumps(step)))

    def take_last_step(self, marker: str) -> dict[str, Any] | None:
        query = "SELECT id, step FROM hmm_history WHERE assignment = ? AND marker = ? ORDER BY id DESC LIMIT 1"
        if not (found := self._db.execute(query, (self._name, marker)).fetchone()):
            return None
        self._db.execute("DELETE FROM hmm_history WHERE id = ?", found[:1])
        return json.loads(found[1])


def nothing_graded(name: str) -> WorkbookError:
    return WorkbookError(f"Nothing has been graded for {name}. Run `hmm-workbook grade` first.")


def rubric_from(stored: list[list[Any]]) -> Rubric:
    return tuple(RubricItem(*item) for item in stored)


def _prepare(db: sqlite3.Connection, write: bool) -> None:
    if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'hmm_marking'").fetchone():
        if db.execute("SELECT format FROM hmm_marking").fetchone()[0] > FORMAT:
            raise WorkbookError("This course was marked with a newer hmm-workbook. Upgrade this one.")
        return
    for table, columns in _TABLES.items():  # a reader gets empty stand-ins, and leaves the file as it is
        db.execute(f"CREATE {'' if write else 'TEMP'} TABLE {table} ({columns})")
    db.execute("INSERT INTO hmm_marking VALUES (?)", (FORMAT,))


def _row(found: tuple[Any, ...]) -> Row:
    student, submission, question, grade, box, auto, extra, comment, manual, needs_a_look, *ours = found
    score, items, adjustment, answer = ours
    if manual is None:
        mark = HandMark()
    elif score != manual:  # it was set in the formgrader, so our items no longer explain it
        mark = HandMark(manual, outdated=bool(needs_a_look))
    else:
        earned = json.loads(items)
        mark = HandMark(manual, None if earned is None else tuple(earned), adjustment, bool(needs_a_look), answer)
    return Row(student, submission, question, grade, box, auto, extra or 0.0, comment or "", mark)
