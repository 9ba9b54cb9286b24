"""What markers decided beyond the marks themselves, for the tables and the feedback."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from autograder.course.assignment import Assignment
from autograder.course.folder import Course
from autograder.grading.marks.manual_marks import Markbook
from autograder.grading.marks.records import Record
from autograder.grading.marks.rubrics import RubricItem, questions_of
from autograder.grading.marks.student_totals import StudentStanding

Earned = dict[str, list[RubricItem]]  # by question


def earned_items(course: Course, assignment: Assignment, students: Collection[str] | None = None) -> dict[str, Earned]:
    """By student. The items that were not earned are left out, since they would give the answer away."""
    earned = defaultdict[str, Earned](dict)
    with Markbook.open(course, assignment.name) as book:
        for question in questions_of(assignment).values():
            rubric = book.rubric(question)
            for row in book.rows(question.key, students):
                if items := [item for item in rubric if item.key in (row.mark.items or ())]:
                    rest = round((row.score or 0) + row.extra_credit - sum(item.points for item in items), 4)
                    adjusted = [RubricItem("", "Adjusted by your grader.", rest)] if rest else []
                    earned[row.student][question.key] = items + adjusted
    return earned


@dataclass(frozen=True)
class Settled:
    """The reasons for review that a marker has looked at and accepted. A new submission opens them again."""

    accepted: set[tuple[str, str, str]]

    @classmethod
    def read(cls, course: Course, name: str) -> "Settled":
        with Markbook.open(course, name) as book:
            return cls(book.settled())

    def apply(self, standing: StudentStanding, record: Record) -> StudentStanding:
        """Turn those reasons into notes."""
        for reason in standing.review:
            if (record.student.id, record.stored, reason) in self.accepted:
                standing.review = [other for other in standing.review if other != reason]
                standing.repairs = [*standing.repairs, f"Looked at and settled by the instructor: {reason}"]
                standing.status = "review" if standing.review else "repaired"
        return standing
