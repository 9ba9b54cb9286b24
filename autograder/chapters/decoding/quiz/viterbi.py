"""The Viterbi trellis for four observations, and the best path, which greedy decoding misses."""

from autograder.exercises import Rng
from autograder.exercises.quiz import (
    Given,
    Kind,
    Problem,
    best,
    draw_hmm,
    hmm_arguments,
    hmm_problem,
    largest,
    named,
    require,
    require_no_tie,
    times,
)

from ..problems import fill, follow, greedy_path
from ..viterbi import VITERBI
from ..viterbi_trellis import TRELLIS

IN_THE_PATH = named(VITERBI, "best cell of each time step", "greedy decoding", "path left reversed")


def draw(rng: Rng) -> Given:
    """The shortcuts miss the best path, and meet no tie that a student could break the other way."""
    given = draw_hmm(rng)
    emits = given.emission.T[given.observations]
    cells, pointers = fill(given.start, given.transition, emits)
    right = follow(pointers, cells[-1].argmax())
    require(right not in (right[::-1], cells.argmax(axis=1).tolist()), "the backtrace matters")
    greedy = greedy_path(*hmm_arguments(given))
    require(right != greedy, "greedy decoding fails")
    require_no_tie([*cells, *(given.transition[greedy[:-1]] * emits[1:])])
    return given


def pose(given: Given) -> Problem:
    problem, start, transition, emits = hmm_problem(
        given, "Fill in the Viterbi trellis, with probabilities and not logs. Then find the most probable path."
    )
    delta = problem.blanks("delta", "Viterbi trellis δ", "δ{t}({column})", times(given), given.states)
    delta[0] = start * emits[0]
    for t in range(1, len(emits)):
        delta[t] = [largest(delta[t - 1] * into) for into in transition.T] * emits[t]
    path = problem.blanks(
        "path", "Most probable path", "State at {row}", [f"t = {t}" for t in range(len(emits))], options=given.states
    )
    path[-1] = best(delta[-1])
    for t in reversed(range(len(emits) - 1)):
        path[t] = best(delta[t] * [path[t + 1].pick(out) for out in transition])
    problem.wrong_in("delta", TRELLIS.mistakes, *hmm_arguments(given))
    problem.wrong_in("path", IN_THE_PATH, *hmm_arguments(given))
    return problem


KIND = Kind("The Viterbi algorithm", draw, pose)
