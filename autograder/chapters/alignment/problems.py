"""The alignments, profiles and kinds of case that several of this chapter's exercises share."""

from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Rng
from autograder.exercises.cases import distribution
from hmmlib.algorithms.extras.profile import DELETE, GAP, match_columns

DNA, STATES = "ACGT", ["match", "insert", "delete"]
FAMILY = ["AC--G", "ACTTG", "A---G", "GC--T"]

Problem = tuple[Array, Array, Array]  # log_moves, log_odds, sequence


def random_letters(rng: Rng, length: int, alphabet: str = DNA) -> str:
    return "".join(rng.choice(list(alphabet), length))


def alignment_with(rng: Rng, letters: Any, rows: int, alphabet: str = DNA) -> list[str]:
    """An alignment whose column c has `letters[c]` letters."""
    columns = [rng.permutation(list(random_letters(rng, n, alphabet) + GAP * (rows - n))) for n in letters]
    return ["".join(row) for row in zip(*columns)]


def gappy_alignment(rng: Rng, alphabet: str = DNA) -> tuple[list[str], list[int]]:
    """Five rows and their match columns. Inserts come before the last match column, which has gaps."""
    letters = [*rng.permutation([5, 4, 2, 1, 2]), 3]
    alignment = alignment_with(rng, letters, 5, alphabet)
    return alignment, match_columns(alignment)


def same_at_each_node(moves: Any, log_odds: Any, letters: str) -> Problem:
    log_moves = np.tile(np.array(moves, dtype=float), (len(log_odds) + 1, 1, 1))
    log_moves[-1, :, DELETE] = -np.inf
    return log_moves, np.array(log_odds, dtype=float), np.array([DNA.index(letter) for letter in letters])


def random_profile(rng: Rng, nodes: int, length: int, zeros: bool = False) -> Problem:
    """Scores in quarters of a bit, which print well and add exactly. With `zeros`, some path is still possible."""
    moves, emission = distribution(rng, nodes + 1, 3, 3), distribution(rng, nodes, 4)
    log_moves, log_odds = (np.round(4 * np.log2(table)) / 4 + 0 for table in (moves, 4 * emission))
    log_moves[-1, :, DELETE] = -np.inf
    sequence = (rng.integers(4) + np.cumsum(rng.integers(1, 4, length))) % 4  # neighbours differ
    if zeros:
        log_moves[:, 1, 2] = log_moves[:, 2, 1] = log_odds[0, sequence[-1]] = -np.inf
        log_odds[0, sequence[0]] = 1
    return log_moves, log_odds, sequence


def profile_case(problem: Problem) -> Case:
    return Case(dict(zip(("log_moves", "log_odds", "sequence"), problem)), {"state": STATES})


WORKED = same_at_each_node([[0, -2, -3], [-1, -1, -4], [-1, -4, -2]], [[2, -2, -2, -2], [-2, -2, 2, -2]], "ACG")
