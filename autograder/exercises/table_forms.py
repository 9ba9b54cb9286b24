"""The other layouts and scales in which people give a table, and how to undo each.

They are kept apart from the habits that the tutor names, so that scores do not move when the tutor is changed.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from autograder.checks.compare.results import Path
from autograder.checks.compare.tables import Result, Table, as_numbers


class Step(NamedTuple):
    words: str  # they follow "the numbers are right, but"
    undo: Callable[[Any, Any], Any]  # from what the step before gave, and the right value


AS_IT_IS = Step("", lambda got, right: got)
AS_NUMBERS = Step("", lambda got, right: _numbers(got, np.shape(right)))
_SCALES = (
    Step("in logs", lambda got, right: np.exp(got)),
    Step("in negative logs", lambda got, right: np.exp(-got)),
    Step("in logs", lambda got, right: 2.0**got),
    Step("in logs", lambda got, right: 10.0**got),
    Step("not in logs", lambda got, right: np.log(got)),
    Step("in logs to another base", lambda got, right: got * np.log(2)),
    Step("in logs to another base", lambda got, right: got * np.log(10)),
    Step("in logs to another base", lambda got, right: got / np.log(2)),
    Step("of the other sign", lambda got, right: -got),
    Step("given as reciprocals", lambda got, right: 1 / got),
    Step("given as square roots", lambda got, right: got**2),
    Step("in per cent", lambda got, right: got / 100),
)
_ENDS: dict[str, list[Any]] = {
    "": [np.s_[...]],
    "reversed": [np.s_[::-1]],
    "given an extra row": [np.s_[1:], np.s_[:-1]],
    "given an extra row and column": [np.s_[1:, 1:], np.s_[:-1, :-1]],
}


@functools.cache
def layouts(ndim: int, repack: bool) -> list[Step]:
    """Each gives an array of floats. `repack` is for what is no table with that many axes."""
    steps = []
    for order in itertools.permutations(range(ndim)):
        turned = "transposed" if list(order) != sorted(order) else ""
        for ends, cut in ((words, cut) for words, cuts in _ENDS.items() for cut in cuts):
            words = " and ".join(filter(None, [turned, ends])) or "in another shape or container" * repack
            steps.append(Step(words, functools.partial(_laid_out, order, cut)))
    return steps


def scales(kind: Result, ndim: int) -> Iterator[Step]:
    yield AS_IT_IS
    yield Step("counted from 1", lambda got, right: got - 1)
    if isinstance(kind, Path) or (isinstance(kind, Table) and kind.entries):  # indices have no other scale
        return
    yield from _SCALES
    if isinstance(kind, Table) and ndim:
        every = tuple(range(ndim))
        for axes in dict.fromkeys([every, every[1:] or every, every[-1:], every[:1]]):
            yield Step("scaled otherwise", functools.partial(_rescaled, axes, kind.log))


def _laid_out(order: tuple[int, ...], cut: Any, got: Any, right: Any) -> np.ndarray:
    shape = tuple(np.shape(right)[order.index(axis)] for axis in range(len(order)))  # before it is turned
    table = _numbers(got, shape)
    return (table if table.ndim == len(shape) else table.reshape(shape)).transpose(order)[cut]


def _numbers(got: Any, shape: tuple[int, ...]) -> np.ndarray:
    """Also from dicts, which may leave out their zeros, and from a string of digits."""
    if (table := as_numbers(got)) is not None:
        return table
    if isinstance(got, str):
        return np.array([int(digit) for digit in got if digit not in " ,"], dtype=float)
    cells = dict(_cells(got)) or {(0,) * len(shape): 0.0}
    size = np.max(list(cells), axis=0) + 1
    size = np.maximum(size, shape) if len(size) == len(shape) else size
    if np.prod(size, dtype=float) > np.prod(np.add(shape, 1)):
        raise ValueError
    table = np.zeros(size)
    table[tuple(np.transpose(list(cells)))] = list(cells.values())
    return table


def _cells(value: Any) -> Iterator[tuple[tuple[int, ...], float]]:
    if isinstance(value, (int, float, np.number)):
        yield (), float(value)
        return
    if isinstance(value, str):
        raise TypeError
    for position, (key, item) in enumerate(value.items() if isinstance(value, dict) else enumerate(value)):
        index = key if isinstance(key, tuple) else (key if isinstance(key, int) else position,)
        yield from (((*index, *inner), number) for inner, number in _cells(item))


def _rescaled(axes: tuple[int, ...], log: bool, got: np.ndarray, right: Any) -> np.ndarray:
    """With each row, or column, or the whole, as large as the right one. A row of zeros cannot be normalised."""
    ours, theirs = ((each if log else np.abs(each)).max(axis=axes, keepdims=True) for each in (got, np.asarray(right)))
    if log:
        return np.where(np.isneginf(theirs), right, got - ours + theirs)
    return np.where(theirs == 0, right, got / ours * theirs)
