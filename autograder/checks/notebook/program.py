"""Choose which cells of a rebuilt notebook to run.

Everything that the student wrote runs. The chapter's demonstrations and experiments run only if that code uses a name
from them, which is most of why grading is quick.
"""

from __future__ import annotations

import ast
import builtins
import functools
import symtable
import warnings
from dataclasses import dataclass

from .cells import parse, python_source, statements
from .labels import Cell, Notebook, is_answer, is_locked, is_own, is_test, our_label
from .magics import TIMING_MAGICS, timed_code

_BUILT_IN = frozenset(dir(builtins))
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
ANY_NAME = "*"  # bound by a star import, or by a magic that runs a file


@dataclass(frozen=True)
class Statement:
    is_import: bool
    binds: frozenset[str]
    uses_at_once: frozenset[str]  # a function's body is not read until it is called


@dataclass(frozen=True)
class Code:
    """What can be known of a cell without running it."""

    source: str
    error: str = ""  # its syntax error; then it has no statements
    statements: tuple[Statement, ...] = ()
    reads: frozenset[str] = frozenset()
    binds: frozenset[str] = frozenset()
    error_line: str = ""


@functools.lru_cache(maxsize=512)
def analyse(cell_source: str) -> Code:
    source = python_source(cell_source)
    try:
        steps = tuple(map(_statement, statements(source)))
        timed = [part for node in ast.walk(parse(source)) for part in _timed(node)] if "_magic" in source else []
        reads = _global_reads(source).union(*(_names(part, ast.Load) for part in timed))
    except (SyntaxError, RecursionError, MemoryError) as error:
        line = f" on line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        message = f"{type(error).__name__}{line}: {getattr(error, 'msg', '')}"[:200]
        return Code("", message, error_line=(getattr(error, "text", "") or "")[:500])
    return Code(source, "", steps, frozenset(reads - _BUILT_IN), frozenset().union(*(step.binds for step in steps)))


def cells_to_run(notebook: Notebook, master: Notebook) -> list[Cell]:
    stubs = {cell["source"].strip() for cell in master["cells"] if is_answer(cell)}
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code" and not is_test(cell)]
    # Locked cells go first wherever they were moved to, and an untouched stub never replaces a real answer.
    first = [cell for cell in cells if is_locked(cell)] + [cell for cell in cells if cell["source"].strip() in stubs]
    rest = [cell for cell in cells if not any(cell is other for other in first)]
    written = [cell for cell in rest if is_answer(cell) or is_own(cell) or our_label(cell, "edited")]
    given = {name for cell in first for name in analyse(cell["source"]).binds}
    bound, too_early = set(given), set[str]()
    for cell in written:
        for statement in analyse(cell["source"]).statements:
            too_early |= statement.uses_at_once - bound
            bound |= statement.binds
    reads = {name for cell in written for name in analyse(cell["source"]).reads}
    needed = providers([cell for cell in rest if cell not in written], reads, bound - too_early)
    return first + [cell for cell in rest if cell in written or cell in needed]


def providers(cells: list[Cell], names: set[str], already_bound: set[str]) -> list[Cell]:
    """Those of `cells` that define `names`, and those that they in turn need."""
    wanted, chosen = names - already_bound, []
    for cell in reversed(cells):
        code = analyse(cell["source"])
        if code.binds & wanted:
            chosen.append(cell)
            wanted |= code.reads - code.binds - already_bound
    return chosen[::-1]


def _statement(node: ast.stmt) -> Statement:
    pending: list[ast.AST] = [node]
    binds, at_once = set[str](), set[str]()
    for part in pending:
        if isinstance(part, _DEFINITIONS):
            binds.add(part.name)
        elif isinstance(part, ast.alias):
            binds.add(part.asname or part.name.partition(".")[0])
        elif isinstance(part, ast.Name):
            (at_once if isinstance(part.ctx, ast.Load) else binds).add(part.id)
        elif isinstance(part, (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)):
            at_once |= _names(part, ast.Load) - _names(part, ast.Store)
        else:
            at_once |= _names(part.target, ast.Store) if isinstance(part, ast.AugAssign) else set()
            binds |= {ANY_NAME} if _magic(part)[0] in ("run", "pylab") else set()
            pending += [*ast.iter_child_nodes(part), *_timed(part)]
    # A compound statement's own working variables need no cell to provide them.
    simple = isinstance(node, (ast.Assign, ast.AugAssign, ast.AnnAssign))
    is_import = any(isinstance(part, ast.alias) for part in pending)  # under `try:` it takes as long
    return Statement(is_import, frozenset(binds), frozenset(at_once if simple else at_once - binds))


def _global_reads(source: str) -> set[str]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tables = [symtable.symtable(source, "cell", "exec")]
    except SyntaxError:
        if "await" in source:  # Jupyter allows it outside a function, and symtable does not
            return _names(parse(source), ast.Load)
        raise
    reads = {node.target.id for node in parse(source).body if _adds_to_a_name(node)}  # type: ignore[attr-defined]
    for table in tables:
        reads |= {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
        tables += table.get_children()
    return reads


def _adds_to_a_name(node: ast.stmt) -> bool:
    return isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name)


def _names(tree: ast.AST, use: type) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, use)}


def _magic(node: ast.AST) -> tuple[str, str]:
    """The name and the line of the magic that a node calls, if it calls one."""
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "run_line_magic" and len(node.args) == 2:
        name, line = (str(getattr(argument, "value", "")) for argument in node.args)
        return name, line
    return "", ""


def _timed(node: ast.AST) -> list[ast.stmt]:
    name, line = _magic(node)
    try:
        return parse(timed_code(line)).body if name in TIMING_MAGICS else []
    except SyntaxError:
        return []
