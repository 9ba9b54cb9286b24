"""Run a student's function a statement at a time, and note as plain data what each one read and wrote.

This is all of watching that runs beside the student's code. It is given no expected value, so any case may be recorded.
"""

from __future__ import annotations

import contextlib
import linecache
import reprlib
import sys
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from types import FrameType, ModuleType
from typing import Any

import numpy as np

from ..call.calling import Case, call_function
from .cells import NUMBERS, Cells, cells_at, numbers_in, tables_in
from .statements import HARMLESS, Read, Statement, statements_by_line

# watcher(name, case, given, reads) runs `record` wherever the student's code lives.
Watcher = Callable[[str, Case, Collection[str], bool], Any]
# Work is counted, not timed, so every machine records the same. A unit is one cell looked at: this is about 0.3 s.
_MOST_WORK, _WORK_OF_A_STEP = 400_000, 60
_MOST_READ, _MOST_SHOWN = 64, 6


class _Enough(BaseException):
    """The call has done more than can be recorded."""


def record(
    function: Any, args: list[Any], given: Collection[str] = (), reads: bool = True, seconds: float | None = None
) -> dict[str, Any] | None:
    """One call's steps, which `Replay` reads. The functions named in `given` are run, and not looked into."""
    while hasattr(function, "__wrapped__"):
        function = function.__wrapped__
    namespace = getattr(function, "__globals__", None)
    if namespace is None:
        return None
    codes = {getattr(namespace.get(name), "__code__", None) for name in given} - {function.__code__}
    recorder = _Recorder(namespace, codes, reads)

    def watched(*arguments: Any) -> Any:
        previous = sys.gettrace()
        sys.settrace(recorder.enter)
        try:
            return function(*arguments)
        except _Enough:
            return None
        finally:
            sys.settrace(previous)

    outcome = call_function(watched, args, "", namespace, seconds)
    ending = "cut" if recorder.work > _MOST_WORK else outcome.fault
    statements = [_described(*each, recorder.statements) for each in recorder.statements]
    return {"statements": statements, "steps": recorder.steps, "ending": ending, "value": outcome.value}


def local_watcher(namespace: dict[str, Any]) -> Watcher:
    """For the functions in a namespace of this process."""
    return lambda name, case, given, reads: record(
        namespace.get(name), list(case.args.values()), given, reads, case.seconds
    )


def _described(statement: Statement, function: str, numbers: dict[tuple[Statement, str], int]) -> list[Any]:
    around = [numbers[each, function] for each in statement.around if (each, function) in numbers]
    return [function, statement.number, statement.text, statement.kind, statement.moves, around]


@dataclass
class _Recorder:
    namespace: dict[str, Any]
    given: Collection[Any]
    reads: bool
    steps: list[list[Any]] = field(default_factory=list)
    statements: dict[tuple[Statement, str], int] = field(default_factory=dict)
    calls: int = 0
    work: int = 0

    def enter(self, frame: FrameType, event: str, argument: Any) -> Any:
        code = frame.f_code
        if frame.f_globals is not self.namespace or code.co_name.startswith("<"):
            return None
        caller: FrameType | None = frame
        while caller:
            if caller.f_code in self.given:
                return None
            caller = caller.f_back
        self.calls += 1
        return _Call(self, frame, statements_by_line("".join(linecache.getlines(code.co_filename)))).on_event


class _Call:
    """A step lasts while the lines that run belong to one statement. It is noted when it ends."""

    def __init__(self, recorder: _Recorder, frame: FrameType, lines: dict[int, Statement]) -> None:
        self._recorder, self._lines, self._number = recorder, lines, recorder.calls
        self._statement: Statement | None = None
        self._step: list[Any] = []
        self._raised = False
        self._stored: dict[str, list[Any]] = {}
        self._seen: dict[str, tuple[Any, dict[str, Cells]]] = {}
        self._writes(frame, [*frame.f_locals, *frame.f_code.co_names], ())

    def on_event(self, frame: FrameType, event: str, argument: Any) -> Any:
        statement = self._lines.get(frame.f_lineno)
        if event == "exception":
            self._raised = argument[0] not in (StopIteration, GeneratorExit)
        elif event == "return":
            self._end(frame, "raised" if self._raised else "returned", argument)
        elif statement is not self._statement:
            self._end(frame, "", None)
            self._begin(frame, statement)
        if self._recorder.work > _MOST_WORK:
            raise _Enough
        return self.on_event

    def _begin(self, frame: FrameType, statement: Statement | None) -> None:
        self._statement, self._raised, self._stored, recorder = statement, False, {}, self._recorder
        recorder.work += _WORK_OF_A_STEP
        if not statement:
            return
        known = {**frame.f_globals, **frame.f_locals} if statement.stores or recorder.reads else {}
        scope = {name: known[name] for name in statement.names if not isinstance(known.get(name, iter(())), Iterator)}
        scope |= {"__builtins__": HARMLESS, "_keys": np.s_}
        for target in statement.targets:
            with contextlib.suppress(Exception):
                self._stored[target.variable] = eval(target.code, scope)
        reads = [seen for read in statement.reads if (seen := _look(read, scope))] if recorder.reads else []
        names = statement.indices if recorder.reads else []
        indices = [[name, _shown(scope[name])] for name in names if isinstance(scope.get(name), NUMBERS)]
        number = recorder.statements.setdefault((statement, frame.f_code.co_name), len(recorder.statements))
        self._step = [number, self._number, len(recorder.steps), reads, indices]

    def _end(self, frame: FrameType, ending: str, value: Any) -> None:
        statement, self._statement = self._statement, None
        if not statement:
            return
        names = [*frame.f_locals, *statement.names] if statement.mutates else list(statement.binds)
        writes = self._writes(frame, names, () if self._raised else statement.binds)
        if ending == "raised" and self._recorder.reads:
            scope = {**frame.f_globals, **frame.f_locals}
            self._step[3] += [size for name in self._stored if (size := _look_at_size(name, scope))]
        if ending == "returned":
            writes += [[name, True, list(cells.items())] for name, cells in self._tables("return", value).items()]
        self._recorder.steps.append([*self._step, writes, "None" if ending == "returned" and value is None else ending])

    def _writes(self, frame: FrameType, names: list[str], bound: Collection[str]) -> list[Any]:
        """For each table that has changed: its name, whether it is new as a whole, and the cells."""
        writes, own = [], frame.f_locals
        for name in dict.fromkeys(names):
            value = own[name] if name in own else frame.f_globals.get(name)
            if callable(value) or isinstance(value, ModuleType) or (value is None and name not in self._seen):
                continue
            mark, before = self._seen.get(name, (None, {}))
            now = value.tobytes() if isinstance(value, np.ndarray) and value.dtype != object else value
            unchanged = now is mark and isinstance(now, NUMBERS) or type(now) is type(mark) is bytes and now == mark
            if unchanged and name not in bound and name not in self._stored:
                continue
            tables = self._tables(name, value)
            self._seen[name] = now, tables
            for table, cells in tables.items():
                old = before.get(table, {})
                whole = name in bound or table in bound or not old.keys() <= cells.keys()
                stored = cells_at(cells, self._stored[table]) if table in self._stored and not self._raised else []
                changed = [
                    (index, number)
                    for index, number in cells.items()
                    if whole or index in stored or (was := old.get(index)) != number and (was is None or was == was)
                ]
                if changed:
                    writes.append([table, whole, changed])
        return writes

    def _tables(self, name: str, value: Any) -> dict[str, Cells]:
        tables = tables_in(name, value, self._recorder.namespace.get("__name__", "builtins"))
        self._recorder.work += sum(map(len, tables.values()))
        return tables


def _look(read: Read, scope: dict[str, Any]) -> list[Any] | None:
    """Its text, its variable, its numbers, and how to show it. Where an index does not fit, the table's size."""
    try:
        value = eval(read.code, scope)
        numbers = numbers_in(value)
        if numbers or value is None or isinstance(value, (str, list, np.ndarray)):
            return [read.text, read.variable, numbers[:_MOST_READ], _shown(value), read.inside]
    except (IndexError, KeyError, TypeError):
        return _look_at_size(read.variable, scope)
    except Exception:
        pass
    return None


def _look_at_size(variable: str, scope: dict[str, Any]) -> list[Any] | None:
    with contextlib.suppress(Exception):
        return [variable, variable, None, _size(eval(variable, scope))]
    return None


def _shown(value: Any) -> str:
    if isinstance(value, NUMBERS):
        return str(value) if -1e6 < value < 1e6 and value % 1 == 0 else f"{value:.4g}"
    if isinstance(value, np.ndarray):
        return _shown(value.tolist()) if value.size <= _MOST_SHOWN else _size(value)
    if isinstance(value, (list, tuple, dict)):
        if len(value) > _MOST_SHOWN or len(numbers_in(value)) > _MOST_SHOWN:
            return _size(value)
        if isinstance(value, dict):
            return "{" + ", ".join(f"{_shown(key)}: {_shown(item)}" for key, item in value.items()) + "}"
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_shown, value)))
    return reprlib.repr(value)


def _size(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    return f"a {type(value).__name__} of length {len(value)}" if hasattr(value, "__len__") else _shown(value)
