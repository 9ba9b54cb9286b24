"""Keep the arrows of a trellis picture to the moves that the case allows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..call.calling import Case
from .difference import Grid


def with_possible_moves(grid: Grid, case: Case) -> Grid:
    """Unchanged unless the case has the workbook's usual names for its states and their moves."""
    states = [str(state) for state in case.labels.get("state", [])]
    row, column = grid.first_wrong
    fed_from = grid.feeders[0][1]
    allowed = _allowed(case, int(grid.columns[min(column, fed_from)][0].removeprefix("t = ")))
    if allowed.shape != (len(set(states)),) * 2 or not set(grid.rows) <= set(states):
        return grid
    into = (allowed.T if fed_from < column else allowed)[states.index(grid.rows[row])]
    return replace(grid, feeders=[cell for cell in grid.feeders if into[states.index(grid.rows[cell[0]])]])


def _allowed(case: Case, time: int) -> np.ndarray:
    """`[i, j]` says whether a path may go from state i at this time to state j at the next."""
    args = case.args
    try:
        if "arcs" in args:
            return np.asarray(args["arcs"])[args["observations"][time]] > 0
        if "commands" in args:
            return np.asarray(args["transitions"])[args["commands"][time + 1]] > 0
        if "transition" in args:
            return np.asarray(args["transition"]) > 0
        return np.asarray(args.get("log_transition", args.get("moves", []))) > -np.inf
    except (LookupError, TypeError, ValueError):
        return np.zeros(0)
