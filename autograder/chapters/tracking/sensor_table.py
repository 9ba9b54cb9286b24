"""The emission table, from a map and the story of the four wall sensors."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Rng, Table
from hmmlib.algorithms.extras import robot
from hmmlib.models.floorplan import FloorPlan

from .headings import SENSOR
from .problems import CORRIDOR, READINGS, random_plan, squares


def sensor_table(neighbours: Any, noise: Any) -> Array:
    return robot.sensor_table(neighbours, noise)


def map_case(plan: FloorPlan, noise: float) -> Case:
    return Case({"neighbours": plan.neighbours, "noise": noise}, {"state": squares(len(plan)), "symbol": READINGS})


def random_case(rng: Rng, low: float = 0.05, high: float = 0.45, **shape: Any) -> Case:
    return map_case(random_plan(rng, **shape), round(float(rng.uniform(low, high)), 3))


def by_errors(probability: Callable[[Array, float], Array]) -> Callable[..., Array]:
    """The table in which each entry is `probability(the number of wrong sensors, noise)`."""
    return lambda neighbours, noise: probability(((neighbours < 0)[:, None] != robot.REPORTS_WALL).sum(axis=2), noise)


def digits_against_booleans(neighbours: Array, noise: float) -> Array:
    agree = (neighbours < 0)[:, None] == robot.REPORTS_WALL * [8, 4, 2, 1]
    return np.where(agree, 1 - noise, noise).prod(axis=2)


SENSOR_TABLE = Exercise(
    "sensor_table",
    sensor_table,
    Table("emission", ("state", "symbol")),
    parts=[
        Part("noisy sensors", 2, random_case),
        Part("all sorts of squares", 1, partial(random_case, rows=3, columns=5, walled_in=True), hidden=2),
        Part("very good sensors", 0.5, partial(random_case, low=0.001, high=0.005), hidden=2),
        Part("perfect sensors", 0.5, partial(random_case, low=0, high=0), hidden=2),
    ],
    examples=[map_case(CORRIDOR, 0.1)],
    mistakes=[
        Mistake(
            "right and wrong swapped",
            "Your likeliest reading is the opposite of the truth. A wall is -1 in `neighbours` and 1 in a reading, "
            "and `noise` is the probability of being wrong. One of these is the other way round.",
            SENSOR,
            lambda neighbours, noise: sensor_table(neighbours, 1 - noise),
        ),
        Mistake(
            "sides in reverse order",
            "You take north to be worth 1 and west 8. North is the highest binary digit of a reading.",
            SENSOR,
            lambda neighbours, noise: sensor_table(neighbours[:, ::-1], noise),
        ),
        Mistake(
            "square 0 taken for a wall",
            "Your sensors see a wall where square 0 is. Only -1 marks a wall.",
            SENSOR,
            lambda neighbours, noise: sensor_table(np.where(neighbours > 0, neighbours, -1), noise),
        ),
        Mistake(
            "digit compared with true",
            "A wall that is rightly reported counts as an error, except to the west. `reading & 8` is 8 or 0, and 8 "
            "does not equal `True`. Turn it into true or false before you compare.",
            SENSOR,
            digits_against_booleans,
        ),
        Mistake(
            "right sensors left out",
            "You have a factor for each sensor that is wrong. Being right has a probability too, which is below 1.",
            SENSOR,
            by_errors(lambda wrong, noise: noise**wrong),
        ),
        Mistake(
            "binomial coefficient included",
            "You have the probability that so many sensors are wrong, whichever they are. A reading says exactly "
            "which are wrong, so there is only one way to get it.",
            SENSOR,
            by_errors(
                lambda wrong, noise: np.array([1, 4, 6, 4, 1])[wrong] * noise**wrong * (1 - noise) ** (4 - wrong)
            ),
        ),
        Mistake(
            "one error for the whole reading",
            "You treat a reading as wholly right or wholly wrong. Each of the four sensors errs by itself, so a "
            "reading with one wrong side is likelier than one with two.",
            SENSOR,
            by_errors(lambda wrong, noise: np.where(wrong, noise / 15, 1 - noise)),
        ),
    ],
    hints=[
        "For one square and one reading, make two lists of four: where the walls are, and where they are reported.",
        "`neighbours[j] == -1` is the first list. Compare the two side by side: each side gives one factor, which "
        "depends only on whether they agree there.",
    ],
    explanation="Given the square the sensors are independent, so their four probabilities multiply. Only the number "
    "of disagreements matters. A perfect sensor needs no special case, since Python takes 0 to the power 0 to be 1.",
)
