"""What passes between the LMS formats and the grader."""

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True)
class Student:
    """One person. `id` is their key in tables and the gradebook, and is safe as a folder name."""

    id: str
    name: str = ""
    lms: str = ""
    lms_id: str = ""
    other_names: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # that they have gone by


@dataclass(frozen=True)
class ListedStudent(Student):
    """A row of a roster or grade sheet, which may also give a login, an email or a student number."""

    aliases: tuple[str, ...] = ()
    group: str = ""
    # What Moodle's worksheet says of their submission. Times are ISO text, on the teacher's clock.
    status: str = field(default="", compare=False)
    unsubmitted: bool = field(default=False, compare=False)  # a draft, a reopened attempt, or nothing
    submitted_at: str = field(default="", compare=False)
    late_seconds: int | None = field(default=0, compare=False)  # rounded down; None if late by an unread amount
    due: str = field(default="", compare=False)
    extended: bool = field(default=False, compare=False)  # `due` is their own


@dataclass
class Submission:
    """What one student handed in.

    `notebooks` holds keys of `files`, best guess first; when it is empty, `problem` says why.
    `submitted_at` is a wall-clock time: the LMS's own, or an nbgrader timestamp in this computer's zone.
    """

    student: Student
    files: dict[str, bytes] = field(default_factory=dict, repr=False)
    notebooks: list[str] = field(default_factory=list)
    submitted_at: datetime | None = None
    marked_late: bool = False
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    review: list[str] = field(default_factory=list)
    earlier: dict[str, bytes] = field(default_factory=dict, repr=False)  # the notebooks of earlier attempts
    sequence: int = 0  # Canvas's attachment id, which is higher for a later upload
    file_time: datetime | None = None  # of the newest file: a hint of order, and never of lateness
    label: str = ""  # how the download's names began, which is what the LMS matches feedback on
    asides: list[str] = field(default_factory=list)  # for the instructor alone; the student sees `notes`


@dataclass
class Grade:
    """A final score. None means that it could not be graded, and is never exported as 0."""

    student: Student
    score: float | None
    max_score: float
    comment: str = ""  # for the student
    penalty: float = 0.0  # already taken from the score
    order: tuple[float, ...] = ()  # higher for what the LMS calls later


@dataclass(frozen=True)
class Exported:
    """What an export entered in one row."""

    row: str
    found: str  # what showed the row's age: Moodle's time of the last grade, and elsewhere that grade
    score: str
    comment: str = ""


@dataclass
class Export:
    """A CSV file for an LMS to import, and what the instructor should know before uploading it."""

    data: bytes
    unmatched: list[Student] = field(default_factory=list)
    without_grade: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    entered: list[Exported] = field(default_factory=list)
