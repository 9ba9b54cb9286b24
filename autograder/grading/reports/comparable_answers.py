"""What a student wrote, taken from the graded notebook in the small form in which a class can be compared."""

import hashlib
import json
import re
from dataclasses import dataclass, field

from autograder.checks.notebook.labels import our_label
from autograder.course.assignment import Cell, Notebook, grade_id, graded_exercise, is_answer, is_marked_by_hand
from autograder.grading.reports.safe_markdown import elsewhere_in, pictures_of
from autograder.grading.running.result import Result


@dataclass(frozen=True)
class Answer:
    text: str
    key: str  # the same for identical answers
    more_elsewhere: bool = False


@dataclass(frozen=True)
class ComparableWork:
    student: str  # or a team, which has one submission
    answers: dict[str, Answer] = field(default_factory=dict)  # to the questions that are marked by hand
    code: dict[str, str] = field(default_factory=dict)  # by exercise
    oddly_wrong: frozenset[str] = frozenset()  # the exercises that fail, and not by a known mistake
    added: dict[str, str] = field(default_factory=dict)  # the student's own cells, by the id that they came with

    @classmethod
    def of(cls, student: str, notebook: Notebook) -> "ComparableWork":
        result, cells = Result.of(notebook), notebook["cells"]
        if not result.readable:
            return cls(student)
        reports = {graded_exercise(c): result.reports[grade_id(c)] for c in cells if grade_id(c) in result.reports}
        return cls(
            student,
            {grade_id(cell): _answer(cell, student) for cell in cells if is_marked_by_hand(cell)},
            {grade_id(cell): cell["source"] for cell in cells if is_answer(cell) and grade_id(cell) in reports},
            frozenset(name for name, report in reports.items() if report.status == "failed" and not report.mistake),
            {
                name: cell["source"]
                for cell in cells
                if (name := our_label(cell, "submitted_id")) and not grade_id(cell)
            },
        )


def _answer(cell: Cell, student: str) -> Answer:
    if not is_answer(cell):  # a task is done anywhere in the notebook, so no two are alike
        return Answer("", _digest(student))
    text = cell["source"].strip()
    evened = text if cell["cell_type"] == "code" else re.sub(r"\s+", " ", text)
    return Answer(text, _digest(evened, sorted(pictures_of(cell).values()), printed_by(cell)), bool(elsewhere_in(cell)))


def printed_by(cell: Cell) -> str:
    """The text that a code cell gave."""
    parts = (
        output.get("text") or output.get("evalue") or output.get("data", {}).get("text/plain", "")
        for output in cell.get("outputs", [])
        if "image/png" not in output.get("data", {})
    )
    return "\n".join(map("".join, parts))


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]
