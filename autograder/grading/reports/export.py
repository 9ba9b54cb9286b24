"""Write an assignment's grades for an LMS, and say what to check before uploading them."""

import contextlib
from collections import defaultdict
from dataclasses import astuple
from pathlib import Path

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.files import read_versioned, write_atomically, write_json
from autograder.grading.marks.class_rows import Row, changed_scores, grade_of
from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.worksheet import described_rows, latest_time, worksheet_advice
from autograder.grading.reports.pages import number
from autograder.grading.reports.publish import current_rows, publish_rows
from autograder.lms import export_grades
from autograder.lms.identity.groups import has_groups
from autograder.lms.records import Exported
from autograder.lms.sheets.tables import squash
from autograder.lms.systems import SYSTEMS
from autograder.lms.uploads.feedback import UPLOAD_WITH, as_named, feedback_name, zip_pages
from autograder.lms.uploads.history import entries_in
from autograder.lms.uploads.import_file import sheet_students

_HISTORY_FORMAT = 1
_MOST_NAMES = 8


def export(
    course: Course,
    name: str,
    target: str,
    sheet: Path | None = None,
    column: str | None = None,
    encoding: str | None = None,
    output: Path | None = None,
) -> tuple[Path, list[str]]:
    """The file written, and warnings."""
    if target == "csv" and (sheet or column):
        raise WorkbookError("--sheet and --column need an LMS: add --to canvas, moodle, blackboard or brightspace.")
    path = course.grades_file(name, ".csv" if target == "csv" else f"-{target}.csv")
    if output and output.exists() and output.resolve() != path:
        raise WorkbookError(f"{output} exists, and is not overwritten. Give a new name.")
    if sheet and sheet.resolve() == (output or path).resolve():
        raise WorkbookError(f"The export would overwrite your sheet {sheet}. Give another place with --output.")
    before = current_rows(course, name) if sheet and target == "moodle" else []
    if sheet:
        _remember_sheet(course, name, target, sheet, encoding)
    rows, _ = publish_rows(course, name)
    standings = [row.standing for row in rows]
    lists = {
        "Changed by the times in the worksheet": [
            f"{new.student.id}: {number(old.score)} -> {number(new.score)}" for old, new in changed_scores(before, rows)
        ],
        "Written answers are not marked yet, and count as 0, for": [s.student.id for s in standings if s.unmarked],
        "Left blank, because nothing could be graded": [s.student.id for s in standings if s.score is None],
        "Marked for review": [s.student.id for s in standings if s.status == "review" and s.score is not None],
    }
    warnings = []
    if target == "csv":
        data = path.read_bytes()
    else:
        grades = [grade_of(row.standing, row.source) for row in rows]
        history = course.root / "records" / f"{name}-{target}-exports.json"
        earlier = _earlier_exports(history, target, path)
        filled = export_grades(target, grades, name, sheet, column, encoding, earlier)
        entered = list(map(astuple, dict.fromkeys([*earlier, *filled.entered])))
        write_json(history, {"format": _HISTORY_FORMAT, "entered": entered})
        data, warnings = filled.data, [*filled.warnings, *worksheet_advice(ClassRules.load(course, name))]
        lists["Graded, but not matched, so not in the file"] = [student.id for student in filled.unmatched]
        lists["In your sheet, with no grade here"] = filled.without_grade
    write_atomically(output or path, data)
    lists |= _write_feedback(course, name, target, rows)
    return output or path, warnings + _in_short(lists, course.grades_file(name, "-export-notes.txt"))


def upload_steps(course: Course, name: str, target: str, grades: Path) -> list[str]:
    """The lines that end an export."""
    if target not in SYSTEMS:
        return []
    steps = [step.format(grades=grades.name) for step in SYSTEMS[target].IMPORT_STEPS]
    if (feedback := feedback_zip(course, name, target)).is_file():
        steps.append(
            f"Then upload {feedback.name} with {UPLOAD_WITH[target]}."
            if target in UPLOAD_WITH
            else f"Then unzip {feedback.name}, and attach each page to its student's feedback."
        )
    return [f"In {target.title()}, in this order:", *(f"  {place}. {step}" for place, step in enumerate(steps, 1))]


def feedback_zip(course: Course, name: str, target: str) -> Path:
    return course.grades_file(name, "-feedback.zip" if target == "csv" else f"-{target}-feedback.zip")


def _remember_sheet(course: Course, name: str, target: str, sheet: Path, encoding: str | None) -> None:
    """Remember a sheet that gives groups or times, so that the tables and the feedback agree with the export."""
    rules, listed = ClassRules.load(course, name), sheet_students(target, sheet, encoding)
    is_older = "" < latest_time(listed) < latest_time(rules.sheet)
    if (rules.groups or has_groups(listed) or described_rows(listed)) and not is_older:
        rules.sheet = listed
        rules.save(course, name)


def _earlier_exports(history: Path, target: str, last_file: Path) -> list[Exported]:
    if history.is_file():
        return [Exported(*entry) for entry in read_versioned(history, _HISTORY_FORMAT)["entered"]]
    with contextlib.suppress(WorkbookError):  # an earlier version kept only the file
        return entries_in(target, last_file)
    return []


def _in_short(lists: dict[str, list[str]], whole: Path) -> list[str]:
    """A line for each list of students. If any is long, they are all written to `whole`."""
    lists = {f"{what} ({len(who)})": who for what, who in lists.items() if who}
    if any(len(who) > _MOST_NAMES for who in lists.values()):
        write_atomically(whole, "\n".join("\n  ".join([f"{what}:", *who]) + "\n" for what, who in lists.items()))
    else:
        whole.unlink(missing_ok=True)
    rest = f"; and the rest in {whole.parent.name}/{whole.name}"
    return [f"{what}: {'; '.join(who[:_MOST_NAMES])}{rest * (len(who) > _MOST_NAMES)}" for what, who in lists.items()]


def _write_feedback(course: Course, name: str, target: str, rows: list[Row]) -> dict[str, list[str]]:
    """Write the zip, and return whom it will not reach, by cause."""
    pages: dict[str, Path] = {}
    unnamed, foreign, unlike = [], [], []
    most_lost = defaultdict[str, float](float)
    for row in rows:
        most_lost[row.source.student.id] = max(most_lost[row.source.student.id], row.standing.penalty)
    for row in rows:
        owner, source = row.standing.student, row.source
        # The LMS hands a group's file to every member.
        is_shared = target == "canvas" or squash(row.group) == squash(source.student.name)
        if row.group and is_shared and source.student.lms == target and target in UPLOAD_WITH:
            owner = source.student
            unlike += [row.standing.student.id] * (row.standing.penalty < most_lost[owner.id])
        if not (page := course.feedback_page(name, owner.id)).is_file() or source.waiting:
            continue
        if member := feedback_name(target, owner, source.label if owner.id == source.student.id else "", name):
            pages[member] = page
            foreign += [owner.id] if target in UPLOAD_WITH and (owner.lms != target or not owner.lms_id) else []
        else:
            unnamed.append(owner.id)
    if pages:
        contents = ((member, as_named(member, page.read_bytes())) for member, page in pages.items())
        write_atomically(feedback_zip(course, name, target), zip_pages(contents))
    else:
        feedback_zip(course, name, target).unlink(missing_ok=True)
    return {
        "Not in the feedback zip, because Canvas returns it in place of a notebook or a zip. If they uploaded one, "
        "give the download to `grade` again, and then export": list(dict.fromkeys(unnamed)),
        f"{target.title()} will skip the feedback of those who are not from its download": foreign,
        "A group gets one feedback file, and theirs shows a late penalty that they were spared": unlike,
    }
