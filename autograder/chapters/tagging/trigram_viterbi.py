"""Viterbi for a trigram tagger."""

import numpy as np

from autograder.exercises import Case, Exercise, Mistake, OneOf, Path, Stage, Table

from .mistakes import decoding_mistakes
from .problems import HAND_EMISSIONS, HAND_MOVES, best_path, decoding_parts, filled, with_the_stop, worked_case


def trigram_viterbi(log_transition: np.ndarray, log_emission: np.ndarray) -> list[int]:
    """By way of an ordinary HMM whose state a * N + b is the pair of tags (a, b)."""
    moves, n = np.exp(log_transition), len(log_transition) - 1
    start, transition = np.zeros((n + 1, n)), np.zeros((n + 1, n, n + 1, n))
    start[n] = moves[n, n, :n]
    for b in range(n):
        transition[:, b, b] = moves[:, b, :n]
    square, scores = transition.reshape(start.size, -1), np.tile(log_emission, n + 1)
    return [pair % n for pair in best_path(start.ravel(), square, moves[:, :n, n].ravel(), scores)]


def one_history_a_tag(log_transition: np.ndarray, log_emission: np.ndarray) -> list[int]:
    survivors = [(0.0, [-1, -1])]
    for scores in log_emission:
        survivors = [
            max((score + log_transition[path[-2], path[-1], c] + emit, [*path, c]) for score, path in survivors)
            for c, emit in enumerate(scores)
        ]
    return max((score + log_transition[path[-2], path[-1], -1], path) for score, path in survivors)[1][2:]


def any_first_pair(log_transition: np.ndarray, log_emission: np.ndarray) -> list[int]:
    n, survivors = len(log_transition) - 1, {}
    for pair in np.ndindex(log_transition.shape[:2]):
        survivors[pair] = (0.0, list(pair))
    for scores in log_emission:
        arriving = sorted(
            (score + log_transition[a, b, c] + scores[c], [*path, c])
            for (a, b), (score, path) in survivors.items()
            for c in range(n)
        )
        survivors = {(path[-2], path[-1]): (score, path) for score, path in arriving}
    return max((score + log_transition[a, b, n], path) for (a, b), (score, path) in survivors.items())[1][2:]


TRIGRAM_MISTAKES = [
    Mistake(
        "one history for each tag",
        "You keep one best path for each tag. The next move depends on two tags, so a path that is behind now may "
        "still win: keep one for each pair.",
        "Trigrams",
        one_history_a_tag,
    ),
    *decoding_mistakes(trigram_viterbi, "Trigrams"),
    Mistake(
        "any pair may start",
        "Before the first word, all your pairs score 0, which is the log of 1. Only the pair of boundaries is "
        "possible there, and the log of 0 is -inf.",
        "Trigrams",
        any_first_pair,
    ),
]


def people_can_fish() -> Case:
    moves = np.full((3, 3, 3), 1 / 3)  # stays so only after a tag and a boundary, which no path reaches
    for pair, onward in HAND_MOVES.items():
        moves[tuple(map("NV#".index, pair))] = [*onward, round(1 - sum(onward), 1)]
    return worked_case(moves, list(HAND_EMISSIONS.values()), list(HAND_EMISSIONS))


def trellis(log_transition: np.ndarray, log_emission: np.ndarray) -> OneOf:
    """The stop may have joined the last time step, or not."""
    return OneOf([filled(log_transition, log_emission), with_the_stop(log_transition, log_emission)])


TRIGRAM = Exercise(
    "trigram_viterbi",
    trigram_viterbi,
    Path(),
    decoding_parts(trigram_viterbi, 2, TRIGRAM_MISTAKES[:-1]),  # the short sentences catch the last
    examples=[people_can_fish()],
    mistakes=TRIGRAM_MISTAKES,
    stages=[Stage(Table("trellis", ("time", "previous tag", "tag"), log=True), trellis, 0.5)],
    hints=[
        "The table: begin with `np.full(shape, -np.inf)`. At time 0 fill only the row b = N, from the move after two "
        "boundaries. Get the check of the table to pass before you go on.",
        "For each later t, loop over the real tags b and c, and inside over every a from 0 to N. A candidate is the "
        "cell (a, b) at t - 1 plus the move (a, b, c). Keep the largest, and add the emission of c.",
        "The backtrace: try every pair (b, c) at the last time step with its stop, and keep the best. Then, going "
        "back, find the a whose candidate was the largest for (b, c). The pair one step earlier is (a, b).",
    ],
    explanation="The table is the bigram one with one more axis. Cells that no path reaches stay at -inf, so the "
    "second word needs no special case. Each step back finds the best a again, and turns the pair (b, c) into (a, b).",
)
