"""Read a class list or a table of groups, and see who on it has not submitted."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from autograder.errors import WorkbookError
from autograder.lms.identity.matching import match_students
from autograder.lms.identity.person_names import is_test_student
from autograder.lms.records import ListedStudent, Student
from autograder.lms.rosters.blanks import is_nobody
from autograder.lms.rosters.columns import (
    UNSCOPED,
    Scope,
    TableReading,
    doubt_remarks,
    honour_assignments,
    honour_statuses,
)
from autograder.lms.rosters.group_columns import Groups, group_column, groups_of, is_no_group
from autograder.lms.rosters.row_identity import (
    ID_TITLES,
    NAME_TITLES,
    TITLES,
    empty_placeholders,
    student_from,
    students_in,
)
from autograder.lms.sheets.tables import Table, cell, clean, find_table, read_text, split_rows, squash
from autograder.lms.systems import SYSTEMS, moodle
from autograder.lms.systems.moodle_status import modified_columns, status_column
from autograder.wording import counted

__all__ = ["ID_TITLES", "NAME_TITLES", "missing_students", "read_groups", "read_roster", "with_groups"]

Entries = list[tuple[int, ListedStudent]]  # each with its row, which may list several

_MEMBERS_TITLE = re.compile(r"(group|team)?(members|students|(member|student|partner)\d+)")
_FIRST_MEMBER_TITLE = re.compile(r"(group |team )?(lead|leader|captain)|student( name)?")
_BETWEEN_MEMBERS = r"[;\n]|,? (?:and|&|/|\+) "


@dataclass(frozen=True)
class Doubt:
    """Why a person should look at this student's row, if they get one."""

    student: Student
    reason: str
    is_about_group: bool = False


@dataclass(frozen=True)
class ClassList:
    students: list[Student]
    doubts: list[Doubt]
    summary: str  # of what was understood, for the instructor


def read_roster(path: Path, encoding: str | None = None) -> list[Student]:
    """The students in an LMS's grade sheet, in a table with a header, or in a list with one id a line."""
    return roster_list(path, encoding).students


def read_groups(path: Path, encoding: str | None = None) -> list[Student]:
    """The members of groups, from a table with a row for each member or a row for each group."""
    return [s for s in group_list(path, encoding).students if isinstance(s, ListedStudent) and s.group]


def roster_list(path: Path, encoding: str | None = None, scope: Scope = UNSCOPED) -> ClassList:
    text, name = read_text(path, encoding, _is_any_header), str(path)
    reading, people = _from_any_table(text, name) or _from_lines(text, name)
    for row in (row for row, student in people.items() if is_test_student(student)):
        reading.left_out[row] = "the LMS's test student"
    entries = [(row, student) for row, student in people.items() if row not in reading.left_out]
    if not people:
        raise WorkbookError(f"{path} lists no students. Give a grade sheet from your LMS, or one id a line.")
    doubts = _honour_statuses(reading, entries)
    if (column := group_column(reading.table.header, scope)) is not None and column not in reading.used:
        entries = _in_groups(entries, groups_of(reading, column, scope))
    students, doubts = _those_who_count(reading, entries, doubts)
    return ClassList(students, doubts, reading.summary(counted(len({s.id for s in students}), "student")))


def group_list(path: Path, encoding: str | None = None, scope: Scope = UNSCOPED) -> ClassList:
    """Those who have no group are in it too, so that they are missed if they hand in nothing."""
    text, name = read_text(path, encoding, lambda *rows: _lists_members(*rows) or _is_any_header(*rows)), str(path)
    reading, entries = None, []
    if table := find_table(text, name, _lists_members):
        entries = _from_member_lists(reading := TableReading(table))
    elif found := _from_any_table(text, name):
        reading, entries = found[0], list(found[1].items())
    column = group_column(reading.table.header, scope) if reading else None
    if reading is None or not entries or (column is None and not any(student.group for _, student in entries)):
        raise WorkbookError(f"{path} puts nobody in a group. Start it with the line: student,group")
    reading.used.update([] if column is None else [column])
    honour_assignments(reading, scope)
    doubts = _honour_statuses(reading, entries)
    if column is not None:
        entries = _in_groups(entries, groups_of(reading, column, scope, row_is_a_group=table is not None))
    students, doubts = _those_who_count(reading, entries, doubts)
    members = [student for student in students if isinstance(student, ListedStudent) and student.group]
    sizes = f"{counted(len({s.id for s in members}), 'student')} in {counted(len({s.group for s in members}), 'group')}"
    alone = len(students) - len(members)
    return ClassList(students, doubts, reading.summary(sizes + (f", and {alone:,} in none" if alone else "")))


def with_groups(table: Table, students: dict[int, ListedStudent]) -> dict[int, ListedStudent]:
    """The students of a table's rows, each with their group if the table has a column for it."""
    column = group_column(table.header)
    groups = {row: text for row in students if not is_no_group(text := cell(table.rows[row], column))}
    return {row: replace(s, group=s.group or groups.get(row, "")) for row, s in students.items()}


def missing_students(roster: list[Student], submitted: list[Student]) -> list[Student]:
    """Those on the roster whom no submission clearly belongs to."""
    # Moodle numbers its participants afresh for each assignment, and the roster may come from another.
    numbers = {(student.lms, student.lms_id) for student in submitted}
    comparable = [
        replace(s, lms_id="") if s.lms == moodle.NAME and (s.lms, s.lms_id) not in numbers else s for s in roster
    ]
    present = set(match_students(submitted, comparable).values())
    return [student for index, student in enumerate(roster) if index not in present and not is_test_student(student)]


def _in_groups(entries: Entries, groups: Groups) -> Entries:
    return [(row, replace(student, group=groups.get(row, ""))) for row, student in entries]


def _honour_statuses(reading: TableReading, entries: Entries) -> list[Doubt]:
    """Leave out those who are no students of the class. They are in doubt if work of theirs turns up."""
    if any(student.lms == moodle.NAME for _, student in entries):  # its Status is the submission's
        return []
    earlier, group_doubts = set(reading.left_out), set(reading.doubts)
    honour_statuses(reading)
    doubt_remarks(reading)
    reasons = {row: why for row, why in reading.doubts.items() if row not in group_doubts}
    reasons |= {row: f"{reading.place(row)} has {why}." for row, why in reading.left_out.items() if row not in earlier}
    # Somebody who changed sections has dropped one and is enrolled in another.
    staying = {student.id for row, student in entries if row not in reading.left_out and row not in reasons}
    return [
        Doubt(student, reasons[row])
        for row, student in entries
        if row in reasons and not (row in reading.left_out and student.id in staying)
    ]


def _those_who_count(reading: TableReading, entries: Entries, doubts: list[Doubt]) -> tuple[list[Student], list[Doubt]]:
    """The students, and the doubts with those about their groups added."""
    for row in set(range(len(reading.table.rows))) - {row for row, _ in entries}:
        reading.left_out.setdefault(row, "no student")
    entries, known = [entry for entry in entries if entry[0] not in reading.left_out], {d.reason for d in doubts}
    more = [Doubt(s, why, True) for row, s in entries if (why := reading.doubts.get(row)) and why not in known]
    return list(dict.fromkeys(student for _, student in entries)), doubts + more


def _has_titles(row: list[str], following: list[str]) -> bool:
    titles = {i for i, title in enumerate(row) if squash(title) in TITLES}
    is_a_role = row != following and all(row[i : i + 1] == following[i : i + 1] for i in titles)  # Student, each time
    return bool(titles) and not is_a_role


def _is_any_header(row: list[str], following: list[str]) -> bool:
    return _has_titles(row, following) or any(lms.is_header(row, following) for lms in SYSTEMS.values())


def _lists_members(row: list[str], following: list[str]) -> bool:
    """Beside a column that says who a row is, a small number under "Members" is the group's size."""
    has_person = not TITLES.isdisjoint(map(squash, row))
    sizes = {i for i, text in enumerate(following) if has_person and re.fullmatch(r"\d\d?", clean(text))}
    members = {i for i, title in enumerate(row) if _MEMBERS_TITLE.fullmatch(squash(title))}
    return group_column(row) is not None and bool(members - sizes)


def _from_any_table(text: str, name: str) -> tuple[TableReading, dict[int, ListedStudent]] | None:
    for lms in SYSTEMS.values():
        if table := find_table(text, name, lms.is_header):
            empty_placeholders(table)
            if students := lms.listed_students(table):
                return TableReading(table, _columns_behind(table, students)), students
    if table := find_table(text, name, _has_titles):
        empty_placeholders(table)
        reading = TableReading(table)
        return reading, students_in(reading)
    return None


def _columns_behind(table: Table, students: dict[int, ListedStudent]) -> set[int]:
    """The columns of an LMS's sheet from which its own reader took these students."""
    facts = {
        row: set(map(squash, (s.name, *s.name.split(", "), s.lms_id, *s.aliases, s.group))) - {""}
        | {squash(word + s.lms_id) for word in s.other_names}  # Participant 12
        for row, s in students.items()
    }
    used = set()
    if any(student.status or student.submitted_at for student in students.values()):  # Moodle's worksheet
        status = status_column(table)  # which is before the times, in any language
        found = (status, modified_columns(table, status)[0], table.column("Due date"))
        used = {column for column in found if column is not None}
    for column in range(len(table.header)):
        taken = [squash(text) in facts[row] for row in students if (text := cell(table.rows[row], column))]
        used |= {column} if 2 * sum(taken) > len(taken) else set()
    return used


def _from_member_lists(reading: TableReading) -> Entries:
    columns = [i for i, title in enumerate(reading.table.header) if _MEMBERS_TITLE.fullmatch(squash(title))]
    list_columns = columns if len(columns) == 1 else []
    columns = [*reading.unused(_FIRST_MEMBER_TITLE), *columns]
    reading.used.update(columns)
    members = []
    for index, row in enumerate(reading.table.rows):
        for column in columns:
            # A comma is part of "Sample, Ána", unless the cell is a list and nothing else separates it.
            is_list = column in list_columns and not re.search(r"[;\n]", row[column].strip())
            entries = map(clean, re.split(_BETWEEN_MEMBERS + "|," * is_list, row[column]))
            members += [(index, student_from((entry,))) for entry in entries if not is_nobody(entry)]
    return members


def _from_lines(text: str, name: str) -> tuple[TableReading, dict[int, ListedStudent]]:
    rows, lines = split_rows(text, "\t", name)
    entries = [re.sub(r"^([-*•]|\d{1,4}[.)]) ", "", clean(" ".join(row))).strip(",;") for row in rows]
    reading = TableReading(Table(name, [], [[entry] for entry in entries], lines))
    for index, (row, entry) in enumerate(zip(rows, entries)):
        # "Sample, Ána" is one person; other separators mean columns, which need titles.
        has_columns = sum(map(bool, map(clean, row))) > 1 or ";" in entry or "," in entry.replace(", ", " ", 1)
        if has_columns and index not in reading.left_out:
            raise WorkbookError(
                f"{name}, line {lines[index]}: there are several columns but no known header. "
                "Add a first line that titles one of them id, username, email or name."
            )
    is_student = [not is_nobody(entry) and not re.match("#+ ", entry) for entry in entries]  # or a heading
    return reading, {index: student_from((entry,)) for index, entry in enumerate(entries) if is_student[index]}
