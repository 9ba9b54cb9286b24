"""Make quizzes."""

from pathlib import Path

import click

from autograder.commands import options
from autograder.wording import counted

_FILES = {
    "paper.html": "Print this",
    "key.html": "Mark with this",
    "key.json": "The key, for programs",
    "moodle.xml": "Question bank > Import > Moodle XML format",
    "canvas.zip": "Settings > Import Course Content > QTI .zip file",
    "practice.html": "Give this to students: it has none of the quiz's problems",
}


@click.command()
@options.course
@click.argument("assignments", metavar="ASSIGNMENT...", nargs=-1)
@click.option("--name", metavar="NAME", help="The quiz's name. Another name gives other numbers.")
@click.option("--versions", metavar="N", type=click.IntRange(1, 1000), default=4, show_default=True, help="How many.")
@click.option("--kinds", metavar="KIND,...", help="The problems, in order. By default, each chapter's main kinds.")
@click.option("--list", "listing", is_flag=True, help="Show the kinds of problem, and write nothing.")
def quiz(
    course_folder: Path, assignments: tuple[str, ...], name: str | None, versions: int, kinds: str | None, listing: bool
) -> None:
    """Make a quiz with fresh numbers in each version: paper, key, Moodle and Canvas banks, and a practice page."""
    options.work_quietly()
    from autograder.course.folder import Course
    from autograder.quiz.folder import available_kinds, write_quiz
    from autograder.quiz.kinds import kinds_of

    course, chapters = Course.open(course_folder), [each.rstrip("/\\") for each in assignments]
    if listing:
        every = (each for chapter in course.assignment_names() for each in kinds_of(chapter, course))
        found = available_kinds(course, chapters) if chapters else every
        for each in found:
            click.echo(f"{each.chapter:21} {each.name:18} {'main' * each.kind.main:5} {each.kind.title}")
        return
    if not chapters or name is None:
        raise click.UsageError("Give one or more assignments, and the quiz's --name. --list shows what there is.")
    wanted = (kinds or "").replace(",", " ").split()
    if kinds is not None and not wanted:
        raise click.UsageError("--kinds names no kind. --list shows what there is.")
    with course.lock():
        folder, first, written = write_quiz(course, chapters, name, versions, wanted)
    used, points = [drawn.source.name for drawn in first], sum(drawn.marked.points for drawn in first)
    click.echo(f"{name}: {counted(versions, 'version')} of {', '.join(used)}, out of {points} points.")
    place = course_folder / folder.relative_to(course.root)
    click.echo(f"Written in {place}:" if written else f"This very quiz is in {place} already. Nothing was changed.")
    for file in (file for file in _FILES if file in written):
        click.echo(f"  {file:15}{_FILES[file]}")
    if others := [each.name for each in available_kinds(course, chapters) if each.name not in used]:
        click.echo(f"With --kinds you can also have: {', '.join(others)}.")


COMMANDS = [quiz]
