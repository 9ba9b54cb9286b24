"""Edits that bring something new into an expression: a term made of what is at hand."""

from __future__ import annotations

import ast
import builtins
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ..trees import called, names_in, number_in, text_of
from ..value_types import ValueType
from .edit_sites import Edit, Site
from .indices import type_distance

LEAST_COST = 3.0  # of the edits that need terms, which are slow to list
_MOST_TERMS = 60


class Term(NamedTuple):
    cost: float
    text: str
    kind: ValueType


class Terms:
    """The terms that could be written at each statement."""

    def __init__(self) -> None:
        self._found: dict[tuple[Site, tuple[str, ...]], tuple[list[Term], list[Term]]] = {}

    def edits(self, site: Site) -> Iterator[Edit]:
        if isinstance(site.node, ast.Call) and not site.node.keywords:
            yield from _further_arguments(site)
        if not site.is_value or site.is_stored_into or number_in(site.parent.node) is not None:
            return
        key = site.statement, tuple(site.counters)
        if key not in self._found:
            whole = _whole_numbers(site)
            self._found[key] = whole, sorted(_values(site, whole), key=lambda term: term.cost)[:_MOST_TERMS]
        whole, values = self._found[key]
        is_whole = site.kind.is_int if site.kind else bool(site.role) or isinstance(number_in(site.node), int)
        if is_whole and not isinstance(site.parent.node, ast.keyword):
            yield from _other_whole_numbers(site, whole)
        if not site.role:
            yield from _other_divisors(site)
            yield from _other_values(site, values)
            yield from _further_terms(site, whole if is_whole else values + whole)
            yield from _further_indices(site, whole)
            yield from _summaries(site)


def _at_hand(site: Site) -> Iterator[Term]:
    """The variables here, and the expressions elsewhere in the function that are made of them."""
    for name, kind in site.variables.items():
        if kind:
            yield Term(site.cost_of_using(name), name, kind)
    for other in site.function.sites:
        if (
            other.kind
            and other.is_value
            and isinstance(other.node, (ast.Subscript, ast.Call, ast.BinOp, ast.Attribute))
        ):
            own = [name for name in other.names if name in site.function.locals]
            size = len(text_of(other.node))
            if own and size < 60 and all(name in site.variables for name in own) and not other.is_stored_into:
                yield Term(0.5 + size / 50 + max(0, *map(site.cost_of_using, own)), text_of(other.node), other.kind)


def _whole_numbers(site: Site) -> list[Term]:
    terms = [term for term in _at_hand(site) if term.kind.is_int]
    counters = [term for term in terms if term.text in site.counters]
    terms += [Term(0.6, f"{term.text} {sign} 1", term.kind) for term in counters for sign in "+-"]
    terms += [Term(0.4 if site.statement.in_main_loop else 0, "0", ValueType("int")), Term(0.4, "-1", ValueType("int"))]
    positions = [term for term in terms if not term.kind.highest or term.kind in [each.kind for each in counters]]
    for name, kind in site.variables.items():
        if kind and kind.rank:
            terms.append(Term(1.0, f"len({name})", ValueType("int", highest={c: s[0] for c, s in kind.shapes.items()})))
        if kind and kind.rank > 1 and not kind.is_list:
            terms.append(
                Term(1.4, f"{name}.shape[1]", ValueType("int", highest={c: s[1] for c, s in kind.shapes.items()}))
            )
        if kind and kind.rank == 1 and kind.sort == "int":
            entry = ValueType("int", highest=kind.highest)
            terms += [Term(cost, f"{name}[{text}]", entry) for cost, text in _indices(positions, kind, 0)]
    return _distinct(terms)


def _indices(whole: list[Term], table: ValueType, axis: int) -> list[tuple[float, str]]:
    """The whole numbers that stay within one axis of a table, the likeliest first."""
    found = []
    for cost, text, kind in whole:
        spare = [shape[axis] - 1 - kind.highest[case] for case, shape in table.shapes.items() if case in kind.highest]
        if min(spare, default=0) >= 0:
            found.append((max(cost, -0.2) + (0.3 if not spare else 0.3 * min(sum(spare) / len(spare), 3)), text))
    return sorted(found)[:7]


def _values(site: Site, whole: list[Term]) -> list[Term]:
    terms = [term for term in _at_hand(site) if not term.kind.is_int and term.kind.sort != "function"]
    for name, kind in site.variables.items():
        if not kind or not kind.rank or not kind.is_numeric:
            continue
        base = 0.4 + site.cost_of_using(name)
        terms.append(Term(base + 0.8, f"_np.sum({name})", ValueType(kind.sort)))
        if kind.rank == 2:
            terms += [Term(base + 1.2, f"_np.sum({name}, axis={1 - axis})", _along(kind, [axis])) for axis in (0, 1)]
        if kind.rank > 3 or (kind.sort == "int" and kind.rank == 1):
            continue
        choices = [[*_indices(whole, kind, axis), (0.2, ":")] for axis in range(kind.rank)]
        for choice in itertools.product(*(each[-1:] + each[: 7 if kind.rank < 3 else 3] for each in choices)):
            texts = [text for _, text in choice]
            kept = [axis for axis, text in enumerate(texts) if text == ":"]
            if len(kept) < kind.rank and len(set(texts) - {":"}) == len(texts) - len(kept):
                text = name + ("".join(f"[{text}]" for text in texts) if kind.is_list else f"[{', '.join(texts)}]")
                terms.append(Term(base + sum(cost for cost, _ in choice), text, _along(kind, kept)))
    return _distinct(terms)


def _along(table: ValueType, axes: list[int]) -> ValueType:
    shapes = {case: tuple(shape[axis] for axis in axes) for case, shape in table.shapes.items()}
    return ValueType(table.sort, len(axes), shapes=shapes, optional=table.optional)


def _distinct(terms: list[Term]) -> list[Term]:
    return list({term.text: term for term in sorted(terms, key=lambda term: -term.cost)}.values())


def _other_whole_numbers(site: Site, whole: list[Term]) -> Iterator[Edit]:
    about, plain = site.role or "name", isinstance(site.node, ast.Name)
    for cost, text, _ in whole:
        is_size = text.startswith("len(") or ".shape" in text
        is_either = text.isidentifier() and text not in site.function.counters
        if text != text_of(site.node) and not (plain and text.isidentifier()):
            odd = 1.2 * (is_size == (site.role == "index") and not is_either) + 0.8 * (not site.role)
            yield site.edit(max(LEAST_COST, 3.3 + cost + odd), about, text)
    if not isinstance(site.node, ast.Constant):  # a position, where what stands at that position is meant
        for name, kind in site.variables.items():
            if kind and kind.rank == 1 and (kind.sort == "int" or not site.role):
                yield site.edit(3.2 if site.role == "index" else 3.8, "index" if site.role else "name", f"{name}[__]")


def _other_values(site: Site, values: list[Term]) -> Iterator[Edit]:
    node, kind = site.node, site.kind
    if kind is None or (kind.is_int and not isinstance(node, ast.Constant)) or not site.is_used:
        return
    kind = ValueType("float") if isinstance(node, ast.Constant) and kind.is_int else kind
    foreign = isinstance(node, ast.Attribute) and not set(site.names) & set(site.function.locals)
    bulk = 0.03 * len(text_of(node))  # the more that is thrown away, the less it is a slip
    if (
        kind.sort == "float"
        and not isinstance(node, ast.Constant)
        and not isinstance(site.parent.node, (ast.BinOp, ast.Subscript))
    ):
        yield from (site.edit(4.0 + bulk, "name", text) for text in ("0 * __", "0 * __ + 1"))
    for cost, text, theirs in values:
        distance = type_distance(kind, theirs)
        if distance is None or text == text_of(node) or (isinstance(node, ast.Name) and text.isidentifier()):
            continue
        if foreign and text.isidentifier():
            yield site.edit(LEAST_COST + distance, "global", text)
        elif distance < 2.5 or isinstance(node, ast.Constant) or text.isidentifier():
            yield site.edit(max(LEAST_COST, 3.5 + cost + min(2 * distance, 1.5) + bulk), "name", text)
            if theirs.sort == "float" and theirs.rank and not distance and isinstance(site.parent.node, ast.stmt):
                yield site.edit(4.8 + cost + bulk, "name", f"{text} / _np.sum({text})")


def _other_divisors(site: Site) -> Iterator[Edit]:
    """A count of the wrong things: of all where some are meant, or of another table."""
    divides = isinstance(getattr(site.parent.node, "op", None), ast.Div) and site.field in ("right", "value")
    if not (divides and site.kind and site.kind.is_int):
        return
    for cost, text, kind in _distinct(list(_at_hand(site))):
        totals = [f"_np.sum({text})"] if kind.rank and (kind.is_numeric or kind.sort == "bool") else []
        totals += [f"len({text}) - _np.sum({text})"] if kind.rank == 1 and kind.sort == "bool" else []
        yield from (site.edit(max(LEAST_COST, 3.2 + cost / 2), "divisor", total) for total in totals)


def _summaries(site: Site) -> Iterator[Edit]:
    """A single number where the best or the total of a row is meant."""
    kind, around = site.kind, site.parent.node
    if not kind or kind.rank or not kind.is_numeric or not isinstance(around, (ast.Assign, ast.List, ast.BinOp)):
        return
    if isinstance(site.node, ast.Subscript):
        yield from (site.edit(3.8, "function", f"_np.{name}(__value)") for name in ("max", "sum"))


def _further_terms(site: Site, terms: list[Term]) -> Iterator[Edit]:
    """A factor or a term that is missing. One at the end of a product covers every place in it."""
    kind, around = site.kind, site.parent.node
    if kind is None or not kind.is_numeric or not site.is_used or isinstance(around, (ast.Subscript, ast.Attribute)):
        return
    if isinstance(around, ast.keyword) or site.field == "iter" or called(site.node) in ("zeros", "empty", "range"):
        return
    inside = type(around.op) if isinstance(around, ast.BinOp) else None
    in_logs = any("log" in text_of(other.node) for other in site.function.sites if other.field == "func") or any(
        "log" in name for name in site.function.parameters
    )
    aside = 0 if isinstance(around, ast.stmt) or (inside is ast.Div and site.field == "right") else 0.7
    aside -= 1.1 * isinstance(around, ast.Compare)
    aside += 1.0 * isinstance(site.node, ast.Constant) + 0.8 * (inside is ast.Mult)
    forms = {"__ * {}": 0.8 * in_logs, "__ + {}": 0.0 if in_logs else 0.5, "__ / {}": 0.7, "__ - {}": 1.4}
    forms |= {"__ + _np.log({})": 0.4} if in_logs else {}
    if inside in (ast.Mult, ast.Div) and (inside is ast.Mult or site.field == "left"):
        forms = {"__ + {}": 0.3, "__ - {}": 1.2}
    elif inside is ast.Add:
        forms = {"__ * {}": 0.5, "__ / {}": 1.2}
    for cost, text, theirs in terms:
        if (
            not theirs.is_numeric
            or text in ("0", "-1")
            or (theirs.is_int and not kind.is_int and "[" in text[:-1] and ".shape" not in text)
        ):
            continue
        cost += 3.7 + aside + (1.5 if theirs.is_int and set(names_in(ast.parse(text))) & set(site.counters) else 0)
        if theirs.rank == 2 and kind.rank == 1:
            yield site.edit(max(LEAST_COST, cost + 0.4), "missing", f"__ @ {text}")
        if theirs.rank > kind.rank + isinstance(site.node, ast.Constant) or not _fits(kind, theirs):
            continue
        cost += 0.5 * (theirs.rank != kind.rank) + 0.4 * (theirs.is_int != kind.is_int)
        for form, extra in forms.items():
            if theirs.is_int and "log" in form:
                continue
            new = form.format(f"({text})")
            extra -= 0.9 * ((form[3], text.partition("[")[0]) in site.function.habits)
            if theirs.optional:
                new = f"__ if {text.partition('[')[0]} is None else {new}"
            yield site.edit(max(LEAST_COST, cost + extra), "missing", new)


def _fits(ours: ValueType, theirs: ValueType) -> bool:
    """Whether the two can be combined entry by entry."""
    pairs = [(shape, theirs.shapes[case]) for case, shape in ours.shapes.items() if case in theirs.shapes]
    return all(a == b or 1 in (a, b) for first, second in pairs for a, b in zip(first[::-1], second[::-1]))


def _further_indices(site: Site, whole: list[Term]) -> Iterator[Edit]:
    if site.kind and site.kind.rank and site.is_used and isinstance(site.node, (ast.Name, ast.Subscript)):
        for cost, text in _indices(whole, site.kind, 1)[:3] if site.kind.rank > 1 else ():
            yield site.edit(4.3 + cost, "index", f"__[:, {text}]")
        for name in (name for name, kind in site.variables.items() if kind and kind.is_int):
            yield site.edit(5.0 + site.cost_of_using(name), "index", f"__[:{name}]")


def _further_arguments(site: Site) -> Iterator[Edit]:
    """An argument that is not passed on to another of the notebook's functions."""
    if isinstance(site.node.func, ast.Name) and called(site.node) not in vars(builtins):
        given = [f"__args_{index}" for index in range(len(site.node.args))]
        missing = [name for name in site.variables if name not in site.names and name not in site.function.counters]
        missing = [
            name
            for name in missing
            if name in site.function.parameters
            or site.cost_of_using(name) < 0
            or (kind := site.variables[name])
            and kind.optional
        ]
        for names in [*itertools.combinations(missing, 1), *itertools.combinations(missing, 2)]:
            yield site.edit(2.0 + len(names), "argument", f"__func({', '.join([*given, *names])})")
