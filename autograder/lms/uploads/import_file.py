"""Fill grades into the file that an LMS imports."""

import html
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from autograder.errors import WorkbookError
from autograder.lms.identity.groups import share_out
from autograder.lms.identity.matching import match_students, number_conflicts
from autograder.lms.identity.person_names import is_test_student, looks_like_a_group
from autograder.lms.records import Export, Exported, Grade, Student
from autograder.lms.rosters.roster import with_groups
from autograder.lms.sheets.grade_sheet import Form, Guess
from autograder.lms.sheets.numbers import format_score, parse_number
from autograder.lms.sheets.tables import Rows, Table, as_text, cell, format_csv, read_table
from autograder.lms.systems import SYSTEMS, canvas
from autograder.lms.uploads.history import entry_for, reconcile
from autograder.wording import listing

_EXCUSED = {"ex", "excused", "exempt", "exempted"}
_NO_MARK = re.compile(r"[-–—]*|n/?a|needs (grading|marking)|in progress|not graded", re.I)
_NAMES_DISAGREE = (
    "Not matched, because the sheet gives their number to another name. For group work give `grade` --groups; "
    "after a change of name give it a new download"
)
CANVAS_PENALTY = (
    "Late penalties are already in these scores. If the course has a late policy in Canvas, Canvas takes its own on "
    "top: turn that off, or grade with --late-penalty 0."
)


def export_grades(
    to: str,
    grades: list[Grade],
    assignment: str,
    sheet: Path | None = None,
    column: str | None = None,
    encoding: str | None = None,
    earlier: Sequence[Exported] = (),
) -> Export:
    """The import file for one of the LMSs: `sheet` filled in, or else a new one. `earlier` is from past exports."""
    if to not in SYSTEMS:
        raise WorkbookError(f"Cannot export to {to!r}. Choose from {', '.join(sorted(SYSTEMS))}.")
    lms = SYSTEMS[to]
    warnings = [CANVAS_PENALTY] if to == canvas.NAME and any(grade.penalty for grade in grades) else []
    if sheet is None:
        # A blank cell could clear a grade that the LMS already has, so the ungraded get no row.
        scored = [grade for grade in grades if grade.score is not None]
        if not scored:
            raise WorkbookError(f"No submission of {assignment} has a score, so there is nothing to export.")
        export = _fill(lms.new_form(scored, assignment, column), scored)
        export.without_grade += [grade.student.id for grade in grades if grade.score is None]
        export.warnings += warnings + _group_warnings([grade.student for grade in scored])
        export.entered = []  # a new sheet shows nothing of what the LMS holds
        return export

    form = lms.form(table := read_sheet(to, sheet, encoding), assignment, column)
    form.warnings += _scale_warnings(form.maximum, {grade.max_score for grade in grades})
    shares = share_out(grades, list(with_groups(table, form.students).values()))
    export = _fill(form, [replace(grades[share.source], student=share.student) for share in shares], earlier)
    doubts = [f"{share.student.id}: {share.doubt}" for share in shares if share.doubt]
    export.warnings += warnings + doubts[:10] + [f"{len(doubts) - 10} more groups are in doubt."] * (len(doubts) > 10)
    export.warnings += _group_warnings([share.student for share in shares if not share.group])
    if shares and len(export.unmatched) == len(shares):
        export.warnings.append(f"Nobody in {sheet} matches a submission. Is it this assignment's, from {lms.SHEET}?")
    return export


def read_sheet(to: str, sheet: Path, encoding: str | None) -> Table:
    table = read_table(sheet, encoding, SYSTEMS[to].is_header)
    if table is None:
        raise WorkbookError(f"{sheet} is not a {to.title()} grade sheet. Get one from {SYSTEMS[to].SHEET}.")
    return table


def sheet_students(to: str, sheet: Path, encoding: str | None) -> list[Student]:
    table = read_sheet(to, sheet, encoding)
    return list(with_groups(table, SYSTEMS[to].listed_students(table)).values())


def _fill(form: Form, grades: list[Grade], earlier: Sequence[Exported] = ()) -> Export:
    rows, students, listed = list(form.students), [grade.student for grade in grades], list(form.students.values())
    matches = match_students(students, listed)
    scores = {
        rows[position]: (grade, _scaled(grade.score, grade.max_score, form.maximum))
        for index, position in matches.items()
        if (grade := grades[index]).score is not None
    }
    warnings = _check_guess(form, {row: score for row, (_, score) in scores.items()}) + form.warnings
    entered = {rows[position]: entry_for(form, rows[position], "") for position in matches.values()}
    entered |= {row: entry_for(form, row, format_score(score), grade.comment) for row, (grade, score) in scores.items()}
    remarks = defaultdict(list, reconcile(form, entered, earlier))
    for row, (grade, score) in scores.items():
        for remark in _fill_row(form, form.table.rows[row], grade, score):
            remarks[remark].append(grade.student.id)
    for index, other in number_conflicts(students, listed).items():
        other_name = "a group's name" if looks_like_a_group(students[index]) else "another family name"
        remark = f"Matched by number, under {other_name}" if index in matches else _NAMES_DISAGREE
        remarks[remark].append(f"{students[index].id} ({other.name})")
    ungraded = [s for row, s in form.students.items() if row not in scores and not is_test_student(s)]
    return Export(
        format_csv(_rows_to_import(form, set(scores)), form.separator).encode(form.encoding),
        unmatched=[student for index, student in enumerate(students) if index not in matches],
        without_grade=[student.name or student.id for student in ungraded],
        warnings=[*warnings, *(f"{remark}: {some(ids)}." for remark, ids in remarks.items())],
        entered=list(entered.values()),
    )


def _check_guess(form: Form, scores: dict[int, float]) -> list[str]:
    """Refuse a guessed column whose marks could be another assignment's."""
    if form.guess is None:
        return []
    cells = {row: cell(form.table.rows[row], form.grade_column) for row in form.students}
    at_risk = [row for row, score in scores.items() if _is_other_mark(form, cells[row], score)]
    if form.guess is Guess.ONLY_COLUMN:
        at_risk += [row for row in cells if row not in scores and _is_other_mark(form, cells[row], None)]
    title = form.table.header[form.grade_column]
    if at_risk:
        raise WorkbookError(
            f"No column of {form.table.name} has the assignment's name, and {title!r} already holds marks, such as "
            f"{cells[at_risk[0]]} for {form.students[at_risk[0]].name}. If it is the right one, give --column "
            f"{title!r}. If not, make the assignment in the LMS and download the sheet again."
        )
    return [f"Filled in the column {title!r}. If that is the wrong one, use --column."]


def _is_other_mark(form: Form, text: str, score: float | None) -> bool:
    """Whether a cell holds a mark of any kind, such as B+ or 95%, that is not this score."""
    if _NO_MARK.fullmatch(text) or text.casefold() in _EXCUSED:
        return False
    readings = parse_number(text, form.decimal_mark), parse_number(text)
    return score is None or float(format_score(score)) not in readings


def _rows_to_import(form: Form, filled: set[int]) -> Rows:
    columns = form.kept_columns or range(len(form.table.header))
    rows = [form.table.header]
    for index, row in enumerate(form.table.rows):
        is_excused = cell(row, form.grade_column).casefold() in _EXCUSED
        if form.only_filled_rows and index in form.students and index not in filled and not is_excused:
            continue
        # An LMS goes by the id, so guarding a name changes nothing there.
        rows.append([as_text(text) if column in form.name_columns else text for column, text in enumerate(row)])
    return [kept for row in rows if any(kept := [row[column] for column in columns])]


def _group_warnings(students: list[Student]) -> list[str]:
    groups = [student.id for student in students if looks_like_a_group(student)]
    return [f"These look like groups. To reach every member, give `grade` --groups: {some(groups)}."] * bool(groups)


def _fill_row(form: Form, row: list[str], grade: Grade, score: float) -> list[str]:
    """Enter one grade, and return what the instructor should hear about it."""
    old, new = cell(row, form.grade_column), format_score(score)
    if old.casefold() in _EXCUSED:
        return ["Left excused, though they have a score"]
    remarks = []
    if _is_other_mark(form, old, score):
        remarks.append("Replaced a different grade in the sheet")
    if form.maximum and float(new) > form.maximum:
        remarks.append("Above the maximum, which the LMS may refuse")
    row[form.grade_column] = new.replace(".", form.decimal_mark)

    if grade.comment and form.comment_column is not None:
        comment = _as_html(grade.comment)
        if not cell(row, form.comment_column):
            row[form.comment_column] = comment
            for column, value in form.when_commenting.items():
                row[column] = value
        elif cell(row, form.comment_column) != comment:
            remarks.append("Kept the comment that was already in the sheet")
    return remarks


def _scaled(score: float, max_score: float, maximum: float | None) -> float:
    return score * maximum / max_score if maximum and max_score else score


def _scale_warnings(maximum: float | None, max_scores: set[float]) -> list[str]:
    if not maximum:
        return ["The sheet gives no maximum for this assignment, so the scores were not scaled."]
    return [
        f"Scores out of {format_score(max_score)} were scaled to the sheet's {format_score(maximum)}."
        for max_score in sorted(max_scores)
        if max_score and format_score(max_score) != format_score(maximum)
    ]


def _as_html(comment: str) -> str:
    """Comments are shown as HTML, where a character reference also keeps a leading = from being a formula."""
    text = "<br>".join(html.escape(comment.strip(), quote=False).splitlines())
    return text if as_text(text) == text else f"&#{ord(text[0])};{text[1:]}"


def some(ids: list[str]) -> str:
    return listing(ids, 10)
