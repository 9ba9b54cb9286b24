"""What EM gathers for states that emit numbers, and the means, variances and rates that fit it best."""

import warnings
from dataclasses import dataclass

import numpy as np

from hmmlib.errors import VarianceFloorWarning
from hmmlib.inputs.labels import Labels
from hmmlib.inputs.validation import Floats
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM, NumericHMM

FLOOR = 1e-9  # the least variance, as a share of that of all the data in the same dimension


@dataclass(eq=False)
class Moments:
    """`Counts` for a model that emits numbers. `start`, `transition` and `stop` are the same.

    weights  (N,)    the expected number of steps in each state
    means    (N, D)  the weighted mean of what was seen in each state
    scatter  (N, D)  the weighted sum of squared distances from that mean
    """

    start: Floats
    transition: Floats
    stop: Floats
    weights: Floats
    means: Floats
    scatter: Floats
    states: Labels

    @classmethod
    def zeros(cls, model: NumericHMM) -> "Moments":
        n, d = len(model.states), model.means[0].size
        start, stop, weights = np.zeros((3, n))
        return cls(start, np.zeros((n, n)), stop, weights, np.zeros((n, d)), np.zeros((n, d)), model.states)

    def add_emissions(self, values: Floats, gamma: Floats) -> None:
        """Take in T more values, with the (T, N) weights `gamma`.

        Sums of squares would be simpler, but they lose a small variance beside a large mean.
        """
        values = values.reshape(len(values), -1)
        for j, column in enumerate(np.ascontiguousarray(gamma.T)):
            if (weight := column.sum()) == 0:
                continue
            mean = (column / weight) @ values
            shift, share = mean - self.means[j], weight / (self.weights[j] + weight)
            self.scatter[j] += column @ (values - mean) ** 2 + self.weights[j] * share * shift**2
            self.means[j] += share * shift
            self.weights[j] += weight


def fit_emissions(model: HiddenChain, moments: Moments, min_variance: float | None) -> dict[str, Floats]:
    """Each state's weighted mean and variance, by the constructor's names. A state never visited keeps its own."""
    assert isinstance(model, NumericHMM)
    shape, visited = model.means.shape, moments.weights[:, None] > 0
    means = np.where(visited, moments.means, model.means.reshape(len(visited), -1)).reshape(shape)
    if not isinstance(model, GaussianHMM):
        return {"rates": means}
    variances = np.array(model.variances.reshape(len(visited), -1))
    np.divide(moments.scatter, moments.weights[:, None], out=variances, where=visited)
    if min_variance is not None and not 0 < min_variance < np.inf:
        raise ValueError(f"min_variance must be a finite number above 0, not {min_variance!r}.")
    floor = _default_floor(moments) if min_variance is None else min_variance
    collapsed = visited & (variances < floor)
    if min_variance is None and collapsed.any():
        state = model.states[np.argwhere(collapsed)[0, 0]]
        warnings.warn(
            f"State {state!r} has shrunk onto one value, so its variance is held at {FLOOR} of the data's, and "
            "the likelihood says little. Use fewer states, another start, or min_variance=.",
            VarianceFloorWarning,
            stacklevel=2,
        )
    return {"means": means, "variances": np.where(collapsed, floor, variances).reshape(shape)}


def _default_floor(moments: Moments) -> Floats:
    """(D,). A dimension that is constant, but for rounding, counts as having variance 1."""
    total = moments.weights.sum() or 1.0
    mean = moments.weights @ moments.means / total
    variance = (moments.scatter.sum(axis=0) + moments.weights @ (moments.means - mean) ** 2) / total
    return FLOOR * np.where(variance > (1e-13 * mean) ** 2, variance, 1.0)
