"""Run an earlier release's own code, from the repository's history, and read what a course holds."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from nbgrader.api import Gradebook

from autograder.course.folder import Course
from tests.courses import NAME, exercise_rows, rows

FIRST, SECOND = "04edb4e", "bb4ce58"  # versions 1.0.0 and 1.1.0
ROOT = Path(__file__).parents[2]
_PRINT_HIDDEN_CASES = """import hashlib, pathlib, sys
from autograder.checks.plain import dumps
from autograder.course import Course
from autograder.exercises.scoring import hidden_cases
for name in sys.argv[2:]:
    assignment = Course(pathlib.Path(sys.argv[1])).assignment(name)
    for exercise in assignment.chapter.exercises:
        cases = [case.args for part in exercise.parts for case, _ in hidden_cases(exercise, part, assignment.secret)]
        print(name, exercise.name, hashlib.sha256(dumps(cases).encode()).hexdigest())"""


def unpack(release, folder):
    command = ["git", "archive", "--format=zip", release]
    archived = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True).stdout
    if not archived:
        pytest.skip(f"commit {release} is not in this copy's git history")
    zipfile.ZipFile(io.BytesIO(archived)).extractall(folder)
    return folder


def python(code_folder, *args):
    environment = {**os.environ, "PYTHONPATH": str(code_folder)}
    done = subprocess.run([sys.executable, *args], cwd=code_folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def hidden_cases(code_folder, course, chapters):
    return python(code_folder, "-c", _PRINT_HIDDEN_CASES, course, *chapters).splitlines()


def scores(course, name=NAME):
    totals = {
        who: [row[key] for key in ("auto_score", "auto_max", "score", "max_score")]
        for who, row in rows(course, name).items()
    }
    return totals | {place: row["score"] for place, row in exercise_rows(course, name).items()}


def marks(course):
    with Gradebook(Course(course).db_url, "hmm-workbook") as book:
        notebooks = [one.notebooks[0] for one in book.assignment_submissions(NAME)]
        grades = {(n.student.id, g.name): (g.manual_score, g.extra_credit) for n in notebooks for g in n.grades}
        return grades, {(n.student.id, c.name): c.manual_comment for n in notebooks for c in n.comments}
