"""Rebuild a submission around the instructor's cells, keeping all of the student's work in the student's order."""

from __future__ import annotations

import copy
import re
from dataclasses import replace

from .cells import python_source
from .labels import (
    OWN_CELL,
    Cell,
    Notebook,
    grade_id,
    is_answer,
    is_locked,
    is_test,
    is_written_answer,
    points,
    released,
    set_label,
)
from .markup import Markup
from .program import analyse
from .recognise import added_code, added_lines, as_released, comments, recognise
from .submitted import SubmittedCell, SubmittedNotebook, UnreadableError
from .written import Writing, gather

_LEAST_FRAGMENT = 20  # characters; anything shorter could be a student's own words by chance
_ONLY_WORKBOOK_CALLS = re.compile(r"(\s*workbook\.\w+\([^()#]*\))*\s*")
_SENTENCE_IN_QUOTES = re.compile(r"""["']\s*(?:[^\s"']+\s+){3}""")


class Rebuilt:
    """`master` is the student version. `notes` say what was mended, and `review` why a person should look."""

    def __init__(self, submitted: SubmittedNotebook, master: Notebook) -> None:
        self.notes, self.review = list(submitted.notes), list[str]()
        ids = [cell.get("id") for cell in master["cells"]]
        ids = [name if name and ids.index(name) == n else f"given-{n}" for n, name in enumerate(ids)]
        self._originals = [{**cell, "id": name} for name, cell in zip(ids, master["cells"])]
        self._cells: list[tuple[int | None, Cell]] = []
        self._writings: list[Writing] = []
        places, copies = recognise(submitted.cells, self._originals, self.notes)
        self._refuse_other_assignment(submitted, master, set(places.values()))
        self._displaced = self._displaced_lines({place: submitted.cells[at] for at, place in places.items()})

        self._place, coming = -1, [place for _, place in sorted(places.items(), reverse=True)]
        for position, cell in enumerate(submitted.cells):
            self._place = coming.pop() if position in places else self._place
            self._following = coming[-1] if coming else len(self._originals)
            if position in places:
                self._restore(cell, self._originals[self._place])
            else:
                self._keep_extra(cell, copies.get(position))
        order = [place for place, _ in self._cells if place is not None and grade_id(self._originals[place])]
        if order != sorted(order):
            self.notes.append("Cells were out of order.")
        self._put_back_missing()
        for number, (place, rebuilt) in enumerate(self._cells):
            rebuilt["id"] = f"{OWN_CELL}{number}" if place is None else self._originals[place]["id"]
        boxes = {place: cell for place, cell in self._cells if place is not None and is_written_answer(cell)}
        gather(self._writings, self._originals, boxes, self.notes)
        cells = [cell for _, cell in self._cells]
        self.notebook = {**copy.deepcopy({**master, "cells": []}), "cells": cells, "nbformat_minor": 5}

    def _refuse_other_assignment(self, submitted: SubmittedNotebook, master: Notebook, found: set[int]) -> None:
        answers = {place for place, cell in enumerate(master["cells"]) if is_answer(cell)}
        if 2 * len(found & answers) > len(answers):
            return
        if submitted.assignment not in ("", master["metadata"].get("hmm_workbook", {}).get("assignment")):
            raise UnreadableError(f"This is the notebook of another assignment, {submitted.assignment}.")
        if not (found & answers if answers else found):
            raise UnreadableError("The notebook has none of this assignment's answer cells. Is it another assignment?")
        if 2 * len(found) < len(master["cells"]):
            self.review.append("Most of this assignment's cells are not in the notebook. Is it the right one?")

    def _displaced_lines(self, found: dict[int, SubmittedCell]) -> set[str]:
        """The instructor's lines that have left their cells. After a split or a merge they turn up in others."""
        displaced = set()
        for place, original in enumerate(self._originals):
            there = found[place].source if place in found else ""
            if there != original["source"]:
                displaced |= {*map(str.strip, original["source"].split("\n"))} - {*map(str.strip, there.split("\n"))}
        return {line for line in displaced if re.search(r"\w", line)}

    def _restore(self, cell: SubmittedCell, original: Cell) -> None:
        restored = copy.deepcopy(original)
        self._cells.append((self._place, restored))
        pictures = {name: p for name, p in cell.attachments.items() if name not in original.get("attachments", {})}
        if cell.source.strip() == original["source"].strip() and not pictures:
            return
        if is_answer(original):
            self._take_answer(replace(cell, attachments=pictures), restored)
        elif as_released(cell.source) not in map(as_released, (original["source"], released(original))) or pictures:
            self._take_edits(replace(cell, attachments=pictures), restored)

    def _take_answer(self, cell: SubmittedCell, restored: Cell) -> None:
        stub = restored["source"].strip()
        if cell.kind != restored["cell_type"]:
            self.notes.append(f"The cell {grade_id(restored)} had been turned into {cell.kind}, and was turned back.")
        text = cell.source
        if restored["cell_type"] == "code":
            text = restored["source"] = text if cell.kind == "code" else re.sub(r"(?m)^```.*$", "", text)
            if cell.attachments:
                self._add_own(replace(cell, kind="markdown", source=""))
            if not is_written_answer(restored):
                if analyse(text).error and cell.kind != "code":  # it may be prose that was merged into the cell
                    self._note(self._without_displaced(added_lines(stub, cell.source)))
                return
        elif cell.kind == "code" and analyse(text).binds:  # other cells may use what it defines
            self._cells.append((None, _code_cell(text)))
        new = [line for line in text.split("\n") if line.strip() not in (*self._displaced, stub, "")]
        if new or cell.attachments:
            is_code = cell.kind == "code" and bool(analyse(text).statements)
            self._note(text, in_its_cell=True, is_code=is_code, pictures={**cell.attachments, **cell.drawn})

    def _take_edits(self, cell: SubmittedCell, restored: Cell) -> None:
        """The student changed a cell that is not for an answer."""
        original, same_kind = restored["source"], cell.kind == restored["cell_type"]
        if is_locked(restored):
            self.notes.append(f"The cell {grade_id(restored)} differed from the instructor's, which was used instead.")
        is_code = same_kind and cell.kind == "code"
        added = "" if cell.untouched else (added_code if is_code else added_lines)(original, cell.source)
        if is_locked(restored) or not same_kind:
            if added.strip() or cell.attachments:
                self._add_own(replace(cell, source=added, ids=(), drawn={}))
                set_label(self._cells[-1][1], "from_locked", is_locked(restored))
        elif is_code:
            restored["source"] = cell.source
            # An experiment can take long and defines nothing for the answers, so a change to one is shown, not run.
            runs = bool(analyse(added).statements and analyse(cell.source).statements) and not _is_one_experiment(added)
            set_label(restored, "edited", runs)
            self._note_code(replace(cell, source=added, drawn={}), runs)
        else:
            _fill(restored, cell)
            self._note(self._without_displaced(added), pictures=cell.attachments)

    def _keep_extra(self, cell: SubmittedCell, copy_of: int | None) -> None:
        """A cell of the student's own, or a second part or copy of one of the instructor's."""
        original = self._originals[copy_of] if copy_of is not None else None
        if cell.untouched or (original and as_released(cell.source) == as_released(original["source"])):
            if not cell.attachments:
                return
            cell = replace(cell, source="")
        where_it_stands = self._place
        if original and copy_of is not None and is_written_answer(original):
            self._place = copy_of
        self._add_own(cell)
        self._place = where_it_stands

    def _add_own(self, cell: SubmittedCell) -> None:
        own = _code_cell(cell.source) if cell.kind == "code" else _fill({"cell_type": "markdown", "metadata": {}}, cell)
        if submitted_id := next(filter(None, cell.ids), ""):
            set_label(own, "submitted_id", submitted_id[:64])
        self._cells.append((None, own))
        if cell.kind == "code":
            self._note_code(cell, runs=True)
        else:
            self._note(self._without_displaced(cell.source), pictures=cell.attachments)

    def _note_code(self, cell: SubmittedCell, runs: bool) -> None:
        text, code = self._without_displaced(cell.source), analyse(cell.source)
        if not _ONLY_WORKBOOK_CALLS.fullmatch(text) or cell.attachments:
            pictures = {**cell.attachments, **cell.drawn}
            words = code.error or comments(python_source(text)) or _SENTENCE_IN_QUOTES.search(text)
            is_run = runs and bool(code.statements) and not cell.attachments
            self._note(text, is_code=not code.error, is_prose=bool(words or pictures), is_run=is_run, pictures=pictures)

    def _note(self, text: str, **facts: object) -> None:
        if text.strip() or facts.get("pictures"):
            self._writings.append(Writing(text, self._place, self._following, **facts))  # type: ignore[arg-type]

    def _without_displaced(self, text: str) -> str:
        def is_displaced(line: str) -> bool:
            fragment = len(line) >= _LEAST_FRAGMENT and any(line in whole for whole in self._displaced)
            return fragment or line in self._displaced or line == "YOUR ANSWER HERE"

        lines = text.split("\n")
        kept = [line for line in lines if not is_displaced(line.strip())]
        return "\n".join(kept) if len(kept) == len(lines) or re.search(r"\w", "".join(kept)) else ""

    def _put_back_missing(self) -> None:
        missing = []
        for place, original in enumerate(self._originals):
            places = [found for found, _ in self._cells]
            if place not in places:
                position = places.index(place - 1) + 1 if place else 0
                while is_test(original) and places[position : position + 1] == [None]:  # it may test what those define
                    position += 1
                self._cells.insert(position, (place, copy.deepcopy(original)))
                if grade_id(original) and (original["cell_type"] == "code" or points(original)):
                    missing.append(grade_id(original))
        if missing:
            self.notes.append(f"Missing cells were put back as they were released: {', '.join(missing)}.")


def _is_one_experiment(code: str) -> bool:
    steps = [line for line in code.split("\n") if line[:1] not in ("", " ", "\t", "#", ")", "]")]
    return all(line.startswith("if workbook.ready(") for line in steps)


def _code_cell(source: str) -> Cell:
    return {"cell_type": "code", "metadata": {}, "source": source, "outputs": [], "execution_count": None}


def _fill(target: Cell, cell: SubmittedCell) -> Cell:
    markup = Markup()
    markup.add(cell.source, cell.attachments)
    markup.fill(target)
    return target
