"""The two sites that the slow tests share. A test that uses one is in the xdist group "site", so each is built once."""

import os

import pytest

from autograder.course import Course
from autograder.distribution.release import one_file, release
from tests.anywhere.browsing import CHROMIUM, PYODIDE
from tests.courses import NAME, cli

LOCAL_PYTHON = ["--pyodide", os.environ[PYODIDE]] if os.environ.get(PYODIDE) else []


@pytest.fixture(scope="session")
def chromium():
    if not CHROMIUM and not os.environ.get("HMM_WORKBOOK_REQUIRE_BROWSER"):
        pytest.skip("Chromium is not installed")


@pytest.fixture(scope="session")
def self_study_site(tmp_path_factory):
    """The folder, and what the command said."""
    site = tmp_path_factory.mktemp("self-study") / "site"
    return site, cli("site", site, *LOCAL_PYTHON)


@pytest.fixture(scope="session")
def course_site(tmp_path_factory):
    """The folder and its course, which has released one chapter and then gone on working."""
    folder = tmp_path_factory.mktemp("course")
    course = Course.create(folder / "course")
    release(course, NAME)
    for path in (course.source_notebook(NAME), one_file(course, NAME), course.release_folder(NAME) / f"{NAME}.ipynb"):
        path.write_bytes(path.read_bytes().replace(b"Likelihood", b"Written afterwards"))
    cli("site", folder / "site", "--course", course.root, *LOCAL_PYTHON)
    return folder / "site", course
