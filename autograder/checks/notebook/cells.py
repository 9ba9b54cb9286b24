"""Turn a notebook's code cell into Python that runs outside Jupyter."""

from __future__ import annotations

import ast
import copy
import linecache
import re
import warnings

# These run their cell in the notebook's namespace. Taken off, they leave code whose lines can be run and quoted.
_WRAPPING_MAGIC = re.compile(r"\A(\s*)%%(time|capture|prun)\b.*")
# Jupyter takes these without their % when they are a cell's only line.
_BARE_MAGIC = re.compile(r"\s*(cd|conda|env|load_ext|ls|matplotlib|pip|pylab|run|time|timeit) +[^\s=].*\s*")


def python_source(cell: str) -> str:
    """The cell as Jupyter would run it: magics and shell commands are calls on `get_ipython()`."""
    try:
        parse(cell)
    except SyntaxError:
        if _WRAPPING_MAGIC.match(cell):
            return python_source(_WRAPPING_MAGIC.sub(r"\1", cell))
        return _transformed("%" + cell.lstrip() if _BARE_MAGIC.fullmatch(cell) else cell)
    return _transformed(cell) if re.match(r"\s*In \[\d+\]:", cell) else cell  # a pasted prompt is valid Python too


def _transformed(cell: str) -> str:
    from IPython.core.inputtransformer2 import TransformerManager  # slow to import, and most notebooks do without

    blank_lines = cell[: len(cell) - len(cell.lstrip())].count("\n")  # IPython drops them; line numbers need them
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return "\n" * blank_lines + TransformerManager().transform_cell(cell)
    except Exception:  # it gives up on some broken cells, and parsing the cell then says what is wrong
        return cell


def parse(source: str) -> ast.Module:
    """Like `ast.parse`, but quiet, and every way of not being Python is a SyntaxError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(source)
    except (ValueError, RecursionError, MemoryError) as error:
        raise SyntaxError(str(error)) from None


def statements(source: str) -> list[ast.stmt]:
    """The steps in which a cell is run. Each name of an import is one, so that a missing package costs no other."""
    steps: list[ast.stmt] = []
    for node in parse(source).body:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            for alias in node.names:
                steps.append(single := copy.copy(node))
                single.names = [alias]
        else:
            steps.append(node)
    return steps


def remember(filename: str, source: str) -> None:
    """Let error messages quote the lines of a cell."""
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
