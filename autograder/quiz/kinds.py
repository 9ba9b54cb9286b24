"""Find the kinds of problem: one a file, in the folder quiz/ among a chapter's exercises.

They are no part of an assignment's declarations, so they reach no release, grader or fingerprint.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from autograder.course.assignment import built_in_declarations, built_in_names
from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.exercises.loading import declaration_files, joined, load_modules, read_declarations, read_source
from autograder.exercises.quiz import Kind

FOLDER = "quiz"


@dataclass(frozen=True)
class FoundKind:
    name: str
    chapter: str
    file: str
    kind: Kind


def kinds_of(chapter: str, course: Course | None = None) -> list[FoundKind]:
    """The workbook's kinds and the course's, main ones first. A course's file replaces ours of the same name."""
    found = _read(chapter, built_in_declarations(chapter)) if chapter in built_in_names() else {}
    if course:
        found |= _read(chapter, course.exercise_folder(chapter))
    return sorted(found.values(), key=lambda each: (not each.kind.main, each.name))


def choose(available: Sequence[FoundKind], names: Sequence[str]) -> list[FoundKind]:
    """The named kinds in the order given, or without names the main ones."""
    by_name: dict[str, FoundKind] = {}
    for each in available:
        if (first := by_name.setdefault(each.name, each)) is not each:
            raise WorkbookError(f"{first.file} and {each.file} are both the kind {each.name}. Rename one of them.")
    there_are = f"Their kinds are: {', '.join(by_name)}."
    for name in names:
        if name not in by_name:
            raise WorkbookError(f"These assignments have no kind {name!r}. {there_are} --list shows every chapter's.")
    if chosen := [by_name[name] for name in names] or [each for each in available if each.kind.main]:
        return chosen
    raise WorkbookError(f"These assignments have no main kind, so choose with --kinds. {there_are}")


def _read(chapter: str, folder: Path) -> dict[str, FoundKind]:
    files = {f"{FOLDER}/{path.name}": read_source(path) for path in declaration_files(folder / FOLDER)}
    if not files:
        return {}
    modules, found = load_modules(read_declarations(folder) + joined(files), f"exercises/{chapter}.py"), {}
    for file in files:
        name, path = Path(file).stem, f"exercises/{chapter}/{file}"
        if name.startswith("_"):
            continue
        if not re.fullmatch(r"[\w-]+", name):
            raise WorkbookError(f"{path} names a kind, so use only letters, digits, - and _ in its name.")
        if not isinstance(kind := getattr(modules[file], "KIND", None), Kind):
            raise WorkbookError(f"{path} must set KIND = Kind(...). If it only helps others, begin its name with _.")
        found[name] = FoundKind(name, chapter, path, kind)
    return found
