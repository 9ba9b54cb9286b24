"""A tiny tagged corpus, and the estimates that one more tagged sentence needs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from autograder.exercises import Mistake, Rng
from autograder.exercises.quiz import Given, Problem, require

TAGS, WORDS = ["N", "V"], ["fish", "duck", "bear", "fly"]
STORY = "Some made-up headlines were tagged, each word as a noun (N) or a verb (V)."
TASK = "the probabilities below, and from them the probability of the whole tagged headline **{}**, stop included."


def draw_corpus(rng: Rng, lengths: Sequence[int]) -> Given:
    """Each sentence is a list of [word, tag]. `sentence` is the one that is asked about."""
    *corpus, sentence = [rng.integers([len(WORDS), len(TAGS)], size=(length, 2)).tolist() for length in (*lengths, 3)]
    words, tags = zip(*sentence)
    require(len(set(words)) == 3 and len(set(tags)) == 2, "no estimate is asked for twice")
    return Given(tags=TAGS, words=WORDS, corpus=corpus, sentence=sentence)


def counted(given: Given) -> tuple[np.ndarray, ...]:
    start, moves, emitted, stop = np.zeros(2), np.zeros((2, 2)), np.zeros((2, len(WORDS))), np.zeros(2)
    for words, tags in map(np.transpose, given.corpus):
        start[tags[0]] += 1
        np.add.at(moves, (tags[:-1], tags[1:]), 1)
        np.add.at(emitted, (tags, words), 1)
        stop[tags[-1]] += 1
    require(emitted.any(axis=1).all(), "each tag occurs")
    return start, moves, emitted, stop


def tagged(sentence: Sequence[Sequence[int]]) -> str:
    return " ".join(f"{WORDS[word]}/{TAGS[tag]}" for word, tag in sentence)


def ask_for_sentence(problem: Problem, given: Given, model: Any, mistakes: Sequence[Mistake], *arguments: Any) -> None:
    """`model` is the four tables as terms, and each mistake gives them from `arguments`."""
    words, tags = np.transpose(given.sentence)

    def factors(start: Any, transition: Any, emission: Any, stop: Any) -> list[Any]:
        return [start[tags[0]], *transition[tags[:-1], tags[1:]], stop[tags[-1]], *emission[tags, words]]

    names = [TAGS[tag] for tag in tags]
    labels = [f"P({after} | {before})" for before, after in zip(["start", *names], [*names, "stop"])]
    labels += [f"P({WORDS[word]} | {name})" for word, name in zip(words, names)]
    estimates = problem.blanks("estimates", "Estimates", "{row}", labels)
    estimates[:] = factors(*model)
    problem.ask("probability", "P(tagged headline)", estimates[:].prod(), points=2)
    for mistake in mistakes:
        problem.wrong(mistake, estimates=factors(*mistake.function(*arguments)))
