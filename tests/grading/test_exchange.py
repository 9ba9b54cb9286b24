"""nbgrader's own commands around ours: the exchange, in a folder of the test's own, and generate_assignment."""

import json
import shutil
import sys
import zipfile

import pytest

from tests.courses import (
    FULL,
    NAME,
    WITHOUT_FORWARD,
    WRONG_FORWARD,
    cli,
    edit_source,
    feedback,
    hand_in,
    new_course,
    rows,
    solved,
)
from tests.nbgrader_command import nbgrader


class Exchange:
    def __init__(self, folder):
        self.folder, self.course = folder, new_course(folder)
        (folder / "exchange").mkdir()
        # An instructor gives the course a name of its own, since the exchange serves many.
        with open(self.course / "nbgrader_config.py", "a") as config:
            config.write("c.CourseDirectory.course_id = 'sample-101'\n")

    def instructor(self, *args):
        return nbgrader(self.course, *args, NAME, *self._places("instructor"))

    def student(self, who, command):
        (self.folder / who).mkdir(exist_ok=True)
        identity = ["--course=sample-101", f"--CourseDirectory.student_id={who}"]
        return nbgrader(self.folder / who, command, NAME, *identity, *self._places(who))

    def submit(self, who, notebook, file=f"{NAME}.ipynb"):
        (self.folder / who / NAME / f"{NAME}.ipynb").unlink()
        hand_in(self.folder / who / NAME, {file: notebook})
        self.student(who, "submit")

    def fetched(self, who):
        self.student(who, "fetch_feedback")
        return [page.read_text(encoding="utf-8") for page in sorted((self.folder / who).glob("*/feedback/*/*.html"))]

    def _places(self, who):
        return f"--Exchange.root={self.folder / 'exchange'}", f"--Exchange.cache={self.folder / 'caches' / who}"


@pytest.fixture
def exchange(tmp_path):
    if sys.platform == "win32":
        pytest.skip("nbgrader has no exchange on Windows")
    exchange = Exchange(tmp_path)
    cli("release", exchange.course, NAME)
    exchange.instructor("release_assignment")
    exchange.student("ada", "fetch_assignment")
    exchange.submit("ada", solved(forward=WRONG_FORWARD))
    return exchange


@pytest.mark.slow
def test_the_round_trip_gives_each_student_their_own_page(exchange):
    course = exchange.course
    assert (exchange.folder / "ada" / NAME / "autograder" / "checks").is_dir()
    exchange.student("ben", "fetch_assignment")
    exchange.submit("ben", solved(), "renamed.ipynb")
    exchange.instructor("collect")
    (course / "submitted" / "ben" / NAME / "timestamp.txt").unlink()  # as one does to excuse lateness
    hand_in(course / "submitted" / "by-mail" / NAME, {f"{NAME}.ipynb": solved()})
    cli("grade", course, NAME, "--jobs", 1)
    assert {who: float(row["score"]) for who, row in rows(course).items()} == {
        "ada": WITHOUT_FORWARD,
        "ben": FULL,
        "by-mail": FULL,
    }
    assert (rows(course)["ada"]["status"], rows(course)["ada"]["notes"]) == ("ok", "")
    exchange.instructor("release_feedback")
    assert exchange.fetched("ada") == [feedback(course, "ada")]
    assert exchange.fetched("ben") == [feedback(course, "ben")]


@pytest.mark.slow
def test_a_resubmission_gets_no_page_until_it_is_graded(exchange):
    course = exchange.course
    exchange.instructor("collect")
    cli("grade", course, NAME, "--jobs", 1)
    first = feedback(course, "ada")
    exchange.submit("ada", solved())
    exchange.instructor("collect", "--update")
    cli("export", course, NAME)
    exchange.instructor("release_feedback")
    assert exchange.fetched("ada") == [first]

    cli("grade", course, NAME, "--jobs", 1)
    assert float(rows(course)["ada"]["score"]) == FULL
    shutil.rmtree(course / "feedback")
    nbgrader(course, "generate_feedback", NAME)  # as the formgrader's button does
    exchange.instructor("release_feedback")
    assert exchange.fetched("ada") == [first, feedback(course, "ada")]
    assert feedback(course, "ada") != first


@pytest.mark.slow
def test_generate_assignment_leaves_no_stale_release(tmp_path):
    course, addition = new_course(tmp_path), "A sentence that was added later."
    cli("release", course, NAME)
    edit_source(course, lambda notebook: notebook["cells"][0].update(source=addition))
    nbgrader(course, "generate_assignment", NAME, "--force")
    in_folder = json.loads((course / "release" / NAME / f"{NAME}.ipynb").read_bytes())
    with zipfile.ZipFile(course / "release" / f"{NAME}.zip") as archive:
        in_zip = json.loads(archive.read(f"{NAME}/{NAME}.ipynb"))
    one_file = json.loads((course / "release" / f"{NAME}.ipynb").read_bytes())
    for notebook in (in_folder, in_zip, one_file):
        sources = ["".join(cell["source"]) for cell in notebook["cells"]]
        assert addition in sources
        assert not [source for source in sources if "HIDDEN TESTS" in source or "BEGIN SOLUTION" in source]
    assert "had been changed" not in cli("release", course, NAME)
