"""Write a quiz into COURSE/quizzes/NAME/."""

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from autograder.course.digests import digest
from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.files import read_versioned, write_atomically
from autograder.quiz import canvas, moodle, pages
from autograder.quiz.drawing import Drawn, problems
from autograder.quiz.kinds import FoundKind, choose, kinds_of
from autograder.quiz.practice import PAGE, practice_page

FORMAT = 1
KEY = "key.json"


def available_kinds(course: Course, assignments: Sequence[str]) -> list[FoundKind]:
    found = []
    for name in dict.fromkeys(assignments):
        if name not in (names := course.assignment_names() + course.nbgrader_only()):
            raise WorkbookError(f"The course has no assignment {name!r}. It has: {', '.join(names)}.")
        if not (kinds := kinds_of(name, course)):
            raise WorkbookError(
                f"{name} has no kind of problem. Add one in exercises/{name}/quiz/: see docs/quizzes.md."
            )
        found += kinds
    return found


def write_quiz(
    course: Course, assignments: Sequence[str], name: str, count: int, kinds: Sequence[str] = ()
) -> tuple[Path, list[Drawn], list[str]]:
    """Returns the folder, the first version, and the files written. One that is there already is left alone."""
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", name):
        raise WorkbookError(
            f"{name!r} cannot name a quiz's folder. Use up to 60 letters and digits, with spaces, dots or hyphens "
            "between them, such as midterm-1."
        )
    available, folder = available_kinds(course, assignments), course.root / "quizzes" / name
    chosen = choose(available, kinds)
    streams = {each.name: problems(each, course.settings()["secret"], name) for each in chosen}
    versions = [[next(streams[each.name]) for each in chosen] for _ in range(count)]
    listed = [
        {
            "version": v,
            "problems": [{"kind": p.source.name, "given": p.given, "answer": p.marked.answer} for p in drawn],
        }
        for v, drawn in enumerate(versions, 1)
    ]
    stamp = digest(listed)[:6]
    makers: dict[str, Callable[[], str | bytes]] = {
        KEY: lambda: json.dumps({"format": FORMAT, "versions": listed}, ensure_ascii=False) + "\n",
        "paper.html": lambda: pages.paper(name, versions),
        "key.html": lambda: pages.key(name, versions),
        "moodle.xml": lambda: moodle.bank(name, versions, stamp),
        "canvas.zip": lambda: canvas.package(name, versions, stamp),
        PAGE: lambda: practice_page(available),
    }
    there = [file for file in makers if (folder / file).exists()]
    if there and KEY not in there:
        raise WorkbookError(
            f"{folder} holds a quiz without its {KEY}, so it may be a different one. Nothing was changed. Put that "
            "file back, or give another --name."
        )
    if there and read_versioned(folder / KEY, FORMAT).get("versions") != listed:
        raise WorkbookError(
            f"{folder} already holds a different quiz, which students may have sat. Nothing was changed. Give another "
            "--name, or move that folder away."
        )
    files = {file: make() for file, make in makers.items() if file not in there}
    for file, content in files.items():  # the key first, so that a run that is stopped can be finished
        write_atomically(folder / file, content)
    return folder, versions[0], list(files)
