"""A learner's score in the site. A browser has no processes, so the saved notebooks run in the start page's kernel."""

import json
from pathlib import Path
from typing import Any

from autograder.checks.compare.visible_cases import KitMaterial, kit_folder
from autograder.checks.last_check import unattended
from autograder.checks.notebook.rehearsal import rehearse
from autograder.checks.workbook import RELEASED_NOTEBOOK
from autograder.course.assignment import PACKAGE, Assignment, built_in_names, grade_id, is_answer, parse_notebook
from autograder.exercises.scoring import Score, Scorer
from autograder.exercises.student_code import LocalCode


def show_progress(folder: str = ".") -> None:
    for name in built_in_names():
        print(f"{name:22}", end="", flush=True)  # first, to show where it is if a notebook never ends
        master = json.loads(KitMaterial(kit_folder(PACKAGE, name)).data(RELEASED_NOTEBOOK))
        print(chapter_progress(Assignment.built_in(name), master, Path(folder, name, f"{name}.ipynb").resolve()))


def chapter_progress(assignment: Assignment, master: dict[str, Any], path: Path) -> str:
    """The saved notebook's points on the full tests, in all and for each exercise."""
    try:
        saved = parse_notebook(path.read_bytes())
    except (OSError, ValueError, KeyError, TypeError):
        return f"{path.name} is missing or cannot be read"
    if _answers(saved) == _answers(master):
        return "not started"
    scores: dict[str, Score] = {}
    scorers: list[Scorer] = []

    def score(namespace: dict[str, Any], name: str) -> str:
        scorers[:] = scorers or [assignment.scorer(LocalCode(namespace))]
        scores[name] = scorers[0].score(name)
        return scores[name].summary

    with unattended():
        found = rehearse(saved, master, path.parent, [each.name for each in assignment.chapter.exercises], score)
    if not scores:
        return " ".join(found.errors)
    rows = [(name, scores[name].points(most := assignment.points_of(name)), most) for name in scores]
    lines = [f"{sum(row[1] for row in rows):g} / {sum(row[2] for row in rows):g}"]
    for name, earned, most in rows:
        remark = ". ".join(filter(None, [scores[name].summary, scores[name].why]))
        lines.append(f"  {name:28}{f'{earned:g} / {most:g}':12}{remark}".rstrip())
    return "\n".join(lines)


def _answers(notebook: dict[str, Any]) -> list[tuple[str, str]]:
    """All code that may define a function."""
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    return [(grade_id(cell), cell["source"]) for cell in code if is_answer(cell) or "def " in cell["source"]]
