"""The student kit: hmmlib without its algorithms, the checks, and a chapter's visible cases and data."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import hmmlib
from autograder.checks.compare.visible_cases import kit_folder, write_material
from autograder.checks.workbook import RELEASED_NOTEBOOK
from autograder.course.assignment import PACKAGE, Assignment
from autograder.course.notices import NOTICES, notices
from autograder.course.student_version import student_notebook
from autograder.errors import WorkbookError
from autograder.files import write_atomically
from hmmlib.data.fetching import collecting_terms

# The extras answer other chapters. The compiled loops would be compiled anew for each kernel and each submission.
_NEVER_CARRIED = re.compile(r"/extras/|/compiled/(batch|encoding|loops|vectors)\.py")


def write_kit(assignment: Assignment, folder: Path) -> list[str]:
    """Put the whole kit in a folder, and return warnings."""
    with collecting_terms() as terms:
        data, warnings = chapter_data(assignment)
    write_atomically(folder / NOTICES, notices(terms))
    copy_code(folder)
    for path, content in carried_algorithms(assignment).items():
        write_atomically(folder / path, content)
    exercises = [replace(assignment.public(exercise.name), judge=None) for exercise in assignment.chapter.exercises]
    write_material(kit_folder(folder / "autograder", assignment.name), exercises, data)
    return warnings


def chapter_data(assignment: Assignment, strict: bool = True) -> tuple[dict[str, Any], list[str]]:
    """All that `workbook.data` gives, by name, and warnings. If `strict`, a missing corpus may be an error."""
    from hmmlib.datasets import CorpusUnavailableError

    chapter, warnings = assignment.chapter, []
    data: dict[str, Any] = {RELEASED_NOTEBOOK: json.dumps(student_notebook(assignment))}
    for name, make in chapter.data.items():
        try:
            data[name] = make()
        except CorpusUnavailableError as error:
            if strict and name not in chapter.optional_data:
                raise WorkbookError(f"{assignment.name} needs the corpus. {error}") from None
            warnings = [
                f"{assignment.name} is without its experiments on the corpus; no points depend on them. {error}"
            ]
    return data, warnings


def carried_algorithms(assignment: Assignment) -> dict[str, bytes]:
    """The files of hmmlib's algorithms that this chapter's kit has, by their paths in it. Most kits have none."""
    if not assignment.chapter.carries_algorithms:
        return {}
    root = Path(hmmlib.__file__).parents[1]
    files = {path.relative_to(root).as_posix(): path for path in sorted(root.glob("hmmlib/algorithms/**/*.py"))}
    return {name: path.read_bytes() for name, path in files.items() if not _NEVER_CARRIED.search(name)}


def copy_code(folder: Path) -> None:
    """Put the kit's two packages in a folder."""
    library = Path(hmmlib.__file__).parent
    files = [*library.rglob("*.py"), *library.glob("data/*.fa")]
    files = [path for path in files if path.relative_to(library).parts[0] != "algorithms"]
    copies = {folder / "hmmlib" / path.relative_to(library): path for path in files}
    for path in (PACKAGE / "__init__.py", PACKAGE / "moved.py", *(PACKAGE / "checks").rglob("*.py")):
        copies[folder / "autograder" / path.relative_to(PACKAGE)] = path
    for target, original in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, target)
