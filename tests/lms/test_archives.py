"""A bad download is refused, and one student's bad file is only their problem."""

import os
import struct
import tracemalloc
import unicodedata

import pytest

from autograder.errors import WorkbookError
from autograder.lms import read_submissions
from autograder.lms.submissions import archives, attempts
from tests.lms.downloads import ASSIGNMENT, write_zip, zip_bytes

FLAGS, SIZE = 8, 24  # offsets in a central directory record


def patched(data, offset, value):
    """The zip with a field changed in every member's record."""
    head, *records = data.split(b"PK\x01\x02")
    start = offset - 4
    return b"PK\x01\x02".join([head, *(r[:start] + value + r[start + len(value) :] for r in records)])


def read(path):
    return {submission.student.id: submission for submission in read_submissions(path, ASSIGNMENT)}


@pytest.mark.parametrize("name", ["../x.ipynb", "a/../../x", "/etc/x", "..\\x", "C:\\x", "\\\\host\\x"])
def test_an_escaping_path_is_refused(tmp_path, name):
    with pytest.raises(WorkbookError, match="leads outside"):
        read_submissions(write_zip(tmp_path / "a.zip", {"ana.ipynb": "", name: ""}), ASSIGNMENT)


def test_a_download_past_the_limits_is_refused(saved, monkeypatch):
    data = zip_bytes({f"{number}.ipynb": "" for number in range(3)})
    with pytest.raises(WorkbookError, match="10,000 MB"):
        read_submissions(saved(patched(data, SIZE, struct.pack("<I", 4 * 10**9)), "a.zip"), ASSIGNMENT)
    monkeypatch.setattr(archives, "MAX_ARCHIVE_MEMBERS", 2)
    with pytest.raises(WorkbookError, match="limit of 2 files"):
        read_submissions(saved(data, "a.zip"), ASSIGNMENT)


def test_a_missing_or_truncated_download_is_named(tmp_path, saved):
    with pytest.raises(WorkbookError, match="nowhere does not exist"):
        read_submissions(tmp_path / "nowhere", ASSIGNMENT)
    with pytest.raises(WorkbookError, match="a.zip is damaged"):
        read_submissions(saved(zip_bytes({"ana.ipynb": "x"})[:-30], "a.zip"), ASSIGNMENT)


GOOD = zip_bytes({"hw.ipynb": "x" * 1000})


@pytest.mark.parametrize(
    ("inner", "problem"),
    [
        (GOOD[:40], "damaged"),
        (zip_bytes({"../hw.ipynb": ""}), "leads outside"),
        (patched(GOOD, FLAGS, b"\x01"), "password"),
        (patched(GOOD, SIZE, struct.pack("<I", 10**9)), "50 MB"),
        (patched(GOOD, SIZE, struct.pack("<I", 10)), "damaged"),
        (zip_bytes({"2.zip": zip_bytes({"3.zip": zip_bytes({"4.zip": GOOD})})}), "inside 3 other zips"),
        (zip_bytes({}), "empty"),
    ],
    ids=["truncated", "escaping", "encrypted", "oversized", "understated", "nested", "empty"],
)
def test_a_bad_inner_zip_is_one_students_problem(tmp_path, inner, problem):
    found = read(write_zip(tmp_path / "a.zip", {"ana.zip": inner, "bo.zip": GOOD}))
    assert problem in found["ana"].problem
    assert (found["bo"].notebooks, found["bo"].problem) == (["hw.ipynb"], "")


@pytest.mark.parametrize(("limit", "value"), [("MAX_STUDENT_BYTES", 250), ("MAX_STUDENT_FILES", 3)])
def test_too_much_data_does_not_cost_the_notebook(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(attempts, limit, value)
    members = {"ana/hw.ipynb": "x" * 100} | {f"ana/{number}.dat": "x" * 100 for number in range(20)}
    ana = read(write_zip(tmp_path / "a.zip", members))["ana"]
    assert (ana.notebooks, len(ana.files)) == (["hw.ipynb"], 3)
    assert "past the limit" in ana.notes[0]


@pytest.mark.parametrize("raw", ["Ána".encode(), unicodedata.normalize("NFD", "Ána").encode(), "Émile".encode("cp437")])
def test_names_without_the_utf8_flag(saved, raw):
    placeholder = "Q" * len(raw)
    data = zip_bytes({f"{placeholder}.ipynb": ""}).replace(placeholder.encode(), raw)
    assert list(read(saved(data, "a.zip"))) == ["Ána" if raw.endswith(b"na") else "Émile"]


def test_backslashes_duplicates_and_clashing_names(tmp_path):
    members = [("ana\\hw.ipynb", "old"), ("ana/hw.ipynb", "new"), ("ana/a", "file"), ("ana/A/b:c", "nested")]
    ana = read(write_zip(tmp_path / "a.zip", members))["ana"]
    assert ana.notebooks == ["hw.ipynb", "hw (2).ipynb"]
    assert ana.files == {"hw.ipynb": b"new", "hw (2).ipynb": b"old", "a": b"file", "A (2)/b_c": b"nested"}


@pytest.mark.skipif(os.name == "nt", reason="needs links and named pipes")
def test_links_and_pipes_are_not_opened(tmp_path, saved):
    secret = saved("secret", "outside/hw.ipynb")
    folder = saved("di", "work/di.ipynb").parent
    (folder / "ana.ipynb").symlink_to(secret)
    (folder / "bo").symlink_to(secret.parent)
    os.mkfifo(folder / "cy.ipynb")
    found = read(folder)
    assert [key for key, s in found.items() if "link or a special file" in s.problem] == ["ana", "bo", "cy"]
    assert [s.files for s in found.values() if s.files] == [{"di.ipynb": b"di"}]


def test_submissions_are_loaded_one_at_a_time(tmp_path):
    path = write_zip(tmp_path / "a.zip", {f"s{number}.ipynb": bytes(200_000) for number in range(100)})
    tracemalloc.start()
    total = sum(len(s.files[s.notebooks[0]]) for s in read_submissions(path, ASSIGNMENT))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 20_000_000
    assert peak < total / 5
