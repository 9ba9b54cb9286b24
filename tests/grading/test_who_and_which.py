"""Several notebooks, repeated downloads and group work, from the download to the feedback zip."""

import zipfile

import nbformat
import pytest

from autograder.course.assignment import Assignment
from autograder.course.student_version import student_notebook
from autograder.grading.running import workers
from autograder.grading.running.job import GradingSetting, Job, grade_job
from autograder.grading.running.result import Result
from tests.courses import (
    FULL,
    NAME,
    QUESTION,
    WITHOUT_FORWARD,
    WRONG_FORWARD,
    as_bytes,
    cell_of,
    cli,
    feedback,
    new_course,
    rows,
    solved,
)
from tests.grading.test_regrading import mark
from tests.lms import sheets
from tests.lms.downloads import write_zip

RIGHT, DRAFT = as_bytes(solved()), as_bytes(solved(forward=WRONG_FORWARD))


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A course that grades in this process, which saves starting a worker for each run."""
    monkeypatch.setattr(workers, "grade_locally", lambda setting, jobs, _: ((j, grade_job(setting, j)) for j in jobs))
    return new_course(tmp_path)


def grade(course, members, *options):
    return cli("grade", course, NAME, write_zip(course.parent / "download.zip", members), *options)


def zipped_feedback(course, to):
    with zipfile.ZipFile(course / "grades" / f"{NAME}-{to}-feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def scores(course):
    return {key: (float(row["score"] or "nan"), row["status"] == "review") for key, row in rows(course).items()}


def test_canvas_uploads_in_any_order(course):
    first = {"quillana_101_9101_hw.ipynb": DRAFT}
    assert "changed" not in grade(course, first).replace("unchanged", "")
    said = grade(
        course,
        {
            "quillana_101_9555_hw-1.ipynb": RIGHT,
            "samplebo_LATE_102_9102_hw.ipynb": RIGHT,
            "samplebo_LATE_102_9103_hw-Copy1.ipynb": DRAFT,
        },
    )
    assert f"changed: quillana_101: {WITHOUT_FORWARD:g} -> {FULL:g}" in said
    assert f"hw.ipynb, would score higher: {FULL:g}" in said and f"hmm-workbook mark {course} {NAME}" in said
    said = grade(course, first, "--late-penalty", 10)
    assert "Kept the later" in said and "late policy in Canvas" in said
    assert f"changed: samplebo_102: {WITHOUT_FORWARD:g} -> {WITHOUT_FORWARD - 4:g}" in said
    assert scores(course) == {"quillana_101": (FULL, False), "samplebo_102": (WITHOUT_FORWARD - 4, True)}

    cli("export", course, NAME, "--to", "canvas")
    pages = zipped_feedback(course, "canvas")
    # This is how Canvas reads a name.
    by_ids = {tuple(filter(str.isdigit, name.split("_")))[:2]: page for name, page in pages.items()}
    assert {ids: "Marked late" in page for ids, page in by_ids.items()} == {
        ("101", "9555"): False,
        ("102", "9103"): True,
    }


def test_a_moodle_team_is_marked_once_for_every_member(course):
    folder, sheet = "Team Red_12_assignsubmission_file", course.parent / "worksheet.csv"
    sheet.write_text(sheets.MOODLE_TEAMS.replace("20.00", "40.00"), encoding="utf-8")
    assert "look like groups" in grade(course, {f"{folder}/hw.ipynb": RIGHT})
    mark(course, "Team Red_12", 2, "Well argued.")
    cli("export", course, NAME, "--to", "moodle", "--sheet", sheet)
    table = sheets.rows_of((course / "grades" / f"{NAME}-moodle.csv").read_bytes())
    assert [row[4] for row in table[1:]] == [f"{FULL + 2:g}", "", f"{FULL + 2:g}", ""]
    assert scores(course) == dict.fromkeys(["Ána Sample_11", "Cy Sample_13"], (FULL + 2, False))
    assert all("Well argued." in feedback(course, member) for member in rows(course))
    assert list(zipped_feedback(course, "moodle")) == [f"{folder}/{NAME}-feedback.html"]

    # Nothing says which of two Moodle downloads is later, so a lower score is for a person to accept.
    said = grade(course, {f"{folder}/hw.ipynb": DRAFT}, "--roster", sheet)
    assert f"changed: Cy Sample_13: {FULL + 2:g} -> {WITHOUT_FORWARD + 2:g}" in said
    assert [row["status"] for row in rows(course).values()] == ["review", "review", "missing", "missing"]


@pytest.mark.slow
def test_brightspace_with_groups_and_one_members_extension(course):
    files = {
        "sheet.csv": sheets.BRIGHTSPACE.replace("03-decoding", NAME).replace("Points:20", "Points:40"),
        "groups.csv": "username,group\nasample,1\nbsample,1\ncsample,2\n",
        "extensions.csv": "student,days\nbsample,2\n",
    }
    for name, text in files.items():
        (course.parent / name).write_text(text, encoding="utf-8")
    sheet, groups, extensions = (course.parent / name for name in files)
    label = "7-77 - Ána Sample - Mar 2, 2026 905 AM"
    rules = [
        "--roster",
        sheet,
        "--groups",
        groups,
        "--extensions",
        extensions,
        "--due",
        "2026-03-01",
        "--late-penalty",
        10,
    ]
    said = grade(course, {f"{label}/hw.ipynb": RIGHT, "index.html": ""}, *rules)
    assert "missing: Sample, Cy" in said and "Note" not in said
    cli("export", course, NAME, "--to", "brightspace", "--sheet", sheet)
    table = sheets.rows_of((course / "grades" / f"{NAME}-brightspace.csv").read_bytes())
    assert {row[1]: float(row[4]) for row in table[1:]} == {"#asample": FULL - 4, "#bsample": FULL}
    assert set(zipped_feedback(course, "brightspace")) == {
        f"{n}{NAME}-feedback.html" for n in (f"{label}/", "bsample-")
    }


@pytest.mark.slow
def test_a_mark_saved_during_a_run_is_kept(course, monkeypatch):
    grade(course, {"ana.ipynb": RIGHT, "bo.ipynb": RIGHT})

    def grade_while_marking(setting, jobs, cores):
        for job in jobs:
            mark(course, "ana", 1), mark(course, "bo", 2)  # SQLite gives up if it has to wait
            yield job, grade_job(setting, job)

    monkeypatch.setattr(workers, "grade_locally", grade_while_marking)
    assert "changed:" not in cli("grade", course, NAME, "--force")
    assert scores(course) == {"ana": (FULL + 1, False), "bo": (FULL + 2, False)}


@pytest.mark.slow
def test_only_a_notebook_with_more_to_give_is_a_reason_for_review():
    assignment = Assignment.built_in(NAME)
    blank, unwritten = student_notebook(assignment), solved()
    cell_of(unwritten, QUESTION)["source"] = cell_of(blank, QUESTION)["source"]

    def review(*notebooks):
        files = {f"{number}.ipynb": as_bytes(notebook) for number, notebook in enumerate(notebooks)}
        return Result.of(grade_job(GradingSetting.of(assignment), Job("sample", files, list(files)))).review

    assert review(RIGHT, DRAFT) == review(DRAFT, DRAFT, blank, b"{") == []
    assert f"1.ipynb, answers {QUESTION}" in review(unwritten, RIGHT)[0]


def table(course, name, text):
    (course.parent / name).write_text(text, encoding="utf-8")
    return course.parent / name


@pytest.mark.slow
def test_what_the_tables_say_reaches_the_grades(course):
    roster = "login,Status,Level\nana,Enrolled,1\nbo,Enrolled,1\ncy,Dropped,1\ndi,Enrolled,2\ned,Dropped,2\n"
    groups = "login,group\nana,Red\nbo,Red\ncy,N/A\ndi,N/A\n"
    extensions = f"student,assignment,days\nana,{NAME},3\ncy,03-decoding,3\n"
    files = {f"submitted/{who}/{NAME}/{NAME}.ipynb": RIGHT for who in ("ana", "cy")}
    files |= {f"submitted/{who}/{NAME}/timestamp.txt": "2026-03-04 12:00:00 UTC" for who in ("ana", "cy")}
    said = grade(
        course,
        files,
        *("--roster", table(course, "roster.csv", roster), "--groups", table(course, "groups.csv", groups)),
        *("--extensions", table(course, "extensions.csv", extensions)),
        *("--due", "2026-03-02 00:00Z", "--late-penalty", 10),
    )
    assert "Columns not used: Level." in said and "1 with '03-decoding' under assignment" in said
    assert "shared: bo, for the work of ana (Red)" in said
    cli("grade", course, NAME)  # the doubts are remembered
    assert {key: (row["score"], row["status"] == "review") for key, row in rows(course).items()} == {
        "ana": (f"{FULL:g}", False),
        "bo": (f"{FULL:g}", False),
        "cy": (f"{FULL - 12:g}", True),
        "di": ("", False),
    }
    assert "'Dropped' under Status" in rows(course)["cy"]["notes"]


@pytest.mark.slow
def test_a_large_class_gets_a_short_answer(course):
    roster = table(course, "roster.csv", "".join(f"sample{number}\n" for number in range(3000)))
    extensions = table(course, "days.csv", "student,days\n" + "".join(f"sample{n},1\n" for n in range(1, 301)))
    said = grade(course, {"sample0.ipynb": RIGHT}, "--roster", roster, "--extensions", extensions)
    assert len(said) < 3000 and "2,991 more; all 2,999 are in" in said and len(rows(course)) == 3000
    assert "sample300" in (course / "grades" / f"{NAME}-table-notes.txt").read_text(encoding="utf-8")


@pytest.mark.slow
def test_another_assignments_folder_is_no_submission(course):
    for path in (f"ana/{NAME}/{NAME}.ipynb", "bo/lab/lab.ipynb"):
        (course / "submitted" / path).parent.mkdir(parents=True)
        (course / "submitted" / path).write_bytes(RIGHT)
    assert f"have no {NAME}: bo" in cli("grade", course, NAME)
    (course / "source" / "lab").mkdir()
    assert "Note" not in cli("grade", course, NAME)
    assert list(rows(course)) == ["ana"]


@pytest.mark.slow
@pytest.mark.parametrize(("added", "place"), [("", 999), ("print('hello')", 1)])
def test_finished_work_is_graded_before_a_release_that_was_only_opened(course, added, place):
    opened = student_notebook(Assignment.built_in(NAME))
    opened["cells"].insert(place, nbformat.v4.new_code_cell(added))  # text after the last question would answer it
    grade(course, {f"ana/{NAME}.ipynb": as_bytes(opened), "ana/final.ipynb": RIGHT, "bo.ipynb": RIGHT})
    assert scores(course)["ana"] == (FULL, False)
