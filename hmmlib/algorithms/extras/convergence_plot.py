"""The plot of log-likelihood against iteration. It answers an exercise, so it lives apart from the others."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hmmlib.plots.style import chart_axes, count_along_x, legend, line_style

MOST_NAMED_RUNS = 12
MOST_MARKERS = 30


def convergence(runs: Any, *, title: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw log-likelihood against iteration, where iteration 0 is the model that EM started from.

    runs  one run, a list of runs, or {name: run}. A run is a list of log-likelihoods or a result of
          `baum_welch`. Runs may differ in length.
    """
    curves = {name: _curve(run) for name, run in _named(runs).items()}
    ax = chart_axes(ax, (6.0 if len(curves) == 1 else 7.0, 3.4), title)
    every = 1 + max(map(len, curves.values())) // MOST_MARKERS
    lines = []
    for index, curve in enumerate(curves.values()):
        lines += ax.plot(np.arange(len(curve)), curve, markevery=every, **line_style(index))
    if isinstance(runs, Mapping) or 1 < len(curves) <= MOST_NAMED_RUNS:
        legend(ax, list(curves), lines)
    ax.set(xlabel="iteration", ylabel="log-likelihood")
    count_along_x(ax)
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    return ax


def _named(runs: Any) -> Mapping[str, Any]:
    if isinstance(runs, Mapping) and runs:
        return runs
    if np.iterable(runs) and not hasattr(runs, "log_likelihoods"):
        runs = list(runs)
        if runs and not np.isscalar(runs[0]):
            return {f"run {count}": run for count, run in enumerate(runs, 1)}
    return {"run": runs}


def _curve(run: Any) -> np.ndarray:
    curve = np.asarray(getattr(run, "log_likelihoods", run), dtype=float)
    if curve.ndim != 1 or curve.size == 0:
        raise ValueError("A run must be a list of one or more log-likelihoods, or a result of baum_welch.")
    return curve
