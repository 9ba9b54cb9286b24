"""A belief, drawn on a robot's map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from numpy.typing import ArrayLike

from hmmlib.models.floorplan import FloorPlan
from hmmlib.plots import inputs
from hmmlib.plots.style import AMBER, GREY, INK, ORANGE, PAPER, chart_axes


def floor(
    plan: FloorPlan,
    belief: ArrayLike | None = None,
    route: inputs.Labels = (),
    *,
    labels: inputs.Labels | None = None,
    particles: inputs.Labels = (),
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The map, shaded by an (N,) belief. `route` is a line through squares, ringed at its end. `labels` has N texts.

    `particles` has a square for each particle, which is drawn as a dot there.
    """
    shares = np.zeros(len(plan)) if belief is None else np.asarray(belief, dtype=float)
    if shares.shape != (len(plan),) or not (shares >= 0).all():
        raise ValueError(f"belief needs a probability for each of the map's {len(plan)} free squares, and no NaN.")
    visited = plan.squares[inputs.positions(route, list(range(len(plan))), "route")]
    crowd = np.sort(np.array(inputs.positions(particles, list(range(len(plan))), "particles"), dtype=int))
    texts = [] if labels is None else inputs.labels(labels, len(plan), "labels", "free square")
    rows, columns = plan.grid.shape
    side, alone = min(0.6, 6.4 / (columns + 1), 5 / (rows + 1)), ax is None
    ax = chart_axes(ax, (max(4, side * (columns + 1) + 1), side * (rows + 1) + 0.5), title)
    shaded = np.ma.masked_where(plan.grid < 0, shares[plan.grid])
    # Square roots, so that a belief spread over many squares still shows.
    mesh = ax.pcolormesh(shaded, cmap="Blues", norm=PowerNorm(0.5, 0, 1))
    ax.vlines(range(columns), 0, rows, GREY, linewidth=0.4)
    ax.hlines(range(rows), 0, columns, GREY, linewidth=0.4)
    ax.set(xlim=(-0.3, columns + 0.3), ylim=(rows + 0.3, -0.3), xticks=[], yticks=[], aspect=1, facecolor=GREY)
    ax.spines[:].set_visible(False)
    if len(crowd):
        dots = (plan.squares[crowd] + 0.5) @ [1j, 1] + _spread(crowd)
        ax.scatter(dots.real, dots.imag, s=10, color=AMBER, edgecolors=INK, linewidths=0.4)
    y, x = visited.T + 0.5
    ax.plot(x, y, color=ORANGE, linewidth=1.5)
    for colour, width in ((PAPER, 4), (ORANGE, 2)):
        ax.plot(x[-1:], y[-1:], "o", markersize=11, fillstyle="none", color=colour, markeredgewidth=width)
    for (row, column), share, text in zip(plan.squares + 0.5, shares, texts):
        colour = PAPER if share > 0.4 else INK
        ax.text(column, row, str(text), ha="center", va="center", size=9, color=colour, parse_math=False)
    if alone and belief is not None:
        bar = ax.figure.colorbar(mesh, ax=ax, ticks=[0, 0.05, 0.25, 0.5, 1], shrink=0.9)
        bar.ax.tick_params(colors=INK)
        bar.set_label("belief", color=INK)
    return ax


def _spread(squares: np.ndarray) -> np.ndarray:
    """For sorted squares, offsets x + iy that set those on one square apart, like the seeds of a sunflower."""
    rank, together = np.arange(len(squares)) - np.searchsorted(squares, squares), np.bincount(squares)[squares]
    golden_angle = np.pi * (3 - np.sqrt(5))
    return 0.42 * np.sqrt(rank / np.maximum(together, 6)) * np.exp(1j * golden_angle * rank)
