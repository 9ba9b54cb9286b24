"""The late-penalty plug-in that a course's nbgrader_config.py chooses."""

import functools
import math
from typing import Any

from autograder.course.folder import Course
from autograder.course.nbgrader_settings import as_in_nbgrader, read_config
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
        with as_in_nbgrader(self._course):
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
        from nbgrader.plugins import LateSubmissionPlugin
        from nbgrader.preprocessors import AssignLatePenalties

        with as_in_nbgrader(self._course):
            step = AssignLatePenalties(config=read_config(self._course, strict=True))
            step.init_plugin()
        plugin = step.plugin_inst
        return None if type(plugin) is LateSubmissionPlugin and plugin.penalty_method == "none" else plugin
