"""Random cases that no wrong answer passes by symmetry, and the ties that a right answer may break either way."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import hmmlib
from autograder.checks.call.calling import Case
from autograder.checks.compare.expected import TiedEntries, TiedPaths

LONG_CASE_SECONDS = 10.0
_STATES, _SYMBOLS = "ABCDEFGHIJKL", "uvwxyzabcdef"
_TIE = 1e-9


@dataclass(frozen=True)
class Problem:
    """A model as arrays, and observations as symbol indices."""

    start: np.ndarray
    transition: np.ndarray
    emission: np.ndarray
    stop: np.ndarray | None
    observations: np.ndarray
    states: list[str]
    symbols: list[str]

    @classmethod
    def of(cls, model: hmmlib.HMM, observations: Any) -> "Problem":
        """From a hmmlib model and symbol labels, as in `hmmlib.examples`."""
        arrays = [np.array(array) for array in (model.start, model.transition, model.emission)]
        stop = None if model.stop is None else np.array(model.stop)
        states, symbols = ([str(label) for label in labels] for labels in (model.states, model.symbols))
        return cls(arrays[0], arrays[1], arrays[2], stop, np.array(model.encode(observations)), states, symbols)

    def case(self, *names: str, **others: Any) -> Case:
        """A call with these arguments in this order. A name not among `others` is one of this problem's fields."""
        args = {name: others[name] if name in others else getattr(self, name) for name in names}
        time = [self.symbols[symbol] for symbol in self.observations]
        case = Case(args, {"state": self.states, "symbol": self.symbols, "time": time})
        return replace(case, seconds=LONG_CASE_SECONDS) if len(time) > 200 else case


def distribution(rng: np.random.Generator, *shape: int, zeros: bool = False) -> np.ndarray:
    """Rows that sum to 1, in thousandths so that they print well. With `zeros`, about a third of the entries are 0."""
    rows = np.zeros(shape)
    for row in rows.reshape(-1, shape[-1]):
        kept = rng.permutation(len(row))[: len(row) - (rng.integers(1, len(row) // 3 + 2) if zeros else 0)]
        kept = kept if len(kept) else np.arange(1)
        row[kept] = 10 + rng.multinomial(1000 - 10 * len(kept), rng.dirichlet(np.full(len(kept), 1.5)))
    return rows / 1000


def random_problem(
    rng: np.random.Generator,
    states: int | None = None,
    symbols: int | None = None,
    length: int | None = None,
    stop: bool = False,
    zeros: bool = False,
) -> Problem:
    """An asymmetric model, and observations that are possible under it. Sizes that are not given all differ."""
    n = states or int(
        rng.choice([size for size in (2, 3, 4) if size not in (symbols, length) and size > 2 * zeros] or [5])
    )
    v = symbols or int(rng.choice([size for size in (3, 4, 5) if size not in (n, length)]))
    t = length or int(rng.choice([size for size in (5, 6, 7, 8) if size not in (n, v)]))
    while True:
        leaving = distribution(rng, n, n + stop, zeros=zeros)
        transition = leaving[:, :n].copy()
        start, emission = distribution(rng, n, zeros=zeros), distribution(rng, n, v, zeros=zeros)
        ends = leaving[:, n].copy() if stop else None
        if n > 1 and (np.abs(transition - transition.T).max() < 0.05 or not transition.any(axis=1).all()):
            continue
        problem = Problem(start, transition, emission, ends, np.arange(0), list(_STATES[:n]), list(_SYMBOLS[:v]))
        path, seen = sample(rng, problem, t)
        palindrome = t > 1 and v > 1 and (seen == seen[::-1]).all()
        if not palindrome and (ends is None or ends[path[-1]] > 0):
            return replace(problem, observations=seen)


def sample(rng: np.random.Generator, problem: Problem, length: int) -> tuple[np.ndarray, np.ndarray]:
    """A path and observations of exactly this length. Stop probabilities are ignored."""
    moves, shows = np.cumsum(problem.transition, axis=1), np.cumsum(problem.emission, axis=1)
    path, seen, row = np.zeros(length, dtype=int), np.zeros(length, dtype=int), np.cumsum(problem.start)
    for t, (u, w) in enumerate(rng.random((length, 2))):
        path[t] = state = row.searchsorted(u * row[-1], "right")
        seen[t] = shows[state].searchsorted(w * shows[state, -1], "right")
        row = moves[state]
    return path, seen


def with_rare_symbols(problem: Problem, rarity: float = 1e-3) -> Problem:
    """Every symbol is `rarity` times as probable, as words are. One more, never seen, takes the rest of each row."""
    emission = np.column_stack([problem.emission * rarity, np.full(len(problem.start), 1 - rarity)])
    return replace(problem, emission=emission, symbols=[*problem.symbols, "other"])


def dozens(rng: np.random.Generator, stop: bool = False, zeros: bool = False) -> Problem:
    """About forty rare symbols. Probabilities fall to around 1e-150: under any cut-off, but short of underflow."""
    return with_rare_symbols(random_problem(rng, 3, 4, int(rng.integers(36, 48)), stop, zeros))


def with_twin(problem: Problem, state: int) -> Problem:
    """One more state, just like this one, takes half of every way into it. Paths through either tie exactly."""
    order = [*range(len(problem.start)), state]
    shares = np.where(np.equal(order, state), 0.5, 1)
    return replace(
        problem,
        start=problem.start[order] * shares,
        transition=problem.transition[np.ix_(order, order)] * shares,
        emission=problem.emission[order],
        stop=None if problem.stop is None else problem.stop[order],
        states=[*problem.states, _STATES[len(problem.start)]],
    )


def tied(rng: np.random.Generator, length: int = 6) -> Problem:
    """Three states, of which two are twins. The best paths end in either twin, and pass through both kinds."""
    while True:
        problem = with_twin(random_problem(rng, 2, 4, length), int(rng.integers(2)))
        best = best_paths(problem.start, problem.transition, problem.emission, problem.observations)
        twins = best.steps[:, :, 2].sum(axis=1) > 0
        if twins[-1] and twins[:-1].any() and not twins.all():
            return problem


def as_model(start: Any, transition: Any, emission: Any, stop: Any = None) -> hmmlib.HMM:
    """A hmmlib model whose rows need not sum to 1, as those of an excerpt or of a mistake do not."""
    return hmmlib.HMM(start, transition, emission, stop, excerpt=True)


def best_indices(scores: np.ndarray, log: bool = False) -> TiedEntries:
    """The argmax over the last axis, with every tie allowed."""
    best = scores.max(axis=-1, keepdims=True)
    slack = _TIE * np.maximum(1, np.abs(np.nan_to_num(best, neginf=0))) if log else _TIE * best
    return TiedEntries(scores.argmax(axis=-1), scores >= best - slack)


def best_paths(start: Any, transition: Any, emission: Any, observations: Any, stop: Any = None) -> TiedPaths:
    """Every path that ties with the Viterbi path."""
    best = hmmlib.viterbi(as_model(start, transition, emission, stop), observations)
    scores = best.trellis.log_probs
    with np.errstate(divide="ignore"):
        arriving = scores[:-1, None, :] + np.log(transition).T
        final = scores[-1] + (0 if stop is None else np.log(stop))
    return tied_paths(
        np.array(best.path), best_indices(arriving, log=True).allowed, best_indices(final, log=True).allowed
    )


def tied_paths(path: np.ndarray, predecessors: np.ndarray, ends: np.ndarray) -> TiedPaths:
    """The paths that end where `ends` is true, and reach j at time t + 1 from an i with `predecessors[t, j, i]`."""
    steps = np.zeros((len(path), len(ends), len(ends)), dtype=bool)
    for t in range(len(path) - 1, 0, -1):
        steps[t] = predecessors[t - 1].T & ends
        ends = steps[t].any(axis=1)
    steps[0] = ends
    return TiedPaths(path, steps)
