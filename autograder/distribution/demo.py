"""A sample class for `hmm-workbook demo`."""

import ast
import inspect
import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from autograder.course.assignment import Assignment, Notebook, grade_id, is_answer, with_solution
from autograder.course.folder import SETTINGS, Course
from autograder.course.student_version import student_notebook
from autograder.distribution.demo_answers import WRITTEN
from autograder.errors import WorkbookError
from autograder.files import write_atomically
from autograder.quiz.folder import write_quiz

ASSIGNMENT = "02-likelihood"
QUIZ = "sample-quiz"
_QUESTIONS = ("what-adds-up", "two-markets")
_CLASS_FOLDER = "sample-class"


def make_demo(folder: Path) -> tuple[Course, Path]:
    """A course with a sample quiz, and a folder of sample submissions in it."""
    if (folder / SETTINGS).exists() and not (folder / _CLASS_FOLDER).is_dir():
        raise WorkbookError(f"{folder} is a real course, and sample students do not belong in it. Give a new folder.")
    course = Course.create(folder)
    (course.root / _CLASS_FOLDER).mkdir(exist_ok=True)
    assignment = course.assignment(ASSIGNMENT)
    code = {key: cell for key, cell in assignment.cells.items() if is_answer(cell) and cell["cell_type"] == "code"}
    right = {key: with_solution(cell) for key, cell in code.items()}
    functions = {
        "sample-half-done": dict(list(right.items())[: len(right) // 2]),
        "sample-transposed": right | {"forward": _as_forward(_transposed)},
        "sample-max-for-sum": right | {"forward": _as_forward(_max_for_sum)},
    }
    notebooks = {"sample-blank.ipynb": _filled_in(assignment, {})}
    for student, texts in WRITTEN.items():
        written = {key: text for key, text in zip(_QUESTIONS, texts) if text}
        notebooks[f"{student}.ipynb"] = _filled_in(assignment, functions.get(student, right) | written)
    messy = notebooks["sample-messy/hw2 (1).ipynb"] = notebooks.pop("sample-messy.ipynb")
    messy["cells"] = [{**cell, "metadata": {}} for cell in messy["cells"] if cell.get("id") != "setup"]
    files = {name: json.dumps(notebook, indent=1) for name, notebook in notebooks.items()}
    files["sample-cut-short.ipynb"] = files["sample-right.ipynb"][:5000]
    for name, text in files.items():
        if not (course.root / _CLASS_FOLDER / name).exists():
            write_atomically(course.root / _CLASS_FOLDER / name, text)
    if not (course.root / "quizzes" / QUIZ).exists():
        write_quiz(course, [ASSIGNMENT], QUIZ, 3, ["forward", "forward_mistake"])
    return course, course.root / _CLASS_FOLDER


def _filled_in(assignment: Assignment, answers: dict[str, str]) -> Notebook:
    notebook = student_notebook(assignment)
    for cell in notebook["cells"]:
        cell["source"] = answers.get(grade_id(cell), cell["source"])
    return notebook


def _as_forward(function: Callable[..., object]) -> str:
    return ast.unparse(ast.parse(inspect.getsource(function))).replace(function.__name__, "forward")


def _transposed(
    start: np.ndarray, transition: np.ndarray, emission: np.ndarray, observations: np.ndarray
) -> np.ndarray:
    alpha = [start * emission[:, observations[0]]]
    for symbol in observations[1:]:
        alpha.append(transition @ alpha[-1] * emission[:, symbol])
    return np.array(alpha)


def _max_for_sum(
    start: np.ndarray, transition: np.ndarray, emission: np.ndarray, observations: np.ndarray
) -> np.ndarray:
    alpha = [start * emission[:, observations[0]]]
    for symbol in observations[1:]:
        alpha.append((alpha[-1][:, None] * transition).max(axis=0) * emission[:, symbol])
    return np.array(alpha)
