"""All the edits of a program, the most promising first."""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from ..data_flow import PartSlices
from ..trees import called, text_of
from . import calls, indices, operations, statements, steps, terms
from .edit_sites import Edit, Site

_FAMILIES = (*indices.FAMILIES, *operations.FAMILIES, *calls.FAMILIES, *statements.FAMILIES, steps.steps_left_out)
# What an edit's location adds to its cost, where only some parts of the result are wrong: in the order of suspicion.
_IN_A_HELPER, _FEEDS_BOTH, _FEEDS_ONLY_RIGHT = 0.2, 0.5, 2.0
_MOST_COST = 7.0
_WORK_PER_EDIT = 12


def edits_of(sites: list[Site], slices: PartSlices | None, spend: Callable[[float], None]) -> Iterator[Edit]:
    plain = [edit for site in sites for family in _FAMILIES for edit in family(site)]
    spend(_WORK_PER_EDIT * (len(plain) + 3 * len(sites)))
    plain = _in_order([*plain, *_repeated(plain)], slices)
    yield from (edit for edit in plain if edit.cost < terms.LEAST_COST)
    at_hand = terms.Terms()
    likely = [
        site
        for site in sites
        if site.statement.path in site.seen.ran and _location_cost(site, slices) < _FEEDS_ONLY_RIGHT
    ]
    further = [edit for site in likely for edit in at_hand.edits(site)]
    spend(_WORK_PER_EDIT * len(further))
    later = [*(edit for edit in plain if edit.cost >= terms.LEAST_COST), *_in_order(further, slices)]
    yield from sorted(later, key=lambda edit: edit.cost)


def _in_order(edits: list[Edit], slices: PartSlices | None) -> list[Edit]:
    """Those that can change the failing case, with what is known of their places added to their costs."""
    priced = []
    for edit in edits:
        if edit.about == "place" or any(site.statement.path in site.seen.ran for site in edit.sites):
            extra = _location_cost(edit.sites[0], slices)
            priced.append(edit._replace(cost=edit.cost + extra) if extra else edit)
    return sorted((edit for edit in priced if edit.cost <= _MOST_COST), key=lambda edit: edit.cost)


def _location_cost(site: Site, slices: PartSlices | None) -> float:
    if site.path[0][1]:
        return _IN_A_HELPER
    if slices is None or isinstance(site.statement.node, (ast.Return, ast.FunctionDef)):
        return 0
    if site.statement not in slices.right:  # one that feeds nothing at all may be meant to
        return 0
    return _FEEDS_BOTH if site.statement in slices.wrong else _FEEDS_ONLY_RIGHT


def _repeated(edits: list[Edit]) -> Iterator[Edit]:
    """A slip is often made wherever it can be: the same edit at all the places that look alike."""
    groups: dict[Any, list[Edit]] = defaultdict(list)
    for edit in edits:
        site = edit.sites[0]
        if edit.cost <= 3.7 and len(edit.changes) == 1 and isinstance(site.node, (ast.expr, ast.AugAssign, ast.Assign)):
            look, change = "" if edit.about in ("shared", "log") else _look(site), edit.changes[0][1]
            groups[change, look, None].append(edit)
            groups[change, look, site.statement].append(edit)
    distinct = {tuple(map(id, group)): group for group in groups.values() if len(group) > 1}
    for group in distinct.values():
        sites = tuple(edit.sites[0] for edit in group)
        yield Edit(max(e.cost for e in group) + 0.9, group[0].about, sites, tuple(e.changes[0] for e in group))


def _look(site: Site) -> Any:
    node = site.node
    if isinstance(node, ast.BinOp):
        return type(node.op), text_of(node.right) if isinstance(node.right, ast.Constant) else site.role
    if isinstance(node, ast.Subscript):
        return "[]", site.names[0] if site.names else ""
    if isinstance(node, ast.stmt):
        return type(getattr(node, "op", node)), tuple(site.counters)
    return called(node) or text_of(node)
