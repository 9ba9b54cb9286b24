"""Exercises that list few mistakes or none, so that whatever is said of an answer comes from a general mechanism."""

import numpy as np

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.exercises import Case, Chapter, Exercise, Mistake, Number, Part, Path, Record, Table
from autograder.exercises.cases import best_paths, random_problem
from autograder.exercises.scoring import Scorer

ARGS = ("start", "transition", "emission", "observations")


def forward(start, transition, emission, observations, combine=np.sum, then=lambda cells: cells):
    alpha = [then(start * emission[:, observations[0]])]
    for symbol in observations[1:]:
        alpha.append(then(combine(alpha[-1][:, None] * transition, axis=0) * emission[:, symbol]))
    return np.array(alpha)


def log_forward(start, transition, emission, observations, log=np.log, dtype=float):
    table = np.zeros((len(observations), len(start)), dtype)
    table[0] = log(start) + log(emission[:, observations[0]])
    for t in range(1, len(table)):
        arriving = np.logaddexp.reduce(table[t - 1][:, None] + log(transition), axis=0)
        table[t] = arriving + log(emission[:, observations[t]])
    return table


def viterbi(start, transition, emission, observations):
    delta = forward(start, transition, emission, observations, np.max)
    path = [delta[-1].argmax()]
    for cells in delta[-2::-1]:
        path.append((cells * transition[:, path[-1]]).argmax())
    return np.array(path[::-1])


def chain(start, transition, observations):
    return start[observations[0]] * transition[observations[:-1], observations[1:]].prod()


def normalise(counts):
    return counts / counts.sum(axis=1, keepdims=True), counts.sum(axis=0) / counts.sum()


def halve(value, tol):
    history = [value]
    while len(history) < 2 or history[-2] - history[-1] >= tol:
        history.append(history[-1] / 2)
    return history


def cases(*names, **options):
    return lambda rng: random_problem(rng, **options).case(*(names or ARGS))


def counts_case(rng):
    size = rng.integers(3, 6)
    return Case({"counts": rng.integers(1, 30, (size, size)).astype(float)})


PARTS = [
    Part("ordinary", 2, cases(), visible=4),
    Part("zeros", 1, cases(zeros=True)),
    Part("long", 1, cases(length=120), hidden=2),
]
ALPHA = Table("alpha", ("time", "state"), recurrence=True)
FORWARD = Exercise("forward", forward, ALPHA, PARTS)
LISTED = [
    Mistake("transposed", "Arrows reversed.", "A", lambda s, a, b, o: forward(s, a.T, b, o)),
    Mistake("max", "Not the largest.", "B", lambda *args: forward(*args, np.max)),
]
FORWARD_WITH_A_LIST = Exercise("forward", forward, ALPHA, PARTS, mistakes=LISTED)
LOG_FORWARD = Exercise("log_forward", log_forward, Table("logs", ALPHA.axes, log=True, recurrence=True), PARTS)
VITERBI = Exercise("viterbi", best_paths, Path(), [Part("ordinary", 1, cases(states=4, length=9), visible=8)])
CHAIN = Exercise(
    "chain", chain, Number("p"), [Part("ordinary", 1, cases(*ARGS[:2], ARGS[3], states=4, symbols=4), visible=4)]
)
NORMALISE = Exercise(
    "normalise",
    normalise,
    Record((Table("rows", ("state", "next state")), Table("shares", ("state",)))),
    [Part("ordinary", 1, counts_case, visible=4)],
)
HALVE = Exercise(
    "halve",
    halve,
    Table("history", ("iteration",)),
    [Part("ordinary", 1, lambda rng: Case({"value": rng.uniform(2, 9), "tol": 0.2}), visible=4)],
)


def check(exercise, function):
    return diagnose(exercise.public, LocalAnswers({exercise.name: function}))


def score(exercise, function, secret="secret"):
    return Scorer(Chapter([exercise]), secret, LocalAnswers({exercise.name: function})).score(exercise.name)
