"""Backward slices: which statements feed which parts of a result."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any, NamedTuple

from .fitness import ExpectedCells
from .patches.edit_sites import Site
from .trees import called, names_in


class PartSlices(NamedTuple):
    """For a function that returns several things, of which some are right."""

    wrong: set[Site]  # the statements that feed a wrong part
    right: set[Site]

    @property
    def only_wrong(self) -> list[Site]:
        """The statements that compute something for a wrong part. Those that only unpack or allocate do not."""
        return [
            site
            for site in self.wrong
            if site not in self.right or _computes(site.node)
            if not hasattr(site.node, "body")
        ]


def part_slices(sites: list[Site], wrong_cells: list[tuple[ExpectedCells, int]]) -> PartSlices | None:
    """`wrong_cells` has each case's wrong cells. None unless the exercise's function ends by listing its parts."""
    statements = [site for site in sites if isinstance(site.node, ast.stmt) and site.path[0][1] == 0]
    returns = [site for site in statements if isinstance(site.node, ast.Return)]
    if len(returns) != 1 or any(isinstance(site.node, ast.FunctionDef) for site in statements):
        return None
    found = PartSlices(set(), set())
    for place, part in _parts(returns[0].node.value, ()):
        if any(place not in cells.parts for cells, _ in wrong_cells):
            return None
        is_wrong = any(cells.parts[place] & wrong for cells, wrong in wrong_cells)
        (found.wrong if is_wrong else found.right).update(backward_slice(names_in(part), statements))
        if is_wrong and not isinstance(part, ast.Name):
            found.wrong.add(returns[0])
    return found if found.wrong and found.right else None


def backward_slice(names: list[str], statements: list[Site]) -> set[Site]:
    """The statements that these names' values may depend on, with the loops and conditions around them."""
    wanted, size = set(names), -1
    found: set[Site] = set()
    while size < len(wanted) + len(found):
        size = len(wanted) + len(found)
        for site in statements:
            for written, read in _flows(site.node):
                if wanted.intersection(written):
                    wanted.update(read)
                    found.add(site)
            if site in found:
                for around in site.ancestors[:-1]:
                    wanted.update(
                        names_in(getattr(around.node, "test", None) or getattr(around.node, "iter", ast.Pass()))
                    )
                    found.add(around)
    return found


def _computes(statement: Any) -> bool:
    idle = ("len", "zeros", "asarray", "array", "copy")
    nodes = ast.walk(statement)
    return any(
        isinstance(n, (ast.BinOp, ast.AugAssign)) or (isinstance(n, ast.Call) and called(n) not in idle) for n in nodes
    )


def _parts(node: Any, place: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Any]]:
    if isinstance(node, (ast.Tuple, ast.List)):
        for index, item in enumerate(node.elts):
            yield from _parts(item, (*place, index))
    elif node is not None:
        yield place, node


def _flows(node: Any) -> Iterator[tuple[list[str], list[str]]]:
    """The names that a statement may write, with those that it reads to do so."""
    if isinstance(node, ast.Expr):  # `rows.append(x)` or `np.add.at(rows, ...)`
        owner = getattr(getattr(node.value, "func", None), "value", node)
        arguments = getattr(node.value, "args", [])
        changed = owner if isinstance(owner, (ast.Name, ast.Subscript)) or not arguments else arguments[0]
        yield _bases(changed), names_in(node)
    elif isinstance(node, ast.For):
        yield names_in(node.target), names_in(node.iter)
    elif isinstance(node, (ast.Assign, ast.AugAssign)):
        for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
            paired = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)
            for left, right in zip(target.elts, node.value.elts) if paired else [(target, node.value)]:  # type: ignore[attr-defined]
                yield _bases(left), names_in(right) + names_in(left, ast.Load)


def _bases(target: Any) -> list[str]:
    while isinstance(target, (ast.Subscript, ast.Attribute)):
        target = target.value
    return (
        [name for item in target.elts for name in _bases(item)] if isinstance(target, ast.Tuple) else names_in(target)
    )
