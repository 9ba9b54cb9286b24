"""Models for EM to start from, made by sharing the steps out among the states and counting."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from hmmlib.algorithms.fitting.data import Data
from hmmlib.algorithms.supervised import symbols_seen
from hmmlib.algorithms.support.counts import m_step, no_counts
from hmmlib.algorithms.support.random_models import random_model
from hmmlib.inputs.validation import Floats, Ints
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM, PoissonHMM

COMMON_SYMBOLS = 30  # steps are told apart by these alone, so that a large vocabulary costs no more


def blank_model(data: Data, n: int, full: bool) -> HiddenChain:
    """A model of the right kind, whose n states are all alike."""
    chain = np.full(n, 1 / n), np.full((n, n), 1 / n)
    if data.emission == "categorical":
        symbols = symbols_seen(data.sequences)
        return HMM(*chain, np.full((n, len(symbols)), 1 / len(symbols)), symbols=symbols, features=data.features)
    values = np.concatenate(data.sequences)
    values = np.where(np.isinf(values), np.nan, values)  # `encode` refuses it, and says where it is
    means = np.array([np.nanmean(values, axis=0)] * n)
    if data.emission == "poisson":
        return PoissonHMM(*chain, abs(means), features=data.features)
    variances = np.maximum(np.nanvar(values, axis=0), variance_floor(values)).reshape(means[0].shape)
    variances = np.diag(variances) if full and means.ndim == 2 else variances
    return GaussianHMM(*chain, means, [variances] * n, features=data.features)


def variance_floor(values: Floats) -> Floats:
    """(D,): a variance that only a state on a single value reaches. It follows the units, and ignores outliers."""
    floors = []
    for column in values.reshape(len(values), -1).T:
        distinct = np.unique(column[np.isfinite(column)])
        steps = np.diff(distinct)
        if steps.size:  # the variance of rounding to the data's own precision, within what a float can tell apart
            size = np.median(abs(distinct))
            floors.append(max(steps.min() ** 2 / 12, (1e-2 * np.median(steps)) ** 2, (1e-14 * size) ** 2))
        else:
            floors.append((1e-4 * (abs(distinct).sum() or 1)) ** 2)
    return np.array(floors)


class Starts:
    """Starting models like `blank`, for these `values`: the encoded sequences, joined."""

    def __init__(self, blank: HiddenChain, values: np.ndarray, floor: Floats | None, rng: np.random.Generator) -> None:
        self.blank, self.values, self.floor, self.rng = blank, values, floor, rng
        self.n = len(blank.states)
        if isinstance(blank, HMM):
            common = np.argsort(-np.bincount(values), kind="stable")[:COMMON_SYMBOLS]
            self.points = (values[:, None] == common).astype(float)
        else:
            self.points = _standardised(values.reshape(len(values), -1))

    def fresh(self) -> Iterator[HiddenChain]:
        """Without end: clusters of the steps, seen in one way after another, and now and then a random guess."""
        for way in cycle(["value", "level", "random", "spread"]):
            if isinstance(self.blank, HMM) and way in ("value", "random"):
                drawn = random_model(self.n, len(self.blank.symbols), seed=self.rng)
                often = np.bincount(self.values, minlength=len(self.blank.symbols) + 1)[:-1] + 1
                emission = drawn.emission * often
                emission /= emission.sum(axis=1, keepdims=True)
                yield self.blank.replace(transition=drawn.transition, emission=emission)
            elif way == "random":  # broad states and a sparse chain, for what is not a run of regimes
                means = self._counted(np.eye(self.n)[_k_means(self.points, self.n, self.rng)]).means
                transition = 0.99 * self.rng.dirichlet(np.full(self.n, 1 / self.n), self.n) + 0.01 / self.n
                name = "means" if isinstance(self.blank, GaussianHMM) else "rates"
                yield self.blank.replace(transition=transition, **{name: means})
            else:
                yield self._counted(np.eye(self.n)[_k_means(self._view(way), self.n, self.rng)])

    def rearranged(self, gamma: Floats) -> Iterator[HiddenChain]:
        """Without end: a model with these posteriors gives up a state that it needs little, to split another in two.

        EM cannot do that by itself, and it is what a poor optimum with many states usually needs.
        """
        needed = -np.log(np.maximum(1 - gamma, 1e-3)).sum(axis=0)
        spare = np.argsort(needed)
        pairs = [(i, j) for i in spare[: max(2, self.n // 3)] for j in np.argsort(-gamma.sum(axis=0)) if i != j]
        for i, j in cycle(pairs):
            points = self._view(self.rng.choice(["value", "value", "level", "spread"]))
            chosen = gamma[:, j] > self.rng.random(len(gamma))
            shares = gamma.copy()
            shares[:, [i, j]] = 0
            if chosen.any():
                shares[chosen, np.where(_k_means(points[chosen], 2, self.rng), i, j)] = 1
            yield self._counted(shares)

    def _view(self, way: str) -> Floats:
        """A point for each step: its own value, or the level around it, or the level and the spread."""
        if way == "value":
            return self.points
        width = int(np.exp(self.rng.uniform(np.log(3), np.log(max(4, len(self.points) / self.n / 4)))))
        if not isinstance(self.blank, HMM):
            width = min(width, int(self.rng.integers(3, 20)))  # symbols say less each, so they need longer windows
        level = _running_mean(self.points, width)
        if way == "level" or isinstance(self.blank, HMM):
            return level
        return np.hstack([level, np.log(_running_mean((self.points - level) ** 2, width) + 1e-4)])

    def _counted(self, shares: Floats) -> Any:
        counts = no_counts(self.blank)
        counts.transition += shares[:-1].T @ shares[1:]
        counts.add_emissions(self.values, shares)
        return m_step(self.blank, counts, pseudo_count=0.5, min_variance=self.floor)


def _standardised(values: Floats) -> Floats:
    """In units of the bulk of the data, with outliers drawn in and gaps at the middle."""
    known = np.where(np.isnan(values).all(axis=0), 0, values)
    low, middle, high = np.nanpercentile(known, [2, 50, 98], axis=0)
    return np.nan_to_num((values - middle) / np.where(high > low, (high - low) / 4, 1)).clip(-6, 6)


def _running_mean(points: Floats, width: int) -> Floats:
    totals = np.pad(points, [(width // 2 + 1, width - width // 2 - 1), (0, 0)], "symmetric").cumsum(axis=0)
    return (totals[width:] - totals[:-width]) / width


def _distances(points: Floats, centres: Floats) -> Floats:
    return np.maximum(np.einsum("td,td->t", points, points)[:, None] - 2 * points @ centres.T + (centres**2).sum(1), 0)


def _k_means(points: Floats, k: int, rng: np.random.Generator) -> Ints:
    """Each point's cluster, by k-means++ and a few of Lloyd's steps. scikit-learn is not in a student's kit."""
    some = points[rng.permutation(len(points))[:1000]]
    centres = some[:1].copy()
    while len(centres) < k:
        far = _distances(some, centres).min(axis=1) + 1e-12
        centres = np.vstack([centres, some[rng.choice(len(some), p=far / far.sum())]])
    for _ in range(5):
        members = np.eye(k)[_distances(some, centres).argmin(axis=1)]
        sizes = members.sum(axis=0)[:, None]
        np.divide(members.T @ some, sizes, out=centres, where=sizes > 0)
    return _distances(points, centres).argmin(axis=1)
