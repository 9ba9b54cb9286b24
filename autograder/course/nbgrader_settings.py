"""An assignment as `nbgrader generate_assignment` sees it, under the course's nbgrader_config.py."""

import contextlib
import hashlib
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from autograder.course.assignment import Assignment, Notebook
from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.files import write_json

_CLEARING_STEPS = ("LockCells", "ClearSolutions", "ClearHiddenTests", "ClearMarkScheme")
_SHIPPED_TIMEOUT = 120  # for running a whole chapter in stock Execute, and too long to wait for each endless loop
_LONGEST_TIMEOUT = 3600  # in place of "none"


def configured(course: Course, assignment: Assignment, folder: str = "") -> Assignment:
    """With its header, its footer and its autotests written out. `folder` is in source/, if it has another name."""
    import nbformat
    from nbgrader import preprocessors as steps

    config, folder = read_config(course), folder or assignment.name
    settings: dict[str, Any] = {}
    for name in (name for name in _CLEARING_STEPS if config[name]):
        step = getattr(steps, name)(config=config)
        settings[name] = {key: getattr(step, key) for key in config[name] if key in step.trait_names(config=True)}
    timeouts = [config[name]["timeout"] for name in ("Execute", "ExecutePreprocessor") if "timeout" in config[name]]
    if chosen := [timeout for timeout in timeouts if timeout != _SHIPPED_TIMEOUT]:
        settings["timeout"] = chosen[0] if (chosen[0] or 0) > 0 else _LONGEST_TIMEOUT
    if config["Autograde"]:
        lists = config["Autograde"].get("exclude_overwriting", {})
        if students_own := (lists if isinstance(lists, dict) else lists.get_value({})).get(folder):
            settings["exclude_overwriting"] = list(students_own)

    notebook, autotests = assignment.notebook(), steps.InstantiateTests(config=config)
    try:
        with contextlib.chdir(course.root):
            if config["IncludeHeaderFooter"]:
                notebook = steps.IncludeHeaderFooter(config=config).preprocess(nbformat.from_dict(notebook), {})[0]
            if any(autotests.autotest_delimiter in c["source"] for c in notebook["cells"] if c["cell_type"] == "code"):
                notebook = _with_autotests(course, folder, notebook, autotests)
    except Exception as error:  # it runs the instructor's code
        raise WorkbookError(
            f"The header, footer or autotests of {folder} could not be added ({type(error).__name__}: "
            f"{str(error).strip()[-300:]}). `nbgrader generate_assignment {folder} --debug` tells more."
        ) from None
    text = assignment.notebook_json if notebook == assignment.notebook() else json.dumps(notebook)
    return replace(assignment, notebook_json=text, nbgrader_settings=json.dumps(settings, sort_keys=True))


def read_config(course: Course, strict: bool = False) -> Any:
    """As in nbgrader, a file that fails is reported and left out, unless `strict`."""
    from jupyter_core.paths import jupyter_config_path
    from traitlets.config import Application

    reader = Application(raise_config_file_errors=True) if strict else Application()
    with as_in_nbgrader(course):
        reader.load_config_file("nbgrader_config", [str(course.root), *jupyter_config_path()])
    return reader.config


@contextlib.contextmanager
def as_in_nbgrader(course: Course) -> Iterator[None]:
    """nbgrader runs in the course's folder, and imports plug-ins from it."""
    sys.path.insert(0, str(course.root))
    try:
        with contextlib.chdir(course.root):
            yield
    finally:
        sys.path.remove(str(course.root))


def _with_autotests(course: Course, folder: str, notebook: Notebook, step: Any) -> Notebook:
    """Writing them out takes a kernel, so they are kept until something that they come from changes."""
    import nbformat

    templates, files = course.root / step.autotest_filename, sorted(course.supporting_files(folder).items())
    parts = [json.dumps(notebook), files, templates.is_file() and templates.read_bytes()]
    kept = course.root / ".autotests" / f"{hashlib.sha256(repr(parts).encode()).hexdigest()[:32]}.json"
    if not kept.is_file():
        # In a copy, since the files that the solutions write beside the source would be released.
        with tempfile.TemporaryDirectory(dir=course.root, prefix=".release-", ignore_cleanup_errors=True) as copy:
            shutil.copytree(course.root / "source" / folder, copy, dirs_exist_ok=True)
            write_json(kept, step.preprocess(nbformat.from_dict(notebook), {"metadata": {"path": copy}})[0])
    return json.loads(kept.read_bytes())
