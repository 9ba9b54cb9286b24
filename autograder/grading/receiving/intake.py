"""Copy a download into the course's submitted/ folder, in nbgrader's layout. The download is only read."""

import contextlib
import errno
import shutil
from dataclasses import replace
from pathlib import Path

from autograder.course.assignment import Notebook
from autograder.course.folder import Course
from autograder.grading.marks.records import Record, digest, recorded_students
from autograder.grading.receiving.resubmissions import StudentRegister, had_number_cut_off, judge
from autograder.grading.running.job import ASIDE, KEPT, Job, choose_notebook, seen_from
from autograder.grading.running.result import Result
from autograder.lms import Download, Submission
from autograder.lms.submissions.file_names import TIMESTAMP

_BAD_NAME = (errno.ENAMETOOLONG, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.ENOENT, errno.EINVAL)
_EARLIER = "earlier"


def take_in(course: Course, name: str, master: Notebook, download: Download) -> list[str]:
    """Store the submissions that are new or changed, and return warnings."""
    register = StudentRegister(
        filter(None, (Record.load(course, name, key) for key in recorded_students(course, name)))
    )
    warnings: list[str] = []
    for submission in download:
        received = digest(submission.files, submission.submitted_at, submission.marked_late, submission.problem)
        submission.student, doubt = register.identify(submission, received)
        submission.review += filter(None, [doubt])
        record, warning = _take(course, name, master, submission, received)
        record.save(course, name)
        register.add(record)
        warnings += filter(None, [warning])
    return warnings


def _take(course: Course, name: str, master: Notebook, new: Submission, received: str) -> tuple[Record, str]:
    """The record of what the student has afterwards, and a warning if that is not the download's."""
    old, folder = Record.load(course, name, new.student.id), course.submitted_folder(name, new.student.id)
    if old is None or not folder.is_dir():
        return _store(course, name, master, new, received, []), ""
    if old.received == received:
        old.student, old.file_time = new.student, old.file_time or new.file_time
        if new.sequence >= old.sequence:
            old.sequence, old.label = new.sequence, new.label or old.label
        return old, ""
    verdict = judge(old, new, received)
    if not verdict.replaces:
        kept = (
            f"Kept the later submission: {verdict.why}. To use that one, move {folder.relative_to(course.root)} away."
        )
        old.review += [] if verdict.is_sure or kept in old.review else [kept]
        return old, f"{new.student.id}: {kept}"
    if not verdict.is_sure:  # grading will then say if the one that is replaced would score higher
        new.earlier = _notebooks_in(folder, name, len(old.received_before) + 1) | new.earlier
    if new.student.name != old.student.name and not had_number_cut_off(old.student, new.student):
        new.asides.append(f"Was {old.student.name} in an earlier download.")
    before = [known for known in (*old.received_before, old.received) if known and known != received]
    return _store(course, name, master, new, received, before), ""


def _notebooks_in(folder: Path, name: str, number: int) -> dict[str, bytes]:
    """The notebook that was graded, and those that it replaced, by their names among the earlier ones."""
    earlier, graded = folder / ASIDE / _EARLIER, folder / f"{name}.ipynb"
    paths = {path.relative_to(earlier).as_posix().removesuffix(KEPT): path for path in earlier.rglob(f"*{KEPT}")}
    paths[f"download {number}/{graded.name}"] = graded
    return {key: path.read_bytes() for key, path in paths.items() if path.is_file() and not path.is_symlink()}


def _store(course: Course, name: str, master: Notebook, new: Submission, received: str, before: list[str]) -> Record:
    record = Record(new.student, new.submitted_at, new.marked_late, list(new.notes), new.problem, list(new.review))
    record = replace(record, received_before=before, sequence=new.sequence, file_time=new.file_time, label=new.label)
    record.asides = list(new.asides)
    folder = course.submitted_folder(name, new.student.id)
    incoming = course.root / ".incoming"
    shutil.rmtree(incoming, ignore_errors=True)
    incoming.mkdir()
    for relative, data in _under_nbgraders_names(name, master, new, record).items():
        try:
            (incoming / relative).parent.mkdir(parents=True, exist_ok=True)
            (incoming / relative).write_bytes(data)
        except OSError as error:
            if error.errno not in _BAD_NAME:
                raise
            record.notes.append(f"Left out: {relative[:80]}, whose name cannot be stored.")
    # Who it is must be known before the files are there. Without `received`, a kill leaves it to be stored again.
    record.save(course, name)
    if folder.exists():
        course.set_aside(folder)
    folder.parent.mkdir(parents=True, exist_ok=True)
    incoming.rename(folder)
    return replace(record, received=received)


def _under_nbgraders_names(name: str, master: Notebook, submission: Submission, record: Record) -> dict[str, bytes]:
    """The files, with the notebook to grade called ASSIGNMENT.ipynb and any others out of nbgrader's sight."""
    if not submission.files:
        return {"nothing-readable.txt": submission.problem.encode()}
    chosen = next(iter(submission.notebooks), "")
    if len(submission.notebooks) > 1:
        with contextlib.suppress(Exception):  # grading the first one will then say what is wrong
            chosen, repaired = choose_notebook(Job(record.student.id, submission.files, submission.notebooks), master)
            record.notes.append(f"Graded {chosen}.")
            record.review += [reason for reason in Result.of(repaired).review if reason.startswith(chosen)]
    files = {f"{ASIDE}/{_EARLIER}/{key}{KEPT}": data for key, data in submission.earlier.items() if chosen}
    files |= {
        f"{name}.ipynb" if key == chosen else f"{ASIDE}/{key}{KEPT}": submission.files[key]
        for key in submission.notebooks
    }
    others = {key: data for key, data in submission.files.items() if key not in submission.notebooks}
    for relative, data in seen_from(chosen, others).items():
        # A timestamp.txt from a student would be read as the time of handing in.
        is_reserved = relative.casefold().split("/")[0] in (TIMESTAMP, f"{name}.ipynb")
        files[f"{ASIDE}/{relative}{KEPT}" if is_reserved else relative] = data
    return files
