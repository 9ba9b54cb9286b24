"""What EM gathers for states that emit numbers, and the means, variances and rates that fit it best."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmmlib.errors import VarianceFloorWarning
from hmmlib.inputs.labels import Labels
from hmmlib.inputs.validation import Floats
from hmmlib.models.covariances import gap_patterns
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM, NumericHMM

FLOOR = 1e-9  # the least variance, as a share of that of all the data in the same dimension


@dataclass(eq=False)
class Moments:
    """`Counts` for a model that emits numbers. `start`, `transition` and `stop` are the same.

    weights  (N,)    the expected number of steps in each state, apart from those at which nothing was seen
    means    (N, D)  the weighted mean of what was seen in each state
    scatter  (N, D)  the weighted sum of squared distances from that mean; (N, D, D) for full covariances
    model            whose E-step this is. It fills in a step that has only some of its D numbers
    """

    start: Floats
    transition: Floats
    stop: Floats
    weights: Floats
    means: Floats
    scatter: Floats
    states: Labels
    model: NumericHMM | None = None

    @classmethod
    def zeros(cls, model: NumericHMM) -> "Moments":
        n, d = len(model.states), model.means[0].size
        start, stop, weights = np.zeros((3, n))
        scatter = np.zeros((n, d, d) if np.ndim(getattr(model, "variances", 0)) == 3 else (n, d))
        return cls(start, np.zeros((n, n)), stop, weights, np.zeros((n, d)), scatter, model.states, model)

    def add_emissions(self, values: Floats, gamma: Floats) -> None:
        """Take in T more values, with the (T, N) weights `gamma`.

        Sums of squares would be simpler, but they lose a small variance beside a large mean.
        """
        values = values.reshape(len(values), -1)
        for rows, seen in gap_patterns(values):
            if not seen.any():
                continue
            present = np.ascontiguousarray(values[rows].T)
            for j, column in enumerate(np.ascontiguousarray(gamma[rows].T)):
                if (weight := column.sum()) == 0:
                    continue
                filled = present if seen.all() else self._fill(j, present, seen, weight)
                mean = filled @ (column / weight)
                shift, share = mean - self.means[j], weight / (self.weights[j] + weight)
                self.scatter[j] += self._squares(filled - mean[:, None], column)
                self.scatter[j] += self._squares(shift[:, None], np.array([self.weights[j] * share]))
                self.means[j] += share * shift
                self.weights[j] += weight

    def _squares(self, distances: Floats, weights: Floats) -> Floats:
        return (distances * weights) @ distances.T if self.scatter.ndim == 3 else distances**2 @ weights

    def _fill(self, j: int, values: Floats, seen: np.ndarray, weight: float) -> Floats:
        """The (D, T) `values`, with what state j expects in the gaps. Its doubt about them is added to the scatter."""
        assert isinstance(self.model, GaussianHMM)
        mean, covariance = self.model.means[j][:, None], self.model.covariances[j]
        slopes = np.linalg.solve(covariance[seen][:, seen], covariance[seen]).T
        doubt = (covariance - slopes @ covariance[seen]) * np.outer(~seen, ~seen)
        self.scatter[j] += weight * (doubt if self.scatter.ndim == 3 else doubt.diagonal())
        return np.where(seen[:, None], values, mean + slopes @ (values[seen] - mean[seen]))


def fit_emissions(model: HiddenChain, moments: Moments, min_variance: float | Floats | None) -> dict[str, Floats]:
    """Each state's weighted mean and variance, by the constructor's names. A state never visited keeps its own."""
    assert isinstance(model, NumericHMM)
    shape, visited = model.means.shape, moments.weights[:, None] > 0
    means = np.where(visited, moments.means, model.means.reshape(len(visited), -1)).reshape(shape)
    if not isinstance(model, GaussianHMM):
        return {"rates": means}
    if min_variance is not None and not np.all((min_variance > 0) & (min_variance < np.inf)):
        raise ValueError(f"min_variance must be a finite number above 0, not {min_variance!r}.")
    floor = (_default_floor(moments) if min_variance is None else min_variance) * np.ones(moments.means.shape[1])
    variances, rows = np.array(model.variances.reshape(moments.scatter.shape)), visited[:, 0]
    collapsed = np.zeros(len(rows), dtype=bool)
    variances[rows], collapsed[rows] = held_above((moments.scatter[rows].T / moments.weights[rows]).T, floor)
    if min_variance is None and collapsed.any():
        state = model.states[collapsed.argmax()]
        warnings.warn(
            f"State {state!r} has shrunk onto one value, so its variance is held at {FLOOR} of the data's, and "
            "the likelihood says little. Use fewer states, another start, or min_variance=.",
            VarianceFloorWarning,
            stacklevel=2,
        )
    return {"means": means, "variances": variances.reshape(model.variances.shape)}


def held_above(variances: Floats, floor: Floats) -> tuple[Floats, Any]:
    """(N, D) variances or (N, D, D) matrices, raised to the (D,) floor in every direction; and which states were."""
    if variances.ndim == 2:
        return np.maximum(variances, floor), (variances < floor).any(axis=1)
    units = np.outer(np.sqrt(floor), np.sqrt(floor))
    sizes, directions = np.linalg.eigh(variances / units)
    least = np.maximum(1, 1e-12 * (variances / units).diagonal(axis1=1, axis2=2).max(axis=1, keepdims=True))
    lacking = np.maximum(least - sizes, 0)  # rounding would lose a direction much thinner than the widest
    raised = variances + (directions * lacking[:, None]) @ directions.swapaxes(1, 2) * units
    return (raised + raised.swapaxes(1, 2)) / 2, lacking.any(axis=1)


def _default_floor(moments: Moments) -> Floats:
    """(D,). A dimension that is constant, but for rounding, counts as having variance 1."""
    total = moments.weights.sum() or 1.0
    mean = moments.weights @ moments.means / total
    scatter = moments.scatter.diagonal(axis1=1, axis2=2) if moments.scatter.ndim == 3 else moments.scatter
    variance = (scatter.sum(axis=0) + moments.weights @ (moments.means - mean) ** 2) / total
    return FLOOR * np.where(variance > (1e-13 * mean) ** 2, variance, 1.0)
