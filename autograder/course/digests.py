"""Digests that tell an edit from what saving does: outputs, line ends and Jupyter's own metadata do not count."""

import hashlib
import json
from typing import Any, NamedTuple

from autograder.course.assignment import Cell, Notebook, grade_id, points
from hmmlib.inputs.text_files import split_lines

KINDS = ("grade", "solution", "task", "locked")


class CellDigest(NamedTuple):
    """Which cell it is, and the three things about it that are merged separately."""

    id: str
    grade_id: str
    text: str
    kind: str
    points: float


def text_digest(text: str) -> str:
    return digest("\n".join(line.rstrip() for line in split_lines(text)).strip("\n"))


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def cell_digest(cell: Cell) -> CellDigest:
    flags = cell["metadata"].get("nbgrader", {})
    return CellDigest(
        str(cell.get("id") or cell["metadata"].get("id", "")),  # Colab keeps ids in the metadata
        grade_id(cell),
        digest([cell["cell_type"], text_digest(cell["source"]), cell.get("attachments") or {}]),
        " ".join(kind for kind in KINDS if flags.get(kind)),
        points(cell),
    )


def cell_digests(notebook: Notebook) -> list[CellDigest]:
    return [cell_digest(cell) for cell in notebook["cells"]]
