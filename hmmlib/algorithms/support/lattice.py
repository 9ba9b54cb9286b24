"""A model laid out along one sequence, in logs. Every recurrence works on this.

Models that emit symbols or numbers, from states or from arcs, with or without commands, differ only in
which numbers stand at each step, so `unroll` is the one place that tells them apart.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hmmlib.errors import ImpossibleSequenceError
from hmmlib.inputs.labels import Label, Labels, Observations
from hmmlib.inputs.validation import Floats, Ints
from hmmlib.models.categorical import HMM, columns_or_ones
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.machines import ArcHMM, ControlledHMM

Model = HiddenChain | ArcHMM | ControlledHMM


class Lattice(NamedTuple):
    """Log probabilities for a trellis of T rows."""

    start: Floats  # (N,)
    transition: Sequence[Floats]  # T - 1 matrices (shared, not copied); transition[t] leads from t to t + 1
    emission: Floats  # (T, N): emission[t, j] is for the symbol seen at t, in state j
    stop: Floats  # (N,); all log 1 = 0 if the model has no stop probabilities
    labels: tuple[Label, ...]  # what was seen at each row


def log(probabilities: ArrayLike) -> Floats:
    """The natural log, with log 0 = -inf and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(probabilities)


def log_sum_exp(logs: ArrayLike, axis: int | None = None) -> Any:
    """log(sum(exp(logs))) without underflow; -inf if every term is -inf."""
    return np.logaddexp.reduce(logs, axis=axis)


def normalise_logs(logs: Floats) -> Floats:
    """Rows of log weights, as probabilities that sum to 1."""
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def unroll(model: Model, obs: Observations) -> Lattice:
    """The numbers that `model` gives to each step of `obs`."""
    if isinstance(obs, Iterator):  # most callers go through it more than once
        raise TypeError("The observations must be a list or an array, not an iterator. Pass list(obs).")
    if isinstance(model, ArcHMM):
        return _unroll_arcs(model, obs)
    if isinstance(model, ControlledHMM):
        return _unroll_commands(model, obs)
    if not isinstance(model, HiddenChain):
        raise TypeError(f"Expected an HMM as the first argument, but got a {type(model).__name__}.")
    emission = model.log_emission(obs)
    require_not_empty(emission)
    return Lattice(
        start=log(model.start),
        transition=[log(model.transition)] * (len(emission) - 1),
        emission=emission,
        stop=np.zeros(len(model.states)) if model.stop is None else log(model.stop),
        labels=_seen(model, obs),
    )


def _seen(model: HiddenChain, obs: Observations) -> tuple[Label, ...]:
    values = model.encode(obs)
    if isinstance(model, HMM):
        return _symbols(model.symbols, values)
    return tuple(values.tolist() if values.ndim == 1 else map(tuple, values.tolist()))


def _symbols(symbols: Labels, codes: Ints) -> tuple[Label, ...]:
    return tuple(None if k == len(symbols) else symbols[k] for k in codes.tolist())


def _unroll_arcs(model: ArcHMM, obs: Observations) -> Lattice:
    """The symbol picks the transition matrix, the states emit nothing, and row 0 is before any symbol."""
    codes, arcs, n = model.encode(obs), list(log(model.arcs)), len(model.states)
    arcs.append(log(model.arcs.sum(axis=0)))  # for a gap
    return Lattice(
        start=log(model.start),
        transition=[arcs[k] for k in codes],
        emission=np.zeros((len(codes) + 1, n)),
        stop=np.zeros(n),
        labels=("", *_symbols(model.symbols, codes)),
    )


def _unroll_commands(model: ControlledHMM, obs: Observations) -> Lattice:
    """The command picks the transition matrix, and row 0 is after the first command."""
    steps = list(obs)
    require_not_empty(steps)
    for t, step in enumerate(steps):
        if not isinstance(step, tuple | list | np.ndarray) or len(step) != 2:
            raise ValueError(f"Position {t} holds {step!r}, but must be a (command, symbol) pair.")
    commands = model.commands.encode([command for command, _ in steps], "command")
    codes = model.symbols.encode([symbol for _, symbol in steps], gaps=True)
    transitions = list(log(model.transitions))
    return Lattice(
        start=log(model.start @ model.transitions[commands[0]]),
        transition=[transitions[c] for c in commands[1:]],
        emission=log(columns_or_ones(model.emission, codes)),
        stop=np.zeros(len(model.states)),
        labels=_symbols(model.symbols, codes),
    )


def require_not_empty(sequence: Observations) -> None:
    if len(sequence) == 0:
        raise ValueError("The sequence is empty, but a path has at least one state. Leave it out.")


def require_possible(model: Model, lattice: Lattice, trellis: Floats, *, finished: bool = True) -> None:
    """Raise, saying where, if the forward or Viterbi `trellis` shows that no path fits.

    A sequence that is not `finished` need not be able to stop.
    """
    if (trellis[-1] + lattice.stop if finished else trellis[-1]).max() > -np.inf:
        return
    skipped = int(isinstance(model, ArcHMM))  # an arc trellis has a row before the first symbol
    seen, dead = lattice.labels[skipped:], trellis[skipped:].max(axis=1) == -np.inf
    t = int(dead.argmax()) if dead.any() else len(seen) - 1
    cause = "no path can emit" if dead.any() else "no path can stop after"
    preview = ", ".join(map(repr, seen[:6])) + (", ..." if len(seen) > 6 else "")
    raise ImpossibleSequenceError(
        f"The sequence [{preview}] has probability 0: {cause} {seen[t]!r} at position {t}. "
        "Check the data, or smooth the model's zeros."
    )
