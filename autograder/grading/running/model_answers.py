"""Grade the source notebook's own solutions: a test that they fail would cost every student its points."""

import json

from autograder.course.assignment import Assignment, built_in_names, grade_id, is_test, points
from autograder.course.folder import Course
from autograder.grading.running.job import Job, grade_job
from autograder.grading.running.result import Result, auto_score
from autograder.grading.running.shared_inputs import GradingSetting


def failed_tests(course: Course, assignment: Assignment, folder: str = "") -> list[str]:
    """A warning for each test cell in which the solutions lose points. `folder` is as for GradingSetting.of."""
    if _is_as_shipped(assignment) or not any(map(is_test, assignment.cells.values())):
        return []
    setting, name = GradingSetting.of(assignment, course, folder), folder or assignment.name
    files = {**course.supporting_files(name), "source.ipynb": setting.assignment.notebook_json.encode()}
    graded = grade_job(setting, Job("solutions", files, ["source.ipynb"]))
    result = Result.of(graded)
    if not result.readable:
        return [f"The solutions of {name} could not be graded. {' '.join(result.review)}"]
    warnings = []
    for test in filter(is_test, graded["cells"]):
        if auto_score(test) < points(test):
            report = result.reports[grade_id(test)]
            errors = [output["text"] for output in test["outputs"] if output["output_type"] == "stream"]
            cause = " ".join(" ".join(errors or [report.summary or report.title]).split())
            warnings.append(
                f"The solution in {name} gets {auto_score(test):g} of {points(test):g} from the test {grade_id(test)} "
                f"({cause}). Mend one or the other, and release again."
            )
    return warnings or result.review


def _is_as_shipped(assignment: Assignment) -> bool:
    """Whether its code is that of one of our chapters, whose solutions are known to pass."""

    def code(version: Assignment) -> str:
        cells = [cell for cell in version.notebook()["cells"] if cell["cell_type"] == "code"]
        return json.dumps([version.declarations, [(grade_id(cell), cell["source"]) for cell in cells]])

    return assignment.name in built_in_names() and code(assignment) == code(Assignment.built_in(assignment.name))
