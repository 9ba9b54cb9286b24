"""What all the submissions of an assignment share, and the processes that a worker keeps for them."""

import contextlib
import functools
import json
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from autograder.checks.compare.visible_cases import kit_folder, write_material
from autograder.course.assignment import Assignment, Notebook
from autograder.course.folder import Course
from autograder.course.kit import carried_algorithms
from autograder.course.nbgrader_settings import configured
from autograder.course.student_version import student_notebook
from autograder.grading.running.references import References
from autograder.sandbox.confine import USUAL_ROOM, Room
from autograder.sandbox.launch import Launcher
from hmmlib.datasets import CorpusUnavailableError


@dataclass(frozen=True)
class GradingSetting:
    """What all the submissions of an assignment share."""

    assignment: Assignment
    master_json: str  # the student version with its hidden tests
    files: Mapping[str, bytes] = field(default_factory=dict)  # the instructor's, from beside the source notebook
    hidden: tuple[str, ...] = ()
    chapters: str = ""  # a folder of chapters' data on the worker's machine, in place of `kit_files`
    kit_files: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # the chapter's data and algorithms
    room: Room = USUAL_ROOM

    @classmethod
    def of(cls, assignment: Assignment, course: Course | None = None, folder: str = "") -> "GradingSetting":
        """`folder` is the assignment's in the course, where that is not its name."""
        folder = folder or assignment.name
        assignment = configured(course, assignment, folder) if course else assignment
        master = json.dumps(student_notebook(assignment, hidden_tests=True))
        released = _chapter_files(course.release_folder(folder), assignment.name) if course else {}
        kit_files = (released or _unreleased_data(assignment)) | carried_algorithms(assignment)
        if course is None:
            return cls(assignment, master, kit_files=kit_files)
        students_own = assignment.settings.get("exclude_overwriting", [])
        files = {name: data for name, data in course.supporting_files(folder).items() if name not in students_own}
        return cls(assignment, master, files, (str(course.root),), kit_files=kit_files)

    @property
    def master(self) -> Notebook:
        return json.loads(self.master_json)


def _chapter_files(kit: Path, name: str) -> dict[str, bytes]:
    paths = sorted(kit_folder(kit / "autograder", name).glob("*"))
    return {path.relative_to(kit).as_posix(): path.read_bytes() for path in paths if path.is_file()}


@functools.lru_cache(maxsize=16)
def _unreleased_data(assignment: Assignment) -> dict[str, bytes]:
    """The chapter's data, as a release would carry it."""
    data = {}
    for name, make in assignment.chapter.data.items():
        with contextlib.suppress(CorpusUnavailableError):
            data[name] = make()
    with tempfile.TemporaryDirectory() as kit:
        write_material(kit_folder(Path(kit, "autograder"), assignment.name), [], data)
        return _chapter_files(Path(kit), assignment.name)


class _Processes:
    """A worker keeps its servers from one submission to the next."""

    lock = threading.Lock()  # matplotlib and output capture are global, so a worker's threads take turns
    _setting: GradingSetting | None = None
    _launcher: Launcher
    _references: References

    def of(self, setting: GradingSetting) -> tuple[Launcher, References]:
        old = self._setting
        if old is None or _launched_with(old) != _launched_with(setting):
            if old:
                self._launcher.close()
            self._launcher = Launcher(setting.hidden, setting.chapters, kit_files=setting.kit_files, room=setting.room)
        if old != setting:
            if old:
                self._references.close()
            self._references = References(self._launcher, setting.assignment)
        self._setting = setting
        return self._launcher, self._references


def _launched_with(setting: GradingSetting) -> tuple[object, ...]:
    return setting.hidden, setting.chapters, setting.kit_files, setting.room


processes = _Processes()
