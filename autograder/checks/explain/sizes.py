"""What the shape of a table shows when its values are wrong too: the first of several faults."""

from __future__ import annotations

import numpy as np

from ..compare.findings import KnownMistake
from .paired_outputs import PartOutputs, arrays_in, axes_of, step_along


def wrong_size(series: PartOutputs) -> KnownMistake | None:
    """A rule that gives the wrong shape on every case, where the right shapes differ enough to put it to the test."""
    samples, ndim = series.samples, series.failures[0].right.ndim
    if series.unreadable or not ndim or any(not sample.got.ndim == sample.right.ndim == ndim for sample in samples):
        return None
    got, right = (np.array([getattr(sample, side).shape for sample in samples]) for side in ("got", "right"))
    if len(np.unique(right[(got != right).any(axis=1)], axis=0)) < 2:
        return None
    if len({sample.got.tobytes() for sample in samples}) < 2:  # a constant is no attempt at the table
        return None
    name, axes = f"`{series.table.name}`", axes_of(series.table, ndim)
    for shift in range(1, ndim):
        if (got == np.roll(right, shift, axis=1)).all():
            message = f"Your {name} has its axes in another order. It should be indexed by [{', '.join(axes)}]."
            return KnownMistake("result transposed", f"{message} There is another fault too.", "")
    given = [arrays_in(sample.example.case.args) for sample in samples]
    for axis, ours, theirs in zip(axes, got.T, right.T):
        if (ours == theirs).all() or not np.ptp(theirs):
            continue
        if not np.ptp(ours) and ours[0] > 1:
            message = f"Your {name} always has {ours[0]} along its {axis} axis. Take each size from the arguments."
            return KnownMistake("a fixed size", message, "")
        if not np.ptp(ours - theirs) and abs(ours[0] - theirs[0]) == 1:
            what = f"one {step_along(axis)} too {'many' if ours[0] > theirs[0] else 'few'}"
            return KnownMistake(what, f"Your {name} always has {what}. Look at its size, and at your ranges.", "")
        for argument, array in given[0].items():
            for number in range(array.ndim):
                lengths = [np.shape(each.get(argument, 0))[number:][:1] for each in given]
                if np.ptp(ours) and lengths == [(n,) for n in ours]:
                    size = f"{argument}.shape[{number}]" if number else f"len({argument})"
                    message = f"Along its {axis} axis, your {name} always has length `{size}`"
                    return KnownMistake(f"sized by {argument}", f"{message}, which counts something else.", "")
    return None
