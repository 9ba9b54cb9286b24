"""The habits that spoil any exercise: a result reversed, shifted, transposed, in another base, left unfilled.

Each is a statement about the output that must hold on every case, and must account for two that fail. One with no
name has too many possible causes to be called one, and is only remarked on.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..compare.findings import KnownMistake
from ..compare.tables import Table
from .paired_outputs import OutputPair, PartOutputs, arrays_in, axes_of, step_along
from .reversible_habits import reversible_habits

Array = np.ndarray
Habit = tuple[str, str, Callable[[OutputPair], object]]  # a name, a message, and whether a sample shows it


def habit_of(series: PartOutputs) -> KnownMistake | None:
    failures = [sample for sample in series.failures if sample.got.size]
    # One index can be off in some way by chance, so it takes more of those.
    finite = sum(bool(np.isfinite(sample.got).any()) for sample in failures)
    if series.unreadable or finite < 2 or sum(s.got.size + 3 * (s.got % 1 > 0).any() for s in failures) < 6:
        return None
    families = (_undone, _constant, _misaligned, _unfilled, _scaled, _recomputed)
    for name, message, shows in itertools.chain.from_iterable(family(series) for family in families):
        with contextlib.suppress(ValueError, IndexError):  # it does not suit these shapes
            if all(map(shows, failures)) and all(shows(s) for s in series.samples if not s.wrong and s.got.size > 1):
                return KnownMistake(name, message, "")
    return None


def swapped_parts(wrong: Sequence[PartOutputs]) -> KnownMistake | None:
    """Whether a Record's two wrong parts are each other's."""
    if len(wrong) != 2 or any(series.unreadable or len(series.failures) < 2 for series in wrong):
        return None
    for one, other in (wrong, wrong[::-1]):
        if not all(one.accepts(ours, theirs.got) for ours, theirs in zip(one.samples, other.samples)):
            return None
    message = f"`{wrong[0].table.name}` and `{wrong[1].table.name}` are right, but returned in each other's place."
    return KnownMistake("results swapped", message, "")


def empty_row(series: PartOutputs) -> KnownMistake | None:
    """A remark, where each row should be a distribution and one of the first failure's has nothing in it."""
    first = series.failures[0]
    if series.table.entries or first.right.ndim != 2 or first.got.shape != first.right.shape or not first.got.any():
        return None
    empty = np.flatnonzero(~first.got.any(axis=1))
    if not empty.size or not np.allclose(first.right.sum(axis=1), 1):
        return None
    return KnownMistake("", f"Row {empty[0]} of your `{series.table.name}` sums to 0, and it should sum to 1.", "")


def _undone(series: PartOutputs) -> Iterator[Habit]:
    table = series.table
    for name, message, undo in reversible_habits(table, series.failures[0].right.ndim):
        yield name, message, lambda s: series.accepts(s, undo(s.got))  # noqa: B023 (used before the next is made)
    yield (
        "axes added or lost",
        f"The values of `{table.name}` are right, but not its shape. Look at `keepdims`, `reshape` and spare brackets.",
        lambda s: series.accepts(s, s.got.reshape(s.right.shape)),
    )
    yield "reciprocal", f"Your `{table.name}` is 1 divided by the right value.", lambda s: series.accepts(s, 1 / s.got)


def _constant(series: PartOutputs) -> Iterator[Habit]:
    name, first = f"`{series.table.name}`", series.failures[0]
    if series.table.entries or first.got.shape != first.right.shape:
        return
    usable = np.isfinite(first.right) & (first.right != 0)
    if usable.any():
        ratio, offset = first.got[usable][0] / first.right[usable][0], first.got[usable][0] - first.right[usable][0]
        if np.isfinite(ratio) and ratio != 0:
            what = "per cent" if np.isclose(ratio, 100) else "a constant ratio"
            yield (
                what,
                f"Where it is wrong, {name} is always {ratio:.4g} times the right value.",
                _like(series, lambda r: r * ratio),
            )
        if np.isfinite(offset):
            way = "large" if offset > 0 else "small"
            message = f"Where it is wrong, {name} is always too {way} by just {abs(offset):.4g}."
            yield "a constant offset", message, lambda sample: series.accepts(sample, sample.got - offset)


def _misaligned(series: PartOutputs) -> Iterator[Habit]:
    name, whole, head, tail = f"`{series.table.name}`", slice(None), slice(-1), slice(1, None)
    bounds = "Look at where your loop starts and ends, and at the index that you store under."
    for number, axis in enumerate(axes_of(series.table, series.failures[0].right.ndim)):
        step = step_along(axis)
        for what, how, ours, theirs in (
            (f"one {step} too many", f"has one {step} too many, at the end", head, whole),
            (f"one {step} too many", f"has one {step} too many, at the start", tail, whole),
            (f"one {step} too few", f"lacks its last {step}", whole, head),
            (f"one {step} too few", f"lacks its first {step}", whole, tail),
            (f"shifted by one {step}", f"has each value one {step} too late", tail, head),
            (f"shifted by one {step}", f"has each value one {step} too early", head, tail),
        ):
            yield what, f"Your {name} {how}. The rest is right. {bounds}", _overlap(series, number, ours, theirs)
        for kept in (1, 2):
            message = f"Your {name} ends after {kept} {step}{'s' * (kept > 1)}. Is `return` inside the loop?"
            yield "stops early", message, _overlap(series, number, whole, slice(kept))


def _unfilled(series: PartOutputs) -> Iterator[Habit]:
    name, first = f"`{series.table.name}`", series.failures[0]
    integers = "An array made from whole numbers, or by `zeros_like` on one, cuts off all that is stored in it."
    stored_whole = all(sample.integers for sample in series.failures) and first.right.ndim > 0
    # Ones and zeros come of many faults: only a fraction above 1 shows that it was cut off.
    large = any(np.trunc(sample.right[sample.right % 1 > 0]).any() for sample in series.failures)
    fractions = any((sample.right % 1 > 0).any() for sample in series.failures)
    if not series.table.entries and fractions and (stored_whole or large):
        message = f"Your {name} holds whole numbers: the fractions are cut off. {integers} So does `//`."
        cut_off = _like(series, lambda right: np.trunc(right + 1e-9 * np.sign(right)))
        # `zeros_like` gives floats for floats, so such an answer is right on those cases.
        yield "integers", message, lambda sample: cut_off(sample) or not (sample.wrong or sample.integers)
    if series.table.entries and not any(sample.got.any() for sample in series.samples):
        return  # state 0 wins by default for many reasons
    if first.right.ndim:
        yield "", f"Your {name} is all zeros, on every case that gives one.", _like(series, np.zeros_like)
    longest = max(series.failures, key=lambda sample: sample.got.size).got
    for number, axis in enumerate(axes_of(series.table, min(first.right.ndim, longest.ndim))):
        step = step_along(axis)
        filled = np.flatnonzero(np.moveaxis(longest, number, 0).reshape(longest.shape[number], -1).any(axis=1))
        count = len(filled) if series.table.entries == "" and len(filled) else 1
        for what, blank in (
            (f"last {step} is", slice(-1, None)),
            (f"first {step} is", slice(1)),
            (f"{step}s after the first{f' {count}' * (count > 1)} are", slice(count, None)),
            (f"{step}s before the last{f' {count}' * (count > 1)} are", slice(-count)),
        ):
            message = f"In your {name}, the {what} left at 0. The rest is right."
            if what.endswith("is"):
                yield (
                    f"{what[:-3]} left at 0",
                    f"{message} Look at the range of your loop.",
                    _like(series, _blanking(number, blank)),
                )
            else:
                advice = "Either they are never reached, or they are computed from cells that are still 0."
                yield "", f"{message} {advice}", _like(series, _blanking(number, blank))


def _scaled(series: PartOutputs) -> Iterator[Habit]:
    """The right values in the right proportions, under a wrong total."""
    table, ndim = series.table, series.failures[0].right.ndim
    if table.entries or table.log or not ndim:
        return
    name, axes = f"`{table.name}`", axes_of(table, ndim)
    groups = [(tuple(range(ndim)), "as a whole"), (tuple(range(1, ndim)), f"for each {axes[0]}")][: min(ndim, 2)]
    groups += [((number,), f"over the {axis} axis") for number, axis in enumerate(axes) if ndim > 1]

    def sums_to_1(side: str, over: tuple[int, ...]) -> bool:
        totals = np.concatenate([getattr(sample, side).sum(axis=over).ravel() for sample in series.samples])
        return np.allclose(totals[np.nan_to_num(totals) != 0], 1, rtol=1e-7, atol=0) and np.nan_to_num(totals).any()

    if any(sample.got.shape != sample.right.shape for sample in series.samples):
        return
    ours, theirs = ([(over, how) for over, how in groups if sums_to_1(side, over)] for side in ("got", "right"))
    if ours and theirs and not set(ours) & set(theirs):
        message = f"Your {name} sums to 1 {ours[0][1]}, and it should sum to 1 {theirs[0][1]}."
        yield "normalised along the wrong axis", message, lambda sample: True
    for over, how in groups:
        if (over, how) in ours:
            what, total = "normalised", "but they are scaled to sum to 1, and the right ones do not"
        elif (over, how) in theirs:
            what, total = "does not sum to 1", "but they do not sum to 1: they are not divided by their own total"
        else:
            what, total = "", "but all are off by one factor"
        if sum((sample.right != 0).sum(axis=over).max() >= 2 for sample in series.failures) >= 2:
            yield what, f"In your {name}, {how}, the values are in the right proportions, {total}.", _in_ratio(over)
    # Unless moves run both ways between two states, some totals would account for any result.
    if ndim == 2 and sum(_has_a_round_trip(sample.right) for sample in series.failures) >= 2:
        message = (
            f"Each entry of {name} is divided by the total that belongs to its column's number, not its row's. A "
            "vector of totals lines up with the *last* axis, unless it is made a column: see `keepdims`."
        )
        yield "totals divide the wrong axis", message, _divided_across


def _recomputed(series: PartOutputs) -> Iterator[Habit]:
    name, first = f"`{series.table.name}`", series.failures[0]
    for argument in arrays_in(first.example.case.args):
        yield (
            "argument returned unchanged",
            f"Your {name} is just the argument `{argument}`, as it came in. A new value is not made, or not kept.",
            lambda s: np.array_equal(s.got, arrays_in(s.example.case.args).get(argument, ())),  # noqa: B023
        )
    if first.right.ndim == 2 and sum(np.ptp(sample.got) > 0 for sample in series.failures) >= 2:
        message = (
            f"All the rows of your {name} are the same. `[[0] * n] * m` does that, as does appending one array again "
            "and again: the rows are then one object. So does a value that is never updated."
        )
        yield "all rows alike", message, lambda s: s.got.shape == s.right.shape and (s.got == s.got[0]).all()
    if not series.table.entries and first.right.ndim:
        message = f"Each value of {name} has the earlier ones added to it. A running total is not set back to 0."
        yield "running total not reset", message, _like(series, lambda right: right.cumsum(axis=-1))
        yield "running total not reset", message, _like(series, lambda right: right.cumsum().reshape(right.shape))
        message = f"No entry of your {name} is above 1: what happens several times is counted once."
        yield "counted once", message, _like(series, lambda right: np.minimum(right, 1))


def _like(series: PartOutputs, spoil: Callable[[Array], Array]) -> Callable[[OutputPair], bool]:
    return lambda sample: _agree(series.table, sample.got, spoil(sample.right))


def _overlap(series: PartOutputs, axis: int, ours: slice, theirs: slice) -> Callable[[OutputPair], bool]:
    before = (slice(None),) * axis
    return lambda sample: _agree(series.table, sample.got[(*before, ours)], sample.right[(*before, theirs)])


def _agree(table: Table, got: Array, predicted: Array) -> bool:
    return got.shape == predicted.shape and bool(table.close(got, predicted).all())


def _blanking(axis: int, where: slice) -> Callable[[Array], Array]:
    def blank(right: Array) -> Array:
        blanked = right.copy()
        np.moveaxis(blanked, axis, 0)[where] = 0
        return blanked

    return blank


def _in_ratio(over: tuple[int, ...]) -> Callable[[OutputPair], bool]:
    def shows(sample: OutputPair) -> bool:
        ours, theirs = (np.nan_to_num(v / v.sum(axis=over, keepdims=True)) for v in (sample.got, sample.right))
        return np.allclose(ours, theirs, rtol=1e-6, atol=0) or not sample.example.small  # a long one may underflow

    return shows


def _has_a_round_trip(table: Array) -> bool:
    return table.shape == table.T.shape and bool(np.triu(table * table.T, 1).any())


def _divided_across(sample: OutputPair) -> bool:
    """Whether got[i, j] is right[i, j] * total[i] / total[j], for some totals."""
    used = sample.right != 0
    if sample.got.shape != sample.got.T.shape or ((sample.got != 0) != used).any():
        return False
    ratios, (rows, columns), unit = (sample.got / sample.right)[used], np.nonzero(used), np.eye(len(used))
    if not ((ratios > 0) & (ratios < np.inf)).all():
        return False
    equations = unit[rows] - unit[columns]  # in the logs of the totals
    totals = np.linalg.lstsq(equations, np.log(ratios), rcond=None)[0]
    return np.allclose(equations @ totals, np.log(ratios), rtol=0, atol=1e-6)
