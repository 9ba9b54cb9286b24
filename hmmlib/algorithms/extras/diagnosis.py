"""Which modes are a plant's components in? Constraints give the emissions, and the rest is filtering."""

from collections.abc import Iterable
from itertools import product

import numpy as np

from hmmlib.algorithms.estimation import filter_states
from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labels import Observations
from hmmlib.inputs.validation import Floats
from hmmlib.models.machines import ControlledHMM
from hmmlib.models.plant import Plant


def observation_probabilities(plant: Plant) -> Floats:
    """P(readings | modes), with a row for each of `plant.states` and a column for each of `plant.symbols`.

    It is 1 if the modes entail the readings, 0 if they contradict them, and otherwise uniform over the
    readings that are consistent with them.
    """
    worlds = [dict(zip(plant.variables, values)) for values in product(*plant.variables.values())]
    consistent = np.zeros((len(plant.states), len(plant.symbols)))
    for i, constraints in enumerate(product(*(component.constraints for component in plant.components))):
        for world in worlds:
            if all(allows(world) for allows in constraints):
                readings = tuple(world[name] for name in plant.observed)
                consistent[i, plant.symbols.positions[readings]] = 1
        if not consistent[i].any():
            raise InvalidModelError(f"No values satisfy the modes {plant.states[i]}. Relax a constraint.")
    return consistent / consistent.sum(axis=1, keepdims=True)


def to_controlled_model(plant: Plant) -> ControlledHMM:
    """The whole plant as one model. Its states, commands and symbols are tuples.

    The components move independently, so a joint probability is a product of one entry from each of
    their tables. The Kronecker product lists all of those.
    """
    commands = product(*(component.commands for component in plant.components))
    matrices = product(*(component.transitions for component in plant.components))
    return ControlledHMM(
        start=_joint(component.start for component in plant.components),
        transitions={command: _joint(parts) for command, parts in zip(commands, matrices)},
        emission=observation_probabilities(plant),
        states=plant.states,
        symbols=plant.symbols,
    )


def _joint(tables: Iterable[Floats]) -> np.ndarray:
    joint: np.ndarray = np.ones(1)
    for table in tables:
        joint = np.kron(joint, table)
    return joint


def diagnose(plant: Plant, obs: Observations) -> dict[str, Floats]:
    """For each component's name, P(its mode at t | the steps up to t), shape (T, its modes).

    Each step of `obs` is (commands, readings): a tuple with a command for each component, and a tuple
    with a value for each observed variable.
    """
    joint = filter_states(to_controlled_model(plant), obs)
    joint = joint.reshape(len(joint), *(len(component.modes) for component in plant.components))
    axes = range(1, joint.ndim)
    return {
        component.name: joint.sum(axis=tuple(other for other in axes if other != axis))
        for axis, component in zip(axes, plant.components)
    }
