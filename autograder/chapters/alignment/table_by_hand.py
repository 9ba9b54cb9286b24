"""Two letters against two nodes, on paper."""

from typing import Any

import numpy as np

from autograder.exercises import Array, ByHand, Mistake, by_hand

from .headings import RECURRENCE
from .mistakes import LEADER_ONLY, filled, table_mistakes
from .problems import STATES, same_at_each_node

PROBLEM = same_at_each_node([[-1, -3, -2], [-1, -2, -4], [-3, -5, -1]], [[-1, 1, -2, 0], [1, -2, -1, 0]], "GA")


def inner(table: Any) -> Array:
    """The cells with i and k from 1, one to a row."""
    return np.asarray(table)[1:, 1:].reshape(-1, 3)


SLIPS = [
    *table_mistakes(filled),
    LEADER_ONLY,
    Mistake(
        "log-odds left out",
        "Your match states have the move alone. A match also emits a letter, so add that letter's log-odds.",
        RECURRENCE,
        lambda log_moves, log_odds, sequence: filled(log_moves, 0 * log_odds, sequence),
    ),
    Mistake(
        "smallest candidate kept",
        "You keep the smallest candidate, as edit distance does. These are scores, so the largest wins.",
        RECURRENCE,
        lambda *args: filled(*args, combine=lambda ways: min(ways[ways > -np.inf], default=-np.inf)),
    ),
]

TABLE_BY_HAND = by_hand(
    "table_by_hand",
    lambda: inner(filled(*PROBLEM)),
    ByHand("scores", ("cell", "state"), decimals=1),
    labels={"cell": ["i = 1, k = 1", "i = 1, k = 2", "i = 2, k = 1", "i = 2, k = 2"], "state": STATES},
    mistakes=[slip.on(*PROBLEM, then=inner) for slip in SLIPS],
    hints=[
        "Begin with the edges. Along i = 0 only deletes are possible, and along k = 0 only inserts. The first of each "
        "is entered from Begin, which moves as a match state does.",
        "A match looks at the cell up and to the left, an insert at the cell above, and a delete at the cell to the "
        "left. Add to each of that cell's three scores its own move, and keep the largest. Only a match adds log-odds.",
    ],
    explanation="The edges are -2 and -3 for the deletes, and -3 and -5 for the inserts. Cell (1, 1) then has one way "
    "into each state: 0 - 1 - 2 for the match, -2 - 5 for the insert and -3 - 4 for the delete. The rest follow.",
)
