"""Score a student's functions.

A score rests on the check's own cases, so the two agree, and the course's secret has no say in it. Hidden cases, which
the secret draws, only tell whether an answer was fitted to those. `attempt.py` runs the cases, and
`slip_credit.py` may then raise the score of an answer that is nearly right.
"""

import functools
from collections.abc import Callable
from typing import Any

from autograder.checks.call.calling import Answers, Helpers
from autograder.checks.compare.results import ByHand, Judged, Plot
from autograder.exercises.attempt import Attempt, Score, hidden_cases
from autograder.exercises.declaration import Chapter, Exercise
from autograder.exercises.slip_credit import SlipCredit

__all__ = ["Score", "Scorer", "hidden_cases"]


class Scorer:
    """Scores one student. A mistake costs points once: a function that calls a faulty earlier one gets a right one."""

    def __init__(
        self,
        chapter: Chapter,
        secret: str,
        answers: Answers,
        stand_in: Callable[[Exercise], Callable[..., Any]] = lambda exercise: exercise.answer,
        slips: SlipCredit | None = None,
    ) -> None:
        self._chapter, self._secret, self._answers, self._stand_in = chapter, secret, answers, stand_in
        self._slips = slips
        self._scores: dict[str, Score] = {}

    def score(self, name: str) -> Score:
        if name not in self._scores:
            self._scores[name] = self._best_score(self._chapter[name])
        return self._scores[name]

    def helpers(self, name: str) -> Helpers:
        """Right versions of the earlier functions that the student's own would let down."""
        faulty = [e for e in self._earlier(name) if self.score(e.name).fraction < 1 or self.score(e.name).replaced]
        return {exercise.name: self._stand_in(exercise) for exercise in faulty}

    def _earlier(self, name: str) -> list[Exercise]:
        """The exercises before this one that it could call."""
        earlier = self._chapter.exercises[: self._chapter.exercises.index(self._chapter[name])]
        return [e for e in earlier if not isinstance(e.result, (ByHand, Judged, Plot))]

    def _best_score(self, exercise: Exercise) -> Score:
        called: set[str] = set()

        def watched(name: str, helper: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
            called.add(name)
            return helper(*args, **kwargs)

        helpers = {
            name: functools.partial(watched, name, helper) for name, helper in self.helpers(exercise.name).items()
        }
        attempt, score = self._attempt(exercise, helpers)
        score.replaced = sorted(called)
        if score.fraction < 1 and called:
            # The student's two functions may suit each other in a way that the right one does not.
            attempt, score = max((attempt, score), self._attempt(exercise, {}), key=lambda pair: pair[1].fraction)
        if score.fraction < 1 and self._slips:
            self._slips.award(score, attempt, self._earlier(exercise.name))
        return score

    def _attempt(self, exercise: Exercise, helpers: Helpers) -> tuple[Attempt, Score]:
        attempt = Attempt(exercise, self._secret, self._answers, helpers)
        return attempt, attempt.score_by_first_rules() if self._chapter.first_rules else attempt.score()
