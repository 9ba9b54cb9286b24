"""Who each row of a table is."""

import re
from collections import Counter

from autograder.lms.records import ListedStudent
from autograder.lms.rosters.blanks import is_nobody, is_nothing
from autograder.lms.rosters.columns import TableReading
from autograder.lms.sheets.tables import Table, cell, filled_cells, squash
from autograder.lms.submissions import file_names
from autograder.lms.systems import canvas

ID_TITLES = (
    *("student", "id", "username", "login", "student id", "user id", "email", "email address", "login id"),
    *("sis login id", "sis user id", "student number", "id number", "orgdefinedid", "user name", "member"),
    *("netid", "sid", "student no", "student id number", "student email", "matrikelnummer"),
)
NAME_TITLES = ("name", "full name", "student name")
_FAMILY_TITLES = ("last name", "family name", "surname", "last", "nachname")
_GIVEN_TITLES = ("first name", "given name", "first", "vorname")
TITLES = frozenset(map(squash, (*ID_TITLES, *NAME_TITLES, *_FAMILY_TITLES, "canvas user id")))
_ADDRESS = re.compile(r"(?P<name>.+?) ?[<(](?P<email>\S+@\S+)[>)]")  # as a mail program copies it


def empty_placeholders(table: Table) -> None:
    """Empty the ids and names that stand for none, so that two students never share the id N/A."""
    whole, parts = table.columns(*ID_TITLES, *NAME_TITLES, "canvas user id"), _name_parts(table)
    people = {tuple(cell(row, column) for column in (*whole, *parts)) for row in table.rows}
    for position, column in enumerate(whole):
        holders = Counter(person[position] for person in people)
        for row in table.rows:
            # One student may have the login nan, but not two.
            if is_nobody(text := cell(row, column)) or (text.islower() and holders[text] > 1 and is_nothing(text)):
                row[column] = ""
    for row in table.rows:
        is_named = not all(is_nobody(cell(row, column)) for column in parts)
        for column in parts:
            if is_nobody(text := cell(row, column)) and not (is_named and text.isalpha()):  # as in NULL, ANA
                row[column] = ""


def students_in(reading: TableReading) -> dict[int, ListedStudent]:
    """By row, in a table that no LMS made."""
    table, students = reading.table, {}
    id_columns, name_column, name_parts = table.columns(*ID_TITLES), table.column(*NAME_TITLES), _name_parts(table)
    canvas_column = table.column("canvas user id")  # as in Canvas's export of a group set
    reading.used.update(i for i in (*id_columns, name_column, *name_parts, canvas_column) if i is not None)
    for index, row in enumerate(table.rows):
        ids = filled_cells(row, id_columns)
        name = cell(row, name_column) or ", ".join(filled_cells(row, name_parts))
        if number := cell(row, canvas_column).removesuffix(".0"):
            students[index] = ListedStudent(
                file_names.safe_id(f"{squash(name)}_{number}"), name, canvas.NAME, number, ids
            )
        elif ids or name:
            students[index] = student_from(ids, name)
    return students


def student_from(ids: tuple[str, ...], name: str = "") -> ListedStudent:
    if address := _ADDRESS.fullmatch(ids[0] if ids else name):
        ids, name = (address["email"], *ids[1:]), address["name"].strip('"')
    key = ids[0] if ids else name
    return ListedStudent(file_names.safe_id(key), name or key, aliases=ids)


def _name_parts(table: Table) -> list[int]:
    return [column for titles in (_FAMILY_TITLES, _GIVEN_TITLES) if (column := table.column(*titles)) is not None]
