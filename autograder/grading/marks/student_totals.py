"""Where a student stands: the gradebook's marks joined with what grading found."""

from dataclasses import dataclass, field

from autograder.course.assignment import Notebook, grade_id, graded_exercise, is_marked_by_hand, is_test, points
from autograder.grading.marks.gradebook import Mark
from autograder.grading.marks.late_penalty import LateTerms, late_penalty
from autograder.grading.marks.records import Record
from autograder.grading.running.result import Result
from autograder.lms import LatePolicy, Student
from autograder.lms.records import ListedStudent


@dataclass(frozen=True)
class Item:
    """An exercise or a written question."""

    grade_id: str
    name: str
    automatic: bool
    maximum: float
    score: float | None = None  # None until it is marked
    auto_score: float | None = None
    diagnosis: str = ""
    known_mistake: bool = False
    line: str = ""


@dataclass
class StudentStanding:
    """`review` and `repairs` are the instructor's. Of the notes, a student gets only `lateness` and `told`."""

    student: Student
    items: list[Item]
    status: str  # "ok", "repaired", "review" or "missing"
    review: list[str] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    lateness: str = ""
    penalty: float = 0.0
    told: list[str] = field(default_factory=list)  # about their own files; each is in `review` or `repairs` too

    @property
    def auto_score(self) -> float | None:
        return _total([item.auto_score for item in self.items if item.automatic])

    @property
    def auto_max(self) -> float:
        return round(sum(item.maximum for item in self.items if item.automatic), 4)

    @property
    def score(self) -> float | None:
        """With manual marks and the late penalty. None if nothing could be graded."""
        total = _total([item.score for item in self.items])
        return None if total is None else round(total - self.penalty, 4)

    @property
    def max_score(self) -> float:
        return round(sum(item.maximum for item in self.items), 4)

    @property
    def unmarked(self) -> list[str]:
        return [item.name for item in self.items if item.score is None] if self.score is not None else []

    @property
    def notes(self) -> str:
        return " ".join(filter(None, [*self.review, self.lateness, *self.repairs]))


def items_of(notebook: Notebook) -> list[Item]:
    """A notebook's graded cells, without scores."""
    return [
        Item(grade_id(cell), graded_exercise(cell) or grade_id(cell), is_test(cell), points(cell))
        for cell in notebook["cells"]
        if is_test(cell) or is_marked_by_hand(cell)
    ]


def standing_of(
    record: Record,
    blank: list[Item],
    result: Result,
    marks: dict[str, Mark],
    late: LatePolicy | None,
    stored_penalty: LateTerms | float,
    listed: ListedStudent | None = None,
) -> StudentStanding:
    """`stored_penalty` is the gradebook's late terms for this student, or just the points that it holds."""
    items, review = [], [*result.review, *record.review]
    for item in blank:
        mark, report = marks.get(item.grade_id, Mark(None, None, 0, False)), result.reports.get(item.grade_id)
        if report:
            diagnosis = report.summary
        elif item.automatic:
            diagnosis = ""
        else:
            diagnosis = "not marked yet" if mark.score is None else "no answer" if mark.auto == 0 else ""
        known, line = bool(report and report.mistake), report.line if report else ""
        items.append(
            Item(item.grade_id, item.name, item.automatic, item.maximum, mark.score, mark.auto, diagnosis, known, line)
        )
        if mark.outdated:
            review.append(f"The manual mark for {item.name} was given before it was regraded, and still counts.")
        if mark.manual is not None and mark.manual > item.maximum:
            review.append(f"The manual mark for {item.name} is above its maximum of {item.maximum:g}.")
    terms = stored_penalty if isinstance(stored_penalty, LateTerms) else LateTerms(stored_penalty)
    earned = max(_total([item.score for item in items]) or 0.0, 0.0)
    lateness = late_penalty(record, late, terms, earned, sum(item.maximum for item in items), listed)
    review += [lateness.note] if lateness.needs_review else []
    repairs = [*record.notes, *record.asides, *result.notes]
    # A record is left ungraded when the grader itself failed. Otherwise the cause lies in the student's file.
    told = [*(result.review if record.graded and not result.readable else []), *record.notes, *result.notes]
    status = "review" if review else "repaired" if repairs else "ok"
    note, penalty = "" if lateness.needs_review else lateness.note, round(min(lateness.points, earned), 4)
    repairs = [lateness.aside, *repairs] if lateness.aside else repairs
    return StudentStanding(record.student, items, status, review, repairs, note, penalty, told)


def _total(scores: list[float | None]) -> float | None:
    given = [score for score in scores if score is not None]
    return round(sum(given), 4) if given else None
