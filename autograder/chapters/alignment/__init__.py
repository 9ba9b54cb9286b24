"""Chapter 13: edit distance, and a profile HMM that aligns and finds the members of a protein family."""

import functools
from typing import Any

import numpy as np

from autograder.exercises import Chapter
from hmmlib.algorithms.extras.profile import ProfileHMM

from .globins import ALIGNED, ALPHABET, FREQUENCIES, RELATIVES
from .problems import WORKED
from .viterbi_table import viterbi_table


def by_name(fasta: str) -> dict[str, str]:
    return {name: "".join(lines) for name, *lines in map(str.split, fasta.split(">")[1:])}


def globins() -> dict[str, Any]:
    frequencies = np.array(FREQUENCIES.split(), dtype=float)
    return {
        "alphabet": ALPHABET,
        "background": frequencies / frequencies.sum(),
        "aligned": by_name(ALIGNED),
        "relatives": by_name(RELATIVES),
    }


@functools.cache
def search() -> dict[str, Any]:
    """Forward scores under five profiles, which a student's plain loops would need minutes for."""
    data, rng = globins(), np.random.default_rng(0)
    relatives = list(data["relatives"].values())
    shuffled = ["".join(rng.permutation(list(letters))) for letters in 2 * relatives]
    families = {name: [row] for name, row in data["aligned"].items()} | {"all four": list(data["aligned"].values())}
    scores = {}
    for name, rows in families.items():
        profile = ProfileHMM.from_alignment(rows, dict(zip(ALPHABET, data["background"])))
        scores[name] = {
            kind: np.round([profile.forward_score(letters) for letters in sequences], 1)
            for kind, sequences in (("globins", relatives), ("shuffled", shuffled))
        }
    return scores


CHAPTER = Chapter(data={"globins": globins, "search": search, "worked": lambda: viterbi_table(*WORKED)})
