"""One step of EM on two observations, by listing the four paths."""

from functools import partial
from typing import Any

import numpy as np

from autograder.exercises.mistakes import start_left_out, transposed
from autograder.exercises.quiz import Given, Kind, Problem, draw_hmm, hmm_arguments, hmm_problem, named

from ..expected_counts import expected_counts
from ..headings import PATHS
from ..m_step import M_STEP_EXERCISE
from ..path_posteriors import PATH_POSTERIORS


def joints(start: Any, transition: Any, emission: Any, observations: Any) -> Any:
    first, second = emission.T[observations]
    return ((start * first)[:, None] * transition * second).ravel()


IN_THE_JOINTS = transposed(joints, PATHS), start_left_out(joints, PATHS, "Your joint probabilities lack the start.")
NOT_NORMALISED, FIRST_LEFT_OUT = named(PATH_POSTERIORS, "posterior not normalised", "first emission left out")
(WRONG_AXIS,) = named(M_STEP_EXERCISE, "emission normalised along the wrong axis")


def pose(given: Given) -> Problem:
    problem, start, transition, emits = hmm_problem(
        given,
        "Take one step of EM on this sequence alone, with no stop probabilities and no smoothing. Weigh each path, "
        "and then re-estimate three of the model's probabilities.",
    )
    (one, other), arguments = given.states, hmm_arguments(given)
    paths = [f"{first}, {second}" for first in given.states for second in given.states]
    joint = problem.blanks("joint", "Joint probability", "P(observations and {row})", paths)
    joint[:] = joints(start, transition, emits.T, [0, 1])
    likelihood = problem.ask("likelihood", "P(observations)", joint[:].sum())
    weight = problem.blanks("posterior", "Posterior", "P({row} | observations)", paths)
    weight[:] = joint[:] / likelihood
    problem.ask("start", f"New P(start = {one})", weight[0] + weight[1])
    problem.ask("transition", f"New P({one} → {other})", weight[1] / (weight[0] + weight[1]))
    at_first, at_second, symbol = weight[0] + weight[1], weight[0] + weight[2], given.observations[0]
    problem.ask("emission", f"New P({given.symbols[symbol]} | {one})", at_first / (at_first + at_second))

    problem.wrong_in("joint", IN_THE_JOINTS, *arguments)
    problem.wrong_in("posterior", [FIRST_LEFT_OUT], *arguments)
    problem.wrong(NOT_NORMALISED, on_the_way=True, posterior=NOT_NORMALISED.function(*arguments))
    model = (*arguments[:3], None)
    counts = expected_counts(model, [given.observations])[0]
    problem.wrong(WRONG_AXIS, emission=np.asarray(WRONG_AXIS.function(counts, model)[2])[0, symbol])
    return problem


KIND = Kind("One step of EM", partial(draw_hmm, length=2), pose)
