"""Tables that bring their own labels (DataFrames, Series and dicts), put in one order by label."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from hmmlib.errors import InvalidModelError, LabelWarning
from hmmlib.inputs.labels import Label, Labels, is_frame, plain

# What a table may be: a list, an array, a Series, a DataFrame, or a dict of numbers, lists, dicts or Series.
Table = Any


class Given(NamedTuple):
    """A table as it was passed, and what each axis runs over, such as ("states", "symbols")."""

    values: Table
    axes: tuple[str, ...]
    missing: float = 0.0  # what an entry that is left out means; NaN if none may be


class _Read(NamedTuple):
    values: Any
    labels: list[list[Label] | None]  # for each axis; None if it goes by position
    from_pandas: bool = False
    counted: tuple[bool, ...] = (False, False)  # for each axis, whether it was given the labels 0, 1, 2, ...


def align(tables: Mapping[str, Given], **order: Iterable[Label] | None) -> tuple[list[Any], dict[str, Any]]:
    """Each table as plain numbers, and the labels of each kind of axis: those in `order`, or the tables' own.

    A table without labels is returned as it came, and a kind of axis that nothing labels gets None.
    """
    read = {name: _read(name, given) for name, given in tables.items() if given.values is not None}
    if not any(any(table.labels) or any(table.counted) for table in read.values()):
        return [read[name].values if name in read else None for name in tables], order
    axes = {kind: _Axis(kind, wanted, tables, read) for kind, wanted in order.items()}
    arranged = {name: _arrange(name, tables[name], table, axes) for name, table in read.items()}
    return [arranged.get(name) for name in tables], {kind: axis.labels for kind, axis in axes.items()}


def chain_tables(start: Table, transition: Table, stop: Table) -> dict[str, Given]:
    """The three tables that every chain of states has, ready for `align`."""
    return {
        "start": Given(start, ("states",)),
        "transition": Given(transition, ("states", "states")),
        "stop": Given(stop, ("states",)),
    }


def has_rows(values: Table) -> bool:
    """Whether a table is two-dimensional. A DataFrame of one column is not."""
    if is_frame(values):
        return _indexed(values).shape[1] > 1
    entries = values.values() if isinstance(values, Mapping) else values
    first = next(iter(entries), None) if np.iterable(entries) else None
    return np.iterable(first) and not isinstance(first, str)


class _Axis:
    """The one order of the states, or of the symbols, that all the tables are put in."""

    def __init__(self, kind: str, wanted: Iterable[Label] | None, given: Mapping[str, Given], read: dict[str, _Read]):
        self.kind = kind
        self.renamed: list[Labels] = []
        uses = [(name, i, read[name].labels[i]) for name in read for i, k in enumerate(given[name].axes) if k == kind]
        labelled = [(name, i, labels) for name, i, labels in sorted(uses, key=lambda use: use[1]) if labels]
        if wanted is None and labelled:
            wanted = list(labelled[0][2])
            for name, _, labels in labelled[1:]:
                places = _find(labels, wanted)
                if not read[name].from_pandas or any(place is not None for place in places):
                    wanted += [label for label, place in zip(labels, places) if place is None]
            whole = [(name, i, labels) for name, i, labels in labelled if len(labels) == len(wanted)]
            whole = [use for use in whole if None not in _find(use[2], wanted)]
            if set(wanted) == set(range(len(wanted))):  # such labels are positions already
                wanted = list(range(len(wanted)))
            else:
                wanted = whole[0][2] if whole else wanted
                unlabelled = next((name for name, _, labels in uses if not labels), None)
                orders = {tuple(_find(labels, wanted)) for _, i, labels in whole if i == whole[0][1]}
                if unlabelled and len(orders) != 1:
                    raise InvalidModelError(
                        f"{unlabelled} does not label its {kind}, and the other tables do not agree on one order "
                        f"for them. Label it too, or pass {kind}=[...] in its order."
                    )
        wanted = None if wanted is None else list(wanted)
        self.labels = None if wanted is None else Labels.checked(kind, wanted, len(wanted))

    def places(self, name: str, labels: list[Label], from_pandas: bool) -> list[int]:
        """Where each of a table's labels belongs."""
        assert self.labels is not None
        found = _find(labels, self.labels)
        if from_pandas and set(found) == {None} and len(labels) == len(self.labels):
            for other in self.renamed:
                if None not in (found := _find(labels, other)):
                    break
            else:
                self.renamed.append(Labels(labels))
                found = list(range(len(labels)))
                warnings.warn(
                    f"{name} is labelled {labels!r:.80}, but the {self.kind} are {list(self.labels)!r:.80}, so they "
                    "are paired in that order. Use the same labels, or pass .to_numpy() if the order is right.",
                    LabelWarning,
                    stacklevel=2,
                )
        if None in found:
            raise InvalidModelError(
                f"{name} has the label {labels[found.index(None)]!r}, but the {self.kind} are "
                f"{list(self.labels)!r:.200}. Correct it, or leave it out."
            )
        return [place for place in found if place is not None]


def _find(labels: list[Label], among: Iterable[Label]) -> list[int | None]:
    """Each label's position. A CSV file turns 1 into "1" and H into " H", so the text decides if the value does not."""
    exact = Labels(among).positions
    if all(label in exact for label in labels):
        return [exact[label] for label in labels]
    spare = {str(label).strip(): exact[label] for label in exact.keys() - set(labels)}
    return [exact[label] if label in exact else spare.pop(str(label).strip(), None) for label in labels]


def _arrange(name: str, given: Given, table: _Read, axes: dict[str, _Axis]) -> Any:
    for i, (kind, counted) in enumerate(zip(given.axes, table.counted)):
        if counted and set(axes[kind].labels or ()) == set(numbers := range(table.values.shape[i])):
            table.labels[i] = list(numbers)
    if not any(table.labels):
        return table.values
    try:
        array = np.array(table.values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InvalidModelError(f"{name} must hold only numbers, in rows of one length ({error}).") from None
    if array.ndim != len(given.axes):
        raise InvalidModelError(f"{name} must be a table of {' by '.join(given.axes)}, but has shape {array.shape}.")
    square = len(set(given.axes)) < len(given.axes)
    rows = axes[given.axes[0]].labels or ()
    if array.ndim == 2 and not square and (columns := table.labels[1]):
        fits = [bool(labels) and None not in _find(labels or [], rows) for labels in table.labels]
        if fits == [False, True] and len(columns) == len(rows) and table.labels[0]:
            raise InvalidModelError(f"{name} has the {given.axes[0]} as its columns. They must be its rows: use .T")
    for i, (kind, labels) in enumerate(zip(given.axes, table.labels)):
        if not labels:
            continue
        wanted, places = axes[kind].labels or (), axes[kind].places(name, labels, table.from_pandas)
        if square and not all(table.labels) and places != sorted(places):
            raise InvalidModelError(
                f"{name} labels only its {('rows', 'columns')[i]}, in another order than the {kind}, "
                f"{list(wanted)!r:.80}. Label both its rows and its columns."
            )
        every_row = i == 0 and array.ndim == 2 and not square
        if len(places) < len(wanted) and (every_row or np.isnan(given.missing)):
            absent = wanted[min(set(range(len(wanted))) - set(places))]
            raise InvalidModelError(
                f"{name} has nothing for {absent!r}, one of the {kind} {list(wanted)!r:.200}. Add it, or correct the "
                "spelling. Starting and stopping are not states: their probabilities go in start and stop."
            )
        arranged = np.zeros((*array.shape[:i], len(wanted), *array.shape[i + 1 :]))
        np.moveaxis(arranged, i, 0)[places] = np.moveaxis(array, i, 0)
        array = arranged
    return array


def _read(name: str, given: Given) -> _Read:
    values, ndim = given.values, len(given.axes)
    if is_frame(values):
        values = _indexed(values)
        if ndim == 2:
            return _from_pandas(name, values)
        if 1 not in values.shape:
            return _Read(values.to_numpy(), [None])
        values = values.iloc[:, 0] if values.shape[1] == 1 else values.iloc[0]
    if _is_series(values):
        if ndim == 1:
            return _from_pandas(name, values)
        _index(name, values.index)
        values = dict(values.items())
    keys = None
    if isinstance(values, Mapping):
        if ndim == 2 and not has_rows(values) and all(isinstance(key, tuple) and len(key) == 2 for key in values):
            pairs, values = values, {}
            for (row, column), value in pairs.items():
                values.setdefault(row, {})[column] = value
        keys, values = list(map(plain, values)), list(values.values())
    if ndim == 1 or not isinstance(values, list | tuple):
        return _Read(values, [keys, None][:ndim])
    labelled = [isinstance(row, Mapping) or (_is_series(row) and bool(_index(name, row.index))) for row in values]
    if not any(labelled):
        return _Read(values, [keys, None])
    if not all(labelled):
        raise InvalidModelError(f"{name} labels the entries of some rows and not of others. Label all, or none.")
    rows = [dict(row.items()) for row in values]
    columns = list(dict.fromkeys(plain(key) for row in rows for key in row))
    return _Read([[row.get(key, given.missing) for key in columns] for row in rows], [keys, columns])


def _from_pandas(name: str, values: Table) -> _Read:
    labels = [_index(name, axis) for axis in values.axes]
    if len(labels) == 2 and sorted(map(str, values.index)) == sorted(map(str, values.columns)) and any(labels):
        labels = [list(map(plain, axis)) for axis in values.axes]  # the other axis shows that its numbers are labels
    counted = tuple(own is None and type(axis).__name__ != "RangeIndex" for own, axis in zip(labels, values.axes))
    return _Read(values.to_numpy(), labels, True, counted)


def _is_series(values: Table) -> bool:
    return hasattr(values, "iloc") and not is_frame(values)


def _indexed(frame: Any) -> Any:
    """read_csv leaves the row labels in the first column, unless it is told otherwise."""
    if frame.shape[1] < 2 or list(frame.index) != list(range(len(frame))):
        return frame
    try:
        frame.iloc[:, 0].astype(float)
    except (TypeError, ValueError):
        return frame.set_index(frame.columns[0])
    return frame.set_index(frame.columns[0]) if frame.columns[0] == "Unnamed: 0" else frame


def _index(name: str, index: Any) -> list[Label] | None:
    """The labels along a pandas axis. Its own numbering, 0, 1, 2, ..., labels nothing."""
    labels = list(map(plain, index))
    if labels == list(range(len(labels))) and index.dtype != bool:
        return None
    return list(Labels.checked(name, labels, len(labels)))
