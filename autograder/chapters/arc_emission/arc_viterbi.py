"""The best path over arcs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import hmmlib
from autograder.exercises import Case, Exercise, Mistake, Part, Path, Rng, TiedPaths, viterbi_stages
from autograder.exercises.cases import best_indices, tied_paths

from .headings import VITERBI
from .mistakes import only, sweep
from .problems import example_case, sequence_case


def arc_viterbi(arcs: Any, start_state: int, observations: Any) -> TiedPaths:
    best = hmmlib.viterbi(hmmlib.ArcHMM(arcs, start_state), observations)
    delta = best.trellis.probs
    arriving = delta[:-1, None, :] * np.asarray(arcs)[np.asarray(observations)].swapaxes(1, 2)
    return tied_paths(np.array(best.path), best_indices(arriving).allowed, best_indices(delta[-1]).allowed)


def best_of_each_step(arcs: Any, start: int, seen: Any) -> np.ndarray:
    return sweep(only(start, arcs), arcs[seen], np.max).argmax(axis=1)


def greedy(arcs: Any, start: int, seen: Any) -> list[int]:
    path = [start]
    for symbol in seen:
        path.append(int(arcs[symbol, path[-1]].argmax()))
    return path


def traced(arcs: Any, start: int, seen: Any, combine: Callable[..., Any] = np.max, lag: int = 0) -> list[int]:
    delta = sweep(only(start, arcs), arcs[seen], combine)
    pointers = np.vstack([np.zeros(len(delta[0]), dtype=int), (delta[:-1, :, None] * arcs[seen]).argmax(axis=1)])
    path = [int(delta[-1].argmax())]
    for t in range(len(seen), 0, -1):
        path.append(int(pointers[t - lag, path[-1]]))
    return path[::-1]


def case_that_defeats(decoder: Callable[..., Any], rng: Rng, **options: Any) -> Case:
    while True:
        case = sequence_case(rng, **options)
        arcs, _, seen = args = case.args.values()
        wrong, right = (arcs[seen, path[:-1], path[1:]].prod() for path in (decoder(*args), traced(*args)))
        if wrong < 0.99 * right:
            return case


def delta_along_the_wrong_axis(arcs: Any, start: int, seen: Any) -> list[int]:
    delta, pointers = only(start, arcs), []
    for matrix in arcs[seen]:
        pointers.append((delta * matrix).argmax(axis=0))
        delta = (delta * matrix).max(axis=0)
    path = [int(delta.argmax())]
    for back in reversed(pointers):
        path.append(int(back[path[-1]]))
    return path[::-1]


ARC_VITERBI = Exercise(
    "arc_viterbi",
    arc_viterbi,
    Path(),
    [
        Part("short sequences", 2, partial(case_that_defeats, best_of_each_step, length=5), hidden=5),
        Part("longer sequences", 2, partial(case_that_defeats, partial(traced, combine=np.sum), length=12)),
        Part("missing arcs", 1, partial(case_that_defeats, greedy, length=8, zeros=True)),
        Part("30 rare symbols, and a dead end", 1, partial(sequence_case, length=30, rare=True), hidden=2),
        Part("one symbol", 1, partial(sequence_case, length=1), hidden=10, visible=1),
    ],
    examples=[example_case("1110", start_state=0)],
    mistakes=[
        Mistake(
            "argmax of each time step",
            "You took the best cell at each time step. Those cells can lie on different paths: only the "
            "backpointers say how the winner got there.",
            VITERBI,
            best_of_each_step,
        ),
        Mistake(
            "greedy decoding",
            "You follow the likeliest arc at each step. An arc that looks worse now can lead to better ones later.",
            VITERBI,
            greedy,
        ),
        Mistake(
            "sum in place of max",
            "Your cells add up all the ways in, as forward does. A Viterbi cell keeps only the best one.",
            VITERBI,
            partial(traced, combine=np.sum),
        ),
        Mistake(
            "backpointer one step off",
            "The backpointer stored at time t names the state at t - 1. You read the one stored a step earlier.",
            VITERBI,
            partial(traced, lag=1),
        ),
        Mistake(
            "path left reversed",
            "The backtrace finds the last state first, so its result must be turned round.",
            VITERBI,
            lambda *args: traced(*args)[::-1],
        ),
        Mistake(
            "start state left off",
            "A path has T + 1 states, and the first is the start state.",
            VITERBI,
            lambda *args: traced(*args)[1:],
            shape_only=True,
        ),
        Mistake(
            "delta along the wrong axis",
            "You weight each arc by the old delta of the state that it enters, not the one that it leaves. NumPy "
            "lines a vector up with a matrix's last axis, which here is the next state.",
            VITERBI,
            delta_along_the_wrong_axis,
        ),
    ],
    stages=viterbi_stages(),
    hints=[
        "Begin as in `arc_forward`. For each symbol, make the (N, N) table of previous delta times arc.",
        "The maximum over the previous state is the new delta, and the argmax is the backpointers. Keep those.",
        "Start the path at the best final state, follow the backpointers from last to first, and reverse it.",
    ],
    explanation="There is one set of backpointers for each symbol, so following them all from the best final state "
    "gives T + 1 states. The last one reached is the start state, since no other had any probability at time 0.",
)
