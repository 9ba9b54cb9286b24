"""Look for small edits of a student's code that make it pass the visible cases."""

from __future__ import annotations

import ast
import functools
import heapq
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .batches import SWITCH, batched
from .data_flow import Blame, blame
from .patches.candidates import edits_of
from .patches.edit_sites import Edit, Site, edited, sites_of
from .trials import Mark, OutOfWork, Test, Trials
from .value_types import probe

MARGIN = 0.35  # a mend that costs this much more than the best one is no rival to it
_PATIENCE = 200_000  # the work after which a search for several edits seems one unit of cost less promising
_BATCH, _WORK_PER_NODE = 24, 2.6
_PANEL, _MOST_FOLLOWED, _MOST_PAIRED, _MOST_EDITS = 5, 6, 40, 3


class Mend(NamedTuple):
    cost: float
    edits: tuple[Edit, ...]


class Gain(NamedTuple):
    """What edits did to the cases of the panel, where they did not mend all."""

    edits: tuple[Edit, ...]
    cases: int  # that pass now
    sure_cases: int  # in which more numbers are right than chance explains
    share: float  # of the wrong cells
    tried: int  # failing cases
    harmless: bool  # no cell that was right is wrong now


class Version:
    """The student's code, or that code with edits that brought it nearer."""

    def __init__(self, program: ast.Module, edits: tuple[Edit, ...], marks: dict[Test, Mark]) -> None:
        self.program, self.edits, self.marks = program, edits, marks
        failing = [test for test, mark in marks.items() if not mark.passed]
        least = min(test.work for test in failing)
        # The cheapest failing case, unless one that costs little more has more cells to show progress in.
        cheap = [test for test in failing if test.work <= 2 * least + 40]
        self.lead = max(cheap, key=lambda test: min(test.cells.all.bit_length(), 8))
        self.failing = [self.lead, *(test for test in failing if test is not self.lead)]
        self.sites: list[Site] = []
        self.blame: Blame | None = None


class Search:
    def __init__(self, program: ast.Module, trials: Trials, marks: dict[Test, Mark]) -> None:
        self.mends: list[Mend] = []
        self.gains: list[Gain] = []
        self._trials = trials
        self._tests = [
            *marks,
            *sorted((test for test in trials.tests if test not in marks), key=lambda test: test.length),
        ]
        self.original = Version(program, (), marks)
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
                if promise > self._best + MARGIN:
                    break
                left = self._trials.left
                step()
                if steps is not first:
                    self._spent[steps] += left - self._trials.left
                self._add(steps)
        except OutOfWork:
            pass

    def is_mended_by(self, *edits: Edit) -> bool:
        """Whether the student's code passes with these edits. False if the work runs out first."""
        program = edited(self.original.program, *edits)
        try:
            function = self._trials.load(program) if program else None
            return function is not None and self._passes_the_rest(function, {})
        except OutOfWork:
            return False

    @property
    def _best(self) -> float:
        return min((mend.cost for mend in self.mends), default=float("inf"))

    def _add(self, steps: Iterator[tuple[float, Callable[[], None]]]) -> None:
        if following := next(steps, None):
            heapq.heappush(
                self._queue, (following[0] + self._spent[steps] / _PATIENCE, next(self._order), following[1], steps)
            )

    def _singles(self, version: Version, delay: float) -> Iterator[tuple[float, Callable[[], None]]]:
        yield delay + 1.5, lambda: None  # so that the probe is not paid for before its turn
        watched = [*version.failing[:3], *[test for test, mark in version.marks.items() if mark.passed][-1:]]
        watched += [test for test in version.failing[3:] if test.work < 2000][-2:]
        watched = [test for test in watched if test.work < 5000 or test is version.lead]
        spoils = version.marks[version.lead].right == version.lead.cells.all  # and yet it fails
        version.sites = sites_of(version.program, probe(version.program, self._trials, watched, spoils))
        wrong_cells = [(test.cells, test.cells.all & ~mark.right) for test, mark in version.marks.items()]
        version.blame = blame(version.sites, wrong_cells)
        edits = edits_of(version.sites, version.blame, self._trials.spend)
        while some := list(itertools.islice(edits, _BATCH)):
            program, inside, length = batched(version.program, some)
            self._trials.spend(_WORK_PER_NODE * length)
            if self._trials.load(program) is None:  # one of them is not valid Python
                inside = set()
            for number, edit in enumerate(some):
                if any(len(mend.edits) <= len(version.edits) for mend in self.mends):
                    return
                if not self._adds_nothing(version.edits, edit):
                    batch = (program, number) if number in inside else None
                    yield edit.cost + delay, functools.partial(self._try, version, (edit,), batch)

    def _blind_pairs(self) -> Iterator[tuple[float, Callable[[], None]]]:
        """Two slips in one formula hide each other's mending, so the likeliest edits are also tried two at a time."""
        yield 4.2, lambda: None
        edits = self._running[:_MOST_PAIRED]
        for first, second in sorted(itertools.combinations(edits, 2), key=lambda pair: pair[0].cost + pair[1].cost):
            if self.mends:
                return
            yield first.cost + second.cost + 0.3, functools.partial(self._try, self.original, (first, second))

    def _adds_nothing(self, earlier: tuple[Edit, ...], edit: Edit) -> bool:
        """Once some lines are known to mend it, other ways to mend those lines are of no interest."""
        lines = places((*earlier, edit))
        return any(places(mend.edits) == lines for mend in self.mends)

    def _try(self, version: Version, edits: tuple[Edit, ...], batch: tuple[ast.Module, int] | None = None) -> None:
        if batch:
            function = self._trials.load(batch[0], {SWITCH: batch[1]}, again=True)
        else:
            program = edited(version.program, *edits)
            function = self._trials.load(program) if program else None
        if not function:
            return
        before, first = version.marks[version.lead], self._trials.run(function, version.lead)
        marks = {version.lead: first}
        early = version is self.original and len(edits) == 1 and edits[0].cost < 2.9
        if early and not first.error and edits[0].about != "extra":
            self._running.append(edits[0])
        if version.lead.cells.telling or before.error:
            nearer = _is_nearer(before, first) or (early and not first.error and not before.right & ~first.right)
        else:  # states and words are often right by chance
            nearer = edits[0].cost < 2.9 and _is_nearer(before, first)
        if not (first.passed or nearer):
            return
        edits = (*version.edits, *edits)
        if first.passed and self._passes_the_rest(function, marks):
            self.mends.append(Mend(sum(edit.cost for edit in edits), edits))
        elif not self.mends:
            self._weigh(edits, function, version, marks)

    def _passes_the_rest(self, function: Callable[..., Any], marks: dict[Test, Mark]) -> bool:
        for test in self._tests:
            if test not in marks:
                marks[test] = self._trials.run(function, test, promising=True)
                test.work = test.work or self._trials.last_work
                if not marks[test].passed:
                    return False
        return True

    def _weigh(
        self,
        edits: tuple[Edit, ...],
        function: Callable[..., Any],
        version: Version,
        marks: dict[Test, Mark],
    ) -> None:
        """Note how much nearer some edits have come. If it is much, search on from there."""
        cheap = [test for test in version.marks if test.work <= 20 * version.lead.work + 1000]
        panel = [test for test in version.failing if test in cheap][:_PANEL]
        panel += [test for test in cheap if version.marks[test].passed][:2]
        for test in panel:
            if test not in marks:
                marks[test] = self._trials.run(function, test)
            if version.marks[test].passed and not marks[test].passed:
                return
        gain = _gain(edits, version.marks, marks)
        if gain.share <= 0:
            return
        if version is self.original:
            self.gains.append(gain)
        outcome = tuple(hash(marks[test][:3]) for test in panel)
        sure = gain.harmless and (gain.sure_cases >= 2 or gain.cases >= 2)
        if len(edits) >= _MOST_EDITS or outcome in self._followed or len(self._followed) >= _MOST_FOLLOWED * (1 + sure):
            return
        if all(mark.passed for mark in marks.values()):
            return
        self._followed.add(outcome)
        delay = (
            (1.2 if sure else 2.9 - 1.5 * min(gain.share, 0.6) - 0.6 * bool(version.marks[version.lead].error))
            + 0.4 * (not gain.harmless)
            + 0.3 * (len(edits) - 1)
        )
        delay += 0.3 * max(edits[-1].cost - 3, 0)
        program = edited(version.program, *edits[len(version.edits) :])
        assert program
        self._add(self._singles(Version(program, edits, {**version.marks, **marks}), delay))


def places(edits: tuple[Edit, ...]) -> frozenset[tuple[int, int]]:
    """The statements that edits touch: each one's definition, and its first line."""
    return frozenset((site.path[0][1], site.statement.node.lineno) for edit in edits for site in edit.sites)


def _is_nearer(before: Mark, after: Mark) -> bool:
    if after.error:
        return bool(before.error) and after.line > before.line
    return bool(before.error) or (after.right & ~before.right).bit_count() > (before.right & ~after.right).bit_count()


def _gain(edits: tuple[Edit, ...], before: dict[Test, Mark], after: dict[Test, Mark]) -> Gain:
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
    return Gain(edits, cases, sure_cases, sum(shares) / len(shares), len(shares), harmless)
