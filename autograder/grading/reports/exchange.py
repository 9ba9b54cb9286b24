"""Make the feedback folder what `nbgrader release_feedback` needs."""

import secrets
from pathlib import Path

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.files import write_atomically
from autograder.grading.marks.records import Record
from autograder.lms.sheets.times import parse_nbgrader_timestamp
from autograder.lms.submissions.file_names import TIMESTAMP

_SECRET = "submission_secret.txt"
_MOST_BYTES = 1000


def address_feedback(course: Course, name: str) -> None:
    """Put beside each page the two files by which the exchange finds the submission that it answers."""
    if not any(course.root.glob(f"submitted/*/{name}/{_SECRET}")):
        return
    for page in course.root.glob(f"feedback/*/{name}/{name}.html"):
        student = page.parents[1].name
        submitted, graded = course.submitted_folder(name, student), course.autograded_notebook(name, student).parent
        if _was_graded(submitted, Record.load(course, name, student)):
            _copy_stamps(submitted, graded)  # nbgrader's own commands look for them there
            if not (submitted / f"{name}.ipynb").exists():  # a page is fetched by the name of the student's notebook
                for notebook in submitted.glob("*.ipynb"):
                    write_atomically(page.with_name(f"{notebook.stem}.html"), page.read_bytes())
        _copy_stamps(graded, page.parent)
        # One page without them, as of work that came by mail, would stop the release for the whole class.
        for stamp, text in {TIMESTAMP: "", _SECRET: secrets.token_hex(64)}.items():
            if not (page.parent / stamp).exists():
                write_atomically(page.parent / stamp, text)


def _was_graded(submitted: Path, record: Record | None) -> bool:
    """False once `nbgrader collect --update` has brought later work than the page is about."""
    try:
        time = parse_nbgrader_timestamp(_read(submitted / TIMESTAMP).decode())
    except WorkbookError:  # an instructor removed or edited it, so nothing has been collected since
        return True
    return record is not None and record.submitted_at == time


def _copy_stamps(source: Path, target: Path) -> None:
    for stamp in (TIMESTAMP, _SECRET):
        if content := _read(source / stamp):
            write_atomically(target / stamp, content)


def _read(path: Path) -> bytes:
    """Nothing, for what nbgrader cannot have written: a student can hand in anything under these names."""
    plain = path.is_file() and not path.is_symlink() and path.stat().st_size <= _MOST_BYTES
    content = path.read_bytes() if plain else b""
    return content if content.isascii() else b""
