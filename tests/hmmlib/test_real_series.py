"""The series and the genome, against figures from elsewhere."""

from collections import Counter

import numpy as np
import pytest

import hmmlib
from hmmlib import datasets

pytestmark = pytest.mark.filterwarnings("error")


def test_the_federal_funds_rate_has_the_likelihood_in_the_stata_manual():
    """Its mswitch example: one shared standard deviation, and the stationary distribution to start from."""
    rate = datasets.fed_funds()
    transition, means = [[0.9820939, 0.0179061], [0.0503587, 0.9496413]], [3.70877, 9.556793]
    start = np.array([0.0503587, 0.0179061]) / (0.0503587 + 0.0179061)
    model = hmmlib.GaussianHMM(start, transition, means, [2.107562**2] * 2)
    assert (len(rate.values), rate.years[-1]) == (226, 2010.75)
    assert hmmlib.log_likelihood(model, rate.values) == pytest.approx(-508.63592, abs=1e-5)
    # The published fit is a maximum, so EM's step leaves its means and its pooled variance where they are.
    moments = hmmlib.expected_counts(model, [rate.values])
    assert moments.means.ravel() == pytest.approx(means, abs=1e-4)
    assert np.sqrt(moments.scatter.sum() / 226) == pytest.approx(2.107562, abs=1e-5)


def test_the_nile_falls_after_1898():
    """Cobb's change point, and hmmlearn's fit."""
    flow = datasets.nile()
    guess = hmmlib.GaussianHMM([0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], [800, 1100], [2e4, 2e4], states=["low", "high"])
    fit = hmmlib.baum_welch(guess, [flow.values])
    assert fit.log_likelihoods[-1] == pytest.approx(-629.80446, abs=1e-5)
    assert fit.model.means == pytest.approx([850.757, 1097.153], abs=1e-3)
    assert hmmlib.viterbi(fit.model, flow.values).path == ["high" if year <= 1898 else "low" for year in flow.years]


def test_phage_lambda_falls_into_the_segments_that_hmmlearn_finds():
    genome = datasets.phage_lambda()
    assert Counter(genome) == {"A": 12334, "C": 11362, "G": 12820, "T": 11986}
    emission = [[0.3, 0.2, 0.2, 0.3], [0.2, 0.3, 0.3, 0.2]]
    guess = hmmlib.HMM([0.5, 0.5], [[0.999, 0.001], [0.001, 0.999]], emission, symbols="ACGT")
    fit = hmmlib.baum_welch(guess, [genome])
    assert fit.log_likelihoods[-1] == pytest.approx(-66678.07, abs=0.005)
    [path] = hmmlib.decode(fit.model, [genome])
    assert (np.flatnonzero(np.diff(path)) + 1).tolist() == [176, 22499, 31224, 33186, 38365, 46493]
