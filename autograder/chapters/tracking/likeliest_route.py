"""The most probable route: Viterbi, among many zeros and ties."""

from functools import partial
from typing import Any

import numpy as np

import hmmlib
from autograder.exercises import Array, Exercise, Mistake, Path, Rng, viterbi_stages
from autograder.exercises.cases import Problem, as_model, best_paths, random_problem
from autograder.exercises.mistakes import previous_symbol, start_left_out, transposed

from .headings import ROUTE
from .problems import WORKED, on_a_map, sequence_case, sequences, underflowing
from .track import loosely


def likeliest_route(start: Any, transition: Any, emission: Any, observations: Any) -> Any:
    return best_paths(start, transition, emission, observations)


def viterbi(start: Array, transition: Array, emission: Array, observations: Array, logs: bool = True) -> tuple:
    """The route and the trellis, on tables that need not be distributions."""
    score, extend = (np.log, np.add) if logs else (np.array, np.multiply)
    rows, pointers = [extend(score(start), score(emission[:, observations[0]]))], []
    for symbol in observations[1:]:
        ways = extend(rows[-1][:, None], score(transition))
        pointers.append(ways.argmax(axis=0))
        rows.append(extend(ways.max(axis=0), score(emission[:, symbol])))
    route = [rows[-1].argmax()]
    for best in reversed(pointers):
        route.append(best[route[-1]])
    return np.array(route[::-1]), np.array(rows)


def route_of(start: Array, transition: Array, emission: Array, observations: Array) -> Array:
    return viterbi(start, transition, emission, observations)[0]


def earliest_pointers_first(start: Array, transition: Array, emission: Array, observations: Array) -> Array:
    rows = viterbi(start, transition, emission, observations)[1]
    route = [rows[-1].argmax()]
    for row in rows[:-1]:
        route.append((row + np.log(transition[:, route[-1]])).argmax())
    return np.array(route[::-1])


def with_hindsight(rng: Rng, make: Any = on_a_map) -> Problem:
    """No best route is the best state at each step, and the start and the direction of the moves both matter."""
    while True:
        problem = make(rng)
        start, moves, emission, seen = args = tuple(sequence_case(problem).args.values())
        with np.errstate(divide="ignore"):
            wrong = [
                viterbi(*args)[1].argmax(axis=1),
                loosely(*args).argmax(axis=1),
                route_of(start, moves.T, *args[2:]),
            ]
            if np.ptp(start):
                wrong.append(route_of(np.ones_like(start), moves, emission, seen))
        model = as_model(start, moves, emission)
        best = hmmlib.viterbi(model, seen).log_prob
        if all(hmmlib.log_joint_probability(model, seen, route) < best - 1e-6 for route in wrong):
            return problem


LIKELIEST_ROUTE = Exercise(
    "likeliest_route",
    likeliest_route,
    Path("route"),
    parts=[
        sequences("small models", 1, partial(with_hindsight, make=random_problem)),
        sequences("robots on maps", 1.5, with_hindsight),
        sequences("perfect sensors", 0.5, partial(on_a_map, noise=0)),
        sequences("a single reading", 0.25, partial(random_problem, length=1), hidden=8),
        sequences("runs whose probability underflows", 0.75, underflowing, hidden=1),
    ],
    examples=[sequence_case(WORKED)],
    mistakes=[
        Mistake(
            "each step's best square",
            "You take the best cell of each time step. Those cells may lie on different routes, with a wall between "
            "them. Choose only the last square that way, and follow the backpointers from it.",
            ROUTE,
            lambda *args: viterbi(*args)[1].argmax(axis=1),
        ),
        Mistake(
            "the filter's best guesses",
            "This is the square with the largest belief at each step. Those guesses use no hindsight, and need not "
            "join up into a route.",
            ROUTE,
            lambda *args: loosely(*args).argmax(axis=1),
        ),
        Mistake(
            "route left reversed",
            "Your route runs from the end to the start, which is the order in which the backpointers give it.",
            ROUTE,
            lambda *args: route_of(*args)[::-1],
        ),
        Mistake(
            "backpointers read from the start",
            "You begin on the last square, but look it up in the earliest backpointers. Walk back through time: the "
            "last step's backpointers come first.",
            ROUTE,
            earliest_pointers_first,
        ),
        Mistake(
            "probabilities underflow",
            "On a long run your products all round to 0, and then square 0 wins every comparison. Add logs instead.",
            ROUTE,
            lambda *args: viterbi(*args, logs=False)[0],  # type: ignore[misc]
        ),
        Mistake(
            "moves not in logs",
            "You add the transition probabilities themselves to logs, so a move through a wall costs almost nothing. "
            "Everything that is added to a log must be a log.",
            ROUTE,
            lambda start, transition, *rest: route_of(start, np.exp(transition), *rest),
        ),
        transposed(route_of, ROUTE),
        start_left_out(route_of, ROUTE),
        previous_symbol(route_of, ROUTE),
    ],
    stages=viterbi_stages(),
    hints=[
        "Take the logs of the three tables once. Then fill two (T, N) tables: the scores, and integer backpointers.",
        "For square j at time t, add column j of the log transitions to the scores at t - 1. Keep the largest, and "
        "where it was. A running maximum must start at `-np.inf`, since every score is below 0.",
        "The route ends on the best square of the last step. The backpointer stored at time t for the route's square "
        "at t is its square at t - 1.",
    ],
    explanation="A wall is a transition of 0, whose log is minus infinity, so no maximum chooses it while a real way "
    "in exists. That is why the backpointers always give a route that a robot could drive.",
)
