"""What a model says about wet days in the long run, on paper."""

from functools import partial

import numpy as np

from autograder.exercises import Array, ByHand, Mistake, by_hand

from .headings import LONG_RUN

TRANSITION, WET = np.array([[0.9, 0.1], [0.4, 0.6]]), np.array([0.3, 0.9])


def long_run(transition: Array, chances: Array, shares: Array | None = None, moves: Array | None = None) -> list[float]:
    """The second state's share, P(symbol), P(symbol twice) and P(symbol | symbol). Slips set the last two."""
    leaving = 1 - transition.diagonal()
    shares = leaving[::-1] / leaving.sum() if shares is None else shares
    once, twice = shares @ chances, (shares * chances) @ (transition if moves is None else moves) @ chances
    return [shares[1], once, twice, twice / once]


def independent_days(transition: Array, chances: Array) -> list[float]:
    share, once, _, _ = long_run(transition, chances)
    return [share, once, once**2, once]


def not_divided(transition: Array, chances: Array) -> list[float]:
    share, once, twice, _ = long_run(transition, chances)
    return [share, once, twice, twice]


MISTAKES = [
    Mistake(
        "shares swapped",
        "Each state has the other's share. The state that is harder to leave takes more of the time.",
        LONG_RUN,
        lambda transition, chances: long_run(transition, chances, (off := 1 - transition.diagonal()) / off.sum()),
    ),
    Mistake(
        "shares from the chances of staying",
        "You share the time out by the chances of staying. It is the moves in and out that must balance.",
        LONG_RUN,
        lambda transition, chances: long_run(transition, chances, transition.diagonal() / transition.trace()),
    ),
    Mistake(
        "the two steps taken as independent",
        "You square the chance of one step. But the first symbol is evidence about the state, which tends to last.",
        LONG_RUN,
        independent_days,
    ),
    Mistake(
        "the state never changes",
        "You keep the same state for both steps. Between the two emissions comes a transition.",
        LONG_RUN,
        partial(long_run, moves=np.eye(2)),
    ),
    Mistake(
        "transition matrix transposed",
        "For the second step you go down a column of the transitions. The moves out of a state are its row.",
        LONG_RUN,
        lambda transition, chances: long_run(transition, chances, moves=transition.T),
    ),
    Mistake(
        "joint for conditional",
        "Your last number is the chance of both steps. Given the first, divide by the chance of the first.",
        LONG_RUN,
        not_divided,
    ),
]

LONG_RUN_BY_HAND = by_hand(
    "long_run_by_hand",
    partial(long_run, TRANSITION, WET),
    ByHand("answer", ("entry",), decimals=3),
    {"entry": ["share of unsettled days", "P(wet)", "P(wet, wet)", "P(wet | wet)"]},
    mistakes=[mistake.on(TRANSITION, WET) for mistake in MISTAKES],
    hints=[
        "In the long run there are as many moves from settled to unsettled as back. The two shares sum to 1.",
        "For each state, find the chance that tomorrow is wet: go along its row, times each state's chance of rain.",
        "Two wet days: for each of today's states, its share × its chance of rain × the chance that tomorrow is wet.",
    ],
    explanation="The unsettled share is 0.1 / (0.1 + 0.4) = 0.2, so P(wet) = 0.24 + 0.18 = 0.42. Tomorrow is wet with "
    "probability 0.36 after a settled day and 0.66 after an unsettled one. So P(wet, wet) = 0.24 × 0.36 + 0.18 × 0.66 "
    "= 0.2052, and dividing by 0.42 gives 0.489.",
)
