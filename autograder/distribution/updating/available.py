"""Whether a course is behind the installed workbook. It is quick, since `release` and `grade` ask every time."""

import os
import shlex

from autograder.course.assignment import Assignment, built_in_names
from autograder.course.folder import Course
from autograder.course.shipped import Shipped, shipped_to
from autograder.errors import WorkbookError


def our_chapters() -> list[Assignment]:
    return [Assignment.built_in(name) for name in built_in_names()]


def is_behind(base: Shipped | None, ours: Assignment) -> bool:
    """Whether our chapter is a version that the course has neither taken nor been offered."""
    return base is None or Shipped.of(ours).version not in (base.version, base.offered)


def has_submissions(course: Course, name: str) -> bool:
    patterns = (f"submitted/*/{name}", f"autograded/*/{name}", f"records/{name}/*.json")
    return any(any(course.root.glob(pattern)) for pattern in patterns)


def was_deleted(course: Course, name: str, base: Shipped | None) -> bool:
    return bool(base and base.cells) and not course.source_notebook(name).exists()


def update_notice(course: Course, name: str | None = None) -> list[str]:
    """One line if there is an update for this assignment, or one that `update` would make unasked. Otherwise none."""
    try:
        shipped = shipped_to(course.root)
    except WorkbookError as error:
        return [f"Updates cannot be looked for. {error}"]
    behind = [
        ours.name
        for ours in our_chapters()
        if is_behind(shipped.get(ours.name), ours)
        and not was_deleted(course, ours.name, shipped.get(ours.name))
        and (ours.name == name or not has_submissions(course, ours.name))
    ]
    if not behind:
        return []
    folder = f'"{course.root}"' if os.name == "nt" else shlex.quote(str(course.root))
    named = f" {name}" if name in behind else ""
    what = name if named else behind[0] if len(behind) == 1 else f"{len(behind)} chapters"
    return [f"An update is available for {what}. To see it: hmm-workbook update {folder}{named} --dry-run"]
