"""The inputs that break HMM libraries, each through the plain recurrences and through the compiled loops."""

import numpy as np
import pytest

import hmmlib
from hmmlib import HMM, ImpossibleSequenceError, UnknownSymbolError, examples
from hmmlib.algorithms import em
from hmmlib.algorithms.compiled import dispatch
from tests.hmmlib.cases import assert_close, comeback, random_case

pytestmark = pytest.mark.filterwarnings("error")

CLOWN = examples.killer_clown.model
ON_MANY = [hmmlib.decode, hmmlib.baum_welch, hmmlib.expected_counts]
ON_ONE = [hmmlib.viterbi, hmmlib.smooth_states, hmmlib.xi, hmmlib.greedy_decode, hmmlib.path_posteriors]


@pytest.fixture(autouse=True, params=["plain", "compiled"])
def engine(request, monkeypatch):
    if request.param == "compiled":
        from hmmlib.algorithms.compiled import batch

        monkeypatch.setattr(dispatch, "SMALL_STEPS", 1)
        monkeypatch.setattr(dispatch, "ENOUGH_WORK", 0)
        monkeypatch.setattr(batch, "CHUNK_STEPS", 2)


def test_a_state_never_visited_keeps_its_rows():
    model = HMM([1, 0], [[0.9, 0], [0.3, 0.5]], [[0.5, 0.5], [0.1, 0.9]], stop=[0.1, 0.2])
    new = hmmlib.baum_welch(model, [[0, 0, 0, 1]]).model
    assert_close(new.transition, [[0.75, 0], [0.3, 0.5]])
    assert_close(new.emission, [[0.75, 0.25], [0.1, 0.9]])
    assert_close(new.stop, [0.25, 0.2])


def test_sequences_of_length_one_keep_the_transitions():
    model = hmmlib.random_model(2, 3, seed=0)
    new = hmmlib.baum_welch(model, [[0], [2], [2]]).model
    assert_close(new.transition, model.transition)
    assert_close(new.start @ new.emission, [1 / 3, 0, 2 / 3])


@pytest.mark.parametrize("convert", [list, np.array])
@pytest.mark.parametrize("symbol", [-1, 3, 10**12, 0.5])
def test_an_unknown_symbol_is_named(symbol, convert):
    model, bad = hmmlib.random_model(2, 3, seed=0), convert([0, 1, symbol])
    for function in [*ON_ONE, hmmlib.log_likelihood]:
        with pytest.raises(UnknownSymbolError, match=f"symbol {symbol} at position 2"):
            function(model, bad)
    for function in ON_MANY:
        with pytest.raises(UnknownSymbolError, match=f"sequence 1: Unknown symbol {symbol} at position 2"):
            function(model, [convert([0]), bad])


@pytest.mark.parametrize(
    ("model", "bad", "where"),
    [
        (CLOWN, ["clown", "crazy", "crazy", "clown"], "emit 'crazy' at position 2"),
        (CLOWN.replace(start=[1, 0]), ["clown"], "emit 'clown' at position 0"),
        (
            CLOWN.replace(transition=[[0, 1], [0.4, 0.4]], stop=[0, 0.2]),
            ["clown", "crazy"],
            "stop after 'crazy' at position 1",
        ),
    ],
)
def test_an_impossible_sequence(model, bad, where):
    sequences = [["crazy", "clown"]] * 3 + [bad]
    assert hmmlib.log_likelihood(model, bad) == -np.inf
    assert hmmlib.perplexity(model, sequences) == np.inf
    for function in ON_ONE:
        with pytest.raises(ImpossibleSequenceError, match=f"sequence .'clown'.*{where}"):
            function(model, bad)
    for function in ON_MANY:
        with pytest.raises(ImpossibleSequenceError, match=f"sequence 3: .*{where}"):
            function(model, sequences)


def test_zeros_give_minus_infinity_and_no_nan():
    obs = ["crazy", "clown"]
    assert (hmmlib.forward(CLOWN, obs).log_probs == -np.inf).tolist() == [[False, True], [True, False]]
    assert hmmlib.log_sum_exp([-np.inf, -np.inf]) == -np.inf
    assert_close(hmmlib.log_likelihood(CLOWN, obs), np.log(0.1))
    assert_close(hmmlib.expected_counts(CLOWN, [obs]).transition, [[0, 1], [0, 0]])


def test_empty_and_ragged_sequences():
    for function in [*ON_ONE, hmmlib.log_likelihood]:
        with pytest.raises(ValueError, match="empty"):
            function(CLOWN, [])
    for function in ON_MANY:
        with pytest.raises(ValueError, match="sequence 1: The sequence is empty"):
            function(CLOWN, [["clown"], []])
    with pytest.raises(ValueError, match="no sequences"):
        hmmlib.baum_welch(CLOWN, [])
    assert hmmlib.decode(CLOWN, []) == []
    with pytest.raises(TypeError, match="not an iterator"):
        hmmlib.log_likelihood(CLOWN, iter(["clown"]))
    ragged = (words for words in [("crazy",), iter(["clown", "crazy"]), np.array(["killer"])])
    assert hmmlib.decode(CLOWN, ragged) == [["A"], ["N", "A"], ["N"]]


def test_one_sequence_and_many_are_not_confused():
    coins = examples.two_coins.model
    for function in ON_MANY:
        for bare in (["H", "T"], "HT"):
            with pytest.raises(TypeError, match=r"\[sequence\]"):
                function(coins, bare)
    for nested in ([["H", "T"]], np.array([["H", "H"], ["T", "H"]])):
        with pytest.raises(UnknownSymbolError, match="one flat list"):
            hmmlib.log_likelihood(coins, nested)
    with pytest.raises(ValueError, match="list of lists of pairs"):
        hmmlib.fit_supervised([("ox", "NN"), ("is", "VB")])


@pytest.mark.parametrize("steps", [5, 30, 40, 104, 107, 500])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_state_underflows_and_then_is_the_only_one(steps, direction):
    model, obs, log_likelihood = comeback(steps)
    obs = obs[::direction]
    assert_close(hmmlib.log_likelihood(model, obs), log_likelihood)
    assert hmmlib.decode(model, [obs]) == [["rare"] * len(obs)]
    assert_close(hmmlib.smooth_states(model, obs), [[0, 1]] * len(obs))
    assert_close(hmmlib.filter_states(model, obs)[-1], [0, 1])
    fit = hmmlib.baum_welch(model, [obs], max_iter=1)
    assert_close(fit.model.emission, [[1, 0], [steps / len(obs), 1 / len(obs)]])


def test_a_state_underflows_and_then_overtakes():
    """Nothing is ever exactly impossible here, so a rescaled forward pass would finish, and be wrong."""
    model = HMM([0.5, 0.5], np.eye(2), [[0.999, 0.001], [0.001, 0.999]])
    obs = [0] * 200 + [1] * 300
    assert_close(hmmlib.log_likelihood(model, obs), np.log(0.5) + 200 * np.log(0.001) + 300 * np.log(0.999))
    assert_close(hmmlib.expected_counts(model, [obs]).emission[1], [200, 300])


def test_converged_is_false_at_max_iter():
    model, sequences = random_case(2, states=2)
    done = hmmlib.baum_welch(model, sequences, tol=1e-2)
    gains = np.diff(done.log_likelihoods)
    assert done.converged and gains[:-1].min() >= 1e-2 > gains[-1]
    assert hmmlib.baum_welch(model, sequences, len(gains), tol=1e-2).converged
    for max_iter in (0, len(gains) - 1):
        cut = hmmlib.baum_welch(model, sequences, max_iter, tol=1e-2)
        assert not cut.converged and len(cut.log_likelihoods) == max_iter + 1


def test_pseudo_counts_stop_on_the_penalised_objective():
    model, sequences = random_case(2, states=2, length=20)
    model = hmmlib.baum_welch(model, sequences, max_iter=5).model
    fit = hmmlib.baum_welch(model, sequences, tol=1e-4, pseudo_count=2, keep_models=True)
    priors = [sum(np.log(table).sum() for table in (m.start, m.transition, m.emission)) for m in fit.models]
    gains = np.diff(fit.log_likelihoods + 2 * np.array(priors))
    assert fit.log_likelihoods[1] < fit.log_likelihoods[0]
    assert fit.converged and gains[:-1].min() >= 1e-4 > gains[-1] >= 0
    assert hmmlib.baum_welch(CLOWN, examples.killer_clown_unlabelled, pseudo_count=1).model.emission.min() > 0


@pytest.mark.parametrize(
    ("start", "transition", "stuck"),
    [
        ([0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]], True),
        ([0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], True),
        ([0.7, 0.3], [[0.7, 0.3], [0.7, 0.3]], True),
        ([2 / 3, 1 / 3], [[0.9, 0.1], [0.2, 0.8]], True),
        ([0.9, 0.1], [[0.2, 0.8], [0.6, 0.4]], False),
    ],
)
@pytest.mark.filterwarnings("always")
def test_identical_states_warn_if_they_cannot_separate(start, transition, stuck, recwarn):
    model = HMM(start, transition, [[0.3, 0.7]] * 2, states="pq")
    emission = hmmlib.baum_welch(model, [[0, 1, 1, 0, 1]], max_iter=3).model.emission
    assert np.allclose(*emission) == stuck
    assert [w.category for w in recwarn] == [hmmlib.IdenticalStatesWarning] * stuck
    assert all("'p' and 'q'" in str(w.message) for w in recwarn)


@pytest.mark.parametrize("option", [{"max_iter": -1}, {"max_iter": 1.5}, {"tol": np.nan}, {"pseudo_count": -1}])
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        hmmlib.baum_welch(CLOWN, [["clown"]], **option)


def test_only_a_long_run_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr(em, "QUIET_SECONDS", np.inf)
    quiet = hmmlib.baum_welch(CLOWN, examples.killer_clown_unlabelled)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(em, "QUIET_SECONDS", -1)
    assert hmmlib.baum_welch(CLOWN, examples.killer_clown_unlabelled) == quiet
    assert "EM" in capsys.readouterr().err
