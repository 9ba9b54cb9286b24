"""Each row of an alignment as a path, and the moves that the paths make."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Rng, Table
from hmmlib.algorithms.extras import profile
from hmmlib.algorithms.extras.profile import DELETE, GAP, INSERT, MATCH

from .headings import MOVES
from .problems import FAMILY, STATES, alignment_with, gappy_alignment

Visits = list[tuple[int, int]]  # (node, state), from Begin to End


def count_moves(alignment: Any, columns: Any) -> Array:
    return profile.count_moves(alignment, columns)


def counted(
    alignment: list[str],
    columns: list[int],
    change: Callable[[Visits], Visits] = list,
    other_gaps: int | None = None,
    node_entered: bool = False,
) -> Array:
    """The defaults are right. `other_gaps` is the state that a gap outside the match columns is taken for."""
    counts = np.zeros((len(columns) + 1, 3, 3))
    for row in alignment:
        path = []
        for c, letter in enumerate(row):
            of_letter, of_gap = (MATCH, DELETE) if c in columns else (INSERT, other_gaps)
            if (kind := of_gap if letter == GAP else of_letter) is not None:
                path.append((sum(m <= c for m in columns), kind))
        path = change([(0, MATCH), *path, (len(columns), MATCH)])
        for (node, state), (entered, following) in zip(path, path[1:]):
            counts[entered if node_entered else node, state, following] += 1
    return counts


def ending_in_a_match(alignment: list[str], columns: list[int]) -> Array:
    counts = count_moves(alignment, columns)
    counts[-1, :, MATCH] = len(alignment), 0, 0
    return counts


def moves_case(alignment: list[str], columns: list[int]) -> Case:
    return Case({"alignment": alignment, "columns": columns}, {"state": STATES})


def shaped(rng: Rng, letters: list[int]) -> Case:
    alignment = alignment_with(rng, letters, 5)
    return moves_case(alignment, profile.match_columns(alignment))


COUNT_MOVES = Exercise(
    "count_moves",
    count_moves,
    Table("counts", ("node", "state", "next state")),
    parts=[
        Part("deletes but no inserts", 1, lambda rng: shaped(rng, [3, 4, 3, 3]), hidden=1),
        Part("inserts and deletes", 2, lambda rng: moves_case(*gappy_alignment(rng)), hidden=3),
        Part("inserts at both ends", 1, lambda rng: shaped(rng, [2, 2, 3, 2, 2, 2, 4, 2, 2]), hidden=2),
    ],
    examples=[moves_case(FAMILY, [0, 1, 4])],
    mistakes=[
        Mistake(
            "move to End left out",
            "Your paths stop at their last state. Each makes one more move, to End, which counts as a move to a match.",
            MOVES,
            partial(counted, change=lambda path: path[:-1]),
        ),
        Mistake(
            "move from Begin left out",
            "You count no move into a path's first state. Each path starts in Begin, the match state of node 0.",
            MOVES,
            partial(counted, change=lambda path: path[1:]),
        ),
        Mistake(
            "every gap a delete",
            "You take a gap outside the match columns for a delete. It only makes room for another row's insert, and "
            "is no step of this row's path.",
            MOVES,
            partial(counted, other_gaps=DELETE),
        ),
        Mistake(
            "gaps taken for inserts",
            "Every row visits an insert state in each column that is not a match column. Only a row with a letter "
            "there does: a gap there is no step at all.",
            MOVES,
            partial(counted, other_gaps=INSERT),
        ),
        Mistake(
            "End always entered from a match",
            "You count every move to End as leaving the last match state. A row may close with an insert or a delete.",
            MOVES,
            ending_in_a_match,
        ),
        Mistake(
            "counted at the node entered",
            "You move on to the next node before you count. A move is stored with the node that it leaves.",
            MOVES,
            partial(counted, node_entered=True),
        ),
        Mistake(
            "inserts skipped",
            "You look only at the match columns. A letter in any other column is a visit to an insert state.",
            MOVES,
            partial(counted, change=lambda path: [visit for visit in path if visit[1] != INSERT]),
        ),
        Mistake(
            "moves counted backwards",
            "Your counts are indexed [node, to, from]. The state being left comes before the state being entered.",
            MOVES,
            lambda alignment, columns: counted(alignment, columns).swapaxes(1, 2),
        ),
    ],
    hints=[
        "Walk along each row with two variables, the node and the state that the path is in. Both start at Begin: node "
        "0, `MATCH`.",
        "At each column, decide which state comes next, if any. Count the move at the node that you are still in. Only "
        "then change the state and, in a match column, the node.",
        "When the row is finished, the path is at node L. Count one more move from there, to `MATCH`.",
    ],
    explanation="Once the match columns are chosen, nothing is hidden: each row spells out its path. So training is "
    "counting, as it was for labelled sequences, and a row of n steps makes n + 1 moves.",
)
