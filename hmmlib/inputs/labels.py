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

    def encode(self, sequence: Iterable[Label], kind: str = "symbol", unknown: Label = None) -> Ints:
        """The position of each label in `sequence`. Others count as `unknown`, if that is given."""
        if is_frame(sequence):  # going through it would give the names of its columns
            raise TypeError(f"Expected a list of {kind}s, but got a DataFrame. Pass one of its columns.")
        items = sequence.tolist() if isinstance(sequence, np.ndarray) else sequence
        if not isinstance(items, Iterable):
            raise TypeError(f"Expected a list of {kind}s, but got {items!r}. Put it in a list.")
        items = items if isinstance(items, list) else list(items)
        try:
            if unknown is None:
                return np.fromiter(map(self.positions.__getitem__, items), np.intp, len(items))
            default = repeat(self.positions[unknown])
            return np.fromiter(map(self.positions.get, items, default), np.intp, len(items))
        except (KeyError, TypeError):
            nested = [t for t, item in enumerate(items) if isinstance(item, list | np.ndarray)]
            t = nested[0] if nested else next(t for t, item in enumerate(items) if not self.has(item))
        known = ", ".join(map(repr, self[:8])) + (f", ... ({len(self)} in all)" if len(self) > 8 else "")
        hint = f" Give one flat list of {kind}s." if nested or isinstance(sequence, str) else ""
        raise UnknownSymbolError(
            f"Unknown {kind} {plain(items[t])!r:.60} at position {t}. The model's {kind}s are {known}.{hint}"
        )

    def decode(self, positions: Iterable[Any]) -> list[Label]:
        """The label at each position."""
        return [self[position] for position in positions]
