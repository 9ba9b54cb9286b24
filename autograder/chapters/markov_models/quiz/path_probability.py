"""The joint probability of the observations and each of three paths."""

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, draw_hmm, hmm_arguments, hmm_problem, named, require

from ..chain_probability import CHAIN_PROBABILITY
from ..joint_probability import JOINT_PROBABILITY

IN_THE_PATH = named(CHAIN_PROBABILITY, "transition matrix transposed", "start left out")
IN_THE_JOINT = named(
    JOINT_PROBABILITY,
    "first emission left out",
    "last emission left out",
    "emission of the previous symbol",
    "probability of the path left out",
)


def draw(rng: Rng) -> Given:
    given = draw_hmm(rng)
    given.paths = rng.integers(2, size=(3, 4))
    require(len(set(map(tuple, given.paths))) == 3 and given.paths.std(axis=1).all(), "the paths differ, and move")
    return given


def pose(given: Given) -> Problem:
    problem, start, transition, emits = hmm_problem(
        given,
        "For each path of states, find its probability, the probability of the observations along it, and the joint "
        "probability of the two. There are no stop probabilities.",
    )
    names = [", ".join(given.states[state] for state in path) for path in given.paths]
    taken = problem.blanks("path_probability", "P(path)", "P({row})", names)
    shown = problem.blanks("emitted", "P(observations | path)", "P(observations | {row})", names)
    joint = problem.blanks("joint", "P(observations, path)", "P(observations and {row})", names)
    taken[:] = [start[path[0]] * transition[path[:-1], path[1:]].prod() for path in given.paths]
    shown[:] = [emits[range(len(path)), path].prod() for path in given.paths]
    joint[:] = taken[:] * shown[:]
    for slip in IN_THE_PATH:
        problem.wrong(slip, path_probability=[slip.function(given.start, given.transition, p) for p in given.paths])
    for slip in IN_THE_JOINT:
        problem.wrong(slip, joint=[slip.function(*hmm_arguments(given), path) for path in given.paths])
    return problem


KIND = Kind("A path's probability", draw, pose)
