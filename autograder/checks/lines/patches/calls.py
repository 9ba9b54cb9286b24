"""Edits to calls: the function, its arguments and options, and what should not be there at all."""

from __future__ import annotations

import ast
import functools
import itertools
from collections.abc import Iterator
from typing import Any

from ..trees import Change, called, exchanging, number_in, placed, rebuilt, template, text_of, without
from .edit_sites import Edit, Site

# Functions that get taken for one another.
_ALIKE = (
    "sum max min mean prod",
    "max argmax",
    "argmax argmin",
    "min argmin",
    "sum cumsum",
    "cumsum cumprod",
    "sum len",
    "log log2 log10 log1p",
    "exp exp2",
    "log exp",
    "zeros ones empty",
    "zeros_like ones_like empty_like",
    "ones eye",
    "any all",
    "append extend",
    "dot multiply outer kron add",
    "maximum minimum logaddexp add",
    "floor ceil round",
    "keys values items",
    "sort argsort",
    "sorted reversed",
    "hstack vstack column_stack",
    "head tail",
    "startswith endswith",
    "asarray array",
    "int float",
    "set list",
    "size count nunique",
)
_REDUCTIONS = ("sum", "max", "min", "mean", "prod", "argmax", "argmin", "any", "all", "cumsum", "amax", "logsumexp")
_OTHERS_WITH_AXES = ("reduce", "flip", "concatenate", "append", "stack", "roll")
_ARRAY_MAKERS = (
    "zeros",
    "ones",
    "empty",
    "full",
    "array",
    "asarray",
    "zeros_like",
    "ones_like",
    "empty_like",
    "full_like",
)
_SLIPPED_IN = (
    "round",
    "around",
    "clip",
    "abs",
    "maximum",
    "max",
    "min",
    "astype",
    "int",
    "float32",
    "nan_to_num",
    "set",
)


def removals(site: Site) -> Iterator[Edit]:
    """A term, a factor or a call that does not belong."""
    node = site.node
    if isinstance(node, ast.BinOp) and not (site.role and number_in(node.right)):
        for kept, dropped in (("left", node.right), ("right", node.left)):
            number = number_in(dropped)
            yield site.edit(1.4 if number and abs(number) < 1e-3 else 2.8, "extra", f"__{kept}")
    elif isinstance(node, ast.Attribute) and isinstance(site.parent.node, ast.Return) and not site.is_value:
        yield site.edit(1.6, "extra", "__value")  # a method, returned in place of its object
    elif isinstance(node, ast.Attribute) and site.is_value:
        yield site.edit(1.6 if node.attr == "T" else 4.0, "axis" if node.attr == "T" else "extra", "__value")
    elif isinstance(node, ast.Call) and site.is_value and called(node) not in ("range", "zip", "zeros", "ones"):
        cost = 1.8 if called(node) in _SLIPPED_IN else 3.0
        for index, argument in enumerate(node.args):
            if number_in(argument) is None and not isinstance(argument, ast.Starred):
                yield site.edit(cost + 0.4 * index, "extra", f"__args_{index}")
        if _is_method(site):
            yield site.edit(cost, "extra", "__func_value")


def inner_parts(site: Site) -> Iterator[Edit]:
    """An expression that should be only something that lies deep inside it."""
    if not (site.is_value and isinstance(site.node, (ast.Call, ast.Subscript, ast.BinOp)) and site.is_used):
        return
    whole = isinstance(site.parent.node, ast.stmt)
    for inner in site.function.sites if whole else ():
        below = inner.path[len(site.path) :]
        if (
            len(below) > 1
            and inner.path[: len(site.path)] == site.path
            and inner.is_value
            and inner.counters == site.counters
        ):
            alike = site.kind and inner.kind and (site.kind.sort, site.kind.rank) == (inner.kind.sort, inner.kind.rank)
            if not isinstance(inner.node, ast.Constant) and (not inner.role or isinstance(inner.node, ast.Call)):
                yield site.edit(3.8 if alike else 4.6, "extra", text_of(inner.node))


def functions(site: Site) -> Iterator[Edit]:
    node, name = site.node, called(site.node)
    if not name:
        return
    method = _is_method(site)
    for group in (group.split() for group in _ALIKE):
        for other in (other for other in group if name in group and other != name):
            cost = 3.4 if other in ("min", "mean", "prod", "log10", "log1p", "empty", "add", "kron") else 2.2
            if method and other != "len":
                yield site.edit(cost, "function", _calling(f"__value.{other}"))
            elif not method:
                plain = other in ("len", "sorted", "reversed", "int", "float", "set", "list")
                yield site.edit(cost, "function", _calling(other if plain else f"_np.{other}"))
    values = "__func_value" if method else "__args_0" if node.args else ""
    if name in ("sum", "max") and values:
        yield site.edit(3.4, "function", _calling("_np.logaddexp.reduce", method))
    if name in ("max", "min") and values and not node.keywords:
        yield site.edit(2.6, "function", f"{name}({values}, key={values}.get)")
    if name == "sum" and not method and node.args and isinstance(node.args[0], ast.GeneratorExp):
        yield site.edit(1.6, "function", "sum(__args_0)")  # NumPy's takes no generator
    if name == "max" and node.args and called(node.args[0]) == "values":
        yield site.edit(2.8, "function", "max(__args_0_func_value, key=__args_0_func_value.get)")
    if name in ("permutations", "combinations", "combinations_with_replacement") and len(node.args) == 2:
        yield site.edit(2.4, "function", "__func_value.product(__args_0, repeat=__args_1)")
    if name == "append" and method:
        yield site.edit(2.8, "order", "__func_value.insert(0, __args_0)")
    if name == "insert" and method:
        yield site.edit(2.8, "order", "__func_value.append(__args_1)")
    if name == "dot" and method:
        yield site.edit(2.0, "order", "_np.dot(__args_0, __func_value)")
    if name == "where" and len(node.args) == 3 and site.kind:
        for other in (other for other, kind in site.variables.items() if kind and site.kind.same_shape(kind)):
            yield site.edit(3.2 + site.cost_of_using(other), "name", f"__func(__args_0, __args_1, {other})")
    if node.args and isinstance(node.args[0], ast.BinOp):
        yield site.edit(3.8, "brackets", _out_of_the_call("left"))
        yield site.edit(3.8, "brackets", _out_of_the_call("right"))


def _is_method(site: Site) -> bool:
    if not isinstance(site.node.func, ast.Attribute):
        return False
    owner = site.node.func.value
    kind = site.seen.expressions.get((*site.path, ("func", -1), ("value", -1)))
    return kind.sort != "function" if kind else not isinstance(owner, ast.Name) or owner.id in site.function.locals


@functools.cache
def _calling(text: str, on_the_owner: bool = False) -> Change:
    def change(old: Any) -> Any:
        owner = [old.func.value] if on_the_owner else []
        return rebuilt(old, func=template(text)(old.func), args=[*owner, *old.args])

    return change


def arguments(site: Site) -> Iterator[Edit]:
    """Arguments in the wrong order, and options such as `axis` that are wrong, missing or spare."""
    node, name = site.node, called(site.node)
    if isinstance(node, (ast.Tuple, ast.List)) and site.field != "slice" and len(node.elts) <= 6:
        for first, second in itertools.combinations(range(len(node.elts)), 2):
            yield site.edit(2.6, "order", exchanging("elts", first, second))
        for index in range(len(node.elts) if site.is_read else 0):
            yield site.edit(4.2, "extra", without("elts", index) if len(node.elts) > 2 else f"__elts_{index}")
    if not isinstance(node, ast.Call):
        return
    for first, second in itertools.combinations(range(min(len(node.args), 6)), 2):
        tidier = _against_the_signature(site, node.args[first], node.args[second])
        yield site.edit((2.4 if second == first + 1 else 3.0) - tidier, "order", exchanging("args", first, second))
    for index, keyword in enumerate(node.keywords):
        yield site.edit(1.8 if keyword.arg == "dtype" else 2.8, _about(keyword.arg), without("keywords", index))
    options: dict[str, float] = {}
    if name in (*_REDUCTIONS, *_OTHERS_WITH_AXES):
        has_axis = any(keyword.arg == "axis" for keyword in node.keywords)
        options = {f"axis={axis}": 2.0 if has_axis else 2.8 for axis in (0, 1)}
        options |= {"keepdims=True": 2.0, "axis=1, keepdims=True": 2.9, "axis=-1": 3.2, "axis=0, keepdims=True": 4.2}
        if any(kind and kind.rank > 2 for kind in site.variables.values()):
            for axis, keep in itertools.product(("(1, 2)", "(0, 2)", "(0, 1)", "2"), ("", ", keepdims=True")):
                options[f"axis={axis}{keep}"] = 3.2
    elif name in _ARRAY_MAKERS:
        options = {"dtype=float": 2.0, "dtype=int": 2.4} if not site.kind or site.kind.is_numeric else {}
        options.pop(f"dtype={site.kind.sort}" if site.kind else "", None)
    elif name == "bincount":
        options = {f"minlength={size}": 2.4 for size, kind in site.variables.items() if kind and kind.is_int}
    elif name in ("sorted", "sort", "sort_values", "searchsorted", "reindex"):
        options = dict.fromkeys(("reverse=True", "ascending=False", "side='right'", "fill_value=0"), 3.0)
    for text, cost in options.items():
        yield site.edit(cost, _about(text.partition("=")[0]), _with_options(text))


def _against_the_signature(site: Site, first: ast.expr, second: ast.expr) -> bool:
    """Whether two parameters are passed on in the other order than they came in."""
    order = {name: position for position, name in enumerate(site.function.parameters)}
    return order.get(getattr(first, "id", ""), -1) > order.get(getattr(second, "id", ""), len(order))


def _about(option: str | None) -> str:
    return {"axis": "axis", "keepdims": "axis", "dtype": "type"}.get(option or "", "argument")


@functools.cache
def _with_options(text: str) -> Change:
    def change(old: Any) -> Any:
        new = template(f"f({text})")(old).keywords
        kept = [keyword for keyword in old.keywords if keyword.arg not in {option.arg for option in new}]
        return rebuilt(old, keywords=[*kept, *(placed(option, old) for option in new)])

    return change


@functools.cache
def _out_of_the_call(side: str) -> Change:
    return lambda old: rebuilt(old.args[0], **{side: rebuilt(old, args=[getattr(old.args[0], side), *old.args[1:]])})


FAMILIES = (removals, inner_parts, functions, arguments)
