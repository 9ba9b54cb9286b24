"""Find the saved copy of the notebook that is being edited. A kernel is not told, and may not even see it."""

from __future__ import annotations

import contextlib
import inspect
import json
import os
import re
import sys
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# Every output of a Workbook carries this in its metadata, so a file that holds it was saved from this very kernel.
KERNEL_MARK = f"hmm-workbook-{uuid.uuid4().hex}"
_MOST_NOTEBOOKS = 50


@dataclass
class SavedCopy:
    text: str
    about: list[str] = field(default_factory=list)  # sentences that say which copy it is
    unsaved: list[str] = field(default_factory=list)  # the functions that the kernel has in another form


def named_copy(path: Path, functions: dict[str, Any]) -> SavedCopy:
    """`functions` are the kernel's answers, by exercise."""
    text = path.read_bytes().decode("utf-8-sig", "replace")
    when = time.strftime("%H:%M", time.localtime(path.stat().st_mtime))
    about = f"This is `{path.name}` as saved at {when}. Save again to check later changes."
    code, sources = _code_in(text), {name: _source(function) for name, function in functions.items()}
    return SavedCopy(text, [about], [name for name, source in sources.items() if source not in code])


def edited_copy(assignment: str, namespace: dict[str, Any], functions: dict[str, Any]) -> SavedCopy | None:
    """None, unless there is evidence that a copy is the one being edited."""
    if "google.colab" in sys.modules and (copy := _from_colab()):
        return copy
    named = Path(str(namespace.get("__vsc_ipynb_file__") or os.environ.get("JPY_SESSION_NAME", "")))
    quoted = re.compile(rf'"{re.escape(assignment)}\\?"')  # in its metadata, or in its set-up cell
    copies = {path: copy for path, copy in _copies(named, functions) if quoted.search(copy.text)}
    if marked := [copy for copy in copies.values() if KERNEL_MARK in copy.text]:
        return next((copy for copy in marked if not copy.unsaved), marked[0])
    if "google.colab" in sys.modules:  # its notebooks are never among the kernel's files, but uploaded ones are
        return None
    if named.is_absolute() and named.resolve() in copies:
        return copies[named.resolve()]
    for path, copy in sorted(copies.items(), key=lambda item: item[0].name not in (named.name, f"{assignment}.ipynb")):
        if not copy.unsaved and (all(map(_source, functions.values())) or path.name == named.name):
            copy.about.append("It was chosen because it has this kernel's answers. Make sure that it is yours.")
            return copy
    default = Path(f"{assignment}.ipynb").resolve()
    return None if _in_kernel() or any(functions.values()) else copies.get(default)  # a script edits no notebook


def _copies(named: Path, functions: dict[str, Any]) -> Iterator[tuple[Path, SavedCopy]]:
    """The notebooks in reach, newest first."""
    folders = {Path.cwd(), named.parent.resolve()}
    if Path.cwd().name.endswith("-files"):  # where a one-file release moves to, if its files clash with others
        folders.add(Path.cwd().parent)
    saved_at: dict[Path, float] = {}
    for folder in folders:
        with contextlib.suppress(OSError):
            saved_at |= {path.resolve(): path.stat().st_mtime for path in folder.glob("*.ipynb") if path.is_file()}
    for path in sorted(saved_at, key=lambda path: -saved_at[path])[:_MOST_NOTEBOOKS]:
        with contextlib.suppress(OSError):
            yield path, named_copy(path, functions)


def _from_colab() -> SavedCopy | None:
    try:
        from google.colab import _message

        notebook = _message.blocking_request("get_ipynb", timeout_sec=30)["ipynb"]
        about = "This is the notebook as Colab has it now. Hand it in with File > Download > Download .ipynb."
        return SavedCopy(json.dumps(notebook), [about])
    except Exception:  # Colab does not promise this interface
        return None


def _in_kernel() -> bool:
    return "IPython" in sys.modules and sys.modules["IPython"].get_ipython() is not None


def _source(function: Any) -> str:
    """Without its spacing; empty if it is not known."""
    try:
        return "".join(inspect.getsource(function).split())
    except (OSError, TypeError, SyntaxError):
        return ""


def _code_in(text: str) -> str:
    try:
        return "".join("".join("".join(cell["source"]) for cell in json.loads(text)["cells"]).split())
    except (ValueError, KeyError, TypeError):
        return ""
