"""A course folder: an ordinary nbgrader course, plus a secret and the exercise declarations."""

import contextlib
import itertools
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from autograder.checks.notebook.labels import OURS, grade_id, points
from autograder.course import shipped
from autograder.course.assignment import USUAL_SLIP_CREDIT, Assignment, built_in_names, parse_notebook
from autograder.errors import WorkbookError
from autograder.exercises.loading import declaration_files, files_in, read_declarations
from autograder.files import read_versioned, write_atomically, write_json

FORMAT = 1
SETTINGS = "hmm-workbook.json"


@dataclass(frozen=True)
class Course:
    root: Path

    @classmethod
    def open(cls, folder: Path) -> "Course":
        if not (folder / SETTINGS).is_file():
            raise WorkbookError(f"{folder} is not a course: it has no {SETTINGS}. Make one with `hmm-workbook init`.")
        course = cls(folder.resolve())
        course.settings()
        return course

    @classmethod
    def around(cls, folder: Path) -> "Course | None":
        """The course that a folder lies in. The outermost, since a submission may hold a file of any name."""
        return next((cls(parent) for parent in reversed(folder.parents) if (parent / SETTINGS).is_file()), None)

    @classmethod
    def create(cls, folder: Path) -> "Course":
        """Make a course, or add what an existing one lacks. No file that is there is changed."""
        course = cls(folder.resolve())
        if outer := cls.around(course.root):
            raise WorkbookError(f"{folder} lies inside the course {outer.root}. Choose a folder outside it.")
        if not (folder / SETTINGS).exists():
            if folder.exists() and (not folder.is_dir() or any(not p.name.startswith(".") for p in folder.iterdir())):
                raise WorkbookError(f"{folder} is in use and is not a course. Give a new or an empty folder.")
            course.root.mkdir(mode=0o700, parents=True, exist_ok=True)  # students may have accounts on this machine
            settings = {"secret": secrets.token_hex(32), "assignments": {}, "slip_credit": USUAL_SLIP_CREDIT}
            course.save_settings({"format": FORMAT, **settings})
        course._add_what_is_missing()
        (course.root / "submitted").mkdir(exist_ok=True)
        return course

    def _add_what_is_missing(self) -> None:
        known, given, copies = shipped.shipped_to(self.root), {}, {}
        if not (self.root / shipped.CONFIG).exists():
            given[shipped.CONFIG] = shipped.Shipped(files=shipped.file_digests(shipped.our_config()))
            copies[self.root / shipped.CONFIG] = shipped.our_config()[shipped.CONFIG]
        for name in built_in_names():
            ours, folder = Assignment.built_in(name), self.exercise_folder(name)
            base, new = known.get(name, shipped.Shipped()), shipped.Shipped.of(ours)
            if not self.source_notebook(name).exists():
                base = given[name] = replace(base, cells=new.cells)
                copies[self.source_notebook(name)] = ours.notebook_json
            # Today's files may not fit among those of an earlier version: that is for `update`.
            if not self.declarations(name).exists() and (base.files == new.files or not declaration_files(folder)):
                given[name] = replace(base, files=new.files)
                copies |= {folder / file: text for file, text in files_in(ours.declarations).items()}
        if given:
            shipped.record(self.root, given)
        for path, text in copies.items():
            if not path.exists():
                write_atomically(path, text)

    def settings(self) -> dict[str, Any]:
        return read_versioned(self.root / SETTINGS, FORMAT)

    def save_settings(self, settings: dict[str, Any]) -> None:
        write_json(self.root / SETTINGS, settings)

    def assignment_names(self) -> list[str]:
        """Those that our commands take: one notebook, named after its folder."""
        named = sorted(path.stem for path in self.root.glob("source/*/*.ipynb") if path.stem == path.parent.name)
        return [name for name in named if not self.further_notebooks(name) or self._declares_exercises(name)]

    def nbgrader_only(self) -> list[str]:
        """The other assignments."""
        folders = {path.parent.name for path in self.root.glob("source/[!.]*/*.ipynb")}
        return sorted(folders - set(self.assignment_names()))

    def further_notebooks(self, name: str) -> list[str]:
        """An assignment's notebooks that have points which NAME.ipynb lacks. So not a copy of that one."""
        main = self.source_notebook(name)
        others = sorted(path for path in main.parent.glob("*.ipynb") if path != main)
        return [path.name for path in others if _graded_cells(path) - _graded_cells(main)]

    def assignment(self, name: str) -> Assignment:
        if name not in self.assignment_names() and not shipped.journal_path(self.root, name).exists():
            if name in self.nbgrader_only():
                raise WorkbookError(self.use_nbgrader(name))
            raise WorkbookError(f"The course has no assignment {name!r}. It has: {', '.join(self.assignment_names())}.")
        return self.notebook_of(name, name)

    def notebook_of(self, name: str, notebook: str) -> Assignment:
        """One of an assignment's notebooks, on its own. One of our chapters keeps its name in any file and folder."""
        if shipped.journal_path(self.root, name).exists():
            raise WorkbookError(f"The update of {name} is unfinished. Run `hmm-workbook update` to finish it.")
        settings, path = self.settings(), self.source_notebook(name).with_name(f"{notebook}.ipynb")
        assignment = Assignment.read(name, path, self.declarations(name), settings["secret"])
        if notebook != name:
            chapter = assignment.notebook()["metadata"].get(OURS, {}).get("assignment")
            declarations = read_declarations(self.declarations(chapter)) if chapter else ""
            assignment = replace(assignment, name=chapter or name, declarations=declarations)
        find_lines = assignment.name not in settings.get("no_line_finding", [])
        return replace(assignment, find_lines=find_lines, slip_credit=self.slip_credit(name))

    def use_nbgrader(self, name: str) -> str:
        notebooks = sorted(path.name for path in self.source_notebook(name).parent.glob("*.ipynb"))
        return (
            f"{name} has {', '.join(notebooks)}, and hmm-workbook's commands take one notebook, {name}.ipynb. "
            f"In the course's folder, use `nbgrader generate_assignment {name}`, `nbgrader autograde {name}`, "
            f"`nbgrader generate_feedback {name}` and `nbgrader export`"
            + (", or rename the notebook." if len(notebooks) == 1 else ".")
        )

    def _declares_exercises(self, name: str) -> bool:
        return self.declarations(name).is_file() or bool(declaration_files(self.exercise_folder(name)))

    def set_line_finding(self, name: str, on: bool) -> None:
        """Say whether an assignment's checks and feedback may point to the faulty line."""
        if self.assignment(name).find_lines != on:
            settings = self.settings()
            self.save_settings(
                settings | {"no_line_finding": sorted(set(settings.get("no_line_finding", [])) ^ {name})}
            )

    def slip_credit(self, name: str) -> float:
        """In per cent. A course from before there was any has none, so that an upgrade moves no grade."""
        settings = self.settings()
        percent = settings.get("slip_credit_of", {}).get(name, settings.get("slip_credit", 0))
        if not (isinstance(percent, (int, float)) and 0 <= percent <= 100):
            raise WorkbookError(
                f"The slip credit in {self.root / SETTINGS} is {percent!r}. Make it a number, 0 to 100."
            )
        return float(percent)

    def set_slip_credit(self, name: str, percent: float) -> dict[str, float]:
        """Set it for this assignment and those that are not graded yet. Returns the others, which keep their own."""
        graded = {path.name for path in self.root.glob("autograded/*/*/")} - {name}
        kept = {other: self.slip_credit(other) for other in sorted(graded) if self.slip_credit(other) != percent}
        self.save_settings(self.settings() | {"slip_credit": percent, "slip_credit_of": kept})
        return kept

    def source_notebook(self, name: str) -> Path:
        return self.root / "source" / name / f"{name}.ipynb"

    def supporting_files(self, name: str) -> dict[str, bytes]:
        """What the instructor keeps beside the source notebook, such as data. Other notebooks may hold solutions."""
        folder = self.source_notebook(name).parent
        paths = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}
        return {
            relative.as_posix(): path.read_bytes()
            for relative, path in paths.items()
            if ".ipynb" not in path.name and not any(part.startswith((".", "__pycache__")) for part in relative.parts)
        }

    def set_aside(self, path: Path) -> Path:
        """Move something that is about to be replaced to replaced/, where it is kept for good."""
        kept = self.root / "replaced" / path.relative_to(self.root)
        target = next(free for n in itertools.count(1) if not (free := kept.with_name(f"{n}-{kept.name}")).exists())
        target.parent.mkdir(parents=True, exist_ok=True)
        return path.rename(target)

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        """Be the only command that writes to the course. The system frees the lock of one that is killed."""
        import filelock

        try:
            held = filelock.FileLock(self.root / ".lock").acquire(timeout=0)
        except filelock.Timeout:
            raise WorkbookError(f"Another hmm-workbook command is at work in {self.root}. Let it finish.") from None
        with held:
            yield

    def declarations(self, name: str) -> Path:
        """The single file in which an assignment may declare its exercises, instead of or as well as its folder."""
        return self.root / "exercises" / f"{name}.py"

    def exercise_folder(self, name: str) -> Path:
        return self.root / "exercises" / name

    def release_folder(self, name: str) -> Path:
        return self.root / "release" / name

    def submitted_folder(self, name: str, student: str) -> Path:
        return self.root / "submitted" / student / name

    def autograded_notebook(self, name: str, student: str) -> Path:
        return self.root / "autograded" / student / name / f"{name}.ipynb"

    def feedback_page(self, name: str, student: str) -> Path:
        return self.root / "feedback" / student / name / f"{name}.html"

    def grades_file(self, name: str, ending: str) -> Path:
        return self.root / "grades" / f"{name}{ending}"

    @property
    def db_url(self) -> str:
        return f"sqlite:///{self.root / 'gradebook.db'}"


def _graded_cells(notebook: Path) -> set[str]:
    try:
        return {grade_id(cell) for cell in parse_notebook(notebook.read_bytes())["cells"] if points(cell)}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
