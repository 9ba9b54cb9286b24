"""Canvas: the "Download Submissions" zip and the gradebook CSV."""

import math
import re
import statistics
from collections import Counter
from dataclasses import replace

from autograder.lms.identity.person_names import looks_like_a_group
from autograder.lms.records import Grade, ListedStudent, Student
from autograder.lms.sheets.grade_sheet import Form, choose_column, column_mark, new_table, read_maximum
from autograder.lms.sheets.numbers import format_score
from autograder.lms.sheets.tables import Table, as_text, cell, filled_cells, squash
from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import Entry
from autograder.lms.submissions.attempts import Upload

NAME = "canvas"
SHEET = "Grades > Export"
IMPORT_STEPS = (
    "Import {grades} with Grades > Import, read the changes that it shows, and save them. Students see them at once, "
    "unless the assignment's grades are posted manually.",
)

_FILE = r"_(?:(?P<attachment>[1-9]\d*)_(?P<file>.+)|(?P<text>(?:text|link)\.html))"
_ANONYMOUS = re.compile(r"(?P<late>LATE_)?(?P<name>anon)_(?P<user>[A-Za-z0-9]+)" + _FILE, re.S)
_NAMED = re.compile(r"(?P<name>.*?)(?P<late>_LATE|_late|^LATE)?_(?P<user>[1-9]\d*)" + _FILE, re.S)
_NUMBERED = re.compile(r"(?P<name>\D*_\d{1,3})(?P<late>)_(?P<user>[1-9]\d*)" + _FILE, re.S)
_ASSIGNMENT = re.compile(r"(.*?) *\(\d+\)")
_NAME_TITLES = ("Student", "LastName", "FirstName")
_ID_TITLES = ("ID", "SIS User ID", "SIS Login ID", "Integration ID", "Root Account", "Section")


def read_uploads(entries: list[Entry], assignment: str) -> tuple[list[Upload], list[Entry]]:
    """The entries that Canvas named, and the rest."""
    uploads, rest = [], []
    matches = _split_names({entry.path[0] for entry in entries})
    for entry in entries:
        if not (match := matches.get(entry.path[0])):
            rest.append(entry)
            continue
        uploads.append(
            Upload(
                _student(match["name"], match["user"]),
                entry.at(match["file"] or match["text"], *entry.path[1:]),
                sequence=int(match["attachment"] or 0),
                marked_late=bool(match["late"]),
                is_text=bool(match["text"]),
                label=_label(match),
            )
        )
    # People name files like this too (ana_2026_3_hw.ipynb), so it has to be the rule, with an id for each.
    students = {upload.student for upload in uploads}
    other_work = {e.path[0] for e in rest if file_names.is_notebook_or_zip(e.file_name)}
    if len(other_work) > len(students) or 2 * len({s.lms_id for s in students}) <= len(students):
        return [], entries
    # Feedback comes back under the name of the upload that it answers, so that must be one it can open under.
    ranked = sorted(uploads, key=lambda upload: (bool(upload.label), upload.sequence))
    labels = {upload.student: upload.label for upload in ranked}
    return [replace(upload, label=labels[upload.student]) for upload in uploads], rest


def _split_names(files: set[str]) -> dict[str, re.Match[str]]:
    """Of three numbers, one is the name's (group_1_101_9101_hw.ipynb) or the file's (ana_101_9101_2_hw.ipynb)."""
    matches = {file: match for file in files if (match := _ANONYMOUS.fullmatch(file) or _NAMED.fullmatch(file))}
    others = {file: match for file in matches if (match := _NUMBERED.fullmatch(file)) and match["name"][:5] != "anon_"}
    others = {file: match for file, match in others.items() if match["user"] != matches[file]["user"]}
    sure = [int(match["attachment"]) for file, match in matches.items() if match["attachment"] and file not in others]
    usual = statistics.median(sure) if sure else 0
    namesakes = Counter(name for name, _ in {(matches[file]["name"], matches[file]["user"]) for file in others})
    for file, other in others.items():
        first = matches[file]
        is_numbered = looks_like_a_group(_student(first["name"], "")) or namesakes[first["name"]] > 1
        if usual and other["attachment"] and not is_numbered:  # one assignment's attachment ids lie close together
            far, near = (abs(math.log(int(match["attachment"]) / usual)) for match in (first, other))
            is_numbered = far > near + math.log(2)
        if is_numbered and len(first["user"]) <= len(other["user"]) and int(first["user"]) < 100:
            matches[file] = other
    return matches


def _label(match: re.Match[str]) -> str:
    """Canvas reads the first two numbers between underscores, so the name must not give it one. A zip's ends .zip."""
    name = squash(match["name"])
    name = f"student{name}" if name.isdigit() or not name else name
    label, file = f"{name}_{match['user']}_{match['attachment']}", match["file"] or ""
    return label if file_names.is_notebook(file) else f"{label}.zip" if file_names.is_zip(file) else ""


def _student(name: str, user_id: str) -> Student:
    return Student(file_names.safe_id(f"{name}_{user_id}"), name, NAME, user_id)


def is_header(row: list[str], following: list[str]) -> bool:
    titles = set(map(squash, row))
    return {"id", "section"} <= titles and not titles.isdisjoint({"student", "lastname"})


def listed_students(table: Table) -> dict[int, ListedStudent]:
    name_columns, id_column = table.columns(*_NAME_TITLES), table.column("ID")
    alias_columns = table.columns("SIS User ID", "SIS Login ID", "Integration ID")
    students = {}
    for index, row in enumerate(table.rows):
        name = ", ".join(cell(row, column) for column in name_columns)
        user_id = cell(row, id_column).removesuffix(".0")  # as pandas saves a column with gaps
        aliases = filled_cells(row, alias_columns)
        if user_id or aliases:  # which the rows for points and posting policy lack
            key = f"{squash(name)}_{user_id}" if user_id else aliases[0]
            students[index] = ListedStudent(file_names.safe_id(key), name, NAME, user_id, aliases)
    return students


def form(table: Table, assignment: str, column: str | None) -> Form:
    points = next((row for row in table.rows if "pointspossible" in map(squash, row)), None)
    titles = {i: match[1] for i, title in enumerate(table.header) if (match := _ASSIGNMENT.fullmatch(title))}
    if column and (added := table.column(column)) is not None:
        titles.setdefault(added, column)  # a column that the instructor added has no id yet
    grade_column, guess = choose_column(table, titles, assignment, column)
    mark, maximum = column_mark(table, list(titles)), cell(points, grade_column) if points else ""
    # Canvas separates with semicolons wherever the decimal mark is a comma.
    mark = mark or ("." if table.separator == "," else None)
    return Form(
        table,
        listed_students(table),
        grade_column,
        maximum=read_maximum(table, maximum, mark),
        name_columns=table.columns(*_NAME_TITLES),
        guess=guess,
        kept_columns=[*table.columns(*_NAME_TITLES, *_ID_TITLES), grade_column],
        only_filled_rows=True,
        separator=";" if mark == "," or table.separator == ";" else ",",
        decimal_mark=mark or ".",
    )


def new_form(grades: list[Grade], assignment: str, column: str | None) -> Form:
    title = column or assignment
    rows = [["Points Possible", "", "", "", "", format_score(grades[0].max_score)]]
    students = [grade.student for grade in grades]
    for student in students:
        if student.lms != NAME or not student.lms_id:
            rows.append([student.name, "", "", as_text(student.id), "", ""])
        elif student.name != "anon":
            rows.append([student.name, student.lms_id, "", "", "", ""])
    table = new_table(["Student", "ID", "SIS User ID", "SIS Login ID", "Section", as_text(title)], rows)
    warnings = [
        f"Without --sheet, Canvas makes a new assignment unless one is titled exactly {title!r}, "
        f"and sets its points to {rows[0][-1]}."
    ]
    if any(student.lms != NAME for student in students):
        warnings.append("Students who are not from a Canvas download match only if their id is their login.")
    return Form(table, listed_students(table), 5, grades[0].max_score, name_columns=[0], warnings=warnings)
