"""Call a student's function on one case, and describe what happened as plain data."""

from __future__ import annotations

import contextlib
import copy
import functools
import importlib.util
import io
import linecache
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, Protocol

import numpy as np

import hmmlib

from .. import figures
from ..plain import NotPlainError, clean_text, dumps, to_plain
from .limits import OverLimit, forget_memory, is_limited, limited

Helpers = Mapping[str, Callable[..., Any]]
MOST_PRINTED = 4000
_ALGORITHMS = "hmmlib.algorithms"


@dataclass(frozen=True)
class Case:
    """One call. `args` are passed by position; their names and the `labels` of each axis are for messages."""

    args: dict[str, Any]
    labels: dict[str, list[str]] = field(default_factory=dict)
    seconds: float = 3.0  # of processor time
    library: bool = False  # whether the function may call hmmlib's algorithms, in a chapter that carries them


@dataclass
class Outcome:
    """What a call gave: a `value`, or a `fault`.

    The faults are "missing", "unwritten", "library", "exception", "not plain", "timeout", "memory" and "crash".
    """

    value: Any = None
    fault: str = ""
    detail: str = ""
    line: str = ""  # the student's own line
    changed: list[int] = field(default_factory=list)  # positions of the arguments that the call changed
    printed: str = ""
    image: str = ""  # a PNG in base64


class Answers(Protocol):
    """A student's functions, in this process or another."""

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "") -> Outcome:
        """Call `name`, with `helpers` in place of the student's functions of those names.

        For a function that plots, `draws` is "data", or "image" to get a picture too.
        """


class LocalAnswers:
    """The functions in a namespace of this process, such as a running notebook's."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "") -> Outcome:
        function = self.namespace.get(name)
        if not callable(function):
            return Outcome(fault="missing")
        with self._replaced(helpers):
            arguments = list(case.args.values())
            function = function if case.library else _without_library(function)
            return call_function(function, arguments, draws, self.namespace, case.seconds, case.library)

    @contextlib.contextmanager
    def _replaced(self, helpers: Helpers) -> Iterator[None]:
        own = {name: self.namespace[name] for name in helpers if name in self.namespace}
        self.namespace.update({name: _traced(helper, None) for name, helper in helpers.items()})
        try:
            yield
        finally:
            for name in helpers:
                self.namespace.pop(name, None)
            self.namespace.update(own)


def call_function(
    function: Callable[..., Any],
    args: list[Any],
    draws: str = "",
    namespace: dict[str, Any] | None = None,
    seconds: float | None = None,
    library: bool = False,
) -> Outcome:
    """Call a function on a copy of `args`. Nothing that it prints, warns of or raises gets out.

    A student's function has `seconds` within `check_limit`. OverLimit means that the whole check's are over.
    """
    given = copy.deepcopy(args)

    def attempt() -> Outcome:
        try:
            if draws:
                outcome = Outcome()
                outcome.value, outcome.image = figures.record(lambda: function(*given), draws == "image")
            else:
                outcome = Outcome(to_plain(function(*given)))
        except NotPlainError as error:
            outcome = Outcome(fault="not plain", detail=str(error))
        except (Exception, SystemExit) as error:
            if isinstance(error, MemoryError) and seconds and is_limited():
                raise
            outcome = describe_error(error, namespace)
        outcome.changed = changed_arguments(args, given)
        return outcome

    with captured() as printed:
        try:
            outcome = limited(attempt, seconds, None if library else _refuse_algorithms) if seconds else attempt()
        except OverLimit as stop:
            if stop.fault == "unfinished" or not seconds:
                raise
            outcome = Outcome(fault=stop.fault, line=describe_error(stop, namespace).line)
    if outcome.fault == "memory":
        forget_memory()
    outcome.printed = printed.getvalue()
    return outcome


def describe_error(error: BaseException, namespace: dict[str, Any] | None) -> Outcome:
    """The fault that an exception stands for, with the last line of the student's own code that it passed."""
    own = [place for place in traceback.walk_tb(error.__traceback__) if place[0].f_globals is namespace]
    function, line = "", ""
    if own:
        code, number = own[-1][0].f_code, own[-1][1]
        function = code.co_name
        place = f"line {number}" if function.startswith("<") else f"line {number}, in {function}"
        line = clean_text(f"{place}:  {linecache.getline(code.co_filename, number).strip()[:200]}")
    if isinstance(error, NotImplementedError):
        return Outcome(fault="unwritten", detail=function)
    imports_algorithms = isinstance(error, ImportError) and (error.name or "").startswith(_ALGORITHMS)
    if imports_algorithms or isinstance(error, hmmlib.YourExerciseError):
        return Outcome(fault="library", line=line)
    return Outcome(fault="exception", detail=clean_text(f"{type(error).__name__}: {error}"[:300]), line=line)


class _CappedText(io.StringIO):
    def write(self, text: str) -> int:
        room = MOST_PRINTED - self.tell()
        if room >= 0:
            super().write(clean_text(text) if len(text) <= room else clean_text(text[:room]) + "\n[output cut]\n")
        return len(text)


@contextlib.contextmanager
def captured() -> Iterator[io.StringIO]:
    """Collect the start of what is printed, and drop warnings: nbgrader gives 0 to a cell that shows one."""
    text = _CappedText()
    with contextlib.redirect_stdout(text), contextlib.redirect_stderr(text), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield text


def changed_arguments(before: list[Any], after: list[Any]) -> list[int]:
    return [position for position, pair in enumerate(zip(before, after)) if _differ(*pair)]


def _differ(before: Any, after: Any) -> bool:
    if type(before) is type(after) is np.ndarray and before.dtype == after.dtype != object:
        return before.shape != after.shape or before.tobytes() != after.tobytes()
    try:
        return dumps(before) != dumps(after)
    except (NotPlainError, RecursionError):
        return True


def _without_library(function: Callable[..., Any]) -> Callable[..., Any]:
    """Where the whole of hmmlib is installed, refuse its algorithms as the student kit does."""
    return _traced(function, _refuse_algorithms) if _algorithms_installed() else function


@functools.cache
def _algorithms_installed() -> bool:
    try:
        return importlib.util.find_spec(_ALGORITHMS) is not None
    except hmmlib.YourExerciseError:
        return False


def _refuse_algorithms(frame: FrameType, event: str, argument: Any) -> None:
    if frame.f_globals.get("__name__", "").startswith(_ALGORITHMS):
        raise hmmlib.YourExerciseError(frame.f_code.co_name)


def _traced(function: Callable[..., Any], tracer: Any) -> Callable[..., Any]:
    def call(*args: Any, **kwargs: Any) -> Any:
        previous = sys.gettrace()
        sys.settrace(tracer)
        try:
            return function(*args, **kwargs)
        finally:
            sys.settrace(previous)

    return call
