"""One call from data to a model."""

import json
import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmmlib.algorithms.em import Fit, progress
from hmmlib.algorithms.fitting import cautions
from hmmlib.algorithms.fitting.data import read
from hmmlib.algorithms.fitting.result import DataFit
from hmmlib.algorithms.fitting.search import Search, collapsed, usual_restarts, usual_runs
from hmmlib.algorithms.fitting.starts import blank_model, variance_floor
from hmmlib.algorithms.support.sequences import each, steps_seen
from hmmlib.errors import FitWarning
from hmmlib.inputs.text_files import decode
from hmmlib.inputs.validation import check_amount, check_count
from hmmlib.models.categorical import HMM
from hmmlib.models.hidden_chain import HiddenChain
from hmmlib.models.numeric import GaussianHMM, PoissonHMM
from hmmlib.models.trellis import Seed


def fit(
    data: Any,
    states: int | Iterable[int],
    *,
    emission: str | None = None,
    covariance: str = "diagonal",
    seed: Seed = 0,
    restarts: int | None = None,
    max_iter: int = 1000,
    tol: float = 1e-4,
    pseudo_count: float = 1e-9,
) -> DataFit:
    """Fit an HMM to your own data: print the result, `.plot()` it, or take its `.model`, `.states` and `.posteriors`.

    data          one sequence (a Series, DataFrame, array, list or string) or a list of them. NaN and None are gaps.
    states        how many, or a range from which BIC chooses
    emission      "categorical", "gaussian" or "poisson". It is needed for whole numbers, which could be any of these.
    covariance    "diagonal" or "full", for Gaussians in several dimensions
    restarts      how many starts are tried: by default 20, and up to 60 on short data
    max_iter, tol, pseudo_count   as in `baum_welch`. The default pseudo-count only keeps probabilities above 0.
    """
    sizes = _sizes(states)
    if covariance not in ("diagonal", "full"):
        raise ValueError(f'covariance must be "diagonal" or "full", not {covariance!r}.')
    check_count("restarts", 1 if restarts is None else restarts, least=1)
    check_count("max_iter", max_iter, least=1)
    check_amount("tol", tol)
    check_amount("pseudo_count", pseudo_count)
    data = read(data, emission)
    blank = blank_model(data, 1, covariance == "full")
    seen = partial(steps_seen, blank)  # it also refuses what the model cannot read, and `each` names the sequence
    steps = sum(each(seen, data.sequences)) if data.several else seen(data.sequences[0])
    if steps < sizes[-1]:
        raise ValueError(f"{sizes[-1]} states cannot be fitted to {steps} steps. Use more data or fewer states.")
    floor = variance_floor(np.concatenate(data.sequences)) if data.emission == "gaussian" else None

    restarts = restarts or usual_restarts(steps)
    bar = progress(sum(usual_runs(n, restarts) for n in {1, *sizes}), "Fitting")
    searches, fits, rows = {}, {}, {}
    for n in sorted({1, *sizes}):  # one state is what the others have to beat
        blank = blank_model(data, n, covariance == "full")
        searches[n] = Search(blank, data.sequences, floor, max_iter, pseudo_count, lambda: next(bar, None))
        fits[n] = searches[n].best(restarts, tol, np.random.default_rng(seed))
        score, parameters = fits[n].log_likelihoods[-1], count_parameters(blank)
        rows[n] = {
            "log_likelihood": score,
            "parameters": parameters,
            "bic": parameters * np.log(steps) - 2 * score,
            "converged": fits[n].converged,
            "collapsed": searches[n].is_spurious(fits[n].model),
        }
    bar.close()
    table = pd.DataFrame([rows[n] for n in sizes], pd.Index(sizes, name="states"))
    n = int(table.sort_values(["collapsed", "bic"], kind="stable").index[0])

    best, search = fits[n], searches[n]
    model = in_order(best.model)
    paths = search.batch.decode(model)
    found = [
        *cautions.of_data(data, table.parameters[n], steps),
        *cautions.of_model(data, model, np.concatenate(paths), collapsed(model, floor)),
        *_cautions_of_search(best, table, n, one_state_bic=rows[1]["bic"]),
    ]
    for caution in found:
        warnings.warn(caution, FitWarning, stacklevel=2)
    return DataFit(model, best.converged, best.log_likelihoods, [], table, found, data, paths, search.posteriors(model))


def load_model(path: str | os.PathLike[str]) -> HiddenChain:
    """The model that `save` wrote, of whichever kind it is."""
    kinds: dict[str, type[HiddenChain]] = {"hmmlib.GaussianHMM": GaussianHMM, "hmmlib.PoissonHMM": PoissonHMM}
    kind: type[HiddenChain] = HMM
    with suppress(ValueError, LookupError, TypeError):  # `load` says what is wrong
        kind = kinds[json.loads(decode(Path(path).read_bytes(), str(path)))["format"]]
    return kind.load(path)


def count_parameters(model: HiddenChain) -> int:
    """The free ones: a row of probabilities has one fewer than its length."""
    n = len(model.states)
    if isinstance(model, GaussianHMM):
        d = model.means[0].size
        emitting = d + (d * (d + 1) // 2 if model.variances.ndim == 3 else d)
    else:
        emitting = len(model.symbols) - 1 if isinstance(model, HMM) else 1
    return n - 1 + n * (n - 1) + n * emitting


def in_order(model: Any) -> HiddenChain:
    """The same model, with its states by rising mean (of the first column), or by rising mean number of symbol."""
    n = len(model.states)
    means = model.emission @ np.arange(len(model.symbols)) if isinstance(model, HMM) else model.means
    order = np.lexsort(means.reshape(n, -1).T[::-1])
    tables = {name: getattr(model, name)[order] for name in model.to_frames()}
    return model.replace(**tables | {"transition": model.transition[order][:, order]})


def _sizes(states: Any) -> list[int]:
    sizes = list(states) if isinstance(states, Iterable) else [states]
    if not sizes or not all(isinstance(n, int | np.integer) and n > 0 for n in sizes):
        raise ValueError(f"states must be a number of states, such as 2, or a range(1, 6) of them, not {states!r}.")
    return sorted(set(map(int, sizes)))


def _cautions_of_search(best: Fit[HiddenChain], table: pd.DataFrame, n: int, one_state_bic: float) -> Iterable[str]:
    if not best.converged:
        yield (
            f"EM had not converged after {len(best.log_likelihoods) - 1} iterations, which often means that there are "
            "more states than the data can tell apart. Use fewer, or raise max_iter."
        )
    if n > 1 and table.bic[n] > one_state_bic:
        yield (
            f"One state explains the data as well as {n} (BIC {one_state_bic:.1f} against {table.bic[n]:.1f}), so "
            "these states may be patterns in noise. Use fewer states or more data."
        )
    elif len(table) > 1 and n == table.index[-1]:
        yield f"BIC is best at {n} states, the most that were tried, so more may be better still. Widen the range."
