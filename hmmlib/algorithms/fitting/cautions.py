"""What can be seen, in the data or the model, to make a fit useless. Each caution gives the cause and a cure."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from hmmlib.algorithms.fitting.data import Data
from hmmlib.inputs.validation import Floats, Ints
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM, NumericHMM, PoissonHMM

FEWEST_STEPS = 5  # of a state that is more than a few stray values
STEPS_PER_PARAMETER = 3
FAR = 10  # an outlier is this many times further from the median than 95% of the data
MEMORY = 0.6  # the correlation of successive residuals above which a series moves smoothly, not in regimes
DISPERSION = 2.5  # how many times the variance may exceed or fall short of a Poisson state's


def of_data(data: Data, parameters: int, steps: int) -> Iterator[str]:
    yield from data.cautions
    lengths = set(map(len, data.sequences))
    if len(lengths) == 1 and max(lengths) < FEWEST_STEPS < len(data.sequences):
        yield (
            f"The list was read as {len(data.sequences)} sequences of {max(lengths)} steps. If its items are the rows "
            "of one sequence, pass np.array(data)."
        )
    dated = [
        index.dropna()
        for index in data.indexes
        if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or index.name and index.dtype.kind in "iuf"
    ]
    if not all(index.is_monotonic_increasing for index in dated):
        yield (
            "The rows are not in order of time, and were fitted as they stand. Sort them, or split them into sequences."
        )
    elif not all(index.is_unique for index in dated):
        yield (
            "Some rows have the same time. Drop the duplicates or, if they are of different things, pass a list of "
            "sequences."
        )
    if steps * len(data.names) < STEPS_PER_PARAMETER * parameters:
        yield (
            f"{steps} steps are too few for {parameters} parameters, so the model fits noise. Use more data or fewer "
            "states."
        )
    if data.emission != "categorical":
        values = np.concatenate(data.sequences)
        for name, column in zip(data.names, values.reshape(len(values), -1).T):
            distances = abs(column - np.nanmedian(column))
            t, usual = np.nanargmax(distances), np.nanpercentile(distances, 95)
            if not distances[t]:
                yield f"{_column(data, name)} never changes, so it says nothing about the states. Leave it out."
            elif 0 < FAR * usual < distances[t]:
                yield (
                    f"{_column(data, name)} has an outlier, {column[t]:.6g} at {_place(data, int(t))}, which can take "
                    "a state for itself. If it is an error or a code for 'missing', make it NaN; if the data is "
                    "skewed, fit its logs."
                )


def of_model(data: Data, model: HiddenChain, path: Ints, collapsed: np.ndarray) -> Iterator[str]:
    values = np.concatenate([model.encode(obs) for obs in data.sequences])
    n = len(model.states)
    steps = np.bincount(path, minlength=n)
    if collapsed.any():
        assert isinstance(model, GaussianHMM)
        if (np.nanmax(values, axis=0) > np.nanmin(values, axis=0)).all():  # or `of_data` has named the cause
            yield _collapse(data, model, int(collapsed.argmax()))
        return
    if n > 1 and steps.min() < min(FEWEST_STEPS, len(path) / n / 2):
        yield (
            f"State {steps.argmin()} has only {steps.min()} of the {len(path)} steps on the best path. Use fewer "
            "states."
        )
    for i, j in combinations(range(n), 2):
        if _alike(model, i, j):
            yield f"States {i} and {j} emit almost the same, so the data can hardly tell them apart. Use fewer states."
            break
    if isinstance(model, NumericHMM):
        yield from _of_residuals(data, model, values, path)
    elif isinstance(model, HMM):
        yield from _of_symbols(np.bincount(values)[: len(model.symbols)])


def _of_symbols(counts: Ints) -> Iterator[str]:
    once = (counts == 1).sum()
    if len(counts) == 1:
        yield "The data never changes, so it says nothing about the states."
    elif len(counts) > FEWEST_STEPS and once > counts.sum() / 2:
        yield (
            f"{once} of the {counts.sum()} steps have a symbol that occurs only once, which says nothing about the "
            'states. For measurements pass emission="gaussian"; for strings of letters, [list(s) for s in data].'
        )


def _of_residuals(data: Data, model: NumericHMM, values: Floats, path: Ints) -> Iterator[str]:
    residuals = (values - model.means[path]).reshape(len(values), -1)
    spread = np.sqrt(_variances(model)[path])
    scores = np.divide(residuals, spread, out=np.zeros(spread.shape), where=spread > 0)
    for name, column in zip(data.names, scores.T):
        if (memory := _memory(column, path)) > MEMORY:
            yield (
                f"{_column(data, name)} drifts within a state (successive residuals correlate at {memory:.2f}), as a "
                "trend or a cycle does, so the states may be mere bands of level. Try its changes: data.diff()."
            )
            break
    if isinstance(model, PoissonHMM) and (spread > 0).any():
        ratio = np.nanmean(scores[spread > 0] ** 2)
        if not 1 / DISPERSION < ratio < DISPERSION:
            cure = 'more states, or emission="gaussian"' if ratio > 1 else 'emission="gaussian"'
            yield f"Within a state the counts vary {ratio:.2g} times as much as Poisson counts would. Try {cure}."


def _collapse(data: Data, model: GaussianHMM, j: int) -> str:
    values = np.concatenate(data.sequences).reshape(-1, len(data.names))
    spread = np.nanstd(values, axis=0)
    shares = np.divide(np.sqrt(_variances(model)[j]), spread, out=np.zeros(len(spread)), where=spread > 0)
    d = int(shares.argmin())
    value = values[np.nanargmin(abs(values[:, d] - model.means[j].ravel()[d])), d]
    if model.variances.ndim == 3 and shares[d] > 0.01 and len(np.unique(values[:, d])) > FEWEST_STEPS:
        return (
            f"In state {j} one column follows from the others, so its covariance is held at a floor and the likelihood "
            'says little. Leave that column out, or use fewer states or covariance="diagonal".'
        )
    column = f" of {data.names[d]!r}" if len(data.names) > 1 else ""
    return (
        f"State {j} has shrunk onto the value {value:.6g}{column}, which "
        f"{(values[:, d] == value).sum()} of the steps have, so its variance is held at a floor and the likelihood "
        'says little. If that value is an error, make it NaN. Otherwise use fewer states, or emission="categorical".'
    )


def _variances(model: NumericHMM) -> Floats:
    if isinstance(model, GaussianHMM):
        return model.covariances.diagonal(axis1=1, axis2=2)
    return model.means[:, None]


def _alike(model: HiddenChain, i: int, j: int) -> bool:
    if isinstance(model, HMM):
        return bool(abs(model.emission[i] - model.emission[j]).sum() < 0.02)
    assert isinstance(model, NumericHMM)
    spread = np.sqrt(_variances(model)[i])
    same = (abs(model.means[i] - model.means[j]) <= 0.05 * spread).all()
    if isinstance(model, GaussianHMM):
        same &= (abs(model.covariances[i] - model.covariances[j]) <= 0.1 * np.outer(spread, spread)).all()
    return bool(same)


def _memory(scores: Floats, path: Ints) -> float:
    """The correlation of each residual with the next, while the state stays the same."""
    pairs = (path[1:] == path[:-1]) & ~np.isnan(scores[1:] + scores[:-1])
    before, after = scores[:-1][pairs], scores[1:][pairs]
    size = np.sqrt((before @ before) * (after @ after))
    return float(before @ after / size) if len(before) > 4 * FEWEST_STEPS and size > 1e-6 else 0.0


def _column(data: Data, name: str) -> str:
    return f"Column {name!r}" if len(data.names) > 1 else "The data"


def _place(data: Data, t: int) -> str:
    """Where step t of the joined sequences is, in the user's terms."""
    for number, index in enumerate(data.indexes):
        if t < len(index):
            place = f"{index.name or 'index'} {index[t : t + 1].astype(str)[0]}"
            return f"{place} of sequence {number}" if data.several else place
        t -= len(index)
    raise IndexError(t)
