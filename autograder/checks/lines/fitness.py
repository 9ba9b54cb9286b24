"""Which cells of a result are right: a quick comparison, and the measure of progress that guides the search."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..compare.expected import OneOf, TiedEntries, TiedPaths, one_answer
from ..compare.tables import as_numbers, is_sequence

_TOLERANCE = 1e-6
Compare = Callable[[Any], int]


class ExpectedCells:
    """An expected value. Sets of its cells are the bits of an integer; each table's shape is a cell too."""

    def __init__(self, expected: Any) -> None:
        self._count = 0
        self.telling = 0  # the cells that are not right by chance: all but whole numbers, shapes and words
        self.parts: dict[tuple[int, ...], int] = {}  # the cells of each item of a tuple, by its position
        self.right_in = self._comparison(expected)
        self.all = (1 << self._count) - 1

    def _part(self, expected: Any, place: tuple[int, ...]) -> Compare:
        first, comparison = self._count, self._comparison(expected, place)
        self.parts[place] = (1 << self._count) - (1 << first)
        return comparison

    def _comparison(self, expected: Any, place: tuple[int, ...] = ()) -> Compare:
        if isinstance(expected, OneOf):
            return self._any_of(expected)
        if isinstance(expected, TiedPaths):
            return self._table(expected.path, lambda path: _best_steps(path, expected.steps))
        if isinstance(expected, TiedEntries):
            free, choices = expected.allowed.all(axis=-1), np.arange(expected.allowed.shape[-1])
            return self._table(expected.table, lambda x: ((x[..., None] == choices) & expected.allowed).any(-1) | free)
        if isinstance(expected, dict):
            parts = {key: self._comparison(item) for key, item in expected.items()}
            keys = self._cell(lambda value: value.keys() == expected.keys())
            return lambda value: (
                keys(value) | sum(part(value[key]) for key, part in parts.items() if key in value)
                if isinstance(value, dict)
                else 0
            )
        numbers = None if isinstance(expected, tuple) else as_numbers(expected)
        if numbers is not None:
            return self._numbers(numbers)
        if is_sequence(expected):
            items = [self._part(item, (*place, index)) for index, item in enumerate(expected)]
            length = self._cell(lambda value: len(value) == len(items))
            return lambda value: (
                length(value) | sum(item(ours) for item, ours in zip(items, value)) if is_sequence(value) else 0
            )
        if isinstance(expected, (str, type(None))):
            return self._cell(lambda value: type(value) is type(expected) and value == expected)
        plain = one_answer(expected)  # a kind of value that only the exercise's own comparison knows
        return self._cell(lambda value: True) if plain is expected else self._comparison(plain)

    def _cell(self, is_right: Callable[[Any], Any]) -> Compare:
        bit, self._count = 1 << self._count, self._count + 1
        return lambda value: bit if is_right(value) else 0

    def _any_of(self, expected: OneOf) -> Compare:
        first, others = self._comparison(expected.values[0]), [ExpectedCells(value) for value in expected.values[1:]]
        everything = first(one_answer(expected.values[0]))
        return lambda value: everything if any(other.right_in(value) == other.all for other in others) else first(value)

    def _numbers(self, right: np.ndarray) -> Compare:
        finite = np.isfinite(right)
        slack = np.where(finite, np.where(right == 0, 1e-13, _TOLERANCE * np.abs(right)), 0)
        low, high, unknown = right - slack, right + slack, np.isnan(right)
        self.telling |= _bits(finite & (right != np.round(right))) << (self._count + 1)
        if unknown.any():
            return self._table(right, lambda values: (low <= values) & (values <= high) | unknown & np.isnan(values))
        return self._table(right, lambda values: (low <= values) & (values <= high))

    def _table(self, right: np.ndarray, is_right: Callable[[np.ndarray], np.ndarray]) -> Compare:
        offset, self._count = self._count, self._count + right.size + 1

        def compare(value: Any) -> int:
            try:
                values = np.asarray(value, dtype=float)
            except (ValueError, TypeError, OverflowError):
                return 0
            if values.shape == right.shape or (values.size == right.size <= 1):
                return (_bits(is_right(values.reshape(right.shape))) << 1 | 1) << offset
            if values.ndim != right.ndim:
                return 0
            shared, padded = tuple(map(slice, map(min, values.shape, right.shape))), np.full(right.shape, -0.5)
            padded[shared] = values[shared]
            return _bits(is_right(padded)) << (offset + 1)

        return compare


def _bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, axis=None, bitorder="little").tobytes(), "little")


def _best_steps(path: np.ndarray, steps: np.ndarray) -> np.ndarray:
    known = (path >= 0) & (path < steps.shape[-1]) & (path == np.round(path))
    states = np.where(known, path, 0).astype(int)
    if not len(states):
        return known
    best = steps[np.arange(len(states)), np.concatenate([states[:1], states[:-1]]), states]
    best[0] = steps[0, :, states[0]].any()
    return best & known
