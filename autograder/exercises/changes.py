"""The ways to misread an argument: transposed, left out, one step late, only its last item."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from autograder.checks.call.calling import Case
from autograder.checks.compare.tables import is_sequence

Args = list[Any]
Edit = Callable[[Any], Any]

_BOUNDS = "Look at the range of your loop, and at the index that you read it with."
_IN_TIME: list[tuple[str, str, Edit]] = [
    ("one step late", "each step read the entry of {} before its own.", lambda v: np.concatenate([v[:1], v[:-1]])),
    ("one step early", "each step read the entry of {} after its own.", lambda v: np.concatenate([v[1:], v[-1:]])),
    ("read backwards", "{} were in reverse order.", lambda v: v[::-1]),
]
_OF_LISTS: list[tuple[str, str, Edit]] = [
    ("only the first item of", "{} held only its first item. Is `return` inside the loop?", lambda v: v[:1]),
    ("only the last item of", "{} held only its last item. Is a total reset, or set with `=`?", lambda v: v[-1:]),
]
_OF_SEQUENCES: list[tuple[str, str, Edit]] = [
    ("first steps skipped in", f"each sequence in {{}} lacked its first step. {_BOUNDS}", lambda v: [s[1:] for s in v]),
    ("last steps skipped in", f"each sequence in {{}} lacked its last step. {_BOUNDS}", lambda v: [s[:-1] for s in v]),
]


class Change(NamedTuple):
    name: str
    as_if: str  # the end of the sentence "Your result is what would be right if ..."
    apply: Callable[[Args], Args]


def changes_to(case: Case, for_path: bool) -> Iterator[Change]:
    """The changes that suit arguments like this case's, the likelier ones first."""
    steps = len(case.labels.get("time", ()))
    for position, (name, value) in enumerate(case.args.items()):
        for what, as_if, edit in _edits(name, value, steps, for_path):
            yield Change(f"{name} {what}", as_if.format(f"`{name}`"), _at({position}, edit))
    yield from _of_lists(case.args)
    for position, (name, value) in enumerate(case.args.items()):
        for inner, item in enumerate(value if isinstance(value, tuple) else ()):
            for what, as_if, edit in _edits(name, item, 0, for_path):
                label = f"{name}[{inner}]"
                yield Change(f"{label} {what}", as_if.format(f"`{label}`"), _at({position}, _inside(inner, edit)))


def _edits(name: str, value: Any, steps: int, for_path: bool) -> Iterator[tuple[str, str, Edit]]:
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        logs = name.startswith("log") or (value < 0).any()
        # hmmlib's models refuse rows that sum to more than 1. A constant factor avoids that, and changes no path.
        shrink = (lambda v: v - 8 if logs else v / 1000) if for_path else (lambda v: v)
        if value.ndim >= 2:
            as_if = "{} were transposed. Look at the order of its indices."
            yield "transposed", as_if, lambda v: shrink(v.swapaxes(-1, -2))
        as_if = "{} had no say: nothing of it is in your result."
        yield "left out", as_if, lambda v: shrink(np.full_like(v, not logs))
    if isinstance(value, np.ndarray) and value.ndim:
        if (value.dtype.kind == "i" and value.ndim == 1) or (value.ndim == 2 and len(value) == steps):
            yield from ((what, f"{as_if} {_BOUNDS}", edit) for what, as_if, edit in _IN_TIME)
    elif isinstance(value, int) and not isinstance(value, bool) and not name.startswith("n_"):
        yield "one too large", "{} were larger by 1. Look at your ranges, and at `<` and `<=`.", lambda v: v + 1
    if name == "stop":
        yield "left out", "no {} had been given.", lambda v: None


def _of_lists(args: Mapping[str, Any]) -> Iterator[Change]:
    """Lists as long as the first one go together, as paths and their sequences do."""
    lists = [(at, name, value) for at, (name, value) in enumerate(args.items()) if isinstance(value, list) and value]
    if lists:
        _, name, first = lists[0]
        together = {at for at, _, value in lists if len(value) == len(first)}
        for what, as_if, edit in _OF_LISTS + _OF_SEQUENCES * is_sequence(first[0]):
            yield Change(f"{what} {name}", as_if.format(f"`{name}`"), _at(together, edit))


def _at(positions: set[int], edit: Edit) -> Callable[[Args], Args]:
    return lambda args: [edit(arg) if at in positions and arg is not None else arg for at, arg in enumerate(args)]


def _inside(position: int, edit: Edit) -> Edit:
    return lambda items: tuple(_at({position}, edit)(list(items)))
