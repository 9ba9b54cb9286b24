"""A finished trellis, uncovered one cell at a time."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from hmmlib.plots import inputs, trellis
from hmmlib.plots.inputs import Floats, Labels
from hmmlib.plots.lattice import read_backpointers, read_trellis
from hmmlib.plots.style import number, number_from_log, subscript
from hmmlib.widgets.frames import Slider, slider

if TYPE_CHECKING:
    from hmmlib.models.categorical import HMM

LETTERS = {"forward": "α", "viterbi": "δ"}
MOST_TERMS = 9
LINE_LENGTH = 72


def step_through(
    values: Any,
    model: "HMM",
    observations: Labels,
    algorithm: Literal["forward", "viterbi"] = "forward",
    *,
    backpointers: ArrayLike | None = None,
    path: Labels | None = None,
    digits: int = 4,
) -> Slider:
    """Step through a finished trellis cell by cell, with the numbers that go into each written out.

    values        (T, N) probabilities, or a Trellis. The result shown for a cell is the one given here.
    observations  the T symbol labels.
    backpointers  (T, N), for Viterbi: they appear as their cells do.
    path          T states, drawn in one more step after the last cell.
    """
    if algorithm not in LETTERS:
        raise ValueError(f'algorithm must be "forward" or "viterbi", not {algorithm!r}.')
    if values is None:
        raise ValueError("The trellis is None, not a (T, N) table. Does its function return a result?")
    symbols = list(observations)
    cells, in_logs, states, _ = read_trellis(values, model.states, symbols, log=False)
    pointers = None if backpointers is None else read_backpointers(backpointers, cells.shape)
    best = None if path is None else [states[row] for row in inputs.path_rows(path, states, len(cells), "path")]
    working = _Working(model, symbols, cells, in_logs, algorithm, digits)
    order = list(np.ndindex(cells.shape))
    names = [f"{step + 1} of {len(order)}" for step in range(len(order))] + ["best path"] * (best is not None)

    def draw(name: str) -> Axes:
        step = names.index(name)
        shared: dict[str, Any] = {"backpointers": pointers, "digits": digits}
        if step == len(order):
            return trellis(values, states, symbols, path=best, **shared)
        t, state = order[step]
        return trellis(
            values,
            states,
            symbols,
            blank=[(later, states[row]) for later, row in order[step + 1 :]],
            highlight=(t, states[state]),
            weights=model.transition,
            caption=working.of(t, state),
            **shared,
        )

    return slider(draw, names, "cell", still=len(order) - 1)


@dataclass
class _Working:
    """Writes a cell's arithmetic as text, without doing any of it."""

    model: "HMM"
    symbols: list[Any]
    cells: Floats
    in_logs: bool
    algorithm: str
    digits: int

    def of(self, t: int, state: int) -> str:
        label, symbol = self.model.states[state], self.symbols[t]
        emission = number(self.model.emission[state, self.model.encode([symbol])[0]], self.digits)
        if t == 0:
            words, numbers = f"P(start in {label})", number(self.model.start[state], self.digits)
        else:
            combine = "sum" if self.algorithm == "forward" else "max"
            words = f"{combine} over i of [{self._name(t - 1, 'i')} × P({label} | i)]"
            numbers = self._terms(t, state)
        return (
            f"{self._name(t, label)} = {words} × P({symbol} | {label})\n"
            f"    = {numbers} × {emission}\n"
            f"    = {self._value(t, state)}"
        )

    def _name(self, t: int, state: Any) -> str:
        return f"{LETTERS[self.algorithm]}{subscript(t)}({state})"

    def _value(self, t: int, state: int) -> str:
        return (number_from_log if self.in_logs else number)(self.cells[t, state], self.digits)

    def _terms(self, t: int, state: int) -> str:
        terms = [
            f"{self._value(t - 1, source)} × {number(weight, self.digits)}"
            for source, weight in enumerate(self.model.transition[:MOST_TERMS, state])
        ] + ["…"] * (len(self.model.states) > MOST_TERMS)
        opening, joint = ("(", "  +  ") if self.algorithm == "forward" else ("max(", ",   ")
        lines = [opening + terms[0]]
        for term in terms[1:]:
            lines[-1] += joint
            if len(lines[-1] + term) > LINE_LENGTH:
                lines.append(" " * 10)
            lines[-1] += term
        return "\n".join(lines) + ")"
