"""One limit on the time and memory of a whole check, whatever the student's code does.

`check_limit` starts the clock. Within it, `limited` runs a stage of the check, and a signal handler stops the stage
that goes too far.
"""

from __future__ import annotations

import builtins
import contextlib
import functools
import io
import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, TypeVar

from .memory import MemoryLimit
from .ticks import IN_BROWSER, TICK, replaced, ticking

CHECK_SECONDS = 17.0  # of processor time and sleep. The rest of 20 is for starting, stopping and the report.
_TIMES_SLOWER = 4 if IN_BROWSER else 1  # than the grader. An endless loop then still leaves time to find its line.
_MOST_WALL_SECONDS = 300.0  # for code that waits in some way that does not look like sleep
_IDLE_TICKS = 3  # in a row that use almost no processor time: the code is asleep, and not just waiting for a core
_TRACED_SECONDS = 0.1  # how long a stage keeps its optional tracer: far longer than an ordinary case takes
_LOADING_MODULES = ("importlib._bootstrap", "_frozen_importlib", "numba.core")
_clock = time.perf_counter if IN_BROWSER else time.thread_time  # not that of the threads that BLAS keeps spinning
Value = TypeVar("Value")


class OverLimit(BaseException):
    """A stage was stopped. It is no Exception, so that most `except`s let it through."""

    def __init__(self, fault: str) -> None:
        self.fault = fault  # "timeout" for the stage's own time, "unfinished" for the whole check's, or "memory"


@dataclass
class _Stage:
    """One call of `limited`."""

    frame: FrameType
    began: float
    seconds: float
    optional_tracer: Any
    stop: BaseException | None = None
    ticks_to_clean_up: int = 2  # after these, code that has caught the stop is tripped
    tripped: list[FrameType] = field(default_factory=list)


class _Watchdog:
    """Looks at the clock and the memory on every tick, and stops the innermost stage."""

    def __init__(self, seconds: float) -> None:
        self.stages: list[_Stage] = []
        self.memory = MemoryLimit()
        self.end = _clock() + seconds
        self._wall_end = time.monotonic() + _MOST_WALL_SECONDS
        self._asleep = 0.0  # seconds
        self._idle_ticks = 0
        self._last_tick = _clock()
        self._in_tick = False
        self._on_interrupt = signal.getsignal(signal.SIGINT)
        # Code that stands at a breakpoint is not asleep.
        self._debugged = bool(sys.gettrace() or hasattr(sys, "monitoring") and sys.monitoring.get_tool(0))

    def now(self) -> float:
        return _clock() + self._asleep

    def tick(self, _: int, frame: FrameType | None) -> None:
        if self._in_tick or not self.stages or frame is None or frame.f_globals is globals():
            return
        stage, depth = self.stages[-1], sys.getrecursionlimit()
        sys.setrecursionlimit(depth + 50)  # room for us, in code that is at the limit
        self._in_tick = True
        try:
            if not stage.stop:
                fault = self._fault(stage, frame)
                stage.stop = OverLimit(fault) if fault else None
            elif stage.ticks_to_clean_up:
                stage.ticks_to_clean_up -= 1
                return
            else:
                _trip(stage, frame)
        finally:
            self._in_tick = False
            if not stage.tripped:
                sys.setrecursionlimit(depth)
        if stage.stop:
            raise stage.stop

    def interrupt(self, number: int, frame: FrameType | None) -> None:
        """The user's interrupt ends the check, even if their code catches it."""
        try:
            if callable(self._on_interrupt):
                self._on_interrupt(number, frame)
        except KeyboardInterrupt as error:
            for stage in self.stages:
                stage.stop = error
            raise

    def _advance(self) -> float:
        """Count the time since the last tick, sleep included, and give it."""
        used = _clock() - self._last_tick
        self._last_tick += used
        self._idle_ticks = self._idle_ticks + 1 if used < TICK / 10 and not self._debugged else 0
        slept = TICK if self._idle_ticks >= _IDLE_TICKS else 0.0
        self._asleep += slept
        return used + slept

    def _fault(self, stage: _Stage, frame: FrameType) -> str:
        """The limit that has been passed, as `OverLimit.fault`, or nothing."""
        elapsed = self._advance()
        if _is_loading(stage, frame):  # which the first call alone pays for
            stage.began += elapsed
            self.memory.allow_for_libraries()
        elif self.now() > stage.began + stage.seconds:
            return "timeout"
        else:
            self.memory.cap()
        if self.now() > self.end or (time.monotonic() > self._wall_end and not self._debugged):
            return "unfinished"
        is_traced = stage.optional_tracer and sys.gettrace() is stage.optional_tracer
        if is_traced and self.now() > stage.began + _TRACED_SECONDS:
            sys.settrace(None)
        return "memory" if self.memory.is_over() else ""


_watchdog: _Watchdog | None = None


@contextlib.contextmanager
def check_limit(seconds: float | None = None) -> Iterator[None]:
    """Everything inside shares one allowance, and finds no keyboard. Within another of these, it does nothing."""
    if _watchdog:
        yield
        return
    watchdog = _Watchdog(seconds or CHECK_SECONDS)
    with contextlib.ExitStack() as undo:
        undo.callback(sys.setrecursionlimit, sys.getrecursionlimit())
        # The streams that are replaced by themselves are put back afterwards, if the code has swapped them.
        for name, stream in ("stdin", io.StringIO()), ("stdout", sys.stdout), ("stderr", sys.stderr):
            undo.enter_context(replaced(vars(sys), name, stream))
        undo.enter_context(replaced(vars(builtins), "input", _no_input))
        undo.enter_context(watchdog.memory.guarded())
        undo.enter_context(ticking(watchdog.tick, watchdog.interrupt))
        undo.enter_context(replaced(globals(), "_watchdog", watchdog))
        yield


def limited(action: Callable[[], Value], seconds: float = math.inf, optional_tracer: Any = None) -> Value:
    """What `action` gives, or OverLimit. Outside `check_limit`, as in the grader, there is no limit.

    An `optional_tracer` is turned off once the action proves slow, so that its cost does not count.
    """
    watchdog = _watchdog
    if not watchdog:
        return action()
    if time_is_up():
        raise OverLimit("unfinished")
    watchdog.memory.cap()
    stage = _Stage(sys._getframe(), watchdog.now(), seconds * _TIMES_SLOWER, optional_tracer)
    tracer, depth = sys.gettrace(), len(watchdog.stages)
    try:
        watchdog.stages.append(stage)
        # A generator has its own `sys.exc_info()`, which code that is stopped inside `except` may leave set.
        return next(action() for _ in range(1))
    except MemoryError as error:
        stage.stop = stage.stop or OverLimit("memory").with_traceback(error.__traceback__)
        raise
    finally:
        del watchdog.stages[depth:]
        tripped, stage.tripped = stage.tripped, []
        if sys.gettrace() is not tracer:
            sys.settrace(tracer)
        while tripped:
            tripped.pop().f_trace = None
        if stage.stop:  # whatever the code made of it
            try:
                raise stage.stop
            finally:
                stage.stop = None  # or a cycle would keep all that the code built


def time_is_up() -> bool:
    return _watchdog is not None and _watchdog.now() > _watchdog.end


def is_limited() -> bool:
    return _watchdog is not None


def forget_memory() -> None:
    """After a stop, what the code still holds must not count against the next function."""
    if _watchdog:
        _watchdog.memory.start_again()


def _no_input(prompt: object = "") -> str:
    raise EOFError("nobody types during a check or in the grader, so take the values from the arguments")


def _frames(stage: _Stage, frame: FrameType | None) -> Iterator[FrameType]:
    while frame and frame is not stage.frame:
        yield frame
        frame = frame.f_back


def _is_loading(stage: _Stage, frame: FrameType) -> bool:
    """Whether a library is being imported, or numba is compiling."""
    inmost = zip(range(200), _frames(stage, frame))
    return any(str(each.f_globals.get("__name__")).startswith(_LOADING_MODULES) for _, each in inmost)


def _trip(stage: _Stage, frame: FrameType) -> None:
    """Make every further line of the running code raise, those in `except` and `finally` too."""
    for each in _frames(stage, frame):
        ours = str(each.f_globals.get("__name__")).startswith("autograder.checks")
        if not (ours or isinstance(each.f_trace, _Tripwire)):
            stage.tripped.append(each)
            each.f_trace = _Tripwire(_raise_at_a_line, stage, each)
    sys.settrace(_ignore)


class _Tripwire(functools.partial):  # type: ignore[type-arg]
    """Python drops a trace function that raises, and stops tracing. Being dropped, this one sets both up again."""

    def __del__(self) -> None:
        stage, frame = self.args
        if stage.tripped:
            frame.f_trace = _Tripwire(self.func, stage, frame)
            sys.settrace(_ignore)


def _raise_at_a_line(stage: _Stage, _: FrameType, frame: FrameType, event: str, argument: Any) -> None:
    if event == "line" and stage.stop:
        raise stage.stop


def _ignore(*_: Any) -> None:
    pass
