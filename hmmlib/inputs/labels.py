"""Names for states and symbols, and the way from names to row and column numbers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from hmmlib.errors import InvalidModelError, UnknownSymbolError
from hmmlib.inputs.validation import Ints

Label = Any  # anything hashable; usually a string or an integer
Observations = Sequence[Label] | np.ndarray


def plain(label: Label) -> Label:
    """The Python value of a NumPy scalar, so that labels print and save as they were typed."""
    return label.item() if isinstance(label, np.generic) else label


def is_frame(values: Any) -> bool:
    """Whether this is a DataFrame, without the time that importing pandas takes."""
    return hasattr(type(values), "columns") and hasattr(values, "iloc")


def is_gap(value: Any) -> bool:
    """Whether this stands for a missing value: None, NaN, or pandas' NA or NaT."""
    try:
        return value is None or bool(value != value)
    except (TypeError, ValueError) as error:
        return isinstance(error, TypeError)  # NA is neither true nor false; an array gives ValueError


class Labels(tuple[Label, ...]):
    """A tuple of distinct names that can look up their positions."""

    @classmethod
    def checked(cls, name: str, labels: Iterable[Label] | None, size: int) -> "Labels":
        """`size` distinct labels; by default 0, 1, 2, ..."""
        if labels is None:
            return cls(range(size))
        result = labels if isinstance(labels, cls) else cls(map(plain, labels))
        if len(result) != size:
            raise InvalidModelError(f"{name} has {len(result)} labels, but the tables have {size} {name}.")
        try:
            distinct = len(result.positions)
        except TypeError as error:
            raise InvalidModelError(f"{name} must be strings, numbers or tuples ({error}).") from error
        if distinct != size:
            [(repeated, _)] = Counter(result).most_common(1)
            raise InvalidModelError(f"{name} has {repeated!r} more than once. Give each its own label.")
        return result

    @cached_property
    def positions(self) -> dict[Label, int]:
        return {label: position for position, label in enumerate(self)}

    def has(self, label: Label) -> bool:
        try:
            return label in self.positions
        except TypeError:
            return False

    def encode(
        self, sequence: Iterable[Label], kind: str = "symbol", unknown: Label = None, gaps: bool = False
    ) -> Ints:
        """The position of each label in `sequence`. Others count as `unknown`, if that is given.

        With `gaps`, a missing value gets the position after the last label.
        """
        if is_frame(sequence):  # going through it would give the names of its columns
            raise TypeError(f"Expected a list of {kind}s, but got a DataFrame. Pass one of its columns.")
        items = sequence.tolist() if isinstance(sequence, np.ndarray) else sequence
        if not isinstance(items, Iterable):
            raise TypeError(f"Expected a list of {kind}s, but got {items!r}. Put it in a list.")
        items = items if isinstance(items, list) else list(items)
        try:
            codes = np.fromiter(map(self.positions.get, items, repeat(-1)), np.intp, len(items))
        except TypeError:
            t = next(t for t, item in enumerate(items) if not (self.has(item) or np.isscalar(item) or item is None))
            raise self._unknown(items[t], t, kind, f" Give one flat list of {kind}s.") from None
        for t in np.flatnonzero(codes < 0).tolist():
            if gaps and is_gap(items[t]):
                codes[t] = len(self)
            elif unknown is not None:
                codes[t] = self.positions[unknown]
            else:
                raise self._unknown(items[t], t, kind, self._advice(sequence, items[t], gaps))
        return codes

    def _advice(self, sequence: Iterable[Label], item: Label, gaps: bool) -> str:
        if isinstance(sequence, str) and not any(isinstance(label, str) and len(label) == 1 for label in self):
            return " A string is read letter by letter: give one flat list, such as text.split()."
        if not gaps:
            return ""
        return f" If it marks a missing value, make it a gap: [None if x == {plain(item)!r:.60} else x for x in obs]."

    def _unknown(self, item: Label, t: int, kind: str, advice: str) -> UnknownSymbolError:
        known = ", ".join(map(repr, self[:8])) + (f", ... ({len(self)} in all)" if len(self) > 8 else "")
        return UnknownSymbolError(
            f"Unknown {kind} {plain(item)!r:.60} at position {t}. The model's {kind}s are {known}.{advice}"
        )

    def decode(self, positions: Iterable[Any]) -> list[Label]:
        """The label at each position."""
        return [self[position] for position in positions]
