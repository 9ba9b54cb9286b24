"""What several commands share."""

import contextlib
import os
from pathlib import Path

import click

PATH = click.Path(path_type=Path)
FILE = click.Path(path_type=Path, exists=True, dir_okay=False)
course = click.argument("course_folder", metavar="COURSE", type=PATH)
assignment = click.argument("name", metavar="ASSIGNMENT", callback=lambda context, option, name: name.rstrip("/\\"))
encoding = click.option("--encoding", metavar="NAME", help="The encoding of your sheet, if it is guessed wrongly.")
lab_option = click.option("--lab-option", "lab_options", multiple=True, help="For JupyterLab, such as --port=8890.")


def percent(text: str) -> float:
    """With or without its sign. 0.5 is likelier to mean a half than a two-hundredth, so it is refused."""
    with contextlib.suppress(ValueError):
        if (number := float(text.removesuffix("%"))) == 0 or 1 <= number <= 100:
            return number
    raise ValueError(f"{text} is not 0, or a percentage from 1 to 100. For a half, give 50.")


def work_quietly() -> None:
    """No windows, and one thread a process: grading has a process on every core."""
    os.environ["MPLBACKEND"] = "Agg"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
