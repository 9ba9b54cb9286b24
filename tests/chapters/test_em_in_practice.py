"""The numbers in chapter 9's prose, and its references against hmmlearn, hmmlib and enumeration."""

import itertools
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from pytest import approx

import hmmlib
from autograder.chapters.em_in_practice import datasets
from autograder.chapters.em_in_practice.bic import bic
from autograder.chapters.em_in_practice.casino import casino
from autograder.chapters.em_in_practice.e_step import e_step, genome_sized
from autograder.chapters.em_in_practice.held_out_score import held_out_score
from autograder.chapters.em_in_practice.minimum_run import minimum_run
from autograder.chapters.em_in_practice.mixed_counts import mixed_counts
from autograder.chapters.em_in_practice.problems import TOY, arrays, long_problem, passes
from autograder.chapters.em_in_practice.scaled_backward import scaled_backward
from autograder.chapters.em_in_practice.scaled_gamma import scaled_gamma
from autograder.course.assignment import Assignment, is_test
from autograder.exercises.cases import random_problem

MODEL, SEEN = arrays(TOY), np.array([1, 1, 0])
BOUNDARIES = [176, 22499, 31224, 33186, 38365, 46493]


def near(expected, places=3):
    return approx(np.array(expected), abs=0.501 * 10**-places)


def peer(model, **options):
    theirs = CategoricalHMM(len(model[0]), n_features=model[2].shape[1], init_params="", **options)
    theirs.startprob_, theirs.transmat_, theirs.emissionprob_ = model
    return theirs


def after(*marks, data=None):
    """The notebook's names after its locked cells, its solutions and the cells that hold these pieces of text."""
    assignment, names = Assignment.built_in("09-em-in-practice"), {}
    for cell in assignment.notebook()["cells"]:
        wanted = "nbgrader" in cell["metadata"] or any(mark in cell["source"] for mark in marks)
        if cell["cell_type"] == "code" and wanted and not is_test(cell):
            exec(cell["source"], names)
            names["workbook"] = SimpleNamespace(ready=lambda *_, **__: True, data=lambda name: data)
    return SimpleNamespace(**names)


@pytest.fixture(autouse=True)
def no_windows(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))


def test_where_the_plain_pass_underflows():
    assert 220 < after("readable = ").readable < 230


def test_the_worked_case():
    alpha_hat, beta_hat, scales = passes(MODEL, SEEN)
    assert scales == near([0.55, 0.5455, 0.456], 4)
    assert alpha_hat[:2] == near([[0.2727, 0.7273], [0.28, 0.72]], 4)
    assert beta_hat == near([[0.836, 1.061], [1.316, 0.877], [1, 1]])
    assert scaled_gamma(MODEL, SEEN)[1] == near([0.368, 0.632])
    assert hmmlib.xi(TOY, ["gc", "gc", "at"])[0, 1, 1] == near(0.561)
    counts, score = e_step(MODEL, [SEEN])
    assert counts[1] == near([[0.502, 0.095], [0.653, 0.751]])
    assert [score, held_out_score(MODEL, [SEEN])] == near([-1.989, -0.663])
    mixed, _ = mixed_counts(MODEL, [([0, 0, 1], [0, 0, 1])], [SEEN], 0.5)
    assert mixed[1] == near([[1.251, 1.047], [0.326, 0.375]])


def test_the_table_and_the_explanation_of_the_exercise_by_hand():
    alpha_hat, beta_hat, scales = passes(MODEL, [0, 0, 1])
    assert alpha_hat == near([[0.7778, 0.2222], [0.896, 0.104], [0.5407, 0.4593]], 4)
    assert scales == near([0.45, 0.5556, 0.4208], 4)
    assert beta_hat[:2] * scales[1:, None] == near([[0.5894, 0.4373], [0.4, 0.6]], 4)


def test_a_parameter_costs_what_the_text_says():
    bic = after().bic
    one_state = np.ones(1), np.ones((1, 1)), np.full((1, 2), 0.5)
    assert bic(one_state, 4.6, 10_000) == pytest.approx((1, 0), abs=0.02)


def test_the_other_examples():
    start, transition, emission = casino(20, 10, 6, 0.5)
    assert (transition[0, 0], emission[1, 0], start[1]) == approx((0.95, 0.1, 1 / 3))
    assert start @ transition == approx(start)
    assert minimum_run(MODEL, 2)[1].tolist() == [[0.8, 0.2, 0], [0, 0, 1], [0.4, 0, 0.6]]
    assert bic(MODEL, -60, 100) == near([5, 143.03], 2)
    assert bic(minimum_run(MODEL, 2), -60, 100)[0] == 6


@pytest.mark.parametrize("seed", range(4))
def test_the_references_agree_with_hmmlearn(seed):
    rng = np.random.default_rng(seed)
    problem = long_problem(rng) if seed % 2 else random_problem(rng, length=40)
    model, seen = arrays(problem), problem.observations
    theirs, column = peer(model, n_iter=1), seen[:, None]
    alpha_hat, _, scales = passes(model, seen)
    assert alpha_hat * scaled_backward(*model[1:], seen, scales) == approx(theirs.predict_proba(column))
    assert scaled_gamma(model, seen) == approx(theirs.predict_proba(column))
    assert held_out_score(model, [seen]) * len(seen) == approx(theirs.score(column))
    assert bic(model, theirs.score(column), len(seen))[1] == approx(theirs.bic(column))
    counts, score = e_step(model, [seen[:15], seen[15:]])
    assert score == approx(theirs.score(column, [15, len(seen) - 15]))
    theirs.fit(column, [15, len(seen) - 15])
    for ours, table in zip(counts, (theirs.startprob_, theirs.transmat_, theirs.emissionprob_)):
        assert ours / ours.sum(axis=-1, keepdims=True) == approx(table)


def test_long_cases_underflow():
    problems = [long_problem(np.random.default_rng(seed)) for seed in range(20)]
    assert all(np.prod(passes(arrays(one), one.observations)[2]) == 0 for one in problems)
    assert len(genome_sized().args["sequences"][0]) == 50_000


def test_no_finished_run_is_shorter_than_the_minimum():
    path = np.array(hmmlib.HMM(*minimum_run(MODEL, 4)).sample(2000, 0).states)
    runs = [(inside, len(list(run))) for inside, run in itertools.groupby(path > 0)][:-1]
    assert min(length for inside, length in runs if inside) == 4


def test_the_notebooks_own_code_segments_the_genome():
    run = after("bases = ", "phage_guess = ", "crossings = ")
    theirs = peer(run.phage_guess, n_iter=30, tol=1e-3, implementation="scaling").fit(run.genome[:, None])
    assert [run.phage_scores[-1], theirs.score(run.genome[:, None])] == near([-66678.07] * 2, 2)
    assert [begin for _, begin, _ in run.regions[1:]] == BOUNDARIES
    assert (np.flatnonzero(np.diff(theirs.predict(run.genome[:, None]))) + 1).tolist() == BOUNDARIES
    assert run.phage_scores[-1] / np.log(10) == approx(-29_000, abs=100)
    assert [run.is_gc[176:22499].mean(), run.is_gc[38365:46493].mean()] == near([0.57, 0.49], 2)
    assert run.is_gc[38365:46493].mean() < run.is_gc.mean()
    assert run.crossings[2][1] > 31224 + 200
    hmm, independent, chain = run.rows.values()
    assert hmm[2] < chain[2] < independent[2]
    assert 0.9 < (chain[0] - independent[0]) / (hmm[0] - independent[0]) < 1


@pytest.mark.slow
def test_what_em_makes_of_the_casino():
    run = after("def draw_runs", data=datasets.evenings())
    found, true = (sum(len(run.segments(path)) for path in paths) for paths in (run.paths, run.dice))
    assert found < true / 2
    assert run.scores[-1] > run.true_score
    from_the_truth, _ = run.train("", casino(20, 10, 6, 0.5), run.throws, max_iter=100, tol=1e-3)
    assert [1 / model[1][0, 1] for model in (run.learned, from_the_truth)] == approx([10, 10], abs=2)


@pytest.mark.slow
def test_what_em_makes_of_zeros():
    run = after("def draw_runs", "runs of at least 3", data=datasets.evenings())
    (chain, chain_scores), (zero, zero_scores), (tiny, tiny_scores) = run.fits.values()
    assert ((chain[1] == 0) == (run.starts["runs of at least 3"][1] == 0)).all()
    assert np.ptp(chain[2][1:, 5]) > 0.1
    assert (zero[1][1, 0], tiny[1][1, 0]) == (0, approx(0.05, abs=0.005))
    assert zero_scores[-1] + 30 < tiny_scores[-1] < chain_scores[-1]


@pytest.mark.slow
def test_both_criteria_find_three_dice():
    sizes = after("rival_casino", data=datasets.rival_casino()).sizes
    assert sizes["training"].is_monotonic_increasing
    assert (sizes["training"] - sizes["held out"]).loc[3:].is_monotonic_increasing
    assert list(sizes["held out"].nlargest(2).index) == [3, 4]
    assert list(sizes["BIC"].nsmallest(2).index) == [3, 2]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_when_unlabelled_text_helps(seed):
    """Seed 0 is the notebook's sample. The others show that what it says is no accident of that one."""
    try:
        run = after("def tagger_run", data=datasets.tagging(seed))
    except hmmlib.datasets.CorpusUnavailableError as error:
        pytest.skip(str(error))
    few_dropped, few_kept, many_dropped, many_kept = (values[-1] - values[0] for values in run.accuracy.values())
    assert min(few_dropped, few_kept) > 1 and abs(few_dropped - few_kept) < 0.5
    assert many_dropped < -0.7 and abs(many_kept) < 0.3
    assert all(scores[-1] > scores[0] for scores in run.runs.values())
    full, light = (run.tagger_run(run.sentences[:100], True, weight, False)[1] for weight in (1, 0.1))
    assert full[0] - full[-1] > max(3, light[0] - light[-1])
