"""Faults in filling the table, which Viterbi, forward and the problem on paper share."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from autograder.exercises import Array, Mistake
from hmmlib.algorithms.extras.profile import DELETE, INSERT, MATCH

from .headings import RECURRENCE

STEPS = ((1, 1), (1, 0), (0, 1))  # the letters and nodes that entering each kind of state uses up


def filled(
    log_moves: Array,
    log_odds: Array,
    sequence: Array,
    *,
    combine: Callable[[Array], Any] = np.max,
    steps: tuple[tuple[int, int], ...] = STEPS,
    empty: float = -np.inf,
    begin: int | slice = MATCH,
    first: tuple[int, int] = (0, 0),
    own_node: bool = False,
    leader_only: bool = False,
) -> Array:
    """The table, a cell at a time. The defaults are right. The loops over i and k start at `first`."""
    table = np.full((len(sequence) + 1, len(log_moves), 3), empty, dtype=float)
    table[0, 0, begin] = 0
    for i, k, state in product(*map(range, table.shape)):
        before, node = i - steps[state][0], k - steps[state][1]
        if min(before, node) >= 0 and i >= first[0] and k >= first[1]:
            ways = table[before, node] + log_moves[k if own_node else node, :, state]
            table[i, k, state] = ways[table[before, node].argmax()] if leader_only else combine(ways)
            table[i, k, state] += log_odds[k - 1, sequence[i - 1]] if state == MATCH else 0
    return table


def without_mixed_gaps(log_moves: Array) -> Array:
    log_moves = log_moves.copy()
    log_moves[:, INSERT, DELETE] = log_moves[:, DELETE, INSERT] = -np.inf
    return log_moves


def table_mistakes(fill: Callable[..., Any]) -> list[Mistake]:
    """`fill` takes the arguments of `filled`, and gives the exercise's result."""
    faults: list[tuple[str, str, Callable[..., Any]]] = [
        (
            "delete uses up a letter",
            "Your delete state comes from the cell with one letter fewer. It emits nothing, so it moves on to the next "
            "node with the same letters read.",
            partial(fill, steps=((1, 1), (1, 0), (1, 1))),
        ),
        (
            "insert moves on a node",
            "Your insert state comes from the node before. It emits a letter and stays at its own node, which is why "
            "it can repeat.",
            partial(fill, steps=((1, 1), (1, 1), (0, 1))),
        ),
        (
            "insert and delete swapped",
            "Your insert state skips a node, and your delete state reads a letter. It is the other way round: an "
            "insert is a letter with no node, and a delete is a node with no letter.",
            partial(fill, steps=((1, 1), (0, 1), (1, 0))),
        ),
        (
            "edges left impossible",
            "You treat every cell with i = 0 or k = 0, apart from Begin, as impossible. A path may open with deletes, "
            "along i = 0, or with inserts, along k = 0.",
            partial(fill, first=(1, 1)),
        ),
        (
            "impossible cells at 0",
            "The cells that no path reaches count as 0, which is the log of 1, so paths start there for free. They "
            "are minus infinity. Only Begin is 0.",
            partial(fill, empty=0),
        ),
        (
            "moves read backwards",
            "You read the moves as [to, from]. The state being left comes first, and the state being entered second.",
            lambda log_moves, *rest: fill(log_moves.swapaxes(1, 2), *rest),
        ),
        (
            "no moves between insert and delete",
            "You leave out the moves from insert to delete and back, as some books do. Here every state has three "
            "candidates.",
            lambda log_moves, *rest: fill(without_mixed_gaps(log_moves), *rest),
        ),
    ]
    return [Mistake(name, message, RECURRENCE, function) for name, message, function in faults]


def code_mistakes(fill: Callable[..., Any]) -> list[Mistake]:
    """`table_mistakes`, and those that the problem on paper leaves no room for."""
    return [
        *table_mistakes(fill),
        Mistake(
            "moves of the node entered",
            "You use `log_moves[k]` for all three states of node k. A move is stored with the node that it leaves, and "
            "a match or a delete is entered from the node before.",
            RECURRENCE,
            partial(fill, own_node=True),
        ),
        Mistake(
            "three ways to begin",
            "All three states of cell (0, 0) start at 0. Every path starts in Begin, which is the match state alone.",
            RECURRENCE,
            partial(fill, begin=slice(None)),
        ),
        Mistake(
            "no deletes before the first letter",
            "You fill nothing along i = 0. A delete needs no letter, so a path may open with deletes.",
            RECURRENCE,
            partial(fill, first=(1, 0)),
        ),
    ]


LEADER_ONLY = Mistake(
    "only the best state extended",
    "You take the best of the earlier cell's three states, and then add its move. A lower state with a cheaper move "
    "can beat it, so add the moves first.",
    RECURRENCE,
    partial(filled, leader_only=True),
)
