"""A fitted model as a result: it earns by its likelihood on sequences that it was not fitted to."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import hmmlib

from .difference import Difference
from .results import Judged
from .tables import Labels, as_numbers, is_sequence

_ALMOST_NEVER = 1e-6


@dataclass(frozen=True, eq=False)
class HeldOut(Judged):
    """The tables of a `GaussianHMM`, in a chapter that carries hmmlib's algorithms.

    Its log-likelihood per step on `sequences` earns nothing at `baseline`, and everything from `target` on.
    """

    sequences: np.ndarray  # (sequences, T, D)
    baseline: float
    target: float
    most_states: int

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        try:
            score = self.score(got)
        except (ValueError, TypeError, OverflowError) as error:
            return Difference(f"This is not a model of the source. {str(error)[:300]}", "not a valid model")
        if score >= self.target:
            return None
        share = self.share(score)
        message = (
            f"On sequences that it was not fitted to, your model's log-likelihood is {score:.3f} per step. One state "
            f"gets {self.baseline:.3f}, and a careful fit at least {self.target:.3f}. "
        )
        message += f"That earns {share:.0%} of the points. {self._advice(hmmlib.GaussianHMM(*got))}"
        return Difference(message, "below the target" if share else "no better than one state", credit=share)

    def score(self, tables: Any) -> float:
        """The log-likelihood per step. A ValueError says what is wrong with the tables."""
        arrays = [as_numbers(table) for table in tables] if is_sequence(tables) and len(tables) == 4 else [None]
        if any(array is None for array in arrays):
            raise ValueError("Return four tables of numbers: `start, transition, means, variances`.")
        if np.size(tables[0]) > self.most_states:
            raise ValueError(f"Use at most {self.most_states} states.")
        model = hmmlib.GaussianHMM(*tables)
        with np.errstate(all="ignore"):
            total = sum(hmmlib.log_likelihood(model, sequence) for sequence in self.sequences)
        return -math.inf if math.isnan(total) else total / math.prod(self.sequences.shape[:2])

    def share(self, score: float) -> float:
        """How far a score is from the baseline to the target, rounded down to a whole per cent."""
        return math.floor(100 * np.clip((score - self.baseline) / (self.target - self.baseline), 0, 1)) / 100

    def _advice(self, model: hmmlib.GaussianHMM) -> str:
        with np.errstate(all="ignore"):
            likeliest = model.log_emission(np.concatenate(self.sequences)).argmax(axis=1)
        if unused := sorted(set(range(len(model.states))) - set(likeliest.tolist())):
            return f"State {unused[0]} is the best fit to none of their steps. Look at what it was fitted to."
        if min(model.start.min(), model.transition.min()) < _ALMOST_NEVER:
            return "It all but forbids a start or a move, which costs dearly if that happens. Use a pseudo-count."
        return "Simulate from your model, and draw that beside the data: what does the model miss?"
