"""The slips that any by-hand answer can have, worked out from the right one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from autograder.checks.compare.findings import KnownMistake
from autograder.checks.compare.results import ByHand


def usual_slips(answer: Any, result: ByHand) -> Iterator[tuple[KnownMistake, Any]]:
    """Each slip, with the answer that it gives."""
    entries = np.asarray(answer, dtype=object)
    axes = [*result.axes, *["position"] * entries.ndim][: entries.ndim]
    for number, axis in enumerate(axes):
        message = f"The values are right, but in reverse order along “{axis}”."
        yield KnownMistake(f"{axis} reversed", message, ""), np.flip(entries, number)
    if entries.ndim == 2:
        message = f"The values are right, but rows and columns are swapped. A row is for one “{axes[0]}”."
        yield KnownMistake("result transposed", message, ""), entries.T
    numeric = np.vectorize(lambda entry: not isinstance(entry, str), otypes=[bool])(entries)
    with np.errstate(all="ignore"):
        for name, message, values in _of_numbers(np.where(numeric, entries, 0).astype(float), result.decimals):
            yield KnownMistake(name, message, ""), np.where(numeric, np.asarray(values).astype(object), entries)


def _of_numbers(values: np.ndarray, decimals: int) -> Iterator[tuple[str, str, Any]]:
    yield "sign", "The sizes are right, and the signs are wrong.", -values
    yield "normalised", "Your values were divided by their total. Leave them as they come out.", values / values.sum()
    for fewer in range(1, decimals):
        message = f"The values are right, but rounded to {fewer} decimal place{'s' * (fewer > 1)}. Give {decimals}."
        yield f"rounded to {fewer} place{'s' * (fewer > 1)}", message, np.round(values, fewer)
