"""Working on many sequences, with errors that say which one is at fault."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from hmmlib.algorithms.support.lattice import Model
from hmmlib.inputs.labels import Observations, is_frame, is_gap
from hmmlib.models.categorical import HMM
from hmmlib.models.machines import ControlledHMM
from hmmlib.models.numeric import NumericHMM

R = TypeVar("R")


def as_sequences(sequences: Iterable[Observations], model: Model | None) -> list[Observations]:
    """`sequences` as a list that can be gone through many times. One bare sequence is refused."""
    if is_frame(sequences) or isinstance(sequences, Mapping):  # going through these would give their keys
        raise TypeError("Expected a list of sequences. Put a DataFrame, or its columns or a dict's values, in a list.")
    result: list[Any] = list(sequences)
    if isinstance(sequences, str) or (result and _are_steps(result, model, isinstance(sequences, np.ndarray))):
        raise TypeError("Expected a list of sequences, but got one sequence. Put it in a list: [sequence].")
    if not all(hasattr(kind, "__len__") for kind in set(map(type, result))):
        return list(each(list, result))
    return result


def are_sequences(obs: Observations, model: Model) -> bool:
    """Whether `obs` is a list of sequences, which `model` could not read as one."""
    if not isinstance(obs, list | tuple) or not isinstance(model, HMM | NumericHMM) or not obs:
        return False
    if not all(isinstance(item, Collection) and getattr(item, "ndim", 1) for item in obs):
        return False
    if any(map(is_frame, obs)):
        return True
    if isinstance(model, NumericHMM):
        flat = model.means[0].size == 1
        return any(np.ndim(item) > 1 or (flat and np.size(item) > 1) for item in obs)
    if isinstance(obs[0], str | tuple):  # a word or a tuple may be a symbol
        spelt = all(model.symbols.has(x) or is_gap(x) for x in obs[0])
        return (
            spelt
            and model.unknown is None
            and not all(map(model.symbols.has, obs))
            and sum(map(len, obs)) >= 1.5 * len(obs)
        )
    return max(map(len, obs)) > 1


def _are_steps(items: list[Any], model: Model | None, in_array: bool) -> bool:
    """Whether the items are single observations. The rows of a (T, 1) array are, and not T sequences of one step."""
    if not isinstance(model, NumericHMM):
        if in_array and len(items) > 1 and np.shape(items[0]) == (1,):
            return True
        return model is not None and all(model.symbols.has(x) or is_gap(x) for x in items)  # type: ignore[union-attr]
    if not any(map(np.iterable, items)):
        return True
    size = model.means[0].size
    rows = all(isinstance(item, Collection) and len(item) == size and np.ndim(next(iter(item))) == 0 for item in items)
    return rows and (size > 1 or (in_array and len(items) > 1))


def steps_seen(model: Model, obs: Observations) -> int:
    """The number of steps that are not gaps."""
    if isinstance(model, ControlledHMM):
        return sum(model.symbols.has(symbol) for _, symbol in obs)
    values = model.encode(obs)
    if isinstance(model, NumericHMM):
        return int((~np.isnan(values.reshape(len(values), -1))).any(axis=1).sum())
    return int((values < len(model.symbols)).sum())  # type: ignore[union-attr, operator]


@contextmanager
def blame(number: int) -> Iterator[None]:
    """Put the sequence's number in front of any complaint about it."""
    try:
        yield
    except (TypeError, ValueError) as error:
        error.args = (f"In sequence {number}: {error}",)
        raise


def each(function: Callable[[Any], R], sequences: Iterable[Any], first: int = 0) -> Iterator[R]:
    """`function` of each sequence in turn. Errors number them from `first`."""
    for number, sequence in enumerate(sequences, first):
        with blame(number):
            result = function(sequence)
        yield result
