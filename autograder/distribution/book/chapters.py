"""What goes into a chapter's page. A course's comes from its release's zip alone, so it cannot hold an answer."""

import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from autograder.checks.compare.visible_cases import KitMaterial, kit_folder
from autograder.course.assignment import Assignment, Notebook, is_answer, parse_notebook
from autograder.course.installed import InstalledMaterial
from autograder.course.kit import write_kit
from autograder.course.notices import NOTICES
from autograder.course.student_version import student_notebook
from autograder.distribution.kit_cell import carrying_cell, finding_cell, with_cell
from autograder.distribution.kit_opening import PACKAGES
from autograder.errors import WorkbookError


@dataclass(frozen=True)
class Chapter:
    name: str
    folder: Path  # where it runs: its kit and the course's files
    notebook: Notebook  # as a student gets it
    hints: dict[str, list[str]]  # these three are by grade_id
    answers: dict[str, str] = field(default_factory=dict)  # what runs in place of the blank cells
    solutions: dict[str, str] = field(default_factory=dict)  # as Markdown
    warnings: list[str] = field(default_factory=list)

    def download(self) -> Notebook:
        """The notebook with its kit inside, which works wherever it is opened."""
        paths = [path for path in sorted(self.folder.rglob("*")) if path.is_file()]
        files = {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}
        supporting = [path for path in files if path.split("/")[0] not in (*PACKAGES, NOTICES, "README.txt")]
        return with_cell(self.notebook, carrying_cell(self.name, files, supporting)) if files else self.notebook


def self_study_chapter(name: str, scratch: Path) -> Chapter:
    assignment, folder = Assignment.built_in(name), scratch / name
    notebook, material = student_notebook(assignment), InstalledMaterial(assignment)
    folder.mkdir(parents=True)
    try:
        warnings = write_kit(assignment, folder)
        notebook = with_cell(notebook, finding_cell(name, []))
    except WorkbookError as error:  # no corpus, no kit: it then runs on the installed workbook
        warnings = [str(error)]
    answered = [key for key, cell in assignment.cells.items() if is_answer(cell)]
    return Chapter(
        name,
        folder,
        notebook,
        hints={exercise.name: list(exercise.hints) for exercise in assignment.chapter.exercises},
        answers={key: material.solution_code(key) for key in answered},
        solutions={key: material.explained_solution(key) for key in answered},
        warnings=warnings,
    )


def released_chapter(release: Path, scratch: Path) -> Chapter:
    name, folder = release.stem, scratch / release.stem
    try:
        with zipfile.ZipFile(release) as archive:
            archive.extractall(scratch)
        notebook = parse_notebook((folder / f"{name}.ipynb").read_bytes())
        kit = KitMaterial(kit_folder(folder / "autograder", name))
        hints = {key: kit.exercise(key).hints for key in kit.names}
    except (zipfile.BadZipFile, FileNotFoundError, ValueError, KeyError, TypeError):
        raise WorkbookError(f"{release} is damaged. Run `hmm-workbook release COURSE {name}` again.") from None
    (folder / f"{name}.ipynb").unlink()
    return Chapter(name, folder, notebook, hints)
