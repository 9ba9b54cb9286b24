"""Recognise right numbers that are delivered, laid out or scaled otherwise than the exercise asks.

Each part of a result is read in three steps: pick it out, lay it out, scale it. One choice of the three must serve on
every case, so a wrong answer cannot pass by luck.
"""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from autograder.checks.call.calling import MOST_PRINTED, Case, Outcome
from autograder.checks.compare.assess import Run
from autograder.checks.compare.expected import one_answer
from autograder.checks.compare.results import Plot, Record, parts_of
from autograder.checks.compare.tables import Result, Table, as_numbers
from autograder.checks.compare.visible_cases import Example
from autograder.exercises.printed_results import printed_result
from autograder.exercises.table_forms import AS_IT_IS, AS_NUMBERS, Step, layouts, scales

_PROBES = 2  # the cases on which every choice is tried. Those that fit one are then tried on all
_MOST_PACKED = 6  # things that are returned together
_UNREADABLE = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


class Part(NamedTuple):
    """A part of one case's result."""

    kind: Result
    right: Any
    expected: Any  # it may allow other values too


Reading = tuple[Step, Step, Step]


@dataclass(frozen=True)
class Form:
    """How a function gives its result: a reading for each part."""

    result: Result
    readings: list[Reading]

    @property
    def words(self) -> str:
        return " and ".join(dict.fromkeys(step.words for reading in self.readings for step in reading if step.words))

    def as_asked(self, outcome: Outcome, example: Example) -> Outcome:
        parts = _parts(self.result, example)
        if outcome.fault or len(parts) != len(self.readings):
            return outcome
        values = (_read(reading, outcome, part) for reading, part in zip(self.readings, parts))
        return replace(outcome, value=_packed(self.result, values))


def find_form(result: Result, runs: Sequence[Run], at_hand: Callable[[Case], list[Any]]) -> Form | None:
    """The form in which most cases are right, unless that is the one asked for. `at_hand` take no work to return."""
    places = list(_places(result))
    valued = [run for run in runs if not run.outcome.fault and len(_parts(result, run.example)) == len(places)]
    readings = []
    for number, place in enumerate(places):
        samples = [(run, _parts(result, run.example)[number]) for run in valued]
        readings.append(_best_reading(samples, place, at_hand))
    form = Form(result, readings)
    return form if form.words else None


def _best_reading(
    samples: list[tuple[Run, Part]], place: tuple[int, ...], at_hand: Callable[[Case], list[Any]]
) -> Reading:
    asked = (Step("", functools.partial(_item, place)), AS_IT_IS, AS_IT_IS)
    wrong = [(run, part) for run, part in samples if not _fits(_read(asked, run.outcome, part), part)]
    if not wrong:
        return asked
    probes = ([sample for sample in wrong if sample[0].example.small] or wrong[:_PROBES])[-_PROBES:]
    fitting = (
        reading
        for run, part in probes
        for reading in _readings(run.outcome, part, asked[0])
        if _fits(_read(reading, run.outcome, part), part)
    )

    def needs_no_work(scale: Step) -> bool:
        """Such as normalising the counts that were given: that is the exercise, and no matter of form."""
        unworked = (Step("", functools.partial(_item, ())), AS_NUMBERS, scale)
        return scale is not AS_IT_IS and all(
            any(_fits(_read(unworked, Outcome(value), part), part) for value in at_hand(run.example.case))
            for run, part in probes
        )

    best, fewest = asked, len(wrong)
    for reading in fitting:
        misses = (1 for run, part in reversed(samples) if not _fits(_read(reading, run.outcome, part), part))
        if (missed := sum(itertools.islice(misses, fewest))) < fewest and not needs_no_work(reading[2]):
            best, fewest = reading, missed
        if not fewest:
            break
    return best


def _readings(outcome: Outcome, part: Part, asked: Step) -> Iterator[Reading]:
    """Those that give something of the right shape on this case, the simplest first."""
    right = as_numbers(part.right)
    if isinstance(part.kind, Plot):
        yield asked, Step("not labelled or shown as asked", functools.partial(_labelled, part.kind)), AS_IT_IS
        return
    picks = [asked, *(Step("packed otherwise", functools.partial(_item, way)) for way in _ways_in(outcome.value))]
    if outcome.value is None:
        picks = [Step("printed instead of returned", lambda got, right: printed_result(got.printed, np.asarray(right)))]
    elif isinstance(outcome.value, str):
        picks += [Step("given as text", lambda got, right: printed_result(got.value[:MOST_PRINTED], np.asarray(right)))]
    for pick in picks:
        yield pick, AS_IT_IS, AS_IT_IS
        if right is None:
            yield pick, Step("reversed", lambda got, right: got[::-1]), AS_IT_IS
            yield pick, Step("in a dict", lambda got, right: list(got.values())), AS_IT_IS
            continue
        picked = _read((pick, AS_IT_IS, AS_IT_IS), outcome, part)
        for layout in layouts(right.ndim, repack=getattr(as_numbers(picked), "ndim", None) != right.ndim):
            if np.shape(table := _read((pick, layout, AS_IT_IS), outcome, part)) == right.shape and table is not None:
                yield from ((pick, layout, scale) for scale in scales(part.kind, right.ndim))


def _read(reading: Reading, outcome: Outcome, part: Part) -> Any:
    value: Any = outcome
    with np.errstate(all="ignore"), contextlib.suppress(*_UNREADABLE):
        for step in reading:
            value = step.undo(value, part.right)
        return value
    return None


def _fits(value: Any, part: Part) -> bool:
    if value is None or part.right is None:
        return value is part.right
    if isinstance(part.kind, Table) and isinstance(part.expected, np.ndarray) and isinstance(value, np.ndarray):
        return value.shape == part.right.shape and bool(part.kind.close(value, part.right).all())  # it is quicker
    return not part.kind.compare(value, part.expected, {})


def _parts(result: Result, example: Example) -> list[Part]:
    return [Part(*part) for part in parts_of(result, one_answer(example.expected), example.expected)]


def _places(result: Result) -> Iterator[tuple[int, ...]]:
    """Where each part is asked for."""
    if isinstance(result, Record):
        yield from ((number, *place) for number, field in enumerate(result.fields) for place in _places(field))
    else:
        yield ()


def _packed(result: Result, values: Iterator[Any]) -> Any:
    return tuple(_packed(field, values) for field in result.fields) if isinstance(result, Record) else next(values)


def _ways_in(value: Any, depth: int = 2) -> Iterator[tuple[Any, ...]]:
    yield ()
    if depth and isinstance(value, (tuple, list, dict)) and len(value) <= _MOST_PACKED:
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from ((key, *way) for way in _ways_in(value[key], depth - 1))


def _item(way: tuple[Any, ...], outcome: Outcome, right: Any) -> Any:
    return functools.reduce(lambda value, key: value[key], way, outcome.value)


def _labelled(plot: Plot, got: Any, right: Any) -> Any:
    lines = [*got["lines"], *got.get("unseen", [])]
    return {**got, "lines": lines, "xlabel": plot.x_words[0], "ylabel": plot.y_words[0]}
