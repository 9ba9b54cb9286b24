"""The models and kinds of case that several of this chapter's exercises share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

import hmmlib
from autograder.exercises import Case, Mistake, Part
from autograder.exercises.cases import LONG_CASE_SECONDS, as_model

Tagged = list[list[tuple[str, str]]]
Strings = Sequence[str]
TAGS = ["ADJ", "ADV", "DET", "NOUN", "VERB"]
MORE_TAGS = ["ADP", "CONJ", "NUM", "PRON", "PRT", "PUNCT", "X"]
NO_STOP = "stop not scored"
WORDS = ["back", "book", "can", "fast", "fish", "light", "Light", "like", "round", "run", "saw", "well"]


def telling(make: Callable[[], Case], right: Callable[..., Any], wrong: Iterable[Callable[..., Any]]) -> Case:
    """A case that none of the `wrong` functions gets right by luck."""
    while True:
        case = make()
        expected = right(*case.args.values())
        if not any(np.array_equal(function(*case.args.values()), expected) for function in wrong):
            return case


def tags_and_guesses(rng: np.random.Generator, tags: Strings, size: int) -> tuple[list[str], list[str]]:
    true = rng.choice(tags, size)
    return true.tolist(), np.where(rng.random(size) < 0.4, true, rng.choice(tags, size)).tolist()


def best_path(start: np.ndarray, transition: np.ndarray, stop: np.ndarray, log_emission: np.ndarray) -> list[int]:
    """Word t is symbol t. Its scores are scaled down to probabilities, which changes no path's rank."""
    emission = np.exp(log_emission - log_emission.max(axis=1, keepdims=True)).T / len(log_emission)
    return list(hmmlib.viterbi(as_model(start, transition, emission, stop), range(len(log_emission))).path)


def filled(moves: np.ndarray, shows: np.ndarray, combine: Callable[..., Any] = np.max, empty: float = -np.inf) -> Any:
    """`empty` is the score that the pairs other than (#, #) have before the first word."""
    before, steps = np.full(moves.shape[:2], empty), []
    before[-1, -1] = 0
    for scores in shows:
        steps.append(combine(before[:, :, None] + moves[:, :, :-1], axis=0) + scores)
        before = np.column_stack([steps[-1], np.full(len(moves), -np.inf)])
    return np.array(steps)


def with_the_stop(moves: np.ndarray, shows: np.ndarray) -> np.ndarray:
    delta = filled(moves, shows)
    delta[-1] += moves[:, :-1, -1]
    return delta


def decoding_case(
    rng: np.random.Generator, order: int, length: int, zeros: bool = False, stops: bool = True, tags: int = 0
) -> Case:
    """The numbers are not rounded, so two paths do not tie. Without `stops`, every tag is as likely to be the last."""
    n = tags or int(rng.choice([size for size in (3, 4) if size != length]))
    moves = rng.dirichlet(np.full(n + 1, 0.8), size=(n + 1,) * order)
    scores = np.log(rng.dirichlet(np.full(n, 3), size=length)) + rng.uniform(
        -14 if length < 100 else -120, 3, (length, 1)
    )
    if zeros:
        possible = np.concatenate([[n] * order, rng.integers(n, size=length), [n]])
        kept = rng.random(moves.shape) < 0.7
        kept[tuple(possible[t : t + length + 1] for t in range(order + 1))] = True
        moves *= kept | ~kept.any(axis=-1, keepdims=True)
        scores[(rng.random(scores.shape) < 0.3) & (np.arange(n) != possible[order:-1, None])] = -np.inf
    if not stops:
        moves[..., :n] += ~moves[..., :n].any(axis=-1, keepdims=True)
        moves[..., n] = moves[..., :n].sum(axis=-1) / 4
    with np.errstate(divide="ignore"):
        args = {"log_transition": np.log(moves / moves.sum(axis=-1, keepdims=True)), "log_emission": scores}
    labels = {"state": [*MORE_TAGS, *TAGS][-n:], "time": rng.choice(WORDS, length).tolist()}
    return Case(args, labels, LONG_CASE_SECONDS) if length > 100 else Case(args, labels)


def worked_case(moves: Any, emissions: Any, words: Strings) -> Case:
    """An example from the text, small enough to follow by hand."""
    with np.errstate(divide="ignore"):
        args = {"log_transition": np.log(moves), "log_emission": np.log(emissions)}
    return Case(args, {"state": ["n", "v"], "time": list(words)})


def decoding_parts(decode: Callable[..., list[int]], order: int, mistakes: list[Mistake]) -> list[Part]:
    """The stop has a say in two kinds only, so that forgetting it costs a quarter of the points and no more."""
    no_stop = [mistake.function for mistake in mistakes if mistake.name == NO_STOP]
    others = [mistake.function for mistake in mistakes if mistake.name != NO_STOP]

    def kind(lengths: Sequence[int], wrong: Any = (), **options: Any) -> Callable[[np.random.Generator], Case]:
        def make(rng: np.random.Generator) -> Case:
            length = int(rng.choice(lengths))
            return telling(lambda: decoding_case(rng, order, length, **options), decode, wrong)

        return make

    return [
        Part("ordinary sentences", 4, kind(range(5, 9), others, stops=False), hidden=5),
        Part("one word", 0.5, kind([1], stops=False), hidden=8),
        Part("two words", 0.5, kind([2], stops=False), hidden=8),
        Part("impossible tags and moves", 1, kind([7], zeros=True, stops=False)),
        Part("a dozen tags", 0.5, kind([25], tags=12, stops=False), hidden=1, visible=2),
        Part("a very long sentence", 1, kind([200], stops=False), hidden=2, visible=1),
        Part("the stop decides the last tag", 2, kind(range(2, 7), no_stop)),
        Part("the stop decides the only tag", 0.5, kind([1], no_stop), visible=1),
    ]


HAND_MOVES = {
    "##": (0.8, 0.2),
    "#N": (0.3, 0.6),
    "#V": (0.7, 0.1),
    "NN": (0.1, 0.6),
    "NV": (0.5, 0.1),
    "VN": (0.2, 0.3),
    "VV": (0.6, 0.1),
}

HAND_EMISSIONS = {"people": (0.5, 0.1), "can": (0.2, 0.5), "fish": (0.3, 0.4)}


def estimates(counts: np.ndarray, deleted: int = 0, from_totals: int = 0) -> np.ndarray:
    """The unigram, bigram and trigram estimates at every [a, b, c], and 0 where the total is 0."""
    found = []
    for table in (counts.sum(axis=(0, 1)), counts.sum(axis=0), counts):
        totals = table.sum(axis=-1, keepdims=True) - from_totals
        found.append(np.divide(table - deleted, totals, out=np.zeros(table.shape), where=totals > 0))
    return np.array(np.broadcast_arrays(*found))


def trigram_counts(rng: np.random.Generator, sparse: bool) -> np.ndarray:
    """Sparse counts are those of a few padded sentences, in which every tag occurs. The others are of one long ring.

    Either way each tag is left as often as it is entered, so C(b) may be summed over either axis, as in real text.
    """
    n = int(rng.integers(2, 5))
    counts = np.zeros((n + 1,) * 3)
    if not sparse:
        ring = rng.choice(n + 1, 30 * counts.size, p=rng.permutation(np.arange(3, n + 4)) / sum(range(3, n + 4)))
        np.add.at(counts, (ring, np.roll(ring, -1), np.roll(ring, -2)), 1)
        return counts
    for path in [rng.permutation(n), *(rng.integers(n, size=rng.integers(1, 6)) for _ in range(rng.integers(4, 9)))]:
        padded = np.array([n, n, *path, n])
        np.add.at(counts, (padded[:-2], padded[1:-1], padded[2:]), 1)
    return counts
