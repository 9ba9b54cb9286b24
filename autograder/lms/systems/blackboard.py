"""Blackboard: the "Assignment File Download" zip and the gradebook's downloaded sheet."""

import os
import re
from datetime import datetime

from autograder.errors import WorkbookError
from autograder.lms.records import Grade, ListedStudent, Student
from autograder.lms.sheets.grade_sheet import Form, choose_column, column_mark, new_table, read_maximum
from autograder.lms.sheets.numbers import decimal_mark, is_ambiguous
from autograder.lms.sheets.tables import Table, as_text, cell, clean, filled_cells, squash
from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import Entry, UnreadableError
from autograder.lms.submissions.attempts import Upload

NAME = "blackboard"
SHEET = "Gradebook > Download grades (in an Original course, Grade Center > Work Offline > Download)"
IMPORT_STEPS = (
    "Upload {grades} with the Gradebook's Upload (in an Original course, Grade Center > Work Offline > Upload), "
    "and choose only this assignment's column.",
    "In Ultra, see whether the grades still need posting.",
)

_UPLOAD = re.compile(r"(?P<owner>.+?_.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<file>.+))", re.S)
_RECEIPT = "receipt.txt"
_STUDENTS_TEXT = re.compile(rb"^(Submission Field|Comments):\s*(?!There (is|are) no student|Comments:|Files:)\S", re.M)
_RECEIPT_NAME = re.compile(r"[^:]+: *(?P<name>.*?) *\((?P<username>[^()]+)\)\s*")
# Such as "Homework 3 [Total Pts: 20 Score] |4711".
_GRADES = re.compile(r"(?P<title>.*?) *\[[^\[\]:]*: *(?P<points>[^\[\]]*)\]( *\|\d+)?")
_POINTS = re.compile(r"(?P<maximum>\d(?:[\d.,'’ ]*\d)?)? *(?P<display>.*)")


def read_uploads(entries: list[Entry], assignment: str) -> tuple[list[Upload], list[Entry]]:
    """The entries that Blackboard named, and the rest."""
    found, rest = [], []
    for entry in entries:
        match = _UPLOAD.fullmatch(entry.path[0])
        if match and (time := _attempt_time(match["time"])):
            found.append((match["owner"], match["file"], time, entry))
        else:
            rest.append(entry)

    # An owner is "title_username", and both may hold underscores. The attempt's receipt tells them apart.
    students = {
        owner: student for owner, file, _, entry in found if not file and (student := _from_receipt(owner, entry))
    }
    titles = {owner.removesuffix(student.lms_id) for owner, student in students.items()}
    owners = sorted({owner for owner, *_ in found})
    shared = os.path.commonprefix(owners).rpartition("_")[0]
    for owner in set(owners) - set(students):
        prefixes = [*sorted(titles), f"{assignment}_", f"{shared}_", ""]
        username = owner.removeprefix(next(prefix for prefix in prefixes if owner.startswith(prefix)))
        students[owner] = _student(username, username)

    uploads = [
        Upload(students[owner], entry.at(file or _RECEIPT, *entry.path[1:]), time, is_text=not file)
        for owner, file, time, entry in found
    ]
    return uploads, rest


def is_bare_receipt(name: str, data: bytes) -> bool:
    """Whether the file is Blackboard's record of an attempt, with nothing in it that the student wrote."""
    return name == _RECEIPT and not _STUDENTS_TEXT.search(data)


def _attempt_time(text: str) -> datetime | None:
    try:
        return datetime.strptime(text, "%Y-%m-%d-%H-%M-%S")
    except ValueError:
        return None


def _from_receipt(owner: str, receipt: Entry) -> Student | None:
    try:
        first_line = receipt.read()[:500].decode("utf-8-sig", errors="replace").partition("\n")[0]
    except UnreadableError:
        return None
    match = _RECEIPT_NAME.fullmatch(first_line)
    if match and owner.endswith("_" + match["username"]):
        return _student(match["name"], match["username"])
    return None


def _student(name: str, username: str) -> Student:
    return Student(file_names.safe_id(username), name, NAME, username)


def is_header(row: list[str], following: list[str]) -> bool:
    titles = set(map(squash, row))
    has_grades = any(_GRADES.fullmatch(clean(title)) for title in row)
    return (has_grades and len(row) > 1) or {"username", "lastname", "firstname"} <= titles


def listed_students(table: Table) -> dict[int, ListedStudent]:
    username_column, name_columns = _identity_columns(table)
    students = {}
    for index, row in enumerate(table.rows):
        if username := cell(row, username_column):
            name = ", ".join(filled_cells(row, name_columns))
            aliases = filled_cells(row, table.columns("Student ID", "ID", "Email"))
            students[index] = ListedStudent(file_names.safe_id(username), name, NAME, username, aliases)
    return students


def form(table: Table, assignment: str, column: str | None) -> Form:
    matches = {i: match for i, title in enumerate(table.header) if (match := _GRADES.fullmatch(title))}
    # A calculated column, which takes no grades, says "up to 25".
    titles = {i: match["title"] for i, match in matches.items() if match["points"][:1].isdigit()}
    if column and (added := table.column(column)) is not None:
        titles.setdefault(added, column)
    grade_column, guess = choose_column(table, titles, assignment, column)
    points = _POINTS.fullmatch(matches[grade_column]["points"] if grade_column in matches else "")
    maximum, display = points.groups("") if points else ("", "")
    title_mark, cell_mark = _title_mark(table.header[grade_column], maximum), column_mark(table, list(matches))
    warnings = []
    if display in ("Percentage", "Letter", "Text", "Complete/Incomplete"):
        warnings.append(f"The column is displayed as {display}, but was filled with points. Set it to Score.")

    # Feedback columns come only with a download of one column, and follow it.
    comment_column, comment_format = table.column("Feedback to Learner"), table.column("Feedback Format")
    has_comments = len(titles) == 1 and comment_format is not None
    # A calculated column is never imported, but any other would be.
    others = {i for i in matches if i in titles or not re.search(r"\d", matches[i]["points"])} - {grade_column}
    if others:
        others |= set(table.columns("Grading Notes", "Notes Format", "Feedback to Learner", "Feedback Format"))
    return Form(
        table,
        listed_students(table),
        grade_column,
        maximum=read_maximum(table, maximum, title_mark or cell_mark),
        name_columns=_identity_columns(table)[1],
        comment_column=comment_column if has_comments and not others else None,
        when_commenting={} if comment_format is None else {comment_format: "HTML"},
        guess=guess,
        kept_columns=[i for i in range(len(table.header)) if i not in others],
        decimal_mark=cell_mark or title_mark or ".",
        encoding="utf-8-sig",
        warnings=warnings,
    )


def _title_mark(title: str, maximum: str) -> str | None:
    """The decimal mark in a title, which a spreadsheet leaves as Blackboard wrote it: without trailing zeros."""
    if is_ambiguous(maximum) and maximum.endswith("0"):
        return "." if "," in maximum else ","
    return decimal_mark([maximum]) or ("." if "Total Pts" in title else None)


def new_form(grades: list[Grade], assignment: str, column: str | None) -> Form:
    students = [grade.student for grade in grades]
    usernames = [student.lms_id if student.lms == NAME else student.id for student in students]
    table = new_table(["Username", as_text(column or assignment)], [[as_text(u), ""] for u in usernames])
    warnings = [
        "Without --sheet, Blackboard makes a new text column that counts for no points, "
        "unless --column gives an existing column's whole title, with its |number."
    ]
    if any(student.lms != NAME for student in students):
        warnings.append("Students who are not from a Blackboard download match only if their id is their username.")
    return Form(table, listed_students(table), 1, grades[0].max_score, [], encoding="utf-8-sig", warnings=warnings)


def _identity_columns(table: Table) -> tuple[int, list[int]]:
    """The username's column and the name's. In other languages they are known by their place."""
    if (username := table.column("Username")) is not None:
        return username, table.columns("Last Name", "First Name")
    if len(table.header) < 4 or any(map(_GRADES.fullmatch, table.header[:3])):
        raise WorkbookError(f"{table.name} has no Username column. Download the sheet from Blackboard again.")
    return 2, [0, 1]
