"""Each kind of download gives the right students, with the right notebook."""

import random
import re
from datetime import datetime
from pathlib import PureWindowsPath

import pytest

from autograder.lms import Student, read_submissions
from tests.lms.downloads import ASSIGNMENT, blackboard_zip, canvas_zip, moodle_zip, write_zip, zip_bytes

NOTEBOOK = f"{ASSIGNMENT}.ipynb"


@pytest.fixture(params=["zip", "folder"])
def read(request, tmp_path, saved):
    """Read {name: content} as a zip and as a folder, giving {student id: Submission}."""

    def read(members):
        if request.param == "zip":
            path = write_zip(tmp_path / "work.zip", members)
        else:
            path = tmp_path / "work"
            for name, content in members.items():
                (path / name).mkdir(parents=True) if name.endswith("/") else saved(content, f"work/{name}")
        download = read_submissions(path, ASSIGNMENT)
        submissions = {submission.student.id: submission for submission in download}
        assert len(download) == len(submissions)
        return submissions

    return read


def best(submissions):
    return {key: s.files[s.notebooks[0]].decode() if s.notebooks else None for key, s in submissions.items()}


@pytest.mark.parametrize(
    ("build", "student"),
    [
        (canvas_zip, Student("sampleana_101", "sampleana", "canvas", "101")),
        (moodle_zip, Student("Ána Sample_101", "Ána Sample", "moodle", "101")),
        (blackboard_zip, Student("sampleana", "Ána Sample", "blackboard", "sampleana")),
    ],
)
@pytest.mark.parametrize("others", [{}, {"Sample, Bo": b"bo"}])
def test_an_lms_is_recognised_and_an_id_does_not_depend_on_the_class(tmp_path, build, student, others):
    download = read_submissions(build(tmp_path / "a.zip", {"Sample, Ána": b"ana", **others}), ASSIGNMENT)
    [ana] = [submission for submission in download if submission.student == student]
    assert (download.lms, len(download)) == (student.lms, 1 + len(others))
    assert (ana.files[NOTEBOOK], ana.notebooks, ana.notes, ana.problem) == (b"ana", [NOTEBOOK], [], "")


@pytest.mark.parametrize("wrapper", ["", "anything/"])
def test_canvas(read, wrapper):
    members = {
        f"sampleana_1_900_{NOTEBOOK}": "first try",
        f"sampleana_LATE_1_1000_{ASSIGNMENT}-1.ipynb": "second try",
        "sampleana_2_901_hw_3_4_final.IPYNB.txt": "namesake",
        "samplebo_3_text.html": "<p>sorry</p>",
        "samplecy_4_902_work.pdf": "%PDF",
        "LATE_anon_aB3x9_903_hw.ipynb": "anonymous",
        "_5_904_hw.ipynb": "no Latin name",
        "stray.ipynb": "stray",
    }
    found = read({wrapper + name: content for name, content in members.items()})
    assert best(found) == {
        "sampleana_1": "second try",
        "sampleana_2": "namesake",
        "samplebo_3": None,
        "samplecy_4": None,
        "anon_aB3x9": "anonymous",
        "_5": "no Latin name",
        "stray": "stray",
    }
    assert {key for key, s in found.items() if s.marked_late} == {"sampleana_1", "anon_aB3x9"}
    assert "Text or a link" in found["samplebo_3"].problem
    assert "work.pdf" in found["samplecy_4"].problem
    assert "2 notebooks" in found["sampleana_1"].notes[0]
    assert "Canvas's pattern" in found["stray"].asides[-1]


def test_names_that_only_look_like_canvas_stay_apart(read):
    members = {"ana_2026_3_hw.ipynb": "ana", "bo_2026_3_hw.ipynb": "bo"}
    assert best(read(members)) == {"ana_2026_3_hw": "ana", "bo_2026_3_hw": "bo"}


def test_moodle(read):
    found = read(
        {
            f"Ána Sample_1_assignsubmission_file_/{NOTEBOOK}": "folder",
            "Ána Sample_1_assignsubmission_onlinetext_/onlinetext.html": "hello",
            "Ána Sample_2_assignsubmission_file/sub/hw.ipynb": "namesake",
            "Participant_3_assignsubmission_file_hw_1.ipynb": "flat",
            "Bo Sample_4_assignsubmission_onlinetext_onlinetext.html": "text",
            "Cy Sample_5_assignsubmission_file_/": "",
        }
    )
    assert best(found) == {
        "Ána Sample_1": "folder",
        "Ána Sample_2": "namesake",
        "Participant_3": "flat",
        "Bo Sample_4": None,
        "Cy Sample_5": None,
    }
    assert "Text or a link" in found["Bo Sample_4"].problem
    assert "empty" in found["Cy Sample_5"].problem


def test_blackboard(read):
    found = read(
        {
            "HW_3_a_sample_attempt_2026-03-01-10-00-00.txt": "Name: Ána Sample (a_sample)\r\nFiles:",
            f"HW_3_a_sample_attempt_2026-03-01-10-00-00_{NOTEBOOK}": "old",
            "HW_3_a_sample_attempt_2026-03-02-10-00-00_hw (1).ipynb": "new",
            "HW_3_b_sample_attempt_2026-03-01-11-00-00_hw.ipynb": "earlier",
            "HW_3_b_sample_attempt_2026-03-05-11-00-00_hw.pdf": "%PDF",
            "HW_3_cy_attempt_2026-03-01-12-00-00.txt": "Name: Cy Sample (cy)\n",
        }
    )
    assert best(found) == {"a_sample": "new", "b_sample": "earlier", "cy": None}
    assert found["a_sample"].submitted_at == datetime(2026, 3, 2, 10)
    assert found["a_sample"].notes[0] == "Used the newest of 2 attempts."
    assert found["b_sample"].submitted_at == datetime(2026, 3, 1, 11)
    assert "hw.pdf" in found["b_sample"].notes[0]
    assert "Text or a link" in found["cy"].problem


@pytest.mark.parametrize("wrapper", ["", "anything/"])
def test_plain_folder(read, wrapper):
    members = {
        "Sample, Ána.ipynb": "ana",
        "Sample, Ána.pdf": "%PDF",
        "=1+1.ipynb.json": "formula",
        "bo.sample.zip": zip_bytes({f"hw/{NOTEBOOK}": "bo"}),
        "cy/a draft.ipynb": "draft",
        f"cy/{NOTEBOOK}": "cy",
        "di.pdf": "%PDF",
        "ed/": "",
        "flo/.DS_Store": "",
        "gus/02-likelihood/02-likelihood.ipynb": "wrong chapter",
        ".ipynb_checkpoints/cy-checkpoint.ipynb": "",
    }
    found = read({"__MACOSX/._x": "", **{wrapper + name: content for name, content in members.items()}})
    assert best(found) == {
        "Sample, Ána": "ana",
        "=1+1": "formula",
        "bo.sample": "bo",
        "cy": "cy",
        "di": None,
        "ed": None,
        "flo": None,
        "gus": "wrong chapter",
    }
    assert all(bool(s.problem) != bool(s.notebooks) for s in found.values())
    assert found["Sample, Ána"].notes == []


@pytest.mark.parametrize(
    ("members", "students"),
    [
        ([f"ana/{NOTEBOOK}"], ["ana"]),
        (["ana/hw.ipynb"], ["ana"]),
        (["ana/hw.zip"], ["ana"]),
        (["ana/hw.pdf"], ["ana"]),
        (["ana/hw.ipynb", "ana/hw (1).ipynb", "ana/Untitled.ipynb", "ana/data/a.txt"], ["ana"]),
        ([f"ana/{NOTEBOOK}", "ana/scratch.ipynb", "ana/notes.ipynb"], ["ana"]),
        ([f"ana/{ASSIGNMENT}/{NOTEBOOK}", "ana/02-likelihood/02-likelihood.ipynb"], ["ana"]),
        (["ana/02-likelihood/02-likelihood.ipynb", "ana/07-em/07-em.ipynb"], []),
        (["submissions/ana.ipynb"], ["ana"]),
        ([f"{ASSIGNMENT}/ana.ipynb"], ["ana"]),
        ([f"submitted/ana/{ASSIGNMENT}/{NOTEBOOK}"], ["ana"]),
        ([f"group b/ana/{ASSIGNMENT}/{NOTEBOOK}"], ["ana"]),
        (["group b/ana.ipynb", "group b/bo.ipynb"], ["ana", "bo"]),
        (["group b/ana.ipynb", "group b/bo.pdf"], ["ana", "bo"]),
        ([f"group b/ana/{NOTEBOOK}", f"group b/bo/{NOTEBOOK}"], ["ana", "bo"]),
    ],
)
def test_a_lone_folder_is_a_student_or_a_wrapper(read, members, students):
    assert list(read(dict.fromkeys(members, "x"))) == students


def test_nbgrader_layout(read, five_hours_behind_utc):
    found = read(
        {
            f"ana/{ASSIGNMENT}/{NOTEBOOK}": "ana",
            f"ana/{ASSIGNMENT}/timestamp.txt": "2026-03-02 03:30:00.250000 UTC",
            "ana/02-likelihood/02-likelihood.ipynb": "earlier chapter",
            "bo/ps1/problem1.ipynb": "another assignment",
            "bo/ps1/timestamp.txt": "2026-02-01 00:00:00 UTC",
            f"cy/{ASSIGNMENT}/{NOTEBOOK}": "cy",
            f"cy/{ASSIGNMENT}/timestamp.txt": "yesterday",
            f"di/{ASSIGNMENT}/timestamp.txt": "2026-03-02 03:30:00",
        }
    )
    assert best(found) == {"ana": "ana", "cy": "cy", "di": None}
    assert found["ana"].files == {NOTEBOOK: b"ana"}
    assert found["ana"].submitted_at == datetime(2026, 3, 1, 22, 30, 0, 250000)
    assert found["di"].submitted_at == datetime(2026, 3, 1, 22, 30)
    assert found["cy"].submitted_at is None
    assert "timestamp.txt" in found["cy"].asides[0]


def test_the_kit_and_clutter_are_left_out(read):
    returned = {
        f"hw/{NOTEBOOK}": "work",
        "hw/data/train.txt": "data",
        "hw/hmmlib/__init__.py": "",
        "hw/autograder/checks/a.py": "",
        "hw/__pycache__/a.pyc": "",
        f"hw/.ipynb_checkpoints/{ASSIGNMENT}-checkpoint.ipynb": "old",
        f"__MACOSX/hw/._{NOTEBOOK}": "",
    }
    found = read(
        {
            "ana.zip": zip_bytes({"inner.zip": zip_bytes(returned)}),
            "bo/.ipynb_checkpoints/hw-checkpoint.ipynb": "checkpoint",
        }
    )
    assert found["ana"].files == {f"hw/{NOTEBOOK}": b"work", "hw/data/train.txt": b"data"}
    assert found["ana"].notes == ["Opened ana.zip.", "Opened inner.zip."]
    assert found["bo"].files == {"hw-checkpoint.ipynb": b"checkpoint"}
    assert "checkpoint" in found["bo"].notes[0]


def test_a_download_inside_a_folder_gives_each_student_a_row(tmp_path):
    canvas_zip(tmp_path / "submissions.zip", {"Sample, Ána": b"ana", "Sample, Bo": b"bo"})
    found = {submission.student.id: submission for submission in read_submissions(tmp_path, ASSIGNMENT)}
    assert best(found) == {"sampleana_101": "ana", "samplebo_102": "bo"}


def test_awkward_names_give_safe_ids_that_never_merge(tmp_path):
    generator = random.Random(0)
    people = {"".join(generator.choices("aAé .*?[#%:_\n", k=generator.randint(1, 4))) for _ in range(400)}
    people = {name for name in people if not name.startswith("._")} | {"con", "NUL.x", "é" * 200, "é" * 201, "?" * 114}
    path = write_zip(tmp_path / "a.zip", {f"{name}.ipynb": name for name in people})
    submissions = list(read_submissions(path, ASSIGNMENT))

    assert {s.files[s.notebooks[0]].decode() for s in submissions} == people
    assert len({s.student.id.casefold() for s in submissions}) == len(people)
    ids = [s.student.id for s in submissions]
    stored = write_zip(tmp_path / "b.zip", {f"{key}/{ASSIGNMENT}/{NOTEBOOK}": "" for key in ids})
    assert [student.id for student in read_submissions(stored, ASSIGNMENT).students] == ids
    for key in ids:
        assert not re.search(r"[*?\[#%:\n]|^[. ]|[. ]$", key)
        assert len(key.encode()) < 255
        assert PureWindowsPath(key).stem.lower() not in ("con", "nul")


def test_one_file_name_cannot_decide_the_layout(tmp_path):
    members = {"sampleana_101_1_hw.ipynb": b"{}", "samplebo_102_2_x_9_assignsubmission_file_hw.ipynb": b"{}"}
    download = read_submissions(write_zip(tmp_path / "download.zip", members), "03-decoding")
    assert (download.lms, [student.lms_id for student in download.students]) == ("canvas", ["101", "102"])
