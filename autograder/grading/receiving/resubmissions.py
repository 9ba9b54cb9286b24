"""Set a download's submission against what the course already has: whose it is, and which of the two is later."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from autograder.grading.marks.records import Record
from autograder.lms import Student, Submission
from autograder.lms.identity.person_names import known_names, names_differ, same_given_name
from autograder.lms.submissions import file_names


class StudentRegister:
    """The students so far. Each keeps their id, and so their marks, when the LMS changes their name."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._by_id: dict[str, Record] = {}
        self._by_key: dict[tuple[str, object], dict[str, Record]] = defaultdict(dict)
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        self._by_id[record.student.id.casefold()] = record
        for key in _keys(record.student, record.sequence):
            self._by_key[key][record.student.id] = record

    def identify(self, submission: Submission, received: str) -> tuple[Student, str]:
        """The student under the course's id for them, and any doubt about who they are."""
        student = submission.student
        if not student.lms_id:
            earlier_ids = (file_names.safe_id(name).casefold() for name in student.other_names)
            old = next(filter(None, map(self._by_id.get, earlier_ids)), None)
            return replace(student, id=old.student.id) if old else student, ""
        keys = _keys(student, submission.sequence)
        candidates = [record for key in keys for record in self._by_key[key].values()]
        for old in sorted(candidates, key=lambda record: record.student.id != student.id):
            if _is_same(old, submission, received):
                return _merged(old.student, student), ""
        if misread := self._misread_as(submission):
            return replace(student, id=misread.id), ""
        others = ", ".join(record.student.id for record in self._by_key[keys[0]].values())
        return student, f"The LMS gave the same number to {others}. Each has a row." if others else ""

    def _misread_as(self, new: Submission) -> Student | None:
        """Whom an earlier version made of these files: a plain folder, or user 1 for Canvas's group_1_101_9101."""
        if (old := self._by_id.get(file_names.safe_id(new.label).casefold())) and not old.student.lms:
            return old.student
        old = self._by_id.get(file_names.safe_id(new.student.name).casefold())
        return old.student if old and had_number_cut_off(old.student, new.student) else None


def had_number_cut_off(old: Student, new: Student) -> bool:
    """Whether the number that ends the name was taken for Canvas's user id."""
    return old.lms == new.lms == "canvas" and new.name == f"{old.name}_{old.lms_id}"


def _keys(student: Student, sequence: int) -> list[tuple[str, object]]:
    """An attachment's id finds a student again once Canvas shows the names that it hid."""
    return [(student.lms, student.lms_id), *([("attachment", sequence)] if sequence else [])] if student.lms_id else []


def _is_same(old: Record, new: Submission, received: str) -> bool:
    same_work = received in (old.received, *old.received_before)
    if old.student.lms_id != new.student.lms_id:
        is_hidden = not (known_names(old.student) and known_names(new.student))
        return same_work and (is_hidden or old.student.name == new.student.name)
    is_same_upload = same_work or 0 < old.sequence == new.sequence
    if is_same_upload or not new.student.lms_id.isdigit() or not names_differ(old.student, new.student):
        return True
    return same_given_name(old.student, new.student)


def _merged(old: Student, new: Student) -> Student:
    if known_names(old) and not known_names(new):
        return old
    other_names = tuple(name for name in known_names(old) if name != new.name)
    return replace(new, id=old.id, other_names=other_names)


@dataclass(frozen=True)
class Verdict:
    replaces: bool
    is_sure: bool
    why: str = ""  # the stored one was kept


def judge(old: Record, new: Submission, received: str) -> Verdict:
    """Whether a submission replaces a different one. The LMS's order decides, and weaker signs only ever keep."""
    if old.sequence and new.sequence and old.sequence != new.sequence:
        return Verdict(new.sequence > old.sequence, True, "the download has an earlier upload")
    if old.submitted_at and new.submitted_at and old.submitted_at != new.submitted_at:
        return Verdict(new.submitted_at > old.submitted_at, True, "the download has an earlier attempt")
    is_dated_later = bool(old.file_time and new.file_time and new.file_time > old.file_time)
    # An instructor may put an earlier file back into a folder of their own on purpose.
    if received in old.received_before and (new.student.lms or not is_dated_later):
        return Verdict(False, not is_dated_later, "the download has work that was replaced before")
    if old.file_time and new.file_time and new.file_time < old.file_time:
        return Verdict(False, False, "the download's files are dated earlier")
    if new.problem and not old.problem:
        return Verdict(False, False, "the download has no notebook for them")
    return Verdict(True, False)
