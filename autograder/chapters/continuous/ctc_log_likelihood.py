"""CTC's likelihood: the forward algorithm on a chain made from the labels."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Case, Exercise, Mistake, Number, Part, Rng, Stage, Table
from autograder.exercises.cases import distribution
from hmmlib import log_sum_exp

from .ctc_chain import WRONG_CHAINS, ctc_chain, some_labels
from .headings import CTC
from .problems import log
from .table_forward import run

EXAMPLE = np.array([[0.2, 0.7, 0.1], [0.5, 0.3, 0.2], [0.3, 0.1, 0.6]])


def over_alignments(
    log_probs: Any,
    labels: Any,
    chain: Callable[..., tuple] = ctc_chain,
    ends: slice = slice(-2, None),
    combine: Callable[..., np.ndarray] = log_sum_exp,
) -> float:
    outputs, start, moves = chain(labels)
    log_alpha = run(combine, log(start), log(moves), np.asarray(log_probs)[:, outputs])
    return float(combine(log_alpha[-1, ends], axis=0))


def ctc_log_likelihood(log_probs: Any, labels: Any) -> float:
    return over_alignments(log_probs, labels)


def ctc_case(rng: Rng, pattern: str, frames: int, outputs: int = 4, sharpness: float = 1) -> Case:
    """With a high `sharpness`, most outputs are very improbable."""
    scores = sharpness * np.log(distribution(rng, frames, outputs))
    log_probs = np.round(scores - log_sum_exp(scores, axis=1)[:, None], 3)
    return Case({"log_probs": log_probs, "labels": some_labels(rng, pattern)})


def one_of(*shapes: tuple[str, int], **options: Any) -> Callable[[Rng], Case]:
    return lambda rng: ctc_case(rng, *shapes[rng.integers(len(shapes))], **options)


def tight_case(rng: Rng) -> Case:
    """Just enough frames for the labels, or one too few."""
    pattern, needed = [("abb", 4), ("aab", 4), ("aaa", 5), ("abc", 3), ("a", 2)][rng.integers(5)]
    return ctc_case(rng, pattern, needed - int(rng.integers(2)), outputs=5)


def trellis(log_probs: Any, labels: Any) -> np.ndarray:
    outputs, start, moves = ctc_chain(labels)
    return run(log_sum_exp, log(start), log(moves), np.asarray(log_probs)[:, outputs])


CTC_LOG_LIKELIHOOD = Exercise(
    "ctc_log_likelihood",
    ctc_log_likelihood,
    Number("log_likelihood", log=True),
    parts=[
        Part("one label", 0.75, one_of(("a", 3), ("a", 5))),
        Part("labels that differ from their neighbours", 1.5, one_of(("ab", 5), ("aba", 6), ("abca", 6)), visible=3),
        Part("doubled labels", 1.25, one_of(("aa", 5), ("abb", 6), ("aaba", 7)), visible=3),
        Part("barely enough frames, or too few", 0.5, tight_case, hidden=12),
        Part("no labels", 0.25, one_of(("", 3), ("", 5)), hidden=2),
        Part("dozens of frames", 0.75, one_of(("abcabacb", 40), sharpness=150), hidden=1),
    ],
    examples=[Case({"log_probs": np.log(EXAMPLE), "labels": np.array([1, 2])})],
    mistakes=[
        *(Mistake(name, message, CTC, partial(over_alignments, chain=chain)) for name, message, chain in WRONG_CHAINS),
        Mistake(
            "must end with a blank",
            "You count only the paths that end in the last blank. An alignment may also end on the last label.",
            CTC,
            partial(over_alignments, ends=slice(-1, None)),
        ),
        Mistake(
            "may end anywhere",
            "You add up the whole last time step, which includes paths that have not yet spelled all the labels.",
            CTC,
            partial(over_alignments, ends=slice(None)),
        ),
        Mistake(
            "best alignment only",
            "This is the score of the best alignment. The likelihood is the sum over all of them.",
            CTC,
            partial(over_alignments, combine=np.max),
        ),
    ],
    stages=[Stage(Table("trellis", ("time", "position"), log=True, recurrence=True), trellis, 0.5)],
    hints=[
        "Get `ctc_chain` to pass first. `outputs` is blank, first label, blank, ..., blank. Every state may repeat or "
        "move on by one. Slices such as `[:2]` also work when there is only one state.",
        "A jump from s to s + 2 leaves out state s + 1. That spoils the text if s + 1 is a label, or if it is all that "
        "keeps two equal labels apart. Compare `outputs[s]` with `outputs[s + 2]` in those two cases.",
        "Column s of the chain's table is column `outputs[s]` of `log_probs`. Take the logs of `start` and "
        "of `moves`. At the end, combine the last two cells of the last time step with `np.logaddexp.reduce`.",
    ],
    explanation="Each alignment that spells the labels is exactly one path through the chain, and moves of weight 1 "
    "leave its probability as it is. One test covers both forbidden jumps: from a blank to a blank, and from a label "
    "to an equal one. With too few frames no path reaches the end, and the sum is -inf with no special case.",
)
