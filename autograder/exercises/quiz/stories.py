"""Small models to work by hand, and stories that suit any numbers."""

import functools
import itertools

import numpy as np

from autograder.exercises.quiz.problem import Given, Problem

# (states, symbols): story
_STORIES = {
    (("Ana", "Ben"), ("soup", "pasta", "curry")): "Each day one of two cooks, Ana or Ben, makes a canteen's lunch. "
    "You never see who it is, only the dish.",
    (("lake", "wood"), ("seeds", "flies", "worms")): "Each day a bird feeds at the lake or in the wood. A camera at "
    "its nest shows only what it brings home.",
    (("Kim", "Lou"), ("jazz", "rock", "folk")): "Each hour one of two presenters, Kim or Lou, picks a radio station's "
    "music. Neither speaks, so you hear only the style.",
    (("north", "south"), ("cod", "hake", "sole")): "Each day a boat fishes to the north or to the south of its port. "
    "The skipper will not say where, but you see the main catch.",
    (("left", "right"), ("red", "green", "blue")): "Behind a curtain, someone draws a ball from the left or the right "
    "urn, calls out its colour and puts it back. Then they choose an urn again.",
}


@functools.cache
def _shares(size: int) -> np.ndarray:
    rows = [row for row in itertools.product(range(1, 10), repeat=size) if sum(row) == 10 and len(set(row)) > 1]
    return np.array(rows) / 10


def tenths(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Rows of one-digit probabilities that sum to 1. None is 0, and no row is uniform, so none is easier."""
    rows = _shares(shape[-1])
    return rows[(rng.random(shape[:-1]) * len(rows)).astype(int)]


def draw_hmm(rng: np.random.Generator, length: int = 4) -> Given:
    """Two states, three symbols, and a sequence that has as many of the symbols as it can."""
    states, symbols = list(_STORIES)[rng.integers(len(_STORIES))]
    while True:
        transition, emission = tenths(rng, 2, 2), tenths(rng, 2, 3)
        if transition[0, 1] not in transition[1] and (emission[0] != emission[1]).all():
            break  # else the matrix would be its own transpose, or a state or a symbol would tell nothing
    observations = rng.permutation([0, 1, 2, *rng.integers(3, size=max(length - 3, 0))])[:length]
    model = {"start": tenths(rng, 2), "transition": transition, "emission": emission}
    return Given(states=states, symbols=symbols, **model, observations=observations)


def hmm_arguments(given: Given) -> tuple[np.ndarray, ...]:
    return given.start, given.transition, given.emission, given.observations


def hmm_problem(given: Given, task: str) -> tuple[Problem, np.ndarray, np.ndarray, np.ndarray]:
    """The problem with its story and tables, and as terms: start[j], transition[i, j], and emits[t, j]."""
    seen = ", ".join(given.symbols[symbol] for symbol in given.observations)
    problem = Problem(f"{_STORIES[tuple(given.states), tuple(given.symbols)]} The observations are **{seen}**.", task)
    start = problem.give("Start", given.start, columns=given.states)
    transition = problem.give(
        "Transition", given.transition, [f"from {s}" for s in given.states], [f"to {s}" for s in given.states]
    )
    emission = problem.give("Emission", given.emission, given.states, given.symbols)
    return problem, start, transition, emission.T[given.observations]


def times(given: Given) -> list[str]:
    """Headings for the time steps."""
    return [f"t = {t}, {given.symbols[symbol]}" for t, symbol in enumerate(given.observations)]
