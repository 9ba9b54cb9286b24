"""How a problem is marked: what each blank accepts, and the known wrong values. Poor problems are turned away here."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from autograder.exercises import Mistake
from autograder.exercises.quiz import Problem, require, require_no_tie
from autograder.exercises.quiz.problem import VISIBLE
from autograder.exercises.quiz.terms import contests, digits

PRECISION = "Give decimal numbers with a point, to at least three significant digits."
_LEAST_TOLERANCE = 0.005  # of the value: the most that rounding to three significant digits can move it
_MOST_TOLERANCE = 0.02  # beyond this, a problem is too sensitive to rounding
_SMALLEST = 1e-20  # Moodle adds about 1e-28 to a tolerance


class Wrong(NamedTuple):
    """Every step's value under a mistake, and the steps at which that cannot be taken for the right one."""

    mistake: Mistake
    values: list[float]
    shows_at: list[int]


class Marked:
    """A problem that is fit to set. Making one of any other raises `Unsuitable`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.steps, self.values = problem, problem.steps, problem.values
        if not self.steps or any((grid.cells < 0).any() for grid in problem.asked.values()):
            raise ValueError("a problem must ask for something, and fill in each of its blanks")
        for step, value in zip(self.steps, self.values):
            require(value == 0 or _SMALLEST < abs(value) < math.inf, "every value can be typed")
            require_no_tie(contests(step.formula, self.values))

        # Someone who keeps only three digits of each blank must be right too.
        rounded = problem.worked({}, keep=lambda value: float(f"{value:.3g}"))
        self.tolerances = [self._tolerance(position, value) for position, value in enumerate(rounded)]
        self.shares = [  # the same in proportion, for use around a wrong value
            0 if step.options else tolerance / abs(value) if value else _LEAST_TOLERANCE
            for step, value, tolerance in zip(self.steps, self.values, self.tolerances)
        ]

        # What is asked where only one thing can be: some choices, or one number.
        grids = [problem.asked[name] for name in problem.result or list(problem.asked)[-1:]]
        self.result = [position for grid in grids for position in grid.cells.ravel().tolist()]
        if not all(self.steps[position].options for position in self.result):
            self.result = [max(position for position in self.result if not self.steps[position].options)]
            require(self.values[self.result[0]], "the result is not 0")  # Canvas reads any text as 0
        self.wrong = [self._wrong(*declared) for declared in problem.mistakes]

    def _tolerance(self, position: int, rounded: float) -> float:
        value = self.values[position]
        if self.steps[position].options or not value:
            require(rounded == value, "rounding changes no answer")
            return 0
        needed = max(_LEAST_TOLERANCE * abs(value), 1.1 * abs(rounded - value))
        require(needed <= _MOST_TOLERANCE * abs(value), "rounding changes no answer")
        unit = 10.0 ** (math.floor(math.log10(needed)) - 1)
        return float(f"{math.ceil(needed / unit) * unit:.2g}")

    def _wrong(self, mistake: Mistake, entries: dict[int, float], on_the_way: bool) -> Wrong:
        values = self.problem.worked(entries)
        for position in set(range(max(entries))) - entries.keys():
            values[position] = math.nan  # the mistake does not say how it came to its entries
        pairs = enumerate(zip(values, self.values, self.shares))
        shows_at = [
            k for k, (value, right, share) in pairs if math.isfinite(value) and not _overlap(value, right, share)
        ]
        telling = entries if on_the_way or self.steps[self.result[0]].options else self.result
        visible = (
            self.steps[k].options or abs(values[k] - self.values[k]) > VISIBLE * abs(self.values[k])
            for k in telling
            if k in shows_at
        )
        require(any(visible), f"the mistake {mistake.name!r} changes the result")
        return Wrong(mistake, values, shows_at)

    @functools.cached_property
    def wrong_values(self) -> list[list[tuple[float, list[Mistake]]]]:
        """By step: a number's known wrong values, each with all the mistakes that give it or come too near to tell."""
        return [[] if step.options else self._wrong_values(position) for position, step in enumerate(self.steps)]

    def _wrong_values(self, position: int) -> list[tuple[float, list[Mistake]]]:
        known = [(wrong.values[position], wrong.mistake) for wrong in self.wrong if position in wrong.shows_at]
        distinct, share = {digits(value): value for value, _ in known}.values(), self.shares[position]
        return [(value, [m for other, m in known if _overlap(value, other, share)]) for value in distinct]

    def wrong_choices(self, positions: Sequence[int]) -> dict[tuple[int, ...], list[Mistake]]:
        """The same for choices, which tell of a mistake only when taken together, as a path is."""
        known: dict[tuple[int, ...], list[Mistake]] = {}
        for wrong in self.wrong:
            values = [wrong.values[position] for position in positions]
            if set(positions) & set(wrong.shows_at) and all(map(math.isfinite, values)):
                known.setdefault(tuple(map(int, values)), []).append(wrong.mistake)
        return known

    def shown(self, position: int, value: float | None = None) -> str:
        value = self.values[position] if value is None else value
        options = self.steps[position].options
        return options[int(value)] if options else digits(value)

    @property
    def points(self) -> int:
        return sum(step.points for step in self.steps)

    @functools.cached_property
    def answer(self) -> dict[str, Any]:
        """By the names that were asked. A choice is its option's position, or its text if nothing computes it."""
        entries = [
            (self.shown(k) if step.why else int(value)) if step.options else float(f"{value:.12g}")
            for k, (step, value) in enumerate(zip(self.steps, self.values))
        ]
        lookup = np.frompyfunc(entries.__getitem__, 1, 1)
        return {name: np.asarray(lookup(grid.cells)).tolist() for name, grid in self.problem.asked.items()}


def _overlap(one: float, other: float, share: float) -> bool:
    return abs(one - other) <= share * (abs(one) + abs(other))
