"""Edits to whole statements: how they assign, where they stand, and whether they should be there."""

from __future__ import annotations

import ast
import functools
from collections.abc import Iterator
from typing import Any

from ..trees import Change, Path, called, names_in, placed, rebuilt, template, text_of
from .edit_sites import Edit, Site

_LOOPS = (ast.For, ast.While)
_BLOCKS = (*_LOOPS, ast.If)
_SIMPLE = (ast.Assign, ast.AugAssign, ast.Expr, ast.Return, ast.Break, ast.Continue)
_REMOVED = template("pass")


def assignments(site: Site) -> Iterator[Edit]:
    node = site.node
    if isinstance(node, ast.Assign) and len(node.targets) == 1 and not isinstance(node.targets[0], ast.Tuple):
        target = node.targets[0]
        if isinstance(target, ast.Subscript) or getattr(target, "id", "") in site.variables:
            for cost, operator in ((2.0, "+"), (2.3, "*"), (3.6, "-"), (4.0, "/")):
                yield site.edit(cost + (not site.counters), "update", f"__targets_0 {operator}= __value")
            yield site.edit(3.8, "update", "__targets_0 = max(__targets_0, __value)")
        if isinstance(target, ast.Subscript):
            yield site.edit(4.0, "index", "__targets_0_value = __value")
        if called(node.value) in ("reverse", "sort", "append", "extend", "insert", "update"):
            yield site.edit(1.5, "in place", "__value")
    elif isinstance(node, ast.AugAssign):
        yield site.edit(2.6, "update", "__target = __value")
        if isinstance(node.target, ast.Name):
            yield site.edit(2.2, "shared", _not_in_place)
        if isinstance(node.op, ast.Add):
            yield site.edit(3.0, "update", "__target = _np.maximum(__target, __value)")
            if isinstance(node.target, ast.Subscript):
                yield site.edit(2.8, "repeats", _added_at)
    elif isinstance(node, ast.Expr):
        yield site.edit(2.2, "unused", "return __value")
    elif isinstance(node, (ast.Break, ast.Continue)):
        yield site.edit(2.4, "flow", "continue" if isinstance(node, ast.Break) else "break")


def _not_in_place(old: Any) -> Any:
    value = placed(ast.BinOp(rebuilt(old.target, ctx=ast.Load()), old.op, old.value), old)
    return placed(ast.Assign([old.target], value), old)


def _added_at(old: Any) -> Any:
    index = "_np.s_[__target_slice]"
    return template(f"_np.add.at(__target_value, {index}, __value)")(old)


def shared_rows(site: Site) -> Iterator[Edit]:
    """`[row] * n`, and `a = b = []`, make one object where several are meant."""
    node = site.node
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and isinstance(node.left, ast.List):
        if len(node.left.elts) == 1 and not isinstance(node.left.elts[0], ast.Constant):
            yield site.edit(1.5, "shared", "[__left_elts_0 for _ in range(__right)]")
    elif isinstance(node, ast.Assign) and len(node.targets) > 1:
        yield site.edit(1.5, "shared", "\n".join(f"__targets_{index} = __value" for index in range(len(node.targets))))


def deletions(site: Site) -> Iterator[Edit]:
    node = site.node
    if isinstance(node, _SIMPLE):
        yield site.edit(3.0, "spare", _REMOVED)
    elif isinstance(node, _LOOPS):
        yield site.edit(4.2, "spare", _REMOVED)


def moves(site: Site) -> Iterator[Edit]:
    """A statement that is indented wrongly, or stands in the wrong place."""
    if not isinstance(site.node, ast.stmt) or isinstance(site.node, ast.FunctionDef):
        return
    around, (field, index) = site.parent, site.path[-1]
    block = getattr(around.node, field)
    bulky = 0.6 * isinstance(site.node, _BLOCKS)
    resets = isinstance(site.node, ast.Assign) and not set(names_in(site.node.value)) & set(site.function.counters)
    for depth, outer in enumerate(above for above in site.ancestors[:3] if isinstance(above.node, _BLOCKS)):
        cost = 2.6 + bulky + 0.6 * depth
        yield _moved(site, cost + 0.8 * (index < len(block) - 1), outer.path, _after(site.node))
    if isinstance(around.node, _BLOCKS) and 0 < index < len(block) - 1:  # with all that follows it
        yield site.edit(3.2, "place", _tail_moved_out(field, index), around)
    # A `return` that is moved up only cuts out the statements that it passes, and the fault is theirs.
    for step, end in [(1, 0)] if isinstance(site.node, ast.Return) else [(1, 0), (-1, -1)]:
        for distance, other in enumerate(_neighbours(site, step)[:4]):
            cost = 2.6 + bulky + 0.3 * distance
            yield _moved(site, cost + 0.5 + 0.1 * (step < 0), other.path, (_after if step > 0 else _before)(site.node))
            inner: Site | None = other
            while inner and isinstance(inner.node, _BLOCKS):
                yield _moved(site, cost - 0.2 * (resets and step > 0), inner.path, _within(site.node, end))
                nested = [at for at, node in enumerate(inner.node.body) if isinstance(node, _BLOCKS)]
                inner, cost = _child(inner, "body", nested[end]) if nested else None, cost + 0.5


def _moved(site: Site, cost: float, path: Path, put: Change) -> Edit:
    return Edit(cost, "place", (site,), ((site.path, _REMOVED), (path, put)))


def _after(statement: ast.stmt) -> Change:
    return lambda old: [old, statement]


def _before(statement: ast.stmt) -> Change:
    return lambda old: [statement, old]


def _within(statement: ast.stmt, end: int) -> Change:
    return lambda old: rebuilt(old, body=[*old.body, statement] if end else [statement, *old.body])


@functools.cache
def _tail_moved_out(field: str, index: int) -> Change:
    return lambda old: [rebuilt(old, **{field: getattr(old, field)[:index]}), *getattr(old, field)[index:]]


def _child(site: Site, field: str, index: int) -> Site:
    node = getattr(site.node, field)
    return Site(node if index < 0 else node[index], (*site.path, (field, index)), site, site.function, site.seen)


def _neighbours(site: Site, step: int) -> list[Site]:
    field, index = site.path[-1]
    positions = range(index + step, len(getattr(site.parent.node, field)) if step > 0 else -1, step)
    return [_child(site.parent, field, position) for position in positions]


def guards(site: Site) -> Iterator[Edit]:
    """A division or a log that needs a test for zero."""
    node = site.node
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        tables = [n for n, kind in site.variables.items() if kind and site.kind and kind.rank >= max(site.kind.rank, 1)]
        for other in ("0", "_np.nan", *tables):
            yield site.edit(4.4, "case", f"_np.where(__right != 0, _np.divide(__left, __right), {other})")
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and "log" in text_of(node):
        yield site.edit(4.0, "case", "_np.nan_to_num(__, nan=0.0, neginf=-_np.inf)")
    elif (
        isinstance(node, ast.Subscript) and site.is_value and (table := site.kind_of("value")) and table.sort == "dict"
    ):
        yield site.edit(3.4, "case", "__value.get(__slice, 0)")


def insertions(site: Site) -> Iterator[Edit]:
    """A statement that is missing after this one."""
    if not isinstance(site.node, (ast.Assign, ast.AugAssign, ast.Expr, *_BLOCKS)):
        return
    around, is_last = site.parent, not _neighbours(site, 1)
    assigned = [name for name in names_in(around.node, ast.Store) if name not in site.function.counters]
    texts: dict[str, float] = {}
    if is_last and isinstance(around.node, ast.FunctionDef):
        texts |= {f"return {name}": 2.6 for name in assigned}
    elif is_last and isinstance(around.node, _BLOCKS):
        yield from _updates(site, assigned)
        if isinstance(around.node, ast.While):
            texts |= {f"{name} {sign}= 1": 3.0 for name in names_in(around.node.test) for sign in "+-"}
    for loop in _neighbours(site, 1)[:1]:  # the first item needs what the loop does for the others
        for step in loop.node.body if isinstance(loop.node, _LOOPS) else ():
            if isinstance(step, _SIMPLE) and set(names_in(step, ast.Load)) & set(names_in(site.node, ast.Store)):
                texts[text_of(step)] = 4.0
    for text, cost in texts.items():
        yield site.edit(cost, "after", f"__\n{text}")


def _updates(site: Site, assigned: list[str]) -> Iterator[Edit]:
    """A running value that is never brought up to date. If the update could stand in many places, show its reader."""
    around = site.parent
    kinds = {**site.function.kinds, **{name: kind for name, kind in site.variables.items() if kind}}
    test = around.node.test if isinstance(around.node, ast.If) else None
    sources = [*assigned, *site.counters, *(around.names if test else ())]
    sides = [test.left, *test.comparators] if isinstance(test, ast.Compare) and site.counters else []
    inside = [other for other in site.function.sites if other.path[: len(around.path)] == around.path]
    for name in (name for name in around.names if name in site.variables and name not in (*assigned, *site.counters)):
        reader = next((other for other in inside if getattr(other.node, "id", "") == name), None)
        if reader is None or name not in kinds:
            continue
        values = {other: 4.2 for other in sources if other in kinds and kinds[name].same_shape(kinds[other])}
        if name in map(text_of, sides):  # the best so far
            values |= dict.fromkeys(map(text_of, sides), 3.0)
        shown, about = (site, "after") if test or site in reader.ancestors else (reader, "stale")
        for value, cost in values.items():
            if value != name:
                yield shown.edit(cost, about, f"__\n{name} = {value}", site)


FAMILIES = (assignments, shared_rows, deletions, moves, guards, insertions)
