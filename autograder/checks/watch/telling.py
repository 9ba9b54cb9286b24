"""Watch a few failing cases, and add to the report what they show."""

from __future__ import annotations

import contextlib
import textwrap
import warnings
from collections.abc import Sequence

import numpy as np

from ..compare.assess import Run
from ..compare.findings import Findings, KnownMistake
from ..compare.results import ByHand, Judged, Plot
from ..compare.tables import alike
from ..compare.visible_cases import PublicExercise
from ..plain import clean_text
from .other_questions import other_question
from .recording import Watcher
from .replay import Replay, Step
from .sighting import Call, Sighting, stages_sentence
from .stages import DEFEATS

_LEAST_STEPS = 3  # the smallest case that fails may be too short to show the first fault
_MOST_VALUES, _MOST_CHARACTERS = 8, 300


def tell_what_happens(report: Findings, exercise: PublicExercise, runs: Sequence[Run], watcher: Watcher) -> Run | None:
    """It names a cause only if none is named, and shows a statement only if no line is. It gives the case shown."""
    if exercise.judge or isinstance(exercise.result, (ByHand, Judged, Plot)):
        return None
    with np.errstate(all="ignore"), warnings.catch_warnings(), contextlib.suppress(*DEFEATS):
        warnings.simplefilter("ignore")
        return tell_or_raise(report, exercise, runs, watcher)
    return None


def tell_or_raise(report: Findings, exercise: PublicExercise, runs: Sequence[Run], watcher: Watcher) -> Run | None:
    if not (report.mistake and report.mistake.section) and (other := other_question(exercise, runs)):
        report.mistake, report.summary = other, other.name
        return None
    seen = [(run, found) for run in _worth_watching(runs) if (found := _watch(exercise, run, watcher))]
    if not seen:
        return None
    run, found = min(seen, key=lambda pair: (not (pair[1].cause or pair[1].origin), not pair[1].in_computing))
    # A name must hold on two cases. One for how the result is returned must not be gainsaid by the third.
    agreeing = [(other_run, other) for other_run, other in seen if _same_cause(found, other)]
    dissent = not found.in_computing and any(other.origin and not other.cause for _, other in seen)
    if len(agreeing) > 1 and not (report.mistake or dissent):
        run, found = min(agreeing, key=lambda pair: len(pair[1].stages))
        assert found.cause
        report.mistake, report.summary = KnownMistake(*found.cause, ""), found.cause[0]
    elif found.wrong_stage:
        report.paragraphs.append(f"The fault shows already in the {found.wrong_stage}.")
        report.summary = report.summary if report.mistake or run.outcome.fault else f"{found.wrong_stage} wrong"
    elif len(staged := [other.stages[0] for _, other in seen if other.stages]) > 1 and seen[0][1].stages:
        report.paragraphs.append(stages_sentence(staged[:1]))
    if not (found.origin and exercise.find_lines):
        return None
    if found.origin.step and not report.suspects:
        report.watched = {"lead": found.lead, **_statement(found.origin.step)}
        return run
    if found.origin.chain and not report.suspects and run is seen[0][0]:
        steps = [_statement(step) for step in sorted(found.origin.chain, key=lambda step: step.at)]
        text = "\n".join(
            f"{each['where']}:  {each['text']}\n{textwrap.indent(each['values'], '    ')}" for each in steps
        )
        report.details.insert(0, ("How the first wrong value was made", text))
    return None


def _same_cause(first: Sighting, second: Sighting) -> bool:
    """Whether the pointers are right too may differ from case to case, by luck."""
    if not (first.cause and second.cause):
        return False
    return first.cause[0].rpartition(", ")[2] == second.cause[0].rpartition(", ")[2]


def _worth_watching(runs: Sequence[Run]) -> list[Run]:
    """The case that the report shows, the next that is long enough to show any fault, and a larger one."""
    failed = [run for run in runs if run.difference and run.example.small]
    failed = [run for run in failed if run.outcome.fault in ("", "exception", "not plain")]
    longer = [run for run in failed[1:] if len(run.example.case.labels.get("time", "...")) >= _LEAST_STEPS]
    others = longer if len(longer) > 1 else longer + [run for run in failed[1:] if all(run is not r for r in longer)]
    return [*failed[:1], *others[:1], *others[max(1, len(others) // 2) :][:1]]


def _watch(exercise: PublicExercise, run: Run, watcher: Watcher) -> Sighting | None:
    """None unless the function did the same under watch as without."""
    recording = watcher(exercise.name, run.example.case, exercise.given, True)
    if not recording or recording["ending"] != run.outcome.fault or not alike(recording["value"], run.outcome.value):
        return None
    replay = Replay(recording)
    return Call(exercise, run, replay).sighting() if replay.steps else None


def _statement(step: Step) -> dict[str, str]:
    """The statement with what a debugger would show just before it runs."""
    values = dict(step.indices)
    for read in step.reads:
        values.setdefault(read.text, read.shown)
    listed = [f"{text} = {shown}" for text, shown in values.items()][:_MOST_VALUES]
    texts = {
        "where": f"line {step.line.number}, in {step.line.function}",
        "text": step.line.text,
        "values": "\n".join(line[:100] for line in listed),
    }
    return {key: clean_text(str(text))[: _MOST_CHARACTERS * (1 + 2 * (key == "values"))] for key, text in texts.items()}
