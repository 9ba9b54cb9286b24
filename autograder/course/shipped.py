"""What the workbook gave a course or a learner: the base against which their edits are told from our corrections."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autograder.course.assignment import PACKAGE, Assignment
from autograder.course.digests import CellDigest, cell_digests, digest, text_digest
from autograder.errors import WorkbookError
from autograder.exercises.loading import files_in, read_source
from autograder.files import read_versioned, write_atomically

FORMAT = 1
RECORD = "shipped.json"
CONFIG = "nbgrader_config.py"


@dataclass(frozen=True)
class Shipped:
    """Digests of a chapter's cells and files. `offered` is a later version that could not be merged."""

    cells: Sequence[CellDigest] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    offered: str = ""

    @classmethod
    def of(cls, chapter: Assignment) -> "Shipped":
        return cls(cell_digests(chapter.notebook()), file_digests(files_in(chapter.declarations)))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Shipped":
        return cls([CellDigest(*cell) for cell in stored["cells"]], dict(stored["files"]), stored["offered"])

    def to_json(self) -> dict[str, Any]:
        return {"cells": [list(cell) for cell in self.cells], "files": dict(self.files), "offered": self.offered}

    @property
    def version(self) -> str:
        return digest([list(self.cells), dict(self.files)])


def file_digests(files: Mapping[str, str]) -> dict[str, str]:
    return {name: text_digest(text) for name, text in files.items()}


def our_config() -> dict[str, str]:
    return {CONFIG: read_source(PACKAGE / "templates" / "nbgrader_config.txt")}


@functools.cache
def first_release(copy: str) -> dict[str, Shipped]:
    """What version 1.0.0, which kept no record, put into a "course" or into a "study" folder."""
    stored = json.loads(Path(__file__).with_name("first-release.json").read_text(encoding="utf-8"))
    return {name: Shipped.from_json(entry) for name, entry in stored[copy].items()}


def shipped_to(course: Path) -> dict[str, Shipped]:
    """By chapter, and for CONFIG."""
    return first_release("course") | _recorded(course)


def record(course: Path, entries: Mapping[str, Shipped]) -> None:
    stored = {name: entry.to_json() for name, entry in (_recorded(course) | dict(entries)).items()}
    write_atomically(course / RECORD, json.dumps({"format": FORMAT, "shipped": stored}, sort_keys=True) + "\n")


def journal_path(course: Path, name: str) -> Path:
    """It exists only while a chapter is part of the way through an update."""
    return course / f".updating-{name}.json"


def _recorded(course: Path) -> dict[str, Shipped]:
    if not (course / RECORD).is_file():
        return {}
    try:
        stored = read_versioned(course / RECORD, FORMAT)["shipped"]
        return {name: Shipped.from_json(entry) for name, entry in stored.items()}
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise WorkbookError(f"{course / RECORD} is damaged ({error!r}). Restore it from a backup.") from None
