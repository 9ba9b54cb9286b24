"""Where is the system now, where was it, and where will it be? Filtering, smoothing and prediction."""

import numpy as np

from hmmlib.algorithms.likelihood import backward, forward
from hmmlib.algorithms.support.lattice import Model, log, log_sum_exp, normalise_logs, require_possible, unroll
from hmmlib.errors import ImpossibleSequenceError
from hmmlib.inputs.labelled_tables import Given, Table, align
from hmmlib.inputs.labels import Observations
from hmmlib.inputs.validation import Floats, check_count, table
from hmmlib.models.hidden_chain import HiddenChain


def predict_belief(belief: Table, transition: Table) -> Floats:
    """The (N,) belief one step later, before anything new is seen."""
    belief, transition, _ = _in_one_order(belief, transition, None)
    belief = table("belief", belief, ("N",))
    return belief @ table("transition", transition, (len(belief), len(belief)))


def condition_belief(belief: Table, likelihood: Table) -> Floats:
    """Bayes' rule: the (N,) belief after an observation with P(observation | state i) = likelihood[i]."""
    belief, _, likelihood = _in_one_order(belief, None, likelihood)
    belief = table("belief", belief, ("N",))
    joint = belief * table("likelihood", likelihood, belief.shape)
    if not joint.any():
        raise ImpossibleSequenceError("The observation has probability 0 in every state that is possible.")
    return joint / joint.sum()


def update_belief(belief: Table, transition: Table, likelihood: Table) -> Floats:
    """One step of filtering: predict, then condition. With commands, pass the command's `transition`."""
    belief, transition, likelihood = _in_one_order(belief, transition, likelihood)
    return condition_belief(predict_belief(belief, transition), likelihood)


def _in_one_order(belief: Table, transition: Table, likelihood: Table) -> list[Table]:
    """Labelled tables, in the order of the first that names every state."""
    given = {
        "belief": Given(belief, ("states",)),
        "transition": Given(transition, ("states", "states")),
        "likelihood": Given(likelihood, ("states",)),
    }
    return align(given, states=None)[0]


def filter_states(model: Model, obs: Observations) -> Floats:
    """P(state at t | the symbols up to and including t), shape (T, N). The stop is not part of it."""
    alpha = forward(model, obs).log_probs
    require_possible(model, unroll(model, obs), alpha, finished=False)
    return normalise_logs(alpha)


def smooth_states(model: Model, obs: Observations) -> Floats:
    """P(state at t | all the symbols, and the stop if the model has one), shape (T, N)."""
    alpha, beta = forward(model, obs).log_probs, backward(model, obs).log_probs
    require_possible(model, unroll(model, obs), alpha)
    return normalise_logs(alpha + beta)


def predict_states(model: HiddenChain, obs: Observations, steps: int) -> Floats:
    """Row k is P(state k + 1 steps after the last symbol | obs), shape (steps, N).

    If the model can stop, each row is also conditional on the sequence lasting that long.
    """
    check_count("steps", steps)
    alpha = forward(model, obs).log_probs
    require_possible(model, unroll(model, obs), alpha, finished=False)
    belief, transition = alpha[-1], log(model.transition)
    beliefs = np.empty((steps, len(model.states)))
    for k in range(steps):
        beliefs[k] = belief = log_sum_exp(belief[:, None] + transition, axis=0)
        if belief.max() == -np.inf:
            raise ImpossibleSequenceError(f"The model must stop within {k} more steps, so ask for fewer.")
    return normalise_logs(beliefs)
