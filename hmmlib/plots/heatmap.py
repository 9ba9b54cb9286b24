"""Tables as heat maps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hmmlib.inputs.labelled_tables import has_rows
from hmmlib.plots import inputs
from hmmlib.plots.inputs import Floats, Labels
from hmmlib.plots.sketch import extent, widest
from hmmlib.plots.style import GREY, INK, PAPER, chart_axes, number, plain

MOST_WRITTEN_CELLS = 400
MOST_TICKS = 60
MOST_WIDTH, MOST_HEIGHT = 8.5, 7.0
# The share of the colour scale beyond which white is easier to read than black.
DARK = 0.65


def matrix(
    values: Any,
    rows: Labels | None = None,
    columns: Labels | None = None,
    *,
    ylabel: str | None = None,
    xlabel: str | None = None,
    vmax: float | None = None,
    digits: int = 2,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a table as a heat map, darker for larger, with its numbers written in where they fit.

    values          a 2-D array; a 1-D array, as one row; or a DataFrame, Series or dict, with its own labels.
    ylabel, xlabel  what the rows and the columns are, such as "true tag" and "predicted tag".
    vmax            the value of the darkest shade; by default the largest. Use 1 to compare probabilities.
    digits          significant digits. Counts are written in full, and a value under 1 is never written as 1.
    """
    if isinstance(values, Mapping) or hasattr(values, "to_frame"):
        values = _as_frame(values)
    if hasattr(values, "columns"):
        values, rows = inputs.by_label(values, rows, axis=0)
        values, columns = inputs.by_label(values, columns)
        ylabel, xlabel = ylabel or values.index.name, xlabel or values.columns.name
    elif np.iterable(values) and all(map(np.isscalar, values)):
        values, rows = [values], [""] if rows is None else rows
    cells = inputs.table(values, "values", "(rows, columns)")
    height, width = cells.shape
    row_names = inputs.labels(rows, height, "rows", "row of values")
    column_names = inputs.labels(columns, width, "columns", "column of values")

    texts = [_text(value, digits) for value in cells.flat] if cells.size <= MOST_WRITTEN_CELLS else []
    text_width = widest(texts, 9) + 0.08
    name_width = widest(_ticks(column_names).values(), 9) + 0.1
    if ax is None:
        wanted = max(text_width, 0.6, min(name_width, 1.0)) if width <= 8 else max(text_width, 0.36)
        cell_width = min(wanted, MOST_WIDTH / width)
    else:
        cell_width = ax.bbox.width / ax.figure.dpi / width
    turned, font_size = name_width > cell_width + 0.04, 9 * min(1, cell_width / text_width)
    across = width * cell_width + widest(_ticks(row_names).values(), 9) + (0.45 if ylabel else 0.2)
    down = min(MOST_HEIGHT, 0.38 * height) + (name_width if turned else 0.2) + 0.15
    down += 0.25 * (bool(xlabel) + bool(title))
    ax = chart_axes(ax, (max(across, extent(title or "", 11)[0] + 1), down), title)

    finite = cells[np.isfinite(cells)]
    low = finite.min(initial=0)
    high = finite.max(initial=low) if vmax is None else vmax
    high = high if high > low else low + 1
    image = ax.imshow(cells, cmap="Blues", vmin=low, vmax=high, aspect="auto", interpolation="nearest")
    ax.set_facecolor(PAPER)
    if texts and font_size >= 6:
        _write(ax, cells, texts, font_size, low + DARK * (high - low))
    else:
        bar = ax.figure.colorbar(image, ax=ax, pad=0.02, fraction=0.08, aspect=min(30, 3 * height))
        bar.ax.tick_params(colors=ax.xaxis.label.get_color(), labelsize=9)

    for axis, ticks in ((ax.yaxis, _ticks(row_names)), (ax.xaxis, _ticks(column_names))):
        axis.set_ticks(list(ticks), [plain(name) for name in ticks.values()])
    ax.tick_params(length=0, labelsize=9 if max(height, width) <= 40 else 7)
    ax.tick_params(axis="x", labelrotation=90 * turned)
    ax.set(xlabel=plain(xlabel or ""), ylabel=plain(ylabel or ""))
    ax.spines[:].set_visible(False)
    ax.grid(False)
    return ax


def _as_frame(values: Any) -> Any:
    """A dict of rows, or one row: a Series or a dict of numbers."""
    import pandas as pd

    if not isinstance(values, pd.Series | Mapping):
        return values
    rows = values if has_rows(values) else {"": values}
    return pd.DataFrame([pd.Series(row) for _, row in rows.items()], index=list(rows.keys()))


def _text(value: float, digits: int) -> str:
    """Nearly certain is not certain, so it gets the digits that tell the two apart."""
    if not 0 < value < 1 - 1e-12:
        return number(value, digits)
    texts = (number(value, more) for more in range(digits, max(digits, 4) + 1))
    return next((text for text in texts if text != "1"), ">0.9999")


def _ticks(names: list[Any]) -> dict[int, Any]:
    """The names that there is room for, by position."""
    return {index: names[index] for index in range(0, len(names), 1 + (len(names) - 1) // MOST_TICKS)}


def _write(ax: Axes, cells: Floats, texts: list[str], size: float, dark: float) -> None:
    for ((row, column), value), text in zip(np.ndenumerate(cells), texts):
        if not np.isnan(value):
            colour = PAPER if dark < value < np.inf else INK if value else GREY
            ax.text(column, row, text, ha="center", va="center", size=size, color=colour, in_layout=False)
