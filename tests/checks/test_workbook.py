"""Hints, solutions and borrowing, in self-study and in homework."""

import json
import subprocess
import sys

import pytest

from autograder.checks import Workbook, workbook
from autograder.course.assignment import Assignment, built_in_names
from autograder.course.kit import write_kit
from tests.courses import FULL, NAME, QUESTION, TRANSPOSED, cell_of, cli, code_cell, hand_in, snapshot, solved


@pytest.fixture
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr(workbook, "_show", lambda value: texts.append(getattr(value, "data", repr(value))))
    return texts


def test_hints_come_one_at_a_time_and_then_the_solution(shown):
    book, hints = Workbook(NAME, {}), Assignment.built_in(NAME).chapter["forward"].hints
    for count in range(1, len(hints) + 1):
        book.hint("forward")
        assert [hint in shown[-1] for hint in hints] == [position < count for position in range(len(hints))]
    assert "workbook.solution" in shown[-1]
    book.solution("forward")
    assert "return alpha" in shown[-1] and "SOLUTION" not in shown[-1]
    book.solution(QUESTION)
    assert "sluggish" in shown[-1]
    with pytest.raises(ValueError, match="forward_step"):
        book.hint("froward")


def test_a_step_has_the_hints_of_its_exercise(shown):
    book = Workbook("06-tagging", {})
    book.check_step("trigram_trellis", of="trigram_viterbi")
    book.hint("trigram_trellis")
    assert "Hint 1 of" in shown[-1] and "trigram_viterbi" in shown[-1]


def test_a_stuck_learner_can_go_on_but_is_not_told_that_it_is_theirs(shown):
    namespace = {}
    exec("import numpy as np", namespace)
    book = Workbook(NAME, namespace)
    assert not book.ready("forward")
    assert 'workbook.borrow("forward")' in shown[-1]
    book.borrow("forward")
    assert book.ready("forward")
    book.check("forward")
    assert "borrowed" in shown[-1]


def test_homework_has_hints_but_no_solutions_or_hidden_tests(tmp_path):
    write_kit(Assignment.built_in(NAME), tmp_path)
    program = f"""from autograder.checks import Workbook
workbook = Workbook({NAME!r})
workbook.hint("forward"); workbook.solution("forward"); workbook.borrow("forward")
assert "forward" not in globals()
workbook.grade("forward")"""
    result = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", program], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert "Hint 1 of" in result.stdout
    assert result.stdout.count("not part of a homework release") == 2
    assert "not in a homework release" in result.stderr


def test_the_saved_notebook_is_checked_without_what_only_the_kernel_has(shown, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"deleted_since": 1}
    right = cell_of(solved(), "forward")["source"]
    hand_in(tmp_path, {"mine.ipynb": solved(forward=right.replace("return alpha", "return alpha * deleted_since"))})
    Workbook(NAME, namespace).check_saved()
    assert "no saved notebook" in shown[-1]
    Workbook(NAME, namespace).check_saved("mine.ipynb")
    assert "✗ fails: `forward`" in shown[-1] and "✓ passes: `forward_step`" in shown[-1]


@pytest.mark.slow
def test_study_keeps_work_and_progress_scores_it(tmp_path):
    assert f"{len(built_in_names())} chapters added" in cli("study", tmp_path, "--no-open")
    start_page = (tmp_path / "start-here.ipynb").read_text(encoding="utf-8")
    assert all(f"({name}/{name}.ipynb)" in start_page for name in built_in_names())
    fresh = json.loads((tmp_path / NAME / f"{NAME}.ipynb").read_text(encoding="utf-8"))
    assert "NotImplementedError" in cell_of(fresh, "forward")["source"]

    mine = solved(forward=TRANSPOSED)
    mine["cells"].append(code_cell('workbook.borrow("forward")'))
    hand_in(tmp_path, {f"{NAME}/{NAME}.ipynb": mine, "start-here.ipynb": b"my notes"})
    before = snapshot(tmp_path)
    assert "as you left it" in cli("study", tmp_path, "--no-open")
    said = cli("progress", tmp_path)
    assert snapshot(tmp_path) == before
    assert "transition matrix transposed" in said and f"{FULL:g} / {FULL:g}" not in said
    assert said.count("not started") == len(built_in_names()) - 1


def test_nbgraders_validate_button_sees_a_failing_check(monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "validate")
    with pytest.raises(AssertionError, match="not defined"):
        Workbook(NAME, {}).check("forward")
