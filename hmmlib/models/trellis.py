"""What the algorithms return: a number for each time and state, the best path through them, and samples."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hmmlib.inputs.labels import Label
from hmmlib.inputs.validation import Floats, Ints
from hmmlib.models.frames import frame, table_html

if TYPE_CHECKING:
    import pandas as pd

Seed = int | np.random.Generator | None


class Sample(NamedTuple):
    states: list[Label]
    observations: list[Label]


@dataclass(frozen=True, eq=False)
class Trellis:
    """A (T, N) table, kept as natural logs so that it cannot underflow. `observations` labels the rows."""

    log_probs: Floats
    states: tuple[Label, ...]
    observations: tuple[Label, ...]

    @property
    def probs(self) -> Floats:
        """(T, N) probabilities. After some hundreds of steps they round to 0: use `log_probs` there."""
        return np.exp(self.log_probs)

    def to_frame(self, log: bool = False) -> "pd.DataFrame":
        """A DataFrame with a row for each (t, symbol) and a column for each state."""
        import pandas as pd

        result = frame(self.log_probs if log else self.probs, range(len(self.log_probs)), self.states)
        symbols = pd.Index(self.observations, tupleize_cols=False)
        result.index = pd.MultiIndex.from_arrays([result.index, symbols], names=["t", "symbol"])
        return result

    def __repr__(self) -> str:
        return f"<Trellis: {len(self.log_probs)} steps, {len(self.states)} states>"

    def _repr_html_(self) -> str:
        underflows = bool(((self.probs == 0) & (self.log_probs > -np.inf)).any())
        html = table_html(self.to_frame(log=underflows))
        return f"<b>log probabilities</b>{html}" if underflows else html


@dataclass(frozen=True, eq=False)
class BestPath:
    """Viterbi's result.

    path          a state label for each row of the trellis
    log_prob      log P(path, observations), with the stop probability if the model has one
    trellis       the probability of the best path into each cell
    backpointers  (T, N): the best state at t - 1 for each state at t; row 0 is all 0 and means nothing
    """

    path: list[Label]
    log_prob: float
    trellis: Trellis
    backpointers: Ints

    @classmethod
    def of_several(cls, results: list["BestPath"]) -> "BestPath":
        """For a list of sequences: a list of paths, their total log_prob, and the tables one under another."""
        seen = tuple(label for each in results for label in each.trellis.observations)
        trellis = Trellis(np.vstack([each.trellis.log_probs for each in results]), results[0].trellis.states, seen)
        pointers = np.vstack([each.backpointers for each in results])
        return cls([each.path for each in results], sum(each.log_prob for each in results), trellis, pointers)

    def __repr__(self) -> str:
        return f"BestPath(path={self.path}, log_prob={self.log_prob:.6g})"
