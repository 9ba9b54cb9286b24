"""Put every mutant and sample answer through the notebook's check, and print what each was told and what that took.

    python -m benchmarks.every_answer [CHAPTER ...] [--every N] > results.jsonl

A line of JSON for each answer. `status`, `diagnosis`, `cause` and `lines` can be compared between two versions of the
tutor. `claims` says of each testable sentence whether it is true. It needs Linux, which enforces the caps.
"""

import argparse
import contextlib
import json
import re
import resource
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib

from autograder.checks import workbook
from autograder.checks.call.calling import LocalAnswers, captured
from autograder.checks.call.limits import check_limit
from autograder.checks.compare.results import ByHand, Judged, Plot
from autograder.checks.notebook.cells import python_source, remember
from autograder.checks.show.report import Report
from autograder.course.assignment import built_in_names, with_solution
from autograder.exercises import Exercise
from benchmarks.claims import Claims
from benchmarks.mutants import mutants
from benchmarks.tutor import Answer, built_in, notebook_with
from tests.sample_answers import samples

DATA = Path(__file__).parents[1] / "tests" / "data"
FILES: tuple[str, ...] = ("student-answers", "more-answers", "held-out-answers", "slips", "misleading-checks")
FILES += ("real-code-answers", "more-real-code-answers")
CAP_SECONDS, CAP_MEGABYTES = 40, 4000  # far above the check's own limits, so that those are what is measured


def answers(chapter: str) -> Iterator[Answer]:
    """In the format of benchmarks/tutor.py. A mutant's `kind` is "mutant", since a few are right."""
    for file in FILES:
        listed = json.loads((DATA / f"{file}.json").read_text(encoding="utf-8"))
        yield from (each | {"id": f"{file}/{each['id']}"} for each in listed if each["assignment"] == chapter)
    for sample in samples(chapter):
        kind = "right" if sample.mistake is None else "wrong"
        yield _answer(f"sample/{sample.exercise}/{sample.label}", kind, sample.exercise, sample.source)
    assignment = built_in(chapter)
    for exercise in assignment.chapter.exercises:
        if not isinstance(exercise.result, ByHand | Judged):
            for number, (source, line) in enumerate(mutants(with_solution(assignment.cells[exercise.name]))):
                mutant = _answer(f"mutant/{exercise.name}/{number}", "mutant", exercise.name, source)
                yield mutant | {"faulty_lines": [line]}


def _answer(label: str, kind: str, exercise: str, source: str) -> Answer:
    return {"id": label, "kind": kind, "exercise": exercise, "answers": {exercise: source}}


def checked(chapter: str, every: int = 1) -> Iterator[dict[str, Any]]:
    """One solved notebook serves the whole chapter: each answer is run in it, checked, and taken out again."""
    namespace = notebook_with(built_in(chapter), {})
    book, solved = workbook.Workbook(chapter, namespace), dict(namespace)
    for answer in list(answers(chapter))[::every]:
        for name, source in answer["answers"].items():
            remember(f"answer {name}", source)
            with captured(), contextlib.suppress(Exception):
                exec(compile(python_source(source), f"answer {name}", "exec"), namespace)
        with _measured() as used:
            report = book.report(answer["exercise"])
        claims = _claims(built_in(chapter).chapter[answer["exercise"]], namespace, report)
        namespace.clear()
        namespace.update(solved)
        yield {
            "chapter": chapter,
            **{key: answer.get(key) for key in ("id", "kind", "exercise", "faulty_lines")},
            "status": report.status,
            "diagnosis": report.summary,
            "cause": report.mistake and report.mistake.name,
            "line": report.line,
            "lines": [suspect["text"] for suspect in report.suspects],
            "paragraphs": report.paragraphs,
            "claims": claims,
            **used,
        }


def _claims(exercise: Exercise, namespace: dict[str, Any], report: Report) -> dict[str, bool]:
    if report.status != "failed" or isinstance(exercise.result, ByHand | Judged | Plot):
        return {}
    with check_limit(), captured():
        return {claim: bool(true) for claim, true in Claims(exercise, LocalAnswers(namespace), report).tested()}


@contextlib.contextmanager
def _measured() -> Iterator[dict[str, float]]:
    """Processor seconds, and the most by which resident memory grew."""
    used: dict[str, float] = {}
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again from here
    began, resident = time.process_time(), _megabytes("VmRSS")
    caps = {
        resource.RLIMIT_CPU: int(began) + CAP_SECONDS,
        resource.RLIMIT_AS: (_megabytes("VmSize") + CAP_MEGABYTES) << 20,
    }
    with contextlib.ExitStack() as undo:
        for kind, cap in caps.items():
            soft, hard = resource.getrlimit(kind)
            undo.callback(resource.setrlimit, kind, (soft, hard))
            resource.setrlimit(kind, (cap if soft < 0 else min(cap, soft), hard))
        yield used
    used.update(seconds=round(time.process_time() - began, 3), megabytes=_megabytes("VmHWM") - resident)


def _megabytes(field: str) -> int:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) >> 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chapters", nargs="*", default=built_in_names())
    parser.add_argument("--every", type=int, default=1, help="take only every Nth answer")
    options = parser.parse_args()
    matplotlib.use("Agg")
    results = []
    for chapter in options.chapters:
        for result in checked(chapter, options.every):
            results.append(result)
            print(json.dumps(result), flush=True)
    print(f"{len(results)} checks, {time.process_time():.0f} processor seconds in all", file=sys.stderr)
    for measure in ("seconds", "megabytes"):
        worst = max(results, key=lambda result: result[measure])  # noqa: B023
        print(f"Most {measure}: {worst[measure]}, by {worst['id']}", file=sys.stderr)


if __name__ == "__main__":
    main()
