"""Watch a few failing cases, and add to the report what they agree on."""

from __future__ import annotations

import contextlib
import textwrap
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compare.assess import ODD_VALUE_ERRORS, Run
from ..compare.findings import Findings, KnownMistake
from ..compare.tables import alike
from ..compare.visible_cases import PublicExercise
from ..lines.pointing import can_search
from ..plain import clean_text
from .other_questions import other_question, time_steps
from .recording import Watcher
from .replay import Replay, Step
from .sighting import Call, Sighting, stages_sentence

_USUAL_CASES, _MOST_CASES = 3, 5  # the last two are watched only to confirm a cause that was seen once
_LEAST_STEPS = 3  # a shorter case may not show the first fault
_MOST_VALUES, _MOST_CHARACTERS = 8, 600


class Seen(NamedTuple):
    run: Run
    found: Sighting


class _Candidate(NamedTuple):
    seen: Seen
    step: Step
    alone: bool


def tell_what_happens(report: Findings, exercise: PublicExercise, runs: Sequence[Run], watcher: Watcher) -> Run | None:
    """Name a cause if none is named, and show a statement if no line is. It gives the case of that statement."""
    if can_search(exercise) and not (report.mistake and report.suspects):
        with (
            np.errstate(all="ignore"),
            warnings.catch_warnings(action="ignore"),
            contextlib.suppress(*ODD_VALUE_ERRORS),
        ):
            return _tell(report, exercise, runs, watcher)
    return None


def _tell(report: Findings, exercise: PublicExercise, runs: Sequence[Run], watcher: Watcher) -> Run | None:
    if not (report.mistake and report.mistake.section) and (other := other_question(exercise, runs)):
        report.mistake, report.summary = other, other.name
        return None
    seen: list[Seen] = []
    for count, run in enumerate(_worth_watching(runs)):
        unconfirmed = any(each.found.in_computing and len(_same_cause(each, seen)) == 1 for each in seen)
        if (count < _USUAL_CASES or unconfirmed) and (found := _watch(exercise, run, watcher)):
            seen.append(Seen(run, found))
    shown = next(run for run in runs if run.difference)
    named = None if report.mistake else _name_cause(report, seen)
    if not named and seen and seen[0].run is shown:
        _tell_of_stages(report, seen)
    if report.suspects or not exercise.find_lines:
        return None
    if chosen := _first_statement(_same_cause(named, seen) if named else seen, shown, bool(report.mistake)):
        report.watched = {"lead": chosen.seen.found.lead, **_statement(chosen.step)}
        return chosen.seen.run
    if seen and seen[0].run is shown and (origin := seen[0].found.origin) and origin.chain:
        made = map(_statement, sorted(origin.chain, key=lambda step: step.at))
        lines = [f"{each['where']}:  {each['text']}\n{textwrap.indent(each['values'], '    ')}" for each in made]
        report.details.insert(0, ("How the first wrong value was made", "\n".join(lines)))
    return None


def _name_cause(report: Findings, seen: list[Seen]) -> Seen | None:
    """A cause must show on two cases. One in how the result is returned needs the numbers right on all."""
    telling = [each.found for each in seen if time_steps(each.run) != 1]
    computed_wrongly = any(found.in_computing or not found.cause for found in telling)
    for each in seen:
        if each.found.stages and any(other.found.wrong_stage for other in seen):
            continue
        if len(agreeing := _same_cause(each, seen)) > 1 and (each.found.in_computing or not computed_wrongly):
            least = min(agreeing, key=lambda other: len(other.found.stages))
            assert least.found.cause
            report.mistake, report.summary = KnownMistake(*least.found.cause, ""), least.found.cause[0]
            return least
    return None


def _tell_of_stages(report: Findings, seen: list[Seen]) -> None:
    """What two cases show of a stage, the report's own case among them."""
    run, found = seen[0]
    if found.wrong_stage and any(other.found.wrong_stage == found.wrong_stage for other in seen[1:]):
        report.paragraphs.append(f"None of your variables holds the right {found.wrong_stage}, so start there.")
        if not (report.mistake or run.outcome.fault):
            report.summary = f"{found.wrong_stage} wrong"
    elif found.stages and any(other.found.stages[:1] == found.stages[:1] for other in seen[1:]):
        report.paragraphs.append(stages_sentence(found.stages[:1]))


def _same_cause(one: Seen, seen: list[Seen]) -> list[Seen]:
    """Whether the pointers are right too may differ from case to case, by luck, so that is passed over."""

    def cause(each: Seen) -> str:
        return each.found.cause[0].rpartition(", ")[2] if each.found.cause else ""

    return [each for each in seen if cause(one) and cause(each) == cause(one)]


def _first_statement(seen: list[Seen], shown: Run, named: bool) -> _Candidate | None:
    """Of those that the cases lead to, the one that runs first: a case can miss a fault by luck.

    A fault in computing comes before an exception. Beside a named cause, a statement must have no rival.
    """
    found = []
    for each in seen:
        origin = each.found.origin
        if not (origin and origin.step):
            continue
        if each.run is shown if origin.step.ending == "raised" else each.found.in_computing or named:
            found.append(_Candidate(each, origin.step, origin.alone))
    if not found:
        return None
    first = min(found, key=lambda each: (not each.seen.found.in_computing, each.step.line.order)).step.line
    same = [each for each in found if (each.step.line.function, each.step.line.number) == first[:2]]
    return same[0] if not named or any(each.alone for each in same) else None


def _worth_watching(runs: Sequence[Run]) -> list[Run]:
    """The case that the report shows, the next that is long enough, one of middle size, and then others."""
    failed = [run for run in runs if run.difference and run.example.small]
    failed = [run for run in failed if run.outcome.fault in ("", "exception", "not plain")]
    longer = [k for k, run in enumerate(failed) if k and time_steps(run) >= _LEAST_STEPS]
    order = dict.fromkeys([0, *longer[:1], *longer[len(longer) // 2 :], *longer, *range(len(failed))])
    return [failed[k] for k in order][:_MOST_CASES] if failed else []


def _watch(exercise: PublicExercise, run: Run, watcher: Watcher) -> Sighting | None:
    """None unless the function did the same under watch as without."""
    recording = watcher(exercise.name, run.example.case, exercise.given, True)
    if not recording or recording["ending"] != run.outcome.fault or not alike(recording["value"], run.outcome.value):
        return None
    replay = Replay(recording)
    return Call(exercise, run, replay).sighting() if replay.steps else None


def _statement(step: Step) -> dict[str, str]:
    """The statement, with what a debugger would show just before it runs."""
    values = dict(step.indices)
    for read in step.reads:
        values.setdefault(read.text, read.shown)
    indices = ", ".join(f"{name} = {values.pop(name)}" for name in dict(step.indices))
    listed = [indices] * bool(indices) + [f"{text} = {shown}"[:100] for text, shown in values.items()]
    where = f"line {step.line.number}, in {step.line.function}"
    texts = {"where": where, "text": step.line.text, "values": "\n".join(listed[:_MOST_VALUES])}
    return {key: clean_text(text)[:_MOST_CHARACTERS] for key, text in texts.items()}
