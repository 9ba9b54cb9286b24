"""The hmm-workbook command."""

import sys
import warnings
from typing import Any

import click

from autograder.commands import gradescope, grading, keeping, learning, marking, quizzing, releasing
from autograder.errors import WorkbookError


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except WorkbookError as error:
            raise click.ClickException(str(error)) from None
        except UnicodeEncodeError as error:
            if error.encoding == "utf-8":  # no locale is to blame
                raise
            advice = "Set the environment variable PYTHONUTF8=1, and run this again."
            raise click.ClickException(f"{error.object[-80:]!a} cannot be written in this locale. {advice}") from None
        except OSError as error:
            if not error.filename:
                raise
            advice = "Check the path and its permissions, and close any program that has it open."
            raise click.ClickException(f"{error.filename2 or error.filename}: {error.strerror}. {advice}") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="hmm-workbook")
def main() -> None:
    """Learn hidden Markov models (study, progress) or teach them (demo, init, release, grade, mark, quiz, ...)."""
    # jsonschema loads this optional parser if it can, which takes seconds. No notebook schema needs it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    warnings.formatwarning = lambda message, *where, **more: f"Note: {message}\n"  # type: ignore[assignment]
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a Windows pipe cannot take every name


for _group in (learning, keeping, releasing, grading, marking, quizzing, gradescope):
    for _command in _group.COMMANDS:
        main.add_command(_command)
