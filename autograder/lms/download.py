"""Recognise a download and go through it one student at a time."""

import contextlib
import io
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from autograder.errors import WorkbookError
from autograder.lms.records import Student, Submission
from autograder.lms.submissions import file_names, plain_folders
from autograder.lms.submissions.archives import Entry, UnreadableError, file_entry, list_folder, list_zip
from autograder.lms.submissions.attempts import MAX_ZIP_DEPTH, Upload, load_submission
from autograder.lms.submissions.nesting import Node, may_hold_a_class
from autograder.lms.systems import SYSTEMS, canvas


@dataclass
class Download:
    """A class's submissions, in order of id. Iterating reads one student's files at a time."""

    lms: str
    assignment: str
    _uploads: dict[Student, list[Upload]] = field(repr=False)
    absent: list[str] = field(default_factory=list)  # those whose folder holds only other assignments

    @property
    def students(self) -> list[Student]:
        return list(self._uploads)

    def __len__(self) -> int:
        return len(self._uploads)

    def __iter__(self) -> Iterator[Submission]:
        for student, uploads in self._uploads.items():
            submission = load_submission(student, uploads, self.assignment)
            if self.lms and not student.lms:
                submission.asides.append(f"The name does not follow {self.lms.title()}'s pattern.")
            yield submission


def read_submissions(path: Path, assignment: str, known: Collection[str] = ()) -> Download:
    """Open an LMS download, a plain folder or nbgrader's submitted folder, zipped or not.

    `known` names the course's assignments.
    """
    path = Path(path)
    root = Node(path.stem if path.is_file() else path.resolve().name, _without_leftovers(_list(path)), is_folder=True)
    uploads: list[Upload] = []
    if not plain_folders.holds_only_students(root, assignment) or not plain_folders.has_folder_for(root, assignment):
        uploads, root.entries = _from_any_depth(_with_classes_unzipped(root.entries, assignment), assignment)
    lms = uploads[0].student.lms if uploads else ""
    others, absent = plain_folders.read_uploads(root, assignment, is_alone=not uploads, known=known)
    return Download(lms, assignment, _by_student(uploads + others), absent)


def _list(path: Path) -> list[Entry]:
    if not path.exists():
        raise WorkbookError(f"{path} does not exist. Give a folder of submissions or the zip from your LMS.")
    try:
        if path.is_dir():
            return list_folder(path)
        return [file_entry(path)] if file_names.is_notebook(path.name) else list_zip(path)
    except UnreadableError as error:
        raise WorkbookError(
            f"{path} {error}, so nothing was read. Download it again, or give a folder of submissions."
        ) from error
    except OSError as error:
        raise WorkbookError(f"{path} cannot be read: {error.strerror}.") from error


def _without_leftovers(entries: list[Entry]) -> list[Entry]:
    """Beside the students, checkpoints and a kit come from the instructor's own Jupyter."""
    return [entry for entry in entries if file_names.LEFTOVERS.isdisjoint(entry.folders[:1])]


def _with_classes_unzipped(entries: list[Entry], assignment: str, depth: int = 0) -> list[Entry]:
    """With a folder in place of each zip that may hold several students."""
    opened = []
    for entry in entries:
        members = []
        if depth < MAX_ZIP_DEPTH and file_names.is_zip(entry.file_name) and not _is_named_by_lms(entry, assignment):
            with contextlib.suppress(UnreadableError):  # its row will say so
                members = _with_classes_unzipped(list_zip(io.BytesIO(entry.read())), assignment, depth + 1)
        name = file_names.stem(entry.file_name)
        if members and _may_be_a_class(name, members, assignment):
            opened += [member.at(*entry.folders, name, *member.path) for member in members]
        else:
            opened.append(entry)
    return opened


def _is_named_by_lms(entry: Entry, assignment: str) -> bool:
    parts = [entry.at(*entry.path[start:]) for start in range(len(entry.path))]
    return any(lms.read_uploads([part], assignment)[0] for part in parts for lms in SYSTEMS.values())


def _may_be_a_class(name: str, members: list[Entry], assignment: str) -> bool:
    is_download = _is_download(_from_any_depth(members, assignment)[0])
    return is_download or may_hold_a_class(Node(name, members, is_folder=True), assignment)


def _from_any_depth(entries: list[Entry], assignment: str) -> tuple[list[Upload], list[Entry]]:
    """The entries that an LMS named, wherever they lie, and the rest."""
    folders = defaultdict(list)
    for entry in entries:
        if len(entry.path) > 1:
            folders[entry.path[0]].append(entry.at(*entry.path[1:]))
    is_lone = len({entry.path[0] for entry in entries}) == 1
    uploads, rest = _recognise(entries, assignment)
    if is_lone and folders and uploads and not _is_download(uploads):  # such as download_2026_10_01/
        uploads, rest = [], entries

    unclaimed = {entry.path[0] for entry in rest}
    inner = {
        name: _from_any_depth(_without_leftovers(folders[name]), assignment) for name in folders.keys() & unclaimed
    }
    is_sure = is_lone or _is_download([*uploads, *(upload for found, _ in inner.values() for upload in found)])
    for name, (found, left) in sorted(inner.items()):
        if found and is_sure:
            uploads += found
            rest = [entry for entry in rest if entry.path[0] != name]
            taken = {entry.path[0] for entry in rest}  # the folder is no student, so what is left in it moves up
            rest += [e.at(f"{name}-{e.path[0]}", *e.path[1:]) if e.path[0] in taken else e for e in left]
    return uploads, rest


def _recognise(entries: list[Entry], assignment: str) -> tuple[list[Upload], list[Entry]]:
    """First the LMS whose pattern leaves the fewest files over, so that one student's file name cannot decide it."""
    readings = [reading for lms in SYSTEMS.values() if (reading := lms.read_uploads(entries, assignment))[0]]
    if not readings:
        return [], entries
    uploads, rest = min(readings, key=lambda reading: len(reading[1]))
    more, left = _recognise(rest, assignment)
    return (uploads + more, left) if _is_download(more) else (uploads, rest)


def _is_download(uploads: list[Upload]) -> bool:
    """A student's own hw_2_1_final.ipynb fits Canvas's pattern, so that takes two people, in name and numbers."""
    if any(upload.student.lms != canvas.NAME for upload in uploads):
        return True
    facts = [
        (u.student.lms_id, u.sequence, u.student.id if u.student.name == "anon" else u.student.name) for u in uploads
    ]
    return bool(facts) and all(len(set(column)) > 1 for column in zip(*facts))


def _by_student(uploads: list[Upload]) -> dict[Student, list[Upload]]:
    """Group the uploads, under ids that stay apart on a file system that ignores case."""
    groups = defaultdict(list)
    for upload in uploads:
        groups[upload.student].append(upload)
    taken, result = set(), {}
    # An LMS's student keeps the id before a stray file does, and `ana` before `Ana`.
    for student in sorted(groups, key=lambda s: (not s.lms, s.id.swapcase(), s.name)):
        unique = student
        if student.id.casefold() in taken:
            unique = replace(
                student, id=file_names.with_digest(student.id, f"{student.id}/{student.name}/{student.lms}")
            )
        taken.add(unique.id.casefold())
        result[unique] = groups[student]
    return dict(sorted(result.items(), key=lambda item: item[0].id.casefold()))
