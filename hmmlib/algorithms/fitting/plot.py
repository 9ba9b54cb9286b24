"""The data, coloured by state, over each state's posterior probability."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.patches import Patch

from hmmlib.algorithms.fitting.columns import as_dates
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.plots.style import FAINT, PAPER, QuietAxes, chart_axes, inked, legend, line_style, plain

MOST_PANELS = 6
MOST_SYMBOLS = 30  # that are named on the axis
CROWDED = 1500  # steps, beyond which points are small, and symbols are shown as running shares


def coloured_by_state(
    model: HiddenChain,
    values: np.ndarray,
    names: list[str],
    path: list[int],
    posteriors: pd.DataFrame,
    title: str | None,
    ax: Axes | None,
) -> Axes:
    """A panel for each dimension of the encoded `values`, and one for the posteriors. It returns the first."""
    n, states, time = len(model.states), np.array(path), _time(posteriors.index)
    colours = [line_style(j)["color"] for j in range(n)] if n <= 7 else plt.get_cmap("turbo")(np.linspace(0, 1, n))
    columns = values.reshape(len(values), -1).T[: MOST_PANELS if ax is None else 1]
    if ax is None:
        figure = plt.figure(figsize=(9, 2.2 + 1.5 * len(columns)), facecolor=PAPER, layout="constrained")
        options: Any = {"height_ratios": [2.2] * len(columns) + [1], "subplot_kw": {"axes_class": QuietAxes}}
        axes = [inked(panel) for panel in figure.subplots(len(columns) + 1, sharex=True, **options)]
        axes[-1].stackplot(time, posteriors.to_numpy().T, colors=colours, step="mid", linewidth=0)
        axes[-1].set(ylabel="P(state)", ylim=(0, 1), yticks=[0, 1])
    else:
        axes = [ax]
    for panel, column, name in zip(axes, columns, names):
        panel.set_ylabel(plain(name))
        if isinstance(model, HMM):
            column = _symbol_rows(panel, model, column, time)
        else:
            panel.plot(time, column, color=FAINT, linewidth=0.8, zorder=1)
        for j in range(n):
            marker, size = line_style(j)["marker"], 3.5 if len(time) < CROWDED / 3 else 1.8
            panel.plot(
                time[states == j], column[states == j], marker, color=colours[j], markersize=size, markeredgewidth=0
            )
    for panel in axes:
        chart_axes(panel, (0, 0), title if panel is axes[0] else None).margins(x=0.01)
    axes[-1].set_xlabel(plain(time.name or ("" if isinstance(time, pd.DatetimeIndex) else "step")))
    if isinstance(time, pd.DatetimeIndex):
        axes[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator := AutoDateLocator(tz=time.tz), tz=time.tz))
        axes[-1].xaxis.set_major_locator(locator)
    legend(axes[0], [f"state {state}" for state in model.states], [Patch(color=colour) for colour in colours])
    return axes[0]


def _time(index: Any) -> Any:
    """The index, if it can be an axis. Otherwise 0, 1, 2, ..."""
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else as_dates(index)
    ordered = index.is_monotonic_increasing or index.is_monotonic_decreasing
    return index if index.dtype.kind in "iufM" and ordered else pd.RangeIndex(len(index))


def _symbol_rows(ax: Axes, model: HMM, codes: np.ndarray, time: Any) -> np.ndarray:
    """The height of each step: its symbol's row. Where single steps cannot be seen, the share of a telling symbol."""
    seen = np.where(codes < len(model.symbols), codes, np.nan)
    if len(codes) > CROWDED:
        k, width = int(np.ptp(model.emission, axis=0).argmax()), len(codes) // 100
        ax.set_ylabel(plain(f"share of {model.symbols[k]!r}\nin {width:,} steps"))
        is_k = pd.Series(np.where(np.isnan(seen), np.nan, seen == k))
        return is_k.rolling(width, width // 2, center=True).mean().to_numpy()
    if len(model.symbols) <= MOST_SYMBOLS:
        ax.set_yticks(
            range(len(model.symbols)),
            [plain(symbol) for symbol in model.symbols],
            fontsize=9 if len(model.symbols) < 12 else 6,
        )
        ax.set_ylim(-0.5, len(model.symbols) - 0.5)
    else:
        ax.set_ylabel("symbol's number")
    return seen
