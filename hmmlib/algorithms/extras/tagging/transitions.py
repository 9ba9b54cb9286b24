"""P(c | a, b) for three states in a row, as a mixture of estimates weighted by deleted interpolation."""

from typing import NamedTuple

import numpy as np

ESTIMATES = ("unigram", "tag bigram", "state bigram", "tag trigram", "state trigram")
_UNSEEN_STATE_COUNT = 0.1
_EM_STEPS = 20


class SparseTrigrams(NamedTuple):
    """P(c | a, b) for the trigrams that were seen, out of size ** 3."""

    size: int
    keys: np.ndarray  # (a * size + b) * size + c, ascending
    probs: np.ndarray
    starts: np.ndarray  # the keys for a context a * size + b are starts[context] : starts[context + 1]

    def lookup(self, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The probabilities, and whether their contexts were seen at all."""
        context = a * self.size + b
        keys = context * self.size + c
        index = self.keys[:-1].searchsorted(keys)
        return self.probs[index] * (self.keys[index] == keys), self.starts[context + 1] > self.starts[context]


class Transitions(NamedTuple):
    """Plain arrays, so that the compiled decoder can take them as they are."""

    weights: np.ndarray  # one for each of ESTIMATES
    state_counts: np.ndarray
    tag_of: np.ndarray
    share_of_tag: np.ndarray  # P(state | its tag)
    short_context: np.ndarray  # (S, S): the weighted sum of the first three estimates
    tag_trigrams: SparseTrigrams
    state_trigrams: SparseTrigrams

    def probability(self, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
        """P(c | a, b), for arrays of states that broadcast together."""
        by_tags, tags_seen = self.tag_trigrams.lookup(self.tag_of[a], self.tag_of[b], self.tag_of[c])
        by_states, states_seen = self.state_trigrams.lookup(a, b, c)
        tag_weight, state_weight = self.weights[3:]
        mixed = self.short_context[b, c] + tag_weight * by_tags * self.share_of_tag[c]
        # An estimate whose context was never seen has no opinion, so the others share its weight.
        total_weight = 1.0 - tag_weight * ~tags_seen - state_weight * ~states_seen
        return (mixed + state_weight * by_states) / total_weight


def estimate_transitions(trigrams: np.ndarray, tag_of: np.ndarray, order: int) -> Transitions:
    """`trigrams` has a row (a, b, c, count) for each distinct trigram of states."""
    a, b, c, counts = trigrams.T
    n_states, n_tags = len(tag_of), int(tag_of.max()) + 1
    state_counts = np.maximum(np.bincount(c.astype(np.intp), counts, n_states), _UNSEEN_STATE_COUNT)
    unigram = state_counts / state_counts.sum()
    share_of_tag = state_counts / np.bincount(tag_of.astype(np.intp), state_counts)[tag_of]
    next_tag = _bigrams(tag_of[b], tag_of[c], counts, np.full((n_tags, n_tags), 1 / n_tags))
    tag_bigram = next_tag[np.ix_(tag_of, tag_of)] * share_of_tag
    state_bigram = _bigrams(b, c, counts, tag_bigram)
    weights = deleted_interpolation(trigrams, tag_of, order)
    return Transitions(
        weights,
        state_counts,
        tag_of,
        share_of_tag,
        weights[0] * unigram + weights[1] * tag_bigram + weights[2] * state_bigram,
        _sparse_trigrams(tag_of[a], tag_of[b], tag_of[c], counts, n_tags),
        _sparse_trigrams(a, b, c, counts, n_states),
    )


def deleted_interpolation(trigrams: np.ndarray, tag_of: np.ndarray, order: int) -> np.ndarray:
    """The weights under which each trigram is best predicted from all the others, found by EM."""
    a, b, c, counts = trigrams.T
    size = len(tag_of)

    def without_itself(outcome: np.ndarray, context: np.ndarray) -> np.ndarray:
        together, alone = _totals(context * size + outcome, counts), _totals(context, counts)
        return (together - 1) / np.maximum(alone - 1, 1)

    share_of_tag = without_itself(c, tag_of[c])
    estimates = [
        without_itself(c, np.zeros_like(c)),
        without_itself(tag_of[c], tag_of[b]) * share_of_tag,
        without_itself(c, b),
    ]
    if order == 3:
        estimates.append(without_itself(tag_of[c], tag_of[a] * size + tag_of[b]) * share_of_tag)
        estimates.append(without_itself(c, a * size + b))
    predictable = estimates[0] > 0
    probs, times = np.array(estimates)[:, predictable], counts[predictable]
    weights = np.ones(len(estimates))
    for _ in range(_EM_STEPS):
        credit = weights[:, None] * probs
        # The extra 1 keeps every weight, and so every transition, above zero.
        weights = (credit / credit.sum(axis=0) * times).sum(axis=1) + 1
    return np.pad(weights / weights.sum(), (0, len(ESTIMATES) - len(weights)))


def _totals(keys: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each entry, the summed count of all entries with its key."""
    group = np.unique(keys, return_inverse=True)[1]
    return np.bincount(group, counts)[group]


def _bigrams(b: np.ndarray, c: np.ndarray, counts: np.ndarray, if_unseen: np.ndarray) -> np.ndarray:
    table = np.zeros_like(if_unseen)
    np.add.at(table, (b, c), counts)
    totals = table.sum(axis=1, keepdims=True)
    return np.divide(table, totals, out=if_unseen.copy(), where=totals > 0)


def _sparse_trigrams(a: np.ndarray, b: np.ndarray, c: np.ndarray, counts: np.ndarray, size: int) -> SparseTrigrams:
    keys, group = np.unique((a * size + b) * size + c, return_inverse=True)
    counts, contexts = np.bincount(group, counts), keys // size
    starts = np.append(0, np.bincount(contexts.astype(np.intp), minlength=size * size).cumsum()).astype(np.int32)
    return SparseTrigrams(size, keys, counts / _totals(contexts, counts), starts)
