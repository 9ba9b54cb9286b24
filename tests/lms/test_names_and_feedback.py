"""Names that are easy to split wrongly, and the feedback files that answer them."""

import io
import zipfile
from datetime import datetime

import nbformat
import pytest

from autograder.lms import read_submissions
from autograder.lms.uploads.feedback import as_named, feedback_name
from tests.lms.downloads import write_zip, zip_bytes

PAGE = b"<html><head></head><body><h1>34 / 40</h1><p>a &lt; b</p></body></html>"


def read(tmp_path, *files):
    members = {name: zip_bytes({"hw.ipynb": "{}"}) if name.endswith(".zip") else "{}" for name in files}
    return list(read_submissions(write_zip(tmp_path / "download.zip", members), "hw"))


@pytest.mark.parametrize(
    ("files", "users"),
    [
        (["group_1_101_9101_hw.ipynb"], ["101"]),
        (["group_1_LATE_101_9101_hw.ipynb", "group_12_102_9102_2_hw.ipynb"], ["101", "102"]),
        (["lab_1_101_9101_hw.ipynb", "lab_2_102_9102_hw.ipynb"], ["101", "102"]),
        (["apollo_13_101_9101_hw.ipynb", "owls_102_9102_hw.ipynb"], ["101", "102"]),
        (
            ["sampleana_12_9101_2026_hw.ipynb", "samplebo_13_9102_9999_hw.ipynb", "samplecy_14_9103_hw.ipynb"],
            ["12", "13", "14"],
        ),
        (["teamred_101_9101_3_hw.ipynb"], ["101"]),
    ],
)
def test_canvas_numbers_that_belong_to_a_name(tmp_path, files, users):
    assert sorted(submission.student.lms_id for submission in read(tmp_path, *files)) == users


def test_brightspace_attempts_named_by_student_number(tmp_path):
    [one] = read(tmp_path, *(f"A00000001_Ana Sample_Mar {day}, 2026 905 AM_hw.ipynb" for day in (1, 2)))
    assert (one.student.name, one.student.lms_id) == ("Ana Sample", "A00000001")
    assert one.submitted_at == datetime(2026, 3, 2, 9, 5)
    name = feedback_name("brightspace", one.student, one.label, "hw")
    assert name == "A00000001_Ana Sample_Mar 2, 2026 905 AM_hw-feedback.html"


def test_a_moodle_groups_ampersand(tmp_path):
    [one] = read(tmp_path, "Bayes amp; Co_2_assignsubmission_file/hw.ipynb")
    assert (one.student.id, one.student.name) == ("Bayes amp; Co_2", "Bayes & Co")


def test_canvas_feedback_opens_under_the_name_of_the_upload(tmp_path):
    uploads = ["ana_101_9101_hw.ipynb", "ana_101_9105_notes.pdf", "bo_102_9102_hw.zip", "cy_103_9103_hw.pdf"]
    names = [feedback_name("canvas", one.student, one.label, "hw") for one in read(tmp_path, *uploads)]
    assert names == ["ana_101_9101_hw-feedback.ipynb", "bo_102_9102_hw-feedback.zip", None]
    notebook = nbformat.reads(as_named(names[0], PAGE).decode(), 4)
    nbformat.validate(notebook)
    assert notebook.cells[0].outputs[0].data["text/html"] == "<h1>34 / 40</h1><p>a &lt; b</p>"
    drawn = as_named(names[0], PAGE.replace(b"<p>", b"<svg><text>0.1</text></svg><p>"))
    assert b"<svg" not in drawn and b"data:image/svg+xml" in drawn
    assert zipfile.ZipFile(io.BytesIO(as_named(names[1], PAGE))).read("feedback.html") == PAGE
