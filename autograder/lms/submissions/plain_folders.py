"""Folders that no LMS made: one file or folder a student, or nbgrader's submitted/<student>/<assignment>/."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime

from autograder.errors import WorkbookError
from autograder.lms.records import Student
from autograder.lms.sheets.times import parse_nbgrader_timestamp
from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import Entry, UnreadableError
from autograder.lms.submissions.attempts import Upload
from autograder.lms.submissions.file_names import TIMESTAMP
from autograder.lms.submissions.nesting import Node, find_students, is_other_assignment, is_work

NBGRADERS_FOLDER = "submitted"


def read_uploads(
    root: Node, assignment: str, is_alone: bool, known: Collection[str] = ()
) -> tuple[list[Upload], list[str]]:
    """The uploads, and the names of those who have only other assignments. `known` has the course's."""
    nodes = root.children() if holds_only_students(root, assignment) else find_students(root, assignment, is_alone)
    # Among loose notebooks, a folder named after another chapter is a wrong hand-in and needs its row.
    has_loose_work = any(len(entry.path) == 1 and is_work(entry) for node in nodes for entry in node.entries)
    is_nbgrader = root.name == NBGRADERS_FOLDER or not has_loose_work
    has_nbgraders_layout = root.name == NBGRADERS_FOLDER and has_folder_for(root, assignment)
    repeats = Counter(_login(node, assignment) for node in nodes)

    uploads, absent = [], []
    for node in nodes:
        name = node.name if root.name == NBGRADERS_FOLDER else _login(node, assignment)
        key = "-".join((*node.above[1:], node.name)) if repeats[name] > 1 else name
        student = Student(file_names.safe_id(key), name, other_names=(node.name,) * (name != node.name))
        own = node.entries
        by_place = has_nbgraders_layout and not any(len(entry.path) == 1 and is_work(entry) for entry in own)
        others = {c.name for c in node.children() if is_other_assignment(c, assignment, by_place or c.name in known)}
        if is_nbgrader and others:
            own = [entry for entry in own if entry.path and entry.path[0] not in others]
            absent += [] if own else [name]
        own = [entry.at(*entry.path[1:]) if entry.folders[:1] == (assignment,) else entry for entry in own]
        time, note = _submission_time(own)
        for entry in own:
            kept = Entry(()) if entry.path == (TIMESTAMP,) else entry
            uploads.append(Upload(student, kept, submitted_at=time, note=note, doubt=node.doubt))
    return uploads, absent


def holds_only_students(root: Node, assignment: str) -> bool:
    """Whether this is nbgrader's own folder, where no name needs to be judged."""
    depths = {entry.folders.index(assignment) for entry in root.entries if assignment in entry.folders}
    return root.name == NBGRADERS_FOLDER and (not depths or 1 in depths)


def has_folder_for(root: Node, assignment: str) -> bool:
    """Whether it is laid out as nbgrader does it, so that an id of ours is not read as an LMS's name."""
    return any(entry.folders[1:2] == (assignment,) for entry in root.entries)


def _login(node: Node, assignment: str) -> str:
    """GitHub Classroom writes TITLE-submissions/TITLE-LOGIN."""
    titles = [assignment, *(name.removesuffix("-submissions") for name in node.above if name.endswith("-submissions"))]
    logins = (node.name.removeprefix(f"{title}-") for title in titles if node.name.startswith(f"{title}-"))
    return (node.is_folder and next(logins, "")) or node.name


def _submission_time(entries: list[Entry]) -> tuple[datetime | None, str]:
    for entry in entries:
        if entry.path == (TIMESTAMP,):
            try:
                return parse_nbgrader_timestamp(entry.read().decode("utf-8-sig")), ""
            except (UnreadableError, UnicodeDecodeError, WorkbookError):
                return None, f"The time in {TIMESTAMP} could not be read."
    return None, ""
