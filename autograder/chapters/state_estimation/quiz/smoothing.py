"""The backward trellis, and what the later observations say about the first state."""

from functools import partial

import numpy as np

from autograder.exercises.quiz import Given, Kind, Problem, draw_hmm, hmm_arguments, hmm_problem, named, numbers, times

from ..backward import BACKWARD_PASS
from ..smooth import SMOOTH, passes

IN_BETA = named(
    BACKWARD_PASS,
    "transition matrix transposed",
    "symbol taken from t",
    "emission of the wrong state",
    "next beta outside the sum",
)
IN_SMOOTHING = named(SMOOTH, "filtering returned as smoothing", "posterior not normalised")


def pose(given: Given) -> Problem:
    problem, start, transition, emits = hmm_problem(
        given,
        "Find the backward probabilities, which are 1 at t = 2. Then find the belief about the state at t = 0: "
        "filtered, given the first observation, and smoothed, given all three.",
    )
    beta = problem.blanks("beta", "Backward trellis β", "β{t}({column})", times(given)[:-1], given.states)
    beta[1] = transition @ (emits[2] * numbers(np.ones(2)))
    beta[0] = transition @ (emits[1] * beta[1])
    filtered = problem.blanks("filtered", "Filtered, t = 0", "Filtered belief in {column}", columns=given.states)
    filtered[:] = start * emits[0] / (start @ emits[0])
    smoothed = problem.blanks("smoothed", "Smoothed, t = 0", "Smoothed belief in {column}", columns=given.states)
    smoothed[:] = filtered[:] * beta[0] / (filtered[:] @ beta[0])
    for slip in IN_BETA:
        problem.wrong(slip, beta=slip.function(*hmm_arguments(given)[1:])[:-1])
    both = passes(*hmm_arguments(given))
    for slip in IN_SMOOTHING:
        problem.wrong(slip, smoothed=slip.function(*both)[0])
    return problem


KIND = Kind("Smoothing", partial(draw_hmm, length=3), pose)
