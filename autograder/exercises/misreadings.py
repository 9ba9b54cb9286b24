"""Mistakes that nobody has to declare: the right function on a misread argument, and that with another mistake.

Many listed mistakes are such a misreading themselves. It can then be put before each of the others, to make a pair.
"""

import copy
import itertools
import sys
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

from autograder.checks.call.calling import Outcome, captured
from autograder.checks.compare.findings import KnownMistake
from autograder.checks.compare.fingerprints import Trace, same_trace, trace
from autograder.checks.compare.results import Path
from autograder.checks.compare.visible_cases import Example, PublicExercise, pair_name
from autograder.checks.plain import to_plain
from autograder.exercises.changes import Change, changes_to

Function = Callable[..., Any]
Traces = list[Trace | None]

_CASES = 10
_MOST_LINES = 120_000  # about half a second


def add_misreadings(
    exercise: PublicExercise, reference: Function, mistakes: Mapping[str, Function]
) -> tuple[list[KnownMistake], list[tuple[str, str]]]:
    """The exercise's misreadings and its pairs. Their traces are added to its small examples."""
    small = [example for example in exercise.examples if example.small]
    of_a_kind = max(2, _CASES // max(1, len({example.kind for example in small})))
    examples = [e for n, e in enumerate(small) if sum(later.kind == e.kind for later in small[n:]) <= of_a_kind]
    if not examples:
        return [], []
    known = {name: [example.mistaken[name] for example in examples] for name in mistakes}
    reference, for_pairs = Allowance().bounded(reference), Allowance()
    notes: list[KnownMistake] = []
    listed: dict[str, Change] = {}
    fullest = max(reversed(examples), key=lambda e: sum(value is not None for value in e.case.args.values()))
    for change in changes_to(fullest.case, isinstance(exercise.result, Path)):
        if change.name in known:
            continue
        traces = _traces(exercise, examples, change, reference)
        if sum(bool(one and not one.harmless) for one in traces) < 2:
            continue
        same = next((name for name, theirs in known.items() if _agree(traces, theirs)), None)
        if same in mistakes:
            listed.setdefault(str(same), change)
        elif not same:
            known[change.name] = traces
            notes.append(KnownMistake(change.name, f"Your result is what would be right if {change.as_if}", ""))
    pairs = []
    for number, (name, change) in enumerate(listed.items()):
        for other in (other for other in mistakes if other not in list(listed)[: number + 1]):
            pairs.append((name, other))
            known[pair_name(pairs[-1])] = _traces(exercise, examples, change, for_pairs.bounded(mistakes[other]))
    for number, example in enumerate(examples):
        example.mistaken.update({name: traces[number] for name, traces in known.items()})
    return notes, pairs


class Allowance:
    """Lines of code that some calls may run between them: on a misread argument, a function may never end."""

    def __init__(self) -> None:
        self._lines = itertools.count()

    def bounded(self, function: Function) -> Function:
        def call(*args: Any) -> Any:
            previous = sys.gettrace()
            sys.settrace(self._count)
            try:
                return function(*args)
            finally:
                sys.settrace(previous)

        return call

    def _count(self, frame: FrameType, event: str, argument: Any) -> Any:
        if next(self._lines) > _MOST_LINES:
            raise TimeoutError
        return None if frame.f_globals.get("__name__", "").startswith("numpy") else self._count


def _traces(exercise: PublicExercise, examples: list[Example], change: Change, function: Function) -> Traces:
    """None where the call fails. A change that fails on the three largest cases is given up."""
    traces: Traces = []
    for example in reversed(examples):
        if len(traces) >= 3 and not any(traces):
            return [None] * len(examples)
        try:
            with captured():
                outcome = Outcome(to_plain(function(*change.apply(copy.deepcopy(list(example.case.args.values()))))))
        except Exception:
            outcome = Outcome(fault="exception")
        traces.append(trace(exercise.result, outcome, example.expected))
    return traces[::-1]


def _agree(ours: Traces, theirs: Traces) -> bool:
    both = [(one, other) for one, other in zip(ours, theirs) if one and other]
    return any(not one.harmless for one, _ in both) and all(same_trace(*pair) for pair in both)
