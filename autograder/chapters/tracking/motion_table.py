"""The transition table, from a map and the story of how the robot moves."""

from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Rng, Table
from autograder.exercises.cases import distribution
from hmmlib.algorithms.extras import robot
from hmmlib.models.floorplan import FloorPlan

from .headings import MOTION
from .problems import CORRIDOR, HEADING, normalised, random_plan, squares


def motion_table(neighbours: Any, heading: Any) -> Array:
    return robot.motion_table(neighbours, heading)


def map_case(plan: FloorPlan, heading: Array) -> Case:
    names = squares(len(plan))
    return Case({"neighbours": plan.neighbours, "heading": heading}, {"state": names, "next state": names})


def random_case(rng: Rng, zeros: bool = False, **shape: Any) -> Case:
    return map_case(random_plan(rng, **shape), distribution(rng, 4, zeros=zeros))


def room_case(rng: Rng) -> Case:
    """Some square has no wall beside it."""
    while not ((plan := random_plan(rng, 3, 4)).neighbours >= 0).all(axis=1).any():
        pass
    return map_case(plan, distribution(rng, 4))


def without_bumps(neighbours: Array, heading: Array) -> Array:
    return motion_table(neighbours, heading) * (1 - np.eye(len(neighbours)))


def last_bump_only(neighbours: Array, heading: Array) -> Array:
    transition = np.zeros((len(neighbours), len(neighbours)))
    for (square, side), neighbour in np.ndenumerate(neighbours):
        transition[square, square if neighbour < 0 else neighbour] = heading[side]
    return transition


MOTION_TABLE = Exercise(
    "motion_table",
    motion_table,
    Table("transition", ("state", "next state")),
    parts=[
        Part("small maps", 2, random_case),
        Part("open rooms", 1, room_case),
        Part("a square that is walled in", 0.5, partial(random_case, columns=5, walled_in=True)),
        Part("directions that are never tried", 0.5, partial(random_case, zeros=True)),
    ],
    examples=[map_case(CORRIDOR, HEADING)],
    mistakes=[
        Mistake(
            "only the last bump counted",
            "Where a square has several walls, only one of them counts towards staying. They all lead to the same "
            "entry, so they must add up. `=` overwrites, and so does `+=` with an index array that repeats.",
            MOTION,
            last_bump_only,
        ),
        Mistake(
            "bumps left out",
            "Your rows sum to less than 1. A robot that tries to walk into a wall is still somewhere afterwards.",
            MOTION,
            without_bumps,
        ),
        Mistake(
            "bumps shared among the open sides",
            "Your robot chooses only among the open sides. This one cannot see ahead: it may try a wall, and stay.",
            MOTION,
            lambda neighbours, heading: normalised(without_bumps(neighbours, heading)),
        ),
        Mistake(
            "wall used as an index",
            "Bumps send your robot to the last square. A wall is marked -1, which Python reads as the last index.",
            MOTION,
            lambda neighbours, heading: motion_table(neighbours % len(neighbours), heading),
        ),
        Mistake(
            "square 0 taken for a wall",
            "Your robot cannot step onto square 0. That is a square like any other: only -1 marks a wall.",
            MOTION,
            lambda neighbours, heading: motion_table(np.where(neighbours > 0, neighbours, -1), heading),
        ),
        Mistake(
            "heading ignored",
            "You give each direction a quarter. Their probabilities are in `heading`, and need not be equal.",
            MOTION,
            lambda neighbours, heading: motion_table(neighbours, [0.25] * 4),
        ),
    ],
    hints=[
        "Start from an (N, N) table of zeros. For each square, go through the four directions, and ask where the "
        "robot ends up if it tries that one.",
        "Add the direction's probability to the entry for that ending. Several directions may end in the same place.",
    ],
    explanation="Each direction has exactly one outcome, the neighbour or the square itself, so adding its probability "
    "to that entry hands out all of `heading`, and the row sums to 1. The diagonal collects the bumps.",
)
