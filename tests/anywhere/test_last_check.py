"""`check_saved` reports on the notebook that is being edited, or says that it cannot."""

import json
import os
import subprocess
import sys
import types

import matplotlib.pyplot as plt
import numpy as np
import pytest

from autograder.checks import Workbook, workbook
from autograder.checks.call.in_browser import narrowed
from autograder.checks.last_check import UNATTENDED
from autograder.checks.notebook.cells import remember
from autograder.checks.notebook.saved_copy import KERNEL_MARK, edited_copy
from autograder.course.assignment import Assignment
from autograder.course.student_version import student_notebook
from autograder.distribution.site.progress import chapter_progress
from tests.courses import FULL, NAME, TRANSPOSED, cell_of, code_cell, hand_in, solved

RIGHT = cell_of(solved(), "forward")["source"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    return tmp_path


@pytest.fixture
def shown(monkeypatch):
    reports = []
    monkeypatch.setattr(workbook, "_show", reports.append)
    return reports


@pytest.fixture
def no_processes(monkeypatch):
    def refuse(*args, **kwargs):
        raise OSError(138, "emscripten does not support processes.")

    monkeypatch.setattr(subprocess, "run", refuse)


def kernel(source=RIGHT):
    namespace = {"np": np}
    remember("a cell", source)
    exec(compile(source, "a cell", "exec"), namespace)
    return namespace


def saved_from_this_kernel(**answers):
    notebook = solved(**answers)
    cell_of(notebook, "forward-test")["outputs"] = [{"output_type": "display_data", "metadata": {"k": KERNEL_MARK}}]
    return notebook


def chosen(namespace):
    copy = edited_copy(NAME, namespace, {name: namespace.get(name) for name in ("forward", "perplexity")})
    return copy and copy.about[0].split("`")[1]


def test_a_copy_that_merely_has_the_usual_name_is_not_reported_on(folder, shown):
    hand_in(folder, {f"{NAME}.ipynb": solved()})
    Workbook(NAME, kernel(TRANSPOSED)).check_saved()
    assert "in this kernel are not finished" in shown[-1].title and "written answers" in repr(shown[-1])
    assert shown[-1].kinds == [("`forward`", False)]


def test_a_notebook_is_followed_through_save_as(folder, monkeypatch):
    hand_in(folder, {"old.ipynb": saved_from_this_kernel(), "new.ipynb": saved_from_this_kernel()})
    hand_in(folder, {f"{NAME}.ipynb": solved()})
    os.utime("old.ipynb", (1, 1))
    monkeypatch.setenv("JPY_SESSION_NAME", str(folder / "old.ipynb"))
    assert chosen(kernel()) == "new.ipynb"


def test_the_editors_word_is_taken_from_any_folder_and_unsaved_work_is_noticed(folder, monkeypatch):
    hand_in(folder, {"far/mine.ipynb": solved(forward=TRANSPOSED), f"{NAME}.ipynb": solved()})
    namespace = kernel() | {"__vsc_ipynb_file__": str(folder / "far" / "mine.ipynb")}
    assert chosen(namespace) == "mine.ipynb"
    assert edited_copy(NAME, namespace, {"forward": namespace["forward"]}).unsaved == ["forward"]
    monkeypatch.setenv("JPY_SESSION_NAME", f"/on/another/computer/{NAME}.ipynb")
    assert chosen(kernel(TRANSPOSED)) is None


def test_with_no_word_from_the_editor_a_copy_must_have_all_of_the_kernels_answers(folder):
    hand_in(folder, {"mine.ipynb": solved(), f"{NAME}.ipynb": solved(forward=TRANSPOSED)})
    assert chosen(kernel()) is None
    assert chosen(kernel(f"{RIGHT}\n{cell_of(solved(), 'perplexity')['source']}")) == "mine.ipynb"


def test_on_colab_an_uploaded_copy_is_never_taken_and_the_page_is_asked(folder, monkeypatch):
    hand_in(folder, {f"{NAME}.ipynb": solved()})
    monkeypatch.setenv("JPY_SESSION_NAME", str(folder / f"{NAME}.ipynb"))
    colab = types.ModuleType("google.colab")
    monkeypatch.setitem(sys.modules, "google", types.ModuleType("google"))
    monkeypatch.setitem(sys.modules, "google.colab", colab)
    assert chosen(kernel()) is None
    colab._message = types.SimpleNamespace(blocking_request=lambda *_, **__: {"ipynb": solved(forward=TRANSPOSED)})
    assert json.loads(edited_copy(NAME, {}, {}).text) == solved(forward=TRANSPOSED)


def test_without_processes_it_starts_afresh_in_the_kernel_and_says_so(folder, shown, no_processes, capsys):
    mine = solved(forward=RIGHT.replace("return alpha", "return alpha * deleted_since"))
    mine["cells"].append(code_cell("plt.figure(); print('noise'); workbook.check_saved()"))
    hand_in(folder, {"mine.ipynb": mine})
    figures = plt.get_fignums()
    Workbook(NAME, {"deleted_since": 1}).check_saved("mine.ipynb")
    (report,) = shown
    assert "ran in this kernel" in repr(report) and ("`forward`", False) in report.kinds
    assert ("`forward_step`", True) in report.kinds
    assert UNATTENDED not in os.environ and plt.get_fignums() == figures and capsys.readouterr().out == ""


def test_a_file_that_is_missing_or_cut_short_is_named(folder, shown):
    hand_in(folder, {"cut.ipynb": json.dumps(solved()).encode()[:900]})
    for name, said in (("cut.ipynb", "is damaged"), ("other.ipynb", "no saved notebook called `other.ipynb`")):
        Workbook(NAME, {}).check_saved(name)
        assert said in shown[-1].title


def test_progress_without_processes_uses_the_full_tests(folder, no_processes):
    assignment = Assignment.built_in(NAME)
    master = student_notebook(assignment)
    hand_in(folder, {"blank.ipynb": master, "wrong.ipynb": solved(forward=TRANSPOSED)})
    said = {
        name: chapter_progress(assignment, master, folder / f"{name}.ipynb") for name in ("blank", "wrong", "absent")
    }
    assert said["blank"] == "not started" and "missing" in said["absent"]
    total, *rows = said["wrong"].splitlines()
    assert total.endswith(f"/ {FULL:g}") and not total.startswith(f"{FULL:g}")
    assert [row.split()[0] for row in rows if row.split()[1] != row.split()[3]] == ["forward"]


def test_integers_are_narrowed_for_a_browser_only_where_they_fit():
    small, large, floats = narrowed({"a": (np.array([1, 2]), np.array([2**40]), np.ones(2))})["a"]
    assert (small.dtype, large.tolist(), floats.dtype) == (np.int32, [2**40], np.float64)
