"""A problem: a story, some given tables, and steps. A step is one blank, worked out from those and earlier blanks."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from autograder.exercises.declaration import Exercise, Mistake
from autograder.exercises.quiz.terms import Formula, Term, evaluate, formula_of, numbers

Given = SimpleNamespace
VISIBLE = 0.05  # a mistake, or the runner-up in a maximum, is at least this far from the right value
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Kind:
    """`draw` picks what is given, and `pose` makes the problem of it. A quiz has the `main` kinds unless told."""

    title: str
    draw: Callable[[np.random.Generator], Given]
    pose: Callable[[Given], "Problem"]
    main: bool = True


class Unsuitable(Exception):
    """These numbers make a poor problem, so others are drawn."""


def require(condition: Any, what: str) -> None:
    if not condition:
        raise Unsuitable(what)


def require_no_tie(contests: Iterable[Sequence[float]]) -> None:
    """In each row of candidates, the largest must be well ahead."""
    for *rest, top in map(sorted, contests):
        require(not rest or top - rest[-1] > VISIBLE * abs(top), "no maximum is a tie")


def named(exercise: Exercise, *names: str) -> list[Mistake]:
    """Those of an exercise's mistakes that can be made on paper too."""
    declared = {mistake.name: mistake for mistake in exercise.mistakes}
    if unknown := [name for name in names if name not in declared]:
        raise ValueError(f"{exercise.name} has no mistake {unknown[0]!r}. It has: {'; '.join(declared)}")
    return [declared[name] for name in names]


@dataclass(frozen=True)
class Step:
    """With `options` it is a choice, and its value is an option's position. `why` stands in for the working."""

    label: str
    formula: Formula
    points: int
    options: Sequence[str] = ()
    why: str = ""


@dataclass(frozen=True)
class Grid:
    """A table. With only `columns` it is one row, with only `rows` one column, and with neither one cell."""

    caption: str
    cells: np.ndarray
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()


@dataclass(frozen=True)
class Blanks:
    """Blanks to fill in. Assigning terms to some makes them steps; reading them gives terms for later steps."""

    problem: "Problem"
    grid: Grid  # each cell is its step's position
    label: str
    points: int
    options: Sequence[str]
    why: str = ""

    def __setitem__(self, where: Any, terms: Any) -> None:
        cells, rows, columns = self.grid.cells, self.grid.rows, self.grid.columns
        places = np.arange(cells.size).reshape(cells.shape)[where]
        for place, term in zip(np.ravel(places).tolist(), np.broadcast_to(terms, np.shape(places)).flat):
            row, column = divmod(place, len(columns) or 1)
            label = self.label.format(
                t=str(row if rows else column).translate(_SUBSCRIPTS),
                row=rows[row] if rows else columns[column],
                column=columns[column] if columns else rows[row],
            )
            cells.flat[place] = len(self.problem.steps)
            self.problem.add(Step(label, formula_of(term), self.points, self.options, self.why))

    def __getitem__(self, where: Any) -> Any:
        if (self.grid.cells[where] < 0).any():
            raise ValueError(f"a blank of {self.grid.caption!r} is used before it is filled in")
        return np.frompyfunc(lambda step: Term(("blank", int(step))), 1, 1)(self.grid.cells[where])


class Problem:
    """Text is plain, but for `code`, *italics* and **bold**."""

    def __init__(self, story: str, task: str) -> None:
        self.story, self.task = story, task
        self.tables: list[Grid] = []
        self.asked: dict[str, Grid] = {}
        self.steps: list[Step] = []
        self.values: list[float] = []
        self.mistakes: list[tuple[Mistake, dict[int, float], bool]] = []  # as `wrong` was told, by step
        self.result: list[str] = []  # what to ask for where only one thing can be. If empty, the last thing asked

    def give(self, caption: str, values: Any, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> Any:
        """Show a table of numbers, and return them as terms."""
        self.tables.append(Grid(caption, np.asarray(values), list(rows), list(columns)))
        return numbers(values)

    def blanks(
        self,
        name: str,
        caption: str,
        label: str,
        rows: Sequence[str] = (),
        columns: Sequence[str] = (),
        options: Sequence[str] = (),
        points: int = 1,
    ) -> Blanks:
        """A table to fill in. `label` names a cell, by {row}, {column} and {t}: its first index, as a subscript."""
        shape = [len(axis) for axis in (rows, columns) if len(axis)]
        self.asked[name] = Grid(caption, np.full(shape, -1), list(rows), list(columns))
        return Blanks(self, self.asked[name], label, points, list(options))

    def ask(self, name: str, label: str, term: Any, options: Sequence[str] = (), points: int = 1, why: str = "") -> Any:
        """One blank. For a choice, `term` is `best(...)` or the right option's position."""
        self.asked[name] = Grid(label, np.array(len(self.steps)))
        self.add(Step(label, formula_of(term), points, list(options), why))
        return Term(("blank", len(self.steps) - 1))

    def add(self, step: Step) -> None:
        if step.points < 1 or step.points % 1:
            raise ValueError(f"{step.label} must be worth a whole number of points, for Moodle's sake")
        self.values.append(evaluate(step.formula, self.values))
        self.steps.append(step)

    def wrong(self, mistake: Mistake, *, on_the_way: bool = False, **answers: Any) -> None:
        """What a mistake gives for some of the things asked, by name. Later steps are worked on from those.

        It must change the result too, unless it is one `on_the_way`, which a later step undoes or does not use.
        """
        entries: dict[int, float] = {}
        for name, values in answers.items():
            cells = self.asked[name].cells
            entries |= zip(cells.ravel().tolist(), np.reshape(values, cells.shape).ravel().tolist())
        self.mistakes.append((mistake, entries, on_the_way))

    def wrong_in(self, name: str, mistakes: Iterable[Mistake], *arguments: Any) -> None:
        """An exercise's mistakes, when the exercise called with these arguments gives what is asked as `name`."""
        for mistake in mistakes:
            if not mistake.shape_only:
                self.wrong(mistake, **{name: mistake.function(*map(copy.copy, arguments))})

    def worked(self, entries: dict[int, float], keep: Callable[[float], float] = float) -> list[float]:
        """Every step's value for someone who writes these entries, and works on from what they `keep` of each."""
        values: list[float] = []
        for position, step in enumerate(self.steps):
            try:
                values.append(keep(entries[position] if position in entries else evaluate(step.formula, values)))
            except (ArithmeticError, ValueError):
                values.append(math.nan)
        return values
