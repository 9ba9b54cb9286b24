"""What `get_ipython()` gives where a notebook runs without Jupyter.

It carries out the magics that define something. The rest only time, show, install or call the shell, and do nothing.
"""

from __future__ import annotations

import ast
import importlib
import json
import os
import re
import shlex
import sys
from pathlib import Path
from typing import Any

from .cells import parse, python_source, remember

_PYLAB = "import numpy, matplotlib, numpy as np, matplotlib.pyplot as plt\nfrom pylab import *\nfrom numpy import *"
_PROFILER_OPTIONS = re.compile(r"\s*(-[rq]\s+|-[lsTD]\s*\S+\s+|--no-raise-error\s+)*")
TIMING_MAGICS = ("time", "prun")


def fresh_namespace() -> dict[str, Any]:
    """A namespace with the names that Jupyter provides."""
    namespace: dict[str, Any] = {"__name__": "__main__", "display": lambda *values, **options: print(*values)}
    shell = Shell(namespace)
    namespace["get_ipython"] = lambda: shell
    return namespace


def timed_code(line: str) -> str:
    """The statement that follows %time or %prun."""
    return python_source(_PROFILER_OPTIONS.sub("", line, count=1))


class Shell:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.user_ns, self._home = namespace, Path.cwd().resolve()

    def __getattr__(self, name: str) -> Any:
        return lambda *args, **kwargs: None

    def getoutput(self, command: str, *args: Any, **kwargs: Any) -> list[str]:
        return []

    def run_line_magic(self, name: str, line: str, _stack_depth: int = 1) -> Any:
        if name in TIMING_MAGICS:
            caller = sys._getframe(1)
            return _value_of(timed_code(line), caller.f_globals, caller.f_locals)
        if name == "run":
            self._run(self._words(line))
        elif name == "pylab":
            exec(_PYLAB, self.user_ns)
        elif name in ("env", "set_env") and len(setting := re.split(r"\s*=\s*|\s+", line.strip(), maxsplit=1)) == 2:
            os.environ[setting[0]] = setting[1]
        elif name == "cd" and (words := self._words(line)) and Path(words[-1]).is_dir():
            os.chdir(self._inside(words[-1]))
            sys.path.append(os.getcwd())
        return None

    def run_cell_magic(self, name: str, line: str, cell: str) -> Any:
        if name in (*TIMING_MAGICS, "capture"):
            return _value_of(python_source(cell), self.user_ns, self.user_ns)
        if name in ("writefile", "file"):
            words = self._words(line)
            path = self._inside(next(word for word in words if not word.startswith("-")))
            path.parent.mkdir(parents=True, exist_ok=True)  # the student's folder had it, or `!mkdir` made it
            with path.open("a" if {"-a", "--append"} & set(words) else "w", encoding="utf-8") as file:
                file.write(cell)
            self._forget(path)
        return None

    def _run(self, words: list[str]) -> None:
        name = next(word for word in words if not word.startswith("-"))
        path = Path(name) if Path(name).is_file() else Path(f"{name}.py")
        sources = [path.read_text(encoding="utf-8-sig")]
        if path.suffix == ".ipynb":
            sources = ["".join(c["source"]) for c in json.loads(sources[0])["cells"] if c["cell_type"] == "code"]
        shared = "-i" in words or path.suffix != ".py"
        namespace = self.user_ns if shared else {"__name__": "__main__", "__file__": str(path.resolve())}
        for number, source in enumerate(map(python_source, sources)):
            filename = f"{path} {number}"
            remember(filename, source)
            exec(compile(source, filename, "exec"), namespace)
        self.user_ns.update(namespace)

    def _words(self, line: str) -> list[str]:
        """A magic's arguments, with $name and {name} filled in."""

        def value(found: re.Match[str]) -> str:
            return str(self.user_ns.get(found[1] or found[2], found[0]))

        return shlex.split(re.sub(r"\$(\w+)|\{(\w+)\}", value, line).replace("\\", "/"))

    def _inside(self, name: str) -> Path:
        """`check_saved` has no sandbox, and must not write over the student's real files."""
        path = Path(name).resolve()
        if not path.is_relative_to(self._home):
            raise PermissionError(f"{name} is outside the notebook's folder")
        return path

    @staticmethod
    def _forget(path: Path) -> None:
        """Make the next import read a file that was just written, as a restart or autoreload did for the student."""
        importlib.invalidate_caches()
        for name in [name for name in sys.modules if name.rpartition(".")[2] == path.stem]:
            if Path(getattr(sys.modules[name], "__file__", None) or "").resolve() == path:
                del sys.modules[name]


def _value_of(source: str, global_names: dict[str, Any], local_names: Any) -> Any:
    body = parse(source).body
    last = body[-1] if body and isinstance(body[-1], ast.Expr) else None
    exec(compile(ast.Module(body[:-1] if last else body, []), "<magic>", "exec"), global_names, local_names)
    return eval(compile(ast.Expression(last.value), "<magic>", "eval"), global_names, local_names) if last else None
