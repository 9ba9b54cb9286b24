"""A workbook of small chapters that stands in for the real one, so that a test can correct it."""

import json
from pathlib import Path

from autograder.course import assignment
from autograder.course.assignment import parse_notebook
from autograder.distribution import study

NAME = "21-sums"
EXERCISE = """from autograder.exercises import Exercise, Number, Part

from .problems import a_case

EXERCISE = Exercise("{name}", lambda x: {factor} * x, Number("y"), [Part("any", 1, a_case)])
"""
PROBLEMS = """from autograder.exercises import Case


def a_case(rng):
    return Case({"x": float(rng.uniform(1, 9))})
"""


def prose(key, text=None):
    return {"cell_type": "markdown", "id": key, "metadata": {}, "source": text or f"About {key}."}


def code(key, text, **flags):
    blank = {"grade": False, "locked": False, "solution": False, "task": False, "schema_version": 3, "grade_id": key}
    metadata = {"nbgrader": blank | flags} if flags else {}
    return {
        "cell_type": "code",
        "id": key,
        "metadata": metadata,
        "source": text,
        "outputs": [],
        "execution_count": None,
    }


def exercise_cells(name, factor):
    answer = f"def {name}(x):\n    ### BEGIN SOLUTION\n    return {factor} * x\n    ### END SOLUTION"
    test = f'workbook.check("{name}")\n### BEGIN HIDDEN TESTS\nworkbook.grade("{name}")\n### END HIDDEN TESTS'
    return [code(name, answer, solution=True), code(f"{name}-test", test, grade=True, locked=True, points=2)]


class NotebookFile:
    """Edits by cell id, each saved at once."""

    def __init__(self, path):
        self.path = path

    def read(self):
        return parse_notebook(self.path.read_bytes())

    def change(self, edit):
        notebook = self.read()
        edit(notebook)
        self.path.write_text(json.dumps(notebook, indent=1), encoding="utf-8")

    @property
    def ids(self):
        return [cell.get("id") for cell in self.read()["cells"]]

    def __getitem__(self, key):
        return self.read()["cells"][self.ids.index(key)]

    def write(self, key, text):
        self.change(lambda notebook: notebook["cells"][self.ids.index(key)].update(source=text))

    def replace(self, key, old, new):
        assert old in self[key]["source"]
        self.write(key, self[key]["source"].replace(old, new))

    def set_points(self, key, points):
        self.change(
            lambda notebook: notebook["cells"][self.ids.index(key)]["metadata"]["nbgrader"].update(points=points)
        )

    def add(self, after, *cells):
        place = self.ids.index(after) + 1
        self.change(lambda notebook: notebook["cells"].__setitem__(slice(place, place), cells))

    def delete(self, *keys):
        self.change(lambda notebook: notebook.update(cells=[c for c in notebook["cells"] if c["id"] not in keys]))


class SmallWorkbook:
    def __init__(self, folder: Path, monkeypatch):
        self.folder = folder
        for module in (assignment, study):
            monkeypatch.setattr(module, "NOTEBOOKS", folder)
        monkeypatch.setattr(assignment, "built_in_declarations", lambda name: folder / name / "files")
        self.add_chapter(NAME)
        self._save(folder / study.START_PAGE, [prose("welcome")], {})
        self.notebook, self.files = NotebookFile(folder / NAME / f"{NAME}.ipynb"), folder / NAME / "files"

    def add_chapter(self, name):
        setup = f'from autograder.checks import Workbook\nworkbook = Workbook("{name}")'
        question = prose("why", "### BEGIN SOLUTION\nBecause.\n### END SOLUTION")
        question["metadata"] = code("why", "", grade=True, solution=True, points=3)["metadata"]
        cells = [prose("title"), code("setup", setup, locked=True), prose("one"), *exercise_cells("double", 2)]
        cells += [prose("two"), *exercise_cells("triple", 3), question, prose("end")]
        self._save(self.folder / name / f"{name}.ipynb", cells, {"hmm_workbook": {"assignment": name, "format": 1}})
        (files := self.folder / name / "files").mkdir()
        (files / "__init__.py").write_text('"""A chapter."""\n')
        (files / "problems.py").write_text(PROBLEMS)
        for exercise, factor in (("double", 2), ("triple", 3)):
            (files / f"{exercise}.py").write_text(EXERCISE.format(name=exercise, factor=factor))

    def set_factor(self, name, old, new):
        """A correction that the notebook and the declarations must both have."""
        self.notebook.replace(name, f"{old} * x", f"{new} * x")
        (self.files / f"{name}.py").write_text(EXERCISE.format(name=name, factor=new))

    def add_exercise(self, after, name, factor):
        self.notebook.add(after, *exercise_cells(name, factor))
        (self.files / f"{name}.py").write_text(EXERCISE.format(name=name, factor=factor))

    def _save(self, path, cells, metadata):
        kernel = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"cells": cells, "metadata": metadata | kernel, "nbformat": 4, "nbformat_minor": 5}))
