"""Exact filtering of one real number that drifts, and is measured, with Gaussian noise."""

import math
from typing import NamedTuple

from hmmlib.inputs.labels import is_gap
from hmmlib.inputs.validation import check_amount


class Gaussian(NamedTuple):
    mean: float
    variance: float


def kalman_step(
    mean: float, variance: float, reading: float, motion_variance: float, sensor_variance: float
) -> Gaussian:
    """The belief after one move and one reading. A `variance` of inf means that nothing was known before."""
    for name, value in (("mean", mean), ("reading", 0 if is_gap(reading) else reading)):
        if not math.isfinite(value):
            raise ValueError(f"{name} must be a finite number, not {value!r}.")
    check_amount("motion_variance", motion_variance)
    check_amount("sensor_variance", sensor_variance)
    if variance != math.inf:
        check_amount("variance", variance)
    if is_gap(reading):
        return Gaussian(float(mean), float(variance + motion_variance))
    if variance == math.inf:
        return Gaussian(float(reading), float(sensor_variance))
    predicted = variance + motion_variance
    if predicted + sensor_variance == 0:
        raise ValueError("All three variances are 0, so neither the belief nor the reading can give way. Raise one.")
    gain = predicted / (predicted + sensor_variance)
    # The variance is (1 - gain) * predicted, in a form that keeps its digits when the gain is nearly 1.
    return Gaussian(float(mean + gain * (reading - mean)), float(gain * sensor_variance))
