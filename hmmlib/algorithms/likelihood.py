"""How probable is a sequence? The forward and backward recurrences.

They work in logs, where a product is `+` and a sum is `log_sum_exp`.
"""

from typing import NamedTuple

import numpy as np

from hmmlib.algorithms.support.lattice import Model, log_sum_exp, normalise_logs, require_possible, unroll
from hmmlib.inputs.labels import Observations
from hmmlib.inputs.validation import Floats
from hmmlib.models.trellis import Trellis


def forward(model: Model, obs: Observations) -> Trellis:
    """alpha[t, j] = P(the symbols up to and including t, state j at t), shape (T, N).

    alpha[0, j] = start[j] * emission[j, obs[0]]
    alpha[t, j] = sum over i of alpha[t - 1, i] * transition[i, j], times emission[j, obs[t]]
    """
    start, transition, emission, _, labels = unroll(model, obs)
    alpha = np.empty(emission.shape)
    alpha[0] = start + emission[0]
    for t in range(1, len(alpha)):
        alpha[t] = log_sum_exp(alpha[t - 1][:, None] + transition[t - 1], axis=0) + emission[t]
    return Trellis(alpha, model.states, labels)


def backward(model: Model, obs: Observations) -> Trellis:
    """beta[t, i] = P(the symbols after t, and then stopping | state i at t), shape (T, N).

    beta[T - 1, i] = stop[i], or 1 if the model has no stop probabilities
    beta[t, i] = sum over j of transition[i, j] * emission[j, obs[t + 1]] * beta[t + 1, j]
    """
    _, transition, emission, stop, labels = unroll(model, obs)
    beta = np.empty(emission.shape)
    beta[-1] = stop
    for t in reversed(range(len(beta) - 1)):
        beta[t] = log_sum_exp(transition[t] + (emission[t + 1] + beta[t + 1]), axis=1)
    return Trellis(beta, model.states, labels)


def log_likelihood(model: Model, obs: Observations) -> float:
    """log P(obs), with the stop probability if the model has one; -inf for an impossible sequence.

    P(obs) = sum over j of alpha[T - 1, j] * stop[j]
    """
    alpha = forward(model, obs).log_probs
    return float(log_sum_exp(alpha[-1] + unroll(model, obs).stop))


class ScaledForward(NamedTuple):
    alpha: Floats  # (T, N): the forward trellis with each row divided by its sum
    scales: Floats  # (T,): P(the symbol at t | the symbols before it)


def scaled_forward(model: Model, obs: Observations) -> ScaledForward:
    """The forward trellis rescaled to sum to 1 at every step, and the sums that were divided out.

    The log-likelihood is log(scales).sum(), plus log(alpha[-1] @ stop) if the model stops. Both are read
    off the log trellis, because rescaling alone loses a state that falls 1e-308 behind the others.
    """
    alpha = forward(model, obs).log_probs
    require_possible(model, unroll(model, obs), alpha, finished=False)
    log_prefix = log_sum_exp(alpha, axis=1)
    return ScaledForward(normalise_logs(alpha), np.exp(np.diff(log_prefix, prepend=0)))
