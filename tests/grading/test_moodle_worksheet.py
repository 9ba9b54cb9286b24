"""A Moodle class, with the names and rows of a live Moodle 4.5. It is graded once, and each test takes a copy."""

import html
import shutil
import zipfile

import pytest

from autograder.grading.reports.export import _in_short
from tests.courses import FULL, NAME, WRONG_FORWARD, as_bytes, cli, feedback, new_course, rows, solved
from tests.lms import sheets
from tests.lms.downloads import write_zip

pytestmark = pytest.mark.slow
ANA, SEAN, DAN, BO = CLASS = "Ána Sample_4", "Seán OBrien_1", "Dan Draft_9", "Bo Sample_3"
DUE = ("--due", "2026-12-15 17:00")


def download(course, notebooks):
    members = {f"{owner}_assignsubmission_file/{NAME}.ipynb": as_bytes(work) for owner, work in notebooks.items()}
    return write_zip(course.parent / "download.zip", members)


def worksheet(course, text=sheets.MOODLE_LIVE):
    (course.parent / "worksheet.csv").write_text(text, encoding="utf-8")
    return course.parent / "worksheet.csv"


def export(course, text=sheets.MOODLE_LIVE):
    return cli("export", course, NAME, "--to", "moodle", "--sheet", worksheet(course, text))


def lost(course):
    return {who: FULL - float(row["score"]) for who, row in rows(course).items() if row["score"]}


def in_review(course):
    return {who for who, row in rows(course).items() if row["status"] == "review"}


def all_that_students_get(course):
    with zipfile.ZipFile(course / "grades" / f"{NAME}-moodle-feedback.zip") as archive:
        pages = [archive.read(name).decode() for name in archive.namelist()]
    comments = [row[-1] for row in sheets.rows_of((course / "grades" / f"{NAME}-moodle.csv").read_bytes())]
    return html.unescape("".join(pages + comments))


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    course = new_course(tmp_path_factory.mktemp("moodle"))
    cli("grade", course, NAME, download(course, dict.fromkeys(CLASS, solved())), "--late-penalty", 10)
    return course


@pytest.fixture
def course(graded, tmp_path):
    return shutil.copytree(graded, tmp_path / "course")


@pytest.mark.parametrize(("text", "due"), [(sheets.MOODLE_LIVE, DUE), (sheets.MOODLE_LIVE_GERMAN, ())])
def test_lateness_extensions_and_drafts_from_a_roster(course, text, due):
    cli("grade", course, NAME, "--roster", worksheet(course, text), *due)
    assert lost(course) == {ANA: 0, SEAN: 12, DAN: 0, BO: 0} and in_review(course) == {DAN}
    assert "Seán O'Brien" in html.unescape(feedback(course, SEAN)) and "3 days late" in feedback(course, SEAN)


def test_a_worksheet_given_only_to_export_counts_and_then_grows_stale(course):
    said = export(course)
    assert f"{SEAN}: {FULL:g} -> {FULL - 12:g}" in said and "older" not in said
    assert lost(course)[SEAN] == 12 and in_review(course) == {DAN}
    assert "3 days late" in all_that_students_get(course) and "worksheet" not in all_that_students_get(course)

    (extensions := course.parent / "extensions.csv").write_text(f"student,extension\n{SEAN},2 days\n", encoding="utf-8")
    cli("grade", course, NAME, "--extensions", extensions)
    assert lost(course)[SEAN] == 4
    (course / "records" / f"{NAME}-moodle-exports.json").unlink()  # as in a course from an earlier version
    assert "older than the last export" in export(course)


def test_what_was_not_checked_is_told_to_the_instructor_alone(course):
    cli("export", course, NAME, "--to", "moodle")
    assert "not checked" in rows(course)[ANA]["notes"] and "not checked" not in all_that_students_get(course)


def test_a_due_time_on_another_clock_is_pointed_out(course):
    cli("grade", course, NAME, *DUE)
    assert "Moodle's is about" not in export(course)
    cli("grade", course, NAME, "--due", "2026-12-15 22:00")
    assert "Moodle's is about 2026-12-15 17:10" in export(course)


def test_a_download_and_a_worksheet_of_different_ages(course):
    export(course)
    cli("grade", course, NAME, download(course, {ANA: solved(forward=WRONG_FORWARD)}))
    assert "Give a new worksheet" in rows(course)[ANA]["notes"]
    later = sheets.MOODLE_LIVE.replace("Tuesday, 15", "Saturday, 19", 1).replace("5:10 PM", "5:20 PM")
    export(course, later)
    assert "Give a new" not in rows(course)[ANA]["notes"] and "Give a new download" in rows(course)[SEAN]["notes"]


def test_groups_with_one_members_extension_and_the_default_group(tmp_path):
    course = new_course(tmp_path)
    groups = ["Group", "Bayes & Co", "Bayes & Co", "Default group", "Bayes & Co", "Idle"]
    table = [[*row[:3], group, *row[3:]] for row, group in zip(sheets.rows_of(sheets.MOODLE_LIVE), groups)]
    table[1][2], table[3][2] = table[2][2], table[1][2]
    table[1][7] = table[4][7] = table[2][7]
    sheet = worksheet(course, "\n".join("\t".join(row) for row in table))
    handed_in = download(course, dict.fromkeys(["Bayes amp; Co_4", "Default group"], solved()))
    cli("grade", course, NAME, handed_in, "--roster", sheet, "--late-penalty", 10, *DUE)
    assert lost(course) == {ANA: 12, "Seán O'Brien_1": 12, BO: 0, "Default group": 0}
    assert in_review(course) == {"Default group"}

    (tmp_path / "groups.csv").write_text("student,group\nDan Draft,Default group\n")
    cli("grade", course, NAME, "--groups", tmp_path / "groups.csv")
    assert lost(course)[DAN] == 0 and not in_review(course)


@pytest.mark.parametrize(
    ("to", "steps"),
    [
        ("moodle", ["Feedback types", "Upload grading worksheet", "Allow updating records", "feedback files in a zip"]),
        ("canvas", ["Grades > Import", "Re-Upload Submissions"]),
        ("brightspace", ["at once", "Add Feedback Files"]),
        ("blackboard", ["Gradebook's Upload", "Original", "unzip"]),
    ],
)
def test_export_ends_with_the_steps_in_order(course, to, steps):
    (sheet := course.parent / "sheet.csv").write_text(getattr(sheets, to.upper()), encoding="utf-8")
    column = ["--column", "03-decoding"] * (to != "moodle")
    ending = cli("export", course, NAME, "--to", to, "--sheet", sheet, *column).partition("in this order:")[2]
    assert sorted(steps, key=ending.index) == steps and "Note:" not in ending


def test_a_long_list_is_a_count_a_few_names_and_a_file(tmp_path):
    [line] = _in_short({"Unmarked": [f"sample{n}" for n in range(331)]}, tmp_path / "notes.txt")
    assert "(331)" in line and "notes.txt" in line and len(line) < 250
    assert "sample330" in (tmp_path / "notes.txt").read_text()
