"""Compile many edits at once. Compiling a whole function costs several times what running it on a small case does."""

from __future__ import annotations

import ast
from collections import defaultdict
from typing import Any

from .patches.edit_sites import Edit
from .trees import Path, placed, replaced

SWITCH = "_edit"  # the global that says which edit is in force


def batched(program: ast.Module, edits: list[Edit]) -> tuple[ast.Module, set[int], int]:
    """A program in which each edit that lies within one simple statement is an alternative to that statement.

    Also gives the positions of the edits that are in it, and the length of their statements in all.
    """
    alternatives: dict[Path, list[tuple[int, Any]]] = defaultdict(list)
    length = 0
    for number, edit in enumerate(edits):
        statement = edit.sites[0].statement
        depth = len(statement.path)
        if depth == 1 or hasattr(statement.node, "body") or any(p[:depth] != statement.path for p, _ in edit.changes):
            continue
        try:
            new = statement.node
            for path, change in sorted(edit.changes, key=lambda change: change[0], reverse=True):
                new = replaced(new, path[depth:], change)
        except (AttributeError, IndexError, TypeError, SyntaxError):
            continue
        alternatives[statement.path].append((number, new))
        length += statement.size
    for path, choices in alternatives.items():
        program = replaced(program, path, lambda old, choices=choices: _switch(old, choices))  # type: ignore[misc]
    return program, {number for choices in alternatives.values() for number, _ in choices}, length


def _switch(otherwise: Any, choices: list[tuple[int, Any]]) -> ast.stmt:
    like = otherwise
    for number, new in choices:
        name, value = placed(ast.Name(SWITCH, ast.Load()), like), placed(ast.Constant(number), like)
        test = placed(ast.Compare(name, [ast.Eq()], [value]), like)
        otherwise = placed(ast.If(test, new if isinstance(new, list) else [new], [otherwise]), like)
    return otherwise
