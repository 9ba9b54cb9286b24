"""Check the sentences that a tagger is given. Sentences and words count from 0 in messages."""

import os
import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import Any

from hmmlib.corpus import TaggedSentence

_TAGGED = "[[('dogs', 'NOUN'), ('bark', 'VERB')], ...]"
_UNTAGGED = "[['dogs', 'bark'], ...]"


def tagged_sentences(tagged: Any) -> list[TaggedSentence]:
    """Training or test data as lists of (word, tag), of which there is at least one and none is empty."""
    if isinstance(tagged, str | os.PathLike):
        raise TypeError(f"Expected sentences like {_TAGGED}. To use a file, pass hmmlib.read_tagged(path).")
    sentences = _as_lists(tagged, _TAGGED)
    if not sentences:
        raise ValueError(f"There are no tagged sentences. Expected at least one, like {_TAGGED}.")
    for number, sentence in enumerate(sentences):
        if not sentence:
            raise ValueError(f"Sentence {number} is empty. Leave it out: [s for s in tagged if s].")
        for position, pair in enumerate(sentence):
            if type(pair) is not tuple and _is_sequence(pair):
                pair = sentence[position] = tuple(pair)
            if not (type(pair) is tuple and len(pair) == 2 and _is_text(pair[0]) and _is_text(pair[1])):
                raise TypeError(
                    f"Sentence {number}, position {position}: {reprlib.repr(pair)} is not a (word, tag) "
                    f"pair of non-empty strings. Expected sentences like {_TAGGED}."
                )
    return sentences


def untagged_sentences(sentences: Any) -> list[list[str]]:
    """Text to be tagged, as lists of words."""
    lists = _as_lists(sentences, _UNTAGGED)
    for number, words in enumerate(lists):
        for position, word in enumerate(words):
            if not (isinstance(word, str) and word):
                raise TypeError(
                    f"Sentence {number}, position {position}: {reprlib.repr(word)} is not a word. "
                    f"Expected non-empty strings without tags, like {_UNTAGGED}."
                )
    return lists


def _as_lists(sentences: Any, example: str) -> list[list[Any]]:
    if not _is_sequence(sentences):
        raise TypeError(f"Expected a list of sentences, like {example}, not {reprlib.repr(sentences)}.")
    lists = []
    for number, sentence in enumerate(sentences):
        if not _is_sequence(sentence):
            raise TypeError(
                f"Sentence {number} is {reprlib.repr(sentence)}, not a list. Split each sentence into "
                f"words, and put even a single sentence in a list, like {example}."
            )
        lists.append(list(sentence))
    return lists


def _is_sequence(value: Any) -> bool:
    return type(value) is list or (isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set))


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and value != ""
