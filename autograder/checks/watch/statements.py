"""The statements of a student's cell: what each one reads, and where it stores."""

from __future__ import annotations

import ast
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from types import CodeType

from ..lines.trees import called
from ..notebook.cells import parse, python_source

HARMLESS = {each.__name__: each for each in (len, int, range, enumerate, zip, reversed)}
_PLACES = (ast.Name, ast.Attribute, ast.Subscript)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_KINDS = {ast.For: "loop", ast.While: "loop", ast.If: "if", ast.Return: "return", ast.AugAssign: "update"}
# A statement that calls nothing else, and does no arithmetic outside an index, only hands values on.
_MOVING = {"append", "insert", "extend", "reverse", "reversed", "copy", "deepcopy", "list", "tuple", "int", "float"}
_MOVING |= {"array", "asarray", "tolist", "astype", "transpose", "reshape", "flatten", "ravel", "flip", "values"}
_MOVING |= {"stack", "vstack", "hstack", "range", "len", "fromiter", "squeeze", "dict"}


@dataclass(frozen=True)
class Read:
    """A variable or an entry that a statement mentions. It can be looked at without changing anything."""

    text: str
    variable: str
    code: CodeType
    inside: str = ""  # "log", "exp" or "test", if it stands in one


class Statement:
    """A simple statement, or the heading of a compound one."""

    def __init__(self, node: ast.stmt, lines: list[str], around: tuple[Statement, ...]) -> None:
        self.parts = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
        self.number = node.lineno
        self.last = max([node.lineno, *(part.end_lineno or 0 for part in self.parts)])
        self.text = "\n    ".join(line.strip() for line in lines[self.number - 1 : self.last])
        self.kind, self.around = _KINDS.get(type(node), "other"), around
        every = [each for part in self.parts for each in ast.walk(part)]
        self.names = {each.id for each in every if isinstance(each, ast.Name)}
        stored = [
            each for each in _outside_comprehensions(self.parts) if isinstance(getattr(each, "ctx", 0), ast.Store)
        ]
        self.binds = {variable_of(each) for each in stored if isinstance(each, (ast.Name, ast.Attribute))}
        self.stores = [each for each in stored if isinstance(each, ast.Subscript)]
        self.mutates = bool(self.stores) or self.kind == "update" or any(isinstance(e, ast.Call) for e in every)
        self.mutates |= any("." in name for name in self.binds)

    @functools.cached_property
    def reads(self) -> list[Read]:
        found = [read for part in self.parts for read in _reads(part, [], self.kind == "update")]
        inside = {read.text: read for read in found if read.inside}
        return list(({read.text: read for read in found} | inside).values())

    @functools.cached_property
    def indices(self) -> list[str]:
        """The names inside its square brackets."""
        brackets = [e.slice for part in self.parts for e in ast.walk(part) if isinstance(e, ast.Subscript)]
        names = [each for part in brackets for each in ast.walk(part) if isinstance(each, ast.Name)]
        return list(dict.fromkeys(each.id for each in sorted(names, key=lambda each: (each.lineno, each.col_offset))))

    @functools.cached_property
    def targets(self) -> list[Read]:
        """For each entry that it stores into, the keys that lead there."""
        targets = []
        for store in filter(_is_harmless, self.stores):
            node: ast.expr = store
            keys = []
            while isinstance(node, ast.Subscript):
                keys.append(f"_keys[{ast.unparse(node).removeprefix(ast.unparse(node.value))[1:-1]}]")
                node = node.value
            targets.append(Read("", ast.unparse(node), compile(f"[{', '.join(keys[::-1])}]", "", "eval")))
        return targets

    @property
    def moves(self) -> bool:
        return self.kind != "update" and not any(map(_computes, self.parts))


@functools.lru_cache(maxsize=32)
def statements_by_line(cell: str) -> dict[int, Statement]:
    try:
        waiting: list[tuple[ast.AST, tuple[Statement, ...]]] = [(node, ()) for node in parse(python_source(cell)).body]
    except SyntaxError:
        return {}
    lines, found = cell.split("\n"), {}
    while waiting:
        node, around = waiting.pop()
        if isinstance(node, ast.stmt) and not isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            statement = Statement(node, lines, around)
            found.update(dict.fromkeys(range(statement.number, statement.last + 1), statement))
            around = (*around, statement) if statement.kind in ("loop", "if") else around
        else:
            around = around if isinstance(node, ast.ExceptHandler) else ()
        inner = [each for each in ast.iter_child_nodes(node) if isinstance(each, (ast.stmt, ast.ExceptHandler))]
        waiting += [(each, around) for each in inner]
    return found


def variable_of(node: ast.expr) -> str:
    """Such as `self.table`, for `self.table.T[0]`."""
    while isinstance(node, ast.Subscript):
        node = node.value
    if isinstance(node, ast.Attribute):
        return variable_of(node.value) + ("" if node.attr in ("T", "shape", "size") else f".{node.attr}")
    return node.id if isinstance(node, ast.Name) else ""


def _outside_comprehensions(nodes: list[ast.expr]) -> Iterator[ast.expr]:
    for node in nodes:
        yield node
        if not isinstance(node, _COMPREHENSIONS):
            yield from _outside_comprehensions([e for e in ast.iter_child_nodes(node) if isinstance(e, ast.expr)])


def _is_harmless(node: ast.AST) -> bool:
    return not any(
        isinstance(each, (ast.NamedExpr, ast.Yield, ast.Await))
        or (isinstance(each, ast.Call) and getattr(each.func, "id", "") not in HARMLESS)
        for each in ast.walk(node)
    )


def _reads(node: ast.AST, loops: list[ast.comprehension], stored_too: bool = False, inside: str = "") -> Iterator[Read]:
    """Inside a comprehension, an entry stands for the list of all its values."""
    if isinstance(node, _PLACES) and isinstance(node.ctx, ast.Store) and not stored_too or isinstance(node, ast.Lambda):
        return
    if isinstance(node, _PLACES) and variable_of(node) and _is_harmless(node):
        text = source = ast.unparse(node)
        bound = {e.id for loop in loops for e in ast.walk(loop.target) if isinstance(e, ast.Name)}
        if any(isinstance(each, ast.Name) and each.id in bound for each in ast.walk(node)):
            if variable_of(node).partition(".")[0] in bound or not all(map(_is_harmless, loops)):
                return
            source = f"[{text} {' '.join(map(ast.unparse, loops))}]"
        yield Read(text, variable_of(node), compile(source, "", "eval"), inside)
        return
    inner = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Call):
        inner[:1] = [node.func.value] if isinstance(node.func, ast.Attribute) else []
        inside = inside or (name if (name := called(node).rstrip("0123456789")) in ("log", "exp") else "")
    for each in inner:
        within = "test" if isinstance(node, ast.Compare) else inside
        yield from _reads(each, [*loops, *getattr(node, "generators", [])], inside=within)


def _computes(node: ast.AST) -> bool:
    if isinstance(node, ast.Subscript):
        return _computes(node.value)
    if isinstance(node, ast.Call) and called(node) not in _MOVING:
        return True
    if isinstance(node, ast.BinOp) and not (isinstance(node.left, ast.List) or isinstance(node.right, ast.List)):
        return True
    return any(_computes(each) for each in ast.iter_child_nodes(node) if not isinstance(each, ast.comprehension))
