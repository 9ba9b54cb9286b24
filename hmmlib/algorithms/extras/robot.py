"""A robot on a map, as an HMM. Its states are the free squares, and its symbols are readings of four wall sensors."""

import numpy as np
from numpy.typing import ArrayLike

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.validation import Floats, Ints, check_sums, table
from hmmlib.models.categorical import HMM
from hmmlib.models.floorplan import FloorPlan

REPORTS_WALL = (np.arange(16)[:, None] & [8, 4, 2, 1]) > 0  # [reading, side]


def motion_table(neighbours: ArrayLike, heading: ArrayLike) -> Floats:
    """(N, N) transitions. The robot tries north, east, south or west with these probabilities, and a wall stops it."""
    squares, heading = _checked(neighbours), table("heading", heading, (4,))
    check_sums("heading", heading.sum())
    here = np.arange(len(squares))[:, None]
    transition = np.zeros((len(squares), len(squares)))
    np.add.at(transition, (here, np.where(squares < 0, here, squares)), heading)
    return transition


def sensor_table(neighbours: ArrayLike, noise: float) -> Floats:
    """(N, 16) emissions. Each of the four sensors is wrong with probability `noise`, independently of the others."""
    if not 0 <= noise <= 1:
        raise InvalidModelError(f"noise is the probability that one sensor is wrong, from 0 to 1, not {noise!r}.")
    right = (_checked(neighbours) < 0)[:, None] == REPORTS_WALL
    return np.where(right, 1.0 - noise, noise).prod(axis=2)


def robot_model(plan: FloorPlan | str, noise: float, heading: ArrayLike = (0.25, 0.25, 0.25, 0.25)) -> HMM:
    """The HMM of a robot that is equally likely to start on any free square."""
    neighbours = (plan if isinstance(plan, FloorPlan) else FloorPlan(plan)).neighbours
    start = np.full(len(neighbours), 1 / len(neighbours))
    return HMM(start, motion_table(neighbours, heading), sensor_table(neighbours, noise))


def _checked(neighbours: ArrayLike) -> Ints:
    squares = table("neighbours", neighbours, ("N", 4), signed=True)
    if not np.isin(squares, np.arange(-1, len(squares))).all():
        raise InvalidModelError(f"neighbours must hold squares from 0 to {len(squares) - 1}, or -1 for a wall.")
    return squares.astype(np.intp)
