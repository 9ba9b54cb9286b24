"""Grade what is new or changed in a course's submitted/ folder."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path

from tqdm import tqdm

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.files import write_json
from autograder.grading.marks.gradebook import Gradebook
from autograder.grading.marks.records import Record, digest, graded_notebook, record_path, recorded_students
from autograder.grading.receiving.intake import take_in
from autograder.grading.running import workers
from autograder.grading.running.job import GRADER_FAILED, GradingSetting, Job
from autograder.grading.running.result import Result
from autograder.lms import Submission, read_submissions
from autograder.lms.uploads.import_file import some


@dataclass
class Batch:
    graded: int = 0
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)


def grade_batch(
    course: Course, name: str, download: Path | None, cores: int | None = None, scheduler: str = "", force: bool = False
) -> Batch:
    setting, batch = GradingSetting.of(course.assignment(name), course), Batch()
    master, submitted = setting.master, course.root / "submitted"
    submitted.mkdir(exist_ok=True)
    kept: list[str] = []
    if download and download.resolve() != submitted:
        if course.root.is_relative_to(download.resolve()) or download.resolve().is_relative_to(submitted):
            raise WorkbookError(f"{download} overlaps the course's own folders. Keep a download in a place of its own.")
        arrivals = read_submissions(download, name)
        if not len(arrivals):
            found = f" It has only other assignments, of {some(arrivals.absent)}." if arrivals.absent else ""
            raise WorkbookError(f"{download} holds no submissions of {name}.{found}")
        if arrivals.absent:
            batch.warnings.append(f"No row, as their folders hold only other assignments: {some(arrivals.absent)}.")
        kept = take_in(course, name, master, arrivals)
        setting = replace(setting, hidden=(*setting.hidden, str(download.resolve())))
    known = source_names(course)
    submissions = read_submissions(submitted, name, known)
    if strays := [who for who in submissions.absent if any(p.name not in known for p in (submitted / who).glob("*/"))]:
        batch.warnings.append(f"No row, as their folders in {submitted} have no {name}: {some(strays)}.")
    if not len(submissions):
        raise WorkbookError(f"There are no submissions of {name} in {submitted}. Give a folder or an LMS zip as well.")
    gone = sorted(recorded_students(course, name) - {student.id for student in submissions.students})
    for student in gone:
        course.set_aside(record_path(course, name, student))
    if gone:
        verbs = ("is", "has") if len(gone) == 1 else ("are", "have")
        batch.warnings.append(
            f"{some(gone)} {verbs[0]} no longer in {submitted}, and {verbs[1]} no row. "
            "Their marks stay in the gradebook."
        )
    tests = digest(setting.files, setting.assignment.fingerprint, version("hmm-workbook"))
    waiting: dict[str, Record] = {}

    with Gradebook.open(course, name) as gradebook, tqdm(total=len(submissions), desc="Grading", disable=None) as bar:
        gradebook.update_cells(master)
        in_gradebook = gradebook.students()

        def jobs() -> Iterator[Job]:
            for submission in submissions:
                record, student = _record_of(course, name, submission), submission.student.id
                done = student in in_gradebook and course.autograded_notebook(name, student).is_file()
                if done and not force and record.graded == digest({}, record.stored, tests):
                    batch.unchanged += 1
                    bar.update()
                else:
                    waiting[student] = record
                    yield Job(student, submission.files, submission.notebooks, record.problem)

        if scheduler:
            results = workers.grade_on_dask(setting, jobs(), scheduler)
        else:
            results = workers.grade_locally(setting, jobs(), cores or workers.usable_cores())
        lacking: set[str] = set()
        for job, notebook in results:
            record, result = waiting.pop(job.student), Result.of(notebook)
            # The record comes last: after a kill at any point before it, the submission is graded again.
            gradebook.save(record, notebook, master, graded_notebook(course, name, job.student))
            write_json(course.autograded_notebook(name, job.student), notebook)
            failed = any(reason.startswith(GRADER_FAILED) for reason in result.review)
            replace(record, graded="" if failed else digest({}, record.stored, tests)).save(course, name)
            lacking.update(result.lacking)
            batch.graded += 1
            bar.update()
    if lacking:
        batch.warnings.append(f"Some protections are off on this system: {'; '.join(sorted(lacking))}.")
    batch.warnings += kept  # last, as there may be one for each student
    return batch


def source_names(course: Course) -> tuple[str, ...]:
    """The course's assignments, with those that only nbgrader's commands grade."""
    return tuple(sorted(path.name for path in (course.root / "source").glob("*/")))


def _record_of(course: Course, name: str, submission: Submission) -> Record:
    """The record of what is in submitted/ now, keeping what only the download could say."""
    stored = digest(submission.files, submission.submitted_at)
    record = Record.load(course, name, submission.student.id) or Record(submission.student)
    if record.stored != stored and (record.stored or not record.received):  # changed in place, or put there directly
        time = submission.submitted_at or record.submitted_at
        record = replace(record, submitted_at=time, notes=submission.notes, problem=submission.problem, review=[])
        record.asides = submission.asides
    return replace(record, stored=stored)
