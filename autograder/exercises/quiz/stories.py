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


@functools.cache
def _choices(length: int) -> dict[str, np.ndarray]:
    """No transition matrix is its own transpose, and no state or symbol tells nothing."""
    sequences = itertools.product(range(3), repeat=length)
    return {
        "start": _shares(2),
        "transition": np.array([(a, b) for a in _shares(2) for b in _shares(2) if a[1] not in b]),
        "emission": np.array([(a, b) for a in _shares(3) for b in _shares(3) if (a != b).all()]),
        "observations": np.array([seen for seen in sequences if len(set(seen)) == min(length, 3)]),
    }


def draw_hmm(rng: np.random.Generator, length: int = 4) -> Given:
    """Two states, three symbols, and a short sequence that has as many of the symbols as it can."""
    story, *picks = rng.random(5).tolist()
    states, symbols = list(_STORIES)[int(story * len(_STORIES))]
    drawn = {name: each[int(pick * len(each))].copy() for (name, each), pick in zip(_choices(length).items(), picks)}
    return Given(states=states, symbols=symbols, **drawn)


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
