"""Estimates with add-k smoothing, from tables of counts."""

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, numbers

from ..estimate_add_k import ADD_K
from ._headlines import STORY, TAGS, TASK, WORDS, ask_for_sentence, counted, draw_corpus, tagged


def draw(rng: Rng) -> Given:
    given = draw_corpus(rng, lengths=(2, 3, 3, 3, 4, 4))
    given.k = float(rng.choice([0.4, 0.5, 0.6, 0.8]))
    return given


def smoothed(terms: np.ndarray, counts: np.ndarray, k: float) -> np.ndarray:
    return (terms + k) / (counts.sum(axis=-1, keepdims=True) + numbers(counts.shape[-1]) * np.array([k]))


def pose(given: Given) -> Problem:
    counts = start, moves, emitted, stop = counted(given)
    problem = Problem(
        f"{STORY} These are the counts, and the vocabulary has just these four words.",
        f"Add **k = {given.k}** to every count. Estimate {TASK.format(tagged(given.sentence))}",
    )
    leaving = np.column_stack([moves, stop])
    first = smoothed(problem.give("First tag", start, columns=TAGS), start, given.k)
    after = smoothed(problem.give("Next tag", leaving, [f"after {t}" for t in TAGS], [*TAGS, "stop"]), leaving, given.k)
    words = smoothed(problem.give("Words", emitted, TAGS, WORDS), emitted, given.k)
    ask_for_sentence(problem, given, (first, after[:, :-1], words, after[:, -1]), ADD_K.mistakes, counts, given.k)
    return problem


KIND = Kind("Estimates with add-k", draw, pose)
