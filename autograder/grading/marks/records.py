"""What the course remembers of a submission beside nbgrader's gradebook: whose it is, how it came, what was graded."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from autograder.course.assignment import Notebook, parse_notebook
from autograder.course.folder import Course
from autograder.files import read_versioned, write_json
from autograder.lms import Student

FORMAT = 3  # format 1 lacks the fields after `graded`, and format 2 lacks `asides`
_TIMES = ("submitted_at", "file_time")


@dataclass
class Record:
    student: Student
    submitted_at: datetime | None = None
    marked_late: bool = False
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    review: list[str] = field(default_factory=list)
    received: str = ""  # digest of what the last download held; empty if it was put into submitted/ directly
    stored: str = ""  # digest of what is in submitted/; empty until it is first read there
    graded: str = ""  # digest of that and of the tests, once it is graded
    received_before: list[str] = field(default_factory=list)  # digests of the submissions that were replaced
    sequence: int = 0  # this, `file_time` and `label` are the Submission's
    file_time: datetime | None = None
    label: str = ""
    asides: list[str] = field(default_factory=list)  # for the instructor alone; the student sees `notes`

    @property
    def waiting(self) -> bool:
        """Whether it came in after the graded notebook, if any, was made."""
        return bool(self.received and not self.stored)

    @classmethod
    def load(cls, course: Course, name: str, student: str) -> "Record | None":
        path = record_path(course, name, student)
        if not path.is_file():
            return None
        stored = read_versioned(path, FORMAT)
        del stored["format"]
        who = stored.pop("student")
        times: dict[str, Any] = {key: datetime.fromisoformat(stored[key]) for key in _TIMES if stored.get(key)}
        return cls(Student(**who | {"other_names": tuple(who.get("other_names", ()))}), **stored | times)

    def save(self, course: Course, name: str) -> None:
        times = {key: time.isoformat() for key in _TIMES if (time := getattr(self, key))}
        write_json(record_path(course, name, self.student.id), {"format": FORMAT, **asdict(self), **times})


def record_path(course: Course, name: str, student: str) -> Path:
    return course.root / "records" / name / f"{student}.json"


def recorded_students(course: Course, name: str) -> set[str]:
    return {path.stem for path in (course.root / "records" / name).glob("*.json")}


def digest(files: Mapping[str, bytes], *facts: object) -> str:
    contents = sorted((name, hashlib.sha256(data).hexdigest()) for name, data in files.items())
    return hashlib.sha256(repr((contents, [str(fact) for fact in facts])).encode()).hexdigest()


def graded_notebook(course: Course, name: str, student: str) -> Notebook | None:
    try:
        return parse_notebook(course.autograded_notebook(name, student).read_bytes())
    except (FileNotFoundError, ValueError):
        return None
