"""What slip credit needs of a student's code besides calling it. The grader's `IsolatedAnswers` asks a child."""

import contextlib
from collections.abc import Collection
from typing import Any, Protocol

from autograder.checks.call.calling import Answers, Case, Helpers
from autograder.checks.call.in_browser import LimitedAnswers
from autograder.checks.call.limits import OverLimit, check_limit, limited
from autograder.checks.compare.visible_cases import PublicExercise
from autograder.checks.lines import one_edit_patches
from autograder.checks.lines.empty_loops import has_empty_loop
from autograder.checks.notebook.session import redefined
from autograder.checks.watch import local_watcher

SEARCH_SECONDS = 30.0  # thirty times what a search's counted work takes, so that a slow machine finds the same


class StudentCode(Answers, Protocol):
    def redefined(self, source: str) -> Answers:
        """The functions as they would be after `source` had run. The student's own stay as they are."""

    def patch(self, exercise: PublicExercise, verdicts: list[str], helpers: Helpers, skip: int) -> str:
        """The next of `one_edit_patches`, or "" if there is none."""

    def has_empty_loop(self, name: str, given: Collection[str]) -> bool: ...

    def watch(self, name: str, case: Case, given: Collection[str], reads: bool, helpers: Helpers) -> Any:
        """A `Watcher`'s recording of one call."""


class LocalCode(LimitedAnswers):
    """The code in a namespace of this process, as in self-study."""

    def redefined(self, source: str) -> Answers:
        return LimitedAnswers(redefined(self.namespace, source))

    def patch(self, exercise: PublicExercise, verdicts: list[str], helpers: Helpers, skip: int) -> str:
        with check_limit(SEARCH_SECONDS), contextlib.suppress(OverLimit):
            return "".join(limited(lambda: one_edit_patches(exercise, verdicts, self.namespace, helpers, skip)))
        return ""

    def has_empty_loop(self, name: str, given: Collection[str]) -> bool:
        return has_empty_loop(name, self.namespace, given)

    def watch(self, name: str, case: Case, given: Collection[str], reads: bool, helpers: Helpers) -> Any:
        with check_limit(), self._replaced(helpers), contextlib.suppress(OverLimit):
            return local_watcher(self.namespace)(name, case, given, reads)
