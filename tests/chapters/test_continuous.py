"""Chapter 10 against brute force, hmmlearn and published fits, and the numbers in its text."""

import ast
import itertools
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest
from hmmlearn import hmm
from numpy.testing import assert_allclose

import hmmlib
from autograder.chapters import continuous as chapter
from autograder.chapters.continuous.ctc_chain import chain_step
from autograder.chapters.continuous.ctc_log_likelihood import EXAMPLE, ctc_log_likelihood
from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from hmmlib import datasets
from tests.answers import continuous as answers
from tests.chapters.test_exercises import assignment, fraction, solved_namespace

SERIES = chapter.series()
NILE = SERIES["nile"]["values"][:, None]


@pytest.fixture(scope="module")
def book():
    """The notebook's own functions. test_exercises.py shows that they agree with the references."""
    return SimpleNamespace(**solved_namespace("10-continuous"))


def by_enumeration(probs):
    """The probability of every text that some alignment spells."""
    texts = defaultdict(float)
    for alignment in itertools.product(range(probs.shape[1]), repeat=len(probs)):
        text = tuple(now for before, now in zip((0, *alignment), alignment) if now not in (0, before))
        texts[text] += probs[range(len(probs)), alignment].prod()
    return texts


@pytest.mark.parametrize(("frames", "outputs"), [(1, 3), (2, 2), (4, 4), (6, 3), (8, 2)])
def test_ctc_is_the_sum_over_every_alignment(book, frames, outputs):
    probs = np.random.default_rng(frames).dirichlet(np.ones(outputs), frames)
    texts = by_enumeration(probs)
    for length in range(frames + 2):
        for labels in itertools.product(range(1, outputs), repeat=length):
            for ctc in (ctc_log_likelihood, book.ctc_log_likelihood):
                assert_allclose(np.exp(ctc(np.log(probs), np.array(labels, dtype=int))), texts[labels], rtol=1e-10)


def test_the_worked_ctc(book):
    outputs, start, moves = book.ctc_chain([1, 2])
    assert (list(outputs), list(start), list(moves[1])) == ([0, 1, 0, 2, 0], [1, 1, 0, 0, 0], [0, 1, 1, 1, 0])
    alpha = np.exp(book.table_forward(book.safe_log(start), book.safe_log(moves), np.log(EXAMPLE)[:, outputs]))
    assert_allclose([*alpha[1, 1:4], *alpha[2, 3:]], [0.27, 0.35, 0.14, 0.456, 0.042])
    assert_allclose(
        [ctc_log_likelihood(np.log(EXAMPLE), text) for text in ([1, 2], [1, 1])], [-0.697, -3.352], atol=5e-4
    )
    cells = assignment("10-continuous").notebook()["cells"]
    (drawn,) = (cell["source"].splitlines()[0] for cell in cells if cell["source"].startswith("ctc_alpha = "))
    assert_allclose(alpha, ast.literal_eval(drawn.removeprefix("ctc_alpha = ")))
    texts = by_enumeration(np.tile([0.6, 0.3, 0.1], (4, 1)))
    assert (max(texts, key=texts.get), round(texts[1,], 2), round(texts[()], 2)) == ((1,), 0.40, 0.13)


def test_the_step_towards_ctc_passes_and_names_its_mistakes(book):
    step = chain_step()
    assert diagnose(step.public, LocalAnswers(vars(book))).status == "passed"
    for mistake in step.mistakes:
        assert diagnose(step.public, LocalAnswers({"ctc_chain": mistake.function})).summary == mistake.name


def test_the_worked_river(book):
    assert list(NILE[27:30, 0]) == [1100, 774, 840]
    table = book.gaussian_table(NILE[27:30], np.array([[1100], [850]]), np.array([[150], [125]]) ** 2)
    assert_allclose(np.exp(table), [[0.002660, 0.000432], [0.000251, 0.002653], [0.000592, 0.003181]], atol=5e-7)
    alpha = book.table_forward(*map(np.log, book.sticky_chain(2)[:2]), table)
    assert_allclose(np.exp(alpha), [[1.330e-3, 2.160e-4], [3.055e-7, 8.684e-7], [2.142e-10, 2.584e-9]], rtol=5e-4)
    assert_allclose([table[0], alpha[1]], [[-5.930, -7.747], [-15.001, -13.957]], atol=5e-4)


def test_the_examples_in_the_exercises(book):
    heights = np.exp(book.gaussian_table(np.array([[0], [1], [2], [3], [40]]), np.zeros((1, 1)), np.ones((1, 1))))
    assert_allclose(heights[:4, 0], [0.39894, 0.24197, 0.05399, 0.00443], atol=5e-6)
    assert heights[4] == 0
    assert_allclose(
        book.poisson_table([0, 3], np.array([1, 2, 4])), [[-1, -2, -4], [-2.792, -1.712, -1.633]], atol=5e-4
    )
    moments = book.weighted_moments(np.array([[2], [4], [10]]), np.array([[1, 0], [1, 0], [0.5, 0.5]]), 0.1)
    assert_allclose(moments, [[[4.4], [10]], [[8.64], [0.1]]])
    flat = book.flat_start([np.array([[1], [3], [8]]), np.array([[2], [6]])], 2, 0.1)
    assert_allclose(np.concatenate(flat, axis=None), [1.5, 1, 2, 7, 2 / 3, 1])
    single = (*book.left_to_right([2]), np.zeros((1, 1)), np.ones((1, 1)))
    assert_allclose(book.word_scores(np.zeros((2, 1)), [single]), [-3.224], atol=5e-4)


def test_a_words_states_last_as_long_as_they_should(book):
    start, transition, stop = book.left_to_right([4, 1, 5])
    assert_allclose(start @ np.linalg.inv(np.eye(3) - transition), [4, 1, 5])
    assert_allclose(transition.sum(axis=1) + stop, 1)


def test_the_notebooks_em_is_hmmlearns(book):
    rng = np.random.default_rng(0)
    sequences, means = [rng.normal(size=(length, 2)) for length in (9, 14, 1, 20)], rng.normal(size=(3, 2))
    start, transition = rng.dirichlet(np.ones(3)), rng.dirichlet(np.ones(3), 3)
    peer = hmm.GaussianHMM(3, n_iter=3, tol=-1, init_params="", covars_prior=0)
    peer.startprob_, peer.transmat_, peer.means_, peer.covars_ = start, transition, means, np.ones((3, 2))
    guess = start, transition, None, means, np.ones((3, 2))
    model, history = book.train(guess, sequences, book.gaussian_table, book.refit_gaussians(0), 3)
    peer.fit(np.concatenate(sequences), list(map(len, sequences)))
    assert_allclose(history[:-1], peer.monitor_.history)
    assert_allclose(model[1], peer.transmat_)
    assert_allclose(model[3:], [peer.means_, peer.covars_.diagonal(axis1=1, axis2=2)])


def test_the_notebooks_em_for_words_is_hmmlibs(book):
    rng = np.random.default_rng(1)
    recordings = [rng.normal(size=(length, 2)) + np.linspace(0, 5, length)[:, None] for length in (3, 8, 11, 14)]
    durations, *emission = book.flat_start(recordings, 3, 0.5)
    start, transition, stop = book.left_to_right(durations)
    guess = start, transition, stop, *emission
    model, history = book.train(guess, recordings, book.gaussian_table, book.refit_gaussians(0.5), 3)
    first = hmmlib.GaussianHMM(start, transition, *emission, stop)
    fitted = hmmlib.baum_welch(first, recordings, max_iter=3, tol=0, min_variance=0.5).model
    for ours, name in zip(model, ["start", "transition", "stop", "means", "variances"]):
        assert_allclose(ours, getattr(fitted, name))
    assert_allclose(sum(book.word_scores(frames, [model]) for frames in recordings), history[-1])


@pytest.mark.parametrize(("rates", "published"), [([20], -391.9189), ([10, 30], -341.8787), ([10, 20, 30], -328.5275)])
def test_the_earthquakes_give_zucchini_and_macdonalds_fits(book, rates, published):
    counts = SERIES["earthquakes"]["values"].astype(int)
    assert (SERIES["earthquakes"]["years"][-1], round(counts.mean(), 1), round(counts.var())) == (2006, 19.4, 51)
    guess = (*book.sticky_chain(len(rates)), np.array(rates))
    _, history = book.train(guess, [counts], book.poisson_table, book.refit_rates, 25)
    assert history[-1] == pytest.approx(published, abs=1e-4)


def test_the_nile_changes_once(book):
    guess = (*book.sticky_chain(2), np.array([[1100], [850]]), np.array([[150], [125]]) ** 2)
    model, history = book.train(guess, [NILE], book.gaussian_table, book.refit_gaussians(1), 10)
    states = book.e_step(*model[:3], book.gaussian_table(NILE, *model[3:]))[0].argmax(axis=1)
    assert list(SERIES["nile"]["years"][1:][np.diff(states) != 0]) == [1899]
    assert history[-1] == pytest.approx(-629.80446, abs=1e-3)
    assert NILE[28:].max() > 1100 and model[1][1, 0] < 1e-3


def test_a_collapsed_state_gains_by_its_floor(book):
    guess = (*book.sticky_chain(3), np.array([[1100], [850], [500]]), np.array([[150], [125], [100]]) ** 2)
    scores = []
    for floor in (1, 1e-3, 1e-6):
        model, history = book.train(guess, [NILE], book.gaussian_table, book.refit_gaussians(floor), 15)
        assert_allclose([model[3][2, 0], model[4][2, 0]], [456, floor])
        scores.append(history[-1])
    assert list(np.diff(scores).round(2)) == [3.45, 3.45]


@pytest.mark.slow
def test_the_recognisers_do_as_the_text_says(book):
    try:
        digits = chapter.digits()
    except datasets.CorpusUnavailableError as error:
        pytest.skip(str(error))
    assert min(len(frames) for word in digits["training"] + digits["test"] for frames in word) == 6

    def trained(recordings, n_states):
        durations, *emission = book.flat_start(recordings, n_states, 1)
        guess = (*book.left_to_right(durations), *emission)
        return book.train(guess, recordings, book.gaussian_table, book.refit_gaussians(1), 4)[0]

    def confusions(n_states):
        models = [trained(recordings, n_states) for recordings in digits["training"]]
        for step in (1, -1):
            scores = [book.word_scores(frames[::step], models) for word in digits["test"] for frames in word]
            yield book.confusion_matrix(np.repeat(range(10), 30), np.array(scores))

    (one, one_backwards), (five, five_backwards) = confusions(1), confusions(5)
    assert 0.55 < np.trace(one) / 300 < 0.7 and (one == one_backwards).all()
    assert min(one[3, 8], one[4, 1]) >= 8
    assert np.trace(five) / 300 > 0.913 and np.trace(five_backwards) / 300 < 0.55


def test_a_confusion_matrix_of_only_the_words_said_loses_one_kind_of_case():
    namespace = {"np": np}
    exec(answers.confusion_of_the_words_said.source, namespace)
    exercise = assignment("10-continuous").chapter["confusion_matrix"]
    assert {fraction(exercise, namespace, secret) for secret in "abcde"} == {0.75}


def test_a_transposed_confusion_matrix_keeps_one_kind_of_case():
    namespace = {"np": np}
    exec(answers.confusion_with_heard_in_rows.source, namespace)
    exercise = assignment("10-continuous").chapter["confusion_matrix"]
    assert {fraction(exercise, namespace, secret) for secret in "abcde"} == {0.25}
