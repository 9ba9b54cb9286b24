"""The log-odds of a sequence, summed over all its alignments."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Number, Part, Rng, Stage, Table
from hmmlib.algorithms.extras.profile import INSERT, MATCH, fill_table, total_score

from .headings import FORWARD
from .mistakes import code_mistakes, filled
from .problems import WORKED, profile_case, random_profile

Combine = Callable[[Array], Any]
ADD = np.logaddexp2.reduce


def forward_score(log_moves: Any, log_odds: Any, sequence: Any) -> float:
    return total_score(np.asarray(log_moves), np.asarray(log_odds), sequence, np.logaddexp2)


def forward_table(log_moves: Array, log_odds: Array, sequence: Array) -> Array:
    return fill_table(log_moves, log_odds, sequence, np.logaddexp2)


def summed(
    log_moves: Array,
    log_odds: Array,
    sequence: Array,
    combine: Combine = ADD,
    last: Combine | None = None,
    **faults: Any,
) -> float:
    """The defaults are right. `last` combines the ways into End, if not as `combine` does."""
    table = filled(log_moves, log_odds, sequence, combine=combine, **faults)
    return float((last or combine)(table[-1, -1] + log_moves[-1, :, MATCH]))


def underflowing(rng: Rng) -> Case:
    """So many costly inserts that 2 to the power of the score rounds to 0."""
    log_moves, log_odds, sequence = random_profile(rng, 2, 70)
    log_moves[:, INSERT, INSERT] -= 20
    return profile_case((log_moves, log_odds, sequence))


def with_end_free(log_moves: Array, log_odds: Array, sequence: Array) -> float:
    return float(ADD(forward_table(log_moves, log_odds, sequence)[-1, -1]))


FORWARD_SCORE = Exercise(
    "forward_score",
    forward_score,
    Number("score", log=True),
    parts=[
        Part("more letters than nodes", 1.5, lambda rng: profile_case(random_profile(rng, 3, 5)), hidden=1),
        Part("more nodes than letters", 1, lambda rng: profile_case(random_profile(rng, 4, 2)), hidden=1),
        Part("impossible moves", 0.75, lambda rng: profile_case(random_profile(rng, 2, 4, zeros=True)), 1, visible=1),
        Part("odds that underflow", 0.75, underflowing, hidden=1),
    ],
    examples=[profile_case(WORKED)],
    mistakes=[
        Mistake(
            "best alignment only",
            "This is the score of the best alignment. Add up the odds of the candidates, and drop none.",
            FORWARD,
            partial(summed, combine=np.max),
        ),
        Mistake(
            "maximum at End",
            "Your table is right, but you keep only the best of the three ways into End. Add them up as well.",
            FORWARD,
            partial(summed, last=np.max),
        ),
        Mistake(
            "Viterbi's table summed",
            "You add up the three ways into End, but each cell before that keeps only its best candidate. Every "
            "maximum must become a sum.",
            FORWARD,
            partial(summed, combine=np.max, last=ADD),
        ),
        Mistake(
            "move to End left out",
            "You take the last cell's three states as they are. Each has still to make its move to End.",
            FORWARD,
            with_end_free,
        ),
        Mistake(
            "bits added as natural logs",
            "`np.logaddexp` takes its arguments for natural logs. These are bits, which need `np.logaddexp2`.",
            FORWARD,
            partial(summed, combine=np.logaddexp.reduce),
        ),
        Mistake(
            "odds underflow",
            "You turn scores back into odds to add them, and a very low score becomes 0. Stay in logs.",
            FORWARD,
            partial(summed, combine=lambda ways: np.log2(np.exp2(ways).sum())),
        ),
        Mistake(
            "scores added",
            "You add the candidates' scores, which multiplies their odds, so one impossible candidate spoils the rest. "
            "It is the odds that must be added.",
            FORWARD,
            partial(summed, combine=np.sum),
            symptom=True,
        ),
        *code_mistakes(summed),
    ],
    stages=[Stage(Table("table", ("letters read", "node", "state"), log=True), forward_table, 0.5)],
    hints=[
        "Copy the body of `viterbi_table`. Calling it will not do, since its cells have already dropped the losers.",
        "Put `np.logaddexp2.reduce` in place of each of the three maxima. The last cell and the moves to End then "
        "need it once more.",
    ],
    explanation="Every path into a state comes through exactly one of its three candidates, so adding their odds "
    "counts each path once. The same holds for End.",
)
