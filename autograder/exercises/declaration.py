"""An exercise is declared once. Its visible check, hidden test, partial credit and diagnosis derive from that."""

import copy
import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from autograder.checks.call.calling import Case, call_function
from autograder.checks.compare.assess import draws
from autograder.checks.compare.expected import Sealed, one_answer
from autograder.checks.compare.findings import KnownMistake
from autograder.checks.compare.fingerprints import trace
from autograder.checks.compare.kinds import EXAMPLES
from autograder.checks.compare.results import ByHand, Path, Record
from autograder.checks.compare.tables import Result, Table
from autograder.checks.compare.visible_cases import Example, Judge, PublicExercise
from autograder.checks.explain.arguments import find_probes
from autograder.checks.plain import size_of
from autograder.checks.watch import fingerprint, stages_right
from autograder.errors import WorkbookError
from autograder.exercises.misreadings import Allowance, add_misreadings
from autograder.exercises.path_scores import usual_scores
from autograder.exercises.seeds import DRAWN, HIDDEN, seed_of
from autograder.exercises.slips import usual_slips
from autograder.exercises.stages import Stage

# These keep a release small. Both count numbers; path scores that repeat pack small, and may be many more.
_MOST_FURTHER, _MOST_PATH_SCORES = 1200, 1000


@dataclass(frozen=True)
class Part:
    """A kind of case. It earns its share of the points when the check's cases of this kind pass.

    The check runs `visible` cases, on which mistakes are recognised, and then `hidden` further ones, as far as they are
    small. Cases drawn with the course's secret only tell whether an answer was fitted to those.

    `kind` is shown to students after "passes:" or "fails:". Shares are relative, so 3 and 1 mean 75% and 25%.
    """

    kind: str
    share: float
    make_case: Callable[[np.random.Generator], Case]
    hidden: int = 4
    visible: int = 2


@dataclass(frozen=True)
class Mistake:
    """A known wrong answer: a function with the exercise's arguments, and what to tell a student who matches it.

    `section` is the heading in the notebook that explains it. With `shape_only`, the shape alone gives it away.
    A `symptom` is an output that many faults give, such as one iteration. It is never named as half of a pair.
    """

    name: str
    message: str
    section: str
    function: Callable[..., Any]
    shape_only: bool = False
    symptom: bool = False

    def on(self, *args: Any, then: Callable[[Any], Any] = lambda value: value) -> "Mistake":
        """This mistake made on paper, for `by_hand`: on these arguments, with `then` picking what is asked for."""
        return replace(self, function=lambda: then(self.function(*copy.deepcopy(args))), shape_only=False)


@dataclass(frozen=True, eq=False)
class Exercise:
    """A function that the student writes, in the answer cell whose grade_id is `name`.

    `reference` takes the same arguments and gives the expected value. `examples` are extra visible cases, such as a
    textbook's. `explanation` goes with the solution in self-study. A `judge(result, case)` returns what is wrong with
    a result, or None. For a `Path`, `path_scores` takes the same arguments and gives what each step scores (see
    `step_scores`); arguments with the workbook's usual names need none. `stages` are the tables on the way to the
    result, in the order in which they are worked out.
    """

    name: str
    reference: Callable[..., Any]
    result: Result
    parts: Sequence[Part]
    examples: Sequence[Case] = ()
    mistakes: Sequence[Mistake] = ()
    hints: Sequence[str] = ()
    explanation: str = ""
    judge: Judge | None = None
    path_scores: Callable[..., np.ndarray] | None = None
    stages: Sequence[Stage] = ()

    def expected(self, case: Case) -> Any:
        with np.errstate(divide="ignore"):
            return self.reference(*copy.deepcopy(list(case.args.values())))

    def answer(self, *args: Any, **kwargs: Any) -> Any:
        """The exercise done right: what stands in for a student's faulty function when a later one calls it."""
        return one_answer(self.reference(*args, **kwargs))

    def stages_right(self, case: Case, recording: Any) -> dict[str, bool]:
        """By name, whether a recorded call got each stage right. One that the case cannot tell of is left out."""
        return stages_right([stage.table for stage in self.stages], self._stages_of(case), recording)

    def _stages_of(self, case: Case) -> dict[str, Any]:
        return {stage.table.name: stage.expected(case.args) for stage in self.stages}

    def cases(self, part: Part, secret: str, count: int) -> list[Case]:
        rng = np.random.default_rng(seed_of(secret, self.name, part.kind))
        return [part.make_case(rng) for _ in range(count)]

    @functools.cached_property
    def checked(self) -> tuple[list[Example], list[Example]]:
        """The check's first cases and its further ones, each smallest first. The grade rests on the same cases."""
        first = [Example(EXAMPLES, case, self.expected(case)) for case in self.examples]
        further = []
        for part in self.parts:
            first += [Example(part.kind, c, self.expected(c)) for c in self.cases(part, "visible", part.visible)]
            room = 0 if draws(self.result) else _MOST_FURTHER  # each figure takes as long as fifty other cases
            for case in self.cases(part, "further", part.hidden):
                if case.args and size_of(case.args) <= room:
                    expected = self.expected(case)
                    room -= size_of([case.args, one_answer(expected)])
                    further += [Example(part.kind, case, expected)] if room >= 0 else []
        return sorted(first, key=_size), sorted(further, key=_size)

    @functools.cached_property
    def public(self) -> PublicExercise:
        """The visible check. It holds the reference's outputs and traces of the mistakes', and none of their code."""
        notes = [KnownMistake(m.name, m.message, m.section, m.shape_only, m.symptom) for m in self.mistakes]
        first, further = self.checked
        if isinstance(self.result, ByHand):
            return self._sealed(self.result, first, notes)
        examples = [self._with_stages(self._with_mistakes(self.shown(example))) for example in first]
        public = PublicExercise(self.name, self.result, examples, notes, list(self.hints), self.judge)
        public = replace(public, stages=[stage.table for stage in self.stages])
        public = replace(public, further=[self.shown(example, scores=False) for example in further])
        if self.judge or draws(self.result):
            return public
        return replace(public, derive=functools.cache(lambda: self._derived(public)))

    def _derived(self, public: PublicExercise) -> dict[str, Any]:
        mistakes = {mistake.name: mistake.function for mistake in self.mistakes if not mistake.shape_only}
        misreadings, pairs = add_misreadings(public, self.answer, mistakes)
        probes = find_probes(public, Allowance().bounded(self.expected))
        return {"misreadings": misreadings, "pairs": pairs, "probes": probes}

    def shown(self, example: Example, scores: bool = True) -> Example:
        """A case as a student may see it."""
        if self.judge:
            return replace(example, expected=None)
        if not (scores and isinstance(self.result, Path)):
            return example
        args = example.case.args
        with np.errstate(divide="ignore"):
            steps = self.path_scores(*copy.deepcopy(list(args.values()))) if self.path_scores else usual_scores(args)
        if steps is None or len(np.unique(steps)) > _MOST_PATH_SCORES or np.size(steps) > 20 * _MOST_PATH_SCORES:
            return example
        return replace(example, path_scores=np.round(steps, 5))  # it packs smaller

    def _with_stages(self, example: Example) -> Example:
        return replace(example, stages=self._stages_of(example.case)) if self.stages and example.small else example

    def _with_mistakes(self, example: Example) -> Example:
        args = list(example.case.args.values())
        outcomes = {m.name: call_function(m.function, args, draws(self.result)) for m in self.mistakes}
        traces = {name: trace(self.result, outcome, example.expected) for name, outcome in outcomes.items()}
        return replace(example, mistaken=traces)

    def _sealed(self, result: ByHand, examples: list[Example], listed: list[KnownMistake]) -> PublicExercise:
        sealed, notes = [], {note.name: note for note in listed}
        for example in examples:
            answers = {m.name: m.function(*example.case.args.values()) for m in self.mistakes}
            for note, answer in usual_slips(example.expected, result):
                notes.setdefault(note.name, note)
                answers.setdefault(note.name, answer)
            mistaken = {name: Sealed.of(one, result.decimals, f"{self.name} {name}") for name, one in answers.items()}
            sealed.append(
                replace(example, expected=Sealed.of(example.expected, result.decimals, self.name), mistaken=mistaken)
            )
        return PublicExercise(self.name, result, sealed, list(notes.values()), list(self.hints), self.judge)


def _with_others(example: Example, others: list[Exercise]) -> Example:
    found = {}
    for other in others if example.small else []:
        parameters, args = inspect.signature(other.reference).parameters, example.case.args
        if args.get("stop") is not None and "stop" not in parameters:
            continue  # a function that uses the stop would not give the other's answer here
        if parameters and all(name in args or each.default is not each.empty for name, each in parameters.items()):
            call = functools.partial(other.answer, **copy.deepcopy({k: v for k, v in args.items() if k in parameters}))
            if not (outcome := call_function(call, [])).fault:
                found[other.name] = fingerprint(outcome.value)
    return replace(example, others=found)


def _size(example: Example) -> tuple[int, int]:
    return len(example.case.labels.get("time", ())), size_of(example.case.args)


def by_hand(
    name: str,
    answer: Callable[[], Any],
    result: ByHand,
    labels: dict[str, list[str]] | None = None,
    hints: Sequence[str] = (),
    explanation: str = "",
    mistakes: Sequence[Mistake] = (),
) -> Exercise:
    """An exercise done on paper. The student's function takes nothing, and returns the numbers that they found.

    A mistake's function takes nothing either, and gives the whole answer as that mistake makes it; `Mistake.on` makes
    one from a coding exercise's. A release holds only digests of these answers. Reversed, transposed, normalised,
    negated and rounded too far are known already.
    """
    part = Part("your answer", 1, lambda rng: Case({}, labels or {}), hidden=1, visible=1)
    return Exercise(name, answer, result, [part], mistakes=mistakes, hints=hints, explanation=explanation)


@dataclass(frozen=True, eq=False)
class Chapter:
    """An assignment's exercises, in the notebook's order.

    `data` makes what `workbook.data(name)` gives; a release carries the results. `optional_data` names those that a
    release can do without. `gives_away` names the earlier assignments whose answers this notebook shows. With
    `carries_algorithms` its kit has hmmlib's core algorithms. `drawn` makes further exercises and data with a
    generator that the course's secret seeds.
    """

    exercises: Sequence[Exercise] = ()
    data: Mapping[str, Callable[[], Any]] = field(default_factory=dict)
    optional_data: Sequence[str] = ()
    gives_away: Sequence[str] = ()
    first_rules: bool = False  # scored as version 1.0.0 did, so that an upgrade alone moves no grade
    carries_algorithms: bool = False
    drawn: "Callable[[np.random.Generator], Chapter] | None" = None

    def with_drawn(self, secret: str, assignment: str) -> "Chapter":
        """With what this course's secret draws."""
        if not self.drawn:
            return self
        more = self.drawn(np.random.default_rng(seed_of(HIDDEN + secret, assignment, DRAWN)))
        return replace(self, exercises=[*self.exercises, *more.exercises], data={**self.data, **more.data})

    @functools.cache  # noqa: B019  chapters are cached as they are loaded
    def public(self, name: str) -> PublicExercise:
        """An exercise's visible check, able to recognise what the chapter's other exercises give on its arguments."""
        public = self[name].public
        others = [
            each for each in self.exercises if each.name != name and isinstance(each.result, (Table, Path, Record))
        ]
        return replace(public, examples=[_with_others(example, others) for example in public.examples])

    def __getitem__(self, name: str) -> Exercise:
        for exercise in self.exercises:
            if exercise.name == name:
                return exercise
        raise WorkbookError(f"No exercise {name!r} is declared. Add it to CHAPTER in the assignment's exercises file.")
