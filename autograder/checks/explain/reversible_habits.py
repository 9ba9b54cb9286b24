"""The habits that lose nothing, and so can be undone."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..compare.tables import Table
from .paired_outputs import axes_of

Array = np.ndarray
_LN2, _LN10 = np.log(2), np.log(10)


class ReversibleHabit(NamedTuple):
    """A habit that can be undone, after which the result is right, or shows one more mistake."""

    name: str
    message: str
    undo: Callable[[Array], Array]


def reversible_habits(table: Table, ndim: int) -> Iterator[ReversibleHabit]:
    name, axes = f"`{table.name}`", axes_of(table, ndim)
    for number, axis in enumerate(axes):
        yield ReversibleHabit(
            f"{axis} reversed",
            f"Your {name} runs backwards along its {axis} axis: what should come first comes last.",
            lambda got, number=number: np.flip(got, number),  # type: ignore[misc]
        )
    if ndim >= 2:
        message = f"Your {name} has its axes in another order. It should be indexed by [{', '.join(axes)}]."
        for order in list(itertools.permutations(range(ndim)))[1:6]:
            yield ReversibleHabit("result transposed", message, lambda got, order=order: got.transpose(order))  # type: ignore[misc]
    if table.entries:
        yield ReversibleHabit(
            "counted from 1", f"Each entry of {name} is 1 too large. Indices start at 0.", lambda g: g - 1
        )
        return
    yield ReversibleHabit("sign", f"Your {name} has the wrong sign.", np.negative)
    bases = "`np.log` and `np.exp` use e; `np.log2`, `np.log10`, `2 **` and `10 **` do not."
    for base, factor in (("2", _LN2), ("10", _LN10), ("e", 1 / _LN2), ("10", _LN10 / _LN2)):
        message = f"Your {name} is in logs to base {base}, which is not the base asked for. {bases}"
        yield ReversibleHabit("another base of log", message, lambda got, factor=factor: got * factor)  # type: ignore[misc]
    if table.log:
        yield ReversibleHabit(
            "not in logs", f"Your {name} holds plain probabilities, and their logs are asked for.", np.log
        )
    else:
        yield ReversibleHabit("left in logs", f"Your {name} holds the logs of the values that are asked for.", np.exp)
        for power in (_LN2, _LN10, 1 / _LN2, 1 / _LN10):
            message = f"A log in one base is undone by a power of another. {bases}"
            yield ReversibleHabit("bases mixed", message, lambda got, power=power: got**power)  # type: ignore[misc]
