"""The tagger's Viterbi as compiled loops.

The arithmetic is that of `tagging.viterbi`, operation for operation, so even ties fall the same way.
"""

import numpy as np
from numba import njit

from hmmlib.algorithms.extras.tagging.emissions import Candidates
from hmmlib.algorithms.extras.tagging.transitions import Transitions


def best_states(words: np.ndarray, lengths: np.ndarray, candidates: Candidates, transitions: Transitions) -> np.ndarray:
    """The state of each word on its sentence's best path. `words` holds the sentences end to end."""
    width, longest = np.diff(candidates.starts).max(), lengths.max(initial=0)
    path = np.empty_like(words)
    _decode(
        words,
        lengths,
        tuple(candidates),
        (transitions.weights, transitions.tag_of, transitions.share_of_tag, transitions.short_context),
        tuple(transitions.tag_trigrams),
        tuple(transitions.state_trigrams),
        np.zeros(longest + 3, dtype=np.int64),
        np.empty((2, width, width)),
        np.empty((longest + 3, width, width), dtype=np.uint8),
        path,
    )
    return path


@njit(cache=True, nogil=True)
def _lookup(keys: np.ndarray, probs: np.ndarray, low: int, high: int, key: int) -> float:
    """Binary search with no branch on the data, and unsigned indices, which Numba need not wrap round."""
    if low == high:
        return 0.0
    at, size = np.uint64(low), np.uint64(high - low)
    while size > 1:
        half = size >> np.uint64(1)
        at += half * np.uint64(keys[at + half] <= key)
        size -= half
    return probs[at] * (keys[at] == key)


@njit(cache=True, nogil=True, error_model="numpy")
def _step(
    window: tuple[int, int, int],
    candidates: tuple,
    mixture: tuple,
    tag_trigrams: tuple,
    state_trigrams: tuple,
    before: np.ndarray,
    after: np.ndarray,
    backpointers: np.ndarray,
) -> None:
    """From the best paths into the window's first two words, to those into its last two."""
    starts, states, likelihoods = candidates
    weights, tag_of, share_of_tag, short_context = mixture
    n_tags, tag_keys, tag_probs, tag_starts = tag_trigrams
    n_states, state_keys, state_probs, state_starts = state_trigrams
    first, second, third = starts[window[0]], starts[window[1]], starts[window[2]]
    n_i, n_j, n_k = starts[window[0] + 1] - first, starts[window[1] + 1] - second, starts[window[2] + 1] - third
    largest = 0.0
    for j in range(n_j):
        b = states[second + j]
        for i in range(n_i):
            a = states[first + i]
            tags, pair = tag_of[a] * n_tags + tag_of[b], a * n_states + b
            tag_low, tag_high = tag_starts[tags], tag_starts[tags + 1]
            low, high = state_starts[pair], state_starts[pair + 1]
            total_weight = 1.0 - weights[3] * (tag_low == tag_high) - weights[4] * (low == high)
            for k in range(n_k):
                c = states[third + k]
                by_tags = _lookup(tag_keys, tag_probs, tag_low, tag_high, tags * n_tags + tag_of[c])
                by_states = _lookup(state_keys, state_probs, low, high, pair * n_states + c)
                mixed = short_context[b, c] + weights[3] * by_tags * share_of_tag[c]
                extended = before[i, j] * ((mixed + weights[4] * by_states) / total_weight)
                if i == 0 or extended > after[j, k]:
                    after[j, k] = extended
                    backpointers[j, k] = i
        for k in range(n_k):
            after[j, k] *= likelihoods[third + k]
            largest = max(largest, after[j, k])
    for j in range(n_j):
        for k in range(n_k):
            after[j, k] /= largest


@njit(cache=True, nogil=True)
def _decode(
    words: np.ndarray,
    lengths: np.ndarray,
    candidates: tuple,
    mixture: tuple,
    tag_trigrams: tuple,
    state_trigrams: tuple,
    padded: np.ndarray,
    best: np.ndarray,
    backpointers: np.ndarray,
    path: np.ndarray,
) -> None:
    starts, states, _ = candidates
    offset = 0
    for length in lengths:
        for t in range(length):
            padded[t + 2] = words[offset + t]
        padded[length + 2] = 0
        before, after = best[0], best[1]
        before[0, 0] = 1.0
        for t in range(2, length + 3):
            window = (padded[t - 2], padded[t - 1], padded[t])
            _step(window, candidates, mixture, tag_trigrams, state_trigrams, before, after, backpointers[t])
            before, after = after, before

        last, j, k = padded[length + 1], 0, 0
        for candidate in range(starts[last + 1] - starts[last]):
            if before[candidate, 0] > before[j, 0]:
                j = candidate
        for t in range(length + 1, 1, -1):
            path[offset + t - 2] = states[starts[padded[t]] + j]
            j, k = int(backpointers[t + 1, j, k]), j
        offset += length
