"""The notebook as a student gets it, made from the source by nbgrader's own preprocessors."""

import functools
import json

from autograder.checks.notebook.cells import parse, python_source
from autograder.checks.notebook.labels import set_label, stamp
from autograder.course.assignment import Assignment, Notebook, graded_exercise, is_test
from autograder.errors import WorkbookError


def student_notebook(assignment: Assignment, hidden_tests: bool = False) -> Notebook:
    """A new copy without the solutions. With `hidden_tests`, it is what a submission is restored to for grading."""
    return json.loads(_student_json(assignment, hidden_tests))


@functools.lru_cache(maxsize=32)
def _student_json(assignment: Assignment, hidden_tests: bool) -> str:
    import nbformat
    from nbgrader import preprocessors as steps
    from nbgrader.nbgraderformat import ValidationError
    from traitlets.config import Config

    _check_tests(assignment)
    pipeline = [steps.LockCells, steps.ClearSolutions, steps.ClearOutput, steps.CheckCellMetadata]
    if not hidden_tests:
        pipeline += [steps.ClearHiddenTests, steps.ClearMarkScheme]
    notebook = nbformat.from_dict(assignment.notebook())
    try:
        for step in [*pipeline, steps.ComputeChecksums]:
            notebook, _ = step(config=Config(assignment.settings)).preprocess(notebook, {})
    except (RuntimeError, ValueError, ValidationError) as error:
        raise WorkbookError(f"The source notebook of {assignment.name} needs mending: {error}") from None
    notebook.metadata.pop("widgets", None)  # saved widget state can hold a solution's output
    stamp(notebook)
    if hidden_tests:
        for cell, given in zip(notebook.cells, student_notebook(assignment)["cells"]):
            if cell.source != given["source"]:
                set_label(cell, "as_released", given["source"])
    return json.dumps(notebook)


def _check_tests(assignment: Assignment) -> None:
    """A broken test would cost every student its points, so stop before anyone is graded."""
    language = assignment.notebook()["metadata"].get("kernelspec", {}).get("language", "python")
    if language.lower() not in ("python", "python3"):
        raise WorkbookError(f"{assignment.name} is in {language}, and only Python is graded here. Use another course.")
    for key, cell in assignment.cells.items():
        if is_test(cell):
            try:
                parse(python_source(cell["source"]))
            except SyntaxError as error:
                raise WorkbookError(f"The test cell {key} of {assignment.name} has a syntax error: {error}") from None
            if graded_exercise(cell):
                assignment.chapter[graded_exercise(cell)]
