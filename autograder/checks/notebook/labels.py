"""What a cell's metadata says about it: nbgrader's labels, and ours."""

from __future__ import annotations

import hashlib
from typing import Any

Cell = dict[str, Any]
Notebook = dict[str, Any]
OURS = "hmm_workbook"
OWN_CELL = "own-cell-"


def grade_id(cell: Cell) -> str:
    return str(_flags(cell).get("grade_id", ""))


def points(cell: Cell) -> float:
    return float(_flags(cell).get("points", 0))


def is_answer(cell: Cell) -> bool:
    """Whether the student writes in this cell."""
    return bool(_flags(cell).get("solution"))


def is_test(cell: Cell) -> bool:
    return bool(_flags(cell).get("grade")) and not is_answer(cell) and cell["cell_type"] == "code"


def is_marked_by_hand(cell: Cell) -> bool:
    return bool(_flags(cell).get("grade") or _flags(cell).get("task")) and not is_test(cell)


def is_written_answer(cell: Cell) -> bool:
    """Whether a person reads what the student writes in this cell."""
    return is_answer(cell) and (cell["cell_type"] != "code" or is_marked_by_hand(cell))


def is_locked(cell: Cell) -> bool:
    return bool(grade_id(cell)) and not is_answer(cell)


def is_own(cell: Cell) -> bool:
    """Whether the student added this cell of a rebuilt notebook."""
    return cell["id"].startswith(OWN_CELL)


def our_label(cell: Cell, name: str) -> Any:
    return cell["metadata"].get(OURS, {}).get(name)


def set_label(cell: Cell, name: str, value: Any) -> None:
    cell["metadata"].setdefault(OURS, {})[name] = value


def figure_descriptions(cell: Cell) -> list[str]:
    """What each figure that the cell draws shows, for a reader who cannot see it."""
    written = our_label(cell, "figures") or []
    return [str(text) for text in written] if isinstance(written, list) else [str(written)]


def released(cell: Cell) -> str:
    """A cell's text as students get it, which is labelled where it has hidden parts."""
    source = our_label(cell, "as_released")
    return cell["source"] if source is None else str(source)


def text_digest(source: str) -> str:
    return hashlib.sha256(" ".join(source.split()).encode(errors="replace")).hexdigest()[:12]


def stamp(notebook: Notebook) -> None:
    """Record each given cell's text, so that what the instructor later rewords is not taken for a student's writing."""
    for cell in notebook["cells"]:
        if not is_answer(cell):
            set_label(cell, "released", text_digest(cell["source"]))


def _flags(cell: Cell) -> dict[str, Any]:
    return cell["metadata"].get("nbgrader", {})
