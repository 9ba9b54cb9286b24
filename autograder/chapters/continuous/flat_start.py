"""A first word model, from recordings cut into equal parts."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Case, Exercise, Mistake, Part, Record, Rng, Table

from .headings import FLAT
from .problems import measurements
from .weighted_moments import MEANS, VARIANCES, weighted_moments


def even_cut(length: int, n: int) -> np.ndarray:
    return np.arange(length) * n // length


def cut_by(cut: Callable[[int, int], np.ndarray], recordings: Any, n_states: int, floor: float) -> tuple:
    gamma = np.eye(n_states)[np.concatenate([cut(len(frames), n_states) for frames in recordings])]
    return gamma.sum(axis=0) / len(recordings), *weighted_moments(np.concatenate(recordings), gamma, floor)


def flat_start(recordings: Any, n_states: int, floor: float) -> tuple:
    return cut_by(even_cut, recordings, n_states, floor)


def joined_first(recordings: Any, n_states: int, floor: float) -> tuple:
    durations, means, variances = flat_start([np.concatenate(recordings)], n_states, floor)
    return durations / len(recordings), means, variances


def averaged(recordings: Any, n_states: int, floor: float) -> tuple:
    each = [flat_start([frames], n_states, 0) for frames in recordings]
    durations, means, variances = (np.mean(part, axis=0) for part in zip(*each))
    return durations, means, np.maximum(variances, floor)


def total_durations(recordings: Any, n_states: int, floor: float) -> tuple:
    durations, means, variances = flat_start(recordings, n_states, floor)
    return durations * len(recordings), means, variances


def recordings_case(rng: Rng, n: int, lengths: list[int], count: int, floor: float = 0.01, whole: bool = False) -> Case:
    chosen = rng.permutation(lengths)[:count]
    frames = measurements(rng, int(chosen.sum()), 2, spread=20 if whole else 2)
    recordings = np.split(frames.round().astype(int) if whole else frames, chosen.cumsum()[:-1])
    return Case({"recordings": recordings, "n_states": n, "floor": floor})


FLAT_START = Exercise(
    "flat_start",
    flat_start,
    Record((Table("durations", ("state",)), MEANS, VARIANCES)),
    parts=[
        Part("one recording", 0.75, partial(recordings_case, n=3, lengths=[6, 9, 12], count=1)),
        Part("lengths that divide evenly", 1, partial(recordings_case, n=3, lengths=[3, 6, 9], count=2)),
        Part("any lengths", 1.5, partial(recordings_case, n=4, lengths=[5, 6, 7, 10], count=3, whole=True)),
        Part("one frame a state", 0.5, partial(recordings_case, n=4, lengths=[4], count=1, floor=0.5), hidden=2),
        Part("a single state", 0.25, partial(recordings_case, n=1, lengths=[3, 4, 5], count=3), hidden=2),
    ],
    examples=[
        Case(
            {
                "recordings": [np.array([[1.0], [3.0], [8.0]]), np.array([[2.0], [6.0]])],
                "n_states": 2,
                "floor": 0.1,
            }
        )
    ],
    mistakes=[
        Mistake(
            "recordings joined before cutting",
            "You join the recordings and then cut, so the first state gets the first recordings. Each recording is "
            "the whole word, and must be cut by itself.",
            FLAT,
            joined_first,
        ),
        Mistake(
            "recordings averaged, not pooled",
            "You find means and variances for each recording and average those. That loses how much the recordings "
            "differ from one another. Pool a state's frames from all of them first.",
            FLAT,
            averaged,
        ),
        Mistake(
            "durations summed",
            "Your durations count the frames of all the recordings. A duration is for one saying of the word.",
            FLAT,
            total_durations,
        ),
        Mistake(
            "spare frames all in the last state",
            "When the length does not divide evenly, your last state gets all the spare frames. Use the rule in the "
            "exercise, which multiplies before it divides.",
            FLAT,
            partial(cut_by, lambda length, n: np.minimum(np.arange(length) // (length // n), n - 1)),
        ),
        Mistake(
            "spare frames in the first states",
            "You give the spare frames to the first states, as `np.array_split` does. That is a fair way to cut, but "
            "the exercise's rule spreads them differently.",
            FLAT,
            partial(cut_by, lambda length, n: np.sort(np.arange(length) % n)),
        ),
    ],
    hints=[
        "Make one list with the state of every frame, recording after recording. `np.concatenate(recordings)` has the "
        "frames in the same order.",
        "A frame that is surely in state j has a row of `gamma` with 1 in column j and 0 elsewhere. With those rows, "
        "`weighted_moments` does the rest, and the columns' sums count each state's frames.",
    ],
    explanation="This start is an M-step whose gamma was guessed: all of a frame's weight goes to the state that an "
    "even cut gives it. The guess need only be good enough for EM to move the boundaries the right way.",
)
