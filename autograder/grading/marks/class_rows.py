"""The class's rows: one for each student, whether they handed in alone or in a group."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.records import Record
from autograder.grading.marks.student_totals import StudentStanding
from autograder.grading.marks.worksheet import worksheet_advice
from autograder.lms import Grade, Student
from autograder.lms.identity.groups import Share, is_default_group, share_out
from autograder.lms.identity.matching import match_students
from autograder.lms.identity.person_names import looks_like_a_group
from autograder.lms.rosters.roster import Doubt
from autograder.lms.systems import canvas
from autograder.lms.uploads.import_file import CANVAS_PENALTY, some


@dataclass(frozen=True)
class Assessed:
    """One submission."""

    record: Record
    standing: StudentStanding
    standing_for: Callable[[Record], StudentStanding]  # had somebody else handed it in


@dataclass(frozen=True)
class Row:
    standing: StudentStanding  # the student's own
    source: Record  # the submission that it comes from
    group: str = ""


def grade_of(standing: StudentStanding, record: Record) -> Grade:
    order = (record.submitted_at.timestamp() if record.submitted_at else 0, record.sequence)
    return Grade(standing.student, standing.score, standing.max_score, standing.lateness, standing.penalty, order)


def rows_of(submissions: list[Assessed], rules: ClassRules) -> list[Row]:
    grades = [grade_of(submission.standing, submission.record) for submission in submissions]
    shares = share_out(grades, rules.class_list, rules.groups)
    rows = [_row(share, submissions[share.source], rules) for share in shares]
    for table, doubts in rules.doubts.items():
        is_overruled = table == "roster" and rules.groups  # the table of groups says who is in which
        remaining = [doubt for doubt in doubts if not (doubt.is_about_group and is_overruled)]
        _send_to_review(rows, remaining, rules.class_list)
    return sorted(rows, key=lambda row: row.standing.student.id.casefold())


def changed_scores(before: Iterable[Row], after: Iterable[Row]) -> list[tuple[StudentStanding, StudentStanding]]:
    """Old and new, leaving out what a marker changed meanwhile."""

    def graded(row: Row) -> tuple[object, ...]:
        return row.source.student.id, row.standing.auto_score, row.standing.penalty, row.standing.max_score

    old = {row.standing.student.id: row for row in before}
    pairs = ((old[row.standing.student.id], row) for row in after if row.standing.student.id in old)
    return [
        (a.standing, b.standing) for a, b in pairs if graded(a) != graded(b) and a.standing.score != b.standing.score
    ]


def under_other_names(rows: list[Row]) -> list[str]:
    """Who gets points for work that came under another name: a line for each such submission."""
    receivers = defaultdict(list)
    for row in rows:
        student, source = row.standing.student, row.source.student
        if row.standing.score is not None and student.id != source.id:
            receivers[source.id + (f" ({row.group})" if row.group != source.name else "")].append(student.id)
    renamed = [row.source.student for row in rows if row.source.student.lms and row.source.student.other_names]
    return [
        *(f"{student.id}, for work handed in as {student.name}" for student in dict.fromkeys(renamed)),
        *(f"{some(who)}, for the work of {source}" for source, who in receivers.items()),
    ]


def advice(rows: list[Row], rules: ClassRules) -> list[str]:
    """What the rules and the submissions, taken together, give cause to check."""
    students = [*(row.standing.student for row in rows), *(row.source.student for row in rows if row.group)]
    unknown = rules.late.unknown_extensions({s.id: s for s in students}.values()) if rules.late else []
    notes = worksheet_advice(rules)
    if any(row.standing.penalty and row.source.student.lms == canvas.NAME for row in rows):
        notes.append(CANVAS_PENALTY)
    alone = [row.standing.student for row in rows if not row.group]
    for default in filter(is_default_group, alone):
        notes.append(
            f"Moodle does not say who handed in {default.id}. "
            f"Name them in a table for --groups, with the group {default.name!r}."
        )
    alone = [student for student in alone if not is_default_group(student)]
    if rules.groups and alone:
        notes.append(f"In none of the groups: {some([student.id for student in alone])}.")
    elif groups := [student.id for student in alone if looks_like_a_group(student)]:
        notes.append(
            f"These look like groups: {some(groups)}. To give each member a row, add Moodle's grading worksheet "
            "with --roster, or a table with --groups."
        )
    return notes + [f"This extension matches no single submission: {row}" for row in unknown]


def _send_to_review(rows: list[Row], doubts: list[Doubt], roster: list[Student]) -> None:
    """The rows of those about whom a table left a doubt. The roster says who a login is."""
    by_student = defaultdict(list)
    for doubt in doubts:
        by_student[doubt.student.id].append(doubt)
    people = [found[0].student for found in by_student.values()]
    known = match_students(people, roster) if people else {}
    fuller = [roster[known[index]] if index in known else person for index, person in enumerate(people)]
    for index, position in match_students([row.standing.student for row in rows], fuller).items():
        standing, found = rows[index].standing, by_student[people[position].id]
        if reasons := [doubt.reason for doubt in found if rows[index].group or not doubt.is_about_group]:
            standing.status, standing.review = "review", [*standing.review, reasons[0]]


def _row(share: Share, submission: Assessed, rules: ClassRules) -> Row:
    record, shared = submission.record, submission.standing
    standing = replace(shared, student=share.student, review=list(shared.review), repairs=list(shared.repairs))
    if share.group:
        if rules.late and rules.late.has_extension(share.student):
            own = submission.standing_for(replace(record, student=share.student))
            standing.penalty, standing.lateness = own.penalty, own.lateness
            if unknown := [reason for reason in own.review if reason not in standing.notes]:
                standing.status, standing.review = "review", [*standing.review, *unknown]
        standing.repairs = [f"Group work: {share.group}, handed in as {record.student.id}.", *standing.repairs]
    if share.doubt:
        standing.status, standing.review = "review", [share.doubt, *standing.review]
    return Row(standing, record, share.group)
