"""Grading plus feedback, beside stock nbgrader on the same class. Run it as `python -m benchmarks.grading`.

The class is a mix of right, mistaken, half-done and blank notebooks, all of which stock nbgrader can finish.
Half of the wrong answers are planted slips, and half are rewrites of people's public code, with their own faults.
"""

import argparse
import json
import random
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import psutil
from nbgrader.api import Gradebook

from autograder.course.assignment import Assignment, grade_id, is_answer
from autograder.course.student_version import student_notebook
from autograder.distribution.lab import with_our_scripts
from tests.sample_answers import samples, solved_notebook

REAL_ANSWERS = sorted((Path(__file__).parents[1] / "tests" / "data").glob("real-code*.json"))
ENDLESS = ("b7",)  # stock nbgrader would wait for its time limit
STOCK_CONFIG = 'c = get_config()\nc.CourseDirectory.course_id = "hmm-workbook"\nc.Execute.timeout = 120\n'


def real_answers(name: str, files: list[Path]) -> list[dict[str, str]]:
    """The cells of each wrong one."""
    listed = [answer for file in files for answer in json.loads(file.read_text(encoding="utf-8"))]
    return [a["answers"] for a in listed if (a["assignment"], a["kind"]) == (name, "wrong") and a["id"] not in ENDLESS]


def write_class(submitted: Path, name: str, count: int, real_files: list[Path] = REAL_ANSWERS) -> None:
    """Of ten students, three are right in some way, five have one to three mistakes, one is half done and one blank."""
    rng, answers, real = random.Random(0), samples(name), real_answers(name, real_files)
    wrong = replaced = 0
    blank = {grade_id(c): c["source"] for c in student_notebook(Assignment.built_in(name))["cells"] if is_answer(c)}
    for number in range(count):
        kind = number % 10
        chosen = rng.sample([answer for answer in answers if answer.mistake is None], 2)
        slips = rng.sample([answer for answer in answers if answer.mistake], rng.randint(1, 3) * (3 <= kind < 8))
        cells, borrowed = {answer.exercise: answer.source for answer in chosen}, dict[str, str]()
        for slip in slips:
            wrong, free = wrong + 1, [answer for answer in real if not answer.keys() & borrowed.keys()]
            if free and 2 * replaced < wrong:
                borrowed, replaced = borrowed | free[replaced % len(free)], replaced + 1
            else:
                cells[slip.exercise] = slip.source
        cells |= borrowed
        cells |= dict(list(blank.items())[len(blank) // 2 :]) if kind == 8 else blank if kind == 9 else {}
        folder = submitted / f"sample-{number:04}" / name
        folder.mkdir(parents=True)
        (folder / f"{name}.ipynb").write_text(json.dumps(solved_notebook(name, **cells)), encoding="utf-8")
    print(f"{name}: {replaced} of the class's {wrong} wrong answers are real ones")


def measure(folder: Path, *command: str) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the command and all its processes (shared pages counted once)."""
    with tempfile.TemporaryFile("w+") as log:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, env=with_our_scripts(), stdout=log, stderr=subprocess.STDOUT)
        while True:
            try:
                status = process.wait(0.5)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, sum(map(_memory, [process, *process.children(recursive=True)])))
        seconds = time.perf_counter() - began
        if status:
            log.seek(0)
            raise SystemExit(log.read()[-3000:])
    return seconds, peak / 1e6


def _memory(process: psutil.Process) -> int:
    try:
        memory = process.memory_full_info()
    except psutil.Error:
        return 0
    return getattr(memory, "pss", memory.rss)


def scores(course: Path, name: str) -> dict[tuple[str, str], float | None]:
    with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
        notebooks = book.notebook_submissions(name, name)
        return {
            (notebook.student.id, grade.name): grade.auto_score for notebook in notebooks for grade in notebook.grades
        }


def compare(name: str, count: int, with_stock: bool, real_files: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        ours, stock = Path(scratch, "ours"), Path(scratch, "stock")
        measure(Path(scratch), "hmm-workbook", "init", "ours")
        measure(ours, "hmm-workbook", "release", ".", name)
        write_class(ours / "submitted", name, count, real_files)
        shutil.copytree(ours, stock)
        seconds, memory = measure(ours, "hmm-workbook", "grade", ".", name)
        print(
            f"{name}, {count} submissions: ours {seconds:.1f} s ({seconds / count:.3f} s each), {memory:.0f} MB",
            flush=True,
        )
        if with_stock:
            (stock / "nbgrader_config.py").write_text(STOCK_CONFIG)
            theirs = sum(measure(stock, "nbgrader", step, name)[0] for step in ("autograde", "generate_feedback"))
            our_scores, their_scores = scores(ours, name), scores(stock, name)
            differing = [key for key in our_scores if our_scores[key] != their_scores[key]]
            print(f"  stock nbgrader {theirs:.1f} s: ours is {theirs / seconds:.1f} times as fast")
            print(f"  {len(differing)} of {len(our_scores)} scores differ {differing or ''}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignments", nargs="*", default=["03-decoding", "07-em"])
    parser.add_argument("--students", type=int, nargs="+", default=[100])
    parser.add_argument("--no-stock", action="store_true", help="time only ours, as when measuring growth")
    parser.add_argument("--real", type=Path, nargs="+", default=REAL_ANSWERS, help="files of real answers")
    options = parser.parse_args()
    for name in options.assignments:
        for count in options.students:
            compare(name, count, not options.no_stock, options.real)


if __name__ == "__main__":
    main()
