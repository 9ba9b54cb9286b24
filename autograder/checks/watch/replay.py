"""A recording read back: its steps, and every table that the function held, with the step that wrote each cell."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..compare.tables import as_numbers
from .cells import Index, is_telling, tables_in

RESULT = "return"  # the name of the tables in what a function returns
_CREATES = re.compile(r"zeros|ones|empty|full|\] *\*|\* *\[| for ")
_REORDERS = re.compile(r"insert\(0|appendleft|\] *\+|reverse|::-1|flip")
_MOST_CELLS, _MOST_PARTS = 5000, 5
_MOST_CALLS = 4  # a helper's variables are tables only in its first and last few calls


class Line(NamedTuple):
    """A statement of the student's."""

    function: str
    number: int
    text: str
    kind: str  # "loop", "if", "return", "update" or "other"
    moves: bool  # it hands values on, and computes none
    around: list[int]  # the loops and conditions that it stands in
    order: int  # in which the statements first ran


class Reading(NamedTuple):
    text: str
    variable: str
    numbers: list[float] | None  # None where an index did not fit
    shown: str
    inside: str = ""  # "log", "exp" or "test", if it stands in one


@dataclass(eq=False)
class Step:
    """One statement, run once. The steps of the helpers that it called come before it, from `began` on."""

    at: int
    line: Line
    call: int
    began: int
    reads: list[Reading]
    indices: list[tuple[str, str]]
    writes: dict[str, dict[Index, float]]
    ending: str  # of its function, if this was the last step: "returned", "None" or "raised"


class Cell(NamedTuple):
    value: float
    step: Step  # the last that wrote it
    blank: bool = False  # it holds the filler that its table was created with


@dataclass(eq=False)
class Held:
    """A variable as its function left it or, if `rolling`, as it stood at each turn of a loop, stacked."""

    name: str
    cells: dict[Index, Cell]
    rolling: bool = False

    @functools.cached_property
    def corner(self) -> Index:
        """The least index on each axis: a dict may count from 1."""
        return tuple(map(min, zip(*self.cells)))

    @functools.cached_property
    def values(self) -> np.ndarray:
        """With NaN where it has no number."""
        depth = max(map(len, self.cells))
        self.cells = {index: cell for index, cell in self.cells.items() if len(index) == depth}
        shape = [most - least + 1 for most, least in zip(map(max, zip(*self.cells)), self.corner)]
        if np.prod(shape, dtype=float) > _MOST_CELLS:
            return np.zeros(0)
        values = np.full(shape, np.nan)
        for index, cell in self.cells.items():
            values[tuple(i - least for i, least in zip(index, self.corner))] = cell.value
        return values

    @property
    def last(self) -> Step:
        return max((cell.step for cell in self.cells.values()), key=lambda step: step.at)

    def index(self, position: int) -> Index:
        """The student's own index of `values.flat[position]`."""
        return tuple(int(i + least) for i, least in zip(np.unravel_index(position, self.values.shape), self.corner))


class Replay:
    """In the grader a recording comes from the student's process, so reading it may raise."""

    def __init__(self, recording: Any) -> None:
        self.lines = [Line._make([*each, order]) for order, each in enumerate(recording["statements"])]
        self.ending, self.value = recording["ending"], recording["value"]
        self.steps: list[Step] = []
        variables: dict[tuple[int, str], dict[Index, Cell]] = {}
        turns: dict[tuple[int, int], list[tuple[int, dict[str, dict[Index, Cell]]]]] = {}
        for number, call, began, reads, indices, writes, ending in recording["steps"]:
            line, readings = self.lines[number], [Reading(*read) for read in reads]
            step = Step(len(self.steps), line, call, began, readings, indices, {}, ending)
            self.steps.append(step)
            if line.kind == "loop" and all(self.lines[each].kind != "loop" for each in line.around):
                now = {name: cells for (owner, name), cells in variables.items() if owner == call}
                turns.setdefault((call, number), []).append((step.at, now))
            for name, whole, written in writes:
                step.writes[name] = {tuple(index): float(value) for index, value in written}
                key = (0 if name.startswith("self.") else call, name)
                variables[key] = _after(step, name, whole, variables.get(key, {}))
        kept = self._kept_calls()
        held = [Held(name, cells) for (call, name), cells in variables.items() if cells and call in kept]
        self.tables = [table for table in held if table.name.partition("[")[0] != RESULT]
        self.tables += returned_tables(self.value, self.steps[-1]) if self.steps else []
        self.tables += [table for (call, _), some in turns.items() if call in kept for table in _stacked(some)]

    def _kept_calls(self) -> set[int]:
        calls: dict[str, dict[int, None]] = {}
        for step in self.steps:
            calls.setdefault(step.line.function, {})[step.call] = None
        return {0, *(call for some in calls.values() for call in [*some][:1] + [*some][-_MOST_CALLS:])}


def returned_tables(value: Any, step: Any = None, depth: int = 2) -> list[Held]:
    """The value as a table, and each of the few things that it may be a tuple of."""
    found = [{index: Cell(number, step) for index, number in cells.items()} for cells in tables_in("", value).values()]
    tables = [Held(RESULT, cells) for cells in found if cells]
    if depth and (isinstance(value, tuple) or isinstance(value, list) and as_numbers(value) is None):
        tables += [table for item in value[:_MOST_PARTS] for table in returned_tables(item, step, depth - 1)]
    return tables


def _after(step: Step, name: str, whole: bool, old: dict[Index, Cell]) -> dict[Index, Cell]:
    """A variable's cells after a step. Those that only change places in a list keep their steps."""
    values = step.writes[name]
    filler = len(set(map(str, values.values()))) == 1 and not is_telling(next(iter(values.values())))
    appends_zeros = ".append(" in step.line.text and not any(values.values()) and not step.indices and step.line.moves
    creates = whole and () not in values and step.began == step.at and _CREATES.search(step.line.text)
    blank = filler and (creates or appends_zeros and all(any(c in r.shown for c in "[ ") for r in step.reads))
    cells = {index: Cell(value, step, bool(blank)) for index, value in values.items()}
    cells = cells if whole else old | cells
    if old and step.line.moves and _REORDERS.search(step.line.text) and all(len(index) == 1 for index in cells):
        before, now = ([some[index] for index in sorted(some)] for some in (old, cells))
        for moved in now[:1] + before, before[::-1]:
            if [cell.value for cell in moved] == [cell.value for cell in now]:
                return dict(zip(sorted(cells), moved))
    return cells


def _stacked(turns: list[tuple[int, dict[str, dict[Index, Cell]]]]) -> list[Held]:
    """The variables that a loop works out anew at each turn, such as the one row that is kept of a trellis."""
    tables = []
    for name, last in turns[-1][1].items():
        rows = [now[name] for _, now in turns if name in now]
        if len(turns) > 1 and last and all(cell.step.at > turns[-2][0] for cell in last.values()):
            cells = {(turn, *index): cell for turn, row in enumerate(rows) for index, cell in row.items()}
            tables.append(Held(name, cells, rolling=True))
    return tables
