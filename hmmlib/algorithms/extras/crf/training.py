"""Fitting a CRF's weights: L-BFGS on the penalised log-likelihood, whose gradient is observed minus expected counts."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from hmmlib.algorithms.extras.crf.chain import Sentences
from hmmlib.inputs.validation import Floats, Ints


class Objective:
    """-log P(tags | words) + l2 * the sum of squared weights, for a flat vector of the weights.

    A feature has a weight only for the tags that it was seen with. Every pair of tags has one.
    """

    def __init__(self, table: csr_array, tags: Ints, lengths: list[int], l2: float, passes: int) -> None:
        self._table, self._l2, self._sentences = table, l2, Sentences(lengths, passes)
        self._n = n = int(tags.max()) + 1
        pairs = np.delete(tags[:-1] * n + tags[1:], np.cumsum(lengths)[:-1] - 1)  # none across two sentences
        counts = (table.T @ np.eye(n)[tags]).ravel()
        self._seen = np.flatnonzero(counts)
        self.observed = np.concatenate([counts[self._seen], np.bincount(pairs, minlength=n * n)])

    def tables(self, vector: Floats) -> tuple[Floats, Floats]:
        """The (features, tags) and (tags, tags) weights."""
        weights = np.zeros(self._table.shape[1] * self._n)
        weights[self._seen] = vector[: len(self._seen)]
        return weights.reshape(-1, self._n), vector[len(self._seen) :].reshape(self._n, self._n)

    def __call__(self, vector: Floats) -> tuple[float, Floats]:
        """The value and its gradient."""
        weights, transition = self.tables(vector)
        log_z, gamma, pairs = self._sentences.expectations(self._table @ weights, transition)
        expected = np.concatenate([(self._table.T @ gamma).take(self._seen), pairs.ravel()])
        value = log_z + np.sum(vector * (self._l2 * vector - self.observed))
        return value, expected - self.observed + 2 * self._l2 * vector


class Fitted(NamedTuple):
    weights: Floats
    transition: Floats
    log_likelihoods: list[float]  # less the penalty; before training, and after each iteration
    converged: bool


def fit(table: csr_array, tags: Ints, lengths: list[int], l2: float, max_iter: int, tol: float) -> Fitted:
    objective = Objective(table, tags, lengths, l2, passes=3 * max_iter)
    history = [-len(tags) * float(np.log(tags.max() + 1))]  # with no weights, every tag is as likely
    result = minimize(
        objective,
        np.zeros(len(objective.observed)),
        jac=True,
        method="L-BFGS-B",
        callback=lambda intermediate_result: history.append(-float(intermediate_result.fun)),
        options={"maxiter": max_iter, "ftol": tol, "maxcor": 6},
    )
    return Fitted(*objective.tables(result.x), history, bool(result.success))
