"""Set a sheet against earlier exports: whether it is out of date, and which of its comments are ours to change."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from autograder.lms.records import Exported
from autograder.lms.sheets.grade_sheet import Form
from autograder.lms.sheets.numbers import format_score, parse_number
from autograder.lms.sheets.tables import cell, read_table
from autograder.lms.systems import moodle

# Moodle's editors put every comment in paragraphs, and the worksheet has three spaces for the end of each.
_HAD_MARKUP = re.compile(r"\s\s|\s$|[<>&\n]")
_STALE = (
    "The sheet is older than the last export, unless you never uploaded that. It cannot show grades entered since, "
    "and this file would replace them. Download it again and export with that. Changed since"
)
_STALE_AND_SKIPPED = (
    "The worksheet is older than the last export, unless you never uploaded that, and Moodle will skip the changed "
    "grades in silence. Download the worksheet again and export with that. Changed since"
)
_NO_COMMENTS = "The file has no column of comments, so that those in Moodle stay as they are. "
_COMMENT_LEFT_OUT = _NO_COMMENTS + "The note on lateness is only on the feedback page, for"
_COMMENT_OUTDATED = _NO_COMMENTS + "An earlier export's comment on lateness is out of date; correct it there, for"


def reconcile(form: Form, entered: dict[int, Exported], earlier: Sequence[Exported]) -> dict[str, list[str]]:
    """Make the form's comments safe to import, and return remarks with the students whom they concern."""
    history = defaultdict(list)
    for entry in earlier:
        history[entry.row].append(entry)
    stale = [form.students[row].id for row, entry in entered.items() if entry.score and _is_stale(form, entry, history)]
    remarks = {_STALE_AND_SKIPPED if form.graded_at else _STALE: stale} if stale else {}
    return remarks | (_protect_comments(form, entered, history, bool(stale)) if form.comments_lose_markup else {})


def entries_in(to: str, exported: Path) -> list[Exported]:
    """What a file of ours entered, where the file itself shows how old its sheet was."""
    table = read_table(exported, None, moodle.is_header) if to == moodle.NAME else None
    if table is None or (table.column("Identifier") is not None and table.column("Maximum Grade") is None):
        return []
    form = moodle.form(table, "", None)
    scores = {row: cell(table.rows[row], form.grade_column) for row in form.students}
    return [entry_for(form, row, score) for row, score in scores.items() if score]


def entry_for(form: Form, row: int, score: str, comment: str = "") -> Exported:
    found = form.graded_at.get(row, cell(form.table.rows[row], form.grade_column))
    student = form.students[row]
    return Exported(student.lms_id or student.id, found, score.replace(",", "."), comment)


def _is_stale(form: Form, entry: Exported, history: dict[str, list[Exported]]) -> bool:
    """Whether the row is as it was before another score was exported, or older than one that we have seen."""
    return any(
        old.score != entry.score and (bool(form.graded_at) or old.score not in ("", _as_score(old.found)))
        if old.found == entry.found
        else bool(form.graded_at) and old.found > entry.found
        for old in history[entry.row]
    )


def _as_score(text: str) -> str:
    return text if (number := parse_number(text)) is None else format_score(number)


def _protect_comments(
    form: Form, entered: dict[int, Exported], history: dict[str, list[Exported]], is_stale: bool
) -> dict[str, list[str]]:
    """The import replaces every comment with its cell, so only leaving the column out keeps a teacher's whole."""
    if (column := form.comment_column) is None:
        return {}
    comments = {row: text for row in form.students if (text := form.table.rows[row][column])}
    ours = {
        row
        for row, entry in entered.items()
        if row in comments and comments[row].strip() in {old.comment for old in [entry, *history[entry.row]]} - {""}
    }
    changed = [
        row for row, entry in entered.items() if (row in ours or entry.comment) and entry.comment != comments.get(row)
    ]
    theirs = [text for row, text in comments.items() if row not in ours]
    # An old sheet would also put back comments as they were.
    if not any(map(_HAD_MARKUP.search, theirs)) and not (is_stale and (theirs or not changed)):
        for row in ours:
            form.table.rows[row][column] = ""
        return {}
    form.comment_column, form.kept_columns = None, [i for i in range(len(form.table.header)) if i != column]
    remarks = defaultdict(list)
    for row in changed:
        remarks[_COMMENT_OUTDATED if row in ours else _COMMENT_LEFT_OUT].append(form.students[row].id)
    return remarks
