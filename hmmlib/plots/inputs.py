"""Checks on what the pictures are given, made before any figure is opened."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmmlib.inputs.labels import is_frame

Labels = Iterable[Any]
Floats = NDArray[np.float64]


def table(values: ArrayLike, name: str, layout: str) -> Floats:
    """A two-dimensional array of floats. `layout` says what its axes should be, such as "(T, N)"."""
    if values is None:
        raise ValueError(f"{name} is None, not a {layout} table. Does its function return a result?")
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a {layout} table of numbers, with rows of one length.") from None
    if array.ndim != 2 or array.size == 0:
        raise ValueError(f"{name} must be a {layout} table that is not empty, but has shape {array.shape}.")
    return array


def by_label(values: Any, names: Labels | None, axis: int = 1) -> tuple[Any, list[Any] | None]:
    """A table, and the names along one axis. A DataFrame brings its own, or is put in the order of those given."""
    names = None if names is None else list(names)
    if not is_frame(values):
        return values, names
    own = list(values.axes[axis])
    if names is None:
        return values, own
    numbered = own == list(range(len(own)))
    if not numbered and len(set(own)) == len(own) and all(name in own for name in names):
        values = values.take([own.index(name) for name in names], axis=axis)
    return values, names


def labels(given: Labels | None, count: int, name: str, counted: str) -> list[Any]:
    """`count` labels, by default 0, 1, 2, ..."""
    names = list(range(count) if given is None else given)
    if len(names) != count:
        raise ValueError(f"{name} has {len(names)} entries, but needs {count}: one for each {counted}.")
    return names


def positions(wanted: Labels, names: list[Any], name: str) -> list[int]:
    """Where each item is among the names. Items are all labels or, failing that, all indices."""
    items = list(wanted)
    if all(isinstance(item, Hashable) for item in items):
        if all(item in names for item in items):
            return [names.index(item) for item in items]
        if all(item in range(len(names)) for item in items):
            return [int(item) for item in items]
    culprit = next((item for item in items if not isinstance(item, Hashable) or item not in names), None)
    raise ValueError(
        f"{name} holds {culprit!r}. Use either the labels {', '.join(map(str, names))} "
        f"or the indices 0 to {len(names) - 1}."
    )


def position(wanted: Any, names: list[Any], name: str) -> int:
    return positions([wanted], names, name)[0]


def path_rows(path: Labels, states: list[Any], length: int, name: str) -> list[int]:
    """The index of the path's state at each step."""
    return positions(labels(path, length, name, "time step"), states, name)


def cell(wanted: tuple[int, Any], states: list[Any], length: int, name: str) -> tuple[int, int]:
    """(t, state) as two indices."""
    if not isinstance(wanted, tuple | list) or len(wanted) != 2 or wanted[0] not in range(length):
        raise ValueError(f"{name} takes a cell as (t, state) with t from 0 to {length - 1}, not {wanted!r}.")
    return int(wanted[0]), position(wanted[1], states, name)
