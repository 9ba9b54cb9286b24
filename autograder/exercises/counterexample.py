"""Feedback for an answer that passes the check and fails hidden cases: a failing input that is not a hidden one."""

from dataclasses import replace

from autograder.checks.call.calling import Answers, Helpers
from autograder.checks.compare.assess import assess, draws
from autograder.checks.compare.visible_cases import Example
from autograder.checks.diagnose import diagnose
from autograder.checks.show.report import Report
from autograder.exercises.declaration import Exercise
from autograder.exercises.scoring import Score

_SEED = "shown"  # a hidden case's seed starts with "hidden "
_TRIES = 60


def unseen_report(exercise: Exercise, score: Score, answers: Answers, helpers: Helpers) -> Report:
    """The report for a score with `unseen` kinds. `answers` is given new cases only, so its output may be shown."""
    example = _failing_example(exercise, score.unseen, answers, helpers)
    report = Report(f"`{exercise.name}` is not right yet", "failed", summary=score.summary)
    if example:
        alone = replace(exercise.public, examples=[example], further=[], derive=None, find_lines=False)
        found = diagnose(alone, answers, helpers)
        if found.status == "failed":  # a function that keeps state may pass the second time
            report = found
    report.kinds = []
    if score.fraction == 1:
        report.title, report.status, report.summary = f"`{exercise.name}` earns its points", "passed", ""
        finding = "It passes the check, but it has a rare fault that the check's cases miss."
    else:
        report.summary = f"hidden cases only: {score.summary}"
        finding = f"It passes the visible cases, but not all the hidden ones. The first fault: {score.summary}."
    shown = " The case below is a new one, and not one of the hidden cases." if report.paragraphs else ""
    report.paragraphs.insert(0, finding + shown)
    return report


def _failing_example(exercise: Exercise, kinds: list[str], answers: Answers, helpers: Helpers) -> Example | None:
    for part in (part for part in exercise.parts if part.kind in kinds):
        for case in exercise.cases(part, _SEED, min(_TRIES, 8 * part.hidden)):
            expected = exercise.expected(case)
            outcome = answers.call(exercise.name, case, helpers, draws(exercise.result))
            if case.args and assess(exercise.name, exercise.result, exercise.judge, case, expected, outcome):
                return exercise.shown(Example(part.kind, case, expected))
    return None
