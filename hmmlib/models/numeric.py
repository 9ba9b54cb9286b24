"""HMMs that emit numbers: measurements from a Gaussian, or counts from a Poisson distribution."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labelled_tables import Given, Table, align, chain_tables, has_rows
from hmmlib.inputs.labels import Label, Labels, Observations
from hmmlib.inputs.observations import as_numbers
from hmmlib.inputs.validation import Floats, check_chain, table
from hmmlib.models.covariances import check_matrices, log_densities, matrix_tables
from hmmlib.models.hidden_chain import HiddenChain


class NumericHMM(HiddenChain):
    """The base of GaussianHMM and PoissonHMM."""

    means: Floats  # (N,) or (N, D)

    def encode(self, obs: Observations) -> Floats:
        """`obs` as numbers, with NaN for a gap: (T,) where the means are (N,), and (T, D) where they are (N, D)."""
        shape = self.means.shape[1:]
        wanted = f"{shape[0]} numbers for each step, (T, {shape[0]})" if shape else "a number for each step, (T,)"
        values = as_numbers(obs, self.features)
        if values.ndim and (len(values) == 0 or (math.prod(shape) == 1 and values.shape[1:] in [(), (1,)])):
            values = values.reshape(len(values), *shape)
        if values.ndim == 0 or values.shape[1:] != shape:
            raise ValueError(f"A sequence must have {wanted}, but this has shape {values.shape}.")
        _require(~np.isinf(values), values, "every value must be finite. If it is missing, write NaN")
        return values

    def draw(self, path: list[int], rng: np.random.Generator) -> list[Any]:
        """An observation from each of the states with these numbers."""
        raise NotImplementedError

    def _set_chain(self, start: Table, transition: Table, stop: Table, states: Iterable[Label] | None) -> int:
        start = table("start", start, ("N",))
        n = len(start)
        vars(self).update(
            start=start,
            transition=table("transition", transition, (n, n)),
            stop=None if stop is None else table("stop", stop, (n,)),
            states=Labels.checked("states", states, n),
        )
        check_chain(self.start, self.transition, self.stop, self.states)
        return n

    def __repr__(self) -> str:
        size = f", {self.means.shape[1]} dimensions" if self.means.ndim == 2 else ""
        stop = "" if self.stop is None else ", with stop probabilities"
        return f"<{self._kind}: {len(self.states)} states{size}{stop}>"


class GaussianHMM(NumericHMM):
    """An HMM in which each state emits a number, or D numbers, from a normal distribution.

    start, transition, stop and states are as in HMM.
    means, variances  (N,) for sequences of shape (T,), or (N, D) for sequences of shape (T, D)
                      The D numbers are independent, unless `variances` is (N, D, D): full covariance matrices.
    features          names for the D dimensions, by which a DataFrame of observations is then read
    """

    _kind = "GaussianHMM"
    _arguments = ("start", "transition", "means", "variances", "stop", "states", "features")
    _newest_version = 2

    variances: Floats

    def __init__(
        self,
        start: Table,
        transition: Table,
        means: Table,
        variances: Table,
        stop: Table = None,
        states: Iterable[Label] | None = None,
        *,
        features: Iterable[Label] | None = None,
    ) -> None:
        axes = ("states", "features") if has_rows(means) else ("states",)
        given = {"means": Given(means, axes, np.nan), "variances": Given(variances, axes, np.nan)}
        given = chain_tables(start, transition, stop) | given | matrix_tables(variances)
        (start, transition, stop, means, variances, *matrices), labels = align(given, states=states, features=features)
        n = self._set_chain(start, transition, stop, labels["states"])
        means = table("means", means, (n, "D")[: len(axes)], signed=True)
        d = means[0].size
        if matrices:
            variances = table("variances", [matrices[int(j)] for j in variances], (n, d, d), signed=True)
            check_matrices(variances)
        else:
            variances = _checked_variances(variances, means.shape)
        vars(self).update(means=means, variances=variances)
        self._set_features(labels["features"], d)

    @property
    def covariances(self) -> Floats:
        """(N, D, D), whichever shape `variances` has."""
        if self.variances.ndim == 3:
            return self.variances
        return self.variances.reshape(len(self.states), -1, 1) * np.eye(self.means[0].size)

    def log_emission(self, obs: Observations) -> Floats:
        """(T, N): the sum over dimensions of -(x - mean) ** 2 / (2 * variance) - log(2 * pi * variance) / 2."""
        n, d = len(self.states), self.means[0].size
        values, means = self.encode(obs).reshape(-1, d), self.means.reshape(n, d)
        if self.variances.ndim == 3 or np.isnan(values).any():
            with np.errstate(over="ignore"):
                return log_densities(values, means, self.covariances)
        variances, distances = self.variances.reshape(n, d), np.empty((len(values), n))
        with np.errstate(over="ignore"):
            for j in range(n):
                scaled = (values - means[j]) / np.sqrt(variances[j])
                distances[:, j] = np.einsum("td,td->t", scaled, scaled)
        return -0.5 * (distances + np.log(2 * np.pi * variances).sum(axis=1))

    def draw(self, path: list[int], rng: np.random.Generator) -> list[Any]:
        if self.variances.ndim < 3:
            return rng.normal(self.means[path], np.sqrt(self.variances[path])).tolist()
        means, roots = self.means[path], np.linalg.cholesky(self.variances)[path]
        return (means + (roots @ rng.normal(size=(*roots.shape[:2], 1))).reshape(means.shape)).tolist()

    def _columns(self) -> dict[str, Iterable[Label]]:
        if self.means.ndim == 1:
            return {"means": ["mean"], "variances": ["variance"]}
        return dict.fromkeys(["means", "variances"], self.features or range(self.means.shape[1]))

    def _version(self) -> int:
        return 2 if self.variances.ndim == 3 else 1


class PoissonHMM(NumericHMM):
    """An HMM in which each state emits a count, 0, 1, 2, ..., from a Poisson distribution.

    start, transition, stop, states and features are as in HMM.
    rates  (N,): each state's mean count
    """

    _kind = "PoissonHMM"
    _arguments = ("start", "transition", "rates", "stop", "states", "features")

    rates: Floats

    def __init__(
        self,
        start: Table,
        transition: Table,
        rates: Table,
        stop: Table = None,
        states: Iterable[Label] | None = None,
        *,
        features: Iterable[Label] | None = None,
    ) -> None:
        given = chain_tables(start, transition, stop) | {"rates": Given(rates, ("states",), np.nan)}
        (start, transition, stop, rates), labels = align(given, states=states)
        rates = table("rates", rates, (self._set_chain(start, transition, stop, labels["states"]),))
        vars(self).update(rates=rates, means=rates)
        self._set_features(features)

    def encode(self, obs: Observations) -> Floats:
        counts = super().encode(obs)
        _require(~((counts < 0) | (counts > np.floor(counts))), counts, "a count must be a whole number, 0 or more")
        return counts

    def log_emission(self, obs: Observations) -> Floats:
        """(T, N): count * log(rate) - rate - log(count!), where 0 * log 0 is 0."""
        counts, places = np.unique(self.encode(obs), return_inverse=True)
        log_factorials = np.array([math.lgamma(count + 1) for count in counts])
        with np.errstate(divide="ignore"):
            log_rates = np.where(counts[:, None] > 0, np.log(self.rates), 0)
        logs = counts[:, None] * log_rates - self.rates - log_factorials[:, None]
        logs[np.isnan(counts)] = 0
        return logs[places]

    def draw(self, path: list[int], rng: np.random.Generator) -> list[Any]:
        return rng.poisson(self.rates[path]).tolist()

    def _columns(self) -> dict[str, Iterable[Label]]:
        return {"rates": ["rate"]}


def _checked_variances(given: Table, shape: tuple[int, ...]) -> Floats:
    try:
        variances = table("variances", given, shape)
        if not variances.all():
            index = np.argwhere(variances == 0)[0].tolist()
            raise InvalidModelError(f"variances{index} is 0, which gives no density. Every variance must be positive.")
    except InvalidModelError as error:
        advice = f" For covariance matrices, give one for each state: {(*shape, shape[-1])}." * (len(shape) == 2)
        raise InvalidModelError(f"{error}{advice}") from None
    return variances


def _require(sound: np.ndarray, values: Floats, rule: str) -> None:
    if not sound.all():
        index = np.argwhere(~sound)[0]
        where = f"Position {index[0]}" + (f", dimension {index[1]}," if len(index) > 1 else "")
        raise ValueError(f"{where} holds {values[tuple(index)]:.15g}, but {rule}.")
