"""GaussianHMM beside hmmlearn on the spoken digits: the speed of EM on one thread, and accuracy.

    python benchmarks/continuous.py [--split dev] [speed] [accuracy]

Each digit has a left-to-right model of five states, from uniform segments. `--split dev` trains on "train" and scores
"dev", and is for making choices. Otherwise it trains on both and scores "test". Exits with 1 if a target is missed.
"""

import argparse
import logging
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from hmmlearn import hmm
from speed import best_times, header, ms, row
from threadpoolctl import threadpool_limits

import hmmlib
from hmmlib.datasets import SpokenDigits, spoken_digits

STATES, ITERATIONS = 5, 10
SPEED_TARGET, ACCURACY_TARGET = 3, 91.3

Recordings = list[np.ndarray]


def by_digit(data: SpokenDigits) -> list[Recordings]:
    return [[frames for frames, said in zip(*data) if said == digit] for digit in range(10)]


def segmented_start(recordings: Recordings, stop: bool = False) -> hmmlib.GaussianHMM:
    """Each state begins with its fifth of every recording. With `stop`, a path must end in the last state."""
    parts = [np.vstack(pieces) for pieces in zip(*(np.array_split(frames, STATES) for frames in recordings))]
    onward = (np.eye(STATES, STATES + 1) + np.eye(STATES, STATES + 1, 1)) / 2
    transition = onward[:, :-1] if stop else onward[:, :-1] / onward[:, :-1].sum(axis=1, keepdims=True)
    means, variances = [part.mean(axis=0) for part in parts], [part.var(axis=0) for part in parts]
    return hmmlib.GaussianHMM(np.eye(STATES)[0], transition, means, variances, onward[:, -1] if stop else None)


def train(guesses: list[hmmlib.GaussianHMM], groups: list[Recordings]) -> list[hmmlib.GaussianHMM]:
    return [hmmlib.baum_welch(guess, group, ITERATIONS, tol=0).model for guess, group in zip(guesses, groups)]


def train_peer(guesses: list[hmmlib.GaussianHMM], groups: list[Recordings], method: str) -> list[hmm.GaussianHMM]:
    options = {"covars_prior": 0, "covars_weight": 0, "init_params": "", "n_iter": ITERATIONS, "tol": -np.inf}
    peers = []
    for guess, group in zip(guesses, groups):
        peer = hmm.GaussianHMM(STATES, "diag", implementation=method, **options)
        peer.startprob_, peer.transmat_ = guess.start.copy(), guess.transition.copy()
        peer.means_, peer.covars_ = guess.means.copy(), guess.variances.copy()
        peers.append(peer.fit(np.vstack(group), list(map(len, group))))
    return peers


def speed() -> bool:
    groups = by_digit(spoken_digits("all"))
    guesses = list(map(segmented_start, groups))
    header(
        f"{ITERATIONS} EM iterations on 3,000 recordings, CPU time",
        "hmmlearn's method",
        "hmmlib",
        "hmmlearn",
        "ratio",
        "target",
        "agree",
    )
    ours, methods = train(guesses, groups), ["log", "scaling"]  # which also compiles
    mine, *theirs = best_times(
        partial(train, guesses, groups), *(partial(train_peer, guesses, groups, m) for m in methods)
    )
    met = True
    for method, seconds in zip(methods, theirs):
        agree = all(
            np.allclose(model.means, peer.means_, rtol=1e-7)
            and np.allclose(model.variances, peer.covars_.diagonal(axis1=1, axis2=2), rtol=1e-7)
            and np.allclose(model.transition, peer.transmat_, rtol=1e-7)
            for model, peer in zip(ours, train_peer(guesses, groups, method))
        )
        row(method, ms(mine), ms(seconds), f"{seconds / mine:.1f}", SPEED_TARGET, agree)
        met &= agree and seconds / mine >= SPEED_TARGET
    return met


def per_cent_right(scorers: list[Callable[[np.ndarray], float]], held_out: list[Recordings]) -> float:
    right = [
        np.argmax([score(frames) for score in scorers]) == digit
        for digit, group in enumerate(held_out)
        for frames in group
    ]
    return 100 * float(np.mean(right))


def accuracy(split: str) -> bool:
    parts = [spoken_digits(name) for name in (["train"] if split == "dev" else ["train", "dev"])]
    training = SpokenDigits(*(sum(field, []) for field in zip(*parts)))
    groups, held_out = by_digit(training), by_digit(spoken_digits(split))
    scores = [
        per_cent_right([peer.score for peer in train_peer(list(map(segmented_start, groups)), groups, "log")], held_out)
    ]
    for stop in (False, True):
        models = train([segmented_start(group, stop) for group in groups], groups)
        scores.append(per_cent_right([partial(hmmlib.log_likelihood, model) for model in models], held_out))
    header(f"Per cent right of the 300 {split} recordings", "hmmlearn", "hmmlib", "hmmlib, with a stop", "target")
    row(*(f"{score:.1f}" for score in scores), ACCURACY_TARGET)
    return round(scores[-1], 1) > ACCURACY_TARGET  # the stop was chosen on "dev"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="speed|accuracy", default=["speed", "accuracy"])
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    arguments = parser.parse_args()
    sections = {"speed": speed, "accuracy": partial(accuracy, arguments.split)}
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"there is no section {unknown.pop()!r}")
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    hmmlib.set_threads(1)
    with threadpool_limits(1):
        results = [sections[name]() for name in arguments.sections]
    sys.exit(not all(results))
