"""The E-step: how often each event is expected to have happened, by forward-backward."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hmmlib.algorithms.estimation import smooth_states
from hmmlib.algorithms.likelihood import backward, forward
from hmmlib.algorithms.support.counts import Counts
from hmmlib.algorithms.support.lattice import Model, log_sum_exp, normalise_logs, require_possible, unroll
from hmmlib.algorithms.support.moments import Moments
from hmmlib.inputs.labels import Observations
from hmmlib.inputs.validation import Floats
from hmmlib.models.hidden_chain import HiddenChain


class Posteriors(NamedTuple):
    log_likelihood: float
    gamma: Floats  # (T, N)
    xi: Iterator[Floats]  # T - 1 slices of (N, N), made one at a time so that they need not all be held


def forward_backward(model: Model, obs: Observations) -> Posteriors:
    """Everything that EM needs to know about one sequence."""
    _, transition, emission, stop, _ = lattice = unroll(model, obs)
    alpha, beta = forward(model, obs).log_probs, backward(model, obs).log_probs
    require_possible(model, lattice, alpha)
    log_likelihood = float(log_sum_exp(alpha[-1] + stop))

    def xi_slices() -> Iterator[Floats]:
        ahead = emission + beta - log_likelihood
        for t in range(len(alpha) - 1):
            pairs = np.exp(alpha[t][:, None] + transition[t] + ahead[t + 1])
            yield pairs / pairs.sum()  # the sum is 1, but for the rounding that a long sequence gathers

    return Posteriors(log_likelihood, normalise_logs(alpha + beta), xi_slices())


def gamma(model: Model, obs: Observations) -> Floats:
    """gamma[t, i] = P(state i at t | obs) = alpha[t, i] * beta[t, i] / P(obs), shape (T, N).

    This is EM's name for `smooth_states`.
    """
    return smooth_states(model, obs)


def xi(model: Model, obs: Observations) -> Floats:
    """xi[t, i, j] = P(state i at t and state j at t + 1 | obs), shape (T - 1, N, N).

    It is alpha[t, i] * transition[i, j] * emission[j, obs[t + 1]] * beta[t + 1, j] / P(obs).
    """
    n = len(model.states)
    return np.array(list(forward_backward(model, obs).xi)).reshape(-1, n, n)


def add_expected_counts(counts: Counts | Moments, model: HiddenChain, obs: Observations) -> float:
    """Add one sequence's expected counts to `counts`, and return its log-likelihood."""
    log_likelihood, gamma, xi = forward_backward(model, obs)
    counts.start += gamma[0]
    counts.transition += sum(xi)
    counts.add_emissions(model.encode(obs), gamma)
    counts.stop += gamma[-1]
    return log_likelihood
