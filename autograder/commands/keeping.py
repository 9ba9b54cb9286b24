"""Make a course, and keep it up to date."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from autograder.commands import options
from autograder.errors import WorkbookError

if TYPE_CHECKING:
    from autograder.distribution.updating.journal import Plan


@click.command()
@options.course
def init(course_folder: Path) -> None:
    """Make an nbgrader course from the workbook. In an existing course, add only what is missing."""
    from autograder.course.folder import Course

    course = Course.create(course_folder)
    click.echo(f"The course in {course_folder} has: {', '.join(course.assignment_names())}.")
    click.echo("Keep the folder private: it holds the solutions and the secret behind the hidden cases.")
    click.echo("Next: hmm-workbook release COURSE ASSIGNMENT")


@click.command()
@options.course
@click.argument("names", metavar="[ASSIGNMENT]...", nargs=-1)
@click.option("--dry-run", is_flag=True, help="Say what would be done, and change nothing.")
def update(course_folder: Path, names: tuple[str, ...], dry_run: bool) -> None:
    """Bring corrected and new chapters into a course. Your edits are kept.

    A chapter that has submissions is updated only if you name it.
    """
    options.work_quietly()
    from autograder.commands import console
    from autograder.course.folder import Course
    from autograder.distribution.updating.course import update_course

    course = Course.open(course_folder)
    with contextlib.nullcontext() if dry_run else course.lock():
        plans = tell_updates(update_course(course, [name.rstrip("/\\") for name in names], dry_run), dry_run)
    if not plans:
        console.say(f"{', '.join(names) or 'The course'}: up to date.")
    elif not dry_run and any(plan.summary.startswith("updated") for plan in plans):
        console.say(f"What was replaced is in {console.short(course.root / 'replaced')}.")
    if failed := [plan.name for plan in plans if plan.failed]:
        raise WorkbookError(f"Could not update {', '.join(failed)}. Mend what is named above, and run this again.")


def tell_updates(plans: Iterable["Plan"], dry_run: bool) -> list["Plan"]:
    from autograder.commands import console

    told: list[Plan] = []
    for plan in plans:
        if dry_run and not told:
            console.say("A dry run: nothing is changed. This is what you would be told.")
        console.say(f"{plan.name}: {plan.summary}.")
        for note in plan.notes:
            console.say(f"  {note}")
        told.append(plan)
    return told


COMMANDS = [init, update]
