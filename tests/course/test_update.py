"""`hmm-workbook update`, with a small workbook that is corrected after the course is made."""

import itertools
import json
import shutil

import nbformat
import pytest

from autograder.course import Course, shipped
from autograder.course.student_version import student_notebook
from autograder.distribution.updating import journal
from autograder.distribution.updating.available import update_notice
from autograder.errors import WorkbookError
from tests.course.small_workbook import EXERCISE, NAME, NotebookFile, exercise_cells, prose
from tests.courses import cli, hand_in, rows, snapshot


@pytest.fixture
def course(ours, tmp_path):
    return Course.create(tmp_path / "course")


@pytest.fixture
def theirs(course):
    return NotebookFile(course.source_notebook(NAME))


def files(course):
    return {path: data for path, data in snapshot(course.root).items() if path.name != ".lock"}


def update(course, *names):
    """Every update is also a dry run that changes nothing and says the same, and a second one that does nothing."""
    before = files(course)
    planned = cli("update", course.root, *names, "--dry-run")
    assert files(course) == before
    said = cli("update", course.root, *names)
    assert [line for line in planned.splitlines() if line not in said and "dry run" not in line] == []
    after = files(course)
    cli("update", course.root, *names)
    assert files(course) == after
    assert {data for path, data in before.items() if path.name != shipped.RECORD} <= set(after.values())
    return said


def append(path, text):
    path.write_text(path.read_text() + text)


def test_a_new_course_is_up_to_date(course):
    before = files(course)
    assert "up to date" in update(course)
    assert (files(course), update_notice(course, NAME)) == (before, [])


def test_an_unedited_course_becomes_what_a_new_one_is(ours, course, tmp_path):
    ours.set_factor("double", 2, 4)
    ours.add_exercise("double-test", "halve", 0.5)
    ours.notebook.delete("two", "triple", "triple-test")
    (ours.files / "triple.py").unlink()
    ours.add_chapter("22-more")
    assert "for 2 chapters" in update_notice(course)[0]
    assert f"{NAME} --dry-run" in update_notice(course, NAME)[0]
    said = update(course)
    assert "1 cell changed, 2 cells added, 3 cells removed, 3 files" in said and "22-more: added" in said
    fresh, updated = files(Course.create(tmp_path / "fresh")), files(course)
    differing = {path.parts[0] for path in fresh | updated if fresh.get(path) != updated.get(path)}
    assert differing == {"replaced", "hmm-workbook.json"}
    assert update_notice(course, NAME) == []


def test_edits_to_different_things_are_all_kept(ours, course, theirs):
    theirs.write("title", "My title")
    theirs.set_points("double-test", 7)
    theirs.add("double-test", *exercise_cells("mine", 9))
    theirs.delete("end")
    theirs.change(lambda notebook: notebook["metadata"]["kernelspec"].update(name="my-kernel"))
    (course.exercise_folder(NAME) / "mine.py").write_text(EXERCISE.format(name="mine", factor=9))
    append(course.exercise_folder(NAME) / "triple.py", "# mine\n")
    ours.notebook.write("one", "Corrected.")
    ours.notebook.write("double-test", "# Run this.\n" + ours.notebook["double-test"]["source"])
    ours.set_factor("double", 2, 4)
    ours.notebook.add("double-test", prose("new"))
    assert "Kept yours" not in update(course)
    assert theirs.ids == [
        "title",
        "setup",
        "one",
        "double",
        "double-test",
        "mine",
        "mine-test",
        "new",
        "two",
        "triple",
        "triple-test",
        "why",
    ]
    assert (theirs["title"]["source"], theirs["one"]["source"]) == ("My title", "Corrected.")
    assert theirs["double-test"]["source"].startswith("# Run this.")
    assert theirs.read()["metadata"]["kernelspec"]["name"] == "my-kernel"
    assignment = course.assignment(NAME)
    assert assignment.points_of("double") == 7 and "# mine" in assignment.declarations
    assert {exercise.name: exercise.answer(1) for exercise in assignment.chapter.exercises} == {
        "double": 4,
        "mine": 9,
        "triple": 3,
    }
    nbformat.validate(json.loads(theirs.path.read_text()))


def test_where_both_changed_a_thing_theirs_stays_and_ours_is_beside_it(ours, course, theirs):
    for notebook, text, points in ((theirs, "Mine.", 5), (ours.notebook, "Ours.", 6)):
        notebook.write("one", text)
        notebook.set_points("double-test", points)
    theirs.delete("two")
    ours.notebook.write("two", "Ours too.")
    theirs.write("end", "My end.")
    ours.notebook.delete("end")
    append(course.exercise_folder(NAME) / "triple.py", "# mine\n")
    append(ours.files / "triple.py", "# ours\n")
    before = files(course)
    said = update(course)
    for words in ("both changed it.", "both changed its points", "you deleted it", "has dropped it", "triple.py.new"):
        assert words in said
    assert {path.as_posix() for path, data in files(course).items() if before.get(path) != data} == {
        f"source/{NAME}.new.ipynb",
        f"exercises/{NAME}/triple.py.new",
        shipped.RECORD,
    }
    assert (course.root / "source" / f"{NAME}.new.ipynb").read_bytes() == ours.notebook.path.read_bytes()
    assert (course.assignment_names(), course.supporting_files(NAME), update_notice(course)) == ([NAME], {}, [])


def test_edits_survive_one_update_after_another(ours, course, theirs):
    theirs.write("title", "Mine.")
    ours.notebook.add("one", prose("new"))
    update(course)
    theirs.delete("new")
    ours.notebook.write("one", "Corrected.")
    update(course)
    assert (theirs["title"]["source"], theirs["one"]["source"], "new" in theirs.ids) == ("Mine.", "Corrected.", False)


@pytest.mark.parametrize("saver", ["jupyter", "no ids", "new ids", "windows", "utf-16"])
def test_saving_is_not_editing(ours, course, theirs, saver):
    notebook = theirs.read()
    for number, cell in enumerate(notebook["cells"]):
        cell["metadata"] |= {"editable": True, "tags": []}
        cell |= {"execution_count": number} if cell["cell_type"] == "code" else {}
        cell["source"] = cell["source"].replace("\n", "\r\n" if saver == "windows" else "\n").splitlines(keepends=True)
        cell |= {"id": f"other-{number}"} if saver == "new ids" else {}
        if saver == "no ids":
            del cell["id"]
    encoding = {"windows": "utf-8-sig", "utf-16": "utf-16"}.get(saver, "utf-8")
    theirs.path.write_text(json.dumps(notebook, indent=2), encoding=encoding, newline="\r\n")
    for path in [*course.exercise_folder(NAME).iterdir(), course.root / shipped.CONFIG]:
        path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert "up to date" in update(course)
    ours.notebook.write("one", "Corrected.")
    ours.set_factor("double", 2, 4)
    assert "Kept yours" not in update(course)
    assert theirs.ids == ours.notebook.ids
    assert (theirs["one"]["source"], theirs["double"]["source"]) == ("Corrected.", ours.notebook["double"]["source"])
    assert (theirs["triple"]["execution_count"], theirs["double"]["execution_count"]) == (6, None)


def test_a_deleted_exercise_stays_deleted(ours, course, theirs):
    theirs.delete("two", "triple", "triple-test")
    (course.exercise_folder(NAME) / "triple.py").unlink()
    ours.notebook.add("triple", prose("about-triple"))
    ours.set_factor("triple", 3, 4)
    ours.notebook.write("one", "Corrected.")
    assert "left out, because you deleted the cells around it" in update(course)
    assert theirs.ids == ["title", "setup", "one", "double", "double-test", "why", "end"]
    assert not (course.exercise_folder(NAME) / "triple.py").exists()


def test_a_deleted_chapter_comes_back_only_by_name(ours, course):
    shutil.rmtree(course.source_notebook(NAME).parent)
    shutil.rmtree(course.exercise_folder(NAME))
    ours.set_factor("double", 2, 4)
    assert update_notice(course) == []
    assert "you deleted it" in update(course) and course.assignment_names() == []
    assert "added" in update(course, f"{NAME}/")
    assert course.assignment(NAME).chapter["double"].answer(1) == 4


def test_a_new_chapter_never_mixes_with_their_own_of_that_name(ours, course, theirs):
    course.source_notebook("22-more").parent.mkdir()
    course.source_notebook("22-more").write_text(own := json.dumps(theirs.read() | {"cells": [prose("own")]}))
    ours.add_chapter("22-more")
    assert "of this name already" in update(course)
    assert course.source_notebook("22-more").read_text() == own and not course.exercise_folder("22-more").exists()


@pytest.mark.parametrize("edited", ["declaration", "solution", "shared file"])
def test_a_chapter_whose_parts_would_not_fit_is_left_whole(ours, course, theirs, edited):
    ours.set_factor("double", 2, 4)
    ours.notebook.write("one", "Now it is four times.")
    if edited == "solution":
        theirs.replace("double", "2 * x", "x + x")
    else:
        append(course.exercise_folder(NAME) / ("double.py" if edited == "declaration" else "problems.py"), "# mine\n")
    if edited == "shared file":
        append(ours.files / "problems.py", "NEW = 1\n")
        append(ours.files / "double.py", "from .problems import NEW\n")
    before = course.assignment(NAME)
    said = cli("update", course.root)
    assert ("cannot import name 'NEW'" if edited == "shared file" else "would fail double-test") in said
    assert (course.assignment(NAME), update_notice(course, NAME)) == (before, [])

    (course.root / "source" / f"{NAME}.new.ipynb").replace(theirs.path)
    shutil.rmtree(course.exercise_folder(NAME))
    (course.root / "exercises" / f"{NAME}.new").rename(course.exercise_folder(NAME))
    assert "up to date" in update(course)
    assert course.assignment(NAME).chapter["double"].answer(1) == 4


def test_a_chapter_with_submissions_waits_to_be_named_and_keeps_its_marks(ours, course, tmp_path):
    from nbgrader.api import Gradebook

    notebook = student_notebook(course.assignment(NAME))
    for cell in notebook["cells"]:
        cell["source"] = {"double": "def double(x):\n    return 4 * x", "why": "So."}.get(cell["id"], cell["source"])
    cli("grade", course.root, NAME, hand_in(tmp_path / "in", {"sample.ipynb": notebook}), "--jobs", 1)
    with Gradebook(course.db_url, "hmm-workbook") as book:
        book.find_grade("why", NAME, NAME, "sample").manual_score = 2.5
        book.db.commit()
    assert float(rows(course.root, NAME)["sample"]["auto_score"]) == 1  # the slip credit
    ours.set_factor("double", 2, 4)
    ours.notebook.delete("why")
    ours.add_exercise("triple-test", "halve", 0.5)
    before = files(course)
    assert "has submissions" in update(course) and files(course) == before
    assert update_notice(course) == []
    for command in ("release", "grade"):
        assert cli(command, course.root, NAME).count("An update is available") == 1

    said = cli("update", course.root, NAME)
    assert "students have answered it" in said and "cannot earn halve-test" in said and "out of 9 points" in said
    said = cli("grade", course.root, NAME, "--jobs", 1)
    assert "3.5 -> 4.5" in said and "An update" not in said
    assert float(rows(course.root, NAME)["sample"]["score"]) == 2 + 2.5


def test_the_configuration_is_replaced_only_if_unedited(ours, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(shipped, "our_config", lambda: {shipped.CONFIG: "old = 1\n"})
        unedited, edited = (Course.create(tmp_path / name) for name in "ab")
    append(edited.root / shipped.CONFIG, "mine = 2\n")
    assert "updated" in update(unedited) and "nbgrader_config.py.new" in update(edited)
    assert (edited.root / shipped.CONFIG).read_text() == "old = 1\nmine = 2\n"
    assert (unedited.root / shipped.CONFIG).read_text() == shipped.our_config()[shipped.CONFIG]


def test_bad_input_is_named_and_stops_only_its_own_chapter(ours, course, theirs):
    assert "Its chapters are" in cli("update", course.root, "99-none", fails=True)
    theirs.path.write_text("{ cut short")
    ours.add_chapter("22-more")
    said = cli("update", course.root, fails=True)
    assert "is not a notebook" in said and "22-more: added" in said and theirs.path.read_text() == "{ cut short"
    (course.root / shipped.RECORD).write_text('{"format": 1}')
    assert "is damaged" in cli("update", course.root, fails=True) and "is damaged" in update_notice(course)[0]


class Killed(BaseException):
    pass


def killed_update(course, monkeypatch, writes):
    """Whether an update is killed, if that comes after so many writes."""
    left, write = iter(range(writes)), journal.write_atomically

    def write_or_die(path, content):
        if next(left, None) is None:
            raise Killed
        write(path, content)

    with monkeypatch.context() as patch:
        for module in (journal, shipped):
            patch.setattr(module, "write_atomically", write_or_die)
        try:
            cli("update", course.root)
        except Killed:
            return True
    return False


def test_a_kill_at_any_point_loses_nothing_and_leaves_no_mixed_chapter_in_use(ours, course, theirs, monkeypatch):
    theirs.write("title", "Mine.")
    ours.notebook.write("title", "Ours.")
    ours.set_factor("double", 2, 4)
    ours.add_exercise("double-test", "halve", 0.5)
    ours.add_chapter("22-more")
    whole = Course(shutil.copytree(course.root, course.root.with_name("whole")))
    update(whole)
    for writes in itertools.count():
        copy = Course(shutil.copytree(course.root, course.root.with_name(f"copy-{writes}")))
        if not killed_update(copy, monkeypatch, writes):
            break
        try:
            assert copy.assignment(NAME) in (course.assignment(NAME), whole.assignment(NAME))
        except WorkbookError as error:
            assert "unfinished" in str(error)
        cli("update", copy.root)
        assert files(copy) == files(whole)
    assert writes > 12


def test_an_edit_made_after_a_kill_is_kept(ours, course, theirs, monkeypatch):
    ours.notebook.write("one", "Corrected.")
    assert killed_update(course, monkeypatch, 1)
    theirs.write("title", "Mine, since.")
    theirs.path.with_name(f".{NAME}.ipynb.0123.part").write_text("half of the solutions")
    cli("update", course.root)
    assert list(theirs.path.parent.iterdir()) == [theirs.path]
    assert (theirs["title"]["source"], theirs["one"]["source"]) == ("Mine, since.", "Corrected.")
