"""Run a notebook's cells a statement at a time, so that one failure does not take the rest of its cell with it."""

from __future__ import annotations
import __future__

import ast
import contextlib
import inspect
import os
import random
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

from ..call.calling import Outcome, captured, describe_error
from .cells import remember, statements
from .magics import fresh_namespace

STATEMENT_SECONDS = 4.0
_FLAGS = __future__.annotations.compiler_flag | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
_TOO_EARLY = ("NameError", "ModuleNotFoundError", "FileNotFoundError")
_MOST_RETRIES = 4
Step = TypeVar("Step")


class Session:
    """`sources` are Python, and `functions` the names of the exercises."""

    def __init__(self, sources: Iterable[str] = (), functions: Iterable[str] = ()) -> None:
        self.namespace = fresh_namespace()
        self.cells: list[list[ast.stmt]] = []
        for number, source in enumerate(sources):
            remember(f"cell {number}", source)
            self.cells.append(statements(source))
        self._functions: dict[str, Any] = dict.fromkeys(functions)
        random.seed(0)
        np.random.seed(0)  # so that a second run gives the same score
        if os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())  # last, so that nothing handed in can shadow a package

    def run(self, cell: int, statement: int) -> Outcome:
        node, filename = self.cells[cell][statement], f"cell {cell}"
        with captured() as printed:
            try:
                if isinstance(node, ast.Expr) and node is self.cells[cell][-1]:
                    value = self._evaluate(compile(ast.Expression(node.value), filename, "eval", _FLAGS))
                    if value is not None:
                        self.namespace["_"] = value
                        print(repr(value), end="")
                else:
                    self._evaluate(compile(ast.Module([node], []), filename, "exec", _FLAGS))
                outcome = Outcome()
            except BaseException as error:
                outcome = describe_error(error, self.namespace)
        outcome.printed = printed.getvalue()
        for name in self._functions:
            if callable(self.namespace.get(name)):
                self._functions[name] = self.namespace[name]
        return outcome

    def answers(self) -> dict[str, Any]:
        """The namespace, ready for calls. A later cell such as `likelihood = likelihood(alpha)` undoes no answer."""
        self.namespace.update({name: function for name, function in self._functions.items() if function})
        return self.namespace

    def _evaluate(self, code: Any) -> Any:
        value = eval(code, self.namespace)
        if not code.co_flags & inspect.CO_COROUTINE:
            return value
        with contextlib.closing(value):
            try:
                while value.send(None) is None:
                    pass
            except StopIteration as finished:
                return finished.value
        raise RuntimeError("there is no event loop to wait on")


def redefined(namespace: dict[str, Any], source: str) -> dict[str, Any]:
    """A copy of the namespace in which `source` has run. Empty, if it fails."""
    copy = dict(namespace)
    with captured(), contextlib.suppress(Exception):
        exec(compile(source, "<redefined>", "exec", __future__.annotations.compiler_flag), copy)
        return copy
    return {}


def came_too_early(outcome: Outcome) -> bool:
    return outcome.detail.startswith(_TOO_EARLY)


def retry(waiting: list[Step], run: Callable[[Step], Outcome]) -> None:
    """Run again what came too early, for as long as that helps: cells may have been run in another order."""
    for _ in range(_MOST_RETRIES):
        still = [step for step in waiting if came_too_early(run(step))]
        if len(still) == len(waiting):
            return
        waiting = still
