"""The log-likelihood of one recording under each word's model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Case, Exercise, Mistake, Part, Rng, Table
from autograder.exercises.cases import distribution
from hmmlib import log_sum_exp

from .gaussian_table import gaussian_table
from .headings import LOGS, RECOGNISING
from .left_to_right import chain_of
from .problems import log, measurements, some_variances
from .table_forward import table_forward


def scored(
    finish: Callable[..., Any], recording: Any, models: Any, to_logs: Callable[..., np.ndarray] = log
) -> np.ndarray:
    """`finish(last time step, stop)` for each model."""
    return np.array(
        [
            finish(table_forward(to_logs(start), to_logs(moves), gaussian_table(recording, *emission))[-1], stop)
            for start, moves, stop, *emission in models
        ]
    )


def stopping(last: np.ndarray, stop: Any) -> float:
    return log_sum_exp(last + log(stop))


def word_scores(recording: Any, models: Any) -> np.ndarray:
    return scored(stopping, recording, models)


def words_case(rng: Rng, sizes: tuple[int, ...], length: int, spread: float = 2, ordered: bool = True) -> Case:
    points = measurements(rng, length + sum(sizes), 2, spread=spread)
    *means, recording = np.split(points, np.cumsum(rng.permutation(sizes)))
    models = []
    for own in means:
        n = len(own)
        leaving = distribution(rng, n, n + 1)
        free = distribution(rng, n), leaving[:, :n], leaving[:, n]
        chain = chain_of(rng.integers(1, 8, n) / 8) if ordered else free
        models.append((*chain, own, some_variances(rng, n, 2)))
    return Case({"recording": recording, "models": models})


WORD_SCORES = Exercise(
    "word_scores",
    word_scores,
    Table("scores", ("word",), log=True),
    parts=[
        Part("left-to-right words", 1.5, partial(words_case, sizes=(1, 3, 4), length=6), hidden=2),
        Part("words that can end in any state", 0.5, partial(words_case, sizes=(2, 3), length=5, ordered=False), 2),
        Part("very low scores", 0.5, partial(words_case, sizes=(3, 3), length=25, spread=30), hidden=1),
        Part("a recording too short for a word", 0.5, partial(words_case, sizes=(2, 4), length=3), hidden=1),
    ],
    mistakes=[
        Mistake(
            "stop forgotten",
            "You add up the last time step without `stop`, so a recording of half a word would do as well as the "
            "whole. A path must end, and only some states can end it.",
            RECOGNISING,
            partial(scored, lambda last, stop: log_sum_exp(last)),
        ),
        Mistake(
            "last cell alone",
            "You take the last state's cell as it is. Each cell of the last time step must be weighted by its stop "
            "probability, and then they are added.",
            RECOGNISING,
            partial(scored, lambda last, stop: last[-1]),
        ),
        Mistake(
            "only the last state may stop",
            "You let a path end only in the last state. That is enough for a left-to-right word, but in other models "
            "any state may have a stop probability above 0.",
            RECOGNISING,
            partial(scored, lambda last, stop: last[-1] + log(stop)[-1]),
        ),
        Mistake(
            "stop not in logs",
            "You add the stop probabilities as they are. Everything that is added to a log must be a log.",
            RECOGNISING,
            partial(scored, lambda last, stop: log_sum_exp(last + stop)),
        ),
        Mistake(
            "start and transition not in logs",
            "A model holds probabilities, but `table_forward` must be given logs.",
            RECOGNISING,
            partial(scored, stopping, to_logs=np.asarray),
        ),
        Mistake(
            "exponentials underflow",
            "You leave logs to add up the last time step. A recording's score is often below -745, where `np.exp` "
            "gives 0.",
            LOGS,
            partial(scored, lambda last, stop: log(np.exp(last) @ stop)),
        ),
    ],
    hints=[
        "Unpack each model into its five parts. Two of them make the table, two more go with it to `table_forward`, "
        "and the fifth finishes the sum.",
        "`start`, `transition` and `stop` are probabilities, so take their logs. Add the logs of `stop` to the last "
        "time step, and combine the results with `np.logaddexp.reduce`.",
    ],
    explanation="Each word has its own Gaussians, and so its own table for the same recording. The log of a zero stop "
    "probability is -inf, which removes the paths that have not finished the word.",
)
