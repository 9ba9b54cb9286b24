"""Find the text of a student's function, and of everything of theirs that it uses."""

from __future__ import annotations

import ast
import linecache
from collections.abc import Collection
from dataclasses import dataclass, field
from types import CodeType, FunctionType
from typing import Any

from ..notebook.cells import parse, python_source
from .trees import names_in

_MOST_NODES = 3000


@dataclass(frozen=True)
class Definition:
    """A function or class as it stands in its cell."""

    name: str
    tree: ast.stmt
    filename: str
    lines: list[str]  # of the whole cell


@dataclass
class Source:
    own: list[Definition] = field(default_factory=list)  # the exercise's function first, then the student's helpers
    given: list[Definition] = field(default_factory=list)  # run, but never edited
    compiled: dict[str, FunctionType] = field(default_factory=dict)  # the notebook's functions that have no text
    aliases: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)  # every other global that is mentioned

    @property
    def program(self) -> ast.Module:
        """What may be edited."""
        return ast.Module([definition.tree for definition in self.own], [])


def read_source(
    name: str, namespace: dict[str, Any], given: Collection[str], stood_in: Collection[str]
) -> Source | None:
    """None if the function's text is not to be had, or is too long to search."""
    source, waiting = Source(), [(name, True)]
    met = {name, *stood_in}
    for key, editable in waiting:  # grows
        value, editable = namespace[key], editable and key not in given
        function = _own_function(value, namespace)
        definition = _definition(function.__code__, value) if function else None
        mentioned: list[str] = []
        if definition:
            if definition.name != key:
                source.aliases[key] = definition.name
            if all(definition.name != other.name for other in (*source.own, *source.given)):
                (source.own if editable else source.given).append(definition)
            mentioned = _globals_of(definition.tree)
        elif function and function is value and not function.__closure__:
            source.compiled[key], mentioned = function, _mentioned(function.__code__)
        else:
            source.values[key] = value
        if not source.own:
            return None
        waiting += [(other, editable) for other in mentioned if other in namespace and other not in met]
        met.update(mentioned)
    return source if sum(len(list(ast.walk(each.tree))) for each in source.own) <= _MOST_NODES else None


def _own_function(value: Any, namespace: dict[str, Any]) -> FunctionType | None:
    """The notebook's function behind a value: itself, what a cache or numba wraps, or a class's method."""
    if not callable(value):
        return None
    inner = getattr(value, "__dict__", {})
    found = inner.values() if isinstance(value, type) else [inner.get("py_func"), inner.get("__wrapped__"), value]
    return next((f for f in found if isinstance(f, FunctionType) and f.__globals__ is namespace), None)


def _definition(code: CodeType, value: Any) -> Definition | None:
    lines = linecache.getlines(code.co_filename)
    try:
        statements = parse(python_source("".join(lines))).body
    except SyntaxError:
        return None
    for node in statements:  # grows
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
        if not first <= code.co_firstlineno <= (node.end_lineno or first):
            continue
        if isinstance(node, ast.FunctionDef) and (node.name, first) == (code.co_name, code.co_firstlineno):
            return Definition(node.name, node, code.co_filename, lines)
        if isinstance(node, ast.ClassDef) and isinstance(value, type):
            return Definition(node.name, node, code.co_filename, lines)
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.value, ast.Lambda)
            and isinstance(node.targets[0], ast.Name)
        ):
            return Definition(node.targets[0].id, node, code.co_filename, lines)
        if isinstance(node, (ast.If, ast.Try, ast.With)):
            statements += [*node.body, *getattr(node, "orelse", [])]
    return None


def _globals_of(tree: ast.stmt) -> list[str]:
    """The names that a definition may look up in the notebook."""
    return _mentioned(compile(ast.Module([tree], []), "", "exec", dont_inherit=True), names_in(tree))


def _mentioned(code: CodeType, among: Collection[str] | None = None) -> list[str]:
    codes = [code]
    names: list[str] = []
    for each in codes:  # grows
        names += each.co_names
        codes += [constant for constant in each.co_consts if isinstance(constant, CodeType)]
    return [name for name in dict.fromkeys(names) if among is None or name in among]
