"""The places in a program that can be edited, and what is known at each."""

from __future__ import annotations

import ast
import functools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..trees import Change, Path, called, children, names_in, replaced, template, text_of
from ..value_types import Observed, ValueType

_SAYS_ONLY = ("print", "display")
_LEFT_ALONE = (ast.JoinedStr, ast.arguments, ast.pattern, ast.Import, ast.ImportFrom, ast.Assert, ast.Raise, ast.alias)
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_COMPREHENSIONS = (ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)


class Edit(NamedTuple):
    """A change at one site, or the same at several. Its cost is roughly minus the log of how often it is the fix."""

    cost: float
    about: str  # a key of `pointing.ADVICE`
    sites: tuple[Site, ...]  # the lines to point to
    changes: tuple[tuple[Path, Change], ...]


def edited(program: ast.Module, *edits: Edit) -> ast.Module | None:
    """None if the edits get in each other's way."""
    changes = [change for edit in edits for change in edit.changes]
    try:
        for path, change in sorted(changes, key=lambda change: change[0], reverse=True):  # later and deeper first
            program = replaced(program, path, change)
    except (AttributeError, IndexError, TypeError, SyntaxError):
        return None
    return program


@dataclass(eq=False)
class Function:
    """One of the program's definitions."""

    tree: ast.stmt
    sites: list[Site] = field(default_factory=list)

    @functools.cached_property
    def parameters(self) -> list[str]:
        return [node.arg for node in ast.walk(self.tree) if isinstance(node, ast.arg)]

    @functools.cached_property
    def locals(self) -> list[str]:
        return list(dict.fromkeys([*self.parameters, *names_in(self.tree, ast.Store)]))

    @functools.cached_property
    def uses(self) -> Counter[str]:
        """How often each name's value is read. Asking for its length or shape, or storing into it, does not count."""
        return Counter(site.node.id for site in self.sites if isinstance(site.node, ast.Name) and site.is_used)

    @functools.cached_property
    def stages(self) -> set[tuple[str, bool]]:
        """Each name that is read, and whether that is in the main loop. What one stage needs, the other often does."""
        reads = (site for site in self.sites if isinstance(site.node, ast.Name) and site.is_used)
        return {(site.node.id, site.statement.in_main_loop) for site in reads}

    @functools.cached_property
    def statements(self) -> list[Site]:
        return [site for site in self.sites if isinstance(site.node, ast.stmt)]

    @functools.cached_property
    def habits(self) -> set[tuple[str, str]]:
        """Each operator with the variable that it brings in, such as ("+", "k"). A missing term often has a sibling."""
        return {
            (_SIGNS[type(site.parent.node.op)], text_of(site.node).partition("[")[0])
            for site in self.sites
            if site.field == "right" and type(site.parent.node.op) in _SIGNS
        }

    @functools.cached_property
    def divisions(self) -> set[Site]:
        return {site.statement for site in self.sites if isinstance(getattr(site.node, "op", None), ast.Div)}

    @functools.cached_property
    def main_loop(self) -> Site | None:
        loops = [site for site in self.sites if isinstance(site.node, (ast.For, ast.While))]
        return max(loops, key=lambda site: len(text_of(site.node)), default=None)

    @functools.cached_property
    def counters(self) -> set[str]:
        return {name for site in self.sites for name in site.counters}

    @functools.cached_property
    def kinds(self) -> dict[str, ValueType]:
        return {site.node.id: site.kind for site in self.sites if isinstance(site.node, ast.Name) and site.kind}


@dataclass(eq=False)
class Site:
    node: Any
    path: Path
    parent: Any  # a Site, except at the root
    function: Function
    seen: Observed

    def edit(self, cost: float, about: str, change: Change | str, at: Site | None = None) -> Edit:
        change = template(change) if isinstance(change, str) else change
        return Edit(cost, about, (self,), (((at or self).path, change),))

    def kind_of(self, name: str, index: int = -1) -> ValueType | None:
        """The kind of one of the node's parts."""
        return self.seen.expressions.get((*self.path, (name, index)))

    @property
    def field(self) -> str:
        return self.path[-1][0]

    @functools.cached_property
    def kind(self) -> ValueType | None:
        """None where the code did not run."""
        if isinstance(self.node, ast.Constant):
            kind = ValueType()
            kind.note(-1, self.node.value)
            return kind
        return self.seen.expressions.get(self.path)

    @property
    def is_read(self) -> bool:
        return isinstance(self.node, ast.expr) and not isinstance(getattr(self.node, "ctx", None), (ast.Store, ast.Del))

    @property
    def is_value(self) -> bool:
        """Whether it is data that is read: no function, module, slice or bundle of indices."""
        if not self.is_read or self.field == "func" or isinstance(self.node, (ast.Slice, ast.Starred, ast.Lambda)):
            return False
        if self.kind is None and isinstance(self.node, ast.Name) and self.node.id not in self.function.locals:
            return not isinstance(self.parent.node, ast.Attribute)
        bundle = isinstance(self.node, ast.Tuple) and self.field == "slice"
        return not (bundle or isinstance(self.parent.node, ast.Expr) or (self.kind and self.kind.sort == "function"))

    @property
    def is_stored_into(self) -> bool:
        """Whether it is `table` or `table[t]` in `table[t][j] = ...`."""
        site = self
        while site.field == "value" and isinstance(site.parent.node, ast.Subscript):
            site = site.parent
        return site is not self and not site.is_read

    @property
    def is_used(self) -> bool:
        around = self.parent.node
        measured = called(around) in ("len", "zeros_like") or getattr(around, "attr", "") in ("shape", "size")
        return self.is_read and not measured and not self.is_stored_into

    @functools.cached_property
    def role(self) -> str:
        """ "index", "range" or "size" for a whole number's usual places; else empty."""
        around = self.parent
        if self.field == "slice" or (self.field in ("lower", "upper")):
            return "index"
        if isinstance(around.node, (ast.Tuple, ast.List)):
            return around.role
        if self.field == "args" and called(around.node) in ("range", "arange"):
            return "range"
        sized = called(around.node) in ("zeros", "ones", "empty", "full", "eye") and self.path[-1] == ("args", 0)
        return "size" if sized else ""

    @functools.cached_property
    def statement(self) -> Site:
        return self if isinstance(self.node, ast.stmt) else self.parent.statement

    @functools.cached_property
    def counters(self) -> list[str]:
        """The variables of the loops and comprehensions around it, innermost last."""
        if self.parent is None:
            return []
        around, names = self.parent.node, list(self.parent.counters)
        if isinstance(around, ast.For) and self.field == "body":
            names += names_in(around.target)
        if isinstance(around, _COMPREHENSIONS):
            loops = around.generators[: self.path[-1][1]] if self.field == "generators" else around.generators
            names += [name for loop in loops for name in names_in(loop.target)]
        if isinstance(around, ast.comprehension) and self.field == "ifs":
            names += names_in(around.target)
        if isinstance(around, ast.Lambda):
            names += [argument.arg for argument in around.args.args]
        return names

    @functools.cached_property
    def variables(self) -> dict[str, ValueType | None]:
        """The variables that exist here."""
        function = self.function
        there = self.seen.variables.get(self.statement.path)
        if there is None:  # the code stopped before it came here
            last = [kinds for path, kinds in self.seen.variables.items() if path[0] == self.path[0]][-1:]
            known = {**(last[0] if last else {}), **function.kinds}
            return {name: known.get(name) for name in function.locals}
        found: dict[str, ValueType | None] = {name: there[name] for name in function.locals if name in there}
        if any(isinstance(site.node, ast.FunctionDef) for site in self.ancestors[:-1]):
            found = {**{name: function.kinds.get(name) for name in function.locals if name in function.kinds}, **found}
        return {**found, **{name: function.kinds.get(name) for name in self.counters if name not in found}}

    @functools.cached_property
    def names(self) -> list[str]:
        return names_in(self.node)

    @functools.cached_property
    def size(self) -> int:
        return len(list(ast.walk(self.node)))

    @functools.cached_property
    def in_main_loop(self) -> bool:
        return self.function.main_loop in self.ancestors

    @property
    def ancestors(self) -> list[Site]:
        return [self.parent, *self.parent.ancestors] if self.parent else []

    def cost_of_using(self, name: str) -> float:
        """What bringing a variable in here adds to an edit's cost: less for an idle one, more for a spent counter."""
        if name in self.counters:
            return -0.5 if name not in self.statement.names or not self.function.uses[name] else 0
        if name in self.function.counters:
            return 2.0
        if not self.function.uses[name]:
            return -1.0 if name in self.function.parameters else -1.3
        kind = self.variables.get(name)
        elsewhere = kind and kind.rank > 1 and (name, self.statement.in_main_loop) not in self.function.stages
        return -0.5 if elsewhere else 0


def sites_of(program: ast.Module, seen: Observed) -> list[Site]:
    found = []
    for number, tree in enumerate(program.body):
        function = Function(tree)
        function.sites = list(_below(Site(tree, (("body", number),), None, function, seen)))
        found += function.sites
    return found


def _below(site: Site) -> Iterator[Site]:
    for name, index, node in children(site.node):
        idle = isinstance(node, ast.Expr) and (isinstance(node.value, ast.Constant) or called(node.value) in _SAYS_ONLY)
        setting = isinstance(node, ast.withitem) or name == "decorator_list"
        if not (idle or setting or isinstance(node, _LEFT_ALONE)):
            child = Site(node, (*site.path, (name, index)), site, site.function, site.seen)
            yield child
            yield from _below(child)
