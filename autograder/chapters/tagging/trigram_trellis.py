"""The table of the trigram decoder: a step that is checked apart from the backtrace, and has no points of its own."""

from dataclasses import replace
from functools import partial

import numpy as np

from autograder.checks.plain import dumps
from autograder.exercises import Case, Chapter, Exercise, Mistake, Part, Rng, Table

from .problems import decoding_case, filled, with_the_stop
from .trigram_viterbi import people_can_fish


def trigram_trellis(log_transition: np.ndarray, log_emission: np.ndarray) -> np.ndarray:
    return filled(log_transition, log_emission)


def labelled(case: Case) -> Case:
    tags = case.labels["state"]
    return replace(case, labels={"time": case.labels["time"], "previous tag": [*tags, "#"], "tag": tags})


def table_case(rng: Rng, length: int, zeros: bool = False) -> Case:
    return labelled(decoding_case(rng, 2, length, zeros))


def with_zeros_left(moves: np.ndarray, shows: np.ndarray) -> np.ndarray:
    delta = filled(moves, shows)
    delta[0, :-1] = delta[1:, -1] = 0
    return delta


def trellis_step() -> Exercise:
    """It is made in a function, so that it does not count among the chapter's exercises."""
    return Exercise(
        "trigram_trellis",
        trigram_trellis,
        Table("delta", ("time", "previous tag", "tag"), log=True),
        [
            Part("one word", 1, partial(table_case, length=1), hidden=1),
            Part("two words", 1, partial(table_case, length=2), hidden=1, visible=1),
            Part("longer sentences", 1, partial(table_case, length=6), hidden=1),
            Part("impossible tags and moves", 1, partial(table_case, length=6, zeros=True), hidden=1, visible=1),
            Part("a very long sentence", 1, partial(table_case, length=100), hidden=0, visible=1),
        ],
        examples=[labelled(people_can_fish())],
        mistakes=[
            Mistake(
                "any pair may start",
                "Before the first word, all your pairs score 0, which is the log of 1. Only the pair of boundaries is "
                "possible there, and the log of 0 is -inf.",
                "Trigrams",
                partial(filled, empty=0),
            ),
            Mistake(
                "impossible pairs left at 0",
                "The cells that no path reaches hold 0, which is the log of 1. Begin with a table of -inf.",
                "Trigrams",
                with_zeros_left,
            ),
            Mistake(
                "stop in the table",
                "Your last time step includes the stop. Leave that to the backtrace, which chooses the last pair.",
                "Trigrams",
                with_the_stop,
            ),
            Mistake(
                "earlier tags swapped",
                "You read the move as [b, a, c]. The oldest tag is the first index.",
                "Trigrams",
                lambda moves, shows: filled(moves.swapaxes(0, 1), shows),
            ),
        ],
    )


CHAPTER = Chapter(data={"trigram_trellis": lambda: dumps(trellis_step().public.completed())})
