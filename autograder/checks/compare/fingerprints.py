"""An output in a few numbers: enough to recognise it again, and far smaller than the output."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..call.calling import Outcome
from .results import parts_of
from .tables import LOG_OF_TINY, Result, Table, as_numbers, is_sequence

Mark = list[Any]  # a digest of all that is not a number, and a weighted mean of the numbers
_TINY = 1e-290


@dataclass(frozen=True)
class Trace:
    """What a call gave. There is a mark for each part of the result, or None where that part is right."""

    marks: list[Mark | None]
    shape: str
    changed: bool  # whether it changed its arguments

    @property
    def harmless(self) -> bool:
        return not (self.changed or any(self.marks))


def trace(result: Result, outcome: Outcome, expected: Any) -> Trace | None:
    """None for a call that gave no value."""
    if outcome.fault:
        return None
    told = [(part, part.telling(got, right)) for part, got, right in parts_of(result, outcome.value, expected)]
    marks = [None if value is None else _mark(part, value) for part, value in told]
    return Trace(marks, _digest(repr(_shape(outcome.value))), bool(outcome.changed))


def same_mark(first: Mark | None, second: Mark | None) -> bool:
    if first is None or second is None:
        return first is second
    return first[0] == second[0] and abs(first[1] - second[1]) <= 3e-6 + 1e-10 * abs(first[1])


def same_trace(first: Trace, second: Trace) -> bool:
    alike = first.changed == second.changed and len(first.marks) == len(second.marks)
    return alike and all(map(same_mark, first.marks, second.marks))


def _mark(part: Result, value: Any) -> Mark:
    tables: list[np.ndarray] = []
    form = _form(value, tables)
    values = np.concatenate([table.ravel() for table in tables] or [np.zeros(0)])
    if isinstance(part, Table) and part.log:
        # Just before a product underflows, its digits depend on the order of the multiplications.
        values = np.maximum(values, LOG_OF_TINY) if np.isneginf(values).any() else values
    else:
        values = np.sign(values) * (np.log(np.maximum(np.abs(values), _TINY)) - np.log(_TINY))
    values = np.nan_to_num(np.clip(values, -1e12, 1e12), nan=12345.0)
    weights = 1 + np.sin(np.arange(1, len(values) + 1) ** 2) / 2
    return [_digest(repr(form)), round(float(values @ weights) / max(1, len(values)), 6)]


def _form(value: Any, tables: list[np.ndarray]) -> Any:
    """The value with each table of numbers taken out, into `tables`, and its shape left in its place."""
    if isinstance(value, dict):
        return [(repr(key), _form(value[key], tables)) for key in sorted(value, key=repr)]
    numbers = as_numbers(value)
    if numbers is not None:
        tables.append(numbers)
        return numbers.shape
    if is_sequence(value):
        return [_form(item, tables) for item in value]
    return str(value) if isinstance(value, str) else value


def _shape(value: Any) -> Any:
    numbers = as_numbers(value)
    if numbers is not None:
        return numbers.shape
    return [_shape(item) for item in value] if is_sequence(value) else None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:4]
