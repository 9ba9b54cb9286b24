"""A slip costs at most a set share: raise the score of an answer that is nearly right. docs/scores.md has the rules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from autograder.checks.compare.assess import Run
from autograder.checks.compare.results import Judged
from autograder.checks.compare.visible_cases import PublicExercise
from autograder.checks.lines import verdicts_of
from autograder.checks.lines.pointing import can_search
from autograder.exercises import no_attempt
from autograder.exercises.attempt import Attempt, Score
from autograder.exercises.declaration import Exercise
from autograder.exercises.other_forms import find_form
from autograder.exercises.student_code import StudentCode

_NOT_TRIED = ("missing", "unwritten", "library")
_STOPPED = ("timeout", "memory", "crash")
_MOST_LUCK = 0.5  # the share of the cases that can come right by accident: those of one time step, or of ties
_MOST_PATCHES = 2  # a patch that passes the check's cases seldom fails hidden ones
_LEAST_WATCHED, _MOST_WATCHED = 3, 5  # cases that must tell of a stage, since pointers can be right by luck on one

Award = tuple[float, str]  # a share of the points, and what it is for
_NOTHING = 0.0, ""


@dataclass(frozen=True)
class SlipCredit:
    """`public` gives an exercise's check, and `drafts` the faulty versions of it that the notebook shows."""

    share: float
    code: StudentCode
    public: Callable[[str], PublicExercise]
    drafts: Callable[[str], list[str]]

    def award(self, score: Score, attempt: Attempt, earlier: Sequence[Exercise]) -> None:
        """Amend the score of an attempt that is not right."""
        if score.fraction >= max(self.share, _MOST_LUCK) or isinstance(attempt.exercise.result, Judged):
            return
        runs, name = attempt.checked_runs(), attempt.exercise.name
        if not any(run.difference for run in runs) or any(run.outcome.fault in _NOT_TRIED for run in runs):
            return
        public = self.public(name)
        is_idle = self.code.has_empty_loop(name, public.given)
        if is_idle and 0 < score.fraction < _MOST_LUCK:
            score.fraction, score.kinds = 0.0, []
            score.why = "A loop is still empty, so the few cases that pass without it earn nothing."
        if score.fraction >= self.share or self._is_no_attempt(attempt, runs, earlier):
            return
        for find in (  # the cheapest first
            lambda: self._for_form(attempt, runs, earlier),
            lambda: self._for_stages(attempt, runs, public, earlier),
            lambda: _NOTHING if is_idle else self._for_one_edit(attempt, runs, public),
        ):
            share, reason = find()
            if share > max(score.fraction, score.slip_credit):
                score.slip_credit, score.why = share, f"It earns {100 * share:.3g}% of the points, because {reason}."
            if share == self.share:
                return

    def _is_no_attempt(self, attempt: Attempt, runs: list[Run], earlier: Sequence[Exercise]) -> bool:
        exercise = attempt.exercise
        drafts = map(self.code.redefined, self.drafts(exercise.name))
        return (
            no_attempt.hands_back_arguments(exercise, runs)
            or any(no_attempt.answers_instead(other, runs) for other in earlier)
            or any(no_attempt.behaves_as(draft, exercise, runs, attempt.helpers) for draft in drafts)
        )

    def _for_form(self, attempt: Attempt, runs: list[Run], earlier: Sequence[Exercise]) -> Award:
        form = find_form(attempt.exercise.result, runs, lambda case: no_attempt.at_hand(case, earlier))
        if not form or (fraction := attempt.read_by(form.as_asked).score().fraction) < _MOST_LUCK:
            return _NOTHING
        return self.share * fraction, f"{'its' if fraction == 1 else 'many of its'} values are right, but {form.words}"

    def _for_stages(
        self, attempt: Attempt, runs: list[Run], public: PublicExercise, earlier: Sequence[Exercise]
    ) -> Award:
        exercise, small = attempt.exercise, [run for run in runs if run.example.small]
        shares = {stage.table.name: stage.share for stage in exercise.stages if stage.share}
        if not (shares and small):
            return _NOTHING
        helpers = dict(attempt.helpers)
        for other in earlier:
            if any(no_attempt.gives_stage(other, stage, small[-1].example.case) for stage in exercise.stages):
                helpers[other.name] = _withheld
        told = dict.fromkeys(shares, 0)  # the stages that are right so far, and on how many cases
        for example, outcome, _ in small:
            if outcome.fault in _STOPPED or all(count >= _MOST_WATCHED for count in told.values()):
                break
            recording = self.code.watch(exercise.name, example.case, public.given, False, helpers)
            right = exercise.stages_right(example.case, recording)
            told = {name: count + (name in right) for name, count in told.items() if right.get(name, True)}
        stages = [name for name, count in told.items() if count >= _LEAST_WATCHED]
        return min(self.share, sum(map(shares.__getitem__, stages))), f"it gets the {' and the '.join(stages)} right"

    def _for_one_edit(self, attempt: Attempt, runs: list[Run], public: PublicExercise) -> Award:
        for skip in range(_MOST_PATCHES if can_search(public) else 0):
            if not (patch := self.code.patch(public, verdicts_of(runs), attempt.helpers, skip)):
                break
            if attempt.of(self.code.redefined(patch)).score().fraction == 1:
                return self.share, "one small edit of your code would make it pass every case"
        return _NOTHING


def _withheld(*args: Any, **kwargs: Any) -> NoReturn:
    """In place of an earlier exercise that would hand over a stage. That work has had its points."""
    raise ValueError
