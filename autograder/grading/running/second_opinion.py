"""A second witness: tell when points may have been lost to the grader's machine, and not to the student's mistake.

What a saved notebook says can only send a row to review. It never changes a score.
"""

import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, field

from autograder.checks.call.calling import Outcome
from autograder.checks.notebook.labels import Cell, Notebook, grade_id, is_test, points, text_digest
from autograder.checks.notebook.program import analyse
from autograder.checks.notebook.submitted import SubmittedNotebook
from autograder.course.assignment import graded_exercise
from autograder.grading.running.isolated_answers import IsolatedAnswers, Program
from autograder.grading.running.own_tests import OwnTests, is_own_test
from autograder.grading.running.result import auto_score

_KEY = "hmm_workbook_saved_run"
_VERDICT = re.compile(
    r"^([✓✗○]) (?:`(\w+)` (?:passes all|is right|is not right|is still)|(?:passes|fails): `(\w+)`)", re.M
)
_ERROR = re.compile(r"\b\w+Error: [^`\n]{0,200}")
_LACKS = {
    r"(ModuleNotFound|Import)Error": "a package or file that the grader lacks",
    r"FileNotFoundError": "a file that the grader lacks",
    r"AttributeError: (module '|'(DataFrame|Series)' object)|.*\bwas removed\b": "what may be a package's version",
    r"PermissionError|OSError: \[Errno 1\]": "something that the grader does not allow",
}
_NEWER_SYNTAX = {
    (3, 12): r"""\b[fF][rR]?(["']).*\{[^{}]*(\1|\\|#|$)|^\s*type \w+.*=|^\s*(def|class) \w+\[""",
    (3, 14): r"""\b[tT]["']|^\s*except [\w.]+ *,""",
}


@dataclass
class SavedRun:
    """What the outputs in a submitted notebook show of its last run on the student's machine."""

    passed: list[str] = field(default_factory=list)  # the exercises whose last check passed
    errors: list[str] = field(default_factory=list)
    ran_clean: list[str] = field(default_factory=list)  # the grade_ids and text digests of cells that gave no error
    python: str = ""

    @classmethod
    def of(cls, submitted: SubmittedNotebook) -> "SavedRun":
        verdicts, saved = {}, cls(python=submitted.python)
        for cell in sorted(submitted.cells, key=lambda cell: cell.run_number):
            verdicts.update({name or listed: sign for sign, name, listed in _VERDICT.findall(cell.shown)})
            saved.errors += (errors := _ERROR.findall(cell.shown)[:5])
            if cell.run_number and not errors and "Error" not in cell.shown:
                saved.ran_clean += [cell.grade_id, text_digest(cell.source)]
        saved.passed = [name for name, sign in verdicts.items() if sign == "✓"]
        return saved

    def store(self, notebook: Notebook) -> None:
        notebook["metadata"][_KEY] = asdict(self)

    @classmethod
    def take(cls, notebook: Notebook) -> "SavedRun":
        """Read it, and leave it out of the graded notebook."""
        return cls(**notebook["metadata"].pop(_KEY, {}))

    def blames_the_grader(self, error: str) -> str:
        """What the grader may lack, if `error` is of that kind."""
        if any(error[:60] == seen[:60] for seen in self.errors):
            return ""  # the student got the same error
        return next((f"{lack} ({error[:150]})" for pattern, lack in _LACKS.items() if re.match(pattern, error)), "")

    def syntax_is_newer(self, error: str, source: str, line: str) -> str:
        """The same for a cell's syntax error."""
        theirs = tuple(map(int, re.findall(r"\d+", self.python)[:2]))
        ran_for_them = theirs > sys.version_info[:2] and text_digest(source) in self.ran_clean
        forms = [form for since, form in _NEWER_SYNTAX.items() if sys.version_info < since]
        looks_new = any(re.search(form, line.rstrip()) for form in forms) or (bool(forms) and "f-string" in error)
        if ran_for_them or (looks_new and not any(seen.startswith("SyntaxError") for seen in self.errors)):
            return f"what may be syntax that Python {_version()} lacks ({error})"
        return ""


def second_opinion(
    saved: SavedRun, tests: list[Cell], own: OwnTests, visible: IsolatedAnswers, failing_visibly: Collection[str]
) -> list[str]:
    """Why a person should look at the points that these graded test cells lost."""
    lacking, contradicted = {}, []
    for test in (test for test in tests if auto_score(test) < points(test)):
        name, key = graded_exercise(test), grade_id(test)
        if is_own_test(test) and (not name or own.scored[test["id"]].failure):
            lacks = _lacks_of_own_test(saved, test, own)
            disagrees = key in saved.ran_clean and bool(own.shown[test["id"]].failure)
        else:
            lacks = _lacks_of_exercise(saved, visible.faults.get(name, []), visible.program)
            disagrees = name in saved.passed and name in failing_visibly
        if lack := next(filter(None, lacks), ""):
            lacking[name or key] = lack
        elif disagrees:
            contradicted.append(name or key)
    return reasons_to_review(lacking, contradicted)


def _lacks_of_exercise(saved: SavedRun, faults: list[Outcome], program: Program) -> Iterator[str]:
    """Why lost points may be no fault of the student's. Only what the visible child said is quoted."""
    yield from (saved.blames_the_grader(fault.detail) for fault in faults if fault.fault == "exception")
    for cell in program.cells:
        if (code := analyse(cell["source"])).error and any(fault.detail.startswith(code.error) for fault in faults):
            yield saved.syntax_is_newer(code.error, cell["source"], code.error_line)


def _lacks_of_own_test(saved: SavedRun, test: Cell, own: OwnTests) -> Iterator[str]:
    """The same, from any cell of the student's that failed before the test, and from the test."""
    if not own.scored[test["id"]].failure:
        return
    for cell in [*(cell for cell in own.cells[: own.cells.index(test)] if not is_test(cell)), test]:
        outcome, code = own.shown[cell["id"]].outcome, analyse(cell["source"])
        if outcome.fault == "exception" and code.error:
            yield saved.syntax_is_newer(code.error, cell["source"], code.error_line)
        elif outcome.fault == "exception" and ("google" not in outcome.detail or grade_id(cell)):  # not Colab's set-up
            yield saved.blames_the_grader(outcome.detail)


def reasons_to_review(lacking: dict[str, str], contradicted: list[str]) -> list[str]:
    """From what the grader lacked for each exercise that lost points, and the exercises that passed for the student."""
    reasons = []
    for lack in dict.fromkeys(lacking.values()):
        names = ", ".join(name for name in lacking if lacking[name] == lack)
        reasons.append(f"Points for {names} were lost to {lack}. Provide it and grade with --force, or mark by hand.")
    if contradicted:
        reasons.append(
            f"The saved notebook shows the check of {', '.join(contradicted)} passing, but the same cases fail here. "
            "The code may have changed since, or may use something that was only in the student's session. "
            "Read the code, and mark it by hand if the score is unfair."
        )
    return reasons


def _version() -> str:
    return ".".join(map(str, sys.version_info[:2]))
