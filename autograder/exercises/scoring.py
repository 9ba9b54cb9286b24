"""Score a student's functions.

A score rests on the check's own cases, so the two agree, and the course's secret has no say in it. Hidden cases, which
the secret draws, only tell whether an answer was fitted to those.
"""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from autograder.checks.call.calling import Answers, Helpers
from autograder.checks.compare.assess import Run, assess, draws
from autograder.checks.compare.results import ByHand, Judged, Plot, parts_of
from autograder.checks.compare.tables import as_numbers
from autograder.checks.compare.visible_cases import Example
from autograder.checks.explain.precision import imprecision
from autograder.exercises.declaration import EXAMPLES, Chapter, Exercise, Part
from autograder.exercises.seeds import HIDDEN

# Once a function has run out of time, its other parts get this much of theirs: an endless loop then costs seconds.
_TIME_AFTER_A_TIMEOUT = 0.15
_IMPRECISE_CREDIT = 0.8
_EXAMPLES_SHARE = 0.1  # lost by an answer that fails nothing but the chapter's examples
_FITTED_SHARE, _FITTED_SHARE_IF_FAILING = 0.5, 0.9
_FIRST_LOOK, _CLOSE_LOOK = 2, 24  # hidden cases of a kind: for every answer, and for one that fails any of those


@dataclass
class Score:
    """How an exercise went. It quotes nothing from a hidden case, so all of it may be shown."""

    fraction: float = 0.0
    kinds: list[tuple[str, bool]] = field(default_factory=list)
    summary: str = ""  # of the first failure
    replaced: list[str] = field(default_factory=list)  # faulty functions that it called, and was given right ones for
    unseen: list[str] = field(default_factory=list)  # kinds that pass the check, and of which a hidden case fails

    def points(self, maximum: float) -> float:
        return float(maximum if self.fraction == 1 else min(maximum, round(maximum * self.fraction, 2)))


class Scorer:
    """Scores one student. A mistake costs points once: a function that calls a faulty earlier one gets a right one."""

    def __init__(
        self,
        chapter: Chapter,
        secret: str,
        answers: Answers,
        stand_in: Callable[[Exercise], Callable[..., Any]] = lambda exercise: exercise.answer,
    ) -> None:
        self._chapter, self._secret, self._answers, self._stand_in = chapter, secret, answers, stand_in
        self._scores: dict[str, Score] = {}

    def score(self, name: str) -> Score:
        if name not in self._scores:
            self._scores[name] = self._best_score(self._chapter[name])
        return self._scores[name]

    def helpers(self, name: str) -> Helpers:
        """Right versions of the earlier functions that the student's own would let down."""
        earlier = self._chapter.exercises[: self._chapter.exercises.index(self._chapter[name])]
        callable_ones = [e for e in earlier if not isinstance(e.result, (ByHand, Judged, Plot))]
        faulty = [e for e in callable_ones if self.score(e.name).fraction < 1 or self.score(e.name).replaced]
        return {exercise.name: self._stand_in(exercise) for exercise in faulty}

    def _best_score(self, exercise: Exercise) -> Score:
        called: set[str] = set()

        def watched(name: str, helper: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
            called.add(name)
            return helper(*args, **kwargs)

        helpers = {
            name: functools.partial(watched, name, helper) for name, helper in self.helpers(exercise.name).items()
        }
        helped = self._attempt(exercise, helpers)
        helped.replaced = sorted(called)
        if helped.fraction == 1 or not called:
            return helped
        # The student's two functions may suit each other in a way that the right one does not.
        unaided = self._attempt(exercise, {})
        return unaided if unaided.fraction > helped.fraction else helped

    def _attempt(self, exercise: Exercise, helpers: Helpers) -> Score:
        attempt = _Attempt(exercise, self._secret, self._answers, helpers)
        return attempt.score_by_first_rules() if self._chapter.first_rules else attempt.score()


class _Attempt:
    """One function, on one exercise's cases."""

    def __init__(self, exercise: Exercise, secret: str, answers: Answers, helpers: Helpers) -> None:
        self._exercise, self._secret, self._answers, self._helpers = exercise, secret, answers, helpers
        self._time_share = 1.0

    def score(self) -> Score:
        exercise, parts = self._exercise, self._exercise.parts
        cases = [example for some in exercise.checked for example in some]
        kinds = [*(part.kind for part in parts), EXAMPLES]
        runs = {kind: self._run_all(example for example in cases if example.kind == kind) for kind in kinds}
        every = [run for kind in kinds for run in runs[kind]]
        failures = [run for run in every if run.difference]
        refused = [run for run in failures if run.outcome.fault == "library"]
        score = Score(summary=next((run.difference.summary for run in refused + failures if run.difference), ""))
        credits = {kind: _credit(runs[kind]) for kind in kinds}
        if refused or (failures and _is_constant(exercise, every)):
            credits = dict.fromkeys(kinds, 0.0)
        passing = [part for part in parts if credits[part.kind] == 1]
        if failures and imprecision(exercise.result, every):
            credits = {kind: max(credit, _IMPRECISE_CREDIT) for kind, credit in credits.items()}
        credits.update(self._hidden_credits(passing, score))
        earned = sum(credits[part.kind] * part.share for part in parts) / sum(part.share for part in parts)
        score.fraction = round(min(earned, 1 - _EXAMPLES_SHARE * (1 - credits[EXAMPLES])), 9)
        score.kinds = [(part.kind, credits[part.kind] == 1) for part in parts]
        if score.fraction < earned - 1e-9:
            score.kinds.append((EXAMPLES, False))
        return score

    def score_by_first_rules(self) -> Score:
        """A kind is earned when all its hidden cases pass. Only changed arguments and by-hand entries earn a share."""
        exercise, score, earned = self._exercise, Score(), 0.0
        for part in exercise.parts:
            credit = 1.0
            for example in _hidden_examples(exercise, part, self._secret, part.hidden):
                _, outcome, difference = self._run(example)
                if not difference:
                    continue
                if outcome.fault == "library":
                    return Score(0.0, [(part.kind, False) for part in exercise.parts], difference.summary)
                shared = isinstance(exercise.result, ByHand) or difference.summary == "changed its arguments"
                credit = min(credit, difference.credit if shared else 0.0)
                score.summary = score.summary or difference.summary
                if not credit:
                    break
            score.kinds.append((part.kind, credit == 1))
            earned += credit * part.share
        score.fraction = round(earned / sum(part.share for part in exercise.parts), 9)
        score.unseen = [kind for kind, passed in score.kinds if not passed]
        return score

    def _hidden_credits(self, passing: list[Part], score: Score) -> dict[str, float]:
        """What the kinds that pass the check still earn, where the answer turns out to be fitted to its cases.

        A fitted answer fails most new cases of some kind. One with a rare fault, which the check's cases all missed,
        fails few, so it keeps its points whichever cases the secret draws. An answer that fails the check
        elsewhere is likelier to have passed this kind by luck, so it must fail nearly all.
        """
        first = {part.kind: self._hidden_runs(part, min(part.hidden, _FIRST_LOOK), []) for part in passing}
        if not any(run.difference for runs in first.values() for run in runs):
            return {}
        close = {part.kind: self._hidden_runs(part, _CLOSE_LOOK, first[part.kind]) for part in passing}
        failed = {kind: [run for run in runs if run.difference] for kind, runs in close.items()}
        score.unseen = [kind for kind, runs in failed.items() if runs]
        share = _FITTED_SHARE if len(passing) == len(self._exercise.parts) else _FITTED_SHARE_IF_FAILING
        if not any(len(failed[kind]) > share * len(close[kind]) for kind in score.unseen):
            return {}
        score.summary = score.summary or next(r.difference.summary for r in failed[score.unseen[0]] if r.difference)
        return dict.fromkeys(score.unseen, 0.0)

    def _hidden_runs(self, part: Part, count: int, earlier: list[Run]) -> list[Run]:
        """The runs of a part's first `count` hidden cases, going on from the `earlier` ones."""
        runs = list(earlier)
        for example in _hidden_examples(self._exercise, part, self._secret, count)[len(runs) :]:
            if sum(run.outcome.fault in ("timeout", "crash") for run in runs) >= 2:
                break
            runs.append(self._run(example))
        return runs

    def _run_all(self, examples: Iterable[Example]) -> list[Run]:
        runs = []
        for example in examples:
            runs.append(self._run(example))
            if runs[-1].outcome.fault:
                break
        return runs

    def _run(self, example: Example) -> Run:
        exercise, case = self._exercise, example.case
        limited = replace(case, seconds=case.seconds * self._time_share)
        outcome = self._answers.call(exercise.name, limited, self._helpers, draws(exercise.result))
        if outcome.fault == "timeout":
            self._time_share = _TIME_AFTER_A_TIMEOUT
        difference = assess(exercise.name, exercise.result, exercise.judge, case, example.expected, outcome)
        return Run(example, outcome, difference)


def _credit(runs: list[Run]) -> float:
    return min((run.difference.credit for run in runs if run.difference), default=1.0)


def _is_constant(exercise: Exercise, runs: list[Run]) -> bool:
    """Whether every number that the function ever gave is the same one, which is right here and there by luck."""
    if isinstance(exercise.result, (ByHand, Judged)) or any(run.outcome.fault for run in runs):
        return False
    parts = [got for run in runs for _, got, _ in parts_of(exercise.result, run.outcome.value, run.example.expected)]
    tables = [as_numbers(got) for got in parts if got is not None]
    numbers = [table.ravel() for table in tables if table is not None]
    return 0 < len(numbers) == len(tables) and len(np.unique(np.concatenate(numbers))) <= 1


@functools.lru_cache(maxsize=512)
def _hidden_examples(exercise: Exercise, part: Part, secret: str, count: int) -> list[Example]:
    return [Example(part.kind, case, exercise.expected(case)) for case in exercise.cases(part, HIDDEN + secret, count)]


def hidden_cases(exercise: Exercise, part: Part, secret: str) -> list[tuple[Any, Any]]:
    """A part's first hidden cases, each with its expected value."""
    return [(example.case, example.expected) for example in _hidden_examples(exercise, part, secret, part.hidden)]
