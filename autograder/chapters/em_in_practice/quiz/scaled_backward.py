"""The scaled backward pass, from the forward pass's scales."""

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, draw_hmm, hmm_arguments, hmm_problem, named, numbers, times

from ..problems import passes
from ..scaled_backward import SCALED_BACKWARD

MISTAKES = named(
    SCALED_BACKWARD,
    "scale of the wrong time step",
    "symbol of the wrong time step",
    "transition matrix transposed",
    "not scaled",
    "multiplied by the scale",
    "divided by its own total",
    "emission of the state being left",
)


def draw(rng: Rng) -> Given:
    given = draw_hmm(rng)
    given.scales = passes(hmm_arguments(given)[:3], given.observations)[2].round(2)
    return given


def pose(given: Given) -> Problem:
    problem, _, transition, emits = hmm_problem(
        given,
        "The forward pass gave these scales: each is the probability of its symbol, given those before. Use them as "
        "they are rounded here. Fill in the scaled backward trellis, which is 1 at t = 3.",
    )
    scales = problem.give("Scales", given.scales, columns=["c₀", "c₁", "c₂", "c₃"])
    beta = problem.blanks(
        "beta_hat", "Scaled backward trellis", "Scaled β{t}({column})", times(given)[:-1], given.states
    )
    later = numbers(np.ones(2))
    for t in reversed(range(len(emits) - 1)):
        beta[t] = transition @ (emits[t + 1] * later) / scales[t + 1]
        later = beta[t]
    for mistake in MISTAKES:
        problem.wrong(mistake, beta_hat=mistake.function(*hmm_arguments(given)[1:], given.scales)[:-1])
    return problem


KIND = Kind("The scaled backward pass", draw, pose)
