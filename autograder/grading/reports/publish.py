"""Write what people read from what is stored: the grade tables, the feedback pages and the class report."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial

from autograder.course.assignment import Notebook
from autograder.course.folder import Course
from autograder.files import write_atomically
from autograder.grading.marks.class_rows import Assessed, Row, rows_of
from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.gradebook import Gradebook
from autograder.grading.marks.manual_marks import nothing_graded
from autograder.grading.marks.marker_decisions import Settled, earned_items
from autograder.grading.marks.records import Record, graded_notebook, recorded_students
from autograder.grading.marks.student_totals import StudentStanding, items_of, standing_of
from autograder.grading.marks.worksheet import Worksheet
from autograder.grading.reports.comparable_answers import ComparableWork
from autograder.grading.reports.exchange import address_feedback
from autograder.grading.reports.pages import class_report, feedback_page, number
from autograder.grading.running.result import Result
from autograder.lms import Student, missing_students, write_table
from autograder.lms.identity.groups import disputed_number

_COLUMNS = ["student", "auto_score", "auto_max", "score", "max_score", "status", "notes"]
_EXERCISE_COLUMNS = ["student", "exercise", "score", "max_score", "diagnosis", "line"]
_NOT_GRADED = "This submission has not been graded yet. Run `grade` again."


def publish(course: Course, name: str) -> list[StudentStanding]:
    """Bring every table and page up to date with the gradebook, and return the standings."""
    rows, missing = publish_rows(course, name)
    return [*(row.standing for row in rows), *missing]


def publish_rows(course: Course, name: str) -> tuple[list[Row], list[StudentStanding]]:
    """The same, returning the rows of those who have a submission apart from those who are missing."""
    assignment, rules, submissions = course.assignment(name), ClassRules.load(course, name), []
    with Gradebook.open(course, name) as gradebook:
        comments, earned, works = gradebook.comments(), earned_items(course, assignment), []

        def write_page(standing: StudentStanding, source: str, notebook: Notebook) -> None:
            page = feedback_page(name, standing, notebook, comments[source], earned[source])
            write_atomically(course.feedback_page(name, standing.student.id), page)

        for submission, notebook in _assess(course, name, gradebook, rules):
            submissions.append(submission)
            if notebook:
                write_page(submission.standing, submission.record.student.id, notebook)
                works.append(ComparableWork.of(submission.record.student.id, notebook))
        gradebook.set_late_penalties({s.record.student.id: s.standing.penalty for s in submissions})
    if not submissions:
        raise nothing_graded(name)
    worksheet = Worksheet(course, name, rules)
    worksheet.remember(submission.record for submission in submissions)
    rows = _rows(submissions, rules, worksheet)
    settled = Settled.read(course, name)
    for row in rows:
        settled.apply(row.standing, row.source)
        source = row.source.student.id
        if row.group and not row.source.waiting and (notebook := graded_notebook(course, name, source)):
            told = [f"Group work: {row.group}.", *row.standing.told]
            write_page(replace(row.standing, told=told), source, notebook)
    address_feedback(course, name)

    present = [row.standing for row in rows]
    expected = rules.roster or list({member.id: member for member in rules.groups}.values())
    blank, note = items_of(assignment.notebook()), "On the roster; nothing submitted."
    absent = missing_students(expected, [standing.student for standing in present])
    missing = [StudentStanding(student, blank, "missing", repairs=[note]) for student in absent]
    _write_tables(course, name, present, missing)
    counted = {row.source.student.id for row in rows}  # a group's other uploads are no sign of copying
    works = [work for work in works if work.student in counted]
    report = class_report(assignment, [*(submission.standing for submission in submissions), *missing], works)
    write_atomically(course.grades_file(name, "-report.html"), report)
    return rows, missing


def read_standings(course: Course, name: str, only: Collection[str] | None = None) -> list[StudentStanding]:
    """The standing of each submission, or of those with these ids. Nothing is written."""
    with Gradebook.open(course, name) as gradebook:
        return [s.standing for s, _ in _assess(course, name, gradebook, ClassRules.load(course, name), only)]


def current_rows(course: Course, name: str) -> list[Row]:
    """The rows as they were last graded, whatever has happened to the exercises or the due time since."""
    if not any(course.root.glob(f"autograded/*/{name}")):
        return []
    rules = ClassRules.load(course, name)
    with Gradebook.open(course, name) as gradebook:
        submissions = [submission for submission, _ in _assess(course, name, gradebook, rules, as_graded=True)]
        penalties = gradebook.late_penalties()
    for submission in submissions:
        submission.standing.penalty = penalties.get(submission.record.student.id, 0.0)
    return _rows(submissions, rules, Worksheet(course, name, rules))


def _rows(submissions: list[Assessed], rules: ClassRules, worksheet: Worksheet) -> list[Row]:
    """In Moodle, one member of a group can have an extension."""
    rows, by_id = rows_of(submissions, rules), {submission.record.student.id: submission for submission in submissions}
    for row in rows:
        if row.group and (listed := worksheet.row_of(row.standing.student)) and listed.extended:
            own = by_id[row.source.student.id].standing_for(replace(row.source, student=row.standing.student))
            row.standing.penalty, row.standing.lateness = own.penalty, own.lateness
    return rows


def _assess(
    course: Course,
    name: str,
    gradebook: Gradebook,
    rules: ClassRules,
    only: Collection[str] | None = None,
    as_graded: bool = False,
) -> Iterator[tuple[Assessed, Notebook | None]]:
    blank = items_of(course.assignment(name).notebook())
    marks, terms, settled = gradebook.marks(), gradebook.late_terms(), Settled.read(course, name)
    by_nbgrader = {student for student in marks if course.submitted_folder(name, student).is_dir()}
    students, worksheet = recorded_students(course, name) | by_nbgrader, Worksheet(course, name, rules)

    def standing_with(assess: Callable[..., StudentStanding], source: Record, record: Record) -> StudentStanding:
        return assess(record, listed=worksheet.row_of(record.student) or worksheet.row_of(source.student))

    for student in sorted(students if only is None else students & set(only), key=str.casefold):
        record = worksheet.describe(Record.load(course, name, student) or Record(Student(student, student)))
        notebook = None if record.waiting else graded_notebook(course, name, student)
        result = Result.of(notebook) if notebook else Result(review=[_NOT_GRADED])
        items = items_of(notebook) if notebook else blank
        if sorted(map(repr, items)) != sorted(map(repr, blank)):
            record.review.append("The exercises or their points changed after this was graded. Run `grade` again.")
        if other := disputed_number(record.student, [*rules.roster, *rules.groups]):
            record.review.append(f"The class list gives the number {other.lms_id} to another name, so whose is this?")
        assess = partial(
            standing_of,
            blank=items if as_graded else blank,
            result=result,
            marks=marks[student] if notebook else {},
            late=rules.late,
            stored_penalty=terms[student],
        )
        standing_for = partial(standing_with, assess, record)
        yield Assessed(record, settled.apply(standing_for(record), record), standing_for), notebook


def _write_tables(course: Course, name: str, present: list[StudentStanding], missing: list[StudentStanding]) -> None:
    rows = [
        (s.student.id, *map(number, (s.auto_score, s.auto_max, s.score, s.max_score)), s.status, s.notes)
        for s in (*present, *missing)
    ]
    items = [
        (s.student.id, i.name, number(i.score), number(i.maximum), i.diagnosis, i.line)
        for s in present
        for i in s.items
    ]
    write_atomically(course.grades_file(name, ".csv"), write_table(_COLUMNS, rows))
    write_atomically(course.grades_file(name, "-exercises.csv"), write_table(_EXERCISE_COLUMNS, items))
