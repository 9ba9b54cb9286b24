"""Which states produced a sequence? Viterbi, and the two simpler decoders that it is compared with."""

import numpy as np

from hmmlib.algorithms.estimation import smooth_states
from hmmlib.algorithms.likelihood import forward
from hmmlib.algorithms.support.lattice import Model, require_possible, unroll
from hmmlib.inputs.labels import Label, Observations
from hmmlib.models.trellis import BestPath, Trellis


def viterbi(model: Model, obs: Observations) -> BestPath:
    """The most probable path: `forward` with max in place of sum. A tie goes to the earlier state.

    delta[0, j] = start[j] * emission[j, obs[0]]
    delta[t, j] = max over i of delta[t - 1, i] * transition[i, j], times emission[j, obs[t]]
    """
    start, transition, emission, stop, labels = lattice = unroll(model, obs)
    delta = np.empty(emission.shape)
    backpointers = np.zeros(emission.shape, dtype=np.intp)
    delta[0] = start + emission[0]
    for t in range(1, len(delta)):
        scores = delta[t - 1][:, None] + transition[t - 1]
        backpointers[t] = scores.argmax(axis=0)
        delta[t] = scores.max(axis=0) + emission[t]
    require_possible(model, lattice, delta)

    final = delta[-1] + stop
    path = [final.argmax()]
    for t in range(len(delta) - 1, 0, -1):
        path.append(backpointers[t, path[-1]])
    trellis = Trellis(delta, model.states, labels)
    return BestPath(model.states.decode(reversed(path)), float(final.max()), trellis, backpointers)


def greedy_decode(model: Model, obs: Observations) -> list[Label]:
    """At each step, the state that is best given the one just chosen.

    It never looks ahead, even to the stop, so its path may be poor or have probability 0.
    """
    start, transition, emission, _, _ = lattice = unroll(model, obs)
    require_possible(model, lattice, forward(model, obs).log_probs)
    path = [(start + emission[0]).argmax()]
    for t in range(1, len(emission)):
        path.append((transition[t - 1][path[-1]] + emission[t]).argmax())
    return model.states.decode(path)


def posterior_decode(model: Model, obs: Observations) -> list[Label]:
    """The most probable state at each step, taken on its own. Together they may have probability 0."""
    return model.states.decode(smooth_states(model, obs).argmax(axis=1))
