"""Edits to operators, conditions and constants."""

from __future__ import annotations

import ast
import functools
from collections.abc import Iterator
from typing import Any

from ..trees import Change, called, number_in, rebuilt, setting
from .edit_sites import Edit, Site

_OPERATORS: dict[type, dict[type, float]] = {
    ast.Add: {ast.Mult: 2.2, ast.Sub: 2.6, ast.Div: 4.2},
    ast.Sub: {ast.Add: 2.4, ast.Div: 2.8, ast.Mult: 4.2},
    ast.Mult: {ast.Add: 2.2, ast.Div: 2.8, ast.MatMult: 2.6, ast.Pow: 3.6, ast.Sub: 4.2},
    ast.Div: {ast.Mult: 2.8, ast.Sub: 2.6, ast.FloorDiv: 4.4},
    ast.FloorDiv: {ast.Div: 1.5, ast.Mod: 3.0},
    ast.Mod: {ast.FloorDiv: 3.0},
    ast.MatMult: {ast.Mult: 2.6},
    ast.Pow: {ast.Mult: 3.0},
    ast.BitXor: {ast.Pow: 1.5},
    ast.BitAnd: {ast.BitOr: 2.4},
    ast.BitOr: {ast.BitAnd: 2.4},
}
_COMPARISONS = ((ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.Is, ast.IsNot, ast.Eq))


def operators(site: Site) -> Iterator[Edit]:
    node = site.node
    if isinstance(node, (ast.BinOp, ast.AugAssign)):
        tables = all(kind is None or kind.rank for kind in (site.kind_of("left"), site.kind_of("right")))
        counting = bool(site.role) and isinstance(node, ast.BinOp)
        for operator, cost in _OPERATORS.get(type(node.op), {}).items():
            if operator is not ast.MatMult or (tables and isinstance(node, ast.BinOp)):
                yield site.edit(cost + counting, "operator", setting("op", operator))
    if isinstance(node, ast.BinOp):
        if isinstance(node.op, (ast.Sub, ast.Div, ast.MatMult, ast.Pow, ast.Add)) and not site.role:
            ordered = not isinstance(node.op, ast.Add) or not (
                site.kind and site.kind.is_numeric and not site.kind.is_list
            )
            if ordered:
                yield site.edit(2.0 if isinstance(node.op, ast.MatMult) else 2.6, "order", _operands_exchanged)
        if isinstance(node.left, ast.BinOp):
            yield site.edit(3.2, "brackets", _bracketed_to_the_right)
        if isinstance(node.right, ast.BinOp):
            yield site.edit(3.2, "brackets", _bracketed_to_the_left)
        if isinstance(node.op, ast.Pow):
            yield site.edit(2.6, "function", "_np.exp(__right)")
            yield site.edit(3.0, "operator", "_np.linalg.matrix_power(__left, __right)")
        for side in ("left", "right"):
            if called(getattr(node, side)) and getattr(node, side).args:
                yield site.edit(3.8, "brackets", _into_the_call(side))


def _operands_exchanged(old: Any) -> Any:
    return rebuilt(old, left=old.right, right=old.left)


def _bracketed_to_the_right(old: Any) -> Any:
    return rebuilt(old.left, right=rebuilt(old, left=old.left.right))


def _bracketed_to_the_left(old: Any) -> Any:
    return rebuilt(old.right, left=rebuilt(old, right=old.right.left))


@functools.cache
def _into_the_call(side: str) -> Change:
    """`f(a) * b` becomes `f(a * b)`."""

    def change(old: Any) -> Any:
        call = getattr(old, side)
        return rebuilt(call, args=[rebuilt(old, **{side: call.args[0]}), *call.args[1:]])

    return change


def conditions(site: Site) -> Iterator[Edit]:
    node = site.node
    if isinstance(node, ast.Compare) and len(node.ops) == 1:
        for group in (group for group in _COMPARISONS if type(node.ops[0]) in group):
            for other in (other for other in group if other is not type(node.ops[0])):
                yield site.edit(2.8 if other in (ast.Eq, ast.NotEq) else 2.2, "condition", _comparing(other))
    elif isinstance(node, ast.BoolOp):
        yield site.edit(2.4, "condition", setting("op", ast.Or if isinstance(node.op, ast.And) else ast.And))
    if site.field in ("test", "ifs") or isinstance(site.parent.node, ast.BoolOp):
        yield site.edit(3.0, "condition", "not __")
        if not isinstance(node, (ast.Compare, ast.UnaryOp)):
            yield site.edit(2.2, "condition", "__ is not None")


@functools.cache
def _comparing(operator: type) -> Change:
    return lambda old: rebuilt(old, ops=[operator()])


def constants(site: Site) -> Iterator[Edit]:
    node = site.node
    written = number_in(node)
    if isinstance(node, ast.Dict) and not node.keys:
        yield from (site.edit(3.4, "type", f"_collections.defaultdict({kind})") for kind in ("int", "list", "dict"))
    elif isinstance(node, ast.List) and not node.elts and site.is_read:
        yield from (site.edit(3.6 + site.cost_of_using(name), "start", f"[{name}]") for name in site.variables)
    elif isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield site.edit(2.6, "argument", repr(not node.value))
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield from (site.edit(cost, "text", repr(text)) for cost, text in _other_texts(site))
    elif written is not None and not site.role and number_in(site.parent.node) is None:
        yield from () if getattr(site.parent.node, "arg", "") == "axis" else _other_numbers(site, written)


def _other_numbers(site: Site, written: float) -> Iterator[Edit]:
    about = "start" if isinstance(site.statement.node, ast.Assign) and not _computes(site) else "number"
    values = {"0": 2.0, "1": 2.4 if about == "start" else 2.8, "-_np.inf": 1.8, "0.5": 4.2, "2": 4.2}
    texts = {text: cost for text, cost in values.items() if text != f"{written:g}"}
    texts |= {repr(float(written)): 3.0} if isinstance(site.parent.node, ast.List) else {}
    idle = [name for name in site.function.parameters if not site.function.uses[name]]
    texts |= dict.fromkeys(idle, 2.0)  # an example's number in place of the argument
    yield from (site.edit(cost, about, text) for text, cost in texts.items())


def _computes(site: Site) -> bool:
    return any(isinstance(above.node, (ast.Call, ast.Compare)) for above in site.ancestors)


def _other_texts(site: Site) -> Iterator[tuple[float, str]]:
    ours = site.node.value
    theirs = [other.node.value for other in site.function.sites if isinstance(other.node, ast.Constant)]
    sides = {"left": "right", "right": "left", "index": "columns", "columns": "index"}
    texts = [ours.lower(), f"<{ours.lower()}>", sides.get(ours), *theirs]
    yield from ((3.2, text) for text in dict.fromkeys(texts) if isinstance(text, str) and text != ours)


FAMILIES = (operators, conditions, constants)
