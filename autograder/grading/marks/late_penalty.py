"""One late penalty for a submission, from our policy or from nbgrader's, and never from both."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from autograder.grading.marks.late_plugin import LatePlugin
from autograder.grading.marks.records import Record
from autograder.lms import LatePolicy, Student
from autograder.lms.records import ListedStudent
from autograder.lms.rosters.late_policy import Extension
from autograder.lms.sheets.times import from_iso


@dataclass(frozen=True)
class LateTerms:
    """What nbgrader holds about one submission's lateness. Times are on this computer's clock, as ours are."""

    penalty: float = 0.0  # stored by something other than this module
    submitted_at: datetime | None = None
    due: datetime | None = None
    extension: timedelta | None = None
    plugin: LatePlugin | None = None


@dataclass(frozen=True)
class Penalty:
    points: float = 0.0
    note: str = ""  # for the student too, unless it needs review
    needs_review: bool = False
    aside: str = ""  # for the instructor alone


def late_penalty(
    record: Record,
    ours: LatePolicy | None,
    terms: LateTerms,
    score: float,
    maximum: float,
    listed: ListedStudent | None = None,
) -> Penalty:
    """The due time, an extension and the size of the penalty are each ours if given, and else nbgrader's or Moodle's.

    `listed` is the student's row in Moodle's worksheet.
    """
    student, time = record.student, record.submitted_at or terms.submitted_at
    policy = ours or LatePolicy()
    policy = replace(policy, due=policy.due or terms.due)
    if terms.extension and all(row.rank(student) is None for row in policy.extensions):
        policy = replace(policy, extensions=(Extension(student.id, days=terms.extension / timedelta(days=1)),))
    if listed:
        time, policy = time or from_iso(listed.submitted_at), _with_moodles_dates(policy, student, listed)
        if not (time and policy.due_for(student)) and (listed.late_seconds != 0 or not policy.due):
            return _by_moodles_status(policy, student, listed, maximum)
    lateness = policy.assess(student, time, record.marked_late)
    due = policy.due_for(student)
    is_waived = policy.has_extension(student) and policy.due and not due
    if not ((time and due) or record.marked_late or is_waived):  # so nothing was found out
        stored = terms.penalty if ours is None else 0.0
        return Penalty(stored, _stored_penalty_note(stored, score) if stored else "", aside=lateness.note)
    if policy.percent_per_day or lateness.needs_review:
        return Penalty(lateness.fraction * maximum, lateness.note, lateness.needs_review)
    if time and due and time <= due:
        return Penalty(0.0, lateness.note)
    if terms.plugin and due and (time or record.marked_late):
        overdue = time - due if time else timedelta(days=1)  # as our own policy counts it
        try:
            points = terms.plugin.penalty(student.id, score, overdue.total_seconds())
        except Exception as error:
            reason = f"No penalty was taken, because nbgrader's late plug-in failed ({error!r:.200})."
            return Penalty(0.0, f"{lateness.note} {reason} Mend it or nbgrader_config.py, and run `grade` again.", True)
        if points is not None:
            return Penalty(points, f"{lateness.note} nbgrader's late plug-in takes {_points(points, score)}.")
    if terms.penalty and ours is None:
        return Penalty(terms.penalty, f"{lateness.note} {_stored_penalty_note(terms.penalty, score)}".strip())
    return Penalty(0.0, lateness.note)


def _with_moodles_dates(policy: LatePolicy, student: Student, listed: ListedStudent) -> LatePolicy:
    due = from_iso(listed.due)
    if due and listed.extended and due > (policy.due or datetime.min) and not policy.has_extension(student):
        policy = replace(policy, extensions=(Extension(student.id, due=due),))
    return replace(policy, due=policy.due or due)


def _by_moodles_status(policy: LatePolicy, student: Student, listed: ListedStudent, maximum: float) -> Penalty:
    """Where there are no two times to compare, "2 days 3 hours late" is enough."""
    if listed.late_seconds == 0:
        return Penalty()
    due = datetime(2000, 1, 1)  # any will do, since only the distance from it is known
    own_due = replace(policy, due=due).due_for(student)
    if own_due is None:
        return Penalty(0.0, policy.assess(student, None, True).note)
    if listed.late_seconds is None or own_due.year > due.year + 1:
        reason = "Moodle has this as late, but its time could not be compared. No penalty was taken; give --due."
        return Penalty(0.0, reason, True) if policy.percent_per_day else Penalty(aside="Moodle has this as late.")
    # Moodle rounds down, so "2 days late" has begun a third.
    days = (due + timedelta(seconds=listed.late_seconds) - own_due).days + 1
    if days <= 0:
        return Penalty(0.0, "On time, with an extension.")
    percent = min(100.0, days * policy.percent_per_day)
    cost = f", which costs {percent:g}% of the maximum" if percent else ""
    return Penalty(percent / 100 * maximum, f"{days} day{'s' * (days > 1)} late, counting each day begun{cost}.")


def _stored_penalty_note(penalty: float, score: float) -> str:
    return f"nbgrader's gradebook holds a late penalty of {_points(penalty, score)}."


def _points(penalty: float, score: float) -> str:
    points = round(min(penalty, score), 2)
    return f"{points:g} point{'s' * (points != 1)}"
