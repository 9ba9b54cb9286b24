"""Count the steps of edited code, so that a hopeless edit is dropped at once, and at the same point on any machine.

What the counting misses is stopped by the limit on the whole check, or in the grader on the process.
"""

from __future__ import annotations

import ast
import itertools
import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .trees import called, mapped, placed, rebuilt

_MOST_BITS, _MOST_DEPTH = 4096, 8
_LOAD = ast.Load()
_GUARDED = {
    *(ast.For, ast.While, ast.FunctionDef, ast.comprehension, ast.Lambda, ast.BinOp, ast.Call, ast.Attribute),
    *(ast.Assign, ast.AugAssign, ast.AnnAssign, ast.NamedExpr),
}
# What numpy, pandas and hmmlib offer that reaches outside the call: files, figures, settings.
_REACHES_OUT = re.compile(
    r"save.*|dump|tofile|open_memmap|memmap|seterr.*|set_printoptions|(re)?set_option|options|plot|plots|hist|boxplot"
    r"|widgets|datasets|to_(csv|excel|json|pickle|parquet|feather|hdf|sql|html|latex|markdown|xml|stata|clipboard)"
)


class Stopped(BaseException):
    """Edited code went past a limit. It is no Exception, so that the code's own `except` lets it through."""


class StepCounter:
    """The steps that a call may still take, and the size that its values may reach."""

    def __init__(self) -> None:
        self.steps = 0
        self.size = 0
        self.largest = 0

    def step(self) -> bool:
        self.steps -= 1
        if self.steps < 0:
            raise Stopped
        return True

    def small(self, value: Any) -> Any:
        kind = type(value)
        if kind is np.ndarray:
            self.allow(value.size)
        elif kind is int:
            if value.bit_length() > _MOST_BITS:
                raise Stopped
        elif kind is list or kind is tuple or kind is str:
            self.allow(_rough_size(value))
        return value

    def stored(self, value: Any, table: Any) -> Any:
        if value is table:  # numpy would never finish reading a list that holds itself
            raise Stopped
        return self.small(value)

    def allow(self, size: float) -> None:
        if size > self.largest:
            if size > self.size:
                raise Stopped
            self.largest = int(size)

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(base, int) and isinstance(exponent, int) and base.bit_length() * exponent > _MOST_BITS:
            raise Stopped
        return base**exponent

    def names(self) -> dict[str, Any]:
        """What guarded code calls."""
        return {
            "_step": self.step,
            "_small": self.small,
            "_power": self.power,
            "_stored": self.stored,
        }

    def library(self) -> dict[Any, Any]:
        """Versions that count of the functions with which C could loop for ever."""
        endless = (itertools.product, itertools.permutations, itertools.combinations, np.ndindex)
        endless += (itertools.count, itertools.cycle, itertools.repeat)  # type: ignore[assignment]
        return {range: self._range, **{function: self._counted(function) for function in endless}}

    def _range(self, *ends: int) -> range:
        numbers = range(*ends)
        if len(numbers) > 1_000_000:
            raise Stopped
        return numbers

    def _counted(self, function: Callable[..., Any]) -> Callable[..., Iterator[Any]]:
        def call(*args: Any, **kwargs: Any) -> Iterator[Any]:
            self.allow(kwargs.get("repeat", 0))
            return (item for item in function(*args, **kwargs) if self.step())

        return call


def guarded(node: Any, step: Any = None) -> Any:
    """The tree with a StepCounter's calls in it. Each node remembers its own, so an edit costs only its branch."""
    known = node.__dict__
    if "guarded" not in known:
        new = mapped(node, guarded)
        new = _guard(new) if type(new) in _GUARDED else new
        known["guarded"] = None if new is node else new
    return known["guarded"] or node


def call_to(name: str, like: Any, *args: Any) -> ast.Call:
    return placed(ast.Call(placed(ast.Name(name, _LOAD), like), list(args), []), like)


def _guard(node: Any) -> Any:
    if isinstance(node, (ast.For, ast.While, ast.FunctionDef)):
        return rebuilt(node, body=[placed(ast.Expr(call_to("_step", node)), node), *node.body])
    if isinstance(node, ast.comprehension):
        return rebuilt(node, ifs=[call_to("_step", node.iter), *node.ifs])
    if isinstance(node, ast.Lambda):
        return rebuilt(node, body=placed(ast.BoolOp(ast.And(), [call_to("_step", node), node.body]), node))
    match node:
        case ast.Assign([ast.Subscript(ast.Name() as table)], value) if not isinstance(value, ast.Constant):
            return rebuilt(node, value=call_to("_stored", value, value, table))
    if isinstance(node, (ast.Assign, ast.AugAssign, ast.AnnAssign, ast.NamedExpr)) and node.value:
        return node if isinstance(node.value, ast.Constant) else rebuilt(node, value=_small(node.value))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        return call_to("_power", node, node.left, node.right)
    if called(node) in ("append", "extend", "insert") and node.args and not isinstance(node.args[-1], ast.Starred):
        return rebuilt(node, args=[*node.args[:-1], _small(node.args[-1])])
    if isinstance(node, ast.Attribute) and reaches_out(node.attr) and isinstance(node.ctx, ast.Load):
        return placed(ast.Name("_inert", _LOAD), node)
    return node


def reaches_out(name: str) -> bool:
    return bool(_REACHES_OUT.fullmatch(name))


def _small(node: ast.expr) -> ast.Call:
    return call_to("_small", node, node)


def _rough_size(value: Any) -> float:
    """The size of nested lists, if all are like the last. A list that holds itself has no end."""
    size = 1
    for _ in range(_MOST_DEPTH):
        if not (isinstance(value, (list, tuple)) and value):
            return size * (len(value) if isinstance(value, str) else value.size if type(value) is np.ndarray else 1)
        size, value = size * len(value), value[-1]
    return math.inf
