"""Find a good optimum for little work: many starts run briefly, and only the promising ones run on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from hmmlib.algorithms.compiled.dispatch import prepare_for_search
from hmmlib.algorithms.em import Fit, run_em
from hmmlib.algorithms.fitting.starts import Starts
from hmmlib.algorithms.support.counts import m_step
from hmmlib.algorithms.support.moments import held_above
from hmmlib.inputs.validation import Floats
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM

# Chosen with benchmarks/fitting.py, on another seed than the one that it reports.
HEATS = ((8, 0.3), (25, 0.15), (200, 0.15))  # (iterations, the share of the starts that then go on)
CLOSE = 0.01  # the gain in log-likelihood at which a heat stops early
MOST_ROUNDS = 5  # of rearranging the best model
SAMPLE_STEPS = 500  # for each state: longer data is searched on a sample, and only the winners see it all
PIECE_STEPS = 250  # the sample is made of stretches of this length
COMMON_VALUE = 0.1  # a value that this share of the steps have, such as a dry day's 0, may have a state to itself

Run = Fit[HiddenChain]


def usual_restarts(steps: int) -> int:
    """A short series has more optima of about the same height, and its starts cost less."""
    return min(60, max(20, 6000 // steps))


def usual_runs(states: int, restarts: int) -> int:
    """About how many runs of EM a search takes, for the progress bar."""
    return 2 if states == 1 else round(restarts * (1 + HEATS[0][1] + HEATS[1][1]) * (1 if states == 2 else 3))


@dataclass(frozen=True)
class Search:
    """EM on these sequences, from many starts like `blank`. `tick` is called after each run."""

    blank: HiddenChain
    sequences: list[Any]
    floor: Floats | None
    max_iter: int
    pseudo_count: float
    tick: Callable[[], object]

    @cached_property
    def batch(self) -> Any:
        return prepare_for_search(self.blank, self.sequences)

    def best(self, restarts: int, tol: float, rng: np.random.Generator) -> Run:
        n = len(self.blank.states)
        sample = _sample(self.sequences, SAMPLE_STEPS * max(n, 4))
        if sample is self.sequences or n == 1:
            return self._climb(self._optima(restarts, rng)[0], self.max_iter, tol)
        part = replace(self, sequences=sample)
        # What the sample never showed must be possible again, or EM could not learn it from the rest.
        winners = [run.model for run in part._optima(restarts, rng)[:3]]
        models = [m_step(model, part.batch.e_step(model)[0], 0.1, min_variance=self.floor) for model in winners]
        return self._climb(self._race(models, [(3, 0)])[0], self.max_iter, tol)

    def posteriors(self, model: HiddenChain) -> Floats:
        return np.concatenate([gamma for _, gamma, _ in self.batch.posteriors(model)])

    def is_spurious(self, model: HiddenChain) -> bool:
        """Whether a state sits on a few equal values, where it has whatever likelihood the floor allows."""
        shrunk = collapsed(model, self.floor)
        return bool(shrunk.any() and self.posteriors(model).mean(axis=0)[shrunk].min() < COMMON_VALUE)

    def _optima(self, restarts: int, rng: np.random.Generator) -> list[Run]:
        """The best few, best first."""
        n = len(self.blank.states)
        values = np.concatenate([self.blank.encode(obs) for obs in self.sequences])
        starts = Starts(self.blank, values, self.floor, rng)
        runs = self._race(islice(starts.fresh(), restarts if n > 1 else 1))
        for _ in range(MOST_ROUNDS if n > 2 else 0):
            spurious, loss = self._rank(runs[0])
            found = self._race(islice(starts.rearranged(self.posteriors(runs[0].model)), restarts))
            runs = sorted(runs + found, key=self._rank)
            if self._rank(runs[0]) > (spurious, loss - 10 * CLOSE):
                break
        return runs

    def _race(self, models: Iterable[HiddenChain], heats: Iterable[tuple[int, float]] = HEATS) -> list[Run]:
        runs = [Fit(model, False, [], []) for model in models]
        entrants = len(runs)
        for iterations, share in heats:
            runs = [run if run.converged else self._climb(run, iterations, CLOSE) for run in runs]
            runs = sorted(runs, key=self._rank)[: max(1, round(share * entrants))]
        return runs

    def _rank(self, run: Run) -> tuple[bool, float]:
        return self.is_spurious(run.model), -run.log_likelihoods[-1]

    def _climb(self, run: Run, iterations: int, tol: float) -> Run:
        """`run`, after up to so many more iterations, and no more than `max_iter` in all."""

        def maximise(model: HiddenChain, counts: Any) -> HiddenChain:
            return m_step(model, counts, self.pseudo_count, min_variance=self.floor)

        before = run.log_likelihoods[:-1]
        more = run_em(run.model, self.batch.e_step, maximise, min(iterations, self.max_iter - len(before)), tol, False)
        self.tick()
        return Fit(more.model, more.converged, before + more.log_likelihoods, [])


def collapsed(model: HiddenChain, floor: Floats | None) -> np.ndarray:
    """(N,): which states have a variance at the floor."""
    if floor is None or not isinstance(model, GaussianHMM):
        return np.zeros(len(model.states), dtype=bool)
    variances = model.variances if model.variances.ndim == 3 else model.variances.reshape(len(model.states), -1)
    return held_above(variances, 1.001 * floor)[1]


def _sample(sequences: list[Any], steps: int) -> list[Any]:
    """About so many steps, in stretches from all through the data. Data that is not much longer is kept whole."""
    total = sum(map(len, sequences))
    if total <= 2 * steps:
        return sequences
    pieces = [obs[t : t + PIECE_STEPS] for obs in sequences for t in range(0, len(obs), PIECE_STEPS)]
    return [pieces[k] for k in np.linspace(0, len(pieces) - 1, len(pieces) * steps // total + 1).astype(int)]
