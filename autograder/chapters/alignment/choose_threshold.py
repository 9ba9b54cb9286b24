"""A threshold from the scores of shuffled sequences."""

from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Number, Part, Rng

from .headings import THRESHOLD


def choose_threshold(shuffled_scores: Any, database_size: int, false_hits: float) -> float:
    scores = np.sort(shuffled_scores)
    above = len(scores) - np.searchsorted(scores, scores, side="right")
    return float(scores[above * database_size <= false_hits * len(scores)][0])


def threshold_case(scores: Any, database_size: int, false_hits: int) -> Case:
    return Case({"shuffled_scores": np.array(scores, float), "database_size": database_size, "false_hits": false_hits})


def a_case(rng: Rng, allowed: tuple[float, ...], tied: bool = False) -> Case:
    """Of 16 scores, one of the numbers `allowed` may lie above the threshold. Sixteenths leave no rounding error."""
    scores, room = np.sort(rng.choice(np.arange(-160, 40), 16, replace=False))[::-1] / 4, rng.choice(allowed)
    if tied:
        scores[int(room) - 1 : int(room) + 2] = scores[int(room)]
    size = 64 * int(rng.integers(2, 9))
    return threshold_case(rng.permutation(scores), size, int(room * size / 16))


def first_within(
    scores: Array, size: int, false_hits: float, *, hit: Any = np.greater, within: Any = np.less_equal
) -> float:
    """The first score that keeps to the limit. Where none does it raises, and so fits whatever a student returns."""
    return [t for t in scores if within(np.mean(hit(scores, t)) * size, false_hits)][0]


CHOOSE_THRESHOLD = Exercise(
    "choose_threshold",
    choose_threshold,
    Number("threshold"),
    parts=[
        Part("ordinary searches", 2, partial(a_case, allowed=(1.75, 2.75, 4.75)), hidden=2),
        Part("a limit that is met exactly", 1, partial(a_case, allowed=(1, 2, 3, 5)), hidden=2),
        Part("scores that tie", 0.5, partial(a_case, allowed=(2.25, 3.5), tied=True), hidden=2),
        Part("room for no shuffled sequence", 0.5, partial(a_case, allowed=(0, 0.75)), hidden=3),
    ],
    examples=[threshold_case([-3, 1, -7, 4, 0, -2, -5, 2], 40, 12)],
    mistakes=[
        Mistake(
            "equal scores counted as hits",
            "Your threshold is too high: you count a score that equals it as a hit. A hit lies strictly above it.",
            THRESHOLD,
            lambda scores, *rest: first_within(np.sort(scores), *rest, hit=np.greater_equal),
        ),
        Mistake(
            "database size ignored",
            "You let `false_hits` of the shuffled sequences through. The limit is for the whole database, so it is the "
            "share that gets through, times the database's size, that must keep to it.",
            THRESHOLD,
            lambda scores, size, false_hits: choose_threshold(scores, len(scores), false_hits),
            symptom=True,
        ),
        Mistake(
            "quantile between two scores",
            "`np.quantile` and `np.percentile` give a point between two scores, which may let one too many through. "
            "The threshold is one of the scores.",
            THRESHOLD,
            lambda scores, size, false_hits: np.quantile(scores, 1 - false_hits / size),
        ),
        Mistake(
            "counted from the lowest",
            "You count from the low end. The false hits are the shuffled sequences that score highest.",
            THRESHOLD,
            lambda scores, size, false_hits: -choose_threshold(-scores, size, false_hits),
        ),
        Mistake(
            "limit never reached",
            "You keep the expected false hits strictly below the limit. They may equal it.",
            THRESHOLD,
            lambda scores, *rest: first_within(np.sort(scores), *rest, within=np.less),
        ),
        Mistake(
            "scores not sorted",
            "You return the first score that keeps to the limit. They come in no order, so it need not be the lowest.",
            THRESHOLD,
            first_within,
        ),
    ],
    hints=[
        "Try each shuffled score as the threshold. What share of the shuffled scores lies strictly above it?",
        "That share of the database is the number of false hits to expect. Go up from the lowest score, and return the "
        "first for which the number is within the limit.",
    ],
    explanation="Raising the threshold can only lose true relatives, so we want the lowest that keeps to the limit. "
    "The highest shuffled score always does, since nothing lies above it.",
)
