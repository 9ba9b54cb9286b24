"""A copy of the part of a notebook that a function uses. Nothing that runs in it reaches the notebook."""

from __future__ import annotations
import __future__

import ast
import builtins
import collections
import contextlib
import copy
import gc
import importlib
import io
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..call.calling import Helpers, captured
from .guards import StepCounter, guarded, reaches_out
from .source import Source

FILENAME = "<edited>"
# Packages that only compute. All others are inert here.
_COMPUTING = (
    *("numpy", "pandas", "scipy", "hmmlib", "math", "cmath", "decimal", "fractions", "numbers", "random", "statistics"),
    *("bisect", "builtins", "collections", "contextlib", "copy", "dataclasses", "enum", "functools", "heapq"),
    *("itertools", "operator", "re", "string", "typing", "warnings"),
)
_INERT_BUILTINS = ("print", "display", "open", "input", "exec", "eval", "breakpoint", "help", "exit", "get_ipython")
_MOST_BYTES = 200_000


class Inert:
    """Stands for whatever would print, draw, wait or write. As a decorator or a progress bar it changes nothing."""

    def __init__(self, items: Any = None) -> None:
        self._items = items

    def __call__(self, first: Any = None, *args: Any, **kwargs: Any) -> Any:
        return first if isinstance(first, FunctionType) else Inert(first)

    def __getattr__(self, name: str) -> Inert:
        if name.startswith("__"):
            raise AttributeError(name)
        return Inert()

    def __iter__(self) -> Iterator[Any]:
        return iter((Inert(), Inert()) if self._items is None else self._items)  # two, as from plt.subplots()

    def __format__(self, specification: str) -> str:
        return ""

    def _itself(self, *args: Any) -> Inert:
        return self

    def __exit__(self, *error: Any) -> None:
        pass

    __enter__ = __sub__ = __truediv__ = _itself


class ScratchNamespace:
    def __init__(self, source: Source, helpers: Helpers) -> None:
        self.counter = StepCounter()
        self.names: dict[str, Any] = {}
        self._source = source
        self._library = {id(function): guard for function, guard in self.counter.library().items()}
        self._modules: dict[str, ModuleType] = {}
        self._data: dict[str, Any] = {}
        self.bytes_copied = 0  # for each program
        self.requests = 0  # to stand-ins
        own_builtins = {**vars(builtins), **dict.fromkeys(_INERT_BUILTINS, Inert()), "__import__": self._import}
        self._fixed = {
            "__name__": "__main__",
            "__builtins__": {**own_builtins, "range": self._library[id(range)]},
            "_np": self._admitted(np),
            "_collections": collections,
            "_inert": Inert(),
            **self.counter.names(),
            **{name: self._remembering(helper) for name, helper in helpers.items()},
            **{name: self._stepping(function) for name, function in source.compiled.items()},
        }
        for name, value in source.values.items():
            if isinstance(value, ModuleType) or callable(value):
                self._fixed[name] = self._admitted(value)
            elif size := _size_as_data(value):
                self._data[name], self.bytes_copied = value, self.bytes_copied + size
            else:
                self._fixed[name] = Inert()

    def load(self, definitions: list[ast.stmt], extra: dict[str, Any] | None = None) -> Callable[..., Any]:
        """Start afresh with these versions of the student's own definitions, and give the exercise's function."""
        self.names.clear()
        self.names.update({**self._fixed, **(copy.deepcopy(self._data) if self._data else {}), **(extra or {})})
        self.counter.steps = self.counter.size = 10_000
        for tree in reversed([*definitions, *(definition.tree for definition in self._source.given)]):
            exec(_compiled(tree), self.names)
        self.names.update({alias: self.names[name] for alias, name in self._source.aliases.items()})
        return self.names[self._source.own[0].name]

    def _admitted(self, value: Any) -> Any:
        """A module or function from outside the notebook, as edited code may have it."""
        if isinstance(value, ModuleType):
            return self._module(value) if _computes(value.__name__) else Inert()
        owner = getattr(value, "__self__", None)  # a method such as `log.append` would change its object
        if owner is not None and not isinstance(owner, (ModuleType, np.ufunc, random.Random, np.random.RandomState)):
            return Inert()
        if isinstance(value, type) and issubclass(value, (tuple, BaseException)):
            return value
        home = getattr(value, "__module__", None) or type(value).__module__
        name = getattr(value, "__name__", "")
        pure = name and _computes(home) and not reaches_out(name) and name not in _INERT_BUILTINS
        return self._library.get(id(value), value) if pure else Inert()

    def _module(self, module: ModuleType) -> ModuleType:
        if module.__name__ not in self._modules:
            twin = self._modules[module.__name__] = ModuleType(module.__name__)

            def look_up(name: str) -> Any:
                value = Inert() if reaches_out(name) else getattr(module, name)
                value = self._admitted(value) if isinstance(value, ModuleType) else self._library.get(id(value), value)
                setattr(twin, name, value)
                return value

            vars(twin)["__getattr__"] = look_up
        return self._modules[module.__name__]

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        if name.partition(".")[0] == "numpy" and "._" in name:  # numpy's own methods import through their caller
            return importlib.__import__(name, globals, locals, fromlist, level)
        return self._module(importlib.__import__(name, fromlist=fromlist or ())) if _computes(name) else Inert()

    def _stepping(self, function: FunctionType) -> Callable[..., Any]:
        """A function with no text, such as a borrowed one. It cannot be guarded, so its lines are traced."""
        defaults = copy.deepcopy(function.__defaults__)

        def trace(frame: FrameType, event: str, argument: Any) -> Any:
            return trace if frame.f_globals is self.names and self.counter.step() else None

        def call(*args: Any, **kwargs: Any) -> Any:
            previous = sys.gettrace()
            sys.settrace(trace)
            try:
                return FunctionType(function.__code__, self.names, None, defaults)(*args, **kwargs)
            finally:
                sys.settrace(previous)

        return call

    def _remembering(self, helper: Callable[..., Any]) -> Callable[..., Any]:
        """The grader's stand-ins run in another process, so each request is made once."""
        answers: dict[bytes, bytes] = {}

        def call(*args: Any, **kwargs: Any) -> Any:
            key = pickle.dumps((args, kwargs))
            if key not in answers:
                self.requests += 1
                answers[key] = pickle.dumps(helper(*args, **kwargs))
            return pickle.loads(answers[key])

        return call


@contextlib.contextmanager
def leaving_no_trace() -> Iterator[None]:
    """Drop output and warnings, and put back the state of the shared random generators."""
    states, collecting = (random.getstate(), np.random.get_state()), gc.isenabled()
    gc.disable()  # thousands of short-lived trees would have it go through the whole notebook again and again
    try:
        with captured(), np.errstate(all="ignore"):
            yield
    finally:
        if collecting:
            gc.enable()
        random.setstate(states[0])
        np.random.set_state(states[1])


def _compiled(tree: Any) -> CodeType:
    if not hasattr(tree, "compiled"):
        tree.compiled = compile(ast.Module([guarded(tree)], []), FILENAME, "exec", __future__.annotations.compiler_flag)
    return tree.compiled


def _computes(module: str) -> bool:
    package, *inner = module.split(".")
    return package.lstrip("_") in _COMPUTING and not any(map(reaches_out, inner))


class _DataOnly(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        home = value.__module__ if isinstance(value, (type, FunctionType)) else type(value).__module__
        if not (_computes(home) or home == "copyreg"):
            raise pickle.PicklingError
        return NotImplemented


class _ByteCounter(io.RawIOBase):
    size = 0

    def write(self, data: Any) -> int:
        self.size += memoryview(data).nbytes
        if self.size > _MOST_BYTES:
            raise pickle.PicklingError
        return memoryview(data).nbytes


def _size_as_data(value: Any) -> int:
    """The bytes in a global, or 0 if it is too large to copy or holds more than data."""
    written = _ByteCounter()
    try:
        _DataOnly(written, protocol=5).dump(value)
    except Exception:
        return 0
    return written.size
