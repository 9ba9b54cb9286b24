"""What Moodle's worksheet says of each submission: when it came, how late, and whether it was handed in at all.

Its titles and words are in the teacher's language, so where they are not English, the cells' shapes decide.
"""

import re
from collections import Counter
from dataclasses import replace

from autograder.lms.records import ListedStudent
from autograder.lms.sheets.languages import language_of, read_duration, read_time
from autograder.lms.sheets.tables import Table, cell

_SEPARATOR = re.compile(r" -(?= |$)")
_LOOKS_LIKE_A_TIME = re.compile(r"(?=.*\d{4}).{0,60}\d[:.h]\d\d\D{0,10}")


def with_status(table: Table, students: dict[int, ListedStudent], grade_column: int | None) -> dict[int, ListedStudent]:
    rows = {index: table.rows[index] for index in students}
    status, time = status_column(table), modified_columns(table, grade_column)[0]
    if status is None and time is None:
        return students
    parts = {index: [part.strip() for part in _SEPARATOR.split(cell(row, status))] for index, row in rows.items()}
    times = {index: cell(row, time).strip("-") for index, row in rows.items()}
    submitted = _word_for_submitted([parts[index][0] for index in rows if times[index] or time is None])
    dues = {index: read_time(cell(row, _due_column(table, status))) for index, row in rows.items()}
    first_due = min(filter(None, dues.values()), default=None)

    described = {}
    for index, student in students.items():
        state, *remarks = parts[index]
        extension = next(filter(None, map(read_time, remarks)), None)
        # Of work that exists, only lateness is given in numbers without a year.
        late = next((text for text in remarks if times[index] and re.search(r"^(?!.*\d{4}).*\d", text)), "")
        at, due = read_time(times[index]), extension or dues[index]
        described[index] = replace(
            student,
            status=state,
            unsubmitted=state != submitted,
            submitted_at=at.isoformat() if at else "",
            late_seconds=read_duration(late, language_of(times[index])) if late else 0,
            due=due.isoformat() if due else "",
            extended=bool(extension) or due != first_due,
        )
    return described


def status_column(table: Table) -> int | None:
    if (titled := table.column("Status", "Statut", "Estado", "Stato")) is not None:
        return titled
    joined = (i for i in range(len(table.header)) if all(_SEPARATOR.search(cell(row, i)) for row in table.rows))
    return next(joined, None)


def modified_columns(table: Table, grade_column: int | None) -> tuple[int | None, int | None]:
    """When the submission and the grade were last modified."""
    if (graded := table.column("Last modified (grade)")) is not None or grade_column is None:
        return table.column("Last modified (submission)"), graded
    found = [i for i in range(grade_column + 1, len(table.header)) if _holds_times(table, i)]
    return found[0] if len(found) > 1 else None, found[-1] if found else None


def _holds_times(table: Table, column: int) -> bool:
    return all(text == "-" or _LOOKS_LIKE_A_TIME.fullmatch(text) for text in (cell(row, column) for row in table.rows))


def _due_column(table: Table, status: int | None) -> int | None:
    """Where anyone has an override, the status is followed by the opening, due and cut-off dates."""
    if table.column("Identifier") is not None or status is None:
        return table.column("Due date")
    has_dates = status + 3 < len(table.header) and any(read_time(cell(row, status + 2)) for row in table.rows)
    return status + 2 if has_dates else None


def _word_for_submitted(states: list[str]) -> str:
    """Else the commonest state of work that exists. Translations of "Draft (not submitted)" keep its brackets."""
    english = [state for state in states if state.startswith("Submitted")]
    others = [state for state in states if not re.search(r"[(（]|^(Draft|Reopened|No submission)", state)]
    return next((state for state, _ in Counter(english or others).most_common(1)), "Submitted")
