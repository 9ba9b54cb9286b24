"""Self-study: a learner's copy of the workbook, and its score."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from autograder.course.assignment import (
    NOTEBOOKS,
    Assignment,
    Cell,
    Notebook,
    built_in_names,
    grade_id,
    is_marked_by_hand,
    parse_notebook,
)
from autograder.course.digests import text_digest
from autograder.course.student_version import student_notebook
from autograder.distribution.practice import practice_link, with_practice_links, write_practice
from autograder.distribution.updating.journal import Plan
from autograder.distribution.updating.learner import stamped, update_notebook
from autograder.errors import WorkbookError
from autograder.files import write_json
from autograder.grading.running.job import GradingSetting, Job, grade_job

START_PAGE = "start-here.ipynb"


def make_copy(folder: Path, dry_run: bool = False) -> list[str]:
    """Add the notebooks that a learner's folder lacks, and the practice page. Returns the added chapters' names."""
    if folder.exists() and not folder.is_dir():
        raise WorkbookError(f"{folder} is a file. Give a folder for your copy of the workbook.")
    missing = {path: name for path, name in _pages(folder).items() if not path.exists()}
    for path, name in {} if dry_run else missing.items():
        write_json(path, stamped(_blank(name), _version(name)))
    if not dry_run:
        write_practice(folder)
    return [name for name in missing.values() if name != START_PAGE]


def update_copy(folder: Path, dry_run: bool = False) -> Iterator[Plan]:
    """Bring the workbook's corrections into a learner's notebooks, around their answers. Yields what was done."""
    for path, name in _pages(folder).items():
        if path.is_file():
            plan = update_notebook(folder, path, _version(name), partial(_blank, name), dry_run)
            if plan.summary:
                yield plan


def score_copy(folder: Path) -> Iterator[tuple[str, Notebook]]:
    """Each chapter in a learner's folder, as it was last saved, graded with the full tests."""
    names = [name for name in built_in_names() if _notebook(folder, name).is_file()]
    if not names:
        raise WorkbookError(f"{folder} holds no copy of the workbook. Give the folder that `hmm-workbook study` made.")
    for name in names:
        path = _notebook(folder, name)
        files = {file.name: file.read_bytes() for file in (path, *path.parent.glob("*.py"))}
        yield name, grade_job(GradingSetting.of(Assignment.built_in(name)), Job("learner", files, [path.name]))


def _pages(folder: Path) -> dict[Path, str]:
    return {folder / START_PAGE: START_PAGE} | {_notebook(folder, name): name for name in built_in_names()}


def _blank(name: str) -> Notebook:
    if name == START_PAGE:
        return parse_notebook((NOTEBOOKS / START_PAGE).read_bytes())
    assignment = Assignment.built_in(name)
    return with_practice_links(_with_model_answer_cells(student_notebook(assignment)), assignment)


def _version(name: str) -> str:
    source = NOTEBOOKS / START_PAGE if name == START_PAGE else _notebook(NOTEBOOKS, name)
    return text_digest(source.read_text(encoding="utf-8") + practice_link(name))


def _notebook(folder: Path, name: str) -> Path:
    return folder / name / f"{name}.ipynb"


def _with_model_answer_cells(notebook: Notebook) -> Notebook:
    cells = []
    for cell in notebook["cells"]:
        cells.append(cell)
        if is_marked_by_hand(cell):
            source = f'# For the model answer, uncomment and run:\n# workbook.solution("{grade_id(cell)}")'
            blank: Cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
            cells.append({**blank, "id": f"{grade_id(cell)}-model", "source": source})
    return {**notebook, "cells": cells}
