"""How one result departs from the expected one, as data. `picture` draws it."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Grid:
    """A window on the student's table. Cells are addressed as (row, column)."""

    caption: str
    rows: list[str]
    columns: list[tuple[str, str]]  # two lines of heading, such as the time and the symbol seen then
    cells: list[list[str]]
    first_wrong: tuple[int, int]
    expected: str  # the right value of `first_wrong`; empty where it must not be shown
    also_wrong: list[tuple[int, int]] = field(default_factory=list)
    feeders: list[tuple[int, int]] = field(default_factory=list)
    # Two paths, the student's and the right one, drawn in place of the cells: in each column, their rows and scores.
    paths: list[list[int]] = field(default_factory=list)
    scores: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True)
class Difference:
    """How a result departs from the expected one."""

    message: str
    summary: str = "wrong values"  # a few words that quote nothing from the case
    grid: Grid | None = None
    credit: float = 0.0  # the share of its points that the case still earns
