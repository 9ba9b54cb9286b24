"""What a tagger learns from its sentences, which is only counts, and the file that keeps them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from hmmlib.algorithms.extras.tagging.states import BOUNDARY, States, fold
from hmmlib.algorithms.support.stored import read_fields, write_fields
from hmmlib.corpus import TaggedSentence

FORMAT = "hmmlib.Tagger"
VERSION = 1
_MIN_COUNT_FOR_OWN_STATES = 5


@dataclass(frozen=True)
class Training:
    order: int
    suffix_length: int
    states: States
    word_tags: Mapping[tuple[str, str], int]  # how often each (word, tag) was seen
    trigrams: np.ndarray  # (K, 4): three states in a row, and how often they were seen

    def __post_init__(self) -> None:
        if not isinstance(self.order, Integral) or self.order not in (2, 3):
            raise ValueError(f"order must be 2 (bigram) or 3 (trigram), not {self.order!r}.")
        _require_whole_number("suffix_length", self.suffix_length)


def count(sentences: list[TaggedSentence], order: int, common_words: int, suffix_length: int) -> Training:
    """Count the words and the trigrams of states. The order of the sentences makes no difference."""
    _require_whole_number("common_words", common_words)
    word_tags = dict(sorted(Counter(chain.from_iterable(sentences)).items()))
    states = _choose_states(word_tags, common_words)
    state_of = {pair: states.state(*pair) for pair in word_tags}
    path = [BOUNDARY, BOUNDARY]
    for sentence in sentences:
        path += [*map(state_of.__getitem__, sentence), BOUNDARY, BOUNDARY]
    first, second, third = np.lib.stride_tricks.sliding_window_view(np.array(path), 3).T
    within_sentence = (second != BOUNDARY) | (third != BOUNDARY)
    shape = (len(states.tag_of),) * 3
    keys = np.asarray(np.ravel_multi_index((first, second, third), shape))[within_sentence]
    keys, counts = np.unique(keys, return_counts=True)
    trigrams = np.column_stack([*np.unravel_index(keys, shape), counts])
    return Training(order, suffix_length, states, word_tags, trigrams)


def _choose_states(word_tags: Mapping[tuple[str, str], int], common_words: int) -> States:
    frequency: Counter[str] = Counter()
    for (word, _), times in word_tags.items():
        frequency[fold(word)] += times
    common = {word for word, n in frequency.most_common(common_words) if n >= _MIN_COUNT_FOR_OWN_STATES}
    own_states = {(fold(word), tag) for word, tag in word_tags if fold(word) in common}
    return States(sorted({tag for _, tag in word_tags}), sorted(own_states))


def _require_whole_number(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 0:
        raise ValueError(f"{name} must be a whole number, 0 or more, not {value!r}.")


def save(training: Training, path: Path) -> None:
    fields = {
        "order": int(training.order),
        "suffix_length": int(training.suffix_length),
        "tags": training.states.tags,
        "own_states": training.states.own_states,
        "words": [(*pair, times) for pair, times in training.word_tags.items()],
        "trigrams": training.trigrams.tolist(),
    }
    write_fields(path, FORMAT, VERSION, fields)


def load(path: Path) -> Training:
    return read_fields(path, FORMAT, VERSION, _from_fields)


def _from_fields(fields: dict[str, Any]) -> Training:
    states = States(fields["tags"], [(word, tag) for word, tag in fields["own_states"]])
    word_tags = {(word, tag): int(times) for word, tag, times in fields["words"]}
    trigrams = np.array(fields["trigrams"], dtype=np.int64)
    size = len(states.tag_of)
    if trigrams.shape[1] != 4 or trigrams.min() < 0 or trigrams[:, :3].max() >= size:
        raise ValueError("a trigram is not three states and a count")
    if min(*word_tags.values(), trigrams[:, 3].min()) < 1:
        raise ValueError("a count is not positive")
    from_words = np.bincount([states.state(*pair) for pair in word_tags], list(word_tags.values()), size)
    from_trigrams = np.bincount(trigrams[:, 2].astype(np.intp), trigrams[:, 3], size)
    if from_words[BOUNDARY] or not from_trigrams[BOUNDARY] or (from_words != from_trigrams)[1:].any():
        raise ValueError("the counts of words and of trigrams disagree")
    return Training(fields["order"], fields["suffix_length"], states, word_tags, trigrams)
