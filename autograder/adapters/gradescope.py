"""An autograder zip for Gradescope, and the program that runs inside it."""

import importlib.metadata
import json
import shutil
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement

from autograder.course.assignment import PACKAGE, Assignment, Notebook, grade_id, graded_exercise, is_test, points
from autograder.course.folder import Course
from autograder.course.notices import NOTICES, notices
from autograder.exercises.seeds import DRAWN, narrowed
from autograder.files import read_versioned, write_atomically, write_json
from autograder.grading.running.job import GradingSetting, Job, grade_job
from autograder.grading.running.result import Result, auto_score
from autograder.lms import Student
from autograder.lms.submissions.archives import list_folder
from autograder.lms.submissions.attempts import Upload, load_submission
from autograder.sandbox.confine import MEMORY_BYTES, Room
from autograder.sandbox.other_user import keep_from_children

FORMAT = 1
_SETTING, _FILES, _KIT_FILES = "assignment.json", "files", "kit-files"
_PRIVATE = ("source", "submission", "results", "submission_metadata.json")  # the last has earlier attempts' results
_NOT_NEEDED = ("ipykernel", "jupyterlab", "nbgrader")
_GRADER_MEGABYTES = 400  # the grader, the fork server, the references and Gradescope's own harness


def build(course: Course, name: str, visibility: str = "visible", megabytes: int = 768) -> Path:
    """The zip holds the solutions and this assignment's seeds: it is for Gradescope, not for students."""
    from autograder.distribution.release import zipped

    setting = GradingSetting.of(course.assignment(name), course)
    assignment, target = setting.assignment, course.root / "gradescope" / f"{name}.zip"
    parts = [(exercise.name, part.kind) for exercise in assignment.chapter.exercises for part in exercise.parts]
    parts += [(assignment.name, DRAWN)] if assignment.chapter.drawn else []
    stored = {
        "format": FORMAT,
        "assignment": asdict(replace(assignment, secret=narrowed(assignment.secret, parts))),
        "master": setting.master_json,
        "visibility": visibility,
        "megabytes": megabytes,
    }
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        for package in ("autograder", "hmmlib"):
            shutil.copytree(PACKAGE.parent / package, source / package, ignore=shutil.ignore_patterns("notebooks"))
        for script in (PACKAGE / "templates" / "gradescope").iterdir():
            write_atomically(source / script.name, script.read_text(encoding="utf-8"))  # as text, so never with CRLF
        for folder, files in {_FILES: setting.files, _KIT_FILES: setting.kit_files}.items():
            for relative, data in files.items():
                write_atomically(source / folder / relative, data)
        write_atomically(source / "requirements.txt", _requirements())
        write_atomically(source / NOTICES, notices())
        write_json(source / _SETTING, stored)
        write_atomically(target, zipped(source))
    return target


def run(root: Path) -> None:
    """Grade ROOT/submission into ROOT/results/results.json."""
    source, private = root / "source", [root / name for name in _PRIVATE]
    stored = read_versioned(source / _SETTING, FORMAT)
    (root / "results").mkdir(exist_ok=True)
    keep_from_children(private)
    # Two children can be alive at once: one for the hidden cases and one for the visible.
    each_child = min(MEMORY_BYTES, (stored["megabytes"] - _GRADER_MEGABYTES) * 2**20 // 2)
    setting = GradingSetting(
        Assignment(**stored["assignment"]),
        stored["master"],
        _files_in(source / _FILES),
        tuple(map(str, private)),
        kit_files=_files_in(source / _KIT_FILES),
        room=Room(each_child, other_user=True),
    )
    student = Student("student")
    uploads = [Upload(student, entry) for entry in list_folder(root / "submission")]
    job, notes = Job(student.id, {}, []), []
    if uploads:
        submission = load_submission(student, uploads, setting.assignment.name)
        job, notes = Job(student.id, submission.files, submission.notebooks, submission.problem), submission.notes
    results = _results(grade_job(setting, job), notes, stored["visibility"])
    write_atomically(root / "results" / "results.json", json.dumps(results))


def _requirements() -> str:
    """The workbook's own on Gradescope's Linux, without Jupyter, at the versions that grade here."""
    lines = []
    for needed in map(Requirement, importlib.metadata.requires("hmm-workbook") or []):
        on_linux = not needed.marker or needed.marker.evaluate({"sys_platform": "linux", "extra": ""})
        if on_linux and needed.name not in _NOT_NEEDED:
            try:
                lines.append(f"{needed.name}=={importlib.metadata.version(needed.name)}\n")
            except importlib.metadata.PackageNotFoundError:  # such as Numba on an Intel Mac
                lines.append(f"{needed.name}{needed.specifier}\n")
    return "".join(lines)


def _files_in(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _results(notebook: Notebook, notes: list[str], visibility: str) -> dict[str, Any]:
    result = Result.of(notebook)
    if result.lacking:
        print(f"Some protections are off on this system: {'; '.join(result.lacking)}.")
    results = {
        "output": "\n".join([*([] if result.readable else result.review), *notes, *result.notes]),
        "output_format": "text",
        "stdout_visibility": "hidden",
    }
    if not result.readable:  # Gradescope needs a number, so the text has to say that it is no grade
        return {
            **results,
            "score": 0,
            "output": f"NOT GRADED. {results['output']} Mend this and submit again.",
            "tests": [],
        }
    tests: list[dict[str, Any]] = [
        {
            "name": graded_exercise(cell) or grade_id(cell),
            "score": auto_score(cell),
            "max_score": points(cell),
            "status": "passed" if auto_score(cell) >= points(cell) else "failed",
            "output": repr(result.reports[grade_id(cell)]),
            "output_format": "text",
            "visibility": visibility,
        }
        for cell in notebook["cells"]
        if is_test(cell)
    ]
    if result.review:  # these are for the instructor
        reasons = {"name": "For review", "score": 0, "max_score": 0, "output": "\n".join(result.review)}
        tests.append({**reasons, "status": "failed", "output_format": "text", "visibility": "hidden"})
    return {**results, "tests": tests}
