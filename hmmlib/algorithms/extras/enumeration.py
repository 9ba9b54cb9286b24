"""The slow and obvious way: list all N ** T paths. The recurrences must agree with this."""

from collections.abc import Iterable

import numpy as np

from hmmlib.algorithms.likelihood import forward
from hmmlib.algorithms.support.counts import Counts, require_symbols
from hmmlib.algorithms.support.lattice import Lattice, Model, normalise_logs, require_possible, unroll
from hmmlib.algorithms.support.sequences import as_sequences, each
from hmmlib.inputs.labels import Label, Observations
from hmmlib.inputs.validation import Floats, Ints
from hmmlib.models.categorical import HMM

MAX_PATHS = 2_000_000

Path = tuple[Label, ...]


def log_joint_probability(model: Model, obs: Observations, path: Observations) -> float:
    """log P(obs, path), where `path` has a state label for each row of the trellis."""
    lattice, states = unroll(model, obs), model.states.encode(path, "state")
    if len(states) != len(lattice.emission):
        raise ValueError(f"The path has {len(states)} states, but this sequence needs {len(lattice.emission)}.")
    return float(_score(lattice, states[None, :])[0])


def joint_probability(model: Model, obs: Observations, path: Observations) -> float:
    """P(obs, path): the product of every start, transition, emission and stop probability on the way."""
    return float(np.exp(log_joint_probability(model, obs, path)))


def enumerate_paths(model: Model, obs: Observations) -> dict[Path, float]:
    """P(obs, path) for every path, impossible ones too."""
    paths, scores = _all_paths(model, obs)
    return _by_path(model, paths, np.exp(scores))


def likelihood_by_enumeration(model: Model, obs: Observations) -> float:
    """P(obs), not its log: the sum over all paths."""
    return float(np.exp(_all_paths(model, obs)[1]).sum())


def best_path_by_enumeration(model: Model, obs: Observations) -> list[Label]:
    """The first of the most probable paths."""
    paths, posteriors = _posteriors(model, obs)
    return model.states.decode(paths[posteriors.argmax()])


def path_posteriors(model: Model, obs: Observations) -> dict[Path, float]:
    """P(path | obs) for every path."""
    return _by_path(model, *_posteriors(model, obs))


def posteriors_by_enumeration(model: Model, obs: Observations) -> Floats:
    """P(state at t | obs), shape (T, N): the total posterior of the paths through each cell."""
    paths, posteriors = _posteriors(model, obs)
    return np.array([np.bincount(states, posteriors, len(model.states)) for states in paths.T])


def expected_counts_by_enumeration(model: HMM, sequences: Iterable[Observations]) -> Counts:
    """Count along every path of every sequence as if it were labelled, weighted by its posterior."""
    require_symbols(model)
    sequences = as_sequences(sequences, model)
    counts = Counts.zeros(model.states, model.symbols)
    for obs, (paths, weights) in zip(sequences, each(lambda obs: _posteriors(model, obs), sequences)):
        np.add.at(counts.start, paths[:, 0], weights)
        np.add.at(counts.transition, (paths[:, :-1], paths[:, 1:]), weights[:, None])
        codes = model.encode(obs)
        seen = codes < len(model.symbols)
        np.add.at(counts.emission, (paths[:, seen], codes[seen]), weights[:, None])
        np.add.at(counts.stop, paths[:, -1], weights)
    return counts


def _score(lattice: Lattice, paths: Ints) -> Floats:
    """The log joint probability of each row of `paths`."""
    start, transition, emission, stop, _ = lattice
    scores = start[paths[:, 0]] + emission[0, paths[:, 0]]
    for t in range(1, len(emission)):
        scores += transition[t - 1][paths[:, t - 1], paths[:, t]] + emission[t, paths[:, t]]
    return scores + stop[paths[:, -1]]


def _all_paths(model: Model, obs: Observations) -> tuple[Ints, Floats]:
    lattice = unroll(model, obs)
    t, n = lattice.emission.shape
    if n**t > MAX_PATHS:
        raise ValueError(f"{n} ** {t} paths are too many to list. Use a shorter sequence, or a recurrence.")
    paths = np.arange(n**t)[:, None] // n ** np.arange(t)[::-1] % n  # count in base n
    return paths, _score(lattice, paths)


def _posteriors(model: Model, obs: Observations) -> tuple[Ints, Floats]:
    paths, scores = _all_paths(model, obs)
    if scores.max() == -np.inf:
        require_possible(model, unroll(model, obs), forward(model, obs).log_probs)
    return paths, normalise_logs(scores)


def _by_path(model: Model, paths: Ints, values: Floats) -> dict[Path, float]:
    return {tuple(model.states.decode(path)): value for path, value in zip(paths.tolist(), values.tolist())}
