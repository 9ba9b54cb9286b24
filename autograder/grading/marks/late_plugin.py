"""The late-penalty plug-in that a course's nbgrader_config.py chooses."""

import contextlib
import functools
import math
import sys
from collections.abc import Iterator
from typing import Any

from autograder.course.folder import Course
from autograder.files import read_versioned, write_json

FORMAT = 1


class LatePlugin:
    """It is loaded only once somebody is late."""

    def __init__(self, course: Course, name: str) -> None:
        self._course, self._ledger = course, course.root / "records" / f"{name}-plugin-penalties.json"
        self._asked = False

    def penalty(self, student: str, score: float, seconds_late: float) -> float | None:
        """The points to take; None if no plug-in is chosen. It runs the instructor's code, so it may raise anything."""
        if self._plugin is None:
            return None
        self._asked = True
        with self._as_in_nbgrader():
            points = float(self._plugin.late_submission_penalty(student, score, seconds_late) or 0)
        if math.isnan(points):
            raise ValueError("the penalty is not a number")
        return max(points, 0.0)

    def remember(self, penalties: dict[str, float]) -> None:
        """Note what it put into the gradebook, so that its penalties go when it does."""
        if self._asked:
            write_json(self._ledger, {"format": FORMAT, "penalties": penalties})
        else:
            self._ledger.unlink(missing_ok=True)

    def remembered(self) -> dict[str, float]:
        return read_versioned(self._ledger, FORMAT)["penalties"] if self._ledger.is_file() else {}

    @functools.cached_property
    def _plugin(self) -> Any:
        from jupyter_core.paths import jupyter_config_path
        from nbgrader.plugins import LateSubmissionPlugin
        from nbgrader.preprocessors import AssignLatePenalties
        from traitlets.config import Application

        with self._as_in_nbgrader():
            reader = Application(raise_config_file_errors=True)
            reader.load_config_file("nbgrader_config", [str(self._course.root), *jupyter_config_path()])
            step = AssignLatePenalties(config=reader.config)
            step.init_plugin()
        plugin = step.plugin_inst
        return None if type(plugin) is LateSubmissionPlugin and plugin.penalty_method == "none" else plugin

    @contextlib.contextmanager
    def _as_in_nbgrader(self) -> Iterator[None]:
        """nbgrader runs in the course's folder, and imports plug-ins from it."""
        sys.path.insert(0, str(self._course.root))
        try:
            with contextlib.chdir(self._course.root):
                yield
        finally:
            sys.path.remove(str(self._course.root))
