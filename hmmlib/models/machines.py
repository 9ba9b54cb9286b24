"""The HMM's relatives: weighted machines, Markov chains, and HMMs with commands or with emitting arcs."""

from collections.abc import Iterable, Mapping

import numpy as np

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labelled_tables import Given, Table, align, chain_tables
from hmmlib.inputs.labels import Label, Labels, Observations, plain
from hmmlib.inputs.validation import Floats, Immutable, Ints, check_chain, check_sums, table
from hmmlib.models.frames import frame, tables_html


class WeightedMachine(Immutable):
    """N states with weights, which need not sum to 1: start (N,), transition (N, N) and optionally stop (N,).

    A weight of 0 means no arc, so with weights of 0 and 1 this is a plain finite-state machine.
    """

    start: Floats
    transition: Floats
    stop: Floats | None
    states: Labels

    def __init__(
        self,
        start: Table,
        transition: Table,
        stop: Table = None,
        states: Iterable[Label] | None = None,
    ) -> None:
        (start, transition, stop), labels = align(chain_tables(start, transition, stop), states=states)
        start = table("start", start, ("N",))
        n = len(start)
        vars(self).update(
            start=start,
            transition=table("transition", transition, (n, n)),
            stop=None if stop is None else table("stop", stop, (n,)),
            states=Labels.checked("states", labels["states"], n),
        )
        self._check()

    def _check(self) -> None:
        """Any weights will do."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.states)} states>"

    def _repr_html_(self) -> str:
        frames = {
            "start": frame(self.start, self.states, ["start"]),
            "transition": frame(self.transition, self.states, self.states),
        }
        if self.stop is not None:
            frames["stop"] = frame(self.stop, self.states, ["stop"])
        return tables_html(frames)


class MarkovChain(WeightedMachine):
    """A weighted machine whose weights are probabilities: an HMM's chain of states, in plain view."""

    def _check(self) -> None:
        check_chain(self.start, self.transition, self.stop, self.states)


class ControlledHMM(Immutable):
    """An HMM whose transitions depend on a command: `transitions` maps each command to an (N, N) matrix.

    Its observations are (command, symbol) pairs. At each step the command is given, the state moves, and
    the new state emits the symbol. So `start` is the belief before the first command.
    """

    start: Floats
    transitions: Floats  # (C, N, N), in the order of `commands`
    emission: Floats
    commands: Labels
    states: Labels
    symbols: Labels

    def __init__(
        self,
        start: Table,
        transitions: Mapping[Label, Table],
        emission: Table,
        states: Iterable[Label] | None = None,
        symbols: Iterable[Label] | None = None,
    ) -> None:
        given = {"start": Given(start, ("states",)), "emission": Given(emission, ("states", "symbols"))}
        (start, emission, *matrices), labels = align(given | by_command(transitions), states=states, symbols=symbols)
        start = table("start", start, ("N",))
        emission = table("emission", emission, (len(start), "V"))
        states = Labels.checked("states", labels["states"], len(start))
        vars(self).update(
            start=start,
            transitions=command_tables(dict(zip(transitions, matrices)), states),
            emission=emission,
            commands=Labels.checked("commands", transitions, len(transitions)),
            states=states,
            symbols=Labels.checked("symbols", labels["symbols"], emission.shape[1]),
        )
        check_sums("start", start.sum())
        check_sums("emission", emission.sum(axis=1), states)

    def __repr__(self) -> str:
        return f"<ControlledHMM: {len(self.states)} states, {len(self.commands)} commands>"


def by_command(transitions: Mapping[Label, Table]) -> dict[str, Given]:
    """Each command's transition matrix, ready for `align`."""
    if not isinstance(transitions, Mapping) or not transitions:
        raise InvalidModelError("transitions must be a dict with a matrix for each command.")
    return {f"transitions[{key!r}]": Given(matrix, ("states", "states")) for key, matrix in transitions.items()}


def command_tables(transitions: Mapping[Label, Table], states: Labels) -> Floats:
    """Check each command's transition matrix, and stack them as (C, N, N)."""
    n = len(states)
    for command, matrix in transitions.items():
        name = f"transitions[{command!r}]"
        check_sums(name, table(name, matrix, (n, n)).sum(axis=1), states)
    return table("transitions", np.array(list(transitions.values())), ("C", n, n))


class ArcHMM(Immutable):
    """An HMM whose transitions emit: arcs[k, i, j] is P(emit symbol k and move to j | state i).

    `arcs` is a (V, N, N) array, or a dict from each symbol to its (N, N) matrix. The arcs out of a state
    sum to 1, or to 0 if it is a dead end. Every path begins in `start_state` (by default the first), so
    T symbols have a path of T + 1 states and a trellis of T + 1 rows.
    """

    arcs: Floats
    start_state: Label
    start: Floats  # (N,): 1 for the start state and 0 for the others
    states: Labels
    symbols: Labels

    def __init__(
        self,
        arcs: Table,
        start_state: Label = None,
        states: Iterable[Label] | None = None,
        symbols: Iterable[Label] | None = None,
    ) -> None:
        if isinstance(arcs, Mapping):
            if symbols is not None:
                raise InvalidModelError("The keys of arcs are the symbols, so leave symbols out.")
            symbols, arcs = list(arcs), list(arcs.values())
        if isinstance(arcs, list | tuple):
            given = {f"arcs[{k}]": Given(matrix, ("states", "states")) for k, matrix in enumerate(arcs)}
            arcs, labels = align(given, states=states)
            states = labels["states"]
        n = table("arcs", arcs, ("V", "N", "N")).shape[1]
        arcs = table("arcs", arcs, ("V", n, n))
        states = Labels.checked("states", states, n)
        start_state = states[0] if start_state is None else plain(start_state)
        if not states.has(start_state):
            raise InvalidModelError(f"start_state is {start_state!r}, which must be one of the states.")
        leaving = arcs.sum(axis=(0, 2))
        check_sums("Over all symbols, arcs", np.where(leaving == 0, 1, leaving), states)
        vars(self).update(
            arcs=arcs,
            start_state=start_state,
            start=table("start", [state == start_state for state in states], (n,)),
            states=states,
            symbols=Labels.checked("symbols", symbols, len(arcs)),
        )

    def encode(self, obs: Observations) -> Ints:
        """The index into `arcs` for each symbol label in `obs`: a (T,) array of integers. A gap is V."""
        return self.symbols.encode(obs, gaps=True)

    def __repr__(self) -> str:
        return f"<ArcHMM: {len(self.states)} states, {len(self.symbols)} symbols, from {self.start_state!r}>"

    def _repr_html_(self) -> str:
        pairs = zip(self.symbols, self.arcs)
        return tables_html({f"arcs that emit {k}": frame(m, self.states, self.states) for k, m in pairs})
