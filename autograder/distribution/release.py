"""Make an assignment's release: the student's notebook and kit, as a folder, as a zip and as one file."""

import hashlib
import io
import json
import shutil
import tempfile
import zipfile
from pathlib import Path

from autograder.course.assignment import PACKAGE, Assignment, Notebook, parse_notebook
from autograder.course.folder import Course
from autograder.course.kit import write_kit
from autograder.course.nbgrader_settings import configured
from autograder.course.student_version import student_notebook
from autograder.distribution.kit_cell import carrying_cell, finding_cell, with_cell
from autograder.files import write_atomically, write_json
from autograder.grading.marks.gradebook import Gradebook

_DIGEST = "hmm_workbook_released"  # in the one file's metadata, to tell whether anyone has worked in it


def release(course: Course, name: str) -> list[str]:
    """Write COURSE/release/NAME/, NAME.zip and NAME.ipynb, and return what the instructor should know."""
    assignment, folder = configured(course, course.assignment(name)), course.release_folder(name)
    with tempfile.TemporaryDirectory(dir=course.root, prefix=".release-") as scratch:
        built = Path(scratch, name)
        warnings = _build(course, assignment, student_notebook(assignment), built)
        with Gradebook.open(course, name) as gradebook:
            gradebook.update_cells(student_notebook(assignment, hidden_tests=True))
        if folder.exists() and _worked_in(folder, release_zip(course, name)):
            warnings.append(f"{folder} had been changed, so it was kept as {course.set_aside(folder)}.")
        shutil.rmtree(folder, ignore_errors=True)
        warnings += _pack(course, assignment, built)
        built.rename(folder)
    if further := course.further_notebooks(name):
        warnings.append(
            f"The points in {', '.join(further)} are neither released nor graded by hmm-workbook. "
            f"For all the notebooks of {name}, use nbgrader's commands."
        )
    return warnings


def complete_release(course: Course, name: str, notebook: Notebook) -> tuple[Notebook, list[str]]:
    """Make the rest of a release around the notebook that nbgrader is about to write into COURSE/release/NAME/.

    Returns the notebook for nbgrader to write, and what the instructor should know.
    """
    assignment = configured(course, course.assignment(name))
    with tempfile.TemporaryDirectory(dir=course.root, prefix=".release-") as scratch:
        built = Path(scratch, name)
        warnings = _build(course, assignment, notebook, built) + _pack(course, assignment, built)
        files = _contents(built)
    released = parse_notebook(files.pop(f"{name}.ipynb"))
    for path, content in files.items():
        write_atomically(course.release_folder(name) / path, content)
    return released, warnings


def add_kit(course: Course, name: str, chapter: Assignment, notebook: Notebook) -> tuple[Notebook, list[str]]:
    """The same for a chapter that is one of several notebooks, or is named otherwise: only its kit is added."""
    warnings = write_kit(configured(course, chapter, name), course.release_folder(name))
    return with_cell(notebook, finding_cell(chapter.name, list(course.supporting_files(name)))), warnings


def release_zip(course: Course, name: str) -> Path:
    return course.release_folder(name).with_name(f"{name}.zip")


def one_file(course: Course, name: str) -> Path:
    return course.release_folder(name).with_name(f"{name}.ipynb")


def zipped(folder: Path, prefix: str = "") -> bytes:
    """The same files always give the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for path, content in _contents(folder).items():
            member = zipfile.ZipInfo(prefix + path)
            member.create_system, member.external_attr = 3, (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _build(course: Course, assignment: Assignment, notebook: Notebook, folder: Path) -> list[str]:
    name, supporting = assignment.name, course.supporting_files(assignment.name)
    write_json(folder / f"{name}.ipynb", with_cell(notebook, finding_cell(name, list(supporting))))
    warnings = write_kit(assignment, folder)
    readme = (PACKAGE / "templates" / "release-readme.txt").read_text(encoding="utf-8").replace("NAME", name)
    for relative, content in {"README.txt": readme.encode(), **supporting}.items():
        write_atomically(folder / relative, content)
    return warnings


def _pack(course: Course, assignment: Assignment, built: Path) -> list[str]:
    """Write the zip and the one file."""
    name, files, warnings = assignment.name, _contents(built), []
    notebook = parse_notebook(files.pop(f"{name}.ipynb"))
    notebook = with_cell(notebook, carrying_cell(name, files, list(course.supporting_files(name))))
    notebook["metadata"][_DIGEST] = _digest(notebook)
    single = one_file(course, name)
    if single.exists() and not _as_released(single):
        warnings.append(f"{single} had been changed, so it was kept as {course.set_aside(single)}.")
    write_atomically(single, json.dumps(notebook, ensure_ascii=False, separators=(",", ":")) + "\n")
    write_atomically(release_zip(course, name), zipped(built, f"{name}/"))
    if given_away := assignment.chapter.gives_away:
        warnings.append(
            f"{name} shows answers to {', '.join(given_away)}. If you set those, release it after they are due."
        )
    return warnings


def _digest(notebook: Notebook) -> str:
    return hashlib.sha256(json.dumps(notebook["cells"], sort_keys=True).encode()).hexdigest()[:16]


def _as_released(path: Path) -> bool:
    try:
        notebook = parse_notebook(path.read_bytes())
        return bool(notebook["metadata"][_DIGEST] == _digest(notebook))
    except (ValueError, KeyError, TypeError):
        return False


def _worked_in(folder: Path, archive: Path) -> bool:
    """Whether the folder differs from its zip. nbgrader lays out the same notebook in its own way."""
    notebook, files = f"{folder.name}.ipynb", _contents(folder)
    try:
        with zipfile.ZipFile(archive) as packed:
            released = {member.partition("/")[2]: packed.read(member) for member in packed.namelist()}
        return parse_notebook(files.pop(notebook)) != parse_notebook(released.pop(notebook)) or files != released
    except (FileNotFoundError, zipfile.BadZipFile, ValueError, KeyError, TypeError):
        return True
