"""However the folders are nested, each student has a row."""

import random
from datetime import datetime

import pytest

from autograder.lms import read_submissions
from tests.lms.downloads import ASSIGNMENT, write_zip, zip_bytes

NB = f"{ASSIGNMENT}.ipynb"


@pytest.fixture
def read(tmp_path):
    def read(members):
        members = members if isinstance(members, dict) else {name: name for name in members}
        return {s.student.id: s for s in read_submissions(write_zip(tmp_path / "work.zip", members), ASSIGNMENT)}

    return read


@pytest.mark.parametrize(
    "paths",
    [
        [f"{ASSIGNMENT}-submissions/{ASSIGNMENT}-{who}/{NB}" for who in ("ana", "bo", "cy")],
        [f"hmm-two-submissions/hmm-two-{who}/notebooks/{NB}" for who in ("ana", "bo", "cy")],
        [f"a/b/c/d/{who}.ipynb" for who in ("ana", "bo", "cy")],
        [f"spring/{who}/deep/down/{NB}" for who in ("ana", "bo", "cy")],
        ["Section 1/ana.ipynb", "Section 1/bo.ipynb", "Section 2/cy.ipynb"],
        ["monday/ana.ipynb", "monday/bo.ipynb", "friday/cy.ipynb"],
        [f"monday/ana/{NB}", f"monday/bo/{NB}", f"friday/cy/{NB}"],
        [f"monday/ana/{NB}", "monday/bo.ipynb", f"friday/cy/{ASSIGNMENT}/{NB}"],
        ["ana.ipynb", f"bo/{NB}", "late/cy.ipynb"],
        ["ana.ipynb", f"by mail/bo/{NB}", f"by mail/cy/{NB}"],
        [f"{chapter}/{who}/{chapter}.ipynb" for chapter in (ASSIGNMENT, "07-em") for who in ("ana", "bo", "cy")],
        [f"course/submitted/{who}/{c}/{c}.ipynb" for c in (ASSIGNMENT, "10-continuous") for who in ("ana", "bo", "cy")],
        [f"x/{who}/{file}" for who in ("ana", "bo", "cy") for file in (NB, "timestamp.txt")],
        [f"{who}/{version}/{NB}" for who in ("ana", "bo", "cy") for version in ("draft", "final v2", "2026-03-01")],
        [f"{who}/{part}.ipynb" for who in ("ana", "bo", "cy") for part in ("viterbi", "plots")],
        [f"{who}/{who}{mark}.ipynb" for who in ("ana", "bo", "cy") for mark in ("", "-Copy1", " (2)")],
        [f"ana/{NB}", "ana/viterbi.ipynb", "ana/plots.ipynb", f"bo/{NB}", "cy/hw_2_1_final.ipynb"],
        [
            f"ana/{ASSIGNMENT}/{NB}",
            f"ana/{ASSIGNMENT}/viterbi.ipynb",
            f"ana/{ASSIGNMENT}/plots.ipynb",
            "bo.ipynb",
            "cy.ipynb",
        ],
        ["ana/hw/viterbi.ipynb", "ana/hw/plots.ipynb", "ana/hw/hw.ipynb", "bo/hw.ipynb", "cy/hw.ipynb"],
    ],
)
def test_three_students_have_three_rows(read, paths):
    found = read(paths)
    assert list(found) == ["ana", "bo", "cy"]
    for who, submission in found.items():
        assert who in submission.files[submission.notebooks[0]].decode() and not submission.review


def test_any_tree_of_sections_gives_everyone_their_own_work(read):
    generator = random.Random(9)
    for _ in range(60):
        people, paths = [f"s{number:03}" for number in range(generator.randint(8, 20))], {}
        wrapper = "".join(generator.choices(["export/", "2026/", "spring term/"], k=generator.randint(0, 3)))
        sections = generator.choice([[""], ["north/", "south/"], ["Section A/", "x/Section B/", "x/late/"]])
        for number, who in enumerate(people):
            form = generator.choice([f"{who}.ipynb", f"{who}/{NB}", f"{who}/{ASSIGNMENT}/{NB}", f"{who}/hw/mine.ipynb"])
            paths[wrapper + sections[number % len(sections)] + form] = who
        found = read(paths)
        assert {key: set(s.files.values()) for key, s in found.items()} == {p: {p.encode()} for p in people}, paths


def test_downloads_of_several_sections_and_systems(read):
    found = read(
        {
            "a/sampleana_101_9101_hw.ipynb": "ana",
            "b/deep/samplebo_102_9102_hw.ipynb": "old",
            "again.zip": zip_bytes({"samplebo_102_9200_hw.ipynb": "bo", "samplecy_103_9103_hw.ipynb": "cy"}),
            f"c/Di Sample_7_assignsubmission_file/{NB}": "di",
            "logins.zip": zip_bytes({f"ed/{NB}": "ed", f"flo/{NB}": "flo"}),
            "gus.zip": zip_bytes({f"hw/{NB}": "gus", "hw/scratch.ipynb": ""}),
        }
    )
    assert {key: s.files[s.notebooks[0]].decode() for key, s in found.items()} == {
        **{"sampleana_101": "ana", "samplebo_102": "bo", "samplecy_103": "cy", "Di Sample_7": "di"},
        **{who: who for who in ("ed", "flo", "gus")},
    }


def test_a_wrapper_named_with_a_date_is_not_a_canvas_student(read):
    assert list(read(["download_2026_10_01/ana.ipynb", "download_2026_10_01/bo.ipynb"])) == ["ana", "bo"]


def test_names_that_could_mislead(read):
    assert list(read([f"x/{number}/{NB}" for number in (20260301, 20260302)])) == ["20260301", "20260302"]
    assert list(read(["Team 1/mine.ipynb", "Team 2/ours.ipynb"])) == ["Team 1", "Team 2"]
    assert list(read([f"x/{NB}", f"x/ana/{NB}", f"x/bo/{NB}"])) == [ASSIGNMENT, "ana", "bo"]
    sections = {"A.zip": {"ana.ipynb": "", "bo.ipynb": ""}, "B.zip": {"cy.ipynb": "", "di.ipynb": ""}}
    assert list(read({name: zip_bytes(files) for name, files in sections.items()})) == ["ana", "bo", "cy", "di"]


def test_what_no_rule_decides_goes_to_review(read):
    found = read([f"ana/{NB}", f"bo/{NB}", "x/cy.ipynb", "x/di.ipynb"])
    assert "several students' work: cy, di" in found["x"].review[0]
    found = read([f"north/{who}/{NB}" for who in ("ana", "bo")] + [f"south/{who}/{NB}" for who in ("ana", "cy")])
    assert {key for key, s in found.items() if s.review} == {"north-ana", "south-ana"}
    assert len(found) == 4
    found = read([f"ana/monday/{NB}", f"ana/tuesday/{NB}", f"bo/{NB}", f"cy/{NB}"])
    assert {key for key, s in found.items() if s.review} == {"monday", "tuesday"}
    assert "submission 1, submission 2" in read([f"x/submission {number}/{NB}" for number in (1, 2)])["x"].review[0]
    assert "default group" in read([f"Default group_assignsubmission_file/{NB}"])["Default group"].review[0]


@pytest.mark.parametrize("between", ["/", " - "])
def test_brightspace(read, between):
    attempts = {
        "101-77 - Ána Sample - Mar 1, 2026 1205 AM": "first",
        "101-77 - Ána Sample - Mar 1, 2026 905 AM": "second",
        "102-77 - Ána Sample - Mar 1, 2026 1159 PM": "namesake",
        "103-77 - N0042 - Bo Sample-Other- 2 March, 2026 1405": "bo",
    }
    members = {f"HW Download Mar 7, 2026 237 PM/{key}{between}my - hw.ipynb": text for key, text in attempts.items()}
    found = read(members | {"HW Download Mar 7, 2026 237 PM/index.html": ""})
    assert {key: (s.files["my - hw.ipynb"], s.submitted_at) for key, s in found.items()} == {
        "Ána Sample_101": (b"second", datetime(2026, 3, 1, 9, 5)),
        "Ána Sample_102": (b"namesake", datetime(2026, 3, 1, 23, 59)),
        "N0042 - Bo Sample-Other_103": (b"bo", datetime(2026, 3, 2, 14, 5)),
    }
    assert found["Ána Sample_101"].earlier == {"2026-03-01 00.05.00/my - hw.ipynb": b"first"}


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Sept 5, 2026 1230 PM", datetime(2026, 9, 5, 12, 30)),
        ("5 maart 2026 0905", datetime(2026, 3, 5, 9, 5)),
        ("5 févr. 2026 14 h 05", datetime(2026, 2, 5, 14, 5)),
        ("5 de enero de 2026 205 p. m.", datetime(2026, 1, 5, 14, 5)),
        ("2026-03-05 14_05", datetime(2026, 3, 5, 14, 5)),
        ("05-03-2026 1405", None),
    ],
)
def test_brightspace_times(read, text, time):
    [submission] = read([f"101-77 - Ána Sample - {text}/{NB}"]).values()
    assert (submission.student.lms_id, submission.submitted_at, bool(submission.asides)) == ("101", time, not time)
