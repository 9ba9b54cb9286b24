"""Drawing sequences from a model. The models call on this, so it imports none of them."""

from bisect import bisect
from typing import Any

import numpy as np

from hmmlib.inputs.validation import TOLERANCE, Floats, check_count
from hmmlib.models.trellis import Sample, Seed


def sample(model: Any, length: int | None = None, seed: Seed = None) -> Sample:
    """Run an HMM or a Markov chain once. The observations of a Markov chain are its states.

    Without stop probabilities, `length` is needed. With them the model ends the sequence itself, and
    `length` only cuts off one that would be longer. To draw many, pass one np.random.Generator each time.
    """
    _check_can_sample(model, length)
    rng, end = np.random.default_rng(seed), len(model.states)

    def draw(cumulative: Floats) -> int:
        return bisect(cumulative, rng.random() * cumulative[-1])

    onward = model.transition if model.stop is None else np.column_stack([model.transition, model.stop])
    onward = onward.cumsum(axis=1)
    path: list[int] = []
    state = draw(model.start.cumsum())
    while state != end and len(path) != length:
        path.append(state)
        state = draw(onward[state])
    if hasattr(model, "draw"):
        return Sample(model.states.decode(path), model.draw(path, rng))
    if not hasattr(model, "emission"):
        return Sample(model.states.decode(path), model.states.decode(path))
    emission = {state: model.emission[state].cumsum() for state in set(path)}
    return Sample(model.states.decode(path), model.symbols.decode(draw(emission[state]) for state in path))


def _check_can_sample(model: Any, length: int | None) -> None:
    if not _is_whole(model):
        raise ValueError("Only a whole HMM or Markov chain can be sampled: its rows must sum to 1.")
    if length is not None:
        check_count("length", length, least=1)
        return
    if model.stop is None:
        raise ValueError("This model has no stop probabilities, so give a length.")
    arcs, reached, can_stop = model.transition > 0, model.start > 0, model.stop > 0
    for _ in model.states:
        reached, can_stop = reached | (reached @ arcs), can_stop | (arcs @ can_stop)
    if (trapped := reached & ~can_stop).any():
        raise ValueError(f"From state {model.states[trapped.argmax()]!r} it never stops, so give a length.")


def _is_whole(model: Any) -> bool:
    if not hasattr(model, "transition") or getattr(model, "excerpt", False):
        return False
    leaving = model.transition.sum(axis=1) + (0 if model.stop is None else model.stop)
    return bool(abs(np.append(leaving, model.start.sum()) - 1).max() <= TOLERANCE)
