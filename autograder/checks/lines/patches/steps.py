"""Edits that add one step to a value, such as a log, a transpose or a copy."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from ..data_flow import backward_slice
from ..trees import called
from .edit_sites import Edit, Site


def steps_left_out(site: Site) -> Iterator[Edit]:
    """A transpose, a log, a copy, a normalisation or the like that a value lacks."""
    kind, around = site.kind, site.parent.node
    if not site.is_value or kind is None or site.is_stored_into or isinstance(site.node, ast.Constant):
        return
    if not site.is_used or (site.field == "value" and isinstance(around, ast.Subscript)):
        return
    whole = isinstance(around, ast.stmt) or (
        isinstance(around, ast.Tuple) and isinstance(site.parent.parent.node, ast.stmt)
    )
    options: list[tuple[float, str, str]] = []
    if kind.sort == "float":
        options += [
            (3.0 if whole else 3.45, "log", "_np.log(__)"),
            (3.7, "log", "_np.exp(__)"),
            (3.4 if whole else 3.7, "operator", "-(__)"),
        ]
        options += [(5.0, "missing", "1 - __"), (5.2, "missing", "1 / __")]
    if kind.rank and kind.is_numeric:
        options += [(3.9, "missing", "_np.sum(__)")]
        options += [(3.4 if whole else 4.8, "missing", "__ / _np.sum(__)"), (5.0, "missing", "_np.cumsum(__)")]
    if kind.rank == 1 and kind.is_numeric and not kind.is_list:
        options += [(2.6 if isinstance(around, (ast.BinOp, ast.AugAssign)) else 4.2, "axis", "__[:, None]")]
    if kind.rank >= 2 and kind.is_numeric:
        options += [(3.4 if whole else 2.8, "axis", "_np.transpose(__)")]
        options += [(3.6 if whole else 5.0, "missing", "__ / _np.sum(__, axis=-1, keepdims=True)")]
    if kind.rank == 3 and kind.is_numeric:
        options += [(3.8, "missing", "__ / _np.sum(__, axis=(1, 2), keepdims=True)")]
    if kind.rank:
        options += [(3.0 if whole else 3.8, "order", "__[::-1]"), (3.7, "index", "__[1:]")]
        options += [(3.8, "index", "__[-1]"), (4.0, "index", "__[0]")]
    if kind.rank and isinstance(site.node, (ast.Name, ast.Subscript)):
        options += [(2.8 if whole or called(around) == "append" else 4.8, "shared", "__.copy()")]
    if kind.sort in ("dict", "other") or (kind.sort == "str" and kind.rank):
        options += [(3.4, "order", "sorted(__)")]
    if kind.is_int and isinstance(around, (ast.Tuple, ast.Lambda)) and not site.role:
        options += [(3.4, "order", "-(__)")]
    if kind.rank == 2 and kind.is_numeric and not kind.is_list and isinstance(site.node, ast.Name):
        options += [(4.0, "index", "__[:-1, :-1]")]
    if kind.sort == "bool" and kind.rank:
        options += [(3.4, "condition", "~__")]
    if kind.rank and _was_divided_before(site):  # dividing again would only hide a wrong divisor
        options = [option for option in options if not option[2].startswith("__ / ")]
    last = 0.45 * isinstance(site.statement.node, ast.Return)  # a step that was forgotten is most often the last
    for cost, about, text in options:
        yield site.edit(cost - last * (whole and text in ("__ / _np.sum(__)", "__[::-1]")), about, text)


def _was_divided_before(site: Site) -> bool:
    if isinstance(getattr(site.node, "op", None), ast.Div) and isinstance(getattr(site.node, "right", None), ast.Name):
        return True
    divisions = [other for other in site.function.divisions if other.node.lineno < site.statement.node.lineno]
    return bool(divisions) and not backward_slice(site.names, site.function.statements).isdisjoint(divisions)
