"""Many sequences, encoded once and cut into chunks for the compiled loops.

The loops look up step t's emissions in row codes[t] of a table. For symbols that is the model's own table; for
numbers it is the chunk's (T, N) table of densities, and the codes are 0, 1, 2, ...

What the loops give up on goes to the plain functions, which get it right or say what is wrong.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from hmmlib.algorithms.compiled import loops
from hmmlib.algorithms.compiled.encoding import Codes, decode_all, encode_all
from hmmlib.algorithms.compiled.threads import map_in_order
from hmmlib.algorithms.decoding import viterbi
from hmmlib.algorithms.expectation import add_expected_counts, forward_backward
from hmmlib.algorithms.likelihood import log_likelihood
from hmmlib.algorithms.support.counts import Counts, no_counts
from hmmlib.algorithms.support.lattice import log, require_not_empty
from hmmlib.algorithms.support.moments import Moments
from hmmlib.algorithms.support.sequences import blame, each
from hmmlib.inputs.labels import Label, Observations
from hmmlib.inputs.validation import Floats, Ints
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import HiddenChain

R = TypeVar("R")

CHUNK_STEPS = 8192  # the data alone fixes the chunks, so any number of threads adds up in the same order
MOST_UNROLLED = 3  # states; `viterbi_unrolled` has room for 4


class Chunk(NamedTuple):
    values: np.ndarray  # `model.encode` of its sequences, joined
    bounds: Ints  # of its sequences within `values`
    first: int  # the number of its first sequence
    sequences: list[Observations]

    @property
    def longest(self) -> int:
        return int(np.diff(self.bounds).max())

    def part(self, a: int, b: int) -> "Chunk":
        bounds = self.bounds[a : b + 1]
        return Chunk(self.values[bounds[0] : bounds[-1]], bounds - bounds[0], self.first + a, self.sequences[a:b])

    def plainly(self, function: Callable[[Observations], R]) -> list[R]:
        return list(each(function, self.sequences, self.first))


class Batch:
    """Sequences, ready for any model that reads them as `model` does."""

    def __init__(self, model: HiddenChain, sequences: list[Observations]) -> None:
        if isinstance(model, HMM):
            encoded, values = sequences, encode_all(model, sequences)
        else:
            encoded = list(each(model.encode, sequences))
            values = np.concatenate(encoded)
        lengths = np.fromiter(map(len, encoded), np.intp, len(sequences))
        shortest = int(lengths.argmin())
        with blame(shortest):
            require_not_empty(encoded[shortest])
        whole = Chunk(values, np.concatenate([[0], lengths.cumsum()]), 0, sequences)
        cuts = [0, *(np.flatnonzero(np.diff(whole.bounds[:-1] // CHUNK_STEPS)) + 1), len(sequences)]
        self.chunks = [whole.part(a, b) for a, b in pairwise(cuts)]

    def log_likelihood(self, model: HiddenChain) -> float:
        """The total over all sequences."""
        # If every state leads to every other, nothing that forward loses is needed later. Otherwise only
        # the backward pass can tell.
        dense = model.transition.min() > 1 / loops.HUGE
        run = partial(_forward if dense else _expect, model, _tables(model))
        return sum(
            result.score if result else sum(chunk.plainly(partial(log_likelihood, model)))
            for chunk, result in self._results(run)
        )

    def e_step(self, model: HiddenChain) -> tuple[Counts | Moments, float]:
        """The expected counts and the log-likelihood, each summed over the sequences."""
        counts, total = no_counts(model), 0.0
        if isinstance(counts, Counts):
            counts.emission = np.zeros(counts.emission.shape, order="F")  # a symbol's counts lie together
        for chunk, result in self._results(partial(_expect, model, _tables(model))):
            if result is None:
                total += sum(chunk.plainly(partial(add_expected_counts, counts, model)))
                continue
            score, gamma, pairs = result
            total += score
            counts.start += gamma[chunk.bounds[:-1]].sum(axis=0)
            counts.transition += pairs * model.transition
            counts.stop += gamma[chunk.bounds[1:] - 1].sum(axis=0)
            if isinstance(counts, Counts):
                loops.add_rows(counts.emission.T, chunk.values, gamma)
            else:
                counts.add_emissions(chunk.values, gamma)
        return counts, total

    def posteriors(self, model: HiddenChain) -> Iterator[tuple[float, Floats, Floats]]:
        """For one run of sequences after another: its log-likelihood, its gamma, and the sum of its xi."""
        for chunk, result in self._results(partial(_expect, model, _tables(model))):
            if result is None:
                for score, gamma, xi in chunk.plainly(partial(forward_backward, model)):
                    yield score, gamma, sum(xi, np.zeros_like(model.transition))
            else:
                yield result.score, result.gamma, result.pairs * model.transition

    def decode(self, model: HiddenChain) -> list[list[Label]]:
        """A best path for each sequence."""
        paths: list[list[Label]] = []
        for chunk, path in self._results(partial(_best_paths, model, _tables(model, log))):
            if path is None:
                paths += chunk.plainly(lambda obs: viterbi(model, obs).path)
                continue
            labels, spans = decode_all(model.states, path), pairwise(chunk.bounds.tolist())
            paths += [labels] if len(chunk.sequences) == 1 else [labels[a:b] for a, b in spans]
        return paths

    def _results(self, run: Callable[[Chunk], R | None]) -> Iterator[tuple[Chunk, R | None]]:
        """`run` of each chunk. One that it gives up on is cut up, so that only its hard sequences are left over."""

        def attempt(chunk: Chunk) -> list[tuple[Chunk, R | None]]:
            result, size = run(chunk), len(chunk.sequences)
            if result is not None or size == 1:
                return [(chunk, result)]
            return attempt(chunk.part(0, size // 2)) + attempt(chunk.part(size // 2, size))

        return chain.from_iterable(map_in_order(attempt, self.chunks))


class _Result(NamedTuple):
    score: float
    gamma: Floats = np.empty(0)
    pairs: Floats = np.empty(0)


def _tables(model: HiddenChain, convert: Callable[[Floats], Floats] = np.asarray) -> loops.Tables:
    """Always copies, because Numba would compile again for arrays that are read-only or transposed."""
    n = len(model.states)
    stop = np.ones(n) if model.stop is None else model.stop
    emission = np.empty((0, n))
    if isinstance(model, HMM):
        emission = np.empty((len(model.symbols) + 1, n))
        emission[:-1], emission[-1] = model.emission.T, 1  # the last row is for a gap
    start, transition, emission, stop = map(convert, (model.start, model.transition, emission, stop))
    unrolled = (0,) * n if n <= MOST_UNROLLED else ()
    leaving, entering = loops.aligned_zeros(n, n), loops.aligned_zeros(n, n)
    leaving[:, :n], entering[:, :n] = transition, transition.T
    return loops.Tables(start.copy(), leaving, entering, emission, stop.copy(), unrolled)


def _with_emissions(
    model: HiddenChain, tables: loops.Tables, chunk: Chunk, in_logs: bool = False
) -> tuple[loops.Tables, Codes, float]:
    """The tables and codes for a chunk, and the log of what its emissions were divided by to keep them at most 1."""
    if isinstance(model, HMM):
        return tables, chunk.values, 0.0
    logs = np.ascontiguousarray(model.log_emission(chunk.values))
    codes = np.arange(len(chunk.values), dtype=np.int32)
    if in_logs:
        return tables._replace(emission=logs), codes, 0.0
    peaks = np.nan_to_num(logs.max(axis=1, keepdims=True), neginf=0)
    return tables._replace(emission=np.exp(logs - peaks)), codes, float(peaks.sum())


def _forward(model: HiddenChain, tables: loops.Tables, chunk: Chunk) -> _Result | None:
    tables, codes, divided = _with_emissions(model, tables, chunk)
    score = loops.forward(tables, codes, chunk.bounds, np.empty((1, len(model.states))), np.empty(1))
    return None if np.isnan(score) else _Result(score + divided)


def _expect(model: HiddenChain, tables: loops.Tables, chunk: Chunk) -> _Result | None:
    tables, codes, divided = _with_emissions(model, tables, chunk)
    n = len(model.states)
    gamma, rescale, pairs = np.empty((len(codes), n)), np.empty(len(codes)), loops.aligned_zeros(n, n)
    score = loops.forward_backward(tables, codes, chunk.bounds, gamma, rescale, pairs)
    return None if np.isnan(score) else _Result(score + divided, gamma, pairs[:, :n])


def _best_paths(model: HiddenChain, logs: loops.Tables, chunk: Chunk) -> Codes | None:
    logs, codes, _ = _with_emissions(model, logs, chunk, in_logs=True)
    path = np.empty_like(codes)
    if logs.unrolled:
        possible = loops.viterbi_unrolled(logs, codes, chunk.bounds, path)
    else:
        possible = loops.viterbi(logs, codes, chunk.bounds, np.empty((chunk.longest, len(model.states))), path)
    return path if possible else None
