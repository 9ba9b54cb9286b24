"""Learning and converting arc-emission models. `forward`, `backward` and `viterbi` take them as they are."""

from collections.abc import Iterable, Mapping

import numpy as np

from hmmlib.algorithms.em import Fit, run_em, training_sequences
from hmmlib.algorithms.expectation import forward_backward
from hmmlib.algorithms.support.counts import normalise_rows, require_symbols
from hmmlib.algorithms.support.sequences import as_sequences, each
from hmmlib.inputs.labelled_tables import Given, Table, align
from hmmlib.inputs.labels import Label, Observations
from hmmlib.inputs.validation import Floats, table
from hmmlib.models.categorical import HMM
from hmmlib.models.machines import ArcHMM


def to_arc_model(model: HMM, start_state: Label = "<s>", end: Label = "</s>") -> ArcHMM:
    """The arc-emission model that gives every sequence the same probability as `model`.

    An arc into j emits what j did: arcs[k, i, j] = transition[i, j] * emission[j, k]. A new first state
    has the start probabilities on its arcs. If the model stops, `end` is a new last symbol and a new last
    state, and `obs` corresponds to `[*obs, end]`.
    """
    require_symbols(model)
    if model.excerpt:
        raise ValueError("An excerpt cannot be converted, because its rows do not sum to 1.")
    n, v = model.emission.shape
    ends = [] if model.stop is None else [end]
    size = 1 + n + len(ends)
    arcs = np.zeros((v + len(ends), size, size))
    arcs[:v, : n + 1, 1 : n + 1] = np.vstack([model.start, model.transition]) * model.emission.T[:, None, :]
    if model.stop is not None:
        arcs[-1, 1:-1, -1] = model.stop
    return ArcHMM(arcs, start_state, [start_state, *model.states, *ends], [*model.symbols, *ends])


def expected_arc_counts(model: ArcHMM, sequences: Iterable[Observations]) -> Floats:
    """How often each arc is expected to be taken in a list of sequences, shape (V, N, N) like `arcs`."""
    return _e_step(model, as_sequences(sequences, model))[0]


def arc_m_step(model: ArcHMM, counts: Table) -> ArcHMM:
    """Each arc's count over the total count out of its state. A state never left keeps its arcs."""
    v, n, _ = model.arcs.shape
    if isinstance(counts, Mapping):
        model.symbols.encode(list(counts))
        counts = [counts.get(symbol, np.zeros((n, n))) for symbol in model.symbols]
    if isinstance(counts, list | tuple):
        given = {f"counts[{k}]": Given(matrix, ("states", "states")) for k, matrix in enumerate(counts)}
        counts = align(given, states=model.states)[0]
    new, old = (arcs.swapaxes(0, 1).reshape(n, v * n) for arcs in (table("counts", counts, (v, n, n)), model.arcs))
    arcs = normalise_rows(new, old).reshape(n, v, n).swapaxes(0, 1)
    return ArcHMM(arcs, model.start_state, model.states, model.symbols)


def arc_baum_welch(
    model: ArcHMM,
    sequences: Iterable[Observations],
    max_iter: int = 100,
    tol: float = 1e-6,
    *,
    keep_models: bool = False,
) -> Fit[ArcHMM]:
    """Improve `model` by EM, until the cross-entropy falls by less than `tol` bits per symbol.

    The cross-entropy is -log_likelihood / (log 2 * the number of symbols in `sequences`).
    """
    sequences = training_sequences(sequences, model, max_iter, tol)
    nats = tol * np.log(2) * sum(map(len, sequences))
    return run_em(model, lambda model: _e_step(model, sequences), arc_m_step, max_iter, nats, keep_models)


def _e_step(model: ArcHMM, sequences: list[Observations]) -> tuple[Floats, float]:
    counts, total = np.zeros(model.arcs.shape), 0.0
    for obs, posteriors in zip(sequences, each(lambda obs: forward_backward(model, obs), sequences)):
        total += posteriors.log_likelihood
        for k, pairs in zip(model.encode(obs), posteriors.xi):
            if k < len(counts):
                counts[k] += pairs
            else:  # a gap: the symbols share each move, as they do in the model
                moves = model.arcs.sum(axis=0)
                counts += pairs * model.arcs / np.where(moves > 0, moves, 1)
    return counts, total
