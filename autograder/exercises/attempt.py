"""Run one function on one exercise's cases, and work out the share of the points that they give."""

import copy
import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from autograder.checks.call.calling import Answers, Helpers, Outcome
from autograder.checks.compare.assess import Run, assess, draws
from autograder.checks.compare.kinds import EXAMPLES, is_constant
from autograder.checks.compare.results import ByHand
from autograder.checks.compare.visible_cases import Example
from autograder.checks.explain.precision import imprecision
from autograder.exercises.declaration import Exercise, Part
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

    fraction: float = 0.0  # what its cases earn. It is right just when this is 1
    kinds: list[tuple[str, bool]] = field(default_factory=list)
    summary: str = ""  # of the first failure
    replaced: list[str] = field(default_factory=list)  # faulty functions that it called, and was given right ones for
    unseen: list[str] = field(default_factory=list)  # kinds that pass the check, and of which a hidden case fails
    slip_credit: float = 0.0  # the share that it gets instead, if that is more
    why: str = ""  # a line for the student, where the points are not simply those of its cases

    def points(self, maximum: float) -> float:
        share = max(self.fraction, self.slip_credit)
        return float(maximum if share == 1 else min(maximum, round(maximum * share, 2)))


class Attempt:
    """One function, on one exercise's cases."""

    def __init__(self, exercise: Exercise, secret: str, answers: Answers, helpers: Helpers) -> None:
        self.exercise, self._secret, self._answers, self.helpers = exercise, secret, answers, helpers
        self._time_share = 1.0
        self._calls: dict[int, tuple[Example, Outcome]] = {}  # by the example's id, which holding it keeps unique
        self._runs: dict[int, Run] = {}
        self._read: Callable[[Outcome, Example], Outcome] = lambda outcome, example: outcome

    def of(self, answers: Answers) -> "Attempt":
        """Another version of the function, on the same cases."""
        return Attempt(self.exercise, self._secret, answers, self.helpers)

    def read_by(self, read: Callable[[Outcome, Example], Outcome]) -> "Attempt":
        """The same calls, with what each gave put into another form before it is compared."""
        other = copy.copy(self)
        other._read, other._runs = read, {}
        return other

    def checked_runs(self) -> list[Run]:
        """The check's cases in its order, up to one that had to be stopped."""
        runs: list[Run] = []
        for example in (example for some in self.exercise.checked for example in some):
            runs.append(self._run(example))
            if runs[-1].outcome.fault not in ("", "exception", "not plain"):
                break
        return runs

    def score(self) -> Score:
        exercise, parts = self.exercise, self.exercise.parts
        cases = [example for some in exercise.checked for example in some]
        kinds = [*(part.kind for part in parts), EXAMPLES]
        runs = {kind: self._run_all(example for example in cases if example.kind == kind) for kind in kinds}
        every = [run for kind in kinds for run in runs[kind]]
        failures = [run for run in every if run.difference]
        refused = [run for run in failures if run.outcome.fault == "library"]
        score = Score(summary=next((run.difference.summary for run in refused + failures if run.difference), ""))
        credits = {kind: _credit(runs[kind]) for kind in kinds}
        if refused or (failures and is_constant(exercise.result, every)):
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
        exercise, score, earned = self.exercise, Score(), 0.0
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
        share = _FITTED_SHARE if len(passing) == len(self.exercise.parts) else _FITTED_SHARE_IF_FAILING
        if not any(len(failed[kind]) > share * len(close[kind]) for kind in score.unseen):
            return {}
        score.summary = score.summary or next(r.difference.summary for r in failed[score.unseen[0]] if r.difference)
        return dict.fromkeys(score.unseen, 0.0)

    def _hidden_runs(self, part: Part, count: int, earlier: list[Run]) -> list[Run]:
        """The runs of a part's first `count` hidden cases, going on from the `earlier` ones."""
        runs = list(earlier)
        for example in _hidden_examples(self.exercise, part, self._secret, count)[len(runs) :]:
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
        if id(example) not in self._runs:
            exercise, outcome = self.exercise, self._read(self._call(example), example)
            difference = assess(exercise.name, exercise.result, exercise.judge, example.case, example.expected, outcome)
            self._runs[id(example)] = Run(example, outcome, difference)
        return self._runs[id(example)]

    def _call(self, example: Example) -> Outcome:
        if id(example) not in self._calls:
            limited = replace(example.case, seconds=example.case.seconds * self._time_share)
            outcome = self._answers.call(self.exercise.name, limited, self.helpers, draws(self.exercise.result))
            if outcome.fault == "timeout":
                self._time_share = _TIME_AFTER_A_TIMEOUT
            self._calls[id(example)] = example, outcome
        return self._calls[id(example)][1]


def _credit(runs: list[Run]) -> float:
    return min((run.difference.credit for run in runs if run.difference), default=1.0)


@functools.lru_cache(maxsize=512)
def _hidden_examples(exercise: Exercise, part: Part, secret: str, count: int) -> list[Example]:
    return [Example(part.kind, case, exercise.expected(case)) for case in exercise.cases(part, HIDDEN + secret, count)]


def hidden_cases(exercise: Exercise, part: Part, secret: str) -> list[tuple[Any, Any]]:
    """A part's first hidden cases, each with its expected value."""
    return [(example.case, example.expected) for example in _hidden_examples(exercise, part, secret, part.hidden)]
