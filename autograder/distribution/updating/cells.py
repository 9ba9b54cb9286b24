"""Merge a notebook cell by cell, from what was shipped (the base), the user's copy (theirs) and today's (ours)."""

import copy
import json
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from autograder.checks.notebook.labels import OURS
from autograder.course.assignment import Cell, Notebook, grade_id, parse_notebook
from autograder.course.digests import KINDS, CellDigest, cell_digest, cell_digests, digest
from autograder.errors import WorkbookError
from autograder.wording import counted
from hmmlib.inputs.text_files import decode

# From the surest sign that two cells are one to the least sure. Some editors drop ids, or make new ones.
_SIGNS: tuple[Callable[[CellDigest], Hashable], ...] = (
    lambda cell: cell.grade_id and (cell.grade_id, cell.id),
    lambda cell: cell.grade_id,
    lambda cell: cell.id,
    lambda cell: cell.text,
)


@dataclass
class Merge:
    notebook: Notebook
    changed: int = 0
    added: int = 0
    removed: int = 0
    moved: bool = False
    conflicts: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        """Empty if the user's notebook stays as it is."""
        counts = {"changed": self.changed, "added": self.added, "removed": self.removed}
        told = [f"{counted(count, 'cell')} {verb}" for verb, count in counts.items() if count]
        return ", ".join(told + ["cells reordered"] * self.moved)


def read_cells(data: bytes, path: Path) -> Notebook:
    """A user's notebook, with everything in it."""
    try:
        notebook = parse_notebook(decode(data, str(path)))
        notebook["metadata"] = dict(notebook.get("metadata") or {})
        for cell in notebook["cells"]:
            cell["metadata"] = dict(cell.get("metadata") or {})
        cell_digests(notebook)
        newer = notebook["metadata"].get("hmm_workbook", {}).get("format", 1) > 1
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise WorkbookError(f"{path} is not a notebook ({error}). Restore it from a copy.") from None
    if newer:
        raise WorkbookError(f"{path} was written by a newer hmm-workbook. Upgrade this one.")
    return notebook


def notebook_text(notebook: Notebook) -> str:
    """As Jupyter saves it, so that version control shows only what changed."""
    cells = [{**cell, "source": cell["source"].splitlines(keepends=True)} for cell in notebook["cells"]]
    return json.dumps({**notebook, "cells": cells}, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def merge_cells(base: Sequence[CellDigest], theirs: Notebook, ours: Notebook, keep_graded: bool = False) -> Merge:
    """Take each of our changes that the user has not made differently. `keep_graded` is for cells that have marks."""
    merge = Merge(copy.deepcopy(theirs))
    their_cells, our_cells = merge.notebook["cells"], copy.deepcopy(ours["cells"])
    their_digests, our_digests = cell_digests(theirs), cell_digests(ours)
    their_base, our_base = _pair(their_digests, base), _pair(our_digests, base)
    ours_by_base = {old: place for place, old in our_base.items()}
    partner = {place: ours_by_base[old] for place, old in their_base.items() if old in ours_by_base}
    partner = _pair(their_digests, our_digests, partner)

    kept: list[tuple[int | None, Cell]] = []  # each with its place in our notebook
    for place, cell in enumerate(their_cells):
        old = base[their_base[place]] if place in their_base else None
        if place in partner:
            _merge_cell(old, cell, our_cells[partner[place]], merge)
        elif old and their_digests[place][1:] != old[1:]:
            merge.conflicts.append(f"{_label(cell)}: you changed it, and the workbook has dropped it")
        elif old and keep_graded and (old.points or "solution" in old.kind):
            merge.conflicts.append(f"{_label(cell)}: the workbook has dropped it, but students have answered it")
        elif old:
            merge.removed += 1
            continue
        kept.append((partner.get(place), cell))

    if list(their_base.values()) == sorted(their_base.values()):  # the user has moved nothing
        ordered = _in_our_order(kept)
        merge.moved, kept = ordered != kept, ordered
    deleted = our_base.keys() - partner.values()
    for place, cell in enumerate(our_cells):
        if place in deleted:
            if our_digests[place][1:] != base[our_base[place]][1:]:
                merge.conflicts.append(f"{_label(cell)}: you deleted it, and the workbook has changed it")
        elif place not in partner.values():
            before = max((other for other in our_base if other < place), default=None)
            after = min((other for other in our_base if other > place), default=before)
            if before in deleted and after in deleted:
                merge.conflicts.append(f"{_label(cell)}: new, but left out, because you deleted the cells around it")
            else:
                kept.insert(_new_position(kept, place), (place, cell))
                merge.added += 1
    merge.notebook["cells"] = _with_unique_ids([cell for _, cell in kept])
    merge.notebook["metadata"] = copy.deepcopy(ours["metadata"]) | merge.notebook["metadata"]
    merge.notebook |= {"nbformat": 4, "nbformat_minor": max(5, theirs.get("nbformat_minor", 0))}
    return merge


def _pair(
    cells: Sequence[CellDigest], others: Sequence[CellDigest], known: dict[int, int] | None = None
) -> dict[int, int]:
    """For each cell that is one of the others, which one."""
    pairs = dict(known or {})
    for sign in _SIGNS:
        free: dict[Hashable, list[int]] = {}
        for place in sorted(set(range(len(others))) - set(pairs.values())):
            free.setdefault(sign(others[place]), []).append(place)
        for place, cell in enumerate(cells):
            if place not in pairs and sign(cell) and free.get(sign(cell)):
                pairs[place] = free[sign(cell)].pop(0)
    return dict(sorted(pairs.items()))


def _merge_cell(old: CellDigest | None, cell: Cell, ours: Cell, merge: Merge) -> None:
    has, new = cell_digest(cell), cell_digest(ours)
    offered = [
        part for part in new._fields[1:] if getattr(new, part) not in (getattr(has, part), getattr(old, part, None))
    ]
    taken = [part for part in offered if getattr(has, part) == getattr(old, part, None)]
    if taken != offered:
        what = "its points" if set(offered) - set(taken) == {"points"} else "it"
        merge.conflicts.append(f"{_label(cell)}: you and the workbook both changed {what}")
    cell["id"] = ours.get("id", has.id)
    if OURS in ours["metadata"] and ("text" in taken or has.text == new.text):
        cell["metadata"][OURS] = ours["metadata"][OURS]  # it describes the text
    if not taken:
        return
    merge.changed += 1
    if "text" in taken:
        metadata = ours["metadata"] | cell["metadata"]
        cell.clear()
        cell.update(ours, metadata=metadata)
    our_flags = ours["metadata"].get("nbgrader", {})
    flags = dict(cell["metadata"].get("nbgrader", our_flags if taken != ["text"] else {}))
    keys = {"grade_id": ["grade_id"], "kind": KINDS, "points": ["points"], "text": ["checksum", "cell_type"]}
    for key in (key for part in taken for key in keys[part]):
        flags.pop(key, None)
        flags |= {key: our_flags[key]} if key in our_flags else {}
    cell["metadata"].pop("nbgrader", None)
    cell["metadata"] |= {"nbgrader": flags} if flags.get("grade_id") else {}


def _in_our_order(kept: list[tuple[int | None, Cell]]) -> list[tuple[int | None, Cell]]:
    """A cell of the user's own stays under the cell that it was under."""
    anchors, anchor = [], -1
    for place, _ in kept:
        anchors.append(anchor := anchor if place is None else place)
    return [kept[position] for position in sorted(range(len(kept)), key=anchors.__getitem__)]


def _new_position(kept: list[tuple[int | None, Cell]], place: int) -> int:
    """After the cell that it follows in our notebook, and after the user's own cells under that."""
    earlier = [(other, position) for position, (other, _) in enumerate(kept) if other is not None and other < place]
    position = max(earlier)[1] + 1 if earlier else 0
    while position < len(kept) and kept[position][0] is None:
        position += 1
    return position


def _with_unique_ids(cells: list[Cell]) -> list[Cell]:
    seen: set[str] = set()
    for cell in cells:
        while not cell.get("id") or cell["id"] in seen:
            cell["id"] = digest([cell.get("id"), cell["source"]])
        seen.add(cell["id"])
    return cells


def _label(cell: Cell) -> str:
    words = " ".join(cell["source"].split())
    return f"the cell {grade_id(cell)}" if grade_id(cell) else f'the cell "{words[:40]}{"..." * (len(words) > 40)}"'
