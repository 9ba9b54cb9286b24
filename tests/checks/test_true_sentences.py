"""What the tutor says of real and misleading answers is true, and the first of several faults is found."""

import itertools
import json
import time
from pathlib import Path

import numpy as np
import pytest

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.compare.findings import KnownMistake
from autograder.checks.lines import find_suspects
from autograder.checks.show.report import Report
from benchmarks import tutor
from benchmarks.claims import Claims
from tests.checks.small_exercises import CHAIN, FORWARD, FORWARD_WITH_A_LIST, check, forward

DATA = Path(__file__).parents[1] / "data"
ANSWERS = {
    f"{file.partition('-')[0]} {answer['id']}": answer
    for file in ("misleading-checks", "real-code-answers")
    for answer in json.loads((DATA / f"{file}.json").read_text(encoding="utf-8"))
}


def report_on(name, search=False):
    return tutor.check(ANSWERS[name], find_suspects if search else lambda *_, namespace: {}).report


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("misleading s1", "Row 1 of your `transition` sums to 0", "divided by"),
        ("misleading s3", "reaches the end of the sentence", "other faults can cause"),
        ("real n4", "computes nothing from them", "`observations`"),
        ("real e5", "first wrong cell", "`model`"),
        ("real v7", "scaled up alike", "second fault"),
        ("real v1", "On the short cases", "scaled up alike"),
        ("real w2", "always has 2 along its dimension axis", "too many"),
    ],
)
def test_a_claim_is_made_only_after_a_test_that_could_have_failed(name, said, unsaid):
    report = report_on(name)
    text = " ".join([*report.paragraphs, report.mistake.message if report.mistake else ""])
    assert said in text and unsaid not in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "lines"),
    [
        pytest.param("misleading s2", [], id="not in a step that passes its own check"),
        pytest.param("real n12", [], id="not the return"),
        pytest.param("real f11", ["if table[now][dest] < 0.0001:"], id="not a return or a range that skips the fault"),
        pytest.param("misleading s5", ["dw[f, path[t]] -= gamma[t, path[t]]"], id="one entry for a row"),
        pytest.param("real v4", ["earlier = came[final, pos]"], id="the short cases pass, and the long underflow"),
        pytest.param("real b4", ["grid[r, cols] = 1 if stop is None else stop[r]"], id="raises after routine lines"),
        pytest.param("real n2", ["print(np.array(rows))"], id="no return"),
    ],
)
def test_the_line_of_the_first_fault_is_shown_or_none(name, lines):
    assert [suspect["text"] for suspect in report_on(name, search=True).suspects] == lines


@pytest.mark.slow
def test_a_slow_machine_finds_the_same_lines(monkeypatch):
    usual, hours = report_on("real b2", search=True).suspects, itertools.count(0, 3600)
    for clock in ("process_time", "perf_counter"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    assert usual and report_on("real b2", search=True).suspects == usual


@pytest.mark.parametrize(
    ("exercise", "function", "name"),
    [
        (FORWARD, lambda *args: np.sqrt(forward(*args)).T, "result transposed"),
        (FORWARD, lambda *args: np.sqrt(forward(*args))[:, :2], "a fixed size"),
        (FORWARD, lambda s, a, b, o: np.sqrt(np.vstack([s, forward(s, a, b, o)])), "one time step too many"),
        (FORWARD, lambda s, a, b, o: np.resize(forward(s, a, b, o), (b.shape[1], len(s))), "sized by emission"),
        (FORWARD, lambda s, a, b, o: np.sqrt(forward(np.ones(len(s)), a, b, o)), "no effect of start"),
    ],
)
def test_the_first_of_several_faults_is_named(exercise, function, name):
    assert check(exercise, function).summary == name


def test_an_argument_whose_order_does_not_matter_is_not_said_to_have_no_effect():
    assert "`observations`" not in repr(check(CHAIN, lambda s, a, o: s[np.sort(o)].prod()))


@pytest.mark.parametrize(
    ("sentence", "true"),
    [
        ("Where it is wrong, `alpha` is always 2 times the right value.", True),
        ("Where it is wrong, `alpha` is always 3 times the right value.", False),
        ("All the rows of your `alpha` are the same.", False),
        ("Your result stays just the same when other values are put in `start`.", False),
        ("Your results hold one number throughout.", False),
        ("Your 0.123 is `start[j]`, with t = 0, j = 0: 0.123.", False),
        ("Arrows reversed.", False),
    ],
)
def test_the_test_of_claims_can_fail(sentence, true):
    report = Report("", "failed", mistake=KnownMistake("transposed", sentence, ""))
    answers = LocalAnswers({"forward": lambda *args: 2 * forward(*args)})
    assert [bool(held) for _, held in Claims(FORWARD_WITH_A_LIST, answers, report).tested()] == [true]


def test_a_table_left_at_its_ones_and_zeros_is_not_said_to_be_cut_to_integers():
    source = """
def backward(transition, emission, observations, stop=None):
    beta = np.zeros((len(observations), len(transition)))
    beta[-1] = 1 if stop is None else stop
    return beta
"""
    answer = {"assignment": "04-state-estimation", "exercise": "backward", "answers": {"backward": source}}
    assert "whole numbers" not in repr(tutor.check(answer, lambda *_, namespace: {}).report)
