"""Compare numbers and arrays, and find the first wrong cell."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .difference import Difference, Grid
from .expected import OneOf, TiedEntries, one_answer

Labels = dict[str, list[str]]
_MOST_ROWS, _MOST_COLUMNS = 8, 6
LOG_OF_TINY = -700.0
_SINGLE_TOLERANCE = 1e-5
_NEARLY_RIGHT = 1e-2


class Result:
    """How an exercise's result is laid out and compared."""

    def compare(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        """None if `got` is right; otherwise what is wrong with it."""
        if isinstance(expected, OneOf):
            found = [self.compare(got, value, labels) for value in expected.values]
            return found[0] if all(found) else None
        return self.difference(got, expected, labels)

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        raise NotImplementedError

    def same(self, got: Any, other: Any) -> bool:
        """Whether two outputs are alike, right or not."""
        return alike(got, other)

    def telling(self, got: Any, expected: Any) -> Any:
        """What a known mistake is recognised by in an output, or None if that much is right."""
        return ("nothing" if got is None else got) if self.compare(got, expected, {}) else None


@dataclass(frozen=True)
class Table(Result):
    """An array, compared entry by entry to a relative tolerance.

    `axes` names each axis, and a case's labels are looked up under these names: "next state" falls back on "state".
    Set `log` for logarithms, `recurrence` where a time step is computed from its neighbour, `backward` where the
    computation starts at the end, and `entries` to the axis that the values are indices of (as in backpointers).
    Set `integers` where the text asks for an integer array: the right values as floats then earn three quarters.
    """

    name: str
    axes: tuple[str, ...] = ()
    log: bool = False
    recurrence: bool = False
    backward: bool = False
    entries: str = ""
    tolerance: float = 1e-6
    integers: bool = False

    @property
    def by_time(self) -> bool:
        return self.axes[:1] == ("time",)

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        right = np.asarray(one_answer(expected), dtype=float)
        values = as_numbers(got)
        if values is None:
            wanted = "an array of numbers" if right.ndim else "a number"
            return Difference(f"`{self.name}` should be {wanted}, but it is `{brief(got)}`.", "wrong type")
        if values.size == right.size == 0:
            return None
        if right.ndim == 0 and values.size == 1:
            values = values.reshape(())
        if values.shape != right.shape:
            return wrong_shape(self.name, values.shape, right.shape, self.axes)
        wrong = ~(expected.allows(values) if isinstance(expected, TiedEntries) else self.close(values, right))
        if wrong.any():
            return self._first_wrong(values, right, wrong, labels)
        if self.integers and np.asarray(got).dtype.kind == "f":
            message = (
                f"The values of `{self.name}` are right, but they are floats, which cannot be used as indices. "
                "`np.zeros` gives floats unless it is told `dtype=int`."
            )
            return Difference(message, "floats for integers", credit=0.75)
        return None

    def same(self, got: Any, other: Any) -> bool:
        ours, theirs = as_numbers(got), as_numbers(other)
        if ours is None or theirs is None or ours.shape != theirs.shape:
            return False
        if self.log and np.isneginf(ours).any() and np.isneginf(theirs).any():
            # Just before a product underflows, its digits depend on the order of the multiplications.
            ours, theirs = np.maximum(ours, LOG_OF_TINY), np.maximum(theirs, LOG_OF_TINY)
        return bool((self.close(ours, theirs) | (np.isnan(ours) & np.isnan(theirs))).all())

    def close(self, values: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Which entries are right. In single precision, each step of a recurrence adds an error of its own."""
        with np.errstate(all="ignore"):
            tolerance = max(self.tolerance, _SINGLE_TOLERANCE) if in_single_precision(values) else self.tolerance
            if self.log:
                slack = tolerance * np.maximum(1, np.abs(right))
            else:
                # A zero may come out as rounding error, but only beside the other entries of its own row.
                scale = np.abs(right).max(axis=-1, keepdims=True, initial=0) if right.ndim else 0.0
                slack = np.where(right == 0, 1e-13 * scale, tolerance * np.abs(right)) + 1e-300
            return (values == right) | (np.isfinite(right) & (np.abs(values - right) <= slack))

    def first_of(self, wrong: np.ndarray) -> tuple[int, ...]:
        """The index of the first wrong cell, in the order of computation."""
        cells = np.argwhere(wrong)
        if self.backward:
            cells = cells[cells[:, 0] == cells[-1, 0]]
        return tuple(int(i) for i in cells[0])

    def _first_wrong(self, values: np.ndarray, right: np.ndarray, wrong: np.ndarray, labels: Labels) -> Difference:
        index, first = self.first_of(wrong), "wrong cell"
        lost = wrong & ~np.isfinite(values)
        # Numbers that are about to underflow lose their last digits first, which would look like rounding.
        if lost.any() and np.isclose(values[index], right[index], rtol=_NEARLY_RIGHT, atol=0):
            index, first = self.first_of(lost), "cell that has lost its value"
        digits = 4
        while digits < 12 and f"{values[index]:.{digits}g}" == f"{right[index]:.{digits}g}":
            digits += 2

        def show(value: float, digits: int = digits) -> str:
            names = labels_for(self.entries, labels)
            if self.entries and float(value).is_integer() and 0 <= value < len(names):
                return f"{value:.0f} ({names[int(value)]})"
            return f"{value:.{digits}g}"

        found = f"you have {show(values[index])}, and {show(right[index])} is expected"
        if index:
            order = " (counting from the end, where the computation starts)" if self.backward else ""
            message = f"The first {first}{order} is {name_cell(self.name, self.axes, index, labels)}: {found}."
            message += f" Wrong cells in all: {wrong.sum()} of {wrong.size}."
        else:
            message = f"For `{self.name}` {found}."
        summary = "wrong values"
        if np.isnan(values[index]):
            summary = "NaN"
            message += " NaN (not a number) comes from 0 / 0, 0 * inf, inf - inf or the log of a negative number."
        if not index:
            return Difference(message, summary)
        step = (1 if self.backward else -1) if self.recurrence else 0
        grid = window(self.name, self.axes, values, wrong, index, labels, show, show(right[index]), step)
        return Difference(message, summary, grid)


def Number(name: str, log: bool = False, tolerance: float = 1e-6) -> Table:
    """A single number: a table with no axes."""
    return Table(name, log=log, tolerance=tolerance)


def as_numbers(value: Any) -> np.ndarray | None:
    """A float array, or None if the value is ragged or holds anything but numbers."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return value.astype(float)
    try:
        entries = np.asarray(value, dtype=object)
        numeric = all(isinstance(entry, (int, float, np.number, np.bool_)) for entry in entries.ravel())
        return entries.astype(float) if numeric else None
    except (ValueError, OverflowError):
        return None


def in_single_precision(values: np.ndarray) -> bool:
    """Whether float32 holds these values exactly, and not just because they are whole numbers."""
    with np.errstate(all="ignore"):
        return bool((values.astype(np.float32) == values).all() and (values != np.round(values)).any())


def alike(first: Any, second: Any) -> bool:
    """Whether two pieces of plain data are equal up to rounding, taking lists, tuples and arrays as one kind."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(alike(first[key], second[key]) for key in first)
    ours, theirs = as_numbers(first), as_numbers(second)
    if ours is not None and theirs is not None:
        return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=1e-6, atol=1e-300, equal_nan=True)
    if is_sequence(first) and is_sequence(second):
        return len(first) == len(second) and all(map(alike, first, second))
    return isinstance(first, (str, type(None))) and type(first) is type(second) and first == second


def is_sequence(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def brief(value: Any) -> str:
    return reprlib.repr(value.tolist() if isinstance(value, (np.ndarray, np.generic)) and value.size else value)


def wrong_shape(name: str, got: tuple[int, ...], expected: tuple[int, ...], axes: tuple[str, ...]) -> Difference:
    has = f"has shape {got}" if got else "is a single number"
    wanted = f"have shape {expected}" if expected else "be a single number"
    meaning = f", indexed by [{', '.join(axes)}]" if axes else ""
    return Difference(f"Your `{name}` {has}, but it should {wanted}{meaning}.", "wrong shape")


def labels_for(axis: str, labels: Labels) -> list[str]:
    return labels.get(axis) or labels.get(axis.rpartition(" ")[2], [])


def name_cell(name: str, axes: tuple[str, ...], index: tuple[int, ...], labels: Labels) -> str:
    """Such as "`alpha[1, 0]` (time 1, seeing down; state Bull)"."""
    places = []
    for axis, position in zip(axes, index):
        label = _label(axis, position, labels)
        if axis == "time":
            places.append(f"time {position}" + (f", seeing “{label}”" if label else ""))
        else:
            places.append(f"{axis} {label or position}")
    return f"`{name}[{', '.join(map(str, index))}]`" + (f" ({'; '.join(places)})" if places else "")


def window(
    name: str,
    axes: tuple[str, ...],
    values: np.ndarray,
    wrong: np.ndarray,
    index: tuple[int, ...],
    labels: Labels,
    show: Callable[[Any], str],
    expected: str,
    feeding_step: int = 0,
) -> Grid:
    """The part of a table around one cell, with time running left to right as in a trellis."""
    caption = f"Your {name}"
    axes = (*axes, *[""] * (values.ndim - len(axes)))
    if values.ndim > 2:
        caption += f"[{', '.join(map(str, index[:-2]))}]"
        values, wrong, axes, index = values[index[:-2]], wrong[index[:-2]], axes[-2:], index[-2:]
    elif values.ndim == 1:
        values, wrong, axes, index = values[None], wrong[None], ("", *axes), (0, *index)
    if axes[0] == "time":
        values, wrong, axes, index = values.T, wrong.T, axes[::-1], index[::-1]
    rows = around(index[0], values.shape[0], _MOST_ROWS)
    columns = around(index[1], values.shape[1], _MOST_COLUMNS)
    first = (rows.index(index[0]), columns.index(index[1]))
    fed = axes[1] == "time" and feeding_step and index[1] + feeding_step in columns
    short = "t =" if axes[1] == "time" else axes[1]
    return Grid(
        caption,
        rows=[_label(axes[0], row, labels) or (f"{axes[0]} {row}" if len(values) > 1 else "") for row in rows],
        columns=[(f"{short} {column}".strip(), _label(axes[1], column, labels)) for column in columns],
        cells=[[show(values[row, column]) for column in columns] for row in rows],
        first_wrong=first,
        expected=expected,
        also_wrong=[(int(r), int(c)) for r, c in np.argwhere(wrong[np.ix_(rows, columns)]) if (r, c) != first],
        feeders=[(row, first[1] + feeding_step) for row in range(len(rows))] if fed else [],
    )


def _label(axis: str, position: int, labels: Labels) -> str:
    names = labels_for(axis, labels)
    return str(names[position]) if position < len(names) else ""


def around(position: int, length: int, most: int) -> range:
    first = max(0, min(position - most // 2, length - most))
    return range(first, min(length, first + most))
