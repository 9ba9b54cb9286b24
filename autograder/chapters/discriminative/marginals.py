"""Forward-backward on scores."""

from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Record, Stage, Table

from .crf_forward import crf_forward
from .headings import MARGINALS
from .problems import FROM_J_TO_I, PARIS, PARIS_LABELS, score_parts


def run(scores: Any, moves: Any, slip: str = "") -> tuple[Array, Array]:
    scores, moves = np.asarray(scores, dtype=float), np.asarray(moves, dtype=float)
    log_alpha, log_z = crf_forward(scores, moves)
    log_beta, pairs = np.full(scores.shape, float(slip == "ones")), np.zeros(moves.shape)
    for t in reversed(range(len(scores) - 1)):
        word = scores[t if slip == "this word" else t + 1]
        back = moves.T if slip == "transposed" else moves
        log_beta[t] = np.logaddexp.reduce(back + word + log_beta[t + 1], axis=1)
        if slip == "stops early" and t == 0:
            log_beta[t] = 0
        ahead = log_beta[t + 1] + (0 if slip == "no word" else scores[t if slip == "earlier word" else t + 1])
        pairs += np.exp(log_alpha[t][:, None] + moves + ahead - log_z)
    return np.exp(log_alpha + log_beta - log_z), pairs


def marginals(scores: Any, moves: Any) -> tuple[Array, Array]:
    return run(scores, moves)


def as_independent(scores: Any, moves: Any) -> tuple[Array, Array]:
    gamma, _ = run(scores, moves)
    return gamma, gamma[:-1].T @ gamma[1:]


def slip(name: str, message: str, which: str) -> Mistake:
    return Mistake(name, message, MARGINALS, lambda scores, moves: run(scores, moves, which))


def backward(scores: Any, moves: Any) -> Array:
    log_beta = np.zeros(np.shape(scores))
    for t in reversed(range(len(scores) - 1)):
        log_beta[t] = np.logaddexp.reduce(moves + scores[t + 1] + log_beta[t + 1], axis=1)
    return log_beta


MARGINALS_EXERCISE = Exercise(
    "marginals",
    marginals,
    Record((Table("gamma", ("time", "state")), Table("pairs", ("state", "next state")))),
    parts=score_parts(),
    examples=[Case(PARIS, PARIS_LABELS)],
    mistakes=[
        slip("log beta starts at 1", "The last β is 1, so its log is 0. Yours starts from a log of 1.", "ones"),
        slip(
            "backward uses this word",
            "Your β at t uses the scores of word t. Those are in α already: β covers the words from t + 1 on.",
            "this word",
        ),
        slip(
            "backward stops early",
            "Your β is never filled in for the first word. A `range` stops before its second argument, downwards too.",
            "stops early",
        ),
        slip(
            "earlier word in the pairs",
            "`gamma` is right, but the pairs use word t's scores, which are in α already. Which word is left out?",
            "earlier word",
        ),
        slip("moves transposed going back", f"{FROM_J_TO_I} Going back, the sum is over the next tag.", "transposed"),
        slip(
            "next word left out of the pairs",
            "`gamma` is right, but the pairs lack word t + 1's scores, which are in neither α at t nor β at t + 1.",
            "no word",
        ),
        Mistake(
            "neighbours taken as independent",
            "`gamma` is right, but you multiply two of its rows for the pairs. Neighbouring tags depend on each other "
            "through `moves`, so a pair needs its own formula.",
            MARGINALS,
            as_independent,
        ),
    ],
    stages=[Stage(Table("backward table", ("time", "state"), log=True, recurrence=True, backward=True), backward, 0.3)],
    hints=[
        "Get `log_alpha` and `log_z` from `crf_forward`. Start `log_beta` as zeros, and fill it from t = T - 2 to 0.",
        "At each t, make the (N, N) table `moves[i, j] + scores[t + 1, j] + log_beta[t + 1, j]`. Both β and ξ use it.",
        "Subtract `log_z` before `np.exp`, never after. Each row of `gamma` should sum to 1, and `pairs` to T - 1.",
    ],
    explanation="One table, of all from a move onwards, serves twice: its log-sum-exp over the next tag is log β, "
    "and with log α added and log Z taken away it is log ξ. Only probabilities are ever exponentiated.",
)
