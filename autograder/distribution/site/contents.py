"""The notebooks that a site shows."""

import zipfile
from pathlib import Path
from urllib.parse import quote

from autograder.checks.notebook.submitted import KIT_ENDS
from autograder.course.assignment import NOTEBOOKS, Cell, Notebook, parse_notebook
from autograder.course.folder import Course
from autograder.course.notices import NOTICES, terms_in
from autograder.distribution.kit_cell import folded_cell, is_kit_cell, with_cell
from autograder.distribution.practice import ADDRESS
from autograder.distribution.release import release_zip
from autograder.distribution.site.wheels import WORKBOOK
from autograder.distribution.study import START_PAGE, make_copy
from autograder.errors import WorkbookError
from autograder.files import write_atomically, write_json
from autograder.quiz.kinds import kinds_of
from autograder.quiz.practice import PAGE, practice_page

_TITLE = "run this cell first. It loads the chapter's examples, pictures and checks."
# It does nothing in a notebook that has been downloaded.
_INSTALLING = """\
if __import__("sys").platform == "emscripten":
    await __import__("piplite").install({packages!r})
    __import__("logging").getLogger("matplotlib.font_manager").setLevel("ERROR")  # its cache is new each time
if False:  # the browser fetches the libraries that a cell names
    import matplotlib, numpy, pandas
"""
_PROGRESS = "from autograder.distribution.site.progress import show_progress\n\nshow_progress()"
_KEEPING = """\
## Where your work is kept

Everything runs in this browser, and nothing is sent anywhere. Your work is saved every few seconds, or at once with \
**Ctrl+S**, in **this browser's storage on this device**. It survives a reload. It is not in any other browser, and it \
is lost if you clear the site's data or close a private window.

- **To keep a copy{or_hand_in}**, save the chapter and choose **File > Download**. To go on elsewhere, open the \
chapter's folder there in the list on the left, and drag the file into it.
- **To start a chapter afresh**, rename its notebook in that list. The original comes back.
- **Chapters that were added since your first visit** are in that list, though not on this page.
- **If a cell never ends**, choose **Kernel > Restart Kernel**: the stop button does not work in a browser. Your text \
is safe.

A chapter's first cell takes up to a minute the first time, while the browser fetches Python.

[NOTICES.txt](NOTICES.txt) has the licences and credits."""
_COURSE_PAGE = """\
# The HMM workbook

Open an assignment, and run its cells in order with **Shift+Enter**. There is nothing to install.

{links}"""


def write_self_study(folder: Path) -> list[str]:
    """A learner's copy, and the names of its chapters."""
    names = make_copy(folder)
    installing = _INSTALLING.format(packages=["ipywidgets", WORKBOOK])
    for path in (folder / name / f"{name}.ipynb" for name in names):
        write_json(path, with_cell(parse_notebook(path.read_bytes()), folded_cell(_TITLE, installing.rstrip())))
    page = _start_page()
    cells = {cell["id"]: cell for cell in page["cells"]}
    cells["progress"].update(folded_cell("run this cell for your score.", f"{installing}\n{_PROGRESS}"), id="progress")
    cells["coming-back"]["source"] = _KEEPING.format(or_hand_in="")
    write_json(folder / START_PAGE, page)
    return names


def write_releases(course: Course, folder: Path) -> list[str]:
    """Each release as it was last made: the zip, and its notebook, which finds its kit in that."""
    names = [name for name in course.assignment_names() if release_zip(course, name).is_file()]
    if not names:
        raise WorkbookError(f"{course.root} has no releases yet. Make one with `hmm-workbook release`.")
    for name in names:
        notebook = _released_notebook(course, name)
        finding = (
            next(filter(is_kit_cell, notebook["cells"]))["source"].partition("\n")[2].removesuffix(f"\n{KIT_ENDS}")
        )
        cell = folded_cell(_TITLE, f"{_INSTALLING.format(packages=['ipywidgets'])}\n\n{finding}")
        write_json(folder / name / f"{name}.ipynb", with_cell(notebook, cell))
        write_atomically(folder / name / f"{name}.zip", release_zip(course, name).read_bytes())
    links = "\n".join(f"- [`{name}`]({quote(name)}/{quote(name)}.ipynb)" for name in names)
    texts = {"assignments": _COURSE_PAGE.format(links=links), "keeping": _KEEPING.format(or_hand_in=" or hand it in")}
    cells: list[Cell] = [{"cell_type": "markdown", "id": key, "metadata": {}, "source": texts[key]} for key in texts]
    write_json(folder / START_PAGE, {**_start_page(), "cells": cells})
    return names


def write_course_practice(names: list[str], folder: Path) -> None:
    """The workbook's own kinds only, since a course's are no part of what it has released."""
    if kinds := [kind for name in names for kind in kinds_of(name)]:
        write_atomically(folder / PAGE, practice_page(kinds))


def practice_addresses(names: list[str]) -> dict[str, str]:
    return {name: f"{ADDRESS.lstrip('/')}#{name}" for name in names if kinds_of(name)}


def released_terms(course: Course, names: list[str]) -> tuple[set[str], list[str]]:
    """The terms of the data in these releases, and a warning for each that is too old to state them."""
    terms, warnings = set(), []
    for name in names:
        with zipfile.ZipFile(release_zip(course, name)) as archive:
            if f"{name}/{NOTICES}" in archive.namelist():
                terms.update(terms_in(archive.read(f"{name}/{NOTICES}").decode(errors="replace")))
            else:
                warnings.append(f"{name} lacks its licence notices. Release it again before you publish the site.")
    return terms, warnings


def _start_page() -> Notebook:
    return parse_notebook((NOTEBOOKS / START_PAGE).read_bytes())


def _released_notebook(course: Course, name: str) -> Notebook:
    try:
        with zipfile.ZipFile(release_zip(course, name)) as archive:
            notebook = parse_notebook(archive.read(f"{name}/{name}.ipynb"))
        if any(map(is_kit_cell, notebook["cells"])):
            return notebook
        cause = "was made by an earlier hmm-workbook, and cannot run in a browser"
    except (zipfile.BadZipFile, ValueError, KeyError, TypeError):
        cause = "is damaged"
    raise WorkbookError(f"{release_zip(course, name)} {cause}. Run `hmm-workbook release COURSE {name}` again.")
