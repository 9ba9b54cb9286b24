"""The reference functions, for a student's code to call."""

import hashlib
from collections.abc import Callable
from typing import Any

from autograder.checks.plain import dumps, size_of
from autograder.course.assignment import Assignment
from autograder.exercises import Exercise
from autograder.sandbox.launch import Launcher
from autograder.sandbox.process import HelperTimeoutError, Process

_IMPORT_SECONDS = 20.0
_MOST_REMEMBERED, _ENTRY_COST = 1_000_000, 50  # in numbers


class References:
    """The reference functions, for arguments that come from student code.

    They run in a process of their own, because such arguments can make them take any amount of time or memory.
    """

    _SECONDS = 5.0

    def __init__(self, launcher: Launcher, assignment: Assignment) -> None:
        self._launcher, self._assignment = launcher, assignment
        self._process: Process | None = None
        self._known: dict[bytes, Any] = {}  # a class asks the same things again and again
        self._room = _MOST_REMEMBERED

    def stand_in(self, exercise: Exercise) -> Callable[..., Any]:
        def call(*args: Any, **kwargs: Any) -> Any:
            request = {"name": exercise.name, "args": list(args), "kwargs": kwargs, "helpers": [], "draws": ""}
            key = hashlib.sha256(dumps(request).encode()).digest()
            if key in self._known:
                return self._known[key]
            outcome = self._started().ask(self._SECONDS, do="call", **request)
            if outcome.fault in ("timeout", "crash"):
                raise HelperTimeoutError
            if outcome.fault:
                raise ValueError(outcome.detail)
            if (cost := size_of(outcome.value) + _ENTRY_COST) <= self._room:
                self._known[key], self._room = outcome.value, self._room - cost
            return outcome.value

        return call

    def close(self) -> None:
        if self._process:
            self._process.close()

    def _started(self) -> Process:
        if not (self._process and self._process.alive):
            self._process = self._launcher.start_trusted()
            loading = "__import__('autograder.exercises.loading').exercises.loading.load_chapter"
            chapter = f"{loading}({self._assignment.declarations!r}, 'declarations')"
            source = f"globals().update({{e.name: e.answer for e in {chapter}.exercises}})"
            self._process.ask(_IMPORT_SECONDS, do="load", sources=[source], functions=[])
            self._process.ask(_IMPORT_SECONDS, do="run", cell=0, statement=0)
        return self._process
