"""The Viterbi table of a profile HMM with two nodes, for two letters, and the best path's score."""

from itertools import product
from typing import Any

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, largest, named, require
from hmmlib.algorithms.extras.profile import DELETE, INSERT, MATCH

from ..forward_score import FORWARD_SCORE
from ..mistakes import STEPS, filled
from ..problems import DNA, STATES
from ..table_by_hand import SLIPS, inner

OFF_THE_BEST_PATH = ("moves read backwards", "only the best state extended")  # they may leave its score as it is
ON_PAPER = (*OFF_THE_BEST_PATH, "log-odds left out", "smallest candidate kept")
CELLS = list(product((1, 2), repeat=2))


def draw(rng: Rng) -> Given:
    log_odds = [rng.permutation([1, -1, -2, -3]) for _ in range(2)]
    return Given(log_moves=rng.integers(-6, 0, (3, 3)), log_odds=np.array(log_odds), sequence=rng.permutation(4)[:2])


def pose(given: Given) -> Problem:
    arguments = np.tile(given.log_moves, (3, 1, 1)), given.log_odds, given.sequence
    require(not np.array_equal(*given.log_odds), "the two nodes differ")
    right = filled(*arguments)
    require(not np.array_equal(right, filled(*arguments, leader_only=True)), "a cell's best state does not always win")

    problem = Problem(
        "A profile HMM has two nodes, with the same moves at each. Its scores are made-up whole numbers of bits. Begin "
        "scores 0 and moves as a match state does, End is entered as one, and an inserted letter has log-odds of 0. "
        f"The sequence is `{''.join(DNA[letter] for letter in given.sequence)}`.",
        "Fill in the Viterbi table: cell (i, k) has the best score for each state of node k, once i letters have been "
        "emitted. Then find the score of the best path from Begin to End.",
    )
    moves = problem.give("Moves", given.log_moves, [f"from {s}" for s in STATES], [f"to {s}" for s in STATES])
    odds = problem.give("Log-odds", given.log_odds, ["M1", "M2"], list(DNA))
    deletes = problem.blanks("deletes", "Deletes before any letter", "delete in {row}", ["(0, 1)", "(0, 2)"])
    inserts = problem.blanks("inserts", "Inserts before any node", "insert in {row}", ["(1, 0)", "(2, 0)"])
    cells: dict[
        tuple[int, int], dict[int, Any]
    ] = {}  # the states that a path can reach in each cell, with their scores
    for edge, state, places in ((deletes, DELETE, [(0, 1), (0, 2)]), (inserts, INSERT, [(1, 0), (2, 0)])):
        edge[0] = moves[MATCH, state]
        edge[1] = edge[0] + moves[state, state]
        cells |= {place: {state: edge[n]} for n, place in enumerate(places)}
    cells[0, 0] = {MATCH: 0}

    table = problem.blanks("table", "Inner cells", "{row}", [f"{s} in {cell}" for cell in CELLS for s in STATES])
    for first, (i, k) in zip(range(0, 12, 3), CELLS):
        for state, (letters, nodes) in enumerate(STEPS):
            ways = [score + moves[before, state] for before, score in cells[i - letters, k - nodes].items()]
            arriving = largest(ways) if len(ways) > 1 else ways[0]
            table[first + state] = arriving + odds[k - 1, given.sequence[i - 1]] if state == MATCH else arriving
        cells[i, k] = dict(enumerate(table[first : first + 3]))
    problem.ask("score", "Score of the best path", largest(table[-3:] + moves[:, MATCH]), points=2)

    for slip in SLIPS:
        if slip.name in ON_PAPER:
            wrong = slip.function(*arguments)
            entries = {"deletes": wrong[0, 1:, DELETE], "inserts": wrong[1:, 0, INSERT], "table": inner(wrong)}
            problem.wrong(slip, on_the_way=slip.name in OFF_THE_BEST_PATH, **entries)
    problem.wrong(*named(FORWARD_SCORE, "move to End left out"), score=right[-1, -1].max())
    return problem


KIND = Kind("Viterbi in a profile HMM", draw, pose)
