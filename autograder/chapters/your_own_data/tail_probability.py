"""How far out among simulated statistics the real one lies."""

from collections.abc import Callable
from functools import partial

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Number, Part, Rng

from .headings import SIMULATION
from .problems import case


def tails(
    real: float,
    simulated: Array,
    itself: int = 1,
    ties: bool = True,
    side: Callable[[int, int], int] = min,
    times: int = 2,
    most: float = 1.0,
) -> float:
    tied = ties * np.sum(simulated == real)
    count = side(np.sum(simulated < real) + tied, np.sum(simulated > real) + tied)
    return float(min(most, times * (count + itself) / (len(simulated) + itself)))


def tail_probability(real: float, simulated: Array) -> float:
    return tails(real, simulated)


def ranked(rng: Rng, place: float, ties: int = 0) -> Case:
    """The real value has this share of the simulated ones below it."""
    values = np.sort(rng.permutation(60)[: int(rng.integers(11, 20))]) / 2
    at = round(place * (len(values) - 1))
    return case(real=float(values[at]), simulated=rng.permutation([*np.delete(values, at), *[values[at]] * ties]))


TAIL_PROBABILITY = Exercise(
    "tail_probability",
    tail_probability,
    Number("p"),
    [
        Part("a high value", 1, partial(ranked, place=0.8)),
        Part("a low value", 1, partial(ranked, place=0.2)),
        Part("beyond every simulation", 1, lambda rng: ranked(rng, int(rng.integers(2)))),
        Part("ties with a high value", 0.5, partial(ranked, place=0.85, ties=2)),
        Part("ties with a low value", 0.5, partial(ranked, place=0.15, ties=2)),
        Part("a value in the middle", 1, partial(ranked, place=0.5, ties=3)),
    ],
    examples=[case(real=8.0, simulated=np.array([3.0, 5, 4, 9, 6, 2, 5, 7, 4]))],
    mistakes=[
        Mistake(
            "real series not counted",
            "You count only the simulations, so your answer can be 0. Count the real series too, top and bottom.",
            SIMULATION,
            partial(tails, itself=0),
        ),
        Mistake(
            "ties left out",
            "A simulation that equals the real value is as extreme as it, and counts on both sides.",
            SIMULATION,
            partial(tails, ties=False),
        ),
        Mistake(
            "upper tail only",
            "You look only at the simulations above the real value. One that is too low is as much of a surprise.",
            SIMULATION,
            partial(tails, side=lambda below, above: above),
        ),
        Mistake(
            "not doubled",
            "You take the smaller side, but do not allow for having had two sides to choose from.",
            SIMULATION,
            partial(tails, times=1),
        ),
        Mistake(
            "more than 1",
            "With ties, or in the very middle, each side holds more than half. A probability stops at 1.",
            SIMULATION,
            partial(tails, most=np.inf),
        ),
    ],
    hints=[
        "`np.sum(simulated >= real)` counts one side. Count the other too, and go on with the smaller.",
        "Add 1 to that count and to the number of simulations. Then double, and keep the result from passing 1.",
    ],
    explanation="If the model made the real series, it is one of B + 1 series of the same kind, and equally likely to "
    "have any rank among them. So it is counted with them, and B simulations can never show less than 2 / (B + 1).",
)
