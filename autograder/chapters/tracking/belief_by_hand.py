"""One move and one reading round a corner, on paper."""

import numpy as np

import hmmlib
from autograder.exercises import Array, ByHand, Mistake, by_hand
from hmmlib.algorithms.extras.robot import motion_table, sensor_table
from hmmlib.models.floorplan import FloorPlan

from .headings import RECURRENCE
from .problems import normalised, squares

NEIGHBOURS, BELIEF, READING = FloorPlan("..\n#.").neighbours, np.array([0.5, 0.3, 0.2]), 6
MOVES, FITS = motion_table(NEIGHBOURS, [0.1, 0.4, 0.3, 0.2]), sensor_table(NEIGHBOURS, 0.2)[:, READING]
PREDICTED = hmmlib.predict_belief(BELIEF, MOVES)


def both(predicted: Array = PREDICTED, fits: Array = FITS) -> Array:
    return np.array([predicted, hmmlib.condition_belief(predicted, fits)])


SLIPS = [
    (
        "bumps left out",
        "Your prediction counts only the robots that change square. One that meets a wall stays where it is, and its "
        "probability stays with it.",
        lambda: both(BELIEF @ (MOVES * (1 - np.eye(3)))),
    ),
    (
        "moves followed backwards",
        "You use the moves out of each square. The prediction for a square adds up the ways into it.",
        lambda: both(MOVES @ BELIEF),
    ),
    (
        "the corridor's heading",
        "You use the corridor's probabilities for the four directions. This robot has its own.",
        lambda: both(BELIEF @ motion_table(NEIGHBOURS, [0.2, 0.4, 0.2, 0.2])),
    ),
    (
        "the corridor's noise",
        "Your prediction is right, but you weigh it with the corridor's noise. This robot's sensors are worse.",
        lambda: both(fits=sensor_table(NEIGHBOURS, 0.1)[:, READING]),
    ),
    (
        "not normalised",
        "Your second row is the prediction times the reading's probability. Divide by its total to make it a belief.",
        lambda: [PREDICTED, PREDICTED * FITS],
    ),
    (
        "old belief weighed",
        "You weigh the belief from before the move. The reading is taken after it, so weigh the prediction.",
        lambda: [PREDICTED, normalised(BELIEF * FITS)],
    ),
    (
        "prediction ignored",
        "Your second row uses the reading alone. Multiply by the prediction before you divide by the total.",
        lambda: [PREDICTED, normalised(FITS)],
    ),
    (
        "right sensors left out",
        "You have a factor for each sensor that is wrong. Each one that is right has a probability too.",
        lambda: both(fits=0.2 ** ((NEIGHBOURS < 0) != [False, True, True, False]).sum(axis=1)),
    ),
    (
        "silent sensors left out",
        "You weigh only the two sides where a wall is reported. The other two sensors report no wall, and each of "
        "them is right or wrong too.",
        lambda: both(fits=np.where(NEIGHBOURS[:, 1:3] < 0, 0.8, 0.2).prod(axis=1)),
    ),
]

BELIEF_BY_HAND = by_hand(
    "belief_by_hand",
    lambda: both(),
    ByHand("beliefs", ("stage", "state"), decimals=3),
    labels={"stage": ["after the move", "after the reading"], "state": squares(3)},
    mistakes=[Mistake(name, message, RECURRENCE, slip) for name, message, slip in SLIPS],
    hints=[
        "Write out the 3 by 3 table of moves first. From square 0 only east is open, so the other three directions "
        "all leave the robot on square 0. Each row sums to 1, and so does the prediction.",
        "List each square's real walls, and go through all four sides. A sensor is wrong if it reports a wall that "
        "is not there, and also if it misses one that is.",
    ],
    explanation="The prediction is 0.36, 0.37 and 0.27. The reading needs three, two and one wrong sensors, so its "
    "probabilities are in the ratio 1 : 4 : 16. The products are 0.36, 1.48 and 4.32, and each is divided by 6.16.",
)
