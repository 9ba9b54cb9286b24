"""From an LMS's download to its import file."""

from pathlib import Path

import click

from autograder.commands import options


@click.command()
@options.course
@options.assignment
@click.argument("submissions", type=options.PATH, required=False)
@click.option("--roster", type=options.FILE, help="A class list, to show who did not submit.")
@click.option("--groups", type=options.FILE, help="For group work: a table with the columns student and group.")
@click.option("--due", metavar="TIME", help='Such as "2026-03-01 23:59", on the clock of the download\'s times.')
@click.option("--late-penalty", type=float, metavar="PERCENT", help="Of the maximum, for each day begun.")
@click.option("--extensions", type=options.FILE, help="A table with the columns student and extension.")
@click.option(
    "--slip-credit",
    type=options.percent,
    metavar="PERCENT",
    help="The least that a nearly right answer earns of its exercise; 0 for none.  [a new course: 50]",
)
@options.encoding
@click.option("--jobs", type=click.IntRange(1), help="How many cores to use.  [default: all]")
@click.option("--scheduler", metavar="ADDRESS", default="", help="Grade on this Dask cluster.")
@click.option("--force", is_flag=True, help="Grade unchanged submissions too. Manual marks are kept.")
def grade(
    course_folder: Path,
    name: str,
    submissions: Path | None,
    roster: Path | None,
    groups: Path | None,
    due: str | None,
    late_penalty: float | None,
    extensions: Path | None,
    slip_credit: float | None,
    encoding: str | None,
    jobs: int | None,
    scheduler: str,
    force: bool,
) -> None:
    """Grade a folder or an LMS zip (by default COURSE/submitted). Only what is new or changed is run.

    The roster, groups, due time, penalty, extensions and slip credit are remembered.
    """
    options.work_quietly()
    from autograder import lms
    from autograder.commands import console
    from autograder.course.folder import Course
    from autograder.distribution.updating.available import update_notice
    from autograder.grading.batch import grade_batch, source_names
    from autograder.grading.marks.class_rows import advice, changed_scores, under_other_names
    from autograder.grading.marks.class_settings import ClassRules
    from autograder.grading.reports.publish import current_rows, publish_rows
    from autograder.lms.rosters.columns import Scope

    course = Course.open(course_folder)
    course.assignment(name)
    with course.lock():
        rules = ClassRules.load(course, name)
        before = current_rows(course, name)
        understood = rules.read_tables(roster, groups, extensions, encoding, Scope(name, source_names(course)))
        rules.change_late_policy(due=lms.parse_time(due) if due else None, percent_per_day=late_penalty)
        for line in "\n".join(understood).splitlines():
            console.say(line)
        rules.save(course, name)
        if slip_credit is not None:
            kept = [f"{other} keeps {own:g}%." for other, own in course.set_slip_credit(name, slip_credit).items()]
            console.say(
                " ".join([f"Slip credit is {slip_credit:g}% for {name} and all that is not graded yet.", *kept])
            )
            if not submissions and not any(course.root.glob("submitted/*")):  # as before Gradescope does the grading
                return
        batch = grade_batch(course, name, submissions, jobs, scheduler, force)
        rows, missing = publish_rows(course, name)
    console.say(f"Graded {batch.graded}; {batch.unchanged} unchanged.")
    console.changes(changed_scores(before, rows), course.grades_file(name, "-changes.txt"))
    console.summary(course, name, [*(row.standing for row in rows), *missing], under_other_names(rows))
    console.notes(batch.warnings, course.grades_file(name, "-download-notes.txt"))
    console.notes(advice(rows, rules), course.grades_file(name, "-table-notes.txt"))
    console.warn(update_notice(course, name))


@click.command()
@options.course
@options.assignment
@click.option(
    "--to", "target", type=click.Choice(["csv", "canvas", "moodle", "blackboard", "brightspace"]), default="csv"
)
@click.option(
    "--sheet", type=options.FILE, help="The gradebook or worksheet that you downloaded, to fill in a copy of."
)
@click.option("--column", metavar="TITLE", help="The sheet's column for this assignment.")
@options.encoding
@click.option("--output", type=options.PATH, help="Where to write it.  [default: in COURSE/grades]")
def export(
    course_folder: Path,
    name: str,
    target: str,
    sheet: Path | None,
    column: str | None,
    encoding: str | None,
    output: Path | None,
) -> None:
    """Write the grades for an LMS, and a zip of the feedback with your marks in it."""
    from autograder.commands import console
    from autograder.course.folder import Course
    from autograder.grading.reports.export import export, feedback_zip, upload_steps

    course = Course.open(course_folder)
    with course.lock():
        path, notes = export(course, name, target, sheet, column, encoding, output)
    console.say(f"Wrote {console.short(path)}")
    if (feedback := feedback_zip(course, name, target)).is_file():
        console.say(f"Wrote {console.short(feedback)}")
    console.warn(notes)
    for line in upload_steps(course, name, target, path):
        console.say(line)


COMMANDS = [grade, export]
