"""Make what students get."""

from pathlib import Path

import click

from autograder.commands import options
from autograder.errors import WorkbookError


@click.command()
@options.course
@click.argument("name", metavar="[ASSIGNMENT]", required=False)
@click.option(
    "--line-finding/--no-line-finding",
    default=None,
    help="Whether checks and feedback point to the faulty line. Remembered; on at first.",
)
def release(course_folder: Path, name: str | None, line_finding: bool | None) -> None:
    """Make what students get, as a zip and as one file: of one assignment, or of all."""
    options.work_quietly()
    from autograder.commands import console
    from autograder.course.folder import Course
    from autograder.distribution.release import release
    from autograder.distribution.updating.available import update_notice
    from autograder.grading.running.model_answers import failed_tests

    course, failures = Course.open(course_folder), []
    with course.lock():
        for each in [name.rstrip("/\\")] if name else course.assignment_names():
            try:
                if line_finding is not None:
                    course.set_line_finding(each, line_finding)
                notes = release(course, each) + failed_tests(course, course.assignment(each))
            except WorkbookError as error:
                failures.append(str(error))
            else:
                stem = console.short(course.release_folder(each))
                console.say(f"Released {stem}.zip, and {stem}.ipynb, which works alone")
                if not course.assignment(each).find_lines:
                    console.say("Line finding is off for it.")
                console.warn(notes)
    console.warn([] if name else [course.use_nbgrader(each) for each in course.nbgrader_only()])
    console.warn(update_notice(course, name and name.rstrip("/\\")))
    if failures:
        raise WorkbookError("\n".join(failures))


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--course", "course_folder", metavar="COURSE", type=options.PATH, help="Hold its releases, and no answers."
)
@click.option("--pyodide", metavar="FOLDER", type=options.PATH, help="Serve this copy of Pyodide with the site.")
def site(folder: Path, course_folder: Path | None, pyodide: Path | None) -> None:
    """Build a static site: the chapters as a book to read, and as notebooks that run in the browser."""
    options.work_quietly()
    from autograder.commands import console
    from autograder.course.folder import Course
    from autograder.distribution.site.builder import build_site

    names, notes = build_site(folder, Course.open(course_folder) if course_folder else None, pyodide)
    holds = "no answers" if course_folder else "the solutions"
    console.say(f"The site in {folder} has {', '.join(names)}. It holds {holds}.")
    console.say("To try it, run `python -m http.server --bind 127.0.0.1` there, and open http://127.0.0.1:8000.")
    console.warn(notes)


COMMANDS = [release, site]
