"""Checks that every kind of model makes on its numbers."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmmlib.errors import InvalidModelError

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

TOLERANCE = 1e-6  # passes single-precision rounding, but not 0.33 + 0.33 + 0.33


class Immutable:
    """A base for models: `__init__` fills `vars(self)`, and nothing changes afterwards."""

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"A model cannot be changed. Make a new {type(self).__name__} with that {name}.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Copying and unpickling make arrays writeable again."""
        vars(self).update(state)
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def table(name: str, values: ArrayLike, shape: tuple[int | str, ...], signed: bool = False) -> Floats:
    """A read-only copy of `values`, finite and, unless `signed`, not negative. A letter in `shape` is any size."""
    wanted = str(shape).replace("'", "")
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InvalidModelError(f"{name} must be numbers in shape {wanted}{_odd_row(values)}.") from error
    fits = array.ndim == len(shape) and all(isinstance(n, str) or n == m for n, m in zip(shape, array.shape))
    if not fits or array.size == 0:
        raise InvalidModelError(f"{name} has shape {array.shape}, but must have shape {wanted}, none of it 0.")
    lowest = np.finfo(float).min if signed else 0
    if not (array.min() >= lowest and array.max() < np.inf):
        index = np.argwhere(~np.isfinite(array) | (array < lowest))[0].tolist()
        row = f" in row {index[-2]}" if array.ndim > 1 else ""
        rule = "finite" if signed else "finite and not negative"
        raise InvalidModelError(f"{name}{index}{row} is {array[tuple(index)]}. Every entry must be {rule}.")
    array.flags.writeable = False
    return array


def _odd_row(values: Any) -> str:
    try:
        lengths = [len(row) for row in values]
    except TypeError:
        return ""
    odd = [i for i, length in enumerate(lengths) if length != lengths[0]]
    return f", but row {odd[0]} has {lengths[odd[0]]} entries and row 0 has {lengths[0]}" if odd else ""


def check_sums(name: str, sums: Any, states: Sequence[Any] = (), excerpt: bool = False) -> None:
    """Raise unless each of `sums` (one number, or one for each state) is 1; in an excerpt, at most 1."""
    wrong = (sums - 1 if excerpt else abs(sums - 1)) > TOLERANCE
    if not wrong.any():
        return
    row = int(wrong.argmax())
    where = f"{name} row {row} (state {states[row]!r})" if states else name
    rule = "more than 1" if excerpt else "not 1"
    raise InvalidModelError(f"{where} sums to {np.ravel(sums)[row]:.9g}, {rule}.")


def check_chain(
    start: Floats, transition: Floats, stop: Floats | None, states: Sequence[Any], excerpt: bool = False
) -> None:
    """Raise unless `start`, and each state's ways of going on or stopping, are distributions."""
    check_sums("start", start.sum(), excerpt=excerpt)
    if stop is None:
        upright, turned = (abs(transition.sum(axis=axis) - 1).max() <= TOLERANCE for axis in (1, 0))
        name = "Its columns sum to 1, so it may be transposed: transition" if turned and not upright else "transition"
        check_sums(name, transition.sum(axis=1), states, excerpt)
    else:
        check_sums("With its stop probability, transition", transition.sum(axis=1) + stop, states, excerpt)


def check_amount(name: str, value: float) -> None:
    """Raise unless `value` is a finite number, 0 or more."""
    if not 0 <= value < np.inf:
        raise ValueError(f"{name} must be a finite number, 0 or more, not {value!r}.")


def check_count(name: str, value: int, least: int = 0) -> None:
    """Raise unless `value` is a whole number, `least` or more."""
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
