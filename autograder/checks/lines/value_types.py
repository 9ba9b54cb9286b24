"""Watch the code run, to learn what kind of value each expression has. Edits that cannot fit are then never tried."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..call.calling import changed_arguments
from .guards import call_to
from .trees import Path, mapped, placed
from .trials import TestCase, Trials

_MOST_VISITS, _MOST_COMPARISONS = 12, 60
_WATCHED = (ast.Name, ast.Subscript, ast.Call, ast.BinOp, ast.UnaryOp, ast.Attribute, ast.IfExp, ast.Compare)
_DISPLAYS = (ast.List, ast.ListComp, ast.Dict, ast.DictComp)


@dataclass
class ValueType:
    """What an expression or a variable was seen to hold."""

    sort: str = "none"  # or "int", "float", "bool", "str", "dict", "function", "other"; of the entries, for a table
    rank: int = 0  # how many indices reach an entry
    is_list: bool = False
    shapes: dict[int, tuple[int, ...]] = field(default_factory=dict)  # by case
    highest: dict[int, int] = field(default_factory=dict)  # of integers, by case
    optional: bool = False  # it was None at times

    @property
    def is_int(self) -> bool:
        return self.sort == "int" and not self.rank

    @property
    def is_numeric(self) -> bool:
        return self.sort in ("int", "float")

    def same_shape(self, other: ValueType) -> bool:
        return self.rank == other.rank and all(other.shapes.get(c, shape) == shape for c, shape in self.shapes.items())

    def note(self, case: int, value: Any) -> None:
        if value is None:
            self.optional = True
            return
        sort, shape = _described(value)
        if self.sort == "none" or (len(shape), sort == "float") >= (self.rank, self.sort == "float"):
            if len(shape) != self.rank:
                self.shapes.clear()
            self.sort = self.sort if sort == "none" else sort
            self.rank, self.is_list, self.shapes[case] = len(shape), isinstance(value, (list, tuple)), shape
        if sort == "int" and len(shape) <= 1 and all(shape):
            try:
                self.highest[case] = max(self.highest.get(case, -1), int(max(value) if shape else value))
            except (TypeError, ValueError, OverflowError):  # only its first entry was an integer
                self.sort = "other"


@dataclass
class Observed:
    expressions: dict[Path, ValueType] = field(default_factory=dict)
    variables: dict[Path, dict[str, ValueType]] = field(default_factory=dict)  # those that exist at each statement
    ran: set[Path] = field(default_factory=set)  # the statements that the first case reached
    mutator: Path | None = None  # the statement that first changed an argument


def observe_types(program: ast.Module, trials: Trials, tests: list[TestCase], mutates: bool = False) -> Observed:
    """Where the code `mutates` its arguments in the first case, also find the statement that does."""
    seen, case = Observed(ran={(("body", number),) for number in range(len(program.body))}), 0
    paths: list[Path] = []
    trail: list[Path] = []
    visits: dict[int, int] = {}

    def is_fresh(number: int) -> bool:
        visits[number] = visits.get(number, 0) + 1
        return visits[number] <= _MOST_VISITS

    def see(number: int, value: Any) -> Any:
        if type(value) is int or is_fresh(number):
            seen.expressions.setdefault(paths[number], ValueType()).note(case, value)
        return value

    def see_variables(number: int, variables: dict[str, Any]) -> None:
        if not case:
            seen.ran.add(paths[number])
            if mutates and not seen.mutator and len(trail) < _MOST_COMPARISONS:
                if trail and changed_arguments(tests[0].arguments(), trials.arguments):
                    seen.mutator = trail[-1]
                trail.append(paths[number])
        kinds, fresh = seen.variables.setdefault(paths[number], {}), is_fresh(number) and visits[number] <= 2
        for name, value in variables.items():
            if fresh or name not in kinds or isinstance(value, (int, np.integer)):
                kinds.setdefault(name, ValueType()).note(case, value)

    def watched(node: Any, path: Path) -> Any:
        if isinstance(node, (ast.JoinedStr, ast.arguments, ast.pattern)) or path[-1][0] == "decorator_list":
            return node
        new = mapped(node, lambda child, step: watched(child, (*path, step)))
        number = placed(ast.Constant(len(paths)), node)
        if isinstance(node, ast.stmt) and len(path) > 1:
            paths.append(path)
            return [placed(ast.Expr(call_to("_see_variables", node, number, call_to("locals", node))), node), new]
        is_read = isinstance(getattr(node, "ctx", ast.Load()), ast.Load) and path[-1][0] != "func"
        if is_read and isinstance(node, (*_WATCHED, *_DISPLAYS)):
            paths.append(path)
            return call_to("_see", node, number, new)
        return new

    watchers = {"_see": see, "_see_variables": see_variables}
    function = trials.load(mapped(program, lambda child, step: watched(child, (step,))), watchers)
    for case, test in enumerate(tests if function else []):  # noqa: B007  (the watchers read `case`)
        visits.clear()
        trials.run(function, test)  # type: ignore[arg-type]
        trials.spend(40 * len(paths) + 3 * sum(visits.values()))
    return seen


def _described(value: Any) -> tuple[str, tuple[int, ...]]:
    shape: tuple[int, ...] = ()
    while isinstance(value, (list, tuple, range)) and len(shape) < 5:
        if not value:
            return "none", (*shape, 0)
        shape, value = (*shape, len(value)), value[0]
    if isinstance(value, (np.ndarray, np.generic)):
        sorts = {"b": "bool", "i": "int", "u": "int", "f": "float", "U": "str"}
        return sorts.get(value.dtype.kind, "other"), (*shape, *value.shape)
    for kind, sort in ((bool, "bool"), (int, "int"), (float, "float"), (str, "str"), (Mapping, "dict")):
        if isinstance(value, kind):
            return sort, shape
    return "function" if callable(value) or type(value) is type(np) else "other", shape
