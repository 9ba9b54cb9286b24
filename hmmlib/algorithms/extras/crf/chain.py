"""A CRF's scores as a hidden chain, so that log Z is its likelihood and the best tags are its Viterbi path."""

from importlib.util import find_spec
from itertools import pairwise

import numpy as np

from hmmlib.algorithms.compiled.dispatch import Plain
from hmmlib.algorithms.expectation import forward_backward
from hmmlib.inputs.labels import Labels, Observations
from hmmlib.inputs.validation import Floats
from hmmlib.models.hidden_chain import HiddenChain

COMPILED_FROM = 50_000  # steps of a plain recurrence that take as long as loading Numba
WIDEST_TRANSITIONS = 700  # exp of a larger difference is 0


class ScoredChain(HiddenChain):
    """Its observations are row numbers in `scores`, which has a row for each word and a column for each tag."""

    scores: Floats
    shift: float  # taken from every transition score, so that its exp is at most 1

    def __init__(self, scores: Floats, transition: Floats) -> None:
        n, shift = len(transition), float(transition.max())
        vars(self).update(scores=scores, shift=shift, transition=np.exp(transition - shift))
        vars(self).update(start=np.ones(n), stop=None, states=Labels(range(n)))

    def encode(self, obs: Observations) -> np.ndarray:
        return np.asarray(obs)

    def log_emission(self, obs: Observations) -> Floats:
        return self.scores.take(obs, axis=0)


class Sentences:
    """Sentences of these lengths, none empty, ready for about `passes` recurrences with any scores of their words."""

    def __init__(self, lengths: list[int], passes: int = 1) -> None:
        bounds = np.cumsum([0, *lengths])
        self._rows: list[Observations] = [np.arange(a, b) for a, b in pairwise(bounds)]
        self._batch = None
        if passes * bounds[-1] >= COMPILED_FROM and find_spec("numba"):
            from hmmlib.algorithms.compiled.batch import Batch

            self._batch = Batch(ScoredChain(np.zeros((0, 1)), np.zeros((1, 1))), self._rows)

    def expectations(self, scores: Floats, transition: Floats) -> tuple[float, Floats, Floats]:
        """The total log Z, each word's probability of each tag, and the expected count of each pair of tags."""
        chain = ScoredChain(scores, transition)
        if self._batch:
            parts = list(self._batch.posteriors(chain))
        else:
            plain = (forward_backward(chain, rows) for rows in self._rows)
            parts = [(log_z, gamma, sum(xi, np.zeros_like(transition))) for log_z, gamma, xi in plain]
        totals, gammas, pairs = zip(*parts)
        moves = len(scores) - len(self._rows)
        return sum(totals) + moves * chain.shift, np.concatenate(gammas), np.sum(pairs, axis=0)

    def best_tags(self, scores: Floats, transition: Floats) -> list[list[int]]:
        return (self._batch or Plain(self._rows)).decode(ScoredChain(scores, transition))
