"""Follow a wrong value back to the statement that made it."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from .cells import is_telling
from .replay import Cell, Reading, Replay, Step

_MOST_STATEMENTS = 6


class Origin(NamedTuple):
    """`chain` are the statements that went into a wrong value, last first. Right numbers make it at `step`."""

    chain: list[Step]
    step: Step | None = None
    alone: bool = True  # no other statement has as good a claim
    spoils: bool = False  # the step had the right value, and changed it


def among(numbers: Any, pool: Any) -> np.ndarray:
    """Which of the numbers are in the pool, but for rounding."""
    return np.asarray(np.isclose(np.reshape(numbers, (-1, 1)), pool, rtol=2e-6, atol=0).any(axis=1))


class Tracer:
    """`given` holds the arguments' entries, `right` the expected numbers, and `checked` names functions to trust."""

    def __init__(self, replay: Replay, given: list[float], right: list[float], checked: Collection[str]) -> None:
        self._steps, self.given, self._checked = replay.steps, np.unique(given), checked
        self._inputs = np.concatenate([self.given, np.log(self.given), np.exp(self.given), 1 / self.given])
        self._right = np.concatenate([right, np.log(right), np.exp(right)])

    def belongs(self, value: float) -> bool:
        """Whether it is a right value, its log or its exponential."""
        return bool(among(value, self._right)[0])

    def is_own(self, value: float) -> bool:
        """Whether the code worked it out, so that it can be known again wherever it is copied to."""
        return bool(is_telling(value) and not among(value, self._inputs)[0])

    def maker(self, cell: Cell) -> Step:
        """Where the cell's value was computed, or picked from a table, before it was handed on."""
        step, value = cell.step, cell.value
        own = self.is_own(value)
        while True:
            if inner := [each for each in self._steps[step.began : step.at] if _wrote(each, value)]:
                step = inner[-1]
                continue
            # A whole number is followed only through a variable that holds nothing else.
            reads = [read for read in step.reads if value in (read.numbers or ()) and step.line.moves]
            bare = [r for r in reads if r.numbers == [value] and r.text.isidentifier() and r.text not in step.writes]
            reads = reads if own else bare
            source = self.writer(step, reads[0]._replace(numbers=[value])) if reads else None
            if not source or source.line.kind == "loop" or not (own or (source.reads and len(source.writes) == 1)):
                return step
            step = source

    def origin(self, cell: Cell, expected: float | None, by_time: bool, common_factor: bool = True) -> Origin:
        """Go back to where right numbers go in and a wrong one comes out.

        Without a `common_factor` in the wrong cells, a number that is worked out once for all of them is not the fault.
        """
        chain, roots, picked = [self.maker(cell)], [], False
        if expected is not None and self._spoils(chain[0], expected):
            return Origin(chain, chain[0], spoils=True)
        for step in chain:  # grows
            sources = [each for each in self._steps[step.began : step.at] if each.ending == "returned"][-1:]
            for read in step.reads:
                source, updated = self.writer(step, read), read.variable in step.writes
                if not source or source.line.kind == "loop" or (self._calls_checked(source) and not updated):
                    continue
                if self._is_right(read):
                    picked |= read.text.isidentifier() and not updated and _may_be_a_choice(source, read)
                elif step.line.around and not (source.line.around or common_factor) and len(read.numbers or ()) == 1:
                    continue
                elif (updated or not self._needs_one_factor(read, expected)) and not self._served_well(source):
                    sources.append(source)
            sources = [each for each in dict.fromkeys(sources) if all(each.line != other.line for other in chain)]
            roots += [] if sources else [step]
            chain += sources
            del chain[_MOST_STATEMENTS:]
        root = min(roots, key=lambda step: step.at, default=None)
        if not root:
            return Origin(chain)
        # Outside a recurrence, a count or an index is decided by conditions, a sum by what its loop takes in, and the
        # result of a checked function by what was done before the call.
        computed = self.is_own(cell.value) or is_telling(expected or 0)
        if not by_time and (not computed or root.line.kind == "update" or self._calls_checked(root)):
            return Origin(chain)
        temporaries = {min(step.writes, default="") for step in chain[1:] if not step.line.moves}
        doubtful = picked or self._calls_checked(root) or not (by_time or expected is not None)
        return Origin(chain, root, alone=len(roots) == 1 and len(temporaries) <= 1 and not doubtful)

    def writer(self, step: Step, read: Reading) -> Step | None:
        """The last step that put there what `step` reads. For a helper's argument, that is in its caller."""
        values = set(read.numbers or ())
        before = self._steps[: step.at]
        for each in reversed(before):
            if each.call == step.call and values & set(each.writes.get(read.variable, {}).values()):
                return each
        own = next(filter(self.is_own, read.numbers or ()), None)
        return None if own is None else next((each for each in before if _wrote(each, own)), None)

    def _calls_checked(self, step: Step) -> bool:
        return any(re.search(rf"(?<![\w.]){name}\(", step.line.text) for name in self._checked)

    def _is_right(self, read: Reading) -> bool:
        numbers = np.array(read.numbers or [])
        numbers = numbers[is_telling(numbers) | np.isnan(numbers)]
        return bool((among(numbers, self._inputs) | among(numbers, self._right)).all())

    def _served_well(self, source: Step) -> bool:
        """Whether a later statement made right numbers from what this one wrote."""
        for step in self._steps[source.at + 1 :]:
            read = [r for r in step.reads if set(r.numbers or ()) & set(source.writes.get(r.variable, {}).values())]
            made = [value for cells in step.writes.values() for value in cells.values()] if read else []
            if len(made) > 1 and all(self.is_own(value) and self.belongs(value) for value in made):
                return True
        return False

    def _spoils(self, step: Step, expected: float) -> bool:
        """A sum that passes the right value may have a term too many, which is the fault of its loop."""
        had = any(among(expected, read.numbers or [])[0] for read in step.reads if read.variable in step.writes)
        return had and self.is_own(expected) and "+=" not in step.line.text and not self._calls_checked(step)

    def _needs_one_factor(self, read: Reading, expected: float | None) -> bool:
        """Whether one entry of an argument is all that lies between this value and the right one."""
        if expected is None or not is_telling(expected):
            return False
        numbers = np.array(read.numbers)
        totals = np.array([numbers.sum(), numbers.max(), np.logaddexp.reduce(numbers)])
        factors = np.concatenate([expected / totals, expected - totals, np.exp(expected - totals)])
        return bool(among(factors, np.append(self.given[is_telling(self.given)], 1)).any())


def _may_be_a_choice(source: Step, read: Reading) -> bool:
    """A number that is right somewhere may yet be the wrong one to pick, and a count looks right whatever it is."""
    return bool(source.line.around and source.line.moves) or not (source.line.moves or is_telling(read.numbers).any())


def _wrote(step: Step, value: float) -> bool:
    return any(value in cells.values() for cells in step.writes.values())
