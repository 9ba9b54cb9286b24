"""Filtering with a sample of states in place of a probability for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hmmlib.algorithms.support.lattice import normalise_logs
from hmmlib.inputs.labels import Observations
from hmmlib.inputs.validation import TOLERANCE, Floats, Ints, check_count, table
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.trellis import Seed


class ParticleEstimate(NamedTuple):
    beliefs: Floats  # (T, N): the particles' total weight in each state
    lost: list[int]  # the steps whose observation no particle could explain, and which was therefore ignored


def systematic_resample(weights: ArrayLike, offset: float) -> Ints:
    """The indices of M particles: those under the pointers (offset + k) / M, with the weights laid from 0 to 1.

    The weights need not sum to 1. A pointer on a boundary takes the later particle, so a weight of 0 is never chosen.
    """
    weights = table("weights", weights, ("M",))
    if not weights.any():
        raise ValueError("Every weight is 0, so there is no particle to choose.")
    if not 0 <= offset < 1:
        raise ValueError(f"offset is one random draw, at least 0 and less than 1, not {offset!r}.")
    return _under(weights, (offset + np.arange(len(weights))) / len(weights))


def particle_filter(model: HiddenChain, obs: Observations, count: int, seed: Seed = None) -> ParticleEstimate:
    """Estimate `filter_states` with `count` particles. Each step weighs them, resamples them and moves them."""
    check_count("count", count, least=1)
    if abs(np.append(model.transition.sum(axis=1), model.start.sum()) - 1).max() > TOLERANCE:
        raise ValueError("Particles need a whole model without stop probabilities. Use filter_states for this one.")
    rng, log_emission = np.random.default_rng(seed), model.log_emission(obs)
    beliefs, lost = np.zeros(log_emission.shape), []
    particles = _under(model.start, rng.random(count))
    for t, log_likelihood in enumerate(log_emission):
        scores = log_likelihood[particles]
        if scores.max() == -np.inf:
            lost.append(t)
            scores = np.zeros(count)
        weights = normalise_logs(scores[None])[0]
        np.add.at(beliefs[t], particles, weights)
        survivors = particles[systematic_resample(weights, rng.random())]
        for state in np.unique(survivors):
            here = survivors == state
            particles[here] = _under(model.transition[state], rng.random(here.sum()))
    return ParticleEstimate(beliefs, lost)


def _under(weights: Floats, pointers: Floats) -> Ints:
    ends = weights.cumsum()
    # Rounding can push a pointer off the end.
    return np.minimum(np.searchsorted(ends / ends[-1], pointers, "right"), np.flatnonzero(weights)[-1])
