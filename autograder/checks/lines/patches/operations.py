"""Edits to operators, conditions and constants."""

from __future__ import annotations

import ast
import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

from ..trees import Change, called, names_in, number_in, rebuilt, setting, template, without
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
            if type(node.left.op) is not type(node.op):
                yield site.edit(3.6, "brackets", _later_operand_first)
        if isinstance(node.right, ast.BinOp):
            yield site.edit(3.2, "brackets", _bracketed_to_the_left)
            if type(node.right.op) is not type(node.op):
                yield site.edit(3.6, "brackets", _inner_operand_first)
        if isinstance(node.op, ast.Pow):
            yield site.edit(2.6, "function", "_np.exp(__right)")
            yield site.edit(3.0, "function", "2.0 ** __right")
            yield site.edit(3.0, "operator", "_np.linalg.matrix_power(__left, __right)")
            yield site.edit(3.6, "number", "float(__left) ** __right")
        elif isinstance(node.op, ast.Mult) and (tables or site.kind is None):
            yield site.edit(3.6, "operator", "_np.outer(__left, __right)")
        elif isinstance(node.op, ast.MatMult):
            yield site.edit(3.8, "operator", "_np.outer(__left, __right)")
            yield site.edit(3.8, "operator", "(__left[:, None] * __right).max(axis=0)")
        if isinstance(node.op, ast.Add) and not site.role:
            yield site.edit(4.0, "operator", "_np.logaddexp(__left, __right)")
            yield site.edit(4.0, "operator", "_np.maximum(__left, __right)")
        for side in ("left", "right"):
            if called(getattr(node, side)) and getattr(node, side).args:
                yield site.edit(3.8, "brackets", _into_the_call(side))


def _operands_exchanged(old: Any) -> Any:
    return rebuilt(old, left=old.right, right=old.left)


def _bracketed_to_the_right(old: Any) -> Any:
    return rebuilt(old.left, right=rebuilt(old, left=old.left.right))


def _later_operand_first(old: Any) -> Any:
    """`(a * b) @ c` becomes `(a @ c) * b`."""
    return rebuilt(old.left, left=rebuilt(old, left=old.left.left))


def _inner_operand_first(old: Any) -> Any:
    """`a * (b @ c)` becomes `b @ (a * c)`."""
    return rebuilt(old.right, right=rebuilt(old, right=old.right.right))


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
        for index in range(len(node.values)):
            yield site.edit(2.8, "condition", f"__values_{index}")
    elif isinstance(node, ast.IfExp):
        yield site.edit(3.2, "condition", "__body")
        yield site.edit(3.2, "condition", "__orelse")
    elif isinstance(node, ast.comprehension) and node.ifs:
        yield site.edit(3.0, "condition", without("ifs", 0), site)
    elif isinstance(node, ast.comprehension):
        for first, second in itertools.combinations(names_in(node.target), 2):
            yield site.edit(4.2, "missing", _filtered(f"{first} != {second}"))
    if site.field in ("test", "ifs") or isinstance(site.parent.node, ast.BoolOp):
        yield site.edit(3.0, "condition", "not __")
        if isinstance(node, ast.Compare):
            yield site.edit(3.8, "condition", "_np.all(__)")
            yield site.edit(3.8, "condition", "_np.any(__)")
        elif isinstance(node, ast.UnaryOp):
            yield site.edit(2.2, "condition", "__operand is None")
        else:
            yield site.edit(2.2, "condition", "__ is not None")


def _filtered(condition: str) -> Change:
    return lambda old: rebuilt(old, ifs=[template(condition)(old.iter)])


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
    elif isinstance(node, ast.Constant) and node.value is None and not isinstance(site.parent.node, ast.Compare):
        yield from (site.edit(3.8, "number", text) for text in ("0", "-_np.inf", "_np.nan") if not site.role)
    elif written is not None and not site.role and number_in(site.parent.node) is None:
        if not isinstance(site.parent.node, ast.keyword) or site.parent.node.arg != "axis":
            about = "start" if isinstance(site.statement.node, ast.Assign) and not _computes(site) else "number"
            values = {
                0: 2.0,
                1: 2.4 if about == "start" else 2.8,
                -math.inf: 1.8,
                math.inf: 3.6,
                math.nan: 3.6,
                0.5: 4.2,
                2: 4.2,
            }
            texts = {_written(value): cost for value, cost in values.items() if value != written}
            texts |= {repr(float(written)): 3.0} if isinstance(site.parent.node, ast.List) else {}
            idle = [name for name in site.function.parameters if not site.function.uses[name]]
            texts |= dict.fromkeys(idle, 2.0)  # an example's number in place of the argument
            yield from (site.edit(cost, about, text) for text, cost in texts.items())
    elif (
        getattr(node, "attr", "") in ("inf", "nan", "e")
        or called(node) == "float"
        and node.args
        and isinstance(node.args[0], ast.Constant)
    ):
        yield from (site.edit(2.6, "number", text) for text in ("-(__)", "0", "2", "-_np.inf"))


def _written(number: float) -> str:
    return repr(number).replace("inf", "_np.inf").replace("nan", "_np.nan")


def _computes(site: Site) -> bool:
    return any(isinstance(above.node, (ast.Call, ast.Compare)) for above in site.ancestors)


def _other_texts(site: Site) -> Iterator[tuple[float, str]]:
    ours = site.node.value
    if "->" in ours:  # np.einsum
        letters = [index for index, letter in enumerate(ours) if letter.isalpha()]
        for first, second in zip(letters, letters[1:]):
            if second == first + 1:
                yield 2.4, ours[:first] + ours[second] + ours[first] + ours[second + 1 :]
        for index, letter in itertools.product(letters, sorted({ours[index] for index in letters})):
            yield 3.8, ours[:index] + letter + ours[index + 1 :]
        return
    theirs = [other.node.value for other in site.function.sites if isinstance(other.node, ast.Constant)]
    sides = {"left": "right", "right": "left", "index": "columns", "columns": "index"}
    texts = [ours.lower(), f"<{ours.lower()}>", sides.get(ours), *theirs]
    yield from ((3.2, text) for text in dict.fromkeys(texts) if isinstance(text, str) and text != ours)


FAMILIES = (operators, conditions, constants)
