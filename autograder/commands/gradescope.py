"""Hand the grading to Gradescope."""

from pathlib import Path

import click

from autograder.commands import options

_WHEN = {
    "visible": "after each submission",
    "after_due_date": "after the due date",
    "after_published": "once you publish the grades",
    "hidden": "at no time",
}


@click.command()
@options.course
@options.assignment
@click.option(
    "--visibility",
    type=click.Choice(list(_WHEN)),
    default="visible",
    show_default=True,
    help="When students see their points and diagnoses.",
)
@click.option(
    "--memory",
    type=click.IntRange(768),
    default=768,
    show_default=True,
    metavar="MB",
    help="The memory that you give the autograder in Gradescope.",
)
def gradescope(course_folder: Path, name: str, visibility: str, memory: int) -> None:
    """Build an autograder zip for Gradescope."""
    from autograder.adapters.gradescope import build
    from autograder.commands import console
    from autograder.course.folder import Course
    from autograder.grading.marks.student_totals import items_of

    course = Course.open(course_folder)
    path = build(course, name, visibility, memory)
    points = sum(item.maximum for item in items_of(course.assignment(name).notebook()) if item.automatic)
    console.say(f"Wrote {console.short(path)}. Set the autograder's points to {points:g}.")
    console.say(f"Students see their points and diagnoses {_WHEN[visibility]}; --visibility changes that.")
    console.say("It holds the solutions and this assignment's hidden cases, so give it to Gradescope only.")


COMMANDS = [gradescope]
