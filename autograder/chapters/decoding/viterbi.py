"""The whole Viterbi algorithm, in logs and with stop probabilities."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Path, Rng, TiedPaths, viterbi_stages
from autograder.exercises.cases import Problem, best_paths, random_problem, tied, with_rare_symbols

from .headings import LOG_SECTION, STOP_SECTION, TRACE_SECTION, TRELLIS_SECTION
from .mistakes import COLUMN_MESSAGE, LAG_MESSAGE, REVERSED_MESSAGE, ZERO_START_MESSAGE, pointers
from .problems import (
    ARGUMENTS,
    CLOWN,
    JANET,
    MARKET,
    SMALL,
    fill,
    follow,
    greedy_path,
    log,
    problem_where,
    single,
    telling,
)


def viterbi(start: Any, transition: Any, emission: Any, observations: Any, stop: Any = None) -> TiedPaths:
    return best_paths(start, transition, emission, observations, stop)


def whole(problem: Problem) -> Case:
    return problem.case(*ARGUMENTS) if problem.stop is None else problem.case(*ARGUMENTS, "stop")


def stopping(rng: Rng) -> Case:
    """A case whose last state is decided by the trellis and the stop probabilities together."""

    def stop_matters(problem: Problem) -> bool:
        last = fill(problem.start, problem.transition, problem.emission.T[problem.observations])[0][-1]
        stop = np.asarray(problem.stop)
        return (last * stop).argmax() not in (last.argmax(), stop.argmax())

    return whole(problem_where(rng, stop_matters, states=5, length=7, stop=True, zeros=rng.random() < 0.25))


def close_finish(rng: Rng) -> Case:
    """One observation and a stop. The states finish so close that any factor misweighted changes the winner."""
    problem = random_problem(rng, states=5, length=1, stop=True)
    start = 0.98 ** rng.permutation(5) / (problem.emission[:, problem.observations[0]] * problem.stop)
    return whole(replace(problem, start=start / start.sum()))


def underflows_one_way(problem: Problem) -> bool:
    """Whether underflow gives one path wherever the emission is multiplied in. If not, it could not be recognised."""
    delta, psi = fill(problem.start, problem.transition, problem.emission.T[problem.observations[:120]])
    lost = int((delta[:, 0] > 0).argmin())
    return not delta[lost].any() and psi[lost, 0] == 0 and delta[lost - 1, 0] > 1e-322


def rare(rng: Rng) -> Case:
    """400 symbols as rare as words, so that probabilities underflow."""
    while not underflows_one_way(problem := with_rare_symbols(random_problem(rng, states=4, length=400))):
        pass
    return whole(problem)


def out_of_reach(rng: Rng) -> Case:
    """One more state, which no path can enter, explains the symbols so well that it would repay any float for 0."""
    while not underflows_one_way(problem := with_rare_symbols(random_problem(rng, 3, 5, 40), 1e-10)):
        pass
    transition, emission = np.pad(problem.transition, (0, 1)), np.vstack([problem.emission, [0.2] * 5 + [0]])
    transition[3, 3] = 1
    start = np.append(problem.start, 0)
    return whole(replace(problem, start=start, transition=transition, emission=emission, states=list("ABCD")))


def decoder(
    moves: Callable[[Array], Array] = log,
    shows: Callable[[Array], Array] = log,
    keep: Any = np.max,
    first: Callable[[Array], Array] = log,
    ends: Callable[[Array], Array] = log,
    read: Callable[[Array, Array], Any] = lambda delta, psi: follow(psi, delta[-1].argmax()),
) -> Callable[..., Any]:
    """Viterbi in logs, with any one piece replaced."""

    def decode(start: Array, transition: Array, emission: Array, observations: Array, stop: Any = None) -> Any:
        delta, psi = fill(first(start), moves(transition), shows(emission).T[observations], np.add, keep)
        delta[-1] += 0 if stop is None else ends(stop)
        return read(delta, psi)

    return decode


def without_logs(start: Array, transition: Array, emission: Array, observations: Array, stop: Any = None) -> list[int]:
    delta, psi = fill(start, transition, emission.T[observations])
    return follow(psi, (delta[-1] * (1 if stop is None else stop)).argmax())


def padded_log(values: Array) -> Array:
    return np.log(values + 1e-12)


def multiplied_pointers(moves: Callable[[Array], Array]) -> Callable[..., Any]:
    """A trellis of logs, handed to `backpointers` along with `moves(transition)`."""

    def decode(start: Array, transition: Array, *rest: Any) -> Any:
        def read(delta: Array, psi: Array) -> list[int]:
            return follow(pointers(delta[:-1, None, :] * moves(transition).T), delta[-1].argmax())

        return decoder(read=read)(start, transition, *rest)

    return decode


def greedy_then_stop(start: Array, transition: Array, emission: Array, observations: Array, stop: Any = None) -> Any:
    shows = emission[:, observations]
    shows[:, -1] *= 1 if stop is None else stop
    return greedy_path(start, transition, shows, np.arange(len(observations)))


MULTIPLIED_MESSAGE = (
    "Your pointers come from multiplying log scores, as `backpointers` would: it is for plain probabilities. In logs, "
    "a candidate is a sum."
)

GREEDY_MESSAGE = (
    "This is the greedy path: each state is settled before the later symbols are seen. Viterbi keeps a best path into "
    "every state, and chooses only at the end."
)

best_cells = decoder(read=lambda delta, psi: delta.argmax(axis=1))

VITERBI = Exercise(
    "viterbi",
    viterbi,
    Path(),
    parts=[
        Part("ordinary models", 4, lambda rng: whole(telling(rng)), hidden=6, visible=3),
        Part("one observation", 1, lambda rng: whole(single(rng)), hidden=7),
        Part("models with zeros", 1, lambda rng: whole(telling(rng, zeros=True))),
        Part("a state that no path can enter", 1, out_of_reach, hidden=2),
        Part("stop probabilities", 4, stopping),
        Part("one observation, then a stop", 1, close_finish, hidden=7, visible=3),
        Part("long sequences", 5, rare, hidden=2),
        Part("paths that tie", 1, lambda rng: whole(tied(rng)), hidden=2),
    ],
    examples=[whole(problem) for problem in (SMALL, MARKET, CLOWN, JANET)],
    mistakes=[
        Mistake("best cell of each time step", COLUMN_MESSAGE, TRACE_SECTION, best_cells),
        Mistake("greedy decoding", GREEDY_MESSAGE, TRELLIS_SECTION, greedy_then_stop),
        Mistake(
            "sum in place of max",
            "Your cells add up the paths that reach them, as in the forward algorithm. Many poor paths together can "
            "then outvote the best one.",
            TRELLIS_SECTION,
            decoder(keep=np.logaddexp.reduce),
        ),
        Mistake(
            "backpointer read one step off",
            LAG_MESSAGE,
            TRACE_SECTION,
            decoder(read=lambda delta, psi: follow(psi, delta[-1].argmax(), lag=1)),
        ),
        Mistake(
            "path left reversed",
            REVERSED_MESSAGE,
            TRACE_SECTION,
            decoder(read=lambda delta, psi: follow(psi, delta[-1].argmax())[::-1]),
        ),
        Mistake(
            "transitions not in logs",
            "Probabilities and logs are mixed: plain transition probabilities are added to log scores.",
            LOG_SECTION,
            decoder(moves=np.asarray),
        ),
        Mistake(
            "emissions not in logs",
            "Probabilities and logs are mixed: plain emission probabilities are added to log scores.",
            LOG_SECTION,
            decoder(shows=np.asarray),
        ),
        Mistake(
            "start not in logs",
            "Probabilities and logs are mixed: plain start probabilities are added to log scores.",
            LOG_SECTION,
            decoder(first=np.asarray),
        ),
        Mistake(
            "stop not in logs",
            "Probabilities and logs are mixed: plain stop probabilities are added to log scores.",
            LOG_SECTION,
            decoder(ends=np.asarray),
        ),
        Mistake("backpointers used on logs", MULTIPLIED_MESSAGE, LOG_SECTION, multiplied_pointers(log)),
        Mistake("backpointers used on log scores", MULTIPLIED_MESSAGE, LOG_SECTION, multiplied_pointers(np.asarray)),
        Mistake(
            "zero replaced by a small number",
            "Your path is impossible. A small number in place of 0 makes it merely costly, and enough good emissions "
            "pay that cost. Let the log of 0 be minus infinity.",
            LOG_SECTION,
            decoder(padded_log, padded_log, first=padded_log, ends=padded_log),
        ),
        Mistake(
            "underflow",
            "You multiply probabilities, and on a long sequence they all round to 0. From there on every comparison "
            "is a tie, which state 0 wins. Work in logs from the first step.",
            LOG_SECTION,
            without_logs,
        ),
        Mistake(
            "running maximum starts at 0",
            ZERO_START_MESSAGE,
            LOG_SECTION,
            decoder(
                keep=lambda arriving, axis: 0,
                read=lambda delta, psi: follow(np.zeros_like(psi), delta[-1].argmax()),
            ),
        ),
        Mistake(
            "stop not scored",
            "This is the best path if the sequence could end anywhere. Stopping is one more factor of a path's "
            "probability, and it can change which last state wins.",
            STOP_SECTION,
            lambda start, a, b, seen, stop=None: decoder()(start, a, b, seen),
        ),
        Mistake(
            "transition matrix transposed",
            "The transitions run backwards. A cell needs the moves *into* its state, from each previous state.",
            TRELLIS_SECTION,
            decoder(moves=lambda transition: log(transition).T),
        ),
    ],
    stages=viterbi_stages(),
    hints=[
        "Take the logs of the tables once, at the top. Then you need a (T, N) table of scores and one of pointers.",
        "Time step 0 is a sum of two logs. Your `viterbi_step` gives each later step of both tables.",
        "If `stop is not None`, add its log to the last time step only. Your `backtrace` does the rest.",
    ],
    explanation="Everything is a log from the first line, so nothing underflows, and an impossible step is -inf, "
    "which loses every comparison. The stop joins the last time step before the backtrace chooses where to begin.",
)
