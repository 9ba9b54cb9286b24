"""Viterbi over match, insert and delete states."""

from typing import Any

import numpy as np

from autograder.exercises import Array, Exercise, Part, Table
from hmmlib.algorithms.extras.profile import fill_table

from .mistakes import LEADER_ONLY, code_mistakes, filled
from .problems import WORKED, profile_case, random_profile


def viterbi_table(log_moves: Any, log_odds: Any, sequence: Any) -> Array:
    return fill_table(np.asarray(log_moves), np.asarray(log_odds), sequence, np.maximum)


VITERBI_TABLE = Exercise(
    "viterbi_table",
    viterbi_table,
    Table("table", ("letters read", "node", "state"), log=True),
    parts=[
        Part("more letters than nodes", 2, lambda rng: profile_case(random_profile(rng, 3, 5)), hidden=1),
        Part("more nodes than letters", 2, lambda rng: profile_case(random_profile(rng, 4, 2)), hidden=1),
        Part("one node and one letter", 0.5, lambda rng: profile_case(random_profile(rng, 1, 1)), hidden=1, visible=1),
        Part("impossible moves", 1, lambda rng: profile_case(random_profile(rng, 2, 4, zeros=True)), 1, visible=1),
    ],
    examples=[profile_case(WORKED)],
    mistakes=[*code_mistakes(filled), LEADER_ONLY],
    hints=[
        "Start from `np.full((T + 1, L + 1, 3), -np.inf)`, and set Begin to 0. Let both loops start at 0.",
        "Give each state its own `if`. A match needs i and k above 0, an insert needs i above 0, and a delete needs k "
        "above 0. Without the tests, an index of -1 quietly reads the far end of the table.",
        "The three candidates for a delete are `table[i, k - 1] + log_moves[k - 1, :, DELETE]`. The node is the same "
        "in both terms, and that holds for the other two states too.",
    ],
    explanation="Each state looks back at one cell, and adds to its three scores the moves out of that cell's node. "
    "A delete looks along its own row, so k must rise within each i. The edges need no code of their own.",
)
