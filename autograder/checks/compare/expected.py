"""Expected values that allow more than one answer, or that must not be readable."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class OneOf:
    """Any of these values is right."""

    values: list[Any]


@dataclass(frozen=True)
class TiedPaths:
    """All the paths with the best score.

    `steps[t, i, j]` says that some best path is in state i at time t - 1 and in state j at time t. At t = 0, i is
    ignored. A path has the best score exactly when each of its steps is one of these.
    """

    path: np.ndarray
    steps: np.ndarray


@dataclass(frozen=True)
class TiedEntries:
    """A table of indices, in which the entry at `index` may be k wherever `allowed[index][k]` is true."""

    table: np.ndarray
    allowed: np.ndarray

    def allows(self, values: np.ndarray) -> np.ndarray:
        chosen = values[..., None] == np.arange(self.allowed.shape[-1])
        # An entry with no excluded choice does not matter, so a filler such as -1 is right too.
        return (chosen & self.allowed).any(axis=-1) | self.allowed.all(axis=-1)


@dataclass(frozen=True)
class Sealed:
    """A by-hand answer as digests: for each entry, those of the texts that count as right."""

    shape: tuple[int, ...]
    salt: str
    digests: list[list[str]]

    @classmethod
    def of(cls, answer: Any, decimals: int, salt: str) -> Sealed:
        """Seal an answer. Rounding either way is right, since people carry rounded values from step to step."""
        entries = np.asarray(answer, dtype=object)
        digests = []
        for position, entry in enumerate(entries.flat):
            texts = {_as_text(entry, decimals)}
            if not isinstance(entry, str) and math.isfinite(entry):
                units = round(entry * 10**decimals, 6)
                texts = {str(math.floor(units)), str(math.ceil(units))}
            # Always two, so that their number says nothing about the value.
            digests.append(sorted(_digest(salt, position, text) for text in [*sorted(texts), "\0"][:2]))
        return cls(entries.shape, salt, digests)

    def accepts(self, position: int, entry: Any, decimals: int) -> bool:
        return _digest(self.salt, position, _as_text(entry, decimals)) in self.digests[position]


def one_answer(expected: Any) -> Any:
    """One right answer as plain data."""
    if isinstance(expected, OneOf):
        return one_answer(expected.values[0])
    if isinstance(expected, TiedPaths):
        return expected.path
    if isinstance(expected, TiedEntries):
        return expected.table
    if isinstance(expected, tuple):
        return tuple(one_answer(item) for item in expected)
    return expected


def _as_text(entry: Any, decimals: int) -> str:
    if isinstance(entry, str):
        return "text " + entry.strip().casefold()
    try:
        return str(round(entry * 10**decimals))
    except (TypeError, ValueError, OverflowError):
        return repr(float(entry)) if isinstance(entry, float) else "neither a number nor text"


def _digest(salt: str, position: int, text: str) -> str:
    return hashlib.sha256(f"{salt} {position} {text}".encode()).hexdigest()[:16]
