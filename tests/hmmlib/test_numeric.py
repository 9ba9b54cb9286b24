"""GaussianHMM and PoissonHMM, by the plain recurrences and by the compiled loops."""

import math

import numpy as np
import pandas as pd
import pytest

import hmmlib
from hmmlib import GaussianHMM, InvalidModelError, PoissonHMM
from tests.hmmlib.cases import assert_close, total_log_likelihood

pytestmark = pytest.mark.filterwarnings("error")

CHAIN = [0.6, 0.4], [[0.9, 0.1], [0.3, 0.7]]
LINE = GaussianHMM(*CHAIN, [-1, 4], [1, 2], states=["low", "high"])
PLANE = GaussianHMM(*CHAIN, [[0, 1], [5, -3]], [[1, 2], [3, 4]], features=["x", "y"])
QUAKES = PoissonHMM(*CHAIN, [2, 9])


def numeric_case(kind, seed, stop=False):
    chain, rng = hmmlib.random_model((2, 5)[seed % 2], 1, stop, seed), np.random.default_rng(seed)
    n = len(chain.states)
    if kind == "poisson":
        model = PoissonHMM(chain.start, chain.transition, rng.uniform(1, 20, n), chain.stop)
    else:
        shape = (n,) if kind == "line" else (n, 3)
        model = GaussianHMM(
            chain.start, chain.transition, rng.normal(0, 2, shape), rng.uniform(1, 4, shape), chain.stop
        )
    return model, [np.array(model.sample(length, rng).observations) for length in (40, 1, 25, 3)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["line", "space", "poisson"])
def test_agrees_with_hmmlearn(kind, seed, engine, monkeypatch):
    from hmmlearn import hmm

    if engine == "compiled":
        monkeypatch.setattr("hmmlib.algorithms.compiled.batch.Chunk.plainly", lambda *_: pytest.fail("gave up"))
    model, sequences = numeric_case(kind, seed)
    n, options = len(model.states), {"init_params": "", "n_iter": 2, "tol": -np.inf}
    if kind == "poisson":
        peer = hmm.PoissonHMM(n, **options)
        peer.lambdas_ = model.rates[:, None].copy()
    else:
        peer = hmm.GaussianHMM(n, "diag", covars_prior=0, covars_weight=0, **options)
        peer.means_, peer.covars_ = model.means.reshape(n, -1).copy(), model.variances.reshape(n, -1).copy()
    peer.startprob_, peer.transmat_ = model.start.copy(), model.transition.copy()
    rows, lengths = np.concatenate(sequences).reshape(69, -1), list(map(len, sequences))

    assert_close(total_log_likelihood(model, sequences), peer.score(rows, lengths))
    posteriors = np.vstack([hmmlib.smooth_states(model, obs) for obs in sequences])
    np.testing.assert_allclose(posteriors, peer.predict_proba(rows, lengths), atol=1e-10)
    paths = zip(sequences, hmmlib.decode(model, sequences))  # by their score, since repeated counts make ties
    assert_close(
        sum(hmmlib.log_joint_probability(model, *pair) for pair in paths), peer.decode(rows, lengths)[0], 1e-12
    )

    fit = hmmlib.baum_welch(model, sequences, max_iter=2, tol=0)
    peer.fit(rows, lengths)
    np.testing.assert_allclose(fit.model.transition, peer.transmat_, atol=1e-8)
    np.testing.assert_allclose(fit.model.start, peer.startprob_, atol=1e-8)
    assert_close(fit.model.means.ravel(), (peer.lambdas_ if kind == "poisson" else peer.means_).ravel(), 1e-7)
    if kind != "poisson":
        assert_close(fit.model.variances.ravel(), peer.covars_.diagonal(axis1=1, axis2=2).ravel(), 1e-7)
    assert_close(fit.log_likelihoods[-1], peer.score(rows, lengths))


@pytest.mark.parametrize("kind", ["line", "space", "poisson"])
def test_with_a_stop_it_agrees_with_listing_every_path(kind, engine):
    model = numeric_case(kind, 2, stop=True)[0]
    obs = numeric_case(kind, 2)[1][0][:7]
    assert_close(hmmlib.log_likelihood(model, obs), math.log(hmmlib.likelihood_by_enumeration(model, obs)))
    assert hmmlib.decode(model, [obs]) == [hmmlib.best_path_by_enumeration(model, obs)]
    assert_close(hmmlib.expected_counts(model, [obs]).weights, hmmlib.posteriors_by_enumeration(model, obs).sum(0))
    assert_close(hmmlib.filter_states(model, obs)[2], hmmlib.filter_states(model, obs[:3])[-1])
    assert len(hmmlib.forward(model, obs).to_frame()) == len(hmmlib.backward(model, obs).probs) == 7


def test_a_far_better_state_that_cannot_be_reached_yet(engine):
    model = GaussianHMM([1, 0], [[0.5, 0.5], [0, 1]], [0, 100], [1, 1])
    sequences = [[0, 1], [100, 100], [1, 99], [0.5]]
    expected = -3.5 * math.log(2 * math.pi) + 3 * math.log(0.5) - (1 + 10_000 + 2 + 0.25) / 2
    assert_close(hmmlib.baum_welch(model, sequences, max_iter=0).log_likelihoods, [expected])
    assert_close(hmmlib.expected_counts(model, sequences).weights, [5, 2])


def test_a_small_variance_survives_a_large_mean(engine):
    noise = np.random.default_rng(0).normal(size=(4, 50))
    fit = hmmlib.baum_welch(GaussianHMM([1], [[1]], [0], [1e18]), 1e9 + noise, max_iter=1)
    assert_close(fit.model.variances, [noise.var()], 1e-6)


@pytest.mark.parametrize("obs, floor", [([0, 1, -1, 0.5, 50], 1e-9 * np.var([0, 1, -1, 0.5, 50])), ([50] * 4, 1e-9)])
def test_a_collapsing_variance_stops_at_the_floor(obs, floor, engine):
    model = GaussianHMM(*CHAIN, [0, 50], [1, 1])
    with pytest.warns(hmmlib.VarianceFloorWarning, match="State 1 "):
        fit = hmmlib.baum_welch(model, [obs])
    assert fit.converged and fit.model.variances[1] == pytest.approx(floor)
    assert hmmlib.baum_welch(model, [obs], min_variance=0.25).model.variances[1] == 0.25


def test_a_state_never_visited_keeps_its_emissions(engine):
    model = LINE.replace(start=[1, 0], transition=np.eye(2))
    fitted = hmmlib.baum_welch(model, [[1, 3]]).model
    assert (fitted.means.tolist(), fitted.variances.tolist()) == ([2, 4], [1, 2])


def test_a_rate_of_zero(engine):
    silent = PoissonHMM([1], [[1]], [0])
    assert (hmmlib.log_likelihood(silent, [0, 0]), hmmlib.log_likelihood(silent, [0, 1])) == (0, -np.inf)
    with pytest.raises(hmmlib.ImpossibleSequenceError, match="sequence 1.* position 1"):
        hmmlib.baum_welch(silent, [[0], [0, 1]])


@pytest.mark.parametrize(
    "model, sequences, message",
    [
        (LINE, [[1], [2, -np.inf]], "sequence 1: Position 1 holds -inf"),
        (LINE, [["high"]], "a number for each step"),
        (LINE, [[[1, 2], [3, 4]]], r"shape \(2, 2\)"),
        (LINE, [[1], []], "sequence 1: The sequence is empty"),
        (LINE, [1.5, 2.5], "one sequence"),
        (LINE, np.ones((5, 1)), "one sequence"),
        (LINE, pd.DataFrame({"flow": [1, 2]}), "in a list"),
        (PLANE, np.ones((5, 2)), "one sequence"),
        (PLANE, [np.ones((2, 5))], r"\(T, 2\).* shape \(2, 5\)"),
        (PLANE, [[[1, 2], [3, np.inf]]], "Position 1, dimension 1, holds inf"),
        (PLANE, [pd.DataFrame({"x": [1], "z": [2]})], "no column 'y'"),
        (QUAKES, [[3, -1]], "Position 1 holds -1, but a count"),
        (QUAKES, [[2.5]], "Position 0 holds 2.5, but a count"),
    ],
)
def test_bad_observations_are_named(model, sequences, message, engine):
    for function in (hmmlib.baum_welch, hmmlib.decode):
        with pytest.raises((TypeError, ValueError), match=message):
            function(model, sequences)


@pytest.mark.parametrize(
    "model, changes, message",
    [
        (LINE, {"variances": [1, 0]}, r"variances\[1\] is 0"),
        (LINE, {"variances": [1, -2]}, r"variances\[1\] is -2"),
        (LINE, {"means": [1, np.nan]}, r"means\[1\] is nan"),
        (LINE, {"means": [1, 2, 3]}, "means has shape"),
        (LINE, {"means": {"low": 1}}, "means has nothing for 'high'"),
        (LINE, {"start": [1, 1]}, "start sums to 2"),
        (PLANE, {"variances": [1, 2]}, "variances has shape"),
        (QUAKES, {"rates": [-1, 2]}, r"rates\[0\] is -1"),
    ],
)
def test_bad_models_are_refused(model, changes, message):
    with pytest.raises(InvalidModelError, match=message):
        model.replace(**changes)


def test_identical_states_are_warned_of():
    with pytest.warns(hmmlib.IdenticalStatesWarning):
        hmmlib.baum_welch(PoissonHMM([0.5, 0.5], np.full((2, 2), 0.5), [3, 3]), [[1, 8]])


def test_tables_and_observations_are_read_by_label():
    assert LINE.replace(means={"high": 4, "low": -1}, variances=pd.Series({"high": 2, "low": 1})) == LINE
    assert PLANE.replace(variances=pd.DataFrame({"y": [2, 4], "x": [1, 3]})) == PLANE
    frame = pd.DataFrame({"when": ["Mon", "Tue"], "y": [1, -2], "x": [0, 6]})
    assert hmmlib.log_likelihood(PLANE, frame) == hmmlib.log_likelihood(PLANE, [[0, 1], [6, -2]])
    assert hmmlib.log_likelihood(LINE, frame[["x"]]) == hmmlib.log_likelihood(LINE, [0, 6])


@pytest.mark.parametrize("model", [LINE, PLANE, QUAKES, numeric_case("space", 1, stop=True)[0]], ids=repr)
def test_saving_and_loading(model, tmp_path):
    model.save(tmp_path / "model.json")
    assert type(model).load(tmp_path / "model.json") == model == type(model)(**model.to_frames())
    with pytest.raises(InvalidModelError, match=f"Use hmmlib.{type(model).__name__}.load"):
        hmmlib.HMM.load(tmp_path / "model.json")


@pytest.mark.parametrize("model", [LINE, PLANE, QUAKES], ids=repr)
def test_samples_have_each_states_mean_and_variance(model):
    states, obs = model.sample(20_000, seed=0)
    assert model.sample(5, seed=1) == model.sample(5, seed=1)
    for j, state in enumerate(model.states):
        drawn = np.array(obs)[np.array(states) == state]
        np.testing.assert_allclose(drawn.mean(axis=0), model.means[j], atol=0.15)
        np.testing.assert_allclose(drawn.var(axis=0), getattr(model, "variances", model.means)[j], rtol=0.08)
