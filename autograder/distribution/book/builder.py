"""Run the chapters, write a page for each, and have Sphinx make the book of them."""

import functools
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

import jinja2
from tqdm import tqdm

from autograder.course.assignment import NOTEBOOKS, parse_notebook
from autograder.course.folder import Course
from autograder.course.notices import licence
from autograder.distribution.book.chapters import Chapter, released_chapter, self_study_chapter
from autograder.distribution.book.pages import Page, with_page_links
from autograder.distribution.book.running import run_chapter
from autograder.distribution.release import release_zip
from autograder.distribution.study import START_PAGE
from autograder.errors import WorkbookError
from autograder.files import write_atomically, write_json

HERE = Path(__file__).parent
TOOLS = ("sphinx", "myst_parser", "sphinx_book_theme", "ziamath")
_SERVED = ("sphinx", "sphinx-book-theme", "pydata-sphinx-theme", "pygments", "accessible-pygments")
_MOST_KERNELS = 4  # each takes a few hundred MB
_COURSE_INTRODUCTION = """\
# The HMM workbook

A hidden Markov model explains things that you can see by states that you cannot. These are the chapters that your \
course has released so far. In each you build some of the algorithms that go with such a model, and see them work."""
_BUNDLED = """\
Libraries and fonts in book/_static/

Bootstrap, copyright the Bootstrap Authors, and Popper, copyright Federico Zivolo, are under the MIT licence,
https://opensource.org/license/mit. Font Awesome Free, copyright Fonticons, Inc., has its icons under CC BY 4.0, its
fonts under the SIL Open Font License 1.1 and its code under the MIT licence: https://fontawesome.com/license/free.
Their own notices are in the files named *.LICENSE.txt. The search's stemmer is Snowball's, copyright Martin Porter,
Richard Boulton and contributors, under the 3-clause BSD licence, https://snowballstem.org/license.html.

STIX Two Math, unchanged, is copyright the STIX Fonts Project Authors, under the SIL Open Font License 1.1,
https://openfontlicense.org."""


def build_book(folder: Path, names: list[str], course: Course | None, practice: Mapping[str, str]) -> list[str]:
    """Write a site's book/, and return warnings. `practice` has the chapters' addresses for it, within the site."""
    with tempfile.TemporaryDirectory() as scratch:
        source, kits = Path(scratch, "source"), Path(scratch, "kits")
        chapters = (
            released_chapter(release_zip(course, name), kits) if course else self_study_chapter(name, kits)
            for name in names
        )
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool:
            # `map` draws the chapters in this thread, which alone may parse code: `ast.parse` is not thread-safe.
            ready = (_with_download(source, chapter) for chapter in chapters)
            pages = pool.map(functools.partial(_write_page, source, practice), ready)
            shown = tqdm(pages, "Drawing the book", len(names), leave=False, unit="chapter", disable=None)
            warnings = [warning for said in shown for warning in said]
        write_atomically(source / "index.md", _front_page(source, names, solved=course is None))
        _run_sphinx(source, folder, Path(scratch, "doctrees"))
        for name in names:
            shutil.copytree(source / name, folder / name, dirs_exist_ok=True)
    return warnings


def book_terms() -> list[str]:
    """The licences of the scripts, styles and fonts that the book serves."""
    return [*(f"{name}\n\n{licence(name)}" for name in _SERVED), _BUNDLED]


def _with_download(source: Path, chapter: Chapter) -> Chapter:
    """Write it before running the chapter leaves files among the kit's."""
    write_json(source / chapter.name / f"{chapter.name}.ipynb", chapter.download())
    return chapter


def _write_page(source: Path, practice: Mapping[str, str], chapter: Chapter) -> list[str]:
    name, page = chapter.name, Page(chapter, source / chapter.name)
    write_atomically(source / f"{name}.md", page.text(run_chapter(chapter), practice.get(name, "")))
    return chapter.warnings or page.warnings()  # a missing corpus is the cause of the errors


def _front_page(source: Path, names: list[str], solved: bool) -> str:
    if solved:
        cells = parse_notebook((NOTEBOOKS / START_PAGE).read_bytes())["cells"]
        text = with_page_links(next(cell["source"] for cell in cells if cell["id"] == "chapters"))
    else:
        titles = [(source / f"{name}.md").read_text(encoding="utf-8").partition("\n")[0][2:] for name in names]
        links = "\n".join(f"- [{title}]({quote(name)}.html)" for name, title in zip(names, titles))
        text = f"{_COURSE_INTRODUCTION}\n\n## Chapters\n\n{links}"
    introduction, heading, routes = text.partition("\n## ")
    return jinja2.Template((HERE / "templates" / "front.md").read_text(encoding="utf-8")).render(
        introduction=introduction,
        routes=heading + routes,
        names=names,
        first=quote(names[0]),
        start_page=START_PAGE,
        solved=solved,
    )


def _run_sphinx(source: Path, folder: Path, doctrees: Path) -> None:
    command = [sys.executable, "-m", "sphinx", "-q", "-c", str(HERE), "-d", str(doctrees), str(source), str(folder)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise WorkbookError(f"Sphinx could not build the book:\n{(done.stdout + done.stderr)[-1500:]}")
    for unused in [*folder.rglob("*.map"), *folder.rglob("*.po"), *folder.rglob("*.mo")]:
        unused.unlink()
