"""A gap is summed out: the results are those of adding up every way to fill it."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, poisson

import hmmlib
from hmmlib import GaussianHMM, examples
from tests.hmmlib.cases import assert_close, assert_same_tables

pytestmark = pytest.mark.filterwarnings("error")

CHAIN = [0.6, 0.4], [[0.9, 0.1], [0.3, 0.7]]
MATRICES = np.array([[[2, 0.8, 0.1], [0.8, 1, -0.3], [0.1, -0.3, 3]], [[1, -0.5, 0], [-0.5, 2, 0.4], [0, 0.4, 1]]])


def fillings(symbols, obs):
    return map(list, product(*[symbols if x is None else [x] for x in obs]))


@pytest.mark.parametrize("states, stop", [(2, False), (4, True)])
def test_symbols(states, stop, engine):
    model, obs = hmmlib.random_model(states, "abc", stop, seed=1), [None, "b", None, "a", None]
    joints = [hmmlib.enumerate_paths(model, filled) for filled in fillings("abc", obs)]
    joint = {path: sum(each[path] for each in joints) for path in joints[0]}
    total, paths = sum(joint.values()), np.array(list(joint))
    gamma = np.array([np.bincount(column, list(joint.values())) for column in paths.T]) / total

    assert_close(
        [hmmlib.log_likelihood(model, obs), np.log(hmmlib.likelihood_by_enumeration(model, obs))], [np.log(total)] * 2
    )
    assert hmmlib.decode(model, [obs])[0] == hmmlib.viterbi(model, obs).path == list(max(joint, key=joint.get))
    assert_close(hmmlib.smooth_states(model, obs), gamma)
    assert_close(hmmlib.perplexity(model, [obs]), total ** (-1 / (2 + stop)))
    counts = hmmlib.expected_counts(model, [obs])
    assert_close(counts.emission, np.column_stack([gamma[3], gamma[1], np.zeros(states)]))
    assert_same_tables(counts, hmmlib.expected_counts_by_enumeration(model, [obs]))


@pytest.mark.parametrize("unknown", [None, 2])
def test_every_way_to_write_a_gap(unknown, engine):
    model, values = hmmlib.random_model(2, [1, 2], seed=0).replace(unknown=unknown), [1, 2, None, 1]
    counting = hmmlib.PoissonHMM(*CHAIN, [1, 3])
    forms = [values, np.array(values, dtype=float), np.ma.masked_equal([1, 2, -9, 1], -9), [1, 2, pd.NA, 1]]
    forms += [pd.Series(values, dtype=dtype) for dtype in (None, "Int64", "Float64", object, "category")]
    forms += [pd.DataFrame({1: values}), np.array(values, dtype=float)[:, None]]
    symbols = np.logaddexp(*(hmmlib.log_likelihood(model, filled) for filled in fillings([1, 2], values)))
    counts = hmmlib.log_sum_exp([hmmlib.log_likelihood(counting, filled) for filled in fillings(range(30), values)])
    for form in forms:
        assert_close([hmmlib.log_likelihood(model, form), hmmlib.log_likelihood(counting, form)], [symbols, counts])


def test_a_gap_becomes_no_symbol_unless_it_is_listed():
    assert hmmlib.baum_welch_restarts(2, [pd.Series(["a", None, "b", "a"])], 1, 0)[0].model.symbols == ("a", "b")
    model = hmmlib.fit_supervised([[("a", "X"), (None, "Y"), ("b", "Y"), (np.nan, "X")]])
    assert (model.emission.tolist(), model.transition.tolist()) == ([[1, 0], [0, 1]], [[0, 1], [0.5, 0.5]])
    assert hmmlib.log_likelihood(hmmlib.HMM([1], [[1]], [[0.25, 0.75]], symbols=[None, "a"]), [None]) == np.log(0.25)


def test_arcs_and_commands():
    arcs, obs = hmmlib.to_arc_model(hmmlib.random_model(2, "ab", seed=0)), ["a", None, None, "b"]
    filled = list(fillings("ab", obs))
    chances = np.array([hmmlib.likelihood_by_enumeration(arcs, each) for each in filled])
    assert_close(hmmlib.log_likelihood(arcs, obs), np.log(chances.sum()))
    counts = sum(chance * hmmlib.expected_arc_counts(arcs, [each]) for chance, each in zip(chances, filled))
    assert_close(hmmlib.expected_arc_counts(arcs, [obs]), counts / chances.sum())

    plant, command = hmmlib.to_controlled_model(examples.valves.model), ("open", "open")
    ways = [hmmlib.forward(plant, [(command, symbol)]).probs for symbol in plant.symbols]
    assert_close(hmmlib.forward(plant, [(command, None)]).probs, sum(ways))


def test_the_other_filters():
    assert hmmlib.kalman_step(3, 2, np.nan, 0.5, 1) == hmmlib.kalman_step(3, 2, None, 0.5, 1) == (3, 2.5)
    model, obs = GaussianHMM(*CHAIN, [0, 3], [1, 1]), [3.0, None, None, 0.5]
    beliefs = hmmlib.filter_states(model, obs)
    assert_close(beliefs[1], beliefs[0] @ model.transition)
    np.testing.assert_allclose(hmmlib.particle_filter(model, obs, 20_000, seed=0).beliefs, beliefs, atol=0.02)


def test_counts_that_are_missing_leave_the_rates_alone(engine):
    model, obs = hmmlib.PoissonHMM(*CHAIN, [1, 6]), np.array([0, np.nan, 7, 2, np.nan])
    assert_close(model.log_emission(obs), np.nan_to_num(poisson.logpmf(obs[:, None], model.rates)))
    gamma = hmmlib.posteriors_by_enumeration(model, obs)[[0, 2, 3]]
    assert_close(hmmlib.baum_welch(model, [obs], 1).model.rates, [0, 7, 2] @ gamma / gamma.sum(axis=0))


@pytest.mark.parametrize("full", [False, True])
def test_some_of_a_steps_numbers_are_missing(full, engine):
    model = GaussianHMM(*CHAIN, [[0, 1, 2], [4, -2, 0]], MATRICES if full else MATRICES.diagonal(axis1=1, axis2=2))
    obs = np.array(model.sample(60, seed=0).observations)
    obs[np.random.default_rng(0).random(obs.shape) < 0.2], obs[3] = np.nan, np.nan
    for row, logs in zip(obs[:12], model.log_emission(obs)):
        seen = ~np.isnan(row)
        for mean, matrix, log in zip(model.means, model.covariances, logs):
            expected = multivariate_normal(mean[seen], matrix[seen][:, seen]).logpdf(row[seen]) if seen.any() else 0
            assert_close(log, expected)

    # EM only climbs, and stops where no small change to a mean or variance is better.
    fit = hmmlib.baum_welch(model, [obs], tol=1e-9)
    assert fit.converged and np.diff(fit.log_likelihoods).min() > -1e-10
    for name, sign in product(["means", "variances"], [1, -1]):
        for index in np.ndindex(getattr(model, name).shape):
            moved = np.array(getattr(fit.model, name))
            moved[index] = moved[index[0], *index[:0:-1]] = moved[index] + sign * 1e-3
            assert hmmlib.log_likelihood(fit.model.replace(**{name: moved}), obs) < fit.log_likelihoods[-1]
