"""The maps and kinds of case that several of this chapter's exercises share."""

from collections.abc import Callable

import numpy as np

from autograder.exercises import Array, Case, Part, Rng
from autograder.exercises.cases import Problem, distribution, random_problem, sample, with_rare_symbols
from hmmlib.algorithms.extras.robot import robot_model
from hmmlib.models.floorplan import FloorPlan, walls_in

CORRIDOR, HEADING = FloorPlan("..."), np.array([0.2, 0.4, 0.2, 0.2])
READINGS = [walls_in(reading).replace(" ", "+") for reading in range(16)]


def squares(count: int) -> list[str]:
    return [f"square {number}" for number in range(count)]


def random_plan(rng: Rng, rows: int = 2, columns: int = 4, walled_in: bool = False) -> FloorPlan:
    """Square 0 has a neighbour, since 0 is easily taken for a wall. With `walled_in`, some other square has none."""
    while True:
        marks = rng.choice(list("..#"), (rows, columns))
        if (marks == ".").sum() < 5:
            continue
        plan = FloorPlan("\n".join(map("".join, marks)))
        alone = plan.neighbours.max(axis=1) < 0
        if not alone[0] and alone.any() == walled_in and (plan.neighbours >= 0).any(axis=0).all():
            return plan


def robot_problem(plan: FloorPlan, noise: float, heading: Array, readings: list[int]) -> Problem:
    model = robot_model(plan, noise, heading)
    start, transition, emission = np.array(model.start), model.transition.round(12), model.emission.round(12)
    return Problem(start, transition, emission, None, np.array(readings), squares(len(plan)), READINGS)


def on_a_map(rng: Rng, noise: float = 0.2, length: int = 9, plan: FloorPlan | None = None) -> Problem:
    """A robot that does not stay on one square, and whose readings vary."""
    plan, heading = plan or random_plan(rng), (distribution(rng, 4) + 0.25) / 2
    while True:
        path, seen = sample(rng, robot_problem(plan, noise, heading, []), length)
        if length == 1 or (len(set(path)) > 1 and len(set(seen)) > 1):
            return robot_problem(plan, noise, heading, list(seen))


def underflowing(rng: Rng) -> Problem:
    """Symbols so rare that the probabilities round to 0 half way through."""
    return with_rare_symbols(random_problem(rng, 3, 4, int(rng.integers(70, 80))), 1e-8)


def sequence_case(problem: Problem) -> Case:
    return problem.case("start", "transition", "emission", "observations")


def sequences(kind: str, share: float, problem: Callable[[Rng], Problem], hidden: int = 4) -> Part:
    return Part(kind, share, lambda rng: sequence_case(problem(rng)), hidden)


def normalised(values: Array) -> Array:
    return values / values.sum(axis=-1, keepdims=True)


WORKED = robot_problem(CORRIDOR, 0.1, HEADING, [10, 14])
