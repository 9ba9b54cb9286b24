"""The cell that finds or carries a release's kit. It runs in a new Python, where the workbook is installed too."""

import ast
import gzip
import json
import os
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest

from autograder.course import Course
from autograder.course.assignment import parse_notebook
from autograder.course.student_version import student_notebook
from autograder.distribution.kit_cell import CELL_ID, carrying_cell, finding_cell, with_cell
from autograder.distribution.release import complete_release, one_file, release, release_zip
from tests.courses import snapshot

pytestmark = pytest.mark.xdist_group("kit-cell")
NAME = "01-markov-models"
WHICH = "import hmmlib, autograder; print(hmmlib.WHOSE, autograder.WHOSE)"


def toy_kit(name, **supporting):
    whose = f"WHOSE = {name!r}".encode()
    kit = {"hmmlib/__init__.py": whose, "autograder/__init__.py": whose, f"autograder/chapters/{name}/index": b""}
    return kit | {path.replace("_", "."): content for path, content in supporting.items()}


def carrying(name, **supporting):
    return carrying_cell(name, toy_kit(name, **supporting), [path.replace("_", ".") for path in supporting])["source"]


def unzip(folder, name, **supporting):
    for path, content in toy_kit(name, **supporting).items():
        (folder / name / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / name / path).write_bytes(content)
    return folder / name


@pytest.fixture
def run(tmp_path):
    """Runs cells in one process, as a kernel does, and returns all that they said."""

    def run(folder, *cells, installed=True, **variables):
        folder.mkdir(parents=True, exist_ok=True)
        home = {"HOME": str(tmp_path / "home"), "USERPROFILE": str(tmp_path / "home"), "PYTHONPATH": ""}
        command = [sys.executable, "-X", "utf8", *["-S"] * (not installed), "-"]
        environment = os.environ | home | variables
        done = subprocess.run(
            command, input="\n".join(cells).encode(), cwd=folder, env=environment, capture_output=True
        )
        return (done.stdout + done.stderr).decode()

    return run


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = Course.create(tmp_path_factory.mktemp("course"))
    (course.source_notebook(NAME).parent / "data").mkdir()
    (course.source_notebook(NAME).parent / "data" / "prix é.gz").write_bytes(gzip.compress(b"1,2,3"))
    assert release(course, NAME) == []
    return course


def test_the_one_file_is_the_released_notebook_and_one_folded_cell(course):
    for path in (one_file(course, NAME), course.release_folder(NAME) / f"{NAME}.ipynb"):
        nbformat.validate(json.loads(path.read_bytes()))
        cells = parse_notebook(path.read_bytes())["cells"]
        kit = next(cell for cell in cells if cell["cell_type"] == "code")
        assert kit["id"] == CELL_ID and "HMM workbook kit" in kit["source"].splitlines()[0]
        assert kit["metadata"]["jupyter"]["source_hidden"] and kit["metadata"]["cellView"] == "form"
        assert [cell for cell in cells if cell is not kit] == student_notebook(course.assignment(NAME))["cells"]


def test_the_one_file_carries_just_what_the_zip_does_and_hides_the_installed_workbook(course, run, tmp_path):
    kit = next(cell for cell in parse_notebook(one_file(course, NAME).read_bytes())["cells"] if cell["id"] == CELL_ID)
    using = f"""print([name for name in globals() if not name.startswith("__")])
import shutil, sys, hmmlib
from autograder.checks import Workbook
Workbook({NAME!r}).hint("pick")
shutil.copytree(sys.path[0], "..", dirs_exist_ok=True)
hmmlib.forward"""
    said = run(tmp_path / "kit" / "work", "__import__('hmmlib').forward", kit["source"], using)
    assert said.startswith("[]") and "Hint 1 of" in said and "YourExerciseError" in said

    def meaning(path, data):
        if path.startswith(("autograder/", "hmmlib/inputs/", "hmmlib/corpus/")) and path.endswith(".py"):
            tree = ast.parse(data)
            for node in ast.walk(tree):
                if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                    node.value.value = ""
            return ast.dump(tree)
        return gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data

    def plain(files):
        return {path: meaning(path, data) for path, data in files}

    carried = {path.as_posix().removeprefix("work/"): data for path, data in snapshot(tmp_path / "kit").items()}
    with zipfile.ZipFile(release_zip(course, NAME)) as archive:
        zipped = {member.partition("/")[2]: archive.read(member) for member in archive.namelist()}
    assert carried["data/prix é.gz"] == zipped["data/prix é.gz"]
    del zipped[f"{NAME}.ipynb"]
    assert plain(item for item in carried.items() if "__pycache__" not in item[0]) == plain(zipped.items())


def test_work_in_the_one_file_is_kept_and_nbgraders_release_is_not_taken_for_work(course):
    first = one_file(course, NAME).read_bytes()
    notebook, warnings = complete_release(course, NAME, student_notebook(course.assignment(NAME)))
    nbformat.write(nbformat.from_dict(notebook), course.release_folder(NAME) / f"{NAME}.ipynb")
    assert warnings == release(course, NAME) == [] and one_file(course, NAME).read_bytes() == first
    mine = first.replace(b"YOUR ANSWER HERE", b"My own answer")
    one_file(course, NAME).write_bytes(mine)
    assert "kept" in release(course, NAME)[0]
    assert mine in snapshot(course.root / "replaced").values() and one_file(course, NAME).read_bytes() == first


def test_two_chapters_in_one_folder_and_kernel_keep_their_own_kits_and_files(run, tmp_path):
    a, b = (carrying(name, data_txt=name.encode(), helper_py=f"WHOSE = {name!r}".encode()) for name in "ab")
    show = f"{WHICH}; import helper; print(helper.WHOSE, open('data.txt').read())"
    said = run(tmp_path, a, show, b, show, b, show, a, show)
    assert [line for line in said.splitlines() if len(line) == 3] == ["a a"] * 2 + ["b b"] * 4 + ["a a"] * 2
    assert (tmp_path / "data.txt").read_text() == "a" and "b-files" in said


def test_a_kit_leaves_nothing_behind(run, tmp_path):
    (tmp_path / "temp").mkdir()
    assert run(tmp_path / "work", carrying("a"), carrying("a"), WHICH, TMPDIR=str(tmp_path / "temp")).strip() == "a a"
    assert list(tmp_path.glob("*/*")) == []


@pytest.mark.parametrize("variable", [{"NBGRADER_EXECUTION": "autograde"}, {"HMM_WORKBOOK_UNATTENDED": "grading"}])
def test_a_grader_that_runs_every_cell_keeps_its_own_checks(variable, run, tmp_path):
    unzip(tmp_path, "a")
    for cell in (carrying("a"), finding_cell("a", [])["source"]):
        assert run(tmp_path, cell, "import autograder.errors; print('own')", **variable).strip() == "own"


def test_a_damaged_kit_says_so(run, tmp_path):
    assert "download the notebook again" in run(tmp_path, carrying("a").replace('packed = "', 'packed = "x'))


@pytest.mark.parametrize(
    "working", ["course/week/a", "course/week", "course", "course/week/a/scratch", "course/week/b"]
)
def test_the_zips_notebook_finds_its_own_kit_nearby(working, run, tmp_path):
    unzip(tmp_path / "course" / "week", "a", data_txt=b"mine")
    unzip(tmp_path / "course" / "week", "b", data_txt=b"another chapter's")
    said = run(tmp_path / working, finding_cell("a", ["data.txt"])["source"], WHICH, "print(open('data.txt').read())")
    assert said.splitlines()[-2:] == ["a a", "mine"]


def test_from_far_away_it_asks_the_editor_or_uses_the_zip_or_says_what_to_do(run, tmp_path):
    kit, far, cell = unzip(tmp_path / "x" / "y", "a"), tmp_path / "far", finding_cell("a", [])["source"]
    notebook = str(kit / "mine.ipynb")
    assert run(far, f"__vsc_ipynb_file__ = {notebook!r}", cell, WHICH).strip() == "a a"
    assert run(far, cell, WHICH, JPY_SESSION_NAME=notebook).strip() == "a a"
    assert "unzip the whole of a.zip" in run(far, cell, installed=False)
    assert "uses the workbook that is installed" in run(far, cell)
    shutil.make_archive(far / "a", "zip", kit.parent)
    assert run(far, cell, WHICH).strip() == "a a"


def test_a_notebook_from_before_cell_ids_stays_valid():
    old = {"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": []}
    twice = with_cell(with_cell(old, finding_cell("a", [])), finding_cell("a", []))
    nbformat.validate(twice)
    assert len(twice["cells"]) == 1
