"""The state diagram of a machine, a Markov chain or an HMM."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from hmmlib.inputs.labelled_tables import Given, align, chain_tables
from hmmlib.inputs.labels import is_frame
from hmmlib.plots import inputs
from hmmlib.plots.graph import Graph
from hmmlib.plots.inputs import Labels
from hmmlib.plots.style import number

MOST_EMISSIONS = 6


def state_diagram(
    model: Any = None,
    states: Labels | None = None,
    *,
    start: Any = None,
    stop: Any = None,
    emission: ArrayLike | None = None,
    symbols: Labels | None = None,
    edge_labels: Mapping[tuple[Any, Any], object] | None = None,
    show_emissions: bool = True,
    positions: Iterable[tuple[float, float]] | None = None,
    digits: int = 3,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw states as circles and transitions as arrows. Entries that are zero are left out.

    model        an HMM, MarkovChain, WeightedMachine, ArcHMM, ControlledHMM or Component, or an (N, N)
                 matrix of probabilities or weights whose [i, j] is the arrow from i to j. It may be
                 left out where `states` and `edge_labels` say everything.
    start, stop  N numbers, or one state, or a set of states, whose arrows then carry no number.
    emission     (N, V), over `symbols`, listed beside each state: its 6 likeliest symbols at most.
    edge_labels  {(from, to): text}, in place of the numbers on those arrows. A text may have several lines,
                 such as one for each symbol or command.
    positions    an (x, y) for each state, with neighbours about 1 apart. By default they stand in a ring.
    """
    stacked = {}
    if own_states := not is_frame(model) and (getattr(model, "states", None) or getattr(model, "modes", None)):
        states = own_states if states is None else states
        start = getattr(model, "start_state", model.start) if start is None else start
        stop = getattr(model, "stop", None) if stop is None else stop
        emission = getattr(model, "emission", None) if emission is None else emission
        symbols = getattr(model, "symbols", None) if symbols is None else symbols
        stacked = _stacked_edges(model, digits)
        model = getattr(model, "transition", np.zeros((len(own_states),) * 2))
    if model is None:
        if states is None or edge_labels is None:
            raise ValueError("Give state_diagram an HMM, a transition matrix, or states with edge_labels.")
        states = list(states)
        model = np.zeros((len(states), len(states)))
    # An end may be one state or a set of them, so only a dict or a Series is taken for a table.
    first, last = (end if hasattr(end, "keys") else None for end in (start, stop))
    given = chain_tables(first, model, last) | {"emission": Given(emission, ("states", "symbols"))}
    (first, model, last, emission), labels = align(given, states=states, symbols=symbols)
    start, stop = start if first is None else first, stop if last is None else last
    states, symbols = labels["states"], labels["symbols"]
    transition = inputs.table(model, "The transition matrix", "(N, N)")
    if transition.shape[0] != transition.shape[1]:
        raise ValueError(f"The transition matrix must be square, but has shape {transition.shape}.")
    names = inputs.labels(states, len(transition), "states", "row of the transition matrix")

    edges = {(int(i), int(j)): number(transition[i, j], digits) for i, j in np.argwhere(transition)} | stacked
    for pair, text in (edge_labels or {}).items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise ValueError(f"The keys of edge_labels are pairs (from, to), not {pair!r}.")
        source, target = inputs.positions(pair, names, "edge_labels")
        edges[source, target] = str(text)
    starts, stops = _ends(start, names, "start", digits), _ends(stop, names, "stop", digits)
    tables = _emissions(emission, symbols, len(names), digits) if show_emissions else {}

    graph = Graph(names, edges, _places(positions, len(names)))
    graph.draw(starts, stops, tables)
    return graph.sketch.draw(ax, title)


def _stacked_edges(model: Any, digits: int) -> dict[tuple[int, int], str]:
    """Where a model has a matrix for each symbol or command, an edge's label has a line for each."""
    if hasattr(model, "transition"):
        return {}
    names, matrices = (model.symbols, model.arcs) if hasattr(model, "arcs") else (model.commands, model.transitions)
    return {
        (int(i), int(j)): "\n".join(f"{name}: {number(p, digits)}" for name, p in zip(names, matrices[:, i, j]) if p)
        for i, j in np.argwhere(matrices.any(axis=0))
    }


def _places(positions: Iterable[tuple[float, float]] | None, count: int) -> list[complex] | None:
    if positions is None:
        return None
    pairs = inputs.table(inputs.labels(positions, count, "positions", "state"), "positions", "(N, 2)")
    if pairs.shape[1] != 2 or len(np.unique(pairs, axis=0)) < count:
        raise ValueError("positions must give each state an (x, y) of its own.")
    return [complex(x, y) for x, y in pairs]


def _ends(given: Any, states: list[Any], word: str, digits: int) -> dict[int, str]:
    """The text on each state's start or stop arrow."""
    if given is None:
        return {}
    if isinstance(given, set | frozenset):
        return dict.fromkeys(inputs.positions(given, states, word), word)
    if np.ndim(given) == 0:
        return {inputs.position(given, states, word): word}
    if any(isinstance(weight, str) for weight in given):
        raise ValueError(f"{word} takes a number for each state, one state, or a set such as {set(given)}.")
    weights = inputs.labels(given, len(states), word, "state")
    return {state: f"{word} {number(weight, digits)}" for state, weight in enumerate(weights) if weight}


def _emissions(
    emission: ArrayLike | None, symbols: Labels | None, count: int, digits: int
) -> dict[int, list[tuple[str, str]]]:
    """The rows (symbol, probability) of each state's table."""
    if emission is None:
        return {}
    probs = inputs.table(emission, "emission", "(N, V)")
    inputs.labels(probs, count, "emission", "state")
    names = inputs.labels(symbols, probs.shape[1], "symbols", "column of emission")
    tables = {}
    for state, row in enumerate(probs):
        listed = np.flatnonzero(row)
        more = []
        if len(listed) > MOST_EMISSIONS:
            more = [(f"{len(listed) - MOST_EMISSIONS:,} more", "…")]
            listed = np.argsort(-row, kind="stable")[:MOST_EMISSIONS]
        if len(listed):
            tables[state] = [(str(names[k]), number(row[k], digits)) for k in listed] + more
    return tables
