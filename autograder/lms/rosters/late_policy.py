"""Due times, late penalties and extensions. All times are naive wall-clock times: see sheets/times.py."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from autograder.errors import WorkbookError
from autograder.lms.identity.matching import evidence_rank
from autograder.lms.records import Student
from autograder.lms.rosters.columns import (
    UNSCOPED,
    Scope,
    TableReading,
    doubt_remarks,
    honour_assignments,
    honour_statuses,
)
from autograder.lms.rosters.extension_terms import ExtensionTerms, TermsColumns, is_terms_title
from autograder.lms.rosters.row_identity import TITLES, empty_placeholders, students_in
from autograder.lms.sheets.tables import read_table, squash
from autograder.lms.sheets.times import from_iso
from autograder.lms.systems import canvas
from autograder.wording import counted

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Extension:
    """One student's new due time, extra days, or waiver. `student` is their id, LMS id or name."""

    student: str
    due: datetime | None = None
    days: float = 0.0
    waived: bool = False
    doubt: str = ""  # about another row of theirs, which was not applied

    def rank(self, student: Student) -> int | None:
        return evidence_rank(Student(self.student, self.student), student)


@dataclass(frozen=True)
class Lateness:
    """`fraction` is the share of the maximum score that is lost."""

    fraction: float = 0.0
    note: str = ""
    needs_review: bool = False


@dataclass(frozen=True)
class LatePolicy:
    due: datetime | None = None
    percent_per_day: float = 0.0
    extensions: tuple[Extension, ...] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.percent_per_day <= 100:
            raise WorkbookError(f"The late penalty is {self.percent_per_day:g}; give a percentage from 0 to 100.")

    def due_for(self, student: Student) -> datetime | None:
        """With any extension. None if there is no due time, or the penalty is waived."""
        extension = self._extension(student)
        return None if extension and extension.waived else self._due(extension)

    def assess(self, student: Student, submitted_at: datetime | None, marked_late: bool) -> Lateness:
        extension = self._extension(student)
        if not extension or not extension.doubt:
            return self._assess(student, extension, submitted_at, marked_late)
        granted = extension if extension.due or extension.days or extension.waived else None
        lateness, due = self._assess(student, granted, submitted_at, marked_late), self.due_for(student)
        if not extension.waived and (submitted_at > due if submitted_at and due else marked_late):
            note = f"{lateness.note} An extension in doubt was not applied: {extension.doubt}"
            return replace(lateness, note=note, needs_review=True)
        return lateness

    def _assess(
        self, student: Student, extension: Extension | None, submitted_at: datetime | None, marked_late: bool
    ) -> Lateness:
        if extension and extension.waived:
            return Lateness(note="Any late penalty is waived.")
        due = self._due(extension)
        if submitted_at and due:
            days = math.ceil((submitted_at - due) / timedelta(days=1))
            if days > 0:
                lateness = f"{days} day{'s' * (days > 1)} late"
                return self._penalty(days, f"Submitted {_show(submitted_at)}, due {_show(due)}: {lateness}")
            return Lateness(note=f"On time, with an extension to {_show(due)}." if extension else "")
        if marked_late and extension:
            note = "Marked late, with no time to compare with the extension. No penalty was taken."
            return Lateness(note=note, needs_review=True)
        if marked_late:
            return self._penalty(1, "Marked late by the LMS, which gives no time; counted as 1 day")
        # Canvas marks every late submission, so there the lack of a mark means on time.
        if student.lms == canvas.NAME or not (due or self.percent_per_day):
            return Lateness()
        missing = "no due time was given" if submitted_at else "the submission carries no time"
        return Lateness(note=f"Lateness was not checked: {missing}.")

    def has_extension(self, student: Student) -> bool:
        return self._extension(student) is not None

    def unknown_extensions(self, students: Iterable[Student]) -> list[str]:
        """The rows that name none of these students, and, with a remark, those that are in doubt."""
        students = list(students)
        applied = [self._extension(student) for student in students] if self.extensions else []
        rows = []
        for extension in self.extensions:
            if (count := applied.count(extension)) > 1:
                rows.append(f"{extension.student} (fits {count} students, so all of them get it: use an id)")
            elif not count and any(extension.rank(student) is not None for student in students):
                rows.append(f"{extension.student} (the student has another row, which counts)")
            elif not count:
                rows.append(extension.student)
        return rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "due": _to_iso(self.due),
            "percent_per_day": self.percent_per_day,
            "extensions": [_stored(row) for row in self.extensions],
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "LatePolicy":
        if stored.get("version", FORMAT_VERSION) > FORMAT_VERSION:
            raise WorkbookError("The late policy was saved by a newer hmm-workbook. Upgrade to read it.")
        rows = (Extension(**row | {"due": from_iso(row["due"])}) for row in stored.get("extensions", []))
        return cls(from_iso(stored.get("due")), stored.get("percent_per_day", 0.0), tuple(rows))

    def _extension(self, student: Student) -> Extension | None:
        ranks = {row: rank for row in self.extensions if (rank := row.rank(student)) is not None}
        return min(ranks, key=ranks.__getitem__, default=None)

    def _due(self, extension: Extension | None) -> datetime | None:
        if extension is None:
            return self.due
        return extension.due or (self.due + timedelta(days=extension.days) if self.due else None)

    def _penalty(self, days: int, reason: str) -> Lateness:
        percent = min(100.0, days * self.percent_per_day)
        cost = f", which costs {percent:g}% of the maximum" if percent else ""
        return Lateness(percent / 100, f"{reason}{cost}.")


def read_extensions(path: Path, encoding: str | None = None) -> tuple[Extension, ...]:
    """A table with the columns `student` and `extension`: a new due time, a number of days, or "waive"."""
    return extension_list(path, encoding)[0]


def extension_list(
    path: Path, encoding: str | None = None, scope: Scope = UNSCOPED
) -> tuple[tuple[Extension, ...], str]:
    """The extensions for one assignment, and a summary of what was understood."""

    def is_header(row: list[str], following: list[str]) -> bool:
        return not TITLES.isdisjoint(map(squash, row)) and any(is_terms_title(title, scope) for title in row)

    table = read_table(path, encoding, is_header)
    if table is None:
        raise WorkbookError(f"{path} has no header that is understood. Start it with the line: student,extension")
    empty_placeholders(table)
    reading = TableReading(table)
    students, columns = students_in(reading), TermsColumns(reading, scope)
    honour_assignments(reading, scope)
    honour_statuses(reading, are_requests=True)
    doubt_remarks(reading, are_requests=True, scope=scope)
    granted: dict[str, ExtensionTerms] = {}
    doubts: dict[str, str] = {}
    for row in (row for row in range(len(table.rows)) if row not in reading.left_out):
        who = students.get(row)
        key = next(iter(who.aliases), who.lms_id or who.name).lstrip("#") if who else ""
        try:
            terms = None if row in reading.doubts else columns.read(row)
            if key and row in reading.doubts:
                doubts.setdefault(key, reading.doubts[row])
            elif terms is None:
                reading.left_out[row] = "no extension"
            elif not key:
                raise WorkbookError("A row needs a student.")
            elif granted.setdefault(key, terms) != terms:
                raise WorkbookError(f"{key} already has another extension. Keep one row.")
        except WorkbookError as error:
            raise WorkbookError(f"{path}, line {table.lines[row]}: {error}") from error
    extensions = (
        Extension(key, **asdict(granted.get(key, ExtensionTerms())), doubt=doubts.get(key, ""))
        for key in granted | doubts
    )
    longest = max((terms.days for terms in granted.values()), default=0)
    found = counted(len(granted), "extension") + (
        f" (up to {longest:.3g} day{'s' * (longest != 1)})" if longest else ""
    )
    return tuple(extensions), reading.summary(found)


def _stored(extension: Extension) -> dict[str, Any]:
    fields = asdict(extension) | {"due": _to_iso(extension.due)}
    return {key: value for key, value in fields.items() if key != "doubt" or value}


def _show(time: datetime) -> str:
    return time.isoformat(" ", "seconds" if time.second else "minutes")


def _to_iso(time: datetime | None) -> str | None:
    return time.isoformat() if time else None
