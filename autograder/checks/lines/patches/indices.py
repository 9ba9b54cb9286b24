"""Edits to names, indices and ranges."""

from __future__ import annotations

import ast
import functools
import itertools
from collections.abc import Iterator
from typing import Any

from ..trees import Change, called, exchanging, number_in, renaming, setting, template
from ..value_types import ValueType
from .edit_sites import Edit, Site


def other_names(site: Site) -> Iterator[Edit]:
    """Another variable in a variable's place."""
    node = site.node
    if not isinstance(node, ast.Name) or site.field == "func" or (site.is_read and not site.is_value):
        return
    if not site.is_read and not isinstance(site.parent.node, (ast.Assign, ast.AugAssign, ast.Tuple)):
        return
    ours = site.kind or site.variables.get(node.id) or site.function.kinds.get(node.id)
    undefined = site.is_read and node.id not in site.variables  # a global, or a slip of the pen
    for name, theirs in site.variables.items():
        distance = type_distance(ours, theirs)
        if name != node.id and distance is not None:
            cost = 1.5 if undefined else 2.5 if site.is_read else 3.8 if site.function.uses[node.id] else 2.2
            about = "index" if site.role == "index" else "range" if site.role == "range" else "name"
            yield site.edit(cost + distance + site.cost_of_using(name), "global" if undefined and ours else about, name)


def type_distance(ours: ValueType | None, theirs: ValueType | None) -> float | None:
    """How unlike two kinds of value are, as a cost; None if one cannot stand for the other."""
    if ours is None or theirs is None or "none" in (ours.sort, theirs.sort):
        return 1.0
    if ours.sort != theirs.sort and not (ours.is_numeric and theirs.is_numeric):
        return None
    mixed = ours.sort != theirs.sort
    if ours.rank != theirs.rank:
        return None if mixed or abs(ours.rank - theirs.rank) > 1 else 2.5
    return 1.5 * mixed + (0 if ours.same_shape(theirs) else 0.7)


def names_throughout(site: Site) -> Iterator[Edit]:
    """One counter for another, or shifted, all through a statement."""
    if not isinstance(site.node, (ast.Assign, ast.AugAssign, ast.Expr, ast.Return)):
        return
    whole = [name for name, kind in site.variables.items() if kind and kind.is_int]
    mentions = [node.id for node in ast.walk(site.node) if isinstance(node, ast.Name) and node.id in whole]
    for first, second in itertools.combinations(dict.fromkeys(mentions), 2):
        yield site.edit(3.6, "index", renaming({first: second, second: first}))
    for name in dict.fromkeys(name for name in mentions if mentions.count(name) > 1):
        for other in (f"{name} + 1", f"{name} - 1", *(other for other in site.counters if other != name)):
            yield site.edit(3.8, "index", renaming({name: other}))


def shifts(site: Site) -> Iterator[Edit]:
    """A whole number that is off by one."""
    node, around = site.node, site.parent.node
    if not site.is_value or (isinstance(around, ast.UnaryOp) and number_in(around) is not None):
        return
    if isinstance(around, ast.keyword) or (
        _offset(around) and not isinstance(node, ast.Name) and site.field == "right"
    ):
        return
    written = number_in(node)
    whole = isinstance(written, int) or (site.kind.sort == "int" and site.kind.rank <= 1 if site.kind else site.role)
    if (
        not whole
        or (_offset(around) and site.field == "left")
        or site.field == "value"
        and isinstance(around, ast.Subscript)
    ):
        return
    about = {"index": "index", "range": "range", "size": "size"}.get(site.role, "number")
    base = (2.2 if site.role else 3.2) + (1.0 if site.kind and site.kind.rank else 0)
    offset = _offset(node)
    for by in (1, -1):
        yield site.edit(base - 0.6 * (offset + by == 0) + 0.4 * (written == 0), about, _shifted(by))
    for by in {-offset, -2 * offset} - {0, 1, -1}:
        yield site.edit(base + 0.2, about, _shifted(by))
    if site.role == "index" and written in (1, -1):
        yield site.edit(base + 0.6, about, repr(-written))
    if site.role == "index" and written == 0:
        yield site.edit(3.6, about, "-2")
    if site.role == "index" and written is None:
        yield site.edit(3.4, about, "0")
        yield site.edit(3.4, about, "-1")
        yield site.edit(4.4, about, "-(__)")


def _offset(node: Any) -> int:
    """The 2 of `t + 2`, or the -1 of `t - 1`."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, (ast.Add, ast.Sub)):
        number = number_in(node.right)
        if isinstance(number, int):
            return number if isinstance(node.op, ast.Add) else -number
    return 0


@functools.cache
def _shifted(by: int) -> Change:
    def change(old: Any) -> Any:
        written, offset = number_in(old), _offset(old)
        if written is not None:
            return template(repr(written + by))(old)
        return template(f"{'__left' if offset else '__'} + {offset + by}".removesuffix(" + 0"))(old)

    return change


def axes(site: Site) -> Iterator[Edit]:
    """Rows for columns, and indices that are in the wrong order, missing or spare."""
    node = site.node
    if not isinstance(node, ast.Subscript):
        return
    table, index = site.kind_of("value"), node.slice
    pair = (node.value.slice, index) if isinstance(node.value, ast.Subscript) else ()
    if pair and not any(isinstance(each, (ast.Tuple, ast.Slice)) for each in pair):
        yield site.edit(1.8, "index", "__value_value[__slice][__value_slice]")
    if isinstance(index, ast.Tuple):
        for first, second in itertools.combinations(range(len(index.elts)), 2):
            cost = 1.8 if second == first + 1 else 2.4
            yield Edit(cost, "index", (site,), (((*site.path, ("slice", -1)), exchanging("elts", first, second)),))
        if len(index.elts) == 3:
            yield site.edit(3.0, "index", "__value[__slice_elts_2, __slice_elts_0, __slice_elts_1]")
    elif table is None or (table.rank >= 2 and not table.is_list):
        yield site.edit(2.0 if table and site.field != "value" else 3.2, "index", "__value[:, __slice]")
    if site.is_read:
        yield site.edit(2.4 if isinstance(index, ast.Slice) else 3.6, "index", "__value")


def slices(site: Site) -> Iterator[Edit]:
    node = site.node
    if isinstance(node, ast.Slice):
        for name in ("lower", "upper", "step"):
            if getattr(node, name):
                yield site.edit(2.6, "index", setting(name, None))
        if node.lower or node.upper:
            yield site.edit(2.6, "index", _slice("__[:-1]" if node.lower else "__[1:]"))
    elif site.role == "index" and site.field in ("slice", "elts") and site.is_value:
        yield site.edit(3.7, "index", _slice("__[:]"))
        yield site.edit(4.4, "index", _slice("__[__:]"))


@functools.cache
def _slice(text: str) -> Change:
    return lambda old: template(text)(old).slice


def ranges(site: Site) -> Iterator[Edit]:
    """A loop that starts, ends or runs the wrong way."""
    node = site.node
    if called(node) in ("range", "arange") and not node.keywords:
        if len(node.args) == 1:
            yield site.edit(2.2, "range", "__func(1, __args_0)")
            yield site.edit(3.6, "range", "__func(__args_0 - 1, 0, -1)")
        elif len(node.args) == 2:
            yield site.edit(2.4, "range", "__func(__args_0, __args_1, -1)")
    if site.field == "iter":
        for cost, text in ((2.3, "list(__)[::-1]"), (3.2, "list(__)[1:]"), (3.2, "list(__)[:-1]")):
            if called(node) != "range" or "::" in text:
                yield site.edit(cost, "range", text)


FAMILIES = (other_names, names_throughout, shifts, axes, slices, ranges)
