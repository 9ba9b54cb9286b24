"""Choosing the particles that go on, with one random draw."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Rng, Stage, Table
from autograder.exercises.cases import distribution
from hmmlib.algorithms.extras import particles

from .headings import RESAMPLING


def systematic_resample(weights: Any, offset: Any) -> Array:
    return particles.systematic_resample(weights, offset)


def clear_of_boundaries(weights: Array, offset: float) -> bool:
    """Whether every order of arithmetic chooses the same particles."""
    pointers = (offset + np.arange(len(weights))) / len(weights)
    return bool(abs(pointers[:, None] - np.append(0, weights.cumsum())).min() > 1e-6)


def drawn(rng: Rng, make: Callable[[Rng], Array]) -> Case:
    while not clear_of_boundaries(weights := make(rng), offset := int(rng.integers(1, 1000)) / 1000):
        pass
    return Case({"weights": weights, "offset": offset})


def uneven(rng: Rng, zeros: bool = False) -> Array:
    return distribution(rng, int(rng.integers(6, 12)), zeros=zeros)


def one_heavy(rng: Rng) -> Array:
    """A pointer has to pass several light particles at once."""
    weights = distribution(rng, 8) / 10
    weights[rng.integers(3, 8)] += 0.9
    return weights.round(4)


def many(rng: Rng) -> Array:
    return rng.multinomial(10_000, rng.dirichlet(np.full(150, 0.5))) / 10_000


def equal(rng: Rng) -> Array:
    return np.full(count := int(rng.choice([1, 2, 5, 10])), 1 / count)


def boundary_case(rng: Rng) -> Case:
    """Eighths are exact in binary, so these pointers are on the boundaries however they are worked out."""
    return Case({"weights": np.append(0, rng.multinomial(8, np.full(7, 1 / 7))) / 8, "offset": 0.0})


def pointing(pointers: Callable[[float, int], Array], side: Any = "right") -> Callable[..., Array]:
    return lambda weights, offset: np.searchsorted(weights.cumsum(), pointers(offset, len(weights)), side)


def one_step_at_most(weights: Array, offset: float) -> list[int]:
    chosen, particle = [], 0
    for k in range(len(weights)):
        particle += (offset + k) / len(weights) >= weights.cumsum()[particle]
        chosen.append(int(particle))
    return chosen


SYSTEMATIC_RESAMPLE = Exercise(
    "systematic_resample",
    systematic_resample,
    Table("chosen", ("pointer",), integers=True),
    parts=[
        Part("uneven weights", 1.25, partial(drawn, make=uneven), hidden=8),
        Part("weights of 0", 0.75, partial(drawn, make=partial(uneven, zeros=True))),
        Part("one heavy particle", 0.75, partial(drawn, make=one_heavy)),
        Part("many particles", 0.5, partial(drawn, make=many), hidden=1),
        Part("equal weights", 0.25, partial(drawn, make=equal), hidden=8),
        Part("pointers exactly on a boundary", 0.5, boundary_case),
    ],
    examples=[Case({"weights": np.array([0.05, 0.45, 0.45, 0.05]), "offset": 0.1})],
    mistakes=[
        Mistake(
            "offset not divided",
            "You shift the pointers by the whole offset, so some run off the end. It is a fraction of one gap.",
            RESAMPLING,
            pointing(lambda offset, count: offset + np.arange(count) / count),
        ),
        Mistake(
            "offset ignored",
            "Your first pointer is always at 0. Without the random shift, a light particle's fate is fixed by its "
            "place in the list.",
            RESAMPLING,
            pointing(lambda offset, count: np.arange(count) / count),
        ),
        Mistake(
            "boundary given to the earlier particle",
            "A pointer exactly on a boundary picks the earlier particle, even one of weight 0. A stretch includes its "
            "left end and not its right. Look at `<` against `<=`, or at `side` in `np.searchsorted`.",
            RESAMPLING,
            pointing(lambda offset, count: (offset + np.arange(count)) / count, "left"),
        ),
        Mistake(
            "one step at most",
            "You move on by at most one particle for each pointer. Several light ones may lie between two pointers, "
            "so keep moving until the stretch is reached.",
            RESAMPLING,
            one_step_at_most,
        ),
        Mistake(
            "copies counted",
            "You return how many copies each particle gets. Return the index of the particle under each pointer.",
            RESAMPLING,
            lambda weights, offset: np.bincount(systematic_resample(weights, offset), minlength=len(weights)),
        ),
    ],
    stages=[
        Stage(
            Table("pointers", ("pointer",)),
            lambda weights, offset: (np.arange(len(weights)) + offset) / len(weights),
            0.2,
        )
    ],
    hints=[
        "Make two arrays of M numbers: the pointers, and the right-hand ends of the stretches, from `np.cumsum`.",
        "A pointer picks the first particle whose right-hand end is greater than it. Both arrays rise, so one pass "
        "with a `while` will do, and so will `np.searchsorted`: read what its `side` does.",
    ],
    explanation="The running totals are where the stretches end. The number of ends at or before a pointer is the "
    "index of the stretch that holds it. A weight of 0 repeats an end, so the count jumps over that particle.",
)
