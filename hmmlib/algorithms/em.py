"""Baum-Welch: alternate the E-step and the M-step until the model stops improving."""

import warnings
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from time import monotonic
from typing import Any, Generic, TypeVar

import numpy as np

from hmmlib.algorithms.compiled.dispatch import prepare
from hmmlib.algorithms.supervised import symbols_seen
from hmmlib.algorithms.support.counts import m_step
from hmmlib.algorithms.support.lattice import Model, log
from hmmlib.algorithms.support.progress_bar import progress_bar
from hmmlib.algorithms.support.random_models import random_model
from hmmlib.algorithms.support.sequences import as_sequences, blame, each
from hmmlib.errors import FitWarning, IdenticalStatesWarning
from hmmlib.inputs.labels import Label, Observations, is_frame
from hmmlib.inputs.observations import as_symbols
from hmmlib.inputs.validation import check_amount, check_count
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import H, HiddenChain
from hmmlib.models.machines import ArcHMM
from hmmlib.models.numeric import NumericHMM
from hmmlib.models.trellis import Seed

M = TypeVar("M")
C = TypeVar("C")

QUIET_SECONDS = 3.0  # a run shows no progress bar until it has taken this long
MANY = 20  # one-step sequences, or distinct fractions: more than an example typed by hand has


@dataclass(frozen=True)
class Fit(Generic[M]):
    """The result of EM.

    model            the last model
    converged        False if EM ran out of iterations first
    log_likelihoods  of the given model, and then after each iteration; the last is that of `model`
    models           the model behind each of those, if `keep_models` was set; otherwise empty
    """

    model: M
    converged: bool
    log_likelihoods: list[float]
    models: list[M]

    def __repr__(self) -> str:
        state = "converged" if self.converged else "not converged"
        first, last, n = self.log_likelihoods[0], self.log_likelihoods[-1], len(self.log_likelihoods) - 1
        return f"<Fit: {state} after {n} iterations, log-likelihood {first:.6g} to {last:.6g}>"


def run_em(
    model: M,
    expect: Callable[[M], tuple[C, float]],
    maximise: Callable[[M, C], M],
    max_iter: int,
    tol: float,
    keep_models: bool,
    penalty: Callable[[M], float] = lambda model: 0.0,
    score: Callable[[M], float] | None = None,
) -> Fit[M]:
    """The EM loop, for any kind of model. It stops when log-likelihood + penalty moves by less than `tol`.

    `score` is a quicker way to the log-likelihood alone, for the last model, whose counts nobody needs.
    """
    counts, log_likelihood = expect(model)
    log_likelihoods, models = [log_likelihood], [model] if keep_models else []
    objective = log_likelihood + penalty(model)
    for iteration in progress(max_iter, "EM"):
        model = maximise(model, counts)
        if score and iteration == max_iter - 1:
            log_likelihood = score(model)
        else:
            counts, log_likelihood = expect(model)
        log_likelihoods.append(log_likelihood)
        if keep_models:
            models.append(model)
        previous, objective = objective, log_likelihood + penalty(model)
        if abs(objective - previous) < tol:
            return Fit(model, True, log_likelihoods, models)
    return Fit(model, False, log_likelihoods, models)


def baum_welch(
    model: H,
    sequences: Iterable[Observations],
    max_iter: int = 100,
    tol: float = 1e-6,
    *,
    pseudo_count: float = 0.0,
    keep_models: bool = False,
    min_variance: float | None = None,
) -> Fit[H]:
    """Improve `model` by EM on a list of unlabelled sequences.

    It stops once an iteration gains less than `tol` in total log-likelihood; with tol=0 it runs all
    `max_iter`. `pseudo_count` is added to every expected count. EM then climbs the log-likelihood plus
    pseudo_count * (the sum of the logs of all parameters), and stops on that: the plain one may fall.

    A GaussianHMM's variances never go under `min_variance`. By default the floor is 1e-9 of the data's
    variance in each dimension, and reaching it gives a VarianceFloorWarning.
    """
    if not isinstance(model, HMM | NumericHMM):
        raise TypeError(f"baum_welch needs an HMM to start from, such as random_model(...), not {model!r:.60}.")
    check_amount("pseudo_count", pseudo_count)
    sequences = training_sequences(sequences, model, max_iter, tol)
    model = _with_column_names(model, sequences[0])
    _warn_of_identical_states(model)
    batch = prepare(model, sequences, passes=3 * (max_iter + 1))

    def penalty(model: H) -> float:
        tables = [model.start, model.transition, getattr(model, "emission", None), model.stop] if pseudo_count else []
        return float(pseudo_count * sum(log(table).sum() for table in tables if table is not None))

    return run_em(
        model,
        batch.e_step,
        lambda model, counts: m_step(model, counts, pseudo_count, min_variance=min_variance),
        max_iter,
        tol,
        keep_models,
        penalty,
        batch.log_likelihood,
    )


def baum_welch_restarts(
    states: int | Iterable[Label],
    sequences: Iterable[Observations],
    restarts: int = 10,
    seed: Seed = None,
    *,
    symbols: Iterable[Label] | None = None,
    stop: bool = False,
    max_iter: int = 100,
    tol: float = 1e-6,
    pseudo_count: float = 0.0,
    keep_models: bool = False,
) -> list[Fit[HMM]]:
    """Baum-Welch from `restarts` random models: every fit, the highest final log-likelihood first.

    `states` is a number or a list of labels. `symbols` is by default those in `sequences`, sorted.
    """
    check_count("restarts", restarts, least=1)
    sequences = training_sequences(sequences, None, max_iter, tol)
    if symbols is None:
        symbols = symbols_seen(each(lambda obs: list(as_symbols(obs)), sequences))
        _refuse_measurements(symbols, sum(map(len, sequences)))
    symbols = list(symbols)
    states = states if isinstance(states, int | np.integer) else list(states)
    rng, fits = np.random.default_rng(seed), []
    for _ in progress(restarts, "Restarts"):
        model = random_model(states, symbols, stop, rng)
        fits.append(baum_welch(model, sequences, max_iter, tol, pseudo_count=pseudo_count, keep_models=keep_models))
    return sorted(fits, key=lambda fit: -fit.log_likelihoods[-1])


def training_sequences(
    sequences: Iterable[Observations], model: Model | None, max_iter: int, tol: float
) -> list[Observations]:
    """Check the arguments that every kind of EM takes, and return the sequences as a list."""
    check_count("max_iter", max_iter)
    check_amount("tol", tol)
    sequences = as_sequences(sequences, model)
    if not sequences:
        raise ValueError("There are no sequences to learn from.")
    if len(sequences) >= MANY and not isinstance(model, ArcHMM) and all(len(obs) == 1 for obs in sequences):
        warnings.warn(
            f"Each of the {len(sequences)} sequences has one step, so nothing can be learnt about transitions. "
            "If they are the steps of one sequence, put it in a list: [sequence].",
            FitWarning,
            stacklevel=3,
        )
    return sequences


def _with_column_names(model: H, obs: Any) -> H:
    """A model that learns from a DataFrame goes on reading those columns by name."""
    if model.features or not is_frame(obs) or not all(isinstance(name, str) for name in obs):
        return model
    with blame(0):
        model.encode(obs)
    return model.replace(features=list(obs)) if obs.columns.is_unique else model


def _refuse_measurements(symbols: list[Label], steps: int) -> None:
    """Fractions are measurements unless they keep recurring, as half-star ratings do."""
    if len(symbols) > min(MANY, steps / 2) and any(isinstance(x, float | np.floating) and x % 1 for x in symbols):
        raise ValueError(
            f"These look like measurements, and each of their {len(symbols)} values would become a symbol of its own. "
            "Use hmmlib.fit(data, states), or baum_welch from a GaussianHMM. If they are symbols, pass symbols=[...]."
        )


def _warn_of_identical_states(model: HMM | NumericHMM) -> None:
    """Two states that emit alike stay alike, unless the chain favours one at some times and not others."""
    n = len(model.states)
    if isinstance(model, HMM):
        emission = model.emission
    else:
        emission = np.column_stack([model.means, getattr(model, "variances", model.means).reshape(n, -1)])
    _, groups = np.unique(emission[:, :64], axis=0, return_inverse=True)  # a cheap first sieve
    for i, j in np.argwhere(np.triu(groups.reshape(n, 1) == groups.reshape(1, n), 1)):
        if _same(emission[i], emission[j]) and _in_step(model, i, j):
            warnings.warn(
                f"States {model.states[i]!r} and {model.states[j]!r} are identical, so EM cannot separate "
                "them. Start from a model in which they differ, such as random_model(...).",
                IdenticalStatesWarning,
                stacklevel=3,
            )
            return


def _in_step(model: HiddenChain, i: int, j: int) -> bool:
    """Whether i and j lead to the same places, and are always entered in the same ratio."""
    pair, transition = [i, j], model.transition
    leaving = np.column_stack([np.delete(transition[pair], pair, axis=1), transition[pair][:, pair].sum(axis=1)])
    entering = np.vstack([model.start[pair], np.delete(transition[:, pair], pair, axis=0)])
    ratio = entering.sum(axis=0)
    entering = np.vstack([entering, ratio @ transition[pair][:, pair]])
    return _same(leaving[0], leaving[1]) and _same(entering[:, 0] * ratio[1], entering[:, 1] * ratio[0])


def _same(a: np.ndarray, b: np.ndarray) -> bool:
    return np.allclose(a, b, rtol=1e-12, atol=0)


def progress(total: int, title: str) -> Generator[int, None, None]:
    """range(total), with a progress bar from the moment that the run turns out to be long."""
    began = monotonic()
    for done in range(total):
        if monotonic() - began > QUIET_SECONDS:
            yield from progress_bar(done, total, title)
            return
        yield done
