"""One move and one reading, when the belief is a Gaussian."""

from collections.abc import Callable
from functools import partial
from typing import Any

from autograder.exercises import Case, Exercise, Mistake, Number, Part, Record, Rng, Stage
from hmmlib.algorithms.extras import kalman

from .headings import KALMAN

ARGUMENTS = ("mean", "variance", "reading", "motion_variance", "sensor_variance")


def kalman_step(mean: Any, variance: Any, reading: Any, motion_variance: Any, sensor_variance: Any) -> tuple:
    return tuple(kalman.kalman_step(mean, variance, reading, motion_variance, sensor_variance))


def step_case(rng: Rng, scale: float = 1, **fixed: float) -> Case:
    mean, reading = rng.choice(range(-200, 200), 2, replace=False) / 10 * scale
    variance, motion, sensor = rng.choice(range(11, 90), 3, replace=False) / 10 * scale**2
    values = (mean, variance, reading, motion, sensor)
    return Case({name: round(float(value), 12) for name, value in zip(ARGUMENTS, values)} | fixed)


def blending(gain: Callable[..., float], left: Callable[..., float]) -> Callable[..., tuple]:
    """A step with `gain(variance, motion, sensor)`, and `left(gain, variance, motion)` as its new variance."""

    def mistaken(mean: float, variance: float, reading: float, motion: float, sensor: float) -> tuple:
        k = gain(variance, motion, sensor)
        return mean + k * (reading - mean), left(k, variance, motion)

    return mistaken


def right_gain(variance: float, motion: float, sensor: float) -> float:
    return (variance + motion) / (variance + motion + sensor)


def right_variance(gain: float, variance: float, motion: float) -> float:
    return (1 - gain) * (variance + motion)


KALMAN_STEP = Exercise(
    "kalman_step",
    kalman_step,
    Record((Number("mean"), Number("variance"))),
    parts=[
        Part("ordinary steps", 2, step_case),
        Part("large numbers", 0.5, partial(step_case, scale=100)),
        Part("small numbers", 0.5, partial(step_case, scale=0.001)),
        Part("a robot that stands still", 0.5, partial(step_case, motion_variance=0.0)),
        Part("a start that is known exactly", 0.5, partial(step_case, variance=0.0)),
    ],
    examples=[Case(dict(zip(ARGUMENTS, (10.0, 3.0, 15.0, 1.0, 6.0))))],
    mistakes=[
        Mistake(
            "prediction left out",
            "You weigh the reading against the old variance. The robot has moved since, which makes you less sure.",
            KALMAN,
            lambda mean, variance, reading, motion, sensor: kalman_step(mean, variance, reading, 0, sensor),
        ),
        Mistake(
            "moved after the reading",
            "You take the reading and then add the motion's variance. The move comes first, and changes the gain.",
            KALMAN,
            blending(lambda v, motion, sensor: v / (v + sensor), lambda k, v, motion: (1 - k) * v + motion),
        ),
        Mistake(
            "gain the wrong way round",
            "The noisier the sensor, the more your filter trusts it. The gain should be near 1 for a good sensor.",
            KALMAN,
            blending(lambda *variances: 1 - right_gain(*variances), right_variance),
        ),
        Mistake(
            "old variance shrunk",
            "Your mean is right, but you shrink the variance from before the move. Shrink the predicted one.",
            KALMAN,
            blending(right_gain, lambda gain, variance, motion: (1 - gain) * variance),
        ),
        Mistake(
            "variance not shrunk",
            "Your mean is right, but you return the predicted variance. The reading has made you surer than that.",
            KALMAN,
            blending(right_gain, lambda gain, variance, motion: variance + motion),
        ),
        Mistake(
            "variances squared",
            "You square the arguments, as if they were standard deviations. They are variances already.",
            KALMAN,
            lambda mean, v, reading, motion, sensor: kalman_step(mean, v**2, reading, motion**2, sensor**2),
        ),
        Mistake(
            "noise variances squared",
            "You square `motion_variance` and `sensor_variance`. Each is the whole σ² of the formula already.",
            KALMAN,
            lambda mean, v, reading, motion, sensor: kalman_step(mean, v, reading, motion**2, sensor**2),
        ),
        Mistake(
            "sensor variance squared",
            "You square `sensor_variance`. It is the whole σ² of the formula already.",
            KALMAN,
            lambda mean, v, reading, motion, sensor: kalman_step(mean, v, reading, motion, sensor**2),
        ),
    ],
    stages=[Stage(Number("variance after the move"), lambda variance, motion_variance: variance + motion_variance)],
    hints=[
        "Give the predicted variance a name of its own. After that line, the old variance is not needed again.",
        "Then the gain, and from it the two results. With a huge `sensor_variance` the mean should hardly move.",
    ],
    explanation="Moving adds the variances, since the step is independent of where the robot was. The gain is the "
    "prediction's share of the total uncertainty, and the mean goes that share of the way to the reading.",
)
