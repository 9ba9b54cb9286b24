"""Two things side by side: a wrong path and the right one, or the scores of a loop that stopped at the wrong time."""

from __future__ import annotations

import numpy as np

from ..compare.difference import Grid
from ..compare.expected import OneOf, TiedPaths
from ..compare.results import Path
from ..compare.tables import around, labels_for
from .paired_outputs import OutputPair, PartOutputs

Array = np.ndarray
_MOST_STATES, _MOST_STEPS = 8, 7


def side_by_side(series: PartOutputs) -> tuple[str, Grid] | None:
    """A sentence and a picture for the first failure, if it is of either kind."""
    sample = series.failures[0]
    if not (sample.got.ndim == sample.right.ndim == 1 and sample.got.size and sample.right.size):
        return None
    if isinstance(series.part, Path):
        return _paths(series.part, sample) if len(sample.got) == len(sample.right) else None
    counted = series.table.axes in (("iteration",), ())
    return _lists(series, sample) if counted and len(sample.got) != len(sample.right) else None


def running_scores(steps: Array, path: Array) -> Array:
    """The log score of a path up to each time, from `steps[t, earlier states..., state]`."""
    states = [np.roll(path, back) for back in range(steps.ndim - 2, -1, -1)]
    return np.cumsum(steps[(np.arange(len(path)), *states)])


def _paths(result: Path, sample: OutputPair) -> tuple[str, Grid] | None:
    labels, steps = sample.example.case.labels, sample.example.path_scores
    names = labels_for("state", labels)
    count = steps.shape[-1] if steps is not None else len(names) or int(sample.right.max()) + 1
    if not np.isin(sample.got, np.arange(count)).all():
        return None
    ours = sample.got.astype(int)
    right = _nearest_right(sample, ours, result.backward)
    apart = np.flatnonzero(ours != right)
    at = int(apart[-1] if result.backward else apart[0])
    names = [*map(str, names), *(f"state {state}" for state in range(len(names), count))]
    sentence = _parting(apart, len(ours))
    columns = around(at, len(ours), _MOST_STEPS)
    visited = {*ours[columns].tolist(), *right[columns].tolist()}
    rows = list(range(count)) if count <= _MOST_STATES else sorted(visited)
    cells = [[""] * len(columns) for _ in rows]
    caption = "The two paths"
    if steps is not None and len(steps) == len(ours):
        scores = [running_scores(steps, path) for path in (ours, right)]
        given_logs = any(name.startswith("log_") for name in sample.example.case.args)
        in_logs = given_logs or steps.max() > 0 or any(-np.inf < some[-1] < -200 for some in scores)
        shown = [[f"{value:.5g}" if in_logs else f"{np.exp(value):.3g}" for value in some] for some in scores]
        measure = "log score" if in_logs else "probability"
        sentence += _verdict(measure, shown[0][-1], shown[1][-1], scores[0], scores[1][-1])
        caption += f", each with its {measure} so far"
    else:
        shown = [[""] * len(ours)] * 2
    paths = [[rows.index(path[t]) for t in columns] for path in (ours, right)]
    texts = [[some[t] for t in columns] for some in shown]
    times = labels.get("time", [])
    headings = [(f"t = {t}", str(times[t]) if len(times) == len(ours) else "") for t in columns]
    wrong = (rows.index(ours[at]), columns.index(at))
    return sentence, Grid(caption, [names[row] for row in rows], headings, cells, wrong, "", paths=paths, scores=texts)


def _parting(apart: Array, length: int) -> str:
    sentence = f"The two paths part at time {apart[0]}" if apart[0] else "The two paths start apart"
    if len(apart) <= apart[-1] - apart[0]:
        return f"{sentence}, and differ at {len(apart)} of the {length} time steps."
    return sentence + (
        f" and meet again at time {apart[-1] + 1}." if apart[-1] + 1 < length else " and do not meet again."
    )


def _verdict(measure: str, ours: str, right: str, running: Array, best: float) -> str:
    verdict = f" Yours has {measure} {ours}, and the expected one {right}."
    if np.isneginf(running[-1]) and best > -np.inf:
        return f"{verdict} Yours becomes impossible at time {np.isneginf(running).argmax()}."
    if running[-1] > best + 1e-4:
        return f"{verdict} Yours scores higher, but this exercise does not ask for the best path."
    return verdict


def _nearest_right(sample: OutputPair, ours: Array, backward: bool) -> Array:
    """Of several right paths, one that keeps to the student's for as long as any does."""
    order = slice(None, None, -1 if backward else 1)
    if isinstance(sample.expected, OneOf):
        paths = [np.asarray(path, dtype=int) for path in sample.expected.values]
        return max(paths, key=lambda path: (path == ours)[order].tolist())
    if not isinstance(sample.expected, TiedPaths):
        return sample.right.astype(int)
    path = ours.copy()
    for t in range(len(path))[order]:
        options = Path(backward=backward).options(sample.expected.steps, path, t)
        path[t] = path[t] if path[t] in options else options[0]
    return path


def _lists(series: PartOutputs, sample: OutputPair) -> tuple[str, Grid]:
    ours, right, table = sample.got, sample.right, series.table
    shared = min(len(ours), len(right))
    agree = table.close(ours[:shared], right[:shared])
    at = shared if agree.all() else int(agree.argmin())
    if not agree.all():
        sentence = f"The two lists differ from entry {at} on, and not only in length."
    else:
        verdict = "you go on too long" if len(ours) > shared else "you stop too soon, or leave the end out"
        sentence = f"The two lists agree as far as both go, so {verdict}."
    columns = around(at, max(len(ours), len(right)), _MOST_STEPS - 1)
    cells = []
    for values in (ours, right):
        cells.append([f"{values[k]:.6g}" if k < len(values) else "" for k in columns])
        cells.append([f"{values[k] - values[k - 1]:+.3g}" if 0 < k < len(values) else "" for k in columns])
    cells[0][columns.index(at)] = cells[0][columns.index(at)] or "none"
    headings = [(f"{(table.axes or ('entry',))[0]} {k}", "") for k in columns]
    rows = ["yours", "change", "expected", "change"]
    return sentence, Grid(f"Your {table.name}, and the expected", rows, headings, cells, (0, columns.index(at)), "")
