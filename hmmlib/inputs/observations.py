"""One sequence as people hold it (a column, a DataFrame, with gaps), as plain labels or numbers."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hmmlib.errors import LabelWarning
from hmmlib.inputs.labels import Label, is_frame, is_gap
from hmmlib.inputs.validation import Floats


def named_columns(obs: Any, features: Sequence[Label] | None) -> list[tuple[Label, Any]] | None:
    """The (name, column) pairs that a model with these `features` reads, or None if `obs` is no table."""
    if not (is_frame(obs) or (features and isinstance(obs, Mapping))):
        return None
    absent = [name for name in features or () if name not in obs]
    if features and not absent:
        return [(name, obs[name]) for name in features]
    columns = list(obs.items())
    if features:
        if not len(absent) == len(features) == len(columns):
            raise ValueError(f"The sequence has no column {absent[0]!r}. The model reads {list(features)}.")
        message = f"The model reads {list(features)}, but the columns are {list(obs)}, so they are read in that order."
        warnings.warn(message, LabelWarning, stacklevel=2)
    return columns


def as_symbols(obs: Any, features: Sequence[Label] | None = None) -> Any:
    """`obs` flat, if it is a table's column or has the shape (T, 1)."""
    if columns := named_columns(obs, features):
        if len(columns) > 1:
            raise TypeError(f"Expected symbols, but got a DataFrame of {list(obs)!r:.200}. Pass one of its columns.")
        return columns[0][1]
    if isinstance(obs, np.ndarray):
        return obs[:, 0] if obs.shape[1:] == (1,) else obs
    if isinstance(obs, list) and obs and all(isinstance(row, list | np.ndarray) and np.size(row) == 1 for row in obs):
        return [row[0] for row in obs]
    return obs


def as_numbers(obs: Any, features: Sequence[Label] | None = None) -> Floats:
    """`obs` as floats, with NaN for every kind of gap. A table gives (T, D)."""
    if columns := named_columns(obs, features):
        return np.column_stack([_numbers(column, f"Column {name!r}") for name, column in columns])
    return _numbers(obs, "The sequence")


def _numbers(values: Any, name: str) -> Floats:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m"):
        raise ValueError(f"{name} holds dates or times, not numbers. Make it the index, or leave it out.")
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        values = values.tolist()
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        cells = np.array(values, dtype=object, ndmin=1)
    numbers = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        try:
            numbers[index] = np.nan if is_gap(cell) else float(cell)
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} holds {cell!r:.60} at position {index[0]}, but the model reads a number for each step"
                " in each dimension. Leave out what is no measurement, and write a gap as NaN."
            ) from None
    return numbers
