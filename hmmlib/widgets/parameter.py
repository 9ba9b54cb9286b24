"""Move one probability of a model, and watch the best path."""

import textwrap
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from hmmlib.plots import inputs, trellis
from hmmlib.plots.inputs import Floats, Labels
from hmmlib.plots.style import number
from hmmlib.widgets.frames import Slider, slider

if TYPE_CHECKING:
    from hmmlib.models.categorical import HMM

MOST_LISTED = 7


def move_parameter(
    model: "HMM",
    observations: Labels,
    decode: Callable[..., Any],
    *,
    transition: tuple[Any, Any] | None = None,
    emission: tuple[Any, Any] | None = None,
    values: Iterable[float] | None = None,
) -> Slider:
    """Slide one probability, and draw the path that `decode` then finds beside the one it found at first.

    decode      is called as decode(start, transition, emission, observations), with arrays and symbol
                indices, and with `stop` as a fifth argument if the model has one. It returns T state
                indices. If it fails or is not written yet, the picture says so.
    transition  (from state, to state), or
    emission    (state, symbol): the entry to move. The rest of its row, with its stop probability, shrinks
                or grows in proportion, or in equal parts if it was all 0.
    values      the slider's stops; by default 0.05, 0.1, ..., 0.95. The model's own value is added.
    """
    entry = emission if transition is None else transition
    if not isinstance(entry, tuple | list) or len(entry) != 2 or None not in (transition, emission):
        raise ValueError("Name one entry to move: transition=(from, to) or emission=(state, symbol).")
    table = "emission" if transition is None else "transition"
    states, symbols = list(model.states), list(observations)
    outcomes = list(model.symbols) if transition is None else states
    row, column = inputs.position(entry[0], states, table), inputs.position(entry[1], outcomes, table)
    original = float(getattr(model, table)[row, column])
    stops = np.arange(1, 20) / 20 if values is None else np.array(list(values), dtype=float)
    if not ((stops >= 0) & (stops <= 1)).all():
        raise ValueError("values are probabilities, so each must be from 0 to 1.")
    choices = sorted({original, *stops[~np.isclose(stops, original, atol=0)].tolist()})
    encoded = model.encode(symbols)

    def decoded(value: float) -> tuple[list[Any] | None, str]:
        """The path, and a caption: the changed row, or why there is no path."""
        names = ("start", "transition", "emission") + ("stop",) * (model.stop is not None)
        arrays = {name: np.array(getattr(model, name)) for name in names}
        stop = arrays["stop"][row : row + 1] if table == "transition" and "stop" in arrays else np.empty(0)
        changed = _with_entry(np.concatenate([arrays[table][row], stop]), column, value)
        arrays[table][row], stop[:] = changed[: len(outcomes)], changed[len(outcomes) :]
        start, moves, emits, *rest = arrays.values()
        try:
            path = decode(start, moves, emits, encoded.copy(), *rest)
            return _labelled(path, states, len(symbols)), _row_text(table, states[row], outcomes, changed)
        except NotImplementedError:
            return None, "No path to draw: the decoder is not written yet."
        except Exception as error:  # The decoder is often a student's, and half written.
            return None, textwrap.fill(f"No path to draw. {type(error).__name__}: {error}"[:280], 70)

    first_path, _ = decoded(original)
    name = f"P({outcomes[column]} | {states[row]})"

    def draw(value: float) -> Axes:
        path, caption = decoded(value)
        return trellis(
            None,
            states,
            symbols,
            path=path,
            other_path=first_path,
            path_names=("best path now", f"at the model's own {number(original)}"),
            caption=caption,
            title=f"{name} = {number(value)}",
        )

    return slider(draw, choices, name, initial=choices.index(original))


def _with_entry(row: Floats, index: int, value: float) -> Floats:
    """The row with one entry changed, and the others sharing what it leaves as they did before."""
    if row[index] == value:
        return row
    if row[index] < 1:
        changed = row * (1 - value) / (1 - row[index])
    else:
        changed = np.full(len(row), (1 - value) / max(1, len(row) - 1))
    changed[index] = value
    return changed


def _labelled(path: Any, states: list[Any], length: int) -> list[Any]:
    """The decoder's path as labels. Its numbers are indices, even where the labels are numbers too."""
    if path is None:
        raise NotImplementedError
    steps = inputs.labels(path, length, "The decoder's path", "observation")
    if all(np.isscalar(step) and step in range(len(states)) for step in steps):
        return [states[int(step)] for step in steps]
    return [states[index] for index in inputs.positions(steps, states, "The decoder's path")]


def _row_text(table: str, state: Any, outcomes: list[Any], row: Floats) -> str:
    pairs = [f"{outcome} {number(value, 3)}" for outcome, value in zip([*outcomes, "stop"], row)]
    return f"{table} row of {state}:  " + ",  ".join(pairs[:MOST_LISTED]) + ", …" * (len(pairs) > MOST_LISTED)
