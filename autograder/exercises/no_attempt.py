"""Tell, by what it returns, an answer that is no attempt at its exercise. Slip credit gives it nothing."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from autograder.checks.call.calling import Answers, Case, Helpers
from autograder.checks.compare.assess import Run, draws
from autograder.checks.compare.expected import one_answer
from autograder.checks.compare.results import parts_of
from autograder.checks.compare.tables import alike, as_numbers
from autograder.checks.plain import size_of
from autograder.exercises.declaration import Exercise
from autograder.exercises.stages import Stage


def hands_back_arguments(exercise: Exercise, runs: Sequence[Run]) -> bool:
    """Whether all that it returns, where it fails, was given to it."""

    def was_given(run: Run) -> bool:
        given = list(_arguments(run.example.case))
        parts = [got for _, got, _ in parts_of(exercise.result, run.outcome.value, run.example.expected)]
        parts = [part for part in parts if part is not None and size_of(part)]
        return bool(parts) and all(any(alike(part, argument) for argument in given) for part in parts)

    failures = [run for run in runs if run.difference and not run.outcome.fault]
    return bool(failures) and all(map(was_given, failures))


def answers_instead(earlier: Exercise, runs: Sequence[Run]) -> bool:
    """Whether it gives what an earlier exercise asks for, on the small cases: on long ones that may underflow."""
    small = [run for run in runs if run.example.small]
    return any(run.difference for run in small) and all(
        any(not earlier.result.compare(run.outcome.value, right, {}) for right in _expected(earlier, run.example.case))
        for run in small
    )


def gives_stage(earlier: Exercise, stage: Stage, case: Case) -> bool:
    """Whether an earlier exercise's result is that stage, or its probabilities where the stage is in logs."""
    tables = [table for right in _expected(earlier, case) if (table := as_numbers(one_answer(right))) is not None]
    with np.errstate(all="ignore"):
        return any(
            not stage.table.compare(scaled, stage.expected(case.args), {})
            for table in tables
            for scaled in (table, np.log(table))
        )


def behaves_as(draft: Answers, exercise: Exercise, runs: Sequence[Run], helpers: Helpers) -> bool:
    """Whether it does what the notebook's faulty draft does, however it is worded."""

    def agrees(run: Run) -> bool:
        theirs = draft.call(exercise.name, run.example.case, helpers, draws(exercise.result))
        return theirs.fault == run.outcome.fault and alike(theirs.value, run.outcome.value)

    return all(map(agrees, runs))


def at_hand(case: Case, earlier: Sequence[Exercise]) -> list[Any]:
    """The values that take no work: a case's arguments, and what earlier exercises make of them."""
    results = [one_answer(right) for exercise in earlier for right in _expected(exercise, case)]
    return [*_arguments(case), *results, *(part for each in results if isinstance(each, tuple) for part in each)]


def _arguments(case: Case) -> Iterator[Any]:
    for value in case.args.values():
        yield value
        yield from value if isinstance(value, tuple) else ()  # a model's tables


def _expected(exercise: Exercise, case: Case) -> list[Any]:
    """What it expects on another exercise's case, if that has the arguments that it takes."""
    names = exercise.checked[0][0].case.args.keys()
    if names and names <= case.args.keys():
        with contextlib.suppress(Exception), np.errstate(all="ignore"):  # the same names may stand for other things
            return [exercise.expected(Case({name: case.args[name] for name in names}))]
    return []
