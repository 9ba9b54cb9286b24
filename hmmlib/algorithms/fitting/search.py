"""Find a good optimum for little work: many starts run briefly, and only the promising ones run on."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from hmmlib.algorithms.compiled.dispatch import prepare_for_search
from hmmlib.algorithms.em import Fit, progress, run_em
from hmmlib.algorithms.fitting.starts import Starts
from hmmlib.algorithms.support.counts import m_step
from hmmlib.algorithms.support.moments import held_above
from hmmlib.inputs.validation import Floats
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM

# Chosen with benchmarks/fitting.py, on other seeds than those that it reports.
HEATS = ((8, 0.3), (25, 0.15))  # (iterations, the share of the starts that then go on)
COMMON_VALUE = 0.1  # a value that this share of the steps have, such as a dry day's 0, may have a state to itself
MOST_ROUNDS = 5  # of rearranging the best model
SAMPLE_STEPS = 500  # for each state: longer data is searched on a sample, and only the winners see it all
PIECE_STEPS = 250  # the sample is made of stretches of about this length


class Search:
    """EM on these sequences, from many starts like `blank`."""

    def __init__(
        self,
        blank: HiddenChain,
        sequences: list[Any],
        floor: Floats | None,
        max_iter: int,
        tol: float,
        pseudo_count: float,
        began: float,
    ) -> None:
        self.blank, self.sequences, self.floor = blank, sequences, floor
        self.max_iter, self.tol, self.pseudo_count, self.began = max_iter, tol, pseudo_count, began
        self.batch = prepare_for_search(blank, sequences)

    def best(self, restarts: int, rng: np.random.Generator) -> Fit[HiddenChain]:
        n = len(self.blank.states)
        sample = _sample(self.sequences, SAMPLE_STEPS * max(n, 4))
        if sample is self.sequences or n == 1:
            return self.climb(self._ranked(restarts, rng)[0], self.max_iter, self.tol)
        search = Search(self.blank, sample, self.floor, self.max_iter, self.tol, self.pseudo_count, self.began)
        # What the sample never showed must be possible again, or EM could not learn it from the rest.
        models = [
            m_step(fit.model, search.batch.e_step(fit.model)[0], 0.1, min_variance=self.floor)
            for fit in search._ranked(restarts, rng)[:3]
        ]
        return self.climb(self._race(models, ((3, 0),))[0], self.max_iter, self.tol)

    def _ranked(self, restarts: int, rng: np.random.Generator) -> list[Fit[HiddenChain]]:
        """The best few optima, best first."""
        n = len(self.blank.states)
        values = np.concatenate([self.blank.encode(obs) for obs in self.sequences])
        starts = Starts(self.blank, values, self.floor, rng)
        fits = self._race(islice(starts.fresh(), restarts if n > 1 else 1))
        for _ in range(MOST_ROUNDS if n > 2 else 0):
            best = fits[0]
            found = self._race(islice(starts.rearranged(self.posteriors(best.model)), restarts))
            fits = sorted(fits + found, key=self._rank)
            if self._rank(fits[0]) > (self._rank(best)[0], self._rank(best)[1] - 0.1):
                break
        return fits

    def _race(self, models: Iterable[HiddenChain], heats: Any = HEATS) -> list[Fit[HiddenChain]]:
        fits = [Fit(model, False, [], []) for model in models]
        entrants = len(fits)
        for iterations, share in heats:
            fits = self._heat(fits, iterations)[: max(1, round(share * entrants))]
        return self._heat(fits, 200) if heats is HEATS else fits

    def _heat(self, fits: list[Fit[HiddenChain]], iterations: int) -> list[Fit[HiddenChain]]:
        title = f"{len(self.blank.states)} states, {len(fits)} starts"
        run = [self.climb(fits[k], iterations, 1e-2) for k in progress(len(fits), title, self.began)]
        return sorted(run, key=self._rank)

    def _rank(self, fit: Fit[HiddenChain]) -> tuple[bool, float]:
        return self.is_spurious(fit.model), -fit.log_likelihoods[-1]

    def is_spurious(self, model: HiddenChain) -> bool:
        """Whether a state sits on a few equal values, where it has whatever likelihood the floor allows."""
        shrunk = collapsed(model, self.floor)
        return bool(shrunk.any() and self.posteriors(model).mean(axis=0)[shrunk].min() < COMMON_VALUE)

    def climb(self, fit: Fit[HiddenChain], iterations: int, tol: float) -> Fit[HiddenChain]:
        """`fit`, after up to so many more iterations, and no more than `max_iter` in all."""

        def maximise(model: HiddenChain, counts: Any) -> HiddenChain:
            return m_step(model, counts, self.pseudo_count, min_variance=self.floor)

        before = fit.log_likelihoods[:-1]
        more = run_em(fit.model, self.batch.e_step, maximise, min(iterations, self.max_iter - len(before)), tol, False)
        return Fit(more.model, more.converged, before + more.log_likelihoods, [])

    def posteriors(self, model: HiddenChain) -> Floats:
        return np.concatenate([gamma for _, gamma, _ in self.batch.posteriors(model)])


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
