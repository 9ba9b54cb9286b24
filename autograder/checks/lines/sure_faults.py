"""Lines that are faulty whatever else is, for when no patch is found."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence

from .data_flow import backward_slice
from .patches.edit_sites import Site
from .search import Search, Variant
from .trees import called, number_in

_ALLOCATIONS = ("zeros", "ones", "empty", "full")
_ROUTINE_CALLS = (*_ALLOCATIONS, "len", "range", "enumerate", "reversed", "asarray", "array", "list", "log")


def sure_fault(search: Search) -> tuple[str, list[Site]]:
    """The first kind of fault that one line alone has, and where."""
    return next(((about, sites) for about, sites in _suspects(search) if len(sites) == 1), ("", []))


def raising(search: Search, sites: Sequence[Site]) -> list[Site]:
    """The first of the sites, if any, on the line where the student's code raises."""
    result = search.original.results[search.original.lead]
    on_line = [site for site in sites if getattr(site.node, "lineno", 0) == result.line]
    return [site for site in on_line if search.source.own[site.path[0][1]].name == result.function][:1]


def _suspects(search: Search) -> Iterator[tuple[str, list[Site]]]:
    variant = search.original
    result = variant.results[variant.lead]
    raised = raising(search, variant.sites)
    if result.error in ("NameError", "AttributeError") and "NoneType" not in result.detail:
        yield "raised", raised
    elif result.error in ("IndexError", "KeyError", "TypeError", "ValueError") and raised and not raised[0].path[0][1]:
        earlier = _earlier(raised[0].statement)
        yield "fixed size", [site for site in earlier if _allocates_a_fixed_size(site)]
        if all(map(_is_routine, earlier)):
            yield "does not fit", raised
    if not result.error:
        yield "no return", _end_without_a_return(variant)
    yield "changes", [site for site in variant.sites if site.path == site.seen.mutator]
    yield "part", variant.slices.only_wrong if variant.slices else []


def _earlier(statement: Site) -> set[Site]:
    """The other statements that had run, and on which this one's values may depend."""
    ran = [site for site in statement.function.statements if site.path in site.seen.ran]
    return backward_slice(statement.names, ran) - {statement}


def _heading(site: Site) -> list[ast.AST]:
    """The nodes of a statement, without those of the statements inside it."""
    parts = [part for part in ast.iter_child_nodes(site.node) if isinstance(part, ast.expr)]
    return [node for part in parts for node in ast.walk(part)]


def _allocates_a_fixed_size(site: Site) -> bool:
    shapes = [
        node.args[0]
        for node in _heading(site)
        if isinstance(node, ast.Call) and called(node) in _ALLOCATIONS and node.args
    ]
    return any((number_in(size) or 0) > 1 for shape in shapes for size in getattr(shape, "elts", [shape]))


def _is_routine(site: Site) -> bool:
    """Whether it only names, measures, allocates, loops or fills in cells, and so leaves little room for a slip."""
    if isinstance(site.node, ast.While) or any(
        called(node) == "range" and len(getattr(node, "args", ())) > 2 for node in _heading(site)
    ):
        return False  # such loops often start or end one off
    if isinstance(site.node, ast.Assign) and isinstance(site.node.targets[0], ast.Subscript):
        return True
    return not any(
        isinstance(node, ast.BinOp) or (isinstance(node, ast.Call) and called(node) not in _ROUTINE_CALLS)
        for node in _heading(site)
    )


def _end_without_a_return(variant: Variant) -> list[Site]:
    """The last statement of a function that has no `return` with a value."""
    sites = [site for site in variant.sites if not site.path[0][1]]
    tree = variant.program.body[0]
    if not (sites and isinstance(tree, ast.FunctionDef)):
        return []
    if any(isinstance(node, (ast.Return, ast.Yield, ast.YieldFrom)) and node.value for node in ast.walk(tree)):
        return []
    last, path = tree, sites[0].path[:1]
    while body := getattr(last, field := "orelse" if getattr(last, "orelse", None) else "body", None):
        last, path = body[-1], (*path, (field, len(body) - 1))
    return [Site(last, path, sites[0].parent, sites[0].function, sites[0].seen)]
