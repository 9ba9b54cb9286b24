"""Write to and read from nbgrader's gradebook.db. Manual marks and comments are only ever read."""

import contextlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from unittest import mock

import nbformat
from nbgrader import api, dbutil, utils
from sqlalchemy import select, update

from autograder.course.assignment import Notebook, grade_id, is_answer, is_test, points
from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.grading.marks.late_penalty import LateTerms
from autograder.grading.marks.late_plugin import LatePlugin
from autograder.grading.marks.records import Record
from autograder.grading.running.result import Result, auto_score

COURSE_ID = "hmm-workbook"


@dataclass(frozen=True)
class Mark:
    """One graded cell of one student."""

    auto: float | None
    manual: float | None
    extra_credit: float
    outdated: bool  # the manual mark was given to an earlier answer or an earlier automatic score

    @property
    def score(self) -> float | None:
        given = self.auto if self.manual is None else self.manual
        return None if given is None else given + self.extra_credit


def _schema_version() -> str:
    from alembic.script import ScriptDirectory

    return ScriptDirectory(dbutil.ALEMBIC_DIR).get_heads()[0]


def _local(time: datetime | None) -> datetime | None:
    return time and time.replace(tzinfo=UTC).astimezone().replace(tzinfo=None)


class Gradebook:
    """One notebook's part of the gradebook. Unless it is named, it is the one with its assignment's name."""

    def __init__(self, book: api.Gradebook, name: str, plugin: LatePlugin | None = None, notebook: str = "") -> None:
        self._book, self._db, self._name, self._plugin = book, book.db, name, plugin
        self._notebook = notebook or name

    @classmethod
    @contextlib.contextmanager
    def open(cls, course: Course, name: str, notebook: str = "") -> Iterator["Gradebook"]:
        # To stamp a new gradebook, nbgrader runs `alembic`, which takes seconds and may not be on the PATH.
        with mock.patch.object(api, "get_alembic_version", _schema_version):
            book = api.Gradebook(course.db_url, COURSE_ID)
        with book:
            yield cls(book, name, LatePlugin(course, name), notebook)

    def update_cells(self, master: Notebook) -> None:
        """Make the gradebook's cells those of the source notebook. Unlike nbgrader's own step, it works mid-course."""
        self._book.update_or_create_assignment(self._name)
        kernelspec = json.dumps(master["metadata"].get("kernelspec", {}))
        notebook = self._book.update_or_create_notebook(self._notebook, self._name, kernelspec=kernelspec)
        self._keep_others_out()
        wanted: dict[tuple[type, str], dict[str, Any]] = {}
        for cell in nbformat.from_dict(master).cells:
            key, kind = grade_id(cell), {"cell_type": cell.cell_type}
            if utils.is_grade(cell) or utils.is_task(cell):
                wanted[api.TaskCell if utils.is_task(cell) else api.GradeCell, key] = {
                    **kind,
                    "max_score": points(cell),
                }
            if utils.is_solution(cell):
                wanted[api.SolutionCell, key] = {}
            if utils.is_solution(cell) or utils.is_locked(cell) or utils.is_task(cell):
                checksum = cell.metadata.nbgrader.get("checksum")
                wanted[api.SourceCell, key] = dict(
                    kind, locked=utils.is_locked(cell), source=cell.source, checksum=checksum
                )
        cells = [*notebook.grade_cells, *notebook.solution_cells, *notebook.task_cells, *notebook.source_cells]
        stored = {(type(cell), cell.name): cell for cell in cells}
        for place in stored.keys() - wanted.keys():
            self._remove(stored[place])
        for (kind_of_cell, key), fields in wanted.items():
            if (cell := stored.get((kind_of_cell, key))) is None:
                self._db.add(cell := kind_of_cell(name=key, notebook_id=notebook.id, id=api.new_uuid(), **fields))
                self._add_rows(cell, notebook.submissions)
            for field, value in fields.items():
                setattr(cell, field, value)
        self._db.commit()

    def save(self, record: Record, graded: Notebook, master: Notebook, previous: Notebook | None) -> None:
        """Store a submission's automatic scores. `previous` is the graded notebook that this one replaces."""
        student = record.student
        if not self._db.get(api.Student, student.id):
            name = re.sub("[<>]", "", student.name)  # the formgrader can put it into a page unescaped
            self._book.add_student(student.id, last_name=name, lms_user_id=student.lms_id or None)
        time = record.submitted_at and record.submitted_at.astimezone(UTC).replace(tzinfo=None)
        with self._db.no_autoflush:  # nbgrader queries while its new rows are half made, and SQLAlchemy warns
            submission = self._book.update_or_create_submission(self._name, student.id, timestamp=time)
            notebook = next(each for each in submission.notebooks if each.name == self._notebook)
        self._keep_others_out()
        result = Result.of(graded)
        cells, blank, before = (
            {grade_id(cell): cell for cell in version["cells"]} if version else {}
            for version in (graded, master, previous)
        )
        unanswered = {key for key, cell in cells.items() if is_answer(cell) and cell["source"] == blank[key]["source"]}
        names = dict(
            self._db.execute(
                select(api.BaseCell.id, api.BaseCell.name).filter_by(notebook_id=notebook.notebook_id)
            ).all()
        )
        for grade in notebook.grades:
            cell = cells[key := names[grade.cell_id]]
            if not result.readable:
                auto = None
            elif is_test(cell):
                auto = auto_score(cell)
            else:
                auto = 0.0 if key in unanswered else None
            rewritten = is_answer(cell) and key in before and before[key]["source"] != cell["source"]
            if grade.manual_score is None:
                grade.needs_manual_grade = auto is None
            elif rewritten or auto != grade.auto_score:
                grade.needs_manual_grade = True  # the formgrader clears this when the mark is saved again
            grade.auto_score = auto
        for comment in notebook.comments:
            comment.auto_comment = "No response." if result.readable and names[comment.cell_id] in unanswered else None
        self._db.commit()

    def students(self) -> set[str]:
        return set(self._db.scalars(self._of_assignment(select(api.SubmittedAssignment.student_id))))

    def marks(self, student: str | None = None) -> dict[str, dict[str, Mark]]:
        """By student, and then by grade_id."""
        grade, marks = api.Grade, defaultdict[str, dict[str, Mark]](dict)
        columns = (grade.auto_score, grade.manual_score, grade.extra_credit, grade.needs_manual_grade)
        for who, key, auto, manual, extra, needs_a_look in self._by_cell(grade, columns, student):
            marks[who][key] = Mark(auto, manual, extra or 0.0, needs_a_look and manual is not None)
        return marks

    def comments(self, student: str | None = None) -> dict[str, dict[str, str]]:
        comments = defaultdict[str, dict[str, str]](dict)
        for who, key, text in self._by_cell(api.Comment, (api.Comment.manual_comment,), student):
            comments[who][key] = text or ""
        return comments

    def late_penalties(self) -> dict[str, float]:
        query = select(api.SubmittedAssignment.student_id, api.SubmittedNotebook.late_submission_penalty)
        return {who: penalty or 0.0 for who, penalty in self._db.execute(self._of_notebooks(query))}

    def late_terms(self) -> defaultdict[str, LateTerms]:
        """By student: nbgrader's due date, extension and late plug-in."""
        handed_in, terms = api.SubmittedAssignment, defaultdict[str, LateTerms](LateTerms)
        columns = (handed_in.student_id, handed_in.timestamp, api.Assignment.duedate, handed_in.extension)
        stored, ours = self.late_penalties(), self._plugin.remembered() if self._plugin else {}
        for who, time, due, extension in self._db.execute(self._of_assignment(select(*columns))):
            penalty = 0.0 if stored.get(who) == ours.get(who) else stored.get(who, 0.0)
            terms[who] = LateTerms(penalty, _local(time), _local(due), extension, self._plugin)
        return terms

    def set_late_penalties(self, penalties: dict[str, float]) -> None:
        """So that nbgrader's own export agrees with ours."""
        stored = self.late_penalties()
        query = self._of_notebooks(select(api.SubmittedAssignment.student_id, api.SubmittedNotebook.id))
        for who, row in self._db.execute(query).all():
            if penalties.get(who, stored[who]) != stored[who]:
                self._db.execute(
                    update(api.SubmittedNotebook).filter_by(id=row).values(late_submission_penalty=penalties[who])
                )
        self._db.commit()
        if self._plugin:
            self._plugin.remember(penalties)

    def _keep_others_out(self) -> None:
        """Take the write lock until the next commit, so that no mark is saved between our reading and our writing."""
        self._db.execute(update(api.Assignment).filter_by(name=self._name).values(name=self._name))
        self._db.expire_all()

    def _by_cell(self, table: Any, columns: tuple[Any, ...], student: str | None) -> Any:
        query = self._of_notebooks(select(api.SubmittedAssignment.student_id, api.BaseCell.name, *columns))
        query = query.join(table, table.notebook_id == api.SubmittedNotebook.id).join(
            api.BaseCell, table.cell_id == api.BaseCell.id
        )
        return self._db.execute(
            query if student is None else query.where(api.SubmittedAssignment.student_id == student)
        )

    def _of_notebooks(self, query: Any) -> Any:
        query = self._of_assignment(query).join(api.SubmittedAssignment.notebooks).join(api.SubmittedNotebook.notebook)
        return query.where(api.Notebook.name == self._notebook)

    def _of_assignment(self, query: Any) -> Any:
        query = query.select_from(api.SubmittedAssignment).join(api.SubmittedAssignment.assignment)
        return query.where(api.Assignment.name == self._name)

    def _add_rows(self, cell: Any, submissions: list[Any]) -> None:
        tables = [api.Grade] * isinstance(cell, api.GradeCell | api.TaskCell)
        tables += [api.Comment] * isinstance(cell, api.SolutionCell | api.TaskCell)
        self._db.flush()
        self._db.add_all(
            table(cell_id=cell.id, notebook_id=submission.id) for table in tables for submission in submissions
        )

    def _remove(self, cell: Any) -> None:
        grades = self._db.scalars(select(api.Grade).filter_by(cell_id=cell.id)).all()
        comments = self._db.scalars(select(api.Comment).filter_by(cell_id=cell.id)).all()
        if any(g.manual_score is not None or g.extra_credit for g in grades) or any(c.manual_comment for c in comments):
            raise WorkbookError(
                f"The cell {cell.name} is no longer in the source notebook of {self._name}, but it has manual marks or "
                "comments. Put it back under that id, or clear them in the formgrader first."
            )
        for row in (*grades, *comments, cell):
            self._db.delete(row)
