"""Whatever was passed to `fit`, as sequences of one kind, each with its own index."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmmlib.algorithms.fitting.columns import as_dates, holds_numbers, roles
from hmmlib.algorithms.support.sequences import each
from hmmlib.inputs.labels import Label, is_frame, is_gap, plain
from hmmlib.inputs.observations import as_numbers

EMISSIONS = ("categorical", "gaussian", "poisson")
WIDEST = 1e140  # the square of a larger number, or of its inverse, leaves too little room in a float


class Data(NamedTuple):
    emission: str
    sequences: list[Any]  # lists of symbols, or arrays of shape (T,) or (T, D)
    indexes: list[pd.Index]
    features: list[Label] | None  # the columns that were read, if it came as DataFrames
    names: list[str]  # of the dimensions, for display
    several: bool  # whether it came as a list of sequences
    cautions: list[str]


def read(data: Any, emission: str | None) -> Data:
    if emission is not None and emission not in EMISSIONS:
        raise ValueError(f'emission must be "categorical", "gaussian" or "poisson", not {emission!r}.')
    _require_sequences(data)
    several = _is_several(data)
    given = list(data) if several else [data]
    frames = list(each(_as_frame, given)) if several else [_as_frame(data)]
    features, time = None, None
    cautions: list[str] = []
    if all(map(is_frame, given)):
        features, time, cautions = roles(frames, emission)
    elif len({frame.shape[1] for frame in frames}) > 1:
        raise ValueError("The sequences differ in their number of columns. Each must be (T, D), with the same D.")
    indexes = [frame.index if time is None else pd.Index(as_dates(frame[time])) for frame in frames]
    names = [f"x{name}" if isinstance(name, int) else str(name) for name in features or frames[0].columns]
    frames = [frame[features] if features else frame.set_axis(frames[0].columns, axis=1) for frame in frames]
    whole = pd.concat(frames, ignore_index=True)
    if whole.isna().all(axis=None):
        raise ValueError("Every value is missing, so there is nothing to fit.")
    emission = _emission(whole, emission)
    bounds = np.cumsum([0, *map(len, frames)])
    values = _symbols(whole.iloc[:, 0]) if emission == "categorical" else _numbers(whole, emission)
    sequences = [values[a:b] for a, b in pairwise(bounds)]
    return Data(emission, sequences, indexes, features, names, several, cautions)


def _require_sequences(data: Any) -> None:
    if isinstance(data, PathLike) or (isinstance(data, str) and data.lower().endswith((".csv", ".tsv", ".xlsx"))):
        raise TypeError(f"fit takes the data, not a file's name. Read it first: pd.read_csv({str(data)!r}).")
    if hasattr(data, "ngroups"):
        raise TypeError("fit takes the groups of a groupby as a list: [rows for _, rows in data].")
    if isinstance(data, Mapping | Iterator | set) or not isinstance(data, Collection):
        advice = "pd.DataFrame(data) or list(data.values())" if isinstance(data, Mapping) else "list(data)"
        raise TypeError(f"data must be a sequence or a list of them, not a {type(data).__name__}. Try {advice}.")
    if isinstance(data, np.ndarray) and data.ndim > 2:
        raise ValueError(f"An array must have shape (T,) or (T, D), not {data.shape}. For sequences, pass list(data).")


def _is_several(data: Any) -> bool:
    if not isinstance(data, list | tuple) or not data:
        return False
    if all(isinstance(item, str) for item in data):
        # Words recur, and their letters seldom do. With strings of DNA or of tosses it is the other way round.
        repeats = np.mean([len(item) / max(len(set(item)), 1) for item in data])
        long = np.mean([len(item) for item in data]) > 30
        return bool(repeats >= 1.5 and (long or len(set(data)) > len(data) / 2))
    nested = [isinstance(item, Collection) and not isinstance(item, str) for item in data]
    if any(nested) and not all(nested):
        raise ValueError(f"Item {nested.index(True)} is a sequence, but item {nested.index(False)} is a single step.")
    return all(nested) and not (len(data) > 1 and all(np.size(item) == 1 for item in data))


def _as_frame(obs: Any) -> pd.DataFrame:
    if len(obs) == 0:
        raise ValueError("The sequence is empty. Leave it out.")
    if is_frame(obs):
        return obs
    if isinstance(obs, pd.Series):
        return obs.to_frame("value" if obs.name is None else obs.name)
    frame = pd.DataFrame(list(obs) if isinstance(obs, str | tuple | range) else obs)
    return frame.set_axis(["value"], axis=1) if frame.shape[1] == 1 else frame


def _emission(whole: pd.DataFrame, emission: str | None) -> str:
    """The kind that was asked for, or the only one that the data can be."""
    if whole.shape[1] > 1:
        numbers = all(holds_numbers(column, f"Column {name!r}") for name, column in whole.items())
        if emission == "gaussian" or (emission is None and numbers):
            return "gaussian"
        raise ValueError(
            f"Only measurements can be fitted several at a time, and the data has the columns {list(whole)!r:.200}. "
            "Pass one of them, or, if each row is a sequence, a list of the rows."
        )
    column = whole.iloc[:, 0]
    if column.dtype.kind in "mM":
        raise ValueError("The data holds only dates or times. Pass the measurements, or the intervals as numbers.")
    if emission is not None:
        return emission
    if not holds_numbers(column, "The data"):
        return "categorical"
    values = as_numbers(column.dropna())
    if (values != np.floor(values)).any() or abs(values).max() > 2**53:  # beyond that, every float is whole
        return "gaussian"
    counts = ', emission="poisson" for counts of events' if values.min() >= 0 else ""
    raise ValueError(
        f"The data holds whole numbers ({len(set(values))} different ones, from {values.min():.0f} to "
        f'{values.max():.0f}), which can mean several things. Pass emission="gaussian" for measurements{counts}, or '
        'emission="categorical" for codes of categories.'
    )


def _symbols(column: pd.Series) -> list[Label]:
    """A gap makes pandas turn whole numbers into floats. They are turned back."""
    if isinstance(column.iloc[0], list | np.ndarray | pd.Series):  # as groupby(...).apply(list) gives
        raise TypeError("Each entry of the data is itself a sequence. Pass them as a list: list(data).")
    values = [None if is_gap(value) else plain(value) for value in column.tolist()]
    if infinite := [t for t, value in enumerate(values) if isinstance(value, float) and np.isinf(value)]:
        raise ValueError(f"Position {infinite[0]} holds infinity. If it is missing, write NaN.")
    return [int(value) if isinstance(value, float) and value.is_integer() else value for value in values]


def _numbers(whole: pd.DataFrame, emission: str) -> np.ndarray:
    values = as_numbers(whole)
    for name, column in zip(whole, values.T):
        if np.isnan(column).all():
            raise ValueError(f"Every value in column {name!r} is missing. Leave it out.")
        size = abs(column[np.isfinite(column)]).max(initial=0)
        if size and not 1 / WIDEST < size < WIDEST:
            raise ValueError(f"Column {name!r} reaches {size:.3g}, whose square a float cannot hold. Change its units.")
    return values[:, 0] if values.shape[1] == 1 else values
