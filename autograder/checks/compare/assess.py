"""Decide whether one call passes one case."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from ..call.calling import Case, Outcome
from ..call.memory import MOST_BYTES
from .difference import Difference
from .moves import with_possible_moves
from .results import Plot
from .tables import Result
from .visible_cases import Example, Judge

# What reading a value that nobody foresaw, or a recording that was tampered with, may raise.
ODD_VALUE_ERRORS = (ArithmeticError, AttributeError, LookupError, MemoryError, RecursionError, TypeError, ValueError)
_FAULTS = {
    "missing": (
        "not defined",
        "`{name}` is not defined. Run the cell that defines it, and keep its name. {detail}",
    ),
    "unwritten": ("not written", "It calls `{detail}`, which is not written yet."),
    "library": (
        "calls hmmlib's own algorithm",
        "Your code calls one of hmmlib's own algorithms. Writing it is the exercise, so that earns no points.",
    ),
    "exception": ("exception", "Your code raised `{detail}`"),
    "not plain": (
        "wrong type",
        "`{name}` returned an object of type `{detail}`. Return numbers, lists or arrays.",
    ),
    "timeout": (
        "too slow",
        "`{name}` did not finish within the time limit. Look for a loop that never ends.",
    ),
    "memory": (
        "too much memory",
        f"`{{name}}` needed more than the {MOST_BYTES >> 20} MB of memory that a check allows. "
        "Look for a list that keeps growing, or an array of the wrong size.",
    ),
    "crash": ("crashed", "`{name}` ended the Python process, or went past a limit on memory or output."),
}


class Run(NamedTuple):
    """A visible case, what the student's function gave on it, and what is wrong with that, if anything."""

    example: Example
    outcome: Outcome
    difference: Difference | None


def assess(
    name: str, result: Result, judge: Judge | None, case: Case, expected: Any, outcome: Outcome
) -> Difference | None:
    """None if the call passes the case; otherwise what is wrong. Visible and hidden cases are held to the same rule."""
    if outcome.fault:
        summary, message = _FAULTS.get(outcome.fault, _FAULTS["crash"])
        return Difference(message.format(name=name, detail=outcome.detail).strip(), summary)
    if outcome.value is None:
        advice = (
            "Look for a missing `return`, or for a method such as `.reverse()` that works in place and gives `None`."
        )
        return Difference(f"`{name}` returned `None`. {advice}", "returned None")
    difference = result.compare(outcome.value, expected, case.labels)
    if difference and difference.grid and difference.grid.feeders:
        difference = replace(difference, grid=with_possible_moves(difference.grid, case))
    if judge and (not difference or difference.credit) and (objection := judge(outcome.value, case)):
        difference = Difference(objection, "does not meet the conditions") if isinstance(objection, str) else objection
    changed = [f"`{parameter}`" for position, parameter in enumerate(case.args) if position in outcome.changed]
    if changed and not difference:
        message = (
            f"The result is right, but `{name}` changed its argument {' and '.join(changed)}, which the caller still "
            "needs. Item assignment, `*=` and `.pop()` work in place, even through a slice: use a `.copy()`."
        )
        return Difference(message, "changed its arguments", credit=0.5)
    return difference


def draws(result: Result) -> str:
    return "data" if isinstance(result, Plot) else ""
