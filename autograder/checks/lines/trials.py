"""Run versions of a student's code on the visible cases, and count the work that it takes."""

from __future__ import annotations

import ast
import functools
import sys
import traceback
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from ..call.calling import Outcome, changed_arguments
from ..compare.assess import Run, assess
from ..compare.visible_cases import Example, PublicExercise
from ..plain import size_of, to_plain
from .fitness import ExpectedCells
from .guards import Stopped
from .scratch_namespace import FILENAME, ScratchNamespace

# Work is counted, not timed, so that the same code always gets the same answer. A unit is about a microsecond.
_PER_NODE, _PER_RUN, _PER_VERDICT, _PER_REQUEST, _PER_CALL = 1.6, 45, 250, 1200, 0.9
_OVERDRAFT_TO_CONFIRM = 150_000  # a version that keeps passing may run on this far past the end
_MOST_STEPS, _MOST_FAILING = 100_000, 10
_TICK_MODULES = ("autograder.checks.call.limits", "autograder.checks.call.ticks")


class OutOfWork(BaseException):
    """The search has used what it was allowed."""


class CaseResult(NamedTuple):
    """How one version did on one case."""

    passed: bool = False
    right: int = 0  # the cells
    error: str = ""  # the exception's class, or "Stopped"
    line: int = 0  # where it was raised
    function: str = ""
    detail: str = ""


def verdicts_of(runs: Sequence[Run]) -> list[str]:
    """How the student's function did on each case: "passed", "wrong", "raised" or "endless"."""
    return [
        _verdict(not difference, outcome.fault in ("exception", "not plain"), outcome.fault in ("timeout", "memory"))
        for _, outcome, difference in runs
    ]


def _verdict(passed: bool, raised: bool, endless: bool) -> str:
    return "passed" if passed else "endless" if endless else "raised" if raised else "wrong"


class TestCase:
    """A case, and the limits on a run of it."""

    def __init__(self, example: Example) -> None:
        self.example = example
        self.length = size_of(example.case.args)
        self.steps, self.size = _MOST_STEPS, 20_000 + 200 * self.length
        self.work = 0.0  # of the student's own version
        self.verdict = ""  # on that version, where it is known

    @functools.cached_property
    def cells(self) -> ExpectedCells:
        return ExpectedCells(self.example.expected)

    def arguments(self) -> list[Any]:
        return [_copied(value) for value in self.example.case.args.values()]


def _copied(value: Any) -> Any:
    """A deep copy of plain data, much quicker than `copy.deepcopy`."""
    kind = type(value)
    if kind is list or kind is tuple:
        return kind(map(_copied, value))
    if kind is dict:
        return {key: _copied(item) for key, item in value.items()}
    return (
        value
        if kind in (int, float, str, bool, type(None))
        else value.copy()
        if kind is np.ndarray
        else deepcopy(value)
    )


class Trials:
    def __init__(self, exercise: PublicExercise, scratch: ScratchNamespace, program: ast.Module, work: float) -> None:
        self.left = work
        self.last_work = 0.0
        self.arguments: list[Any] = []  # of the latest run
        self.scratch = scratch
        self.tests = [TestCase(example) for example in exercise.widened().examples]
        self._exercise = exercise
        self._per_step = 1.0
        self._per_program = _PER_NODE * len(list(ast.walk(program.body[0]))) + 100
        self._per_load = 15 + scratch.bytes_copied / 20

    def spend(self, work: float, overdraft: float = 0) -> None:
        self.left -= work
        if self.left < -overdraft:
            raise OutOfWork

    def load(
        self, program: ast.Module, extra: dict[str, Any] | None = None, again: bool = False
    ) -> Callable[..., Any] | None:
        """The exercise's function in this version, or None if it is not valid Python."""
        self.spend(self._per_load + (0 if again else self._per_program))
        try:
            return self.scratch.load(program.body, extra)
        except (Exception, Stopped):
            return None

    def run(self, function: Callable[..., Any], test: TestCase, promising: bool = False) -> CaseResult:
        """A `promising` version may take far more steps than the student's own, which may have skipped the work."""
        counter, requests = self.scratch.counter, self.scratch.requests
        arguments = self.arguments = test.arguments()
        allowed = _MOST_STEPS if promising else test.steps
        counter.steps, counter.size, counter.largest = allowed, test.size, 0
        try:
            value = to_plain(counter.small(function(*arguments)))
            right = test.cells.right_in(value)
            result = CaseResult(right == test.cells.all and self._passes(test.example, value, arguments), right)
        except (Exception, SystemExit, Stopped) as error:
            places = traceback.walk_tb(error.__traceback__)
            own = [(line, frame.f_code.co_name) for frame, line in places if frame.f_code.co_filename == FILENAME]
            detail = str(error) if isinstance(error, AttributeError) else ""
            result = CaseResult(False, 0, type(error).__name__, *(own[-1] if own else (0, "")), detail)
        steps = allowed - counter.steps
        self.last_work = steps * self._per_step + (self.scratch.requests - requests) * _PER_REQUEST
        self.left -= _PER_RUN + self.last_work
        self.spend(0, overdraft=_OVERDRAFT_TO_CONFIRM if result.passed else 0)
        return result

    def _passes(self, example: Example, value: Any, arguments: list[Any]) -> bool:
        self.left -= _PER_VERDICT
        outcome = Outcome(value, changed=changed_arguments(list(example.case.args.values()), arguments))
        return assess(self._exercise.name, self._exercise.result, None, example.case, example.expected, outcome) is None

    def calibrate(self, program: ast.Module, verdicts: list[str]) -> dict[TestCase, CaseResult]:
        """Run the student's own version on the smallest cases, and set their limits by what that took.

        Gives the results, cheapest first; or none, if it does not do here what it did in the notebook.
        """
        function, counter = self.load(program), self.scratch.counter
        results: dict[TestCase, CaseResult] = {}
        known = sorted(zip(self.tests, verdicts), key=lambda pair: pair[0].length)
        for test, verdict in known:
            test.verdict = verdict
        failing = [pair for pair in known if pair[1] != "passed"][:_MOST_FAILING]
        if function is None or not failing:
            return {}
        self._per_step = self._work_per_step(function, failing[len(failing) // 3][0])
        enough = 0.85 * self.left
        for test, verdict in [failing[0], *[pair for pair in known if pair[1] == "passed"][:3], *failing[1:]]:
            if results and (self.left < enough or test.length > 10 * failing[0][0].length + 100):
                continue
            size = test.length + test.cells.all.bit_length()
            test.steps = 100 * size if verdict == "endless" else _MOST_STEPS
            result = results[test] = self.run(function, test)
            if verdict != _verdict(result.passed, bool(result.error), result.error == Stopped.__name__):
                return {}
            steps = 0 if verdict == "endless" else test.steps - counter.steps
            test.work = (steps + size * (1 if result.error else 0.1)) * self._per_step
            # A version that stops early says little of what a right one takes.
            test.steps = 500 + 3 * steps + (60 if result.error else 20) * size
            test.size = 4100 + 8 * size + (0 if verdict == "endless" else 4 * counter.largest)
        return dict(sorted(results.items(), key=lambda pair: pair[0].work))

    def _work_per_step(self, function: Callable[..., Any], test: TestCase) -> float:
        """One step may be an addition or a call into pandas. Count the calls that a step makes, on a small case."""
        counter, events, ticks = self.scratch.counter, 0, 0

        def count(frame: Any, event: str, argument: Any) -> None:
            nonlocal events, ticks
            if frame.f_globals.get("__name__") in _TICK_MODULES:
                ticks += (event == "call") - (event == "return")  # these come by the clock
            elif not ticks:
                events += 1

        previous = sys.getprofile()
        for profile in (None, count):  # the first call fills the libraries' caches
            counter.steps, counter.size = 2000, test.size
            sys.setprofile(profile)
            try:
                function(*test.arguments())
            except (Exception, SystemExit, Stopped):
                pass
            finally:
                sys.setprofile(previous)
        return 1.0 + _PER_CALL * events / max(2000 - counter.steps, 1) / 4
