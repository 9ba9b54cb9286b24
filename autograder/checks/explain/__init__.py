"""Say why an answer is wrong, from its outputs alone. A cause is named only on the evidence of several cases.

Start at `_explain_code` here, which tries the mechanisms in order. Each has a file, and reads `paired_outputs.py`.
"""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..call.calling import Case, Outcome
from ..compare.assess import ODD_VALUE_ERRORS, Run, assess
from ..compare.findings import Findings, KnownMistake
from ..compare.results import ByHand, Record
from ..compare.tables import Table, as_numbers
from ..compare.visible_cases import Example, PublicExercise
from .arguments import unused_argument
from .cell_formula import read_number
from .habits import empty_row, habit_of, swapped_parts
from .listed_mistakes import ListedMistakes, together
from .on_paper import paper_cause
from .paired_outputs import PartOutputs, outputs_by_part
from .precision import imprecision
from .reversible_habits import reversible_habits
from .side_by_side import side_by_side
from .sizes import wrong_size
from .underflow import underflow

Call = Callable[[Case], Outcome]
_MORE_CASES = 16


def explain(exercise: PublicExercise, runs: Sequence[Run], report: Findings, call: Call) -> None:
    """Add to the report of a failed check what can be said of the cause. `call` runs the student's function."""
    # An output can be anything at all. One that defeats an explanation must still get its report, and its grade.
    with contextlib.suppress(*ODD_VALUE_ERRORS):
        explain_or_raise(exercise, runs, report, call)
    if report.mistake:
        report.summary = report.mistake.name


def explain_or_raise(exercise: PublicExercise, runs: Sequence[Run], report: Findings, call: Call) -> None:
    if isinstance(exercise.result, ByHand):
        report.mistake = None if runs[0].outcome.fault else paper_cause(exercise, exercise.result, runs[0])
        return
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        _explain_code(exercise, runs, report, call)


def _explain_code(exercise: PublicExercise, runs: Sequence[Run], report: Findings, call: Call) -> None:
    listed = ListedMistakes(exercise, runs).single()
    exercise = exercise if listed else exercise.completed()
    known = ListedMistakes(exercise, runs)
    listed = report.mistake = listed or known.pair()
    more = _more_runs(exercise, call)
    wrong = _wrong_parts(exercise, [*runs, *more])
    shown_case = next(run.example for run in runs if run.difference)
    shown = [series for series in wrong if series.failures and series.failures[0].example is shown_case]
    # The same part that the report's message is about: a wrong length comes before wrong values.
    shown.sort(key=lambda series: series.failures[0].got.shape == series.failures[0].right.shape)
    if shown and (pictured := side_by_side(shown[0])):
        report.paragraphs.append(pictured[0])
        report.grid = pictured[1]
    imprecise = None if listed else imprecision(exercise.result, [*runs, *more])
    # Where the first failure is an exception, the numbers of a later one may still tell what is wrong.
    readable = [series for series in shown or wrong if series.failures]
    reading = read_number(readable[0]) if readable and not imprecise else None
    if reading:
        report.paragraphs.append(reading.sentence if shown else f"On another case: {reading.sentence}")
    report.mistake = listed or imprecise
    finders: list[Callable[[], KnownMistake | None]] = [
        lambda: _habits(wrong),
        lambda: reading.cause if reading else None,
        known.misreading,
        lambda: _habit_and_listed(exercise, runs, wrong),
        lambda: underflow(exercise, runs, call),
        lambda: _first_of_several(exercise, runs),
        lambda: unused_argument(exercise, runs, call, remark=not reading),
        lambda: (wrong_size(shown[0]) or empty_row(shown[0])) if shown else None,
    ]
    for find in finders:
        found = None if report.mistake else find()
        if found and found.name:
            report.mistake = found
        elif found:
            report.paragraphs.append(found.message)


def _wrong_parts(exercise: PublicExercise, runs: Sequence[Run]) -> list[PartOutputs]:
    return [series for series in outputs_by_part(exercise.result, runs) if series.failures or series.unreadable]


def _more_runs(exercise: PublicExercise, call: Call) -> list[Run]:
    """A single number is little evidence, and so are indices, so these are tried on further cases."""
    runs: list[Run] = []
    if isinstance(exercise.result, Table) and (exercise.result.entries or not exercise.result.axes):
        for example in exercise.further[:: 1 + len(exercise.further) // _MORE_CASES]:
            if example.small and not (runs and runs[-1].outcome.fault):
                runs.append(_assessed(exercise, example, call(example.case)))
    return runs


def _habits(wrong: list[PartOutputs]) -> KnownMistake | None:
    """The habit of a wrong part, or the habits of two."""
    if swapped := swapped_parts(wrong):
        return swapped
    found = list({habit.name: habit for habit in map(habit_of, reversed(wrong)) if habit}.values())[::-1]
    named = [habit for habit in found if habit.name]
    return together(*named[:2]) if len(named) > 1 else next(iter(named or found), None)


def _habit_and_listed(exercise: PublicExercise, runs: Sequence[Run], wrong: list[PartOutputs]) -> KnownMistake | None:
    """A listed mistake that shows once a habit is undone."""
    if isinstance(exercise.result, Record) or len(wrong) != 1 or wrong[0].unreadable or not exercise.mistakes:
        return None
    valued = [(run, got) for run in runs if (got := as_numbers(run.outcome.value)) is not None]
    ndim = wrong[0].failures[0].right.ndim
    if any(got.ndim != ndim for _, got in valued):
        return None
    for name, message, undo in reversible_habits(wrong[0].table, ndim):
        undone = [_assessed(exercise, run.example, replace(run.outcome, value=undo(got))) for run, got in valued]
        if any(after.difference and not run.difference for (run, _), after in zip(valued, undone)):
            continue  # the habit and the mistake would only cancel
        if (listed := ListedMistakes(exercise, undone).single(least=3)) and not listed.shape_only:
            return together(KnownMistake(name, message, ""), listed)
    return None


def _first_of_several(exercise: PublicExercise, runs: Sequence[Run]) -> KnownMistake | None:
    """A listed mistake or a habit that accounts for the plain cases. A long case, or a stop, may meet another fault."""
    first = next(run.example for run in runs if run.difference)
    short = [run for run in runs if run.example.small]
    alike = [run for run in short if _given(run.example) == _given(first)]
    for some, which in ((short, "the short cases"), (alike, "the short cases with these same arguments")):
        if first.small and any(run.difference and all(run is not each for each in some) for run in runs):
            found = ListedMistakes(exercise, some).single() or _habits(_wrong_parts(exercise, some))
            if found and found.name and not found.symptom:
                return replace(found, message=f"On {which}: {found.message} The other cases may show a second fault.")
    return None


def _given(example: Example) -> set[str]:
    return {name for name, value in example.case.args.items() if value is not None}


def _assessed(exercise: PublicExercise, example: Example, outcome: Outcome) -> Run:
    return Run(example, outcome, assess(exercise.name, exercise.result, None, example.case, example.expected, outcome))
