"""A model of the student's own on which greedy decoding misses the best path."""

import functools
import itertools
from typing import Any

import numpy as np

import hmmlib
from autograder.exercises import Array, Case, Exercise, Judged, Part

from .greedy import GREEDY, greedy
from .problems import STAYS, TIE_MODEL, log, sticky_model
from .viterbi import VITERBI
from .viterbi_trellis import TRELLIS


def greedy_trap() -> tuple[Any, ...]:
    return [0.6, 0.4], [[1.0, 0.0], [0.0, 1.0]], [[0.9, 0.1], [0.5, 0.5]], [0, 1]


@functools.cache
def shown_tables() -> list[tuple[Array, Array]]:
    """The transition and emission tables of every model that the chapter or a check shows."""
    models = [TIE_MODEL, *map(sticky_model, STAYS)]
    cases = [example.case for exercise in (GREEDY, TRELLIS, VITERBI) for some in exercise.checked for example in some]
    tables = [(case.args["transition"], case.args["emission"]) for case in cases]
    return tables + [(model.transition, model.emission) for model in models]


def is_shown(model: hmmlib.HMM) -> bool:
    """Whether these are a shown model's tables, with the states and the symbols in any order."""

    def close(ours: Any, theirs: Any) -> bool:
        return np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol=0, atol=1e-4)

    def columns(emission: Array) -> list[list[float]]:
        return sorted(column for column in emission.T.round(3).tolist() if any(column))

    alike = [tables for tables in shown_tables() if close(np.sort(tables[0], None), np.sort(model.transition, None))]
    return any(
        close(model.transition[np.ix_(order, order)], transition)
        and close(columns(model.emission[list(order)]), columns(emission))
        for transition, emission in alike
        for order in itertools.permutations(range(len(transition)))
    )


def luckiest_greedy_score(model: hmmlib.HMM, observations: Array) -> float:
    """The highest log probability among the paths that greedy decoding can give, however it breaks ties."""
    allowed = greedy(model.start, model.transition, model.emission, observations).steps
    shows = log(model.emission).T[observations]
    scores = np.where(allowed[0, 0], log(model.start) + shows[0], -np.inf)
    for steps, show in zip(allowed[1:], shows[1:]):
        scores = np.where(steps, scores[:, None] + log(model.transition) + show, -np.inf).max(axis=0)
    return float(scores.max())


def judge_trap(answer: Any, case: Case) -> str | None:
    if not isinstance(answer, list | tuple) or len(answer) != 4:
        return "Return four things: `start, transition, emission, observations`."
    try:
        model = hmmlib.HMM(*answer[:3])
        observations = model.symbols.encode(answer[3])  # which takes no gaps
    except (ValueError, TypeError, OverflowError) as error:
        return f"This is not a valid model and sequence. {str(error).split(' Correct it')[0][:300]}"
    if not (2 <= len(model.states) <= 4 and 2 <= len(observations) <= 8):
        return "Use 2 to 4 states and 2 to 8 observations."
    if hmmlib.log_likelihood(model, observations) == -np.inf:
        return "No path can produce these observations, so there is no best path for greedy decoding to miss."
    if is_shown(model):
        return "These are the tables of a model from the chapter or its checks. Make up your own."
    if luckiest_greedy_score(model, observations) > hmmlib.viterbi(model, observations).log_prob - 1e-9:
        return "Greedy decoding finds a best path here, or can do so by breaking a tie the right way."
    return None


TRAP = Exercise(
    "greedy_trap",
    greedy_trap,
    Judged("Whether greedy decoding fails on it is decided when it is graded. Try it yourself with the next cell."),
    parts=[Part("your case", 1, lambda rng: Case({}), hidden=1, visible=1)],
    judge=judge_trap,
    hints=[
        "Two states, two symbols and two observations are enough.",
        "Set some bait: let one state look a little better than the other on the first symbol.",
        "Now make that state hard to leave, and very bad at emitting the second symbol.",
    ],
    explanation="State 0 wins the first step, 0.54 to 0.2, but it cannot be left and rarely emits symbol 1. Greedy "
    "decoding ends with 0.54 × 0.1 = 0.054, and staying in state 1 gives 0.2 × 0.5 = 0.1.",
)
