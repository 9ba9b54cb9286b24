"""The last check: run the saved notebook from a fresh start, or else do the next best thing, and say which."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .diagnose import UNFINISHED
from .notebook.rehearsal import Findings
from .notebook.saved_copy import SavedCopy
from .show.report import Report

# Set, to "checking" or "grading", where a notebook runs with nobody watching. There a Workbook shows nothing.
UNATTENDED = "HMM_WORKBOOK_UNATTENDED"
_SECONDS = 120
_LEADS = {
    "todo": "Still to do",
    "info": "Runs, but is judged only when you hand it in",
    UNFINISHED: "There was no time left for these, so run their own checks",
}
_PROGRAM = (
    "import sys; sys.path.insert(0, sys.argv[1]); from autograder.checks.fresh_process import run; run(*sys.argv[2:])"
)


def check_copy(copy: SavedCopy, assignment: str, rehearse_here: Callable[[Any], Findings]) -> Report:
    try:
        saved = json.loads(copy.text, strict=False)
    except ValueError:
        return Report("The saved notebook is damaged", "failed", [*copy.about, "Save it again, and run this cell."])
    about = list(copy.about)
    try:
        found = _in_new_process(saved, assignment)
    except subprocess.TimeoutExpired:
        advice = f"It was stopped after {_SECONDS} seconds. Look for a loop that never ends."
        return Report("The saved notebook does not finish", "failed", [*about, advice])
    except (OSError, NotImplementedError):
        about.append("No new process can be started here, so it ran in this kernel, without any of your variables.")
        with unattended():
            found = rehearse_here(saved)
    if found is None:
        advice = "Restart the kernel and run all cells to see where. Then save, and run this cell again."
        return Report("The saved notebook could not be run to its end", "failed", [*about, advice])
    if copy.unsaved:
        about.append(f"This kernel has another version of {_listed(copy.unsaved)}. If that is the one you want, save.")
    if _finished(found):
        return _report("The saved notebook works from a fresh start", "passed", about, found)
    return _report("The saved notebook is not finished", "todo", about, found)


def check_kernel(statuses: dict[str, str]) -> Report:
    """Where the notebook is out of sight, only what has been run can be checked."""
    about = [
        "There is no saved notebook here that is known to be this one, so this checks your functions as you last ran "
        "them. It cannot see your written answers, or whether your code needs a cell that you have deleted.",
        "If the notebook is on the kernel's computer, save it and run this cell again, or give its path: "
        '`workbook.check_saved("my-name.ipynb")`. If not, as on Colab, restart the kernel, run all cells, '
        "and read this again before you download it.",
    ]
    found = Findings(statuses=statuses)
    if _finished(found):
        return _report("Your answers pass in this kernel, but no saved notebook was checked", "info", about, found)
    return _report("Your answers in this kernel are not finished", "todo", about, found)


@contextlib.contextmanager
def unattended() -> Iterator[None]:
    """Run a notebook's cells inside a live kernel, and let nothing that they show or draw get out."""
    import matplotlib.pyplot as plt
    from IPython.utils.capture import capture_output

    figures = set(plt.get_fignums())
    os.environ[UNATTENDED] = "checking"
    try:
        with capture_output():
            yield
    finally:
        os.environ.pop(UNATTENDED, None)
        for opened in set(plt.get_fignums()) - figures:
            plt.close(opened)


def _in_new_process(saved: Any, assignment: str) -> Findings | None:
    with tempfile.TemporaryDirectory() as scratch:
        notebook, findings = Path(scratch, "notebook.json"), Path(scratch, "findings.json")
        notebook.write_text(json.dumps(saved), encoding="utf-8")
        home = Path(__file__).resolve().parents[2]
        command = [sys.executable or "", "-c", _PROGRAM, str(home), str(notebook), assignment, str(findings)]
        environment = {**os.environ, UNATTENDED: "checking", "MPLBACKEND": "Agg"}
        subprocess.run(command, env=environment, input=b"", capture_output=True, timeout=_SECONDS)
        return Findings(**json.loads(findings.read_text(encoding="utf-8"))) if findings.is_file() else None


def _finished(found: Findings) -> bool:
    return not (found.errors or {"failed", "todo", UNFINISHED} & set(found.statuses.values()))


def _report(title: str, status: str, about: list[str], found: Findings) -> Report:
    paragraphs = [*about, *found.errors, *found.remarks]
    for wanted, lead in _LEADS.items():
        if names := [name for name, each in found.statuses.items() if each == wanted]:
            paragraphs.append(f"{lead}: {_listed(names)}.")
    checks = [(f"`{name}`", each == "passed") for name, each in found.statuses.items() if each in ("passed", "failed")]
    return Report(title, status, paragraphs, kinds=checks)


def _listed(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
