"""What the chapter's cases share."""

from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Rng


def case(**args: Any) -> Case:
    return Case(args, library=True)


def counts(rng: Rng, length: int, gaps: int = 0) -> Array:
    """A series that wanders. Its gaps are inside it, and not side by side."""
    series = rng.poisson(9 + 6 * np.sin(np.arange(length) / 2 + 6 * rng.random())).astype(float)
    series[rng.permutation(np.arange(1, length - 1, 2))[:gaps]] = np.nan
    return series
