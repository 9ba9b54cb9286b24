"""Run a repaired notebook: the student's cells in a child, and the workbook's exercises here, on the trusted side."""

import base64
import binascii
import contextlib
import functools
import itertools
from collections.abc import Mapping
from typing import Any

from autograder.checks.call.calling import MOST_PRINTED
from autograder.checks.compare.results import Plot
from autograder.checks.diagnose import diagnose
from autograder.checks.lines import point_to_endless_loop
from autograder.checks.notebook.program import analyse, cells_to_run
from autograder.checks.show.report import Report
from autograder.course.assignment import Assignment, Cell, Notebook, grade_id, graded_exercise, is_test, points
from autograder.exercises.counterexample import unseen_report
from autograder.exercises.scoring import Scorer
from autograder.grading.running.isolated_answers import IsolatedAnswers, Program
from autograder.grading.running.own_tests import OwnTests, ends_in_grade, is_own_test
from autograder.grading.running.references import References
from autograder.grading.running.result import Result, auto_score
from autograder.grading.running.second_opinion import SavedRun, second_opinion
from autograder.sandbox.launch import Launcher

_MOST_PICTURE_CHARACTERS = 1_000_000


def run_notebook(
    notebook: Notebook,
    master: Notebook,
    assignment: Assignment,
    files: Mapping[str, bytes],
    launcher: Launcher,
    references: References,
) -> None:
    """Fill in the notebook's outputs and its Result. Each test cell ends with its points, where nbgrader reads them."""
    result, saved = Result.of(notebook), SavedRun.take(notebook)
    by_id = {grade_id(cell): cell for cell in notebook["cells"] if is_test(cell)}
    tests = [by_id[grade_id(cell)] for cell in master["cells"] if is_test(cell)]
    program = Program(cells_to_run(notebook, master), [e.name for e in assignment.chapter.exercises], files)
    # The child whose output is shown never sees a hidden case, so a student cannot print one into their feedback.
    hidden, visible = IsolatedAnswers(launcher, program), IsolatedAnswers(launcher, program)
    grader = _Grader(assignment, assignment.scorer(hidden, references.stand_in), visible)
    own = OwnTests(notebook, assignment, files, launcher, grader.grade)
    with contextlib.closing(hidden), contextlib.closing(visible):
        if assignment.chapter.exercises:
            hidden.loaded()
            _show_statements(program, result)
        else:
            _show_cells(own, result)
        for test in filter(graded_exercise, tests):
            _grade_exercise(test, grader, result)
        hidden.close()  # on Gradescope there is no memory for a third child
        visible.close()
        for test in filter(is_own_test, tests):
            _grade_own_test(test, own, result)
    result.review += second_opinion(saved, tests, own, visible, grader.failing_visibly)
    result.lacking = program.lacking or own.lacking
    result.store(notebook)


class _Grader:
    """Scores and explains the workbook's exercises."""

    def __init__(self, assignment: Assignment, scorer: Scorer, visible: IsolatedAnswers) -> None:
        self._assignment, self._scorer, self._visible = assignment, scorer, visible
        self.failing_visibly: set[str] = set()

    def grade(self, name: str) -> float:
        return self._scorer.score(name).points(self._assignment.points_of(name))

    def report(self, name: str) -> Report:
        score = self._scorer.score(name)
        exercise = self._assignment.chapter[name]
        helpers = {key: helper for key, helper in self._scorer.helpers(name).items() if key in score.replaced}
        finder = functools.partial(self._visible.find_line, helpers=helpers)
        if score.fraction == 1:
            report = Report(f"`{name}` is right", "passed")
        elif score.summary == "too slow" and not score.fraction:  # the visible cases would only take as long again
            advice = "It did not finish within the time limit. Look for a loop that never ends."
            report = Report(f"`{name}` is not right yet", "failed", [advice], score.summary)
            point_to_endless_loop(report, self._assignment.public(name), finder)
        else:
            watcher = functools.partial(self._visible.watch, helpers=helpers)
            report = diagnose(self._assignment.public(name), self._visible, helpers, finder=finder, watcher=watcher)
        if report.status in ("failed", "todo"):
            self.failing_visibly.add(name)
        elif score.fraction < 1 or score.unseen:
            report = unseen_report(exercise, score, self._visible, helpers)
        if report.status == "todo":
            report = Report(f"`{name}` was not written", "todo", summary="not written")
        elif score.fraction < 1 and len(score.kinds) != 1:
            report.kinds = score.kinds
        if score.replaced:
            replaced = " and ".join(f"`{other}`" for other in score.replaced)
            report.footer = f"Graded with a right {replaced} in place of yours, so that a mistake costs points once."
        report.footer = f"{score.why} {report.footer}".strip()
        return report

    def picture(self, name: str) -> str:
        exercise = self._assignment.chapter[name]
        if not isinstance(exercise.result, Plot):
            return ""
        return self._visible.call(name, exercise.public.examples[-1].case, {}, "image").image


def _grade_exercise(test: Cell, grader: _Grader, result: Result) -> None:
    exercise = graded_exercise(test)
    report = result.reports[grade_id(test)] = grader.report(exercise)
    _fill(test, report, _pictures([grader.picture(exercise)]), min(grader.grade(exercise), points(test)))


def _grade_own_test(test: Cell, own: OwnTests, result: Result) -> None:
    """A cell that also grades an exercise has been filled in for that already."""
    key, run = grade_id(test), own.scored[test["id"]]
    earned, report = run.points(points(test)), result.reports.get(key)
    if ends_in_grade(test):
        earned = min(earned, auto_score(test))  # whatever the student's kernel says
    if not report or (report.status == "passed" and earned < points(test)):
        report = result.reports[key] = own.report(test)
    if run.passes_by_accident:
        result.review.append(
            f"The test {key} ended in False, NaN or a negative number, for which nbgrader gives full points. "
            "If that should fail, the test needs an `assert`."
        )
    error = [_printed(run.failure)] if run.failure else []  # for the instructor: no page shows a test cell's text
    _fill(test, report, [*test["outputs"][1:-1], *error], earned)


def _fill(test: Cell, report: Report, outputs: list[dict[str, Any]], earned: float) -> None:
    score = {**_display({"text/plain": repr(float(earned))}), "output_type": "execute_result", "execution_count": None}
    test["outputs"] = [_display({"text/html": report._repr_html_(), "text/plain": repr(report)}), *outputs, score]


def _show_statements(program: Program, result: Result) -> None:
    by_cell = {
        cell: [o for _, o in group]
        for cell, group in itertools.groupby(sorted(program.outcomes.items()), lambda item: item[0][0])
    }
    for number, cell in enumerate(program.cells):
        code, outcomes = analyse(cell["source"]), by_cell.get(number, [])
        faults = [f"{o.line} [{o.detail or o.fault}]".strip() for o in outcomes if o.fault not in ("", "unwritten")]
        if code.error:
            result.notes.append(f"{_called(cell).capitalize()} has a syntax error, and did not run.")
        if any(place[0] == number for place in program.stopped):
            result.notes.append(f"A line of {_called(cell)} did not finish, and was left out.")
        elif faults:
            result.notes.append(f"A line of {_called(cell)} failed; the rest of it was run.")
        printed = "".join(outcome.printed for outcome in outcomes)
        _show(cell, printed, [code.error, *faults[:10]], program.pictures.get(number, []), result)


def _show_cells(own: OwnTests, result: Result) -> None:
    for cell in (cell for cell in own.cells if not is_test(cell)):
        run = own.shown[cell["id"]]
        if run.outcome.fault not in ("", "unwritten"):
            ending = "did not finish" if run.stopped else "ended in an error"
            result.notes.append(f"{_called(cell).capitalize()} {ending}.")
        _show(cell, run.outcome.printed, [run.failure] if run.outcome.fault else [], run.pictures, result)


def _show(cell: Cell, printed: str, errors: list[str], pictures: list[Any], result: Result) -> None:
    cut = len(printed) > MOST_PRINTED
    text = "\n".join(filter(None, [printed[:MOST_PRINTED], "[output cut]" * cut, *errors]))
    cell["outputs"] = [_printed(text)] * bool(text) + _pictures(pictures)
    result.notes = list(dict.fromkeys(result.notes + [f"The output of {_called(cell)} was cut."] * cut))


def _called(cell: Cell) -> str:
    return f"the cell {grade_id(cell)}" if grade_id(cell) else "a cell"


def _printed(text: str) -> dict[str, Any]:
    return {"output_type": "stream", "name": "stdout", "text": text}


def _pictures(images: list[Any]) -> list[dict[str, Any]]:
    outputs = []
    for image in images:
        with contextlib.suppress(binascii.Error, TypeError, ValueError):
            if len(image) < _MOST_PICTURE_CHARACTERS and base64.b64decode(image, validate=True).startswith(b"\x89PNG"):
                outputs.append(_display({"image/png": image}))
    return outputs


def _display(data: dict[str, str]) -> dict[str, Any]:
    return {"output_type": "display_data", "metadata": {}, "data": data}
