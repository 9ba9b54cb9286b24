"""A chapter as a Workbook sees it where the whole package is installed: in self-study, and for the instructor."""

from pathlib import Path
from typing import Any

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.compare.visible_cases import MissingDataError, PublicExercise
from autograder.checks.plain import dumps, loads
from autograder.course.assignment import Assignment, Notebook, is_answer, with_solution
from autograder.course.folder import Course
from autograder.course.student_version import student_notebook
from autograder.exercises.scoring import Scorer
from autograder.exercises.student_code import LocalCode


class InstalledMaterial:
    def __init__(self, assignment: Assignment) -> None:
        self.assignment = assignment
        self._data: dict[str, str] = {}
        self._scorer: Scorer | None = None
        self._scored: set[str] = set()
        self.names = [exercise.name for exercise in assignment.chapter.exercises]

    @classmethod
    def find(cls, name: str, folder: Path) -> "InstalledMaterial":
        """The version of the chapter in the course that `folder` is part of, or else the workbook's own."""
        course = Course.around(folder)
        return cls(
            course.assignment(name) if course and name in course.assignment_names() else Assignment.built_in(name)
        )

    def exercise(self, name: str) -> PublicExercise:
        return self.assignment.public(name)

    def data(self, name: str) -> Any:
        """A fresh copy, in just the form that a release gives."""
        from hmmlib.datasets import CorpusUnavailableError

        if name not in self._data:
            try:
                self._data[name] = dumps(self.assignment.chapter.data[name]())
            except CorpusUnavailableError as error:
                raise MissingDataError(str(error)) from None
        return loads(self._data[name])

    def released_notebook(self) -> Notebook:
        return student_notebook(self.assignment)

    def solution_code(self, name: str) -> str:
        return with_solution(self.assignment.cells[name])

    def explained_solution(self, name: str) -> str:
        """Markdown: an exercise's solution and why it works, or a written question's model answer."""
        answers = {key: cell for key, cell in self.assignment.cells.items() if is_answer(cell)}
        if name not in answers:
            raise ValueError(f"There is no exercise or question {name!r}. Give one of: {', '.join(answers)}.")
        if answers[name]["cell_type"] != "code":
            return self.solution_code(name)
        explanation = self.assignment.chapter[name].explanation if name in self.names else ""
        return f"```python\n{self.solution_code(name)}\n```\n\n{explanation}"

    def points_earned(self, name: str, answers: LocalAnswers) -> float:
        # Scores are kept while a notebook runs downwards. An exercise graded twice means that something was edited.
        if self._scorer is None or name in self._scored:
            self._scorer = self.assignment.scorer(LocalCode(answers.namespace))
            self._scored = set()
        self._scored.update(self.names[: self.names.index(name) + 1])
        score = self._scorer.score(name)
        if score.why:
            print(score.why)
        return score.points(self.assignment.points_of(name))
