"""What a model says about one symbol in the long run."""

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem

from ..long_run_by_hand import MISTAKES

STATES = ["settled", "unsettled"]


def draw(rng: Rng) -> Given:
    """In twentieths: tenths give fewer than a hundred problems that tell the mistakes apart."""
    leaving, wet = (1 + np.floor(rng.random((2, 2)) * [[9], [19]])) / 20
    transition = np.where(np.eye(2), 1 - leaving[:, None], leaving[:, None])
    return Given(transition=transition.round(2), wet=wet)


def pose(given: Given) -> Problem:
    problem = Problem(
        "An HMM has been fitted to many years of wet and dry days. Its hidden states are *settled* and *unsettled*.",
        "Find how often it says that a wet day is followed by another, in the long run.",
    )
    transition = problem.give("Transitions", given.transition, STATES, [f"to {state}" for state in STATES])
    wet = problem.give("P(wet) in each state", given.wet, columns=STATES)
    shares = problem.blanks("shares", "Long-run share of the days", "Share({column})", STATES)
    shares[0] = transition[1, 0] / (transition[0, 1] + transition[1, 0])
    shares[1] = 1 - shares[0]
    once = problem.ask("once", "P(wet)", shares[:] @ wet)
    tomorrow = problem.blanks("tomorrow", "P(wet tomorrow | today's state)", "P(wet tomorrow | {column})", STATES)
    tomorrow[:] = transition @ wet
    twice = problem.ask("twice", "P(wet, wet)", (shares[:] * wet) @ tomorrow[:])
    problem.ask("again", "P(wet tomorrow | wet today)", twice / once, points=2)
    for mistake in MISTAKES:
        share, *chances = mistake.function(given.transition, given.wet)
        problem.wrong(mistake, shares=[1 - share, share], **dict(zip(("once", "twice", "again"), chances)))
    return problem


KIND = Kind("What a model says in the long run", draw, pose)
