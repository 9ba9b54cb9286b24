"""An instructor's own test cells. They run beside the student's in a confined kernel, and score as in nbgrader."""

import ast
import contextlib
import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import hmmlib
from autograder.checks.call.calling import Outcome
from autograder.checks.notebook.cells import parse
from autograder.checks.notebook.labels import is_locked, is_own, our_label, released
from autograder.checks.notebook.program import analyse, providers
from autograder.checks.show.report import Report
from autograder.course.assignment import Assignment, Cell, Notebook, grade_id, is_test, points
from autograder.grading.running.isolated_answers import MOST_PICTURES, MOST_SECONDS, MOST_STOPS, TOO_LONG, start_child
from autograder.grading.running.reading import UnreadableError
from autograder.sandbox.launch import Launcher
from autograder.sandbox.process import Process

_SECONDS_AFTER_A_STOP, _START_SECONDS = 10.0, 20.0
_WORKBOOK_CALL = re.compile(r"workbook\.(check|grade)\('\w+'\)")
_DEMONSTRATING = {"workbook", "plots", "widgets"}
_NUMPY_NUMBER = re.compile(r"np\.(?:float|u?int)\d+\((.*)\)")


def is_own_test(cell: Cell) -> bool:
    """Whether a test cell does anything but call the workbook's checks and end in its grade."""
    calls = [_WORKBOOK_CALL.fullmatch(line) for line in _statements(cell)]
    return is_test(cell) and not (calls and all(calls) and ends_in_grade(cell))


def ends_in_grade(cell: Cell) -> bool:
    last = _WORKBOOK_CALL.fullmatch("".join(_statements(cell)[-1:]))
    return bool(last and last[1] == "grade")


def _statements(cell: Cell) -> list[str]:
    return list(map(ast.unparse, parse(analyse(cell["source"]).source).body)) if is_test(cell) else []


@dataclass
class CellRun:
    """What running a cell gave."""

    outcome: Outcome = field(default_factory=Outcome)

    def _field(self, name: str, kind: type) -> Any:
        value = self.outcome.value.get(name) if isinstance(self.outcome.value, dict) else None
        return value if isinstance(value, kind) else kind()  # the child is the student's to tamper with

    @property
    def pictures(self) -> list[Any]:
        return self._field("pictures", list)

    @property
    def stopped(self) -> bool:
        return self.outcome.fault in ("timeout", "crash")

    @property
    def failure(self) -> str:
        """Why nbgrader would give it nothing."""
        outcome = self.outcome
        if not outcome.fault:
            return f"It wrote to stderr: {outcome.printed[-300:].strip()}" if self._field("stderr", bool) else ""
        cause = {
            "timeout": "It did not finish within the time limit.",
            "crash": "It used too much memory or disk, or ended its process.",
            "unwritten": "NotImplementedError",
            "library": "It uses an algorithm of hmmlib that is not in the student kit.",
        }
        return f"{outcome.line}\n{cause.get(outcome.fault, outcome.detail)}".strip()

    def points(self, maximum: float) -> float:
        """nbgrader's rule: nothing after a failure, else the last value if it is from 0 to the maximum, else all."""
        if self.failure:
            return 0.0
        return self._number if self._number is not None and 0 <= self._number <= maximum else maximum

    @property
    def passes_by_accident(self) -> bool:
        """Whether it ends in a value that looks like a failure, and earns everything by nbgrader's rule."""
        is_false = self._field("result", str) in ("False", "np.False_")
        return not self.failure and (is_false or (self._number is not None and not self._number >= 0))

    @property
    def _number(self) -> float | None:
        text = self._field("result", str)
        as_in_numpy_1 = _NUMPY_NUMBER.fullmatch(text)
        try:
            return float(as_in_numpy_1[1] if as_in_numpy_1 else text)
        except ValueError:
            return None


class OwnTests:
    """The notebook runs once for the scores. What students are shown comes from a run without the hidden tests."""

    def __init__(
        self,
        notebook: Notebook,
        assignment: Assignment,
        files: Mapping[str, bytes],
        launcher: Launcher,
        grade: Callable[[str], float],
    ) -> None:
        self.cells = _cells_to_run(notebook, assignment)
        self.lacking: list[str] = []
        self._files, self._launcher, self._grade, self._seconds = files, launcher, grade, assignment.cell_seconds
        self._seconds_left = 0.0

    @functools.cached_property
    def scored(self) -> dict[str, CellRun]:
        """By cell id. Student code saw the hidden tests, so nothing of this but a score may reach a student."""
        tests = [place for place, cell in enumerate(self.cells) if is_test(cell)]
        cells = self.cells[: tests[-1] + 1] if self._has_secrets else self.cells
        return self._run(cells, {}, for_scores=True)

    @functools.cached_property
    def shown(self) -> dict[str, CellRun]:
        """By cell id, as the notebook was released."""
        if not self._has_secrets:
            return self.scored
        stopped = {key: CellRun(Outcome(fault=run.outcome.fault)) for key, run in self.scored.items() if run.stopped}
        tests = {cell["id"] for cell in self.cells if is_test(cell)}
        cells = [{**cell, "source": released(cell)} for cell in self.cells]
        return self._run(cells, {key: run for key, run in stopped.items() if key in tests}, for_scores=False)

    def report(self, test: Cell) -> Report:
        earned, maximum = self.scored[test["id"]].points(points(test)), points(test)
        if not self.scored[test["id"]].failure:
            if earned == maximum:
                return Report("The tests pass", "passed")
            return Report(f"The tests give {earned:g} of {maximum:g} points", "failed", summary="partial credit")
        shown = self.shown[test["id"]]
        if shown.outcome.fault == "unwritten":
            return Report("The answer was not written", "todo", summary="not written")
        if not shown.failure:
            return Report(
                "The tests that you were given pass, but a hidden one fails", "failed", summary="a test fails"
            )
        summary = "too slow" if shown.outcome.fault == "timeout" else "a test fails"
        return Report("A test in this cell fails", "failed", summary=summary, code=shown.failure)

    @functools.cached_property
    def _has_secrets(self) -> bool:
        """Whether the run for the scores sees what students may not: a hidden test, or hmmlib's algorithms."""
        return any(released(cell) != cell["source"] or _needs_algorithms(cell) for cell in self.cells)

    def _run(self, cells: list[Cell], skipped: dict[str, CellRun], for_scores: bool) -> dict[str, CellRun]:
        """When a cell ends the kernel, a new one runs the others again."""
        runs, fatal = dict(skipped), set(skipped)
        self._seconds_left = max(MOST_SECONDS, 4 * self._seconds)
        while len(runs) < len(cells):
            if len(fatal) > MOST_STOPS:
                raise UnreadableError(TOO_LONG)
            with contextlib.ExitStack() as cleanup:
                kernel = start_child(self._launcher, self._files, cleanup, preload="autograder.sandbox.kernel")
                self.lacking, kernel.interruptible = kernel.lacking, True
                if kernel.ask(_START_SECONDS, do="start_kernel").fault:
                    raise RuntimeError("the kernel for the tests did not start")
                for cell in (cell for cell in cells if cell["id"] not in fatal):
                    runs.setdefault(cell["id"], self._run_cell(kernel, cell, runs, for_scores))
                    if not kernel.alive:
                        fatal.add(cell["id"])
                        break
        return runs

    def _run_cell(self, kernel: Process, cell: Cell, earlier: dict[str, CellRun], for_scores: bool) -> CellRun:
        if self._seconds_left < 0:
            raise UnreadableError(TOO_LONG)
        hurried = any(run.outcome.fault == "timeout" for run in earlier.values())
        is_shown = not (for_scores and self._has_secrets)
        outcome = kernel.ask(
            min(self._seconds, _SECONDS_AFTER_A_STOP) if hurried else self._seconds,
            {"grade": self._grade},
            do="run_cell",
            source=cell["source"],
            most_pictures=max(MOST_PICTURES - sum(len(run.pictures) for run in earlier.values()), 0) * is_shown,
            library=_algorithms() if for_scores and _needs_algorithms(cell) else {},
        )
        self._seconds_left -= kernel.seconds_used
        return CellRun(outcome)


def _cells_to_run(notebook: Notebook, assignment: Assignment) -> list[Cell]:
    """The code in its order. Of a chapter, the demonstrations that nothing uses are left out, for speed."""
    locked = {name for cell in assignment.cells.values() if is_locked(cell) for name in analyse(cell["source"]).binds}
    cells = [
        cell
        for cell in notebook["cells"]
        if cell["cell_type"] == "code"
        and (is_own_test(cell) if is_test(cell) else "skip-execution" not in cell["metadata"].get("tags", []))
        and (not our_label(cell, "from_locked") or _only_adds(cell, locked))
    ]
    if not assignment.chapter.exercises:
        return cells
    cells = cells[: max((place + 1 for place, cell in enumerate(cells) if is_test(cell)), default=0)]
    optional = [cell for cell in cells if _is_demonstration(cell)]
    reads = {name for cell in cells if cell not in optional for name in analyse(cell["source"]).reads}
    given = {name for cell in cells if is_locked(cell) and not is_test(cell) for name in analyse(cell["source"]).binds}
    needed = providers(optional, reads, given)
    return [cell for cell in cells if cell not in optional or cell in needed]


def _only_adds(edit: Cell, locked: set[str]) -> bool:
    """nbgrader undoes an edit to a locked cell. But an import or an answer that was typed into one still counts."""
    names = analyse(edit["source"]).binds
    return bool(names) and not names & locked


def _is_demonstration(cell: Cell) -> bool:
    as_given = not (grade_id(cell) or is_own(cell) or our_label(cell, "edited"))
    return as_given and bool(analyse(cell["source"]).reads & _DEMONSTRATING)


def _needs_algorithms(cell: Cell) -> bool:
    """A test may compare an answer with hmmlib's."""
    return is_test(cell) and "hmmlib" in cell["source"]


@functools.cache
def _algorithms() -> dict[str, str]:
    library = Path(hmmlib.__file__).parent
    paths = (library / "algorithms").rglob("*.py")
    return {path.relative_to(library).as_posix(): path.read_text(encoding="utf-8") for path in paths}
