"""The tables that a function works out on the way to its result, which the check looks for among its variables."""

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from autograder.checks.compare.expected import OneOf, TiedEntries
from autograder.checks.compare.tables import Table
from autograder.exercises.cases import best_indices
from autograder.exercises.path_scores import usual_scores


@dataclass(frozen=True)
class Stage:
    """A table on the way to the result. Its `table.name` is shown to students, as in "trellis right".

    `function` gives its right value from those of a case's arguments that it names, so an earlier exercise's reference
    will do. `share` is the part of the exercise's points that it earns alone.
    """

    table: Table
    function: Callable[..., Any]
    share: float = 0.0

    def expected(self, args: Mapping[str, Any]) -> Any:
        parameters = inspect.signature(self.function).parameters
        takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
        with np.errstate(all="ignore"):
            return self.function(**copy.deepcopy({k: v for k, v in args.items() if takes_all or k in parameters}))


def viterbi_stages() -> list[Stage]:
    """For a first-order decoder whose arguments have the workbook's usual names."""
    return [
        Stage(Table("trellis", ("time", "state"), log=True, recurrence=True), _trellis, 0.4),
        Stage(Table("backpointers", ("step", "state"), entries="state"), _pointers, 0.15),
    ]


def _trellis(**args: Any) -> Any:
    """The stop may have joined the last time step, or not."""
    open_ended, stopped = _arriving(_without_stop(args)).max(axis=1), _arriving(args).max(axis=1)
    return open_ended if np.array_equal(open_ended, stopped) else OneOf([open_ended, stopped])


def _pointers(**args: Any) -> TiedEntries:
    """From time 1 on. No possible path follows the pointer of an impossible cell, so that may be anything."""
    return best_indices(_arriving(_without_stop(args))[1:].swapaxes(1, 2), log=True)


def _without_stop(args: dict[str, Any]) -> dict[str, Any]:
    if "log_transition" not in args:
        return {name: value for name, value in args.items() if name != "stop"}
    moves = np.array(args["log_transition"])
    moves[:, -1] = 0
    return args | {"log_transition": moves}


def _arriving(args: dict[str, Any]) -> np.ndarray:
    """`[t, i, j]` is the best score of a path that is in state i at t - 1 and in state j at t."""
    scores = np.array(usual_scores(args))
    for t in range(1, len(scores)):
        scores[t] += scores[t - 1].max(axis=0)[:, None]
    return scores
