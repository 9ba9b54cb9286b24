"""The tutor says no more than it knows: mends that only make up for a fault, and outputs that many faults share."""

import json
import runpy
from pathlib import Path

import pytest

from autograder.checks.lines import find_suspects

ROOT = Path(__file__).parents[2]
FILES = [ROOT / "tests" / "data" / f"{name}-answers.json" for name in ("real-code", "more-real-code", "more")]
ANSWERS = {answer["id"]: answer for path in FILES for answer in json.loads(path.read_text(encoding="utf-8"))}
CHECK = runpy.run_path(str(ROOT / "benchmarks" / "tutor.py"))["check"]


def report_on(answer, search=True):
    return CHECK(answer, find_suspects if search else lambda *_, namespace: {}).report


def written(assignment, exercise, source):
    return {"assignment": assignment, "exercise": exercise, "answers": {exercise: source}}


def lines_of(report):
    return [suspect["text"] for suspect in report.suspects]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        pytest.param("f006", [], id="a far-fetched step upstream"),
        pytest.param("f048", [], id="a step upstream of a named cause"),
        pytest.param("f030", ["b[j] = b[j] / sum(b)"], id="a division in vain"),
        pytest.param("f044", ["tab = tab + k"], id="an addition in vain"),
        pytest.param("f074", ["return 2**entropy"], id="the sure one of several edits"),
        pytest.param("f007", ["opts = list(transition[cur])"], id="a stale state"),
        pytest.param("f023", ["bp[t][s] = r"], id="a stale best"),
        pytest.param("f047", ["curve.append(labelled_log_likelihood(held_out_counts, hmm) / words)"], id="a divisor"),
    ],
)
def test_only_faulty_lines_are_shown(name, lines):
    assert lines_of(report_on(ANSWERS[name])) == lines


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        pytest.param("rc9", id="a step added after several branches"),
        pytest.param("rc15", id="a loop that is made to run no more"),
        pytest.param("rc21", id="a move past the faulty statement"),
        pytest.param("v5", id="one change in many places"),
    ],
)
def test_an_edit_that_reaches_several_statements_blames_no_sound_one(name):
    assert set(lines_of(report_on(ANSWERS[name]))) <= set(ANSWERS[name]["faulty_lines"])


def test_a_return_is_not_blamed_for_an_entry_stored_before_it():
    source = """
def left_to_right(durations):
    n = len(durations)
    start, stop = np.eye(n)[0], np.zeros(n)
    transition = np.diag(1 - 1 / durations) + np.diag(1 / durations[:-1], 1)
    stop[-1] = 1
    return start, transition, stop
"""
    assignment = next((ROOT / "notebooks").glob("10-*")).name
    assert set(lines_of(report_on(written(assignment, "left_to_right", source)))) <= {"stop[-1] = 1"}


@pytest.mark.parametrize(
    ("name", "cause", "words"),
    [
        ("f075", "emission left out at the first time step", "what the first time step shows"),
        ("f081", "starting model not scored", "many possible causes"),
        ("f095", "one term in place of the sum", "another slip could give the same"),
    ],
)
def test_a_cause_claims_only_what_the_numbers_show(name, cause, words):
    mistake = report_on(ANSWERS[name], search=False).mistake
    assert mistake.name == cause
    assert words in mistake.message
