"""Full covariance matrices: reading and checking them, and the normal density, with gaps summed out."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labelled_tables import Given, Table, has_rows
from hmmlib.inputs.labels import is_frame
from hmmlib.inputs.validation import TOLERANCE, Floats


def matrix_tables(variances: Table) -> dict[str, Given]:
    """If `variances` has a matrix for each state: the number of each state's matrix, and those, ready for `align`."""
    if is_frame(variances):
        if variances.index.nlevels != 2:
            return {}
        variances = {state: variances.xs(state) for state in variances.index.unique(0)}
    if not has_rows(variances):
        return {}
    matrices = list(variances.values() if isinstance(variances, Mapping) else variances)
    if not has_rows(matrices[0]):
        return {}
    numbers: Any = range(len(matrices))
    numbers = dict(zip(variances, numbers)) if isinstance(variances, Mapping) else list(numbers)
    given = {f"variances[{j}]": Given(matrix, ("features", "features"), np.nan) for j, matrix in enumerate(matrices)}
    return {"variances": Given(numbers, ("states",), np.nan)} | given


def check_matrices(matrices: Floats) -> None:
    """Raise unless each is symmetric and positive definite, whatever the units of its dimensions."""
    with np.errstate(all="ignore"):
        spread = np.sqrt(matrices.diagonal(axis1=1, axis2=2))
        scaled = np.nan_to_num(matrices / spread[:, :, None] / spread[:, None, :], posinf=0, neginf=0)
    lopsided = abs(scaled - scaled.swapaxes(1, 2)).max(axis=(1, 2)) > TOLERANCE
    if (wrong := lopsided | (np.linalg.eigvalsh(scaled)[:, 0] < 1e-14)).any():
        raise InvalidModelError(
            f"variances[{wrong.argmax()}] is no covariance matrix: it must be symmetric, with a positive variance in "
            "every direction. A dimension that is constant, or follows from the others, has none."
        )


def gap_patterns(values: Floats) -> Iterator[tuple[Any, np.ndarray]]:
    """(rows, the (D,) mask of the dimensions that they have), for each such mask in the (T, D) `values`."""
    seen = ~np.isnan(values)
    if seen.all():
        yield slice(None), np.ones(values.shape[1], dtype=bool)
        return
    order = np.lexsort(seen.T)
    for rows in np.split(order, np.flatnonzero(np.diff(seen[order], axis=0).any(axis=1)) + 1):
        yield rows, seen[rows[0]]


def log_densities(values: Floats, means: Floats, covariances: Floats) -> Floats:
    """(T, N), from shapes (T, D), (N, D) and (N, D, D). Summing out a dimension leaves out its row and column."""
    logs = np.zeros((len(means), len(values)))
    for rows, seen in gap_patterns(values):
        if not seen.any():
            continue
        roots = np.linalg.cholesky(covariances[:, seen][:, :, seen])
        sizes = np.log(2 * np.pi * roots.diagonal(axis1=1, axis2=2) ** 2).sum(axis=1)
        columns = np.ascontiguousarray(values[rows].T[seen])
        for j, whiten in enumerate(np.linalg.inv(roots)):
            scaled = whiten @ (columns - means[j, seen, None])
            logs[j, rows] = -0.5 * (np.einsum("dt,dt->t", scaled, scaled) + sizes[j])
    return logs.T.copy()
