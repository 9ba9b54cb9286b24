"""P(word | state), for words that were seen often, seldom or never.

A word's own counts are topped up with a guess at P(tag | word), made from its shape, its ending and its
other letter cases. Bayes' rule turns that round; P(word) is left out, as it is the same on every path.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from hmmlib.algorithms.extras.tagging.states import BOUNDARY, fold
from hmmlib.algorithms.extras.tagging.training import Training

# Chosen on held-out text; accuracy hardly moves when any of them is halved or doubled.
_SHORTER_SUFFIX_COUNT = 5.0  # a suffix's shorter form counts as this many words
_OTHER_CASES_SHARE = 0.4  # of the guess, where the word was seen in other letter cases
_GUESS_COUNT = 0.4  # the guess counts as this many sightings of the word
_MIN_ODDS = 0.003  # tags less likely than this, against the word's best, are not tried
_MAX_CANDIDATES = 16
_WORDS_AT_ONCE = 1024


class Candidates(NamedTuple):
    """The states that can emit each of a list of words: for word i, those in starts[i] : starts[i + 1]."""

    starts: np.ndarray
    states: np.ndarray
    likelihoods: np.ndarray  # proportional to P(word | state)

    def of(self, word: int) -> tuple[np.ndarray, np.ndarray]:
        span = slice(self.starts[word], self.starts[word + 1])
        return self.states[span], self.likelihoods[span]


class _TagCounts:
    """A count for each key and tag, stored sparsely because tag sets can run to thousands."""

    def __init__(self, entries: Iterable[tuple[str, int, float]], n_tags: int) -> None:
        self.row: dict[str, int] = {}
        self.n_tags = n_tags
        cells, amounts = [], []
        for key, tag, amount in entries:
            cells.append(self.row.setdefault(key, len(self.row)) * n_tags + tag)
            amounts.append(amount)
        distinct, group = np.unique(np.array(cells, dtype=np.int64), return_inverse=True)
        self.tags, self.counts = distinct % n_tags, np.bincount(group, amounts)
        self.starts = distinct.searchsorted(np.arange(len(self.row) + 2) * n_tags)  # ends with an empty row

    def table(self, keys: Sequence[str]) -> np.ndarray:
        """(keys, tags), with zeros for a key that was never counted."""
        rows = np.fromiter(map(self.row.get, keys, repeat(len(self.row))), np.int64, len(keys))
        sizes = self.starts[rows + 1] - self.starts[rows]
        cells = np.repeat(self.starts[rows + 1] - sizes.cumsum(), sizes) + np.arange(sizes.sum())
        table = np.zeros((len(keys), self.n_tags))
        table[np.repeat(np.arange(len(keys)), sizes), self.tags[cells]] = self.counts[cells]
        return table


def _shape(word: str) -> str:
    """One character for the kind of word: with a digit, without a letter, capitalised, or plain."""
    if not word.isalpha():
        if any(map(str.isdigit, word)):
            return "9"
        if not any(map(str.isalpha, word)):
            return "."
    return "A" if word[0].isupper() else "a"


def _shape_then_ending(word: str) -> str:
    """A key such as "Asirap" for "Paris", each of whose beginnings stands for a shape and a suffix."""
    return _shape(word) + fold(word)[::-1]


class Emissions:
    def __init__(self, training: Training, state_counts: np.ndarray) -> None:
        self._states = states = training.states
        self._state_counts = state_counts
        n_tags = len(states.tags) + 1
        seen = [(word, states.tag_number[tag], times) for (word, tag), times in training.word_tags.items()]
        self._exact = _TagCounts(seen, n_tags)
        self._any_case = _TagCounts(((fold(word), tag, times) for word, tag, times in seen), n_tags)

        # Every distinct word has one vote, because new words resemble rare words more than frequent ones.
        frequency: Counter[str] = Counter()
        for word, _, times in seen:
            frequency[word] += times
        votes = [(word, tag, times / frequency[word]) for word, tag, times in seen]
        self._prior = np.bincount([v[1] for v in votes], [v[2] for v in votes], n_tags) / len(frequency)
        endings = [(_shape_then_ending(w), tag, n) for w, tag, n in votes if fold(w) not in states.own_class]
        longest = min(training.suffix_length, max(map(len, frequency)))
        self._by_suffix_length = [
            _TagCounts(((key[: length + 1], tag, n) for key, tag, n in endings if len(key) > length), n_tags)
            for length in range(longest + 1)
        ]

        self.vocabulary = self._exact.row
        boundary = Candidates(np.array([0, 1]), np.array([BOUNDARY]), np.ones(1))
        self._known = self._extended(boundary, list(self.vocabulary))

    def encode(self, words: list[str]) -> tuple[np.ndarray, Candidates]:
        """The words as indices into a table of candidates, whose entry 0 is the sentence boundary."""
        indices = np.fromiter(map(self.vocabulary.get, words, repeat(-1)), np.int64, len(words))
        positions = np.flatnonzero(indices < 0).tolist()
        new: dict[str, int] = {}
        indices[positions] = [len(self.vocabulary) + new.setdefault(words[i], len(new)) for i in positions]
        return indices + 1, self._extended(self._known, list(new))

    def _extended(self, table: Candidates, words: list[str]) -> Candidates:
        if not words:
            return table
        parts = [(np.diff(table.starts), table.states, table.likelihoods)]
        parts += [self._score(words[i : i + _WORDS_AT_ONCE]) for i in range(0, len(words), _WORDS_AT_ONCE)]
        sizes, states, likelihoods = map(np.concatenate, zip(*parts))
        return Candidates(np.append(0, sizes.cumsum()), states, likelihoods)

    def _score(self, words: list[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """How many candidates each word has, and all their states and likelihoods."""
        own = self._exact.table(words)
        other_cases = self._any_case.table([fold(word) for word in words]) - own
        other_total = other_cases.sum(axis=1, keepdims=True)
        guess = self._guess_from_suffixes(words)
        guess += _OTHER_CASES_SHARE * (other_total > 0) * (other_cases / np.maximum(other_total, 1) - guess)
        states = self._states.table[[self._states.word_class(word) for word in words]]
        counts = (own + _GUESS_COUNT * guess) * (states != BOUNDARY)

        tried = counts > _MIN_ODDS * counts.max(axis=1, keepdims=True)
        crowded = np.flatnonzero(tried.sum(axis=1) > _MAX_CANDIDATES)
        tried[crowded[:, None], np.argsort(-counts[crowded], kind="stable")[:, _MAX_CANDIDATES:]] = False
        return tried.sum(axis=1), states[tried], counts[tried] / self._state_counts[states[tried]]

    def _guess_from_suffixes(self, words: list[str]) -> np.ndarray:
        """P(tag | shape, suffix): each longer suffix corrects the shorter one, as far as its counts go."""
        keys = [_shape_then_ending(word) for word in words]
        guess = np.tile(self._prior, (len(words), 1))
        for length, suffixes in enumerate(self._by_suffix_length):
            counts = suffixes.table([key[: length + 1] for key in keys])
            guess *= _SHORTER_SUFFIX_COUNT
            guess += counts
            guess /= guess.sum(axis=1, keepdims=True)
        return guess
