"""Recognise the right answer to a different question: another exercise's result, a stage, or part of the table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..call.calling import Outcome
from ..compare.assess import Run
from ..compare.expected import one_answer
from ..compare.findings import KnownMistake
from ..compare.fingerprints import Trace, same_trace, trace
from ..compare.results import Data
from ..compare.tables import Table, as_numbers
from ..compare.visible_cases import PublicExercise
from .layouts import matches
from .replay import returned_tables
from .stages import can_tell

_LEAST_CASES, _MOST_CASES = 2, 4


def fingerprint(value: Any) -> Trace | None:
    """Enough to recognise another exercise's result again."""
    return trace(Data(""), Outcome(value), None)


def time_steps(run: Run) -> float:
    """A case that has none is never too short to tell."""
    labels = run.example.case.labels
    return len(labels["time"]) if "time" in labels else math.inf


def other_question(exercise: PublicExercise, runs: Sequence[Run]) -> KnownMistake | None:
    """What the function returns instead, if that is the same thing on each case that can tell."""
    telling = [run for run in runs if run.example.small and time_steps(run) > 1]
    failed = [run for run in telling if run.difference and run.outcome.value is not None]
    # Two paths agree easily, so another exercise's result must fit wherever it is known.
    for other in dict.fromkeys(other for run in failed for other in run.example.others):
        known = [run for run in telling if other in run.example.others and not run.outcome.fault]
        failing = sum(bool(run.difference) for run in known)
        if failing >= _LEAST_CASES and all(_is_answer_to(other, run) for run in known):
            return _returned(exercise, f"answer to {other}", f"what `{other}` asks for")
    fitting = [set(_parts_returned(exercise, run)) for run in failed[:_MOST_CASES]]
    agreed = set.intersection(*fitting) if len(fitting) >= _LEAST_CASES else set()
    return _returned(exercise, *max(agreed)) if agreed else None


def _returned(exercise: PublicExercise, name: str, what: str) -> KnownMistake:
    return KnownMistake(name, f"You return {what}. Read again what `{exercise.name}` is to return.", "")


def _is_answer_to(other: str, run: Run) -> bool:
    ours = fingerprint(run.outcome.value)
    return bool(ours and same_trace(ours, run.example.others[other]))


def _parts_returned(exercise: PublicExercise, run: Run) -> Iterator[tuple[str, str]]:
    """A name and a description for each stage, or part of a table, that the result equals."""
    example, value = run.example, run.outcome.value
    tables = [(stage, example.stages.get(stage.name, [])) for stage in exercise.stages]
    for stage, expected in tables:
        readable = can_tell(expected) and as_numbers(value) is not None
        if readable and any(each.right.all() for each in matches(stage, expected, returned_tables(value))):
            yield f"{stage.name} returned", f"the {stage.name}, which is only a step on the way"
    for table, expected in [*tables, (exercise.result, example.expected)]:
        if isinstance(table, Table) and table.recurrence and can_tell(expected):
            rows = np.asarray(one_answer(expected), dtype=float)
            last = rows[0 if table.backward else -1]
            last, of = np.exp(last) if table.log else last, f"the {'first' if table.backward else 'last'} time step"
            for what, part in (of, last), (f"the sum of {of}", last.sum()), (f"the best score of {of}", last.max()):
                found = matches(Table(""), part, returned_tables(value)[:1])
                if any(each.right.all() and "padded" not in each.changes for each in found):
                    yield f"only {what} returned", f"only {what} of the right {table.name}"
