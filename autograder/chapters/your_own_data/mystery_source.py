"""The mystery source: a machine with four or five modes, and two gauges that move together within each.

Only `rng.random` is used, so that a newer NumPy draws the same source from the same secret.
"""

import numpy as np

import hmmlib
from autograder.exercises import Array, Rng

NO_READING = -999.0


def between(rng: Rng, low: float, high: float, *shape: int) -> Array:
    return low + (high - low) * np.asarray(rng.random(shape))


def draw_source(rng: Rng) -> hmmlib.GaussianHMM:
    """Its last two modes share a centre and slope opposite ways, so counting the clouds finds one mode too few."""
    n = 4 + int(rng.random() < 0.5)
    angles = 2 * np.pi * (rng.random() + (np.arange(n - 1) + between(rng, -0.1, 0.1, n - 1)) / (n - 1))
    centres = between(rng, 2.2, 2.8, n - 1, 1) * np.column_stack([np.cos(angles), np.sin(angles)])
    slopes = np.where(rng.random(n) < 0.5, -1, 1)
    slopes[-1] = -slopes[-2]
    correlations = np.where(np.eye(2), 1, (slopes * between(rng, 0.85, 0.93, n))[:, None, None])
    units = between(rng, 4, 9, 2)
    spreads = units * between(rng, 0.8, 1.2, n, 2)

    order, stay = np.argsort(rng.random(n)), between(rng, 0.8, 0.9, n, 1)
    leaving = 0.4 * (1 - np.eye(n)) / (n - 1)
    leaving[order, np.roll(order, 1)] += 0.6  # each mode has a usual successor
    transition = stay * np.eye(n) + (1 - stay) * leaving
    return hmmlib.GaussianHMM(
        np.linalg.matrix_power(transition, 512)[0],
        transition,
        between(rng, 50, 150, 2) + units * np.vstack([centres, centres[-1]]),
        correlations * spreads[:, :, None] * spreads[:, None, :],
    )


def record(source: hmmlib.GaussianHMM, rng: Rng, days: int, steps: int = 100) -> Array:
    """(days, steps, 2), to one decimal place."""
    chances, states = np.tile(source.start, (days, 1)), np.zeros((days, steps), dtype=int)
    for t in range(steps):
        states[:, t] = (rng.random((days, 1)) > chances.cumsum(axis=1)[:, :-1]).sum(axis=1)
        chances = source.transition[states[:, t]]
    radius, angle = np.sqrt(-2 * np.log1p(-rng.random(states.shape))), between(rng, 0, 2 * np.pi, days, steps)
    noise = np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)  # Box and Muller's normals
    roots = np.linalg.cholesky(source.variances)
    return (source.means[states] + (roots[states] @ noise[..., None])[..., 0]).round(1)


def with_dropouts(days: Array, rng: Rng) -> Array:
    return np.where(rng.random(days.shape) < 0.01, NO_READING, days)
