"""The forward trellis for four observations, and their likelihood."""

from autograder.exercises.quiz import Given, Kind, Problem, draw_hmm, hmm_arguments, hmm_problem, times

from ..forward import FORWARD


def pose(given: Given) -> Problem:
    problem, start, transition, emits = hmm_problem(
        given, "Fill in the forward trellis, and find the probability of the observations."
    )
    alpha = problem.blanks("alpha", "Forward trellis α", "α{t}({column})", times(given), given.states)
    alpha[0] = start * emits[0]
    for t in range(1, len(emits)):
        alpha[t] = (alpha[t - 1] @ transition) * emits[t]
    problem.ask("likelihood", "P(observations)", alpha[-1].sum(), points=2)
    problem.wrong_in("alpha", FORWARD.mistakes, *hmm_arguments(given))
    return problem


KIND = Kind("The forward algorithm", draw_hmm, pose)
