"""Run a chapter in a kernel, for the outputs that its page shows."""

import os
import re
from pathlib import Path
from typing import Any

from autograder.checks.last_check import UNATTENDED
from autograder.course.assignment import Cell, grade_id, is_test
from autograder.distribution.book.chapters import Chapter
from autograder.errors import WorkbookError

Output = dict[str, Any]
CELL_SECONDS = 600  # only for a cell that never ends: the slowest takes a few percent of this
_NOT_INHERITED = (UNATTENDED, "NBGRADER_EXECUTION", "MPLBACKEND")  # the kit would stay shut, or no figure be shown


def is_check(cell: Cell) -> bool:
    """Whether the cell only judges a reader's own work, of which a page has none."""
    return is_test(cell) or bool(re.fullmatch(r"workbook\.check\w*\(.*\)", cell["source"].strip()))


def run_chapter(chapter: Chapter) -> list[list[Output]]:
    """The outputs of each cell. An error is an output too, and the cells after it still run."""
    import nbformat
    from nbclient import NotebookClient

    sources = [
        chapter.answers.get(grade_id(cell), cell["source"])
        if cell["cell_type"] == "code" and not is_check(cell)
        else ""
        for cell in chapter.notebook["cells"]
    ]
    drawing = Path(__file__).with_name("drawing.py").read_text(encoding="utf-8")
    start = f"exec({drawing + 'install()'!r}, {{}})"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in [start, *sources]])
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        allow_errors=True,
        timeout=CELL_SECONDS,
        interrupt_on_timeout=True,
        startup_timeout=CELL_SECONDS,
        coalesce_streams=True,
        store_widget_state=False,
        extra_arguments=["--HistoryManager.enabled=False", "--log-level=ERROR"],
    )
    environment = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
    try:
        client.execute(cwd=str(chapter.folder), env=environment)
    except RuntimeError as error:
        raise WorkbookError(f"{chapter.name} stopped its kernel ({error}). Run it in Jupyter to see where.") from None
    return [cell.outputs for cell in notebook.cells[1:]]
