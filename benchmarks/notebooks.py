"""How long each solved release takes in a real kernel on one core. Run it as `python -m benchmarks.notebooks`."""

import os
import tempfile
from datetime import datetime
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from autograder.course import Course
from autograder.course.assignment import built_in_names, is_test
from autograder.distribution.release import release
from autograder.files import write_json
from tests.sample_answers import solved_notebook


def seconds(cell: nbformat.NotebookNode) -> float:
    began, ended = (datetime.fromisoformat(cell.metadata.execution[f"iopub.status.{key}"]) for key in ("busy", "idle"))
    return (ended - began).total_seconds()


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print("| chapter | all cells | slowest visible check |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        course = Course.create(Path(scratch, "course"))
        for name in built_in_names():
            release(course, name)
            folder, notebook = course.release_folder(name), nbformat.from_dict(solved_notebook(name))
            write_json(folder / f"{name}.ipynb", notebook)  # the last cell runs the saved file again
            NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
            code = [cell for cell in notebook.cells if cell.cell_type == "code"]
            slowest = max(seconds(cell) for cell in code if is_test(cell))
            print(f"| {name} | {sum(map(seconds, code)):.0f} s | {slowest:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
