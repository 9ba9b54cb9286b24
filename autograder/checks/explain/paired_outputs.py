"""Lay a student's outputs out part by part, as arrays beside the right ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..compare.assess import Run
from ..compare.expected import one_answer
from ..compare.results import ByHand, Judged, Path, Plot, Record, parts_of
from ..compare.tables import Result, Table, as_numbers
from ..compare.visible_cases import Example


@dataclass(frozen=True)
class OutputPair:
    """One part of the output on one case."""

    example: Example
    got: np.ndarray
    right: np.ndarray
    expected: Any  # with its ties
    wrong: bool
    integers: bool  # whether it came as integers


@dataclass
class PartOutputs:
    """One part of the result, on each case that gave a value."""

    part: Result
    samples: list[OutputPair] = field(default_factory=list)
    unreadable: list[Example] = field(default_factory=list)  # where it is wrong, and not an array of numbers

    @property
    def table(self) -> Table:
        if isinstance(self.part, Path):
            return Table(self.part.name, ("time",), entries="state")
        return self.part if isinstance(self.part, Table) else Table(getattr(self.part, "name", "result"))

    @property
    def failures(self) -> list[OutputPair]:
        return [sample for sample in self.samples if sample.wrong]

    def accepts(self, sample: OutputPair, value: Any) -> bool:
        return np.shape(value) == sample.right.shape and not self.part.compare(value, sample.expected, {})


def outputs_by_part(result: Result, runs: Sequence[Run]) -> list[PartOutputs]:
    found: dict[int, PartOutputs] = {}
    for example, outcome, difference in runs:
        parts = [] if outcome.fault else parts_of(result, outcome.value, example.expected)
        for position, (part, got, expected) in enumerate(parts):
            opaque = isinstance(part, (ByHand, Judged, Plot, Record))
            series = found.setdefault(-1 if opaque else position, PartOutputs(part))
            if series.part != part:  # after a misshapen inner Record
                series = found.setdefault(-1, PartOutputs(part))
            wrong = bool(difference) and (opaque or bool(part.compare(got, expected, {})))
            ours, right = (None, None) if opaque else (as_numbers(got), as_numbers(one_answer(expected)))
            if ours is not None and right is not None:
                ours = ours.reshape(()) if right.ndim == 0 and ours.size == 1 else ours
                series.samples.append(
                    OutputPair(example, ours, right, expected, wrong, np.asarray(got).dtype.kind == "i")
                )
            elif wrong:
                series.unreadable.append(example)
    return list(found.values())


def arrays_in(args: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """The arguments that are arrays or numbers, and those inside tuples under names such as `model[1]`."""
    found = {}
    for name, value in args.items():
        if isinstance(value, tuple):
            found.update(arrays_in({f"{name}[{position}]": item for position, item in enumerate(value)}))
        elif isinstance(value, (np.ndarray, np.number, int, float)) and np.asarray(value).dtype.kind in "if":
            found[name] = np.asarray(value)
    return found


def axes_of(table: Table, ndim: int) -> list[str]:
    """A name for each axis, declared or not."""
    unnamed = ["entry"] if ndim == 1 else ["row", "column", *["entry"] * ndim]
    return [*table.axes, *unnamed[len(table.axes) :]][:ndim]


def step_along(axis: str) -> str:
    """What one position along an axis is called."""
    return "time step" if axis == "time" else axis if len(axis) > 2 else "row"
