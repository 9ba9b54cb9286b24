"""The fewest states that are within one standard error of the best."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Number, Part, Record, Rng, Table

from .headings import CHOICE
from .problems import case

Choice = tuple[Array, Array, int]


def standard_error(rows: Array) -> Array:
    return rows.std(axis=1, ddof=1) / np.sqrt(rows.shape[1])


def choosing(
    sizes: Any,
    scores: Array,
    error: Callable[[Array, Array], Array] = lambda behind, scores: standard_error(behind),
    pick: Callable[[Any, Array, Array], int] = lambda sizes, close, shortfall: sizes[close[0]],
    best: Callable[[Array], Array] = lambda scores: scores[scores.mean(axis=1).argmax()],
) -> Choice:
    behind = best(scores) - scores
    shortfall, errors = behind.mean(axis=1), error(behind, scores)
    close = np.flatnonzero(shortfall <= np.maximum(errors, shortfall.min()))
    return shortfall, errors, int(pick(sizes, close, shortfall))


def choose_states(sizes: Any, scores: Array) -> Choice:
    return choosing(sizes, scores)


def scores_case(rng: Rng, clear: bool, sizes: tuple[int, ...] = (1, 2, 3, 4)) -> Case:
    """If the winner is `clear`, it is chosen. Otherwise a smaller one is, and not the smallest."""
    while True:
        blocks = int(rng.integers(5, 7))
        scores = (rng.normal(-3, 0.4, blocks) + rng.normal(0, 0.1, (len(sizes), blocks))).round(2)
        shortfall, errors, chosen = choose_states(sizes, scores)
        no_ties = (abs(shortfall - errors) > 1e-3).sum() == (shortfall > 1e-3).sum() == len(sizes) - 1
        if no_ties and chosen != sizes[0] and (chosen == sizes[shortfall.argmin()]) == clear:
            return case(sizes=list(sizes), scores=scores)


CHOOSE_STATES = Exercise(
    "choose_states",
    choose_states,
    Record((Table("shortfall", ("size",)), Table("error", ("size",)), Number("chosen"))),
    [
        Part("a clear winner", 2, partial(scores_case, clear=True)),
        Part("a smaller model that is nearly as good", 2, partial(scores_case, clear=False)),
        Part("sizes other than 1, 2, 3, ...", 1, partial(scores_case, clear=False, sizes=(3, 5, 8))),
    ],
    examples=[
        case(sizes=[1, 2, 3], scores=np.array([[-3.5, -4.4, -3.2], [-3.0, -4.0, -2.9], [-3.1, -3.8, -2.85]])),
    ],
    mistakes=[
        Mistake(
            "spread of the scores themselves",
            "Your errors come from each model's own scores, and so mostly measure how the blocks differ. Use the "
            "differences from the best model, block by block.",
            CHOICE,
            partial(choosing, error=lambda behind, scores: standard_error(scores)),
        ),
        Mistake(
            "standard deviation for standard error",
            "Your errors are the spread of one block's difference. The mean of several blocks is surer than that.",
            CHOICE,
            partial(choosing, error=lambda behind, scores: behind.std(axis=1, ddof=1)),
        ),
        Mistake(
            "variance divided by K",
            "Your standard deviation divides by K, as NumPy's does unless you pass `ddof=1`.",
            CHOICE,
            partial(choosing, error=lambda behind, scores: behind.std(axis=1) / np.sqrt(behind.shape[1])),
        ),
        Mistake(
            "each block's own winner",
            "You compare with the highest score in each block. The best model is one row: that with the highest mean.",
            CHOICE,
            partial(choosing, best=lambda scores: scores.max(axis=0)),
        ),
        Mistake(
            "best mean chosen",
            "The tables are right, but you choose the best mean even where a smaller model is within its error.",
            CHOICE,
            partial(choosing, pick=lambda sizes, close, shortfall: sizes[shortfall.argmin()]),
        ),
        Mistake(
            "row number for size",
            "The tables are right, but you return the chosen row's position. Look its number of states up in `sizes`.",
            CHOICE,
            partial(choosing, pick=lambda sizes, close, shortfall: close[0]),
        ),
    ],
    hints=[
        "Find the row with the highest mean, and subtract every row from it. The rest uses only those differences.",
        "`.std(axis=1, ddof=1)` gives each row's standard deviation. The best row's 0 is within its own error of 0.",
    ],
    explanation="A hard block lowers every model's score alike, and subtracting block by block cancels that. The best "
    "row has a shortfall of 0 and an error of 0, so with `<=` some row always qualifies.",
)
