"""Update a notebook of a learner's.

Its base is kept in the notebook itself, so the two agree even if Jupyter later saves an older copy over the new one.
"""

import contextlib
from collections.abc import Callable
from pathlib import Path

from autograder.course.assignment import Notebook
from autograder.course.digests import cell_digests
from autograder.course.shipped import FORMAT, Shipped, first_release
from autograder.distribution.updating.cells import Merge, merge_cells, notebook_text, read_cells
from autograder.distribution.updating.journal import Plan, replace_file
from autograder.errors import WorkbookError

_BASE = "hmm_workbook_shipped"
PRACTICE_LINK = "-practice"  # how such a cell's id ends


def stamped(notebook: Notebook, version: str) -> Notebook:
    """Our notebook with its base in it. `version` is a digest of what it was made from."""
    base = {"format": FORMAT, "version": version, "cells": ["|".join(map(str, c)) for c in cell_digests(notebook)]}
    return {**notebook, "metadata": {**notebook["metadata"], _BASE: base}}


def update_notebook(root: Path, path: Path, version: str, make_ours: Callable[[], Notebook], dry_run: bool) -> Plan:
    found = path.read_bytes()
    try:
        theirs = read_cells(found, path)
        base, made_from = _base_of(theirs, path)
    except WorkbookError as error:
        return Plan(path.stem, "left as it is", [str(error)], failed=True)
    if made_from == version:
        return Plan(path.stem)
    ours = stamped(make_ours(), version)
    merge = merge_cells(base.cells, theirs, ours)
    links = sum(str(cell.get("id")).endswith(PRACTICE_LINK) for cell in ours["cells"])
    if not made_from and merge == Merge(merge.notebook, added=links):
        return Plan(path.stem)  # brought from elsewhere, as homework may be, and not worth rewriting for a link
    merge.notebook["metadata"][_BASE] = ours["metadata"][_BASE]
    beside = path.with_suffix(".new.ipynb")
    notes = [f"Kept yours: {conflict}." for conflict in merge.conflicts]
    if notes:
        notes.append(f"To compare, open the workbook's blank notebook, {beside.relative_to(root).as_posix()}.")
    if not dry_run and (merge.summary or notes):
        if notes:
            replace_file(root, beside, notebook_text(ours))
        if path.read_bytes() != found:
            return Plan(path.stem, "left as it is, because it was saved just now. Close it, and run this again")
        replace_file(root, path, notebook_text(merge.notebook))
    return Plan(path.stem, f"updated: {merge.summary}" if merge.summary else "yours was kept" if notes else "", notes)


def _base_of(notebook: Notebook, path: Path) -> tuple[Shipped, str]:
    with contextlib.suppress(KeyError, TypeError, ValueError, AttributeError):
        stored = notebook["metadata"][_BASE]
        if stored["format"] > FORMAT:
            raise WorkbookError(f"{path} was written by a newer hmm-workbook. Upgrade this one.")
        cells = [[*parts[:-1], float(parts[-1])] for parts in (cell.split("|") for cell in stored["cells"])]
        return Shipped.from_json({"cells": cells, "files": {}, "offered": ""}), stored["version"]
    return first_release("study").get(path.stem, Shipped()), ""
