"""Moodle: the "Download all submissions" zip and the grading worksheet."""

import html
import re

from autograder.errors import WorkbookError
from autograder.lms.identity.person_names import GROUP_WORD, looks_like_a_group
from autograder.lms.records import Grade, ListedStudent, Student
from autograder.lms.sheets.grade_sheet import Form, new_table
from autograder.lms.sheets.languages import language_of, read_time
from autograder.lms.sheets.numbers import decimal_mark, format_score, parse_number
from autograder.lms.sheets.tables import Rows, Table, cell, clean, filled_cells, squash
from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import Entry
from autograder.lms.submissions.attempts import Upload
from autograder.lms.systems.moodle_status import modified_columns, status_column, with_status

NAME = "moodle"
SHEET = "the assignment's Download grading worksheet"
IMPORT_STEPS = (
    "In the assignment's settings, under Feedback types, turn on Offline grading worksheet and Feedback files.",
    "Upload {grades} with the assignment's Upload grading worksheet, before any feedback files. Moodle silently skips "
    "a row that got a grade or a feedback file after you downloaded the worksheet. If its preview lacks grades, tick "
    '"Allow updating records that have been modified more recently", which also overwrites what was entered since.',
)

# The number is a participant's or a group's, and the default group has none.
_UPLOAD = re.compile(r"(?P<owner>(?P<name>.*?)(?:_(?P<id>\d+))?)_assignsubmission_(?P<kind>[a-z]+)_?(?P<file>.*)", re.S)
NO_GROUP = "This is the folder of Moodle's default group, which does not say who handed it in."
_PARTICIPANT = re.compile(r"\D+(\d+)")
_COMMENTS = re.compile(r"feedback|comm?ent|komm?ent", re.I)


def read_uploads(entries: list[Entry], assignment: str) -> tuple[list[Upload], list[Entry]]:
    """The entries that Moodle named, in folders or flat, and the rest."""
    uploads, rest = [], []
    for entry in entries:
        if match := _UPLOAD.fullmatch(entry.path[0]):
            path = [match["file"], *entry.path[1:]] if match["file"] else entry.path[1:]
            own = entry.at(*path) if path or not entry.is_file else entry
            student, is_text = _student(match["name"], match["id"] or ""), match["kind"] == "onlinetext"
            label = f"{match['owner']}_assignsubmission_{match['kind']}_" if match["file"] else entry.path[0]
            uploads.append(Upload(student, own, is_text=is_text, doubt="" if match["id"] else NO_GROUP, label=label))
        else:
            rest.append(entry)
    return uploads, rest


def _student(name: str, participant: str) -> Student:
    # Moodle escapes a group's name as HTML, and then drops each & from the folder's name.
    unescaped = re.sub(r"(amp|lt|gt|quot|#0?39);", lambda entity: html.unescape(f"&{entity[0]}"), name)
    return Student(file_names.safe_id(f"{name}_{participant}" if participant else name), unescaped, NAME, participant)


def is_header(row: list[str], following: list[str]) -> bool:
    """Titles come in the site's language, so a worksheet is also known by the "Participant 123" below."""
    if {"identifier", "grade"} <= set(map(squash, row)):
        return True
    below = [clean(text) for text in following if clean(text)]
    has_participant = bool(below) and _PARTICIPANT.fullmatch(below[0]) is not None
    # Both "Last modified (...)" titles have brackets in most languages.
    bracketed = sum(clean(title).endswith((")", "）")) for title in row)
    return has_participant and len(row) >= 3 and bracketed > 0


def listed_students(table: Table) -> dict[int, ListedStudent]:
    id_column, name_column = table.column("Identifier") or 0, _name_column(table)
    alias_columns = table.columns("Username", "ID number")
    group_column, students = _group_column(table), {}
    for index, row in enumerate(table.rows):
        if match := _PARTICIPANT.fullmatch(cell(row, id_column)):
            emails = [text for text in map(clean, row) if re.fullmatch(r"\S+@\S+\.\w+", text)]
            aliases = (*emails[:1], *filled_cells(row, alias_columns))
            name = cell(row, name_column)
            # Under blind marking a folder is named with the identifier's word, in the site's language.
            word = match[0].removesuffix(match[1]).strip()
            key, group = _student(name or "Participant", match[1]).id, cell(row, group_column)
            name = name or f"Participant {match[1]}"
            students[index] = ListedStudent(key, name, NAME, match[1], aliases, group, other_names=(word,))
    maximum = _constant_number_column(table, [table.rows[index] for index in students])
    return with_status(table, students, maximum and maximum - 1)


def form(table: Table, assignment: str, column: str | None) -> Form:
    students = listed_students(table)
    rows = [table.rows[index] for index in students]
    maximum_column = table.column("Maximum Grade")
    if maximum_column is None:
        maximum_column = _constant_number_column(table, rows)
    grade_column = table.column(column or "Grade")
    if grade_column is None and not column and maximum_column:
        grade_column = maximum_column - 1
    if grade_column is None or table.column("Scale") is not None:
        raise WorkbookError(
            f"{table.name} has no column {column or 'Grade'!r} that takes points. Set the assignment's grade "
            "type to Point and download the worksheet again, or name the column with --column."
        )

    warnings = []
    if (can_change := table.column("Grade can be changed")) is not None:
        locked = [s.id for index, s in students.items() if squash(table.rows[index][can_change]) == "no"]
        if locked:
            warnings.append(f"Moodle will skip grades that are locked: {', '.join(locked)}.")
    # Moodle writes no thousands separator, so 20.000 is twenty unless a spreadsheet has shown otherwise.
    mark = decimal_mark(cell(row, i) for row in rows for i in (grade_column, maximum_column))
    maxima = (parse_number(cell(row, maximum_column), mark) for row in rows)
    comments = table.columns("Feedback comments")
    comments += [i for i, title in enumerate(table.header) if i > grade_column and _COMMENTS.search(title)]
    name_column = _name_column(table)
    return Form(
        table,
        students,
        grade_column,
        maximum=next(filter(None, maxima), None),
        name_columns=[] if name_column is None else [name_column],
        comment_column=comments[0] if comments else None,
        comments_lose_markup=True,
        graded_at=_prepare_grading_times(table, list(students), grade_column),
        warnings=warnings,
    )


def _prepare_grading_times(table: Table, rows: list[int], grade_column: int) -> dict[int, str]:
    """When each row was last graded. Moodle skips a row unless it can read that in English, so rewrite the others."""
    column, times = modified_columns(table, grade_column)[1], {}
    for index in rows if column is not None else ():
        text = cell(table.rows[index], column)
        time = read_time(text)
        times[index] = f"{time:%Y-%m-%d %H:%M}" if time else text.strip("-")
        if time and column is not None and language_of(text) != "en":
            table.rows[index][column] = times[index]
    return times


def new_form(grades: list[Grade], assignment: str, column: str | None) -> Form:
    students = [grade.student for grade in grades if grade.student.lms == NAME]
    if not students:
        raise WorkbookError(
            "Moodle needs its own participant numbers, and these submissions did not come from Moodle. "
            "Download the assignment's grading worksheet and give it with --sheet."
        )
    if groups := [student.name for student in students if looks_like_a_group(student)]:
        raise WorkbookError(
            f"{groups[0]} looks like a group, whose number Moodle would take for a participant's. "
            "Download the assignment's grading worksheet and give it with --sheet."
        )
    students = [student for student in students if student.lms_id]
    header = ["Identifier", "Full name", "Grade", "Last modified (grade)", "Feedback comments"]
    table = new_table(header, [[f"Participant {s.lms_id}", s.name, "", "-", ""] for s in students])
    warning = (
        "Without --sheet, the file works only where Moodle is in English, students do not submit in groups, and the "
        f"maximum is {format_score(grades[0].max_score)}. To replace earlier grades, allow the upload to update "
        "records that were modified more recently; that replaces their feedback comments too."
    )
    return Form(table, listed_students(table), 2, grades[0].max_score, [1], 4, warnings=[warning])


def _name_column(table: Table) -> int | None:
    """The name follows the identifier, except under blind marking."""
    if table.column("Identifier") is not None:
        return table.column("Full name")
    return None if squash(table.header[1]) == "status" else 1


def _group_column(table: Table) -> int | None:
    """By its title, or else by its place before the grade. What is there otherwise is no folder's name."""
    titled = [i for i, title in enumerate(table.header) if re.fullmatch(GROUP_WORD, title, re.I)]
    if titled or table.column("Identifier") is not None:
        return titled[0] if titled else None
    maximum = _constant_number_column(table, table.rows)
    return maximum - 2 if maximum and maximum > 4 and maximum - 2 != status_column(table) else None


def _constant_number_column(table: Table, rows: Rows) -> int | None:
    """The maximum, in any language: the last column with one number throughout and grades to its left."""
    for column in range(len(table.header) - 1, 1, -1):
        values = {parse_number(cell(row, column)) for row in rows}
        grades = {cell(row, column - 1) for row in rows} - {"", "-"}
        if len(values) == 1 and None not in values and None not in map(parse_number, grades):
            return column
    return None
