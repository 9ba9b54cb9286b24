"""Three steps of predicting and updating."""

from functools import partial

from autograder.exercises.quiz import Given, Kind, Problem, draw_hmm, hmm_arguments, hmm_problem, named, times

from ..filter_beliefs import FILTER

MISTAKES = named(
    FILTER,
    "transition matrix transposed",
    "moved before the first symbol",
    "belief not normalised",
    "first symbol ignored",
)


def pose(given: Given) -> Problem:
    problem, start, transition, emits = hmm_problem(
        given,
        "Filter: find the belief about the state at each time, given the observations up to then. The start "
        "probabilities are the prediction for t = 0.",
    )
    later = [f"t = {t}" for t in range(1, len(emits))]
    predicted = problem.blanks(
        "predicted", "Prediction, before the symbol", "Predicted {column}, {row}", later, given.states
    )
    belief = problem.blanks("belief", "Belief, after the symbol", "Belief{t}({column})", times(given), given.states)
    belief[0] = start * emits[0] / (start @ emits[0])
    for t in range(1, len(emits)):
        predicted[t - 1] = belief[t - 1] @ transition
        belief[t] = predicted[t - 1] * emits[t] / (predicted[t - 1] @ emits[t])
    problem.wrong_in("belief", MISTAKES, *hmm_arguments(given))
    return problem


KIND = Kind("Filtering", partial(draw_hmm, length=3), pose)
