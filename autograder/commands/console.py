"""What the commands print."""

import os
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from subprocess import list2cmdline

import click

from autograder.course.assignment import Notebook, grade_id, graded_exercise, is_test, points
from autograder.course.folder import Course
from autograder.files import write_atomically
from autograder.grading.marks.student_totals import StudentStanding
from autograder.grading.reports.pages import number
from autograder.grading.running.result import Result, auto_score

_MOST_LINES = 8


def say(text: str = "", err: bool = False) -> None:
    """Print a line. Names and notes come from students, so control characters are shown and not obeyed."""
    click.echo("".join(c if c.isprintable() else ascii(c)[1:-1] for c in text), err=err)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        for position, line in enumerate(warning.splitlines()):
            say(line if position else f"Note: {line}", err=True)


def short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        say("  ".join(text.ljust(width) for text, width in zip(row, widths)).rstrip())


def class_table(standings: list[StudentStanding]) -> None:
    rows = [("student", "automatic", "status", "in short")]
    for standing in standings:
        faults = [f"{item.name}: {item.diagnosis}" for item in standing.items if item.automatic and item.diagnosis]
        if unwritten := [fault for fault in faults if fault.endswith("not written")]:
            faults = [*(fault for fault in faults if fault not in unwritten), f"{len(unwritten)} not written"]
        remark = "; ".join(faults) or standing.notes
        score = f"{number(standing.auto_score) or '-'} / {number(standing.auto_max)}"
        rows.append((standing.student.id, score, standing.status, remark if len(remark) <= 70 else remark[:67] + "..."))
    table(rows)


def first_few(label: str, lines: Sequence[str], rest: Path | None, err: bool = False) -> None:
    """The first lines of a list, and where the rest are. Without such a place, all of them."""
    for line in lines[:_MOST_LINES] if rest else lines:
        say(f"{label}: {line}", err)
    if rest and len(lines) > _MOST_LINES:
        say(f"{label}: {len(lines) - _MOST_LINES:,} more; all {len(lines):,} are in {short(rest)}", err)


def saved_if_long(lines: Sequence[str], path: Path) -> Path:
    """For a list that is in no table."""
    if len(lines) > _MOST_LINES:
        write_atomically(path, "".join(f"{line}\n" for line in lines).encode(errors="replace"))
    return path


def notes(lines: Sequence[str], rest: Path) -> None:
    first_few("Note", lines, saved_if_long(lines, rest), err=True)


def changes(pairs: list[tuple[StudentStanding, StudentStanding]], rest: Path | None = None) -> None:
    lines = [
        f"{new.student.id}: {number(old.score) or 'no score'} -> {number(new.score) or 'no score'}"
        for old, new in pairs
    ]
    first_few("  changed", lines, rest and saved_if_long(lines, rest))


def summary(course: Course, name: str, standings: list[StudentStanding], shared: Sequence[str] = ()) -> None:
    counts = Counter(standing.status for standing in standings)
    say(
        ", ".join(f"{counts[status]} {status}" for status in ("ok", "repaired", "review", "missing") if counts[status])
        + "."
    )
    grades = course.grades_file(name, ".csv")
    first_few("  review", [f"{s.student.id}: {' '.join(s.review)}" for s in standings if s.status == "review"], grades)
    first_few("  missing", [s.student.name or s.student.id for s in standings if s.status == "missing"], grades)
    first_few("  shared", shared, grades)
    if unmarked := sum(bool(standing.unmarked) for standing in standings):
        folder = shlex.quote(short(course.root)) if os.name == "posix" else list2cmdline([short(course.root)])
        say(f"Written answers to mark, for {unmarked} of them: hmm-workbook mark {folder} {name}")
    table(
        [
            ("Grades", short(grades)),
            ("Class report", short(course.grades_file(name, "-report.html"))),
            ("Feedback", short(course.feedback_page(name, "STUDENT"))),
        ]
    )


def chapter_progress(name: str, graded: Notebook) -> None:
    result, tests = Result.of(graded), [cell for cell in graded["cells"] if is_test(cell)]
    if not result.readable:
        say(f"{name:22}{' '.join(result.review)}")
    elif all(report.status == "todo" for report in result.reports.values()):
        say(f"{name:22}not started")
    else:
        say(f"{name:22}{number(sum(map(auto_score, tests)))} / {number(sum(map(points, tests)))}")
        scores = [(cell, f"{number(auto_score(cell))} / {number(points(cell))}") for cell in tests]
        table([("", graded_exercise(cell), score, result.reports[grade_id(cell)].summary) for cell, score in scores])
