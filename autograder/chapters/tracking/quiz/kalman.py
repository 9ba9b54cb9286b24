"""Two steps of a Kalman filter in one dimension."""

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, named

from ..kalman_step import KALMAN_STEP

MISTAKES = named(
    KALMAN_STEP, "prediction left out", "moved after the reading", "gain the wrong way round", "variance not shrunk"
)
STEPS = ["step 1", "step 2"]


def draw(rng: Rng) -> Given:
    mean, *readings = rng.choice(range(1, 16), 3, replace=False)
    variance, motion, sensor = rng.choice(range(2, 10), 3, replace=False)
    return Given(mean=mean, variance=variance, motion=motion, sensor=sensor, readings=readings)


def pose(given: Given) -> Problem:
    problem = Problem(
        "A robot drifts along a corridor, as likely one way as the other. In each step it first drifts, and then a "
        "sensor reads its position. The belief, the drift and the sensor's noise are all Gaussian.",
        "Take two steps of the Kalman filter.",
    )
    mean, variance = problem.give("Belief at first", [given.mean, given.variance], columns=["mean", "variance"])
    motion, sensor = problem.give("Variances", [given.motion, given.sensor], columns=["drift", "sensor"])
    readings = problem.give("Readings", given.readings, columns=STEPS)
    predicted = problem.blanks("predicted", "Variance after the drift", "Predicted variance, {column}", columns=STEPS)
    gain = problem.blanks("gain", "Gain", "Gain, {column}", columns=STEPS)
    variances = problem.blanks("variance", "Variance after the reading", "Variance, {column}", columns=STEPS)
    means = problem.blanks("mean", "Mean after the reading", "Mean, {column}", columns=STEPS)
    for k, reading in enumerate(readings):
        predicted[k] = variance + motion
        gain[k] = predicted[k] / (predicted[k] + sensor)
        variances[k] = (1 - gain[k]) * predicted[k]
        means[k] = mean + gain[k] * (reading - mean)
        mean, variance = means[k], variances[k]
    for mistake in MISTAKES:
        first = mistake.function(given.mean, given.variance, given.readings[0], given.motion, given.sensor)
        second = mistake.function(*first, given.readings[1], given.motion, given.sensor)
        problem.wrong(mistake, mean=[first[0], second[0]], variance=[first[1], second[1]])
    return problem


KIND = Kind("The Kalman filter", draw, pose)
