"""The hidden Markov model: its numbers and names, checked once and never changed."""

from collections.abc import Iterable

import numpy as np

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labelled_tables import Given, Table, align, chain_tables
from hmmlib.inputs.labels import Label, Labels, Observations, plain
from hmmlib.inputs.observations import as_symbols
from hmmlib.inputs.validation import Floats, Ints, check_chain, check_sums, table
from hmmlib.models.hidden_chain import HiddenChain


class HMM(HiddenChain):
    """A hidden Markov model with N states and V symbols.

    start       (N,)    start[i] is P(the first state is i)
    transition  (N, N)  transition[i, j] is P(next state j | state i)
    emission    (N, V)  emission[i, k] is P(symbol k | state i)
    stop        (N,)    optional; stop[i] is P(the sequence ends | state i), and with
                        row i of `transition` it sums to 1
    states, symbols     labels; by default 0, 1, 2, ...
    excerpt             the tables are part of a larger model, so rows may sum to less than 1
    unknown             one of `symbols`, which stands for every symbol that is not among them
    features            [name] of the column to read, when a sequence is a DataFrame

    DataFrames, Series and dicts are read by label, and what they leave out has probability 0.
    """

    _kind = "HMM"
    _arguments = ("start", "transition", "emission", "stop", "states", "symbols", "excerpt", "unknown", "features")

    emission: Floats
    symbols: Labels
    excerpt: bool
    unknown: Label

    def __init__(
        self,
        start: Table,
        transition: Table,
        emission: Table,
        stop: Table = None,
        states: Iterable[Label] | None = None,
        symbols: Iterable[Label] | None = None,
        *,
        excerpt: bool = False,
        unknown: Label = None,
        features: Iterable[Label] | None = None,
    ) -> None:
        given = chain_tables(start, transition, stop) | {"emission": Given(emission, ("states", "symbols"))}
        (start, transition, stop, emission), labels = align(given, states=states, symbols=symbols)
        start = table("start", start, ("N",))
        n = len(start)
        emission = table("emission", emission, (n, "V"))
        vars(self).update(
            start=start,
            transition=table("transition", transition, (n, n)),
            emission=emission,
            stop=None if stop is None else table("stop", stop, (n,)),
            states=Labels.checked("states", labels["states"], n),
            symbols=Labels.checked("symbols", labels["symbols"], emission.shape[1]),
            excerpt=bool(excerpt),
            unknown=plain(unknown),
        )
        self._set_features(features)
        try:
            check_chain(self.start, self.transition, self.stop, self.states, excerpt)
            check_sums("emission", self.emission.sum(axis=1), self.states, excerpt)
        except InvalidModelError as error:
            hint = "" if excerpt else " Correct it, or pass excerpt=True if this is part of a larger model."
            raise InvalidModelError(f"{error}{hint}") from None
        if unknown is not None and not self.symbols.has(unknown):
            raise InvalidModelError(f"unknown is {unknown!r}, which must be one of the symbols.")

    def encode(self, obs: Observations) -> Ints:
        """The column of `emission` for each symbol label in `obs`: a (T,) array of integers. A gap is V."""
        return self.symbols.encode(as_symbols(obs, self.features), unknown=self.unknown, gaps=True)

    def log_emission(self, obs: Observations) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(columns_or_ones(self.emission, self.encode(obs)))

    def _columns(self) -> dict[str, Iterable[Label]]:
        return {"emission": self.symbols}

    def __repr__(self) -> str:
        stop = "" if self.stop is None else ", with stop probabilities"
        return f"<HMM: {len(self.states)} states, {len(self.symbols)} symbols{stop}>"


def columns_or_ones(emission: Floats, codes: Ints) -> Floats:
    """(T, N): the column for each code, and for a gap the sum of them all, which is 1."""
    gaps = codes == emission.shape[1]
    columns = emission.T[np.where(gaps, 0, codes)]
    columns[gaps] = 1
    return columns
