"""Version 1.0.0 kept no record of what it shipped. These are its real files, from the repository's history."""

import json

import nbformat
import pytest

from autograder.course import Course
from autograder.course.assignment import Assignment, built_in_names, parse_notebook
from autograder.course.digests import cell_digests
from autograder.course.shipped import Shipped, first_release
from autograder.distribution.updating.available import update_notice
from tests.course.first_release import first_release_command
from tests.course.small_workbook import NotebookFile
from tests.courses import NAME, cli


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return first_release_command(tmp_path_factory.mktemp("released"))


@pytest.fixture
def course(released, tmp_path):
    released("init", tmp_path / "course")
    return Course.open(tmp_path / "course")


def test_an_unedited_course_is_recognised_after_jupyter_and_windows_have_saved_it(course):
    for name in course.assignment_names():
        assert Shipped.of(course.assignment(name)) == first_release("course")[name]
        nbformat.write(nbformat.read(course.source_notebook(name), 4), course.source_notebook(name))
    for path in [*course.root.rglob("*.py"), *course.root.rglob("*.ipynb")]:
        path.write_text(path.read_text(encoding="utf-8"), encoding="utf-8-sig", newline="\r\n")
    assert update_notice(course, NAME)
    assert "Kept yours" not in cli("update", course.root)
    for name in built_in_names():
        assert Shipped.of(course.assignment(name)) == Shipped.of(Assignment.built_in(name))
    assert len(list(course.root.glob("replaced/exercises/*.py"))) == 8
    assert (list(course.root.rglob("*.new*")), update_notice(course, NAME)) == ([], [])


def test_an_edited_single_file_stays_in_force_until_it_is_moved(course):
    single = course.declarations(NAME)
    mine = single.read_text(encoding="utf-8") + '\nFORWARD.hints.append("My hint.")\n'
    single.write_text(mine, encoding="utf-8")
    assert f"exercises/{NAME}.new/" in cli("update", course.root, NAME)
    assignment = course.assignment(NAME)
    assert assignment.declarations == mine and assignment.chapter["forward"].hints[-1] == "My hint."
    assert [key for key in assignment.cells if f"{key}-test" in assignment.cells] == [
        exercise.name for exercise in assignment.chapter.exercises
    ]
    single.rename(course.root / "mine.py")
    cli("update", course.root, NAME)
    assert Shipped.of(course.assignment(NAME)) == Shipped.of(Assignment.built_in(NAME))


@pytest.mark.slow
def test_a_learners_copy_is_recognised(released, tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    released("study", old, "--no-open")
    for path in old.rglob("*.ipynb"):
        assert cell_digests(parse_notebook(path.read_bytes())) == first_release("study")[path.stem].cells
    theirs = NotebookFile(old / NAME / f"{NAME}.ipynb")
    theirs.write("forward", "# my answer")
    for folder in (old, new):
        cli("study", folder, "--no-open")
    NotebookFile(new / NAME / f"{NAME}.ipynb").write("forward", "# my answer")
    for path in new.rglob("*.ipynb"):
        updated = (old / path.relative_to(new)).read_bytes()
        nbformat.validate(json.loads(updated))
        assert [cell[1:] for cell in cell_digests(parse_notebook(updated))] == [
            cell[1:] for cell in cell_digests(parse_notebook(path.read_bytes()))
        ]


def test_an_exercise_that_changed_after_its_release_is_named(course):
    assert "may lose points" not in cli("update", course.root, "08-arc-emission", "--dry-run")
    course.release_folder("08-arc-emission").mkdir(parents=True)
    said = cli("update", course.root, "08-arc-emission")
    assert "train" in next(line for line in said.splitlines() if "may lose points" in line)
