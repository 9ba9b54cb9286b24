"""Grade one submission. This is all that a worker does, here, on Dask or on Gradescope; it touches no course file."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from autograder.checks.notebook.labels import is_written_answer
from autograder.checks.notebook.rehearsal import smallest_that_fit
from autograder.course.assignment import Notebook, grade_id, is_answer, is_test, points
from autograder.grading.running.attachments import show_accompanying
from autograder.grading.running.reading import UnreadableError, read_notebook
from autograder.grading.running.repair import repair
from autograder.grading.running.result import Result, auto_score
from autograder.grading.running.runner import run_notebook
from autograder.grading.running.shared_inputs import GradingSetting, processes
from autograder.lms.submissions.file_names import is_notebook
from autograder.lms.systems.blackboard import is_bare_receipt

_MOST_RIVALS = 6
ASIDE, KEPT = "also-submitted", ".kept"  # the folder and the ending that keep other notebooks out of nbgrader's sight
GRADER_FAILED = "The grader failed on this submission"


@dataclass(frozen=True)
class Job:
    student: str
    files: Mapping[str, bytes]
    notebooks: list[str]  # the files that may be the notebook, best guess first
    problem: str = ""


def grade_job(setting: GradingSetting, job: Job) -> Notebook:
    """The graded notebook. Whatever goes wrong, there is one, and its Result says what."""
    try:
        if not job.notebooks:
            raise UnreadableError(job.problem or "There is no notebook in the submission.")
        name, notebook = choose_notebook(job, setting.master)
        others = [key for key in job.files if key in job.notebooks or _is_kept_notebook(key)]
        extras = seen_from(name, {key: data for key, data in job.files.items() if key not in others})
        rivals = _rivals({key: job.files[key] for key in others if key != name}, _sources(notebook), setting.master)
        run_repaired(setting, notebook, extras)
        if reasons := list(_reasons_to_prefer(rivals, notebook, setting, extras)):
            result = Result.of(notebook)
            result.review += [
                *reasons,
                f"To grade another instead, put it in place of {setting.assignment.name}.ipynb.",
            ]
            result.store(notebook)
    except UnreadableError as error:
        return ungraded(setting, str(error))
    except Exception as error:
        return ungraded(setting, f"{GRADER_FAILED} ({type(error).__name__}). Run `grade` again.")
    return notebook


def choose_notebook(job: Job, master: Notebook) -> tuple[str, Notebook]:
    """The first of the job's notebooks that is this assignment and has been worked on: its name, and it repaired."""
    refused: list[tuple[str, UnreadableError]] = []
    untouched = None
    for name in job.notebooks:
        try:
            notebook = repair(read_notebook(job.files[name]), master)
        except UnreadableError as error:
            refused.append((name, error))
            continue
        if refused or untouched:
            result = Result.of(notebook)
            result.review += [f"{name} was graded, because {other} could not be. {why}" for other, why in refused]
            result.notes += [f"{name} was graded, because {untouched[0]} is untouched."] if untouched else []
            result.store(notebook)
        if _is_worked(notebook, master):
            return name, notebook
        untouched = untouched or (name, notebook)
    if untouched:
        return untouched
    raise refused[0][1]


def _is_worked(notebook: Notebook, master: Notebook) -> bool:
    """Whether an answer was changed or a function added. An empty cell, a note or a stray space is no work."""
    given = {"".join(source.split()) for source in _sources(master)} | {""}
    changed = (cell for cell in notebook["cells"] if "".join(cell["source"].split()) not in given)
    return any(is_answer(cell) or "def " in cell["source"] for cell in changed)


def seen_from(notebook: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files, with those in the notebook's folder named as its code names them, unless that name is taken."""
    folder = notebook[: notebook.rfind("/") + 1]
    taken = {name.partition("/")[0].casefold() for name in files if not name.startswith(folder)}
    moved = {name: name.removeprefix(folder) for name in files}
    return {old if new.partition("/")[0].casefold() in taken else new: files[old] for old, new in moved.items()}


def _is_kept_notebook(name: str) -> bool:
    return name.startswith(f"{ASIDE}/") and name.endswith(KEPT) and is_notebook(name.removesuffix(KEPT))


def _sources(notebook: Notebook) -> list[str]:
    return [cell["source"] for cell in notebook["cells"]]


def _rivals(files: Mapping[str, bytes], graded: list[str], master: Notebook) -> Iterator[tuple[str, Notebook]]:
    """The other notebooks that are this assignment and hold different work, repaired."""
    seen = [_sources(master), graded]
    for name, data in files.items():
        with contextlib.suppress(UnreadableError):
            if _sources(notebook := repair(read_notebook(data), master)) not in seen:
                seen.append(_sources(notebook))
                yield name.removeprefix(f"{ASIDE}/").removesuffix(KEPT), notebook


def _reasons_to_prefer(
    rivals: Iterator[tuple[str, Notebook]], graded: Notebook, setting: GradingSetting, files: Mapping[str, bytes]
) -> Iterator[str]:
    score, maximum = _score(graded), sum(points(cell) for cell in graded["cells"] if is_test(cell))
    for number, (name, rival) in enumerate(rivals):
        if written := sorted(_written(rival, setting.master) - _written(graded, setting.master)):
            yield f"Another notebook, {name}, answers {', '.join(written)}, and the graded one does not."
        if score >= maximum:
            continue
        if number == _MOST_RIVALS:
            yield f"There are over {_MOST_RIVALS} other worked notebooks. {name} and the rest were not run."
            return
        run_repaired(setting, rival, files)
        if _score(rival) > score:
            yield f"Another notebook, {name}, would score higher: {_score(rival):g} automatic points, not {score:g}."


def _score(notebook: Notebook) -> float:
    return round(sum(auto_score(cell) for cell in notebook["cells"] if is_test(cell)), 4)


def _written(notebook: Notebook, master: Notebook) -> set[str]:
    """The written questions that it answers."""
    blank = {grade_id(cell): cell["source"] for cell in master["cells"] if is_written_answer(cell)}
    return {key for cell in notebook["cells"] if (key := grade_id(cell)) in blank and cell["source"] != blank[key]}


def run_repaired(setting: GradingSetting, notebook: Notebook, files: Mapping[str, bytes]) -> None:
    """Run a repaired notebook, with the other files that were handed in beside it."""
    own = {name: data for name, data in files.items() if name not in setting.files and not is_bare_receipt(name, data)}
    show_accompanying(notebook, setting.master, own)
    extras = {name: files[name] for name in smallest_that_fit({name: len(data) for name, data in files.items()})}
    with processes.lock:
        run_notebook(notebook, setting.master, setting.assignment, {**extras, **setting.files}, *processes.of(setting))


def ungraded(setting: GradingSetting, reason: str) -> Notebook:
    """A blank notebook, so that marks can still be entered in the formgrader."""
    notebook = setting.master
    for number, cell in enumerate(notebook["cells"]):
        cell.setdefault("id", f"given-{number}")
    notebook["nbformat_minor"] = 5
    Result(review=[reason], readable=False).store(notebook)
    return notebook
