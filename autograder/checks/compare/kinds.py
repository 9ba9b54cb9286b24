"""Which kinds of case an answer passes. The check ticks just those that earn their points."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .assess import Run
from .results import ByHand, Judged, parts_of
from .tables import Result, as_numbers
from .visible_cases import Example, PublicExercise

EXAMPLES = "the chapter's examples"  # failing them costs points, but passing them earns none


def kinds_passed(
    exercise: PublicExercise, runs: Sequence[Run], run: Callable[[list[Example], list[Run]], object]
) -> list[tuple[str, bool]]:
    """`run(examples, more)` adds those cases' runs to `more`. A kind whose cases were not all run is left out."""
    failed = {each.example.kind for each in runs if each.difference}
    more: list[Run] = []
    if len(runs) == len(exercise.examples):  # or it was stopped, and would be again
        run([example for example in exercise.further if example.kind not in failed], more)
    every, kinds = [*runs, *more], [example.kind for example in exercise.widened().examples]
    by_luck = is_constant(exercise.result, every)
    failed = {each.example.kind for each in every if each.difference or by_luck}
    tried = [each.example.kind for each in every]
    whole = {kind for kind in tried if kind != EXAMPLES and tried.count(kind) == kinds.count(kind)}
    return [(kind, kind not in failed) for kind in dict.fromkeys(tried) if kind in failed | whole]


def is_constant(result: Result, runs: Sequence[Run]) -> bool:
    """Whether every number that the function ever gave is the same one, which is right here and there by luck."""
    if isinstance(result, (ByHand, Judged)) or any(run.outcome.fault for run in runs):
        return False
    parts = [got for run in runs for _, got, _ in parts_of(result, run.outcome.value, run.example.expected)]
    tables = [as_numbers(got) for got in parts if got is not None]
    numbers = [table.ravel() for table in tables if table is not None]
    return 0 < len(numbers) == len(tables) and len(np.unique(np.concatenate(numbers))) <= 1
