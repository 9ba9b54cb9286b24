"""Counts of a model's events, and count-and-divide. Labelled data and EM share both."""

from dataclasses import dataclass

import numpy as np

from hmmlib.algorithms.support.lattice import log
from hmmlib.algorithms.support.moments import Moments, fit_emissions
from hmmlib.inputs.labels import Labels
from hmmlib.inputs.validation import Floats, Ints, check_amount
from hmmlib.models.categorical import HMM
from hmmlib.models.frames import frame, tables_html
from hmmlib.models.hidden_chain import H, HiddenChain
from hmmlib.models.numeric import NumericHMM


@dataclass(eq=False)
class Counts:
    """How often each event happened, or is expected to have. The shapes are those of the model's tables.

    `stop` counts the last state of each sequence, whether or not the model has stop probabilities.
    """

    start: Floats
    transition: Floats
    emission: Floats
    stop: Floats
    states: Labels
    symbols: Labels

    @classmethod
    def zeros(cls, states: Labels, symbols: Labels) -> "Counts":
        n, v = len(states), len(symbols)
        return cls(np.zeros(n), np.zeros((n, n)), np.zeros((n, v)), np.zeros(n), states, symbols)

    def add_emissions(self, codes: Ints, gamma: Floats) -> None:
        """Count each symbol in each state, with the (T, N) weights `gamma`. A gap counts for none."""
        seen = codes < len(self.symbols)
        np.add.at(self.emission.T, codes[seen], gamma[seen])

    def _repr_html_(self) -> str:
        columns = {"start": ["start"], "transition": self.states, "emission": self.symbols, "stop": ["stop"]}
        return tables_html({name: frame(getattr(self, name), self.states, c) for name, c in columns.items()})


def no_counts(model: HiddenChain) -> Counts | Moments:
    """What the E-step adds to for this kind of model, all 0."""
    if isinstance(model, HMM):
        return Counts.zeros(model.states, model.symbols)
    if isinstance(model, NumericHMM):
        return Moments.zeros(model)
    raise TypeError(f"Expected an HMM, a GaussianHMM or a PoissonHMM, but got a {type(model).__name__}.")


def normalise_rows(counts: Floats, fallback: Floats, pseudo_count: float = 0.0) -> Floats:
    """Each row of counts + pseudo_count, divided by its sum. An empty row says nothing, so it is `fallback`'s."""
    rows = np.add(counts, pseudo_count, dtype=float)
    totals = rows.sum(axis=-1, keepdims=True)
    rows /= np.where(totals > 0, totals, 1)
    return rows if (totals > 0).all() else np.where(totals > 0, rows, fallback)


def m_step(
    model: H, counts: Counts | Moments, pseudo_count: float = 0.0, *, min_variance: float | Floats | None = None
) -> H:
    """The model that makes `counts` most probable, after `pseudo_count` is added to every one of them.

    `model` says whether there are stop probabilities, and a state with no counts keeps its rows from it.
    Means, variances and rates get no pseudo-count; for `min_variance`, see `baum_welch`.
    """
    check_amount("pseudo_count", pseudo_count)
    _check_labels(model, counts)
    start = normalise_rows(counts.start, model.start, pseudo_count)
    if model.stop is None:
        transition, stop = normalise_rows(counts.transition, model.transition, pseudo_count), None
    else:  # stopping is one more way to leave a state
        onward = normalise_rows(
            np.column_stack([counts.transition, counts.stop]),
            np.column_stack([model.transition, model.stop]),
            pseudo_count,
        )
        transition, stop = onward[:, :-1], onward[:, -1]
    if isinstance(counts, Moments):
        emissions = fit_emissions(model, counts, min_variance)
    else:
        assert isinstance(model, HMM)
        emissions = {"emission": normalise_rows(counts.emission, model.emission, pseudo_count)}
    return model.replace(start=start, transition=transition, stop=stop, **emissions)


def log_likelihood_from_counts(model: HMM, counts: Counts) -> float:
    """The sum of count * log(probability) over all events, where 0 * log 0 is 0.

    For labelled counts this is log P(symbols, states). For expected counts it is EM's Q function.
    """
    require_symbols(model)
    _check_labels(model, counts)
    pairs = [
        (counts.start, model.start),
        (counts.transition, model.transition),
        (counts.emission, model.emission),
    ]
    if model.stop is not None:
        pairs.append((counts.stop, model.stop))
    return float(sum(count[count > 0] @ log(probability[count > 0]) for count, probability in pairs))


def require_symbols(model: object) -> None:
    if not isinstance(model, HMM):
        raise TypeError(f"Expected an HMM, which emits symbols, but got a {type(model).__name__}.")


def _check_labels(model: HiddenChain, counts: Counts | Moments) -> None:
    if model.states != counts.states or getattr(model, "symbols", None) != getattr(counts, "symbols", None):
        raise ValueError(
            "The counts and the model have different states or symbols, or a different order. "
            "Count with states=model.states and symbols=model.symbols."
        )
