"""How often a failed check names the mistake or points to the faulty line, and how long it takes.

    python benchmarks/tutor.py ANSWERS.json [MORE.json ...] [--list]

A file lists answers: `id`, `assignment`, `exercise`, `kind` ("wrong" or "right"), `what`, `answers` (the source of
each cell that replaces the model solution) and, if wrong, `faulty_lines`. `mistakes` may list the names that are right
for it. Without that, no program can tell whether a name is right: names count as right, and are printed beside `what`
to be read. An answer is double if its `id` starts with d, or `faults` is 2 or more.

Where `each_fault` lists the faults in order, each with its `lines`, only the first one's lines explain an answer. An
answer is explained by a name, by a line that the search blames, or by the statement that the check watched go wrong,
unless it is misnamed or the search blames a line that is in no fault. A watched statement is a fact and blames nothing,
so one that is in no fault has a column of its own.
"""

import argparse
import ast
import contextlib
import functools
import json
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from autograder.checks.call.calling import captured
from autograder.checks.call.in_browser import local_answers
from autograder.checks.call.limits import check_limit
from autograder.checks.compare.results import ByHand
from autograder.checks.diagnose import diagnose
from autograder.checks.lines import find_suspects
from autograder.checks.notebook.cells import parse, python_source, remember
from autograder.checks.notebook.magics import fresh_namespace
from autograder.checks.show.report import Report
from autograder.checks.watch import local_watcher
from autograder.course.assignment import Assignment, grade_id, is_answer, is_test, with_solution

Answer = dict[str, Any]
COLUMNS = {
    "explained": "helped",
    "named": "named",
    "traced": "traced",
    "watched": "watched",
    "two lines": "narrowed",
    "a later fault's line": "later_line",
    "wrong line": "wrong_line",
    "watched in no fault": "watched_elsewhere",
    "misnamed": "misnamed",
}
built_in = functools.cache(Assignment.built_in)


@dataclass
class Checked:
    answer: Answer
    report: Report
    seconds: float  # of processor time

    @property
    def group(self) -> str:
        if isinstance(built_in(self.answer["assignment"]).chapter[self.answer["exercise"]].result, ByHand):
            return "by hand"
        return "double" if self.answer.get("faults", 1 + self.answer["id"].startswith("d")) > 1 else "single"

    @property
    def named(self) -> bool:
        return self.report.mistake is not None and not self.misnamed

    @property
    def misnamed(self) -> bool:
        mistake = self.report.mistake
        return mistake is not None and mistake.name not in self.answer.get("mistakes", [mistake.name])

    @property
    def traced(self) -> bool:
        """The search blames the first fault, and every other line that it blames is faulty too."""
        first = any(self._is_in(suspect["text"], self._first_fault) for suspect in self.report.suspects)
        return bool(self.report.line) and all(self._faulty) and first

    @property
    def later_line(self) -> bool:
        return bool(self.report.line) and all(self._faulty) and not self.traced

    @property
    def narrowed(self) -> bool:
        """It offers two lines to choose from, and one is faulty. This does not count as traced."""
        return not self.report.line and any(self._faulty)

    @property
    def wrong_line(self) -> bool:
        return bool(self.report.suspects) and not (self.traced or self.later_line or self.narrowed)

    @property
    def watched(self) -> bool:
        return self._is_in(self.report.watched.get("text", ""), self._first_fault)

    @property
    def watched_elsewhere(self) -> bool:
        text = self.report.watched.get("text", "")
        return bool(text) and not self._is_in(text, self.answer.get("faulty_lines", []))

    @property
    def helped(self) -> bool:
        return (self.named or self.traced or self.watched) and not (self.wrong_line or self.misnamed)

    @property
    def _first_fault(self) -> list[str]:
        faults = self.answer.get("each_fault")
        return faults[0]["lines"] if faults else self.answer.get("faulty_lines", [])

    @property
    def _faulty(self) -> list[bool]:
        return [self._is_in(suspect["text"], self.answer.get("faulty_lines", [])) for suspect in self.report.suspects]

    @staticmethod
    def _is_in(statement: str, lines: list[str]) -> bool:
        return bool({line.strip() for line in statement.splitlines()} & {line.strip() for line in lines})


def notebook_with(assignment: Assignment, cells: dict[str, str]) -> dict[str, Any]:
    """The namespace of a solved notebook that has these answers. Its experiments are not run."""
    namespace = fresh_namespace()
    for number, cell in enumerate(assignment.notebook()["cells"]):
        if cell["cell_type"] != "code" or is_test(cell):
            continue
        source = cells.get(grade_id(cell), with_solution(cell))
        remember(f"cell {number}", source)
        for statement in parse(python_source(source)).body:
            if is_answer(cell) or _sets_up(statement):
                with captured(), contextlib.suppress(Exception):
                    exec(compile(ast.Module([statement], []), f"cell {number}", "exec"), namespace)
    return namespace


def _sets_up(statement: ast.stmt) -> bool:
    """Imports, functions and the chapter's examples, which an answer may use by mistake."""
    if isinstance(statement, ast.Assign):
        called = {ast.unparse(node.func) for node in ast.walk(statement) if isinstance(node, ast.Call)}
        return all(name.startswith("np.") or name.endswith(".encode") for name in called)
    return isinstance(statement, (ast.Import, ast.ImportFrom, ast.FunctionDef))


def check(answer: Answer, finder: Callable[..., Any] = find_suspects) -> Checked:
    assignment = built_in(answer["assignment"])
    exercise, namespace = assignment.public(answer["exercise"]), notebook_with(assignment, answer["answers"])
    started = time.process_time()
    with check_limit():
        search = functools.partial(finder, namespace=namespace)
        report = diagnose(exercise, local_answers(namespace), finder=search, watcher=local_watcher(namespace))
    return Checked(answer, report, time.process_time() - started)


def print_rates(results: list[Checked]) -> None:
    wrong = [each for each in results if each.answer["kind"] == "wrong"]
    print("| answers | all |", " | ".join(COLUMNS), "| passed the check |\n" + "| --- " * (len(COLUMNS) + 3) + "|")
    for group in ("single", "double", "by hand", "all wrong"):
        if some := [each for each in wrong if group in (each.group, "all wrong")]:
            counts = [sum(getattr(each, name) for each in some) for name in COLUMNS.values()]
            counts.append(sum(each.report.status == "passed" for each in some))
            print(f"| {group} | {len(some)} |", " | ".join(f"{n} ({n / len(some):.0%})" for n in counts), "|")
    right = [each for each in results if each.answer["kind"] == "right"]
    print(f"\nRight answers failed: {sum(each.report.status in ('failed', 'todo') for each in right)} of {len(right)}")
    if unread := sum(each.named and "mistakes" not in each.answer for each in wrong):
        print(f"Names with no `mistakes` to compare with, counted as right: {unread}. Read them with --list.")
    if seconds := [each.seconds for each in wrong]:
        print(
            f"A failed check, in processor seconds: median {statistics.median(seconds):.2f}, worst {max(seconds):.2f}"
        )


def print_answer(each: Checked) -> None:
    marks = [name for name in COLUMNS.values() if getattr(each, name)]
    answer, report = each.answer, each.report
    print(
        f"{answer['id']} {answer['exercise']} [{' '.join(marks) or report.status}] {each.seconds:.2f}s {answer['what']}"
    )
    if report.mistake:
        print(f"    named: {report.mistake.name}    # {report.mistake.message}")
    for suspect in report.suspects:
        print(f"    line: {suspect['text']}    # {suspect['advice']}")
    if report.watched:
        print(f"    watched: {report.watched['text']}    # {report.watched['lead']}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--list", action="store_true", help="show what each answer was told")
    options = parser.parse_args()
    results = []
    for path in options.files:
        for answer in json.loads(path.read_text(encoding="utf-8-sig")):
            results.append(check(answer))
            if options.list:
                print_answer(results[-1])
    print_rates(results)


if __name__ == "__main__":
    main()
