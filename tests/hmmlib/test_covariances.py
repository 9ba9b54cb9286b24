"""Gaussians with full covariance matrices."""

import json

import numpy as np
import pandas as pd
import pytest

import hmmlib
from hmmlib import GaussianHMM, InvalidModelError
from tests.hmmlib.cases import assert_close

pytestmark = pytest.mark.filterwarnings("error")

TILTED = GaussianHMM(
    [0.6, 0.4],
    [[0.9, 0.1], [0.3, 0.7]],
    [[0, 1], [5, -3]],
    [[[1, 0.8], [0.8, 2]], [[3, -1], [-1, 4]]],
    states=["calm", "wild"],
    features=["x", "y"],
)


@pytest.mark.parametrize("n, d", [(2, 2), (3, 4), (5, 3), (2, 1)])
def test_each_step_of_em_agrees_with_hmmlearn(n, d, engine):
    from hmmlearn import hmm

    chain, rng = hmmlib.random_model(n, 1, seed=n), np.random.default_rng(d)
    roots = rng.normal(size=(n, d, 2 * d))
    model = GaussianHMM(chain.start, chain.transition, rng.normal(0, 2, (n, d)), roots @ roots.swapaxes(1, 2))
    sequences = [np.array(model.sample(length, rng).observations) for length in (120, 1, 60)]
    rows, lengths = np.vstack(sequences), list(map(len, sequences))
    peer = hmm.GaussianHMM(n, "full", covars_prior=0, covars_weight=0, init_params="", n_iter=1)
    peer.startprob_, peer.transmat_, peer.means_, peer.covars_ = map(
        np.array, (model.start, model.transition, model.means, model.variances)
    )

    fit = hmmlib.baum_welch(model, sequences, max_iter=4, tol=0, keep_models=True)
    for ours, score in zip(fit.models, fit.log_likelihoods, strict=True):
        assert_close(score, peer.score(rows, lengths))
        assert sum(hmmlib.decode(ours, sequences), []) == peer.predict(rows, lengths).tolist()
        theirs = peer.startprob_, peer.transmat_, peer.means_, peer.covars_
        for a, b in zip((ours.start, ours.transition, ours.means, ours.covariances), theirs):
            np.testing.assert_allclose(a, b, rtol=1e-7, atol=1e-10)
        peer.fit(rows, lengths)


def test_samples_have_each_states_covariance():
    states, obs = TILTED.sample(20_000, seed=0)
    matrices = pd.DataFrame(obs, columns=["x", "y"])[["y", "x"]].groupby(np.array(states)).cov()
    np.testing.assert_allclose(TILTED.replace(variances=matrices).variances, TILTED.variances, atol=0.2)


def test_matrices_are_read_by_label():
    assert TILTED.replace(variances={"wild": TILTED.variances[1], "calm": TILTED.variances[0]}) == TILTED
    assert GaussianHMM(**TILTED.to_frames()) == TILTED


@pytest.mark.parametrize(
    "variances, message",
    [
        ([np.eye(2), [[1, 2], [2, 1]]], r"variances\[1\] is no covariance matrix"),
        ([[[1, 0.5], [0, 1]], np.eye(2)], r"variances\[0\] is no covariance matrix"),
        ([np.eye(2), np.ones((2, 2))], "follows from the others"),
        ([np.eye(2), -np.eye(2)], "positive variance"),
        (np.eye(2), r"one for each state: \(2, 2, 2\)"),
        ([np.eye(2)], r"must have shape \(2, 2, 2\)"),
    ],
)
def test_bad_matrices_are_refused(variances, message):
    with pytest.raises(InvalidModelError, match=message):
        TILTED.replace(variances=variances)


def test_points_on_a_line_stop_at_the_floor(engine):
    x = np.random.default_rng(0).normal(size=40)
    with pytest.warns(hmmlib.VarianceFloorWarning):
        fit = hmmlib.baum_welch(TILTED, [np.column_stack([x, 1e3 * x]) / [1, 1e3]], max_iter=5)
    assert np.isfinite(fit.log_likelihoods).all()


def test_only_full_covariances_need_the_newer_file(tmp_path):
    for model, version in (TILTED, 2), (TILTED.replace(variances=[[1, 2], [3, 4]]), 1):
        model.save(path := tmp_path / "model.json")
        assert json.loads(path.read_text())["version"] == version
        assert hmmlib.load_model(path) == GaussianHMM.load(path) == model


@pytest.mark.parametrize(
    "kind, fields",
    [
        (hmmlib.HMM, {"emission": [[0.25, 0.75]], "symbols": ["a", "b"], "excerpt": False, "unknown": None}),
        (hmmlib.PoissonHMM, {"rates": [2.0]}),
        (GaussianHMM, {"means": [[1.0, 2.0]], "variances": [[3.0, 4.0]], "features": ["x", "y"]}),
    ],
)
def test_earlier_files_open(kind, fields, tmp_path):
    fields = fields | {"start": [1.0], "transition": [[1.0]], "stop": None, "states": [0]}
    (tmp_path / "old.json").write_text(json.dumps({"format": f"hmmlib.{kind.__name__}", "version": 1} | fields))
    assert hmmlib.load_model(tmp_path / "old.json") == kind(**fields)
