"""Viterbi for a bigram tagger, with sentence boundaries."""

import numpy as np

from autograder.exercises import Exercise, Mistake, Path, viterbi_stages

from .mistakes import decoding_mistakes, replaced
from .problems import best_path, decoding_parts, worked_case


def bigram_viterbi(log_transition: np.ndarray, log_emission: np.ndarray) -> list[int]:
    moves = np.exp(log_transition)
    return best_path(moves[-1, :-1], moves[:-1, :-1], moves[:-1, -1], np.asarray(log_emission))


def column_argmax(log_transition: np.ndarray, log_emission: np.ndarray) -> list[int]:
    """The best state of a trellis column is the end of the best path through the words so far."""
    delta, path = log_transition[-1, :-1] + log_emission[0], []
    for scores in log_emission[1:]:
        path.append(int(delta.argmax()))
        delta = (delta[:, None] + log_transition[:-1, :-1]).max(axis=0) + scores
    return [*path, int((delta + log_transition[:-1, -1]).argmax())]


BIGRAM_MISTAKES = [
    Mistake(
        "each column's argmax",
        "You take the best tag at each time step. Those tags can lie on different paths: follow the backpointers.",
        "The bigram tagger",
        column_argmax,
    ),
    *decoding_mistakes(bigram_viterbi, "The bigram tagger"),
    Mistake(
        "start not scored",
        "The move from the boundary to the first tag is missing, and some tags seldom begin a sentence.",
        "The bigram tagger",
        lambda moves, scores: bigram_viterbi(replaced(moves, -1, 0), scores),
    ),
    Mistake(
        "transitions transposed",
        "Between words you read the table as [next tag, previous tag]. The earlier tag is the first index.",
        "The bigram tagger",
        lambda moves, scores: bigram_viterbi(
            np.block([[moves[:-1, :-1].T, moves[:-1, -1:]], [moves[-1:]]]) - 4,
            scores,
        ),
    ),
]

BIGRAM = Exercise(
    "bigram_viterbi",
    bigram_viterbi,
    Path(),
    decoding_parts(bigram_viterbi, 1, BIGRAM_MISTAKES),
    examples=[worked_case([[0.5, 0.4, 0.1], [0.4, 0.3, 0.3], [0.6, 0.4, 0]], [[0.5, 0.5]], ["fish"])],
    mistakes=BIGRAM_MISTAKES,
    stages=viterbi_stages(),
    hints=[
        "Cut the table in three: its last row holds the starts, its last column the stops, and the rest the moves.",
        "At each word, make the (N, N) table of previous score plus move. For each new tag, keep the best score and "
        "which previous tag gave it.",
        "Add the stops before you choose the last tag. Then follow the backpointers, and reverse what you collected.",
    ],
    explanation="`arriving[i, j]` scores reaching tag j from tag i. The emission is the same for every i, so it is "
    "added after the maximum. With one word the loop never runs, and start, emission and stop decide.",
)
