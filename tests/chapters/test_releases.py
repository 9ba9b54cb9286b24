"""Every chapter from release to grade, as a student and as nbgrader see it."""

import gzip
import importlib.metadata
import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbgrader.api import Gradebook
from packaging.requirements import Requirement

from autograder.checks.compare.results import ByHand, Judged
from autograder.course.assignment import Assignment, built_in_names, is_test, points
from autograder.course.student_version import student_notebook
from hmmlib import datasets
from tests.courses import NAME, cli, code_cell, exercise_rows, hand_in, new_course, rows
from tests.nbgrader_command import nbgrader
from tests.sample_answers import samples, solved_notebook

CHAPTERS = [
    pytest.param(name, marks=[pytest.mark.xdist_group(name), *[pytest.mark.slow] * (name != NAME)])
    for name in built_in_names()
]
CALLS_HMMLIB = """def {}(*args, **kwargs):
    import hmmlib
    return hmmlib.forward(hmmlib.examples.umbrella.model, ['none']).probs"""


@pytest.fixture(scope="module")
def bare_kernels(tmp_path_factory):
    """Kernels from an environment that has only ipykernel, numpy, pandas, matplotlib and what those require."""
    folder = tmp_path_factory.mktemp("bare")
    venv.create(folder, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    names = ["ipykernel", "numpy", "pandas", "matplotlib"]
    for name in names:
        package = importlib.metadata.distribution(name)
        needs = [Requirement(text) for text in package.requires or []]
        names += {n.name for n in needs if not n.marker or n.marker.evaluate({"extra": ""})} - set(names)
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            if not Path(paths["purelib"], top).exists():
                Path(paths["purelib"], top).symlink_to(package.locate_file(top))
    python = shutil.which("python", path=paths["scripts"])
    for absent in ("nbgrader", "hmmlib", "ipywidgets", "scipy"):
        assert subprocess.run([python, "-c", f"import {absent}"], cwd=folder, capture_output=True).returncode
    (folder / "python3").mkdir()
    spec = {"argv": [python, "-m", "ipykernel_launcher", "-f", "{connection_file}"], "display_name": "bare"}
    (folder / "python3" / "kernel.json").write_text(json.dumps({**spec, "language": "python"}))
    return KernelSpecManager(kernel_dirs=[str(folder)], ensure_native_kernel=False)


@pytest.fixture(scope="module")
def name(request):
    return request.param


@pytest.fixture(scope="module")
def course(name, tmp_path_factory):
    """A course with this chapter released."""
    try:
        for make in Assignment.built_in(name).chapter.data.values():
            make()
    except datasets.CorpusUnavailableError as error:
        pytest.skip(str(error))
    course = new_course(tmp_path_factory.mktemp(name))
    said = cli("release", course, name)
    assert all(earlier in said for earlier in Assignment.built_in(name).chapter.gives_away)
    return course


def carries_algorithms(name):
    return Assignment.built_in(name).chapter.carries_algorithms


def unzipped(course, name, folder):
    with zipfile.ZipFile(course / "release" / f"{name}.zip") as archive:
        archive.extractall(folder)
    return folder / name


def shown(notebook, folder, kernels):
    """Run a notebook, which must raise nothing and warn of nothing, and return each cell's text output."""
    notebook = nbformat.from_dict(notebook)
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    NotebookClient(notebook, km=manager, timeout=300, resources={"metadata": {"path": folder}}).execute(cleanup_kc=True)
    outputs = {cell.id: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}
    assert [out.text for cell in outputs.values() for out in cell if out.get("name") == "stderr"] == []
    return {key: "".join(out.get("data", {}).get("text/plain", "") for out in cell) for key, cell in outputs.items()}


pytestmark = pytest.mark.parametrize("name", CHAPTERS, indirect=True)


def test_the_release_holds_no_answers(course, name):
    with zipfile.ZipFile(course / "release" / f"{name}.zip") as archive:
        files = {member: archive.read(member) for member in archive.namelist()}
    withheld = "algorithms/extras" if carries_algorithms(name) else "algorithms"
    assert not [member for member in files if re.search(rf"{withheld}|exercises/|grading|\.pyc", member)]
    notebook = json.loads(files.pop(f"{name}/{name}.ipynb"))
    texts = [(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode() for member, data in files.items()]
    prose = "\n".join(cell["source"] for cell in notebook["cells"])
    everything = "\n".join([prose, *texts])
    assert json.loads((course / "hmm-workbook.json").read_text())["secret"] not in everything
    assert not re.search(r"BEGIN SOLUTION|HIDDEN TESTS|workbook\.grade\(|\*\*Rubric", prose)

    squeezed = "".join(everything.split())
    for other in built_in_names():
        assignment = Assignment.built_in(other)
        if other < name and other in Assignment.built_in(name).chapter.gives_away:
            continue
        for key, cell in assignment.cells.items():
            for region in re.findall(r"BEGIN SOLUTION.*?\n(.*?)\n[^\n]*END SOLUTION", cell["source"], re.DOTALL):
                assert "".join(region.split()) not in squeezed, f"{other}: {key}"
        assert not [e.name for e in assignment.chapter.exercises if e.explanation[:80] in everything]


def test_the_untouched_release_runs_and_says_what_is_to_do(course, name, bare_kernels, tmp_path):
    folder = unzipped(course, name, tmp_path)
    notebook = json.loads((folder / f"{name}.ipynb").read_text(encoding="utf-8"))
    withheld = "kalman_step" if carries_algorithms(name) else "forward"
    asking = f"import hmmlib\ntry: hmmlib.{withheld}\nexcept hmmlib.YourExerciseError as error: display(str(error))"
    last = notebook["cells"][-1]["id"]
    notebook["cells"].append({**code_cell(asking), "id": "asking"})
    outputs = shown(notebook, folder, bare_kernels)
    assert all("is still to do" in outputs[cell["id"]] for cell in notebook["cells"] if is_test(cell))
    assert "not finished" in outputs[last]
    assert "your exercise" in outputs["asking"]


def test_the_solved_release_runs_and_passes(course, name, bare_kernels, tmp_path):
    notebook = solved_notebook(name)
    folder = hand_in(unzipped(course, name, tmp_path), {f"{name}.ipynb": notebook})
    outputs = shown(notebook, folder, bare_kernels)
    assert all(outputs[cell["id"]][0] in "✓›" for cell in notebook["cells"] if is_test(cell))
    assert not [text for text in outputs.values() if text.startswith("○")]
    assert "works from a fresh start" in outputs[notebook["cells"][-1]["id"]]


@pytest.mark.slow
def test_every_way_of_grading_gives_the_same_scores(course, name, tmp_path):
    assignment = Assignment.built_in(name)
    coding = [e.name for e in assignment.chapter.exercises if not isinstance(e.result, (ByHand, Judged))]
    # Every other exercise is wrong, so that the right ones have to be graded around them.
    wrong = {s.exercise: s for s in reversed(samples(name)) if s.mistake and s.exercise in coding[:-1:2]}
    answers = {exercise: sample.source for exercise, sample in wrong.items()}
    calling = CALLS_HMMLIB.replace("forward", "kalman_step") if carries_algorithms(name) else CALLS_HMMLIB
    mixed = solved_notebook(name, **answers, **{coding[-1]: calling.format(coding[-1])})
    work = {"model": solved_notebook(name), "untouched": student_notebook(assignment), "mixed": mixed}
    hand_in(course / "submitted", {f"{student}/{name}/{name}.ipynb": notebook for student, notebook in work.items()})
    shutil.copytree(
        unzipped(course, name, tmp_path),
        course / "submitted" / "mixed" / name,
        dirs_exist_ok=True,
        ignore=shutil.ignore_patterns("*.ipynb"),
    )

    cli("grade", course, name, "--jobs", 1)
    assert float(rows(course, name)["model"]["auto_score"]) == sum(
        points(c) for c in assignment.cells.values() if is_test(c)
    )
    assert rows(course, name)["untouched"]["score"] == "0"
    table = exercise_rows(course, name)
    diagnoses = {e.name: table["mixed", e.name]["diagnosis"] for e in assignment.chapter.exercises}
    expected = {exercise: sample.mistake for exercise, sample in wrong.items()} | {
        coding[-1]: "calls hmmlib's own algorithm"
    }
    assert {exercise: diagnosis for exercise, diagnosis in diagnoses.items() if diagnosis} == expected
    assert table["mixed", coding[-1]]["score"] == "0"

    def scores():
        """Read and then spoiled, so that the next run has to write them again."""
        with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
            grades = book.find_submission_notebook(name, name, "mixed").grades
            found = {grade.name: grade.auto_score for grade in grades}
            for grade in grades:
                grade.auto_score = -1
            book.db.commit()
            return found

    ours = scores()
    nbgrader(course, "autograde", name, "--student=mixed", "--force")
    assert scores() == ours
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("from nbgrader.converters import Autograde\n")
        for steps in ("sanitize_preprocessors", "autograde_preprocessors"):
            config.write(f"c.Autograde.{steps} = Autograde.{steps}.default()\n")
    assert "Executing" in nbgrader(course, "autograde", name, "--student=mixed", "--force", "--debug")
    assert scores() == ours
