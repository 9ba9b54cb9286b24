"""Run the `nbgrader` command in a process of its own, forked where possible from one that has already imported it."""

import atexit
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

from autograder.distribution.lab import with_our_scripts

CONTEXT = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
CONTEXT.set_forkserver_preload(["tests.conftest", "nbgrader.apps.nbgraderapp", "pandas"])


def nbgrader(course, *args):
    """Its log."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        process = CONTEXT.Process(target=_run, args=(course, args, log, with_our_scripts()))
        process.start()
        process.join()
        said = log.read_text(errors="replace")
    assert process.exitcode == 0, said
    return said


def _run(course, args, log, environment):
    from nbgrader.apps.nbgraderapp import main

    os.chdir(course)
    os.environ.update(environment)
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT), 2)
    sys.argv = ["nbgrader", *args]
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # multiprocessing would not
