"""The autocorrelation of a series with gaps. The notebook gives a draft with two faults."""

from collections.abc import Callable
from functools import partial

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Number, Part, Rng

from .headings import MEMORY
from .problems import case, counts


def correlating(
    series: Array, lag: int, centre: Callable[[Array], float] = np.nanmean, total: Callable[[Array], float] = np.nansum
) -> float:
    deviations = series - centre(series)
    return float(total(deviations[: len(series) - lag] * deviations[lag:]) / total(deviations**2))


def autocorrelation(series: Array, lag: int) -> float:
    return correlating(series, lag)


def wrapped(series: Array, lag: int) -> float:
    deviations = series - np.nanmean(series)
    return float(np.nansum(deviations * np.roll(deviations, lag)) / np.nansum(deviations**2))


def closed_up(series: Array) -> Array:
    return series[~np.isnan(series)]


def lag_case(rng: Rng, lag: int | None = None, gaps: int = 0) -> Case:
    series = counts(rng, int(rng.integers(9, 14)), gaps)
    return case(series=series + rng.random(len(series)).round(1), lag=int(rng.integers(2, 5)) if lag is None else lag)


AUTOCORRELATION = Exercise(
    "autocorrelation",
    autocorrelation,
    Number("r"),
    [
        Part("neighbours", 1.5, partial(lag_case, lag=1)),
        Part("longer lags", 1.5, lag_case),
        Part("a lag of 0", 0.5, partial(lag_case, lag=0, gaps=1)),
        Part("gaps", 2.5, partial(lag_case, gaps=2)),
    ],
    examples=[case(series=np.array([1.0, 2.0, 6.0, 7.0]), lag=1)],
    mistakes=[
        Mistake(
            "the end paired with the beginning",
            "You pair the last steps with the first, as `np.roll` does. A series is not a circle.",
            MEMORY,
            wrapped,
        ),
        Mistake(
            "gaps closed up",
            "Dropping the gaps makes neighbours of steps that were further apart. Keep every step in its place.",
            MEMORY,
            lambda series, lag: autocorrelation(closed_up(series), lag),
        ),
        Mistake(
            "both of the draft's faults",
            "This is what the draft gives. Ask which pairs it multiplies at the ends of the series, and beside a gap.",
            MEMORY,
            lambda series, lag: wrapped(closed_up(series), lag),
        ),
        Mistake(
            "mean not taken away",
            "You multiply the values themselves. Multiply their deviations from the mean.",
            MEMORY,
            partial(correlating, centre=lambda series: 0.0),
        ),
        Mistake(
            "means for sums",
            "You divide a mean by a mean. There are fewer pairs than steps, so that differs from a sum over a sum.",
            MEMORY,
            partial(correlating, total=np.nanmean),
        ),
    ],
    hints=[
        "List the pairs that the draft multiplies for `[1, 2, 6, 7]`, and for `[1, nan, 6, 7]`. Which are wrong?",
        "Two slices of the deviations line up each step with the one `lag` later. Take care: `x[:-0]` is empty.",
        "A product with a gap in it is NaN, and `np.nansum` and `np.nanmean` leave those out.",
    ],
    explanation="The draft's `np.roll` pairs the end of the series with its beginning, and dropping the gaps pairs "
    "steps that are more than `lag` apart. Slices mend the first. Keeping the NaNs, and summing around them, mends the "
    "second.",
)
