"""Mark by hand, and try that on a sample class."""

import sys
from pathlib import Path
from urllib.parse import quote

import click

from autograder.commands import options


@click.command()
@options.course
@click.argument("name", metavar="[ASSIGNMENT]", default="")
@options.lab_option
def mark(course_folder: Path, name: str, lab_options: tuple[str, ...]) -> None:
    """Mark an assignment's written answers, one question at a time. Without ASSIGNMENT, open nbgrader's formgrader."""
    from autograder.course.folder import Course
    from autograder.distribution.lab import open_lab
    from autograder.grading.marks.manual_marks import Markbook, nothing_graded

    course, page = Course.open(course_folder), "/formgrader/gradebook"
    if name := name.rstrip("/\\"):
        course.assignment(name)
        with Markbook.open(course, name) as book:
            if not book.students():
                raise nothing_graded(name)
        page = f"/hmm-marking/{quote(name)}"
    sys.exit(open_lab(course.root, page, lab_options, extension="autograder.marking.server"))


@click.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="hmm-demo")
def demo(folder: Path) -> None:
    """Run a sample class from release to grades."""
    options.work_quietly()
    from autograder.commands import console
    from autograder.distribution.demo import ASSIGNMENT, QUIZ, make_demo
    from autograder.distribution.release import release
    from autograder.grading.batch import grade_batch
    from autograder.grading.reports.publish import publish

    course, submissions = make_demo(folder)
    with course.lock():
        console.warn(release(course, ASSIGNMENT))
        console.say(f"Made a course in {folder}, released {ASSIGNMENT}, and wrote a sample class. Grading it.")
        console.warn(grade_batch(course, ASSIGNMENT, submissions).warnings)
        standings = publish(course, ASSIGNMENT)
    console.say()
    console.class_table(standings)
    console.say()
    console.summary(course, ASSIGNMENT, standings)
    console.say(f"Sample quiz   {console.short(course.root / 'quizzes' / QUIZ)}")
    console.say(f"Start with    {console.short(course.feedback_page(ASSIGNMENT, 'sample-transposed'))}")


COMMANDS = [mark, demo]
