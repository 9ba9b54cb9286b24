"""Tell a function whose loop was never filled in. It is right on one time step, and that is luck."""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Collection
from typing import Any

from .source import read_source


def has_empty_loop(name: str, namespace: dict[str, Any], given: Collection[str]) -> bool:
    """Whether the function, or a helper of its own, has a loop that does nothing. `given` are not its own."""
    with contextlib.suppress(Exception):  # code too odd to read
        if source := read_source(name, namespace, given, ()):
            loops = [node for node in ast.walk(source.program) if isinstance(node, (ast.For, ast.While))]
            return any(all(map(_does_nothing, loop.body)) for loop in loops)
    return False


def _does_nothing(statement: ast.stmt) -> bool:
    is_ellipsis = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    return is_ellipsis or isinstance(statement, (ast.Pass, ast.Continue))
