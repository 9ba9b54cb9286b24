"""Tell which of a submission's cells are the instructor's, and what the student added to them."""

from __future__ import annotations

import ast
import difflib
import io
import re
import tokenize
from collections import defaultdict

from .cells import parse, python_source
from .labels import Cell, grade_id, is_answer
from .submitted import SubmittedCell

Places = dict[int, int]  # from a position among the submitted cells to a place among the instructor's


def recognise(cells: list[SubmittedCell], originals: list[Cell], notes: list[str]) -> tuple[Places, Places]:
    """The cells that stand for the instructor's, by grade_id, cell id or content; and further copies of those."""
    by_grade_id = {grade_id(cell): place for place, cell in enumerate(originals) if grade_id(cell)}
    by_id = {cell["id"]: place for place, cell in enumerate(originals)}
    by_text = defaultdict(list)
    for place, original in enumerate(originals):
        by_text[as_released(original["source"])].append(place)
    functions = {key: place for key, place in by_grade_id.items() if is_answer(originals[place])}
    claims: dict[int, list[int]] = defaultdict(list)
    for position, cell in enumerate(cells):
        labelled = [by_grade_id.get(cell.grade_id), *(by_id.get(name) for name in cell.ids)]
        same_text = by_text.get(as_released(cell.source), [])
        if len(same_text) > 1:  # plain code cells that are alike are taken in turn, or each would run twice
            plain = [p for p in same_text if originals[p]["cell_type"] == cell.kind == "code"]
            same_text = [p for p in plain if p not in claims and not grade_id(originals[p]) and cell.source.strip()]
        found = [place for place in labelled if place is not None] or same_text
        if found:
            claims[found[0]].append(position)
    claimed = {position for positions in claims.values() for position in positions}
    for position in reversed(range(len(cells))):
        defined = re.findall(r"^def (\w+)\(", cells[position].source, re.MULTILINE)
        unclaimed = [functions[name] for name in defined if name in functions and functions[name] not in claims]
        if unclaimed and position not in claimed:
            claims[unclaimed[0]].append(position)

    places, copies = {}, {}
    for place, positions in claims.items():
        original = originals[place]
        same = [p for p in positions if as_released(cells[p].source) == as_released(original["source"])]
        if is_answer(original):
            worked = [p for p in positions if p not in same and cells[p].source.strip()]
            chosen = ([p for p in worked if cells[p].kind == original["cell_type"]] or worked or positions)[-1]
        else:
            chosen = (same or positions)[0]
        places[chosen] = place
        copies.update({position: place for position in positions if position != chosen})
        if len(positions) > 1 and grade_id(original):
            counts = "; the last definition counts" if is_answer(original) and original["cell_type"] == "code" else ""
            notes.append(f"The cell {grade_id(original)} was copied or split{counts}.")
    if any(grade_id(originals[place]) not in ("", cells[position].grade_id) for position, place in places.items()):
        notes.append("Cells had lost their nbgrader labels, and were recognised by id or content.")
    return places, copies


def as_released(source: str) -> str:
    """A cell's text without its hidden tests or mark scheme, and with its spacing evened out."""
    kept, hidden = [], False
    for line in source.split("\n"):
        hidden = hidden or "BEGIN HIDDEN TESTS" in line or "BEGIN MARK SCHEME" in line
        kept += [] if hidden else line.split()
        hidden = hidden and "END HIDDEN TESTS" not in line and "END MARK SCHEME" not in line
    return " ".join(kept)


def added_lines(original: str, source: str) -> str:
    """The lines of `source` that are new or changed. Of a line that was only continued, the continuation."""
    before, after = original.split("\n"), source.split("\n")
    matcher = difflib.SequenceMatcher(None, [line.strip() for line in before], [line.strip() for line in after])
    runs = []
    for change, i, j, k, m in matcher.get_opcodes():
        if change in ("replace", "insert"):
            replaced = [line.strip() for line in before[i:j] if line.strip()]
            runs.append("\n".join(_continuation(line, replaced) for line in after[k:m]).strip("\n"))
    return "\n\n".join(filter(str.strip, runs))


def _continuation(line: str, replaced: list[str]) -> str:
    return next((line[len(old) :].strip() for old in replaced if line.startswith(old + " ")), line)


def added_code(original: str, source: str) -> str:
    """The statements and comments of `source` that `original` lacks. Where it is not Python, the lines."""
    try:
        ours = {ast.dump(node) for node in parse(python_source(original)).body}
    except SyntaxError:
        ours = set()
    python = python_source(source)
    try:
        added = [node for node in parse(python).body if ast.dump(node) not in ours]
    except (SyntaxError, RecursionError):
        return added_lines(original, source)
    lines, covered = python.split("\n"), set[int]()
    for node in added:
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
        covered.update(range(first, (node.end_lineno or first) + 1))
    kept = {number: lines[number - 1] for number in covered if number <= len(lines)}
    kept |= {number: text for number, text in comments(python) if number not in covered and text not in original}
    return "\n".join(kept[number] for number in sorted(kept))


def comments(python: str) -> list[tuple[int, str]]:
    try:
        tokens = tokenize.generate_tokens(io.StringIO(python).readline)
        return [(token.start[0], token.string.rstrip()) for token in tokens if token.type == tokenize.COMMENT]
    except (SyntaxError, tokenize.TokenError):
        return []
