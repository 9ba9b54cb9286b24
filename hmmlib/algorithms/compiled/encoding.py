"""Many labels to codes at once, and back. On a large input, this would otherwise take longer than the loops."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, product, repeat
from operator import itemgetter
from struct import Struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmlib.algorithms.support.sequences import each
from hmmlib.inputs.labels import Label, Labels
from hmmlib.models.categorical import HMM

Codes = NDArray[np.int32]

_PIECE = 8192  # codes, few enough to stay in the processor's cache


def encode_all(model: HMM, sequences: list[Any]) -> Codes:
    """`model.encode` of every sequence, joined end to end."""
    with suppress(KeyError, TypeError, ValueError):
        return _encode_joined(model, sequences).astype(np.int32, copy=False)
    return np.concatenate(list(each(model.encode, sequences)), dtype=np.int32)  # names the sequence at fault


def decode_all(states: Labels, path: Codes) -> list[Label]:
    """`states.decode(path)`."""
    labels: list[Label] = []
    if len(states) == 2:  # eight steps make one byte, and one look-up
        runs = list(product(states, repeat=8))
        for byte in np.packbits(path.astype(bool)).tobytes():
            labels += runs[byte]
        del labels[len(path) :]
    else:
        names = np.fromiter(states, object, len(states))
        for first in range(0, len(path), _PIECE):
            labels += names.take(path[first : first + _PIECE]).tolist()
    return labels


def _encode_joined(model: HMM, sequences: list[Any]) -> np.ndarray:
    kinds = set(map(type, sequences))
    if any(hasattr(kind, "columns") for kind in kinds):
        raise TypeError("going through a DataFrame gives the names of its columns")
    if kinds == {np.ndarray} and len({obs.dtype for obs in sequences}) == 1:
        joined = sequences[0] if len(sequences) == 1 else np.concatenate(sequences)
        if joined.ndim == 1 and np.can_cast(joined.dtype, np.intp):
            return _encode_numbers(model, joined)
        return _encode_labels(model, joined.tolist())
    if len(sequences) == 1 and isinstance(sequences[0], list):
        return _encode_labels(model, sequences[0])
    return _encode_labels(model, tuple(chain.from_iterable(sequences)))


def _encode_labels(model: HMM, labels: Sequence[Label]) -> np.ndarray:
    """Letters and small integers can be had as an array without a look-up each; words cannot."""
    with suppress(TypeError, ValueError):
        if not isinstance(labels[0], str):
            return _encode_numbers(model, np.frombuffer(bytearray(labels), np.uint8))
        if len(model.symbols) < 256 and len(labels[0]) == 1:
            # The separators fall on the odd places only if every label is a single letter.
            text = "\0".join(labels).encode("latin-1")
            if len(text) == 2 * len(labels) - 1 and 0 not in (letters := text[::2]):
                return _encode_numbers(model, np.frombuffer(letters, np.uint8), chr)
    if model.unknown is not None:
        return model.encode(labels)
    codes = itemgetter(*labels)(model.symbols.positions)
    return np.frombuffer(bytearray(Struct(f"{len(labels)}i").pack(*codes)), np.int32)


def _encode_numbers(model: HMM, numbers: np.ndarray, label: Callable[[int], Label] = int) -> np.ndarray:
    """Look up each number in the range once, and the rest by indexing."""
    low, high = min(int(numbers.min()), 0), max(int(numbers.max()), 0)
    if high - low > max(len(numbers), 256):
        return model.encode(numbers)
    positions = model.symbols.positions
    missing = repeat(-1 if model.unknown is None else positions[model.unknown])
    span = chain(range(high + 1), range(low, 0))  # negative numbers index from the end
    table = np.fromiter(map(positions.get, map(label, span), missing), np.int32)
    codes = table[numbers]
    if codes.min() < 0:
        raise KeyError("a number is not a symbol")
    return codes
