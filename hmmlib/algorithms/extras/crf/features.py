"""What a CRF sees of a sentence: named features of each word, and their table."""

import re
import reprlib
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, repeat

import numpy as np
from scipy.sparse import csr_array

Features = Callable[[Sequence[str], int], Iterable[str]]


def default_features(vocabulary: Container[str], words: Sequence[str], t: int) -> list[str]:
    """The word at t, its affixes and shape, and its neighbours. Saved models depend on these exact names.

    A word's kind is its shape, and whether `vocabulary` has it in small letters too: if so, its capital says less.
    """
    near = before, word, after = words[t - 1] if t else "", words[t], words[t + 1] if t + 1 < len(words) else ""
    shape_before, shape, shape_after = shapes = list(map(word_shape, near))
    common = [w != w.lower() and w.lower() in vocabulary for w in near]
    kind_before, kind, kind_after = (f"{s} common" if c else s for s, c in zip(shapes, common))
    before, lower, after, capital = before.lower(), word.lower(), after.lower(), word[0].isupper()
    return [
        "bias",
        f"word={word}",
        f"lower={lower}",
        *(f"prefix={lower[:size]}" for size in (2, 3, 4)),
        *(f"suffix={lower[-size:]}" for size in (1, 2, 3, 4)),
        f"shape={shape}",
        f"kind={kind}",
        f"before={before}",
        f"after={after}",
        f"shape before={shape_before}",
        f"shape after={shape_after}",
        f"shape before|shape={shape_before}|{shape}",
        f"shape|shape after={shape}|{shape_after}",
        f"kind before|kind={kind_before}|{kind}",
        f"kind|kind after={kind}|{kind_after}",
        f"before|shape={before}|{shape}",
        f"shape|after={shape}|{after}",
        f"kind|first={kind}|{t == 0}",
        f"capital|first={capital}|{t == 0}",
        f"capital|length={capital}|{min(len(word), 8)}",
        f"capital|suffix={capital}|{lower[-2:]}",
        f"shape|words={shape}|{min(len(words), 5)}",
    ]


@lru_cache(maxsize=1 << 16)
def word_shape(word: str) -> str:
    """Letters and digits by their kind, with runs cut short: McCoy-42 is XxXx-d."""
    kinds = "".join("X" if c.isupper() else "x" if c.isalpha() else "d" if c.isdigit() else c for c in word)
    return re.sub(r"(.)\1+", r"\1", kinds)


def describe(features: Features, words: Sequence[str], number: int = 0) -> list[list[str]]:
    """The features of each word of sentence `number`."""
    described = []
    for t in range(len(words)):
        names = features(words, t)
        if type(names) is not list and isinstance(names, Iterable) and not isinstance(names, str | Mapping):
            names = list(names)
        if type(names) is not list or not all(map(isinstance, names, repeat(str))):
            raise TypeError(
                f"Sentence {number}, position {t}: features(words, t) gave {reprlib.repr(names)}. "
                "It must give a list of strings, like ['word=dogs', 'capital']."
            )
        described.append(names)
    return described


def feature_table(described: list[list[str]], columns: Mapping[str, int]) -> csr_array:
    """(words, features): how often each word has each feature. One that is not in `columns` is left out."""
    found = np.fromiter(map(columns.get, chain.from_iterable(described), repeat(-1)), np.int32)
    rows = np.repeat(np.arange(len(described), dtype=np.int32), list(map(len, described)))
    known = found >= 0
    return csr_array((np.ones(known.sum()), (rows[known], found[known])), shape=(len(described), len(columns)))
