"""A submission rebuilt around the instructor's cells, with what was mended and what its own run showed."""

from autograder.checks.notebook.labels import Notebook, is_own
from autograder.checks.notebook.rebuild import Rebuilt
from autograder.checks.notebook.submitted import SubmittedNotebook
from autograder.grading.running.result import Result
from autograder.grading.running.second_opinion import SavedRun

__all__ = ["is_own", "repair"]


def repair(submitted: SubmittedNotebook, master: Notebook) -> Notebook:
    """`master` is the student version with its hidden tests. What was mended is noted in the notebook's Result."""
    rebuilt = Rebuilt(submitted, master)
    Result(rebuilt.notes, rebuilt.review).store(rebuilt.notebook)
    SavedRun.of(submitted).store(rebuilt.notebook)
    return rebuilt.notebook
