"""What grading found, beyond the points. It is stored in the graded notebook's metadata."""

from dataclasses import asdict, dataclass, field
from typing import Any

from autograder.checks.show.report import Grid, KnownMistake, Report
from autograder.course.assignment import Cell, Notebook
from autograder.errors import WorkbookError

FORMAT = 1


@dataclass
class Result:
    notes: list[str] = field(default_factory=list)  # repairs
    review: list[str] = field(default_factory=list)  # why a person should look
    readable: bool = True
    lacking: list[str] = field(default_factory=list)  # protections that the grading machine did not have
    reports: dict[str, Report] = field(default_factory=dict)  # by the test cell's grade_id

    def store(self, notebook: Notebook) -> None:
        notebook["metadata"]["hmm_workbook_result"] = {"format": FORMAT, **asdict(self)}

    @classmethod
    def of(cls, notebook: Notebook) -> "Result":
        """The stored result. A notebook graded by nbgrader's own preprocessors has an empty one."""
        stored = dict(notebook["metadata"].get("hmm_workbook_result", {}))
        if stored.pop("format", FORMAT) > FORMAT:
            raise WorkbookError("This course was graded by a newer hmm-workbook. Upgrade this one.")
        reports = {key: _report(report) for key, report in stored.pop("reports", {}).items()}
        return cls(**stored, reports=reports)


def auto_score(test: Cell) -> float:
    """The points that our runner gave a test cell."""
    return float(test["outputs"][-1]["data"]["text/plain"])


def _report(stored: dict[str, Any]) -> Report:
    report = Report(**stored)
    report.mistake = KnownMistake(**stored["mistake"]) if stored["mistake"] else None
    if grid := stored["grid"]:
        cells: dict[str, Any] = {key: list(map(tuple, grid[key])) for key in ("also_wrong", "feeders")}
        report.grid = Grid(**{**grid, **cells, "first_wrong": tuple(grid["first_wrong"])})
    return report
