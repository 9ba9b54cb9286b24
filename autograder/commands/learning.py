"""A self-learner's commands."""

import sys
from pathlib import Path

import click

from autograder.commands import options
from autograder.commands.keeping import tell_updates
from autograder.wording import counted


@click.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="hmm-study")
@click.option("--no-open", is_flag=True, help="Make the copy, but do not start JupyterLab.")
@click.option("--dry-run", is_flag=True, help="Say what would be added or updated, and change nothing.")
@options.lab_option
def study(folder: Path, no_open: bool, lab_options: tuple[str, ...], dry_run: bool) -> None:
    """Make your own copy of the workbook, or bring corrections into it, and open it. Your work is always kept."""
    from autograder.distribution.lab import open_lab
    from autograder.distribution.study import START_PAGE, make_copy, update_copy

    plans = tell_updates(update_copy(folder, dry_run), dry_run)
    added = make_copy(folder, dry_run)
    if dry_run:
        click.echo(f"Chapters to add: {', '.join(added)}." if added else "There are no chapters to add.")
        return
    changed = any(plan.summary.startswith("updated") for plan in plans)
    ending = f": {counted(len(added), 'chapter')} added." if added else "." if changed else ", as you left it."
    click.echo(f"Your workbook is in {folder}{ending}")
    if changed:
        click.echo(f"Your answers were carried over. The notebooks as they were are in {folder / 'replaced'}.")
    if not no_open:
        sys.exit(open_lab(folder, f"/lab/tree/{START_PAGE}", lab_options))


@click.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="hmm-study")
def progress(folder: Path) -> None:
    """Score your saved copy with the full tests."""
    options.work_quietly()
    from autograder.commands import console
    from autograder.distribution.study import score_copy

    for name, notebook in score_copy(folder):
        console.chapter_progress(name, notebook)


COMMANDS = [study, progress]
