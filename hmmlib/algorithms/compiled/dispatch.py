"""Work on whole data sets, by the plain recurrences or, where that repays loading Numba, by the compiled loops."""

from collections.abc import Iterable, Iterator, Sized
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from hmmlib.algorithms import decoding, likelihood
from hmmlib.algorithms.expectation import add_expected_counts, forward_backward
from hmmlib.algorithms.support.counts import Counts, no_counts
from hmmlib.algorithms.support.lattice import Model
from hmmlib.algorithms.support.moments import Moments
from hmmlib.algorithms.support.sequences import are_sequences, as_sequences, each, steps_seen
from hmmlib.inputs.labels import Label, Observations
from hmmlib.inputs.validation import Floats
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.machines import ArcHMM
from hmmlib.models.numeric import NumericHMM
from hmmlib.models.trellis import BestPath

if TYPE_CHECKING:
    from hmmlib.algorithms.compiled.batch import Batch

SMALL_STEPS = 10_000  # fewer symbols than this in all are never compiled
ENOUGH_WORK = 100_000  # steps of a plain recurrence on a few states that take as long as loading Numba


def log_likelihood(model: Model, obs: Observations) -> float:
    """log P(obs), with the stop probability if the model has one; -inf for an impossible sequence."""
    if isinstance(model, HiddenChain) and isinstance(obs, Sized) and (batch := batch_if_large(model, [obs])):
        return batch.log_likelihood(model)
    return likelihood.log_likelihood(model, obs)


def viterbi(model: Model, obs: Observations) -> BestPath:
    """The most probable path, by the recurrence in decoding.py. For a list of sequences, `.path` is a list of paths."""
    if are_sequences(obs, model):
        return BestPath.of_several(list(each(partial(decoding.viterbi, model), obs)))
    return decoding.viterbi(model, obs)


def perplexity(model: HiddenChain | ArcHMM, sequences: Iterable[Observations]) -> float:
    """exp(-log-likelihood per event) over a list of sequences; inf if one is impossible.

    Each symbol is an event, and so is each stop if the model has stop probabilities. A gap is none.
    """
    sequences = as_sequences(sequences, model)
    total = prepare(model, sequences).log_likelihood(model)
    stops = 0 if getattr(model, "stop", None) is None else len(sequences)
    events = sum(steps_seen(model, obs) for obs in sequences) + stops
    if events == 0:
        raise ValueError("Perplexity needs at least one symbol.")
    return float(np.exp(-total / events))


def decode(model: Model, sequences: Iterable[Observations]) -> list[list[Label]]:
    """A best path for each of a list of sequences."""
    return prepare(model, as_sequences(sequences, model)).decode(model)


@overload
def expected_counts(model: HMM, sequences: Iterable[Observations]) -> Counts: ...
@overload
def expected_counts(model: NumericHMM, sequences: Iterable[Observations]) -> Moments: ...
def expected_counts(model: HiddenChain, sequences: Iterable[Observations]) -> Counts | Moments:
    """The expected start, transition, emission and stop counts, summed over a list of sequences."""
    return prepare(model, as_sequences(sequences, model), passes=3).e_step(model)[0]


class Plain(NamedTuple):
    """What a compiled `Batch` does, one sequence at a time."""

    sequences: list[Observations]

    def log_likelihood(self, model: Model) -> float:
        return sum(each(partial(likelihood.log_likelihood, model), self.sequences))

    def e_step(self, model: HiddenChain) -> tuple[Counts | Moments, float]:
        counts = no_counts(model)
        return counts, sum(each(partial(add_expected_counts, counts, model), self.sequences))

    def posteriors(self, model: HiddenChain) -> Iterator[tuple[float, Floats, Floats]]:
        for score, gamma, xi in each(partial(forward_backward, model), self.sequences):
            yield score, gamma, sum(xi, np.zeros_like(model.transition))

    def decode(self, model: Model) -> list[list[Label]]:
        return list(each(lambda obs: decoding.viterbi(model, obs).path, self.sequences))


def prepare(model: Model, sequences: list[Observations], passes: int = 1) -> Any:
    """The sequences, ready for `passes` recurrences in whichever way is quicker: a `Batch`, or `Plain`."""
    return batch_if_large(model, sequences, passes) or Plain(sequences)


def prepare_for_search(model: HiddenChain, sequences: list[Observations]) -> Any:
    """`prepare`, for thousands of passes, which repay loading Numba however short the sequences are."""
    if not _can_compile():
        return Plain(sequences)
    from hmmlib.algorithms.compiled.batch import Batch

    return Batch(model, sequences)


def batch_if_large(model: Model, sequences: list[Observations], passes: int = 1) -> "Batch | None":
    if not isinstance(model, HMM | NumericHMM):
        return None
    steps = sum(map(len, sequences))
    work = passes * (steps * (1 + len(model.states) ** 2 / 200) + 10 * len(sequences))
    small = steps < SMALL_STEPS and isinstance(model, HMM)
    if small or work < ENOUGH_WORK or not _can_compile():
        return None
    from hmmlib.algorithms.compiled.batch import Batch

    return Batch(model, sequences)


def _can_compile() -> bool:
    """A browser has no Numba, and a student kit has no compiled loops."""
    return bool(find_spec("numba") and find_spec("hmmlib.algorithms.compiled.loops"))
