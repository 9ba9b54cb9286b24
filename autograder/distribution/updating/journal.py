"""Change several files as one: the changes are written down first, so that a killed update can be finished."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from autograder.course.shipped import FORMAT, Shipped, journal_path, record
from autograder.files import read_versioned, write_atomically


@dataclass(frozen=True)
class Write:
    """`path` is relative to the course. A `text` of None removes the file. With `found`, the file must still be so."""

    path: str
    text: str | None
    found: str | None = None


@dataclass
class Plan:
    """What an update does to one chapter, and what it tells the user. A plan that `failed` writes nothing."""

    name: str
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    writes: list[Write] = field(default_factory=list)
    shipped: Shipped | None = None
    failed: bool = False


def as_found(data: bytes | None) -> str:
    return "" if data is None else hashlib.sha256(data).hexdigest()


def contents(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def carry_out(root: Path, plan: Plan) -> bool:
    """False if a file has been saved since the plan was made. That file is left, and the chapter needs a new plan."""
    if plan.shipped is None:
        return True
    journal, complete = journal_path(root, plan.name), True
    if plan.writes:
        writes = [vars(write) for write in plan.writes]
        stored = {**vars(plan), "format": FORMAT, "writes": writes, "shipped": plan.shipped.to_json()}
        write_atomically(journal, json.dumps(stored))
    for write in plan.writes:
        # A kill can leave half a notebook, solutions and all, in a folder that nbgrader hands out.
        for unfinished in (root / write.path).parent.glob(f".{Path(write.path).name}.*.part"):
            unfinished.unlink()
        now = contents(root / write.path)
        if write.found in (None, as_found(now)):
            replace_file(root, root / write.path, write.text)
        elif now != _encoded(write.text):
            complete = False
    if complete:
        record(root, {plan.name: plan.shipped})
    journal.unlink(missing_ok=True)
    return complete


def interrupted(root: Path) -> list[Plan]:
    plans = []
    for path in sorted(root.glob(journal_path(root, "*").name)):
        stored = read_versioned(path, FORMAT)
        writes, shipped = [Write(**write) for write in stored["writes"]], Shipped.from_json(stored["shipped"])
        summary = f"{stored['summary']} (finishing an interrupted update)"
        plans.append(Plan(stored["name"], summary, stored["notes"], writes, shipped))
    return plans


def replace_file(root: Path, path: Path, text: str | None) -> None:
    """Write or remove a file. What it held is copied to replaced/ first, so that it is never missing."""
    if (old := contents(path)) is not None and old != _encoded(text):
        kept, number = root / "replaced" / path.relative_to(root), 1
        while (copy := kept.with_name(f"{number}-{kept.name}")).exists() and contents(copy) != old:
            number += 1
        write_atomically(copy, old)
    if text is None:
        path.unlink(missing_ok=True)
    else:
        write_atomically(path, text)


def _encoded(text: str | None) -> bytes | None:
    return None if text is None else text.encode("utf-8", "replace")
