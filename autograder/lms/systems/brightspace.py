"""Brightspace: an assignment's Download zip and the gradebook's export."""

import re
from datetime import datetime

from autograder.errors import WorkbookError
from autograder.lms.records import Grade, ListedStudent, Student
from autograder.lms.sheets.grade_sheet import Form, choose_column, column_mark, new_table
from autograder.lms.sheets.languages import read_date
from autograder.lms.sheets.numbers import parse_number
from autograder.lms.sheets.tables import Table, as_text, cell, filled_cells, squash
from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import Entry
from autograder.lms.submissions.attempts import Upload

NAME = "brightspace"
SHEET = "Grades > Enter Grades > Export, with points and names"
IMPORT_STEPS = (
    "Import {grades} with Grades > Enter Grades > Import. If the grade item is linked to the assignment, students "
    "see the grades at once: hide the item first if they should not.",
)

_CLOCK = r"(?P<hour>\d\d?)(?:[:._]| ?h ?)?(?P<minute>\d\d)(?:\s?(?P<half>[AaPp])\.? ?[Mm]\.?)?"
# "101-77 - Ána Sample - Mar 1, 2026 905 AM" is a folder, or is followed by " - " and the file's name.
_UPLOAD = re.compile(
    r"(?P<label>(?P<user>\d+)-\d+ - (?P<name>.+?) ?- (?P<date>(?:(?!- ).)*?\b20\d\d\b(?:(?!- ).)*?),? "
    rf"{_CLOCK})(?: - (?P<file>.+)|(?P<ending>\.[A-Za-z]+))?",
    re.S,
)
# Some sites give "A00000001_Ána Sample_Mar 1, 2026 905 AM_hw.ipynb", which starts with a student number or login.
_UPLOAD_BY_LOGIN = re.compile(
    r"(?P<label>(?P<user>\S+)_(?P<name>[^_]+)_(?P<date>[^_]*?\b20\d\d\b[^_]*?),? "
    rf"{_CLOCK})(?:_(?P<file>.+)|(?P<ending>\.[A-Za-z]+))?",
    re.S,
)
# Such as "Homework 3 Points Grade <Numeric MaxPoints:20 Weight:10>".
_POINTS = re.compile(r"(?P<title>.+?) Points Grade(?: *<(?:.*?Max ?Points: ?(?P<points>\d+(?:[.,]\d+)*))?.*>)?", re.I)
_KEYS, _NAMES, _END = ("Username", "OrgDefinedId"), ("Last Name", "First Name"), "End-of-Line Indicator"


def read_uploads(entries: list[Entry], assignment: str) -> tuple[list[Upload], list[Entry]]:
    """The entries that Brightspace named, in folders or flat, and the rest."""
    uploads, rest = [], []
    for entry in entries:
        if not (match := _match(entry.path[0])):
            rest.append(entry)
            continue
        name, time = match["name"].strip(), _time(match)
        file = match["file"] or (match["ending"] and f"submission{match['ending']}")
        own = entry.at(*filter(None, [file]), *entry.path[1:])
        student = Student(file_names.safe_id(f"{name}_{match['user']}"), name, NAME, match["user"])
        note = "" if time else f"The date {match['date']!r} could not be read."
        uploads.append(Upload(student, own, time, note=note, label=match["label"]))
    return uploads, [entry for entry in rest if not (uploads and entry.path == ("index.html",))]


def _match(name: str) -> re.Match[str] | None:
    """The second pattern is loose enough for a student's own file name, so its date must be one."""
    by_login = _UPLOAD_BY_LOGIN.fullmatch(name)
    return _UPLOAD.fullmatch(name) or (by_login if by_login and _time(by_login) else None)


def feedback_path(label: str, page: str) -> str:
    return f"{label}/{page}" if _UPLOAD.fullmatch(label) else f"{label}_{page}"


def _time(match: re.Match[str]) -> datetime | None:
    day, hour, minute = read_date(match["date"]), int(match["hour"]), int(match["minute"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "Pp")
    return datetime(day.year, day.month, day.day, hour, minute) if day and hour < 24 and minute < 60 else None


def is_header(row: list[str], following: list[str]) -> bool:
    titles = set(map(squash, row))
    is_marked = squash(_END) in titles or "orgdefinedid" in titles or any("pointsgrade" in title for title in titles)
    return is_marked and not titles.isdisjoint(map(squash, _KEYS))


def listed_students(table: Table) -> dict[int, ListedStudent]:
    """A sheet does not have the number that is in a download's names, so none of its students has an `lms_id`."""
    key_columns, name_columns, students = table.columns(*_KEYS, "Email"), table.columns(*_NAMES), {}
    for index, row in enumerate(table.rows):
        if aliases := tuple(filter(None, (cell(row, column).lstrip("#") for column in key_columns))):
            name = ", ".join(filled_cells(row, name_columns))
            students[index] = ListedStudent(file_names.safe_id(aliases[0]), name or aliases[0], NAME, aliases=aliases)
    return students


def form(table: Table, assignment: str, column: str | None) -> Form:
    matches = {i: match for i, title in enumerate(table.header) if (match := _POINTS.fullmatch(title))}
    grade_column, guess = choose_column(table, {i: match["title"] for i, match in matches.items()}, assignment, column)
    if (end := table.column(_END)) is None:
        end = len(table.header)
        table.header.append(_END)
    table.rows = [[*row[:end], "#", *row[end + 1 :]] for row in table.rows]
    points, name_columns = matches[grade_column]["points"] or "", table.columns(*_NAMES)
    return Form(
        table,
        listed_students(table),
        grade_column,
        maximum=parse_number(points, "." if re.search(r",\d\d0$", points) else None),
        name_columns=name_columns,
        guess=guess,
        kept_columns=[*sorted(table.columns(*_KEYS, *_NAMES, "Email")), grade_column, end],
        only_filled_rows=True,
        decimal_mark=column_mark(table, list(matches)) or ".",
    )


def new_form(grades: list[Grade], assignment: str, column: str | None) -> Form:
    students = [grade.student for grade in grades if grade.student.lms in ("", "blackboard")]
    if not students:
        raise WorkbookError(
            f"Brightspace needs usernames, and this download has none. Give a sheet from {SHEET}, with --sheet."
        )
    title = column or assignment
    header = ["Username", as_text(title if _POINTS.fullmatch(title) else f"{title} Points Grade"), _END]
    table = new_table(header, [[f"#{student.id}", "", "#"] for student in students])
    warning = (
        f"Without --sheet, students match only if their id is their username, and Brightspace offers to make a new "
        f"grade item unless one is named exactly {title!r}. Its maximum must be {grades[0].max_score:g}."
    )
    return Form(table, listed_students(table), 1, grades[0].max_score, [], warnings=[warning])
