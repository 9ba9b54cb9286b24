"""Viterbi for a trigram model, in plain NumPy: the reference for the compiled loop."""

import numpy as np

from hmmlib.algorithms.extras.tagging.emissions import Candidates
from hmmlib.algorithms.extras.tagging.transitions import Transitions


def best_states(words: np.ndarray, lengths: np.ndarray, candidates: Candidates, transitions: Transitions) -> np.ndarray:
    """The state of each word on its sentence's best path. `words` holds the sentences end to end."""
    sentences = np.split(words, lengths.cumsum()[:-1])
    paths = [state for sentence in sentences for state in _best_path(sentence, candidates, transitions)]
    return np.array(paths, dtype=np.int64)


def _best_path(words: np.ndarray, candidates: Candidates, transitions: Transitions) -> list[int]:
    """best[j, k] is the probability of the best path that ends in candidate j and then candidate k."""
    states, likelihoods = zip(*map(candidates.of, [0, 0, *words, 0]))
    best = np.ones((1, 1))
    backpointers = []
    for a, b, c, likelihood in zip(states, states[1:], states[2:], likelihoods[2:]):
        extended = best[:, :, None] * transitions.probability(a[:, None, None], b[:, None], c)
        backpointers.append(extended.argmax(axis=0))
        best = extended.max(axis=0) * likelihood
        best /= best.max()  # against underflow; it changes no comparison

    path = []
    j, k = int(best.argmax()), 0
    for position in range(len(words), 0, -1):
        path.append(states[position + 1][j])
        j, k = backpointers[position][j, k], j
    return path[::-1]
