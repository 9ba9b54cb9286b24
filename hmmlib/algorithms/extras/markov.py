"""Machines whose states are in plain view."""

import numpy as np

from hmmlib.algorithms.support.lattice import require_not_empty
from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labels import Observations
from hmmlib.models.categorical import HMM
from hmmlib.models.machines import MarkovChain, WeightedMachine


def path_weight(machine: WeightedMachine | HMM, path: Observations) -> float:
    """The product of the start, transition and stop weights along `path`, a list of state labels.

    For a Markov chain, or an HMM's hidden chain, this is the probability of the path.
    """
    states = machine.states.encode(path, "state")
    require_not_empty(states)
    weight = machine.start[states[0]] * machine.transition[states[:-1], states[1:]].prod()
    return float(weight if machine.stop is None else weight * machine.stop[states[-1]])


def to_markov_chain(machine: WeightedMachine) -> MarkovChain:
    """Weights to probabilities: divide each weight out of a state, its stop too, by their total."""
    totals = machine.transition.sum(axis=1) + (0 if machine.stop is None else machine.stop)
    if not machine.start.any():
        raise InvalidModelError("Every start weight is 0. Give some state a weight to start with.")
    if not totals.all():
        state = machine.states[np.argmin(totals)]
        raise InvalidModelError(f"No weight leaves state {state!r}. Give it an arc or a stop weight.")
    return MarkovChain(
        start=machine.start / machine.start.sum(),
        transition=machine.transition / totals[:, None],
        stop=None if machine.stop is None else machine.stop / totals,
        states=machine.states,
    )
