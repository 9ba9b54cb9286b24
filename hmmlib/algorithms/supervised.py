"""Learning from labelled sequences: count and divide."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from hmmlib.algorithms.support.counts import Counts, m_step
from hmmlib.algorithms.support.lattice import require_not_empty
from hmmlib.algorithms.support.sequences import blame, each
from hmmlib.inputs.labels import Label, Labels, is_gap
from hmmlib.inputs.validation import check_amount
from hmmlib.models.categorical import HMM

Tagged = Iterable[Iterable[tuple[Label, Label]]]


def count_labelled(
    tagged: Tagged,
    *,
    states: Iterable[Label] | None = None,
    symbols: Iterable[Label] | None = None,
    unknown: Label = None,
) -> Counts:
    """Start, transition, emission and stop counts from lists of (symbol, state).

    `states` and `symbols` set the order of rows and columns; by default they are those seen, sorted.
    `unknown` is one more symbol, last unless already there, that counts whatever is not in `symbols`.
    """
    sequences = list(each(_unzip, tagged))
    if not sequences:
        raise ValueError("There are no labelled sequences to count.")
    states = labels_seen(path for _, path in sequences) if states is None else list(states)
    symbols = symbols_seen(obs for obs, _ in sequences) if symbols is None else list(symbols)
    if unknown is not None and unknown not in symbols:
        symbols.append(unknown)
    counts = Counts.zeros(
        Labels.checked("states", states, len(states)), Labels.checked("symbols", symbols, len(symbols))
    )
    for number, (obs, path) in enumerate(sequences):
        with blame(number):
            k, i = counts.symbols.encode(obs, unknown=unknown, gaps=True), counts.states.encode(path, "state")
        counts.start[i[0]] += 1
        np.add.at(counts.transition, (i[:-1], i[1:]), 1)  # unlike +=, this counts a repeated pair each time
        seen = k < len(symbols)
        np.add.at(counts.emission, (i[seen], k[seen]), 1)
        counts.stop[i[-1]] += 1
    return counts


def fit_supervised(
    tagged: Tagged,
    smoothing: float = 0.0,
    stop: bool = False,
    *,
    states: Iterable[Label] | None = None,
    symbols: Iterable[Label] | None = None,
    unknown: Label = None,
) -> HMM:
    """The maximum-likelihood model for lists of (symbol, state), or with `smoothing` = k the add-k model.

    A row with no counts at all is uniform. The keywords are those of `count_labelled`; with `unknown`,
    such as "<unk>", the model reads every symbol that it has not seen as that one.
    """
    check_amount("smoothing", smoothing)
    counts = count_labelled(tagged, states=states, symbols=symbols, unknown=unknown)
    n, v = counts.emission.shape
    onward = 1 / (n + bool(stop))
    uniform = HMM(
        start=np.full(n, 1 / n),
        transition=np.full((n, n), onward),
        emission=np.full((n, v), 1 / v),
        stop=np.full(n, onward) if stop else None,
        states=counts.states,
        symbols=counts.symbols,
        unknown=unknown,
    )
    return m_step(uniform, counts, smoothing)


def labels_seen(sequences: Iterable[Iterable[Label]]) -> list[Label]:
    """The distinct labels in `sequences`: sorted, or in order of appearance if they cannot be compared."""
    labels = list(dict.fromkeys(label for sequence in sequences for label in sequence))
    with suppress(TypeError):
        return sorted(labels)
    return labels


def symbols_seen(sequences: Iterable[Iterable[Label]]) -> list[Label]:
    """`labels_seen`, without the gaps."""
    return labels_seen([(label for label in labels_seen(sequences) if not is_gap(label))])


def _unzip(sequence: Iterable[tuple[Label, Label]]) -> tuple[list[Label], list[Label]]:
    pairs = list(sequence)
    require_not_empty(pairs)
    for t, pair in enumerate(pairs):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise ValueError(f"Position {t} holds {pair!r}, not a (symbol, state) pair. Give a list of lists of pairs.")
    return [symbol for symbol, _ in pairs], [state for _, state in pairs]
