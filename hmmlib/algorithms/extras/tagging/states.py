"""The hidden states: a tag together with a class of words.

Each of the commonest words is a class of its own, so the model can learn that "to" and "of" are followed by
different things. Every other word is in one of two classes, capitalised or not.
"""

import unicodedata
from collections.abc import Sequence

import numpy as np

BOUNDARY = 0  # the state, and the tag, before and after a sentence
_PLAIN, _CAPITALISED = 0, 1


def fold(word: str) -> str:
    """A word's spelling apart from letter case and from how its accents were typed."""
    return unicodedata.normalize("NFC", word.casefold())


class States:
    """Numbers the states. Tags count from 1, and `tag_of[state]` is a state's tag.

    `own_states` are the (folded word, tag) pairs that get a state to themselves.
    """

    def __init__(self, tags: Sequence[str], own_states: Sequence[tuple[str, str]]) -> None:
        self.tags = tuple(tags)
        self.own_states = tuple(own_states)
        self.tag_number = {tag: number for number, tag in enumerate(tags, 1)}
        words = dict.fromkeys(word for word, _ in own_states)
        self.own_class = {word: number for number, word in enumerate(words, _CAPITALISED + 1)}
        pairs = [(shared, tag) for shared in (_PLAIN, _CAPITALISED) for tag in self.tag_number.values()]
        pairs += [(self.own_class[word], self.tag_number[tag]) for word, tag in own_states]
        classes, tag_numbers = np.array(pairs).T
        self.tag_of = np.append(BOUNDARY, tag_numbers)
        # table[class, tag] is a state, or BOUNDARY where the class never has that tag.
        self.table = np.full((len(words) + 2, len(tags) + 1), BOUNDARY)
        self.table[classes, tag_numbers] = np.arange(1, len(pairs) + 1)

    def word_class(self, word: str) -> int:
        return self.own_class.get(fold(word), _CAPITALISED if word[0].isupper() else _PLAIN)

    def state(self, word: str, tag: str) -> int:
        return int(self.table[self.word_class(word), self.tag_number[tag]])
