"""The numbers in a value, by where they stand, whatever mix of arrays, lists, dicts and objects holds them."""

from __future__ import annotations

import itertools
from collections import deque
from typing import Any

import numpy as np

Index = tuple[int, ...]
Cells = dict[Index, float]
NUMBERS = (int, float, np.integer, np.floating)
_MOST_CELLS, _DEEPEST = 1500, 6


def tables_in(name: str, value: Any, module: str = "") -> dict[str, Cells]:
    """Whole-number keys are indices. Any other key, or an attribute of one of `module`'s objects, names a table."""
    tables: dict[str, Cells] = {}
    waiting: list[tuple[str, Index, Any, int]] = [(name, (), value, 0)]
    for name, index, value, depth in waiting:  # grows
        items: Any = ()
        if isinstance(value, NUMBERS):
            tables.setdefault(name, {})[index] = float(min(value, 1e308) if type(value) is int else value)
        elif depth > _DEEPEST or len(waiting) > _MOST_CELLS:
            continue
        elif isinstance(value, np.ndarray) and value.size <= _MOST_CELLS:
            if value.dtype.kind in "iuf":
                places = itertools.product(*([i] for i in index), *map(range, value.shape))
                tables.setdefault(name, {}).update(zip(places, np.asarray(value, float).ravel().tolist()))
            elif value.ndim:
                items = enumerate(value.tolist())
        elif isinstance(value, (list, tuple, deque)):
            items = enumerate(value)
        elif isinstance(value, dict):
            items = value.items()
        elif isinstance(value, str) and value.isascii() and value.isdigit():  # a path, kept as text
            items = enumerate(map(int, value))
        elif type(value).__module__ == module and hasattr(value, "__dict__"):
            waiting += [(f"{name}.{key}", index, item, depth + 1) for key, item in vars(value).items()]
        elif type(value).__module__.startswith("pandas") and hasattr(value, "to_numpy"):
            waiting.append((name, index, value.to_numpy(), depth + 1))
        for key, item in itertools.islice(items, _MOST_CELLS):
            place = (key,) if type(key) is int else as_index(key)
            field = name if place else f"{name}[{key!r}]"
            waiting.append((field, (*index, *place), item, depth + 1))
    return tables


def numbers_in(value: Any) -> list[float]:
    return [number for cells in tables_in("", value).values() for number in cells.values()]


def is_telling(values: Any) -> Any:
    """Whole numbers and infinities turn up in any table."""
    return np.isfinite(values) & (np.round(values) != values)


def as_index(key: Any) -> Index:
    """Empty unless the key is whole numbers."""
    keys = key if isinstance(key, tuple) else (key,)
    whole = all(isinstance(k, (int, np.integer)) or (isinstance(k, str) and k.isdecimal()) for k in keys)
    return tuple(map(int, keys)) if whole else ()


def cells_at(cells: Cells, keys: list[Any]) -> list[Index]:
    """The cells that `table[keys[0]][keys[1]]...` picks, as far as whole numbers and slices tell."""
    picked = list(cells)
    flat = [each for key in keys for each in (key if isinstance(key, tuple) else (key,))]
    for axis, key in enumerate(flat):
        if not isinstance(key, (int, np.integer, slice)):
            return []
        picked = [index for index in picked if len(index) > axis]
        length = max((index[axis] + 1 for index in picked), default=0)
        wanted = range(length)[key] if isinstance(key, slice) else [key + length * (key < 0)]
        picked = [index for index in picked if index[axis] in wanted]
    return picked
