"""Run an exercise's visible cases, and say where the answer went wrong and, if that is known, why."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable

import numpy as np

from .call.calling import Answers, Case, Helpers, Outcome
from .call.limits import OverLimit, limited
from .compare.assess import Run, assess, draws
from .compare.kinds import kinds_passed
from .compare.results import ByHand, Judged
from .compare.tables import as_numbers
from .compare.visible_cases import Example, PublicExercise
from .explain import explain
from .lines import LineFinder, point_to_line
from .show.report import Report
from .watch import Watcher, tell_what_happens

_NOTHING_TO_SEARCH = ("missing", "unwritten", "library")
# Calls that end this way would end the same way on the other cases, or take long to say so.
_STOPS = ("timeout", "memory")
_FINAL_FAULTS = (*_NOTHING_TO_SEARCH, *_STOPS)
_SEARCH_SECONDS = 10.0  # only for an edit that gets past the search's counters
UNFINISHED = "unfinished"  # the summary of a check whose time ran out before any case failed
_BARE_TEST = re.compile(r"\b(if|elif|not|and|or|while) \(?\w+\s*(:|\)|[=!]= None|(and|or|else)\b)")  # as in `if stop:`


def diagnose(
    exercise: PublicExercise,
    answers: Answers,
    helpers: Helpers | None = None,
    *,
    causes: bool = True,
    finder: LineFinder | None = None,
    watcher: Watcher | None = None,
) -> Report:
    """Without `causes` it only finds what fails, which is quicker. With a `finder` it seeks the faulty line."""
    name = exercise.name

    def call(case: Case) -> Outcome:
        return answers.call(name, case, helpers or {}, draws(exercise.result))

    runs: list[Run] = []
    untried = _run(exercise, exercise.examples, call, runs)
    if not any(run.difference for run in runs):
        untried = untried or _run(exercise, exercise.further, call, runs)
        exercise = exercise.widened()
    failures = [(example, outcome, difference) for example, outcome, difference in runs if difference]
    if not failures:
        return _unfinished(name, untried, len(runs)) if untried else _passed(exercise)
    example, outcome, difference = failures[0]
    if outcome.fault == "unwritten" and outcome.detail in (name, ""):
        advice = "Replace `raise NotImplementedError()` with your answer, run that cell, and then run this one."
        return Report(f"`{name}` is still to do", "todo", [advice], "not written")
    report = Report(f"`{name}` is not right yet", "failed", [difference.message], difference.summary)
    if outcome.value is None and not outcome.fault and any(run.outcome.value is not None for run in runs):
        report.paragraphs[0] = (
            f"`{name}` returned `None` here, though not on every case. Follow this case through your conditions: "
            "it may reach the end without meeting a `return`, or return a variable that was never given its value."
        )
    report.grid, report.code = difference.grid, outcome.line
    if outcome.fault == "unwritten":
        report.status = "todo"
    if example.case.args and outcome.fault not in _FINAL_FAULTS:
        report.paragraphs.insert(0, f"On the smallest case that fails{_described(example.case)}:")
        report.details.append(("The arguments of this case", _arguments(example.case)))
        if causes:
            report.kinds = kinds_passed(exercise, runs, lambda examples, more: _run(exercise, examples, call, more))
    if "truth value of an array" in outcome.detail and (not outcome.line or _BARE_TEST.search(outcome.line)):
        report.paragraphs.append("An `if` needs one truth value. To ask whether an array was given, use `is not None`.")
    if outcome.printed:
        report.details.append(("What your code printed", outcome.printed))
    if causes and outcome.fault not in _FINAL_FAULTS:
        with contextlib.suppress(OverLimit):
            limited(lambda: explain(exercise, runs, report, call))
    if runs[-1].outcome.fault in _STOPS:
        _tell_of_stop(report, runs)
    elif untried:
        report.paragraphs.append(f"It is also slow: the check ran out of time on {_size_of(untried)}.")
    if finder and outcome.fault not in _NOTHING_TO_SEARCH:
        with contextlib.suppress(OverLimit):
            limited(lambda: point_to_line(report, exercise, runs, finder), _SEARCH_SECONDS)
    if watcher and causes and outcome.fault not in _FINAL_FAULTS:
        with contextlib.suppress(OverLimit):
            watched = limited(lambda: tell_what_happens(report, exercise, runs, watcher))
            _place_statement(report, watched, example)
    return report


def _place_statement(report: Report, watched: Run | None, shown: Example) -> None:
    """Say which case the watched statement is from, and do not show a line that raised twice."""
    if watched and watched.example is not shown:
        case = watched.example.case
        report.watched["lead"] = f"Take another case{_described(case)}. {report.watched['lead']}"
        report.details.append(("The arguments of the other case", _arguments(case)))
    elif watched and report.code.startswith(f"{report.watched['where']}:"):
        report.code = ""


def _run(
    exercise: PublicExercise, examples: list[Example], call: Callable[[Case], Outcome], runs: list[Run]
) -> Example | None:
    """Add to `runs`. If the whole check runs out of time, give the example that it had come to."""

    def run(example: Example) -> Run:
        outcome = call(example.case)
        difference = assess(exercise.name, exercise.result, exercise.judge, example.case, example.expected, outcome)
        return Run(example, outcome, difference)

    for example in examples:
        try:
            runs.append(limited(functools.partial(run, example)))
        except OverLimit as stop:
            if stop.fault != "memory":
                return example
            outcome = Outcome(fault=stop.fault)  # its result was too large to compare
            runs.append(
                Run(example, outcome, assess(exercise.name, exercise.result, None, example.case, None, outcome))
            )
        if runs[-1].outcome.fault in _FINAL_FAULTS:
            break
    return None


def _tell_of_stop(report: Report, runs: list[Run]) -> None:
    """Say on which case the function was stopped, and what the cases before it show."""
    *before, (example, outcome, _) = runs
    slow = outcome.fault == "timeout"
    text = f"{'Too slow' if slow else 'Too much memory'} on {_size_of(example)}"
    text += f", for which the grader allows {example.case.seconds:g} seconds." if slow else "."
    advice = "Look for work that is done again and again, as in a recursion without a table, or in trying every path."
    if any(run.difference for run in before):
        report.paragraphs.append(f"{text} {advice}")
        return
    report.paragraphs.insert(0, text)
    if before:
        report.paragraphs.append(f"It passes {_cases(len(before))} before that one. {advice}")
    if example.case.args:
        report.details.insert(0, ("The arguments of this case", _arguments(example.case)))


def _unfinished(name: str, example: Example, passed: int) -> Report:
    paragraphs = [
        f"The check ran out of time on {_size_of(example)}." + f" It passes {_cases(passed)} before." * bool(passed),
        f"The grader allows {example.case.seconds:g} seconds for that case alone, so it may still earn its points. "
        "Make it faster to be sure.",
    ]
    return Report(f"`{name}` is too slow to check to the end", "info", paragraphs, UNFINISHED)


def _cases(count: int) -> str:
    return "the one case" if count == 1 else f"the {count} cases"


def _size_of(example: Example) -> str:
    steps = sum(map(bool, example.case.labels.get("time", ())))
    return f"{steps:,} step{'s' * (steps > 1)} ({example.kind})" if steps else f"a case of the kind “{example.kind}”"


def _passed(exercise: PublicExercise) -> Report:
    if isinstance(exercise.result, Judged) and exercise.result.unjudged and not exercise.judge:
        return Report(f"`{exercise.name}` returns an answer", "info", [exercise.result.unjudged])
    if isinstance(exercise.result, (ByHand, Judged)):
        return Report(f"`{exercise.name}` is right", "passed")
    return Report(f"`{exercise.name}` passes all {len(exercise.examples)} visible cases", "passed")


def _described(case: Case) -> str:
    states, seen = case.labels.get("state", []), [label for label in case.labels.get("time", []) if label]
    facts = [f"states {', '.join(states)}"] if 0 < len(states) <= 8 else []
    if seen:
        facts.append(f"observations “{' '.join(seen)}”" if len(seen) <= 12 else f"{len(seen)} observations")
    return f" ({'; '.join(facts)})" if facts else ""


def _arguments(case: Case) -> str:
    """The arguments as assignments that can be pasted into a cell."""
    lines = []
    with np.printoptions(threshold=200, linewidth=100):
        for name, value in case.args.items():
            text = (
                repr(value)
                .replace("array(", "np.array(")
                .replace("inf", "np.inf" if as_numbers(value) is not None else "inf")
            )
            text = text if len(text) <= 2000 else text[:2000] + " ..."
            lines.append(f"{name} = " + text.replace("\n", "\n" + " " * (len(name) + 6)))
    return "\n".join(lines)
