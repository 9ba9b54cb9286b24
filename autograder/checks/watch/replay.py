"""A recording read back: its steps, and every table that the function held, with the step that wrote each cell."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .cells import Index

_MOST_CELLS, _MOST_CALLS = 5000, 4  # a helper's variables are tables only in its first and last few calls


class Line(NamedTuple):
    """A statement of the student's."""

    function: str
    number: int
    text: str
    kind: str  # "loop", "if", "return", "update" or "other"
    moves: bool  # it hands values on, and computes none
    around: list[int]  # the loops and conditions that it stands in


class Reading(NamedTuple):
    text: str
    variable: str
    numbers: list[float] | None  # None where an index did not fit
    shown: str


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
    earlier: Cell | None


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

    def index(self, position: int) -> Index:
        """The student's own index of `values.flat[position]`."""
        return tuple(int(i + least) for i, least in zip(np.unravel_index(position, self.values.shape), self.corner))


class Replay:
    """In the grader a recording comes from the student's process, so reading it may raise."""

    def __init__(self, recording: Any) -> None:
        self.lines = [Line(*each) for each in recording["statements"]]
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
                step.writes[name] = values = {tuple(index): float(value) for index, value in written}
                key = (0 if name.startswith("self.") else call, name)
                old = variables.get(key, {})
                cells = {index: Cell(value, step, old.get(index)) for index, value in values.items()}
                variables[key] = cells if whole else old | cells
        kept = self._kept_calls()
        self.tables = [Held(name, cells) for (call, name), cells in variables.items() if cells and call in kept]
        self.tables += [table for (call, _), some in turns.items() if call in kept for table in _stacked(some)]

    def _kept_calls(self) -> set[int]:
        calls: dict[str, dict[int, None]] = {}
        for step in self.steps:
            calls.setdefault(step.line.function, {})[step.call] = None
        return {0, *(call for some in calls.values() for call in [*some][:1] + [*some][-_MOST_CALLS:])}


def _stacked(turns: list[tuple[int, dict[str, dict[Index, Cell]]]]) -> list[Held]:
    """The variables that a loop works out anew at each turn, such as the one row that is kept of a trellis."""
    tables = []
    for name, last in turns[-1][1].items():
        rows = [now[name] for _, now in turns if name in now]
        if len(turns) > 1 and last and all(cell.step.at > turns[-2][0] for cell in last.values()):
            cells = {(turn, *index): cell for turn, row in enumerate(rows) for index, cell in row.items()}
            tables.append(Held(name, cells, rolling=True))
    return tables
