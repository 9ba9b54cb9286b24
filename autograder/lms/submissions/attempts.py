"""Turn one student's entries into a Submission: choose the attempt, open zips, rank the notebooks."""

import io
from dataclasses import dataclass, field
from datetime import datetime

from autograder.lms.records import Student, Submission
from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import MB, Entry, UnreadableError, list_zip

MAX_STUDENT_BYTES = 200 * MB
MAX_STUDENT_FILES = 2_000
MAX_ZIP_DEPTH = 3


@dataclass(frozen=True)
class Upload:
    """An entry, under the name that the student gave it, and what the download says about it."""

    student: Student
    entry: Entry
    submitted_at: datetime | None = None  # uploads with the same time are one attempt
    sequence: int = 0  # within an attempt, higher is newer
    marked_late: bool = False
    is_text: bool = False  # text or a link typed into the LMS
    note: str = ""
    doubt: str = ""  # about whose it is
    label: str = ""


def load_submission(student: Student, uploads: list[Upload], assignment: str) -> Submission:
    """The newest attempt that holds a notebook, or else the newest."""
    times = sorted({upload.submitted_at for upload in uploads}, key=lambda t: t or datetime.min, reverse=True)

    def load(time: datetime | None) -> Submission:
        return _load_attempt(student, [upload for upload in uploads if upload.submitted_at == time], assignment)

    attempts = map(load, times)
    newest = next(attempts)
    chosen = next((earlier for earlier in attempts if not earlier.problem), newest) if newest.problem else newest
    if chosen is not newest:
        chosen.notes.insert(0, f"Used an earlier one of {len(times)} attempts. In the newest: {newest.problem}")
    elif len(times) > 1:
        chosen.notes.insert(0, f"Used the newest of {len(times)} attempts.")
    for earlier in attempts:
        when = f"{earlier.submitted_at:%Y-%m-%d %H.%M.%S}" if earlier.submitted_at else "undated"
        for key in earlier.notebooks:
            if sum(map(len, chosen.earlier.values())) < MAX_STUDENT_BYTES:
                chosen.earlier[f"{when}/{key}"] = earlier.files[key]
    return chosen


@dataclass
class _File:
    path: tuple[str, ...]
    data: bytes
    sequence: int


@dataclass
class _Unpacker:
    """Reads one attempt within a student's limits."""

    files: list[_File] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    bytes_read: int = 0
    files_read: int = 0

    def add(self, entries: list[tuple[Entry, int]], depth: int = 0) -> None:
        latest_first = entries[::-1]  # of two members with one name, the later keeps it
        for entry, sequence in sorted(latest_first, key=lambda item: _reading_order(item[0])):
            if not entry.is_file or not file_names.KIT_FOLDERS.isdisjoint(entry.folders):
                continue
            if file_names.CHECKPOINTS in entry.folders and not file_names.is_notebook(entry.file_name):
                continue
            try:
                self._add_file(entry, sequence, depth)
            except UnreadableError as error:
                self.failures.append(f"{'/'.join(entry.path)} {error}.")

    def _add_file(self, entry: Entry, sequence: int, depth: int) -> None:
        self.files_read += 1
        if self.files_read > MAX_STUDENT_FILES:
            raise UnreadableError(f"is past the limit of {MAX_STUDENT_FILES:,} files for one student")
        if self.bytes_read >= MAX_STUDENT_BYTES:
            raise UnreadableError(f"is past the limit of {MAX_STUDENT_BYTES // MB} MB for one student")
        data = entry.read()
        self.bytes_read += len(data)
        if not file_names.is_zip(entry.file_name):
            self.files.append(_File(entry.path, data, sequence))
            return
        if depth == MAX_ZIP_DEPTH:
            raise UnreadableError(f"is inside {MAX_ZIP_DEPTH} other zips")
        members = list_zip(io.BytesIO(data))
        self.notes.append(f"Opened {entry.file_name}.")
        self.add([(member.at(*entry.folders, *member.path), sequence) for member in members], depth + 1)


def _reading_order(entry: Entry) -> tuple[bool, bool, bool]:
    """Notebooks first, so that data cannot use up the limits."""
    name = entry.file_name
    return file_names.CHECKPOINTS in entry.folders, not file_names.is_notebook(name), not file_names.is_zip(name)


def _load_attempt(student: Student, uploads: list[Upload], assignment: str) -> Submission:
    unpacker = _Unpacker()
    unpacker.add([(upload.entry, upload.sequence) for upload in uploads])
    newest = max(uploads, key=lambda upload: (upload.sequence, not upload.is_text))
    submission = Submission(student, submitted_at=newest.submitted_at, marked_late=newest.marked_late)
    submission.sequence, submission.label = newest.sequence, newest.label
    submission.file_time = max(filter(None, (upload.entry.time for upload in uploads)), default=None)
    submission.review = _first_few([upload.doubt for upload in uploads if upload.doubt])
    submission.asides = _first_few([upload.note for upload in uploads if upload.note])
    submission.notes = _first_few(unpacker.notes)

    files = [file for file in unpacker.files if file_names.CHECKPOINTS not in file.path]
    checkpoints = [file for file in unpacker.files if file_names.CHECKPOINTS in file.path]
    # A checkpoint is older than its notebook, so it does not stand in for one that failed to read.
    if checkpoints and not unpacker.failures and not any(file_names.is_notebook(file.path[-1]) for file in files):
        files += [_File(file.path[-1:], file.data, file.sequence) for file in checkpoints]
        submission.notes.append("Found only Jupyter's checkpoint of the notebook, which may be out of date.")

    taken: dict[str, bool] = {}
    for file in sorted(files, key=lambda file: _rank(file, assignment)):
        key = _free_key(file.path, taken)
        submission.files[key] = file.data
        if file_names.is_notebook(key):
            submission.notebooks.append(key)

    if submission.notebooks:
        submission.notes += _first_few([f"Left out: {failure}" for failure in unpacker.failures])
        submission.notes += _notebook_notes(submission.notebooks, assignment, student)
    else:
        submission.problem = " ".join(_first_few(unpacker.failures)) or _no_notebook(uploads, submission)
    return submission


def _rank(file: _File, assignment: str) -> tuple[object, ...]:
    name = file.path[-1]
    exact, alike = name == f"{assignment}.ipynb", assignment.casefold() in name.casefold()
    return -file.sequence, file_names.is_spare_copy(file.path), not exact, not alike, len(file.path), file.path


def _free_key(path: tuple[str, ...], taken: dict[str, bool]) -> str:
    """A safe relative name that clashes with no other on any system. `taken` says which names are folders."""
    key = ""
    for index, part in enumerate(path, 1):
        is_folder = index < len(path)
        name, copy = file_names.safe_file_name(part), 1
        candidate = key + name
        while candidate.casefold() in taken and not (is_folder and taken[candidate.casefold()]):
            copy += 1
            candidate = f"{key}{file_names.stem(name)} ({copy}){name.removeprefix(file_names.stem(name))}"
        taken[candidate.casefold()] = is_folder
        key = candidate + "/" * is_folder
    return key


def _notebook_notes(notebooks: list[str], assignment: str, student: Student) -> list[str]:
    if len(notebooks) > 1:
        return [f"Found {len(notebooks)} notebooks: {', '.join(_first_few(notebooks))}."]
    name = notebooks[0].rpartition("/")[2]
    if name in (f"{assignment}.ipynb", file_names.safe_file_name(f"{student.name}.ipynb")):
        return []
    return [f"The notebook was named {name}."]


def _no_notebook(uploads: list[Upload], submission: Submission) -> str:
    if all(upload.is_text for upload in uploads):
        return "Text or a link was submitted instead of a notebook."
    if not submission.files:
        return "The submission is empty."
    return f"No notebook was submitted, only {', '.join(_first_few(list(submission.files)))}."


def _first_few(items: list[str]) -> list[str]:
    items = list(dict.fromkeys(items))
    return items if len(items) <= 4 else [*items[:3], f"({len(items) - 3} more)"]
