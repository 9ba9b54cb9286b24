"""How a chapter's files become its exercises."""

import json
from dataclasses import replace

import numpy as np
import pytest

from autograder.course import Course
from autograder.course.assignment import Assignment, _chapter_of, built_in_names
from autograder.course.kit import copy_code
from autograder.errors import WorkbookError
from autograder.exercises import Case, Exercise
from autograder.exercises.mistakes import stop_forgotten
from autograder.moved import FORMER_CHAPTERS

NAME = "02-likelihood"
WORDS = "from autograder.exercises import Case, Chapter, Exercise, Number, Part\n"


def declared(name, value=1):
    parts = '[Part("all", 1, lambda rng: Case({}))]'
    return f'{name.upper()} = Exercise("{name}", lambda: {value}, Number("x"), {parts})\n'


def names(course):
    return [exercise.name for exercise in course.assignment(NAME).chapter.exercises]


def set_cells(course, change):
    notebook = course.assignment(NAME).notebook()
    notebook["cells"] = change(notebook["cells"])
    course.source_notebook(NAME).write_text(json.dumps(notebook))


def check_cell(name):
    return {"cell_type": "code", "metadata": {}, "source": f'workbook.check("{name}")'}


@pytest.fixture
def course(tmp_path):
    return Course.create(tmp_path / "course")


@pytest.mark.parametrize("file", ["mine.py", "my exercise-2.v1.py"])
@pytest.mark.parametrize("ending", ["", "CHAPTER = Chapter([MINE])\n"])
def test_a_new_file_adds_an_exercise_where_the_notebook_has_it(course, file, ending):
    before = course.assignment(NAME).chapter
    (course.exercise_folder(NAME) / file).write_text(WORDS + declared("mine") + ending)
    set_cells(course, lambda cells: [check_cell("mine"), *cells])
    assert names(course) == ["mine", *(exercise.name for exercise in before.exercises)]
    assert list(course.assignment(NAME).chapter.data) == list(before.data) != []


def test_an_exercise_whose_cells_are_deleted_is_no_longer_set(course):
    before = names(course)
    set_cells(course, lambda cells: [cell for cell in cells if "perplexity" not in json.dumps(cell)])
    assert names(course) == [name for name in before if name != "perplexity"] != before


def test_an_edit_to_a_shared_file_takes_effect(course):
    before = course.assignment(NAME)
    with (course.exercise_folder(NAME) / "headings.py").open("a") as file:
        file.write('RECURRENCE = "My heading"\n')
    after = course.assignment(NAME)
    assert "My heading" in {mistake.section for mistake in after.chapter["forward"].mistakes}
    assert "My heading" not in {mistake.section for mistake in before.chapter["forward"].mistakes}
    assert after.fingerprint != before.fingerprint


def test_a_single_file_works_alone_and_with_a_folder(course):
    for path in course.exercise_folder(NAME).iterdir():
        path.unlink()
    text = WORDS + declared("b") + declared("a") + declared("unlisted") + "SEVEN = 7\nCHAPTER = Chapter([B, A])\n"
    course.declarations(NAME).write_text(text)
    Course.create(course.root)
    assert (course.assignment(NAME).declarations, names(course)) == (text, ["b", "a"])

    (course.exercise_folder(NAME) / "mine.py").write_text(WORDS + "from . import SEVEN\n" + declared("mine", "SEVEN"))
    set_cells(course, lambda cells: [check_cell(name) for name in ("b", "mine", "a")])
    assert names(course) == ["b", "mine", "a"]
    assert course.assignment(NAME).chapter["mine"].expected(Case({})) == 7


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_and_macos_leave_them_change_nothing(course, encoding):
    before = course.assignment(NAME).fingerprint
    for path in list(course.exercise_folder(NAME).iterdir()):
        path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    (course.exercise_folder(NAME) / "._forward.py").write_bytes(b"\0\5\x16\7")
    assert course.assignment(NAME).fingerprint == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1\ny = (\n", r"exercises/02-likelihood/mine.py must run, but line 2 fails. SyntaxError"),
        ("\n\nnonsense\n", r"mine.py must run, but line 3 fails. NameError"),
        ("from .absent import x\n", r"line 1 fails.*exercises/02-likelihood.absent"),
        (WORDS + declared("forward"), r"'forward' is declared in both .*forward.py and .*mine.py"),
    ],
)
def test_a_faulty_file_is_named(course, text, words):
    (course.exercise_folder(NAME) / "mine.py").write_text(text)
    with pytest.raises(WorkbookError, match=words):
        names(course)


@pytest.fixture
def freshly_loaded():
    """Exercises compare by identity, and a chapter can stay cached after the files that it came from."""
    _chapter_of.cache_clear()


def test_declarations_travel_as_text(course):
    ours = course.assignment(NAME)
    sent = Assignment(*json.loads(json.dumps([ours.name, ours.notebook_json, ours.declarations, "other"])))
    assert sent == replace(ours, secret="other", slip_credit=0)
    assert [exercise.name for exercise in sent.chapter.exercises] == names(course)


@pytest.mark.parametrize(("module", "name"), FORMER_CHAPTERS.items())
def test_a_chapter_still_imports_as_one_module(module, name, freshly_loaded):
    former = __import__(module, fromlist=["CHAPTER"])
    assert list(former.CHAPTER.exercises) == list(Assignment.built_in(name).chapter.exercises) != []
    assert set(former.CHAPTER.exercises) == {value for value in vars(former).values() if isinstance(value, Exercise)}


@pytest.mark.parametrize("name", built_in_names())
def test_each_built_in_exercise_has_a_file_of_its_name_and_is_set(name, freshly_loaded):
    from autograder.exercises.loading import files_in, load_chapter

    assignment = Assignment.built_in(name)
    exercises = load_chapter(assignment.declarations, f"exercises/{name}.py").exercises
    drawn = assignment.chapter.drawn(np.random.default_rng(0)).exercises if assignment.chapter.drawn else []
    assert set(exercises) == set(assignment.chapter.exercises) - {assignment.chapter[each.name] for each in drawn}
    assert all(f"{each.name}.py" in files_in(assignment.declarations) for each in drawn)
    assert {f"{exercise.name}.py" for exercise in exercises} <= set(files_in(assignment.declarations))
    assert "autograder.chapters" not in assignment.declarations  # or an instructor's edit would have no effect


def test_a_kit_has_none_of_the_chapters(tmp_path):
    copy_code(tmp_path)
    assert not (tmp_path / "autograder" / "chapters").exists()


def test_a_shared_mistake_needs_its_parameter():
    with pytest.raises(TypeError, match="parameter called stop"):
        stop_forgotten(lambda alpha: alpha, "A heading")
