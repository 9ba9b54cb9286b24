"""An edit may make up for a fault that lies elsewhere. Tell the edits that show a place from those that do not."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from .data_flow import backward_slice
from .patches.edit_sites import Edit, Site
from .trees import names_in, template, text_of

# Costs. The less likely an edit is as the fix of a slip, the more likely it is a way round one.
_FAR_FETCHED, _FAR_FETCHED_AMONG_SEVERAL, _UNUSUAL = 4.4, 3.7, 3.3


def locates_a_fault(edit: Edit, patch: tuple[Edit, ...], cause_is_known: bool) -> bool:
    """Whether this one of a patch's edits is good evidence that its line is faulty."""
    site, adds = edit.sites[0], _addition(edit) is not None
    if edit.about == "missing" and (edit.cost >= _FAR_FETCHED or _patches_a_finished_table(edit)):
        return False
    if edit.about == "after" and getattr(site.node, "orelse", None):
        return False  # any of the branches may be the one that lacks the step
    if cause_is_known and adds and edit.cost > _UNUSUAL and _is_handed_on(site):
        return False
    others = [other for other in patch if other is not edit]
    if not others:
        return True
    if isinstance(site.statement.node, ast.For) and any(_is_within(other.sites[0], site.statement) for other in others):
        return False  # it may only skip the turn on which the other line goes wrong
    at_the_end = edit.about == "missing" and isinstance(site.statement.node, ast.Return)  # it could go anywhere before
    return edit.cost <= _FAR_FETCHED_AMONG_SEVERAL and not at_the_end and not _only_starts(site, others)


def may_only_skip(edit: Edit) -> bool:
    """Whether an edit that mends only some cells may do so just by keeping a faulty statement from running."""
    return edit.about in ("place", "range") or isinstance(edit.sites[0].statement.node, (ast.For, ast.While))


def done_in_vain(edit: Edit, passes_with: Callable[..., bool]) -> list[Site]:
    """The later statements that try to do what an edit adds, and that can go once it is made. The fault is theirs."""
    added, site = _addition(edit), edit.sites[0]
    if not isinstance(added, ast.BinOp):
        return []
    statements = site.function.statements
    alike = {other.statement for other in site.function.sites if type(getattr(other.node, "op", 0)) is type(added.op)}
    return [
        later
        for later in statements
        if later in alike
        and isinstance(later.node, (ast.Assign, ast.AugAssign))
        and later.node.lineno > site.statement.node.lineno
        and site.statement in backward_slice(later.names, statements)
        and passes_with(edit, later.edit(0, "spare", template("pass")))
    ]


def _addition(edit: Edit) -> Any:
    """The new expression, if the edit keeps the old one whole and builds on it."""
    site, (path, change) = edit.sites[0], edit.changes[0]
    if path != site.path or not isinstance(site.node, ast.expr):
        return None
    new = change(site.node)
    inner = (node for node in ast.walk(new) if node is not new and isinstance(node, type(site.node)))
    return new if any(text_of(node) == text_of(site.node) for node in inner) else None


def _is_within(site: Site, loop: Site) -> bool:
    return loop.node.lineno < site.statement.node.lineno <= loop.node.end_lineno and site.path[0] == loop.path[0]


def _is_handed_on(site: Site) -> bool:
    """Whether it is all that a variable is given, so that a step could as well be added where that is read."""
    around = site.parent.node
    return site.field == "value" and isinstance(around, ast.Assign) and isinstance(around.targets[0], ast.Name)


def _patches_a_finished_table(edit: Edit) -> bool:
    """Whether it brings another table into one that is being returned, and whose entries were stored one by one."""
    site, added = edit.sites[0], _addition(edit)
    if not (isinstance(site.statement.node, ast.Return) and isinstance(site.node, ast.Name) and added):
        return False
    filled = any(other.is_stored_into and other.names == site.names for other in site.function.sites)
    term = getattr(added, "right", None)
    kind = site.variables.get(getattr(term, "id", ""))
    return filled and (isinstance(term, ast.Subscript) or bool(kind and kind.rank))


def _only_starts(site: Site, others: list[Edit]) -> bool:
    """Whether it is the 0 or 1 that starts a total whose operator another edit changes. The two go together."""
    if not (isinstance(site.node, ast.Constant) and _is_handed_on(site)):
        return False
    totals = [other.sites[0].node.target for other in others if isinstance(other.sites[0].node, ast.AugAssign)]
    return any(names_in(total) == site.statement.names for total in totals)
