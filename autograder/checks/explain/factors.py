"""The factors that a cell might be made of: entries of the arguments, and of the student's own neighbouring cells.

Each factor is evaluated at many cells of several cases at once, so that a formula is tried on all of them together.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..compare.tables import Table
from .paired_outputs import OutputPair, arrays_in

Array = np.ndarray
_MOST_TERMS = 8


@dataclass(frozen=True, eq=False)
class Factor:
    source: str  # the argument's name, or the table's
    text: str
    values: Array  # [cell, term of the sum], as probabilities; NaN where the entry does not exist
    summed: bool = False
    oddity: int = 0  # of two formulas that fit, the less odd is shown


@dataclass(frozen=True, eq=False)
class _Index:
    text: str
    values: Array  # [cell, term of the sum]
    sizes: Array | None  # in each case, the length of the axes that it suits; None if it suits any but time
    oddity: int = 0
    timed: bool = False


class Cells:
    """The cells of a table's first step, or of its later ones, in several cases. `side` is "got" or "right"."""

    def __init__(self, table: Table, samples: Sequence[OutputPair], side: str, first_step: bool) -> None:
        self.table, self.samples, self._first_step = table, samples, first_step
        self._own = [getattr(sample, side) for sample in samples]
        self.timed = table.by_time
        places = [(n, *at) for n, own in enumerate(self._own) for at in np.ndindex(own.shape) if self._within(own, at)]
        self.places = np.array(places, dtype=int).reshape(len(places), 1 + self._own[0].ndim)  # [cell, case and index]
        values = np.array([self._own[n][tuple(at)] for n, *at in places])
        self.values = np.exp(values) if table.log else values
        self._case = self.places[:, 0]
        given = [arrays_in(sample.example.case.args) for sample in samples]
        self._args = {name: [arrays[name] for arrays in given] for name in given[0]}
        self._sizes = np.array([own.shape for own in self._own]).T  # [axis, case]
        states = self._own[0].ndim - self.timed
        self.letters = ["t"] * self.timed + ["h", "i", "j"][3 - states :]
        self.summed = "i" if states < 2 else "k"
        # A sum runs over the table's last axis or, for a single number, over that of the first array of floats.
        floats = [arrays for arrays in self._args.values() if arrays[0].ndim and arrays[0].dtype.kind == "f"]
        lengths = np.array([array.shape[-1] for array in (self._own if states else next(iter(floats), []))])
        self._terms = lengths if lengths.size and lengths.max() <= _MOST_TERMS else np.ones(len(samples), int)
        self.in_sum = np.arange(self._terms.max()) < self._terms[self._case, None]  # [cell, term]

    def factors(self) -> list[Factor]:
        indices = list(self._indices())
        found: list[Factor] = []
        for name, arrays in self._args.items():
            if arrays[0].dtype.kind == "f" and arrays[0].ndim <= 3:
                logs = name.startswith("log") or any((array < 0).any() for array in arrays)
                for form, stack in self._forms(arrays, logs):
                    found += self._entries(name, form, stack, indices)
        if self.table.recurrence and self.timed and not self._first_step:
            near = ("t + 1", "-1") if self.table.backward else ("t - 1", "0")
            form, stack = next(self._forms(self._own, self.table.log))
            found += self._entries(self.table.name, form, stack, indices, near)
        return found

    def wholes(self) -> Iterator[Factor]:
        """For a single number: products along a whole sequence, totals and lengths."""
        sequences = {name: arrays for name, arrays in self._args.items() if _is_sequence(arrays)}
        for name, arrays in self._args.items():
            if arrays[0].dtype.kind == "f" and arrays[0].ndim == 1:
                logs = any((array < 0).any() for array in arrays)
                largest = [np.exp(array.max()) if logs else array.max() for array in arrays]
                yield Factor(name, f"max({name})", np.array(largest)[:, None], oddity=1)
            if arrays[0].dtype.kind == "f" and arrays[0].ndim == 2:
                for (one, rows), (other, columns) in itertools.product(sequences.items(), repeat=2):
                    steps = [("[:-1]", "[1:]"), ("[1:]", "[:-1]")] if one == other else [("", "")]
                    for left, right in steps:
                        values = [_product(*three, left, right) for three in zip(arrays, rows, columns)]
                        yield Factor(name, f"{name}[{one}{left}, {other}{right}].prod()", np.array(values)[:, None])
        for name, value in self.samples[0].example.case.args.items():
            if isinstance(value, list) or (name in self._args and np.ndim(value)):
                lengths = [float(len(sample.example.case.args[name])) for sample in self.samples]
                yield Factor(name, f"len({name})", np.array(lengths)[:, None], oddity=1)

    def _within(self, own: Array, at: tuple[int, ...]) -> bool:
        if not (self.timed and self.table.recurrence):
            return True
        return (at[0] == (len(own) - 1 if self.table.backward else 0)) == self._first_step

    def _forms(self, arrays: Sequence[Array], logs: bool) -> Iterator[tuple[str, Sequence[Array]]]:
        """How an array may enter a formula, and its values as probabilities."""
        if logs:
            yield "{}" if self.table.log else "exp({})", [np.exp(array) for array in arrays]
        elif self.table.log:
            yield "log({})", arrays
            yield "{}", [np.exp(array) for array in arrays]  # added without taking its log
        else:
            yield "{}", arrays

    def _indices(self) -> Iterator[_Index]:
        zero = np.zeros((len(self.places), 1), dtype=int)
        times = [_Index("0", zero, None, 2, True), _Index("-1", zero - 1, None, 2, True)]
        yield from times
        for axis, letter in enumerate(self.letters):
            at = self.places[:, axis + 1, None]
            if letter == "t":
                moved = [("t", 0), ("t - 1", -1), ("t + 1", 1)]
                times += [_Index(text, at + step, self._sizes[0], abs(step), True) for text, step in moved]
                yield from times[2:]
            else:
                yield _Index(letter, at, self._sizes[axis])
        if self._terms.max() > 1:
            yield _Index(self.summed, np.where(self.in_sum, np.arange(self._terms.max()), 0), self._terms)
        if not self.letters:
            times += [_Index("1", zero + 1, None, 3), _Index("-2", zero - 2, None, 3)]
        for name, arrays in self._args.items():
            if arrays[0].dtype.kind == "i" and arrays[0].ndim == 0:
                yield _Index(name, np.array(arrays)[self._case, None], None)
            elif _is_sequence(arrays):
                for time in times:
                    values = np.nan_to_num(self._look_up(_Stack(arrays), [time]), nan=10**6).astype(int)
                    yield _Index(f"{name}[{time.text}]", values, None, min(time.oddity, 1))

    def _entries(
        self, name: str, form: str, arrays: Sequence[Array], indices: list[_Index], times: Sequence[str] = ()
    ) -> Iterator[Factor]:
        stack = _Stack(arrays)
        choices = [[index for index in indices if self._suits(index, sizes)] for sizes in stack.sizes]
        if times:
            choices[0] = [index for index in indices if index.text in times]
        for chosen in itertools.product(*choices):
            summed = any(index.text == self.summed for index in chosen)
            oddity = sum(index.oddity for index in chosen)
            if oddity <= (2 if summed else 3 if self.letters else 4):
                text = f"{name}[{', '.join(index.text for index in chosen)}]" if chosen else name
                yield Factor(name, form.format(text), self._look_up(stack, chosen), summed, oddity)

    def _suits(self, index: _Index, sizes: Array) -> bool:
        if index.sizes is None:
            is_time = self.timed and np.ptp(sizes - self._sizes[0]) == 0 and np.ptp(sizes) > 0
            return index.timed or (index.oddity < 3 and not is_time)
        gap = sizes - index.sizes
        return bool(np.ptp(gap) == 0 and abs(gap[0]) <= index.timed)

    def _look_up(self, stack: _Stack, indices: Sequence[_Index]) -> Array:
        """As Python would: a negative index counts from the end."""
        exists, at = np.ones((len(self.places), 1), dtype=bool), []
        for index, sizes in zip(indices, stack.sizes):
            size = sizes[self._case, None]
            exists = exists & (-size <= index.values) & (index.values < size)
            at.append(index.values % np.maximum(size, 1))
        return np.where(exists, stack.padded[(self._case[:, None], *at)], np.nan)


class _Stack:
    """Arrays of different sizes, one for each case."""

    def __init__(self, arrays: Sequence[Array]) -> None:
        self.sizes = np.array([array.shape for array in arrays], dtype=int).T  # [axis, case]
        self.padded = np.zeros((len(arrays), *self.sizes.max(axis=1, initial=1)))
        for case, array in enumerate(arrays):
            self.padded[case, ...][tuple(map(slice, array.shape))] = array


def _is_sequence(arrays: Sequence[Array]) -> bool:
    return arrays[0].dtype.kind == "i" and arrays[0].ndim == 1


def _product(table: Array, rows: Array, columns: Array, left: str, right: str) -> float:
    cut = {"": slice(None), "[:-1]": slice(-1), "[1:]": slice(1, None)}
    try:
        return float(table[rows[cut[left]], columns[cut[right]]].prod())
    except IndexError:
        return np.nan
