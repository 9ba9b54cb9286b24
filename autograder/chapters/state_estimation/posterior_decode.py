"""The most probable state of each time step."""

from typing import Any

import numpy as np

import hmmlib
from autograder.exercises import Array, Case, Exercise, Mistake, Part, Path, Rng, Stage, Table, TiedPaths
from autograder.exercises.cases import as_model, best_indices, dozens, random_problem, tied

from .filter_beliefs import filter_beliefs
from .headings import DECODING, SMOOTHING
from .problems import ARGUMENTS, SMALL, UMBRELLA
from .smooth import passes, smooth


def posterior_decode(start: Any, transition: Any, emission: Any, observations: Any) -> TiedPaths:
    best = best_indices(smoothed(start, transition, emission, observations))
    return TiedPaths(best.table, np.repeat(best.allowed[:, None, :], len(start), axis=1))


def viterbi_path(start: Array, transition: Array, emission: Array, observations: Array) -> list[Any]:
    return list(hmmlib.viterbi(as_model(start, transition, emission), observations).path)


def decoding_case(rng: Rng, zeros: bool = False) -> Case:
    """A case on which neither the filtered beliefs nor Viterbi give the posterior path."""
    while True:
        case = random_problem(rng, 4, 3, 10, zeros=zeros).case(*ARGUMENTS)
        filtered, beta = passes(*case.args.values())
        path = (filtered * beta).argmax(axis=1).tolist()
        if path != filtered.argmax(axis=1).tolist() and path != viterbi_path(*case.args.values()):
            return case


def smoothed(start: Any, transition: Any, emission: Any, observations: Any) -> Array:
    return hmmlib.smooth_states(as_model(start, transition, emission), observations)


POSTERIOR = Exercise(
    "posterior_decode",
    posterior_decode,
    Path(backward=False),
    parts=[
        Part("ordinary models", 3, decoding_case),
        Part("one observation", 1, lambda rng: random_problem(rng, 5, length=1).case(*ARGUMENTS), hidden=8),
        Part("models with zeros", 1, lambda rng: decoding_case(rng, zeros=True)),
        Part("dozens of rare symbols", 0.5, lambda rng: dozens(rng).case(*ARGUMENTS), hidden=2),
        Part("states that tie", 0.5, lambda rng: tied(rng).case(*ARGUMENTS), hidden=2),
    ],
    examples=[problem.case(*ARGUMENTS) for problem in (SMALL, UMBRELLA)],
    mistakes=[
        Mistake(
            "filtering returned as smoothing",
            "You pick the likeliest state given the symbols so far. The later symbols are evidence too.",
            SMOOTHING,
            lambda *given: filter_beliefs(*given).argmax(axis=1),
        ),
        Mistake(
            "Viterbi path",
            "This is the best single path. Posterior decoding scores a state by all the paths through it.",
            DECODING,
            viterbi_path,
        ),
        Mistake(
            "argmax along the wrong axis",
            "You found the best time for each state. A path needs the best state for each time.",
            DECODING,
            lambda *given: smooth(*passes(*given)).argmax(axis=0),
        ),
    ],
    stages=[Stage(Table("smoothed table", ("time", "state")), smoothed)],
    hints=[
        "Three of your functions together give gamma.",
        "gamma has shape (T, N), and you want T answers: take the argmax over the axis of the states.",
    ],
    explanation="One pass forwards and one backwards give gamma. Each time step is then decided alone, so there are "
    "no backpointers, and nothing makes neighbouring choices fit together.",
)
