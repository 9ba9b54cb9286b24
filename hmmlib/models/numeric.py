"""HMMs that emit numbers: measurements from a Gaussian, or counts from a Poisson distribution."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labelled_tables import Given, Table, align, chain_tables, has_rows
from hmmlib.inputs.labels import Label, Labels, Observations, is_frame
from hmmlib.inputs.validation import Floats, check_chain, table
from hmmlib.models.hidden_chain import HiddenChain


class NumericHMM(HiddenChain):
    """The base of GaussianHMM and PoissonHMM."""

    means: Floats  # (N,) or (N, D)

    def encode(self, obs: Observations) -> Floats:
        """`obs` as finite numbers: (T,) where the means are (N,), and (T, D) where they are (N, D)."""
        shape = self.means.shape[1:]
        wanted = f"{shape[0]} numbers for each step, (T, {shape[0]})" if shape else "a number for each step, (T,)"
        try:
            values = np.asarray(obs, dtype=float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"A sequence must have {wanted}, and nothing else ({error}).") from None
        if values.ndim and (len(values) == 0 or (math.prod(shape) == 1 and values.shape[1:] in [(), (1,)])):
            values = values.reshape(len(values), *shape)
        if values.ndim == 0 or values.shape[1:] != shape:
            raise ValueError(f"A sequence must have {wanted}, but this has shape {values.shape}.")
        if np.ma.is_masked(obs):
            values = np.where(np.ma.getmaskarray(np.ma.asarray(obs)).reshape(values.shape), np.nan, values)
        _require(np.isfinite(values), values, "every value must be finite. Fill the gap, or split the sequence there")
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
    """An HMM in which each state emits a number, or D independent numbers, from a normal distribution.

    start, transition, stop and states are as in HMM.
    means, variances  (N,) for sequences of shape (T,), or (N, D) for sequences of shape (T, D)
    features          names for the D dimensions, by which a DataFrame of observations is then read
    """

    _kind = "GaussianHMM"
    _arguments = ("start", "transition", "means", "variances", "stop", "states", "features")

    variances: Floats
    features: Labels | None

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
        given = chain_tables(start, transition, stop) | given
        (start, transition, stop, means, variances), labels = align(given, states=states, features=features)
        n = self._set_chain(start, transition, stop, labels["states"])
        means = table("means", means, (n, "D")[: len(axes)], signed=True)
        variances = table("variances", variances, means.shape)
        if not variances.all():
            index = np.argwhere(variances == 0)[0].tolist()
            raise InvalidModelError(f"variances{index} is 0, which gives no density. Every variance must be positive.")
        features = labels["features"]
        features = None if features is None else Labels.checked("features", features, means[0].size)
        vars(self).update(means=means, variances=variances, features=features)

    def encode(self, obs: Observations) -> Floats:
        columns: Any = obs
        if self.features and (is_frame(obs) or isinstance(obs, Mapping)):
            if absent := [name for name in self.features if name not in columns]:
                raise ValueError(f"The sequence has no column {absent[0]!r}. The model reads {list(self.features)}.")
            obs = np.column_stack([columns[name] for name in self.features])
        return super().encode(obs)

    def log_emission(self, obs: Observations) -> Floats:
        """(T, N): the sum over dimensions of -(x - mean) ** 2 / (2 * variance) - log(2 * pi * variance) / 2."""
        n, d = len(self.states), self.means[0].size
        values, means, variances = (
            self.encode(obs).reshape(-1, d),
            self.means.reshape(n, d),
            self.variances.reshape(n, d),
        )
        distances = np.empty((len(values), n))
        with np.errstate(over="ignore"):
            for j in range(n):
                scaled = (values - means[j]) / np.sqrt(variances[j])
                distances[:, j] = np.einsum("td,td->t", scaled, scaled)
        return -0.5 * (distances + np.log(2 * np.pi * variances).sum(axis=1))

    def draw(self, path: list[int], rng: np.random.Generator) -> list[Any]:
        return rng.normal(self.means[path], np.sqrt(self.variances[path])).tolist()

    def _columns(self) -> dict[str, Iterable[Label]]:
        if self.means.ndim == 1:
            return {"means": ["mean"], "variances": ["variance"]}
        return dict.fromkeys(["means", "variances"], self.features or range(self.means.shape[1]))


class PoissonHMM(NumericHMM):
    """An HMM in which each state emits a count, 0, 1, 2, ..., from a Poisson distribution.

    start, transition, stop and states are as in HMM.
    rates  (N,): each state's mean count
    """

    _kind = "PoissonHMM"
    _arguments = ("start", "transition", "rates", "stop", "states")

    rates: Floats

    def __init__(
        self, start: Table, transition: Table, rates: Table, stop: Table = None, states: Iterable[Label] | None = None
    ) -> None:
        given = chain_tables(start, transition, stop) | {"rates": Given(rates, ("states",), np.nan)}
        (start, transition, stop, rates), labels = align(given, states=states)
        rates = table("rates", rates, (self._set_chain(start, transition, stop, labels["states"]),))
        vars(self).update(rates=rates, means=rates)

    def encode(self, obs: Observations) -> Floats:
        counts = super().encode(obs)
        _require((counts >= 0) & (counts == np.floor(counts)), counts, "a count must be a whole number, 0 or more")
        return counts

    def log_emission(self, obs: Observations) -> Floats:
        """(T, N): count * log(rate) - rate - log(count!), where 0 * log 0 is 0."""
        counts, places = np.unique(self.encode(obs), return_inverse=True)
        log_factorials = np.array([math.lgamma(count + 1) for count in counts])
        with np.errstate(divide="ignore"):
            log_rates = np.where(counts[:, None] > 0, np.log(self.rates), 0)
        return (counts[:, None] * log_rates - self.rates - log_factorials[:, None])[places]

    def draw(self, path: list[int], rng: np.random.Generator) -> list[Any]:
        return rng.poisson(self.rates[path]).tolist()

    def _columns(self) -> dict[str, Iterable[Label]]:
        return {"rates": ["rate"]}


def _require(sound: np.ndarray, values: Floats, rule: str) -> None:
    if not sound.all():
        index = np.argwhere(~sound)[0]
        where = f"Position {index[0]}" + (f", dimension {index[1]}," if len(index) > 1 else "")
        raise ValueError(f"{where} holds {values[tuple(index)]:.15g}, but {rule}.")
