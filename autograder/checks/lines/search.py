"""Generate and validate: a best-first search for patches, of up to three edits, that pass the visible cases.

An edit's cost is roughly minus the log of how often it is the right fix. The costs and thresholds in this folder were
set by trial on the sample answers in tests/data, for the most lines found with at most 1 in 25 wrong.
"""

from __future__ import annotations

import ast
import contextlib
import functools
import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..call.calling import Helpers
from ..compare.visible_cases import PublicExercise
from .batches import SWITCH, batched
from .data_flow import PartSlices, part_slices
from .patches.candidates import edits_of
from .patches.edit_sites import Edit, Site, edited, sites_of
from .scratch_namespace import ScratchNamespace
from .source import Source, read_source
from .trials import CaseResult, OutOfWork, TestCase, Trials
from .value_types import observe_types

WORK = 950_000  # about a second, which leaves the other of a check's two to the cases and the causes
RIVAL_MARGIN = 0.35  # a patch that costs this much more than the best one is no rival to it
_LIKELY_COST = 2.9  # below it are the everyday slips, which alone are paired, or followed on weak evidence
_WORK_PER_COST = 200_000  # the work after which a search for several edits seems one unit of cost less promising
_BATCH_SIZE, _WORK_PER_NODE = 24, 2.6  # the edits that are compiled together, and what that takes, by measurement
_MOST_PANEL_CASES = 5  # the failing cases on which a partial fix is measured
_MOST_FOLLOWED = 6  # the partial fixes that are searched on from; twice as many if they are sure
_MOST_PAIRED, _MOST_EDITS = 40, 3
_MOSTLY, _FEWEST_PUT_RIGHT = 0.75, 4  # a share and a count of short cases, which a wrong edit does not pass by chance
Batch = tuple[ast.Module, int]  # a program that holds many edits, and the number of one


class Patch(NamedTuple):
    cost: float
    edits: tuple[Edit, ...]


class PartialFix(NamedTuple):
    """What edits did to the cases of the panel, where they did not make all pass."""

    edits: tuple[Edit, ...]
    cases: int  # that pass now
    sure_cases: int  # in which more numbers are right than chance explains
    share: float  # of the wrong cells
    tried: int  # failing cases
    harmless: bool  # no cell that was right is wrong now


class Variant:
    """The student's code, or that code with edits that brought it nearer."""

    def __init__(self, program: ast.Module, edits: tuple[Edit, ...], results: dict[TestCase, CaseResult]) -> None:
        self.program, self.edits, self.results = program, edits, results
        failing = [test for test, result in results.items() if not result.passed]
        least = min(test.work for test in failing)
        # The cheapest failing case, unless one that costs little more has more cells to show progress in.
        cheap = [test for test in failing if test.work <= 2 * least + 40]
        self.lead = max(cheap, key=lambda test: min(test.cells.all.bit_length(), 8))
        self.failing = [self.lead, *(test for test in failing if test is not self.lead)]
        self.sites: list[Site] = []
        self.slices: PartSlices | None = None


class Search:
    def __init__(self, source: Source, trials: Trials, results: dict[TestCase, CaseResult]) -> None:
        self.source = source
        self.passing: list[Patch] = []
        self.partial_fixes: list[PartialFix] = []
        self.mostly_passing: list[tuple[int, Patch]] = []  # each with the number of short cases that it puts right
        self._trials = trials
        self._tests = [
            *results,
            *sorted((test for test in trials.tests if test not in results), key=lambda test: test.length),
        ]
        self.original = Variant(source.program, (), results)
        self._queue: list[tuple[float, int, Callable[[], None], Iterator[Any]]] = []
        self._order = itertools.count()
        self._spent: dict[Iterator[Any], float] = defaultdict(float)
        self._followed: set[tuple[int, ...]] = set()
        self._running: list[Edit] = []  # cheap edits of the original that did no harm worse than a wrong value

    def run(self) -> None:
        """Take the most promising step, until the work is used up or nothing cheaper than a rival is left."""
        self._add(first := self._singles(self.original, 0))
        self._add(self._blind_pairs())
        try:
            while self._queue:
                promise, _, step, steps = heapq.heappop(self._queue)
                if promise > self._best + RIVAL_MARGIN:
                    break
                left = self._trials.left
                step()
                if steps is not first:
                    self._spent[steps] += left - self._trials.left
                self._add(steps)
        except OutOfWork:
            pass

    def single_edits(self, most_cost: float) -> Iterator[Edit]:
        """Each edit that makes the cases pass by itself, the likeliest first, until the work is used up."""
        with contextlib.suppress(OutOfWork):
            for edit, batch in self._candidates(self.original):
                if edit.cost > most_cost:
                    return
                function, lead = self._load(self.original, (edit,), batch), self.original.lead
                first = self._trials.run(function, lead) if function else CaseResult()
                if function and first.passed and self._passes_the_rest(function, {lead: first}):
                    yield edit

    def passes_with(self, *edits: Edit) -> bool:
        """Whether the student's code passes with these edits. False if the work runs out first."""
        try:
            function = self._load(self.original, edits)
            return function is not None and self._passes_the_rest(function, {})
        except OutOfWork:
            return False

    @property
    def _best(self) -> float:
        return min((patch.cost for patch in self.passing), default=float("inf"))

    def _add(self, steps: Iterator[tuple[float, Callable[[], None]]]) -> None:
        if following := next(steps, None):
            heapq.heappush(
                self._queue,
                (following[0] + self._spent[steps] / _WORK_PER_COST, next(self._order), following[1], steps),
            )

    def _singles(self, variant: Variant, delay: float) -> Iterator[tuple[float, Callable[[], None]]]:
        yield delay + 1.5, lambda: None  # so that observing the types is not paid for before its turn
        for edit, batch in self._candidates(variant):
            if any(len(patch.edits) <= len(variant.edits) for patch in self.passing):
                return
            if not self._adds_nothing(variant.edits, edit):
                yield edit.cost + delay, functools.partial(self._try, variant, (edit,), batch)

    def _candidates(self, variant: Variant) -> Iterator[tuple[Edit, Batch | None]]:
        watched = [*variant.failing[:3], *[test for test, result in variant.results.items() if result.passed][-1:]]
        watched += [test for test in variant.failing[3:] if test.work < 2000][-2:]
        watched = [test for test in watched if test.work < 5000 or test is variant.lead]
        mutates = variant.results[variant.lead].right == variant.lead.cells.all  # and yet it fails
        variant.sites = sites_of(variant.program, observe_types(variant.program, self._trials, watched, mutates))
        wrong_cells = [(test.cells, test.cells.all & ~result.right) for test, result in variant.results.items()]
        variant.slices = part_slices(variant.sites, wrong_cells)
        edits = edits_of(variant.sites, variant.slices, self._trials.spend)
        while some := list(itertools.islice(edits, _BATCH_SIZE)):
            program, inside, length = batched(variant.program, some)
            self._trials.spend(_WORK_PER_NODE * length)
            if self._trials.load(program) is None:  # one of them is not valid Python
                inside = set()
            for number, edit in enumerate(some):
                yield edit, (program, number) if number in inside else None

    def _blind_pairs(self) -> Iterator[tuple[float, Callable[[], None]]]:
        """Two slips in one formula hide each other's mending, so the likeliest edits are also tried two at a time."""
        yield 4.2, lambda: None
        edits = self._running[:_MOST_PAIRED]
        for first, second in sorted(itertools.combinations(edits, 2), key=lambda pair: pair[0].cost + pair[1].cost):
            if self.passing:
                return
            yield first.cost + second.cost + 0.3, functools.partial(self._try, self.original, (first, second))

    def _adds_nothing(self, earlier: tuple[Edit, ...], edit: Edit) -> bool:
        """Once some lines are known to mend it, other ways to mend those lines are of no interest."""
        lines = locations((*earlier, edit))
        return any(locations(patch.edits) == lines for patch in self.passing)

    def _load(self, variant: Variant, edits: tuple[Edit, ...], batch: Batch | None = None) -> Callable[..., Any] | None:
        if batch:
            return self._trials.load(batch[0], {SWITCH: batch[1]}, again=True)
        program = edited(variant.program, *edits)
        return self._trials.load(program) if program else None

    def _try(self, variant: Variant, edits: tuple[Edit, ...], batch: Batch | None = None) -> None:
        function = self._load(variant, edits, batch)
        if not function:
            return
        before, first = variant.results[variant.lead], self._trials.run(function, variant.lead)
        results = {variant.lead: first}
        early = variant is self.original and len(edits) == 1 and edits[0].cost < _LIKELY_COST
        if early and not first.error and edits[0].about != "extra":
            self._running.append(edits[0])
        if variant.lead.cells.telling or before.error:
            nearer = _is_nearer(before, first) or (early and not first.error and not before.right & ~first.right)
        else:  # states and words are often right by chance
            nearer = edits[0].cost < _LIKELY_COST and _is_nearer(before, first)
        if not (first.passed or nearer):
            return
        edits = (*variant.edits, *edits)
        if first.passed and self._passes_the_rest(function, results):
            self.passing.append(Patch(sum(edit.cost for edit in edits), edits))
        elif not self.passing:
            if first.passed and (count := self._short_cases_put_right(function, dict(results))):
                self.mostly_passing.append((count, Patch(sum(edit.cost for edit in edits), edits)))
            self._weigh(edits, function, variant, results)

    def _passes_the_rest(self, function: Callable[..., Any], results: dict[TestCase, CaseResult]) -> bool:
        for test in self._tests:
            if test not in results:
                results[test] = self._trials.run(function, test, promising=True)
                test.work = test.work or self._trials.last_work
                if not results[test].passed:
                    return False
        return True

    def _short_cases_put_right(self, function: Callable[..., Any], results: dict[TestCase, CaseResult]) -> int:
        """How many, if that is most of those that failed, and none is spoilt. Else 0."""
        short = [test for test in self._tests if test.example.small and test.verdict]
        failing = sum(test.verdict != "passed" for test in short)
        still_failing = 0
        for test in short:
            if not (results.get(test) or self._trials.run(function, test, promising=True)).passed:
                still_failing += 1
                if test.verdict == "passed" or still_failing > failing * (1 - _MOSTLY):
                    return 0
        return failing - still_failing if failing - still_failing >= _FEWEST_PUT_RIGHT else 0

    def _weigh(
        self,
        edits: tuple[Edit, ...],
        function: Callable[..., Any],
        variant: Variant,
        results: dict[TestCase, CaseResult],
    ) -> None:
        """Note how much nearer some edits have come. If it is much, search on from there."""
        cheap = [test for test in variant.results if test.work <= 20 * variant.lead.work + 1000]
        panel = [test for test in variant.failing if test in cheap][:_MOST_PANEL_CASES]
        panel += [test for test in cheap if variant.results[test].passed][:2]
        for test in panel:
            if test not in results:
                results[test] = self._trials.run(function, test)
            if variant.results[test].passed and not results[test].passed:
                return
        fix = _partial_fix(edits, variant.results, results)
        if fix.share <= 0:
            return
        if variant is self.original:
            self.partial_fixes.append(fix)
        outcome = tuple(hash(results[test][:3]) for test in panel)
        sure = fix.harmless and (fix.sure_cases >= 2 or fix.cases >= 2)
        if len(edits) >= _MOST_EDITS or outcome in self._followed or len(self._followed) >= _MOST_FOLLOWED * (1 + sure):
            return
        if all(result.passed for result in results.values()):
            return
        self._followed.add(outcome)
        delay = (
            (1.2 if sure else 2.9 - 1.5 * min(fix.share, 0.6) - 0.6 * bool(variant.results[variant.lead].error))
            + 0.4 * (not fix.harmless)
            + 0.3 * (len(edits) - 1)
        )
        delay += 0.3 * max(edits[-1].cost - 3, 0)
        program = edited(variant.program, *edits[len(variant.edits) :])
        assert program
        self._add(self._singles(Variant(program, edits, {**variant.results, **results}), delay))


def start_search(
    exercise: PublicExercise, verdicts: list[str], namespace: dict[str, Any], helpers: Helpers, work: float
) -> Search | None:
    """None if the function has no text, or does not do in a scratch namespace what it did in the notebook."""
    source = read_source(exercise.name, namespace, exercise.given, helpers)
    if source is None:
        return None
    try:
        own = {definition.name for definition in source.own}
        if sound := [step.name for step in exercise.steps if step.name in own and _passes(step, namespace, helpers)]:
            given = replace(exercise, given=[*exercise.given, *sound], steps=[])
            return start_search(given, verdicts, namespace, helpers, work)
        trials = Trials(exercise, ScratchNamespace(source, helpers), source.program, work)
        results = trials.calibrate(source.program, verdicts)
    except OutOfWork:
        return None
    return Search(source, trials, results) if results else None


def _passes(step: PublicExercise, namespace: dict[str, Any], helpers: Helpers) -> bool:
    """Whether a helper that has a check of its own passes it, so that no line in it is to blame."""
    source = read_source(step.name, namespace, (), helpers)
    if source is None:
        return False
    trials = Trials(step, ScratchNamespace(source, helpers), source.program, math.inf)
    function = trials.load(source.program)
    return function is not None and all(trials.run(function, test).passed for test in trials.tests)


def locations(edits: tuple[Edit, ...]) -> frozenset[tuple[int, int]]:
    """The statements that edits touch: each one's definition, and its first line."""
    return frozenset((site.path[0][1], site.statement.node.lineno) for edit in edits for site in edit.sites)


def _is_nearer(before: CaseResult, after: CaseResult) -> bool:
    if after.error:
        return bool(before.error) and after.line > before.line
    return bool(before.error) or (after.right & ~before.right).bit_count() > (before.right & ~after.right).bit_count()


def _partial_fix(
    edits: tuple[Edit, ...], before: dict[TestCase, CaseResult], after: dict[TestCase, CaseResult]
) -> PartialFix:
    cases = sure_cases = 0
    shares, harmless = [], True
    for test, new in after.items():
        old = before.get(test, new)
        won, lost = new.right & ~old.right, old.right & ~new.right
        harmless &= not lost and not (new.error and not old.error) and not (old.passed and not new.passed)
        cases += new.passed and not old.passed
        sure_cases += bool(won & test.cells.telling)
        if not old.passed:
            wrong = max((test.cells.all & ~old.right).bit_count(), 1)
            ran_on = 0.05 * (bool(old.error) and _is_nearer(old, new))
            shares.append(1.0 if new.passed else (won.bit_count() - lost.bit_count()) / wrong + ran_on)
    return PartialFix(edits, cases, sure_cases, sum(shares) / len(shares), len(shares), harmless)
