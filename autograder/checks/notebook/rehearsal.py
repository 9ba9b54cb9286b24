"""Run a saved notebook in this process by the grader's rules, and say what the grader would find."""

from __future__ import annotations

import contextlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ..call.calling import Outcome
from ..call.limits import OverLimit, forget_memory, limited
from .labels import Notebook, grade_id, is_written_answer
from .program import analyse, cells_to_run
from .rebuild import Rebuilt
from .session import STATEMENT_SECONDS, Session, came_too_early, retry
from .submitted import UnreadableError, from_json
from .written import FOUND_ELSEWHERE

File = TypeVar("File")
MOST_EXTRA_BYTES, MOST_EXTRA_FILES = 16 * 2**20, 200
_KIT_FOLDERS = ("autograder", "hmmlib")
# Once the whole check has no time left, the exercises are reported as unchecked.
_STOPS = {"timeout": f"over {STATEMENT_SECONDS:g} seconds in one statement", "memory": "MemoryError", "unfinished": ""}


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)  # these cost points
    remarks: list[str] = field(default_factory=list)
    statuses: dict[str, str] = field(default_factory=dict)


def rehearse(
    saved: Any, master: Notebook, folder: Path, exercises: list[str], status: Callable[[dict[str, Any], str], str]
) -> Findings:
    """`saved` is the notebook's JSON, from `folder`. `status(namespace, exercise)` runs a visible check."""
    try:
        rebuilt = Rebuilt(from_json(saved), master)
    except UnreadableError as error:
        return Findings([str(error)])
    found = Findings(rebuilt.review, rebuilt.notes)
    blank = {grade_id(cell): cell["source"] for cell in master["cells"]}
    for cell in filter(is_written_answer, rebuilt.notebook["cells"]):
        if cell["source"] == blank[grade_id(cell)] or FOUND_ELSEWHERE in cell["source"]:
            found.errors.append(f"The written question `{grade_id(cell)}` has no answer yet.")
    cells = cells_to_run(rebuilt.notebook, master)
    codes = [analyse(cell["source"]) for cell in cells]
    with _copy_of(folder) as copied:
        session = Session([code.source for code in codes], exercises)
        faults = {(number, -1): code.error for number, code in enumerate(codes) if code.error}

        def run(place: tuple[int, int]) -> Outcome:
            try:
                outcome = limited(lambda: session.run(*place), STATEMENT_SECONDS)
            except OverLimit as stop:
                forget_memory()
                outcome = Outcome(detail=_STOPS[stop.fault])
            faults[place] = "" if outcome.fault == "unwritten" else outcome.detail or outcome.fault
            return outcome

        places = [(number, step) for number, code in enumerate(codes) for step in range(len(code.statements))]
        retry([place for place in places if came_too_early(run(place))], run)
        found.statuses = {name: status(session.answers(), name) for name in exercises}
        found.remarks += [
            f"It imports `{name}`, which is not in the notebook. Unless it came with the assignment, hand it in too."
            for name in _imported(copied)
        ]
    for (number, step), fault in faults.items():
        if fault:
            first_line = cells[number]["source"].strip().partition("\n")[0][:60]
            left_out = "that cell" if step < 0 else "that statement, and runs the rest"
            found.remarks.append(
                f"The cell that begins `{first_line}` has `{fault}`. The grader leaves out {left_out}."
            )
    return found


def smallest_that_fit(sizes: Mapping[File, int], room: int = MOST_EXTRA_BYTES) -> list[File]:
    """The files that a notebook's code gets, here and in the grader. A large one must not crowd out a module."""
    smallest = sorted(sizes, key=sizes.__getitem__)[:MOST_EXTRA_FILES]
    return [file for file in smallest if (room := room - sizes[file]) >= 0]


@contextlib.contextmanager
def _copy_of(folder: Path) -> Iterator[set[Path]]:
    """Work among copies of the files beside the notebook, so that its cells cannot write over the real ones."""
    home, path, modules = os.getcwd(), list(sys.path), set(sys.modules)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        scratch, copied = Path(temporary).resolve(), set()
        for original in smallest_that_fit(dict(sorted(_files_beside(folder)))):
            with contextlib.suppress(OSError):
                target = scratch / original.relative_to(folder)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(original.read_bytes())
                os.utime(target, (0, 0))  # so that a cell's writing shows
                copied.add(target)
        os.chdir(scratch)
        sys.path.insert(0, str(scratch))
        try:
            yield copied
        finally:
            os.chdir(home)
            sys.path[:] = path
            for name in set(sys.modules) - modules:
                if str(getattr(sys.modules[name], "__file__", "")).startswith(str(scratch)):
                    del sys.modules[name]


def _files_beside(folder: Path) -> Iterator[tuple[Path, int]]:
    for visited, (root, folders, files) in enumerate(os.walk(folder)):
        folders[:] = [f for f in folders if f not in _KIT_FOLDERS and f[0] not in "._" and visited < 20]
        for path in (Path(root, name) for name in files[:1000] if not name.endswith(".ipynb") and name[0] != "."):
            with contextlib.suppress(OSError):
                if path.is_file():
                    yield path, path.stat().st_size


def _imported(copied: set[Path]) -> list[str]:
    """The student's own modules that were imported as they lay, and not as a cell wrote them."""
    files = {
        Path(str(vars(module).get("__file__"))) for module in list(sys.modules.values()) if hasattr(module, "__dict__")
    }
    return sorted(path.name for path in files & copied if path.exists() and not path.stat().st_mtime)
