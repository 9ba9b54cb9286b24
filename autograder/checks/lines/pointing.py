"""Put what the search found into a report: the line and the kind of fault, never the patch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..compare.assess import Run
from ..compare.results import ByHand, Judged, Plot
from ..compare.visible_cases import PublicExercise
from ..show.report import Report
from .trials import verdicts_of

# Runs `find_suspects(exercise, verdicts, quick, ...)` wherever the student's code lives.
LineFinder = Callable[[PublicExercise, list[str], bool], Any]

# Each names a kind of thing to check. None says what to write, nor which of several such things it is.
ADVICE = {
    "index": "Check its indices: say in words which time, state or symbol each one picks.",
    "range": "Check which values this runs over, and in what order.",
    "size": "Check the sizes in it.",
    "name": "Check that each value it uses is the one you mean.",
    "global": "It uses a variable from outside the function. Check that it is the one you mean.",
    "operator": "Check its arithmetic against the formula.",
    "brackets": "Check what is computed first.",
    "function": "Check that each function in it does what the formula asks for.",
    "argument": "Check what is passed to the function that it calls.",
    "axis": "Check which way round its tables are: what are the rows, and what the columns?",
    "order": "Check the order of things in it.",
    "log": "Check which of its values are probabilities and which are logs.",
    "missing": "Compare it with the formula: something is left out.",
    "extra": "Compare it with the formula: it does something that is not asked for.",
    "number": "Check the numbers in it.",
    "text": "Check the text in quotes.",
    "start": "Check the value that this starts from.",
    "type": "Check what type of values it makes or needs.",
    "condition": "Check the condition, and try it on the borderline cases.",
    "case": "There is a case that it does not handle. What if a value in it is zero, or absent?",
    "update": "Check what happens to the value that was there before.",
    "repeats": "Check what it does when the same index comes up twice.",
    "shared": "Check whether this makes a new object, or shares one that something else uses.",
    "in place": "Check what the method that it calls gives back.",
    "unused": "Check what becomes of the value that it computes.",
    "flow": "Check what should happen next when the code comes here.",
    "place": "Check where it stands: when, and how often, should it run?",
    "spare": "Check what this does to the result, and whether the task asks for it.",
    "after": "A step is missing after this line.",
    "stale": "A value that it reads is the same on every pass of the loop. Should it be?",
    "in vain": "It does not have the effect that you intend. Print the values before and after it, on every pass.",
    "divisor": "Check what it divides by.",
    "changes": "An argument is changed here, perhaps under another name.",
    "part": "Only one part of the result is wrong, and this is where it is computed.",
    "fixed size": "A size in it is a fixed number, and the cases come in many sizes.",
    "does not fit": "It raises, and the lines before it only set things up. Check that its indices and shapes fit.",
    "no return": "The function ends here without returning its result. Printing a value does not return it.",
    "raised": "A name or an operation in it does not exist.",
}
_CLAIMS = {  # for one line, and for several
    "all": (
        "A small change at this line makes the visible cases pass.",
        "Small changes at these lines make the visible cases pass.",
    ),
    "some": (
        "There is a fault at this line, and there may be another elsewhere.",
        "There are faults at these lines, and there may be more.",
    ),
    "either": ("", "A small change at either of these lines makes the visible cases pass. Only one need be wrong."),
}
_MOST_LINES, _MOST_CHARACTERS = 4, 300


def can_search(exercise: PublicExercise) -> bool:
    """Not where there is no code or no visible answer, or where it would draw."""
    return not exercise.judge and not isinstance(exercise.result, (ByHand, Judged, Plot))


def point_to_line(report: Report, exercise: PublicExercise, runs: list[Run], finder: LineFinder) -> None:
    """Search, and fill in the report. A mistake from the exercise's own list gets only a quick search."""
    if not (exercise.find_lines and can_search(exercise)):
        return
    _fill_in(report, finder(exercise, verdicts_of(runs), bool(report.mistake and report.mistake.section)))


def point_to_endless_loop(report: Report, exercise: PublicExercise, finder: LineFinder) -> None:
    """The same for a function that is known to run out of time, without waiting for it to do so again."""
    if exercise.find_lines and can_search(exercise):
        _fill_in(report, finder(exercise, ["endless"], False))


def _fill_in(report: Report, found: Any) -> None:
    try:  # in the grader, this comes from the student's process
        claim = _CLAIMS[found["claim"]][len(found["lines"]) > 1]
        suspects = [_suspect(**line) for line in found["lines"][:_MOST_LINES]]
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        return
    if claim and suspects:
        report.claim, report.suspects = claim, suspects
        report.line = "" if found["claim"] == "either" else suspects[0]["text"]


def _suspect(function: str, number: int, text: str, about: str) -> dict[str, str]:
    where = f"line {int(number) % 100_000}, in {str(function)[:80]}"
    return {"where": where, "text": str(text)[:_MOST_CHARACTERS], "advice": ADVICE[about]}
