"""The same factors, divided once and divided at every word."""

import itertools

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, named

from ..memm_log_prob import MEMM_LOG_PROB

TAGS, NAMES = ["PER", "LOC"], [["Florence", "Hill"], ["Victoria", "Park"], ["Jordan", "Wood"], ["Sydney", "Lake"]]
PATHS = list(itertools.product(range(2), repeat=2))
MISTAKES = named(
    MEMM_LOG_PROB, "normalised once", "moves left out of the total", "first word left out", "moves transposed"
)


def draw(rng: Rng) -> Given:
    factors, moves = rng.permutation(range(2, 10)).reshape(2, 2, 2)
    return Given(tags=TAGS, words=NAMES[rng.integers(len(NAMES))], factors=factors, moves=moves)


def pose(given: Given) -> Problem:
    problem = Problem(
        f"A tagger must call each word of **{' '.join(given.words)}** a person (PER) or a place (LOC). These are its "
        "factors, which are the exponentials of its scores.",
        "Find each path's product of factors, and its probability under the CRF and under the MEMM.",
    )
    first, second = problem.give("Words", given.factors, given.words, TAGS)
    moves = problem.give("Moves", given.moves, [f"from {tag}" for tag in TAGS], [f"to {tag}" for tag in TAGS])
    names = [f"{TAGS[i]} {TAGS[j]}" for i, j in PATHS]
    product = problem.blanks("product", "Product", "Product of {row}", names)
    product[:] = (first[:, None] * moves * second).ravel()
    total = problem.ask("total", "Z", product[:].sum())
    problem.blanks("crf", "CRF", "CRF, {row}", names)[:] = product[:] / total
    problem.blanks("memm", "MEMM", "MEMM, {row}", names)[:] = [
        first[i] / first.sum() * moves[i, j] * second[j] / (moves[i] @ second) for i, j in PATHS
    ]
    scores = np.log(given.factors), np.log(given.moves)
    for mistake in MISTAKES:
        problem.wrong(mistake, memm=np.exp([mistake.function(*scores, np.array(path)) for path in PATHS]))
    return problem


KIND = Kind("A CRF and an MEMM", draw, pose)
