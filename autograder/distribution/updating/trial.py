"""Whether a notebook and its declarations still fit each other when some of each is the instructor's and some ours."""

import re
from collections.abc import Mapping
from dataclasses import replace

from autograder.course.assignment import Assignment, grade_id, is_test, points
from autograder.errors import WorkbookError
from autograder.grading.running.job import Job, grade_job
from autograder.grading.running.result import Result, auto_score
from autograder.grading.running.shared_inputs import GradingSetting


def new_faults(before: Assignment, after: Assignment, files: Mapping[str, bytes]) -> list[str]:
    """What the update would break. `files` are the instructor's, from beside the notebook."""
    try:
        faults = _faults(after, files)
    except WorkbookError as error:
        return [str(error).rstrip(".")]
    try:
        known = _faults(before, files) if faults else []
    except WorkbookError:
        known = []
    return [fault for fault in faults if fault not in known]


def _faults(assignment: Assignment, files: Mapping[str, bytes]) -> list[str]:
    """Hand in the source notebook, whose solutions must get full marks."""
    setting, handed_in = replace(GradingSetting.of(assignment), files=files), f"{assignment.name}.ipynb"
    graded = grade_job(setting, Job("solutions", {handed_in: assignment.notebook_json.encode()}, [handed_in]))
    if not Result.of(graded).readable:
        raise WorkbookError(" ".join(Result.of(graded).review))
    failing = [grade_id(cell) for cell in graded["cells"] if is_test(cell) and auto_score(cell) < points(cell) - 1e-6]
    code = "\n".join(cell["source"] for cell in assignment.notebook()["cells"] if cell["cell_type"] == "code")
    missing = set(re.findall(r"""workbook\.data\(\s*["'](\w+)["']""", code)) - set(assignment.chapter.data)
    return [
        *(f"the notebook's own solution would fail {test}" for test in failing),
        *(f"the data {name!r} would be missing" for name in sorted(missing)),
    ]
