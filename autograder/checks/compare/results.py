"""The kinds of result that are more than one table: paths, tuples, other data, plots and by-hand answers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .difference import Difference
from .expected import OneOf, Sealed, TiedPaths
from .tables import Labels, Result, alike, as_numbers, brief, is_sequence, labels_for, name_cell, window, wrong_shape


@dataclass(frozen=True)
class Path(Result):
    """A sequence of state indices. Where `TiedPaths` is expected, every path with the best score is right."""

    name: str = "path"
    backward: bool = True  # a backtrace finds the last state first

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        tied = expected if isinstance(expected, TiedPaths) else _only(np.asarray(expected, dtype=int))
        path = as_numbers(got)
        if path is None:
            return Difference(f"`{self.name}` should hold state indices, but it is `{brief(got)}`.", "wrong type")
        if path.shape != tied.path.shape:
            return wrong_shape(self.name, path.shape, tied.path.shape, ("time",))
        for t in reversed(range(len(path))) if self.backward else range(len(path)):
            options = self.options(tied.steps, path, t)
            if path[t] not in options:
                return self._first_wrong(path, t, options, labels)
        return None

    def options(self, steps: np.ndarray, path: np.ndarray, t: int) -> list[int]:
        """The states at time t that continue the part of the path already found right."""
        if self.backward and t < len(path) - 1:
            allowed = steps[t + 1, :, int(path[t + 1])]
        elif not self.backward and t > 0:
            allowed = steps[t, int(path[t - 1])]
        else:
            allowed = steps[t].any(axis=0)
        return np.flatnonzero(allowed).tolist()

    def _first_wrong(self, path: np.ndarray, t: int, options: list[int], labels: Labels) -> Difference:
        names = labels_for("state", labels)

        def show(state: float) -> str:
            known = float(state).is_integer() and 0 <= state < len(names)
            return f"{state:g} ({names[int(state)]})" if known else f"{state:g}"

        expected = " or ".join(map(show, options))
        order = " (counting from the end)" if self.backward else ""
        message = (
            f"The first wrong step{order} is {name_cell(self.name, ('time',), (t,), labels)}: "
            f"you have state {show(path[t])}, and {expected} is expected."
        )
        wrong = np.arange(len(path)) == t
        return Difference(
            message, "wrong path", window(self.name, ("time",), path, wrong, (t,), labels, show, expected)
        )


@dataclass(frozen=True)
class Record(Result):
    """Several results returned together as a tuple. Each earns an equal share, as do those of a Record inside it."""

    fields: tuple[Any, ...]

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        if not is_sequence(got) or len(got) != len(self.fields):
            names = ", ".join(getattr(field, "name", "(...)") for field in self.fields)
            return Difference(f"Return {len(self.fields)} things, `({names})`, not `{brief(got)}`.", "wrong shape")
        parts = [(part.compare(ours, right, labels), right) for part, ours, right in parts_of(self, got, expected)]
        # A wrong length says more than a wrong value: it shows a loop that ran the wrong number of times.
        first = min((found for found, _ in parts if found), key=lambda d: d.summary != "wrong shape", default=None)
        if not first:
            return None
        # Returning None where there is nothing to compute earns nothing.
        credits = [found.credit if found else 1.0 for found, right in parts if found or right is not None]
        return replace(first, credit=sum(credits) / len(credits))

    def same(self, got: Any, other: Any) -> bool:
        if not (is_sequence(got) and is_sequence(other) and len(got) == len(other) == len(self.fields)):
            return False
        return all(field.same(ours, theirs) for field, ours, theirs in zip(self.fields, got, other))


def parts_of(result: Result, got: Any, expected: Any) -> list[tuple[Result, Any, Any]]:
    """(kind, value, expected value) for each part of a Record. Anything else, or a misshapen Record, is one part."""
    splits = isinstance(result, Record) and is_sequence(got) and len(got) == len(result.fields)
    if not (isinstance(result, Record) and splits):
        return [(result, got, expected)]
    if isinstance(expected, OneOf):
        expected = next((one for one in expected.values if not result.compare(got, one, {})), expected.values[0])
    return [part for three in zip(result.fields, got, expected) for part in parts_of(*three)]


@dataclass(frozen=True)
class Data(Result):
    """Strings, numbers, lists and dicts, nested in any way. Numbers are compared to a relative 1e-6."""

    name: str

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        where = self.name
        if alike(got, expected):
            return None
        while True:
            if isinstance(got, dict) and isinstance(expected, dict):
                for key in [*expected, *got]:
                    if key not in got or key not in expected:
                        fault = "lacks the key" if key in expected else "should not have the key"
                        return Difference(f"`{where}` {fault} `{brief(key)}`.", "wrong keys")
                keys: Any = expected
            elif is_sequence(got) and is_sequence(expected):
                if len(got) != len(expected):
                    message = f"`{where}` has length {len(got)}, and {len(expected)} is expected."
                    message += f" You have `{brief(got)}`, and the answer is `{brief(expected)}`."
                    return Difference(message, "wrong shape")
                keys = range(len(expected))
            else:
                return Difference(f"For `{where}` you have `{brief(got)}`, and `{brief(expected)}` is expected.")
            key = next(key for key in keys if not alike(got[key], expected[key]))
            where, got, expected = f"{where}[{key!r}]", got[key], expected[key]


@dataclass(frozen=True)
class Plot(Result):
    """A line plot. The expected value is a list of (x, y), one for each line; extra lines and marks are allowed.

    Lines, dots and bars all count, as long as they can be seen.

    Each axis label must hold one of the given words, in any letter case.
    """

    x_words: tuple[str, ...]
    y_words: tuple[str, ...]

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        if found := self._wrong_data(got, expected):
            return found
        for axis, words in (("x", self.x_words), ("y", self.y_words)):
            label = str(got.get(f"{axis}label", ""))
            if not any(word in label.casefold() for word in words):
                found_label = f"is labelled “{label[:80]}”" if label else "has no label"
                return Difference(f"The {axis} axis {found_label}. Its label should say “{words[0]}”.", "axis label")
        return None

    def same(self, got: Any, other: Any) -> bool:
        return bool(_lines(got)) and alike(_lines(got)[0], next(iter(_lines(other)), None))

    def telling(self, got: Any, expected: Any) -> Any:
        return (_lines(got) or _lines(got, "unseen") or [()])[0][:2] if self._wrong_data(got, expected) else None

    def _wrong_data(self, got: Any, expected: Any) -> Difference | None:
        drawn, unseen = _lines(got), _lines(got, "unseen")
        if not drawn + unseen:
            return Difference("No line was drawn. Draw one with `ax.plot(x, y)`, and return `ax`.", "nothing drawn")
        for number, (x, y) in enumerate(expected):
            if any(_same_line(line, x, y) for line in drawn) or _among(got.get("dots"), x, y):
                continue
            if lost := next((line for line in unseen if _same_line(line, x, y)), None):
                message = f"The line has the right points, but it does not show: {str(lost[-1])[:100]}."
                return Difference(message, "line cannot be seen")
            lines = drawn + unseen
            ours = next((line for line in lines if alike(line[1], y)), lines[min(number, len(lines) - 1)])
            axis, have, wanted = ("x", ours[0], x) if alike(ours[1], y) else ("y", ours[1], y)
            found = Data(axis).difference(have, wanted, {})
            return Difference(f"The plotted data is wrong. {found.message if found else ''}", "wrong plot data")
        return None


@dataclass(frozen=True)
class ByHand(Result):
    """Numbers or names worked out on paper, right to `decimals` places. The right values are never shown."""

    name: str
    axes: tuple[str, ...] = ()
    decimals: int = 4
    backward: bool = False

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        sealed = expected if isinstance(expected, Sealed) else Sealed.of(expected, self.decimals, "")
        try:
            entries = np.asarray(got, dtype=object)
        except ValueError:
            entries = np.empty(len(got), dtype=object)
        if entries.shape != sealed.shape:
            return wrong_shape(self.name, entries.shape, sealed.shape, self.axes)
        wrong = np.array([not sealed.accepts(i, entry, self.decimals) for i, entry in enumerate(entries.flat)])
        if not wrong.any():
            return None
        wrong = wrong.reshape(sealed.shape)
        cells = np.argwhere(wrong)
        index = tuple(int(i) for i in (cells[cells[:, 0] == cells[-1, 0]] if self.backward else cells)[0])
        places = "one decimal place is" if self.decimals == 1 else f"{self.decimals} decimal places are"
        advice = f"Go through its calculation again; {places} enough."
        if isinstance(entries[index], str):
            advice = "Go through it again. If it is a number, write it without quotes."
        if not index:
            return Difference(f"`{brief(got)}` is not right. {advice}", "wrong entry")
        message = f"The first wrong entry is {name_cell(self.name, self.axes, index, labels)}. {advice}"
        grid = window(self.name, self.axes, entries, wrong, index, labels, _entry, "")
        return Difference(message, "wrong entry", grid, credit=1 - float(wrong.mean()))


@dataclass(frozen=True)
class Judged(Result):
    """A result with many right answers, which the exercise's `judge` decides on.

    A judge needs the answers, so it is not in a homework release. There the check says `unjudged` instead.
    """

    unjudged: str

    def difference(self, got: Any, expected: Any, labels: Labels) -> Difference | None:
        return None

    def telling(self, got: Any, expected: Any) -> Any:
        return [got]


def _entry(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else value[:20] if isinstance(value, str) else brief(value)


def _lines(plot: Any, key: str = "lines") -> list[Any]:
    lines = plot.get(key) if isinstance(plot, dict) else None
    return [line for line in lines if is_sequence(line) and len(line) >= 2] if isinstance(lines, list) else []


def _same_line(line: Any, x: Any, y: Any) -> bool:
    return alike(line[:2], (x, y)) or alike(line[:2], (x[::-1], y[::-1]))


def _among(dots: Any, x: Any, y: Any) -> bool:
    points = as_numbers(dots)
    if points is None or points.ndim != 2 or len(points) != 2:
        return False
    return all(np.isclose(points.T, point, rtol=1e-6, atol=0).all(axis=1).any() for point in zip(x, y))


def _only(path: np.ndarray) -> TiedPaths:
    states = int(path.max(initial=0)) + 1
    steps = np.zeros((len(path), states, states), dtype=bool)
    steps[np.arange(len(path)), np.roll(path, 1), path] = True
    return TiedPaths(path, steps)
