"""A held-out block's log-likelihood per step, given what came before it."""

from collections.abc import Callable
from typing import Any

import numpy as np

import hmmlib
from autograder.exercises import Array, Case, Exercise, Mistake, Number, Part, Rng

from .headings import FORECAST
from .problems import case, counts


def log_p(tables: Any, *pieces: Array) -> float:
    series = np.concatenate(pieces)
    return hmmlib.log_likelihood(hmmlib.PoissonHMM(*tables), series) if len(series) else 0.0


def seen(*pieces: Array) -> int:
    return int(np.isfinite(np.concatenate(pieces)).sum())


def forecast_score(tables: Any, past: Array, block: Array) -> float:
    return (log_p(tables, past, block) - log_p(tables, past)) / seen(block)


def forecast_case(rng: Rng, past: int | None = None, gaps: int = 0) -> Case:
    n = int(rng.integers(2, 4))
    start, transition = rng.dirichlet(np.full(n, 3)), 0.6 * np.eye(n) + 0.4 * rng.dirichlet(np.full(n, 3), n)
    rates = (np.linspace(4, 13, n) + rng.random(n)).round(1)
    before = counts(rng, int(rng.integers(7, 10)) if past is None else past, gaps)
    return case(tables=(start, transition, rates), past=before, block=counts(rng, int(rng.integers(5, 7)), gaps))


def divided_by(steps: Callable[[Array, Array], int]) -> Callable[..., float]:
    return lambda tables, past, block: forecast_score(tables, past, block) * seen(block) / steps(past, block)


FORECAST_SCORE = Exercise(
    "forecast_score",
    forecast_score,
    Number("score", log=True),
    [
        Part("a block with a past", 3, forecast_case),
        Part("a past of one step", 0.5, lambda rng: forecast_case(rng, past=1)),
        Part("no past", 1, lambda rng: forecast_case(rng, past=0)),
        Part("gaps", 1.5, lambda rng: forecast_case(rng, gaps=2)),
    ],
    examples=[
        case(
            tables=(np.array([0.5, 0.5]), np.array([[0.9, 0.1], [0.2, 0.8]]), np.array([2.0, 8.0])),
            past=np.array([1.0, 9.0]),
            block=np.array([7.0, 8.0]),
        )
    ],
    mistakes=[
        Mistake(
            "past ignored",
            "You score the block as if the series began there. The past says which state it is likely to begin in.",
            FORECAST,
            lambda tables, past, block: log_p(tables, block) / seen(block),
        ),
        Mistake(
            "past scored too",
            "Your score includes the past, which the model was trained on. Take the past's own log-likelihood away.",
            FORECAST,
            lambda tables, past, block: log_p(tables, past, block) / seen(block),
        ),
        Mistake(
            "not per step",
            "This is the whole block's log-likelihood. Blocks differ in length, so give it per step.",
            FORECAST,
            divided_by(lambda past, block: 1),
        ),
        Mistake(
            "gaps counted as steps",
            "You divide by the block's length. A gap adds nothing to the log-likelihood, so it must not count.",
            FORECAST,
            divided_by(lambda past, block: len(block)),
        ),
        Mistake(
            "gaps closed up",
            "You drop the gaps, but time passes in a gap and the state may change. hmmlib takes NaN as it is.",
            FORECAST,
            lambda tables, past, block: forecast_score(tables, past[~np.isnan(past)], block[~np.isnan(block)]),
        ),
        Mistake(
            "divided by the steps of both",
            "You divide by the steps of the past too, but only the block's are scored.",
            FORECAST,
            divided_by(seen),
        ),
    ],
    hints=[
        "You need `hmmlib.log_likelihood` twice. Join arrays with `np.concatenate`: `+` would add them.",
        "An empty past has probability 1. `np.isnan(block)` marks the gaps.",
    ],
    explanation="P(block | past) = P(past, block) / P(past), which in logs is a difference. The forward pass carries "
    "its belief about the state from the past into the block, so nothing more has to be done about the start.",
)
