"""Join what Moodle's worksheet says to the submissions, since Moodle's download says nothing of times or drafts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from autograder.course.folder import Course
from autograder.files import read_versioned, write_json
from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.records import Record
from autograder.lms import Student
from autograder.lms.identity.person_names import known_names, names_differ
from autograder.lms.records import ListedStudent
from autograder.lms.sheets.tables import squash
from autograder.lms.systems import moodle

_FORMAT = 1
_NOT_SUBMITTED = "Moodle's worksheet has this as “{}”, not as submitted. It was graded all the same."
_WORK_IS_NEWER = "This work has changed, and its time in Moodle's worksheet has not. Give a new worksheet."
_SHEET_IS_NEWER = "Its time in Moodle's worksheet has changed, and this work has not. Give a new download."


class Worksheet:
    """The newest of the worksheets that `grade` and `export` were given. It is empty for other LMSs."""

    def __init__(self, course: Course, name: str, rules: ClassRules) -> None:
        self._path = course.root / "records" / f"{name}-worksheet.json"
        # By student: a time in the worksheet, and the digest of the work that it is the time of.
        self._seen = read_versioned(self._path, _FORMAT)["seen"] if self._path.is_file() else {}
        rows = _newest_rows(rules)
        self._by_number, self._by_group = {row.lms_id: row for row in rows}, defaultdict(list)
        for row in rows:
            self._by_group[squash(row.group)].append(row)
        self._named_groups = {squash(member.group) for member in rules.groups if isinstance(member, ListedStudent)}

    def row_of(self, student: Student) -> ListedStudent | None:
        """For a group, that of a member without an extension."""
        if student.lms != moodle.NAME:
            return None
        if members := squash(student.name) and self._by_group.get(squash(student.name)):
            return min(members, key=lambda member: member.extended)
        row = self._by_number.get(student.lms_id)
        return row if row and not names_differ(student, row) else None

    def describe(self, record: Record) -> Record:
        """With the worksheet's spelling of the name, which a folder cannot hold, and its reasons for review."""
        student, review = record.student, list(record.review)
        if squash(student.name) in self._named_groups:
            review = [reason for reason in review if reason != moodle.NO_GROUP]
        if row := self.row_of(student):
            spellings = [row.group, row.name] if known_names(student) else []
            name = next((name for name in spellings if squash(name) == squash(student.name)), student.name)
            student = replace(student, name=name)
            review += [_NOT_SUBMITTED.format(row.status)] if row.unsubmitted else self._disagreement(record, row)
        return replace(record, student=student, review=review)

    def remember(self, records: Iterable[Record]) -> None:
        """Note which work each time belongs to, so that a later download or worksheet alone is noticed."""
        for record in records:
            row = self.row_of(record.student)
            if row and row.submitted_at and not row.unsubmitted and not self._disagreement(record, row):
                self._seen[record.student.id] = [row.submitted_at, record.received]
        if self._seen:
            write_json(self._path, {"format": _FORMAT, "seen": self._seen})

    def _disagreement(self, record: Record, row: ListedStudent) -> list[str]:
        time, work = self._seen.get(record.student.id, (row.submitted_at, record.received))
        if (time == row.submitted_at) == (work == record.received):
            return []
        return [_WORK_IS_NEWER if time == row.submitted_at or row.submitted_at < time else _SHEET_IS_NEWER]


def described_rows(listed: Sequence[Student]) -> list[ListedStudent]:
    return [row for row in listed if isinstance(row, ListedStudent) and (row.status or row.submitted_at)]


def latest_time(listed: Sequence[Student]) -> str:
    """A worksheet has no date of its own, but a later one cannot end earlier."""
    return max((row.submitted_at for row in described_rows(listed)), default="")


def worksheet_advice(rules: ClassRules) -> list[str]:
    """A wrong time zone shows as a due time that is not Moodle's."""
    if not (rules.late and (due := rules.late.due)):
        return []
    for row in _newest_rows(rules):
        if row.submitted_at and row.late_seconds and not row.extended:
            moodles = datetime.fromisoformat(row.submitted_at) - timedelta(seconds=row.late_seconds)
            # After the first day Moodle leaves out the minutes.
            slack = timedelta(minutes=62 if row.late_seconds >= 86400 else 2)
            if not moodles - slack <= due <= moodles + timedelta(minutes=2):
                return [
                    f"The due time here is {due:%Y-%m-%d %H:%M}, and counts. By the worksheet's clock, which is that "
                    f"of your Moodle profile, Moodle's is about {moodles:%Y-%m-%d %H:%M}."
                ]
    return []


def _newest_rows(rules: ClassRules) -> list[ListedStudent]:
    sheets = filter(None, map(described_rows, (rules.sheet, rules.roster, rules.groups)))
    return max(sheets, key=latest_time, default=[])
