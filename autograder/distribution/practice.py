"""A learner's practice page, and the links to it from the exercises on paper."""

import hashlib
from pathlib import Path

from autograder.checks.notebook.labels import stamp
from autograder.course.assignment import (
    PACKAGE,
    Assignment,
    Cell,
    Notebook,
    built_in_declarations,
    built_in_names,
    grade_id,
    graded_exercise,
)
from autograder.distribution.updating.journal import contents, replace_file
from autograder.distribution.updating.learner import PRACTICE_LINK
from autograder.exercises import ByHand
from autograder.exercises.loading import declaration_files
from autograder.quiz.kinds import FOLDER, kinds_of
from autograder.quiz.practice import PAGE, practice_page

# JupyterLab opens a relative link in its own viewer, which runs no script and drops the #. /files/ does neither.
ADDRESS = f"/files/{PAGE}"
_MADE_FROM = "<!-- hmm-workbook "


def write_practice(folder: Path) -> None:
    """Drawing takes seconds, so it is done only if the workbook has changed. A page of the learner's own stays."""
    sources = [path for part in ("chapters", "exercises", "quiz") for path in sorted((PACKAGE / part).rglob("*.*"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources if path.suffix != ".pyc")).hexdigest()
    last_line, found = f"{_MADE_FROM}{digest[:12]} -->\n", contents(folder / PAGE)
    if found is not None and (last_line.encode() in found or _MADE_FROM.encode() not in found):
        return
    if kinds := [kind for name in built_in_names() for kind in kinds_of(name)]:
        replace_file(folder, folder / PAGE, f"{practice_page(kinds)}\n{last_line}")


def practice_link(chapter: str) -> str:
    """Markdown, which is empty for a chapter that has no kind of problem."""
    if not declaration_files(built_in_declarations(chapter) / FOLDER):
        return ""
    return (
        f"**[Practise with fresh numbers]({ADDRESS}#{chapter})**, marked as you go. The page is "
        f"[{PAGE}](../{PAGE}) in your workbook's folder, and needs only a browser."
    )


def with_practice_links(notebook: Notebook, assignment: Assignment) -> Notebook:
    link, cells = practice_link(assignment.name), []
    on_paper = {exercise.name for exercise in assignment.chapter.exercises if isinstance(exercise.result, ByHand)}
    for cell in notebook["cells"]:
        cells.append(cell)
        if link and (name := graded_exercise(assignment.cells.get(grade_id(cell), cell))) in on_paper:
            added: Cell = {"cell_type": "markdown", "id": name + PRACTICE_LINK, "metadata": {}, "source": link}
            stamp({"cells": [added]})  # or a grader would take it for the learner's writing
            cells.append(added)
    return {**notebook, "cells": cells}
