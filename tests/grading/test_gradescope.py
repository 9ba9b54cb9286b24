"""The Gradescope zip, set up and run in Gradescope's folder layout with only the packages that it asks for."""

import contextlib
import importlib.metadata
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement

from autograder.checks.plain import dumps
from autograder.course.assignment import Assignment, built_in_names
from autograder.course.folder import Course
from autograder.distribution.lab import with_our_scripts
from autograder.exercises.scoring import hidden_cases
from autograder.exercises.seeds import HIDDEN, seed_of
from tests.courses import (
    FORWARD,
    FULL,
    NAME,
    TRANSPOSED,
    as_bytes,
    cell_of,
    cli,
    code_cell,
    exercise_rows,
    hand_in,
    new_course,
    solved,
)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="Gradescope runs Linux"),
    pytest.mark.xdist_group("gradescope"),
]
as_root = pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="Gradescope runs the grader as root")


class Container:
    def __init__(self, folder):
        self.course, self.root, self.peak_megabytes = new_course(folder), folder / "autograder", 0.0
        self.unpack()
        shutil.copy(self.root / "source" / "run_autograder", self.root)
        (self.root / "submission_metadata.json").write_text('{"previous_submissions": []}')
        # pip finds the packages already there, so the test needs no network.
        link_packages((self.root / "source" / "requirements.txt").read_text().split(), folder / "packages")
        path = with_our_scripts()["PATH"]
        self.environment = {"PATH": path, "PIP_NO_INDEX": "1", "PYTHONPATH": str(folder / "packages")}
        subprocess.run(["bash", self.root / "source" / "setup.sh"], env=self.environment, check=True)

    def unpack(self, *options):
        self.said = cli("gradescope", self.course, NAME, *options)
        with zipfile.ZipFile(self.course / "gradescope" / f"{NAME}.zip") as archive:
            assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
            archive.extractall(self.root / "source")

    def without_landlock(self):
        with open(self.root / "source" / "autograder" / "sandbox" / "landlock.py", "a") as module:
            module.write("_CREATE_RULESET = 9999\n")

    def results(self, files, **variables):
        shutil.rmtree(self.root / "submission", ignore_errors=True)
        hand_in(self.root / "submission", files)
        with psutil.Popen(["bash", self.root / "run_autograder"], env=self.environment | variables, cwd="/") as run:
            self.peak_megabytes = 0.0
            while run.poll() is None:
                with contextlib.suppress(psutil.Error):
                    used = sum(one.memory_full_info().pss for one in [run, *run.children(recursive=True)])
                    self.peak_megabytes = max(self.peak_megabytes, used / 2**20)
                    run.wait(0.1)
        assert run.returncode == 0
        return json.loads((self.root / "results" / "results.json").read_text())

    def tests(self, notebook, **variables):
        return {test["name"]: test for test in self.results({"hw (1).ipynb": notebook}, **variables)["tests"]}


def link_packages(requirements, folder):
    """Put those installed packages, and what they require, into a folder."""
    names = [Requirement(line).name for line in requirements]
    for name in names:
        package = importlib.metadata.distribution(name)
        needs = map(Requirement, package.requires or [])
        names += {need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})} - set(names)
        for file in package.files:
            if file.parts[0] != ".." and file.locate().is_file() and not (target := folder / file).exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                try:
                    os.link(file.locate(), target)
                except OSError:
                    shutil.copy2(file.locate(), target)


@pytest.fixture(scope="module")
def built():
    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders are closed to other users
        os.chmod(folder, 0o755)
        yield Container(Path(folder))


@pytest.fixture
def container(built):
    built.unpack()
    return built


def failed(tests):
    return [name for name, test in tests.items() if test["status"] == "failed"]


def peeking(*paths):
    """An answer whose diagnosis says who it ran as, and how many of the paths it could open."""
    return f"""def perplexity(*args):
    import fractions, os
    opened = 0
    for path, mode in {[(str(path), mode) for path in paths for mode in "ra"]}:
        try:
            open(path, mode).close()
            opened += 1
        except PermissionError:
            pass
    open("mine.txt", "w").close()
    raise ValueError(f"user {{os.getuid()}} opened {{opened}}.")"""


def test_it_grades_as_the_course_does_with_data_magics_and_no_release(container):
    assert f"points to {FULL:g}" in container.said
    notebook = solved(forward=TRANSPOSED, perplexity=peeking(container.root / "source" / "assignment.json"))
    needs_data = cell_of(notebook, "forward_init")
    needs_data["source"] = needs_data["source"].replace("def forward_init", "def mine")
    needs_data["source"] += "\nif len(workbook.data('market_records')): forward_init = mine"
    notebook["cells"].append(code_cell("%matplotlib inline\n# café"))
    tests = container.tests(as_bytes(notebook).decode().encode("utf-16"))
    assert failed(tests) == ["forward", "perplexity"]
    assert "Likely cause" in tests["forward"]["output"] and "opened 0." in tests["perplexity"]["output"]
    assert tests["forward"]["score"] == 3 and "one small edit" in tests["forward"]["output"]
    assert sum(test["max_score"] for test in tests.values()) == FULL
    assert {test["visibility"] for test in tests.values()} == {"visible"}
    cli("grade", container.course, NAME, hand_in(container.course.parent / "in", {"ada.ipynb": notebook}), "--jobs", 1)
    here = exercise_rows(container.course)
    assert {name: test["score"] for name, test in tests.items()} == {
        name: float(here["ada", name]["score"]) for name in tests
    }


def test_an_unreadable_file_is_said_not_to_be_graded(container):
    assert container.results({"homework.pdf": b"%PDF"})["output"].startswith("NOT GRADED")


@pytest.mark.slow
def test_no_score_is_shown_before_its_time(container):
    container.unpack("--visibility", "after_published")
    results = container.results({f"{NAME}.ipynb": solved(forward=TRANSPOSED), "other.ipynb": solved()})
    assert {test["visibility"] for test in results["tests"][:-1]} == {"after_published"}
    assert results["tests"][-1]["visibility"] == "hidden"
    assert "would score higher" in results["tests"][-1]["output"] and "score" not in results["output"]


def test_the_zip_opens_this_assignments_cases_and_no_others(container):
    assignment = Course(container.course).assignment(NAME)
    for path in (container.root / "source").rglob("*"):
        assert path.is_dir() or assignment.secret.encode() not in path.read_bytes()
    shipped = json.loads((container.root / "source" / "assignment.json").read_bytes())["assignment"]["secret"]
    for exercise in assignment.chapter.exercises:
        there, here = (hidden_cases(exercise, exercise.parts[0], secret) for secret in (shipped, assignment.secret))
        assert [dumps(case.args) for case, _ in there] == [dumps(case.args) for case, _ in here]
    with pytest.raises(KeyError):
        seed_of(HIDDEN + shipped, "viterbi", "any kind")


def test_no_two_chapters_share_a_seed():
    chapters = [Assignment.built_in(name).chapter for name in built_in_names()]
    parts = [{(e.name, part.kind) for e in chapter.exercises for part in e.parts} for chapter in chapters]
    assert len(set().union(*parts)) == sum(map(len, parts))


@as_root
@pytest.mark.parametrize("user", [65534, pytest.param(0, marks=pytest.mark.slow)])
def test_without_landlock_the_solutions_and_results_stay_closed(container, tmp_path, user):
    """As nobody, and as root where nobody could not have worked: here, because the temporary folder is closed."""
    root = container.root
    python = (root / "venv" / "bin" / "python").resolve()
    if user and not all(folder.stat().st_mode & 1 for folder in python.parents):
        pytest.skip("this machine has no Python that other users can read")
    container.unpack("--visibility", "after_due_date")
    container.without_landlock()
    hand_in(root / "results", {"results.json": b"{}"})
    private = ["source/assignment.json", "source/hmmlib/model.py", "results/results.json", "submission_metadata.json"]
    tmp_path.chmod(0o700)
    notebook = solved(perplexity=peeking(*(root / path for path in private)))
    tests = container.tests(notebook, **({} if user else {"TMPDIR": str(tmp_path)}))
    assert failed(tests) == ["perplexity"] and f"user {user} opened 0." in tests["perplexity"]["output"]
    assert {test["visibility"] for test in tests.values()} == {"after_due_date"}


@pytest.mark.slow
def test_runaway_memory_costs_one_exercise_and_stays_within_the_container(container):
    runaway = FORWARD + "    rows = []\n    while True:\n        rows.append(np.ones(10_000))"
    tests = container.tests(solved(forward=runaway))
    assert failed(tests) == ["forward"] and "memory" in tests["forward"]["output"].lower()
    assert container.peak_megabytes < 768


@pytest.mark.slow
def test_an_answer_under_numba_fits_too(container):
    compiled = f"""import numba
@numba.njit
{FORWARD}    alpha = np.zeros((len(observations), len(start)))
    alpha[0] = start * emission[:, observations[0]]
    for t in range(1, len(observations)):
        for j in range(len(start)):
            alpha[t, j] = (alpha[t - 1] * transition[:, j]).sum() * emission[j, observations[t]]
    return alpha"""
    assert failed(container.tests(solved(forward=compiled))) == []
    assert container.peak_megabytes < 768
