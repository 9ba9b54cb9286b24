"""The match states' emissions: counts, with pseudo-counts shared out as the background says."""

from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Rng, Table
from autograder.exercises.cases import distribution
from hmmlib.algorithms.extras.profile import count_letters, with_pseudo_counts

from .headings import EMISSIONS
from .problems import DNA, FAMILY, alignment_with, gappy_alignment


def match_emissions(alignment: Any, columns: Any, alphabet: str, background: Any, weight: float) -> Array:
    return with_pseudo_counts(count_letters(alignment, columns, alphabet), background, weight)


def emission_case(alignment: list[str], columns: list[int], alphabet: str, background: Array, weight: float) -> Case:
    args = {
        "alignment": alignment,
        "columns": columns,
        "alphabet": alphabet,
        "background": background,
        "weight": weight,
    }
    return Case(args, {"letter": list(alphabet), "match state": [f"M{k + 1}" for k in range(len(columns))]})


def a_case(rng: Rng, alphabet: str = DNA, gaps: bool = True, weights: tuple[float, ...] = (0.5, 2.0, 3.0)) -> Case:
    rows, columns = gappy_alignment(rng, alphabet) if gaps else (alignment_with(rng, [3, 3], 3), [0, 1])
    return emission_case(rows, columns, alphabet, distribution(rng, len(alphabet)), float(rng.choice(weights)))


def gaps_in_the_total(alignment: Any, columns: Any, alphabet: str, background: Array, weight: float) -> Array:
    return (count_letters(alignment, columns, alphabet) + weight * background) / (len(alignment) + weight)


def total_not_raised(alignment: Any, columns: Any, alphabet: str, background: Array, weight: float) -> Array:
    counts = count_letters(alignment, columns, alphabet)
    return (counts + weight * background) / counts.sum(axis=1, keepdims=True)


MATCH_EMISSIONS = Exercise(
    "match_emissions",
    match_emissions,
    Table("emission", ("match state", "letter")),
    parts=[
        Part("alignments with no gaps", 1, partial(a_case, gaps=False), hidden=1),
        Part("alignments with gaps", 2, a_case, hidden=1),
        Part("another alphabet", 0.5, partial(a_case, alphabet="WLKHE"), hidden=1, visible=1),
        Part("a weight of 0", 0.5, partial(a_case, weights=(0.0,)), hidden=1, visible=1),
    ],
    examples=[emission_case(FAMILY, [0, 1, 4], DNA, np.array([0.3, 0.2, 0.2, 0.3]), 2.0)],
    mistakes=[
        Mistake(
            "gaps in the total",
            "You divide by the number of rows plus the weight. A row with a gap here takes the delete state and emits "
            "nothing, so count only the letters.",
            EMISSIONS,
            gaps_in_the_total,
        ),
        Mistake(
            "pseudo-counts not in the total",
            "Your rows sum to more than 1. The made-up letters belong in the total too.",
            EMISSIONS,
            total_not_raised,
        ),
        Mistake(
            "weight added to every letter",
            "You add the whole weight to each letter, as add-k smoothing does. Here the letters share it, each in "
            "proportion to its background probability.",
            EMISSIONS,
            lambda rows, columns, alphabet, background, weight: match_emissions(rows, columns, alphabet, 1, weight),
        ),
        Mistake(
            "weight shared equally",
            "Every letter gets the same share of the weight. A letter that is common in the background gets more.",
            EMISSIONS,
            lambda rows, columns, alphabet, _, weight: match_emissions(
                rows, columns, alphabet, 1 / len(alphabet), weight
            ),
        ),
        Mistake(
            "weight ignored",
            "You add the background itself, which is one made-up letter in all. There should be `weight` of them.",
            EMISSIONS,
            lambda rows, columns, alphabet, background, _: match_emissions(rows, columns, alphabet, background, 1),
        ),
        Mistake(
            "the first columns counted",
            "You count columns 0, 1, 2 and so on of the alignment. Count the ones that `columns` lists.",
            EMISSIONS,
            lambda rows, columns, *rest: match_emissions(rows, range(len(columns)), *rest),
        ),
    ],
    hints=[
        "Begin with an (L, V) table of counts. `alphabet.index(letter)` is a letter's place in a row. Skip the gaps.",
        "Add `weight * background` to each row, and divide the row by its own new total.",
    ],
    explanation="The background sums to 1, so the made-up letters come to `weight` in all, and a row's total is its "
    "column's letters plus the weight. With few letters the row stays near the background, and with many it follows "
    "the counts.",
)
