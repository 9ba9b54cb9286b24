"""The public side of an exercise: visible cases with their expected values, and how a release stores them."""

from __future__ import annotations

import gzip
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ..call.calling import Case, Outcome
from ..plain import dumps, loads, size_of
from . import expected, held_out, results, tables
from .difference import Difference
from .findings import KnownMistake
from .fingerprints import Trace

FORMAT = 2
_SUFFIX = ".data"  # JupyterLite hangs on a file that ends in .json.gz
_SMALL = 400
LONG_TABLE, LONG_TABLE_DIGITS = 60, 8  # a release rounds expected tables of more numbers than this
Judge = Callable[[Any, Case], "str | Difference | None"]


@dataclass(frozen=True)
class Example:
    """A visible case, its expected value, and what each known mistake gives on it."""

    kind: str
    case: Case
    expected: Any
    mistaken: dict[str, Any] = field(default_factory=dict)  # a Trace; by hand, a Sealed; in format 1, an Outcome
    path_scores: Any = None  # logs, indexed by [time, previous state, state]
    stages: dict[str, Any] = field(default_factory=dict)  # each stage's right value, if the case is small
    others: dict[str, Any] = field(default_factory=dict)  # a Trace of what other exercises give on these arguments

    @property
    def small(self) -> bool:
        """Whether it is cheap to run again and again."""
        return len(self.case.labels.get("time", ())) <= 12 and size_of(self.case.args) <= _SMALL


@dataclass(frozen=True)
class PublicExercise:
    name: str
    result: tables.Result
    examples: list[Example]  # smallest first
    mistakes: list[KnownMistake]
    hints: list[str]
    judge: Judge | None = None
    find_lines: bool = True  # whether a failed check may search the student's code for the faulty line
    given: list[str] = field(default_factory=list)  # functions that the search leaves alone
    further: list[Example] = field(default_factory=list)  # more cases of the same kinds, for once the others pass
    steps: list[PublicExercise] = field(default_factory=list)  # the checks of helpers that have one: see `check_step`
    stages: list[tables.Table] = field(default_factory=list)  # the tables on the way to the result, in order
    misreadings: list[KnownMistake] = field(default_factory=list)  # mistakes derived from the reference
    pairs: list[tuple[str, str]] = field(default_factory=list)  # mistakes whose joint output the small cases hold
    probes: dict[str, list[int]] = field(default_factory=dict)  # for each argument, the examples where it matters
    # Works out the three above, which takes a while and is seldom needed. A release stores what it gives.
    derive: Callable[[], dict[str, Any]] | None = field(default=None, metadata={"stored": False})

    def completed(self) -> PublicExercise:
        """With its misreadings, pairs and probes."""
        return replace(self, **self.derive(), derive=None) if self.derive else self

    def widened(self) -> PublicExercise:
        """With the further cases among the examples."""
        return replace(self, examples=[*self.examples, *self.further], further=[])


def pair_name(pair: tuple[str, str]) -> str:
    return " + ".join(pair)


class MissingDataError(LookupError):
    """A chapter's data is not at hand. The message says how to get it."""


class Material(Protocol):
    """What a Workbook needs of a chapter."""

    names: list[str]

    def exercise(self, name: str) -> PublicExercise: ...

    def data(self, name: str) -> Any: ...


TYPES = (
    *(Case, Example, KnownMistake, Outcome, PublicExercise, Trace, tables.Table),
    *(expected.OneOf, expected.Sealed, expected.TiedEntries, expected.TiedPaths),
    *(results.ByHand, results.Data, results.Judged, results.Path, results.Plot, results.Record),
    held_out.HeldOut,
)


class KitMaterial:
    """A chapter as a release stores it: a gzipped JSON file for the index, each exercise and each piece of data."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        index = self._read("index")
        if index["format"] > FORMAT:
            raise ValueError(f"{folder} is from a newer release. Unzip the whole release again, into an empty folder.")
        self.names: list[str] = index["exercises"]

    def exercise(self, name: str) -> PublicExercise:
        return self._read(f"exercise-{name}")

    def data(self, name: str) -> Any:
        try:
            return self._read(f"data-{name}")
        except FileNotFoundError:
            raise MissingDataError(f"This release was made without the data `{name}`. Ask your instructor.") from None

    def _read(self, stem: str) -> Any:
        path = self.folder / f"{stem}{_SUFFIX}"
        path = path if path.is_file() else self.folder / f"{stem}.json.gz"  # as format 1 named it
        return loads(gzip.decompress(path.read_bytes()), TYPES)


def kit_folder(package: Path, assignment: str) -> Path:
    """Where a kit's `autograder` package keeps a chapter."""
    return package / "chapters" / assignment


def write_material(folder: Path, exercises: list[PublicExercise], data: dict[str, Any]) -> None:
    files: dict[str, Any] = {"index": {"format": FORMAT, "exercises": [exercise.name for exercise in exercises]}}
    files.update({f"exercise-{exercise.name}": _to_store(exercise) for exercise in exercises})
    files.update({f"data-{name}": value for name, value in data.items()})
    folder.mkdir(parents=True, exist_ok=True)
    for stem, value in files.items():
        (folder / f"{stem}{_SUFFIX}").write_bytes(
            gzip.compress(dumps(value, stem.startswith("exercise-"), whole_digits=True).encode(), 6, mtime=0)
        )


def _to_store(exercise: PublicExercise) -> PublicExercise:
    """Most of a release would be digits of long tables that no comparison needs."""
    exercise = exercise.completed()
    finest = min(_tolerances(exercise.result), default=1)

    def shortened(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.size > LONG_TABLE and finest >= 1e-6:
            return np.reshape([float(f"{number:.{LONG_TABLE_DIGITS}g}") for number in value.flat], value.shape)
        return tuple(map(shortened, value)) if isinstance(value, tuple) else value

    first, further = (
        [replace(e, expected=shortened(e.expected)) for e in some] for some in (exercise.examples, exercise.further)
    )
    return replace(exercise, examples=first, further=further)


def _tolerances(result: tables.Result) -> list[float]:
    if isinstance(result, results.Record):
        return [tolerance for part in result.fields for tolerance in _tolerances(part)]
    return [result.tolerance] if isinstance(result, tables.Table) else []
