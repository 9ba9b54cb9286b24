"""Find a table among a function's variables, however it is laid out and scaled there."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..compare.expected import OneOf, TiedEntries, TiedPaths, one_answer
from ..compare.results import Path
from ..compare.tables import Table, as_numbers
from .cells import is_telling
from .replay import Held

_MOST_SPARE = 2  # entries on an axis beyond those wanted: a row before the first, or a start and an end state
# How a student may hold a probability, and the way back to it.
SCALES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "probabilities": lambda values: values,
    "logs": np.exp,
    "negative logs": lambda values: np.exp(-values),
    "logs to base 2": np.exp2,
    "logs to base 10": lambda values: 10**values,
}


@dataclass(frozen=True)
class Match:
    """A variable read as the wanted table. `positions` and `right` have the wanted table's shape."""

    held: Held
    positions: np.ndarray  # in `held.values.flat`, or -1
    right: np.ndarray
    expected: np.ndarray
    scale: str  # one of SCALES, "rescaled", or "" for the one that is asked for
    changes: tuple[str, ...]  # how its layout departs: "transposed", "padded", "short", "reversed" or "nested"

    @property
    def evidence(self) -> int:
        """How many cells are right that luck would not make so."""
        return int((self.right & is_telling(self.expected)).sum())


def matches(kind: Table | Path, expected: Any, tables: list[Held], nan: float = np.nan) -> list[Match]:
    """Every reading of a variable that has the room for the table, the best first. NaN in it counts as `nan`."""
    found, short = [], isinstance(kind, Table) and kind.recurrence
    with np.errstate(all="ignore"):
        for one in expected.values if isinstance(expected, OneOf) else [expected]:
            wanted = as_numbers(one_answer(one))
            if wanted is None or not wanted.size:
                continue
            for held in tables:
                for positions, changes in arrangements(held.values.shape, wanted.shape, short):
                    values = np.append(held.values, np.nan)[positions]
                    for scale, right in _compared(kind, np.where(np.isnan(values), nan, values), one, wanted):
                        found.append(Match(held, positions, right, wanted, scale, changes))
    return sorted(found, key=lambda m: (-m.right.mean(), len(m.changes), m.held.rolling, bool(m.scale)))


def arrangements(
    has: tuple[int, ...], wanted: tuple[int, ...], short: bool
) -> Iterator[tuple[np.ndarray, tuple[str, ...]]]:
    """Each way to cut a table of the wanted shape from one of shape `has`. If `short`, one that lacks rows too."""
    whole = np.arange(int(np.prod(has))).reshape(has)
    parts: list[Any]
    if len(has) == len(wanted) + 1 and (wanted or has == (1,)):  # as in a table of (score, pointer) pairs
        parts = [
            whole.take(k, axis)
            for axis, n in enumerate(has)
            if n == 1 or (n, axis) == (2, len(wanted))
            for k in range(n)
        ]
    elif (1, *has) == wanted:
        parts = [whole[None]]
    else:
        parts = [whole] * (len(has) == len(wanted))
    for part, order in itertools.product(parts, itertools.permutations(range(len(wanted)))):
        turned = np.transpose(part, order)
        spare = [ours - theirs for ours, theirs in zip(turned.shape, wanted)]
        if short and spare[0] < 0 and not any(spare[1:]) and part is whole:
            for margins in (0, -spare[0]), (-spare[0], 0):
                yield np.pad(turned, [margins, *[(0, 0)] * len(spare[1:])], constant_values=-1), ("short", "padded")
        if all(0 <= extra <= _MOST_SPARE for extra in spare):
            marks = {"nested": part is not whole, "transposed": list(order) != sorted(order), "padded": any(spare)}
            changes = tuple(mark for mark, holds in marks.items() if holds)
            for corner in itertools.product(*(range(extra + 1) for extra in spare)):
                cut = np.asarray(turned[tuple(slice(first, first + n) for first, n in zip(corner, wanted))])
                yield cut, changes
                if wanted and wanted[0] > 1:
                    yield cut[::-1], (*changes, "reversed")


def _compared(kind: Table | Path, values: Any, expected: Any, wanted: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(kind, Path):
        tied = isinstance(expected, TiedPaths) and not np.isnan(values).any() and not kind.compare(values, expected, {})
        yield "", (values == wanted) | tied
    elif isinstance(expected, TiedEntries):
        yield "", expected.allows(values)
    elif kind.entries or kind.integers:
        yield "", values == wanted
    else:
        values = np.where(np.isnan(values) & ~is_telling(wanted) & (wanted <= 0), wanted, values)  # a sparse dict
        yield "", np.asarray(kind.close(values, wanted))
        plain, chances = Table("", tolerance=10 * kind.tolerance), np.exp(wanted) if kind.log else wanted
        asked_for = "logs" if kind.log else "probabilities"
        for scale, undo in SCALES.items():
            if scale != asked_for and (right := plain.close(undo(values), chances)).any():
                yield scale, np.asarray(right)
        if kind.by_time and wanted.ndim == 2 and wanted.shape[1] > 1:
            for ours in values, np.exp(values):
                shares = [each / each.sum(axis=1, keepdims=True) for each in (ours, chances)]
                if (right := plain.close(*shares).all(axis=1, keepdims=True) & (ours >= 0)).any():
                    yield "rescaled", right
