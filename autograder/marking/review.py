"""The queue of rows for review: what each reason needs, and settling it."""

import re
from dataclasses import dataclass, replace

from autograder.errors import WorkbookError
from autograder.grading.marks.manual_marks import HandMark, Row
from autograder.grading.marks.student_totals import StudentStanding
from autograder.marking.changes import Changes, marks_version, parse_mark, refuse_if_changed, version
from autograder.marking.classroom import Paper

_GRADE_AGAIN = re.compile(r"Run `grade` again\.$")
_OUTDATED = re.compile(r"^The manual mark for \S+ was given before")
_ADVICE = [
    (_GRADE_AGAIN, "Run `hmm-workbook grade` again. This page can stay open meanwhile."),
    (_OUTDATED, "Look at the new answer. Change the mark, or settle this to keep it."),
    (re.compile(r"above its maximum"), "Correct the mark below, or settle this if it is meant as a bonus."),
    (
        re.compile(r"Moodle's worksheet"),
        "Look at the submission in Moodle. If it has changed, give `grade` a new download and a new worksheet. "
        "Otherwise correct the marks below, or settle this to accept them.",
    ),
    (
        re.compile(r"Moodle's default group"),
        "Find who handed it in, in Moodle. Give `grade` --groups with a table that puts them in a group of this name.",
    ),
    (
        re.compile(r"\b(extension|late)\b", re.I),
        "Find the time of handing in, in the LMS. Change the table of extensions and run `grade` again, "
        "or settle this to accept the score as it is.",
    ),
    (
        re.compile(r"would score higher"),
        "To grade the other one, copy it from `also-submitted/` over the notebook beside that folder, and run `grade` "
        "again. Or settle this to keep the score.",
    ),
    (
        re.compile(r"\b(whose|groups?|a share in)\b", re.I),
        "Show the names and compare with the LMS. Correct the class list or the groups, or move the wrong submission "
        "out of `submitted/`, and run `grade` again. Or settle this to accept it.",
    ),
]
_ADVICE_IF_UNREADABLE = (
    "Get a new file, or mend the one in `submitted/`, and run `grade` again. "
    "Or give marks by hand below, and settle this."
)
_DEFAULT_ADVICE = (
    "Open the submission and see whether the score is fair. If so, settle this. If not, correct the marks below "
    "first, or mend the file in `submitted/` and run `grade` again."
)


def what_is_needed(reason: str, standing: StudentStanding) -> str:
    if standing.auto_score is None and not any(pattern.search(reason) for pattern, _ in _ADVICE[:3]):
        return _ADVICE_IF_UNREADABLE
    return next((need for pattern, need in _ADVICE if pattern.search(reason)), _DEFAULT_ADVICE)


def review_version(paper: Paper, rows: list[Row]) -> str:
    return version([paper.stamps, marks_version(sorted(rows, key=lambda row: row.question))])


@dataclass(frozen=True)
class Settling:
    """Changes to one student's row. `standing` is read before the transaction, through nbgrader's own connection."""

    changes: Changes
    standing: StudentStanding

    def enter(self, seen: str, question: str, text: str) -> None:
        """Set any one mark, an automatic one too. An empty text takes the manual mark away."""
        maxima = {item.grade_id: item.maximum for item in self.standing.items}
        rows = [row for row in self._rows(seen) if row.question == question and question in maxima]
        self.changes.set_marks([(row, HandMark(parse_mark(text, maxima[question]))) for row in rows])

    def settle(self, seen: str) -> None:
        if any(map(_GRADE_AGAIN.search, self.standing.review)):
            raise WorkbookError("Only grading can settle this. Run `hmm-workbook grade` again.")
        if self.standing.score is None:
            raise WorkbookError("This submission has no score yet. Give it a mark first, even if that is 0.")
        student, rows = self.standing.student.id, self._rows(seen)
        submission = self.changes.room.paper(student).record.stored
        # An outdated mark is confirmed in nbgrader's own way, so that the next regrading can raise it again.
        accepted = [(student, submission, reason) for reason in self.standing.review if not _OUTDATED.search(reason)]
        for acceptance in accepted:
            self.changes.book.set_settled(*acceptance, True)
        kept = [(row, replace(row.mark, outdated=False)) for row in rows if row.mark.outdated]
        if kept or accepted:
            self.changes.set_marks(kept, settled=accepted)

    def _rows(self, seen: str) -> list[Row]:
        student = self.standing.student.id
        paper, rows = self.changes.room.paper(student), self.changes.book.rows(students=[student])
        refuse_if_changed(review_version(paper, rows), seen)
        if paper.record.waiting:
            raise WorkbookError("This submission has not been graded yet. Run `hmm-workbook grade` first.")
        return rows
