"""One block of a series held out, and the pieces that are left to train on."""

from collections.abc import Callable
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Data, Exercise, Mistake, Part, Record, Rng

from .headings import BLOCKS
from .problems import case

Split = tuple[list[Array], Array]


def cut(series: Array, begin: int, end: int) -> Split:
    return [piece for piece in (series[:begin], series[end:]) if len(piece)], series[begin:end]


def hold_out(series: Array, blocks: int, k: int) -> Split:
    return cut(series, k * len(series) // blocks, (k + 1) * len(series) // blocks)


def split_case(rng: Rng, k: int | None = None, spare: int = 0, columns: tuple[int, ...] = ()) -> Case:
    """`k` may count from the end. `spare` is what is left over when the length is divided by the blocks."""
    blocks = int(rng.integers(4, 6))
    series = rng.permutation(90)[: (blocks * int(rng.integers(2, 4)) + spare) * max(columns, default=1)] + 10.0
    k = int(rng.integers(1, blocks - 1)) if k is None else k % blocks
    return case(series=series.reshape(-1, *columns), blocks=blocks, k=k)


def with_training(make: Callable[..., Any]) -> Callable[..., Split]:
    """The right block, with `make(before, after)` to train on."""

    def mistaken(series: Array, blocks: int, k: int) -> Split:
        begin, end = k * len(series) // blocks, (k + 1) * len(series) // blocks
        return make(series[:begin], series[end:]), series[begin:end]

    return mistaken


def as_array_split(series: Array, blocks: int, k: int) -> Split:
    sizes = [len(block) for block in np.array_split(series, blocks)]
    return cut(series, sum(sizes[:k]), sum(sizes[: k + 1]))


HOLD_OUT = Exercise(
    "hold_out",
    hold_out,
    Record((Data("training"), Data("block"))),
    [
        Part("a block in the middle", 2, split_case),
        Part("the first block", 1, lambda rng: split_case(rng, 0)),
        Part("the last block", 1, lambda rng: split_case(rng, -1, spare=2)),
        Part("lengths that do not divide evenly", 1, lambda rng: split_case(rng, 2, spare=3)),
        Part("several columns", 1, lambda rng: split_case(rng, columns=(2,))),
    ],
    examples=[case(series=np.arange(10.0, 17.0), blocks=3, k=1)],
    mistakes=[
        Mistake(
            "pieces joined",
            "You join what comes before the block to what comes after it. That invents a transition across the hole.",
            BLOCKS,
            with_training(lambda before, after: [np.concatenate([before, after])]),
        ),
        Mistake(
            "empty piece kept",
            "At either end of the series one piece is empty, and nothing can be fitted to that. Leave it out.",
            BLOCKS,
            with_training(lambda before, after: [before, after]),
        ),
        Mistake(
            "later piece left out",
            "You train only on what comes before the block. Here the steps after it are used too.",
            BLOCKS,
            with_training(lambda before, after: [before] if len(before) else []),
        ),
        Mistake(
            "block length rounded first",
            "You round the length of a block down and then multiply, so the last few steps are never held out.",
            BLOCKS,
            lambda series, blocks, k: cut(series, k * (len(series) // blocks), (k + 1) * (len(series) // blocks)),
        ),
        Mistake(
            "longer blocks first",
            "Your longer blocks all come first, as with `np.array_split`. Use the exercise's rule for the edges.",
            BLOCKS,
            as_array_split,
        ),
    ],
    hints=[
        "Find where the block begins and ends. Multiply before you divide with `//`.",
        "Three slices cover the series: before, the block, and after. Keep a training piece only if it has a length.",
    ],
    explanation="Each block ends where the next begins, and the last ends at T, so every step is held out just once. "
    "The two pieces stay apart, because the step before the hole did not lead to the step after it.",
)
