"""New means and variances for two Gaussian states, from four weighted readings."""

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, named

from ..weighted_moments import WEIGHTED_MOMENTS

STATES = ["idle", "busy"]
MISTAKES = named(
    WEIGHTED_MOMENTS,
    "divided by T",
    "distances from the overall mean",
    "squared distances not weighted",
    "standard deviations returned",
    "one taken from the weight",
)


def draw(rng: Rng) -> Given:
    readings, busy = rng.choice(range(1, 13), 4, replace=False), rng.choice(range(1, 10), 4, replace=False)
    busy = np.sort(busy)[readings.argsort().argsort()]  # the higher the flow, the likelier
    return Given(states=STATES, readings=readings, gamma=np.column_stack([10 - busy, busy]) / 10)


def pose(given: Given) -> Problem:
    problem = Problem(
        "A pump is idle or busy, and in each state its flow is Gaussian. The E-step has found how probable each state "
        "is at each of four readings.",
        "Take the M-step: find each state's total weight, its new mean and its new variance. There is no floor.",
    )
    steps = [f"t = {t}" for t in range(4)]
    readings = problem.give("Flow", given.readings, columns=steps)
    gamma = problem.give("Posterior γ", given.gamma.T, STATES, steps)
    weight = problem.blanks("weights", "Total weight", "Weight of {column}", columns=STATES)
    weight[:] = gamma.sum(axis=1)
    mean = problem.blanks("means", "Mean", "Mean of {column}", columns=STATES, points=2)
    mean[:] = gamma @ readings / weight[:]
    variance = problem.blanks("variances", "Variance", "Variance of {column}", columns=STATES, points=2)
    variance[:] = (gamma * (readings - mean[:][:, None]) ** 2).sum(axis=1) / weight[:]
    for mistake in MISTAKES:
        means, variances = mistake.function(given.readings[:, None], given.gamma, 0)
        problem.wrong(mistake, means=means, variances=variances)
    return problem


KIND = Kind("The M-step for Gaussian states", draw, pose)
